"""Times of day and offsets from Greenwich, against Python's own calendar."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from heavytail_lib.app._reading import parse_dates

# Every hour of a day, across the end of a year.
TIMES = [datetime(2020, 12, 31, 13, 7, 9) + timedelta(minutes=61 * i) for i in range(24)]


def read(cells):
    return parse_dates(np.array(list(map(str, cells)), bytes), range(len(cells)), None, "").tolist()


@pytest.mark.parametrize("hours", [-11, -5, -3.5, -0.5, 0, 1, 5.75, 13])
@pytest.mark.parametrize(
    "spell",
    [
        lambda time: time,
        datetime.isoformat,
        lambda time: time.strftime("%d/%m/%Y %H:%M:%S %z"),
        lambda time: time.strftime("%a %b %d %H:%M:%S %z %Y"),
        lambda time: time.strftime("%b %d, %Y %I:%M:%S %p GMT%z"),
    ],
    ids=["object", "ISO", "day first", "year last", "twelve hours"],
)
def test_an_offset_of_either_sign_keeps_local_time_and_true_order(spell, hours):
    local = [time.replace(tzinfo=timezone(timedelta(hours=hours))) for time in TIMES]
    assert read([spell(time) for time in local]) == TIMES
    # Every other time is written on another clock, which disturbs the order of the local times.
    other = timezone(timedelta(hours=-7.5))
    mixed = [time.astimezone(other) if i % 2 else time for i, time in enumerate(local)]
    assert read([spell(time) for time in mixed]) == TIMES


def test_the_hour_that_comes_twice_in_autumn_keeps_its_order():
    hours = pd.date_range("2021-11-07 03:00", periods=8, freq="h")
    local = hours.tz_localize("UTC").tz_convert("America/New_York")
    summer_time = list(hours - pd.Timedelta("4h"))
    assert read([str(time) for time in local]) == summer_time
    assert read([str(time).removesuffix(":00") for time in local]) == summer_time


def test_a_fraction_of_a_second_is_kept_with_either_decimal_mark():
    cells = ["31.12.2020 23:59:59,25", "31.12.2020 23:59:59.5"]
    assert read(cells) == [datetime(2020, 12, 31, 23, 59, 59, part) for part in (250000, 500000)]


@pytest.mark.parametrize("spelling", ["%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S"])
def test_digits_run_together_keep_every_field(spelling):
    cells = [time.strftime(spelling) for time in TIMES]
    assert read(cells) == [datetime.strptime(cell, spelling) for cell in cells]
