"""Calls that run, but that probably do not mean what they say."""

import contextlib
import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
from public_api import callables
from scipy import signal, stats

import heavytail_lib as ht
from heavytail_lib.risk import _cautions, _named_methods

RETURNS = np.random.default_rng(1).standard_t(4, 400) / 100
PRICES = 70 * np.exp(RETURNS.cumsum())


def pareto(n, index):
    return np.random.default_rng(0).permutation(((np.arange(n) + 0.5) / n) ** -index)


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    monkeypatch.setattr(_named_methods, "RESAMPLES", 10)


def said(function, *arguments, **options):
    with (
        warnings.catch_warnings(record=True, action="always") as caught,
        contextlib.suppress(ValueError),
    ):
        function(*arguments, **options)
    return " ".join(str(warning.message) for warning in caught)


WITH_AXIS = {n: f for n, f in callables().items() if "axis" in inspect.signature(f).parameters}


@pytest.mark.parametrize("name", WITH_AXIS)
def test_a_data_frame_needs_its_axis_named(name):
    function, frame = WITH_AXIS[name], pd.DataFrame(pareto(120, 0.3).reshape(2, 60))
    usual = {"level": 0.9, "k": 20, "at": [2.0], "size": 5, "ranks": 9, "threshold": 1.2}
    usual |= {"value": 2.0, "retention": 2.0}
    required = list(inspect.signature(function).parameters.values())[1:]
    given = {p.name: usual[p.name] for p in required if p.default is p.empty}
    given |= {"k": 20} if name in ("fit_gpd", "fit_perturbed_gpd") else {}
    assert "pass axis=0" in said(function, frame, **given)
    assert "axis=0" not in said(function, frame, **given, axis=-1)


def test_the_warning_of_a_table_points_at_the_call():
    with pytest.warns(UserWarning, match="400 rows and 1 column") as caught:
        ht.sample_quantile(pd.DataFrame(RETURNS), 0.9)
    assert caught[0].filename == __file__


def test_a_tail_probability_in_place_of_a_level():
    assert "pass -x and level 0.95" in said(ht.expected_shortfall, RETURNS, 0.05)
    assert "level 0.99" in said(ht.forecast_risk, RETURNS, 0.01, method="historical", window=99)
    assert not said(ht.value_at_risk, RETURNS, [0.05, 0.5, 0.95])


def test_prices_in_place_of_losses():
    assert "look like prices" in said(ht.value_at_risk, -PRICES, 0.99)
    assert "look like prices" in said(ht.forecast_risk, PRICES, 0.9, method="pot", window=300, k=50)


@pytest.mark.parametrize("n", [100, 2000])
def test_walks_are_told_from_other_positive_series(n):
    noise = np.random.default_rng(n).standard_t(4, (100, n))

    def share(logs):
        return np.mean([bool(_cautions.about_prices(np.exp(row / 50))) for row in logs])

    assert share(noise.cumsum(axis=1)) > 0.9
    assert share(noise) == share(np.sort(noise)) == 0
    assert share(signal.lfilter([1], [1, -0.9 * (n > 100)], noise)) == 0


@pytest.mark.parametrize("method", ["sample", "weissman", "second_order", "gpd"])
def test_a_shortfall_that_does_not_exist(method):
    message = said(ht.expected_shortfall, pareto(1000, 1.5), 0.99, method, rng=1)
    assert "shortfall is infinite" in message and "overflow" not in message
    assert not said(ht.expected_shortfall, pareto(1000, 0.4), 0.99, method, k=None, rng=1)


@pytest.mark.parametrize("method", ["weissman", "matthys", "second_order", "perturbed_gpd"])
def test_the_default_k_stays_clear_of_zeros(method):
    x = np.random.default_rng(0).permutation(np.r_[np.zeros(900), pareto(100, 0.5)])
    assert ht.value_at_risk(x, 0.999, method, rng=1).estimate == pytest.approx(10, rel=0.06)


@pytest.mark.parametrize("k", [100, 200, 400, 800])
def test_hill_on_counts(k):
    assert "ties" in said(ht.hill, stats.zipf(3).rvs(5000, random_state=1), k)


def test_the_interval_widens_at_extreme_confidence():
    found = [ht.value_at_risk(pareto(2000, 0.5), 0.999, "auto", 1 - 0.1**j) for j in (3, 4, 5)]
    assert (np.diff(np.log([result.high for result in found])) > 0.05).all()


def test_dry_years_are_named():
    wet = stats.genextreme(-0.1, 20, 8).rvs(25, random_state=1)
    assert "15 of the 40 maxima are zeros" in said(ht.fit_gev, np.r_[wet, np.zeros(15)])
    assert not said(ht.fit_gev, wet) and not said(ht.fit_gev, wet.round())


def test_a_record_in_the_unfinished_block():
    assert "the largest value, 9, is in the unfinished" in said(ht.block_maxima, [3, 1, 4, 1, 9], 2)
    assert not said(ht.block_maxima, [3, 9, 4, 1, 5], 2)


@pytest.mark.parametrize(
    "make",
    [
        lambda x: ht.value_at_risk(x[0], [0.9, 0.99]),
        lambda x: ht.value_at_risk(x[0], 0.9),
        lambda x: ht.bootstrap_moments(x, 9),
        lambda x: ht.least_squares_tail(x, 50),
        lambda x: ht.mean_interval(x, k=50),
        ht.second_order_parameters,
        ht.fit_champernowne,
    ],
)
def test_results_compare_to_a_bool(make):
    x = pareto(800, 0.3).reshape(2, -1)
    assert (make(x) == make(x)) is True
    assert (make(x) == make(x**1.1)) is False and make(x) != 1
