"""The Hill estimator of a positive tail index, and Weissman's extrapolation with it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import LAST_AXIS, Array, as_counts, as_levels, as_samples, paired, unwrap
from ._kaplan_meier import Flags, as_censored, sort_censored, survival
from ._order_statistics import check_ties, log_spacings, top_values


def _path(spacings: Array) -> Array:
    """Turn the result of `log_spacings`, in place, into the Hill estimates for k = 1, 2, ..."""
    ranks = np.arange(1.0, spacings.shape[-1] + 1)
    path = np.multiply(ranks, spacings, out=spacings)
    np.cumsum(path, axis=-1, out=path)
    path /= ranks
    return path


def _index_and_top(data: Array, counts: NDArray[np.intp]) -> tuple[Array, Array]:
    top = top_values(data, int(counts.max()))
    spacings = log_spacings(top)
    check_ties(top)
    path = _path(spacings)
    whole = counts.shape == path.shape[-1:] and (counts[1:] > counts[:-1]).all()  # k = 1, 2, ...
    return path if whole else path[..., counts - 1], top


def censored_tail(
    ordered: Array, censored: Flags, counts: NDArray[np.intp]
) -> tuple[Array, Array, Array]:
    """Return the index, the anchor and the share above it, for samples sorted with their flags."""
    top = ordered[..., ::-1][..., : counts.max() + 1]
    seen = np.cumsum(~censored[..., ::-1], axis=-1)[..., counts - 1]
    if not seen.all():
        leading = np.cumprod(censored[..., ::-1], axis=-1).sum(axis=-1).max()
        raise ValueError(
            f"the largest {counts.min()} values are all censored, so they set no bound on the "
            f"index; take k well above {leading}"
        )
    index = _path(log_spacings(top))[..., counts - 1] * counts / seen
    return index, top[..., counts], survival(censored)[..., -1 - counts]


def hill(
    x: ArrayLike, k: ArrayLike, axis: int = LAST_AXIS, *, censored: ArrayLike | None = None
) -> float | Array:
    r"""Estimate a positive tail index from the k largest values (Hill 1975).

    The estimate is positive whatever the data, so it cannot show that a tail is heavy. It does
    not depend on the units, but does change when the data are shifted.

    .. math:: \hat\gamma_k = \frac1k \sum_{i=1}^k \ln X_{(n-i+1)} - \ln X_{(n-k)}

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive; values below it may have any sign.
    k : int or array_like of int
        Number of order statistics above the anchor, from 1 to n - 1. All of them together
        cost one sort.
    axis : int, optional
        The axis along which each sample lies.
    censored : array_like of bool, optional
        True where the real value is at least the one recorded, as at a policy limit. The estimate
        is then divided by the uncensored share of the k values (Beirlant, Guillou, Dierckx and
        Fils-Villetard 2007). The limits must be independent of the values.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `k`.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump. Censored data are not checked.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    weissman : Turn this index into a high quantile.
    corrected_hill : An estimate with less bias, and a k chosen from the data.
    moment_index : An index of any sign, for a tail that may not be heavy.

    References
    ----------
    Beirlant and others give the version for censored data.

    - Hill (1975). A simple general approach to inference about the tail of a distribution.
      Cited through Rassoul (2015).
    - Beirlant, Guillou, Dierckx and Fils-Villetard (2007). Estimation of the extreme value index
      and extreme quantiles under random censoring. Not consulted.
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = ((np.arange(2000) + 0.5) / 2000) ** -0.5
    >>> ht.hill(x, [100, 1000]).round(3)
    array([0.501, 0.5  ])
    """
    data = as_samples(x, axis, minimum=2)
    counts, flags = as_counts(k, data.shape[-1]), as_censored(censored, x, axis)
    if flags is None:
        return unwrap(_index_and_top(data, counts)[0])
    return unwrap(censored_tail(*sort_censored(data, flags), counts)[0])


def weissman(
    x: ArrayLike,
    level: ArrayLike,
    *,
    k: ArrayLike,
    axis: int = LAST_AXIS,
    censored: ArrayLike | None = None,
) -> float | Array:
    r"""Estimate a high quantile by extending a Pareto tail from the anchor (Weissman 1978).

    It assumes a heavy tail, and is meant for levels above that of the anchor, about 1 - k/n.
    At a lower level it follows the same Pareto line down into the body of the data.

    .. math::
        \hat Q(p) = X_{(n-k)} \left(\frac{k+1}{(n+1)(1-p)}\right)^{\hat\gamma_k}

    Parameters
    ----------
    x : array_like
        The data. Zeros and negative values below the anchor count toward n.
    level : float or array_like
        Non-exceedance probability p, such as 0.999.
    k : int or array_like of int
        Number of order statistics above the anchor. It is broadcast against `level`.
    axis : int, optional
        The axis along which each sample lies.
    censored : array_like of bool, optional
        As in `hill`. If any value is censored, Kaplan and Meier's estimate of the share above the
        anchor replaces (k + 1)/(n + 1).

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by the common axes of `level` and `k`.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump. Censored data are not checked.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    hill : The tail index that is used, to plot against k.
    corrected_weissman : An estimate with less bias, and a k chosen from the data.
    value_at_risk : A quantile with an interval, for a tail that may not be heavy.

    References
    ----------
    The formula is as in Paper III of Brodin (2005). Kaplan and Meier's estimate serves only for
    censored data.

    - Weissman (1978). Estimation of parameters and large quantiles based on the k largest
      observations. Cited through Brodin (2005).
    - Hill (1975). A simple general approach to inference about the tail of a distribution.
      Cited through Rassoul (2015).
    - Kaplan and Meier (1958). Nonparametric estimation from incomplete observations.
      Not consulted.
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = ((np.arange(2000) + 0.5) / 2000) ** -0.5
    >>> round(ht.weissman(x, 0.999, k=100), 1)
    31.8
    """
    data = as_samples(x, axis, minimum=2)
    n = data.shape[-1]
    levels, counts = paired(as_levels(level), as_counts(k, n))
    if (flags := as_censored(censored, x, axis)) is not None:
        index, anchor, share = censored_tail(*sort_censored(data, flags), counts)
        return unwrap(anchor * (share / (1 - levels)) ** index)
    index, top = _index_and_top(data, counts)
    return unwrap(top[..., counts] * ((counts + 1) / ((n + 1) * (1 - levels))) ** index)
