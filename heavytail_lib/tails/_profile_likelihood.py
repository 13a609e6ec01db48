"""Profile-likelihood intervals, as the range of a quantity over a likelihood region.

The GPD with its exceedance rate and the GEV both have three parameters. In suitable coordinates
the last enters the log-likelihood as -n (exp(v) - v - 1), so the surface of the region is known
once the other two are given. Those two are searched on grids that close in on each extreme.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from .._checks import Array, as_levels
from ._gpd_estimators import LOWEST_T

_OFFSETS = np.geomspace(1e-4, 100, 48)
_GRID = np.linspace(0, 1, 21)


class Interval(NamedTuple):
    """The ends of a confidence interval: numbers, or arrays with an entry for each level.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_gpd(((np.arange(1000) + 0.5) / 1000) ** -0.5, k=200)
    >>> low, high = interval = fit.shape_interval()
    >>> interval.low < 0.5 < interval.high
    True
    """

    low: float | Array  #: The lower end.
    high: float | Array  #: The upper end.


def allowed_drop(confidence_level: float) -> float:
    """Return how far the log-likelihood may fall: half a quantile of chi-squared(1)."""
    confidence = as_levels(confidence_level, "confidence_level")
    if confidence.ndim:
        raise ValueError("confidence_level must be one number, such as 0.95")
    return float(special.ndtri((1 + confidence) / 2) ** 2 / 2)


def both_roots(drop: Array) -> Array:
    """Solve exp(v) - v - 1 = drop: the negative root, then the positive. NaN if drop < 0."""
    drop = np.where(drop < 0, np.nan, np.maximum(drop, 1e-20))
    near = np.sqrt(2 * drop)  # the size of both roots if the drop is small; at a cap it is not
    v = np.array([-np.minimum(near + drop / 3, drop + 1), np.log1p(near + drop)])
    for _ in range(5):
        v -= 1 - (v + drop) / np.expm1(v)
    return v


def _highest(score: Callable[[Array], Array], low: Array, high: Array, rounds: int) -> Array:
    """Maximise over many intervals at once. `score` maps a grid in each row to its values."""
    best = np.full(low.shape, -np.inf)
    for _ in range(rounds):
        grid = low[:, None] + (high - low)[:, None] * _GRID
        values = score(grid)
        peak, rows = values.argmax(axis=1), np.arange(len(grid))
        best = np.maximum(best, values[rows, peak])
        low = grid[rows, np.maximum(peak - 1, 0)]
        high = grid[rows, np.minimum(peak + 1, _GRID.size - 1)]
    return best


def region_range(
    slack: Callable[[Array], Array],
    section: Callable[[Array], Callable[[Array], Array]],
    centre: float,
) -> tuple[float, float]:
    """Return the least and the greatest value of a quantity over a likelihood region.

    `slack(t)` is the profile log-likelihood above the cut-off, and peaks at `centre`.
    `section(t)` returns a function of the second coordinate, scaled to [-1, 1] with a row for
    each t, that gives the quantity at both roots: NaN where there are none.
    """
    t = np.maximum(centre + np.r_[-_OFFSETS[::-1], 0, _OFFSETS], LOWEST_T)
    inside = np.flatnonzero(slack(t) >= 0)
    low, high = t[[max(inside[0] - 1, 0)]], t[[min(inside[-1] + 1, t.size - 1)]]

    def extreme(sign: int) -> float:
        def over_section(grid: Array) -> Array:
            quantity, ends = section(grid[0]), np.ones(grid.size)

            def score(u: Array) -> Array:
                values = sign * quantity(u)
                return np.where(np.isnan(values), -np.inf, values).max(axis=0)

            return _highest(score, -ends, ends, rounds=3)[None]

        return sign * float(_highest(over_section, low, high, rounds=4)[0])

    return extreme(-1), extreme(1)
