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
# # A bias-corrected cdf for heavy tails
#
# An insurer has 100 claims from a new line of business. What is the chance that the next claim
# exceeds 5, or 50? One curve should answer for every amount, so we want the whole cdf.
#
# This chapter follows {cite:t}`bolance2015`. They join two ideas from the opening part:
# [cancelling the kernel's bias](../survey/kernels.ipynb), and
# [smoothing after two transformations](../survey/transformations.ipynb).
#
# **You need** those two sections: the kernel cdf with its tangents, and the double transformation.
# **You will learn** which part of a mixture rules its tail, why cancelling a bias allows a wider
# kernel, how much that wins, and what it takes to turn the formula into a real cdf.

# %% tags=["parameters", "hide-input"]
replications = 10000  # Samples for each check of a theorem {min: 50, quick: 4000}
seed = 2015  # Root of the random streams
resamples = 1000  # Small portfolios drawn from the data {min: 10, quick: 200}
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
origin = None  # Where the data start, such as a deductible; by default 1, or 0 for your data
levels = [
    0.5,
    0.9,
    0.95,
    0.99,
    0.999,
]  # Levels for the data {min: 0.001, max: 0.99999, selects: false}
sample_size = 100  # Values in each small portfolio {min: 20, max: 2000}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from scipy import integrate, stats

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

page = Page("bias_corrected_cdf/theory", globals(), paper="bolance2015")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
origin = (0 if data.own else 1) if origin is None else origin
page.glue("sample_size", str(sample_size))
BEST = "corrected double transformation"

# %% [markdown]
# ## The obvious answers stop at the data
#
# Let 70% of the claims be lognormal, and 30% Pareto of index 1, shifted to start at 0. That is the
# Lomax law, $\bar F(x) = 1/(1 + x)$. We draw 100 of them, and
# ask for the chance of a claim twice as large as any seen.

# %%
claims = laws.mixture(0.7, laws.lognormal(), laws.lomax(1))
x = claims.sample(np.random.default_rng(seed), 100)
fit = ht.fit_kernel_cdf(x)
huge = 2 * x.max()
print(
    f"truth {claims.sf(huge):.4f}, plain kernel {1 - ht.kernel_cdf(x, huge):.4f}, this chapter {fit.sf(huge):.4f}"
)

# %% [markdown]
# The plain kernel says that it cannot happen. This chapter's estimator gives it a chance.

# %% tags=["hide-input"]
at = np.geomspace(0.3, 8 * x.max(), 1500)
fig, ax = plt.subplots()
ax.loglog(at, claims.sf(at), **line("truth"))
ax.loglog(at, (x > at[:, None]).mean(axis=1) + 1e-9, **line("sample", label="empirical cdf"))
ax.loglog(at, 1 - ht.kernel_cdf(x, at) + 1e-9, **line("kernel"))
ax.loglog(at, fit.sf(at), **line(BEST, linewidth=2))
ax.set(xlabel="claim size $x$", ylabel="probability of exceeding $x$", ylim=(2e-4, 1))
ax.legend(loc="lower left")
page.figure(
    fig,
    "In the tail, the plain kernel only rounds the corners of the staircase, and both fall to zero at the largest claim. This chapter's estimator smooths across the gaps and carries on.",
    alt="Survival curves on log scales. The empirical and kernel curves form a staircase that ends at the largest claim; the corrected double transformation is smooth and continues beyond it.",
)
page.claim(
    ht.kernel_cdf(x, 2 * x.max()) == 1,
    "The plain kernel leaves no probability beyond the data",
    says=["says that it cannot happen", "both fall to zero"],
)
page.claim(
    fit.sf(2 * x.max()) > 0,
    "The transformed estimate leaves probability beyond the data",
    says=["estimator gives it a chance", "smooths across the gaps and carries on"],
)
upper_part = at[at > 5]
page.claim(
    np.abs(ht.kernel_cdf(x, upper_part) - (x <= upper_part[:, None]).mean(axis=1)).max() < 0.02,
    "In the tail the plain kernel is within two steps of the staircase",
    says="only rounds the corners",
)

# %% [markdown]
# Before we build that estimator, we should know what kind of tail a mixture has.
#
# ## The heaviest component decides the tail
#
# Take a mixture with the survival function $0.9\,x^{-4} + 0.1\,x^{-2}$. At $x = 1$ the lighter part
# has nine tenths of the probability. At $x = 3$ the parts are equal, and at $x = 30$ the heavier
# has 99%. Far out, only the heaviest part counts, however small its weight. To prove that in
# general, recall {prf:ref}`heavy-tails-regular-variation`. A law has the tail index $\gamma > 0$ if
# $\bar F(tx)/\bar F(x) \to t^{-1/\gamma}$ as $x$ grows. These are exactly the laws with [maxima of
# Fréchet type](../survey/maxima.ipynb).
#
# We need two facts. First, by {prf:ref}`heavy-tails-potter`, such a tail falls faster than any slower power, and more slowly than any
# faster one: $x^a \bar F(x)$ tends to 0 for $a < 1/\gamma$, and to infinity for $a > 1/\gamma$. Second, a
# law of *Gumbel type*, which means one in the Gumbel domain, falls faster than every power:
# $x^a \bar F(x) \to 0$ for every $a$. The lognormal is one.
#
# ```{prf:theorem} Tails of mixtures; the paper's Theorems 1 to 4
# :label: corrected-cdf-mixtures
#
# Let $F = \sum_i w_i F_i$ be a finite mixture with positive weights.
#
# 1. If each $F_i$ has a tail index $\gamma_i > 0$, then $F$ has the index $\max_i \gamma_i$.
# 2. If $F$ has the index $\gamma > 0$, and every $\bar F_i/\bar F_j$ has a finite limit for some
#    fixed $j$, then $F_j$ has the index $\gamma$.
# 3. If $F_j$ has the index $\gamma > 0$ and the others are lognormal, then $F$ has the index $\gamma$.
# 4. The same holds if the others are any laws of Gumbel type.
# ```
#
# ```{prf:proof}
# Write $\bar F/\bar F_j = \sum_i w_i \bar F_i/\bar F_j$. Suppose that this has a finite limit $C$,
# which is at least $w_j$ and so positive. Then $\bar F \approx C\bar F_j$ far out, and $C$ cancels in
# $\bar F(tx)/\bar F(x)$. So the two laws vary alike: if one has a tail index, the other has the same.
# This is part 2.
#
# For part 4, take $a > 1/\gamma$, and write $\bar F_i/\bar F_j = (x^a\bar F_i)/(x^a\bar F_j)$. For
# each $i \ne j$ the numerator tends to 0, and the denominator to infinity. So the sum tends to
# $w_j$, and again the two laws vary alike. Part 3 is a special case.
#
# For part 1, components of smaller index vanish likewise, with $a$ between the two exponents. For
# those that share the largest index, the ratio of their sum at $tx$ and at $x$ is a weighted mean
# of ratios with the same limit.
# ```
#
# To watch this happen, we measure a *local* tail index from the fall of $\bar F$ over a short step:
# we solve $\bar F(tx)/\bar F(x) = t^{-1/\gamma}$ for $\gamma$, at $t = 1.1$.
#
# The Pareto laws in the picture are shifted to start at 0. They are mixed with the Fréchet law,
# $F(x) = \exp(-x^{-1/\gamma})$; with lognormal laws, whose logs have the standard deviation $\sigma$; and
# with Weibull laws, $\bar F(x) = \exp(-x^a)$, of shape $a$. Despite their name, these last have no end
# point, and are of Gumbel type.


# %% tags=["hide-input"]
def local_index(sf, x, t=1.1):
    return np.log(t) / np.log(sf(x) / sf(t * x))


# %% tags=["hide-input"]
pareto = laws.lomax(0.5)
panels = {
    "1. Two Pareto laws": (
        {
            "90% with index 1/4": laws.mixture(0.9, laws.lomax(0.25), pareto).sf,
            "90% with index 0.4": laws.mixture(0.9, laws.lomax(0.4), pareto).sf,
        },
        0.5,
    ),
    "2. From the mixture to a component": (
        {
            "mixture": laws.mixture(0.5, laws.frechet(0.5), pareto).sf,
            "its Fréchet half": laws.frechet(0.5).sf,
        },
        0.5,
    ),
    "3. Pareto and lognormal": (
        {
            rf"90% with $\sigma$ = {s}": laws.mixture(0.9, laws.lognormal(s), pareto).sf
            for s in (1, 2)
        },
        0.5,
    ),
    "4. Pareto and Weibull": (
        {f"90% with shape {s}": laws.mixture(0.9, laws.weibull(s), pareto).sf for s in (0.75, 0.3)},
        0.5,
    ),
}
far = np.geomspace(1, 1e12, 300)
fig, axes = plt.subplots(2, 2, figsize=(7.5, 4.8), sharex=True, sharey=True)
for ax, (title, (curves, limit)) in zip(axes.flat, panels.items(), strict=True):
    ax.axhline(limit, **line("truth", linewidth=0.8, label=None))
    for (label, sf), dashes in zip(curves.items(), ["-", "--"], strict=True):
        ax.semilogx(far, local_index(sf, far), dashes, label=label)
        page.claim(
            abs(local_index(sf, 1e12) - limit) < 0.005,
            f"{title}, {label}: the limit",
            says="Every curve ends at 1/2",
        )
    ax.set(title=title, ylim=(0, 1.5))
    ax.legend(loc="upper right")
for ax in axes[1]:
    ax.set_xlabel("$x$")
for ax in axes[:, 0]:
    ax.set_ylabel("local tail index")
page.figure(
    fig,
    "The four parts of the theorem, each with one Pareto component of index 1/2. Every curve ends at 1/2, but some get there only at absurd sizes.",
    alt="Four panels of local tail index against size on a log scale. All curves settle at one half, some only beyond a million.",
)
slow = laws.mixture(0.9, laws.lognormal(2), pareto)
page.glue("slow_index", local_index(slow.sf, slow.quantile(0.99)), ".2f")
page.claim(
    local_index(slow.sf, slow.quantile(0.99)) > 0.7,
    "The limit is far off at level 0.99",
    says="The limit can be slow to arrive",
)
page.claim(
    abs(local_index(slow.sf, 1e6) - 0.5) > 0.1,
    "One curve is still far off at a million",
    says="only at absurd sizes",
)

# %% [markdown]
# The limit can be slow to arrive. In the third panel with $\sigma = 2$, the local index at the 0.99
# quantile is still {glue:text}`slow_index`. A model of the limit alone would misjudge every claim that
# we are likely to see. That is the case for letting the data shape the curve.
#
# ## The correction is a kernel of fourth order
#
# In {eq}`kernels-tangents`, we followed {cite:t}`kim2006` in averaging the kernel cdf with its two
# tangents at a distance $\ell h$, each with weight $\lambda$. The result was
#
# $$\tilde F = \frac{\hat F + \lambda(\hat F_+ + \hat F_-)}{1 + 2\lambda}, \qquad
# \hat F_\pm(x) = \hat F(x \pm \ell h) \mp \ell h\,\hat f(x \pm \ell h).$$
#
# Our aim now is its bias and variance. The quick way is to see that it is a kernel cdf too. As before,
# $K$ is the kernel, $\mathcal K$ its cdf, and $\mu_2$ its variance.
#
# Look at what one observation adds, with $t = (x - X_i)/h$. To $\hat F(x \pm \ell h)$ it adds
# $\mathcal K(t \pm \ell)$, and to $\ell h\,\hat f(x \pm \ell h)$ it adds $\ell K(t \pm \ell)$. So
# $\tilde F(x) = \frac1n\sum_i \mathcal K^*((x - X_i)/h)$, with the ramp
#
# $$\mathcal K^*(t) = \frac{\mathcal K(t) + \lambda\sum_\pm [\mathcal K(t \pm \ell) \mp \ell K(t \pm \ell)]}{1 + 2\lambda},
# \qquad \ell^2 = \frac{(1 + 2\lambda)\mu_2}{2\lambda}.$$ (corrected-cdf-ramp)
#
# The sum has two terms, one with the upper signs and one with the lower. We use the Epanechnikov
# kernel, which is a Beta(2, 2) law on $[-1, 1]$ and has $\mu_2 = 1/5$, and the paper's $\lambda$.
# In the code, `weight` is $\lambda$ and `shift` is $\ell$.

# %%
weight, base = 0.0799, stats.beta(2, 2, loc=-1, scale=2)
shift = np.sqrt((1 + 2 * weight) * base.var() / (2 * weight))


def corrected(t):
    right = base.cdf(t + shift) - shift * base.pdf(t + shift)
    left = base.cdf(t - shift) + shift * base.pdf(t - shift)
    return (base.cdf(t) + weight * (left + right)) / (1 + 2 * weight)


kernel, plain = ht.TangentKernel(weight), ht.TangentKernel(0)
t = np.linspace(-2.5, 2.5, 2001)
print(f"the ramp at 1.2: by hand {corrected(1.2):.4f}, library {kernel.cdf(1.2):.4f}")

# %% tags=["remove-cell"]
page.claim(
    np.allclose(corrected(t), kernel.cdf(t)),
    "The ramp by hand is the library's",
    says="and both are above 1",
)

# %% [markdown]
# The two agree, and both are above 1, which no real cdf could be. Here is the whole ramp.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 2.8))
ax.plot(t, plain.cdf(t), **line("kernel", label=r"Epanechnikov, $\mathcal{K}$"))
ax.plot(t, kernel.cdf(t), **line("corrected kernel", label=r"with tangents, $\mathcal{K}^*$"))
ax.set(xlabel="distance from an observation, in bandwidths", ylabel="its contribution")
ax.legend()
page.figure(
    fig,
    "The corrected ramp dips below 0 and overshoots 1. So its slope is negative in places.",
    alt="Two S-shaped ramps from 0 to 1. The dashed one first dips below 0 and later rises above 1.",
)
page.claim(
    kernel.cdf(t).min() < 0 and kernel.cdf(t).max() > 1,
    "The corrected kernel overshoots",
    says="dips below 0 and overshoots 1",
)
page.claim(
    np.diff(kernel.cdf(t)).min() < 0,
    "The corrected ramp falls in places",
    says="So its slope is negative in places",
)

# %% [markdown]
# Let $K^*$ be the slope of this ramp. It is the kernel that we are really using, and it is negative
# in places. It is symmetric, so its odd moments are zero. Its second moment, $\int t^2K^*$, is zero too, by
# the choice of $\ell$. The lowest moment that is left is the fourth, so we call it a kernel of *fourth
# order*. With $\mu_4 = \int t^4K$, that moment is
#
# $$m = \int t^4K^* = \mu_4 - \frac{3(1 + 6\lambda)\,\mu_2^2}{2\lambda}.$$
#
# ```{dropdown} The two moments
# The tangent with the upper signs has the slope $K(t + \ell) - \ell K'(t + \ell)$. Multiply by $t^r$, put
# $s = t + \ell$, and integrate the second term by parts. Its $r$th moment is
#
# $$\int \big[(s - \ell)^r + r\ell\,(s - \ell)^{r-1}\big]K(s)\,ds.$$
#
# Multiply out, and drop the odd powers of $s$. That leaves $\mu_2 - \ell^2$ for $r = 2$, and
# $\mu_4 - 6\mu_2\ell^2 - 3\ell^4$ for $r = 4$. The other tangent is its mirror image, and gives the same.
#
# The tangents have the share $2\lambda/(1 + 2\lambda)$ of $K^*$, which equals $\mu_2/\ell^2$. So the second
# moment of $K^*$ is $\mu_2 - (\mu_2/\ell^2)\,\ell^2 = 0$. The fourth is $\mu_4 - 6\mu_2^2 - 3\mu_2\ell^2$, and
# putting in $\ell^2$ gives $m$.
# ```
#
# The errors now follow from the same argument as {eq}`kernels-cdf-amise`.
#
# ```{prf:theorem} Bias and variance of the corrected cdf
# :label: corrected-cdf-errors
#
# Let $F$ have four continuous derivatives near $x$, and let $h \to 0$. Then
#
# $$\mathrm{E}\tilde F(x) - F(x) = \frac{m h^4}{24} f'''(x) + o(h^4),$$
#
# $$n\operatorname{Var}\tilde F(x) = F(x)\bar F(x) - h\varphi^* f(x) + o(h),$$
#
# where $m = \int t^4 K^*$ and $\varphi^* = \int \mathcal K^*(1 - \mathcal K^*)$.
# ```
#
# ```{prf:proof}
# Let $Z = \mathcal K^*((x - X)/h)$ be what one observation adds. Its mean is
# $\int \mathcal K^*((x - y)/h)\,f(y)\,dy$. Integrate by parts, and substitute $t = (x - y)/h$, to get $\mathrm EZ = \int F(x - ht)\,K^*(t)\,dt$. Now expand $F$:
#
# $$F(x - ht) \approx F - htF' + \frac{h^2t^2}2F'' - \frac{h^3t^3}6F''' + \frac{h^4t^4}{24}F^{(4)}.$$
#
# Against $K^*$, the odd powers of $t$ integrate to zero by symmetry, and so does $t^2$. That leaves
# $F$ and the last term, in which $F^{(4)} = f'''$.
#
# For the variance, write $\mathrm{E}Z^2 = \mathrm{E}Z - \mathrm{E}[Z(1 - Z)]$. The product
# $Z(1 - Z)$ is zero unless $X$ is within a few bandwidths of $x$, where its density is about
# $f(x)$. So by the same substitution, its mean is $h f(x)\varphi^* + o(h)$. With $\mathrm EZ \approx F(x)$, the
# variance of $Z$ is $F(x) - hf(x)\varphi^* - F(x)^2$. And $\tilde F(x)$ is a mean of $n$ such terms.
# ```
#
# For a plain kernel, integrating by parts shows that $\varphi^*$ is the
# $\varphi = 2\int tK\mathcal K$ of {eq}`kernels-cdf-amise`. So the variance has the same form as before, while
# the bias has fallen from $h^2$ to $h^4$.
#
# Let us check the theorem.
# We estimate the normal cdf at $x = 0.75$ from samples of 100. Subtracting
# the empirical cdf, which is unbiased, removes most of the noise from the measured bias.

# %% tags=["hide-input"]
BANDWIDTHS, POINT = np.array([0.05, 0.3, 0.45, 0.6, 0.9]), 0.75
normal = stats.norm()


def at_a_point(rng, size, n):
    gap = POINT - rng.normal(size=(size, n))
    return {"empirical": (gap >= 0).mean(axis=1, keepdims=True)} | {
        name: np.transpose([shape.cdf(gap / h).mean(axis=1) for h in BANDWIDTHS])
        for name, shape in [("kernel", plain), ("corrected kernel", kernel)]
    }


def exact_bias(shape, law, point, h):
    """Integrate the kernel, less the empirical cdf's step, against the density."""
    u = np.linspace(0, 1 + shape.shift, 4001)
    return h * integrate.simpson(
        shape.cdf(-u) * (law.pdf(point + h * u) - law.pdf(point - h * u)), x=u
    )


def squares(values):
    return (values - values.mean(axis=0)) ** 2


runs = simulate(at_a_point, grid(n=[100]), replications=replications, seed=seed)[100,]
fine = np.geomspace(0.2, 1, 20)
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.5))
for name, shape, marker in [("kernel", plain, "o"), ("corrected kernel", kernel, "s")]:
    bias, error = mean_with_error(runs[name] - runs["empirical"])
    exact = np.array([exact_bias(shape, normal, POINT, h) for h in BANDWIDTHS])
    left.loglog(fine, [-exact_bias(shape, normal, POINT, h) for h in fine], **line(name))
    left.errorbar(
        BANDWIDTHS[2:],
        -bias[2:],
        2 * error[2:],
        **line(name, linestyle="", marker=marker, label=None),
    )
    order = np.log2(exact_bias(shape, normal, POINT, 0.2) / exact_bias(shape, normal, POINT, 0.1))
    page.glue(f"order_{shape.order}", order, ".2f")
    page.record(f"bias {name}", bias, standard_error=error)
    page.claim(np.abs(bias - exact) < 4 * error, f"The simulated bias is the exact one ({name})")
    page.claim(
        abs(order - shape.order) < 0.1,
        f"The bias has the stated order ({name})",
        says="for the corrected one, as promised",
    )
variance, error = ratio_with_error(squares(runs["corrected kernel"]), squares(runs["empirical"]))
rate = normal.pdf(POINT) / (normal.cdf(POINT) * normal.sf(POINT))
theorem = 1 - BANDWIDTHS * kernel.variance_gain * rate
factor, PRINTED_V = (2 * weight**2 + 1) / (2 * weight + 1) ** 2, -0.1472244
right.plot(BANDWIDTHS, theorem, **line("corrected kernel", label="the theorem"))

right.errorbar(
    BANDWIDTHS,
    variance,
    2 * error,
    **line("corrected kernel", linestyle="", marker="s", label="simulated"),
)
left.set(xlabel="bandwidth", ylabel="size of the bias")
left.set_xticks([0.2, 0.4, 0.6, 1], [0.2, 0.4, 0.6, 1])
left.set_xticks([], minor=True)
right.set(xlabel="bandwidth", ylabel="variance relative to the empirical cdf")
left.legend(handlelength=3.5)
right.legend()
page.figure(
    fig,
    "Left: the exact bias (lines) and the simulated bias (dots, with two standard errors). Right: the variance of the corrected estimator starts from that of the empirical cdf, and falls as the bandwidth grows.",
    alt="On log scales the corrected bias falls twice as steeply as the plain one. The simulated variances lie on the theorem's line.",
)
page.record("variance", variance, standard_error=error)
page.claim(
    np.abs(variance - theorem)[:3] < 4 * error[:3] + 0.005,
    "The variance follows the theorem",
    says="The variance follows the theorem",
)
page.claim(
    variance[0] > factor + 0.2,
    "The printed variance factor is too small",
    says="tend to the same empirical cdf",
)
page.claim(
    abs(variance[0] - 1) < 0.03 and (np.diff(variance) < 0).all(),
    "The variance starts at the empirical cdf's, and falls",
    says="and falls as the bandwidth grows",
)

# %% [markdown]
# The bias goes as the power {glue:text}`order_2` of the bandwidth for the plain kernel, and
# {glue:text}`order_4` for the corrected one, as promised. The variance follows the theorem.
#
# The empirical cdf has no bias, and the variance $F\bar F/n$. So all that smoothing wins is the term
# $h\varphi^* f(x)/n$. A smaller bias matters because it allows a wider kernel, which wins more.
#
# ### The bandwidth and the weight
#
# Add the squared bias to the variance, and integrate over $x$. With $R = \int (f''')^2$, the error is
#
# $$\frac1n\int F\bar F - \frac{h\varphi^*}{n} + \frac{m^2 R\,h^8}{576}.$$
#
# Its derivative, $-\varphi^*/n + m^2Rh^7/72$, is zero at the paper's (9):
#
# $$h = \left(\frac{72\,\varphi^*}{m^2 R\,n}\right)^{1/7}.$$ (corrected-cdf-bandwidth)
#
# The share of the error that we save is in proportion to $h\varphi^*$. So it falls like $n^{-1/7}$,
# where a plain kernel's falls like $n^{-1/3}$. Expect a modest gain that fades slowly.
#
# The kernel enters $h$ as $(\varphi^*/m^2)^{1/7}$. So it enters $h\varphi^*$ as
# $(\varphi^{*8}/m^2)^{1/7} = (\varphi^{*4}/|m|)^{2/7}$. Which $\lambda$ makes that
# largest?


# %% tags=["hide-input"]
def saving(shape):
    return (shape.variance_gain**4 / abs(shape.moment)) ** (2 / 7)


shapes = [ht.TangentKernel(w) for w in (0.01, 0.04, weight, 0.3, 1, 10)]
page.table(
    pd.DataFrame(
        {
            f"{s.weight:g}": [s.shift, s.moment, s.variance_gain, saving(s) / saving(kernel)]
            for s in shapes
        },
        index=[r"$\ell$", "$m$", r"$\varphi^*$", "Saving, relative to the paper's weight"],
    ),
    r"The constants at six values of $\lambda$.",
    spec=".3f",
)
many = [ht.TangentKernel(w) for w in np.geomspace(0.002, 100, 200)]
page.claim(np.diff([s.variance_gain for s in many]) < 0, "V has no interior minimum")
page.claim(
    max(map(saving, many)) > 1.01 * saving(kernel),
    "Another weight saves more",
    says="weight is not an optimum",
)
page.glue("best_saving", max(map(saving, many)) / saving(kernel) - 1, ".0%")
page.glue("wider", (kernel.variance_gain / -PRINTED_V) ** (1 / 7) - 1, ".0%")

# %% [markdown]
# The paper's weight is not an optimum, but no other saves more than a further
# {glue:text}`best_saving`, so we keep it.
#
# ## Correcting on another scale
#
# A heavy tail still defeats any single bandwidth. So smooth $Y = T(X)$, and read the result at $T(x)$.
#
# ```{prf:theorem} The transformed estimator
# :label: corrected-cdf-transformed
#
# Let $T$ be fixed, with $T' > 0$, and let $T$ and $F$ have four continuous derivatives near $x$. With
# $g = f/T'$ and $D$ for "differentiate in $x$, then divide by $T'$",
#
# $$\mathrm{E}\tilde F(x) - F(x) = \frac{m h^4}{24}\,D^3 g(x) + o(h^4),$$
#
# $$n\operatorname{Var}\tilde F(x) = F(x)\bar F(x) - h\varphi^* g(x) + o(h).$$
# ```
#
# ```{prf:proof}
# Apply {prf:ref}`corrected-cdf-errors` to $Y$ at $y = T(x)$. Its density there is $g(x)$, and by the
# chain rule a derivative in $y$ is $D$.
# ```
#
# If $T = F$, then $g = 1$ and the leading bias is gone.
#
# For an example, take $\bar F(x) = 1/(1 + x)$ and $T = \ln$. Then $g(x) = x/(1 + x)^2$, and $D$ is
# $x\,d/dx$. Applying it once gives $x(1 - x)/(1 + x)^3$, and twice $x(1 - 4x + x^2)/(1 + x)^4$. The third
# time gives $D^3g = x(1 - 11x + 11x^2 - x^3)/(1 + x)^5$, which is $10/81$ at $x = 2$. We simulate the estimate there.

# %% tags=["hide-input"]
H, N = 0.7, 400


def on_log_scale(rng, size, n):
    gap = np.log(2 / laws.lomax(1).sample(rng, (size, n)))
    return {"empirical": (gap >= 0).mean(axis=1), "smooth": kernel.cdf(gap / H).mean(axis=1)}


logged = simulate(on_log_scale, grid(n=[N]), replications=replications, seed=seed)[N,]
bias = mean_with_error(1000 * (logged["smooth"] - logged["empirical"]))
variance = ratio_with_error(squares(logged["smooth"]), squares(logged["empirical"]))
leading = 1000 * kernel.moment * H**4 / 24
checked = pd.DataFrame(
    {
        "Simulated": [bias, variance],
        "The theorem": [leading * 10 / 81, 1 - H * kernel.variance_gain],  # here g = F (1 - F)
        "By their Proof 5 and (16)": [leading * 2 / 81, factor + H * PRINTED_V],
    },
    index=["Bias, in thousandths", "Variance relative to the empirical cdf"],
)
page.table(
    checked.iloc[:, :2],
    f"The estimate at 2, from samples of {N} with a bandwidth of {H} on the log scale. The theorem gives leading terms only.",
    spec=".2f",
)
for (value, _), right, wrong in checked.itertuples(index=False):
    page.claim(abs(value - right) < abs(value - wrong) / 2, f"The simulation favours {right:.2f}")
page.claim(
    np.isclose(
        exact_bias(kernel, stats.logistic(), np.log(2), 0.1),
        kernel.moment * 1e-4 / 24 * 10 / 81,
        rtol=0.01,
        atol=0,
    ),
    "The exact bias tends to the theorem's",
)
page.claim(
    [abs(value / right - 1) < 0.3 for (value, _), right, _ in checked.itertuples(index=False)],
    "The simulation is near the leading terms",
    says="The simulation is close to the theorem",
)

# %% [markdown]
# The simulation is close to the theorem.
#
# ### Why Beta(5, 5)
#
# A fitted Champernowne cdf makes $Y$ nearly uniform. That is ideal in the middle, but a uniform
# density jumps at its ends, and the upper end is the tail that we care about. So we go on, through a
# quantile function, to a law that is smooth everywhere.
#
# Which law? By {eq}`corrected-cdf-bandwidth`, the saving $h\varphi^*$ goes like $R^{-1/7}$, so we want a small
# $R = \int (f''')^2$. {cite:t}`terrell1990` showed that among
# densities of a given variance, the least $R$ belongs to Beta(5, 5), which is
# $\frac{315}{256}(1 - y^2)^4$ on $[-1, 1]$.
#
# ```{dropdown} A sketch of why
# Add a small function $e$ to $f$. To first order, $R$ changes by $2\int f'''e'''$, which after
# three integrations by parts is $-2\int f^{(6)}e$. At a minimum, this must be zero for every $e$
# that keeps the mass, the mean and the variance, that is, for every $e$ whose integrals against 1,
# $y$ and $y^2$ are zero. That happens only if $f^{(6)}$ is a combination of those three. So $f$ is
# a polynomial of degree 8.
#
# At the ends of its range, $f$ and two derivatives must vanish, or $R$ would be infinite. Since we
# are free to move the ends, the third vanishes there too. Only a multiple of $(1 - y^2)^4$ does
# that.
# ```


# %% tags=["hide-input"]
def beta_roughness(a):
    density = Polynomial([1, 0, -1]) ** (a - 1)
    density /= density.integ(lbnd=-1)(1)
    return (density.deriv(3) ** 2).integ(lbnd=-1)(1)


# %% tags=["hide-input"]
normal_roughness = integrate.quad(lambda u: ((3 * u - u**3) * normal.pdf(u)) ** 2, -12, 12)[0]
standardised = {f"Beta({a}, {a})": beta_roughness(a) * (2 * a + 1) ** -3.5 for a in (4, 5, 6, 8)}
standardised["Normal"] = normal_roughness
page.table(
    pd.DataFrame(standardised, index=["$R$ at variance 1"]),
    "Beta(5, 5) is the smoothest.",
    spec=".3f",
)
page.claim(
    min(standardised, key=standardised.get) == "Beta(5, 5)",
    "Beta(5, 5) is the smoothest",
    says="is the smoothest",
)
page.glue("beta_r", beta_roughness(5), ".1f")
page.glue("normal_r", normal_roughness, ".7f")
page.glue("beta_h", kernel.bandwidth(1, beta_roughness(5)), ".3f")
page.glue("normal_h", kernel.bandwidth(1, normal_roughness), ".3f")
page.glue("over_normal", (normal_roughness / standardised["Beta(5, 5)"]) ** (1 / 7) - 1, ".0%")
page.claim(
    round(beta_roughness(5), 1) == 1288.6 and round(normal_roughness, 7) == 0.5289277,
    "Both printed values of R are right",
    says="are as the paper prints them",
)

# %% [markdown]
# Beta(5, 5) saves only {glue:text}`over_normal` more than a normal target would. The larger benefit
# is that the law of $Y$ is nearly known, and so the bandwidth needs no estimate.
#
# The table is for variance 1, but on $[-1, 1]$ Beta(5, 5) has the variance 1/11. Narrowing a law by a factor $s$
# multiplies $R$ by $s^7$, and here $s = \sqrt{11}$. That makes $R$ = {glue:text}`beta_r`. So {eq}`corrected-cdf-bandwidth` becomes $h$ =
# {glue:text}`beta_h` $n^{-1/7}$, the paper's (17). With no transformation, we take $R$ =
# {glue:text}`normal_r` from the standard normal law, and scale by an estimate $\hat\sigma$ of the
# spread, since a law that is twice as wide needs twice the bandwidth. That gives $h$ = {glue:text}`normal_h` $\hat\sigma n^{-1/7}$, the paper's (10).
#
# ## From a formula to a cdf
#
# The whole estimator now takes five lines: two maps, and then the corrected ramp. The paper calls
# it the bias-corrected double transformed kernel estimator, or BCDTKE. In the code, `x` is our
# first sample of 100 claims, `beta_roughness(5)` is the $R$ of Beta(5, 5), and `kernel.bandwidth` is
# {eq}`corrected-cdf-bandwidth`.

# %%
first, beta = ht.fit_champernowne(x), stats.beta(5, 5, loc=-1, scale=2)
h = kernel.bandwidth(x.size, beta_roughness(5))


def by_hand(at):
    y, data = beta.ppf(first.cdf(at)), beta.ppf(first.cdf(x))
    return corrected((y[:, None] - data) / h).mean(axis=1)


print("at 5 and 50: by hand", by_hand([5, 50]).round(4), "library", fit.raw_cdf([5, 50]).round(4))

# %% tags=["remove-cell"]
page.claim(
    np.allclose(by_hand(at), fit.raw_cdf(at)),
    "The estimator by hand is the library's",
    says="The two lists agree",
)

# %% [markdown]
# The two lists agree. They estimate the chances that the next claim stays below 5 and below 50.
#
# But the formula is not a cdf. The kernel overshoots, so the curve can fall, or pass 1. And kernels near the end of
# $[-1, 1]$ reach beyond it, so the curve settles at the wrong height.

# %% tags=["hide-input"]
rng = np.random.default_rng(seed)
fits = [ht.fit_kernel_cdf(sample) for sample in claims.sample(rng, (200, 100))]
beyond = np.geomspace(8, 1e7, 400)
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.1), sharey=True)
for ax, method, title in zip(
    axes, ["raw_cdf", "cdf"], ["The formula", "The proper cdf"], strict=True
):
    for each in fits[:12]:
        ax.semilogx(
            beyond,
            getattr(each, method)(beyond),
            **line(BEST, linestyle="-", linewidth=0.8, alpha=0.7),
        )
    ax.semilogx(beyond, claims.cdf(beyond), **line("truth"))
    ax.set(title=title, xlabel="claim size", ylim=(0.99, 1.004))
axes[0].set_ylabel("estimated cdf")
page.figure(
    fig,
    "The upper tail in twelve samples of 100, with the truth in black. The formula nearly always passes 1, and settles at another height.",
    alt="On the left, curves overshoot 1 and level off at various heights. On the right, all rise steadily to 1.",
)
page.glue("over_one", np.mean([each.raw_cdf(beyond).max() > 1 for each in fits]), ".0%")
page.glue("wrong_end", np.mean([abs(each.raw_cdf(np.inf) - 1) > 1e-9 for each in fits]), ".0%")
page.claim(
    [each.cdf(np.inf) == 1 and each.cdf(0) == 0 for each in fits], "The proper cdf runs from 0 to 1"
)
page.claim(
    np.mean([each.raw_cdf(beyond).max() > 1 for each in fits[:12]]) > 0.8,
    "Most of the twelve curves pass 1",
    says="nearly always passes 1",
)
page.claim(
    [abs(each.raw_cdf(np.inf) - 1) > 1e-4 for each in fits[:12]],
    "None of the twelve ends at 1",
    says="settles at another height",
)

# %% [markdown]
# In 200 such samples, the formula passes 1 in {glue:text}`over_one` and ends away from 1 in
# {glue:text}`wrong_end`. It cannot give a value at risk. So `ht.fit_kernel_cdf` makes three repairs,
# which are ours and not the paper's.
#
# 1. The correction may remove at most half of what the plain kernel leaves in either tail. If the kernel
#    without tangents gives the cdf 0.99, say, the corrected one is held to at most 0.995.
# 2. Where the curve falls, it is replaced by the mean of two curves that never fall: the highest
#    value that it has reached so far, and the lowest that is still to come.
# 3. Beyond the data, what probability is left follows the fitted Champernowne tail.
#
# In the body they change next to nothing. The result has `cdf`, `sf` (the survival function) and `quantile`, and keeps the
# formula as `raw_cdf`. The paper's other estimators are options. In their names, KE means kernel
# estimator, BC bias-corrected, C classical, T transformed once and DT twice.
#
# | Estimator | `transformation` | `tangent_weight` |
# |---|---|---|
# | CKE | `None` | 0 |
# | BCCKE | `None` | default |
# | BCTKE | `"champernowne"` | default |
# | DTKE | `"double"` | 0 |
# | BCDTKE | `"double"`, the default | default |
#
# ### One transformation is not enough
#
# The BCTKE stops after the Champernowne map. It looks like the simpler choice, but its high quantiles
# can be far off. To see the bias with no noise, we give it 500 evenly spaced quantiles of each law.

# %% tags=["hide-input"]
TRIED = {
    "Fréchet, index 1/2": laws.frechet(0.5),
    "Burr, index 2/3": laws.burr12(2, 0.75),
    "Lomax, index 1": laws.lomax(1),
    "Lognormal": laws.lognormal(),
}
one_map = {}
for name, law in TRIED.items():
    even = law.quantile((np.arange(500) + 0.5) / 500)
    single = ht.fit_kernel_cdf(even, "champernowne")
    rivals = {
        "The Champernowne fit alone": single.transform.law,
        "One map": single,
        "One map, bandwidth 0.01": ht.fit_kernel_cdf(even, "champernowne", bandwidth=0.01),
        "Two maps": ht.fit_kernel_cdf(even),
    }
    one_map[name] = {k: each.quantile(0.99) / law.quantile(0.99) for k, each in rivals.items()}
one_map = pd.DataFrame(one_map)
page.table(one_map, "The estimate of the 0.99 quantile over the truth.", spec=".2f")
page.glue("single_h", single.bandwidth, ".2f")
page.glue("single_span", single.bandwidth / 2, ".0%")
off = np.abs(np.log(one_map))
page.claim(
    np.abs(one_map.iloc[1] - one_map.iloc[0]) < 0.08,
    "One map repeats the fitted law",
    says="The first two rows nearly agree",
)
page.claim(
    one_map.iloc[1].min() < 0.8 and one_map.iloc[1].max() > 1.3,
    "It errs either way",
    says="too low where the fitted tail",
)
page.claim(
    off.iloc[2:].max() < off.iloc[1] / 3 + 0.005,
    "A narrow bandwidth or a second map mends it",
    says="removes most of the bias",
)
page.claim(off["Lomax, index 1"] < 0.01, "The Lomax law shows no bias", says="and so shows no bias")

# %% [markdown]
# The first two rows nearly agree: with one map, the data hardly correct the fitted law. Here is why. The
# library stretches the map's values from $[0, 1]$ to $[-1, 1]$, so the top 1% of the fitted law goes into
# the last 0.02. But the default bandwidth is
# {glue:text}`single_h`, so a kernel there averages over the top {glue:text}`single_span`, and cannot see
# where in that stretch the largest claims lie. More data help little, since $h$ falls as $n^{-1/7}$.
#
# The estimate is too low where the fitted tail is too light, and too high where it is too heavy. The Lomax
# law of index 1 is itself a Champernowne law, and so shows no bias. A bandwidth narrow enough for the
# tail removes most of the bias, but then smooths almost nothing. The second map
# stretches the end of the scale instead, and that is why it is the default. Use one map only in the body.
#
# ### Should the offset be bounded?
#
# The Champernowne law has a median $M$, a power $\alpha$ and an offset $c$. On a light tail, the
# likelihood drives $c$ and $\alpha$ upward together, until the
# fitted tail is exponential. We could stop that by keeping $c$ below twice the median, as the
# [replication](replication) suggests that the paper did. Is the bound worth having? We try it on
# light tails, the Weibull laws, and on heavy ones. The table scores the cdf by $\int|\tilde F - F|$ and
# by the root of $\int(\tilde F - F)^2$, and the 0.99 quantile by $|\ln(\hat Q/Q)|$.

# %% tags=["hide-input"]
BOUNDED = {
    "Weibull, shape 3/4": laws.weibull(0.75),
    "Exponential": laws.exponential(),
    "Weibull, shape 3": laws.weibull(3),
    "Lomax, index 1/2": laws.lomax(0.5),
    "Lomax, index 0.9": laws.lomax(0.9),
}


def with_a_bound(rng, size, name):
    law, outcome = BOUNDED[name], {}
    drawn = law.sample(rng, (size, 100))
    for key, options in [("bounded", {"largest_offset": 2}), ("free", {})]:
        fitted, outcome[key] = ht.fit_champernowne(drawn, **options), []
        for row, *parameters in zip(drawn, fitted.alpha, fitted.median, fitted.c, strict=True):
            each = ht.fit_kernel_cdf(row, champernowne=ht.Champernowne(*parameters))
            l1, l2 = ht.cdf_distances(each.cdf, law.cdf, median=parameters[1], grid_size=250)
            miss = np.log(each.quantile(0.99) / law.quantile(0.99))
            outcome[key].append([l1, np.sqrt(l2), abs(miss)])
    return outcome


pairs = simulate(with_a_bound, grid(name=BOUNDED), replications=max(resamples // 8, 50), seed=seed)
bound = {name: ratio_with_error(v["bounded"], v["free"]) for (name,), v in pairs.items()}
page.table(
    pd.DataFrame(
        {name: list(zip(*ratio, strict=True)) for name, ratio in bound.items()},
        index=["Absolute error of the cdf", "Root of its squared error", "Log error at level 0.99"],
    ).T,
    r"Mean errors with $c \le 2M$ over those with $c$ free, in samples of 100. Below 1, the bound helps.",
    spec=".2f",
)
at_99 = np.array([ratio[2] for ratio, _ in bound.values()])
page.claim(
    at_99[:3] > 1,
    "The bound harms the high quantiles of light tails",
    says="their high quantiles suffer",
)
page.claim(at_99[3:] < 1, "It helps a little on the Lomax laws", says="It does help a little")

# %% [markdown]
# On the whole it is not worth having. The bound forces a power tail on laws that have none, and their high quantiles suffer.
# It does help a little on the Lomax laws, where it stops a small sample from passing for a light
# tail.
#
# So `ht.fit_kernel_cdf` leaves $c$ free. If you know that your tail is heavy, pass it
# `champernowne=ht.fit_champernowne(x, largest_offset=2)`.
#
# ## On real data

# %% [markdown] tags=["book-data"]
# We return to the Danish fire losses. They were recorded from one million kroner, so we smooth the excess over that million.

# %% tags=["hide-input"]
page.need(
    data.values >= origin,
    f"the maps need values of at least the origin, {amount(origin, 6)}; set origin lower",
)
losses, levels = data.values, np.sort(levels)
value_at_risk = origin + ht.fit_kernel_cdf(losses - origin).quantile(levels)

# %% tags=["hide-input"]
body = claims.quantile([0.25, 0.5, 0.75])
page.claim(
    np.allclose(fit.cdf(body), fit.raw_cdf(body), atol=1e-4),
    "The repairs spare the body",
    says="they change next to nothing",
)
OPTIONS = {
    "BCCKE": {"transformation": None},
    "BCTKE": {"transformation": "champernowne"},
    "DTKE": {"tangent_weight": 0},
    "BCDTKE": {},
}
quantiles = pd.DataFrame(
    {"Sample quantile": ht.sample_quantile(losses, levels)}
    | {
        name: origin + ht.fit_kernel_cdf(losses - origin, **o).quantile(levels)
        for name, o in OPTIONS.items()
    },
    index=[f"{p:g}" for p in levels],
).T
page.table(
    quantiles, f"{data.label('Value at risk')}, from all {losses.size:,} values of {data.name}."
)
page.claim(
    np.isclose(value_at_risk, quantiles.iloc[0], rtol=0.15) | (levels > 0.99),
    "Up to 0.99 the BCDTKE is near the sample quantile",
    says="stays near the sample quantile",
)

# %% [markdown] tags=["book-data", "book-settings"]
# With so many losses, the BCDTKE stays near the sample quantile up to level 0.99.

# %% [markdown]
# The method is meant for small samples. So let us treat these losses as the population, draw
# portfolios of {glue:text}`sample_size`, and see which estimate comes nearer to the population's
# own values.

# %% tags=["hide-input"]
asked, amounts = (
    np.array([0.5, 0.9, 0.95, 0.99]),
    np.unique([data.threshold(a) for a in (2, 5, 10, 20)]),
)
page.need(np.quantile(losses, 0.2) > 0, "log errors need quantiles that are well above zero")
true_quantiles, true_cdf = (
    ht.sample_quantile(losses, asked),
    (losses <= amounts[:, None]).mean(axis=1),
)


def portfolios(rng, size, n):
    drawn = rng.choice(losses, (size, n))
    smooth = [ht.fit_kernel_cdf(row - origin) for row in drawn]
    return {
        "cdf": ([each.cdf(amounts - origin) for each in smooth] - true_cdf) ** 2,
        "plain cdf": ((drawn[..., None] <= amounts).mean(axis=1) - true_cdf) ** 2,
        "quantile": np.log([origin + each.quantile(asked) for each in smooth] / true_quantiles)
        ** 2,
        "plain quantile": np.log(ht.sample_quantile(drawn, asked) / true_quantiles) ** 2,
    }


small = simulate(portfolios, grid(n=[sample_size]), replications=resamples, seed=seed)[sample_size,]
page.need(
    [small[f"plain {key}"].any(axis=0).all() for key in ("cdf", "quantile")],
    "so many values are tied that the sample's own estimate has no error to compare with",
)
gains = {key: ratio_with_error(small[key], small[f"plain {key}"]) for key in ("cdf", "quantile")}
for key, heads, caption in [
    (
        "cdf",
        [f"at {amount(a, 6)}" for a in amounts],
        "The cdf: mean squared error relative to the empirical cdf.",
    ),
    (
        "quantile",
        [f"level {p}" for p in asked],
        "Value at risk: mean squared log error relative to the sample quantile.",
    ),
]:
    page.table(
        pd.DataFrame([list(zip(*gains[key], strict=True))], index=["BCDTKE"], columns=heads),
        caption,
        spec=".2f",
    )
page.claim(
    gains["cdf"][0] < 1,
    "The BCDTKE has the better cdf at each amount",
    says="is nearer at every amount",
)
page.claim(
    gains["quantile"][0][2:].max() < min(1, *gains["quantile"][0][:2]),
    "Its quantiles gain most at the high levels",
    says="Its quantiles gain most",
)

# %% [markdown] tags=["book-settings"]
# In so small a sample the smooth cdf is nearer at every amount. Its quantiles gain most at the high
# levels, where the sample quantile rests on one of the largest few claims.

# %% [markdown]
# ## What to remember
#
# - The heaviest part of a mixture rules its tail, but perhaps only far beyond any claim that you will see.
# - Tangents make a kernel of fourth order. That allows a wider bandwidth, and so a modest gain in
#   variance. It also overshoots, so the formula needs repair before it is a cdf.
# - Use `ht.fit_kernel_cdf` for the whole cdf of positive, skewed data, when the sample is small and
#   a smooth curve is wanted. Subtract any deductible first.
# - Do not use it for a level beyond the data. There the answer is the Champernowne tail, which was
#   fitted mostly to the body. And do not use the correction without a transformation on a density
#   that jumps, as many do at zero.
#
# **Read on.** The [replication](replication) measures the gain on twelve laws. The next part goes
# beyond the sample, starting with [second-order tails](../cross_validated_tails/theory).
#
# ## Exercises
#
# ```{exercise} A mixture tidier than its parts
# :label: corrected-cdf-ripples
#
# For $x \ge 1$, let $\bar F_\pm(x) = (1 \pm 0.3\sin\log x)/x$. Find the tail index of their equal
# mixture. Do the components have one? Which assumption of {prf:ref}`corrected-cdf-mixtures` fails?
# ```
#
# ```{solution-start} corrected-cdf-ripples
# :class: dropdown
# ```
#
# The mixture has $\bar F = 1/x$ and index 1. Each component's local index swings for ever, so
# neither has a tail index. Part 2 requires their ratio to have a limit, and it has none. In the
# code, `local_index` is the local tail index that we drew for the four mixtures.


# %%
def rippled(x):
    return (1 + 0.3 * np.sin(np.log(x))) / x


swing = local_index(rippled, np.geomspace(1e20, 1e30, 500))
print(f"Far out, it still runs from {swing.min():.2f} to {swing.max():.2f}")

# %% tags=["remove-cell"]
page.claim(
    swing.min() < 0.8 and swing.max() > 1.4,
    "The local index swings for ever",
    says="local index swings for ever",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} No free lunch
# :label: corrected-cdf-overshoot
#
# Show that no symmetric kernel of fourth order can have a monotone cdf. Then find a data set on which
# the BCCKE's formula is negative.
# ```
#
# ```{solution-start} corrected-cdf-overshoot
# :class: dropdown
# ```
#
# A monotone cdf belongs to a law, and a law whose second moment is 0 sits at one point: it does not
# smooth at all. Any data will do for the example. Far enough to the left, only the smallest value is in
# reach, and only with the part of its ramp that dips below 0.

# %%
three = ht.fit_kernel_cdf([1, 2, 3], None, bandwidth=1)
print(f"formula {three.raw_cdf(-0.5):.4f}, proper {three.cdf(-0.5):.4f}")

# %% tags=["remove-cell"]
page.claim(three.raw_cdf(-0.5) < 0 <= three.cdf(-0.5), "Only the formula goes negative")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} How much can be won?
# :label: corrected-cdf-saving
#
# Show that at the best bandwidth the integrated error is lower than the empirical cdf's by
# $\frac78 h\varphi^*/n$. What share is that for Beta(5, 5) data, at $n = 100$ and at a million?
# ```
#
# ```{solution-start} corrected-cdf-saving
# :class: dropdown
# ```
#
# At the minimum, eight times the squared bias equals $h\varphi^*/n$. So the bias takes back an eighth
# of what the variance saves. For the share, divide by the empirical cdf's error, $\frac1n\int F\bar F$. In the
# code, `variance_gain` is $\varphi^*$.

# %%
spread = integrate.quad(lambda y: beta.cdf(y) * beta.sf(y), -1, 1)[0]
best = kernel.bandwidth([100, 10**6], beta_roughness(5))
share = 7 / 8 * best * kernel.variance_gain / spread
print(f"{share[0]:.0%} at 100, and {share[1]:.0%} at a million")

# %% tags=["remove-cell"]
page.claim(share.max() < 1 / 3, "The saving is under a third")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The wrong scale
# :label: corrected-cdf-scale
#
# The bandwidth with no transformation can take the standard deviation as $\hat\sigma$. For a tail
# index $\gamma > 1/2$, that grows like $n^{\gamma - 1/2}$. For which $\gamma$ does the bandwidth
# fail to shrink? Try it at $\gamma = 1$.
# ```
#
# ```{solution-start} corrected-cdf-scale
# :class: dropdown
# ```
#
# The bandwidth goes like $n^{\gamma - 1/2 - 1/7}$, so it grows once $\gamma > 9/14$. More data then
# make the estimate worse. The library's "robust" spread, from the quartiles, does not grow. Evenly
# spaced quantiles show it without noise.

# %%
widths = {}
for scale in ["standard_deviation", "robust"]:
    for n in [100, 10_000]:
        even = laws.lomax(1).quantile((np.arange(n) + 0.5) / n)
        widths[scale, n] = ht.fit_kernel_cdf(even, None, scale=scale).bandwidth
    print(f"{scale}: {amount(widths[scale, 100], 3)}, then {amount(widths[scale, n], 3)}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(
        widths["standard_deviation", n] / widths["standard_deviation", 100],
        100 ** (5 / 14),
        rtol=0.1,
    )
    and widths["robust", n] < widths["robust", 100],
    "Only the robust bandwidth shrinks",
    says="does not grow",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Do more data cure one map?
# :label: corrected-cdf-second-map
#
# Take 50,000 evenly spaced quantiles of the standard lognormal law. Compare the 0.99 quantile after the
# Champernowne map alone with that after both maps. About how many values would bring the first
# bandwidth down to 0.02?
# ```
#
# ```{solution-start} corrected-cdf-second-map
# :class: dropdown
# ```
#
# One map is still far too high. Its bandwidth falls as $n^{-1/7}$, so to divide it by ten takes ten
# million times the data.

# %%
even = laws.lognormal().quantile((np.arange(50_000) + 0.5) / 50_000)
truth = laws.lognormal().quantile(0.99)
one, two = (ht.fit_kernel_cdf(even, maps) for maps in ("champernowne", "double"))
print(f"truth {truth:.1f}, one map {one.quantile(0.99):.1f}, two maps {two.quantile(0.99):.1f}")
print(f"values needed: {amount(even.size * (one.bandwidth / 0.02) ** 7, 1)}")

# %% tags=["remove-cell"]
page.claim(
    abs(two.quantile(0.99) - truth) < (one.quantile(0.99) - truth) / 2,
    "The second map halves the error",
    says="One map is still far too high",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} When does the heavy part take over?
# :label: corrected-cdf-takeover
# :class: pen-and-paper
#
# A mixture has $\bar F(x) = 0.8\,x^{-3} + 0.2\,x^{-1}$, for $x \ge 1$. What is its tail index? As the
# step $t$ shrinks to 1, the local index becomes $\bar F(x)/(x f(x))$. Find it, and the share of claims
# beyond the point where it reaches nine tenths of its limit.
# ```
#
# ```{solution-start} corrected-cdf-takeover
# :class: dropdown
# ```
#
# The parts have the indices $1/3$ and 1. By {prf:ref}`corrected-cdf-mixtures`, the mixture has the
# index 1.
#
# Differentiating gives $xf(x) = 2.4\,x^{-3} + 0.2\,x^{-1}$. Multiply both this and $\bar F$ by $5x^3$,
# and the local index is
#
# $$\frac{4 + x^2}{12 + x^2}.$$
#
# It rises from $5/13$ at $x = 1$, and is 0.9 where $x^2 = 68$, or $x = 8.2$. There $\bar F = 0.026$. So
# of 100 claims, only two or three show nearly the true index.
#
# ```{solution-end}
# ```
#
# ```{exercise} Another way to cancel the bias
# :label: corrected-cdf-two-widths
# :class: pen-and-paper
#
# Let $\hat F_h$ be the plain kernel cdf with the bandwidth $h$. Find $a$ and $b$ for which
# $a\hat F_h + b\hat F_{2h}$ has no bias of order $h^2$. Show that with Epanechnikov's kernel, the ramp of
# this estimator passes 1.
# ```
#
# ```{solution-start} corrected-cdf-two-widths
# :class: dropdown
# ```
#
# The mean of $\hat F_h$ is $F + \frac12h^2\mu_2f'$, up to terms in $h^4$. Doubling $h$ multiplies the
# second term by 4. So we need $a + b = 1$ and $a + 4b = 0$, which gives $a = 4/3$ and $b = -1/3$.
#
# The ramp is $\frac43\mathcal K(t) - \frac13\mathcal K(t/2)$. At $t = 1$ the narrow ramp has reached 1,
# while the wide one is at $\mathcal K(1/2) = 27/32$. The result is $\frac43 - \frac9{32} = 101/96$. Like
# the tangents, this method pays for its smaller bias with a curve that is not a cdf.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    ends = np.sqrt(68) * np.array([1 - 1e-5, 1 + 1e-5])
    beyond = 0.8 * ends**-3 + 0.2 / ends
    local = -np.diff(np.log(ends))[0] / np.diff(np.log(beyond))[0]
    page.claim(np.allclose([local, beyond[0]], [0.9, 0.026], atol=5e-4), "The local index by hand")
    ramp = stats.beta(2, 2, loc=-1, scale=2).cdf
    page.claim(np.isclose((4 * ramp(1) - ramp(0.5)) / 3, 101 / 96), "Two bandwidths overshoot")


check_pen_and_paper()

# %% [markdown]
# ## Notes on the paper
#
# The lesson does not depend on these. They are for a reader who has the paper at hand.
#
# The paper's (7), which it takes from {cite:t}`kim2006`, has the bias of
# {prf:ref}`corrected-cdf-errors`, and writes $V(\lambda)$ for $-\varphi^*$. But it multiplies
# $F\bar F$ by $(2\lambda^2 + 1)/(2\lambda + 1)^2$, about three quarters. That would hold if the
# three terms were independent. In fact all three tend to the same empirical cdf as $h \to 0$. With
# the right $V$, the bandwidths are {glue:text}`wider` wider. Both values of $R$ are as the paper
# prints them.
#
# {prf:ref}`corrected-cdf-transformed` is the paper's Theorem 5, corrected. Its proof differentiates in
# $x$ where it should in $y$, which gives $2/81$ for the $10/81$ of our example.

# %% tags=["remove-input"]
page.table(
    checked, "The example on the log scale, beside what the paper's formulas give.", spec=".2f"
)

# %% [markdown]
# The mean of the GEV law, the paper's (2), is right; {numref}`survey-gev-mean` derives it.
#
# The paper's (8) is a long formula for $V(\lambda)$. We can test it in two ways. It should give the value that the paper
# quotes for it. And as $\lambda \to 0$ the tangents drop out, so it should tend to the plain kernel's
# $-\varphi = -9/35$. The formula in our copy does neither.


# %% tags=["remove-input"]
def their_v(w):
    """Return their (8), term by term as our copy has it."""
    ell, k, K = np.sqrt((1 + 2 * w) * base.var() / (2 * w)), base.pdf, base.cdf

    def area(function, start, end):
        t = np.linspace(start, end, 4001)
        return np.trapezoid(function(t), t)

    own = area(lambda t: k(t) ** 2 + ell * K(t) ** 2, -1, 1) - 1
    mixed = (
        area(lambda t: k(t - ell) * k(t), -1, 1 - ell)
        + area(lambda t: k(t) * k(t + ell), ell - 1, 1)
        + area(lambda t: k(t) + w * k(t + ell), 1 - ell, 1)
        - area(K, -1, 2 * ell - 1)
        + w * area(lambda t: k(t - ell) * k(t + ell), ell - 1, 1 - ell)
        - w * ell**2 * area(lambda t: K(t - ell) * K(t + ell), ell - 1, 1 - ell)
    )
    return ((2 * w**2 + 1) * own + 2 * w * mixed) / (2 * w + 1) ** 2


values_of_v = pd.DataFrame(
    {f"{w:g}": [their_v(w), -ht.TangentKernel(w).variance_gain] for w in (0.001, 0.01, weight, 1)},
    index=["Their (8), in our copy", r"The exact $-\varphi^*$"],
)
page.table(values_of_v, r"$V(\lambda)$ at four values of $\lambda$.", spec=".3f")
page.claim(values_of_v.iloc[0] > 0, "Their (8) has the wrong sign", says="in our copy does neither")
page.claim(
    their_v(1e-6) > 5 * their_v(1e-4) > 100,
    "It has no limit as the weight vanishes",
    says="in our copy does neither",
)
page.claim(abs(values_of_v.iloc[1, 0] + 9 / 35) < 0.01, "The exact V tends to the plain kernel's")

# %% tags=["remove-input"]
ratios = laws.lomax(1).sf([10, 30, 100]) / laws.exponential().sf([10, 30, 100])
page.claim(
    np.diff(np.log(ratios)) > 15, "A Pareto tail over an exponential one has no finite limit"
)
page.erratum(
    "Section 2, before Theorem 1",
    r"If $r(G) = r(F)$, then $\bar F(x)/\bar G(x)$ tends to $c$, “for some constant” $0 < c < \infty$.",
    "Equal end points do not imply this limit. It is a further condition, under which the two laws share a domain of attraction. The theorems stand.",
    evidence=r"The tails $1/(1 + x)$ and $e^{-x}$ both go on for ever, and their ratio tends to infinity. The paper's own Proof 3 finds the limit 0 for a lognormal tail over a power tail.",
)
page.erratum(
    "(8)",
    rf"A formula for $V(\lambda)$ that gives ${their_v(weight):.3f}$ at $\lambda = 0.0799$, where the next sentence has $-0.1472244$.",
    r"$V = -\int \mathcal K^*(1 - \mathcal K^*)$. We could not recover the formula that gives the quoted value.",
    kind="copy",
    evidence=r"Numerical integration. It also grows without bound as $\lambda \to 0$, where it should tend to the plain kernel's $-9/35$.",
)
page.erratum(
    "Proofs 1 and 4",
    "$F$ and its heaviest component “are tail equivalents”, which Section 2 defines by the limit 1 for the ratio of their tails.",
    "The ratio tends to the component's weight, if no other has the same index. The theorems stand.",
    evidence="The last line of Proof 1 itself, which has the factor $p_M$.",
)
page.erratum(
    "Proof 2",
    r"The limit is $t^{-\xi}$, four times.",
    r"It is $t^{-1/\xi}$. The theorem stands.",
    evidence="The paper's (4), just above.",
)
page.erratum(
    "(7) and (16)",
    r"The leading term of the variance has the factor $(2\lambda^2 + 1)/(2\lambda + 1)^2$.",
    "The factor is 1. The correction cannot lower the variance at first order.",
    evidence="A proof and a simulation. The paper takes this variance from Kim et al. (2006), which we have not seen, so the factor may be inherited.",
)
page.erratum(
    "The sentence after (8)",
    r"$V(\lambda)$ is least at $\lambda = 0.0799$, where it is $-0.1472244$.",
    rf"The coefficient of $b/n$ is $V = -\int \mathcal K^*(1 - \mathcal K^*)$, which is ${-kernel.variance_gain:.4f}$ there and rises steadily with $\lambda$.",
    evidence="Exact integration, and the same simulation. This too rests on Kim et al. (2006).",
)
page.erratum(
    "Proof 5",
    "The bias is obtained from $(f_X(x)/T'(x))'''$, which is expanded with derivatives in $x$.",
    "The derivatives are in $y = T(x)$, so each brings a further factor $1/T'$. The conclusion that the leading bias vanishes at $T = F$ stands.",
    evidence="The exact and the simulated bias on the log scale.",
)
page.erratum(
    "(13) and Section 4.1",
    r"The tangents have the slope $\hat f_X(x \pm lb)$ in (13), and are taken at $T(x \pm lb)$ in Section 4.1.",
    r"They need the density of $Y$ at $T(x) \pm lb$.",
    evidence="Proof 5 treats the estimator as (6) applied to $Y$. There $b$ is a length on the transformed scale, and cannot be added to $x$.",
)

# %% tags=["remove-input"]
page.finish()
