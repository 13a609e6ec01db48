"""Dates in the usual spellings are read, and a column with two readings is refused."""

import os

import numpy as np
import pandas as pd
import pytest

from heavytail_lib.app._reading.dates import parse_dates

DAYS = pd.date_range("1961-11-20", "2014-02-10", freq="17D")
HOURS = pd.date_range("2019-12-28", periods=900, freq="95min")
MONTHS = pd.date_range("1995-01-01", periods=200, freq="MS")


def read(cells, order=None, name=""):
    texts = np.array([str(cell).encode() for cell in cells])
    return pd.DatetimeIndex(parse_dates(texts, range(2, len(cells) + 2), order, name))


@pytest.mark.parametrize(
    "dates, spelling",
    [
        *(
            (DAYS, s)
            for s in ["%F", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%m-%y"]
        ),
        *(
            (DAYS, s)
            for s in [
                "%Y%m%d",
                "%d%m%Y",
                "%y%m%d",
                "%d-%b-%y",
                "%d%b%Y",
                "%Y-%b-%d",
                "%Y年%m月%d日",
            ]
        ),
        *((DAYS, s) for s in ("%b %d, %Y", "%A, %d %B %Y", "%B %dth %Y", "%F 00:00:00+00:00")),
        *((HOURS, s) for s in ("%F %T", "%FT%TZ", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p")),
        *(
            (HOURS, s)
            for s in ("%Y%m%d%H%M", "%a %b %d %T %Y", "%d%b%Y:%T", "%d%b%y:%T", "%F %T UTC")
        ),
        *((HOURS, s) for s in ("%d.%m.%Y %H.%M", "%Y%m%d%H:%M", "%Y%m%dT%H%M%SZ", "%F %H%M")),
        *(
            (HOURS, s)
            for s in ("%Y-%m-%d-%H-%M", "%F %Hh%M", "%H:%M %d %b %Y", "%Y %-m %-d %-H %-M")
        ),
        *((DAYS, s) for s in ("%Y年%-m月%-d日", "%Y-%j", "%-d%m%Y", "%b %d, %y", "%-m/%-d/%Y")),
        *((MONTHS, s) for s in ("%Y.%m", "%m.%Y", "%Y %B", "%Y-%m-00")),
        *((MONTHS, s) for s in ("%Y-%m", "%Y%m", "%b %Y", "%m/%Y", "%YM%m", "%b-%y")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_spelling_is_read_in_any_order(dates, spelling):
    shuffled = dates[np.random.default_rng(1).permutation(dates.size)]
    spelling = spelling.replace("%-", "%#") if os.name == "nt" else spelling  # no leading zero
    assert (read(shuffled.strftime(spelling)) == shuffled).all()


def test_numbers_and_objects_are_read():
    assert (read(DAYS.date) == DAYS).all()
    assert (read((DAYS - pd.Timestamp("1899-12-30")).days.astype(float)) == DAYS).all()
    seconds = (HOURS - pd.Timestamp(0)) // pd.Timedelta("1s")
    assert (read(seconds) == HOURS).all() and (read(1000 * seconds) == HOURS).all()
    assert list(read(["1923", "1924.5"]).strftime("%F")) == ["1923-01-01", "1924-07-02"]
    assert list(read(["2001Q4", "Q1 2002"]).strftime("%F")) == ["2001-10-01", "2002-01-01"]
    assert list(read(["3. März 2001", "14 août 2002"]).strftime("%F")) == [
        "2001-03-03",
        "2002-08-14",
    ]


def test_a_change_of_the_clocks_keeps_the_order():
    clocks = read(["2021-10-31T02:30:00+02:00", "2021-10-31T02:30:00+01:00"])
    assert list(clocks.strftime("%H:%M")) == ["02:30", "03:30"]


def test_two_digit_years_in_order_of_time_need_no_option():
    dates = pd.date_range("2015-01-01", "2021-12-31")
    for spelling in ("%d/%m/%y", "%y-%m-%d"):
        assert (read(dates.strftime(spelling)) == dates).all()


@pytest.mark.parametrize("spelling", ["%y-%b-%d", "%y%m%d", "%-y%m%d", "%y/%m/%d"])
@pytest.mark.parametrize("step", ["D", "MS"])
def test_an_order_that_is_given_rules(spelling, step):
    dates = pd.date_range("2001-01-01", "2007-12-31", freq=step)[::-1]
    assert (read(dates.strftime(spelling), "ymd") == dates).all()
    assert read(["110102", "120102"], "dmy")[0] == pd.Timestamp("2002-01-11")


@pytest.mark.parametrize(
    "cells, name, years",
    [
        (["1912/13", "1999/00", "2011-12"], "", [1912, 1999, 2011]),
        (["1912/1913", "1913/1914"], "", [1912, 1913]),
        (["1961-00-00", "1962", "1963-03-24"], "", [1961, 1962, 1963]),
        ([3001, 3002], "Model year", [3001, 3002]),
        ([1, 700], "yr", [1, 700]),
        ([98, 99, 0, 1], "YEAR", [1998, 1999, 2000, 2001]),
        (["19512888e-4"], "DecYear", [1951]),
    ],
)
def test_years(cells, name, years):
    assert read(cells, name=name).year.tolist() == years


def test_a_count_of_days_is_not_taken_for_years():
    with pytest.raises(ValueError, match="'1001' in row 2 is not a date.*--per-year"):
        read(range(1001, 2400), name="day")


def test_a_workbooks_day_count_may_have_a_fraction():
    assert read(["4383125e-2", "43832,5"]).strftime("%F %H").tolist() == [
        "2020-01-01 06",
        "2020-01-02 12",
    ]


def test_an_ambiguous_column_stops_and_the_option_settles_it():
    cells = MONTHS.strftime("%d/%m/%Y")
    with pytest.raises(ValueError, match="ambiguous.*--date-order dmy or --date-order mdy"):
        read(cells)
    assert (read(cells, "dmy") == MONTHS).all()
    assert (read(cells, "mdy").month == 1).all()


@pytest.mark.parametrize(
    "cells, message",
    [
        (["2020-02-28", "2020-02-30"], "'2020-02-30' in row 3"),
        (["25/01/2020", "26/01/2020", "01/27/2020"], "'01/27/2020' in row 4 .* order dmy"),
        (["1-Jan", "2-Jan", "31-Dec"], "'1-Jan' in row 2 is not a date"),
        (["01-Jan", "31-Jan", "01-Feb", "28-Feb"], "may lack its year.*--date-order ymd"),
        (["3001", "3002", "3003"], "may be a year or a count of days.*--per-year"),
        (["2020010100", "2020010101", "2020130102"], "'2020130102' in row 4"),
        (["2020-01-01 12:00", "2020-01-01 12:60"], "12:60' in row 3"),
        ([f"01-Jan-{year % 100:02}" for year in range(120)], "has no century.*--per-year"),
        (["2020-01-01", "soon"], "'soon' in row 3"),
        (["2020-01-01", "NaT"], "'NaT' in row 3"),
        (["1", "2", "3"], "'1' in row 2"),
        (["20200101", "20200102", "20201340"], "'20201340' in row 4"),
    ],
)
def test_a_bad_date_is_named_with_its_row(cells, message):
    with pytest.raises(ValueError, match=message):
        read(cells)
