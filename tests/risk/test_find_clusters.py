"""The account of a series' clusters, against a plain count."""

import numpy as np
import pytest
from scipy import stats

import heavytail_lib as ht

X = np.random.default_rng(3).pareto(3, 4000)


def test_peaks_and_periods_against_a_loop():
    peaks, calm = [], np.inf
    for value in X:
        if value > 2 and calm >= 10:
            peaks.append(value)
        elif value > 2:
            peaks[-1] = max(peaks[-1], value)
        calm = 0 if value > 2 else calm + 1
    found = ht.find_clusters(X, per_year=100, threshold=2, run=10)
    assert found.peaks.tolist() == sorted(peaks) and found.count == len(peaks)
    assert found.exceedances == (X > 2).sum() and found.years == 40
    assert found.periods == pytest.approx(40 / np.arange(len(peaks), 0, -1))
    slope = stats.linregress(np.arange(20), found.trend_scores)
    assert found.trend_pvalue == pytest.approx(slope.pvalue)


def test_censored_peaks_count_but_are_not_shown():
    found = ht.find_clusters(np.minimum(X, 5), per_year=100, threshold=2, run=0, censored=X > 5)
    assert found.peaks.size == found.count - (X > 5).sum()
    assert found.periods[-1] == pytest.approx(40 / ((X > 5).sum() + 1))


def test_without_a_year_there_are_no_periods():
    found = ht.find_clusters(X)
    assert found.years is found.periods is None and "Observed" not in " ".join(found.describe())


@pytest.mark.filterwarnings("ignore::heavytail_lib.TrendWarning")
@pytest.mark.parametrize("growth, least, most", [(1, 0, 0.04), (1.15, 0.95, 1), (0.7, 0.95, 1)])
def test_a_trend_is_found_however_steep_and_seldom_where_there_is_none(growth, least, most):
    series = np.repeat(np.random.default_rng(1).pareto(3, (100, 2400)), 3, axis=1)
    found = [ht.find_clusters(x * growth ** (np.arange(7200) / 360)) for x in series]
    assert least <= np.mean([ht.TrendWarning in each.warning_kinds for each in found]) <= most
