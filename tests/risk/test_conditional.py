"""Tails with a covariate: the default and the two kernel methods."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import heavytail_lib as ht

METHODS = ["auto", "kernel", "weissman"]
AT = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
LEVELS = np.array([0.05, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999, 0.99999])[:, None]
LAWS = {
    "scale": lambda p, w: np.exp(w) * (1 - p) ** -0.3,
    "index": lambda p, w: (1 - p) ** -(0.15 + 0.4 * w),
    "season": lambda p, w: 20 + 5 * np.sin(2 * np.pi * w) + stats.t.ppf(p, 4),
}
quiet = pytest.mark.filterwarnings("ignore::heavytail_lib.HeavyTailWarning")


def draw(law="scale", n=2000, seed=1):
    u, w = np.random.default_rng(seed).random((2, n))
    return LAWS[law](u, w), w


def error(estimates, truth):
    return np.sqrt(np.mean(np.log(np.array(estimates) / truth) ** 2))


def slow_weights(w, point, h):
    ranks = np.array([np.mean(w < each) + np.mean(w == each) / 2 for each in w])
    weights = np.maximum(1 - ((ranks - ranks[w == point][0]) / h) ** 2, 0)
    return weights / weights.sum()


def slow_quantile(x, weights, level):
    return min(each for each in x if weights[x <= each].sum() >= level)


@quiet
@pytest.mark.parametrize("digits", [1, 9])
def test_the_kernel_methods_match_their_formulas(digits):
    x, w = draw(n=600)
    w = w.round(digits)
    kernel, weissman = (
        ht.fit_conditional_tail(x, w, method=m, bandwidth=0.25) for m in METHODS[1:]
    )
    for point in w[:4]:
        a = slow_weights(w, point, 0.25)
        anchor = slow_quantile(x, a, 0.9)
        index = sum(a[x > anchor] * np.log(x[x > anchor] / anchor)) / 0.1
        assert kernel.quantile(0.9, point) == anchor
        assert weissman.quantile(0.999, point) == pytest.approx(anchor * 100**index)
        for fit in (kernel, weissman):  # the shortfall is the mean of the quantiles above
            steps = (np.arange(20_000) + 0.5) / 20_000
            above = fit.quantile(1 - 0.2 * steps**2, point) * 2 * steps
            assert fit.expected_shortfall(0.8, point) == pytest.approx(above.mean(), rel=0.003)


def test_an_infinite_bandwidth_gives_the_sample_quantile_and_shortfall():
    x, w = draw(n=501)
    fit = ht.fit_conditional_tail(x, w, method="kernel", bandwidth=np.inf)
    assert fit.quantile(0.9, 0.5) == np.quantile(x, 0.9, method="inverted_cdf")
    assert fit.expected_shortfall(0.9, 0.5) == pytest.approx(ht.sample_expected_shortfall(x, 0.9))


@quiet
@pytest.mark.parametrize("law", LAWS)
def test_the_default_beats_the_kernel_and_covers(law):
    truth, found, covers = LAWS[law](0.995, AT), {"auto": [], "kernel": []}, []
    for seed in range(30):
        fits = {m: ht.fit_conditional_tail(*draw(law, seed=seed), method=m) for m in found}
        for method, fit in fits.items():
            found[method].append(fit.quantile(0.995, AT))
        low, high = fits["auto"].quantile_interval(0.995, AT)
        covers.append((low <= truth) & (truth <= high))
    assert error(found["auto"], truth) < 0.9 * error(found["kernel"], truth)
    assert np.mean(covers) >= 0.9


@quiet
def test_the_defaults_shortfall_is_near_the_truth_and_is_the_mean_of_its_quantiles():
    fit = ht.fit_conditional_tail(*draw(n=20_000))
    steps = (np.arange(2000)[:, None] + 0.5) / 2000
    for level in (0.5, 0.99):
        found = fit.expected_shortfall(level, AT)
        assert found == pytest.approx(LAWS["scale"](level, AT) / 0.7, rel=0.1)
        above = fit.quantile(1 - (1 - level) * steps**2, AT) * 2 * steps
        assert found == pytest.approx(above.mean(axis=0), rel=0.02)


@quiet
def test_a_covariate_with_no_effect_costs_little_and_is_mostly_dropped():
    given, ignoring, dropped = [], [], 0
    for seed in range(20):
        x, w = np.random.default_rng(seed).random((2, 2000)) ** [[-0.3], [1]]
        fit = ht.fit_conditional_tail(x, w)
        given.append(fit.quantile(0.995, AT))
        ignoring.append(ht.value_at_risk(x, 0.995).estimate)
        if fit.bandwidth is None:
            dropped += 1
            assert (given[-1] == ignoring[-1]).all()
    assert dropped >= 15
    assert error(given, 0.005**-0.3) < 1.25 * error(ignoring, 0.005**-0.3)


def untidy(seed):
    rng = np.random.default_rng(seed)
    x, w = draw(list(LAWS)[seed % 3], n=int(rng.choice([600, 1500])), seed=seed)
    values = [x, x.round(1), np.minimum(x, np.quantile(x, 0.99)), np.r_[x[1:], 1e9]]
    covariates = [w, w.round(), np.floor(5 * w), np.exp(9 * w), np.r_[w[1:], 1e12]]
    return values[seed % 4], covariates[seed % 5]


@quiet
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(12))
def test_answers_are_ordered_on_untidy_data(method, seed):
    x, w = untidy(seed)
    fit = ht.fit_conditional_tail(x, w, method=method, bandwidth=None if seed % 2 else 0.3)
    at = np.quantile(w, [0, 0.3, 0.7, 1], method="lower")
    found, (low, high) = fit.quantile(LEVELS, at), fit.quantile_interval(LEVELS, at)
    assert np.isfinite(found).all() and (np.diff(found, axis=0) >= 0).all()
    assert (low <= found).all() and (found <= high).all()
    assert (fit.expected_shortfall(LEVELS, at) >= found * (1 - 1e-12)).all()


@quiet
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("law", LAWS)
def test_it_follows_units_and_ignores_the_order_of_rows(method, law):
    x, w = draw(law)
    state = np.random.get_state()[1].copy()  # noqa: NPY002

    def answer(x, w, at):
        fit = ht.fit_conditional_tail(x, w, method=method)
        return np.array([fit.quantile(0.999, at), *fit.quantile_interval(0.999, at)])

    usual, order = answer(x, w, AT), np.random.default_rng(2).permutation(x.size)
    assert (answer(x, w, AT) == usual).all()
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
    assert answer(x[order], w[order], AT)[0] == pytest.approx(usual[0], rel=1e-6)
    assert answer(x, 32 + 1.8 * w, 32 + 1.8 * AT) == pytest.approx(usual, rel=1e-6)
    for unit in (1e-9, 1e9):
        assert answer(unit * x, w, AT) / unit == pytest.approx(usual, rel=1e-6)
    if method != "weissman":  # a power law has an origin, and the default's tail is partly one
        close = 1e-6 if method == "kernel" else 0.05
        assert answer(x - 100, w, AT)[0] + 100 == pytest.approx(usual[0], rel=close)


@quiet
def test_the_lower_end_stays_well_above_the_body_where_the_curves_are_least_sure():
    for seed in range(5):
        x, w = np.random.default_rng(seed).random((2, 2000)) ** [[-0.7], [1]]
        low, _ = ht.fit_conditional_tail(x, w).quantile_interval(0.9995, [w.min(), w.max()])
        assert (low > np.quantile(x, 0.98)).all()


def test_a_lower_tail_that_closes_in_on_zero_is_found_from_logarithms():
    z, w = stats.norm.ppf(draw()[1]), draw(seed=2)[1]
    fit = ht.fit_conditional_tail(-np.log(np.exp(w + 1.5 * z)), w)
    truth = np.exp(AT + 1.5 * stats.norm.ppf(0.005))
    assert np.exp(-fit.quantile(0.995, AT)) == pytest.approx(truth, rel=0.4)


@pytest.mark.parametrize("gap", [10, 1e3, 1e5])
def test_two_classes_far_apart_keep_their_own_tails(gap):
    rng = np.random.default_rng(3)
    w = rng.integers(2, size=3000)
    fit = ht.fit_conditional_tail(gap * w + rng.exponential(size=3000), w)
    assert fit.quantile(0.995, [0, 1]) - [0, gap] == pytest.approx([np.log(200)] * 2, rel=0.15)


@pytest.mark.parametrize("method", METHODS)
def test_outside_the_range_it_warns_and_answers_for_the_nearest_rows(method):
    x, w = draw()
    fit = ht.fit_conditional_tail(x, w, method=method)
    with warnings.catch_warnings(action="error"):
        edge = fit.quantile(0.95, w.max())
    for ask in (fit.quantile_interval, fit.expected_shortfall, fit.quantile):
        with pytest.warns(ht.ExtrapolationWarning, match="outside the covariate's range"):
            found = ask(0.95, 7)
    assert found == edge


def test_the_warning_writes_years_as_years_and_counts_the_points():
    fit = ht.fit_conditional_tail(X, 1930 + np.arange(400) // 5)
    with pytest.warns(ht.ExtrapolationWarning, match="1930 to 2009, .* at 2050, or at 1 more"):
        fit.quantile(0.9, [2000, 2050, 2100])


def test_the_kernel_quantile_says_when_it_has_run_out_of_rows():
    fit = ht.fit_conditional_tail(*draw(), method="kernel")
    with pytest.warns(ht.SmallSampleWarning, match="about 500 rows nearby"):
        assert fit.quantile_interval(0.9999, 0.5).high == np.inf


@quiet
@pytest.mark.parametrize("method", METHODS)
def test_a_cycle_joins_its_ends(method):
    x, w = draw("season", n=6000)
    fit = ht.fit_conditional_tail(x, 24 * w, method=method, cycle=24)
    assert fit.quantile(0.9, [-18, 30]) == pytest.approx([fit.quantile(0.9, 6)] * 2)
    before, after = fit.quantile(0.9, [24 - 1e-9, 0])
    assert before == pytest.approx(after)
    assert fit.quantile(0.9, [6, 18]) == pytest.approx(LAWS["season"](0.9, np.r_[0.25, 0.75]), 0.06)


@quiet
def test_dates_show_the_trend_and_not_the_season_of_the_last_day():
    days = pd.date_range("1990", "2019-12-31")
    years = np.arange(days.size) / 365.25
    calm = 10 * np.cos(2 * np.pi * years) + np.random.default_rng(4).exponential(size=days.size)
    fit = ht.fit_conditional_tail(calm + 0.2 * years, days)
    found = fit.quantile(0.99, ["1990-07-01", "2019-07-01"])
    assert found == pytest.approx(np.quantile(calm, 0.99) + 0.2 * np.r_[0.5, 29.5], abs=1.5)


@quiet
def test_a_return_level_counts_a_spell_once():
    u, years = np.random.default_rng(5).random(4000), np.linspace(0, 40, 4000)
    x = (1 + years / 40) * -np.log(u)
    truth = np.r_[1.1, 1.9] * np.log(100 * 2)  # passed once in two years, of 100 values each
    single = ht.fit_conditional_tail(x, years).return_level(2, [4, 36], per_year=100)
    spells = ht.fit_conditional_tail(np.repeat(x, 4), np.repeat(years, 4))
    assert single == pytest.approx(truth, rel=0.12)
    assert spells.return_level(2, [4, 36], per_year=400) == pytest.approx(truth, rel=0.12)
    assert (spells.quantile(1 - 1 / 800, [4, 36]) > 1.12 * truth).all()


def test_series_are_matched_by_their_index():
    x, w = map(pd.Series, draw())
    turned = ht.fit_conditional_tail(x, w[::-1])
    assert turned.quantile(0.99, 0.9) == ht.fit_conditional_tail(x, w).quantile(0.99, 0.9)


X, W = draw(n=400)


@pytest.mark.parametrize(
    "given, cause",
    [
        ({"covariate": np.r_[W[1:], np.nan]}, "covariate has 1 missing"),
        ({"x": np.r_[X[1:], np.nan]}, "x .*(missing|NaN)"),
        ({"covariate": W[1:]}, "an entry for each value"),
        ({"covariate": np.c_[W, W]}, "pass one covariate"),
        ({"covariate": np.ones(400)}, "covariate is constant"),
        ({"covariate": ["north", "south"] * 200}, "not names"),
        ({"x": (X > 2) * 1.0}, "too many ties"),
        ({"x": X[:8], "covariate": W[:8]}, "20"),
        ({"bandwidth": 5}, "share of the rows"),
        ({"bandwidth": 0}, "share of the rows"),
        ({"cycle": -1}, "cycle"),
        ({"method": "spline"}, "method"),
        ({"scale_trend": True}, "only to method='gev'"),
    ],
)
def test_bad_input_names_its_cause(given, cause):
    with pytest.raises(ValueError, match=cause):
        ht.fit_conditional_tail(**{"x": X, "covariate": W} | given)


def test_a_bad_question_names_its_cause():
    fit = ht.fit_conditional_tail(X, W)
    for level, at, cause in [
        (0.9, np.nan, "at"),
        (0.9, "2020-01-01", "holds numbers"),
        (1, 0.5, "strictly between"),
        ([0.9, 0.99], AT, "as a column"),
    ]:
        with pytest.raises(ValueError, match=cause):
            fit.quantile(level, at)
    with pytest.raises(ValueError, match=r"positive 0\.9 quantile"):
        ht.fit_conditional_tail(-X, W, method="weissman").quantile(0.99, 0.5)
    with pytest.raises(ValueError, match="does not allow for clusters"):
        ht.fit_conditional_tail(X, W, method="kernel").return_level(10, 0.5, per_year=10)
