"""Summaries of replications, each with its Monte Carlo standard error."""

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, as_levels, as_points, as_samples, unwrap
from ..._labels import aligned, axes_of


def _replications(values: ArrayLike) -> Array:
    return as_samples(values, axis=0, minimum=2, name="values")


def mean_with_error(values: ArrayLike) -> tuple[float | Array, float | Array]:
    r"""Return the mean over the first axis and its standard error, :math:`s/\sqrt N`.

    The error means little where the values have no finite variance. NaN is refused: count the
    failed fits, show the count, and pass the rest.

    Examples
    --------
    >>> from heavytail_lib.study import mean_with_error
    >>> mean_with_error([1, 3])
    (2.0, 1.0)
    """
    data = _replications(values)
    return unwrap(data.mean(axis=-1)), unwrap(data.std(axis=-1, ddof=1) / np.sqrt(data.shape[-1]))


def ratio_with_error(
    numerator: ArrayLike, denominator: ArrayLike
) -> tuple[float | Array, float | Array]:
    r"""Return the ratio :math:`R = \bar a/\bar b` of paired means, and its standard error.

    By the delta method the error is that of the mean of :math:`(a_i - R b_i)/\bar b`. Pairing on
    the same samples makes it far smaller than the error of either mean.

    Examples
    --------
    >>> from heavytail_lib.study import ratio_with_error
    >>> ratio_with_error([2, 4, 6], [1, 2, 3])
    (2.0, 0.0)
    """
    denominator = aligned(denominator, axes_of(numerator), "denominator", "numerator")
    a, b = _replications(numerator), _replications(denominator)
    scale = b.mean(axis=-1, keepdims=True)
    if not scale.all():
        raise ValueError("the denominator has mean 0, so the ratio is not defined")
    ratio = a.mean(axis=-1, keepdims=True) / scale
    error = mean_with_error(np.moveaxis((a - ratio * b) / scale, -1, 0))[1]
    return unwrap(ratio[..., 0]), error


def quantile_with_error(
    values: ArrayLike, level: float = 0.5
) -> tuple[float | Array, float | Array]:
    r"""Return a quantile over the first axis, by default the median, and its standard error.

    The error is a quarter of the gap between the quantiles at :math:`p \pm 2\sqrt{p(1-p)/N}`. It
    needs no moments, and infinite values are allowed.

    Examples
    --------
    >>> from heavytail_lib.study import quantile_with_error
    >>> quantile_with_error(range(1, 102))
    (51.0, 5.0)
    """
    data, p = as_points(values, "values"), float(as_levels(level))
    spread = 2 * np.sqrt(p * (1 - p) / len(data))
    levels = np.clip([p - spread, p, p + spread], 0, 1)
    low, middle, high = np.quantile(data, levels, axis=0, method="inverted_cdf")
    with np.errstate(invalid="ignore"):
        return unwrap(middle), unwrap(np.where(np.isinf(middle), np.inf, (high - low) / 4))
