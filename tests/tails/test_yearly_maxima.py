"""Maxima by calendar and water year, against pandas, and their return levels against SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.study import datasets

DAYS = pd.date_range("1980-01-01", "2019-12-31")
FLOW = pd.Series(np.random.default_rng(1).pareto(5, DAYS.size), DAYS, name="flow")


def test_calendar_years_in_any_order_and_zone():
    expected = FLOW.groupby(FLOW.index.year).max().to_dict()
    for x in (FLOW, FLOW.sample(frac=1, random_state=1), FLOW.tz_localize("Asia/Tokyo")):
        assert ht.block_maxima(x, "year").to_dict() == expected


def test_a_water_year_is_named_by_its_start_and_the_ends_are_reported():
    with pytest.warns(ht.UsageWarning, match="2 incomplete .*: 1979, 2019"):
        found = ht.block_maxima(FLOW, "year", year_starts=10)
    assert found.index.tolist() == list(range(1980, 2019)) and found.name == "flow"
    assert found.tolist() == FLOW.resample("YS-OCT").max()[1:-1].tolist()


@pytest.mark.parametrize(
    "kept",
    [
        DAYS.year > 0,
        DAYS.day_of_week < 5,
        DAYS.month.isin([6, 7, 8]),
        DAYS.day == 1,
        np.random.default_rng(2).random(DAYS.size) < 0.4,
    ],
    ids=["daily", "weekdays", "summers", "monthly", "events"],
)
def test_only_a_gap_that_does_not_recur_makes_a_year_incomplete(kept):
    x = FLOW[
        kept & (DAYS.year != 1990) & ~((DAYS.year == 2000) & DAYS.month.isin([7, 8, 9]))
    ].copy()
    x[x["2000"].index[0]] = 99
    with pytest.warns(ht.UsageWarning, match="1990, 2000; the largest value, 99, is in 2000"):
        found = ht.block_maxima(x, "year")
    assert found.to_dict() == x.groupby(x.index.year).max().drop(2000).to_dict()


@pytest.mark.parametrize(
    "x, options, message",
    [
        (FLOW.to_numpy(), {"size": "year"}, "needs a pandas Series with dates"),
        (FLOW, {"size": "month"}, "'year'"),
        (FLOW, {"size": 365, "year_starts": 10}, "only to size='year'"),
        (FLOW, {"size": "year", "year_starts": 13}, "from 1 to 12"),
        (FLOW[:200], {"size": "year"}, "no year is complete"),
        (FLOW.resample("YS").max(), {"size": "year", "year_starts": 10}, "give the month"),
    ],
)
def test_bad_input_names_its_cause(x, options, message):
    with pytest.raises(ValueError, match=message):
        ht.block_maxima(x, **options)


def test_the_gev_level_is_scipys_from_days_from_maxima_and_from_a_count():
    maxima = FLOW.resample("YS").max()
    expected = stats.genextreme(*stats.genextreme.fit(maxima, -0.2)).isf([0.1, 0.01])
    peaks = FLOW[FLOW.groupby(FLOW.index.year).idxmax()]
    for x, options in [(FLOW, {}), (maxima, {}), (peaks, {}), (maxima.tolist(), {"per_year": 1})]:
        found = ht.return_level(x, [10, 100], method="gev", **options)
        assert found.estimate == pytest.approx(expected, rel=1e-3) and found.years == 40
    by_count = ht.return_level(FLOW.to_numpy()[:14600], 10, method="gev", per_year=365)
    blocks = FLOW.to_numpy()[:14600].reshape(40, 365).max(axis=1)
    assert by_count.estimate == ht.fit_gev(blocks).quantile(0.9)


def test_port_pirie_has_the_textbook_levels():
    """Coles's analysis gives 4.30 m for 10 years, and 4.69 m for 100."""
    sea = datasets.load("texmex", "portpirie").iloc[:, -1]
    found = ht.return_level(sea, [10, 100], per_year=1, method="gev")
    assert found.estimate == pytest.approx([4.30, 4.69], abs=0.005)


def test_a_year_without_an_event_stays_below_the_level():
    """Exponential losses that come 0.2 times a year pass log(0.2 T) once in T years."""
    rng = np.random.default_rng(3)
    years = np.sort(rng.integers(8000, size=1600)).astype("datetime64[Y]")
    losses = pd.Series(rng.exponential(size=1600), years.astype("datetime64[s]"))
    found = ht.return_level(losses, 50, method="gev")
    assert found.estimate == pytest.approx(np.log(10), rel=0.1)
    assert found.years == pytest.approx(8000, rel=0.01)
    with pytest.warns(ht.UsageWarning, match="have no event"):
        ht.block_maxima(losses, "year")
