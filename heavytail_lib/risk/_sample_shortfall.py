"""The expected shortfall of the empirical law."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_levels, as_samples, unwrap
from ..tails import top_values


def sample_expected_shortfall(
    x: ArrayLike, level: ArrayLike, axis: int = LAST_AXIS
) -> float | Array:
    r"""Return the mean of the worst share 1 - p of the sample.

    This is Acerbi's integral of the empirical quantile function, so it is subadditive even with
    ties. It never exceeds the largest value, and is finite even if the law has no mean: for a
    heavy tail it is usually too low. With :math:`m = n(1-p)` and :math:`j = \lfloor m \rfloor`,

    .. math::
        \widehat{\mathrm{ES}}(p)
        = \frac1m \left(\sum_{i=1}^{j} X_{(n-i+1)} + (m - j)\,X_{(n-j)}\right).

    Parameters
    ----------
    x : array_like
        Losses: larger is worse.
    level : float or array_like
        Non-exceedance probability p, such as 0.975.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `level`.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    expected_shortfall : An estimate that allows for losses beyond the largest, with an interval.
    sample_quantile : The value at risk of the same empirical law.

    References
    ----------
    - Acerbi and Tasche (2002). On the coherence of expected shortfall.
      Not consulted.
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.sample_expected_shortfall([1, 2, 4, 10], [0.5, 0.625])
    array([7., 8.])
    """
    data = as_samples(x, axis)
    share = data.shape[-1] * (1 - as_levels(level))
    whole = np.minimum(share.astype(np.intp), data.shape[-1] - 1)
    top = top_values(data, int(whole.max()))
    # As the quantile plus the mean excess over it, the result cannot round to below the quantile.
    gaps = -np.diff(top, prepend=top[..., :1]) * np.arange(top.shape[-1])
    return unwrap(top[..., whole] + np.cumsum(gaps, axis=-1)[..., whole] / share)
