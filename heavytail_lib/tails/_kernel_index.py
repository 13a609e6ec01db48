"""Estimators of a positive tail index that weight the scaled log spacings by a kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from .._checks import LAST_AXIS, Array, as_counts, as_floats, as_samples, check_choice, unwrap
from .._results import same_fields
from ._corrected_hill import second_order_parameters
from ._order_statistics import check_ties, log_spacings

KernelChoice = str | Callable[[Array], ArrayLike]

# Each named kernel is a sum of terms c u^a, listed as (c, a). So all k cost one running sum a term.
_TERMS: dict[str, Callable[[Any], list[tuple[Any, Any]]]] = {
    "uniform": lambda rho: [(1, 0)],
    "triangular": lambda rho: [(2, 0), (-2, 1)],
    "epanechnikov": lambda rho: [(3 / 2, 0), (-3 / 2, 2)],
    "biweight": lambda rho: [(15 / 8, 0), (-15 / 4, 2), (15 / 8, 4)],
    "triweight": lambda rho: [(35 / 16, 0), (-105 / 16, 2), (105 / 16, 4), (-35 / 16, 6)],
    "power": lambda rho: [(1 - 1 / rho, 0), (1 / rho - 1, -rho)],
    "least_squares": lambda rho: [
        ((1 - 1 / rho) ** 2, 0),
        (-(1 - rho) * (1 - 2 * rho) / rho**2, -rho),
    ],
}
_RHO_RANGE = (-20, -0.01)


def as_rho(rho: ArrayLike) -> Array:
    """Return second-order indices at which the powers of a rank neither overflow nor merge."""
    values, (low, high) = as_floats(rho, "rho"), _RHO_RANGE
    wrong = values[~((values >= low) & (values <= high))]
    if wrong.size:
        raise ValueError(
            f"rho must be negative, from {low} to {high}, not {wrong[0]:g}; the usual choice is -1"
        )
    return values


def slope_variance(rho: Any) -> Any:
    """Return one over the variance of u^(-rho), for u uniform on (0, 1)."""
    return (1 - 2 * rho) * (1 - rho) ** 2 / rho**2


class Spacings:
    """Sorted samples and their scaled log spacings. Results have a last axis for the k's."""

    def __init__(
        self, x: ArrayLike, k: ArrayLike, rho: float | str, axis: int, *, minimum: int = 1
    ) -> None:
        data = as_samples(x, axis, minimum=minimum + 1)
        self.n = data.shape[-1]
        counts = as_counts(k, self.n, minimum=minimum)
        self.k, self.shape = counts.ravel(), data.shape[:-1] + counts.shape
        self.ordered = np.sort(data)
        top = self.ordered[..., ::-1][..., : counts.max() + 1]
        self.ranks = np.arange(1.0, counts.max() + 1)
        self.scaled = self.ranks * log_spacings(top)
        check_ties(top)
        self.anchor = top[..., self.k]
        if isinstance(rho, str):
            if rho != "estimate":
                raise ValueError(f"rho must be a negative number or 'estimate', not {rho!r}")
            self.rho = np.asarray(second_order_parameters(self.ordered).rho)[..., None]
        else:
            self.rho = as_rho(rho)
            if self.rho.ndim:
                raise ValueError("rho must be one number or 'estimate'; take each value in turn")
        self.hill = self.weighted(0)

    def weighted(self, power: Any) -> Array:
        """Return the mean over i <= k of (i / (k + 1))^power times the i-th scaled spacing."""
        sums = np.cumsum(self.ranks**power * self.scaled, axis=-1)[..., self.k - 1]
        return sums / (self.k * (self.k + 1.0) ** power)

    def least_squares(self) -> tuple[Array, Array]:
        """Return the intercept and the slope of the spacings against (i / (k + 1))^(-rho)."""
        rho = self.rho
        slope = slope_variance(rho) * (self.weighted(-rho) - self.hill / (1 - rho))
        return self.hill - slope / (1 - rho), slope

    def shaped(self, values: ArrayLike) -> Any:
        """Return a result with the other axes of the data, followed by those of k."""
        return unwrap(np.broadcast_to(values, self.hill.shape).reshape(self.shape).copy())


class _NamedKernel:
    def __init__(self, name: str, rho: Any) -> None:
        check_choice(name, _TERMS, "kernel, unless it is a function,")
        self.terms = _TERMS[name](rho)
        self.moment = sum(c / (1 + a - rho) for c, a in self.terms)
        self.roughness = sum(c * d / (1 + a + b) for c, a in self.terms for d, b in self.terms)

    def index(self, spacings: Spacings) -> Array:
        return np.sum([c * spacings.weighted(a) for c, a in self.terms], axis=0)


class _GivenKernel:
    def __init__(self, function: Callable[[Array], ArrayLike], rho: Any) -> None:
        self.function = function
        total = self._integral(lambda u: 1)
        if abs(total - 1) > 1e-3:
            raise ValueError(f"kernel must integrate to 1 over (0, 1), not {total:.4g}; rescale it")
        self.moment = np.vectorize(lambda r: self._integral(lambda u: u**-r))(rho)
        self.roughness = self._integral(lambda u: self._values(np.array([u]))[0])

    def _values(self, u: Array) -> Array:
        values = as_floats(self.function(u), "the kernel's result")
        if values.shape not in (u.shape, ()) or not np.isfinite(values).all():
            raise ValueError("kernel must return one finite value for each point of (0, 1)")
        return np.broadcast_to(values, u.shape)

    def _integral(self, weight: Callable[[float], float]) -> float:
        return integrate.quad(lambda u: self._values(np.array([u]))[0] * weight(u), 0, 1)[0]

    def index(self, spacings: Spacings) -> Array:
        ranks, scaled = spacings.ranks, spacings.scaled
        means = [scaled[..., :k] @ self._values(ranks[:k] / (k + 1)) / k for k in spacings.k]
        return np.stack(means, axis=-1)


TailKernel = _NamedKernel | _GivenKernel


def as_tail_kernel(kernel: KernelChoice, rho: Any) -> TailKernel:
    """Return a kernel with its ``moment``, the integral of u^(-rho) K, and its ``roughness``."""
    return _GivenKernel(kernel, rho) if callable(kernel) else _NamedKernel(kernel, rho)


def kernel_tail_index(
    x: ArrayLike,
    k: ArrayLike,
    *,
    kernel: KernelChoice = "biweight",
    rho: float | str = -1,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Estimate a positive tail index by a kernel (Csörgő, Deheuvels and Mason 1985).

    A kernel that falls to 0 gives a smoother path in k than `hill`, with less bias and more
    variance at the same k. The limits of `hill` apply.

    .. math::
        \hat\gamma = \frac1k \sum_{i=1}^k K\left(\frac{i}{k+1}\right) Z_i, \qquad
        Z_i = i \ln\frac{X_{(n-i+1)}}{X_{(n-i)}}

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive; values below it may have any sign.
    k : int or array_like of int
        Order statistics above the anchor. With a named kernel, all k together cost one sort.
    kernel : str or callable, optional
        A name from the table below, or a function that maps an array of points in (0, 1) to
        weights and integrates to 1. A function is evaluated afresh for each k.
    rho : float or "estimate", optional
        The second-order index, which the last two named kernels need. ``"estimate"`` takes that
        of `second_order_parameters`, for each sample.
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
    hill : The case of the uniform kernel, which also takes censored data.
    least_squares_tail : The index of the ``"least_squares"`` kernel, with the departure from a
        power law.
    peng_mean : Turn this index into an estimate of the mean.

    Notes
    -----
    ===================  ==========================================================
    ``"uniform"``        1, which gives `hill`
    ``"triangular"``     :math:`2(1-u)`
    ``"epanechnikov"``   :math:`\frac32(1-u^2)`
    ``"biweight"``       :math:`\frac{15}8(1-u^2)^2`
    ``"triweight"``      :math:`\frac{35}{16}(1-u^2)^3`
    ``"power"``          :math:`(1 - 1/\rho)(1 - u^{-\rho})`
    ``"least_squares"``  :math:`(1-\rho)(1 - \rho - (1-2\rho)u^{-\rho})/\rho^2`
    ===================  ==========================================================

    The last is :math:`K_\rho` of Rassoul (2015). It is negative near 1, and has no leading bias.

    References
    ----------
    - Csörgő, Deheuvels and Mason (1985). Kernel estimates of the tail index of a distribution.
      Cited through Rassoul (2015).
    - Rassoul (2015). Kernel-type estimator of the mean for a heavy tailed distribution.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = ((np.arange(2000) + 0.5) / 2000) ** -0.5
    >>> ht.kernel_tail_index(x, [200, 1000], kernel=lambda u: 2 * (1 - u)).round(2)
    array([0.5, 0.5])
    """
    spacings = Spacings(x, k, rho, axis)
    return spacings.shaped(as_tail_kernel(kernel, spacings.rho).index(spacings))


@dataclass(frozen=True)
class LeastSquaresTail:
    r"""The result of `least_squares_tail`. Each field has the other axes of x, then those of k.

    Attributes
    ----------
    tail_index : float or ndarray
        The intercept :math:`\hat\gamma`.
    departure : float or ndarray
        The slope :math:`\hat A(n/k)`, which is 0 for an exact power law.
    rho : float or ndarray
        The second-order index that was used.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.least_squares_tail([1, 2, 4, 8, 16], 4).rho
    -1.0
    """

    tail_index: float | Array
    departure: float | Array
    rho: float | Array

    __eq__ = same_fields


def least_squares_tail(
    x: ArrayLike, k: ArrayLike, *, rho: float | str = -1, axis: int = LAST_AXIS
) -> LeastSquaresTail:
    r"""Estimate a tail index, and the departure from a power law, by a straight line.

    The index has no leading bias if ρ is right, but :math:`(1 - 1/\rho)^2` times the variance of
    `hill`: take a large k. It can be negative at a small one.

    The scaled log spacings have mean :math:`\gamma + A(n/k)\,u_i^{-\rho}`, with
    :math:`u_i = i/(k+1)`. Least squares, with the moments of :math:`u^{-\rho}` at their limits,
    gives

    .. math::
        \hat A = \frac{(1-2\rho)(1-\rho)^2}{\rho^2 k} \sum_{i=1}^k
        \left(u_i^{-\rho} - \frac1{1-\rho}\right) Z_i, \qquad
        \hat\gamma = \frac1k \sum_{i=1}^k Z_i - \frac{\hat A}{1-\rho}.

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    k : int or array_like of int
        Order statistics above the anchor, at least 2. All of them together cost one sort.
    rho : float or "estimate", optional
        The second-order index. ``"estimate"`` takes that of Fraga Alves, Gomes and de Haan from
        `second_order_parameters`, for each sample.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    LeastSquaresTail

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_exponential_regression : The same model by maximum likelihood, which can fit ρ too.
    reduced_bias_mean : The estimate of the mean that is built on this fit.
    hill : An index with less variance and more bias.

    References
    ----------
    The first two sources give the model for the spacings, and Rassoul presents this fit.

    - Beirlant, Dierckx, Goegebeur and Matthys (1999). Tail index estimation and an exponential
      regression model. Cited through Brodin (2005).
    - Feuerverger and Hall (1999). Estimating a tail exponent by modelling departure from a Pareto
      distribution. Cited through Brodin (2005).
    - Rassoul (2015). Kernel-type estimator of the mean for a heavy tailed distribution.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = (-np.log((np.arange(2000) + 0.5) / 2000)) ** -0.75
    >>> round(ht.hill(x, 600), 2), round(ht.least_squares_tail(x, 600).tail_index, 2)
    (0.82, 0.74)
    """
    spacings = Spacings(x, k, rho, axis, minimum=2)
    return LeastSquaresTail(*map(spacings.shaped, (*spacings.least_squares(), spacings.rho)))
