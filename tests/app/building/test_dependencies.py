"""An edit to the library makes stale the pages that can depend on it, and no others."""

import nbformat
import pytest

from heavytail_lib.app._building import dependencies
from heavytail_lib.app._building.notebook_pairs import read_page
from heavytail_lib.study._pages.book_sources import PACKAGE, page_names
from heavytail_lib.study._pages.parameters import parameters_of

RUN_COMMANDS = {"coursework/instructors", "practice/own_estimator"}


def used(code):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    return {path.stem for path in dependencies.modules_used(notebook)}


@pytest.mark.parametrize(
    "code",
    [
        "import heavytail_lib as ht\nht.hill",
        "import heavytail_lib.tails\nheavytail_lib.tails.hill",
        "from heavytail_lib import hill as h\nh",
        "def f():\n    from heavytail_lib import tails\n    return tails.weissman(1).real",
    ],
)
def test_a_name_leads_to_its_module_and_to_what_that_uses(code):
    found = used(code)
    assert {"_hill", "_order_statistics", "_checks"} <= found and not {"_gev", "cli"} & found


@pytest.mark.parametrize(
    "code",
    [
        "import heavytail_lib as ht\ngetattr(ht, name)",
        "from heavytail_lib import *",
        "from heavytail_lib import tails\nf(tails)",
        "%time f()",
        "import subprocess\nsubprocess.run(['heavytail', 'list'])",
    ],
)
def test_where_the_names_cannot_be_told_all_count(code):
    assert {"_hill", "_gev"} <= used(code)


def test_a_name_that_study_loads_lazily_is_followed():
    assert {"runner", "cluster"} <= used("from heavytail_lib.study import simulate\nsimulate")


@pytest.fixture(scope="module")
def pages():
    notebooks = {page: read_page(page) for page in page_names()}
    return notebooks, {page: dependencies.fingerprint(page, n) for page, n in notebooks.items()}


@pytest.fixture
def stale_after(pages, monkeypatch):
    def edit(name):
        read = type(PACKAGE).read_bytes
        monkeypatch.setattr(
            type(PACKAGE), "read_bytes", lambda p: b"# edited" if p == PACKAGE / name else read(p)
        )
        return {p for p, n in pages[0].items() if dependencies.fingerprint(p, n) != pages[1][p]}

    return edit


@pytest.mark.parametrize(
    "name, expected",
    [
        ("app/cli.py", RUN_COMMANDS),
        (
            "app/_reading/records.py",
            {*RUN_COMMANDS, *(p for p in page_names() if "file" in parameters_of(p))},
        ),
        ("app/_building/execution.py", set(page_names())),
        ("study/printed/sayah2010.csv", set(page_names())),
    ],
)
def test_an_edit_outside_the_estimators(stale_after, name, expected):
    assert stale_after(name) == expected


def test_an_edit_to_one_estimator(stale_after):
    stale = stale_after("tails/_heavy_tailed_mean.py")
    assert "heavy_tailed_mean/replication" in stale and len(stale) < len(page_names()) / 3


def test_an_edit_to_a_reference_run(stale_after):
    reference = PACKAGE.parent / "notebooks/survey/reference/maxima.paper.json"
    assert stale_after(reference) == {"survey/maxima"}
