"""Reading a page's Jupytext pair, and keeping its two files in step."""

from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from ...study import is_copy, page_path
from .._errors import CommandError

KERNELSPEC = {"display_name": "Python 3", "language": "python", "name": "python3"}


def cells_of(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    """Return what the two files of a pair must share."""
    return [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in notebook.cells]


def tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop outputs and whatever else changes from one saving to the next."""
    cells = []
    for number, (kind, source, tags) in enumerate(cells_of(notebook)):
        new = getattr(nbformat.v4, f"new_{kind}_cell")
        cells.append(new(source, id=f"cell-{number}", metadata={"tags": tags} if tags else {}))
    metadata = {"kernelspec": KERNELSPEC, "language_info": {"name": "python"}}
    return nbformat.v4.new_notebook(cells=cells, metadata=metadata)


def _newer(page: str) -> Path:
    script = page_path(page)
    paired = script.with_suffix(".ipynb")
    return paired if paired.exists() and paired.stat().st_mtime > script.stat().st_mtime else script


def read_page(page: str) -> NotebookNode:
    """Return a page from the newer file of its pair, as Jupytext would, or a reader's own file."""
    if not is_copy(page):
        return tidy(jupytext.read(_newer(page)))
    try:
        notebook = tidy(jupytext.read(page))
    except (ValueError, LookupError, AttributeError, nbformat.ValidationError) as error:
        raise CommandError(f"{page} cannot be read as a notebook: {error}") from None
    if not notebook.cells:
        raise CommandError(f"{page} has no cells")
    # Papermill's own output keeps the values of its run, which would override the new ones.
    notebook.cells = [
        c for c in notebook.cells if "injected-parameters" not in c.metadata.get("tags", [])
    ]
    return notebook


def synchronise(page: str) -> None:
    """Write both files of a pair from the newer one."""
    notebook, script = read_page(page), page_path(page)
    if cells_of(jupytext.read(script)) != cells_of(notebook):
        jupytext.write(notebook, script, fmt="py:percent")
    paired = script.with_suffix(".ipynb")
    if not paired.exists() or nbformat.read(paired, 4) != notebook:
        nbformat.write(notebook, paired)
        script.touch()
