"""Kernel tail indices, Peng's mean, its reduced-bias version, and their intervals."""

import numpy as np
import pytest
from scipy import integrate, special

import heavytail_lib as ht

KERNELS = {
    "uniform": lambda u, rho: 1,
    "triangular": lambda u, rho: 2 * (1 - u),
    "epanechnikov": lambda u, rho: 1.5 * (1 - u**2),
    "biweight": lambda u, rho: 15 / 8 * (1 - u**2) ** 2,
    "triweight": lambda u, rho: 35 / 16 * (1 - u**2) ** 3,
    "power": lambda u, rho: (1 - rho) / rho * (u**-rho - 1),
    # Rassoul's (15)
    "least_squares": lambda u, rho: (
        (1 - rho) / rho + (1 - (1 - rho) / rho) * KERNELS["power"](u, rho)
    ),
}
ESTIMATORS = [
    ht.peng_mean,
    ht.reduced_bias_mean,
    lambda x, k, **options: ht.mean_interval(x, k, **options).low,
    lambda x, k, **options: ht.pareto_tail_shortfall(x, 0.99, k=k, **options),
]


def pareto(n, gamma):
    return ((np.arange(n) + 0.5) / n) ** -gamma


def frechet(shape, gamma, seed=1):
    return np.random.default_rng(seed).standard_exponential(shape) ** -gamma


def scaled_spacings(x, k):
    logs = np.log(np.sort(x)[::-1][: k + 1])
    return np.arange(1, k + 1) * -np.diff(logs), np.arange(1, k + 1) / (k + 1)


@pytest.mark.parametrize("rho", [-0.5, -1, -3])
@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_against_the_definitions(name, rho):
    x, ks, n = frechet(600, 0.4), [150, 41, 400], 600

    def kernel(u):
        return KERNELS[name](u, rho)

    moment = integrate.quad(lambda u: kernel(u) * u**-rho, 0, 1)[0]
    expected = []
    for k in ks:
        z, u = scaled_spacings(x, k)
        index, weight = np.mean(kernel(u) * z), k / n * np.sort(x)[n - k - 1]
        peng = np.sort(x)[: n - k].sum() / n + weight / (1 - index)
        a = (1 - 2 * rho) * (1 - rho) ** 2 / rho**2 * np.mean((u**-rho - 1 / (1 - rho)) * z)
        g = z.mean() - a / (1 - rho)
        missed = integrate.quad(lambda s, g=g: s**-g * (s**-rho - 1) / rho, 0, 1)[0]
        expected.append((index, peng, peng - weight * a * (moment / (1 - g) ** 2 - missed)))
    for choice in (name, kernel):
        ours = [
            f(x, ks, kernel=choice, rho=rho)
            for f in (ht.kernel_tail_index, ht.peng_mean, ht.reduced_bias_mean)
        ]
        assert np.allclose(np.transpose(ours), expected, rtol=1e-7)


def test_least_squares_is_a_regression_and_a_kernel_estimate():
    x = frechet(4000, 0.75)
    z, u = scaled_spacings(x, 2000)
    fit = ht.least_squares_tail(x, 2000)
    assert np.allclose([fit.departure, fit.tail_index], np.polyfit(u, z, 1), rtol=2e-3)
    assert np.isclose(fit.tail_index, ht.kernel_tail_index(x, 2000, kernel=lambda u: 4 - 6 * u))
    assert np.isclose(ht.kernel_tail_index(x, 77, kernel="uniform"), ht.hill(x, 77))


@pytest.mark.parametrize("rho", [-1, "estimate"])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_matrix_and_many_k_equal_single_calls(estimator, rho):
    x, ks = frechet((3, 400), 0.4), np.array([[100, 60], [150, 200]])
    before = x.copy()
    single = [[[estimator(row, k, rho=rho) for k in pair] for pair in ks] for row in x]
    assert type(single[0][0][0]) is float
    assert np.allclose(estimator(x, ks, rho=rho), single)
    assert np.allclose(estimator(x.T, ks, rho=rho, axis=0), single)
    assert (x == before).all()


def test_an_estimated_rho_is_that_of_the_second_order_parameters():
    x = frechet(1000, 0.6)
    rho = ht.second_order_parameters(x).rho
    assert ht.least_squares_tail(x, 300, rho="estimate").rho == rho != -1
    assert np.isclose(ht.reduced_bias_mean(x, 300, "estimate"), ht.reduced_bias_mean(x, 300, rho))


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e9, 1e200])
def test_units_do_not_matter(estimator, unit):
    x = pareto(500, 0.3)
    assert np.isclose(estimator(unit * x, 100) / unit, estimator(x, 100), rtol=1e-10)


def test_known_means_with_zeros_and_negative_values():
    x = pareto(2000, 0.5)
    for estimator in (ht.peng_mean, ht.reduced_bias_mean):
        assert estimator(x, 400) == pytest.approx(2, rel=0.01)
        assert estimator(np.r_[x, np.zeros(2000)], 400) == pytest.approx(1, rel=0.01)
        assert estimator(np.r_[x, -np.ones(2000)], 400) == pytest.approx(0.5, rel=0.02)


def test_the_correction_removes_most_of_the_bias():
    x = (-np.log((np.arange(20000) + 0.5) / 20000)) ** -0.75
    peng, reduced = (f(x, 4000) - special.gamma(0.25) for f in ESTIMATORS[:2])
    assert peng > 0.25 and abs(reduced) < peng / 10


@pytest.mark.parametrize("k", [2, 10, 100, 999])
@pytest.mark.parametrize("estimator", [*ESTIMATORS[:2], ESTIMATORS[3]])
def test_an_index_above_one_gives_infinity_and_says_why(estimator, k):
    with pytest.warns(UserWarning, match="tail index is 1 or more"):
        assert estimator(pareto(1000, 1.5), k) == np.inf


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kernel", ["uniform", "biweight", "least_squares"])
@pytest.mark.parametrize("reduce_bias", [False, True])
def test_wild_samples_give_ordered_limits_and_no_tail_below_its_anchor(kernel, reduce_bias):
    x, ks = np.sort(frechet((300, 40), 0.9)), np.arange(2, 40)
    capped = np.minimum(x[:, None], x[:, -1 - ks, None]).mean(axis=-1)
    for method in ("skewed", "normal"):
        fit = ht.mean_interval(x, ks, kernel=kernel, reduce_bias=reduce_bias, method=method)
        assert np.isinf(fit.estimate).any() and (fit.estimate >= capped * (1 - 1e-12)).all()
        assert ((fit.low > 0) & (fit.low <= fit.estimate) & (fit.estimate <= fit.high)).all()
    shortfall = ht.pareto_tail_shortfall(x, [[0.1], [0.8], [0.99]], k=ks, reduce_bias=reduce_bias)
    assert (shortfall > 0).all()


def test_an_absurd_correction_is_dropped_and_announced():
    x = [1, 2, 3, 4, 5, 6, 9, 9.01, 9.02]
    with pytest.warns(UserWarning, match="less than its anchor at k = 3"):
        assert ht.peng_mean(x, 3, kernel="least_squares") == ht.peng_mean(x, 3)


@pytest.mark.parametrize(("g", "rho"), [(0.55, -0.5), (2 / 3, -1), (0.9, -2.5)])
def test_the_limit_constants_against_closed_forms_and_quadrature(g, rho):
    # Remarks 2.2 and 2.4 of Rassoul (2015)
    variance = g**4 / ((1 - g) ** 4 * (2 * g - 1))
    bias = g * rho / ((1 - rho) * (g + rho - 1) * (1 - g) ** 2)
    assert np.allclose(ht.mean_asymptotics(g, rho), (bias, variance))
    for kernel in ("uniform", "least_squares"):
        ours = ht.mean_asymptotics(g, rho, kernel=kernel, reduce_bias=True)
        assert np.allclose(ours, (0, variance * ((g - rho) / (g + rho - 1)) ** 2))

    b, _ = ht.mean_asymptotics(g, rho, kernel="biweight")

    def weight(u):
        slope = (1 - 2 * rho) * (1 - rho) ** 2 / rho**2 * (u**-rho - 1 / (1 - rho))
        return KERNELS["biweight"](u, rho) / (1 - g) ** 2 - b * slope

    total = 1 / ((1 - g) ** 2 * (2 * g - 1)) + integrate.quad(lambda u: weight(u) ** 2, 0, 1)[0]
    for kernel in ("biweight", lambda u: KERNELS["biweight"](u, rho)):
        ours = ht.mean_asymptotics([g, g], rho, kernel=kernel, reduce_bias=True)[1]
        assert np.allclose(ours, g**2 * total)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("gamma", [0.3, 0.5, 0.75])
@pytest.mark.parametrize(("reduce_bias", "k"), [(False, 40), (True, 120)])
def test_the_interval_covers(gamma, reduce_bias, k):
    fit = ht.mean_interval(frechet((2000, 600), gamma), k, reduce_bias=reduce_bias)
    truth = special.gamma(1 - gamma)
    assert 0.93 < np.mean((fit.low < truth) & (truth < fit.high)) < 0.98


def test_the_normal_interval_is_that_of_remark_2_2():
    x = frechet(5000, 0.7)
    g, anchor = ht.hill(x, 400), np.sort(x)[-401]
    margin = 1.644854 * anchor * 20 / 5000 * g**2 / (1 - g) ** 2 / np.sqrt(2 * g - 1)
    fit = ht.mean_interval(x, 400, reduce_bias=False, method="normal", confidence_level=0.9)
    assert np.allclose([fit.low, fit.high], ht.peng_mean(x, 400) + np.array([-margin, margin]))


@pytest.mark.parametrize("reduce_bias", [False, True])
def test_shortfall_is_the_mean_of_the_top_and_joins_its_extrapolation(reduce_bias):
    x, mean = np.sort(frechet(1000, 0.6)), ESTIMATORS[reduce_bias]

    def shortfall(level):
        return ht.pareto_tail_shortfall(x, level, k=200, reduce_bias=reduce_bias)

    assert np.allclose(shortfall([1e-12, 0.7]), [mean(x, 200), mean(x[700:], 200)])
    assert np.isclose(shortfall(0.7005) * 299.5, shortfall(0.7) * 300 - x[700] / 2)
    assert np.isclose(shortfall(0.8 - 1e-9), shortfall(0.8 + 1e-9))


def test_shortfall_far_out_on_a_frechet_law():
    x = (-np.log((np.arange(50000) + 0.5) / 50000)) ** -0.6
    truth = special.gamma(0.4) * special.gammainc(0.4, -np.log(0.9999)) / 1e-4
    assert ht.pareto_tail_shortfall(x, 0.9999, k=10000) == pytest.approx(truth, rel=0.03)
    assert ht.pareto_tail_shortfall(x, 0.9999, k=10000, reduce_bias=False) > 1.25 * truth


GOOD = pareto(100, 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ht.peng_mean([], 1), "empty"),
        (lambda: ht.peng_mean(np.r_[GOOD, np.nan], 10), "NaN"),
        (lambda: ht.reduced_bias_mean(np.r_[GOOD, np.inf], 10), "infinite"),
        (lambda: ht.reduced_bias_mean(np.ones(50), 10), "tied"),
        (lambda: ht.peng_mean(np.tile([5, 6, 7], 40), 20), "tied"),
        (lambda: ht.peng_mean(-GOOD, 10), "anchor"),
        (lambda: ht.peng_mean(GOOD, 100), "whole number from 1"),
        (lambda: ht.reduced_bias_mean(GOOD, 1), "whole number from 2"),
        (lambda: ht.reduced_bias_mean(GOOD, 10, 0), "rho must be negative"),
        (lambda: ht.reduced_bias_mean(GOOD, 10, "auto"), "'estimate'"),
        (lambda: ht.reduced_bias_mean(GOOD, 10, [-1, -2]), "one number"),
        (lambda: ht.peng_mean(GOOD, 10, kernel="gaussian"), "'biweight'"),
        (lambda: ht.peng_mean(GOOD, 10, kernel=lambda u: 1 - u), "integrate to 1"),
        (lambda: ht.peng_mean(GOOD, 10, kernel=lambda u: u * np.nan), "finite value"),
        (lambda: ht.mean_asymptotics(0.5), "between 1/2 and 1"),
        (lambda: ht.mean_interval(GOOD, 10, confidence_level=95), "pass 0.95"),
        (lambda: ht.mean_interval(GOOD, 10, method="wald"), "method"),
        (lambda: ht.pareto_tail_shortfall(GOOD, 99, k=10), "pass 0.99"),
        (lambda: ht.pareto_tail_shortfall(GOOD, [0.9, 0.99], k=[5, 6, 7]), "broadcast"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
