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
# # Kernel quantiles on the Champernowne scale
#
# An insurer has 200 past claims and wants the size that 95% of claims stay below. The obvious answer
# is one order statistic, the tenth largest claim. Can we do better by also listening to its
# neighbours?
#
# The answer is yes, provided that we first tame the tail. This chapter follows {cite:t}`sayah2010`,
# and "the paper" now means theirs.
#
# **You need** [kernels](../survey/kernels), and the Champernowne map from
# [transformations](../survey/transformations). **You will learn** how to average order statistics
# with a kernel, where the bias of that comes from, how a change of scale removes it, and how little
# can be won in a large sample.

# %% tags=["parameters", "hide-input"]
replications = 8000  # Samples for each check of the theorem {min: 50}
seed = 2010  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
levels = [
    0.9,
    0.95,
    0.99,
    0.995,
    0.999,
]  # Levels for the data {min: 0.001, max: 0.99999, selects: false}
kernel = "epanechnikov"  # The kernel for the data {choices: [epanechnikov, biweight, triweight, uniform, gaussian]}
bandwidth = None  # The bandwidth for the data, in levels; by default the library's rule {min: 0.00001, max: 0.5}

# %% tags=["hide-input"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, grid, laws, line, mean_with_error, simulate

page = Page("champernowne_quantiles/theory", globals(), paper="sayah2010")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Averaging neighbours can backfire
#
# Take claims with survival function $1/(1+x)$, whose 0.95 quantile is 19. We estimate it from many
# samples of 200 in three ways: by the tenth largest claim, by a weighted average of the top twenty,
# and by the same average taken on another scale.

# %% tags=["hide-input"]
claims = laws.lomax(1)


def three_ways(rng, size, n):
    x = claims.sample(rng, (size, n))
    return {
        "sample": ht.sample_quantile(x, 0.95),
        "kernel": ht.kernel_quantile(x, 0.95, bandwidth=0.05),
        "Champernowne": ht.champernowne_quantile(x, 0.95, bandwidth=0.05),
    }


opening = simulate(three_ways, grid(n=[200]), replications=replications, seed=seed)[200,]
titles = {
    "sample": "one order statistic",
    "kernel": "average of claims",
    "Champernowne": "average after transforming",
}
fig, ax = plt.subplots()
for name, estimates in opening.items():
    ax.hist(
        estimates,
        np.geomspace(7, 150, 60),
        histtype="step",
        linewidth=1.8,
        **line(name, label=titles[name]),
    )
ax.axvline(claims.quantile(0.95), **line("truth", linewidth=1))
ax.set(xscale="log", xlabel="estimate of the 0.95 quantile", ylabel="number of samples")
ax.set_xticks([10, 20, 50, 100], [10, 20, 50, 100])
ax.legend()
page.figure(
    fig,
    "The plain average is pulled to the right by the largest claims. The transformed average is centred, and is the narrowest.",
    alt="Three histograms of estimates. The plain average has a long right tail; the transformed one is narrow.",
)

# %% tags=["remove-cell"]
spread = {name: np.mean(np.log(estimates / 19) ** 2) for name, estimates in opening.items()}
page.claim(
    spread["Champernowne"] < spread["sample"] < spread["kernel"],
    "Plain averaging hurts, and transformed averaging helps",
    says=["so they win", "The answer is yes, provided that"],
)
middle = {name: np.median(estimates) / 19 for name, estimates in opening.items()}
width = {name: np.ptp(np.log(np.quantile(v, [0.1, 0.9]))) for name, v in opening.items()}
page.claim(middle["kernel"] > 1.3, "The plain average is too high", says="is pulled to the right")
page.claim(
    abs(middle["Champernowne"] - 1) < 0.05 and min(width, key=width.get) == "Champernowne",
    "The transformed average is centred, and the narrowest",
    says="is centred, and is the narrowest",
)
page.glue("too_high", np.mean(opening["kernel"] > 38), ".0%")
page.glue("too_high_sample", np.mean(opening["sample"] > 38), ".0%")

# %% [markdown]
# The plain average is more than twice the truth in {glue:text}`too_high` of samples, against
# {glue:text}`too_high_sample` for the single order statistic. The neighbours above are much further
# away than the neighbours below, so they win. The rest of the page builds the third estimator.
#
# ## Parzen's estimator
#
# Draw the sample quantile against its level $u$. The result,
# $Q_n(u) = X_{(\lfloor nu \rfloor + 1)}$, is a staircase, which equals $X_{(i)}$ on the step from
# $(i-1)/n$ to $i/n$. Our aim is to average its height over the levels near $p$.
#
# Take $n = 10$ and $p = 0.75$, and average evenly over the levels from 0.65 to 0.85. That window
# holds half of the seventh step, all of the eighth, and half of the ninth. So the average is
# $\frac14X_{(7)} + \frac12X_{(8)} + \frac14X_{(9)}$.
#
# {cite:t}`parzen1979` does the same with a kernel $K$ of bandwidth $h$ in place of the even window.
# Write $K_h(t) = K(t/h)/h$. Each order statistic gets the area of the kernel over its step, which
# is a difference of the kernel's cdf $\mathcal K$:
#
# $$
# \begin{aligned}
# \hat Q(p) &= \int_0^1 Q_n(u)\,K_h(u-p)\,du \\
#           &= \sum_{i=1}^n X_{(i)} \left[\mathcal K\!\left(\frac{i/n-p}{h}\right) - \mathcal K\!\left(\frac{(i-1)/n-p}{h}\right)\right].
# \end{aligned}
# $$ (champernowne-parzen)
#
# The paper calls this the classical kernel quantile estimator. The Epanechnikov kernel,
# $\frac34(1-t^2)$ on $[-1, 1]$, has the cdf $\frac12 + \frac34t - \frac14t^3$. So the estimator
# takes four lines. In the code, `claims` is the law above, and we try it on one sample `x`.


# %%
def parzen(x, level, h):
    t = np.clip((np.arange(len(x) + 1) / len(x) - level) / h, -1, 1)
    weights = np.diff(0.5 + 0.75 * t - 0.25 * t**3)
    return weights @ np.sort(x)


x = claims.sample(rng, 200)
print(
    f"by hand {parzen(x, 0.95, 0.05):.3f}, library {ht.kernel_quantile(x, 0.95, bandwidth=0.05):.3f}; the truth is 19"
)

# %% tags=["remove-cell"]
page.claim(
    np.isclose(parzen(x, 0.95, 0.05), ht.kernel_quantile(x, 0.95, bandwidth=0.05)),
    "Parzen's estimate by hand is the library's",
    says="Our lines give the library's estimate",
)

# %% [markdown]
# Our lines give the library's estimate. The bandwidth is measured in levels, not in money. With
# this kernel, the weights sum to 1 only if $h \le \min(p, 1-p)$. Beyond that, weight spills outside
# $(0, 1)$ and is lost, so the library rescales what is left to sum to 1.
#
# ## The Champernowne transformation
#
# An increasing map $T$ keeps the claims in their order. So if $Z = T(X)$, the value that 95% of the
# $Z$ stay below is $T$ of the value that 95% of the $X$ stay below: $Q_Z(p) = T(Q(p))$. So we may
# average on whatever scale we like, and map the answer back.
#
# The ideal scale is $T = F$. Then $Z$ is uniform, $Q_Z(p) = p$ is a straight line, and averaging
# along a straight line costs no bias. We do not know $F$, but a rough fit will do.
# We use the Champernowne cdf of {cite:t}`buchlarsen2005` again:
#
# $$
# T(x) = \frac{(x+c)^\alpha - c^\alpha}{(x+c)^\alpha + (M+c)^\alpha - 2c^\alpha}, \qquad x \ge 0.
# $$ (champernowne-map)
#
# Its median is $M$, whatever $\alpha$ and $c$ are. Its tail is a power law with index $1/\alpha$,
# and the offset $c$ reshapes the body. In {numref}`champernowne-explore`, try to make the
# transformed claims lie along the diagonal. The true cdf would send the quantile 19 to
# $T(19) = 0.95$.

# %% tags=["hide-input"]
u = (np.arange(200) + 0.5) / 200
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
sizes = np.geomspace(0.01, 100, 50)
right.plot([0, 1], [0, 1], **line("truth", linewidth=1, label="uniform"))
left.set(xscale="log", xlabel="claim x", ylabel="T(x)", xlim=(0.01, 100), ylim=(0, 1))
right.set(xlabel="level", ylabel="sorted claims, transformed", xlim=(0, 1), ylim=(0, 1))

alphas, offsets = [0.4, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0, 3.0], [0.0, 0.3, 1.0, 3.0, 10.0]


def with_map(alpha, c):
    mapped = ht.Champernowne(alpha, np.median(x), c)
    left.plot(sizes, mapped.cdf(sizes), **line("Champernowne", label="the map"))
    right.plot(
        u[1::3],
        mapped.cdf(np.sort(x))[1::3],
        **line("sample", linestyle="", marker="o", markersize=3, label="claims"),
    )
    return {"T(19)": mapped.cdf(19), "log-likelihood": np.log(mapped.pdf(x)).sum()}


page.explore(
    fig,
    with_map,
    {"α": alphas, "c": offsets},
    r"The Champernowne map, with $M$ at the median of our 200 claims. Too large an $\alpha$ piles the large claims up against 1, and too small a one leaves them short of it. A large $c$ mutes both faults. As a rule, the straighter the points, the higher the likelihood.",
    start=[2, 0],
    alt="Left, an S-shaped map. Right, transformed claims that bend away from the diagonal.",
    name="champernowne-explore",
)

# %% tags=["remove-cell"]
maps = [[ht.Champernowne(a, np.median(x), offset) for offset in offsets] for a in alphas]
heights = np.array([[each.cdf(np.sort(x)) for each in row] for row in maps])
likelihoods = np.array([[np.log(each.pdf(x)).sum() for each in row] for row in maps])
overshoot = (heights - u)[..., -20:].mean(axis=-1)
page.claim(
    (np.diff(overshoot, axis=0) > 0).all()
    and (overshoot[0] < 0).all()
    and (overshoot[-1] > 0).all(),
    "The top claims rise with alpha, from below the diagonal to above it",
    says="piles the large claims up against 1",
)
page.claim(
    np.diff(np.abs(overshoot[[0, -1]])) < 0,
    "A larger c brings the top claims nearer the diagonal",
    says="mutes both faults",
)
page.claim(
    stats.spearmanr((heights - u).std(axis=-1).ravel(), likelihoods.ravel()).statistic < -0.8,
    "Straighter points have a higher likelihood",
    says="the straighter the points",
)

# %% [markdown]
# The library does this by maximum likelihood, with $M$ at the sample median. Our claims come from
# the member with $\alpha = 1$ and $M = 1$, which is $T(x) = x/(x + 1)$ whatever $c$ is.

# %%
fit = ht.fit_champernowne(x)
z = fit.cdf(x)
print(f"alpha {fit.alpha:.2f}, M {fit.median:.2f}, c {fit.c:.2f}")

# %% [markdown]
# The fit need not find that member: a larger $\alpha$ and a larger $c$ nearly offset each other,
# and give much the same curve. What matters is the top of the sample, where we want to average.

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3))
for ax, values, name in zip(axes, (x, z), ("claim", "transformed claim"), strict=True):
    ax.axvspan(0.9, 1, color="#eeeeee")
    ax.plot(
        u[120:],
        np.sort(values)[120:],
        ".",
        color=line("kernel" if name == "claim" else "Champernowne")["color"],
    )
    ax.set(xlabel="level", ylabel=name)
page.figure(
    fig,
    "The top 80 of 200 sorted claims, before and after the transformation. In the shaded window the first is sharply bent and the second nearly straight.",
    alt="Sorted claims shoot upward near level 1; the transformed claims follow a straight line.",
)
straight = [np.corrcoef(u[180:], np.sort(values)[180:])[0, 1] for values in (x, z)]
page.claim(
    straight[0] < 0.85 and straight[1] > 0.95,
    "Only the transformed claims are nearly straight in the window",
    says="the first is sharply bent",
)

# %% [markdown]
# The transformed estimator is Parzen's on the right-hand scale, mapped back:
#
# $$
# \hat Q_T(p) = T^{-1}\big(\hat Q_Z(p)\big).
# $$ (champernowne-estimator)
#
# Since $T$ is a cdf, $T^{-1}$ is the fitted law's quantile function.

# %%
estimate = fit.quantile(parzen(z, 0.95, 0.05))
print(f"by hand {estimate:.3f}, library {ht.champernowne_quantile(x, 0.95, bandwidth=0.05):.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(estimate, ht.champernowne_quantile(x, 0.95, bandwidth=0.05)),
    "The transformed estimate by hand is the library's",
)
page.claim(
    estimate < parzen(x, 0.95, 0.05),
    "The transformed estimate is the lower",
    says="This is lower than the plain average",
)

# %% [markdown]
# This is lower than the plain average, since the largest claims no longer pull it up. One sample
# cannot say which is better, since both may fall short of 19 by chance. The opening picture showed
# what happens over many. The fit need not be right. It only chooses the scale, and the data still
# supply the answer.
#
# ## Bias and variance
#
# We want to know what averaging costs, what it gains, and which of the two the map changes. Below,
# $o(h^2)$ stands for terms that are negligible beside $h^2$ as $h \to 0$, and $O(1/n)$ for terms no
# larger than a multiple of $1/n$.
#
# ```{prf:theorem} Bias and variance of a transformed kernel quantile
# :label: champernowne-bias-variance
#
# Let $T$ be fixed, increasing and twice continuously differentiable, and let $Q_Z(p) = T(Q(p))$ have
# two continuous derivatives near $p$, with $Q_Z'(p) > 0$. Let $K$ be a symmetric density that is
# zero outside an interval, and let $h \to 0$ with $nh^2 \to \infty$. If $\hat Q_T(p)$ has enough
# moments, then
#
# $$
# \operatorname{Bias} \hat Q_T(p) = \frac{h^2}{2}\,\mu_2\,Q'(p)\,\frac{Q_Z''(p)}{Q_Z'(p)} + o(h^2),
# $$
#
# $$
# \operatorname{Var} \hat Q_T(p) = \frac{Q'(p)^2}{n}\,\big(p(1-p) - h\varphi\big) + o(h/n),
# $$
#
# where $\mu_2 = \int t^2 K$ and $\varphi = 2\int t K \mathcal K$. Taking $T(x) = x$ gives Parzen's estimator.
# ```
#
# *Sketch of the proof.* We work on the transformed scale, and then map back.
#
# **The bias.** The staircase at level $u$ has the mean $Q_Z(u) + O(1/n)$. Put $u = p + ht$ in
# {eq}`champernowne-parzen`, and expand as in {eq}`kernels-bias`:
#
# $$
# E\,\hat Q_Z(p) \approx \int Q_Z(p + ht)\,K(t)\,dt = Q_Z(p) + \tfrac12 h^2 \mu_2\,Q_Z''(p) + o(h^2).
# $$
#
# **How sample quantiles vary.** Let $F_n$ be the empirical cdf. If the share of the sample below
# the true quantile $Q(u)$ is too large by $\delta$, then the sample reaches level $u$ early, and
# its quantile is too small by about $\delta\,Q'(u)$. That is,
#
# $$Q_n(u) - Q(u) \approx -Q'(u)\,\{F_n(Q(u)) - u\}.$$ (champernowne-linear)
#
# The share $F_n(Q(u))$ is a mean of $n$ *indicators*: variables that are 1 if $X_i \le Q(u)$ and 0
# if not, and so have the mean $u$. The indicators for levels $u$ and $v$ are both 1 with
# probability $\min(u, v)$, so their covariance is $\min(u, v) - uv$. Hence
#
# $$\operatorname{Cov}\big(Q_n(u), Q_n(v)\big) \approx Q'(u)\,Q'(v)\,\frac{\min(u,v) - uv}n.$$ (champernowne-covariance)
#
# At $u = v = p$ this is the variance of the sample quantile, $Q'(p)^2\,p(1-p)/n$.
#
# **The variance.** The variance of an average is the average of the covariances
# {cite:p}`sheather1990`. So put $u = p + hs$ and $v = p + ht$, with $s$ and $t$ drawn independently
# from $K$. The two slopes may be taken at $p$, since their changes are in proportion to $s$ and
# $t$, and average to 0. The product $uv$ averages to $p^2$. The minimum averages to
# $p + h\,E\min(s,t)$. The *larger* of two draws has the density $2K\mathcal K$, and so the mean
# $\varphi$. By symmetry the smaller has the mean $-\varphi$. The variance is therefore
# $Q_Z'(p)^2\,(p - h\varphi - p^2)/n$.
#
# **Back to money.** Differentiating $Q_Z = T(Q)$ gives $T' = Q_Z'/Q'$. So $T^{-1}$ multiplies a
# small error by $Q'/Q_Z'$, and that gives both formulas. The curvature of $T^{-1}$ acts only on the
# *square* of the error, which is of order $1/n + h^4$, and so is $o(h^2)$. ∎
#
# So a little smoothing lowers the variance, and by the same amount on any scale. The scale matters
# only through the bias, which is small when $Q_Z$ is nearly straight.

# %% [markdown]
# Let us watch the theorem at work. We use a *Burr law*,
# $\bar F(x) = (1 + x^{-\rho/\gamma})^{1/\rho}$, which has the tail index $\gamma$ and a second
# parameter $\rho < 0$; here $\gamma = 1/2$ and $\rho = -1/2$. The theorem needs a fixed $T$, so we
# fit it once, to evenly spaced quantiles of this law. Then we draw many samples of 2,000 claims,
# and estimate the 0.8 quantile at several bandwidths. The picture calls the plain estimator
# "kernel", and the transformed one "Champernowne".

# %% tags=["hide-input"]
law, n, level = laws.burr(0.5, -0.5), 2000, 0.8
widths = np.array([0.02, 0.04, 0.06, 0.08, 0.1])
fixed = ht.fit_champernowne(law.quantile((np.arange(n) + 0.5) / n))
mu2, phi = 1 / 5, 9 / 35


def derivatives(function, u, step=1e-4):
    low, middle, high = function(u - step), function(u), function(u + step)
    return (high - low) / (2 * step), (high - 2 * middle + low) / step**2


def both_scales(rng, size, n):
    x, same_level = np.sort(law.sample(rng, (size, n))), np.full(len(widths), level)
    return {
        "kernel": ht.kernel_quantile(x, same_level, bandwidth=widths),
        "Champernowne": fixed.quantile(
            ht.kernel_quantile(fixed.cdf(x), same_level, bandwidth=widths)
        ),
    }


runs = simulate(both_scales, grid(n=[n]), replications=replications, seed=seed)[n,]
q1, q2 = derivatives(law.quantile, level)
z1, z2 = derivatives(lambda u: fixed.cdf(law.quantile(u)), level)
bend = {"kernel": q2 / q1, "Champernowne": z2 / z1}
h = np.linspace(0, 0.105, 50)

fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.3))
bias, variance = {}, {}
for name, estimates in runs.items():
    bias[name] = mean_with_error(estimates - law.quantile(level))
    variance[name] = mean_with_error(n * (estimates - estimates.mean(axis=0)) ** 2)
    for ax, (value, error) in [(left, bias[name]), (right, variance[name])]:
        ax.errorbar(
            widths,
            value,
            2 * error,
            **line(name, linestyle="", marker="o", label=f"{name}, simulated"),
        )
    left.plot(h, h**2 / 2 * mu2 * q1 * bend[name], **line(name, label=f"{name}, theorem"))
right.plot(
    h, q1**2 * (level * (1 - level) - h * phi), **line("truth", label="theorem, either scale")
)
left.set(xlabel="bandwidth", ylabel="bias")
right.set(xlabel="bandwidth", ylabel="n × variance")
left.legend()
right.legend(loc="lower left")
page.figure(
    fig,
    "Simulation against the theorem, with two standard errors. Only the plain estimator's bias grows.",
    alt="Bias grows with the bandwidth for the plain estimator and stays near zero for the transformed one. Variance falls for the transformed one.",
    name="champernowne-check",
)

# %% tags=["remove-cell"]
for name in runs:
    page.record(f"{name} bias", bias[name][0], ".3f", bias[name][1])
    page.record(f"{name} variance", variance[name][0], ".1f", variance[name][1])
    predicted = widths**2 / 2 * mu2 * q1 * bend[name]
    page.claim(
        np.abs(bias[name][0] - predicted) < 3 * bias[name][1] + 0.15 * np.abs(predicted) + q1 / n,
        f"The {name} bias follows the theorem, up to terms of higher order",
        says="and the bias goes with it",
    )
value, error = variance["Champernowne"]
page.claim(
    np.abs(value - q1**2 * (level * (1 - level) - widths * phi)) < 3 * error,
    "The transformed variance follows the theorem",
    says="the transformation helps there too",
)
page.claim(
    variance["kernel"][0][-1] > value[-1] + 3 * error[-1],
    "The plain variance departs at wide bandwidths",
    says="The plain estimator's variance leaves the line",
)
page.claim(
    widths[-1] ** 2 / 2 * mu2 * q2 - bias["Champernowne"][0][-1] > 10 * bias["Champernowne"][1][-1],
    "The printed bias is refuted",
    says="If it were right, transforming would gain nothing",
)
page.claim(
    (np.diff(bias["kernel"][0]) > 0).all()
    and np.ptp(bias["Champernowne"][0]) < np.ptp(bias["kernel"][0]) / 10,
    "Only the plain bias grows with the bandwidth",
    says="Only the plain estimator's bias grows",
)
page.glue("bend_raw", bend["kernel"], ".1f")
page.glue("bend_transformed", bend["Champernowne"], ".2f")

# %% [markdown]
# The transformation brings the curvature $Q''/Q'$ from {glue:text}`bend_raw` to
# {glue:text}`bend_transformed`, and the bias goes with it. The plain estimator's variance leaves the
# line as $h$ grows. The terms in $h^2$ that the theorem drops are large when $Q$ is sharply bent, so
# the transformation helps there too.
#
# ## Choosing the bandwidth
#
# The mean squared error (MSE) is the squared bias plus the variance. Write $B = Q_Z''/Q_Z'$ for the
# curvature. By the theorem,
#
# $$\operatorname{MSE}\hat Q_T(p) \approx Q'(p)^2\left[\frac{h^4\mu_2^2B^2}4 + \frac{p(1-p)}n - \frac{h\varphi}n\right].$$ (champernowne-mse)
#
# The bracket has the derivative $h^3\mu_2^2B^2 - \varphi/n$, which is zero at
#
# $$
# h = \left(\frac{\varphi}{n\,\mu_2^2\,B^2}\right)^{1/3}.
# $$ (champernowne-bandwidth)
#
# This is `ht.amse_bandwidth`, where the "a" stands for "asymptotic". It is the paper's (7), and with $Q$
# for $Q_Z$ its (8).

# %% tags=["remove-cell"]
q, f1, t1 = (
    law.quantile(level),
    derivatives(law.pdf, law.quantile(level))[0],
    derivatives(fixed.pdf, law.quantile(level))[0],
)
page.claim(
    np.isclose(z2, -(f1 * fixed.pdf(q) - law.pdf(q) * t1) / law.pdf(q) ** 3, rtol=1e-3),
    "Remark 2 is right",
    says="is confirmed by numerical differentiation",
)

# %% [markdown]
# ### How much is won
#
# At the best bandwidth $h^3\mu_2^2B^2 = \varphi/n$, so the first term of {eq}`champernowne-mse` is
# $h\varphi/(4n)$. The bias therefore takes back a quarter of the variance that was saved:
#
# $$
# \operatorname{MSE} \hat Q_T(p) \approx \frac{Q'(p)^2}{n}\,\Big(p(1-p) - \tfrac34\,h\varphi\Big).
# $$
#
# For the sample quantile the bracket is just $p(1-p)$, so the share saved is $3h\varphi/(4p(1-p))$.
# It falls as $n^{-1/3}$. We check it against a numerical minimum for the plain estimator, in the
# Burr example above. In the code, `q1` and `q2` are its $Q'$ and $Q''$ at the `level` 0.8, and
# `phi` and `mu2` are Epanechnikov's $\varphi = 9/35$ and $\mu_2 = 1/5$.


# %%
def amse(h):
    return (h**2 / 2 * mu2 * q2) ** 2 + q1**2 * (level * (1 - level) - h * phi) / n


best = ht.amse_bandwidth(n, q2 / q1)
saved = 0.75 * best * phi / (level * (1 - level))
searched = 1 - amse(np.linspace(0, 0.2, 2001)).min() / amse(0)
print(f"best bandwidth {best:.3f}; saved {saved:.2%} by the formula, {searched:.2%} by search")

# %% [markdown]
# The formula and the search agree. In a large sample, smoothing is worth a few percent.
#
# ### The median of a symmetric law
#
# If $Z$ is symmetric, then $Q_Z''(1/2) = 0$, and the best bandwidth at $p = 1/2$ is infinite. The
# cause is plain. Symmetric weights on a symmetric law have no bias at all, so only the variance is
# left, and to this order it keeps falling as $h$ grows.
#
# The uniform law, which the transformation aims at, lets us compute that variance exactly. For $i \le j$
# its order statistics have the covariance $i\,(n+1-j)/((n+1)^2(n+2))$.


# %% tags=["hide-input"]
def median_variance(n, h):
    i = np.arange(1, n + 1)
    t = np.clip((np.arange(n + 1) / n - 0.5) / h, -1, 1)
    weights = np.diff(0.75 * t - 0.25 * t**3)
    covariance = np.minimum.outer(i, i) * (n + 1 - np.maximum.outer(i, i))
    return weights @ covariance @ weights / ((n + 1) ** 2 * (n + 2))


# %% tags=["hide-input"]
spans = np.array([0.05, 0.1, 0.2, 0.4])
at_median = pd.DataFrame(
    {
        "Exact": [1000 * median_variance(1000, h) for h in spans],
        r"The theorem, $1/4 - h\varphi$": 0.25 - spans * phi,
    },
    index=[f"$h = {h}$" for h in spans],
).T
page.table(at_median, "$n$ times the MSE of the kernel median of 1,000 uniform values.", spec=".3f")
page.claim(
    np.isclose(saved, searched, rtol=1e-4),
    "The least AMSE is as stated",
    says="The formula and the search agree",
)
page.claim(saved < 0.1, "Smoothing saves under a tenth", says="smoothing is worth a few percent")
gaps = (at_median - at_median.loc["Exact"]).abs()
gaps.loc["printed"] = np.abs(
    0.25 - 0.5 * spans * phi + 0.6 / (1000 * spans) - at_median.loc["Exact"]
)
page.claim(
    gaps.iloc[1].max() < 0.001,
    "The theorem gives the exact error of the median",
    says="falls just as the theorem says",
)
page.claim(
    gaps.iloc[2].min() > 0.015,
    "The paper's special case does not give the exact error of the median",
)

# %% [markdown]
# The exact variance falls just as the theorem says. Nothing stops the gain but the ends of $(0, 1)$.
#
# ### Without an oracle
#
# The best bandwidth is an *oracle*: it needs the very function that we are estimating. It is also
# infinite wherever the curvature vanishes. So the library's default makes a rough guess at the
# curvature, in three steps.
#
# 1. It measures how lopsided the sample is, by its *L-skewness* $\tau$. Take three values at
#    random, and sort them. Then $\tau$ is the mean of the upper gap less the lower gap, over the
#    mean of their sum. It lies between $-1$ and 1. A handy family of laws has $Q(p)$ linear in
#    $(p/(1-p))^\tau$, and just this L-skewness. Its $Q'$ is a multiple of
#    $p^{\tau-1}(1-p)^{-\tau-1}$, and differentiating the log of that gives
#    $p(1-p)\,Q''/Q' = \tau + 2p - 1$, which we call $b$. The part $2p - 1$ is the bend of the family's
#    two unbounded tails. Transformed data are nearly uniform and have no such tails, so for them the
#    library takes $b = \tau$.
# 2. It replaces $b$ by $\sqrt{b^2 + 0.7^2}$, because an estimated curvature of zero is not to be
#    trusted. This also keeps the estimate rising with the level.
# 3. It puts $B = b/(p(1-p))$ in {eq}`champernowne-bandwidth`, and caps $h$ at $\min(p, 1-p)$.
#
# The [replication](replication) shows that this loses little to the oracle.
#
# ## On real data

# %% [markdown] tags=["book-data"]
# These are 2,167 fire claims of at least one million kroner, from 1980 to 1990, in millions at 1985
# prices. Mette Rytgaard of Copenhagen Re collected them, and the R package `evir` publishes them.

# %% tags=["hide-input"]
losses, high = data.values, sorted(levels)
options = {"kernel": kernel, "bandwidth": bandwidth}
estimators = {
    "sample": ht.sample_quantile,
    "kernel": partial(ht.kernel_quantile, **options),
    "Champernowne": partial(ht.champernowne_quantile, **options),
}
estimates = {name: estimator(losses, high) for name, estimator in estimators.items()}

# %% tags=["hide-input"]
data_fit = ht.fit_champernowne(losses)
estimates["fitted law alone"] = data_fit.quantile(high)
page.table(
    pd.DataFrame(estimates, index=high).T,
    f"{data.label('Quantiles')} of {data.name}, by level.",
    spec=".1f",
)

chance = np.geomspace(0.1, 0.5 / max(losses.size, 50), 300)
fig, ax = plt.subplots()
for name, estimator in estimators.items():
    ax.plot(1 / chance, estimator(losses, 1 - chance), **line(name))
ax.plot(
    1 / chance,
    data_fit.quantile(1 - chance),
    **line("Champernowne", linestyle=":", label="fitted law alone"),
)
ax.set(xscale="log", yscale="log", xlabel="1 / (1 − level)", ylabel=data.label())
ax.legend()
page.figure(
    fig,
    "The estimates at every high level.",
    lesson="The kernel estimates smooth the staircase. The fitted law alone is far too light in the tail, yet it still serves as a scale.",
    alt="Estimated quantiles of the Danish losses on log scales. Three estimates rise together, far above the fitted law.",
)

# %% tags=["remove-cell", "book-data"]
page.glue("danish_alpha", data_fit.alpha, ".2f")
page.glue("danish_largest", losses.max(), ".0f")
page.claim(data_fit.c == 0, "The Danish fit has c = 0", says="The Danish fit has")
page.claim(
    (estimates["fitted law alone"] < 0.5 * estimates["sample"]) | (np.array(high) < 0.99),
    "The fitted law is far too light",
    says="far too light in the tail",
)
page.claim(
    estimates["Champernowne"] < estimates["kernel"],
    "The transformed estimates lie below the plain ones",
    says="errs low, where the plain one errs high",
)
page.claim(
    [
        np.isclose(estimates[name], estimates["sample"], rtol=0.15) | (np.array(high) > 0.99)
        for name in ("kernel", "Champernowne")
    ],
    "Up to 0.99 the estimates agree",
    says="the two kernel estimates broadly agree",
)
curves = np.array([drawn.get_ydata() for drawn in ax.lines[:3]])
jumps = np.diff(np.log(curves)).max(axis=1)
page.claim(
    jumps[1:] < jumps[0] / 4,
    "The kernel estimates have no large jumps",
    says="The kernel estimates smooth the staircase",
)
page.claim(
    curves <= losses.max() * (1 + 1e-6),
    "No estimate passes the largest loss",
    says="None of the three can ever",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The Danish fit has $c = 0$ and $\alpha$ = {glue:text}`danish_alpha`. It is a poor model, because the data
# start abruptly at 1 and the law does not. A map whose tail is too light squeezes the large claims
# up against 1, so $Q_Z$ flattens at the top. Then $Q_Z'' < 0$, and by the theorem the transformed
# estimate errs low, where the plain one errs high.
#
# Up to level 0.99 the sample quantile and the two kernel estimates broadly agree. At 0.999 only two
# losses lie above the quantile, and no smoothing can make up for that. None of the three can ever
# exceed the largest loss, {glue:text}`danish_largest` million.

# %% [markdown]
# ## What to remember
#
# - Averaging over a narrow window lowers the variance by the same amount on any scale. Its bias
#   comes from the curvature of the quantile function.
# - A rough fit of the cdf makes that function nearly straight. The fit only chooses the scale, and
#   need not be right.
# - Use `ht.champernowne_quantile` for positive, heavy-tailed data, at levels with about ten or more
#   observations above the quantile. If the data start at a known deductible, subtract it first.
# - Do not use it for negative values, or near and beyond the largest observation. There you need a
#   model of the tail.
#
# **Read on.** The [replication](replication) repeats the paper's study. [Harrell and
# Davis](../harrell_davis/theory) choose the weights with no bandwidth at all.
#
# ## Exercises
#
# ```{exercise} Spilt weight
# :label: champernowne-spill
#
# With $p = 0.95$ and $h = 0.1$, how much Epanechnikov weight falls inside $(0, 1)$? If the weights are
# not rescaled, what happens to the estimate when 100 is added to every claim?
# ```
#
# ```{solution-start} champernowne-spill
# :class: dropdown
# ```
#
# The weight inside is $\mathcal K(1/2) = 1/2 + 3/8 - 1/32 = 27/32$. So the estimate rises by
# $100 \times 27/32$, and not by 100.

# %%
before, after = (
    ht.kernel_quantile(x + shift, 0.95, bandwidth=0.1, normalize=False) for shift in (0, 100)
)
print(f"The estimate rises by {after - before:.3f}")

# %% tags=["remove-cell"]
page.claim(np.isclose(after - before, 100 * 27 / 32), "The spilt weight is 5/32")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Inverting the transformation
# :label: champernowne-inverse
#
# Solve $T(x) = p$ for $x$, and check your formula against `ht.Champernowne`.
# ```
#
# ```{solution-start} champernowne-inverse
# :class: dropdown
# ```
#
# The odds are $p/(1-p) = ((x+c)^\alpha - c^\alpha)/((M+c)^\alpha - c^\alpha)$. Hence
#
# $$
# x = \left(c^\alpha + \frac{p}{1-p}\big((M+c)^\alpha - c^\alpha\big)\right)^{1/\alpha} - c.
# $$

# %%
alpha, median, c = 1.5, 3, 2
by_hand = (c**alpha + 0.9 / 0.1 * ((median + c) ** alpha - c**alpha)) ** (1 / alpha) - c
print(f"by hand {by_hand:.3f}, library {ht.Champernowne(alpha, median, c).quantile(0.9):.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(by_hand, ht.Champernowne(alpha, median, c).quantile(0.9)),
    "The inverse by hand is the library's",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The ridge in the likelihood
# :label: champernowne-ridge
#
# Let $\alpha$ and $c$ grow with $\alpha/c = \lambda$ fixed. Find the limit of $T$. What kind of tail
# has it, and what does the fit do on uniform data?
# ```
#
# ```{solution-start} champernowne-ridge
# :class: dropdown
# ```
#
# Divide through by $c^\alpha$ and use $(1 + x/c)^\alpha \to e^{\lambda x}$. The limit is
# $(e^{\lambda x} - 1)/(e^{\lambda x} + e^{\lambda M} - 2)$, which has an exponential tail. On light
# tails the likelihood keeps rising towards this limit, so only $\alpha/c$ is determined. The fit stops
# at a large $c$ and says so.

# %%
light = ht.fit_champernowne(rng.random(500))
rate = light.alpha / light.c
limit = np.expm1(rate * 0.8) / (np.exp(rate * 0.8) + np.exp(rate * light.median) - 2)
print(
    f"On the boundary: {light.on_boundary}. T(0.8) = {light.cdf(0.8):.4f}; the limit gives {limit:.4f}"
)

# %% tags=["remove-cell"]
page.claim(
    light.on_boundary and np.isclose(light.cdf(0.8), limit, atol=1e-3),
    "A light tail sends the fit to its limit",
    says="The fit stops at a large",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The oracle for a Pareto law
# :label: champernowne-pareto
#
# For $Q(p) = (1-p)^{-\gamma}$, find Parzen's optimal bandwidth. Show that $h/(1-p)$ depends on $n$ and
# $p$ only through $m = n(1-p)$, the expected number of claims above the quantile.
# ```
#
# ```{solution-start} champernowne-pareto
# :class: dropdown
# ```
#
# Here $Q''/Q' = (1+\gamma)/(1-p)$. With $\varphi = 9/35$ and $\mu_2 = 1/5$,
#
# $$
# \frac{h}{1-p} = \left(\frac{45}{7\,m\,(1+\gamma)^2}\right)^{1/3}.
# $$
#
# In the tail, $m$ and not $n$ is the real sample size. The code takes $\gamma = 1$, and two cases
# with $m = 10$.

# %%
for size, p in [(200, 0.95), (10_000, 0.999)]:
    share = ht.amse_bandwidth(size, 2 / (1 - p)) / (1 - p)
    page.claim(np.isclose(share, (45 / (7 * 10 * 4)) ** (1 / 3)), f"The share at n = {size}")
    print(f"n = {size}, p = {p}: h / (1 - p) = {share:.3f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} One wild claim
# :label: champernowne-outlier
#
# Multiply the largest of the 200 claims `x` by a million. Predict what happens to each estimate of the
# 0.95 quantile at $h = 0.05$, then check.
# ```
#
# ```{solution-start} champernowne-outlier
# :class: dropdown
# ```
#
# Parzen's estimator is linear in the largest claim, so it explodes, however small that claim's weight.
# The transformed claim cannot pass 1, so the other estimate hardly moves.

# %%
wild = np.where(x == x.max(), 1e6 * x, x)
plain, transformed = (
    f(wild, 0.95, bandwidth=0.05) / f(x, 0.95, bandwidth=0.05)
    for f in (ht.kernel_quantile, ht.champernowne_quantile)
)
print(
    f"Parzen's estimate is multiplied by {plain:,.0f}, and the transformed one by {transformed:.3f}"
)

# %% tags=["remove-cell"]
page.claim(plain > 100, "Parzen's estimate explodes", says="so it explodes")
page.claim(
    abs(transformed - 1) < 0.1,
    "The transformed estimate hardly moves",
    says="the other estimate hardly moves",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Removing the deductible
# :label: champernowne-deductible
#
# Fit the Champernowne law to {glue:text}`data` less their least value. Does the fitted 0.99
# quantile come closer to the sample's? The least value becomes 0. Why must the likelihood leave such zeros out?
# ```
#
# ```{solution-start} champernowne-deductible
# :class: dropdown
# ```

# %% [markdown] tags=["book-data"]
# It comes much closer, because the law now starts where the data do. A few losses equal the deductible
# exactly.

# %% [markdown]
# The density at zero is $T'(0) = \alpha c^{\alpha-1}/((M+c)^\alpha - c^\alpha)$, which grows
# without bound as $c \to 0$ with $\alpha < 1$. One zero would thus make the likelihood infinite, so
# the fit leaves the zeros out and counts them.

# %%
shifted = ht.fit_champernowne(losses - losses.min())
fitted, unshifted, observed = (
    losses.min() + shifted.quantile(0.99),
    data_fit.quantile(0.99),
    ht.sample_quantile(losses, 0.99),
)
print(
    f"Sample {amount(observed, 3)}, shifted fit {amount(fitted, 3)}, unshifted fit {amount(unshifted, 3)}; {shifted.zeros} zeros"
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    abs(fitted - observed) < abs(unshifted - observed) / 2,
    "The shifted fit is much closer",
    says="It comes much closer",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Both estimates by hand
# :label: champernowne-by-hand
# :class: pen-and-paper
#
# Of ten claims, the seventh, eighth and ninth smallest are 1, 3 and 31. With Epanechnikov's kernel and
# $h = 0.1$, find Parzen's estimate of the 0.75 quantile. Then find the transformed estimate, with
# $T(x) = x/(1 + x)$.
# ```
#
# ```{solution-start} champernowne-by-hand
# :class: dropdown
# ```
#
# The kernel covers the levels from 0.65 to 0.85. The steps end at 0.7 and 0.8, half a bandwidth to each
# side of 0.75. Since $\mathcal K(-1/2) = 5/32$, the three weights in {eq}`champernowne-parzen` are
# $5/32$, $22/32$ and $5/32$. Parzen's estimate is $(5 + 66 + 155)/32 = 7.06$.
#
# The transformed claims are $1/2$, $3/4$ and $31/32$, and the same weights give $z = 0.745$. The inverse
# map is $z/(1 - z)$, so the estimate is 2.92.
#
# The claim of 31 supplies two thirds of the first estimate. The second stays near the sample quantile, 3.
#
# ```{solution-end}
# ```
#
# ```{exercise} How rough may the map be?
# :label: champernowne-rough-map
# :class: pen-and-paper
#
# Claims have $Q(p) = (1-p)^{-\gamma}$, and we use the map $T(x) = 1 - x^{-a}$, with $a > 0$. Find the
# curvature $Q_Z''/Q_Z'$. For which $a$ is the leading bias of {prf:ref}`champernowne-bias-variance` zero?
# For which is it smaller in size than Parzen's, at the same bandwidth?
# ```
#
# ```{solution-start} champernowne-rough-map
# :class: dropdown
# ```
#
# Here $Q_Z(p) = 1 - (1-p)^{a\gamma}$, so $Q_Z' = a\gamma\,(1-p)^{a\gamma - 1}$. The curvature is the
# derivative of $\ln Q_Z'$:
#
# $$\frac{Q_Z''}{Q_Z'} = \frac{1 - a\gamma}{1-p}, \qquad\text{against}\qquad \frac{Q''}{Q'} = \frac{1 + \gamma}{1-p}$$
#
# with no map. The rest of the bias is the same for both. So it vanishes at $a = 1/\gamma$, where $T$ is
# the true cdf.
#
# The map helps when $|1 - a\gamma| < 1 + \gamma$, that is, for every $a < 1 + 2/\gamma$. At
# $\gamma = 1/2$ the ideal power is 2, and any below 5 is better than none.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    ten = np.r_[np.linspace(0.1, 0.6, 6), 1, 3, 31, 50]
    plain, z = (ht.kernel_quantile(v, 0.75, bandwidth=0.1) for v in (ten, ten / (1 + ten)))
    page.claim(
        np.allclose([plain, z / (1 - z)], [7.06, 2.92], atol=0.005), "Both estimates by hand"
    )
    near = laws.pareto(0.5).quantile(0.9 + 1e-4 * np.array([-1, 0, 1]))
    bends = [np.diff(v, 2)[0] / (v[2] - v[0]) * 2e4 for v in (near, -(near**-2), -(near**-5))]
    page.claim(np.allclose(bends, [15, 0, -15], atol=1e-3), "The curvature under three maps")


check_pen_and_paper()

# %% [markdown]
# ## Notes on the paper
#
# The lesson does not depend on these. They are for a reader who has the paper at hand.
#
# Its Theorem 1 has a further term in the bias, which comes from differentiating $T^{-1}(Q_Z(p))$
# twice. By the chain rule its two terms add up to $Q''(p)$, so it is the bias of the
# *untransformed* estimator. If it were right, transforming would gain nothing, and the blue points
# of {numref}`champernowne-check` would lie on the orange curve. Its Remark 2, that $Q_Z' = T'/f$
# and $Q_Z'' = (fT'' - f'T')/f^3$, is confirmed by numerical differentiation.

# %% tags=["remove-input"]
page.erratum(
    "Theorem 1 and (6)",
    r"The bias is $\frac12 h^2\mu_2\Psi$, with $\Psi = (T^{-1})''Q_Z^2 + (T^{-1})'Q_Z''$.",
    r"$\Psi = (T^{-1})'Q_Z''$, and then (6) equals (7).",
    evidence=r"The simulation on the theory page, which finds no first term. We read its $Q_Z^2$ as $(Q_Z')^2$, since our copy may have lost the prime; then $\Psi = Q''$ and (6) equals (8).",
)
page.erratum(
    "(7) and (8)",
    "The denominators hold $Q_Z''^2(p)^2$ and $Q_X''^2(p)^2$.",
    "The second derivative is squared once.",
    kind="copy",
    evidence="Minimising the AMSE that is printed just above (7).",
)
page.erratum(
    "The case $p = 0.5$, after (7)",
    r"The AMSE is $\frac1n Q_Z'^2(0.5)\,\{0.25 - 0.5\,h\varphi(K) + \frac{1}{nh}\int K^2\}$.",
    r"It is $\frac1n Q_Z'^2(0.5)\,\{0.25 - h\varphi(K)\}$, as the paper's general formula gives when $Q_Z'' = 0$.",
    evidence="The exact variance for uniform data. The paper takes this passage from Sheather and Marron (1990), which we have not seen, so the formula may be inherited.",
)

# %% tags=["remove-input"]
page.finish()
