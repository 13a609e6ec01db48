"""The book's quantile estimators, each set up as its contests run it.

Each is ``f(x, level)``, as a reader's own must be, and also takes many samples as the rows of a
matrix. A method that needs a ``k`` gets the top tenth of the sample, and at least 20 values. At a
level below a tail method's anchor, the sample quantile takes over.

Examples
--------
>>> import numpy as np
>>> from heavytail_lib.study import methods
>>> methods.ALL["sample quantile"](np.arange(100.0), np.array([0.5, 0.9]))
array([50., 90.])
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import quantiles, risk, smoothing, tails
from .._checks import Array, as_levels, as_samples, check_choice
from ._simulation.entrants import Estimator, takes_rng

__all__ = ["ALL", "GROUPS", "attempt"]

_SHARE, _LEAST_K = 10, 20  # the top tenth, and at least 20 values
_MOST_SCORED = 100  # by cross-validation, whose cost grows fast with k
_BLOCKS, _LEAST_BLOCK = 50, 5


def _by_row(estimator: Callable[[Array, Array], ArrayLike]) -> Estimator:
    def estimate(x: Array, level: Array) -> Array:
        return np.apply_along_axis(lambda row: np.asarray(estimator(row, level)), -1, x)

    return estimate


def _where(used: np.ndarray, model: Callable[[Array], ArrayLike], x: Array, level: Array) -> Array:
    """Return a model's quantiles at some of the levels, and the sample's own at the rest."""
    values = np.array(quantiles.sample_quantile(x, level))
    if used.any():
        values[..., used] = model(level[used])
    return values


def _three_weights(x: Array, level: Array) -> Array:
    has_neighbour = x.shape[-1] * (1 - level) > 1.001
    return _where(has_neighbour, partial(quantiles.three_weight_quantile, x), x, level)


def _given_k(estimator: Callable[..., ArrayLike]) -> Estimator:
    def estimate(x: Array, level: Array) -> Array:
        k = max(x.shape[-1] // _SHARE, _LEAST_K)
        return _where(x.shape[-1] * (1 - level) < k - 0.01, partial(estimator, x, k=k), x, level)

    return estimate


def _fitted(fit: Callable[..., Any], most: float = np.inf, **options: object) -> Estimator:
    return _given_k(lambda x, level, k: fit(x, k=min(k, most), **options).quantile(level))


def _regression(x: Array, level: Array, k: int) -> Array:
    reach = (k + 1) / ((x.shape[-1] + 1) * (1 - level))
    index = np.asarray(tails.quantile_plot_index(x, k))
    return np.sort(x)[..., [-k - 1]] * reach ** index[..., None]


def _block_maxima(x: Array, level: Array) -> ArrayLike:
    size = max(x.size // _BLOCKS, _LEAST_BLOCK)
    maxima = x[: x.size // size * size].reshape(-1, size).max(axis=1)
    return tails.fit_gev(maxima).quantile(np.maximum(level**size, 1e-12))


def _chosen_gpd(x: Array, level: Array, rng: np.random.Generator | None = None) -> Array:
    def estimate(row: Array) -> Array:
        fit = tails.fit_gpd(row, k=risk.select_gpd_k(row, rng=rng))
        modelled = fit.quantile(np.maximum(level, 1 - 0.999 * fit.exceedance_rate))
        plain = quantiles.sample_quantile(row, level)
        return np.where(1 - level < fit.exceedance_rate, modelled, plain)

    return np.apply_along_axis(estimate, -1, x)


def _corrected(correction: Any) -> Estimator:
    def estimate(x: Array, level: Array) -> Array:
        k = np.asarray(tails.second_order_parameters(x).k)
        values = tails.corrected_weissman(x, level, correction=correction)
        plain = quantiles.sample_quantile(x, level)
        return np.where(x.shape[-1] * (1 - level) < k[..., None], values, plain)

    return estimate


_METHODS: dict[str, dict[str, Estimator]] = {
    "whole sample": {
        "sample quantile": quantiles.sample_quantile,
        "three weights": _three_weights,
        "Harrell-Davis": quantiles.harrell_davis,
        "double Harrell-Davis": quantiles.double_harrell_davis,
        "kernel Harrell-Davis": quantiles.kernel_harrell_davis,
        "kernel": quantiles.kernel_quantile,
        "Champernowne": quantiles.champernowne_quantile,
        "double transformation": _by_row(
            lambda x, level: smoothing.fit_transformed_kernel(x).quantile(level)
        ),
        "corrected double transformation": _by_row(
            lambda x, level: smoothing.fit_kernel_cdf(x).quantile(level)
        ),
    },
    "given k": {
        "Weissman": _given_k(tails.weissman),
        "quantile regression": _given_k(_regression),
        "exponential regression": _fitted(tails.fit_exponential_regression, model="multiplicative"),
        "Matthys": _given_k(tails.matthys_quantile),
        "second order": _fitted(tails.fit_second_order),
        "cross-validation": _fitted(tails.fit_cross_validated, most=_MOST_SCORED),
        "second-order cross-validation": _fitted(
            tails.fit_cross_validated, most=_MOST_SCORED, order=2
        ),
        "Drees": _given_k(tails.drees_quantile),
        "GPD": _fitted(tails.fit_gpd),
        "GPD, PWM": _fitted(tails.fit_gpd, method="pwm"),
        "GPD, generalised PWM": _fitted(tails.fit_gpd, method="generalized_pwm"),
        "perturbed GPD": _fitted(tails.fit_perturbed_gpd),
    },
    "own rule": {
        "GEV": _by_row(_block_maxima),
        "GPD, automatic threshold": _chosen_gpd,
        "corrected Weissman": _corrected("index"),
        "second-order Weissman": _corrected("quantile"),
        "refined Weissman": _corrected("refined"),
        "default": lambda x, level: risk.value_at_risk(x, level),
    },
}

ALL = {name: method for group in _METHODS.values() for name, method in group.items()}
"""Every method by its name. Pass any of them to `contest`, beside your own."""

GROUPS = {group: list(members) for group, members in _METHODS.items()}
"""The names of those that use the ``"whole sample"``, a ``"given k"``, or their ``"own rule"``."""


def attempt(
    name: str, x: ArrayLike, level: ArrayLike, rng: np.random.Generator | None = None
) -> Array:
    """Return a method's estimates for the rows of a matrix, with NaN for each row that it refuses.

    Its warnings are not shown: in a contest, ties and boundary fits are part of the test.

    Examples
    --------
    >>> import numpy as np
    >>> from heavytail_lib.study import methods
    >>> x = np.arange(1.0, 101)
    >>> methods.attempt("Weissman", [x, -x], [0.99]).round()
    array([[116.],
           [ nan]])
    """
    check_choice(name, ALL, "name")
    rows, levels = np.atleast_2d(as_samples(x)), np.atleast_1d(as_levels(level))
    method = partial(ALL[name], rng=rng) if takes_rng(ALL[name]) else ALL[name]
    try:
        with warnings.catch_warnings(action="ignore"):
            result = method(rows, levels)
    except ValueError:
        if len(rows) == 1:
            return np.full((1, levels.size), np.nan)
        return np.vstack([attempt(name, row, levels, rng) for row in rows])
    return np.asarray(result.estimate if isinstance(result, risk.RiskEstimate) else result)
