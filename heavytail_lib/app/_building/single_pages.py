"""The commands that work on single pages: ``list``, ``run`` and ``reference``."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from ...study import (
    PROFILES,
    book_pages,
    dumps,
    page_names,
    parameters_of,
    profile_of,
    profile_values,
    reference_path,
    resolve,
    write_whole,
)
from .._errors import CommandError
from .._publishing import publish, refuse_foreign
from .execution import Executor, record_of, stamp_of, with_full_path
from .notebook_pairs import read_page, synchronise
from .rendering import render_page
from .whole_book import CACHE


def describe_pages() -> str:
    """Return every page with its parameters, their values and what they accept."""
    lines = []
    for page in dict.fromkeys(book_pages() + page_names()):
        lines.append(page)
        for name, p in parameters_of(page).items():
            quick = f" (quick: {json.dumps(p.rules['quick'])})" if "quick" in p.rules else ""
            lines.append(f"    {name} = {json.dumps(p.default, ensure_ascii=False)}{quick}")
            lines.append(f"        {p.description}: {p.accepts}")
    return "\n".join(lines)


def run(
    page: str, given: Mapping[str, str], out: Path, profile: str, jobs: int, scheduler: str | None
) -> list[Path]:
    """Execute a page with other parameters, and return its notebook and its HTML."""
    values = with_full_path(resolve(page, given, profile))
    folder, names = _destination(page, out)
    refuse_foreign(folder, names)
    executor = Executor(out.resolve() / CACHE, scheduler)
    executed = executor.execute(page, read_page(page), values, jobs=jobs)
    _write_page(page, executed, executor, folder)
    return [folder / name for name in names]


def rewrite_reference(page: str, out: Path, only: str | None, jobs: int) -> list[Path]:
    """Execute a page in each profile, and make the results its reference run."""
    synchronise(page)
    executor, written = Executor(out.resolve() / CACHE), []
    folder, names = _destination(page, out)
    runs = {profile_of(page, profile_values(page, p)) or p for p in ([only] if only else PROFILES)}
    for profile in sorted(runs, reverse=True):
        values, settings = profile_values(page, profile), {"HEAVYTAIL_REWRITE": "1"}
        executed = executor.execute(page, read_page(page), values, jobs=jobs, settings=settings)
        false = (stamp_of(executed) or {})["false_claims"]
        if false or profile == min(runs):
            _write_page(page, executed, executor, folder)
        if false:
            raise CommandError(
                f"{page} makes false claims in the {profile} profile (see {folder / names[1]}):\n  "
                + "\n  ".join(false)
            )
        record = record_of(executed)
        if record["numbers"] or record["cells"] or record["errata"] or record["findings"]:
            written.append(reference_path(page, profile))
            write_whole(written[-1], dumps(record).encode())
    return [*written, folder / names[1]]


def _destination(page: str, out: Path) -> tuple[Path, list[str]]:
    stem = page.split("/")[1]
    return out / "runs" / page, [f"{stem}.ipynb", f"{stem}.html"]


def _write_page(page: str, executed: NotebookNode, executor: Executor, folder: Path) -> None:
    files, warnings = render_page(page, executed, executor.work, executor.environment())
    publish(folder, files)
    for warning in warnings:
        print(warning, file=sys.stderr)
