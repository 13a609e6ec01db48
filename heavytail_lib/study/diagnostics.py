"""The diagnostic plots of a tail analysis. Each draws on the Matplotlib axes that it is given."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._checks import Array, as_counts, as_points, as_sample
from ..tails import FEWEST_DISTINCT, GEVFit, GPDFit, fit_gpd, hill, mean_excess
from ._pages.figure_style import line

__all__ = [
    "hill_plot",
    "mean_excess_plot",
    "pareto_quantile_plot",
    "qq_plot",
    "return_level_plot",
    "stability_plot",
]

_MOST_POINTS = 1500
_TRACE = 1e-9  # times the tenth largest value; anything smaller is rounding error about zero


def _ranks(count: int) -> np.ndarray:
    """Return 1..count, thinned on a log scale if there are too many to draw."""
    if count <= _MOST_POINTS:
        return np.arange(1, count + 1)
    return np.unique(np.geomspace(1, count, _MOST_POINTS).round().astype(int))


def _curve_with_band(
    ax: Axes, at: ArrayLike, curve: ArrayLike, ends: tuple[ArrayLike, ArrayLike], estimator: str
) -> None:
    style = line(estimator)
    ax.plot(at, curve, **style)
    ax.fill_between(at, *ends, color=style["color"], alpha=0.2, linewidth=0)


def _positive_descending(x: ArrayLike) -> Array:
    data = as_sample(x)
    positive = as_sample(data[data > 0], minimum=2, name="the positive part of x")
    top = np.sort(positive)[::-1]
    return top[top > _TRACE * top[:10][-1]]


def hill_plot(ax: Axes, x: ArrayLike) -> None:
    """Draw the Hill estimate against k, with a 95% band that ignores its bias.

    Look for a flat stretch.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> hill_plot(Figure().subplots(), [1, 2, 3, 5, 8, 21])
    """
    top = _positive_descending(x)
    k = _ranks(top.size - 1)
    index = np.asarray(hill(top, k))
    margin = 1.96 * index / np.sqrt(k)
    _curve_with_band(ax, k, index, (index - margin, index + margin), "Hill")
    ax.set(xscale="log", xlabel="$k$", ylabel=r"tail index $\gamma$")


def pareto_quantile_plot(ax: Axes, x: ArrayLike) -> None:
    """Draw the log of each positive value against minus the log of its tail probability.

    A Pareto tail is a straight line, whose slope is the tail index.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> pareto_quantile_plot(Figure().subplots(), [0, 2, 3, 5, 8, 21])
    """
    top = _positive_descending(x)
    i = _ranks(top.size)
    ax.plot(
        np.log((np.size(x) + 1) / i), np.log(top[i - 1]), **line("sample", linestyle="", marker=".")
    )
    ax.set(xlabel=r"$\ln((n+1)/i)$", ylabel=r"$\ln X_{(n-i+1)}$")


def mean_excess_plot(ax: Axes, x: ArrayLike) -> None:
    """Draw the mean excess over each observed value but the three largest.

    It is a straight line where the GPD holds, and rises if the tail is heavy.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> mean_excess_plot(Figure().subplots(), [1, 2, 3, 5, 8, 21])
    """
    distinct = as_sample(np.unique(as_sample(x)), minimum=4, name="x, without its ties,")
    thresholds = distinct[-3 - _ranks(distinct.size - 3)]
    ax.plot(thresholds, mean_excess(x, thresholds), **line("sample", linestyle="", marker="."))
    ax.set(xlabel="threshold $u$", ylabel="mean excess")


def stability_plot(ax: Axes, x: ArrayLike, k: ArrayLike) -> None:
    """Draw the GPD shape against each k, with its 95% profile-likelihood interval.

    Take the largest k whose estimate the intervals to its left still allow. The curve starts where
    five of the excesses differ, which in capped or rounded data may be after the first k.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> stability_plot(Figure().subplots(), 1 / np.arange(1, 200), [20, 50])
    """
    counts = np.sort(as_counts(k, np.size(x)), axis=None)
    descending = np.sort(as_sample(x))[::-1]
    usable = np.cumsum(np.diff(descending) < 0)[counts - 1] >= FEWEST_DISTINCT
    counts = counts[usable] if usable.any() else counts[-1:]  # the fit then says what is wrong
    fits = [fit_gpd(x, k=int(count)) for count in counts]
    low, high = np.transpose([fit.shape_interval() for fit in fits])
    _curve_with_band(ax, counts, [float(fit.shape) for fit in fits], (low, high), "GPD")
    ax.set(xscale="log", xlabel="$k$", ylabel=r"tail index $\gamma$")


def _observed(fit: GPDFit | GEVFit) -> tuple[Array, Array, str]:
    """Return the fit's data in descending order, their tail probabilities, and its name."""
    if np.ndim(fit.shape):
        raise ValueError("a plot needs the fit of one sample; fit each in turn")
    if isinstance(fit, GPDFit):
        top, rate, name = fit.location + fit.excesses, fit.exceedance_rate, "GPD"
    else:
        top, rate, name = fit.maxima[::-1], 1.0, "GEV"
    i = _ranks(top.size)
    return top[i - 1], rate * i / (top.size + 1), name


def qq_plot(ax: Axes, fit: GPDFit | GEVFit) -> None:
    """Draw the data against the quantiles of their fit. A good fit follows the diagonal.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> qq_plot(Figure().subplots(), fit_gpd(1 / np.arange(1, 200), k=50))
    """
    values, tail, name = _observed(fit)
    fitted = fit.quantile(1 - tail)
    ax.plot(fitted, values, **line("sample", linestyle="", marker="."))
    ax.plot(fitted, fitted, **line(name))
    ax.set(xlabel="fitted quantile", ylabel="observed value")


def return_level_plot(ax: Axes, fit: GPDFit | GEVFit, periods: ArrayLike) -> None:
    """Draw the value exceeded once in each period, its 95% interval, and the data.

    A period counts blocks for a GEV fit, and observations for a GPD fit.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> return_level_plot(Figure().subplots(), fit_gpd(1 / np.arange(1, 200), k=50), [10, 1000])
    """
    values, tail, name = _observed(fit)
    at = np.sort(as_points(periods, "periods"), axis=None)
    if not ((at > 1) & np.isfinite(at)).all():
        raise ValueError("each period must be finite and above 1, such as 100")
    _curve_with_band(ax, at, fit.quantile(1 - 1 / at), fit.quantile_interval(1 - 1 / at), name)
    ax.plot(1 / tail, values, **line("sample", linestyle="", marker="."))
    ax.set(xscale="log", xlabel="return period", ylabel="return level")
