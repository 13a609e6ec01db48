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
# # Set 9: Covariates and trends
#
# A large building has larger claims than a small one, and this year's river is not that of 1960. What
# becomes of a high quantile when the law will not stay still?
#
# **You will learn to** estimate a quantile from the rows nearby, judge it on new rows, borrow strength from the whole
# table, test a trend, and size a wall for its whole life.
#
# **Read first:** [Tails with a covariate](../practice/covariates.ipynb) and [A changing tail](../practice/changing_tail.ipynb).
# This set follows Set 3, and needs none of Sets 4 to 8.
#
# **Time:** about 4 hours.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set9_covariates", globals())

# %% [markdown]
# ## Your data
#
# You have 2,000 policies, whose sums `insured` run from 1 to 20 million. A policy with the sum $w$ has the claim $w^bR$, in thousands, where $R$ is Pareto with the
# index $\gamma$. So $Q(p \mid w) = w^b(1 - p)^{-\gamma}$. The array `samples` holds 100 *portfolios*, one in each row. Each has a claim for every policy, and `claims` is the first. The `ranks` of the sums insured are scaled to lie between 0 and 1.
#
# You also have `floods`: a river's highest level in each of 60 years, in metres. Their times are `decades`, counted from the middle of the record.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.study import laws, line
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 9", student, checks=["1", "2a", "2b", "3", "4a", "4b", "5a", "5b"])
power, tail_index = work.rng("law").uniform([0.6, 0.25], [0.9, 0.35]).round(2)
insured = 20 ** work.rng("policies").random(2000)
samples = insured**power * laws.pareto(tail_index).sample(work.rng("claims"), (100, 2000))
claims, ranks = samples[0], (stats.rankdata(insured) - 0.5) / 2000

decades, rise = (np.arange(60) - 29.5) / 10, round(work.rng("river").uniform(0.08, 0.12), 3)
floods = work.rng("floods").gumbel(4 + rise * decades, 0.5)
print(f"b = {power}, tail index {tail_index}; the river's location rises {rise} m a decade")

# %% [markdown]
# ## Problem 1: The rows nearby
#
# ```{exercise} Implementation and derivation
# :label: coursework-nearby
# :nonumber:
#
# From scratch, write `nearby_quantile(x, ranks, v, level, h)`. Give policy $i$ a weight in proportion to $\max(1 - t_i^2, 0)$, where $t_i = (V_i - v)/h$ and $V_i$ is its rank.
# Return the least value of `x` at which the weighted cdf reaches the level.
#
# For your claims, with $v = 0.5$ and $h = 0.1$, print it at the levels 0.99, 0.999 and 0.9999.
#
# **In words:** let $a_i$ be the weights, scaled to add up to 1. Derive the effective size $1/\sum a_i^2$ at $v = 0.5$, and at $v = 1$. Explain what you printed. At $v = 1$, is the estimate
# of the median biased, and which way?
# ```
#
# ```{solution-start} coursework-nearby
# :class: dropdown
# ```


# %%
def nearby_quantile(x, ranks, v, level, h):
    ### BEGIN SOLUTION
    order = np.argsort(x)
    weights = np.maximum(1 - ((ranks[order] - v) / h) ** 2, 0)
    return x[order][np.searchsorted(weights.cumsum() / weights.sum(), level)]
    ### END SOLUTION


# %%
### BEGIN SOLUTION
far_out = [nearby_quantile(claims, ranks, 0.5, level, 0.1) for level in (0.99, 0.999, 0.9999)]
print(*np.round(far_out, 1))
### END SOLUTION


# %% tags=["check"]
def by_counting(x, ranks, v, level, h, exponent=1):
    t = (ranks - v) / h
    x, a = x[abs(t) < 1], (1 - t[abs(t) < 1] ** 2) ** exponent
    return x[(x <= x[:, None]) @ a >= level * a.sum()].min()


work.check(
    "1",
    nearby_quantile,
    by_counting,
    cases=[(claims, ranks, v, p, 0.1) for v in (0.3, 0.5, 1) for p in (0.313, 0.777, 0.971)],
    mistakes={
        "Your rows all have the same weight.": lambda *case: by_counting(*case, exponent=0),
        "The bandwidth is the half-width.": lambda *case: by_counting(*case[:4], case[4] / 2),
    },
    hint="Sort the weights along with the values, and make them add up to 1. Do not interpolate.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(-samples[1, :301], ranks[:301], 0.04, 0.613, 0.27)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The ranks are $1/n$ apart. So with Epanechnikov's kernel, the weights before scaling add up to about $nh$, and their squares to $3nh/5$. The effective size is
# $(nh)^2/(3nh/5) = 5nh/3$, or 333. At $v = 1$ half of the window is empty. Both sums are halved, and so is the size: 167.
#
# A typical weight is then about 1/300, which is more than the chance $1 - p$ at the two higher levels. So both estimates are, as a rule, the window's largest claim, although the true
# quantiles differ by the factor $10^\gamma$.
#
# At $v = 1$ every neighbour has a smaller sum insured, and so smaller claims. The estimate is too low. In the middle, the two sides nearly cancel.
#
# - 1 mark: both effective sizes.
# - 1 mark: the estimate cannot pass the window's largest claim.
# - 1 mark: the bias at the end, with its sign.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("far out", far_out)
page.claim(
    far_out[1] == far_out[2] == claims[abs(ranks - 0.5) < 0.1].max(),
    "Both high levels give the window's largest claim",
)
page.claim(
    np.mean([nearby_quantile(x, ranks, 1, 0.5, 0.1) for x in samples]) < 20**power * 2**tail_index,
    "The median at the end is too low",
)

# %% [markdown]
# ## Problem 2: Judging on new rows
#
# ```{exercise} Implementation and interpretation
# :label: coursework-pinball
# :nonumber:
#
# From scratch, write `mean_loss(q, x, level)`: the mean pinball loss of the forecasts `q` for the outcomes `x`. The forecast may be one number, or one for each outcome.
#
# Two forecasts of the 0.99 quantile are made from `claims`. The *flat* one is `ht.sample_quantile`, for every policy. The other is the default of `ht.fit_conditional_tail`, with `insured` as the covariate. Take the 99 other
# portfolios as new claims, and print each forecast's loss.
#
# Then split the policies into those with `ranks` below 0.5, and the rest. Store in `passed` the share of new claims above the forecast, as a 2 by 2 array. Its rows are the flat forecast and
# the default, and its columns are the small policies and the large.
#
# **In words:** show that the true quantile has the least mean loss. Would the flat forecast pass a backtest that counted all the exceedances together? Who would suffer if prices rested on it?
# ```
#
# ```{solution-start} coursework-pinball
# :class: dropdown
# ```


# %%
def mean_loss(q, x, level):
    ### BEGIN SOLUTION
    return np.mean(np.where(x > q, level * (x - q), (1 - level) * (q - x)))
    ### END SOLUTION


# %% tags=["check"]
def from_distances(q, x, level):
    return np.mean(np.abs(x - q) / 2 + (level - 0.5) * (x - q))


work.check(
    "2a",
    mean_loss,
    from_distances,
    cases=[(5.0, claims, 0.99), (insured, claims, 0.3)],
    mistakes={
        "The two prices are swapped. At a high level, too low a forecast costs more.": (
            lambda q, x, p: from_distances(q, x, 1 - p)
        ),
        "That is the sum. Return the mean.": lambda q, x, p: x.size * from_distances(q, x, p),
    },
    hint="The loss is never negative. It has one slope on each side of the forecast.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(samples[1, :9], -claims[:9], 0.8)],
    ### END HIDDEN TESTS
)

# %%
passed = None
### BEGIN SOLUTION
forecasts = {
    "flat": ht.sample_quantile(claims, 0.99),
    "default": ht.fit_conditional_tail(claims, insured).quantile(0.99, at=insured),
}
passed = []
for name, forecast in forecasts.items():
    above = samples[1:] > forecast
    passed.append([above[:, ranks < 0.5].mean(), above[:, ranks >= 0.5].mean()])
    loss, (small, large) = mean_loss(forecast, samples[1:], 0.99), passed[-1]
    print(f"{name}: loss {loss:.3f}; passed by {small:.2%} of the small, {large:.2%} of the large")
### END SOLUTION


# %% tags=["check"]
def shares_above(rows):
    curves = ht.sample_quantile(claims, 0.99), ht.fit_conditional_tail(claims, insured)
    limits = curves[0], curves[1].quantile(0.99, insured)
    halves = np.argsort(insured).reshape(2, -1)
    return np.array([(rows > limit).mean(axis=0)[halves].mean(axis=1) for limit in limits])


work.check(
    "2b",
    passed,
    lambda: shares_above(samples[1:]),
    atol=1e-6,
    mistakes={
        "You judged on the rows that were fitted.": lambda: shares_above(samples[:1]),
        "Leave out the first row of `samples`.": lambda: shares_above(samples),
        "Give each forecast a row, and not a column.": lambda: shares_above(samples[1:]).T,
    },
    hint="Give shares, and not percentages. Ask the default for its quantile at each policy's sum.",
    builds_on=["2a"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Raise the forecast $q$ a little. The loss falls at the rate $p$ if $X > q$, and otherwise rises at the rate $1 - p$. So its mean has the slope $-p\{1 - F(q)\} + (1 - p)F(q) = F(q) - p$. That changes
# from negative to positive at the $p$ quantile. The same holds at each value of the covariate.
#
# The flat forecast is passed by about 1% of all the new claims, so a single count finds little wrong. But nearly all of those are on large policies. The small ones would pay for a risk that they do not
# bring, and would leave. The insurer would keep the large ones, at too low a price. The default has the lower loss, and is passed about equally often in both halves.
#
# - 1 mark: the slope of the mean loss.
# - 1 mark: right in total, and wrong in each half.
# - 1 mark: the effect on the two kinds of policy.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("passed", passed, ".4f")
page.claim(0.006 < np.mean(passed[0]) < 0.015, "The flat forecast is about right in total")
page.claim(passed[0][1] > 10 * passed[0][0], "It is passed almost only on large policies")
page.claim(0.6 < passed[1][1] / passed[1][0] < 1.6, "The default is passed alike in both halves")
page.claim(
    np.diff([mean_loss(q, samples[1:], 0.99) for q in forecasts.values()]) < 0,
    "The default has the lower loss",
)

# %% [markdown]
# ## Problem 3: One tail for all the rows
#
# ```{exercise} Simulation and interpretation
# :label: coursework-standardise
# :nonumber:
#
# Write `scaled_quantile(x, w, level, at, k)`. It estimates $b$ as the least-squares slope of $\ln x$ on $\ln w$, with an intercept. It divides each claim by its $w^b$, and gives the results to `ht.weissman` with
# this $k$. Then it carries that quantile to the sum insured `at`.
#
# In each of the 100 portfolios, estimate $Q(0.999 \mid 10)$ in this way with $k = 200$, and with `nearby_quantile` at $h = 0.1$, where $v$ is the share of sums below 10. Print the root mean square of ln(estimate/truth) for each.
#
# **In words:** why is the first so much better? Name a change in the law that would make it wrong, however many policies you had. What estimate of $b$ would you get
# from only the claims above a fixed amount greater than $20^b$? (Claims inflation is the same model, with a price index for $w$.)
# ```
#
# ```{solution-start} coursework-standardise
# :class: dropdown
# ```


# %%
def scaled_quantile(x, w, level, at, k):
    ### BEGIN SOLUTION
    b = np.polyfit(np.log(w), np.log(x), 1)[0]
    return at**b * ht.weissman(x / w**b, level, k=k)
    ### END SOLUTION


# %%
### BEGIN SOLUTION
truth, place = 10**power * 0.001**-tail_index, np.mean(insured < 10)
estimates = {
    "one tail": [scaled_quantile(x, insured, 0.999, 10, 200) for x in samples],
    "rows nearby": [nearby_quantile(x, ranks, place, 0.999, 0.1) for x in samples],
}
errors = {name: np.sqrt(np.mean(np.log(np.divide(q, truth)) ** 2)) for name, q in estimates.items()}
print(", ".join(f"{name} {error:.2f}" for name, error in errors.items()))
### END SOLUTION


# %% tags=["check"]
def all_at_one_sum(x, w, level, at, k):
    slope = stats.linregress(np.log(w), np.log(x)).slope
    return ht.weissman(x * (at / w) ** slope, level, k=k)


work.check(
    "3",
    scaled_quantile,
    all_at_one_sum,
    cases=[(claims, insured, 0.999, 10, 200), (samples[1], insured, 0.99, 2, 50)],
    mistakes={
        "That is the residuals' quantile. Carry it back.": (
            lambda x, w, p, at, k: all_at_one_sum(x, w, p, 1, k)
        ),
    },
    hint="Fit the line to the logs of both. Use the slope that you fitted, and not the true one.",
    from_scratch=True,
    may_use=[ht.weissman],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(samples[2, :300], 7 / insured[:300], 0.995, 3, 41)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The slope is found from all 2,000 claims, and has next to no error. The tail is then fitted to the 200 largest residuals of the whole table, by a model that is exactly right here. The other estimate is
# in effect one claim, the largest of a few hundred.
#
# The gain rests on every policy having the same shape of tail. If $\gamma$ grew with $w$, the one fitted index would be too high for the small policies and too low for the largest. More rows would not mend that.
#
# Above a fixed amount $u$ that is in every policy's tail, $X/u$ is Pareto with the index $\gamma$, whatever $w$ is. So the slope would be about 0. The covariate would show only in how *many* claims pass $u$.
#
# - 1 mark: the tail is fitted to all the rows.
# - 1 mark: a change of shape defeats it.
# - 1 mark: no slope above a fixed amount, with the reason.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("errors", list(errors.values()), ".2f")
page.claim(errors["one tail"] < errors["rows nearby"] / 2, "One tail is far better")
reported = samples > 20**power
sums = np.broadcast_to(insured, samples.shape)[reported]
page.claim(
    abs(np.polyfit(np.log(sums), np.log(samples[reported]), 1)[0]) < 0.03,
    "Above a high fixed amount there is no slope",
)

# %% [markdown]
# ## Problem 4: Is the river rising?
#
# ```{exercise} Implementation and interpretation
# :label: coursework-trend
# :nonumber:
#
# From scratch, write `trend_cost(parameters, x, t)`: minus the log-likelihood of a GEV whose location is $\mu_0 + \mu_1t$. The parameters are $(\mu_0, \mu_1, \sigma, \gamma)$, and you may assume that $\gamma \ne 0$.
# Return `np.inf` if the scale is not positive, or if a value lies outside its law's range.
#
# Minimise it for your floods, by a search that needs no gradient, such as Nelder and Mead's. Store in `statistic` the likelihood-ratio statistic $D$ against a law with no trend, which you may fit with `ht.fit_gev`. Print the slope, the p-value, and the approximate 95% interval
# that follows from $D \approx (\hat\mu_1/\mathrm{se})^2$. Plot the floods with the fitted location.
#
# **In words:** write two sentences for the river's engineer. Your river does rise, by about $1.2\sigma$ over the record. About what share of your class will find a significant trend? Among those who do, will the slopes be right on average?
# ```
#
# ```{solution-start} coursework-trend
# :class: dropdown
# ```


# %%
def trend_cost(parameters, x, t):
    ### BEGIN SOLUTION
    location, slope, scale, shape = parameters
    if scale <= 0:
        return np.inf
    s = 1 + shape * (x - location - slope * t) / scale
    if s.min() <= 0:
        return np.inf
    return np.sum(np.log(scale) + (1 + 1 / shape) * np.log(s) + s ** (-1 / shape))
    ### END SOLUTION


# %% tags=["check"]
def from_density(v, x, t):
    if v[2] <= 0:
        return np.inf
    return -stats.genextreme.logpdf(x, -v[3], v[0] + v[1] * t, v[2]).sum()


trials = [(4, 0.1, 0.6, 0.1), (4.2, -0.05, 2, -0.1), (9, 0, 0.5, 0.5), (4, 0, -1, 0.1)]
work.check(
    "4a",
    trend_cost,
    from_density,
    cases=[(np.array(v), floods, decades) for v in trials],
    mistakes={
        "The trend has the wrong sign.": lambda v, x, t: from_density(v, x, -t),
        "The slope plays no part in your cost.": lambda v, x, t: from_density(v, x, 0 * t),
    },
    hint="Each year has its own location. Add up the terms, and remember the log of the scale.",
    from_scratch=True,
    without=[stats.genextreme],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(np.array([1, 0.3, 3, 0.4]), claims[:25], insured[:25] / 9)],
    ### END HIDDEN TESTS
)

# %%
statistic = None
### BEGIN SOLUTION
plain = ht.fit_gev(floods)
start = [plain.location, 0.05, 1.2 * plain.scale, 0.05]
best = optimize.minimize(trend_cost, start, args=(floods, decades), method="Nelder-Mead")
statistic = 2 * (-best.fun - plain.log_likelihood)
slope, margin = best.x[1], 1.96 * abs(best.x[1]) / np.sqrt(statistic)
print(f"slope {slope:.3f} ± {margin:.3f} m a decade, p-value {stats.chi2.sf(statistic, 1):.2g}")

fig, ax = plt.subplots()
ax.plot(decades, floods, **line("sample", linestyle="", marker="o", label="floods"))
ax.plot(decades, best.x[0] + slope * decades, **line("GEV", label="fitted location"))
ax.set(xlabel="decades from the middle of the record", ylabel="highest level (m)")
ax.legend()
page.figure(
    fig,
    "The floods and their fitted location. About 37% of a GEV law lies below its location.",
    alt="Sixty scattered points, and a gently rising line through their lower half.",
)
### END SOLUTION


# %% tags=["check"]
def library_statistic():
    return ht.fit_conditional_tail(floods, decades, method="gev").trend_statistic


work.check(
    "4b",
    statistic,
    library_statistic,
    atol=0.006,
    mistakes={
        "That is the gain in log-likelihood. Double it.": lambda: library_statistic() / 2,
        "The fit with the trend has the higher likelihood.": lambda: -library_statistic(),
    },
    hint="Your cost is minus the log-likelihood. Start the search again from where it stopped.",
    from_scratch=True,
    builds_on=["4a"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# A good report gives the rise in metres a decade, with its interval, and says that it describes these 60 years. If the interval holds 0, it says that the record cannot tell a steady river from one that
# rises at the interval's upper end. It does not say that there is no trend.
#
# The change over the record has the standard error $\sigma\sqrt{12/60} = 0.45\sigma$. So the true change is 2.7 standard errors, and the test finds it with a chance of about $\Phi(2.7 - 1.96) = 0.77$. Roughly a
# quarter of the class will miss a real trend.
#
# Those who find it are those whose noise made the slope larger. So their slopes are too high on average. The same is true of trends that are published only if they are significant.
#
# - 1 mark: a size with its interval, and no claim beyond the record.
# - 1 mark: the power, from the standard error.
# - 1 mark: selection makes the significant slopes too large.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("trend", [slope, statistic])
page.claim(
    round(float(plain.cdf(plain.location)), 2) == 0.37,
    "A GEV law has 37% below its location",
    says="lies below its location",
)
rivers = np.random.default_rng(9).gumbel(0.1 * decades, 0.5, (100, 60))
fits = [ht.fit_conditional_tail(x, decades, method="gev") for x in rivers]
significant = [fit.slope for fit in fits if fit.trend_pvalue < 0.05]
page.claim(65 < len(significant) < 88, "About three quarters find the trend")
page.claim(np.mean(significant) > 0.105, "Their slopes are too high")

# %% [markdown]
# ## Problem 5: A wall for forty years
#
# ```{exercise} Implementation and derivation
# :label: coursework-design-life
# :nonumber:
#
# The yearly maximum $j$ years from now is Gumbel, with the location $\mu_0 + \mu_1j$ and the scale $\sigma$. From scratch, write `life_risk(height, location, slope, scale, life)`: the chance that the height is passed
# at least once in the years $1, \dots,$ `life`.
#
# Take $\mu_0 = 4.3$ m and $\sigma = 0.5$ m. Find the height whose risk over 40 years is 10%, for three futures: a steady river, one that goes on at your `rise` a *decade*, and one that rises twice as fast. Store the
# three in `heights`, in that order.
#
# **In words:** derive a formula for the height. Show that, for a slow rise, the wall must be raised by about the rise over *half* of its life. Why should the engineer see all three heights, even if the p-value in Problem 4 is tiny?
# ```
#
# ```{solution-start} coursework-design-life
# :class: dropdown
# ```


# %%
def life_risk(height, location, slope, scale, life):
    ### BEGIN SOLUTION
    locations = location + slope * np.arange(1, life + 1)
    return 1 - np.exp(-np.exp((locations - height) / scale).sum())
    ### END SOLUTION


# %% tags=["check"]
def yearly_chances(height, location, slope, scale, life):
    return ht.GEV(0, scale, np.linspace(location + slope, location + life * slope, life)).sf(height)


def by_product(*case):
    return 1 - np.prod(1 - yearly_chances(*case))


work.check(
    "5a",
    life_risk,
    by_product,
    cases=[(7, 4.3, rise / 10, 0.5, 40), (3, 1, -0.1, 2, 3), (6, 4, 0, 0.5, 10)],
    mistakes={
        "That is the mean number of floods.": lambda *case: yearly_chances(*case).sum(),
        "That is the chance of no flood.": lambda *case: 1 - by_product(*case),
        "The first year is year 1, and not year 0.": (
            lambda v, m, slope, *rest: by_product(v, m - slope, slope, *rest)
        ),
    },
    hint="The wall stands only if it stands in every year. The slope may be 0, or negative.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(-1, -5, 0.031, 0.7, 77), (2, 1, 0.5, 1, 1)],
    ### END HIDDEN TESTS
)

# %%
heights = None
### BEGIN SOLUTION
futures = np.array([0, 1, 2]) * rise / 10
heights = [
    optimize.brentq(lambda v, s=s: life_risk(v, 4.3, s, 0.5, 40) - 0.1, 4, 30) for s in futures
]
print("heights in metres:", *np.round(heights, 2))
### END SOLUTION


# %% tags=["check"]
def designed(step):
    counts = np.exp(np.outer([0, step, 2 * step], np.arange(1, 41)) / 0.5).sum(axis=1)
    return ht.GEV(0, 0.5, 4.3).quantile(0.9 ** (1 / counts))


work.check(
    "5b",
    heights,
    lambda: designed(rise / 10),
    atol=0.006,
    mistakes={"Your `rise` is for a decade, and the slope is for a year.": lambda: designed(rise)},
    hint="Solve for the height at which `life_risk` is 0.1. Give it to the centimetre, or better.",
    builds_on=["5a"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The years are independent, so the chance of no flood is the product of their cdfs at the height $v$. That is $\exp\{-Se^{-(v - \mu_0)/\sigma}\}$, where $S = \sum_{j=1}^L e^{j\mu_1/\sigma}$. Set it to $1 - R$:
#
# $$v = \mu_0 + \sigma\ln S - \sigma\ln\{-\ln(1 - R)\}.$$
#
# A steady river has $S = L$, so the trend adds $\sigma\ln(S/L)$. For a slow rise, $S/L \approx 1 + \mu_1(L + 1)/(2\sigma)$, and the addition is about $\mu_1(L + 1)/2$. A faster rise needs somewhat more, since the last years hold most of
# the risk.
#
# A p-value says that the river changed during the record. It does not say that the change will go on, or at what speed. The three heights show how much of the design rests on a future that these data cannot give.
#
# - 1 mark: the formula for the height.
# - 1 mark: half of the rise, by an expansion.
# - 1 mark: a trend is not a forecast.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("heights", heights, ".2f")
added = (np.array(heights[1:]) - heights[0]) / (futures[1:] * 41 / 2)
page.claim(1 < added[0] < added[1] < 1.2, "The wall needs a little more than half of the rise")

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
