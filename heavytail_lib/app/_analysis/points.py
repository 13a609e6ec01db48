"""The values of a covariate at which answers are given: those of ``--at``, or a default."""

import re
from collections.abc import Sequence

import numpy as np

from ..._checks import Array
from ..._labels import Dates

FEW_VALUES = 5  # a covariate with no more than these is asked about at each
_SHARES, _LEEWAY = (0.1, 0.5, 0.9), 0.01  # a default point may move so far, to a rounder number
_DATE = re.compile(r"\d{1,6}|\d{4,6}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d)?)?)?")


def number_points(covariate: Array, at: Sequence[str | float], name: str) -> list[float]:
    """Return the numbers that were asked for, or else the 10%, 50% and 90% points."""
    if len(at):
        return list(dict.fromkeys(_number(each, name) for each in at))
    values = np.unique(known := covariate[~np.isnan(covariate)])
    if values.size <= FEW_VALUES:
        return values.tolist()
    shares = np.add.outer(_SHARES, [-_LEEWAY, 0, _LEEWAY])
    points = {_roundest(*row) for row in np.quantile(known, shares, method="inverted_cdf")}
    return sorted(points if len(points) > 1 else points | set(values[[0, -1]].tolist()))


def date_labels(dates: Dates, at: Sequence[str | float]) -> list[str]:
    """Return the dates, months or years that were asked for, or else the ends of the record."""
    spans = map(_span, at) if len(at) else dates[[0, -1]].astype(f"M8[{_grain(dates)}]")
    labels = (text if "-" in text else str(int(text)) for text in map(str, spans))
    return list(dict.fromkeys(labels))


def moment(label: str, dates: Dates) -> np.datetime64:
    """Return the middle of the part of the record that a year, a month or a day holds."""
    start, end = (np.datetime64(label) + np.arange(2)).astype("M8[us]")
    inside = dates[dates.searchsorted(start) : dates.searchsorted(end)]
    if inside.size:
        return inside[0] + (inside[-1] - inside[0]) // 2
    if _grain(dates) == "Y":  # each date stands for its whole year
        return start.astype("M8[Y]").astype("M8[us]")
    return start + (end - start) // 2


def _grain(dates: Dates) -> str:
    return "Y" if (dates == dates.astype("M8[Y]")).all() else "D"


def _span(at: str | float) -> np.datetime64:
    text = str(at).strip()
    try:
        if _DATE.fullmatch(text):
            return np.datetime64(text.zfill(4))
    except ValueError:
        pass
    raise ValueError(
        f"--given names the dates, so --at takes a year or a date, written as 2024, 2024-12 or "
        f"2024-12-31, and not {text!r}"
    )


def _number(at: str | float, name: str) -> float:
    try:
        if np.isfinite(number := float(at)):
            return number
    except ValueError:
        pass
    raise ValueError(
        f"{name!r} was read as numbers, so --at takes one, written as 250000 or 2.5, and not "
        f"{at!r}; repeat --at for more or, if the column holds dates, name it with --date too"
    )


def _roundest(low: float, value: float, high: float) -> float:
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next(each for each in rounded if low <= each <= high)
