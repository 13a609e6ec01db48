"""Estimators of quantiles inside the sample."""

from ._exact_bootstrap import BootstrapMoments, bootstrap_moments, three_weight_quantile
from ._harrell_davis import (
    double_harrell_davis,
    harrell_davis,
    harrell_davis_standard_error,
    kernel_harrell_davis,
)
from ._kernel_quantile import amse_bandwidth, champernowne_quantile, kernel_quantile
from ._reference_bandwidth import reference_bandwidth
from ._sample_quantile import sample_quantile, sample_rank

__all__ = [
    "BootstrapMoments",
    "amse_bandwidth",
    "bootstrap_moments",
    "champernowne_quantile",
    "double_harrell_davis",
    "harrell_davis",
    "harrell_davis_standard_error",
    "kernel_harrell_davis",
    "kernel_quantile",
    "reference_bandwidth",
    "sample_quantile",
    "three_weight_quantile",
]
