"""The modified Champernowne law, which maps heavy-tailed losses to nearly uniform values."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .._checks import (
    LAST_AXIS,
    Array,
    as_floats,
    as_levels,
    as_points,
    as_positive,
    as_samples,
    unwrap,
)
from .._results import same_fields
from ._champernowne_fit import maximise_likelihood

_RIDGE_END = 1e4  # at an offset of so many medians, the law is at its limit


@dataclass(frozen=True)
class Champernowne:
    r"""The modified Champernowne law on :math:`x \ge 0`.

    .. math:: T(x) = \frac{(x+c)^\alpha - c^\alpha}{(x+c)^\alpha + (M+c)^\alpha - 2c^\alpha}

    Its tail index is :math:`1/\alpha`, and with :math:`c = 0` it is the log-logistic law. The
    parameters may be arrays of one shape, a law for each entry. A method then returns those axes
    followed by the axes of its argument.

    Parameters
    ----------
    alpha : float or ndarray
        The exponent :math:`\alpha > 0`.
    median : float or ndarray
        The median :math:`M > 0`.
    c : float or ndarray
        The offset :math:`c \ge 0`, in the units of the data.
    zeros : int or ndarray
        After a fit, how many observations were zero and so took no part in it.
    on_boundary : bool or ndarray
        After a fit, whether it stopped at the largest offset or the smallest exponent allowed.

    See Also
    --------
    fit_champernowne : Estimate the parameters from data.
    GPD : A law for the tail alone, above a threshold.

    References
    ----------
    - Buch-Larsen, Nielsen, Guillén and Bolancé (2005). Kernel density estimation for heavy-tailed
      distributions using the Champernowne transformation.
      Cited through Sayah, Yahia and Necir (2010).
    - Sayah, Yahia and Necir (2010). Champernowne transformation in kernel quantile estimation for
      heavy-tailed distributions.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> law = ht.Champernowne(alpha=2, median=3)
    >>> round(law.cdf(9), 3), round(law.quantile(0.9), 3)
    (0.9, 9.0)
    """

    alpha: float | Array
    median: float | Array
    c: float | Array = 0.0
    zeros: int | NDArray[np.intp] = 0
    on_boundary: bool | NDArray[np.bool_] = False

    __eq__ = same_fields

    def __post_init__(self) -> None:
        as_positive(self.alpha, "alpha")
        as_positive(self.median, "median")
        offset = as_floats(self.c, "c")
        if not (np.isfinite(offset) & (offset >= 0)).all():
            raise ValueError(f"c must be finite and at least 0, not {self.c}")

    def cdf(self, x: ArrayLike) -> float | Array:
        """Return :math:`T(x)`, which is 0 for :math:`x \\le 0`."""
        points = as_points(x, "x")
        return unwrap(special.expit(log_odds(points, *self._parameters(points.ndim))))

    def sf(self, x: ArrayLike) -> float | Array:
        """Return :math:`1 - T(x)`, accurate far in the tail."""
        points = as_points(x, "x")
        return unwrap(special.expit(-log_odds(points, *self._parameters(points.ndim))))

    def pdf(self, x: ArrayLike) -> float | Array:
        """Return the density :math:`T'(x)`."""
        points = as_points(x, "x")
        alpha, median, c = self._parameters(points.ndim)
        inside = (points >= 0) & (points < np.inf)
        points = np.where(inside, points, median)
        log_density = (
            np.log(alpha / (median + c))
            + special.xlogy(alpha - 1, (points + c) / (median + c))
            - _log_share(median, alpha, c)
            - 2 * np.logaddexp(0, log_odds(points, alpha, median, c))
        )
        return unwrap(np.where(inside, np.exp(log_density), 0.0))

    def quantile(self, level: ArrayLike) -> float | Array:
        """Return :math:`T^{-1}` at each level."""
        levels = as_levels(level)
        return unwrap(from_log_odds(special.logit(levels), *self._parameters(levels.ndim)))

    def _parameters(self, extra_axes: int) -> tuple[Array, Array, Array]:
        """Return alpha, median and c, each with trailing axes of length 1."""
        alpha, median, c = (
            np.reshape(value, np.shape(value) + (1,) * extra_axes).astype(float)
            for value in (self.alpha, self.median, self.c)
        )
        return alpha, median, c


def _log_share(x: Array, alpha: Array, c: Array) -> Array:
    """Return log(1 - (c / (x + c))^alpha), which stays finite where the powers overflow."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(c > 0, np.log(-np.expm1(-alpha * np.log1p(x / c))), 0.0)


def log_odds(x: Array, alpha: Array, median: Array, c: Array) -> Array:
    """Return log(T / (1 - T)) elementwise."""
    x = np.maximum(x, 0)
    with np.errstate(divide="ignore"):
        power = alpha * np.log((x + c) / (median + c))
    return power + _log_share(x, alpha, c) - _log_share(median, alpha, c)


def from_log_odds(odds: Array, alpha: Array, median: Array, c: Array) -> Array:
    """Invert `log_odds` elementwise."""
    excess = odds + _log_share(median, alpha, c)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        offset = c * np.expm1(np.logaddexp(0, excess + alpha * np.log1p(median / c)) / alpha)
        return np.where(c > 0, offset, median * np.exp(odds / alpha))


def fit_champernowne(
    x: ArrayLike, *, largest_offset: float = _RIDGE_END, axis: int = LAST_AXIS
) -> Champernowne:
    r"""Fit the modified Champernowne law: the sample median, then maximum likelihood.

    With :math:`M` the median, :math:`\alpha` and :math:`c` maximise

    .. math:: \sum_i \log T'_{\alpha, M, c}(X_i).

    The data are divided by their median first, so the fit does not depend on their units. On
    light tails the likelihood rises for ever along a ridge of growing :math:`\alpha` and
    :math:`c`; the search stops at :math:`c = 10^4 M`, where the law is at its limit to about four
    digits, and sets ``on_boundary``. A zero makes the likelihood unbounded, so the law is fitted
    to the positive values and ``zeros`` counts the others. At :math:`\alpha = 1` the law does not
    depend on :math:`c`, so near there the fitted cdf means more than the fitted offset.

    Parameters
    ----------
    x : array_like
        Values of at least 0, with three or more positive ones that are not all equal.
    largest_offset : float, optional
        A lower ceiling on :math:`c/M`. A small one, such as 2, forces a power tail on the fit. That
        steadies it on a tail known to be heavy, and overstates the high quantiles of a light one.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    Champernowne
        The fitted law, with array parameters for a matrix of samples.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    champernowne_quantile : Quantiles from the data, smoothed on the scale of this law.
    fit_transformed_kernel : A density and a cdf that correct this law by a kernel.
    fit_gpd : A fit to the tail alone, which the body of the data does not affect.

    References
    ----------
    - Buch-Larsen, Nielsen, Guillén and Bolancé (2005). Kernel density estimation for heavy-tailed
      distributions using the Champernowne transformation.
      Cited through Sayah, Yahia and Necir (2010).
    - Sayah, Yahia and Necir (2010). Champernowne transformation in kernel quantile estimation for
      heavy-tailed distributions.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = ht.Champernowne(2, 10, 5).quantile((np.arange(5000) + 0.5) / 5000)
    >>> fit = ht.fit_champernowne(x)
    >>> round(fit.alpha, 1), round(fit.median, 1), round(fit.c, 1)
    (2.0, 10.0, 5.0)
    """
    data = as_samples(x, axis, minimum=3, varying=True)
    ceiling = as_positive(largest_offset, "largest_offset")
    if ceiling.ndim or ceiling > _RIDGE_END:
        raise ValueError(
            f"largest_offset must be one number of at most {_RIDGE_END:,.0f}, not {largest_offset}"
        )
    if data.min() < 0:
        raise ValueError(
            f"x has {int((data < 0).sum())} negative value(s), and the Champernowne law needs "
            "x >= 0; shift the data or use an estimator without this transformation"
        )
    rows = np.sort(data.reshape(-1, data.shape[-1]), axis=-1)
    zeros = (rows == 0).sum(axis=-1)
    alpha, median, c = np.empty((3, len(rows)))
    on_boundary = np.empty(len(rows), dtype=bool)
    for count in np.unique(zeros):
        group = zeros == count
        positive = rows[group, count:]
        if count:
            as_samples(positive, minimum=3, varying=True, name="the positive part of x")
        size = positive.shape[-1]
        median[group] = positive[:, (size - 1) // 2] / 2 + positive[:, size // 2] / 2
        alpha[group], c[group], on_boundary[group] = maximise_likelihood(
            positive / median[group, None], float(ceiling)
        )
    fields = (alpha, median, c * median, zeros, on_boundary)
    return Champernowne(*(unwrap(field.reshape(data.shape[:-1])) for field in fields))
