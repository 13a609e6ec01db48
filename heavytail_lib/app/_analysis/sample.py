"""The values that ``estimate`` and ``report`` analyse: a column, with its dates and its limits."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ...tails import Dates, Flags
from .._reading import Column, Records, is_newest_first, parse_dates, read_records

_HANDED_OVER = "heavytail-sample.json"
_ARRAYS = ("values", "censored", "dates")
_ROUNDING = 1e-9  # a value this near its limit, as a share of it, is at the limit


@dataclass(frozen=True, eq=False)
class Sample(Column):
    """A column. If it has dates, it is in their order."""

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
    limit: str | None = None,
    lower: bool = False,
) -> Sample:
    """Return a column as `read_column` does, or with ``prices`` the losses between them.

    ``limit`` is a number or the name of a column. For a ``lower`` tail it is a floor.
    """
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
        notes = ["put the values in the order of their dates"] * bool((np.diff(order) < 0).any())
        records = _taken(records, order, records.column.values[order], notes)
        dates = dates[order][int(prices) :]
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


def handed_over(file: str) -> Sample | None:
    """Return the sample that `hand_over` stored, or None if this is any other file."""
    if (path := Path(file)).name != _HANDED_OVER:
        return None
    fields = json.loads(path.read_text())
    with np.load(path.with_suffix(".npz")) as arrays:
        return Sample(**fields | dict(arrays) | {"notes": tuple(fields["notes"])})
