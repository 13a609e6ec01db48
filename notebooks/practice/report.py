# ---
# jupyter:
#   jupytext:
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["book-only"]
# # A report on your own data
#
# This page is the report that `heavytail report` writes, here on the Danish fire losses. To get it for
# a file of your own, as one HTML page that you can send to a colleague:
#
# ```bash
# heavytail report claims.csv --column loss --level 0.995 --out report.html
# ```
#
# The report starts with what you asked: a quantile (`--level`), the chance of a value (`--above`), the
# price of a layer (`--layer`) or a return level. `heavytail estimate` takes the same options and prints just the tables. For the lower tail of returns,
# add `--tail lower`, and for prices `--prices`. A dated series takes `--date` and `--return-period`, and capped
# claims take `--limit`. `--by` compares the groups of a file, such as stations. `--given` gives the levels at chosen dates, or at
# chosen values of another column, such as the sum insured. The lessons [Tails with a covariate](covariates) and [A changing tail](changing_tail)
# explain those figures. The [manual](../../book/manual) lists the file formats.

# %% tags=["parameters", "hide-input"]
file = ""  # The data file; empty for the Danish losses
column = ""  # The column's name, or its position from 1
levels = [0.95, 0.99, 0.999]  # Levels {above: 0, below: 1, selects: false}
method = "auto"  # The method of the main table, as in value_at_risk, or gev for the return levels
k = 0  # Order statistics for a named tail method; 0 lets it choose {min: 0}
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
confidence_level = 0.95  # Coverage of the intervals {above: 0, below: 1}
seed = 0  # Seed of the resamples
decimal = ""  # The decimal mark, where the file is ambiguous
totals = ""  # Whether to drop or keep a row that looks like a total
sheet = ""  # The sheet of a workbook
encoding = ""  # The encoding of a text file
missing = ""  # Codes for no value, with spaces between them; none keeps every value
table = 0  # Which of several stacked tables to read; 0 if there is only one {min: 0}
prices = False  # Whether the column holds prices, whose losses are to be analysed
date = ""  # The column of dates, or several with commas between them
date_order = ""  # dmy, mdy or ymd, where the dates are ambiguous
per_year = None  # Values in a year, in place of dates {above: 0}
return_periods = [
    10.0,
    100.0,
]  # In years, if the length of a year is known {above: 0, selects: false}
limit = ""  # The limit at which values are capped: a number, or a column
year_starts = 1  # For the method gev, the month in which a year starts {min: 1, max: 12}
above = ""  # Values whose chance of being exceeded is wanted, with spaces between them
layers = ""  # Layers to price, each a retention and a width, such as "50 50, 100 inf"
first = ""  # Which of levels and return_periods belong in the answer; empty to let the page choose
given = ""  # A column of numbers or dates on which the tail may depend
at = ""  # Its values at which levels are wanted, with spaces between them; empty for a default

# %% tags=["hide-input"]
import re
import shlex
import warnings

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.app import Sample, describe_warnings, estimate_given, read_sample
from heavytail_lib.study import Page, amount, datasets, diagnostics, line

page = Page("practice/report", globals())
warnings.simplefilter("ignore", ht.HeavyTailWarning)  # the page shows each result's own


# %% tags=["hide-input"]
def quoted(name):
    """Return a column's name for a caption or a label, where it must not pass for markup."""
    return repr(name).replace("$", r"\$").replace("`", "'")


if file:
    source = read_sample(
        file,
        column,
        decimal=decimal,
        totals=totals,
        sheet=sheet,
        encoding=encoding,
        missing=shlex.split(missing),
        table=table or None,
        prices=prices,
        date=date,
        date_order=date_order or None,
        limit=limit,
        lower=tail == "lower",
        given=given,
    )
    x, account, per_year = source.values, source.describe(), per_year or source.per_year
    units = f"the units of {quoted(source.name)}"
else:
    page.need(not given, "given names a column, and so needs a file")
    x = datasets.danish_losses()
    source, per_year = Sample(x, "loss", "", {}, ()), per_year or x.size / 11  # from 1980 to 1990
    account = [
        f"Read {x.size:,} Danish fire losses, in millions of kroner, collected by Mette Rytgaard of Copenhagen Re."
    ]
    units = "millions of kroner"

# The lower tail is analysed with its sign changed. A quantity that is never negative, such as a
# river's flow, gets its own sign back wherever it is shown. A return stays a positive loss.
sign = -1 if tail == "lower" and x.min() >= 0 else 1
beyond_word = "below" if sign < 0 else "above"
if prices:
    units = "log losses, where 0.01 is a fall of about 1%"
elif tail == "lower" and sign > 0:
    units += ", with signs changed, so that a positive figure is a loss"
    account.append("The risk is the lower tail. Signs are changed, so a positive figure is a loss.")
elif sign < 0:
    account.append("The risk is the lower tail. Figures have the file's own sign.")
x = -x if tail == "lower" else x

n, levels = x.size, sorted(levels)
when = source.found_dates if source.dates is None else source.dates
capped = source.censored is not None and source.censored.any()
if capped:
    order = np.lexsort((source.censored, x))  # of equal values, the censored ones are the larger
    ordered, flags = x[order], source.censored[order]
else:
    ordered, flags = np.sort(x), None
# Data far from zero need more digits before their differences show.
digits = int(np.clip(4 + np.log10(np.abs(ordered[[0, -1]]).max() / np.ptp(ordered)), 4, 12))
spec, coverage = f",.{digits}g", f"{100 * confidence_level:g}%"


def parts(result):
    """Return a result's estimates and ends, with the sign in which they are shown."""
    if sign > 0 or result.value is not None or result.retention is not None:
        return np.array([result.estimate, result.low, result.high])
    return 0 - np.array([result.estimate, result.high, result.low])


def interval(low, high):
    if np.isinf(low) != np.isinf(high):
        return f"{shown(low)} or more" if np.isinf(high) else f"{shown(high)} or less"
    return f"{shown(low)} to {shown(high)}"


def shown(value):
    return "infinite" if np.isinf(value) else amount(value, digits).replace("-", "−")


def as_words(rows):
    return [(shown(estimate), interval(low, high)) for estimate, low, high in rows]


def cause(error):
    """Return why a side calculation failed, without a remedy that is only for Python."""
    return str(error) if "--" in str(error) else str(error).partition("; ")[0]


def sentences(lines):
    return [f"{text[0].upper()}{text[1:]}." for text in lines]


# %% tags=["hide-input"]
values = [float(word) for word in above.split()]
pairs = [[float(word) for word in layer.split()] for layer in layers.split(",") if layer.strip()]
page.need([len(pair) == 2 for pair in pairs], "each layer needs a retention and a width")
page.need(
    set(first.split()) <= {"levels", "return_periods"}, "first takes levels and return_periods"
)

options = {"confidence_level": confidence_level, "k": k or None, "rng": seed}
of_values = options | {"censored": source.censored, "method": "auto" if method == "gev" else method}
var = ht.value_at_risk(x, levels, **of_values)
es = ht.expected_shortfall(x, levels, **of_values)
chance = ht.exceedance_probability(x, values, **of_values) if values else None
premium = ht.layer_premium(x, *np.transpose(pairs), **of_values) if pairs else None

in_time = {"dates": source.dates, "per_year": per_year, "censored": source.censored}
of_years = options | in_time | {"method": method, "year_starts": year_starts}
clusters = far = periods = None
untimed = []
try:
    page.need(per_year is not None or not source.stacked, source.stacked)
    clusters = ht.find_clusters(x, **in_time)
    if clusters.years:
        periods = ht.return_period(x, values, **of_years) if values else None
        far = ht.return_level(x, return_periods, **of_years)
except ValueError as error:
    untimed.append(f"Not estimated: {error}.")
tested = clusters is not None and clusters.trend_pvalue is not None
years = clusters.years if clusters else None

far_first = far and ("return_periods" in first or (not first and return_periods != [10, 100]))
levels_first = "levels" in first or not (far_first or ((values or pairs) and not given))
asked = [far if far_first else None, chance, periods, premium, *([var, es] if levels_first else [])]
asked = [result for result in asked if result]


# %% tags=["hide-input"]
def ask_given(points, **question):
    """Return the answers at some values of the covariate, and their figures as they are shown."""
    how = {"method": method, "confidence_level": confidence_level, "year_starts": year_starts}
    found = estimate_given(
        source, points, per_year=per_year, lower=tail == "lower", **how, **question
    )
    ends = ("estimate", "low", "high") if sign > 0 else ("estimate", "high", "low")
    return found, np.array([[sign * row[end] + 0 for end in ends] for row in found["conditional"]])


def measure_of(row):
    if "period" in row:
        return f"{amount(row['period'], 12)}-year level"
    return f"VaR at {row['level']:.12g}"


def question_of(row):
    if dated:
        return f"{measure_of(row)}, as of {row['at']}"
    point = amount(row["at"], 12).replace(",", "," if abs(row["at"]) >= 10_000 else "")  # a year?
    return f"{measure_of(row)}, where {quoted(source.given)} is {point}"


local, dated, whole = {"warnings": []}, False, ""
if given:
    local, local_figures = ask_given(
        at.split(),
        levels=levels if levels_first else [],
        periods=return_periods if far_first else [],
    )
    dated = local["given"]["dates"]
    whole = f"For the whole record, ignoring {quoted(source.given)}. "

# %% [markdown]
# ## The answer

# %% tags=["hide-input"]
if given:
    page.table(
        pd.DataFrame(
            as_words(local_figures),
            index=pd.Index(map(question_of, local["conditional"]), name="Question"),
            columns=["Estimate", f"{coverage} interval"],
        ),
        f"Allowing for {quoted(source.given)}. Amounts are in {units}.",
        name="report-given",
    )
    page.notes("What the fit found", local["given"]["description"])


# %% tags=["hide-input"]
def date_axis(ax):
    ticks = mdates.AutoDateLocator(minticks=3, maxticks=7)
    ax.xaxis.set(major_locator=ticks, major_formatter=mdates.ConciseDateFormatter(ticks))
    ax.set_xlabel("date")


def thinned(places, heights, some=1500):
    """Return which points to draw: a spread of all, the highest, and the highest of each stretch."""
    stretches = np.array_split(np.argsort(places), min(some, places.size))
    tops = [stretch[heights[stretch].argmax()] for stretch in stretches]
    by_height = np.argsort(heights)
    return np.unique(np.r_[tops, by_height[-some:], by_height[:: places.size // some // 2 + 1]])


def given_plot(ax, key, value, overall):
    """Draw the data against the covariate, with one level's curve and its overall figure."""
    known = ~np.isnan(source.covariate)
    w, y = source.covariate[known], x[known]
    marked = [
        (r["at"], f[0])
        for r, f in zip(local["conditional"], local_figures, strict=True)
        if r.get(key) == value
    ]
    asked_at, heights = map(np.array, zip(*marked, strict=True))
    if dated:
        unit = "M8[Y]" if method == "gev" else "M8[D]"
        asked_at = np.array([np.datetime64(label, "D") for label in asked_at])
        ends = np.sort(np.r_[w[[0, -1]], asked_at].astype(unit))[[0, -1]].astype(int)
        grid = np.unique(np.linspace(*ends, 12 if method == "gev" else 60).astype(int)).astype(unit)
        date_axis(ax)
    else:
        spread_out = min(w.min(), asked_at.min()) > 0 and w.max() > 10 * np.median(w)
        grid = np.quantile(w, np.linspace(0, 1, 12 if method == "gev" else 60))
        grid = np.unique(np.r_[grid, asked_at])
        ax.set(xlabel=quoted(source.given)[1:-1], xscale="log" if spread_out else "linear")
    curve, low, high = ask_given(grid.astype(str), **{f"{key}s": [value]})[1].T
    some, colour = thinned(w, y), line("auto")["color"]
    if dated and n > 3000:  # the body of a long series would squash the curve
        some = some[y[some] >= min(np.median(y), (sign * curve).min())]
    dots = line("sample", linestyle="", marker=".", markersize=3, alpha=0.5, label="data")
    ax.plot(w[some], sign * y[some], rasterized=True, **dots)
    ax.plot(grid, curve, **line("auto", label=measure_of({key: value})))
    ax.fill_between(grid, low, high, color=colour, alpha=0.2, linewidth=0)
    ax.plot(asked_at, heights, "o", color=colour)
    ax.axhline(overall, color="black", linestyle="--", linewidth=1, label="for the whole record")
    middle = np.median(sign * y)
    if (sign * y).min() >= 0 and min(middle, curve.min()) > 0 and (sign * y).max() > 30 * middle:
        ax.set_yscale("log")
        ax.set_ylim(bottom=max(ax.get_ylim()[0], min(middle, curve.min()) / 30))
    ax.set_ylabel("loss" if prices or (tail == "lower" and sign > 0) else quoted(source.name)[1:-1])


if given:
    fig, ax = plt.subplots(figsize=(7.5, 3.8))
    if far_first:
        i = int(np.argmax(return_periods))
        drawn = "period", return_periods[i], parts(far)[0, i]
    else:
        i = int(np.argmin(np.abs(np.subtract(levels, 0.99))))
        drawn = "level", levels[i], parts(var)[0, i]
    try:
        given_plot(ax, *drawn)
        fig.legend(loc="outside upper center", ncols=3)
    except ValueError:
        ax.text(0.5, 0.5, "not available", ha="center", transform=ax.transAxes)
    page.figure(
        fig,
        f"The data against {quoted(source.given)}. The band is the {coverage} interval at each point of the curve, and the large dots are the answers above."
        + (" The most extreme values are all drawn, but not all the rest." if n > 3000 else ""),
        alt="The data against the covariate, with the level that depends on it, and a flat line for the level that ignores it.",
    )

# %% tags=["hide-input"]
answers = {}
if far_first:
    for period, row in zip(return_periods, parts(far).T, strict=True):
        passed = "Level that it falls below" if sign < 0 else "Level passed"
        answers[f"{passed} once in {amount(period, 12)} years"] = row
for i, value in enumerate(values):
    side = f"{beyond_word} {amount(sign * value + 0, 12)}"
    answers[f"Chance that a value is {side}"] = parts(chance)[:, i]
    if periods:
        answers[f"Years between events {side}"] = parts(periods)[:, i]
        rate = "Share of years with an event" if method == "gev" else "Events a year"
        answers[f"{rate} {side}"] = 1 / parts(periods)[[0, 2, 1], i]
for i, (retention, width) in enumerate(pairs):
    layer = f"Layer of {amount(width, 12)}" if width < np.inf else "Unlimited layer"
    layer += f" {beyond_word} {amount(sign * retention + 0, 12)}"
    answers[f"{layer}: mean cost per value"] = parts(premium)[:, i]
    if years:
        answers[f"{layer}: mean cost per year"] = parts(premium)[:, i] * n / years
if levels_first:
    long_run = "Long-run " if prices else ""
    for i, level in enumerate(levels):
        odds = f"one value in {amount(1 / (1 - level))} is {beyond_word} it"
        answers[f"{long_run}VaR at {level:.12g}: {odds}"] = parts(var)[:, i]
        answers[f"{long_run}ES at {level:.12g}: the mean of those"] = parts(es)[:, i]
GEV_ONLY = " Figures about years are from a GEV, and any others from the default method, which may disagree."
days = ""
if when is not None:
    grain = "Y" if (when == when.astype("datetime64[Y]")).all() else "D"
    days = ", {} to {}".format(*when[[0, -1]].astype(f"datetime64[{grain}]"))
page.table(
    pd.DataFrame(
        as_words(answers.values()),
        index=pd.Index(answers, name="For the whole record" if given else "Question"),
        columns=["Estimate", f"{coverage} interval"],
    ),
    f"{whole}From {n:,} values{days}. Amounts are in {units}."
    + (" They are for the losses without their limits." if capped else "")
    + (GEV_ONLY if method == "gev" else ""),
    name="report-answer",
)

# %% tags=["hide-input"]
WINDOW, FEWEST_TESTED, MOST_TESTED, REFIT = 1000, 250, 2500, 25
forecast, tests, unforecast = None, [], []
if prices:
    high_levels = [level for level in levels if level > 0.9]
    window = min(WINDOW, n - FEWEST_TESTED)
    start = max(n - window - MOST_TESTED, 0) // REFIT * REFIT  # the refits stay on the same days
    try:
        page.need(
            window >= FEWEST_TESTED, f"it needs {2 * FEWEST_TESTED} losses, to fit and to test"
        )
        page.need(len(high_levels) > 0, "it needs a level above 0.9")
        with warnings.catch_warnings(record=True, action="always") as caught:
            forecast = ht.forecast_risk(x[start:], high_levels, window=window, refit_every=REFIT)
        unforecast = [f"in the forecasts, {each.message}" for each in caught]
    except ValueError as error:
        unforecast = [f"there is no forecast for tomorrow: {error}"]
if forecast:
    tests = [
        ht.backtest(forecast.losses, forecast.value_at_risk[:, i], level)
        for i, level in enumerate(high_levels)
    ]
    tomorrow = {
        ("Tomorrow", "VaR"): forecast.next_value_at_risk,
        ("Tomorrow", "ES"): forecast.next_expected_shortfall,
        ("Long run", "VaR"): var.estimate[-len(tests) :],
        ("Backtest", "passed"): [test.violations for test in tests],
        ("Backtest", "expected"): [amount(test.expected, 3) for test in tests],
        ("Backtest", "p-value"): [f"{test.joint_pvalue:.3f}" for test in tests],
    }
    page.table(
        pd.DataFrame(tomorrow, pd.Index([f"{level:.12g}" for level in high_levels], name="Level")),
        "Tomorrow's forecast is for the next loss, at today's volatility (GARCH with a GPD tail). It has no "
        f"interval. The backtest counts how often the last {forecast.losses.size:,} such forecasts were passed; "
        "a p-value below 0.05 says that this was too often, too seldom or in bunches.",
        spec=spec,
        name="report-tomorrow",
    )


# %% tags=["hide-input"]
def overall(texts):
    """Mark the warnings that ignore the covariate, and leave out any that it has answered."""
    figures = re.compile(r"[\d.,]+")  # warnings that differ only in these say the same
    told = {figures.sub("", text) for text in local["warnings"]}
    kept = [t for t in texts if figures.sub("", t) not in told and not (dated and "--given" in t)]
    return [f"for the whole record, {text}" for text in kept] if given else kept


doubts = describe_warnings(*asked, *([clusters] if tested else []), x=x)
cautions = [*source.warnings, *local["warnings"], *overall(doubts), *unforecast]
page.notes("Warnings", sentences(cautions), kind="warning")
page.notes("Intervals with no end", sentences(note for result in asked for note in result.notes))


def other_warnings(*results):
    """Show the warnings of a later table that the answer did not have."""
    later = describe_warnings(*asked, *results, x=x)
    told = {*doubts, *describe_warnings(*asked, x=x)}
    page.notes("Warnings", sentences(overall(t for t in later if t not in told)), kind="warning")


# %% [markdown]
# ## Advice

# %% tags=["hide-input"]
ENOUGH, WIDE = 30, 10  # events that fix a figure by themselves; an interval's ratio of ends
ROUGH = "The interval spans more than a factor of ten, so take the figure as an order of magnitude."
highest_seen = ordered[~flags][-1] if capped else ordered[-1]


def support(what, value, count, low, high):
    """Say what an answer rests on, given its interval and the events beyond it.

    These are counted if the count is a whole number, and otherwise they are to be expected.
    """
    seen = isinstance(count, int)
    has, unit = ("The file has", "value") if seen else ("A record this long should have", "event")
    if capped and value > highest_seen:
        words = f"No value seen in full reaches {what}, so the answer rests on the tail model."
    elif round(count, 1) >= ENOUGH:
        words = f"{has} many {unit}s beyond {what}. The data alone support it."
    elif round(count, 1) >= 1:
        words = (
            f"{has} only {count:.0f} {unit}(s) beyond {what}, so the answer leans on a tail model."
        )
    else:
        none = "no value" if seen else "under one event"
        words = f"{has} {none} beyond {what}, so the answer rests on the tail model. Plan with the worse end of its interval in mind."
    return f"{words} {ROUGH}" if low >= 0 and high > WIDE * low else words


bases = []  # for each answer: its name, its place among the data, the events beyond, its ends
for i, period in enumerate(return_periods if far_first else []):
    name = f"the {amount(period, 12)}-year level"
    bases.append((name, far.estimate[i], far.years / period, far.low[i], far.high[i]))
for i, value in enumerate(values):
    name = f"the value {amount(sign * value + 0, 12)}"
    bases.append((name, value, int((x > value).sum()), chance.low[i], chance.high[i]))
for i, (retention, _) in enumerate(pairs):
    count = int((x > retention).sum())
    name = f"the retention {amount(sign * retention + 0, 12)}"
    bases.append((name, retention, count, premium.low[i], premium.high[i]))
for i, level in enumerate(levels if levels_first else []):
    name = f"the VaR at {level:.12g}"
    bases.append((name, var.estimate[i], n * (1 - level), var.low[i], var.high[i]))
advice = [support(*base) for base in bases]
if given:  # the counts above are of the whole record, and say little of any one point
    advice = [words for words, base in zip(advice, bases, strict=True) if isinstance(base[2], int)]
    advice = [f"Over the whole record, {words[0].lower()}{words[1:]}" for words in advice]
    if local["given"]["effect"] is False:
        use = f"The data show no clear effect of {source.given!r}, so the figures for the whole record will serve, unless you have other reasons to expect one."
    elif dated:
        use = "For the present, use the figures for the end of the record. Those for the whole record mix earlier times with later ones. Do not carry the change far forward."
    else:
        use = f"For a case whose {source.given!r} is known, use the first table. The figures for the whole record are for a row picked at random, and hold only while the mix stays the same."
    advice[:0] = [
        use,
        "Few values lie near any one point, so the first table leans on a model, most of all at the ends of the range. Plan with the worse end of each interval in mind.",
        f"Only the first table and the first figure allow for {source.given!r}. All the rest is for the whole record.",
    ]

if forecast:
    i = int(np.argmin(np.abs(np.subtract(high_levels, 0.99))))
    now, usual = forecast.next_value_at_risk[i], var.estimate[i - len(tests)]
    advice.insert(
        0,
        f"At level {high_levels[i]:.12g}, use tomorrow's VaR of {shown(now)}, a fall of {-np.expm1(-now):.1%}, for "
        f"a position held overnight. The long-run VaR of {shown(usual)}, a fall of {-np.expm1(-usual):.1%}, is for "
        "a day picked at random, whether calm or wild.",
    )
    if failed := [f"{test.level:.12g}" for test in tests if test.joint_pvalue < 0.05]:
        advice.insert(
            1,
            f"At {' and '.join(failed)} the past forecasts fail their backtest, so treat tomorrow's with care.",
        )
means = [result for result in (premium, es if levels_first else None) if result]
if of_values["method"] == "auto" and any(result.notes for result in means):
    advice.append(
        "A mean whose interval has no end depends on losses far beyond the data. The estimate holds those down; if the tail goes on as heavy as it looks, the true mean is larger."
    )
if pairs:
    advice.append(
        "A layer's mean cost is its pure premium. It has no expenses, profit or limit on reinstatements in it."
    )
if min(round(base[2], 1) for base in bases) < 1:
    advice.append(
        "No interval can allow for a kind of event that the record has not met. Ask whether one is possible."
    )
if prices:
    unchanged = "the asset is the same kind of risk as it was"
elif pairs or capped or not file:
    unchanged = "the amounts are on one scale. Correct them for inflation and exposure first"
elif years:
    unchanged = "the values were measured in one way throughout"
else:
    unchanged = "the values are on one scale. If they are amounts of money, correct them for inflation first"
if dated:
    advice.append(
        "The data cannot say why a change happened. Inflation, or a new way of measuring, looks the same as a change in the risk."
    )
else:
    advice.append(f"All of this assumes that the future is like the past, and that {unchanged}.")
page.notes("In plain words", advice)

# %% [markdown]
# ## What was read

# %% tags=["hide-input"]
page.notes("The data", account)
quartiles = ht.sample_quantile(ordered, [0.25, 0.5, 0.75])
five = np.sort(sign * np.r_[ordered[0], quartiles, ordered[-1]] + 0)
facts = dict(
    zip(["least", "lower quartile", "median", "upper quartile", "largest"], five, strict=True)
)
facts |= {"mean": sign * x.mean(), "distinct": 1 + np.count_nonzero(np.diff(ordered))}
page.table(
    pd.DataFrame([facts]), "A summary. Check it against what you know of the data.", spec=spec
)

# %% [markdown]
# ## Value at risk and expected shortfall
#
# The value at risk (VaR) at level 0.99 is passed by one value in a hundred. The expected shortfall
# (ES) is the mean of the values that pass it.

# %% tags=["hide-input"]
ENDS = ("estimate", "low", "high")
columns = {
    (name, part): row
    for name, result in (("VaR", var), ("ES", es))
    for part, row in zip(ENDS, parts(result), strict=True)
}
columns["VaR by", ""] = [
    name + (f", k = {count}" if count else "")
    for name, count in zip(var.method, var.k, strict=True)
]
named_levels = pd.Index([f"{level:.12g}" for level in levels], name="Level")
page.table(
    pd.DataFrame(columns, index=named_levels),
    f"{whole}Estimates, with the ends of their {coverage} intervals.",
    spec=spec,
)
if not levels_first:
    other_warnings(var, es)
    page.notes("Intervals with no end", sentences([*var.notes, *es.notes]))

# %% [markdown]
# ## Clusters, trend and return levels
#
# Large values often come together, and a cluster of them is one event. The extremal index is one over the mean
# size of a cluster, so 1 means none. A return level is passed by one cluster in so many years, on average.

# %% tags=["hide-input"]
if clusters and not years:
    untimed.append(
        "For return levels, give the dates with --date, or the values in a year with --per-year."
    )
changed = ["These lines count the values with their sign changed."] if sign < 0 and clusters else []
page.notes("The series", (clusters.describe() if clusters else []) + changed + untimed)
if far:
    page.table(
        pd.DataFrame(
            dict(zip(["Return level", "low", "high"], parts(far), strict=True)),
            index=pd.Index([amount(period, 12) for period in return_periods], name="Years"),
        ),
        f"{whole}Return levels, with the ends of their {coverage} intervals."
        + (
            f" They are from a GEV fitted to {far.k[0]:,} yearly maxima, and each is passed in one year out of so many."
            if method == "gev"
            else ""
        ),
        spec=spec,
    )
    other_warnings(far, *([var, es] if levels_first else []))


def draw_curve(ax, at, result):
    curve, low, high = parts(result)
    ax.plot(at, curve, **line("auto", label="default estimate"))
    ax.fill_between(at, low, high, color=line("auto")["color"], alpha=0.15, linewidth=0)
    spread_out = low.min() > 0 and high.max() > 10 * low.min()
    ax.set(xscale="log", yscale="log" if spread_out else "linear")
    ax.legend()


def return_level_plot(ax):
    some = -np.unique(np.geomspace(1, clusters.peaks.size, 400).astype(int))
    ax.plot(
        clusters.periods[some],
        sign * clusters.peaks[some],
        **line("sample", linestyle="", marker=".", label="cluster peaks"),
    )
    at = np.geomspace(2 * years / clusters.count, max(2 * years, *return_periods), 30)
    draw_curve(ax, at, ht.return_level(x, at, confidence_level=confidence_level, **in_time))
    ax.set(xlabel="return period (years)", ylabel="return level")


def time_axis(ax):
    """Label the x axis, and return the place of each value on it."""
    if when is None:
        ax.set_xlabel("position, oldest first" if prices else "position in the file")
        return np.arange(1, n + 1)
    date_axis(ax)
    return mdates.date2num(when)


def trend_plot(ax):
    weights, places = clusters.trend_scores, time_axis(ax)
    edges = places[clusters.trend_edges]
    middles, steps = (edges[1:] + edges[:-1]) / 2, np.arange(weights.size)
    ax.bar(middles, weights, 0.9 * np.diff(edges), color=line("sample")["color"], alpha=0.6)
    ax.plot(middles, np.polyval(np.polyfit(steps, weights, 1), steps), color="black")
    ax.set_ylabel("score of the peaks")


wanted = {
    return_level_plot: far
    and "The default's return levels, with their interval: the peaks should stay near the band.",
    trend_plot: tested
    and "The bars add up the peaks in equal spans of the time observed, with more for larger ones: their line should be level, but for chance.",
}
if wanted := {draw: words for draw, words in wanted.items() if words}:
    fig, axes = plt.subplots(1, len(wanted), figsize=(7.5, 3.1), squeeze=False)
    for draw, ax in zip(wanted, axes.flat, strict=True):
        try:
            draw(ax)
        except ValueError:
            ax.text(0.5, 0.5, "not available", ha="center", transform=ax.transAxes)
    page.figure(
        fig,
        " ".join(wanted.values()),
        alt="Plots of the cluster peaks: " + " ".join(wanted.values()),
    )

# %% tags=["hide-input"]
if forecast:
    i = int(np.argmin(np.abs(np.subtract(high_levels, 0.99))))
    fig, ax = plt.subplots(figsize=(7.5, 3.1))
    places, at_risk = time_axis(ax)[-forecast.losses.size :], forecast.value_at_risk[:, i]
    passed = forecast.losses > at_risk
    ax.plot(places, forecast.losses, **line("sample", label="loss", linewidth=0.4))
    ax.plot(places, at_risk, **line("GARCH", label="forecast VaR", linewidth=1.1))
    ax.axhline(var.estimate[i - len(tests)], **line("auto", label="long-run VaR", linewidth=1.1))
    ax.plot(places[passed], forecast.losses[passed], "kx", label="forecast passed")
    ax.set_ylabel("loss")
    fig.legend(loc="outside upper center", ncols=4)
    page.figure(
        fig,
        f"The backtest at level {high_levels[i]:.12g}. Each forecast uses only the {window:,} losses before it.",
        alt="The losses against time, with the forecast and the long-run value at risk.",
    )

# %% [markdown]
# ## What other methods say
#
# Methods that rest on different assumptions should roughly agree. Where they do not, the data cannot
# tell the assumptions apart. Do not average them: in trials on real data the default was the most accurate
# overall, and Weissman's estimator the least.

# %% tags=["hide-input"]
LABELS = {
    "auto": "default",
    "sample": "sample",
    "harrell_davis": "Harrell-Davis",
    "gpd": "GPD",
    "gev": "GEV",
    "weissman": "Weissman",
    "corrected_weissman": "corrected Weissman",
}
TAIL_MODELS = ["auto", "gpd", "weissman"]
top_tenth = min(max(n // 10, 10), 2000)


def each_value(function, *question):
    return lambda name, **how: function(
        ordered,
        *question,
        method=name,
        k=top_tenth if name == "gpd" else None,
        censored=flags,
        **how,
    )


def in_years(name, **how):
    starts = year_starts if name == "gev" else 1
    how["k"] = max(clusters.count // 10, 10) if name == "weissman" else None
    return ht.return_level(x, return_periods, method=name, year_starts=starts, **in_time, **how)


contests = []  # for each kind of question: its rows' names, its methods, and how to ask one
if far_first:
    names = [f"{amount(period, 12)}-year level" for period in return_periods]
    contests.append((names, [*TAIL_MODELS, "gev"], in_years))
if values:
    names = [f"Chance {beyond_word} {amount(sign * value + 0, 12)}" for value in values]
    contests.append((names, TAIL_MODELS, each_value(ht.exceedance_probability, values)))
if pairs:
    names = [words.replace(": mean cost", ",") for words in answers if "cost per value" in words]
    contests.append((names, TAIL_MODELS, each_value(ht.layer_premium, *np.transpose(pairs))))
if levels_first:
    names = [f"VaR at {level}" for level in named_levels]
    contests.append(
        (names, [m for m in LABELS if m != "gev"], each_value(ht.value_at_risk, levels))
    )

rows, refusals, apart = {}, [], []
for names, entered, ask in contests:
    found = {}
    for name in entered:
        try:
            if sign < 0 and "weissman" in name:
                raise ValueError("a power law cannot describe a tail that stops at zero")
            if n > 200_000 and name not in ("auto", "sample"):
                raise ValueError("resampling over 200,000 values is slow; ask for it with --method")
            found[LABELS[name]] = ask(name, confidence_level=confidence_level, rng=seed)
        except ValueError as error:
            refusals.append(f"{LABELS[name]}: {cause(error)}.")
    for i, words in enumerate(names):
        rows |= {(words, m): (*parts(r)[:, i], r.k[i] or "") for m, r in found.items()}
        _, low, high = rows.get((words, "default"), [0, -np.inf, np.inf])[:3]
        outside = [m for m, r in found.items() if r.k[i] and not low <= rows[words, m][0] <= high]
        apart += [f"{words}: {', '.join(outside)}."] if outside else []
frame = pd.DataFrame(rows, index=[*ENDS, "k"], dtype=object).T.rename_axis(["Question", "Method"])
page.table(
    frame,
    "The intervals of the named tail models leave out the error of the model."
    + (" The sample's are exact, and have no end beyond the data." if levels_first else ""),
    spec=spec,
)
if any("Weissman" in words for words in apart):
    apart.append(
        "Weissman's estimators assume an exact power law, which few real tails follow. Alone, they are no reason to doubt the default's interval."
    )
page.notes("Tail models whose estimate is outside the default's interval", apart)
page.notes("Methods that were not run", list(dict.fromkeys(refusals)))

# %% [markdown]
# ## The shape of the tail

# %% tags=["hide-input"]
# The plots below reach as far as the rarest thing that was asked.
name, focus, *_ = max(bases, key=lambda base: base[1])
top = levels[-1]
if not name.startswith("the VaR"):
    top = 1 - np.clip(ht.exceedance_probability(ordered, focus, censored=flags).estimate, 1e-9, 0.5)
fig, axes = plt.subplots(2, 2, figsize=(7.5, 5.6))
ranks = np.unique(np.geomspace(1, n // 2, 400).astype(int))


def fitted_curve(ax):
    period = np.geomspace(2, max(2 * n, 1 / (1 - top)), 12 if n > 200_000 else 40)
    seen = ranks[~flags[-ranks]] if capped else ranks
    counts = seen
    if capped:  # Kaplan and Meier's count in place of the rank
        counts = n * np.where(flags, 1, 1 - 1 / np.arange(n, 0, -1)).cumprod()[-seen] + 1
    dots = line("sample", linestyle="", marker=".", label="data")
    ax.plot((n + 1) / counts, sign * ordered[-seen], **dots)
    curve = ht.value_at_risk(ordered, 1 - 1 / period, "auto", confidence_level, censored=flags)
    draw_curve(ax, period, curve)
    ax.set(xlabel="passed by one value in so many", ylabel="value")


def in_order(ax):
    # The highest and lowest value of each stretch stand for a long series.
    starts = np.unique(np.linspace(0, n, 1500, endpoint=False).astype(int))
    ax.vlines(
        time_axis(ax)[starts],
        sign * np.minimum(np.minimum.reduceat(x, starts), quartiles[1]),
        sign * np.maximum(np.maximum.reduceat(x, starts), quartiles[1]),
        color=line("sample")["color"],
        linewidth=0.6,
    )
    ax.set_ylabel("value")


def pareto_plot(ax):
    page.need(sign > 0, "it looks for a power law, and this tail stops at zero")
    diagnostics.pareto_quantile_plot(ax, np.where(ordered >= quartiles[1], ordered, 0))


panels = {
    "The data, in order": in_order,
    "Data and default estimate": fitted_curve,
    "Pareto quantile plot": pareto_plot,
    "Mean excess plot": lambda ax: diagnostics.mean_excess_plot(ax, ordered[n // 2 :]),
}
undrawn = []
for ax, (title, draw) in zip(axes.flat, panels.items(), strict=True):
    try:
        draw(ax)
    except ValueError as error:
        undrawn.append(f"{title}: {cause(error)}.")
        ax.text(0.5, 0.5, "not available", ha="center", transform=ax.transAxes)
    ax.set_title(title)
page.figure(
    fig,
    "Top left: large values should be scattered, with no trend or clusters. Top right: the points should stay near the band. Bottom: a straight right-hand end in the Pareto plot, and a rising mean excess, are the marks of a power law."
    + (
        " The bottom plots take capped values as they stand, and so look too light."
        if capped
        else ""
    )
    + (" The bottom plots are of the values with their sign changed." if sign < 0 else ""),
    alt="Four diagnostic plots: the series, the fitted quantile curve, a Pareto quantile plot and a mean excess plot.",
)
page.notes("Plots that could not be drawn", undrawn)

# %% tags=["hide-input"]
try:
    page.need(not capped, "a GPD fit cannot use censored values")
    fit = ht.fit_gpd(ordered, k=top_tenth)
    low, high = fit.shape_interval(confidence_level)
    kind = (
        "heavy"
        if low > 0
        else "light, and may be bounded"
        if high < 0
        else "not clearly heavy or light"
    )
    shape = [
        f"The tail is {kind}: a GPD on the top {fit.k:,} values has index {fit.shape:.2f} ({low:.2f} to {high:.2f})."
    ]
    if high > 0.5:
        shape.append(
            "The variance may be infinite, so do not trust standard deviations or normal intervals for the mean."
        )
except ValueError as error:
    shape = [f"The tail index has no interval here: {cause(error)}."]
page.notes("The tail index", shape)

# %% [markdown]
# ## Sensitivity to k
#
# A tail model is fitted to the k largest values. A small k is noisy, and a large one lets the body of
# the data bias the tail. Look for a stretch where the curves are flat.

# %% tags=["hide-input"]
most = int(max(min(n // 2, np.clip(10 * n * (1 - top), 10_000, 100_000)), 10))
counts, tail_part = np.unique(np.geomspace(10, most, 30).astype(int)), ordered[-2 * most - 1 :]
share = tail_part.size / n


def path(estimate):
    """Return a function of k at each k, with a gap where the fit is refused."""
    values = np.full((len(counts), 2), np.nan)
    for i, count in enumerate(counts):
        try:
            values[i] = estimate(count)
        except ValueError:
            continue
    return values


def gpd_fit(count):
    page.need(not capped, "a GPD fit cannot use censored values")
    return ht.fit_gpd(tail_part, k=count)


def gpd_at(count):
    fit = gpd_fit(count)
    return fit.shape, fit.quantile(1 - (1 - top) / share) if n * (1 - top) < fit.k else np.nan


def hill_at(count):
    # Censoring lower down changes the share above the anchor, so it needs the whole sample.
    part, level = (ordered, top) if capped else (tail_part, 1 - (1 - top) / share)
    beyond = n * (1 - top) < count
    quantile = ht.weissman(part, level, k=count, censored=flags) if beyond else np.nan
    return ht.hill(part, count, censored=flags), quantile


paths = {"GPD": path(gpd_at), "Weissman": path(hill_at)}
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.1))
for name, found in paths.items():
    left.plot(
        counts, found[:, 0], marker=".", **line(name, label="Hill" if name == "Weissman" else name)
    )
    right.plot(counts, sign * found[:, 1], marker=".", **line(name))
main, *ends = parts(ht.value_at_risk(ordered, top, "auto", confidence_level, censored=flags))
right.axhline(main, **line("auto", label="default"))
ends = np.where(np.isinf(ends), right.get_ylim(), ends)
right.axhspan(*ends, color=line("auto")["color"], alpha=0.12, linewidth=0)
# Hill's estimate runs away as the anchor nears zero, and must not flatten the other curves.
steady = paths["Weissman" if capped else "GPD"].T
for ax, found, centre in zip((left, right), steady, (0.5, main), strict=True):
    seen = np.r_[found[np.isfinite(found)], centre]
    highest = seen.max() + max(2 * np.ptp(seen), 0.5 * abs(centre))
    if highest < ax.get_ylim()[1] and sign > 0:
        ax.set_ylim(seen.min() - (highest - seen.min()) / 5, highest)
axis = {"xlim": (9, 1.1 * most), "xscale": "log", "xlabel": "k"}  # it may have no point to show
left.set(**axis, ylabel="tail index")
right.set(**axis, ylabel=f"passed by one value in {amount(1 / (1 - top), 3)}")
left.legend()
right.legend()
page.figure(
    fig,
    "The tail index against k, and the quantile that is as rare as the rarest thing asked. The band is the default's interval, and may run off the picture. A gap marks a k at which the method does not apply, through ties, censoring, values that are not positive, or a level below the threshold.",
    alt="Two panels: estimates of the tail index and of the value at risk as the number of order statistics varies.",
)

# %% tags=["remove-input", "book-only"]
page.finish()
