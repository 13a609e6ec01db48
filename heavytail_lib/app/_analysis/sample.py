"""The values that ``estimate`` and ``report`` analyse: a column, with its dates and its limits."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import Array
from ..._labels import Dates
from ...tails import Flags, order_in_time, timeline_of
from .._reading import Column, Records, Texts, local_path, read_records
from .covariate_column import read_with_covariate
from .limits import as_number, at_limits
from .prices import price_losses
from .stacked_series import about_stacking
from .table import Table, named_dates, table_of

_HANDED_OVER = "heavytail-sample.json"
_ARRAYS = ("values", "censored", "dates", "found_dates", "covariate")
_STEADY, _UNEVEN = 0.7, 0.15  # this share of the rows keep pace with time, to within this
_TUPLES = ("notes", "warnings")
_WITHOUT_DATES = re.compile(", name another column with --date|, or use --per-year")  # remedies


@dataclass(frozen=True, eq=False)
class Sample(Column):
    """What `read_sample` read: a `Column`, which is in the order of its dates if it has any.

    Attributes
    ----------
    censored : ndarray of bool or None
        Which values are at their limits, if a ``limit`` was given.
    dates : ndarray of datetime64 or None
        The date of each value, if a ``date`` was given.
    warnings : tuple of str
        Reasons to doubt the values, such as a jump in a price.
    stacked : str
        A sentence if the rows look like several series, and otherwise empty.
    per_year : float or None
        The rows in a year, if so many of them have no value that the dates of the others would
        pass for a list of events. Pass it on to `return_level`.
    found_dates : ndarray of datetime64 or None
        For prices with no ``date``: the dates that were found to put them in order, if their
        reading is certain.
    given : str
        The name of the covariate's column, if there is one.
    covariate : ndarray or None
        Its number for each value, with NaN for an empty cell. Or the dates, if it is their column.

    Examples
    --------
    >>> import numpy as np
    >>> from heavytail_lib.app import Sample
    >>> Sample(np.array([3.0, 1.0]), "loss", "text", {}, ()).describe()[0]
    "Read 2 values from 'loss' (text)."
    """

    censored: Flags | None = None
    dates: Dates | None = None
    warnings: tuple[str, ...] = ()
    stacked: str = ""
    per_year: float | None = None
    found_dates: Dates | None = None
    given: str = ""
    covariate: Array | Dates | None = None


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
    given: str | None = None,
) -> Sample:
    """Read a column with its dates and its limits, as ``heavytail estimate`` does.

    Parameters
    ----------
    file, column, decimal, totals, sheet, encoding, missing, table
        As in `read_column`.
    prices : bool
        Return the log losses from each price to the next.
    date : str, optional
        The column of dates, or several with commas between them, such as ``"Year,Month,Day"``.
        The values are put in their order, and those that share a date in one that has no pattern.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Needed where the dates are ambiguous.
    limit : str or float, optional
        A number, or the name of a column. A value at its limit is censored.
    lower : bool
        The limit is a floor, as for the lower tail. No sign is changed.
    given : str, optional
        The column of a covariate, for `estimate_given`. If it holds dates, or is called ``year``,
        it serves as ``date`` too.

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
    found, _ = read_table(
        file,
        column,
        decimal=decimal,
        totals=totals,
        sheet=sheet,
        encoding=encoding,
        prices=prices,
        missing=missing,
        table=table,
        date=date,
        date_order=date_order,
        limit=limit,
        given=given,
    )
    return sample_of(found, prices, lower)


def read_table(
    file: str | Path,
    column: str | None,
    *,
    prices: bool,
    date: str | None,
    date_order: str | None,
    limit: str | float | None,
    given: str | None = None,
    can_spare_dates: bool = False,
    **reading: Any,
) -> tuple[Table, dict[str, Texts]]:
    """Return a file's rows, and what the columns ``by`` have in each row without a value."""
    limit = "" if limit is None else str(limit)
    common = as_number(limit) if limit else None
    numbers = [limit] if limit and common is None else []
    with local_path(file) as path:  # a covariate may need a second reading

        def read(date: str | None, *others: str) -> Records:
            reading.update(date=date, numbers=[*numbers, *others], find_dates=prices and not date)
            return read_records(path, column, **reading)

        records, name = read_with_covariate(read, given, date) if given else (read(date), "")
    covariate = records.numbers.get(given or "")
    by_date = bool(given) and covariate is None
    limits = records.numbers.get(limit) if common is None else np.full(records.rows.size, common)
    try:
        dates = named_dates(records, date_order) if date or by_date else None
    except ValueError as error:
        if by_date:
            raise ValueError(_WITHOUT_DATES.sub("", str(error))) from None
        if prices or not can_spare_dates:
            raise
        cause = str(error).partition("; ")[0]
        unread = f"the dates were not used, and the rows were taken in the file's order: {cause}"
        table = replace(table_of(replace(records, dates={}), None, limits), warnings=(unread,))
    else:
        table = table_of(records, dates, limits)
    return replace(table, given=name, covariate=covariate), records.valueless


def sample_of(table: Table, prices: bool, lower: bool) -> Sample:
    """Return the sample that the rows of one series make."""
    if table.dates is not None and (blank := np.isnat(table.dates)).any():
        by_date = table.given and table.covariate is None
        remedy = "remove those rows" if by_date else "use --per-year in place of --date"
        raise ValueError(
            f"{blank.sum():,} value(s) have no date, the first in row {table.rows[blank][0]}; fill "
            f"in the dates, or {remedy}"
        )
    stacked = about_stacking(table)
    if prices and stacked:
        raise ValueError(f"--prices needs one series, but {stacked}")
    table = price_losses(table) if prices else table
    values, dates, censored = table.column.values, table.dates, None
    covariate = table.covariate
    notes: list[str] = []
    doubts: list[str] = []
    if table.limits is not None:
        censored, notes, doubts = at_limits(values, table.limits, table.rows, lower)
    if prices and covariate is not None:
        notes.append(f"each loss goes with the {table.given!r} in the row of its later price")
    per_year = None if dates is None or prices else _rows_a_year(dates, table.rows)
    if per_year:
        doubts.append(
            f"many rows have no value, and count as missing data, so a year has {per_year:.4g} "
            "values; if nothing happened at those times, write 0 there"
        )
    if dates is not None:
        if (np.diff(dates).astype(np.int64) < 0).any():
            notes.insert(0, "put the values in the order of their dates")
        order = order_in_time(dates, values, censored)
        values, dates = values[order], dates[order]
        censored = None if censored is None else censored[order]
        covariate = None if covariate is None else covariate[order]
    column = replace(table.column, values=values, notes=(*table.column.notes, *notes))
    warnings = (
        *table.warnings,
        *doubts,
        *([f"the values are pooled: {stacked}"] if stacked else []),
    )
    return Sample(
        **vars(column),
        censored=censored,
        dates=dates,
        warnings=warnings,
        stacked=stacked,
        per_year=per_year,
        found_dates=table.possible_dates[0] if prices and table.possible_dates else None,
        given=table.given,
        covariate=dates if table.given and covariate is None else covariate,
    )


def _rows_a_year(dates: Dates, rows: np.ndarray) -> float | None:
    """Return the rows in a year, if the file has one for each step but many were skipped."""
    apart = np.diff(rows)
    if not apart.size or (apart == apart.min()).all():
        return None
    pace = np.abs(np.diff(dates) / np.timedelta64(1, "D")) / apart
    steady = np.isclose(pace, np.median(pace), rtol=_UNEVEN) & (pace > 0)
    if (
        steady.mean() < _STEADY
        or not (line := timeline_of(0.0 * rows, dates, strict=False)).is_list
    ):
        return None
    skipped = (apart[steady] / apart.min() - 1).sum()
    return round((rows.size + skipped) / line.years, 2) if skipped > rows.size / 10 else None


def hand_over(sample: Sample, folder: Path) -> Path:
    """Store a sample for the report's page, so that the user's file is read only once."""
    path, fields = folder / _HANDED_OVER, vars(sample)
    np.savez(path.with_suffix(".npz"), **{n: fields[n] for n in _ARRAYS if fields[n] is not None})
    path.write_text(json.dumps(fields | dict.fromkeys(_ARRAYS)))
    return path


def _handed_over(path: Path) -> Sample:
    fields = json.loads(path.read_text())
    with np.load(path.with_suffix(".npz")) as arrays:
        return Sample(**fields | dict(arrays) | {n: tuple(fields[n]) for n in _TUPLES})
