"""Weights of L-estimators that average the sample quantile function over a beta law.

Such an estimator is the mean of the sample quantile at a random level T, so the weight of X(i)
is the chance that T falls in ((i - 1)/n, i/n]. Only a window of ranks carries any weight.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from math import ceil, floor, log, log1p, sqrt
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy import linalg, special

from .._checks import Array
from ..smoothing import KERNELS

NEGLIGIBLE = 230.0  # a tail with less than exp(-230), about 1e-100, of the weight is left out
_NODES, _NODE_WEIGHTS = legendre.leggauss(5)
ANCHORS = (chebyshev.chebpts1(20) + 1) / 2  # where in (0, 1) a smooth function is evaluated
_TO_ANCHORS = np.linalg.inv(chebyshev.chebvander(2 * ANCHORS - 1, ANCHORS.size - 1))


class Weights(NamedTuple):
    """The weights of consecutive order statistics, from position ``first`` counted from zero."""

    first: int
    values: Array

    @property
    def window(self) -> slice:
        return slice(self.first, self.first + self.values.size)


def beta_window(n: int, a: float, b: float, depth: float = NEGLIGIBLE) -> tuple[int, int]:
    """Return i < j such that Beta(a, b) has at most exp(-depth) below i/n, and above j/n."""

    def reach(a: float, b: float) -> int:
        mean = a / (a + b)

        def inside(i: int) -> bool:  # Chernoff's bound
            t = i / n
            return t >= mean or a * log(mean / t) + b * (log(b / (a + b)) - log1p(-t)) < depth

        return bisect_left(range(1, n), True, key=inside)

    return reach(a, b), n - reach(b, a)


def beta_weights(n: int, a: float, b: float, depth: float = NEGLIGIBLE) -> Weights:
    """Return the mass that Beta(a, b) puts on each interval ((i - 1)/n, i/n]."""
    first, last = beta_window(n, a, b, depth)
    if min(a, b) < 2000:
        return _differences(n, first, last, a, b, special.betainc)
    # The density is now so flat across an interval that five points integrate it, and far faster.
    offset = np.arange(first, last)[:, None] + (_NODES + 1) / 2
    below, above = n * a / (a + b), n * b / (a + b)
    offset -= below
    density = np.exp((a - 1) * np.log1p(offset / below) + (b - 1) * np.log1p(-offset / above))
    mass = density @ _NODE_WEIGHTS
    return Weights(first, mass / mass.sum())


def double_beta_weights(n: int, a: float, b: float) -> Weights:
    """Return the Harrell-Davis weights, averaged over a level drawn from Beta(a, b)."""
    if a > b:  # levels near 0 keep digits that levels near 1 lose
        first, values = double_beta_weights(n, b, a)
        return Weights(n - first - values.size, values[::-1])
    levels, shares = _gauss_beta(a, b, 64)
    levels = np.clip(levels, 1e-300, 1 - 1e-16)
    parts = (beta_weights(n, (n + 1) * y, (n + 1) * (1 - y)) for y in levels)
    return _mixture(n, shares, parts)


def kernel_beta_weights(n: int, a: float, b: float, bandwidth: float) -> Weights:
    """Return the masses of Beta(a, b) plus normal noise. What falls outside (0, 1) is lost."""
    reach = KERNELS["gaussian"].reach
    first, last = beta_window(n, a, b, 46.0)  # no deeper than the kernel is followed
    margin = ceil(n * min(reach * bandwidth, 1))
    first, last = max(first - margin, 0), min(last + margin, n)
    spread = sqrt((a * b / (a + b) ** 2 + 4 / n) / n)  # of the beta law, allowing for its skewness

    def over_level(a: float, b: float, t: Array) -> Array:
        levels, shares = _gauss_beta(a, b, 12 + ceil(24 * (spread / bandwidth) ** 2))
        # A bandwidth far above 1 leaves differences that only erf resolves.
        cdf = special.ndtr if bandwidth < 1 else lambda z: special.erf(z / sqrt(2)) / 2
        return np.concatenate([cdf((part - levels) / bandwidth) @ shares for part in _parts(t)])

    def over_noise(a: float, b: float, t: Array) -> Array:
        # The tanh-sinh rule copes with the beta cdf's infinite slope at 0 or 1.
        s = np.arange(-75, 76) * 0.04
        inner = np.pi / 2 * np.sinh(s)
        nodes, shares = special.expit(2 * inner), 0.01 * np.pi * np.cosh(s) / np.cosh(inner) ** 2
        limit, totals = reach * bandwidth, []
        for part in _parts(t):
            low, high = (np.clip(end, -limit, limit) / bandwidth for end in (part - 1, part))
            z = low + (high - low) * nodes
            inside = special.betainc(a, b, np.clip(part - bandwidth * z, 0, 1))
            integral = ((high - low) * KERNELS["gaussian"].pdf(z) * inside) @ shares
            totals.append(special.ndtr(low[:, 0]) + integral)
        return np.concatenate(totals)

    # Integrate over the narrower of the two laws, across which the other one's cdf is smooth.
    cdf = over_level if 3 * bandwidth > spread else over_noise
    return _differences(n, first, last, a, b, cdf)


def bootstrap_mean_weights(n: int, weights: Weights) -> Weights:
    """Return the weights of an L-estimator's mean over all resamples, itself an L-estimator."""
    ranks, shares = [], []
    start, stop = weights.window.start, weights.window.stop
    while start < stop:
        # The law of a resampled order statistic changes smoothly with its rank, so within three
        # standard deviations of ranks, interpolation from twenty of them serves for the rest.
        size = min(max(int(3 * sqrt(start * (n - start) / n)), 20), stop - start)
        block = weights.values[start - weights.first :][:size]
        if size <= 40:
            ranks.append(start + 1.0 + np.arange(size))
            shares.append(block)
        elif np.abs(block).sum() > 1e-20:
            ranks.append(start + 1 + (size - 1) * ANCHORS)
            shares.append(block @ interpolation(np.linspace(0, 1, size)))
        start += size
    parts = (beta_weights(n, r, n + 1 - r, 46.0) for r in np.concatenate(ranks))
    return _mixture(n, np.concatenate(shares), parts)


def interpolation(at: Array) -> Array:
    """Return the matrix that takes a smooth function from ``ANCHORS`` to points in [0, 1]."""
    return chebyshev.chebvander(2 * at - 1, ANCHORS.size - 1) @ _TO_ANCHORS


def _differences(
    n: int, first: int, last: int, a: float, b: float, cdf: Callable[[float, float, Array], Array]
) -> Weights:
    """Difference ``cdf(a, b, t)`` below the mean, and its mirror image above.

    Differences of a cdf near 1 would lose the small weights that meet the largest losses.
    """
    middle = min(max(floor(n * a / (a + b)), first), last)
    lower = np.diff(cdf(a, b, np.arange(first, middle + 1) / n))
    upper = np.diff(cdf(b, a, np.arange(n - last, n - middle + 1) / n))
    return Weights(first, np.maximum(np.concatenate([lower, upper[::-1]]), 0))


def _parts(t: Array) -> list[Array]:
    """Cut points into columns short enough to pair with every node of a quadrature rule."""
    return np.array_split(t[:, None], 1 + t.size // 2048)


def _mixture(n: int, shares: Array, parts: Iterable[Weights]) -> Weights:
    total, first, last = np.zeros(n), n, 0
    for share, part in zip(shares, parts, strict=True):
        total[part.window] += share * part.values
        first, last = min(first, part.first), max(last, part.window.stop)
    return Weights(first, total[first:last].copy())


def _gauss_beta(a: float, b: float, count: int) -> tuple[Array, Array]:
    """Return the nodes and weights of Gauss's rule for the mean over Beta(a, b), with a + b > 1.

    SciPy's Gauss-Jacobi rule overflows once a + b passes about a thousand.
    """
    k, s = np.arange(count), a + b
    # The Jacobi matrix, from the continued fraction of the beta law's moments.
    odd = (k + a) * (k + s - 1) / ((2 * k + s - 1) * (2 * k + s))
    j = k[1:]
    even = j * (j - 1 + b) / ((2 * j + s - 2) * (2 * j + s - 1))
    nodes, vectors = linalg.eigh_tridiagonal(odd + np.append(0, even), np.sqrt(odd[:-1] * even))
    return nodes, vectors[0] ** 2
