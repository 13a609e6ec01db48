"""The years from one event of a given size to the next, when extremes may come in clusters."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._amounts import exact
from .._checks import Seed, as_values, check_choice, unwrap
from ..tails import GPDFit
from ._estimate import PERIOD, Question, RiskEstimate, announce
from ._events import Events, timed_peaks
from ._exceedance import VALUE_METHODS, assess_above
from ._peaks import Peaks

_METHODS = (*VALUE_METHODS, "gev")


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

    A value far below the threshold of the clusters gets only a rough period, since the clusters at
    its own height are longer.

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
    result = replace(
        chance, estimate=unwrap(periods[0]), low=unwrap(periods[1]), high=unwrap(periods[2])
    )
    question = Question(PERIOD, "value", unwrap(values.copy()), float(confidence_level))
    return events.answered(result, question, periods[0].max())
