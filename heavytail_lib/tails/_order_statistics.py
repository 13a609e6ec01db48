"""The largest order statistics of a sample, from which every tail estimator starts."""

import numpy as np

from .._amounts import amount
from .._checks import Array
from .._warnings import FIT_BY_DEFAULT, TiesWarning, warn_caller

# Fewer distinct values than this say nothing of the form of a tail.
FEWEST_DISTINCT = 5
_SHORTEST_RUN = 5
_NARROW = 0.02  # a lump's width, at most, as a share of that of as many values beside it


def top_values(data: Array, k: int) -> Array:
    """Return X(n), X(n-1), ..., X(n-k) along the last axis: k values, then the anchor."""
    n = data.shape[-1]
    if 2 * k < n:
        data = np.partition(data, n - k - 1, axis=-1)[..., n - k - 1 :]
    return np.sort(data, axis=-1)[..., ::-1][..., : k + 1]


def log_spacings(top: Array) -> Array:
    """Return ln(X(n-i+1) / X(n-i)) for i = 1..k, from the result of `top_values`."""
    k = top.shape[-1] - 1
    if (top[..., -1] <= 0).any():
        positive = int((top > 0).sum(axis=-1).min())
        remedy = f"take k at most {positive - 1}, or use" if positive > 1 else "use"
        raise ValueError(
            f"the anchor X(n-k) must be positive, but k = {k} and only {positive} value(s) are "
            f"positive; {remedy} fit_gpd, which takes data of any sign"
        )
    # The log of a ratio does not depend on the units, as a difference of logs would in rounding.
    spacings = top[..., :-1] / top[..., 1:]
    return np.log(spacings, out=spacings)


def check_ties(top: Array) -> None:
    """Refuse top values that are all tied, and warn of heavy ties or a lump among them."""
    k = top.shape[-1] - 1
    for part in (top[..., :100], top):  # the first few nearly always settle it
        distinct = 1 + int(np.count_nonzero(part[..., :-1] != part[..., 1:], axis=-1).min())
        if distinct >= FEWEST_DISTINCT:
            break
    if distinct == 1:
        raise ValueError(
            f"the largest {k + 1} values are all tied (constant), so they show no tail; "
            "take a larger k, and check whether the data are capped or rounded"
        )
    if distinct < FEWEST_DISTINCT <= k // 4:
        warn_caller(
            TiesWarning(
                f"the largest {k + 1} values have heavy ties: only {distinct} are distinct, "
                "so the estimate describes the rounding more than the tail"
            )
        )
    elif lump := describe_lump(top):
        warn_caller(TiesWarning(lump))


def describe_lump(top: Array, threshold: float | Array = -np.inf) -> str:
    """Return a warning that names a lump above the threshold in descending samples, or ``""``.

    A lump is a run of an eighth of the values that is far narrower than the run beside it.
    """
    size = top.shape[-1]
    run = max(size // 8, _SHORTEST_RUN)
    if size <= 2 * run:
        return ""
    starts = np.append(np.arange(0, size - 1 - run, max(run // 4, 1)), size - 1 - run)
    high, low = top[..., starts], top[..., starts + run]
    above = top[..., np.maximum(starts - run, run)] - high  # the top run is wide in any heavy tail
    beside = np.maximum(above, low - top[..., np.minimum(starts + 2 * run, size - 1)])
    # A lump may fill all but the top few values. Even with index 3/2, those lie within this reach.
    whole = (top[..., 2] - top[..., -1]) * _SHORTEST_RUN / size**1.5
    beside[..., -1] = np.maximum(beside[..., -1], whole)
    # A short run is often narrow by chance, so it must be narrower still.
    found = high - low < beside * _NARROW ** max(2 * _SHORTEST_RUN / run, 1)
    found &= low > np.asarray(threshold)[..., None]
    if not found.any():
        return ""
    *sample, place = np.argwhere(found)[0]
    values, ends = top[*sample], (low[*sample, place], high[*sample, place])
    centre, reach = sum(ends) / 2, 2 * (ends[1] - ends[0])
    where = f" of sample {', '.join(map(str, sample))}" if sample else ""
    rest = "check for a cap" if values[0] - centre <= reach else "fit only the values above it"
    return (
        f"a lump of ties: {np.count_nonzero(np.abs(values - centre) <= reach)} of the largest "
        f"{size} values{where} are equal or nearly equal to {amount(centre, 6)}, which can "
        f"throw a fit far off; {rest}, or {FIT_BY_DEFAULT}"
    )
