"""The default estimates: the data themselves where they suffice, and an averaged tail beyond."""

from copy import deepcopy
from functools import cached_property

import numpy as np
from scipy import special

from .._checks import Array
from .._warnings import Doubts, WildValueWarning
from ..quantiles import sample_rank
from ..tails import ANCHOR_RANK, DRAWS, AveragedTail, TailDraws, tail_bands, tail_constants

# The tails that fool the posterior are heavier than they look. These multiply each end's score.
LOW_REACH, HIGH_REACH = 0.85, 1.15
MOST_MISSES = 3  # times the nominal rate, on each side that the order statistics can bound
MODELLED_IN_MEAN = 5  # a shortfall averages the data themselves, bar this many of the largest
CONTRADICTION = 0.95  # the confidence at which the order statistics overrule the estimate
_WILD_ABOVE, _WILD_SHARE = 0.01, 0.9  # a wild maximum passes this share of the 1-in-100n quantiles
_WILD_SPANS = 10  # or lies this many times as far above the anchor as it was drawn in to

_SCORES = special.ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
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
    }


def order_interval(ordered: Array, level: float, confidence_level: float) -> tuple[float, float]:
    """Return the order statistics that enclose a quantile, whatever the law, or infinity."""
    n, tail = ordered.size, (1 - confidence_level) / 2
    centre, reach = n * level, 10 * np.sqrt(n * level * (1 - level)) + 10
    counts = np.arange(max(int(centre - reach), 0), min(int(centre + reach), n) + 1)
    # The count of values below the quantile is binomial.
    low, high = counts[0] + np.searchsorted(special.bdtr(counts, n, level), [tail, 1 - tail])
    return ordered[low - 1] if low else -np.inf, ordered[high] if high < n else np.inf


class Automatic:
    """Value at risk and expected shortfall for one sample in ascending order.

    ``doubts`` gathers what the fitted tail gives cause to warn of.
    """

    def __init__(self, ordered: Array, confidence_level: float, cap: float = np.inf) -> None:
        self.ordered, self.n, self.cap = ordered, ordered.size, cap
        self.confidence_level = confidence_level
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
                        f"a wild value: the largest, {largest:g}, is far beyond the tail of the "
                        "rest, and was given little weight; if it is no error, far quantiles and "
                        "the expected shortfall may be much too low"
                    )
                )
        return draws

    def choice(self, modelled: bool) -> tuple[str, int | None]:
        """Return the name of what carries the most weight, and its k."""
        if not modelled:
            return "auto: sample quantile", None
        family, k = self.tail.favourite()
        return f"auto: {family} tail", k

    def value_at_risk(self, level: float) -> Triple:
        if level <= self.handover:
            return self._sample(level), *self._sample_interval(level)
        estimate, *ends = self._summary(self.draws.quantile(self._above(level)))
        low, high, floor, ceiling = self._checked(level, *ends)
        estimate = min(max(estimate, floor, self._sample(self.handover)), ceiling, self.cap)
        return estimate, min(max(low, self.ordered[0]), estimate), max(high, estimate)

    def expected_shortfall(self, level: float) -> Triple:
        if level <= self.mean_handover:
            result = self._summary(self._shortfalls_inside(level))
        else:
            estimate, low, high = self._summary(self.draws.shortfall(self._above(level)))
            result = max(estimate, self._least_shortfall), low, high
        estimate, low, high = np.maximum(result, self.value_at_risk(level))
        estimate = min(estimate, self.cap)
        return estimate, min(low, estimate), max(high, estimate)

    def _above(self, level: float) -> float:
        return (self.n + 0.5) * (1 - level)

    def _sample(self, level: float) -> float:
        return float(self.ordered[sample_rank(self.n, np.asarray(level))])

    def _sample_interval(self, level: float) -> tuple[float, float]:
        return order_interval(self.ordered, level, self.confidence_level)

    def _checked(self, level: float, low: float, high: float) -> tuple[float, float, float, float]:
        """Return the ends as the order statistics widen them, and their bounds on the estimate."""
        # The count above a high quantile is nearly Poisson, which gives ranks between whole ones.
        miss = min(MOST_MISSES * (1 - self.confidence_level) / 2, 0.5)
        lower, upper = special.gdtrib(1, [miss, 1 - miss], self._above(level))
        top = self.tail.bands.top
        ranks, recorded = np.arange(1, top.size + 1), self.ordered[: -top.size - 1 : -1]
        most = np.interp(upper, ranks, np.maximum(top, np.minimum(recorded, recorded[1])))
        low = min(low, np.interp(lower, ranks, top)) if lower >= 1 else low
        ceiling = order_interval(self.ordered, level, CONTRADICTION)[1]
        return low, max(high, most), self._floor(level), ceiling

    def _floor(self, level: float) -> float:
        """Return the order statistics' lower bound, in which a lone wild maximum has no say."""
        bound = order_interval(self.ordered, level, CONTRADICTION)[0]
        return min(bound, max(self.tail.bands.top[0], self.ordered[-2]))

    @cached_property
    def _least_shortfall(self) -> float:
        """Return the estimate at the handover, from which it may only rise."""
        return self._summary(self._shortfalls_inside(self.mean_handover))[0]

    def _shortfalls_inside(self, level: float) -> Array:
        """Average the data up to the handover, and add each tail's mean excess beyond it."""
        start, end = self._sample(level), self._sample(self.mean_handover)
        mean, error = self._layer(level, start, end)
        excess = np.sort(self.draws.shortfall(self._above(self.mean_handover))) - end
        # A sample that is high in the layer is high in its tail too, so their errors go together.
        return start + mean + _SCORES * error + excess * (1 - self.mean_handover) / (1 - level)

    def _layer(self, level: float, start: float, end: float) -> tuple[float, float]:
        """Return the mean excess over ``start`` of values cut off at ``end``, and its error."""
        layer = np.minimum(self.ordered[sample_rank(self.n, np.asarray(level)) :], end) - start
        # Lest the squares overflow, the spread is taken in units of the layer's height.
        count, height = self.n * (1 - level), (end - start) or 1.0
        squares = ((layer / height) ** 2).sum() - (layer.sum() / height) ** 2 / self.n
        return layer.sum() / count, height * np.sqrt(max(squares, 0)) / count

    def _summary(self, values: Array) -> Triple:
        """Return the median of the draws, and the ends of their interval."""
        values, score = np.sort(values), special.ndtri((1 + self.confidence_level) / 2)
        low, high = (
            -_upper_end(-values[::-1], LOW_REACH * score),
            _upper_end(values, HIGH_REACH * score),
        )
        return values[DRAWS // 2], low, high


def _upper_end(values: Array, score: float) -> float:
    """Return the draw at a normal score, or a straight continuation of the largest ones."""
    if score <= _SCORES[-1] or np.isinf(values[-1]):
        return values[min(_SCORES.searchsorted(score), DRAWS - 1)]
    rate = (values[-1] - values[-_INNER]) / (_SCORES[-1] - _SCORES[-_INNER])
    return values[-1] + rate * (score - _SCORES[-1])
