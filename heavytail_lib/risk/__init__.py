"""Value at risk, expected shortfall, probabilities, layers, return periods and forecasts."""

from ._automatic import default_constants
from ._backtest import Backtest, backtest
from ._cautions import find_cap
from ._clusters import Clusters, clusters_of, find_clusters
from ._conditional.fit import fit_conditional_tail
from ._conditional.maxima import ConditionalGEV
from ._conditional.result import ConditionalTail
from ._estimate import RiskEstimate
from ._exceedance import VALUE_METHODS, assess_above, exceedance_probability, layer_premium
from ._forecast import forecast_risk
from ._forecast_result import RiskForecast
from ._gpd_threshold import select_gpd_k
from ._measures import ES, VAR, assess, expected_shortfall, value_at_risk
from ._named_methods import METHODS
from ._peaks import Peaks, find_peaks
from ._return_level import RETURN_METHODS, return_level, return_levels
from ._return_period import return_period, return_periods
from ._sample_shortfall import sample_expected_shortfall

__all__ = [
    "Backtest",
    "Clusters",
    "ConditionalGEV",
    "ConditionalTail",
    "RiskEstimate",
    "RiskForecast",
    "backtest",
    "default_constants",
    "exceedance_probability",
    "expected_shortfall",
    "find_clusters",
    "fit_conditional_tail",
    "forecast_risk",
    "layer_premium",
    "return_level",
    "return_period",
    "sample_expected_shortfall",
    "select_gpd_k",
    "value_at_risk",
]
