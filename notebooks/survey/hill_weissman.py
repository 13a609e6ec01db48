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

# %% [markdown] tags=["book-data"]
# # Why Hill and Weissman work
#
# An actuary has followed a power law outward from the largest Danish fires, and has a figure for the
# loss that one fire in a thousand exceeds. The regulator asks two questions. How wrong could it be? And
# would you trust the same line at one fire in a million?
#
# We derived the method for an exact Pareto law, which no real loss follows. To answer, we need the law
# of its error when the tail is only nearly a power.

# %% [markdown]
# **You need** the estimators of Hill and Weissman from [thresholds](thresholds.ipynb), regular variation from
# [the last page](heavy_tails.ipynb), and the central limit theorem. **You will learn** how to turn the largest
# values into independent variables, and from that the bias and variance of both estimators. You will see when
# their intervals hold, and what to do if the tail is not heavy.

# %% tags=["parameters", "hide-input"]
replications = 4000  # Samples for each simulated case {min: 50, quick: 2000}
seed = 105  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
k = None  # Top values for Hill's estimator; by default 109, or the same share {whole: true, min: 5}
level = 0.999  # The level of the quantile of the data {min: 0.99, max: 0.999999}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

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

page = Page("survey/hill_weissman", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses, n, k = data.values, data.values.size, data.count(109, k)
runs = {"replications": replications, "seed": seed}
page.glue("k", k)
page.glue("level", f"{level:g}")

# %% [markdown]
# ## Sorted values, made independent
#
# Hill's estimate is an average of $k$ log excesses, so we would like to apply the central limit theorem. But
# the log excesses are dependent: they are sorted, and share one random anchor. We need to take them apart.
#
# First remove the law. For a continuous $F$, the chance $\bar F(X)$ of exceeding a random value is uniform. So
# its *depth* $Y = -\ln\bar F(X)$ is standard exponential, and $X = U(e^Y)$. Since $U$ rises, sorting the $X_i$
# sorts the $Y_i$:
#
# $$X_{(i)} = U\big(e^{Y_{(i)}}\big).$$
#
# In fact $U(e^Y)$ has the law $F$ whether that is continuous or not. Every sorted sample is thus a sorted
# exponential sample, seen through $U$.
#
# ```{prf:theorem} Rényi's representation
# :label: hill-weissman-renyi
#
# Sort $n$ independent standard exponential values, and put $Y_{(0)} = 0$. Then the scaled gaps
#
# $$E_j = j\,\big(Y_{(n-j+1)} - Y_{(n-j)}\big), \qquad j = 1, \dots, n,$$ (hill-weissman-gaps)
#
# are again independent and standard exponential {cite:p}`renyi1953`.
# ```
#
# *Proof.* Think of $n$ lamps, lit together, whose lives are the $Y_i$. All are still alight at the time $y$ with
# the probability $e^{-ny}$. So the wait for the first failure is exponential with the mean $1/n$, which we can
# write as $E_n/n$.
#
# An exponential life has no memory: a lamp that has lasted until now is as good as new. So at that moment
# we have $n - 1$ new lamps, whatever has happened so far. The next wait is an independent $E_{n-1}/(n - 1)$. In
# general, while $j$ lamps are alight, the wait is $E_j/j$. That wait is the gap below the $j$th largest life. ∎
#
# Two things follow. **The anchor's depth** is the sum of the gaps below it, $Y_{(n-k)} = \sum_{j > k} E_j/j$. Its
# mean is $\sum_{j>k} 1/j \approx \ln(n/k)$. Its variance is $\sum_{j>k} 1/j^2 \approx 1/k$, if $k$ is much less than $n$. And it is
# independent of the gaps $E_1, \dots, E_k$ above it.
#
# **Hill's estimate** is a mean of gaps. Define the *scaled log-spacings*
#
# $$Z_j = j\,\ln\frac{X_{(n-j+1)}}{X_{(n-j)}}.$$
#
# The log excess of the $i$th largest value over the anchor is the sum of the $Z_j/j$, from $j = i$ to $k$. In the total
# of all $k$ log excesses, the term $Z_j/j$ therefore appears $j$ times. So
#
# $$\hat\gamma_k = \frac1k\sum_{j=1}^k Z_j.$$ (hill-weissman-mean)
#
# For a Pareto law $\ln U(e^y) = \gamma y$, and so $Z_j = \gamma E_j$ exactly. Hill's estimate is then the mean of $k$
# independent exponential values. It is unbiased, with the variance $\gamma^2/k$, and $k\hat\gamma_k/\gamma$ has a
# gamma law. Do the spacings of {glue:text}`data` look like that?

# %%
index = ht.hill(losses, k)
top, ranks = np.sort(losses)[::-1][: k + 1], np.arange(1, k + 1)
spacings = ranks * np.log(top[:-1] / top[1:])
print(f"Hill's estimate {index:.4f}; mean spacing {spacings.mean():.4f}")
print(f"standard deviation of the spacings {spacings.std():.4f}")

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3))
left.plot(ranks, spacings, **line("sample", linestyle="", marker="o", markersize=3))
left.axhline(index, **line("Hill", label="Hill's estimate"))
left.set(xlabel="rank $j$", ylabel="scaled log-spacing $Z_j$")
left.legend(handles=left.lines[1:])
expected = np.cumsum(1 / ranks[::-1])
right.plot(expected, np.sort(spacings), **line("sample", linestyle="", marker="o", markersize=3))
right.plot(expected, index * expected, **line("Hill"))
right.set_xlabel("mean of the sorted exponential value")
page.figure(
    fig,
    f"The top {k} spacings of {data.name}, by rank and sorted. For a Pareto tail the first plot has no trend, and the second is straight.",
    lesson="Both roughly hold here, though the largest few fall below the line.",
    alt="Left, points scattered above zero with no trend. Right, the same points sorted, close to a straight line except for the largest few.",
)
page.claim(np.isclose(spacings.mean(), index), "Hill's estimate is the mean scaled log-spacing")

# %% tags=["remove-cell", "book-data"]
page.claim(
    abs(spacings.std() / index - 1) < 0.15
    and stats.spearmanr(ranks, spacings).pvalue > 0.05
    and stats.kstest(spacings / index, "expon").pvalue > 0.2
    and (np.sort(spacings)[-3:] < index * expected[-3:]).all(),
    "The Danish spacings look exponential, with no trend, and the largest three are below the line",
    says="Both roughly hold here",
)
page.claim(
    stats.spearmanr(ranks, spacings).pvalue > 0.05,
    "The spacings have no significant trend",
    says="since the spacings show no trend",
)

# %% [markdown]
# An exponential law has a standard deviation equal to its mean, so the printed numbers are a first check. With 100 exponential
# values the two differ by about a tenth by chance alone, so only a gap of over a fifth would count against the model.
#
# For any other smooth law, the log of the claim grows by the depth gained times the slope $\eta$ of
# {eq}`heavy-tails-slope`. So
#
# $$Z_j = \eta_j\,E_j,$$ (hill-weissman-local)
#
# where $\eta_j$ is the mean of the local tail index over the $j$th gap. **Hill's estimator measures the local
# index over the top $k$ values.** The next three theorems all come from this.
#
# ## Consistency
#
# An estimator is *consistent* if, for any margin, the chance of missing the truth by more than that margin tends to
# 0 as the sample grows. We must say how $k$ grows with $n$.
#
# ```{prf:theorem} Hill's estimator is consistent
# :label: hill-weissman-consistency
#
# Let the values be independent, from one law with a heavy tail of index $\gamma > 0$. If $k \to \infty$ and
# $k/n \to 0$, then $\hat\gamma_k$ is consistent for $\gamma$.
# ```
#
# *Proof.* Put $t = e^{Y_{(n-k)}}$, which is about $n/k$ and so tends to infinity. The $i$th log excess is
# $\ln\{U(c_it)/U(t)\}$, where $\ln c_i = Y_{(n-i+1)} - Y_{(n-k)}$. The mean of the $\ln c_i$ is the mean $\bar E$ of
# $E_1, \dots, E_k$, by the counting that gave {eq}`hill-weissman-mean`. Take logs in {prf:ref}`heavy-tails-potter`, and
# average over $i$. Once $t$ is large enough,
#
# $$\ln(1 - \varepsilon) + (\gamma - \varepsilon)\,\bar E \le \hat\gamma_k \le \ln(1 + \varepsilon) + (\gamma + \varepsilon)\,\bar E.$$
#
# Since $k \to \infty$, the law of large numbers gives $\bar E \to 1$. And $\varepsilon$ is as small as we like. ∎
#
# So $k \to \infty$ removes the noise, and $k/n \to 0$ removes the bias. To see both, we use the *Burr law*, $\bar F(x) = (1 + x^{-\rho/\gamma})^{1/\rho}$ with
# $\rho < 0$. Solving $\bar F = 1/t$ gives $U(t) = (t^{-\rho} - 1)^{-\gamma/\rho}$, whose slope on log scales is
#
# $$\eta(\ln t) = \frac\gamma{1 - t^\rho} = \gamma + \gamma t^\rho + \gamma t^{2\rho} + \dots$$ (hill-weissman-burr)
#
# Rényi's theorem also makes the simulation cheap, since we can draw the top $k + 1$ values without the rest.


# %% tags=["hide-input"]
def top_depths(rng, size, n, k):
    """Draw the largest k + 1 of n standard exponential values, from the anchor up."""
    anchor = -np.log(rng.beta(k + 1, n - k, (size, 1)))
    gaps = rng.standard_exponential((size, k)) / np.arange(k, 0, -1)
    return np.cumsum(np.hstack([anchor, gaps]), axis=1)


def burr_at(depths, rho):
    return np.expm1(-rho * depths) ** (-0.5 / rho)


def growing(rng, size, n):
    counts = [10, round(n**0.5), n // 10]
    return {"index": ht.hill(burr_at(top_depths(rng, size, n, counts[-1]), -0.5), counts)}


sizes = [100, 1000, 10_000, 100_000]
grown = simulate(growing, grid(n=sizes), replications=replications // 4, seed=seed)
rules = ["$k = 10$", r"$k = \sqrt n$", "$k = n/10$"]
bias = np.array([grown[size,]["index"].mean(axis=0) - 0.5 for size in sizes])
spread = np.array([grown[size,]["index"].std(axis=0) for size in sizes])
page.table(
    pd.DataFrame(
        np.hstack([bias, spread]),
        index=[f"$n$ = {size:,}" for size in sizes],
        columns=pd.MultiIndex.from_product([["Bias", "Standard deviation"], rules]),
    ),
    r"Hill's estimate on a Burr law with $\gamma = 1/2$ and $\rho = -1/2$. Only the middle rule sends both errors to zero.",
    spec=".2f",
)
page.claim(spread[-1, 0] > 0.14, "A fixed k keeps its noise", says="the noise never goes")
page.claim(
    bias[-1, 2] > 0.12,
    "A fixed share keeps its bias",
    says=["the bias never goes", "converges, but to the wrong number"],
)
page.claim(
    spread[-1, 0] > 0.14
    and bias[-1, 2] > 0.12
    and (np.diff(bias[:, 1]) < 0).all()
    and (np.diff(spread[:, 1]) < 0).all(),
    "A fixed k keeps its noise, a fixed share keeps its bias, and the root of n loses both",
    says="Only the middle rule sends both errors",
)

# %% [markdown]
# With a fixed $k$ the noise never goes. With a fixed share of the sample, the anchor never moves outward, and
# the bias never goes. The popular "top tenth" converges, but to the wrong number.
#
# ## The normal limit, and its bias
#
# Regular variation says that the local index reaches $\gamma$. To know the bias we must also say how fast. Write
# $A(t) = \eta(\ln t) - \gamma$ for the *excess slope*. For the Burr law, {eq}`hill-weissman-burr` shows that it
# is about $\gamma t^\rho$, so that going $c$ times as far out multiplies it by $c^\rho$.
#
# Suppose that this holds in general: $A(ct)/A(t) \to c^\rho$. Then adding up the slope from $t$ to $ct$ gives
# $\gamma\ln c$, and an extra $A(t)\int_1^c b^{\rho - 1}\,db$. That suggests a condition which needs no derivative
# {cite:p}`dehaan1996`.
#
# ```{prf:definition} The second-order condition
# :label: hill-weissman-second-order
#
# There are a number $\rho \le 0$ and a function $A(t) \to 0$, of one sign far out, such that for every $c > 0$
#
# $$\frac{\ln U(ct) - \ln U(t) - \gamma\ln c}{A(t)} \to h_\rho(c) = \frac{c^\rho - 1}\rho.$$ (hill-weissman-condition)
#
# At $\rho = 0$, read $h_0(c)$ as $\ln c$. We call $\rho$ the *second-order index*.
# ```
#
# | Law | $\rho$ | $A(t)$, far out |
# |---|---|---|
# | Fréchet, $F(x) = \exp(-x^{-1/\gamma})$ | $-1$ | $\gamma/(2t)$ |
# | Burr | Any $\rho < 0$ | $\gamma t^\rho$ |
# | GPD, or a Pareto law moved to start at 0 | $-\gamma$ | $\gamma t^{-\gamma}$ |
# | Student | $-2\gamma$ | A multiple of $t^{-2\gamma}$ |
# | Log-gamma | 0 | $\gamma/\ln t$ |
#
# ```{prf:theorem} The limit of Hill's estimator
# :label: hill-weissman-hill-limit
#
# Let the values be independent, from one law with $\gamma > 0$ that meets the second-order condition. Let $k \to \infty$ and
# $k/n \to 0$, with $\sqrt k\,A(n/k) \to \lambda$, a finite number. Then
#
# $$\sqrt k\,(\hat\gamma_k - \gamma) \to N\left(\frac\lambda{1 - \rho},\; \gamma^2\right) \quad\text{in law}.$$
#
# In plain terms, Hill's estimate is nearly normal, with
#
# $$\text{bias} \approx \frac{A(n/k)}{1 - \rho}, \qquad \text{variance} \approx \frac{\gamma^2}k.$$ (hill-weissman-errors)
# ```
#
# *Sketch of the proof.* The $j$th largest value is about $k/j$ times as rare as the anchor. So its excess slope is
# about $A(n/k)\,(j/k)^{-\rho}$. Put that in {eq}`hill-weissman-local`, and average:
#
# $$\sqrt k\,(\hat\gamma_k - \gamma) \approx \gamma\sqrt k\,(\bar E - 1) + \sqrt k\,A(n/k)\cdot\frac1k\sum_{j=1}^k \left(\frac jk\right)^{-\rho}E_j.$$
#
# By the central limit theorem, the first term tends to $N(0, \gamma^2)$. In the second, each $E_j$ has the mean 1, so
# the average tends to $\int_0^1 u^{-\rho}\,du = 1/(1 - \rho)$. A full proof must show that the error in "about" is
# small for all $j$ at once. That takes a second-order form of Potter's bounds; see {cite:t}`dehaan2006`.
#
# The number $\lambda$ compares the bias with the noise. If $k$ grows slowly, $\lambda = 0$ and the bias can be ignored.
# {numref}`hill-weissman-explore` sets the theorem against samples of 1,000 Burr values. Raise $k$, and then move
# $\rho$ toward 0.

# %% tags=["hide-input"]
rhos, counts = [-2, -1.5, -1, -0.75, -0.5, -0.25], [5, 10, 15, 25, 35, 50, 75, 100, 150, 200, 300]


def on_burr(rng, size, n):
    depths = top_depths(rng, size, n, counts[-1])
    return {str(rho): ht.hill(burr_at(depths, rho), counts) for rho in rhos}


def predicted(rho, count):
    return 0.5 * (1000 / count) ** rho / (1 - rho), 0.5 / np.sqrt(count)


burr_hills = simulate(on_burr, grid(n=[1000]), replications=4 * replications, seed=seed)[1000,]
fig, ax = plt.subplots(figsize=(7.5, 3.4))
ax.set(xlim=(0, 1.8), ylim=(0, 15), xlabel="Hill's estimate", ylabel="density")
ax.axvline(0.5, **line("truth", label="true index", linewidth=1))


def at_setting(rho, count):
    values = burr_hills[f"{rho:g}"][:, counts.index(count)]
    heights, edges = np.histogram(values, 25, density=True)
    shift, error = predicted(rho, count)
    points = 0.5 + shift + error * np.linspace(-4, 4, 41)
    ax.plot((edges[1:] + edges[:-1]) / 2, heights, **line("Hill", label="simulated"))
    ax.plot(points, stats.norm.pdf(points, 0.5 + shift, error), "C0--", label="the theorem")
    return {
        "simulated bias": values.mean() - 0.5,
        "simulated s.d.": values.std(),
        "theorem's bias": shift,
        "theorem's s.d.": error,
    }


page.explore(
    fig,
    at_setting,
    {"second-order index": rhos, "k": counts},
    r"The law of Hill's estimate. A larger $k$ narrows it, and moves it off the truth: hardly at $\rho = -2$, and far as $\rho$ nears 0. The theorem gives the bias and the spread well while the bias is under about 0.05.",
    start=[-1, 100],
    spec=".3f",
    alt="A simulated density and a normal curve, nearly the same, both a little to the right of the true index.",
    name="hill-weissman-explore",
)

# %% tags=["remove-cell"]
good, poor = burr_hills["-1"][:, counts.index(100)], burr_hills["-0.25"][:, counts.index(100)]
biases = np.array([burr_hills[f"{rho:g}"].mean(axis=0) - 0.5 for rho in rhos])
spreads = np.array([burr_hills[f"{rho:g}"].std(axis=0) for rho in rhos])
shifts, noises = np.broadcast_arrays(*predicted(np.array(rhos)[:, None], np.array(counts)))
page.claim(
    (np.diff(spreads) < 0).all()
    and (np.diff(biases) > -0.005).all()
    and (np.diff(biases, axis=0) > 0).all()
    and 0 < biases[0, -1] < 0.02
    and biases[-1, -1] > 0.5,
    "Each step of k narrows the law, and the bias grows with k and with ρ, to under 0.02 at -2 and over 0.5 at -1/4",
    says="narrows it, and moves it off the truth",
)
page.claim(
    ((abs(biases - shifts) < 0.01) & (abs(spreads / noises - 1) < 0.1))[biases < 0.05],
    "Wherever the bias is under 0.05, the theorem gives it to 0.01, and the spread to a tenth",
    says="gives the bias and the spread well",
)
page.claim(
    np.allclose([good.mean() - 0.5, good.std()], predicted(-1, 100), rtol=0.12),
    "At ρ = -1 and k = 100, the theorem gives the bias and the spread to about a tenth",
    says="the two curves nearly coincide",
)
page.claim(
    poor.mean() - 0.5 > 1.8 * predicted(-0.25, 100)[0],
    "At ρ = -1/4 and k = 100, the bias is about twice the theorem's",
    says="about twice the predicted one",
)
page.claim(
    stats.skew(burr_hills["-2"][:, 0]) > 0.7,
    "At k = 5 the estimate is skewed to the right",
    says="is still skewed",
)

# %% [markdown]
# At $\rho = -1$ and $k = 100$ the two curves nearly coincide. The theorem fails at two edges. At $k = 5$, a mean of
# five exponential values is still skewed. And at $\rho = -1/4$ the bias at $k = 100$ is about twice the predicted one,
# because the later terms of {eq}`hill-weissman-burr` are not yet small.
#
# ## The limit for the quantile
#
# Weissman's estimate {eq}`thresholds-weissman` is $\hat Q(p) = X_{(n-k)}\,d^{\hat\gamma_k}$, where
#
# $$d = \frac{k + 1}{(n + 1)(1 - p)} \approx \frac k{n(1 - p)}$$
#
# says how many times as rare the target is as the anchor. We call $d$ the *extrapolation factor*. The truth is
# $Q(p) \approx U(d\,n/k)$. By {eq}`hill-weissman-condition`, its log is about $\ln U(n/k) + \gamma\ln d + A(n/k)\,h_\rho(d)$.
# Subtract that from $\ln\hat Q(p)$:
#
# $$\ln\frac{\hat Q(p)}{Q(p)} \approx \underbrace{(\hat\gamma_k - \gamma)\ln d}_{\text{the slope}} + \underbrace{\ln\frac{X_{(n-k)}}{U(n/k)}}_{\text{the anchor}} - \underbrace{A(n/k)\,h_\rho(d)}_{\text{the bend}}.$$ (hill-weissman-parts)
#
# The anchor's term is about $\gamma$ times the error of its depth. By Rényi's theorem it has the variance $\gamma^2/k$,
# and is independent of the gaps that make up $\hat\gamma_k$. So the variances add:
#
# $$\operatorname{Var}\ln\hat Q(p) \approx \frac{\gamma^2}k\,\big(1 + \ln^2 d\big).$$ (hill-weissman-variance)
#
# ```{prf:theorem} The limit of Weissman's estimator
# :label: hill-weissman-quantile-limit
#
# Take the assumptions of {prf:ref}`hill-weissman-hill-limit`, with $\rho < 0$. Let the level $p$ rise with $n$, so that
# $d \to \infty$ but $(\ln d)/\sqrt k \to 0$. Then
#
# $$\frac{\sqrt k}{\ln d}\left(\frac{\hat Q(p)}{Q(p)} - 1\right) \to N\left(\frac\lambda{1 - \rho},\; \gamma^2\right) \quad\text{in law}.$$
# ```
#
# *Sketch of the proof.* Multiply {eq}`hill-weissman-parts` by $\sqrt k/\ln d$. The slope's term becomes
# $\sqrt k\,(\hat\gamma_k - \gamma)$, whose limit we know. The anchor's term is of the size $1/\ln d$, and vanishes. So
# does the bend's, since $\sqrt k\,A(n/k) \to \lambda$, and $h_\rho(d)$ stays below $1/|\rho|$. Finally, the log error
# is of the size $(\ln d)/\sqrt k$, which tends to 0. So we may replace $\ln(\hat Q/Q)$ by $\hat Q/Q - 1$. What we have not
# shown is that {eq}`hill-weissman-condition` still holds when $c$ grows with $t$. That is where $\rho < 0$ is needed
# {cite:p}`dehaan2006`.
#
# **Far out, the log error of the quantile is the error of the index, times $\ln d$.**
#
# ### How far may we go?
#
# The theorem allows any $d$ whose log is small beside $\sqrt k$. At $k = 100$ that means only a modest $d$. But the condition serves
# just to replace $\ln(\hat Q/Q)$ by $\hat Q/Q - 1$. On the log scale {eq}`hill-weissman-variance` works much further out, and $\ln d$ grows by only
# 2.3 for each factor of ten. {numref}`hill-weissman-reach` follows the estimate from 1,000 values out to one in 100 million.

# %% tags=["hide-input"]
LAWS = {
    "Pareto": laws.pareto(0.5),
    "Fréchet": laws.frechet(0.5),
    "Burr, ρ = −1": laws.burr(0.5, -1),
    "Burr, ρ = −1/2": laws.burr(0.5, -0.5),
    "Student, 4 d.f.": laws.student(4),
    "Lognormal": laws.lognormal(),
}
tried = np.array([20, 50, 100, 200])


def hill_and_anchor(rng, size, name):
    x = np.sort(LAWS[name].sample(rng, (size, 1000)))
    return {"index": ht.hill(x, tried), "anchor": x[:, -tried - 1]}


def log_factor(n, k, level):
    return np.log((k + 1) / ((n + 1) * (1 - level)))


def log_errors(name, level):
    """Return ln(estimate / truth) for each sample, and each k that was tried."""
    found = fitted[name,]
    start = np.log(found["anchor"] / LAWS[name].quantile(level))
    return start + found["index"] * log_factor(1000, tried, level)


fitted = simulate(hill_and_anchor, grid(name=list(LAWS)), **runs)
waits, bands = np.geomspace(100, 1e8, 13), {}
noise = 1.96 * 0.5 * np.sqrt((1 + log_factor(1000, 100, 1 - 1 / waits) ** 2) / 100)
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3.2))
for ax, name in zip(axes, ["Pareto", "Burr, ρ = −1/2", "Lognormal"], strict=True):
    errors = [log_errors(name, 1 - 1 / wait)[:, 2] for wait in waits]
    low, middle, high = bands[name] = np.exp(np.quantile(errors, [0.025, 0.5, 0.975], axis=1))
    ax.fill_between(waits, low, high, color=line("Weissman")["color"], alpha=0.2, linewidth=0)
    ax.loglog(waits, middle, **line("Weissman", label="median"))
    ax.axhline(1, color="black", linewidth=0.8)
    ax.set(title=name, xlabel="passed by one value in")
    page.record(f"median ratio {name}", middle[::4], ".2g")
axes[0].plot(waits, np.exp(noise), "k:", waits, np.exp(-noise), "k:")
axes[0].legend([axes[0].lines[0], axes[0].lines[-1]], ["median", "range by the formula"])
axes[0].set_ylabel("estimate / truth")
page.figure(
    fig,
    "Weissman's estimate from the top 100 of 1,000 values, with the range of 95% of the samples. Every band widens as we go outward. A bias grows too, until nearly all samples of the last two laws are too high.",
    alt="Three widening bands. The Pareto's stays centred on 1, while the Burr's and the lognormal's climb away from it.",
    name="hill-weissman-reach",
)
page.claim(
    np.allclose(np.log(bands["Pareto"][2] / bands["Pareto"][0]), 2 * noise, rtol=0.07),
    "The formula gives the width of the Pareto band",
    says="in 19 samples of 20",
)
page.claim(
    [np.diff(np.log(band[2] / band[0])) > 0 for band in bands.values()],
    "Each band widens at every step outward",
    says="Every band widens as we go outward",
)
page.claim(
    [(np.diff(band[1]) > 0).all() and band[0, -1] > 1 for band in list(bands.values())[1:]],
    "The Burr's and the lognormal's medians climb, and their bands end wholly above the truth",
    says="A bias grows too",
)
page.claim(
    bands["Lognormal"][1, 8] > 2 * bands["Burr, ρ = −1/2"][1, 8] > 2 * np.exp(noise[8]),
    "At one in a million the Burr law's bias exceeds the Pareto's noise, and the lognormal's is over twice as large",
    says="for the lognormal it is over twice that",
)
page.glue("noise_factor", np.exp(noise[8]), ".1f")
page.glue("burr_factor", bands["Burr, ρ = −1/2"][1, 8], ".1f")

# %% [markdown]
# On an exact power law, 1,000 values give the one-in-a-million quantile to within a factor of
# {glue:text}`noise_factor`, in 19 samples of 20. But the bias of the index is multiplied by $\ln d$ too. For the Burr law the
# typical estimate there is {glue:text}`burr_factor` times the truth, and for the lognormal it is over twice that. So the real limit on extrapolation is how long the
# tail keeps its slope, and the sample cannot show that.
#
# ## Intervals, and their true coverage
#
# If we take $\lambda = 0$, and put $\hat\gamma_k$ for $\gamma$ in the variances, we get the usual 95% intervals:
#
# $$\hat\gamma_k\left(1 \pm \frac{1.96}{\sqrt k}\right), \qquad \hat Q(p)\,\exp\left(\pm 1.96\,\hat\gamma_k\sqrt{\frac{1 + \ln^2 d}k}\right).$$ (hill-weissman-intervals)
#
# The second keeps the anchor's variance and the log scale. The limit drops both, but they matter at real sizes. Here it
# is for {glue:text}`data`.

# %%
for p in sorted({level, 0.999999}):
    estimate = ht.weissman(losses, p, k=k)
    d = (k + 1) / ((n + 1) * (1 - p))
    margin = np.exp(1.96 * index * np.sqrt((1 + np.log(d) ** 2) / k))
    print(
        f"level {p:g}: {amount(estimate, 5)}, from {amount(estimate / margin, 5)} to {amount(estimate * margin, 5)}"
    )

# %% [markdown]
# These allow for noise alone. Suppose that the bias is $b$ standard errors, where $b = \lambda/(\gamma(1 - \rho))$. The
# error in standard units is then $N(b, 1)$, and the interval holds the truth with the probability
#
# $$\Phi(1.96 - b) - \Phi(-1.96 - b).$$ (hill-weissman-coverage)
#
# That is 92% at $b = 1/2$, 83% at $b = 1$, and 48% at $b = 2$. We count how often both intervals hold the truth, in
# samples of 1,000.

# %% tags=["hide-input"]
covered = {}
for what in ["Index", "Quantile at 0.999"]:
    for name, law in LAWS.items():
        estimates = fitted[name,]["index"]
        error, margin = estimates - law.tail_index, 1.96 * estimates / np.sqrt(tried)
        if what != "Index":
            error = log_errors(name, 0.999)
            margin = margin * np.hypot(1, log_factor(1000, tried, 0.999))
        covered[what, name] = np.mean(np.abs(error) < margin, axis=0)
page.table(
    pd.DataFrame(covered, index=[f"$k = {count}$" for count in tried]).T,
    f"The true coverage of 95% intervals. Monte Carlo errors are at most {0.5 / replications**0.5:.1%}. The lognormal's index is 0, Student's is 1/4, and the first four laws have the index 1/2.",
    spec=".0%",
    name="hill-weissman-covered",
)


def coverage(b):
    return stats.norm.cdf(1.96 - b) - stats.norm.cdf(-1.96 - b)


page.claim(
    coverage(np.array([0.5, 1, 2])).round(2) == [0.92, 0.83, 0.48],
    "The coverage is 92%, 83% and 48% at a bias of a half, one and two standard errors",
)
quantiles = {name: covered["Quantile at 0.999", name] for name in LAWS}
page.claim(
    (abs(quantiles["Pareto"][1:] - 0.95) < 0.02).all()
    and all(
        (abs(covered[what, name][:3] - 0.95) < 0.035).all()
        for what, name in covered
        if name in list(LAWS)[:3]
    ),
    "Both intervals hold for the first three laws, up to k = 100",
    says="the intervals come close to their promise",
)
page.claim(
    [covered[what, name][3] < 0.35 for what, name in covered if name in list(LAWS)[3:]],
    "For the last three laws both intervals are usually wrong at k = 200",
    says="both are usually wrong with the top fifth",
)
page.claim(
    [quantiles[name][2] < 0.7 for name in list(LAWS)[4:]],
    "At k = 100 the quantile's interval fails for Student's law and the lognormal",
    says="the quantile's for Student's law",
)
page.claim(
    [quantiles[name][2] > covered["Index", name][2] + 0.3 for name in list(LAWS)[3:]],
    "Where the bias is large, the quantile is covered more often than the index",
    says="The quantile fares better than the index",
)
page.claim(
    [covered["Index", name][2] < 0.7 for name in list(LAWS)[3:]],
    "With the top tenth the index's interval fails for the last three",
    says="the index's interval fails for all three",
)
page.claim(
    [quantiles[name][0] > 0.9 for name in LAWS],
    "At k = 20 it covers over 90% for every law",
    says="of the time for all six laws",
)

# %% [markdown]
# For the first three laws the intervals come close to their promise, up to the top tenth. For the last three, both are
# usually wrong with the top fifth. With the top tenth the index's interval fails for all three, and the quantile's for Student's law and the lognormal. A larger $k$ makes an interval narrower
# *and* moves it further off. The quantile fares better than the index, because the bend in {eq}`hill-weissman-parts` cancels part of the slope's bias.
#
# **For an honest interval, take a small $k$.** At $k = 20$ the quantile is covered over 90% of the time for all six laws. But
# that level is only at the edge of the sample. The lognormal's index is never covered, and at one in 100 million its quantile
# is covered less than 85% of the time.

# %% tags=["remove-cell"]
far_margin = (
    1.96 * fitted["Lognormal",]["index"][:, 0] * np.hypot(1, log_factor(1000, 20, 1 - 1e-8))
)
far_covered = np.mean(np.abs(log_errors("Lognormal", 1 - 1e-8)[:, 0]) < far_margin / 20**0.5)
page.claim(
    far_covered < 0.85 and not covered["Index", "Lognormal"].any(),
    "Even at k = 20, the lognormal's index is never covered, and a far quantile too seldom",
    says="The lognormal's index is never covered",
)

# %% [markdown] tags=["book-data", "book-settings"]
# So the actuary can give the regulator the interval at 0.999 with some confidence, since the spacings show no trend and
# the level lies within the data. At one in a million, the true uncertainty is *at least* as wide as the printed interval. That interval assumes that
# the slope holds far beyond the largest fire on record.

# %% [markdown]
# ## Two rivals, for an index of any sign
#
# ### Pickands's estimator
#
# By {eq}`heavy-tails-extended`, which holds in all three domains, $U(ct) - U(t)$ is about $a(t)\,(c^\gamma - 1)/\gamma$. Take
# three quantiles, each twice as rare as the last. The unknown scale cancels in the ratio of the two gaps:
#
# $$\frac{U(4t) - U(2t)}{U(2t) - U(t)} \to \frac{4^\gamma - 2^\gamma}{2^\gamma - 1} = 2^\gamma.$$
#
# The $4k$th, $2k$th and $k$th largest values estimate three such quantiles. This gives the estimator of
# {cite:t}`pickands1975`, which needs neither a positive index nor a meaningful zero:
#
# $$\hat\gamma^P_k = \frac1{\ln 2}\,\ln\frac{X_{(n-k+1)} - X_{(n-2k+1)}}{X_{(n-2k+1)} - X_{(n-4k+1)}}.$$ (hill-weissman-pickands)
#
# Rényi's theorem gives its variance. Let $D_1$ be the gap in depth between the upper two values, and $D_2$ that between the
# lower two. They are sums of different $E_j/j$, and so are independent. Each has a mean near $\ln 2$, and their variances are near
# $\sum_{j=k}^{2k} 1/j^2 \approx 1/(2k)$ and $1/(4k)$. For a GPD, $U(e^y)$ is linear in $e^{\gamma y}$, so the ratio is exactly
# $(e^{\gamma D_1} - 1)/(1 - e^{-\gamma D_2})$.
#
# At $D_1 = D_2 = \ln 2$, the log of that ratio has the derivatives $\gamma 2^\gamma/(2^\gamma - 1)$ and $-\gamma/(2^\gamma - 1)$.
# A small error in each $D$ passes to the log in proportion to its derivative. (This is the *delta method*.) Square the derivatives, multiply by the variances,
# add, and divide by $\ln^2 2$:
#
# $$\operatorname{Var}\hat\gamma^P_k \approx \frac1k\cdot\frac{\gamma^2\,(2^{2\gamma + 1} + 1)}{4\,(2^\gamma - 1)^2\ln^2 2}.$$ (hill-weissman-pickands-variance)
#
# ### The moment estimator
#
# Let $M_1$ and $M_2$ be the mean and the mean square of the $k$ log excesses. The moment estimator of
# [thresholds](thresholds.ipynb) can be written as $M_1 + 1 - \tfrac12/(1 - M_1^2/M_2)$.
#
# On a Pareto tail the log excesses are $\gamma$ times a sample of $k$ standard exponential values $E$, whose moments are
# $E[E^r] = r!$. Write $M_1 = \gamma(1 + a)$ and $M_2 = \gamma^2(2 + b)$, with small errors $a$ and $b$. To first order,
# $M_1^2/M_2 = \tfrac12(1 + 2a - b/2)$, and the estimate is
#
# $$\gamma + \gamma a + (b/2 - 2a).$$
#
# The bracket is the error in a mean of $E^2/2 - 2E$. That has the variance $20/4 - 2\cdot4 + 4 = 1$, since $E^2$ has the variance 20,
# and the covariance 4 with $E$. Its covariance with $E$ is $4/2 - 2 = 0$. So the estimate has the variance $(\gamma^2 + 1)/k$.
#
# For $\gamma < 0$ a longer calculation of the same kind gives the second entry below {cite:p}`dekkers1989`. These derivations are sketches, made on an exact tail.
# On other laws, each estimator has a bias of its own, and the variances hold if $k \to \infty$ slowly enough {cite:p}`dehaan2006`.
#
# | Estimator | Valid for | $k$ times its variance |
# |---|---|---|
# | Hill | $\gamma > 0$ | $\gamma^2$ |
# | Moment | Any $\gamma$ | $1 + \gamma^2$ if $\gamma \ge 0$; otherwise $\dfrac{(1 - \gamma)^2(1 - 2\gamma)(1 - \gamma + 6\gamma^2)}{(1 - 3\gamma)(1 - 4\gamma)}$ |
# | GPD, by likelihood | $\gamma > -1/2$ | $(1 + \gamma)^2$ |
# | Pickands | Any $\gamma$ | From {eq}`hill-weissman-pickands-variance`: 3.2 at $\gamma = 0$, and 3.8 at $\gamma = 1/2$ |
#
# Pickands's estimator reaches down to the $4k$th value. For a fair comparison we give each estimator the same top 200
# values, so that its own $k$ is 50. For $\gamma > 0$ we use exact Pareto laws, and for $\gamma < 0$ GPD tails that end far from zero.
# So there is next to no bias.

# %% tags=["hide-input"]
shapes = [-0.75, -0.4, -0.2, 0.1, 0.25, 0.5, 0.75, 1.0]


def four_indices(rng, size, shape):
    x = np.exp(shape * top_depths(rng, size, 1000, 200))
    x = x if shape > 0 else 100 - x
    found = {"Moment": ht.moment_index(x, 200), "Pickands": ht.pickands_index(x, 50)}
    if shape > 0:
        found["Hill"] = ht.hill(x, 200)
    if shape > -0.5:
        found["GPD"] = ht.fit_gpd(x, k=200).shape
    return found


def moment_variance(g):
    below = np.minimum(g, 0)
    ratio = (1 - 2 * below) * (1 - below + 6 * below**2) / ((1 - 3 * below) * (1 - 4 * below))
    return (1 - below) ** 2 * ratio + np.maximum(g, 0) ** 2


def pickands_variance(g):
    return g**2 * (2 ** (2 * g + 1) + 1) / (2 * (2**g - 1) * np.log(2)) ** 2


RIVALS = {
    "Pickands": (lambda g: 4 * pickands_variance(g), -0.8, {"color": "C2", "linestyle": "-."}),
    "GPD": (lambda g: (1 + g) ** 2, -0.5, line("GPD")),
    "Moment": (moment_variance, -0.8, {"color": "C1", "linestyle": "--"}),
    "Hill": (np.square, 0.01, line("Hill")),
}
rivals = simulate(four_indices, grid(shape=shapes), replications=replications // 2, seed=seed)
fig, ax = plt.subplots(figsize=(7.5, 3.4))
excess = {}
for name, (variance, first, style) in RIVALS.items():
    curve, valid = np.linspace(first, 1.05, 60), np.array([g for g in shapes if name in rivals[g,]])
    deviations = np.array([rivals[g,][name].std() for g in valid])
    ax.plot(curve, np.sqrt(variance(curve) / 200), **(style | {"label": name}))
    ax.plot(valid, deviations, "o", color=style["color"])
    excess[name] = deviations / np.sqrt(variance(valid) / 200)
    page.record(f"spread of {name}", deviations, ".3f")
ax.set(xlabel=r"true $\gamma$", ylabel="standard deviation", ylim=(0, None))
fig.legend(loc="outside lower center", ncols=4)
page.figure(
    fig,
    "Four estimates of the index from the same 200 values. Lines are the formulas, and dots are simulated. Hill's is the most precise where it applies, and Pickands's is far behind.",
    alt="Four curves with dots on them. Pickands's lies far above the others, and Hill's, which starts at zero, lies lowest.",
)
page.claim(
    [abs(excess[name] - 1).max() < 0.08 for name in ("Hill", "Moment", "Pickands")],
    "The variance formulas of Hill's, the moment and Pickands's estimator match the simulation",
    says="The formulas hold, except",
)
page.claim(
    excess["GPD"][0] > 1.1 and abs(excess["GPD"][2:] - 1).max() < 0.1,
    "The GPD's formula holds for a positive index, and is too hopeful near -1/2",
    says="too hopeful near the end of its range",
)
by_spread = [sorted(rivals[g,], key=lambda name, g=g: rivals[g,][name].std()) for g in shapes]
page.claim(
    [order[0] == "Hill" or g < 0 for g, order in zip(shapes, by_spread, strict=True)]
    + [
        rivals[g,]["Pickands"].std() > 1.7 * rivals[g,][order[-2]].std()
        for g, order in zip(shapes, by_spread, strict=True)
    ],
    "Hill's spread is the least at each positive index, and Pickands's is over 1.7 times any other",
    says="the most precise where it applies",
)
page.claim(
    np.round([pickands_variance(1e-6), pickands_variance(0.5)], 1) == [3.2, 3.8],
    "Pickands's variance is 3.2/k at 0, and 3.8/k at 1/2",
)
page.glue("pickands_cost", 4 * pickands_variance(0.5) / 0.25, ".0f")

# %% [markdown]
# The formulas hold, except that the GPD's is too hopeful near the end of its range. At $\gamma = 1/2$ the moment estimator
# has five times Hill's variance, and Pickands's has {glue:text}`pickands_cost` times. That is the price of not assuming a power
# law. In return, these two can tell us that the tail is *not* heavy, which Hill's never can. Here they are on the top
# {glue:text}`k` of {glue:text}`data`.

# %%
quarter = max(k // 4, 1)
moment, pickands = ht.moment_index(losses, k), ht.pickands_index(losses, quarter)
print(f"Hill     {index:.2f} ± {index / np.sqrt(k):.2f}")
print(f"moment   {moment:.2f} ± {np.sqrt(moment_variance(moment) / k):.2f}")
print(f"Pickands {pickands:.2f} ± {np.sqrt(pickands_variance(pickands or 1e-6) / quarter):.2f}")

# %% [markdown] tags=["book-data", "book-settings"]
# Each comes with one standard error. The moment estimate is well above 0, so the tail looks heavy over the range of the data. Pickands's is too noisy to say even that.

# %% tags=["remove-cell", "book-data"]
page.claim(
    moment > 3 * np.sqrt(moment_variance(moment) / k),
    "The Danish moment estimate is over three standard errors above 0",
    says="The moment estimate is well above 0",
)
page.claim(
    abs(pickands) < 2 * np.sqrt(pickands_variance(pickands) / quarter),
    "Pickands's estimate is within two standard errors of 0",
    says="too noisy to say even that",
)

# %% [markdown]
# ## If the tail is not heavy
#
# ### Weibull-type tails
#
# Many laws with $\gamma = 0$ have quantiles that grow like a power of the *depth*: $U(e^s) = s^\tau L(s)$, with a slowly varying
# $L$. They are of *Weibull type*. The exponential and gamma laws have $\tau = 1$, and the normal law has $\tau = 1/2$. The
# lognormal law is not among them.
#
# Their local index is about $\tau/s$. So Hill's estimate is about $\tau/\ln(n/k)$, which is far from 0 at any real $n$. Weissman's
# estimate then carries that slope outward, while the true one keeps falling.
#
# The cure is to draw the straight line against $\ln s$, in place of $s$. The $j$th largest value has a depth of about
# $s_j = \ln((n + 1)/j)$. So its log excess is about $\tau\ln(s_j/s_{k+1})$. Averaging over $j$, and then extending the line,
#
# $$\hat\tau = \frac{\hat\gamma_k}{\frac1k\sum_{j=1}^k \ln(s_j/s_{k+1})}, \qquad \hat Q(p) = X_{(n-k)}\left(\frac{-\ln(1 - p)}{s_{k+1}}\right)^{\hat\tau}.$$ (hill-weissman-weibull)

# %% tags=["hide-input"]
LIGHT = {
    "Exponential": laws.exponential(),
    "Normal": laws.normal(),
    "Lognormal": laws.lognormal(),
    "Pareto": laws.pareto(0.5),
}


def two_lines(rng, size, name):
    x, s = np.sort(LIGHT[name].sample(rng, (size, 1000))), np.log(1001 / np.arange(1, 52))
    tau = ht.hill(x, 50) / np.log(s[:-1] / s[-1]).mean()
    truth = LIGHT[name].isf(1e-5)
    return {
        "Weissman": ht.weissman(x, 1 - 1e-5, k=50) / truth,
        "Weibull type": x[:, -51] * (np.log(1e5) / s[-1]) ** tau / truth,
    }


lines = simulate(two_lines, grid(name=list(LIGHT)), **runs)
medians = {
    name: {method: quantile_with_error(ratios) for method, ratios in found.items()}
    for (name,), found in lines.items()
}
page.table(
    pd.DataFrame(medians).T,
    "The median of estimate over truth at the level 0.99999, from the top 50 of 1,000 values. Each method fails on the other's laws.",
    spec=".2f",
)
page.claim(
    [
        medians[name]["Weissman"][0] > 2 and abs(medians[name]["Weibull type"][0] - 1) < 0.2
        for name in ("Exponential", "Normal")
    ],
    "On Weibull-type laws Weissman's estimate is over twice the truth, and the other is near it",
    says="Each method fails on the other's laws",
)
page.claim(
    medians["Pareto"]["Weibull type"][0] < 0.35,
    "The Weibull-type estimate is far too low on a Pareto tail",
    says="Each method fails on the other's laws",
)
page.claim(
    medians["Lognormal"]["Weibull type"][0] < 1 < medians["Lognormal"]["Weissman"][0],
    "The lognormal's quantile lies between the two estimates",
    says="On the lognormal law both fail",
)

# %% [markdown]
# On the lognormal law both fail: Weissman's estimate is too high, and the other too low. Many real tails lie between the two kinds as well, which is why the library's [default
# method](../practice/default) lets the slope change with the depth.
#
# ### A finite end point
#
# If $\gamma < 0$, let $c \to \infty$ in {eq}`heavy-tails-extended`. The quantiles then stop at $U(t) - a(t)/\gamma$. A GPD fitted
# above $u$ estimates this *end point* by $u - \hat\sigma/\hat\gamma$. We are dividing by an estimate that may be near 0, so this works
# only if the index is clearly negative. We try it on beta laws, which end at 1.


# %% tags=["hide-input"]
def end_point(rng, size, power):
    x = -np.expm1(-top_depths(rng, size, 1000, 100) / power)
    fit = ht.fit_gpd(x, k=100)
    return {"end": np.where(fit.shape < 0, x[:, 0] - fit.scale / fit.shape, np.inf)}


ends = simulate(end_point, grid(power=[3, 5, 10]), replications=replications // 2, seed=seed)
rows = {
    rf"Beta(1, {power}), $\gamma = -1/{power}$": {
        **{f"{p:.0%} point": quantile_with_error(found["end"], p)[0] for p in (0.1, 0.5, 0.9)},
        "No end found": mean_with_error(np.isinf(found["end"]))[0],
    }
    for (power,), found in ends.items()
}
page.table(
    pd.DataFrame(rows).T,
    "Estimates of an end point that is 1, from the top 100 of 1,000 values.",
    spec={"10% point": ".2f", "50% point": ".2f", "90% point": ".2f", "No end found": ".0%"},
)
page.claim(
    np.mean(abs(ends[3,]["end"] - 1) < 0.15) > 0.8,
    "The end is found well at the index -1/3",
    says="the end is found fairly well",
)
page.claim(
    0.07 < np.isinf(ends[10,]["end"]).mean() < 0.2,
    "At the index -1/10 about one fit in ten finds no end",
    says="about one fit in ten finds no",
)
page.claim(
    [np.median(found["end"]) < 1 for found in ends.values()],
    "The typical end point is too low",
    says="The typical estimate is too low",
)

# %% [markdown]
# At $\gamma = -1/3$ the end is found fairly well. At $\gamma = -1/10$ the estimates scatter widely, and about one fit in ten finds no
# end at all. The typical estimate is too low, so never treat a fitted end point as a safe upper bound.
#
# ## What to remember
#
# - The scaled log-spacings are nearly independent and exponential, with the local tail index as their mean. Hill's estimate is
#   their average.
# - It has the variance $\gamma^2/k$, and the bias $A(n/k)/(1 - \rho)$. It needs $k \to \infty$ and $k/n \to 0$.
# - Weissman's log error is about Hill's error times $\ln d$. That multiplies the bias as well as the noise.
# - The usual intervals ignore the bias. They need a small $k$, and they assume a heavy tail.
# - Check the sign of $\gamma$ with the moment estimator or a GPD. Pickands's is too noisy for most samples.
#
# **Read on.** [Choosing k](choosing_k.ipynb) balances the bias against the variance. [Second-order
# tails](../cross_validated_tails/theory) estimate the bias, and remove it.
#
# ## Exercises
#
# ```{exercise} The largest of many
# :label: hill-weissman-largest
# :class: pen-and-paper
#
# Use Rényi's representation to find the mean and variance of the largest of $n$ standard exponential values. Then, for a
# Pareto law, find the chance that the largest claim is more than twice the second largest. Does it depend on $n$?
# ```
#
# ```{solution-start} hill-weissman-largest
# :class: dropdown
# ```
#
# The largest is the sum of all the gaps, $\sum_{j=1}^n E_j/j$. Its mean is $\sum 1/j$, which grows like $\ln n$. Its variance
# is $\sum 1/j^2$, which rises only to $\pi^2/6$. So the maximum moves outward, but never becomes more precise.
#
# The log ratio of the top two Pareto claims is $Z_1 = \gamma E_1$. It passes $\ln 2$ with the probability
# $e^{-(\ln 2)/\gamma} = 2^{-1/\gamma}$, for every $n \ge 2$. At $\gamma = 1/2$, one sample in four has such an "outlier".
#
# ```{solution-end}
# ```
#
# ```{exercise} What a shift does
# :label: hill-weissman-shift
# :class: pen-and-paper
#
# Add a constant $m \ne 0$ to a Pareto variable, so that $U(t) = t^\gamma + m$. Find $A(t)$ and $\rho$. For $\gamma = 1/2$ and $m = 1$, what
# bias does {eq}`hill-weissman-errors` give with the top 100 of 10,000 values? Compare it with the standard error.
# ```
#
# ```{solution-start} hill-weissman-shift
# :class: dropdown
# ```
#
# The slope is $tU'(t)/U(t) = \gamma t^\gamma/(t^\gamma + m)$. So $A(t) = -\gamma m/(t^\gamma + m)$, which is about $-\gamma m\,t^{-\gamma}$,
# and $\rho = -\gamma$.
#
# At $t = n/k = 100$ that is $-0.05$, and the bias is $-0.05/1.5 = -0.033$. The standard error is $0.5/10 = 0.05$. So a mere change of
# origin brings a bias of two thirds of a standard error, even in the top hundredth. A lighter tail has $\rho$ nearer 0, and suffers more.
#
# ```{solution-end}
# ```
#
# ```{exercise} Within a factor of two
# :label: hill-weissman-factor-two
# :class: pen-and-paper
#
# You have 2,000 claims from an exact Pareto law with $\gamma = 1/2$, and use $k = 100$. How far out does the 95% interval for the quantile stay within a
# factor of two of the estimate? What if $k = 25$?
# ```
#
# ```{solution-start} hill-weissman-factor-two
# :class: dropdown
# ```
#
# By {eq}`hill-weissman-intervals` we need $1.96\,\gamma\sqrt{(1 + \ln^2 d)/k} \le \ln 2$, or $1 + \ln^2 d \le 0.50\,k$.
#
# At $k = 100$, $\ln d \le 7.0$, so $d$ can be about 1,100. The anchor is one claim in 20, so we reach one in 22,000. At $k = 25$,
# $\ln d \le 3.4$, and $d$ is about 30. The anchor is one in 80, so we reach one in 2,400: hardly beyond the sample. The small $k$ that keeps an
# interval honest also shortens its reach.
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
reach = np.exp(np.sqrt((np.log(2) / 0.98) ** 2 * np.array([100, 25]) - 1)) * [20, 80]
page.claim(
    np.allclose(reach, [22_000, 2400], rtol=0.02), "The reach is one in 22,000, and one in 2,400"
)

# %% [markdown]
# ```{exercise} An exact interval
# :label: hill-weissman-exact
#
# For a Pareto law, $k\hat\gamma_k/\gamma$ has the gamma law with the shape $k$. Turn that into an exact 95% interval for $\gamma$. At $k = 10$,
# compare it with the normal interval, and compute the latter's true coverage.
# ```
#
# ```{solution-start} hill-weissman-exact
# :class: dropdown
# ```
#
# If $g_1$ and $g_2$ are that law's quantiles at 0.025 and 0.975, the interval runs from $k\hat\gamma_k/g_2$ to $k\hat\gamma_k/g_1$. It reaches much
# further up than down. The normal interval does not, so nearly all its misses fall on the dangerous side.

# %%
law, half = stats.gamma(10, scale=1 / 10), 1.96 / np.sqrt(10)
exact = 1 / law.ppf([0.975, 0.025])
too_low, too_high = law.cdf(1 / (1 + half)), law.sf(1 / (1 - half))
print(f"exact: {exact[0]:.2f} to {exact[1]:.2f} times the estimate")
print(f"normal: {1 - half:.2f} to {1 + half:.2f} times; it covers {1 - too_low - too_high:.1%}")
print(f"it lies below the truth in {too_low:.2%} of samples, and above in {too_high:.2%}")

# %% tags=["remove-cell"]
page.claim(too_low > 50 * too_high, "Nearly all misses of the normal interval are too low")

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-input"]
page.finish()
