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
# # Set 6: Capstone, a risk model on trial
#
# You hold shares in BMW and Siemens. Each evening you must state a loss that tomorrow will exceed only once
# in a hundred days. Build the model on ten years of real prices, try it on the next six, and tell the risk
# committee whether to trust it.
#
# **You will learn to** diagnose a real tail, turn a fit into risk measures, allow for changing volatility,
# judge a backtest, and report what you do not know.
#
# **Read first:** [When risk changes from day to day](../survey/volatility.ipynb),
# [Which estimator?](../practice/comparison.ipynb) and
# [A default, and how far to trust it](../practice/default.ipynb). You need Sets 3 and 5.
#
# **Time:** about 8 hours, with the memo.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set6_capstone", globals())

# %% [markdown]
# ## Your data
#
# The R package `evir` publishes the daily log returns of both shares from January 1973 to July 1996. Your ID
# picks your mix of the two, which is restored each day, and your stretch of 4,000 days. A loss is in percent
# of the portfolio, and a gain is a negative loss. Fit only to `past`. Keep `future` for the trial.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special, stats

import heavytail_lib as ht
from heavytail_lib.study import datasets, diagnostics, line
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 6", student, checks=["1", "2", "3a", "3b", "4a", "4b", "5"])
bmw, siemens = (
    np.expm1(datasets.load("evir", name)["dat"].to_numpy()) for name in ("bmw", "siemens")
)
mix = round(work.rng("mix").uniform(0.1, 0.9), 3)
first = work.rng("days").integers(len(bmw) - 4000)
losses = -100 * (mix * bmw + (1 - mix) * siemens)[first : first + 4000]
past, future = losses[:2500], losses[2500:]
print(f"{mix:.1%} in BMW, from day {first + 1:,} of the series; worst past loss {past.max():.1f}%")

# %% [markdown]
# ## Problem 1: Look first
#
# ```{exercise} Interpretation
# :label: coursework-diagnose
# :nonumber:
#
# Plot `past` against time. Beside it, draw a mean excess plot of its positive values, with
# `diagnostics.mean_excess_plot(ax, x)`.
#
# Store in `normal_var` the value at risk at level 0.999 of the normal law with the mean and standard deviation
# of `past`. Count the past losses above it.
#
# **In words:** give two reasons, from your output, to reject independent normal losses.
# ```
#
# ```{solution-start} coursework-diagnose
# :class: dropdown
# ```

# %%
normal_var = None
### BEGIN SOLUTION
normal_var = past.mean() + past.std() * stats.norm.ppf(0.999)
above = np.sum(past > normal_var)
print(f"The normal value at risk is {normal_var:.2f}%; {above} losses exceed it, and 2.5 should")

fig, (left, right) = plt.subplots(1, 2)
left.plot(past, **line("sample", linewidth=0.5))
left.axhline(normal_var, **line("truth", linestyle=":"))
left.set(xlabel="day", ylabel="loss, %")
diagnostics.mean_excess_plot(right, past[past > 0])
page.figure(
    fig,
    "Left: the losses, with the normal law's 0.999 quantile dotted. Right: the mean excess does not fall as a normal law's would.",
    alt="Daily losses with calm and stormy stretches, and their mean excess against the threshold.",
)
### END SOLUTION

# %% tags=["check"]
work.check(
    "1",
    normal_var,
    0.001,
    measure=lambda value: stats.norm.sf(value, past.mean(), past.std()),
    rtol=0.01,
    mistakes={"That is the tail of the gains.": 0.999, "That is for the level 0.99.": 0.01},
    hint="Use `past` alone, and include its mean.",
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# First, the tail is too heavy. The normal quantile is exceeded several times as often as it should be. A normal
# law's mean excess falls steadily towards zero, and this one does not. Its last points rest on a handful of
# days, and should not be read closely.
#
# Second, the days are not independent. Large moves of either sign come in clusters, with calm stretches between.
#
# - 1 mark: the two plots.
# - 1 mark: a heavy tail, from the count or the mean excess.
# - 1 mark: clusters of large moves.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("normal value at risk", normal_var)
page.claim(above >= 3 * 2.5, "The normal quantile is exceeded several times too often")
page.claim(
    ht.mean_excess(past, np.quantile(past, 0.98)) > 0.9 * ht.mean_excess(past, 0),
    "The mean excess does not fall",
    says="the mean excess does not fall",
)
page.claim(np.corrcoef(np.abs(past[1:]), np.abs(past[:-1]))[0, 1] > 0.1, "Large moves cluster")

# %% [markdown]
# ## Problem 2: A model that never changes
#
# ```{exercise} Derivation
# :label: coursework-static
# :nonumber:
#
# Excesses over $u$ are GPD, with shape $\gamma < 1$ and scale $\sigma$.
#
# **In words:** show that the excesses over any $v > u$ are GPD too. The mean of a GPD excess is its scale
# divided by $1 - \gamma$. Deduce the expected shortfall from the value at risk $v$, and the limit of their
# ratio at high levels when $\gamma > 0$.
#
# Code it as `gpd_shortfall(var, shape, scale, threshold)`. Print both measures at level 0.99 for
# `ht.fit_gpd(past, k=250)`, whose `location` is the threshold.
# ```
#
# ```{solution-start} coursework-static
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# Divide the survival function at $v + y$ by that at $v$:
#
# $$
# \left(\frac{\sigma + \gamma(v - u) + \gamma y}{\sigma + \gamma(v - u)}\right)^{-1/\gamma}
# = \left(1 + \frac{\gamma y}{\sigma_v}\right)^{-1/\gamma}, \qquad \sigma_v = \sigma + \gamma(v - u).
# $$
#
# The shortfall is $v$ plus the mean excess over it, so $\mathrm{ES} = v + \sigma_v/(1 - \gamma)$. As $v$ grows,
# $\mathrm{ES}/v$ tends to $1/(1 - \gamma)$.
#
# - 1 mark: the excesses are GPD, with the new scale.
# - 1 mark: the shortfall.
# - 1 mark: the limit of the ratio.
#
# <!-- END SOLUTION -->


# %%
def gpd_shortfall(var, shape, scale, threshold):
    ### BEGIN SOLUTION
    return var + (scale + shape * (var - threshold)) / (1 - shape)
    ### END SOLUTION


### BEGIN SOLUTION
static = ht.fit_gpd(past, k=250)
static_var = static.quantile(0.99)
static_shortfall = gpd_shortfall(static_var, static.shape, static.scale, static.location)
print(
    f"Shape {static.shape:.2f}; value at risk {static_var:.2f}%; shortfall {static_shortfall:.2f}%"
)
### END SOLUTION


# %% tags=["check"]
def library_shortfall(var, *parameters):
    tail = ht.GPD(*parameters)
    return tail.expected_shortfall(tail.cdf(var))


work.check(
    "2",
    gpd_shortfall,
    library_shortfall,
    cases=[(4.0, 0.25, 0.8, 1.5), (3.0, -0.1, 1.0, 2.0)],
    mistakes={
        "That is the mean excess. Add the value at risk.": lambda v, *rest: (
            library_shortfall(v, *rest) - v
        ),
        "The scale changes with the threshold.": lambda v, g, s, u: (
            v + library_shortfall(u + 1e-9, g, s, u) - u
        ),
    },
    hint="The shortfall is the mean loss, given that the value at risk is exceeded.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(7.0, 0.6, 1.3, 0.5)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("static measures", [static_var, static_shortfall])

# %% [markdown]
# ## Problem 3: A model that follows the market
#
# ```{exercise} Implementation
# :label: coursework-filter
# :nonumber:
#
# A simple relative of GARCH forecasts the variance by
# $\sigma_t^2 = \lambda\sigma_{t-1}^2 + (1 - \lambda)X_{t-1}^2$. From scratch, write
# `volatility(x, decay, start)`. It returns $\sigma_t$ for every day of `x`, where `decay` is $\lambda$ and the
# first day's $\sigma$ is `start`.
#
# Run it over all of `losses`, with $\lambda = 0.94$ and `start = past.std()`. Divide each past loss by its
# $\sigma_t$, and fit a GPD to the results with `k=250`. Store in `forecasts` the value at risk at level 0.99 for
# each day of `future`.
#
# **In words:** the filter runs over the future too. Why is that not cheating, and what would be?
# ```
#
# ```{solution-start} coursework-filter
# :class: dropdown
# ```


# %%
def volatility(x, decay, start):
    ### BEGIN SOLUTION
    variances = [start**2]
    for loss in x[:-1]:
        variances.append(decay * variances[-1] + (1 - decay) * loss**2)
    return np.sqrt(variances)
    ### END SOLUTION


forecasts = None
### BEGIN SOLUTION
sigma = volatility(losses, 0.94, past.std())
residuals = past / sigma[:2500]
forecasts = sigma[2500:] * ht.fit_gpd(residuals, k=250).quantile(0.99)
print(f"The forecasts run from {forecasts.min():.1f}% to {forecasts.max():.1f}%")
### END SOLUTION


# %% tags=["check"]
def by_pandas(x, decay, start):
    return pd.Series([start, *x]).pow(2).ewm(alpha=1 - decay, adjust=False).mean().to_numpy() ** 0.5


work.check(
    "3a",
    volatility,
    lambda *case: by_pandas(*case)[:-1],
    cases=[(past, 0.94, 1.5), (past[:20], 0.7, 0.5)],
    mistakes={
        "Each day's forecast uses that day's own loss.": lambda *case: by_pandas(*case)[1:],
        "Those are variances.": lambda *case: by_pandas(*case)[:-1] ** 2,
        "`start` is a standard deviation.": lambda x, d, s: by_pandas(x, d, s**0.5)[:-1],
        "The two weights are exchanged.": lambda x, d, s: by_pandas(x, 1 - d, s)[:-1],
    },
    hint="The first value is `start`, and the last loss is never used.",
    from_scratch=True,
    without=[by_pandas, pd.Series.ewm],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(future[:77], 0.85, 2.2)],
    ### END HIDDEN TESTS
)

# %% tags=["check"]
scales = by_pandas(losses, 0.94, past.std())


def distance(values):
    chance = ht.fit_gpd(past / scales[:2500], k=250).sf(values / scales[2500:-1])
    # The chance of exceeding the threshold may be taken as k/n or as (k+1)/(n+1).
    return min(np.abs(chance / 0.01 * rate / 0.1 - 1).max() for rate in (0.1, 251 / 2501))


work.check(
    "3b",
    forecasts,
    0,
    shape=future.shape,
    measure=distance,
    atol=1e-3,
    hint="Fit to the past alone, and scale one quantile by each future day's own volatility.",
    builds_on=["3a"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Each $\sigma_t$ uses only losses up to day $t - 1$, which are known on the evening of the forecast. The
# starting value and the GPD use only `past`. It would be cheating to let $X_t$ into $\sigma_t$, to fit the tail to
# all 4,000 days, or to choose $\lambda$ or $k$ by how well the backtest turns out.
#
# - 1 mark: each forecast uses only earlier days.
# - 1 mark: the start and the fit use only the past.
# - 1 mark: an example of cheating.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("forecasts", forecasts[::300])

# %% [markdown]
# ## Problem 4: Testing the test
#
# ```{exercise} Implementation and simulation
# :label: coursework-kupiec
# :nonumber:
#
# A *violation* is a loss above its forecast. Kupiec's statistic is twice the log of a ratio of binomial
# likelihoods: at the observed rate of violations, over that at the promised rate $1 - p$. From scratch, write
# `kupiec(violations, days, level)`. It must work when there are no violations.
#
# The test rejects at 5% when the statistic exceeds 3.841. Simulate 20,000 years of 250 days for a *correct*
# model at level 0.99, and store each year's statistic in `statistics`. Print the share rejected, with its
# standard error.
#
# **In words:** is it 5%? Which years are rejected?
# ```
#
# ```{solution-start} coursework-kupiec
# :class: dropdown
# ```


# %%
def kupiec(violations, days, level):
    ### BEGIN SOLUTION
    observed = np.array([violations, days - violations])
    promised = days * np.array([1 - level, level])
    return 2 * special.xlogy(observed, observed / promised).sum()
    ### END SOLUTION


rng = work.rng("simulation")
statistics = None
### BEGIN SOLUTION
counts = rng.binomial(250, 0.01, 20_000)
statistics = np.array([kupiec(count, 250, 0.99) for count in counts])
rejected = statistics > 3.841
print(f"Rejected: {rejected.mean():.1%} ± {rejected.std() / 20_000**0.5:.1%}")
print("Violations in the rejected years:", np.unique(counts[rejected]))
### END SOLUTION


# %% tags=["check"]
def library_kupiec(violations, days, level):
    return ht.backtest(1.0 * (np.arange(days) < violations), 0.5, level).coverage_statistic


work.check(
    "4a",
    kupiec,
    library_kupiec,
    cases=[(7, 250, 0.99), (0, 250, 0.99), (60, 1500, 0.95)],
    mistakes={
        "The factor 2 is missing.": lambda *case: library_kupiec(*case) / 2,
        "The ratio is upside down.": lambda *case: -library_kupiec(*case),
        "The promised rate is 1 - level.": lambda v, days, p: library_kupiec(v, days, 1 - p),
    },
    hint="The days without a violation count too. Take 0 log 0 to be 0.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(3, 777, 0.975), (0, 40, 0.9)],
    ### END HIDDEN TESTS
)

# %% tags=["check"]
possible = np.array([library_kupiec(count, 250, 0.99) for count in range(25)])
work.check(
    "4b",
    statistics,
    stats.binom.pmf(range(25), 250, 0.01) @ (possible[:, None] > [0.5, 1.5, 3.841]),
    shape=(20_000,),
    measure=lambda values: np.mean(values[:, None] > [0.5, 1.5, 3.841], axis=0),
    atol=[0.02, 0.018, 0.012],
    hint="Store the statistics, not the counts. A correct model is violated independently each day.",
    builds_on=["4a"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# It is about 9.5%. The $\chi^2$ law is a poor guide when only 2.5 violations are expected. Years with seven or
# more are rejected, but they are rare. Most of the rejections are years with no violation at all, which have
# probability $0.99^{250}$, or 8.1%. So one year's backtest most often rejects a correct model for seeming too
# careful.
#
# - 1 mark: the share, with its standard error.
# - 1 mark: the years with no violation.
# - 1 mark: why the approximation fails.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("rejected", rejected.mean(), ".3f")
size = stats.binom.pmf(range(25), 250, 0.01) @ (possible > 3.841)
page.claim(round(size, 3) == 0.095 and round(0.99**250, 3) == 0.081, "The test's size is 9.5%")
page.claim(
    np.flatnonzero(possible < 3.841).tolist() == [1, 2, 3, 4, 5, 6],
    "Only one to six violations pass",
)

# %% [markdown]
# ## Problem 5: The memo
#
# ```{exercise} Interpretation
# :label: coursework-memo
# :nonumber:
#
# Try both models on `future`: the fixed value at risk of Problem 2, and your `forecasts`. Store their numbers of
# violations, in that order, in `violations`. Plot the losses with both forecasts, and print the p-values of
# `ht.backtest`.
#
# The committee also wants the loss of one day in 1,000. Get it, with an interval, from
# `ht.value_at_risk(past, 0.999)`, and read any warning.
#
# **In words:** write a memo of at most 400 words. Recommend a model, give the evidence and its strength, state
# the one-in-1,000 loss with its uncertainty, and name what your analysis cannot show. Of its 12 marks, these
# earn 3, 2, 3 and 2, and clear writing earns 2.
# ```
#
# ```{solution-start} coursework-memo
# :class: dropdown
# ```

# %%
violations = None
### BEGIN SOLUTION
trials = {
    "Fixed": ht.backtest(future, static_var, 0.99),
    "Filtered": ht.backtest(future, forecasts, 0.99),
}
violations = [trial.violations for trial in trials.values()]
for name, trial in trials.items():
    print(
        f"{name}: {trial.violations} violations for {trial.expected:.0f} expected; p-values "
        f"{trial.coverage_pvalue:.3f} (rate), {trial.independence_pvalue:.3f} (independence)"
    )
with warnings.catch_warnings(record=True, action="always") as cautions:
    remote = ht.value_at_risk(past, 0.999)
print(f"One day in 1,000: {remote.estimate:.1f}%, from {remote.low:.1f}% to {remote.high:.1f}%")
for caution in cautions:
    print("Warning:", str(caution.message).replace("; ", ";\n  "))

fig, ax = plt.subplots()
ax.plot(future, **line("sample", linewidth=0.5, label="loss"))
ax.axhline(static_var, **line("GPD", label="fixed"))
ax.plot(forecasts, **line("GARCH", label="filtered"))
ax.set(xlabel="day of the trial", ylabel="loss, %", ylim=(0, None))
ax.legend(ncols=3)
page.figure(
    fig,
    "The filtered forecast rises after a storm begins, and falls in the calm. Neither model foresees the first blow.",
    alt="Daily losses under a level line for the fixed forecast and a moving line for the filtered one.",
)
### END SOLUTION


# %% tags=["check"]
def library_counts(days):
    fixed = ht.fit_gpd(past, k=250).quantile(0.99)
    return [ht.backtest(days, forecast, 0.99).violations for forecast in (fixed, forecasts)]


work.check(
    "5",
    violations,
    lambda: library_counts(future),
    mistakes={
        "Give the fixed model's count first.": lambda: library_counts(future)[::-1],
        "You have counted large gains.": lambda: library_counts(-future),
    },
    hint="Count the days of `future` whose loss is above that day's forecast.",
    builds_on=["3b"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The numbers differ from one portfolio to the next, so this is a guide to marking. The filtered model usually
# does better. The fixed one is too low if the trial is stormier than the past, and too high if it is calmer. Give
# the marks for either recommendation, if it follows from the student's own numbers.
#
# - 3 marks: **the recommendation.** It names one model. It compares each count with the 15 expected, knowing that
#   chance alone gives about 8 to 23. It looks at whether the violations cluster.
# - 2 marks: **the strength of the evidence.** A test that does not reject has not shown the model right. With 15
#   violations, the test of independence has little power, and Problem 4 shows that the p-values are rough.
# - 3 marks: **the remote loss.** It is a range, since only two or three past days lie beyond that level. It is an
#   average over calm and storm, and not tomorrow's risk. The interval takes the days to be independent, so it is
#   probably too narrow.
# - 2 marks: **the limits,** any two of these. A count of violations says nothing of their size, so it does not test
#   the shortfall. No filter foresees a crash out of a calm. This is one portfolio, over one period, a day at a time.
# - 2 marks: **the writing.** The advice comes first, in words that a committee knows, within 400 words. The figure
#   can be read on its own.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("violations", violations, ".0f")
page.record("remote loss", [remote.low, remote.estimate, remote.high], ".1f")
page.claim(stats.binom.interval(0.95, 1500, 0.01) == (8, 23), "Chance gives 8 to 23 violations")
page.claim(
    trials["Filtered"].joint_pvalue > trials["Fixed"].joint_pvalue, "The filtered model does better"
)
steps, blows = np.diff(forecasts), (future > forecasts)[:-1]
page.claim(
    np.mean(steps[blows] > 0) > 0.9,
    "The forecast rises after a violation",
    says="rises after a storm begins",
)
page.claim(
    np.mean(steps[np.abs(future[:-1]) < np.median(np.abs(future))] < 0) > 0.9,
    "The forecast falls after a quiet day",
    says="and falls in the calm",
)
page.claim(
    future.max() > 1.5 * max(static_var, forecasts[future.argmax()]),
    "The largest loss is far above both forecasts",
    says="Neither model foresees the first blow",
)

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
