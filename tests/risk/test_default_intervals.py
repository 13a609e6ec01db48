"""The default's uncertainty, in the cases where its right size is known."""

import numpy as np
import pytest
from scipy import special, stats

import heavytail_lib as ht
from heavytail_lib.tails import AveragedTail, KaplanMeier, sort_censored, tail_bands

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def evenly(n):
    return (np.arange(n) + 0.5) / n


@pytest.mark.parametrize("confidence", [0.8, 0.95, 0.9999])
def test_the_interval_leans_towards_the_heavier_tail(confidence):
    """This shortfall has a normal error, so any lean is the allowance for a tail not yet seen."""
    n, level = 20000, 0.8
    found = ht.expected_shortfall(evenly(n), level, confidence_level=confidence)
    error = np.sqrt(((1 - level) / 3 - (1 - level) ** 2 / 4) / n)
    normal = stats.norm.interval(confidence, scale=error)[1]
    assert found.estimate == pytest.approx((1 + level) / 2, abs=error / 10)
    assert 0.75 < (found.estimate - found.low) / normal < 0.95
    assert 1.05 < (found.high - found.estimate) / normal < 1.25


def test_beyond_the_data_the_upper_end_is_the_more_cautious_one():
    x, level = np.sort(evenly(1000) ** -0.5), 0.9999
    tails = AveragedTail(tail_bands(x)).draws().quantile(x.size * (1 - level))
    found = ht.value_at_risk(x, level, confidence_level=0.8)
    assert (tails < found.estimate).mean() == pytest.approx(0.5, abs=0.01)
    assert 0.05 < (tails > found.high).mean() < 0.09 and 0.11 < (tails < found.low).mean() < 0.17


@pytest.mark.parametrize("level", [0.5, 0.8])
def test_a_censored_shortfall_has_the_width_of_its_spread_over_samples(level):
    rng = np.random.default_rng(1)
    x, limits = rng.random((120, 1000)), rng.uniform(0, 2, (120, 1000))
    found = ht.expected_shortfall(np.minimum(x, limits), level, censored=x > limits)
    assert found.estimate.mean() == pytest.approx((1 + level) / 2, abs=0.003)
    width = (found.high - found.low).mean()
    assert width == pytest.approx(2 * 1.96 * found.estimate.std(), rel=0.2)


@pytest.mark.parametrize("n", [60, 300, 5000])
def test_the_anchor_is_as_uncertain_as_an_exponential_order_statistic(n):
    """By Rényi's representation, its depth is a sum of independent exponential variables."""
    bands = tail_bands(np.sort(-np.log(evenly(n))))
    steps = 1 / np.arange(bands.ranks[bands.anchor], n + 1)
    assert bands.depths[bands.anchor] == pytest.approx(steps.sum(), abs=0.001)
    assert bands.anchor_error == pytest.approx(np.sqrt(steps @ steps), rel=0.02)


def test_a_censored_anchor_is_as_uncertain_as_it_says():
    """An exponential value is its own depth, so the true depth of the anchor is known."""
    scores = []
    for x, limits in np.random.default_rng(2).exponential([[1], [2]], (600, 2, 500)):
        law = KaplanMeier(*sort_censored(np.minimum(x, limits), x > limits))
        bands = tail_bands(law.values, law)
        place = bands.ranks[bands.anchor] - 1
        depth = special.digamma(x.size + 1) - np.log(bands.above[place])
        scores.append((bands.top[place] - depth) / bands.anchor_error)
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.12)


def test_at_the_anchor_the_tails_are_as_scattered_as_that_order_statistic():
    n = 2000
    bands = tail_bands(np.sort(-np.log(evenly(n))))
    rank = bands.ranks[bands.anchor]
    tails = AveragedTail(bands).draws().quantile(bands.above[rank - 1])
    quartiles = -np.log(stats.beta(rank, n + 1 - rank).isf([0.25, 0.5, 0.75]))
    assert np.quantile(tails, [0.25, 0.5, 0.75]) == pytest.approx(quartiles, abs=0.025)


def with_a_gap(apart):
    return evenly(1000) + (np.arange(1000) >= 1000 - apart)


def with_a_lump(above, last):
    x = evenly(1000) ** -0.5
    x[above:last] = x[last] * (1 + 1e-4 * evenly(last - above))
    return x


@pytest.mark.parametrize(
    "x",
    [
        with_a_gap(14),
        with_a_lump(3, 40),
        (evenly(1000) ** -0.3).round(),
        stats.poisson.ppf(evenly(1000), 2),
    ],
    ids=["gap", "lump", "rounded", "counts"],
)
def test_the_estimate_stays_in_scipys_exact_interval_where_no_smooth_tail_fits(x):
    levels = 1 - np.arange(1.5, 30) / 1000
    exact = [stats.quantile_test(x, p=level).confidence_interval() for level in levels]
    low, high = np.transpose([(ends.low, ends.high) for ends in exact])
    found = ht.value_at_risk(x, levels).estimate
    assert not (found < low).any() and not (found > high).any()  # an open end is NaN


@pytest.mark.parametrize("clean", [45, 225, 600])
def test_k_is_the_median_number_of_values_that_the_fitted_tails_cover(clean):
    x = with_a_lump(clean, 700)
    tail = AveragedTail(tail_bands(np.sort(x)))
    covered = [(x > edge).sum() for edge in tail.bands.top[tail.bands.ranks[1:] - 1]]
    median = np.quantile(covered, 0.5, weights=tail.weights.sum(axis=0), method="inverted_cdf")
    assert ht.value_at_risk(x, 0.999).k == median < clean
