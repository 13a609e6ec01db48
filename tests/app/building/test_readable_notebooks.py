"""The notebook that ``run`` writes and that a page offers: saved from disk, and in JupyterLab."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from browser import BROWSERS, cannot_run

from heavytail_lib.app._building.outside_links import unlink
from heavytail_lib.app.cli import main
from heavytail_lib.study._pages.book_sources import root

SCRIPT = r"""# %% [markdown]
# # A lesson
#
# {cite:t}`hill1975` would find {glue:text}`index` here, by {eq}`toy-mean`; see {numref}`toy-plot`.
# It costs \$5 or \$6, a*b, and [another page](other) has {prf:ref}`toy-far`.
#
# $$\bar x = \frac1n \sum_i x_i$$ (toy-mean)
#
# ```{prf:theorem} Of means
# :label: toy-theorem
#
# 1. The mean of $|x_i|$ is positive.
#
# $$
# a_1 = b_1 \\
# $$
# ```
#
# | Sign | Meaning |
# |---|---|
# | $\gamma$ | The index |

# %% tags=["parameters", "hide-input"]
k = 10  # Top values {min: 1}
file = ""  # Data

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page

page = Page("toy/lesson", globals())
data = page_data(page, 2.0 ** np.arange(50), name="powers", quantity="x", unit="")
fig, ax = plt.subplots(figsize=(2, 1))
page.figure(fig, r"A plot of $\sqrt x$.", alt="Empty axes alone", name="toy-plot")

# %%
index = ht.hill(data.values, k)
print(f"Hill gives {index:.3f}")

# %% tags=["remove-cell"]
page.glue("index", index, ".3f")
page.claim(index < 5, "The index is under 5")

# %% [markdown]
# ```{exercise} Doubling
# :label: toy-double
# Use {prf:ref}`toy-theorem`.
# ```
#
# ```{solution-start} toy-double
# :class: dropdown
# ```
# The secret is two.

# %%
print("secret", 1 + 1)

# %% [markdown]
# ```{solution-end}
# ```
#
# The end.

# %% tags=["remove-input"]
page.finish()
"""
OTHER = "# %% [markdown]\n# # Far away\n#\n# ```{prf:lemma} Of ends\n# :label: toy-far\n# ```\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The folder of one run at the book's settings. Its reference run is also its only run."""
    top = tmp_path_factory.mktemp("readable")
    shutil.copytree(root() / "book/_static", top / "book/_static")
    for name in ("book/references.bib", "_config.yml", "_toc.yml"):
        shutil.copy(root() / name, top / name)
    (top / "notebooks/toy").mkdir(parents=True)
    (top / "notebooks/toy/lesson.py").write_text(SCRIPT)
    (top / "notebooks/toy/other.py").write_text(OTHER)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEAVYTAIL_SOURCES", str(top))
        assert main(["reference", "toy/lesson", "--out", str(top / "out"), "--jobs", "1"]) == 0
        yield top / "out/runs/toy/lesson"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        cannot_run("the browser tests need Chromium or Chrome on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        started = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        context = started.new_context(viewport={"width": 1100, "height": 2400})
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
        yield context
        started.close()


@pytest.fixture
def lab(folder, tmp_path, request):
    """The address of a JupyterLab with no settings, and MyST's extension only on request."""
    pytest.importorskip("jupyterlab")
    (tmp_path / "labconfig").mkdir()
    plain = {"disabledExtensions": {"jupyterlab-myst": not hasattr(request, "param")}}
    (tmp_path / "labconfig/page_config.json").write_text(json.dumps(plain))
    homes = "JUPYTER_CONFIG_DIR JUPYTER_DATA_DIR JUPYTER_RUNTIME_DIR IPYTHONDIR".split()  # noqa: SIM905
    token, log = secrets.token_hex(), tmp_path / "log"
    settings = dict.fromkeys(homes, str(tmp_path)) | {"JUPYTER_TOKEN": token}
    options = (
        "--no-browser --allow-root --ip=127.0.0.1 --port=0 --LabApp.extension_manager=readonly "
        "--LabApp.news_url=None --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    shutil.copy(folder / "lesson.ipynb", tmp_path)
    command = [sys.executable, "-m", "jupyterlab", *options.split()]
    with (
        log.open("w") as stream,
        subprocess.Popen(command, cwd=tmp_path, env=os.environ | settings, stderr=stream) as server,
    ):
        try:
            while not (found := re.search(r"http://127\.0\.0\.1:[1-9]\d*/lab", log.read_text())):
                assert server.poll() is None, log.read_text()
                time.sleep(0.2)
            yield f"{found[0]}/tree/lesson.ipynb?token={token}"
        finally:
            server.terminate()


def test_the_prose_is_the_pages_own(folder):
    cells = nbformat.read(folder / "lesson.ipynb", 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    # The log excesses of ten powers of two average 5.5 steps.
    assert "Hill [1975] would find 3.812 here, by (1); see Figure 1." in prose
    assert "another page has the lemma “Of ends” in *Far away*" in prose
    assert r"\sum_i x_i \tag{1}\end{equation*}$$" in prose and "Use Theorem 1." in prose
    assert "A simple general approach" in prose
    assert 'href="#other"' not in (folder / "lesson.html").read_text("utf-8")


def test_a_downloaded_notebook_that_is_run_again_keeps_its_formulas(folder, tmp_path):
    def formulas(path):
        cells = nbformat.read(path, 4).cells
        return [tex for cell in cells for tex in re.findall(r"\$\$(.*?)\$\$", cell.source)]

    mine = shutil.copy(folder / "lesson.ipynb", tmp_path / "mine.ipynb")
    assert main(["run", str(mine), "--out", str(tmp_path), "--jobs", "1"]) == 0
    assert len(formulas(mine)) == 2
    assert formulas(tmp_path / "runs/mine/mine.ipynb") == formulas(mine)


def test_only_links_that_lead_nowhere_become_text():
    kept = '<p id="x"><a href="#x">a</a> <a href="https://doi.org/1">b</a>'
    lost = ' <a class="r" href="#../y"><b>c</b></a> <a href="../z.html">d</a>'
    assert unlink(kept + lost) == kept + " <b>c</b> d"


def test_the_link_saves_the_notebook_from_a_page_on_disk(folder, browser):
    with browser.new_page() as page:
        page.goto((folder / "lesson.html").as_uri())
        with page.expect_download() as saving:
            page.get_by_text("Download this notebook").click()
        assert saving.value.suggested_filename == "lesson.ipynb"
        assert saving.value.path().read_bytes() == (folder / "lesson.ipynb").read_bytes()


def test_it_reads_in_plain_jupyterlab_and_runs_after_an_edit(lab, browser):
    from playwright.sync_api import expect

    expect.set_options(timeout=120_000)
    with browser.new_page() as page:
        page.set_default_timeout(120_000)
        page.goto(lab)
        notebook = page.locator(".jp-Notebook").first
        expect(notebook.locator("figcaption mjx-container")).to_be_visible()
        expect(notebook.locator("blockquote mjx-container")).to_have_count(2)
        expect(notebook.locator("td mjx-container").first).to_be_visible()
        expect(notebook.get_by_alt_text("Empty axes alone")).to_be_visible()
        expect(notebook.locator("p", has_text="The end.")).to_be_in_viewport()
        seen = notebook.inner_text()
        assert "would find 3.812" in seen and "It costs $5 or $6, a*b" in seen
        assert "Theorem 1 (Of means)" in seen and "Figure 1." in seen and "The end." in seen
        assert not re.search(r"\{(glue|cite|prf|eq)|```|\\frac|import numpy|secret (is|2)", seen)
        assert not notebook.locator("mjx-merror, .myst").count()

        notebook.locator(".cm-line", has_text="index = ht.hill").click()
        page.keyboard.press("End")
        page.keyboard.type(" * 2")
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        expect(notebook).to_contain_text("as is to be expected after an edit")
        seen = notebook.inner_text()
        assert "Hill gives 7.625" in seen and "Figure 1. A plot of" in seen
        assert not re.search(r"Error|check\(s\) failed|heavytail reference|renderer", seen)


@pytest.mark.parametrize("lab", ["with MyST"], indirect=True)
def test_an_equation_has_one_number_under_the_myst_extension(lab, browser):
    with browser.new_page() as page:
        page.set_default_timeout(120_000)
        page.goto(lab)
        first = page.locator(".jp-Notebook .myst").first
        first.locator(".katex-display").nth(1).wait_for()
        page.add_style_tag(content=".katex-mathml { display: none }")  # the same, to be read aloud
        seen = first.inner_text()
        assert re.findall(r"\(\d\)", seen.replace("by (1)", "")) == ["(1)"]
        assert "It costs $5 or $6" in seen
        page.locator("figcaption mjx-container").wait_for()
