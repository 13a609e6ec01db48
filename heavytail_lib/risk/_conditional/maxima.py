"""Block maxima whose GEV law moves with a covariate."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..._checks import Array, unwrap
from ..._warnings import (
    Doubts,
    FitWarning,
    InfiniteMeanWarning,
    TiesWarning,
    held_back,
    warn_caller,
)
from ...tails import GEV, Interval, fit_gev, shape_exp
from .covariate import Covariate
from .maxima_likelihood import LOWEST_SHAPE, Likelihood
from .result import Answer, ConditionalTail, _confidence

_PER_PARAMETER = 3  # maxima needed
_HIGHEST_SHAPE = 5.0
_COLLAPSED = 1e-6  # a scale this small, beside the usual one, is a spike on a few maxima


class ConditionalGEV(ConditionalTail):
    r"""A GEV law with a trend, from ``fit_conditional_tail(maxima, covariate, method="gev")``.

    It is fitted by maximum likelihood to independent block maxima, and needs three of them for
    each parameter. The shape is constant. At the value w of the covariate,

    .. math::
        \mu(w) = \mu_0 + \mu_1 w, \qquad \ln\sigma(w) = \phi_0 + \phi_1 w,

    where :math:`\phi_1 = 0` unless ``scale_trend`` is set. With a ``cycle`` c, the terms
    :math:`\sin(2\pi w/c)` and :math:`\cos(2\pi w/c)` take the place of w, and each slope is a
    pair, in that order. Dates count in days, so their slopes are per day.

    The methods are those of `ConditionalTail`. A quantile is that of a block's maximum, and every
    interval is by profile likelihood. With 30 maxima the intervals are a little too short and the
    test rejects too often, the more so with more parameters. Neither allows for a trend that is
    not straight.

    As in `fit_gev`, the shape is kept from -1 to at most 5, and lower for a few or tied maxima.

    Attributes
    ----------
    shape : float
        The tail index γ. Positive means heavy.
    slope : float or ndarray
        The change in the location for one unit of the covariate.
    log_scale_slope : float or ndarray
        The same for the log of the scale. It is 0 without ``scale_trend``.
    log_likelihood : float
        At the fitted parameters. It is never below that of a model with fewer slopes.
    trend_statistic : float
        Twice the gain in log-likelihood over `fit_gev`, which has no slopes.
    trend_pvalue : float
        The chance of so large a statistic if every slope is 0, from the chi-squared law with a
        degree of freedom for each slope.

    Warns
    -----
    TiesWarning
        If there is a lump of maxima at their least value.
    FitWarning
        If the fit ends at the lowest or the highest shape allowed.

    See Also
    --------
    fit_gev : The same law with no covariate.
    block_maxima : Take the maxima from a series.

    References
    ----------
    The book's page ``practice/changing_tail`` derives the fit, and measures its test and intervals.

    - Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Not consulted.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> years = np.arange(1925, 2025)
    >>> maxima = 0.05 * (years - 1925) + np.random.default_rng(1).gumbel(10, size=100)
    >>> fit = ht.fit_conditional_tail(maxima, years, method="gev")
    >>> low, high = fit.slope_interval()
    >>> low < 0.05 < high, fit.trend_pvalue < 0.001
    (True, True)
    >>> round(fit.law(2024).location)
    15
    """

    method = "gev"

    def __init__(self, data: Array, covariate: Covariate, scale_trend: bool) -> None:
        super().__init__(covariate)
        raw = self._raw_terms(covariate.values)
        n, width = raw.shape
        slopes = width * (2 if scale_trend else 1)
        if n < _PER_PARAMETER * (3 + slopes):
            raise ValueError(
                f"x has too few maxima: {n}, and a GEV with {3 + slopes} parameters needs at least "
                f"{_PER_PARAMETER * (3 + slopes)}; pass more blocks, or use fit_gev"
            )
        self._middle, self._whitening = raw.mean(axis=0), _whitening(raw - raw.mean(axis=0))
        terms = self._terms(covariate.values)
        line = _median_line(data, terms)
        with held_back() as doubts:
            constant = fit_gev(data)
        with held_back():
            about_line = fit_gev(data - terms @ line)
        self._origin, self._unit = line[0], float(about_line.scale)
        # The likelihood is unbounded above shape n/m - 1, if the law can start at m maxima at once.
        lowest = max(width + 1, int(np.count_nonzero(data == data.min())))
        highest = max(min(_HIGHEST_SHAPE, (n / lowest - 1) / 2), float(constant.shape))

        maxima = (data - self._origin) / self._unit
        model = Likelihood(maxima, terms, False, highest)
        reversed_exponential = GEV(LOWEST_SHAPE, self._unit, np.max(data - terms @ line))
        starts = [
            self._start(constant, 0 * line, highest),
            self._start(about_line, line, highest),
            self._start(reversed_exponential, line, highest),
        ]
        found = [model.maximise(start) for start in starts]
        if scale_trend:
            model = Likelihood(maxima, terms, True, highest)
            starts = [np.insert(each, -1, np.zeros(width)) for each in found + starts]
            found = [model.maximise(start) for start in starts]
        self._model, self._fitted = model, min(found, key=lambda each: model.cost(each)[0])
        if model.law(self._fitted, terms)[1].min() < _COLLAPSED:
            raise ValueError(
                "the likelihood has no maximum: the scale shrinks to zero around a few maxima, "
                "which are tied or stand alone in the covariate; pass more blocks, or fit without "
                "scale_trend"
            )

        self.shape = float(self._fitted[-1])
        self.slope = self._per_term(self._unit * self._whitening @ self._fitted[1 : width + 1])
        by_scale = self._fitted[width + 2 : -1] if scale_trend else np.zeros(width)
        self.log_scale_slope = self._per_term(self._whitening @ by_scale)
        reached = -n * float(model.cost(self._fitted)[0] + np.log(self._unit))
        self.log_likelihood = max(reached, float(constant.log_likelihood))
        self.trend_statistic = 2 * (self.log_likelihood - float(constant.log_likelihood))
        self.trend_pvalue = float(special.chdtrc(slopes, self.trend_statistic))
        warn_caller(*(doubt for doubt in doubts if isinstance(doubt, TiesWarning)))
        if not LOWEST_SHAPE + 1e-6 < self.shape < highest - 1e-6:
            warn_caller(
                FitWarning(
                    f"the fit is on the boundary shape = {self.shape:.3g} of the shapes allowed; "
                    "check for a cap or for ties, or use more blocks"
                )
            )

    def law(self, at: ArrayLike) -> GEV:
        """Return the law of a block's maximum. For an array ``at``, its parameters are arrays."""
        points = self._covariate.points(at)
        warn_caller(*self._covariate.about(points.ravel(), self._outside))
        scale, location = self._scale_and_location(points)
        return GEV(unwrap(np.full(points.shape, self.shape)), unwrap(scale), unwrap(location))

    def slope_interval(self, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the `slope`."""
        # The quantile at level 1/e is the location. With no constant term, that is a slope.
        sizes = np.linalg.norm(self._whitening, axis=1)
        terms = np.insert(self._whitening / sizes[:, None], 0, 0, axis=1)
        levels = np.full(sizes.size, np.exp(-1))
        ends, doubts = self._ends(levels, terms, _confidence(confidence_level))
        warn_caller(*doubts)
        return Interval(*map(self._per_term, self._unit * sizes * ends))

    def _quantiles(self, levels: Array, points: Array, confidence: float | None) -> Answer:
        scale, location = self._scale_and_location(points)
        estimates = location + scale * shape_exp(-np.log(-np.log(levels)), self.shape)
        if confidence is None:
            return estimates[None], []
        ends, doubts = self._ends(levels, self._terms(points), confidence)
        return np.vstack([estimates, self._origin + self._unit * ends]), doubts

    def _shortfalls(self, levels: Array, points: Array) -> Answer:
        if self.shape >= 1:
            doubts: Doubts = [
                InfiniteMeanWarning(
                    f"the expected shortfall is infinite: a tail with shape {self.shape:.3g}, "
                    "which is 1 or more, has no mean"
                )
            ]
            return np.full((1, levels.size), np.inf), doubts
        scale, location = self._scale_and_location(points)
        shape = self.shape if abs(self.shape) > 1e-7 else 1e-7  # the formula is 0/0 at shape 0
        integral = special.gamma(1 - shape) * special.gammainc(1 - shape, -np.log(levels))
        return (location + scale * (integral / (1 - levels) - 1) / shape)[None], []

    def _return_levels(
        self,
        periods: Array,
        points: Array,
        confidence: float | None,
        per_year: float | None,
        dates: ArrayLike | None,
    ) -> Answer:
        if per_year is not None or dates is not None:
            raise ValueError(
                "method 'gev' takes each value as the maximum of one block, and counts the period "
                "in blocks; leave out per_year and dates"
            )
        if (periods <= 1).any():
            raise ValueError(
                f"period counts blocks and must exceed 1, not {periods.min():g}; "
                "for a probability, use quantile"
            )
        return self._quantiles(1 - 1 / periods, points, confidence)

    def _raw_terms(self, points: Array) -> Array:
        if not self.cycle:
            return points[..., None]
        angle = 2 * np.pi * points / self.cycle
        return np.stack([np.sin(angle), np.cos(angle)], axis=-1)

    def _terms(self, points: Array) -> Array:
        """Return a row for each point: 1, then terms that are uncorrelated in the sample."""
        return np.insert((self._raw_terms(points) - self._middle) @ self._whitening, 0, 1, axis=-1)

    def _per_term(self, values: Array) -> float | Array:
        return values if self.cycle else float(values[0])

    def _scale_and_location(self, points: Array) -> tuple[Array, Array]:
        _, scale, location = self._model.law(self._fitted, self._terms(points))
        return self._unit * scale, self._origin + self._unit * location

    def _start(self, law: GEV, line: Array, highest: float) -> Array:
        """Return the parameters of a law that is added to a line, moved just inside the limits."""
        location = np.r_[line[0] + law.location - self._origin, line[1:]] / self._unit
        shape = min(float(law.shape), highest) * (1 - 1e-4)
        return np.r_[location, np.log(law.scale / self._unit), shape]

    def _ends(self, levels: Array, terms: Array, confidence: float) -> Answer:
        """Return a row for each end of the quantiles' intervals, in the model's own units."""
        root = float(special.ndtri((1 + confidence) / 2))
        pairs = list(zip(levels, terms, strict=True))
        ends = np.array(
            [[self._model.profile_end(self._fitted, *p, r) for p in pairs] for r in (-root, root)]
        )
        if not np.isnan(ends).any():
            return ends, []
        doubt = FitWarning(
            "the likelihood is too irregular to find an end of the interval, which is given as "
            "infinite; use more blocks, or fewer parameters"
        )
        return np.where(np.isnan(ends), [[-np.inf], [np.inf]], ends), [doubt]


def _whitening(centred: Array) -> Array:
    """Return the matrix that makes centred terms uncorrelated, each with a mean square of 1."""
    _, sizes, axes = np.linalg.svd(centred / np.sqrt(len(centred)), full_matrices=False)
    if sizes[-1] < 1e-8 * sizes[0]:
        raise ValueError(
            "a sine and a cosine need maxima from at least three points of the cycle; check cycle, "
            "or leave it out"
        )
    return axes.T / sizes


def _median_line(data: Array, terms: Array) -> Array:
    """Return a rough line of least absolute deviations, which a heavy tail cannot drag away."""
    spread, weights = np.abs(data - np.median(data)).mean(), np.ones(data.size)
    for _ in range(10):
        line = np.linalg.lstsq(terms * weights[:, None], data * weights)[0]
        distances = np.abs(data - terms @ line)
        if np.median(distances) <= 1e-12 * spread:
            raise ValueError(
                "most of the maxima are tied, or lie exactly on one line, so no GEV describes "
                "them; pass more blocks, or values with less rounding"
            )
        weights = np.maximum(distances, np.median(distances) / 10) ** -0.5
    return np.asarray(line, dtype=float)
