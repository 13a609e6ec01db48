"""Bandwidths for a kernel density or cdf: normal reference, cross-validation and plug-in."""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, optimize

from .._checks import LAST_AXIS, Array, as_samples, unwrap
from .._warnings import FitWarning, warn_caller
from ._kernels import KERNELS, Kernel, get_kernel
from ._sorted_samples import closed_up, for_each_sample, glimpse, runs

_GAUSSIAN = KERNELS["gaussian"]
_ROOT_PI = np.sqrt(np.pi)
_BINS_PER_WIDTH = 256
_MOST_BINS = 2**16
_REACH = 16  # pairs further apart than this many of the widest bandwidths do not interact
_STAGES = 5  # of the improved Sheather-Jones recursion


def deviation(ordered: Array) -> Any:
    """Return the standard deviation of sorted data that vary, or of each row of them."""
    n, span = ordered.shape[-1], ordered[..., -1:] - ordered[..., :1]
    scaled = ordered / span  # squares of the raw data might overflow
    scaled -= scaled.sum(axis=-1, keepdims=True) / n
    return unwrap(span[..., 0] * np.sqrt(np.vecdot(scaled, scaled) / n))


def robust_scale(ordered: Array) -> Any:
    """Return the lesser of `deviation` and IQR / 1.349, or the former if the IQR is 0."""
    rank = (ordered.shape[-1] - 1) * np.array([0.25, 0.75])
    below = rank.astype(np.intp)
    under = ordered[..., below]
    low, high = (under + (rank - below) * (ordered[..., below + 1] - under)).T
    return unwrap(np.minimum(deviation(ordered), np.where(high > low, high - low, np.inf) / 1.349))


def _from_gaussian(kernel: Kernel) -> float:
    """Return the factor that turns a Gaussian bandwidth into one that smooths as much."""
    return (kernel.roughness / kernel.variance**2 / _GAUSSIAN.roughness) ** 0.2


def density_reference(scale: float, n: int, kernel: Kernel) -> float:
    """Return the bandwidth that minimises a density's AMISE if the law is normal."""
    return _from_gaussian(kernel) * (4 / (3 * n)) ** 0.2 * scale


def cdf_reference(roughness: float, n: int, kernel: Kernel) -> float:
    """Return the bandwidth that minimises a cdf's AMISE, given the integral of f' squared."""
    return (kernel.variance_gain / (kernel.variance**2 * roughness * n)) ** (1 / 3)


class PairSums:
    """Means over all pairs of values, self-pairs included, of a Gaussian's even derivatives.

    Widths are in units of `unit`, and should lie between about 1/32 and 3. The data are binned
    after closing up their long gaps, so the bins are not spent on the range of a heavy tail. If
    they still do not fit, values outside the fullest stretch are paired only with themselves.
    """

    def __init__(self, ordered: Array, unit: float) -> None:
        self.n, gap = ordered.size, _REACH * _BINS_PER_WIDTH
        starts, counts = runs(ordered, unit / _BINS_PER_WIDTH)
        position = closed_up(ordered[starts + counts // 2], unit / _BINS_PER_WIDTH, gap)
        room = _MOST_BINS - gap - 2
        if position[-1] > room:
            running = np.r_[0, np.cumsum(counts)]
            firsts = np.arange(0, position.size, 1 + position.size // 1000)
            lasts = np.searchsorted(position, position[firsts] + room)
            best = (running[lasts] - running[firsts]).argmax()
            fullest = slice(firsts[best], lasts[best])
            position, counts = position[fullest] - position[firsts[best]], counts[fullest]
        size = fft.next_fast_len(int(position[-1]) + gap + 2, real=True)
        # Linear binning: each value passes its fractional part to the next bin.
        index = position.astype(np.intp)
        passed = counts * (position - index)
        weights = np.bincount(index, counts - passed, size) + np.bincount(index + 1, passed, size)
        period = size / _BINS_PER_WIDTH
        power = np.abs(fft.rfft(weights)) ** 2 + (self.n - counts.sum())
        power[1:] *= 2
        self.frequency = (2 * np.pi / period * np.arange(power.size)) ** 2
        self.spectra = [power / (self.n**2 * period)]  # of the derivatives, in order
        for _ in range(_STAGES + 1):
            self.spectra.append(self.spectra[-1] * self.frequency)

    def __call__(self, order: int, width: float) -> float:
        """Return the mean of (-1)^order times derivative 2 * order of the N(0, width^2) density."""
        variance = width**2 - 1 / (3 * _BINS_PER_WIDTH**2)  # binning has supplied the rest
        stop = self.frequency.searchsorted(80 / variance)
        return float(self.spectra[order][:stop] @ np.exp(-variance / 2 * self.frequency[:stop]))


def _isj_gap(pairs: PairSums, bandwidth: float) -> float:
    """Return the bandwidth that the recursion gives back, less the one that it was given."""
    pilot = bandwidth
    for j in range(_STAGES, 0, -1):
        roughness = pairs(j + 1, np.sqrt(2) * pilot)
        constant = (1 + 2 ** -(j + 0.5)) / 3 * prod(range(1, 2 * j, 2)) / np.sqrt(np.pi / 2)
        pilot = (constant / (pairs.n * roughness)) ** (1 / (3 + 2 * j))
    return ((6 * np.sqrt(2) - 3) / 7) ** 0.2 * pilot - bandwidth


def _cross_validation_fall(pairs: PairSums, b: float) -> float:
    """Return minus the derivative of the score. That of a Gaussian in b is b times its second."""
    n = pairs.n
    left_out = (n * b * pairs(1, b) - 1 / (np.sqrt(2) * _ROOT_PI * b**2)) / (n - 1)
    return 2 * b * pairs(1, np.sqrt(2) * b) - 2 * left_out


def _largest_root(
    ordered: Array, push: Callable[[PairSums, float], float], name: str, leaps: bool = False
) -> float:
    """Return the largest bandwidth below which `push` is positive, or warn and fall back.

    ``leaps`` says that a step of the size of the push never passes a root.
    """
    unit = 4 * density_reference(robust_scale(glimpse(ordered)), ordered.size, _GAUSSIAN)
    ladder = np.geomspace(1, 1 / 32, 21)
    for stage in range(4):
        pairs = PairSums(ordered, unit)
        # A push upward at the very top belongs to no root in the range.
        above = None if push(pairs, 1.0) > 0 else 1.0
        if above is None and stage:
            return unit
        clear = 1.0
        for width in ladder[1:]:
            if width > clear:
                above = width
            elif (step := push(pairs, width)) <= 0:
                above, clear = width, width + step if leaps else width
            elif above is not None:
                return unit * optimize.brentq(partial(push, pairs), width, above, xtol=1e-10)
        if above is None:
            break
        unit *= ladder[-1]
    ties = ordered.size - np.unique(ordered).size
    warn_caller(
        FitWarning(
            f"{name} finds no bandwidth for these {ordered.size} values, {ties} of them ties; "
            "falling back on Silverman's rule"
        )
    )
    return _silverman(ordered)


def _silverman(ordered: Array) -> float:
    return density_reference(robust_scale(ordered), ordered.size, _GAUSSIAN)


RULES: dict[str, Callable[[Array], float]] = {
    # The ISJ recursion is increasing, so it never steps over a root.
    "isj": partial(
        _largest_root, push=_isj_gap, name="the improved Sheather-Jones rule", leaps=True
    ),
    "cross_validation": partial(
        _largest_root, push=_cross_validation_fall, name="cross-validation"
    ),
    "silverman": _silverman,
}


def select(ordered: Array, rule: str, kernel: Kernel) -> float:
    """Return a density bandwidth for one sorted sample, by one of `RULES`."""
    return _from_gaussian(kernel) * RULES[rule](ordered)


def _select_each(x: ArrayLike, rule: str, kernel: str, axis: int) -> float | Array:
    data = as_samples(x, axis, minimum=2, varying=True)
    return for_each_sample(partial(select, rule=rule, kernel=get_kernel(kernel)), data)


def silverman_bandwidth(
    x: ArrayLike, *, kernel: str = "gaussian", axis: int = LAST_AXIS
) -> float | Array:
    r"""Return the density bandwidth that is best for a normal law (Silverman 1986).

    It smooths too much when the law is skewed or has several modes. For the Gaussian kernel,

    .. math:: h = \left(\frac{4}{3n}\right)^{1/5} \min\left(s, \frac{\mathrm{IQR}}{1.349}\right),

    with the standard deviation s alone if the quartiles are tied.

    Parameters
    ----------
    x : array_like
        The data.
    kernel : str, optional
        The kernel that the bandwidth is for; see `kernel_density`.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        A bandwidth for each sample.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    isj_bandwidth : A better rule when the law is skewed or has several modes.
    kernel_density : The estimator that takes this bandwidth.

    References
    ----------
    - Silverman (1986). Density Estimation for Statistics and Data Analysis.
      Cited through Sayah, Yahia and Necir (2010).
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> round(ht.silverman_bandwidth([1, 2, 3, 4, 900]), 3)
    1.138
    """
    return _select_each(x, "silverman", kernel, axis)


def cross_validation_bandwidth(
    x: ArrayLike, *, kernel: str = "gaussian", axis: int = LAST_AXIS
) -> float | Array:
    r"""Return the density bandwidth chosen by least-squares cross-validation.

    It varies much from sample to sample. Ties send the score to minus infinity as h shrinks, so
    this is the largest local minimum, up to four times Silverman's bandwidth, of

    .. math:: \mathrm{CV}(h) = \int \hat f(x)^2\,dx - \frac2n \sum_i \hat f_{-i}(X_i).

    If there is none, it warns and returns `silverman_bandwidth`.

    Parameters
    ----------
    x : array_like
        The data.
    kernel : str, optional
        The score is that of the Gaussian kernel, and the result is rescaled for this one.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        A bandwidth for each sample.

    Warns
    -----
    FitWarning
        If the score has no minimum, so that Silverman's bandwidth is returned.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    isj_bandwidth : A steadier rule that also assumes no normal law.
    kernel_density : The estimator that takes this bandwidth.

    References
    ----------
    The score is equation (30) of Rached and Larsson (2019).

    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.random.default_rng(1).normal(size=1000)
    >>> round(ht.cross_validation_bandwidth(x), 1)
    0.2
    """
    return _select_each(x, "cross_validation", kernel, axis)


def isj_bandwidth(
    x: ArrayLike, *, kernel: str = "gaussian", axis: int = LAST_AXIS
) -> float | Array:
    r"""Return the improved Sheather-Jones density bandwidth (Botev, Grotowski and Kroese 2010).

    It assumes no normal law, and outliers do not disturb it. With very few values or with heavy
    ties its equation may have no root; it then warns and returns `silverman_bandwidth`.

    .. math:: h = \xi\, g_1(g_2(\cdots g_5(h)))

    Here :math:`g_j` turns a bandwidth for estimating :math:`\int (f^{(j+1)})^2` into the best
    one for :math:`\int (f^{(j)})^2`. The root taken is the largest, up to four times Silverman's
    bandwidth, since smaller roots can come from the rounding of the data.

    Parameters
    ----------
    x : array_like
        The data.
    kernel : str, optional
        The equation is that of the Gaussian kernel, and the result is rescaled for this one.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        A bandwidth for each sample.

    Warns
    -----
    FitWarning
        If the equation has no root, so that Silverman's bandwidth is returned.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    silverman_bandwidth : A simple formula for data that are close to normal.
    cross_validation_bandwidth : A rule that minimises an estimate of the squared error.
    kernel_density : The estimator that uses this bandwidth by default.

    References
    ----------
    - Botev, Grotowski and Kroese (2010). Kernel density estimation via diffusion.
      Cited through Rached and Larsson (2019).
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.random.default_rng(1).normal(size=1000)
    >>> round(ht.isj_bandwidth(np.r_[x, 1e9]), 1)
    0.2
    """
    return _select_each(x, "isj", kernel, axis)
