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
# # Kernel smoothing
#
# An actuary who distrusts every named law can still ask for a density: what do the losses look
# like, with as few assumptions as possible? A histogram answers, but it changes with the choice of
# bins, and it jumps where the true density does not.
#
# Kernel estimates mend both faults. This page builds them on gentle data, and ends by showing why
# heavy tails need something more.
#
# **You need** densities, Taylor's theorem, and the split of a mean squared error into squared bias
# and variance. **You will learn** how a kernel estimate works, what its bandwidth trades, how to
# choose it, and how to smooth a cdf. On a first reading you can skip "Estimating the curvature", "A
# smooth expected shortfall", "The shortfall on a day like today" and "Variable locations".

# %% tags=["parameters", "hide-input"]
replications = 400  # Samples from each law, to compare the bandwidth rules {min: 10, quick: 150}
seed = 104  # Root of the random streams
file = ""  # Your own data file; empty for the eruptions of Old Faithful
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
kernel = "gaussian"  # The kernel of the pictures of data {choices: [gaussian, epanechnikov, biweight, triweight, uniform]}
bandwidth = None  # First bandwidth; by default the interquartile range over 15 {above: 0}
bandwidth_rule = "silverman"  # For the heavy tail {choices: [silverman, cross_validation, isj]}

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, optimize, special, stats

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

page = Page("survey/kernels", globals(), paper="survey")
data = page_data(
    page,
    datasets.load("datasets", "faithful")["eruptions"],
    name="the eruptions of Old Faithful",
    quantity="eruption",
    unit="minutes",
)
eruptions = data.values
bandwidth = bandwidth or float(f"{stats.iqr(eruptions) / 15:.2g}")
low, high = np.quantile(eruptions, [0.005, 0.97])
minutes = np.linspace(low - 4 * bandwidth, high + 6 * bandwidth, 400)

# %% [markdown]
# ## A bump on every observation
#
# A histogram puts a block over the *bin* of each observation. Let us put a smooth bump over the
# observation itself. With the values 1, 2 and 6, we would draw three bumps, each of area 1/3. Those
# at 1 and 2 overlap, and add up to one hill.
#
# The bump's shape is a *kernel* $K$: any symmetric density, such as the normal density $\phi$, or
# Epanechnikov's $\frac34(1 - t^2)$ on $[-1, 1]$. Its width is the *bandwidth* $h$. The bump
# $K((x - X_i)/h)/h$ is centred on $X_i$, is $h$ times as wide as $K$, and still has area 1. The
# estimate is the mean of the bumps, as in (16) of the survey by {cite:t}`survey`:
#
# $$\hat f(x) = \frac{1}{nh} \sum_{i=1}^n K\left(\frac{x - X_i}{h}\right).$$ (kernels-density)

# %% [markdown] tags=["book-data"]
# We try it on the lengths of 272 eruptions of the Old Faithful geyser, from R's `datasets`, which
# credits W. Härdle.

# %% [markdown]
# In the code, `eruptions` holds the data, and `minutes` is a grid of points $x$ across their range.

# %%
phi, Phi = stats.norm.pdf, stats.norm.cdf
library = ht.kernel_density(eruptions, minutes, bandwidth=bandwidth)
by_hand = np.array([phi((x - eruptions) / bandwidth).mean() / bandwidth for x in minutes])
print(
    f"highest point at h = {amount(bandwidth, 6)}: by hand {amount(by_hand.max())}, library {amount(library.max())}"
)

# %% [markdown]
# One line of NumPy gives the library's curve. Everything depends on $h$, as three choices of it show.

# %% tags=["hide-input"]
page.claim(
    np.allclose(by_hand, library, atol=1e-11 / bandwidth),
    "The density by hand equals the library's",
    says="One line of NumPy gives the library's curve",
)
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 2.8))
for ax, h in zip(axes, bandwidth * np.array([2 / 15, 1, 16 / 3]), strict=True):
    ax.plot(
        minutes, ht.kernel_density(eruptions, minutes, bandwidth=h, kernel=kernel), **line("kernel")
    )
    ax.plot(eruptions, 0 * eruptions, **line("sample", linestyle="", marker="|", alpha=0.4))
    ax.set(title=f"$h$ = {amount(h, 3)}", xlabel=data.label(), xlim=minutes[[0, -1]])
axes[0].set_ylabel("density")
page.figure(
    fig,
    "One sample, three bandwidths.",
    lesson="Too small a bandwidth shows noise, and too large a one blurs the two kinds of eruption.",
    alt="A spiky estimate, a smooth estimate with two modes, and an estimate so flat that the modes nearly merge.",
)

# %% [markdown]
# In {numref}`kernels-explore`, find the range of bandwidths at which the picture is neither spiky nor blurred.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3))
marks = np.quantile(eruptions, np.linspace(0, 1, min(eruptions.size, 300)))
ax.plot(
    marks,
    np.full(marks.size, 0.02 * library.max()),
    **line("sample", linestyle="", marker="o", markersize=2.5, alpha=0.4, label="data"),
)
ax.set(xlabel=data.label(), ylabel="density", xlim=minutes[[0, -1]], ylim=(0, 2.1 * library.max()))


def count_peaks(curve):
    return int(
        np.sum(
            (curve[1:-1] > curve[:-2])
            & (curve[1:-1] >= curve[2:])
            & (curve[1:-1] > 1e-6 * curve.max())
        )
    )


def at_bandwidth(h):
    curve = ht.kernel_density(eruptions, minutes, bandwidth=h, kernel=kernel)
    ax.plot(minutes, curve, **line("kernel", label="estimate"))
    return {
        "peaks": count_peaks(curve),
        "density at the median": ht.kernel_density(
            eruptions, np.median(eruptions), bandwidth=h, kernel=kernel
        ),
    }


slider = np.array([float(f"{h:.2g}") for h in bandwidth * np.geomspace(0.1, 10, 25)])
page.explore(
    fig,
    at_bandwidth,
    {"bandwidth": slider},
    "A kernel estimate at a bandwidth of your choice.",
    start=[bandwidth],
    lesson="Two peaks persist while the bandwidth grows fourfold, which suggests that they are real.",
    alt="A smooth density with two peaks above a row of data points.",
    name="kernels-explore",
)

# %% tags=["remove-cell", "book-data"]
spiky, smooth, blurred, *slid = (
    ht.kernel_density(eruptions, minutes, bandwidth=h, kernel=kernel)
    for h in [*bandwidth * np.array([2 / 15, 1, 16 / 3]), *slider]
)
left_mode, valley = np.searchsorted(minutes, [2, 3]).clip(max=minutes.size - 1)
page.claim(
    count_peaks(spiky) > 10
    and smooth[valley] < 0.2 * smooth[left_mode]
    and blurred[valley] > 0.9 * blurred[left_mode],
    "The narrowest kernel gives over ten peaks, and the widest all but fills the valley between the two modes",
    says="Too small a bandwidth shows noise",
)
twin = np.flatnonzero([count_peaks(curve) == 2 for curve in slid])
page.claim(
    twin.size > 0 and (np.diff(twin) == 1).all() and slider[twin[-1]] > 4 * slider[twin[0]],
    "There are just two peaks over an unbroken range of bandwidths, the last over four times the first",
    says="Two peaks persist while the bandwidth grows",
)

# %% [markdown]
# ## Bias against variance
#
# To choose $h$ by more than eye, we need a score. At one point $x$, the mean squared error of
# $\hat f(x)$ is its squared bias plus its variance. Integrating over $x$ gives the *mean integrated
# squared error*, the survey's (18) to (20):
#
# $$\mathrm{MISE}(h) = E\int (\hat f - f)^2 = \int (E\hat f - f)^2 + \int \operatorname{Var}\hat f.$$ (kernels-mise)
#
# ### An exact example
#
# Take $X$ uniform on $[0, 1]$, so that $f = 1$ there, and the normal kernel $\phi$, whose cdf is
# $\Phi$. This is the survey's Example 1. The estimate is a mean of $n$ independent bumps, so its
# expectation is that of one bump. With $t = (x - y)/h$,
#
# $$E\hat f(x) = \int_0^1 \frac1h\,\phi\left(\frac{x - y}h\right)dy = \Phi\left(\frac xh\right) - \Phi\left(\frac{x-1}{h}\right).$$
#
# Call this $m_h(x)$. It is near 1 in the middle, but near 1/2 at the ends. The variance is that of
# one bump, divided by $n$. For that we need a bump's mean square. Since
# $\phi(t)^2 = \phi(\sqrt2\,t)/\sqrt{2\pi}$, the square of a bump is a bump of bandwidth $h/\sqrt2$,
# divided by $2\sqrt\pi\,h$. So
#
# $$\operatorname{Var}\hat f(x) = \frac1n\left[\frac{m_{h/\sqrt2}(x)}{2\sqrt\pi\,h} - m_h(x)^2\right].$$
#
# We integrate the squared bias and the variance over $[0, 1]$. The algebra is folded, and the
# picture after it is what matters.
#
# ```{dropdown} The integrals in closed form
# Write $c = 1/h$ and $S = 1 - \Phi$. The bias at $x = ht$ is $-S(t) - S(c - t)$, so its integrated
# square is $B = 2h(I + J)$. Integration by parts gives
#
# $$I = \int_0^c S(t)^2\,dt = cS(c)^2 - 2\phi(c)S(c) + \phi(0) + \frac{S(\sqrt2\,c) - \frac12}{\sqrt\pi},$$
#
# $$\begin{aligned} J = \int_0^c S(t)S(c-t)\,dt = {}& (c + 2\phi(0))\,S(c) - \phi(c) \\ & + \sqrt2\,w\,\phi(c/\sqrt2) - \frac c4 (1 - w^2), \end{aligned}$$
#
# where $w = 2\Phi(c/\sqrt2) - 1$. For $J$ we need the normal probability of the triangle with
# corners $(0, 0)$, $(c, 0)$ and $(0, c)$. It is a quarter of a tilted square, so it is $w^2/4$.
#
# The mass that stays inside is $g(h) = \int_0^1 m_h = 2\Phi(c) - 1 - 2h(\phi(0) - \phi(c))$. Since
# $\int m_h^2 = B - 1 + 2g(h)$, the integrated variance is
#
# $$\frac1n\left[\frac{g(h/\sqrt2)}{2\sqrt\pi\,h} - B + 1 - 2g(h)\right].$$
# ```


# %% tags=["hide-input"]
def mean_at(x, h):
    return Phi(x / h) - Phi((x - 1) / h)


def variance_at(x, h):
    return mean_at(x, h / np.sqrt(2)) / (2 * np.sqrt(np.pi) * h) - mean_at(x, h) ** 2


def mass_inside(h):
    return 2 * Phi(1 / h) - 1 - 2 * h * (phi(0) - phi(1 / h))


def exact_errors(h):
    """Return the integrated squared bias, and the integrated variance for n = 1."""
    c, root = 1 / h, np.sqrt(2)
    tail, w = Phi(-c), 2 * Phi(c / root) - 1
    i = c * tail**2 - 2 * phi(c) * tail + phi(0) + (Phi(-root * c) - 0.5) / np.sqrt(np.pi)
    j = (c + 2 * phi(0)) * tail - phi(c) + root * w * phi(c / root) - c * (1 - w**2) / 4
    bias = 2 * h * (i + j)
    return bias, mass_inside(h / root) / (2 * np.sqrt(np.pi) * h) - bias + 1 - 2 * mass_inside(h)


widths, x = np.array([0.3, 0.4, 0.5, 0.6]), np.linspace(0, 1, 201)
fig, (left, middle, right) = plt.subplots(1, 3, figsize=(7.5, 3.1))
for h, dashes in zip(widths, ["--", "-", "-.", ":"], strict=True):
    left.plot(x, (mean_at(x, h) - 1) ** 2, linestyle=dashes)
    middle.plot(x, variance_at(x, h), linestyle=dashes, label=f"$h = {h}$")
left.set(xlabel="$x$", ylabel="squared bias")
middle.set(xlabel="$x$", ylabel="variance", ylim=(0, 0.34))
middle.legend(ncols=2, loc="upper center", columnspacing=0.6, handlelength=1.6, handletextpad=0.4)
h = np.linspace(0.2, 0.9, 100)
bias, variance = exact_errors(h)
for values, dashes, name in [
    (bias + variance, "-", "MISE"),
    (bias, "--", "squared bias"),
    (variance, "-.", "variance"),
]:
    right.plot(h, values, color="black", linestyle=dashes, label=name)
right.set(xlabel="bandwidth $h$", ylabel="integral over [0, 1]", ylim=(0, 0.62))
right.legend(loc="upper right")
page.figure(
    fig,
    "Example 1 with $n = 1$. A wider kernel has more bias, worst at the ends, and less variance. Their sum has a minimum between.",
    alt="Squared bias curves that rise with the bandwidth, variance curves that fall with it, and a U-shaped total.",
    label="Figure 2",
)
bias, variance = exact_errors(widths)
example = pd.DataFrame(
    {"Squared bias": bias, "Variance × $n$": variance}, index=pd.Index(map(str, widths), name="$h$")
)
page.table(example, "The two integrals of Example 1, in closed form.", spec=".4f")

# %% tags=["remove-cell"]
numeric = integrate.quad_vec(
    lambda x: np.array([(mean_at(x, widths) - 1) ** 2, variance_at(x, widths)]), 0, 1
)[0]
page.claim(
    np.allclose(numeric, [bias, variance], rtol=1e-9), "The closed forms equal numerical integrals"
)
second = integrate.quad(lambda y: (phi((0.2 - y) / 0.3) / 0.3) ** 2, 0, 1)[0]
page.claim(
    np.isclose(second - mean_at(0.2, 0.3) ** 2, variance_at(0.2, 0.3)),
    "The variance is the integrand of (24)",
)
squared_biases = (mean_at(x[:, None], widths) - 1) ** 2
page.claim(
    (np.diff(squared_biases) > 0).all()
    and (np.diff(variance_at(x[:, None], widths)) < 0).all()
    and np.allclose(squared_biases.max(axis=0), squared_biases[[0, -1]]),
    "At every point the bias rises and the variance falls with the bandwidth, and the bias is worst at the ends",
    says="A wider kernel has more bias",
)
page.claim(
    0 < np.argmin(sum(exact_errors(h))) < h.size - 1,
    "The MISE is least inside the range drawn",
    says="Their sum has a minimum between",
)
for n in (1, 100):
    best = optimize.fminbound(lambda h, n=n: np.dot(exact_errors(h), [1, 1 / n]), 0.01, 1)
    page.glue(f"best_{n}", best, ".2f")

# %% [markdown]
# The best bandwidth is {glue:text}`best_1` for one observation, and {glue:text}`best_100` for a
# hundred.
#
# ### The general rule
#
# More data allow a narrower kernel. To say how much narrower, for any smooth density, we need two
# summaries. One is the kernel's variance, $\mu_2 = \int t^2 K(t)\,dt$. The other is
# $R(g) = \int g(t)^2\,dt$, for any function $g$. So $R(f'')$ measures how curved $f$ is.
#
# ```{prf:theorem} Asymptotic MISE
# :label: survey-amise
#
# Let $f''$ be continuous and square integrable. If $h \to 0$ and $nh \to \infty$, the ratio of the
# MISE to the following tends to 1:
#
# $$\begin{gathered} \mathrm{AMISE}(h) = \frac{R(K)}{nh} + \frac{h^4}{4}\mu_2^2\,R(f''), \\
# \text{which is least at}\quad h = \left(\frac{R(K)}{\mu_2^2\,R(f'')\,n}\right)^{1/5}. \end{gathered}$$ (kernels-amise)
# ```
#
# *Sketch of the proof.* **The bias.** As in the example, substitute $t = (x - y)/h$. Then expand $f$ about $x$:
#
# $$\begin{aligned} E\hat f(x) &= \int K(t) f(x - ht)\,dt \\
# &\approx \int K(t)\left[f(x) - ht f'(x) + \tfrac12 h^2t^2 f''(x)\right]dt \\
# &= f(x) + \tfrac12 h^2\mu_2 f''(x). \end{aligned}$$ (kernels-bias)
#
# We used $\int K = 1$, and $\int tK = 0$ by symmetry. So smoothing lowers peaks, where $f'' < 0$,
# and fills valleys.
#
# **The variance.** The same substitution gives a bump's mean square,
# $h^{-1}\int K(t)^2 f(x - ht)\,dt \approx f(x)R(K)/h$. For small $h$ this dwarfs its squared mean,
# so $\operatorname{Var}\hat f(x) \approx f(x)R(K)/(nh)$. Think of $nh$ as the number of
# observations within reach of $x$.
#
# **Together.** Square the bias, and integrate both over $x$, with $\int f = 1$. That is the AMISE.
# Its derivative in $h$ is $-R(K)/(nh^2) + h^3\mu_2^2R(f'')$, which is zero at the stated $h$.
#
# For a normal law and kernel the MISE is known exactly, so we can watch the approximation improve.


# %% tags=["hide-input"]
def normal_mise(h, n):
    square = 1 / (n * h) + (1 - 1 / n) / np.sqrt(1 + h**2)
    return (square - 2**1.5 / np.sqrt(2 + h**2) + 1) / (2 * np.sqrt(np.pi))


def normal_amise(h, n):
    return (1 / (n * h) + 3 * h**4 / 16) / (2 * np.sqrt(np.pi))


fig, ax = plt.subplots(figsize=(7.5, 3))
h, sizes = np.geomspace(0.02, 1.5, 200), np.array([50, 1000, 20_000])
for i, n in enumerate(sizes):
    ax.loglog(h, normal_mise(h, n), color=f"C{i}", label=f"$n$ = {n:,}")
    ax.loglog(h, normal_amise(h, n), color=f"C{i}", linestyle="--")
ax.set(xlabel="bandwidth $h$", ylabel="error", ylim=(3e-5, 0.3))
ax.legend(loc="lower right")
page.figure(
    fig,
    "Exact MISE (solid) and AMISE (dashed) for normal data. Near the best bandwidth, they agree better as $n$ grows.",
    alt="Three pairs of U-shaped curves. The pair for the largest sample nearly coincides at its minimum.",
)
best = (4 / (3 * sizes)) ** 0.2
page.claim(
    np.diff(np.abs(normal_amise(best, sizes) / normal_mise(best, sizes) - 1)) < 0,
    "AMISE nears MISE",
    says="they agree better as",
)

# %% [markdown]
# ## Choosing the bandwidth
#
# The best $h$ depends on the curvature $R(f'')$ of the very density that we seek. There are three
# ways out.
#
# ### Pretending that it is normal
#
# A normal density with standard deviation $\sigma$ has $R(f'') = 3/(8\sqrt\pi\sigma^5)$. The normal
# kernel has $\mu_2 = 1$ and $R(K) = 1/(2\sqrt\pi)$. Putting these in {eq}`kernels-amise` gives
# $h = (4/(3n))^{1/5}\sigma$, the rule of {cite:t}`silverman1986`. A few huge values inflate a
# standard deviation. So for $\sigma$, the library takes the lesser of that and
# $(Q(0.75) - Q(0.25))/1.349$. The numerator is the *interquartile range*, which is $1.349\,\sigma$
# for a normal law.
#
# ### Cross-validating
#
# We can estimate the error itself. Multiply out
# $\int(\hat f - f)^2 = \int\hat f^2 - 2\int\hat f f + \int f^2$. We can compute the first term, and
# the last does not depend on $h$. The middle integral is the mean of $\hat f$ at a new observation.
# We have no new one, but each $X_i$ is new to the estimate $\hat f_{-i}$ that is made without it.
# So we minimise the survey's (30):
#
# $$\mathrm{CV}(h) = \int \hat f^2 - \frac2n\sum_i \hat f_{-i}(X_i).$$
#
# ### Estimating the curvature
#
# The third way estimates $R(f'')$ from a first kernel estimate, whose bandwidth $g$ is called the
# *pilot*. We shall need higher derivatives $f^{(j)}$ too. There are two routes.
#
# Integrating by parts moves a derivative from one factor to the other, and changes the sign. Doing
# it twice gives $\int f''f'' = \int f^{(4)}f = E f^{(4)}(X)$. In general
# $R(f^{(j)}) = (-1)^j\,E f^{(2j)}(X)$. Write $\phi_g$ for the normal density with standard
# deviation $g$. Put in the kernel estimate for $f$ and the sample mean for $E$, and we have the
# *plug-in* estimate, the survey's (45):
#
# $$\tilde R_j(g) = \frac{(-1)^j}{n^2}\sum_{i,l}\phi^{(2j)}_{g}(X_i - X_l).$$ (kernels-plug-in)
#
# Or we can square $\hat f^{(j)}$ and integrate it, which is the survey's (44). The square is a sum over
# pairs of bumps. The product of two normal bumps integrates to a normal density in the distance
# between them, with twice the variance, as for a sum of two normal variables. So this is the same
# sum at a wider bandwidth:
#
# $$\hat R_j(g) = R(\hat f^{(j)}) = \tilde R_j(\sqrt2\,g).$$
#
# Let us check that for $j = 2$. Each derivative of $\phi$ is $\phi$ times a polynomial:
# $\phi''(t) = (t^2 - 1)\phi(t)$, for example. These are the *Hermite polynomials*, which SciPy has.


# %%
def plug_in(x, j, g):
    t = (x[:, None] - x) / g
    return (-1) ** j * np.mean(special.eval_hermitenorm(2 * j, t) * phi(t)) / g ** (2 * j + 1)


few, g = eruptions[:: 1 + eruptions.size // 500], 2 * bandwidth  # all pairs are costly
page.need(np.ptp(few) < 2000 * g, "the data span too many bandwidths to integrate on a grid")
line_of_time = np.arange(few.min() - 9 * g, few.max() + 9 * g, g / 4)
t = (line_of_time[:, None] - few) / g
squared = integrate.trapezoid(((t**2 - 1) * phi(t) / g**3).mean(axis=1) ** 2, line_of_time)
print(f"squared and integrated {squared:.6g}; by the sum {plug_in(few, 2, g * np.sqrt(2)):.6g}")

# %% [markdown]
# They agree, so we need only the sum. But now we must choose the pilot. The sum has two errors. Its
# $n$ terms with $i = l$ are no real pairs, and push it up by a multiple of $1/(ng^{2j+1})$.
# Smoothing flattens the curve, and pulls it down by a multiple of $g^2R(f^{(j+1)})$. Equating the
# two makes $g^{2j+3}$ a multiple of $1/(nR(f^{(j+1)}))$. We quote the constant, the survey's (46):
#
# $$g_j^{2j+3} = \frac{1 + 2^{-j-1/2}}{3}\cdot\frac{1\cdot3\cdots(2j-1)}{n\sqrt{\pi/2}\;\hat R_{j+1}(g_{j+1})}.$$ (kernels-pilot)
#
# So each pilot needs the next derivative, and this chain never ends. The *improved Sheather–Jones*
# (ISJ) rule of {cite:t}`botev2010` closes it into a loop. Guess $h$, start from $g_6 = h$, work
# down to $\hat R_2$, and put that into {eq}`kernels-amise`. The rule is the guess that comes back
# unchanged.
#
# The last step has a short form. For the normal kernel, {eq}`kernels-amise` is
# $h^5 = 1/(2\sqrt\pi\,n\hat R_2)$. And {eq}`kernels-pilot` at $j = 1$ is
# $g_1^5 = (1 + 2^{-3/2})/(3n\sqrt{\pi/2}\,\hat R_2)$. Divide, and $\hat R_2$ cancels:
#
# $$\left(\frac{h}{g_1}\right)^5 = \frac{3}{2\sqrt2 + 1} = \frac{6\sqrt2 - 3}{7}.$$
#
# The fifth root of this, about 0.952, is the constant $\xi$ of the survey's (48). In the code, `returned`
# goes once round the loop, and `brentq` finds the $h$ that it leaves unchanged.


# %%
def returned(h, x):
    pilot = h
    for j in range(5, 0, -1):
        roughness = plug_in(x, j + 1, np.sqrt(2) * pilot)
        constant = (1 + 2 ** (-j - 0.5)) / 3 * special.factorial2(2 * j - 1)
        pilot = (constant / (x.size * np.sqrt(np.pi / 2) * roughness)) ** (1 / (2 * j + 3))
    return ((6 * np.sqrt(2) - 3) / 7) ** 0.2 * pilot


library = ht.isj_bandwidth(few)
gaps = [returned(h, few) - h for h in (0.9 * library, 1.1 * library)]
page.need(gaps[0] * gaps[1] < 0, "the rule has no fixed point here, as happens with many ties")
fixed_point = optimize.brentq(lambda h: returned(h, few) - h, 0.9 * library, 1.1 * library)
print(f"by hand {amount(fixed_point)}, library {amount(library)}")

# %% tags=["remove-cell"]
page.claim(round(((6 * np.sqrt(2) - 3) / 7) ** 0.2, 3) == 0.952, "The constant of (48)")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(squared, plug_in(few, 2, g * np.sqrt(2))),
    "The squared and integrated estimate equals the sum at a wider bandwidth",
    says="They agree, so we need only the sum",
)
page.claim(
    np.isclose(fixed_point, library, rtol=1e-3),
    "ISJ by hand equals the library's",
    says="Our loop closes at the library's bandwidth",
)

# %% [markdown]
# Our loop closes at the library's bandwidth.
#
# ### The three rules compared
#
# We try Silverman's rule, cross-validation, and the ISJ rule, which estimates the curvature. Each gets
# the same samples of 300 values from three laws.

# %% tags=["hide-input"]
cases = {
    "Normal": (laws.normal(), np.linspace(-5, 5, 300)),
    "Two modes": (
        laws.mixture(0.5, laws.normal(-2, 0.5), laws.normal(2, 0.5)),
        np.linspace(-5, 5, 300),
    ),
    "Lognormal": (laws.lognormal(), np.sinh(np.linspace(-1.2, 4, 500))),
}
rules = {
    "Silverman": ht.silverman_bandwidth,
    "Cross-validation": ht.cross_validation_bandwidth,
    "ISJ": ht.isj_bandwidth,
}


def try_rules(rng, size, case):
    law, at = cases[case]
    samples, outcome = law.sample(rng, (size, 300)), {"fallbacks": np.zeros(size)}
    for name, rule in rules.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            widths = rule(samples)
        outcome["fallbacks"][0] += len(caught)
        fitted = [
            ht.kernel_density(x, at, bandwidth=h) for x, h in zip(samples, widths, strict=True)
        ]
        outcome[name] = np.column_stack(
            [integrate.trapezoid((fitted - law.pdf(at)) ** 2, at), widths]
        )
    return outcome


trials = simulate(try_rules, grid(case=cases), replications=replications, seed=seed)
relative = {
    name: {
        case: ratio_with_error(trials[case,][name][:, 0], trials[case,]["Silverman"][:, 0])
        for case in cases
    }
    for name in ["Cross-validation", "ISJ"]
}
page.table(
    pd.DataFrame(relative),
    "MISE relative to Silverman's rule, with Monte Carlo errors. Below 1 is better.",
    spec=".3f",
)

# %% tags=["remove-cell"]
page.glue("fallbacks", int(sum(cell["fallbacks"].sum() for cell in trials.values())))
page.claim(
    [relative[name]["Normal"][0] > 1 for name in relative],
    "Silverman wins on normal data",
    says="wins when its pretence is true",
)
page.claim(
    [relative[name][case][0] < 0.8 for name in relative for case in ["Two modes", "Lognormal"]],
    "Silverman loses elsewhere",
    says="and loses badly otherwise",
)
page.claim(
    [
        np.log(cell["ISJ"][:, 1]).std() < np.log(cell["Cross-validation"][:, 1]).std()
        for cell in trials.values()
    ],
    "ISJ varies less than cross-validation",
    says="its bandwidth varies less between samples",
)

# %% [markdown]
# Silverman's rule wins when its pretence is true, and loses badly otherwise. ISJ is the library's
# default, since its bandwidth varies less between samples than that of cross-validation. When
# either finds no solution, it warns and falls back on Silverman's rule; that happened
# {glue:text}`fallbacks` times here.
#
# ## Boundaries
#
# For the uniform law above, the estimate at 0 tends to 1/2, however small $h$ is. It counts on
# bumps from both sides, and there are data on only one. Losses have such a boundary too. We want a
# kernel that makes up for what it loses.
#
# Go back to the expansion {eq}`kernels-bias`. If the data cannot be negative, then $t = (x - y)/h$
# cannot exceed $x/h$, and the integrals stop there. Let $a_j = \int_{-\infty}^{x/h} t^j K(t)\,dt$.
# Now
#
# $$E\hat f(x) \approx a_0 f(x) - h\,a_1 f'(x).$$
#
# Far from the boundary $a_0 = 1$ and $a_1 = 0$, as before. At the boundary $a_0 = 1/2$. To restore
# both values we need two free numbers, so multiply $K$ by a straight line {cite:p}`jones1993`:
#
# $$\tilde K(t) = \frac{a_2 - a_1 t}{a_0 a_2 - a_1^2}\,K(t).$$
#
# Over the same range, its integral has the numerator $a_2a_0 - a_1a_1$, and so equals 1. The
# integral of $t\tilde K$ has the numerator $a_2a_1 - a_1a_2 = 0$.
#
# For the normal kernel, use $t\phi(t) = -\phi'(t)$. With $c = x/h$, that gives $a_0 = \Phi(c)$,
# $a_1 = -\phi(c)$ and $a_2 = \Phi(c) - c\,\phi(c)$. Try it on exponential data, whose density at 0
# is 1.


# %%
def boundary_kernel(y, x, h):
    """Weight of an observation y >= 0 in the estimate at x."""
    t, edge = (x - y) / h, x / h
    a0, a1, a2 = Phi(edge), -phi(edge), Phi(edge) - edge * phi(edge)
    return (a2 - a1 * t) / (a0 * a2 - a1**2) * phi(t) / h


sample = np.random.default_rng(seed).exponential(size=2000)
plain = ht.kernel_density(sample, 0, bandwidth=0.2)
print(f"at 0: plain {plain:.2f}, corrected {boundary_kernel(sample, 0, 0.2).mean():.2f}")

# %% tags=["remove-cell"]
page.claim(
    plain < 0.5 and abs(boundary_kernel(sample, 0, 0.2).mean() - 1) < 0.15,
    "At 0 the plain estimate is under a half, and the corrected one is near 1",
    says="less than half of the truth",
)

# %% [markdown]
# The plain estimate is less than half of the truth, and the corrected one is close to it.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
y = np.linspace(0, 7, 400)
for centre in [0, 0.5, 1, 2, 4]:
    left.plot(y, boundary_kernel(y, centre, 1), label=f"$x = {centre}$")
    moments = integrate.quad_vec(
        lambda y, x=centre: boundary_kernel(y, x, 1) * np.array([1, y - x]), 0, 20
    )[0]
    page.claim(
        np.allclose(moments, [1, 0]), f"The boundary kernel at {centre} has mass 1 and mean 0"
    )
left.axvline(0, color="black", linestyle="--", linewidth=1)
left.set(xlabel="observation $y$", ylabel="weight in the estimate at $x$")
left.legend()
sample, at = np.random.default_rng(seed).exponential(size=2000), np.linspace(0, 2.5, 200)
corrected = ht.kernel_density(sample, at, bandwidth=0.2, support=(0, np.inf))
right.plot(at, np.exp(-at), **line("truth", linewidth=0.8))
right.plot(at, ht.kernel_density(sample, at, bandwidth=0.2), **line("kernel"))
right.plot(at, corrected, **line("corrected kernel", label="boundary kernel", linewidth=2.4))
right.set(xlabel="$x$", ylabel="density")
right.legend()
page.figure(
    fig,
    "Left, normal kernels corrected for a boundary at 0. Near it they are taller, and dip below zero; far from it they are unchanged. Right, their effect on exponential data.",
    alt="Five kernels, the tallest at the boundary. Beside them, a plain estimate that sags at zero and a corrected one that follows the truth.",
    label="Figure 3",
)
near_edge = boundary_kernel(y, np.array([[0], [0.5]]), 1)
page.claim(
    (near_edge.max(axis=1) > 2 * phi(0)).all()
    and (near_edge.min(axis=1) < -0.02).all()
    and np.allclose(boundary_kernel(y, 4, 1), phi(y - 4), atol=1e-3),
    "Near the boundary the kernels are over twice as tall and dip below zero, and at 4 they are the normal density",
    says="Near it they are taller",
)
page.claim(
    np.allclose(corrected, boundary_kernel(sample, at[:, None], 0.2).mean(axis=1)),
    "The boundary estimate by hand equals the library's",
)
printed = [
    integrate.quad(lambda y, j=j: y**j * phi(2 - y), 0, 20)[0] for j in range(3)
]  # (32) at x = 2, b = 1
off = integrate.quad(lambda y: (y - 2) * (printed[2] - printed[1] * y) * phi(2 - y), 0, 20)[0]
page.claim(
    np.isclose(off / (printed[0] * printed[2] - printed[1] ** 2), -2),
    "With (32) as printed, the kernel is centred on 0 and not on x",
)

# %% [markdown]
# ## Smoothing the cdf
#
# For quantiles we need a cdf. The *empirical cdf*, the share of the data at or below $x$, is a
# staircase. Integrate {eq}`kernels-density`, and each step becomes a ramp. With $\mathcal K$ the
# kernel's cdf, this is the survey's (17):
#
# $$\hat F(x) = \frac1n\sum_i \mathcal K\left(\frac{x - X_i}{h}\right).$$ (kernels-cdf)
#
# Its error has three terms, in which $\varphi = 2\int tK(t)\mathcal K(t)\,dt$ is a positive
# constant of the kernel (and not the normal density $\phi$):
#
# $$\mathrm{AMISE}(h) = \frac1n\int F(1 - F) - \frac{h\varphi}{n} + \frac{h^4}{4}\mu_2^2 R(f').$$ (kernels-cdf-amise)
#
# ```{dropdown} Where the three terms come from
# Let $\varepsilon$ be a draw from $K$. A ramp is the probability that $X_i + h\varepsilon \le x$,
# so its mean is
#
# $$\int K(t)\,F(x - ht)\,dt \approx F(x) + \tfrac12h^2\mu_2 f'(x),$$
#
# just as in {eq}`kernels-bias`. Squaring this bias and integrating gives the third term.
#
# The square of a ramp is $\mathcal K^2$, which is itself a cdf: that of the larger of two draws
# from $K$. Its density is $2K\mathcal K$, and its mean is $\varphi$. So the same argument gives a
# ramp's mean square as $\int 2K\mathcal K\,F(x - ht)\,dt \approx F(x) - h\varphi f(x)$. Subtract
# the squared mean, $F(x)^2$, and divide by $n$:
#
# $$\operatorname{Var}\hat F(x) \approx \frac{F(x)(1 - F(x)) - h\varphi f(x)}n.$$
#
# Integrating over $x$ gives the first two terms.
# ```
#
# The first term is the error of the empirical cdf. The second is negative, and for small $h$ it
# outweighs the third, so a little smoothing always helps. Setting the derivative
# $-\varphi/n + h^3\mu_2^2R(f')$ to zero gives the best bandwidth,
# $(\varphi/(\mu_2^2 R(f')\,n))^{1/3}$. It shrinks faster than a density's. `ht.kernel_cdf` takes
# $R(f')$ from a normal law.
#
# ### Cancelling the bias
#
# $\hat F$ has the bias $h^2\mu_2 F''/2$. We can cancel it with an estimate that errs the other way,
# and a tangent does. Draw the tangent to $F$ at $x + d$, and read it at $x$. By Taylor's theorem,
#
# $$F(x + d) - d\,f(x + d) \approx \left(F + dF' + \tfrac12d^2F''\right) - d\,(F' + dF'') = F - \tfrac12d^2F''.$$
#
# So {cite:t}`kim2006` mix in the two tangents at $d = \pm\ell h$, each with a weight $\lambda$. The
# number $\ell$ says how many bandwidths away they touch, and we choose it below. This is the
# survey's (33):
#
# $$\tilde F = \frac{\hat F + \lambda(\hat F_+ + \hat F_-)}{1 + 2\lambda}, \qquad
# \hat F_\pm(x) = \hat F(x \pm \ell h) \mp \ell h\,\hat f(x \pm \ell h).$$ (kernels-tangents)
#
# All three parts have the smoothing bias, $\frac12h^2\mu_2F''$. The tangents also have their own,
# $-\frac12\ell^2h^2F''$, and together they hold a share $2\lambda/(1 + 2\lambda)$ of the weight.
# The total is $\frac12h^2F''\{\mu_2 - 2\lambda\ell^2/(1 + 2\lambda)\}$, which vanishes if we take
# $\ell^2 = (1 + 2\lambda)\mu_2/(2\lambda)$. The $h^3$ terms cancel by symmetry, which leaves $h^4$.
# The price is that a tangent can leave $[0, 1]$, so $\tilde F$ need not be a proper cdf.
#
# We can measure the power of $h$ in the bias. If the bias is a multiple of $h^r$, halving $h$
# divides it by $2^r$. To see a bias with no noise, we use evenly spaced quantiles as the sample.
# The weight is the survey's, $\lambda = 0.0799$.

# %% tags=["hide-input"]
even = (np.arange(100_000) + 0.5) / 100_000


def bias_order(law, at, weight):
    x = law.quantile(even)
    wide = ht.kernel_cdf(x, at, bandwidth=0.2, tangent_weight=weight)
    narrow = ht.kernel_cdf(x, at, bandwidth=0.1, tangent_weight=weight)
    return np.log2((wide - law.cdf(at)) / (narrow - law.cdf(at)))


# %% tags=["hide-input"]
places = {
    "Inside: normal law at 1.2": (laws.normal(), 1.2),
    "Boundary: exponential law at 0": (laws.exponential(), 0.0),
}
orders = pd.DataFrame(
    {
        name: {place: bias_order(*where, weight) for place, where in places.items()}
        for name, weight in [("Plain", 0), ("With tangents", 0.0799)]
    }
)
page.table(orders, "The measured power of $h$ in the bias of the cdf.", spec=".1f")
page.claim(
    np.allclose(orders.iloc[0], [2, 4], atol=0.15),
    "Inside, tangents raise the order from 2 to 4",
    says="the power rises from 2 to 4",
)
page.claim(
    np.allclose(orders.iloc[1], 1, atol=0.15),
    "At a boundary the order is 1, with or without tangents",
    says="the tangents do not help",
)

# %% [markdown]
# Where the density is smooth, the power rises from 2 to 4. At a boundary where it jumps, Taylor's
# theorem fails, and the tangents do not help.
#
# ### A smooth expected shortfall
#
# The sample shortfall averages the losses above the value at risk, and so gives each a weight of 0 or 1.
# The kernel estimator softens both steps {cite:p}`chen2008`. It solves $\hat F(\hat v) = p$ for the
# value at risk, and then weights each loss by its ramp:
#
# $$\widehat{\mathrm{ES}}_p = \frac{1}{n(1-p)}\sum_i X_i\,\mathcal K\left(\frac{X_i - \hat v}{h}\right).$$
#
# By the choice of $\hat v$, the ramps add up to $n(1-p)$, and each lies between 0 and 1. Among all
# such weights, the sum is largest when they sit on the largest losses, which is the sample
# shortfall. So smoothing can only *lower* the estimate. The table says by how much, and compares
# the mean squared errors (MSE).


# %% tags=["hide-input"]
def kernel_shortfall(x, p, h):
    def ramps(v):
        return special.ndtr((x - v) / h)

    v = optimize.brentq(lambda v: ramps(v).mean() - (1 - p), x.min() - 9 * h, x.max() + 9 * h)
    return np.mean(x * ramps(v)) / (1 - p)


# %% tags=["hide-input"]
SMOOTHING, returns = [0.1, 0.25, 0.5], laws.student(4)


def shortfalls(rng, size, n):
    x = returns.sample(rng, (size, n))
    smooth = [[kernel_shortfall(row, 0.95, h) for h in SMOOTHING] for row in x]
    return {"kernel": smooth, "sample": ht.sample_expected_shortfall(x, [0.95])}


found = simulate(shortfalls, grid(n=[250]), replications=replications, seed=seed)[250,]
true_shortfall = returns.expected_shortfall(0.95)
lowered = 1 - found["kernel"].mean(axis=0) / found["sample"].mean()
excess, error = ratio_with_error(*((found[name] - true_shortfall) ** 2 for name in found))
page.table(
    pd.DataFrame(
        {
            "Lowered by": lowered,
            "MSE over the sample shortfall's": list(zip(excess, error, strict=True)),
        },
        index=[f"$h = {h}$" for h in SMOOTHING],
    ),
    "The kernel shortfall at level 0.95, from 250 Student values with 4 degrees of freedom.",
    spec={"Lowered by": ".1%", "MSE over the sample shortfall's": ".3f"},
)
page.claim(
    found["kernel"] <= found["sample"] + 1e-9,
    "Smoothing only lowers the shortfall",
    says="So smoothing can only",
)
page.claim(excess > 0.99, "Smoothing does not improve the shortfall", says="Nothing is gained")

# %% [markdown]
# Nothing is gained. A quantile rests on one observation, and so profits from its neighbours. The
# shortfall is an average already, and its noise comes from the largest losses, which no ramp
# touches.
#
# ### The shortfall on a day like today
#
# A kernel earns its place when the risk depends on something that we know in advance, such as the
# size of yesterday's move. Call that $W$. We want the *conditional* shortfall, given that $W$ has
# today's value $w$. The survey names this problem, and gives no formula.
#
# No past day had exactly that value. So a kernel, with a bandwidth $b$ of its own, gives most weight
# to the days that came close:
#
# $$a_i = \frac{K((W_i - w)/b)}{\sum_j K((W_j - w)/b)}.$$
#
# These weights take the place of $1/n$. Since ramps gained nothing, we leave them out. Go down from
# the largest loss until the weights add up to $1 - p$, and let $\hat v$ be the loss where that happens.
# Then add the weighted mean excess over it:
#
# $$\widehat{\mathrm{ES}}_p(w) = \hat v + \frac1{1-p}\sum_i a_i \max(X_i - \hat v, 0).$$ (kernels-conditional-shortfall)
#
# To test it, let $W$ be uniform on $(0, 1)$, and let the loss be $1 + 2W$ times a Student variable. The
# true shortfall is then $1 + 2w$ times Student's. We estimate it for a calm day, $w = 0.1$.


# %%
def conditional_shortfall(x, known, w, p, b):
    order = np.argsort(-x)
    weights = np.exp(-0.5 * ((known[order] - w) / b) ** 2)
    weights /= weights.sum()
    v = x[order][np.searchsorted(weights.cumsum(), 1 - p)]
    return v + weights @ np.maximum(x[order] - v, 0) / (1 - p)


one_record = np.random.default_rng(seed)
signals = one_record.random(1000)
past = (1 + 2 * signals) * returns.sample(one_record, 1000)
print(f"from 1,000 days, with b = 0.1: {conditional_shortfall(past, signals, 0.1, 0.95, 0.1):.2f}")
print(f"the truth: {1.2 * true_shortfall:.2f}")

# %% [markdown]
# One record gives only a rough figure. To choose the bandwidth we need many.


# %% tags=["hide-input"]
REACHES = {"$b = 0.01$": 0.01, "$b = 0.1$": 0.1, "$b = 0.3$": 0.3, "Equal weights": np.inf}


def calm_day(rng, size, n):
    known = rng.random((size, n))
    x = (1 + 2 * known) * returns.sample(rng, (size, n))
    estimates = [
        [conditional_shortfall(*days, 0.1, 0.95, b) for b in REACHES.values()]
        for days in zip(x, known, strict=True)
    ]
    return {"ratio": np.array(estimates) / (1.2 * true_shortfall)}


ratios = simulate(calm_day, grid(n=[1000]), replications=replications, seed=seed)[1000,]["ratio"]
centre, miss = mean_with_error(ratios), mean_with_error(np.abs(ratios - 1))
page.table(
    pd.DataFrame(
        {
            "Estimate ÷ truth": list(zip(*centre, strict=True)),
            "Mean relative error": list(zip(*miss, strict=True)),
        },
        index=list(REACHES),
    ),
    "The conditional shortfall of a calm day at level 0.95, from 1,000 past days.",
    spec=".2f",
)
page.claim(
    miss[0].argmin() == 1,
    "A middling bandwidth gives the best conditional shortfall",
    says="trades bias against variance, just as",
)
page.claim(
    centre[0][0] < 0.95 and miss[0][0] > 1.5 * miss[0][1],
    "The narrowest kernel's shortfall is too low on average, and far less accurate",
    says="keeps too few days to see a tail",
)
page.claim(
    centre[0][-1] > 1.5,
    "Equal weights overstate the risk of a calm day",
    says="mixes in the wild days",
)
page.claim(
    np.isclose(
        conditional_shortfall(np.arange(90.0), np.arange(90), 0, 0.95, np.inf),
        ht.sample_expected_shortfall(np.arange(90.0), 0.95),
    ),
    "With equal weights it is the sample shortfall",
)

# %% [markdown]
# With equal weights this is the sample shortfall, which mixes in the wild days, and is far too high.
# A very narrow kernel keeps too few days to see a tail. So $b$ trades bias against variance, just as $h$ did.
# [Tails with a covariate](../practice/covariates) takes this problem further, to levels beyond the data.
#
# ## Variable bandwidths
#
# A skewed law needs a narrow kernel at its peak and a wide one in its tail. So give observation $i$
# its own bandwidth $h\,s(X_i)$.
#
# Which function $s$? In {eq}`kernels-bias`, the factor $h^2$ was the same everywhere. Now the mass
# at each point spreads by its own $h^2s^2$, so that factor moves inside the derivative, and the
# bias is $h^2\mu_2 (f s^2)''/2$. It vanishes if $fs^2$ is constant, that is, if $s = f^{-1/2}$.
# This is the *square-root law* of {cite:t}`abramson1982`. A first, fixed-bandwidth estimate stands
# in for $f$.
#
# ```{dropdown} Why the factor moves inside
# The mean of the estimate is the density of $X + h\,s(X)\,\varepsilon$, with $\varepsilon$ drawn
# from $K$. For any smooth function $g$ that vanishes far out, Taylor's theorem says that this noise
# adds $\frac12h^2\mu_2\int g''s^2f$ to $E\,g(X)$. Integrating by parts twice makes that
# $\int g\cdot\frac12h^2\mu_2(fs^2)''$. As this holds for every $g$, the last factor is what was
# added to the density.
# ```
#
# Now we try a fixed bandwidth and the square-root law on a heavy tail.

# %% tags=["hide-input"]
losses = data.values if data.own else datasets.danish_losses()
page.need(losses.max() > 0, "log scales need positive values; for returns, set tail to lower")
at = np.geomspace(np.quantile(losses[losses > 0], 0.01), 1.15 * losses.max(), 1500)
fixed = ht.kernel_density(losses, at, bandwidth=bandwidth_rule, kernel=kernel)
variable = ht.kernel_density(losses, at, bandwidth=bandwidth_rule, kernel=kernel, adaptive=True)

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3.3))
ax.loglog(at, np.maximum(fixed, 1e-300), **line("kernel", label="fixed bandwidth", linewidth=1))
ax.loglog(at, np.maximum(variable, 1e-300), **line("variable kernel", label="square-root law"))
ax.set(xlabel=data.label() if data.own else "loss (million kroner)", ylabel="density")
ax.set_ylim(1e-6 * fixed.max(), 3 * fixed.max())
ax.legend()
page.figure(
    fig,
    "Fixed and variable bandwidths, on log scales.",
    lesson="A fixed bandwidth breaks the tail of the Danish losses into one spike per claim. Variable bandwidths put off the breakdown, but do not prevent it.",
    alt="Two density estimates on log scales. The fixed one shatters into spikes above 30, and the variable one above 80.",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    at[np.argmax(fixed < 1e-6)] < at[np.argmax(variable < 1e-6)] < 150,
    "Variable bandwidths break down later, but before 150",
    says="Variable bandwidths put off the breakdown",
)
far_claims = np.sort(losses)[-5:]
on_claims, between = (
    ht.kernel_density(losses, points, bandwidth=bandwidth_rule, kernel=kernel)
    for points in (far_claims, (far_claims[1:] + far_claims[:-1]) / 2)
)
page.claim(
    between.max() < 1e-3 * on_claims.min(),
    "Between the five largest losses the fixed estimate falls a thousandfold",
    says="into one spike per claim",
)
page.claim(
    np.interp(100, at, np.maximum(fixed, variable)) < 1e-6,
    "Both estimates are all but zero at 100 million",
    says="all but impossible, merely",
)

# %% [markdown]
# ## Variable locations
#
# The survey also lets the *location* of each kernel vary. Smoothing flattens peaks, so
# we first move each observation a little way uphill, to $X_i + h^2 v(X_i)$.
#
# A small move $h^2 v$ carries the probability $h^2 v f$ past each point. A short interval gains
# what enters on its left, and loses what leaves on its right, so the density changes by
# $-h^2 (vf)'$. The kernel then adds its bias, $h^2\mu_2 f''/2$. The two cancel if
#
# $$v = \frac{\mu_2}{2}\,\frac{f'}{f},$$
#
# which leaves a bias of order $h^4$. Unlike the tangents, this keeps the estimate positive. A first
# estimate stands in for $f$. With the normal kernel, $h^2\hat f'/\hat f$ is the step to the weighted mean of
# the neighbours, so each observation goes half of that way.


# %% tags=["hide-input"]
def moved(x, h):
    weights = phi((x[:, None] - x) / h)
    return (x + weights @ x / weights.sum(axis=1)) / 2


# %% tags=["hide-input"]
ideal = stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
peak = pd.DataFrame(
    {
        f"$h = {h}$": {
            name: ht.kernel_density(x, 0, bandwidth=h) / phi(0) - 1
            for name, x in [("Fixed locations", ideal), ("Moved uphill", moved(ideal, h))]
        }
        for h in (0.4, 0.2, 0.1)
    }
)
powers = np.log2(peak.iloc[:, 1] / peak.iloc[:, 2])
page.table(
    peak.assign(**{"Power of $h$": powers}),
    "Relative bias at the peak of the normal density, from evenly spaced quantiles.",
    spec=dict.fromkeys(peak, ".3%") | {"Power of $h$": ".1f"},
)
page.claim(
    np.allclose(powers, [2, 4], atol=0.15),
    "Moving the kernels raises the order to 4",
    says="divides the bias by nearly 16",
)

# %% [markdown]
# Halving the bandwidth divides the bias by nearly 16, in place of 4. But an observation with no
# neighbours does not move, so this does nothing for a heavy tail.
#
# ## What to remember
#
# - A kernel estimate is a mean of bumps. Its bias grows like $h^2$, and its variance like $1/(nh)$,
#   so the best bandwidth shrinks like $n^{-1/5}$.
# - The bandwidth matters far more than the kernel. Silverman's rule suits only data that look normal.
# - Use it to see the body of a law: its modes, its skewness, its middle quantiles. Tell it about any boundary.
# - Do not use it for a heavy tail. It says that a Danish fire loss of 100 million is all but impossible, merely
#   because none fell close by.
#
# **Read on.** The remedy is to [change the scale first](transformations.ipynb). [The corrected
# cdf](../bias_corrected_cdf/theory) takes the tangents further.
#
# ## Exercises
#
# ```{exercise} Does the kernel matter?
# :label: survey-kernel-efficiency
#
# Show that the least AMISE is proportional to $(\mu_2^2 R(K)^4)^{1/5} n^{-4/5}$. How many more
# observations do the normal and uniform kernels need to match Epanechnikov's?
# ```
#
# ```{solution-start} survey-kernel-efficiency
# :class: dropdown
# ```
#
# At the best $h$, the second term of {eq}`kernels-amise` is a quarter of the first. So the AMISE is
# $\frac54R(K)/(nh)$, which has the stated form. Raise it to the power 5/4: equal errors need $n$ in
# proportion to $\sqrt{\mu_2}\,R(K)$. The answer is a few percent, so the choice of kernel matters
# far less than the bandwidth. In the code, Epanechnikov's kernel is a Beta(2, 2) law stretched onto
# $[-1, 1]$, and $R(K)$ is the mean of $K$ at a draw from $K$.

# %%
kernels = {
    "Epanechnikov": stats.beta(2, 2, -1, 2),
    "normal": stats.norm(),
    "uniform": stats.uniform(-1, 2),
}
cost = {name: k.std() * k.expect(k.pdf) for name, k in kernels.items()}
for name in ["normal", "uniform"]:
    print(f"{name} {cost[name] / cost['Epanechnikov'] - 1:+.1%}")

# %% tags=["remove-cell"]
page.claim(
    max(cost.values()) < 1.08 * cost["Epanechnikov"],
    "Kernels differ by a few percent",
    says="The answer is a few percent",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Smoothing adds variance
# :label: survey-inflated-variance
#
# Show that $\hat f$ has the sample's mean, but a variance larger by $h^2\mu_2$. Check it on
# {glue:text}`data`.
# ```
#
# ```{solution-start} survey-inflated-variance
# :class: dropdown
# ```
#
# A draw from $\hat f$ is $X_I + h\varepsilon$, with $I$ a random index and $\varepsilon$ an
# independent draw from $K$. Means and variances add. Smoothing therefore tends to push extreme
# quantiles outward.

# %%
h = eruptions.std() / 2
wide = np.arange(eruptions.min() - 9 * h, eruptions.max() + 9 * h, h / 4)
density = ht.kernel_density(eruptions, wide, bandwidth=h)
variance = integrate.trapezoid((wide - eruptions.mean()) ** 2 * density, wide)
print(
    f"estimate {amount(variance, 5)}, sample {amount(eruptions.var(), 5)}, h squared {amount(h**2, 5)}"
)

# %% tags=["remove-cell"]
page.claim(np.isclose(variance, eruptions.var() + h**2), "Smoothing adds h squared to the variance")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Ties and cross-validation
# :label: survey-ties
#
# What does $\mathrm{CV}(h)$ do as $h \to 0$ when many values are tied? Compare the three rules on
# the data of the last picture.
# ```
#
# ```{solution-start} survey-ties
# :class: dropdown
# ```
#
# A tied value is never really left out: its twin adds $K(0)/((n-1)h)$ to $\hat f_{-i}(X_i)$. With
# enough ties the score tends to $-\infty$. So among the local minima of the score, the library
# takes the one at the largest $h$.

# %% [markdown] tags=["book-data"]
# The Danish losses have so many ties that even that bandwidth is uselessly small.

# %%
print(f"{losses.size - np.unique(losses).size} values repeat an earlier one")
chosen = {name: rule(losses) for name, rule in rules.items()}
print(", ".join(f"{name} {amount(h, 3)}" for name, h in chosen.items()))

# %% tags=["remove-cell", "book-data"]
page.claim(
    chosen["Cross-validation"] < chosen["ISJ"] / 10,
    "Ties ruin cross-validation on the Danish losses",
    says="even that bandwidth is uselessly small",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Three bumps
# :label: survey-three-bumps
# :class: pen-and-paper
#
# The data are 1, 2 and 6. With Epanechnikov's kernel and $h = 2$, find $\hat f(1.5)$, $\hat f(4)$ and
# $\hat F(2)$.
# ```
#
# ```{solution-start} survey-three-bumps
# :class: dropdown
# ```
#
# At 1.5, the first two values are each a quarter of a bandwidth away, and the third is out of reach.
# Since $K(1/4) = 45/64$, {eq}`kernels-density` gives
# $\hat f(1.5) = 2 \times \frac{45}{64}/(3 \times 2) = 15/64$.
#
# At 4, no value is nearer than one bandwidth, so $\hat f(4) = 0$. The estimate calls a value impossible
# that lies between two that were seen.
#
# Integrating the kernel gives $\mathcal K(t) = \frac12 + \frac34t - \frac14t^3$ on $[-1, 1]$. By
# {eq}`kernels-cdf`,
#
# $$\hat F(2) = \frac{\mathcal K(1/2) + \mathcal K(0) + \mathcal K(-2)}3 = \frac13\left(\frac{27}{32} + \frac12 + 0\right) = \frac{43}{96}.$$
#
# ```{solution-end}
# ```
#
# ```{exercise} Silverman's rule for another kernel
# :label: survey-epanechnikov-rule
# :class: pen-and-paper
#
# Find $\mu_2$ and $R(K)$ for Epanechnikov's kernel, and then the best bandwidth for normal data, which
# have $R(f'') = 3/(8\sqrt\pi\sigma^5)$. What do 32 times as many values do to that bandwidth, and to the
# AMISE?
# ```
#
# ```{solution-start} survey-epanechnikov-rule
# :class: dropdown
# ```
#
# Over $[-1, 1]$,
#
# $$\mu_2 = \frac34\int (t^2 - t^4)\,dt = \frac15, \qquad R(K) = \frac9{16}\int (1 - 2t^2 + t^4)\,dt = \frac35.$$
#
# By {eq}`kernels-amise`,
# $h^5 = \frac35 \times 25 \times 8\sqrt\pi\sigma^5/(3n) = 40\sqrt\pi\,\sigma^5/n$. So
# $h = 2.34\,\sigma n^{-1/5}$. The normal kernel has 1.06 in place of 2.34, because at the same $h$ it is
# the wider bump.
#
# With $32n$ values the bandwidth halves. Both $1/(nh)$ and $h^4$ are then divided by 16, and so is the
# AMISE. The variance of a mean would be divided by 32.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    three, options = [1, 2, 6], {"bandwidth": 2, "kernel": "epanechnikov"}
    found = *ht.kernel_density(three, [1.5, 4], **options), ht.kernel_cdf(three, 2, **options)
    page.claim(np.allclose(found, [15 / 64, 0, 43 / 96]), "The three bumps by hand")
    bump = stats.beta(2, 2, loc=-1, scale=2)
    rule = (bump.expect(bump.pdf) / bump.var() ** 2 * 8 * np.sqrt(np.pi) / 3) ** 0.2
    page.claim(abs(rule - 2.34) < 0.005, "The normal rule for Epanechnikov's kernel")


check_pen_and_paper()

# %% [markdown]
# ## Notes on the survey
#
# The lesson does not depend on these. They are for a reader who has the survey at hand.

# %% tags=["remove-input"]
page.erratum(
    "Example 1",
    "The bias “is minimized when the bandwidth is very large, but a large bandwidth also leads to a large variance”.",
    "It is the other way round: the bias grows with the bandwidth, and the variance falls.",
    evidence="The survey's own (23) and (24), in closed form.",
)
page.erratum(
    "(24)",
    r"The integrated variance is $\int_0^1 \big(\int_0^1 k_b(x-y)^2\,dy - (K_b(x) - K_b(x-1))^2\big)\,dx$.",
    "That is the case of one observation, which the survey does not say. For $n$, divide by $n$.",
    kind="omission",
    evidence="The estimate (16) is a mean of $n$ independent terms.",
)
page.erratum(
    "(47)",
    r"The estimate of $\|f^{(j+1)}\|^2$ has the sign $(-1)^j$ and the derivative $k^{(2j)}$.",
    "These are the ones for $j$. It needs $(-1)^{j+1}$ and $k^{(2j+2)}$.",
    evidence="The survey's own (43) and (45), at $j + 1$.",
)
page.erratum(
    "(32)",
    r"$a_j = \int_{x_0}^z y^j k_b(x - y)\,dy$.",
    r"$a_j = \int_{x_0}^z (x - y)^j k_b(x - y)\,dy$: the moments are about $x$, and (31) is read at $x - y$.",
    evidence="By quadrature, the printed moments centre the kernel on 0, wherever $x$ is.",
)
page.erratum(
    "(33)",
    "The estimator is called a “boundary correction approach”.",
    "It lowers the bias to order $h^4$ where the density is smooth, as the survey says. At a boundary where the density jumps, the bias stays of order $h$.",
    evidence="The measured order of the bias, for the exponential law at 0.",
)

# %% tags=["remove-input"]
page.finish()
