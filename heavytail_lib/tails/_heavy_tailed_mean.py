"""The mean and the expected shortfall, with the k largest values replaced by a fitted tail."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_levels, paired
from .._warnings import FitWarning, HeavyTailWarning, InfiniteMeanWarning, warn_caller
from ._kernel_index import KernelChoice, Spacings, TailKernel, as_tail_kernel


def bias_constant(tail_index: Any, rho: Any, kernel: TailKernel) -> Any:
    """Return the bias of Peng's mean in units of (k / n) U(n / k) A(n / k)."""
    return kernel.moment / (1 - tail_index) ** 2 - 1 / ((1 - tail_index) * (1 - tail_index - rho))


def _report(affected: Any, spacings: Spacings, kind: type[HeavyTailWarning], message: str) -> None:
    if affected.any():
        where = f" in {affected.sum()} of {affected.size} cases" if affected.size > 1 else ""
        k = np.broadcast_to(spacings.k, affected.shape)[affected].min()
        place = f"{where}, first at k = {k}" if where else f" at k = {k}"
        warn_caller(kind(message.format(place)))


class FittedTail:
    """The mean of the tail as a multiple of the anchor, and the index that it rests on."""

    def __init__(self, spacings: Spacings, kernel: KernelChoice, *, reduce_bias: bool) -> None:
        self.spacings, self.kernel = spacings, as_tail_kernel(kernel, spacings.rho)
        index = self.kernel.index(spacings)
        fitted, slope = spacings.least_squares() if reduce_bias else (index, np.zeros_like(index))
        infinite = np.maximum(index, fitted) >= 1
        with np.errstate(divide="ignore", invalid="ignore"):
            factor = 1 / (1 - index) - slope * bias_constant(fitted, spacings.rho, self.kernel)
        # Values above the anchor cannot average less than it. Hill's index never says they do.
        absurd = ~infinite & (factor < 1)
        self.index = np.where(
            absurd, spacings.hill, np.where(infinite, np.fmax(index, fitted), index)
        )
        self.slope = np.where(absurd | infinite, 0, slope)
        self.factor = np.where(absurd | infinite, pareto_factor(self.index), factor)
        _report(
            absurd,
            spacings,
            FitWarning,
            "the fitted tail averages less than its anchor{}, so Hill's index is used there "
            "with no correction; take a larger k",
        )
        _report(
            self.index >= 1,
            spacings,
            InfiniteMeanWarning,
            "the estimated tail index is 1 or more{}: such a tail has no mean, so the estimate "
            "is infinite; see whether that persists at other k",
        )
        self.body = np.cumsum(spacings.ordered / spacings.n, axis=-1)[..., -1 - spacings.k]

    def mean(self, factor: Array) -> Array:
        return self.body + self.spacings.k / self.spacings.n * self.spacings.anchor * factor


def pareto_factor(tail_index: Array) -> Array:
    """Return the mean of a Pareto law that starts at 1."""
    with np.errstate(divide="ignore"):
        return 1 / np.maximum(1 - tail_index, 0)


def peng_mean(
    x: ArrayLike,
    k: ArrayLike,
    *,
    kernel: KernelChoice = "uniform",
    rho: float | str = -1,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Estimate the mean of a heavy-tailed law with a Pareto tail above the anchor (Peng 2001).

    Only the upper tail may be heavy. The bias grows with k unless that tail is an exact power
    law. An estimated index of 1 or more gives an infinite mean, with a warning that says so.

    .. math::
        \hat\mu = \frac1n \sum_{i=1}^{n-k} X_{(i)} + \frac kn \frac{X_{(n-k)}}{1 - \hat\gamma}

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive; values below it may have any sign.
    k : int or array_like of int
        Order statistics above the anchor. All of them together cost one sort.
    kernel, rho : optional
        They choose :math:`\hat\gamma` as in `kernel_tail_index`. The default is Hill's.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `k`.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    InfiniteMeanWarning
        If the estimated tail index is 1 or more, so that the estimate is infinite.
    FitWarning
        If the kernel gives a negative index, so that Hill's is used in its place.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    reduced_bias_mean : An estimate with less bias, for a large k.
    mean_interval : This estimate with a confidence interval, with ``reduce_bias=False``.

    References
    ----------
    Peng uses Hill's index. Rassoul puts the kernel index of Csörgő, Deheuvels and Mason in its
    place.

    - Peng (2001). Estimating the mean of a heavy-tailed distribution.
      Cited through Rassoul (2015).
    - Csörgő, Deheuvels and Mason (1985). Kernel estimates of the tail index of a distribution.
      Cited through Rassoul (2015).
    - Rassoul (2015). Kernel-type estimator of the mean for a heavy tailed distribution.

    Examples
    --------
    The true mean here is 4, and the sample mean falls well short of it.

    >>> import numpy as np, heavytail_lib as ht
    >>> x = ((np.arange(2000) + 0.5) / 2000) ** -0.75
    >>> round(ht.peng_mean(x, 200), 1), round(float(x.mean()), 1)
    (4.0, 3.6)
    """
    tail = FittedTail(Spacings(x, k, rho, axis), kernel, reduce_bias=False)
    return tail.spacings.shaped(tail.mean(tail.factor))


def reduced_bias_mean(
    x: ArrayLike,
    k: ArrayLike,
    rho: float | str = -1,
    *,
    kernel: KernelChoice = "least_squares",
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Estimate the mean of a heavy-tailed law by `peng_mean` less its bias (Rassoul 2015).

    It has more variance than Peng's at the same k, and pays at a large one, such as n/4. If either
    estimated index is 1 or more the mean is infinite. If the correction would put the tail's mean
    below the anchor, as it can at a small k, the result is Peng's. Each case gives a warning.

    With :math:`\hat\gamma` and :math:`\hat A` from `least_squares_tail`, it subtracts

    .. math::
        \frac kn X_{(n-k)}\,\hat A \left(\frac{\int_0^1 u^{-\rho} K(u)\,du}{(1-\hat\gamma)^2}
        - \frac1{(1-\hat\gamma)(1-\hat\gamma-\rho)}\right).

    The paper prints the last term with the opposite sign.

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive; values below it may have any sign.
    k : int or array_like of int
        Order statistics above the anchor, at least 2. All of them together cost one sort.
    rho : float or "estimate", optional
        The second-order index. ``"estimate"`` takes that of `second_order_parameters`.
    kernel : str or callable, optional
        The kernel of the estimate to be corrected, as in `kernel_tail_index`.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `k`.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    InfiniteMeanWarning
        If the estimated tail index is 1 or more, so that the estimate is infinite.
    FitWarning
        If the fitted tail averages less than its anchor, so that Hill's index is used with no
        correction.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    mean_interval : This estimate with a confidence interval.
    peng_mean : The estimate with no correction, which has less variance at the same k.
    pareto_tail_shortfall : The expected shortfall from the same fitted tail.

    References
    ----------
    - Rassoul (2015). Kernel-type estimator of the mean for a heavy tailed distribution.
    - Peng (2001). Estimating the mean of a heavy-tailed distribution.
      Cited through Rassoul (2015).

    Examples
    --------
    This Fréchet law has mean 2.68.

    >>> import numpy as np, heavytail_lib as ht
    >>> x = (-np.log((np.arange(5000) + 0.5) / 5000)) ** (-2 / 3)
    >>> round(ht.peng_mean(x, 1500), 1), round(ht.reduced_bias_mean(x, 1500), 1)
    (2.9, 2.7)
    """
    tail = FittedTail(Spacings(x, k, rho, axis, minimum=2), kernel, reduce_bias=True)
    return tail.spacings.shaped(tail.mean(tail.factor))


def pareto_tail_shortfall(
    x: ArrayLike,
    level: ArrayLike,
    *,
    k: ArrayLike,
    reduce_bias: bool = True,
    rho: float | str = -1,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Estimate expected shortfall from the tail that `reduced_bias_mean` or `peng_mean` fits.

    Their limits and warnings apply. The estimate is the average, over the levels above p, of the
    sample's quantiles up to the anchor and of the fitted ones beyond it. With
    :math:`d = k/(n(1-p)) \ge 1`, only the fitted ones count:

    .. math::
        \widehat{\mathrm{ES}}_p = \frac{X_{(n-k)}\,d^{\hat\gamma}}{1-\hat\gamma}
        \left(1 + \frac{\hat A\,d^\rho}{1-\hat\gamma-\rho}\right)
        \exp\left(\hat A\,\frac{d^\rho - 1}{\rho}\right).

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    level : float or array_like
        Non-exceedance probability p. As it falls to 0, the estimate becomes that of the mean.
    k : int or array_like of int
        Order statistics above the anchor. It is broadcast against `level`.
    reduce_bias : bool, optional
        Take :math:`\hat\gamma` and :math:`\hat A` from `least_squares_tail`. If false, take Hill's
        index and :math:`\hat A = 0` (Necir, Rassoul and Zitikis 2010).
    rho : float or "estimate", optional
        The second-order index, as in `least_squares_tail`.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by the common axes of `level` and `k`.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    InfiniteMeanWarning
        If the estimated tail index is 1 or more, so that the estimate is infinite.
    FitWarning
        If the fitted tail averages less than its anchor, so that Hill's index is used with no
        correction.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    expected_shortfall : An estimate with an interval, and no k to choose.
    sample_expected_shortfall : The estimate from the data alone, with no tail model.
    reduced_bias_mean : The mean of the whole law, from the same fitted tail.

    References
    ----------
    Necir, Rassoul and Zitikis give the estimate with no correction. The corrected one is this
    project's own. The book's page ``heavy_tailed_mean/theory`` derives it from Rassoul's mean and
    the quantile of Matthys and others.

    - Necir, Rassoul and Zitikis (2010). Estimating the conditional tail expectation in the case of
      heavy-tailed losses. Cited through Rassoul (2015).
    - Matthys, Delafosse, Guillou and Beirlant (2004). Estimating catastrophic quantile levels for
      heavy-tailed distributions. Cited through Brodin (2005).
    - Rassoul (2015). Kernel-type estimator of the mean for a heavy tailed distribution.

    Examples
    --------
    The true values here are 6.3 and 63.

    >>> import numpy as np, heavytail_lib as ht
    >>> x = ((np.arange(5000) + 0.5) / 5000) ** -0.5
    >>> ht.pareto_tail_shortfall(x, [0.9, 0.999], k=400, reduce_bias=False).round(1)
    array([ 6.3, 63.3])
    """
    levels, k = paired(as_levels(level), k)
    levels = levels.ravel()
    s = Spacings(x, k, rho, axis, minimum=2 if reduce_bias else 1)
    tail = FittedTail(s, "least_squares" if reduce_bias else "uniform", reduce_bias=reduce_bias)

    # The sample's quantile function is a staircase, and the level cuts one of its steps.
    below = np.minimum(s.n * levels, s.n - s.k)
    step = np.minimum(below.astype(np.intp), s.n - s.k - 1)
    running = np.cumsum(s.ordered, axis=-1)
    body = running[..., -1 - s.k] - running[..., step] + (step + 1 - below) * s.ordered[..., step]

    above = s.n * (1 - levels)
    d = np.maximum(s.k / above, 1)
    index = np.where(tail.index < 1, tail.index, 0)
    remaining = tail.slope * d**s.rho
    beyond = d**index * np.exp((remaining - tail.slope) / s.rho)
    beyond *= pareto_factor(tail.index) * (1 + remaining / (1 - index - s.rho))
    return s.shaped((body + np.minimum(s.k, above) * s.anchor * beyond) / above)
