"""A page away from the book's settings: the reader's data and laws, and prose that stays true."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from page_runs import notices, run_page, visible
from scipy import stats

from heavytail_lib.app import PageData
from heavytail_lib.app._building.dependencies import fingerprint
from heavytail_lib.app._building.execution import record_of
from heavytail_lib.app._building.notebook_pairs import read_page
from heavytail_lib.app._building.outside_links import name_references
from heavytail_lib.app._errors import CommandError
from heavytail_lib.study import laws
from heavytail_lib.study._law_text import parse_law
from heavytail_lib.study._pages.figure_style import write_out_ticks
from heavytail_lib.study._pages.parameters import resolve
from heavytail_lib.study._pages.reference_runs import dumps, reference_path

PAGE = "toy/lesson"
SCRIPT = """# %% [markdown]
# # A lesson
#
# We study {glue:text}`data`.

# %% tags=["parameters"]
replications = 200  # Samples {min: 2}
file = ""  # File
column = ""  # Column
tail = "upper"  # Tail {choices: [upper, lower]}
reading = ""  # Options
k = None  # Top values {whole: true, min: 1}
distributions = ["bell"]  # Laws

# %%
import numpy as np
import pandas as pd
import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, laws

page = Page("toy/lesson", globals(), paper="sayah2010")
data = page_data(page, np.arange(1, 101), name="the fires", quantity="loss", unit="kroner")
x, index = data.values, "stale"

# %% tags=["remove-cell"]
page.glue("largest", x.max())
index = ht.hill(x, data.count(10, k))
page.glue("index", index)

# %%
print("the index is", index)

# %%
print("the laws are", *page.laws({"bell": laws.normal()}, needs=["positive values"]))

# %% [markdown]
# The index is {glue:text}`index`.
#
# The largest is {glue:text}`largest` {glue:text}`unit`.

# %% [markdown] tags=["book-data"]
# ## Fires
#
# Fires are rare.
#
# ```{exercise} Count
#
# Count them.
# ```

# %% tags=["book-data"]
page.claim(x.size == 100, "There are 100 fires")

# %% [markdown] tags=["book-settings"]
# The index is small.

# %% tags=["remove-cell"]
page.claim(index < 0.1, "The index is small")

# %%
page.finding("here", "It is small", "reproduced", "By sight")
page.table(pd.DataFrame({"mean": [x.mean()]}), data.label("Mean"), lesson="It is middling.")

# %%
page.finish()
"""


@pytest.fixture(autouse=True)
def script(tmp_path, monkeypatch):
    (path := tmp_path / "notebooks/toy/lesson.py").parent.mkdir(parents=True)
    path.write_text(SCRIPT)
    monkeypatch.setenv("HEAVYTAIL_SOURCES", str(tmp_path))
    monkeypatch.setenv("HEAVYTAIL_REWRITE", "1")
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"$a$": -np.arange(1.0, 201), "b": 1.1 ** np.arange(200)}).to_csv(
        "x.csv", index=False
    )
    return path


def test_at_the_books_settings_nothing_is_marked():
    notebook = run_page(PAGE)
    text = visible(notebook)
    assert not notices(notebook) and "left out" not in text and "ht-marked" not in text
    assert "Fires are rare" in text and "Mean (kroner) It is middling." in text
    assert record_of(notebook)["findings"][0]["verdict"] == "reproduced"


def test_a_readers_file_changes_the_numbers_the_labels_and_the_prose():
    notebook = run_page(PAGE, file="x.csv", column="b")
    text = visible(notebook)
    assert notices_lines(notebook, "banner")[:2] == ["file is x.csv.", 'column is "b".']
    # Twenty values in a geometric row have log excesses that average 10.5 steps.
    assert f"the index is {10.5 * np.log(1.1)}"[:20] in text
    assert "Read 200 values" in text and "Mean (b)<" in text and "`largest`." in text
    assert "Fires are rare" not in text and "## Fires" in text and "Count them." in text
    assert notices_lines(notebook, "false") == ["The index is small."]
    assert "ht-marked\n\nThe index is small." in text


def notices_lines(notebook, kind):
    return [line for notice in notices(notebook, kind) for line in notice["lines"]]


def test_a_refusal_is_a_sentence_and_no_stale_value_outlives_it():
    notebook = run_page(PAGE, file="x.csv", column="1")
    text, (refusal,) = visible(notebook), notices(notebook, "refused")
    assert refusal["foreseen"] and "positive" in refusal["lines"][0] and refusal["lines"][0] in text
    assert "stale" not in text and "`index`" not in text and "`largest`" in text
    assert "Mean (&#36;a&#36;)" in text and "About this run" in text
    assert not notices(run_page(PAGE, file="x.csv", column="1", tail="lower"), "refused")


def test_a_choice_keeps_its_share_of_the_data():
    def data(values, own=True):
        return PageData(values, own, "", ("x",), "m", np.arange(1.0, 1001))

    mine, few = data(np.arange(2000) / 7), data(np.repeat(np.arange(12.0), 5))
    assert (mine.values > mine.threshold(900)).sum() == mine.count(100) == 200
    assert (mine.threshold(900, 0.0), mine.count(100, 7)) == (0, 7)
    assert (few.count(100), few.count(3), (few.values > few.threshold(900)).sum()) == (20, 15, 20)
    assert data(np.arange(1.0, 1001), own=False).threshold(900) == 900
    assert (mine.label(), mine.label("excess")) == ("x (m)", "excess (m)")


@pytest.mark.parametrize("fault, error", [("1 / 0", ZeroDivisionError), ("typo", NameError)])
def test_a_fault_of_the_page_is_not_taken_for_a_refusal(script, fault, error):
    script.write_text(SCRIPT.replace('print("the index is", index)', fault))
    with pytest.raises(error):
        run_page(PAGE, k=5)


def test_at_the_books_settings_a_refusal_fails_the_page(script):
    script.write_text(SCRIPT.replace("ht.hill(x", "ht.hill(-x"))
    with pytest.raises(ValueError, match="positive"):
        run_page(PAGE)


@pytest.mark.parametrize(
    "given, message",
    [
        ({"file": "y.csv"}, "there is no file"),
        ({"file": "x.csv"}, "-p column"),
        ({"column": "b"}, "-p file"),
        ({"file": "x.csv", "column": "b", "reading": "colour=red"}, "the options are"),
        ({"file": "x.csv", "column": "b", "reading": "--totals some"}, "totals must be"),
    ],
)
def test_a_file_that_cannot_be_read_stops_the_run(given, message):
    with pytest.raises(CommandError, match=message):
        run_page(PAGE, **given)


@pytest.mark.parametrize("given", [{"k": 5}, {"replications": 20}, {"distributions": "pareto(1)"}])
def test_no_verdict_is_passed_off_the_design(given):
    notebook = run_page(PAGE, **given)
    record = record_of(notebook)
    assert not record["findings"] and record["remarks"]
    assert "no verdict" in notices_lines(notebook, "banner")[-1]


def test_a_law_that_the_study_cannot_take_is_left_out():
    notebook = run_page(PAGE, distributions="[student(3), burr(0.5, -1), bell]")
    assert "the laws are burr(0.5, -1) bell" in visible(notebook)
    assert "student(3) is left out" in notices_lines(notebook, "refused")[0]


def test_the_cache_sees_a_change_in_the_file(tmp_path):
    before = fingerprint(PAGE, read_page(PAGE), {"file": "x.csv"})
    assert fingerprint(PAGE, read_page(PAGE), {"file": "x.csv"}) == before
    (tmp_path / "x.csv").write_text("1\n2\n")
    assert fingerprint(PAGE, read_page(PAGE), {"file": "x.csv"}) != before


def test_a_reference_run_outlives_a_new_parameter_but_not_a_new_default(script, monkeypatch):
    reference_path(PAGE, "paper").parent.mkdir()
    reference_path(PAGE, "paper").write_text(dumps(record_of(run_page(PAGE))))
    monkeypatch.delenv("HEAVYTAIL_REWRITE")
    script.write_text(SCRIPT.replace('file = ""', 'level = 0.9  # Level\nfile = ""'))
    assert "3 numbers equal the reference run" in visible(run_page(PAGE))
    script.write_text(SCRIPT.replace("= 200", "= 300"))
    with pytest.raises(AssertionError, match="default parameters have changed"):
        run_page(PAGE)


@pytest.mark.parametrize(
    "text, twin, index",
    [
        ("burr(1/2, rho=-1)", stats.burr12(2, 1).ppf, 0.5),
        ("normal", stats.norm.ppf, 0),
        ("mixture(0.5, pareto(1), second=scipy.pareto(1))", laws.pareto(1).quantile, 1),
        ("scipy.genpareto(0.3, scale=2)", laws.lomax(0.3, 2 / 0.3).quantile, 0.3),
        ("scipy.genpareto(-0.25)", lambda p: 4 - 4 * (1 - p) ** 0.25, -0.25),
        ("scipy.stats.t(4)", laws.student(4).quantile, 0.25),
        ("scipy.cauchy", laws.student(1).quantile, 1),
        ("scipy.lognorm(3)", laws.lognormal(3).quantile, 0),
        ("scipy.weibull_min(0.2)", laws.weibull(0.2).quantile, 0),
        ("scipy.gumbel_r", lambda p: -np.log(-np.log(p)), 0),
        ("scipy.beta(2, 3)", laws.beta(2, 3).quantile, -1 / 3),
        ("scipy.uniform", laws.uniform().quantile, -1),
    ],
)
def test_a_law_is_read_from_text(text, twin, index):
    law = parse_law(text)
    assert law.quantile(0.9) == pytest.approx(twin(0.9))
    assert law.tail_index == pytest.approx(index, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "open('made', 'w')",
        "burr(open('made', 'w'), -1)",
        "scipy.norm(0, 1).rvs()",
        "scipy.poisson(3)",
        "scipy.describe(1)",
        "scipy.t(-1)",
        "scipy.t",
        "from_scipy(1, 1)",
        "pareto(9**9**9)",
        "pareto(1/0)",
        "pareto(1e999)",
        "burr(0.5",
        "burr(0.5, 1)",
        "mixture(0.5, 1, 2)",
        "bel",
    ],
)
def test_what_is_not_a_law_is_refused_and_never_run(text, tmp_path):
    with pytest.raises(ValueError, match="is not a law.*also knows bell"):
        resolve(PAGE, {"distributions": [text]})
    assert not (tmp_path / "made").exists()


def test_the_labels_of_a_short_log_axis_do_not_collide():
    fig = Figure(figsize=(3, 2))
    ax = fig.subplots()
    ax.semilogx([20, 450], [0, 1])
    write_out_ticks(fig)
    fig.draw_without_rendering()
    low, high = ax.get_xlim()
    shown = [t for t in ax.get_xticklabels(which="both") if low <= t.get_position()[0] <= high]
    assert {t.get_text() for t in shown} == {"", "20", "50", "100", "200", "500"}


def test_a_reference_to_another_page_starts_a_sentence_with_a_capital(monkeypatch):
    monkeypatch.delenv("HEAVYTAIL_SOURCES", raising=False)
    role = "{prf:ref}`survey-fisher-tippett`"
    text = name_references(f"*Sketch.* {role} says so. Use {role}.", "survey/thresholds", ())
    assert name_references("A {term}`level`.", "survey/thresholds", ()) == "A level."
    assert "*Sketch.* The theorem" in text and "Use the theorem" in text
