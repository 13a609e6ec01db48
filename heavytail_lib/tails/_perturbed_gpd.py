"""The perturbed generalised Pareto law and its fit (Brodin 2005, Paper IV)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import LAST_AXIS, Array, as_floats, as_points, as_samples, check_choice, unwrap
from .._labels import per_sample
from .._warnings import FitWarning, warn_caller
from ._batch_optimisers import one_rho
from ._excess_fits import DISTANCES, fit_perturbed, mixture_depth, tail_positions
from ._gpd import _excesses
from ._limit_laws import GPD, shape_exp, shape_log
from ._order_statistics import FEWEST_DISTINCT


@dataclass(frozen=True, eq=False)
class PerturbedGPD:
    r"""A generalised Pareto tail with a second term that dies away faster.

    .. math::
        P(X > x) = \zeta\left[(1-\beta)\,z^{-1/\gamma} + \beta\,z^{-(1-\rho)/\gamma}\right],
        \qquad z = 1 + \gamma\,\frac{x-u}{\sigma}

    It is a law if and only if :math:`1/\rho \le \beta \le 1`. At either β = 0 or β = 1 it is a
    plain `GPD`, and like that one it refuses points and levels under the threshold. The ρ of
    Brodin (2005, Paper IV) is this one divided by the absolute value of γ.

    Parameters
    ----------
    shape : float
        The tail index γ, of any sign.
    scale, location : float, optional
        The scale σ and the threshold u.
    weight : float, optional
        The weight β of the second term.
    rho : float, optional
        The second-order index ρ, which is negative.
    exceedance_rate : float, optional
        The probability ζ of exceeding the threshold.

    See Also
    --------
    fit_perturbed_gpd : Estimate the parameters from data.
    GPD : The simpler law, with the first term alone.

    References
    ----------
    The law is from Paper IV of Brodin (2005). Beirlant, Joossens and Segers studied it
    independently.

    - Brodin (2005). Contributions to Quantile Estimation.
    - Beirlant, Joossens and Segers (2002). Modelling excesses over high thresholds by perturbed
      generalized Pareto distributions. Cited through Brodin (2005).

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> law = ht.PerturbedGPD(shape=1.0, weight=0.5, rho=-1.0)
    >>> round(law.sf(1.0), 6), round(law.quantile(0.625), 6)
    (0.375, 1.0)
    """

    shape: float | Array
    scale: float | Array = 1.0
    location: float | Array = 0.0
    weight: float | Array = 0.0
    rho: float | Array = -1.0
    exceedance_rate: float | Array = 1.0

    def __post_init__(self) -> None:
        self._plain()
        low, high = self.weight_range(self.rho)
        weight = as_floats(self.weight, "weight")
        if not ((weight >= low) & (weight <= high)).all():
            raise ValueError(
                f"weight must lie from 1 / rho = {low} to 1, not {self.weight}; "
                "outside that range the density is negative somewhere"
            )

    @staticmethod
    def weight_range(rho: ArrayLike) -> tuple[float | Array, float]:
        """Return the least and the greatest weight that give a law, whatever the shape."""
        speed = as_floats(rho, "rho")
        if not (np.isfinite(speed) & (speed < 0)).all():
            raise ValueError(f"rho must be negative and finite, such as -1, not {speed}")
        return unwrap(1 / speed), 1.0

    def _plain(self) -> GPD:
        """Return the GPD of the first term, with the batch's axes on every parameter."""
        values = (self.shape, self.scale, self.location, self.exceedance_rate)
        return GPD(*np.broadcast_arrays(*values, self.weight, self.rho)[:4])

    def _terms(self, at: ArrayLike) -> tuple[Array, Array, Array]:
        """Return the weight, rho, and the ratio of the second power to the first."""
        plain = self._plain()
        z, shape, _, _ = plain._standardise(at)
        weight, rho = plain._against(as_points(at), self.weight, self.rho)[3:]
        return weight, rho, np.exp(rho * shape_log(np.maximum(z, 0), shape))

    def sf(self, at: ArrayLike) -> float | Array:
        """Return the probability of exceeding each point."""
        weight, _, decay = self._terms(at)
        return unwrap(self._plain().sf(at) * (1 - weight + weight * decay))

    def cdf(self, at: ArrayLike) -> float | Array:
        """Return the probability of not exceeding each point."""
        return 1 - self.sf(at)

    def pdf(self, at: ArrayLike) -> float | Array:
        """Return the density at each point."""
        weight, rho, decay = self._terms(at)
        factor = np.maximum(1 - weight + weight * (1 - rho) * decay, 0)
        return unwrap(self._plain().pdf(at) * factor)

    def quantile(self, level: ArrayLike) -> float | Array:
        """Return the quantile at each non-exceedance probability, by Newton's method."""
        plain = self._plain()
        depth, shape, scale, location = plain._depth(level)
        weight, rho = plain._against(as_points(level), self.weight, self.rho)[3:]
        return unwrap(location + scale * shape_exp(mixture_depth(depth, weight, rho), shape))

    def sample(
        self, size: int | tuple[int, ...], *, rng: np.random.Generator | int | None = None
    ) -> Array:
        """Draw values above the threshold. The axes of a batch of laws come before `size`."""
        plain, points = self._plain(), np.empty(size)
        shape, scale, location, weight, rho = plain._against(points, self.weight, self.rho)
        draws = np.random.default_rng(rng).standard_exponential(
            np.shape(plain.shape) + points.shape
        )
        return location + scale * shape_exp(mixture_depth(draws, weight, rho), shape)


@dataclass(frozen=True, eq=False, kw_only=True)
class PerturbedGPDFit(PerturbedGPD):
    """A `PerturbedGPD` from `fit_perturbed_gpd`. For a matrix of samples, attributes are arrays.

    Attributes
    ----------
    n, k : int
        Size of the whole sample, and the number of values strictly above the threshold.
    method : str
        The criterion.
    loss : float
        Its least value: minus the log-likelihood of the excesses, or the largest distance.
    on_boundary : bool
        Whether the shape, the weight or rho is at an end of its range.
    converged : bool
        Whether a fresh search gained less than 0.001 in log-likelihood, or 0.1% in distance.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = ((np.arange(2000) + 0.5) / 2000) ** -0.5
    >>> ht.fit_perturbed_gpd(x, k=100).loss <= -ht.fit_gpd(x, k=100).log_likelihood
    True
    """

    n: int
    k: int | NDArray[np.intp]
    method: str
    loss: float | Array
    on_boundary: bool | NDArray[np.bool_]
    converged: bool | NDArray[np.bool_]


def fit_perturbed_gpd(
    x: ArrayLike,
    *,
    threshold: ArrayLike | None = None,
    k: int | None = None,
    method: str = "likelihood",
    rho: float | None = None,
    positions: str = "midpoint",
    axis: int = LAST_AXIS,
) -> PerturbedGPDFit:
    r"""Fit a perturbed generalised Pareto tail to the values above a threshold.

    The parameters are poorly determined, so read the quantiles and not the shape. The search
    starts from six points and never ends worse than `fit_gpd`, but may miss the best fit. It
    keeps the shape at -1 or above, and ρ from -4 to -1/4. A fit on the boundary is common, and
    gives no warning. For excesses :math:`Y_1 \ge \dots \ge Y_k` the two distances are

    .. math::
        \max_j \left|\bar G(Y_j) - s_j\right|, \qquad \max_j \left|Y_j - \bar G^{-1}(s_j)\right|.

    Parameters
    ----------
    x : array_like
        The whole sample, and not only its exceedances.
    threshold : float or array_like, optional
        One threshold, or one for each sample.
    k : int, optional
        In place of `threshold`, use X(n-k).
    method : {"likelihood", "probability_distance", "quantile_distance"}, optional
        Maximum likelihood, or the least value of the first or the second distance.
    rho : float, optional
        Hold ρ at this negative value.
    positions : {"midpoint", "shifted"}, optional
        For the distances, :math:`s_j = (j - 1/2)/k`; or as Brodin (2005, Paper IV) prints, level
        :math:`(i - 1/2)/(n+1)` for :math:`X_{(i)}`, which is about one rank too low.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    PerturbedGPDFit
        Its quantiles and probabilities are those of `x`, and not of the excesses.

    Warns
    -----
    TiesWarning
        If there is a lump of nearly equal values above the threshold.
    FitWarning
        If the search for a single sample does not converge.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_gpd : A simpler fit with intervals, whose quantiles are often much the same.
    PerturbedGPD : The law that is fitted, with its formula.

    References
    ----------
    The law and the three ways to fit it are from Paper IV of Brodin (2005). Beirlant, Joossens and
    Segers studied the law independently.

    - Brodin (2005). Contributions to Quantile Estimation.
    - Beirlant, Joossens and Segers (2002). Modelling excesses over high thresholds by perturbed
      generalized Pareto distributions. Cited through Brodin (2005).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = ((np.arange(2000) + 0.5) / 2000) ** -0.5
    >>> round(ht.fit_perturbed_gpd(x, k=100).quantile(0.999))
    31
    """
    check_choice(method, ("likelihood", *DISTANCES), "method")
    data = as_samples(x, axis, varying=True, minimum=FEWEST_DISTINCT)
    cut, excesses = _excesses(data, per_sample(threshold, x, axis, "threshold"), k)
    n, rows = data.shape[-1], excesses.reshape(-1, excesses.shape[-1])
    columns = fit_perturbed(rows, tail_positions(rows, n, positions), method, one_rho(rho))
    shape, scale, weight, speed, loss, edge, closed = columns.reshape(-1, *cut.shape)
    if data.ndim == 1 and not closed:
        warn_caller(FitWarning("the search did not converge; hold rho fixed, or use fit_gpd"))
    counts = (excesses > 0).sum(axis=-1)
    return PerturbedGPDFit(
        shape=unwrap(shape),
        scale=unwrap(scale),
        location=unwrap(cut),
        weight=unwrap(np.clip(weight, 1 / speed, 1)),
        rho=unwrap(speed),
        exceedance_rate=unwrap(counts / n),
        n=n,
        k=unwrap(counts),
        method=method,
        loss=unwrap(loss),
        on_boundary=unwrap(edge > 0),
        converged=unwrap(closed > 0),
    )
