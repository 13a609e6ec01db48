"""The kernel cdf formulas of `fit_kernel_cdf`, on a whole matrix of samples at once."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_points, as_samples, check_choice, unwrap
from ._champernowne import Champernowne, fit_champernowne, log_odds
from ._corrected_cdf import _SCALES, _best_bandwidth
from ._kernel_sums import RowSums
from ._tangent_kernel import TangentKernel, as_tangent_weight, bias_reduced_cdf
from ._transformations import EPANECHNIKOV, to_beta_scale

_BLOCK = 30_000  # values and points worked on together: few enough for the processor's cache


def raw_kernel_cdf(
    x: ArrayLike,
    at: ArrayLike,
    transformation: str | None = "double",
    *,
    tangent_weight: float = 0.0799,
    scale: str = "robust",
    champernowne: Champernowne | None = None,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Evaluate the kernel cdf formula of Bolancé, Bahraoui and Alemany (2015) on many samples.

    .. math:: \tilde F(x) = \frac1n \sum_i \mathcal K^*\left(\frac{T(x) - T(X_i)}{h}\right)

    Each sample gets the values of ``fit_kernel_cdf(sample, ...).raw_cdf(at)``, several times
    faster than in a loop. This is for simulation studies: the formula may fall, leave [0, 1] or
    stop short of 1, so use `fit_kernel_cdf` on data.

    Parameters
    ----------
    x : array_like
        Samples along `axis`. With a transformation, all values must be above 0.
    at : array_like
        Points, shared by the samples.
    transformation : {"double", None}, optional
    tangent_weight, scale : optional
        As in `fit_kernel_cdf`.
    champernowne : Champernowne, optional
        One law, or one for each sample, to transform by in place of a fit.
    axis : int, optional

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
    fit_kernel_cdf : A proper cdf and its quantiles, for one sample of real data.
    cdf_distances : How far these estimates lie from the true cdf.

    References
    ----------
    Bolancé, Bahraoui and Alemany join the tangents of Kim and others to the double transformation
    of Alemany and others.

    - Bolancé, Bahraoui and Alemany (2015). Estimating extreme value cumulative distribution
      functions using bias-corrected kernel approaches.
    - Kim, Kim, Park and Lee (2006). A bias reducing technique in kernel distribution function
      estimation. Cited through Bolancé, Bahraoui and Alemany (2015).
    - Alemany, Bolancé and Guillén (2013). A nonparametric approach to calculating value-at-risk.
      Cited through Bolancé, Bahraoui and Alemany (2015).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.random.default_rng(1).pareto(1, (2, 5000))
    >>> ht.raw_kernel_cdf(x, [1, 9]).round(1)
    array([[0.5, 0.9],
           [0.5, 0.9]])
    """
    check_choice(scale, _SCALES, "scale")
    kernel, points = TangentKernel(as_tangent_weight(tangent_weight)), as_points(at)
    data = as_samples(x, axis, minimum=3, varying=True)
    batch, n = data.shape[:-1], data.shape[-1]
    rows = data.reshape(-1, n)
    if (rows[:, 1:] < rows[:, :-1]).any():
        rows = np.sort(rows)
    if transformation is not None:
        check_choice(transformation, ["double"], "transformation")
        if rows[:, 0].min() <= 0:
            raise ValueError("x must be above 0 to be transformed here; use fit_kernel_cdf")
        laws = _parameters(champernowne or fit_champernowne(data), batch)
    elif champernowne is not None:
        raise ValueError("champernowne has no use without a transformation; leave it out")

    values = np.empty((len(rows), points.size))
    step = max(1, _BLOCK // (n + 6 * points.size))
    for block in (slice(start, start + step) for start in range(0, len(rows), step)):
        y, where = rows[block], np.broadcast_to(points.ravel(), values[block].shape)
        if transformation is None:
            h = _SCALES[scale](y) * _best_bandwidth(kernel, n, beta=False)
        else:
            y, where = (
                to_beta_scale(log_odds(v, *laws[:, block]), kernel.order + 1) for v in (y, where)
            )
            if (y[:, 1:] < y[:, :-1]).any():  # rounding must not undo the order
                y = np.maximum.accumulate(y, axis=1)
            h = np.full(len(y), _best_bandwidth(kernel, n, beta=True))
        values[block] = bias_reduced_cdf(RowSums(y, h, EPANECHNIKOV), where, kernel.weight)
    return unwrap(values.reshape(batch + points.shape))


def _parameters(law: Champernowne, batch: tuple[int, ...]) -> Array:
    """Return alpha, the median and c, each as a column with an entry for each sample."""
    try:
        columns = [np.broadcast_to(value, batch) for value in (law.alpha, law.median, law.c)]
    except (ValueError, AttributeError):
        raise ValueError("champernowne must be one law, or one for each sample") from None
    return np.array(columns, dtype=float).reshape(3, -1, 1)
