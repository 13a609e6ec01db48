"""Regressions on the top of a heavy-tailed sample: the quantile plot, and its log-spacings."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_counts, as_levels, as_samples, check_choice, unwrap
from ._batch_optimisers import (
    Flags,
    Rows,
    at_end,
    best_of,
    fold,
    fold_rho,
    in_blocks,
    nelder_mead,
    one_rho,
)
from ._order_statistics import FEWEST_DISTINCT, check_ties, log_spacings, top_values
from ._tail_curve import TailCurve, assemble, one_count

# The slope of the quantile plot at the anchor is within a factor exp(3), about 20, of the index.
_TILT = 3.0


def quantile_plot_index(
    x: ArrayLike, k: ArrayLike, *, intercept: bool = False, axis: int = LAST_AXIS
) -> float | Array:
    r"""Estimate a positive tail index as the least-squares slope of the Pareto quantile plot.

    On a Pareto tail its variance is about 5/4 of Hill's, or twice Hill's with a free intercept
    (Kratz and Resnick 1996; Schultze and Steinebach 1996). It is smoother in k.

    .. math::
        \ln \frac{X_{(n-j+1)}}{X_{(n-k)}} \approx \gamma \ln\frac{k+1}{j}, \qquad j = 1, \dots, k

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    k : int or array_like of int
        Number of order statistics above the anchor. All of them together cost one sort.
    intercept : bool, optional
        Fit an intercept, which needs k of 2 or more. By default the line starts at the anchor.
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
    hill : An estimate with less variance, but a rougher path in k.
    fit_exponential_regression : A regression that allows the quantile plot to bend.

    References
    ----------
    - Kratz and Resnick (1996). The qq-estimator and heavy tails.
      Cited through Brodin (2005).
    - Schultze and Steinebach (1996). On least squares estimates of an exponential tail coefficient.
      Cited through Brodin (2005).
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.quantile_plot_index((np.arange(1, 1000) / 1000) ** -0.5, 100), 6)
    0.5
    """
    data = as_samples(x, axis, minimum=2)
    counts = as_counts(k, data.shape[-1], minimum=2 if intercept else 1)
    top = top_values(data, int(counts.max()))
    y = -log_spacings(top).cumsum(axis=-1)
    check_ties(top)
    anchor, y = y[..., counts - 1], np.concatenate([np.zeros_like(y[..., :1]), y[..., :-1]], -1)
    u = -np.log(np.arange(1.0, y.shape[-1] + 1))
    mean_u, mean_y, uu, uy = (
        v.cumsum(axis=-1)[..., counts - 1] / counts for v in (u, y, u * u, u * y)
    )
    # The line turns about a pivot: the anchor, or the centre of the points.
    u0, y0 = (mean_u, mean_y) if intercept else (-np.log(counts + 1), anchor)
    return unwrap((uy - u0 * mean_y - y0 * mean_u + u0 * y0) / (uu - 2 * u0 * mean_u + u0**2))


def _regress(z: Array, additive: bool, rho: float | None) -> tuple[Array, Array, Array, Flags]:
    """Fit scaled log-spacings: the search's angles, the index, the loss, and convergence."""
    k = z.shape[1]
    depth = np.log((k + 1) / np.arange(1, k + 1))

    def profile(angles: Array, rows: Rows) -> tuple[Array, Array]:
        tilt = fold(angles[:, :1], -_TILT, _TILT)
        decay = np.exp(fold_rho(angles[:, -1:], rho) * depth)
        logs = np.log(1 + np.expm1(tilt) * decay) if additive else tilt * decay
        index = (z[rows] * np.exp(-logs)).mean(axis=1)
        return index, k * (np.log(index) + 1) + logs.sum(axis=1)

    def loss(angles: Array, rows: Rows) -> Array:
        return profile(angles, rows)[1]

    # The likelihood often has a peak at each end of the range of rho, so start near both.
    starts = [[0.0, -1.2], [0.0, 0.0], [0.0, 1.2]] if rho is None else [[0.0]]
    near = best_of(loss, np.tile(starts, (len(z), 1, 1)), 0.2, tolerance=1e-2, budget=100)
    angles, value, closed = nelder_mead(loss, near, 0.05)
    return angles, profile(angles, np.arange(len(z)))[0], value, closed


def _fit_regression(top: Array, additive: bool, rho: float | None) -> Array:
    k, anchor = top.shape[1] - 1, top[:, -1]
    angles, index, loss, closed = _regress(np.arange(1, k + 1) * log_spacings(top), additive, rho)
    tilt, speed = fold(angles[:, 0], -_TILT, _TILT), fold_rho(angles[:, -1], rho)
    amplitude = index * (np.expm1(tilt) if additive else tilt)
    curve = [np.full(len(top), k), anchor, index, amplitude, speed, index * anchor]
    return np.array([*curve, loss, at_end(angles).any(axis=1), closed])


def _heavy_top(data: Array, k: int) -> Array:
    top = top_values(data, one_count(k, data.shape[-1]))
    log_spacings(top)
    check_ties(top)
    return top.reshape(-1, top.shape[-1])


def fit_exponential_regression(
    x: ArrayLike,
    *,
    k: int,
    model: str = "additive",
    rho: float | None = None,
    axis: int = LAST_AXIS,
) -> TailCurve:
    r"""Fit a tail index and its second-order drift to the log-spacings, by maximum likelihood.

    The scaled spacings :math:`Z_j = j \ln(X_{(n-j+1)}/X_{(n-j)})` are taken to be independent
    and exponential. With :math:`w_j = ((k+1)/j)^\rho`, their mean is

    .. math::
        \gamma + A w_j \quad\text{(additive)}, \qquad
        \gamma \exp(A w_j/\gamma) \quad\text{(multiplicative)}.

    The fit has less bias than Hill's and much more variance, so it wants a larger k. It keeps ρ
    from -4 to -1/4, and the mean at the anchor within a factor of 20 of γ. The data say little
    about ρ, so ``on_boundary`` is common and gives no warning.

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    k : int
        Number of order statistics above the anchor, at least 5.
    model : {"additive", "multiplicative"}, optional
        That of Beirlant and others (1999), or of Feuerverger and Hall (1999).
    rho : float, optional
        Hold ρ at this negative value.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    TailCurve
        In the form named by `model`. Its loss is minus the log-likelihood of the Z.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    FitWarning
        If the search for a single sample does not converge.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    matthys_quantile : The quantiles of the additive fit, in one call.
    least_squares_tail : The additive model by least squares, for many k at once.
    fit_second_order : A likelihood fit of the power form of the curve.

    References
    ----------
    The first source gives the additive model, and the second the multiplicative one. Paper III of
    Brodin (2005) presents both.

    - Beirlant, Dierckx, Goegebeur and Matthys (1999). Tail index estimation and an exponential
      regression model. Cited through Brodin (2005).
    - Feuerverger and Hall (1999). Estimating a tail exponent by modelling departure from a Pareto
      distribution. Cited through Brodin (2005).
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = (2000 / (np.arange(2000) + 0.5) - 1) ** 0.5
    >>> round(ht.fit_exponential_regression(x, k=800, rho=-1).tail_index, 1)
    0.5
    """
    check_choice(model, ("additive", "multiplicative"), "model")
    data = as_samples(x, axis, minimum=FEWEST_DISTINCT + 1)
    fit = partial(_fit_regression, additive=model == "additive", rho=one_rho(rho))
    return assemble(model, data.shape, in_blocks(fit, _heavy_top(data, k)))


def matthys_quantile(
    x: ArrayLike, level: ArrayLike, *, k: int, rho: float | None = None, axis: int = LAST_AXIS
) -> float | Array:
    r"""Estimate a high quantile of a heavy tail with less bias (Matthys and others 2004).

    The parameters are those of the additive model of `fit_exponential_regression`.

    .. math::
        \hat Q(p) = X_{(n-k)}\,t^{\hat\gamma}
        \exp\left(\hat A\,\frac{t^{\hat\rho} - 1}{\hat\rho}\right),
        \qquad t = \frac{k+1}{(n+1)(1-p)}

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    level : float or array_like
        Non-exceedance probability p.
    k : int
        Number of order statistics above the anchor, at least 5.
    rho : float, optional
        Hold ρ at this negative value.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `level`.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    FitWarning
        If the search for a single sample does not converge.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_exponential_regression : The fitted parameters behind this estimate.
    weissman : The estimate with no second-order term, which has less variance and more bias.

    References
    ----------
    The estimator of Matthys and others rests on the model of Beirlant and others. Paper III of
    Brodin (2005) presents it.

    - Matthys, Delafosse, Guillou and Beirlant (2004). Estimating catastrophic quantile levels for
      heavy-tailed distributions. Cited through Brodin (2005).
    - Beirlant, Dierckx, Goegebeur and Matthys (1999). Tail index estimation and an exponential
      regression model. Cited through Brodin (2005).
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.matthys_quantile(((np.arange(2000) + 0.5) / 2000) ** -0.5, 0.999, k=200))
    32
    """
    levels = as_levels(level)
    return fit_exponential_regression(x, k=k, rho=rho, axis=axis).quantile(levels)


def _fit_spacings(top: Array, rho: float | None) -> Array:
    y, anchor = log_spacings(top), top[:, -1]
    k = y.shape[1]
    j = np.arange(1, k + 1)
    depth = np.log((k + 1) / (j + 1))
    angles, index, _, _ = _regress(j * y, True, rho)

    def parameters(point: Array) -> tuple[Array, Array, Array]:
        # The first coordinate is the slope midway to the anchor's, which the data fix well.
        tilt, speed = fold(point[:, 1:2], -_TILT, _TILT), fold_rho(point[:, -1:], rho)
        index = 2 * np.exp(point[:, :1]) / (1 + np.exp(tilt))
        return index, np.maximum(index * np.expm1(tilt), 0.99 * speed), speed

    def loss(point: Array, rows: Rows) -> Array:
        index, amplitude, speed = parameters(point)
        local, target = amplitude * np.exp(speed * depth), y[rows]
        # A spacing is convex or concave in s, so Newton's steps from 0 cannot cycle.
        s = target / (index + local)
        for _ in range(5):
            decay = np.exp(speed * s)
            factor = 1 + local * (decay - 1) / speed
            slope = index + local * decay / factor
            s = s - (index * s + np.log(factor) - target) / slope
        return (j * s + np.log(slope)).sum(axis=1)

    middle = np.log(index * (1 + np.exp(fold(angles[:, 0], -_TILT, _TILT))) / 2)
    starts = np.stack([np.c_[middle, angles]] * (3 if rho is None else 1), axis=1)
    starts[:, 1:, -1] = np.array([-1.4, 1.4])[: starts.shape[1] - 1]
    near = best_of(loss, starts, 0.1, tolerance=1e-2, budget=100)
    point, value, closed = nelder_mead(loss, near, 0.05)
    index, amplitude, speed = (column[:, 0] for column in parameters(point))
    edge = at_end(point[:, 1:]).any(axis=1) | (amplitude < 0.989 * speed)
    curve = [np.full(len(top), k), anchor, index, amplitude, speed, index * anchor]
    return np.array([*curve, value, edge, closed])


def fit_second_order(
    x: ArrayLike, *, k: int, rho: float | None = None, axis: int = LAST_AXIS
) -> TailCurve:
    r"""Fit the second-order power curve by its approximate likelihood (Brodin 2005, Paper III).

    With independent standard exponential :math:`E_j`, and :math:`A_j = A((k+1)/(j+1))^\rho`,

    .. math::
        \ln\frac{X_{(n-j+1)}}{X_{(n-j)}} = \frac{\gamma E_j}{j}
        + \ln\left(1 + A_j\,\frac{e^{\rho E_j/j} - 1}{\rho}\right).

    The range is that of `fit_exponential_regression`, with A above ρ so that the curve stays
    positive. The paper's constant is :math:`c = A((k+1)/(n+1))^\rho`.

    Parameters
    ----------
    x : array_like
        The data. The anchor X(n-k) must be positive.
    k : int
        Number of order statistics above the anchor, at least 5.
    rho : float, optional
        Hold ρ at this negative value.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    TailCurve
        In the power form. Its loss is minus the log-likelihood of the scaled spacings.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    FitWarning
        If the search for a single sample does not converge.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_exponential_regression : A simpler likelihood for the same spacings.
    fit_cross_validated : The same curve fitted by absolute distance, with ``order=2``.

    References
    ----------
    The fit is from Paper III of Brodin (2005). De Haan and Stadtmüller give the theory of
    second-order tails.

    - Brodin (2005). Contributions to Quantile Estimation.
    - de Haan and Stadtmüller (1996). Generalized regular variation of second order.
      Cited through Brodin (2005).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = (2000 / (np.arange(2000) + 0.5) - 1) ** 0.5
    >>> round(ht.fit_second_order(x, k=800, rho=-1).tail_index, 1)
    0.5
    """
    data = as_samples(x, axis, minimum=FEWEST_DISTINCT + 1)
    fit = partial(_fit_spacings, rho=one_rho(rho))
    return assemble("power", data.shape, in_blocks(fit, _heavy_top(data, k)))
