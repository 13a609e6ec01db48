"""The default's means: the expected shortfall and a layer's premium, as areas under its tail."""

import numpy as np
from scipy import special

from .._amounts import exact
from .._checks import Array
from .._warnings import ExtrapolationWarning
from ..tails import ANCHOR_RANK
from ._automatic import SCORES, Automatic, Triple
from ._cautions import NO_MEAN
from ._survival_curve import SurvivalCurve, median_curve

_NOTABLY = 1.05  # a price that is held down by this factor is warned of


def expected_shortfall(auto: Automatic, level: float) -> Triple:
    above = auto.count_above(level)
    inside = level <= auto.mean_handover
    _, *ends = auto.summary(
        _shortfalls_inside(auto, level) if inside else auto.draws.shortfall(above)
    )
    counts, _, held = _traced(auto, above)
    curve = _curve(auto, counts, held)
    start = auto.sample_quantile(level) if level <= auto.handover else curve.value_at(1 - level)
    mean = start + _area(auto, curve, start, np.inf) / (1 - level)
    estimate, low, high = np.maximum([mean, *ends], auto.value_at_risk(level))
    estimate = min(estimate, auto.cap)
    return estimate, min(low, estimate), max(high, estimate)


def layer(auto: Automatic, retention: float, width: float) -> Triple:
    """Return the mean loss to a layer: the area under the estimated share above."""
    end = retention + width
    start = end if end < auto.join else min(max(retention, auto.draws.anchor), end)
    estimate, error = auto.sample_area(retention, start)
    reach = error * special.ndtri((1 + auto.confidence_level) / 2)
    low, high = estimate - reach, estimate + reach
    if end >= auto.join:
        estimate = _modelled_layer(auto, retention, end)
    if start < end:  # a sample that is high in its body is high in its tail too
        low, high = np.add((low, high), _area_ends(auto, start, end))
    return estimate, min(max(low, 0), estimate), max(min(high, width), estimate)


def _shortfalls_inside(auto: Automatic, level: float) -> Array:
    """Average the data up to the handover, and add each tail's mean excess beyond it."""
    start, end = auto.sample_quantile(level), auto.sample_quantile(auto.mean_handover)
    area, error = auto.sample_area(start, end)
    excess = np.sort(auto.draws.shortfall(auto.count_above(auto.mean_handover))) - end
    # A sample that is high in the layer is high in its tail too, so their errors go together.
    return start + (area + SCORES * error + excess * (1 - auto.mean_handover)) / (1 - level)


def _modelled_layer(auto: Automatic, start: float, end: float) -> float:
    above = (auto.n + 0.5) * auto.share(start) if start > auto.join else 1
    counts, traced, held = _traced(auto, above)
    limited = _area(auto, _curve(auto, counts, traced), start, end) if end < np.inf else np.inf
    if end <= held[held < traced].min(initial=np.inf) and end < np.inf:
        return limited
    # A limit cannot make a layer dearer than the same layer with none, which is held down.
    unlimited = _area(auto, _curve(auto, counts, held), start, np.inf)
    if _NOTABLY * unlimited < limited < np.inf:
        auto.doubts.append(
            ExtrapolationWarning(
                f"far extrapolation: the layer from {exact(start)} to {exact(end)} reaches so far "
                "into a very heavy tail that it is priced as if it had no limit, with that tail "
                "held down; the estimate may be too low"
            )
        )
    return min(limited, unlimited)


def _area_ends(auto: Automatic, start: float, end: float) -> tuple[float, float]:
    """Return the ends for an area from the anchor up, as the counts widen them."""
    _, low, high = auto.summary(auto.draws.area(start, end) / (auto.n + 0.5))
    steps = np.append(start, auto.ordered[-ANCHOR_RANK:].clip(start, end))
    least, most = auto.counted(steps)
    lengths = np.diff(steps, append=end)
    return min(low, float(least @ lengths)), max(high, float(most[:-1] @ lengths[:-1]))


def _traced(auto: Automatic, above: float) -> tuple[Array, Array, Array]:
    """Trace the estimate from the join up, for a mean that starts at this count."""
    return median_curve(auto.draws, auto.count_above(auto.handover), horizon=min(above, 1))


def _curve(auto: Automatic, counts: Array, values: Array) -> SurvivalCurve:
    """Return the shares above some traced values, within the order statistics' bounds."""
    # The order statistics' bounds step at each large value, so it has a point on either side.
    # Wild values are left out, and set no lower bound, or they would rule the mean.
    tame = auto.tail.bands.top[0] if auto.tail.bands.top[0] < auto.largest else np.inf
    steps = auto.ordered[-ANCHOR_RANK:].clip(max=tame)
    points = np.unique(np.r_[values, steps, np.nextafter(steps, -np.inf)].clip(auto.join))
    modelled = np.exp(np.interp(points, values, np.log(counts / (auto.n + 0.5))))
    shares = auto.overruled(points, modelled)
    return SurvivalCurve(points, np.where(points < tame, shares, np.minimum(shares, modelled)))


def _area(auto: Automatic, curve: SurvivalCurve, start: float, end: float) -> float:
    """Return the area under the estimated share above, which is the sample's up to the join."""
    end = max(min(end, auto.cap), start)
    if end == np.inf and auto.draws.without_mean >= NO_MEAN:
        return np.inf
    inside = auto.sample_area(start, min(end, auto.join))[0] if start < auto.join else 0
    return inside + curve.area(start, end)
