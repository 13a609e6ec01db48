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
# `heavytail estimate` takes the same options and prints just the table. For the lower tail of returns,
# add `--tail lower`, and for prices `--prices`. A dated series takes `--date` and `--return-period`, and capped
# claims take `--limit`. `--by` compares the groups of a file, such as stations. The [manual](../../book/manual) lists the file formats.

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

# %% tags=["hide-input"]
import shlex
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.app import Sample, describe_warnings, read_sample
from heavytail_lib.study import Page, datasets, diagnostics, line

page = Page("practice/report", globals())
warnings.simplefilter("ignore", ht.HeavyTailWarning)  # the page shows each result's own

# %% [markdown]
# ## What was read

# %% tags=["hide-input"]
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
    )
    x, account, per_year = source.values, source.describe(), per_year or source.per_year
else:
    x = datasets.danish_losses()
    source, per_year = Sample(x, "loss", "", {}, ()), per_year or x.size / 11  # from 1980 to 1990
    account = [
        f"Read {x.size:,} Danish fire losses, in millions of kroner, collected by Mette Rytgaard of Copenhagen Re."
    ]
if tail == "lower":
    x = -x
    account.append(
        "The risk is the lower tail. Signs are changed throughout, so a positive figure is a loss."
    )
page.notes("The data", account)

n, levels = x.size, sorted(levels)
capped = source.censored is not None and source.censored.any()
if capped:
    order = np.lexsort((source.censored, x))  # of equal values, the censored ones are the larger
    ordered, flags = x[order], source.censored[order]
else:
    ordered, flags = np.sort(x), None
quartiles = ht.sample_quantile(ordered, [0.25, 0.5, 0.75])
# Data far from zero need more digits before their differences show.
spec = (
    f",.{int(np.clip(3 + np.log10(np.abs(ordered[[0, -1]]).max() / np.ptp(ordered)) + 1, 4, 12))}g"
)
facts = {
    "least": ordered[0],
    "lower quartile": quartiles[0],
    "median": quartiles[1],
    "upper quartile": quartiles[2],
    "largest": ordered[-1],
    "mean": x.mean(),
    "distinct": 1 + np.count_nonzero(np.diff(ordered)),
}
page.table(
    pd.DataFrame([facts]), "A summary. Check it against what you know of the data.", spec=spec
)

# %% [markdown]
# ## The estimates
#
# The value at risk (VaR) at level 0.99 is exceeded by one value in a hundred. The expected shortfall
# (ES) is the mean of the values that exceed it.

# %% tags=["hide-input"]
options = {"method": method, "confidence_level": confidence_level, "k": k or None, "rng": seed}
of_table = options | {"censored": source.censored, "method": "auto" if method == "gev" else method}
var = ht.value_at_risk(x, levels, **of_table)
es = ht.expected_shortfall(x, levels, **of_table)
columns = {
    (name, part): getattr(result, part)
    for name, result in (("VaR", var), ("ES", es))
    for part in ("estimate", "low", "high")
}
columns["VaR by", ""] = [
    name + (f", k = {count}" if count else "")
    for name, count in zip(var.method, var.k, strict=True)
]
named_levels = pd.Index([f"{level:.12g}" for level in levels], name="Level")
page.table(
    pd.DataFrame(columns, index=named_levels),
    f"Estimates, with the ends of their {100 * confidence_level:g}% intervals.",
    spec=spec,
)

in_time = {"dates": source.dates, "per_year": per_year, "censored": source.censored}
clusters = far = None
untimed = []
try:
    page.need(per_year is not None or not source.stacked, source.stacked)
    clusters = ht.find_clusters(x, **in_time)
    if clusters.years:
        far = ht.return_level(x, return_periods, **in_time, **options, year_starts=year_starts)
except ValueError as error:
    untimed.append(f"Not estimated: {error}.")
tested = clusters is not None and clusters.trend_pvalue is not None
doubts = describe_warnings(es, far or clusters) if far or tested else describe_warnings(es)
doubts = [*source.warnings, *doubts]
page.notes("Warnings", [f"{text[0].upper()}{text[1:]}." for text in doubts], kind="warning")

# %% [markdown]
# ## Clusters, trend and return levels
#
# Large values often come together, and a cluster of them is one event. The extremal index is one over the mean
# size of a cluster, so 1 means none. A return level is passed by one cluster in so many years, on average.

# %% tags=["hide-input"]
if clusters and not clusters.years:
    untimed.append(
        "For return levels, give the dates with --date, or the values in a year with --per-year."
    )
page.notes("The series", (clusters.describe() if clusters else []) + untimed)
if far:
    page.table(
        pd.DataFrame(
            {"Return level": far.estimate, "low": far.low, "high": far.high},
            index=pd.Index([f"{period:,.12g}" for period in return_periods], name="Years"),
        ),
        f"Return levels, with the ends of their {100 * confidence_level:g}% intervals."
        + (
            f" They are from a GEV fitted to {far.k[0]:,} yearly maxima, and each is passed in one year out of so many."
            if method == "gev"
            else ""
        ),
        spec=spec,
    )


def return_level_plot(ax):
    years, count = clusters.years, clusters.count
    shown = -np.unique(np.geomspace(1, clusters.peaks.size, 400).astype(int))
    ax.plot(
        clusters.periods[shown],
        clusters.peaks[shown],
        **line("sample", linestyle="", marker=".", label="cluster peaks"),
    )
    periods = np.geomspace(2 * years / count, max(2 * years, *return_periods), 30)
    curve = ht.return_level(x, periods, confidence_level=confidence_level, **in_time)
    ax.plot(periods, curve.estimate, **line("auto"))
    ax.fill_between(
        periods, curve.low, curve.high, color=line("auto")["color"], alpha=0.15, linewidth=0
    )
    spread_out = curve.low[0] > 0 and curve.high[-1] > 10 * curve.low[0]
    ax.set(
        xscale="log",
        yscale="log" if spread_out else "linear",
        xlabel="return period (years)",
        ylabel="return level",
    )
    ax.legend()


def trend_plot(ax):
    weights = clusters.trend_scores
    middles = (np.arange(weights.size) + 0.5) * 100 / weights.size
    ax.bar(middles, weights, 90 / weights.size, color=line("sample")["color"], alpha=0.6)
    ax.plot(middles, np.polyval(np.polyfit(middles, weights, 1), middles), color="black")
    ax.set(xlabel="share of the record (%)", ylabel="score of the peaks")


wanted = {
    return_level_plot: far
    and "The default's return levels, with their interval: the peaks should stay near the band.",
    trend_plot: tested
    and "The bars add up the peaks in equal spans of time, with more for larger ones: their line should be level.",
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

# %% [markdown]
# ## What other methods say
#
# Methods that rest on different assumptions should roughly agree. Where they do not, the data cannot
# tell the assumptions apart. Do not average them: in trials on real data the default was the most accurate
# overall, and Weissman's estimator the least.

# %% tags=["hide-input"]
OTHERS = {
    "auto": "auto",
    "sample": "sample",
    "harrell_davis": "Harrell-Davis",
    "gpd": "GPD",
    "weissman": "Weissman",
    "corrected_weissman": "corrected Weissman",
}
others, refusals = {}, []
for name, label in OTHERS.items():
    try:
        if n > 200_000 and name not in ("auto", "sample"):
            raise ValueError("resampling over 200,000 values is slow; ask for it with --method")
        count = min(max(n // 10, 10), 2000) if name == "gpd" else None
        others[label] = ht.value_at_risk(
            ordered, levels, name, confidence_level, k=count, rng=seed, censored=flags
        )
    except ValueError as error:
        refusals.append(f"{label}: {error}.")
rows = {
    (level, label): (result.estimate[i], result.low[i], result.high[i], result.k[i] or "")
    for i, level in enumerate(named_levels)
    for label, result in others.items()
}
frame = pd.DataFrame(rows, index=["VaR", "low", "high", "k"], dtype=object).T.rename_axis(
    ["Level", "Method"]
)
page.table(
    frame,
    "The sample's intervals are exact, and have no upper end beyond the data. Those of the GPD and Weissman's estimators leave out the error of the model.",
    spec=spec,
)
page.notes("Methods that were not run", refusals)

# %% [markdown]
# ## The shape of the tail

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 2, figsize=(7.5, 5.6))
ranks = np.unique(np.geomspace(1, n // 2, 400).astype(int))


def fitted_curve(ax):
    period = np.geomspace(2, max(2 * n, 1 / (1 - levels[-1])), 12 if n > 200_000 else 40)
    seen = ranks[~flags[-ranks]] if capped else ranks
    above = seen
    if capped:  # Kaplan and Meier's count in place of the rank
        above = n * np.where(flags, 1, 1 - 1 / np.arange(n, 0, -1)).cumprod()[-seen] + 1
    ax.plot(
        (n + 1) / above, ordered[-seen], **line("sample", linestyle="", marker=".", label="data")
    )
    curve = ht.value_at_risk(ordered, 1 - 1 / period, "auto", confidence_level, censored=flags)
    ax.plot(period, curve.estimate, **line("auto"))
    ax.fill_between(
        period, curve.low, curve.high, color=line("auto")["color"], alpha=0.15, linewidth=0
    )
    spread_out = curve.low[0] > 0 and curve.high[-1] > 10 * curve.low[0]
    ax.set(
        xscale="log",
        yscale="log" if spread_out else "linear",
        xlabel="1 / (1 − level)",
        ylabel="value",
    )
    ax.legend()


def in_order(ax):
    # The highest and lowest value of each stretch stand for a long series.
    starts = np.unique(np.linspace(0, n, 1500, endpoint=False).astype(int))
    ax.vlines(
        starts + 1,
        np.minimum(np.minimum.reduceat(x, starts), quartiles[1]),
        np.maximum(np.maximum.reduceat(x, starts), quartiles[1]),
        color=line("sample")["color"],
        linewidth=0.6,
    )
    ax.set(xlabel="position in the file", ylabel="value")


panels = {
    "The data, in order": in_order,
    "Data and default estimate": fitted_curve,
    "Pareto quantile plot": lambda ax: diagnostics.pareto_quantile_plot(ax, ordered),
    "Mean excess plot": lambda ax: diagnostics.mean_excess_plot(ax, ordered[n // 2 :]),
}
undrawn = []
for ax, (title, draw) in zip(axes.flat, panels.items(), strict=True):
    try:
        draw(ax)
    except ValueError as error:
        undrawn.append(f"{title}: {error}.")
        ax.text(0.5, 0.5, "not available", ha="center", transform=ax.transAxes)
    ax.set_title(title)
page.figure(
    fig,
    "Top left: large values should be scattered, with no trend or clusters. Top right: the points should stay near the band. Bottom: a straight right-hand end in the Pareto plot, and a rising mean excess, are the marks of a power law."
    + (
        " The bottom plots take capped values as they stand, and so look too light."
        if capped
        else ""
    ),
    alt="Four diagnostic plots: the series, the fitted quantile curve, a Pareto quantile plot and a mean excess plot.",
)
page.notes("Plots that could not be drawn", undrawn)

# %% [markdown]
# ## Sensitivity to k
#
# A tail model is fitted to the k largest values. A small k is noisy, and a large one lets the body of
# the data bias the tail. Look for a stretch where the curves are flat.

# %% tags=["hide-input"]
top = levels[-1]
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
for name, values in paths.items():
    left.plot(
        counts, values[:, 0], marker=".", **line(name, label="Hill" if name == "Weissman" else name)
    )
    right.plot(counts, values[:, 1], marker=".", **line(name))
right.axhline(var.estimate[-1], **line("auto", label="main estimate"))
right.axhspan(
    *np.clip([var.low[-1], var.high[-1]], -1e300, 1e300)
    if np.isfinite([var.low[-1], var.high[-1]]).all()
    else [var.estimate[-1]] * 2,
    color=line("auto")["color"],
    alpha=0.12,
    linewidth=0,
)
# Hill's estimate runs away as the anchor nears zero, and must not flatten the other curves.
for ax, values, main in zip(
    (left, right), paths["Weissman" if capped else "GPD"].T, (0.5, var.estimate[-1]), strict=True
):
    seen = np.r_[values[np.isfinite(values)], main]
    highest = seen.max() + max(2 * np.ptp(seen), 0.5 * abs(main))
    if highest < ax.get_ylim()[1]:
        ax.set_ylim(seen.min() - (highest - seen.min()) / 5, highest)
axis = {"xlim": (9, 1.1 * most), "xscale": "log", "xlabel": "k"}  # it may have no point to show
left.set(**axis, ylabel="tail index")
right.set(**axis, ylabel=f"VaR at {top:.12g}")
left.legend()
right.legend()
page.figure(
    fig,
    "The tail index and the highest VaR against k. A gap marks a k at which the method does not apply, through ties, censoring, values that are not positive, or a level below the threshold.",
    alt="Two panels: estimates of the tail index and of the value at risk as the number of order statistics varies.",
)

# %% [markdown]
# ## Advice

# %% tags=["hide-input"]
advice = []
for i, level in enumerate(levels):
    above = n * (1 - level)
    support = (
        "It lies beyond every value that was seen in full, and rests on the tail model."
        if capped and var.estimate[i] > ordered[~flags][-1]
        else "The data alone support it."
        if above >= 30
        else "It leans on a tail model, which a few values can check. On real data that is only a little more accurate than the sample quantile."
        if above >= 1
        else "It lies beyond the data and rests on the tail model, so plan with the upper end in mind."
    )
    ends = (
        f"{var.low[i]:{spec}} to {var.high[i]:{spec}}"
        if np.isfinite(var.high[i])
        else f"at least {var.low[i]:{spec}}"
    )
    advice.append(
        f"At level {level:.12g}, quote a VaR of {var.estimate[i]:{spec}} ({ends}). About {above:,.{1 if above >= 1 else 3}f} of your values should lie above it. {support}"
    )
try:
    fit = gpd_fit(min(max(n // 10, 10), 2000))
    low, high = fit.shape_interval(confidence_level)
    kind = (
        "heavy"
        if low > 0
        else "light, and may be bounded"
        if high < 0
        else "not clearly heavy or light"
    )
    advice.append(
        f"The tail is {kind}: a GPD on the top {fit.k:,} values has index {fit.shape:.2f} ({low:.2f} to {high:.2f})."
    )
    if high > 0.5:
        advice.append(
            "The variance may be infinite, so do not trust standard deviations or normal intervals for the mean."
        )
except ValueError as error:
    advice.append(f"The tail index has no interval here: {error}.")
if np.isinf(es.high).any():
    advice.append(
        "The expected shortfall has no upper bound here. Prefer the VaR, or limit the exposure."
    )
models = [result.estimate[-1] for label, result in others.items() if result.k[-1]]
if len(models) > 1 and min(models) > 0:
    gap = max(models) / min(models)
    advice.append(
        f"At the highest level the tail models differ by a factor of {gap:.2f}."
        + (" Treat the figure as an order of magnitude." if gap > 2 else "")
    )
if {"auto", "Weissman"} <= set(others) and others["Weissman"].estimate[-1] > others["auto"].high[
    -1
]:
    advice.append(
        "Weissman's estimate is above the default's whole interval. It assumes an exact power law, and on most real data it is too high."
    )
if n * (1 - top) < 1:
    advice.append(
        "No interval can allow for a jump that the sample has not reached, such as a rare kind of loss. Ask whether one is possible."
    )
if capped:
    advice.append(
        "The figures are for the losses without their limits. Beyond the highest limit they rest on the tail model alone."
    )
if doubts:
    advice.append("Read the warnings under the estimates before you use any of these figures.")
advice.append(
    "All of this assumes that the future is like the past, and that the values are on one scale. Correct for inflation and exposure first."
)
page.notes("In plain words", advice)

# %% tags=["remove-input", "book-only"]
page.finish()
