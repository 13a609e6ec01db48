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
# # Block maxima and return levels
#
# An engineer has 65 years of sea levels, and must build a wall that the sea will top once in a
# thousand years. No order statistic can answer: the highest sea on record is about a 65-year event.
#
# To go beyond the data we need a law, and a reason to believe it. For sums, the central limit
# theorem gives such a reason. This page gives the one for maxima.
#
# **You need** quantiles and the tail index from [the last page](risk_measures.ipynb), and maximum
# likelihood. **You will learn** why maxima of very different laws share one family of limits, how
# to fit it, and how to put an honest interval on a 1,000-year event.

# %% tags=["parameters", "hide-input"]
replications = 10000  # Simulated maxima for each law and block size {min: 100}
seed = 102  # Root of the random streams
file = ""  # Your own data file; empty for the sea levels at Port Pirie
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
block_size = 1  # Values in each block; 1 if the data are maxima already {min: 1}
period = 1000  # The longest return period, in blocks {min: 2, max: 1000000}

# %% tags=["hide-input"]
import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, diagnostics, grid, laws, line, simulate

page = Page("survey/maxima", globals(), paper="survey")
data = page_data(
    page,
    datasets.load("texmex", "portpirie")["SeaLevel"],
    name="the sea levels at Port Pirie",
    quantity="annual maximum",
    unit="m",
)

# %% [markdown]
# ## Maxima forget where they came from
#
# The maximum $M_m$ of $m$ independent values is at most $x$ when all of them are, so its cdf is
# $F(x)^m$. That is exact, but of little use, since we do not know $F$ far out. We look for a limit
# that does not need it. As $m$ grows the maximum drifts upward, so we must follow it, as the
# central limit theorem follows a sum. Two cases can be done by hand, with the limit
# $(1 - c/m)^m \to e^{-c}$.
#
# **Exponential values** have $F(x) = 1 - e^{-x}$. Their maximum grows like $\ln m$, so we subtract that:
#
# $$P(M_m - \ln m \le z) = \left(1 - e^{-z - \ln m}\right)^m = \left(1 - \frac{e^{-z}}m\right)^m \to \exp(-e^{-z}).$$ (maxima-gumbel)
#
# **Pareto values** have $F(x) = 1 - x^{-1/\gamma}$. Their maximum grows like $m^\gamma$, and so
# does its spread. We subtract $m^\gamma$, and divide by $\gamma m^\gamma$:
#
# $$\begin{aligned} P\left(\frac{M_m - m^\gamma}{\gamma m^\gamma} \le z\right) &= F\big(m^\gamma(1 + \gamma z)\big)^m
# = \left(1 - \frac{(1 + \gamma z)^{-1/\gamma}}m\right)^m \\ &\to \exp\left\{-(1 + \gamma z)^{-1/\gamma}\right\}. \end{aligned}$$ (maxima-frechet)
#
# As $\gamma \to 0$, $(1 + \gamma z)^{-1/\gamma} \to e^{-z}$, so the first limit is a special case
# of the second.
#
# Both times we subtracted the value that is exceeded once in $m$ draws. It is called the *tail
# quantile function*, $U(m) = Q(1 - 1/m)$. And we divided by how fast it grows with $\ln m$, which
# is $a(m) = m\,U'(m)$. That is 1 for $U = \ln m$, and $\gamma m^\gamma$ for $U = m^\gamma$. For any
# law with a density $f$, differentiating $\bar F(U(m)) = 1/m$ gives $f(U(m))\,U'(m) = 1/m^2$, and
# so $a(m) = 1/(m f(U(m)))$.
#
# {numref}`maxima-limits` tries the same recipe, $(M_m - U(m))/a(m)$, on three laws. The first ends
# at 1. It is a *beta law*: Beta($a$, $b$) has a density in proportion to $x^{a-1}(1-x)^{b-1}$ on
# $(0, 1)$. The second is the exponential. The third is *Student's law*, which you know from the $t$
# test. With $\nu$ degrees of freedom (d.f.) its density falls like $x^{-\nu-1}$, so its tail is
# heavy, with the index $1/\nu$.

# %% tags=["hide-input"]
parents = {
    "Beta(1, 2)": laws.beta(1, 2),
    "exponential": laws.exponential(),
    "Student, 2 d.f.": laws.student(2),
}


def scaled_maxima(rng, size, parent, m):
    law = parents[parent]
    centre = law.isf(1 / m)
    maxima = law.sample(rng, (size, m)).max(axis=1)
    return {"z": (maxima - centre) * m * law.pdf(centre)}


scaled = simulate(
    scaled_maxima, grid(parent=parents, m=[3, 200]), replications=replications, seed=seed
)

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 3, sharex=True, sharey=True, figsize=(7.5, 4.2))
edges, z = np.linspace(-3, 6, 46), np.linspace(-3, 6, 400)
for ax, m, parent in zip(axes.flat, [3] * 3 + [200] * 3, [*parents] * 2, strict=True):
    limit = ht.GEV(parents[parent].tail_index)
    heights = np.histogram(scaled[parent, m]["z"], edges)[0] / (replications * 0.2)
    ax.stairs(heights, edges, fill=True, color=line("sample")["color"], alpha=0.45)
    ax.plot(z, limit.pdf(z), **line("GEV"))
    ax.set_title(f"{parent}, $m = {m}$")
    distance = stats.ks_1samp(scaled[parent, m]["z"], limit.cdf).statistic
    page.claim(
        distance < 0.02 if m == 200 else distance > 0.04,
        f"{parent}: the limit fits at m = 200, not at 3 (m = {m})",
        says="is not yet at its limit",
    )
fig.supxlabel("shifted and scaled maximum", fontsize="medium")
fig.supylabel("density", fontsize="medium")
page.figure(
    fig,
    "Simulated maxima (grey) and the limits that the theorem below predicts. The maximum of 3 values is not yet at its limit; that of 200 fits closely.",
    alt="Six histograms with limit densities. Those in the lower row, for maxima of 200 values, match their curves.",
    name="maxima-limits",
)

# %% [markdown]
# The three curves are all {eq}`maxima-frechet`, with $\gamma = -1/2$, 0 and $1/2$. So that formula
# serves for a negative $\gamma$ too, and the theorem says that no limit lies outside this family.
# To *converge in law* means that the cdf converges, as it did in our two cases.
#
# ```{prf:theorem} Fisher, Tippett and Gnedenko
# :label: survey-fisher-tippett
#
# Let $X_1, X_2, \dots$ be independent with cdf $F$. Suppose that $(M_m - b_m)/a_m$ converges in
# law, for some $a_m > 0$ and $b_m$, to a limit that is not a constant. Then, up to location and
# scale, the limit is
#
# $$H_\gamma(z) = \exp\left\{-(1 + \gamma z)^{-1/\gamma}\right\}, \qquad 1 + \gamma z > 0,$$
#
# for some real $\gamma$. At $\gamma = 0$, read it as $\exp(-e^{-z})$
# {cite:p}`fisher1928,gnedenko1943`.
# ```
#
# *Sketch of the proof.* The idea is that the maximum of a century is the maximum of ten decades. So
# the limit must keep its form when we take maxima of it, and very few laws do.
#
# Call the limit $H$. The maximum of $tm$ values is the largest of $t$ maxima of $m$ values. Shifted
# and scaled as for $m$ values, its cdf therefore tends to $H(z)^t$. Shifted and scaled as for $tm$
# values, its cdf tends to $H(z)$. These describe one variable in two systems of units. So there are
# a scale $c_t > 0$ and a shift $d_t$ that convert one into the other:
#
# $$H(c_t z + d_t)^t = H(z) \quad\text{for every } t > 0.$$ (maxima-stable)
#
# We argued for a whole $t$, but $F^{tm} = (F^m)^t$ holds for any. The limit in {eq}`maxima-gumbel`
# satisfies the equation with $c_t = 1$ and $d_t = \ln t$, because
# $\exp(-e^{-z}/t)^t = \exp(-e^{-z})$. It remains to find all the solutions.
#
# ```{dropdown} Solving the equation
# **The scale.** Apply {eq}`maxima-stable` with $t$, and then to the result with $s$:
#
# $$H(z) = H(c_t z + d_t)^t = H\big(c_s(c_t z + d_t) + d_s\big)^{st}.$$
#
# This must agree with applying it once with $st$. Comparing the coefficients,
#
# $$c_{st} = c_s c_t, \qquad d_{st} = c_s d_t + d_s.$$
#
# The first says that $\ln c_t$ is an additive function of $\ln t$. Such a function, if continuous,
# is a multiple of $\ln t$. Call the multiple $\gamma$. Then $c_t = t^\gamma$.
#
# **The shift.** Since $d_{st} = d_{ts}$, the second gives
# $s^\gamma d_t + d_s = t^\gamma d_s + d_t$, that is, $d_t/(t^\gamma - 1) = d_s/(s^\gamma - 1)$. So
# this ratio is a constant. We are free to choose the origin and the unit of $z$. Put the origin
# where $H(0) = e^{-1}$, and choose the unit so that $d_t = (t^\gamma - 1)/\gamma$. (If
# $\gamma = 0$, then $d_{st} = d_s + d_t$, and $d_t = \ln t$.)
#
# **The law.** At $z = 0$, {eq}`maxima-stable` reads $H(d_t) = e^{-1/t}$. For a given $z$, the $t$
# with $d_t = z$ is $(1 + \gamma z)^{1/\gamma}$. Therefore
# $H(z) = \exp\{-(1 + \gamma z)^{-1/\gamma}\}$.
# ```
#
# $H_\gamma$ is the *generalised extreme value* (GEV) law, and $F$ is said to be in its *domain of
# attraction*. The sign of the tail index $\gamma$ sorts tails into three kinds.
#
# | Index | Domain | Tail | Examples |
# |---|---|---|---|
# | $\gamma > 0$ | Fréchet | Falls like $x^{-1/\gamma}$ | Pareto, Student, Burr |
# | $\gamma = 0$ | Gumbel | Falls faster than any power | Normal, exponential, lognormal |
# | $\gamma < 0$ | Weibull | Ends at a finite point | Uniform, beta |
#
# A *lognormal* variable is $e^Z$ for a normal $Z$. Burr's laws have a Pareto tail on a different
# body, and we meet them [later](../champernowne_quantiles/theory). For a negative index, the
# condition $1 + \gamma z > 0$ puts the end point at $z = -1/\gamma$.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3))
z = np.linspace(-3, 10, 600)
for shape, dashes in [(-0.5, "-"), (0.0, "--"), (0.5, "-.")]:
    ax.plot(z, ht.GEV(shape).pdf(z), linestyle=dashes, label=rf"$\gamma = {shape:g}$")
    page.claim(
        np.allclose(ht.GEV(shape).pdf(z), stats.genextreme.pdf(z, -shape)),
        f"The GEV density at {shape} is SciPy's",
    )
ax.set(xlabel="$z$", ylabel="density")
ax.legend()
page.figure(
    fig,
    r"GEV densities. At $\gamma = -0.5$ the law ends at 2. At $\gamma = 0.5$ it starts at $-2$ and has a long right tail.",
    alt="Three humped densities: one stops at 2, one fades quickly and one fades slowly.",
    label="Figure 1",
)
page.claim(
    ht.GEV(-0.5).pdf(z[z > 2]).max() == 0 < ht.GEV(-0.5).pdf(1.99)
    and ht.GEV(0.5).pdf(z[z < -2]).max() == 0
    and ht.GEV(0.5).pdf(10) > 50 * ht.GEV(0).pdf(10),
    "The GEV ends at 2 for the index -0.5, and for 0.5 starts at -2 and has a long right tail",
    says=["the law ends at 2", "has a long right tail"],
)

# %% [markdown]
# ## Fitting a record of maxima
#
# The theorem suggests a method. Cut the record into blocks, usually years, and keep each block's
# maximum. Then fit $H_\gamma((x - \mu)/\sigma)$, in which $\mu$ and $\sigma$ absorb the unknown
# shift and scale.
#
# For the likelihood we need the density. Write $s = 1 + \gamma(x - \mu)/\sigma$, so that the cdf is
# $\exp(-s^{-1/\gamma})$ and $ds/dx = \gamma/\sigma$. By the chain rule, the density is
# $\sigma^{-1}s^{-1/\gamma - 1}\exp(-s^{-1/\gamma})$. Take its log, and add over the $n$ maxima,
# with $s_i$ for the value of $s$ at the $i$th:
#
# $$\ell = -n \ln\sigma - \left(1 + \frac1\gamma\right)\sum_i \ln s_i - \sum_i s_i^{-1/\gamma}.$$ (maxima-likelihood)
#
# No formula gives its maximum, so the library searches for it. In code, $\gamma$ is called the `shape`.

# %% [markdown] tags=["book-data"]
# Our data are the annual highest sea levels at Port Pirie, South Australia, from 1923 to 1987. They
# appear in Stuart Coles's textbook, and the R package `texmex` publishes them. They are maxima
# already, so our `block_size` is 1.

# %%
sea = ht.block_maxima(data.values, block_size)
fit = ht.fit_gev(sea)
print(f"location {amount(fit.location)}, scale {amount(fit.scale, 3)}, shape {fit.shape:.3f}")

# %% [markdown]
# The location $\mu$ is a typical maximum, and the scale $\sigma$ says how much maxima vary. There
# is no magic in `fit_gev`: we can type in {eq}`maxima-likelihood`, and give it to a general
# optimiser.


# %%
def log_likelihood(shape, scale, location):
    s = 1 + shape * (sea - location) / scale
    if scale <= 0 or s.min() <= 0:
        return -np.inf
    return -np.sum(np.log(scale) + (1 + 1 / shape) * np.log(s) + s ** (-1 / shape))


start = [0.1, sea.std(), sea.min() + sea.std()]
by_hand = optimize.fmin(lambda v: -log_likelihood(*v), start, xtol=1e-6, disp=False)
print(f"location {amount(by_hand[2])}, scale {amount(by_hand[1], 3)}, shape {by_hand[0]:.3f}")

# %% [markdown]
# The optimiser finds the same point, given a good start. The library needs none. It also guards a
# trap: below $\gamma = -1$, the likelihood becomes infinite as the law's end point nears the
# largest value. So the search stops at $-1$, and says when it ends there.
#
# ## Return levels
#
# The *return level* for a period of $t$ blocks is the value that one block in $t$ exceeds. Set the
# fitted cdf $\exp(-s^{-1/\gamma})$ to $1 - 1/t$. Taking logs gives $s = (-\ln(1 - 1/t))^{-\gamma}$, and so
#
# $$x_t = \mu + \frac{\sigma}{\gamma}\left[\left(-\ln(1 - 1/t)\right)^{-\gamma} - 1\right].$$ (maxima-return)
#
# How sure can we be of it? Suppose that someone claims that the level is 5 metres. Many triples
# $(\mu, \sigma, \gamma)$ give that level. Find the one with the highest log-likelihood: it is the
# best case that can be made for the claim. As a function of the claimed level, that best value is
# the *profile likelihood*.
#
# Now use the likelihood-ratio test. If the claim is true, twice the gap between the highest
# log-likelihood of all and the claim's profile is nearly $\chi^2$ with one degree of freedom
# (Wilks's theorem, which here needs $\gamma > -1/2$). That passes 3.84 one time in twenty. So the
# levels whose profile lies within $3.84/2 = 1.92$ of the top are those that the test accepts, and
# they form a 95% interval. We ask for it at periods of up to `period` blocks.

# %%
periods = np.unique([p for p in (10, 100) if p < period] + [period])
heights = fit.return_level(periods)
low, high = fit.quantile_interval(1 - 1 / periods)
print(f"{period:,} blocks: {amount(heights[-1])}, from {amount(low[-1])} to {amount(high[-1])}")

# %% [markdown]
# That is the return level for our longest period, and the table adds shorter ones. To check the fit
# we draw a *quantile plot*, or QQ plot: the $i$th smallest of the $n$ maxima against the fitted
# quantile $Q(i/(n+1))$. That fraction is natural, because $n$ values cut a law into $n + 1$
# pieces, which have equal probabilities on average. If the law is right, the points lie near the
# diagonal. [A later page](../practice/model_fit.ipynb) tests whether they lie near enough.

# %% tags=["hide-input"]
walls = pd.DataFrame(
    {"Estimate": heights, "Low": low, "High": high}, index=pd.Index(periods, name="Period (blocks)")
)
page.table(
    walls,
    f"{data.label('Return levels')} of {data.name}, with 95% profile-likelihood intervals.",
    spec=".2f",
)
fig, (left, right) = plt.subplots(1, 2)
diagnostics.qq_plot(left, fit)
diagnostics.return_level_plot(right, fit, np.geomspace(1.05, period, 16))
left.set(xlabel=data.label("fitted quantile"), ylabel=data.label())
right.set(xlabel="return period (blocks)", ylabel=data.label("return level"))
page.figure(
    fig,
    "The maxima against their fit, and the return levels.",
    lesson="The fit follows the data closely. Beyond them, its 95% band opens much faster upward than downward.",
    alt="Left, points along a diagonal. Right, a return level curve whose band widens upward beyond the data.",
)

# %% tags=["remove-cell"]
page.claim(
    np.allclose(by_hand, [fit.shape, fit.scale, fit.location], rtol=1e-3, atol=1e-3),
    "The general optimiser agrees",
    says="The optimiser finds the same point",
)
shape_low, shape_high = fit.shape_interval()
page.glue("wall", heights[-1], ".2f")
page.glue("wall_high", high[-1], ".2f")
page.glue("shape_low", shape_low, ".2f")
page.glue("shape_high", shape_high, ".2f")

# %% tags=["remove-cell", "book-data"]
page.claim(
    high[-1] - heights[-1] > 2 * (heights[-1] - low[-1]),
    "The interval is lopsided",
    says=["opens much faster upward than downward", "The return level's interval is lopsided"],
)
page.claim(
    np.abs(np.sort(sea) - fit.quantile(np.arange(1, sea.size + 1) / (sea.size + 1)))
    < 0.6 * fit.scale,
    "Every maximum is within 0.6 scales of its fitted quantile",
    says="The fit follows the data closely",
)
page.claim(
    shape_low < 0 < shape_high,
    "The sign of the shape is not known",
    says="we cannot even tell whether",
)

# %% [markdown]
# The best guess for the longest period is {glue:text}`wall` {glue:text}`unit`, but the data also allow
# {glue:text}`wall_high` {glue:text}`unit`. The reason is the shape, whose interval runs from
# {glue:text}`shape_low` to {glue:text}`shape_high`.

# %% [markdown] tags=["book-data", "book-settings"]
# A negative shape gives the law an end and a positive one does not, so we cannot even tell whether
# the sea has a highest level. The return level's interval is lopsided. One of the form "estimate ±
# two standard errors" would hide that, and on the dangerous side.

# %% [markdown]
# ## The price of blocks
#
# Long blocks make the theorem accurate but leave few maxima.

# %% [markdown] tags=["book-data"]
# Here are the Danish fire losses, cut
# into blocks of consecutive claims. A year has about 200.

# %% tags=["hide-input"]
losses = data.values if data.own else datasets.danish_losses()
sizes = [size for size in (10, 25, 50, 100, 200) if losses.size >= 10 * size]
page.need(len(sizes) > 1, "to compare block sizes takes at least 250 values")
fits = {size: ht.fit_gev(ht.block_maxima(losses, size)) for size in sizes}

# %% tags=["hide-input"]
rows = {size: (each.maxima.size, each.shape, *each.shape_interval()) for size, each in fits.items()}
blocks = pd.DataFrame.from_dict(rows, orient="index", columns=["Maxima", "Shape", "Low", "High"])
page.table(
    blocks.rename_axis("Block size"),
    "The tail index by block size, with 95% intervals.",
    lesson="Longer blocks say less and less.",
    spec=".2f",
)
page.claim(
    np.diff(blocks["High"] - blocks["Low"]) > 0,
    "The interval widens with the block size",
    says="Longer blocks say less and less",
)
page.claim(not any(each.on_boundary for each in fits.values()), "No GEV fit is on a boundary")
kept = fits[sizes[-1]].maxima
lost = np.setdiff1d(np.sort(losses)[-kept.size :], kept).size
page.glue("lost", lost)
page.glue("kept", kept.size)

# %% [markdown]
# The longest blocks keep {glue:text}`kept` values, and throw away {glue:text}`lost` of the
# {glue:text}`kept` largest. A value is lost, however large, if a larger one falls in the same
# block, or if it comes after the last complete block.
#
# ## What to remember
#
# - If scaled maxima have a limit, it is the GEV. Its one shape parameter is the tail index, and its
#   sign says whether the tail is heavy, light or ends.
# - A return level is a quantile of the fitted GEV. Far beyond the data, its interval is lopsided,
#   so use the profile likelihood.
# - Use block maxima when maxima are all that was recorded, or when seasons and storms make single
#   observations dependent.
# - The method assumes that the years are alike, so it knows nothing of a rising sea.
#
# **Read on.** When you have every observation, [peaks over a threshold](thresholds.ipynb) waste
# fewer of them. For dated series, see [clusters and return periods](../practice/clusters).
#
# ## Exercises
#
# ```{exercise} A slow limit
# :label: survey-slow-normal
#
# The normal law is in the Gumbel domain, so its tail index is 0. Fit the GEV to the exact law of
# the maximum of $m$ normal values, for $m$ from 10 to a million. What shape do you find?
# ```
#
# ```{solution-start} survey-slow-normal
# :class: dropdown
# ```
#
# With $\Phi$ the normal cdf, solving $\Phi(x)^m = p$ gives the maximum's quantile function
# $\Phi^{-1}(p^{1/m})$, so we can take its quantiles at the levels $(i - \frac12)/n$, for
# $i = 1, \dots, n$. Such *evenly spaced quantiles* make a sample with no noise, a trick that we
# will use often. The fitted shape is negative, and nears 0 only like $1/\ln m$. The limit can be
# very far away. That is a reason to leave $\gamma$ free even when theory says that it is 0.

# %%
levels = (np.arange(2000) + 0.5) / 2000
sizes = np.array([10, 1000, 10**6])
shapes = ht.fit_gev(stats.norm.ppf(levels ** (1 / sizes[:, None]))).shape
for m, shape in zip(sizes, shapes, strict=True):
    print(f"m = {m:,}: shape {shape:.3f}")

# %% tags=["remove-cell"]
page.claim(
    shapes[0] < shapes[1] < shapes[2] < -0.02,
    "Normal maxima near the limit slowly",
    says="The fitted shape is negative",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A wall for fifty years
# :label: survey-design-life
#
# A wall is built to the 100-year level, and must stand for 50 years. What is the chance that the
# sea tops it? By our fit to {glue:text}`data`, how high must it be for that chance to be 5%?
# ```
#
# ```{solution-start} survey-design-life
# :class: dropdown
# ```
#
# The years are independent, so the chance is $1 - 0.99^{50}$. For 5%, each year must stay below the
# wall with probability $0.95^{1/50}$, which is a return period of nearly a thousand years.

# %%
yearly = 0.95 ** (1 / 50)
print(f"chance {1 - 0.99**50:.0%}")
print(f"period {1 / (1 - yearly):.0f} years, wall {amount(fit.quantile(yearly), 3)}")

# %% tags=["remove-cell"]
page.claim(900 < 1 / (1 - yearly) < 1000, "The design period is nearly a thousand years")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A law with no limit
# :label: survey-no-limit
#
# Let $X$ be geometric, with $P(X > j) = 2^{-j}$. Show that no shift makes its maxima converge in
# law.
# ```
#
# ```{solution-start} survey-no-limit
# :class: dropdown
# ```
#
# For a whole number $j$, $P(M_m \le j) = (1 - 2^{-j})^m \approx \exp(-2^{-(j - \log_2 m)})$. The
# maximum stays on a few whole numbers near $\log_2 m$, and their probabilities depend on the
# fractional part of $\log_2 m$, which cycles for ever. A shift cannot change the largest of these
# probabilities, and it does not settle. The code shows it at $\log_2 m = 10$, 10.5, 20 and 20.5,
# where it swings between two values. Heavily rounded data can behave in the same way.

# %%
j, sizes = np.arange(1, 60), np.round(2 ** np.array([10, 10.5, 20, 20.5]))
peaks = np.diff((1 - 0.5**j) ** sizes[:, None]).max(axis=1)
print("largest atom:", ", ".join(f"{peak:.4f}" for peak in peaks))

# %% tags=["remove-cell"]
page.claim(
    abs(peaks[2] - peaks[3]) > 0.005 > 5 * abs(peaks[0] - peaks[2]),
    "The law of a geometric maximum cycles",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A tail that ends
# :label: survey-uniform-maximum
# :class: pen-and-paper
#
# Let the values be uniform on $(0, 1)$. Find $U(m)$ and $a(m)$, and the limit law of $(M_m - U(m))/a(m)$.
# What is the tail index?
# ```
#
# ```{solution-start} survey-uniform-maximum
# :class: dropdown
# ```
#
# Here $Q(p) = p$, so $U(m) = 1 - 1/m$, and $a(m) = m\,U'(m) = 1/m$. For $z \le 1$ and a large $m$,
#
# $$P\left(\frac{M_m - U(m)}{a(m)} \le z\right) = F\left(1 - \frac{1 - z}m\right)^m = \left(1 - \frac{1 - z}m\right)^m \to e^{-(1 - z)}.$$
#
# That is $H_\gamma(z)$ with $\gamma = -1$. Its end point, $z = 1$, stands for the end of the uniform law.
#
# ```{solution-end}
# ```
#
# ```{exercise} The mean of the yearly maximum
# :label: survey-gev-mean
# :class: pen-and-paper
#
# Let $W$ be standard exponential, and $\gamma \ne 0$. Show that $Z = (W^{-\gamma} - 1)/\gamma$ has the
# cdf $H_\gamma$. Then find the mean of a GEV law with location $\mu$ and scale $\sigma$, in terms of
# $\Gamma(a) = \int_0^\infty w^{a-1}e^{-w}\,dw$. When is it finite?
# ```
#
# ```{solution-start} survey-gev-mean
# :class: dropdown
# ```
#
# For either sign of $\gamma$, $Z$ falls as $W$ rises. So $Z \le z$ exactly when
# $W \ge (1 + \gamma z)^{-1/\gamma}$. The chance of that is $\exp\{-(1 + \gamma z)^{-1/\gamma}\}$, which
# is $H_\gamma(z)$.
#
# Now $E\,W^{-\gamma} = \int_0^\infty w^{-\gamma}e^{-w}\,dw = \Gamma(1 - \gamma)$. The maximum is
# $\mu + \sigma Z$, so its mean is
#
# $$\mu + \sigma\,\frac{\Gamma(1 - \gamma) - 1}\gamma.$$
#
# Near 0 the integrand is about $w^{-\gamma}$, so the mean is finite only for $\gamma < 1$. As a check,
# $\gamma = -1$ gives $Z = 1 - W$, whose mean is 0. The formula agrees, since $\Gamma(2) = 1$.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    z, m = np.array([-2, 0, 0.5]), 1e6
    limit = stats.genextreme(1).cdf(z)  # SciPy's shape is minus ours
    page.claim(np.allclose((1 - (1 - z) / m) ** m, limit), "Uniform maxima have the index -1")
    for index in (-1, -0.2, 0.5):
        mean = (math.gamma(1 - index) - 1) / index
        page.claim(np.isclose(mean, stats.genextreme(-index).mean()), f"The GEV mean at {index}")


check_pen_and_paper()

# %% [markdown]
# ## A note on the survey
#
# The lesson does not depend on this. It is for a reader who has the survey at hand.

# %% tags=["remove-input"]
page.erratum(
    "Section 3",
    "“The tails of all distributions fall into one of three categories”.",
    "This holds when the scaled maxima have a limit that is not a constant. The geometric and Poisson laws have none.",
    kind="omission",
    evidence="The survey's own Theorem 1 states the condition that this summary leaves out.",
)

# %% tags=["remove-input"]
page.finish()
