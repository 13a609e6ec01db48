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
# # Set 3: Beyond the largest observation
#
# You have 2,000 claims, and are asked for the size that one claim in 10,000 exceeds. No order statistic
# can answer. What does a model of the tail buy, and what does it cost?
#
# **You will learn to** move between block sizes, build Hill's and Weissman's estimators, fit a
# generalised Pareto tail by likelihood, and tell noise from bias in an extrapolation.
#
# **Read first:** [Block maxima and return levels](../survey/maxima.ipynb) and
# [Peaks over a threshold](../survey/thresholds.ipynb). You need maximum likelihood, and Set 1.
#
# **Time:** about 5 hours.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set3_extremes", globals())

# %% [markdown]
# ## Your data
#
# Your claims have the survival function $(1 + x)^{-1/\gamma}$. Throughout, $k$ is the number of order
# statistics above the anchor $X_{(n-k)}$, and a positive tail index $\gamma$ means a heavy tail.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.study import laws, line
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 3", student, checks=["1", "2a", "2b", "3a", "3b", "4", "5"])
tail_index = round(work.rng("law").uniform(0.3, 0.5), 2)
law = laws.lomax(tail_index)
claims = law.sample(work.rng("claims"), 2000)
threshold = np.sort(claims)[-201]
print(f"Tail index {tail_index}; Q(0.9999) = {law.quantile(0.9999):.1f}")
print(f"Largest claim {claims.max():.1f}; 200 claims exceed the threshold {threshold:.3f}")

# %% [markdown]
# ## Problem 1: From a year to a decade
#
# ```{exercise} Derivation
# :label: coursework-max-stable
# :nonumber:
#
# The largest claim of a year has the generalised extreme value (GEV) cdf
# $\exp\{-(1 + \gamma(x - \mu)/\sigma)^{-1/\gamma}\}$, with $\gamma \ne 0$.
#
# **In words:** show that the largest claim of $m$ independent years is GEV too, and find its three
# parameters. What happens as $\gamma \to 0$? For $\gamma = 1/2$, how much more spread out is a century's
# maximum than a year's?
#
# Write `longer_block(shape, scale, location, m)`, which returns the new `(shape, scale, location)`.
# ```
#
# ```{solution-start} coursework-max-stable
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# The cdf of the maximum is the $m$th power, which multiplies the term in the exponent by $m$. Take the
# factor inside the bracket:
#
# $$
# m\left(1 + \gamma\frac{x - \mu}{\sigma}\right)^{-1/\gamma}
# = \left(1 + \gamma\frac{x - \mu_m}{\sigma_m}\right)^{-1/\gamma},
# $$
#
# $$
# \sigma_m = \sigma m^\gamma, \qquad \mu_m = \mu + \sigma\frac{m^\gamma - 1}{\gamma}.
# $$
#
# The shape does not change. As $\gamma \to 0$ the scale stays put too, and the law only shifts, by
# $\sigma \ln m$. For $\gamma = 1/2$, a century's maximum has ten times a year's scale.
#
# - 1 mark: the three parameters, derived.
# - 1 mark: the limit as the shape goes to 0.
# - 1 mark: the factor of ten.
#
# <!-- END SOLUTION -->


# %%
def longer_block(shape, scale, location, m):
    ### BEGIN SOLUTION
    return shape, scale * m**shape, location + scale * (m**shape - 1) / shape
    ### END SOLUTION


# %% tags=["check"]
probe = np.array([0.1, 0.5, 0.9])
work.check(
    "1",
    longer_block,
    lambda *case: ht.GEV(*case[:3]).quantile(probe ** (1 / case[3])),
    cases=[(tail_index, 2.0, 5.0, 10), (-0.2, 1.5, 3.0, 100)],
    measure=lambda parameters: ht.GEV(*parameters).quantile(probe),
    mistakes={
        "That is for a block m times shorter.": lambda *case: ht.GEV(*case[:3]).quantile(
            probe ** case[3]
        ),
    },
    hint="Both the scale and the location change. Return the shape, the scale and the location, in that order.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(0.9, 0.3, -4.0, 7)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ## Problem 2: Extending a straight line
#
# ```{exercise} Implementation
# :label: coursework-weissman
# :nonumber:
#
# From scratch, write `hill(x, k)`: the mean of $\ln(X_{(n-i+1)}/X_{(n-k)})$ over $i = 1, \dots, k$.
#
# Then suppose that above the anchor, $Q(p)$ is proportional to $(1 - p)^{-\gamma}$. Take the anchor's
# chance of being exceeded to be $(k+1)/(n+1)$. **In words:** derive an estimate of $Q(p)$, and explain
# where that fraction comes from. Code the estimate as `weissman(x, level, k)`.
# ```
#
# ```{solution-start} coursework-weissman
# :class: dropdown
# ```


# %%
def hill(x, k):
    ### BEGIN SOLUTION
    logs = np.log(np.sort(x)[-k - 1 :])
    return logs[1:].mean() - logs[0]
    ### END SOLUTION


def weissman(x, level, k):
    ### BEGIN SOLUTION
    factor = (k + 1) / ((len(x) + 1) * (1 - level))
    return np.sort(x)[-k - 1] * factor ** hill(x, k)
    ### END SOLUTION


# %% tags=["check"]
work.check(
    "2a",
    hill,
    ht.hill,
    cases=[(claims, 10), (claims, 200)],
    mistakes={
        "That estimates 1/γ.": lambda x, k: 1 / ht.hill(x, k),
        "Your anchor is one rank too high: k values lie above it.": lambda x, k: (
            ht.hill(x, k - 1) * (k - 1) / k
        ),
        "You have counted the anchor as one of the terms.": lambda x, k: (
            ht.hill(x, k) * k / (k + 1)
        ),
    },
    hint="Use natural logs of the k largest values, and of the next one down.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333), 41)],
    ### END HIDDEN TESTS
)

# %% tags=["check"]
work.check(
    "2b",
    weissman,
    lambda x, p, k: ht.weissman(x, p, k=k),
    cases=[(claims, 0.9999, 10), (claims, 0.999, 200)],
    mistakes={
        "The level is the chance of not exceeding.": lambda x, p, k: ht.weissman(x, 1 - p, k=k),
        "You have used k/n for the anchor's chance.": lambda x, p, k: ht.weissman(
            x, 1 - (1 - p) * (1 + 1 / k) / (1 + 1 / len(x)), k=k
        ),
    },
    hint="At the anchor's own level, your estimate should be the anchor.",
    from_scratch=True,
    may_use=[ht.hill],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333), 0.9995, 41)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The ratio of two quantiles is the ratio of their tail probabilities to the power $-\gamma$. With the
# anchor as one of them, and Hill's estimate for $\gamma$,
#
# $$
# \hat Q(p) = X_{(n-k)} \left(\frac{k+1}{(n+1)(1-p)}\right)^{\hat\gamma}.
# $$
#
# The anchor's true tail probability $\bar F(X_{(n-k)})$ is the $(k+1)$th smallest of $n$ uniform values,
# and $(k+1)/(n+1)$ is its mean.
#
# - 1 mark: the ratio of two quantiles.
# - 1 mark: the estimate.
# - 1 mark: the fraction as the mean of a uniform order statistic.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```
#
# ## Problem 3: A likelihood for the excesses
#
# ```{exercise} Implementation
# :label: coursework-gpd
# :nonumber:
#
# The generalised Pareto (GPD) survival function of an excess $y$ is $(1 + \gamma y/\sigma)^{-1/\gamma}$.
# From scratch, and without `stats.genpareto`, write `log_likelihood(shape, scale, excesses)` for
# $\sigma > 0$. It must return `-np.inf` if an excess is impossible, and must work at $\gamma = 0$.
#
# Maximise it with `optimize.minimize` for your claims' excesses over `threshold`. Store the fitted
# 0.9999 quantile *of a claim* in `gpd_estimate`. Use `method="Nelder-Mead"`: the likelihood has a flat ridge,
# on which Powell's method may stop early.
#
# **In words:** derive the formula for that quantile.
# ```
#
# ```{solution-start} coursework-gpd
# :class: dropdown
# ```


# %%
def log_likelihood(shape, scale, excesses):
    ### BEGIN SOLUTION
    z = excesses / scale
    if shape == 0:
        return -len(z) * np.log(scale) - z.sum()
    if (shape * z <= -1).any():
        return -np.inf
    return -len(z) * np.log(scale) - (1 + 1 / shape) * np.log1p(shape * z).sum()
    ### END SOLUTION


gpd_estimate = None
### BEGIN SOLUTION
excesses = claims[claims > threshold] - threshold
# Searching over the log of the scale keeps the scale positive.
best = optimize.minimize(
    lambda v: -log_likelihood(v[0], np.exp(v[1]), excesses), [0.2, 0.0], method="Nelder-Mead"
)
shape, scale = best.x[0], np.exp(best.x[1])
rate = len(excesses) / len(claims)
gpd_estimate = threshold + scale / shape * ((rate / 0.0001) ** shape - 1)
print(f"Shape {shape:.3f}, scale {scale:.3f}, estimate {gpd_estimate:.1f}")
### END SOLUTION


# %% tags=["check"]
def scipy_terms(shape, scale, y):
    return stats.genpareto.logpdf(y, shape, scale=scale)


trial = np.array([0.2, 0.7, 1.5, 4.0])
work.check(
    "3a",
    log_likelihood,
    lambda *case: scipy_terms(*case).sum(),
    cases=[(0.4, 2.0, trial), (-0.2, 2.0, trial), (0.0, 2.0, trial), (-0.8, 2.0, trial)],
    mistakes={
        "That is minus the log-likelihood.": lambda *case: -scipy_terms(*case).sum(),
        "That is the mean of the terms, and not their sum.": lambda *case: scipy_terms(
            *case
        ).mean(),
    },
    hint="Differentiate the survival function first. A negative shape gives the law an end point.",
    from_scratch=True,
    without=[stats.genpareto],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(1.3, 0.6, claims[:50]), (0.0, 0.7, claims[:9]), (-0.5, 1.1, trial)],
    ### END HIDDEN TESTS
)

# %% tags=["check"]
library_fit = ht.fit_gpd(claims, threshold=threshold)
# The chance of exceeding the threshold may be taken as k/n or as (k+1)/(n+1).
sound = library_fit.quantile([0.9999, 1 - 0.0001 * (200 / 2000) / (201 / 2001)])
nearest = sound[np.abs(sound - gpd_estimate).argmin() if isinstance(gpd_estimate, float) else 0]
work.check(
    "3b",
    gpd_estimate,
    nearest,
    rtol=min(0.002, threshold / nearest / 4),
    mistakes={
        "That is an excess. Add the threshold.": sound[0] - threshold,
        "Only a tenth of the claims exceed the threshold.": library_fit.quantile(0.99999),
    },
    hint="Check your formula for the quantile. Then see that the search has converged: does Nelder-Mead, started from your result, move?",
    from_scratch=True,
    builds_on=["3a"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Let $\zeta = k/n$ be the share of claims above the threshold $u$. For $x > u$, a claim exceeds $x$ with
# probability $\zeta\,(1 + \gamma(x - u)/\sigma)^{-1/\gamma}$. Set this to $1 - p$, and solve:
#
# $$
# \hat Q(p) = u + \frac{\sigma}{\gamma}\left[\left(\frac{\zeta}{1-p}\right)^{\gamma} - 1\right].
# $$
#
# Taking $\zeta = (k+1)/(n+1)$, as in Problem 2, is as sound.
#
# - 1 mark: the share of claims above the threshold.
# - 1 mark: the survival function of a claim.
# - 1 mark: solving it for the quantile.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("GPD estimate", gpd_estimate)

# %% [markdown]
# ## Problem 4: The price of extrapolating
#
# ```{exercise} Simulation
# :label: coursework-price
# :nonumber:
#
# Take the best case: an exact power law, `laws.pareto(tail_index)`. Draw 4,000 samples of 2,000 values.
# For each, estimate $Q(0.9999)$ with your `weissman` at $k = 100$, and store
# $\ln(\hat Q/Q)$ in the array `log_errors`. Print their standard deviation, and the range of the middle
# 95% of the ratios $\hat Q/Q$.
#
# **In words:** Hill's estimate has the standard deviation $\gamma/\sqrt k$ here. Use this to predict your
# result. Which costs more: a level ten times as remote, or half as many values in the tail?
# ```
#
# ```{solution-start} coursework-price
# :class: dropdown
# ```

# %%
rng, pareto = work.rng("simulation"), laws.pareto(tail_index)
log_errors = None
### BEGIN SOLUTION
chunks = (pareto.sample(rng, (200, 2000)) for _ in range(20))
estimates = np.array([weissman(x, 0.9999, 100) for chunk in chunks for x in chunk])
log_errors = np.log(estimates / pareto.quantile(0.9999))
low, high = np.exp(np.quantile(log_errors, [0.025, 0.975]))
predicted = tail_index * np.sqrt((1 + np.log(101 / (2001 * 0.0001)) ** 2) / 100)
print(f"Standard deviation {log_errors.std():.3f}; predicted {predicted:.3f}")
print(f"95% of the estimates lie between {low:.2f} and {high:.2f} times the truth")
### END SOLUTION

# %% tags=["check"]
work.check(
    "4",
    log_errors,
    [0.005, 0.63],  # exact, in units of the tail index
    shape=(4000,),
    measure=lambda values: np.array([values.mean(), values.std()]) / tail_index,
    atol=[0.06, 0.045],
    mistakes={
        "Those are logs to base 10.": np.array([0.005, 0.63]) / np.log(10),
    },
    hint="Their mean or spread is off. Did you take logs, and use `pareto` for the truth too?",
    builds_on=["2b"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Write $d = (k+1)/((n+1)(1-p))$, which is about 500. Then $\ln\hat Q = \ln X_{(n-k)} + \hat\gamma\ln d$. On
# an exact power law the two terms are independent, and the first has a variance of about $\gamma^2/k$. So
# the log error has the standard deviation $\gamma\sqrt{(1 + \ln^2 d)/k}$, nearly all of it from the index.
#
# A level ten times as remote takes $\ln d$ from 6.2 to 8.5, and adds about 36%. Halving $k$ multiplies by
# $\sqrt2$ but also halves $d$, and adds about 26%. The two are of a size: distance is cheap, provided that
# the power law holds.
#
# - 1 mark: the predicted spread, set beside the simulated one.
# - 1 mark: the cost of each change.
# - 1 mark: the conclusion rests on the power law.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def relative_spread(k, tail):
    return np.sqrt((1 + np.log((k + 1) / (2001 * tail)) ** 2) / k)


costs = np.array([relative_spread(100, 1e-5), relative_spread(50, 1e-4)]) / relative_spread(
    100, 1e-4
)
page.claim(costs.round(2) == [1.36, 1.26], "The two changes add 36% and 26%")
page.claim(abs(log_errors.std() / predicted - 1) < 0.05, "The spread is as predicted")
page.record("spread", log_errors.std())

# %% [markdown]
# ## Problem 5: Two answers from one sample
#
# ```{exercise} Interpretation
# :label: coursework-two-tails
# :nonumber:
#
# For your claims, plot Weissman's estimate of $Q(0.9999)$ and the GPD's against $k$, from 50 to 1,000,
# with the truth. You may use `ht.fit_gpd(claims, k=k).quantile`.
#
# Store in `overshoot` the true number of claims, on average, for each one that exceeds Weissman's estimate
# at $k = 1000$. The aim was 10,000. The true survival function is `law.sf`.
#
# **In words:** which curve drifts, and why? Would more data cure it? What would you see if you did not
# know the truth?
# ```
#
# ```{solution-start} coursework-two-tails
# :class: dropdown
# ```

# %%
overshoot = None
### BEGIN SOLUTION
counts = np.arange(50, 1001, 50)
by_weissman = [weissman(claims, 0.9999, k) for k in counts]
by_gpd = [ht.fit_gpd(claims, k=k).quantile(0.9999) for k in counts]
overshoot = 1 / law.sf(by_weissman[-1])
print(f"Weissman's estimate at k = 1000 is exceeded by one claim in {overshoot:,.0f}")

fig, ax = plt.subplots()
ax.semilogy(counts, by_weissman, **line("Weissman"))
ax.semilogy(counts, by_gpd, **line("GPD"))
ax.axhline(law.quantile(0.9999), **line("truth"))
ax.set(xlabel="k", ylabel="estimate of Q(0.9999)")
ax.legend()
page.figure(
    fig,
    "Weissman's estimate climbs with $k$, more than tenfold. The GPD's moves far less.",
    alt="On a log scale, Weissman's estimate rises steadily with k, while the GPD estimate rises only a little.",
)
### END SOLUTION

# %% tags=["check"]
work.check(
    "5",
    overshoot,
    ht.weissman(claims, 0.9999, k=1000),
    measure=lambda period: law.isf(1 / period),
    rtol=1e-3,
    hint="Give a number of claims, and not a probability or the size of a claim.",
    builds_on=["2b"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Weissman's curve drifts upwards. Your law is a power of $1 + x$, and not of $x$. At a large $k$ the anchor
# is small beside that 1, so the log ratios are too large, and so is Hill's estimate. The extrapolation then
# multiplies this bias by $\ln d$. The excesses of this law are exactly GPD over any threshold, so that fit
# has no such bias.
#
# More data at the same $k/n$ would shrink the noise and leave the bias. It helps only by letting $k/n$
# fall. Without the truth, the sign is a steady trend in $k$, larger than the wiggles around it. The GPD is
# favoured here by the choice of law; Set 4 takes one for which neither model is exact.
#
# - 1 mark: the plot, and which curve drifts.
# - 1 mark: the shift in the law as the cause.
# - 1 mark: more data help only through a smaller $k/n$, and the sign is a trend.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("estimates", [by_weissman[::5], by_gpd[::5]])
page.claim(
    by_weissman[-1] > 10 * max(by_gpd[-1], law.quantile(0.9999)),
    "Weissman's estimate drifts far upwards",
)
page.claim(
    by_weissman[-1] > 10 * by_weissman[0],
    "Weissman's estimate rises over tenfold",
    says="Weissman's estimate climbs with",
)
page.claim(
    np.ptp(np.log(by_gpd)) < np.ptp(np.log(by_weissman)) / 3,
    "The GPD's estimate moves far less",
    says="The GPD's moves far less",
)

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
