"""How well estimates and intervals of a positive quantile did, each with its Monte Carlo error."""

import numpy as np

from ..._checks import Array
from .summaries import quantile_with_error

Scores = dict[str, tuple[float, float]]

_LEAST_ERROR = 0.001  # on a lump a method may be exactly right, and a ratio would be infinite
_NO_SCORE = (np.nan, np.nan)


def _mean(values: np.ndarray) -> tuple[float, float]:
    if values.size < 2:
        return _NO_SCORE
    mean = float(values.mean())
    return mean, float(values.std(ddof=1) / np.sqrt(values.size)) if np.isfinite(mean) else np.inf


def point_scores(estimate: Array, numpy: Array, truth: float) -> Scores:
    """Score estimates beside NumPy's on the same samples. NumPy's stands in for a NaN."""
    failed = np.isnan(estimate)
    if failed.all() or failed.size < 2:
        return dict.fromkeys(["error", "relative error", "bias"], _NO_SCORE) | {
            "failed": _mean(failed)
        }
    ours, theirs = np.log(np.where(failed, numpy, estimate) / truth), np.log(numpy / truth)
    square, spread = _mean(ours**2)
    a, b = max(square, _LEAST_ERROR**2), max(np.mean(theirs**2), _LEAST_ERROR**2)
    ratio = np.sqrt(a / b)
    # By the delta method, a root has half the relative error of what is under it.
    return {
        "error": (np.sqrt(square), spread / (2 * np.sqrt(square)) if square else 0.0),
        "relative error": (ratio, ratio * _mean(ours**2 / a - theirs**2 / b)[1] / 2),
        "bias": _mean(ours),
        "failed": _mean(failed),
    }


def interval_scores(
    low: Array, high: Array, point: Array, truth: float, confidence_level: float
) -> Scores:
    """Score intervals on the log scale. A sample without one is a miss, and ``point`` stands in."""
    if np.isnan([low, high]).all():
        return {}
    given = low <= high
    with np.errstate(divide="ignore", invalid="ignore"):
        lower, upper = np.log(np.maximum(np.where(given, [low, high], point), 0) / truth)
        width = np.nan_to_num(upper - lower, nan=0, posinf=np.inf)
    miss = np.maximum(lower, 0) + np.maximum(-upper, 0)
    middle, spread = quantile_with_error(np.exp(width[given])) if given.any() else _NO_SCORE
    return {
        "coverage": _mean((low <= truth) & (truth <= high)),
        "interval score": _mean(width + 2 / (1 - confidence_level) * miss),
        "width": (float(middle), float(spread)),
    }
