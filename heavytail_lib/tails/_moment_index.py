"""The moment estimator, which extends Hill's to a tail index of any sign."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_counts, as_samples, unwrap
from ._order_statistics import check_ties, log_spacings, top_values


def moment_index(x: ArrayLike, k: ArrayLike, axis: int = LAST_AXIS) -> float | Array:
    r"""Estimate a tail index of any sign (Dekkers, Einmahl and de Haan 1989).

    With :math:`M_j` the mean of :math:`\ln^j(X_{(n-i+1)}/X_{(n-k)})` over the k largest values,

    .. math:: \hat\gamma_k = M_1 + 1 - \frac12 \left(1 - \frac{M_1^2}{M_2}\right)^{-1}.

    On a heavy tail its variance is (1 + γ²)/k, against Hill's γ²/k. Like Hill's, it changes when
    the data are shifted, and is erratic for a very small k.

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    k : int or array_like of int
        Number of order statistics above the anchor, from 2 to n - 1. All of them together cost
        one sort.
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
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    hill : An estimate with less variance, for a tail known to be heavy.
    fit_gpd : An index of any sign that does not change when the data are shifted.

    References
    ----------
    - Dekkers, Einmahl and de Haan (1989). A moment estimator for the index of an extreme-value
      distribution. Not consulted.

    Examples
    --------
    A uniform law has index -1.

    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.moment_index(np.linspace(1, 2, 2000), 100), 1)
    -1.0
    """
    data = as_samples(x, axis, minimum=3)
    counts = as_counts(k, data.shape[-1], minimum=2)
    top = top_values(data, int(counts.max()))
    spacings = log_spacings(top)
    check_ties(top)
    # Measured down from the maximum, the logs have a variance that does not depend on the anchor.
    drops = np.cumsum(spacings, axis=-1)
    mean = np.cumsum(drops - spacings, axis=-1)[..., counts - 1] / counts
    variance = np.cumsum((drops - spacings) ** 2, axis=-1)[..., counts - 1] / counts - mean**2
    if (variance <= 0).any():
        raise ValueError(f"the largest {counts.min()} values are all tied; take a larger k")
    first = drops[..., counts - 1] - mean
    return unwrap(first + 0.5 - first**2 / (2 * variance))
