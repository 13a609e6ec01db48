"""The kernel estimator of a cdf, and its bias-reduced form."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_points, as_samples
from ._bandwidths import cdf_reference, robust_scale
from ._kernel_density import as_bandwidth
from ._kernel_sums import kernel_sums
from ._kernels import get_kernel
from ._sorted_samples import for_each_sample, without_dips
from ._tangent_kernel import as_tangent_weight, bias_reduced_cdf

_NORMAL_ROUGHNESS = 1 / (4 * np.sqrt(np.pi))  # integral of the squared slope of the density


def kernel_cdf(
    x: ArrayLike,
    at: ArrayLike,
    *,
    bandwidth: float | None = None,
    kernel: str = "epanechnikov",
    tangent_weight: float = 0.0,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Estimate a cdf by smoothing each step of the empirical cdf with a kernel.

    It reaches 1 a bandwidth beyond the largest value, so it does not extrapolate; for a heavy
    tail, see `double_transformed_cdf`. The cost is about a sort, whatever the outliers.

    .. math:: \hat F(x) = \frac1n \sum_{i=1}^n \mathcal K\left(\frac{x - X_i}{h}\right)

    Parameters
    ----------
    x : array_like
        The data.
    at : float or array_like
        Points at which to estimate the cdf.
    bandwidth : float, optional
        The default is the best for a normal law, :math:`3.572\,\hat\sigma\,n^{-1/3}` for the
        Epanechnikov kernel, with the robust scale of `silverman_bandwidth`.
    kernel : str, optional
        The kernel whose cdf is :math:`\mathcal K`; see `kernel_density`.
    tangent_weight : float, optional
        A positive weight λ, such as 0.0799, mixes in the tangents to the estimate from either
        side of x. Away from any boundary, this lowers the bias from order :math:`h^2` to
        :math:`h^4`, and so allows a larger bandwidth than the default. The result is then not
        always monotone, nor within [0, 1]; `fit_kernel_cdf` makes it so, and finds its bandwidth.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `at`.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_kernel_cdf : A bias-corrected cdf that never falls, with its quantiles.
    double_transformed_cdf : A cdf for heavy-tailed losses, which goes on beyond the data.
    kernel_density : The density in place of the cdf.

    References
    ----------
    Rached and Larsson present the estimator. The tangents are those of Kim and others.

    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.
    - Kim, Kim, Park and Lee (2006). A bias reducing technique in kernel distribution function
      estimation. Cited through Bolancé, Bahraoui and Alemany (2015).

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.kernel_cdf([1, 2, 3, 1e9], [0, 2, 10, 1e9], bandwidth=1)
    array([0.   , 0.375, 0.75 , 0.875])
    """
    by_rule = bandwidth is None
    data = as_samples(x, axis, minimum=2 if by_rule else 1, varying=by_rule)
    points, shape = as_points(at), get_kernel(kernel)
    weight = as_tangent_weight(tangent_weight)

    def estimate(ordered: Array) -> Array:
        if bandwidth is None:
            b = robust_scale(ordered) * cdf_reference(_NORMAL_ROUGHNESS, ordered.size, shape)
        else:
            b = as_bandwidth(bandwidth)
        sums = kernel_sums(ordered, b, shape)
        if weight > 0:
            return bias_reduced_cdf(sums, points, weight)
        return without_dips(sums.cdf(points), points)

    return for_each_sample(estimate, data)
