"""A workbook's sheet as rows of text. Each library loads only when its format is met."""

import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .blocks import HEAD, Stream, TooLarge, from_lists
from .cell_rows import cell_at
from .number_formats import UNCALCULATED, is_number
from .text_files import Source

Rows = Iterator[list[str]]
Merged = list[tuple[int, int, int]]
RECALCULATE = "open the workbook in Excel or LibreOffice, recalculate it and save it"


class _NoChoice(ValueError):
    """The user must say which part of the file to read."""


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Turn whatever another library raises on a broken file into one clear error."""
    try:
        yield
    except (TooLarge, _NoChoice, ImportError, MemoryError):
        raise
    except Exception as error:
        raise ValueError(
            f"the file is not a whole {kind}, or has a password ({str(error)[:80].strip()!r}); "
            "get it again, or save it as CSV"
        ) from None


def choose(names: list[str], asked: str | None, kind: str) -> str:
    """Return the name that was asked for, or the only one."""
    chosen = [name for name in names if not asked or name.casefold() == asked.casefold()]
    if not names:
        raise _NoChoice("the file is empty")
    if len(chosen) != 1:
        problem = f"there is no {kind} {asked!r}" if asked else f"several {kind}s may hold the data"
        raise _NoChoice(f"{problem}; choose one with --sheet: {', '.join(map(repr, names))}")
    return chosen[0]


def _source(
    shown: dict[str, bool],
    sheet: str | None,
    read: Callable[[str], Rows],
    kind: str,
    survey: Callable[[str], tuple[Merged, int]],
) -> Source:
    """Open one sheet. ``survey`` gives its merged cells and its number of hidden rows."""

    def rows(name: str) -> Rows:
        with damaged(f"{kind} workbook"):
            yield from read(name)

    def has_numbers(name: str) -> bool:
        return sum(any(map(is_number, row)) for row in itertools.islice(rows(name), HEAD)) >= 3

    names = list(shown)
    if not sheet and len(names) > 1:
        names = list(filter(has_numbers, names)) or names[:1]
    name = choose(names, sheet, "sheet")
    with damaged(f"{kind} workbook"):
        merged, hidden = survey(name)
    notes = [] if shown[name] else [f"the sheet {name!r} is hidden in the workbook"]
    notes += [f"the sheet has {hidden:,} hidden row(s), which were read too"] if hidden else []
    blocks = Stream(from_lists(_filled_down(rows(name), merged)))
    return Source(blocks, f"workbook, sheet {name!r}", notes=tuple(notes), merged=merged)


def _filled_down(rows: Rows, merged: Merged) -> Rows:
    """Give each row of a merged cell the value of its first."""
    waiting, held = sorted(merged, key=lambda cell: -cell[1]), {}
    for number, row in enumerate(rows, 1):
        while waiting and waiting[-1][1] == number:
            j, _, last = waiting.pop()
            held[j] = cell_at(row, j), last
        for j, (text, last) in held.items():
            if number <= last:
                row = [*row[:j], *[""] * (j - len(row)), text, *row[j + 1 :]]
        yield row


@contextmanager
def open_xlsx(path: Path, sheet: str | None) -> Iterator[Source]:
    """Read by openpyxl, which can tell a formula or an error from a blank."""
    import openpyxl

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles that it does not know
        with damaged("xlsx workbook"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            unstored, placeholders = _formula_faults(path)
            written = openpyxl.load_workbook(stream, read_only=True) if unstored else None

        def cells(page: Any) -> Iterable[Any]:
            page.reset_dimensions()  # a wrong stored size would cut the sheet short
            return page.iter_rows()

        def text(stored: Any, formula: Any) -> str:
            empty = stored.value is None and stored.data_type == "n"  # and not a result of ""
            lost = formula.data_type == "f" and (empty or placeholders)
            return UNCALCULATED if lost else _shown(stored)

        def read(name: str) -> Rows:
            if written is None:
                return (list(map(_shown, row)) for row in cells(book[name]))
            pairs = zip(cells(book[name]), cells(written[name]), strict=True)
            return (list(map(text, *pair)) for pair in pairs)

        def survey(name: str) -> tuple[Merged, int]:
            with book[name]._get_source() as part:  # a streamed sheet offers neither of these
                xml = part.read().decode(errors="replace")
            ranges = map(openpyxl.utils.range_boundaries, re.findall(r'mergeCell ref="(.*?)"', xml))
            hidden = re.findall(r'[<:]row [^>]*hidden="(?:1|true)"', xml)
            return [(j - 1, a, b) for j, a, _, b in ranges if b > a], len(hidden)

        shown = {page.title: page.sheet_state == "visible" for page in book.worksheets}
        yield _source(shown, sheet, read, "xlsx", survey)


def _formula_faults(path: Path) -> tuple[bool, bool]:
    """Say whether some formula may lack its value, and whether a script stored 0 for them all."""
    results = set()
    with zipfile.ZipFile(path) as archive:
        parts = archive.namelist()
        for name in (name for name in parts if "worksheets/" in name and name.endswith(".xml")):
            after = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*(?:<(?:\w+:)?v>([^<]{0,2}))?"
            results |= set(re.findall(after, archive.read(name)))
        settings = b"".join(archive.read(name) for name in parts if name.endswith("workbook.xml"))
    placeholders = results == {b"0"} and b'fullCalcOnLoad="1"' in settings
    return b"" in results or placeholders, placeholders


@contextmanager
def open_other_workbook(path: Path, kind: str, sheet: str | None) -> Iterator[Source]:
    """Read xls, xlsb, ods or strict xlsx by calamine."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with damaged(f"{kind} workbook"), path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    if kind == "ods":
        with damaged("ods workbook"), zipfile.ZipFile(path) as archive:
            content = archive.read("content.xml")
        formulas = re.findall(rb"<table:table-cell [^>]*table:formula=[^>]*>(?:<text:p)?", content)
        if not all(re.search(rb"value(-type)?=|<text:p", cell) for cell in formulas):
            raise ValueError(f"the workbook has formulas with no stored value; {RECALCULATE}")

    def read(name: str) -> Rows:
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return (list(map(_cell_text, row)) for row in values)

    def survey(name: str) -> tuple[Merged, int]:
        if kind == "ods":
            return _survey_ods(content.split(b"<table:table ")[1 + book.sheet_names.index(name)])
        ranges = book.get_sheet_by_name(name).merged_cell_ranges or []
        return [(j, a + 1, b + 1) for (a, j), (b, _) in ranges if b > a], 0

    with book:
        shown = {s.name: s.visible == SheetVisibleEnum.Visible for s in book.sheets_metadata}
        yield _source(shown, sheet, read, kind, survey)


def _survey_ods(sheet: bytes) -> tuple[Merged, int]:
    merged, hidden, row, j = [], 0, 0, 0
    for tag, rest in re.findall(rb"<table:(?:covered-)?table-(row|cell)((?: [^>]*)?)/?>", sheet):
        counts = dict(re.findall(rb'(repeated|rows-spanned)="(\d+)"', rest))
        repeats, spanned = (int(counts.get(key, 1)) for key in (b"repeated", b"rows-spanned"))
        merged += [(j, row, row + spanned - 1)] if spanned > 1 else []
        hidden += repeats if re.search(rb'visibility="(collapse|filter)"', rest) else 0
        row, j = (row + repeats, 0) if tag == b"row" else (row, j + repeats)
    return merged, hidden


def _shown(cell: Any) -> str:
    """Return a cell as text, with the leading zeros that its format gives an ID such as 007."""
    text = _cell_text(cell.value)
    padded = type(cell.value) is int and not cell.number_format.strip("0")
    return text.zfill(len(cell.number_format)) if padded else text


def _cell_text(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    # Written without a decimal mark, a stored number reads the same under either convention.
    digits, _, exponent = repr(value).partition("e")
    whole, _, fraction = digits.partition(".")
    return f"{whole}{fraction}e{int(exponent or 0) - len(fraction)}"
