"""The default's estimated tail as a table of points, under which a mean is an area.

A mean takes in events of any rarity, and with a tail index near 1 nearly all of it comes from those
that no sample can speak of. So the estimate is followed only as far as a horizon. Beyond that it
keeps its own index, up to a limit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._checks import Array
from ..tails import TailDraws

HEAVIEST_BEYOND = 0.5  # the tail index beyond the horizon is at most this
_STEP = 0.25  # of depth, from one point to the next
_LOOK_AHEAD = 2.0  # the depth beyond the horizon over which the tail's own index is measured
_BEYOND = np.arange(1, 81) * _STEP  # far enough to leave out under a ten-thousandth of the rest
_DEEPEST = 1e-100  # the least count at a horizon
_LEAST_SHARE = 1e-300


def median_curve(draws: TailDraws, first: float, horizon: float) -> tuple[Array, Array]:
    """Return values and the count above each, from a first count to well past the horizon's."""
    reach = np.log(first / max(horizon, _DEEPEST))
    depths = np.append(np.arange(0, reach, _STEP), [reach, reach + _LOOK_AHEAD])
    *values, last, ahead = draws.medians(first * np.exp(-depths))
    height = last - draws.anchor
    index = min(np.log((ahead - draws.anchor) / height) / _LOOK_AHEAD, HEAVIEST_BEYOND)
    values += [last, *(last + height * np.expm1(index * _BEYOND))]
    return np.array(values), first * np.exp(-np.append(depths[:-1], reach + _BEYOND))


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
