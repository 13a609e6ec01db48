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
# (cross-validated-theory)=
# # Second-order tails and cross-validation
#
# An insurer has 500 claims and must state the size that one claim in 1,000 will exceed. No order
# statistic reaches that far, so the tail must be extended. From where, and along what curve?
#
# This chapter follows Paper III of {cite:t}`brodin2005`, which offers two ideas. Let the curve bend.
# And let the largest claims themselves choose it.
#
# **You need** the estimators of Hill and Weissman from [thresholds](../survey/thresholds), and
# [their bias](../survey/hill_weissman) when the tail is only nearly a power law. **You
# will learn** how to estimate that bias and remove it, and how to fit a tail by its own predictions. The sections "The correction
# vanishes in the limit" and "Tails of any index" can wait for a second reading.

# %% tags=["parameters", "hide-input"]
replications = 400  # Samples for each simulation {min: 10}
seed = 2005  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
k = None  # Top values of the data in the score; by default 100, or the same share {whole: true, min: 10}
level = 0.999  # The level of the quantile of the data {min: 0.9, max: 0.999999}

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize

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

page = Page("cross_validated_tails/theory", globals(), paper="brodin2005")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
count = data.count(100, k)
page.glue("level", f"{level:g}")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The answer depends on where the tail starts
#
# [Weissman's estimator](../survey/thresholds) extends a power law from the anchor $X_{(n-k)}$, with
# Hill's estimate of the index:
#
# $$
# \hat Q(p) = X_{(n-k)}\,t^{\hat\gamma}, \qquad t = \frac{k+1}{(n+1)(1-p)}.
# $$ (cross-validated-weissman)
#
# Here $t$ says how much rarer the target is than the anchor. We try it, for every $k$, on claims
# from the Burr law $\bar F(x) = (1 + x^{-\rho/\gamma})^{1/\rho}$, with $\gamma = 0.3$ and
# $\rho = -1/2$.

# %% tags=["hide-input"]
claims, counts = laws.burr(0.3, -0.5), np.arange(10, 201, 5)
truth = claims.quantile(0.999)


def every_k(rng, size, n):
    return {"ratio": ht.weissman(claims.sample(rng, (size, n)), 0.999, k=counts) / truth}


opening = simulate(every_k, grid(n=[500]), replications=replications, seed=seed)[500,]["ratio"]
low, middle, high = np.quantile(opening, [0.25, 0.5, 0.75], axis=0)
fig, ax = plt.subplots()
ax.plot(counts, middle, **line("Weissman", label="Weissman: median and quartiles"))
ax.fill_between(counts, low, high, color=line("Weissman")["color"], alpha=0.15, lw=0)
ax.axhline(1, **line("truth", linewidth=1))
ax.set(xlabel="number of order statistics $k$", ylabel="estimate / truth")
ax.legend()
page.figure(
    fig,
    "Estimates of the 0.999 quantile from 500 claims. From $k = 125$ on, the drift exceeds the scatter between samples.",
    alt="The median estimate climbs steadily from the truth at small k to well over twice it.",
)
page.glue("drift", middle[-1], ".1f")
page.claim(
    (middle - 1 > high - low)[counts >= 125],
    "The drift exceeds the scatter",
    says="the drift exceeds the scatter",
)
page.claim(
    abs(middle[-1] - 1) > 5 * abs(middle[0] - 1),
    "A large k is far worse than a small one",
    says="has made the answer worse",
)

# %% [markdown]
# At $k = 200$ the typical estimate is {glue:text}`drift` times the truth. Using more of the claims has
# made the answer worse, because the tail is a power law only in the limit. To do better we must say how it gets there.
#
# ## Regular variation, in two orders
#
# In the formulas from here on, $x$ is a return period and not a claim. Let $U(x) = Q(1 - 1/x)$ be the size that one
# claim in $x$ exceeds.
# Weissman's estimator assumes that a claim $t$ times as rare is $t^\gamma$ times as large. For a
# heavy tail this holds in the limit, since $U$ is regularly varying ({prf:ref}`heavy-tails-regular-variation`):
#
# $$
# \frac{U(xt)}{U(x)} \to t^\gamma \qquad \text{as } x \to \infty.
# $$ (cross-validated-first-order)
#
# The Burr law has $U(x) = (x^{-\rho} - 1)^{-\gamma/\rho}$. [We have seen](../survey/hill_weissman) that its
# slope on log scales is
#
# $$\frac{d\ln U}{d\ln x} = \frac{\gamma}{1 - x^\rho} = \gamma + \gamma x^\rho + \gamma x^{2\rho} + \dots$$ (cross-validated-slope)
#
# Since $\rho < 0$, the slope does tend to $\gamma$. But at any finite $x$ it is larger, by about
# $\gamma x^\rho$. The nearer $\rho$ is to 0, the slower that excess fades.

# %% tags=["hide-input"]
period = np.geomspace(2, 1e4, 200)
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
for rho, dashes in [(-2, "-"), (-1, "--"), (-0.5, ":")]:
    curve = laws.burr(0.3, rho).isf(1 / period)
    left.loglog(period, curve, dashes, label=rf"$\rho = {rho}$")
    right.semilogx(period, np.gradient(np.log(curve), np.log(period)), dashes)
right.axhline(0.3, **line("truth", linewidth=0.8))
right.axvspan(500 / 120, 500 / 30, color="#eeeeee")
left.set(xlabel="return period $x$", ylabel="$U(x)$")
right.set(xlabel="return period $x$", ylabel="slope on log scales", ylim=(0.25, 0.8))
left.legend()
page.figure(
    fig,
    "First order: every slope tends to 0.3. The grey band is where the anchor lies for $n = 500$ and $k$ from 30 to 120.",
    alt="Three quantile curves merge into one line. Their slopes fall to 0.3, one of them slowly.",
)
page.claim(
    [abs(drawn.get_ydata()[-1] - 0.3) < 0.005 for drawn in right.lines[:3]],
    "Every slope ends near 0.3",
    says="every slope tends to 0.3",
)

# %% [markdown]
# Most laws in use behave like this, with a slope of about $\gamma + A(x)$, where
# $A(x) = c\,x^\rho$. We call $A$ the *excess slope*; it is not the excess of a claim over a threshold.
# The number $\rho$ is the *second-order index*. For the Burr law $c = \gamma$.
#
# The second-order condition, {prf:ref}`hill-weissman-second-order`, says how far off the power law is:
#
# $$\ln\frac{U(xt)}{U(x)} \approx \gamma\ln t + A(x)\,h_\rho(t), \qquad h_\rho(t) = \frac{t^\rho - 1}{\rho}.$$ (cross-validated-integral)
#
# The paper uses another form of it. Take exponentials, and use $e^y \approx 1 + y$ for the small last term. That gives
# $U(xt)/U(x) \approx t^\gamma\,(1 + A(x)\,h_\rho(t))$. Rearranged, and stated as a limit for $x \to \infty$,
# it is called *second-order regular variation* {cite:p}`dehaan1996`:
#
# $$
# \frac{1}{A(x)}\left(\frac{U(xt)}{U(x)\,t^\gamma} - 1\right) \to h_\rho(t).
# $$ (cross-validated-second-order)
#
# It says that the power law's relative error has a size, $A(x)$, that depends on where we start,
# and a shape, $h_\rho(t)$, that does not. (At $\rho = 0$, read $h_0(t)$ as $\ln t$.)


# %% tags=["hide-input"]
def h(t, rho):
    return (t**rho - 1) / rho


# %% tags=["hide-input"]
t = np.geomspace(1, 1000, 100)
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
misses = []
for start, dashes in [(5, ":"), (50, "-."), (500, "--")]:
    error = claims.isf(1 / (start * t)) / claims.isf(1 / start) / t**0.3 - 1
    left.semilogx(t, error, dashes, label=f"$x = {start}$")
    right.semilogx(t, error / (0.3 * start**-0.5), dashes)
    misses.append(np.abs(error / (0.3 * start**-0.5) - h(t, -0.5)).max())
right.semilogx(t, h(t, -0.5), **line("truth", label=r"$h_\rho(t)$", linewidth=1))
left.set(xlabel="extrapolation factor $t$", ylabel="truth / power law − 1")
right.set(xlabel="extrapolation factor $t$", ylabel="the same, divided by $A(x)$")
left.legend()
right.legend()
page.figure(
    fig,
    r"Second order, for $\rho = -0.5$: the errors from different anchors differ in size, and tend to one shape.",
    alt="Three error curves of different heights approach a single curve once they are rescaled.",
)
page.claim(
    misses[0] > misses[1] > misses[2] < 0.1,
    "The rescaled errors tend to h",
    says="and tend to one shape",
)
page.claim(
    np.diff([drawn.get_ydata()[-1] for drawn in left.lines]) < 0,
    "A higher anchor has a smaller error",
    says="different anchors differ in size",
)

# %% [markdown]
# Hill's estimator averages the slope beyond the anchor, and so inherits the excess.
# {numref}`cross-validated-explore` shows how much, on 500 evenly spaced Burr quantiles, which have
# no noise. Move $\rho$ toward 0.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
left.axhline(0.3, **line("truth", linewidth=1))
right.axhline(1, **line("truth", linewidth=1))
left.set(xlabel="k", ylabel="Hill's estimate", xlim=(0, 200), ylim=(0.2, 0.9))
right.set(xlabel="k", ylabel="Weissman's 0.999 quantile ÷ truth", xlim=(0, 200), ylim=(0.5, 4))
slid_rhos = np.array([-4, -3, -2, -1.5, -1.25, -1, -0.8, -0.7, -0.6, -0.5, -0.4, -0.3, -0.25])


def with_rho(rho):
    burr = laws.burr(0.3, rho)
    even = burr.quantile((np.arange(500) + 0.5) / 500)
    indices, ratios = (
        ht.hill(even, counts),
        ht.weissman(even, 0.999, k=counts) / burr.quantile(0.999),
    )
    left.plot(counts, indices, **line("Hill", label="estimate"))
    right.plot(counts, ratios, **line("Hill", label="estimate"))
    return {
        "Hill at k = 100": indices[counts == 100][0],
        "quantile ÷ truth at k = 100": ratios[counts == 100][0],
    }


page.explore(
    fig,
    with_rho,
    {"ρ": slid_rhos},
    r"The bias alone, for Burr laws with $\gamma = 0.3$. Below $\rho = -2$ there is hardly any bias, whatever $k$ is. Near 0, no $k$ is small enough for the index, and only a very small one serves for the quantile.",
    start=[-0.5],
    alt="Two curves that rise away from the true value as k grows.",
    name="cross-validated-explore",
)

# %% tags=["remove-cell"]
burrs = [laws.burr(0.3, each) for each in slid_rhos]
evens = np.array([each.quantile((np.arange(500) + 0.5) / 500) for each in burrs])
slid_index = ht.hill(evens, counts) / 0.3
slid_ratio = ht.weissman(evens, 0.999, k=counts) / [[each.quantile(0.999)] for each in burrs]
page.claim(
    np.abs(np.array([slid_index, slid_ratio])[:, slid_rhos < -2] - 1) < 0.06,
    "Below rho = -2 both biases are under 6% at every k",
    says="there is hardly any bias",
)
page.claim(
    (slid_index[-1] > 1.4).all()
    and slid_ratio[-1, 0] < 1.2
    and (slid_ratio[-1, counts >= 50] > 1.5).all(),
    "At rho = -1/4 the index is always far too high, and the quantile soon is",
    says="is small enough for the index",
)

# %% [markdown]
# ## Regressions on the largest claims
#
# To correct for the excess slope we must estimate it. So we look for a way to see the slope in the data.
#
# ### The quantile plot
#
# The $j$th largest claim is exceeded by about $j$ in $n + 1$, so it is about $U((n+1)/j)$. It is
# $(k+1)/j$ times as rare as the anchor. By {eq}`cross-validated-first-order`,
#
# $$
# \ln\frac{X_{(n-j+1)}}{X_{(n-k)}} \approx \gamma\,\ln\frac{k+1}{j}, \qquad j = 1, \dots, k.
# $$
#
# Plot the left side upward, as $b_j$, against $a_j = \ln((k+1)/j)$ across. This is the Pareto quantile plot
# of [thresholds](../survey/thresholds), with its origin at the anchor. The points should lie on a line
# through that origin, and least squares gives its slope as $\sum a_jb_j/\sum a_j^2$.
# {cite:t}`kratz1996` and {cite:t}`schultze1996` study such lines.
#
# We try it on one sample `x` from our Burr law, `claims`. The array `top` runs from the largest claim down
# to the anchor.

# %%
n, k = 500, 150
x = claims.sample(rng, n)
top, j = np.sort(x)[::-1][: k + 1], np.arange(1, k + 1)

across, up = np.log((k + 1) / j), np.log(top[:k] / top[k])
slope = across @ up / (across @ across)
print(f"by hand {slope:.3f}, library {ht.quantile_plot_index(x, k):.3f}, Hill {ht.hill(x, k):.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(slope, ht.quantile_plot_index(x, k)),
    "The quantile-plot slope by hand is the library's",
)

# %% tags=["remove-cell"]
page.claim(
    min(slope, ht.hill(x, k)) > 0.35,
    "Both straight lines are well above the index",
    says="are well above the true 0.3",
)

# %% [markdown] tags=["book-settings"]
# Both this estimate and Hill's are well above the true 0.3. A straight line cannot describe a bend.

# %% [markdown]
# ### The spacings
#
# The points of that plot are strongly dependent, which makes a bend hard to judge. Their
# *differences* are nearly independent, and for a Pareto tail exactly so. By Rényi's representation,
# {prf:ref}`hill-weissman-renyi`, the log of the return period grows by $E_j/j$ from the $(j+1)$th largest claim to the
# $j$th largest. The $E_j$ are independent and standard exponential.
#
# The log of the claim grows by that times the local slope. From here on, write $A$ for the excess slope at the
# anchor. At rank $j$, which is $(k+1)/j$ times as rare, the excess is $A\,w_j$, so
#
# $$
# Z_j = j \ln\frac{X_{(n-j+1)}}{X_{(n-j)}} \approx (\gamma + A\,w_j)\,E_j,
# \qquad w_j = \left(\frac{k+1}{j}\right)^{\rho}.
# $$ (cross-validated-spacings)
#
# Each *scaled log-spacing* $Z_j$ is a noisy reading of the slope at its own rank. This is the
# exponential regression of {cite:t}`beirlant1999`. An exponential variable with mean $m$ has the
# log-density $-\ln m - z/m$, so we minimise $\sum_j(\ln m_j + Z_j/m_j)$, with
# $m_j = \gamma + Aw_j$. If $A = 0$, the best $\gamma$ is the mean of the $Z_j$, which is Hill's
# estimate, by {eq}`hill-weissman-mean`.
#
# We hold $\rho$ at its true value for now. The library calls $A$ the `amplitude`.

# %%
z, w = j * np.log(top[:-1] / top[1:]), ((k + 1) / j) ** -0.5


def minus_log_likelihood(parameters):
    mean = parameters[0] + parameters[1] * w
    return np.sum(np.log(mean) + z / mean)


box = [(0.01, 2), (0, 2)]
gamma, A = optimize.minimize(minus_log_likelihood, [0.3, 0.1], bounds=box).x
fit = ht.fit_exponential_regression(x, k=k, rho=-0.5)
print(
    f"by hand: index {gamma:.3f}, A {A:.3f}; library: index {fit.tail_index:.3f}, A {fit.amplitude:.3f}"
)

# %% tags=["remove-cell"]
page.claim(
    np.allclose([gamma, A], [fit.tail_index, fit.amplitude], atol=1e-3),
    "The regression by hand is the library's",
    says="The two fits agree",
)

# %% [markdown]
# The two fits agree. The slope is now split into an index and an excess that fades. Its mean over the
# ranks is well determined, but the split is not. The index is the height of the fit at $w = 0$, beyond
# the largest claim, so in one sample it can land far to either side of 0.3.
#
# {cite:t}`feuerverger1999` write the mean as $\gamma \exp(A w_j/\gamma)$, which agrees to first order in
# $A$ and cannot be negative. That is `model="multiplicative"`; the mean $\gamma + Aw_j$ is the *additive* model.

# %% tags=["hide-input"]
other = ht.fit_exponential_regression(x, k=k, rho=-0.5, model="multiplicative")
fig, ax = plt.subplots()
ax.plot(j, z, **line("sample", linestyle="", marker=".", label="$Z_j$", alpha=0.5))
ax.plot(j, 0.3 / (1 - (j / (n + 1)) ** 0.5), **line("truth", label="true slope", linewidth=1))
ax.plot(j, np.full(k, z.mean()), **line("Hill"))
ax.plot(j, gamma + A * w, **line("Matthys", label="additive", linewidth=2.2))
ax.plot(
    j,
    other.tail_index * np.exp(other.amplitude / other.tail_index * w),
    **line("exponential regression", label="multiplicative", linestyle="--"),
)
ax.set(xlabel="rank $j$, from the largest claim", ylabel="scaled log-spacing")
ax.legend(ncols=5, loc="upper left")
ax.set_ylim(0, 1.2 * z.max())
page.figure(
    fig,
    "Hill fits a constant. The regressions fit the trend and read the index at its left end, through a great deal of noise.",
    alt="A wide cloud of spacings, with a flat line and two gently rising curves through it.",
)
trends = np.array([drawn.get_ydata() for drawn in ax.lines[3:]])
page.claim(
    trends[:, 0] < trends[:, -1],
    "Both regressions rise with the rank",
    says="The regressions fit the trend",
)
page.claim(
    z.std() > trends[0].std() * 3,
    "The noise is far larger than the trend",
    says="a great deal of noise",
)

# %% [markdown]
# ## Two curves that bend
#
# Now put the estimates into {eq}`cross-validated-integral`, starting from the anchor, and take
# exponentials. That is the estimator of {cite:t}`matthys2004`:
#
# $$
# \hat Q(p) = X_{(n-k)}\,t^{\hat\gamma} \exp\big(\hat A\,h_{\hat\rho}(t)\big).
# $$ (cross-validated-matthys)
#
# Here it is at the level 0.999. In the code, `h(t, rho)` is $h_\rho(t)$, and `truth` is the Burr law's quantile.

# %%
t = (k + 1) / ((n + 1) * 0.001)
by_hand = top[k] * t**gamma * np.exp(A * h(t, -0.5))
library = ht.matthys_quantile(x, 0.999, k=k, rho=-0.5)
print(f"by hand {by_hand:.2f}, library {library:.2f}")
print(f"Weissman {ht.weissman(x, 0.999, k=k):.2f}, truth {truth:.2f}")

# %% tags=["remove-cell"]
page.claim(np.isclose(by_hand, library, rtol=1e-3), "Matthys's estimate by hand is the library's")
page.claim(
    ht.weissman(x, 0.999, k=k) > max(truth, library),
    "Weissman's estimate is above the truth and above Matthys's",
    says="bending brings it down",
)

# %% [markdown]
# Weissman's estimate is too high, and bending brings it down. In one sample it may well come down
# too far, since we now estimate two numbers from the same data. We will shortly see what it does
# over many.
#
# The paper reads its own estimator, their (7), from {eq}`cross-validated-second-order` instead. We
# call it the *second-order estimator*:
#
# $$
# \hat Q(p) = X_{(n-k)}\,t^{\hat\gamma}\,\big(1 + \hat A\,h_{\hat\rho}(t)\big),
# \qquad \hat A = \hat c\left(\frac{n+1}{k+1}\right)^{\hat\rho}.
# $$ (cross-validated-brodin)
#
# This is Matthys's with $e^y$ replaced by $1 + y$. Writing $A$ through $c$ changes nothing at a
# fixed $k$, but lets one $c$ serve every anchor.
#
# To fit it by likelihood, we need the density of each $Z_j$ under this curve. The plan is to write
# $Z_j$ as a function of the exponential $E_j$, and to change variables.
#
# Apply {eq}`cross-validated-brodin` to a single step, from $X_{(n-j)}$ to $X_{(n-j+1)}$. The factor
# of rarity is $t = e^s$, with $s = E_j/j$. The excess slope at the start of the step is
# $A_j = c\,((n+1)/(j+1))^\rho$. Taking logs, the log-spacing is
#
# $$
# \frac{Z_j}j = g_j(s), \qquad g_j(s) = \gamma s + \ln\big(1 + A_j\,h_\rho(e^s)\big).
# $$
#
# The function $g_j$ rises. So for an observed $z$, let $s_j$ solve $g_j(s_j) = z/j$. Then $Z_j > z$
# exactly when $E_j > js_j$, which has the probability $\exp(-js_j)$. The density is minus the
# derivative of that in $z$. Differentiating $g_j(s_j) = z/j$ gives
# $ds_j/dz = 1/(j\,g_j'(s_j))$. So by the chain rule the density is
#
# $$j\exp(-js_j)\,\frac{ds_j}{dz} = \frac{\exp(-js_j)}{g_j'(s_j)}.$$
#
# The spacings are independent, so minus the log-likelihood is
#
# $$-\ell(\gamma, c, \rho) = \sum_{j=1}^k \big\{j\,s_j + \ln g_j'(s_j)\big\}.$$ (cross-validated-likelihood)
#
# As a check, if $c = 0$ then $s_j = Z_j/(j\gamma)$ and $g_j' = \gamma$, which is the exponential
# likelihood again. The library minimises {eq}`cross-validated-likelihood`. Here we evaluate it at
# the library's fit. In the code, `local` holds the $A_j$, Newton's method finds the $s_j$, and `rate` is
# $g_j'(s_j)$, by a finite difference.

# %%
second = ht.fit_second_order(x, k=k, rho=-0.5)
local = second.amplitude * ((k + 1) / (j + 1)) ** -0.5


def g(s):
    return second.tail_index * s + np.log1p(local * h(np.exp(s), -0.5))


s = optimize.newton(lambda s: g(s) - z / j, z / j)
rate = (g(s + 1e-6) - g(s - 1e-6)) / 2e-6
print(f"by hand {np.sum(j * s + np.log(rate)):.4f}, library {second.loss:.4f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(np.sum(j * s + np.log(rate)), second.loss),
    "The likelihood by hand is the library's",
    says="The two likelihoods agree",
)

# %% [markdown]
# The two likelihoods agree. Does bending help in general? We return to the opening experiment at $k = 150$, now
# with $\rho$ estimated too.

# %% tags=["hide-input"]
FITS = {
    "Matthys": lambda x: ht.fit_exponential_regression(x, k=k),
    "Feuerverger-Hall": lambda x: ht.fit_exponential_regression(x, k=k, model="multiplicative"),
    "Second order, by likelihood": lambda x: ht.fit_second_order(x, k=k),
}


def bending(rng, size, n):
    x = claims.sample(rng, (size, n))
    outcome = {"Weissman": np.c_[ht.weissman(x, 0.999, k=k) / truth, np.zeros(size)]}
    for name, method in FITS.items():
        fit = method(x)
        outcome[name] = np.c_[fit.quantile(0.999) / truth, fit.on_boundary | ~fit.converged]
    swapped = replace(fit, form="additive").quantile(0.999) / truth
    outcome["The same fit, in Matthys's curve"] = np.c_[swapped, outcome[name][:, 1]]
    return outcome


bent = simulate(bending, grid(n=[n]), replications=replications // 2, seed=seed)[n,]
summary = {
    name: {
        "Median": quantile_with_error(values[:, 0]),
        "Lower quartile": quantile_with_error(values[:, 0], 0.25),
        "Upper quartile": quantile_with_error(values[:, 0], 0.75),
        "On a boundary, or failed": values[:, 1].mean(),
    }
    for name, values in bent.items()
}
page.table(
    pd.DataFrame(summary).T,
    "Estimates of the 0.999 quantile over the truth, with Monte Carlo standard errors.",
    spec=dict.fromkeys(summary["Matthys"], ".2f") | {"On a boundary, or failed": ".0%"},
)
medians = {name: row["Median"][0] for name, row in summary.items()}
page.claim(
    [
        abs(medians[name] - 1) < (medians["Weissman"] - 1) / 5
        for name in ("Matthys", "Feuerverger-Hall")
    ],
    "Both regressions remove most bias",
    says="The regressions remove most of the bias",
)
page.claim(
    medians["Second order, by likelihood"] < 0.9 * medians["Matthys"],
    "The second-order estimator comes out too low",
    says="comes out too low",
)
page.claim(
    abs(medians["The same fit, in Matthys's curve"] - 1) < 0.1,
    "The curve is the cause",
    says="The last row confirms this",
)
page.claim(
    [summary[name]["On a boundary, or failed"] > 0.15 for name in FITS],
    "Many fits end on a boundary",
    says="Many fits end on such",
)

# %% [markdown]
# The regressions remove most of the bias. The second-order estimator comes out too low when it is
# fitted this way. The likelihood applies it to many small steps, and on a small step $1 + y$ is
# nearly $e^y$. So it finds much the same parameters as Matthys's fit. The estimate then takes one long
# step, on which $1 + y$ is well below $e^y$. The last row confirms this: the same parameters, put into
# {eq}`cross-validated-matthys`, give an estimate that is nearly centred.
#
# The data say little about $\rho$, so the library keeps it between $-4$ and $-1/4$. Many fits end on such a
# boundary.
#
# ## The correction vanishes in the limit
#
# Does the correction cost anything in a huge sample? The paper shows that if $k$ grows slowly
# enough, it makes no difference at all. Some words first. A sequence tends to a limit *in
# probability* if the chance of missing it by any fixed amount tends to 0. It is *bounded in
# probability* if it does not drift off to infinity. And $a_n$ is the factor by which we magnify an
# error to get a normal limit, as $\sqrt n$ is for a mean.
#
# ```{prf:proposition} The paper's Proposition 5.1, for relative errors
# :label: cross-validated-equivalence
#
# Let $\hat Q_1$ be Weissman's estimator and $\hat Q_2$ be {eq}`cross-validated-brodin`, with the
# same $\hat\gamma$. Let $\hat\rho \to \rho < 0$ in probability, and let $\hat c$ be bounded in
# probability. Let $k/n \to 0$, $t \to \infty$ and $a_n \to \infty$, with
# $a_n (n/k)^{\rho + \varepsilon} \to 0$ for some $\varepsilon > 0$. If one of $a_n(\hat Q_1/Q - 1)$
# and $a_n(\hat Q_2/Q - 1)$ tends to a normal law, the other tends to the same law.
# ```
#
# **Proof.** Write $\hat Q_2 = \hat Q_1 (1 + \delta)$, with $\delta = \hat A\,h_{\hat\rho}(t)$. We
# may take $\varepsilon < |\rho|$. With probability tending to 1,
# $\hat\rho < \rho + \varepsilon < 0$. Then $h_{\hat\rho}(t) = (1 - t^{\hat\rho})/|\hat\rho|$ lies
# between 0 and $1/|\rho + \varepsilon|$, and $|\hat A|$ is at most about
# $|\hat c|\,(n/k)^{\rho + \varepsilon}$. By the last condition, $a_n\delta \to 0$ in probability.
# The two scaled errors differ by $a_n \delta\,\hat Q_1/Q$, and under either hypothesis
# $\hat Q_1/Q \to 1$. ∎
#
# To see the condition at work, we apply a correction where none is needed.
# Take an exact Pareto law with $\gamma = 1/4$, the level $1 - 1/n$, and $\hat c = 1$,
# $\hat\rho = -1$. By {prf:ref}`hill-weissman-quantile-limit`,
# the relative error is about $\gamma\ln t/\sqrt k$, and $a_n$ is one over that.
# Apart from the logarithm and the small $\varepsilon$, the condition then asks that
# $\sqrt k\cdot k/n = k^{3/2}/n$ vanish. That holds for $k = n^{0.5}$ and fails for $k = n^{0.8}$. The table
# gives the mean and standard deviation of $a_n(\hat Q/Q - 1)$, which should tend to 0 and 1.


# %% tags=["hide-input"]
def in_the_limit(rng, size, power, digits):
    n = 10.0**digits
    k = round(n**power)
    t = (k + 1) * n / (n + 1)
    # For a Pareto law, Hill's estimate and the anchor are independent, with these laws.
    index, anchor = 0.25 * rng.gamma(k, 1 / k, size), rng.beta(k + 1, n - k, size) ** -0.25
    first, rate = anchor * t**index / n**0.25, np.sqrt(k) / (0.25 * np.log(t))
    corrected = first * (1 + (k + 1) / (n + 1) * h(t, -1))
    return {"Weissman": rate * (first - 1), "corrected": rate * (corrected - 1)}


design = grid(power=[0.5, 0.8], digits=[4, 8, 12])
limits = simulate(in_the_limit, design, replications=10 * replications, seed=seed)
rows = [
    {
        "$k$": f"$n^{{{power}}}$",
        "$n$": f"$10^{{{digits}}}$",
        "Weissman, mean": mean_with_error(errors["Weissman"]),
        "Weissman, s.d.": errors["Weissman"].std(),
        "Second order, mean": mean_with_error(errors["corrected"]),
        "Second order, s.d.": errors["corrected"].std(),
    }
    for (power, digits), errors in limits.items()
]
page.table(
    pd.DataFrame(rows).set_index(["$k$", "$n$"]),
    "Scaled errors. The two estimators merge in the upper half, and part for ever in the lower half.",
    spec=".2f",
)
gap = {cell: np.mean(errors["corrected"] - errors["Weissman"]) for cell, errors in limits.items()}
page.claim(
    gap[0.5, 12] < 0.01 and gap[0.8, 12] > gap[0.8, 4] > 1,
    "Our condition decides the limit",
    says="merge in the upper half",
)
page.claim(
    abs(limits[0.8, 12]["Weissman"].std() - 1) < 0.1,
    "Weissman's scaled error is standard",
    says="which should tend to 0 and 1",
)

# %% [markdown]
# So the proposition is reassuring, but modest. It covers just those $k$ for which there is no bias to
# remove.
#
# ## Tails of any index
#
# Ratios of claims describe only a heavy tail. For any other, we go back to the GPD. Its quantile
# formula {eq}`thresholds-var` says that a claim $t$ times as rare as the threshold lies
# $\sigma(t^\gamma - 1)/\gamma = \sigma h_\gamma(t)$ above it. Write $a(x)$ for the scale $\sigma$
# at the threshold $U(x)$. With a second-order term, which we quote from {cite:t}`dehaan1996`,
#
# $$
# \frac{U(xt) - U(x)}{a(x)} \approx h_\gamma(t) + A(x)\,\frac{h_{\gamma+\rho}(t) - h_\gamma(t)}{\rho}.
# $$
#
# Drop that term for now. To find the scale, use a rarity $m$ that is still inside the sample. The
# claim that is $m$ times as rare as the anchor has about $k/m$ claims above it, so
# $a \approx (X_{(n-\lfloor k/m\rfloor)} - X_{(n-k)})/h_\gamma(m)$. {cite:t}`drees2003` takes
# $m = 2$, and the paper sets $m$ free. With $\hat\gamma$ from a GPD fit,
#
# $$
# \hat Q(p) = X_{(n-k)} + \big(X_{(n-\lfloor k/m\rfloor)} - X_{(n-k)}\big)\,
# \frac{h_{\hat\gamma}(t)}{h_{\hat\gamma}(m)}.
# $$

# %%
index, m = ht.fit_gpd(x, k=k).shape, 3
by_hand = top[k] + (top[k // m] - top[k]) * h(t, index) / h(m, index)
print(f"by hand {by_hand:.2f}, library {ht.drees_quantile(x, 0.999, k=k, ratio=m):.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(by_hand, ht.drees_quantile(x, 0.999, k=k, ratio=m)),
    "Drees's estimate by hand is the library's",
    says="That is the library's",
)

# %% [markdown]
# That is the library's `drees_quantile`. The paper also describes a second-order version, and does not write it out.
# To get it, keep the term that we dropped, and write $A$ for $A(x)$ at the anchor. The rise above the anchor,
# in units of the scale, is then
#
# $$r(t) = h_\gamma(t) + A\,\frac{h_{\gamma+\rho}(t) - h_\gamma(t)}{\rho}.$$
#
# As before, the rise at $t = m$ gives the scale. So
#
# $$
# \hat Q(p) = X_{(n-k)} + \big(X_{(n-\lfloor k/m\rfloor)} - X_{(n-k)}\big)\,\frac{r(t)}{r(m)}.
# $$ (cross-validated-any-second)
#
# It needs $\gamma$, $A$ and $\rho$, which the next section will choose. For now we take $A = 0.1$ and $\rho = -1/2$.


# %%
def rise(t):
    return h(t, index) + 0.1 * (h(t, index - 0.5) - h(t, index)) / -0.5


by_hand = top[k] + (top[k // m] - top[k]) * rise(t) / rise(m)
library = ht.drees_quantile(x, 0.999, k=k, ratio=m, amplitude=0.1, rho=-0.5)
print(f"by hand {by_hand:.2f}, library {library:.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(by_hand, library),
    "The second-order version by hand is the library's",
    says="The two estimates agree",
)
page.claim(
    library > ht.drees_quantile(x, 0.999, k=k, ratio=m),
    "A positive A raises the estimate",
    says="and so raises the estimate",
)

# %% [markdown]
# The two estimates agree. A positive $A$ makes the tail heavier just beyond the anchor, and so raises the estimate.
#
# ## Letting the largest claims choose
#
# Any of these curves predicts the $j$th largest claim, at level $1 - j/(n+1)$. We can compare that
# with the claim itself. The paper's score, their (10), adds up the misses over the top $K$ claims:
#
# $$
# \mathrm{CV} = \sum_{j=1}^{K} \left|X_{(n-j+1)} - \hat Q\left(1 - \frac{j}{n+1}\right)\right|.
# $$
#
# It is minimised over the parameters *and the anchor*. The paper calls this cross-validation,
# although no claim is left out. As it remarks, this is also a regression by least absolute deviations:
# like least squares, but with the misses not squared.
#
# That view spares us a search over anchors. Recall that a sum of distances $\sum_j|y_j - C|$ is least when
# $C$ is the median of the $y_j$: moving $C$ helps as long as more points lie ahead than behind. If
# each distance has a weight, it is least at the *weighted median*, where the weight on neither side
# is over a half.
#
# ```{prf:proposition} The best anchor is a weighted median
# :label: cross-validated-anchor
#
# Fix $\gamma$ in Weissman's curve. The best of all anchors is among the top $K$ claims. It is the claim
# at which $j^\gamma X_{(n-j+1)}$ takes its median, with weights $j^{-\gamma}$.
# ```
#
# **Proof.** At the level $1 - j/(n+1)$, {eq}`cross-validated-weissman` has $t = (k+1)/j$. So every
# anchor gives a curve $C j^{-\gamma}$, for some constant $C$. Its score is
# $\sum_j j^{-\gamma}\,|j^\gamma X_{(n-j+1)} - C|$. Over all real $C$, this is least at the weighted
# median. That is one of the $K$ values, so the curve passes through that claim, and has it as an
# anchor. ∎
#
# So only $\gamma$ is left to search for. We try it on {glue:text}`data`. In the code `count` is $K$, which
# the library's argument `k` sets here.


# %%
def least_score(top, gamma):
    weights = np.arange(1, len(top) + 1) ** -gamma
    order = np.argsort(top / weights)
    half = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)
    curve = (top / weights)[order[half]] * weights
    return np.abs(top - curve).sum()


losses = data.values
largest = np.sort(losses)[::-1]
best = ht.fit_cross_validated(losses, k=count)
indices = best.tail_index * np.linspace(0.8, 1.25, 1401)
scores = np.array([least_score(largest[:count], gamma) for gamma in indices])
print(f"index by hand {indices[scores.argmin()]:.3f}, library {best.tail_index:.3f}")

# %% [markdown] tags=["book-data"]
# A scan of the index, with a weighted median at each, finds the library's fit.
#
# These are the Danish fire losses: {glue:text}`losses` claims from 1980 to 1990, in millions of kroner,
# collected by Mette Rytgaard of Copenhagen Re.

# %% [markdown]
# The paper minimises the score with a general optimiser, the simplex method, which walks downhill
# from a fixed start. That is `search="local"`. The picture shows why that is delicate.

# %% tags=["hide-input"]
stalled = ht.fit_cross_validated(losses, k=count, search="local")
ranks = np.arange(1, count + 1)
fig, (left, right) = plt.subplots(1, 2)
for anchor in range(0, count, max(count // 33, 1)):
    curves = largest[anchor] * ((anchor + 1) / ranks) ** indices[:, None]
    left.plot(indices, np.abs(largest[:count] - curves).sum(axis=1), color="#cccccc", lw=0.6)
left.plot(indices, scores, **line("truth", label="best anchor"))
right.loglog(ranks, largest[:count], **line("sample", linestyle="", marker=".", label="losses"))
for found, style in [
    (best, line("cross-validation", label="global search", marker="o")),
    (stalled, line("quantile regression", label="local search", marker="s")),
]:
    left.plot(found.tail_index, found.loss, **style | {"linestyle": "", "ms": 7})
    right.plot(ranks, found.quantile(1 - ranks / (len(losses) + 1)), **style | {"marker": ""})
left.set(xlabel=r"index $\gamma$", ylabel="score", ylim=(0.95 * best.loss, 1.35 * best.loss or 1))
right.set(xlabel="rank $j$", ylabel=data.label())
left.legend(loc="lower right")
right.legend()
page.figure(
    fig,
    f"Left: the score of the top {count} values, with grey curves for some of the anchors. Right: the curves that the two searches return.",
    alt="A ragged lower envelope of many V-shaped curves, and two lines through the largest losses.",
)

# %% tags=["remove-cell"]
page.glue("losses", len(losses))
for name, found in [("best", best), ("stalled", stalled)]:
    page.glue(f"{name}_score", found.loss, ".0f")
    page.glue(f"{name}_quantile", found.quantile(level), ".0f")
page.claim(
    stalled.loss > 1.05 * best.loss,
    "The local search stops short",
    says="the simplex has stuck on one",
)
page.claim(
    stalled.loss < 1.15 * best.loss
    and abs(np.log(stalled.quantile(level) / best.quantile(level))) > 0.2,
    "A slightly worse score gives a very different quantile",
    says="only a little above the least",
)
page.claim(
    best.loss <= scores.min() * (1 + 1e-5),
    "No index on the grid beats the global search",
    says="The minimum is",
)
page.claim(
    np.isclose(indices[scores.argmin()], best.tail_index, atol=1e-3),
    "The index by hand is the library's",
    says="finds the library's fit",
)

# %% [markdown]
# The local search stops at a score of {glue:text}`stalled_score`, with a {glue:text}`level` quantile of
# {glue:text}`stalled_quantile`. The minimum is {glue:text}`best_score`, with a quantile of
# {glue:text}`best_quantile`.

# %% [markdown] tags=["book-settings"]
# A sum of absolute values has a crease wherever the curve passes through a claim, and the simplex has
# stuck on one. Its score is only a little above the least, but its answer is far from the best one.

# %% [markdown]
# The idea of {prf:ref}`cross-validated-anchor` serves the other curves too. With $t = (k+1)/j$,
# {eq}`cross-validated-brodin` has the form $C_1 j^{-\gamma} + C_2 j^{-\gamma-\rho}$, and the curves of "Tails
# of any index" add a constant. Fix the exponents. Just as a median is one of the values, a best fit by
# absolute deviations passes through as many claims as it has coefficients. That settles the anchor and Drees's $m$. The library
# solves that part exactly, scans $\gamma$ and $\rho$ on a grid, and refines several minima.
#
# It also requires the term in $C_2$ to be no larger than that in $C_1$ at the $K$th claim. Otherwise the
# "leading" term could shrink to a spike that fits only the maximum.
#
# The table sets these fits beside the earlier ones. Order 1 has no second-order term, and order 2 has
# one. A "heavy" tail uses the curves of ratios, and "any" tail those that allow an index of any sign.

# %% tags=["hide-input"]
far, wider = [level, 1 - (1 - level) / 10], min(2 * count, len(losses) - 1)
answers = {
    "Weissman": ht.weissman(losses, far, k=wider),
    "Matthys": ht.matthys_quantile(losses, far, k=wider),
    "Second order, by likelihood": ht.fit_second_order(losses, k=wider).quantile(far),
    "Drees, $m = 2$": ht.drees_quantile(losses, far, k=wider),
}
for kind in ("heavy", "any"):
    for order in (1, 2):
        found = ht.fit_cross_validated(losses, k=wider, order=order, tail=kind)
        answers[f"Cross-validation, order {order}, {kind} tail"] = found.quantile(far)
page.table(
    pd.DataFrame(answers, index=[f"{p:.8g}" for p in far]).T,
    f"{data.label('Quantiles')} of {data.name} from the top {wider}, by level.",
    spec=".0f",
)

# %% tags=["remove-cell", "book-data"]
page.glue("second_largest", largest[1], ".0f")
page.glue("third_largest", largest[2], ".0f")
crossed = np.array(list(answers.values())[4:])
page.claim(
    np.abs(crossed[:, 0] / largest[2] - 1) < 0.1,
    "The four fits lie by the third loss",
    says=["The four cross-validated curves agree", "the score pulls every curve"],
)
page.claim(
    crossed[0, 0] > 1.2 * best.quantile(level),
    "The choice of K still matters here",
    says="can still matter",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The four cross-validated curves agree at 0.999. That level lies between the second and third largest
# losses, {glue:text}`second_largest` and {glue:text}`third_largest` million, and the score pulls every curve
# towards them. Agreement of this kind is not accuracy. When we fitted the first of these curves earlier, to half as many
# losses, it gave {glue:text}`best_quantile` million. So in one sample, the choice of $K$ can still matter.

# %% [markdown]
# ## What to remember
#
# - On log scales, a heavy tail's slope is $\gamma$ plus an excess that fades like $x^\rho$. Hill's
#   estimator inherits that excess, and more so for a larger $k$.
# - The scaled log-spacings are independent readings of the slope, so a regression can separate
#   $\gamma$ from the excess. Use `ht.matthys_quantile` when the Hill plot has a steady trend, and
#   give it a generous $k$.
# - Use `ht.fit_cross_validated` for moderately heavy tails, when you want an error that
#   hardly depends on $k$. Do not use it if $\gamma$ may be near 1: a score in money is then ruled by the
#   largest claim.
#
# **Read on.** The [replication](cross-validated-replication) measures both effects. [The next
# chapter](../perturbed_gpd/theory) gives the GPD a second-order term.
#
# ## Exercises
#
# ```{exercise} The slope of a Burr tail
# :label: cross-validated-burr
#
# Derive the slope {eq}`cross-validated-slope` of the Burr law.
# For
# $\rho = -1/2$, at what return period is the slope within 10% of $\gamma$?
# ```
#
# ```{solution-start} cross-validated-burr
# :class: dropdown
# ```
#
# Since $\ln U = -(\gamma/\rho)\ln(x^{-\rho} - 1)$, the slope $x\,d\ln U/dx$ is
# $\gamma x^{-\rho}/(x^{-\rho} - 1) = \gamma/(1 - x^\rho)$. It is $1.1\gamma$ when $x^\rho = 1/11$,
# that is at $x = 121$. Of 500 claims, about four lie beyond that.

# %%
near = np.array([120.99, 121.01])
slope = np.diff(np.log(claims.isf(1 / near))) / np.diff(np.log(near))
print(f"The slope at 121 is {slope[0]:.3f}")

# %% tags=["remove-cell"]
page.claim(np.isclose(slope[0], 1.1 * 0.3), "The Burr slope at 121 is a tenth too high")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The price of least squares
# :label: cross-validated-variance
#
# Write the quantile-plot estimator as a weighted sum of the $Z_j$. Show that on a Pareto tail its variance
# is about $5/4$ of Hill's.
# ```
#
# ```{solution-start} cross-validated-variance
# :class: dropdown
# ```
#
# The $i$th height is $\sum_{j \ge i} Z_j/j$. So in $\sum_i a_ib_i$, the spacing $Z_j$ is multiplied by the
# mean of $a_1, \dots, a_j$, which is about $1 + \ln(k/j)$. And $\sum a_i^2 \approx k\int_0^1 (\ln u)^2\,du = 2k$.
# So $Z_j$ has a weight of about $(1 + \ln(k/j))/(2k)$.
#
# The $Z_j$ are independent with variance $\gamma^2$. Adding the squared weights, the variance is Hill's
# $\gamma^2/k$ times $\frac14\int_0^1 (1 - \ln u)^2\,du = 5/4$.

# %%
pareto = laws.pareto(0.5).sample(rng, (3000, 501))
plotted, hill = ht.quantile_plot_index(pareto, 500), ht.hill(pareto, 500)
print(f"Ratio of variances: {plotted.var() / hill.var():.2f}")

# %% tags=["remove-cell"]
page.claim(
    abs(plotted.var() / hill.var() - 1.25) < 0.1,
    "Least squares has 5/4 of Hill's variance",
    says="Show that on a Pareto tail",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Which ratio is uniform?
# :label: cross-validated-malmquist
#
# Let $V_1 < V_2 < \dots$ be sorted uniform variables. Given $V_{j+1}$, the $j$ smaller ones are uniform
# below it. Deduce the law of $V_j/V_{j+1}$, and its mean for $j = 9$. Which power of the ratio is uniform?
# ```
#
# ```{solution-start} cross-validated-malmquist
# :class: dropdown
# ```
#
# The ratio is the maximum of $j$ uniform variables, with cdf $v^j$ and mean $j/(j+1) = 0.9$. Its $j$th power
# is uniform, with mean $1/2$.

# %%
v = np.sort(rng.random((20_000, 30)))
ratio = v[:, 8] / v[:, 9]
print(f"Ratio {ratio.mean():.2f}, ninth power {np.mean(ratio**9):.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.allclose([ratio.mean(), np.mean(ratio**9)], [0.9, 0.5], atol=0.01),
    "The ninth power of the ratio is uniform",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Who rules the score?
# :label: cross-validated-ruler
#
# By {prf:ref}`cross-validated-anchor`, the maximum is the anchor whenever it holds over half the
# weight. For which $\gamma$ is that so at any $K$? Multiply the largest value of {glue:text}`data`
# by 10 and by 30, and compare the effects on cross-validation and on Weissman's estimator.
# ```
#
# ```{solution-start} cross-validated-ruler
# :class: dropdown
# ```
#
# The maximum has the weight 1, so we need the total $\sum_j j^{-\gamma}$ to stay below 2. That holds for
# $\gamma$ above about 1.73.
#
# The code uses as many top values as the last table, and the level 0.9999. Like any median, the fit at
# first ignores the outlier. But once missing it costs about as much as all the other claims together, the
# minimum jumps to a huge index. Hill's estimate rises only by the log of the factor over $k$.

# %%
factors = np.array([[1], [10], [30]])
wild = np.where(losses == losses.max(), factors * losses, losses)
crossed = ht.fit_cross_validated(wild, k=wider).quantile(0.9999)
plain = ht.weissman(wild, 0.9999, k=wider)
for factor, a, b in zip(factors.flat, crossed, plain, strict=True):
    print(f"Times {factor}: cross-validation {amount(a, 3)}, Weissman {amount(b, 3)}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(crossed[1], crossed[0], rtol=1e-3),
    "The fit at first ignores the outlier",
    says="at first ignores the outlier",
)
page.claim(
    crossed[2] > 1000 * crossed[0], "At a factor of 30 the fit jumps", says="jumps to a huge index"
)
page.claim(
    plain[2] < 1.2 * plain[0], "Weissman's estimate does not jump", says="rises only by the log"
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A bounded tail
# :label: cross-validated-bounded
#
# Estimate the 0.9999 quantile of 500 uniform values by cross-validation, with `tail="heavy"` and with
# `tail="any"`. Which index should the second find?
# ```
#
# ```{solution-start} cross-validated-bounded
# :class: dropdown
# ```
#
# Here $U(x) = 1 - 1/x$, so $U(xt) - U(x) = (1 - 1/t)/x$. That is a multiple of $h_{-1}(t)$, so
# $\gamma = -1$. A power law has no end point, and overshoots 1.

# %%
flat = rng.random((50, 500))
heavy = ht.fit_cross_validated(flat, k=100)
free = ht.fit_cross_validated(flat, k=100, tail="any")
ends = np.median([heavy.quantile(0.9999), free.quantile(0.9999)], axis=1)
index = np.median(free.tail_index)
print(f"Heavy {ends[0]:.2f}; any {ends[1]:.2f}, with index {index:.1f}")

# %% tags=["remove-cell"]
page.claim(
    ends[0] > 1.2 and abs(ends[1] - 1) < 0.01 and abs(index + 1) < 0.2,
    "Only the free index finds the end point",
    says="has no end point, and overshoots",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A fixed fee bends the tail
# :label: cross-validated-fee
# :class: pen-and-paper
#
# Every Pareto claim carries a fixed fee $d > 0$, so that $U(x) = x^\gamma + d$. Find the slope on log
# scales, and from it $c$ and $\rho$. Will Hill's estimate be too high or too low? For $\gamma = 1/2$ and
# $d = 10$, from which return period on is the slope within 10% of $\gamma$?
# ```
#
# ```{solution-start} cross-validated-fee
# :class: dropdown
# ```
#
# The slope is $xU'(x)/U(x)$. Expand it as a geometric series, for a large $x$:
#
# $$\frac{\gamma}{1 + d\,x^{-\gamma}} = \gamma - \gamma d\,x^{-\gamma} + \dots$$
#
# So $c = -\gamma d$ and $\rho = -\gamma$. The excess slope is negative, and Hill's estimate is too low.
#
# The slope is $0.9\gamma$ where $d\,x^{-\gamma} = 1/9$. In the example that is $\sqrt x = 90$, or
# $x = 8{,}100$. A fee leaves the tail index as it was, but hides it from any sample of a usual size.
#
# ```{solution-end}
# ```
#
# ```{exercise} Cross-validation by hand
# :label: cross-validated-by-hand
# :class: pen-and-paper
#
# Of 499 claims, the four largest are 100, 30, 24 and 10. Fix $\gamma = 1$ and $K = 4$. Use
# {prf:ref}`cross-validated-anchor` to find the best anchor, its score, and its estimate of the 0.999
# quantile.
# ```
#
# ```{solution-start} cross-validated-by-hand
# :class: dropdown
# ```
#
# The values of $j\,X_{(n-j+1)}$ are 100, 60, 72 and 40, with the weights $1$, $\frac12$, $\frac13$ and
# $\frac14$. Half of the total weight is $25/24$. In rising order, 40 and 60 bring the weight to $3/4$,
# and 72 brings it to $26/24$. So the weighted median is 72, and the anchor is the third largest claim.
#
# The curve $72/j$ predicts 72, 36, 24 and 18. Its score is $28 + 6 + 0 + 8 = 42$.
#
# The level $1 - j/500$ is 0.999 at $j = 1/2$, so the estimate is 144.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    ends = 8100 * np.array([1 - 1e-5, 1 + 1e-5])
    slope = np.diff(np.log(np.sqrt(ends) + 10)) / np.diff(np.log(ends))
    page.claim(np.isclose(slope, 0.45), "The slope with a fee")
    constants = np.arange(1, 200)
    scores = np.abs([100, 30, 24, 10] - np.outer(constants, 1 / np.arange(1, 5))).sum(axis=1)
    page.claim(constants[scores.argmin()] == 72 and scores.min() == 42, "The best anchor by hand")


check_pen_and_paper()

# %% [markdown]
# ## Notes on the paper
#
# The lesson does not depend on these. They are for a reader who has the thesis at hand.
#
# The paper gives $g_j$, and stops short of the density in {eq}`cross-validated-likelihood`. It
# states {prf:ref}`cross-validated-equivalence` for the absolute errors $a_n(\hat Q - Q)$. Their
# difference has an extra factor $Q$, which grows without bound, and its hypotheses do not control
# that. In our simulation the printed condition, on $a_n/Q$, holds for $k = n^{0.8}$, where the two
# estimators part.

# %% tags=["remove-input"]
page.erratum(
    "Paper III, Section 5",
    "“$Z_j = U_{(j)}/U_{(j+1)}$ are independent and uniformly distributed”.",
    "$Z_j = (U_{(j)}/U_{(j+1)})^j$.",
    kind="copy",
    evidence=r"The formula that follows uses $Z_j^{-\gamma/j}$, which is right with the power.",
)
page.erratum(
    "Paper III, Proposition 5.1",
    r"$a_k(\hat x_p - x_p)$ has the same normal limit for both estimators, given $a_k((n+1)/(k+1))^{\rho+\epsilon} \to 0$.",
    r"Use $a_k(\hat x_p/x_p - 1)$, or put $a_k x_p$ in the condition.",
    evidence="The last term of the proof holds the factor $x_p$, which tends to infinity. The theory page simulates a case that meets the condition and has two different limits.",
)

# %% tags=["remove-input"]
page.finish()
