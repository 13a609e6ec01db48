"""Telling several series in one file from one list of events with several on a day."""

import shlex
from collections.abc import Iterator

import numpy as np

from ..._labels import Dates
from ...tails import Timeline, timeline_of
from .table import Table, joined

_REPEATS = 0.02  # of one series' rows may repeat a date, as when the clocks go back
_FEWEST = 5  # dates in a series
_LONGEST_STEP = 550  # days; yearly peaks wander within their years
_MANY_REPEATS = 50  # that chance would give, before their absence means anything
_MOST_JOINED = 3  # columns of labels
_SAMPLED = 5000  # rows from which a column's two commonest labels are taken


def about_stacking(table: Table) -> str:
    """Return a sentence if the rows are several series, each with one value at each step.

    A column of labels tells them apart. In a file that has none, the dates start again.
    """
    dates = next(iter(table.possible_dates), None) if table.dates is None else table.dates
    if dates is None or np.isnat(dates).any():
        return ""
    for name, cells in _labellings(table, dates):
        labels, sizes = np.unique(cells[:: cells.size // _SAMPLED + 1], return_counts=True)
        pair = [np.sort(dates[cells == label]) for label in labels[np.argsort(sizes)[-2:]]]
        if len(pair) == 2 and all(map(_is_series, pair)) and _are_apart(pair, dates, bool(name)):
            if name:
                remedy = f"analyse each with --by {shlex.quote(','.join([*table.by, name]))}"
                return f"the file has several series, told apart by {name!r}; {remedy}"
            remedy = "remove any repeated rows, or add a column that names each series for --by"
            return f"the dates start again, as if the file had several series; {remedy}"
    return ""


def _labellings(table: Table, dates: Dates) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each way to label the rows, with its columns' names."""
    yield from table.labels.items()
    if 1 < len(table.labels) <= _MOST_JOINED:  # such as a latitude and a longitude
        yield ",".join(table.labels), joined(table.labels.values())
    steps = np.sign(np.diff(dates).astype(np.int64))
    restarts = steps == (-1 if steps.sum() >= 0 else 1)
    if not table.labels and 0 < restarts.sum() < np.sqrt(dates.size):  # a few long passes
        yield "", np.cumsum(np.append(0, restarts))


def _is_series(dates: Dates) -> bool:
    """Say whether ascending dates have one value at a step, of up to a year, and not by chance."""
    gaps = np.diff(dates) / np.timedelta64(1, "D")
    if dates.size < _FEWEST or not gaps.any() or np.median(gaps) > _LONGEST_STEP:
        return False
    # With many values missing it reads as a list, but a list so full would repeat its dates.
    by_chance = dates.size**2 / 2 * gaps[gaps > 0].min() / gaps.sum()
    if by_chance > _MANY_REPEATS and (gaps == 0).sum() < _REPEATS * min(by_chance, dates.size):
        return True
    return not _line(dates).is_list


def _are_apart(pair: list[Dates], dates: Dates, labelled: bool) -> bool:
    """Say whether two series are more than the parts of one."""
    if (np.diff(np.sort(dates)).astype(np.int64) == 0).mean() > _REPEATS:
        return True
    overlap = max(each[0] for each in pair) < min(each[-1] for each in pair)
    return labelled and overlap and _line(dates).is_list


def _line(dates: Dates) -> Timeline:
    return timeline_of(np.zeros(dates.size), dates, strict=False)
