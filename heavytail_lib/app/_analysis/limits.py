"""Which values are at their limits, and so are known only to be at least that extreme."""

import re

import numpy as np
from numpy.typing import NDArray

from ..._amounts import exact
from ..._checks import Array
from ...tails import Flags

_NOISE = 1e-9  # a value this near its limit, as a share of it, is at the limit
_COARSEST = 1e-3  # a last digit that is more than this share of the limit is no mere rounding
_MOST_DECIMALS, _CENT = 6, 0.01


def as_number(text: str) -> float | None:
    """Return a limit that is written as a number, with or without commas between thousands."""
    grouped = re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    try:
        number = float(text.replace(",", "") if grouped else text)
    except ValueError:
        return None
    return number if np.isfinite(number) else None


def at_limits(
    values: Array, limits: Array, rows: NDArray[np.intp], lower: bool
) -> tuple[Flags, list[str], list[str]]:
    """Return which values are at their limits, with notes and warnings. NaN is no limit."""
    # A payment may be rounded to cents while its limit is not, or the other way round.
    of_limits = _last_digit(limits[~np.isnan(limits)])
    digit = max(_last_digit(values), of_limits if of_limits <= _CENT else 0)
    rounding = np.where(digit <= _COARSEST * np.abs(limits), digit * (1 - _COARSEST), 0)
    censored = np.abs(values - limits) <= np.maximum(rounding, _NOISE * np.abs(limits))
    beyond = ~censored & (values < limits if lower else values > limits)
    if beyond.sum() > np.count_nonzero(~np.isnan(limits)) / 2:
        at = beyond.argmax()
        raise ValueError(
            f"{beyond.sum():,} of {values.size:,} values are beyond their limit, such as "
            f"{exact(values[at])} beyond {exact(limits[at])} in row {rows[at]:,}; check the "
            "limit's unit and sign; a number after --limit is the limit itself, so give a column "
            "by its name"
        )
    notes = [f"{censored.sum():,} value(s) are at their limit, and count as at least that extreme"]
    if beyond.any():
        notes.append(
            f"{beyond.sum():,} value(s) are beyond their limit, the first in row "
            f"{rows[beyond].min():,}; they were not capped, and so count as exact; check the limit"
        )
    unused = (
        "no value is at its limit, so the limits change nothing; check that they are in the unit "
        "of the values, and that no deductible has been taken off"
    )
    return censored, notes, [] if censored.any() else [unused]


def _last_digit(numbers: Array) -> float:
    """Return the unit to which some numbers were rounded, or 0."""
    exact = (
        decimals
        for decimals in range(_MOST_DECIMALS + 1)
        if np.allclose(numbers, numbers.round(decimals), rtol=1e-13, atol=0)
    )
    return 10.0 ** -next(exact, np.inf)
