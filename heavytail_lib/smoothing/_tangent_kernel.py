"""The fourth-order kernel that mixing a kernel cdf with its tangents amounts to."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from .._checks import Array, as_floats, as_points, as_positive, unwrap
from ._kernel_sums import KernelSums
from ._kernels import KERNELS, Kernel

_BASE = KERNELS["epanechnikov"]


def as_tangent_weight(weight: ArrayLike, name: str = "tangent_weight") -> float:
    """Return one finite number of at least 0."""
    value = as_floats(weight, name)
    if value.ndim or not 0 <= value < np.inf:
        raise ValueError(f"{name} must be one finite number, 0 or more, not {value}")
    return float(value)


def _shift(weight: float, kernel: Kernel) -> float:
    """Return the distance, in bandwidths, at which the tangents cancel the leading bias."""
    return float(np.sqrt((1 + 2 * weight) * kernel.variance / (2 * weight))) if weight else 0.0


def bias_reduced_cdf(sums: KernelSums, points: Array, weight: float) -> Array:
    """Average the estimate with its tangents from either side (Kim and others 2006)."""
    if not weight:
        return sums.cdf(points)
    shift = sums.bandwidth * _shift(weight, sums.kernel)
    cdf, pdf = sums.cdf_and_pdf(np.stack([points - shift, points + shift, points]))
    tangents = cdf[0] + cdf[1] + shift * (pdf[0] - pdf[1])
    return (cdf[2] + weight * tangents) / (1 + 2 * weight)


@dataclass(frozen=True)
class TangentKernel:
    r"""The Epanechnikov kernel mixed with its tangents, and the constants of its error.

    The bias reduction of Kim, Kim, Park and Lee (2006) is an ordinary kernel cdf with

    .. math::
        \mathcal K^*(t) = \frac{\mathcal K(t) + \lambda \sum_\pm
        [\mathcal K(t \pm \ell) \mp \ell K(t \pm \ell)]}{1 + 2\lambda},
        \qquad \ell^2 = \frac{(1 + 2\lambda)\mu_2}{2\lambda}.

    Its second moment is 0, so it is not monotone. With r its order and m its moment of that
    order, the asymptotic mean integrated squared error at bandwidth h is

    .. math::
        \frac1n \int F(1 - F) - \frac{h\varphi}{n}
        + \left(\frac{m h^r}{r!}\right)^2 \int (F^{(r)})^2.

    Parameters
    ----------
    weight : float, optional
        The weight λ of each tangent. At 0 this is the Epanechnikov kernel itself, of order 2.

    See Also
    --------
    fit_kernel_cdf : Estimate a proper cdf with this kernel.
    kernel_cdf : Apply the tangents to another kernel, through ``tangent_weight``.

    References
    ----------
    - Kim, Kim, Park and Lee (2006). A bias reducing technique in kernel distribution function
      estimation. Cited through Bolancé, Bahraoui and Alemany (2015).
    - Bolancé, Bahraoui and Alemany (2015). Estimating extreme value cumulative distribution
      functions using bias-corrected kernel approaches.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> kernel = ht.TangentKernel(0.0799)
    >>> kernel.order, round(kernel.moment, 4), round(kernel.variance_gain, 4)
    (4, -1.0252, 0.1939)
    >>> round(ht.TangentKernel(0).bandwidth(3000, roughness=15 / 7), 6)
    0.1
    """

    weight: float = 0.0799

    def __post_init__(self) -> None:
        object.__setattr__(self, "weight", as_tangent_weight(self.weight, "weight"))

    @property
    def shift(self) -> float:
        """The distance ℓ of the tangents, in bandwidths. The kernel reaches to 1 + ℓ."""
        return _shift(self.weight, _BASE)

    @property
    def order(self) -> int:
        """The power r of the bandwidth in the bias."""
        return 4 if self.weight else 2

    @property
    def moment(self) -> float:
        r"""The first moment that is not zero, :math:`m = \int t^r d\mathcal K^*(t)`."""
        return _constants(self)[0]

    @property
    def variance_gain(self) -> float:
        r"""The constant :math:`\varphi = \int \mathcal K^* (1 - \mathcal K^*)`."""
        return _constants(self)[1]

    def cdf(self, t: ArrayLike) -> float | Array:
        """Return the integral of the kernel up to each point."""
        t, shift = as_points(t, "t"), self.shift
        tangents = sum(_BASE.cdf(t + s) - s * _BASE.pdf(t + s) for s in (-shift, shift))
        return unwrap((_BASE.cdf(t) + self.weight * tangents) / (1 + 2 * self.weight))

    def bandwidth(self, n: ArrayLike, roughness: ArrayLike) -> float | Array:
        """Return the bandwidth with the least asymptotic error for a sample of size n.

        ``roughness`` is the integral of the square of the cdf's derivative of this order.
        """
        size, rough = as_positive(n, "n"), as_positive(roughness, "roughness")
        bias = (self.moment / (24 if self.weight else 2)) ** 2 * rough
        power = 2 * self.order
        return unwrap((self.variance_gain / (power * bias * size)) ** (1 / (power - 1)))


@cache
def _constants(kernel: TangentKernel) -> tuple[float, float]:
    """Return the moment and the variance gain. Gauss's rule is exact between the knots."""
    knots = np.unique(np.abs(np.add.outer([-1, 0, 1], [0, kernel.shift])))
    nodes, weights = legendre.leggauss(4)
    half = np.diff(knots)[:, None] / 2
    t, weights = knots[:-1, None] + half * (1 + nodes), 2 * half * weights
    below = np.asarray(kernel.cdf(-t))
    moment = np.sum(weights * kernel.order * t ** (kernel.order - 1) * below)
    return float(moment), float(np.sum(weights * below * (1 - below)))
