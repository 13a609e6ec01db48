"""Values that are known only to be at least as large as recorded, and their empirical law."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import LAST_AXIS, Array, as_floats
from .._labels import aligned, axes_of

Flags = NDArray[np.bool_]


def as_censored(censored: ArrayLike | None, x: ArrayLike, axis: int = LAST_AXIS) -> Flags | None:
    """Return a flag for each value, with samples along the last axis, or None if none is set."""
    if censored is None:
        return None
    flags = as_floats(aligned(censored, axes_of(x), "censored"), "censored")
    if flags.shape != np.shape(x):
        raise ValueError(
            f"censored has shape {flags.shape} and x has shape {np.shape(x)}; pass True or False "
            "for each value, as in censored=x >= limit"
        )
    if not np.isin(flags, (0, 1)).all():
        raise ValueError("censored must hold only True and False, as in censored=x >= limit")
    return np.moveaxis(flags > 0, axis, -1) if flags.any() else None


def sort_censored(data: Array, censored: Flags) -> tuple[Array, Flags]:
    """Sort each sample with its flags. Of equal values, the censored ones are the larger."""
    if not censored.any():
        return np.sort(data), censored
    order = np.lexsort((censored, data))
    return np.take_along_axis(data, order, -1), np.take_along_axis(censored, order, -1)


def survival(censored: Flags) -> Array:
    """Return Kaplan and Meier's share above each value, from the flags of sorted samples."""
    at_risk = np.arange(censored.shape[-1], 0.0, -1)
    return np.where(censored, 1.0, 1 - 1 / at_risk).cumprod(axis=-1)


class KaplanMeier:
    """The empirical law of one sorted sample. It steps only at the values seen in full."""

    def __init__(self, ordered: Array, censored: Flags) -> None:
        self.n, self.values = ordered.size, ordered[~censored]
        at_risk = np.arange(self.n, 0, -1)[~censored]
        self.survival = survival(censored)[~censored]
        # Nelson and Aalen's depth at each step, and what the step adds to its variance.
        self.depths, self.variances = np.cumsum(1 / at_risk), 1 / at_risk.astype(float) ** 2

    def quantile(self, level: float) -> float:
        """Return the quantile, or infinity if censoring hides it."""
        return self._first(self.survival < (1 - level) * (1 - 1e-12))

    def interval(self, level: float, score: float) -> tuple[float, float]:
        """Return the values whose depth is within ``score`` standard errors of the level's."""
        reach, depth = score * np.sqrt(self.variances.cumsum()), -np.log1p(-level)
        low = max(int(np.argmax(np.append(self.depths + reach >= depth, True))) - 1, 0)
        return self.values[low], self._first(self.depths - reach > depth)

    def share_above(self, values: ArrayLike) -> Array:
        return np.append(1, self.survival)[self.values.searchsorted(values, side="right")]

    def share_interval(self, values: ArrayLike, score: float) -> tuple[Array, Array]:
        """Return the shares above whose depth is within ``score`` errors: `interval` inverted."""
        reach, last = score * np.sqrt(self.variances.cumsum()), self.values.size - 1
        steps = self.values.searchsorted(values, side="right")
        low = np.exp(-np.append(self.depths + reach, np.inf))[steps]
        high = np.exp(-np.maximum.accumulate(np.maximum(self.depths - reach, 0)))
        return low, np.where(steps > 0, high[np.clip(steps - 1, 0, last)], 1.0)

    def layer(self, start: float, end: float) -> tuple[float, float]:
        """Return the area under the survival function between two values, and its error."""
        pieces = np.diff(np.clip(self.values, start, end), append=end) * self.survival
        beyond = np.cumsum(pieces[::-1])[::-1]
        unit = beyond[0] or 1.0  # lest the squares overflow
        certain = np.clip(self.values[0], start, end) - start  # below the least value
        return certain + beyond[0], unit * np.sqrt((beyond / unit) ** 2 @ self.variances)

    def _first(self, reached: Flags) -> float:
        return float(self.values[reached.argmax()]) if reached.any() else np.inf
