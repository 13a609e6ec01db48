"""Exact bootstrap moments of order statistics, and the three-weight estimator built on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import LAST_AXIS, Array, as_floats, as_levels, as_samples, unwrap
from .._results import same_fields
from ._beta_weights import NEGLIGIBLE, Weights, beta_weights
from ._sample_quantile import sample_rank

_REPEATS = 25  # a resample holds one observation more often than this with a chance below 1e-26
_BLOCK = 256  # rows of the joint law that are held at a time


@dataclass(frozen=True)
class BootstrapMoments:
    """Moments of order statistics over all resamples, as returned by `bootstrap_moments`.

    Attributes
    ----------
    mean : ndarray
        The means, with the ranks along the last axis.
    covariance : ndarray
        The covariances, with the ranks along the last two axes.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.bootstrap_moments([0, 4], [1, 2]).variance.round(6)
    array([3., 3.])
    """

    mean: Array
    covariance: Array

    __eq__ = same_fields

    @property
    def variance(self) -> Array:
        """The variances, with the ranks along the last axis."""
        return np.diagonal(self.covariance, axis1=-2, axis2=-1)


def bootstrap_moments(x: ArrayLike, ranks: ArrayLike, *, axis: int = LAST_AXIS) -> BootstrapMoments:
    r"""Return the mean and covariance of order statistics over all :math:`n^n` resamples.

    .. math:: P^*\big(X^*_{(r)} = X_{(i)},\ X^*_{(s)} = X_{(j)}\big) =
              P\big(\lceil nU_{(r)} \rceil = i,\ \lceil nU_{(s)} \rceil = j\big)

    The :math:`U_{(r)}` are uniform order statistics (Hutson and Ernst, 2000), so nothing is drawn.
    These probabilities are computed once for all the samples. After the sort, each pair of ranks
    takes time of order :math:`\sqrt n` if they are neighbours, and at most of order :math:`n`. The
    bootstrap itself is not consistent for the few largest or smallest order statistics.

    Parameters
    ----------
    x : array_like
        The data.
    ranks : int or sequence of int
        Ranks from 1, the smallest value, to :math:`n`.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    BootstrapMoments
        The ``mean``, ``variance`` and ``covariance`` for each sample. A single rank counts as a
        sequence of one.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    three_weight_quantile : A quantile estimate whose weights are chosen from these moments.
    harrell_davis_standard_error : The standard error of a smoothed quantile, by the jackknife.

    References
    ----------
    Brodin (2005, Paper II) uses these moments to choose the weights of a quantile estimator.

    - Hutson and Ernst (2000). The exact bootstrap mean and variance of an L-estimator.
      Cited through Brodin (2005).
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    The four resamples of (0, 1) have maxima 0, 1, 1 and 1.

    >>> import heavytail_lib as ht
    >>> moments = ht.bootstrap_moments([0, 1], [1, 2])
    >>> moments.mean
    array([0.25, 0.75])
    >>> moments.covariance.round(4)
    array([[0.1875, 0.0625],
           [0.0625, 0.1875]])
    """
    ordered = np.sort(as_samples(x, axis), axis=-1)
    n, wanted = ordered.shape[-1], np.atleast_1d(as_floats(ranks, "ranks"))
    if wanted.ndim > 1 or wanted.size == 0:
        raise ValueError(f"ranks has shape {wanted.shape}; pass one rank or a flat list of them")
    wrong = wanted[~((wanted >= 1) & (wanted <= n) & (wanted == np.floor(wanted)))]
    if wrong.size:
        raise ValueError(f"ranks must be whole numbers from 1 to n = {n}, not {wrong[0]:g}")
    distinct, position = np.unique(wanted.astype(int), return_inverse=True)
    laws = {int(r): beta_weights(n, r, n + 1 - r) for r in distinct}
    shift, covariance = _moments(ordered, laws)
    mean = ordered[..., distinct - 1] + shift
    return BootstrapMoments(mean[..., position], covariance[..., position[:, None], position])


def three_weight_quantile(
    x: ArrayLike, level: ArrayLike, *, axis: int = LAST_AXIS
) -> float | Array:
    r"""Return Brodin's average of the sample quantile and its two neighbours.

    .. math:: \hat Q(p) = X_{(r)} + w D, \qquad D = X_{(r-1)} - 2X_{(r)} + X_{(r+1)}, \qquad
              w = -\frac{E^*\big[(X^*_{(r)} - X_{(r)})\,D^*\big]}{E^*\big[D^{*2}\big]}

    Here :math:`r = \lfloor np \rfloor + 1`, and the side weight :math:`w` minimises the exact
    bootstrap estimate of the mean squared error. It is not confined to [0, 1/2], so the estimate
    need not lie between the neighbours or rise with the level. The gain over `sample_quantile` is
    a few per cent, and `harrell_davis` usually gains more.

    Parameters
    ----------
    x : array_like
        The data, at least three values in each sample.
    level : float or array_like
        Non-exceedance probabilities :math:`p`, with :math:`1/n \le p < 1 - 1/n` so that both
        neighbours exist.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        An estimate for each sample and level.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    harrell_davis : An average of all the values, which usually gains more.
    bootstrap_moments : The exact bootstrap moments from which the weight is chosen.

    References
    ----------
    The estimator is from Paper II of Brodin (2005). The exact bootstrap is Hutson and Ernst's.

    - Brodin (2005). Contributions to Quantile Estimation.
    - Hutson and Ernst (2000). The exact bootstrap mean and variance of an L-estimator.
      Cited through Brodin (2005).

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> round(ht.three_weight_quantile([1, 2, 4, 8, 16], 0.5), 4)
    4.6258
    """
    ordered, levels = np.sort(as_samples(x, axis, minimum=3), axis=-1), as_levels(level)
    n = ordered.shape[-1]
    centres = np.asarray(sample_rank(n, levels))
    wrong = levels[(centres < 1) | (centres > n - 2)]
    if wrong.size:
        raise ValueError(
            f"at level {wrong[0]:g} the sample quantile of {n} values lacks a neighbour; pass a "
            f"level from {1 / n:g} to below {1 - 1 / n:g}, or use harrell_davis"
        )
    bend = np.array([1.0, -2.0, 1.0])
    estimates = np.empty(ordered.shape[:-1] + levels.shape)
    for index in np.ndindex(levels.shape):
        centre = int(centres[index])
        laws = {r: beta_weights(n, r, n + 1 - r) for r in range(centre, centre + 3)}
        # The weight is free of location and scale; removing them keeps the squares in range.
        low, high = laws[centre].first, laws[centre + 2].window.stop
        values = np.clip(ordered, ordered[..., low, None], ordered[..., high - 1, None])
        values -= ordered[..., centre, None]
        span = values[..., -1] - values[..., 0]
        span = np.where(span > 0, span, 1)
        values /= span[..., None]
        shift, covariance = _moments(values, laws)
        observed = values[..., centre - 1 : centre + 2] @ bend
        mean = observed + shift @ bend
        cross = covariance[..., 1, :] @ bend + shift[..., 1] * mean
        square = covariance @ bend @ bend + mean**2
        weight = -cross / np.where(square > 0, square, np.inf)
        estimates[..., *index] = ordered[..., centre] + weight * observed * span
    return unwrap(estimates)


def _moments(ordered: Array, laws: dict[int, Weights]) -> tuple[Array, Array]:
    """Return each mean less its own order statistic, and the covariances, for increasing ranks."""
    n, ranks = ordered.shape[-1], list(laws)
    shift = np.empty(ordered.shape[:-1] + (len(ranks),))
    covariance = np.empty(shift.shape + (len(ranks),))
    for k, (r, law) in enumerate(laws.items()):
        offsets = ordered[..., law.window] - ordered[..., r - 1, None]
        shift[..., k] = offsets @ law.values
        offsets -= shift[..., k, None]
        covariance[..., k, k] = offsets**2 @ law.values
    for (k, r), (m, s) in combinations(enumerate(ranks), 2):
        # Cov(A, B) = Var(A) + E[(A - EA)(B - A)], in which the resamples with A = B play no part.
        total = covariance[..., k, k].copy()
        for rows, columns, joint in _joint_law(n, r, s, laws[r].window, laws[s].window):
            lower = ordered[..., rows] - ordered[..., r - 1, None]
            upper = ordered[..., columns] - ordered[..., r - 1, None]
            rise = upper @ joint.T - lower * joint.sum(axis=1)
            total += np.vecdot(lower - shift[..., k, None], rise)
        covariance[..., k, m] = covariance[..., m, k] = total
    return shift, covariance


def _joint_law(
    n: int, r: int, s: int, rows: slice, columns: slice
) -> Iterator[tuple[slice, slice, Array]]:
    """Yield blocks of P(X*(r) is X(i), X*(s) is X(j)) for r < s, with zeros unless i < j.

    The numbers of copies of each observation in a resample are independent Poisson(1) counts,
    given that they total n. Say that the copies of X(i) end at rank r + a, and that those of X(j)
    begin at rank s - b. The chance is then a product of three positive factors, for the ranks
    below, between and above. The textbook formula is an alternating sum, and loses its digits.
    """
    between = s - r - 1
    extra = np.arange(min(between, _REPEATS) + 1)
    widest = int(between + 2 * NEGLIGIBLE + np.sqrt(2 * NEGLIGIBLE * between))
    lags = np.arange(min(widest, n))
    middle = _poisson(between - extra[:, None], lags) / _poisson(n, n)
    middle = np.pad(middle, ((0, 0), (1, 1)))  # zeros for j <= i, and for j out of reach

    def ending(rank: int, i: Array) -> Array:
        """Return the chance that the copies of X(i) cover ``rank`` and ``extra`` ranks more."""
        i = i[:, None]
        return _poisson(rank + extra, i) * special.betainc(extra + 1, rank, 1 / i)

    above = ending(n + 1 - s, n - np.arange(columns.start, columns.stop, dtype=float))
    for start in range(rows.start, rows.stop, _BLOCK):
        i = np.arange(start, min(start + _BLOCK, rows.stop))
        j = np.arange(max(columns.start, start + 1), min(columns.stop, i[-1] + widest + 1))
        if j.size:
            lag = np.clip(j - i[:, None], 0, lags.size + 1)
            below, right = ending(r, i + 1.0), above[j - columns.start]
            joint = np.zeros(lag.shape)
            for total in extra:  # a + b
                joint += middle[total, lag] * (below[:, : total + 1] @ right[:, total::-1].T)
            yield slice(start, i[-1] + 1), slice(j[0], j[-1] + 1), joint


def _poisson(count: Any, mean: Any) -> Array:
    return np.exp(special.xlogy(count, mean) - mean - special.gammaln(count + 1))
