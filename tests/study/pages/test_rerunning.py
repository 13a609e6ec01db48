"""Running a page again: the command that it shows, and the check of a run with fewer cells."""

import shlex
from types import SimpleNamespace

import pytest

from heavytail_lib.study import Page
from heavytail_lib.study._pages import reference_runs, shell_words
from heavytail_lib.study._pages.book_sources import page_names, page_path
from heavytail_lib.study._pages.parameters import Parameter, parameters_of
from heavytail_lib.study._pages.shell_words import shell_word


@pytest.mark.parametrize(
    "value",
    [
        5,
        -0.5,
        True,
        "",
        "my claims.csv",
        r"C:\my data\x.csv",
        [80],
        [0.9, 1e-5],
        ["a, b", "it's", "no"],
    ],
)
def test_a_value_is_quoted_for_every_shell_and_reads_back(value):
    word = shell_word(value)
    # cmd.exe knows only a pair of double quotes, and would pass any other on.
    (in_bash,), in_cmd = shlex.split(word), word.replace('"', "")
    assert in_bash == in_cmd
    assert Parameter("p", value, "", {}).convert(in_cmd) == value


@pytest.mark.parametrize("text", ["$HOME", 'say "a"', "a`b", "folder\\", "100%!"])
def test_text_that_a_shell_would_act_on_stays_text(text, monkeypatch):
    monkeypatch.setattr(shell_words, "os", SimpleNamespace(name="posix"))
    assert shell_word(text) == shlex.quote(text)


def test_a_run_of_fewer_cells_is_held_to_those_that_it_shares(monkeypatch):
    name = "practice/comparison"

    def run(sizes, factor):
        page = Page(name, {"sample_sizes": sizes})
        for n in sizes:
            page.record(f"n = {n}", [factor / n], per_cell=True)
        page.glue("a summary", float(sum(sizes)))
        return page._ledger.record()

    monkeypatch.setattr(reference_runs, "load_reference", lambda *_: run([100, 500], 1))
    assert reference_runs.check(run([100], 1)) == ([], "1 numbers equal the reference run")
    assert "n = 100" in reference_runs.check(run([100], 2))[0][0]
    assert "nothing was compared" in reference_runs.check(run([70], 1))[1]


def record(seed=2010, shift=0.0, verdict="reproduced"):
    page = Page("champernowne_quantiles/replication", {"seed": seed}, paper="sayah2010")
    page.record("means", [1 + shift] * 5, ".3f", 0.01)
    page.finding("here", "a claim", verdict, "a count")
    return page._ledger.record()


@pytest.mark.parametrize(
    "changes, passes",
    [
        ({}, True),
        ({"shift": 0.002}, False),
        ({"verdict": "differs"}, False),
        ({"seed": 1, "shift": 0.07}, True),  # five combined standard errors
        ({"seed": 1, "shift": 0.1}, False),  # seven
    ],
)
def test_the_reference_check_draws_its_lines_where_the_manual_says(monkeypatch, changes, passes):
    monkeypatch.setattr(reference_runs, "load_reference", lambda *_: record())
    assert (not reference_runs.check(record(**changes))[0]) == passes


@pytest.mark.parametrize("page", page_names())
def test_a_page_whose_cells_can_be_picked_checks_them_one_by_one(page):
    picks = any(p.is_list and p.rules.get("selects", True) for p in parameters_of(page).values())
    source = page_path(page).read_text("utf-8")
    assert not picks or "page.compare(" in source or "per_cell=True" in source
