"""What ``estimate`` and ``report`` find in a file, in the form of the JSON."""

import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import as_levels, as_positive
from ...risk import (
    ES,
    VAR,
    Peaks,
    RiskEstimate,
    assess,
    clusters_of,
    find_peaks,
    return_levels,
)
from .._reading import Column, Texts
from .cautions import GIVE_DATES, describe_error, describe_warnings
from .given import check_given, estimate_given, is_dated
from .points import number_points
from .questions import ENDS, answer, cell, check_questions
from .sample import Sample, read_table, sample_of
from .table import Table, joined

LEVELS = [0.95, 0.99, 0.999]
MEASURES = ("value_at_risk", "expected_shortfall")
_FIELDS = (*ENDS, "method", "k")
_READING = (
    *("decimal", "totals", "sheet", "encoding", "missing", "table"),
    *("prices", "date", "date_order", "limit", "by", "given"),
)
_FITTING = ("method", "confidence_level", "per_year", "year_starts")
_FIGURES = re.compile(r"[\d.,]+")  # warnings that differ only in these say the same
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


@dataclass(frozen=True)
class Analysis:
    sample: Sample
    found: dict[str, Any]
    series: list[str]  # the account of the years and the clusters, if an answer is in years


@dataclass(frozen=True)
class Groups:
    column: Column  # of the whole file
    by: str
    analysed: dict[str, Analysis]
    failed: dict[str, str]  # the reason for each


def analyse_file(options: Namespace) -> Analysis | Groups:
    _check(options)
    reading = {name: getattr(options, name) for name in _READING}
    table, valueless = read_table(
        options.file, options.column, can_spare_dates=options.per_year is not None, **reading
    )
    if options.given and table.dates is None:
        _check_time(options)
    options = Namespace(**vars(options))
    if options.given and table.covariate is None:
        options.date = table.given
    elif table.covariate is not None:  # every group is asked about the same points
        options.at = number_points(table.covariate, options.at or [], table.given)
    if not options.by:
        return _analyse(table, options)
    groups = Groups(table.column, ",".join(valueless), {}, {})
    for name, part in _split(table, valueless):
        try:
            groups.analysed[name] = _analyse(part, options)
        except ValueError as error:
            groups.failed[name] = str(error)
    if not groups.analysed:
        name, reason = next(iter(groups.failed.items()))
        raise ValueError(
            f"none of the {len(groups.failed):,} group(s) of {groups.by!r} can be analysed; "
            f"in {name!r}, {reason}"
        )
    return groups


def _check(options: Namespace) -> None:
    as_levels(options.level or LEVELS)
    as_levels(options.confidence_level, "confidence level")
    if options.seed < 0:
        raise ValueError(f"the seed must be at least 0, not {options.seed}")
    if options.prices and options.tail == "lower":
        raise ValueError("--prices already makes a fall a positive loss; leave out --tail lower")
    as_positive(options.return_period or [], "--return-period")
    if options.per_year is not None:
        as_positive(options.per_year, "--per-year")
    if not options.given:  # whose column may turn out to hold the dates
        _check_time(options)
    check_given(options)
    check_questions(options)
    timed = options.return_period or (options.above and (options.date or options.per_year))
    if options.method == "gev" and not timed:
        raise ValueError("--method gev gives return levels; pass --return-period, such as 100")
    if options.year_starts != 1 and options.method != "gev":
        raise ValueError("--year-starts sets the years of --method gev; pass both")


def _check_time(options: Namespace) -> None:
    if options.return_period and not (options.date or options.per_year):
        raise ValueError(
            "--return-period needs the length of a year; name the column of dates with --date, or "
            "pass --per-year, such as 365 for daily values or 1 for yearly maxima"
        )
    if options.date_order and not options.date:
        raise ValueError("--date-order describes the column that --date names; pass both")


def _split(table: Table, valueless: dict[str, Texts]) -> Iterator[tuple[str, Table]]:
    """Yield each group's name and rows, in the order in which the file first has them."""
    cells = joined((table.labels[name] for name in valueless), b", ")
    others = {name: each for name, each in table.labels.items() if name not in valueless}
    table = replace(table, labels=others, by=tuple(valueless))
    skipped = Counter(joined(valueless.values(), b", ").tolist())
    labels, firsts, inverse = np.unique(cells, return_index=True, return_inverse=True)
    places = np.split(np.argsort(inverse, kind="stable"), np.cumsum(np.bincount(inverse))[:-1])
    groups = {bytes(labels[i]): places[i] for i in np.argsort(firsts)}
    groups |= {
        label: np.arange(0) for label in skipped if label.strip(b", ") and label not in groups
    }
    kinds = list(table.column.skipped)
    for label, rows in groups.items():
        part, count = table.part(rows), skipped[label]
        own = {kinds[0] if len(kinds) == 1 else "no value": count} if count else {}
        # Between a group's rows lie those of the others, which make no gap in its prices.
        gaps = np.zeros(rows.size, bool)
        column = replace(part.column, skipped=own)
        yield label.decode(errors="replace"), replace(part, column=column, after_skipped=gaps)


def _analyse(table: Table, options: Namespace) -> Analysis:
    if not table.rows.size:
        raise ValueError("every value is missing")
    sample = sample_of(table, options.prices, options.tail == "lower")
    levels = list(dict.fromkeys(options.level or LEVELS))
    periods = list(dict.fromkeys(options.return_period or []))
    x = -sample.values if options.tail == "lower" else sample.values
    how = options.method, options.confidence_level, options.k, options.seed, options.year_starts
    try:
        peaks, untimed = _peaks(x, sample, options)
        timed = peaks if peaks and not np.isnan(peaks.line.years) else None
        far = [return_levels(timed, periods, *how)] if timed and periods else []
        answers = answer(x, sample.censored, timed, options)
        both, unmeasured = _measures(x, sample, levels, options)
    except ValueError as error:
        raise ValueError(describe_error(error, sample.name)) from None
    clusters, results = clusters_of(peaks) if peaks else None, [*both, *answers.results, *far]
    tested = [clusters] if clusters and clusters.trend_pvalue is not None else []
    found = {
        "n": x.size,
        "column": sample.name,
        "skipped": sample.skipped,
        "notes": (*sample.notes, *unmeasured),
        "tail": options.tail,
        "confidence_level": options.confidence_level,
        "results": [
            {"level": level}
            | {name: cell(result, i, _FIELDS) for name, result in zip(MEASURES, both, strict=True)}
            for i, level in enumerate(levels if both else [])
        ],
        "warnings": (*sample.warnings, *untimed, *describe_warnings(*results, *tested, x=x)),
        "interval_notes": [note for result in results for note in result.notes],
        "censored": 0 if sample.censored is None else int(sample.censored.sum()),
        "return_levels": [{"period": period} | cell(far[0], i) for i, period in enumerate(periods)],
        "exceedances": answers.exceedances,
        "layers": answers.layers,
    }
    if sample.given:
        found |= _given(sample, levels, periods, found["warnings"], options)
    if not (timed and clusters and (far or answers.results)):
        return Analysis(sample, found, [])
    found["series"] = {key: getattr(clusters, name) for key, name in _SERIES.items()}
    meaning = []
    if in_years := [result for result in results if result.years]:
        meaning = ["On average, one cluster in so many years passes the return level."]
    if in_years and options.method == "gev":
        found["series"]["maxima"] = count = cell(in_years[0], 0, _FIELDS)["k"]
        meaning = [f"By a GEV of {count:,} yearly maxima, one year in so many passes the level."]
        meaning.append("Figures that are not about years are the default method's.")
    return Analysis(sample, found, [*meaning, *clusters.describe(), *unmeasured])


def _given(
    sample: Sample,
    levels: list[float],
    periods: list[float],
    warnings: tuple[str, ...],
    options: Namespace,
) -> dict[str, Any]:
    """Return the fields that ``--given`` adds, with its warnings before the others."""
    found: dict[str, Any] = estimate_given(
        sample,
        options.at or [],
        levels=levels if options.level or not periods else [],
        periods=periods,
        lower=options.tail == "lower",
        **{name: getattr(options, name) for name in _FITTING},
    )
    first = [*sample.warnings, *found["warnings"]]
    if options.above or options.layer:
        first.append("--above and --layer ignore --given, and are answered for the whole record")
    told = {_FIGURES.sub("", text) for text in first}
    others = [
        f"for the whole record, {text}"
        for text in warnings
        if _FIGURES.sub("", text) not in told and not (is_dated(sample) and GIVE_DATES in text)
    ]
    return found | {"warnings": (*first, *others)}


def _peaks(x: np.ndarray, sample: Sample, options: Namespace) -> tuple[Peaks | None, list[str]]:
    """Return the peaks, or else a warning if any figure for a year is left out without them."""
    try:
        if sample.stacked and options.per_year is None:
            raise ValueError(f"a return period needs one series, but {sample.stacked}")
        return find_peaks(x, sample.dates, options.per_year or sample.per_year, sample.censored), []
    except ValueError as error:
        if options.return_period or options.method == "gev":
            raise
        if (options.above or options.layer) and (options.date or options.per_year):
            return None, [f"no figures for a year: {describe_error(error, sample.name)}"]
        return None, []  # they would have served only to test for a trend


def _measures(
    x: np.ndarray, sample: Sample, levels: list[float], options: Namespace
) -> tuple[list[RiskEstimate], list[str]]:
    """Return the VaR and the ES. With a GEV they are by the default, and may be left out."""
    method = "auto" if options.method == "gev" else options.method
    how = method, options.confidence_level, options.k, options.seed
    try:
        return assess(x, levels, [VAR, ES], *how, censored=sample.censored), []
    except ValueError as error:
        if options.method != "gev":
            raise
        return [], [f"The VaR and ES are left out: {describe_error(error, sample.name)}."]
