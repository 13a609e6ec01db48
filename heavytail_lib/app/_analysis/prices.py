"""From prices to the losses between them, in order of time."""

from dataclasses import replace

import numpy as np

from ..._checks import Array
from ..._labels import Dates
from .table import Table

_SHARED = 0.4  # of the rows may share a date that was not named, before it looks like a mixture
_SPLIT, _TIMES_USUAL = np.log(1.4), 15  # a change this large, and so many times the mean change


def price_losses(table: Table) -> Table:
    """Return log losses in order of time. Each has the row and the cells of the later price."""
    prices, rows = table.column.values, table.rows
    if (wrong := np.flatnonzero(prices <= 0)).size:
        raise ValueError(
            f"--prices needs prices above zero, but {wrong.size:,} value(s) are not, the first "
            f"{prices[wrong[0]]:g} in row {rows[wrong[0]]}; pass --missing {prices[wrong[0]]:g} if "
            "it marks no price, or leave out --prices if these are returns or losses"
        )
    if prices.size < 3:
        raise ValueError(f"--prices needs at least 3 prices, and there are {prices.size}")
    order, dates, notes = _order(table)
    losses = np.log(prices[order[:-1]] / prices[order[1:]])
    taken = (
        f"took the {prices.size:,} prices to {losses.size:,} losses, each "
        "ln(previous price / price), so 0.01 is a fall of about 1%"
    )
    if gaps := int(table.after_skipped[1:].sum()):
        notes.append(f"{gaps:,} loss(es) span a row that was skipped")
    later = table.part(order[1:])
    column = replace(later.column, values=losses, notes=(*later.column.notes, taken, *notes))
    jumps = _about_jumps(losses, later.rows, None if dates is None else dates[order[1:]])
    # Dates that were not named may be shown only if every reading of them that fits is the same.
    fitting = [each for each in later.possible_dates if (each[1:] >= each[:-1]).all()]
    agreed = fitting[:1] if all(np.array_equal(each, fitting[0]) for each in fitting) else []
    return replace(later, column=column, possible_dates=agreed, warnings=(*later.warnings, *jumps))


def _order(table: Table) -> tuple[np.ndarray, Dates | None, list[str]]:
    """Return the order of time, the dates that show it, and notes."""
    places, named = np.arange(table.rows.size), table.dates is not None
    readings = table.possible_dates if table.dates is None else [table.dates]
    steps = [np.sign(np.diff(dates[~np.isnat(dates)]).astype(np.int64)) for dates in readings]
    moving = [(dates, step) for dates, step in zip(readings, steps, strict=True) if step.any()]
    ordered = [(dates, step) for dates, step in moving if (step >= 0).all() or (step <= 0).all()]
    if moving and not ordered:
        dates, step = max(moving, key=lambda pair: abs(pair[1].sum()))
        if named and np.unique(dates).size == dates.size:
            return np.argsort(dates), dates, ["put the values in the order of their dates"]
        row = table.rows[~np.isnat(dates)][1 + np.argmax(step == (-1 if step.sum() >= 0 else 1))]
        remedy = "add the time of day to --date" if named else "name their column with --date"
        raise ValueError(
            f"the dates are out of order at row {row}{', and some are shared' if named else ''}; "
            f"if the file has several series, name their column with --by; otherwise {remedy}, "
            "or sort the rows"
        )
    if len({step.sum() < 0 for _, step in ordered}) != 1:
        unknown = (
            "no dates show the order, so the first row was taken as the oldest; "
            "if it is the newest, reverse the rows, or gains will pass for losses"
        )
        return places, None, [unknown]
    dates, step = ordered[0]
    shared, by_year = int((step == 0).sum()), (dates == dates.astype("datetime64[Y]")).all()
    if shared > _SHARED * step.size and not (named or by_year):
        raise ValueError(
            "most dates occur more than once, as if several series were mixed; name their column "
            "with --by or, if this is one series, name the column of dates with --date"
        )
    notes = [f"{shared:,} price(s) share a date, and follow the file's direction"] if shared else []
    if step.sum() > 0:
        return places, dates, notes
    return (
        places[::-1],
        dates,
        ["the dates run from newest to oldest, so the rows were reversed", *notes],
    )


def _about_jumps(losses: Array, rows: np.ndarray, dates: Dates | None) -> list[str]:
    sizes = np.abs(losses)
    jumps = np.flatnonzero(sizes > max(_SPLIT, _TIMES_USUAL * sizes.mean()))
    if not jumps.size:
        return []
    at = jumps[sizes[jumps].argmax()]
    day = "" if dates is None else f"on {dates[at].astype('datetime64[D]')}, "
    others = f", and jumps {jumps.size - 1:,} more time(s)" if jumps.size > 1 else ""
    return [
        f"a jump in the price: {day}in row {rows[at]:,}, it is {np.exp(-losses[at]):.3g} times the "
        f"one before{others}; if that is a split or a change of unit, it is no real gain or loss, "
        "so use adjusted prices"
    ]
