"""The two fits behind ``--given``, of all the values or of the yearly maxima, each put in words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._amounts import amount
from ..._checks import Array
from ..._labels import Dates
from ..._warnings import SmallSampleWarning, warn_caller
from ...risk import ConditionalTail, find_peaks, fit_conditional_tail
from ...tails import Flags, is_yearly, yearly_maxima
from .points import FEW_VALUES, date_labels, moment, number_points
from .questions import ENDS
from .sample import Sample

_FEW_MAXIMA = 30  # with fewer, a trend's test and intervals are too sure of themselves
_SHORT = np.timedelta64(1800, "D")  # a record under five years is not averaged by whole years
_SEASONS = (
    "under five years of data cannot tell the seasons from a trend; if the values have seasons, "
    "each figure is for that time of year, as if it lasted all year, so leave out --given"
)


@dataclass(frozen=True)
class Fitted:
    fit: ConditionalTail
    labels: Sequence[str | float]  # the points, as they are shown
    points: np.ndarray  # the same, as the fit takes them
    facts: dict[str, Any]  # for the JSON
    description: list[str]
    timing: dict[str, Any] = field(default_factory=dict)  # the arguments of its return levels
    share_of_years: float = 1.0  # that have a maximum


def fit_values(
    x: Array,
    sample: Sample,
    known: Flags,
    at: Sequence[str | float],
    method: str,
    per_year: float | None,
    timed: bool,
) -> Fitted:
    """Fit the rows whose covariate is known. ``timed`` says that return levels will be wanted."""
    name, covariate = repr(sample.given), np.asarray(sample.covariate)[known]
    labels: Sequence[str | float]
    if dated := covariate.dtype.kind == "M":
        labels = days = date_labels(covariate, at)
        points = np.array([moment(day, covariate) for day in days])
    else:
        labels = number_points(covariate, at, sample.given)
        points = np.array(labels)
    fit = fit_conditional_tail(x[known], covariate, method=method)
    lines = [_in_words(fit, name, covariate.size)]
    if not dated and (count := np.unique(covariate).size) <= FEW_VALUES:
        lines.append(f"{name} takes only {count} values; --by would give each a tail of its own.")
    if dated and fit.bandwidth is not None and np.ptp(covariate) < _SHORT:
        warn_caller(SmallSampleWarning(_SEASONS))
    if timed:
        steady = "values stayed as large as at that date" if dated else f"every row had that {name}"
        lines.append(f"One cluster in so many years would pass each return level, if {steady}.")
    if timed and not known.all():  # the rows that were left out still count among a year's events
        years = find_peaks(x, sample.dates, per_year, None).line.years
        per_year = None if np.isnan(years) else x.size / years
    effect = fit.bandwidth is not None if method == "auto" else None
    facts = {"n": covariate.size, "effect": effect}
    timing = {"per_year": per_year, "dates": None if sample.dates is None else sample.dates[known]}
    return Fitted(fit, labels, points, facts, lines, timing)


def _in_words(fit: ConditionalTail, name: str, n: int) -> str:
    if fit.bandwidth is None:
        return (
            f"No clear effect of {name} was found in the {n:,} values, so the estimates do not "
            "change with it. A small effect, or one on the rarest values alone, could go unseen."
        )
    nearby = f"the nearest {min(2 * fit.bandwidth, 1):.0%} or so of the {n:,} values"
    if fit.method != "auto":
        return f"Each figure is from {nearby} by {name}. This method does not test for an effect."
    curve = "one steady trend" if fit.bandwidth >= 1 else "a smooth curve"
    return (
        f"The typical size or the spread of the {n:,} values changes with {name}, along {curve}. "
        "The tail is taken to be equally heavy throughout."
    )


def fit_maxima(
    x: Array,
    sample: Sample,
    known: Flags,
    at: Sequence[str | float],
    per_year: float | None,
    year_starts: int,
    confidence_level: float,
    lower: bool,
) -> Fitted:
    """Fit a GEV whose location is a line in the year, or in a covariate that each year has."""
    covariate, line = np.asarray(sample.covariate), find_peaks(x, sample.dates, per_year, None).line
    labels: Sequence[str | float]
    quiet = 0
    if covariate.dtype.kind == "M":
        if is_yearly(line):
            covariate, maxima, year_starts = _years(covariate, 1), x, 1
        else:
            covariate, maxima, quiet, doubts = yearly_maxima(x, line, year_starts)
            warn_caller(*doubts)
        labels = days = date_labels(np.array(covariate - 1970, "M8[Y]"), at)
        points = np.array([_years(np.array(day, "M8"), year_starts) for day in days])
        step = "a year"
    elif is_yearly(line) or per_year == 1:
        maxima, covariate = x[known], covariate[known]
        labels = number_points(covariate, at, sample.given)
        points, step = np.array(labels), f"for each unit of {sample.given!r}"
    else:
        raise ValueError(
            "--method gev needs one value of the covariate for each year; name the dates with "
            "--given, pass a file of yearly maxima, or use --method auto"
        )
    fit: Any = fit_conditional_tail(maxima, covariate, method="gev")
    if maxima.size < _FEW_MAXIMA:
        few = f"too few points: a GEV with a trend, fitted to {maxima.size} years, is unsteady"
        warn_caller(SmallSampleWarning(few))
    slope, low, high = (float(each) for each in (fit.slope, *fit.slope_interval(confidence_level)))
    effect = fit.trend_pvalue < 1 - confidence_level
    shown = [amount(each, 3) for each in ((-slope, -high, -low) if lower else (slope, low, high))]
    lines = [
        f"By a GEV, the {maxima.size:,} yearly {'minima' if lower else 'maxima'} change by "
        f"{shown[0]} {step}{', in the sign of the file' if lower else ''} "
        f"({100 * confidence_level:g}% interval {shown[1]} to {shown[2]}; "
        f"p = {fit.trend_pvalue:.2g}). Their spread is taken to stay the same.",
        "Each return level is passed with a chance of one in so many, in a year like that one.",
    ]
    if not effect:
        unclear = "a slope of zero fits too, so the differences between the figures may be chance"
        lines.insert(1, f"No clear effect of {sample.given!r} was found: {unclear}.")
    facts = {"n": maxima.size, "effect": effect, "p_value": fit.trend_pvalue}
    facts["slope"] = dict(zip(ENDS, (slope, low, high), strict=True))
    return Fitted(fit, labels, points, facts, lines, {}, maxima.size / (maxima.size + quiet))


def _years(dates: Dates, year_starts: int) -> np.ndarray:
    """Return the calendar year in which each date's year starts. A bare year is itself."""
    shift = 0 if dates.dtype == "M8[Y]" else year_starts - 1
    return (dates.astype("M8[M]").astype(np.intp) - shift) // 12 + 1970
