"""The kernel density estimator, with a boundary correction or with variable bandwidths."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from .._amounts import exact
from .._checks import LAST_AXIS, Array, as_points, as_positive, as_samples, check_choice
from ._bandwidths import RULES, select
from ._kernel_sums import density_at, kernel_sums
from ._kernels import Kernel, get_kernel
from ._sorted_samples import for_each_sample

_BLOCK = 256


def as_bandwidth(bandwidth: ArrayLike) -> float:
    """Return one positive number."""
    value = as_positive(bandwidth, "bandwidth")
    if value.ndim:
        raise ValueError(f"bandwidth has shape {value.shape}; pass one number")
    return float(value)


def _partial_moments(kernel: Kernel, t: Array) -> Array:
    """Return the integrals of k(s), s k(s) and s^2 k(s) up to each t."""
    t = np.clip(t, -kernel.reach, kernel.reach)
    if kernel.polynomial is None:
        return np.stack([kernel.cdf(t), -kernel.pdf(t), kernel.cdf(t) - t * kernel.pdf(t)])
    return np.stack([(kernel.polynomial * Polynomial.basis(j)).integ()(t) for j in range(3)])


def _bounded(ordered: Array, points: Array, b: float, kernel: Kernel, support: Array) -> Array:
    """Return the estimate with the linear boundary kernel of Jones (1993)."""
    low, high = support
    inside = (points >= low) & (points <= high) & np.isfinite(points)
    points = np.where(inside, points, ordered[0])
    a0, a1, a2 = _partial_moments(kernel, (points - low) / b) - _partial_moments(
        kernel, (points - high) / b
    )
    sums = kernel_sums(ordered, b, kernel)
    density = (a2 * sums.pdf(points) - a1 * sums.first_moment(points)) / (a0 * a2 - a1**2)
    return np.where(inside, np.maximum(density, 0), 0.0)


def _adaptive(ordered: Array, points: Array, b: float, kernel: Kernel) -> Array:
    """Return the estimate with a bandwidth for each value, by Abramson's square-root law."""
    log_pilot = np.log(kernel_sums(ordered, b, kernel).pdf(ordered))
    widths = b * np.exp((log_pilot.mean() - log_pilot) / 2)
    grid, place = np.unique(points, return_inverse=True)
    total = np.zeros(grid.size)
    for start in range(0, ordered.size, _BLOCK):
        values, width = ordered[start : start + _BLOCK], widths[start : start + _BLOCK]
        first = np.searchsorted(grid, (values - kernel.reach * width).min(), side="left")
        last = np.searchsorted(grid, (values + kernel.reach * width).max(), side="right")
        for row in range(first, last, _BLOCK):
            part = slice(row, min(row + _BLOCK, last))
            total[part] += kernel.pdf((grid[part, None] - values) / width) @ (1 / width)
    return total[place].reshape(points.shape) / ordered.size


def _as_support(support: ArrayLike, data: Array) -> Array:
    ends = as_points(support, "support")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError("support must be a pair (low, high) with low < high, such as (0, np.inf)")
    if data.min() < ends[0] or data.max() > ends[1]:
        raise ValueError(
            f"x runs from {exact(data.min())} to {exact(data.max())}, outside the support "
            f"({exact(ends[0])}, {exact(ends[1])}); widen the support"
        )
    return ends


def kernel_density(
    x: ArrayLike,
    at: ArrayLike,
    *,
    bandwidth: float | str = "isj",
    kernel: str = "gaussian",
    support: tuple[float, float] | None = None,
    adaptive: bool = False,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Estimate a density by placing a kernel on each observation.

    No one bandwidth suits both the body and a heavy tail; for such data, see
    `fit_transformed_kernel`. The sum is right to about 11 digits of the peak density, and costs
    about a sort of the data and a search for each point.

    .. math:: \hat f(x) = \frac1{nh} \sum_{i=1}^n K\left(\frac{x - X_i}{h}\right)

    Parameters
    ----------
    x : array_like
        The data.
    at : float or array_like
        Points at which to estimate the density.
    bandwidth : float or {"isj", "cross_validation", "silverman"}, optional
        The bandwidth h, or a rule for it. It is the standard deviation of a Gaussian kernel,
        and the half-width of any other.
    kernel : {"gaussian", "epanechnikov", "biweight", "triweight", "uniform"}, optional
        The kernel K.
    support : (float, float), optional
        Known limits of the data, such as ``(0, np.inf)``. Near them, the linear boundary kernel
        of Jones (1993) keeps the bias of order :math:`h^2`. A negative estimate is set to 0, and
        the total mass is only near 1.
    adaptive : bool, optional
        Give each observation its own bandwidth, :math:`h\,(\hat f(X_i)/g)^{-1/2}`, where g is
        the geometric mean of the :math:`\hat f(X_i)` (Abramson 1982). The time then grows as the
        number of pairs of an observation and a point within its reach.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `at`.

    Warns
    -----
    FitWarning
        If the rule finds no bandwidth, so that Silverman's is used.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_transformed_kernel : A density for skewed or heavy-tailed data.
    kernel_cdf : The cdf in place of the density.
    isj_bandwidth : The bandwidth that the default rule chooses.

    References
    ----------
    Rached and Larsson present the estimator. The others give the default bandwidth, `support` and
    `adaptive`, in that order.

    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.
    - Botev, Grotowski and Kroese (2010). Kernel density estimation via diffusion.
      Cited through Rached and Larsson (2019).
    - Jones (1993). Simple boundary correction for kernel density estimation.
      Not consulted.
    - Abramson (1982). On bandwidth variation in kernel estimates: a square root law.
      Not consulted.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = (np.arange(1000) + 0.5) / 1000
    >>> ht.kernel_density(x, [0, 0.5], bandwidth=0.1).round(2)
    array([0.5, 1. ])
    >>> ht.kernel_density(x, [0, 0.5], bandwidth=0.1, support=(0, 1)).round(2)
    array([1., 1.])
    """
    by_rule = isinstance(bandwidth, str)
    data = as_samples(x, axis, minimum=2 if by_rule else 1, varying=by_rule)
    points, shape = as_points(at), get_kernel(kernel)
    if by_rule:
        check_choice(bandwidth, RULES, "bandwidth")
    if adaptive and support is not None:
        raise ValueError(
            "adaptive bandwidths have no boundary correction; pass only one of adaptive and "
            "support, or use fit_transformed_kernel"
        )
    ends = None if support is None else _as_support(support, data)

    def estimate(ordered: Array) -> Array:
        b = select(ordered, str(bandwidth), shape) if by_rule else as_bandwidth(bandwidth)
        if ends is not None:
            return _bounded(ordered, points, b, shape, ends)
        if adaptive:
            return _adaptive(ordered, points, b, shape)
        return density_at(ordered, b, shape, points)

    return for_each_sample(estimate, data)
