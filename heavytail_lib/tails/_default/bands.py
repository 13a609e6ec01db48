"""The largest values of a sample, reduced to a ladder of ranks and the bands between them.

Depth is minus the log of the share of the sample above a point. The depth gained across a band of
m values is nearly a gamma variable with shape m, whatever the law. So a band's height over its
expected depth measures the slope of the quantile function there, with a known error.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._checks import Array
from .._kaplan_meier import KaplanMeier
from .._order_statistics import FEWEST_DISTINCT

FEWEST_VALUES = 20
ANCHOR_RANK = 30  # the tail is continued from this order statistic, whose depth is well known
# The ranks grow by about half. Below the last, any model's bias exceeds its noise.
RANKS = np.array([1, 3, 6, 11, 19, 30, 45, 68, 100, 150, 225, 340, 510, 760, 1140, 1700, 2500])
_EXPECTED_ABOVE = np.exp(special.digamma(np.arange(1, RANKS[-1] + 1)))  # about the rank less a half
DEEPEST_SHARE = 0.75  # of the usable values: the rest say nothing of the tail
_FEWEST_KEPT = 4 * ANCHOR_RANK  # intervals near the anchor read the values below it
MOST_WILD = 5  # more values than this, standing apart, are taken to be part of the tail
WILD_GAP = 5  # the most that a gap at the top counts for, in spreads of the ten values below it
FLATTEST = 0.05  # the least slope of a top band, as a share of the slope over the top ten values


@dataclass(frozen=True)
class Bands:
    """The ladder of one sample, from the top down."""

    top: Array  # the largest values, with ties spread and wild ones drawn in
    above: Array  # for each of them, the count of the sample that is expected above it
    ranks: NDArray[np.intp]  # the rungs, counted from 1
    edges: Array  # the value at each rung
    usable: float  # the count from which depth is measured
    anchor_error: float  # the standard error of the anchor's depth

    @cached_property
    def anchor(self) -> int:
        """Return the anchor's place on the ladder, which is also the number of bands above it."""
        return _anchor(self.ranks)

    @cached_property
    def counts(self) -> Array:
        return np.diff(self.ranks).astype(float)

    @cached_property
    def depths(self) -> Array:
        return np.log((self.usable + 0.5) / self.above[self.ranks - 1])


def usable_count(ordered: Array) -> int:
    """Return how many of the largest values of an ascending sample a tail could describe."""
    positives = ordered.size - int(ordered.searchsorted(0, side="right"))
    # A lump at the minimum, such as policies without a claim, is no part of the tail.
    usable = ordered.size + 1 - int(ordered.searchsorted(ordered[0], side="right"))
    return min(usable, positives) if positives >= max(FEWEST_VALUES, usable / 4) else usable


def tail_bands(ordered: Array, law: KaplanMeier | None = None) -> Bands:
    """Return the ladder of an ascending sample, or of the values that ``law`` saw in full."""
    n, usable = ordered.size, usable_count(ordered)
    distinct = 1 + int(np.count_nonzero(np.diff(ordered[-usable:])))
    if usable < FEWEST_VALUES or distinct < FEWEST_DISTINCT:
        raise ValueError(_too_little(n, usable, distinct))
    ranks = RANKS[: np.searchsorted(RANKS, DEEPEST_SHARE * usable, side="right")]
    top = np.maximum(_spread_ties(ordered, min(max(ranks[-1], _FEWEST_KEPT), n)), ordered[0])
    _draw_in_wild_values(top)
    rank = ranks[_anchor(ranks)]
    if law is None:
        above, start = _EXPECTED_ABOVE[: top.size], float(usable)
        variance = (1 - above[rank - 1] / n) / rank
    else:
        counts = np.exp(special.digamma(law.n + 1) - law.depths[::-1])
        above, start = counts[: top.size], counts[usable - 1] + 0.5
        variance = law.variances[: 1 - rank].sum()
    edges = _edges(top[ranks - 1], above[ranks - 1])
    return Bands(top, above, ranks, edges, start, np.sqrt(variance))


def _anchor(ranks: NDArray[np.intp]) -> int:
    return int((ranks <= ANCHOR_RANK).sum()) - 1


def _draw_in_wild_values(top: Array) -> None:
    """Shorten, in place, any gap among the first few values that dwarfs the spread below it."""
    for place in range(MOST_WILD, 0, -1):
        spread = top[place] - top[min(place + 10, top.size - 1)]
        if top[place - 1] > top[place] + WILD_GAP * spread:
            # Those above share one more allowance, or each would widen the spread for the next.
            most = top[place] + WILD_GAP * spread * (1 + np.linspace(0, 1, place)[::-1])
            np.minimum(top[:place], most, out=top[:place])
            return


def _edges(values: Array, above: Array) -> Array:
    """Return the rungs' values, with the top two bands kept from being flat by chance."""
    least = FLATTEST * (values[0] - values[3]) / np.log(above[3] / above[0])
    edges = values.copy()
    for band in (1, 0):
        height = max(values[band] - values[band + 1], least * np.log(above[band + 1] / above[band]))
        edges[band] = edges[band + 1] + height
    return edges


def _spread_ties(ordered: Array, count: int) -> Array:
    """Return the largest values, descending, with each group of ties spread as if rounded."""
    first = max(int(np.searchsorted(ordered, ordered[-count])) - 1, 0)
    part = ordered[first:]
    if (part[1:] > part[:-1]).all():
        return ordered[: -count - 1 : -1].copy()
    values, sizes = np.unique(part, return_counts=True)
    gaps = np.diff(values)
    widths = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]])
    group = np.repeat(np.arange(values.size), sizes)[-count:]
    place = np.arange(sizes.sum())[-count:] - (np.cumsum(sizes) - sizes)[group]
    return (values[group] + widths[group] * ((place + 0.5) / sizes[group] - 0.5))[::-1]


def _too_little(n: int, usable: int, distinct: int) -> str:
    if n < FEWEST_VALUES:
        return f"x has too few values for a tail model: {n}, and {FEWEST_VALUES} are needed"
    if usable < FEWEST_VALUES:
        return (
            f"x has too many ties: {n - usable + 1} of its {n} values equal the minimum, and a "
            f"tail model needs {FEWEST_VALUES} values above them"
        )
    return (
        f"x has too many ties: its upper tail takes only {distinct} distinct value(s), and a tail "
        f"model needs {FEWEST_DISTINCT}; use unrounded data, or method='sample'"
    )
