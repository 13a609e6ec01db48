"""Kernels, bandwidths, transformations, and estimators of a density or a cdf."""

from ._bandwidths import cross_validation_bandwidth, isj_bandwidth, silverman_bandwidth
from ._cdf_distances import cdf_distances
from ._champernowne import Champernowne, fit_champernowne, from_log_odds, log_odds
from ._corrected_cdf import KernelCdf, fit_kernel_cdf
from ._kernel_cdf import kernel_cdf
from ._kernel_density import kernel_density
from ._kernels import KERNELS, Kernel, get_kernel
from ._multivariate_kernel import MultivariateKernel, fit_multivariate_kernel
from ._raw_kernel_cdf import raw_kernel_cdf
from ._tangent_kernel import TangentKernel
from ._transformed_kernel import TransformedKernel, double_transformed_cdf, fit_transformed_kernel

__all__ = [
    "Champernowne",
    "KernelCdf",
    "MultivariateKernel",
    "TangentKernel",
    "TransformedKernel",
    "cdf_distances",
    "cross_validation_bandwidth",
    "double_transformed_cdf",
    "fit_champernowne",
    "fit_kernel_cdf",
    "fit_multivariate_kernel",
    "fit_transformed_kernel",
    "isj_bandwidth",
    "kernel_cdf",
    "kernel_density",
    "raw_kernel_cdf",
    "silverman_bandwidth",
]
