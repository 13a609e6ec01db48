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
# (bootstrap-weights-theory)=
# # Letting the bootstrap choose the weights
#
# A river has been gauged for thirty-five years. How high is the flood that comes once in ten?
#
# The sample quantile answers with the fourth largest annual flood. The
# [previous chapter](harrell-davis-theory) averaged it with its neighbours, using weights fixed in
# advance. Paper II of {cite:t}`brodin2005` asks whether the data can choose better ones: estimate the
# mean squared error (MSE) by the bootstrap, and minimise it.
#
# **You need** the Beta law of an order statistic, and the idea of the bootstrap, from that chapter.
# **You will learn** how to compute bootstrap means and covariances exactly, how to choose a weight
# with them, and why three weights can gain only so much.

# %% tags=["parameters", "hide-input"]
replications = 10000  # Samples in each simulation {min: 20}
seed = 2000  # Root of the random streams
file = ""  # Your own data file; empty for the floods of the Nidd
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
level = 0.9  # The level of the quantile {min: 0.01, max: 0.99}

# %% tags=["hide-input"]
from itertools import product
from math import comb, factorial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, grid, laws, line, ratio_with_error, simulate

page = Page("bootstrap_weights/theory", globals(), paper="brodin2005")
data = page_data(
    page,
    datasets.load("evir", "nidd.annual")["dat"],
    name="the floods of the Nidd",
    quantity="annual maximum",
    unit="",
)

# %% [markdown] tags=["book-data"]
# Our data are the annual maxima of the River Nidd in Yorkshire, from the R package `evir`.

# %%
floods = np.sort(data.values)
n, p = floods.size, level
r = int(n * p) + 1  # the rank of the sample quantile
ranks = np.arange(1, n + 1)
print(f"{n} values; the sample quantile at {p:g} has rank {r}, and is {amount(floods[r - 1])}")

# %% [markdown]
# How firm is that answer? The right-hand picture shows what resampling would put in its place.

# %% tags=["hide-input"]
page.need(1 < r < n, f"among {n} values, the sample quantile at {p:g} lacks a neighbour")
chances = np.diff(stats.beta.cdf(np.arange(n + 1) / n, r, n + 1 - r))
fig, (left, right) = plt.subplots(1, 2, sharey=True, width_ratios=[3, 2])
left.plot(ranks, floods, **line("sample", linestyle="", marker="o", label="data"))
three = slice(r - 2, r + 1)
label = "the sample quantile and its neighbours"
left.plot(
    ranks[three],
    floods[three],
    **line("three weights", linestyle="", marker="o", ms=7, label=label),
)
left.set(xlabel="rank", ylabel=data.label())
left.legend(loc="upper left")
right.hlines(floods, 0, chances, color=line("sample")["color"], lw=2)
right.set(xlabel="chance of being a resample's quantile")
page.figure(
    fig,
    f"The quantile at {p:g} rests on one observation (left). Resampling the same record would often "
    "put quite another in its place (right).",
    alt="Sorted annual floods with three highlighted, beside the bootstrap law of the quantile.",
)
page.claim(
    chances[floods == floods[r - 1]].sum() < 0.7,
    "A resample often has another quantile",
    says="Resampling the same record would often",
)

# %% [markdown]
# ## The bootstrap without resampling
#
# A resample draws $n$ values from the data with replacement, so there are $n^n$ equally likely
# ones. A star marks what belongs to a resample: $X^*_{(r)}$ is its $r$th smallest value, and $E^*$
# is a mean over all resamples. For five observations we can list them all.

# %%
tiny = np.array([1.0, 2, 4, 8, 16])
resamples = np.sort(list(product(tiny, repeat=5)))
print(len(resamples), "resamples; the means of their order statistics are")
print(resamples.mean(axis=0))

# %% [markdown]
# For real data the list would be longer than any computer can hold. The usual remedy is to draw a few
# thousand resamples, but for order statistics there is no need {cite:p}`hutson2000`.
#
# To draw from the data, cut $(0, 1)$ into $n$ equal steps, draw a uniform $U$, and take $X_{(i)}$
# if it falls on the $i$th step. That is $X_{(\lceil nU \rceil)}$, where $\lceil\cdot\rceil$ rounds
# up. A larger $U$ never gives a smaller value. So the $r$th smallest of $n$ draws comes from the
# $r$th smallest of the $n$ uniform variables, whose law is {eq}`harrell-davis-beta`:
#
# $$
# X^*_{(r)} = X_{(\lceil n U_{(r)} \rceil)}, \qquad U_{(r)} \sim \mathrm{Beta}(r,\ n + 1 - r).
# $$
#
# Hence $X^*_{(r)}$ is $X_{(i)}$ with the chance $a_{i,r}$ that $U_{(r)}$ falls between $(i-1)/n$
# and $i/n$. These are the bars in the opening picture, and they are the Harrell-Davis weights for the level
# $r/(n+1)$. With the whole law of $X^*_{(r)}$ in hand, we have its mean $m_r$ and its variance:
#
# $$
# m_r = \sum_i a_{i,r} X_{(i)}, \qquad \operatorname{Var}^* X^*_{(r)} = \sum_i a_{i,r}\,(X_{(i)} - m_r)^2 .
# $$


# %%
def rank_law(n, r):
    return np.diff(stats.beta.cdf(np.arange(n + 1) / n, r, n + 1 - r))


means = np.array([rank_law(5, rank) @ tiny for rank in range(1, 6)])
print(means)

# %% [markdown]
# These are the five means that the list gave, from five short sums.
#
# ### Two ranks at once
#
# The variance of a weighted sum needs covariances too, and those need the joint law of two ranks
# $r < s$. Count as for one rank. For $U_{(r)}$ to be at $u$ and $U_{(s)}$ at $v$, we need $r - 1$
# values below $u$, then $s - r - 1$ between the two, and $n - s$ above $v$. So the pair has the
# density
#
# $$
# \frac{n!}{(r-1)!\,(s-r-1)!\,(n-s)!}\; u^{r-1} (v-u)^{s-r-1} (1-v)^{n-s}, \qquad u < v.
# $$ (bootstrap-weights-pair)
#
# The chance $P_{ij}$ that $X^*_{(r)} = X_{(i)}$ and $X^*_{(s)} = X_{(j)}$ is its integral over $u$
# on step $i$ and $v$ on step $j$. The covariance is then
# $\sum_{i,j}P_{ij}\,(X_{(i)} - m_r)(X_{(j)} - m_s)$.
#
# ```{dropdown} The integral
# Only the factor $(v - u)^{s-r-1}$ ties $u$ to $v$. Expand it by the binomial theorem, with $k$ for
# the power of $v$. Leaving out the constant in front, the density is
#
# $$\sum_{k=0}^{s-r-1}\binom{s-r-1}{k}(-1)^{s-r-1-k}\;u^{q-1}\cdot v^k(1-v)^{n-s}, \qquad q = s - k - 1.$$
#
# Write $t_i = i/n$, and $I_j(a)$ for the integral of $v^{a-1}(1-v)^{n-s}$ over step $j$, which is a
# constant times the chance that a $\mathrm{Beta}(a, n - s + 1)$ variable falls on that step. If $i < j$, each term is a product of two integrals, and
# gives
#
# $$\frac{t_i^q - t_{i-1}^q}q\;I_j(k + 1).$$
#
# If $i = j$, then $u$ runs only from $t_{i-1}$ to $v$. Its integral is $(v^q - t_{i-1}^q)/q$, and
# since $q + k + 1 = s$, the term gives
#
# $$\frac{I_i(s) - t_{i-1}^q\,I_i(k + 1)}q.$$
#
# These are the paper's weights $b_{ij,rs}$ and $c_{i,rs}$, and the `b` and `c` of the folded code.
# ```


# %% tags=["hide-input"]
def joint_law(n, r, s):
    t, joint = np.arange(n + 1) / n, np.zeros((n, n))

    def strips(a):  # integrates v^(a - 1) (1 - v)^(n - s) over each interval
        b = n - s + 1
        return special.beta(a, b) * np.diff(special.betainc(a, b, t))

    for k in range(s - r):
        power = s - k - 1
        b = np.triu(np.outer(np.diff(t**power), strips(k + 1)), 1)
        c = np.diag(strips(s) - t[:-1] ** power * strips(k + 1))
        joint += comb(s - r - 1, k) * (-1) ** (s - r - 1 - k) / power * (b + c)
    orders = factorial(r - 1) * factorial(s - r - 1) * factorial(n - s)
    return joint * (factorial(n) / orders)


# %% [markdown]
# The folded function `joint_law` returns the table of the $P_{ij}$. Here is the covariance of ranks 2
# and 4 in our five values: by the formula, by the full list, and by the library.

# %%
by_formula = (tiny - means[1]) @ joint_law(5, 2, 4) @ (tiny - means[3])
by_listing = np.cov(resamples.T, bias=True)[1, 3]
by_library = ht.bootstrap_moments(tiny, [2, 4]).covariance[0, 1]
print(f"{by_formula:.6f}, {by_listing:.6f}, {by_library:.6f}")

# %% [markdown]
# All three agree. The folded integral is a sum whose signs alternate, though. For ranks far apart its
# terms cancel on a computer, until no correct digit is left. The library builds the probabilities from positive terms only.
#
# Either way the joint law depends only on $n$ and the ranks. It is computed once, for any number of
# samples.

# %% tags=["remove-cell"]
listed = np.cov(resamples.T, bias=True)
page.claim(
    np.allclose(means, resamples.mean(axis=0)),
    "The exact means equal those of the list",
    says="the five means that the list gave",
)
page.claim(
    [
        np.isclose((tiny - means[i]) @ joint_law(5, i + 1, j + 1) @ (tiny - means[j]), listed[i, j])
        for j in range(5)
        for i in range(j)
    ],
    "The printed covariance formulas agree with every resample",
    says="All three agree",
)
page.claim(
    np.allclose(ht.bootstrap_moments(tiny, range(1, 6)).covariance, listed),
    "So does the library",
    says="All three agree",
)
page.claim(
    abs(joint_law(100, 25, 75).sum() - 1) > 0.01,
    "The alternating sum fails for distant ranks",
    says="until no correct digit is left",
)

# %% [markdown]
# ## Three weights
#
# Left free to choose all $n$ weights, the bootstrap would cut the variance and lose control of the bias,
# which it estimates poorly. So the paper keeps the sample quantile, of rank $r = \lfloor np \rfloor + 1$,
# and its two neighbours, with symmetric weights that sum to 1:
#
# $$
# \hat Q_w = w X_{(r-1)} + (1 - 2w) X_{(r)} + w X_{(r+1)} = X_{(r)} + wD,
# $$
#
# where $D = X_{(r-1)} - 2X_{(r)} + X_{(r+1)}$. One number is left to choose, the side weight $w$.
#
# In the bootstrap world the sample is the population, so the true quantile is $X_{(r)}$. Write
# $e^* = X^*_{(r)} - X_{(r)}$ for the error of a resample's quantile, and $D^*$ for the resample's $D$.
# The three-weight estimate from that resample then has the error $e^* + wD^*$, whose mean square is
#
# $$
# \mathrm{MSE}^*(w) = E^*(e^* + wD^*)^2 = E^* e^{*2} + 2w\,E^*[e^* D^*] + w^2\,E^* D^{*2}.
# $$
#
# The paper minimises this by a numerical search. But it is a parabola in $w$. Its derivative,
# $2E^*[e^* D^*] + 2w\,E^* D^{*2}$, is zero at
#
# $$
# \hat w = -\frac{E^*[e^* D^*]}{E^* D^{*2}} .
# $$ (bootstrap-weights-best)
#
# Both means come from three order statistics. Let $e_1$, $e_2$ and $e_3$ be a resample's values at
# ranks $r - 1$, $r$ and $r + 1$, each less $X_{(r)}$. Then $e^* = e_2$, and
# $D^* = e_1 - 2e_2 + e_3$. So all that we need is the table of the mean products $E^*[e_ie_j]$,
# each of which is a covariance plus a product of two means.
#
# In the code that table is `products`, and `bend` holds the coefficients $(1, -2, 1)$. Multiplying the
# middle row by `bend` gives $E^*[e^* D^*]$. Multiplying the whole table by it on both sides gives
# $E^* D^{*2}$.

# %%
page.need(1 < r < n, "three weights need a neighbour on each side of the quantile")
moments = ht.bootstrap_moments(floods, [r - 1, r, r + 1])
bias = moments.mean - floods[r - 1]
products = moments.covariance + np.outer(bias, bias)  # of the three errors
bend = np.array([1, -2, 1])
page.need(bend @ products @ bend > 0, "the values near the quantile are all tied")
w = -(products[1] @ bend) / (bend @ products @ bend)

estimate = floods[r - 2 : r + 1] @ [w, 1 - 2 * w, w]
library = ht.three_weight_quantile(floods, p)
print(f"w = {w:.3f}; by hand {amount(estimate, 7)}, library {amount(library, 7)}")

# %% [markdown]
# That gives the library's estimate. Here is the whole parabola.


# %% tags=["hide-input"]
def bootstrap_mse(w):
    weights = np.array([w, 1 - 2 * w, w])
    return weights @ products @ weights


sides = np.linspace(-0.2, 1, 200)
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.plot(sides, [bootstrap_mse(side) for side in sides], **line("three weights", linestyle="-"))
for side, words, shift in [
    (0, "sample quantile", (8, 4)),
    (1 / 3, "equal thirds", (-30, 12)),
    (w, "minimum", (-5, 12)),
]:
    ax.plot(side, bootstrap_mse(side), "o", color="black")
    ax.annotate(words, (side, bootstrap_mse(side)), shift, textcoords="offset points")
ax.set(xlabel="side weight $w$", ylabel="bootstrap MSE")
page.figure(
    fig,
    f"The bootstrap MSE of the quantile of {data.name}.",
    lesson="The parabola is flat near its minimum, so equal thirds do almost as well.",
    alt="A parabola in the side weight, with the sample quantile, equal thirds and the minimum marked.",
)

# %% [markdown]
# The bootstrap promises an MSE {glue:text}`promised` lower than the sample quantile's. Set that beside
# the uncertainty itself. A sum $\sum_i v_i X_{(i)}$ has the bootstrap variance
# $\sum_{i,j} v_i v_j \operatorname{Cov}^*(X^*_{(i)}, X^*_{(j)})$, and its root is a standard error. This
# treats the weights as fixed, so it leaves out the noise of choosing $\hat w$.

# %% tags=["hide-input"]
page.need(n <= 80, "the covariances of all ranks take too long for more than 80 values")
every = ht.bootstrap_moments(floods, ranks)
rules = np.zeros((3, n))
rules[0, r - 1], rules[1, three], rules[2] = 1, [w, 1 - 2 * w, w], rank_law(n, (n + 1) * p)
answers = pd.DataFrame(
    {
        data.label("Quantile"): rules @ floods,
        "Standard error": np.sqrt(np.diag(rules @ every.covariance @ rules.T)),
    },
    index=pd.Index(["Sample quantile", "Three weights", "Harrell-Davis"], name="Estimator"),
)
page.table(
    answers,
    "Three answers, with exact bootstrap standard errors for fixed weights.",
    lesson="They differ by much less than one standard error.",
    spec=".1f",
)

# %% tags=["remove-cell"]
page.glue("promised", 1 - bootstrap_mse(w) / bootstrap_mse(0), ".0%")
page.claim(
    np.isclose(estimate, ht.three_weight_quantile(floods, p)),
    "By hand equals the library",
    says="That gives the library's estimate",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    n == 35 and n - int(0.9 * n) == 4,
    "The quantile is the fourth largest of 35 floods",
    says="the fourth largest annual flood",
)
page.claim(
    bootstrap_mse(1 / 3) < 1.02 * bootstrap_mse(w),
    "Equal thirds do almost as well",
    says="equal thirds do almost as well",
)
page.claim(
    np.ptp(answers.iloc[:, 0]) < answers.iloc[:, 1].min() / 2,
    "The three answers are close",
    says="much less than one standard error",
)

# %% [markdown]
# ## How much can three weights gain?
#
# The paper measures the gain by simulation. For uniform data we can compute it.
#
# ```{prf:proposition} The best side weight for uniform data
# :label: bootstrap-weights-uniform
# For a uniform sample on $(0, 1)$, any rank $1 < r < n$ and any fixed $w$,
#
# $$
# \mathrm{MSE}(\hat Q_w) = \mathrm{MSE}(X_{(r)}) - \frac{2w(1-w)}{(n+1)(n+2)} .
# $$
#
# The best side weight is $1/2$, which gives the sample quantile itself no weight at all.
# ```
#
# ```{prf:proof}
# By {eq}`harrell-davis-beta`, $X_{(i)}$ has the mean $i/(n+1)$. That is linear in the rank, so
# $E D = 0$ and $w$ adds no bias. The MSE therefore changes as the variance does, by
# $2w\operatorname{Cov}(X_{(r)}, D) + w^2\operatorname{Var}D$.
#
# The $n$ points cut $(0, 1)$ into $n + 1$ gaps, which all play the same part. To see that, drop $n + 1$
# points at random on a circle of length 1, and cut it open at one of them. So each gap is distributed
# as $X_{(1)}$, which is $\mathrm{Beta}(1, n)$ and has the variance $v = n/((n+1)^2(n+2))$.
#
# The gaps add up to 1, so the covariance of one gap with their sum is zero. That covariance is $v$
# plus $n$ equal terms, one for each other gap. So any two gaps have the covariance $-v/n$.
# Write $c = v + v/n = 1/((n+1)(n+2))$.
#
# Now $D$ is the gap above $X_{(r)}$ less the gap below it, so
# $\operatorname{Var}D = 2v + 2v/n = 2c$. And $X_{(r)}$ is the sum of the first $r$ gaps. Each of
# the first $r - 1$ has the same covariance with both parts of $D$, and so adds nothing. The last
# adds $-v/n - v = -c$. So the MSE changes by $-2wc + 2w^2 c$.
# ```
#
# At $w = 1/2$ the saving is about $1/(2n^2)$. The sample quantile's MSE is about its Beta variance,
# $p(1-p)/n$. Dividing the one by the other, the relative gain is at most about
#
# $$
# \frac{1}{2np(1-p)} .
# $$
#
# Any smooth law looks uniform across three neighbouring order statistics, so we expect the same inside
# a large sample from any of them. Let us try the normal median. We measure the gain as the sample
# quantile's MSE over the estimator's, less 1.


# %% tags=["hide-input"]
def medians(rng, size, n):
    x = laws.normal().sample(rng, (size, n))
    estimators = {
        "sample": ht.sample_quantile,
        "three weights": ht.three_weight_quantile,
        "Harrell-Davis": ht.harrell_davis,
    }
    return {name: estimator(x, 0.5) ** 2 for name, estimator in estimators.items()}


SIZES = np.array([11, 25, 51, 101, 201])
squares = simulate(medians, grid(n=SIZES), replications=replications, seed=seed, chunk_size=5000)
fig, ax = plt.subplots()
gains = {}
for name in ["Harrell-Davis", "three weights"]:
    ratio, error = np.transpose([ratio_with_error(s["sample"], s[name]) for s in squares.values()])
    gains[name] = ratio - 1
    ax.errorbar(SIZES, 100 * gains[name], 200 * error, **line(name, marker="o"))
    page.record(f"gain of {name}", gains[name], ".3f", error)
ax.plot(SIZES, 200 / SIZES, **line("truth", lw=1, label="$1/(2np(1-p))$"))
ax.set(
    xscale="log", yscale="log", xlabel="sample size $n$", ylabel="gain over the sample quantile, %"
)
ax.set_xticks(SIZES, SIZES)
ax.set_yticks([1, 2, 5, 10, 20], [1, 2, 5, 10, 20])
ax.minorticks_off()
ax.legend()
page.figure(
    fig,
    "The gain of three weights at the normal median follows the formula. That of Harrell-Davis is "
    "larger and fades more slowly. Bars are two standard errors.",
    alt="Two gains falling with sample size on logarithmic axes, one along the predicted line.",
)
page.claim(
    np.abs(gains["three weights"] * SIZES / 2 - 1) < 0.35,
    "The gain follows the formula",
    says="follows the formula",
)
page.claim(
    np.diff(gains["Harrell-Davis"] / gains["three weights"]) > 0,
    "Harrell-Davis pulls ahead",
    says="and fades more slowly",
)
page.claim(
    gains["Harrell-Davis"] > gains["three weights"],
    "Harrell-Davis gains more",
    says="That of Harrell-Davis is larger",
)

# %% [markdown]
# So the limit is the number of weights, however well they are chosen. Harrell-Davis spreads its weight
# over a range of levels of width about $n^{-1/2}$, which holds about $\sqrt n$ ranks. A kernel's gain is in
# proportion to its width, so it gains like $n^{-1/2}$ where three weights gain like $n^{-1}$.
#
# ## What to remember
#
# - **Use `bootstrap_moments`** for the standard error of any fixed combination of order statistics. It is
#   exact, and needs no seed. It cannot mend the bootstrap itself, which fails for the few most extreme ranks.
# - **`three_weight_quantile` is a small, fairly safe step** from the sample quantile. It needs both
#   neighbours, and it loses in a heavy tail once the upper one is among the very largest observations.
# - **In the body of the data, prefer `harrell_davis`.** The [replication](bootstrap-weights-replication)
#   compares the two at every level.
#
# **Read on.** [The next chapter](../bias_corrected_cdf/theory) smooths the cdf in place of the
# quantile function.
#
# ## Exercises
#
# ```{exercise}
# :label: bootstrap-weights-two
# For a sample of two values, 0 and 1, find by hand the bootstrap means, variances and covariance of the minimum and
# the maximum.
# ```
#
# ```{solution-start} bootstrap-weights-two
# :class: dropdown
# ```
# The sorted resamples are $(0,0)$, $(0,1)$, $(0,1)$ and $(1,1)$. The means are $1/4$ and $3/4$, and both
# variances are $3/16$. The product is 1 in one resample, so the covariance is $1/4 - 3/16 = 1/16$.
# The code prints the means in quarters, and the covariances in sixteenths.

# %%
pair = ht.bootstrap_moments([0, 1], [1, 2])
print(4 * pair.mean, 16 * pair.covariance, sep="\n")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: bootstrap-weights-sum
# What must all $n^2$ bootstrap covariances add up to? Use the answer to test the library on {glue:text}`data`.
# ```
#
# ```{solution-start} bootstrap-weights-sum
# :class: dropdown
# ```
# Their total is the variance of the sum of the order statistics. Sorting does not change a sum, so that
# is the variance of a sum of $n$ independent draws: $\sum_i (X_i - \bar X)^2$. In the code, `every` is
# `ht.bootstrap_moments(floods, ranks)`, the moments of all $n$ ranks.

# %%
total = every.covariance.sum()
print(f"{amount(total, 8)} and {amount(n * floods.var(), 8)}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: bootstrap-weights-maximum
# What is the chance that a resample's maximum is the sample's maximum? What does that say about the
# bootstrap for extreme quantiles?
# ```
#
# ```{solution-start} bootstrap-weights-maximum
# :class: dropdown
# ```
# It is $1 - (1 - 1/n)^n$, which tends to $1 - 1/e$. The true law of the maximum is continuous, but its
# bootstrap law keeps that much mass on one point and has none above it. More data do not help.

# %%
atom = rank_law(1000, 1000)[-1]
print(f"{atom:.4f} at n = 1000, and {1 - np.exp(-1):.4f} in the limit")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: bootstrap-weights-thirds
# For uniform data, what share of the best possible gain do equal thirds achieve? Which side weights do
# better than the sample quantile?
# ```
#
# ```{solution-start} bootstrap-weights-thirds
# :class: dropdown
# ```
# By {prf:ref}`bootstrap-weights-uniform` the gain is proportional to $w(1-w)$, which is $2/9$ at
# $w = 1/3$ and $1/4$ at $w = 1/2$. The share is $8/9$. Every $w$ between 0 and 1 gains something,
# so a rough weight is enough. We confirm the share from the exact covariances, which are
# $i\,(n+1-j)/((n+1)^2(n+2))$ for $i \le j$.

# %%
i = np.array([7, 8, 9])  # of n = 20
low, high = np.minimum.outer(i, i), np.maximum.outer(i, i)
uniform = low * (21 - high) / (21**2 * 22)
pairs = np.array([[1 / 3, 1 / 3, 1 / 3], [0.5, 0, 0.5]])
thirds, halves = (uniform[1, 1] - v @ uniform @ v for v in pairs)
print(f"{thirds / halves:.4f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: bootstrap-weights-search
# Repeat the paper's search for {glue:text}`data`: minimise $\mathrm{MSE}^*(w)$ with SciPy's general
# optimiser `fmin` (the Nelder-Mead method), started at $w = 0$. Can it end at a wrong local minimum?
# ```
#
# ```{solution-start} bootstrap-weights-search
# :class: dropdown
# ```
# No. The coefficient $E^* D^{*2}$ of $w^2$ is positive unless all the data are equal, so the parabola has
# one minimum. The search finds the closed form, only more slowly. In the code, `bootstrap_mse` is
# $\mathrm{MSE}^*(w)$.

# %%
search = optimize.fmin(lambda v: bootstrap_mse(v[0]) / bootstrap_mse(0), [0], disp=False)
print(f"search {search[0]:.3f}, closed form {w:.3f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: bootstrap-weights-free
# Free all $n$ weights for {glue:text}`data`, asking only that they sum to 1, and minimise the
# bootstrap MSE. Why should you distrust the result?
# ```
#
# ```{solution-start} bootstrap-weights-free
# :class: dropdown
# ```
# With $M$ the matrix of mean products of the errors $X^*_{(i)} - X_{(r)}$, weights $v$ have the MSE
# $\sum_{i,j} v_i v_j M_{ij}$. At the minimum, moving a little weight from one rank to another changes
# nothing. So the derivatives $2\sum_j M_{ij} v_j$ are all equal: solve $Mv = (1, \dots, 1)$, and rescale $v$
# to sum to 1.
#
# Some of these weights are negative, and much of the weight goes to
# ranks far from $r$. The bootstrap is rewarded for hitting $X_{(r)}$, a target that it knows, by any route.
# Its small MSE describes this one sample and not its law.

# %%
offsets = every.mean - floods[r - 1]
matrix = every.covariance + np.outer(offsets, offsets)
page.need(np.linalg.matrix_rank(matrix) == n, "the best weights are not unique for these data")
free = np.linalg.solve(matrix, np.ones(n))
free /= free.sum()
distant = np.abs(free[np.abs(ranks - r) > 2]).sum() / np.abs(free).sum()
print(f"weights from {free.min():.2f} to {free.max():.2f}")
print(f"{distant:.0%} of their total size is over two ranks away")
print(f"MSE {amount(free @ matrix @ free, 3)}, down from {amount(bootstrap_mse(w), 3)}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} From the table to the estimate
# :label: bootstrap-weights-table
# :class: pen-and-paper
#
# The order statistics of ranks $r - 1$, $r$ and $r + 1$ are 20, 23 and 32. The table of the mean products
# $E^*[e_ie_j]$ is
#
# $$\begin{pmatrix} 6 & 3 & 2 \\ 3 & 4 & 3 \\ 2 & 3 & 10 \end{pmatrix}.$$
#
# Find the side weight, the estimate, and the share of the MSE that the bootstrap promises to save.
# ```
#
# ```{solution-start} bootstrap-weights-table
# :class: dropdown
# ```
#
# Multiply each row by $(1, -2, 1)$, to get $E^*[e_iD^*] = 2$, $-2$ and 6. The middle one is
# $E^*[e^*D^*]$. Multiply once more, to get $E^*D^{*2} = 2 + 4 + 6 = 12$. By {eq}`bootstrap-weights-best`,
# $\hat w = 2/12 = 1/6$.
#
# The sample has $D = 20 - 46 + 32 = 6$, so the estimate is $23 + 6/6 = 24$.
#
# The MSE is $4 - 4w + 12w^2$. It falls from 4 at $w = 0$ to $11/3$ at $w = 1/6$, which saves one twelfth.
#
# ```{solution-end}
# ```
#
# ```{exercise} The best weight on a skewed law
# :label: bootstrap-weights-skewed
# :class: pen-and-paper
#
# The order statistics of three standard exponential values can be written as $X_{(1)} = E_1/3$,
# $X_{(2)} = X_{(1)} + E_2/2$ and $X_{(3)} = X_{(2)} + E_3$, with independent standard exponential $E_i$.
# Find the fixed side weight that estimates the median, $\ln 2$, with the least MSE. Why is it not the
# $1/2$ of {prf:ref}`bootstrap-weights-uniform`?
# ```
#
# ```{solution-start} bootstrap-weights-skewed
# :class: dropdown
# ```
#
# As in {eq}`bootstrap-weights-best`, the best weight is $-E[eD]/E\,D^2$, now with the true error
# $e = X_{(2)} - \ln 2$.
#
# Each $E_i$ has the mean 1 and the variance 1. So $D = E_3 - E_2/2$ has the mean $1/2$ and the variance
# $5/4$, and $E\,D^2 = 3/2$. The error has the mean $5/6 - \ln 2 = 0.140$. It shares only $E_2$ with $D$,
# so their covariance is $-1/4$. Hence $E[eD] = -0.25 + 0.140/2 = -0.180$, and $w = 0.12$.
#
# For uniform data $D$ has the mean 0. Here the upper gap is the wider and the noisier, so weight on the
# neighbours adds bias, and soon adds variance too.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    table, bend = np.array([[6, 3, 2], [3, 4, 3], [2, 3, 10]]), np.array([1, -2, 1])
    weights = np.array([0, 1, 0]) - (table @ bend)[1] / (bend @ table @ bend) * bend
    found = weights[0], weights @ [20, 23, 32], weights @ table @ weights
    page.claim(np.allclose(found, [1 / 6, 24, 11 / 3]), "The three weights by hand")
    gaps = np.tril(np.tile([1 / 3, 1 / 2, 1], (3, 1)))
    bias = gaps.sum(axis=1) - np.log(2)
    table = gaps @ gaps.T + np.outer(bias, bias)
    best = -(table @ bend)[1] / (bend @ table @ bend)
    page.claim(abs(best - 0.12) < 0.001, "The best side weight for three exponential values")


check_pen_and_paper()

# %% tags=["remove-cell"]
page.claim(np.allclose(16 * pair.covariance, [[3, 1], [1, 3]]), "The moments for two observations")
page.claim(np.isclose(atom, 1 - 0.999**1000), "The atom at the maximum")
page.claim(np.allclose([thirds / halves, halves], [8 / 9, 0.5 / (21 * 22)]), "The uniform gains")

# %% tags=["remove-cell"]
page.claim(
    abs(search[0] - w) < 1e-3,
    "The search finds the closed form",
    says="The search finds the closed form",
)

# %% tags=["remove-cell"]
page.claim(np.isclose(total, n * floods.var()), "The covariances add up")
page.claim(
    free.min() < 0 and distant > 0.3,
    "Free weights go negative, and far from the rank",
    says="Some of these weights are negative",
)

# %% tags=["remove-input"]
page.finish()
