"""Each warning has a kind that can be filtered, and speaks the language of its caller."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import heavytail_lib as ht
from heavytail_lib.app import describe_warnings
from heavytail_lib.risk import _named_methods
from heavytail_lib.study._pages.book_sources import PACKAGE

X = np.random.default_rng(0).permutation(((np.arange(1000) + 0.5) / 1000) ** -0.4)
SPELLS, WILD = np.repeat(X, 3), np.append(X, 1e7)
PRICES = np.exp(np.random.default_rng(1).normal(0, 0.01, 500).cumsum())
LUMPY = np.random.default_rng(2).permutation(np.append(X, np.full(60, 3.0)))
STACKED = pd.Series(X, pd.date_range("2000", periods=500).repeat(2))
CALLS = [
    (ht.TiesWarning, lambda: ht.value_at_risk(X.round(), 0.9)),
    (ht.TiesWarning, lambda: ht.value_at_risk(LUMPY, 0.99, "weissman", k=200, rng=1)),
    (ht.TiesWarning, lambda: ht.hill(LUMPY, 200)),
    (ht.TiesWarning, lambda: ht.fit_gpd(LUMPY, k=200)),
    (ht.TiesWarning, lambda: ht.fit_gev(np.append(X[:25] + 9, np.zeros(15)))),
    (ht.CensoringWarning, lambda: ht.value_at_risk(np.minimum(X, 4), 0.9)),
    (ht.CensoringWarning, lambda: ht.value_at_risk(np.minimum(X, 2), 0.5, censored=X > 2)),
    (ht.DependenceWarning, lambda: ht.value_at_risk(SPELLS, 0.9)),
    (ht.DependenceWarning, lambda: ht.return_level(SPELLS, 20, per_year=50, run=0)),
    (ht.DependenceWarning, lambda: ht.find_clusters(np.sort(X))),
    (ht.TrendWarning, lambda: ht.return_level(X * np.linspace(1, 4, 1000), 20, per_year=50)),
    (ht.ExtrapolationWarning, lambda: ht.value_at_risk(X, 0.999999)),
    (ht.ExtrapolationWarning, lambda: ht.return_level(X, 1000, per_year=50)),
    (ht.SmallSampleWarning, lambda: ht.value_at_risk(X[:50], 0.9)),
    (ht.SmallSampleWarning, lambda: ht.value_at_risk(X, 0.9999, "sample")),
    (ht.WildValueWarning, lambda: ht.value_at_risk(WILD, 0.999)),
    (ht.WildValueWarning, lambda: ht.value_at_risk(WILD, 0.9, "harrell_davis")),
    (ht.InfiniteMeanWarning, lambda: ht.expected_shortfall(X**4, 0.99)),
    (ht.InfiniteMeanWarning, lambda: ht.expected_shortfall(X**4, 0.9, "sample", rng=1)),
    (ht.InfiniteMeanWarning, lambda: ht.GPD(1.5).expected_shortfall(0.9)),
    (ht.InfiniteMeanWarning, lambda: ht.peng_mean(X**4, k=100)),
    (ht.FitWarning, lambda: ht.fit_gpd(np.arange(100), k=50)),
    (ht.FitWarning, lambda: ht.value_at_risk(np.arange(500), 0.999, "gpd", k=50, rng=1)),
    (ht.FitWarning, lambda: ht.isj_bandwidth(np.repeat([0, 1], 50))),
    (ht.UsageWarning, lambda: ht.value_at_risk(X, 0.05)),
    (ht.UsageWarning, lambda: ht.value_at_risk(PRICES, 0.9)),
    (ht.UsageWarning, lambda: ht.sample_quantile(pd.DataFrame(X), 0.9)),
    (ht.UsageWarning, lambda: ht.return_level(STACKED, 5)),
    (ht.UsageWarning, lambda: ht.block_maxima([3, 1, 4, 1, 9], 2)),
]


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    monkeypatch.setattr(_named_methods, "RESAMPLES", 10)


def test_every_kind_has_a_case_and_is_a_user_warning():
    kinds = {getattr(ht, name) for name in ht.__all__ if name.endswith("Warning")}
    assert kinds - {ht.HeavyTailWarning} == {kind for kind, _ in CALLS}
    assert issubclass(ht.HeavyTailWarning, UserWarning)


@pytest.mark.parametrize("kind, call", CALLS)
def test_a_kind_can_be_raised_alone(kind, call):
    with warnings.catch_warnings(action="ignore"), pytest.raises(kind):
        warnings.simplefilter("error", kind)
        call()


@pytest.mark.parametrize("kind, call", CALLS)
def test_python_hears_of_arguments_and_the_command_of_flags(kind, call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = call()
    assert all(issubclass(w.category, ht.HeavyTailWarning) for w in caught)
    assert {w.filename for w in caught} == {__file__}
    assert not any("--" in str(w.message) for w in caught)
    if hasattr(result, "warnings"):
        assert result.warnings == tuple(str(w.message) for w in caught)
        assert result.warning_kinds == tuple(w.category for w in caught)
        assert {type(text) for text in result.warnings} == {str}
        assert not re.search(r"\w=|np\.|-x|_risk|_level", " ".join(describe_warnings(result)))


def test_a_filter_does_not_empty_the_result():
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        result = ht.value_at_risk(np.arange(500), 0.999, "gpd", k=50, rng=1)
    assert ht.FitWarning in result.warning_kinds


def test_two_results_tell_of_the_data_once_and_of_each_extrapolation():
    x = np.minimum(SPELLS, 6)
    with warnings.catch_warnings(action="ignore"):
        measure, far = ht.value_at_risk(x, 0.999999), ht.return_level(x, 1000, per_year=50)
    both = " ".join(describe_warnings(measure, far))
    assert (both.count("look capped"), both.count("far extrapolation")) == (1, 2)
    assert "--return-period" not in both and "--return-period" in describe_warnings(measure)[-1]


def test_the_library_warns_in_one_place():
    users = {
        path.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and node.attr == "warn"
    }
    assert users == {"_warnings.py"}
