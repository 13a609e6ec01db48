"""The Anderson-Darling test: against SciPy and its definition, and its size and power."""

import warnings

import numpy as np
import pytest
from scipy import integrate, stats

import heavytail_lib as ht
from heavytail_lib.study import datasets

METHODS = ["likelihood", "pwm", "generalized_pwm", "probability_distance", "quantile_distance"]


def gpd(rng, size, shape=0.2):
    return ht.GPD(shape).quantile(np.random.default_rng(rng).random(size))


def gev(rng, size, shape=0.1):
    return ht.GEV(shape).quantile(np.random.default_rng(rng).random(size))


def rounded(x, step):
    return step * np.round(x / step)


def above(x, threshold=0, **options):
    return ht.fit_gpd(x, threshold=threshold, **options)


def quietly(fit, resamples=19, rng=1):
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        return fit().goodness_of_fit(resamples=resamples, rng=rng)


def pvalues(fit, count):
    rng = np.random.default_rng(7)
    return np.array([quietly(lambda: fit(rng), rng=rng).pvalue for _ in range(count)])


def scipy_statistic(family, x, **known):
    return stats.goodness_of_fit(family, x, known_params=known, n_mc_samples=1).statistic


@pytest.mark.parametrize("method", METHODS)
def test_the_gpd_statistic_is_scipys_for_the_same_parameters(method):
    x = 5 + gpd(1, 200)
    fit = above(x, 5.5, method=method, positions="shifted")
    expected = scipy_statistic(stats.genpareto, x[x > 5.5], c=fit.shape, loc=5.5, scale=fit.scale)
    test = fit.goodness_of_fit(resamples=1, rng=1)
    assert (test.statistic, test.step) == (pytest.approx(expected, rel=1e-9), 0)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.8])
def test_the_gev_statistic_is_scipys_for_the_same_parameters(shape):
    fit = ht.fit_gev(x := 10 + gev(2, 80, shape))
    expected = scipy_statistic(stats.genextreme, x, c=-fit.shape, loc=fit.location, scale=fit.scale)
    assert fit.goodness_of_fit(resamples=1, rng=1).statistic == pytest.approx(expected, rel=1e-7)


def test_the_statistic_is_the_weighted_integral():
    fit = above(x := gpd(3, 20))
    edges = np.r_[0, np.sort(fit.cdf(x)), 1]
    pieces = [
        integrate.quad(lambda u, i=i: (i / 20 - u) ** 2 / (u * (1 - u)), *edges[i : i + 2])[0]
        for i in range(21)
    ]
    assert fit.goodness_of_fit(resamples=1).statistic == pytest.approx(20 * sum(pieces))


def test_the_pvalues_are_scipys_within_monte_carlo_error():
    # From SciPy 1.17's goodness_of_fit on these samples, with 1,999 resamples and rng=1.
    assert above(gpd(4, 100)).goodness_of_fit(rng=1).pvalue == pytest.approx(0.0735, abs=0.05)
    assert ht.fit_gev(gev(4, 60)).goodness_of_fit(rng=1).pvalue == pytest.approx(0.1285, abs=0.05)


@pytest.mark.parametrize("method", METHODS[:3])
def test_each_resample_is_fitted_again_by_the_same_method(method):
    def distance(y):
        u = above(y, method=method).cdf(y)
        u = np.sort(np.where(u == 1, 1 - 1 / 120, u))
        return -60 - sum((2 * i + 1) * np.log(u[i] * (1 - u[59 - i])) for i in range(60)) / 60

    fit = above(x := gpd(5, 60, 0.25), method=method)
    draws = fit.quantile(-np.expm1(-np.random.default_rng(1).standard_exponential((49, 60))))
    with warnings.catch_warnings(action="ignore", category=ht.FitWarning):
        as_far = sum(distance(y) >= distance(x) for y in draws)
    assert fit.goodness_of_fit(resamples=49, rng=1).pvalue == (1 + as_far) / 50


TRUE_MODELS = {
    "exact": lambda rng: above(gpd(rng, 100)),
    "often on the boundary": lambda rng: above(gpd(rng, 40, -0.9)),
    "often ending too soon": lambda rng: above(gpd(rng, 60, -0.5), method="pwm"),
    "threshold on the grid": lambda rng: above(rounded(gpd(rng, 200), 0.5)),
    "threshold off the grid": lambda rng: above(rounded(gpd(rng, 300), 0.5), 0.6),
    "law starting inside a cell": lambda rng: above(rounded(0.4 + gpd(rng, 200), 0.5), 0.4),
    "ties at the anchor": lambda rng: ht.fit_gpd(rounded(gpd(rng, 500), 0.25), k=100),
    "coarse": lambda rng: above(rounded(gpd(rng, 400, 0.4), 2)),
}


@pytest.mark.parametrize("name", TRUE_MODELS)
def test_a_true_gpd_keeps_the_size(name):
    found = pvalues(TRUE_MODELS[name], 100)
    assert (found <= 0.05).mean() <= 0.12 and 0.42 < found.mean() < 0.68


@pytest.mark.parametrize("step, count", [(1e-12, 40), (0.5, 20)])
def test_a_true_gev_keeps_the_size(step, count):
    found = pvalues(lambda rng: ht.fit_gev(rounded(gev(rng, 60), step)), count)
    assert (found <= 0.05).mean() <= 0.2 and 0.33 < found.mean() < 0.72


@pytest.mark.parametrize("step", [1e-12, 0.2])
def test_a_wrong_model_is_rejected_with_or_without_rounding(step):
    found = pvalues(lambda rng: above(rounded(rng.gamma(2, size=400), step)), 20)
    assert (found <= 0.05).mean() >= 0.9
    two_kinds = gev(1, 100) + 7 * (np.arange(100) % 2)
    assert quietly(lambda: ht.fit_gev(rounded(two_kinds, step))).pvalue == 0.05


@pytest.mark.parametrize(
    "record, step",
    [
        (np.round, 1),
        (lambda x: x.round(1), 0.1),
        (lambda x: x.round(1).astype(np.float32), 0.1),
        (lambda x: rounded(x, 2.54).round(1), 2.54),
        (lambda x: rounded(x, 0.5) + 1e-6 * np.sin(np.arange(x.size)), 0.5),
    ],
)
def test_the_step_is_found(record, step):
    x = record(30 + 8 * gpd(6, 150))
    for fit in (lambda: above(x, 30.2), lambda: ht.fit_gev(x)):
        assert quietly(fit, 1).step == pytest.approx(step, rel=1e-3)


@pytest.mark.parametrize("step", [1e-12, 0.25])
@pytest.mark.parametrize("unit, origin", [(1e-9, 0), (25.4, -300), (1e9, 1e14)])
def test_units_and_origin_do_not_matter(step, unit, origin):
    x = rounded(gpd(8, 80), step)
    for fit in (above, lambda y, _: ht.fit_gev(y)):
        plain = quietly(lambda fit=fit: fit(x, 0))
        moved = quietly(lambda fit=fit: fit(origin + unit * x, origin))
        assert moved.statistic == pytest.approx(plain.statistic, rel=1e-5)
        assert (moved.pvalue, moved.step) == (plain.pvalue, pytest.approx(unit * plain.step))


def test_a_coarse_grid_is_announced_at_the_callers_line():
    fit = above(rounded(gpd(9, 300), 0.125))
    with pytest.warns(ht.TiesWarning, match="steps of 0.125; the test allows") as caught:
        fit.goodness_of_fit(resamples=1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "record",
    [
        lambda x: np.r_[x[:200].round(1), x[200:].round()],
        lambda x: np.r_[x[:200], x[200:].round()],
        lambda x: np.r_[x[:200].round(), rounded(x[200:], 5)],
        lambda x: np.minimum(x, 25),
        lambda x: np.minimum(x.round(), 25),
    ],
)
def test_ties_that_no_grid_explains_are_announced(record):
    with warnings.catch_warnings(action="ignore"):
        fit = above(record(8 * gpd(10, 400)))
    with pytest.warns(ht.TiesWarning, match="a rejection may be due to the ties"):
        fit.goodness_of_fit(resamples=1)


@pytest.mark.filterwarnings("error")
def test_a_fine_grid_or_a_stray_tie_gives_no_warning():
    sea = ht.fit_gev(datasets.load("texmex", "portpirie").iloc[:, -1])
    fires = above(datasets.danish_losses(), 10)
    for fit, step in [(sea, 0.01), (fires, 0)]:
        test = fit.goodness_of_fit(resamples=39, rng=1)
        assert test.step == pytest.approx(step) and test.pvalue > 0.3


def test_a_fit_that_ends_on_its_largest_value_is_not_rejected_for_that():
    even = (np.arange(30) + 0.5) / 30
    with warnings.catch_warnings(action="ignore"):
        fits = above(even), ht.fit_gev(1e6 + ht.GEV(-1.1).quantile(even))
    for fit in fits:
        test = fit.goodness_of_fit(resamples=19, rng=1)
        assert fit.on_boundary and test.statistic < 1 and test.pvalue > 0.5


def test_a_batch_and_a_bad_count_are_refused():
    for fit in (above(gpd(1, (2, 50))), ht.fit_gev(gev(1, (2, 50)))):
        with pytest.raises(ValueError, match="one sample"):
            fit.goodness_of_fit()
    for resamples in (0, 2.5):
        with pytest.raises(ValueError, match="resamples must be a whole number"):
            above(gpd(1, 50)).goodness_of_fit(resamples=resamples)
