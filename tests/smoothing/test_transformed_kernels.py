"""Transformation kernel estimates in one variable and in several, on laws with known answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import heavytail_lib as ht
from heavytail_lib.smoothing._transformations import ChampernowneMap, DoubleMap, curvature

NAMES = ["double", "champernowne", "mobius", "shifted_power"]


def grid_sample(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


@pytest.fixture(scope="module")
def losses():
    return np.random.default_rng(1).pareto(1.5, 400)


@pytest.mark.parametrize("name", NAMES)
def test_density_cdf_and_quantile_describe_one_law(losses, name):
    fit = ht.fit_transformed_kernel(losses, name)
    levels = np.array([1e-5, 0.01, 0.5, 0.9, 0.999, 0.99999])
    points = fit.quantile(levels)
    assert_allclose(fit.cdf(points), levels, atol=1e-10)
    assert_allclose(fit.sf(points), 1 - levels, atol=1e-10)
    step = 1e-5 * np.abs(points)
    slope = (fit.cdf(points + step) - fit.cdf(points - step)) / (2 * step)
    assert_allclose(fit.pdf(points), slope, rtol=1e-3)
    assert_array_equal(fit.cdf([-np.inf, -100, np.inf]), [0, 0, 1])
    assert_array_equal(fit.pdf([-np.inf, -100, np.inf]), [0, 0, 0])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "x",
    [
        [1, 2, 3],
        [1, 1, 1, 2, 2, 900],
        [1] * 50 + [2],
        [1] + [2] * 50,
        np.r_[1:40, 1e9],
        np.r_[1e6 + np.arange(30), 1],
    ],
)
def test_awkward_samples_give_a_proper_law(name, x):
    fit = ht.fit_transformed_kernel(x, name)
    quantiles = fit.quantile([0.001, 0.1, 0.5, 0.9, 0.999])
    assert np.isfinite(quantiles).all()
    assert (np.diff(quantiles) >= 0).all()
    assert np.isfinite(fit.pdf(x)).all()
    assert_array_equal(fit.cdf([-np.inf, np.inf]), [0, 1])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("law", [stats.lognorm(1), stats.fisk(1.5)])
def test_known_law_is_recovered(name, law):
    fit = ht.fit_transformed_kernel(grid_sample(law, 5000), name)
    at = law.ppf([0.2, 0.5, 0.9])
    assert_allclose(fit.cdf(at), [0.2, 0.5, 0.9], atol=0.006)
    assert_allclose(fit.pdf(at), law.pdf(at), rtol=0.08)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_and_order(losses, name, unit):
    plain, scaled = (ht.fit_transformed_kernel(x, name) for x in (losses, unit * losses[::-1]))
    assert_allclose(scaled.quantile([0.5, 0.999]), unit * plain.quantile([0.5, 0.999]), rtol=1e-6)


def test_double_transformation_is_the_published_formula_among_the_data(losses):
    law, beta = ht.fit_champernowne(losses), stats.beta(3, 3, -1, 2)
    at = np.geomspace(losses.min(), losses.max(), 50)
    t = (beta.ppf(law.cdf(at))[:, None] - beta.ppf(law.cdf(losses))) / (3 / losses.size) ** (1 / 3)
    expected = stats.beta(2, 2, -1, 2).cdf(t).mean(axis=1)
    assert_allclose(ht.double_transformed_cdf(losses, at), expected, atol=1e-11)


def test_double_transformation_keeps_the_champernowne_tail(losses):
    fit, at = ht.fit_transformed_kernel(losses), losses.max() * np.array([1, 1 + 1e-9, 10, 1e12])
    factor = fit.sf(at) / ht.fit_champernowne(losses).sf(at)
    assert_allclose(factor, factor[0], rtol=1e-6)


@pytest.mark.parametrize("order", [3, 5])
def test_beta_quantile_equals_scipy(order):
    transform, x = (
        DoubleMap(ChampernowneMap(ht.Champernowne(1, 1)), order),
        np.geomspace(1e-9, 50, 200),
    )
    assert_allclose(transform(x), stats.beta(order, order, -1, 2).ppf(x / (1 + x)), atol=1e-13)
    assert_allclose(transform.inverse(transform(x)), x, rtol=1e-10)


def test_curvature_of_a_normal_law():
    found = curvature(grid_sample(stats.norm(5, 3), 20_000))
    # Smoothing adds the pilot's variance, and leaving out self-pairs removes their share.
    pilot = (21 / (40 * np.sqrt(2) * 20_000**2)) ** (1 / 13)
    expected = 3 / (8 * np.sqrt(np.pi)) * ((1 + pilot**2) ** -2.5 - pilot**-5 / 20_000)
    assert found == pytest.approx(expected, rel=1e-3)


def test_shifted_power_removes_the_skewness_and_takes_any_sign(losses):
    fit = ht.fit_transformed_kernel(losses - 7, "shifted_power")
    assert stats.skew(fit.transform(losses - 7)) == pytest.approx(0, abs=1e-8)
    assert fit.quantile(0.9) + 7 == pytest.approx(
        ht.fit_transformed_kernel(losses, "shifted_power").quantile(0.9)
    )
    assert ht.fit_transformed_kernel(-losses, "shifted_power").transform.power == 1


def test_last_mobius_kernel_ends_at_one(losses):
    fit = ht.fit_transformed_kernel(losses, "mobius")
    ratio = (losses.max() / fit.transform.law.median) ** fit.transform.law.alpha
    assert (ratio - 1) / (ratio + 1) + fit.bandwidth == pytest.approx(1)


@pytest.mark.parametrize("name", NAMES[:3])
def test_zeros_count_toward_n(name):
    fit = ht.fit_transformed_kernel(np.r_[np.zeros(900), grid_sample(stats.fisk(2), 100)], name)
    assert fit.cdf([-1, 0]) == pytest.approx([0, 0.9])
    assert fit.quantile([0.5, 0.95]) == pytest.approx([0, 1], abs=0.03)


def test_portfolio_of_a_bivariate_student_law():
    shape, weights = np.array([[1, 0.6], [0.6, 2]]), np.array([0.7, 0.3])
    law = stats.multivariate_t([0, 0], shape, df=4)
    fit = ht.fit_multivariate_kernel(law.rvs(20_000, random_state=2))
    truth = np.sqrt(weights @ shape @ weights) * stats.t(4).ppf([0.9, 0.99])
    assert_allclose(np.quantile(fit.sample(100_000, rng=3) @ weights, [0.9, 0.99]), truth, 0.05)
    assert_allclose(fit.pdf([[0, 0], [1, 2]]), law.pdf([[0, 0], [1, 2]]), rtol=0.1)


def test_student_margin_equals_scipy():
    x = 1e-3 * np.random.default_rng(4).standard_t(3, (800, 2))
    margin = ht.fit_multivariate_kernel(x).margins[0]
    found = [margin.degrees, 1e3 * margin.location, 1e3 * margin.scale]
    assert_allclose(found, stats.t.fit(1e3 * x[:, 0]), atol=1e-3)


@pytest.mark.parametrize("margins", ["student", "champernowne"])
def test_joint_density_integrates_to_the_share_of_draws(margins):
    x = np.exp(np.random.default_rng(5).multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 150))
    fit, axis = ht.fit_multivariate_kernel(x, margins=margins), np.linspace(0.3, 3, 61)
    density = fit.pdf(np.stack(np.meshgrid(axis, axis), axis=-1))
    draws = fit.sample(50_000, rng=6)
    share = ((draws > 0.3) & (draws < 3)).all(axis=1).mean()
    assert integrate.simpson(integrate.simpson(density, x=axis), x=axis) == pytest.approx(
        share, abs=0.007
    )
    assert fit.pdf([np.inf, 1]) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ht.double_transformed_cdf([-1, 2, 3, 4], 1), "negative"),
        (lambda: ht.double_transformed_cdf([0, 0, 0, 4], 1), "positive part"),
        (lambda: ht.double_transformed_cdf([1, 2, 3, 4], 1, bandwidth=50), "transformed scale"),
        (lambda: ht.fit_transformed_kernel([1, 2, 3], "log"), "one of"),
        (lambda: ht.fit_multivariate_kernel(np.ones((2, 50))), "more rows"),
        (lambda: ht.fit_multivariate_kernel(np.outer(np.arange(20), [1, 2])), "dependent"),
        (lambda: ht.fit_multivariate_kernel(np.eye(9, 2), margins="champernowne"), "positive"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
