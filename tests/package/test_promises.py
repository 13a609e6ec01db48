"""Programs written for a release still run, and what its users stored still opens.

Each folder of ``released`` was written by its release, and is never regenerated.
"""

import importlib
import json
import shutil
import warnings
import zipfile
from pathlib import Path

import matplotlib
import nbformat
import numpy as np
import pytest
from handout_runs import run_handout
from public_api import arguments, callables, flags, members

from heavytail_lib.app._errors import CommandError
from heavytail_lib.app._publishing import is_sealed, publish, refuse_foreign
from heavytail_lib.app.cli import main
from heavytail_lib.study._pages import reference_runs
from heavytail_lib.study._pages.parameters import resolve
from heavytail_lib.study._pages.records import replication_csv
from heavytail_lib.study.coursework import ProblemSet

OLD = Path(__file__).parents[1] / "released/d0740bc"
STUDENT = "Zoë 17"


def stored(name):
    return json.loads((OLD / name).read_bytes())


@pytest.fixture(params=sorted(OLD.parent.glob("*/interface.json")), ids=lambda p: p.parent.name)
def released(request):
    return json.loads(request.param.read_bytes())


def test_no_public_name_has_gone(released):
    for module, names in released["names"].items():
        now = importlib.import_module(module)
        assert [n for n in names.split() if n not in now.__all__ or not hasattr(now, n)] == []
    public = callables()
    for name, then in released["members"].items():
        assert set(then.split()) <= set(members(public[name])), name


def breaks(then, now):
    """Return the arguments by which a call that fitted one signature may not fit another."""
    bare = [word.strip("*=") for word in now]
    for position, word in enumerate(then):
        if (name := word.strip("*=")) not in bare:
            yield f"{name} has gone"
            continue
        new = now[bare.index(name)]
        if word[0] != "*" and (new[0] == "*" or bare.index(name) != position):
            yield f"{name} has moved"
        if word[-1] == "=" and new[-1] != "=":
            yield f"{name} has lost its default"
    known = {word.strip("*=") for word in then}
    yield from (f"{w} is required" for w in now if w[-1] != "=" and w.strip("*") not in known)


def test_every_old_call_still_fits(released):
    public = callables()
    found = {
        n: list(breaks(a.split(), arguments(public[n]))) for n, a in released["arguments"].items()
    }
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.parametrize("now", ["x *b=", "a= x *b=", "x *a= *b=", "x a *b=", "x a= *b= *c"])
def test_a_break_is_noticed(now):
    then = ["x", "a=", "*b="]
    assert list(breaks(then, now.split())) and not list(breaks(then, ["x", "a=", "b=", "*c="]))


def test_no_command_or_flag_has_gone(released):
    now = flags()
    for command, words in released["flags"].items():
        assert set(words.split()) <= set(now[command]), command


def test_every_page_takes_its_old_parameters_at_their_old_values(released):
    for page, texts in released["pages"].items():
        values = {name: json.loads(text) for name, text in texts.items()}
        assert resolve(page, values).items() >= values.items(), page


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """The released keys of one student, and today's."""
    matplotlib.use("agg")
    old, new = tmp_path_factory.mktemp("old"), tmp_path_factory.mktemp("new")
    with zipfile.ZipFile(OLD / "keys.zip") as archive:
        archive.extractall(old)
    assert main(["coursework", "--student", STUDENT, "--solutions", "--out", str(new)]) == 0
    return old, new


@pytest.mark.parametrize("name, data", stored("student_data.json").items())
def test_an_old_handout_passes_its_checks_and_an_id_keeps_its_data(keys, name, data):
    old, new = (nbformat.read(folder / f"{name}.ipynb", 4) for folder in keys)
    with warnings.catch_warnings(action="ignore"):
        space, old_data = run_handout(old)
        new_data = run_handout(new, data_only=True)[1]
    (problems,) = (value for value in space.values() if isinstance(value, ProblemSet))
    assert set(problems.results.values()) == {"right"}
    assert data
    for variable, expected in data.items():
        assert old_data[variable] == pytest.approx(expected) == new_data[variable]


def test_the_command_knows_old_handouts_and_keeps_them(keys, capsys):
    before = {path: path.read_bytes() for path in keys[0].iterdir()}
    assert main(["coursework", "--student", STUDENT, "--solutions", "--out", str(keys[0])]) == 0
    assert capsys.readouterr().out.count("Kept") == 6
    assert main(["coursework", "--student", "another", "--out", str(keys[0])]) == 1
    assert all(path.read_bytes() == content for path, content in before.items())


def test_an_old_output_folder_is_updated_unless_it_was_edited(tmp_path):
    out, edited = (shutil.copytree(OLD / "output", tmp_path / name) for name in "ab")
    files = {"html/index.html": b"new", "replication.csv": b"new"}
    refuse_foreign(out, list(files))
    publish(out, files)
    assert [p.read_bytes() for p in (out / "html").iterdir()] == [b"new"]
    (edited / "replication.csv").write_text("my notes")
    with pytest.raises(CommandError, match="edited"):
        publish(edited, files)
    assert is_sealed((OLD / "report.html").read_bytes())


def test_an_old_reference_run_still_checks_a_page_and_fills_the_table(monkeypatch):
    old, moved = stored("reference.json"), stored("reference.json")
    monkeypatch.setattr(reference_runs, "reference_path", lambda *_: OLD / "reference.json")
    monkeypatch.setattr(reference_runs, "profile_of", lambda *_: "paper")
    assert reference_runs.check(old) == ([], "4 numbers equal the reference run")
    moved["cells"][0]["ours"] *= 2
    assert len(reference_runs.check(moved)[0]) == 1
    then, now = (OLD / "output/replication.csv").read_text(), replication_csv([old])
    for old_row, new_row in zip(then.splitlines(), now.splitlines(), strict=True):
        assert new_row.startswith(old_row)


def holds(now, then):
    """Say whether JSON has all the fields that it had, with the same values."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == pytest.approx(then) if isinstance(then, float) else now == then


def test_the_json_of_estimate_keeps_its_fields(tmp_path, capsys):
    np.savetxt(
        tmp_path / "x.csv", ((np.arange(500) + 0.5) / 500) ** -0.5, header="loss", comments=""
    )
    options = ["--json", "--level", "0.99", "--method", "weissman", "--k", "50"]
    assert main(["estimate", str(tmp_path / "x.csv"), *options]) == 0
    now, then = json.loads(capsys.readouterr().out), stored("estimate.json")
    assert isinstance(now["warnings"], list)  # their words are for people, and may change
    assert holds(now | {"warnings": []}, then | {"warnings": []})
