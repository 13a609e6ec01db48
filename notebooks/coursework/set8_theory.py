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
# # Set 8: The theory of the tail
#
# The limit theorems say what happens far out, in a very large sample. How much of that is true of 2,000
# claims?
#
# **You will learn to** test Karamata's theorem on an exact formula, build a sorted sample without sorting, put an
# interval on a high quantile, predict when it fails, and take the double bootstrap apart.
#
# **Read first:** [What makes a tail heavy](../survey/heavy_tails.ipynb),
# [Why Hill and Weissman work](../survey/hill_weissman.ipynb) and [Choosing k](../survey/choosing_k.ipynb).
# This set follows Set 3, and needs none of Sets 4 to 7.
#
# **Time:** about 4 hours.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set8_theory", globals())

# %% [markdown]
# ## Your data
#
# Your claims follow a Pareto law that is moved to start at zero: $\bar F(x) = (1 + x)^{-1/\gamma}$, so
# $U(t) = t^\gamma - 1$. Each of the 400 rows of `samples` holds 2,000 of them, and `claims` is the first row.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.study import laws, line
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 8", student, checks=["1", "2", "3", "4a", "4b", "5a", "5b"])
tail_index = round(work.rng("law").uniform(0.45, 0.65), 2)
law = laws.lomax(tail_index)
samples = law.sample(work.rng("claims"), (400, 2000))
claims, counts = samples[0], [20, 50, 100, 200, 400]
print(f"Tail index {tail_index}; largest claim {claims.max():.1f}")

# %% [markdown]
# ## Problem 1: Karamata's limit
#
# ```{exercise} Derivation
# :label: coursework-karamata
# :nonumber:
#
# **In words:** write $\bar F(x)$ as $x^{-1/\gamma}L(x)$, and show that $L$ is slowly varying. For $\gamma < 1$,
# derive the exact ratio $\mathrm{ES}_p/\mathrm{VaR}_p$. Find its limit as $p \to 1$. If you used the limit in
# place of the ratio, would your shortfall be too high or too low?
#
# Code the ratio as `shortfall_ratio(level, gamma)`.
# ```
#
# ```{solution-start} coursework-karamata
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# Here $L(x) = (1 + 1/x)^{-1/\gamma}$. It tends to 1, so $L(cx)/L(x) \to 1$ for every $c > 0$.
#
# Put $t = 1/(1 - p)$. A claim plus 1 is exactly Pareto, with the quantile $t^\gamma$ and the shortfall
# $t^\gamma/(1 - \gamma)$. Taking 1 from each,
#
# $$
# \frac{\mathrm{ES}_p}{\mathrm{VaR}_p} = \frac{t^\gamma/(1 - \gamma) - 1}{t^\gamma - 1} = \frac1{1 - \gamma}\left(1 + \frac\gamma{t^\gamma - 1}\right).
# $$
#
# This falls to $1/(1 - \gamma)$ from above. So the limit gives too low a shortfall at every level.
#
# - 1 mark: the slowly varying factor, with its proof.
# - 1 mark: the exact ratio.
# - 1 mark: the limit, and that it errs on the low side.
#
# <!-- END SOLUTION -->


# %%
def shortfall_ratio(level, gamma):
    ### BEGIN SOLUTION
    power = (1 - level) ** -gamma
    return (power / (1 - gamma) - 1) / (power - 1)
    ### END SOLUTION


# %% tags=["check"]
def by_integration(level, gamma):
    return laws.lomax(gamma).expected_shortfall(level) / laws.lomax(gamma).quantile(level)


work.check(
    "1",
    shortfall_ratio,
    by_integration,
    cases=[(0.99, tail_index), (0.5, 0.25)],
    mistakes={
        "That is the limit. The exact ratio depends on the level.": lambda p, g: 1 / (1 - g),
        "That is the mean excess over the VaR. Add the VaR itself.": lambda p, g: (
            by_integration(p, g) - 1
        ),
    },
    hint="A claim plus 1 has an exact Pareto law.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(0.9973, 0.8), (0.2, 0.1)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.claim(
    np.isclose(shortfall_ratio(0.99, 0.5), 2 * (1 + 0.5 / 9)), "The two forms of the ratio agree"
)

# %% [markdown]
# ## Problem 2: Sorted without sorting
#
# ```{exercise} Implementation and derivation
# :label: coursework-renyi
# :nonumber:
#
# Rényi's representation says that the gap below the $j$th largest of $n$ standard exponential values is $E_j/j$,
# where the $E_j$ are independent and standard exponential. The gap below the smallest value starts at 0.
#
# Write `sorted_depths(e)`. It takes the array $E_1, \dots, E_n$, and returns the $n$ values from the smallest to the
# largest. Use no sort.
#
# **In words:** find the mean and variance of the $(k+1)$th largest value, exactly and for $1 \ll k \ll n$. Deduce
# the relative standard error of the anchor $X_{(n-k)}$ for an exact Pareto law.
# ```
#
# ```{solution-start} coursework-renyi
# :class: dropdown
# ```


# %%
def sorted_depths(e):
    ### BEGIN SOLUTION
    gaps = e / np.arange(1, len(e) + 1)
    return np.cumsum(gaps[::-1])
    ### END SOLUTION


# %% tags=["check"]
def by_matrix(e):
    return np.flipud(np.triu(np.ones((len(e), len(e))) / np.arange(1, len(e) + 1))) @ e


work.check(
    "2",
    sorted_depths,
    by_matrix,
    cases=[(np.array([3.0, 1, 6]),), (work.rng("gaps").standard_exponential(50),)],
    mistakes={
        "Return the smallest value first.": lambda e: by_matrix(e)[::-1],
        "The first entry belongs to the top gap.": lambda e: by_matrix(e[::-1]),
        "Start from the bottom, where the gap is the last entry over n.": lambda e: (
            e / (1 + np.arange(len(e)))
        ).cumsum(),
    },
    hint="For the entries 3, 1 and 6, the gaps from the top down are 3/1, 1/2 and 6/3.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(work.rng("marking").standard_exponential(17),), (np.array([0.7]),)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# That value is the sum of the gaps below it, $\sum_{j=k+1}^n E_j/j$. The terms are independent, so its mean is
# $\sum_{j>k} 1/j \approx \ln(n/k)$, and its variance is $\sum_{j>k} 1/j^2 \approx 1/k - 1/n \approx 1/k$.
#
# The log of a Pareto claim is $\gamma$ times an exponential value. So the log of the anchor has the standard
# deviation $\gamma/\sqrt k$, and that is the anchor's relative error. It depends on $k$, and hardly on $n$.
#
# - 1 mark: the sum, with its mean.
# - 1 mark: the variance, from independence.
# - 1 mark: the relative error of the anchor.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```
#
# ## Problem 3: An index that ignores the origin
#
# ```{exercise} Implementation and interpretation
# :label: coursework-pickands
# :nonumber:
#
# Let $a$, $b$ and $c$ be the $k$th, $2k$th and $4k$th largest claims. From scratch, write `pickands(x, k)`, which returns
# $\log_2\{(a - b)/(b - c)\}$.
#
# Over the rows of `samples`, print the bias and standard deviation of this estimate at $k = 100$, and of `ht.hill` at
# $k = 400$. Both then reach down to about the same claim.
#
# **In words:** put the true quantiles of your law in place of $a$, $b$ and $c$, and simplify. Use the result to explain what you
# printed. Would Pickands's estimator do as well on every heavy tail?
# ```
#
# ```{solution-start} coursework-pickands
# :class: dropdown
# ```


# %%
def pickands(x, k):
    ### BEGIN SOLUTION
    a, b, c = np.sort(x)[[-k, -2 * k, -4 * k]]
    return np.log2((a - b) / (b - c))
    ### END SOLUTION


# %%
### BEGIN SOLUTION
errors = {
    "Pickands": np.array([pickands(x, 100) for x in samples]) - tail_index,
    "Hill": ht.hill(samples, 400) - tail_index,
}
for name, values in errors.items():
    print(f"{name}: bias {values.mean():.3f}, standard deviation {values.std():.3f}")
### END SOLUTION

# %% tags=["check"]
work.check(
    "3",
    pickands,
    ht.pickands_index,
    cases=[(claims, 100), (-claims, 30)],
    mistakes={
        "Take the logarithm to base 2.": lambda x, k: ht.pickands_index(x, k) * np.log(2),
        "Each rank is one too deep: the largest value has the rank 1.": lambda x, k: (
            ht.pickands_index(np.sort(x)[:-1], k)
        ),
        "The ratio is upside down.": lambda x, k: -ht.pickands_index(x, k),
    },
    hint="Count the ranks from the largest value. The data may be negative.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(work.rng("marking").normal(size=44), 11), (samples[1], 1)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# With $t = n/(4k)$, the three quantiles are $(4t)^\gamma - 1$, $(2t)^\gamma - 1$ and $t^\gamma - 1$. The ones cancel, and the ratio is
# $(4^\gamma - 2^\gamma)/(2^\gamma - 1) = 2^\gamma$. So the estimate aims at $\gamma$ for every $k$.
#
# It has next to no bias here, but several times Hill's scatter, since it rests on three values. Hill's estimate uses ratios
# of claims, in which the ones do not cancel, and it is far too high.
#
# That advantage belongs to this law, which differs from a Pareto law only by a shift. A tail that bends for another reason
# biases both estimators.
#
# - 1 mark: the ratio is exactly $2^\gamma$.
# - 1 mark: less bias and more scatter than Hill's, with the reasons.
# - 1 mark: the advantage is special to a shift.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.claim(
    abs(errors["Pickands"].mean()) < 0.04
    and errors["Hill"].mean() > 0.15
    and errors["Pickands"].std() > 3 * errors["Hill"].std(),
    "Pickands's estimate is nearly unbiased but noisy, and Hill's is far too high",
)
page.record("Pickands", pickands(claims, 100))

# %% [markdown]
# ## Problem 4: An interval, and when it fails
#
# ```{exercise} Simulation and interpretation
# :label: coursework-true-coverage
# :nonumber:
#
# The log of Weissman's estimate has a variance of about $\gamma^2(1 + \ln^2 d)/k$, where $d = (k+1)/((n+1)(1-p))$. Write
# `interval(x, level, k)`, which returns the two ends of the 95% interval that is symmetric on the log scale. Use
# Hill's estimate for $\gamma$. You may call `ht.hill` and `ht.weissman`.
#
# For each $k$ in `counts`, find the share of the rows of `samples` whose interval holds the true $Q(0.9999)$. Store the five shares
# in `coverages`, and plot them.
#
# **In words:** find $A(t)$ and $\rho$ for your law. How does the ratio of Hill's bias to its standard error grow with $k$?
# Use that to explain your plot. Would ten times the data mend the interval at $k = n/5$?
# ```
#
# ```{solution-start} coursework-true-coverage
# :class: dropdown
# ```


# %%
def interval(x, level, k):
    ### BEGIN SOLUTION
    d = (k + 1) / ((len(x) + 1) * (1 - level))
    margin = 1.96 * ht.hill(x, k) * np.sqrt((1 + np.log(d) ** 2) / k)
    return ht.weissman(x, level, k=k) * np.exp([-margin, margin])
    ### END SOLUTION


# %% tags=["check"]
def ends(x, level, k, anchor=1):
    centre, index = np.log(ht.weissman(x, level, k=k)), ht.hill(x, k)
    climb = centre - np.log(np.sort(x)[..., -k - 1])
    return np.exp(stats.norm.interval(0.95, centre, np.hypot(anchor * index, climb) / k**0.5))


work.check(
    "4a",
    interval,
    ends,
    cases=[(claims, 0.9999, 100), (claims, 0.99, 50)],
    rtol=1e-3,
    mistakes={"The anchor's own variance is missing.": lambda x, p, k: ends(x, p, k, anchor=0)},
    hint="Add and subtract 1.96 standard errors on the log scale. Return the lower end first.",
    from_scratch=True,
    may_use=[ht.hill, ht.weissman],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(samples[1, :333], 0.998, 41)],
    ### END HIDDEN TESTS
)

# %%
coverages = None
### BEGIN SOLUTION
truth, coverages = law.quantile(0.9999), []
for k in counts:
    low, high = np.transpose([interval(x, 0.9999, k) for x in samples])
    coverages.append(np.mean((low < truth) & (truth < high)))

fig, ax = plt.subplots()
ax.semilogx(counts, coverages, marker="o", **line("Weissman", label="true coverage"))
ax.axhline(0.95, **line("truth", label="promised"))
ax.set(xlabel="$k$", ylabel="share of intervals that hold the quantile", ylim=(-0.03, 1.03))
ax.legend()
page.figure(
    fig,
    "The interval keeps its promise for a small $k$, and then collapses.",
    alt="A coverage curve that starts near 95% and falls nearly to zero as k grows.",
)
### END SOLUTION


# %% tags=["check"]
def shares_under(end):
    return np.array([np.mean(ends(samples, 0.9999, k)[end] < law.isf(1e-4)) for k in counts])


work.check(
    "4b",
    coverages,
    lambda: shares_under(0) - shares_under(1),
    atol=0.003,
    mistakes={
        "These are the shares that miss.": lambda: 1 - shares_under(0) + shares_under(1),
        "These are percentages. Give shares.": lambda: 100 * (shares_under(0) - shares_under(1)),
    },
    hint="Hold each interval against the law's quantile, and take `counts` in order.",
    builds_on=["4a"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The slope of $\ln U$ against $\ln t$ is $\gamma t^\gamma/(t^\gamma - 1)$. So $A(t) = \gamma/(t^\gamma - 1) \approx \gamma t^{-\gamma}$, and $\rho = -\gamma$.
#
# Hill's bias is about $\gamma\,(k/n)^\gamma/(1 + \gamma)$, and its standard error is $\gamma/\sqrt k$. Their ratio is $\sqrt k\,(k/n)^\gamma/(1 + \gamma)$,
# which grows about in proportion to $k$ here. The quantile inherits both, multiplied by about $\ln d$, though the tail's bend
# cancels part of the bias. While the ratio is small, the interval holds. Once it is several units, the interval lies above the truth.
#
# More data at the same $k/n$ make matters worse. The bias stays, and the interval shrinks by $\sqrt{10}$.
#
# - 1 mark: $A$ and $\rho$.
# - 1 mark: the ratio of bias to noise, tied to the plot.
# - 1 mark: more data do not help at a fixed share.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("coverages", coverages, ".3f")
page.claim(
    coverages[0] > 0.88,
    "The coverage is near its promise at a small k",
    says="keeps its promise for a small",
)
page.claim(coverages[-1] < 0.2, "The coverage collapses as k grows", says="and then collapses")

# %% [markdown]
# ## Problem 5: Inside the double bootstrap
#
# ```{exercise} Implementation and derivation
# :label: coursework-double-bootstrap
# :nonumber:
#
# Let $M_1$ and $M_2$ be the mean and the mean square of the $k$ log excesses over the anchor. From scratch, write `contrast(x, k)`,
# which returns $M_2 - 2M_1^2$.
#
# The mean squared contrast is least at $k_1$ in resamples of the size $n_1$, and at $k_2$ in those of the size $n_1^2/n$. Write
# `combine(k1, k2, n1)`, which returns the lesson's estimate of the best $k$ for Hill's estimator, without rounding.
#
# Then print `ht.double_bootstrap_k(x, resamples=100, rng=1)` for the first ten rows of `samples`.
#
# **In words:** why does the method use the contrast, and not Hill's estimate? Why is $k_1^2/k_2$ the contrast's best $k$ for the whole
# sample? Your ten samples have one law and one size. What do their ten answers tell you?
# ```
#
# ```{solution-start} coursework-double-bootstrap
# :class: dropdown
# ```


# %%
def contrast(x, k):
    ### BEGIN SOLUTION
    logs = np.log(np.sort(x)[-k - 1 :])
    excesses = logs[1:] - logs[0]
    return np.mean(excesses**2) - 2 * excesses.mean() ** 2
    ### END SOLUTION


def combine(k1, k2, n1):
    ### BEGIN SOLUTION
    a = np.log(k1) / np.log(n1)
    return k1**2 / k2 * (a / (2 - a)) ** (2 * (1 - a))
    ### END SOLUTION


# %% tags=["check"]
def from_moments(x, k, weight=2):
    first = ht.hill(x, k)
    return first**2 * (1 + 0.5 / (first + 0.5 - ht.moment_index(x, k)) - weight)


work.check(
    "5a",
    contrast,
    from_moments,
    cases=[(claims, 100), (claims - 0.5, 20)],
    mistakes={"That is the variance. Is the factor 2 missing?": lambda x, k: from_moments(x, k, 1)},
    hint="The anchor is the (k+1)th largest value, and is not one of the k. Lower values may be negative.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(samples[1, :77], 76), (samples[2], 3)],
    ### END HIDDEN TESTS
)


# %% tags=["check"]
def through_rho(k1, k2, n1, power=2):
    rho = np.log(k1) / (2 * np.log(k1 / n1))
    return k1 / k2 * k1 * (1 - 1 / rho) ** (power / (2 * rho - 1))


work.check(
    "5b",
    combine,
    through_rho,
    cases=[(60, 45, 1414), (200, 80, 2500)],
    mistakes={
        "That is the best k for the contrast. Convert it to Hill's.": lambda *k: through_rho(*k, 0),
        "The bias enters as a square, so double the exponent.": lambda *k: through_rho(*k, 1),
    },
    hint="Estimate the exponent a from k1 and n1.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(17, 16, 300), (5000, 900, 70_000)],
    ### END HIDDEN TESTS
)

# %%
### BEGIN SOLUTION
chosen = [ht.double_bootstrap_k(x, resamples=100, rng=1) for x in samples[:10]]
print(*sorted(chosen))
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# To measure an error we must know the target. Hill's target is the unknown $\gamma$, but the contrast's is 0. Its bias and variance depend on $k$
# as Hill's do, so its best $k$ is a fixed multiple of Hill's.
#
# That best $k$ is $b\,n^a$ for some $a$ and $b$. So $k_1^2/k_2 = b^2n_1^{2a}/(b\,n_1^{2a}n^{-a}) = b\,n^a$, and neither constant need be known.
#
# The best $k$ belongs to the law and the size, so it is the same for all ten samples. Yet the answers differ by a large factor. The chosen $k$
# is itself a noisy estimate, and an interval that treats it as given leaves that noise out.
#
# - 1 mark: the contrast has a known target.
# - 1 mark: the two sizes cancel the constants.
# - 1 mark: the scatter is the rule's own noise.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("chosen", chosen, ".0f")
page.claim(max(chosen) > 2 * min(chosen), "The chosen k differ by a large factor")

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
