"""The records of many pages as one table."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from .book_sources import book_pages
from .parameters import profile_of
from .reference_runs import Record, load_reference, reference_path
from .verdicts import COLUMNS

# What a stored record means where it lacks a field.
_DEFAULTS: dict[str, Record] = {
    "cells": {"by_construction": False, "found": None},
    "errata": {"kind": "erratum", "evidence": ""},
}


def book_records() -> tuple[list[Record], str]:
    """Return the records of this build or, outside one, the reference run's; and say which."""
    if path := os.environ.get("HEAVYTAIL_RECORDS"):
        records = json.loads(Path(path).read_bytes())
        full = all(profile_of(r["page"], r["parameters"]) == "paper" for r in records)
        counts = "the papers' counts" if full else "the quick profile's reduced counts"
        return records, f"this build, at {counts}"
    pages = [page for page in book_pages() if reference_path(page, "paper").exists()]
    records = [load_reference(page, "paper") for page in pages]
    return records, "the committed reference run, at the papers' counts"


def collect(records: Sequence[Record], part: str) -> pd.DataFrame:
    """Return one part of every record, with the page that each row came from."""
    defaults = _DEFAULTS.get(part, {})
    rows = [
        {"page": record["page"], **defaults, **row}
        for record in records
        for row in record.get(part, [])
    ]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["page", "paper"])


def replication_csv(records: Sequence[Record]) -> str:
    """Return a row for each printed number."""
    cells = collect(records, "cells").reindex(columns=COLUMNS)
    cells = cells.astype(dict.fromkeys(["n", "k", "tries"], "Int64"))
    return cells.sort_values("paper", kind="stable").to_csv(index=False, lineterminator="\n")
