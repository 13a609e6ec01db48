"""``--given`` and ``--at``, against laws with known quantiles and against R."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from heavytail_lib.app import estimate_given, read_sample
from heavytail_lib.app.cli import main
from heavytail_lib.study import datasets

RNG = np.random.default_rng(1)
SIZES = np.exp(RNG.uniform(np.log(1e4), np.log(1e6), 4000)).round(-2)
# The quantile at level p is size / 100 × (1 - p)^(-1/4).
CLAIMS = pd.DataFrame(
    {
        "day": pd.Timestamp("2010") + pd.to_timedelta(np.sort(RNG.integers(0, 3652, 4000)), "D"),
        "line": RNG.choice(["fire", "flood"], 4000),
        "size": SIZES,
        "paid": (SIZES / 100 * RNG.random(4000) ** -0.25).round(2),
    }
)
BY_SIZE = ["--column", "paid", "--given", "size", "--level", "0.99"]
BY_DAY = ["--column", "paid", "--given", "day"]
# Independent spells of five days, of which a year has 73, on a scale that doubles in 40 years.
DAYS = pd.date_range("1980", "2019-12-31")
SPELLS = np.repeat(RNG.random(DAYS.size // 5) ** -0.25, 5)
GROWTH = 2 ** np.linspace(0, 1, DAYS.size)
FLOWS = pd.DataFrame({"day": DAYS, "flow": (SPELLS * GROWTH).round(4)})


def column(found, key="estimate"):
    return [row[key] for row in found["conditional"]]


def warned(found, words):
    return any(words in warning for warning in found["warnings"])


@pytest.fixture(scope="module")
def maxima():
    days = datasets.load("stevedata", "clemson_temps")
    years = days.groupby(pd.to_datetime(days["date"]).dt.year.rename("year"))["tmax"]
    return years.max()[years.count() >= 360].reset_index()


@pytest.mark.parametrize("name", ["x.csv", "x.xlsx"])
def test_the_levels_are_those_of_the_law_at_each_point(estimate, name):
    found = estimate(CLAIMS, *BY_SIZE, "--at", "20000", "--at", "5e5", name=name)
    truth = np.array([200, 5000]) * 100**0.25
    assert column(found, "at") == [2e4, 5e5] and found["given"]["effect"] is True
    assert column(found) == pytest.approx(truth, rel=0.15)
    assert (column(found, "low") < truth).all() and (truth < column(found, "high")).all()
    assert not found["warnings"]


def test_the_default_points_are_round_numbers_near_three_quantiles(estimate):
    points = column(estimate(CLAIMS, *BY_SIZE), "at")
    assert [np.mean(at >= SIZES) for at in points] == pytest.approx([0.1, 0.5, 0.9], abs=0.012)
    assert all(at % 1000 == 0 for at in points)


def test_the_json_only_gains_fields(estimate):
    plain, found = estimate(CLAIMS, *BY_SIZE[:2], *BY_SIZE[4:]), estimate(CLAIMS, *BY_SIZE)
    assert set(found) - set(plain) == {"given", "conditional"}
    assert {key: found[key] for key in plain} == plain


def test_the_kernel_method_is_numpys_weighted_quantile(estimate):
    frame = CLAIMS.assign(size=np.argsort(np.argsort(SIZES)))
    found = estimate(frame, *BY_SIZE, "--method", "kernel", "--at", "1000")
    weights = np.maximum(1 - ((frame["size"] - 1000) / 4000 / 0.15) ** 2, 0)
    expected = np.quantile(frame["paid"], 0.99, weights=weights, method="inverted_cdf")
    assert column(found) == [float(expected)] and found["given"]["effect"] is None


def test_a_covariate_with_no_effect_leaves_the_estimate_as_it_was(estimate):
    found = estimate(CLAIMS, *BY_DAY, "--level", "0.99")
    assert column(found) == [found["results"][0]["value_at_risk"]["estimate"]] * 2
    assert found["given"]["effect"] is False


def test_dates_give_the_start_and_the_end_and_a_spell_counts_once(estimate):
    assert warned(estimate(FLOWS, "--date", "day"), "pass --given with the column of dates")
    levels = []
    for seed in range(8):  # one record's level is out by about a tenth
        spells = np.repeat(np.random.default_rng(seed).random(DAYS.size // 5) ** -0.25, 5)
        frame = FLOWS.assign(flow=spells * GROWTH).sample(frac=1, random_state=seed)
        found = estimate(frame, "--given", "day", "--return-period", "2")
        assert column(found, "at") == ["1980-01-01", "2019-12-31"] and not warned(found, "--given")
        levels.append(column(found))
    # Were the days counted, the levels would be half as large again.
    assert np.mean(levels, axis=0) == pytest.approx(np.array([1, 2]) * (2 * 73) ** 0.25, rel=0.12)


@pytest.mark.parametrize(
    "dates, words",
    [
        ({"day": DAYS}, ["day", "--date", "day"]),
        ({"day": DAYS}, ["2", "--date", "day"]),
        ({"day": DAYS.strftime("%d.%m.%Y")}, ["day"]),
        ({"day": DAYS.strftime("%Y%m%d")}, ["day"]),
        ({"Year": DAYS.year, "Month": DAYS.month, "Day": DAYS.day}, ["Year,Month,Day"]),
    ],
)
def test_the_spelling_of_the_dates_changes_nothing(estimate, dates, words):
    asked = ["--column", "flow", "--level", "0.99", "--at", "1999-06", "--given"]
    found = estimate(FLOWS[["flow"]].assign(**dates), *asked, *words)
    assert found["conditional"] == estimate(FLOWS, *asked, "day")["conditional"]


def test_claims_that_have_only_a_year_are_one_list_whatever_their_labels(estimate):
    year = CLAIMS["day"].dt.year
    paid = CLAIMS["paid"] / SIZES * 1.1 ** (year - 2010)
    frame = CLAIMS[["line"]].assign(year=year, paid=paid)
    found = estimate(frame, "--column", "paid", "--given", "year", "--return-period", "1")
    assert column(found, "at") == ["2010", "2019"]
    assert column(found) == pytest.approx(np.array([1, 1.1**9]) * 400**0.25 / 100, rel=0.2)


def test_the_gev_with_a_trend_is_rs(estimate, maxima):
    # From extRemes 2.2-1, with t = (year - 1975) / 10.
    found = estimate(maxima, "--given", "year", "--method", "gev", "--return-period", "100")
    location = 97.59843 - 0.305925 * np.array([-4.5, 4.5])
    assert column(found, "at") == ["1930", "2020"]
    expected = stats.genextreme.ppf(0.99, 0.223111, location, 2.919987)
    assert column(found) == pytest.approx(expected, abs=0.005)
    assert found["given"]["slope"]["estimate"] == pytest.approx(-0.0305925, rel=1e-3)
    assert found["given"]["p_value"] == pytest.approx(0.0220, abs=1e-4)


def test_a_line_that_is_carried_beyond_the_record_is_warned_of_in_years(estimate, maxima):
    found = estimate(maxima, "--given=year", "--method=gev", "--return-period=100", "--at=2050")
    assert warned(found, "from 1930 to 2020, and cannot show what happens at 2050")


@pytest.mark.parametrize("month", [1, 10])
def test_the_gev_of_a_daily_series_is_that_of_its_yearly_maxima(estimate, month):
    years = FLOWS.groupby((FLOWS["day"] - pd.DateOffset(months=month - 1)).dt.year.rename("year"))
    yearly = years["flow"].max()[years.size() >= 365].reset_index()
    asked = ["--method", "gev", "--return-period", "50", "--at", "2000", "--given"]
    daily = estimate(FLOWS, *asked, "day", "--year-starts", str(month))
    assert column(daily) == pytest.approx(column(estimate(yearly, *asked, "year")))


def test_the_lower_tail_is_the_upper_tail_with_its_sign_changed(estimate):
    lower = estimate(CLAIMS.assign(paid=-CLAIMS["paid"]), *BY_SIZE, "--tail", "lower")
    assert lower["conditional"] == estimate(CLAIMS, *BY_SIZE)["conditional"]


def test_a_lower_confidence_gives_a_shorter_interval(estimate):
    wide, narrow = (estimate(CLAIMS, *BY_SIZE, "--confidence-level", c) for c in ("0.95", "0.5"))
    assert np.less(column(wide, "low"), column(narrow, "low")).all()
    assert np.greater(column(wide, "high"), column(narrow, "high")).all()


def test_each_group_equals_its_rows_alone_at_the_same_points(estimate):
    groups = estimate(CLAIMS, *BY_SIZE, "--by", "line")["groups"]
    points = [word for at in column(estimate(CLAIMS, *BY_SIZE), "at") for word in ("--at", str(at))]
    for group in groups:
        alone = estimate(CLAIMS[CLAIMS["line"] == group["group"]], *BY_SIZE, *points)
        assert group["conditional"] == alone["conditional"]
    assert len(groups) == 2


def test_rows_with_no_covariate_are_counted_and_still_serve_for_the_whole_record(estimate):
    blank = CLAIMS.index.isin([3, 9, CLAIMS["paid"].idxmax()])
    asked = [*BY_SIZE, "--at", "1e5"]
    found = estimate(CLAIMS.assign(size=CLAIMS["size"].mask(blank)), *asked)
    assert (found["n"], found["given"]["n"], found["given"]["skipped"]) == (4000, 3997, 3)
    assert found["conditional"] == estimate(CLAIMS[~blank], *asked)["conditional"]
    assert warned(found, "3 of 4,000 values have no 'size', among them the most extreme")


def test_events_that_come_ever_more_often_are_warned_of_until_a_rate_is_given(estimate):
    days = pd.to_timedelta(np.sqrt(np.linspace(0.1, 1, 4000)) * 3652, "D").round("D")
    frame = CLAIMS.assign(day=pd.Timestamp("2010") + days, paid=CLAIMS["paid"] / SIZES)
    asked = [*BY_DAY, "--return-period", "1"]
    assert warned(estimate(frame, *asked), "pass the number that you expect with --per-year")
    assert not warned(estimate(CLAIMS, *asked), "--per-year")
    found = estimate(frame, *asked, "--per-year", "100")
    assert column(found) == pytest.approx([100**0.25 / 100] * 2, rel=0.1)
    assert not warned(found, "--per-year")


def test_seasons_are_not_taken_for_a_trend_without_a_warning(estimate):
    heat = 20 - 10 * np.cos(2 * np.pi * DAYS.day_of_year / 365.25) + SPELLS
    frame, asked = FLOWS.assign(flow=heat), ["--given", "day", "--return-period", "1"]
    assert warned(estimate(frame[:1096], *asked), "cannot tell the seasons from a trend")
    found = estimate(frame[:3653], *asked)
    assert min(column(found)) > 30 and not warned(found, "seasons")


@pytest.mark.parametrize(
    "words, warning",
    [
        ([*BY_SIZE, "--at", "2e6"], "outside the covariate's range"),
        ([*BY_DAY, "--at", "2030"], "outside the covariate's range"),
        ([*BY_SIZE, "--above", "1e4"], "--above and --layer ignore --given"),
        ([*BY_SIZE, "--layer", "1e4", "1e4"], "--above and --layer ignore --given"),
    ],
)
def test_a_question_that_the_fit_cannot_answer_is_warned_of(estimate, words, warning):
    assert warned(estimate(CLAIMS, *words), warning)


@pytest.mark.parametrize(
    "words, message",
    [
        ("--at 3", "pass both"),
        ("--given line", "holds text, such as 'f.*--by line"),
        ("--given nothing", "there is no column 'nothing'"),
        ("--given paid", "--given and --column both name"),
        ("--given size --by size", "--given and --by both name"),
        ("--given size --at 1,000", "--at takes one, written as 250000"),
        ("--given size --at nan", "--at takes one"),
        ("--given day --at 31/12/2019", "--at takes a year or a date"),
        ("--given day --at 2019-02-30", "--at takes a year or a date"),
        ("--given size --limit 9000", "cannot allow for capped values"),
        ("--given size --k 30", "leave out --k"),
        ("--given size --method gpd", "cannot follow a covariate"),
        ("--given size --return-period 10", "needs the length of a year"),
        ("--given day --return-period 10 --method kernel", "gives no return levels"),
        ("--given day --return-period 10 --level 0.9 --method gev", "only return levels"),
        ("--given size --date day --return-period 10 --method gev", "one value .* for each year"),
        ("--given day --return-period 10 --method gev", "too few maxima: 10.*--method auto"),
    ],
)
def test_options_that_do_not_go_together_are_refused(estimate, words, message):
    assert re.search(message, estimate(CLAIMS, "--column", "paid", *words.split()))


@pytest.mark.parametrize(
    "name, rows, cell, message",
    [
        ("size", [7], "ask Jo", "in 'size', row 9 holds 'ask Jo'"),
        ("size", [7, 8], -9999, "in 'size', -9999 .* may be a code for missing data"),
        ("size", CLAIMS.index, 5, "'size' is the same in every row"),
        ("size", CLAIMS.index, "", "'size' is empty"),
        ("day", [7], "", "no date, the first in row 9; fill in the dates, or remove those rows"),
        ("day", [7], "soon", "'soon' in row 9 is not a date; correct it$"),
    ],
)
def test_a_covariate_that_cannot_be_read_is_refused(estimate, name, rows, cell, message):
    frame = CLAIMS.astype({name: object})
    frame.loc[rows, name] = cell
    assert re.search(message, estimate(frame, "--column", "paid", "--given", name))


def test_python_gives_the_commands_answers(estimate, tmp_path):
    found = estimate(CLAIMS, *BY_SIZE, "--at", "1e5")
    sample = read_sample(tmp_path / "x.csv", "paid", given="size")
    assert estimate_given(sample, [1e5], levels=[0.99])["conditional"] == found["conditional"]
    with pytest.raises(ValueError, match="read with given="):
        estimate_given(read_sample(tmp_path / "x.csv", "paid"), levels=[0.99])


ODD = "<b>$a^$ `x` \\frac"


@pytest.mark.parametrize(
    "frame, words",
    [
        (
            CLAIMS.rename(columns={"size": ODD, "paid": f"={ODD}"}),
            ["--column", "4", "--level=0.99"],
        ),
        (FLOWS.rename(columns={"day": ODD}), ["--return-period", "10", "--method", "gev"]),
    ],
)
def test_the_report_has_the_tables_figures_and_keeps_names_as_text(frame, words, tmp_path, capsys):
    frame.to_csv(tmp_path / "x.csv", index=False)
    words = [str(tmp_path / "x.csv"), *words, "--given", ODD]
    assert main(["estimate", *words]) == 0
    rows = re.findall(r"^(?:VaR at|10-year).* (\S+) +(\S+ to \S+)$", capsys.readouterr().out, re.M)
    assert main(["report", *words, "--out", str(tmp_path / "r.html")]) == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    answer = page.partition("The answer")[2].partition("Advice")[0]
    assert len(rows) > 1 and all(f">{cell}<" in answer for row in rows for cell in row)
    assert "The data against the covariate" in answer
    assert "<b>" not in page and "<b>$a^$" in html.unescape(answer)
    assert "\\(a^" not in page  # as it would be, were it taken for a formula
