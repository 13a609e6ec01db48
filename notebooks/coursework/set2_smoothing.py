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
# # Set 2: Kernels and transformations
#
# Smoothing trades a little bias for less variance. How good is the trade, and what must change when a
# few claims are a hundred times the rest?
#
# **You will learn to** derive the bias of a kernel estimate, measure the variance that it saves, cancel
# the bias, and smooth on a transformed scale.
#
# **Read first:** [Kernel smoothing](../survey/kernels.ipynb),
# [Smoothing after a transformation](../survey/transformations.ipynb) and
# [Kernel quantiles on the Champernowne scale](../champernowne_quantiles/theory.ipynb). Problem 4 leads to
# [A bias-corrected cdf for heavy tails](../bias_corrected_cdf/theory.ipynb). You need Taylor's theorem.
#
# **Time:** about 5 hours.

# %% [markdown] tags=["book-only"]
# Try each problem before you unfold its solution. To work in a notebook with data of your own and no
# solutions, run `heavytail coursework --student YOUR-ID --out coursework`.

# %% tags=["parameters", "hide-input"]
student = "example"  # The ID that seeds the data

# %% tags=["remove-cell"]
from heavytail_lib.study import Page

page = Page("coursework/set2_smoothing", globals())

# %% [markdown]
# ## Your data
#
# Your claims have the survival function $(1 + x)^{-1/\gamma}$, with $\gamma$ near 1. A kernel $K$ is a
# symmetric density with cdf $\mathcal K$, and the kernel estimate of a cdf at bandwidth $h$ is
#
# $$
# \hat F_h(x) = \frac1n \sum_{i=1}^n \mathcal K\left(\frac{x - X_i}{h}\right).
# $$

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.study import laws, line
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Set 2", student, checks=["1", "2", "3", "4", "5"])
tail_index = round(work.rng("law").uniform(0.9, 1.2), 2)
bandwidth = round(work.rng("bandwidth").uniform(0.3, 0.45), 2)
law = laws.lomax(tail_index)
claims = law.sample(work.rng("claims"), 200)
print(f"Tail index {tail_index}; your bandwidth is {bandwidth}")
print(f"Median claim {np.median(claims):.2f}; largest {claims.max():,.0f}")

# %% [markdown]
# ## Problem 1: Where the bias comes from
#
# ```{exercise} Derivation
# :label: coursework-kernel-bias
# :nonumber:
#
# **In words:** let $F$ have two continuous derivatives, and $K$ live on $[-1, 1]$. Show that
# $E\hat F_h(x) = F(x) + \frac12 h^2 \mu_2 F''(x) + o(h^2)$, where $\mu_2 = \int t^2 K(t)\,dt$. Then find
# $\mu_2$ in closed form when $K(t)$ is proportional to $(1 - t^2)^m$. The uniform, Epanechnikov and
# biweight kernels have $m$ = 0, 1 and 2.
#
# Code your formula as `second_moment(m)`.
# ```
#
# ```{solution-start} coursework-kernel-bias
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# Let $V$ have the density $K$, independently of $X$. Then $E\,\mathcal K((x - X)/h) = P(X + hV \le x) =
# E\,F(x - hV)$. Expand $F$ about $x$. The linear term has mean zero by symmetry, and the quadratic one
# has mean $\frac12 h^2 \mu_2 F''(x)$.
#
# Write $I_m = \int (1 - t^2)^m\,dt$ and $J_m = \int t^2 (1 - t^2)^m\,dt$, so that $I_{m+1} = I_m - J_m$.
# Integration by parts gives $I_{m+1} = 2(m+1) J_m$. Hence $\mu_2 = J_m / I_m = 1/(2m + 3)$.
#
# - 1 mark: the mean as an average of $F$.
# - 1 mark: the expansion, with symmetry removing the linear term.
# - 1 mark: the closed form, derived.
#
# <!-- END SOLUTION -->


# %%
def second_moment(m):
    ### BEGIN SOLUTION
    return 1 / (2 * m + 3)
    ### END SOLUTION


# %% tags=["check"]
def kernel_law(m):
    return stats.beta(m + 1, m + 1, loc=-1, scale=2)


work.check(
    "1",
    second_moment,
    lambda m: kernel_law(m).var(),
    cases=[(0,), (1,), (2,), (7,)],
    mistakes={
        "That is the standard deviation.": lambda m: kernel_law(m).std(),
        "Your kernel does not integrate to 1.": lambda m: (
            kernel_law(m).var() / kernel_law(m).pdf(0)
        ),
    },
    hint="Try m = 0 by hand. For the rest, integrate by parts.",
    from_scratch=True,
    without=[stats.beta],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(3,), (12,)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ## Problem 2: A smooth cdf
#
# ```{exercise} Implementation
# :label: coursework-kernel-cdf
# :nonumber:
#
# Write `smooth_cdf(x, at, h)` from scratch, for the Epanechnikov kernel $K(t) = \frac34(1 - t^2)$ on
# $[-1, 1]$. It returns $\hat F_h$ at each point of the array `at`.
#
# **In words:** what probability does it give to a claim above $X_{(n)} + h$, and what to a negative
# claim? What is the true chance that the next claim exceeds $X_{(n)}$?
# ```
#
# ```{solution-start} coursework-kernel-cdf
# :class: dropdown
# ```


# %%
def smooth_cdf(x, at, h):
    ### BEGIN SOLUTION
    t = np.clip((np.asarray(at)[:, None] - x) / h, -1, 1)
    return (0.5 + 0.75 * t - 0.25 * t**3).mean(axis=1)
    ### END SOLUTION


# %% tags=["check"]
def library_cdf(x, at, h, kernel="epanechnikov"):
    return ht.kernel_cdf(x, at, bandwidth=h, kernel=kernel)


points = np.array([0, 0.5, 2, 30])
work.check(
    "2",
    smooth_cdf,
    library_cdf,
    cases=[(claims, points, bandwidth), (claims[:9], points, 2.0)],
    mistakes={
        "That is the survival function. Check the sign inside the kernel.": lambda *case: (
            1 - library_cdf(*case)
        ),
        "That is the Gaussian kernel.": lambda *case: library_cdf(*case, "gaussian"),
        "That is the density. Integrate the kernel first.": lambda x, at, h: ht.kernel_density(
            x, at, bandwidth=h, kernel="epanechnikov"
        ),
    },
    hint="The kernel's cdf must be 0 below -1, and 1 above 1. Is yours?",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 77), np.array([-0.1, 0.3, 1.1]), 0.7)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# It gives no probability above $X_{(n)} + h$. Yet the next claim is as likely as any of the other $n$ to
# be the largest of them all, so it exceeds $X_{(n)}$ with probability $1/(n+1)$. With this tail it then
# nearly always does so by far more than $h$.
#
# At the other end, each claim below $h$ spills some of its mass under zero, so $\hat F_h(0) > 0$. One
# bandwidth is too wide for the body and too narrow for the tail.
#
# - 1 mark: no probability beyond the last kernel.
# - 1 mark: some probability below zero.
# - 1 mark: the true chance, by symmetry.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.claim(smooth_cdf(claims, [0], bandwidth) > 0, "Mass spills below zero")
page.record("smooth cdf", smooth_cdf(claims, points, bandwidth))

# %% [markdown]
# ## Problem 3: The variance saved
#
# ```{exercise} Simulation
# :label: coursework-kernel-variance
# :nonumber:
#
# For uniform data on $(0, 1)$, the estimate at $1/2$ has no bias while $h \le 1/2$, so any gain is pure.
# Draw 10,000 uniform samples of 50. Store $\hat F_h(1/2)$ for each, at your `bandwidth`, in the array
# `estimates`. Print $n$ times their variance, with its Monte Carlo standard error.
#
# **In words:** compare it with the empirical cdf's $F(1 - F)$, and with the kernel's
# $F(1 - F) - h\varphi f$, where $\varphi = 9/35$. The best bandwidth shrinks like $n^{-1/3}$ for most
# laws. What becomes of the gain?
# ```
#
# ```{solution-start} coursework-kernel-variance
# :class: dropdown
# ```

# %%
rng = work.rng("simulation")
estimates = None
### BEGIN SOLUTION
from heavytail_lib.study import mean_with_error

estimates = np.array([smooth_cdf(x, [0.5], bandwidth)[0] for x in rng.random((10_000, 50))])
variance, error = mean_with_error(50 * (estimates - 0.5) ** 2)
theory = 1 / 4 - bandwidth * 9 / 35
print(f"n × variance = {variance:.4f} ± {error:.4f}; the formula gives {theory:.4f}")
### END SOLUTION

# %% tags=["check"]
one_point = ht.kernel_cdf(np.linspace(0.001, 0.999, 500)[:, None], 0.5, bandwidth=bandwidth)
work.check(
    "3",
    estimates,
    [0.5, one_point.std() / 50**0.5],
    shape=(10_000,),
    measure=lambda values: [values.mean(), values.std()],
    atol=[0.004, 0.0025],
    mistakes={
        "These vary as the empirical cdf does. Did you smooth?": [0.5, 0.5 / 50**0.5],
        "Your estimates are all the same. Draw a new sample for each.": lambda: [
            np.mean(estimates),
            0,
        ],
    },
    hint="Their mean or spread is off. Check the sample size, the point and the bandwidth.",
    builds_on=["2"],
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# The simulation agrees with the formula within its Monte Carlo error. That is well below the empirical
# cdf's $1/4$. But the saving is proportional to $h$. Where $F''$ is not zero, the bias forces $h$ to
# shrink like $n^{-1/3}$, and the share of variance saved shrinks with it. Smoothing a cdf is a gain for
# small samples.
#
# - 1 mark: agreement with the formula, judged with the standard error.
# - 1 mark: the comparison with the empirical cdf.
# - 1 mark: the gain vanishes with the bandwidth.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("variance", variance, ".4f", error)
page.claim(
    abs(variance - theory) < 4 * error and variance < 0.2, "The variance follows the formula"
)

# %% [markdown]
# ## Problem 4: Cancelling the bias
#
# ```{exercise} Derivation
# :label: coursework-cancel-bias
# :nonumber:
#
# Combine two bandwidths, $h$ and $ch$ with $c > 1$, as $w\hat F_h + (1 - w)\hat F_{ch}$.
#
# **In words:** use Problem 1 to find the $w$ that cancels the bias of order $h^2$. What order is left, if
# $F$ is smooth enough? Show that the result is no longer a cdf, by looking just above $X_{(n)} + h$.
#
# Code your weight as `narrow_weight(c)`.
# ```
#
# ```{solution-start} coursework-cancel-bias
# :class: dropdown
# ```
#
# <!-- BEGIN SOLUTION -->
#
# The two biases are in the ratio $1 : c^2$, so we need $w + (1 - w)c^2 = 0$. That gives
# $w = c^2/(c^2 - 1)$. The odd terms vanish by symmetry, which leaves a bias of order $h^4$.
#
# The other weight, $1 - w$, is negative. Between $X_{(n)} + h$ and $X_{(n)} + ch$ the narrow estimate is 1
# and the wide one is less, so the combination exceeds 1, and must then fall. The tangent correction of
# the book pays the same price, and has to be made monotone afterwards.
#
# - 1 mark: the weight, derived.
# - 1 mark: the order that is left, with its reason.
# - 1 mark: the combination passes 1.
#
# <!-- END SOLUTION -->


# %%
def narrow_weight(c):
    ### BEGIN SOLUTION
    return c**2 / (c**2 - 1)
    ### END SOLUTION


# %% tags=["check"]
def by_experiment(c):
    noiseless = np.sqrt((np.arange(20_000) + 0.5) / 20_000)
    fits = [ht.kernel_cdf(noiseless, 0.5, bandwidth=h) for h in (0.1, 0.1 * c)]
    return optimize.brentq(lambda w: np.dot([w, 1 - w], fits) - 0.25, -99, 99)


work.check(
    "4",
    narrow_weight,
    by_experiment,
    cases=[(1.5,), (2.0,), (3.0,)],
    rtol=1e-3,
    mistakes={
        "That is the weight of the wide estimate.": lambda c: 1 - by_experiment(c),
        "That would cancel a bias proportional to h.": lambda c: by_experiment(c**0.5),
    },
    hint="The weight need not lie between 0 and 1.",
    from_scratch=True,
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(1.25,), (2.5,)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
beyond, w = [claims.max() + 1.1 * bandwidth], narrow_weight(2)
page.claim(
    w * smooth_cdf(claims, beyond, bandwidth) + (1 - w) * smooth_cdf(claims, beyond, 2 * bandwidth)
    > 1,
    "The combination exceeds 1",
)

# %% [markdown]
# ## Problem 5: Smoothing on another scale
#
# ```{exercise} Implementation and interpretation
# :label: coursework-transformed
# :nonumber:
#
# Parzen's estimator gives $X_{(i)}$ the mass that $K_h(u - p)$ puts between $u = (i-1)/n$ and $i/n$.
# Write `transformed_quantile(x, level, h)`, which applies it with the *biweight* kernel,
# $K(t) = \frac{15}{16}(1 - t^2)^2$, on the Champernowne scale. You may use `ht.fit_champernowne(x)`, whose
# `cdf` is the transformation and whose `quantile` is its inverse. Assume that $h \le \min(p, 1 - p)$.
#
# For your claims and $p = 0.95$, plot the estimate against $h$ from 0.005 to 0.05. Add the truth, and the
# untransformed `ht.kernel_quantile` with the same kernel.
#
# **In words:** explain how the two curves part. Can your one plot show which estimator is better?
# ```
#
# ```{solution-start} coursework-transformed
# :class: dropdown
# ```


# %%
def transformed_quantile(x, level, h):
    ### BEGIN SOLUTION
    fit = ht.fit_champernowne(x)
    t = np.clip((np.arange(len(x) + 1) / len(x) - level) / h, -1, 1)
    weights = np.diff(15 / 16 * (t - 2 * t**3 / 3 + t**5 / 5))
    return fit.quantile(weights @ fit.cdf(np.sort(x)))
    ### END SOLUTION


### BEGIN SOLUTION
widths = np.linspace(0.005, 0.05, 10)
plain = [ht.kernel_quantile(claims, 0.95, bandwidth=h, kernel="biweight") for h in widths]
transformed = [transformed_quantile(claims, 0.95, h) for h in widths]
fig, ax = plt.subplots()
ax.plot(widths, plain, **line("kernel"))
ax.plot(widths, transformed, **line("Champernowne"))
ax.axhline(law.quantile(0.95), **line("truth"))
ax.set(xlabel="bandwidth", ylabel="estimate of Q(0.95)")
ax.legend()
page.figure(
    fig,
    "The two estimates start close. The plain one pulls away as its window nears the largest claims.",
    alt="Two estimates against the bandwidth, with the plain one above the transformed one, and a level line for the truth.",
)
### END SOLUTION


# %% tags=["check"]
def library(estimator, kernel="biweight"):
    return lambda x, p, h: estimator(x, p, bandwidth=h, kernel=kernel)


work.check(
    "5",
    transformed_quantile,
    library(ht.champernowne_quantile),
    cases=[(claims, 0.95, 0.05), (claims[:60], 0.5, 0.2)],
    mistakes={
        "That is the estimate with no transformation.": library(ht.kernel_quantile),
        "That is the Epanechnikov kernel.": library(ht.champernowne_quantile, "epanechnikov"),
        "Your answer is still on the transformed scale.": lambda x, p, h: ht.fit_champernowne(
            x
        ).cdf(library(ht.champernowne_quantile)(x, p, h)),
    },
    hint="The weights are differences of the kernel's cdf, and should sum to 1.",
    from_scratch=True,
    may_use=[ht.fit_champernowne, ht.Champernowne],
    ### BEGIN HIDDEN TESTS
    hidden_cases=[(law.sample(work.rng("marking"), 133), 0.8, 0.1)],
    ### END HIDDEN TESTS
)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# At a small $h$ both average the same two or three claims, and differ little. As $h$ grows, the window
# takes in claims far above the quantile, and only slightly smaller ones below it, so the plain average
# climbs. The transformation is concave in the tail and pulls the large claims in. By Jensen's inequality
# the transformed estimate is then the lower one.
#
# One plot cannot rank them. If this sample's claims near rank 190 happen to be low, the upward bias even
# helps. Only the errors over many samples can say which estimator is better.
#
# - 1 mark: the plot, with the truth.
# - 1 mark: why the plain estimate climbs and the other does less.
# - 1 mark: one sample cannot rank estimators.
#
# <!-- END SOLUTION -->
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
page.record("plain and transformed", [plain, transformed])
gaps = np.log(plain) - np.log(transformed)
page.claim(
    0 < gaps[0] < gaps[-1], "The plain estimate pulls away upwards", says="The plain one pulls away"
)
page.claim(
    abs(gaps[0]) < 0.1,
    "The two estimates start within a tenth",
    says="The two estimates start close",
)

# %% [markdown]
# ## Your checks

# %%
work.summary()

# %% tags=["remove-input"]
page.claim(set(work.results.values()) == {"right"}, "The key passes every check")
page.finish()
