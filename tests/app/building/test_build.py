"""The commands, on a two-page book that builds in seconds."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time

import nbformat
import pandas as pd
import psutil
import pytest
from processes import interrupted_by, survivors

from heavytail_lib.app._building import whole_book
from heavytail_lib.app._building.dependencies import fingerprint
from heavytail_lib.app._building.notebook_pairs import read_page
from heavytail_lib.app._building.page_cache import StoredPage
from heavytail_lib.app._errors import CommandError
from heavytail_lib.app._publishing import publish, read_tree
from heavytail_lib.app.cli import main
from heavytail_lib.study._pages.book_sources import root

COMMAND = [sys.executable, "-m", "heavytail_lib.app"]
PUBLISH = root() / ".ci/publish-notebooks"
SCRIPT = """# %% [markdown]
# # A page
#
# The mean is {{glue:text}}`mean`.

# %% tags=["parameters"]
replications = 200  # Samples {{min: 2}}
seed = 1  # Seed

# %%
import pandas as pd
import heavytail_lib as ht
from heavytail_lib.study import Page, laws, mean_with_error, simulate

page = Page("toy/{name}", globals(), paper="sayah2010")
def draw(rng, size):
    return {{"q": ht.champernowne_quantile(laws.burr12(3, 2).sample(rng, (size, 200)), 0.5)}}
results = simulate(draw, [{{}}], replications=replications, seed=seed)
value, error = mean_with_error(results[()]["q"])
keys = dict(distribution="burr", n=200, level=0.5, estimator="TKQE", statistic="mean")
page.compare(pd.DataFrame([keys | dict(value=value, standard_error=error)]), paper_replications=200)
page.glue("mean", value)

# %%
page.finish()
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with a space in its name, holding the sources and the book built from them."""
    folder = tmp_path_factory.mktemp("a book")
    sources = folder / "sources"
    (sources / "notebooks/toy").mkdir(parents=True)
    shutil.copytree(root() / "book/_static", sources / "book/_static")
    shutil.copy(root() / "book/references.bib", sources / "book")
    shutil.copy(root() / "_config.yml", sources)
    (sources / "_toc.yml").write_text(
        "format: jb-book\nroot: book/home\nchapters:\n"
        "- file: notebooks/toy/a\n- file: notebooks/toy/b\n"
    )
    (sources / "book/home.md").write_text("# Home\n")
    (sources / "notebooks/toy/a.py").write_text(SCRIPT.format(name="a"))
    plain = "from heavytail_lib.study import Page\npage = Page('toy/b', globals())\npage.finish()\n"
    (sources / "notebooks/toy/b.py").write_text(f"# %% [markdown]\n# # Another\n\n# %%\n{plain}")
    # A kernel called python3 that cannot start: the build must not pick it up.
    (folder / "jupyter/kernels/python3").mkdir(parents=True)
    broken = {"argv": ["false"], "display_name": "other", "language": "python"}
    (folder / "jupyter/kernels/python3/kernel.json").write_text(json.dumps(broken))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEAVYTAIL_SOURCES", str(sources))
        patch.setenv("JUPYTER_PATH", str(folder / "jupyter"))
        patch.chdir(folder)
        assert main(["reference", "toy/a"]) == main(["build"]) == 0
    return folder


@pytest.fixture
def book(built, tmp_path, monkeypatch):
    shutil.copytree(built, tmp_path / "my copy", ignore=shutil.ignore_patterns("runs"))
    monkeypatch.chdir(tmp_path / "my copy")
    monkeypatch.setenv("HEAVYTAIL_SOURCES", str(tmp_path / "my copy/sources"))
    return tmp_path / "my copy"


def edit(book, name, old, new):
    path = book / f"sources/notebooks/toy/{name}.py"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_second_build_executes_nothing_and_keeps_a_readers_file(book, capsys):
    (book / "_build/html/mine.txt").write_text("mine")
    assert main(["build"]) == 0
    out = capsys.readouterr().out
    assert out.count("unchanged") == 2 and "Rendering" not in out
    assert (book / "_build/html/mine.txt").read_text() == "mine"
    row = pd.read_csv(book / "_build/replication.csv").iloc[0]
    assert (row["paper"], row["printed"], row["verdict"]) == ("sayah2010", 0.748, "reproduced")
    assert f"{row['ours']:.3g}</span>" in (book / "_build/html/notebooks/toy/a.html").read_text()


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("page.finish()", "1 / 0", "toy/b failed in cell 1, at `1 / 0`\nZeroDivisionError"),
        ("page.finish()", "raise SystemExit(0)", "ended without its checks"),
        (
            "page.finish()",
            "page.claim(1 > 2, 'One is more'); page.finish()",
            "false claim: One is more",
        ),
        ("# # Another", "# # Another\n#\n# {ref}`nowhere`", "nowhere"),
    ],
)
def test_a_failure_is_named_and_leaves_the_last_book(book, capsys, old, new, message):
    before = read_tree(book / "_build/html")
    edit(book, "b", old, new)
    assert main(["build"]) == 1
    printed = capsys.readouterr()
    assert message in printed.err and "toy/a: unchanged" in printed.out
    assert read_tree(book / "_build/html") == before


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_an_interrupted_build_resumes(book, capsys):
    flag = book / "waiting"
    wait = (
        f"import os, time\nif not os.path.exists({str(flag)!r}):\n"
        f"    open({str(flag)!r}, 'w')\n    time.sleep(100)\n"
    )
    edit(book, "a", "A page", "A new page")
    edit(book, "b", "page.finish()", wait + "page.finish()")
    with subprocess.Popen(
        [*COMMAND, "build", "--jobs", "1"], stderr=subprocess.PIPE, text=True
    ) as build:
        while not flag.exists() and build.poll() is None:
            time.sleep(0.1)
        build.send_signal(signal.SIGTERM)
        assert "interrupted" in build.communicate(timeout=60)[1]
    assert main(["build"]) == 0
    assert "toy/a: unchanged" in capsys.readouterr().out
    assert "A new page" in (book / "_build/html/notebooks/toy/a.html").read_text()


def test_a_repository_turns_on_the_launch_buttons(book):
    page = book / "_build/html/notebooks/toy/a.html"
    assert "mybinder.org" not in page.read_text() and "Colab" not in page.read_text()
    assert main(["build", "--repository", "https://github.com/o/r"]) == 0
    path = "launch/notebooks/toy/a.ipynb"
    assert f"mybinder.org/v2/gh/o/r/main-launch?urlpath=lab/tree/{path}" in page.read_text()
    assert f"google.com/github/o/r/blob/main-launch/{path}" in page.read_text()
    if os.name == "posix":
        assert_that_the_buttons_path_is_published(book, path)


def assert_that_the_buttons_path_is_published(book, path):
    names = dict.fromkeys(["GIT_AUTHOR_NAME", "GIT_COMMITTER_NAME", "EMAIL"], "tests")

    def run(*words):
        done = subprocess.run(words, cwd=book, env=os.environ | names, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    run("git", "init")
    run("git", "add", "sources")
    run("git", "commit", "-m", "The sources")
    run("git", "init", "--bare", "remote.git")
    run("bash", PUBLISH, "_build/html", "main", "remote.git")
    notebook = nbformat.reads(run("git", "-C", "remote.git", "show", f"main-launch:{path}"), 4)
    install, *others = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert "git+https://github.com/o/r@main-launch" in install.source
    assert any(cell.outputs for cell in others) and "{glue" not in json.dumps(notebook)
    assert run("git", "-C", "remote.git", "show", "main-launch:sources/notebooks/toy/a.py")
    assert run("git", "status", "--porcelain", "--untracked-files=no") == ""


def test_run_writes_a_page_and_will_not_replace_an_edited_one(book, capsys):
    command = ["run", "toy/a", "-p", "replications", "5e1", "-p", "seed", "7"]
    assert main(command) == 0
    html = (book / "_build/runs/toy/a/a.html").read_text()
    assert "-p replications 50 -p seed 7" in html and "within Monte Carlo error" in html
    assert html.index("ran with settings of your own") < html.index("-p replications 50")
    assert "replications = 50  # Samples" in (book / "_build/runs/toy/a/a.ipynb").read_text()
    (book / "_build/runs/toy/a/a.ipynb").write_text("my notes")
    assert main(command) == 1
    assert "has been edited" in capsys.readouterr().err
    assert (book / "_build/runs/toy/a/a.ipynb").read_text() == "my notes"


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["champernowne/replication"], "did you mean 'champernowne_quantiles/replication'"),
        (
            ["champernowne_quantiles/replication", "-p", "replicatons", "5"],
            "replications, seed, sample_sizes",
        ),
        (["champernowne_quantiles/replication", "-p", "replications", "-5"], "at least 10"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(tmp_path, capsys, arguments, message):
    assert main(["run", *arguments, "--out", str(tmp_path)]) == 1
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_list_shows_pages_and_parameters(capsys):
    assert main(["list"]) == 0
    assert "champernowne_quantiles/replication\n    replications = 200" in capsys.readouterr().out


def test_publishing_removes_only_its_own_stale_files(tmp_path):
    publish(tmp_path, {"stale": b"1", "edited": b"1", "kept": b"1"})
    (tmp_path / "edited").write_text("mine")
    (tmp_path / "foreign").write_text("mine")
    with pytest.raises(CommandError, match="foreign"):
        publish(tmp_path, {"kept": b"2", "foreign": b"2"})
    assert (tmp_path / "kept").read_text() == "1"
    publish(tmp_path, {"kept": b"2"})
    assert {p.name: p.read_text() for p in tmp_path.glob("[!.]*")} == {
        "kept": "2",
        "edited": "mine",
        "foreign": "mine",
    }


@pytest.mark.parametrize(
    "command, killed",
    [(["build"], False), (["run", "toy/b"], False), (["run", "toy/b"], True)],
)
def test_a_stopped_command_leaves_no_worker_and_no_traceback(book, command, killed):
    flag = book / "working"
    study = (
        "import time\nfrom heavytail_lib.study import simulate\n"
        f"def wait(rng, size):\n    open({str(flag)!r}, 'w')\n    time.sleep(100)\n"
        "simulate(wait, [{}], replications=2, seed=1, chunk_size=1, jobs=2)"
    )
    edit(book, "b", "page.finish()", study)
    process = psutil.Popen(
        [*interrupted_by(book / "stop"), *command, "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(book)},
    )
    while not flag.exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.1)
    family = process.children(recursive=True)
    assert len(family) >= 3
    if killed:
        process.kill()
    else:
        (book / "stop").touch()
    said = process.communicate(timeout=60)[1]
    if not killed:
        assert (process.returncode, said) == (
            130,
            "heavytail: interrupted; repeat the command to resume\n",
        )
    assert not survivors(family)


def test_a_stopped_estimate_does_not_talk_of_resuming(monkeypatch, capsys):
    def stop(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("heavytail_lib.app._analysis.analysis.read_table", stop)
    assert main(["estimate", "x.csv"]) == 130
    assert capsys.readouterr().err == "heavytail: interrupted\n"


def test_a_page_is_stale_when_a_page_that_it_runs_or_a_file_that_it_reads_changes(
    book, capsys, monkeypatch
):
    # With a temporary folder too long for a socket, which the inner page's kernel must survive too.
    (long := book / ("t" * 100)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(whole_book, "render", lambda *_: ({"index.html": b""}, []))
    (notes := book / "sources/notebooks/toy/notes.txt").write_text("one")
    uses = "from heavytail_lib.app.sweeps import sweep\nsweep('toy/a', [{}])\n"
    edit(book, "b", "page.finish()", f"{uses}open({str(notes)!r}).read()\npage.finish()")
    assert main(["build"]) == main(["build"]) == 0
    assert capsys.readouterr().out.count("toy/b: unchanged") == 1
    name = fingerprint("toy/b", read_page("toy/b"), {}, "")
    stored = StoredPage(book / "_build/heavytail-cache", "toy/b", name)
    assert stored.load()
    notes.write_text("two")
    assert not stored.load()
    notes.write_text("one")
    edit(book, "a", "seed = 1 ", "seed = 2 ")
    assert not stored.load()
