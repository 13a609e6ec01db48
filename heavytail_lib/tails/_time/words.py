"""What a record's dates show, in words."""

import numpy as np
from numpy.typing import NDArray

from ..._labels import Dates

GRAINS = {365: "dated by year", 30: "dated by month"}
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FIRST_WEEKDAY = 3  # NumPy counts days from a Thursday
_UNITS = {"year": 365.2425, "month": 30.44, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}
_RARE = 0.1  # of the values of the fullest month or day
_FEWEST = 7  # years in which the open months have events, before an empty month is no accident


def length(days: float) -> str:
    """Return a length of time, such as "day" or "3 hours"."""
    fitting = (item for item in _UNITS.items() if days > 0.9 * item[1])
    unit, size = next(fitting, ("second", 1 / 86400))
    count = round(days / size) if abs(days / size - round(days / size)) < 0.1 else days / size
    return unit if count == 1 else f"{count or days / size:.3g} {unit}s"


def season(dates: Dates, closed: float) -> str:
    """Return the months that have values or, failing that, the days that every year lacks."""
    months = np.unique(dates.astype("datetime64[M]")).astype(np.intp) % 12
    named = (
        _only(months, _MONTHS) if closed or months.size >= _FEWEST * np.unique(months).size else ""
    )
    return named or (f"closed for {length(closed)} a year" if closed > 2 else "")


def week(dates: Dates, step: float, open_share: float) -> str:
    if step < 0.9:
        return f"for {168 * open_share:.3g} hours a week"
    return _only((dates.astype("datetime64[D]").astype(np.intp) + _FIRST_WEEKDAY) % 7, _DAYS)


def account(parts: list[str], missing_years: float) -> str:
    if missing_years > 0.005:
        parts = [*parts, f"leaving out gaps of {missing_years:.3g} years in all"]
    return ", ".join(filter(None, parts))


def _only(places: NDArray[np.intp], names: tuple[str, ...]) -> str:
    """Return the parts of a cycle that have values, such as "November to March only"."""
    counts = np.bincount(places, minlength=len(names))
    present = counts > _RARE * counts.max()
    firsts = np.flatnonzero(present & ~np.roll(present, 1))
    lasts = [(i + np.argmin(np.roll(present, -i)) - 1) % len(names) for i in firsts]
    runs = [
        names[i] if i == j else f"{names[i]} to {names[j]}"
        for i, j in zip(firsts, lasts, strict=True)
    ]
    return f"{' and '.join(runs)} only" if runs else ""
