"""Fitting a tail that depends on one covariate."""

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import as_floats, as_sample, check_choice
from ..._labels import dates_of
from .covariate import Covariate
from .kernel import KernelTail, WeissmanTail
from .maxima import ConditionalGEV
from .result import ConditionalTail
from .standardised import StandardisedTail

_METHODS = ("auto", "kernel", "weissman", "gev")


def fit_conditional_tail(
    x: ArrayLike,
    covariate: ArrayLike,
    *,
    method: str = "auto",
    bandwidth: float | None = None,
    cycle: float | None = None,
    scale_trend: bool = False,
) -> ConditionalTail:
    check_choice(method, _METHODS, "method")
    data = as_sample(x, minimum=2, varying=True)
    given = Covariate(covariate, x, cycle)
    if scale_trend and method != "gev":
        raise ValueError("scale_trend applies only to method='gev'; the others let the scale vary")
    if method == "gev":
        if bandwidth is not None:
            raise ValueError("method 'gev' fits a line, and takes no bandwidth; leave it out")
        return ConditionalGEV(data, given, scale_trend)
    width = None if bandwidth is None else _as_bandwidth(bandwidth)
    if method == "auto":
        return StandardisedTail(data, given, width, dates_of(x))
    return (KernelTail if method == "kernel" else WeissmanTail)(data, given, width)


def _as_bandwidth(bandwidth: float) -> float:
    width = as_floats(bandwidth, "bandwidth")
    if width.ndim or not (0 < width <= 1 or width == np.inf):
        raise ValueError(
            "bandwidth is a share of the rows, and not a distance in the covariate's units; pass "
            f"one number above 0 and at most 1, such as 0.15, and not {bandwidth!r}"
        )
    return float(width)
