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
# # Set 1: The sample quantile
#
# An insurer has 200 past claims and quotes the tenth largest as the size that 95% of claims stay below.
# How wrong can that be, and can the same data say how wrong?
#
# **You will learn to** compute a sample quantile, put an exact interval round it, smooth it, and find
# its bootstrap error without resampling.
#
# **Read first:** [Value at risk and expected shortfall](../survey/risk_measures.ipynb),
# [Smoothing the sample quantile](../harrell_davis/theory.ipynb), and the start of
# [Letting the bootstrap choose the weights](../bootstrap_weights/theory.ipynb). You need the binomial
# and beta laws, and NumPy's indexing.
#
# **Time:** about 4 hours.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set1_quantiles", globals())

# %% [markdown]
# ## Your data
#
# Your claims have the survival function $\bar F(x) = (1 + x)^{-1/\gamma}$. Since we know the law, we
# can see every error. As always, $X_{(1)} \le \dots \le X_{(n)}$ are the sorted values, and $Q(p)$ is
# the quantile at level $p$.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import special, stats

import heavytail_lib as ht
from heavytail_lib.study import laws
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 1", student, checks=["1", "2", "3", "4a", "4b", "5"])
tail_index = round(work.rng("law").uniform(0.3, 0.45), 2)
law = laws.lomax(tail_index)
claims = law.sample(work.rng("claims"), 200)
print(f"Tail index {tail_index}; Q(0.95) = {law.quantile(0.95):.3f}")
print("The five largest claims:", np.sort(claims)[-5:].round(2))

# %% [markdown]
# ## Problem 1: A staircase
#
# ```{exercise} Implementation
# :label: coursework-staircase
# :nonumber:
#
# Write `order_quantile(x, level)` from scratch. It returns $X_{(\lfloor np \rfloor + 1)}$ for an
# unsorted array `x` and one level $p$.
#
# **In words:** a colleague estimates a quantile of the log claims, and exponentiates it. Does she get
# your answer? Would she, if you both used `np.quantile`, which interpolates?
# ```
#
# ```{solution-start} coursework-staircase
# :class: dropdown
# ```


# %%
def order_quantile(x, level):
    ### BEGIN SOLUTION
    return np.sort(x)[int(len(x) * level)]
    ### END SOLUTION


# %% tags=["check"]
work.check(
    "1",
    order_quantile,
    ht.sample_quantile,
    cases=[(claims, 0.5), (claims, 0.95), (claims[:37], 0.9)],
    mistakes={
        "That is one rank too high. Python counts from 0.": lambda x, p: ht.sample_quantile(
            x, p + 1 / len(x)
        ),
        "You interpolate. The answer is one of the claims.": np.quantile,
        "When np is whole, that is one rank too low.": lambda x, p: np.quantile(
            x, p, method="inverted_cdf"
        ),
    },
    hint="Did you sort the claims, from the smallest up?",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333), 0.77), (-claims[:64], 0.25)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# She does. An increasing function keeps the order of the claims, so it maps each order statistic to the
# one of the same rank. Interpolation spoils this: a weighted mean of two logs gives a geometric mean of
# the two claims, which is below their arithmetic mean.
#
# - 1 mark: she gets the same answer.
# - 1 mark: an increasing function keeps the ranks.
# - 1 mark: interpolation gives a geometric mean, which is smaller.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.claim(
    np.exp(np.quantile(np.log(claims), 0.95)) < np.quantile(claims, 0.95),
    "Interpolating logs gives less",
)
page.record("sample quantile", order_quantile(claims, 0.95), ".4g")

# %% [markdown]
# ## Problem 2: An interval with no model
#
# ```{exercise} Derivation
# :label: coursework-interval
# :nonumber:
#
# **In words:** for any continuous law and ranks $r < s$, derive $P(X_{(r)} \le Q(p) < X_{(s)})$ as a
# sum. Start by counting the observations at or below $Q(p)$. Why can no two ranks give a 95% interval
# for $Q(0.99)$ from your 200 claims?
#
# Code your sum as `coverage(n, r, s, level)`. You may use `stats.binom`.
# ```
#
# ```{solution-start} coursework-interval
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# Each observation is at or below $Q(p)$ with probability $p$, so their number $B$ is binomial$(n, p)$.
# Now $X_{(r)} \le Q(p)$ means $B \ge r$, and $Q(p) < X_{(s)}$ means $B < s$. Hence
#
# $$
# P(X_{(r)} \le Q(p) < X_{(s)}) = \sum_{j=r}^{s-1} \binom nj p^j (1-p)^{n-j}.
# $$
#
# The widest interval runs from the minimum to the maximum. It misses whenever all the claims lie below
# the quantile, which has probability $0.99^{200}$, or about 13%.
#
# - 1 mark: the count is binomial.
# - 1 mark: both inequalities become bounds on the count, with the right ends.
# - 1 mark: even the widest interval misses too often.
#
# <!-- END SOLUTION -->


# %%
def coverage(n, r, s, level):
    ### BEGIN SOLUTION
    return stats.binom.pmf(np.arange(r, s), n, level).sum()
    ### END SOLUTION


# %% tags=["check"]
def by_uniforms(n, r, s, p):
    ranks = np.array([r, s])
    return -np.diff(stats.beta.cdf(p, ranks, n + 1 - ranks))[0]


work.check(
    "2",
    coverage,
    by_uniforms,
    cases=[(200, 184, 197, 0.95), (20, 6, 15, 0.5), (50, 40, 49, 0.9)],
    mistakes={
        "Your sum has one term too many at the top.": lambda n, r, s, p: by_uniforms(
            n, r, s + 1, p
        ),
        "Your sum lacks its first term.": lambda n, r, s, p: by_uniforms(n, r + 1, s, p),
        "Both ends of your sum are one too high.": lambda n, r, s, p: by_uniforms(
            n, r + 1, s + 1, p
        ),
    },
    hint="Turn each of the two inequalities into a statement about the count.",
    from_scratch=True,
    without=[stats.beta],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(333, 240, 270, 0.77), (7, 1, 7, 0.4)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.claim(round(1 - coverage(200, 1, 200, 0.99), 2) == 0.13, "The widest interval misses 13%")

# %% [markdown]
# ## Problem 3: Listening to the neighbours
#
# ```{exercise} Implementation
# :label: coursework-harrell-davis
# :nonumber:
#
# The Harrell-Davis estimator gives $X_{(i)}$ the weight $P\big((i-1)/n < Y \le i/n\big)$, where $Y$ has
# the beta law with parameters $(n+1)p$ and $(n+1)(1-p)$. Write `smooth_quantile(x, level)` from
# scratch, with no loop. The beta cdf is `special.betainc(a, b, t)`.
#
# **In words:** show that the estimate follows a change of units and of origin, and that it can never
# exceed the largest claim.
# ```
#
# ```{solution-start} coursework-harrell-davis
# :class: dropdown
# ```


# %%
def smooth_quantile(x, level):
    ### BEGIN SOLUTION
    n = len(x)
    edges = special.betainc((n + 1) * level, (n + 1) * (1 - level), np.arange(n + 1) / n)
    return np.diff(edges) @ np.sort(x)
    ### END SOLUTION


# %% tags=["check"]
work.check(
    "3",
    smooth_quantile,
    ht.harrell_davis,
    cases=[(claims, 0.5), (claims, 0.95), (claims[:15], 0.2)],
    mistakes={
        "You count the level from the wrong end.": lambda x, p: ht.harrell_davis(x, 1 - p),
        "That is the unsmoothed sample quantile.": ht.sample_quantile,
    },
    hint="Do your weights sum to 1? Are the claims sorted? Is it n + 1 in both parameters?",
    from_scratch=True,
    without=[stats.mstats.hdquantiles],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333), 0.77), (-claims[:8], 0.6)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The weights are probabilities of intervals that fill $(0, 1]$, so they are not negative and sum to 1.
# They do not depend on the data. For $a > 0$, the values $aX_i + b$ keep their order, and their weighted
# mean is $a\hat Q + b$. A weighted mean cannot exceed its largest term.
#
# - 1 mark: the weights sum to 1, and do not depend on the data.
# - 1 mark: the change of units and origin.
# - 1 mark: a weighted mean is at most its largest term.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("Harrell-Davis", smooth_quantile(claims, 0.95), ".4g")

# %% [markdown]
# ## Problem 4: Does smoothing pay?
#
# ```{exercise} Simulation
# :label: coursework-smoothing-pays
# :nonumber:
#
# Draw 2,000 samples of 50 claims from `law`, as the rows of `samples`. With your own two functions,
# estimate $Q(p)$ from every row at the three `levels`. Store the results in `plain` and `smooth`, with
# a row for each sample and a column for each level.
#
# At each level, print the ratio of the two mean squared errors, plain over smooth. Give it a Monte Carlo
# standard error: `heavytail_lib.study.ratio_with_error` takes the two arrays of squared errors.
#
# **In words:** where does smoothing pay, and why not everywhere? Why use the same samples for both?
# ```
#
# ```{solution-start} coursework-smoothing-pays
# :class: dropdown
# ```

# %%
rng, levels = work.rng("simulation"), [0.25, 0.5, 0.95]
samples = plain = smooth = None
### BEGIN SOLUTION
from heavytail_lib.study import ratio_with_error

samples = law.sample(rng, (2000, 50))
plain = np.array([[order_quantile(x, p) for p in levels] for x in samples])
smooth = np.array([[smooth_quantile(x, p) for p in levels] for x in samples])

truth = law.quantile(levels)
ratios, errors = ratio_with_error((plain - truth) ** 2, (smooth - truth) ** 2)
for p, ratio, error in zip(levels, ratios, errors, strict=True):
    print(f"Level {p}: plain / smooth = {ratio:.2f} ± {error:.2f}")
### END SOLUTION

# %% tags=["check"]
work.check(
    "4a",
    samples,
    [1 / 2, 1 / 12],
    shape=(2000, 50),
    measure=lambda x: [law.cdf(x).mean(), law.cdf(x).var(axis=0).mean()],
    atol=0.006,
    hint="These are not independent draws from `law`. Is the generator made anew for every row?",
)

# %% tags=["check"]
work.check(
    "4b",
    None if plain is None or smooth is None else [plain, smooth],
    lambda: [ht.sample_quantile(samples, levels), ht.harrell_davis(samples, levels)],
    hint="Both arrays must come from the rows of `samples`, in order.",
    builds_on=["1", "3"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Smoothing pays at 0.25 and 0.5: averaging removes noise, and the neighbours on the two sides are about
# equally far away. At 0.95 it loses. The weights now reach the largest claims, which lie far above the
# quantile and vary wildly, so they add both bias and variance.
#
# On shared samples the two squared errors rise and fall together. Most of the luck of the draw then
# cancels from their ratio.
#
# - 1 mark: smoothing pays in the body and not at 0.95, judged with the standard errors.
# - 1 mark: the weights reach the largest claims.
# - 1 mark: shared samples cancel luck from the ratio.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("ratios", ratios, ".2f", errors)
page.claim(
    ratios[0] > 1 and ratios[1] > 1 > ratios[2], "Smoothing pays at 0.25 and 0.5, and not at 0.95"
)

# %% [markdown]
# ## Problem 5: The bootstrap, exactly
#
# ```{exercise} Derivation and interpretation
# :label: coursework-bootstrap
# :nonumber:
#
# A resample draws $n$ times from your claims, with replacement. **In words:** find the probability that
# its $r$th smallest value is at most $X_{(i)}$.
#
# Use this to write `bootstrap_error(x, r)`, the standard deviation of that value over all resamples,
# with no random numbers. Plot it for your claims at the ranks 150 to 200.
#
# **In words:** would you report the value at rank 200 as the standard error of the largest claim?
# ```
#
# ```{solution-start} coursework-bootstrap
# :class: dropdown
# ```


# %%
def bootstrap_error(x, r):
    ### BEGIN SOLUTION
    n, ordered = len(x), np.sort(x)
    weights = np.diff(stats.binom.sf(r - 1, n, np.arange(n + 1) / n))
    return np.sqrt(weights @ (ordered - weights @ ordered) ** 2)
    ### END SOLUTION


### BEGIN SOLUTION
ranks = np.arange(150, 201)
spread = [bootstrap_error(claims, r) for r in ranks]
fig, ax = plt.subplots()
ax.semilogy(ranks, spread, ".-")
ax.set(xlabel="rank", ylabel="bootstrap standard error")
page.figure(
    fig,
    "The error grows many times over towards the largest claim. The scale is logarithmic.",
    alt="The bootstrap standard error rises with the rank, most steeply near 200.",
)
### END SOLUTION


# %% tags=["check"]
def library_variance(x, r):
    return ht.bootstrap_moments(x, r).variance[0]


work.check(
    "5",
    bootstrap_error,
    lambda x, r: library_variance(x, r) ** 0.5,
    cases=[(claims, 101), (claims, 191), (claims[:20], 3)],
    mistakes={
        "That is the variance.": library_variance,
        "That is for rank r + 1. SciPy's `sf(j)` is the chance of more than j.": lambda x, r: (
            library_variance(x, r + 1) ** 0.5
        ),
    },
    hint="Differences of your probabilities give a weight for each sorted claim.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 77), 60), (claims[:9], 1)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# A draw is at most $X_{(i)}$ with probability $i/n$. The $r$th smallest is at most $X_{(i)}$ when $r$ or
# more draws are, so the probability is $P(B \ge r)$ with $B$ binomial$(n, i/n)$. Its differences in $i$
# are the probabilities of the $n$ possible values.
#
# At rank 200 the figure should not be reported. A resample's maximum never exceeds the sample's, so the
# bootstrap sees only how much smaller the largest claim might have been. With a heavy tail, most of the
# real uncertainty is about how much larger. The figure also rests on the top three or four gaps, however
# large $n$ is.
#
# - 1 mark: the binomial probability.
# - 1 mark: the plot, with labelled axes.
# - 1 mark: no, because a resample cannot pass the largest claim.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("bootstrap errors", spread[::10])
page.claim(
    spread[-1] > 4 * spread[0],
    "The error grows towards the largest claim",
    says="The error grows many times over",
)

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
