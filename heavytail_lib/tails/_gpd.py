"""Peaks over a threshold: the fitted GPD tail, and its profile-likelihood intervals."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .._amounts import exact
from .._checks import (
    LAST_AXIS,
    Array,
    Seed,
    as_counts,
    as_floats,
    as_points,
    as_sample,
    as_samples,
    check_choice,
    unwrap,
)
from .._labels import per_sample
from .._warnings import FitWarning, TiesWarning, warn_caller
from ._excess_fits import DISTANCES, POSITIONS, fit_plain, tail_positions
from ._goodness_of_fit import GoodnessOfFit, Model, anderson_darling
from ._gpd_estimators import LOWEST_T, maximum_likelihood, ratio, weighted_moments
from ._limit_laws import GPD, gpd_shortfall, shape_exp, shape_log
from ._order_statistics import FEWEST_DISTINCT, describe_lump, top_values
from ._profile_likelihood import Interval, allowed_drop, both_roots, region_range

# Each method, and the shape from which its estimate is no longer asymptotically normal.
_METHODS = {"likelihood": np.inf, "pwm": 0.5, "generalized_pwm": 1.5}
_METHODS |= dict.fromkeys(DISTANCES, np.inf)


@dataclass(frozen=True, eq=False, kw_only=True)
class GPDFit(GPD):
    """A `GPD` fitted by `fit_gpd`. For a matrix of samples, each attribute is an array.

    The intervals need one sample, fitted by likelihood. They allow for the uncertainty of the
    shape, the scale and the exceedance rate, but not for the choice of threshold or for any
    bias of the model. Each is a pair (low, high), which is approximate if the shape is below -1/2.

    Attributes
    ----------
    n : int
        Size of the whole sample.
    k : int
        Number of values strictly above the threshold.
    method : str
        The method of fitting.
    positions : str
        The plotting positions, which only the two distances use.
    log_likelihood : float
        Of the excesses. It is minus infinity if the fitted law ends below the largest value.
    on_boundary : bool
        Whether the fit is best at shape -1, the lowest allowed.
    excesses : ndarray
        In descending order. In a batch, the shorter rows end in zeros.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_gpd(((np.arange(2000) + 0.5) / 2000) ** -0.5, k=100)
    >>> np.round(fit.shape_interval(), 2)
    array([0.23, 0.83])
    """

    n: int
    k: int | NDArray[np.intp]
    method: str
    positions: str = "midpoint"
    log_likelihood: float | Array
    on_boundary: bool | NDArray[np.bool_]
    excesses: Array = field(repr=False)

    def __post_init__(self) -> None:
        """Skip the checks of a user's parameters, which would cost a tenth of a fit."""

    def shape_interval(self, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the shape."""
        return self._interval(lambda _, shape, scale, rate: shape, 0.0, confidence_level)

    def scale_interval(self, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the scale. The location is not estimated."""
        return self._interval(lambda _, shape, scale, rate: scale, 0.0, confidence_level)

    def quantile_interval(self, level: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for each quantile."""
        self._depth(level)

        def quantile(p: float, shape: Array, scale: Array, rate: Array) -> Array:
            return self.location + scale * shape_exp(np.log(rate) - np.log1p(-p), shape)

        return self._interval(quantile, level, confidence_level)

    def expected_shortfall_interval(
        self, level: ArrayLike, confidence_level: float = 0.95
    ) -> Interval:
        """Return the interval for each shortfall. It has no upper end if shape 1 is plausible."""
        self._depth(level)

        def shortfall(p: float, shape: Array, scale: Array, rate: Array) -> Array:
            return self.location + scale * gpd_shortfall(np.log(rate) - np.log1p(-p), shape)

        return self._interval(shortfall, level, confidence_level)

    def sf_interval(self, at: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """Return the profile-likelihood interval for the probability of exceeding each point."""
        self._standardise(at)

        def survival(x: float, shape: Array, scale: Array, rate: Array) -> Array:
            return rate * np.exp(-shape_log(np.maximum(x - self.location, 0) / scale, shape))

        return self._interval(survival, at, confidence_level)

    def goodness_of_fit(self, *, resamples: int = 999, rng: Seed = None) -> GoodnessOfFit:
        r"""Test whether the excesses follow a GPD, by Anderson and Darling's statistic.

        The test needs one sample of independent values, and a threshold that it did not help to
        choose. Passing it says little about quantiles beyond the data. With :math:`U_i` the
        fitted cdf of the ith smallest excess,

        .. math::
            A^2 = -k - \frac1k \sum_{i=1}^k (2i - 1) \{\ln U_i + \ln(1 - U_{k+1-i})\}.

        The p-value compares this with samples from the fitted law, each fitted again by the same
        method. A value at or beyond the end of its fitted law, as in a boundary fit, is given
        :math:`U = 1 - 1/(2k)`, so that the statistic stays finite.

        Parameters
        ----------
        resamples : int, optional
            The number of samples drawn. The least possible p-value is 1 / (resamples + 1).
        rng : int or Generator, optional
            The seed or source of the draws.

        Returns
        -------
        GoodnessOfFit
            With ``statistic``, ``pvalue``, and the ``step`` of any rounding.

        Warns
        -----
        TiesWarning
            If there are ties that one grid does not explain, which may cause a rejection; or if
            the grid is coarse enough to bias the fit, though the test allows for it.

        See Also
        --------
        GEVFit : It has the same test, for block maxima.
        select_gpd_k : Choose a threshold without repeated tests.

        Notes
        -----
        If there are ties and all the values lie on one grid, the test is of the law before
        rounding. Equal values are spread over their cell of the grid, and the law is fitted to
        those, so the statistic is not that of this fit's own parameters. Each resample is rounded
        and spread in the same way. A cell that straddles the threshold is left out.

        References
        ----------
        The book's page ``practice/model_fit`` derives the test, and measures its size and power.

        - Anderson and Darling (1954). A test of goodness of fit. Not consulted.
        - Choulakian and Stephens (2001). Goodness-of-fit tests for the generalized Pareto
          distribution. Not consulted.

        Examples
        --------
        >>> import numpy as np, heavytail_lib as ht
        >>> x = np.random.default_rng(1).lognormal(sigma=0.5, size=1000)
        >>> ht.fit_gpd(x, threshold=0).goodness_of_fit(rng=1).pvalue
        0.001
        >>> ht.fit_gpd(x, k=100).goodness_of_fit(rng=1).pvalue > 0.05
        True
        """

        def refit(rows: Array) -> Array:
            shape, scale = _estimate(rows[:, ::-1], self.n, self.method, self.positions)
            return np.array([shape, scale, np.zeros(len(rows))])

        model = Model(refit, of_maxima=False)
        return anderson_darling(self.excesses[..., ::-1], model, resamples, rng)

    def _interval(
        self,
        quantity: Callable[[float, Array, Array, Array], Array],
        points: ArrayLike,
        confidence_level: float,
    ) -> Interval:
        if self.method != "likelihood" or self.excesses.ndim > 1:
            raise ValueError(
                "a profile-likelihood interval needs one sample, fitted with method='likelihood'"
            )
        largest, k, n = self.excesses[0], self.excesses.size, self.n
        y = self.excesses / largest
        cut = self.log_likelihood + k * np.log(largest) - allowed_drop(confidence_level)

        def profile(t: Array) -> tuple[Array, Array, Array]:
            """Return the best shape and scale at each t, unconstrained, and their slack."""
            theta = ratio(t)
            shape = np.array([np.log1p(value * y).mean() for value in theta])
            return shape, shape / theta, -k * (np.log(shape / theta) + shape + 1) - cut

        def slack(t: Array) -> Array:
            shape, scale, free = profile(t)
            return np.where(shape < -1, k * np.log(np.abs(shape / scale)) - cut, free)

        def section(t: Array, point: float) -> Callable[[Array], Array]:
            shape, scale, free = (column[:, None] for column in profile(t))
            reach = 2 * np.sqrt(2 * np.maximum(slack(t), 0))[:, None]

            def values(u: Array) -> Array:
                rate, left = np.ones_like(u), free + np.zeros_like(u)
                if k < n:
                    odds = np.log(k / (n - k)) + u * reach * np.sqrt(n / (k * (n - k)))
                    rate = special.expit(odds)
                    left -= special.rel_entr(k, n * rate) + special.rel_entr(n - k, n - n * rate)
                # Shape and scale move by one factor, which must keep the shape from passing -1.
                factor = np.exp(-both_roots(left / k))
                most = -1 / np.minimum(shape, -1e-300)
                factor = np.where(factor[1] > most, np.nan, np.minimum(factor, most))
                return quantity(point, shape * factor, largest * scale * factor, rate)

            return values

        centre = np.log(max(1 + float(self.shape * largest / self.scale), np.exp(LOWEST_T)))
        points = as_floats(points, "level")
        ends = np.empty((2, *points.shape))
        for index, point in np.ndenumerate(points):
            ends[:, *index] = region_range(slack, partial(section, point=point), centre)
        return Interval(unwrap(ends[0]), unwrap(ends[1]))


def _estimate(rows: Array, n: int, method: str, positions: str) -> tuple[Array, Array]:
    """Return the shape and scale for each row of excesses, in descending order."""
    if method == "likelihood":
        return maximum_likelihood(rows)[:2]
    if method in DISTANCES:
        shape, scale, _ = fit_plain(rows, tail_positions(rows, n, positions), method)
        return shape, scale
    return weighted_moments(rows, generalized=method == "generalized_pwm")


def _excesses(data: Array, threshold: ArrayLike | None, k: int | None) -> tuple[Array, Array]:
    """Return each sample's threshold, and its excesses in descending order, padded with zeros."""
    if (threshold is None) == (k is None):
        raise ValueError("pass either threshold, or k for the threshold X(n-k), but not both")
    if k is not None:
        count = as_counts(k, data.shape[-1], minimum=FEWEST_DISTINCT)
        if count.ndim:
            raise ValueError("k must be one number; fit each k in turn")
        top = top_values(data, int(count))
        top, cut = top[..., :-1], top[..., -1]
    else:
        cut = as_floats(np.asanyarray(threshold), "threshold")
        if not np.isfinite(cut).all():
            raise ValueError(f"threshold must be finite, not {cut}")
        if cut.shape not in ((), data.shape[:-1]):
            raise ValueError(
                f"threshold has shape {cut.shape}; pass one number, or one for each sample"
            )
        cut = cut + np.zeros(data.shape[:-1])
        top = top_values(data, max(int((data > cut[..., None]).sum(axis=-1).max()) - 1, 0))
    excesses = np.maximum(top - cut[..., None], 0)
    counts = (excesses > 0).sum(axis=-1)
    distinct = (excesses[..., :-1] > excesses[..., 1:]).sum(axis=-1) + (excesses[..., -1] > 0)
    if distinct.min() < FEWEST_DISTINCT:
        worst = np.unravel_index(distinct.argmin(), distinct.shape)
        where = f" in sample {', '.join(map(str, worst))}" if worst else ""
        tied = k is not None or counts[worst] > distinct[worst]
        ties = f" ({distinct[worst]} distinct, because of ties)" if tied else ""
        raise ValueError(
            f"the threshold {exact(float(cut[worst]))} leaves {counts[worst]} exceedance(s){ties}"
            f"{where}, and at least {FEWEST_DISTINCT} distinct ones are needed; lower the threshold"
        )
    if lump := describe_lump(top[..., : counts.max()], cut):
        warn_caller(TiesWarning(lump))
    return cut.copy(), excesses[..., : counts.max()]


def _announce(fit: GPDFit) -> None:
    """Warn of a single fit that should not be taken at face value."""
    if fit.on_boundary:
        message = (
            "the fit is on the boundary shape = -1, below which the likelihood is unbounded: "
            "the excesses look bounded by their maximum; check for a cap, or lower the threshold"
        )
    elif fit.log_likelihood == -np.inf:
        message = "the fitted law ends below the largest value; use method='likelihood'"
    elif fit.shape >= _METHODS[fit.method]:
        message = (
            f"method={fit.method!r} is unreliable from shape {_METHODS[fit.method]}, and gave "
            f"{fit.shape:.3g}, which may be far too low; use method='likelihood'"
        )
    else:
        return
    warn_caller(FitWarning(message))


def fit_gpd(
    x: ArrayLike,
    *,
    threshold: ArrayLike | None = None,
    k: int | None = None,
    method: str = "likelihood",
    positions: str = "midpoint",
    axis: int = LAST_AXIS,
) -> GPDFit:
    r"""Fit a generalised Pareto tail to the values above a threshold.

    The fit needs 5 distinct exceedances, and many more to be useful. It does not depend on the
    units or the origin of the data. The likelihood of the excesses,

    .. math::
        \ell(\gamma, \sigma) = -k \ln\sigma
        - \left(1 + \frac1\gamma\right) \sum_{i=1}^k \ln\left(1 + \frac{\gamma Y_i}{\sigma}\right),

    is unbounded below shape -1, so the shape is kept at -1 or above. A single fit on that
    boundary gives a warning. For a matrix of samples, count ``on_boundary`` instead. A lump of
    nearly equal values, above all near the threshold, can ruin the fit, and gives a warning too.

    Parameters
    ----------
    x : array_like
        The whole sample, and not only its exceedances: their share is part of the model.
    threshold : float or array_like, optional
        One threshold, or one for each sample.
    k : int, optional
        In place of `threshold`, use X(n-k). Values tied with it are not exceedances.
    method : str, optional
        ``"likelihood"``; ``"pwm"``, probability-weighted moments, for shapes below 1/2 (Hosking
        and Wallis 1987); ``"generalized_pwm"``, for shapes below 3/2 (Diebolt, Guillou and Rached
        2007); or ``"probability_distance"`` or ``"quantile_distance"``, which minimise the largest
        gap in the probability plot or the quantile plot.
    positions : {"midpoint", "shifted"}, optional
        The plotting positions for the two distances, as in `fit_perturbed_gpd`.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    GPDFit
        With ``shape``, ``scale`` and ``location`` (the threshold). Its quantiles and
        probabilities are those of `x`, and not of the excesses.

    Warns
    -----
    TiesWarning
        If there is a lump of nearly equal values above the threshold.
    FitWarning
        If a single fit is on the boundary, ends below the largest value, or has a shape too large
        for its method.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    select_gpd_k : Choose k from the data.
    mean_excess : Judge a threshold by eye.
    value_at_risk : A quantile whose interval also allows for the choice of threshold and model.

    References
    ----------
    Pickands gives the limit law that is fitted, and the next two sources the two methods of
    weighted moments. For the two distances, see the references of `fit_perturbed_gpd`.

    - Pickands (1975). Statistical inference using extreme order statistics.
      Cited through Brodin (2005).
    - Hosking and Wallis (1987). Parameter and quantile estimation for the generalized Pareto
      distribution. Not consulted.
    - Diebolt, Guillou and Rached (2007). Approximation of the distribution of excesses through a
      generalized probability-weighted moments method. Not consulted.
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_gpd(((np.arange(2000) + 0.5) / 2000) ** -0.5, threshold=4.0)
    >>> fit.k, round(fit.shape, 2), round(fit.quantile(0.999))
    (125, 0.49, 31)
    """
    check_choice(method, _METHODS, "method")
    check_choice(positions, POSITIONS, "positions")
    data = as_samples(x, axis, varying=True, minimum=FEWEST_DISTINCT)
    cut, excesses = _excesses(data, per_sample(threshold, x, axis, "threshold"), k)
    rows = excesses.reshape(-1, excesses.shape[-1])
    counts = (rows > 0).sum(axis=1)
    if method == "likelihood":
        shape, scale, log_likelihood, on_boundary = maximum_likelihood(rows)
    else:
        shape, scale = _estimate(rows, data.shape[-1], method, positions)
        total = shape_log(rows / scale[:, None], shape[:, None]).sum(axis=1)
        log_likelihood = -counts * np.log(scale) - np.where(np.isinf(total), 1, 1 + shape) * total
        on_boundary = (shape == -1) & (method in DISTANCES)
    fit = GPDFit(
        shape=unwrap(shape.reshape(cut.shape)),
        scale=unwrap(scale.reshape(cut.shape)),
        location=unwrap(cut),
        exceedance_rate=unwrap(counts.reshape(cut.shape) / data.shape[-1]),
        n=data.shape[-1],
        k=unwrap(counts.reshape(cut.shape)),
        method=method,
        positions=positions,
        log_likelihood=unwrap(log_likelihood.reshape(cut.shape)),
        on_boundary=unwrap(on_boundary.reshape(cut.shape)),
        excesses=excesses,
    )
    if data.ndim == 1:
        _announce(fit)
    return fit


def mean_excess(x: ArrayLike, threshold: ArrayLike) -> float | Array:
    r"""Return the mean of the excesses over each threshold.

    Above a threshold from which the GPD holds, with shape γ < 1, it estimates a straight line
    of slope γ / (1 - γ). At the highest thresholds it rests on few values, and is erratic.

    .. math:: \hat e(u) = \frac{\sum_i (X_i - u)_+}{\#\{i : X_i > u\}}

    Parameters
    ----------
    x : array_like
        One sample.
    threshold : float or array_like
        Each must be below the largest value.

    Returns
    -------
    float or ndarray
        In the shape of `threshold`.

    See Also
    --------
    fit_gpd : Fit the tail above a threshold from which the mean excess is straight.
    select_gpd_k : Choose the threshold automatically.

    References
    ----------
    These sources give the GPD as the limit law of the excesses. The book's page
    ``survey/thresholds`` derives the straight line from it.

    - Balkema and de Haan (1974). Residual life time at great age.
      Not consulted.
    - Pickands (1975). Statistical inference using extreme order statistics.
      Cited through Brodin (2005).

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.mean_excess([1, 2, 4, 8], [2, 5])
    array([4., 3.])
    """
    ordered, cuts = np.sort(as_sample(x)), as_points(threshold, "threshold")
    above = ordered.size - np.searchsorted(ordered, cuts, side="right")
    if (above == 0).any():
        raise ValueError(
            f"the threshold {exact(cuts.max())} leaves 0 exceedances, and at least 1 is needed; "
            f"keep it below the largest value, {exact(ordered[-1])}"
        )
    # Summing gaps, and not values, keeps the precision when the data are far from the origin.
    top = ordered[::-1]
    totals = np.r_[0, np.cumsum(-np.diff(top) * np.arange(1, top.size))]
    return unwrap(totals[above - 1] / above + (top[above - 1] - cuts))
