"""A column of limits is read with the same care as the values, and stays beside them."""

import json

import numpy as np
import pandas as pd
import pytest

import heavytail_lib as ht
from heavytail_lib.app.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LIMITS = np.resize([40, 50, 60, 80, 100, np.nan], 600)
PAID = np.fmin(20 * np.random.default_rng(1).random(600) ** -0.4, LIMITS).round(2)
CLAIMS = pd.DataFrame(
    {"day": pd.date_range("2001-01-01", periods=600), "paid": PAID, "cover": LIMITS}
)


@pytest.fixture
def estimate(tmp_path, capsys):
    def run(frame, *words):
        frame.to_csv(tmp_path / "claims.csv", index=False)
        options = ["--column", "paid", "--limit", "cover", "--level", "0.999", "--json", *words]
        failed = main(["estimate", str(tmp_path / "claims.csv"), *options])
        printed = capsys.readouterr()
        return printed.err if failed else json.loads(printed.out)

    return run


def assert_is_the_librarys(found, frame):
    censored = frame["paid"] == frame["cover"]
    expected = ht.value_at_risk(frame["paid"], 0.999, censored=censored).estimate
    assert found["censored"] == censored.sum() > 0
    assert found["results"][0]["value_at_risk"]["estimate"] == pytest.approx(expected)
    assert "beyond their limit" not in " ".join(found["notes"])


@pytest.mark.parametrize("code", ["-9999", "-99.9", "999999", "9.96921e+36"])
def test_a_code_among_the_limits_is_refused_until_it_is_declared(estimate, code):
    coded = CLAIMS.fillna(float(code))
    refusal = estimate(coded)
    assert "in 'cover'" in refusal and f"--missing {code}" in refusal
    assert_is_the_librarys(estimate(coded, f"--missing={code}"), CLAIMS)


def test_a_code_is_found_among_blank_limits_and_may_be_kept(estimate):
    coded = CLAIMS.copy()
    coded.loc[5, "cover"] = -9999
    assert "-9999 (1 row(s))" in estimate(coded)
    notes = " ".join(estimate(coded, "--missing", "none")["notes"])
    assert "1 value(s) are beyond their limit, the first in row 7" in notes


def test_the_limit_of_a_skipped_row_is_skipped_with_it(estimate):
    holed = CLAIMS.copy()
    holed.loc[[3, 40, 41], ["paid", "cover"]] = np.nan, -9999
    assert_is_the_librarys(estimate(holed), holed.dropna(subset="paid"))


def test_limits_follow_their_values_into_the_order_of_the_dates(estimate):
    assert_is_the_librarys(estimate(CLAIMS.sample(frac=1, random_state=1), "--date", "day"), CLAIMS)


def test_a_payment_just_short_of_a_whole_limit_is_exact(estimate):
    claims = CLAIMS.assign(paid=(100 * CLAIMS["paid"]).round(2), cover=100 * CLAIMS["cover"])
    claims.loc[:2, "paid"] = claims.loc[:2, "cover"] - [0.05, 0.5, 0.95]
    assert_is_the_librarys(estimate(claims), claims)
