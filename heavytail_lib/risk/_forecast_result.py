"""A run of forecasts, with the days that they are for."""

from dataclasses import InitVar, dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._checks import Array
from .._labels import only_dates

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class RiskForecast:
    """The result of `forecast_risk`. Its rows are in order of time, from loss ``window`` on.

    Attributes
    ----------
    losses : ndarray
        The losses that occurred, ``x[window:]``.
    value_at_risk, expected_shortfall : ndarray
        The forecast of each, followed by the axes of the level.
    volatility : ndarray
        The GARCH standard deviation, or that of the window for a method with no filter.
    next_value_at_risk, next_expected_shortfall : float or ndarray
        The forecasts for the step after the data end.
    failed_fits : int
        How many GARCH fits did not converge. The previous parameters were kept for those.
    boundary_fits : int
        How many GPD fits ended at shape -1.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> forecast = ht.forecast_risk([1, 2, 3, 4, 9], 0.9, method="historical", window=3)
    >>> forecast.losses, forecast.value_at_risk, forecast.next_value_at_risk
    (array([4., 9.]), array([3., 4.]), 9.0)
    """

    losses: Array = field(repr=False)
    value_at_risk: Array = field(repr=False)
    expected_shortfall: Array = field(repr=False)
    volatility: Array = field(repr=False)
    next_value_at_risk: float | Array
    next_expected_shortfall: float | Array
    failed_fits: int
    boundary_fits: int
    # These are not fields, so that dataclasses.astuple sees only the eight above.
    _level: InitVar[float | Array | None] = None
    _rows: InitVar["pd.Index | np.ndarray | None"] = None

    def __post_init__(
        self, _level: float | Array | None, _rows: "pd.Index | np.ndarray | None"
    ) -> None:
        vars(self).update(_level=_level, _rows=_rows)

    @property
    def level(self) -> float | Array | None:
        """The levels that were asked for."""
        return vars(self).get("_level")

    @property
    def dates(self) -> "pd.Index | None":
        """The date of each row, or None if the losses had no dates."""
        return only_dates(vars(self).get("_rows"))

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each forecast. This needs pandas.

        Returns
        -------
        DataFrame
            With the columns ``loss``, ``value_at_risk``, ``expected_shortfall`` and
            ``volatility``. The index is that of a Series, or the position in an array. For a list
            of levels it has the ``level`` too: take one with ``frame.xs(0.99, level="level")``.

        Examples
        --------
        >>> import pandas as pd, heavytail_lib as ht
        >>> losses = pd.Series([1, 2, 3, 4, 9], pd.date_range("2024-03-01", periods=5))
        >>> frame = ht.forecast_risk(losses, 0.9, method="historical", window=3).to_frame()
        >>> float(frame.loc["2024-03-05", "value_at_risk"])
        4.0
        >>> ht.backtest(frame["loss"], frame["value_at_risk"], 0.9).violation_dates.day.tolist()
        [4, 5]
        """
        import pandas as pd

        days = np.arange(self.losses.size).repeat(np.prod(self.value_at_risk.shape[1:], dtype=int))
        rows = vars(self).get("_rows")
        columns = {
            "loss": self.losses[days],
            "value_at_risk": self.value_at_risk.ravel(),
            "expected_shortfall": self.expected_shortfall.ravel(),
            "volatility": self.volatility[days],
        }
        frame = pd.DataFrame(columns, index=days if rows is None else rows[days])
        if self.level is None or not np.ndim(self.level):
            return frame
        levels = np.tile(np.ravel(self.level), self.losses.size)
        return frame.set_index(pd.Index(levels, name="level"), append=True)
