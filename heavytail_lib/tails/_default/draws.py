"""Tails that are straight within each band of depth: their quantiles, probabilities and means."""

from functools import cached_property

import numpy as np
from scipy import special

from ..._checks import Array
from .._limit_laws import shape_log
from .bands import Bands

_LARGEST_EXPONENT = 600  # beyond this a tail is as good as infinite, and exp would overflow


class TailDraws:
    """Equally likely tails. Each is a whole quantile function, so summaries rise with the level.

    A tail is ``anchor + span * (exp(theta * rise) - 1) / theta``, where the rise has the given
    slope from each knot to the next, and depth is counted from the anchor. ``noise`` is standard
    normal, and stands for the error in the depth of the anchor.
    """

    def __init__(
        self, bands: Bands, span: float, thetas: Array, knots: Array, slopes: Array, noise: Array
    ) -> None:
        self.bands, self.span, self.thetas = bands, span, thetas
        self.knots, self.slopes, self.widths = knots, slopes, np.append(np.diff(knots), np.inf)
        self.rank = bands.ranks[bands.anchor]
        self.anchor, self.count = bands.top[self.rank - 1], bands.above[self.rank - 1]
        self.shift = noise * bands.anchor_error

    def quantile(self, above: float) -> Array:
        """Return each tail's value at which a count ``above`` of the sample is expected above."""
        depth = np.log(self.count / above) + self.shift
        values = self._value((self._passed(depth) * self.slopes).sum(axis=1))
        if depth.min() < 0:
            inside = np.interp(self.count * np.exp(-depth), self.bands.above, self.bands.top)
            values = np.where(depth < 0, inside, values)
        return values

    def medians(self, above: Array) -> Array:
        """Return the median of `quantile` for each of many counts, at much less cost."""
        depth = np.log(self.count / above)[:, None] + self.shift
        band = (depth >= self.knots[1:, None, None]).sum(axis=0, dtype=np.int8)
        place = band + self.knots.size * np.arange(self.shift.size)
        passed = np.maximum(depth - self.knots[band], 0)
        values = self._value(self._rises.take(place) + self.slopes.take(place) * passed)
        if (below := depth < 0).any():
            counts = self.count * np.exp(-depth[below])
            values[below] = np.interp(counts, self.bands.above, self.bands.top)
        middle = self.shift.size // 2
        return np.partition(values, middle)[:, middle]

    def log_above(self, value: float) -> Array:
        """Return the log of the count that each tail expects above a value: `quantile` inverted."""
        if value >= self.anchor:
            return np.log(self.count) + self.shift - self._depth(value)
        return np.log(np.interp(-value, -self.bands.top, self.bands.above)) + self.shift

    def area(self, start: float, end: float) -> Array:
        """Return each tail's integral of the count above, between values from the anchor up."""
        first = self._depth(start)
        ended = np.isinf(first)  # these tails stop short of the start
        first = np.where(ended, 0, first)
        last = self._depth(end) if end < np.inf else np.full_like(first, np.inf)
        excess = self._mean_excess(first, last)
        weight = self.count * np.exp(np.maximum(self.shift - first, -_LARGEST_EXPONENT))
        return np.where(ended, 0, weight * excess)

    @cached_property
    def without_mean(self) -> float:
        """Return the share of the tails whose index ends at 1 or more."""
        return float((self.thetas * self.slopes[:, -1] >= 1).mean())

    def shortfall(self, above: float) -> Array:
        """Return each tail's mean beyond `quantile`."""
        depth = np.log(self.count / above) + self.shift
        start = np.maximum(depth, 0)
        mean = self._value((self._passed(depth) * self.slopes).sum(axis=1))
        mean += self._mean_excess(start, np.full_like(start, np.inf))
        # A level below the anchor also takes in the observed values between the two.
        counts, values = self.bands.above[self.rank - 1 :], self.bands.top[self.rank - 1 :]
        totals = np.append(0, np.cumsum(np.diff(counts) * (values[1:] + values[:-1]) / 2))
        count = np.minimum(self.count * np.exp(start - depth), counts[-1])
        return (self.count * mean + np.interp(count, counts, totals)) / count

    @cached_property
    def _rises(self) -> Array:
        """Return each tail's rise at each knot."""
        rises = np.cumsum(self.slopes[:, :-1] * self.widths[:-1], axis=1)
        return np.c_[np.zeros(len(rises)), rises]

    def _depth(self, value: float) -> Array:
        """Return each tail's depth at a value from the anchor up, or infinity if it ends before."""
        rise = shape_log((value - self.anchor) / self.span, self.thetas)
        return np.clip((rise[:, None] - self._rises) / self.slopes, 0, self.widths).sum(axis=1)

    def _mean_excess(self, start: Array, end: Array) -> Array:
        """Return each tail's integral of Q'(s) exp(start - s) between two depths."""
        passed, index = self._passed(start), self.thetas[:, None] * self.slopes
        left = self._passed(end) - passed
        endless = np.isinf(left)
        left[endless] = 0
        growth = self.thetas[:, None] * (self._rises + self.slopes * passed)
        growth -= self.knots + passed - start[:, None]
        with np.errstate(over="ignore", divide="ignore"):
            lengths = left * special.exprel((index - 1) * left)
            lengths[endless] = 1 / np.maximum(1 - index[endless], 0)
            entering = self.slopes * np.exp(np.clip(growth, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
            return self.span * (entering * lengths).sum(axis=1)

    def _passed(self, depth: Array) -> Array:
        """Return how much of each band lies before each tail's depth."""
        return np.minimum(np.maximum(depth[:, None] - self.knots, 0), self.widths)

    def _value(self, rise: Array) -> Array:
        exponent = np.minimum(self.thetas * rise, _LARGEST_EXPONENT)
        with np.errstate(over="ignore"):
            return self.anchor + self.span * (np.expm1(exponent) / self.thetas)
