"""``--above`` and ``--layer``, and a report that starts with what was asked."""

import re

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import heavytail_lib as ht
from heavytail_lib.app import read_sample
from heavytail_lib.app.cli import main
from heavytail_lib.study import amount

pytestmark = pytest.mark.filterwarnings("ignore::heavytail_lib.HeavyTailWarning")
RNG = np.random.default_rng(1)
DAYS = pd.date_range("2001", "2008-12-31")
CLAIMS = pd.DataFrame({"day": DAYS, "paid": (1e5 * RNG.pareto(1.3, DAYS.size)).round(2)})
FLOWS = pd.DataFrame({"year": range(1981, 2021), "flow": RNG.gamma(2.5, 1, 40).round(3)})
DATED = ["--column", "paid", "--date", "day"]
ENDS = ("estimate", "low", "high")


def ends(result):
    return pytest.approx({end: getattr(result, end) for end in ENDS})


def report(frame, folder, *words):
    frame.to_csv(folder / "x.csv", index=False)
    assert main(["report", str(folder / "x.csv"), *words, "--out", str(folder / "r.html")]) == 0
    soup = BeautifulSoup((folder / "r.html").read_text("utf-8"), "html.parser")
    text = soup.body.get_text(" ")
    return (
        text.partition("Advice")[0],
        text.partition("Advice")[2].partition("What was read")[0],
        text,
    )


def test_the_json_has_the_librarys_answers_and_those_for_a_year(estimate):
    asked = ["--above", "5e6", "--above", "1e6", "--layer", "1e6", "2e6", "--layer", "3e6", "inf"]
    found, x = estimate(CLAIMS, *DATED, *asked), CLAIMS.set_index("day")["paid"]
    chance, layer = found["exceedances"][0], found["layers"][0]
    assert [each["value"] for each in found["exceedances"]] == [5e6, 1e6]
    assert {end: chance[end] for end in ENDS} == ends(ht.exceedance_probability(x, 5e6))
    assert chance["return_period"] == ends(ht.return_period(x, 5e6))
    assert chance["per_year"]["low"] == pytest.approx(1 / chance["return_period"]["high"])
    assert {end: layer[end] for end in ENDS} == ends(ht.layer_premium(x, 1e6, 2e6))
    assert layer["per_year"]["estimate"] == pytest.approx(365.25 * layer["estimate"], rel=1e-3)
    assert found["layers"][1]["width"] is None and found["series"]["years"] == pytest.approx(
        8, abs=0.01
    )
    assert any("layer premium has no upper end" in note for note in found["interval_notes"])


def test_without_dates_there_is_no_figure_for_a_year_and_limits_count(estimate):
    capped = CLAIMS.assign(paid=CLAIMS["paid"].clip(upper=2e6))
    found = estimate(capped, "--column", "paid", "--limit", "2000000", "--above", "3e6")
    expected = ht.exceedance_probability(capped["paid"], 3e6, censored=capped["paid"] >= 2e6)
    assert found["exceedances"][0].pop("value") == 3e6 and found["exceedances"] == [ends(expected)]
    assert expected.estimate > 0 and "series" not in found


def test_a_gev_dates_the_value(estimate):
    found = estimate(FLOWS, "--column", "flow", "--date", "year", "--method", "gev", "--above", "7")
    period = found["exceedances"][0]["return_period"]["estimate"]
    assert period == pytest.approx(1 / ht.fit_gev(FLOWS["flow"]).sf(7))


def test_pooled_series_get_no_figure_for_a_year_and_groups_do(estimate):
    both = pd.concat([CLAIMS.assign(line="a"), CLAIMS.assign(line="b", paid=2 * CLAIMS["paid"])])
    pooled = estimate(both, *DATED, "--above", "1e6")
    assert "per_year" not in pooled["exceedances"][0]
    assert any(text.startswith("no figures for a year") for text in pooled["warnings"])
    a, b = (
        g["exceedances"][0]
        for g in estimate(both, *DATED, "--above", "1e6", "--by", "line")["groups"]
    )
    assert b["per_year"]["estimate"] > 2 * a["per_year"]["estimate"]


@pytest.mark.parametrize(
    "words, message",
    [
        (["--above", "nan"], "--above contains NaN"),
        (["--layer", "5", "0"], "width of --layer must be positive"),
        (["--layer", "inf", "1"], "retention of --layer is infinite"),
        (["--above", "5", "--method", "drees"], "cannot answer --above"),
        (["--above", "0.5", "--tail", "lower"], "pass -0.5"),
    ],
)
def test_refusals(estimate, words, message):
    assert message in estimate(FLOWS, "--column", "flow", *words)


def test_low_flows_are_told_in_their_own_sign(tmp_path, capsys):
    words = ["--column", "flow", "--date", "year", "--tail", "lower", "--return-period", "100"]
    level = ht.return_level(-FLOWS["flow"], 100, per_year=1)
    flow = amount(-level.estimate)
    answer, *_ = report(FLOWS, tmp_path, *words)
    assert re.search(rf"falls below once in 100 years {flow} −", answer) and "passes zero" in answer
    assert "level 0.999" not in answer  # that warning bears on a figure that was not asked for
    assert main(["estimate", str(tmp_path / "x.csv"), *words]) == 0
    printed = capsys.readouterr().out
    assert (
        f"Once in 100 years, a value falls below {flow} (-" in printed and "passes zero" in printed
    )


def test_a_report_starts_with_the_question_and_writes_amounts_out(tmp_path):
    asked = ["--return-period", "20", "--above", "5e6", "--layer", "1e6", "2e6"]
    answer, advice, text = report(CLAIMS[::-1], tmp_path, *DATED, *asked)
    x = CLAIMS.set_index("day")["paid"]
    for result in (ht.return_level(x, 20), ht.return_period(x, 5e6), ht.layer_premium(x, 1e6, 2e6)):
        assert f"{amount(result.estimate)} {amount(result.low)} to {amount(result.high)}" in answer
    assert "'paid'" in answer and "2001-01-01 to 2008-12-31" in answer
    assert "VaR" not in answer + advice and not re.search(r"\de\+\d", text)


def test_advice_on_rain_follows_the_interval_and_not_weissman(tmp_path):
    days = pd.date_range("1981", "2010-12-31")
    rain = pd.DataFrame({"day": days, "mm": np.random.default_rng(2).gamma(0.3, 9, days.size)})
    words = ["--column", "mm", "--date", "day", "--level", "0.999", "--return-period", "100"]
    _, advice, text = report(rain, tmp_path, *words)
    assert "VaR at 0.999: Weissman" in text
    assert "order of magnitude" not in text and "inflation" not in advice


def test_a_report_on_prices_has_tomorrow_beside_the_long_run(tmp_path):
    losses = 0.01 * np.random.default_rng(3).standard_t(5, 1400)
    losses *= 1 + 2 * (np.arange(1400) % 280 > 240)  # it ends in a wild spell
    days = pd.bdate_range("2010", periods=1401)
    prices = pd.DataFrame({"day": days, "close": np.exp(-np.r_[0, losses].cumsum())})
    words = ["--column", "close", "--prices", "--level", "0.99"]
    answer, advice, _ = report(prices[::-1], tmp_path, *words)
    forecast = ht.forecast_risk(losses, 0.99)
    tomorrow, usual = forecast.next_value_at_risk, ht.value_at_risk(losses, 0.99).estimate
    passed = ht.backtest(forecast.losses, forecast.value_at_risk, 0.99).violations
    assert tomorrow > 1.3 * usual and f"{amount(usual)} {passed} 4 " in answer
    assert amount(tomorrow, 2)[:-1] in answer and "tomorrow's VaR" in advice
    sample = read_sample(tmp_path / "x.csv", "close", prices=True)
    assert sample.dates is None and (sample.found_dates == days[1:]).all()
