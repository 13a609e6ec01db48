"""Running one page at several settings of its parameters, and gathering its numbers."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from .._checks import check_choice
from ..study import KEYS, PROFILES, resolve
from ._building import Executor, read_page, record_of

__all__ = ["sweep"]


def sweep(
    page: str, settings: Sequence[Mapping[str, object]], *, profile: str = "paper"
) -> pd.DataFrame:
    """Execute a page through papermill once for each setting, and return the numbers it reports.

    Every setting is checked before the first run. Each run has a new kernel of this interpreter
    and one core, and writes only to a temporary folder. To keep a run's notebook and HTML, use
    ``heavytail run``.

    Parameters
    ----------
    page : str
        ``chapter/page``, as ``heavytail list`` shows it.
    settings : sequence of dict
        The parameters of each run, as from `heavytail_lib.study.grid`.
    profile : {"paper", "quick"}
        The values of the parameters that a setting leaves out.

    Returns
    -------
    DataFrame
        A row for each number in each run's prose, tables and figures. Its columns are ``run``,
        the setting's position from 0; ``name``; ``value``; and ``standard_error``, which is NaN
        where the page gives none. A cell of a paper's table is named by its keys.

    Examples
    --------
    >>> from heavytail_lib.app.sweeps import sweep
    >>> sweep("harrell_davis/replication", [{"seed": 1}, {"seed": -1}])
    Traceback (most recent call last):
    ValueError: seed must be a whole number, at least 0; got -1
    """
    check_choice(profile, PROFILES, "profile")
    notebook, runs = read_page(page), [resolve(page, given, profile) for given in settings]
    rows = []
    with tempfile.TemporaryDirectory(prefix="heavytail-") as work:
        executor = Executor(Path(work))
        for run, values in enumerate(runs):
            record = record_of(executor.execute(page, notebook, values))
            rows += [(run, n["name"], n["value"], n["error"]) for n in record["numbers"]]
            for cell in record["cells"]:
                keys = [f"{key} {cell[key]}" for key in ("table", *KEYS) if cell[key] is not None]
                rows.append((run, ", ".join(keys), cell["ours"], cell["standard_error"]))
    frame = pd.DataFrame(rows, columns=["run", "name", "value", "standard_error"])
    return frame.astype({"value": float, "standard_error": float})
