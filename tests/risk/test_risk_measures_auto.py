import warnings

import numpy as np
import pytest
from scipy import integrate, special, stats

import heavytail_lib as ht
from heavytail_lib.risk._named_methods import BEYOND, METHODS, named_estimates
from heavytail_lib.study import laws
from heavytail_lib.tails._default import averaged_tail
from heavytail_lib.tails._default.averaged_tail import AveragedTail
from heavytail_lib.tails._default.bands import tail_bands

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LEVELS = 1 - np.geomspace(0.9, 1e-6, 40)
LAWS = [laws.burr(0.5, -1), laws.frechet(1.2), laws.student(3), laws.lognormal(), laws.uniform()]


def pareto(n, index):
    return ((np.arange(n) + 0.5) / n) ** -index


def draw(law, size, seed=0):
    return law.sample(np.random.default_rng(seed), size)


@pytest.mark.parametrize("method", ["auto", *BEYOND])
def test_each_tail_method_finds_a_pareto_quantile_and_shortfall(method):
    levels, x = np.array([0.5, 0.999]), np.sort(pareto(2000, 0.5))
    if method == "auto":
        found = [f(x, levels).estimate for f in (ht.value_at_risk, ht.expected_shortfall)]
    else:
        found = named_estimates(x, levels, method, 200, np.random.default_rng(0))[0]
    np.testing.assert_allclose(found[0], (1 - levels) ** -0.5, rtol=0.06)
    np.testing.assert_allclose(found[1], 2 * (1 - levels) ** -0.5, rtol=0.16)


@pytest.mark.parametrize("method", [m for m in METHODS if m not in BEYOND] + ["weissman", "gpd"])
def test_methods_give_an_interval_around_the_estimate(method):
    result = ht.value_at_risk(pareto(300, 0.4), 0.95, method, rng=1)
    assert result.low < 20**0.4 < result.high and result.low <= result.estimate <= result.high
    assert result.method.startswith(method) and result == ht.value_at_risk(
        pareto(300, 0.4), 0.95, method, rng=1
    )


def test_named_shortfalls_equal_their_closed_forms():
    x = draw(LAWS[0], 1000)
    gpd, hill = (ht.expected_shortfall(x, 0.995, m, k=100, rng=0) for m in ("gpd", "weissman"))
    assert gpd.estimate == pytest.approx(ht.fit_gpd(x, k=100).expected_shortfall(0.995), rel=1e-5)
    assert hill.estimate == pytest.approx(
        ht.weissman(x, 0.995, k=100) / (1 - ht.hill(x, 100)), rel=1e-5
    )


def test_the_evidence_is_a_normal_density_of_the_log_slopes(monkeypatch):
    """Between the two families on the log scale, the Jacobian and the thresholds cancel."""
    monkeypatch.setattr(averaged_tail, "TRUST", 1)
    x = np.sort(draw(LAWS[0], 500))
    ranks = np.array([1, 3, 6, 11, 19, 30, 45, 68, 100, 150, 225, 340])
    depths = np.array([sum(1 / i for i in range(r, 501)) for r in ranks])
    m, s = np.diff(ranks), (depths[1:] + depths[:-1]) / 2
    z = np.log(np.diff(np.log(x[-ranks])) / np.diff(depths)) - special.digamma(m) + np.log(m)
    terms = np.c_[np.ones_like(s), s - 7, np.exp(-s)]
    densities = []
    for family in averaged_tail.FAMILIES[:2]:
        mean, sd = np.transpose([family.level, family.drift, family.body])
        own = np.diag(special.polygamma(1, m) + family.roughness**2)
        law = stats.multivariate_normal(terms @ mean, terms @ np.diag(sd**2) @ terms.T + own)
        densities.append(family.weight * law.pdf(z))
    weights = AveragedTail(tail_bands(x)).weights
    assert weights[0, -1] / weights[1, -1] == pytest.approx(densities[0] / densities[1], rel=1e-4)


@pytest.mark.parametrize("above", [0.1, 2, 28])
def test_each_drawn_tail_has_the_shortfall_of_its_own_quantile_function(above):
    draws = AveragedTail(tail_bands(np.sort(draw(laws.lognormal(0.7), 500)))).draws()
    depth = np.linspace(0, 60, 1201)
    curves = np.array([draws.quantile(above * np.exp(-t)) * np.exp(-t) for t in depth])
    settled = curves[-1] < 1e-9 * curves[0]
    assert settled.mean() > 0.9
    slow = integrate.simpson(curves[:, settled], x=depth, axis=0)
    np.testing.assert_allclose(draws.shortfall(above)[settled], slow, rtol=0.005)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("n", [45, 700])
def test_order_of_the_measures(law, n):
    x = draw(law, n)
    var, es = ht.value_at_risk(x, LEVELS), ht.expected_shortfall(x, LEVELS)
    assert (np.diff(var.estimate) >= 0).all() and (es.estimate >= var.estimate).all()
    for result in (var, es):
        assert (result.low <= result.estimate).all() and (result.estimate <= result.high).all()


@pytest.mark.parametrize("measure", [ht.value_at_risk, ht.expected_shortfall])
def test_units_order_and_batches(measure):
    x = draw(LAWS[0], (2, 500))
    both = measure(x.T, [0.9, 0.999], axis=0)
    for factor in (1e-9, 1e9):
        one = measure(factor * x[1, ::-1], [0.9, 0.999])
        np.testing.assert_allclose(
            [one.estimate, one.low], [factor * both.estimate[1], factor * both.low[1]], rtol=1e-9
        )


@pytest.mark.parametrize("shift", [-1e6, -3, 1e6])
def test_data_without_a_natural_zero_get_the_gpd(shift):
    result = ht.value_at_risk(pareto(2000, 0.5) + shift, 0.999)
    assert result.estimate - shift == pytest.approx(31.6, rel=0.12)
    assert abs(shift) < 10 or result.method.endswith("GPD tail")


def test_the_interval_keeps_widening():
    highs = [
        ht.value_at_risk(pareto(2000, 0.5), 0.999, "auto", c).high for c in 1 - 0.1 ** np.r_[1:8]
    ]
    assert (np.diff(highs) > 0).all()


def test_coverage_and_accuracy_on_known_laws():
    hits = []
    # The normal law is the default's worst: it allows for a heavier tail than the sample shows.
    for law, most in ((laws.burr(0.4, -0.8), 1), (laws.exponential(), 1), (laws.normal(), 1.3)):
        x, truth = draw(law, (120, 500), seed=5), law.quantile(0.999)
        ours, peer = ht.value_at_risk(x, 0.999), ht.fit_gpd(x, k=50).quantile(0.999)
        errors = [np.sqrt(np.mean(np.log(found / truth) ** 2)) for found in (ours.estimate, peer)]
        assert errors[0] < most * errors[1]
        hits.append((ours.low <= truth) & (truth <= ours.high))
    assert 0.92 < np.mean(hits) < 0.99


def test_the_interval_inside_the_sample_is_scipys():
    x = draw(LAWS[3], 1000)
    result, peer = ht.value_at_risk(x, 0.9), stats.quantile_test(x, p=0.9).confidence_interval()
    assert (result.low, result.high, result.k) == (peer.low, peer.high, None)


@pytest.mark.parametrize("method", ["auto", "weissman", "corrected_weissman"])
def test_zeros_count_and_an_infinite_mean_is_named(method):
    padded = np.r_[np.zeros(900), pareto(100, 0.5)]
    k = 50 if method == "weissman" else None
    assert ht.value_at_risk(padded, 0.999, method, k=k, rng=0).estimate == pytest.approx(
        10, rel=0.15
    )
    with pytest.warns(UserWarning, match="infinite: the estimated tail index"):
        assert ht.expected_shortfall(pareto(1000, 1.5), 0.9, method, rng=0).estimate == np.inf


CLEAN = draw(LAWS[0], 2000)


@pytest.mark.parametrize(
    "x, level, message",
    [
        (CLEAN[:40], 0.9, "too few points"),
        (CLEAN, 0.999999, "far extrapolation"),
        (CLEAN.round(), 0.999, "heavy ties"),
        (np.minimum(CLEAN, 10), 0.999, "capped"),
        (np.convolve(CLEAN, [1, 1, 1]), 0.99, "serial dependence: successive values"),
        (draw(laws.normal(), 2000) * np.repeat([1, 5] * 10, 100), 0.99, "successive swings"),
    ],
)
def test_warnings(x, level, message):
    with pytest.warns(UserWarning, match=message):
        assert any(message in text for text in ht.value_at_risk(x, level).warnings)


def test_clean_data_give_no_warning():
    with warnings.catch_warnings(action="error"):
        assert ht.value_at_risk(CLEAN, 0.999).warnings == ()


@pytest.mark.parametrize(
    "x, options, message",
    [
        ([5, 6, 7] * 40, {}, "ties"),
        ([0] * 990 + [*range(1, 11)], {}, "990 of its 1000 values equal the minimum"),
        ([3] * 50, {}, "constant"),
        (CLEAN[:10], {}, "too few values"),
        (CLEAN, {"method": "hil"}, "method must be one of"),
        (CLEAN, {"k": 50}, "takes no k"),
        (CLEAN, {"confidence_level": 95}, "pass 0.95"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        ht.value_at_risk(x, 0.999, **options)
