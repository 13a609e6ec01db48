"""Reading a column of numbers together with other cells of the same rows, in one pass."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._checks import Array, as_whole, check_choice
from ..._results import same_fields
from .blocks import HEAD, Indices, Mask, Stream, from_lists
from .cell_rows import cell_at, filled_cells
from .cell_shapes import Texts
from .containers import local_path, open_source
from .header_names import name_key
from .number_column import NumberColumn
from .number_formats import UNCALCULATED, is_number
from .other_columns import date_columns, label_columns
from .summary_rows import is_total_label, summary_rows
from .table_layout import Layout, find_layout
from .table_scan import Scan
from .text_files import Source


@dataclass(frozen=True)
class Column:
    """What `read_column` read.

    Attributes
    ----------
    values : ndarray
        The numbers, in the file's order.
    name, format : str
        The column's name, and the kind of file.
    skipped : dict
        How many rows held no value, by what they held.
    notes : tuple of str
        Every other decision that was made in reading.
    """

    values: Array
    name: str
    format: str
    skipped: dict[str, int]
    notes: tuple[str, ...]

    __eq__ = same_fields

    def describe(self) -> list[str]:
        """Return the account of the reading, a sentence a line."""
        counts = ", ".join(f"{count:,} {kind}" for kind, count in self.skipped.items())
        skipped = f"Skipped {sum(self.skipped.values()):,} cell(s)" + (
            f": {counts}." if counts else "."
        )
        read = f"Read {self.values.size:,} values from {self.name!r} ({self.format})."
        return [read, skipped, *(f"{note[0].upper()}{note[1:]}." for note in self.notes)]


@dataclass(frozen=True)
class Records:
    """A column, and for each of its values the other cells that were asked for."""

    column: Column
    rows: Indices  # as the user counts them, from 1
    numbers: dict[str, Array]  # NaN where the cell has no value
    dates: dict[str, Texts]  # the columns that were named, or one that looks like dates
    labels: dict[str, Texts]  # the columns ``by`` first, and any that may tell series apart
    valueless: dict[str, Texts]  # what the columns ``by`` have in the rows without a value
    names: dict[str, str]  # the file's own name for each column of ``numbers``


def read_records(
    file: str | Path,
    column: str | None = None,
    *,
    date: str | None = None,
    by: str | None = None,
    numbers: Sequence[str] = (),
    find_dates: bool = False,
    decimal: str | None = None,
    totals: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    missing: Sequence[str | float] | str | float | None = None,
    table: int | None = None,
) -> Records:
    """Do as `read_column`, and also read columns of dates, of groups and of other numbers."""
    if decimal:
        check_choice(decimal, ".,", "decimal")
    if totals:
        check_choice(totals, ("drop", "keep"), "totals")
    wanted = 1 if table is None else as_whole(table, "table", 1)
    codes = [] if missing is None else [str(code) for code in np.ravel(np.array(missing, object))]
    with (
        local_path(file) as path,
        open_source(path, sheet, encoding, decimal, bool(column)) as source,
    ):
        source = _one_value_a_row(source)
        for passed in range(1, wanted):
            if not _pass_table(source):
                raise ValueError(f"the file has {passed} table(s); pass --table {passed} or less")
        head = source.rows.peek(HEAD)
        layout = find_layout(head, column, source)
        try:
            places = {name: layout.position(name) for name in numbers}
            dates, groups = layout.positions(date), layout.positions(by)
            dates = date_columns(layout.header, head[layout.first :]) if find_dates else dates
            taken, labels = [*places.values(), *dates, *groups], list(groups)
            position = layout.position(column) if column else layout.only_numbers(taken)
        except ValueError as error:
            if table is None and (following := _pass_table(source)):
                raise ValueError(f"{error}. Also, {_several_tables(following)}") from None
            raise
        if position in taken and not (find_dates and position in dates):
            raise ValueError(f"{layout.name(position)!r} is named for two uses; check the options")
        if dates := [j for j in dates if j != position]:
            free = [j for j in range(layout.width) if j not in (position, *taken)]
            labels += label_columns(layout.header, head[layout.first :], free)
        readers = {j: NumberColumn(decimal, codes) for j in (position, *places.values())}
        source.rows.take(layout.first)
        scan = Scan(source, layout, position, readers, dates + labels)
        scan.run()
    if scan.next_table and table is None:
        raise ValueError(_several_tables(scan.next_table))
    found, rows, kept, valueless, others = _settle(scan, totals)
    if table is not None and (scan.next_table or wanted > 1):
        note = f"read table {wanted} only, in rows {rows[0]:,} to {rows[-1]:,}"
        found = replace(found, notes=(*found.notes, note))
    return Records(
        found,
        rows,
        {name: others[j] for name, j in places.items()},
        {layout.name(j): scan.texts(j)[kept] for j in dates},
        {layout.name(j): scan.texts(j)[kept] for j in labels},
        {layout.name(j): scan.texts(j)[valueless] for j in groups},
        {name: layout.name(j) for name, j in places.items()},
    )


def _several_tables(row: int) -> str:
    return (
        f"the file holds several tables, and the first ends at row {row - 1:,}; choose one with "
        "--table 1, --table 2 and so on, or delete the rows between them if they are one"
    )


def _one_value_a_row(source: Source) -> Source:
    """Turn a list that is written on one line into a column."""
    head = source.rows.peek(5)
    filled = [row for row in head if any(row)]
    if len(filled) == 1 and len(head) < 5 and all(map(is_number, filled[0][1:3] or [""])):
        return replace(source, rows=Stream(from_lists([cell] for cell in filled[0])), delimiter="")
    return source


def _pass_table(source: Source) -> int:
    """Read past a table. Return the row that follows it, or 0 if it is the last."""
    layout = find_layout(source.rows.peek(HEAD), None, source)
    position = (layout.candidates or [0])[-1]
    source.rows.take(layout.first)
    scan = Scan(source, layout, position, {position: NumberColumn(None, [])}, [])
    return scan.skip()


def _settle(scan: Scan, totals: str | None) -> tuple[Column, Indices, Mask, Mask, dict[int, Array]]:
    """Return the column, its rows, which scanned rows have a value or none, and other numbers."""
    layout, source, main = scan.layout, scan.source, scan.numbers[scan.position]
    rows, kept = scan.finish()
    if totals != "keep":  # a total whose cell is no number, such as a formula that was never run
        unread = [row for row in main.texts if is_total_label(scan.labels.get(row, ""))]
        lost = [row for row in unread if main.texts[row] == UNCALCULATED and row == rows[kept][-1]]
        kept &= ~np.isin(rows, lost)
        scan.skipped.update(["totals row"] * len(lost))
    hint = "." if source.typed else ";" if source.delimiter == ";" else ""
    marks = {kind.marks for each in scan.numbers.values() for kind in each.kinds} & {".", ","}
    shared = marks.pop() if len(marks) == 1 < len(scan.numbers) else ""
    # A value that is merged over several rows is still one value.
    merged = [r for j, a, b in source.merged if j == scan.position for r in range(a + 1, b + 1)]
    if (again := kept & np.isin(rows, merged)).any():
        scan.skipped["merged with the cell above"] = int(again.sum())
    values, name = main.finish(rows, kept & ~again, hint, shared), layout.name(scan.position)
    kept, valueless = ~np.isnan(values), kept & ~again & np.isnan(values)
    if not kept.any():
        raise ValueError(f"{name!r} holds no numbers, only blanks and missing-value marks")
    if not kept.all():
        values = values[kept]
    notes: list[str] = []
    if totals != "keep":
        found, notes = summary_rows(values, rows[kept], scan.labels, totals == "drop")
        if found:
            kept[np.flatnonzero(kept)[found]], values = False, np.delete(values, found)
            scan.skipped["totals row"] += len(found)
        if not values.size:
            raise ValueError(f"{name!r} holds nothing but totals; pass --totals keep to read them")
    main.check_codes(values)
    others = {}
    for j, reader in list(scan.numbers.items())[1:]:
        try:
            others[j] = reader.finish(rows, kept, hint, shared)[kept]
            if (present := others[j][~np.isnan(others[j])]).size:
                reader.check_codes(present)
        except ValueError as error:
            raise ValueError(f"in {layout.name(j)!r}, {error}") from None
        notes += [f"in {layout.name(j)!r}, {note}" for note in reader.notes]
    skipped = dict(scan.skipped + main.skipped)
    notes = [*source.notes, *layout.notes, *main.notes, *notes]
    column = Column(values, name, source.format, skipped, tuple(notes))
    return column, rows[kept], kept, valueless, others


def read_texts(
    file: str | Path,
    names: Sequence[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[list[int], dict[str, list[str]]]:
    """Return the rows' numbers and the named columns of a table that need hold no numbers.

    The header is the first row that has the first name. Rows with nothing in them are left out.
    """
    with (
        local_path(file) as path,
        open_source(path, sheet, encoding, None, True, names[0]) as source,
    ):
        head = source.rows.peek(HEAD)
        filled = [i for i, row in enumerate(head) if filled_cells(row)]
        if not filled:
            raise ValueError("the file is empty")
        named = (i for i in filled if name_key(names[0]) in map(name_key, head[i]))
        first = next(named, max(filled[:10], key=lambda i: len(filled_cells(head[i]))))
        header = [cell.strip() for cell in head[first]]
        layout = Layout(first + 1, header, header, len(header), [], [])
        places = {name: layout.position(name) for name in names}
        source.rows.take(layout.first)
        rows = {
            block.number + i: row
            for block in source.rows
            for i, row in enumerate(block.rows())
            if filled_cells(row)
        }
    for number, row in rows.items():
        if filled_cells(row[layout.width :]):
            raise ValueError(
                f"row {number} has {len(row)} cells where {layout.width} are expected; "
                "quote any value that holds the delimiter"
            )
    return list(rows), {
        name: [cell_at(row, j).strip() for row in rows.values()] for name, j in places.items()
    }
