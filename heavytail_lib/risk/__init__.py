"""Value at risk and expected shortfall, return levels, forecasts and backtests."""

from ._backtest import Backtest, backtest
from ._forecast import RiskForecast, forecast_risk
from ._gpd_threshold import select_gpd_k
from ._measures import ES, VAR, RiskEstimate, assess, expected_shortfall, value_at_risk
from ._named_methods import METHODS
from ._peaks import TREND_LEVEL, Peaks
from ._return_level import as_per_year, return_level, return_levels
from ._sample_shortfall import sample_expected_shortfall

__all__ = [
    "Backtest",
    "RiskEstimate",
    "RiskForecast",
    "backtest",
    "expected_shortfall",
    "forecast_risk",
    "return_level",
    "sample_expected_shortfall",
    "select_gpd_k",
    "value_at_risk",
]
