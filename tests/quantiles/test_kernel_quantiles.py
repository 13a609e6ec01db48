import numpy as np
import pytest
from scipy import integrate, optimize, stats

import heavytail_lib as ht

X = np.random.default_rng(1).pareto(1.5, 120)
ESTIMATORS = [ht.sample_quantile, ht.kernel_quantile, ht.champernowne_quantile]
DENSITIES = {
    "epanechnikov": lambda t: 0.75 * max(1 - t * t, 0),
    "biweight": lambda t: 15 / 16 * max(1 - t * t, 0) ** 2,
    "gaussian": stats.norm.pdf,
}


def parzen_by_quadrature(x, p, h, kernel):
    n = len(x)
    pieces = [
        integrate.quad(DENSITIES[kernel], (i / n - p) / h, ((i + 1) / n - p) / h) for i in range(n)
    ]
    return np.array(pieces)[:, 0] @ np.sort(x)


def test_sample_quantile_rank_survives_rounding():
    assert ht.sample_quantile(np.arange(100), np.arange(1, 100) / 100).tolist() == list(
        range(1, 100)
    )


@pytest.mark.parametrize("kernel", DENSITIES)
@pytest.mark.parametrize("p, h", [(0.5, 0.2), (0.95, 0.03), (0.95, 0.3), (0.01, 4)])
def test_kernel_quantile_equals_quadrature(kernel, p, h):
    ours = ht.kernel_quantile(X, p, bandwidth=h, kernel=kernel, normalize=False)
    assert ours == pytest.approx(parzen_by_quadrature(X, p, h, kernel), rel=1e-6)


def test_transformed_estimator_equals_its_four_steps():
    fit = ht.fit_champernowne(X)
    slow = fit.quantile(parzen_by_quadrature(fit.cdf(X), 0.9, 0.08, "epanechnikov"))
    assert ht.champernowne_quantile(X, 0.9, bandwidth=0.08) == pytest.approx(slow, rel=1e-6)


def test_oracle_bandwidth_minimises_the_asymptotic_error():
    n, curvature = 500, 7.0
    amse = lambda h: (h**2 / 2 * 0.2 * curvature) ** 2 - h * 9 / 35 / n  # noqa: E731
    best = optimize.minimize_scalar(amse, bounds=(0, 1), options={"xatol": 1e-10}).x
    assert ht.amse_bandwidth(n, curvature) == pytest.approx(best, rel=1e-5)
    assert ht.amse_bandwidth(n, 0) == np.inf


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_scale_order_and_batches(estimator):
    levels, rng = [0.05, 0.5, 0.97], np.random.default_rng(2)
    x = X.copy()
    expected = estimator(x, levels)
    assert (x == X).all()
    for factor in (1e-9, 1e9):
        np.testing.assert_allclose(
            estimator(factor * rng.permutation(X), levels), factor * expected, rtol=1e-8
        )
    matrix = rng.lognormal(size=(40, 3))
    np.testing.assert_allclose(
        estimator(matrix, levels, axis=0), [estimator(c, levels) for c in matrix.T]
    )


def test_shift_equivariance_even_when_the_kernel_spills():
    for h in (None, 0.4):
        shifted = ht.kernel_quantile(X - 50, 0.95, bandwidth=h)
        assert shifted == pytest.approx(ht.kernel_quantile(X, 0.95, bandwidth=h) - 50)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("n", [5, 30, 400])
def test_estimates_rise_with_the_level_and_stay_in_range(estimator, n):
    x = np.random.default_rng(n).pareto(0.7, (20, n))
    estimates = estimator(x, np.linspace(0.0005, 0.9995, 300))
    assert (np.diff(estimates) >= -1e-9 * estimates[:, 1:]).all()
    assert (estimates <= x.max(axis=1, keepdims=True) * (1 + 1e-12)).all()


def test_zeros_count_towards_the_level():
    x = np.r_[np.zeros(900), ((np.arange(100) + 0.5) / 100) ** -0.5]
    low, high = ht.champernowne_quantile(x, [0.5, 0.99])
    assert low == 0 and high == pytest.approx(np.sqrt(10), rel=0.1)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    "x, level, message",
    [
        ([], 0.5, "empty"),
        ([1, 2, np.nan], 0.5, "1 NaN"),
        ([1, 2, np.inf], 0.5, "1 infinite"),
        (["a", "b"], 0.5, "real numbers"),
        (np.ma.masked_greater([1, 2, 3, 9], 5), 0.5, "masked"),
        (X, 99, "pass 0.99"),
        (X, 1, "between 0 and 1"),
        (X, np.nan, "NaN"),
    ],
)
def test_bad_input_is_named(estimator, x, level, message):
    with pytest.raises(ValueError, match=message):
        estimator(x, level)


@pytest.mark.parametrize("options", [{"bandwidth": 0}, {"bandwidth": [0.1, 0.2]}, {"kernel": "x"}])
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ht.kernel_quantile(X, 0.5, **options)
