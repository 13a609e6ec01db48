"""Tails that are straight within each band of depth: their quantiles and their means."""

import numpy as np
from scipy import special

from ..._checks import Array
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

    def shortfall(self, above: float) -> Array:
        """Return each tail's mean beyond `quantile`: that, plus the integral of Q'(s) exp(-s)."""
        depth = np.log(self.count / above) + self.shift
        start, passed = np.maximum(depth, 0), self._passed(depth)
        rises = np.cumsum(self.slopes[:, :-1] * self.widths[:-1], axis=1)
        rises = np.c_[np.zeros(len(rises)), rises] + self.slopes * passed
        left, index = self.widths[:-1] - passed[:, :-1], self.thetas[:, None] * self.slopes
        growth = self.thetas[:, None] * rises - (self.knots + passed - start[:, None])
        with np.errstate(over="ignore", divide="ignore"):
            lengths = np.c_[
                left * special.exprel((index[:, :-1] - 1) * left),
                1 / np.maximum(1 - index[:, -1], 0),
            ]
            entering = self.slopes * np.exp(np.clip(growth, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
            mean = self._value((passed * self.slopes).sum(axis=1))
            mean += self.span * (entering * lengths).sum(axis=1)
        # A level below the anchor also takes in the observed values between the two.
        counts, values = self.bands.above[self.rank - 1 :], self.bands.top[self.rank - 1 :]
        totals = np.append(0, np.cumsum(np.diff(counts) * (values[1:] + values[:-1]) / 2))
        count = np.minimum(self.count * np.exp(start - depth), counts[-1])
        return (self.count * mean + np.interp(count, counts, totals)) / count

    def _passed(self, depth: Array) -> Array:
        """Return how much of each band lies before each tail's depth."""
        return np.minimum(np.maximum(depth[:, None] - self.knots, 0), self.widths)

    def _value(self, rise: Array) -> Array:
        exponent = np.minimum(self.thetas * rise, _LARGEST_EXPONENT)
        with np.errstate(over="ignore"):
            return self.anchor + self.span * (np.expm1(exponent) / self.thetas)
