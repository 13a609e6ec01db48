"""What every method of `fit_conditional_tail` returns."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, as_levels, as_positive, unwrap
from ..._warnings import Doubts, warn_caller
from ...tails import Interval
from .covariate import Covariate

NEAREST = "the answer is that of the nearest rows"
# An answer is an array with three rows, for the estimates and their two ends, and its warnings.
Answer = tuple[Array, Doubts]


class ConditionalTail(ABC):
    """The tail of x at each value of a covariate, as fitted by `fit_conditional_tail`.

    In each method, ``at`` holds values of the covariate, and broadcasts against the levels or the
    periods. For every pair, pass the levels as a column. A value outside the covariate's range
    gives an `ExtrapolationWarning`.

    Attributes
    ----------
    method : str
    bandwidth : float or None
        The kernel's half-width, as a share of the rows or of the cycle. For the default it is the
        best one for the clearest effect: infinite if that is one line, and None if no effect was
        found. For ``"gev"`` it is None.
    cycle : float or None

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> z = np.linspace(1, 3, 2000)
    >>> fit = ht.fit_conditional_tail(z * np.random.default_rng(1).exponential(size=2000), z)
    >>> fit.quantile([[0.9], [0.99]], at=[1.5, 2, 2.5]).shape
    (2, 3)
    """

    method: str
    bandwidth: float | None = None
    _outside = "the fitted line was carried on"

    def __init__(self, covariate: Covariate) -> None:
        self._covariate, self.cycle = covariate, covariate.cycle

    def __repr__(self) -> str:
        shown = {"method": self.method, "bandwidth": self.bandwidth, "cycle": self.cycle}
        fields = ", ".join(f"{name}={value!r}" for name, value in shown.items())
        return f"ConditionalTail({fields}, n={self._covariate.values.size})"

    def quantile(self, level: ArrayLike, at: ArrayLike) -> float | Array:
        """Return the quantile of x at a level, given that the covariate equals ``at``."""
        levels, points, shape = self._paired(as_levels(level), at)
        return self._told(self._quantiles(levels, points, None), points, shape)[0]

    def quantile_interval(
        self, level: ArrayLike, at: ArrayLike, confidence_level: float = 0.95
    ) -> Interval:
        """Return an interval for each `quantile`. It holds for one point, and not for a curve."""
        levels, points, shape = self._paired(as_levels(level), at)
        answer = self._quantiles(levels, points, _confidence(confidence_level))
        return Interval(*self._told(answer, points, shape)[1:])

    def expected_shortfall(self, level: ArrayLike, at: ArrayLike) -> float | Array:
        """Return the mean of x beyond its `quantile`, given that the covariate equals ``at``."""
        levels, points, shape = self._paired(as_levels(level), at)
        return self._told(self._shortfalls(levels, points), points, shape)[0]

    def return_level(
        self,
        period: ArrayLike,
        at: ArrayLike,
        *,
        per_year: float | None = None,
        dates: ArrayLike | None = None,
    ) -> float | Array:
        """Return the level passed once in a period of years, if the covariate stayed at ``at``.

        The default method allows for clusters, as `return_level` does, and takes ``per_year`` or
        ``dates`` as it does. It needs neither if the covariate, or the index of x, holds dates.
        For ``"gev"`` each value is the maximum of one year, and the level is 1 - 1 / period.
        """
        periods, points, shape = self._paired(as_positive(period, "period"), at, "period")
        answer = self._return_levels(periods, points, None, per_year, dates)
        return self._told(answer, points, shape)[0]

    def return_level_interval(
        self,
        period: ArrayLike,
        at: ArrayLike,
        confidence_level: float = 0.95,
        *,
        per_year: float | None = None,
        dates: ArrayLike | None = None,
    ) -> Interval:
        """Return an interval for each `return_level`."""
        periods, points, shape = self._paired(as_positive(period, "period"), at, "period")
        answer = self._return_levels(
            periods, points, _confidence(confidence_level), per_year, dates
        )
        return Interval(*self._told(answer, points, shape)[1:])

    @abstractmethod
    def _quantiles(self, levels: Array, points: Array, confidence: float | None) -> Answer:
        """Answer for pairs of a level and a point. With no confidence, one row is enough."""

    @abstractmethod
    def _shortfalls(self, levels: Array, points: Array) -> Answer: ...

    def _return_levels(
        self,
        periods: Array,
        points: Array,
        confidence: float | None,
        per_year: float | None,
        dates: ArrayLike | None,
    ) -> Answer:
        raise ValueError(
            f"method {self.method!r} does not allow for clusters, and so gives no return level; "
            "use method 'auto', or 'gev' for yearly maxima"
        )

    def _paired(
        self, asked: Array, at: ArrayLike, name: str = "level"
    ) -> tuple[Array, Array, tuple[int, ...]]:
        points = self._covariate.points(at)
        if not asked.size:
            raise ValueError(f"{name} is empty; pass at least one")
        try:
            asked, points = np.broadcast_arrays(asked, points)
        except ValueError:
            raise ValueError(
                f"{name} has shape {asked.shape} and at has shape {points.shape}, which do not "
                f"broadcast; for every pair, pass {name} as a column: {name}[:, None]"
            ) from None
        return asked.ravel(), points.ravel(), asked.shape

    def _told(self, answer: Answer, points: Array, shape: tuple[int, ...]) -> list[float | Array]:
        """Issue an answer's warnings, and return its rows in the shape that was asked."""
        rows, doubts = answer
        doubts = self._covariate.about(points, self._outside) + doubts
        warn_caller(*{str(doubt): doubt for doubt in doubts}.values())
        return [unwrap(row.reshape(shape)) for row in rows]


def _confidence(confidence_level: float) -> float:
    confidence = as_levels(confidence_level, "confidence_level")
    if confidence.ndim:
        raise ValueError("confidence_level must be one number, such as 0.95")
    return float(confidence)
