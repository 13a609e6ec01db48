"""The default's estimated tail as a table of points, under which a mean is an area.

A mean with no limit takes in events of any rarity, and with a tail index near 1 nearly all of it
comes from those that no sample can speak of. So for such a mean the estimate is held down. Beyond a
horizon it may rise no faster than a GPD with a limited index, which passes through the anchor and
the estimate at the horizon.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._checks import Array
from ..tails import TailDraws

HEAVIEST_BEYOND = 0.7  # the index of that GPD
_STEP = 0.25  # of depth, from one point to the next
_TRACED, _LOOK_AHEAD = 2.5, 2.0  # depth beyond the horizon; then that which gives the last index
_BEYOND = np.arange(1, 101) * _STEP  # far enough to leave out under a thousandth of the rest
_STEEPEST = 3  # the most for that last index, lest the values overflow
_DEEPEST = 1e-100  # the least count at a horizon
_LEAST_SHARE = 1e-300


def median_curve(draws: TailDraws, first: float, horizon: float) -> tuple[Array, Array, Array]:
    """Return counts from the first to far past the horizon's, their values, and those held down."""
    reach = np.log(first / max(horizon, _DEEPEST))
    depths = np.append(np.arange(0, reach + _TRACED, _STEP), reach + _TRACED)
    asked = np.append(depths, [depths[-1] + _LOOK_AHEAD, reach])
    *heights, ahead, at_horizon = draws.medians(first * np.exp(-asked)) - draws.anchor
    index = np.log(ahead / heights[-1]) / _LOOK_AHEAD
    traced = np.append(heights, heights[-1] * np.exp(min(index, _STEEPEST) * _BEYOND))
    depths = np.append(depths, depths[-1] + _BEYOND)
    limit = at_horizon * np.expm1(HEAVIEST_BEYOND * depths) / np.expm1(HEAVIEST_BEYOND * reach)
    held = np.where(depths > reach, np.minimum(traced, limit), traced)
    return first * np.exp(-depths), draws.anchor + traced, draws.anchor + held


@dataclass(frozen=True)
class SurvivalCurve:
    """Rising values and the share above each. Between them, the log of the share is straight."""

    values: Array
    shares: Array

    def value_at(self, share: float) -> float:
        return float(np.interp(-np.log(share), -self._logs(), self.values))

    def area(self, start: float, end: float) -> float:
        """Return the area under the part of the curve that lies between two values."""
        points = self.values.clip(start, end)
        logs = np.interp(points, self.values, self._logs())
        return float(np.diff(points) * np.exp(logs[:-1]) @ special.exprel(np.diff(logs)))

    def _logs(self) -> Array:
        return np.log(np.maximum(self.shares, _LEAST_SHARE))
