"""Where the lines are drawn between a match, a miss and a number too noisy to judge."""

import numpy as np
import pandas as pd
import pytest

from heavytail_lib.study import Slip
from heavytail_lib.study._pages import reference_runs
from heavytail_lib.study._pages.verdicts import account, judge

# Table 2 of Sayah et al. prints 1.5150 for this cell.
CELL = {"distribution": "burr", "n": [200], "level": 0.95, "estimator": "TKQE", "statistic": "mean"}
PRINTED = 1.5150


def cell(value, error=0.001, **flags):
    return pd.DataFrame(CELL | {"value": value, "standard_error": error} | flags)


def verdict(value, error, count_ratio):
    return judge("sayah2010", cell(value, error), {}, count_ratio)["verdict"][0]


def error_of_difference(error, count_ratio):
    """The other run has fewer replications by this ratio, and so that much more variance."""
    return np.hypot(error, error * np.sqrt(count_ratio))


@pytest.mark.parametrize("count_ratio", [0.1, 1, 50])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_match_is_within_three_errors_of_the_difference(side, count_ratio):
    step = side * error_of_difference(0.01, count_ratio)
    found = [verdict(PRINTED + score * step, 0.01, count_ratio) for score in (2.95, 3.05)]
    assert found == ["reproduced", "differs"]


@pytest.mark.parametrize("count_ratio", [1, 50])
def test_a_match_counts_only_if_half_the_printed_value_would_have_missed(count_ratio):
    error = PRINTED / 2 / 3 / error_of_difference(1, count_ratio)
    assert verdict(PRINTED / 2, 0.98 * error, count_ratio) == "differs"
    assert verdict(PRINTED, 0.98 * error, count_ratio) == "reproduced"
    assert verdict(PRINTED, 1.02 * error, count_ratio) == "inconclusive"


def test_if_no_reading_gives_the_printed_value_the_nearest_is_shown():
    slips = {"too low": cell(1.2), "close": cell(1.6), "too high": cell(3.0)}
    found = judge("sayah2010", cell(5.0), slips, 1).iloc[0]
    assert (found["verdict"], found["as_printed"]) == ("differs", 1.6)
    assert found["reason"].endswith("close")


@pytest.mark.parametrize("unstable, tried", [(False, 1), (True, 0)])
def test_a_held_out_cell_with_no_variance_is_no_test_of_a_slip(unstable, tried):
    slip = Slip(cell(PRINTED, held_out=True, unstable=unstable), "derived", "From the text.")
    found = account("sayah2010", cell(5.0), slip, 1)
    assert (found["held_out"], found["confirmed"], found["control_confirmed"]) == (tried, tried, 0)


def record(replications, values, error):
    return {
        "page": "champernowne_quantiles/replication",
        "parameters": {"replications": replications},
        "numbers": [
            {"name": f"mean {i}", "value": value, "error": error, "slack": 0}
            for i, value in enumerate(values)
        ],
        "cells": [],
    }


@pytest.mark.parametrize("replications", [97, 160_001])
@pytest.mark.parametrize("score, passes", [(5.8, True), (6.2, False)])
def test_another_count_is_held_to_the_error_that_the_reference_implies_for_it(
    monkeypatch, replications, score, passes
):
    """The run's own error is far too small, as when it has missed the rare large values."""
    monkeypatch.setattr(reference_runs, "load_reference", lambda *_: record(10_000, [1] * 5, 0.01))
    shift = score * np.sqrt(1 / 10_000 + 1 / replications)  # each replication has variance 1
    problems, compared = reference_runs.check(record(replications, [1 + shift] * 5, 1e-4))
    assert compared.startswith("5 numbers") and (not problems) == passes


@pytest.mark.parametrize(
    "cells, moved, error, passes",
    [
        (10, 2, 0.01, True),
        (10, 3, 0.01, False),
        (500, 10, 0.01, True),
        (500, 25, 0.01, False),
        (500, 1, 0, False),
    ],
)
def test_a_wild_sample_may_move_a_few_numbers_but_no_exact_one(
    monkeypatch, cells, moved, error, passes
):
    reference = record(10_000, [1] * cells, error)
    monkeypatch.setattr(reference_runs, "load_reference", lambda *_: reference)
    problems, _ = reference_runs.check(record(9_999, [2] * moved + [1] * (cells - moved), error))
    assert len(problems) == (0 if passes else moved)
