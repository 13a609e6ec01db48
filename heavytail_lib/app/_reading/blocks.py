"""Many rows at once, as bytes and the bounds of their cells, so that arrays do the bulk."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

MOST_BYTES = 2**30
MOST_ROWS = 20_000_000
HEAD = 1000  # rows from which the layout is worked out
WIDEST = 48  # bytes of a cell that arrays handle; a longer one is read alone
_CELLS = 50_000  # in a block that is made from lists
_QUOTE, _NEWLINE, _SPACE = b'"\n '

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class TooLarge(ValueError):
    """The file is beyond the limits."""


def check_size(size: int, rows: int) -> None:
    if size > MOST_BYTES or rows > MOST_ROWS:
        raise TooLarge(
            f"the file is too large; the limit is {MOST_BYTES // 2**30} GiB unpacked and "
            f"{MOST_ROWS:,} rows, so save fewer columns or rows"
        )


@dataclass(frozen=True, eq=False)
class Cells:
    """Stretches of UTF-8 text, which is followed by `WIDEST` bytes of padding."""

    data: bytes
    starts: Indices
    ends: Indices
    escaped: bool  # whether a quotation mark in a cell is doubled

    def __getitem__(self, chosen: slice | Indices | Mask) -> "Cells":
        return replace(self, starts=self.starts[chosen], ends=self.ends[chosen])

    def texts(self) -> list[str]:
        bounds = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        texts = [self.data[start:end].decode(errors="replace") for start, end in bounds]
        return [text.replace('""', '"') for text in texts] if self.escaped else texts

    def text(self, i: int) -> str:
        return self[i : i + 1].texts()[0]


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive rows. Each has at least one cell, which may be empty."""

    all_cells: Cells
    firsts: Indices  # the place of each row's first cell among all the cells
    widths: Indices
    number: int = 1  # of the first row in the file

    def __len__(self) -> int:
        return self.firsts.size

    def part(self, start: int, stop: int | None = None) -> "Block":
        rows = slice(start, stop)
        return Block(self.all_cells, self.firsts[rows], self.widths[rows], self.number + start)

    def row(self, i: int) -> list[str]:
        return self.all_cells[self.firsts[i] : self.firsts[i] + self.widths[i]].texts()

    def rows(self) -> list[list[str]]:
        texts = iter(self.all_cells[self.firsts[0] : self.firsts[-1] + self.widths[-1]].texts())
        return [list(itertools.islice(texts, width)) for width in self.widths.tolist()]

    def column(self, position: int) -> Cells:
        """Return each row's cell at a position, which is empty if the row is too short."""
        width, first = int(self.widths[0]), int(self.firsts[0])
        if position < width and (self.widths == width).all():
            return self.all_cells[first + position : first + width * len(self) : width]
        cells = self.all_cells[self.firsts + np.minimum(position, self.widths - 1)]
        return replace(cells, ends=np.where(position < self.widths, cells.ends, cells.starts))

    def rows_at(self, offsets: Iterable[int]) -> Indices:
        """Return the rows in which some bytes lie."""
        places = np.fromiter(offsets, np.intp)
        if not places.size:
            return places
        places = places[places < self.all_cells.ends[self.firsts[-1] + self.widths[-1] - 1]]
        rows = np.searchsorted(self.all_cells.starts[self.firsts], places, side="right") - 1
        return rows[rows >= 0]


def split_text(text: str, delimiter: str) -> Block | None:
    """Split whole lines, or return None if their quotation marks need a parser with states."""
    ending = b"" if text.endswith("\n") else b"\n"
    data = text.encode(errors="replace") + ending + bytes(WIDEST)
    codes = np.frombuffer(data, np.uint8)
    breaks = codes == _NEWLINE
    if delimiter:
        breaks |= codes == ord(delimiter)
    if delimiter == " ":
        breaks |= codes == ord("\t")
    if quoted := b'"' in data:
        quotes = np.flatnonzero(is_quote := codes == _QUOTE)
        before, after = quotes[::2] - 1, quotes[1::2] + 1
        opens = breaks[before] | is_quote[before] | (before < 0)
        if quotes.size % 2 or not (opens.all() and (breaks[after] | is_quote[after]).all()):
            return None
        breaks &= ~np.logical_xor.accumulate(is_quote)
    ends = np.flatnonzero(breaks)
    starts, last = np.r_[0, ends[:-1] + 1], codes[ends] == _NEWLINE
    if delimiter == " ":  # a run of spaces is one break, and a blank line keeps one cell
        line, kept = np.cumsum(last) - last, ends > starts
        counts = np.bincount(line[kept], minlength=line[-1] + 1)
        kept |= last & (counts == 0)[line]
        starts, ends, widths = starts[kept], ends[kept], np.maximum(counts, 1)
        firsts = np.cumsum(widths) - widths
    else:
        firsts, widths = _rows_ending(last)
    if quoted:
        inside = is_quote[starts]
        starts, ends = starts + inside, ends - inside
    return Block(Cells(data, starts, ends, quoted), firsts, widths)


def _rows_ending(last: Mask) -> tuple[Indices, Indices]:
    lasts = np.flatnonzero(last)
    firsts = np.r_[0, lasts[:-1] + 1]
    return firsts, lasts - firsts + 1


def from_lists(rows: Iterable[list[str]]) -> Iterator[Block]:
    """Gather rows that another parser has split."""
    source = iter(rows)
    while True:
        cells, counts = [], []
        for row in source:
            cells += row or [""]
            counts.append(len(row) or 1)
            if len(cells) >= _CELLS:
                break
        if not counts:
            return
        encoded = [cell.encode(errors="replace") for cell in cells]
        sizes, widths = np.fromiter(map(len, encoded), np.intp), np.array(counts)
        ends = np.cumsum(sizes + 1) - 1
        text = Cells(b"\n".join(encoded) + b"\n" + bytes(WIDEST), ends - sizes, ends, False)
        yield Block(text, np.cumsum(widths) - widths, widths)


class Stream:
    """A file's blocks, numbered by row, with a look ahead."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks, self._count = iter(blocks), 0
        self._waiting: deque[Block] = deque()

    def __iter__(self) -> "Stream":
        return self

    def __next__(self) -> Block:
        if self._waiting:
            return self._waiting.popleft()
        block = replace(next(self._blocks), number=self._count + 1)
        self._count += len(block)
        check_size(0, self._count - 1)
        return block

    def put_back(self, blocks: list[Block]) -> None:
        self._waiting.extendleft(block for block in reversed(blocks) if len(block))

    def take(self, count: int) -> list[Block]:
        """Remove the next rows, or as many as are left."""
        taken = []
        while count > 0 and (block := next(self, None)) is not None:
            taken.append(block.part(0, count))
            self.put_back([block.part(count)])
            count -= len(block)
        return taken

    def peek(self, count: int) -> list[list[str]]:
        self.put_back(taken := self.take(count))
        return [row for block in taken for row in block.rows()]
