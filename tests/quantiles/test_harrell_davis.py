"""Harrell-Davis and its smoothed versions, against SciPy, quadrature and enumeration."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats
from scipy.stats import mstats

import heavytail_lib as ht

LEVELS = np.array([0.001, 0.05, 0.3, 0.5, 0.9, 0.999])
KERNEL = partial(ht.kernel_harrell_davis, bandwidth=0.07)
SMOOTHERS = [ht.harrell_davis, ht.double_harrell_davis, KERNEL]
CORRECTED = [partial(estimator, correct_bias=True) for estimator in SMOOTHERS]


def losses(*shape):
    return np.random.default_rng(5).lognormal(size=shape)


def plain_harrell_davis(ordered, p):
    n = ordered.size
    return ordered @ np.diff(special.betainc((n + 1) * p, (n + 1) * (1 - p), np.arange(n + 1) / n))


def beta_mean(function, n, p):
    """Average over the Harrell-Davis law by adaptive quadrature on the scale of probabilities."""
    a, b = (n + 1) * p, (n + 1) * (1 - p)

    def integrand(u):
        return function(np.clip(special.betaincinv(a, b, u), 1e-300, 1 - 1e-16))

    cuts = [1e-6, 1e-3, 0.1, 0.9, 1 - 1e-3, 1 - 1e-6]
    return integrate.quad(integrand, 0, 1, points=cuts, epsabs=1e-11, epsrel=1e-10, limit=400)[0]


@pytest.mark.parametrize("n", [2, 5, 100, 3000, 20_000])
def test_agrees_with_scipy(n):
    x = losses(n)
    assert_allclose(ht.harrell_davis(x, LEVELS), mstats.hdquantiles(x, LEVELS), rtol=1e-10)


def test_a_million_values_at_levels_near_the_ends():
    x = np.sort(losses(10**6))
    levels = [1e-9, 1e-6, 0.003, 0.5, 1 - 1e-6, 1 - 1e-12]
    expected = [plain_harrell_davis(x, p) for p in levels]
    assert_allclose(ht.harrell_davis(x, levels), expected, rtol=1e-10)


def test_selecting_overlapping_windows_is_the_same_as_sorting():
    x, levels = losses(2, 60_000), [0.51, 0.5, 1e-5, 0.9999]
    before = x.copy()
    expected = [[plain_harrell_davis(row, p) for p in levels] for row in np.sort(x)]
    assert_allclose(ht.harrell_davis(x, levels), expected, rtol=1e-10)
    assert_array_equal(x, before)


def test_a_tiny_weight_on_a_huge_loss_is_kept():
    x = np.append(np.zeros(49), 1e40)
    weight = stats.beta.sf(0.98, 25.5, 25.5)
    assert weight < 1e-20
    assert ht.harrell_davis(x, 0.5) == pytest.approx(1e40 * weight, rel=1e-10)


@pytest.mark.parametrize("x", [[1, 2, 4, 8, 16], [3, 1], losses(700)])
def test_standard_error_is_explicit_leave_one_out(x):
    x, n = np.sort(x), len(x)
    for p in [0.02, 0.5, 0.9]:
        left_out = [plain_harrell_davis(np.delete(x, j), p) for j in range(n)]
        expected = np.sqrt((n - 1) * np.var(left_out))
        assert ht.harrell_davis_standard_error(x, p) == pytest.approx(expected, rel=1e-9, abs=1e-13)


def test_standard_error_of_a_million_even_values_is_the_asymptotic_one():
    n, p = 10**6, np.array([0.01, 0.5, 0.999])
    errors = ht.harrell_davis_standard_error(np.arange(n) / n, p)
    assert_allclose(errors, np.sqrt(p * (1 - p) / n), rtol=0.02)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_standard_error_follows_any_scale(scale):
    x = losses(30)
    expected = scale * ht.harrell_davis_standard_error(x, 0.8)
    assert_allclose(ht.harrell_davis_standard_error(scale * x + scale, 0.8), expected)


@pytest.mark.parametrize(("n", "p"), [(2, 0.4), (25, 0.002), (25, 0.5), (25, 0.95), (400, 0.99)])
def test_double_smoothing_is_the_integral_that_defines_it(n, p):
    x = np.sort(losses(n))
    expected = beta_mean(lambda y: plain_harrell_davis(x, y), n, p)
    assert ht.double_harrell_davis(x, p) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("h", [0.004, 0.025, 0.05, 0.3, 5])
@pytest.mark.parametrize(("n", "p"), [(25, 0.01), (25, 0.5), (25, 0.95), (300, 0.9)])
def test_kernel_smoothing_is_the_integral_that_defines_it(n, p, h):
    x, edges = np.sort(losses(n)), np.arange(n + 1) / n
    raw = beta_mean(lambda y: x @ np.diff(special.ndtr((edges - y) / h)), n, p)
    mass = beta_mean(lambda y: special.ndtr((1 - y) / h) - special.ndtr(-y / h), n, p)
    assert_allclose(ht.kernel_harrell_davis(x, p, bandwidth=h, normalize=False), raw, rtol=1e-7)
    assert_allclose(ht.kernel_harrell_davis(x, p, bandwidth=h), raw / mass, rtol=1e-7)


def test_kernel_smoothing_runs_from_harrell_davis_to_the_mean():
    x = losses(60)
    assert_allclose(ht.kernel_harrell_davis(x, 0.7, bandwidth=1e-12), ht.harrell_davis(x, 0.7))
    assert_allclose(ht.kernel_harrell_davis(x, 0.7, bandwidth=1e30), x.mean())


def test_smoothed_weights_have_the_right_mean_and_variance_at_a_million():
    n, p, h = 10**6, 0.9, 0.001
    u = (np.arange(n) + 0.5) / n
    once = p * (1 - p) / (n + 2)
    twice = once + (p * (1 - p) - once) / (n + 2)
    kernel = partial(ht.kernel_harrell_davis, bandwidth=h)
    for estimator, variance in [(ht.double_harrell_davis, twice), (kernel, once + h**2)]:
        first, second = estimator([u, u**2], p)
        assert first == pytest.approx(p, rel=1e-12)
        assert second - p**2 == pytest.approx(variance + 1 / (12 * n**2), rel=1e-7)


def test_each_sample_may_have_its_own_bandwidth():
    x, levels = losses(3, 40), [0.3, 0.8]
    h = np.array([[0.1, 0.02], [0.05, 0.02], [0.1, 0.3]])
    expected = [
        [ht.kernel_harrell_davis(row, p, bandwidth=w) for p, w in zip(levels, widths, strict=True)]
        for row, widths in zip(x, h, strict=True)
    ]
    assert_allclose(ht.kernel_harrell_davis(x, levels, bandwidth=h), expected)
    default = ht.kernel_harrell_davis(x, levels, bandwidth=ht.reference_bandwidth(x, levels))
    assert_allclose(ht.kernel_harrell_davis(x, levels), default)


@pytest.mark.parametrize("p", [0.03, 0.5])
def test_many_bandwidths_are_interpolated_without_loss(p):
    x, h = losses(120, 40), np.geomspace(0.01, 0.5, 120)
    expected = [ht.kernel_harrell_davis(row, p, bandwidth=w) for row, w in zip(x, h, strict=True)]
    assert_allclose(ht.kernel_harrell_davis(x, p, bandwidth=h), expected, rtol=1e-9)


@pytest.mark.parametrize("estimator", SMOOTHERS)
def test_bias_correction_against_every_resample(estimator):
    x = np.array([1.0, 2, 4, 8, 16])
    bias = estimator(list(product(x, repeat=5)), 0.7).mean() - 8
    assert estimator(x, 0.7, correct_bias=True) == pytest.approx(estimator(x, 0.7) - bias)


@pytest.mark.parametrize("estimator", SMOOTHERS)
def test_bias_correction_where_ranks_are_interpolated(estimator):
    n, levels = 1500, [0.2, 0.5, 0.9]
    x = np.sort(losses(n))
    means = ht.harrell_davis(x, np.arange(1, n + 1) / (n + 1))
    expected = estimator(x, levels) - estimator(means, levels) + ht.sample_quantile(x, levels)
    assert_allclose(estimator(x, levels, correct_bias=True), expected, rtol=1e-10)


@pytest.mark.parametrize("estimator", [*SMOOTHERS, *CORRECTED])
def test_follows_location_scale_and_ignores_order(estimator):
    x = losses(37)
    assert_allclose(estimator(3 * x[::-1] - 7, LEVELS), 3 * estimator(x, LEVELS) - 7)
    assert_allclose(estimator([2.5], LEVELS), 2.5)


@pytest.mark.parametrize("estimator", SMOOTHERS)
def test_rises_with_the_level_and_mirrors(estimator):
    x, levels = losses(37), np.linspace(0.01, 0.99, 25)
    assert (np.diff(estimator(x, levels)) > 0).all()
    assert_allclose(estimator(-x, 1 - levels), -estimator(x, levels))
    ends = estimator(x, [1e-300, 1 - 1e-16])
    assert x.min() <= ends[0] < ends[1] <= x.max()


@pytest.mark.parametrize(
    "function",
    [
        *SMOOTHERS,
        CORRECTED[0],
        ht.harrell_davis_standard_error,
        partial(ht.reference_bandwidth, family="student"),
        partial(ht.reference_bandwidth, family="lognormal"),
    ],
)
def test_matrix_is_row_by_row_and_unmodified(function):
    x, levels = losses(20, 3), [[0.2, 0.9]]
    before, result = x.copy(), function(x, levels, axis=0)
    assert result.shape == (3, 1, 2)
    assert_allclose(result, [function(column, levels) for column in x.T])
    assert_array_equal(x, before)
    assert type(function(x[:, 0], 0.5)) is float


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("normal", stats.norm(3, 2)),
        ("student", stats.t(4, 3, 2)),
        ("lognormal", stats.lognorm(0.7, scale=5)),
        ("exponential", stats.expon(scale=5)),
    ],
)
def test_reference_bandwidth_against_numerical_derivatives(family, law):
    n, p, step = 50_000, np.array([0.05, 0.7, 0.95]), 1e-4
    low, middle, high = law.ppf([p - step, p, p + step])
    ratio = (high - low) / (2 * step) / ((high - 2 * middle + low) / step**2)
    x = law.ppf((np.arange(n) + 0.5) / n)
    expected = np.pi ** (-1 / 6) * np.abs(ratio) ** (2 / 3) * n ** (-1 / 3)
    assert_allclose(ht.reference_bandwidth(x, p, family=family, clip=False), expected, rtol=2e-3)


def test_clipping_rule():
    x = np.arange(25.0)
    assert ht.reference_bandwidth(x, 0.5, clip=False) == np.inf
    clipped = ht.reference_bandwidth(x, [0.05, 0.45, 0.5, 0.95])
    assert_allclose(clipped, [0.025, 0.275, 0.25, 0.025])
    assert ht.reference_bandwidth(x, 0.2) == ht.reference_bandwidth(x, 0.2, clip=False)
    assert ht.reference_bandwidth(x, 0.5, family="student") == 0.25


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ht.harrell_davis([1, np.nan], 0.5), "NaN"),
        (lambda: ht.harrell_davis([1, 2], 99), "0.99"),
        (lambda: ht.double_harrell_davis([], 0.5), "empty"),
        (lambda: ht.harrell_davis_standard_error([1], 0.5), "at least 2"),
        (lambda: ht.kernel_harrell_davis([1, 2], 0.5, bandwidth=0), "positive"),
        (lambda: ht.kernel_harrell_davis([1, 2], 0.5, bandwidth=[0.1, 0.2]), "broadcast"),
        (lambda: ht.reference_bandwidth([1, 2], 0.5, family="pareto"), "family must be"),
        (lambda: ht.reference_bandwidth([0, 2], 0.5, family="lognormal"), "positive data"),
        (lambda: ht.reference_bandwidth([2] * 9, 0.5, family="student"), "constant"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
