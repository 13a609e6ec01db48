"""``--by`` equals each group alone, and several series in one file are never taken for one."""

import re

import numpy as np
import pandas as pd
import pytest

from heavytail_lib.app.cli import main

RNG = np.random.default_rng(1)
DAYS = pd.date_range("2000-01-01", periods=1461)
RAIN = pd.concat(
    pd.DataFrame(
        {"station": name, "day": DAYS[start:], "rain": RNG.pareto(4, 1461 - start).round(3)}
    )
    for name, start in [("Ås", 0), ("007", 300), ("<b>", 0)]
).reset_index(drop=True)
PRICES = RAIN.assign(rain=(50 * np.exp(RNG.normal(0, 0.01, len(RAIN)).cumsum())).round(4))
TIMED = ["--column", "rain", "--date", "day", "--return-period", "10"]


@pytest.mark.parametrize(
    "frame, words",
    [
        (RAIN, TIMED),
        (RAIN.sample(frac=1, random_state=1), TIMED),
        (RAIN, ["--column", "rain", "--method", "weissman", "--level", "0.99", "--tail", "upper"]),
        (RAIN.assign(rain=RAIN["rain"].clip(upper=1.5)), [*TIMED, "--limit", "1.5"]),
        (PRICES.sort_values("day", ascending=False), ["--column", "rain", "--prices"]),
    ],
)
def test_each_group_equals_its_rows_alone(estimate, frame, words):
    found = estimate(frame, *words, "--by", "station")
    assert [group["group"] for group in found["groups"]] == list(frame["station"].unique())
    for group in found["groups"]:
        alone = estimate(frame[frame["station"] == group.pop("group")], *words)
        assert group == alone and not found["failed"]


def test_a_group_that_fails_is_named_and_the_rest_go_on(estimate):
    bad = pd.DataFrame(
        {"station": ["few", "few", "dry", "dry", "dry", "empty"], "rain": [1, 2, 0, 0, 0, np.nan]}
    )
    frame = pd.concat(
        [bad.assign(day=DAYS[:6]), RAIN, RAIN[:50].assign(station="undated", day=pd.NaT)]
    )
    found = estimate(frame, *TIMED, "--by", "station")
    reasons = {each["group"]: each["error"] for each in found["failed"]}
    assert len(found["groups"]) == 3 and list(reasons) == ["few", "dry", "undated", "empty"]
    assert "too few" in reasons["few"] and "constant" in reasons["dry"]
    assert "no date" in reasons["undated"] and "missing" in reasons["empty"]
    assert "none of the 3 group(s)" in estimate(bad, "--by", "station")


@pytest.mark.parametrize("order", ["stacked", "by day", "shuffled"])
def test_several_series_stop_a_return_period_and_prices(estimate, order):
    rows = {
        "stacked": RAIN.index,
        "by day": RAIN["day"].argsort(),
        "shuffled": RNG.permutation(len(RAIN)),
    }
    rain, prices = RAIN.iloc[rows[order]], PRICES.iloc[rows[order]]
    assert "--by station" in estimate(rain, *TIMED)
    assert "--by station" in estimate(rain, *TIMED[:4])["warnings"][0]
    for words in (TIMED[:2], TIMED[:4]):
        assert "--by station" in estimate(prices, *words, "--prices")
    assert estimate(rain, *TIMED, "--per-year", "365")["series"]["years"] == len(RAIN) / 365


def test_series_without_names_and_stacked_yearly_peaks_stop_too(estimate):
    assert "start again" in estimate(RAIN.drop(columns="station"), *TIMED)
    days = pd.date_range("1950", periods=60, freq="YS").repeat(2) + pd.to_timedelta(
        RNG.permutation(120) * 3, "D"
    )
    peaks = pd.DataFrame({"site": [101, 102] * 60, "day": days, "rain": RNG.gumbel(size=120)})
    assert "--by site" in estimate(peaks, *TIMED)


@pytest.mark.parametrize("days", [RNG.integers(1461, size=6000), np.arange(6000) // 4 % 1461])
def test_claims_with_several_a_day_are_one_list(estimate, days):
    claims = pd.DataFrame(
        {
            "line": RNG.choice(["motor", "fire"], 6000),
            "policy": RNG.integers(300, size=6000),
            "day": DAYS[days],
            "rain": RNG.pareto(2, 6000),
        }
    ).sort_values(["line", "day"])
    assert estimate(claims, *TIMED)["series"]["years"] == pytest.approx(4, abs=0.01)


def test_claims_whose_years_go_round_are_one_list(estimate):
    claims = pd.DataFrame({"day": 2006 + np.arange(1000) % 5, "rain": RNG.pareto(2, 1000)})
    assert estimate(claims, *TIMED)["series"]["years"] == 5


def test_months_within_a_year_are_not_series(estimate):
    frame = pd.DataFrame({"Year": np.arange(360) // 12 + 1990, "Month": np.arange(360) % 12 + 1})
    found = estimate(frame.assign(rain=RNG.random(360)), *TIMED[:2], *TIMED[4:], "--date", "Year")
    assert found["series"]["years"] == 30


def test_one_table_compares_the_groups_and_names_stay_text(tmp_path, capsys):
    few = RAIN[:2].assign(station="a\nb")
    pd.concat([RAIN[RAIN["station"] != "007"], few]).to_csv(tmp_path / "x.csv", index=False)
    words = [str(tmp_path / "x.csv"), *TIMED, "--by", "station", "--level", "0.99"]
    assert main(["estimate", *words]) == 0
    text = capsys.readouterr().out
    levels = re.findall(r"10-year level +(\S+) +1,461 +4 +(\S+)", text)
    assert [name for name, _ in levels] == ["Ås", "<b>"] and "Not analysed: 'a\\nb': " in text
    assert main(["report", *words, "--out", str(tmp_path / "r.html")]) == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "<b>" not in page and page.count("<summary>station: ") == 2 and "Not analysed" in page
    assert all(page.count(f">{level}<") >= 2 for _, level in levels)  # compared, and in full


def test_a_second_column_is_not_dropped_unseen(capsys):
    with pytest.raises(SystemExit):
        main(["estimate", "x.csv", "--column", "a", "--column", "b"])
    assert "--column can be given only once" in capsys.readouterr().err


def test_stations_with_many_gaps_or_their_own_hours_are_still_several(estimate):
    assert "--by station" in estimate(RAIN.sample(frac=0.4, random_state=1), *TIMED)
    hours = pd.to_timedelta(RAIN["station"].map({"Ås": 0, "007": 7.5, "<b>": 9}), "h")
    assert "--by station" in estimate(RAIN.assign(day=RAIN["day"] + hours), *TIMED)


def test_storms_whose_names_come_round_again_are_one_list(estimate):
    years, places = np.divmod(np.arange(48 * 12), 12)
    days = pd.to_datetime(1975 + years, format="%Y") + pd.to_timedelta(
        180 + RNG.integers(90, size=576), "D"
    )
    storms = pd.DataFrame({"name": [f"S{i}" for i in 12 * (years % 6) + places], "day": days})
    assert estimate(storms.assign(rain=RNG.random(576)), *TIMED)["series"][
        "years"
    ] == pytest.approx(48, abs=0.1)


def test_groups_may_need_two_columns(estimate):
    frame = pd.concat([RAIN.assign(element="rain"), RAIN.assign(element="snow")])
    assert "--by station,element" in estimate(frame, *TIMED, "--by", "station")
    assert "--by station,element" in estimate(frame, *TIMED)
    found = estimate(frame, *TIMED, "--by", "station,element")
    assert len(found["groups"]) == 6 and found["groups"][-1]["group"] == "<b>, snow"
