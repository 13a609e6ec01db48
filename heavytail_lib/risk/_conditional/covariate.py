"""The covariate of a conditional tail: checking it, and measuring nearness along it."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._amounts import exact
from ..._checks import Array, as_floats, as_positive, as_sample, as_values
from ..._labels import Dates, aligned, as_dates, axes_of
from ..._warnings import Doubts, ExtrapolationWarning

DAYS_A_YEAR = 365.25
_WIDE_GAP = 1 / 8  # of a cycle
_LEAST_WITH_COMMA = 10_000  # a smaller number may be a year
_EPOCH, _DAY = np.datetime64("1970-01-01", "us"), np.timedelta64(1, "D")


class Covariate:
    """A number for each value of x, in x's order. Dates count in days, from the start of 1970.

    With a ``cycle``, the numbers are the remainders on division by it.
    """

    def __init__(self, covariate: ArrayLike, x: ArrayLike, cycle: float | None) -> None:
        covariate = aligned(covariate, axes_of(x), "covariate")
        if cycle is not None and as_positive(cycle, "cycle").ndim:
            raise ValueError("cycle must be one number, such as 365.25")
        self.cycle = None if cycle is None else float(cycle)
        self.dates = as_dates(covariate)
        numbers = _numbers(covariate) if self.dates is None else _days(self.dates)
        if numbers.shape != np.shape(x):
            raise ValueError(
                f"covariate has shape {numbers.shape} and x has shape {np.shape(x)}; pass one "
                "covariate, with an entry for each value of x"
            )
        if missing := int(np.count_nonzero(~np.isfinite(numbers))):
            raise ValueError(
                f"covariate has {missing:,} missing or infinite value(s) among {numbers.size:,}; "
                "remove those rows from both x and covariate"
            )
        self.values = self._wrapped(as_sample(numbers, name="covariate").copy())
        self.low, self.high = float(self.values.min()), float(self.values.max())
        if self.low == self.high:
            raise ValueError("covariate is constant, so nothing can depend on it; leave it out")

    def points(self, at: ArrayLike) -> Array:
        """Return the values that were asked about, as numbers on the same scale."""
        dates = as_dates(at)
        if (dates is None) != (self.dates is None):
            kind = "numbers" if self.dates is None else "dates, such as '2024-12-31'"
            raise ValueError(f"the covariate holds {kind}; pass at in the same form")
        return self._wrapped(as_values(at if dates is None else _days(dates), "at"))

    def about(self, points: Array, answer: str) -> Doubts:
        """Return a warning if any point is outside the range, where a method gives this answer."""
        start, end = self._seen
        turned = start + self._wrapped(points - start) if self.cycle else points
        outside = points[(turned < start) | (turned > end)]
        if not outside.size:
            return []
        ends = " to ".join(self.shown(each) for each in self._wrapped(np.array([start, end])))
        others = np.unique(outside).size - 1
        more = f", or at {others:,} more of the points" if others else ""
        return [
            ExtrapolationWarning(
                f"outside the covariate's range: the data run from {ends}, and cannot show what "
                f"happens at {self.shown(outside[0])}{more}; {answer}"
            )
        ]

    def shown(self, point: float) -> str:
        if self.dates is None or self.cycle:
            text = exact(round(float(point), 10))
            return text if abs(point) >= _LEAST_WITH_COMMA else text.replace(",", "")
        return str(_EPOCH.astype("datetime64[D]") + int(np.floor(point)))

    @cached_property
    def distinct(self) -> Array:
        return np.unique(self.values)

    @cached_property
    def row_positions(self) -> Array:
        """Each row's position from 0 to 1: its rank, or how far it is round the cycle.

        Equal values share the middle of their ranks.
        """
        if self.cycle:
            return self.values / self.cycle
        _, places, counts = np.unique(self.values, return_inverse=True, return_counts=True)
        return ((np.cumsum(counts) - counts / 2) / self.values.size)[places]

    def position(self, point: float) -> float:
        """Return the position of any point, in proportion between those of its neighbours."""
        if self.cycle:
            return point / self.cycle
        return float(np.interp(point, self.distinct, self._distinct_positions))

    def apart(self, positions: Array, origins: Array | float) -> Array:
        """Return signed distances between positions: the short way round, if there is a cycle."""
        return (positions - origins + 0.5) % 1 - 0.5 if self.cycle else positions - origins

    @cached_property
    def _distinct_positions(self) -> Array:
        return np.unique(self.row_positions)

    @cached_property
    def _seen(self) -> tuple[float, float]:
        """The ends of the range. On a cycle it leaves out the widest gap, if that is a wide one."""
        if not self.cycle:
            return self.low, self.high
        gaps = np.diff(self.distinct, append=self.low + self.cycle)
        if gaps.max() <= max(_WIDE_GAP * self.cycle, 2 * np.median(gaps)):
            return 0.0, self.cycle
        start = self.distinct[(gaps.argmax() + 1) % gaps.size]
        return start, start + self.cycle - gaps.max() * (1 - 1e-12)

    def _wrapped(self, numbers: Array) -> Array:
        return np.asarray(numbers % self.cycle) if self.cycle else numbers


def _numbers(covariate: ArrayLike) -> Array:
    try:
        return as_floats(covariate, "covariate")
    except ValueError as error:
        raise ValueError(f"{error}; it may hold numbers or dates, but not names") from None


def _days(dates: Dates) -> Array:
    return np.asarray((dates - _EPOCH) / _DAY)
