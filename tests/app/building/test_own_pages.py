"""``run`` and ``sweep`` on a reader's own copy of a page, with an estimator of their own."""

import json
import shutil

import jupytext
import pandas as pd
import pytest
from pypdf import PdfReader

from heavytail_lib import __version__
from heavytail_lib.app._building import Executor, find_page
from heavytail_lib.app.cli import main
from heavytail_lib.app.sweeps import sweep
from heavytail_lib.study import page_path

COPY = """# %% [markdown]
# # My page
#
# It drew {glue:text}`count` samples.

# %% tags=["parameters"]
replications = 12  # Samples {min: 5}
seed = 8
estimators = ["mine.py:f"]  # Mine
size = 30
unused = {"a": 1}

# %%
import matplotlib.pyplot as plt, pandas as pd
from heavytail_lib.study import Page, mean_with_error, simulate
from beside import FACTOR

page = Page("practice/comparison", globals())
yours = page.newcomers([])
def draw(rng, count):
    return yours.estimate(rng.random((count, size)), [0.5])
found = yours.collect(simulate(draw, [{}], replications=replications, seed=seed, chunk_size=4))[()]
means = {name: [mean_with_error(values[:, 0])] for name, values in found.items()}
page.table(pd.DataFrame(means, index=[size]), "Means.", keys=["n", "estimator"])
page.figure(plt.subplots()[1].plot([0, 1], [FACTOR, 5])[0].figure, "A line.", alt="A line.")
page.glue("count", replications)
page.claim(False, "A claim that the edit has made false")

# %%
page.finish()
"""
MINE = """from beside import FACTOR
def f(x, level):
    return FACTOR * len(x) + 0 * level
def g(x, level):
    if x[0] < 0.5:
        raise ValueError("low")
    return level
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    work = tmp_path / "my work"
    work.mkdir()
    (work / "copy.py").write_text(COPY)  # the name of a module that Python itself needs
    (work / "mine.py").write_text(MINE)
    (work / "beside.py").write_text("FACTOR = 2\n")
    monkeypatch.chdir(tmp_path)
    return work


def test_a_copy_runs_exports_everything_and_says_what_it_replaces(folder, capsys):
    out = folder.parent / "_build/runs/copy"
    both = "[my work/mine.py:f, my work/mine.py:g]"
    assert main(["run", "my work/copy.py", "-p", "estimators", both]) == 0
    said = capsys.readouterr()
    assert "g failed on" in said.err and "Replaced" not in said.out
    results = pd.read_csv(out / "results.csv")
    assert results.query("estimator == 'f'")[["exhibit", "n", "value"]].values.tolist() == [
        ["means", 30, 60]
    ]
    assert list(results.query("exhibit == 'line'")["value"]) == [2, 5]
    assert pd.read_csv(out / "tables/means.csv")["f"].item() == 60
    assert r"\begin{tabular}" in (out / "tables/means.tex").read_text()
    assert len(PdfReader(out / "figures/line.pdf").pages) == 1
    assert "<svg" in (out / "figures/line.svg").read_text()
    run = json.loads((out / "run.json").read_text())
    assert (run["seed"], run["parameters"]["size"]) == (8, 30)
    assert (
        run["versions"]["heavytail"] == __version__ and str(folder / "beside.py") in run["sha256"]
    )
    html = (out / "copy.html").read_text()
    assert "your own copy" in html and "A claim that the edit has made false" in html
    assert 'href="tables/means.tex"' in html
    assert "heavytail_export" not in (out / "copy.ipynb").read_text()

    # The notebook that the run wrote can be run in its turn.
    shutil.copy(out / "copy.ipynb", folder)
    assert main(["run", "my work/copy.ipynb", "-p", "size", "40"]) == 0
    assert (
        "Replaced the earlier run in _build/runs/copy, which had size = 30"
        in capsys.readouterr().out
    )
    assert pd.read_csv(out / "tables/means.csv")["f"].item() == 80

    (out / "tables/means.tex").write_text("my edit")
    assert main(["run", "my work/copy.py"]) == 1
    assert "has been edited" in capsys.readouterr().err
    assert (out / "tables/means.tex").read_text() == "my edit"


def test_a_stopped_sweep_resumes_and_an_edit_runs_it_again(folder, capsys, monkeypatch):
    command = ["sweep", "my work/copy.py", "--over", "size", "10", "20", "--out", "s.csv"]
    execute, ran = Executor.execute, []

    def stop_once(self, page, notebook, values, **options):
        ran.append(values["size"])
        if ran == [10, 20]:
            raise KeyboardInterrupt
        return execute(self, page, notebook, values, **options)

    def means():
        rows = pd.read_csv("s.csv").query("exhibit == 'means'")
        return dict(zip(rows["size"], rows["value"], strict=True))

    monkeypatch.setattr(Executor, "execute", stop_once)
    assert main(command) == 130 and not (folder.parent / "s.csv").exists()
    assert main(command) == 0 and ran == [10, 20, 20] and means() == {10: 20, 20: 40}
    assert "[1/2] size = 10: kept from before\n[2/2] size = 20: " in capsys.readouterr().err

    frame = sweep("my work/copy.py", [{"size": 20}], cache="heavytail-cache", progress=False)
    assert list(frame)[:6] == ["run", "name", "value", "standard_error", "size", "exhibit"]
    assert list(frame["name"][:2]) == ["table 1, row 1, column 1", "count"]
    assert frame["name"].is_unique and len(ran) == 3 and not capsys.readouterr().err

    (folder / "beside.py").write_text("FACTOR = 100\n")
    assert main([*command[:4], *command[5:]]) == 0 and means() == {20: 2000}
    assert "Replacing the earlier sweep" in capsys.readouterr().out


@pytest.mark.parametrize(
    "words, message",
    [
        ("sweep my_work/copy.py --over size 1 x", "size must be a whole number"),
        ("sweep my_work/copy.py --over size", "has no values"),
        ("sweep my_work/copy.py --over size 1 -p size 2", "given twice"),
        ("sweep my_work/copy.py --over size 1 --out my_work/mine.py", "not written by heavytail"),
        ("sweep my_work/copy.py --over estimators nothing.py:f", "there is no file"),
        ("run nothing.ipynb", "there is no file"),
        ("run my_work/bad.ipynb", "cannot be read as a notebook"),
        ("reference my_work/copy.py", "not a page of this book"),
        ("list practice/comparisn", "did you mean 'practice/comparison'"),
    ],
)
def test_a_mistake_is_refused_before_any_run(folder, words, message, capsys, monkeypatch):
    (folder / "bad.ipynb").write_text("{")
    monkeypatch.delattr(Executor, "execute")
    assert main([word.replace("_", " ") for word in words.split()]) == 1
    assert message in capsys.readouterr().err and (folder / "mine.py").read_text() == MINE


def test_only_the_books_own_file_is_the_books_page(tmp_path):
    original, copy = page_path("survey/maxima"), tmp_path / "survey/maxima.py"
    assert find_page(original) == find_page("notebooks/survey/maxima.ipynb") == "survey/maxima"
    copy.parent.mkdir()
    jupytext.write(jupytext.reads(COPY, "py:percent"), copy)
    assert find_page(copy) == str(copy)


def test_list_shows_one_page(capsys):
    assert main(["list", "practice/comparison"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line for line in lines if not line.startswith(" ")] == ["practice/comparison"]
    assert "    estimators = []" in lines
