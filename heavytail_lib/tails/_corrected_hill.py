"""Hill and Weissman with their leading bias removed, and a k chosen from the data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import LAST_AXIS, Array, as_counts, as_levels, as_samples, check_choice, unwrap
from .._results import same_fields
from ._order_statistics import check_ties, log_spacings

_FEWEST = 20
_RHO_RANGE = (-10.0, -0.1)


@dataclass(frozen=True)
class SecondOrder:
    r"""How fast a tail approaches its power law: :math:`A(t) = \gamma\beta t^\rho`.

    Attributes
    ----------
    rho, beta : float or ndarray
        The rate, which is negative, and the size of the departure.
    k : int or ndarray
        The k that minimises the asymptotic mean squared error of `hill`, given those two.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> u = (np.arange(5000) + 0.5) / 5000
    >>> round(ht.second_order_parameters(np.sqrt(u / (1 - u))).beta, 1)
    1.0
    """

    rho: float | Array
    beta: float | Array
    k: int | NDArray[np.intp]

    __eq__ = same_fields


class _Tail:
    """The positive values of one sample, with their second-order parameters."""

    def __init__(self, sample: Array) -> None:
        self.n, self.top = sample.size, np.sort(sample[sample > 0])[::-1]
        self.m = m = self.top.size
        if m < _FEWEST:
            raise ValueError(
                f"x has too few positive values: {m}, and {_FEWEST} are needed; "
                "fit_gpd takes data of any sign"
            )
        check_ties(self.top[: m // 2 + 1])
        ranks = np.arange(1, m)
        spacings = ranks * log_spacings(self.top)
        self.hill = np.cumsum(spacings) / ranks
        deep = min(int(m**0.999), m - 1)
        self.rho = rho = _rho(np.log(self.top / self.top[deep]), int(m**0.995), deep)
        weights = (ranks[:deep] / deep) ** -rho
        w, (d0, d1, d2) = weights.mean(), (np.mean(weights**j * spacings[:deep]) for j in range(3))
        self.beta = (deep / m) ** rho * (w * d0 - d1) / (w * d1 - d2)
        ratio = (1 - rho) ** 2 / (-2 * rho * max(self.beta**2, 1e-300))
        best = ratio ** (1 / (1 - 2 * rho)) * m ** (-2 * rho / (1 - 2 * rho))
        self.k = int(np.clip(best, 10, m // 2))

    def bias(self, k: Any) -> Any:
        return self.beta * (self.m / k) ** self.rho

    def corrected(self, k: Any) -> Any:
        index = self.hill[k - 1] * (1 - self.bias(k) / (1 - self.rho))
        if np.any(index <= 0):
            raise ValueError(
                "the corrected tail index is not positive, so the data do not look like a power "
                "law (check for ties too); take a smaller k, or use fit_gpd"
            )
        return index


def _rho(logs: Array, first: int, last: int) -> float:
    """Return the estimate of Fraga Alves, Gomes and de Haan, in its steadier form."""
    k = np.arange(first, last + 1)
    s1, s2, s3 = (np.cumsum(logs**j)[k - 1] / k for j in (1, 2, 3))
    t = logs[k]
    a = s1 - t
    b = np.sqrt((s2 - 2 * t * s1 + t**2) / 2)
    c = np.cbrt((s3 - 3 * t * s2 + 3 * t**2 * s1 - t**3) / 6)
    ratios = np.array([np.log(a / b) / np.log(b / c), (a - b) / (b - c)])
    paths = -np.abs(3 * (ratios - 1) / (ratios - 3))
    unrest = ((paths - np.median(paths, axis=1, keepdims=True)) ** 2).sum(axis=1)
    return float(np.clip(paths[unrest.argmin(), -1], *_RHO_RANGE))


def _each(x: ArrayLike, axis: int, estimate: Callable[[_Tail], Any]) -> Array:
    data = as_samples(x, axis, varying=True)
    values = np.array([estimate(_Tail(row)) for row in data.reshape(-1, data.shape[-1])])
    return values.reshape(data.shape[:-1] + values.shape[1:])


def second_order_parameters(x: ArrayLike, *, axis: int = LAST_AXIS) -> SecondOrder:
    r"""Estimate how fast a heavy tail approaches its power law, and the k that follows.

    :math:`\rho` is that of Fraga Alves, Gomes and de Haan (2003), kept within [-10, -0.1], and
    :math:`\beta` that of Gomes and Martins (2002). Both use nearly all of the m positive values.
    That makes them steady, but biased towards the shape of the body. Then

    .. math:: k = \left(\frac{(1-\rho)^2 m^{-2\rho}}{-2\rho\beta^2}\right)^{1/(1-2\rho)},

    kept between 10 and m / 2.

    Parameters
    ----------
    x : array_like
        Data with a Pareto-type tail and at least 20 positive values.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    SecondOrder

    Warns
    -----
    TiesWarning
        If the upper half of the positive values has heavy ties or a lump.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    corrected_hill : The tail index, corrected with these parameters.
    corrected_weissman : A high quantile, corrected with these parameters.
    fit_exponential_regression : An estimate of ρ from the k largest values alone.

    References
    ----------
    The first two estimate ρ and β, and the third uses them to correct Hill's estimator. The book's
    page ``survey/choosing_k`` derives the k.

    - Fraga Alves, Gomes and de Haan (2003). A new class of semi-parametric estimators of the
      second order parameter. Not consulted.
    - Gomes and Martins (2002). Asymptotically unbiased estimators of the tail index based on
      external estimation of the second order parameter. Not consulted.
    - Caeiro, Gomes and Pestana (2005). Direct reduction of bias of the classical Hill estimator.
      Not consulted.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> u = (np.arange(5000) + 0.5) / 5000
    >>> round(ht.second_order_parameters(np.sqrt(u / (1 - u))).rho, 1)
    -0.8
    """
    values = _each(x, axis, lambda tail: (tail.rho, tail.beta, tail.k))
    return SecondOrder(*map(unwrap, (values[..., 0], values[..., 1], values[..., 2].astype(int))))


def corrected_hill(
    x: ArrayLike, k: ArrayLike | None = None, *, axis: int = LAST_AXIS
) -> float | Array:
    r"""Return Hill's estimate less its leading bias (Caeiro, Gomes and Pestana 2005).

    .. math:: \hat\gamma = H_k \left(1 - \frac{\hat\beta\,(m/k)^{\hat\rho}}{1 - \hat\rho}\right)

    The limits of `hill` and `second_order_parameters` apply.

    Parameters
    ----------
    x : array_like
        Data with at least 20 positive values; m counts them.
    k : int or array_like of int, optional
        Order statistics above the anchor. By default, that of `second_order_parameters`.
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray

    Warns
    -----
    TiesWarning
        If the upper half of the positive values has heavy ties or a lump.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    hill : The estimate with no correction.
    second_order_parameters : The ρ, β and default k that are used.
    corrected_weissman : Turn this index into a high quantile.

    References
    ----------
    - Caeiro, Gomes and Pestana (2005). Direct reduction of bias of the classical Hill estimator.
      Not consulted.
    - Hill (1975). A simple general approach to inference about the tail of a distribution.
      Cited through Rassoul (2015).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> u = (np.arange(5000) + 0.5) / 5000
    >>> x = np.sqrt(u / (1 - u))
    >>> round(ht.hill(x, 2000), 2), round(ht.corrected_hill(x, 2000), 2)
    (0.64, 0.48)
    """
    return unwrap(_each(x, axis, lambda t: t.corrected(t.k if k is None else as_counts(k, t.m))))


def corrected_weissman(
    x: ArrayLike,
    level: ArrayLike,
    *,
    k: int | None = None,
    correction: str = "index",
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Return Weissman's extrapolation with a correction for bias.

    With :math:`d = (k+1)/((n+1)(1-p))` and :math:`\hat\gamma` from `corrected_hill`,

    .. math:: \hat Q(p) = X_{(n-k)}\,d^{\hat\gamma}.

    It assumes a Pareto-type tail with a natural zero, and a level above that of the anchor. On a
    light tail it can be far too high.

    Parameters
    ----------
    x : array_like
        Data with at least 20 positive values. The others count towards n.
    level : float or array_like
        Non-exceedance probabilities p.
    k : int, optional
        Order statistics above the anchor. By default, that of `second_order_parameters`.
    correction : {"index", "quantile", "refined"}
        ``"index"`` is the formula above. ``"quantile"`` also corrects the extrapolation, by
        :math:`\exp(\hat\gamma\hat\beta(m/k)^{\hat\rho}(d^{\hat\rho}-1)/\hat\rho)` (Gomes and
        Pestana 2007). ``"refined"`` keeps Hill's index, but at the smaller k whose bias cancels
        that of the extrapolation (Allouche, El Methni and Girard 2023).
    axis : int
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray

    Warns
    -----
    TiesWarning
        If the upper half of the positive values has heavy ties or a lump.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    weissman : The estimate with no correction, which also takes censored data.
    corrected_hill : The corrected tail index alone.
    value_at_risk : A quantile with an interval, for a tail that may not be heavy.

    References
    ----------
    These give the corrections ``"index"``, ``"quantile"`` and ``"refined"``, in that order. Each
    corrects the estimator of `weissman`.

    - Caeiro, Gomes and Pestana (2005). Direct reduction of bias of the classical Hill estimator.
      Not consulted.
    - Gomes and Pestana (2007). A sturdy reduced-bias extreme quantile (VaR) estimator.
      Not consulted.
    - Allouche, El Methni and Girard (2023). A refined Weissman estimator for extreme quantiles.
      Not consulted.

    Examples
    --------
    The true quantile here is 31.6.

    >>> import numpy as np, heavytail_lib as ht
    >>> u = (np.arange(5000) + 0.5) / 5000
    >>> round(ht.corrected_weissman(np.sqrt(u / (1 - u)), 0.999))
    30
    """
    check_choice(correction, ("index", "quantile", "refined"), "correction")
    levels = as_levels(level)
    if k is not None and np.ndim(k):
        raise ValueError("k must be one number; estimate with each k in turn")

    def estimate(tail: _Tail) -> Array:
        count, rho = tail.k if k is None else int(as_counts(k, tail.m)), tail.rho
        log_d = np.log((count + 1) / ((tail.n + 1) * (1 - levels)))
        if correction == "refined":
            reach = np.maximum(log_d, 1e-9)
            share = (rho * reach / ((1 - rho) * np.expm1(rho * reach))) ** (1 / rho)
            smaller = np.clip(np.ceil(count * share), 1, count).astype(int)
            return tail.top[count] * np.exp(tail.hill[smaller - 1] * log_d)
        if correction == "quantile":
            log_d = log_d + tail.bias(count) * np.expm1(rho * log_d) / rho
        return tail.top[count] * np.exp(tail.corrected(count) * log_d)

    return unwrap(_each(x, axis, estimate))
