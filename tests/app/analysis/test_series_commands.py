"""``estimate`` and ``report`` on dated series and on capped claims."""

import json

import numpy as np
import pandas as pd
import pytest

import heavytail_lib as ht
from heavytail_lib.app.cli import main
from heavytail_lib.study import datasets

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DAYS = pd.date_range("1990-01-01", "2009-12-31")
FLOWS = pd.Series(np.repeat(np.random.default_rng(1).pareto(3, DAYS.size), 3)[: DAYS.size], DAYS)
FLOWS = FLOWS[FLOWS.index.year != 1997].round(4)
DANISH = datasets.danish_losses().round(4)
LIMITS = np.resize([5, 10, 20, 50, np.nan], DANISH.size)


@pytest.fixture
def estimate(tmp_path, capsys):
    def run(frame, *words, name="x.csv"):
        path = tmp_path / name
        (frame.to_excel if name.endswith("xlsx") else frame.to_csv)(path, index=False)
        failed = main(["estimate", str(path), "--json", *words])
        printed = capsys.readouterr()
        return printed.err if failed else json.loads(printed.out)

    return run


@pytest.mark.parametrize("spelling", ["%F", "%d/%m/%Y", "%Y%m%d", "%b %d, %Y", None])
def test_a_shuffled_file_with_a_missing_year_gives_the_librarys_levels(estimate, spelling):
    mixed = FLOWS.sample(frac=1, random_state=2)
    days = mixed.index.strftime(spelling) if spelling else mixed.index
    found = estimate(
        pd.DataFrame({"day": days, "flow": mixed.to_numpy()}),
        *["--date", "day", "--return-period", "10", "--return-period", "100"],
        name="x.csv" if spelling else "x.xlsx",
    )
    expected = ht.return_level(FLOWS, [10, 100])
    assert (
        pytest.approx(np.array([[10, 100], expected.estimate, expected.low, expected.high]))
        == pd.DataFrame(found["return_levels"]).to_numpy().T
    )
    assert found["series"]["years"] == pytest.approx(19, abs=0.01)
    assert found["series"]["extremal_index"] == pytest.approx(1 / 3, abs=0.07)
    assert "return levels allow for it" in found["warnings"][0]


def test_dependence_names_its_option_and_the_option_needs_a_year(estimate):
    frame = FLOWS.to_frame("flow")
    assert "--return-period" in estimate(frame)["warnings"][0]
    assert "--per-year" in estimate(frame, "--return-period", "100")
    (found,) = estimate(frame, "--return-period", "100", "--per-year", "365")["return_levels"]
    assert found["estimate"] == ht.return_level(FLOWS.to_numpy(), 100, per_year=365).estimate


def test_prices_follow_their_dates(estimate):
    prices = np.exp(np.cumsum(np.random.default_rng(3).standard_t(4, 900)) / 100)
    frame = pd.DataFrame({"day": pd.bdate_range("2011-01-03", periods=900), "close": prices})
    words = ["--prices", "--date", "day", "--return-period", "5"]
    (found,) = estimate(frame.sample(frac=1, random_state=1), *words)["return_levels"]
    losses = pd.Series(-np.diff(np.log(prices)), frame["day"][1:])
    assert found["estimate"] == pytest.approx(ht.return_level(losses, 5).estimate)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_value_at_its_limit_is_censored_and_a_blank_limit_is_none(estimate, sign):
    frame = sign * pd.DataFrame({"paid": np.fmin(DANISH, LIMITS), "limit": LIMITS})
    words = ["--limit", "limit", "--level", "0.999", "--tail", "upper" if sign > 0 else "lower"]
    found = estimate(frame, *words, "--method", "weissman", "--k", "100")
    assert found["censored"] == 81 and "beyond" not in " ".join(found["notes"])
    assert found["results"][0]["value_at_risk"]["estimate"] == pytest.approx(141.04, abs=0.01)
    assert "cannot use censored" in estimate(frame, *words, "--method", "gpd")


def test_a_common_limit_is_a_number_and_values_beyond_it_are_reported(estimate):
    frame = pd.DataFrame({"paid": 1000 * np.minimum(DANISH, 20)})
    assert "--limit" in estimate(frame)["warnings"][0]
    found = estimate(frame, "--limit", "20,000")
    assert found["censored"] == 36 and not found["warnings"]
    assert "109 value(s) are beyond" in " ".join(estimate(frame, "--limit", "1e4")["notes"])


def test_the_report_has_return_levels_clusters_and_a_trend(tmp_path):
    rising = FLOWS * np.linspace(1, 3, FLOWS.size)
    frame = pd.DataFrame({"day": rising.index, "flow": np.minimum(rising.to_numpy(), 12)})
    frame.to_csv(tmp_path / "x.csv", index=False)
    words = ["--date", "day", "--return-period", "77", "--limit", "12"]
    assert main(["report", str(tmp_path / "x.csv"), *words, "--out", str(tmp_path / "r.html")]) == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    for part in ("Observed for 19 years", "extremal index 0.", "A trend in the tail", ">77<"):
        assert part in page
    assert "The default&#x27;s return levels" in page and "look capped" not in page
