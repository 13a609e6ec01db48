"""Pickands's estimator of a tail index of any sign, from three order statistics."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_floats, as_samples, unwrap
from ._order_statistics import check_ties, top_values


def pickands_index(x: ArrayLike, k: ArrayLike, axis: int = LAST_AXIS) -> float | Array:
    r"""Estimate a tail index of any sign from the kth, 2kth and 4kth largest values.

    It depends on neither the origin nor the units of the data. But it is very noisy: its variance
    is about 3.2/k at γ = 0 and 3.8/k at γ = 1/2, and it needs 4k values from the tail.

    .. math::
        \hat\gamma_k = \frac1{\ln 2}
        \ln\frac{X_{(n-k+1)} - X_{(n-2k+1)}}{X_{(n-2k+1)} - X_{(n-4k+1)}}

    Parameters
    ----------
    x : array_like
        The data, of any sign. The three values must differ.
    k : int or array_like of int
        The rank, from the top, of the largest of the three: from 1 to n/4. All of them together
        cost one sort.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `k`.

    Warns
    -----
    TiesWarning
        If the largest 4k values have heavy ties or a lump.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_gpd : An index that also ignores the origin, with far less variance.
    moment_index : An index of any sign that needs no search, for positive data.
    hill : An estimate with the least variance, for a tail known to be heavy.

    References
    ----------
    The book's page ``survey/hill_weissman`` derives its variance.

    - Pickands (1975). Statistical inference using extreme order statistics.
      Cited through Brodin (2005).

    Examples
    --------
    A uniform law has index -1.

    >>> import numpy as np, heavytail_lib as ht
    >>> ht.pickands_index(np.arange(2000), 100)
    -1.0
    """
    data, ranks = as_samples(x, axis, minimum=4), as_floats(k, "k")
    most = data.shape[-1] // 4
    wrong = ranks[~((ranks >= 1) & (ranks <= most) & (ranks == np.floor(ranks)))]
    if wrong.size or not ranks.size:
        raise ValueError(
            f"k must be a whole number from 1 to {most}, since the 4kth largest of "
            f"{data.shape[-1]} values is used, not {f'{wrong[0]:g}' if wrong.size else 'empty'}"
        )
    counts = ranks.astype(np.intp)
    top = top_values(data, 4 * int(counts.max()) - 1)
    high, middle, low = (top[..., multiple * counts - 1] for multiple in (1, 2, 4))
    if (tied := (high == middle) | (middle == low)).any():
        raise ValueError(
            f"at k = {np.broadcast_to(counts, tied.shape)[tied][0]}, two of the kth, 2kth and 4kth "
            "largest values are tied, so the index is not defined; take a larger k, or use fit_gpd"
        )
    check_ties(top)
    return unwrap(np.log2((high - middle) / (middle - low)))
