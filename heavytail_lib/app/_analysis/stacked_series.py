"""Telling several series in one file from one list of events with several on a day."""

import shlex

import numpy as np

from ..._labels import Dates
from ...tails import Timeline, is_yearly, timeline_of
from .table import Table

_REPEATS = 0.02  # of one series' rows may repeat a date, as when the clocks go back
_FEWEST = 5  # dates in a series
_SAMPLED = 5000  # rows from which a column's two commonest labels are taken


def about_stacking(table: Table) -> str:
    """Return a sentence if the rows are several series, each with one value at each step.

    A column of labels tells them apart. In a file that has none, the dates start again.
    """
    dates = next(iter(table.possible_dates), None) if table.dates is None else table.dates
    if dates is None or np.isnat(dates).any():
        return ""
    repeated = (np.diff(np.sort(dates)).astype(np.int64) == 0).mean() > _REPEATS
    if not (repeated or table.labels):
        return ""
    steps = np.sign(np.diff(dates).astype(np.int64))
    passes = np.cumsum(np.append(0, steps == (-1 if steps.sum() >= 0 else 1)))
    if not (table.labels or passes[-1]):
        return ""
    for name, cells in (table.labels or {"": passes}).items():
        labels, sizes = np.unique(cells[:: cells.size // _SAMPLED + 1], return_counts=True)
        pair = [dates[cells == label] for label in labels[np.argsort(sizes)[-2:]]]
        if len(pair) == 2 and _are_series(pair, repeated):
            if name:
                remedy = f"analyse each with --by {shlex.quote(name)}"
                return f"the file has several series, told apart by {name!r}; {remedy}"
            remedy = "add a column that names each, and pass it to --by"
            return f"the dates start again, as if the file had several series; {remedy}"
    return ""


def _are_series(pair: list[Dates], repeated: bool) -> bool:
    """Say whether two labels each have a series of their own, over some of the same time."""
    if min(map(len, pair)) < _FEWEST or any(each.min() == each.max() for each in pair):
        return False
    if repeated:
        return not any(_line(each).is_list for each in pair)
    # Only yearly peaks, whose dates wander, can be stacked without sharing their dates.
    years = [each.astype("datetime64[Y]") for each in pair]
    few = max(map(len, pair)) <= _SAMPLED and np.isin(years[0], years[1]).mean() > 1 / 2
    return bool(few and all(is_yearly(_line(each)) for each in pair))


def _line(dates: Dates) -> Timeline:
    return timeline_of(np.zeros(dates.size), dates, strict=False)
