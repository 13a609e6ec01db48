"""Choosing a GPD threshold from the data."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, Seed, as_counts, as_sample, as_whole
from ..tails import FEWEST_DISTINCT, maximum_likelihood, shape_exp

_SHARES = np.array([0.5, 0.35, 0.25, 0.15, 0.1, 0.05])
_MOST_K = 5000
_LEVELS = np.arange(1, 101) / 101


def select_gpd_k(
    x: ArrayLike, *, candidates: ArrayLike | None = None, resamples: int = 20, rng: Seed = None
) -> int:
    r"""Choose k for `fit_gpd` by expected quantile discrepancy (Murphy, Tawn and Varty 2024).

    For each candidate, the excesses are resampled and fitted. The choice minimises the mean over
    resamples of

    .. math:: \frac1{100} \sum_{j=1}^{100} \big|\hat Q_{\mathrm{GPD}}(j/101) - Q_n(j/101)\big|.

    The gap is in the data's units, so on very heavy tails it leans towards a large k. The cost is
    one fit for each candidate and resample.

    Parameters
    ----------
    x : array_like
        One sample, of at least 20 values.
    candidates : array_like of int, optional
        By default six, from 5% to 50% of n (of 10,000 if n is larger), and none below 10.
    resamples : int
        Resamples for each candidate.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    int
        The number of order statistics above the threshold.

    See Also
    --------
    fit_gpd : Fit the tail with the chosen k.
    mean_excess : Judge the threshold by eye.
    value_at_risk : A quantile that averages over several k, in place of choosing one.

    References
    ----------
    - Murphy, Tawn and Varty (2024). Automated threshold selection and associated inference
      uncertainty for univariate extremes. Not consulted.

    Examples
    --------
    The upper fifth of these data is a GPD, and the rest is not.

    >>> import numpy as np, heavytail_lib as ht
    >>> u = (np.arange(200) + 0.5) / 200
    >>> ht.select_gpd_k(np.r_[np.linspace(0.9, 1, 800), 1 - np.log(u)], rng=1) <= 200
    True
    """
    top, generator = (
        np.sort(as_sample(x, minimum=20, varying=True))[::-1],
        np.random.default_rng(rng),
    )
    if candidates is None:
        candidates = np.maximum(_SHARES * min(top.size, 2 * _MOST_K), 10).astype(int)
    resamples = as_whole(resamples, "resamples", 1)
    scores = {}
    for k in np.unique(as_counts(candidates, top.size, name="candidates")):
        excesses = top[:k][top[:k] > top[k]] - top[k]
        if np.unique(excesses).size >= FEWEST_DISTINCT:
            scores[int(k)] = _discrepancy(generator.choice(excesses, (resamples, excesses.size)))
    if not scores:
        raise ValueError(
            f"x has too many ties: no candidate leaves {FEWEST_DISTINCT} distinct exceedances"
        )
    return min(scores, key=scores.__getitem__)


def _discrepancy(resampled: Array) -> float:
    resampled = np.sort(resampled)
    shape, scale = maximum_likelihood(resampled[:, ::-1])[:2]
    fitted = scale[:, None] * shape_exp(-np.log1p(-_LEVELS), shape[:, None])
    below, part = np.divmod(_LEVELS * (resampled.shape[1] - 1), 1)
    index = below.astype(int)
    observed = (1 - part) * resampled[:, index] + part * resampled[:, index + 1]
    return float(np.abs(fitted - observed).mean())
