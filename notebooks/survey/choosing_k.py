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
# # Choosing k
#
# Two actuaries have the same fire losses and the same estimator. One uses the 20 largest claims, and the
# other the 200 largest. They report different capital, and each can defend the choice. Can the data choose for them?
#
# In theory there is a best $k$, and there are rules that find it. We derive three, and then see what they are worth.

# %% [markdown]
# **You need** the bias and variance of Hill's estimator from [the last page](hill_weissman.ipynb). **You will
# learn** which $k$ is best, why it is hard to find, how the plug-in rule, the double bootstrap and a search for a
# stable stretch go about it, and when to use each.

# %% tags=["parameters", "hide-input"]
replications = 150  # Samples from each law in the race {min: 10}
real_replications = 24  # Samples from each real population {min: 4, quick: 12}
curve_replications = 1000  # Samples for the curves of error against k {min: 20, quick: 500}
seed = 106  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
sample_size = 500  # The size of each sample in the race {min: 200, max: 5000}
resamples = 200  # Resamples for each double bootstrap in a simulation {min: 10}
level = 0.999  # The level of the quantile {min: 0.99, max: 0.999}

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, grid, laws, line, ratio_with_error, simulate

page = Page("survey/choosing_k", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses = data.values
page.glue("level", f"{level:g}")
page.glue("sample_size", sample_size)
page.glue("resamples", resamples)

# %% [markdown]
# ## The best k
#
# By {prf:ref}`hill-weissman-hill-limit`, Hill's estimate has the variance $\gamma^2/k$ and the bias $A(n/k)/(1 - \rho)$. For most
# textbook laws the excess slope is close to a power, which we write as $A(t) = \gamma\beta t^\rho$. The Burr law has $\beta = 1$, and the
# Fréchet law has $\beta = 1/2$. The mean squared error is the variance plus the squared bias, so in a large sample it is about
#
# $$\mathrm{AMSE}(k) = \gamma^2\left\{\frac1k + \frac{\beta^2}{(1 - \rho)^2}\left(\frac kn\right)^{-2\rho}\right\}.$$ (choosing-k-amse)
#
# The A stands for "asymptotic". The first term falls with $k$. Since $\rho < 0$, the second rises.
#
# ```{prf:theorem} The best k
# :label: choosing-k-best
#
# Let the second-order condition hold with $A(t) = \gamma\beta t^\rho$, where $\rho < 0$ and $\beta \ne 0$. Then {eq}`choosing-k-amse` is least at
#
# $$k^* = \left(\frac{(1 - \rho)^2}{-2\rho\,\beta^2}\right)^{1/(1 - 2\rho)} n^{-2\rho/(1 - 2\rho)}.$$ (choosing-k-formula)
#
# There the squared bias is the variance divided by $-2\rho$, and the error shrinks like $n^{\rho/(1 - 2\rho)}$.
# ```
#
# *Proof.* Write $V$ for the variance and $B^2$ for the squared bias. They are multiples of $k^{-1}$ and $k^{-2\rho}$. So the derivative of their
# sum is $(-V - 2\rho B^2)/k$. It rises through zero just once, where $B^2 = V/(-2\rho)$. Putting in the two terms gives
# $k^{1 - 2\rho} = (1 - \rho)^2n^{-2\rho}/(-2\rho\beta^2)$, which is {eq}`choosing-k-formula`. The whole error is then a fixed multiple of
# $\gamma/\sqrt{k^*}$. ∎
#
# | $\rho$ | $k^*$ grows like | The error falls like | To halve it, multiply $n$ by |
# |---|---|---|---|
# | $-2$ | $n^{4/5}$ | $n^{-2/5}$ | 5.7 |
# | $-1$ | $n^{2/3}$ | $n^{-1/3}$ | 8 |
# | $-1/2$ | $n^{1/2}$ | $n^{-1/4}$ | 16 |
# | $-1/4$ | $n^{1/3}$ | $n^{-1/6}$ | 64 |
#
# For an ordinary mean, that last number is 4. Note too that $\gamma$ has dropped out: the best $k$ depends on how the tail bends, and not on
# how heavy it is. {numref}`choosing-k-explore` compares the formula with simulated Burr samples.

# %% tags=["hide-input"]
rhos, sizes = [-2, -1.5, -1, -0.75, -0.5, -0.25], [200, 500, 1000, 2000, 5000]


def best_k(n, rho, beta=1):
    return ((1 - rho) ** 2 * n ** (-2.0 * rho) / (-2 * rho * beta**2)) ** (1 / (1 - 2 * rho))


def bias_and_noise(n, rho, k):
    return 0.5 * (k / n) ** -rho / (1 - rho), 0.5 / np.sqrt(k)


def counts_for(n):
    return np.unique(np.geomspace(2, n // 2, 40).round().astype(int))


def burr_paths(rng, size, n):
    chances = np.sort(rng.random((size, n)))[:, : n // 2 + 1]
    return {f"{rho:g}": ht.hill((chances**rho - 1) ** (-0.5 / rho), counts_for(n)) for rho in rhos}


paths = simulate(burr_paths, grid(n=sizes), replications=curve_replications, seed=seed)
curves = {
    (rho, n): np.sqrt(np.mean((paths[n,][f"{rho:g}"] - 0.5) ** 2, axis=0))
    for rho in rhos
    for n in sizes
}
fig, ax = plt.subplots(figsize=(7.5, 3.4))
ax.set(xscale="log", yscale="log", xlim=(2, 2500), ylim=(0.01, 1))
ax.set(xlabel="k", ylabel="error of Hill's estimate")


def at_setting(rho, n):
    counts, best = counts_for(n), best_k(n, rho)
    bias, noise = bias_and_noise(n, rho, counts)
    ax.plot(counts, curves[rho, n], **line("Hill", label="simulated error"))
    ax.plot(counts, np.hypot(bias, noise), "C0--", label="by the formula")
    ax.plot(counts, bias, "C2:", label="bias alone")
    ax.plot(counts, noise, "C1-.", label="noise alone")
    ax.axvline(best, color="black", linewidth=0.8)
    return {
        "simulated best k": counts[curves[rho, n].argmin()],
        "formula's best k": best,
        "formula's least error": np.hypot(*bias_and_noise(n, rho, best)),
    }


page.explore(
    fig,
    at_setting,
    {"second-order index": rhos, "n": sizes},
    r"The root mean squared error on a Burr law with $\gamma = 1/2$. The upright line is $k^*$. As $\rho$ nears 0, the best $k$ shrinks, the least error grows, and the formula becomes too hopeful.",
    start=[-1, 1000],
    alt="A valley-shaped curve of error against k, made of a falling curve of noise and a rising curve of bias.",
    name="choosing-k-explore",
)

# %% tags=["remove-cell"]
hopeful = {
    rho: curves[rho, 1000].min() / np.hypot(*bias_and_noise(1000, rho, best_k(1000, rho)))
    for rho in rhos
}
at_formula = np.interp(best_k(1000, -1), counts_for(1000), curves[-1, 1000])
found_best = {rho: counts_for(1000)[curves[rho, 1000].argmin()] for rho in rhos}
page.claim(
    abs(hopeful[-1] - 1) < 0.1 and at_formula < 1.05 * curves[-1, 1000].min(),
    "At ρ = -1 the formula finds a nearly best k, and the least error",
    says="the formula is good",
)
page.claim(
    hopeful[-0.25] > 1.3 and found_best[-0.25] < 0.85 * best_k(1000, -0.25),
    "At ρ = -1/4 the formula's k is too large, and its error too small",
    says="it leaves out too much of the bias",
)
lowest = np.array([[curves[rho, n].min() for rho in rhos] for n in sizes])
least_at = np.array([[counts_for(n)[curves[rho, n].argmin()] for rho in rhos] for n in sizes])
promised = [[np.hypot(*bias_and_noise(n, rho, best_k(n, rho))) for rho in rhos] for n in sizes]
page.claim(
    (np.diff(least_at) < 0).all()
    and (np.diff(lowest) > 0).all()
    and (np.diff((lowest / promised)[:, [0, -2, -1]]) > 0).all()
    and (lowest / promised)[:, -1].min() > 1.2,
    "At every n, as ρ nears 0 the best k shrinks, and the least error grows and outruns the formula's",
    says="the formula becomes too hopeful",
)
beyond = counts_for(1000) > 2 * best_k(1000, -1)
page.claim(
    curves[-1, 1000][beyond] > np.hypot(*bias_and_noise(1000, -1, counts_for(1000)[beyond])),
    "At ρ = -1, beyond twice the best k the simulated error is above the formula's",
    says="the simulated error rises faster still",
)
near = np.hypot(*bias_and_noise(1000, -1, best_k(1000, -1) * np.array([1, 0.5, 2, 5])))
page.claim(
    (near[1:] / near[0]).round(1) == [1.2, 1.3, 2.9],
    "At ρ = -1, half, twice and five times the best k multiply the error by 1.2, 1.3 and 2.9",
    says=["raises the error by a fifth", "nearly triples it"],
)
shift = 1 / np.sqrt([2, 1])
page.claim(
    (stats.norm.cdf(1.96 - shift) - stats.norm.cdf(-1.96 - shift)).round(2) == [0.89, 0.83],
    "At the best k the usual interval covers 89% at ρ = -1, and 83% at -1/2",
    says="interval then covers 89%",
)

# %% [markdown]
# At $\rho = -1$ the formula is good. At $\rho = -1/4$ it leaves out too much of the bias, and so its $k$ is too large.
#
# **The valley is wide.** By the formula at $\rho = -1$, half the best $k$ raises the error by a fifth, and twice the best by three tenths. Five times the best
# nearly triples it, and the simulated error rises faster still on that side. So a rule need only be roughly right, but it must never be far wrong.
#
# **The best $k$ for an estimate is too large for an interval.** At $k^*$ the bias is $1/\sqrt{-2\rho}$ standard errors, however large the sample. By
# {eq}`hill-weissman-coverage`, the usual 95% interval then covers 89% at $\rho = -1$, and 83% at $\rho = -1/2$.
#
# ## The plug-in rule
#
# The obvious way to use {eq}`choosing-k-formula` is to estimate $\rho$ and $\beta$, and plug them in {cite:p}`hall1985`. Both describe the trend in
# the scaled log-spacings. By {eq}`hill-weissman-local`, among the top $m$ values
#
# $$E[Z_j] \approx \gamma + \gamma\beta\,(j/n)^{-\rho}, \qquad j = 1, \dots, m.$$
#
# Given $\rho$, this is a straight line in $(j/n)^{-\rho}$, and $\beta$ is its slope divided by its intercept. `ht.second_order_parameters` estimates
# that ratio as {cite:t}`gomesmartins2002` do. It takes $\rho$ from three moments of the log excesses {cite:p}`fragaalves2003`, by a formula that
# [a later chapter](../heavy_tailed_mean/theory) derives. Here is its answer for {glue:text}`data`.

# %%
second = ht.second_order_parameters(losses)
print(f"rho {second.rho:.2f}, beta {second.beta:.2f}, k {second.k}")

# %% tags=["remove-cell", "book-data"]
page.claim(
    int(best_k(losses.size, second.rho, second.beta)) == second.k,
    "The library's k is the formula at its estimates",
)

# %% [markdown]
# There is a catch. Near $k^*$ the bias is of the same size as the noise, so the top $k^*$ values cannot measure it. To see a trend we need many more, and
# the library uses nearly all the positive values. Its estimates thus describe the *body* of the law, and we have to hope that the tail bends
# in the same way. (It also keeps $k$ between 10 and half of those values.)

# %% tags=["hide-input"]
LAWS = {
    "Pareto": laws.pareto(0.5),
    "Burr, ρ = −2": laws.burr(0.5, -2),
    "Fréchet": laws.frechet(0.5),
    "Burr, ρ = −1": laws.burr(0.5, -1),
    "Burr, ρ = −1/2": laws.burr(0.5, -0.5),
    "Student, 4 d.f.": laws.student(4),
}


def plug_in(rng, size, rho):
    found = ht.second_order_parameters(laws.burr(0.5, rho).sample(rng, (size, 2000)))
    return {"rho": found.rho, "k": found.k}


plugged = simulate(plug_in, grid(rho=[-2, -1, -0.5, -0.25]), replications=replications, seed=seed)
guesses = pd.DataFrame(
    [
        [np.median(found["rho"]), found["rho"].std(), np.median(found["k"]), best_k(2000, rho)]
        for (rho,), found in plugged.items()
    ],
    index=[rf"$\rho = {rho:g}$" for (rho,) in plugged],
    columns=[r"Median $\hat\rho$", "Its standard deviation", "Median $k$", "$k^*$"],
)
page.table(
    guesses,
    r"The plug-in rule on 2,000 Burr values. Where $\rho$ is near 0, its estimate is steady, and wrong.",
    spec=dict(zip(guesses.columns, [".2f", ".2f", ".0f", ".0f"], strict=True)),
)
page.claim(
    (guesses.iloc[2:, 1] < 0.05).all() and (guesses.iloc[2:, 0] < [-0.7, -0.45]).all(),
    "At ρ = -1/2 and -1/4 the estimate varies by under 0.05, and is off by over 0.2",
    says="its estimate is steady, and wrong",
)
page.claim(
    guesses.iloc[1:, 0].between(-0.85, -0.65).all(),
    "From ρ = -1 to -1/4 the estimate stays near -3/4",
    says="the estimate is near",
)
page.claim(
    guesses.iloc[3, 2] > 3 * guesses.iloc[3, 3],
    "At ρ = -1/4 the plug-in's k is over three times too large",
    says="more than three times too large",
)

# %% [markdown]
# Whether the truth is $-1$ or $-1/4$, the estimate is near $-3/4$. So the rule is close to a fixed power of $n$. At $\rho = -1/4$ its $k$ is more
# than three times too large.
#
# ## The double bootstrap
#
# Can we measure the error at each $k$ directly, with no estimate of $\rho$ or $\beta$? The *bootstrap* treats the sample as if it were the law. It draws
# *resamples* from the sample, with replacement, and watches how an estimate varies. Two obstacles stand in the way, and
# {cite:t}`danielsson2001` remove both.
#
# ### A statistic whose target is known
#
# To measure Hill's error we would need the true $\gamma$. So we look for a statistic with the same kind of bias and noise, but whose target is zero.
#
# Let $M_1$ and $M_2$ be the mean and the mean square of the $k$ log excesses, so that $M_1$ is Hill's estimate. For an exponential variable, the mean square
# is twice the squared mean. So on a Pareto tail the *contrast*
#
# $$C_k = M_2 - 2M_1^2$$
#
# aims at 0. By the second-order condition, a log excess is about $\gamma E + A\,h_\rho(e^E)$, where $E$ is standard exponential and $A = A(n/k)$. Since
# $E[e^{\rho E}] = 1/(1 - \rho)$ and $E[Ee^{\rho E}] = 1/(1 - \rho)^2$, to first order in $A$,
#
# $$E[M_1] \approx \gamma + \frac A{1 - \rho}, \qquad E[M_2] \approx 2\gamma^2 + 2\gamma A\,\frac{2 - \rho}{(1 - \rho)^2}.$$
#
# The mean of $C_k$ is therefore about $2\gamma A\rho/(1 - \rho)^2$. Small errors in the two moments change $C_k$ by $\Delta M_2 - 4\gamma\,\Delta M_1$. So its noise is that of a mean of $\gamma^2(E^2 - 4E)$, and we found on the last page that
# $E^2/2 - 2E$ has the variance 1. So $C_k/(2\gamma)$ has
#
# $$\text{bias} \approx \frac\rho{1 - \rho}\cdot\frac{A(n/k)}{1 - \rho}, \qquad \text{variance} \approx \frac{\gamma^2}k.$$
#
# That is Hill's variance, and Hill's bias times $\rho/(1 - \rho)$. Let $k_C(n)$ be the $k$ at which the mean of $C_k^2$ is least. In {eq}`choosing-k-formula` the size of
# the bias enters through $\beta^2$, so
#
# $$k^* = k_C(n)\left(\frac{-\rho}{1 - \rho}\right)^{2/(1 - 2\rho)}.$$ (choosing-k-convert)
#
# ### Resamples of two sizes
#
# In resamples of the full size $n$, the contrast scatters about the sample's own value. The bootstrap takes that value for the bias. But near the best $k$, its own noise is as large as the bias. In smaller
# resamples, of a size $n_1$, the top $k$ values reach down to about the rank $kn/n_1$ of the sample. At that deeper rank the sample's noise is smaller and its bias larger,
# so it can stand in for the law.
#
# But then we find $k_1 = k_C(n_1)$, the best $k$ for the wrong size. We know that $k_C(n) = b\,n^a$, with $a = -2\rho/(1 - 2\rho)$ and some constant $b$. Both are unknown, so
# we resample again, at the size $n_2 = n_1^2/n$, and find $k_2$. Then
#
# $$\frac{k_1^2}{k_2} = \frac{b^2n_1^{2a}}{b\,(n_1^2/n)^a} = b\,n^a = k_C(n).$$
#
# It remains to convert by {eq}`choosing-k-convert`. In terms of $a$, we have $-\rho/(1 - \rho) = a/(2 - a)$ and $1/(1 - 2\rho) = 1 - a$. And
# $\ln k_1/\ln n_1 = a + \ln b/\ln n_1$ tends to $a$, if slowly. So the rule is
#
# $$\hat k = \frac{k_1^2}{k_2}\left(\frac{\hat a}{2 - \hat a}\right)^{2(1 - \hat a)}, \qquad \hat a = \frac{\ln k_1}{\ln n_1}.$$ (choosing-k-bootstrap)
#
# ```{prf:theorem} The double bootstrap finds the best k
# :label: choosing-k-consistent
#
# Take the assumptions of {prf:ref}`choosing-k-best`, and $n_1 = n^{1 - \varepsilon}$ with $0 < \varepsilon < 1/2$. Then $\hat k/k^*$ is consistent for 1
# {cite:p}`danielsson2001`.
# ```
#
# The derivation above is a sketch of the proof. The hard part, which we leave out, is that the resamples' mean of $C_k^2$ is close to the true one for all $k$ at once.
#
# The theorem does not say which $\varepsilon$ to take. The library follows {cite:t}`voitalov2019`, and takes $n_1 = n/\sqrt2$, so that $n_2 = n/2$. That keeps the
# resamples large, but it lies outside the theorem, which needs $n_1/n \to 0$. Here is the method by hand, on the positive values of {glue:text}`data`.

# %%
positive, rng = losses[losses > 0], np.random.default_rng(seed)
page.need(positive.size >= 40, "the resamples need at least 40 positive values")


def mean_squared_contrast(size):
    logs = np.sort(np.log(rng.choice(positive, (500, size))))[:, ::-1]
    logs, k = logs - logs[:, :1], np.arange(1, size)
    mean, mean_square = (np.cumsum(logs[:, :-1] ** power, axis=1) / k for power in (1, 2))
    m1 = mean - logs[:, 1:]
    m2 = mean_square - mean**2 + m1**2
    return np.mean((m2 - 2 * m1**2) ** 2, axis=0)


n1 = int(positive.size / np.sqrt(2))
criteria = [mean_squared_contrast(size) for size in (n1, n1**2 // positive.size)]
k1, k2 = (10 + criterion[9:].argmin() for criterion in criteria)
a = np.log(k1) / np.log(n1)
by_hand = k1**2 / k2 * (a / (2 - a)) ** (2 * (1 - a))
by_library = [ht.double_bootstrap_k(losses, rng=stream) for stream in range(5)]
print(f"by hand: k1 {k1}, k2 {k2}, and k {by_hand:.0f}")
print("the library, with five seeds:", *by_library)

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3))
for criterion, least, name, style in zip(
    criteria, (k1, k2), ("$n_1$", "$n_2$"), ("C0-", "C1--"), strict=True
):
    ax.plot(
        np.arange(10, criterion.size + 1), criterion[9:], style, label=f"resamples of size {name}"
    )
    ax.plot(least, criterion[least - 1], "o", color=style[:2], markersize=7)
ax.set(xscale="log", yscale="log", xlabel="$k$", ylabel="mean squared contrast")
ax.legend()
page.figure(
    fig,
    f"The two curves that the double bootstrap minimises, for {data.name}. Dots mark $k_1$ and $k_2$.",
    lesson="Both are bumpy, and are least where they use most of the resample.",
    alt="Two bumpy curves that fall with k on log scales, each with its least point near its right end.",
)

# %% tags=["remove-cell", "book-data"]
page.record("double bootstrap", [by_hand, *by_library], ".0f")
page.claim(
    abs(by_hand / np.median(by_library) - 1) < 0.1, "The k by hand is close to the library's"
)
approaches = [c[9:end] for c, end in zip(criteria, (k1, k2), strict=True)]
page.claim(
    k1 > n1 / 2
    and k2 > losses.size / 4
    and all((c / np.minimum.accumulate(c)).max() > 2 for c in approaches),
    "Both curves double on the way down, and both least points use most of their resample",
    says="Both are bumpy, and are least",
)

# %% [markdown]
# We began the search at $k = 10$, because a resample repeats values, and ties at its top make the contrast zero. The library starts just beyond such
# ties, and also insists that $k_2 \le k_1$. Note that $k_1$ is squared in {eq}`choosing-k-bootstrap`, which magnifies any error in finding it.
#
# ## Looking for a stable stretch
#
# A practitioner plots Hill's estimate against $k$, and looks for a stretch where it is level. To the left the plot is rough with noise, and to the right it drifts with
# bias. Many rules do this by machine; see {cite:t}`caeiro2016`. Here is a plain one of our own.
#
# For each $k$, take the estimates at nine points from $k/2$ to $2k$, evenly spaced on a log scale. Choose the $k$ for which their logs have the least
# standard deviation. Over such a stretch the noise moves the estimate by some multiple of $\gamma/\sqrt k$, and the bias by some multiple of $A(n/k)$. So the rule
# balances the same two terms as {eq}`choosing-k-amse`, with other constants, and from a single noisy path.


# %%
def stable_k(x):
    first, last = max(5, np.count_nonzero(x == x.max())), np.count_nonzero(x > 0) - 1
    if last <= 4 * first:
        raise ValueError("a stable stretch needs more positive values below the largest")
    counts = np.round(first * 2 ** np.arange(0, np.log2(last / first), 0.25)).astype(int)
    stretches = sliding_window_view(np.log(ht.hill(x, counts)), 9)
    return int(counts[4 + stretches.std(axis=1).argmin()])


chosen = {"Plug-in": second.k, "Bootstrap": by_library[0], "Stable": stable_k(losses)}
for rule, k in chosen.items():
    index, quantile = ht.hill(losses, k), ht.weissman(losses, level, k=k)
    print(f"{rule:9}  k {k:5}  index {index:.2f}  quantile at {level:g}: {amount(quantile)}")

# %% tags=["hide-input"]
page.need(positive.size > 5, "a Hill plot needs positive values")
every = np.unique(np.geomspace(5, positive.size - 1, 300).astype(int))
path = ht.hill(losses, every)
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.semilogx(every, path, **line("Hill", label="Hill's estimate"))
STYLES = {"Plug-in": "C0--", "Bootstrap": "C2-.", "Stable": "C1:"}
for rule, k in chosen.items():
    ax.axvline(k, color=STYLES[rule][:2], linestyle=STYLES[rule][2:], label=rule.lower())
ax.set(xlabel="$k$", ylabel="tail index", ylim=(0, 2 * np.median(path) or 1))
fig.legend(loc="outside lower center", ncols=4)
page.figure(
    fig,
    f"The three choices of $k$ for {data.name}.",
    lesson="They differ widely. But the plot is nearly level from $k = 200$ to 1,500, so the three indices agree.",
    alt="A Hill plot that is nearly level for k from 200 to 1,500, with three upright lines on that stretch.",
)

# %% tags=["remove-cell", "book-data"]
picks = np.array(list(chosen.values()))
page.record("chosen", picks, ".0f")
page.claim(
    picks.min() < picks.max() / 2,
    "The rules differ by over a factor of two in k",
    says="They differ widely",
)
page.claim(
    np.ptp(path[(every >= 200) & (every <= 1500)]) < 0.07 and np.ptp(ht.hill(losses, picks)) < 0.03,
    "Hill's estimate moves by under 0.07 from k = 200 to 1,500, and the rules' differ by under 0.03",
    says="so the three indices agree",
)
page.claim(
    picks.min() > 200, "Each rule takes over 200 values", says="All three rules take more values"
)

# %% [markdown] tags=["book-data", "book-settings"]
# All three rules take more values than either of our two actuaries did. The Danish losses are unusually close to a power law, which is one reason why textbooks like them. We need harder tests.

# %% [markdown]
# ## The race
#
# ### Do the rules find the best k?
#
# First we follow each rule as the sample grows, on the Burr law with $\rho = -1$. From here on, the bootstrap has {glue:text}`resamples` resamples.

# %% tags=["hide-input"]
ADAPTIVE = {
    "Plug-in": lambda x, rng: ht.second_order_parameters(x).k,
    "Bootstrap": lambda x, rng: ht.double_bootstrap_k(x, resamples=resamples, rng=rng),
    "Stable": lambda x, rng: stable_k(x),
}


def choices(rng, size, n):
    samples = laws.burr(0.5, -1).sample(rng, (size, n))
    with warnings.catch_warnings(action="ignore", category=ht.TiesWarning):
        return {rule: [choose(x, rng) for x in samples] for rule, choose in ADAPTIVE.items()}


growing = [200, 1000, 5000]
grown = simulate(choices, grid(n=growing), replications=replications // 4, seed=seed)
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3))
jitter, ranges = np.random.default_rng(seed).uniform(-0.2, 0.2, replications // 4), {}
for ax, rule in zip(axes, ADAPTIVE, strict=True):
    ratios = np.array([grown[n,][rule] / best_k(n, -1) for n in growing])
    ax.semilogy(np.arange(3) + jitter[:, None], ratios.T, ".", color=STYLES[rule][:2], alpha=0.6)
    ax.axhline(1, color="black", linewidth=0.8)
    ax.set_xticks(range(3), [f"{n:,}" for n in growing])
    ax.set(title=rule, xlabel="$n$")
    ranges[rule] = np.quantile(ratios, [0.1, 0.5, 0.9], axis=1)
    page.record(f"median ratio, {rule}", ranges[rule][1], ".2f")
axes[0].set_ylabel("chosen $k$ / best $k$")
page.figure(
    fig,
    "Each dot is one sample. The plug-in rule is the steadiest, and mostly a little low. The other two are typically within a factor of two, but scatter widely even in a large sample.",
    alt="Three panels of dots about a line at 1. Most of the plug-in's cluster just below it, and the others are spread out.",
)
widths = {rule: found[2] / found[0] for rule, found in ranges.items()}
page.claim(
    (widths["Plug-in"] < np.minimum(widths["Bootstrap"], widths["Stable"])).all()
    and (ranges["Plug-in"][1] < 1).all(),
    "The plug-in's k is the steadiest, and typically below the best",
    says="The plug-in rule is the steadiest",
)
page.claim(
    [(abs(np.log2(ranges[r][1])) < 1) & (widths[r] > 2) for r in ("Bootstrap", "Stable")],
    "The other two are typically within a factor of two of the best k, and scatter by more than that",
    says="The other two are typically within",
)
page.claim(
    widths["Bootstrap"][-1] > 2,
    "At 5,000 values the bootstrap's k still scatters by over a factor of two",
    says="has not settled by 5,000 values",
)

# %% [markdown]
# The bootstrap's $k$ has not settled by 5,000 values. Recall that {prf:ref}`choosing-k-consistent` does not cover our choice of $n_1$.
#
# ### On textbook laws
#
# What counts is the error of the estimate. We add three rules that do not look at the data: $k = 10$, $k = \sqrt n$ and $k = n/10$. All six get the same samples, of
# {glue:text}`sample_size` values.
#
# We divide each rule's root mean squared error by that of the best fixed $k$ for that law, found with hindsight. A rule's *score* is the
# geometric mean of those ratios over the laws.

# %% tags=["hide-input"]
RULES = {
    "$k = 10$": lambda x, rng: 10,
    r"$k = \sqrt n$": lambda x, rng: round(x.size**0.5),
    "$k = n/10$": lambda x, rng: x.size // 10,
} | ADAPTIVE


def attempt(choose, x, rng):
    """Return a rule's k and its quantile, or NaN if it refuses the sample."""
    try:
        k = choose(x, rng)
        return k, ht.weissman(x, level, k=k)
    except ValueError:
        return np.nan, np.nan


def race(samples, rng):
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        found = {rule: [attempt(choose, x, rng) for x in samples] for rule, choose in RULES.items()}
        found["default"] = ht.value_at_risk(samples, level).estimate
    return found | {"NumPy": np.quantile(samples, level, axis=1)}


def on_law(rng, size, name):
    samples = LAWS[name].sample(rng, (size, sample_size))
    indices = np.full(samples.shape, np.inf)  # by k; infinite where the anchor is not positive
    for x, row in zip(samples, indices, strict=True):
        counts = np.arange(1, np.count_nonzero(x > 0))
        row[counts] = ht.hill(x, counts)
    return race(samples, rng) | {"errors": indices - LAWS[name].tail_index}


def relative(errors, yardstick):
    """Return a ratio of root mean squared errors, and the standard error of its log."""
    ratio, error = ratio_with_error(errors**2, yardstick**2)
    return np.sqrt(ratio), error / (2 * ratio)


def score(pairs):
    ratios, errors = np.transpose(list(pairs))
    mean = stats.gmean(ratios)
    return mean, mean * np.sqrt(np.sum(errors**2)) / len(errors)


def against_numpy(estimates, found, truth):
    estimates = np.where(np.isnan(estimates), found["NumPy"], estimates)
    return relative(np.log(estimates / truth), np.log(found["NumPy"] / truth))


raced = simulate(on_law, grid(name=list(LAWS)), replications=replications, seed=seed)
for_index, for_quantile = ({rule: {} for rule in RULES} for _ in range(2))
for (name,), found in raced.items():
    errors = found["errors"]
    hindsight = errors[:, np.mean(errors**2, axis=0).argmin()]
    for rule in RULES:
        k, quantile = found[rule].T
        for_index[rule][name] = relative(errors[np.arange(k.size), k.astype(int)], hindsight)
        for_quantile[rule][name] = against_numpy(quantile, found, LAWS[name].quantile(level))
index_scores = {rule: score(found.values()) for rule, found in for_index.items()}
law_scores = {rule: score(found.values()) for rule, found in for_quantile.items()}
law_scores["default"] = score(
    against_numpy(found["default"], found, LAWS[name].quantile(level))
    for (name,), found in raced.items()
)
ratios = pd.DataFrame(for_index).map(lambda pair: pair[0])
ratios.loc["Score"] = [value for value, _ in index_scores.values()]
page.table(
    ratios,
    f"The error of the tail index, as a multiple of that at the best fixed $k$. The Monte Carlo error of each score is at most {max(error for _, error in index_scores.values()):.2f}.",
    spec=".2f",
    name="choosing-k-laws",
)
page.claim(
    ratios.loc["Score", ["Plug-in", "Stable"]].between(1.3, 1.55).all(),
    "The plug-in rule and the stable stretch both score about 1.4",
    says="adds about two fifths to the error",
)
wild = raced["Student, 4 d.f.",]["Bootstrap"][:, 0] > 0.4 * sample_size
page.claim(
    0 < wild.mean() < 0.05 and ratios.loc["Student, 4 d.f.", "Bootstrap"] > 2,
    "In a few Student samples the bootstrap takes nearly all positive values, at a great cost",
    says="In a few Student samples it goes wild",
)
page.claim(
    ratios.loc["Pareto"].idxmin() == "Bootstrap",
    "The bootstrap wins on the Pareto law",
    says="The double bootstrap wins on the exact",
)
page.claim(
    (ratios["Plug-in"] < ratios["Bootstrap"]).iloc[1:5].all(),
    "The bootstrap loses to the plug-in on the Burr and Fréchet laws",
    says="it loses to the plug-in rule",
)
page.claim(
    ratios.iloc[4:6].idxmin(axis=1).isin(list(RULES)[:3]),
    "A fixed rule wins on the last two laws",
    says="a fixed rule wins on the last two",
)
page.claim(
    ratios.loc["Score"].iloc[:3].min() > ratios.loc["Score", ["Plug-in", "Stable"]],
    "The plug-in rule and the stable stretch beat every fixed rule on the laws",
    says="have lower scores than the fixed rules",
)
page.claim(
    abs(ratios.loc["Score", "Plug-in"] - ratios.loc["Score", "Stable"]) < 0.1,
    "The scores of the plug-in rule and the stable stretch are within 0.1",
    says=["the stable stretch are about level", "A stable stretch does about as well"],
)

# %% [markdown] tags=["book-settings"]
# The plug-in rule and the stable stretch are about level, and have lower scores than the fixed rules, though a fixed rule wins on the last two laws. Even with them, not knowing the best $k$ adds about two fifths to the error.
#
# The double bootstrap wins on the exact Pareto law, where it rightly takes nearly everything. On the Burr and Fréchet laws it loses to the plug-in rule, since its own scatter
# costs more than the plug-in's bias. In a few Student samples it goes wild, and takes nearly all the positive values. The anchor is then near zero, and the estimate is absurd.

# %% [markdown]
# ### On real populations
#
# Real data have no known tail index. But a very large real data set has a known quantile, so we can treat it as a *population*, and draw samples from it. The book keeps
# {glue:text}`populations` of them, such as wages, medical bills and market losses; [a later page](../practice/real_data) describes them.
#
# Each rule gives its $k$ to Weissman's estimator, at the level {glue:text}`level`. The error is now the root mean square of $\ln(\hat Q/Q)$. We divide it by the error of
# `np.quantile`, which uses no model at all, so **below 1 is better than NumPy**. A rule that refuses a sample gets NumPy's answer.
#
# We also enter the library's [default method](../practice/default), which does not assume a power law. The populations are in two groups.
# The default's settings were chosen on the *development* group. The *held-out* group took no part, so it is the fair test.

# %% tags=["hide-input"]
listed = datasets.populations()
POPULATIONS = {name: datasets.population(name) for name in listed.index}


def on_population(rng, size, name):
    return race(rng.choice(POPULATIONS[name], (size, sample_size)), rng)


real = simulate(
    on_population, grid(name=list(POPULATIONS)), replications=real_replications, seed=seed
)
rows, real_scores, usual_k = {}, {}, {}
for rule in [*RULES, "default"]:
    pairs = {
        name: against_numpy(
            found[rule][:, 1] if rule in RULES else found[rule],
            found,
            ht.sample_quantile(POPULATIONS[name], level),
        )
        for (name,), found in real.items()
    }
    real_scores[rule] = score(pairs.values())[0]
    if rule in RULES:
        usual_k[rule] = round(np.nanmedian([found[rule][:, 0] for found in real.values()]))
    rows[rule if rule in RULES else "The default"] = {
        "Textbook laws": law_scores[rule],
        **{
            f"Real, {group}": score(pairs[name] for name in members.index)
            for group, members in listed.groupby("group")
        },
        "Median $k$, real": usual_k.get(rule, ""),
    }
page.table(
    pd.DataFrame(rows.values(), index=list(rows)),
    "The error of the quantile as a multiple of NumPy's: geometric means over the laws or the populations, with Monte Carlo errors.",
    spec=".2f",
    name="choosing-k-real",
)
page.glue("populations", len(POPULATIONS))
page.glue("bootstrap_k", usual_k["Bootstrap"])
page.claim(
    [law_scores[rule][0] + 3 * law_scores[rule][1] < 1 for rule in ("Plug-in", "Stable")],
    "On the laws the plug-in rule and the stable stretch beat NumPy by over three Monte Carlo errors",
    says="clearly beat NumPy",
)
page.claim(
    0 < 1 - law_scores["Bootstrap"][0] < 2 * law_scores["Bootstrap"][1],
    "On the laws the bootstrap beats NumPy by under two Monte Carlo errors",
    says="gain is within two Monte Carlo errors",
)
page.claim(
    [real_scores[rule] > 1 for rule in ADAPTIVE],
    "The three rules lose to NumPy on the real populations",
    says="none of them beats NumPy",
)
page.claim(
    min(ADAPTIVE, key=real_scores.get) == "Bootstrap",
    "On real data the bootstrap is the best of the three",
    says="now does best of the three",
)
page.claim(
    usual_k["Bootstrap"] < 15,
    "On real data the bootstrap's median k is under 15",
    says="it takes very few values",
)
page.claim(
    real_scores["$k = 10$"] < 1.05 * real_scores["Bootstrap"],
    "On real data k = 10 does as well as the bootstrap",
    says="But simply fixing",
)
page.claim(
    min(rows, key=lambda rule: rows[rule]["Real, held out"][0]) == "The default"
    and rows["The default"]["Real, held out"][0] < 1,
    "On the held-out populations the default beats NumPy and every rule",
    says="it beats every rule on the real data",
)
page.claim(
    abs(law_scores["Plug-in"][0] - law_scores["default"][0]) < 0.05,
    "On the laws the default is level with the plug-in rule",
    says="It is level with the plug-in rule",
)

# %% [markdown] tags=["book-settings"]
# The picture has turned over. On the laws, the plug-in rule and the stable stretch clearly beat NumPy. The bootstrap's gain is within two Monte Carlo errors. On the real populations, none of them beats NumPy.
#
# The double bootstrap now does best of the three, and its median $k$ of {glue:text}`bootstrap_k` shows why. It finds no long stretch that is like a power law, and so it
# takes very few values. That is a useful warning. But simply fixing $k = 10$ does as well.
#
# Weissman's estimator carries one slope outward from wherever it starts. In most of these populations, the local tail index is lower at the edge of the sample than in its
# top tenth. The default lets the slope change. It is level with the plug-in rule on the laws, and it beats every rule on the real data. **There, the model of the tail matters more than the choice of $k$.**

# %% tags=["remove-cell"]
steps = [ht.sample_quantile(x, [0.9, 0.99, 0.998, 0.999]) for x in POPULATIONS.values()]
falling = [np.log(q[3] / q[2]) / np.log(2) < np.log(q[1] / q[0]) / np.log(10) for q in steps]
page.claim(
    np.mean(falling) > 0.5,
    "In most populations the local index falls with the depth",
    says="In most of these populations",
)

# %% [markdown]
# ## What to remember
#
# - The best $k$ grows like $n^{-2\rho/(1 - 2\rho)}$. Within a factor of two is close enough. For an interval, take less.
# - If you have good reason to believe in a power law, use the plug-in rule. It is quick and steady, though it reads the bend from the body of the data.
# - The double bootstrap has the best theory, but its $k$ is noisy. It is worth running as a check: a very small $k$ can be chance, but it warns that there may be no power law to fit.
# - A stable stretch does about as well as the plug-in rule. But on real data, a level stretch does not show that the slope will stay level further out.
# - For a high quantile of real data, none of these rules makes Weissman's estimator safe. Prefer a method that lets the slope change.
#
# **Read on.** [Kernels](kernels.ipynb) meet the same trade of bias against variance in the body of the law. [Second-order tails](../cross_validated_tails/theory) model the bend, so that
# $k$ matters less. [The default](../practice/default) averages over such choices.
#
# ## Exercises
#
# ```{exercise} The Fréchet law
# :label: choosing-k-frechet
# :class: pen-and-paper
#
# For $F(x) = \exp(-x^{-1/\gamma})$, show that $A(t) \approx \gamma/(2t)$. Find the best $k$ for $n = 1{,}000$, and the bias and standard error there.
# ```
#
# ```{solution-start} choosing-k-frechet
# :class: dropdown
# ```
#
# Solving $F = 1 - 1/t$ gives $U(t) = \{-\ln(1 - 1/t)\}^{-\gamma}$. The bracket is about $(1/t)(1 + 1/(2t))$, so $\ln U \approx \gamma\ln t - \gamma/(2t)$. Its slope against $\ln t$ is
# $\gamma + \gamma/(2t)$. So $\rho = -1$ and $\beta = 1/2$.
#
# Then {eq}`choosing-k-formula` gives $k^* = (4/\tfrac12)^{1/3}n^{2/3} = 2n^{2/3} = 200$. The bias is $A(5)/2 = 0.05\gamma$, and the standard error is $\gamma/\sqrt{200} = 0.071\gamma$. The squared
# bias is half the variance, as the theorem says.
#
# ```{solution-end}
# ```
#
# ```{exercise} A double bootstrap by hand
# :label: choosing-k-by-hand
# :class: pen-and-paper
#
# A sample has 10,000 values. Resamples of 2,500 give $k_1 = 200$. What size must the second resamples have? They give $k_2 = 80$. Find $\hat k$, and the $\rho$ that $\hat a$ implies.
# Roughly what happens to $\hat k$ if $k_1$ is 20% too high and $k_2$ is 20% too low?
# ```
#
# ```{solution-start} choosing-k-by-hand
# :class: dropdown
# ```
#
# The size is $2500^2/10{,}000 = 625$. We have $k_1^2/k_2 = 500$, and $\hat a = \ln 200/\ln 2500 = 0.677$. The factor is $(0.677/1.323)^{0.646} = 0.649$, so $\hat k$ is about 325. Solving
# $a = -2\rho/(1 - 2\rho)$ gives $\rho = -a/(2(1 - a)) = -1.05$.
#
# The two errors multiply $k_1^2/k_2$ by $1.2^2/0.8 = 1.8$, and the factor rises a little too. Errors of 20% are easy to make at the bottom of a wide valley, and here they nearly double $\hat k$.
#
# ```{solution-end}
# ```
#
# ```{exercise} When the bias hardly fades
# :label: choosing-k-slow
# :class: pen-and-paper
#
# The log-gamma law has $\rho = 0$ and $A(t) \approx \gamma/\ln t$, so {prf:ref}`choosing-k-best` does not apply. Show that the best $k$ solves $2k = \ln^3(n/k)$. Check that $k = 275$ nearly does so for
# a million values. How large is the bias then?
# ```
#
# ```{solution-start} choosing-k-slow
# :class: dropdown
# ```
#
# The mean squared error is $\gamma^2\{1/k + 1/\ln^2(n/k)\}$. Its derivative in $k$ is zero when $1/k^2 = 2/(k\ln^3(n/k))$, which is the equation.
#
# For $k = 275$, $\ln(n/k) = 8.2$, whose cube is 551. The bias is about $\gamma/8.2$. So from a million values we should use fewer than 300, and the index is still about 12% too high.
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
worked = np.log([200, 240]) / np.log(2500)
worked_k = np.array([500, 900]) * (worked / (2 - worked)) ** (2 * (1 - worked))
page.claim(
    np.isclose(best_k(1000, -1, 0.5), 200)
    and round(worked_k[0]) == 325
    and 1.8 < worked_k[1] / worked_k[0] < 2
    and round(np.log(1e6 / 275) ** 3) == 551,
    "The numbers in the three worked solutions are right",
)

# %% [markdown]
# ```{exercise} The best k for a quantile
# :label: choosing-k-quantile
#
# Our rules aim at the index. From {eq}`hill-weissman-parts`, write down the mean squared error of $\ln\hat Q(p)$. Minimise it for 1,000 Burr values with $\rho = -1$, at ever higher levels. Is the best $k$
# the same?
# ```
#
# ```{solution-start} choosing-k-quantile
# :class: dropdown
# ```
#
# The variance is $\gamma^2(1 + \ln^2 d)/k$, and the bias is $A(n/k)\,\{(\ln d)/(1 - \rho) - h_\rho(d)\}$. The bend cancels part of the bias, so a nearby quantile can afford a somewhat larger $k$. Far out both
# terms are ruled by $\ln d$, and the best $k$ falls toward the index's. The valley is wide enough for one $k$ to serve both.

# %%
k, best = np.arange(20, 500), {}
for chance in (1e-3, 1e-4, 1e-6, 1e-12):
    d = k / (1000 * chance)
    bias = k / 1000 * (np.log(d) / 2 - (1 - 1 / d))
    best[chance] = k[np.argmin((1 + np.log(d) ** 2) / k + bias**2)]
    print(f"passed with the chance {chance:g}: best k {best[chance]}")
print(f"for the index: {best_k(1000, -1):.0f}")

# %% tags=["remove-cell"]
falls = np.array([*best.values(), best_k(1000, -1)])
page.claim(
    (np.diff(falls) < 0).all() and falls[0] < 1.5 * falls[-1],
    "The best k for a quantile is somewhat larger than the index's, and falls toward it",
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-input"]
page.finish()
