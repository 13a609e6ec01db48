"""Second-order tail curves, and cross-validation, against slow and obvious implementations."""

import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import heavytail_lib as ht
from heavytail_lib.tails._batch_optimisers import least_absolute, nelder_mead

PARETO = ((np.arange(2000) + 0.5) / 2000) ** -0.5
QUANTILES = {
    "matthys": ht.matthys_quantile,
    "drees": ht.drees_quantile,
    "multiplicative": lambda x, p, **o: ht.fit_exponential_regression(
        x, model="multiplicative", **o
    ).quantile(p),
    "second order": lambda x, p, **o: ht.fit_second_order(x, **o).quantile(p),
    **{
        f"cross-validation {order} {tail}": lambda x, p, order=order, tail=tail, **o: (
            ht.fit_cross_validated(x, order=order, tail=tail, **o).quantile(p)
        )
        for order in (1, 2)
        for tail in ("heavy", "any")
    },
}
each_estimator = pytest.mark.parametrize("estimator", QUANTILES.values(), ids=QUANTILES)


def burr(seed, size):
    return stats.burr12(2, 1).rvs(size, random_state=seed)


def h(t, power):
    return (t**power - 1) / power


def score(fit, x, k):
    j = np.arange(1, k + 1)
    return np.abs(np.sort(x)[::-1][:k] - fit.quantile(1 - j / (len(x) + 1))).sum()


@each_estimator
def test_pareto_grid_and_zeros(estimator):
    # Cross-validation puts the second largest value, 36.5, at this very level.
    assert estimator(PARETO, 0.999, k=100) == pytest.approx(31.6, rel=0.16)
    diluted = np.r_[np.zeros(900), ((np.arange(100) + 0.5) / 100) ** -0.5]
    assert estimator(diluted, 0.999, k=60) == pytest.approx(10, rel=0.45)


@each_estimator
def test_batches_units_and_order(estimator):
    x, levels = burr(1, (2, 200)), [0.99, 0.999]
    kept = x.copy()
    batch = estimator(x.T, levels, k=40, axis=0)
    assert batch.shape == (2, 2) and (np.diff(batch) > 0).all()
    np.testing.assert_allclose(estimator(1e9 * x[1, ::-1], levels, k=40), 1e9 * batch[1], rtol=1e-3)
    np.testing.assert_array_equal(x, kept)


@each_estimator
def test_bad_input(estimator):
    for x, level, k, message in [
        (PARETO, 0.99, 2, "whole number"),
        (PARETO, 0.99, [10, 20], "one number"),
        (np.r_[PARETO, np.nan], 0.99, 10, "NaN"),
        (np.tile([5, 6, 7], 40), 0.99, 20, "tied"),
    ]:
        with pytest.raises(ValueError, match=message):
            estimator(x, level, k=k)


def test_bad_options():
    for call, message in [
        (lambda: ht.fit_cross_validated(-PARETO, k=20), "tail='any'"),
        (lambda: ht.fit_cross_validated(PARETO, k=20, order=3), "1 or 2"),
        (lambda: ht.fit_cross_validated(PARETO, k=20, tail="any", search="local"), "global"),
        (lambda: ht.fit_second_order(-PARETO, k=20), "positive"),
        (lambda: ht.fit_second_order(PARETO, k=20, rho=0), "negative"),
        (lambda: ht.matthys_quantile(PARETO, 99, k=20), "0.99"),
        (lambda: ht.drees_quantile(PARETO, 0.99, k=20, ratio=1), "above 1"),
        (lambda: ht.drees_quantile(PARETO, 0.99, k=20, amplitude=-2), "falls"),
        (lambda: ht.quantile_plot_index(PARETO, 1, intercept=True), "from 2"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_quantile_plot_is_least_squares():
    x, counts = burr(2, (2, 300)), [2, 17, 299]
    anchored = ht.quantile_plot_index(x, counts)
    free = ht.quantile_plot_index(x, counts, intercept=True)
    for row, (column, k) in itertools.product(range(2), enumerate(counts)):
        top = np.sort(x[row])[::-1]
        u, y = np.log((k + 1) / np.arange(1, k + 1)), np.log(top[:k] / top[k])
        assert anchored[row, column] == pytest.approx(u @ y / (u @ u))
        assert free[row, column] == pytest.approx(np.polyfit(u, y, 1)[0])


@pytest.mark.parametrize("model", ["additive", "multiplicative"])
def test_exponential_regression_is_the_maximum_and_its_curve_the_integral(model):
    x, k = burr(3, 1000), 600
    j = np.arange(1, k + 1)
    z = -j * np.diff(np.log(np.sort(x)[::-1][: k + 1]))

    def mean(t, index, a, rho):
        return index + a * t**rho if model == "additive" else index * np.exp(a * t**rho / index)

    def loss(p):
        return -stats.expon.logpdf(z, scale=mean((k + 1) / j, *p)).sum()

    fit = ht.fit_exponential_regression(x, k=k, model=model)
    found = fit.tail_index, fit.amplitude, fit.rho
    peer = optimize.minimize(loss, [0.5, 0.2, -1], bounds=[(0.1, 2), (0, 2), (-4, -0.25)])
    assert loss(found) == pytest.approx(fit.loss) and fit.loss <= peer.fun + 1e-6
    rise = integrate.quad(lambda t: mean(t, *found) / t, 1, (k + 1) / 1001 / 1e-3)[0]
    assert fit.quantile(0.999) == pytest.approx(fit.anchor * np.exp(rise))


def test_second_order_likelihood_by_root_finding():
    x, k = burr(4, 200), 80
    y = -np.diff(np.log(np.sort(x)[::-1][: k + 1]))

    def loss(index, a, rho):
        total = 0
        for j, spacing in enumerate(y, 1):

            def cdf(value, j=j):
                local = a * ((k + 1) / (j + 1)) ** rho
                s = optimize.brentq(
                    lambda s: index * s + np.log(1 + local * h(np.exp(s), rho)) - value, -0.01, 30
                )
                return -np.expm1(-j * s)

            total -= np.log((cdf(spacing + 1e-6) - cdf(spacing - 1e-6)) / 2e-6 / j)
        return total

    fit = ht.fit_second_order(x, k=k, rho=-1)
    assert loss(fit.tail_index, fit.amplitude, -1) == pytest.approx(fit.loss, abs=1e-4)
    for da, db in [(0.02, 0), (-0.02, 0), (0, 0.02), (0, -0.02)]:
        assert loss(fit.tail_index + da, fit.amplitude + db, -1) > fit.loss
    assert ht.fit_second_order(x, k=k).loss <= fit.loss + 1e-6


def test_regression_removes_most_of_hills_bias():
    x = burr(5, (60, 1000))
    bias = np.median(ht.hill(x, 400)) - 0.5
    for fit in (ht.fit_exponential_regression, ht.fit_second_order):
        assert abs(np.median(fit(x, k=400, rho=-1).tail_index) - 0.5) < bias / 2


@pytest.mark.parametrize("index", [-0.7, 1e-9, 0.4])
def test_drees_is_exact_on_its_own_curve(index):
    def curve(t):
        first = np.expm1(index * np.log(t)) / index
        return 3 + 2 * (first + 0.3 * (h(t, index - 0.5) - first) / -0.5)

    x = curve(60 / np.arange(1, 100))
    options = {"k": 59, "ratio": 3, "tail_index": index, "amplitude": 0.3, "rho": -0.5}
    assert ht.drees_quantile(x, 0.999, **options) == pytest.approx(curve(600))


def test_simplex_follows_scipy():
    start = np.array([[-1.2, 1.0, 0.5], [2.0, 0.3, 1.5]])
    points, _, closed = nelder_mead(
        lambda p, _: optimize.rosen(p.T), start, 0.05 * start, tolerance=1e-4
    )
    peers = [optimize.fmin(optimize.rosen, row, disp=False) for row in start]
    np.testing.assert_allclose(points, peers, atol=1e-8)
    assert closed.all()


@pytest.mark.parametrize("d", [1, 2, 3])
def test_least_absolute_equals_linear_programme(d):
    rng = np.random.default_rng(d)
    design, y = rng.normal(size=(5, d, 30)), rng.standard_cauchy((5, 30))
    total = least_absolute(design, y, np.tile(np.arange(d), (5, 1)))[1]
    for row in range(5):
        dual = optimize.linprog(-y[row], A_eq=design[row], b_eq=np.zeros(d), bounds=(-1, 1))
        assert total[row] == pytest.approx(-dual.fun)


def test_first_order_search_beats_every_anchor_on_a_fine_grid():
    x, k = burr(6, (12, 120)), 30
    fit = ht.fit_cross_validated(x, k=k)
    ratio = np.arange(1, 121)[:, None] / np.arange(1, k + 1)
    powers = ratio ** np.linspace(0.05, 3, 600)[:, None, None]
    for top, loss in zip(np.sort(x)[:, ::-1], fit.loss, strict=True):
        brute = np.abs(top[:k] - top[:, None] * powers).sum(axis=2).min()
        assert 0.99 * brute < loss <= brute * (1 + 1e-5)


@pytest.mark.parametrize("tail", ["heavy", "any"])
def test_loss_is_the_score_and_falls_with_order(tail):
    x = burr(7, 300)
    fits = [ht.fit_cross_validated(x, k=50, order=order, tail=tail) for order in (1, 2)]
    assert fits[1].loss <= fits[0].loss
    for fit in fits:
        assert score(fit, x, 50) == pytest.approx(fit.loss)
        assert fit.anchor == np.sort(x)[-fit.k - 1]


def test_second_order_search_recovers_an_exact_curve():
    t = 81 / np.arange(1, 121)
    fit = ht.fit_cross_validated(t**0.6 * (1 + 0.4 * h(t, -0.8)), k=80, order=2)
    assert (fit.tail_index, fit.rho) == pytest.approx((0.6, -0.8), abs=1e-3)


def test_any_tail_moves_with_the_origin():
    x = np.random.default_rng(8).normal(size=300)
    moved, still = (ht.fit_cross_validated(x - s, k=60, tail="any").quantile(0.999) for s in (9, 0))
    assert moved == pytest.approx(still - 9, abs=1e-4)


@pytest.mark.parametrize("order", [1, 2])
def test_local_search_never_beats_global_inside_its_range(order):
    x = stats.t(4).rvs((40, 300), random_state=9)
    local = ht.fit_cross_validated(x, k=40, order=order, search="local")
    best = ht.fit_cross_validated(x, k=40, order=order)
    inside = ~local.on_boundary
    assert inside.any() and (best.loss[inside] <= local.loss[inside] * 1.001).all()
    levels = 1 - np.arange(1, 41) / 301
    distance = np.abs(np.sort(x)[:, :-41:-1] - local.quantile(levels)).sum(axis=1)
    np.testing.assert_allclose(distance, local.loss, rtol=1e-6)
