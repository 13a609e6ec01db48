"""The chance of a value, its return period, and the price of a layer."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, signal, stats

import heavytail_lib as ht
from heavytail_lib.risk import _censored, _named_methods
from heavytail_lib.study import datasets, laws
from heavytail_lib.tails._default.averaged_tail import AveragedTail
from heavytail_lib.tails._default.bands import tail_bands

pytestmark = pytest.mark.filterwarnings("ignore::heavytail_lib.HeavyTailWarning")
DANISH = datasets.danish_losses()
LIMITS = np.resize([5, 10, 20, 50, np.inf], DANISH.size)
CASES = {
    "auto": (DANISH, {}),
    "gpd": (DANISH, {"method": "gpd", "k": 100}),
    "weissman": (DANISH, {"method": "weissman", "k": 100}),
    "auto, censored": (np.minimum(DANISH, LIMITS), {"censored": DANISH >= LIMITS}),
    "weissman, censored": (
        np.minimum(DANISH, LIMITS),
        {"censored": DANISH >= LIMITS, "method": "weissman"},
    ),
    "auto, bounded": (np.random.default_rng(1).beta(2, 3, 2000), {}),
    "auto, negative": (np.random.default_rng(2).normal(-20, 1, 2000), {}),
}


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    monkeypatch.setattr(_named_methods, "RESAMPLES", 4)
    monkeypatch.setattr(_censored, "RESAMPLES", 4)


def test_weissmans_answers_are_those_of_reins():
    """The values are from ReIns 1.0.15, with Hill's index at k = 109."""
    options = {"method": "weissman", "k": 109}
    chance = ht.exceedance_probability(DANISH, 100, **options).estimate
    assert chance == pytest.approx(0.001297145, rel=1e-6)
    assert ht.layer_premium(DANISH, 50, 50, **options).estimate == pytest.approx(
        0.1108445, rel=1e-6
    )


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.5, 1.0, 1.3])
def test_the_gpds_layer_is_scipys_integral(shape):
    x = stats.genpareto(shape).ppf((np.arange(1000) + 0.5) / 1000)
    fit = ht.fit_gpd(x, k=200)
    law, start = stats.genpareto(fit.shape, fit.location, fit.scale), x[-50]
    for width in (1, 100):
        area = 0.2 * integrate.quad(law.sf, start, min(start + width, law.support()[1]))[0]
        found = ht.layer_premium(x, start, width, method="gpd", k=200).estimate
        assert found == pytest.approx(area, rel=1e-6)
    assert np.isinf(ht.layer_premium(x, start, method="gpd", k=200).estimate) == (fit.shape >= 1)


@pytest.mark.parametrize("method", ["auto", "gpd", "weissman"])
def test_inside_the_sample_they_are_the_count_and_the_burning_cost(method):
    options = {"method": method, "k": None if method == "auto" else 100}
    chance = ht.exceedance_probability(DANISH, [-5, 1, 3], **options)
    assert chance.estimate == pytest.approx([np.mean(v < DANISH) for v in (-5, 1, 3)])
    premium = ht.layer_premium(DANISH, [-5, 2], [7, 3], **options)
    assert premium.estimate == pytest.approx(
        [np.clip(DANISH - r, 0, w).mean() for r, w in [(-5, 7), (2, 3)]]
    )


def test_the_interval_of_a_count_is_scipys():
    result = ht.exceedance_probability(DANISH, 5)
    peer = stats.binomtest(int((DANISH > 5).sum()), DANISH.size).proportion_ci()
    assert (result.low, result.high) == pytest.approx(peer) and result.k is None


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_a_censored_count_is_scipys_kaplan_meier():
    x, options = CASES["auto, censored"]
    peer = stats.ecdf(stats.CensoredData.right_censored(x, options["censored"])).sf
    result, ends = ht.exceedance_probability(x, 8, **options), peer.confidence_interval()
    assert result.estimate == pytest.approx(peer.evaluate(8))
    assert (result.low, result.high) == pytest.approx(
        [float(end.evaluate(8)) for end in (ends.low, ends.high)], rel=0.03
    )


@pytest.mark.parametrize("name", CASES)
def test_the_chance_beyond_the_value_at_risk_is_one_minus_the_level(name):
    (x, options), levels = CASES[name], np.array([0.6, 0.95, 0.996, 0.999, 0.99999])
    var = ht.value_at_risk(x, levels, **options).estimate
    chance = ht.exceedance_probability(x, var, **options).estimate
    np.testing.assert_allclose(chance[2:], 1 - levels[2:], rtol=1e-6)
    np.testing.assert_allclose(chance[:2], 1 - levels[:2], atol=3 / x.size)


@pytest.mark.parametrize("name", CASES)
def test_a_layer_is_the_area_under_the_chance_and_layers_add_up(name):
    x, options = CASES[name]
    start, middle, end = ht.value_at_risk(x, [0.9, 0.995, 0.9999], **options).estimate
    values = np.linspace(middle, end, 200)
    area = integrate.simpson(ht.exceedance_probability(x, values, **options).estimate, x=values)
    layers = [start, middle, start, start], [middle - start, end - middle, end - start, np.inf]
    lower, upper, both, unlimited = ht.layer_premium(x, *layers, **options).estimate
    assert upper == pytest.approx(area, rel=0.01)
    assert lower + upper == pytest.approx(both, rel=1e-9) and both < unlimited


@pytest.mark.parametrize("index", [0.95, 1.6])
def test_on_a_very_heavy_tail_only_an_unlimited_layer_is_held_down(index):
    x = ((np.arange(3000) + 0.5) / 3000) ** -index
    values = np.geomspace(x[-5], 4 * x[-1], 100)
    area = integrate.simpson(ht.exceedance_probability(x, values).estimate, x=values)
    prices = ht.layer_premium(x, x[-5], [np.ptp(values), 1e30, np.inf]).estimate
    assert prices[0] == pytest.approx(area, rel=0.015) and prices[0] < prices[1] <= prices[2]


def test_each_drawn_tail_has_the_chance_and_the_area_of_its_own_quantile_function():
    draws = AveragedTail(tail_bands(np.sort(DANISH[:500]))).draws()
    values = np.geomspace(20, 400, 300)
    counts = np.exp([draws.log_above(value) for value in values])
    slow = integrate.simpson(counts, x=values, axis=0)
    np.testing.assert_allclose(draws.area(20, 400), slow, rtol=0.002)
    for tail in (0, 200, 511):
        assert draws.quantile(counts[10, tail])[tail] == pytest.approx(values[10])
    above = np.array([40, 29, 3, 0.01])
    middles = [np.sort(draws.quantile(count))[256] for count in above]
    np.testing.assert_allclose(draws.medians(above), middles)


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("auto")])
def test_the_chance_and_both_its_ends_fall_and_follow_the_units(name):
    x, options = CASES[name]
    values = np.sort(np.r_[np.sort(x)[-45:], x.max() + np.ptp(x) * np.geomspace(0.001, 50, 12)])
    result = ht.exceedance_probability(x, values, **options)
    table = np.array([result.low, result.estimate, result.high])
    assert (np.diff(table, axis=1) <= 0).all() and (np.diff(table, axis=0) >= 0).all()
    assert table.min() >= 0
    small = ht.layer_premium(x / 1024, values[20] / 1024, np.ptp(x) / 1024, **options)
    layer = ht.layer_premium(x, values[20], np.ptp(x), **options)
    assert [1024 * small.low, 1024 * small.estimate] == pytest.approx([layer.low, layer.estimate])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "gpd"},
        {"method": "gpd", "threshold": 30},
        {"method": "gev"},
        {"method": "weissman", "k": 60},
    ],
)
def test_the_period_of_the_t_year_level_is_t(options):
    rain = datasets.load("texmex", "rain").iloc[:, -1].to_numpy()
    series, periods = pd.Series(rain, pd.date_range("1914", periods=rain.size)), [10, 100, 1000]
    level = ht.return_level(series, periods, **options)
    period = ht.return_period(series, level.estimate, **options)
    assert period.estimate == pytest.approx(periods) and period.years == level.years
    if options.get("method") in ("gpd", "gev"):  # both intervals are ranges over one region
        assert ht.return_period(series, level.high, **options).low == pytest.approx(
            periods, rel=0.01
        )


def test_a_cluster_counts_once():
    x = np.repeat(laws.pareto(0.5).sample(np.random.default_rng(4), 30_000), 3)
    period = ht.return_period(x, 20, per_year=300)
    assert period.estimate == pytest.approx(4, rel=0.2)
    assert 1 / (300 * ht.exceedance_probability(x, 20).estimate) == pytest.approx(4 / 3, rel=0.2)


def test_coverage_on_a_known_law_with_and_without_limits():
    law, hits = laws.lomax(0.4), []
    x = law.sample(np.random.default_rng(5), (150, 800))
    limits = np.resize([2, 6, np.inf], x.shape)
    for values, flags in ((x, None), (np.minimum(x, limits), x >= limits)):
        chance = ht.exceedance_probability(values, 12, censored=flags)
        layer = ht.layer_premium(values, 7, 12, censored=flags)
        for result, truth in ((chance, 13**-2.5), (layer, (8**-1.5 - 20**-1.5) / 1.5)):
            hits.append(np.mean((result.low <= truth) & (truth <= result.high)))
    assert min(hits) > 0.92 and np.mean(hits) < 0.995


def test_nothing_lies_above_a_cap():
    x = np.minimum(DANISH, 20)
    chance, layer = ht.exceedance_probability(x, 20), ht.layer_premium(x, [10, 20])
    assert chance.estimate == 0 and chance.warning_kinds == (ht.CensoringWarning,)
    assert layer.estimate == pytest.approx([np.clip(x - 10, 0, 10).mean(), 0])
    assert ht.return_period(x, 25, per_year=197).estimate == np.inf


def test_a_far_value_is_a_warning_in_the_terms_of_the_question():
    assert "1,500,000 is about a 1 in" in ht.exceedance_probability(DANISH, 1.5e6).warnings[0]
    assert ht.layer_premium(DANISH, 5000, 10).warning_kinds == (ht.ExtrapolationWarning,)
    assert "from 11 years" in ht.return_period(DANISH, 5000, per_year=197).warnings[0]
    assert ht.exceedance_probability(DANISH, 200).warnings == ()


def test_results_are_labelled_by_what_was_asked():
    frame = pd.DataFrame({"a": DANISH, "b": 2 * DANISH})
    layers = ht.layer_premium(frame, [50, 100], [50, 100], axis=0)
    table = layers.to_frame()
    assert table.index.names == ["column", "retention", "width"]
    assert table.loc[("b", 100, 100), "estimate"] == pytest.approx(2 * layers.estimate[0, 0])
    assert list(layers.width) == list(layers.retention) == [50, 100] and layers.level is None
    period = ht.return_period(1e6 * DANISH, 1e8, per_year=197)
    assert str(period).startswith("return period, value 100,000,000: ") and period.value == 1e8
    assert period.to_frame().index.name == "value" and period.period is None


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: ht.exceedance_probability(DANISH, np.nan), "value contains NaN"),
        (lambda: ht.exceedance_probability(DANISH, []), "value is empty"),
        (lambda: ht.exceedance_probability(DANISH, 9, method="drees"), "'auto', 'gpd', 'weissman'"),
        (lambda: ht.layer_premium(DANISH, np.inf), "retention is infinite"),
        (lambda: ht.layer_premium(DANISH, 9, 0), "width must be positive"),
        (lambda: ht.layer_premium(DANISH, 9, np.nan), "width must be positive"),
        (lambda: ht.layer_premium(DANISH, [1, 2], [1, 2, 3]), "one for each retention"),
        (lambda: ht.layer_premium(DANISH, 9, method="gpd", censored=DANISH > 50), "censored"),
        (lambda: ht.return_period(DANISH, 50), "length of a year"),
        (lambda: ht.return_period(DANISH, 2, per_year=9, method="gpd"), "below the threshold"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_chance_for_counts_is_that_of_the_next_count_and_above():
    x = np.random.default_rng(6).poisson(2, (60, 2000))
    result = ht.exceedance_probability(x, [6, 6.99])
    assert result.estimate[:, 0].mean() == pytest.approx(stats.poisson(2).sf(6), rel=0.25)
    assert (result.estimate[:, 0] == result.estimate[:, 1]).all()


def test_long_spells_above_a_low_value_are_counted():
    noise = np.random.default_rng(7).normal(size=10_000)
    x = signal.lfilter([1], [1, -0.9], noise)
    run = ht.find_clusters(x).run
    spells = ht.decluster(x, threshold=0, run=run).size
    result = ht.return_period(x, [0, 6], per_year=500)
    assert result.estimate[0] == pytest.approx(20 / spells) and result.low[0] < 20 / spells
    assert result.warnings[-1].startswith("long spells: 0 is too low")
    assert result.estimate[1] == ht.return_period(x, 6, per_year=500).estimate


def test_a_limited_layer_that_is_held_down_says_so():
    x = np.random.default_rng(3).random(1000) ** -1.2
    assert "priced as if it had no limit" in ht.layer_premium(x, 100, 1e6).warnings[0]
    assert ht.layer_premium(x, 100, 1000).warnings == ()
