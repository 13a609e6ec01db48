"""Signs that a sample cannot support the estimate asked of it."""

import numpy as np

from .._amounts import amount, exact
from .._checks import Array
from .._warnings import (
    ALLOW_FOR_CLUSTERS,
    CHANGE_SIGN,
    GIVE_LIMIT,
    TAKE_LOSSES,
    USE_DEFAULT,
    CensoringWarning,
    DependenceWarning,
    Doubts,
    ExtrapolationWarning,
    InfiniteMeanWarning,
    SmallSampleWarning,
    TiesWarning,
    UsageWarning,
    WildValueWarning,
)
from ..tails import Flags, describe_lump, usable_count
from ._estimate import ASK_FOR_LAYER

_FEW = 100
FAR = 10  # times the sample size, as a return period
_WILD = 100  # the gap below a wild maximum, in spreads of the next ten values
_MOST_CHECKED = 100_000
_MOST_CENSORED = 0.5
_LOW_LEVEL = 0.1
_WALK = 60  # the most that a random walk's squared steps add up to, in units of its variance
_NEARLY_NO_MEAN = 0.9  # a tail index
NO_MEAN, _DOUBTFUL_MEAN = 0.5, 0.25  # shares of the default's tails that have an index of 1 or more
_PILE = 10  # if the maximum is shared by this many, any larger value would have shown itself


def find_cap(ordered: Array) -> float:
    """Return the maximum if many values share it, or far more than usual, or else infinity."""
    if ordered[-2] < ordered[-1]:
        return np.inf
    at_top = ordered.size - np.searchsorted(ordered, ordered[-1])
    _, sizes = np.unique(ordered[: ordered.size - at_top][-1000:], return_counts=True)
    return (
        ordered[-1] if sizes.size and at_top >= min(3 * np.median(sizes[-10:]), _PILE) else np.inf
    )


def about_data(sample: Array, ordered: Array, cap: float) -> Doubts:
    """Return what is wrong with a sample, whose uncensored values are ``ordered``."""
    n = ordered.size
    found: Doubts = []
    if n < _FEW:
        found.append(
            SmallSampleWarning(
                f"too few points: with {n} values, a tail estimate is mostly assumption"
            )
        )
    if cap < np.inf:
        found.append(
            CensoringWarning(
                f"the data look capped: {int((ordered == cap).sum())} values equal the maximum, "
                f"{exact(cap)}, as under a policy limit; the estimates are for the capped values, "
                f"and are too low for the uncapped ones; for those, {GIVE_LIMIT}"
            )
        )
    top = ordered[(ordered < cap) & (ordered > ordered[0])][-min(max(n // 10, 20), 200) :]
    distinct = np.unique(top).size
    if distinct <= top.size / 3:
        found.append(
            TiesWarning(
                f"heavy ties: {top.size} of the largest values take only {distinct} distinct "
                "ones, so the estimates partly describe the rounding"
            )
        )
    return found + about_prices(sample) + _dependence(sample[-_MOST_CHECKED:])


def about_prices(sample: Array) -> Doubts:
    """Return a warning if values of one sign wander like a random walk."""
    recent = sample[-_MOST_CHECKED:]
    if recent.size < 30 or recent.min() <= 0 <= recent.max() or is_sorted(recent):
        return []
    logs = np.log(np.abs(recent))
    steps = np.diff(logs)
    # Independent values would give twice their number. Seasons and floods give steps that
    # undo or continue one another, and a sorted sample gives steps of one sign.
    slow = steps @ steps < min(_WALK, recent.size / 2) * logs.var()
    signs = np.sign(steps)
    both_ways = min((signs > 0).mean(), (signs < 0).mean()) > 0.2
    unrelated = abs(signs[1:] @ signs[:-1]) < 0.2 * signs.size + 2 * np.sqrt(signs.size)
    if not (slow and both_ways and unrelated):
        return []
    return [
        UsageWarning(
            "the values look like prices, and not losses: each is close to the one before; if they "
            f"are, {TAKE_LOSSES}"
        )
    ]


def about_low_levels(levels: Array) -> Doubts:
    """Return a warning if the levels look like the tail probabilities of other packages."""
    if levels.max() > _LOW_LEVEL:
        return []
    level = levels.max()
    return [
        UsageWarning(
            f"level {level:g} is exceeded by {100 * (1 - level):g}% of the values; for the worst "
            f"{100 * level:g}% of returns, {CHANGE_SIGN} and level {1 - level:.10g}"
        )
    ]


def about_mean(without_mean: float, measure: str) -> Doubts:
    """Return a warning for a mean with no limit, given the share of the tails that have none."""
    if without_mean < _DOUBTFUL_MEAN:
        return []
    if without_mean >= NO_MEAN:
        cause = "is infinite: the estimated tail index is 1 or more, so the losses have no mean"
    else:
        cause = (
            "may be infinite: the tail index is near 1, so the estimate rests on losses far beyond "
            "the data, and may be several times too high or too low"
        )
    return [InfiniteMeanWarning(f"the {measure} {cause}; {ASK_FOR_LAYER}")]


def about_finite_mean(ordered: Array, measure: str) -> Doubts:
    """Return a warning for a named method's finite mean, if the tail may have none."""
    k = min(ordered.size // 10, usable_count(ordered) // 2, _MOST_CHECKED)
    if k < 10 or ordered[-k - 1] <= 0:
        return []
    # An anchor near zero inflates Hill's estimate, but less so at a smaller k.
    index = min(np.log(ordered[-j:] / ordered[-j - 1]).mean() for j in (k, max(k // 3, 10)))
    if index < _NEARLY_NO_MEAN:
        return []
    return [
        InfiniteMeanWarning(
            f"the tail index is about {index:.2f}, and from 1 the {measure} is infinite; "
            f"do not trust this finite estimate or its interval, and {USE_DEFAULT}"
        )
    ]


def about_censoring(censored: Flags) -> Doubts:
    """Return a warning if most of a sorted sample's top tenth is censored."""
    share = censored[-max(censored.size // 10, 1) :].mean()
    if share <= _MOST_CENSORED:
        return []
    return [
        CensoringWarning(
            f"heavy censoring: {share:.0%} of the largest tenth of the values are censored, so the "
            "estimates carry the body's shape far into a tail that was not seen"
        )
    ]


def about_named_method(ordered: Array) -> Doubts:
    """Return what the default copes with, and the named methods may not."""
    lump = describe_lump(ordered[: -usable_count(ordered) - 1 : -1], ordered[0])
    found: Doubts = [TiesWarning(lump)] if lump else []
    second = ordered[-2]
    if ordered.size > 11 and 0 < _WILD * (second - ordered[-12]) < ordered[-1] - second:
        found.append(
            WildValueWarning(
                f"a wild value: the largest, {exact(ordered[-1])}, is far beyond the next, "
                f"{exact(second)}, and may rule this method's estimates; check it, or {USE_DEFAULT}"
            )
        )
    return found


def about_level(n: int, level: float, inside_only: bool) -> Doubts:
    """Return a warning if the level is too high for the sample or the method."""
    period = 1 / (1 - level)
    if inside_only and period > n / 2:
        return [
            SmallSampleWarning(
                f"too few points: level {level:.10g} is at or beyond the largest of {n:,} values, "
                f"which this method cannot extrapolate from; {USE_DEFAULT}"
            )
        ]
    if period > FAR * n * (1 + 1e-9):
        return [
            ExtrapolationWarning(
                f"far extrapolation: level {level:.10g} is a 1 in {period:,.0f} event, from {n:,} "
                "values; the estimate rests on the model, and the interval may be too narrow"
            )
        ]
    return []


def about_value(n: int, value: float, share: float) -> Doubts:
    """Return a warning if the estimated share above a value is too small for the sample."""
    if share * FAR * n >= 1 - 1e-9:
        return []
    rarity = f"is about a 1 in {amount(1 / share, 2)} event" if share else "is past the tail's end"
    return [
        ExtrapolationWarning(
            f"far extrapolation: {exact(value)} {rarity}, from {n:,} values; the estimate rests on "
            "the model, and the interval may be too narrow"
        )
    ]


def is_sorted(sample: Array) -> bool:
    """Return whether the values only rise or only fall, and so have lost their order in time."""
    steps = np.diff(sample)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _dependence(sample: Array) -> Doubts:
    """Test the lag-one rank correlation of the values, and of their sizes."""
    if sample.size < 30 or is_sorted(sample):
        return []
    for what, series in (("values", sample), ("swings", np.abs(sample - np.median(sample)))):
        _, group, sizes = np.unique(series, return_inverse=True, return_counts=True)
        ranks = (np.cumsum(sizes) - sizes / 2)[group] - sample.size / 2
        correlation = ranks[1:] @ ranks[:-1] / max(float(ranks @ ranks), 1)
        if abs(correlation) > max(0.1, 4 / np.sqrt(sample.size)):
            return [
                DependenceWarning(
                    f"serial dependence: successive {what} have rank correlation "
                    f"{correlation:.2f}; {ALLOW_FOR_CLUSTERS}"
                )
            ]
    return []
