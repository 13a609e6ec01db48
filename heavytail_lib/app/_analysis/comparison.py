"""An analysis, or those of the groups of ``--by`` side by side, as rows of text."""

import math
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from ..._amounts import amount, exact, figures
from .analysis import MEASURES, Analysis, Groups

_SHARE = "Share of years with an event"
_SHORT = dict(zip(MEASURES, ("VaR", "ES"), strict=True))


def shown(name: str) -> str:
    """Return a group's name on one line."""
    return name if name.isprintable() and name else repr(name) if name else "(blank)"


def with_interval(cell: dict[str, Any]) -> list[str]:
    value, low, high = figures(cell["estimate"], cell["low"], cell["high"])
    return [value, f"{low} to {high}"]


def comparison(groups: Groups, interval: str) -> list[list[str]]:
    """Return a header, and a row for each measure and group."""
    timed = any("series" in each.found for each in groups.analysed.values())
    rows: dict[str | int, list[list[str]]] = {}
    for cells, (name, each) in product((_given_cells, _cells), groups.analysed.items()):
        years = [amount(each.found["series"]["years"]) if "series" in each.found else ""]
        for i, (measure, cell) in enumerate(cells(each.found)):
            if cells is _cells and "given" in each.found:
                measure = f"Whole record: {measure}"
            row = [measure, shown(name), f"{each.found['n']:,}", *(years if timed else [])]
            row += with_interval(cell)
            # The groups' first days belong together, and their last, even if the dates differ.
            rows.setdefault(measure if cells is _cells else i, []).append(row)
    head = [
        "Measure",
        shown(groups.by),
        "Values",
        *(["Years"] if timed else []),
        "Estimate",
        interval,
    ]
    return [head, *(row for same in rows.values() for row in same)]


def measure_of(cell: dict[str, Any]) -> str:
    """Return what an answer to ``--given`` estimates."""
    if "period" in cell:
        return f"{exact(cell['period'])}-year level"
    return f"VaR at {cell['level']:.12g}"


def point_of(cell: dict[str, Any]) -> str:
    """Return the value of the covariate. One of four digits may be a year, and gets no comma."""
    if isinstance(at := cell["at"], str):
        return at
    return exact(at) if abs(at) >= 10_000 else exact(at).replace(",", "")


def questions(found: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the name and the figures of each answer to ``--above`` and ``--layer``."""
    for cell in found["exceedances"]:
        side = _beyond(found, cell["value"])
        yield f"Chance of a value {side}", cell
        if "return_period" in cell:
            yield f"Years between events {side}", cell["return_period"]
            of_maxima = "maxima" in found["series"]
            yield f"{_SHARE if of_maxima else 'Events a year'} {side}", cell["per_year"]
    for cell in found["layers"]:
        limited = cell["width"] < math.inf
        layer = f"Layer of {exact(cell['width'])}" if limited else "Unlimited layer"
        layer += f" {_beyond(found, cell['retention'])}"
        yield f"{layer}, per value", cell
        if "per_year" in cell:
            yield f"{layer}, per year", cell["per_year"]


def _beyond(found: dict[str, Any], value: float) -> str:
    return f"below {exact(0 - value)}" if found["tail"] == "lower" else f"above {exact(value)}"


def own_sign(analysis: Analysis, given: bool = False) -> list[str]:
    """Return the lower tail of a quantity that is never negative, in the file's own sign.

    These are the answers to ``--given``, or else those for the whole record.
    """
    found = analysis.found
    if found["tail"] != "lower" or analysis.sample.values.min() < 0:
        return []
    cells = [*found["return_levels"], *(r | r[MEASURES[0]] for r in found["results"])]
    lines = ["In the file's own sign:"]
    for cell in found["conditional"] if given else cells:
        if "period" in cell:
            words = f"Once in {exact(cell['period'])} years, a value"
        else:
            words = f"One value in {amount(1 / (1 - cell['level']))}"
        where = f" {_where(found, cell)}" if given else " overall" if "given" in found else ""
        value, low, high = figures(0 - cell["estimate"], 0 - cell["high"], 0 - cell["low"])
        lines.append(f"{words} falls below {value} ({low} to {high}){where}.")
    return lines


def _where(found: dict[str, Any], cell: dict[str, Any]) -> str:
    return f"given {shown(found['given']['column'])} = {point_of(cell)}"


def _given_cells(found: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for cell in found.get("conditional", []):
        yield f"{measure_of(cell)} {_where(found, cell)}", cell


def _cells(found: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    yield from questions(found)
    for cell in found["return_levels"]:
        yield f"{exact(cell['period'])}-year level", cell
    for measure, short in _SHORT.items():
        for result in found["results"]:
            yield f"{short} at {result['level']:.12g}", result[measure]


def by_sentence(groups: Groups, sentences: Iterable[tuple[str, str]]) -> list[str]:
    """Return each sentence once, after the names of the groups that it is true of."""
    names: dict[str, list[str]] = {}
    for name, sentence in sentences:
        names.setdefault(sentence, []).append(shown(name))
    lines = []
    for sentence, found in names.items():
        everyone = len(found) == len(groups.analysed) + len(groups.failed) > 1
        lines.append(f"{'Every group' if everyone else ', '.join(found)}: {sentence}")
    return lines


def accounts(groups: Groups) -> list[str]:
    """Return what was done with each group's rows, and how its years were counted."""

    def sentences() -> Iterator[tuple[str, str]]:
        for name, each in groups.analysed.items():
            own = each.sample.notes[len(groups.column.notes) :]
            yield from ((name, f"{note[0].upper()}{note[1:]}.") for note in own)
            if "given" in each.found:
                fitted = [*each.found["given"]["description"], *own_sign(each, given=True)]
                yield from ((name, line) for line in fitted)
            yield from ((name, line) for line in [*each.series, *own_sign(each)])

    return by_sentence(groups, sentences())


def warnings(groups: Groups) -> list[str]:
    pairs = ((n, f"{w}.") for n, each in groups.analysed.items() for w in each.found["warnings"])
    return by_sentence(groups, pairs)


def interval_notes(groups: Groups) -> list[str]:
    found = ((n, each.found["interval_notes"]) for n, each in groups.analysed.items())
    return by_sentence(groups, ((name, f"{note}.") for name, notes in found for note in notes))


def failures(groups: Groups) -> list[str]:
    return by_sentence(groups, ((name, f"{reason}.") for name, reason in groups.failed.items()))
