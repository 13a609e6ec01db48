"""When the values of a series were observed, and for how long in all."""

from dataclasses import dataclass, replace

import numpy as np

from ..._amounts import exact
from ..._checks import Array
from ..._labels import Dates
from .._kaplan_meier import Flags
from .coverage import EVENTS, MONTH, Coverage, Whole, coverage

_SHARED = 0.05  # of a list's values may share a date before its order stops being one of time
_FEWEST_DATES = 20  # from which a steady number of values a date is no accident


@dataclass(frozen=True)
class Timeline:
    """A series in order of time."""

    order: Whole  # where each value stood in the input
    ticks: Whole  # its step on the series' clock, which runs on through a gap
    elapsed: Array  # the share of the observed time that had passed by then
    years: float  # observed, without the missing data; NaN if unknown
    account: str  # how they were counted
    dates: Dates | None = None  # each of them once, in order
    counts: Whole | None = None  # the values that each date has
    coverage: Coverage | None = None

    @property
    def moments(self) -> int:
        """The number of times that can be told apart."""
        return self.order.size if self.dates is None else self.dates.size

    @property
    def is_list(self) -> bool:
        """Whether it is a list of events, and not a value at each step."""
        return self.coverage is not None and self.coverage.kind == EVENTS

    @property
    def shares_dates(self) -> bool:
        """Whether so many events share dates that their order cannot show clusters."""
        return self.is_list and self.moments < (1 - _SHARED) * self.order.size

    @property
    def looks_stacked(self) -> bool:
        """Whether most days have as many values as the day before, and more than one."""
        if self.counts is None or self.coverage is None or self.coverage.grain >= MONTH:
            return False
        steady = (self.counts[1:] == self.counts[:-1]) & (self.counts[1:] > 1)
        return self.moments >= _FEWEST_DATES and self.counts[1:][steady].sum() > self.order.size / 2


def order_in_time(dates: Dates, values: Array, censored: Flags | None = None) -> Whole:
    """Return the order of the dates. Those that are equal get a fixed order with no pattern.

    It depends on the values alone, so shuffling the rows changes nothing.
    """
    order = np.argsort(dates, kind="stable")
    if (steps := np.diff(dates[order]).astype(np.int64) > 0).all():
        return order
    # Each row's key is its date's rank, and then its place by value, or by chance.
    keys, n = np.append(0, np.cumsum(steps)) * order.size, order.size
    by_value = (
        np.argsort(values[order])
        if censored is None
        else np.lexsort((censored[order], values[order]))
    )
    order = order[by_value[np.sort(keys[by_value] + np.arange(n)) % n]]
    chance = np.random.RandomState(0).permutation(n)  # NumPy promises never to change this stream
    return order[chance[np.sort(keys[chance] + np.arange(n)) % n]]


def timeline_of(
    values: Array,
    dates: Dates | None,
    per_year: float | None = None,
    censored: Flags | None = None,
    *,
    strict: bool = True,
) -> Timeline:
    """Return the timeline of some values. ``per_year``, if given, settles the years observed.

    Without it, a series whose step changes is refused if ``strict``.
    """
    n = values.size
    if dates is None:
        line = Timeline(np.arange(n), np.arange(n), (np.arange(n) + 0.5) / n, np.nan, "")
    elif missing := int(np.isnat(dates).sum()):
        raise ValueError(f"{missing} of the {n} dates are missing; remove those values first")
    else:
        line = _dated(dates, order_in_time(dates, values, censored), strict and per_year is None)
    if per_year is None:
        return line
    return replace(line, years=n / per_year, account=f"{exact(per_year)} values a year")


def _dated(dates: Dates, order: Whole, strict: bool) -> Timeline:
    ordered = dates[order]
    firsts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
    counts = np.diff(firsts, append=order.size)
    found = coverage(ordered[firsts], counts, strict)
    steps = np.ones(order.size)
    steps[firsts] = np.append(0, found.steps)
    days = np.repeat(found.days / counts, counts)  # the values of one date share its time evenly
    elapsed = (np.cumsum(days) - days / 2) / days.sum()
    ticks = np.cumsum(steps.astype(np.intp))
    return Timeline(
        order, ticks, elapsed, found.years, found.account, ordered[firsts], counts, found
    )
