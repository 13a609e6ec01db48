"""Kernel densities, cdfs and bandwidths, against direct double sums and known laws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, special, stats

import heavytail_lib as ht

# Each compact kernel is a symmetric Beta law on [-1, 1].
LAWS = {
    "gaussian": stats.norm(),
    **{
        name: stats.beta(order, order, -1, 2)
        for order, name in enumerate(["uniform", "epanechnikov", "biweight", "triweight"], 1)
    },
}
RULES = [ht.silverman_bandwidth, ht.cross_validation_bandwidth, ht.isj_bandwidth]


@pytest.mark.parametrize("kernel", LAWS)
@pytest.mark.parametrize("bandwidth", [1e-3, 0.3, 50])
def test_fast_sums_equal_the_double_sum_despite_outliers(kernel, bandwidth):
    rng = np.random.default_rng(1)
    x = np.r_[rng.standard_cauchy(300), np.ones(20), 1e9, 1e9 + 0.1, -1e18, 1e200]
    at = np.r_[x, x + rng.normal(0, bandwidth, x.size), np.inf, -np.inf]
    t = np.clip((at[:, None] - x) / bandwidth, -50, 50)
    options = {"bandwidth": bandwidth, "kernel": kernel}
    assert_allclose(ht.kernel_cdf(x, at, **options), LAWS[kernel].cdf(t).mean(axis=1), 0, 1e-12)
    density = bandwidth * ht.kernel_density(x, at, **options)
    assert_allclose(density, LAWS[kernel].pdf(t).mean(axis=1), 0, 1e-12)


@pytest.mark.parametrize("kernel", ["gaussian", "triweight"])
@pytest.mark.parametrize("bandwidth", [1e-3, 0.3])
@pytest.mark.parametrize("decimals", [15, 1, -3])
def test_fast_sums_on_a_sample_large_enough_to_be_condensed(kernel, bandwidth, decimals):
    x = np.r_[np.random.default_rng(1).standard_cauchy(60_000).round(decimals), 1e9, -1e200]
    at = np.r_[x[-12:], 2048 * bandwidth]
    t = np.clip((at[:, None] - x) / bandwidth, -50, 50)
    options = {"bandwidth": bandwidth, "kernel": kernel}
    assert_allclose(ht.kernel_cdf(x, at, **options), LAWS[kernel].cdf(t).mean(axis=1), 0, 1e-12)
    density = bandwidth * ht.kernel_density(x, at, **options)
    assert_allclose(density, LAWS[kernel].pdf(t).mean(axis=1), 0, 1e-12)


@pytest.mark.parametrize("kernel", LAWS)
def test_cdf_rises_from_zero_to_one(kernel):
    x = np.random.default_rng(2).pareto(1, 500)
    cdf = ht.kernel_cdf(x, np.r_[-np.inf, np.linspace(-5, 300, 20_000), np.inf], kernel=kernel)
    assert (cdf[0], cdf[-1]) == (0, 1)
    assert (np.diff(cdf) >= 0).all()


def test_default_cdf_bandwidth_is_the_normal_reference():
    x = np.linspace(0, 1, 50)
    b = (180 * np.sqrt(np.pi) / 7 / 50) ** (1 / 3) * x.std()
    assert ht.kernel_cdf(x, 0.02) == pytest.approx(ht.kernel_cdf(x, 0.02, bandwidth=b))


@pytest.mark.parametrize(("weight", "order"), [(0, 2), (0.0799, 4), (0.5, 4)])
def test_order_of_the_cdf_bias(weight, order):
    x = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)  # a sample with no noise
    wide, narrow = (
        ht.kernel_cdf(x, 0.8, bandwidth=b, tangent_weight=weight) - stats.norm.cdf(0.8)
        for b in (0.3, 0.15)
    )
    assert np.log2(wide / narrow) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("kernel", LAWS)
def test_boundary_kernel_is_exact_for_a_linear_density(kernel):
    # Mass 1 and mean 0 at every point mean that a straight line is estimated without bias.
    x = np.sqrt(1 + 3 * (np.arange(50_000) + 0.5) / 50_000)
    at = np.linspace(1, 2, 21)
    density = ht.kernel_density(
        x, np.r_[at, 0.9, np.inf], bandwidth=0.3, kernel=kernel, support=(1, 2)
    )
    assert_allclose(density, np.r_[2 * at / 3, 0, 0], atol=2e-4)


@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov"])
def test_adaptive_density_equals_the_square_root_law(kernel):
    x, at, law = np.random.default_rng(3).pareto(2, 600), np.linspace(30, -2, 700), LAWS[kernel]
    pilot = law.pdf((x[:, None] - x) / 0.2).mean(axis=1)
    widths = 0.2 * np.sqrt(stats.gmean(pilot) / pilot)
    expected = (law.pdf((at[:, None] - x) / widths) / widths).mean(axis=1)
    found = ht.kernel_density(x, at, bandwidth=0.2, kernel=kernel, adaptive=True)
    assert_allclose(found, expected, atol=1e-11)


def test_default_density_has_mass_one_and_is_near_the_truth():
    at = np.linspace(-8, 8, 2001)
    density = ht.kernel_density(np.random.default_rng(4).normal(size=20_000), at)
    assert integrate.trapezoid(density, at) == pytest.approx(1)
    assert_allclose(density, stats.norm.pdf(at), atol=0.02)


def test_silverman_equals_scipy_when_the_deviation_is_the_smaller_scale():
    x = np.linspace(0, 1, 100)
    assert ht.silverman_bandwidth(x) == pytest.approx(
        stats.gaussian_kde(x, "silverman").factor * x.std()
    )
    ratio = ht.silverman_bandwidth(x, kernel="epanechnikov") / ht.silverman_bandwidth(x)
    assert ratio == pytest.approx((30 * np.sqrt(np.pi)) ** 0.2)


SAMPLES = {
    "normal": lambda rng: rng.normal(size=250),
    "pareto": lambda rng: rng.pareto(0.7, size=250),
    "far modes": lambda rng: np.r_[rng.normal(size=125), rng.normal(3000, 1, size=125)],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_isj_solves_its_equation_with_exact_sums(name):
    x = SAMPLES[name](np.random.default_rng(5))
    pilot = b = ht.isj_bandwidth(x)
    for j in range(5, 0, -1):
        width = np.sqrt(2) * pilot
        t = (x[:, None] - x) / width
        terms = special.eval_hermitenorm(2 * j + 2, t) * stats.norm.pdf(t)
        roughness = (-1) ** (j + 1) * terms.mean() / width ** (2 * j + 3)
        constant = (1 + 0.5 ** (j + 0.5)) / 3 * special.factorial2(2 * j - 1)
        pilot = (constant / (x.size * np.sqrt(np.pi / 2) * roughness)) ** (1 / (3 + 2 * j))
    assert (2 * np.sqrt(np.pi) * x.size * roughness) ** -0.2 == pytest.approx(b, rel=2e-3)


@pytest.mark.parametrize("name", SAMPLES)
def test_cross_validation_minimises_the_exact_score(name):
    x = SAMPLES[name](np.random.default_rng(6))
    gaps = (x[:, None] - x)[~np.eye(x.size, dtype=bool)]

    def score(b):
        wide = stats.norm(0, np.sqrt(2) * b)
        square = (wide.pdf(gaps).sum() + x.size * wide.pdf(0)) / x.size**2
        return square - 2 * stats.norm.pdf(gaps, 0, b).mean()

    b = ht.cross_validation_bandwidth(x)
    assert optimize.minimize_scalar(score, bounds=(b / 1.3, b * 1.3)).x == pytest.approx(
        b, rel=0.01
    )


def test_isj_nears_the_optimum_of_a_heavy_tailed_law():
    # For the Cauchy law the integral of f'' squared is 3 / (4 pi).
    x = np.random.default_rng(7).standard_cauchy(200_000)
    best = (2 * np.sqrt(np.pi) * x.size * 3 / (4 * np.pi)) ** -0.2
    assert ht.isj_bandwidth(x) == pytest.approx(best, rel=0.05)


def test_isj_ignores_mild_rounding():
    x = np.random.default_rng(8).normal(size=5000)
    assert ht.isj_bandwidth(x.round(1)) == pytest.approx(ht.isj_bandwidth(x), rel=0.05)


@pytest.mark.parametrize("rule", RULES[1:])
def test_fallback_is_announced(rule):
    x = np.tile([5, 6, 7], 40)
    with pytest.warns(UserWarning, match="ties; falling back"):
        assert rule(x) == ht.silverman_bandwidth(x)


@pytest.mark.filterwarnings("ignore:.*falling back")
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("x", [[1, 1, 1, 2, 2, 900], [0, 1], [0] * 20 + [1]])
def test_tiny_samples_get_a_positive_bandwidth(rule, x):
    assert 0 < rule(x) < 5


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (1e200, 0), (1, 1e6)])
def test_bandwidths_follow_the_units(rule, unit, origin):
    x = np.random.default_rng(9).lognormal(size=300)
    assert rule(unit * x + origin) / unit == pytest.approx(rule(x), rel=1e-6)


@pytest.mark.parametrize("estimator", [ht.kernel_density, ht.kernel_cdf, ht.double_transformed_cdf])
def test_matrix_equals_row_by_row(estimator):
    x, at = np.random.default_rng(10).lognormal(size=(90, 3)), np.array([[3, 1], [0.5, 2]])
    before = x.copy()
    assert_allclose(estimator(x, at, axis=0), [estimator(column[::-1], at) for column in x.T])
    assert type(estimator(x[:, 0], 1)) is float
    assert estimator(x[:, 0], []).shape == (0,)
    assert_array_equal(x, before)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ht.kernel_density([1, 1, 1], 0), "constant"),
        (lambda: ht.isj_bandwidth([1, np.nan]), "NaN"),
        (lambda: ht.kernel_cdf([], 0), "empty"),
        (lambda: ht.kernel_cdf([1, 2], np.nan), "at contains NaN"),
        (lambda: ht.kernel_cdf([1, 2], 0, bandwidth=0), "positive"),
        (lambda: ht.kernel_cdf([1, 2], 0, tangent_weight=-1), "0 or more"),
        (lambda: ht.kernel_density([1, 2], 0, bandwidth="scott"), "one of"),
        (lambda: ht.kernel_density([1, 2], 0, bandwidth=[1, 2]), "one number"),
        (lambda: ht.kernel_density([1, 2], 0, support=(1.5, 3)), "outside the support"),
        (lambda: ht.kernel_density([1, 2], 0, support=(0, 3), adaptive=True), "only one"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
