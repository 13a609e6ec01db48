"""Turning executed notebooks and prose into HTML with Jupyter Book."""

import copy
import os
import re
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode

from ...study import page_path, root
from .._errors import CommandError
from .._publishing import read_tree
from .outside_links import labels_of, name_references, unlink
from .readable_notebooks import as_script, readable, with_markers
from .waiting import run_program

_JUPYTER_BOOK = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"]
# A page on its own cannot resolve its links to the rest of the book.
_OUTSIDE_LINK = re.compile(r"unknown document|undefined label|not found|xref_missing|ref\.\w+\]")


def book_sources(
    notebooks: Mapping[str, NotebookNode], settings: Mapping[str, Any] | None = None
) -> dict[str, bytes]:
    """Return the files that Jupyter Book reads, with executed pages in place of their sources."""
    files = read_tree(root() / "book", "book/")
    config = yaml.safe_load((root() / "_config.yml").read_bytes())
    config["execute"] = {"execute_notebooks": "off"}
    config |= settings or {}
    files["_config.yml"] = yaml.safe_dump(config).encode()
    files["_toc.yml"] = (root() / "_toc.yml").read_bytes()
    for page, notebook in notebooks.items():
        files[f"notebooks/{page}.ipynb"] = nbformat.writes(notebook).encode()
    return files


def render(
    sources: Mapping[str, bytes], work: Path, environment: Mapping[str, str]
) -> tuple[dict[str, bytes], list[str]]:
    """Return the HTML files, and Sphinx's warnings."""
    work.mkdir(parents=True, exist_ok=True)
    notebooks = {
        n: nbformat.reads(c.decode(), 4) for n, c in sources.items() if n.endswith(".ipynb")
    }
    marked = {name: nbformat.writes(with_markers(n)).encode() for name, n in notebooks.items()}
    with tempfile.TemporaryDirectory(
        dir=work, prefix="render-", ignore_cleanup_errors=True
    ) as scratch:
        stage = Path(scratch).resolve()
        for name, content in {**sources, **marked}.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(content)
        command = [*_JUPYTER_BOOK, "build", ".", "-q", "-W", "--keep-going"]
        done = run_program(command, cwd=stage, env=environment)
        log = re.sub(r"\x1b\[[0-9;]*m", "", done.stderr).replace(f"{stage}{os.sep}", "")
        warnings = [line for line in log.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
        html = stage / "_build" / "html"
        if not (html / "searchindex.js").exists() or (done.returncode and not warnings):
            raise CommandError("Jupyter Book failed:\n" + "\n".join(log.splitlines()[-15:]))
        files = read_tree(html)
    repository = yaml.safe_load(sources["_config.yml"]).get("repository")
    for name, notebook in notebooks.items():
        page = files[name.removesuffix("ipynb") + "html"]
        files[f"_sources/{name}"] = nbformat.writes(readable(notebook, page, repository)).encode()
        files[f"_sources/{name}.js"] = as_script(files[f"_sources/{name}"])
    return files, warnings


def render_page(
    page: str, notebook: NotebookNode, work: Path, environment: Mapping[str, str]
) -> tuple[dict[str, bytes], list[str]]:
    """Return one page as a small book of its own, with the notebook beside it."""
    stem = page_path(page).stem
    sources = {
        name: content
        for name, content in book_sources({}).items()
        if not name.endswith((".md", ".rst"))
    }
    shown, labels = copy.deepcopy(notebook), labels_of(notebook)
    for cell in shown.cells:
        if cell.cell_type == "markdown":
            cell.source = name_references(cell.source, page, labels)
    if any("{cite" in cell.source for cell in notebook.cells):
        references = "## References\n\n```{bibliography}\n```"
        shown.cells.append(nbformat.v4.new_markdown_cell(references))
    sources[f"{stem}.ipynb"] = nbformat.writes(shown).encode()
    sources["_toc.yml"] = yaml.safe_dump({"format": "jb-book", "root": f"{stem}.ipynb"}).encode()
    files, warnings = render(sources, work, environment)
    files[f"{stem}.ipynb"] = files[f"_sources/{stem}.ipynb"]
    files[f"{stem}.html"] = unlink(files[f"{stem}.html"].decode()).encode()
    return files, [
        warning
        for warning in warnings
        if not _OUTSIDE_LINK.search(warning) or "glue" in warning.lower()
    ]
