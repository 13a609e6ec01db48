"""The groups of ``--by`` side by side, as rows of text."""

from collections.abc import Iterable, Iterator
from typing import Any

from ...risk import figures
from .analysis import MEASURES, Groups

_SHORT = dict(zip(MEASURES, ("VaR", "ES"), strict=True))


def shown(name: str) -> str:
    """Return a group's name on one line."""
    return name if name.isprintable() and name else repr(name) if name else "(blank)"


def with_interval(cell: dict[str, Any]) -> list[str]:
    value, low, high = figures(cell["estimate"], cell["low"], cell["high"])
    return [value, f"{low} to {high}"]


def comparison(groups: Groups, interval: str) -> list[list[str]]:
    """Return a header, and a row for each measure and group."""
    timed = any(each.found["return_levels"] for each in groups.analysed.values())
    rows: dict[str, list[list[str]]] = {}
    for name, each in groups.analysed.items():
        years = [f"{each.found['series']['years']:,.4g}"] if timed else []
        for measure, cell in _cells(each.found):
            row = [measure, shown(name), f"{each.found['n']:,}", *years, *with_interval(cell)]
            rows.setdefault(measure, []).append(row)
    head = [
        "Measure",
        shown(groups.by),
        "Values",
        *(["Years"] if timed else []),
        "Estimate",
        interval,
    ]
    return [head, *(row for same in rows.values() for row in same)]


def _cells(found: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for cell in found["return_levels"]:
        yield f"{cell['period']:,.12g}-year level", cell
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
            yield from ((name, line) for line in each.series)

    return by_sentence(groups, sentences())


def warnings(groups: Groups) -> list[str]:
    pairs = ((n, f"{w}.") for n, each in groups.analysed.items() for w in each.found["warnings"])
    return by_sentence(groups, pairs)


def failures(groups: Groups) -> list[str]:
    return by_sentence(groups, ((name, f"{reason}.") for name, reason in groups.failed.items()))
