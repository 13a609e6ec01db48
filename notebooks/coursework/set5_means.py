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
# # Set 5: Means, shortfalls and premiums
#
# A premium is a mean, and so is an expected shortfall. What becomes of an average when the variance is
# infinite, and part of the mean lies in claims that have not happened yet?
#
# **You will learn to** compute an expected shortfall, find where a heavy-tailed mean comes from, repair the
# sample mean with a model of the tail, and price a layer of reinsurance.
#
# **Read first:** [Value at risk and expected shortfall](../survey/risk_measures.ipynb) and the chapter on
# [the mean of a heavy tail](../heavy_tailed_mean/theory.ipynb). You need Hill's estimator, from Set 3.
#
# **Time:** about 4 hours.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set5_means", globals())

# %% [markdown]
# ## Your data
#
# Your 500 claims are Pareto: $\bar F(x) = x^{-1/\gamma}$ for $x \ge 1$, so $Q(p) = (1-p)^{-\gamma}$. With
# $1/2 < \gamma < 1$ they have a mean, but no variance.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate

import heavytail_lib as ht
from heavytail_lib.study import laws, line
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 5", student, checks=["1", "2", "3", "4a", "4b", "5"])
tail_index = round(work.rng("law").uniform(0.62, 0.72), 2)
law = laws.pareto(tail_index)
claims = law.sample(work.rng("claims"), 500)
print(f"Tail index {tail_index}; true mean {law.mean:.3f}; sample mean {claims.mean():.3f}")

# %% [markdown]
# ## Problem 1: The mean of the worst
#
# ```{exercise} Implementation
# :label: coursework-shortfall
# :nonumber:
#
# The expected shortfall is $\mathrm{ES}_p = \frac1{1-p}\int_p^1 Q(u)\,du$. From scratch, write
# `shortfall(x, level)`, which puts the sample's staircase in place of $Q$. It must be exact when $n(1-p)$
# is not a whole number, and when claims are tied.
#
# **In words:** for the claims 1, 5, 5, 5 and 9, find $\mathrm{ES}_{0.7}$ by hand. Compare it with the mean
# of the claims above the 0.7 quantile, and of those at or above it.
# ```
#
# ```{solution-start} coursework-shortfall
# :class: dropdown
# ```


# %%
def shortfall(x, level):
    ### BEGIN SOLUTION
    widths = np.diff(np.maximum(np.arange(len(x) + 1) / len(x), level))
    return widths @ np.sort(x) / (1 - level)
    ### END SOLUTION


# %% tags=["check"]
work.check(
    "1",
    shortfall,
    ht.sample_expected_shortfall,
    cases=[(claims, 0.95), (claims, 0.9973), (np.array([2.0, 7, 2, 1, 2, 2]), 0.6)],
    mistakes={
        "That is the value at risk.": ht.sample_quantile,
        "The claim at the quantile should count in part, and you count it in full.": lambda x, p: x[
            x >= ht.sample_quantile(x, p)
        ].mean(),
        "The claim at the quantile should count in part, and you leave it out.": lambda x, p: x[
            x > ht.sample_quantile(x, p)
        ].mean(),
    },
    hint="How much of each step of the staircase lies to the right of the level?",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333), 0.77), (claims[:40].round(), 0.81)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# To the right of 0.7, the staircase is 5 over a width of 0.1 and 9 over a width of 0.2. So
# $\mathrm{ES}_{0.7} = (0.5 + 1.8)/0.3 = 23/3$. The quantile is 5. The claims above it have the mean 9, and
# those at or above it the mean 6. Neither averages exactly the worst 30%, and both jump when a tie is broken.
#
# - 1 mark: the shortfall by hand.
# - 1 mark: the two other means.
# - 1 mark: why neither is the mean of the worst 30%.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.claim(
    np.isclose(shortfall(np.array([1, 5, 5, 5, 9]), 0.7), 23 / 3), "The shortfall by hand is 23/3"
)
page.record("shortfall", shortfall(claims, 0.95))

# %% [markdown]
# ## Problem 2: Where the mean lives
#
# ```{exercise} Derivation
# :label: coursework-share
# :nonumber:
#
# **In words:** for the Pareto law, derive the share of the mean that comes from the largest fraction $s$ of
# all claims. A sample of $n$ says little of what lies beyond $s = 1/n$. For $\gamma = 2/3$, what share is
# that at $n = 1000$, and how large must $n$ be to bring it down to 1%?
#
# Code the share as `top_share(s, gamma)`.
# ```
#
# ```{solution-start} coursework-share
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# The largest fraction $s$ contributes $\int_0^s v^{-\gamma}\,dv = s^{1-\gamma}/(1-\gamma)$. At $s = 1$ this
# is the mean, so the share is $s^{1-\gamma}$.
#
# For $\gamma = 2/3$, the part beyond the sample's reach is $n^{-1/3}$: a tenth of the mean at $n = 1000$. To
# bring it to 1% takes a million claims. The sample mean's error falls at this same slow rate, $n^{\gamma-1}$.
#
# - 1 mark: the share, derived.
# - 1 mark: a tenth at 1,000 claims.
# - 1 mark: a million claims for 1%.
#
# <!-- END SOLUTION -->


# %%
def top_share(s, gamma):
    ### BEGIN SOLUTION
    return s ** (1 - gamma)
    ### END SOLUTION


# %% tags=["check"]
def top_part(s, gamma):
    return s * laws.pareto(gamma).expected_shortfall(1 - s)


work.check(
    "2",
    top_share,
    lambda s, gamma: top_part(s, gamma) / laws.pareto(gamma).mean,
    cases=[(0.01, tail_index), (0.2, 0.25)],
    mistakes={
        "That is an amount. Divide it by the whole mean.": top_part,
        "That is the mean of those claims, and not their share.": lambda s, g: top_part(s, g) / s,
    },
    hint="Integrate the quantile function over the top levels. At s = 1 the share must be 1.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(0.37, 0.9)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ## Problem 3: A model for the missing part
#
# ```{exercise} Derivation and implementation
# :label: coursework-peng
# :nonumber:
#
# The mean is $\int_0^1 Q(u)\,du$. Keep the sample's staircase up to $u = 1 - k/n$. Above that, use the power
# law $X_{(n-k)}\,(n(1-u)/k)^{-\hat\gamma}$, with Hill's $\hat\gamma$.
#
# **In words:** do the integral, which gives Peng's estimator. What should it be if $\hat\gamma \ge 1$?
#
# Code it as `tail_mean(x, k)`, for that case too. You may use `ht.hill`.
# ```
#
# ```{solution-start} coursework-peng
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# The staircase gives $X_{(i)}/n$ for each $i \le n - k$. In the tail, put $v = n(1-u)/k$, which leaves
# $\frac kn X_{(n-k)} \int_0^1 v^{-\hat\gamma}\,dv$. So
#
# $$
# \hat\mu = \frac1n \sum_{i=1}^{n-k} X_{(i)} + \frac kn\,\frac{X_{(n-k)}}{1 - \hat\gamma}.
# $$
#
# If $\hat\gamma \ge 1$, the integral diverges and the estimate is infinite. The formula, used blindly, would
# give the largest claims a negative mean.
#
# - 1 mark: the body's part.
# - 1 mark: the tail's integral.
# - 1 mark: an infinite estimate for an index of 1 or more.
#
# <!-- END SOLUTION -->


# %%
def tail_mean(x, k):
    ### BEGIN SOLUTION
    ordered, index = np.sort(x), ht.hill(x, k)
    if index >= 1:
        return np.inf
    return (ordered[:-k].sum() + k * ordered[-k - 1] / (1 - index)) / len(x)
    ### END SOLUTION


# %% tags=["check"]
work.check(
    "3",
    tail_mean,
    ht.peng_mean,
    cases=[(claims**0.5, 100), (claims, 250), (claims**4, 100)],
    mistakes={
        "That is the sample mean.": lambda x, k: x.mean(),
        "The tail's part is missing.": lambda x, k: np.sort(x)[:-k].sum() / len(x),
    },
    hint="The anchor belongs to the body, and both parts are divided by n. One case has an index above 1.",
    from_scratch=True,
    may_use=[ht.hill],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333) ** 0.6, 41), (claims[:99] ** 5, 30)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("Peng", tail_mean(claims, 250))

# %% [markdown]
# ## Problem 4: Unbiased, and usually too low
#
# ```{exercise} Simulation
# :label: coursework-usually-low
# :nonumber:
#
# Draw 2,000 samples of 500 claims from `law`, as the rows of `samples`. Store your `tail_mean` of each, with
# $k = 100$, in the array `modelled`. For it and for the sample mean, print the median, the share of
# estimates below the truth, and the 1% and 99% points. Draw both histograms.
#
# **In words:** the sample mean is unbiased, so how can it usually be too low? Why were you not asked for
# mean squared errors? When would you expect to need `ht.reduced_bias_mean`?
# ```
#
# ```{solution-start} coursework-usually-low
# :class: dropdown
# ```

# %%
rng = work.rng("simulation")
samples = modelled = None
### BEGIN SOLUTION
samples = law.sample(rng, (2000, 500))
modelled, averages = np.array([tail_mean(x, 100) for x in samples]), samples.mean(axis=1)

fig, ax = plt.subplots()
for name, values in {"sample": averages, "Peng": modelled}.items():
    low, middle, high = np.quantile(values, [0.01, 0.5, 0.99], method="inverted_cdf")
    below = np.mean(values < law.mean)
    print(
        f"{name}: median {middle:.2f}, {below:.0%} too low, 1% to 99% from {low:.2f} to {high:.2f}"
    )
    ax.hist(values, np.linspace(0.6, 2, 60) * law.mean, histtype="step", **line(name))
ax.axvline(law.mean, **line("truth"))
ax.set(xlabel="estimate of the mean, up to twice the truth", ylabel="number of samples")
ax.legend()
page.figure(
    fig,
    "The sample mean peaks below the truth, and has a long right tail. Peng's estimate is better centred.",
    alt="Two histograms skewed to the right. That of the sample mean peaks further below the true mean.",
)
### END SOLUTION

# %% tags=["check"]
work.check(
    "4a",
    samples,
    [1 / 2, 1 / 12],
    shape=(2000, 500),
    measure=lambda x: [law.cdf(x).mean(), law.cdf(x).var(axis=0).mean()],
    atol=0.002,
    hint="These are not independent draws from `law`. Is the generator made anew for every row?",
)

# %% tags=["check"]
work.check(
    "4b",
    modelled,
    lambda: ht.peng_mean(samples, 100),
    mistakes={"These are the sample means.": lambda: np.mean(samples, axis=1)},
    hint="Use k = 100, on the rows of `samples` in order.",
    builds_on=["3"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Most samples hold none of the rare huge claims of Problem 2, and fall short. A few hold one, and overshoot by
# enough to make up the average. Peng's estimator puts in the expected part of those claims every time, so it
# is too low in only about half of the samples.
#
# Neither has a finite mean squared error. The sample mean has no variance, and Peng's estimate is infinite
# whenever $\hat\gamma \ge 1$, which has a small but positive probability. A simulated figure would be ruled
# by its worst sample, so we use quantiles.
#
# Here the power law is exact. On a law such as Set 4's, Hill's estimate is biased, and $1/(1 - \hat\gamma)$
# magnifies the bias. That is the case for the reduced-bias estimator.
#
# - 1 mark: the histograms, explained by rare huge claims.
# - 1 mark: neither mean squared error is finite.
# - 1 mark: bias in Hill's estimate calls for the other estimator.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
too_low = np.mean(averages < law.mean), np.mean(modelled < law.mean)
page.record("too low", too_low, ".2f")
page.claim(
    too_low[0] > 0.62,
    "The sample mean is usually too low",
    says="The sample mean peaks below the truth",
)
page.claim(
    abs(too_low[1] - 0.5) < 0.06,
    "Peng's estimate is centred",
    says="Peng's estimate is better centred",
)
first, centre, last = np.quantile(averages, [0.01, 0.5, 0.99])
page.claim(
    last - centre > 2 * (centre - first),
    "The sample mean is skewed to the right",
    says="has a long right tail",
)

# %% [markdown]
# ## Problem 5: Pricing a layer
#
# ```{exercise} Derivation and interpretation
# :label: coursework-layer
# :nonumber:
#
# A reinsurer pays the part of each claim between $a$ and $b$, which is $\min(\max(X - a, 0), b - a)$, where
# $1 \le a < b$.
#
# **In words:** derive its mean for the Pareto law, including $\gamma = 1$. Code it as
# `layer_premium(a, b, gamma)`, which must also accept `b = np.inf` when $\gamma < 1$.
#
# Hill's estimate from 100 claims has the standard error $\gamma/10$. By what factor does the premium rise if
# your `tail_index` is raised by that much? Print it for the layers from 2 to 10, from 10 to 100, and from 100
# with no limit. **In words:** what would you tell the underwriter?
# ```
#
# ```{solution-start} coursework-layer
# :class: dropdown
# ```


# %%
def layer_premium(a, b, gamma):
    ### BEGIN SOLUTION
    if gamma == 1:
        return np.log(b / a)
    power = 1 - 1 / gamma
    return (b**power - a**power) / power
    ### END SOLUTION


### BEGIN SOLUTION
factors = []
for a, b in [(2, 10), (10, 100), (100, np.inf)]:
    premium = layer_premium(a, b, tail_index)
    factors.append(layer_premium(a, b, 1.1 * tail_index) / premium)
    print(f"From {a} to {b}: premium {premium:.3f}, which rises by the factor {factors[-1]:.2f}")
### END SOLUTION


# %% tags=["check"]
def by_quadrature(a, b, gamma):
    pareto = laws.pareto(gamma)
    return integrate.quad(
        lambda u: np.clip(pareto.isf(u), a, b) - a, 0, pareto.sf(a), points=[pareto.sf(b)]
    )[0]


work.check(
    "5",
    layer_premium,
    by_quadrature,
    cases=[(2.0, 10.0, tail_index), (10.0, 100.0, 1.0), (3.0, 8.0, 1.5), (5.0, np.inf, 0.5)],
    rtol=1e-5,
    mistakes={
        "That is the mean given that the layer is hit. Average over all claims.": lambda a, b, g: (
            by_quadrature(a, b, g) / laws.pareto(g).sf(a)
        ),
    },
    hint="A claim above b still pays the whole layer. The survival function has the power -1/gamma.",
    from_scratch=True,
    without=[integrate.quad],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(1.5, 7.0, 0.3), (4.0, 9.0, 1.0), (2.0, np.inf, 0.4)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The payment exceeds $y < b - a$ just when $X > a + y$, so its mean is
#
# $$
# \int_a^b \bar F(x)\,dx = \frac{b^{1-1/\gamma} - a^{1-1/\gamma}}{1 - 1/\gamma},
# $$
#
# or $\ln(b/a)$ at $\gamma = 1$. It is finite for every $\gamma$ so long as $b$ is.
#
# One standard error in the index moves the low layer by a fifth or so, and multiplies the unlimited one by
# well over two. The low layer can be priced from the data. The price of the top one is mostly an assumption
# about $\gamma$, and it has no bound as $\gamma$ nears 1. Put a limit on the cover, or charge for the doubt.
#
# - 1 mark: the integral of the survival function, with the case of index 1.
# - 1 mark: higher layers are more sensitive.
# - 1 mark: advice that follows from it.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("factors", factors, ".2f")
page.claim(
    1.18 < factors[0] < 1.32 and factors[0] < factors[1] < factors[2] > 2.3,
    "The higher layers are far more sensitive",
)

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
