"""The level that is passed once in so many years, when extremes may come in clusters."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, Seed, as_positive, as_sample, check_choice, unwrap
from ..tails import dates_of, fit_gpd, timeline_of
from ._cautions import FAR
from ._measures import VAR, RiskEstimate, announce, assess
from ._peaks import Peaks

_CLUSTERED = 0.7  # an extremal index below this is no accident of sampling,
_ENOUGH_ABOVE = 50  # given this many exceedances


def return_level(
    x: ArrayLike,
    period: ArrayLike,
    *,
    per_year: float | None = None,
    method: str = "auto",
    threshold: float | None = None,
    run: int | None = None,
    confidence_level: float = 0.95,
) -> RiskEstimate:
    r"""Estimate the level that is passed once in a period of years, on average.

    The period T is the mean time between *clusters* that pass the level, so a storm of three days
    counts once. With m values a year and extremal index θ,

    .. math:: m\,\theta\,\{1 - F(x_T)\} = 1/T.

    A year's maximum passes that level with probability 1 - exp(-1/T), which is close to 1/T.

    The default finds the clusters among the top 5% of the values, keeps the peak of each, thins
    the rest in proportion, and gives that sample to `value_at_risk`. So its interval is as wide as
    the number of clusters warrants. The series must be stationary; a trend gives a warning.

    Parameters
    ----------
    x : array_like
        A series in order of time, or a pandas Series with dates in any order. Dates may be
        regular, with gaps that do not count as observed, or those of a complete list of events.
    period : float or array_like
        Return periods, in years.
    per_year : float, optional
        The mean number of values in a year. It is needed without dates, and overrules them.
    method : {"auto", "gpd"}
        ``"gpd"`` is the classical fit to the cluster peaks, with the profile-likelihood interval at
        a fixed rate of clusters. That interval does not allow for the choice of threshold.
    threshold : float, optional
        The level above which clusters are sought, and above which ``"gpd"`` fits.
    run : int, optional
        A cluster ends after this many values at or below the threshold; 0 keeps every exceedance.
        By default it is Ferro and Segers's (2003) choice, but 0 for ``"gpd"`` with a threshold.
    confidence_level : float
        The interval's nominal coverage.

    Returns
    -------
    RiskEstimate
        In the shape of `period`.

    Examples
    --------
    Each value here lasts three days, and the true 20-year level is 49.

    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.repeat(np.random.default_rng(1).random(6000) ** -0.5, 3)
    >>> result = ht.return_level(x, 20, per_year=365)
    >>> bool(result.low < 49 < result.high)
    True
    """
    check_choice(method, ("auto", "gpd"), "method")
    data = as_sample(x, minimum=3, varying=True)
    line = timeline_of(data.size, dates_of(x), as_per_year(per_year))
    if np.isnan(line.years):
        raise ValueError(
            "the length of a year is unknown; pass per_year, such as 365 for daily values, or a "
            "pandas Series with dates as its index"
        )
    if method == "gpd" and threshold is not None and run is None:
        run = 0
    peaks = Peaks(data, line, threshold, run)
    return announce(return_levels(peaks, period, method, confidence_level))


def as_per_year(per_year: float | None) -> float | None:
    """Return one positive number of values a year, or None."""
    if per_year is None:
        return None
    if (count := as_positive(per_year, "per_year")).ndim:
        raise ValueError("per_year must be one number")
    return float(count)


def return_levels(
    peaks: Peaks,
    period: ArrayLike,
    method: str,
    confidence_level: float,
    k: int | None = None,
    rng: Seed = None,
) -> RiskEstimate:
    """Return the levels by any method of `value_at_risk`, with the warnings kept and not issued."""
    periods, years = as_positive(period, "period"), peaks.line.years
    if not periods.size:
        raise ValueError("period is empty; pass a number of years, such as 100")
    sample, censored = peaks.independent_sample()
    if method == "gpd" and k is None and not censored.any():
        result = _classical(peaks, _levels(periods, years, peaks.values.size), confidence_level)
    else:
        levels = _levels(periods, years, sample.size)
        (result,) = assess(sample, levels, [VAR], method, confidence_level, k, rng, -1, censored)
    notes = [note for note in result.warnings if not note.startswith("far extrapolation")]
    if periods.max() > FAR * years:
        notes.append(
            f"far extrapolation: a {periods.max():,.6g}-year level from {years:.3g} years of data "
            "rests on the model, and the interval may be too narrow"
        )
    if not peaks.run and peaks.index < _CLUSTERED and peaks.above.size >= _ENOUGH_ABOVE:
        notes.append(
            f"the exceedances come in clusters (extremal index {peaks.index:.2f}), but each was "
            "taken as an event of its own; pass run, or use method='auto'"
        )
    return replace(result, warnings=(*notes, *peaks.doubts()))


def _levels(periods: Array, years: float, events: int) -> Array:
    """Return the level, among so many events, of each period."""
    levels = 1 - years / events / periods
    if levels.min() <= 0:
        raise ValueError(
            f"the period {periods.min():g} is too short: events come every {years / events:.3g} "
            "years; pass a longer period, in years"
        )
    if levels.max() == 1:
        raise ValueError(f"the period {periods.max():g} is too long to compute; pass it in years")
    return levels


def _classical(peaks: Peaks, levels: Array, confidence_level: float) -> RiskEstimate:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = fit_gpd(peaks.values, threshold=peaks.threshold)
    method, k = (unwrap(np.full(levels.shape, value, object)) for value in ("gpd", fit.k))
    low, high = fit.quantile_interval(levels, confidence_level)
    notes = tuple(str(warning.message) for warning in caught)
    return RiskEstimate(fit.quantile(levels), low, high, method, k, notes)
