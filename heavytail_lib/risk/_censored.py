"""The default and Weissman's estimates, when some values are known only to be at least so large."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import Array
from ..tails import (
    ANCHOR_RANK,
    FEWEST_VALUES,
    AveragedTail,
    Flags,
    KaplanMeier,
    censored_tail,
    tail_bands,
)
from ._automatic import CONTRADICTION, MODELLED_IN_MEAN, Automatic, count_interval, order_interval
from ._named_methods import RESAMPLES

TAKE_CENSORING = ("auto", "weissman")


class CensoredAutomatic(Automatic):
    """The default, with depth measured by Kaplan and Meier's law in place of the ranks.

    Its ladder is made of the values seen in full. The censored ones count among those at risk.
    """

    def __init__(self, recorded: Array, censored: Flags, confidence_level: float) -> None:
        self.law, self.recorded = KaplanMeier(recorded, censored), recorded
        seen = self.law.values.size
        if seen < FEWEST_VALUES:
            raise ValueError(
                f"x has too few uncensored values: {seen} of {recorded.size}, and "
                f"{FEWEST_VALUES} are needed"
            )
        super().__init__(self.law.values, confidence_level)
        self.n = recorded.size
        self.handover, self.mean_handover = (
            1 - self.law.survival[-1 - min(rank, seen // 2)]
            for rank in (ANCHOR_RANK, MODELLED_IN_MEAN)
        )

    @cached_property
    def tail(self) -> AveragedTail:
        return AveragedTail(tail_bands(self.ordered, self.law))

    def sample_quantile(self, level: float) -> float:
        return self.law.quantile(level)

    def _sample_interval(self, level: float) -> tuple[float, float]:
        return self.law.interval(level, special.ndtri((1 + self.confidence_level) / 2))

    def _checked(self, level: float, low: float, high: float) -> tuple[float, float, float, float]:
        least, most = self.law.interval(level, -special.ndtri(self._miss))
        if self.law.quantile(level) < self.ordered[-1]:
            low = min(low, least)
        ceiling = self.law.interval(level, special.ndtri((1 + CONTRADICTION) / 2))[1]
        return low, max(high, min(most, self.tail.bands.top[0])), self._floor(level), ceiling

    def _floor(self, level: float) -> float:
        """Return the bound from the recorded values, which are at most the real ones."""
        return min(order_interval(self.recorded, level, CONTRADICTION)[0], self._highest_floor)

    @cached_property
    def _highest_floor(self) -> float:
        return self.recorded[-2]

    def _contradicted(self, values: ArrayLike) -> tuple[Array, Array]:
        least = count_interval(self.recorded, values, CONTRADICTION)[0]
        return least, self._share_interval(values, CONTRADICTION)[1]

    def counted(self, values: ArrayLike) -> tuple[Array, Array]:
        within = np.minimum(values, np.nextafter(self.largest, -np.inf))
        return self._share_interval(within, 1 - 2 * self._miss)

    def _sample_share(self, value: float) -> float:
        return float(self.law.share_above(value))

    def _share_interval(self, values: ArrayLike, confidence_level: float) -> tuple[Array, Array]:
        return self.law.share_interval(values, special.ndtri((1 + confidence_level) / 2))

    def sample_area(self, start: float, end: float) -> tuple[float, float]:
        return self.law.layer(start, end)


def weissman_table(
    recorded: Array,
    censored: Flags,
    levels: Array,
    k: int,
    confidence_level: float,
    rng: np.random.Generator,
) -> Array:
    """Return estimates, then both ends, by measure and level. A resampled value keeps its flag."""
    n = recorded.size
    values, draws = _weissman(recorded, censored, levels, k), []
    for _ in range(RESAMPLES):
        chosen = np.sort(rng.integers(n, size=n))
        if censored[chosen[-k:]].all():  # nothing then bounds the index
            draws.append(np.full_like(values, np.inf))
        else:
            draws.append(_weissman(recorded[chosen], censored[chosen], levels, k))
    tail = (1 - confidence_level) / 2
    low, high = np.quantile(draws, [tail, 1 - tail], axis=0, method="inverted_cdf")
    return np.array([values, np.minimum(low, values), np.maximum(high, values)])


def _weissman(recorded: Array, censored: Flags, levels: Array, k: int) -> Array:
    """Return value at risk and expected shortfall: Kaplan and Meier's law, then a Pareto tail."""
    index, anchor, share = map(float, censored_tail(recorded, censored, np.asarray(k)))
    law, factor = KaplanMeier(recorded, censored), 1 / (1 - index) if index < 1 else np.inf
    columns = []
    for level in levels:
        if 1 - level <= share:
            with np.errstate(over="ignore"):
                quantile = anchor * (share / (1 - level)) ** index
            columns.append((quantile, quantile * factor))
        else:
            quantile = min(law.quantile(level), anchor)
            area = law.layer(quantile, anchor)[0] + share * anchor * (factor - 1)
            columns.append((quantile, quantile + area / (1 - level)))
    return np.transpose(columns)
