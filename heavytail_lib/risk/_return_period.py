"""The years from one event of a given size to the next, when extremes may come in clusters."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._amounts import exact
from .._checks import Array, Seed, as_values, check_choice, unwrap
from .._warnings import DependenceWarning, Doubts
from ..tails import GPDFit
from ._estimate import PERIOD, Question, RiskEstimate, announce
from ._events import Events, timed_peaks
from ._exceedance import VALUE_METHODS, assess_above
from ._peaks import Peaks

_METHODS = (*VALUE_METHODS, "gev")
_CONTRADICTION = 0.99  # the confidence at which a count overrules the estimate


def return_period(
    x: ArrayLike,
    value: ArrayLike,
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
    r"""Estimate the mean years between clusters that pass a value, with an interval.

    This is `return_level` read backwards, with the same clusters and the same tail: the period of
    the T-year level is T. With m values a year and extremal index θ,

    .. math:: T(v) = \frac1{m\,\theta\,P(X > v)}.

    The chance that a given year has such an event is 1 - exp(-1/T). The period is infinite if the
    fitted tail ends below the value; the lower end of the interval then says more.

    The interval is for a value that was fixed in advance. The largest value of a record is chosen
    by the data, and its estimated period is drawn towards the length of the record.

    Below the threshold of the clusters, spells last longer and run together. If a count of the
    clusters at the value's own height then contradicts the estimate, that count is used instead,
    with its Poisson interval and a warning.

    Parameters
    ----------
    x : array_like
        A series in order of time, or a pandas Series with dates in any order.
    value : float or array_like
        In the units of `x`. An event equal to it does not pass it.
    method : {"auto", "gpd", "weissman", "gev"}
        As in `return_level`. With ``"gev"``, one year in T passes the value.
    per_year, threshold, run, confidence_level, k, rng, censored, dates, year_starts
        As in `return_level`.

    Returns
    -------
    RiskEstimate
        In years, and in the shape of `value`. Its ``years`` are as for `return_level`.

    Warns
    -----
    HeavyTailWarning
        As `return_level` does.

    See Also
    --------
    return_level : The value that has a given period.
    exceedance_probability : The chance for one observation, with no clusters and no years.

    References
    ----------
    The default is this project's own, and the book's page ``practice/questions`` derives it. Its
    clusters are those of Ferro and Segers.

    - Ferro and Segers (2003). Inference for clusters of extreme values.
      Not consulted.

    Examples
    --------
    Each value here lasts three days, and 49 is passed once in 20 years.

    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.repeat(np.random.default_rng(1).random(6000) ** -0.5, 3)
    >>> result = ht.return_period(x, 49, per_year=365)
    >>> bool(result.low < 20 < result.high)
    True
    """
    peaks = timed_peaks(x, dates, per_year, censored, threshold, run, method)
    return announce(return_periods(peaks, value, method, confidence_level, k, rng, year_starts))


def return_periods(
    peaks: Peaks,
    value: ArrayLike,
    method: str,
    confidence_level: float,
    k: int | None = None,
    rng: Seed = None,
    year_starts: int = 1,
) -> RiskEstimate:
    """Return the periods by any method, with the warnings kept and not issued."""
    check_choice(method, _METHODS, "method")
    values, events = as_values(value, "value"), Events(peaks, method, k, year_starts)
    if isinstance(events.fit, GPDFit) and values.min() < peaks.threshold:
        raise ValueError(
            f"the value {exact(values.min())} is below the threshold {exact(peaks.threshold)}, "
            "where the GPD does not apply; use method 'auto'"
        )
    if events.fit:
        low, high = events.fit.sf_interval(values, confidence_level)
        chance = events.labelled(events.fit.sf(values), low, high)
    else:
        sample, censored = peaks.independent_sample
        chance = assess_above(sample, values, None, method, confidence_level, k, rng, -1, censored)
    with np.errstate(divide="ignore", over="ignore"):
        periods = events.years / events.count / np.array([chance.estimate, chance.high, chance.low])
    if peaks.run and not events.fit:
        events.doubts += _recount(periods, values, peaks, confidence_level)
    estimate, low, high = map(unwrap, periods)
    question = Question(PERIOD, "value", unwrap(values.copy()), float(confidence_level))
    result = replace(chance, estimate=estimate, low=low, high=high)
    return events.answered(result, question, periods[0].max())


def _recount(periods: Array, values: Array, peaks: Peaks, confidence_level: float) -> Doubts:
    """Replace, in place, each period that a count of the clusters at its own height contradicts."""
    doubts: Doubts = []
    for place, value in np.ndenumerate(values):
        if value >= peaks.threshold:
            continue
        count, years = peaks.count_above(value), peaks.line.years
        fewest, most = _poisson_interval(count, _CONTRADICTION)
        if not fewest <= years / periods[0, *place] <= most:
            fewest, most = _poisson_interval(count, confidence_level)
            periods[:, *place] = years / count, years / most, years / fewest
            doubts.append(
                DependenceWarning(
                    f"long spells: {exact(value)} is too low for the model of the peaks, so its "
                    f"period is from a count of the {count:,} spell(s) above it; a spell ends "
                    f"after {peaks.run:,} value(s) at or below it"
                )
            )
    return doubts


def _poisson_interval(count: int, confidence_level: float) -> Array:
    tail = (1 - confidence_level) / 2
    return special.gammaincinv([count, count + 1], [tail, 1 - tail])
