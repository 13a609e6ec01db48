"""The values that ``estimate`` and ``report`` analyse: a column, with its dates and its limits."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..._labels import Dates
from ...tails import Flags
from .._reading import Column, Records, is_newest_first, parse_dates, read_records

_HANDED_OVER = "heavytail-sample.json"
_ARRAYS = ("values", "censored", "dates")
_ROUNDING = 1e-9  # a value this near its limit, as a share of it, is at the limit


@dataclass(frozen=True, eq=False)
class Sample(Column):
    """What `read_sample` read: a `Column`, which is in the order of its dates if it has any.

    Attributes
    ----------
    censored : ndarray of bool or None
        Which values are at their limits, if a ``limit`` was given.
    dates : ndarray of datetime64 or None
        The date of each value, if a ``date`` was given.

    Examples
    --------
    >>> import numpy as np
    >>> from heavytail_lib.app import Sample
    >>> Sample(np.array([3.0, 1.0]), "loss", "text", {}, ()).describe()[0]
    "Read 2 values from 'loss' (text)."
    """

    censored: Flags | None = None
    dates: Dates | None = None


def read_sample(
    file: str | Path,
    column: str | None = None,
    *,
    prices: bool = False,
    decimal: str | None = None,
    totals: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    missing: Sequence[str] | None = None,
    table: int | None = None,
    date: str | None = None,
    date_order: str | None = None,
    limit: str | float | None = None,
    lower: bool = False,
) -> Sample:
    """Read a column with its dates and its limits, as ``heavytail estimate`` does.

    Parameters
    ----------
    file, column, decimal, totals, sheet, encoding, missing, table
        As in `read_column`.
    prices : bool
        Return the log losses from each price to the next.
    date : str, optional
        The column of dates. The values are put in their order.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Needed where the dates are ambiguous.
    limit : str or float, optional
        A number, or the name of a column. A value at its limit is censored.
    lower : bool
        The limit is a floor, as for the lower tail. No sign is changed.

    Returns
    -------
    Sample
        Pass its ``values``, ``censored`` and ``dates`` to `return_level`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from heavytail_lib.app import read_sample
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.csv")
    ...     _ = path.write_text("day,paid\\n2024-03-09,50\\n2024-01-17,12\\n")
    ...     sample = read_sample(path, "paid", date="day", limit=50)
    >>> sample.values.tolist(), sample.censored.tolist()
    ([12.0, 50.0], [False, True])
    """
    if Path(file).name == _HANDED_OVER:
        return _handed_over(Path(file))
    limit = None if limit is None else str(limit)
    common = _as_number(limit) if limit else None
    records = read_records(
        file,
        column,
        texts=[date] if date else [],
        numbers=[limit] if limit and common is None else [],
        find_dates=prices and not date,
        decimal=decimal,
        totals=totals,
        sheet=sheet,
        encoding=encoding,
        missing=missing,
        table=table,
    )
    dates = censored = None
    if date:
        dates = parse_dates(records.texts[date].tolist(), records.rows.tolist(), date_order)
        order = np.argsort(dates, kind="stable")
        moved = (np.diff(order) < 0).any()
        notes = ["put the values in the order of their dates"] if moved else []
        records = _taken(records, order, records.column.values[order], notes)
        dates = dates[order[1:] if prices else order]  # a loss has the date of the later price
    records = price_losses(records, in_order=bool(date)) if prices else records
    found = records.column
    if limit:
        limits = records.numbers[limit] if common is None else common
        censored, notes = _at_limits(found.values, limits, records.rows, lower)
        found = replace(found, notes=(*found.notes, *notes))
    return Sample(**vars(found), censored=censored, dates=dates)


def _as_number(text: str) -> float | None:
    """Return a limit that is written as a number, with or without commas between thousands."""
    grouped = re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    try:
        number = float(text.replace(",", "") if grouped else text)
    except ValueError:
        return None
    return number if np.isfinite(number) else None


def _at_limits(
    values: Array, limits: Array | float, rows: NDArray[np.intp], lower: bool
) -> tuple[Flags, list[str]]:
    """Return which values are at their limits, and an account. A blank limit is no limit."""
    censored = np.isclose(values, limits, rtol=_ROUNDING, atol=0)
    notes = [f"{censored.sum():,} value(s) are at their limit, and count as at least that extreme"]
    if (beyond := ~censored & (values < limits if lower else values > limits)).any():
        notes.append(
            f"{beyond.sum():,} value(s) are beyond their limit, the first in row "
            f"{rows[beyond].min():,}; they were not capped, and so count as exact; check the limit"
        )
    return censored, notes


def _taken(records: Records, places: NDArray[np.intp], values: Array, notes: list[str]) -> Records:
    """Return some of the rows, with new values and more notes."""
    return Records(
        replace(records.column, values=values, notes=(*records.column.notes, *notes)),
        records.rows[places],
        {name: cells[places] for name, cells in records.texts.items()},
        {name: cells[places] for name, cells in records.numbers.items()},
        None if records.dates is None else records.dates[places],
    )


def price_losses(records: Records, in_order: bool = False) -> Records:
    """Return log losses in order of time. Each has the row and the cells of the later price."""
    prices, rows = records.column.values, records.rows
    if (wrong := np.flatnonzero(prices <= 0)).size:
        raise ValueError(
            f"--prices needs prices above zero, but {wrong.size:,} value(s) are not, the first "
            f"{prices[wrong[0]]:g} in row {rows[wrong[0]]}; pass --missing {prices[wrong[0]]:g} if "
            "it marks no price, or leave out --prices if these are returns or losses"
        )
    if prices.size < 3:
        raise ValueError(f"--prices needs at least 3 prices, and there are {prices.size}")
    falling = None if records.dates is None else is_newest_first(records.dates, rows)
    order = np.arange(prices.size)[:: -1 if falling else 1]
    notes = [
        f"took the {prices.size:,} prices to {prices.size - 1:,} losses, each "
        "ln(previous price / price), so 0.01 is a fall of about 1%"
    ]
    if falling:
        notes.append("the dates run from newest to oldest, so the rows were reversed")
    elif falling is None and not in_order:
        notes.append(
            "no dates show the order, so the first row was taken as the oldest; "
            "if it is the newest, reverse the rows, or gains will pass for losses"
        )
    if gaps := int((np.diff(np.sort(rows)) > 1).sum()):
        notes.append(f"{gaps:,} loss(es) span a row that was skipped")
    return _taken(records, order[1:], np.log(prices[order[:-1]] / prices[order[1:]]), notes)


def hand_over(sample: Sample, folder: Path) -> Path:
    """Store a sample for the report's page, so that the user's file is read only once."""
    path, fields = folder / _HANDED_OVER, vars(sample)
    np.savez(path.with_suffix(".npz"), **{n: fields[n] for n in _ARRAYS if fields[n] is not None})
    path.write_text(json.dumps(fields | dict.fromkeys(_ARRAYS)))
    return path


def _handed_over(path: Path) -> Sample:
    fields = json.loads(path.read_text())
    with np.load(path.with_suffix(".npz")) as arrays:
        return Sample(**fields | dict(arrays) | {"notes": tuple(fields["notes"])})
