"""One pass over a table: arrays take the ordinary rows, and the others are looked at one by one."""

import re
from collections import Counter, deque

import numpy as np

from .blocks import HEAD, Block, Indices, Mask
from .cell_rows import cell_at, filled_cells, is_comment
from .cell_shapes import Texts, as_texts
from .number_column import Codes, NumberColumn
from .number_formats import is_number, tidy
from .stacked_tables import starts_table
from .summary_rows import EDGE, is_total_label, label_offsets, summary_label
from .table_layout import Layout
from .text_files import Source

_PROSE = re.compile(r"[^\W\d]{3}.*[\s:]|[\s:].*[^\W\d]{3}")
_AHEAD = 60  # rows that may lie between two tables
_MANY_GAPS = 100  # in a block; blank lines as frequent as this only space the rows


class Scan:
    """Reads some columns of a table, and stops where the next table begins."""

    def __init__(
        self,
        source: Source,
        layout: Layout,
        position: int,
        numbers: dict[int, NumberColumn],
        texts: list[int],
    ) -> None:
        self.source, self.layout, self.position, self.numbers = source, layout, position, numbers
        self.skipped: Counter[str] = Counter()
        self.labels: dict[int, str] = {}  # by row, of those that may be summaries
        self.next_table = 0  # the row after this table, if another follows
        self._texts: dict[int, list[Texts]] = {j: [] for j in texts}
        self._rows: list[Indices] = []
        self._faults: dict[int, int] = {}  # the number of cells, by row
        self._last: deque[Block] = deque(maxlen=3)
        self._before: list[str] = []  # the last ordinary row of the previous block

    def run(self) -> None:
        main = self.numbers[self.position]
        for block in self.source.rows:
            cells = block.column(self.position)
            values, codes = main.read(cells)
            odd = self._odd_rows(block, np.isnan(values), codes)
            if (end := self._table_end(block, odd)) is not None:
                self.source.rows.put_back([block.part(end)])
                self.next_table = block.number + end
                if not end:
                    return
                block, cells = block.part(0, end), cells[:end]
                values, codes, odd = values[:end], codes[:end], odd[:end]
            chosen = self._data_rows(block, odd)
            main.add(cells, values, codes, block.number, chosen)
            for j, column in self.numbers.items():
                if column is not main:
                    column.add(cells := block.column(j), *column.read(cells), block.number, chosen)
            for j, parts in self._texts.items():
                parts.append(as_texts(block.column(j))[chosen])
            self._rows.append(block.number + np.flatnonzero(chosen))
            self._last.append(block)
            if self.next_table:
                return
            if len(main.texts) > HEAD:  # too many to be footnotes
                raise ValueError(main.refusal(*min(main.texts.items())))

    def skip(self) -> int:
        """Pass over the table. Return the row that follows it, or 0 if it is the last."""
        for block in self.source.rows:
            values, codes = self.numbers[self.position].read(block.column(self.position))
            end = self._table_end(block, self._odd_rows(block, np.isnan(values), codes))
            if end is not None:
                self.source.rows.put_back([block.part(end)])
                return block.number + end
        return 0

    def _odd_rows(self, block: Block, no_number: Mask, codes: Codes) -> Mask:
        """Return which rows may be something other than data."""
        keys, layout = block.column(0), self.layout
        initial = np.frombuffer(keys.data, np.uint8)[keys.starts]
        odd = (codes == 0) | (initial == ord("#"))
        if (uneven := block.widths != layout.width).any():
            odd |= uneven & (no_number | (self.source.delimiter == " "))
            for j in range(layout.width, min(int(block.widths.max()), layout.width + 20)):
                beyond = block.column(j)
                odd |= beyond.ends > beyond.starts
        if layout.width > 1 and no_number.any():  # a title or a blank row, padded by a spreadsheet
            second = block.column(1 if self.position != 1 or layout.width == 2 else 2)
            odd |= no_number & (second.ends == second.starts) & (initial - np.uint8(48) > 9)
        elif layout.width == 1:
            odd |= keys.ends == keys.starts
        if is_number(name := cell_at(layout.written, self.position)) and layout.width > 1:
            named = block.column(self.position)  # a header of numbers reads like data
            alike = (named.ends - named.starts == len(name)) & (initial - np.uint8(48) > 9)
            odd[[i for i in np.flatnonzero(alike).tolist() if block.row(i) == layout.written]] = (
                True
            )
        return odd

    def _table_end(self, block: Block, odd: Mask) -> int | None:
        edges = np.flatnonzero(np.diff(odd, prepend=False, append=False)).reshape(-1, 2)
        for start, stop in edges.tolist():
            if len(edges) > _MANY_GAPS and stop == start + 1 and not any(block.row(start)):
                continue
            if before := block.row(start - 1) if start else self._before:
                ahead = block.part(start, min(stop + 2, start + _AHEAD)).rows()
                if stop + 2 > len(block):
                    ahead += self.source.rows.peek(_AHEAD)
                if starts_table(before, ahead, self.layout):
                    return start
        self._before = [] if odd[-1] else block.row(len(block) - 1)
        return None

    def _data_rows(self, block: Block, odd: Mask) -> Mask:
        layout, chosen = self.layout, np.ones(len(block), bool)
        for i in np.flatnonzero(odd).tolist():
            row = block.row(i)
            whole = len(row) == layout.width > 1 and is_number(row[self.position])
            if is_comment(row) and not (whole and row[0] != "#"):
                self.skipped["comment"] += 1
                chosen[i] = False
            elif [cell.strip() for cell in row] == layout.written:
                self.skipped["repeated header"] += 1
                chosen[i] = False
            elif any(map(tidy, row[layout.width :])) or (
                self.source.delimiter == " " and len(row) < layout.width and any(row)
            ):
                self._faults[block.number + i] = len(row)
        if layout.width > 1:
            opening = range(0 if self._rows else min(EDGE, len(block)))
            for i in {*block.rows_at(label_offsets(block.all_cells.data)).tolist(), *opening}:
                if chosen[i]:
                    self._note_label(block.number + i, block.row(i), i in opening)
        return chosen

    def _note_label(self, number: int, row: list[str], at_edge: bool) -> None:
        position = -1 if number in self._faults else self.position
        if label := summary_label(row, position, at_edge):
            self.labels[number] = label

    def finish(self) -> tuple[Indices, Mask]:
        """Return the number of each row that was taken, and which of them are not footnotes."""
        if not self._rows:
            raise ValueError("the table has a header and no rows")
        rows, self._rows = np.concatenate(self._rows), []
        ending = [
            (tail.number + i, row)
            for tail in (block.part(max(len(block) - HEAD, 0)) for block in self._last)
            for i, row in enumerate(tail.rows())
        ]
        taken, end = set(rows[-len(ending) :].tolist()), int(rows[-1]) + 1 if rows.size else 0
        ending = [(number, row) for number, row in ending if number in taken]
        while ending and ((text := self._footnote(ending[-1][1])) is not None):
            end = ending.pop()[0]
            self.skipped.update([f"footnote {text[:30]!r}"] if text else [])
        for number, row in ending[-EDGE:]:
            self._note_label(number, row, True)
        faults = [number for number in self._faults if number < end]
        for number in faults:
            # Spaces cut "Grand Total" in two, and hide the cells that a total leaves empty.
            if self.source.delimiter != " " or not is_total_label(self.labels.get(number, "")):
                raise ValueError(self._fault(number, self._faults[number]))
            self.skipped["totals row"] += 1
        return rows, (rows < end) & ~np.isin(rows, faults) if faults else rows < end

    def _fault(self, number: int, count: int) -> str:
        remedy = "quote any value that holds the delimiter, or give every column a name"
        if self.source.delimiter == " ":
            remedy = "quote any text that holds a space, write NA in a gap, or save it as CSV"
        return f"row {number} has {count} cells where {self.layout.width} are expected; {remedy}"

    def _footnote(self, row: list[str]) -> str | None:
        """Return the text of a last row that is not data, which is empty for a blank one."""
        cells, width = filled_cells(row), self.layout.width
        text = " ".join(cells)
        if not cells:
            return ""
        if not _PROSE.search(text) or is_number(text):
            return None
        if width == 1:
            return None if text[0].isdigit() and "row" not in text else text
        if self.source.delimiter == " " and not re.search(r"\d", cells[0]):
            # Spaces cut a sentence into cells, of which one may be a year.
            wordy = sum(not is_number(cell) for cell in cells) > 1
            if (
                wordy
                and not is_total_label(text)
                and (len(row) != width or 0 in self.layout.candidates)
            ):
                return text
        loose = len(row) != width and not any(map(is_number, cells))
        return text if len(cells) == 1 or loose else None

    def texts(self, position: int) -> Texts:
        return np.concatenate(self._texts[position])
