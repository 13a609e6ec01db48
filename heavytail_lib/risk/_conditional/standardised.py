"""The default: carry every value to a typical row's terms, fit one tail, and carry it back."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ..._checks import Array
from ..._labels import Dates
from ..._warnings import CensoringWarning, Doubts, TiesWarning, TrendWarning
from ...tails import order_in_time, tail_bands
from .._batch import Ordered
from .._cautions import is_sorted
from .._estimate import RiskEstimate, doubts_of
from .._events import timed_peaks
from .._measures import ES, VAR, assess
from .._return_level import return_levels
from .covariate import Covariate
from .curves import Groups
from .result import NEAREST, Answer, ConditionalTail
from .shape import FLOOR, fit_shape

LEAST_GAIN = 2  # in score, before the covariate is taken to have any effect
UNSEEN_STRETCH = 0.15  # the standard deviation allowed for in the log of the stretch, beyond noise
_OF_X = CensoringWarning, TiesWarning  # standardising hides these


class StandardisedTail(ConditionalTail):
    method = "auto"
    _outside = NEAREST

    def __init__(
        self, data: Array, covariate: Covariate, bandwidth: float | None, dates: Dates | None
    ) -> None:
        super().__init__(covariate)
        sample = Ordered(np.sort(data), np.zeros(data.size, bool))
        try:
            tail_bands(sample.values)
        except ValueError as error:
            raise ValueError(str(error).replace("'sample'", "'kernel'")) from None
        self._least, self._cap = sample.values[0], sample.cap
        self._doubts = [doubt for doubt in sample.doubts if isinstance(doubt, _OF_X)]
        self._dates = dates if covariate.dates is None else covariate.dates
        self._sorted = is_sorted(data)

        self._unit = np.median(data[data > self._least] - self._least)
        self._groups = Groups(covariate, bandwidth)
        self._shape, residuals = fit_shape(FLOOR + (data - self._least) / self._unit, self._groups)
        curves = self._shape.location, self._shape.scale, self._shape.stretch
        clearest = max(curves, key=lambda curve: curve.gain)
        self.bandwidth = clearest.bandwidth if clearest.gain > LEAST_GAIN else None
        # The default tail looks for a power law, so the residuals get an origin and a unit again.
        location, scale, _ = self._curves(self._groups.places)
        self._typical = np.median(location), np.median(scale)
        carried = self._typical[0] + self._typical[1] * residuals
        self._carried = carried if self.bandwidth else data.copy()

    def _quantiles(self, levels: Array, points: Array, confidence: float | None) -> Answer:
        return self._answer(*self._assess(levels, VAR, confidence), points, confidence)

    def _return_levels(
        self,
        periods: Array,
        points: Array,
        confidence: float | None,
        per_year: float | None,
        dates: ArrayLike | None,
    ) -> Answer:
        dates = self._dates if dates is None else dates
        series = self._in_order() if dates is None else self._carried
        peaks = timed_peaks(series, dates, per_year, None, None, None, "auto")
        distinct, places = np.unique(periods, return_inverse=True)
        result = return_levels(peaks, distinct, "auto", confidence or 0.95)
        rows, doubts = self._answer(*_spread(result, places), points, confidence)
        if self._covariate.dates is None or self.cycle:
            return rows, doubts
        left = "the largest values show a trend that the fitted curves do not follow"
        return rows, [TrendWarning(left) if isinstance(d, TrendWarning) else d for d in doubts]

    def _shortfalls(self, levels: Array, points: Array) -> Answer:
        top = self._shape.knee_level
        (both, *_), doubts = self._assess(np.append(levels, top), ES, None)
        found = both[:-1]
        if self.bandwidth and np.isfinite(both).all():
            location, scale, stretch = self._curves(self._groups.place(points))
            means = (both - self._typical[0]) / self._typical[1]
            # Only the part of the mean that lies above the knee is stretched.
            above = np.where(levels >= top, means[:-1], means[-1]) - self._shape.knee
            above *= np.minimum((1 - top) / (1 - levels), 1)
            found = location + scale * (means[:-1] + (stretch - 1) * above)
        return np.clip([found], self._least, self._cap), self._with_doubts_of_x(doubts)

    def _assess(self, levels: Array, measure: int, confidence: float | None) -> Answer:
        distinct, places = np.unique(levels, return_inverse=True)
        (result,) = assess(
            self._in_order(), distinct, [measure], "auto", confidence or 0.95, None, 0
        )
        return _spread(result, places)

    def _in_order(self) -> Array:
        """Return the carried values in the order that would show any dependence in time."""
        if self._dates is not None and not np.isnat(self._dates).any():
            return self._carried[order_in_time(self._dates, self._carried)]
        return np.sort(self._carried) if self._sorted else self._carried

    def _answer(
        self, typical: Array, doubts: Doubts, points: Array, confidence: float | None
    ) -> Answer:
        """Carry estimates and their ends to the points, and widen them for the curves' errors."""
        places, shape = self._groups.place(points), self._shape
        location, scale, stretch = self._curves(places) if self.bandwidth else (*self._typical, 1.0)
        residuals = (typical - self._typical[0]) / self._typical[1]
        above = np.maximum(residuals - shape.knee, 0) * stretch
        carried = location + scale * (np.minimum(residuals, shape.knee) + above)
        estimate, low, high = carried if self.bandwidth else typical

        of_location, of_scale, of_stretch = (
            self._groups.read(curve.errors, places)
            for curve in (shape.location, shape.scale, shape.stretch)
        )
        z = special.ndtri((1 + (confidence or 0.95)) / 2)
        height = estimate - location
        of_height = np.hypot(
            height * of_scale, scale * above[0] * np.hypot(of_stretch, UNSEEN_STRETCH)
        )
        down, up = (
            _widened(height, end - estimate, side * z * of_height)
            for side, end in [(-1, low), (1, high)]
        )
        shift = z * (location - self._least) * of_location
        low, high = estimate - np.hypot(down, shift), estimate + np.hypot(up, shift)
        rows = np.array([*np.clip([estimate, low], self._least, self._cap), high])
        rows[2] = np.maximum(rows[2], rows[0])
        return rows, self._with_doubts_of_x(doubts)

    def _curves(self, places: Array) -> tuple[Array, Array, Array]:
        """Return the location and the scale in the units of x, and the stretch."""
        location, scale, stretch = (
            np.exp(self._groups.read(curve.values, places))
            for curve in (self._shape.location, self._shape.scale, self._shape.stretch)
        )
        return self._least + self._unit * (location - FLOOR), self._unit * scale, stretch

    def _with_doubts_of_x(self, doubts: Doubts) -> Doubts:
        return self._doubts + [doubt for doubt in doubts if not isinstance(doubt, _OF_X)]


def _widened(height: Array, first: Array, second: Array) -> Array:
    """Return the joint size of two independent errors in a height above the location.

    Errors in a scale are factors, so they are added as logarithms wherever the height allows it.
    """
    with np.errstate(all="ignore"):
        logs = np.hypot(np.log1p(first / height), second / height)
        as_factor = height * np.abs(np.expm1(np.copysign(logs, second)))
    return np.where((height > 0) & np.isfinite(logs), as_factor, np.hypot(first, second))


def _spread(result: RiskEstimate, places: NDArray[np.intp]) -> Answer:
    return np.array([result.estimate, result.low, result.high])[:, places], doubts_of(result)
