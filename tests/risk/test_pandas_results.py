"""A result says what it is for, and pandas arguments are matched by label or refused."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

import heavytail_lib as ht
from heavytail_lib.study import datasets, ratio_with_error

pytestmark = pytest.mark.filterwarnings("ignore::heavytail_lib.HeavyTailWarning")

RNG = np.random.default_rng(1)
CLAIMS = pd.DataFrame(RNG.pareto(3, (600, 2)) * [1, 100], columns=["fire", "flood"])
LOSSES = pd.Series(
    RNG.standard_t(4, 400) * np.linspace(1, 3, 400), pd.bdate_range("2020-01-01", periods=400)
)
DISORDERS = {
    "newest first": lambda s: s[::-1],
    "shuffled": lambda s: s.sample(frac=1, random_state=1),
    "as text": lambda s: s.set_axis(s.index.strftime("%Y-%m-%d"))[::-1],
    "as periods": lambda s: s.to_period("D")[::-1],
    "in a time zone": lambda s: s.tz_localize("Asia/Tokyo")[::-1],
    "as date objects": lambda s: s.set_axis(s.index.date)[::-1],
}


@pytest.mark.parametrize("measure", [ht.value_at_risk, ht.expected_shortfall])
def test_each_row_is_the_result_of_its_own_column_and_level(measure):
    frame = measure(CLAIMS, [0.999, 0.9], axis=0).to_frame()
    assert frame.index.names == ["column", "level"] and len(frame) == 4
    assert list(frame) == ["estimate", "low", "high", "method", "k"]
    for (column, level), row in frame.iterrows():
        alone = measure(CLAIMS[column], level)
        assert (*row[:4], None if pd.isna(row["k"]) else row["k"]) == dataclasses.astuple(alone)[:5]


@pytest.mark.parametrize(
    "x, options, name, labels",
    [
        (CLAIMS.T, {"axis": 1}, "row", ["fire", "flood"]),
        (CLAIMS, {"axis": -2}, "column", ["fire", "flood"]),
        (CLAIMS.to_numpy(), {"axis": 0}, "sample", [0, 1]),
        (CLAIMS.to_numpy().T[None], {}, "sample", [(0, 0), (0, 1)]),
        (pd.concat({"a": CLAIMS}, axis=1), {"axis": 0}, "column", [("a", "fire"), ("a", "flood")]),
    ],
)
def test_the_samples_are_named(x, options, name, labels):
    frame = ht.value_at_risk(x, 0.5, **options).to_frame()
    assert frame.index.get_level_values(name).tolist() == labels
    assert frame["estimate"].to_numpy() == pytest.approx(CLAIMS.median(), rel=0.02)


def test_a_return_level_has_its_periods_and_its_years():
    result = ht.return_level(CLAIMS["fire"], [10, 50], per_year=12)
    assert (result.years, result.level, result.measure) == (50, None, "return level")
    assert result.to_frame().loc[50, "estimate"] == result.estimate[1]
    assert result.to_frame().index.name == "period"
    assert str(result).splitlines()[1].startswith("return level, period 50: ")


def test_every_display_is_labelled_and_a_label_stays_text():
    claims = CLAIMS.rename(columns={"flood": "<b>$x$"}) * 1000
    result = ht.expected_shortfall(claims, [0.9, 0.99], confidence_level=0.9, axis=0)
    last = str(result).splitlines()[-1]
    assert last.startswith("expected shortfall, column <b>$x$, level 0.99: ") and "e+" not in last
    assert "'expected shortfall'" in repr(result) and "level=array([0.9 , 0.99])" in repr(result)
    page = result._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page and "90% interval" in page


def test_labels_survive_copies_and_leave_the_fields_as_they_were():
    levels = np.array([0.9, 0.99])
    result = ht.value_at_risk(CLAIMS["fire"][:50], levels)
    levels[:] = 0.5
    for copy in (pickle.loads(pickle.dumps(result)), dataclasses.replace(result)):
        assert copy.level.tolist() == [0.9, 0.99] and copy.warning_kinds == result.warning_kinds
    by_hand = ht.RiskEstimate(*dataclasses.astuple(result))
    assert by_hand == result and len(by_hand.to_frame()) == 2 and "level" not in str(by_hand)


@pytest.mark.parametrize(
    "estimate",
    [
        lambda x, flags: ht.value_at_risk(x, 0.999, censored=flags).estimate,
        lambda x, flags: ht.expected_shortfall(x, 0.99, censored=flags).estimate,
        lambda x, flags: ht.hill(x, 200, censored=flags),
        lambda x, flags: ht.weissman(x, 0.999, k=200, censored=flags),
        lambda x, flags: ht.return_level(x, 20, per_year=197, censored=flags).estimate,
    ],
)
def test_censoring_is_matched_by_label(estimate):
    paid = pd.Series(datasets.danish_losses()).clip(upper=20)
    capped, ordered = paid >= 20, paid.sort_values()
    assert estimate(ordered, capped) == estimate(ordered.to_numpy(), ordered.to_numpy() >= 20)
    assert estimate(paid[50:], capped) == estimate(paid[50:], capped[50:].to_numpy())
    with pytest.raises(ValueError, match=r"censored lacks 50 of the labels.*to_numpy"):
        estimate(paid, capped[50:])
    with pytest.raises(ValueError, match="labels repeat"):
        estimate(ordered.rename(lambda i: i // 2), capped.rename(lambda i: i // 2))


def test_the_sorted_danish_losses_keep_their_estimate():
    paid = pd.Series(datasets.danish_losses()).clip(upper=20)
    result = ht.value_at_risk(paid.sort_values(), 0.999, censored=paid >= 20)
    assert result.estimate == pytest.approx(70.8, abs=0.05)


def test_two_frames_are_matched_on_both_axes():
    flags = CLAIMS.quantile(0.98) < CLAIMS
    right = ht.hill(CLAIMS.to_numpy(), 100, axis=0, censored=flags.to_numpy())
    assert (ht.hill(CLAIMS, 100, axis=0, censored=flags.iloc[::-1, ::-1]) == right).all()


@pytest.mark.parametrize(
    "estimate",
    [
        lambda each: ht.fit_gpd(CLAIMS, threshold=each, axis=0).shape,
        lambda each: ht.fit_perturbed_gpd(CLAIMS, threshold=each, axis=0).shape,
        lambda each: ht.drees_quantile(CLAIMS, 0.999, k=60, tail_index=each, axis=0),
        lambda each: ht.kernel_quantile(CLAIMS, 0.5, bandwidth=each, axis=0),
        lambda each: ht.champernowne_quantile(CLAIMS, 0.5, bandwidth=each, axis=0),
        lambda each: ht.kernel_harrell_davis(CLAIMS, 0.5, bandwidth=each, axis=0),
        lambda each: ht.fit_multivariate_kernel(CLAIMS).pdf(each),
    ],
)
def test_a_value_for_each_column_is_matched_by_label(estimate):
    assert np.array_equal(estimate(pd.Series({"flood": 0.4, "fire": 0.2})), estimate([0.2, 0.4]))
    with pytest.raises(ValueError, match="such as flood"):
        estimate(pd.Series({"storm": 0.4, "fire": 0.2}))


def test_paired_replications_are_matched_by_label():
    assert ratio_with_error(2 * CLAIMS["fire"], CLAIMS["fire"][::-1]) == (2, 0)


def forecast(x, level=0.9):
    return ht.forecast_risk(x, level, method="historical", window=100)


@pytest.mark.parametrize("disorder", DISORDERS.values(), ids=DISORDERS)
def test_a_forecast_follows_the_dates_and_keeps_them(disorder):
    given = disorder(LOSSES)
    found = forecast(given)
    past = LOSSES.rolling(100).apply(lambda window: np.sort(window)[90], raw=True)
    assert found.next_value_at_risk == past.iloc[-1]
    assert found.to_frame()["value_at_risk"].tolist() == past.shift()[100:].tolist()
    assert found.dates.equals(given.sort_index().index[100:])
    assert found.to_frame()["loss"].tolist() == given[found.dates].tolist()


def test_forecasts_at_several_levels_and_without_dates():
    frame = forecast(LOSSES, [0.9, 0.5]).to_frame()
    assert frame.xs(0.5, level="level").equals(forecast(LOSSES, 0.5).to_frame())
    plain = forecast(LOSSES.to_numpy())
    assert plain.dates is None and plain.to_frame().index.tolist() == list(range(100, 400))
    assert forecast(CLAIMS["fire"]).dates is None
    assert forecast(LOSSES[:100], [0.9, 0.5]).to_frame().empty


def test_rows_that_share_a_date_keep_their_direction_or_stop():
    twice = LOSSES.set_axis(LOSSES.index[:200].repeat(2))
    assert (forecast(twice[::-1]).losses == LOSSES[100:]).all()
    with pytest.raises(ValueError, match="order in time is unknown"):
        forecast(twice.sample(frac=1, random_state=1))


@pytest.mark.parametrize("disorder", DISORDERS.values(), ids=DISORDERS)
def test_a_backtest_follows_the_dates_and_matches_its_series(disorder):
    limits = pd.Series(np.linspace(1, 3, 400), LOSSES.index)
    given = disorder(LOSSES)
    found = ht.backtest(given, disorder(limits).sample(frac=1, random_state=2), 0.8)
    assert found == ht.backtest(LOSSES.to_numpy(), limits.to_numpy(), 0.8) and found.level == 0.8
    assert found.dates.equals(given.sort_index().index)
    assert found.violation_dates.equals(found.dates[(limits < LOSSES).to_numpy()])
    assert found.to_frame()["violation"].sum() == found.violations


def test_a_backtest_does_not_guess_which_forecast_is_for_which_day():
    limits = forecast(LOSSES).to_frame()["value_at_risk"]
    with pytest.raises(ValueError, match="lacks 100 of the labels"):
        ht.backtest(LOSSES, limits, 0.9)
    with pytest.warns(ht.UsageWarning, match="paired by position"):
        ht.backtest(LOSSES[100:][::-1], limits.to_numpy(), 0.9)
    assert ht.backtest(LOSSES[100:].to_numpy(), limits, 0.9).dates.equals(limits.index)


def test_blocks_and_the_check_of_dependence_follow_the_dates():
    shuffled = DISORDERS["shuffled"]
    assert (ht.block_maxima(shuffled(LOSSES), 50) == LOSSES.to_numpy().reshape(8, 50).max(1)).all()
    smooth = shuffled(LOSSES.rolling(3, min_periods=1).mean())
    assert ht.DependenceWarning in ht.value_at_risk(smooth, 0.9).warning_kinds
    assert ht.DependenceWarning not in ht.value_at_risk(smooth.to_numpy(), 0.9).warning_kinds


def test_dates_may_be_given_apart_from_the_values():
    frame = LOSSES.rename("loss").rename_axis("day").reset_index()
    right = ht.return_level(LOSSES, 5)
    assert ht.return_level(frame["loss"][::-1], 5, dates=frame["day"]) == right
    assert ht.return_level(list(LOSSES), 5, dates=list(frame["day"].astype(str))) == right
    for dates, message in [(frame["day"].to_numpy()[1:], "399 dates"), (range(400), "be dates")]:
        with pytest.raises(ValueError, match=message):
            ht.return_level(frame["loss"], 5, dates=dates)
