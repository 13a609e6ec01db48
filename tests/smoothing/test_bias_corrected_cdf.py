"""The bias-corrected kernel cdfs, against direct double sums and laws with known answers."""

import numpy as np
import pytest
from scipy import integrate, stats

import heavytail_lib as ht

WEIGHT = 0.0799
EPANECHNIKOV = stats.beta(2, 2, -1, 2)
LEVELS = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 0.99, 0.999, 1 - 1e-7])
every_map = pytest.mark.parametrize("transformation", ["double", "champernowne", None])
both_weights = pytest.mark.parametrize("weight", [0, WEIGHT])


def losses(n, seed=1):
    return np.random.default_rng(seed).pareto(1.0, n)


def double_sum(y, at, h, weight):
    """Formula (6) of the paper, term by term."""
    t = (at[:, None] - y) / h
    total = EPANECHNIKOV.cdf(t)
    if weight:
        shift = np.sqrt((1 + 2 * weight) * EPANECHNIKOV.var() / (2 * weight))
        for s in (-shift, shift):
            total += weight * (EPANECHNIKOV.cdf(t + s) - s * EPANECHNIKOV.pdf(t + s))
    return total.mean(axis=1) / (1 + 2 * weight)


@pytest.mark.parametrize("weight", [0.01, WEIGHT, 0.5, 3])
def test_constants_of_the_kernel(weight):
    kernel = ht.TangentKernel(weight)
    t = np.linspace(-1 - kernel.shift, 1 + kernel.shift, 20_001)
    cdf = double_sum(np.zeros(1), t, 1, weight)
    np.testing.assert_allclose(kernel.cdf(t), cdf, atol=1e-12)
    assert kernel.variance_gain == pytest.approx(integrate.trapezoid(cdf * (1 - cdf), t), rel=1e-5)
    assert kernel.moment == pytest.approx(3 / 35 - 3 * (1 + 6 * weight) / 25 / (2 * weight))
    assert ((t[1:] + t[:-1]) / 2) ** 2 @ np.diff(cdf) == pytest.approx(0, abs=1e-4)


def test_no_weight_is_the_epanechnikov_kernel():
    kernel = ht.TangentKernel(0)
    assert (kernel.order, kernel.shift, kernel.cdf(np.inf)) == (2, 0, 1)
    assert (kernel.moment, kernel.variance_gain) == pytest.approx((1 / 5, 9 / 35))


def test_bandwidths_follow_the_papers_formulas():
    x, kernel = losses(400), ht.TangentKernel()

    def rule(roughness):  # (9), with the roughnesses that (10) and (17) print
        return (72 * kernel.variance_gain / (roughness * kernel.moment**2 * 400)) ** (1 / 7)

    def chosen(*args, **options):
        return ht.fit_kernel_cdf(x, *args, **options).bandwidth

    robust = stats.iqr(x) / 1.349
    assert chosen() == pytest.approx(rule(1288.6), rel=1e-5)
    assert chosen(None) == pytest.approx(robust * rule(0.5289277))
    assert chosen(None, scale="standard_deviation") == pytest.approx(x.std() * rule(0.5289277))
    assert chosen(tangent_weight=0) == pytest.approx((3 / 400) ** (1 / 3))
    assert chosen(None, tangent_weight=0) == pytest.approx(3.572 * robust / 400 ** (1 / 3), 1e-4)


@every_map
@both_weights
@pytest.mark.parametrize("outliers", [[], [1e9, 1e9 + 0.5, 3e9]])
def test_raw_cdf_is_the_double_sum(transformation, weight, outliers):
    x = np.r_[losses(300), outliers]
    at = np.r_[0, np.geomspace(1e-3, 1e12, 200), x, x + 0.25]
    fit = ht.fit_kernel_cdf(x, transformation, tangent_weight=weight)
    order = 5 if weight else 3
    transform = {
        None: lambda v: v,
        "champernowne": lambda v: 2 * ht.fit_champernowne(x).cdf(v) - 1,
        "double": lambda v: stats.beta(order, order, -1, 2).isf(ht.fit_champernowne(x).sf(v)),
    }[transformation]
    expected = double_sum(transform(x), transform(at), fit.bandwidth, weight)
    np.testing.assert_allclose(fit.raw_cdf(at), expected, atol=1e-9)


AWKWARD = {
    "pareto": losses(200),
    "three": np.array([1.0, 2, 900]),
    "outlier": np.r_[losses(100), 1e9],
    "absurd outlier": np.r_[np.random.default_rng(2).weibull(3, 500), 1e30],
    "ties": np.tile([5.0, 6, 7], 40),
    "zeros": np.r_[np.zeros(900), losses(100)],
    "light": np.random.default_rng(3).weibull(3, 100),
}


@every_map
@both_weights
@pytest.mark.parametrize("name", AWKWARD)
def test_it_is_a_law_and_its_quantile_inverts_it(transformation, weight, name):
    x = AWKWARD[name]
    fit = ht.fit_kernel_cdf(x, transformation, tangent_weight=weight)
    at = np.unique(np.r_[-np.inf, np.linspace(-2, 12, 300), x, np.geomspace(1e-9, 1e40), np.inf])
    cdf = np.array([fit.cdf(point) for point in at[::7]])  # one at a time, so none can be mended
    assert np.diff(cdf).min() > -1e-12
    assert (fit.cdf(-np.inf), fit.cdf(np.inf)) == (0, 1)
    np.testing.assert_allclose(fit.cdf(at) + fit.sf(at), 1, atol=1e-12)
    q = fit.quantile(LEVELS)
    assert np.isfinite(q).all() and (np.diff(q) >= 0).all()
    nudge = 1e-7 * np.abs(q) + 1e-300
    assert (fit.cdf(q + nudge) >= LEVELS - 1e-9).all()
    assert (fit.cdf(q - nudge) <= LEVELS + 1e-9).all()


@every_map
def test_repairs_leave_the_body_alone(transformation):
    x = np.random.default_rng(4).lognormal(sigma=0.25, size=500)
    fit, at = ht.fit_kernel_cdf(x, transformation), np.linspace(0.98, 1.02, 50)
    np.testing.assert_allclose(fit.cdf(at), fit.raw_cdf(at), atol=2e-5)


def test_without_correction_it_is_the_existing_estimators():
    x, at = losses(300), np.geomspace(1e-4, 1e5, 400)
    plain, double = (ht.fit_kernel_cdf(x, t, tangent_weight=0) for t in (None, "double"))
    np.testing.assert_allclose(plain.cdf(at), ht.kernel_cdf(x, at), atol=2e-5)
    np.testing.assert_allclose(double.cdf(at), ht.double_transformed_cdf(x, at), atol=2e-5)


def test_the_tail_is_champernownes_and_is_never_empty():
    for seed in range(20):
        x = losses(100, seed)
        fit, far = ht.fit_kernel_cdf(x), x.max() * np.array([1.1, 2, 5])
        ratio = fit.sf(far) / ht.fit_champernowne(x).sf(far)
        np.testing.assert_allclose(ratio, ratio[0])
        assert fit.sf(x.max()) > 0.99 / (4 * x.size)


@pytest.mark.parametrize(("transformation", "h"), [("double", None), ("champernowne", 0.01)])
def test_quantiles_of_a_known_law(transformation, h):
    law, levels = stats.burr12(2, 0.75), [0.1, 0.5, 0.9, 0.99]
    x = law.ppf((np.arange(20_000) + 0.5) / 20_000)
    fit = ht.fit_kernel_cdf(x, transformation, bandwidth=h)
    np.testing.assert_allclose(fit.quantile(levels), law.ppf(levels), rtol=0.01)


def test_it_beats_the_empirical_cdf_in_small_samples():
    law, errors = stats.lomax(2), []
    at = law.ppf(np.linspace(0.01, 0.99, 99))
    for x in law.rvs((150, 100), random_state=5):
        estimates = ht.fit_kernel_cdf(x).cdf(at), (x <= at[:, None]).mean(axis=1)
        errors.append(np.mean((estimates - law.cdf(at)) ** 2, axis=1))
    ours, empirical = np.mean(errors, axis=0)
    assert ours < 0.85 * empirical


@every_map
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_and_order_do_not_matter(transformation, unit):
    x = losses(200)
    other = unit * x[::-1]
    kept = other.copy()
    np.testing.assert_allclose(
        ht.fit_kernel_cdf(other, transformation).quantile(LEVELS),
        unit * ht.fit_kernel_cdf(x, transformation).quantile(LEVELS),
        rtol=1e-5,
    )
    np.testing.assert_array_equal(other, kept)


def test_zeros_count_and_a_given_law_is_used():
    x, law = losses(100), ht.Champernowne(1, 1)
    with_zeros = ht.fit_kernel_cdf(np.r_[np.zeros(900), x], champernowne=law)
    assert with_zeros.quantile(0.5) == 0 and with_zeros.cdf(0) == pytest.approx(0.9)
    without = ht.fit_kernel_cdf(x, champernowne=law)
    assert with_zeros.quantile(0.999) == pytest.approx(without.quantile(0.99))
    assert without.transform(np.array(1.0)) == pytest.approx(0, abs=1e-12)
    assert isinstance(without.quantile(0.5), float) and without.cdf([[1, 2]]).shape == (1, 2)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([1, 2, np.nan, 4], {}, "NaN"),
        ([2, 2, 2], {}, "constant"),
        ([-1, 2, 3, 4], {}, r"negative.*fit_kernel_cdf\(x, None\)"),
        ([0, 0, 0, 4], {}, "positive part"),
        ([[1, 2, 3]], {}, "one sample"),
        ([1, 2, 3], {"transformation": "log"}, "transformation must be"),
        ([1, 2, 3], {"scale": "range"}, "scale must be"),
        ([1, 2, 3], {"tangent_weight": -1}, "tangent_weight"),
        ([1, 2, 3], {"bandwidth": 0}, "positive"),
        ([1, 2, 3], {"bandwidth": 50}, "transformed scale"),
        ([1, 2, 3], {"champernowne": ht.Champernowne([1, 2], 1)}, "one law"),
        ([1, 2, 3], {"champernowne": ht.Champernowne(50, 1e-9)}, "units"),
        ([1, 2, 3], {"champernowne": ht.Champernowne(1, 1), "transformation": None}, "no use"),
    ],
)
def test_bad_input_is_named(x, options, message):
    with pytest.raises(ValueError, match=message):
        ht.fit_kernel_cdf(x, **options)


def test_distances_between_exponential_laws():
    absolute, squared = ht.cdf_distances(
        lambda x: stats.expon.cdf(x, scale=[[2], [1]]), stats.expon.cdf, median=1.5
    )
    np.testing.assert_allclose(absolute, [1, 0], atol=1e-5)
    np.testing.assert_allclose(squared, [1 + 1 / 2 - 4 / 3, 0], atol=1e-5)


def test_an_infinite_distance_grows_with_the_grid():
    coarse, fine = (
        ht.cdf_distances(stats.lomax(1).cdf, np.ones_like, median=1, grid_size=size)
        for size in (1000, 10_000)
    )
    assert fine[0] - coarse[0] == pytest.approx(np.log(10), rel=1e-4)
    assert fine[1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (np.ones_like, {"median": 0}, "positive"),
        (np.ones_like, {"median": [1, 2]}, "one number"),
        (np.ones_like, {"median": 1, "grid_size": 2.5}, "whole number"),
        (lambda x: x * np.nan, {"median": 1}, "finite value"),
    ],
)
def test_bad_distances_are_refused(second, options, message):
    with pytest.raises(ValueError, match=message):
        ht.cdf_distances(np.ones_like, second, **options)
