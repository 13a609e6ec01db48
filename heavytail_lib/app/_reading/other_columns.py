"""Finding the columns that say when a value was observed, and to which series it belongs."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..._labels import Dates
from .blocks import WIDEST, Indices
from .cell_rows import cell_at
from .cell_shapes import Texts
from .dates import ORDERS, parse_dates
from .header_names import name_key
from .number_formats import is_number

_TIME = re.compile(
    r"date|time|datum|dato|fecha|day|month|year|period|hour|minute|week|quarter|monat|stunde|zeit"
    r"|^(hh?|hr|mm|mn|mon?|dd|dy|doy|tag|mois|jour|heure)$",
    re.I,
)
_RUN_TOGETHER = re.compile(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])?")
_MOST_LABELS = 8


def date_readings(cells: Texts, rows: Sequence[int] | Indices) -> list[Dates]:
    """Return the dates under each order of day, month and year that fits them all."""
    found = []
    for order in (None, *ORDERS):
        with suppress(ValueError):
            found.append(parse_dates(cells, rows, order, ""))
            if order is None:
                break
    return found


def date_columns(header: list[str], rows: list[list[str]]) -> list[int]:
    """Return the columns that hold the date. Plain numbers need a name that says so."""
    rows = [row for row in rows[:20] if len(row) > 1 and row[0].strip()][:5]
    named = []
    for j in range(min(map(len, rows), default=0)):
        cells = [row[j].strip() for row in rows]
        if all(cells) and date_readings(np.strings.encode(cells), range(len(cells))):
            if all(_RUN_TOGETHER.fullmatch(cell) or not is_number(cell) for cell in cells):
                return [j]
            named += [j] if _TIME.search(cell_at(header, j)) else []
    names = list(map(name_key, header))
    if named and names[named[0]] == "year" and "month" in names:
        return [names.index(unit) for unit in ("year", "month", "day") if unit in names]
    return named[:1]


def label_columns(header: list[str], rows: list[list[str]], free: list[int]) -> list[int]:
    """Return the columns that may tell series apart: words or repeated numbers, but not times."""

    def may_label(j: int) -> bool:
        cells = {cell_at(row, j) for row in rows}
        timed = _TIME.search(cell_at(header, j)) or all(re.search(r"\d:\d", c) for c in cells)
        repeated = 2 * len(cells) <= len(rows) or not any(map(is_number, cells))
        return repeated and not timed and max(map(len, cells), default=0) <= WIDEST

    return list(filter(may_label, free))[:_MOST_LABELS]
