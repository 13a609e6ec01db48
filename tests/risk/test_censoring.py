"""Values capped at limits, and the moment estimator. R's values are from ReIns 1.0.15."""

import numpy as np
import pytest
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.risk._named_methods import METHODS
from heavytail_lib.study import datasets, laws

DANISH = datasets.danish_losses()
LIMITS = np.resize([5, 10, 20, 50, np.inf], DANISH.size)
CAPPED, CENSORED = np.minimum(DANISH, LIMITS), DANISH >= LIMITS


def test_the_danish_results_are_those_of_r():
    assert ht.moment_index(DANISH, 100) == pytest.approx(0.537924, abs=1e-6)
    assert ht.hill(CAPPED, 100, censored=CENSORED) == pytest.approx(0.698192, abs=1e-6)
    assert ht.weissman(CAPPED, 0.999, k=100, censored=CENSORED) == pytest.approx(141.04, abs=0.005)
    named = ht.value_at_risk(CAPPED, 0.999, "weissman", k=100, censored=CENSORED, rng=1)
    assert named.estimate == pytest.approx(141.04, abs=0.005)


@pytest.mark.parametrize("law, index", [(laws.uniform(), -1), (laws.pareto(0.5), 0.5)])
def test_the_moment_estimator_finds_an_index_of_either_sign(law, index):
    x = law.sample(np.random.default_rng(1), (40, 20000))
    assert ht.moment_index(x, [200, 400]).mean(axis=0) == pytest.approx(index, abs=0.05)


def test_inside_the_data_the_default_is_scipys_kaplan_meier_quantile():
    law = stats.ecdf(stats.CensoredData.right_censored(CAPPED, CENSORED)).cdf
    levels = np.array([0.5, 0.9, 0.95, 0.97])
    expected = law.quantiles[law.probabilities.searchsorted(levels)]
    assert ht.value_at_risk(CAPPED, levels, censored=CENSORED).estimate == pytest.approx(expected)


@pytest.mark.parametrize("measure", [ht.value_at_risk, ht.expected_shortfall])
def test_censoring_that_hides_nothing_changes_little(measure):
    x, levels = laws.burr(0.4, -1).sample(np.random.default_rng(2), 2000), [0.9, 0.99, 0.999]
    plain = measure(x, levels)
    assert (measure(x, levels, censored=x < 0).estimate == plain.estimate).all()
    nearly = measure(x, levels, censored=x == x.min())
    for end in ("estimate", "low", "high"):
        assert getattr(nearly, end) == pytest.approx(getattr(plain, end), rel=0.05)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("common", [True, False])
@pytest.mark.parametrize("law", [laws.pareto(0.7), laws.lognormal(), laws.burr(0.5, -1)])
def test_the_default_covers_with_three_tenths_of_the_top_tenth_censored(law, common):
    rng, levels = np.random.default_rng(3), [0.99, 0.999]
    x = law.sample(rng, (80, 1500))
    limits = law.quantile(0.97 if common else 1 - 0.3 * rng.uniform(1e-4, 1, x.shape) ** (7 / 3))
    pairs = (ht.value_at_risk, law.quantile), (ht.expected_shortfall, law.expected_shortfall)
    for measure, exact in pairs:
        found = measure(np.minimum(x, limits), levels, censored=x >= limits)
        truth = [exact(level) for level in levels]
        assert ((found.low <= truth) & (truth <= found.high)).mean(axis=0).min() >= 0.9


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(30))
def test_estimates_are_ordered_and_follow_the_units(seed):
    rng = np.random.default_rng(seed)
    x = np.round(rng.pareto(rng.uniform(1, 4), rng.integers(60, 900)), rng.integers(2, 5))
    limits = rng.choice(np.quantile(x, rng.uniform(0.6, 1, rng.integers(1, 5))), x.size)
    y, flags, levels = np.minimum(x, limits), x >= limits, 1 - np.geomspace(0.7, 1e-4, 25)
    found, shortfall = (
        f(y, levels, censored=flags) for f in (ht.value_at_risk, ht.expected_shortfall)
    )
    for result in (found, shortfall):
        assert (result.low <= result.estimate).all() and (result.estimate <= result.high).all()
        assert (result.estimate[1:] >= result.estimate[:-1]).all()
    assert (shortfall.estimate >= found.estimate).all()
    assert ht.value_at_risk(1024 * y, levels, censored=flags).estimate == pytest.approx(
        1024 * found.estimate
    )


def test_a_cap_is_warned_of_until_it_is_declared():
    capped = np.minimum(DANISH, 20)
    with pytest.warns(UserWarning, match="look capped.*censored="):
        assert ht.value_at_risk(capped, 0.999).estimate == 20
    declared = ht.value_at_risk(capped, 0.999, censored=DANISH >= 20)
    assert declared.low < 141 < declared.high and not declared.warnings


@pytest.mark.parametrize("method", [m for m in METHODS if m not in ("auto", "weissman")])
def test_a_method_that_cannot_use_censoring_refuses(method):
    with pytest.raises(ValueError, match="cannot use censored values"):
        ht.value_at_risk(CAPPED, 0.99, method, censored=CENSORED)


def test_bad_flags_name_their_cause():
    with pytest.raises(ValueError, match="only True and False"):
        ht.value_at_risk(CAPPED, 0.99, censored=np.minimum(LIMITS, 99))
    with pytest.raises(ValueError, match="censored has shape"):
        ht.hill(CAPPED, 100, censored=CENSORED[1:])
    with pytest.raises(ValueError, match="all censored.*above 36"):
        ht.hill(np.minimum(DANISH, 20), 30, censored=DANISH >= 20)
