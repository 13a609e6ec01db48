"""Pickands's estimator, against exact quantiles, tailestim and its limit law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from tailestim.estimators.tail_methods import pickands_estimator

import heavytail_lib as ht


@pytest.mark.parametrize("index", [-1.5, -0.3, 0, 0.5, 2])
def test_it_is_exact_on_the_quantiles_of_a_gpd(index):
    x = stats.genpareto(index, loc=-3).isf(np.arange(1, 401) / 400)
    assert_allclose(ht.pickands_index(x, [1, 7, 100]), index, atol=1e-9)


def test_the_whole_path_is_tailestims():
    x = np.random.default_rng(1).standard_t(3, 403)
    k, expected = pickands_estimator(np.sort(x)[::-1])
    assert_allclose(ht.pickands_index(x, k), expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_origin_units_order_and_batching_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    x = rng.standard_t(2, (3, rng.integers(4, 200)))
    k = rng.integers(1, x.shape[1] // 4 + 1, 2)
    moved = rng.permuted(x, axis=1) * rng.lognormal() + rng.normal()
    expected = [[ht.pickands_index(row, each) for each in k] for row in x]
    assert_allclose(ht.pickands_index(moved.T, k, axis=0), expected, atol=1e-8)


@pytest.mark.parametrize(("index", "variance"), [(1e-9, 3.2), (0.5, 3.8)])
def test_its_variance_is_as_documented(index, variance):
    x = stats.genpareto(index).rvs((20_000, 400), random_state=1)
    assert 100 * ht.pickands_index(x, 100).var() == pytest.approx(variance, rel=0.035)


@pytest.mark.parametrize("k", [0, 26, 100, 2.5, np.nan, [], [3, 26]])
def test_a_bad_k_is_told_the_range(k):
    with pytest.raises(ValueError, match="from 1 to 25"):
        ht.pickands_index(np.arange(103), k)


@pytest.mark.parametrize("x", [[5, 5, 2, 1], [5, 2, 2, 2], [1, 1, 1, 1]])
def test_ties_among_the_three_values_are_refused(x):
    with pytest.raises(ValueError, match="at k = 1, .* tied"):
        ht.pickands_index(x, 1)


def test_heavy_ties_bring_a_warning():
    with pytest.warns(ht.TiesWarning):
        ht.pickands_index(np.repeat([4, 2, 1], [10, 10, 30]), 10)
