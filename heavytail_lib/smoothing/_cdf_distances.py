"""Integrated distances between two cdfs on the half-line."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_floats, as_positive, as_whole, unwrap


def cdf_distances(
    first: Callable[[Array], ArrayLike],
    second: Callable[[Array], ArrayLike],
    *,
    median: float,
    grid_size: int = 2000,
) -> tuple[float | Array, float | Array]:
    r"""Return the integrated absolute and squared differences of two cdfs on :math:`x \ge 0`.

    The grid ends near twice ``median * grid_size``. Where an integral is infinite, as the first
    is when just one of the laws has no mean, the result measures only how far the grid reaches.

    .. math:: L_1 = \int_0^\infty |F - G|\,dx, \qquad L_2 = \int_0^\infty (F - G)^2\,dx

    Both are midpoint sums in :math:`y = (x - M)/(x + M)`, which runs from -1 to 1 (Clements,
    Hurn and Lindsay 2003). No root is taken of :math:`L_2`.

    Parameters
    ----------
    first, second : callable
        Each maps an array of points to the cdf there. Leading axes in the result are kept.
    median : float
        The point M that has half of the grid on each side; usually the sample median.
    grid_size : int, optional
        The number of points.

    Returns
    -------
    absolute, squared : float or ndarray
        :math:`L_1` and :math:`L_2`.

    See Also
    --------
    fit_kernel_cdf : An estimated cdf to compare with the true one.
    raw_kernel_cdf : Estimates for many samples at once, as in a simulation.

    References
    ----------
    Bolancé, Bahraoui and Alemany use the two distances, on a grid from the map of Clements, Hurn
    and Lindsay.

    - Bolancé, Bahraoui and Alemany (2015). Estimating extreme value cumulative distribution
      functions using bias-corrected kernel approaches.
    - Clements, Hurn and Lindsay (2003). Möbius-like mappings and their use in kernel density
      estimation. Cited through Bolancé, Bahraoui and Alemany (2015).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> pair = ht.cdf_distances(lambda x: 1 - np.exp(-x), np.ones_like, median=1)
    >>> np.round(pair, 4)
    array([1. , 0.5])
    """
    centre = as_positive(median, "median")
    if centre.ndim:
        raise ValueError(f"median has shape {centre.shape}; pass one number")
    grid_size = as_whole(grid_size, "grid_size", 2)
    y = (2 * np.arange(grid_size) + 1) / grid_size - 1
    points, widths = centre * (1 + y) / (1 - y), 4 * centre / (grid_size * (1 - y) ** 2)
    gap = np.abs(as_floats(first(points), "first") - as_floats(second(points), "second"))
    if gap.shape[-1:] != points.shape or not np.isfinite(gap).all():
        raise ValueError("first and second must each return one finite value for every point")
    return unwrap(gap @ widths), unwrap(gap**2 @ widths)
