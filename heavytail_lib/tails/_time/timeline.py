"""When the values of a series were observed, and for how long in all."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..._labels import Dates

_YEAR = 365.2425  # days
_TOLERANCE = 0.15  # months differ in length, and clocks change
_REGULAR = 0.7  # the share of its gaps that a regular series has at its usual step
_LONGEST_HOLIDAY = 5  # days from one trading day to the next
_CHANCE_GAP = 7  # among n random gaps, one passes log(n) + this many means once in a thousand lists
_FEWEST = 10  # dates from which a pattern is believed


@dataclass(frozen=True)
class Timeline:
    """A series in order of time."""

    order: NDArray[np.intp]  # where each value stood in the input
    ticks: NDArray[np.intp]  # its step on the series' clock, which runs on through a gap
    elapsed: Array  # the share of the observed time that had passed by then
    years: float  # observed, without the gaps; NaN if unknown
    account: str  # how they were counted


def timeline_of(n: int, dates: Dates | None, per_year: float | None = None) -> Timeline:
    """Return the timeline of n values. ``per_year``, if given, settles the years observed."""
    order = ticks = np.arange(n)
    elapsed, years, account = (order + 0.5) / n, np.nan, ""
    if dates is not None:
        if missing := int(np.isnat(dates).sum()):
            raise ValueError(f"{missing} of the {n} dates are missing; remove those values first")
        order = np.argsort(dates, kind="stable")
        gaps = np.diff(dates[order]) / np.timedelta64(1, "D")
        if not gaps.any():
            raise ValueError("the dates are all the same, so they show no passing of time")
        steps, counted, account = _read_clock(dates[order], gaps)
        ticks, days = np.append(0, np.cumsum(steps)).astype(np.intp), np.cumsum(counted)
        total = days[-1] + counted.mean()  # the last value stands for a step too
        elapsed, years = (np.append(0, days) + counted.mean() / 2) / total, total / _YEAR
    if per_year is not None:
        years, account = n / per_year, f"{per_year:g} values a year, as given"
    return Timeline(order, ticks, elapsed, years, account)


def _read_clock(dates: Dates, gaps: Array) -> tuple[Array, Array, str]:
    """Return each gap in steps, the days of it that count as observed, and the reading in words."""
    step = float(np.median(gaps))
    usual = np.abs(gaps - step) <= _TOLERANCE * step
    if step and usual.mean() >= _REGULAR:
        step = gaps[usual].mean()
        trading = abs(step - 1) < _TOLERANCE and np.is_busday(dates.astype("datetime64[D]")).all()
        if trading and gaps.size >= _FEWEST:
            broken = gaps > _LONGEST_HOLIDAY + _TOLERANCE
            counted = np.where(broken, gaps[~broken].mean(), gaps)
            return np.where(broken, gaps * 5 // 7, 1), counted, _words("weekdays", gaps - counted)
        counted = np.minimum(gaps, step) if gaps.min() < step / 2 else np.full(gaps.size, step)
        kind = (
            f"a value every {step:.3g} day(s)" if step >= 1 else f"a value every {24 * step:.3g} h"
        )
        return np.maximum((gaps / step).round(), 1), counted, _words(kind, gaps - counted)
    ones = np.ones(gaps.size)
    if gaps.size >= _FEWEST and step < 1.5 * _YEAR and _one_a_year(dates):
        return ones, _YEAR * ones, _words("one value a year", gaps - _YEAR)
    # The median gives a first mean that a few missing years cannot inflate.
    typical = max(gaps[gaps <= 2 * _YEAR + 10 * step].mean(), step)
    broken = gaps > max((np.log(gaps.size) + _CHANCE_GAP) * typical, _YEAR)
    counted = np.where(broken, typical, gaps)
    return ones, counted, _words("a complete list of events", gaps - counted)


def _one_a_year(dates: Dates) -> bool:
    """Return whether no year has two values, for a year that starts in any one month."""
    months = dates.astype("datetime64[M]").astype(np.intp)
    return any(np.diff((months - start) // 12).all() for start in range(12))


def _words(kind: str, unobserved: Array) -> str:
    years = unobserved.sum() / _YEAR
    return kind + (f", leaving out gaps of {years:.3g} years in all" if years > 0.005 else "")
