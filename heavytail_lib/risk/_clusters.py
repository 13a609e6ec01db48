"""The clusters of a series, described: their peaks, their number and their trend."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._amounts import amount
from .._checks import Array
from .._warnings import HeavyTailWarning, warn_caller
from ..tails import survival
from ._peaks import TREND_LEVEL, Peaks, find_peaks


@dataclass(frozen=True, eq=False)
class Clusters:
    """The result of `find_clusters`.

    Attributes
    ----------
    threshold : float
        The level above which clusters were sought.
    run : int
        A cluster ends after this many values at or below it. With 0, each exceedance is a cluster.
    exceedances, count : int
        The number of values above the threshold, and of clusters.
    extremal_index : float
        As from `extremal_index`: 1 over the mean size of a cluster.
    years : float or None
        The years observed, or None without dates or ``per_year``.
    record : str
        How the years were counted, in words.
    peaks : ndarray
        The largest value of each cluster, in ascending order. Censored ones are left out.
    periods : ndarray or None
        The years between peaks at least as high as each: the points of a return-level plot.
    trend_scores : ndarray or None
        The sum of the peaks' scores in equal spans of time. None if no trend can be tested.
    trend_pvalue : float or None
        The p-value of the test for a trend.
    trend_edges : ndarray or None
        Where those spans start, and where the last ends, as positions in order of time.
    warnings, warning_kinds : tuple
        As in `RiskEstimate`.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> found = ht.find_clusters([0, 5, 7, 0, 0, 6, 0, 9], per_year=2, threshold=1, run=2)
    >>> found.peaks, found.periods
    (array([7., 9.]), array([2., 4.]))
    """

    threshold: float
    run: int
    exceedances: int
    count: int
    extremal_index: float
    years: float | None
    record: str
    peaks: Array = field(repr=False)
    periods: Array | None = field(repr=False)
    trend_scores: Array | None = field(repr=False)
    trend_pvalue: float | None
    warnings: tuple[str, ...]
    warning_kinds: tuple[type[HeavyTailWarning], ...] = field(repr=False)
    _sorted: bool = field(repr=False)
    trend_edges: NDArray[np.intp] | None = field(default=None, repr=False)

    def describe(self) -> list[str]:
        """Return the time observed, the clusters and the trend, in sentences."""
        lines = [f"Observed for {amount(self.years)} years: {self.record}."] if self.years else []
        if self._sorted:
            return [*lines, "The values are sorted, so clusters and trends cannot be seen."]
        ending = f"; a cluster ends after {self.run:,} value(s) at or below it" if self.run else ""
        lines.append(
            f"The {self.exceedances:,} values above {amount(self.threshold, 6)} form "
            f"{self.count:,} clusters (extremal index {self.extremal_index:.2f}){ending}."
        )
        if (p := self.trend_pvalue) is None:
            return [*lines, "There are too few clusters to test for a trend."]
        found = "A trend" if p < TREND_LEVEL else "No clear trend"
        return [*lines, f"{found} in the number and size of the peaks (p = {p:.2g})."]


def find_clusters(
    x: ArrayLike,
    *,
    dates: ArrayLike | None = None,
    per_year: float | None = None,
    threshold: float | None = None,
    run: int | None = None,
    censored: ArrayLike | None = None,
) -> Clusters:
    r"""Find the clusters of extremes that `return_level` would use, and test them for a trend.

    Of N peaks, the one that is r-th from the top scores

    .. math:: 1 + \ln(N / r),

    so that both more peaks and larger ones count. The scores are summed in up to 20 equal spans of
    time, and a t test is made of their slope. It needs 15 clusters, and sees only a steady trend.
    A steep trend can merge the clusters, so the ranks of the spans' maxima are tested too. That
    p-value is multiplied by 100, and the smaller of the two is given.

    Parameters
    ----------
    x, dates, per_year, threshold, run, censored
        As in `return_level`. Neither dates nor ``per_year`` are needed.

    Returns
    -------
    Clusters

    Warns
    -----
    TrendWarning
        If the p-value of the trend is below 0.01.
    DependenceWarning
        If the values are sorted, and so have lost their order in time.

    See Also
    --------
    return_level : The level that these clusters pass once in so many years.
    decluster : The positions of the peaks, for a threshold and a run of your own.

    References
    ----------
    The test for a trend is this project's own, and the book's page ``practice/clusters`` describes
    it. The clusters rest on Leadbetter's extremal index, and on Ferro and Segers's choice of the
    run.

    - Leadbetter (1983). Extremes and local dependence in stationary sequences.
      Not consulted.
    - Ferro and Segers (2003). Inference for clusters of extreme values.
      Not consulted.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.repeat(np.random.default_rng(1).random(6000) ** -0.5, 3)
    >>> found = ht.find_clusters(x, per_year=365, run=1)
    >>> round(found.years), round(found.exceedances / found.count)
    (49, 3)
    """
    peaks = find_peaks(x, dates, per_year, censored, threshold, run)
    warn_caller(*peaks.about_order())
    return clusters_of(peaks)


def clusters_of(peaks: Peaks) -> Clusters:
    """Return the account of some peaks, with the warnings kept and not issued."""
    sample, censored = peaks.independent_sample
    count, years, trend = peaks.values.size, peaks.line.years, peaks.trend
    seen = ~censored[-count:]
    at_or_above = (survival(censored)[-count:] * sample.size + 1)[seen]
    doubts = peaks.about_order()
    return Clusters(
        threshold=peaks.threshold,
        run=peaks.run,
        exceedances=peaks.above.size,
        count=count,
        extremal_index=peaks.index,
        years=None if np.isnan(years) else float(years),
        record=peaks.line.account,
        peaks=sample[-count:][seen],
        periods=None if np.isnan(years) else years / at_or_above,
        trend_scores=trend.weights if trend else None,
        trend_pvalue=trend.p_value if trend else None,
        warnings=tuple(map(str, doubts)),
        warning_kinds=tuple(map(type, doubts)),
        _sorted=peaks.sorted,
        trend_edges=trend.edges if trend else None,
    )
