"""The default estimates: the data themselves where they suffice, and an averaged tail beyond."""

from copy import deepcopy
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._amounts import exact
from .._checks import Array
from .._warnings import Doubts, WildValueWarning
from ..quantiles import sample_rank
from ..tails import ANCHOR_RANK, DRAWS, AveragedTail, TailDraws, tail_bands, tail_constants
from ._survival_curve import HEAVIEST_BEYOND

# The tails that fool the posterior are heavier than they look. These multiply each end's score.
LOW_REACH, HIGH_REACH = 0.85, 1.15
MOST_MISSES = 3  # times the nominal rate, on each side that the order statistics can bound
MODELLED_IN_MEAN = 5  # a shortfall's interval is from the data, bar this many of the largest
CONTRADICTION = 0.95  # the confidence at which the order statistics overrule the estimate
_COARSE = 3  # the top values are coarsely rounded if, on average, so many are equal
_OFF_GRID = 1e-3  # steps
_WILD_ABOVE, _WILD_SHARE = 0.01, 0.9  # a wild maximum passes this share of the 1-in-100n quantiles
_WILD_SPANS = 10  # or lies this many times as far above the anchor as it was drawn in to

SCORES = special.ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
_INNER = DRAWS // 32  # past the outermost draw, an end moves at the rate from this one to it

Triple = tuple[float, float, float]


def default_constants() -> dict[str, object]:
    """Return a copy of the constants behind ``method="auto"``, by name.

    The book's page on the default gives the reason for each. They describe this version of the
    method, and a later one may have others. Changing the copy changes no estimate.

    Returns
    -------
    dict
        A normal prior is a pair: its mean and its standard deviation.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.default_constants()["ANCHOR_RANK"]
    30
    """
    return deepcopy(tail_constants()) | {
        "LOW_REACH": LOW_REACH,
        "HIGH_REACH": HIGH_REACH,
        "MOST_MISSES": MOST_MISSES,
        "CONTRADICTION": CONTRADICTION,
        "MODELLED_IN_MEAN": MODELLED_IN_MEAN,
        "HEAVIEST_BEYOND": HEAVIEST_BEYOND,
    }


def order_interval(ordered: Array, level: float, confidence_level: float) -> tuple[float, float]:
    """Return the order statistics that enclose a quantile, whatever the law, or infinity."""
    n, tail = ordered.size, (1 - confidence_level) / 2
    centre, reach = n * level, 10 * np.sqrt(n * level * (1 - level)) + 10
    counts = np.arange(max(int(centre - reach), 0), min(int(centre + reach), n) + 1)
    # The count of values below the quantile is binomial.
    low, high = counts[0] + np.searchsorted(special.bdtr(counts, n, level), [tail, 1 - tail])
    return ordered[low - 1] if low else -np.inf, ordered[high] if high < n else np.inf


def count_interval(
    ordered: Array, values: ArrayLike, confidence_level: float
) -> tuple[Array, Array]:
    """Return Clopper and Pearson's bounds on the share above values: `order_interval` inverted."""
    below, places = np.unique(ordered.searchsorted(values, side="right"), return_inverse=True)
    above, tail = ordered.size - below, (1 - confidence_level) / 2
    low = np.where(above > 0, special.betaincinv(above, below + 1, tail), 0.0)
    high = np.where(below > 0, special.betaincinv(above + 1, below, 1 - tail), 1.0)
    return low[places].reshape(np.shape(values)), high[places].reshape(np.shape(values))


class Automatic:
    """The quantiles and probabilities of one sample in ascending order.

    ``doubts`` gathers what the fitted tail gives cause to warn of.
    """

    def __init__(self, ordered: Array, confidence_level: float, cap: float = np.inf) -> None:
        self.ordered, self.n, self.cap = ordered, ordered.size, cap
        self.confidence_level = confidence_level
        self._miss = min(MOST_MISSES * (1 - confidence_level) / 2, 0.5)
        self.largest = ordered[-1]
        self.doubts: Doubts = []
        # A small sample still uses its own values up to the median.
        self.handover = 1 - min(ANCHOR_RANK / self.n, 0.5)
        self.mean_handover = 1 - min(MODELLED_IN_MEAN / self.n, 0.5)

    @cached_property
    def tail(self) -> AveragedTail:
        return AveragedTail(tail_bands(self.ordered))

    @cached_property
    def draws(self) -> TailDraws:
        draws, largest = self.tail.draws(), self.largest
        if self.tail.bands.top[0] < largest:
            far = np.sort(draws.quantile(_WILD_ABOVE))[int(_WILD_SHARE * DRAWS)]
            if min(far, draws.anchor + _WILD_SPANS * draws.span) < largest:
                self.doubts.append(
                    WildValueWarning(
                        f"a wild value: the largest, {exact(largest)}, is far beyond the tail of "
                        "the rest, and was given little weight; if it is no error, far quantiles "
                        "and the expected shortfall may be much too low"
                    )
                )
        return draws

    def choice(self) -> tuple[str, int]:
        """Return the name of the tail that carries the most weight, and its k."""
        family, k = self.tail.favourite()
        return f"auto: {family} tail", k

    def value_at_risk(self, level: float) -> Triple:
        if level <= self.handover:
            return self.sample_quantile(level), *self._sample_interval(level)
        estimate, *ends = self.summary(self.draws.quantile(self.count_above(level)))
        low, high, floor, ceiling = self._checked(level, *ends)
        estimate = min(max(estimate, floor, self.sample_quantile(self.handover)), ceiling, self.cap)
        if self._step:  # the true quantile is on the grid, perhaps at the point nearest to this end
            low = min(low, self._grid_below(low + self._step / 2))
        return estimate, min(max(low, self.ordered[0]), estimate), max(high, estimate)

    def share(self, value: float) -> float:
        """Return the estimated chance of exceeding a value. This inverts `value_at_risk`."""
        if value < self.join:
            return self._sample_share(value)
        share = np.sort(self._drawn_shares(value))[DRAWS // 2]
        return float(self.overruled(value, share)) if value < self.cap else 0.0

    def probability(self, value: float) -> Triple:
        estimate, (low, high) = self.share(value), self._share_ends(value)
        return estimate, min(low, estimate), max(high, estimate)

    @cached_property
    def join(self) -> float:
        """Return the value at which the fitted tail takes over from the data."""
        return self.sample_quantile(self.handover)

    def overruled(self, values: ArrayLike, shares: ArrayLike) -> Array:
        """Return shares within the bounds that `value_at_risk` keeps to."""
        least, most = self._contradicted(values)
        least = np.where(np.less(values, self._highest_floor), least, 0)
        return np.minimum(np.clip(shares, least, most), 1 - self.handover)

    def _contradicted(self, values: ArrayLike) -> tuple[Array, Array]:
        return self._share_interval(values, CONTRADICTION)

    def _drawn_shares(self, value: float) -> Array:
        if self._step:  # the tails are of unrounded values, which must pass the middle of a step
            value = self._grid_below(value) + self._step / 2
        return np.exp(self.draws.log_above(value)) / (self.n + 0.5)

    def _share_ends(self, value: float) -> tuple[float, float]:
        """Return the ends for the chance of exceeding a value, as the counts widen them."""
        counted = self._share_interval(min(value, self.join), self.confidence_level)
        if value < self.join:
            return float(counted[0]), float(counted[1])
        _, low, high = self.summary(self._drawn_shares(value))
        least, most = map(float, self.counted(value))
        high = max(high, most) if value <= self.largest else high
        # Neither end may rise above what it was at the join.
        return max(min(low, least, float(counted[0])), 0), min(high, float(counted[1]))

    def counted(self, values: ArrayLike) -> tuple[Array, Array]:
        """Return bounds that seldom miss. From the largest value on, they are those just below."""
        within = np.minimum(values, np.nextafter(self.largest, -np.inf))
        rank = self.n - self.ordered.searchsorted(within, side="right") + 0.5  # as in `_checked`
        least, most = (special.gammaincinv(rank, p) for p in (self._miss, 1 - self._miss))
        return least / self.n, most / self.n

    def _sample_share(self, value: float) -> float:
        return (self.n - self.ordered.searchsorted(value, side="right")) / self.n

    def _share_interval(self, values: ArrayLike, confidence_level: float) -> tuple[Array, Array]:
        return count_interval(self.ordered, values, confidence_level)

    @cached_property
    def _step(self) -> float:
        """Return the spacing of a coarse grid on which the largest values lie, or else 0."""
        top = self.ordered[-ANCHOR_RANK:]
        gaps = np.diff(np.unique(top))
        if not gaps.size or _COARSE * (gaps.size + 1) > top.size:
            return 0.0
        steps = gaps / gaps.min()
        return gaps.min() if (np.abs(steps - steps.round()) <= _OFF_GRID * steps).all() else 0.0

    def _grid_below(self, value: float) -> float:
        steps = np.floor((value - self.largest) / self._step + _OFF_GRID)
        return self.largest + steps * self._step

    def count_above(self, level: float) -> float:
        return (self.n + 0.5) * (1 - level)

    def sample_quantile(self, level: float) -> float:
        return float(self.ordered[sample_rank(self.n, np.asarray(level))])

    def _sample_interval(self, level: float) -> tuple[float, float]:
        return order_interval(self.ordered, level, self.confidence_level)

    def _checked(self, level: float, low: float, high: float) -> tuple[float, float, float, float]:
        """Return the ends as the order statistics widen them, and their bounds on the estimate."""
        # The count above a high quantile is nearly Poisson, which gives ranks between whole ones.
        lower, upper = special.gdtrib(1, [self._miss, 1 - self._miss], self.count_above(level))
        top = self.tail.bands.top
        ranks, recorded = np.arange(1, top.size + 1), self.ordered[: -top.size - 1 : -1]
        most = np.interp(upper, ranks, np.maximum(top, np.minimum(recorded, recorded[1])))
        low = min(low, np.interp(lower, ranks, top)) if lower >= 1 else low
        ceiling = order_interval(self.ordered, level, CONTRADICTION)[1]
        return low, max(high, most), self._floor(level), ceiling

    def _floor(self, level: float) -> float:
        """Return the order statistics' lower bound."""
        return min(order_interval(self.ordered, level, CONTRADICTION)[0], self._highest_floor)

    @cached_property
    def _highest_floor(self) -> float:
        """Return the most that a lower bound can be, since a lone wild maximum has no say."""
        return max(self.tail.bands.top[0], self.ordered[-2])

    def sample_area(self, start: float, end: float) -> tuple[float, float]:
        """Return the sample's mean loss to the layer between two values, and its error."""
        layer = np.minimum(self.ordered[self.ordered.searchsorted(start) :], end) - start
        # Lest the squares overflow, the spread is taken in units of the layer's height.
        height = (end - start) or 1.0
        squares = ((layer / height) ** 2).sum() - (layer.sum() / height) ** 2 / self.n
        return layer.sum() / self.n, height * np.sqrt(max(squares, 0)) / self.n

    def summary(self, values: Array) -> Triple:
        """Return the median of the draws, and the ends of their interval."""
        values, score = np.sort(values), special.ndtri((1 + self.confidence_level) / 2)
        low, high = (
            -_upper_end(-values[::-1], LOW_REACH * score),
            _upper_end(values, HIGH_REACH * score),
        )
        return values[DRAWS // 2], low, high


def _upper_end(values: Array, score: float) -> float:
    """Return the draw at a normal score, or a straight continuation of the largest ones."""
    if score <= SCORES[-1] or np.isinf(values[-1]):
        return values[min(SCORES.searchsorted(score), DRAWS - 1)]
    rate = (values[-1] - values[-_INNER]) / (SCORES[-1] - SCORES[-_INNER])
    return values[-1] + rate * (score - SCORES[-1])
