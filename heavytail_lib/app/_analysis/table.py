"""A file's rows, with their dates read, on their way to becoming a sample."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..._labels import Dates
from ...tails import Flags
from .._reading import Column, Records, Texts, date_readings, parse_dates

Places = NDArray[np.intp]


@dataclass(frozen=True)
class Table:
    """A column, and what else is known of each of its rows."""

    column: Column
    rows: Places  # as the user counts them
    after_skipped: Flags  # whether the row before had no value
    dates: Dates | None  # from the columns that were named
    possible_dates: list[Dates]  # each reading of a column that only looks like dates
    limits: Array | None
    labels: dict[str, Texts]
    by: tuple[str, ...] = ()  # the columns that made this a group
    warnings: tuple[str, ...] = ()
    given: str = ""  # the covariate's name
    covariate: Array | None = None  # its numbers, unless it is the dates

    def part(self, places: Places) -> "Table":
        return Table(
            replace(self.column, values=self.column.values[places]),
            self.rows[places],
            self.after_skipped[places],
            None if self.dates is None else self.dates[places],
            [dates[places] for dates in self.possible_dates],
            None if self.limits is None else self.limits[places],
            {name: cells[places] for name, cells in self.labels.items()},
            self.by,
            self.warnings,
            self.given,
            None if self.covariate is None else self.covariate[places],
        )


def table_of(records: Records, dates: Dates | None = None, limits: Array | None = None) -> Table:
    """Return some records as a table. Without ``dates``, any that they have are only possible."""
    found = dates is None and records.dates
    possible = (
        date_readings(joined(map(_bare, records.dates.values())), records.rows) if found else []
    )
    skipped = np.diff(records.rows, prepend=records.rows[0]) > 1
    return Table(records.column, records.rows, skipped, dates, possible, limits, records.labels)


def named_dates(records: Records, order: str | None) -> Dates:
    """Read the columns of ``--date``. Several are the parts of one date, largest unit first."""
    (name, cells), *others = records.dates.items()
    if others:
        order = order or ("ymd" if re.fullmatch(rb"\d{1,4}(\.0)?", cells[0]) else None)
        name, cells = "", np.where(cells == b"", cells, joined(map(_bare, records.dates.values())))
    return parse_dates(cells, records.rows, order, name)


def joined(columns: Iterable[Texts], between: bytes = b" ") -> Texts:
    cells = reduce(lambda one, other: np.strings.add(np.strings.add(one, between), other), columns)
    return np.strings.strip(cells)


def _bare(cells: Texts) -> Texts:
    """Remove what a program adds to part of a date: .0 to a number, or midnight to a day."""
    for padding in (b".0", b" 00:00:00", b"T00:00:00", b" 00:00:00.000000", b" 00:00:00.000000000"):
        if (
            cells[0].endswith(padding)
            and ((np.strings.endswith(cells, padding)) | (cells == b"")).all()
        ):
            cells = np.strings.replace(cells, padding, b"")
    return cells.astype(f"S{max(np.strings.str_len(cells).max(), 1)}")
