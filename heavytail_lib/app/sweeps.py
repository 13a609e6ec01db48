"""Running one page at several settings of its parameters, and gathering its numbers."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import as_whole, check_choice
from ..study import EXPORT_SETTING, PROFILES, Row, resolve, write_whole
from ._building import (
    Executor,
    as_frame,
    cautions_of,
    checked_values,
    find_page,
    fingerprint,
    library_state,
    numbers_of,
    read_page,
    record_of,
)

__all__ = ["sweep"]

_FIRST = ["run", "name", "value", "standard_error"]


def sweep(
    page: str,
    settings: Sequence[Mapping[str, object]],
    *,
    profile: str = "paper",
    cache: str | os.PathLike[str] | None = None,
    progress: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Execute a page through papermill once for each setting, and return the numbers it reports.

    Every setting is checked before the first run. Each run has a new kernel of this interpreter.
    To keep a run's notebook, tables and figures, use ``heavytail run``.

    Parameters
    ----------
    page : str
        ``chapter/page``, as ``heavytail list`` shows it, or the path of your own copy.
    settings : sequence of dict
        The parameters of each run, as from `heavytail_lib.study.grid`.
    profile : {"paper", "quick"}
        The values of the parameters that a setting leaves out.
    cache : path, optional
        A folder in which finished runs are kept, so that a sweep that was stopped resumes. A run is
        repeated if the page, the library, or a file that its parameters name has changed. Without
        it, only a temporary folder is written to.
    progress : bool
        Whether to print a line for each run on standard error. An estimator of yours that failed
        is reported there in any case.
    jobs : int
        Cores for each run's simulations.
    scheduler : str, optional
        The address of a Dask scheduler to run them on instead.

    Returns
    -------
    DataFrame
        A row for each number in each run's prose, tables and figures. Its columns are ``run``, the
        setting's position from 0; ``name``, which is unique within a run; ``value``;
        ``standard_error``, which is NaN where the page gives none; one for each parameter in
        ``settings``; and ``exhibit`` and the keys of ``results.csv``. A key that has the name of
        such a parameter gets "exhibit " in front. Select rows by their keys: a name that counts a
        table's rows changes its meaning when the table grows.

    Examples
    --------
    >>> from heavytail_lib.app.sweeps import sweep
    >>> sweep("harrell_davis/replication", [{"seed": 1}, {"seed": -1}])
    Traceback (most recent call last):
    ValueError: seed must be a whole number, at least 0; got -1
    """
    check_choice(profile, PROFILES, "profile")
    page, jobs = find_page(page), as_whole(jobs, "jobs", 1)
    notebook, runs = read_page(page), [checked_values(page, given, profile) for given in settings]
    swept = list(dict.fromkeys(name for given in settings for name in given))
    rows: list[Row] = []
    library = library_state()
    with tempfile.TemporaryDirectory(prefix="heavytail-", ignore_cleanup_errors=True) as scratch:
        executor = Executor(Path(cache or scratch).resolve(), scheduler)
        for run, (given, values) in enumerate(zip(settings, runs, strict=True)):
            path = executor.work / "sweeps" / f"{fingerprint(page, notebook, values, library)}.json"
            started, stored = time.monotonic(), _load(path)
            if not (kept := bool(stored)):
                wanted = {EXPORT_SETTING: "numbers"}
                executed = executor.execute(page, notebook, values, jobs=jobs, settings=wanted)
                stored = {"rows": _named(executed), "cautions": cautions_of(executed)}
                write_whole(path, json.dumps(stored).encode())
            if progress:
                outcome = "kept from before" if kept else f"{time.monotonic() - started:.0f} s"
                words = ", ".join(f"{name} = {value}" for name, value in given.items()) or page
                print(f"[{run + 1}/{len(runs)}] {words}: {outcome}", file=sys.stderr, flush=True)
            for line in stored["cautions"]:
                print(f"heavytail: {line}", file=sys.stderr)
            rows += [row | {"run": run} for row in stored["rows"]]
    frame = as_frame(rows).rename(
        columns={name: f"exhibit {name}" for name in swept if name not in _FIRST}
    )
    frame = frame.reindex(columns=list(dict.fromkeys([*_FIRST, *frame])))
    shown = [resolve(page, given, profile) for given in settings]
    for place, name in enumerate(swept, len(_FIRST)):
        title = f"parameter {name}" if name in frame else name
        frame.insert(
            place, title, frame["run"].map(pd.Series([_cell(each[name]) for each in shown]))
        )
    return frame


def _load(path: Path) -> dict[str, Any]:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}


def _named(executed: Any) -> list[Row]:
    """Return a run's rows: first those of its record, in its order, and then the rest."""
    rows = numbers_of(executed)
    order = {entry["name"]: place for place, entry in enumerate(record_of(executed)["numbers"])}
    rows.sort(
        key=lambda row: order.get(row["name"], len(order)) if "name" in row else len(order) + 1
    )
    for number, row in enumerate(rows):
        row.setdefault("name", f"{row['exhibit']} #{number}")
    return rows


def _cell(value: object) -> object:
    """Return a parameter for one cell of a table. A list of one item is that item."""
    if not isinstance(value, list):
        return value
    return value[0] if len(value) == 1 else json.dumps(value, ensure_ascii=False)
