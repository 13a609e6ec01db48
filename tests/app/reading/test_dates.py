"""Dates in the usual spellings are read, and a column with two readings is refused."""

import numpy as np
import pandas as pd
import pytest

from heavytail_lib.app._reading.dates import parse_dates

DAYS = pd.date_range("1961-11-20", "2014-02-10", freq="17D")
HOURS = pd.date_range("2019-12-28", periods=900, freq="95min")
MONTHS = pd.date_range("1995-01-01", periods=200, freq="MS")


def read(cells, order=None):
    return pd.DatetimeIndex(parse_dates(list(cells), range(2, len(cells) + 2), order))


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
        *((HOURS, s) for s in ("%Y%m%d%H%M", "%a %b %d %T %Y", "%d%b%Y:%T", "%F %T UTC")),
        *((MONTHS, s) for s in ("%Y-%m", "%Y%m", "%b %Y", "%m/%Y", "%YM%m", "%b-%y")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_spelling_is_read_in_any_order(dates, spelling):
    shuffled = dates[np.random.default_rng(1).permutation(dates.size)]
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


def test_an_offset_from_greenwich_is_taken_off():
    clocks = read(["2021-10-31T02:30:00+02:00", "2021-10-31T02:30:00+01:00"])
    assert list(clocks.strftime("%H:%M")) == ["00:30", "01:30"]


def test_two_digit_years_in_order_of_time_need_no_option():
    dates = pd.date_range("2015-01-01", "2021-12-31")
    for spelling in ("%d/%m/%y", "%y-%m-%d"):
        assert (read(dates.strftime(spelling)) == dates).all()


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
        (["2020-01-01", "", "2020-01-03"], "no date, the first in row 3"),
        (["2020-01-01", "soon"], "'soon' in row 3"),
        (["2020-01-01", "NaT"], "'NaT' in row 3"),
        (["1", "2", "3"], "'1' in row 2"),
        (["20200101", "20200102", "20201340"], "'20201340' in row 4"),
    ],
)
def test_a_bad_date_is_named_with_its_row(cells, message):
    with pytest.raises(ValueError, match=message):
        read(cells)
