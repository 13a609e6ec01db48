"""Which cells and passages of a page hold, for each way of leaving the book's settings."""

import pytest
from page_runs import notices, run_page, visible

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
