"""Numbers that stand for no value, such as 999.9 and -9999."""

import re

import numpy as np

from ..._checks import Array
from .blocks import Mask
from .number_formats import parse

KEEP_ALL = "none"
_NINES = re.compile(
    r"-?99+(\.9+)?|-?9\.99+|-9(\.9)?|-(7777*|8888*|6666*)(\.[678]+)?|-?9999*8|-999\.25"
)
_FILLS = (-32768, -32767, 32767, 65535, -2147483648, -2147483647, 2147483647, 4294967295)
_HUGE = 1e19  # from here a value is a code if it stands apart, as NetCDF's 9.96921e36 does
_NEIGHBOURS = 20  # the values whose spacing says how far the next may lie
# A gap, in the tail's own units, that a true extreme passes with probability exp(-gap).
_GAP_ONCE, _GAP_REPEATED = 3.0, 1.0
_LEAST_RATIO = 1.2  # of a code's distance from the middle to its neighbour's


def missing_option(code: str) -> str:
    """Return the option as it must be typed."""
    like_an_option = re.match(r"'?-.", code) and not re.fullmatch(r"-\d*\.?\d+", code)
    return f"--missing={code}" if like_an_option else f"--missing {code}"


def matches(values: Array, code: str, percent: bool) -> Mask:
    """Return which values equal a code, also as single precision stores it."""
    number = parse(code, ".")
    number = parse(code, ",") if number is None else number
    if number is None:
        return np.zeros(values.size, bool)
    if abs(number) >= _HUGE:
        return np.abs(values / number - 1) < 1e-5
    if percent and "%" not in code:
        return (values == number) | (values == parse(f"{number!r}%", "."))
    single = float(np.float32(number)) if number % 1 else number
    slack = 0 if single == number else 1e-9 * abs(single)
    return (values == number) | (np.abs(values - single) <= slack)


def _spelling(value: float) -> str:
    return f"{value:.0f}" if value % 1 == 0 and abs(value) < _HUGE else f"{value:.7g}"


def _is_code_like(value: float) -> bool:
    return abs(value) >= _HUGE or value in _FILLS or bool(_NINES.fullmatch(_spelling(value)))


def suspect_codes(values: Array) -> list[str]:
    """Refuse code-like values that stand apart at either end. Return notes on lesser doubts."""
    ends = [sign for sign, end in ((-1, values.min()), (1, values.max())) if _is_code_like(end)]
    notes = []
    if values.min() == -1 and (values > 0).sum() == values.size - (values == -1).sum() > 20:
        notes.append("kept -1, the only value below zero; if it marks no value, pass --missing -1")
    if not ends:
        return notes
    distinct, counts = np.unique(values, return_counts=True)
    found = []
    for sign in ends:
        ordered, sizes = sign * distinct[::sign], counts[::sign]
        run = 0  # a file may use several codes, one beyond the other
        while run < min(ordered.size - 1, 5) and _is_code_like(sign * ordered[-run - 1]):
            run += 1
        first = next(
            (
                i
                for i in range(ordered.size - run, ordered.size)
                if _stands_apart(ordered[:i], ordered[i], sizes[i], sign)
            ),
            ordered.size,
        )
        found += [(sign * ordered[i], sizes[i]) for i in range(first, ordered.size)]
        if first == ordered.size and sizes[-1] > 1 and ordered[-1] > 900:
            option = missing_option(code := _spelling(sign * ordered[-1]))
            notes.append(f"kept {code} in {sizes[-1]:,} rows; if it marks no value, pass {option}")
    if found:
        listed = " and ".join(f"{_spelling(code)} ({count:,} row(s))" for code, count in found)
        options = " ".join(missing_option(_spelling(code)) for code, _ in found)
        raise ValueError(
            f"{listed} may be a code for missing data, far from the other values; pass {options} "
            f"to skip it, or --missing {KEEP_ALL} to keep every value"
        )
    return notes


def _stands_apart(rest: Array, code: float, count: int, sign: int) -> bool:
    """Say whether a value is too far above some distinct, ascending values to continue them."""
    if sign < 0 and rest[-1] <= 0 < code and rest.size > 2:
        return True  # the only negative values
    if code >= _HUGE:
        return code > 1e6 * abs(rest[-1])
    middle = rest[(rest.size - 1) // 2]
    top = rest[-min(_NEIGHBOURS, rest.size // 4) - 1 :] - middle
    if top.size < 3:
        return code > 5 * np.abs(rest).max()
    # Distances from the middle are taken to have a Pareto tail, whose index is Hill's estimate.
    index, ratio = np.log(top[1:] / top[0]).mean(), (code - middle) / top[-1]
    gap = _GAP_REPEATED if count > 1 else _GAP_ONCE
    return ratio > _LEAST_RATIO and np.log(ratio) > gap * min(index, 1)
