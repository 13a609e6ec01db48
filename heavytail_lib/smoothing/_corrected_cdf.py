"""Bias-corrected kernel estimates of a cdf, with or without a transformation, as proper laws."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy import special

from .._checks import Array, as_levels, as_points, as_sample, check_choice, unwrap
from ._bandwidths import deviation, robust_scale
from ._champernowne import Champernowne, fit_champernowne
from ._kernel_density import as_bandwidth
from ._kernel_sums import KernelSums, kernel_sums
from ._sorted_samples import without_dips
from ._spliced_cdf import Spliced
from ._tangent_kernel import TangentKernel, as_tangent_weight, bias_reduced_cdf
from ._transformations import EPANECHNIKOV, ChampernowneMap, DoubleMap
from ._transformed_kernel import as_transformed_bandwidth, positive_part

_SCALES = {"robust": robust_scale, "standard_deviation": deviation}
_NODES_PER_BANDWIDTH = 64


def _normal_roughness(order: int) -> float:
    """Return the integral of the squared derivative, of this order, of the standard normal cdf."""
    return float(special.gamma(order - 0.5) / (2 * np.pi))


def _beta_roughness(order: int) -> float:
    """Return the same for Beta(order + 1, order + 1) on [-1, 1], which makes it least."""
    density = Polynomial([1, 0, -1]) ** order / special.beta(0.5, order + 1)
    return float((density.deriv(order - 1) ** 2).integ(lbnd=-1)(1.0))


@lru_cache(maxsize=64)
def _best_bandwidth(kernel: TangentKernel, n: int, *, beta: bool) -> float:
    """Return the best bandwidth for the Beta law, or else for the standard normal."""
    return float(
        kernel.bandwidth(n, (_beta_roughness if beta else _normal_roughness)(kernel.order))
    )


def _nodes(ordered: Array, reach: float, step: float) -> Array:
    """Return points at most `step` apart that cover all within `reach` of the data."""
    breaks = np.flatnonzero(np.diff(ordered) > 2 * reach)
    low, high = ordered[np.r_[0, breaks + 1]] - reach, ordered[np.r_[breaks, -1]] + reach
    steps = np.maximum(np.ceil((high - low) / step), 1).astype(np.intp)
    stretch = np.repeat(np.arange(steps.size), steps + 1)
    place = np.arange(stretch.size) - (np.cumsum(steps + 1) - steps - 1)[stretch]
    nodes = low[stretch] + (high - low)[stretch] * (place / steps[stretch])
    # Far out, a bandwidth can be below rounding. The step there needs a node on each side.
    return np.unique(np.r_[nodes, np.nextafter(low, -np.inf), np.nextafter(high, np.inf)])


class _Mended:
    """The corrected estimate made monotone, and linear between fine nodes."""

    def __init__(self, sums: KernelSums, kernel: TangentKernel, *, reflect: bool) -> None:
        self.ordered, h = sums.ordered, sums.bandwidth
        self.nodes = _nodes(sums.ordered, (1 + kernel.shift) * h, h / _NODES_PER_BANDWIDTH)
        if reflect:
            self.nodes = np.unique(np.clip(self.nodes, -1, 1))

        def estimate(weight: float) -> Array:
            if not reflect:
                return bias_reduced_cdf(sums, self.nodes, weight)
            mirrors = np.stack([self.nodes, -2 - self.nodes, 2 - self.nodes])
            direct, below, above = bias_reduced_cdf(sums, mirrors, weight)
            return direct - below + (1 - above)

        # The correction may take at most half of either tail, so some mass lies beyond the data.
        plain = np.clip(estimate(0.0), 0, 1)
        values = np.clip(estimate(kernel.weight), plain / 2, (1 + plain) / 2)
        values[[0, -1]] = 0, 1
        self.values = (
            np.maximum.accumulate(values) + np.minimum.accumulate(values[::-1])[::-1]
        ) / 2

    def cdf(self, points: Array) -> Array:
        return np.asarray(np.interp(points, self.nodes, self.values))

    def sf(self, points: Array) -> Array:
        return 1 - self.cdf(points)

    def quantile(self, levels: Array) -> Array:
        # Rounding must not carry a level that a flat stretch has reached across that stretch.
        right = np.maximum(np.searchsorted(self.values, levels * (1 - 1e-12)), 1)
        low, high = self.values[right - 1], self.values[right]
        share = np.minimum((levels - low) / (high - low), 1)
        return self.nodes[right - 1] + share * (self.nodes[right] - self.nodes[right - 1])


@dataclass(frozen=True, eq=False)
class KernelCdf:
    """A law estimated by `fit_kernel_cdf`. Its cdf rises from 0 to 1 and never falls.

    Attributes
    ----------
    transform : callable or None
        The fitted map onto [-1, 1], if there is one. Its ``repr`` shows its parameters.
    kernel : TangentKernel
        The kernel, with the constants of its error.
    bandwidth : float
        Half-width of the Epanechnikov kernel, on the transformed scale.
    zero_share : float
        The probability of exactly 0, which a transformation keeps apart.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_kernel_cdf(np.random.default_rng(1).pareto(2, 100))
    >>> fit.cdf(np.inf), fit.raw_cdf(np.inf) == 1
    (1.0, False)
    """

    transform: ChampernowneMap | DoubleMap | None
    kernel: TangentKernel
    bandwidth: float
    zero_share: float
    _sums: KernelSums = field(repr=False)
    _ends: Array = field(repr=False)

    @cached_property
    def _law(self) -> _Mended | Spliced:
        reflect = isinstance(self.transform, ChampernowneMap)
        curve = _Mended(self._sums, self.kernel, reflect=reflect)
        if self.transform is None:
            return curve
        return Spliced(self.transform, curve, self._ends)

    def raw_cdf(self, at: ArrayLike) -> float | Array:
        """Return the kernel formula as it stands, which may fall, leave [0, 1] or stop short."""
        points = as_points(at)
        y = points if self.transform is None else self.transform(points)
        smooth = bias_reduced_cdf(self._sums, y, self.kernel.weight)
        return unwrap(self.zero_share * (points >= 0) + (1 - self.zero_share) * smooth)

    def cdf(self, at: ArrayLike) -> float | Array:
        """Return the probability of not exceeding each point."""
        points = as_points(at)
        values = self.zero_share * (points >= 0) + (1 - self.zero_share) * self._law.cdf(points)
        return unwrap(without_dips(values, points))

    def sf(self, at: ArrayLike) -> float | Array:
        """Return the probability of exceeding each point."""
        points = as_points(at)
        values = self.zero_share * (points < 0) + (1 - self.zero_share) * self._law.sf(points)
        return unwrap(without_dips(values, -points))

    def quantile(self, level: ArrayLike) -> float | Array:
        """Return the value at risk at each non-exceedance probability."""
        rest = (as_levels(level) - self.zero_share) / (1 - self.zero_share)
        return unwrap(np.where(rest > 0, self._law.quantile(np.where(rest > 0, rest, 0.5)), 0.0))


def fit_kernel_cdf(
    x: ArrayLike,
    transformation: str | None = "double",
    *,
    tangent_weight: float = 0.0799,
    bandwidth: float | None = None,
    scale: str = "robust",
    champernowne: Champernowne | None = None,
) -> KernelCdf:
    r"""Estimate a cdf and its quantiles by a bias-corrected kernel, after a transformation.

    Beyond the largest value the estimate follows the Champernowne tail and not the data, so it is
    no substitute for a tail model. With the single transformation it does so from about the level
    0.95, where the default bandwidth spans all the rest. Its 0.99 quantile is then the Champernowne
    law's, and can be a third too low or two fifths too high. For high levels keep ``"double"``.

    A transformation needs data of at least 0 that start near 0, and keeps zeros as a point mass.
    The cost is about a sort; a value with no neighbour within a few bandwidths adds about 300
    evaluations.

    With :math:`\mathcal K^*` the cdf of `TangentKernel`, the estimator of Bolancé, Bahraoui and
    Alemany (2015) is

    .. math:: \tilde F(x) = \frac1n \sum_i \mathcal K^*\left(\frac{T(x) - T(X_i)}{h}\right).

    That formula is ``raw_cdf``, and it is not a cdf. Three repairs make it one. Each tail keeps
    at least half of what the uncorrected kernel gives it. The curve is replaced by the mean of its
    running maximum from the left and its running minimum from the right, and is interpolated
    between points h/64 apart. After a transformation, the probability left beyond the data is
    spread as the Champernowne tail.

    Parameters
    ----------
    x : array_like
        One sample.
    transformation : {"double", "champernowne", None}, optional
        ``"champernowne"`` is the cdf from `fit_champernowne`, stretched onto [-1, 1]; the proper
        cdf reflects its kernels at both ends. ``"double"`` follows that cdf with the quantile
        function of Beta(5, 5) on [-1, 1], or of Beta(3, 3) if there is no bias correction.
    tangent_weight : float, optional
        The weight λ of `TangentKernel`; 0 turns the bias correction off.
    bandwidth : float, optional
        Half-width of the Epanechnikov kernel on the transformed scale. The default is the best
        for the Beta law under ``"double"``, and otherwise for a normal law.
    scale : {"robust", "standard_deviation"}, optional
        The scale of that normal law. The robust one is the lesser of the standard deviation and
        IQR / 1.349. The standard deviation alone is unsafe on a heavy tail.
    champernowne : Champernowne, optional
        The law to transform by, in place of a fit to `x`.

    Returns
    -------
    KernelCdf
        With ``cdf``, ``sf``, ``quantile`` and ``raw_cdf``.

    See Also
    --------
    raw_kernel_cdf : The formula with no repairs, for many samples at once.
    fit_transformed_kernel : An estimate that has a density too, but no correction for bias.
    value_at_risk : For an interval, or for a level beyond the data.

    Notes
    -----
    The paper's five estimators are ``raw_cdf`` with these options.

    ==================  ====================  ==================
    ``transformation``  ``tangent_weight=0``  the default weight
    ==================  ====================  ==================
    ``None``            CKE                   BCCKE
    ``"champernowne"``                        BCTKE
    ``"double"``        DTKE                  BCDTKE
    ==================  ====================  ==================

    References
    ----------
    Bolancé, Bahraoui and Alemany join the tangents of Kim and others to the double transformation
    of Alemany and others. The three repairs are this project's own, and the book's page
    ``bias_corrected_cdf/theory`` explains them.

    - Bolancé, Bahraoui and Alemany (2015). Estimating extreme value cumulative distribution
      functions using bias-corrected kernel approaches.
    - Kim, Kim, Park and Lee (2006). A bias reducing technique in kernel distribution function
      estimation. Cited through Bolancé, Bahraoui and Alemany (2015).
    - Alemany, Bolancé and Guillén (2013). A nonparametric approach to calculating value-at-risk.
      Cited through Bolancé, Bahraoui and Alemany (2015).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_kernel_cdf(np.random.default_rng(1).pareto(1, 5000))
    >>> fit.quantile([0.5, 0.9]).round()
    array([1., 9.])
    """
    if transformation is not None:
        check_choice(transformation, ("double", "champernowne"), "transformation")
    check_choice(scale, _SCALES, "scale")
    kernel = TangentKernel(as_tangent_weight(tangent_weight))
    y = ordered = np.sort(as_sample(x, minimum=3, varying=True))
    n = ordered.size
    transform: ChampernowneMap | DoubleMap | None = None
    if transformation is not None:
        ordered = positive_part(ordered, transformation, "fit_kernel_cdf(x, None)")
        transform = ChampernowneMap(_first_law(ordered, champernowne))
        if transformation == "double":
            transform = DoubleMap(transform, kernel.order + 1)
        y = np.maximum.accumulate(transform(ordered))  # rounding must not undo the order
        if y[0] == y[-1]:
            raise ValueError("champernowne maps all of x to one point; give it the units of x")
    elif champernowne is not None:
        raise ValueError("champernowne has no use without a transformation; leave it out")

    if bandwidth is not None and transform is not None:
        h = as_transformed_bandwidth(bandwidth, transform)
    elif bandwidth is not None:
        h = as_bandwidth(bandwidth)
    elif transformation == "double":
        h = _best_bandwidth(kernel, y.size, beta=True)
    else:
        h = _SCALES[scale](y) * _best_bandwidth(kernel, y.size, beta=False)
    sums = kernel_sums(y, h, EPANECHNIKOV)
    return KernelCdf(transform, kernel, h, 1 - y.size / n, sums, ordered[[0, -1]])


def _first_law(ordered: Array, given: Champernowne | None) -> Champernowne:
    if given is None:
        return fit_champernowne(ordered)
    if not isinstance(given, Champernowne) or any(
        map(np.ndim, (given.alpha, given.median, given.c))
    ):
        raise ValueError("champernowne must be one law, such as Champernowne(alpha=2, median=1)")
    return given
