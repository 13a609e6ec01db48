"""Marking a class, on a small private set and on a released handout."""

import csv
import io
import json
import shutil
import subprocess
import threading
import time
import zipfile
from pathlib import Path
from unittest import mock

import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup
from processes import interrupted_by, survivors

from heavytail_lib.app._teaching import student_kernels
from heavytail_lib.app._teaching.results import questions_of
from heavytail_lib.app._teaching.set_files import read_set, set_sources
from heavytail_lib.app._teaching.student_kernels import StudentKernels
from heavytail_lib.app.cli import main

KEYS = Path(__file__).parents[2] / "released/d0740bc/keys.zip"
SET = """\
# %% tags=["parameters"]
student = "example"

# %%
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Week 1", student, checks=["1", "2"])
size = int(work.rng("size").integers(10, 10**6))

# %% [markdown]
# ## Problem 1: Doubling

# %%
def double(x):
    ### BEGIN SOLUTION
    return 2 * x
    ### END SOLUTION

# %% tags=["check"]
work.check(
    "1", double, lambda x: x + x, cases=[(2,)],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(31337,)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# A secret about $a_1 * b_1 * c$.
#
# - 4 marks: the idea.
# - 1 mark: the rest.
# <!-- END SOLUTION -->

# %% [markdown]
# ## Problem 2: Counting

# %%
after = None
### BEGIN SOLUTION
after = size + 1
### END SOLUTION

# %% tags=["check"]
work.check("2", after, size + 1, rtol=0)
"""
RIGHT = {"answer-1": "def double(x): return 2 * x", "answer-2": "after = size + 1"}
HOSTILE = '=1+1 <script>alert(1)</script> "quoted"; Zoë'
HANG = """
import subprocess, sys
stray = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"], start_new_session=True)
open({note!r}, "w").write(str(stray.pid))
while True: pass
"""  # noqa: E501


def edit(path, sources, without=()):
    notebook = nbformat.read(path, 4)
    notebook.cells = [cell for cell in notebook.cells if cell.id not in without]
    for cell in notebook.cells:
        cell.source = sources.get(cell.id, cell.source)
    nbformat.write(notebook, path)


def hand_out(folder, *students):
    (folder / "sets").mkdir()
    (folder / "sets/week1.py").write_text(SET)
    (folder / "class.csv").write_text("\n".join(["id", *students]))
    assert main(["coursework", *shared(folder), "--out", str(folder / "in")]) == 0
    return {student: folder / "in" / student / "week1.ipynb" for student in students}


def shared(folder):
    return ["--source", str(folder / "sets"), "--roster", str(folder / "class.csv")]


def command(folder):
    out = ["--out", str(folder / "marks.csv"), "--jobs", "1"]
    return ["grade", str(folder / "in"), *shared(folder), *out]


def table(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


def marks(folder):
    return {row["student"]: row for row in table(folder / "marks.csv")}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def has_ended(note):
    try:
        return not survivors([psutil.Process(int(note.read_text()))])
    except psutil.NoSuchProcess:
        return True


def time_runs_out_on(note):
    """Replace the clock by one that runs out when a notebook writes this note, and only then."""

    class Clock(threading.Timer):
        def run(self):
            earlier = note.exists()
            while not (earlier or self.finished.wait(0.05)):
                if note.exists() and note.read_text():
                    return self.function()

    return mock.patch.object(student_kernels, "Timer", Clock)


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    students = "007 =cheat hangs dies absent nofolder copied renamed garbled".split()  # noqa: SIM905
    files = hand_out(folder, *students)
    (files["007"].parent / "mine.py").write_text("def double(x): return 2 * x")
    noisy = "import mine, sys\ndef double(x):\n print(1, file=sys.stderr); return mine.double(x)"
    noisy += "\nopen('mine.py', 'a').write('#')"
    edit(files["007"], RIGHT | {"answer-1": noisy, "written-1": HOSTILE}, without=["check-2"])
    files["007"].rename(files["007"].with_name("week1 (1).ipynb"))
    cheat = {
        "answer-1": "def double(x): return 4\nraise ValueError('<b>bold</b>')",
        "check-1": "pass",
        "answer-2": "size, after = 0, 1\nwork.check = ProblemSet.check = lambda *a, **k: None",
    }
    edit(files["=cheat"], cheat)
    edit(files["hangs"], RIGHT | {"answer-2": HANG.format(note=str(folder / "stray"))})
    dies = HANG.format(note=str(folder / "orphan")).replace("while True: pass", "os._exit(1)")
    edit(files["dies"], RIGHT | {"answer-1": f"import os{dies}", "written-1": "Words."})
    files["absent"].unlink()
    shutil.rmtree(files["nofolder"].parent)
    shutil.copy(files["dies"], files["copied"])
    edit(files["renamed"], RIGHT | {"student-1": "student = '007'"})
    files["garbled"].write_text("{")
    before = contents(folder / "in")
    with time_runs_out_on(folder / "stray"):
        assert main(command(folder)) == 0
    assert contents(folder / "in") == before
    return folder


def test_every_student_has_a_row_that_says_what_happened(marked):
    assert {s: (r["status"], r["marks"], r["out_of"]) for s, r in marks(marked).items()} == {
        "007": ("marked", "4", "9"),
        "'=cheat": ("errors", "0", "9"),
        "hangs": ("timed out", "2", "9"),
        "dies": ("crashed", "0", "9"),
        "absent": ("missing", "0", "9"),
        "nofolder": ("missing", "0", "9"),
        "copied": ("wrong ID", "0", "9"),
        "renamed": ("wrong ID", "0", "9"),
        "garbled": ("unreadable", "0", "9"),
    }
    assert "Problem 2" in marks(marked)["hangs"]["note"]
    assert has_ended(marked / "stray") and has_ended(marked / "orphan")


def test_the_time_limit_ends_a_notebook_that_never_would(tmp_path):
    edit(hand_out(tmp_path, "a")["a"], {"answer-1": "while True: pass"})
    with mock.patch.object(student_kernels, "Timer", wraps=threading.Timer) as clock:
        assert main([*command(tmp_path), "--timeout", "1"]) == 0
    assert marks(tmp_path)["a"]["status"] == "timed out" and clock.call_args.args[0] == 1


def test_a_crash_that_is_noticed_only_after_the_time_limit_is_still_a_crash(tmp_path):
    preprocess = student_kernels._Execute.preprocess
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("import os; os._exit(1)")])

    def slow_to_notice(*arguments):
        try:
            preprocess(*arguments)
        finally:
            _, give_up = clock.call_args.args
            give_up()

    with (
        mock.patch.object(student_kernels, "Timer", wraps=threading.Timer) as clock,
        mock.patch.object(student_kernels._Execute, "preprocess", slow_to_notice),
    ):
        assert StudentKernels(tmp_path).run(notebook, {}, 600) == "crashed"


def test_student_text_stays_text(marked):
    page = BeautifulSoup((marked / "marks/written/week1.html").read_bytes(), "html.parser")
    assert HOSTILE in page.body.text and not page.body.find("script")
    assert "$a_1 * b_1 * c$" in page.aside.text and "4 marks: the idea" in page.aside.text
    assert table(marked / "marks/written.csv")[0]["answer"] == f"'{HOSTILE}"
    feedback = (marked / "marks/feedback/=cheat.html").read_text("utf-8")
    assert "&lt;b&gt;bold" in feedback and "not on others" in feedback


def test_feedback_and_handouts_give_nothing_away(marked):
    for content in (contents(marked / "marks/feedback") | contents(marked / "in")).values():
        assert not any(secret in content for secret in (b"A secret", b"the idea", b"31337"))


@pytest.fixture
def again(marked, tmp_path, monkeypatch):
    """A copy of the marked class, in which every new run ends at once."""
    monkeypatch.setattr(StudentKernels, "run", lambda *_: "crashed")
    return shutil.copytree(marked, tmp_path / "class")


def enter(folder, entered, comment=""):
    """Save the sheet as a European spreadsheet would, with 007 as a number."""
    rows = table(folder / "marks/written.csv")
    rows[0].update(student="7", marks=entered, comment=comment)
    with (folder / "marks/written.csv").open("w", encoding="cp1252", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]), delimiter=";")
        writer.writeheader()
        writer.writerows(rows)


def test_entered_marks_survive_and_a_changed_answer_is_flagged(again):
    assert marks(again)["007"]["to_mark"] == "1"
    enter(again, "3,5", "Très <i>bien</i>")
    for _ in range(2):
        assert main(command(again)) == 0
        row = marks(again)["007"]
        assert (row["marks"], row["to_mark"], row["status"]) == ("7.5", "0", "marked")
    assert "Très &lt;i&gt;" in (again / "marks/feedback/007.html").read_text("utf-8")
    edit(again / "in/007/week1 (1).ipynb", {"written-1": "Second thoughts."})
    edit(again / "in/hangs/week1.ipynb", {"written-1": "Late."})
    for _ in range(2):
        assert main(command(again)) == 0
        row = marks(again)["007"]
        assert row["written"] == "3.5" and "has changed since" in row["note"]
    assert len(table(again / "marks/written.csv")) == 3
    assert table(again / "marks/written.csv")[0]["comment"] == "Très <i>bien</i>"


@pytest.mark.parametrize("entered", ["6", "-1", "good", "nan"])
def test_an_impossible_mark_stops_the_command(again, capsys, entered):
    enter(again, entered)
    before = contents(again)
    assert main(command(again)) == 1
    assert "row 2" in capsys.readouterr().err and contents(again) == before


def test_an_edited_table_is_not_replaced(again, capsys):
    (again / "marks.csv").write_text("mine")
    assert main(command(again)) == 1 and (again / "marks.csv").read_text() == "mine"
    assert "written.csv" in capsys.readouterr().err


def test_results_may_go_beside_the_folders_but_not_into_one(again):
    assert main([*command(again), "--out", str(again / "in/007/marks.csv")]) == 1
    for _ in range(2):
        assert main([*command(again), "--out", str(again / "in/marks.csv")]) == 0
    assert marks(again / "in").keys() == marks(again).keys()


def test_a_private_set_is_not_marked_against_the_books(again):
    (again / "in/dies/week1.ipynb").rename(again / "in/dies/set1_quantiles.ipynb")
    assert main(["grade", str(again / "in"), "--out", str(again / "marks.csv")]) == 0
    assert "--source" in marks(again)["dies"]["note"]


def test_an_interruption_leaves_no_marks_and_no_process(tmp_path):
    note = tmp_path / "stray"
    edit(hand_out(tmp_path, "a")["a"], {"answer-1": HANG.format(note=str(note))})
    words = [*interrupted_by(tmp_path / "stop"), *command(tmp_path)]
    pipes = {"stderr": subprocess.PIPE, "stdout": subprocess.PIPE}
    with psutil.Popen(words, **pipes) as process:
        while process.poll() is None and not (note.exists() and note.read_text()):
            time.sleep(0.1)
        family = process.children(recursive=True)
        (tmp_path / "stop").touch()
        printed, complaint = process.communicate(timeout=60)
    assert process.returncode == 130 and b"Traceback" not in complaint
    assert b"runs the students' code" in printed
    assert family and has_ended(note) and not list(tmp_path.glob("**/marks*.csv"))
    assert not survivors(family)


def test_a_released_handout_is_marked(tmp_path):
    with zipfile.ZipFile(KEYS) as archive:
        notebook = archive.read("set3_extremes.ipynb")
    student = json.loads(notebook)["metadata"]["heavytail"]["student"]
    (tmp_path / "in" / student).mkdir(parents=True)
    (tmp_path / "in" / student / "set3_extremes.ipynb").write_bytes(notebook)
    assert main(["grade", str(tmp_path / "in"), "--out", str(tmp_path / "marks.csv")]) == 0
    row = marks(tmp_path)[student]
    assert (row["status"], row["marks"], row["out_of"]) == ("marked", "14", "29")
    assert 'src="data:image/png' in (tmp_path / "marks/written/set3_extremes.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("source", set_sources(), ids=lambda path: path.stem)
def test_a_set_has_its_released_cells_and_a_rubric_for_each_answer(source):
    key = read_set(source, solutions=True, private=False)
    assert all("a right conclusion" not in q.rubric for q in questions_of(key).written)
    with zipfile.ZipFile(KEYS) as archive:
        if (name := f"{source.stem}.ipynb") in archive.namelist():
            released = json.loads(archive.read(name))["cells"]
            assert [cell["id"] for cell in released] == [cell.id for cell in key.cells]
