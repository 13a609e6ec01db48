"""The default's expected shortfall, where the tail index is near 1."""

import numpy as np
import pytest
from scipy import integrate

import heavytail_lib as ht
from heavytail_lib.study import laws

pytestmark = pytest.mark.filterwarnings("ignore::heavytail_lib.HeavyTailWarning")


def spread(n):
    return (np.arange(n) + 0.5) / n


@pytest.mark.parametrize("law", [laws.lognormal(), laws.pareto(0.4), laws.uniform()])
@pytest.mark.parametrize("level", [0.99, 0.9995])
def test_on_a_tail_with_a_variance_it_is_the_mean_of_the_value_at_risk(law, level):
    x, depth = law.quantile(spread(2000)), np.linspace(0, 16, 161)
    curve = ht.value_at_risk(x, 1 - (1 - level) * np.exp(-depth)).estimate
    slow = integrate.simpson(curve * np.exp(-depth), x=depth)
    assert ht.expected_shortfall(x, level).estimate == pytest.approx(slow, rel=0.015)


def test_it_is_the_value_at_risk_plus_an_unlimited_layer():
    x = laws.pareto(0.8).sample(np.random.default_rng(1), 1000)
    levels = np.array([0.5, 0.98, 0.999, 0.99999])
    var = ht.value_at_risk(x, levels).estimate
    layers = ht.layer_premium(x, var).estimate / (1 - levels)
    np.testing.assert_allclose(ht.expected_shortfall(x, levels).estimate, var + layers, rtol=0.005)


def test_claims_with_an_index_near_one_are_not_multiplied_without_limit():
    """The population has index 1 up to its last value. Dividing by 1 - index gave 100 times it."""
    population = 1 / spread(6000)
    truth = ht.sample_expected_shortfall(population, 0.99)
    unwarned = []
    for x in np.random.default_rng(2).choice(population, (100, 3000)):
        result = ht.expected_shortfall(x, 0.99)
        assert result.estimate == np.inf or result.estimate < 8 * truth
        if ht.InfiniteMeanWarning not in result.warning_kinds:
            unwarned.append(result.estimate)
    assert len(unwarned) > 20 and max(unwarned) < 3 * truth


def test_a_real_heavy_tail_is_not_cut_off():
    law = laws.pareto(0.8)
    result = ht.expected_shortfall(law.sample(np.random.default_rng(3), (300, 3000)), 0.99)
    assert 0.65 < np.median(result.estimate) / law.expected_shortfall(0.99) < 1


@pytest.mark.parametrize("n", [30, 80, 900])
@pytest.mark.parametrize("censor", [False, True])
def test_it_never_falls(n, censor):
    rng, levels = np.random.default_rng(n), 1 - np.geomspace(0.6, 1e-6, 60)
    for x in (rng.normal(10, 5, n), rng.pareto(1.5, n), rng.poisson(20, n), -rng.pareto(3, n)):
        flags = rng.random(n) < (0.15 if censor else 0)
        assert (np.diff(ht.expected_shortfall(x, levels, censored=flags).estimate) >= 0).all()


def test_an_open_interval_is_explained_but_is_no_warning():
    result = ht.expected_shortfall(spread(500) ** -0.65, 0.99)
    assert result.high == np.inf > result.estimate and result.warnings == ()
    (note,) = result.notes
    assert "tail index of 1" in note and "layer with a limit" in note
    assert all(note in shown for shown in (str(result), repr(result), result._repr_html_()))
    assert ht.expected_shortfall(spread(500), 0.99).notes == ()
    assert "largest value" in ht.value_at_risk(spread(50), 0.99, "sample").notes[0]


@pytest.mark.parametrize("index, words", [(1.05, "may be infinite"), (1.6, "is infinite")])
def test_a_doubtful_mean_is_a_warning_of_the_means_alone(index, words):
    x = spread(3000) ** -index
    assert words in ht.expected_shortfall(x, 0.99).warnings[0]
    assert words in ht.layer_premium(x, 100).warnings[0]
    assert ht.layer_premium(x, 100, 1000).warnings == ht.value_at_risk(x, 0.99).warnings == ()
    assert ht.expected_shortfall(np.minimum(x, 100), 0.99).estimate <= 100


@pytest.mark.parametrize("n", [30, 100, 1000])
def test_the_interval_for_ratings_holds_the_top_rating(n):
    result = ht.value_at_risk(np.resize([1, 2, 3, 4, 5], n), 0.999)
    assert result.low <= 5 <= result.high and (n < 100 or result.estimate == 5)
