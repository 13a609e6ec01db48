"""The Harrell-Davis estimator, its standard error, and two smoother versions of it."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_bandwidths, as_levels, as_samples, unwrap
from .._labels import per_sample
from ._beta_weights import (
    ANCHORS,
    Weights,
    beta_weights,
    bootstrap_mean_weights,
    double_beta_weights,
    interpolation,
    kernel_beta_weights,
)
from ._reference_bandwidth import reference_bandwidth
from ._sample_quantile import sample_rank


def harrell_davis(
    x: ArrayLike, level: ArrayLike, *, correct_bias: bool = False, axis: int = LAST_AXIS
) -> float | Array:
    r"""Return the Harrell-Davis estimate: a beta-weighted average of the order statistics.

    .. math:: \hat Q(p) = \sum_{i=1}^n X_{(i)}\,
              P\left(\frac{i-1}{n} < Y \le \frac{i}{n}\right),
              \qquad Y \sim \mathrm{Beta}\big((n+1)p,\ (n+1)(1-p)\big)

    It never exceeds the largest observation. It does put weight on that observation, so with a
    heavy tail and :math:`n(1-p)` below about 5 it is often worse than `sample_quantile`. Weights
    that total less than 1e-100 are left out. The time is at most that of a sort.

    Parameters
    ----------
    x : array_like
        The data.
    level : float or array_like
        Non-exceedance probabilities :math:`p`.
    correct_bias : bool
        Subtract the exact bootstrap estimate of the bias: the estimator's mean over all resamples
        less the sample quantile. This usually raises the mean squared error, and the result may
        lie outside the range of the data.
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
    harrell_davis_standard_error : How much this estimate varies from sample to sample.
    champernowne_quantile : An average that one huge loss cannot dominate.
    value_at_risk : For an interval, or for a level beyond the data.

    References
    ----------
    Brodin (2005, Paper I) studies the estimator and its correction for bias.

    - Harrell and Davis (1982). A new distribution-free quantile estimator.
      Cited through Brodin (2005).
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> round(ht.harrell_davis([1, 2, 4, 8, 16], 0.5), 4)
    5.0403
    """
    return _estimate(beta_weights, x, level, correct_bias, axis)


def harrell_davis_standard_error(
    x: ArrayLike, level: ArrayLike, *, axis: int = LAST_AXIS
) -> float | Array:
    r"""Return the jackknife standard error of `harrell_davis`.

    .. math:: \sqrt{\frac{n-1}{n} \sum_{j=1}^n (\hat Q_{-j} - \bar Q)^2}

    Here :math:`\hat Q_{-j}` leaves out :math:`X_{(j)}`, and :math:`\bar Q` is the mean of those
    estimates. It measures spread and not bias, so it says little once :math:`n(1-p)` is below
    about 5. The time is that of a sort.

    Parameters
    ----------
    x : array_like
        The data, at least two values in each sample.
    level : float or array_like
        Non-exceedance probabilities :math:`p`.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        A standard error for each sample and level.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    harrell_davis : The estimate that this standard error belongs to.
    value_at_risk : For an interval that holds whatever the law, with ``method="harrell_davis"``.

    References
    ----------
    The source is that of the estimator. The book's page ``harrell_davis/theory`` explains the
    jackknife.

    - Harrell and Davis (1982). A new distribution-free quantile estimator.
      Cited through Brodin (2005).

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> round(ht.harrell_davis_standard_error([1, 2, 4, 8, 16], 0.5), 4)
    2.6383
    """
    ordered, levels = np.sort(as_samples(x, axis, minimum=2), axis=-1), as_levels(level)
    n = ordered.shape[-1]
    errors = np.empty(ordered.shape[:-1] + levels.shape)
    for index in np.ndindex(levels.shape):
        first, values = beta_weights(n - 1, n * levels[index], n * (1 - levels[index]))
        window = ordered[..., first : first + values.size + 1]
        # Leaving out X(j+1) instead of X(j) lowers the estimate by weight j times their gap.
        drops = np.cumsum(values * np.diff(window, axis=-1), axis=-1)
        drops = np.concatenate([np.zeros_like(drops[..., :1]), drops], axis=-1)
        shares = np.full(values.size + 1, 1 / n)
        shares[[0, -1]] += np.array([first, n - first - shares.size]) / n  # the ranks outside
        unit = np.where(drops[..., -1] > 0, drops[..., -1], 1)  # keeps the squares in range
        drops /= unit[..., None]
        variance = (drops - (drops @ shares)[..., None]) ** 2 @ shares
        errors[..., *index] = unit * np.sqrt((n - 1) * variance)
    return unwrap(errors)


def double_harrell_davis(
    x: ArrayLike, level: ArrayLike, *, correct_bias: bool = False, axis: int = LAST_AXIS
) -> float | Array:
    r"""Return Albin and Brodin's estimate: Harrell-Davis smoothing applied twice.

    .. math:: \hat Q(p) = E\,\mathrm{HD}(Y),
              \qquad Y \sim \mathrm{Beta}\big((n+1)p,\ (n+1)(1-p)\big)

    Its weights are :math:`\sqrt 2` times as wide as those of `harrell_davis`. That gains a little
    in the centre of a law and on its short side, and loses much in a heavy tail.

    Parameters
    ----------
    x, level, correct_bias, axis
        As in `harrell_davis`.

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
    harrell_davis : One round of smoothing, which is safer in a heavy tail.
    kernel_harrell_davis : A second round of smoothing whose width you can set.

    References
    ----------
    The estimator is from Paper I of Brodin (2005), written with Albin.

    - Brodin (2005). Contributions to Quantile Estimation.
    - Harrell and Davis (1982). A new distribution-free quantile estimator.
      Cited through Brodin (2005).

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> round(ht.double_harrell_davis([1, 2, 4, 8, 16], 0.5), 4)
    5.8002
    """
    return _estimate(double_beta_weights, x, level, correct_bias, axis)


def kernel_harrell_davis(
    x: ArrayLike,
    level: ArrayLike,
    *,
    bandwidth: ArrayLike | None = None,
    normalize: bool = True,
    correct_bias: bool = False,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Return Albin and Brodin's estimate: Harrell-Davis smoothing of a Gaussian kernel quantile.

    .. math:: \hat Q(p) = \sum_{i=1}^n X_{(i)}\,
              P\left(\frac{i-1}{n} < Y + hZ \le \frac{i}{n}\right)

    :math:`Y` is the beta variable of `harrell_davis`, and :math:`Z` is standard normal. Like any
    wide average it does badly in a heavy tail. Where many samples each have a bandwidth of their
    own, the weights are interpolated between a few bandwidths, to about nine digits.

    Parameters
    ----------
    x : array_like
        The data.
    level : float or array_like
        Non-exceedance probabilities :math:`p`.
    bandwidth : float or array_like, optional
        :math:`h`, on the scale of levels, broadcast to the shape of the result. By default it is
        `reference_bandwidth` for the normal family.
    normalize : bool
        Rescale the weights to sum to 1. Without this, weight that falls outside (0, 1) is lost and
        the estimate shrinks towards zero.
    correct_bias : bool
        As in `harrell_davis`, with the bandwidth held fixed across resamples.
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
    harrell_davis : A narrower average that needs no bandwidth.
    reference_bandwidth : A bandwidth for a family of laws other than the normal.

    References
    ----------
    The estimator is from Paper I of Brodin (2005), written with Albin. Its bandwidth is Sheather
    and Marron's.

    - Brodin (2005). Contributions to Quantile Estimation.
    - Harrell and Davis (1982). A new distribution-free quantile estimator.
      Cited through Brodin (2005).
    - Sheather and Marron (1990). Kernel quantile estimators.
      Cited through Sayah, Yahia and Necir (2010).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.kernel_harrell_davis(np.arange(1, 101), 0.75, bandwidth=0.05), 2)
    75.5
    """
    ordered, levels = np.sort(as_samples(x, axis), axis=-1), as_levels(level)
    shape = ordered.shape[:-1] + levels.shape
    bandwidth = per_sample(bandwidth, x, axis, "bandwidth", levels.ndim)
    if bandwidth is None:
        bandwidth = reference_bandwidth(ordered, levels)
    widths = as_bandwidths(bandwidth, shape).reshape(-1, levels.size)

    n = ordered.shape[-1]
    samples, estimates = ordered.reshape(-1, n), np.empty(widths.shape)

    def smooth(group: Array, p: float, h: float) -> Array:
        first, values = kernel_beta_weights(n, (n + 1) * p, (n + 1) * (1 - p), float(h))
        weights = Weights(first, values / values.sum() if normalize else values)
        return _average(weights, group, p, correct_bias)

    for column, p in enumerate(levels.ravel().tolist()):
        h = widths[:, column]
        bands = np.floor(np.log(h) - np.log(h.min()))
        for band in np.unique(bands):
            rows = np.flatnonzero(bands == band)
            group = samples if rows.size == h.size else samples[rows]
            distinct, which = np.unique(h[rows], return_inverse=True)
            span = np.log(distinct[-1] / distinct[0])
            if distinct.size <= ANCHORS.size:
                anchors, shares = distinct, np.eye(distinct.size)[which]
            else:  # the estimate is a smooth function of log h
                anchors = distinct[0] * np.exp(span * ANCHORS)
                shares = interpolation(np.log(h[rows] / distinct[0]) / span)
            values = np.stack([smooth(group, p, anchor) for anchor in anchors], axis=-1)
            estimates[rows, column] = np.vecdot(values, shares)
    return unwrap(estimates.reshape(shape))


def _estimate(
    rule: Callable[[int, float, float], Weights],
    x: ArrayLike,
    level: ArrayLike,
    correct_bias: bool,
    axis: int,
) -> Any:
    data, levels = as_samples(x, axis), as_levels(level)
    n, flat = data.shape[-1], levels.ravel().tolist()
    rows: Iterable[Weights] = (rule(n, (n + 1) * p, (n + 1) * (1 - p)) for p in flat)
    if n >= 50_000 and levels.size <= 5 and not correct_bias:
        # Few ranks carry weight, and selecting them is faster than sorting everything.
        rows = list(rows)
        ends = [end for row in rows for end in (row.first, row.window.stop - 1)]
        ordered = np.partition(data, ends, axis=-1)
        for row in rows:
            ordered[..., row.window].sort(axis=-1)
    else:
        ordered = np.sort(data, axis=-1)
    estimates = np.empty(data.shape[:-1] + (levels.size,))
    for column, (p, row) in enumerate(zip(flat, rows, strict=True)):
        estimate = _average(row, ordered, p, correct_bias)
        if not correct_bias:  # rounding must not carry an average outside its terms
            window = ordered[..., row.window]
            estimate = np.clip(estimate, window[..., 0], window[..., -1])
        estimates[..., column] = estimate
    return unwrap(estimates.reshape(data.shape[:-1] + levels.shape))


def _average(weights: Weights, ordered: Array, p: float, correct_bias: bool) -> Array:
    """Apply the weights for one level to every sample, in one product."""
    n = ordered.shape[-1]
    estimate = ordered[..., weights.window] @ weights.values
    if correct_bias:
        resampled = bootstrap_mean_weights(n, weights)
        quantile = ordered[..., sample_rank(n, np.asarray(p))]
        estimate = estimate - (ordered[..., resampled.window] @ resampled.values - quantile)
    return estimate
