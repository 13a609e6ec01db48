"""Finding a table's column of dates, and whether they rise or fall."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ..._labels import Dates
from .blocks import Indices
from .dates import ORDERS, parse_dates
from .number_formats import is_number

_NAME = re.compile(r"date|time|datum|dato|fecha|day|month|year|period", re.I)
_RUN_TOGETHER = re.compile(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])?")
_MOST = 20_000  # dates that are looked at, evenly spread


def _readings(cells: list[str]) -> list[Dates]:
    """Return the dates under each order of day, month and year that fits them all."""
    found = []
    for order in (None, *ORDERS):
        with suppress(ValueError):
            found.append(parse_dates(cells, range(len(cells)), order))
            if order is None:
                break
    return found


def date_column(header: list[str], rows: list[list[str]]) -> int | None:
    """Return the place of the column that holds dates. Plain numbers need a name that says so."""
    rows = [row for row in rows[:20] if len(row) > 1 and row[0].strip()][:5]
    named = []
    for j in range(min(map(len, rows), default=0)):
        cells = [row[j].strip() for row in rows]
        written = all(_RUN_TOGETHER.fullmatch(cell) or not is_number(cell) for cell in cells)
        if written and _readings(cells):
            return j
        if j < len(header) and _NAME.search(header[j]) and _readings(cells):
            named.append(j)
    return named[0] if named else None


def is_newest_first(dates: NDArray[np.str_], rows: Indices) -> bool | None:
    """Say whether dates fall, or return None if they do not show. Refuse dates in no order."""
    places = np.unique(np.linspace(0, dates.size - 1, _MOST).astype(int))
    places = places[dates[places] != ""]
    readings = _readings(dates[places].tolist()) if places.size else []
    steps = [np.sign(np.diff(times).astype(np.int64)) for times in readings]
    steps = [step for step in steps if step.any()]
    ordered = [step for step in steps if (step >= 0).all() or (step <= 0).all()]
    if steps and not ordered:
        step = max(steps, key=lambda step: abs(step.sum()))
        i = places[1 + np.argmax(step == (-1 if step.sum() >= 0 else 1))]
        raise ValueError(
            f"the dates are out of order at row {rows[i]}, {str(dates[i])!r}; "
            "sort the rows by date, and keep one series in the file"
        )
    repeated = ordered and min((step == 0).mean() for step in ordered) > 0.4
    if repeated and not is_number(str(dates[places[0]])):  # a year may be shared
        raise ValueError(
            "most dates occur more than once, as if several series were mixed; "
            "keep one series in the file, or add the time of day to each date"
        )
    directions = {bool(step.sum() < 0) for step in ordered}
    return directions.pop() if len(directions) == 1 else None
