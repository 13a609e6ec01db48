"""A book for a class: the coursework without its solutions, and no trace of them beside it."""

import copy
import shutil
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .._building import CACHE, PDF, Pages, build
from .._errors import CommandError
from .._publishing import is_ours
from .handouts import BOOK_ONLY, FOLD, with_stubs

_SETS = "coursework/set"
_EXAMINATION = "coursework/examination"
# What `heavytail run` and plain `jupyter-book build` leave in an output folder.
_OTHER_OUTPUT = ("runs/coursework*", ".jupyter_cache", "jupyter_execute", ".doctrees")
_HOW_TO_WORK = (
    "This page shows the problems, on one example's data. Work in your own notebook, which has "
    "your data and the checks. Your instructor hands it out, or you can write it with "
    "`heavytail coursework --student YOUR-ID --out coursework`."
)


def build_class_book(
    out: Path, profile: str, jobs: int, scheduler: str | None, *, pdf: bool, repository: str | None
) -> list[Path]:
    """Build the book as `build` does, without the solutions to the sets and the examination."""
    if repository is not None:
        raise CommandError(
            "--repository does not go with --without-solutions: its buttons open the sources, "
            "which hold the solutions"
        )
    _refuse_other_solutions(out)

    def edit(pages: Pages) -> Pages:
        _forget_solutions(out / CACHE)
        return {page: without_solutions(page, notebook) for page, notebook in pages.items()}

    return build(out, profile, jobs, scheduler, pdf=pdf, edit=edit)


def without_solutions(page: str, notebook: NotebookNode) -> NotebookNode:
    """Return an executed page as a class may see it. All other forms are made from this one."""
    cells = [c for c in notebook.cells if "with-solutions" not in c.metadata.get("tags", [])]
    if page.startswith(_SETS):
        cells = _problems(cells)
    return nbformat.from_dict(notebook | {"cells": cells})


def _problems(cells: list[NotebookNode]) -> list[NotebookNode]:
    kept, folded = [], False
    for cell in map(copy.deepcopy, cells):
        tags = set(cell.metadata.get("tags", []))
        if cell.cell_type == "markdown":
            shown = []
            for position, piece in enumerate(FOLD.split(cell.source)):
                if position % 2:
                    folded = piece == "start"
                elif not folded:
                    shown.append(with_stubs(piece).replace("## Your checks", ""))
            cell.source = _HOW_TO_WORK if "book-only" in tags else "".join(shown).strip()
        elif tags & {*BOOK_ONLY, "check"} or cell.source == "work.summary()":
            continue  # the claims, the checks and the page's record all hold answers
        elif (blank := with_stubs(cell.source)) != cell.source:
            cell.update(source=blank, outputs=[], execution_count=None)
        elif folded:
            continue
        if cell.source:
            kept.append(cell)
    return kept


def _refuse_other_solutions(out: Path) -> None:
    """Stop if the output folder holds solutions that are not a build's to remove."""
    found = [path for pattern in _OTHER_OUTPUT for path in out.glob(pattern)]
    if (out / PDF).exists() and not is_ours(out, PDF):
        found.append(out / PDF)
    if found:
        raise CommandError(
            f"{found[0]} may hold solutions; move it away, or choose another place with --out"
        )


def _forget_solutions(cache: Path) -> None:
    """Remove the executed coursework from a build's cache, which lies in the output folder."""
    for stored in [*cache.glob(f"pages/{_SETS}*"), *cache.glob(f"pages/{_EXAMINATION}*")]:
        shutil.rmtree(stored)
    # A sweep's runs do not say which page they are of, and it may be a copy of a set.
    for numbers in [cache / "records.json", *cache.glob("sweeps/*.json")]:
        numbers.unlink(missing_ok=True)
