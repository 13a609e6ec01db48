"""What must hold of the book's sources, without executing them."""

import subprocess
import sys

import jupytext
import nbformat
import pytest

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
