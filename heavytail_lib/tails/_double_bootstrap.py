"""The double bootstrap, which chooses k for Hill's estimator from resamples of two sizes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Array, Seed, as_sample, as_whole
from ._order_statistics import check_ties

_FEWEST = 20
_STEP = 1.02  # between the k that are tried; the choice is far less precise than this
_BATCH = 2**15  # values resampled at once: few enough to stay in the processor's cache


def _contrasts(logs: Array, counts: NDArray[np.intp]) -> Array:
    """Return M₂ - 2M₁² at each k, for rows of logs that descend."""
    top, starts = logs[:, : counts[-1]], np.append(0, counts[:-1])
    mean = np.add.reduceat(top, starts, axis=1).cumsum(axis=1) / counts
    mean_square = np.add.reduceat(top**2, starts, axis=1).cumsum(axis=1) / counts
    # It is the variance of the top k logs, less the square of Hill's estimate.
    return mean_square - mean**2 - (mean - logs[:, counts]) ** 2


def _minimisers(
    logs: Array, sizes: tuple[int, int], resamples: int, rng: np.random.Generator
) -> tuple[int, int]:
    """Return the best k for the larger and the smaller resamples of logs that descend."""
    steps = np.unique((2 * _STEP ** np.arange(np.log(sizes[0]) / np.log(_STEP))).astype(np.intp))
    counts = [steps[steps < size] for size in sizes]
    totals = [np.zeros(each.size) for each in counts]
    rows, tied = max(_BATCH // sizes[0], 1), 1
    for done in range(0, resamples, rows):
        shape = min(rows, resamples - done), sizes[0]
        ranks = rng.integers(logs.size, size=shape, dtype=np.int32)
        for size, tried, total in zip(sizes, counts, totals, strict=True):
            drawn = logs.take(np.sort(ranks[:, :size]))  # integers sort faster than their logs
            total += (_contrasts(drawn, tried) ** 2).sum(axis=0)
            tied = max(tied, int((drawn < drawn[:, :1]).argmax(axis=1).max()))
    last = counts[1].size - 1
    for start in range(min(int(np.searchsorted(steps, tied)), last), last + 1):
        k1, k2 = (int(steps[start + total[start:].argmin()]) for total in totals)
        if k2 <= k1:  # certain at the last start, where k2 has one choice
            break
    return k1, k2


def double_bootstrap_k(x: ArrayLike, *, resamples: int = 500, rng: Seed = None) -> int:
    r"""Choose k for Hill's estimator by the double bootstrap (Danielsson and others 2001).

    It aims at the least mean squared error of the index, and assumes a Pareto-type tail. The k
    that it gives varies widely between samples. A k below about 10 means that it found no stretch
    like a power law, which is common on real data; Hill's estimate there is mostly noise. Now
    and then it takes nearly all the positive values by mistake, so look at the Hill plot too.

    Let :math:`M_j` be the mean jth power of the k log excesses. From the m positive values it
    draws resamples of the sizes :math:`n_1 = m/\sqrt2` and :math:`n_2 = n_1^2/m`, and finds for
    each size the k that minimises the mean of :math:`(M_2 - 2M_1^2)^2`. With those, and with
    :math:`a = \ln k_1/\ln n_1`,

    .. math:: k = \frac{k_1^2}{k_2}\left(\frac a{2 - a}\right)^{2(1 - a)}.

    Parameters
    ----------
    x : array_like
        One sample, with at least 20 positive values. The others are not used.
    resamples : int, optional
        The number of resamples of each size.
    rng : int or Generator, optional
        The source of the resamples. Give it to get the same k each time.

    Returns
    -------
    int
        From 2 to m - 1, and large enough for the anchor to lie below the largest value.

    Warns
    -----
    TiesWarning
        If the values from the anchor up have heavy ties or a lump.

    See Also
    --------
    hill : The tail index, at this k.
    second_order_parameters : A k from a formula, which is steadier and far quicker.
    select_gpd_k : A k for the GPD, for a tail that may not be heavy.

    Notes
    -----
    Each smaller resample is the first part of a larger one. Every k up to about 50 is tried, and
    then steps of 2%.

    Ties at the top of a resample make the criterion zero. So both searches start where no
    resample's anchor is tied with its largest value. A larger sample must have the larger k, so
    the start then moves up until :math:`k_2 \le k_1`. Nothing is drawn again, and it always ends.

    The package tailestim has the same sizes, but the square root of the last factor. Its k is
    therefore larger, usually by a tenth to a half.

    References
    ----------
    The book's page ``survey/choosing_k`` derives the rule, and races it against others. The sizes
    of the resamples are those of Voitalov and others.

    - Danielsson, de Haan, Peng and de Vries (2001). Using a bootstrap method to choose the sample
      fraction in tail index estimation. Not consulted.
    - Voitalov, van der Hoorn, van der Hofstad and Krioukov (2019). Scale-free networks well done.
      Not consulted.

    Examples
    --------
    The true index here is 1/2.

    >>> import numpy as np, heavytail_lib as ht
    >>> u = (np.arange(5000) + 0.5) / 5000
    >>> x = np.sqrt(u / (1 - u))
    >>> round(ht.hill(x, ht.double_bootstrap_k(x, rng=1)), 1)
    0.5
    """
    data, resamples = as_sample(x), as_whole(resamples, "resamples", 1)
    top = np.sort(data[data > 0])[::-1]
    if (m := top.size) < _FEWEST:
        raise ValueError(
            f"x has too few positive values: {m}, and {_FEWEST} are needed; "
            "fit_gpd takes data of any sign"
        )
    if top[0] == top[-1]:
        raise ValueError("the positive values of x are constant (all tied), so they show no tail")
    n1 = int(m / np.sqrt(2))
    logs = np.log(top) - np.log(top[0])
    k1, k2 = _minimisers(logs, (n1, n1**2 // m), resamples, np.random.default_rng(rng))
    a = np.log(k1) / np.log(n1)
    best = round(k1**2 / k2 * (a / (2 - a)) ** (2 * (1 - a)))
    k = int(np.clip(best, max(int(np.count_nonzero(top == top[0])), 2), m - 1))
    check_ties(top[: k + 1])
    return k
