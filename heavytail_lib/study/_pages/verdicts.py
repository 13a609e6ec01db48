"""Printed numbers, and the one rule that gives each its verdict."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .slips import Slip

KEYS = ["distribution", "n", "level", "k", "estimator", "statistic"]
COLUMNS = [
    "paper",
    "table",
    *KEYS,
    "printed",
    "ours",
    "standard_error",
    "as_printed",
    "verdict",
    "reason",
    "by_construction",
    "found",
    "tries",
    "held_out",
]
SYMBOLS = {"reproduced": "✓", "explained": "◆", "differs": "✗", "inconclusive": "?"}
PRINTED = Path(__file__).parents[1] / "printed"

_FLAGS = {"unstable": False, "by_construction": False, "held_out": False, "comparable": True}
_MEASURES = ["value", "standard_error", "low", "high", *_FLAGS]
_DOUBTS = {"unstable": "has no finite variance", "wide": "has a tolerance over half its value"}

_Cell = Mapping[Any, Any]


def printed_numbers(paper: str) -> pd.DataFrame:
    """Return a paper's printed numbers, as text so that their digits are kept."""
    return _with_keys(pd.read_csv(PRINTED / f"{paper}.csv", dtype={"table": str, "printed": str}))


def _with_keys(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a frame every key column, in types that merge."""
    frame = frame.assign(**{key: np.nan for key in KEYS if key not in frame})
    numeric = {key: frame[key].astype(float).round(10) for key in ("n", "level", "k")}
    return frame.assign(**numeric).reset_index(drop=True)


def _reading(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    frame = _with_keys(frame)
    flags = {
        name: frame[name].isin([True]) if name in frame else default
        for name, default in _FLAGS.items()
    }
    frame = frame.assign(**flags).reindex(columns=[*keys, *_MEASURES])
    if frame.duplicated(keys).any():
        raise ValueError(f"a cell was computed twice: {frame[frame.duplicated(keys)].iloc[0]}")
    if (frame["value"].isna() | (frame["standard_error"].isna() & ~frame["unstable"])).any():
        raise ValueError("a value or its standard error is NaN; count failed fits apart")
    return frame


def tolerance(printed: str, standard_error: float, count_ratio: float) -> float:
    """Return three combined standard errors plus half a unit of the last printed digit.

    ``count_ratio`` is our number of replications over the paper's.
    """
    digits = len(printed.partition(".")[2])
    return 3 * standard_error * np.sqrt(1 + count_ratio) + 0.5 * 10.0**-digits * (1 + 1e-9)


def judge(
    paper: str,
    ours: pd.DataFrame,
    slips: Mapping[str, pd.DataFrame | Slip],
    count_ratio: float,
) -> pd.DataFrame:
    """Return our cells, with the printed value and a verdict wherever the paper has one."""
    cells = _beside_printed(paper, ours)
    readings = {"": _aligned(cells, ours, ours)} | {
        reason: _aligned(cells, ours, slip.cells if isinstance(slip, Slip) else slip)
        for reason, slip in slips.items()
    }
    tests = {reason: account(paper, ours, slip, count_ratio) for reason, slip in slips.items()}
    beaten = {
        reason
        for reason, test in tests.items()
        if test["held_out"] and test["control_confirmed"] > test["confirmed"]
    }
    rows = []
    for i, printed in enumerate(cells["printed"]):
        here = {reason: reading[i] for reason, reading in readings.items() if i in reading}
        as_printed, verdict, reason = (
            _verdict(printed, here, beaten, count_ratio)
            if isinstance(printed, str)
            else (np.nan, "", "")
        )
        slip = slips[reason] if verdict == "explained" else None
        origin = (
            (slip.found, slip.tries, here[reason]["held_out"])
            if isinstance(slip, Slip)
            else (None, None, None)
        )
        rows.append((as_printed, verdict, reason, *origin))
    names = ["as_printed", "verdict", "reason", "found", "tries", "held_out"]
    outcomes = pd.DataFrame(rows, columns=names, dtype=object).astype({"as_printed": float})
    cells = cells.drop(columns="held_out").join(outcomes)
    return cells.assign(paper=paper, ours=cells["value"])[[*COLUMNS, "unstable"]]


def account(
    paper: str, ours: pd.DataFrame, slip: pd.DataFrame | Slip, count_ratio: float
) -> dict[str, Any]:
    """Return how a slip was found, and how it and its control do on its held-out cells."""
    if not isinstance(slip, Slip):
        return {"found": None, "held_out": 0}
    cells = _beside_printed(paper, ours)
    name, control = slip.control or ("the method as described", ours)
    reading, rival = _aligned(cells, ours, slip.cells), _aligned(cells, ours, control)
    printed = cells["printed"].dropna().to_dict()
    tested = [i for i, c in reading.items() if i in printed and c["held_out"] and not c["unstable"]]

    def matches(values: Mapping[Any, _Cell]) -> int:
        return sum(
            i in values and _outcome(printed[i], values[i], count_ratio) == "match" for i in tested
        )

    return {
        "found": slip.found,
        "tries": slip.tries,
        "how": slip.how,
        "held_out": len(tested),
        "confirmed": matches(reading),
        "control": name,
        "control_confirmed": matches(rival),
    }


def _keys(ours: pd.DataFrame) -> list[str]:
    return ["table", *KEYS] if "table" in ours else KEYS


def _beside_printed(paper: str, ours: pd.DataFrame) -> pd.DataFrame:
    return _reading(ours, _keys(ours)).merge(printed_numbers(paper), on=_keys(ours), how="left")


def _aligned(cells: pd.DataFrame, ours: pd.DataFrame, frame: pd.DataFrame) -> Mapping[Any, _Cell]:
    """Return what a reading gives, for each position in ``cells`` that it touches."""
    keys = _keys(ours)
    merged = cells[keys].merge(_reading(frame, keys), on=keys, how="left")
    return merged[_MEASURES].dropna(subset="value").to_dict("index")


def _outcome(printed: str, cell: _Cell, count_ratio: float) -> str:
    """Return "match", "miss", or the key in `_DOUBTS` of why neither can be said."""
    target, error = float(printed), cell["standard_error"]
    if not np.isnan(cell["low"]):
        centre = (cell["low"] + cell["high"]) / 2
        allowed = cell["high"] - centre + tolerance(printed, 0, count_ratio)
    elif cell["unstable"]:
        return "unstable"
    else:
        centre, allowed = cell["value"], tolerance(printed, error, count_ratio)
    if abs(centre - target) > allowed:
        return "miss"
    return "match" if error == 0 or allowed <= abs(target) / 2 else "wide"


def _verdict(
    printed: str, readings: Mapping[str, _Cell], beaten: set[str], count_ratio: float
) -> tuple[float, str, str]:
    """Return as_printed, verdict and reason. The reading named "" is the method done right.

    A reading that its control has ``beaten`` on the held-out cells explains nothing.
    """
    doubt = lucky = None
    for reason, cell in readings.items():
        outcome = _outcome(printed, cell, count_ratio) if cell["comparable"] else "miss"
        if outcome == "match" and reason in beaten:
            why = f"Only a reading that does worse than its control gives it: {reason}"
            lucky = lucky or (cell["value"], "differs", why)
            continue
        if outcome == "match" and reason:
            return cell["value"], "explained", reason
        if outcome == "match" and cell["by_construction"]:
            return np.nan, "reproduced", "True by construction"
        if outcome == "match":
            return np.nan, "reproduced", "The method as described gives the printed value"
        if doubt is None and outcome != "miss":
            under = f", under this reading: {reason}" if reason else ""
            shown = cell["value"] if reason else np.nan
            doubt = shown, "inconclusive", f"The statistic {_DOUBTS[outcome]}{under}"
    if doubt:
        return doubt
    if lucky:
        return lucky
    tried = {reason: cell["value"] for reason, cell in readings.items() if reason}
    if tried:
        nearest = min(tried, key=lambda reason: abs(tried[reason] - float(printed)))
        return tried[nearest], "differs", f"No reading tried gives it. The nearest: {nearest}"
    if not readings[""]["comparable"]:
        return np.nan, "inconclusive", "Our value cannot be compared with it"
    return np.nan, "differs", "The method as described does not give it"
