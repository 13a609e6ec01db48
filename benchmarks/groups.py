"""``estimate --by`` on ten times as many groups."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from commands import HEAVYTAIL, watch

FEW, MANY, DAYS = 100, 1000, 730
ALLOWANCE = 1.2  # times the growth in proportion


def rows():
    costs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for groups in (FEW, MANY):
            frame = {
                "day": pd.date_range("2001", periods=DAYS).repeat(groups),
                "station": np.tile(np.arange(groups), DAYS),
                "rain": np.random.default_rng(1).pareto(4, groups * DAYS).round(3),
            }
            pd.DataFrame(frame).to_csv(path := Path(scratch, "rain.csv"), index=False)
            options = ["--date", "day", "--by", "station", "--return-period", "10"]
            costs[groups] = watch([*HEAVYTAIL, "estimate", path, *options]).processor
    ratio = costs[MANY] / costs[FEW]
    yield {
        "Task": f"`estimate --by`, with {DAYS} days in each group",
        f"Seconds for {FEW} groups": f"{costs[FEW]:.1f}",
        f"For {MANY:,}": f"{costs[MANY]:.1f}",
        "Ratio": f"{ratio:.1f}",
        "Outcome": "met" if ratio <= ALLOWANCE * MANY / FEW else "MISSED",
    }
