"""The sample quantile."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import LAST_AXIS, Array, as_levels, as_samples, unwrap


def sample_rank(n: int, levels: Array) -> NDArray[np.intp]:
    """Return floor(n * level): the sample quantile's position, counted from zero."""
    # 100 * 0.29 is 28.999999999999996 in floating point.
    return np.minimum(np.floor(n * levels * (1 + 1e-15)), n - 1).astype(np.intp)


def sample_quantile(x: ArrayLike, level: ArrayLike, *, axis: int = LAST_AXIS) -> float | Array:
    r"""Return the order statistic just above a share ``level`` of the data.

    .. math:: \hat Q(p) = X_{(\lfloor np \rfloor + 1)}

    It never exceeds the largest observation, so it is of no use beyond :math:`p = 1 - 1/n`.

    Parameters
    ----------
    x : array_like
        The data.
    level : float or array_like
        Non-exceedance probabilities :math:`p`.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        An estimate for each sample and level.

    Warns
    -----
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    harrell_davis : A smoother estimate, if about 5 or more values lie above the quantile.
    value_at_risk : For an interval, or for a level beyond the data.

    References
    ----------
    This is the definition against which Brodin (2005, Paper I) compares smoother estimators.

    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.sample_quantile([5, 1, 4, 2, 3], 0.7)
    4.0
    """
    data = as_samples(x, axis)
    return unwrap(np.sort(data, axis=-1)[..., sample_rank(data.shape[-1], as_levels(level))])
