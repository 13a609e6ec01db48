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

# %% [markdown]
# # Clusters and return periods
#
# A town asks for the 100-year rainfall, and a harbour for the 100-year surge. They have daily records,
# in which bad days come in runs. When the sea tops the wall on three days running, is that one flood or
# three? And do three such days teach us as much as three separate storms?
#
# **You need** the GEV law from [block maxima](../survey/maxima), and the GPD from
# [thresholds](../survey/thresholds). **You will learn** how to measure clustering with one number, how to
# reduce a series to independent peaks, how to turn those into a level for a period in years, and how to count
# the years of a record that has gaps.

# %% tags=["parameters", "hide-input"]
replications = 120  # Simulated series for each extremal index {min: 8, quick: 24}
seed = 18  # Root of the random streams
file = ""  # Your own series, dated or in order of time; empty for the daily rainfall
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # Options for an ambiguous file, such as "sheet 2024"
date = ""  # Its column of dates, or several, as in Year,Month,Day
per_year = 365.0  # Values in a year, for a series without dates {above: 0, max: 1000000}
threshold = None  # The threshold; by default 30, or as far into your data
run = 1  # Quiet values that end a cluster {min: 1, max: 1000}
period = 100.0  # The return period, in years {min: 2, max: 100000}

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import (
    Page,
    amount,
    datasets,
    grid,
    line,
    mean_with_error,
    quantile_with_error,
    simulate,
)

page = Page("practice/clusters", globals())
rain = datasets.load("texmex", "rain").iloc[:, -1].to_numpy(float)
data = page_data(page, rain, name="the daily rainfall", quantity="rainfall", unit="mm")
series, u = data.values, data.threshold(30, threshold)
dated_rain = pd.Series(rain, pd.date_range("1914", periods=rain.size))
dates = data.dates if file else dated_rain.index
dated = None if dates is None else pd.Series(series, dates)

# %% tags=["remove-input"]
if date:
    with warnings.catch_warnings(action="ignore"):
        record = ht.find_clusters(dated)
    per_year = series.size / record.years
    page.notes("Your dates", record.describe()[:1])

# %% [markdown]
# ## Counting days gives the wrong answer
#
# We start with a made-up series, so that we know the truth. Each day brings a fresh shock $Z_t$, and
# yesterday's value fades by a fixed factor. Today's value is the larger of the two:
#
# $$X_t = \max\{(1 - \theta)\,X_{t-1},\ \theta\,Z_t\}, \qquad 0 < \theta \le 1.$$ (clusters-process)
#
# This is the *max-autoregressive* process. The shocks are independent, with $P(Z \le x) = e^{-1/x}$. At
# $\theta = 1$ nothing is remembered. At $\theta = 1/4$ a large shock takes days to fade.
#
# Far out $P(Z > x) \approx 1/x$, a tail of index 1, and we will see that $X_t$ has the same law. That is heavier than
# most real data. So the simulations show $\sqrt{X_t}$, which passes $x$ with a chance of about $1/x^2$, and has the
# index 1/2. One over a standard exponential variable has the law of $Z$. We simulate 4,000 separate years
# at $\theta = 1/4$.


# %%
def max_autoregressive(rng, theta, count, n):
    x = 1 / rng.exponential(size=(n, count))  # the shocks, a row for each day
    for t in range(1, n):
        x[t] = np.maximum((1 - theta) * x[t - 1], theta * x[t])
    return np.sqrt(x.T)


years = max_autoregressive(np.random.default_rng(seed), 0.25, 4000, 365)
print(f"Days above 60, in 100 years:       {100 * (years > 60).sum(axis=1).mean():.1f}")
print(f"Years with such a day, out of 100: {100 * (years > 60).any(axis=1).mean():.1f}")

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
left.vlines(np.arange(150), 0, years[0, :150], color=line("sample")["color"], linewidth=1.2)
left.set(xlabel="day", ylabel="value")
waits = np.geomspace(2, 100, 30)
observed = np.quantile(years.max(axis=1), np.exp(-1 / waits))
by_days = np.sqrt(-1 / np.log1p(-1 / (365 * waits)))  # the exact quantile of one day
right.semilogx(waits, by_days, **line("GPD", label="counting days"))
right.semilogx(waits, observed, **line("truth", label="what the years bring"))
right.set(xlabel="return period (years)", ylabel="level")
right.legend()
page.figure(
    fig,
    r"A max-autoregressive series with $\theta = 1/4$. Left: each shock leaves a trail of large values. Right: the level passed on one day in so many years is about twice the level that one year in so many reaches.",
    alt="Left, spikes that each decay over several days. Right, two rising curves, one twice as high as the other.",
    name="clusters-naive",
)
page.claim(
    np.abs(by_days / observed - 2) < 0.4,
    "Counting days about doubles the level, at every period",
    says=["is about twice the level", "twice as high as was asked"],
)
page.claim(
    np.all(years[:, 1:] >= 0.866 * years[:, :-1]),
    "No value falls by more than 14% in a day",
    says="each shock leaves a trail",
)
page.claim(
    3 < (years > 60).sum() / (years > 60).any(axis=1).sum() < 5.5,
    "There are about four bad days for each bad year",
    says="several bad days for each bad year",
)

# %% [markdown]
# There are several bad days for each bad year, because they come together. Our count is noisy; the next section
# shows that the long-run ratio is about four. An engineer who takes "once
# in 100 years" to mean "one day in 36,500" builds her wall to the upper curve of {numref}`clusters-naive`,
# twice as high as was asked. She is also too sure of it, since she has counted each storm four times as evidence.
#
# ## The extremal index
#
# Our aim is the law of a year's maximum, $M_m = \max(X_1, \dots, X_m)$. For independent values it would be
# $F(x)^m$. Let us see what clustering does to that, in the process {eq}`clusters-process`.
#
# First, the law of one value. Suppose that yesterday's cdf is $F(x) = e^{-1/x}$. Today's value is at most
# $x$ when both terms of the maximum are, and they are independent:
#
# $$P(X_t \le x) = P\left(X_{t-1} \le \frac{x}{1-\theta}\right) P\left(Z_t \le \frac x\theta\right)
# = e^{-(1-\theta)/x}\,e^{-\theta/x} = e^{-1/x}.$$
#
# So every day has the same law, whatever $\theta$ is. A histogram cannot see the clustering.
#
# Now the maximum. A fading value never passes the one that it came from. So the series stays at or below
# $x$ exactly when its first value does, and each of the $m - 1$ later shocks $\theta Z_t$ does too:
#
# $$P(M_m \le x) = e^{-1/x}\left(e^{-\theta/x}\right)^{m-1} = F(x)^{1 + (m-1)\theta} \approx F(x)^{m\theta}.$$ (clusters-maximum)
#
# The $m$ dependent days act like $m\theta$ independent ones. When $\bar F(x)$ is small, $F(x)^m \approx e^{-m\bar F(x)}$. So clustering
# turns that into $e^{-\theta m\bar F(x)}$. This is no accident of the example.
#
# ```{prf:theorem} The extremal index
# :label: clusters-index
#
# Let a series be *stationary*, which means that its law does not change with time, and let its extremes be
# nearly independent when they are far apart. Take levels $u_m$ so high that $m\bar F(u_m)$, the expected
# number of exceedances in $m$ steps, tends to a constant $\tau$. If $P(M_m \le u_m)$ has a limit, that limit
# is $e^{-\theta\tau}$, for a number $\theta$ between 0 and 1 that does not depend on $\tau$
# {cite:p}`leadbetter1983`. It is called the *extremal index*.
# ```
#
# *Sketch of the proof.* Cut the series into blocks that are longer than a storm, but far shorter than $m$.
# Blocks are nearly independent, and few hold an exceedance, so the number that do is nearly Poisson. If such
# a block holds $1/\theta$ exceedances on average, then the $\tau$ exceedances fill $\theta\tau$ blocks. The
# maximum is at most $u_m$ when the Poisson count is zero, which has probability $e^{-\theta\tau}$.
#
# So $\theta$ has a plain meaning: **$1/\theta$ is the mean number of exceedances in a cluster.** At
# $\theta = 1/4$, those are our four bad days to each bad year.
#
# ## Estimating it
#
# ### By runs
#
# Choose a threshold, and say that a cluster ends when the series has stayed at or below it for $r$ steps in
# a row. Take the series 0, **5**, **7**, 0, 0, **6**, 0, **9**, with threshold 1 and $r = 2$. The two zeros
# after the 7 end a cluster, and the single zero after the 6 does not. Four exceedances make two clusters, so
# the *runs estimate* is $\hat\theta = 2/4$.
#
# In code, a new cluster opens at each gap of more than $r$ steps between exceedances. Here it is on
# {glue:text}`data`, with the threshold {glue:text}`u` {glue:text}`unit` and $r$ = {glue:text}`run`. The code calls these
# `series`, `u` and `run`.

# %% [markdown] tags=["book-data"]
# The rainfall is from a gauge in south-west England, from 1914 to 1961. It appears in Stuart Coles's
# textbook, and the R package `texmex` publishes it.

# %% tags=["remove-cell"]
page.glue("u", u, ".4g")
page.glue("run", run)
page.glue("period", period, ",.6g")

# %%
library = ht.extremal_index(series, threshold=u, method="runs", run=run)
times = np.flatnonzero(series > u)
gaps = np.diff(times)
clusters = 1 + (gaps > run).sum()
print(f"{times.size} exceedances in {clusters} clusters")
print(f"by hand {clusters / times.size:.4f}, library {library:.4f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(clusters / times.size, library),
    "The runs estimate is the library's",
    says="The two agree",
)

# %% [markdown]
# The two agree. The weakness of this estimate is that we had to choose $r$.
#
# ### By intervals
#
# {cite:t}`ferro2003` need no such choice. Let $W$ be the wait from one exceedance to the next, and
# let $q = \bar F(u)$ be the share of values above the threshold.
#
# A share $\theta$ of the exceedances are the last of their cluster. After one of those, we wait for
# the next cluster. Clusters come at random at the rate $\theta q$, so the wait is nearly
# exponential, with mean $1/(\theta q)$. After any other exceedance the wait is tiny by comparison,
# and we count it as 0. An exponential variable with mean $a$ has mean square $2a^2$. Therefore
#
# $$E[W] \approx \theta\cdot\frac{1}{\theta q} = \frac1q, \qquad
# E[W^2] \approx \theta\cdot\frac{2}{(\theta q)^2} = \frac{2}{\theta q^2}.$$
#
# Dividing the square of the first by the second removes $q$, and leaves
# $\theta \approx 2\,E[W]^2/E[W^2]$.
#
# Real waits are whole numbers, and the shortest is 1, not 0. So we use $W - 1$ for $W$, and $(W-1)(W-2)$ for $W^2$.
# Both are 0 at a wait of 1. And a wait for a cluster that comes with the chance $c$ at each step is geometric, with
# $E[W - 1] = (1-c)/c$ and $E[(W-1)(W-2)] = 2\,((1-c)/c)^2$. The second is twice the square of the first, just as for an
# exponential wait.
#
# With a bar for the mean over
# the observed waits, the *intervals estimate* is
#
# $$\hat\theta = \min\left\{1,\ \frac{2\,\big(\overline{W - 1}\big)^2}{\overline{(W-1)(W-2)}}\right\}.$$ (clusters-intervals)

# %%
page.need(gaps.max() > 2, "the exceedances form one unbroken spell")
by_hand = min(1, 2 * np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2)))
print(f"by hand {by_hand:.4f}, library {ht.extremal_index(series, threshold=u):.4f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(by_hand, ht.extremal_index(series, threshold=u)),
    "The intervals estimate is the library's",
    says="does just what the formula says",
)

# %% [markdown]
# Again the library does just what the formula says. To get a feel for the number, here it is over a range of
# thresholds, beside two other series: storm surges off south-west England (`texmex`), and the daily losses on
# BMW shares from 1973 to 1996 (`evir`).
# A fourth curve has those same losses shuffled into a random order, which makes them independent.

# %% tags=["hide-input"]
bmw = -100 * datasets.load("evir", "bmw").iloc[:, -1].to_numpy(float)
surge = datasets.load("texmex", "wavesurge")["surge"].to_numpy(float)
shuffled = np.random.default_rng(seed).permutation(bmw)
shares = np.geomspace(0.1, 0.01, 12)
real = {data.name: series, "surge": surge, "BMW losses": bmw, "BMW losses, shuffled": shuffled}


def index_path(x):
    cuts = np.quantile(x, 1 - shares)
    return [ht.extremal_index(x, threshold=c) if (x > c).sum() > 5 else np.nan for c in cuts]


paths = {name: np.array(index_path(x)) for name, x in real.items()}
fig, ax = plt.subplots(figsize=(7.5, 3.2))
for (name, path), dashes in zip(paths.items(), ["-", "--", "-.", ":"], strict=True):
    ax.plot(100 * shares, path, linestyle=dashes, label=name)
    page.record(f"index of {name}", path, ".2f")
ax.set(xlabel="values above the threshold (%)", ylabel="extremal index", ylim=(0, 1.05))
ax.invert_xaxis()
fig.legend(loc="outside lower center", ncols=4)
page.figure(
    fig,
    "The intervals estimate, as the threshold rises from left to right.",
    lesson="Very wet days come almost singly. Surges and market losses come in clusters, which shuffling destroys.",
    alt="Four curves. Those for rain and shuffled losses end near 1, and those for surge and losses stay far lower.",
    name="clusters-real",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    paths[data.name][-1] > 0.8,
    "Very wet days come almost singly",
    says="Very wet days come almost singly",
)
page.claim(
    max(np.mean(paths["surge"]), np.mean(paths["BMW losses"]))
    < 0.65
    < 0.85
    < np.mean(paths["BMW losses, shuffled"]),
    "Surges and losses cluster, and shuffled losses do not",
    says="Surges and market losses come in clusters",
)

# %% [markdown]
# As with a Hill plot, read {numref}`clusters-real` where a curve is level. The estimate often rises with the
# threshold, because the very largest values are more often alone. Then no one number serves at every threshold,
# and we should use the estimate at the threshold of our fit.

# %% tags=["remove-cell", "book-data"]
page.claim(
    (series > u).mean() < shares[-1]
    and by_hand > paths[data.name].max()
    and paths[data.name][-1] > paths[data.name][-2],
    "Our threshold lies beyond the picture, and has a higher index",
    says="lies just beyond the right edge",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The rain is such a case. Our threshold lies just beyond the right edge of the picture, where its curve is still rising.

# %% [markdown]
# ## From peaks to a return level
#
# We can now say what "once in $T$ years" should mean. As in [block maxima](../survey/maxima), a return *level*
# is an amount, such as a depth of rain, and not a probability.
#
# ```{prf:definition} Return period
# :label: clusters-period
#
# The return period of a level is the mean time between *clusters* that pass it. With $m$ values a year,
# $m\bar F(x)$ exceedances a year make $m\theta\bar F(x)$ clusters. So the $T$-year level $x_T$ solves
#
# $$m\,\theta\,\bar F(x_T) = 1/T.$$
# ```
#
# To estimate it, *decluster*: keep only the largest value of each cluster. These peaks are nearly
# independent, so we may fit a GPD, with scale $\sigma$ and shape $\gamma$, to their excesses over $u$. If
# there are $\lambda$ clusters a year, those that pass $x$ come at the yearly rate
#
# $$\lambda\left(1 + \gamma\,\frac{x - u}{\sigma}\right)^{-1/\gamma}.$$
#
# Set this to $1/T$. Then the bracket equals $(\lambda T)^\gamma$, and solving for $x$ gives
#
# $$x_T = u + \frac\sigma\gamma\left\{(\lambda T)^\gamma - 1\right\}.$$ (clusters-level)
#
# The extremal index has not vanished: it is inside $\lambda$. Here is the level for {glue:text}`period` years.
# In the code, `period` is $T$, `per_year` is $m$ and `rate` is $\lambda$. The last number printed is $x_T$.

# %%
peaks = series[ht.decluster(series, threshold=u, run=run)]
fit = ht.fit_gpd(peaks, threshold=u)
rate = peaks.size / (series.size / per_year)
level = u + fit.scale / fit.shape * ((rate * period) ** fit.shape - 1)
print(
    f"{rate:.2f} clusters a year, scale {amount(fit.scale)}, shape {fit.shape:.3f}: {amount(level)}"
)

# %% [markdown]
# `return_level` takes the same steps, and adds the profile-likelihood interval, with $\lambda$ held fixed.
# If it finds any reasons for doubt, we print them below the result.

# %%
with warnings.catch_warnings(action="ignore"):
    classical = ht.return_level(
        series, period, per_year=per_year, method="gpd", threshold=u, run=run
    )
print(classical, *classical.warnings, sep="\n")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(level, classical.estimate),
    "The level by hand is the library's",
    says="the one that we found by hand",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    classical.high - classical.estimate > 2 * (classical.estimate - classical.low),
    "The interval reaches over twice as far up as down",
    says="reaches much further up than down",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The estimate is the one that we found by hand. The interval reaches much further up than down, as intervals
# for far quantiles do.

# %% [markdown]
# R's packages `evd` and `extRemes` do the same calculation. {numref}`clusters-peers` sets our
# results beside theirs.

# %% tags=["hide-input"]
IN_R = {
    "rain": ((rain, 365, 30, 1), [0.94194, 0.953947, 105.48, 80.61, 183.90]),
    "BMW losses": ((bmw, 260, 2.5, 5), [0.522932, 0.646226, 16.502, 11.33, 34.64]),
}
rows = {}
for name, ((x, m, cut, quiet), theirs) in IN_R.items():
    with warnings.catch_warnings(action="ignore"):
        found = ht.return_level(x, 100, per_year=m, method="gpd", threshold=cut, run=quiet)
    indices = [
        ht.extremal_index(x, threshold=cut, method=way, run=quiet) for way in ("intervals", "runs")
    ]
    rows[name, "ours"], rows[name, "R"] = [*indices, found.estimate, found.low, found.high], theirs
    page.claim(
        np.allclose(rows[name, "ours"], theirs, atol=0.006),
        f"The results on {name} are R's",
        says="within a unit of the last digit",
    )
heads = ["Index, by intervals", "Index, by runs", "100-year level", "Low", "High"]
page.table(
    pd.DataFrame(rows, index=heads).T,
    "The classical analysis, with its 95% interval. For rain the threshold is 30 mm and the run 1; for BMW they are 2.5% and 5.",
    spec=dict.fromkeys(heads[:2], ".4f") | dict.fromkeys(heads[2:], ".2f"),
    name="clusters-peers",
)

# %% [markdown]
# They agree to within a unit of the last digit shown.
#
# ## How many years is the record?
#
# The rate $\lambda$ is the number of clusters divided by the number of years. So far we took the years to be the number of
# values divided by `per_year`. Real records have gaps, and then it is easy to get the years wrong.
#
# Suppose that the gauge was read only from June to August, for 48 summers. That is 4,416 days, and 4,416 / 365 is about 12.
# Is the record 12 years long? No: a summer comes once a year, so 48 summers show what 48 years bring *in summer*. Dividing the clusters by 12, and not by 48, makes
# $\lambda$ four times too large. In {eq}`clusters-level` only the product $\lambda T$ matters, so we would ask for the
# 100-year level and get the 400-year one.
#
# Now suppose instead that the gauge was read every day, but was broken all through the 1930s. Storms fell in those ten
# years, and nobody saw them. This time we must *not* count the gap, or the storms will seem rarer than they are.
#
# One rule covers both cases.
#
# ```{prf:definition} The years observed
# :label: clusters-years
#
# A gap that *recurs* on a schedule, such as every night, weekend or closed season, belongs to the record, and its time counts. Any
# other gap is missing data, and does not count.
# ```
#
# The price of the rule is that the level describes only the times that the record covers. From summers we get the 100-year
# *summer* rainfall, and from trading days the 100-year loss on a trading day.
#
# Given a pandas Series with dates as its index, the library applies the rule. `find_clusters` says what it found. Here it is on the
# book's rainfall, `dated_rain`, cut down in four ways.

# %%
days = dated_rain.index
summer = days.month.isin([6, 7, 8])
thirties = days.year.isin(range(1930, 1940))
records = {
    "Summers": dated_rain[summer],
    "Weekdays": dated_rain[days.day_of_week < 5],
    "No 1930s": dated_rain[~thirties],
    "Summers, no 1930s": dated_rain[summer & ~thirties],
}
with warnings.catch_warnings(action="ignore"):
    counted = {name: ht.find_clusters(x) for name, x in records.items()}
print(counted["Summers"].describe()[0])

# %% tags=["hide-input"]
page.table(
    pd.DataFrame(
        {
            name: [x.size, x.size / 365, counted[name].years, counted[name].record]
            for name, x in records.items()
        },
        index=["Values", "Values ÷ 365", "Years, by the rule", "What the library found"],
        dtype=object,
    ).T,
    "Four records made from 48 years of daily rainfall.",
    spec=".1f",
    name="clusters-records",
)
page.claim(
    np.allclose([each.years for each in counted.values()], [48, 48, 38, 38], atol=0.05),
    "The rule counts 48, 48, 38 and 38 years",
    says="The rule gives 48 years",
)
page.claim(records["Summers"].size == 4416, "The summers have 4,416 days")

# %% [markdown]
# In {numref}`clusters-records`, counting the values works only in the third row, where no gap recurs. The rule gives 48 years for the first two
# records, and 38 for the two without the 1930s. How much does that matter? We ask for the
# 100-year level of the summers in both ways. With `per_year=365` the library gets the years by counting values, and not from the
# dates. Summers have few days above 30 mm, so we lower the threshold to 15.

# %%
choices = {"method": "gpd", "threshold": 15, "run": 1}
with warnings.catch_warnings(action="ignore"):
    by_rule = ht.return_level(records["Summers"], 100, **choices)
    by_count = ht.return_level(records["Summers"], 100, per_year=365, **choices)
print(f"counted as {by_rule.years:.0f} years: {by_rule.estimate:.0f} mm")
print(f"counted as {by_count.years:.0f} years: {by_count.estimate:.0f} mm")

# %% tags=["remove-cell"]
page.glue("too_high", by_count.estimate / by_rule.estimate - 1, ".0%")
page.claim(
    by_count.estimate > 1.1 * by_rule.estimate,
    "Counting values overstates the summer's level",
    says="nothing in the fit looks wrong",
)

# %% [markdown]
# Counting the values puts the level {glue:text}`too_high` too high, and nothing in the fit looks wrong. So always read the years
# that a program reports, and check them against what you know of the record.
#
# Two more cases need care.
#
# - **Several values on one date.** A list of claims may give only the year of each. The date 2010 then stands for that whole
#   year, so claims dated 2006 to 2010 cover five years, not four. The order of the rows within a year is not time: it may be the order of size.
#   So the library reads no cluster or trend into that order, and takes each claim as a separate event.
# - **Several series in one file.** Four gauges stacked in one column have four times as many storms in the same years. Their pooled
#   100-year level is passed at *some* gauge once in 100 years, which is rarely the question. Analyse each gauge by itself. On a file,
#   `heavytail estimate FILE --by COLUMN` does that.
#
# ## Maxima by calendar year
#
# There is a second route, which needs neither a threshold nor a run. By {eq}`clusters-maximum`, the maximum of
# a clustered year is like that of a shorter independent one, so it still has a GEV law, with the same shape.
# Cutting at calendar years also gives every block the same seasons.
#
# In the code, `dated` is `series` with its dates, or `None` if it has none. Given dates, `block_maxima` does the grouping. It leaves
# out any year that lacks over a tenth of the days that the record usually covers, since
# that year's maximum is likely to be too small. If the storms come in winter, New Year cuts their season in two, and one
# storm may give the maxima of two years. Hydrologists therefore use a *water year*, which starts in a quiet month: for October,
# pass `year_starts=10`. A series without dates is cut every `per_year` values.
#
# Our $T$ counts clusters, but the GEV describes yearly maxima, so we must convert.
# Clusters that pass $x_T$ come at random, $1/T$ times a year, so a year has none
# with the Poisson probability $e^{-1/T}$. A year has no such cluster exactly when its maximum is at most $x_T$. So $x_T$ is the
# GEV's $e^{-1/T}$ quantile, and the code below uses that, to match the peaks. For $T \ge 10$, $e^{-1/T}$ is close to the $1 - 1/T$ of
# [block maxima](../survey/maxima). That simpler probability is the usual one for yearly maxima, and `return_level(..., method="gev")` uses it.

# %%
if dated is None:
    maxima = ht.block_maxima(series, max(round(per_year), 1))
else:
    maxima = ht.block_maxima(dated, "year")
annual = ht.fit_gev(maxima)
low, high = annual.quantile_interval(np.exp(-1 / period))
print(
    f"from {annual.maxima.size} maxima: {amount(annual.quantile(np.exp(-1 / period)))} ({amount(low)} to {amount(high)})"
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    classical.low < annual.quantile(np.exp(-1 / period)) < classical.high,
    "The yearly maxima agree with the peaks",
    says="lies well within the interval",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The answer lies well within the interval from the peaks. Two routes that agree are some comfort.

# %% [markdown]
# ## Without choosing a threshold
#
# Called with no method, `return_level` makes the choices itself.
#
# 1. It takes the top 5% of the values as exceedances, and estimates $\theta$ by {eq}`clusters-intervals`.
# 2. It picks the run $r$ at which the runs estimate matches that $\hat\theta$, and keeps the clusters' peaks.
# 3. The peaks are a share $\hat\theta$ of the exceedances. So that they are still the top 5%, it thins the values below
#    the threshold to the same share. The result stands for the $n\theta$ independent values of {eq}`clusters-maximum`.
# 4. It gives that sample to [the default estimator](default), whose interval allows for the choice of model.

# %%
with warnings.catch_warnings(action="ignore"):
    automatic = ht.return_level(series, period, per_year=per_year, dates=data.dates)
print(automatic, *automatic.warnings, sep="\n")

# %% [markdown]
# The line gives the period, the estimate, its 95% interval, and the model that carried most weight. Any line below it is a
# warning. One comes from a test for a trend: it cuts the record into 20 equal spans, adds up a score for the
# peaks in each, with more for larger peaks, and asks whether those sums rise or fall with time. The `p` that it
# prints is the test's p-value, and not a level.

# %% tags=["remove-cell", "book-data"]
page.claim(
    ht.TrendWarning in automatic.warning_kinds,
    "The rain's peaks show a trend",
    says="The rain gives that warning",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The rain gives that warning: its later decades hold more heavy falls. So each level on this page describes the
# record as a whole, and may be low for its end. [A changing tail](changing_tail) estimates the level at a given date.

# %% [markdown]
# Can the default's interval be trusted? In the max-autoregressive process we know the answer. There
# $\bar F(x) \approx 1/x^2$ for the square roots, so {prf:ref}`clusters-period` gives
# $x_T = \sqrt{m\theta T}$. We simulate records of 20 years, and ask three methods for the 20-year
# level. The first fits a GPD to every exceedance, as if the days were independent. The second fits it to the peaks,
# with $r = 3$. The third is the default.


# %% tags=["hide-input"]
def three_methods(rng, size, theta):
    truth, results = np.sqrt(365 * theta * 20), {"Every exceedance": [], "Peaks": [], "Default": []}
    for x in max_autoregressive(rng, theta, size, 365 * 20):
        gpd = {"method": "gpd", "threshold": np.quantile(x, 0.97)}
        for name, options in zip(results, [gpd, gpd | {"run": 3}, {}], strict=True):
            with warnings.catch_warnings(action="ignore"):
                found = ht.return_level(x, 20, per_year=365, **options)
            results[name].append(
                [found.estimate / truth, found.low <= truth <= found.high, found.high / found.low]
            )
    return {name: np.array(values) for name, values in results.items()}


thetas = [0.25, 0.5, 0.75, 1.0]
study = simulate(three_methods, grid(theta=thetas), replications=replications, seed=seed)
scores = {
    (f"{theta:g}", name): {
        "Median of estimate ÷ truth": quantile_with_error(values[:, 0]),
        "Coverage": mean_with_error(values[:, 1]),
        "Median of high ÷ low": quantile_with_error(values[:, 2]),
    }
    for theta in thetas
    for name, values in study[theta,].items()
}
page.table(
    pd.DataFrame(scores).T.rename_axis([r"$\theta$", "Method"]),
    "The 20-year level from 20 years of daily values, with Monte Carlo errors. The first two methods fit a GPD above the top 3%, and the intervals are at 95%.",
    spec=".2f",
    name="clusters-study",
)

# %% tags=["remove-cell"]
page.claim(
    scores["0.25", "Every exceedance"]["Coverage"][0] < 0.8,
    "Ignoring clusters spoils the coverage",
    says="its interval misses far more often",
)
clustered, single = (scores[theta, "Every exceedance"] for theta in ("0.25", "1"))
page.claim(
    clustered["Median of estimate ÷ truth"][0] > 1.1,
    "With clusters, the fit to every exceedance is typically over a tenth too high",
    says="its interval misses far more often",
)
page.claim(
    single["Coverage"][0] > 0.85 and abs(single["Median of estimate ÷ truth"][0] - 1) < 0.2,
    "With no clusters, the fit to every exceedance is near the truth, and covers it",
    says="the fit to every exceedance is fine",
)
page.claim(
    np.mean([study[t,]["Default"][:, 1] for t in thetas]) >= 0.9,
    "The default covers at least 90%",
    says="cover about as often as they promise",
)
page.claim(
    np.mean([study[t,]["Peaks"][:, 1] for t in thetas]) >= 0.85,
    "The fit to the peaks covers well",
    says="cover about as often as they promise",
)
page.claim(
    np.median([study[t,]["Default"][:, 0] for t in thetas]) < 1,
    "The default leans low on a pure power law",
    says="The default leans low here",
)

# %% [markdown]
# In {numref}`clusters-study`, the fit to every exceedance is fine at $\theta = 1$. At $\theta = 1/4$ it is too
# high, and its interval misses far more often than one time in twenty. The fit to the peaks and the default
# both cover about as often as they promise, or more. The default leans low here: it expects a tail to bend downward, as real ones mostly
# do, and this one never does.
#
# ## Spells of several years
#
# Declustering deals with storms that last days. But the weather and the markets also have wild and calm *spells* that last
# years. A short record may lie wholly within one spell. It then looks stationary, and says little about the next.
#
# A long record lets us see what that costs. We take the daily losses, in percent, of the Dow Jones index from 1885 to 2023, from the
# R package `stevedata`. The whole record gives a reference value for the 10-year level: as in the section on
# yearly maxima, it is the $e^{-1/10}$ quantile of the
# yearly maxima. We then pretend to have only 12 successive years, and ask the default for the same level.


# %%
def daily_losses(package, name, date, price):
    frame = datasets.load(package, name)
    prices = pd.Series(frame[price].to_numpy(), pd.to_datetime(frame[date]))
    return -100 * np.log(prices).diff()[1:]


dow = daily_losses("stevedata", "DJIA", "date", "value")
with warnings.catch_warnings(action="ignore"):
    dow_maxima = ht.block_maxima(dow, "year")
    short = ht.return_level(dow["1964":"1975"], 10)
others = dow_maxima.drop(range(1964, 1976))
print(f"whole record: {dow_maxima.quantile(np.exp(-1 / 10)):.1f}")
print(f"1964 to 1975: {short.estimate:.1f} ({short.low:.1f} to {short.high:.1f})")
print(f"passed in {(others > short.estimate).sum()} of {others.size} other years")

# %% tags=["remove-cell"]
page.claim(
    sorted({*range(1885, 2024)} - {*dow_maxima.index}) == [1885, 1914, 2023],
    "Three years are incomplete",
    says="Three incomplete years are left out",
)
page.claim(
    short.high < dow_maxima.quantile(np.exp(-1 / 10)),
    "The calm years' interval misses",
    says="its whole interval lies below the reference",
)
page.claim(
    (others > short.estimate).mean() > 0.4,
    "Their level is passed in nearly half of the years",
    says="passed in nearly half of the other years",
)

# %% [markdown]
# A 10-year level should be passed in about one year in ten. (Three incomplete years are left out: 1885, 1914 and 2023.)
# This one is passed in nearly half of the other years, and its whole interval
# lies below the reference. We picked calm years on purpose, so now we try every stretch of 12 successive years. For a fair comparison we also try
# 12 years drawn *at random* from the record. Those have as many values, and the same clusters within each year. They lack
# only the spells. We do the same for the losses of the S&P 500, and for daily temperatures.

# %% tags=["hide-input"]
WINDOW, PERIOD = 12, 10
clemson = datasets.load("stevedata", "clemson_temps").dropna(subset="tmax")
long_records = {
    "Dow Jones, losses": dow,
    "S&P 500, losses": daily_losses("openintro", "sp500_1950_2018", "Date", "Close"),
    "Clemson, temperature": pd.Series(clemson["tmax"].to_numpy(), pd.to_datetime(clemson["date"])),
}


def short_records(x, rng):
    """Judge the level from each stretch of years, and from as many years drawn at random."""
    highest = ht.block_maxima(x, "year")
    values = {year: part.to_numpy() for year, part in x.groupby(x.index.year)}
    reference, years = highest.quantile(np.exp(-1 / PERIOD)), highest.index.to_numpy()

    def judge(chosen):
        sample = np.concatenate([values[year] for year in chosen])
        found = ht.return_level(sample, PERIOD, per_year=sample.size / WINDOW)
        passed = (highest.drop(chosen) > found.estimate).mean()
        return found.estimate, found.low, found.high, passed, found.low <= reference <= found.high

    # The last stretches wrap round to the start, so that every year is used equally often.
    runs = [np.roll(years, -start)[:WINDOW] for start in range(years.size)]
    drawn = [rng.choice(years, WINDOW, replace=False) for _ in range(150)]
    columns = ["estimate", "low", "high", "passed", "covers"]
    return reference, *(pd.DataFrame(map(judge, each), columns=columns) for each in (runs, drawn))


with warnings.catch_warnings(action="ignore"):
    trials = {name: short_records(x, np.random.default_rng(1)) for name, x in long_records.items()}

reference, runs, _ = trials["Dow Jones, losses"]
runs, middles = runs[: 1 - WINDOW], dow_maxima.index[: 1 - WINDOW] + (WINDOW - 1) / 2
fig, ax = plt.subplots(figsize=(7.5, 3.4))
ax.plot(dow_maxima, **line("sample", linestyle="", marker=".", label="the year's worst loss"))
ax.plot(middles, runs["estimate"], **line("auto", label="10-year level, from 12 years"))
ax.fill_between(
    middles, runs["low"], runs["high"], color=line("auto")["color"], alpha=0.15, linewidth=0
)
ax.axhline(reference, **line("truth", label="from the whole record", linestyle="--"))
ax.set(xlabel="year, or the middle of the 12", ylabel="daily loss (%)", yscale="log")
ax.set_yticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
fig.legend(loc="outside lower center", ncols=3)
page.figure(
    fig,
    "The 10-year daily loss of the Dow Jones index, from each stretch of 12 years, with its 95% interval. In the calm 1960s and 1970s the whole band mostly lies below the level of the whole record.",
    alt="A curve with a band rises around 1930 and 1990. From the late 1950s to 1980 the whole band is mostly below a horizontal line.",
    name="clusters-spells",
)
spells = pd.DataFrame(
    {
        (head, way): {name: trial[i][column].mean() for name, trial in trials.items()}
        for head, column in [
            ("Other years that pass the level", "passed"),
            ("Intervals that hold the reference", "covers"),
        ]
        for i, way in [(1, "successive"), (2, "at random")]
    }
)
page.table(
    spells,
    "The 10-year level from 12 years, successive or drawn at random. A correct level is passed in $1 - e^{-1/10}$, or 9.5%, of years, and the intervals are at 95%. The S&P 500 runs from 1950 to 2018 (`openintro`), and the daily highs at Clemson, South Carolina, from 1930 to 2020 (`stevedata`).",
    spec=".0%",
    name="clusters-spells-table",
)

# %% tags=["remove-cell"]
passed, covers = (spells[head] for head in spells.columns.get_level_values(0).unique())
page.glue("dow_passed", passed["successive"].iloc[0], ".0%")
page.glue("dow_covers", covers["successive"].iloc[0], ".0%")
page.claim(
    passed["successive"][:2] > 1.15 * passed["at random"][:2],
    "Spells make the markets' levels too low",
)
page.claim(
    covers["successive"][:2] < 0.87,
    "From successive years the markets' intervals cover too seldom",
    says="miss mainly because of the spells",
)
page.claim(
    covers["at random"] > 0.9,
    "From random years the intervals cover as they should",
    says="the intervals cover about as they promise",
)
page.claim(
    covers["successive"].iloc[2] > 0.9,
    "The temperatures' intervals hold up",
    says="successive years do almost as well",
)
page.claim(
    passed["at random"][:2] > 0.105,
    "Even from random years the markets' level is passed too often",
    says="is passed rather too often",
)
page.claim(
    (runs["high"] < reference).sum() > (runs["low"] > reference).sum(),
    "Most misses are too low",
    says=["most lie below it", "most often on the low side"],
)
too_low = (runs["high"] < reference).to_numpy()
missed = too_low | (runs["low"] > reference).to_numpy()
page.claim(
    too_low[(middles >= 1960) & (middles < 1980)].mean() > 0.5,
    "Most stretches centred in the 1960s and 1970s have their whole interval below the reference",
    says="In the calm 1960s and 1970s",
)
page.claim(
    missed[1:][missed[:-1]].mean() > 0.6,
    "Most stretches that miss are followed by another",
    says="come from neighbouring years",
)

# %% [markdown]
# {numref}`clusters-spells` shows that the intervals which miss the reference come from neighbouring years, and that most lie
# below it. In {numref}`clusters-spells-table`, the
# Dow's level from successive years is passed in {glue:text}`dow_passed` of the other years, and only {glue:text}`dow_covers` of the
# intervals hold the reference. With years drawn at random the intervals cover about as they promise. So the intervals miss mainly because of the spells:
# 12 successive years hold less information than 12 independent ones.
#
# Even from random years, the markets' level is passed rather too often. Noise is one cause: a level that is too low gains more
# exceedances than one that is too high loses. For the temperatures, successive years do almost as well as random ones, so not
# every series has strong spells. All these figures are rough. The stretches overlap, the two markets share their spells, and the reference is itself an estimate.
#
# The default cannot allow for a spell that its record does not show, and neither can a GPD or a GEV. If your record is
# short, the real uncertainty may be larger than the interval shows. Find a longer, related series, such as a nearby gauge or a market
# index, and see whether your years were calm in it.
#
# ## What to remember
#
# - The extremal index $\theta$ is one over the mean size of a cluster. A series of $n$ values holds about as
#   much information on its extremes as $n\theta$ independent ones.
# - A return period counts clusters, not days. Ignoring clusters overstates the level and understates the doubt.
# - A gap that recurs counts as time observed. A gap that does not recur is missing data. Check the years that a program reports.
# - Fit to the cluster peaks, or to the yearly maxima, and compare the two.
# - Spells of several years make a short record overconfident, most often on the low side.
# - All of this assumes a series with no trend. [A changing tail](changing_tail) allows for one, but neither page forecasts a changing climate.
#
# **Read on.** `heavytail report FILE --date COLUMN --return-period 100` does this for a dated file:
# see [the report](report). For tomorrow's risk, rather than the long run's, see [changing
# volatility](../survey/volatility).
#
# ## Exercises
#
# ```{exercise} How much too high?
# :label: clusters-overstated
#
# Let $\bar F(x) = c\,x^{-1/\gamma}$. By what factor does counting days overstate the $T$-year
# level? Evaluate it for $\theta = 1/4$ and $\gamma = 1/2$, and for a market with $\theta = 1/2$ and
# $\gamma = 0.3$.
# ```
#
# ```{solution-start} clusters-overstated
# :class: dropdown
# ```
#
# Solving $m\theta c\,x^{-1/\gamma} = 1/T$ gives $x_T = (m\theta cT)^\gamma$. Counting days puts
# $\theta = 1$, so the factor is $\theta^{-\gamma}$, whatever the period. The first case is the
# doubling of {numref}`clusters-naive`.

# %%
print(f"{0.25**-0.5:.2f} and {0.5**-0.3:.2f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} An echo
# :label: clusters-echo
#
# Let $X_t = \max(Z_t, Z_{t-3})$, with independent $Z_t$. What is the extremal index? What will the
# runs estimate give with $r = 1$, and with $r = 3$?
# ```
#
# ```{solution-start} clusters-echo
# :class: dropdown
# ```
#
# Each large $Z_t$ shows twice, so $\theta = 1/2$. The two showings have two quiet steps between
# them. A run of 1 takes them for two clusters, and a run of 3 joins them. The intervals estimate
# needs no such knowledge.

# %%
z = np.random.default_rng(seed).random(100_000)
echo = np.maximum(z[3:], z[:-3])
by_runs = [ht.extremal_index(echo, threshold=0.995, method="runs", run=r) for r in (1, 3)]
by_intervals = ht.extremal_index(echo, threshold=0.995)
print(f"run 1: {by_runs[0]:.2f}, run 3: {by_runs[1]:.2f}, intervals: {by_intervals:.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.allclose([*by_runs, by_intervals], [1, 0.5, 0.5], atol=0.1),
    "The echo has index 1/2",
    says="A run of 1 takes them",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The one-year level
# :label: clusters-one-year
#
# Does the 1-year level get passed every year? In what share of years is it passed? And the 100-year level?
# ```
#
# ```{solution-start} clusters-one-year
# :class: dropdown
# ```
#
# It is passed once a year *on average*: some years have two such clusters, and some have none. The
# share with at least one is $1 - e^{-1/T}$. Only for long periods is that close to $1/T$.

# %%
print(f"1-year level: {1 - np.exp(-1):.1%} of years; 100-year level: {1 - np.exp(-0.01):.3%}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Counting the years
# :label: clusters-counting
#
# A ski resort has measured each day's snowfall from December to March, for the 20 winters that began in 2000 to 2019. The
# records of two winters are lost. How many years has it observed? If the tail is a power law with $\gamma = 0.2$, by what factor does dividing the
# number of values by 365 overstate a return level?
# ```
#
# ```{solution-start} clusters-counting
# :class: dropdown
# ```
#
# The closed season recurs, so it counts. The lost winters follow no schedule, so they do not. That leaves 18 years. A winter has 121
# days, so counting values gives $18 \times 121 / 365 \approx 6$ years, and three times the rate $\lambda$. For a pure power law
# $\sigma = \gamma u$, so {eq}`clusters-level` becomes $x_T = u(\lambda T)^\gamma$. The level is too high by a factor of about $3^{0.2}$.

# %%
days = pd.date_range("2000-12-01", "2020-03-31")
winter = days.year - (days.month < 12)  # the year in which each day's winter began
days = days[days.month.isin([12, 1, 2, 3]) & ~winter.isin([2005, 2011])]
snow = ht.find_clusters(np.random.default_rng(1).pareto(5, days.size), dates=days)
print(snow.describe()[0])
print(f"factor {(snow.years / (days.size / 365)) ** 0.2:.2f}")

# %% tags=["remove-cell"]
page.claim(round(snow.years, 1) == 18, "The resort has observed 18 years")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Both estimates by hand
# :label: clusters-by-hand
# :class: pen-and-paper
#
# A series passes its threshold on the days 1, 2, 3, 4, 15, 16, 17, 18 and 49. Find the runs estimate of
# $\theta$ for $r = 2$ and for $r = 14$, and the intervals estimate.
# ```
#
# ```{solution-start} clusters-by-hand
# :class: dropdown
# ```
#
# The eight waits are 1, 1, 1, 11, 1, 1, 1 and 31. A new cluster opens after each wait longer than $r$. So
# the nine exceedances make three clusters at $r = 2$, and two at $r = 14$. The runs estimates are $1/3$
# and $2/9$.
#
# The mean of $W - 1$ is $(10 + 30)/8 = 5$, and that of $(W-1)(W-2)$ is $(90 + 870)/8 = 120$. By
# {eq}`clusters-intervals`, the intervals estimate is $2 \times 25/120 = 5/12$.
#
# ```{solution-end}
# ```
#
# ```{exercise} From peaks to a period
# :label: clusters-level-by-hand
# :class: pen-and-paper
#
# In 40 years, the daily rainfall passed 30 mm on 240 days, in 160 clusters. The excesses of the peaks
# follow a GPD with $\sigma = 8$ and $\gamma = 1/4$. Find the 64-year level. What is the return period of
# 94 mm, and how likely is such a fall in the next ten years?
# ```
#
# ```{solution-start} clusters-level-by-hand
# :class: dropdown
# ```
#
# The rate counts clusters and not days, so $\lambda = 160/40 = 4$ a year. By {eq}`clusters-level`, the
# 64-year level is $30 + 32\,(256^{1/4} - 1) = 126$ mm.
#
# A peak passes 94 mm with the chance $(1 + 64/32)^{-4} = 1/81$. So such clusters come $4/81$ times a
# year, and the return period is $81/4$, or about 20 years.
#
# Their number in ten years is Poisson, with the mean $40/81$. The chance of at least one is
# $1 - e^{-40/81} = 0.39$.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    waits = np.diff([1, 2, 3, 4, 15, 16, 17, 18, 49])
    found = [(1 + (waits > r).sum()) / 9 for r in (2, 14)]
    found += [2 * np.mean(waits - 1) ** 2 / np.mean((waits - 1) * (waits - 2))]
    page.claim(np.allclose(found, [1 / 3, 2 / 9, 5 / 12]), "The three estimates by hand")
    passing = 4 * (1 + (np.array([126, 94]) - 30) / 32) ** -4
    found = *(1 / passing), -np.expm1(-10 * passing[1])
    page.claim(np.allclose(found, [64, 81 / 4, 0.39], atol=0.001), "The return periods by hand")


check_pen_and_paper()

# %% tags=["remove-input"]
page.finish()
