"""A transformation kernel estimate of the joint law of several heavy-tailed variables."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize, special

from .._checks import Array, Seed, as_floats, as_points, as_samples, as_whole, check_choice, unwrap
from .._labels import aligned, axes_of
from ._bandwidths import robust_scale
from ._champernowne import fit_champernowne
from ._kernel_density import as_bandwidth
from ._transformations import ChampernowneMap

_PAIRS_AT_ONCE = 2**18
_FURTHEST_SCORE = 30.0  # a normal tail probability this far out is still a float


@dataclass(frozen=True)
class _StudentMargin:
    degrees: float
    location: float
    scale: float

    def log_pdf(self, x: Array) -> Array:
        radius = np.hypot(1, (x - self.location) / (self.scale * np.sqrt(self.degrees)))
        constant = np.log(self.scale * np.sqrt(self.degrees)) + special.betaln(
            0.5, self.degrees / 2
        )
        return -(self.degrees + 1) * np.log(radius) - constant

    def to_normal(self, x: Array) -> Array:
        t = (x - self.location) / self.scale
        return -np.sign(t) * special.ndtri(special.stdtr(self.degrees, -np.abs(t)))

    def from_normal(self, z: Array) -> Array:
        t = -np.sign(z) * special.stdtrit(self.degrees, special.ndtr(-np.abs(z)))
        return self.location + self.scale * t


def _fit_student(x: Array) -> _StudentMargin:
    centre, spread = float(np.median(x)), robust_scale(np.sort(x))
    z = (x - centre) / spread

    def margin(free: Array) -> _StudentMargin:
        return _StudentMargin(float(1 / free[0]), float(free[1]), float(np.exp(free[2])))

    # The lower limits on degrees and scale keep tied values from making the likelihood unbounded.
    found = optimize.minimize(
        lambda free: -margin(free).log_pdf(z).mean(),
        [0.25, 0.0, 0.0],
        method="L-BFGS-B",
        jac="3-point",
        bounds=[(0.005, 2), (-10, 10), (-3, 3)],
        options={"ftol": 1e-13, "gtol": 1e-8},
    )
    unit = margin(found.x)
    return _StudentMargin(unit.degrees, centre + spread * unit.location, spread * unit.scale)


class _ChampernowneMargin(ChampernowneMap):
    def log_pdf(self, x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.law.pdf(x))

    def to_normal(self, x: Array) -> Array:
        odds = self.log_odds(x)
        return -np.sign(odds) * special.ndtri_exp(special.log_expit(-np.abs(odds)))

    def from_normal(self, z: Array) -> Array:
        return self.from_log_odds(special.log_ndtr(z) - special.log_ndtr(-z))


_Margin = _StudentMargin | _ChampernowneMargin


def _scores(margins: tuple[_Margin, ...], rows: Array) -> Array:
    columns = [margin.to_normal(column) for margin, column in zip(margins, rows.T, strict=True)]
    return np.clip(np.column_stack(columns), -_FURTHEST_SCORE, _FURTHEST_SCORE)


@dataclass(frozen=True, eq=False)
class MultivariateKernel:
    """A joint law estimated by `fit_multivariate_kernel`.

    Attributes
    ----------
    margins : tuple
        The law fitted to each variable. Its ``repr`` shows its parameters.
    bandwidth : float
        The size of a kernel, relative to the spread of the normal scores.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_multivariate_kernel(np.random.default_rng(1).standard_t(4, (500, 2)))
    >>> fit.sample(1000, rng=2).shape, round(fit.pdf([0, 0]), 1)
    ((1000, 2), 0.1)
    """

    margins: tuple[_Margin, ...]
    bandwidth: float
    _centres: Array = field(repr=False)
    _root: Array = field(repr=False)  # Cholesky factor of a kernel's covariance
    _columns: object = field(default=None, repr=False)  # those of a DataFrame

    def pdf(self, at: ArrayLike) -> float | Array:
        """Return the joint density at points whose coordinates lie along the last axis.

        The time grows as the number of points times the number of observations. If the fit was to
        a DataFrame, the coordinates of a Series or a DataFrame are matched to it by label.
        """
        if self._columns is not None and (axes := axes_of(at)):
            at = aligned(at, [*axes[:-1], self._columns], "at", "the fitted table")
        points, (n, d) = as_points(at), self._centres.shape
        if points.shape[-1:] != (d,):
            raise ValueError(f"at has shape {points.shape}; its last axis must hold {d} values")
        rows = points.reshape(-1, d)
        scores = _scores(self.margins, rows)
        white, centres = (
            linalg.solve_triangular(self._root, z.T, lower=True).T for z in (scores, self._centres)
        )
        log_density = np.empty(len(rows))
        step = max(1, _PAIRS_AT_ONCE // n)
        for start in range(0, len(rows), step):
            exponent = white[start : start + step] @ centres.T - np.vecdot(centres, centres) / 2
            peak = exponent.max(axis=1, keepdims=True)
            log_density[start : start + step] = peak[:, 0] + np.log(np.exp(exponent - peak).mean(1))
        # The Jacobian of each map is the margin's density over the normal density of its score.
        log_density += (np.vecdot(scores, scores) - np.vecdot(white, white)) / 2
        log_density += sum(m.log_pdf(x) for m, x in zip(self.margins, rows.T, strict=True))
        return unwrap(np.exp(log_density).reshape(points.shape[:-1]) / np.diag(self._root).prod())

    def sample(self, size: int, rng: Seed = None) -> Array:
        """Return `size` draws from the estimate, one in each row."""
        count = as_whole(size, "size", 1)
        generator, (n, d) = np.random.default_rng(rng), self._centres.shape
        scores = self._centres[generator.integers(n, size=count)]
        scores += generator.standard_normal((count, d)) @ self._root.T
        columns = [m.from_normal(z) for m, z in zip(self.margins, scores.T, strict=True)]
        return np.column_stack(columns)


def fit_multivariate_kernel(
    x: ArrayLike, *, margins: str = "student", bandwidth: float | None = None
) -> MultivariateKernel:
    r"""Estimate a joint law by kernel smoothing of the normal scores of its margins.

    It suits two or three variables. Beyond the data, the tails follow the fitted margins and
    the dependence is that of a normal law, so joint extremes are understated there.

    Each variable is mapped to :math:`z_j = \Phi^{-1}(T_j(x_j))` by a fitted cdf. The scores,
    with mean :math:`\bar Z` and covariance S, are smoothed by Gaussian kernels:

    .. math::
        \hat f(x) = \prod_j \frac{T_j'(x_j)}{\phi(z_j)} \cdot \frac1n \sum_i
        \phi_{a^2 h^2 S}\left(z - \bar Z - a (Z_i - \bar Z)\right), \qquad a = (1 + h^2)^{-1/2}.

    The factor a keeps the covariance at S. Without it, smoothing would make every tail heavier.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.
    margins : {"student", "champernowne"}, optional
        The family fitted to each column: Student's t for returns, Champernowne for positive
        losses.
    bandwidth : float, optional
        The default for d variables is the normal reference :math:`(4/((d+2)n))^{1/(d+4)}`.

    Returns
    -------
    MultivariateKernel
        With ``pdf`` and ``sample``. Draws give the law of any portfolio.

    See Also
    --------
    fit_transformed_kernel : A transformation kernel estimate for one variable.
    value_at_risk : The risk of one fixed portfolio, from its own losses and with no joint law.

    References
    ----------
    Rached and Larsson propose such an estimator as future work. The construction is this project's
    own, and the book's page ``survey/portfolios`` derives it. Buch-Larsen and others give the
    Champernowne transformation.

    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.
    - Buch-Larsen, Nielsen, Guillén and Bolancé (2005). Kernel density estimation for heavy-tailed
      distributions using the Champernowne transformation.
      Cited through Sayah, Yahia and Necir (2010).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> losses = np.random.default_rng(1).standard_t(4, (2000, 2))
    >>> portfolio = ht.fit_multivariate_kernel(losses).sample(20_000, rng=2) @ [0.5, 0.5]
    >>> round(ht.sample_quantile(portfolio, 0.95), 1)
    1.6
    """
    check_choice(margins, ("student", "champernowne"), "margins")
    table = as_floats(x, "x")
    if table.ndim != 2 or table.shape[0] <= table.shape[1]:
        raise ValueError(
            f"x has shape {table.shape}; pass a row for each observation and a column for each "
            "variable, with more rows than columns"
        )
    columns = as_samples(table, 0, minimum=5, varying=True)
    fitted: tuple[_Margin, ...]
    if margins == "student":
        fitted = tuple(_fit_student(column) for column in columns)
    elif table.min() <= 0:
        raise ValueError("Champernowne margins need positive data; use margins='student'")
    else:
        fitted = tuple(_ChampernowneMargin(fit_champernowne(column)) for column in columns)
    scores, (n, d) = _scores(fitted, table), table.shape
    covariance = np.atleast_2d(np.cov(scores.T, bias=True))
    if np.linalg.cond(covariance) > 1e9:
        raise ValueError("the columns of x are perfectly dependent; leave out the redundant ones")
    b = (4 / ((d + 2) * n)) ** (1 / (d + 4)) if bandwidth is None else as_bandwidth(bandwidth)
    shrink, mean = 1 / np.hypot(1, b), scores.mean(axis=0)
    root = shrink * b * np.linalg.cholesky(covariance)
    centres = mean + shrink * (scores - mean)
    return MultivariateKernel(fitted, b, centres, root, getattr(x, "columns", None))
