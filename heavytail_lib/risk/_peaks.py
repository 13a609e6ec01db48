"""The independent peaks of a series, and whether they grow or fade with time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .._checks import Array, as_positive, as_sample, as_whole
from .._labels import aligned, as_dates, axes_of, dates_of
from .._warnings import (
    FOLLOW_TREND,
    GIVE_YEAR,
    SET_RUN,
    DependenceWarning,
    Doubts,
    TrendWarning,
    UsageWarning,
)
from ..tails import (
    Flags,
    Ticks,
    Timeline,
    above_threshold,
    as_censored,
    intervals_index,
    peak_places,
    sort_censored,
    timeline_of,
)
from ._cautions import is_sorted

_SHARE = 0.05  # of the values lie above the automatic threshold,
_FEWEST_ABOVE, _LARGEST_SHARE = 100, 0.25  # or this many, if they are no more than this share
_FEWEST_CLUSTERS = 20  # an automatic run leaves this many, if there are as many exceedances
_MOST_BLOCKS, _FEWEST_BLOCKS, _PEAKS_IN_BLOCK = 20, 5, 3
_CLUSTERED = 0.7  # an extremal index below this is no accident of sampling,
_ENOUGH_ABOVE = 50  # given this many exceedances
_MOST_LOST = 1 / 3  # times the years observed, before missing years are warned of
_SECOND_TEST = 100  # times its p-value, so that it adds next to no false alarms
TREND_LEVEL = 0.01  # the p-value below which a trend is warned of


@dataclass(frozen=True)
class Trend:
    """The weight of the peaks in equal spans of time, and the test of its slope."""

    weights: Array
    edges: NDArray[np.intp]  # the place in the series at which each span starts, and the last place
    rising: bool
    p_value: float


class Peaks:
    """A series cut into clusters. A run of 0 makes each exceedance a cluster of its own."""

    def __init__(
        self,
        data: Array,
        line: Timeline,
        threshold: float | None = None,
        run: int | None = None,
        censored: Flags | None = None,
    ) -> None:
        self.line, self.series = line, data[line.order]
        self.censored = np.zeros(data.size, bool) if censored is None else censored[line.order]
        self.sorted = is_sorted(self.series)
        threshold = _threshold(data) if threshold is None else threshold
        self.above = above_threshold(self.series, threshold, 2)
        self.threshold, ticks = float(threshold), line.ticks[self.above]
        self.index = 1.0 if self.sorted or line.shares_dates else intervals_index(self.above)
        self.run = _run(ticks, self.index) if run is None else as_whole(run, "run", 0)
        places = peak_places(self.series[self.above], ticks, self.run) if self.run else slice(None)
        self.places = self.above[places]
        self.values = self.series[self.places]

    @cached_property
    def independent_sample(self) -> tuple[Array, Flags]:
        """The sorted sample that independent events would have given, with its flags.

        Above the threshold it is the peaks. Below, the values are thinned by the same factor.
        """
        below = self.series <= self.threshold
        body, flags = sort_censored(self.series[below], self.censored[below])
        count = round(body.size * self.places.size / self.above.size)
        kept = ((np.arange(count) + 0.5) * body.size / max(count, 1)).astype(np.intp)
        return sort_censored(
            np.append(body[kept], self.values), np.append(flags[kept], self.censored[self.places])
        )

    @cached_property
    def trend(self) -> Trend | None:
        """Regress the peaks' weight in equal spans on time, or return None if that cannot be done.

        A peak weighs 1 plus its depth among the peaks, so both more peaks and larger ones count.
        The error is from the scatter of the spans, and so allows for calm and wild spells.
        """
        blocks = min(self.values.size // _PEAKS_IN_BLOCK, _MOST_BLOCKS, self.line.moments)
        if self.sorted or blocks < _FEWEST_BLOCKS:
            return None
        ranks = self.values.size - np.sort(self.values).searchsorted(self.values)
        block = (self.line.elapsed[self.places] * blocks).astype(np.intp)
        weights = np.bincount(block, 1 + np.log(self.values.size / ranks), blocks).astype(float)
        slope, p_value = _slope_test(weights)
        # A steep trend runs the peaks together, which hides it. The spans' maxima still show it.
        block = (self.line.elapsed * min(_MOST_BLOCKS, self.line.moments)).astype(np.intp)
        maxima = np.maximum.reduceat(self.series, np.flatnonzero(np.diff(block, prepend=-1)))
        if maxima.size >= 2 * _FEWEST_BLOCKS:
            steep, of_maxima = _slope_test(np.sort(maxima).searchsorted(maxima).astype(float))
            if _SECOND_TEST * of_maxima < p_value:
                slope, p_value = steep, _SECOND_TEST * of_maxima
        edges = self.line.elapsed.searchsorted(np.arange(blocks + 1) / blocks)
        return Trend(weights, edges.clip(max=self.series.size - 1), slope > 0, p_value)

    def count_above(self, value: float) -> int:
        """Return the number of clusters that the same run would find above another threshold."""
        ticks = self.line.ticks[self.series > value]
        return int(np.count_nonzero(np.diff(ticks) > self.run)) + min(ticks.size, 1)

    def about_years(self) -> Doubts:
        """Return a warning if the dates leave the years observed in doubt."""
        found = self.line.coverage
        if not found or found.years != self.line.years or found.lost <= _MOST_LOST * found.years:
            return []
        return [
            UsageWarning(
                f"gaps of {found.lost:.3g} years were taken for missing data, which leaves "
                f"{found.years:.3g}; if nothing happened in them, {GIVE_YEAR}"
            )
        ]

    def about_order(self) -> Doubts:
        """Return a warning if the order in time has been lost, or shows a trend."""
        if self.sorted:
            lost = "the values are sorted, so clusters and trends cannot be seen; none are assumed"
            return [DependenceWarning(lost)]
        if not (self.trend and self.trend.p_value < TREND_LEVEL):
            return []
        way = "growing" if self.trend.rising else "fading"
        return [
            TrendWarning(
                f"a trend in the tail: extremes have been {way} "
                f"(p = {self.trend.p_value:.1g}); the estimates describe the whole record, and "
                f"not its end; {FOLLOW_TREND}, or remove the trend, such as inflation"
            )
        ]

    def about_clusters(self) -> Doubts:
        """Return what the clusters give cause to doubt in a return level."""
        found: Doubts = []
        if self.line.looks_stacked:
            found.append(
                UsageWarning(
                    "most dates have the same number of values, and each value was taken as an "
                    "event of its own; if they are from several places, analyse each apart, and if "
                    "they are from several times of the day, add the time to the dates"
                )
            )
        if not self.run and self.index < _CLUSTERED and self.above.size >= _ENOUGH_ABOVE:
            found.append(
                DependenceWarning(
                    f"the exceedances come in clusters (extremal index {self.index:.2f}), but each "
                    f"was taken as an event of its own; {SET_RUN}"
                )
            )
        if self.index * self.above.size < _FEWEST_CLUSTERS / 2 <= self.above.size / 2:
            found.append(
                DependenceWarning(
                    f"few clusters: the {self.above.size:,} largest values fall in about "
                    f"{max(round(self.index * self.above.size), 1)} spell(s), so the interval may "
                    "be far too narrow"
                )
            )
        return found


def _slope_test(values: Array) -> tuple[float, float]:
    """Return the slope of a line through equally spaced values, and its two-sided p-value."""
    time, centred = np.arange(values.size) - (values.size - 1) / 2, values - values.mean()
    slope = time @ centred / (time @ time)
    error = np.sqrt(((centred - slope * time) ** 2).sum() / (values.size - 2) / (time @ time))
    return slope, 2 * float(special.stdtr(values.size - 2, -abs(slope) / max(error, 1e-12)))


def find_peaks(
    x: ArrayLike,
    dates: ArrayLike | None,
    per_year: float | None,
    censored: ArrayLike | None,
    threshold: float | None = None,
    run: int | None = None,
) -> Peaks:
    """Check the arguments that describe a series, and cut it into clusters."""
    data = as_sample(x, minimum=3, varying=True)
    if per_year is not None and as_positive(per_year, "per_year").ndim:
        raise ValueError("per_year must be one number")
    when = dates_of(x) if dates is None else as_dates(aligned(dates, axes_of(x), "dates"))
    if when is None and dates is not None:
        raise ValueError("dates must be dates, or text such as '2024-12-31'; convert them first")
    if when is not None and when.shape != data.shape:
        raise ValueError(f"there are {when.size:,} dates for {data.size:,} values; pass one each")
    flags = as_censored(censored, x)
    line = timeline_of(data, when, None if per_year is None else float(per_year), flags)
    return Peaks(data, line, threshold, run, flags)


def _threshold(data: Array) -> float:
    """Return a high value of the data that leaves enough others strictly above it."""
    n, ordered = data.size, np.sort(data)
    count = max(int(max(_SHARE * n, min(_FEWEST_ABOVE, _LARGEST_SHARE * n))), 2)
    cut = ordered[max(n - count - 1, 0)]
    if np.count_nonzero(ordered > cut) < count / 2 and cut > ordered[0]:  # a cap, or heavy ties
        cut = ordered[ordered.searchsorted(cut) - 1]
    return float(cut)


def _run(ticks: Ticks, index: float) -> int:
    """Return the run that leaves as many clusters as the index implies (Ferro and Segers 2003)."""
    gaps, clusters = np.sort(np.diff(ticks)), max(int(index * ticks.size) + 1, _FEWEST_CLUSTERS)
    return int(gaps[-clusters]) if clusters <= gaps.size else 0
