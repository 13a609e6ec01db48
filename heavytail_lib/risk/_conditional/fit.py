"""Fitting a tail that depends on one covariate."""

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import as_floats, as_sample, check_choice
from ..._labels import dates_of
from .covariate import Covariate
from .kernel import KernelTail, WeissmanTail
from .maxima import ConditionalGEV
from .result import ConditionalTail
from .standardised import StandardisedTail

_METHODS = ("auto", "kernel", "weissman", "gev")


def fit_conditional_tail(
    x: ArrayLike,
    covariate: ArrayLike,
    *,
    method: str = "auto",
    bandwidth: float | None = None,
    cycle: float | None = None,
    scale_trend: bool = False,
) -> ConditionalTail:
    r"""Fit the upper tail of x as it depends on one covariate, such as a sum insured or a date.

    The default fits three smooth curves along the covariate w: a location m, a scale σ, and a
    stretch s of the largest values. It takes them out of every row, gives all the residuals to
    the default tail of `value_at_risk`, and puts them back into its quantile r:

    .. math:: \hat Q(p \mid w) = m(w) + \sigma(w)\{\min(r, c) + s(w)\max(r - c, 0)\},

    where c is a high residual. The data choose how smooth each curve is. If none is clearly better
    than a flat one, the estimates are those of `value_at_risk`.

    Beyond c all rows share one shape of tail. So where the tail index varies, the default shows
    too little of the difference far out, and more rows do not mend that. Its intervals add the
    curves' errors to the tail's. They are approximate, and often wider than they need be.

    Dates that span five years or more are averaged by whole years, so that the seasons are not
    taken for a trend. The answer at a date is then for the year around it. For the seasons
    themselves, pass ``cycle=365.25``.

    Parameters
    ----------
    x : array_like
        One value for each row, with none missing. For a lower tail, pass ``-x``. If that tail
        closes in on zero, as small claims do, pass ``-np.log(x)``, or the answer may pass zero.
    covariate : array_like
        A number or a date for each row, with none missing. It may have ties, or only two values,
        but may not be constant.
    method : {"auto", "kernel", "weissman", "gev"}
        ``"kernel"`` is the quantile of the rows nearby, with Epanechnikov's weights on the
        covariate's ranks; it cannot pass the largest of them. ``"weissman"`` goes on from its 0.9
        quantile by a power law, with the kernel Hill index; its interval leaves out bias.
        ``"gev"`` is for block maxima, and returns a `ConditionalGEV`.
    bandwidth : float, optional
        The kernel's half-width, as a share of the rows, or of the cycle. By default ``"auto"``
        chooses it, and the two kernel methods take 0.15.
    cycle : float, optional
        The length after which the covariate comes round again: 24 for hours, or 365.25 for dates
        and days of the year.
    scale_trend : bool
        For ``"gev"``: let the log of the scale move with the covariate, as well as the location.

    Returns
    -------
    ConditionalTail
        Ask it for ``quantile(level, at=)``, ``quantile_interval``, ``expected_shortfall`` or
        ``return_level``. Those calls give the warnings.

    See Also
    --------
    value_at_risk : A quantile with no covariate.
    forecast_risk : Tomorrow's quantile, given the recent past of a series.

    References
    ----------
    The book's page ``practice/covariates`` derives the first three methods, and tests them.

    - Daouia, Gardes, Girard and Lekina (2011). Kernel estimators of extreme level curves.
      Not consulted.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> rng = np.random.default_rng(1)
    >>> size = rng.uniform(1, 10, 2000)
    >>> claims = size * rng.random(2000) ** -0.25  # the 0.995 quantile is 3.76 times the size
    >>> fit = ht.fit_conditional_tail(claims, size)
    >>> fit.quantile(0.995, at=[2, 8]).round()
    array([ 8., 30.])
    >>> low, high = fit.quantile_interval(0.995, at=8)
    >>> low < 3.76 * 8 < high
    True
    """
    check_choice(method, _METHODS, "method")
    data = as_sample(x, minimum=2, varying=True)
    given = Covariate(covariate, x, cycle)
    if scale_trend and method != "gev":
        raise ValueError("scale_trend applies only to method='gev'; the others let the scale vary")
    if method == "gev":
        if bandwidth is not None:
            raise ValueError("method 'gev' fits a line, and takes no bandwidth; leave it out")
        return ConditionalGEV(data, given, scale_trend)
    width = None if bandwidth is None else _as_bandwidth(bandwidth)
    if method == "auto":
        return StandardisedTail(data, given, width, dates_of(x))
    return (KernelTail if method == "kernel" else WeissmanTail)(data, given, width)


def _as_bandwidth(bandwidth: float) -> float:
    width = as_floats(bandwidth, "bandwidth")
    if width.ndim or not (0 < width <= 1 or width == np.inf):
        raise ValueError(
            "bandwidth is a share of the rows, and not a distance in the covariate's units; pass "
            f"one number above 0 and at most 1, such as 0.15, and not {bandwidth!r}"
        )
    return float(width)
