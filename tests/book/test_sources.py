"""What must hold of the book's sources, without executing them."""

import ast
import re
import subprocess
import sys

import jupytext
import nbformat
import papermill
import pytest
from public_api import MODULES, exported

from heavytail_lib.app._building.notebook_pairs import cells_of
from heavytail_lib.study._pages.book_sources import book_pages, page_names, page_path
from heavytail_lib.study._pages.parameters import (
    PROFILES,
    parameters_of,
    profile_of,
    profile_values,
)
from heavytail_lib.study._pages.reference_runs import load_reference, parameters_in, reference_path
from heavytail_lib.study._pages.verdicts import PRINTED, printed_numbers


@pytest.mark.parametrize("page", page_names())
def test_each_pair_is_in_step_and_has_no_outputs(page):
    notebook = nbformat.read(page_path(page).with_suffix(".ipynb"), 4)
    assert cells_of(notebook) == cells_of(jupytext.read(page_path(page))), "run jupytext --sync"
    assert not any(cell.get("outputs") for cell in notebook.cells)


@pytest.mark.parametrize("page", page_names())
def test_plain_papermill_sees_every_parameter(page):
    seen = papermill.inspect_notebook(str(page_path(page).with_suffix(".ipynb")))
    defaults = {name: ast.literal_eval(entry["default"]) for name, entry in seen.items()}
    assert defaults == {name: p.default for name, p in parameters_of(page).items()}


def names_from_the_library(code):
    """Yield each dotted name that some code imports from the library, or takes from ``ht``."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "ht":
            yield f"heavytail_lib.{node.attr}"


@pytest.mark.parametrize("page", page_names())
def test_a_page_uses_only_public_names(page):
    code = page_path(page).read_text("utf-8")
    public = {*MODULES, *(f"{module}.{name}" for module, name, _ in exported())}
    used = {name for name in names_from_the_library(code) if name.startswith("heavytail_lib")}
    assert used and used <= public
    assert not [
        n.attr for n in ast.walk(ast.parse(code)) if re.match("_[a-z]", getattr(n, "attr", ""))
    ]


def test_every_page_is_in_the_book():
    assert sorted(book_pages()) == page_names()


@pytest.mark.parametrize("page", [p for p in page_names() if p.endswith("/replication")])
def test_replication_pages_take_the_common_parameters_and_have_references(page):
    assert {"replications", "seed", "sample_sizes"} <= parameters_of(page).keys()
    for profile in PROFILES:
        values = profile_values(page, profile)
        assert parameters_in(load_reference(page, profile_of(page, values))) == values


@pytest.mark.parametrize("paper", sorted(path.stem for path in PRINTED.glob("*.csv")))
def test_every_printed_number_has_one_verdict(paper):
    records = [
        load_reference(p, "paper") for p in book_pages() if reference_path(p, "paper").exists()
    ]
    judged = [
        (c["table"], c["printed"]) for r in records for c in r["cells"] if c["paper"] == paper
    ]
    printed = printed_numbers(paper)
    assert sorted(judged) == sorted(zip(printed["table"], printed["printed"], strict=True))


def test_importing_the_library_loads_no_heavy_package():
    code = "import sys, heavytail_lib; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"matplotlib", "pandas", "IPython", "jupyter_core", "arch", "scipy.stats"}
    assert not heavy & set(loaded.stdout.split())


def test_the_commands_do_not_load_matplotlib():
    commands = "_building.single_pages", "_analysis.report_command", "_teaching.coursework_command"
    modules = ", ".join(f"heavytail_lib.app.{name}" for name in commands)
    code = f"import sys, {modules}; exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
