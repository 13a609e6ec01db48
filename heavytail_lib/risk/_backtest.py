"""Tests of whether forecasts of the value at risk were exceeded as often as promised."""

from dataclasses import InitVar, dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import Array, as_floats, as_levels, as_sample
from .._labels import aligned, axes_of, dates_of, only_dates, time_order
from .._warnings import UsageWarning, warn_caller
from ..tails import Flags

if TYPE_CHECKING:
    import pandas as pd


class _Days(NamedTuple):
    """What was tested, in order of time."""

    level: float
    losses: Array
    forecasts: Array
    labels: "pd.Index | None"

    @property
    def violations(self) -> Flags:
        return self.losses > self.forecasts


@dataclass(frozen=True)
class Backtest:
    """The result of `backtest`. A small p-value is evidence against the forecasts.

    Attributes
    ----------
    violations : int
        Number of losses strictly above their forecast.
    expected : float
        The number that the level promises.
    coverage_statistic, coverage_pvalue : float
        Kupiec's test that violations have the promised rate.
    independence_statistic, independence_pvalue : float
        Christoffersen's test that one violation does not change the chance of the next.
    joint_statistic, joint_pvalue : float
        Christoffersen's test of both at once, or of conditional coverage.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.backtest([0, 3, 0, 0], 1.0, 0.75).coverage_pvalue
    1.0
    """

    violations: int
    expected: float
    coverage_statistic: float
    coverage_pvalue: float
    independence_statistic: float
    independence_pvalue: float
    joint_statistic: float
    joint_pvalue: float
    # This is not a field, so that == and dataclasses.astuple see only the eight above.
    _days: InitVar[_Days | None] = None

    def __post_init__(self, _days: _Days | None) -> None:
        vars(self).update(_days=_days)

    @property
    def _tested(self) -> _Days | None:
        return vars(self).get("_days")

    @property
    def level(self) -> float | None:
        """The level of the forecasts."""
        return self._tested.level if self._tested else None

    @property
    def dates(self) -> "pd.Index | None":
        """The dates that were tested, in order, or None if there were no dates."""
        return only_dates(self._tested.labels) if self._tested else None

    @property
    def violation_dates(self) -> "pd.Index | None":
        """The dates on which the loss was above its forecast, or None if there were no dates."""
        days, dates = self._tested, self.dates
        return dates[days.violations] if days and dates is not None else None

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each loss, in order of time. This needs pandas.

        Returns
        -------
        DataFrame
            With the columns ``loss``, ``value_at_risk`` and ``violation``, and a Series' index.

        Examples
        --------
        >>> import heavytail_lib as ht
        >>> ht.backtest([0, 3, 0, 0], 1.0, 0.75).to_frame()["violation"].tolist()
        [False, True, False, False]
        """
        import pandas as pd

        if not (days := self._tested):
            raise ValueError("this Backtest holds no losses; make one with backtest()")
        columns = {"loss": days.losses, "value_at_risk": days.forecasts}
        return pd.DataFrame(columns | {"violation": days.violations}, days.labels)


def _deviance(observed: ArrayLike, expected: ArrayLike) -> float:
    return max(2 * float(special.rel_entr(observed, expected).sum()), 0.0)


def _pair(losses: ArrayLike, value_at_risk: ArrayLike, level: float) -> _Days:
    """Check the arguments, and put each loss beside its forecast in order of time."""
    data, p = as_sample(losses, minimum=2, name="losses"), as_levels(level)
    value_at_risk = aligned(value_at_risk, axes_of(losses), "value_at_risk", "losses")
    forecasts = as_floats(value_at_risk, "value_at_risk")
    if p.ndim:
        raise ValueError("level must be one number; test each level in turn")
    if forecasts.shape not in ((), data.shape):
        raise ValueError(
            f"value_at_risk has shape {forecasts.shape} and there are {data.size} losses; "
            "pass one forecast for each loss"
        )
    labelled = [each for each in (losses, value_at_risk) if axes_of(each)]
    order = np.arange(data.size)[time_order(dates_of(labelled[0]) if labelled else None, "losses")]
    if forecasts.ndim and len(labelled) == 1 and (np.diff(order) < 0).any():
        warn_caller(
            UsageWarning(
                "the dates are not in order of time, and only one of losses and value_at_risk has "
                "them, so the two were paired by position; pass both as Series, such as the "
                "columns of RiskForecast.to_frame()"
            )
        )
    forecasts = as_sample(np.broadcast_to(forecasts, data.shape), name="value_at_risk")
    labels = axes_of(labelled[0])[0][order] if labelled else None
    return _Days(float(p), data[order], forecasts[order], labels)


def backtest(losses: ArrayLike, value_at_risk: ArrayLike, level: float) -> Backtest:
    r"""Test forecasts of the value at risk (Kupiec 1995; Christoffersen 1998).

    The p-values are asymptotic, and rough with fewer than about 10 expected violations. The test
    of independence looks only one day back, and has little power at high levels. Each statistic
    compares observed counts O with expected counts E:

    .. math:: 2 \sum O \ln (O / E).

    For coverage, these count days with and without a violation. For independence, they count
    the four kinds of pairs of consecutive days.

    Parameters
    ----------
    losses : array_like
        The losses that occurred, in order of time, or a pandas Series with dates in any order.
    value_at_risk : float or array_like
        The forecast made for each of them, or one for all. Two Series are matched by label.
    level : float
        The non-exceedance probability of the forecasts, such as 0.99.

    Returns
    -------
    Backtest
        Counts, statistics and p-values, with the dates of a Series.

    Warns
    -----
    UsageWarning
        If only one of the two series has dates, and they are not in order of time.

    See Also
    --------
    forecast_risk : Forecasts to test.

    References
    ----------
    Kupiec gives the test of coverage, and Christoffersen the other two.

    - Kupiec (1995). Techniques for verifying the accuracy of risk measurement models.
      Not consulted.
    - Christoffersen (1998). Evaluating interval forecasts.
      Not consulted.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> losses = np.r_[np.zeros(495), np.ones(10), np.zeros(495)]
    >>> result = ht.backtest(losses, 0.5, 0.99)
    >>> result.violations, round(result.coverage_pvalue, 3), round(result.independence_pvalue, 3)
    (10, 1.0, 0.0)
    """
    days = _pair(losses, value_at_risk, level)
    hits, p = days.violations, days.level
    n, count = hits.size, int(hits.sum())
    coverage = _deviance([count, n - count], n * np.array([1 - p, p]))
    pairs = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).reshape(2, 2)
    independence = _deviance(pairs, np.outer(pairs.sum(axis=1), pairs.sum(axis=0)) / (n - 1))
    return Backtest(
        violations=count,
        expected=float(n * (1 - p)),
        coverage_statistic=coverage,
        coverage_pvalue=float(special.chdtrc(1, coverage)),
        independence_statistic=independence,
        independence_pvalue=float(special.chdtrc(1, independence)),
        joint_statistic=coverage + independence,
        joint_pvalue=float(special.chdtrc(2, coverage + independence)),
        _days=days,
    )
