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
# # When risk changes from day to day
#
# A risk manager must say each evening how much a share could lose tomorrow. Should the answer be
# the same after a crash as after a quiet month?
#
# So far every observation came independently from one law. The survey closes with two challenges,
# and the first is that a share's daily gains and losses, its *returns*, are not like that.
#
# **You need** [the two risk measures](risk_measures.ipynb), the GPD fit from
# [thresholds](thresholds.ipynb), and the likelihood-ratio test. **You will learn** how to separate
# a changing scale from the shocks that it multiplies, how to forecast tomorrow's risk from the two,
# and how to test a record of forecasts.

# %% tags=["parameters", "hide-input"]
window = 1000  # Days behind each forecast {min: 250, max: 3000}
refit_every = 25  # Days between fits of the GARCH parameters {min: 1, quick: 50}
seed = 106  # Root of the random streams
file = ""  # Your own file of losses in time order, or of returns with tail lower; empty for the losses on BMW shares
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
level = 0.99  # The level of the forecasts in the pictures {min: 0.92, max: 0.9999}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, diagnostics, line

page = Page("survey/volatility", globals(), paper="survey")
data = page_data(
    page,
    -100 * datasets.load("evir", "bmw")["dat"],
    name="the losses on BMW shares",
    quantity="daily loss",
    unit="%",
)
page.glue("window", window)
page.glue("level", f"{level:g}")
page.glue("refit_every", refit_every)

# %% [markdown]
# ## Bad days come together

# %% [markdown] tags=["book-data"]
# We use the daily log returns of BMW shares from January 1973 to July 1996, from the R package
# `evir`. A log return is the log of today's price over yesterday's, and a loss is minus that, in percent.

# %% [markdown]
# The obvious forecast is *historical simulation*: the sample quantile of the last
# {glue:text}`window` days, which we call the *window*. We forecast at level {glue:text}`level`, and
# at two others for later use. A day whose loss exceeds its forecast is a *violation*. To replay
# history in this way, and judge the violations, is to run a *backtest*.

# %%
losses, levels = data.values, sorted({0.95, level, 0.995})
page.need(losses.size > window + 1, f"a backtest needs more days than the window of {window}")
historical = ht.forecast_risk(losses, levels, method="historical", window=window)
main = levels.index(level)  # the forecasts have one column for each level
violated = historical.losses > historical.value_at_risk[:, main]
print(f"violated on {violated.mean():.2%} of the days, against a promise of {1 - level:.2%}")

# %% [markdown] tags=["book-data", "book-settings"]
# The rate is about right. The trouble is in when the violations come.

# %% tags=["hide-input"]
# Trading days are nearly evenly spaced.
years = np.linspace(*((1, losses.size) if data.own else (1973, 1996.56)), losses.size)[window:]


def draw_forecast(forecast, style):
    fig, ax = plt.subplots(figsize=(7.5, 3.2))
    hit = forecast.losses > forecast.value_at_risk[:, main]
    ax.vlines(years, 0, np.maximum(forecast.losses, 0), color="#bbbbbb", linewidth=0.6)
    ax.plot(years, forecast.value_at_risk[:, main], **style)
    ax.plot(years[hit], forecast.losses[hit], "x", color="black", label="violation")
    ax.set(xlabel="day" if data.own else "year", ylabel=data.label())
    ax.set_ylim(0, 1.2 * np.abs(forecast.losses).max())
    ax.locator_params("x", integer=True)
    ax.legend(loc="upper left", ncols=2)
    return fig


page.figure(
    draw_forecast(historical, line("sample", label=f"historical VaR at {level:g}", linewidth=2)),
    "Forecasts from the last window of days.",
    lesson="Historical simulation reacts late and forgets slowly. Its violations come in bursts, with quiet years between.",
    alt="Daily losses under a slowly stepping forecast. Crosses marking violations bunch in a few periods.",
)

# %% [markdown]
# ## Filter first
#
# Our aim is to get back to independent values. Suppose that each loss is a fresh shock $Z_t$, with
# mean 0 and variance 1, times a scale $\sigma_t$ that drifts from day to day. The scale is called
# the *volatility*. If we knew it, dividing it out would leave independent shocks. The GARCH(1, 1)
# model estimates it from the recent past:
#
# $$X_t = \mu + \sigma_t Z_t, \qquad \sigma_t^2 = \omega + \alpha(X_{t-1} - \mu)^2 + \beta\sigma_{t-1}^2.$$ (volatility-garch)
#
# Here $\mu$ is the mean loss. Today's variance is a constant $\omega$, plus a share $\alpha$ of
# yesterday's squared move, plus a share $\beta$ of yesterday's variance. The "(1, 1)" says that
# each of those looks back one day. Take $\mu = 0$, $\omega = 0.1$, $\alpha = 0.1$ and
# $\beta = 0.8$, with a variance of 1. A loss of 5 lifts the next day's variance to
# $0.1 + 2.5 + 0.8 = 3.4$. If the market then stands still, it fades to 2.82, then 2.36, and so on.
#
# Given the four parameters, the data fix every $\sigma_t$. If the shocks are normal, the
# log-likelihood is $-\sum_t\{\ln\sigma_t + (X_t - \mu)^2/(2\sigma_t^2)\}$ plus a constant, and the
# `arch` package maximises that. It is known to find the right parameters, in a long series, even if
# the shocks are not normal. We fit the first window, and recover its shocks. This step is called
# *filtering*. The package may rescale the data to help its search, so the code undoes that.

# %%
from arch import arch_model

past = losses[:window]
page.need(
    past.size == window and past.std() > 0, "the filter needs a full window of varying values"
)
garch = arch_model(past, rescale=True).fit(disp="off", show_warning=False)
page.need(
    garch.convergence_flag == 0,
    "the GARCH fit did not converge; check that these are returns, and not prices",
)
mu, omega, alpha, beta = garch.params / [garch.scale, garch.scale**2, 1, 1]
variance = [past.var()]
for loss in past:
    variance.append(omega + alpha * (loss - mu) ** 2 + beta * variance[-1])
shocks = (past - mu) / np.sqrt(variance[:-1])
print(f"alpha {alpha:.3f}, beta {beta:.3f}; the shocks have variance {shocks.var():.2f}")

# %% tags=["remove-cell"]
page.claim(
    abs(shocks.var() - 1) < 0.15,
    "The shocks' variance is within 0.15 of 1",
    says="The shocks have a variance near 1",
)

# %% [markdown]
# The shocks have a variance near 1, as the model requires. The nearer $\beta$ is to 1, the longer
# the volatility remembers.
#
# To see whether the shocks are independent, call a value's distance from the mean its size. The
# correlation between one day's size and the size some days later is the *autocorrelation* at that
# *lag*. For $n$ independent values it lies within $\pm1.96/\sqrt n$ nineteen times in twenty, which
# is the grey band. On the right is the quantile plot of a GPD, fitted to the top tenth of the
# shocks. The dashed curve shows where normal shocks would lie.


# %% tags=["hide-input"]
def autocorrelation(x):
    return np.array([np.corrcoef(x[:-lag], x[lag:])[0, 1] for lag in range(1, 31)])


fig, (left, right) = plt.subplots(1, 2)
before, after = autocorrelation(np.abs(past - mu)), autocorrelation(np.abs(shocks))
left.plot(range(1, 31), before, **line("sample", marker=".", label="losses"))
left.plot(range(1, 31), after, **line("GARCH", marker="s", markersize=2.5, label="shocks"))
left.axhspan(-1.96 / np.sqrt(window), 1.96 / np.sqrt(window), color="#dddddd", alpha=0.6)
left.set(xlabel="lag (days)", ylabel="autocorrelation of the size")
left.legend()
tail = ht.fit_gpd(shocks, k=window // 10)
diagnostics.qq_plot(right, tail)
chances = 1 - tail.exceedance_rate * np.arange(1, tail.k + 1) / (tail.k + 1)
right.plot(
    tail.quantile(chances),
    stats.norm.ppf(chances),
    color="black",
    linestyle="--",
    label="normal law",
)
right.set(xlabel="quantile of the fitted GPD", ylabel="shock")
right.legend()
page.figure(
    fig,
    "The first window: the dependence between sizes, with the band of independent data, and the largest shocks.",
    lesson="The filter removes most of the dependence. The shocks are still heavier than normal, and a GPD fits all but the largest.",
    alt="Left, positive autocorrelations for losses and near-zero ones for shocks. Right, shocks along a GPD line and above a normal curve.",
)
page.claim(
    abs(after.mean()) < before.mean() / 3,
    "The filter removes most of the dependence",
    says="The filter removes most of the dependence",
)
page.claim(
    shocks.max() > stats.norm.ppf(chances[0]),
    "The shocks are heavier than normal",
    says="The shocks are still heavier than normal",
)
page.claim(
    np.sum(np.abs(after) > 1.96 / np.sqrt(window)) <= 4,
    "At most 4 of the shocks' 30 autocorrelations leave the band",
    says="The shocks are close to independent",
)

# %% tags=["remove-cell", "book-data"]
misfit = np.sort(shocks)[::-1][: tail.k] / tail.quantile(chances) - 1
page.claim(
    misfit[0] > 0.2 and np.abs(misfit[1:]).max() < 0.1,
    "The largest shock is over a fifth above its GPD quantile, and the others are within a tenth of theirs",
    says="a GPD fits all but the largest",
)

# %% [markdown]
# The shocks are close to independent, so [peaks over a threshold](thresholds.ipynb) apply to them.
# And by {eq}`volatility-garch`, $\sigma_{t+1}$ is known on the evening of day $t$. So tomorrow's
# loss is a known shift and scaling of a shock $Z$. Both risk measures follow shifts and changes of
# scale, which gives the forecasts of {cite:t}`mcneil2000`:
#
# $$\mathrm{VaR}_{t+1} = \mu + \sigma_{t+1}\,\mathrm{VaR}(Z), \qquad \mathrm{ES}_{t+1} = \mu + \sigma_{t+1}\,\mathrm{ES}(Z).$$
#
# In the code, `tail` is the GPD of the picture, which supplies $\mathrm{VaR}(Z)$. `forecast_risk`
# repeats all this for every day, moving the window along. It updates the volatility and the tail
# daily, and the GARCH parameters every {glue:text}`refit_every` days.

# %%
by_hand = mu + np.sqrt(variance[-1]) * tail.quantile(level)
dynamic = ht.forecast_risk(losses, levels, window=window, refit_every=refit_every)
print(
    f"first forecast: by hand {amount(by_hand)}, library {amount(dynamic.value_at_risk[0, main])}"
)

# %% [markdown]
# The first forecast is the one that we made by hand. Here are all of them.

# %% tags=["hide-input"]
page.figure(
    draw_forecast(dynamic, line("GARCH", label=f"GARCH with POT, VaR at {level:g}", linewidth=0.9)),
    "Forecasts with the filter. A forecast far above the largest loss runs off the top.",
    lesson="The filtered forecast rises within a day of trouble, and falls again as the market calms. Its violations are scattered.",
    alt="The same losses under a forecast that spikes and decays. The crosses are spread over the whole period.",
)

# %% [markdown]
# A forecast must not see the future. The test is simple: cut the series on the eve of its worst
# day, and ask for tomorrow.

# %%
worst = dynamic.losses.argmax() + window
start = (worst - window) // refit_every * refit_every  # keeps the same dates of refitting
eve = ht.forecast_risk(losses[start:worst], level, window=window, refit_every=refit_every)
in_full = dynamic.value_at_risk[worst - window, main]
print(f"on the eve {amount(eve.next_value_at_risk)}, in the full run {amount(in_full)}")
print(f"the loss was {amount(losses[worst], 3)}")

# %% [markdown] tags=["book-settings"]
# The forecasts agree, and neither saw the crash coming. A filter reacts to trouble; it does not
# foretell it.

# %% [markdown]
# ## Backtests
#
# If every forecast is the true quantile, then each day is a violation with probability $q = 1 - p$,
# whatever came before. The violations are like tosses of one coin. Two likelihood-ratio tests check
# the two halves of that statement.
#
# {cite:t}`kupiec1995` tests the *rate*. With $v$ violations in $m$ days, a coin with chance $r$ has
# the log-likelihood $v\ln r + (m - v)\ln(1 - r)$. It is highest at $r = v/m$. The statistic is
# twice its fall from there to $r = q$:
#
# $$\mathrm{LR} = 2\left[v\ln\frac{v}{mq} + (m - v)\ln\frac{m - v}{mp}\right].$$ (volatility-kupiec)
#
# With 18 violations in 1,000 days at level 0.99, it is $2[18\ln1.8 + 982\ln(982/990)] = 5.2$. That
# passes 3.84, the 95% point of $\chi^2_1$, so we would reject the forecasts.
#
# {cite:t}`christoffersen1998` tests *independence*. Put each pair of consecutive days in a
# two-by-two table: was the first day a violation, and was the second? Call the four counts
# $n_{ij}$, with $i = 1$ if the first day was, $j = 1$ if the second was, and 0 otherwise. Under
# independence, the chance of a cell is that of its row times that of its column. So we expect the
# count $e_{ij}$ = row total × column total ÷ grand total. The statistic has the same form as
# Kupiec's:
#
# $$\mathrm{LR} = 2\sum_{i,j} n_{ij}\ln\frac{n_{ij}}{e_{ij}}.$$
#
# Bursts make $n_{11}$ larger than $e_{11}$, and the statistic large.
#
# For correct forecasts and a long record, each statistic is nearly $\chi^2_1$. Their sum, a joint
# test, is nearly $\chi^2_2$.
#
# We test four forecasts. Beside the two above, *static POT* fits a GPD to the window with no
# filter, and *GARCH, normal* filters but takes the shocks to be normal. We call historical
# simulation and static POT the *static* methods.

# %% tags=["hide-input"]
options = {"window": window, "refit_every": refit_every}
forecasts = {
    "Historical": historical,
    "Static POT": ht.forecast_risk(losses, levels, method="pot", **options),
    "GARCH, normal": ht.forecast_risk(losses, levels, method="garch_normal", **options),
    "GARCH with POT": dynamic,
}
tests = {
    (p, name): ht.backtest(forecast.losses, forecast.value_at_risk[:, i], p)
    for i, p in enumerate(levels)
    for name, forecast in forecasts.items()
}

# %% tags=["hide-input"]
rows = {
    (f"{level:g}", name): (
        test.violations,
        test.expected,
        test.coverage_pvalue,
        test.independence_pvalue,
        test.joint_pvalue,
    )
    for (level, name), test in tests.items()
}
columns = ["Violations", "Expected", "Rate", "Independence", "Joint"]
frame = pd.DataFrame(
    rows.values(), index=pd.MultiIndex.from_tuples(rows, names=["Level", "Method"]), columns=columns
)
page.table(
    frame,
    f"Backtests on {data.name}. The last three columns are p-values, and one below 0.05 rejects the method.",
    spec=dict.fromkeys(columns, ".3f") | {"Expected": ".0f"},
)

# %% tags=["remove-cell"]
page.glue("days", dynamic.losses.size)
page.glue("failed", sum(forecast.failed_fits for forecast in forecasts.values()))
page.glue("boundary", sum(forecast.boundary_fits for forecast in forecasts.values()))
page.claim(
    np.isclose(by_hand, dynamic.value_at_risk[0, main], rtol=1e-3),
    "The forecast by hand equals the library's",
    says="the one that we made by hand",
)
page.claim(
    np.isclose(eve.next_value_at_risk, dynamic.value_at_risk[worst - window, main]),
    "Cutting off the future changes nothing",
    says="The forecasts agree",
)
page.claim(
    losses[worst] > 2 * eve.next_value_at_risk,
    "The worst day was not foreseen",
    says="neither saw the crash coming",
)

# %% tags=["remove-cell", "book-data"]
troubles = np.argsort(dynamic.losses[:-100])[-20:]
slow, quick = (
    [
        np.median(f.value_at_risk[troubles + lag, main] / f.value_at_risk[troubles, main])
        for lag in (1, 100)
    ]
    for f in (historical, dynamic)
)
page.claim(
    slow[0] < 1.05 and slow[1] >= slow[0],
    "After the 20 worst days, the historical forecast is typically up by under 5% the next day, and no lower 100 days on",
    says="reacts late and forgets slowly",
)
page.claim(
    quick[0] > 1.25 and quick[1] < 1,
    "After the 20 worst days, the filtered forecast is typically up by over a quarter the next day, and down again 100 days on",
    says="rises within a day of trouble",
)
page.claim(
    tests[level, "Historical"].coverage_pvalue > 0.05,
    "The historical forecasts pass the test of the rate",
    says="The rate is about right",
)
page.claim(
    tests[level, "Historical"].independence_pvalue < 0.05
    and np.diff(np.flatnonzero(violated)).max(initial=0) > 450,
    "The historical violations fail the test of independence, and pause for nearly two years",
    says=["Its violations come in bursts", "in when the violations come"],
)
page.claim(
    tests[level, "GARCH with POT"].independence_pvalue > 0.05,
    "The filtered violations pass the test of independence",
    says="Its violations are scattered",
)
static = frame.drop(["GARCH, normal", "GARCH with POT"], level="Method")
page.claim(
    (static["Rate"] > 0.05) & (static["Independence"] < 0.05),
    "Static methods have the right rate, but cluster",
    says="have the right rate but fail on independence",
)
page.claim(
    frame.xs("GARCH, normal", level="Method")["Rate"] < 0.05,
    "Normal shocks give the wrong rate",
    says="has the wrong rate at every level",
)
filtered = frame.xs("GARCH with POT", level="Method")
least = filtered["Joint"].min()
page.glue("borderline", filtered["Independence"]["0.95"], ".3f")
page.claim(
    filtered[["Rate", "Joint"]] > 0.05,
    "GARCH with POT passes the rate and joint tests",
    says="Only the two ideas together pass",
)
page.claim(
    frame["Joint"].groupby("Method").min().drop("GARCH with POT") < 0.05,
    "Each other method fails the joint test at some level",
    says="Only the two ideas together pass",
)
page.claim(filtered["Independence"].iloc[1:] > 0.05, "It passes on independence at 0.99 and 0.995")
page.claim(
    0.01 < filtered["Independence"]["0.95"] < 0.15,
    "Its independence at 0.95 is borderline",
    says=["leave a trace of clustering", "close enough to 0.05"],
)
page.remark(
    "Section 6",
    "GARCH with POT captures both changing volatility and heavy tails.",
    f"Over {dynamic.losses.size:,} days of BMW returns its least joint backtest p-value at three levels is {least:.2f}; that of static POT is {static.xs('Static POT', level='Method')['Joint'].min():.4f}.",
)

# %% [markdown] tags=["book-data", "book-settings"]
# Over these {glue:text}`days` days, the static methods have the right rate but fail on
# independence. GARCH with normal shocks has the wrong rate at every level. Only the two ideas
# together pass the joint test at all three levels.
#
# Even they leave a trace of clustering at 0.95. There the test of independence gives
# {glue:text}`borderline`, close enough to 0.05 for the result to turn on how often we refit.

# %% [markdown]
# In all, {glue:text}`failed` GARCH fits failed to converge, and {glue:text}`boundary` GPD fits
# ended on the boundary $\gamma = -1$.
#
# ### The expected shortfall
#
# On the days of a violation, the loss should on average equal the forecast shortfall. So we divide
# the one by the other.

# %% tags=["hide-input"]
rows = {}
for name, forecast in forecasts.items():
    ratios = [
        (forecast.losses / forecast.expected_shortfall[:, i])[
            forecast.losses > forecast.value_at_risk[:, i]
        ]
        for i in range(len(levels))
    ]
    rows[name] = [(r.mean(), stats.sem(r)) if r.size > 1 else (np.nan, np.nan) for r in ratios]
shortfalls = pd.DataFrame(rows, index=[f"{level:g}" for level in levels]).T
page.table(
    shortfalls,
    "Mean of loss ÷ forecast ES on days of violation, by level. It should be 1. The standard errors treat violations as independent, which is doubtful for the static methods.",
    spec=".2f",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    [mean > 1 + 2 * error for mean, error in rows["GARCH, normal"]],
    "Normal shocks understate the shortfall",
    says="Normal shocks understate the shortfall",
)
page.claim(
    [abs(mean - 1) < 2 * error for mean, error in rows["GARCH with POT"]],
    "GARCH with POT has no clear bias in the shortfall",
    says="the ratio is within two standard errors",
)

# %% [markdown] tags=["book-data", "book-settings"]
# Normal shocks understate the shortfall at every level. With a GPD tail, the ratio is within two
# standard errors of 1.

# %% [markdown]
# ## What to remember
#
# - Market losses are a slowly changing volatility times nearly independent shocks. The shocks still
#   have a heavy tail, so a forecast needs both a filter and a tail model.
# - Use a filter for tomorrow's risk, as in setting trading limits. For capital that must last
#   through calm and storm, the static estimate answers the right question. Its intervals are too
#   narrow, though, because they count each day of a burst as fresh evidence.
# - A backtest checks that violations come at the right rate, and not in bursts. Passing one is weak
#   evidence, as the first exercise shows.
#
# **Read on.** [Portfolios](portfolios.ipynb) take up the survey's second challenge.
# [Clusters](../practice/clusters) mend the static estimate for the long run.
#
# ## Exercises
#
# ```{exercise} The power of a backtest
# :label: survey-power
#
# A model claims level 0.99, but is violated on 2% of days. How often does Kupiec's test at 5% catch
# it in one year of 250 days, and in ten years?
# ```
#
# ```{solution-start} survey-power
# :class: dropdown
# ```
#
# The number of violations is binomial, so we add the probabilities of the counts that the test
# rejects. A model that is wrong by a factor of two usually survives a year. To give `ht.backtest` a
# chosen count, the code makes that many losses 1 and the rest 0, against a forecast of 0.5.


# %%
def power(days):
    counts = np.arange(days // 20)  # larger counts are all rejected
    tests = [ht.backtest(np.arange(days) < count, 0.5, 0.99) for count in counts]
    kept = [test.coverage_pvalue >= 0.05 for test in tests]
    return 1 - stats.binom.pmf(counts, days, 0.02) @ kept


print(f"one year {power(250):.0%}, ten years {power(2500):.0%}")

# %% tags=["remove-cell"]
page.claim(
    power(250) < 0.5 and power(2500) > 0.9,
    "One year has little power",
    says="usually survives a year",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The half-life of a shock
# :label: survey-half-life
#
# Show that the expected variance returns to its long-run level at the rate $\alpha + \beta$ a day.
# The *half-life* of a shock is the time in which its effect halves. Find it from a fit to the whole of {glue:text}`data`.
# ```
#
# ```{solution-start} survey-half-life
# :class: dropdown
# ```
#
# The shock is independent of $\sigma_t$ and has variance 1, so $E(X_t - \mu)^2 = E\sigma_t^2$.
# Taking means in {eq}`volatility-garch` gives
# $E\sigma_{t+1}^2 = \omega + (\alpha + \beta)E\sigma_t^2$. The gap from the fixed point
# $\omega/(1 - \alpha - \beta)$ shrinks each day by the factor $\alpha + \beta$, which is called the
# *persistence*. So it halves in $\ln(1/2)/\ln(\alpha + \beta)$ days. The whole record need not give
# the parameters that its first window gave.

# %%
whole = arch_model(losses, rescale=True).fit(disp="off").params
persistence = whole["alpha[1]"] + whole["beta[1]"]
page.need(0 < persistence < 1, f"a persistence of {persistence:.3f} has no half-life")
print(f"persistence {persistence:.3f}, half-life {np.log(0.5) / np.log(persistence):.0f} days")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Shuffling the days
# :label: survey-shuffle
#
# Shuffle {glue:text}`data`, and backtest static POT again at 0.95. What changes, and why?
# ```
#
# ```{solution-start} survey-shuffle
# :class: dropdown
# ```

# %% [markdown] tags=["book-settings"]
# Shuffling keeps the law of a single day and destroys the clustering, so the static method now
# passes. Its fault was never its model of the tail.

# %%
shuffled = ht.forecast_risk(
    np.random.default_rng(seed).permutation(losses), 0.95, method="pot", window=window
)
result = ht.backtest(shuffled.losses, shuffled.value_at_risk, 0.95)
print(f"p-values: rate {result.coverage_pvalue:.2f}, independence {result.independence_pvalue:.2f}")

# %% tags=["remove-cell"]
page.claim(
    min(result.coverage_pvalue, result.independence_pvalue) > 0.05,
    "Static POT passes on shuffled losses",
    says="so the static method now passes",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Tomorrow's risk, by hand
# :label: survey-garch-by-hand
# :class: pen-and-paper
#
# A GARCH model has $\mu = 0$, $\omega = 0.1$, $\alpha = 0.1$ and $\beta = 0.8$. At level 0.99, its shocks
# have the value at risk 2.5 and the expected shortfall 3.2. Today's variance was 3.75, and today's loss
# was 3. Find tomorrow's two risk measures. What if today had brought a *gain* of 3? What variance do you
# expect for the day after tomorrow?
# ```
#
# ```{solution-start} survey-garch-by-hand
# :class: dropdown
# ```
#
# By {eq}`volatility-garch`, tomorrow's variance is $0.1 + 0.1 \times 9 + 0.8 \times 3.75 = 4$, so the
# volatility is 2. The value at risk is $2 \times 2.5 = 5$, and the shortfall $2 \times 3.2 = 6.4$.
#
# The model sees only the square of a move, so a gain of 3 gives the same forecasts.
#
# Tomorrow's squared loss has the mean 4, because the shock has the variance 1. So for the day after, we
# expect $0.1 + 0.1 \times 4 + 0.8 \times 4 = 3.7$.
#
# ```{solution-end}
# ```
#
# ```{exercise} A year without a violation
# :label: survey-no-violations
# :class: pen-and-paper
#
# Forecasts at level 0.99 are never violated in 250 days. Does Kupiec's test reject them at 5%? How often
# does such a year happen if the forecasts are right? Explain why the two answers seem to conflict.
# ```
#
# ```{solution-start} survey-no-violations
# :class: dropdown
# ```
#
# With $v = 0$, the first term of {eq}`volatility-kupiec` is 0, since $v\ln v \to 0$. So
# $\mathrm{LR} = -2 \times 250\ln 0.99 = 5.03$. That passes 3.84, and the test rejects the forecasts as
# too cautious.
#
# But right forecasts have such a year with the chance $0.99^{250} = 0.081$. So this outcome alone makes
# the test reject them more often than the 5% that it promises. The $\chi^2$ law is a limit for many
# violations, and here we expect only 2.5. With so few, use the binomial law itself.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    tomorrow = 0.1 + 0.1 * 3**2 + 0.8 * 3.75
    page.claim(
        np.allclose([tomorrow, 0.1 + 0.9 * tomorrow], [4, 3.7]), "The GARCH forecast by hand"
    )
    none = stats.binom(250, 0.01).pmf(0)
    page.claim(np.allclose([-2 * np.log(none), none], [5.03, 0.081], rtol=0.002), "A clean year")


check_pen_and_paper()

# %% tags=["remove-input"]
page.finish()
