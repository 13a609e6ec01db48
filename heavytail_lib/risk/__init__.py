"""Value at risk and expected shortfall, return levels, forecasts and backtests."""

from ._automatic import default_constants
from ._backtest import Backtest, backtest
from ._clusters import Clusters, clusters_of, find_clusters
from ._estimate import RiskEstimate, figures
from ._forecast import forecast_risk
from ._forecast_result import RiskForecast
from ._gpd_threshold import select_gpd_k
from ._measures import ES, VAR, assess, expected_shortfall, value_at_risk
from ._named_methods import METHODS
from ._peaks import find_peaks
from ._return_level import RETURN_METHODS, return_level, return_levels
from ._sample_shortfall import sample_expected_shortfall

__all__ = [
    "Backtest",
    "Clusters",
    "RiskEstimate",
    "RiskForecast",
    "backtest",
    "default_constants",
    "expected_shortfall",
    "find_clusters",
    "forecast_risk",
    "return_level",
    "sample_expected_shortfall",
    "select_gpd_k",
    "value_at_risk",
]
