"""Lumps, rounding, zeros, caps and wild values: the default withstands them, and the rest warn."""

import warnings

import numpy as np
import pytest
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.risk import _named_methods
from heavytail_lib.risk._named_methods import METHODS
from heavytail_lib.study import laws

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CLAIMS = stats.lognorm(1.2, scale=1000)
LAWS = [
    laws.burr(0.5, -1),
    laws.frechet(0.7),
    laws.student(3),
    laws.lognormal(1.2),
    laws.exponential(),
    laws.uniform(),
    laws.normal(10, 1),
    laws.pareto(0.3),
]


def spread(n):
    return (np.arange(n) + 0.5) / n


def spoil(population, law, rng):
    """Return a population with one more fault, at any place and of any share up to 80%."""
    at, share = law.quantile(1 - 10 ** rng.uniform(-2.7, 0)), 10 ** rng.uniform(-2, -0.1)
    hit, step = rng.random(population.size) < share, share * np.ptp(law.quantile([0.5, 0.99]))
    jitter = 10 ** rng.uniform(-10, -2) * rng.normal(size=population.size)
    faults = [
        np.where(hit, at, population),
        np.where(hit, at * (1 + jitter), population),
        np.round(population / step) * step,
        np.where(hit, 0, population),
        np.minimum(population, max(at, law.quantile(0.6))),
    ]
    return faults[rng.integers(len(faults))]


def test_claims_settled_at_a_fixed_sum():
    x = np.r_[CLAIMS.ppf(spread(700)), np.full(300, 1500)]
    result = ht.value_at_risk(x, 0.999)
    assert 1 / 1.5 < result.estimate / 35_846 < 1.5 and result.low < 35_846 < result.high


@pytest.mark.parametrize("number", range(len(LAWS)))
def test_no_mix_of_faults_makes_the_default_absurd(number):
    law, rng, misses = LAWS[number], np.random.default_rng(number), []
    for _ in range(60):
        population = law.quantile(spread(10_000))
        for _ in range(rng.integers(1, 4)):
            population = spoil(population, law, rng)
        x = rng.choice(population, rng.choice([500, 3000]))
        if rng.random() < 0.3:
            x[0] = np.abs(x).max() * 10 ** rng.uniform(1, 9)
        try:
            result = ht.value_at_risk(x, [0.99, 0.999, 0.9999])
        except ValueError as error:
            assert "tie" in str(error)
            continue
        assert (np.diff(result.estimate) >= 0).all() and np.isfinite(result.estimate).all()
        misses.append(result.estimate[1] / np.quantile(population, 0.999))
    assert len(misses) > 45 and min(misses) > 0.1 and max(misses) < 10
    assert np.median(np.abs(np.log(misses))) < 0.5


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("wild", [1e7, 1e30])
def test_a_wild_value_is_named_and_does_not_rule(wild, copies):
    x = CLAIMS.ppf(spread(2000))
    for measure in (ht.value_at_risk, ht.expected_shortfall):
        result = measure(np.r_[x, [wild] * copies], 0.999)
        assert 1 < result.estimate / measure(x, 0.999).estimate < 4
        assert any("a wild value" in text for text in result.warnings)


def test_the_largest_values_overrule_the_model():
    """Eight of 1,000 values stand far apart, so the 0.999 quantile is among them."""
    x = np.r_[spread(992), 1e4 + np.arange(8)]
    assert 1e4 <= ht.value_at_risk(x, 0.999).estimate < 1e5


def near_lump(level, count):
    jitter = np.random.default_rng(0).normal(size=count) * 1e-6
    return np.r_[CLAIMS.ppf(spread(1000 - count)), CLAIMS.ppf(level) * (1 + jitter)]


FAULTS = {
    "a low lump": (np.r_[CLAIMS.ppf(spread(700)), np.full(300, 1500)], "lump"),
    "a lump across the threshold": (near_lump(0.94, 200), "lump"),
    "a lump that fills the tail": (near_lump(0.99, 200), "lump"),
    "rounding": (np.round(CLAIMS.ppf(spread(1000)) / 5000) * 5000, "ties"),
    "zeros": (np.r_[np.zeros(800), CLAIMS.ppf(spread(200))], "lump"),
    "a cap": (np.minimum(CLAIMS.ppf(spread(1000)), 8000), "capped"),
    "a wild value": (np.r_[CLAIMS.ppf(spread(999)), 1e10], "wild"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_sane_or_names_the_fault(method, fault, monkeypatch):
    monkeypatch.setattr(_named_methods, "RESAMPLES", 2)
    x, word = FAULTS[fault]
    try:
        result = ht.value_at_risk(x, 0.998, method, rng=0)
    except ValueError as error:
        assert "tie" in str(error) or "bounded" in str(error) or "light" in str(error)
        return
    sane = 1 / 3 < result.estimate / np.sort(x)[-3] < 3
    assert sane or any(word in text for text in result.warnings)


@pytest.mark.parametrize("method", _named_methods.BEYOND)
def test_each_default_k_stays_clear_of_zeros(method, monkeypatch):
    monkeypatch.setattr(_named_methods, "RESAMPLES", 2)
    x = np.r_[np.zeros(900), spread(100) ** -0.5]
    assert ht.value_at_risk(x, 0.999, method, rng=0).estimate == pytest.approx(10, rel=0.15)


@pytest.mark.parametrize("level", [0.92, 0.94, 0.99, 0.995])
@pytest.mark.parametrize(
    "fit",
    [
        lambda x: ht.fit_gpd(x, k=100),
        lambda x: ht.fit_gpd(np.array([CLAIMS.ppf(spread(1000)), x]), k=100, method="pwm"),
        lambda x: ht.fit_perturbed_gpd(x, k=100),
        lambda x: ht.drees_quantile(x, 0.999, k=100),
        lambda x: ht.hill(x, 100),
    ],
)
def test_tail_fits_name_a_lump(fit, level):
    with pytest.warns(UserWarning, match=f"a lump.*equal to {f'{int(CLAIMS.ppf(level)):,}'[:-1]}"):
        fit(near_lump(level, 200))


@pytest.mark.parametrize("law", LAWS)
def test_smooth_samples_show_no_lump(law):
    x = law.sample(np.random.default_rng(1), (300, 500))
    with warnings.catch_warnings(action="error"):
        assert all((ht.fit_gpd(x, k=k, method="pwm").k == k).all() for k in (12, 50, 100, 400))
