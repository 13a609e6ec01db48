"""The answers to ``--given`` and ``--at``, in the form of the JSON."""

import re
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..._amounts import amount
from ..._checks import Array
from ..._warnings import TrendWarning, held_back
from ...risk import clusters_of, find_peaks
from .._reading import name_key
from .cautions import PASSES_ZERO, describe_error, in_flags
from .given_fits import Fitted, fit_maxima, fit_values
from .questions import ENDS
from .sample import Sample

_METHODS = ("auto", "kernel", "weissman", "gev")
_MOST_LEFT_OUT = 0.05  # of the rows may lack the covariate, before that is a warning
_UNEVEN, _ERRORS = 1.2, 3  # a rate of events has changed by this factor and so many standard errors
_ONLY_IN_PYTHON = re.compile("bandwidth|blocks|fit_|scale_trend")
_OTHER_FIT = "use --method auto, or leave out --given"
_NOT_CAPPED = (
    "--given cannot allow for capped values; leave out --limit or --given, or put the covariate "
    "in bands and compare those with --by"
)


def check_given(options: Namespace) -> None:
    if not options.given:
        if options.at:
            raise ValueError("--at gives values of the column that --given names; pass both")
        return
    for flag in ("column", "by"):
        if name_key(getattr(options, flag) or "") == name_key(options.given):
            raise ValueError(
                f"--given and --{flag} both name {options.given!r}; for --given, name another "
                "column, on which the values may depend"
            )
    if options.limit:
        raise ValueError(_NOT_CAPPED)
    if options.k:
        raise ValueError("--given chooses for itself how many values to fit; leave out --k")
    _check_method(options.method, bool(options.level), bool(options.return_period))


def _check_method(method: str, levels: bool, periods: bool) -> None:
    if method not in _METHODS:
        raise ValueError(
            f"--method {method} cannot follow a covariate; with --given, use "
            f"{', '.join(_METHODS[:-1])} or {_METHODS[-1]}"
        )
    if method == "gev" and (levels or not periods):
        raise ValueError(
            "with --given, --method gev gives only return levels; pass --return-period and no "
            "--level, or use --method auto"
        )
    if periods and method not in ("auto", "gev"):
        raise ValueError(
            f"with --given, --method {method} gives no return levels; use --method auto or gev"
        )


def estimate_given(
    sample: Sample,
    at: Sequence[str | float] = (),
    *,
    levels: Sequence[float] = (),
    periods: Sequence[float] = (),
    method: str = "auto",
    confidence_level: float = 0.95,
    per_year: float | None = None,
    year_starts: int = 1,
    lower: bool = False,
) -> dict[str, object]:
    """Estimate levels at values of a sample's covariate, as ``heavytail estimate --given`` does.

    It calls `fit_conditional_tail` on the rows that have a covariate, or on the yearly maxima.

    Parameters
    ----------
    sample : Sample
        From `read_sample` with ``given``.
    at : list of float or str, optional
        Numbers or, for dates, text such as ``"2024"`` or ``"2024-12-31"``. By default they are
        near the covariate's 10%, 50% and 90% points, or are the start and the end of the record.
    levels, periods : list of float
        The levels of the value at risk, and return periods in years. Pass either or both.
    method : {"auto", "kernel", "weissman", "gev"}
    confidence_level, per_year, year_starts
        As in `return_level`.
    lower : bool
        Analyse the lower tail. The results then have their sign changed.

    Returns
    -------
    dict
        The fields ``given``, ``conditional`` and ``warnings`` of the command's JSON.

    Examples
    --------
    >>> import numpy as np
    >>> from heavytail_lib.app import Sample, estimate_given
    >>> size = np.linspace(1, 3, 2000)
    >>> paid = size * np.random.default_rng(1).exponential(size=2000)
    >>> sample = Sample(paid, "paid", "text", {}, (), given="size", covariate=size)
    >>> (answer,) = estimate_given(sample, [1.3], levels=[0.9])["conditional"]
    >>> round(answer["estimate"])
    3
    """
    if sample.covariate is None or not len(levels) + len(periods):
        raise ValueError("this needs a sample that was read with given=, and levels or periods")
    if sample.censored is not None and sample.censored.any():
        raise ValueError(_NOT_CAPPED)
    _check_method(method, len(levels) > 0, len(periods) > 0)
    x, per_year = -sample.values if lower else sample.values, per_year or sample.per_year
    known = _known(sample.covariate, sample.given)
    try:
        with held_back() as doubts:
            if method == "gev":
                how = per_year, year_starts, confidence_level, lower
                fitted = fit_maxima(x, sample, known, at, *how)
            else:
                fitted = fit_values(x, sample, known, at, method, per_year, len(periods) > 0)
            rows = _rows(fitted, "period", periods, confidence_level)
            rows += _rows(fitted, "level", levels, confidence_level)
    except ValueError as error:
        cause, _, remedy = in_flags(describe_error(error, sample.name), False).partition("; ")
        remedy = _OTHER_FIT if _ONLY_IN_PYTHON.search(remedy) else remedy
        raise ValueError(f"{cause}; {remedy}" if remedy else cause) from None
    unfollowed = []
    if is_dated(sample):
        if len(periods) and method == "auto" and per_year is None:
            unfollowed = _about_rate(x, sample)
        if not unfollowed and fitted.facts["effect"] is False:
            unfollowed = _about_missed_trend(x, sample, per_year)
    told = TrendWarning if unfollowed else ()
    warnings = [in_flags(str(d), len(periods) > 0) for d in doubts if not isinstance(d, told)]
    warnings += unfollowed
    if x.max() <= 0 < max(row["high"] for row in rows):
        warnings.append(PASSES_ZERO.format(f"given {sample.given!r}"))
    lines, skipped = fitted.description, int(np.count_nonzero(~known))
    if skipped:
        lines.append(f"This leaves out {skipped:,} value(s) that have no {sample.given!r}.")
        warnings += _about_left_out(x, known, sample.given)
    given = {"column": sample.given, "dates": is_dated(sample), "method": method}
    given |= fitted.facts | {"skipped": skipped, "description": lines}
    return {"given": given, "conditional": rows, "warnings": list(dict.fromkeys(warnings))}


def is_dated(sample: Sample) -> bool:
    """Say whether the covariate is time."""
    return sample.covariate is not None and sample.covariate.dtype.kind == "M"


def _known(covariate: np.ndarray, name: str) -> np.ndarray:
    """Return which rows have a covariate."""
    known = ~np.isnan(covariate)
    if not known.any() or covariate[known].min() == covariate[known].max():
        state = "the same in every row that has it" if known.any() else "empty"
        raise ValueError(
            f"{name!r} is {state}, so nothing can depend on it; name another column with "
            "--given, or leave that out"
        )
    return known


def _rows(fitted: Fitted, key: str, asked: Sequence[float], confidence: float) -> list[Any]:
    """Return an answer for each level or period, at each point."""
    if not len(asked):
        return []
    fit, column, at = fitted.fit, np.array(asked, float)[:, None], fitted.points
    if key == "level":
        found = [fit.quantile(column, at), *fit.quantile_interval(column, at, confidence)]
    else:
        column, timing = column * fitted.share_of_years, fitted.timing
        ends = fit.return_level_interval(column, at, confidence, **timing)
        found = [fit.return_level(column, at, **timing), *ends]
    return [
        {"at": label, key: float(each)} | dict(zip(ENDS, cell, strict=True))
        for each, row in zip(asked, np.stack(found, axis=-1).tolist(), strict=True)
        for label, cell in zip(fitted.labels, row, strict=True)
    ]


def _about_rate(x: Array, sample: Sample) -> list[str]:
    """Return a warning if a list's events come more or less often at its end than at its start."""
    line = find_peaks(x, sample.dates, None, None).line
    first, _, last = np.histogram(line.elapsed, 3, (0, 1))[0].tolist()
    beyond_chance = abs(last - first) > _ERRORS * np.sqrt(first + last)
    if not (line.is_list and beyond_chance and max(first, last) > _UNEVEN * min(first, last)):
        return []
    early, late, mean = (amount(n / line.years, 3) for n in (3 * first, 3 * last, x.size))
    return [
        f"the values in a year went from {early} in the first third of the record to {late} in "
        f"the last, but every return level is for their average of {mean}; pass the number that "
        "you expect with --per-year"
    ]


def _about_missed_trend(x: Array, sample: Sample, per_year: float | None) -> list[str]:
    with suppress(ValueError):
        clusters = clusters_of(find_peaks(x, sample.dates, per_year, None))
        if TrendWarning in clusters.warning_kinds:
            return [
                f"the peaks show a trend (p = {clusters.trend_pvalue:.1g}) that the fit by date "
                "does not confirm; compare its figures with those of the recent part alone"
            ]
    return []


def _about_left_out(x: Array, known: np.ndarray, name: str) -> list[str]:
    has_top = x[~known].max() > x[known].max()
    if not has_top and np.mean(~known) <= _MOST_LEFT_OUT:
        return []
    return [
        f"{np.count_nonzero(~known):,} of {x.size:,} values have no {name!r}"
        f"{', among them the most extreme' if has_top else ''}; the figures that depend on it "
        "hold only if those rows are like the others, so fill it in if you can"
    ]
