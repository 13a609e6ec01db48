"""The GEV with a trend, against R, against SciPy, and on laws whose answer is known."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import heavytail_lib as ht
from heavytail_lib.study import datasets

YEARS = np.arange(1961.0, 2021)
DECADES = (YEARS - 1990) / 10


def fit(x, covariate, **options):
    return ht.fit_conditional_tail(x, covariate, method="gev", **options)


def draw(seed, shape=0.1, w=DECADES, slope=0.5, log_scale_slope=0.0):
    law = stats.genextreme(-shape, 10 + slope * w, 2 * np.exp(log_scale_slope * w))
    return law.ppf(np.random.default_rng(seed).random(w.size))


def scipy_cost(x, shape, scale, location):
    with np.errstate(all="ignore"):
        return min(-stats.genextreme.logpdf(x, -shape, location, scale).sum(), 1e10)


def least(cost, start):
    options = {"xatol": 1e-6, "fatol": 1e-8, "maxfev": 5000}
    return optimize.minimize(cost, start, method="Nelder-Mead", options=options)


@pytest.fixture(scope="module")
def clemson():
    days = datasets.load("stevedata", "clemson_temps").dropna(subset="tmax")
    years = days.groupby(pd.to_datetime(days["date"]).dt.year)["tmax"]
    maxima = years.max()[years.size() >= 360]
    assert maxima.size == 87
    return maxima.to_numpy(), (maxima.index.to_numpy() - 1975) / 10


# The numbers in the next three tests are from fevd and lr.test, in R's extRemes 2.2-1.
def test_a_trend_in_the_location_is_rs(clemson):
    found = fit(*clemson)
    law = found.law(0)
    assert [law.location, found.slope, law.scale, found.shape] == pytest.approx(
        [97.59843, -0.305925, 2.919987, -0.223111], abs=2e-5
    )
    assert found.log_scale_slope == 0
    assert found.log_likelihood == pytest.approx(-219.4559, abs=1e-4)
    assert found.trend_statistic == pytest.approx(2 * (222.0787 - 219.4559), abs=2e-4)
    assert found.trend_pvalue == pytest.approx(0.0220, abs=5e-5)


def test_a_trend_in_the_scale_too_is_rs(clemson):
    found = fit(*clemson, scale_trend=True)
    law = found.law(0)
    ours = [law.location, found.slope, np.log(law.scale), found.log_scale_slope, found.shape]
    assert ours == pytest.approx([97.62579, -0.442144, 1.081192, 0.056807, -0.267468], abs=2e-5)
    assert found.log_likelihood == pytest.approx(-218.2456, abs=1e-4)
    assert found.trend_pvalue == pytest.approx(stats.chi2.sf(2 * (222.0787 - 218.2456), 2), 1e-3)


def test_a_narrow_interval_for_the_slope_gives_rs_standard_error(clemson):
    low, high = fit(*clemson).slope_interval(0.2)
    assert (high - low) / (2 * stats.norm.ppf(0.6)) == pytest.approx(0.1336, abs=1e-4)


@pytest.mark.parametrize("shape", [-0.4, 0, 0.3, 1.2])
def test_the_fit_is_that_of_a_search_on_scipys_density(shape):
    x = draw(1, shape, log_scale_slope=0.1)
    peer = least(
        lambda v: scipy_cost(x, v[4], np.exp(v[2] + v[3] * DECADES), v[0] + v[1] * DECADES),
        [10, 0.5, np.log(2), 0.1, shape],
    )
    found = fit(x, DECADES, scale_trend=True)
    law = found.law(0)
    ours = [law.location, found.slope, np.log(law.scale), found.log_scale_slope, found.shape]
    assert ours == pytest.approx(peer.x, abs=1e-3)
    assert found.log_likelihood == pytest.approx(-peer.fun, abs=1e-5)


def test_a_cycle_fits_a_sine_and_then_a_cosine():
    months = np.arange(120.0)
    sine, cosine = np.sin(2 * np.pi * months / 12), np.cos(2 * np.pi * months / 12)
    x = draw(2, w=months, slope=0) + 3 * sine - cosine
    peer = least(
        lambda v: scipy_cost(x, v[4], v[3], v[0] + v[1] * sine + v[2] * cosine), [10, 3, -1, 2, 0.1]
    )
    found = fit(x, months, cycle=12)
    assert found.slope == pytest.approx(peer.x[1:3], abs=1e-3)
    assert found.trend_pvalue == pytest.approx(stats.chi2.sf(found.trend_statistic, 2), abs=0)
    assert found.quantile(0.99, at=-9) == pytest.approx(found.quantile(0.99, at=1203))
    low, high = found.slope_interval()
    assert (low < [3, -1]).all() and (high > [3, -1]).all() and high[1] < low[0]


@pytest.mark.parametrize("shape", [-0.2, 0.4])
def test_each_end_of_an_interval_lies_on_scipys_profile(shape):
    x = draw(3, shape)
    found = fit(x, DECADES)
    law, drop = found.law(0), stats.chi2.ppf(0.9, 1) / 2

    def with_slope(slope):
        return least(
            lambda v: scipy_cost(x, v[2], v[1], v[0] + slope * DECADES),
            [law.location, 2 * law.scale, 0],
        )

    def with_level(level):
        def cost(v):
            location = level - stats.genextreme.ppf(0.99, -v[2], 0, v[1]) + v[0] * (DECADES - 3)
            return scipy_cost(x, v[2], v[1], location)

        scale = (level - found.law(3).location) / stats.genextreme.ppf(0.99, -found.shape)
        return least(cost, [found.slope, scale, found.shape])

    ends = [*map(with_slope, found.slope_interval(0.9))]
    ends += map(with_level, found.quantile_interval(0.99, 3, 0.9))
    assert [found.log_likelihood + end.fun for end in ends] == pytest.approx([drop] * 4, abs=2e-3)


def test_intervals_cover_and_the_test_keeps_its_size():
    """At 80%, a hundred samples can tell an interval that is too wide, as well as too narrow."""
    truth, outcomes = stats.genextreme.ppf(0.99, -0.1, 10 + 0.5 * 3, 2), []
    for seed in range(100):
        found = fit(draw(seed), DECADES)
        slope, level = found.slope_interval(0.8), found.return_level_interval(100, 3, 0.8)
        accepted = fit(draw(seed, slope=0), DECADES).trend_pvalue > 0.2
        outcomes.append([slope.low < 0.5 < slope.high, level.low < truth < level.high, accepted])
    assert np.mean(outcomes, axis=0) == pytest.approx([0.8] * 3, abs=0.1)


@pytest.mark.parametrize("scale_trend", [False, True])
@pytest.mark.parametrize(
    ("unit", "origin", "w_unit", "w_origin"), [(1e9, -3e10, 1, 0), (1e-6, 0, -1e5, 1e9)]
)
def test_answers_follow_a_change_of_units(scale_trend, unit, origin, w_unit, w_origin):
    x, at = draw(4), np.array([-2.0, 3])
    plain = fit(x, DECADES, scale_trend=scale_trend)
    moved = fit(origin + unit * x, w_origin + w_unit * DECADES, scale_trend=scale_trend)
    for question in ("quantile", "quantile_interval", "expected_shortfall"):
        answer = np.array(getattr(moved, question)(0.99, w_origin + w_unit * at))
        expected = np.array(getattr(plain, question)(0.99, at))
        assert (answer - origin) / unit == pytest.approx(expected, 1e-4)
    slopes = np.array([moved.slope, *moved.slope_interval()]) * w_unit / unit
    assert sorted(slopes) == pytest.approx(sorted([plain.slope, *plain.slope_interval()]), 1e-4)
    assert moved.log_scale_slope * w_unit == pytest.approx(plain.log_scale_slope, abs=1e-5)
    assert moved.log_likelihood + x.size * np.log(unit) == pytest.approx(plain.log_likelihood)
    assert moved.trend_pvalue == pytest.approx(plain.trend_pvalue, 1e-4)


def test_a_steep_line_added_to_the_maxima_changes_only_the_slope():
    x = draw(5, 0.5)
    plain, steep = fit(x, DECADES), fit(x + 1e4 * DECADES, DECADES)
    assert [steep.slope - 1e4, steep.shape, steep.log_likelihood] == pytest.approx(
        [plain.slope, plain.shape, plain.log_likelihood], abs=1e-4
    )


def test_dates_count_in_days():
    dates = pd.date_range("1961-07-01", periods=60, freq="YS-JUL")
    x, days = draw(6), (dates - dates[0]).days.to_numpy()
    dated, plain = fit(x, dates), fit(x, days)
    assert dated.slope == pytest.approx(plain.slope, 1e-5)
    assert dated.return_level(100, "2020-07-01") == pytest.approx(plain.quantile(0.99, days[-1]))
    with pytest.raises(ValueError, match="holds dates"):
        dated.quantile(0.99, 2020)


@pytest.mark.parametrize("shape", [-0.3, 0.3])
def test_the_quantile_and_the_shortfall_are_those_of_the_law_at_that_point(shape):
    found = fit(draw(7, shape), DECADES, scale_trend=True)
    law = found.law(2)
    peer = stats.genextreme(-law.shape, law.location, law.scale)
    assert found.quantile([0.1, 0.999], 2) == pytest.approx(peer.ppf([0.1, 0.999]))
    assert found.expected_shortfall(0.9, 2) == pytest.approx(
        integrate.quad(peer.isf, 0, 0.1)[0] / 0.1
    )
    assert found.law([0, 2]).location[1] == pytest.approx(law.location)


def test_a_tail_with_no_mean_has_an_infinite_shortfall():
    with pytest.warns(ht.InfiniteMeanWarning):
        assert fit(draw(8, 1.5), DECADES).expected_shortfall(0.9, 0) == np.inf


def test_outside_the_record_the_line_is_carried_on_with_a_warning():
    found = fit(draw(9), YEARS)
    with pytest.warns(ht.ExtrapolationWarning, match="1961 to 2020.*2100"):
        later = found.quantile(0.99, 2100)
    assert later == pytest.approx(found.quantile(0.99, 2020) + 80 * found.slope)
    with pytest.warns(ht.ExtrapolationWarning):
        found.law(1900)


def test_a_fit_on_the_boundary_says_so_and_its_interval_holds_the_estimate():
    with pytest.warns(ht.FitWarning, match="boundary shape = -1"):
        found = fit(draw(10, -1.5), DECADES)
    with warnings.catch_warnings(record=True, action="always") as said:
        low, high = found.quantile_interval(0.99, 3)
    assert low <= found.quantile(0.99, 3) <= high
    assert [w.category for w in said] == ([ht.FitWarning] if np.isinf([low, high]).any() else [])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: fit(x[:11], YEARS[:11]), "at least 12"),
        (lambda x: fit(x[:14], YEARS[:14], scale_trend=True), "at least 15"),
        (lambda x: fit(x, YEARS[1:]), "an entry for each value"),
        (lambda x: fit(x, np.ones(60)), "constant"),
        (lambda x: fit(x, np.r_[np.nan, YEARS[1:]]), "missing"),
        (lambda x: fit(np.r_[np.nan, x[1:]], YEARS), "NaN|missing"),
        (lambda x: fit(2 * YEARS, YEARS), "exactly on one line"),
        (lambda x: fit(x, YEARS, cycle=2), "three points of the cycle"),
        (lambda x: fit(x, YEARS, bandwidth=0.2), "no bandwidth"),
        (lambda x: fit(x, YEARS).return_level(0.99, 2000), "must exceed 1"),
        (lambda x: fit(x, YEARS).return_level(100, 2000, per_year=12), "leave out per_year"),
        (lambda x: fit(x, YEARS).slope_interval(95), "confidence_level"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call(draw(11))
