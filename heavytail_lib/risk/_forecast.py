"""One-step forecasts of value at risk and expected shortfall from a rolling window."""

import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import special

from .._checks import Array, as_counts, as_levels, as_sample, as_whole, check_choice, unwrap
from .._labels import axes_of, dates_of, time_order
from .._warnings import FitWarning, warn_caller
from ..quantiles import sample_quantile
from ..tails import fit_gpd
from ._cautions import about_low_levels, about_prices
from ._forecast_result import RiskForecast
from ._sample_shortfall import sample_expected_shortfall

_METHODS = ("garch_pot", "garch_normal", "pot", "historical")
_RESTARTS = 5
_VALUES_AT_ONCE = 2**20


def _fit_garch(past: Array) -> Array | None:
    """Return the mean, omega, alpha and beta in the data's units, or None on failure."""
    from arch import arch_model  # slow to import, and it loads pandas

    unit = past.std()
    if unit == 0:
        return None
    model, best, height = arch_model(past / unit, rescale=False), None, -np.inf
    # On a flat ridge the search can claim success early, at a point that rounding decides.
    for _ in range(_RESTARTS):
        with warnings.catch_warnings(action="ignore"):  # arch also changes the global filters
            result = model.fit(disp="off", show_warning=False, starting_values=best)
        gain = result.loglikelihood - height if result.convergence_flag == 0 else 0
        if gain > 0:
            best, height = result.params.to_numpy(), result.loglikelihood
        if gain < 1e-4:
            break
    return None if best is None else best * [unit, unit**2, 1, 1]


def _volatility(values: Array, parameters: Array, variance: float) -> Array:
    """Return the standard deviation of each value, and of the next, given those before it."""
    mean, omega, alpha, beta = parameters.tolist()
    path = [variance]
    for shock in (omega + alpha * (values - mean) ** 2).tolist():
        path.append(shock + beta * path[-1])
    return np.sqrt(path)


def _measure(windows: Array, levels: Array, method: str, k: int) -> tuple[Array, int]:
    """Return the two measures for each window, and the number of fits on the boundary."""
    if method == "historical":
        pair = [sample_quantile(windows, levels), sample_expected_shortfall(windows, levels)]
        return np.array(pair), 0
    if method == "garch_normal":
        z = special.ndtri(levels) + np.zeros((len(windows), 1))
        return np.array([z, np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * (1 - levels))]), 0
    fit = fit_gpd(windows, k=k)
    pair = [fit.quantile(levels), fit.expected_shortfall(levels)]
    return np.array(pair), int(np.sum(fit.on_boundary))


def forecast_risk(
    x: ArrayLike,
    level: ArrayLike,
    *,
    method: str = "garch_pot",
    window: int = 1000,
    k: int | None = None,
    refit_every: int = 25,
) -> RiskForecast:
    r"""Forecast each loss's value at risk and expected shortfall from the losses before it.

    The default follows McNeil and Frey (2000). A GARCH(1, 1) model with a constant mean gives
    tomorrow's volatility, and a GPD fitted to its residuals Z gives the tail:

    .. math::
        \sigma_t^2 = \omega + \alpha (X_{t-1} - \mu)^2 + \beta \sigma_{t-1}^2, \qquad
        \mathrm{VaR}_t = \mu + \sigma_t\,\mathrm{VaR}(Z), \qquad
        \mathrm{ES}_t = \mu + \sigma_t\,\mathrm{ES}(Z).

    No forecast uses the loss that it is for, or any later one. The forecasts are for one step
    only. Every window is fitted, so the time grows as the length of the series times `window`.

    Parameters
    ----------
    x : array_like
        Losses in order of time, or a pandas Series with dates in any order. For returns, pass
        their negatives.
    level : float or array_like
        Non-exceedance probability, such as 0.99. A GPD needs it above 1 - k / window.
    method : {"garch_pot", "garch_normal", "pot", "historical"}, optional
        GARCH with a GPD tail, or with normal residuals; a GPD tail of the raw losses; or their
        empirical law.
    window : int, optional
        Number of past losses behind each forecast. GARCH needs at least 100.
    k : int, optional
        Number of values in each GPD fit. The default is a tenth of the window.
    refit_every : int, optional
        Steps between fits of the GARCH parameters. The volatility and the tail are brought up to
        date at every step.

    Returns
    -------
    RiskForecast
        The forecasts for ``x[window:]``, ready for `backtest`, and for the step after. They are in
        order of time, and its ``dates`` and ``to_frame()`` keep a Series' dates.

    Warns
    -----
    UsageWarning
        If the values look like prices, or every level is 0.1 or less.
    FitWarning
        If a GARCH fit does not converge, so that the previous parameters are kept.
    TiesWarning
        If a GPD is fitted to a window with a lump of nearly equal values in its tail.
    InfiniteMeanWarning
        If a fitted GPD has a shape of 1 or more, so that its expected shortfall is infinite.

    See Also
    --------
    backtest : Whether the forecasts were exceeded as often as promised.
    value_at_risk : The risk over the long run, whatever today's volatility.

    References
    ----------
    - McNeil and Frey (2000). Estimation of tail-related risk measures for heteroscedastic financial
      time series: an extreme value approach. Not consulted.
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.random.default_rng(1).standard_t(5, 1500)
    >>> forecast = ht.forecast_risk(x, 0.99, method="pot")
    >>> round(ht.backtest(forecast.losses, forecast.value_at_risk, 0.99).expected)
    5
    """
    check_choice(method, _METHODS, "method")
    filtered = method.startswith("garch")
    data, levels = as_sample(x, varying=True), as_levels(level)
    order = time_order(dates_of(x))
    data = data[order]
    window = as_whole(window, "window", 100 if filtered else 2)
    step = as_whole(refit_every, "refit_every", 1)
    if window > data.size:
        raise ValueError(f"x has {data.size} values, too few for a window of {window}; shorten it")
    k = max(window // 10, 5) if k is None else k
    if method.endswith("pot") and (1 - levels.min()) * window > as_counts(k, window) + 1e-9:
        raise ValueError(
            f"level {levels.min():g} is outside the tail of k = {k} values in a window of "
            f"{window}; raise k or the level"
        )
    warn_caller(*about_prices(data), *about_low_levels(levels))
    count = data.size - window + 1
    measures, volatility = np.empty((2, count, levels.size)), np.empty(count)
    parameters, failed, on_boundary = None, 0, 0
    batch = max(1, _VALUES_AT_ONCE // window)
    step = step if filtered else batch
    for start in range(0, count, step):
        values, rows = data[start : start + step + window - 1], slice(start, start + step)
        mean, scale = 0.0, np.ones(values.size + 1)
        if filtered:
            fitted = _fit_garch(values[:window])
            failed += fitted is None
            parameters = parameters if fitted is None else fitted
            if parameters is None:
                raise ValueError(
                    f"the GARCH fit to the first {window} values did not converge; check that "
                    "they are returns and not prices, lengthen the window, or use method='pot'"
                )
            mean, scale = parameters[0], _volatility(values, parameters, values[:window].var())
        windows = sliding_window_view((values - mean) / scale[:-1], window)
        parts = [
            _measure(windows[first : first + batch], levels.ravel(), method, k)
            for first in range(0, len(windows), batch)
        ]
        standard = np.concatenate([pair for pair, _ in parts], axis=1)
        on_boundary += sum(number for _, number in parts)
        measures[:, rows] = mean + scale[window:, None] * standard
        volatility[rows] = scale[window:] if filtered else windows.std(axis=1)
    if failed:
        kept = f"{failed} GARCH fit(s) did not converge, and kept the previous parameters"
        warn_caller(FitWarning(kept))
    at_risk, shortfall = measures.reshape(2, count, *levels.shape)
    return RiskForecast(
        losses=data[window:].copy(),
        value_at_risk=at_risk[:-1],
        expected_shortfall=shortfall[:-1],
        volatility=volatility[:-1],
        next_value_at_risk=unwrap(at_risk[-1]),
        next_expected_shortfall=unwrap(shortfall[-1]),
        failed_fits=failed,
        boundary_fits=on_boundary,
        _level=unwrap(levels.copy()),
        _rows=axes[0][order][window:] if (axes := axes_of(x)) else np.arange(window, data.size),
    )
