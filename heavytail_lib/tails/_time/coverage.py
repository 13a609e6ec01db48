"""The time that a record's dates cover.

One rule decides it. A gap that recurs, such as a night, a weekend or a closed season, belongs to
the record, and its time counts. A gap that does not recur is missing data, and does not count.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..._labels import Dates
from .._kaplan_meier import Flags
from . import words

Whole = NDArray[np.intp]

YEAR = 365.2425  # days, as is every length of time here
MONTH, WEEK = YEAR / 12, 7
REGULAR, YEARLY, EVENTS = "regular", "yearly", "events"

_TOLERANCE = 0.15  # months differ in length, and clocks change
_STEADY = 0.7  # the share of its gaps that a regular series has at its step
_STEADY_MONTHS = 0.5  # a short season of months has many gaps of another length
_STRETCH, _LONG_SHARE = 12, 0.05  # gaps that show a step; a second step matters if it lasts so long
_CLOSED = 0.2  # a gap recurs if it has values at most this often, against the fullest time
_OPEN_IN_WEEK, _OPEN_IN_YEAR = 0.7, 0.5  # and it then reaches out to where they come this often
_LONG_WEEKEND, _HOLIDAY, _HOLIDAY_SHARE = 5, 10, 1 / 12
_RAGGED = 0.01  # of a season may be lost to its uneven ends, and is not spoken of
_MOST_SLOTS = 10**6  # in a week
_CHANCE_GAP = 7  # among n random gaps, one passes log(n) + this many means once in a thousand lists
_FEWEST = 10  # dates from which a pattern is believed
_LEAP_DAY = 59  # of the year, from 0


@dataclass(frozen=True)
class Coverage:
    """What some distinct dates show."""

    kind: str
    steps: Array  # from each date to the next, on a clock that stands still through a weekend
    days: Array  # the time that each date stands for
    year: float  # the time that a whole year of this record has, without its closed season
    years: float
    account: str
    grain: float  # how fine the dates are: a year, a month, a day, or 0
    lost: float  # the years of missing data
    longest_calm: float = np.inf  # in a list of events, a longer gap is missing data


def coverage(dates: Dates, counts: Whole, strict: bool = True) -> Coverage:
    """Read distinct, ascending dates, each with its number of values.

    If ``strict``, dates that the rule cannot take are refused.
    """
    gaps, grain = np.diff(dates) / np.timedelta64(1, "D"), _grain(dates)
    if not gaps.size:
        if grain < YEAR:
            raise ValueError("the dates are all the same, so they show no passing of time")
        return _events(dates, gaps, counts, grain)
    step = float(np.quantile(gaps, 0.4, method="lower"))
    at_step = _near(gaps, step)
    steps, open_share = _steps(gaps, step := float(gaps[at_step].mean()))
    over_closure = (steps == 1) & (gaps > 3 / 2 * step)
    steady = (at_step | over_closure).sum() / (counts.sum() - 1)
    if _is_yearly(dates, gaps, counts, grain) or (_near(step, YEAR) and steady >= _STEADY):
        return _yearly(gaps, counts, grain)
    if counts.size >= _STEADY * counts.sum() and (other := _second_step(gaps, step)):
        if strict:
            raise ValueError(
                f"the dates change their step: some come every {words.length(step)}, and others "
                f"every {words.length(other)}; bring them to one step, analyse each part apart, "
                "or pass per_year, the mean number of values in a year"
            )
    elif steady >= (_STEADY_MONTHS if grain == MONTH else _STEADY):
        found = _regular(dates, gaps, step, steps, open_share, grain)
        scattered = (steps > 1).sum() > max(_FEWEST, found.years + found.lost)
        if strict and scattered and found.lost > found.years:
            as_list, as_series = counts.sum() / np.array([found.years + found.lost, found.years])
            raise ValueError(
                "the dates come in short runs, with long gaps between them; pass per_year: about "
                f"{as_list:.4g} if they list only the times at which something happened, or "
                f"{as_series:.4g} if the gaps are missing data"
            )
        return found
    return _events(dates, gaps, counts, grain)


def _near(gaps: Array | float, step: Array | float) -> Flags:
    return np.abs(gaps - step) <= _TOLERANCE * step


def _grain(dates: Dates) -> float:
    """Return the largest unit in which all the dates stand at the same place."""
    months = dates.astype("datetime64[M]")
    if dates.size == 1:
        return YEAR if dates[0] == dates[0].astype("datetime64[Y]") else 0
    if np.diff(months).all() and np.ptp(dates - months) <= np.timedelta64(3, "D"):  # 28 to 31
        return MONTH if (np.diff(months).astype(np.intp) % 12).any() else YEAR
    return 1 if np.diff(dates).min() >= np.timedelta64(23, "h") else 0


def _is_yearly(dates: Dates, gaps: Array, counts: Whole, grain: float) -> bool:
    """Say whether there is one value a year, for a year that starts in any one month."""
    if gaps.size < _FEWEST or not YEAR / 2 < np.median(gaps) < 1.5 * YEAR:
        return False
    if counts.max() > 1:  # two such years may have their peaks in one calendar year
        share = counts.sum() / (round(gaps.sum() / YEAR) + 1)
        return grain == YEAR and counts.max() == 2 and _STEADY <= share <= 1 + _LONG_SHARE
    months = dates.astype("datetime64[M]").astype(np.intp)
    return any(np.diff((months - start) // 12).all() for start in range(12))


def _yearly(gaps: Array, counts: Whole, grain: float) -> Coverage:
    years = int(counts.sum())
    # The dates of peaks wander within their years, so the count of missing years may be out by 1.
    missing = int(gaps.sum() / YEAR + _TOLERANCE) + 1 - years
    account = words.account(["one value a year"], missing)
    return Coverage(
        YEARLY,
        np.ones(gaps.size),
        YEAR * counts.astype(float),
        YEAR,
        years,
        account,
        grain,
        max(missing, 0),
    )


def _second_step(gaps: Array, step: float) -> float | None:
    """Return another step that a mostly steady series keeps for a good part of its time."""
    stretches = gaps[: gaps.size - gaps.size % _STRETCH].reshape(-1, _STRETCH)
    own = np.sort(stretches)[:, _STRETCH // 2]
    steady = _near(stretches, own[:, None]).mean(axis=1) >= _STEADY
    other = steady & ~_near(own, step)
    if not other.any() or steady.mean() < 1 / 2:
        return None
    return (
        float(np.median(own[other])) if stretches[other].sum() > _LONG_SHARE * gaps.sum() else None
    )


def _has_recurring_gap(counts: Array | Whole) -> bool:
    """Say whether part of a cycle is nearly always empty, while the rest was seen repeatedly."""
    seen = counts[counts > 1 / 2]
    return bool(
        seen.size and np.quantile(seen, 0.25) > 3 / 2 and counts.min() <= _CLOSED * seen.max()
    )


def _regular(
    dates: Dates, gaps: Array, step: float, steps: Array, open_share: float, grain: float
) -> Coverage:
    whole = steps <= 1
    if open_share < 1:
        # What rests every week also closes for holidays, which recur although their dates move.
        short = gaps <= _HOLIDAY + _TOLERANCE
        if steps[short].sum() <= (1 + _HOLIDAY_SHARE) * short.sum():
            whole, steps = short, np.where(gaps <= _LONG_WEEKEND + _TOLERANCE, 1, steps)
    days = np.append(np.where(whole, gaps, step / open_share), step / open_share)
    season = _open_season(dates, gaps, days) if step < YEAR / 3 and not whole.all() else None
    year, span = season or (YEAR, gaps.sum() + days[-1])
    years, missing = min(days.sum(), span) / year, (span - days.sum()) / year
    parts = [
        words.season(dates, YEAR - year) if season else "",
        f"a value every {words.length(step)}",
        words.week(dates, step, open_share) if open_share < 1 else "",
    ]
    account = words.account(parts, 0 if season and missing < _RAGGED * years else missing)
    return Coverage(REGULAR, np.maximum(steps, 1), days, year, years, account, grain, missing)


def _steps(gaps: Array, step: float) -> tuple[Array, float]:
    """Return each gap in steps, without those that every week lacks, and the share that it has."""
    slots, steps, open_share = round(WEEK / step), np.round(gaps / step), 1.0
    if WEEK <= slots <= _MOST_SLOTS:
        clock = np.round(np.cumsum(np.append(0, gaps)) * slots / WEEK).astype(np.intp)
        counts = np.bincount(clock % slots, minlength=slots)
        if _has_recurring_gap(counts):
            passed = np.cumsum(counts >= _OPEN_IN_WEEK * counts.max())
            steps = np.diff(clock // slots * passed[-1] + passed[clock % slots]).astype(float)
            open_share = passed[-1] / slots
        # Weekends may be closed in only part of the record. They then come three weeks running.
        late = np.flatnonzero(steps > 1)
        starts = clock[late]
        middles = starts[np.isin(starts - slots, starts) & np.isin(starts + slots, starts)]
        weekly = np.isin(starts, middles[:, None] + [-slots, 0, slots])
        if weekly.sum() > late.size / 2:  # and not by chance
            steps[late[weekly & (gaps[late] <= _LONG_WEEKEND)]] = 1
    return steps, open_share


def _open_season(dates: Dates, gaps: Array, days: Array) -> tuple[float, float] | None:
    """Return the open days in a year and in the whole span, if the record has a closed season."""
    first = dates[0].astype("datetime64[D]")
    starts, total = (dates - first) / np.timedelta64(1, "D"), np.cumsum(days)
    ends = starts + np.minimum(days, np.append(gaps, np.inf))
    midnights = np.arange(int(ends[-1]) + 2)
    covered = np.diff(
        np.interp(midnights, np.c_[starts, ends].flat, np.c_[total - days, total].flat)
    )
    calendar = first + midnights[:-1]
    years = calendar.astype("datetime64[Y]")
    # Counted back from the year's end, each day from March on has one place in every year.
    day, left = (calendar - years).astype(np.intp), ((years + 1) - calendar).astype(np.intp)
    place = np.where(day < _LEAP_DAY, day, 365 - left)
    usual = (day < _LEAP_DAY) | (place >= _LEAP_DAY)
    counts = np.bincount(place[usual], covered[usual], 365)
    if not _has_recurring_gap(counts):
        return None
    is_open = counts >= _OPEN_IN_YEAR * np.quantile(counts[counts > 1 / 2], 0.9) * (1 - 1e-9)
    year = is_open.sum() + (YEAR - 365 if is_open[_LEAP_DAY - 1] else 0)
    return float(year), float(is_open[place].sum())


def _events(dates: Dates, gaps: Array, counts: Whole, grain: float) -> Coverage:
    """A list has gaps by chance too. One is missing data only if nothing else can explain it."""
    if grain >= MONTH:
        gaps = np.round(gaps / grain) * grain
    empty, top, typical = np.maximum(gaps - grain, 0), np.zeros(1), grain
    if gaps.size:
        often = max(int(np.ceil(gaps.sum() / YEAR / 2)), 2)  # as often as every other year
        top = np.sort(empty)[-often:] if often <= gaps.size else top
        near = gaps <= 2 * YEAR + 10 * np.median(gaps)  # a few missing years must not inflate it
        typical = gaps[near].sum() / counts[:-1][near].sum()
    recurring, by_chance = top[0], (np.log(counts.sum()) + _CHANCE_GAP) * typical
    # Where events come in bursts, the mean gap is too short a measure of the calms between them.
    calm = (top[(top.size - 1) // 2] - recurring) / np.log(2)
    longest = max(
        2 * recurring, by_chance, recurring + (np.log(top.size) + _CHANCE_GAP) * calm, MONTH
    )
    # The time before the first event and after the last makes up one more gap.
    usual = max(grain + recurring, typical)
    first, last = dates[[0, -1]].astype("datetime64[Y]").astype(np.intp)
    ends = min(usual, max((last - first + 1) * YEAR - gaps.sum(), grain))
    days = np.append(np.where(empty > longest, usual, gaps), ends)
    parts = [words.season(dates, 0) if recurring > MONTH and grain < YEAR else ""]
    parts += ["a complete list of events", words.GRAINS.get(round(grain), "")]
    lost = (gaps - days[:-1]).sum() / YEAR
    account = words.account(parts, lost)
    steps = np.where(empty > by_chance, gaps / typical, 1)
    years = round(days.sum() / YEAR, 9)
    return Coverage(EVENTS, steps, days, YEAR, years, account, grain, lost, grain + longest)
