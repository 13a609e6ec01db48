"""The ``estimate`` command: a file's risk measures and return levels, as tables or JSON."""

import json
import math
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import as_levels, as_positive
from ...risk import ES, VAR, assess, clusters_of, figures, find_peaks, return_levels
from .cautions import describe_warnings
from .sample import Sample, read_sample

LEVELS = [0.95, 0.99, 0.999]
_MEASURES = ("value_at_risk", "expected_shortfall")
_SERIES = {  # each key of the JSON, and its attribute of `Clusters`
    "years": "years",
    "time": "record",
    "threshold": "threshold",
    "exceedances": "exceedances",
    "run": "run",
    "clusters": "count",
    "extremal_index": "extremal_index",
    "trend_p_value": "trend_pvalue",
}


def analyse(file: str | Path, options: Namespace) -> tuple[Sample, dict[str, Any], list[str]]:
    """Return what was read, the results as the JSON has them, and any account of the clusters."""
    levels = list(dict.fromkeys(as_levels(options.level or LEVELS).tolist()))
    as_levels(options.confidence_level, "confidence level")
    if options.seed < 0:
        raise ValueError(f"the seed must be at least 0, not {options.seed}")
    if options.prices and options.tail == "lower":
        raise ValueError("--prices already makes a fall a positive loss; leave out --tail lower")
    periods = list(
        dict.fromkeys(as_positive(options.return_period or [], "--return-period").tolist())
    )
    if options.per_year is not None:
        as_positive(options.per_year, "--per-year")
    elif periods and not options.date:
        raise ValueError(
            "--return-period needs the length of a year; name the column of dates with --date, or "
            "pass --per-year, such as 365 for daily values"
        )
    if options.date_order and not options.date:
        raise ValueError("--date-order describes the column that --date names; pass both")
    column = read_sample(
        file,
        options.column,
        decimal=options.decimal,
        totals=options.totals,
        sheet=options.sheet,
        encoding=options.encoding,
        missing=options.missing,
        table=options.table,
        prices=options.prices,
        date=options.date,
        date_order=options.date_order,
        limit=options.limit,
        lower=options.tail == "lower",
    )
    x = -column.values if options.tail == "lower" else column.values
    how = options.method, options.confidence_level, options.k, options.seed
    try:
        both = assess(x, levels, [VAR, ES], *how, censored=column.censored)
        peaks = find_peaks(x, column.dates, options.per_year, column.censored) if periods else None
        far = return_levels(peaks, periods, *how) if peaks else None
    except ValueError as error:
        message = str(error)
        raise ValueError(
            f"{column.name!r} {message[2:]}" if message[:2] == "x " else message
        ) from None
    fields = ("estimate", "low", "high", "method", "k")
    results = [
        {"level": level}
        | {
            name: {f: getattr(r, f)[i] for f in fields}
            for name, r in zip(_MEASURES, both, strict=True)
        }
        for i, level in enumerate(levels)
    ]
    found = {
        "n": column.values.size,
        "column": column.name,
        "skipped": column.skipped,
        "notes": column.notes,
        "tail": options.tail,
        "confidence_level": options.confidence_level,
        "results": results,
        "warnings": describe_warnings(both[ES]),
        "censored": 0 if column.censored is None else int(column.censored.sum()),
        "return_levels": [],
    }
    if not (peaks and far):
        return column, found, []
    rows = zip(periods, *(np.ravel(getattr(far, f)).tolist() for f in fields[:3]), strict=True)
    found["return_levels"] = [dict(zip(("period", *fields[:3]), row, strict=True)) for row in rows]
    clusters = clusters_of(peaks)
    found["series"] = {key: getattr(clusters, name) for key, name in _SERIES.items()}
    found["warnings"] = describe_warnings(both[ES], far)
    return column, found, clusters.describe()


def estimate(options: Namespace) -> str:
    column, found, clusters = analyse(options.file, options)
    if options.json:
        return json.dumps(_without_infinity(found), indent=2, allow_nan=False)
    interval = f"{100 * options.confidence_level:g}% interval"
    rows = [["Level", "VaR", interval, "ES", interval, "VaR by"]]
    for result in found["results"]:
        rows.append([f"{result['level']:.12g}"])
        for measure in _MEASURES:
            value, low, high = figures(*(result[measure][f] for f in ("estimate", "low", "high")))
            rows[-1] += [value, f"{low} to {high}"]
        chosen = result["value_at_risk"]
        rows[-1].append(chosen["method"] + (f", k = {chosen['k']}" if chosen["k"] else ""))
    far = [["Years", "Return level", interval]] if clusters else []
    for result in found["return_levels"]:
        value, low, high = figures(*(result[f] for f in ("estimate", "low", "high")))
        far.append([f"{result['period']:,.12g}", value, f"{low} to {high}"])
    if clusters:
        clusters.insert(0, "On average, one cluster in so many years passes the return level.")
    lines = column.describe()
    if options.tail == "lower":
        lines.append("Lower tail: signs are changed, so a positive figure is a loss.")
    warnings = [f"Warning: {warning}." for warning in found["warnings"]]
    parts = lines, _aligned(rows), _aligned(far), clusters, warnings
    return "\n\n".join("\n".join(part) for part in parts if part)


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
