"""What a class really hands in. The notebooks run in this process, so no kernel is started."""

import copy
import csv
import json
import zipfile
from io import BytesIO
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from heavytail_lib.app._teaching import grade_command
from heavytail_lib.app._teaching.handouts import addressed
from heavytail_lib.app._teaching.set_files import read_set, set_sources
from heavytail_lib.app._teaching.student_kernels import StudentKernels
from heavytail_lib.app._teaching.submissions import read_notebook, read_submission
from heavytail_lib.app.cli import main

SET = """\
# %% tags=["parameters"]
student = "example"

# %%
# ProblemSet("Week 1"
from fractions import Fraction
size = 21
half = Fraction(1, 2)

# %% [markdown]
# ## Problem 1: Doubling

# %%
def double(x):
    ### BEGIN SOLUTION
    return 2 * x
    ### END SOLUTION

# %% tags=["check"]
assert double(size) == 42

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# By adding.
# <!-- END SOLUTION -->

# %% [markdown]
# ## Problem 2: Counting

# %%
step, after = 1, None
### BEGIN SOLUTION
after = size + step
### END SOLUTION

# %% tags=["check"]
assert after == 22
"""
HALF = {"answer-1": "def double(x):\n    return 2 * x"}
RIGHT = HALF | {"answer-2": "after = size + 1", "written-1": "Words."}
CANVAS, MOODLE = "lastfirst_LATE_123_456_", "Zoë Last_123_assignsubmission_file_"


class Course:
    def __init__(self, folder):
        (folder / "sets").mkdir()
        for week in "12":
            (folder / f"sets/week{week}.py").write_text(SET.replace("Week 1", f"Week {week}"))
        self.beside = {}

    def notebook(self, student, sources=RIGHT, week=1):
        blank = read_set(Path(f"sets/week{week}.py"), solutions=False, private=True)
        notebook = addressed(blank, student)
        for cell in notebook.cells:
            cell.source = sources.get(cell.id, cell.source)
        return notebook

    def run(self, notebook, files, _):
        names = {}
        for cell in notebook.cells:
            try:
                if "__import__" not in cell.source:
                    exec(cell.source, names)
                cell.metadata["ended"] = "ok"
            except Exception as error:
                cell.outputs = [new_output("error", ename=repr(error), evalue="", traceback=[])]
        self.beside[names["student"]] = {n: path.read_text() for n, path in files.items()}

    def grade(self, files, roster=(), packed=False):
        if packed:
            Path("in").write_bytes(as_bytes(files))
        for name, content in {} if packed else files.items():
            Path("in", name).parent.mkdir(parents=True, exist_ok=True)
            Path("in", name).write_bytes(as_bytes(content))
        Path("class.csv").write_text("\n".join(["id", *roster]))
        listed = ["--roster", "class.csv"] if roster else []
        assert main(["grade", "in", "--source", "sets", "--jobs", "1", *listed]) == 0
        self.rows = {row["student"]: row for row in table("marks.csv") if row["set"] == "week1"}
        left = table("marks/left_over.csv") if Path("marks/left_over.csv").exists() else []
        self.left = {row["file"] for row in left}
        return {student: (row["status"], row["checks"]) for student, row in self.rows.items()}


def as_bytes(content):
    """Return a text, a notebook, or a zip archive of a dictionary of them."""
    if isinstance(content, str | nbformat.NotebookNode):
        return (content if isinstance(content, str) else json.dumps(content)).encode()
    with zipfile.ZipFile(stream := BytesIO(), "w") as archive:
        for name, member in content.items():
            archive.writestr(name, as_bytes(member))
    return stream.getvalue()


def table(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def stripped(notebook):
    """Drop all the metadata and the cells' ids, as some editors do."""
    notebook = copy.deepcopy(notebook)
    notebook.metadata = {}
    for cell in notebook.cells:
        cell.update(id="x", metadata={})
    return notebook


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = Course(tmp_path)
    monkeypatch.setattr(StudentKernels, "run", made.run)
    monkeypatch.setattr(grade_command, "formula_scripts", dict)
    monkeypatch.setattr(grade_command, "library_state", str)
    return made


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    "first, second",
    [
        (CANVAS, "other_124_457_"),
        (MOODLE, "Other_124_assignsubmission_file_"),
        (f"{MOODLE}/", "Other_124_assignsubmission_file/"),
        ("a/week 1/", "b/"),
        ("export/a/", "export/b/"),
        ("First Last/", "Other/"),
        ("a/", "late/"),
    ],
)
def test_each_student_gets_their_own_notebook_and_files(course, first, second, packed):
    files = {
        f"{first}week1-1.ipynb": course.notebook("a"),
        f"{first}mine.py": "of a",
        f"{second}homework.ipynb": course.notebook("b", HALF),
        f"{second}mine.py": "of b",
        f"__MACOSX/{first}._week1-1.ipynb": "litter",
        ".ipynb_checkpoints/week1-checkpoint.ipynb": course.notebook("b"),
        "loose.py": "of anyone",
    }
    assert course.grade(files, packed=packed) == {"a": ("marked", "4"), "b": ("marked", "2")}
    assert course.beside == {"a": {"mine.py": "of a"}, "b": {"mine.py": "of b"}}
    assert course.left == {"loose.py"} and course.rows["a"]["file"] == f"{first}week1-1.ipynb"


def test_files_that_could_be_anyones_are_given_to_nobody(course):
    files = {f"all/{student}.ipynb": course.notebook(student) for student in "ab"}
    course.grade(files | {"all/mine.py": ""})
    assert course.beside == {"a": {}, "b": {}} and course.left == {"all/mine.py"}


def test_a_students_archive_and_renamed_files_are_found(course):
    own = {"w/x.ipynb": course.notebook("a"), "w/data/x.csv": "1"}
    files = {f"{CANVAS}work.zip": own, "b_1_2_week1.ipynb.json": course.notebook("b")}
    files |= {"b_1_3_mine-2.py": "2", "c_2_4_week2.ipynb": course.notebook("c")}
    files |= {"c_2_5_week1.ipynb": course.notebook("c", HALF, week=2)}
    assert course.grade(files, packed=True) == dict.fromkeys("abc", ("marked", "4"))
    assert course.beside["a"] == {"data/x.csv": "1"} and course.beside["b"]["mine.py"] == "2"
    assert not course.left


def test_the_blank_handout_never_hides_the_work_or_scores_zero_in_silence(course):
    files = {f"{student}/week1.ipynb": course.notebook(student, {}) for student in "abc"}
    files["c/week1 (1).ipynb"] = "{"
    files |= {"a/week1 (1).ipynb": course.notebook("a"), "b/week1.pdf": ""}
    marks = course.grade(files)
    assert marks == {"a": ("marked", "4"), "b": ("marked", "0"), "c": ("unreadable", "0")}
    assert "Not marked: a/week1.ipynb" in course.rows["a"]["note"]
    assert "blank handout. Not marked: b/week1.pdf" in course.rows["b"]["note"]


def test_the_best_copy_counts_and_of_equals_the_last(course):
    files = {
        "a/week1.ipynb": course.notebook("a"),
        "a/week1 (2).ipynb": course.notebook("a", RIGHT | {"written-1": "Second."}),
        "a/week1 (10).ipynb": course.notebook("a", RIGHT | {"written-1": "Third."}),
        "a/week1 (11).ipynb": course.notebook("a", RIGHT | {"answer-2": "after = 0"}),
        "b/week1.ipynb": course.notebook("b"),
        "b/twin.ipynb": course.notebook("b"),
    }
    assert course.grade(files) == {"a": ("several copies", "4"), "b": ("marked", "4")}
    assert table("marks/written.csv")[0]["answer"] == "Third." and len(course.left) == 4


def test_doubtful_ids_are_never_silent(course, tmp_path):
    files = {
        "x_1_1_w.ipynb": course.notebook("a"),
        "copier_2_2_w.ipynb": course.notebook("a"),
        "x_3_3_w.ipynb": course.notebook("b", RIGHT | {"student-1": "student = 'My Name'"}),
        "x_4_4_w.ipynb": course.notebook("stranger"),
        "x_5_5_w.ipynb": stripped(course.notebook("c", RIGHT | {"student-1": ""})),
        "x_6_6_w.ipynb": course.notebook("../../out"),
        "x_7_7_week1.html": "",
        "x_8_8_week1.ipynb": "{",
        "x_9_9_w.ipynb": course.notebook("17", RIGHT | {"student-1": "student = 17"}),
    }
    assert course.grade(files, ["a", "b", "c", "17"]) == {
        "a": ("shared ID", "4"),
        "b": ("wrong ID", "0"),
        "c": ("missing", "0"),
        "17": ("marked", "4"),
        "stranger": ("marked", "4"),
    }
    assert course.left == files.keys() - {row["file"] for row in course.rows.values()}
    assert "class list" in course.rows["stranger"]["note"] and "copier" in course.rows["a"]["note"]
    assert "copier" not in Path("marks/feedback/a.html").read_text("utf-8")
    assert "left over" in course.rows["c"]["note"] and not list(tmp_path.rglob("out.html"))


def test_a_folder_gives_its_id_to_a_notebook_that_has_none_but_takes_no_others(course):
    files = {"a/x.ipynb": stripped(course.notebook("a", RIGHT | {"student-1": ""}))}
    files["b/week1.ipynb"] = course.notebook("c")
    marks = course.grade(files, ["a", "b", "c"])
    assert marks == {"a": ("marked", "4"), "b": ("wrong ID", "0"), "c": ("missing", "0")}
    assert "b/week1.ipynb" in course.rows["c"]["note"]


@pytest.mark.parametrize("labels", [True, False])
@pytest.mark.parametrize("deleted", [True, False])
@pytest.mark.parametrize("before", ["answer-1", "check-1", "written-1", None])
def test_a_retyped_answer_counts(course, before, deleted, labels):
    notebook = course.notebook("a", {"answer-2": RIGHT["answer-2"]})
    at = [*(cell.id for cell in notebook.cells), None].index(before)
    typed = ["two = 2", "def double(x):\n    return two * x", "assert double(1) == 2"]
    notebook.cells[at:at] = map(new_code_cell, typed)
    notebook.cells = [cell for cell in notebook.cells if not (deleted and cell.id == "answer-1")]
    marks = course.grade({"x.ipynb": notebook if labels else stripped(notebook)})
    assert marks == {"a": ("marked", "4")} and "New cells" in course.rows["a"]["note"]


def test_a_pasted_cell_that_was_typed_over_counts_and_has_the_stubs_names(course):
    notebook = course.notebook("a", HALF)
    pasted = copy.deepcopy(next(cell for cell in notebook.cells if cell.id == "check-1"))
    pasted.source = "after = size + step"
    notebook.cells[-2:-1] = [pasted, new_markdown_cell("Done.")]
    assert course.grade({"x.ipynb": notebook}) == {"a": ("marked", "4")}


@pytest.mark.parametrize("labels", [True, False])
@pytest.mark.parametrize(
    "added, answer, checks, note",
    [
        ("import math, os", "after = math.floor(22.5)", "4", ""),
        ("%matplotlib inline\nfrom math import floor", "after = floor(22.5)", "4", ""),
        ("size = 22", "after = size", "2", ""),
        ("from math import pi as size", "after = size + 1", "4", ""),
        ("mine = 22", "after = mine", "2", "lost mine"),
    ],
)
def test_a_given_cell_keeps_its_imports_and_no_other_change(
    course, added, answer, checks, note, labels
):
    notebook = course.notebook("a", HALF | {"answer-2": answer})
    next(cell for cell in notebook.cells if "ProblemSet" in cell.source).source += f"\n{added}"
    marks = course.grade({"x.ipynb": notebook if labels else stripped(notebook)})
    assert marks["a"][1] == checks and note in course.rows["a"]["note"]


@pytest.mark.parametrize("source", set_sources(), ids=lambda path: path.stem)
def test_each_set_keeps_its_answers_when_its_cells_lose_their_labels(source, tmp_path):
    each = grade_command._Set(source, private=False)
    key, blank = addressed(each.key, "a"), addressed(each.blank, "a")
    key.cells[1] = blank.cells[1]  # the instructions

    def code_before_each_check(notebook):
        (tmp_path / "x").write_bytes(as_bytes(notebook))
        work = read_submission(read_notebook(tmp_path / "x"), key, blank, each.questions.problem_of)
        cells = grade_command.restored(work, key, blank).cells
        own = [(cell.source, cell.metadata.get("own")) for cell in cells]
        words = {each.questions.problem_of[place] for place in work.words}
        return [text for text, is_own in own if is_own or "work.check(" in text], words

    assert code_before_each_check(stripped(key)) == code_before_each_check(key)
