"""The two limit laws of extreme value theory, written to be continuous through shape 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._amounts import exact
from .._checks import Array, as_floats, as_levels, as_points, as_positive, unwrap
from .._warnings import InfiniteMeanWarning, warn_caller


def shape_exp(t: ArrayLike, shape: ArrayLike) -> Array:
    """Return (exp(shape * t) - 1) / shape, which is t at shape 0."""
    return np.multiply(t, special.exprel(np.multiply(shape, t)))


def shape_log(z: ArrayLike, shape: ArrayLike) -> Array:
    """Return ln(1 + shape * z) / shape: z at shape 0, and infinite beyond an end point."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        product = np.multiply(shape, z)
        value = np.log1p(np.maximum(product, -1)) / shape
    return np.where(np.equal(shape, 0) | (np.abs(product) < 1e-17), z, value)


def gpd_shortfall(depth: ArrayLike, shape: ArrayLike) -> Array:
    """Return the mean of a unit GPD beyond its quantile of survival probability exp(-depth)."""
    finite = np.less(shape, 1)
    return np.where(
        finite, (shape_exp(depth, shape) + 1) / np.where(finite, np.subtract(1, shape), 1), np.inf
    )


@dataclass(frozen=True, eq=False)
class _ShapeScaleLocation:
    """Parameters that are numbers, or arrays with an entry for each sample of a batch."""

    shape: float | Array
    scale: float | Array = 1.0
    location: float | Array = 0.0

    def __post_init__(self) -> None:
        as_positive(self.scale, "scale")
        for name in ("shape", "location"):
            if not np.isfinite(as_floats(getattr(self, name), name)).all():
                raise ValueError(f"{name} must be finite, not {getattr(self, name)}")

    def _against(self, points: Array, *extra: ArrayLike) -> list[Array]:
        """Return the parameters with trailing axes, so that the batch's axes come first."""
        values = (self.shape, self.scale, self.location, *extra)
        return [np.reshape(v, np.shape(v) + (1,) * points.ndim) for v in values]


def _density(exponent: Array, z: Array, shape: Array) -> Array:
    """Return exp(exponent) / (1 + shape * z) inside the support, and 0 outside it."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        base = 1 + shape * z
        inside = np.where(np.isfinite(z) & (base > 0), np.exp(exponent) / base, 0.0)
    # At shape -1 alone, the density has a positive, finite value at its end point.
    return np.where((shape == -1) & (np.abs(base) < 1e-12), 1.0, inside)


@dataclass(frozen=True, eq=False)
class GPD(_ShapeScaleLocation):
    r"""The generalised Pareto law, as a model for the tail above a threshold.

    .. math::
        P(X > x) = \zeta \left(1 + \gamma\,\frac{x - u}{\sigma}\right)^{-1/\gamma},
        \qquad x \ge u

    If the exceedance rate is below 1, the model says nothing of what lies under the threshold,
    and its methods refuse such points and levels.

    Parameters
    ----------
    shape : float
        The tail index γ. Positive means heavy, and 0 is the exponential law.
    scale : float, optional
        The scale σ.
    location : float, optional
        The threshold u.
    exceedance_rate : float, optional
        The probability ζ of exceeding the threshold.

    Warns
    -----
    InfiniteMeanWarning
        From the method ``expected_shortfall``, if the shape is 1 or more.

    See Also
    --------
    fit_gpd : Estimate the parameters from data.
    GEV : The law of a block's maximum, which has the same shape.
    PerturbedGPD : This law with a second term.

    References
    ----------
    - Balkema and de Haan (1974). Residual life time at great age.
      Not consulted.
    - Pickands (1975). Statistical inference using extreme order statistics.
      Cited through Brodin (2005).
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> round(ht.GPD(shape=1e-16, scale=2.0).cdf(2.0), 6)
    0.632121
    """

    exceedance_rate: float | Array = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if (as_positive(self.exceedance_rate, "exceedance_rate") > 1).any():
            raise ValueError("exceedance_rate is a probability, and must be at most 1")

    def _standardise(self, at: ArrayLike) -> tuple[Array, Array, Array, Array]:
        points = as_points(at)
        shape, scale, location, rate = self._against(points, self.exceedance_rate)
        if ((points < location) & (rate < 1)).any():
            raise ValueError(
                f"at = {exact(points.min())} is below the threshold {exact(location.max())}, "
                "where the tail model does not apply; lower the threshold, or use the empirical cdf"
            )
        return (points - location) / scale, shape, scale, rate

    def _depth(self, level: ArrayLike) -> tuple[Array, Array, Array, Array]:
        levels = as_levels(level)
        shape, scale, location, rate = self._against(levels, self.exceedance_rate)
        if (1 - levels > rate + 1e-12).any():
            raise ValueError(
                f"level {levels.min():g} is below the threshold's own level {1 - rate.min():g}, "
                "where the tail model does not apply; lower the threshold, or use sample_quantile"
            )
        return np.maximum(np.log(rate) - np.log1p(-levels), 0), shape, scale, location

    def sf(self, at: ArrayLike) -> float | Array:
        """Return the probability of exceeding each point."""
        z, shape, _, rate = self._standardise(at)
        return unwrap(rate * np.exp(-shape_log(np.maximum(z, 0), shape)))

    def cdf(self, at: ArrayLike) -> float | Array:
        """Return the probability of not exceeding each point."""
        z, shape, _, rate = self._standardise(at)
        return unwrap(1 - rate - rate * np.expm1(-shape_log(np.maximum(z, 0), shape)))

    def pdf(self, at: ArrayLike) -> float | Array:
        """Return the density at each point."""
        z, shape, scale, rate = self._standardise(at)
        density = _density(-shape_log(z, shape), z, shape)
        return unwrap(np.where(z < 0, 0.0, rate * density / scale))

    def quantile(self, level: ArrayLike) -> float | Array:
        r"""Return the value at risk at each non-exceedance probability p.

        .. math::
            Q(p) = u + \frac{\sigma}{\gamma}
            \left[\left(\frac{\zeta}{1-p}\right)^{\gamma} - 1\right]
        """
        depth, shape, scale, location = self._depth(level)
        return unwrap(location + scale * shape_exp(depth, shape))

    def expected_shortfall(self, level: ArrayLike) -> float | Array:
        r"""Return the mean beyond each quantile: infinite, with a warning, if γ is 1 or more.

        .. math:: \mathrm{ES}(p) = \frac{Q(p) + \sigma - \gamma u}{1 - \gamma}
        """
        depth, shape, scale, location = self._depth(level)
        if (shape >= 1).any():
            warn_caller(
                InfiniteMeanWarning(
                    f"the expected shortfall is infinite: a tail with shape {shape.max():.3g}, "
                    "which is 1 or more, has no mean"
                )
            )
        return unwrap(location + scale * gpd_shortfall(depth, shape))


@dataclass(frozen=True, eq=False)
class GEV(_ShapeScaleLocation):
    r"""The generalised extreme value law, the model for the maximum of a long block.

    .. math::
        H(x) = \exp\left\{-\left(1 + \gamma\,\frac{x - \mu}{\sigma}\right)^{-1/\gamma}\right\}

    Parameters
    ----------
    shape : float
        The tail index γ. Positive means heavy, which is the opposite of SciPy's sign.
    scale : float, optional
        The scale σ.
    location : float, optional
        The location μ.

    See Also
    --------
    fit_gev : Estimate the parameters from block maxima.
    GPD : The law of the values above a high threshold, which has the same shape.

    References
    ----------
    - Fisher and Tippett (1928). Limiting forms of the frequency distribution of the largest or
      smallest member of a sample. Not consulted.
    - Gnedenko (1943). Sur la distribution limite du terme maximum d'une série aléatoire.
      Not consulted.
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> round(ht.GEV(shape=0.0).return_level(100), 3)
    4.6
    """

    def _gumbel(self, at: ArrayLike) -> tuple[Array, Array]:
        """Return the points on the standard Gumbel scale, and minus the log of the cdf."""
        points = as_points(at)
        shape, scale, location = self._against(points)
        reduced = shape_log((points - location) / scale, shape)
        return reduced, np.exp(np.minimum(-reduced, 700))

    def cdf(self, at: ArrayLike) -> float | Array:
        """Return the probability that a block's maximum does not exceed each point."""
        return unwrap(np.exp(-self._gumbel(at)[1]))

    def sf(self, at: ArrayLike) -> float | Array:
        """Return the probability that a block's maximum exceeds each point."""
        return unwrap(-np.expm1(-self._gumbel(at)[1]))

    def pdf(self, at: ArrayLike) -> float | Array:
        """Return the density at each point."""
        points = as_points(at)
        shape, scale, location = self._against(points)
        reduced, intensity = self._gumbel(points)
        exponent = np.minimum(-reduced, 700) - intensity
        return unwrap(_density(exponent, (points - location) / scale, shape) / scale)

    def quantile(self, level: ArrayLike) -> float | Array:
        """Return the quantile of a block's maximum at each non-exceedance probability."""
        levels = as_levels(level)
        shape, scale, location = self._against(levels)
        return unwrap(location + scale * shape_exp(-np.log(-np.log(levels)), shape))

    def return_level(self, period: ArrayLike) -> float | Array:
        """Return the value exceeded in one block out of `period`: the quantile at 1 - 1/period."""
        periods = as_positive(period, "period")
        if (periods <= 1).any():
            raise ValueError(
                f"period counts blocks and must exceed 1, not {periods.min():g}; "
                "for a probability, use quantile"
            )
        return self.quantile(1 - 1 / periods)
