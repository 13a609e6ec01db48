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
# # Set 4: Where does the tail begin?
#
# Use few order statistics, and the estimate is noise. Use many, and it is biased. Is there a best number,
# and can the bias be estimated and removed?
#
# **You will learn to** balance bias against variance, remove Hill's bias by a regression, score a tail
# curve against the data, and work with a tail that has a second term.
#
# **Read first:** [Second-order tails and cross-validation](../cross_validated_tails/theory.ipynb) and
# [The perturbed GPD](../perturbed_gpd/theory.ipynb). You need least squares, and Set 3.
#
# **Time:** about 6 hours.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set4_second_order", globals())

# %% [markdown]
# ## Your data
#
# Your 1,000 claims follow a Burr law with tail index $\gamma$ and second-order index $\rho < 0$. The value
# exceeded once in $t$ claims is $U(t) = (t^{-\rho} - 1)^{-\gamma/\rho}$. On log scales its slope is
# $\gamma + A(t)$, with $A(t) \approx c\,t^\rho$ and, for this law, $c = \gamma$.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize, special, stats

import heavytail_lib as ht
from heavytail_lib.study import laws, line
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 4", student, checks=["1", "2a", "2b", "3", "4", "5"])
tail_index, rho = work.rng("law").uniform([0.4, -0.9], [0.7, -0.6]).round(2)
law = laws.burr(tail_index, rho)
claims = law.sample(work.rng("claims"), 1000)
print(f"Tail index {tail_index}, second-order index {rho}; Q(0.999) = {law.quantile(0.999):.1f}")

# %% [markdown]
# ## Problem 1: The best number
#
# ```{exercise} Derivation
# :label: coursework-best-k
# :nonumber:
#
# Hill's estimator has a variance of about $\gamma^2/k$, and a bias of about $A(n/k)/(1 - \rho)$.
#
# **In words:** with $A(t) = c\,t^\rho$, find the $k$ that minimises the mean squared error. How fast does
# the root of that error fall with $n$? For $\rho = -1/2$, how much more data would halve it?
#
# Code your formula as `best_k(n, gamma, rho, c)`, without rounding.
# ```
#
# ```{solution-start} coursework-best-k
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# The mean squared error is $\gamma^2/k + c^2 n^{2\rho} k^{-2\rho}/(1-\rho)^2$. Its derivative is zero at
#
# $$
# k = \left(\frac{\gamma^2 (1-\rho)^2}{-2\rho\,c^2}\right)^{1/(1-2\rho)} n^{-2\rho/(1-2\rho)}.
# $$
#
# There the squared bias is the variance divided by $-2\rho$, so the root of their sum falls like $k^{-1/2}$,
# which is $n^{\rho/(1-2\rho)}$. For $\rho = -1/2$ that is $n^{-1/4}$. Halving the error takes 16 times the
# data, where a mean would take 4.
#
# - 1 mark: the best $k$, derived.
# - 1 mark: the rate.
# - 1 mark: 16 times the data.
#
# <!-- END SOLUTION -->


# %%
def best_k(n, gamma, rho, c):
    ### BEGIN SOLUTION
    return (gamma**2 * (1 - rho) ** 2 * n ** (-2 * rho) / (-2 * rho * c**2)) ** (1 / (1 - 2 * rho))
    ### END SOLUTION


# %% tags=["check"]
def by_search(combine):
    def search(n, gamma, rho, c):
        def loss(k):
            return combine(gamma**2 / k, (c * (n / k) ** rho / (1 - rho)) ** 2)

        return optimize.minimize_scalar(loss, bounds=(1, n)).x

    return search


work.check(
    "1",
    best_k,
    by_search(np.add),
    cases=[(1000, tail_index, rho, tail_index), (5000, 1.0, -2.0, 0.7), (300, 0.5, -0.25, -1.0)],
    rtol=1e-4,
    mistakes={
        "That makes the squared bias equal the variance. Minimise their sum.": by_search(max)
    },
    hint="Square the bias, and remember that rho is negative.",
    from_scratch=True,
    without=[optimize.minimize_scalar],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(2500, 0.8, -1.3, 2.0)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ## Problem 2: The bias as a slope
#
# ```{exercise} Implementation
# :label: coursework-regression
# :nonumber:
#
# From scratch, write `spacings(x, k)`, the array of $Z_j = j\ln(X_{(n-j+1)}/X_{(n-j)})$ for
# $j = 1, \dots, k$.
#
# The mean of $Z_j$ is about $\gamma + A(n/k)\,w_j$, with $w_j = (j/(k+1))^{-\rho}$. Write
# `regression_index(x, k, rho)`, which estimates $\gamma$ by ordinary least squares on this line. Use no
# regression routine.
#
# **In words:** show that the mean of the $Z_j$ is Hill's estimator, and deduce the bias in Problem 1.
# ```
#
# ```{solution-start} coursework-regression
# :class: dropdown
# ```


# %%
def spacings(x, k):
    ### BEGIN SOLUTION
    logs = np.log(np.sort(x)[::-1][: k + 1])
    return np.arange(1, k + 1) * (logs[:-1] - logs[1:])
    ### END SOLUTION


def regression_index(x, k, rho):
    ### BEGIN SOLUTION
    z, w = spacings(x, k), (np.arange(1, k + 1) / (k + 1)) ** -rho
    slope = (w - w.mean()) @ z / (k * w.var())
    return z.mean() - slope * w.mean()
    ### END SOLUTION


# %% tags=["check"]
def from_hill(x, k):
    j = np.arange(1, k + 1)
    return np.diff(j * ht.hill(x, j), prepend=0)


work.check(
    "2a",
    spacings,
    from_hill,
    cases=[(claims, 5), (claims, 300)],
    mistakes={
        "The factor j is missing.": lambda x, k: from_hill(x, k) / np.arange(1, k + 1),
        "Your order is reversed: j = 1 is the top gap.": lambda x, k: from_hill(x, k)[::-1],
        "Each ratio is upside down.": lambda x, k: -from_hill(x, k),
    },
    hint="The first spacing is between the two largest claims.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333), 41)],
    ### END HIDDEN TESTS
)


# %% tags=["check"]
def scipy_line(x, k, rho):
    return stats.linregress(np.linspace(0, 1, k + 2)[1:-1] ** -rho, from_hill(x, k))


work.check(
    "2b",
    regression_index,
    lambda *case: scipy_line(*case).intercept,
    cases=[(claims, 300, rho), (claims, 50, -2.0)],
    mistakes={
        "That is the slope, which estimates A.": lambda *case: scipy_line(*case).slope,
        "That is Hill's estimate, with its bias still in.": lambda x, k, rho: ht.hill(x, k),
        "Check the sign of the power in w.": lambda x, k, rho: scipy_line(x, k, -rho).intercept,
    },
    hint="Fit both an intercept and a slope, and divide j by k + 1.",
    from_scratch=True,
    without=[stats.linregress, np.polyfit, np.linalg.lstsq],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 333), 41, -1.3)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# In $\sum_j Z_j$, the log of $X_{(n-j+1)}$ comes once with the factor $j$ and once with $-(j-1)$, so it is
# left once. The log of the anchor is left with the factor $-k$. Dividing by $k$ gives Hill's estimator.
#
# Its mean is therefore about $\gamma + A(n/k)\,\bar w$, and $\bar w$ tends to
# $\int_0^1 u^{-\rho}\,du = 1/(1-\rho)$.
#
# - 1 mark: the sum telescopes.
# - 1 mark: its mean is Hill's estimator.
# - 1 mark: the mean weight gives the bias.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("regression index", regression_index(claims, 300, rho))

# %% [markdown]
# ## Problem 3: The trade, measured
#
# ```{exercise} Simulation
# :label: coursework-trade
# :nonumber:
#
# Draw 1,000 samples of 1,000 claims from `law`. Store Hill's estimates at the given `counts` in
# `hill_estimates`, with a row for each sample; you may use `ht.hill`. Apply your `regression_index`, with
# the true $\rho$, to the same samples. Plot both root mean squared errors against $k$, and mark your
# `best_k`.
#
# **In words:** does Problem 1 find the best $k$? What does the regression gain, and what does it cost?
# In what way is this contest unfair?
# ```
#
# ```{solution-start} coursework-trade
# :class: dropdown
# ```

# %%
rng, counts = work.rng("simulation"), [10, 20, 35, 50, 75, 100, 150, 200, 300, 400]
hill_estimates = None
### BEGIN SOLUTION
samples = law.sample(rng, (1000, 1000))
hill_estimates = ht.hill(samples, counts)
corrected = np.array([[regression_index(x, k, rho) for k in counts] for x in samples])
hill_error, corrected_error = (
    np.sqrt(np.mean((values - tail_index) ** 2, axis=0)) for values in (hill_estimates, corrected)
)
predicted = best_k(1000, tail_index, rho, tail_index)

fig, ax = plt.subplots()
ax.semilogx(counts, hill_error, **line("Hill", marker="o"))
ax.semilogx(counts, corrected_error, **line("reduced bias", marker="o", label="regression"))
ax.axvline(predicted, **line("truth", linestyle=":", label="best k in theory"))
ax.set(xlabel="k", ylabel="root mean squared error", ylim=(0, None))
ax.legend()
page.figure(
    fig,
    "Hill's error is lowest close to the predicted $k$. The regression is worse there, and better at a large $k$.",
    alt="Hill's error is U-shaped in k. The regression's starts higher, and falls below it at large k.",
)
### END SOLUTION

# %% tags=["check"]
typical = law.isf(np.exp(special.digamma(np.arange(1, 1001)) - special.digamma(1001)))
centre = ht.hill(typical, counts)
work.check(
    "3",
    hill_estimates,
    centre,
    shape=(1000, 10),
    measure=lambda values: values.mean(axis=0),
    rtol=6 / np.sqrt(1000 * np.array(counts)),
    mistakes={"These show no bias. Are they Hill's estimates, on samples from `law`?": tail_index},
    hint="Their means are off. Store the estimates themselves, from a new sample in each row.",
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Hill's error is least near the predicted $k$, and the minimum is flat, so a rough choice loses little.
#
# At the same $k$, the regression has about $(1-\rho)^2/\rho^2$ times Hill's variance, the price of
# estimating a slope too. So it loses badly at a small $k$. But it can use several times as many order
# statistics before its own bias shows, and there it is far better than Hill's. Best against best, the
# difference is modest. The main gain is that too large a $k$ does much less harm.
#
# The contest is unfair because the regression was told $\rho$, which is harder to estimate than $\gamma$.
# The marked $k$ also uses the truth.
#
# - 1 mark: the plot, with theory's $k$ near the minimum.
# - 1 mark: less bias for more variance.
# - 1 mark: the regression was told the truth.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("errors", [hill_error, corrected_error])
page.claim(
    0.5 < counts[hill_error.argmin()] / predicted < 2,
    "Theory finds the best k roughly",
    says=["lowest close to the predicted", "least near the predicted"],
)
page.claim(
    corrected_error[0] > 2 * hill_error[0] and corrected_error[-1] < hill_error[-1] / 2,
    "The regression loses at a small k, and wins at a large one",
    says="and better at a large",
)
page.claim(
    corrected_error[hill_error.argmin()] > hill_error.min(),
    "The regression loses at Hill's best k",
    says="The regression is worse there",
)
page.claim(
    0.6 < corrected_error.min() / hill_error.min() < 1.2,
    "Best against best, the difference is modest",
)

# %% [markdown]
# ## Problem 4: Letting the data choose
#
# ```{exercise} Implementation and interpretation
# :label: coursework-score
# :nonumber:
#
# The book's cross-validation scores a quantile curve $\hat Q$ by how well it predicts the $K$ largest
# claims:
#
# $$
# \sum_{j=1}^{K} \left|X_{(n-j+1)} - \hat Q\left(1 - \frac{j}{n+1}\right)\right|.
# $$
#
# Write `score(x, top, curve)`, where `top` is $K$ and `curve` maps an array of levels to quantiles. With
# $K = 100$, print the score of the true curve, `law.quantile`, and that of the winner,
# `ht.fit_cross_validated(claims, k=100).quantile`. Print also the share of the true curve's score that
# comes from the five largest claims.
#
# **In words:** the truth loses. Why, and what follows for the winner's estimate of $Q(0.999)$?
# ```
#
# ```{solution-start} coursework-score
# :class: dropdown
# ```


# %%
def score(x, top, curve):
    ### BEGIN SOLUTION
    levels = 1 - np.arange(1, top + 1) / (len(x) + 1)
    return np.abs(np.sort(x)[::-1][:top] - curve(levels)).sum()
    ### END SOLUTION


### BEGIN SOLUTION
chosen = ht.fit_cross_validated(claims, k=100)
true_score, chosen_score = score(claims, 100, law.quantile), score(claims, 100, chosen.quantile)
share = score(claims, 5, law.quantile) / true_score
print(f"The truth scores {true_score:.1f}, and the winner {chosen_score:.1f}")
print(f"Five claims give {share:.0%} of the truth's score")
print(
    f"The winner's Q(0.999) is {chosen.quantile(0.999):.1f}; the largest claim is {claims.max():.1f}"
)
### END SOLUTION

# %% tags=["check"]
winners = {top: ht.fit_cross_validated(claims, k=top) for top in (20, 100)}
work.check(
    "4",
    score,
    lambda x, top, curve: ht.fit_cross_validated(x, k=top).loss,
    cases=[(claims, top, winner.quantile) for top, winner in winners.items()],
    mistakes={"That is the mean, and not the sum.": lambda x, top, curve: winners[top].loss / top},
    hint="Pair the largest claim with the highest level, and use absolute errors.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(claims[:333], 41, ht.fit_cross_validated(claims[:333], k=41).quantile)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# No claim is left out, so the winner is fitted to the very values that score it. It follows their
# accidents, which the true curve cannot do. A lower score is thus no evidence of a better curve.
#
# The errors are in money, so the few largest claims give a share of the score far beyond their number.
# The winner bends towards them, and they are the noisiest values in the sample. Its estimate of
# $Q(0.999)$ is pulled towards the largest claim, and inherits much of that one claim's variability.
#
# - 1 mark: the winner is scored on the data that fitted it.
# - 1 mark: a few claims rule the score.
# - 1 mark: the estimate inherits their noise.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("scores", [true_score, chosen_score])
page.claim(
    chosen_score < true_score and share > 0.1, "The truth loses, and five claims weigh heavily"
)

# %% [markdown]
# ## Problem 5: A second term
#
# ```{exercise} Implementation and interpretation
# :label: coursework-perturbed
# :nonumber:
#
# The perturbed GPD gives an excess $y$ the survival function $(1 - \beta)s + \beta s^{1-\rho}$, where
# $s = (1 + \gamma y/\sigma)^{-1/\gamma}$. Write `excess_quantile(chance, shape, scale, weight, rho)`: the
# excess that is exceeded with probability `chance`, for $\gamma \ne 0$ and the weight $\beta$. There is no
# closed form, so use `optimize.brentq`, on an interval that is sure to hold the root.
#
# Fit `ht.fit_gpd` and `ht.fit_perturbed_gpd` to your claims with `k=300`, the second with your `rho`. Print
# each fit's estimate of $Q(0.999)$, using your own function for the second. Print the gain in log-likelihood
# too: the first fit has a `log_likelihood`, and the second's `loss` is minus its own.
#
# **In words:** justify your interval. Why can the second log-likelihood not be the lower one? How large a
# gain would impress you?
# ```
#
# ```{solution-start} coursework-perturbed
# :class: dropdown
# ```


# %%
def excess_quantile(chance, shape, scale, weight, rho):
    ### BEGIN SOLUTION
    s = optimize.brentq(
        lambda s: (1 - weight) * s + weight * s ** (1 - rho) - chance, 0, 1, xtol=1e-15
    )
    return scale * (s**-shape - 1) / shape
    ### END SOLUTION


### BEGIN SOLUTION
plain = ht.fit_gpd(claims, k=300)
bent = ht.fit_perturbed_gpd(claims, k=300, rho=rho)
estimate = bent.location + excess_quantile(0.001 / 0.3, bent.shape, bent.scale, bent.weight, rho)
gain = -bent.loss - plain.log_likelihood
print(f"Q(0.999) is {plain.quantile(0.999):.1f} by the GPD, and {estimate:.1f} with a second term")
print(f"The log-likelihood gains {gain:.2f}")
### END SOLUTION


# %% tags=["check"]
def library_excess(chance, shape, scale, weight, rho):
    return ht.PerturbedGPD(shape, scale, weight=weight, rho=rho).quantile(1 - chance)


work.check(
    "5",
    excess_quantile,
    library_excess,
    cases=[
        (0.01, tail_index, 2.0, 0.4, rho),
        (1e-4, 1.5, 1.0, -0.5, -1.0),
        (0.3, -0.2, 1.0, 0.8, -2.0),
    ],
    rtol=1e-5,
    mistakes={
        "`chance` is the probability of exceeding.": lambda q, *rest: library_excess(1 - q, *rest),
        "That is the plain GPD's quantile.": lambda q, g, s, w, r: library_excess(q, g, s, 0, r),
    },
    hint="Is it easier to solve for s first? Remember to turn s back into an excess.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(0.05, 0.8, 3.0, 0.2, -1.3)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# Solve for $s$ rather than $y$. As $s$ runs from 0 to 1, so does the survival function, whatever the shape
# and scale. The root therefore lies in $(0, 1)$, and $y = \sigma(s^{-\gamma} - 1)/\gamma$.
#
# The weight $\beta = 0$ gives the plain GPD, so the larger model can always do as well. With one more
# parameter, the usual yardstick is a gain of 1.92, half the 95% point of $\chi^2_1$. It is only rough here,
# since a change of weight can nearly be undone by the shape and scale. Most samples of this size fall well
# short of it: a second term that is really there can be too faint to detect.
#
# - 1 mark: an interval that must hold the root.
# - 1 mark: the models are nested.
# - 1 mark: a yardstick for the gain, with a doubt.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("perturbed estimate", estimate, ".2g")
page.claim(np.isclose(estimate, bent.quantile(0.999)), "The key's quantile is the library's")
page.claim(gain > -1e-9, "The larger model fits no worse")
page.claim(gain < 1.92, "The second term is not detected")

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
