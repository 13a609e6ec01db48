"""A reader's estimators on each page that takes them."""

import pickle
import re
import sys

import numpy as np
import pytest
from page_runs import notices, run_page, visible

from heavytail_lib.app._building.execution import record_of
from heavytail_lib.app._building.results import as_frame, numbers_of
from heavytail_lib.study import Page, book_pages, parameters_of, resolve

SOURCE = """
import numpy as np
import heavytail_lib as ht

def twin(x, level):
    assert x.ndim == 1 and np.any(np.diff(x) < 0), "not one sample as it was drawn"
    print("chatter")
    return {twin}

def flaky(x, level, rng):
    if rng.random() < 0.3:
        raise RuntimeError("<b>no</b> $fit$")
    return np.quantile(x, level)

def sorts(x, level):
    x.sort()
    return np.quantile(x, level)
"""
SAMPLE, GPD = "ht.sample_quantile(x, level)", "ht.fit_gpd(x, k=20).quantile(level)"
NORMAL = {"replications": 20, "sample_sizes": [25], "distributions": ["normal"]}
TAIL = {"replications": 10, "sample_sizes": [100]}
# A small design, and the method by which the page divides the others' errors.
PAGES = {
    "harrell_davis/replication": (NORMAL, SAMPLE),
    "bootstrap_weights/replication": (NORMAL, SAMPLE),
    "champernowne_quantiles/replication": (
        TAIL | {"distributions": ["burr"], "levels": [0.95], "gain_replications": 20},
        SAMPLE,
    ),
    "cross_validated_tails/replication": (
        TAIL | {"distributions": ["Student(4)"], "counts": [20]},
        "ht.weissman(x, level, k=20)",
    ),
    "perturbed_gpd/replication": (TAIL | {"distributions": ["burr_rho_1"]}, GPD),
    "practice/comparison": (TAIL | {"distributions": ["Burr"], "levels": [0.999]}, GPD),
    "practice/real_data": (
        TAIL | {"other_sizes": [100], "levels": [0.999]},
        "np.quantile(x, level)",
    ),
}


def test_every_page_that_takes_estimators_is_tried():
    assert {page for page in book_pages() if "estimators" in parameters_of(page)} == set(PAGES)


@pytest.mark.parametrize("page", PAGES)
def test_they_join_on_the_same_samples_and_change_nothing_else(page, tmp_path, monkeypatch):
    monkeypatch.setenv("HEAVYTAIL_EXPORT", "numbers")
    monkeypatch.setenv("HEAVYTAIL_JOBS", "1")
    design, baseline = PAGES[page]
    (tmp_path / "mine.py").write_text(SOURCE.format(twin=baseline))
    names = ["twin", "flaky", "sorts"]
    plain = run_page(page, **design)
    joined = run_page(page, **design, estimators=[f"{tmp_path}/mine.py:{name}" for name in names])
    before, after = (as_frame(numbers_of(run)) for run in (plain, joined))

    paired = after[(after["estimator"] == "twin") & after["statistic"].str.contains("over|_MSE")]
    assert len(paired) and np.allclose(paired["value"], 1, atol=1e-4)
    assert (paired["standard_error"] < 1e-4).all()

    def numbers(frame):
        # The winners' picture may name a newcomer, and a figure's unnamed marks are numbered.
        kept = frame[~frame["exhibit"].str.contains("winners")]
        keys = ["exhibit", "distribution", "n", "level", "estimator", "statistic", "value"]
        return set(kept.reindex(columns=keys).astype(str).itertuples(index=False, name=None))

    assert numbers(before) <= numbers(after)
    counted = after[after["exhibit"] != "text"].query("estimator == 'flaky'")
    assert not counted.drop(columns=["name", "value", "standard_error"]).duplicated().any()
    broken = after.query("estimator == 'sorts' and exhibit != 'failures' and statistic != 'failed'")
    # On this page a failure has the largest error, and on the others it has none.
    assert page == "practice/comparison" or not (broken["value"] == 1).any()
    for part in ("cells", "findings", "remarks"):
        assert record_of(plain)[part] == record_of(joined)[part]

    said = " ".join(line for notice in notices(joined, "failed") for line in notice["lines"])
    assert "flaky failed on" in said and "(mine.py, line 12)" in said and "twin" not in said
    assert "sorts failed on" in said and "wrote into its sample" in said
    assert len(notices(joined, "refused", "skipped")) == len(notices(plain, "refused", "skipped"))
    shown = visible(joined)
    assert "&lt;b&gt;no&lt;/b&gt; $fit$" in shown and "chatter" not in shown
    tables = re.findall(r'class="ht-block".*?</table>', shown)
    scored = [table for table in tables if ">flaky</th>" in table]
    assert scored and all(re.search(r"flaky failed on \d+ of the", table) for table in scored)
    assert not any(
        "failed on" in table
        for table in tables
        if table not in scored and ">sorts</th>" not in table
    )


def entered(*entries):
    return Page("practice/comparison", {"estimators": [str(entry) for entry in entries]})


def test_a_newcomer_leaves_the_papers_design_and_its_verdicts(tmp_path):
    (tmp_path / "a.py").write_text("def f(x, level): return level")
    settings = entered(f"{tmp_path}/a.py:f")._settings
    assert not (settings.off_design or settings.other_method)
    assert settings.changes == ["Your estimators join the page's own: a.py:f."]


def test_names_that_clash_are_told_apart(tmp_path):
    for stem in ("a", "b"):
        (tmp_path / f"{stem}.py").write_text("def f(x, level): return level\nGPD = _g = f")
    page = entered(*(f"{tmp_path}/{e}" for e in ("a.py:f", "b.py:f", "a.py:GPD", "a.py:_g")))
    assert list(page.newcomers(["GPD"])) == ["f (a)", "f (b)", "GPD (yours)", "g"]


def test_a_worker_needs_no_copy_of_the_file_and_an_edit_is_seen(tmp_path):
    for factor in (2, 3):
        (tmp_path / "a.py").write_text(f"def f(x, level): return {factor} * level")
        yours = entered(f"{tmp_path}/a.py:f").newcomers([])
        (tmp_path / "a.py").unlink()
        found = pickle.loads(pickle.dumps(yours)).estimate(np.ones((2, 5)), [0.5])
        assert yours.collect({(): found})[()]["f"].tolist() == [[factor / 2]] * 2


def test_a_caption_says_which_simulations_its_count_of_failures_covers(tmp_path):
    (tmp_path / "a.py").write_text("def f(x, level): return level / int(x[0])")
    page = entered(f"{tmp_path}/a.py:f")
    yours, notes = page.newcomers([]), []
    for firsts in ([0, 1, 1], [0, 0]):
        yours.collect({1: yours.estimate(np.add.outer(firsts, np.arange(5.0)), [0.5])})
        notes.append(page._failures.notes["f"].split(",")[0])
    assert notes == [
        "f failed on 1 of the 3 samples given to it",
        "f failed on 3 of the 5 samples given to it in this page's 2 simulations so far",
    ]


@pytest.fixture
def version(tmp_path, monkeypatch):
    """Write an estimator that takes its factor from a module beside it, and return its entry."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(folder, factor, file="my_factors.py"):
        (module := tmp_path / folder / file).parent.mkdir(parents=True, exist_ok=True)
        module.write_text(f"FACTOR = {factor}")
        name = file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        source = f"def f(x, level):\n    from {name} import FACTOR\n    return FACTOR * level"
        (tmp_path / folder / "a.py").write_text(source)
        return f"{tmp_path}/{folder}/a.py:f"

    yield write
    for name in [name for name in sys.modules if name.startswith("my_factors")]:
        del sys.modules[name]


MODULES = ["my_factors.py", "my_factors/__init__.py", "my_factors/inner.py"]


@pytest.mark.parametrize("file", MODULES)
def test_an_edit_beside_the_file_is_seen_by_a_process_that_has_used_it(version, file):
    for factor in (2, 3):
        yours = entered(version("v1", factor, file)).newcomers([])
        assert yours.collect({1: yours.estimate(np.ones((1, 5)), [0.5])})[1]["f"] == factor / 2


@pytest.mark.parametrize("file", MODULES)
def test_two_modules_of_one_name_are_never_confused(version, file):
    with pytest.raises(ValueError, match=r"imports my_factors, .*v1.* in place of .*v2.*; rename"):
        entered(version("v1", 1, file), version("v2", 2, file))


def test_a_module_with_a_librarys_name_is_refused(version):
    with pytest.raises(ValueError, match="imports random, but Python would take another"):
        entered(version("v1", 1, "random.py"))
    assert "random" in sys.modules


@pytest.mark.parametrize(
    "positive, stand_in, first", [(False, True, -1), (True, True, 5), (True, False, np.nan)]
)
def test_what_counts_as_a_failure_and_what_takes_its_place(tmp_path, positive, stand_in, first):
    (tmp_path / "a.py").write_text("def f(x, level): return x[:1]")
    yours = entered(f"{tmp_path}/a.py:f").newcomers([], positive=positive, stand_in=stand_in)
    found = yours.estimate(np.array([[-1.0, 5, 9], [2, 3, 4]]), [0.5])
    np.testing.assert_equal(yours.collect({1: found})[1]["f"], [[first], [2]])


@pytest.mark.parametrize(
    "source, entry, message",
    [
        ("", "a.py", "FILE.py:FUNCTION"),
        ("", "b.py:f", "there is no file"),
        ("def fit(x, level): ...", "a.py:fitt", "has no function fitt .did you mean 'fit'"),
        ("def f(:", "a.py:f", "cannot be run: SyntaxError"),
        ("\nimport no_such_thing", "a.py:f", r"ModuleNotFoundError.*\(a.py, line 2\)"),
        ("raise SystemExit", "a.py:f", "cannot be run: SystemExit"),
    ],
)
def test_a_file_that_cannot_be_used_stops_the_page(tmp_path, source, entry, message):
    (tmp_path / "a.py").write_text(source)
    with pytest.raises(ValueError, match=message):
        entered(tmp_path / entry)


@pytest.mark.parametrize(
    "text, items",
    [
        ("[]", []),
        ("a.py:f", ["a.py:f"]),
        ("[a.py:f, my files/b.py:g]", ["a.py:f", "my files/b.py:g"]),
        (r"[C:\Ann's work\a.py:f]", [r"C:\Ann's work\a.py:f"]),
        ("['a, b.py:f']", ["a, b.py:f"]),
    ],
)
def test_the_parameter_as_a_command_line_passes_it(text, items):
    assert resolve("practice/comparison", {"estimators": text})["estimators"] == items
