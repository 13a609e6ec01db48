"""The peaks of a series: how many there are, which are censored, and the test for a trend."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.risk._peaks import Peaks
from heavytail_lib.tails import timeline_of


def peaks_of(x, dates=None, **options):
    return Peaks(x, timeline_of(x, dates), **options)


def storms(seed, n=6000):
    """Return a series whose extremes last up to three steps."""
    shocks = np.random.default_rng(seed).pareto(2, n + 2)
    return np.max([shocks[2:], 0.9 * shocks[1:-1], 0.8 * shocks[:-2]], axis=0)


@pytest.mark.parametrize("seed", range(12))
def test_the_automatic_run_is_the_shortest_that_leaves_no_more_clusters_than_the_index(seed):
    """Ferro and Segers (2003, section 4) take the whole part of θN, plus one, for their number."""
    x = storms(seed)
    cut = np.quantile(x, 0.98)
    most = int(ht.extremal_index(x, threshold=cut) * (x > cut).sum()) + 1
    run = next(r for r in range(1, x.size) if ht.decluster(x, threshold=cut, run=r).size <= most)
    peaks = peaks_of(x, threshold=cut)
    assert peaks.run == run
    assert peaks.values.tolist() == x[ht.decluster(x, threshold=cut, run=run)].tolist()


def test_a_flag_stays_with_its_value_when_the_dates_are_put_in_order():
    x, days = np.minimum(storms(1), 15), pd.date_range("2000-01-01", periods=6000).to_numpy()
    mixed = np.random.default_rng(2).permutation(x.size)
    values, flags = peaks_of(x[mixed], days[mixed], censored=x[mixed] == 15).independent_sample
    assert flags.any() and (flags == (values == 15)).all()


@pytest.mark.parametrize("seed", range(3))
def test_row_order_does_not_place_a_censored_value_among_equal_ones_of_its_date(seed):
    rng = np.random.default_rng(seed)
    years = rng.integers(2000, 2010, 500).astype(str).astype("datetime64[s]")
    x, flags = rng.integers(1, 5, 500).astype(float), rng.random(500) < 0.3

    def in_time(rows):
        order = rows[timeline_of(x[rows], years[rows], censored=flags[rows]).order]
        return x[order].tolist(), flags[order].tolist()

    assert in_time(rng.permutation(500)) == in_time(np.arange(500))


def test_the_independent_sample_keeps_the_law_of_the_body_and_the_share_above_it():
    x = storms(3)
    peaks = peaks_of(x, threshold=5)
    values, _ = peaks.independent_sample
    assert values[values > 5].tolist() == sorted(peaks.values)
    assert (values > 5).mean() == pytest.approx((x > 5).mean(), rel=0.001)
    assert stats.ks_2samp(values[values <= 5], x[x <= 5]).statistic < 1 / values.size


@pytest.mark.parametrize("growth", [0.4, 1, 1.5])
def test_the_trend_is_scipys_regression_of_the_peaks_weight_on_time(growth):
    x = storms(4) * np.geomspace(1, growth, 6000)
    peaks = peaks_of(x)
    times = ht.decluster(x, threshold=peaks.threshold, run=peaks.run)
    depths = -np.log(stats.rankdata(-x[times]) / times.size)
    weights, _ = np.histogram(times, peaks.trend.weights.size, (0, x.size), weights=1 + depths)
    line = stats.linregress(np.arange(weights.size), weights)
    assert peaks.trend.weights == pytest.approx(weights)
    assert peaks.trend.p_value == pytest.approx(line.pvalue)
    assert peaks.trend.rising == (line.slope > 0)


def test_with_no_trend_the_p_value_is_uniform():
    p_values = [peaks_of(storms(seed, 2000)).trend.p_value for seed in range(400)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_events_that_come_ever_more_often_are_a_trend_though_their_sizes_are_steady():
    rng = np.random.default_rng(5)
    x, days = rng.pareto(2, 3000), 7300 * np.sqrt(np.sort(rng.random(3000)))
    dates = pd.Timestamp("2000-01-01") + pd.to_timedelta(days, "D")
    dated = peaks_of(x, dates.to_numpy()).trend
    assert dated.rising and dated.p_value < 0.001 and peaks_of(x).trend.p_value > 0.05


@pytest.mark.parametrize("longest", [1, 2, 3, 4, 30])
def test_the_intervals_estimator_is_the_formula_of_ferro_and_segers(longest):
    times = np.array([1] * 20 + [longest, 1, min(2, longest), longest])
    x = np.bincount(np.cumsum([0, *times]))
    if longest > 2:
        index = 2 * np.mean(times - 1) ** 2 / np.mean((times - 1) * (times - 2))
    else:
        index = 2 * np.mean(times) ** 2 / np.mean(times**2)
    assert ht.extremal_index(x, threshold=0.5) == pytest.approx(min(index, 1))


@pytest.mark.parametrize("method", ["auto", "gpd"])
def test_one_period_far_beyond_the_record_is_enough_for_a_warning(method):
    def warned(periods):
        with warnings.catch_warnings(action="ignore"):
            found = ht.return_level(storms(6), periods, per_year=300, method=method)
        return any(text.startswith("far extrapolation") for text in found.warnings)

    assert warned([5, 1000, 50]) and not warned([5, 100, 50])  # of 20 years
