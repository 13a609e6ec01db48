"""What a reader takes away from an executed page: its numbers, its figures, and how it was run."""

import base64
import hashlib
import json
import math
import platform
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from ... import __version__
from ...study import EXPORT_KEY, KEYS, Row, cell_row, text_rows
from .._spreadsheets import as_csv
from .dependencies import PACKAGES, readers_files
from .execution import record_of
from .passages import failures_of

RESULTS, RUN = "results.csv", "run.json"
_LAST = ["text", "value", "standard_error", "printed", "as_printed", "verdict"]


def numbers_of(notebook: NotebookNode) -> list[Row]:
    """Return a row for each number of a page, in its order there.

    One that the page's record also holds has the record's ``name`` and digits.
    """
    record = record_of(notebook)
    entries = [
        {"exhibit": "recorded", "statistic": n["name"], "name": n["name"]}
        | {"value": n["value"], "standard_error": n["error"]}
        for n in record["numbers"]
    ]
    entries += [{"exhibit": "compared"} | cell_row(cell, ["table"]) for cell in record["cells"]]
    recorded = {entry["name"]: entry for entry in entries}
    rows = []
    # A name that is set twice has its last value in the record.
    for row in reversed(list(_shown(notebook))):
        if entry := recorded.pop(row.pop("name", None), None):
            row |= {key: entry[key] for key in ("name", "value", "standard_error")}
        if not math.isnan(row["value"]):
            rows.append(row)
    return [*reversed(rows), *recorded.values()]


def cautions_of(notebook: NotebookNode) -> list[str]:
    """Return a line on each estimator that failed, and on what is shown but cannot be exported."""
    plain = [
        output.get("data", {})
        for output in _outputs(notebook)
        if EXPORT_KEY not in output.get("metadata", {})
    ]
    counts = {
        "table": sum('class="dataframe"' in data.get("text/html", "") for data in plain),
        "figure": sum("image/png" in data or "image/svg+xml" in data for data in plain),
    }
    return failures_of(notebook) + [
        f"the page shows {count} {kind}(s) that are not exported; show each with page.{kind}"
        for kind, count in counts.items()
        if count
    ]


def _shown(notebook: NotebookNode) -> Iterator[Row]:
    for output in _outputs(notebook):
        if export := _export(output):
            yield from ({"exhibit": export["exhibit"]} | row for row in export["rows"])
        elif not {"text/html", "image/png"} & set(output.get("data", {})):
            printed = output.get("text") or output.get("data", {}).get("text/plain", "")
            for line in printed.splitlines() if output.get("name") != "stderr" else []:
                yield from ({"exhibit": "output"} | row for row in text_rows(line))


def _outputs(notebook: NotebookNode) -> Iterator[NotebookNode]:
    """Yield the outputs that a reader sees, and the values that are glued into the prose."""
    for cell in notebook.cells:
        hidden = {"remove-cell", "remove-output"} & set(cell.metadata.get("tags", []))
        for output in cell.get("outputs", []):
            if not hidden or "scrapbook" in output.get("metadata", {}):
                yield output


def _export(output: NotebookNode) -> dict[str, Any] | None:
    return json.loads(output.get("metadata", {}).get(EXPORT_KEY, "null"))


def as_frame(rows: Sequence[Row]) -> pd.DataFrame:
    """Return rows with the usual keys first, then the page's own, then the numbers."""
    frame = pd.DataFrame(rows, dtype=object)
    usual = ["exhibit", *KEYS]
    order = [*usual, *(key for key in frame if key not in usual + _LAST), *_LAST]
    always = ("exhibit", "value", "standard_error")
    frame = frame.reindex(columns=[key for key in order if key in frame or key in always])
    numeric = [key for key in frame if key in ("value", "standard_error", "printed", "as_printed")]
    return frame.astype(dict.fromkeys(numeric, float)).infer_objects()


def frame_csv(frame: pd.DataFrame) -> bytes:
    """Return results for programs to read, and so without the mark that Excel looks for."""
    rows = frame.astype(object).itertuples(index=False)
    return as_csv([frame.columns, *rows], ".12g", marked=False)


def take_results(
    page: str, notebook: NotebookNode, values: Mapping[str, Any], profile: str
) -> dict[str, bytes]:
    """Return a run's files other than its page and tables, and remove them from its outputs."""
    numbers = as_frame(numbers_of(notebook)).drop(columns="name", errors="ignore")
    files = {RESULTS: frame_csv(numbers), RUN: _description(page, values, profile)}
    for export in filter(None, map(_export, _outputs(notebook))):
        for kind, content in export["files"].items():
            files[f"figures/{export['exhibit']}.{kind}"] = base64.b64decode(content)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("metadata", {}).pop(EXPORT_KEY, None)
    return files


def _description(page: str, values: Mapping[str, Any], profile: str) -> bytes:
    versions = {"heavytail": __version__, "python": platform.python_version()}
    run = {
        "page": page,
        "profile": profile,
        "seed": values.get("seed"),
        "parameters": dict(values),
        "sha256": {
            str(path): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in sorted(readers_files(page, values))
        },
        "versions": versions | {name: metadata.version(name) for name in PACKAGES},
    }
    return (json.dumps(run, indent=2) + "\n").encode()
