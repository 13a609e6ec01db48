"""The book's estimators by name, each with an expected shortfall and an interval."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .. import quantiles, smoothing, tails
from .._checks import Array
from .._warnings import Doubts, FitWarning
from ..tails import Flags, corrected_weissman, second_order_parameters, usable_count
from ._automatic import order_interval
from ._gpd_threshold import select_gpd_k
from ._sample_shortfall import sample_expected_shortfall

Curve = Callable[[Array], Any]
RESAMPLES = 200
_LEAST_K, _MOST_K = 10, 2000
_NODES, _WEIGHTS = special.roots_legendre(40)


def _plug_in_k(x: Array, rng: np.random.Generator) -> int:
    return int(second_order_parameters(x).k)


def top_tenth(x: Array, rng: np.random.Generator) -> int:
    """Return a tenth of an ascending sample, kept well clear of a lump of zeros."""
    k = min(x.size // 10, usable_count(x) // 2, _MOST_K)
    return min(max(k, _LEAST_K), x.size - 1)


def censored_k(recorded: Array, marks: Flags, rng: np.random.Generator) -> int:
    """Return the top tenth. Values at a common cap carry no spacings, so they come on top."""
    at_top = int(np.argmin(marks[::-1]))
    return at_top + top_tenth(recorded[: recorded.size - at_top], rng)


def _second_order(x: Array, k: int) -> Curve:
    """Hold rho at -1 if it runs to its end near 0, where the drift can stand in for the index."""
    fit = tails.fit_second_order(x, k=k)
    if fit.on_boundary and fit.rho > -1:
        fit = tails.fit_second_order(x, k=k, rho=-1)
    return fit.quantile


INSIDE: dict[str, Callable[[Array, Array], Any]] = {
    "sample": quantiles.sample_quantile,
    "harrell_davis": quantiles.harrell_davis,
    "double_harrell_davis": quantiles.double_harrell_davis,
    "kernel_harrell_davis": quantiles.kernel_harrell_davis,
    "three_weight": quantiles.three_weight_quantile,
    "kernel": quantiles.kernel_quantile,
    "champernowne": quantiles.champernowne_quantile,
    "kernel_cdf": lambda x, levels: smoothing.fit_kernel_cdf(x).quantile(levels),
}
# For each tail method: its quantile function given k, and its rule for k.
BEYOND: dict[str, tuple[Callable[[Array, int], Curve], Callable[..., int]]] = {
    "weissman": (lambda x, k: partial(tails.weissman, x, k=k), top_tenth),
    "corrected_weissman": (lambda x, k: partial(corrected_weissman, x, k=k), _plug_in_k),
    "refined_weissman": (
        lambda x, k: partial(corrected_weissman, x, k=k, correction="refined"),
        _plug_in_k,
    ),
    "gpd": (lambda x, k: tails.fit_gpd(x, k=k).quantile, lambda x, rng: select_gpd_k(x, rng=rng)),
    "perturbed_gpd": (lambda x, k: tails.fit_perturbed_gpd(x, k=k).quantile, top_tenth),
    "drees": (lambda x, k: partial(tails.drees_quantile, x, k=k), top_tenth),
    "matthys": (lambda x, k: partial(tails.matthys_quantile, x, k=k), top_tenth),
    "second_order": (_second_order, top_tenth),
    "cross_validated": (lambda x, k: tails.fit_cross_validated(x, k=k).quantile, top_tenth),
}
METHODS = ("auto", *INSIDE, *BEYOND)


def named_estimates(
    ordered: Array, levels: Array, method: str, k: int | None, rng: np.random.Generator
) -> tuple[Array, int | None]:
    """Return a row of value at risk and a row of expected shortfall, and the k that was used."""
    if method in INSIDE:
        quantile = INSIDE[method](ordered, levels)
        shortfall = sample_expected_shortfall(ordered, levels)
        return np.array([quantile, np.maximum(shortfall, quantile)]), None
    make, choose = BEYOND[method]
    k = choose(ordered, rng) if k is None else k
    curve, n = make(ordered, k), ordered.size
    # Below its anchor a tail model says nothing, and the data take over.
    anchor = 1 - max(int((ordered > ordered[-k - 1]).sum()), 1) / n * (1 - 1e-9)
    modelled = np.maximum(levels, anchor)
    quantile, shortfall = _integrate(curve, modelled)
    share = (1 - modelled) / (1 - levels)
    inside = sample_expected_shortfall(ordered, levels)
    inside = inside - share * sample_expected_shortfall(ordered, modelled)
    quantile = np.where(levels < anchor, quantiles.sample_quantile(ordered, levels), quantile)
    return np.array([quantile, np.maximum(inside + share * shortfall, quantile)]), k


def _integrate(curve: Curve, levels: Array) -> tuple[Array, Array]:
    """Return a quantile function, and its mean above each level, with a GPD for the last sliver."""
    end = np.maximum(np.log((1 - levels) / 1e-9), 2)[:, None]
    depth = np.c_[0 * end, end * (_NODES + 1) / 2, end - 2, end - 1, end]
    at = np.minimum(1 - (1 - levels[:, None]) * np.exp(-depth), 1 - 1e-15)
    values = np.reshape(curve(at.ravel()), at.shape)
    body = (values * np.exp(-depth) * end / 2)[:, 1:-3] @ _WEIGHTS
    before, last = np.diff(values[:, -3:]).T
    rising = (before > 0) & (last > 0)
    index = np.log(np.where(rising, last, 1) / np.where(rising, before, 1))
    excess = np.maximum(last, 0) / special.exprel(-index) / np.where(index < 1, 1 - index, 1)
    rest = np.where(index < 1, values[:, -1] + np.minimum(excess, 1e300), np.inf)
    return values[:, 0], body + rest * np.exp(-end[:, 0])


def named_intervals(
    ordered: Array,
    levels: Array,
    method: str,
    k: int | None,
    confidence_level: float,
    rng: np.random.Generator,
    shortfall: bool,
) -> tuple[Array, Doubts]:
    """Return the ends, indexed by end, measure and level, and what to warn of.

    Without ``shortfall``, only the ends of the value at risk are of use.
    """
    if method in INSIDE:
        # No resample passes the largest value, but the order statistics' interval is exact.
        exact = np.transpose([order_interval(ordered, p, confidence_level) for p in levels])
        if not shortfall:
            return exact[:, None], []
    resampled = "sample" if method in INSIDE else method  # only its shortfall will be used
    ends, doubts = resampled_ends(
        lambda chosen: named_estimates(ordered[chosen], levels, resampled, k, rng)[0],
        ordered.size,
        method,
        confidence_level,
        rng,
    )
    if method in INSIDE:
        ends[:, 0] = exact
        ends[1, 1] = np.maximum(ends[1, 1], ends[1, 0])
    return ends, doubts


def resampled_ends(
    estimate: Callable[[NDArray[np.intp]], Array],
    n: int,
    method: str,
    confidence_level: float,
    rng: np.random.Generator,
) -> tuple[Array, Doubts]:
    """Return the percentile interval of an estimate, which takes a resample's places in order."""
    draws, failures = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a resample's ties and boundary fits are its own affair
        for _ in range(RESAMPLES):
            chosen = np.repeat(np.arange(n), np.bincount(rng.integers(n, size=n), minlength=n))
            try:
                draws.append(estimate(chosen))
            except ValueError as error:
                failures.append(str(error))
    if len(failures) > RESAMPLES / 2:
        raise ValueError(f"method {method!r} failed on most resamples: {failures[0]}")
    tail = (1 - confidence_level) / 2
    ends = np.quantile(draws, [tail, 1 - tail], axis=0, method="inverted_cdf")
    left_out = (
        f"the interval leaves out {len(failures)} of {RESAMPLES} resamples, on which the fit failed"
    )
    return ends, [FitWarning(left_out)] if failures else []
