"""The largest value of each calendar or water year."""

from typing import NamedTuple

import numpy as np

from ..._amounts import exact
from ..._checks import Array, as_whole
from ..._warnings import Doubts, UsageWarning
from .._kaplan_meier import Flags
from .coverage import EVENTS, REGULAR, YEAR, YEARLY, Coverage, Whole
from .timeline import Timeline

_COMPLETE = 0.9  # of a year must have been observed
_MOST_NAMED = 12


class Maxima(NamedTuple):
    years: Whole
    values: Array
    quiet: int  # further years that were observed, in which a list has no event
    doubts: Doubts


def yearly_maxima(series: Array, line: Timeline, year_starts: int) -> Maxima:
    """Return the maxima of the complete years of a series that is in order of time.

    A year is named by the calendar year in which it starts. Without dates, they count from 1.
    """
    shift = as_whole(year_starts, "year_starts", 1, 12) - 1
    found, quiet = line.coverage, np.arange(0)
    if shift and (found is None or found.grain == YEAR):
        raise ValueError("year_starts needs dates that give the month; leave it out")
    if found is None or line.dates is None or line.counts is None:
        if line.years > series.size * (1 + 1e-9):
            raise ValueError("yearly maxima need at least one value a year; raise per_year")
        of_values = (line.elapsed * line.years).astype(np.intp) + 1
        years, sizes = np.unique(of_values, return_counts=True)
        complete = sizes >= np.floor(_COMPLETE * series.size / line.years)
    else:
        of_dates = (line.dates.astype("datetime64[M]").astype(np.intp) - shift) // 12 + 1970
        years, firsts = np.unique(of_dates, return_index=True)
        starts = (12 * (years - 1970) + shift).astype("datetime64[M]")
        complete = _complete(found, line.dates, firsts, starts)
        of_values = np.repeat(of_dates, line.counts)
        if found.kind == EVENTS:
            quiet = np.setdiff1d(np.arange(years[0], years[-1]), years)
            after = np.searchsorted(of_dates, quiet)
            calms = (line.dates[after] - line.dates[after - 1]) / np.timedelta64(1, "D")
            quiet = quiet[calms <= found.longest_calm]
    maxima = np.maximum.reduceat(series, np.searchsorted(of_values, years))
    lost = np.setdiff1d(np.arange(years[0], years[-1] + 1), [*years[complete], *quiet])
    if not complete.any():
        raise ValueError(f"no year is complete: each lacks over {1 - _COMPLETE:.0%} of its time")
    if not lost.size:
        return Maxima(years, maxima, quiet.size, [])
    named = ", ".join(map(str, lost[:_MOST_NAMED])) + (", ..." if lost.size > _MOST_NAMED else "")
    text = f"{lost.size} incomplete or empty year(s) are left out of the maxima: {named}"
    if maxima.max() > maxima[complete].max():
        text += f"; the largest value, {exact(maxima.max())}, is in {years[maxima.argmax()]}"
    return Maxima(years[complete], maxima[complete], quiet.size, [UsageWarning(text)])


def is_yearly(line: Timeline) -> bool:
    """Say whether each value is already that of a whole year."""
    return line.coverage is not None and line.coverage.kind == YEARLY


def _complete(found: Coverage, dates: np.ndarray, firsts: Whole, starts: np.ndarray) -> Flags:
    """Return which years are complete, given the first date of each and the month it starts in."""
    if found.kind == REGULAR:
        return np.add.reduceat(found.days, firsts) >= _COMPLETE * found.year
    if found.kind != EVENTS:
        return np.ones(firsts.size, bool)
    # A list shows that part of a year is missing only by a calm that is too long.
    calms = np.diff(dates, prepend=dates[0])
    calms[firsts] = dates[firsts] - starts
    last_calms = (starts + 12) - dates[np.append(firsts[1:], dates.size) - 1]
    longest = np.maximum(np.maximum.reduceat(calms, firsts), last_calms) / np.timedelta64(1, "D")
    return longest <= max(found.longest_calm, (1 - _COMPLETE) * YEAR)
