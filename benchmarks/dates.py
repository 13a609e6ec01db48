"""Reading a million dated rows, beside pandas, which is told the layout and the spelling."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Comparison

from heavytail_lib.app import read_sample

ROWS, MOST_SLOWER = 10**6, 5
MINUTES = pd.date_range("2001-01-01", periods=ROWS, freq="10min")
DAYS = pd.date_range("1990-01-01", periods=ROWS // 100).repeat(100)
SPREADSHEET_EPOCH = pd.Timestamp("1899-12-30")


def written(dates, spelling, **options):
    def parse(frame):
        return pd.to_datetime(frame["date"], format=spelling, **options)

    return dates, {"date": dates.strftime(spelling)}, parse


def cases():
    """Yield a description, the dates, their columns, and how pandas parses those."""
    yield "`2001-12-31 23:50:00`", *written(MINUTES, "%Y-%m-%d %H:%M:%S")
    yield "`31.12.2001 23.50`", *written(MINUTES, "%d.%m.%Y %H.%M")
    yield "`Dec 31, 2001 11:50 PM`", *written(MINUTES, "%b %d, %Y %I:%M %p")
    yield "`200112312350`", *written(MINUTES, "%Y%m%d%H%M")
    yield "`2001-12-31`, 100 a day", *written(DAYS, "%Y-%m-%d")
    yield "`12/31/2001`, 100 a day", *written(DAYS, "%m/%d/%Y")
    yield "`20011231`, 100 a day", *written(DAYS, "%Y%m%d")
    zoned = MINUTES.tz_localize("UTC").tz_convert("Europe/London")
    yield (
        "`2001-07-31 23:50:00+0100`",
        MINUTES,
        *written(zoned, "%Y-%m-%d %H:%M:%S%z", utc=True)[1:],
    )
    seconds = (MINUTES - pd.Timestamp(0)) // pd.Timedelta("1s")
    yield "Unix time", MINUTES, {"date": seconds}, lambda f: pd.to_datetime(f["date"], unit="s")
    days = {"date": (DAYS - SPREADSHEET_EPOCH).days}
    yield (
        "a spreadsheet's day count",
        DAYS,
        days,
        lambda f: pd.to_datetime(f["date"], unit="D", origin=SPREADSHEET_EPOCH),
    )
    parts = {part: getattr(MINUTES, part) for part in ("year", "month", "day", "hour", "minute")}
    yield "five columns", MINUTES, parts, lambda frame: pd.to_datetime(frame[list(parts)])


def comparisons():
    x = np.random.default_rng(1).pareto(2, ROWS).round(3)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "dated.csv")
        for what, dates, columns, parse in cases():
            pd.DataFrame(columns | {"loss": x}).to_csv(path, index=False)
            names = ",".join(columns)
            yield Comparison(
                f"10⁶ dated rows: {what}",
                "pandas' `read_csv`, `to_datetime`",
                lambda names=names: read_sample(path, "loss", date=names).dates,
                lambda parse=parse: parse(pd.read_csv(path)).to_numpy("datetime64[us]"),
                lambda ours, peer, dates=dates: (
                    np.array_equal(ours, peer) and (ours == dates).all()
                ),
                1 / MOST_SLOWER,
            )
