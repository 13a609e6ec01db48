"""Clusters and return levels. R's values are from evd 2.3-7.1 and extRemes 2.2-1, which agree."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.study import datasets
from heavytail_lib.tails._time.timeline import timeline_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RAIN = datasets.load("texmex", "rain").iloc[:, -1].to_numpy(float)
BMW = -100 * datasets.load("evir", "bmw").iloc[:, -1].to_numpy(float)


def max_autoregressive(index, count, n, seed=3):
    """Return series with a Fréchet law of tail index 1/2, and the given extremal index."""
    x = 1 / np.random.default_rng(seed).exponential(size=(n, count))
    for t in range(1, n):
        x[t] = np.maximum((1 - index) * x[t - 1], index * x[t])
    return np.sqrt(x.T)


@pytest.mark.parametrize(
    "x, per_year, threshold, run, intervals, runs, clusters, scale, shape, level",
    [
        (RAIN, 365, 30, 1, 0.94194, 0.953947, 145, 7.7886, 0.17143, (105.48, 80.61, 183.90)),
        (BMW, 260, 2.5, 5, 0.522932, 0.646226, 137, 1.1057, 0.19624, (16.502, 11.33, 34.64)),
    ],
    ids=["rain", "bmw"],
)
def test_the_classical_results_are_those_of_r(
    x, per_year, threshold, run, intervals, runs, clusters, scale, shape, level
):
    assert ht.extremal_index(x, threshold=threshold) == pytest.approx(intervals, abs=1e-6)
    by_runs = ht.extremal_index(x, threshold=threshold, method="runs", run=run)
    assert by_runs == pytest.approx(runs, abs=1e-6)
    fit = ht.fit_gpd(x[ht.decluster(x, threshold=threshold, run=run)], threshold=threshold)
    assert (fit.k, fit.scale, fit.shape) == pytest.approx((clusters, scale, shape), abs=1e-4)
    found = ht.return_level(x, 100, per_year=per_year, method="gpd", threshold=threshold, run=run)
    assert (found.estimate, found.low, found.high) == pytest.approx(level, abs=0.006)


def test_a_threshold_alone_keeps_every_exceedance_and_warns_of_clusters():
    found = ht.return_level(RAIN, 100, per_year=365, method="gpd", threshold=30)
    assert (found.estimate, found.low, found.high) == pytest.approx(
        (106.33, 80.86, 184.99), abs=0.006
    )
    with pytest.warns(UserWarning, match="come in clusters.*pass run"):
        ht.return_level(BMW, 100, per_year=260, method="gpd", threshold=2.5)


@pytest.mark.parametrize("run", [1, 2, 7])
def test_declustering_equals_a_walk_along_the_series(run):
    x, peaks, quiet = np.random.default_rng(run).poisson(2, 500), [], run
    for t, value in enumerate(x):
        if value > 3 and quiet >= run:
            peaks.append(t)
        elif value > 3 and value > x[peaks[-1]]:
            peaks[-1] = t
        quiet = 0 if value > 3 else quiet + 1
    assert ht.decluster(x, threshold=3, run=run).tolist() == peaks


@pytest.mark.parametrize("index", [0.25, 0.5, 1])
def test_the_default_covers_on_clustered_series(index):
    periods, series = np.array([2, 100]), max_autoregressive(index, 100, 3650)
    truth = np.sqrt(365 * index * periods)
    found = [ht.return_level(x, periods, per_year=365) for x in series]
    assert np.mean([(r.low <= truth) & (truth <= r.high) for r in found], axis=0).min() >= 0.9
    assert np.median([r.estimate[0] for r in found]) == pytest.approx(truth[0], rel=0.1)
    assert sum("trend" in " ".join(r.warnings) for r in found) <= 5
    indices = [ht.extremal_index(x, threshold=np.quantile(x, 0.95)) for x in series]
    assert np.mean(indices) == pytest.approx(index, abs=0.05)


def test_repeating_each_value_adds_no_information():
    x = np.random.default_rng(4).pareto(3, 4000)
    once, often = (ht.return_level(np.repeat(x, r), 100, per_year=100 * r) for r in (1, 6))
    assert (often.estimate, often.low, often.high) == pytest.approx(
        (once.estimate, once.low, once.high), rel=0.1
    )


def test_dates_may_be_shuffled_and_a_missing_decade_is_not_counted():
    days = pd.date_range("1914-01-01", periods=RAIN.size + 3653)
    series = pd.Series(RAIN, days[(days.year < 1930) | (days.year > 1939)][: RAIN.size])
    dated = ht.return_level(series.sample(frac=1, random_state=1), 100)
    assert dated.estimate == pytest.approx(ht.return_level(RAIN, 100, per_year=365.2425).estimate)


def test_a_gap_in_the_dates_ends_a_cluster():
    series = pd.Series(
        0.0, pd.date_range("2001-01-01", periods=20).append(pd.date_range("2002-01-01", periods=20))
    )
    series.iloc[[19, 20]] = 5
    assert ht.decluster(series[::-1], threshold=1).tolist() == [20, 19]


def events(rate, years, seed=5):
    days = np.sort(np.random.default_rng(seed).uniform(0, 365.2425 * years, rate * years))
    return pd.Timestamp("1980-01-01") + pd.to_timedelta(days.astype(int), "D")


@pytest.mark.parametrize(
    "dates, years",
    [
        (pd.bdate_range("2000-01-01", "2009-12-31").delete(slice(None, None, 30)), 10),
        (pd.bdate_range("2000-01-01", "2009-12-31").delete(slice(500, 1022)), 8),
        (pd.date_range("2000-01-01", periods=240, freq="MS").delete(slice(24, 48)), 18),
        (pd.date_range("2000-01-01", periods=17532, freq="h"), 2),
        (pd.date_range("1950-01-01", periods=60, freq="YS").delete([5, 6, 30]), 57),
        (pd.to_datetime([f"{y}-{1 + 7 * y % 12}-15" for y in range(1950, 2000) if y != 1960]), 49),
        (events(12, 30), 30),
        (events(200, 11), 11),
        (events(3000, 5), 5),
        (events(200, 11)[events(200, 11).year != 1985], 10),
        (events(500, 10)[events(500, 10).day_of_week < 5], 10),
        (pd.date_range("2000-01-01", periods=3653)[np.random.default_rng(1).random(3653) < 0.9], 9),
    ],
    ids=range(12),
)
def test_the_time_really_observed_is_counted(dates, years):
    assert timeline_of(np.zeros(dates.size), dates.to_numpy()).years == pytest.approx(
        years, rel=0.02
    )


@pytest.mark.parametrize("sign, word", [(1, "growing"), (-1, "fading")])
def test_inflation_is_warned_of(sign, word):
    x = (1 + np.random.default_rng(6).pareto(2, 6000)) * 1.04 ** (sign * np.arange(6000) / 200)
    with pytest.warns(UserWarning, match=f"trend in the tail: extremes have been {word}"):
        ht.return_level(x, 50, per_year=200)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"period": 100}, "pass per_year"),
        ({"period": 0.001, "per_year": 365}, "too short"),
        ({"period": -1, "per_year": 365}, "period must be positive"),
        ({"period": 10, "per_year": 0}, "per_year must be positive"),
        ({"period": 10, "per_year": 365, "threshold": 1000}, "lower the threshold"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        ht.return_level(RAIN, **options)


def test_sorted_values_are_not_taken_for_one_long_cluster():
    found = ht.return_level(np.sort(RAIN), 100, per_year=365)
    assert "sorted" in found.warnings[0]
    assert found.estimate == pytest.approx(ht.value_at_risk(RAIN, 1 - 1 / 36500).estimate)


@pytest.mark.parametrize("name, place", [("location", 1), ("scale", 2)])
def test_a_gev_interval_ends_where_scipys_profile_has_fallen(name, place):
    maxima = datasets.load("texmex", "portpirie").iloc[:, -1].to_numpy(float)
    fit = ht.fit_gev(maxima)
    start = np.delete([-fit.shape, fit.location, fit.scale], place)
    for end in getattr(fit, f"{name}_interval")():
        best = optimize.minimize(
            lambda free, end=end: stats.genextreme.nnlf(np.insert(free, place, end), maxima),
            start,
            method="Nelder-Mead",
        )
        assert fit.log_likelihood + best.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)
