"""The ``estimate`` command: a file's risk measures and return levels, as tables or JSON."""

import json
import math
import sys
from argparse import Namespace
from typing import Any

from . import comparison
from .analysis import MEASURES, Analysis, Groups, analyse_file
from .comparison import with_interval

LOWER_TAIL = "Lower tail: signs are changed, so a positive figure is a loss."


def estimate(options: Namespace) -> str:
    result = analyse_file(options)
    if options.json:
        found = _of_groups(result) if isinstance(result, Groups) else result.found
        return json.dumps(_without_infinity(found), indent=2, allow_nan=False)
    interval = f"{100 * options.confidence_level:g}% interval"
    lines = (result.column if isinstance(result, Groups) else result.sample).describe()
    if options.tail == "lower":
        lines.append(LOWER_TAIL)
    if isinstance(result, Groups):
        parts = [
            _aligned(comparison.comparison(result, interval)),
            [f"Not analysed: {line}" for line in comparison.failures(result)],
            comparison.accounts(result),
            [f"Warning: {line}" for line in comparison.warnings(result)],
            [f"Note: {line}" for line in comparison.interval_notes(result)],
        ]
    else:
        warnings = [f"Warning: {warning}." for warning in result.found["warnings"]]
        notes = [f"Note: {note}." for note in result.found["interval_notes"]]
        tables = map(_aligned, _tables(result, interval))
        parts = [*tables, comparison.own_sign(result), result.series, warnings, notes]
        parts = [*_given(result, interval), *parts] if options.given else parts
    return "\n\n".join("\n".join(part) for part in [lines, *parts] if part)


def _of_groups(groups: Groups) -> dict[str, Any]:
    for line in comparison.failures(groups):
        print(f"heavytail: not analysed: {line}", file=sys.stderr)
    return {
        "by": groups.by,
        "n": groups.column.values.size,
        "column": groups.column.name,
        "skipped": groups.column.skipped,
        "notes": groups.column.notes,
        "groups": [{"group": name} | each.found for name, each in groups.analysed.items()],
        "failed": [{"group": name, "error": reason} for name, reason in groups.failed.items()],
    }


def _given(analysis: Analysis, interval: str) -> list[list[str]]:
    """Return the answers to ``--given``, and then the heading of all the others."""
    given = analysis.found["given"]
    rows = [["Measure", comparison.shown(given["column"]), "Estimate", interval]]
    for cell in analysis.found["conditional"]:
        rows.append([comparison.measure_of(cell), comparison.point_of(cell), *with_interval(cell)])
    heading = f"For the whole record, ignoring {given['column']!r}:"
    return [_aligned(rows), comparison.own_sign(analysis, True), given["description"], [heading]]


def _tables(analysis: Analysis, interval: str) -> list[list[list[str]]]:
    measures = [["Level", "VaR", interval, "ES", interval, "VaR by"]]
    for result in analysis.found["results"]:
        var, es = (result[measure] for measure in MEASURES)
        method = var["method"] + (f", k = {var['k']}" if var["k"] else "")
        measures.append(
            [f"{result['level']:.12g}", *with_interval(var), *with_interval(es), method]
        )
    far = [["Years", "Return level", interval]]
    far += [[f"{r['period']:,.12g}", *with_interval(r)] for r in analysis.found["return_levels"]]
    asked = [["Question", "Estimate", interval]]
    asked += [[name, *with_interval(cell)] for name, cell in comparison.questions(analysis.found)]
    return [rows for rows in (asked, far, measures) if len(rows) > 1]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _without_infinity(value: Any) -> Any:
    """JSON has no infinity, so null stands for it."""
    if isinstance(value, dict):
        return {key: _without_infinity(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_infinity(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value
