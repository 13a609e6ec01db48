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
# # The mean when the variance is infinite
#
# The net premium of a policy is the expected claim, $\mu = E X$. An insurer has 1,000 past claims.
# Why not take their average, and put the usual two standard errors around it?
#
# Because for a tail index between 1/2 and 1, which is common in fire and liability insurance, the mean
# exists but the variance does not. This chapter follows {cite:t}`rassoul2015`, who replaces the largest
# claims by a fitted tail and then removes the bias of that fit.
#
# **You need** Hill's estimator, and the excess slope and the scaled log-spacings of [second-order
# tails](../cross_validated_tails/theory). **You will learn** why an average fails on such claims,
# how a fitted tail mends it, where the error of that estimate comes from, and how to get an
# interval that covers.

# %% tags=["parameters", "hide-input"]
replications = 3000  # Samples for each simulation {min: 50, quick: 1500}
seed = 2015  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
k = None  # Top values of the data; by default 500, or the same share {whole: true, min: 5}
kernel = "biweight"  # The kernel of the index of the data {choices: [biweight, triangular, epanechnikov, triweight, uniform]}
confidence_level = 0.95  # Coverage of the interval for the data {min: 0.5, max: 0.999}

# %% tags=["hide-input"]
import warnings
from math import factorial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import (
    Page,
    amount,
    datasets,
    grid,
    laws,
    line,
    mean_with_error,
    quantile_with_error,
    simulate,
)

page = Page("heavy_tailed_mean/theory", globals(), paper="rassoul2015")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
count, chosen_kernel = data.count(500, k), kernel
page.glue("count", str(count))
rng = np.random.default_rng(seed)


def quietly(estimator, *data, **options):
    """Call an estimator without its warning of infinite estimates, which we count instead."""
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        return estimator(*data, **options)


# %% [markdown]
# ## The average is usually too low
#
# Take Fréchet claims, with $F(x) = \exp(-x^{-1/\gamma})$. Their tail index is $\gamma$, and for
# $\gamma < 1$ their mean is $\Gamma(1-\gamma)$, where $\Gamma(a) = \int_0^\infty t^{a-1}e^{-t}\,dt$.
# A *portfolio* is one sample of such claims. {numref}`mean-explore` follows
# the average of three portfolios as their claims come in. Raise $\gamma$ past 1/2, where the
# variance ends, and past 1, where the mean does.

# %% tags=["hide-input"]
draws = np.random.default_rng(seed).standard_exponential((3, 20_000))
seen = np.unique(np.geomspace(1, 20_000, 110).round().astype(int))
slid = np.arange(2, 15) / 10
fig, ax = plt.subplots(figsize=(7.5, 3.2))
ax.set(
    xscale="log",
    yscale="log",
    xlabel="number of claims",
    ylabel="average so far",
    xlim=(1, 20_000),
    ylim=(0.5, 500),
)


def running_means(tail_index):
    paths, mean = (
        np.cumsum(draws**-tail_index, axis=1)[:, seen - 1] / seen,
        laws.frechet(tail_index).mean,
    )
    for path, colour in zip(paths, ["C0", "C1", "C2"], strict=True):
        ax.plot(seen, path, color=colour, linewidth=1.2)
    if np.isfinite(mean):
        ax.axhline(mean, **line("truth", linewidth=1, label="true mean"))
    return {
        "true mean": mean,
        "lowest final average": paths[:, -1].min(),
        "highest": paths[:, -1].max(),
    }


page.explore(
    fig,
    running_means,
    {"γ": slid},
    "Running averages. Below an index of 1/2 they settle quickly. Between 1/2 and 1 they jump at each huge claim, and settle ever more slowly: at 0.9 all three are still far short after 20,000 claims. From 1 they drift upward for ever.",
    start=[0.8],
    alt="Three jagged paths of a running average around a horizontal line at the true mean.",
    name="mean-explore",
)

# %% tags=["remove-cell"]
running = np.array([np.cumsum(draws**-each, axis=1)[:, seen - 1] / seen for each in slid])
relative = running[slid < 1] / [[[laws.frechet(each).mean]] for each in slid[slid < 1]]
astray = np.abs(relative - 1)[..., seen >= 1000].max(axis=(1, 2))
page.claim(
    astray[:3] < 0.05,
    "Below 1/2 the averages are within 5% from 1,000 claims on",
    says="they settle quickly",
)
page.claim(
    np.diff(astray[3:]) > 0,
    "From 1/2 to 1 the averages stray ever further",
    says="settle ever more slowly",
)
page.claim(
    relative[-1, :, -1] < 0.85,
    "At 0.9 all three averages end far too low",
    says="all three are still far short",
)
typical = [
    np.median(running[slid >= 1][..., part], axis=(1, 2))
    for part in (seen < 100, (seen >= 100) & (seen < 2000), seen >= 2000)
]
page.claim(
    np.diff(typical, axis=0) > 0,
    "From 1 the typical average keeps rising",
    says="drift upward for ever",
)

# %% [markdown]
# Now we simulate many portfolios, and compute for each the average and its usual 95% interval.

# %% tags=["hide-input"]
claims = laws.frechet(0.75)
SIZES = [30, 100, 1000, 5000]


def averages(rng, size, tail_index, n):
    x = rng.standard_exponential((size, n)) ** -tail_index
    return {"mean": x.mean(axis=-1), "margin": 1.96 * x.std(axis=-1, ddof=1) / np.sqrt(n)}


usual = simulate(
    averages, grid(tail_index=[0.25, 0.75], n=SIZES), replications=replications, seed=seed
)
covers = {
    cell: np.abs(run["mean"] - laws.frechet(cell[0]).mean) < run["margin"]
    for cell, run in usual.items()
}
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.3))
run, hit = usual[0.75, 1000], covers[0.75, 1000]
for chosen, name, label in [(hit[:50], "sample", "covers"), (~hit[:50], "Peng", "misses")]:
    rows = np.flatnonzero(chosen)
    look = line(name, linestyle="", marker="o", markersize=2.5, label=label)
    left.errorbar(rows + 1, run["mean"][rows], run["margin"][rows], linewidth=1, **look)
left.axhline(claims.mean, **line("truth", linewidth=1, label="true mean"))
left.set(xlabel="portfolio of 1,000 claims", ylabel="average claim", ylim=(1.5, 8))
left.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), columnspacing=0.8)
coverage = {}
for tail_index, dashes, marker in [(0.25, "--", "s"), (0.75, "-", "o")]:
    value, error = mean_with_error(np.transpose([covers[tail_index, n] for n in SIZES]))
    look = line("sample", linestyle=dashes, marker=marker, label=f"tail index {tail_index}")
    right.errorbar(SIZES, value, 2 * error, **look)
    page.record(f"usual coverage {tail_index}", value, ".2f", error)
    coverage[tail_index] = value
right.axhline(0.95, **line("truth", linewidth=1, label="promised"))
right.set(xscale="log", xlabel="number of claims", ylabel="share of intervals that cover")
right.legend(loc="center right", handlelength=4)
page.figure(
    fig,
    "Left: 50 intervals at tail index 0.75. The short ones lie below the truth. Right: with an infinite variance, more data do not restore the coverage.",
    alt="Many intervals end below the true mean. Coverage rises to 95% for a light tail, and stays near 60% for the heavy one.",
)

# %% tags=["remove-cell"]
page.glue("too_low", np.mean(run["mean"] < claims.mean), ".0%")
page.glue("usual_coverage", hit.mean(), ".0%")
page.claim(
    coverage[0.75] < 0.7,
    "The usual interval fails at every size",
    says=["more data do not restore the coverage", "its usual interval fails at"],
)
page.claim(coverage[0.25][-1] > 0.93, "It works when the variance is finite")
page.claim(
    (run["mean"] < claims.mean)[~hit].mean() > 0.99,
    "Its misses are too low",
    says="wrong and confident at once",
)
shortest = np.argsort(run["margin"][:50])[:15]
page.claim(
    (run["mean"] + run["margin"])[shortest] < claims.mean,
    "The fifteen shortest intervals lie below the truth",
    says="The short ones lie below the truth",
)

# %% [markdown]
# The average is unbiased, yet it is too low in {glue:text}`too_low` of the portfolios. A few with one
# enormous claim make up the balance. A portfolio without such a claim also has a small standard
# deviation, so it is wrong and confident at once: the interval covers in only
# {glue:text}`usual_coverage` of them.
#
# ## Peng's estimator
#
# The trouble lies in the largest claims, so we want to estimate their share of the mean in another
# way. A claim is $Q(V)$ for a uniform $V$, so its mean is the area under the quantile function.
# Split that area at the level of the anchor $X_{(n-k)}$, and write $s = 1 - p$ in the upper part:
#
# $$
# \mu = \int_0^{1-k/n} Q(p)\,dp + \int_0^{k/n} Q(1-s)\,ds.
# $$
#
# The sample estimates the first part well, by the area under its staircase: the sum of the $n - k$
# smallest claims, over $n$. In the second, put Weissman's power law,
# $Q(1-s) \approx X_{(n-k)}\,(ns/k)^{-\gamma}$. With $u = ns/k$,
#
# $$\int_0^{k/n} X_{(n-k)}\left(\frac{ns}k\right)^{-\gamma}ds = \frac kn\,X_{(n-k)}\int_0^1 u^{-\gamma}\,du = \frac kn\,\frac{X_{(n-k)}}{1 - \gamma}.$$
#
# With Hill's estimate for $\gamma$, this is the estimator of {cite:t}`peng2001`:
#
# $$
# \hat\mu = \frac1n \sum_{i=1}^{n-k} X_{(i)} + \frac kn\,\frac{X_{(n-k)}}{1 - \hat\gamma}.
# $$ (mean-peng)
#
# If the anchor is 10 and $\hat\gamma = 3/4$, each of the $k$ largest claims counts as 40, whatever it was.
# We try it on 2,000 of our Fréchet claims of index 0.75, with $k = 500$.


# %%
def peng(x, k, tail_index):
    ordered = np.sort(x)
    tail_mean = ordered[-k - 1] / (1 - tail_index) if tail_index < 1 else np.inf
    return (ordered[:-k].sum() + k * tail_mean) / len(x)


x = claims.sample(rng, 2000)
print(f"by hand {peng(x, 500, ht.hill(x, 500)):.3f}, library {ht.peng_mean(x, 500):.3f}")
print(f"plain average {x.mean():.3f}, truth {claims.mean:.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(peng(x, 500, ht.hill(x, 500)), ht.peng_mean(x, 500)),
    "Peng's mean by hand is the library's",
    says="Our lines give the library's estimate",
)
page.glue("one_hill", ht.hill(x, 500), ".2f")
page.glue("one_factor", (1 - 0.75) / (1 - ht.hill(x, 500)), ".1f")
page.claim(
    ht.peng_mean(x, 500) - claims.mean > abs(x.mean() - claims.mean),
    "On this sample Peng's mean is too high, and worse than the average",
    says="On this sample it is too high",
)

# %% [markdown] tags=["book-settings"]
# Our lines give the library's estimate. On this sample it is too high, and further from the truth than
# the plain average. What went wrong?
#
# The largest claims now enter only through their logarithms, which have a variance. But any error in the
# index is magnified by $1/(1 - \hat\gamma)$. Here Hill's estimate is {glue:text}`one_hill` for 0.75, which
# multiplies the tail's mean by {glue:text}`one_factor`. Part of that error is noise, and part is
# Hill's bias. The next sections measure both, and remove the bias.

# %% [markdown]
# Mind the *pole* at $\hat\gamma = 1$, where the formula divides by zero. A Pareto tail with
# $\hat\gamma \ge 1$ has no mean, and the bare formula would return a negative number. The library
# returns infinity, with a warning that gives the reason.
#
# ## Weighting the spacings
#
# Hill's estimate is the plain average of the scaled log spacings,
#
# $$
# Z_i = i\,\ln\frac{X_{(n-i+1)}}{X_{(n-i)}}, \qquad i = 1, \dots, k.
# $$
#
# For an exact power law they are independent and exponential, with mean $\gamma$. Other tails
# have only second-order regular variation, {eq}`cross-validated-second-order`, which we call the
# *second-order condition*. Then, by
# {eq}`cross-validated-spacings`, the mean of a spacing drifts with its rank
# {cite:p}`beirlant1999,feuerverger1999`. Write $u_i = i/(k+1)$, and $A = A(n/k)$ for the excess
# slope at the anchor:
#
# $$
# E Z_i \approx \gamma + A\,u_i^{-\rho}.
# $$ (mean-drift)
#
# Since $\rho < 0$, the drift is least for the largest claims, where $u_i$ is near 0. So
# {cite:t}`csorgo1985` give those more weight. On this page a *kernel* $K$ is any function on
# $(0, 1)$ that integrates to 1:
#
# $$
# \hat\gamma_K = \frac1k \sum_{i=1}^k K(u_i)\,Z_i.
# $$ (mean-kernel-index)
#
# The uniform kernel, $K = 1$, gives Hill's estimate. We try the *biweight*,
# $\frac{15}8(1 - u^2)^2$, and put its index into {eq}`mean-peng`.

# %%
k = 500
ranks = np.arange(1, k + 1)
u, z = ranks / (k + 1), ranks * -np.diff(np.log(np.sort(x)[::-1][: k + 1]))
biweight = np.mean(15 / 8 * (1 - u**2) ** 2 * z)
print(f"index: by hand {biweight:.3f}, library {ht.kernel_tail_index(x, k, kernel='biweight'):.3f}")
print(f"Hill's index {z.mean():.3f}; the mean with the new index {peng(x, k, biweight):.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(biweight, ht.kernel_tail_index(x, k, kernel="biweight")),
    "The kernel index by hand is the library's",
)
page.claim(
    np.isclose(peng(x, k, biweight), ht.peng_mean(x, k, kernel="biweight")),
    "So is the mean with that index",
)

# %% [markdown]
# The truth is 0.75. One sample is too noisy to show which index is the better, so we average the
# spacings over many. The picture also shows a third kernel, of least squares, which we derive below.

# %% tags=["hide-input"]
many = np.sort(claims.sample(rng, (400, 2000)))[:, ::-1][:, : k + 1]
blocks = (ranks * -np.diff(np.log(many))).reshape(400, 10, -1).mean(axis=-1)
drift, drift_error = mean_with_error(blocks)
middles, departure = u.reshape(10, -1).mean(axis=-1), 0.75 / 2 * k / 2000
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.1))
left.errorbar(
    middles, drift, 2 * drift_error, **line("sample", linestyle="", marker="o", label="simulated")
)
left.plot(u, 0.75 + departure * u, **line("reduced bias", label=r"$\gamma + A(n/k)\,u$"))
left.axhline(0.75, **line("truth", linewidth=1, label=r"$\gamma$"))
left.set(xlabel="$u = i/(k+1)$", ylabel="mean of $Z_i$")
left.legend()
right.plot(u, np.ones(k), **line("Hill", label="uniform (Hill)"))
right.plot(u, 15 / 8 * (1 - u**2) ** 2, **line("kernel Hill", label="biweight"))
right.plot(u, 4 - 6 * u, **line("reduced bias", label="least squares"))
right.set(xlabel="$u$", ylabel="$K(u)$")
right.legend()
page.figure(
    fig,
    r"Left: the top 500 of 2,000 Fréchet claims, for which $\rho = -1$ and $A(t) \approx \gamma/(2t)$. Right: three ways to weight them. Only negative weights can cancel the drift.",
    alt="The mean spacing rises along a nearly straight line from the tail index. Of three kernels, one is flat, one falls to zero and one falls below zero.",
)
page.record("drift", drift, ".2f", drift_error)
page.claim(np.abs(drift - 0.75 - departure * middles) < 0.035, "The spacings follow the line")
leftover = [np.mean(u * drawn.get_ydata()) for drawn in right.lines]
page.claim(
    min(leftover[:2]) > 0.3 and abs(leftover[2]) < 0.01,
    "Only the kernel with negative weights cancels the drift",
    says="Only negative weights can cancel",
)

# %% [markdown]
# Put {eq}`mean-drift` into {eq}`mean-kernel-index`. A mean over the $u_i$ is nearly an integral
# over $(0, 1)$, and $\int K = 1$. So the bias is
#
# $$
# E\hat\gamma_K - \gamma \approx A\,m_K, \qquad m_K = \int_0^1 u^{-\rho} K(u)\,du.
# $$
#
# A kernel that favours small $u$ makes $m_K$ smaller. But $u^{-\rho}$ is positive, so $m_K$ can be zero only
# if $K$ is negative somewhere.
#
# The spacings are independent, each with a variance of about $\gamma^2$. So, with $R(K) = \int K^2$,
#
# $$
# \operatorname{Var}\hat\gamma_K \approx \frac{\gamma^2}{k^2}\sum_i K(u_i)^2 \approx \frac{\gamma^2 R(K)}{k}.
# $$
#
# ## Bias and variance of the mean
#
# Now we carry those errors through to the mean. The natural unit for them is $(k/n)\,U(n/k)$: the
# share of claims above the anchor, times the anchor's true value. In that unit the noise is of size
# $1/\sqrt k$, and the bias of size $A$. The number $\lambda$ below is the bias over the noise.
#
# Write $\hat\mu_K$ for {eq}`mean-peng` with $\hat\gamma_K$ as its index. In the theorem, the arrow to a normal law
# is convergence in law.
#
# ```{prf:theorem} Peng's mean with a kernel
# :label: mean-kernel-limit
#
# Let the claims be positive and satisfy the second-order condition with $1/2 < \gamma < 1$. Let $K$ and
# $K'$ be bounded. If $k \to \infty$, $k/n \to 0$ and $\sqrt k\,A(n/k) \to \lambda$, then
#
# $$
# \frac{\sqrt k\,(\hat\mu_K - \mu)}{(k/n)\,U(n/k)} \to N(\lambda b_K, v_K),
# $$
#
# $$
# b_K = \frac{m_K}{(1-\gamma)^2} - \frac1{(1-\gamma)(1-\gamma-\rho)},
# $$
#
# $$
# v_K = \frac{\gamma^2}{(1-\gamma)^2(2\gamma-1)} + \frac{\gamma^2 R(K)}{(1-\gamma)^4}.
# $$
# ```
#
# *Sketch of the proof.* Write $a = U(n/k)$. In our unit, the fitted tail's part of {eq}`mean-peng`
# is $1/(1 - \hat\gamma)$. The error has three sources.
#
# **The index.** The slope of $1/(1-\gamma)$ is $1/(1-\gamma)^2$, and a small error in
# $\hat\gamma_K$ is multiplied by that. So it brings a bias $A\,m_K/(1-\gamma)^2$, and a variance
# $\gamma^2 R(K)/(k(1-\gamma)^4)$.
#
# **The shape.** Even with the true index, a power law misses part of the area. By
# {eq}`cross-validated-second-order`, the quantile that is $1/u$ times as rare as the anchor is
# $a\,u^{-\gamma}\{1 + A\,(u^{-\rho} - 1)/\rho\}$. The power law keeps only the first term in the braces.
# Integrate the second over $u$. In our unit, what the power law misses is
#
# $$
# \begin{aligned}
# \frac A\rho \int_0^1 \left(u^{-\gamma-\rho} - u^{-\gamma}\right)du &= \frac A\rho\left(\frac1{1-\gamma-\rho} - \frac1{1-\gamma}\right) \\
# &= \frac{A}{(1-\gamma)(1-\gamma-\rho)}.
# \end{aligned}
# $$ (mean-missed)
#
# This belongs to the truth and not to the estimate, so it enters the bias with a *minus* sign. The
# two biases together are $A\,b_K$.
#
# **The body and the anchor.** With the index known, $\hat\mu$ is nearly the average of $n$
# independent values: the claims, with each one above $a$ replaced by $a/(1-\gamma)$.
#
# Why may we use the fixed $a$ for the random anchor? Suppose that one claim more than expected lies above
# $a$. It lifts the anchor by about $\gamma a/k$, and so adds $\gamma a/(1-\gamma)$ to the $k$ replaced claims
# together. It also leaves one more claim of about $a$ in the body's sum. In all it counts
# $a + \gamma a/(1-\gamma) = a/(1-\gamma)$, just as if it had been replaced.
#
# We need the mean square of such a value. The replaced ones have the probability $k/n$, and so give
# $(k/n)\,a^2/(1-\gamma)^2$. For the rest, follow the power law down from the anchor, with
# $u = ns/k$ as before:
#
# $$
# \begin{aligned}
# \int_{k/n}^1 Q(1-s)^2\,ds &\approx \frac kn\,a^2\int_1^{n/k} u^{-2\gamma}\,du \\
# &= \frac kn\,a^2\;\frac{1 - (n/k)^{1-2\gamma}}{2\gamma - 1} \approx \frac kn\,\frac{a^2}{2\gamma - 1}.
# \end{aligned}
# $$ (mean-body)
#
# This is where $\gamma > 1/2$ enters. It makes $(n/k)^{1-2\gamma}$ vanish, so the integral is ruled
# by the claims just below the anchor, where the power law holds. It also makes $(k/n)\,a^2$, which goes like
# $(n/k)^{2\gamma - 1}$, grow without bound, so that the squared mean is negligible beside the mean square. Divide the mean
# square by $n$ for the variance of an average, and by the square of our unit. That leaves $1/k$
# times
#
# $$\frac1{2\gamma - 1} + \frac1{(1-\gamma)^2} = \frac{\gamma^2}{(1-\gamma)^2(2\gamma-1)},$$
#
# which is the first term of $v_K$. The spacings are ratios above the anchor, and are nearly
# independent of it and of all below it. So the variances add. ∎
#
# Hill's kernel has $m_K = 1/(1-\rho)$ and $R(K) = 1$. Putting each sum over a common denominator
# gives Rassoul's Remark 2.2:
#
# $$
# b = \frac{-\gamma\rho}{(1-\rho)(1-\gamma)^2(1-\gamma-\rho)}, \qquad v = \frac{\gamma^4}{(1-\gamma)^4(2\gamma-1)}.
# $$ (mean-hill-constants)

# %% tags=["remove-cell"]
# At c = 4, d = 1, tail index 1/2 and rho = -1, the survival function is a quadratic in 1 / x^2.
far = np.array([1e5, 1.001e5])
slope = np.diff(np.log(((np.sqrt(1 + 1 / far) - 1) / 2) ** -0.5)) / np.diff(np.log(far))
page.claim(np.isclose(slope - 0.5, -0.5 / (4 * 1e5), rtol=0.01, atol=0), "A(t) holds the factor c")

# %% [markdown]
# ## Removing the bias
#
# We know the bias, $A\,b_K$, except for $A$ and $\gamma$. By {eq}`mean-drift`, these are the slope
# and the intercept of a straight line of $Z$ against $w = u^{-\rho}$. So fit that line by least
# squares.
#
# Take $\rho = -1$ first, so that $w = u$. Over $(0, 1)$ it has the mean 1/2 and the variance 1/12.
# A least-squares slope is a covariance over a variance, so $\hat A$ is the mean of
# $12\,(u_i - \frac12)\,Z_i$. The line passes through the two means, so its intercept is Hill's
# estimate less $\hat A/2$.
#
# In general $w$ has the mean $1/(1-\rho)$ and the mean square $1/(1 - 2\rho)$. One over its
# variance is $V = (1-2\rho)(1-\rho)^2/\rho^2$, and
#
# $$
# \begin{aligned}
# \hat A &= \frac1k \sum_{i=1}^k D(u_i)\,Z_i, \qquad D(u) = V\left(u^{-\rho} - \frac1{1-\rho}\right), \\
# \hat\gamma_{LS} &= \hat\gamma_{\mathrm{Hill}} - \frac{\hat A}{1-\rho}.
# \end{aligned}
# $$ (mean-least-squares)
#
# The intercept is itself a kernel estimate, with the *least-squares kernel*
# $K_\rho = 1 - D/(1-\rho)$, Rassoul's (15). At $\rho = -1$ that is $4 - 6u$. When the means of the $Z_i$
# lie on a line, least squares finds its intercept without bias, whatever the slope. So this kernel has $m_K = 0$.
#
# Now subtract the estimated bias, in its unit, from Peng's mean with any kernel:
#
# $$
# \tilde\mu_K = \hat\mu_K - \frac kn\,X_{(n-k)}\,\hat A\,b_K(\hat\gamma_{LS}, \rho).
# $$ (mean-reduced)
#
# The kernel $K_\rho$ gives the *least-squares mean*, which is the library's default. For it, only
# the second term of $b_K$ is left. At $\rho = -1$ that is $-1/((1-\gamma)(2-\gamma))$, the `bias` of the code.

# %%
slope = np.mean(12 * (u - 0.5) * z)  # rho = -1
intercept = z.mean() - slope / 2
bias = -1 / ((1 - intercept) * (2 - intercept))
reduced = peng(x, k, intercept) - k / len(x) * np.sort(x)[-k - 1] * slope * bias
print(f"slope {slope:.3f}, intercept {intercept:.3f}")
print(
    f"mean: by hand {reduced:.3f}, library {ht.reduced_bias_mean(x, k):.3f}, truth {claims.mean:.3f}"
)

# %% tags=["remove-cell"]
page.claim(
    np.isclose(reduced, ht.reduced_bias_mean(x, k)),
    "The reduced-bias mean by hand is the library's",
    says="That is the library's estimate",
)
page.glue("true_slope", departure, ".2f")

# %% [markdown]
# That is the library's estimate. The true slope here is about $\gamma k/(2n)$, which is {glue:text}`true_slope`.
# One sample measures it so
# roughly that even its sign can be wrong, and then the correction does harm. It is right on
# average, and {prf:ref}`mean-reduced-limit` gives its price in noise.
#
# ### The noise of the line
#
# How rough are the two estimates? Write each spacing as its mean times a standard exponential variable $E_i$. As $A$ is
# small, its noise is about $\gamma\,(E_i - 1)$. Least squares has no bias, so only that noise is left:
#
# $$
# \begin{aligned}
# \sqrt k\,(\hat\gamma_{LS} - \gamma) &\approx \frac\gamma{\sqrt k}\sum_{i=1}^k K_\rho(u_i)\,(E_i - 1), \\
# \sqrt k\,(\hat A - A) &\approx \frac\gamma{\sqrt k}\sum_{i=1}^k D(u_i)\,(E_i - 1).
# \end{aligned}
# $$ (mean-expansions)
#
# These are Rassoul's (19) and (20). The paper writes each sum as an integral of a random curve, the Brownian bridge, and
# $D$ as $(1-\rho)(1 - K_\rho)$. It quotes the result that they still hold when an estimate that tends to $\rho$ stands in for it.
#
# Both are sums of independent terms, and so are nearly normal. Their variances are $\gamma^2\int K_\rho^2 = \gamma^2(1-\rho)^2/\rho^2$
# and $\gamma^2\int D^2 = \gamma^2V$. Their covariance is $\gamma^2\int K_\rho D = -\gamma^2V/(1-\rho)$. At $\rho = -1$ these are
# 4, 12 and $-6$ times $\gamma^2$. We check them on Pareto samples, for which $A = 0$.

# %%
pareto_samples = laws.pareto(0.75).sample(np.random.default_rng(seed), (4000, k + 1))
lines = ht.least_squares_tail(pareto_samples, k)
covariance = k * np.cov(lines.tail_index, lines.departure) / 0.75**2
print(covariance.round(1))

# %% tags=["remove-cell"]
page.claim(
    np.allclose(covariance, [[4, -6], [-6, 12]], rtol=0.1),
    "The line has the stated covariances",
    says="the intercept has twice the standard error",
)
for r in (-0.5, -2):
    fine = (np.arange(100_000) + 0.5) / 100_000
    precision = (1 - 2 * r) * (1 - r) ** 2 / r**2
    d = precision * (fine**-r - 1 / (1 - r))
    pair = np.array([1 - d / (1 - r), d])
    across = -precision / (1 - r)
    page.claim(
        np.allclose(
            pair @ pair.T / fine.size, [[(1 - r) ** 2 / r**2, across], [across, precision]], 1e-3
        ),
        f"The three integrals at rho = {r}",
    )

# %% [markdown]
# So the intercept has twice the standard error of Hill's estimate, and a slope that is too high comes with an intercept that is too low.
#
# ### Estimating the second-order index
#
# We assumed $\rho = -1$, which is the usual choice, and is right for the Fréchet law. To estimate it, {cite:t}`fragaalves2003`
# compare three estimates of $\gamma$. Their biases are different multiples of $A$, and the multiples depend on $\rho$ alone.
#
# Let $M_j$ be the mean of the $j$th powers of the $k$ log excesses. By {eq}`cross-validated-integral`, a log excess is about
# $\gamma E + A\,(e^{\rho E} - 1)/\rho$, with $E$ standard exponential. Its $j$th power is about
# $\gamma^jE^j + j\gamma^{j-1}A\,E^{j-1}(e^{\rho E} - 1)/\rho$. The mean of $E^j$ is $j!$, and that of $E^{j-1}e^{\rho E}$ is
# $(j-1)!\,r^j$, where $r = 1/(1-\rho)$. So $M_j/j! \approx \gamma^j + \gamma^{j-1}A\,(r^j - 1)/\rho$. Take the $j$th root, and use $\rho = (r-1)/r$:
#
# $$g_j = \left(\frac{M_j}{j!}\right)^{1/j} \approx \gamma + A\,\frac{r + \dots + r^j}{j}.$$
#
# The first of these is Hill's estimate. Differences remove $\gamma$, and their ratio removes $A$:
#
# $$T = \frac{g_1 - g_2}{g_2 - g_3} \approx \frac{A\,r(1-r)/2}{A\,r(1-r)(1+2r)/6} = \frac{3(1-\rho)}{3-\rho}.$$
#
# Solving for $\rho$, and forcing the sign, gives
#
# $$\hat\rho = -\left|\frac{3(T-1)}{T-3}\right|.$$ (mean-rho)
#
# When $A$ is small, the $g_j$ are close together, and their logs give nearly the same ratio. That makes a second estimate. Both live on the
# bias, which must stand out from the noise. So they need a far larger $k$ than the index does, and the library takes $n^{0.999}$: nearly the whole sample.


# %%
def rho_estimates(x, k):
    top = np.sort(x)[::-1]
    excesses = np.log(top[:k] / top[k])
    g = np.array([(np.mean(excesses**j) / factorial(j)) ** (1 / j) for j in (1, 2, 3)])
    ratios = np.array([(a - b) / (b - c) for a, b, c in (g, np.log(g))])
    return -np.abs(3 * (ratios - 1) / (ratios - 3))


both = rho_estimates(x, int(len(x) ** 0.999))
print(f"by hand {both[0]:.3f}, or with logs {both[1]:.3f}")
print(f"library {ht.second_order_parameters(x).rho:.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(both, ht.second_order_parameters(x).rho).any(),
    "One of the two is the library's rho",
    says="The library takes whichever changes less",
)
for r in (-0.5, -1, -2):
    # The log excesses of the derivation, with a small A, averaged by Gauss-Laguerre quadrature.
    e, mass = np.polynomial.laguerre.laggauss(60)
    excess = 0.75 * e + 1e-4 * np.expm1(r * e) / r
    roots = np.array([(mass @ excess**j / factorial(j)) ** (1 / j) for j in (1, 2, 3)])
    biases = np.cumsum((1 - r) ** -np.arange(1.0, 4)) / [1, 2, 3]
    page.claim(
        np.allclose((roots - 0.75) / 1e-4, biases, rtol=1e-3)
        and np.isclose(np.divide(*np.diff(roots)), 3 * (1 - r) / (3 - r), rtol=1e-3),
        f"The three biases and their ratio at rho = {r}",
    )
page.claim(
    (np.abs([*(both + 1), np.ptp(both)]) > 0.1).all(),
    "The two estimates of rho differ, and neither is the true -1",
    says="The two differ, and neither is",
)

# %% [markdown]
# The two differ, and neither is the true $-1$. With so large a $k$, $A$ is no longer small, and they describe the body of the law as much as its tail.
# The library takes whichever changes less with $k$, and `rho="estimate"` puts it into the mean.
#
# ### The limit of the corrected mean
#
# ```{prf:theorem} The reduced-bias mean; Rassoul's Theorem 2.3
# :label: mean-reduced-limit
#
# Under the same conditions, with the true $\rho$ or an estimate that tends to it, $\tilde\mu_K$ has the
# limit $N(0, \tilde v_K)$ on the same scale, where
#
# $$
# \tilde v_K = v_K + \gamma^2 V b_K^2 - \frac{2\gamma^2 V b_K}{(1-\gamma)^2}\left(m_K - \frac1{1-\rho}\right).
# $$
# ```
#
# *Sketch of the proof.* The spacings enter {eq}`mean-reduced` twice: through the index, with the
# weights $K/(1-\gamma)^2$, and through $\hat A$, with the weights $-b_K D$. Call the sum $L$.
#
# Recall that $D$ is $w$ less its mean, divided by its variance. So $\int D = 0$, and $\int wD$ is the variance
# over itself, which is 1. So by
# {eq}`mean-drift`, $\hat A$ has the mean $A$, and the correction cancels the bias.
#
# As for any kernel, the variance from the spacings is $\gamma^2 \int L^2$. Multiply out:
#
# $$\int L^2 = \frac{R(K)}{(1-\gamma)^4} + b_K^2\int D^2 - \frac{2b_K}{(1-\gamma)^2}\int KD.$$
#
# The first term is already in $v_K$. In the others, $\int D^2 = V$ and $\int K D = V\,(m_K - 1/(1-\rho))$. ∎
#
# For Hill's kernel the last term vanishes. With {eq}`mean-hill-constants`, the middle one is $v$ times
# $(1-2\rho)(2\gamma-1)/(1-\gamma-\rho)^2$. And $(1-\gamma-\rho)^2 + (1-2\rho)(2\gamma-1) = (\gamma-\rho)^2$. That gives
# Rassoul's Remark 2.4:
#
# $$
# \tilde v = v \left(\frac{\gamma - \rho}{1 - \gamma - \rho}\right)^2.
# $$ (mean-reduced-variance)
#
# The least-squares kernel has the same variance. It differs from Hill's by a multiple of $D$, and
# that changes $b_K$ by just enough to leave $L$ as it was.

# %% tags=["remove-cell"]
g, r = np.meshgrid([0.55, 2 / 3, 0.75, 0.9], [-0.25, -0.5, -1, -3])
remark_22 = (
    g * r / ((1 - r) * (g + r - 1) * (1 - g) ** 2),
    g**4 / ((1 - g) ** 4 * (2 * g - 1)),
)
remark_24 = g**4 * (g - r) ** 2 / ((2 * g - 1) * (g + r - 1) ** 2 * (1 - g) ** 4)
corollary = g**2 * (
    (1 - r) ** 2 / (r**2 * (1 - g) ** 4)
    + 1 / ((2 * g - 1) * (1 - g) ** 2)
    + (1 - 2 * r) * (1 - r) * (g * r + r + g - 1) / (r**2 * (1 - g) ** 3 * (g + r - 1) ** 2)
)
page.claim(np.allclose(ht.mean_asymptotics(g, r), remark_22), "Remark 2.2 is right")
for kernel in ("uniform", "least_squares"):
    ours = ht.mean_asymptotics(g, r, kernel=kernel, reduce_bias=True)[1]
    page.claim(
        np.allclose(ours, remark_24) and np.allclose(ours, corollary),
        f"Remark 2.4 and Corollary 2.5 both give the variance of the {kernel} kernel",
    )

# %% [markdown]
# ### The theorems at work
#
# These limits set in slowly, so we need huge samples. We take the law with $U(t) = t^\gamma - t^{\gamma+\rho}$,
# with $\gamma = 2/3$ and $\rho = -1/2$, and $k = 1{,}500$. We draw the top claims exactly. The rest enter
# only through their sum, which we draw from its normal approximation.
#
# One sample size gives $\lambda = 1$, and a far larger one $\lambda \approx 0$. By the theorems, the scaled error is
# centred on $b_K$ at the first size, and on 0 at the second. So we measure $b_K$ as the difference of the two
# centres. That also cancels a small bias which the theorems ignore: $1/(1 - \hat\gamma)$ is curved, so noise in the
# index raises it more than it lowers it. The variance comes from the second size.
#
# A rare sample near the pole would ruin a mean or a variance. So for the centre we take the median, and for
# the standard deviation the interquartile range over 1.349, which is the same for a normal law.

# %% tags=["hide-input"]
GAMMA, RHO, TOP = 2 / 3, -0.5, 1500
VERSIONS = {
    "Peng, uniform": ("uniform", False),
    "Peng, biweight": ("biweight", False),
    "Reduced, uniform": ("uniform", True),
    "Reduced, biweight": ("biweight", True),
    "Reduced, least squares": ("least_squares", True),
}


def exceeded(s):
    """Return the value exceeded with probability s."""
    return s**-GAMMA - s ** -(GAMMA + RHO)


def area(start, power):
    """Return the integral of s^(-power) from `start` to 1."""
    return (1 - start ** (1 - power)) / (1 - power)


def huge_samples(rng, size, n):
    s = rng.standard_exponential((size, TOP + 1)).cumsum(axis=-1)
    s /= s[:, -1:] + rng.gamma(n - TOP, size=(size, 1))  # the smallest of n uniform values
    cut, others = s[:, -1], n - TOP - 1
    first = (area(cut, GAMMA) - area(cut, GAMMA + RHO)) / (1 - cut)
    second = area(cut, 2 * GAMMA) - 2 * area(cut, 2 * GAMMA + RHO) + area(cut, 2 * (GAMMA + RHO))
    rest = rng.normal(others * first, np.sqrt(others * (second / (1 - cut) - first**2)))
    top, truth = exceeded(s), area(0, GAMMA) - area(0, GAMMA + RHO)
    errors = {}
    for name, (kernel, reduce) in VERSIONS.items():
        estimator = ht.reduced_bias_mean if reduce else ht.peng_mean
        total = rest + (TOP + 1) * quietly(estimator, top, TOP, kernel=kernel, rho=RHO)
        errors[name] = (total - n * truth) / (np.sqrt(TOP) * exceeded(TOP / n))
    return errors


# A(t) = 1 / (2 (sqrt(t) - 1)) for this law, which sets the size at which lambda is 1.
biased_n, unbiased_n = round(TOP * (1 + np.sqrt(TOP) / 2) ** 2), TOP * 10**8
limits = simulate(
    huge_samples, grid(n=[biased_n, unbiased_n]), replications=replications, seed=seed
)
flip = 2 / ((1 - GAMMA) * (1 - GAMMA - RHO))
rows = {}
for name, (kernel, reduce) in VERSIONS.items():
    b, v = ht.mean_asymptotics(GAMMA, RHO, kernel=kernel, reduce_bias=reduce)
    low, high = np.quantile(limits[unbiased_n,][name], [0.25, 0.75], method="inverted_cdf")
    spread = ((high - low) / 1.349) ** 2
    centres, errors = np.transpose([quantile_with_error(run[name]) for run in limits.values()])
    rows[name] = {
        "Bias": b,
        "simulated": (centres[0] - centres[1], np.hypot(*errors)),
        "with the printed sign": b - flip if reduce else b + flip,
        "Variance": v,
        # The interquartile range of a normal sample has a relative error of 1.166 / sqrt(N).
        "simulated ": (spread, spread * 2 * 1.166 / np.sqrt(replications)),
    }
checked = pd.DataFrame(rows).T.drop(columns="with the printed sign")
page.table(
    checked,
    "The constants of both theorems against simulation, with standard errors.",
    spec=dict(zip(checked.columns, [".1f", ".1f", ".0f", ".0f"], strict=True)),
)
for name, row in rows.items():
    (centre, error), (spread, spread_error) = row["simulated"], row["simulated "]
    page.claim(
        abs(centre - row["Bias"]) < 3 * error + 0.1 * row["Bias"]
        and abs(centre - row["with the printed sign"]) > 10 * error,
        f"{name} has the corrected bias, and not the printed one",
        says="The biases and the variances are confirmed",
    )
    page.claim(
        abs(spread - row["Variance"]) < 3 * spread_error,
        f"{name} has the stated variance",
        says="The biases and the variances are confirmed",
    )

# %% tags=["remove-cell"]
signs = pd.DataFrame(rows).T[["Bias", "simulated", "with the printed sign"]]
page.claim(
    rows["Reduced, uniform"]["simulated "][0] > 1.3 * rows["Peng, uniform"]["simulated "][0],
    "The correction raises the variance",
    says="it raises the variance",
)
page.claim(
    [
        row["with the printed sign"] < -row_before["Bias"]
        for row, row_before in [
            (rows[f"Reduced, {each}"], rows[f"Peng, {each}"]) for each in ("uniform", "biweight")
        ]
    ],
    "With the printed sign the correction leaves a larger bias, of the other sign",
    says="would make the correction overshoot",
)

# %% [markdown]
# The biases and the variances are confirmed. Notice the price of the correction: at the same
# $k$ it raises the variance. It pays only because it allows a larger $k$.
#
# ## Intervals
#
# The theorems suggest the *normal* interval: the estimate, plus or minus
# $1.96\,(k/n)\,X_{(n-k)}\sqrt{v/k}$. Here $v$ is the variance that the theorem gives for the estimator, at the
# estimated index.
#
# It has two faults. It is symmetric,
# but $1/(1-\gamma)$ is not: an index of $0.75 \pm 0.15$ gives factors from 2.5 to 10, around 4. And
# $v$ does not exist unless the estimated index lies between 1/2 and 1, so the interval is then
# unbounded.
#
# The library's default, the *skewed* interval, treats the two parts of the variance apart.
#
# 1. **The tail.** Write the fitted tail's mean as $X_{(n-k)}/(1 - g)$. For Peng's estimator, $g$ is
#    just $\hat\gamma$; for the reduced-bias mean, it includes the correction. If $g$ has the standard error
#    $s$, then $\ln g$ has about $s/g$, and is more nearly normal. So take the limits $g\,e^{\pm 1.96\,s/g}$, and put
#    each into $1/(1-g)$.
# 2. **The body and the anchor.** In place of {eq}`mean-body`, take the sample's own standard error,
#    after setting the top $k$ claims to the tail's mean.
#
# The two errors are independent. So if on one side of the estimate the tail's limit is $d_1$ away, and the
# body's $d_2$, the interval reaches $\sqrt{d_1^2 + d_2^2}$ on that side.
#
# If the limits for $g$ reach 1, the upper limit is infinite. That is the honest answer: the data do not
# rule out a tail with no mean.

# %% tags=["hide-input"]
KS = np.array([25, 50, 100, 150, 200, 300, 400])
TESTED = {
    "Fréchet, index 2/3": laws.frechet(2 / 3),
    "Fréchet, index 3/4": claims,
    "Burr, index 2/3, ρ = −1/2": laws.burr(2 / 3, -0.5),
}


def intervals(rng, size, law):
    x, truth = np.sort(TESTED[law].sample(rng, (size, 1000))), TESTED[law].mean
    outcome = {"sample": np.abs(x.mean(axis=-1) - truth) < 1.96 * x.std(axis=-1) / np.sqrt(999)}
    for name, reduce in [("Peng", False), ("reduced bias", True)]:
        for method in ("skewed", "normal"):
            fit = quietly(ht.mean_interval, x, KS, reduce_bias=reduce, method=method)
            outcome[f"{name}, {method}"] = (fit.low < truth) & (truth < fit.high)
            outcome[f"{name}, {method}, unbounded"] = np.isinf(fit.high)
    return outcome


studied = simulate(intervals, grid(law=TESTED), replications=replications, seed=seed)
shares = {law: {key: v.mean(axis=0) for key, v in studied[law,].items()} for law in TESTED}
fig, axes = plt.subplots(2, 3, figsize=(7.5, 5), sharex=True, sharey="row")
for (upper, lower), (law, share) in zip(axes.T, shares.items(), strict=True):
    upper.axhline(0.95, **line("truth", linewidth=1, label="promised"))
    upper.axhline(share["sample"], **line("sample", label="sample mean, usual", linestyle="--"))
    for name in ("Peng", "reduced bias"):
        for method, dashes in [("skewed", {}), ("normal", {"linestyle": ":", "linewidth": 1.2})]:
            key = f"{name}, {method}"
            upper.plot(KS, share[key], **line(name, label=key, **dashes))
            lower.plot(KS, share[f"{key}, unbounded"], **line(name, **dashes))
            value, error = mean_with_error(studied[law,][key])
            page.record(f"{law} {key}", value, ".2f", error)
    upper.set(title=law, ylim=(0.5, 1.01))
    lower.set(xlabel="k")
axes[0, 0].set_ylabel("coverage")
axes[1, 0].set_ylabel("share with no upper limit")
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
page.figure(
    fig,
    f"Nominal 95% intervals from 1,000 claims, always with $\\rho = -1$ in the correction. A coverage near 95% has a standard error of {np.sqrt(0.95 * 0.05 / replications):.1%}.",
    alt="The skewed reduced-bias interval stays at or above 95% in all three panels. Peng's skewed interval falls away as k grows. At small k many intervals are unbounded.",
)

# %% tags=["remove-cell"]
skewed = np.array([share["reduced bias, skewed"] for share in shares.values()])
heavier, slower = shares["Fréchet, index 3/4"], shares["Burr, index 2/3, ρ = −1/2"]
page.glue("skewed_low", skewed.min(), ".0%")
page.glue("skewed_high", skewed.max(), ".0%")
page.glue("normal_low", heavier["reduced bias, normal"].min(), ".0%")
page.glue("unbounded", heavier["reduced bias, skewed, unbounded"][KS == 200][0], ".0%")
page.claim(
    skewed > 0.93,
    "The skewed reduced-bias interval keeps its coverage",
    says="even on the Burr law where",
)
page.claim(
    heavier["reduced bias, normal"].min() < 0.92,
    "The normal interval covers too seldom",
    says="The normal one falls to",
)
page.claim(
    slower["reduced bias, normal"][-1] < heavier["reduced bias, normal"].min(),
    "The normal interval does worse still on the Burr law",
    says="further still on the Burr law",
)
page.claim(
    heavier["Peng, skewed"][0] > 0.92 and slower["Peng, skewed"][-1] < 0.1,
    "Peng's interval covers at small k, and fails at large k",
    says="is then overtaken by the bias",
)
page.claim(
    slower["Peng, normal, unbounded"][-1] > 0.9,
    "Peng's normal interval is often empty of content",
    says="with no limits at all",
)
page.claim(
    [share["Peng, normal"] > 0.88 for share in shares.values()],
    "Peng's normal interval keeps near its coverage",
    says="seems to hold",
)

# %% [markdown]
# Around the reduced-bias mean, the skewed interval covers in {glue:text}`skewed_low` to
# {glue:text}`skewed_high` of samples at every $k$, even on the Burr law where $\rho = -1$ is wrong. The
# normal one falls to {glue:text}`normal_low` at tail index 3/4, and further still on the Burr law at a large $k$.
#
# Peng's skewed interval is right at a small $k$, and is then overtaken by the bias. His normal interval
# seems to hold, but only because an index that is too high also inflates its width. On the Burr law it ends
# with no limits at all.
#
# The lower row shows how little 1,000 claims say. At tail index 3/4 and $k = 200$, the default interval
# has no upper limit in {glue:text}`unbounded` of samples.
#
# ## A net premium from real data

# %% [markdown] tags=["book-data"]
# These are 2,167 fire claims of at least one million kroner, from 1980 to 1990, in millions at 1985
# prices. Mette Rytgaard of Copenhagen Re collected them, and the R package `evir` publishes them.

# %%
losses = data.values
premium = ht.mean_interval(losses, count, confidence_level=confidence_level)
print(
    f"{amount(premium.estimate, 3)} a claim, from {amount(premium.low, 3)} to {amount(premium.high, 3)}"
)

# %% [markdown]
# That is the reduced-bias mean with its skewed interval, at $k$ = {glue:text}`count`. To see how
# much the choice of $k$ matters, we plot it for many.

# %% tags=["hide-input"]
most = min(data.count(1500), (losses > 0).sum() - 1)
page.need(most >= 5, "these estimators need more than five positive values")
ks = np.arange(min(data.count(100), most), most + 1, max(losses.size // 400, 1))
path = quietly(ht.mean_interval, losses, ks, confidence_level=confidence_level)
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.4))
left.plot(ks, ht.hill(losses, ks), **line("Hill"))
left.plot(
    ks,
    ht.kernel_tail_index(losses, ks, kernel=chosen_kernel),
    **line("kernel Hill", label=chosen_kernel),
)
left.plot(
    ks, ht.least_squares_tail(losses, ks).tail_index, **line("reduced bias", label="least squares")
)
left.set(xlabel="k", ylabel="tail index")
left.legend()
right.fill_between(ks, path.low, path.high, color=line("reduced bias")["color"], alpha=0.13, lw=0)
right.plot(ks, quietly(ht.peng_mean, losses, ks), **line("Peng"))
right.plot(ks, path.estimate, **line("reduced bias"))
right.axhline(losses.mean(), **line("sample", label="sample mean"))
right.set(xlabel="k", ylabel=data.label("mean"))
right.legend(loc="upper right")
page.figure(
    fig,
    f"The index and the mean of {data.name}. The band is the {100 * confidence_level:g}% interval around the reduced-bias mean.",
    lesson="It holds the sample mean throughout. From $k = 250$ on, it reaches over twice as far above it as below.",
    alt="The tail index settles near 0.7. Both estimates of the mean settle near 3.7, above the sample mean of 3.4.",
)

# %% tags=["remove-cell"]
margin = 1.96 * losses.std(ddof=1) / np.sqrt(losses.size)
page.record("danish", [premium.estimate, premium.low, premium.high], ".2f")
page.glue("danish_mean", losses.mean(), ".2f")
page.glue("danish_usual", losses.mean() + margin, ".2f")

# %% tags=["remove-cell", "book-data"]
page.glue("danish_loading", premium.estimate / losses.mean() - 1, ".0%")
page.glue("danish_year", premium.estimate * losses.size / 11, ".0f")
page.glue("danish_year_sample", losses.sum() / 11, ".0f")
estimated = quietly(ht.reduced_bias_mean, losses, ks, "estimate")
page.glue("danish_rho", ht.second_order_parameters(losses).rho, ".2f")
page.glue("danish_change", np.abs(estimated / path.estimate - 1).max(), ".1%")
page.claim(ht.hill(losses, ks) > 0.5, "The Danish tail index is above 1/2")
page.claim(
    (path.low < losses.mean()) & (losses.mean() < path.high),
    "The band holds the average",
    says="It holds the sample mean throughout",
)
page.claim(
    (path.high - losses.mean() > 2 * (losses.mean() - path.low))[ks >= 250],
    "The band reaches twice as far above the average as below",
    says="over twice as far above it",
)

# %% [markdown]
# The sample mean is {glue:text}`danish_mean` {glue:text}`unit`, and its usual interval ends at
# {glue:text}`danish_usual`.

# %% [markdown] tags=["book-data", "book-settings"]
# At $k$ = {glue:text}`count` the fitted tail adds {glue:text}`danish_loading` for claims
# that these eleven years did not happen to bring. The yearly net premium of the whole portfolio rises
# from {glue:text}`danish_year_sample` to {glue:text}`danish_year` million.
#
# Estimating $\rho$ gives {glue:text}`danish_rho`, and moves the curve by at most
# {glue:text}`danish_change`. What matters more is the assumption that the power law goes on for ever.
# No building is worth an infinite sum, and {numref}`mean-limit` puts a limit on it.

# %% [markdown]
# ## Expected shortfall
#
# Expected shortfall is the same area, taken only over the levels above $p$ and divided by $1-p$. If $p$
# lies below the anchor's level, it is just our mean applied to the largest $n(1-p)$ claims
# {cite:p}`necir2010`.
#
# If $p$ lies beyond the anchor's level, let $d = k/(n(1-p))$ say how much rarer it is. We find the shortfall
# in three steps.
#
# 1. The quantile is Matthys's, {eq}`cross-validated-matthys`, with $t = d$.
# 2. At that quantile, the excess slope has faded to $A\,d^\rho$.
# 3. The mean beyond any point is that point times a factor. The factor is $1/(1-\gamma)$ for a power law, plus
#    the part {eq}`mean-missed` that the power law misses, with $A\,d^\rho$ for $A$.
#
# Multiplying out,
#
# $$
# \widehat{\mathrm{ES}}_p = X_{(n-k)}\,d^{\hat\gamma}\exp\left(\hat A\,\frac{d^\rho - 1}{\rho}\right)
# \cdot\frac1{1-\hat\gamma}\left(1 + \frac{\hat A\,d^\rho}{1-\hat\gamma-\rho}\right).
# $$ (mean-shortfall)
#
# Hill's index with $\hat A = 0$ gives Peng's version. As a check of a level below the anchor's, the
# shortfall of our 2,000 claims at level 1/2 should be the reduced-bias mean of their top half.

# %%
top_half = np.sort(x)[1000:]
print(
    f"shortfall {ht.pareto_tail_shortfall(x, 0.5, k=500):.3f}, mean of the top half {ht.reduced_bias_mean(top_half, 500):.3f}"
)

# %% tags=["remove-cell"]
page.claim(
    np.isclose(ht.pareto_tail_shortfall(x, 0.5, k=500), ht.reduced_bias_mean(top_half, 500)),
    "The shortfall at 1/2 is the mean of the top half",
    says="The two are equal",
)

# %% [markdown]
# The two are equal. Now we compare three estimates of the shortfall, first where the truth is known, and then on the data.

# %% tags=["hide-input"]
LEVELS, lighter = np.array([0.9, 0.99, 0.999]), laws.frechet(2 / 3)


def three_shortfalls(x, k):
    return {
        "sample": ht.sample_expected_shortfall(x, LEVELS),
        "Peng": quietly(ht.pareto_tail_shortfall, x, LEVELS, k=k, reduce_bias=False),
        "reduced bias": quietly(ht.pareto_tail_shortfall, x, LEVELS, k=k),
    }


def shortfalls(rng, size, n):
    return three_shortfalls(lighter.sample(rng, (size, n)), n // 4)


exact = np.array([lighter.expected_shortfall(p) for p in LEVELS])
runs = simulate(shortfalls, grid(n=[1000]), replications=replications, seed=seed)[1000,]
medians = {name: quantile_with_error(values / exact) for name, values in runs.items()}
page.table(
    pd.DataFrame({name: list(zip(*pair, strict=True)) for name, pair in medians.items()}, LEVELS).T,
    "Median of the estimated shortfall over the true one, by level: 1,000 Fréchet claims of tail index 2/3, with $k = 250$.",
    spec=".2f",
)
off = {name: np.abs(np.log(value)) for name, (value, _) in medians.items()}
page.claim(
    off["reduced bias"] < np.minimum(off["sample"], off["Peng"]),
    "The reduced-bias shortfall is the best centred",
    says="best centred at every level",
)
page.claim(
    (medians["sample"][0] < 1).all() and (np.diff(medians["sample"][0]) < 0).all(),
    "The sample errs low, and more so at higher levels",
    says="the more so the higher the level",
)
page.claim(medians["Peng"][0] > 1, "Peng's shortfall errs high", says="Peng's is too high")

# %% tags=["hide-input"]
danish = pd.DataFrame(three_shortfalls(losses, count), index=LEVELS).T
page.table(
    danish,
    f"{data.label('Expected shortfall')} of {data.name} by level, with $k = {count}$.",
    spec=".1f",
)

# %% [markdown]
# Read the first table, where the truth is known. The sample's own shortfall is usually too low, and the more so the higher the level. At this large $k$
# Peng's is too high. The reduced-bias version is the best centred at every level.
#
# On the data we have no truth to compare with. Where a fitted shortfall lies above the sample's, the gap is
# the price of claims larger than any seen, and rests on the power law going on.
#
# ## What to remember
#
# - With a tail index above 1/2, the average is usually too low, and its usual interval fails at
#   every sample size.
# - Peng's estimator replaces the largest claims by the mean of a fitted tail. A regression on the
#   spacings removes its bias, at a price in variance.
# - Use `ht.mean_interval` when the tail index may be above about 0.4. Plot it against $k$, and read
#   it where the curve is flat, often near $n/4$. Its gain is an estimate that is right in the
#   median, and an interval that covers.
# - Do not use it if claims are capped by a policy limit, for then the variance is finite and the
#   power law false. Nor is it meant for data whose lower tail is heavy too.
#
# **Read on.** The [replication](replication) shows that in a single sample, the estimate is hardly closer to the truth than the
# plain average. [The next part](../practice/comparison) sets all the book's estimators against each
# other.
#
# ## Exercises
#
# ```{exercise} The part that no sample sees
# :label: mean-unseen
#
# A sample of $n$ says little about levels above $1 - 1/n$. For the Pareto law $Q(p) = (1-p)^{-\gamma}$,
# what share of the mean lies there? How large must $n$ be to bring it to 1%?
# ```
#
# ```{solution-start} mean-unseen
# :class: dropdown
# ```
#
# The share is $(1-\gamma)\int_0^{1/n} s^{-\gamma}\,ds = n^{\gamma-1}$, so we need $n = 100^{1/(1-\gamma)}$.

# %%
for gamma in (0.5, 0.75, 0.9):
    law = laws.pareto(gamma)
    share = law.expected_shortfall(0.999) / 1000 / law.mean
    page.claim(np.isclose(share, 1000 ** (gamma - 1)), f"The unseen share at index {gamma}")
    print(
        f"Index {gamma}: {share:.0%} at n = 1,000; 1% needs n = {amount(100 ** (1 / (1 - gamma)), 1)}"
    )

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} How often is the estimate infinite?
# :label: mean-pole
#
# For an exact Pareto law, $k\hat\gamma_{\mathrm{Hill}}/\gamma$ is a sum of $k$ standard exponential variables, and so
# has a gamma law of shape $k$. Find the
# chance that Peng's mean is infinite at $\gamma = 3/4$ and $k = 25$. Does the estimator have an
# expectation if we discard those samples?
# ```
#
# ```{solution-start} mean-pole
# :class: dropdown
# ```
#
# It is the chance that the gamma variable exceeds $k/\gamma$. Discarding does not help. The density of
# $\hat\gamma$ is positive at 1, and the integral of $1/(1-g)$ up to $g = 1$ is infinite. In the code,
# `quietly` calls an estimator with its warnings turned off.

# %%
chance = stats.gamma(25).sf(25 / 0.75)
infinite = np.isinf(quietly(ht.peng_mean, laws.pareto(0.75).sample(rng, (10_000, 50)), 25))
print(f"Exact {chance:.3f}, simulated {infinite.mean():.3f}")

# %% tags=["remove-cell"]
page.claim(
    abs(infinite.mean() - chance) < 0.012, "The pole is reached as often as the gamma law says"
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A kernel of your own
# :label: mean-own-kernel
#
# At $\rho = -1$, find the linear kernel for which Peng's *mean* has no leading bias. Why is it not
# $4 - 6u$? Compare its variance with that of the reduced-bias mean.
# ```
#
# ```{solution-start} mean-own-kernel
# :class: dropdown
# ```
#
# We need $b_K = 0$, that is $m_K = (1-\gamma)/(2-\gamma)$. So the index must keep some bias, to
# make up for the area that a power law misses. A linear kernel has the form $1 + c\,(u - 1/2)$, and so
# $m_K = 1/2 + c/12$. That gives $K(u) = 1 + 12\,(m_K - 1/2)(u - 1/2)$.
# It has the variance {eq}`mean-reduced-variance`, but it needs the unknown $\gamma$.

# %%
moment = (1 - 0.75) / (2 - 0.75)
b, v = ht.mean_asymptotics(0.75, kernel=lambda u: 1 + 12 * (moment - 0.5) * (u - 0.5))
print(f"Bias {abs(b):.3f}, variance {v:.1f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(b, 0) and np.isclose(v, ht.mean_asymptotics(0.75, reduce_bias=True)[1]),
    "The linear kernel has no bias, and the same variance",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} No kernel does better
# :label: mean-best-kernel
#
# Show that no kernel gives the reduced-bias mean a smaller variance than the uniform one.
# ```
#
# ```{solution-start} mean-best-kernel
# :class: dropdown
# ```
#
# The weights are $L = K/(1-\gamma)^2 - b_K D$. So $\int L = 1/(1-\gamma)^2$, and
# $\int u^{-\rho}L = m_K/(1-\gamma)^2 - b_K$, in which $m_K$ cancels. Neither integral depends on $K$.
#
# Among functions with these two integrals, $\int L^2$ is least for the one that is a combination of 1 and $u^{-\rho}$, and the
# uniform kernel gives it. Any other is that one plus a function whose product with it integrates to
# zero, so the squares add.

# %%
kernels = ["uniform", "least_squares", "triangular", "epanechnikov", "biweight", "triweight"]
variances = [ht.mean_asymptotics(0.75, kernel=name, reduce_bias=True)[1] for name in kernels]
print(*(f"{name}: {v:.0f}" for name, v in zip(kernels, variances, strict=True)), sep="\n")

# %% tags=["remove-cell"]
page.claim(np.isclose(min(variances), variances[0]), "No kernel beats the uniform one")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The best k for Peng's mean
# :label: mean-best-k
#
# The Fréchet law has $U(t) \approx t^\gamma$ and $A(t) \approx \gamma/(2t)$. Write down the asymptotic
# mean squared error of Peng's mean, and minimise it over $k$ at $n = 1{,}000$ and $\gamma = 2/3$.
# ```
#
# ```{solution-start} mean-best-k
# :class: dropdown
# ```
#
# The unit is $(k/n)\,U(n/k) \approx (k/n)^{1-\gamma}$. In that unit the variance is $v/k$, and the bias is $b\,A(n/k)$.
# So the mean squared error is $(k/n)^{2-2\gamma}\,(v/k + b^2\gamma^2k^2/(4n^2))$. Setting the derivative to zero gives
#
# $$
# k^3 = \frac{2\gamma-1}{4-2\gamma}\,\frac{4n^2v}{b^2\gamma^2}.
# $$
#
# The variance falls only as $k^{1-2\gamma}$, so a larger $k$ gains far less than it does for the index.

# %%
gamma, n = 2 / 3, 1000
b, v = ht.mean_asymptotics(gamma)
best = ((2 * gamma - 1) / (4 - 2 * gamma) * 4 * n**2 * v / (b * gamma) ** 2) ** (1 / 3)
each = np.arange(1, n)
error = (each / n) ** (2 - 2 * gamma) * (v / each + (b * gamma * each / (2 * n)) ** 2)
print(f"The best k is {best:.0f}")

# %% tags=["remove-cell"]
page.claim(abs(each[error.argmin()] - best) < 1, "The best k is as derived")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A policy limit
# :label: mean-limit
#
# Suppose that no claim in {glue:text}`data` is paid beyond twice the largest seen. Adapt
# Peng's estimator at $k$ = {glue:text}`count`. Its *loading* is what it adds to the sample mean. How
# much of that is left?
# ```
#
# ```{solution-start} mean-limit
# :class: dropdown
# ```
#
# A mean is the area under the survival function. With an anchor $a$ and a limit $\ell$, the fitted tail's
# mean is therefore $a + \int_a^\ell (x/a)^{-1/\gamma}\,dx$, which is
# $a\,(1 - \gamma\,(\ell/a)^{1-1/\gamma})/(1-\gamma)$.

# %% [markdown] tags=["book-data", "book-settings"]
# Most of the loading goes: it was the price of
# claims far beyond any that have been seen.

# %%
gamma = ht.hill(losses, count)
anchor, limit = np.sort(losses)[-count - 1], 2 * losses.max()
page.need(gamma > 0, "the largest values are all tied")
tail_mean = anchor * (1 - gamma * (limit / anchor) ** (1 - 1 / gamma)) / (1 - gamma)
limited = (np.sort(losses)[:-count].sum() + count * tail_mean) / losses.size
unlimited = quietly(ht.peng_mean, losses, count)
print(
    f"Sample {amount(losses.mean(), 3)}, limited {amount(limited, 3)}, unlimited {amount(unlimited, 3)}"
)

# %% tags=["remove-cell"]
beyond = integrate.quad(lambda s: np.exp(s - s / gamma), 0, np.log(limit / anchor))[0]
page.claim(np.isclose(tail_mean, anchor * (1 + beyond)), "The limited tail has that mean")

# %% tags=["remove-cell", "book-data"]
page.claim(
    limited - losses.mean() < (unlimited - losses.mean()) / 2,
    "Most of the loading goes",
    says="Most of the loading goes",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Peng's mean by hand
# :label: mean-by-hand
# :class: pen-and-paper
#
# Of 100 claims, the 90 smallest add up to 270, and the largest of those is 12. The other ten add up to
# 250, and give Hill's estimate 0.6. Find the sample mean and Peng's mean. Hill's standard error is about
# 0.2 here. What does an error of that size, either way, do to Peng's mean?
# ```
#
# ```{solution-start} mean-by-hand
# :class: dropdown
# ```
#
# The sample mean is $520/100 = 5.2$. In {eq}`mean-peng`, each of the ten largest claims counts as
# $12/(1 - 0.6) = 30$. So Peng's mean is $(270 + 300)/100 = 5.7$.
#
# With the index 0.4 each counts as 20, and the mean is 4.7. With 0.8 each counts as 60, and the mean is
# 8.7. The same error moves the estimate down by 1, or up by 3. That is why an interval for the mean
# should not be symmetric.
#
# ```{solution-end}
# ```
#
# ```{exercise} Three kernels
# :label: mean-three-kernels
# :class: pen-and-paper
#
# Take $\rho = -1$. Find $m_K$ and $R(K)$ for the kernels 1, $2(1 - u)$ and $4 - 6u$. Which gives the
# *index* the least mean squared error? Answer in terms of $r = kA^2/\gamma^2$.
# ```
#
# ```{solution-start} mean-three-kernels
# :class: dropdown
# ```
#
# At $\rho = -1$, $m_K = \int_0^1 uK(u)\,du$. The mean squared error is $A^2m_K^2 + \gamma^2R(K)/k$, which
# is $\gamma^2/k$ times $r\,m_K^2 + R(K)$.
#
# | Kernel | $m_K$ | $R(K)$ | $r\,m_K^2 + R(K)$ |
# |---|---|---|---|
# | 1 | $1/2$ | 1 | $r/4 + 1$ |
# | $2(1 - u)$ | $1/3$ | $4/3$ | $r/9 + 4/3$ |
# | $4 - 6u$ | 0 | 4 | 4 |
#
# The first two are equal at $r = 12/5$, and the last two at $r = 24$. So Hill's kernel is best below
# $12/5$, the triangle from there to 24, and least squares beyond. Removing all the bias pays only when it
# is several times the noise, as it is at a large $k$.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    page.claim(
        np.allclose((270 + 10 * 12 / (1 - np.array([0.4, 0.6, 0.8]))) / 100, [4.7, 5.7, 8.7]),
        "Peng's mean by hand",
    )
    u = (np.arange(10_000) + 0.5) / 10_000
    three = np.array([np.ones_like(u), 2 * (1 - u), 4 - 6 * u])
    errors = np.outer([2.39, 2.41, 23.9, 24.1], (three * u).mean(axis=1) ** 2) + (three**2).mean(
        axis=1
    )
    page.claim(errors.argmin(axis=1) == [0, 1, 1, 2], "The best of the three kernels")


check_pen_and_paper()

# %% [markdown]
# ## Notes on the paper
#
# The lesson does not depend on these. They are for a reader who has the paper at hand.
#
# {prf:ref}`mean-kernel-limit` is Rassoul's Theorem 2.1, corrected. The paper *adds* the two parts of
# the bias, and so its theorem does not reduce to its own Remark 2.2, which is right. Its Corollary
# 2.5 gives a much longer expression for the variance {eq}`mean-reduced-variance` with the
# least-squares kernel. That is right too, and the two are equal.

# %% tags=["remove-input"]
page.table(
    signs,
    "The bias constant beside the simulation above. The printed sign would make the correction overshoot.",
    spec=".1f",
)

# %% tags=["remove-input"]
page.erratum(
    "Theorem 2.1, the bias",
    r"The first term of $\mathcal{AB}_K$ is $1/((\gamma-1)(\gamma+\rho-1))$.",
    "It has a minus sign. The reduced-bias estimator and the variance in Theorem 2.3 need the corrected constant.",
    evidence="Only then does the theorem give the paper's own Remark 2.2, and agree with simulation. The last step for $T_{n,4}$ in the proof has the same sign, so it is not a fault of our copy.",
)
page.erratum(
    "The example after (12)",
    r"For $1 - F(x) = cx^{-1/\gamma}(1 + dx^{\rho/\gamma} + o(x^{\rho/\gamma}))$, “we may choose” $A(t) = d\gamma\rho\,t^\rho$.",
    r"$A(t) = d\gamma\rho\,(ct)^\rho$. No result of the paper depends on it.",
    evidence="A law with $c = 4$ whose quantiles have a closed form.",
)
page.erratum(
    "The sentence after (15)",
    r"“On the contrary $\underline K_\rho$ does not satisfy statement (CK1)”.",
    r"$K_\rho$, with no underline. It is the one that goes negative.",
    kind="copy",
    evidence=r"The sentence before says that $\underline K_\rho$ satisfies the conditions, and the proof of Corollary 2.5 names $K_\rho$. Our copy is unreliable on underlines.",
)

# %% tags=["remove-input"]
page.finish()
