"""Extremes that come in clusters: how strongly they do, and the peak of each."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._amounts import exact
from ..._checks import Array, as_points, as_sample, as_whole, check_choice
from ..._labels import dates_of
from .timeline import Timeline, timeline_of

Ticks = NDArray[np.intp]


def extremal_index(
    x: ArrayLike, *, threshold: float, method: str = "intervals", run: int = 1
) -> float:
    r"""Estimate the extremal index: 1 over the mean number of exceedances in a cluster.

    It is 1 if extremes come singly. The estimate is for this threshold, and often rises with it.
    With N exceedances and times :math:`T_i` between them, Ferro and Segers (2003) take

    .. math::
        \hat\theta = \min\left(1, \frac{2\,(\sum (T_i - 1))^2}{(N-1) \sum (T_i-1)(T_i-2)}\right),

    or the same with :math:`T_i` for each factor if no time is over 2.

    Parameters
    ----------
    x : array_like
        A stationary series in order of time, or a pandas Series with dates in any order.
    threshold : float
        At least 2 values must lie above it.
    method : {"intervals", "runs"}
        The formula above, or the number of clusters of `decluster` over N.
    run : int
        For ``"runs"``: a cluster ends after this many values at or below the threshold.

    Returns
    -------
    float

    See Also
    --------
    decluster : The position of each cluster's peak.
    find_clusters : This index at an automatic threshold, with the clusters and a test for a trend.
    return_level : A return level that allows for the clusters.

    References
    ----------
    Leadbetter gives the theory of the index, and Ferro and Segers the ``"intervals"`` estimate.

    - Leadbetter (1983). Extremes and local dependence in stationary sequences.
      Not consulted.
    - Ferro and Segers (2003). Inference for clusters of extreme values.
      Not consulted.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.extremal_index([0, 5, 7, 0, 0, 6, 0, 9], threshold=1, method="runs", run=2)
    0.5
    """
    check_choice(method, ("intervals", "runs"), "method")
    run = as_whole(run, "run", 1)
    _, line, above = _exceedances(x, threshold, 2)
    if method == "runs":
        return float(1 + np.count_nonzero(np.diff(line.ticks[above]) > run)) / above.size
    return intervals_index(above)


def decluster(x: ArrayLike, *, threshold: float, run: int = 1) -> NDArray[np.intp]:
    r"""Return the position of the largest value in each cluster of exceedances.

    Successive exceedances, at times :math:`t_i < t_{i+1}`, are in one cluster if

    .. math:: t_{i+1} - t_i \le \text{run}.

    Too short a run leaves peaks that depend on each other. Too long a run only wastes data.

    Parameters
    ----------
    x : array_like
        A series in order of time, or a pandas Series with dates in any order. A step that is
        missing from regular dates counts as one below the threshold.
    threshold : float
        At least one value must lie above it.
    run : int
        A cluster ends after this many values at or below the threshold.

    Returns
    -------
    ndarray of int
        Positions in `x`, in order of time. Of equal peaks, the first is taken.

    See Also
    --------
    find_clusters : Clusters for a threshold and a run that are chosen from the data.
    extremal_index : How strongly the exceedances cluster.
    fit_gpd : Fit a tail to the peaks.

    References
    ----------
    The book's page ``practice/clusters`` explains the rule of runs. Leadbetter gives the theory of
    clusters, and Ferro and Segers a way to choose the run.

    - Leadbetter (1983). Extremes and local dependence in stationary sequences.
      Not consulted.
    - Ferro and Segers (2003). Inference for clusters of extreme values.
      Not consulted.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.decluster([0, 5, 7, 0, 0, 6, 0, 9], threshold=1, run=2)
    array([2, 7])
    """
    series, line, above = _exceedances(x, threshold, 1)
    places = peak_places(series[above], line.ticks[above], as_whole(run, "run", 1))
    return line.order[above[places]]


def intervals_index(above: Ticks) -> float:
    """Return Ferro and Segers's estimate from the positions of the exceedances.

    These count observed values only: a missing year would pass for a long calm spell.
    """
    times = np.diff(above).astype(float)
    first, second = (times - 1, times - 2) if times.max() > 2 else (times, times)
    return float(min(1, 2 * first.sum() ** 2 / (times.size * (first @ second))))


def peak_places(values: Array, ticks: Ticks, run: int) -> Ticks:
    """Return where the peak of each cluster stands among the exceedances."""
    opens = np.append(True, np.diff(ticks) > run)
    cluster = np.cumsum(opens) - 1
    tops = np.flatnonzero(values == np.maximum.reduceat(values, np.flatnonzero(opens))[cluster])
    return tops[np.append(True, np.diff(cluster[tops]) > 0)]


def above_threshold(series: Array, threshold: float, fewest: int) -> Ticks:
    """Return the positions of the exceedances, or refuse a threshold that leaves too few."""
    cut = as_points(threshold, "threshold")
    if cut.ndim:
        raise ValueError("threshold must be one number; try each threshold in turn")
    above = np.flatnonzero(series > cut)
    if above.size < fewest:
        raise ValueError(
            f"the threshold {exact(float(cut))} leaves {above.size} exceedance(s), and at least "
            f"{fewest} are needed; lower the threshold"
        )
    return above


def _exceedances(x: ArrayLike, threshold: float, fewest: int) -> tuple[Array, Timeline, Ticks]:
    """Return the series in order of time, its timeline, and where it exceeds the threshold."""
    data = as_sample(x)
    line = timeline_of(data, dates_of(x), strict=False)
    series = data[line.order]
    return series, line, above_threshold(series, threshold, fewest)
