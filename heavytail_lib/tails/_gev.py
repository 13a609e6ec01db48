"""Block maxima, and the GEV law fitted to them by maximum likelihood.

With the maxima scaled to z in [0, 1], w = ln(1 + theta z) / theta follows a Gumbel law for the
right theta, and the shape is theta times that law's scale. A Gumbel fit is a concave problem in
one variable, so only t = ln(1 + theta) needs a search.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize

from .._amounts import exact
from .._checks import LAST_AXIS, Array, Seed, as_levels, as_points, as_samples, unwrap
from .._warnings import FitWarning, TiesWarning, warn_caller
from ._goodness_of_fit import GoodnessOfFit, Model, anderson_darling
from ._gpd_estimators import LOWEST_T, SERIES_BELOW, ratio
from ._limit_laws import GEV, shape_exp, shape_log
from ._order_statistics import FEWEST_DISTINCT
from ._profile_likelihood import Interval, allowed_drop, both_roots, region_range

_HIGHEST_SHAPE = 5.0
_SCAN = np.linspace(0, 1, 32)


class _Likelihood:
    """The log-likelihood per maximum, as a function of t: one number, or an array of them."""

    def __init__(self, maxima: Array) -> None:
        self.origin, self.span = maxima.min(), np.ptp(maxima)
        self.z = (maxima - self.origin) / self.span
        self.mean = np.full(maxima.size, 1 / maxima.size)
        # With m values tied at the minimum, the likelihood is unbounded above shape n/m - 1.
        self.highest = min(_HIGHEST_SHAPE, (maxima.size / np.count_nonzero(self.z == 0) - 1) / 2)

    def gumbel(self, t: Array, start: Array | None = None) -> tuple[Array, Array, Array, Array]:
        """Return theta, w, the best allowed Gumbel rate (1 / scale), and the least allowed."""
        theta = ratio(t)
        w = np.log1p(theta[..., None] * self.z) / theta[..., None]
        centre, square = w @ self.mean, w * w
        least = np.maximum(-theta, theta / self.highest)
        rate = 1.28 / np.sqrt(square @ self.mean - centre**2) if start is None else start
        for _ in range(50):
            weights = np.exp(-rate[..., None] * w)
            total = weights.sum(axis=-1)
            tilted = np.vecdot(weights, w) / total
            spread = np.vecdot(weights, square) / total - tilted**2
            step = (1 - rate * (centre - tilted)) / (1 + rate**2 * spread)
            rate = rate * np.exp(np.maximum(step, -1))
            if np.abs(step).max() < 1e-5:
                break
        return theta, w, np.maximum(rate, least), least

    def value(self, theta: Array, w: Array, rate: Array) -> tuple[Array, Array]:
        """Return the log-likelihood at the best Gumbel location, and that location."""
        log_mean = np.log(np.exp(-rate[..., None] * w) @ self.mean)
        return np.log(rate) - (rate + theta) * (w @ self.mean) - log_mean - 1, -log_mean / rate

    def slope(self, t: Array, start: Array | None = None) -> tuple[Array, Array]:
        """Return the derivative of the profile log-likelihood, and the Gumbel rate."""
        theta, w, rate, least = self.gumbel(t, start)
        z, column = self.z, theta[..., None]
        damped = z / (1 + column * z)
        fall = (w - damped) / column  # minus the derivative of w in theta
        if np.abs(theta).min() < SERIES_BELOW:
            series = z**2 * (0.5 - column * z * (2 / 3 - 0.75 * column * z))
            fall = np.where(np.abs(column) < SERIES_BELOW, series, fall)
        weights = np.exp(-rate[..., None] * w)
        contrast = self.mean - weights / weights.sum(axis=-1, keepdims=True)
        slope = rate * np.vecdot(contrast, fall) - damped @ self.mean
        # Where a limit on the shape binds, the rate moves with theta.
        slope += (rate == least) * (1 - rate * np.vecdot(contrast, w)) / theta
        return slope * (1 + theta), rate

    def peak(self, t: Array, slope: Array, rate: Array) -> float:
        """Return the maximum between two values of t, given the slope and rate at both."""
        known, log_rate = dict(zip(t, slope, strict=True)), np.log(rate)
        tried = list(t)

        def slope_at(point: float) -> float:
            nonlocal log_rate
            if point not in known:
                # A line through the last two rates starts the Gumbel fit close to its answer.
                share = (point - tried[-2]) / (tried[-1] - tried[-2])
                start = np.exp(log_rate[0] + share * (log_rate[1] - log_rate[0]))
                known[point], found = self.slope(np.float64(point), start)  # type: ignore[arg-type]
                log_rate = np.array([log_rate[1], np.log(found)])
                tried.append(point)
            return known[point]

        return optimize.brentq(slope_at, t[0], t[1], xtol=1e-9)

    def maximise(self) -> tuple[float, float, float, float, bool]:
        """Return shape, scale, location, log-likelihood, and whether a limit binds."""
        n = self.z.size
        low = np.arcsinh(max(-2 * np.log(n) - 2, LOWEST_T) / 5)
        high = np.arcsinh((14 - np.log(max(self.z[self.z > 0].min(), 1e-100))) / 5)
        t = 5 * np.sinh(low + (high - low) * _SCAN)
        parts = [self.slope(part) for part in np.array_split(t, min(1 + n // 1000, t.size))]
        slope, rate = np.concatenate(parts, axis=1)
        # At shape -1 the law is a reversed exponential, which ends at the largest value.
        scale = 1 - self.z.mean()
        best = (-np.log(scale) - 1, -1.0, scale, 1 - scale, True)
        for cell in np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0)):
            ends = slice(cell, cell + 2)
            top = np.asarray(self.peak(t[ends], slope[ends], rate[ends]))
            theta, w, found, least = self.gumbel(top)
            value, mode = self.value(theta, w, found)
            if value > best[0]:
                scale, location = np.exp(theta * mode) / found, shape_exp(mode, theta)
                best = (value, float(theta / found), scale, location, bool(found == least))
        value, shape, scale, location, on_boundary = best
        log_likelihood = n * (value - np.log(self.span))
        location = self.origin + self.span * location
        return shape, self.span * scale, location, log_likelihood, on_boundary


@dataclass(frozen=True, eq=False, kw_only=True)
class GEVFit(GEV):
    """A `GEV` fitted by `fit_gev`. For a matrix of samples, each attribute is an array.

    The intervals need one sample. Each is a pair (low, high), which is approximate if the
    shape is below -1/2.

    Attributes
    ----------
    log_likelihood : float
        At the fitted parameters.
    on_boundary : bool
        Whether the likelihood is highest at the lowest or the highest shape allowed.
    maxima : ndarray
        The data, in ascending order.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_gev(ht.GEV(0.2).quantile((np.arange(200) + 0.5) / 200))
    >>> np.round(fit.shape_interval(), 1)
    array([0.1, 0.3])
    """

    log_likelihood: float | Array
    on_boundary: bool | NDArray[np.bool_]
    maxima: Array = field(repr=False)

    def shape_interval(self, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the shape."""
        return Interval(*self._interval("shape", confidence_level))

    def scale_interval(self, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the scale."""
        return Interval(*self._interval("scale", confidence_level))

    def location_interval(self, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the location: the quantile at level 1/e."""
        return Interval(*self._interval(np.exp(-1), confidence_level))

    def quantile_interval(self, level: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for each quantile.

        For the return level of a period T, pass the level 1 - 1/T.
        """
        levels = as_levels(level)
        ends = np.empty((2, *levels.shape))
        for index, p in np.ndenumerate(levels):
            ends[:, *index] = self._interval(p, confidence_level)
        return Interval(unwrap(ends[0]), unwrap(ends[1]))

    def goodness_of_fit(self, *, resamples: int = 999, rng: Seed = None) -> GoodnessOfFit:
        r"""Test whether the maxima follow a GEV law, by Anderson and Darling's statistic.

        The test needs one sample of independent maxima. With a few dozen it finds only gross
        faults, and passing it says little about long return periods. With :math:`U_i` the fitted
        cdf of the ith smallest maximum,

        .. math::
            A^2 = -n - \frac1n \sum_{i=1}^n (2i - 1) \{\ln U_i + \ln(1 - U_{n+1-i})\}.

        The p-value compares this with samples from the fitted law, each fitted again. Rounded
        data and boundary fits are treated as in `GPDFit.goodness_of_fit`.

        Parameters
        ----------
        resamples : int, optional
            The number of samples drawn. The least possible p-value is 1 / (resamples + 1).
        rng : int or Generator, optional
            The seed or source of the draws.

        Returns
        -------
        GoodnessOfFit
            With ``statistic``, ``pvalue``, and the ``step`` of any rounding.

        Warns
        -----
        TiesWarning
            If there are ties that one grid does not explain, which may cause a rejection; or if
            the grid is coarse enough to bias the fit, though the test allows for it.

        See Also
        --------
        GPDFit : It has the same test, for the excesses over a threshold.

        References
        ----------
        The book's page ``practice/model_fit`` derives the test, and measures its size and power.

        - Anderson and Darling (1954). A test of goodness of fit. Not consulted.

        Examples
        --------
        >>> import numpy as np, heavytail_lib as ht
        >>> maxima = np.random.default_rng(1).gumbel(size=60)
        >>> ht.fit_gev(maxima).goodness_of_fit(resamples=199, rng=1).pvalue > 0.05
        True
        """

        def refit(rows: Array) -> Array:
            return np.array([_Likelihood(row).maximise()[:3] for row in rows]).T

        return anderson_darling(self.maxima, Model(refit, of_maxima=True), resamples, rng)

    def sf_interval(self, at: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the chance that a maximum exceeds a point."""
        points = as_points(at)
        ends = np.empty((2, *points.shape))
        for index, point in np.ndenumerate(points):
            ends[:, *index] = self._interval("sf", confidence_level, point)
        return Interval(unwrap(ends[0]), unwrap(ends[1]))

    def _interval(
        self, what: float | str, confidence_level: float, point: float = 0.0
    ) -> tuple[float, float]:
        """Return the ends for "shape", "scale", "sf" at a point, or the quantile at a level."""
        if self.maxima.ndim > 1:
            raise ValueError("a profile-likelihood interval needs one sample; fit each in turn")
        model, n = _Likelihood(self.maxima), self.maxima.size
        cut = (self.log_likelihood - allowed_drop(confidence_level)) / n + np.log(model.span)

        def slack(t: Array) -> Array:
            return model.value(*model.gumbel(t)[:3])[0] - cut

        def section(t: Array) -> Callable[[Array], Array]:
            theta, w, best, least = (part[:, None] for part in model.gumbel(t))
            reach = 1.5 * np.sqrt(2 * np.maximum(model.value(theta, w, best)[0] - cut, 0))

            def values(u: Array) -> Array:
                rate = np.maximum(best * np.exp(u * reach), least)
                value, mode = model.value(theta, w, rate)
                shift = both_roots(value - cut)
                if what == "scale":
                    return model.span * np.exp(theta * (mode + shift / rate)) / rate
                if what == "shape":
                    return np.where(np.isnan(shift), np.nan, theta / rate)
                if what == "sf":
                    reduced = shape_log((point - model.origin) / model.span, theta)
                    return -np.expm1(-np.exp(np.minimum(shift - (reduced - mode) * rate, 700)))
                reduced = mode + (shift - np.log(-np.log(what))) / rate
                return model.origin + model.span * shape_exp(reduced, theta)

            return values

        ends = 1 + self.shape * (self.maxima[[0, -1]] - self.location) / self.scale
        centre = np.log(max(ends[1] / max(ends[0], 1e-16), np.exp(LOWEST_T)))
        return region_range(slack, section, centre)


def _lump_at_the_bottom(ordered: Array) -> str:
    """Return a warning if the least value is shared and stands apart, as dry years' zeros do."""
    count = int(np.searchsorted(ordered, ordered[0], side="right"))
    distinct, sizes = np.unique(ordered[count:], return_counts=True)
    apart = distinct[0] - ordered[0] > 3 * np.median(np.diff(distinct))
    crowded = count >= max(3 * np.median(sizes[:10]), ordered.size / 10)
    if count < 2 or not (crowded or (apart and ordered[0] == 0)):
        return ""
    what = "zeros" if ordered[0] == 0 else f"ties at the least value, {exact(ordered[0])}"
    share = 1 - count / ordered.size
    return (
        f"{count} of the {ordered.size} maxima are {what}, which no GEV describes, so the fit may "
        f"be far off; fit the others, and for a period T take their return level at {share:.3g} T"
    )


def fit_gev(maxima: ArrayLike, axis: int = LAST_AXIS) -> GEVFit:
    r"""Fit the generalised extreme value law to block maxima, by maximum likelihood.

    The fit needs 5 distinct maxima, and many more to be useful. It does not depend on the units
    or the origin of the data. With :math:`s_i = 1 + \gamma (M_i - \mu) / \sigma`,

    .. math::
        \ell(\gamma, \sigma, \mu) = -n \ln\sigma
        - \left(1 + \frac1\gamma\right) \sum_i \ln s_i - \sum_i s_i^{-1/\gamma}.

    This is unbounded below shape -1, and above n/m - 1 if m values share the minimum. So the
    shape is kept from -1 to the lesser of 5 and (n/m - 1)/2. A single fit at either limit gives
    a warning. For a matrix of samples, count ``on_boundary`` instead. A lump at the least
    value, such as the zeros of dry years, also gives one.

    Parameters
    ----------
    maxima : array_like
        The largest value of each block; see `block_maxima`.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    GEVFit
        With ``shape`` (positive means heavy), ``scale`` and ``location``. Its quantiles are
        those of a block's maximum, and not of a single observation.

    Warns
    -----
    TiesWarning
        If a single sample has a lump of maxima at its least value.
    FitWarning
        If a single fit ends at the lowest or the highest shape allowed.
    UsageWarning
        If `maxima` is a DataFrame and `axis` is not given, since each row is then taken as a
        sample.

    See Also
    --------
    block_maxima : Take the maxima from a series.
    fit_gpd : A fit to all the values above a threshold, and not only one in each block.
    return_level : Return levels from the whole series, with an allowance for clusters.

    References
    ----------
    The first two sources give the limit law that is fitted.

    - Fisher and Tippett (1928). Limiting forms of the frequency distribution of the largest or
      smallest member of a sample. Not consulted.
    - Gnedenko (1943). Sur la distribution limite du terme maximum d'une série aléatoire.
      Not consulted.
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_gev(ht.GEV(0.2, 2.0, 10.0).quantile((np.arange(200) + 0.5) / 200))
    >>> round(fit.shape, 2), round(fit.return_level(100))
    (0.2, 25)
    """
    data = np.sort(as_samples(maxima, axis, minimum=FEWEST_DISTINCT, varying=True, name="maxima"))
    distinct = 1 + (data[..., 1:] > data[..., :-1]).sum(axis=-1).min()
    if distinct < FEWEST_DISTINCT:
        raise ValueError(
            f"maxima has only {distinct} distinct values, because of ties, and at least "
            f"{FEWEST_DISTINCT} are needed; pass more blocks, or values with less rounding"
        )
    fits = np.array([_Likelihood(row).maximise() for row in data.reshape(-1, data.shape[-1])])
    shape, scale, location, log_likelihood, on_boundary = fits.T.reshape(5, *data.shape[:-1])
    if data.ndim == 1 and (lump := _lump_at_the_bottom(data)):
        warn_caller(TiesWarning(lump))
    if data.ndim == 1 and on_boundary:
        warn_caller(
            FitWarning(
                f"the fit is on the boundary shape = {shape:.3g} of the shapes allowed; "
                "check for a cap or for ties, or use more blocks"
            )
        )
    return GEVFit(
        shape=unwrap(shape),
        scale=unwrap(scale),
        location=unwrap(location),
        log_likelihood=unwrap(log_likelihood),
        on_boundary=unwrap(on_boundary > 0),
        maxima=data,
    )
