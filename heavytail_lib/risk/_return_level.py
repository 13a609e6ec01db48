"""The level that is passed once in so many years, when extremes may come in clusters."""

from numpy.typing import ArrayLike

from .._amounts import amount
from .._checks import Array, Seed, as_positive, check_choice, unwrap
from ._estimate import RETURN_LEVEL, Question, RiskEstimate, announce
from ._events import Events, timed_peaks
from ._measures import VAR, assess
from ._named_methods import METHODS
from ._peaks import Peaks

RETURN_METHODS = (*METHODS, "gev")


def return_level(
    x: ArrayLike,
    period: ArrayLike,
    *,
    per_year: float | None = None,
    method: str = "auto",
    threshold: float | None = None,
    run: int | None = None,
    confidence_level: float = 0.95,
    k: int | None = None,
    rng: Seed = None,
    censored: ArrayLike | None = None,
    dates: ArrayLike | None = None,
    year_starts: int = 1,
) -> RiskEstimate:
    r"""Estimate the level that is passed once in a period of years, on average.

    The period T is the mean time between *clusters* that pass the level, so a storm of three days
    counts once. With m values a year and extremal index θ,

    .. math:: m\,\theta\,\{1 - F(x_T)\} = 1/T.

    A year's maximum passes that level with probability 1 - exp(-1/T), which is close to 1/T.

    The default finds the clusters among the top 5% of the values, keeps the peak of each, thins
    the rest in proportion, and gives that sample to `value_at_risk`. So its interval is as wide as
    the number of clusters warrants. The series must be stationary; a trend gives a warning.

    The period is in calendar years. A gap in the dates that recurs, such as a night, a weekend or
    a closed season, counts as time observed. A gap that does not recur is missing data, and does
    not count. Events that share a date are taken as separate, whatever the order of their rows.
    `find_clusters` says in words how the years were counted.

    Parameters
    ----------
    x : array_like
        A series in order of time, or a pandas Series with dates in any order. Dates may be
        regular, or those of a complete list of events.
    period : float or array_like
        Return periods, in years.
    per_year : float, optional
        The mean number of values in a year. It is needed without dates, and overrules them.
    method : str
        Any method of `value_at_risk`. Without `k`, ``"gpd"`` is the classical fit to the cluster
        peaks, with the profile-likelihood interval at a fixed rate of clusters. That interval does
        not allow for the choice of threshold. Or ``"gev"``: a fit to the maxima of the complete
        years, or to the values themselves if there is one a year, with the profile-likelihood
        interval. As is usual for maxima, its level is passed in one year out of T.
    threshold : float, optional
        The level above which clusters are sought, and above which ``"gpd"`` fits.
    run : int, optional
        A cluster ends after this many values at or below the threshold; 0 keeps every exceedance.
        By default it is Ferro and Segers's (2003) choice, shortened if need be to leave 20
        clusters. For ``"gpd"`` with a threshold, the default is 0.
    confidence_level : float
        The interval's nominal coverage.
    k : int, optional
        As in `value_at_risk`, but it counts the cluster peaks and not every value.
    rng, censored
        As in `value_at_risk`.
    dates : array_like, optional
        The date of each value, in place of a Series' index. If both it and `x` are Series, they
        are matched by label.
    year_starts : int, optional
        For ``"gev"``: the month in which a year starts, as in `block_maxima`.

    Returns
    -------
    RiskEstimate
        In the shape of `period`. Its ``years`` are the years observed, or for ``"gev"`` the
        years that were used.

    Warns
    -----
    HeavyTailWarning
        As `value_at_risk` does, and of a trend or of too few clusters.

    See Also
    --------
    return_period : The period of a given level.
    find_clusters : The clusters, the years observed and the test for a trend.
    fit_gev : Return levels from the maximum of each year.

    References
    ----------
    The default is this project's own, and the book's page ``practice/clusters`` derives it. It
    builds on Leadbetter's extremal index, and on Ferro and Segers's estimate of it.

    - Leadbetter (1983). Extremes and local dependence in stationary sequences.
      Not consulted.
    - Ferro and Segers (2003). Inference for clusters of extreme values.
      Not consulted.

    Examples
    --------
    Each value here lasts three days, and the true 20-year level is 49.

    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.repeat(np.random.default_rng(1).random(6000) ** -0.5, 3)
    >>> result = ht.return_level(x, 20, per_year=365)
    >>> bool(result.low < 49 < result.high)
    True
    """
    check_choice(method, RETURN_METHODS, "method")
    peaks = timed_peaks(x, dates, per_year, censored, threshold, run, method)
    return announce(return_levels(peaks, period, method, confidence_level, k, rng, year_starts))


def return_levels(
    peaks: Peaks,
    period: ArrayLike,
    method: str,
    confidence_level: float,
    k: int | None = None,
    rng: Seed = None,
    year_starts: int = 1,
) -> RiskEstimate:
    """Return the levels by any method, with the warnings kept and not issued."""
    periods = as_positive(period, "period")
    if not periods.size:
        raise ValueError("period is empty; pass a number of years, such as 100")
    events = Events(peaks, method, k, year_starts)
    levels = _levels(periods, events.years, events.count)
    if events.fit:
        low, high = events.fit.quantile_interval(levels, confidence_level)
        result = events.labelled(events.fit.quantile(levels), low, high)
    else:
        sample, censored = peaks.independent_sample
        (result,) = assess(sample, levels, [VAR], method, confidence_level, k, rng, -1, censored)
    question = Question(RETURN_LEVEL, "period", unwrap(periods.copy()), float(confidence_level))
    return events.answered(result, question, periods.max())


def _levels(periods: Array, years: float, events: int) -> Array:
    """Return the level, among so many events, of each period."""
    levels = 1 - years / events / periods
    if levels.min() <= 0:
        raise ValueError(
            f"the period {periods.min():g} is too short: events come every "
            f"{amount(years / events, 3)} years; pass a longer period, in years"
        )
    if levels.max() == 1:
        raise ValueError(f"the period {periods.max():g} is too long to compute; pass it in years")
    return levels
