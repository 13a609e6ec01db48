"""What a page has stated so far, and the check of it against the reference run."""

import math
import os
from numbers import Integral
from typing import Any

import numpy as np

from . import markup, reference_runs
from .settings import Settings

_PARTS = ("numbers", "cells", "slips", "findings", "remarks", "errata", "exhibits")
_MOST_PROBLEMS = 12


class Ledger:
    """Entries are keyed, so that running a cell again in JupyterLab replaces what it recorded."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.parts: dict[str, dict[Any, Any]] = {part: {} for part in _PARTS}
        self.claims: dict[str, bool] = {}
        self.quotes: set[str] = set()  # of the sentences whose claims were tested

    def number(self, name: str, value: Any, spec: str, error: float | None) -> str:
        """Record a number for the reference check, and return it as text."""
        spec = ",d" if isinstance(value, Integral) else spec
        if self.settings.own_data and error is None:
            spec = markup.legible(value, spec)
        if not math.isnan(value):
            slack = plain(markup.last_digit(value, spec))
            entry = {"name": name, "value": plain(float(value)), "error": plain(error)}
            self.parts["numbers"][name] = entry | {"slack": slack}
        return markup.number(value, spec)

    def entries(self, part: str) -> list[Any]:
        return list(self.parts[part].values())

    def false_claims(self) -> list[str]:
        return [statement for statement, holds in self.claims.items() if not holds]

    def record(self) -> reference_runs.Record:
        """Return the run as a reference file holds it."""
        record = {"page": self.settings.page, "parameters": self.settings.values}
        return record | {part: self.entries(part) for part in _PARTS}

    def check(self, strict: bool) -> str:
        """Return a sentence on how the run compares with the reference, or raise if ``strict``."""
        if os.environ.get("HEAVYTAIL_REWRITE") or self.settings.copy:
            return ""
        page, compared, problems = self.settings.page, "", []
        if self.settings.profile:
            problems = [f"false claim: {statement}" for statement in self.false_claims()]
        has_reference = reference_runs.reference_path(page, "paper").exists()
        if self.parts["numbers"] or self.parts["cells"] or has_reference:
            departures, compared = reference_runs.check(self.record())
            problems += departures
        if not problems:
            return compared
        if not strict:
            return "Its results are not all the book's, as is to be expected after an edit"
        lines = [f"{len(problems)} check(s) failed:", *problems[:_MOST_PROBLEMS]]
        if len(problems) > _MOST_PROBLEMS:
            lines.append(f"and {len(problems) - _MOST_PROBLEMS} more")
        remedy = f"If the change is meant, run: heavytail reference {page}"
        raise AssertionError("\n  ".join(lines) + f"\n{remedy}")


def plain(value: Any) -> Any:
    """Return a value as JSON can hold it, a float to nine digits."""
    if isinstance(value, float | np.floating):
        return None if math.isnan(value) else float(f"{value:.9g}")
    return value.item() if isinstance(value, np.generic) else value
