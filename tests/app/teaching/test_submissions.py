"""One student's work: which of it is marked, and what a second marking runs again."""

import csv
import shutil

import nbformat
import pytest

from heavytail_lib.app._teaching.handouts import YOUR_ANSWER
from heavytail_lib.app._teaching.student_kernels import StudentKernels
from heavytail_lib.app.cli import main

SET = """\
# %% tags=["parameters"]
student = "example"

# %%
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Week 1", student, checks=["1"])

# %% [markdown]
# ## Problem 1: Counting

# %%
total = None
### BEGIN SOLUTION
total = 42
### END SOLUTION

# %% tags=["check"]
work.check("1", total, 42, rtol=0)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# By counting.
# <!-- END SOLUTION -->
"""


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.fixture
def work(tmp_path, monkeypatch):
    """The folder of one student, whose answer comes from a module of her own."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sets").mkdir()
    (tmp_path / "sets/week1.py").write_text(SET)
    (tmp_path / "class.csv").write_text("id\nann")
    assert main(["coursework", "--source", "sets", "--roster", "class.csv", "--out", "in"]) == 0
    folder = tmp_path / "in/ann"
    replace(folder / "week1.ipynb", "total = None", "from mine import total")
    (folder / "mine.py").write_text("total = 41")
    (folder / "notes.txt").write_text("one")
    return folder


@pytest.fixture
def grade(work, tmp_path):
    def run():
        assert main(["grade", "in", "--source", "sets", "--out", "marks.csv"]) == 0
        (row,) = rows(tmp_path / "marks.csv")
        return row

    return run


@pytest.fixture
def runs(monkeypatch):
    """The notebooks that were sent to a kernel. None is started."""
    sent = []
    monkeypatch.setattr(StudentKernels, "run", lambda _, notebook, *__: sent.append(notebook))
    return sent


def test_a_mended_module_earns_the_marks(work, grade):
    before = grade()
    replace(work / "mine.py", "41", "42")
    after = grade()
    assert (before["checks"], after["checks"]) == ("0", after["checks_out_of"])


CHANGES = {
    "a module's text": lambda work: replace(work / "mine.py", "41", "42"),
    "the last file's text": lambda work: replace(work / "notes.txt", "one", "two"),
    "a module's name": lambda work: (work / "mine.py").rename(work / "mine2.py"),
    "a new file": lambda work: (work / "empty.py").touch(),
    "a lost file": lambda work: (work / "notes.txt").unlink(),
    "an answer": lambda work: replace(work / "week1.ipynb", "from mine", "from ours"),
    "a check": lambda work: replace(work.parents[1] / "sets/week1.py", "rtol=0", "rtol=0.1"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_notebook_is_run_again_only_once_something_has_changed(work, grade, runs, change):
    grade()
    (work / "mine.py").touch()
    grade()
    assert len(runs) == 1
    CHANGES[change](work)
    grade()
    assert len(runs) == 2


@pytest.mark.parametrize("ending", ["timed out", "crashed"])
def test_a_run_that_ended_early_is_given_another_chance(grade, monkeypatch, ending):
    endings = iter([ending, None])
    monkeypatch.setattr(StudentKernels, "run", lambda *_: next(endings))
    assert [grade()["status"] for _ in range(2)] == [ending, "marked"]


def test_zero_is_a_mark_and_only_a_written_answer_waits_for_one(work, grade, runs, tmp_path):
    assert grade()["to_mark"] == "0"
    replace(work / "week1.ipynb", YOUR_ANSWER, "By guessing.")
    assert grade()["to_mark"] == "1"
    (row,) = rows(sheet := tmp_path / "marks/written.csv")
    sheet.write_text(f"{','.join(row)}\n{','.join((row | {'marks': '0'}).values())}\n")
    marked = grade()
    assert (marked["written"], marked["to_mark"]) == ("0", "0")


def test_words_added_anywhere_in_a_problem_join_its_answer(work, grade, runs, tmp_path):
    replace(work / "week1.ipynb", YOUR_ANSWER, "By guessing.")
    notebook = nbformat.read(work / "week1.ipynb", 4)
    code = [cell.id for cell in notebook.cells].index("answer-1")
    notebook.cells.insert(code + 1, nbformat.v4.new_markdown_cell("I counted twice."))
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell("Sorry that it is late."))
    nbformat.write(notebook, work / "week1.ipynb")
    grade()
    (row,) = rows(tmp_path / "marks/written.csv")
    assert row["answer"] == "I counted twice. By guessing."


def test_another_students_handout_is_refused_though_the_id_in_its_cell_is_changed(
    work, grade, runs
):
    replace(work / "week1.ipynb", '"student": "ann"', '"student": "bob"')
    assert grade()["status"] == "wrong ID" and not runs


def test_a_column_added_to_the_sheet_is_kept(work, grade, runs, tmp_path):
    replace(work / "week1.ipynb", YOUR_ANSWER, "By guessing.")
    grade()
    (row,) = rows(sheet := tmp_path / "marks/written.csv")
    edited = {"Prüfer": "Zoë"} | row | {"marks": "2", "3": "-0.5", "sum": "=1+1"}
    sheet.write_text(f"{';'.join(edited)}\n{';'.join(edited.values())}\n", "cp1252")
    shutil.copytree(work, work.with_name("bob"))
    replace(work.with_name("bob") / "week1.ipynb", "ann", "bob")
    assert main(["grade", "in", "--source", "sets"]) == 0
    old, new = rows(sheet)
    assert list(old.items()) == list((edited | {"sum": "'=1+1"}).items())
    assert (new["student"], new["Prüfer"]) == ("bob", "")
