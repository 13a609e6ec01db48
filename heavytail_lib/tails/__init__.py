"""The tail: its index, quantiles beyond the sample, the GPD and GEV laws, and the mean."""

from ._block_maxima import block_maxima
from ._corrected_hill import (
    SecondOrder,
    corrected_hill,
    corrected_weissman,
    second_order_parameters,
)
from ._cross_validated_tail import fit_cross_validated
from ._default.averaged_tail import DRAWS, AveragedTail
from ._default.bands import ANCHOR_RANK, FEWEST_VALUES, tail_bands, usable_count
from ._default.constants import tail_constants
from ._default.draws import TailDraws
from ._double_bootstrap import double_bootstrap_k
from ._gev import GEVFit, fit_gev
from ._goodness_of_fit import GoodnessOfFit
from ._gpd import GPDFit, fit_gpd, mean_excess
from ._gpd_estimators import maximum_likelihood
from ._heavy_tailed_mean import pareto_tail_shortfall, peng_mean, reduced_bias_mean
from ._hill import censored_tail, hill, weissman
from ._kaplan_meier import Flags, KaplanMeier, as_censored, sort_censored, survival
from ._kernel_index import LeastSquaresTail, kernel_tail_index, least_squares_tail
from ._limit_laws import GEV, GPD, shape_exp
from ._mean_interval import MeanInterval, mean_asymptotics, mean_interval
from ._moment_index import moment_index
from ._order_statistics import FEWEST_DISTINCT, describe_lump, top_values
from ._perturbed_gpd import PerturbedGPD, PerturbedGPDFit, fit_perturbed_gpd
from ._pickands_index import pickands_index
from ._profile_likelihood import Interval
from ._tail_curve import TailCurve, drees_quantile
from ._tail_regression import (
    fit_exponential_regression,
    fit_second_order,
    matthys_quantile,
    quantile_plot_index,
)
from ._time.clusters import (
    Ticks,
    above_threshold,
    decluster,
    extremal_index,
    intervals_index,
    peak_places,
)
from ._time.timeline import Timeline, order_in_time, timeline_of
from ._time.yearly import is_yearly, yearly_maxima

__all__ = [
    "GEV",
    "GPD",
    "GEVFit",
    "GPDFit",
    "GoodnessOfFit",
    "Interval",
    "LeastSquaresTail",
    "MeanInterval",
    "PerturbedGPD",
    "PerturbedGPDFit",
    "SecondOrder",
    "TailCurve",
    "block_maxima",
    "corrected_hill",
    "corrected_weissman",
    "decluster",
    "double_bootstrap_k",
    "drees_quantile",
    "extremal_index",
    "fit_cross_validated",
    "fit_exponential_regression",
    "fit_gev",
    "fit_gpd",
    "fit_perturbed_gpd",
    "fit_second_order",
    "hill",
    "kernel_tail_index",
    "least_squares_tail",
    "matthys_quantile",
    "mean_asymptotics",
    "mean_excess",
    "mean_interval",
    "moment_index",
    "pareto_tail_shortfall",
    "peng_mean",
    "pickands_index",
    "quantile_plot_index",
    "reduced_bias_mean",
    "second_order_parameters",
    "weissman",
]
