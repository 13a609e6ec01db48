"""The kernel methods: the law of the rows nearby, as it stands or with a power law beyond it."""

import numpy as np
from scipy import special

from ..._checks import Array
from ..._warnings import USE_DEFAULT, Doubts, InfiniteMeanWarning, SmallSampleWarning
from .covariate import Covariate
from .result import NEAREST, Answer, ConditionalTail

BANDWIDTH = 0.15
ANCHOR_LEVEL = 0.9  # Weissman's estimator takes over from the kernel quantile here
_FEWEST_ABOVE = 2  # rows' worth of weight, beyond a quantile that the data can show
_FEWEST_FOR_HILL = 5


class Nearby:
    """The rows near one point, in ascending order, with Epanechnikov's weights on their ranks."""

    def __init__(self, ordered: Array, distances: Array) -> None:
        near = np.abs(distances) < 1
        weights = 1 - distances[near] ** 2
        self.values, self.weights = ordered[near], weights / weights.sum()
        self.cdf = np.cumsum(self.weights)
        self.size = 1 / (self.weights @ self.weights)  # equal weights on so many would do as well

    def quantile(self, levels: Array | float) -> Array:
        places = self.cdf.searchsorted(np.multiply(levels, 1 - 1e-12))
        return self.values[np.minimum(places, self.values.size - 1)]

    def ends(self, levels: Array, confidence: float) -> Array:
        """Return the values that enclose each quantile, by Wilson's bounds on a share."""
        spread = special.ndtri((1 + confidence) / 2) / np.sqrt(self.size)
        reach = spread * np.sqrt(levels * (1 - levels) + spread**2 / 4)
        low, high = ((levels + spread**2 / 2 + s * reach) / (1 + spread**2) for s in (-1, 1))
        tail = (1 - confidence) / 2  # with more chance than this, every value is on one side
        low = np.where((1 - levels) ** self.size > tail, -np.inf, self.quantile(low))
        return np.array([low, np.where(levels**self.size > tail, np.inf, self.quantile(high))])

    def shortfall(self, level: float) -> float:
        quantile = self.quantile(level)
        return float(quantile + self.weights @ np.maximum(self.values - quantile, 0) / (1 - level))

    def hill(self) -> tuple[float, float]:
        """Return the anchor, and the weighted mean of the log excesses over it."""
        anchor = float(self.quantile(ANCHOR_LEVEL))
        above = self.values > anchor
        if anchor <= 0 or above.sum() < _FEWEST_FOR_HILL:
            raise ValueError(
                f"method 'weissman' needs a positive {ANCHOR_LEVEL} quantile near each point, with "
                f"{_FEWEST_FOR_HILL} values above it; widen the bandwidth, or {USE_DEFAULT}"
            )
        excesses = np.log(self.values[above] / anchor)
        return anchor, float(self.weights[above] @ excesses / (1 - ANCHOR_LEVEL))


class KernelTail(ConditionalTail):
    method = "kernel"
    bandwidth: float
    _outside = NEAREST

    def __init__(self, data: Array, covariate: Covariate, bandwidth: float | None) -> None:
        super().__init__(covariate)
        self.bandwidth = BANDWIDTH if bandwidth is None else bandwidth
        order = np.argsort(data)
        self._ordered, self._positions = data[order], covariate.row_positions[order]

    def _quantiles(self, levels: Array, points: Array, confidence: float | None) -> Answer:
        rows, doubts = np.empty((3 if confidence else 1, levels.size)), []
        for point in np.unique(points):
            here, nearby = points == point, self._nearby(point)
            rows[:, here] = self._read(nearby, levels[here], confidence)
            doubts += self._about(nearby, levels[here].max())
        return rows, doubts[:1]

    def _shortfalls(self, levels: Array, points: Array) -> Answer:
        found, doubts = [], []
        for level, point in zip(levels, points, strict=True):
            nearby = self._nearby(point)
            found.append(self._shortfall(nearby, level))
            doubts += self._about(nearby, level)
        if np.isinf(found).any():
            cause = "the expected shortfall is infinite: the estimated tail index is 1 or more"
            doubts = [InfiniteMeanWarning(cause)]
        return np.array([found]), doubts[:1]

    def _nearby(self, point: float) -> Nearby:
        covariate = self._covariate
        distances = covariate.apart(self._positions, covariate.position(point)) / self.bandwidth
        if np.abs(distances).min() >= 1:
            raise ValueError(
                f"no row is within the bandwidth of {covariate.shown(point)}; widen it, or ask "
                "about a value that the covariate takes"
            )
        return Nearby(self._ordered, distances)

    def _read(self, nearby: Nearby, levels: Array, confidence: float | None) -> Array:
        ends = nearby.ends(levels, confidence) if confidence else ()
        return np.array([nearby.quantile(levels), *ends])

    def _shortfall(self, nearby: Nearby, level: float) -> float:
        return nearby.shortfall(level)

    def _about(self, nearby: Nearby, level: float) -> Doubts:
        if nearby.size * (1 - level) >= _FEWEST_ABOVE:
            return []
        return [
            SmallSampleWarning(
                f"too few points: level {level:.10g} is near or beyond the largest of about "
                f"{nearby.size:,.0f} rows nearby, which this method cannot pass; {USE_DEFAULT}"
            )
        ]


class WeissmanTail(KernelTail):
    method = "weissman"

    def _read(self, nearby: Nearby, levels: Array, confidence: float | None) -> Array:
        inside = super()._read(nearby, levels, confidence)
        if levels.max() <= ANCHOR_LEVEL:
            return inside
        (anchor, index), depth = nearby.hill(), np.log((1 - ANCHOR_LEVEL) / (1 - levels))
        error = index * np.sqrt((ANCHOR_LEVEL + depth**2) / (nearby.size * (1 - ANCHOR_LEVEL)))
        sides = np.array([0, -confidence, confidence] if confidence else 0)
        scores = special.ndtri((1 + sides) / 2)
        return np.where(depth > 0, anchor * np.exp(index * depth + np.outer(scores, error)), inside)

    def _shortfall(self, nearby: Nearby, level: float) -> float:
        anchor, index = nearby.hill()
        if index >= 1:
            return np.inf
        if level >= ANCHOR_LEVEL:
            return float(anchor * ((1 - ANCHOR_LEVEL) / (1 - level)) ** index / (1 - index))
        gain = anchor / (1 - index) - nearby.shortfall(ANCHOR_LEVEL)
        return nearby.shortfall(level) + gain * (1 - ANCHOR_LEVEL) / (1 - level)

    def _about(self, nearby: Nearby, level: float) -> Doubts:
        return []
