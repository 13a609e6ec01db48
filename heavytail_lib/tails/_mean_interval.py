"""The limit law of Peng's mean and of its reduced-bias version, and intervals from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import LAST_AXIS, Array, as_floats, as_levels, check_choice, unwrap
from .._results import same_fields
from ._heavy_tailed_mean import FittedTail, bias_constant, pareto_factor
from ._kernel_index import (
    KernelChoice,
    Spacings,
    TailKernel,
    as_rho,
    as_tail_kernel,
    slope_variance,
)


def _index_variance(index: Any, rho: Any, kernel: TailKernel, reduce_bias: bool) -> Any:
    """Return k times the relative variance of the Pareto index that gives the tail's mean."""
    if not reduce_bias:
        return kernel.roughness
    correction = (1 - index) ** 2 * bias_constant(index, rho, kernel)
    overlap = kernel.moment - 1 / (1 - rho)
    return kernel.roughness + slope_variance(rho) * correction * (correction - 2 * overlap)


def _limit_variance(index: Any, rho: Any, kernel: TailKernel, reduce_bias: bool) -> Any:
    from_index = _index_variance(index, rho, kernel, reduce_bias) / (1 - index) ** 2
    return (index / (1 - index)) ** 2 * (1 / (2 * index - 1) + from_index)


def mean_asymptotics(
    tail_index: ArrayLike,
    rho: ArrayLike = -1,
    *,
    kernel: KernelChoice = "uniform",
    reduce_bias: bool = False,
) -> tuple[float | Array, float | Array]:
    r"""Return the constants of the limit law of `peng_mean` or of `reduced_bias_mean`.

    They hold for :math:`1/2 < \gamma < 1`, and set in slowly near either end. If
    :math:`\sqrt k A(n/k) \to \lambda`, then

    .. math::
        \frac{\sqrt k\,(\hat\mu - \mu)}{(k/n)\,U(n/k)} \to N(\lambda b, v).

    These are Theorems 2.1 and 2.3 of Rassoul (2015), with the sign of one term of b corrected.

    Parameters
    ----------
    tail_index, rho : float or array_like
        The law's γ and ρ, which are broadcast against each other.
    kernel : str or callable, optional
        As in `kernel_tail_index`.
    reduce_bias : bool, optional
        Describe `reduced_bias_mean`, with the true ρ. Its b is 0.

    Returns
    -------
    bias, variance : float or ndarray
        The constants b and v.

    See Also
    --------
    mean_interval : A confidence interval from data, when γ is unknown.
    peng_mean : The estimator that these constants describe by default.
    reduced_bias_mean : The estimator that they describe with ``reduce_bias=True``.

    References
    ----------
    - Rassoul (2015). Kernel-type estimator of the mean for a heavy tailed distribution.
    - Peng (2001). Estimating the mean of a heavy-tailed distribution.
      Cited through Rassoul (2015).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> np.round(ht.mean_asymptotics(2 / 3), 2)
    array([ 2.25, 48.  ])
    >>> np.round(ht.mean_asymptotics(2 / 3, reduce_bias=True), 2)
    array([ 0., 75.])
    """
    index, rhos = np.broadcast_arrays(as_floats(tail_index, "tail_index"), as_rho(rho))
    wrong = index[~((index > 0.5) & (index < 1))]
    if wrong.size:
        raise ValueError(
            f"tail_index must lie strictly between 1/2 and 1, not {wrong[0]:g}: below that range "
            "the variance is finite, and above it the mean is infinite"
        )
    weights = as_tail_kernel(kernel, rhos)
    bias = np.zeros_like(index) if reduce_bias else bias_constant(index, rhos, weights)
    return unwrap(bias), unwrap(_limit_variance(index, rhos, weights, reduce_bias))


@dataclass(frozen=True)
class MeanInterval:
    """The result of `mean_interval`. Each field has the other axes of x, then those of k.

    Attributes
    ----------
    estimate, low, high : float or ndarray
        The estimated mean and its confidence limits. An infinite limit says that the data do not
        rule out a tail index of 1.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> ht.mean_interval(((np.arange(200) + 0.5) / 200) ** -0.9, 50).high
    inf
    """

    estimate: float | Array
    low: float | Array
    high: float | Array

    __eq__ = same_fields


def _body_error(tail: FittedTail, factor: Array) -> Array:
    """Return the standard error of the mean of the data, with the top k at the tail's mean."""
    s = tail.spacings
    unit = s.anchor.min(axis=-1, keepdims=True)  # keeps the squares in range
    rest = s.ordered[..., : s.n - s.k.min()] / unit - 1
    top = s.anchor / unit * factor - 1
    first, second = (
        (np.cumsum(rest**j, axis=-1)[..., s.n - 1 - s.k] + s.k * top**j) / s.n for j in (1, 2)
    )
    return unit * np.sqrt(np.maximum(second - first**2, 0) / s.n)


def _skewed_limits(tail: FittedTail, index: Array, z: float, reduce_bias: bool) -> list[Array]:
    s, estimate = tail.spacings, tail.mean(tail.factor)
    variance = _index_variance(np.minimum(index, 1 - 1e-9), s.rho, tail.kernel, reduce_bias)
    limits = []
    for side in (-1, 1):
        factor = pareto_factor(index * np.exp(side * z * np.sqrt(variance / s.k)))
        limit = tail.mean(factor)
        # The two sources of error add in squares. An infinite gap swallows the body's.
        finite = np.isfinite(estimate) & np.isfinite(limit)
        gap = np.abs(np.where(finite, limit, 0) - np.where(finite, estimate, 0))
        body = z * _body_error(tail, np.where(finite, factor, 1))
        limits.append(limit + side * np.where(finite, np.hypot(gap, body) - gap, 0))
    return limits


def _normal_limits(tail: FittedTail, index: Array, z: float, reduce_bias: bool) -> list[Array]:
    s, inside = tail.spacings, (index > 0.5) & (index < 1)
    variance = _limit_variance(np.where(inside, index, 0.75), s.rho, tail.kernel, reduce_bias)
    margin = z * s.anchor * np.sqrt(s.k * variance) / s.n
    estimate = tail.mean(tail.factor)
    return [np.where(inside, estimate + side * margin, side * np.inf) for side in (-1, 1)]


def mean_interval(
    x: ArrayLike,
    k: ArrayLike,
    *,
    confidence_level: float = 0.95,
    reduce_bias: bool = True,
    kernel: KernelChoice | None = None,
    rho: float | str = -1,
    method: str = "skewed",
    axis: int = LAST_AXIS,
) -> MeanInterval:
    r"""Estimate the mean of a heavy-tailed law, with a confidence interval.

    The interval allows for variance, and not for bias, for the choice of k or for an estimated ρ.
    Without `reduce_bias` it covers only at a small k. The warnings of the estimators apply.

    Let g be the index of the Pareto tail that has the fitted tail's mean. The ``"skewed"``
    interval takes limits :math:`g\,e^{\pm z s/g}`, with s the asymptotic standard error of g, and
    carries them through :math:`1/(1-g)`. To each half-width it adds, in squares, the sampling error
    of the data with the top k set to the tail's mean. It serves for any positive tail index.

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    k : int or array_like of int
        Order statistics above the anchor. All of them together cost one sort.
    confidence_level : float, optional
        The coverage to aim for.
    reduce_bias : bool, optional
        Use `reduced_bias_mean`, or else `peng_mean`.
    kernel, rho : optional
        As in those functions, and with their defaults.
    method : {"skewed", "normal"}, optional
        ``"normal"`` is the estimate :math:`\pm z X_{(n-k)} \sqrt{kv}/n`, with v from
        `mean_asymptotics` at g. It is unbounded unless 1/2 < g < 1, and covers too seldom as
        γ nears 1. Under both methods the lower limit is at least the smallest value.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    MeanInterval

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    InfiniteMeanWarning
        If the estimated tail index is 1 or more, so that the estimate is infinite.
    FitWarning
        If the fitted tail averages less than its anchor, so that Hill's index is used with no
        correction.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    reduced_bias_mean : The default estimate, without an interval.
    peng_mean : The estimate with no correction for bias, without an interval.
    mean_asymptotics : The bias and variance of both estimators in a large sample.

    References
    ----------
    The skewed interval is this project's own, and the book's page ``heavy_tailed_mean/theory``
    derives it. Both intervals build on Rassoul's limit theorems.

    - Rassoul (2015). Kernel-type estimator of the mean for a heavy tailed distribution.
    - Peng (2001). Estimating the mean of a heavy-tailed distribution.
      Cited through Rassoul (2015).

    Examples
    --------
    This Fréchet law has mean 2.68.

    >>> import numpy as np, heavytail_lib as ht
    >>> x = (-np.log((np.arange(5000) + 0.5) / 5000)) ** (-2 / 3)
    >>> result = ht.mean_interval(x, 1500)
    >>> round(result.low, 1), round(result.high, 1)
    (2.4, 3.0)
    """
    check_choice(method, ("skewed", "normal"), "method")
    confidence = as_levels(confidence_level, "confidence_level")
    if confidence.ndim:
        raise ValueError("confidence_level must be one number, such as 0.95")
    if kernel is None:
        kernel = "least_squares" if reduce_bias else "uniform"
    s = Spacings(x, k, rho, axis, minimum=2 if reduce_bias else 1)
    tail = FittedTail(s, kernel, reduce_bias=reduce_bias)
    index = np.where(np.isfinite(tail.factor), 1 - 1 / tail.factor, tail.index)
    limits = _skewed_limits if method == "skewed" else _normal_limits
    low, high = limits(tail, index, special.ndtri((1 + confidence) / 2), reduce_bias)
    return MeanInterval(
        *map(s.shaped, (tail.mean(tail.factor), np.maximum(low, s.ordered[..., :1]), high))
    )
