"""Sheather and Marron's bandwidth for a kernel quantile, from a fitted family of laws."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import LAST_AXIS, Array, as_levels, as_samples, check_choice, unwrap
from ..smoothing import KERNELS
from ._kernel_quantile import amse_bandwidth


def reference_bandwidth(
    x: ArrayLike,
    level: ArrayLike,
    *,
    family: str = "normal",
    kernel: str = "gaussian",
    clip: bool = True,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Return the bandwidth of a kernel quantile that is best for a family fitted to the data.

    .. math:: h = \alpha(K)\,\left|\frac{Q'(p)}{Q''(p)}\right|^{2/3} n^{-1/3}

    This is `amse_bandwidth` for the fitted quantile function :math:`Q`; for the Gaussian kernel
    :math:`\alpha = \pi^{-1/6}`. Location and scale cancel, so for the normal and exponential
    families only the size of the sample matters. The formula is asymptotic, and its bandwidth is
    much too wide for a small sample at levels where :math:`Q''` is near zero.

    Parameters
    ----------
    x : array_like
        The data.
    level : float or array_like
        Non-exceedance probabilities :math:`p`.
    family : {"normal", "student", "lognormal", "exponential"}
        The lognormal shape is the standard deviation of the logarithms. Student's degrees of
        freedom match the sample's L-kurtosis, and are kept between 1.25 and 1000.
    kernel : {"gaussian", "epanechnikov", "biweight", "triweight", "uniform"}
        The kernel :math:`K`. Pass the same one to `kernel_quantile`, whose default differs.
    clip : bool
        Apply Albin and Brodin's rule: if :math:`p + h > 0.99` take :math:`h = (1-p)/2`, and if
        then :math:`p - h < 0.01` take :math:`h = p/2`.
        The rule makes the bandwidth jump as the level changes. Without it the
        bandwidth is infinite where :math:`Q'' = 0`.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        A bandwidth, on the scale of levels, for each sample and level.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    amse_bandwidth : The same formula, when you know the curvature of the quantile function.
    kernel_quantile : An estimator that takes this bandwidth.
    kernel_harrell_davis : The estimator that uses this bandwidth by default.

    References
    ----------
    The formula is Sheather and Marron's. The rule of `clip` is from Brodin (2005, Paper I).

    - Sheather and Marron (1990). Kernel quantile estimators.
      Cited through Sayah, Yahia and Necir (2010).
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> ht.reference_bandwidth(np.arange(100), [0.5, 0.9]).round(4)
    array([0.25  , 0.0473])
    """
    check_choice(family, _CURVATURES, "family")
    data, levels = as_samples(x, axis), as_levels(level)
    p = levels.ravel()
    curvature = np.broadcast_to(_CURVATURES[family](data, p), data.shape[:-1] + p.shape)
    h = amse_bandwidth(data.shape[-1], curvature, kernel=kernel)
    if clip:
        h = np.where(p + h > 0.99, (1 - p) / 2, h)
        h = np.where(p - h < 0.01, p / 2, h)
        h = np.maximum(h, np.finfo(float).tiny)
    return unwrap(np.reshape(h, data.shape[:-1] + levels.shape))


def _normal(data: Array, p: Array) -> Array:
    z = special.ndtri(p)
    return z / KERNELS["gaussian"].pdf(z)


def _exponential(data: Array, p: Array) -> Array:
    return 1 / (1 - p)


def _lognormal(data: Array, p: Array) -> Array:
    if data.min() <= 0:
        raise ValueError(
            f"the lognormal family needs positive data, but x has {int((data <= 0).sum())} "
            "value(s) of 0 or less; choose another family"
        )
    shape = np.log(as_samples(data, minimum=2, varying=True)).std(axis=-1, ddof=1, keepdims=True)
    z = special.ndtri(p)
    return (shape + z) / KERNELS["gaussian"].pdf(z)


def _student(data: Array, p: Array) -> Array:
    gaps = np.diff(np.sort(as_samples(data, minimum=4, varying=True), axis=-1), axis=-1)
    n = data.shape[-1]
    i = np.arange(1.0, n)
    pairs = i * (n - i)
    quadruples = pairs * (i - 1) * (n - i - 1) / ((n - 2) * (n - 3))
    l_kurtosis = 1 - 5 * (gaps @ quadruples) / (gaps @ pairs)
    df = 1 / np.asarray(np.interp(l_kurtosis, *_student_l_kurtosis()))[..., None]
    t = np.where(p == 0.5, 0, special.stdtrit(df, p))
    density = (1 + t**2 / df) ** (-(df + 1) / 2) / (np.sqrt(df) * special.beta(df / 2, 0.5))
    return (df + 1) * t / ((df + t**2) * density)


@cache
def _student_l_kurtosis() -> tuple[Array, Array]:
    """Tabulate Student's L-kurtosis, 1 - 5 int F^2 (1 - F)^2 / int F (1 - F), against 1 / df."""
    inverse_df = np.linspace(0.001, 0.8, 100)
    s = np.arange(0.05, 60, 0.1)
    tail = special.stdtr(1 / inverse_df[:, None], -np.sinh(s))
    spread = tail * (1 - tail)
    return 1 - 5 * (spread**2 @ np.cosh(s)) / (spread @ np.cosh(s)), inverse_df


# Each gives Q''(p) / Q'(p) of the fitted law, with the levels along the last axis.
_CURVATURES = {
    "normal": _normal,
    "student": _student,
    "lognormal": _lognormal,
    "exponential": _exponential,
}
