"""Kernel quantile estimators: Parzen's, and its version on the Champernowne scale."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import (
    LAST_AXIS,
    Array,
    as_bandwidths,
    as_levels,
    as_points,
    as_positive,
    as_samples,
    unwrap,
)
from .._labels import per_sample
from ..smoothing import Kernel, fit_champernowne, from_log_odds, get_kernel, log_odds


def amse_bandwidth(n: int, curvature: ArrayLike, *, kernel: str = "epanechnikov") -> float | Array:
    r"""Return the bandwidth that minimises a kernel quantile's asymptotic mean squared error.

    .. math:: h = \left(\frac{\varphi(K)}{n\,\mu_2(K)^2\,(Q''/Q')^2}\right)^{1/3}

    Here :math:`\mu_2` is the kernel's variance and :math:`\varphi = 2\int t\,K(t)\int^t K`. This is
    an oracle, as it needs the true quantile function :math:`Q` of the values that are smoothed. It
    is infinite where :math:`Q'' = 0`, and may reach outside (0, 1): cap it before use.

    Parameters
    ----------
    n : int
        The sample size.
    curvature : float or array_like
        :math:`Q''(p)/Q'(p)`, which equals :math:`-f'/f^2` at the quantile.
    kernel : {"epanechnikov", "biweight", "triweight", "uniform", "gaussian"}
        The kernel.

    Returns
    -------
    float or ndarray
        Bandwidths on the scale of levels.

    See Also
    --------
    reference_bandwidth : This bandwidth for a law fitted to data, when the true one is unknown.
    kernel_quantile : The estimator that takes this bandwidth.

    References
    ----------
    - Sheather and Marron (1990). Kernel quantile estimators.
      Cited through Sayah, Yahia and Necir (2010).
    - Sayah, Yahia and Necir (2010). Champernowne transformation in kernel quantile estimation for
      heavy-tailed distributions.

    Examples
    --------
    The exponential law has curvature 1 / (1 - p).

    >>> import heavytail_lib as ht
    >>> round(ht.amse_bandwidth(200, 1 / (1 - 0.9)), 4)
    0.0685
    """
    k = get_kernel(kernel)
    constant = k.variance_gain / (as_positive(n, "n") * k.variance**2)
    with np.errstate(divide="ignore", over="ignore"):
        return unwrap(np.cbrt(constant / as_points(curvature, "curvature") ** 2))


def kernel_quantile(
    x: ArrayLike,
    level: ArrayLike,
    *,
    bandwidth: ArrayLike | None = None,
    kernel: str = "epanechnikov",
    normalize: bool = True,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Return Parzen's estimate: a kernel average of the order statistics around a level.

    .. math:: \hat Q(p) = \sum_{i=1}^n X_{(i)} \int_{(i-1)/n}^{i/n} K_h(u - p)\,du

    It never exceeds the largest observation. Where the kernel reaches that observation, the
    estimate has only as many finite moments as the data.

    Parameters
    ----------
    x : array_like
        The data.
    level : float or array_like
        Non-exceedance probabilities :math:`p`.
    bandwidth : float or array_like, optional
        :math:`h`, on the scale of levels, broadcast to the shape of the result. By default it is
        `amse_bandwidth` for the generalised logistic law with the sample's L-skewness, kept
        within :math:`\min(p, 1-p)`.
    kernel : {"epanechnikov", "biweight", "triweight", "uniform", "gaussian"}
        The kernel :math:`K`.
    normalize : bool
        Rescale the weights to sum to 1. Without this, weight that falls outside (0, 1) is lost and
        the estimate shrinks towards zero.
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
    champernowne_quantile : The same average on a bounded scale, for heavy-tailed losses.
    harrell_davis : An average that needs no bandwidth.
    reference_bandwidth : A bandwidth for a family of laws that you name.

    References
    ----------
    The estimator is Parzen's, and the formula for its best bandwidth is Sheather and Marron's.

    - Parzen (1979). Nonparametric statistical data modeling.
      Cited through Sayah, Yahia and Necir (2010).
    - Sheather and Marron (1990). Kernel quantile estimators.
      Cited through Sayah, Yahia and Necir (2010).
    - Sayah, Yahia and Necir (2010). Champernowne transformation in kernel quantile estimation for
      heavy-tailed distributions.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.kernel_quantile(np.arange(1, 101), 0.9), 2)
    90.5
    """
    ordered, levels = np.sort(as_samples(x, axis), axis=-1), as_levels(level)
    bandwidth = per_sample(bandwidth, x, axis, "bandwidth", levels.ndim)
    if bandwidth is None:
        bend = np.add.outer(_l_skewness(ordered), 2 * levels - 1)
        bandwidth = _reference_bandwidth(ordered.shape[-1], levels, bend, kernel)
    return unwrap(_smooth(ordered, levels, bandwidth, get_kernel(kernel), normalize))


def champernowne_quantile(
    x: ArrayLike,
    level: ArrayLike,
    *,
    bandwidth: ArrayLike | None = None,
    kernel: str = "epanechnikov",
    normalize: bool = True,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Return the kernel quantile of the Champernowne-transformed data, mapped back.

    .. math:: \hat Q(p) = T^{-1}\left(\sum_{i=1}^n T(X_{(i)})
              \int_{(i-1)/n}^{i/n} K_h(u - p)\,du\right)

    :math:`T` is the cdf from `fit_champernowne`. It is bounded, so one huge loss cannot dominate
    the average. The estimate follows a change of units but not a shift, and never exceeds the
    largest observation.

    Parameters
    ----------
    x : array_like
        Values of at least 0, with three or more positive ones that are not all equal.
    level : float or array_like
        Non-exceedance probabilities :math:`p`.
    bandwidth : float or array_like, optional
        :math:`h`, on the scale of levels, broadcast to the shape of the result. By default it is
        `amse_bandwidth` with the curvature that the L-skewness of the transformed values leaves,
        kept within :math:`\min(p, 1-p)`.
    kernel, normalize, axis
        As in `kernel_quantile`.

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
    kernel_quantile : The same average with no transformation, for data of any sign.
    fit_champernowne : The fitted law that transforms the data.
    value_at_risk : For an interval, or for a level beyond the data.

    References
    ----------
    Sayah, Yahia and Necir apply Parzen's estimator after the transformation of Buch-Larsen and
    others.

    - Sayah, Yahia and Necir (2010). Champernowne transformation in kernel quantile estimation for
      heavy-tailed distributions.
    - Parzen (1979). Nonparametric statistical data modeling.
      Cited through Sayah, Yahia and Necir (2010).
    - Buch-Larsen, Nielsen, Guillén and Bolancé (2005). Kernel density estimation for heavy-tailed
      distributions using the Champernowne transformation.
      Cited through Sayah, Yahia and Necir (2010).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> u = (np.arange(200) + 0.5) / 200
    >>> round(ht.champernowne_quantile(u / (1 - u), 0.95), 1)
    19.0
    """
    ordered, levels = np.sort(as_samples(x, axis), axis=-1), as_levels(level)
    law = fit_champernowne(ordered)
    odds = log_odds(ordered, *law._parameters(1))
    uniform = special.expit(odds)
    bandwidth = per_sample(bandwidth, x, axis, "bandwidth", levels.ndim)
    if bandwidth is None:
        bend = np.add.outer(_l_skewness(uniform), 0 * levels)
        bandwidth = _reference_bandwidth(ordered.shape[-1], levels, bend, kernel)
    # Averaging 1 - T too keeps the digits that T loses near 1.
    k = get_kernel(kernel)
    below = _smooth(uniform, levels, bandwidth, k, normalize)
    above = _smooth(special.expit(-odds), levels, bandwidth, k, True) if normalize else 1 - below
    with np.errstate(divide="ignore"):
        estimate = from_log_odds(np.log(below) - np.log(above), *law._parameters(levels.ndim))
    largest = ordered[(..., -1) + (None,) * levels.ndim]
    return unwrap(np.minimum(estimate, largest))


def _l_skewness(ordered: Array) -> Array:
    """Return the third L-moment over the second, or 0 for a constant sample."""
    n = ordered.shape[-1]
    u = np.arange(1, n) / n
    gaps = np.diff(ordered, axis=-1) * (u * (1 - u))
    scale = gaps.sum(axis=-1)
    return (gaps @ (2 * u - 1)) / np.where(scale > 0, scale, 1)


def _reference_bandwidth(n: int, levels: Array, bend: Array, kernel: str) -> Array:
    """Return a capped bandwidth from ``bend``, an estimate of p (1 - p) Q'' / Q'."""
    # An estimated curvature of zero is not to be trusted. The floor also keeps the bandwidth
    # from changing so fast with the level that the estimate could fall as the level rises.
    curvature = np.hypot(bend, 0.7) / (levels * (1 - levels))
    cap = np.minimum(levels, 1 - levels) / (np.sqrt(5) if kernel == "gaussian" else 1)
    return np.clip(amse_bandwidth(n, curvature, kernel=kernel), np.minimum(cap, 1e-12), cap)


def _smooth(
    ordered: Array, levels: Array, bandwidth: ArrayLike, kernel: Kernel, normalize: bool
) -> Array:
    """Apply Parzen's weights, working only on the ranks that the kernel reaches."""
    n, shape = ordered.shape[-1], ordered.shape[:-1] + levels.shape
    widths = as_bandwidths(bandwidth, shape)
    shared = np.ndim(bandwidth) <= levels.ndim  # then one row of weights serves every sample
    if shared:
        widths = widths[(0,) * (ordered.ndim - 1)]
    estimates = np.empty(shape)
    for index in np.ndindex(levels.shape):
        p, h = levels[index], widths[..., *index]
        reach = min(kernel.reach * h.max(), 1)
        first, last = max(int(n * (p - reach)) - 1, 0), min(int(n * (p + reach)) + 2, n)
        weights = np.diff(kernel.cdf((np.arange(first, last + 1) / n - p) / h[..., None]))
        if normalize:
            mass = weights.sum(axis=-1, keepdims=True)
            if not mass.all():
                raise ValueError(f"bandwidth {h.max():g} is too large; levels span only 0 to 1")
            weights /= mass
        window = ordered[..., first:last]
        estimates[..., *index] = window @ weights if shared else np.vecdot(window, weights)
    return estimates
