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
# (harrell-davis-theory)=
# # Smoothing the sample quantile: Harrell-Davis and beyond
#
# You have fifty claims from a new line of business. What size will one claim in four exceed?
#
# The obvious answer is to sort the claims and read off the thirty-eighth. That rests everything on
# one observation, although its neighbours say almost as much about the same quantile. This chapter
# averages over them. It follows {cite:t}`harrell1982`, and Paper I of {cite:t}`brodin2005`, written
# with J. M. P. Albin. "The paper" will mean the second of these.
#
# **You need** Parzen's estimator and its error from [the last
# chapter](../champernowne_quantiles/theory). **You will learn** the law of an order statistic, a
# way to average that needs no bandwidth, what the bootstrap is, and where averaging helps and
# hurts.

# %% tags=["parameters", "hide-input"]
replications = 4000  # Samples in each simulation {min: 20}
seed = 1982  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
level = 0.75  # The level of the estimate from the data {min: 0.01, max: 0.99}
sample_size = 100  # How many of the data a small sample holds {min: 10, max: 2000}
bandwidth = 0.07  # The bandwidth of the kernel estimates by hand {min: 0.02, max: 0.2}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, special, stats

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
    ratio_with_error,
    simulate,
)

page = Page("harrell_davis/theory", globals(), paper="brodin2005")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
page.glue("sample_size", str(min(sample_size, data.values.size)))
STYLES = {
    "sample": line("sample", label="sample quantile"),
    "HD": line("Harrell-Davis", label="HD"),
    "HD_HD": line("smoothed Harrell-Davis", label=r"$\mathrm{HD}^{\mathrm{HD}}$"),
    "K": line("kernel", label="K"),
    "HD_Kernel": line("kernel Harrell-Davis", label=r"$\mathrm{HD}^{\mathrm{Kernel}}$"),
}


def compare(by_hand, library):
    print(f"by hand {by_hand:.6f}, library {library:.6f}")


# %% tags=["hide-input"]
law, n, p = laws.lognormal(), 50, 0.75
samples = np.sort(law.sample(np.random.default_rng(seed), (6, n)))

# %% tags=["hide-input"]
levels = np.linspace(0.5, 0.9, 400)
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, name, estimator in zip(axes, STYLES, [ht.sample_quantile, ht.harrell_davis], strict=False):
    curves = ax.plot(levels, estimator(samples, levels).T, **STYLES[name], lw=1)
    truth = ax.plot(levels, law.quantile(levels), **line("truth", lw=2.2))
    ax.legend(handles=[curves[0], *truth], loc="upper left")
    ax.set_xlabel("level $p$")
axes[0].set_ylabel("claim size")
page.figure(
    fig,
    "Six samples of fifty lognormal claims. The sample quantile (left) jumps at every gap in the "
    "data. Averaging (right) removes the jumps, though not the luck of the sample as a whole.",
    alt="Six staircase quantile curves around the true curve, and the same six after smoothing.",
)
rough, smooth = ht.sample_quantile(samples, levels), ht.harrell_davis(samples, levels)
page.claim(
    np.diff(smooth).max() < np.diff(rough).max() / 5,
    "Averaging removes the jumps",
    says="removes the jumps",
)
page.claim(
    smooth.std(axis=0).mean() > 0.7 * rough.std(axis=0).mean(),
    "Most of the scatter between the samples is left",
    says="not the luck of the sample",
)

# %% [markdown]
# ## Ask at a random level
#
# Write $Q_n(u) = X_{(\lfloor nu \rfloor + 1)}$ for the staircase on the left. Parzen's estimator
# {eq}`champernowne-parzen` averaged it with a kernel. A kernel is a density, so we can say the same
# thing another way: draw a level $V$ at random near $p$, read the staircase there, and take the
# mean. The staircase gives $X_{(i)}$ when $V$ falls on the $i$th step, so
#
# $$
# \hat Q(p) = E\,Q_n(V) = \sum_{i=1}^n w_i X_{(i)},
# \qquad w_i = P\left(\frac{i-1}{n} < V \le \frac in\right).
# $$ (harrell-davis-average)
#
# The mean is over $V$ alone, with the data held fixed. A weighted sum of order statistics is called
# an *L-estimator*. The weights depend on $n$ and $p$ but not on the data, so one row of them serves
# any number of samples.
#
# A wide law for $V$ averages away more noise. It also reaches levels where $Q$ is far from $Q(p)$,
# which brings bias. We will meet four estimators, which differ only in that law.
#
# ### Harrell and Davis: let the order statistics choose
#
# Which law is natural for $V$? Ask how uncertain the level of an order statistic is. Each
# observation is $Q$ of a uniform variable, and $Q$ keeps order. So $X_{(r)} = Q(Y)$, where $Y$ is
# the $r$th smallest of $n$ uniform variables.
#
# Take the median of three uniform variables. For it to be at $y$, one of the three must be there,
# one below and one above. There are 6 ways to give out these parts, so its density is $6y(1-y)$. In
# general $r - 1$ must lie below and $n - r$ above, so the density is
#
# $$\frac{n!}{(r-1)!\,(n-r)!}\;y^{r-1}(1-y)^{n-r}.$$ (harrell-davis-beta)
#
# This is the $\mathrm{Beta}(r, n+1-r)$ law. A $\mathrm{Beta}(a, b)$ law has the mean $m = a/(a+b)$
# and the variance $m(1-m)/(a+b+1)$, and $a$ and $b$ need not be whole.
#
# So take $r = (n+1)p$. Then $Y$ has the mean $p$ and the variance $p(1-p)/(n+2)$. It closes in on
# $p$ as $n$ grows, so $E\,Q(Y)$ tends to $Q(p)$. Replace the unknown $Q$ by $Q_n$, and we have the
# Harrell-Davis estimator $\mathrm{HD}(p)$: equation {eq}`harrell-davis-average` with $V = Y$. Its
# weights are differences of the Beta cdf. We try it on `x`, the first of the six sorted samples in
# the picture, with $n = 50$ and $p = 0.75$. `compare` prints our value beside the library's.

# %%
x, edges = samples[0], np.arange(n + 1) / n


def level_law(p):
    return stats.beta((n + 1) * p, (n + 1) * (1 - p))


weights = {"HD": np.diff(level_law(p).cdf(edges))}
compare(weights["HD"] @ x, ht.harrell_davis(x, p))

# %% [markdown]
# The two agree. {numref}`harrell-davis-explore` draws each weight above the middle of its step. See
# how the weights close in on $p$ as $n$ grows, and what happens to the largest value's weight as
# the level rises.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.set(
    xlabel="middle of the value's step",
    ylabel="weight ÷ greatest weight",
    xlim=(0.2, 1.01),
    ylim=(0, 1.05),
)
slid_sizes, slid_levels = [5, 10, 20, 50, 100, 200], [0.5, 0.6, 0.75, 0.9, 0.95, 0.98, 0.99]


def harrell_davis_weights(size, centre):
    # An estimate from a sample of zeros and ones is the total weight on the ones.
    shares = -np.diff(ht.harrell_davis(np.triu(np.ones((size + 1, size))), centre))
    ax.axvline(centre, color="black", linestyle=":", label="level")
    ax.plot(
        (np.arange(size) + 0.5) / size,
        (shares / shares.max()).round(4),
        **line("Harrell-Davis", linestyle="", marker="o", label="weights"),
    )
    return {
        "greatest weight": shares.max(),
        "weight of the largest value": shares[-1],
        "weights above 1%": int((shares > 0.01).sum()),
    }


page.explore(
    fig,
    harrell_davis_weights,
    {"n": slid_sizes, "level": slid_levels},
    r"The Harrell-Davis weights. A larger sample shares the weight among more values, in a narrower range of levels. The largest value takes over half of it once $n(1-p)$ is 1 or less.",
    start=[20, 0.75],
    spec=".3f",
    alt="A bell of twenty weights, centred on the level 0.75.",
    name="harrell-davis-explore",
)

# %% tags=["remove-cell"]
sharing, reach, on_largest = [], [], []
for size in slid_sizes:
    shares = -np.diff(ht.harrell_davis(np.triu(np.ones((size + 1, size))), slid_levels), axis=0)
    at = np.arange(size) / size
    sharing.append(1 / (shares**2).sum(axis=0))
    reach.append(at**2 @ shares - (at @ shares) ** 2)
    on_largest.append(shares[-1])
page.claim(
    (np.diff(sharing, axis=0) > 0) & (np.diff(reach, axis=0) < 0),
    "A larger sample shares the weight more widely in rank, and less in level",
    says="shares the weight among more values",
)
page.claim(
    (np.array(on_largest) > 0.5) == (np.outer(slid_sizes, 1 - np.array(slid_levels)) < 1.001),
    "The largest value has over half the weight just when n(1 - p) is at most 1",
    says="takes over half of it",
)

# %% [markdown]
# Putting $Q_n$ for $Q$ has a name. The *bootstrap* pretends that the sample is the population. It
# draws *resamples*, of $n$ values each, from the sample with replacement, and watches how an
# estimate varies among them. One such draw is $Q_n$ of a uniform variable. So for a whole $r$,
# $\mathrm{HD}$ is the mean of the $r$th order statistic over all possible resamples
# {cite:p}`hutson2000`, with nothing drawn.
#
# ### Smooth it twice
#
# $\mathrm{HD}$ is a better estimate of $Q$ than $Q_n$ is, so why not put *it* in the formula? That
# gives the paper's first proposal, $\mathrm{HD}^{\mathrm{HD}}(p) = E\,\mathrm{HD}(Y)$. We draw a
# level $Y$ around $p$, and then a level $V$ around $Y$ in the same way. The variance of $V$ nearly
# doubles. The new weights are the old ones at level $y$, averaged over the density of $Y$.


# %%
def beta_average(function):
    y = (np.arange(400)[:, None] + 0.5) / 400  # the midpoint rule
    return np.mean(function(y) * level_law(p).pdf(y), axis=0)


weights["HD_HD"] = beta_average(lambda y: np.diff(level_law(y).cdf(edges)))
compare(weights["HD_HD"] @ x, ht.double_harrell_davis(x, p))

# %% [markdown]
# Our numerical average gives the library's value.
#
# ### Choose the width yourself
#
# The Gaussian kernel estimator $\mathrm K$ takes $V = p + hZ$, with $Z$ standard normal and a
# bandwidth $h$. Now $V$ can fall outside $(0, 1)$, so we rescale the weights to sum to 1. Otherwise
# adding a constant to the data would not add that constant to the estimate. For now $h$ is just the
# page's parameter `bandwidth`; the next section chooses it.

# %%
h = bandwidth


def kernel_masses(centre):
    return np.diff(stats.norm.cdf(edges, centre, h))


weights["K"] = kernel_masses(p) / kernel_masses(p).sum()
library = ht.kernel_quantile(x, p, bandwidth=h, kernel="gaussian")
compare(weights["K"] @ x, library)

# %% [markdown]
# That is Parzen's estimator with a normal kernel. The paper's second proposal,
# $\mathrm{HD}^{\mathrm{Kernel}}$, puts the kernel estimator into the Harrell-Davis formula. That is
# $V = Y + hZ$.

# %%
masses = beta_average(kernel_masses)
weights["HD_Kernel"] = masses / masses.sum()
compare(weights["HD_Kernel"] @ x, ht.kernel_harrell_davis(x, p, bandwidth=h))

# %% [markdown]
# All four estimates are close, and each equals the library's. Their weights show how they differ.


# %% tags=["hide-input"]
def all_estimates(x, p, h):
    return {
        "sample": ht.sample_quantile(x, p),
        "HD": ht.harrell_davis(x, p),
        "HD_HD": ht.double_harrell_davis(x, p),
        "K": ht.kernel_quantile(x, p, bandwidth=h, kernel="gaussian"),
        "HD_Kernel": ht.kernel_harrell_davis(x, p, bandwidth=h),
    }


# An estimate from a sample of zeros and ones is the total weight on the ones.
steps = np.triu(np.ones((n + 1, n)))
fig, axes = plt.subplots(1, 2)
top_weight = {}
for ax, centre, width, first in zip(axes, [p, 0.95], [h, 0.025], [24, 38], strict=True):
    for name, totals in list(all_estimates(steps, centre, width).items())[1:]:
        ax.plot(np.arange(1, n + 1), -np.diff(totals), **STYLES[name], marker=".")
        top_weight[name] = totals[-2]
    ax.axvline(int(n * centre) + 1, **STYLES["sample"], lw=1)
    ax.set(xlim=(first, n + 0.5), xlabel="rank $i$", title=f"$p = {centre}$, $h = {width}$")
axes[0].set_ylabel("weight $w_i$")
axes[1].legend(handlelength=3.5)
page.figure(
    fig,
    "The weights for $n = 50$. In the body (left) they are bells of different widths. In the tail "
    "(right) they crowd onto the few largest observations.",
    alt="Weights against rank for four estimators, at levels 0.75 and 0.95.",
)

# %% [markdown]
# The right panel is a warning. At level 0.95, $\mathrm{HD}$ gives the largest claim a weight of
# {glue:text}`top_once`, and $\mathrm{HD}^{\mathrm{HD}}$ gives it {glue:text}`top_twice`. In a heavy tail
# that claim can be enormous.

# %% tags=["remove-cell"]
page.glue("top_once", top_weight["HD"], ".2f")
page.glue("top_twice", top_weight["HD_HD"], ".2f")
library = all_estimates(x, p, h)
agrees = {name: np.isclose(w @ x, library[name], rtol=1e-7) for name, w in weights.items()}
page.claim(agrees["HD"], "Harrell-Davis by hand equals the library's", says="The two agree")
page.claim(
    agrees["HD_HD"],
    "The double estimate by hand equals the library's",
    says="Our numerical average gives",
)
page.claim(
    list(agrees.values()),
    "The four estimators by hand equal the library's",
    says="each equals the library's",
)
page.claim(
    np.ptp([w @ x for w in weights.values()]) < 0.05 * library["HD"],
    "The four estimates are within 5%",
    says="All four estimates are close",
)
body, high = ([drawn.get_ydata() for drawn in panel.lines[:4]] for panel in axes)
page.claim(
    [abs(w.argmax() + 1 - n * p) < 3 and w[-1] < w.max() / 2 for w in body],
    "In the body the weights are bells around the level",
    says="they are bells of different widths",
)
page.claim(
    [w[-5:].sum() > 0.8 for w in high],
    "At level 0.95 the top five values have most of the weight",
    says="crowd onto the few largest",
)

# %% [markdown]
# ## How wide should the kernel be?
#
# We found the best bandwidth in {eq}`champernowne-bandwidth` {cite:p}`sheather1990`. With no
# transformation, the curvature there is $Q''/Q'$, so
#
# $$
# h = \alpha(K) \left|\frac{Q'(p)}{Q''(p)}\right|^{2/3} n^{-1/3}, \qquad \alpha(K)^3 = \frac{\varphi}{\mu_2^2}.
# $$ (harrell-davis-bandwidth)
#
# For the normal kernel $\alpha = \pi^{-1/6}$, as an exercise shows. The ratio $Q'/Q''$ is unknown,
# so the paper takes it from a family of laws fitted to the data.
#
# Take the lognormal family, $Q = e^{\mu + \sigma z}$ with $z = \Phi^{-1}(p)$. Since
# $dz/dp = 1/\phi(z)$, we have $Q' = \sigma Q/\phi(z)$. So $\ln Q'$ is $\sigma z + z^2/2$ plus a
# constant, and its derivative is $Q''/Q' = (\sigma + z)/\phi(z)$. Only $\sigma$ must be estimated,
# by the standard deviation of the logs.

# %%
z, sigma = stats.norm.ppf(p), np.log(x).std(ddof=1)
ratio = stats.norm.pdf(z) / (sigma + z)
by_hand = np.pi ** (-1 / 6) * ratio ** (2 / 3) * n ** (-1 / 3)
library = ht.reference_bandwidth(x, p, family="lognormal", clip=False)
compare(by_hand, library)

# %% [markdown]
# The library gives the same bandwidth. The formula is infinite wherever $Q'' = 0$, which is at the
# mode of the density. The paper therefore clips it: if $p + h > 0.99$ it takes $h = (1-p)/2$, and
# if $p - h < 0.01$ it takes $h = p/2$. `reference_bandwidth` does the same by default.
#
# The best $h$ shrinks like $n^{-1/3}$, but the width of the Harrell-Davis weights shrinks like
# $n^{-1/2}$. So in large samples $\mathrm{HD}$ smooths too little, which is the argument for
# smoothing it again. A second beta law widens it only by a fixed factor, while a kernel can follow
# the best rate.
#
# ## One limit for all
#
# Does averaging buy anything in the long run? To first order, no. Throughout, $F$ has a strictly
# positive, continuous density $f$. Differentiating $F(Q(p)) = p$ gives $Q' = 1/f(Q)$. By
# {eq}`champernowne-linear`, the sample quantile's error is a multiple of a binomial share, so the
# central limit theorem applies:
#
# $$\sqrt n\,(Q_n(p) - Q(p)) \to N(0, \sigma_p^2), \qquad \sigma_p^2 = \frac{p(1-p)}{f(Q(p))^2}.$$ (harrell-davis-normal)
#
# The arrow means that the cdf of the left side tends to that of the normal law, which is called
# convergence *in law*. The three results below say that $\mathrm{HD}$ and its two variants have
# this same limit. The simulation after them includes $\mathrm K$ too.
#
# An average over all levels also takes in those near 0 and 1, where $Q_n$ can be far from $Q$. We quote
# a theorem of {cite:t}`mason1982` that says how far.
#
# ```{prf:lemma} The sample quantile at extreme levels; the paper's Lemma 3.1
# :label: harrell-davis-mason
# If $E|X|^a < \infty$ for some $a > 0$, then with probability 1, as $n$ grows,
#
# $$\sup_{0 < u < 1}\ \big(u(1-u)\big)^{1/a}\,\big|Q_n(u) - Q(u)\big| \to 0.$$
# ```
#
# So the error grows at most like a power of $1/u$ and of $1/(1-u)$.
#
# ```{prf:proposition} Harrell-Davis; the paper's Proposition 3.2
# :label: harrell-davis-limit
# If $E|X|^a < \infty$ for some $a > 0$, then $\sqrt n\,(\mathrm{HD}(p) - Q(p)) \to N(0, \sigma_p^2)$ in
# law, for each $p$ in $(0, 1)$.
# ```
#
# *Sketch of proof.* Add and subtract $E\,Q(V)$ in {eq}`harrell-davis-average`. That splits the
# error into noise and bias, where $E$ is again over $V$ alone:
#
# $$
# \sqrt n\,(\hat Q(p) - Q(p)) = E\,\sqrt n\,\big(Q_n(V) - Q(V)\big) + \sqrt n\,\big(E\,Q(V) - Q(p)\big).
# $$
#
# **Step 1: distant levels do not count.** The chance that $|V - p| > \varepsilon$ falls exponentially in
# $n$. The moment condition lets $Q$ grow at most like a power near 0 and 1, and
# {prf:ref}`harrell-davis-mason` gives the same for $Q_n - Q$. For a large $n$ the Beta density vanishes
# there like a far higher power, so both means exist, and the exponential wins.
#
# **Step 2: the bias vanishes.** Near $p$, $Q(V) - Q(p)$ is $Q'(p)(V - p)$ plus a remainder that is
# negligible beside $V - p$. The first term has mean zero. And $V - p$ is about $n^{-1/2}$ in size,
# so even $\sqrt n$ times the remainder tends to 0.
#
# **Step 3: the noise is that of the sample quantile.** By {eq}`champernowne-covariance`, the errors
# at two levels have a correlation that tends to 1 as the levels come together. Since $V$ closes in
# on $p$, we are averaging errors that are nearly the same. Their average is the error at $p$, whose
# limit is {eq}`harrell-davis-normal`.
#
# ```{prf:proposition} Double smoothing; the paper's Proposition 3.3
# :label: harrell-davis-double-limit
# If $E|X| < \infty$, then $\mathrm{HD}^{\mathrm{HD}}(p)$ has the same limit.
# ```
#
# *Sketch of proof.* This time we may not subtract $E\,Q(V)$, for it need not exist. When $Y$ is very near 1, the
# second Beta law puts so much weight near 1 that a power tail has an infinite mean under it. So we set the
# distant levels aside *first*. Call $V$ *near* if $|V - p| \le \varepsilon$, and *far* otherwise.
#
# For $V$ to be far, $Y$ must be over $\varepsilon/2$ from $p$, or $V$ over $\varepsilon/2$ from $Y$. Both chances fall
# exponentially in $n$, the second at a rate that serves for every $Y$. And $|Q_n(V)|$ is never more than
# the largest $|X_i|$. That is at most their sum, which grows like $n$ because the mean is finite. So the far levels add
# nothing to the error, even after we multiply by $\sqrt n$.
#
# On the near levels $Q$ is bounded, and we may add and subtract it. $V$ still has the mean $p$, and is
# still about $n^{-1/2}$ from it, so steps 2 and 3 stand.
#
# The third result needs a bandwidth that shrinks neither too slowly nor too fast, and a kernel with
# light tails. The kernel must also be *unimodal*, with one peak, up to a constant factor: on the
# way out from the peak, it may never rise to more than a fixed multiple of an earlier height. The
# normal kernel qualifies.
#
# ```{prf:proposition} Kernel smoothing; the paper's Proposition 3.4
# :label: harrell-davis-kernel-limit
# Let $E|X| < \infty$, and let $f$ have a bounded derivative. Let $n^{1/4} h \to 0$, while
# $n^b h \to \infty$ for some $b > 0$. Let $K$ be a symmetric density, unimodal up to a constant factor,
# with $\sqrt n \int_{|t| > \varepsilon} t^2 K_h(t)\,dt \to 0$ for every $\varepsilon > 0$. Then
# $\mathrm{HD}^{\mathrm{Kernel}}(p)$ has the same limit.
# ```
#
# *Sketch of proof.* The conditions on the kernel's tails give step 1, and step 3 needs only $h \to 0$.
# But $V - p$ may now be far larger than $n^{-1/2}$, so step 2 needs a second derivative. The bias is
# about $\tfrac12 Q''(p) \operatorname{Var} V$, and $\sqrt n \operatorname{Var} V \to 0$ exactly when
# $n^{1/4} h \to 0$. A bandwidth of order $n^{-1/3}$ qualifies.
#
# Let us watch this happen for the lognormal upper quartile, with $h = n^{-1/3}/4$.

# %% tags=["hide-input"]
sigma_p = np.sqrt(p * (1 - p)) / law.pdf(law.quantile(p))
SIZES = [40, 160, 640, 2560]


def standardised_errors(rng, size, n):
    estimates = all_estimates(np.sort(law.sample(rng, (size, n))), p, n ** (-1 / 3) / 4)
    return {name: np.sqrt(n) * (q - law.quantile(p)) / sigma_p for name, q in estimates.items()}


errors = simulate(
    standardised_errors, grid(n=SIZES), replications=replications, seed=seed, chunk_size=2000
)
fig, axes = plt.subplots(1, 3, figsize=(7.5, 3.2))
bins, distance = np.linspace(-4, 4, 25), {}
for ax, size in zip(axes, [SIZES[0], SIZES[-1]], strict=False):
    for name, values in errors[size,].items():
        heights = np.histogram(values, bins)[0] / (replications * np.diff(bins))
        ax.plot((bins[1:] + bins[:-1]) / 2, heights, **STYLES[name], lw=1.2)
    t = np.linspace(-4, 4, 200)
    ax.fill_between(t, stats.norm.pdf(t), color="black", alpha=0.1, lw=0, label="$N(0, 1)$")
    ax.set(title=f"$n = {size}$", xlabel="standardised error", ylabel="density", ylim=(0, 0.48))
for name in list(STYLES)[1:]:
    gaps = np.transpose([errors[size,][name] - errors[size,]["sample"] for size in SIZES])
    distance[name], error = mean_with_error(gaps**2)
    axes[2].errorbar(SIZES, distance[name], 2 * error, **STYLES[name])
    page.record(f"distance {name}", distance[name], ".3f", error)
axes[2].set(xscale="log", yscale="log", xlabel="$n$", ylabel="mean squared gap")
axes[2].set_title("Gap to the sample quantile")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
page.figure(
    fig,
    r"The errors $\sqrt n\,(\hat Q - Q)/\sigma_p$ are skewed in small samples, and all near the "
    "standard normal law in large ones. On that scale each estimator also merges with the sample "
    "quantile, sample by sample (right; bars are two standard errors).",
    alt="Densities of five standardised errors at two sample sizes, and four falling curves.",
)
page.claim(
    [np.diff(values) < 0 for values in distance.values()],
    "Every gap falls with n",
    says="each estimator also merges with",
)
page.claim(
    [stats.kstest(values, "norm").statistic < 0.07 for values in errors[SIZES[-1],].values()],
    "All five errors are near the standard normal law at the largest n",
    says="law in large ones",
)
page.claim(
    [stats.skew(v) > 0.3 for v in errors[SIZES[0],].values()],
    "Small samples are skewed",
    says="are skewed in small samples",
)

# %% [markdown]
# Smoothing is thus a small-sample gain. The [replication](harrell-davis-replication) measures it.
#
# (harrell-davis-bias)=
# ## Can the bootstrap remove the bias?
#
# If we knew the bias, we could subtract it. The bootstrap offers an estimate. In its pretended
# world the population is the sample, so the true quantile is $Q_n(p)$. The bias in that world is
# the estimator's mean over resamples, less $Q_n(p)$.
#
# For an L-estimator we need draw no resamples. Its mean is the weighted sum of the means of the
# resampled order statistics, and we saw that the $i$th of those is $\mathrm{HD}(i/(n+1))$. So
#
# $$
# \hat Q_{\text{corrected}} = \hat Q - \left(\sum_{i=1}^n w_i\,\mathrm{HD}\Big(\frac{i}{n+1}\Big) - Q_n(p)\right).
# $$ (harrell-davis-corrected)

# %%
resampled_means = ht.harrell_davis(x, np.arange(1, n + 1) / (n + 1))
bias = weights["HD"] @ resampled_means - ht.sample_quantile(x, p)
corrected = ht.harrell_davis(x, p, correct_bias=True)
compare(weights["HD"] @ x - bias, corrected)

# %% [markdown]
# The library's option `correct_bias` does just this. The paper's Section 7 reports, without
# numbers, that this lowers the bias but raises the mean squared error (MSE). We test that with
# $n = 50$, six levels, the three Harrell-Davis estimators, and the paper's four laws: normal,
# Student's, lognormal and exponential. The bandwidth comes from the family that the data were drawn
# from.

# %% tags=["hide-input"]
LAWS = {
    "normal": laws.normal(),
    "student": laws.student(4),
    "lognormal": law,
    "exponential": laws.exponential(),
}
LEVELS = np.array([0.1, 0.25, 0.4, 0.6, 0.75, 0.9])


def with_and_without(rng, size, family):
    x = np.sort(LAWS[family].sample(rng, (size, n)))
    h = ht.reference_bandwidth(x, LEVELS, family=family)
    truth, outcome = LAWS[family].quantile(LEVELS), {}
    for name, estimator, options in [
        ("HD", ht.harrell_davis, {}),
        ("HD_HD", ht.double_harrell_davis, {}),
        ("HD_Kernel", ht.kernel_harrell_davis, {"bandwidth": h}),
    ]:
        both = [estimator(x, LEVELS, correct_bias=flag, **options) for flag in (False, True)]
        outcome[name] = np.stack(both, axis=1) - truth
    return outcome | {"sample": ht.sample_quantile(x, LEVELS) - truth}


outcomes = simulate(
    with_and_without, grid(family=LAWS), replications=replications, seed=seed, chunk_size=10_000
)
rows = []
for outcome in outcomes.values():
    unit = np.sqrt(np.mean(outcome["sample"] ** 2, axis=0))
    for name in ["HD", "HD_HD", "HD_Kernel"]:
        before, after = np.moveaxis(outcome[name] / unit, 1, 0)
        ratio, error = ratio_with_error(after**2, before**2)
        columns = {"before": before.mean(axis=0), "after": after.mean(axis=0)}
        columns |= {"sample": outcome["sample"].mean(axis=0) / unit, "ratio": ratio, "error": error}
        rows.append(pd.DataFrame(columns).assign(estimator=name))
effect = pd.concat(rows, ignore_index=True)

fig, (left, right) = plt.subplots(1, 2)
for (name, part), marker in zip(effect.groupby("estimator"), "os^", strict=True):
    style = STYLES[name] | {"linestyle": "", "marker": marker}
    style["markerfacecolor"] = "white" if name == "HD_HD" else style["color"]
    left.plot(part["before"].abs(), part["after"].abs(), **style)
    right.errorbar(part["before"].abs(), part["ratio"], 2 * part["error"], **style, elinewidth=0.7)
left.axline((0, 0), slope=1, color="black", lw=0.8)
right.axhline(1, color="black", lw=0.8)
left.set(xlabel="size of bias before", ylabel="size of bias after", ylim=(0, 0.5))
right.set(xlabel="size of bias before", ylabel="MSE after ÷ MSE before")
right.legend()
page.figure(
    fig,
    "Each point is one law, level and estimator. Biases are in units of the sample quantile's root "
    f"mean squared error, and their standard error is about {replications**-0.5:.2f}. Large biases "
    "are cut (left), but the MSE rises wherever the bias was small (right).",
    alt="Bias after correction against bias before, and the ratio of mean squared errors.",
)

# %% [markdown]
# The authors are right on the whole. The bias falls in {glue:text}`bias_falls` of the
# {glue:text}`bias_cells` cases, and the MSE rises in {glue:text}`mse_rises`, with a median ratio of
# {glue:text}`mse_median`.
#
# Formula {eq}`harrell-davis-corrected` shows why. It adds $Q_n(p)$ back, and with it the noise and
# the bias of the sample quantile. The corrected estimator is much like that quantile again. This
# helps only where smoothing had brought a large bias.

# %% tags=["remove-cell"]
falls, rises = effect["after"].abs() < effect["before"].abs(), effect["ratio"] > 1
page.glue("bias_cells", len(effect))
page.glue("bias_falls", falls.sum())
page.glue("mse_rises", rises.sum())
page.glue("mse_median", effect["ratio"].median(), ".2f")
page.record("MSE ratio of the correction", effect["ratio"], ".2f", effect["error"])
page.claim(
    np.isclose(by_hand, library),
    "The bandwidth by hand equals the library's",
    says="The library gives the same bandwidth",
)
page.claim(
    np.isclose(weights["HD"] @ x - bias, corrected),
    "So does the corrected estimate",
    says="does just this",
)
page.claim(
    falls.mean() > 0.6 and rises.mean() > 0.6,
    "Bias mostly falls and MSE mostly rises",
    says="The authors are right on the whole",
)
page.claim(
    rises[effect["before"].abs() < 0.15],
    "The MSE rises wherever the bias was small",
    says="MSE rises wherever the bias was small",
)
page.claim(
    effect["after"].corr(effect["sample"]) > 0.8,
    "The sample quantile's bias comes back",
    says="much like that quantile again",
)
page.claim(
    falls[effect["before"].abs() > 0.35], "Large biases are cut", says="Large biases are cut"
)
helped = effect[effect["ratio"] + 2 * effect["error"] < 1]
page.claim(
    helped["before"].abs() > 0.3,
    "The correction lowers the MSE only where the bias was large",
    says="helps only where smoothing had",
)
page.finding(
    "Paper I, Section 7",
    "Bootstrap bias correction lowers the bias but raises the mean squared error",
    "reproduced" if min(falls.mean(), rises.mean()) > 0.5 else "inconclusive",
    f"Of {len(effect)} cases at $n = 50$, the bias falls in {falls.sum()} and the mean squared "
    f"error rises in {rises.sum()}",
)

# %% [markdown]
# ## On real data

# %% [markdown] tags=["book-data"]
# The Danish data hold {glue:text}`danish_count` fire losses from 1980 to 1990, in millions of kroner.
# Mette Rytgaard of Copenhagen Re supplied them, and the R package `evir` publishes them.

# %% [markdown]
# Suppose that we had seen only the first {glue:text}`sample_size` values of {glue:text}`data`.
#
# An estimate needs a standard error. The *jackknife* leaves out each loss in turn, and estimates
# again. These $n$ estimates share nearly all their data, so they vary far less than fresh samples
# would. Take their standard deviation, with the divisor $n$. Multiplying it by $\sqrt{n-1}$ makes
# up for what they share: for a mean, it gives exactly the usual standard error. The jackknife fails
# for the sample quantile, which then takes only two values, but $\mathrm{HD}$ is smooth enough for
# it.

# %%
losses = data.values
early = losses[:sample_size]
estimate = ht.harrell_davis(early, level)
error = ht.harrell_davis_standard_error(early, level)
print(f"quantile at {level:g}: {amount(estimate, 3)}, standard error {amount(error, 2)}")

# %% [markdown]
# So the quantile is known to within about twice that error. Was smoothing wise here? We can check
# by treating all the losses as the population, and drawing many samples of that size from it.

# %% tags=["hide-input"]
CHECKED = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97])


def from_data(rng, size):
    x, truth = rng.choice(losses, (size, early.size)), ht.sample_quantile(losses, CHECKED)
    estimators = [ht.sample_quantile, ht.harrell_davis, ht.double_harrell_davis]
    return {name: (f(x, CHECKED) - truth) ** 2 for name, f in zip(STYLES, estimators, strict=False)}


squares = simulate(from_data, [{}], replications=replications, seed=seed, chunk_size=10_000)[()]
fig, (left, right) = plt.subplots(1, 2)
levels = np.linspace(0.3, 0.9, 300)
centre, spread = ht.harrell_davis(early, levels), 2 * ht.harrell_davis_standard_error(early, levels)
left.plot(levels, ht.sample_quantile(early, levels), **STYLES["sample"])
left.plot(levels, centre, **STYLES["HD"])
left.fill_between(levels, centre - spread, centre + spread, color=STYLES["HD"]["color"], alpha=0.2)
left.set(xlabel="level $p$", ylabel=data.label(), title=f"The first {early.size} values")
gains = {}
for name in ["HD", "HD_HD"]:
    page.need(
        squares[name].any(axis=0), "so many values are tied that there is no error to compare"
    )
    gain, error = ratio_with_error(squares["sample"], squares[name])
    gains[name] = pd.Series(gain, CHECKED)
    right.plot(CHECKED, gain, **STYLES[name])
    right.fill_between(
        CHECKED, gain - 2 * error, gain + 2 * error, color=STYLES[name]["color"], alpha=0.2, lw=0
    )
    page.record(f"Danish gain {name}", gain, ".2f", error)
right.axhline(1, **STYLES["sample"], lw=1)
right.set(
    xlabel="level $p$", ylabel="MSE of sample quantile ÷ MSE", title=f"Many samples of {early.size}"
)
left.legend()
right.legend()
page.figure(
    fig,
    "Left: the Harrell-Davis curve, with two jackknife standard errors. Right: the gain from smoothing, with two Monte Carlo standard errors.",
    lesson="Smoothing once helps up to level 0.8, is erratic beyond, and hurts badly at 0.97. Smoothing twice hurts at every level from 0.8 on.",
    alt="A smooth quantile curve with a band, and two efficiency curves that end far below 1.",
)

# %% [markdown]
# At the median, the sample quantile's MSE is {glue:text}`danish_median` times that of $\mathrm{HD}$. At
# level 0.97 the ratio is {glue:text}`danish_tail`.

# %% [markdown] tags=["book-data", "book-settings"]
# There the weights have reached the few giant fires. The fall is not steady, since each level has
# its own gaps between the losses around it. Smoothing twice beats smoothing once only on the short,
# lower side of this law.

# %% [markdown]
# ## What to remember
#
# - **The level of an order statistic has a Beta law,** and Harrell-Davis averages the sample
#   quantile over it. The gain fades in large samples.
#
# - **In the body of the data, use `harrell_davis`.** It needs no tuning, usually beats the sample
#   quantile, and comes with a standard error.
# - **`double_harrell_davis` adds a little** on the short side of a skewed law. In the centre it does
#   so on the laws of the replication, but not on the Danish losses.
# - **Use a kernel only if you trust the family** that sets its bandwidth.
# - **Leave the bias uncorrected,** unless bias matters more to you than total error.
# - **Do not smooth a heavy tail that holds only a handful of observations.** None of these estimators
#   can exceed the largest one, either. There you need a model of the tail.
#
# **Read on.** The [replication](harrell-davis-replication) measures the gains. [The next
# chapter](../bootstrap_weights/theory) lets the data choose the weights.

# %% tags=["remove-cell"]
page.glue("danish_count", losses.size)
page.glue("danish_median", gains["HD"][0.5], ".2f")
page.glue("danish_tail", gains["HD"][0.97], ".2f")

# %% tags=["remove-cell", "book-data"]
page.claim(
    (gains["HD_HD"] < gains["HD"]).loc[0.5:],
    "From the median up, smoothing twice loses to smoothing once",
    says="only on the short",
)
page.claim(
    gains["HD_HD"].loc[:0.3] > gains["HD"].loc[:0.3],
    "At low levels smoothing twice wins",
    says="Smoothing twice beats smoothing once",
)
page.claim(gains["HD"].loc[:0.8] > 1, "Smoothing helps in the body", says="helps up to level 0.8")
page.claim(
    gains["HD"][0.93] > gains["HD"][0.9] and gains["HD"][0.9] < 1,
    "The gain falls and rises again",
    says=["is erratic beyond", "The fall is not steady"],
)
page.claim(gains["HD"][0.97] < 0.7, "Smoothing hurts in the tail", says="hurts badly at 0.97")
page.claim(
    gains["HD_HD"].loc[0.8:] < 1,
    "Smoothing twice hurts from 0.8 on",
    says="Smoothing twice hurts at every level",
)

# %% [markdown]
# ## Exercises
#
# ```{exercise}
# :label: harrell-davis-three
# Find by hand the Harrell-Davis weights for the median of three observations.
# ```
#
# ```{solution-start} harrell-davis-three
# :class: dropdown
# ```
# The level has the law $\mathrm{Beta}(2, 2)$, with cdf $3t^2 - 2t^3$. At $t = 1/3$ that is $7/27$, so by
# symmetry the weights are $7/27$, $13/27$ and $7/27$. They count the 27 resamples by their median. To read the weights from the library, we give it samples of zeros and ones, whose estimate is the total weight on the ones.

# %%
steps = [[1, 1, 1], [0, 1, 1], [0, 0, 1], [0, 0, 0]]
three = -np.diff(ht.harrell_davis(steps, 0.5))
print(27 * three)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: harrell-davis-variance
# Find the exact variance of the level $V$ behind $\mathrm{HD}^{\mathrm{HD}}$. Which bandwidth gives
# $\mathrm{HD}^{\mathrm{Kernel}}$ the same variance?
# ```
#
# ```{solution-start} harrell-davis-variance
# :class: dropdown
# ```
# Let $v = p(1-p)/(n+2)$, the variance of $Y$. Given $Y$, the level $V$ has mean $Y$ and variance
# $Y(1-Y)/(n+2)$, and $E\,Y(1-Y) = p(1-p) - v$. The variance of $V$ is the variance of its conditional mean, plus the mean of its conditional variance. So $\operatorname{Var} V = 2v - v/(n+2)$. Since
# $Y + hZ$ has variance $v + h^2$, we need $h^2 = v\,(n+1)/(n+2)$. The two estimates are then close.

# %%
matched = np.sqrt(0.25 * (n + 1)) / (n + 2)
double = ht.double_harrell_davis(x, 0.5)
kernel = ht.kernel_harrell_davis(x, 0.5, bandwidth=matched)
print(f"{double:.4f} and {kernel:.4f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: harrell-davis-constant
# Show that $\alpha(K) = \pi^{-1/6}$ for the Gaussian kernel.
# ```
#
# ```{solution-start} harrell-davis-constant
# :class: dropdown
# ```
# Since $t\phi(t) = -\phi'(t)$, integration by parts gives $\int t \phi \Phi = \int \phi^2 = 1/(2\sqrt\pi)$.
# So $\varphi = 1/\sqrt\pi$. With $\mu_2 = 1$, $\alpha$ is its cube root.

# %%
half = stats.norm.expect(lambda t: t * stats.norm.cdf(t))
print(f"{(2 * half) ** (1 / 3):.6f} and {np.pi ** (-1 / 6):.6f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: harrell-davis-outlier
# A clerk enters the largest of our fifty claims a thousand times too large. What happens to
# $\mathrm{HD}$ at levels 0.5, 0.75 and 0.9? For which tail indices does $\mathrm{HD}$ have a finite
# variance?
# ```
#
# ```{solution-start} harrell-davis-outlier
# :class: dropdown
# ```
# The estimate moves by $w_n$ times the error. That is invisible at the median and ruinous at 0.9.
#
# Every weight is positive, so for positive data $w_n X_{(n)} \le \mathrm{HD} \le X_{(n)}$. At every
# level $\mathrm{HD}$ thus has just the moments of the maximum: its variance is finite for $\gamma < 1/2$
# and infinite for $\gamma > 1/2$. {prf:ref}`harrell-davis-limit` still holds, as convergence in law says
# nothing about moments.

# %%
mistyped, at = np.append(x[:-1], 1000 * x[-1]), [0.5, 0.75, 0.9]
inflation = ht.harrell_davis(mistyped, at) / ht.harrell_davis(x, at)
print("multiplied by", ", ".join(f"{f:.3f}" for f in inflation))

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: harrell-davis-jackknife
# The jackknife standard error is $\sqrt{n-1}$ times the standard deviation of the $n$ leave-one-out
# estimates. Computed one by one they take time $n^2$. Get them all from one cumulative sum.
# ```
#
# ```{solution-start} harrell-davis-jackknife
# :class: dropdown
# ```
# Let $v_1, \dots, v_{n-1}$ be the weights for $n - 1$ observations. The samples without $X_{(j)}$ and
# without $X_{(j+1)}$ differ only in position $j$. So their estimates differ by
# $v_j\,(X_{(j+1)} - X_{(j)})$, and a standard deviation needs only those differences.

# %%
v = np.diff(stats.beta.cdf(np.arange(n) / (n - 1), n * p, n * (1 - p)))
fast = np.sqrt(n - 1) * np.cumsum(np.append(0, v * np.diff(x))).std()
left_out = [ht.harrell_davis(np.delete(x, j), p) for j in range(n)]
slow = np.sqrt(n - 1) * np.std(left_out)
print(f"fast {fast:.6f}, slow {slow:.6f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise}
# :label: harrell-davis-clipping
# Take exponential data with $n = 25$. At which level does the clipping rule stop acting on the lower
# side, and what does the bandwidth do there?
# ```
#
# ```{solution-start} harrell-davis-clipping
# :class: dropdown
# ```
# Here $Q = -\ln(1 - p)$ and $Q'/Q'' = 1 - p$, so $h = \pi^{-1/6} (1-p)^{2/3}\,25^{-1/3}$. The rule acts while $p - h < 0.01$. At
# the level where it stops, the bandwidth almost doubles, from $p/2$ to $p - 0.01$. The paper's level 0.25
# lies just beyond that point, which is why $\mathrm K$ does so badly there in its Table A.4.

# %%
fine = np.arange(0.1, 0.4, 0.001)
widths = ht.reference_bandwidth(np.arange(25), fine, family="exponential")
jump = np.diff(widths).argmax()
print(f"at level {fine[jump + 1]:.3f}, h jumps", end=" ")
print(f"from {widths[jump]:.3f} to {widths[jump + 1]:.3f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The upper quartile of three
# :label: harrell-davis-quartile
# :class: pen-and-paper
#
# Find the Harrell-Davis weights for $n = 3$ and $p = 3/4$. The order statistics of three standard
# exponential values have the means $1/3$, $5/6$ and $11/6$. Compare the bias of $\mathrm{HD}$ with that
# of the sample quantile.
# ```
#
# ```{solution-start} harrell-davis-quartile
# :class: dropdown
# ```
#
# The level has the law $\mathrm{Beta}(3, 1)$, whose cdf is $t^3$. That is $1/27$ at $t = 1/3$, and $8/27$
# at $2/3$. So the weights are $1/27$, $7/27$ and $19/27$, and the mean of $\mathrm{HD}$ is
#
# $$\frac1{27}\left(\frac13 + 7 \times \frac56 + 19 \times \frac{11}6\right) = \frac{41}{27} = 1.52.$$
#
# The true quartile is $\ln 4 = 1.39$, so the bias is 0.13. The sample quantile is the largest value, and
# has the bias $11/6 - \ln 4 = 0.45$.
#
# ```{solution-end}
# ```
#
# ```{exercise} A mean that smoothing destroys
# :label: harrell-davis-no-mean
# :class: pen-and-paper
#
# Claims have $Q(u) = 1/(1-u)$, and so have no mean. Use {eq}`harrell-davis-beta` to find the mean of the
# sample median of three claims. Which order statistics of $n$ claims have a mean? Has $\mathrm{HD}(1/2)$
# one?
# ```
#
# ```{solution-start} harrell-davis-no-mean
# :class: dropdown
# ```
#
# The median is $Q(Y)$, where $Y$ has the density $6y(1-y)$. So its mean is $\int_0^1 6y\,dy = 3$. The
# true median is 2.
#
# For $X_{(r)}$, the integrand is a multiple of $y^{r-1}(1-y)^{n-r-1}$. Its integral is finite just when
# $r < n$. So every order statistic but the largest has a mean.
#
# But $\mathrm{HD}$ gives the largest a positive weight, and no term is negative. So its mean is infinite
# at every $n$, though that weight may be far too small to matter in any real sample.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    mean = ht.harrell_davis([1 / 3, 5 / 6, 11 / 6], 0.75)
    page.claim(np.isclose(mean, 41 / 27), "The mean of the upper quartile of three")
    mean = stats.beta(2, 2).expect(lambda y: 1 / (1 - y))
    page.claim(np.isclose(mean, 3), "The mean of the median of three")


check_pen_and_paper()

# %% tags=["remove-cell"]
page.claim(np.allclose(27 * three, [7, 13, 7]), "The weights for three observations")
page.claim(
    np.isclose(double, kernel, rtol=0.005),
    "Matching the variances nearly matches the estimates",
    says="The two estimates are then close",
)
page.claim(np.isclose(2 * half, np.pi**-0.5), "The Gaussian kernel's constant")
page.claim(
    inflation[0] < 1.0001 and inflation[2] > 2,
    "The outlier spoils only the high level",
    says="invisible at the median",
)
page.claim(np.allclose([fast, slow], ht.harrell_davis_standard_error(x, p)), "The jackknives agree")
page.claim(0.24 < fine[jump + 1] < 0.25, "Clipping stops just below level 0.25")

# %% [markdown]
# ## A note on the paper
#
# The lesson does not depend on this. It is for a reader who has the thesis at hand.
#
# The paper's proof of {prf:ref}`harrell-davis-double-limit` does subtract $E\,Q(V)$. Take a tail with
# $Q(v) = (1 - v)^{-\gamma}$. Given $Y = y$, the level $V$ is $\mathrm{Beta}(a, b)$, with $a = (n+1)y$ and $b = (n+1)(1-y)$. So
#
# $$E[Q(V) \mid Y = y] = \frac1{B(a, b)}\int_0^1 v^{a-1}(1-v)^{b-\gamma-1}\,dv,$$
#
# where $B(a, b)$ is the same integral without $\gamma$. This is infinite whenever $b \le \gamma$, which has a positive
# probability at every $n$. At $n = 25$, $p = 0.95$ and $\gamma = 1/4$, that probability is
# {glue:text}`no_mean`. Student's law with 4 degrees of freedom has such a tail, and meets the proposition's conditions.


# %% tags=["remove-cell"]
def mean_up_to(depth, b, quantile):
    """Return E[Q(V); 1 - V > exp(-depth)] for V of the law Beta(26 - b, b)."""

    def integrand(s):
        return quantile(np.exp(-s)) * np.exp(-b * s) * (-np.expm1(-s)) ** (25 - b)

    return integrate.quad(integrand, 0, depth, limit=200)[0] / special.beta(26 - b, b)


page.glue("no_mean", stats.beta(26 * 0.95, 26 * 0.05).sf(1 - 0.25 / 26), ".2f")
page.claim(
    np.isclose(
        mean_up_to(100, 1, laws.pareto(0.25).isf), special.beta(25, 0.75) / special.beta(25, 1)
    ),
    "The conditional mean is a ratio of Beta functions while b exceeds the index",
)
cut = [mean_up_to(depth, 0.15, laws.student(4).isf) for depth in (30, 60, 90)]
page.claim(np.diff(np.log(cut)) > 2.9, "On Student's law it grows without bound for a smaller b")

# %% tags=["remove-input"]
page.erratum(
    "Paper I, proof of Proposition 3.3",
    r"By (24), $\sqrt n$ times the mean of $Q(Z_n(Y_n))$ over the levels within $\varepsilon$ of 0 or 1 tends to 0.",
    r"On a power tail that mean is infinite or undefined, at every $n$. The proposition stands: set those levels aside before subtracting $Q$, and bound $\hat Q_n$ there by the largest $|X_i|$.",
    evidence=r"Exact integration. Their (26) bounds $F(z)^{(n+1)y-1}$ by its value at $F(z) = \varepsilon$, which needs $(n+1)y \ge 1$, but $y$ runs down to 0.",
)

# %% tags=["remove-input"]
page.finish()
