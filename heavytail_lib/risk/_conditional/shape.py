"""How the law of positive values changes along a covariate: its location, scale and stretch.

Each is the exponential of a smooth curve. Each is fitted to the means of values whose extremes
have been drawn in, so that neither a heavy tail nor a wild value can pull it far.
"""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ...tails import ANCHOR_RANK
from .curves import Curve, Groups

FLOOR = 1e-9  # the least value, where the median is about 1
PASSES = 8  # the location and the scale each need the other
# The shares of the values that are drawn in, for each curve.
CLIPPED_IN_LOCATION, CLIPPED_IN_SCALE, CLIPPED_IN_STRETCH = 0.05, 0.01, 0.05
STRETCHED = 0.2  # of the values above the location lie above the knee
_LEAST_RATIO = 0.2  # a group with no excess counts as having this share of what was expected
_NO_NOISE = 1e-24


@dataclass(frozen=True)
class Shape:
    """The logarithms of the three curves."""

    location: Curve
    scale: Curve
    stretch: Curve
    knee: float  # the residual above which the stretch applies
    knee_level: float


def fit_shape(x: Array, groups: Groups) -> tuple[Shape, Array]:
    """Return the curves, and the residuals that they leave."""
    location, scale = np.full(x.size, _drawn_in(x).mean()), np.ones(x.size)
    for _ in range(PASSES):
        drawn_in, relative = _drawn_in((x - location) / scale), scale / location
        noise = groups.means(relative) ** 2 * drawn_in.var()
        of_location, location = _improved(location, 1 + relative * drawn_in, noise, groups)

        excess = _excess((x - location) / scale, CLIPPED_IN_SCALE)
        excess = excess / excess.mean() if excess.any() else np.ones(x.size)
        of_scale, scale = _improved(scale, excess, excess.var(), groups)

    residuals = (x - location) / scale
    knee = np.quantile(_upper(residuals), 1 - STRETCHED, method="lower")
    of_stretch, above = _stretch(residuals - knee, groups), residuals > knee
    stretch = np.exp(groups.read(of_stretch.values, groups.places))
    residuals = np.where(above, knee + (residuals - knee) / stretch, residuals)
    knee_level = 1 - max(above.sum(), 1) / x.size
    return Shape(of_location, of_scale, of_stretch, knee, knee_level), residuals


def _improved(
    fitted: Array, ratios: Array, variance: Array | float, groups: Groups
) -> tuple[Curve, Array]:
    """Return a better curve and its value at each row, given the rows' ratios to the last one."""
    found = np.maximum(groups.means(ratios), 0)
    step = np.log(_LEAST_RATIO + (1 - _LEAST_RATIO) * found) / (1 - _LEAST_RATIO)
    noise = (variance + _NO_NOISE) / groups.sizes
    curve = groups.smooth(groups.means(np.log(fitted)) + step, noise)
    return curve, np.exp(groups.read(curve.values, groups.places))


def _stretch(heights: Array, groups: Groups) -> Curve:
    """Return the mean height above the knee, as a ratio to that of all the rows."""
    above = heights > FLOOR
    if above.sum() < ANCHOR_RANK:
        flat = np.zeros(groups.sizes.size + 2)
        return Curve(flat, flat, None, -np.inf)
    excess = _excess(heights, CLIPPED_IN_STRETCH)
    surplus = above * (excess / excess[above].mean() - 1)
    shares = groups.means(above.astype(float)) + FLOOR
    noise = (surplus[above].var() + _NO_NOISE) / (shares * groups.sizes)
    found = groups.smooth(groups.means(surplus) / shares, noise)
    return found._replace(values=np.log(np.maximum(1 + found.values, _LEAST_RATIO)))


def _drawn_in(values: Array) -> Array:
    return np.clip(values, *np.quantile(values, [CLIPPED_IN_LOCATION, 1 - CLIPPED_IN_LOCATION]))


def _excess(heights: Array, clipped: float) -> Array:
    return np.clip(heights, 0, np.quantile(_upper(heights), 1 - clipped))


def _upper(heights: Array) -> Array:
    """Return the positive heights. Until the location has settled, there may be none."""
    return heights[heights > FLOOR] if heights.max() > FLOOR else np.zeros(1)
