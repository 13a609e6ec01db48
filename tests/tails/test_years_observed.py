"""A gap that recurs belongs to the record, and one that does not is missing data."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

import heavytail_lib as ht

pytestmark = pytest.mark.filterwarnings("ignore::heavytail_lib.HeavyTailWarning")

RNG = np.random.default_rng(1)
DAYS = pd.date_range("1991", "2020-12-31")
MONTHS = pd.date_range("1991", periods=360, freq="MS")
HOURS = pd.date_range("2001", "2010-12-31 23:00", freq="h")
WEEKDAYS = DAYS[DAYS.day_of_week < 5]
TRADING = WEEKDAYS.drop(USFederalHolidayCalendar().holidays(), errors="ignore")
SESSIONS = HOURS[HOURS.normalize().isin(TRADING) & HOURS.hour.isin(range(9, 16))]


def summer(dates):
    return dates[dates.month.isin([6, 7, 8])]


def without(dates, start, end):
    return dates[(dates < start) | (dates >= end)]


def events(rate, unit="D"):
    return (
        DAYS[np.sort(np.random.default_rng(rate).integers(DAYS.size, size=30 * rate))]
        .to_period(unit)
        .to_timestamp()
    )


def bursts():
    starts = np.r_[0, np.random.default_rng(6).integers(10_900, size=40), 10_900]
    days = starts.repeat(30) + np.random.default_rng(6).integers(20, size=30 * starts.size)
    return DAYS[np.sort(days)]


def record(dates):
    return ht.find_clusters(np.random.default_rng(2).random(len(dates)), dates=dates)


STARTS, ENDS = (RNG.integers(day - 20, day + 20, 30)[DAYS.year - 1991] for day in (152, 250))
RECORDS = {
    "summers": (summer(DAYS), 30, "June to August only"),
    "two summers": (summer(DAYS[:730]), 2, "June to August only"),
    "a summer lost": (without(summer(DAYS), "2000", "2001"), 29, "gaps of 1 years"),
    "a July lost": (without(summer(DAYS), "2000-07", "2000-08"), 29.66, "gaps of 0.337"),
    "winters": (DAYS[~DAYS.month.isin(range(4, 11))], 30, "November to March only"),
    "uneven seasons": (DAYS[(DAYS.day_of_year > STARTS) & (DAYS.day_of_year < ENDS)], 30, "May to"),
    "summer weekdays": (summer(WEEKDAYS), 30, "August only, a value every day, Monday to Friday"),
    "summer months": (summer(MONTHS), 30, "June to August only, a value every month"),
    "summer weeks": (summer(DAYS[::7]), 30, "every 7 days"),
    "summer daylight": (summer(HOURS[HOURS.hour.isin(range(6, 20))]), 10, "98 hours a week"),
    "holidays": (TRADING, 30, "Monday to Friday only"),
    "a market shut": (without(TRADING, "2005", "2005-07"), 29.5, "gaps of 0.49"),
    "weekdays lost by chance": (WEEKDAYS[RNG.random(WEEKDAYS.size) < 0.85], 25.5, "gaps of 4."),
    "one Saturday": (WEEKDAYS.union([pd.Timestamp("2003-03-01")]), 30, "Monday to Friday only"),
    "Sunday to Thursday": (DAYS[~DAYS.day_of_week.isin([4, 5])], 30, "Sunday to Thursday only"),
    "weekends": (DAYS[DAYS.day_of_week > 4], 30, "Saturday to Sunday only"),
    "three days a week": (DAYS[DAYS.day_of_week.isin([0, 2, 4])], 30, ""),
    "trading hours": (SESSIONS, 10, "35 hours a week"),
    "trading hours, a year lost": (without(SESSIONS, "2004", "2005"), 9, "gaps of 1"),
    "twice a day": (without(HOURS[HOURS.hour.isin([9, 15])], "2004", "2005"), 9, "gaps of 1"),
    "hours lost by chance": (HOURS[RNG.random(HOURS.size) < 0.9], 9, "gaps of"),
    "a short record with a hole": (DAYS[:731].delete(slice(200, 290)), 1.755, "gaps of 0.246"),
    "claims": (events(3000), 30, "list of events"),
    "claims, half a year lost": (without(events(3000), "1993", "1993-07"), 29.5, "gaps of 0.4"),
    "summer storms": (summer(events(100)), 30, "June to August only, a complete list"),
    "summer storms, one lost": (without(summer(events(100)), "2000", "2001"), 29, "gaps of"),
    "claims by year": (events(200, "Y"), 30, "dated by year"),
    "claims by year, one lost": (without(events(200, "Y"), "2000", "2001"), 29, "gaps of 1 years"),
    "claims of one year": (events(200, "Y")[:150], 1, "dated by year"),
    "five days, then seven": (WEEKDAYS[WEEKDAYS.year < 2006].union(DAYS[DAYS.year > 2005]), 30, ""),
    "bursts": (bursts(), 30, "a complete list of events"),
    "rare events by month": (events(6, "M"), 30, "dated by month"),
}


@pytest.mark.parametrize("name", RECORDS)
def test_the_years_and_their_account(name):
    dates, years, words = RECORDS[name]
    found = record(dates)
    assert found.years == pytest.approx(years, rel=0.012) and words in found.record
    assert ("gaps" in found.record) == ("gaps" in words)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "Asia/Tokyo", "America/Denver"])
@pytest.mark.parametrize(
    "dates", [TRADING, SESSIONS, summer(DAYS)], ids=["days", "hours", "summers"]
)
def test_the_time_zone_changes_nothing(dates, zone):
    x = pd.Series(np.repeat(np.random.default_rng(3).pareto(3, dates.size), 2)[: dates.size], dates)
    plain, local = ht.return_level(x, 50), x.tz_localize(zone)
    assert ht.return_level(local, 50) == plain
    assert ht.return_level(local.set_axis(local.index.astype(str)), 50) == plain
    assert ht.return_level(local.tz_convert("UTC"), 50).years == pytest.approx(
        plain.years, rel=0.012
    )


@pytest.mark.parametrize(
    "dates",
    [
        DAYS[:3000].union(pd.date_range(DAYS[3000], periods=8000, freq="3h")),
        MONTHS[:120].union(DAYS[3653:]),
        TRADING[TRADING.year < 2001].union(SESSIONS),
    ],
)
def test_a_step_that_changes_stops_until_the_year_is_given(dates):
    x = pd.Series(np.random.default_rng(4).random(dates.size), dates)
    with pytest.raises(ValueError, match="change their step.*per_year"):
        ht.return_level(x, 10)
    assert ht.return_level(x, 10, per_year=1000).years == dates.size / 1000
    assert ht.decluster(x, threshold=0.99).size > 20


def test_the_days_of_floods_stop_and_much_missing_time_is_warned_of():
    floods = DAYS[np.repeat(np.random.default_rng(7).random(DAYS.size) < 0.04, 8)[: DAYS.size]]
    with pytest.raises(ValueError, match=r"pass per_year: about 1\d.*, or 365.2 if"):
        record(floods)
    days = without(DAYS, "2000", "2010")
    found = ht.return_level(np.random.default_rng(7).random(days.size), 5, dates=days)
    assert "gaps of 10 years were taken for missing data" in found.warnings[0]


@pytest.mark.parametrize("name", ["summers", "trading hours", "summer storms", "claims by year"])
def test_a_known_rate_gives_the_true_level(name):
    """Exponential values, m a year, pass log(2 m) once in two years."""
    dates, years, _ = RECORDS[name]
    found = [
        ht.return_level(
            pd.Series(np.random.default_rng(seed).exponential(size=dates.size), dates), 2
        )
        for seed in range(20)
    ]
    truth = np.log(2 * dates.size / years)
    assert np.mean([each.estimate for each in found]) == pytest.approx(truth, abs=0.25)
    assert np.mean([each.low < truth < each.high for each in found]) >= 0.8


@pytest.mark.parametrize("unit", ["Y", "M", "D"])
def test_the_order_of_rows_that_share_a_date_is_not_time(unit):
    dates = events(300, unit)
    claims = pd.Series(np.random.default_rng(5).pareto(2, dates.size).round(1), dates)
    orders = [
        claims,
        claims.sort_values().sort_index(kind="stable"),
        claims.sample(frac=1, random_state=1),
    ]
    first, *others = (
        ht.return_level(x.clip(upper=30), 200, censored=x.to_numpy() >= 30) for x in orders
    )
    assert all(other == first for other in others)
    clusters = ht.find_clusters(orders[1])
    assert clusters.count == clusters.exceedances and clusters.trend_pvalue > 0.01
    assert ht.DependenceWarning not in ht.value_at_risk(orders[1], 0.9).warning_kinds
    assert ht.extremal_index(orders[1], threshold=3) > 0.85
