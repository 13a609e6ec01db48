"""``estimate`` and ``report`` on dated series and on capped claims."""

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


HOURS = pd.date_range("2001-01-01", "2003-12-31 23:00", freq="3h")
HOURS = HOURS[HOURS.month.isin([5, 6, 7, 8, 9]) & (HOURS.day_of_week < 5)]
SWELL = pd.Series(
    np.repeat(np.random.default_rng(4).pareto(3, HOURS.size), 2)[: HOURS.size], HOURS
).round(4)
SPLIT = {"Year": HOURS.year, "Month": HOURS.month, "Day": HOURS.day}


@pytest.mark.parametrize(
    "columns, name",
    [
        ({"when": HOURS}, "x.parquet"),
        ({"when": HOURS}, "x.xlsx"),
        ({"when": HOURS.tz_localize("Asia/Tokyo")}, "x.parquet"),
        ({"when": HOURS.tz_localize("Europe/Berlin")}, "x.csv"),
        ({"when": HOURS.to_period("h")}, "x.parquet"),
        ({"when": (HOURS - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")}, "x.xlsx"),
        ({"when, local": HOURS.strftime("%d.%m.%Y %H.%M")}, "x.csv"),
        (SPLIT | {"Hour": HOURS.hour}, "x.csv"),
        (SPLIT | {"Year": HOURS.year % 100, "HHMM": 100.0 * HOURS.hour}, "x.csv"),
        (SPLIT | {"Month": HOURS.strftime("%b"), "Hour": HOURS.hour, "Minute": 0}, "x.parquet"),
        ({"day": HOURS.normalize(), "time": HOURS.time}, "x.xlsx"),
        ({"day": HOURS.normalize(), "time": HOURS.time}, "x.parquet"),
        ({"day": HOURS.strftime("%m/%d/%Y"), "time": HOURS.strftime("%I:%M %p")}, "x.csv"),
    ],
    ids=range(13),
)
def test_the_spelling_the_splitting_and_the_container_change_nothing(estimate, columns, name):
    frame = pd.DataFrame(columns | {"v": SWELL.to_numpy()}).sample(frac=1, random_state=1)
    found = estimate(frame, "--date", ",".join(columns), "--return-period", "20", name=name)
    assert found["return_levels"][0]["estimate"] == ht.return_level(SWELL, 20).estimate
    assert found["series"]["years"] == pytest.approx(3, rel=0.01)
    assert "May to September only" in found["series"]["time"]


def test_an_option_that_was_given_rules_over_dates_that_cannot_be_read(estimate):
    days = [f"{2001 + i // 360}-{i // 30 % 12 + 1:02}-{i % 30 + 1:02}" for i in range(2160)]
    frame = pd.DataFrame({"day": days, "v": FLOWS[:2160].to_numpy()})
    words = ["--date", "day", "--return-period", "10"]
    assert "'2001-02-29' in row 60" in estimate(frame, *words)
    found = estimate(frame, *words, "--per-year", "360")
    assert found["series"]["years"] == 6 and "dates were not used" in found["warnings"][0]
    frame.loc[5, "day"] = ""
    assert "no date, the first in row 7" in estimate(frame[:50], *words)


def test_a_trend_is_warned_of_without_a_return_period(estimate):
    rising = FLOWS * 1.15 ** (np.arange(FLOWS.size) / 365)
    found = estimate(rising.rename("v").rename_axis("day").reset_index(), "--date", "day")
    assert any("trend in the tail" in warning for warning in found["warnings"])


def test_the_gev_takes_water_years_and_a_short_file_of_maxima(estimate):
    frame = FLOWS.rename("v").rename_axis("day").reset_index()
    words = ["--method", "gev", "--return-period", "50"]
    found = estimate(frame, *words, "--date", "day", "--year-starts", "10")
    maxima = FLOWS.resample("YS-OCT").max().drop(["1989-10", "1996-10", "1997-10", "2009-10"])
    expected = ht.fit_gev(maxima).return_level(50)
    assert found["return_levels"][0]["estimate"] == pytest.approx(expected)
    assert found["series"]["maxima"] == 17 and "1989, 1996, 1997, 2009" in " ".join(
        found["warnings"]
    )
    alone = estimate(maxima.to_frame("v"), *words, "--per-year", "1")
    assert alone["return_levels"] == found["return_levels"]
    assert not alone["results"] and "VaR and ES are left out" in alone["notes"][-1]
    assert "--return-period" in estimate(frame, *words[:2])


def test_a_limit_holds_to_the_cent_and_one_that_fits_nothing_is_named(estimate):
    limits = np.resize([5000.0, 10_000], DANISH.size) * 1.0173219
    frame = pd.DataFrame({"paid": np.minimum(1000 * DANISH, limits).round(2), "cover": limits})
    assert estimate(frame, "--limit", "cover")["censored"] == (limits <= 1000 * DANISH).sum()
    assert "beyond their limit" in estimate(frame, "--column", "1", "--limit", "2")
    assert (
        "no value is at its limit"
        in estimate(frame, "--column", "1", "--limit", "1e6")["warnings"][0]
    )


def test_rows_without_a_value_are_missing_data_however_many(estimate):
    values = np.where(
        np.random.default_rng(5).random(DAYS.size) < 0.5, np.resize(FLOWS, DAYS.size), np.nan
    )
    found = estimate(
        pd.DataFrame({"day": DAYS, "v": values}), "--date", "day", "--return-period", "5"
    )
    assert found["series"]["years"] == pytest.approx(np.isfinite(values).sum() / 365.25, rel=0.002)
