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
# # The tail of a portfolio
#
# An investor splits her money between German and British shares. How much safer is she than with
# either alone? That depends on whether the two crash together, which neither market's own tail can
# tell her.
#
# This is the survey's second challenge. It proposes a transformation kernel estimate of the joint
# law, and leaves it as future work. Here we build one, and test it.
#
# **You need** [smoothing after a transformation](transformations.ipynb), covariance, and a little
# matrix notation. **You will learn** how to estimate a joint law with heavy tails, and how to get
# the risk of any mix from it.

# %% tags=["parameters", "hide-input"]
replications = 300  # Simulated samples of 500 days {min: 10, quick: 100}
seed = 107  # Root of the random streams
file = ""  # Your own file of losses, or of returns with tail lower; empty for the losses on the DAX and the FTSE
column = ""  # Two or more of its columns, as "A, B"
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
level = 0.995  # The level of the shortfall {min: 0.92, max: 0.9999}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, grid, laws, line, mean_with_error, simulate

page = Page("survey/portfolios", globals(), paper="survey")
prices = datasets.load("datasets", "EuStockMarkets")[["DAX", "FTSE"]].to_numpy()
data = page_data(
    page,
    100 * (1 - prices[1:] / prices[:-1]),
    name="the losses on the DAX and the FTSE",
    quantity=["DAX", "FTSE"],
    unit="%",
)

# %% [markdown]
# ## Markets fall together

# %% [markdown] tags=["book-data"]
# We take the daily losses, in percent, of the German DAX and the British FTSE share indices from
# 1991 to 1998. Erste Bank of Vienna supplied the prices to R's `datasets`.

# %% [markdown]
# The obvious model is a normal law with the same means and covariances. Several variables are
# *jointly normal* if every weighted sum of them is normal. Such a law is fixed by its means and its
# *covariance matrix*, whose entry $(j, l)$ is the covariance of variables $j$ and $l$. In two
# dimensions its density is a bell whose contours are ellipses, and correlation tilts them. In the
# code, `losses` has a row for each day and a column for each market.

# %%
losses, rng = data.values, np.random.default_rng(seed)
(n, d), (first, second, *_) = losses.shape, data.columns
page.need(
    np.linalg.matrix_rank(np.cov(losses.T)) == d, "a column is constant, or follows from the others"
)
normal = stats.multivariate_normal(losses.mean(axis=0), np.cov(losses.T))
print(f"{n:,} days; the first two columns have correlation {np.corrcoef(losses.T)[0, 1]:.2f}")

# %% [markdown]
# The normal law copies that correlation exactly. Compare a sample from it with the real days.

# %% tags=["hide-input"]
crash = float(f"{np.quantile(losses[:, :2].mean(axis=1), 0.997):.2g}") if data.own else 3
fig, axes = plt.subplots(1, 2, sharex=True, sharey=True)
for ax, points, title in zip(
    axes,
    [losses, normal.rvs(n, random_state=rng)],
    ["observed", "drawn from the normal law"],
    strict=True,
):
    ax.plot(*points.T[:2], **line("sample", linestyle="", marker=".", alpha=0.4))
    ax.axline((crash, crash), slope=-1, color="black", linestyle="--", linewidth=1)
    ax.set(title=title, xlabel=data.label(first))
axes[0].set_ylabel(data.label(second))
page.figure(
    fig,
    f"Beyond the dashed line, an equal split of the two loses more than {amount(crash, 6)}. Both axes show losses.",
    lesson="The normal law has the right correlation, but almost never goes there.",
    alt="Two scatter plots. Only the observed one has several points far out in the corner of joint losses.",
)

# %% tags=["remove-cell"]
equal = losses[:, :2].mean(axis=1)
expected = n * stats.norm.sf(crash, equal.mean(), equal.std(ddof=1))
page.glue("crashes", (equal > crash).sum())
page.glue("normal_crashes", expected, ".1f")
page.glue("n", n)
page.glue("level", f"{level:g}")
page.claim(
    (equal > crash).sum() > 10 * expected,
    "The normal law misses joint crashes",
    says="but almost never goes there",
)

# %% [markdown]
# The real losses lay beyond the dashed line on {glue:text}`crashes` of the {glue:text}`n` days. The
# normal law expects {glue:text}`normal_crashes`.
#
# ## A transformation kernel in two dimensions
#
# The plan is that of [one dimension](transformations.ipynb): go to a scale where smoothing is easy,
# smooth, and come back.
#
# Let $X_{ij}$ be the loss on day $i$ in market $j$, with $d$ markets in all. The law of one market
# by itself is called a *margin*.
#
# **Transform each margin.** Fit a cdf $T_j$ to each. Returns have two tails, so we use Student's
# law, and fit its centre, its scale and its degrees of freedom. Then $T_j(X_{ij})$ is nearly
# uniform, and the normal quantile function $\Phi^{-1}$ makes it nearly normal. These are the
# *normal scores*, $Z_{ij} = \Phi^{-1}(T_j(X_{ij}))$. A loss at its market's 97.5% point gets the
# score 1.96, however large it is. The scores have no heavy tail and no boundary. And the maps are
# increasing, so days that were bad in both markets still are.
#
# **Smooth the scores.** Write $Z_i$ for the scores of day $i$, $\bar Z$ for their mean, and $S$ for
# their covariance matrix. Put a normal bump on each $Z_i$, with covariance $h^2 S$, so that the
# bumps lean the way that the cloud does. Silverman's rule in $d$ dimensions is
# $h = (4/((d+2)n))^{1/(d+4)}$, which for $d = 1$ is the rule that we know.
#
# **Undo the inflation.** A draw from this estimate is a random $Z_i$ plus independent noise, so its
# covariance is $S + h^2S$. A small stretch of the scores is a large one in a heavy tail. So we
# shrink both parts by $a = (1 + h^2)^{-1/2}$: the bumps move to $\bar Z + a(Z_i - \bar Z)$, and get
# the covariance $a^2h^2S$. The total is then $a^2(1 + h^2)S = S$.
#
# **Come back.** In one dimension we multiplied by the slope of the map. Differentiating
# $\Phi(z_j) = T_j(x_j)$ gives the slope $dz_j/dx_j = T_j'(x_j)/\phi(z_j)$. Each map stretches its
# own axis, so a small box grows by the product of the slopes, which is called the *Jacobian*. Write
# $z$ for the scores $z_j$ of a point $x$, and $\phi_C$ for the normal density of mean 0 and
# covariance $C$. Then
#
# $$\hat f(x) = \prod_j \frac{T_j'(x_j)}{\phi(z_j)} \cdot \frac1n\sum_i \phi_{a^2h^2S}\left(z - \bar Z - a(Z_i - \bar Z)\right).$$ (portfolios-density)
#
# First we take the fitted margins from the library, and form the scores.

# %%
fit = ht.fit_multivariate_kernel(losses)
margins = [stats.t(m.degrees, m.location, m.scale) for m in fit.margins]


def to_scores(x):
    return np.stack([stats.norm.ppf(m.cdf(x[..., j])) for j, m in enumerate(margins)], axis=-1)


scores = to_scores(losses)
h = (4 / ((d + 2) * n)) ** (1 / (d + 4))
a, centre = 1 / np.sqrt(1 + h**2), scores.mean(axis=0)
kernel = stats.multivariate_normal(cov=(a * h) ** 2 * np.cov(scores.T, bias=True))
print(f"h = {h:.3f}, a = {a:.3f}; degrees of freedom", *(f"{m.degrees:.1f}" for m in fit.margins))

# %% [markdown]
# A Student law with $\nu$ degrees of freedom has the tail index $1/\nu$, so few degrees mean a
# heavy tail. Now we evaluate {eq}`portfolios-density` at one point, where each market is at its
# 0.99 quantile.

# %%
point = np.quantile(losses, 0.99, axis=0)
z = to_scores(point)
jacobian = np.prod([m.pdf(point[j]) for j, m in enumerate(margins)] / stats.norm.pdf(z))
by_hand = jacobian * kernel.pdf(z - centre - a * (scores - centre)).mean()
print(f"density at the 0.99 quantiles: by hand {by_hand:.4g}, library {fit.pdf(point):.4g}")

# %% [markdown]
# The two agree. Here are the scores, and the whole density.

# %% tags=["hide-input"]
page.claim(
    np.isclose(by_hand, fit.pdf(point)),
    "The joint density by hand equals the library's",
    says="The two agree",
)
fig, (left, right) = plt.subplots(1, 2)
left.plot(*scores.T[:2], **line("sample", linestyle="", marker=".", alpha=0.4))
left.set(xlabel=f"score of {first}", ylabel=f"score of {second}")
pair = losses[:, :2]
across, up = np.meshgrid(*(np.linspace(x.min() - x.std(), x.max() + x.std(), 80) for x in pair.T))
heights = ht.fit_multivariate_kernel(pair).pdf(np.stack([across, up], axis=-1))
right.plot(*pair.T, **line("sample", linestyle="", marker=".", alpha=0.3))
right.contour(
    across,
    up,
    heights,
    levels=heights.max() * np.geomspace(3e-5, 0.3, 5),
    colors=line("kernel")["color"],
    linewidths=1.2,
)
right.set(xlabel=data.label(first), ylabel=data.label(second))
page.figure(
    fig,
    "The normal scores, and the estimate mapped back. Each contour is a tenth of the height of the one inside it.",
    lesson="The outer ones reach into the corner of joint losses.",
    alt="Left, an elliptical cloud of scores. Right, nested density contours stretched toward large joint losses.",
)

# %% tags=["remove-cell", "book-data"]
within = heights > 3e-5 * heights.max()
page.claim(
    within[(across > 4) & (up > 3)].mean() > 0.5
    and not within[(across * up < 0) & (abs(across) > 4) & (abs(up) > 3)].any(),
    "The outermost contour takes in most of the corner of joint losses, and none of the corners of a loss with a gain",
    says="reach into the corner of joint losses",
)

# %% [markdown]
# ## From the joint law to a portfolio
#
# With shares $w_1$ and $w_2$ of her money in the two markets, the investor loses $w_1X_1 + w_2X_2$.
# Its law has no formula, but drawing from the estimate is easy: pick a day, add kernel noise to its
# scores, and map back. One set of draws serves every choice of weights. We take the expected
# shortfall at level {glue:text}`level`.

# %%
draws = fit.sample(400_000, rng=rng)
shares = np.linspace(0, 1, 21)
weights = np.array([shares] + [(1 - shares) / (d - 1)] * (d - 1))  # the others share alike
smoothed = ht.sample_expected_shortfall(draws @ weights, level, axis=0)
print(
    f"ES with none, half and all in the first: {amount(smoothed[0], 3)}, {amount(smoothed[10], 3)}, {amount(smoothed[20], 3)}"
)

# %% [markdown]
# The middle number is below the average of the other two. It cannot be above: by
# {prf:ref}`survey-coherence`, the shortfall of the mix is at most the sum of those of its halves,
# and half a holding has half the shortfall. The picture shows every mix, by four methods.

# %% tags=["hide-input"]
observed = losses @ weights
raw = ht.sample_expected_shortfall(observed, level, axis=0)
gaussian = observed.mean(axis=0) + observed.std(axis=0) * stats.norm.pdf(stats.norm.ppf(level)) / (
    1 - level
)
by_gpd = ht.fit_gpd(observed, k=n // 10, axis=0).expected_shortfall(level)
fig, ax = plt.subplots(figsize=(7.5, 3.2))
ax.plot(shares, smoothed, **line("kernel", label="transformation kernel"))
ax.plot(shares, raw, **line("sample"))
ax.plot(
    shares,
    by_gpd,
    **line("GPD", label="GPD for each portfolio"),
)
ax.plot(shares, gaussian, color="black", linestyle="--", label="normal law")
ax.set(xlabel=f"share in {first}", ylabel=data.label(f"ES at {level:g}"))
ax.legend()
page.figure(
    fig,
    "Expected shortfall of each mix.",
    lesson="The normal law is far below the others throughout. All agree that the safest holding is mostly or wholly FTSE.",
    alt="Three curves that rise together with the share in the DAX. The normal curve lies well below them, and dips a little before it rises.",
)

# %% tags=["remove-cell"]
page.glue("saving", 1 - smoothed[10] / smoothed[[0, -1]].mean(), ".0%")
page.claim(
    gaussian < 0.85 * np.min([raw, smoothed, by_gpd], axis=0),
    "For every mix, the normal shortfall is over 15% below the other three",
    says="far below the others throughout",
)
page.claim(
    np.diff(smoothed, 2) > -1e-9,
    "The estimated shortfall is convex in the weights",
    says="The middle number is below the average",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    [shares[curve.argmin()] < 0.5 for curve in (raw, smoothed, by_gpd, gaussian)],
    "The safest mix is mostly FTSE",
    says="All agree that the safest holding",
)
page.claim(
    smoothed[0] < smoothed[10] < smoothed[-1],
    "An equal split is riskier than FTSE alone",
    says="An equal split is safer than the DAX",
)

# %% [markdown]
# By the kernel estimate, the middle mix has a shortfall {glue:text}`saving` below the average of
# the two ends.

# %% [markdown] tags=["book-data", "book-settings"]
# So our investor gains little by splitting her money. An equal split is safer than the DAX alone, but
# riskier than the FTSE alone.

# %% [markdown]
# ## A test with a known answer
#
# Real data cannot say which curve is right. So we simulate many records of 500 days from a
# bivariate Student law, with 4 degrees of freedom and correlation 0.6. This is a pair of correlated
# normal values, both divided by one random factor, so that a wild day is wild for both. The factor
# is $\sqrt{W/4}$, where $W$ is $\chi^2$ with 4 degrees of freedom, and a standard normal value
# divided by it has Student's law. An equal split of the normal pair has the variance
# $(1 + 1 + 2 \times 0.6)/4 = 0.8$. So the portfolio is $\sqrt{0.8}$ times a Student variable, and
# its risk is known exactly.

# %% tags=["hide-input"]
joint, student = stats.multivariate_t(shape=[[1, 0.6], [0.6, 1]], df=4), laws.student(4)
levels = np.array([0.99, 0.999])
truth = np.sqrt(0.8) * np.r_[student.quantile(levels), student.expected_shortfall(0.99)]
names = ["normal law", "sample", "GPD", "transformation kernel"]


def from_values(values):
    return np.r_[ht.sample_quantile(values, levels), ht.sample_expected_shortfall(values, 0.99)]


def four_estimates(rng, size, days):
    samples = joint.rvs((size, days), random_state=rng).reshape(size, days, 2)
    mixed, z = samples.mean(axis=-1), stats.norm.ppf(levels)
    standard = np.r_[z, stats.norm.pdf(z[0]) / 0.01]
    gpd = ht.fit_gpd(mixed, k=days // 10)
    estimates = [
        mixed.mean(axis=1, keepdims=True) + mixed.std(axis=1, keepdims=True) * standard,
        [from_values(values) for values in mixed],
        np.column_stack([gpd.quantile(levels), gpd.expected_shortfall(0.99)]),
        [
            from_values(ht.fit_multivariate_kernel(x).sample(20_000, rng).mean(axis=1))
            for x in samples
        ],
    ]
    return {"error": np.log(np.stack(estimates, axis=1) / truth), "boundary": gpd.on_boundary}


result = simulate(
    four_estimates, grid(days=[500]), replications=replications, seed=seed, chunk_size=25
)[500,]
measures = ["VaR at 0.99", "VaR at 0.999", "ES at 0.99"]
bias, size = mean_with_error(result["error"]), mean_with_error(np.abs(result["error"]))
for (mean, error), caption in [
    (bias, "Bias: the mean of ln(estimate ÷ truth)"),
    (size, "Error: the mean of |ln(estimate ÷ truth)|"),
]:
    cells = {
        measure: list(zip(mean[:, j], error[:, j], strict=True))
        for j, measure in enumerate(measures)
    }
    page.table(pd.DataFrame(cells, index=names), f"{caption}, with Monte Carlo errors.", spec=".3f")

# %% tags=["remove-cell"]
page.glue("boundary", int(result["boundary"].sum()))
page.claim(
    bias[0][0] < -0.1,
    "The normal law is too low on every measure",
    says="is too low on every measure",
)
page.claim(
    (size[0][3] < size[0][1]) & (size[0][3] < 1.1 * size[0][2]),
    "The transformation kernel beats the sample, and matches the GPD",
    says="the kernel estimate beats the sample",
)
page.remark(
    "Section 6",
    "Multivariate transformation kernel estimates should be tried on portfolio tail risk.",
    f"For a bivariate Student law, with margins of the right family, its log error in VaR at 0.999 is {size[0][3, 1]:.2f}, against {size[0][1, 1]:.2f} for the sample quantile.",
)

# %% [markdown]
# The normal law is too low on every measure, while the kernel estimate beats the sample, and holds
# its own against a GPD fitted to this one portfolio. Of the GPD fits, {glue:text}`boundary` ended
# on the boundary $\gamma = -1$.
#
# This test is kind to the kernel estimate, since its Student margins are the true family. The
# second exercise takes that help away.
#
# ## What to remember
#
# - A correlation does not say whether two markets crash together, and the normal law assumes that
#   they seldom do.
# - Map each margin to normal scores, smooth those, and come back. Then simulate to get the risk of any mix.
# - Use this to compare many portfolios of two or three risks. For one fixed portfolio, form its
#   losses and fit [their tail](thresholds.ipynb), which assumes less.
# - Kernels need far more data as the dimension grows, and beyond the data their dependence fades.
#   We have also treated the days as independent; for tomorrow's risk, [filter each
#   series](volatility.ipynb) first.
#
# **Read on.** This ends the survey. The next part, starting with [the Champernowne
# chapter](../champernowne_quantiles/theory), asks how to estimate a quantile inside the sample
# better.
#
# ## Exercises
#
# ```{exercise} Crashing together
# :label: survey-tail-dependence
#
# Given that the first market has a loss above its quantile at $p$, how likely is it that the second does too?
# Compare the data, the estimate and the normal law as $p$ rises.
# ```
#
# ```{solution-start} survey-tail-dependence
# :class: dropdown
# ```

# %% [markdown] tags=["book-settings"]
# The normal law lets the two markets part as $p$ rises. The estimate stays close to the data,
# though a little below: smoothing with normal kernels blurs joint extremes.


# %%
def together(x, level):
    above = x > ht.sample_quantile(x, level, axis=0)
    return above[:, :2].all(axis=1).sum() / max(above[:, 0].sum(), 1)


sources = {"data": losses, "estimate": draws, "normal": normal.rvs(400_000, rng)}
chances = np.array([[together(x, p) for p in (0.95, 0.99)] for x in sources.values()])
for name, (near, far) in zip(sources, chances, strict=True):
    print(f"{name:8}  {near:.2f} at 0.95, {far:.2f} at 0.99")

# %% tags=["remove-cell"]
page.claim(
    np.diff(chances, axis=0) < 0,
    "The estimate lies between the data and the normal law",
    says="though a little below",
)
page.claim(
    chances[1] > (chances[0] + chances[2]) / 2,
    "The estimate is nearer the data",
    says="The estimate stays close to the data",
)
page.claim(
    chances[2, 1] < chances[2, 0],
    "Under the normal law a joint exceedance is rarer at 0.99 than at 0.95",
    says="lets the two markets part",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The wrong margins
# :label: survey-wrong-margins
#
# Let two lines of insurance have independent standard lognormal losses. Estimate the quantiles of
# their total from 2,000 pairs, with Champernowne margins. How far out can the kernel repair the
# wrong family?
# ```
#
# ```{solution-start} survey-wrong-margins
# :class: dropdown
# ```
#
# It does well where the data are plentiful. Further out the estimate follows the margins, whose
# power tails are too heavy, and its error grows. A million further pairs stand in for the truth.

# %%
claims, plenty = rng.lognormal(size=(2000, 2)), rng.lognormal(size=(10**6, 2))
estimate = ht.fit_multivariate_kernel(claims, margins="champernowne")
totals, checked = estimate.sample(400_000, rng).sum(axis=1), [0.9, 0.99, 0.9999]
exact = ht.sample_quantile(plenty.sum(axis=1), checked)
ratios = ht.sample_quantile(totals, checked) / exact
for level, ratio in zip(checked, ratios, strict=True):
    print(f"p = {level}: estimate ÷ truth = {ratio:.2f}")

# %% tags=["remove-cell"]
page.claim(
    abs(ratios[0] - 1) < 0.1,
    "With the wrong margins the estimate is within a tenth at 0.9",
    says="It does well where the data are plentiful",
)
page.claim(
    ratios[2] > 1.2,
    "With the wrong margins the estimate is over a fifth too high at 0.9999",
    says="power tails are too heavy",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Why shrink?
# :label: survey-no-shrinking
#
# Without the factor $a$, the scores have variance $1 + h^2$. Show that this multiplies the tail
# index by about $1 + h^2$. What would it do to the first market's own VaR at 0.999?
# ```
#
# ```{solution-start} survey-no-shrinking
# :class: dropdown
# ```
#
# Far out, a normal tail falls much as its density does: $\ln(1 - \Phi(z)) \approx -z^2/2$. With
# variance $1 + h^2$, every log tail probability is divided by $1 + h^2$, so $x^{-1/\gamma}$ becomes
# $x^{-1/(\gamma(1 + h^2))}$. For the value at risk, stretch the score $\Phi^{-1}(0.999)$ by $1/a$,
# and map it back.

# %%
inflated = margins[0].ppf(stats.norm.cdf(stats.norm.ppf(0.999) / a))
print(f"{amount(margins[0].ppf(0.999), 3)} would become {amount(inflated, 3)}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The safest mix of two normal losses
# :label: survey-safest-mix
# :class: pen-and-paper
#
# Two losses are jointly normal, with means 0, standard deviations 2 and 1, and the correlation $r$. An
# investor puts a share $w$ between 0 and 1 in the first, and the rest in the second. Which $w$ has the
# least expected shortfall when $r = 1/4$? From which $r$ on should she hold only the second?
# ```
#
# ```{solution-start} survey-safest-mix
# :class: dropdown
# ```
#
# The portfolio's loss is its standard deviation times a standard normal variable. So at every level its
# shortfall is a fixed multiple of that deviation, and we minimise the variance,
#
# $$v(w) = 4w^2 + (1-w)^2 + 4r\,w(1-w).$$
#
# At $r = 1/4$ this is $4w^2 - w + 1$, which is least at $w = 1/8$. There it is $15/16$, so the shortfall
# is 3% below that of the second loss alone.
#
# In general $v$ is a parabola that opens upward, with the slope $4r - 2$ at $w = 0$. So a little of the
# first loss helps only if $r < 1/2$.
#
# ```{solution-end}
# ```
#
# ```{exercise} A common shock
# :label: survey-common-shock
# :class: pen-and-paper
#
# Let $A$, $B$ and $C$ be independent losses with one continuous law. Two markets lose $X_1 = \max(A, C)$
# and $X_2 = \max(B, C)$. Find $P(X_2 > x \mid X_1 > x)$, and its limit as $x$ rises. Compare two
# independent markets.
# ```
#
# ```{solution-start} survey-common-shock
# :class: dropdown
# ```
#
# Write $q = P(A > x)$. The first market passes $x$ unless both $A$ and $C$ stay below it, so
# $P(X_1 > x) = 1 - (1-q)^2 = 2q - q^2$. Both markets pass $x$ if $C$ does, or else if $A$ and $B$ both
# do. That has the chance $q + (1-q)\,q^2$. The ratio is
#
# $$\frac{1 + q - q^2}{2 - q} \to \frac12 \qquad\text{as } q \to 0.$$
#
# However large a crash is, half the time it is the common shock, and hits both. For independent markets
# the answer is just $P(X_2 > x)$, which tends to 0.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    w = np.linspace(0, 1, 801)
    mixes = np.array([w, 1 - w])
    low, high = ((mixes * ([[4, 2 * r], [2 * r, 1]] @ mixes)).sum(axis=0) for r in (0.25, 0.5))
    found = w[low.argmin()], low.min(), w[high.argmin()]
    page.claim(np.allclose(found, [1 / 8, 15 / 16, 0]), "The safest mixes by hand")
    a, b, c = np.indices((10, 10, 10)) == 0  # each passes in one case of ten
    page.claim(np.isclose((b | c)[a | c].mean(), 1.09 / 1.9), "The common shock at q = 0.1")


check_pen_and_paper()

# %% tags=["remove-input"]
page.finish()
