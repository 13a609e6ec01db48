"""The answers to ``--above`` and ``--layer``, in the form of the JSON."""

from argparse import Namespace
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._amounts import exact
from ..._checks import Array, as_values
from ...risk import VALUE_METHODS, Peaks, RiskEstimate, assess_above, return_periods
from ...tails import Flags

ENDS = ("estimate", "low", "high")
_INVERTED = {"estimate": "estimate", "low": "high", "high": "low"}


@dataclass(frozen=True)
class Answers:
    exceedances: list[dict[str, Any]] = field(default_factory=list)
    layers: list[dict[str, Any]] = field(default_factory=list)
    results: list[RiskEstimate] = field(default_factory=list)


def check_questions(options: Namespace) -> None:
    if options.above:
        as_values(options.above, "--above")
    for retention, width in options.layer or []:
        as_values(retention, "the retention of --layer")
        if not width > 0:
            raise ValueError(f"the width of --layer must be positive, or inf, not {exact(width)}")
    if (options.above or options.layer) and options.method not in (*VALUE_METHODS, "gev"):
        raise ValueError(
            f"--method {options.method} cannot answer --above or --layer; use "
            f"{', '.join(VALUE_METHODS)} or gev"
        )


def answer(x: Array, censored: Flags | None, peaks: Peaks | None, options: Namespace) -> Answers:
    """Answer for one value and, given the peaks of a timed series, for one year."""
    values = list(dict.fromkeys(options.above or []))
    layers = list(dict.fromkeys(map(tuple, options.layer or [])))
    highest = max([*values, *(retention for retention, _ in layers)], default=0)
    if options.tail == "lower" and x.max() <= 0 < highest:
        raise ValueError(
            f"--tail lower changes the sign of every value, so {exact(highest)} asks about values "
            f"below {exact(-highest)}, and the file has no negative one; for those below "
            f"{exact(highest)}, pass {-highest:.12g}"
        )
    method = "auto" if options.method == "gev" else options.method
    how = options.confidence_level, options.k, options.seed
    found = Answers()
    if values:
        chance = assess_above(x, values, None, method, *how, censored=censored)
        found.results.append(chance)
        found.exceedances.extend({"value": v} | cell(chance, i) for i, v in enumerate(values))
    if values and peaks:
        periods = return_periods(peaks, values, options.method, *how, options.year_starts)
        found.results.append(periods)
        for i, each in enumerate(found.exceedances):
            each["return_period"] = period = cell(periods, i)
            each["per_year"] = {end: 1 / period[other] for end, other in _INVERTED.items()}
    if layers:
        retentions, widths = np.transpose(layers)
        premium = assess_above(x, retentions, widths, method, *how, censored=censored)
        found.results.append(premium)
        for i, (retention, width) in enumerate(layers):
            found.layers.append({"retention": retention, "width": width} | cell(premium, i))
    if layers and peaks:
        for each in found.layers:
            each["per_year"] = {end: each[end] * x.size / peaks.line.years for end in ENDS}
    return found


def cell(result: RiskEstimate, i: int, fields: tuple[str, ...] = ENDS) -> dict[str, Any]:
    return {name: np.ravel(getattr(result, name)).tolist()[i] for name in fields}
