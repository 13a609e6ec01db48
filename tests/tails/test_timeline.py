"""The clock of a dated series: its steps, and the time that it covers."""

import numpy as np
import pandas as pd
import pytest

import heavytail_lib as ht
from heavytail_lib.tails import timeline_of

WEEKDAYS = pd.bdate_range("2021-01-04", periods=400)
CLOCKS = {
    "hours": pd.date_range("2021-01-04", periods=400, freq="h"),
    "days": pd.date_range("2021-01-04", periods=400),
    "weekdays": WEEKDAYS,
    "weekdays at the close": WEEKDAYS + pd.Timedelta("17h30min"),
    "weekdays in New York": WEEKDAYS.tz_localize("America/New_York"),
    "weekdays in Berlin": WEEKDAYS.tz_localize("Europe/Berlin"),
    "Sunday to Thursday": WEEKDAYS - pd.Timedelta("1D"),
    "weeks": pd.date_range("2021-01-04", periods=400, freq="W"),
    "months": pd.date_range("1981-01-01", periods=400, freq="MS"),
}


def clusters(dates, stormy, run):
    """Return how many clusters the stormy days form."""
    series = pd.Series(dates.isin(pd.to_datetime(stormy)).astype(float), dates)
    assert series.sum() == len(stormy)
    return ht.decluster(series, threshold=0.5, run=run).size


@pytest.mark.parametrize("run", [1, 2, 4, 12])
@pytest.mark.parametrize("clock", CLOCKS)
def test_a_missing_step_counts_as_a_calm_one(clock, run):
    """So the dates, in any order, give the clusters of the plain array with zeros in its gaps."""
    x, lost = np.random.default_rng(1).random(400), np.r_[100:110, 251:256]
    x[[99, 110, 250, 256]], x[lost] = 0.9, 0
    dated = pd.Series(x, CLOCKS[clock]).drop(CLOCKS[clock][lost]).sample(frac=1, random_state=1)
    expected = ht.decluster(x, threshold=0.75, run=run)
    found = ht.decluster(dated, threshold=0.75, run=run)
    assert list(dated.index[found]) == list(CLOCKS[clock][expected])
    index = ht.extremal_index(dated, threshold=0.75, method="runs", run=run)
    assert index == pytest.approx(expected.size / (x > 0.75).sum())


def test_friday_to_monday_is_one_step_only_if_weekends_are_never_observed():
    friday_and_monday = ["2021-03-05", "2021-03-08"]
    assert clusters(WEEKDAYS, friday_and_monday, run=1) == 1
    assert [clusters(CLOCKS["days"], friday_and_monday, run) for run in (1, 2, 3)] == [2, 2, 1]


def test_easter_is_one_step_and_a_closed_week_is_not():
    easter = WEEKDAYS.drop(pd.to_datetime(["2021-04-02", "2021-04-05"]))
    assert clusters(easter, ["2021-04-01", "2021-04-06"], run=1) == 1
    closed, ends = (
        WEEKDAYS.drop(pd.bdate_range("2021-04-06", "2021-04-09")),
        ["2021-04-05", "2021-04-12"],
    )
    steps = np.busday_count(*ends)
    assert [clusters(closed, ends, run) for run in (steps - 1, steps)] == [2, 1]


@pytest.mark.parametrize(
    "step, per_year", [("h", 8766), ("D", 365.25), ("W", 52.18), ("MS", 12), ("QS", 4), ("YS", 1)]
)
@pytest.mark.parametrize("lost", [[], [7, 8, 9, 22]], ids=["whole", "with gaps"])
def test_each_value_of_a_short_regular_record_stands_for_one_step(step, per_year, lost):
    dates = pd.date_range("1990-01-01", periods=25, freq=step).delete(lost)
    line = timeline_of(np.zeros(dates.size), dates.to_numpy())
    assert line.years == pytest.approx(dates.size / per_year, rel=0.005)
    assert line.elapsed == pytest.approx((np.arange(dates.size) + 0.5) / dates.size, abs=0.005)


def test_a_missing_year_is_no_calm_spell_to_the_intervals_estimator():
    x = np.repeat(np.random.default_rng(2).random(400), 3)
    days = pd.date_range("2001-01-01", periods=x.size + 365).delete(slice(600, 965))
    dated = ht.extremal_index(pd.Series(x, days), threshold=0.9)
    assert dated == ht.extremal_index(x, threshold=0.9)
