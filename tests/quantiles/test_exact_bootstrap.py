"""Exact bootstrap moments and the three-weight estimator, against every resample."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import heavytail_lib as ht

SMALL = [[4.0], [0, 1], [3, -1, 10], [1, 2, 2, 2, 7], [0.3, 9, 1.1, 2, 40, 2.5]]


def losses(*shape):
    return np.random.default_rng(8).lognormal(size=shape)


def every_resample(x):
    return np.sort(list(product(x, repeat=len(x))), axis=1)


@pytest.mark.parametrize("x", SMALL)
def test_moments_against_every_resample(x):
    resamples = every_resample(x)
    moments = ht.bootstrap_moments(x, np.arange(1, len(x) + 1))
    assert_allclose(moments.mean, resamples.mean(axis=0), rtol=1e-11)
    assert_allclose(moments.variance, resamples.var(axis=0), rtol=1e-11)
    assert_allclose(moments.covariance, np.cov(resamples.T, bias=True), rtol=1e-11)


def test_all_covariances_add_up_to_the_variance_of_the_sum():
    x = losses(45)
    moments = ht.bootstrap_moments(x, np.arange(1, 46))
    assert moments.mean.sum() == pytest.approx(x.sum(), rel=1e-12)
    assert moments.covariance.sum() == pytest.approx(45 * x.var(), rel=1e-11)
    assert np.linalg.eigvalsh(moments.covariance).min() > 0


@pytest.mark.parametrize(
    ("n", "ranks"), [(3000, [300, 1500, 1501, 2900]), (10**6, [900_000, 900_001, 900_002])]
)
def test_even_values_have_the_covariances_of_uniform_order_statistics(n, ranks):
    # Rounding a uniform order statistic to the grid adds 1/12 to its variance and little else.
    r = np.array(ranks, dtype=float)
    low, high = np.minimum.outer(r, r), np.maximum.outer(r, r)
    expected = n**2 * low * (n + 1 - high) / ((n + 1) ** 2 * (n + 2)) + np.eye(r.size) / 12
    assert_allclose(ht.bootstrap_moments(np.arange(n), ranks).covariance, expected, atol=0.01)


def test_ranks_keep_their_order_and_means_are_harrell_davis():
    x, ranks = losses(30), np.array([20, 3, 20])
    moments = ht.bootstrap_moments(x, ranks)
    assert_allclose(moments.mean, ht.harrell_davis(x, ranks / 31))
    assert moments.covariance[0, 2] == moments.variance[0]
    assert_allclose(ht.bootstrap_moments(x, 3).variance, moments.variance[1:2])
    assert_allclose(ht.bootstrap_moments(x + 1e8, ranks).covariance, moments.covariance, rtol=1e-6)


@pytest.mark.parametrize("x", SMALL[2:])
@pytest.mark.parametrize("level", [0.35, 0.66])
def test_three_weights_against_a_search_over_every_resample(x, level):
    ordered, r = np.sort(x), int(len(x) * level)
    resampled = every_resample(x)[:, r - 1 : r + 2]
    w = optimize.minimize_scalar(
        lambda w: np.mean((resampled @ [w, 1 - 2 * w, w] - ordered[r]) ** 2)
    ).x
    expected = ordered[r - 1 : r + 2] @ [w, 1 - 2 * w, w]
    assert ht.three_weight_quantile(x, level) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_three_weights_follow_location_and_scale_and_ignore_order(scale):
    x, levels = losses(400), [0.01, 0.5, 0.99]
    expected = scale * (ht.three_weight_quantile(x, levels) + 5)
    assert_allclose(ht.three_weight_quantile(scale * (x[::-1] + 5), levels), expected)


def test_ties_leave_the_sample_quantile():
    assert ht.three_weight_quantile([7] * 10, 0.5) == 7
    assert ht.three_weight_quantile([5, 6, 7] * 400, 0.5) == 6


def test_matrix_is_row_by_row_and_unmodified():
    x, levels = losses(20, 3), [0.2, 0.9]
    before = x.copy()
    expected = [ht.three_weight_quantile(column, levels) for column in x.T]
    assert_allclose(ht.three_weight_quantile(x, levels, axis=0), expected)
    expected = [ht.bootstrap_moments(column, [4, 9]).covariance for column in x.T]
    assert_allclose(ht.bootstrap_moments(x, [4, 9], axis=0).covariance, expected)
    assert_array_equal(x, before)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ht.bootstrap_moments([1, 2, 3], [0, 1]), "from 1 to n = 3, not 0"),
        (lambda: ht.bootstrap_moments([1, 2, 3], 1.5), "whole numbers"),
        (lambda: ht.bootstrap_moments([1, 2, 3], []), "flat list"),
        (lambda: ht.three_weight_quantile([1, 2], 0.5), "at least 3"),
        (lambda: ht.three_weight_quantile(range(20), 0.95), "lacks a neighbour"),
        (lambda: ht.three_weight_quantile(range(20), [0.5, 0.04]), "level 0.04"),
        (lambda: ht.three_weight_quantile([1, 2, np.inf], 0.5), "infinite"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
