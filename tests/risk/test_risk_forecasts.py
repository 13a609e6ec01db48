"""The sample expected shortfall, rolling forecasts and their backtests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.risk import _forecast
from heavytail_lib.study import datasets

METHODS = ["garch_pot", "garch_normal", "pot", "historical"]
SHOCK = stats.t(6, scale=np.sqrt(4 / 6))


@pytest.fixture(scope="module")
def garch():
    """Return a simulated GARCH series and its true volatility."""
    shocks, variance = SHOCK.rvs(3300, random_state=1), [1.0]
    for z in shocks[:-1]:
        variance.append(0.05 + (0.12 * z**2 + 0.83) * variance[-1])
    return np.sqrt(variance) * shocks, np.sqrt(variance)


def test_shortfall_equals_the_minimum_of_rockafellar_and_uryasev():
    x = np.random.default_rng(2).standard_t(3, (4, 37)).round(1)
    levels = np.array([1e-20, 0.3, 0.9, 0.999])
    excess = np.maximum(x[:, None, :] - x[:, :, None], 0).mean(axis=2)
    expected = (x[..., None] + excess[..., None] / (1 - levels)).min(axis=1)
    assert_allclose(ht.sample_expected_shortfall(x.T, levels, axis=0), expected, atol=1e-12)


def test_shortfall_is_coherent_with_ties():
    x, y = np.random.default_rng(3).poisson(0.3, (2, 200, 25))
    risk = ht.sample_expected_shortfall(x, 0.9)
    assert (ht.sample_expected_shortfall(x + y, 0.9) >= risk).all()
    assert (
        ht.sample_expected_shortfall(x + y, 0.9)
        <= risk + ht.sample_expected_shortfall(y, 0.9) + 1e-12
    ).all()
    assert_allclose(ht.sample_expected_shortfall(3 * x - 2, 0.9), 3 * risk - 2, atol=1e-12)
    assert (risk >= ht.sample_quantile(x, 0.9)).all()


def test_backtest_equals_scipy_likelihood_ratio_tests():
    hits = np.random.default_rng(4).random(800) < 0.07
    result = ht.backtest(hits, 0.5, 0.95)
    coverage = stats.power_divergence([hits.sum(), (~hits).sum()], [40, 760], lambda_=0)
    table = stats.contingency.crosstab(hits[:-1], hits[1:]).count
    independence = stats.chi2_contingency(table, correction=False, lambda_=0)
    assert_allclose([result.coverage_statistic, result.coverage_pvalue], coverage)
    assert_allclose([result.independence_statistic, result.independence_pvalue], independence[:2])
    assert result.joint_pvalue == pytest.approx(stats.chi2(2).sf(coverage[0] + independence[0]))


@pytest.mark.parametrize(("loss", "chance"), [(0, 0.99), (1, 0.99), (2, 0.01)])
def test_backtest_with_no_violation_or_nothing_else(loss, chance):
    result = ht.backtest(np.full(50, loss), 1, 0.99)
    assert result.coverage_statistic == pytest.approx(-100 * np.log(chance))
    assert result.independence_pvalue == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("day", [330, 347])
def test_no_forecast_sees_its_own_day_or_a_later_one(garch, method, day):
    x, options = garch[0][:370], {"method": method, "window": 300, "refit_every": 30}
    changed = np.r_[x[:day], 8.0, 2 * x[day + 1 :]]
    plain, other, cut = (ht.forecast_risk(y, 0.99, **options) for y in (x, changed, x[:day]))
    row = day - 300
    assert_allclose(plain.value_at_risk[: row + 1], other.value_at_risk[: row + 1], rtol=1e-9)
    assert other.expected_shortfall[row + 1] > 1.05 * plain.expected_shortfall[row + 1]
    assert cut.next_value_at_risk == pytest.approx(plain.value_at_risk[row], rel=1e-9)
    assert_array_equal(plain.losses, x[300:])


def test_garch_with_pot_tracks_the_true_risk(garch):
    x, volatility = garch
    forecast = ht.forecast_risk(x, [0.95, 0.99], window=3000, refit_every=150)
    quantiles = SHOCK.ppf([0.95, 0.99])
    shortfalls = [SHOCK.expect(lb=q, conditional=True) for q in quantiles]
    assert_allclose(forecast.value_at_risk, np.outer(volatility[3000:], quantiles), rtol=0.2)
    assert_allclose(forecast.expected_shortfall, np.outer(volatility[3000:], shortfalls), rtol=0.2)
    assert forecast.failed_fits == forecast.boundary_fits == 0


def test_static_methods_equal_a_plain_loop(garch):
    x = garch[0][:230]
    windows = [x[t - 200 : t] for t in range(200, 230)]
    found = ht.forecast_risk(x, 0.99, method="pot", window=200, k=40).value_at_risk
    assert_allclose(found, [ht.fit_gpd(w, k=40).quantile(0.99) for w in windows])
    found = ht.forecast_risk(x, 0.99, method="historical", window=200).expected_shortfall
    assert_allclose(found, np.sort(windows)[:, -2:].mean(axis=1))


def test_forecasts_follow_the_units(garch):
    plain, small = (ht.forecast_risk(unit * garch[0][:1020], 0.99) for unit in (1, 1e-9))
    assert_allclose(small.value_at_risk, 1e-9 * plain.value_at_risk, rtol=1e-4)


def test_failed_fits_are_counted(garch, monkeypatch):
    answers = iter([np.array([0, 0.05, 0.12, 0.83]), None, None, None])
    monkeypatch.setattr(_forecast, "_fit_garch", lambda past: next(answers))
    with pytest.warns(UserWarning, match="2 GARCH fit"):
        forecast = ht.forecast_risk(garch[0][:360], 0.99, window=300)
    assert forecast.failed_fits == 2
    assert_allclose(forecast.volatility, garch[1][300:360])
    with pytest.raises(ValueError, match="did not converge"):
        ht.forecast_risk(garch[0][:360], 0.99, window=300)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ht.sample_expected_shortfall([1, 2], 99), "0.99"),
        (lambda: ht.backtest([1, 2, 3], [1, 2], 0.9), "one forecast for each"),
        (lambda: ht.backtest([1, 2], [1, np.nan], 0.9), "NaN"),
        (lambda: ht.forecast_risk(np.arange(500), 0.99), "too few for a window"),
        (lambda: ht.forecast_risk(np.arange(500), 0.99, window=50), "at least 100"),
        (lambda: ht.forecast_risk(np.arange(500), 0.8, window=200), "raise k"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_rounding_does_not_decide_a_fit_on_a_flat_likelihood():
    x = -100 * datasets.load("evir", "bmw")["dat"].to_numpy()[425:1426]
    noise = 1 + 1e-13 * np.random.default_rng(0).normal(size=(12, x.size))
    forecasts = [ht.forecast_risk(row, 0.99).next_value_at_risk for row in x * noise]
    assert np.ptp(forecasts) < 1e-3
