"""A book built without solutions, in a folder that held them."""

import re
import shutil

import jupytext
import nbformat
import pytest
from problem_sets import SETS

from heavytail_lib.app._teaching.class_book import without_solutions
from heavytail_lib.app.cli import main
from heavytail_lib.app.sweeps import sweep
from heavytail_lib.study._pages.book_sources import root

SET = """\
# %% [markdown]
# # A set
#
# ```{exercise} Derivation
# :label: toy
# :nonumber:
#
# Find the aardvark.
# ```
#
# ```{solution-start} toy
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
# Behind the zugzwang.
# <!-- END SOLUTION -->

# %%
### BEGIN SOLUTION
print("zug" + "zwang")
### END SOLUTION

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-input"]
from heavytail_lib.study import Page

page = Page("coursework/set1", globals())
page.claim(True, "It is behind the zugzwang")
page.finish()
"""


def holding(folder, word):
    return {p.name for p in folder.rglob("*") if p.is_file() and word in p.read_bytes()}


def test_no_file_keeps_a_solution(tmp_path, monkeypatch):
    sources, out = tmp_path / "sources", tmp_path / "out"
    shutil.copytree(root() / "book/_static", sources / "book/_static")
    shutil.copy(root() / "book/references.bib", sources / "book")
    shutil.copy(root() / "_config.yml", sources)
    (sources / "_toc.yml").write_text(
        "format: jb-book\nroot: notebooks/coursework/set1\n"
        "chapters:\n- file: notebooks/coursework/examination\n"
    )
    (sources / "notebooks/coursework").mkdir(parents=True)
    (sources / "notebooks/coursework/set1.py").write_text(SET)
    examination = (root() / "notebooks/coursework/examination.py").read_text("utf-8")
    (sources / "notebooks/coursework/examination.py").write_text(
        examination.replace("instructors.ipynb", "set1.ipynb"), "utf-8"
    )
    references = "notebooks/coursework/reference"
    shutil.copytree(root() / references, sources / references)
    monkeypatch.setenv("HEAVYTAIL_SOURCES", str(sources))
    places = {"set1.html", "set1.ipynb", "searchindex.js"}
    assert main(["build", "--out", str(out)]) == 0
    assert places < holding(out, b"zugzwang")
    scheme = [b"Marks for Question", b"naive_years", b"68.5"]  # its words, its code, and an answer
    assert all("examination.html" in holding(out, word) for word in scheme[::2])
    sweep("coursework/examination", [{}], cache=out / "heavytail-cache", progress=False)
    assert main(["build", "--out", str(out), "--without-solutions"]) == 0
    assert not holding(out, b"zugzwang") and places <= holding(out, b"aardvark")
    assert not any(holding(out, word) for word in scheme[:2])
    assert not {"examination.html", "examination.ipynb"} & holding(out, scheme[2])
    assert "examination.html" in holding(out, b"Wet days come in clusters")


@pytest.mark.parametrize("name", ["runs/coursework/set1/set1.html", "book.pdf", ".doctrees/a"])
def test_solutions_that_are_not_the_builds_stop_it(tmp_path, capsys, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert main(["build", "--out", str(tmp_path), "--without-solutions"]) == 1
    assert "may hold solutions" in capsys.readouterr().err and (tmp_path / name).exists()


@pytest.mark.parametrize("source", SETS.values(), ids=lambda path: path.stem)
def test_a_set_keeps_its_problems_and_nothing_of_its_solutions(source):
    notebook = jupytext.read(source)
    whole = "\n".join(cell.source for cell in notebook.cells)
    for cell in notebook.cells:
        if cell.cell_type == "code" and "ProblemSet(" not in cell.source:
            cell.outputs = (
                [nbformat.v4.new_output("stream", text="an answer")]
                if "parameters" not in cell.metadata.get("tags", [])
                else []
            )
    cells = without_solutions(f"coursework/{source.stem}", notebook).cells
    shown = "\n".join(cell.source for cell in cells)
    solutions = re.findall(r"BEGIN SOLUTION.*?\n(.*?)\n[^\n]*END SOLUTION", whole, re.S)
    lines = {line.strip() for text in solutions for line in text.splitlines()}
    assert not [line for line in lines if len(line) > 20 and line in shown]
    assert not re.search(r"\{solution|work\.check|page\.|HIDDEN", shown)
    assert not any(cell.get("outputs") for cell in cells)
    assert shown.count("{exercise}") == whole.count(":nonumber:") == 5


def test_buttons_that_would_open_the_solutions_are_refused(tmp_path, capsys):
    flags = ["--without-solutions", "--repository", "https://github.com/owner/name"]
    assert main(["build", "--out", str(tmp_path / "out"), *flags]) == 1
    assert "hold the solutions" in capsys.readouterr().err and not (tmp_path / "out").exists()
