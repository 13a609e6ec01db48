"""Which cells and passages of a page hold, for each way of leaving the book's settings."""

import re

import pytest
from page_runs import notices, run_page, visible

from heavytail_lib.app._building.outside_links import labels_of, name_references

SCRIPT = """# %% [markdown]
# # A lesson

# %% tags=["parameters"]
seed = 1  # Root of the random streams
file = ""  # File
column = ""  # Column
tail = "upper"  # Tail {choices: [upper, lower]}
reading = ""  # Options
k = 2  # Top values {min: 1}

# %%
from heavytail_lib.app import page_data
from heavytail_lib.study import Page

page = Page("toy/lesson", globals(), paper="sayah2010")
data = page_data(page, [1, 2, 30], name="the fires", quantity="loss", unit="kroner")

# %% [markdown] tags=["book-data"]
# One fire stands out.

# %% tags=["book-data"]
print("The worst fire cost", data.values.max())

# %% [markdown] tags=["book-settings"]
# The draw is lucky.

# %%
page.claim(seed != 13, "The draw is lucky")

# %% [markdown] tags=["verdict"]
# The paper is right.

# %%
page.finding("here", "It is large", "reproduced", "By sight")

# %%
page.finish()
"""


@pytest.fixture(autouse=True)
def script(tmp_path, monkeypatch):
    (path := tmp_path / "notebooks/toy/lesson.py").parent.mkdir(parents=True)
    path.write_text(SCRIPT)
    (tmp_path / "x.csv").write_text("loss\n4\n9\n5\n")
    monkeypatch.setenv("HEAVYTAIL_SOURCES", str(tmp_path))
    monkeypatch.setenv("HEAVYTAIL_REWRITE", "1")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "given, books_data",
    [
        ({}, True),
        ({"k": 1}, True),
        ({"seed": 2}, True),
        ({"tail": "lower"}, False),
        ({"file": "x.csv"}, False),
        ({"file": "x.csv", "tail": "lower"}, False),
    ],
    ids=str,
)
def test_the_books_data_are_spoken_of_only_while_they_are_analysed(given, books_data):
    text = visible(run_page("toy/lesson", **given))
    assert ("One fire stands out" in text) == books_data
    assert ("The worst fire cost" in text) == books_data
    assert ("data is left out" in text) != books_data


@pytest.mark.parametrize(
    "given, false, marked",
    [({"seed": 2}, False, False), ({"seed": 13}, True, True), ({"k": 1}, False, True)],
    ids=str,
)
def test_a_reading_is_marked_once_a_choice_is_changed_or_a_claim_fails(given, false, marked):
    notebook = run_page("toy/lesson", **given)
    text = visible(notebook)
    assert bool(notices(notebook, "false")) == false
    assert "The draw is lucky." in text
    assert ("ht-marked\n\nThe draw is lucky." in text) == marked


@pytest.mark.parametrize(
    "given, stands", [({}, True), ({"seed": 2}, True), ({"k": 1}, False)], ids=str
)
def test_a_verdict_in_prose_stands_only_on_the_papers_design(given, stands):
    assert ("The paper is right" in visible(run_page("toy/lesson", **given))) == stands


CLAIMS = """# %% [markdown]
# First the fit. The two *fits*
# agree to $0.5 . x$ digits. Then the rest.
#
# The tail is long. See {numref}`toy-top`, and {numref}`toy-all`.

# %%
import matplotlib.pyplot as plt
import heavytail_lib as ht

page.figure(plt.figure(), "All. It's flat, and wide. So.", alt="An empty sheet", name="toy-all")
page.claim(seed != 7, "They agree", says="agree to")
page.claim(seed != 7, "It is flat", says="It's flat")
page.claim(seed != 7, "It is wide", says="and wide")
page.claim(seed != 7, "Nothing says this", says="lost words")

# %%
page.claim(not data.own or ht.hill([5, 5, 5, 1], k) > 0, "It is long", says="tail is long")
page.figure(plt.figure(), "The top.", alt="An empty sheet", name="toy-top")

"""


@pytest.fixture
def with_claims(tmp_path):
    last = "# %%\npage.finish()"
    (tmp_path / "notebooks/toy/lesson.py").write_text(SCRIPT.replace(last, CLAIMS + last))


def words(notebook):
    return " ".join(re.sub(r"</?(u|strong)\b[^>]*>", "", visible(notebook)).split())


def test_a_false_claim_marks_its_sentence_and_no_other(with_claims):
    assert "this run.]" not in words(run_page("toy/lesson", seed=2))
    notebook = run_page("toy/lesson", seed=7)
    text = words(notebook)
    assert (
        "First the fit. The two *fits* agree to $0.5 . x$ digits. [Not true of this run.] T" in text
    )
    assert "All. It&#x27;s flat, and wide. [Not true of this run.] So." in text
    assert text.count("this run.]") == 2
    assert [notice["lines"] for notice in notices(notebook, "false")] == [["Nothing says this."]]


def test_a_refused_step_leaves_its_sentence_unchecked_and_its_figure_named_in_words(with_claims):
    notebook = run_page("toy/lesson", file="x.csv")
    assert "The tail is long. [Not checked in this run.] See" in words(notebook)
    prose = name_references(words(notebook), "toy/lesson", labels_of(notebook))
    assert "See a figure or table that this run leaves out, and {numref}`toy-all`." in prose


@pytest.mark.parametrize("given, theirs", [({}, False), ({"k": 1}, True)], ids=str)
def test_only_a_reader_who_chose_k_is_told_to_change_it(with_claims, given, theirs):
    (notice,) = notices(run_page("toy/lesson", file="x.csv", **given), "refused")
    assert "are all tied" in notice["lines"][0]
    assert ("take a larger k" in notice["lines"][0]) == theirs
    assert ("The page chose" in notice["lines"][0]) != theirs
