"""The commands that work on single pages: ``list``, ``run`` and ``reference``."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from ...study import (
    EXPORT_SETTING,
    PROFILES,
    book_pages,
    dumps,
    is_copy,
    page_names,
    page_path,
    parameters_of,
    profile_of,
    profile_values,
    reference_path,
    write_whole,
)
from .._errors import CommandError
from .._publishing import publish, published, refuse_foreign
from .execution import Executor, checked_values, record_of, stamp_of
from .notebook_pairs import read_page, synchronise
from .rendering import render_page
from .results import RESULTS, RUN, cautions_of, take_results
from .whole_book import CACHE

_EXHIBITS = ("tables/", "figures/")


def describe_pages(pages: Sequence[str] = ()) -> str:
    """Return these pages, or all, with their parameters, their values and what they accept."""
    lines = []
    for page in dict.fromkeys(pages or book_pages() + page_names()):
        lines.append(page)
        for name, p in parameters_of(page).items():
            quick = f" (quick: {json.dumps(p.rules['quick'])})" if "quick" in p.rules else ""
            lines.append(f"    {name} = {json.dumps(p.default, ensure_ascii=False)}{quick}")
            lines.append(f"        {p.description}: {p.accepts}")
    return "\n".join(lines)


def run(
    page: str, given: Mapping[str, str], out: Path, profile: str, jobs: int, scheduler: str | None
) -> list[Path]:
    """Execute a page with other parameters, and return the files and folders of its results."""
    notebook, values = read_page(page), checked_values(page, given, profile)
    folder, names = _destination(page, out)
    names += [RESULTS, RUN]
    earlier = published(folder)
    refuse_foreign(folder, [*names, *(name for name in earlier if name.startswith(_EXHIBITS))])
    executor = Executor(out.resolve() / CACHE, scheduler)
    wanted = {EXPORT_SETTING: "pictures"}
    executed = executor.execute(page, notebook, values, jobs=jobs, settings=wanted)
    differences, cautions = _differences(folder / RUN, values), cautions_of(executed)
    _write_page(page, executed, executor, folder, take_results(page, executed, values, profile))
    for line in cautions:
        print(f"heavytail: {line}", file=sys.stderr)
    if earlier:
        print(
            f"Replaced the earlier run in {folder}{differences}. To keep both next time, use --out."
        )
    now = published(folder)
    names += [kind for kind in _EXHIBITS if any(name.startswith(kind) for name in now)]
    return [folder / name for name in names]


def _differences(earlier: Path, values: Mapping[str, Any]) -> str:
    """Return a clause on the parameters that an earlier run had, and this one has not."""
    if not earlier.exists():
        return ""
    then = json.loads(earlier.read_bytes())["parameters"]
    other = [f"{name} = {json.dumps(v)}" for name, v in then.items() if v != values.get(name)]
    return f", which had {', '.join(other) or 'the same parameters'}"


def rewrite_reference(page: str, out: Path, only: str | None, jobs: int) -> list[Path]:
    """Execute a page in each profile, and make the results its reference run."""
    if is_copy(page):
        raise CommandError(f"{page} is not a page of this book, so it has no reference run")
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
    stem = page_path(page).stem
    return out / "runs" / (stem if is_copy(page) else page), [f"{stem}.ipynb", f"{stem}.html"]


def _write_page(
    page: str,
    executed: NotebookNode,
    executor: Executor,
    folder: Path,
    results: Mapping[str, bytes] | None = None,
) -> None:
    files, warnings = render_page(page, executed, executor.work, executor.environment())
    publish(folder, {**files, **(results or {})})
    for warning in warnings:
        print(warning, file=sys.stderr)
