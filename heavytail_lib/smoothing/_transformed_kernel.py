"""Transformation kernel estimators: smooth on a scale where it is easy, and map back."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._checks import (
    LAST_AXIS,
    Array,
    as_levels,
    as_points,
    as_sample,
    as_samples,
    check_choice,
    unwrap,
)
from ._bandwidths import cdf_reference
from ._champernowne import fit_champernowne
from ._kernel_density import as_bandwidth
from ._kernel_sums import KernelSums, kernel_sums
from ._sorted_samples import for_each_sample, without_dips
from ._spliced_cdf import Spliced
from ._transformations import (
    EPANECHNIKOV,
    ChampernowneMap,
    DoubleMap,
    Transformation,
    fit_mobius,
    fit_shifted_power,
    transformed_bandwidth,
)

_TRANSFORMATIONS = ("double", "champernowne", "mobius", "shifted_power")
_BETA_ROUGHNESS = 15 / 7  # integral of the squared slope of the Beta(3, 3) density on [-1, 1]


def _invert(cdf: Callable[[Array], Array], levels: Array, low: float, high: float) -> Array:
    """Return the least y at which a cdf reaches each level, by bisection."""
    left, width = np.full(levels.shape, low), high - low
    for _ in range(52):
        width /= 2
        left = np.where(cdf(left + width) < levels, left + width, left)
    return left + width / 2


@dataclass(frozen=True)
class _Reflected:
    """An estimate whose kernels are folded back at the ends of the map's image."""

    transform: Transformation
    sums: KernelSums

    def _mirrors(self, y: Array) -> Array:
        low, high = self.transform.image
        ends = (2 * end - y if np.isfinite(end) else np.full_like(y, end) for end in (low, high))
        return np.stack([y, *ends])

    def _smooth_cdf(self, y: Array) -> Array:
        direct, below, above = self.sums.cdf(self._mirrors(y))
        return np.where(y < self.transform.image[1], direct - below + (1 - above), 1.0) * (
            y > self.transform.image[0]
        )

    def cdf(self, x: Array) -> Array:
        return self._smooth_cdf(self.transform(x))

    def sf(self, x: Array) -> Array:
        return 1 - self.cdf(x)

    def pdf(self, x: Array) -> Array:
        density = self.sums.pdf(self._mirrors(self.transform(x))).sum(axis=0)
        return density * np.where(density > 0, self.transform.slope(x), 0)

    def quantile(self, levels: Array) -> Array:
        reach = self.sums.ordered[[0, -1]] + np.array([-1, 1]) * self.sums.bandwidth
        low, high = np.clip(reach, *self.transform.image)
        return self.transform.inverse(_invert(self._smooth_cdf, levels, low, high))


class _KernelCurve:
    """The plain kernel cdf, inverted over the range of the data."""

    def __init__(self, sums: KernelSums) -> None:
        self.sums, self.ordered = sums, sums.ordered

    def cdf(self, points: Array) -> Array:
        return self.sums.cdf(points)

    def quantile(self, levels: Array) -> Array:
        return _invert(self.sums.cdf, levels, *self.ordered[[0, -1]])


class _SplicedKernel(Spliced):
    """The spliced estimate from a plain kernel, which has a density too."""

    def __init__(self, transform: DoubleMap, sums: KernelSums, ends: Array) -> None:
        super().__init__(transform, _KernelCurve(sums), ends)
        self.sums = sums

    def pdf(self, x: Array) -> Array:
        among = np.clip(x, *self.ends)
        with np.errstate(divide="ignore"):
            tails = np.log(self.first.law.pdf(x)) + np.where(x < self.ends[0], *self.factors)
        density = self.sums.pdf(self.transform(among)) * self.transform.slope(among)
        return np.where(x == among, density, np.exp(np.where(x == among, 0, tails)))


@dataclass(frozen=True, eq=False)
class TransformedKernel:
    """A law estimated by `fit_transformed_kernel`. Its cdf rises from 0 to 1.

    Attributes
    ----------
    transform : callable
        The fitted map T. Its ``repr`` shows its parameters.
    bandwidth : float
        Half-width of the Epanechnikov kernel, on the transformed scale.
    zero_share : float
        The probability of exactly 0, which is not part of the density.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_transformed_kernel(np.random.default_rng(1).pareto(2, 500))
    >>> round(fit.sf(fit.quantile(0.999)), 6)
    0.001
    """

    transform: Transformation
    bandwidth: float
    zero_share: float
    _smooth: _Reflected | _SplicedKernel = field(repr=False)

    def cdf(self, at: ArrayLike) -> float | Array:
        """Return the probability of not exceeding each point."""
        points = as_points(at)
        values = self.zero_share * (points >= 0) + (1 - self.zero_share) * self._smooth.cdf(points)
        return unwrap(without_dips(values, points))

    def sf(self, at: ArrayLike) -> float | Array:
        """Return the probability of exceeding each point."""
        points = as_points(at)
        values = self.zero_share * (points < 0) + (1 - self.zero_share) * self._smooth.sf(points)
        return unwrap(without_dips(values, -points))

    def pdf(self, at: ArrayLike) -> float | Array:
        """Return the density at each point."""
        return unwrap((1 - self.zero_share) * self._smooth.pdf(as_points(at)))

    def quantile(self, level: ArrayLike) -> float | Array:
        """Return the value at risk at each non-exceedance probability."""
        rest = (as_levels(level) - self.zero_share) / (1 - self.zero_share)
        return unwrap(np.where(rest > 0, self._smooth.quantile(np.where(rest > 0, rest, 0.5)), 0.0))


def positive_part(ordered: Array, transformation: str, remedy: str) -> Array:
    """Return the values above 0, and refuse any below."""
    if ordered[0] < 0:
        raise ValueError(
            f"x has {(ordered < 0).sum()} negative value(s), and the {transformation} "
            f"transformation needs x >= 0; use {remedy}"
        )
    return as_sample(ordered[ordered > 0], minimum=3, varying=True, name="the positive part of x")


def as_transformed_bandwidth(bandwidth: float, transform: Transformation) -> float:
    """Return one positive number that fits within the map's image."""
    b = as_bandwidth(bandwidth)
    if b > transform.image[1] - transform.image[0]:
        raise ValueError(
            f"bandwidth {b:g} is wider than the whole transformed scale; it is measured on "
            "that scale, and not in the units of the data"
        )
    return b


def _fit(ordered: Array, transformation: str, bandwidth: float | None) -> TransformedKernel:
    n = ordered.size
    transform: Transformation
    if transformation == "shifted_power":
        transform = fit_shifted_power(ordered)
    else:
        remedy = "fit_transformed_kernel(x, 'shifted_power')"
        ordered = positive_part(ordered, transformation, remedy)
        if transformation == "mobius":
            transform = fit_mobius(ordered)
        else:
            first = ChampernowneMap(fit_champernowne(ordered))
            transform = DoubleMap(first) if transformation == "double" else first
    y = np.maximum.accumulate(transform(ordered))  # rounding must not undo the order
    if bandwidth is not None:
        b = as_transformed_bandwidth(bandwidth, transform)
    elif transformation == "double":
        b = cdf_reference(_BETA_ROUGHNESS, y.size, EPANECHNIKOV)
    else:
        b = transformed_bandwidth(y)
    sums = kernel_sums(y, b, EPANECHNIKOV)
    smooth = (
        _SplicedKernel(transform, sums, ordered[[0, -1]])
        if isinstance(transform, DoubleMap)
        else _Reflected(transform, sums)
    )
    return TransformedKernel(transform, float(b), 1 - ordered.size / n, smooth)


def fit_transformed_kernel(
    x: ArrayLike, transformation: str = "double", *, bandwidth: float | None = None
) -> TransformedKernel:
    r"""Estimate a skewed law by kernel smoothing after an increasing map T.

    Beyond the largest values the estimate follows T and not the data, so it is no substitute
    for a tail model. With ``"champernowne"`` it does so from about the level 0.95, where the
    default bandwidth spans all the rest; for high levels keep ``"double"``. All maps but the
    shifted power need data of at least 0, and keep zeros as a point mass.

    .. math::
        \hat F(x) = \frac1n \sum_i \mathcal K\left(\frac{T(x) - T(X_i)}{h}\right), \qquad
        \hat f(x) = \frac{T'(x)}{nh} \sum_i K\left(\frac{T(x) - T(X_i)}{h}\right)

    Mass that a kernel puts outside the image of T is reflected back. For the double
    transformation, it is spread as the fitted Champernowne tail instead.

    Parameters
    ----------
    x : array_like
        One sample.
    transformation : {"double", "champernowne", "mobius", "shifted_power"}, optional
        ``"champernowne"`` is the cdf from `fit_champernowne`, stretched onto [-1, 1].
        ``"double"`` follows that cdf with the Beta(3, 3) quantile function.
        ``"mobius"`` is :math:`(x^\alpha - M^\alpha)/(x^\alpha + M^\alpha)`, with M for the least
        estimated curvature and α so that the last kernel ends at 1.
        ``"shifted_power"`` is :math:`(x + \lambda_1)^{\lambda_2}`, with the least estimated
        curvature among the pairs that remove the skewness.
    bandwidth : float, optional
        Half-width of the Epanechnikov kernel on the transformed scale. The default is the
        normal reference for a density, except that ``"double"`` takes :math:`(3/n)^{1/3}`,
        which is best for the cdf and leaves the density rough.

    Returns
    -------
    TransformedKernel
        With ``pdf``, ``cdf``, ``sf`` and ``quantile``.

    See Also
    --------
    fit_kernel_cdf : A cdf and quantiles with a correction for bias, but no density.
    kernel_density : A density with no transformation, for data with light tails.
    fit_gpd : A tail model, for levels beyond the data.

    References
    ----------
    The first three sources give the double, Champernowne and Möbius maps, in that order. The book's
    page ``survey/transformations`` gives the sources of the shifted power.

    - Alemany, Bolancé and Guillén (2013). A nonparametric approach to calculating value-at-risk.
      Cited through Bolancé, Bahraoui and Alemany (2015).
    - Buch-Larsen, Nielsen, Guillén and Bolancé (2005). Kernel density estimation for heavy-tailed
      distributions using the Champernowne transformation.
      Cited through Sayah, Yahia and Necir (2010).
    - Clements, Hurn and Lindsay (2003). Möbius-like mappings and their use in kernel density
      estimation. Cited through Bolancé, Bahraoui and Alemany (2015).
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.random.default_rng(1).lognormal(size=2000)
    >>> round(ht.fit_transformed_kernel(x, "shifted_power").quantile(0.5), 1)
    1.0
    """
    check_choice(transformation, _TRANSFORMATIONS, "transformation")
    return _fit(np.sort(as_sample(x, minimum=3, varying=True)), transformation, bandwidth)


def double_transformed_cdf(
    x: ArrayLike, at: ArrayLike, *, bandwidth: float | None = None, axis: int = LAST_AXIS
) -> float | Array:
    r"""Estimate a heavy-tailed cdf by kernel smoothing after two transformations.

    The data must be at least 0; zeros are kept as a point mass. With T the fitted Champernowne
    cdf and H the Beta(3, 3) cdf on [-1, 1], the estimate over the range of the data is

    .. math::
        \hat F(x) = \frac1n \sum_i \mathcal K\left(\frac{H^{-1}(T(x)) - H^{-1}(T(X_i))}{h}\right).

    That formula alone never reaches 0 or 1. So beyond the largest value, the probability that
    remains falls in proportion to 1 - T(x), and likewise below the smallest. The result is a
    proper cdf. For its density and quantiles, see `fit_transformed_kernel`.

    Parameters
    ----------
    x : array_like
        The data.
    at : float or array_like
        Points at which to estimate the cdf.
    bandwidth : float, optional
        Half-width of the Epanechnikov kernel on [-1, 1]. The default, :math:`(3/n)^{1/3}`, is
        the best if the transformed data are exactly Beta(3, 3).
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
    fit_transformed_kernel : The same estimate for one sample, with its density and quantiles.
    fit_kernel_cdf : A version with a correction for bias.
    kernel_cdf : A cdf with no transformation, for data of any sign.

    References
    ----------
    Alemany and others add the second transformation to that of Buch-Larsen and others.

    - Alemany, Bolancé and Guillén (2013). A nonparametric approach to calculating value-at-risk.
      Cited through Bolancé, Bahraoui and Alemany (2015).
    - Buch-Larsen, Nielsen, Guillén and Bolancé (2005). Kernel density estimation for heavy-tailed
      distributions using the Champernowne transformation.
      Cited through Sayah, Yahia and Necir (2010).
    - Bolancé, Bahraoui and Alemany (2015). Estimating extreme value cumulative distribution
      functions using bias-corrected kernel approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.random.default_rng(1).pareto(1, 2000)
    >>> ht.double_transformed_cdf(x, [0, 1, 9, np.inf]).round(1)
    array([0. , 0.5, 0.9, 1. ])
    """
    data, points = as_samples(x, axis, minimum=3, varying=True), as_points(at)
    return for_each_sample(lambda row: _fit(row, "double", bandwidth).cdf(points), data)
