"""The problem sets as a student gets them, and the command that writes them."""

import json
import re

import jupytext
import nbformat
import numpy as np
import pytest
from problem_sets import SETS, SLIPS, code_of, copy_of, run, unfair

from heavytail_lib.app._errors import CommandError
from heavytail_lib.app._teaching.handouts import handout
from heavytail_lib.app.cli import main
from heavytail_lib.app.sweeps import sweep
from heavytail_lib.study.coursework import ProblemSet


@pytest.mark.parametrize("number", SETS)
def test_the_key_passes_every_check(number):
    key = copy_of(number, "Zoë O'Neil \\ 7")
    assert set(run(code_of(key))["work"].results.values()) == {"right"}


@pytest.mark.parametrize("number", SETS)
def test_sound_answers_that_are_not_the_keys_pass(number):
    assert not list(unfair(number, "s123", slow=False))


@pytest.mark.parametrize("number", SETS)
def test_a_blank_copy_runs_and_passes_no_check(number):
    results = run(code_of(copy_of(number, solutions=False)))["work"].results
    assert set(results.values()) == {"not answered yet"}
    assert {(number, name) for name in results} == {key for key in SLIPS if key[0] == number}


@pytest.mark.parametrize(("number", "check"), SLIPS)
def test_a_usual_slip_fails_its_check_and_earns_a_hint(number, check, capsys):
    right, wrong, hint = SLIPS[number, check]
    cells = code_of(copy_of(number))
    assert sum(cell.count(right) for cell in cells) == 1
    work = run([cell.replace(right, wrong) for cell in cells], until=check)["work"]
    assert work.results[check] == "not yet"
    assert hint in " ".join(capsys.readouterr().out.split(f"Check {check}:")[1].split())


@pytest.mark.parametrize("number", SETS)
def test_no_solution_is_left_in_a_student_copy(number):
    key, blank = (
        "\n".join(c.source for c in copy_of(number, "s1", s).cells) for s in (True, False)
    )
    solutions = re.findall(r"BEGIN SOLUTION.*?\n(.*?)\n[^\n]*END SOLUTION", key, re.S)
    assert len(solutions) == SETS[number].read_text("utf-8").count("BEGIN SOLUTION") >= 10
    lines = {line.strip() for text in solutions for line in text.splitlines()}
    assert not [line for line in lines if len(line) > 20 and line in blank]
    assert "SOLUTION" not in blank and "```{" not in blank
    assert "hidden_cases" in key and "hidden_cases" not in blank and "HIDDEN" not in blank


def test_data_follow_the_id():
    def claims(student):
        return run(code_of(copy_of(1, student, False)), until="1")["claims"]

    assert np.array_equal(claims("Zoë"), claims(" Zoe\u0308 "))
    assert not np.array_equal(claims("s1"), claims("s2"))


@pytest.mark.parametrize(
    "text",
    [
        "# %%\n### BEGIN SOLUTION\nx = 1\n",
        '# %% tags=["check"]\n### BEGIN HIDDEN TESTS\nx = 1\n',
        "# %%\n### BEGIN HIDDEN TESTS\nx = 1\n### END HIDDEN TESTS\n",
        "# %%\n## BEGIN SOLUTION\nx = 1\n## END SOLUTION\n",
        "# %% [markdown]\n# ```{solution-start} a\n# ```\n\n# %%\nx = 1\n",
        "# %% [markdown]\n# ```{solution-start} a\n# ```\n# It is 1.\n",
    ],
)
def test_a_source_that_would_leak_is_refused(text):
    with pytest.raises(CommandError, match="markers"):
        handout(jupytext.reads(text, "py:percent"), "s1", solutions=False)


@pytest.mark.parametrize("answer", [1.0, [1, 2], "text", np.nan, 1j, lambda: 1])
def test_a_check_never_shows_the_answer(answer, capsys):
    work = ProblemSet("Set", "s1", checks=["a"])
    work.check("a", answer, 738.25)
    assert work.results == {"a": "not yet"} and "738" not in capsys.readouterr().out


def write(out, *options, student="s1"):
    return main(["coursework", "--student", student, "--out", str(out), *options])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_command_keeps_edited_work_and_fills_gaps(tmp_path):
    out = tmp_path / "my sets"
    assert write(out) == 0
    first, second, *rest = sorted(out.iterdir())
    assert len(rest) == 7
    nbformat.validate(nbformat.read(first, 4))
    first.write_text(first.read_text("utf-8").replace("YOUR CODE HERE", "mine"), "utf-8")
    before = contents(out)
    second.unlink()
    assert write(out) == 0 and contents(out) == before


@pytest.mark.parametrize(
    ("options", "student", "message"),
    [(["--solutions"], "s1", "the copy for student 's1'"), ([], "s2", "'s1'"), ([], " ", "empty")],
)
def test_the_command_mixes_no_copies(tmp_path, capsys, options, student, message):
    write(tmp_path)
    min(tmp_path.iterdir()).unlink()
    before = contents(tmp_path)
    assert write(tmp_path, *options, student=student) == 1
    assert message in capsys.readouterr().err and contents(tmp_path) == before


def test_a_foreign_file_stops_the_command(tmp_path):
    (tmp_path / "set6_capstone.ipynb").write_text(json.dumps([1]))
    assert write(tmp_path) == 1 and contents(tmp_path) == {"set6_capstone.ipynb": b"[1]"}


def test_a_sweep_gathers_each_run():
    numbers = sweep("coursework/set1_quantiles", [{"student": "s123"}]).set_index("name")
    key = run(code_of(copy_of(1)), until="1")
    assert numbers["value"]["sample quantile []"] == pytest.approx(
        np.sort(key["claims"])[190], 1e-3
    )
