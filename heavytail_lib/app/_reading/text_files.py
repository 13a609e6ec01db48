"""Text as blocks of rows, whatever its encoding and delimiter."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np

from .aligned_text import column_spans, split_aligned
from .blocks import HEAD, Block, Stream, check_size, from_lists, split_text
from .number_formats import is_number
from .progress import progress

_CHUNK = 2**20  # characters in a block, so that its arrays stay in the processor's cache
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_QUOTED = re.compile(r'"[^"]*"')
_NAMES = {
    "": "one column",
    "\t": "tab-separated",
    " ": "space-separated",
    ",": "comma-separated",
    ";": "semicolon-separated",
}


@dataclass(frozen=True)
class Source:
    """A file's rows, and what its format says about them."""

    rows: Stream
    format: str
    delimiter: str | None = None  # None where the format itself keeps cells apart
    lines: tuple[str, ...] = ()  # the first lines of a text, as written
    typed: bool = False  # whether the first row is surely the names, and the decimal mark a point
    notes: tuple[str, ...] = ()
    # Each merged cell's column from 0, and its first and last row from 1.
    merged: Sequence[tuple[int, int, int]] = ()


@contextmanager
def open_text(
    path: Path,
    encoding: str | None,
    decimal: str | None,
    named: bool,
    delimiter: str | None = None,
    heading: str = "",
) -> Iterator[Source]:
    """Open a text. ``named`` says that a column was asked for."""
    encoding = _encoding(path, encoding)
    with (
        path.open("rb") as stream,
        io.TextIOWrapper(stream, encoding, errors="replace") as text,
        progress(path.stat().st_size) as show,
    ):
        lines = [*itertools.islice(text, HEAD)] or [""]
        lines[0] = lines[0].lstrip("\ufeff")
        if any("\0" in line for line in lines):
            raise ValueError("the file is not text; save it as CSV or xlsx")
        if declared := re.fullmatch(r'"?sep=([\t -~])"?\s*', lines[0]):
            lines[0], delimiter = "\n", declared[1]
        if delimiter is None and heading:
            delimiter = _delimiter_beside(heading, lines)
        elif delimiter is None:
            delimiter = _delimiter(lines, decimal, named)
        layout = _NAMES.get(delimiter, f"separated by {delimiter}")
        if delimiter == " " and (spans := column_spans(lines)):
            blocks = from_lists(split_aligned(line, spans) for line in itertools.chain(lines, text))
            layout = "in aligned columns"
        else:
            blocks = _blocks("".join(lines), text, delimiter)

        def shown() -> Iterator[Block]:
            for block in blocks:
                show(stream.tell())
                yield block

        yield Source(Stream(shown()), f"{encoding} text, {layout}", delimiter, tuple(lines))


def _blocks(chunk: str, text: TextIO, delimiter: str) -> Iterator[Block]:
    done = 0
    while chunk:
        block = split_text(chunk, delimiter)
        if block is None:
            # This parser reads on past the chunk only to finish a quoted cell.
            lines = io.StringIO(chunk).readlines()
            for block in from_lists(_parsed(lines, text, delimiter, done)):
                done += len(block)
                yield block
        else:
            done += len(block)
            yield block
        chunk = text.read(_CHUNK) + text.readline()


def _parsed(lines: list[str], rest: TextIO, delimiter: str, done: int) -> Iterator[list[str]]:
    source: Iterable[str] = itertools.chain(lines, rest)
    if delimiter == " ":
        source = (line.replace("\t", " ").strip() for line in source)
    # With no delimiter, one that never occurs still lets the reader remove quotes.
    reader = csv.reader(source, delimiter=delimiter or "\x1f", strict=True, skipinitialspace=True)
    try:
        while reader.line_num < len(lines):
            yield next(reader)
    except csv.Error as error:
        raise ValueError(
            f"line {done + reader.line_num} cannot be read ({error}); check the quotation marks"
        ) from None


def _encoding(path: Path, given: str | None) -> str:
    """Return the encoding, having read the file once to test it and to count its lines."""
    with path.open("rb") as stream:
        start = stream.read(4096)
    zeros = [start[i::2].count(0) > len(start) / 4 for i in (0, 1)]
    bare = (
        "utf-16-be" if zeros == [True, False] else "utf-16-le" if zeros == [False, True] else None
    )
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), bare)
    encoding = given or marked or "utf-8"
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)
    except LookupError:
        raise ValueError(f"there is no text encoding called {encoding!r}") from None
    decoder, valid, feeds, returns = codecs.getincrementaldecoder(encoding)(), True, 0, 0
    with path.open("rb") as stream:
        while block := stream.read(_CHUNK):
            codes = np.frombuffer(block, np.uint8)
            feeds += int(np.count_nonzero(codes == ord("\n")))
            returns += int(np.count_nonzero(codes == ord("\r"))) if b"\r" in block else 0
            check_size(0, max(feeds, returns) - 1)
            try:
                if valid:
                    decoder.decode(block)
            except UnicodeError:
                valid = False
    if not valid and (given or marked):
        raise ValueError(f"the file is not valid {encoding}; name its encoding with --encoding")
    # Digits are the same in every legacy code page, so this guess can only garble a name.
    return encoding if valid else "utf-8" if start.startswith(codecs.BOM_UTF8) else "cp1252"


def _delimiter_beside(heading: str, lines: list[str]) -> str:
    """Return the delimiter of the line that has a name among its cells, in a table of text."""
    for line in lines:
        for delimiter in "\t;|,":
            cells = [cell.strip('" \n').casefold() for cell in line.split(delimiter)]
            if heading.casefold() in cells:
                return delimiter if len(cells) > 1 else ""
    return max("\t;|,", key="".join(lines).count)


def _delimiter(lines: list[str], decimal: str | None, named: bool) -> str:
    """Return the delimiter, or "" for a single column."""
    comments = list(itertools.takewhile(lambda line: line.startswith("#"), lines))
    comment = comments[-1].strip("# \n").split(",") if comments else []  # NumPy's header
    lines = [line.strip("\r\n") for line in lines if line.strip()]
    if sum(bool(re.match(r"#\w*\d", line)) for line in lines) < len(lines) / 2:  # not IDs
        lines = [line for line in lines if not line.startswith("#")]
    filled = [line[:100_000] for line in lines if re.search(r"\d", line)]
    if not filled:
        return ""

    unquoted = [_QUOTED.sub("q", line).strip(" ") for line in filled]

    def splits(delimiter: str) -> bool:
        return sum(delimiter in line for line in unquoted) > len(filled) / 2

    if delimiter := next(filter(splits, "\t;|"), ""):
        # It may only divide a list inside one cell, as in Comedy|Drama.
        top = _QUOTED.sub("q", lines[0])
        commas = Counter(line.count(",") for line in unquoted)[top.count(",")]
        listed = "," in top and delimiter not in top and commas > 0.95 * len(filled)
        return "," if listed and (top.count(",") > 1 or ", " not in top) else delimiter
    numbers = [line for line in filled if is_number(line.strip('" '))]
    if len(numbers) <= len(filled) / 2:
        return next(filter(splits, ", "), "")
    # Each line reads as one number, but "3,14" and "7 500" may be two.
    above = lines[: lines.index(numbers[0])] if numbers[0] in lines else []
    for delimiter in ", ":
        parts = [line.strip().split(delimiter) for line in numbers]
        regular = len({len(p) for p in parts}) == 1 and len(parts[0]) > 1
        if not regular or not all(not cell or is_number(cell) for p in parts for cell in p):
            continue
        heading = above[-1].strip().split(delimiter) if above else []
        if not above and delimiter == "," and len(comment) == len(parts[0]):
            heading = comment
        if heading and len(heading) != len(parts[0]):
            continue
        counter = [p[0] for p in parts] in (
            [str(i + first) for i in range(len(parts))] for first in (0, 1)
        )
        if counter or (delimiter == "," and heading and not heading[1].startswith(" ")):
            return delimiter
        if decimal or any(re.match(r"0\d", cell) for p in parts for cell in p[1:]):
            continue
        if named:
            return delimiter
        raise ValueError(
            f"a line such as {numbers[0]!r} is ambiguous: it may be one number or two columns; "
            "pass --decimal , or --decimal . for one number, or --column N"
        )
    return ""
