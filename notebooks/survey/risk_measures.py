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
# # Value at risk and expected shortfall
#
# An insurer asks: how much must we hold, so that only one claim in a thousand is too big for us?
# And when that claim comes, how big will it be?
#
# The first answer is a quantile, and the second a mean beyond a quantile.
#
# **You need** one course in probability, and enough Python to read NumPy. **You will learn** what a
# heavy tail is, how the two usual measures of risk are defined, why only one of them always rewards
# spreading a risk, and why the obvious estimates of both fail.
#
# Most of this first part follows the survey by {cite:t}`survey`. Where we write "the survey's (3)", we
# mean its equation of that number. We say *law* for a probability distribution, and *cdf* for its
# distribution function.
#
# In the code, `ht` is the book's library, and `laws` holds laws whose quantiles are known exactly.
# Each has a `cdf`, a density `pdf`, and `sf` for one minus the cdf. `stats`, `integrate` and
# `optimize` come from SciPy, which calls a quantile function `ppf`. The folded cell below loads the
# page's `data`. Settings such as `level` and `seed` are the page's parameters, which are listed at
# its foot. A line with `page.need` only refuses data that do not suit, and one with `page.claim`
# checks the text. You can read past both.

# %% tags=["parameters", "hide-input"]
replications = 4000  # Samples for the error of the sample estimates {min: 20}
seed = 101  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
level = 0.99  # The level of the risk measures {min: 0.5, max: 0.9999}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import (
    Page,
    amount,
    datasets,
    grid,
    laws,
    line,
    quantile_with_error,
    simulate,
)

page = Page("survey/risk_measures", globals(), paper="survey")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)

# %% [markdown] tags=["book-data"]
# ## A few losses tower over the rest
#
# Here are the {glue:text}`n` fire losses of at least one million kroner that Danish insurers paid from
# 1980 to 1990. Mette Rytgaard of Copenhagen Re supplied them, and the R package `evir` publishes
# them. We will meet them all through the book.

# %%
losses = data.values
normal = stats.norm(losses.mean(), losses.std())
print(
    f"median {amount(np.median(losses), 3)}, mean {amount(losses.mean(), 3)}, largest {amount(losses.max(), 3)}"
)

# %% [markdown] tags=["book-data"]
# The mean is about twice the median, and the largest loss is over a hundred times it. A normal law
# with the same mean and variance is the textbook first try. {numref}`risk-danish` shows how it
# fares.

# %% tags=["remove-cell", "book-data"]
page.claim(
    1.7 < losses.mean() / np.median(losses) < 2.3 and losses.max() > 100 * np.median(losses),
    "The mean is about twice the median, and the largest value over a hundred times it",
    says="The mean is about twice the median",
)

# %% tags=["hide-input"]
n, ordered = losses.size, np.sort(losses)
positive = ordered[ordered > 0]
page.need(positive.size > 1, "log scales need positive values; for returns, set tail to lower")
fig, (left, right) = plt.subplots(1, 2)
left.vlines(np.arange(n), 0, losses, color=line("sample")["color"], linewidth=0.8)
left.set(xlabel="observation, in order", ylabel=data.label())
right.loglog(
    positive,
    np.arange(positive.size, 0, -1) / n,
    **line("sample", linestyle="", marker=".", label="data"),
)
points = np.geomspace(positive[0], positive[-1], 300)
right.loglog(points, normal.sf(points), color="black", linestyle="--", label="fitted normal law")
right.set(xlabel=data.label("$x$"), ylabel="share above $x$", ylim=(0.2 / n, 1.5))
right.legend(loc="upper right")
page.figure(
    fig,
    f"The values of {data.name}, and their tail.",
    lesson="On log scales their tail is nearly a straight line, while a normal law with the same mean and variance falls off a cliff.",
    alt="Left, a few tall spikes among many small claims. Right, a straight tail on log scales beside a normal tail that drops steeply.",
    name="risk-danish",
)

# %% tags=["remove-cell", "book-data"]
straightness = np.corrcoef(np.log(positive), np.log(np.arange(positive.size, 0, -1)))[0, 1]
page.claim(
    straightness < -0.99 and normal.sf(ordered[-10]) < 0.01 * 10 / n,
    "On log scales the tail is nearly straight, and at the tenth largest value the normal tail is under a hundredth of it",
    says="their tail is nearly a straight line",
)

# %% tags=["remove-cell"]
page.glue("n", n)
page.glue("top_share", ordered[n - n // 100 :].sum() / np.abs(losses).sum(), ".0%")
page.glue("normal_limit", normal.ppf(0.999), ".0f")
page.glue("normal_breaches", (losses > normal.ppf(0.999)).sum())
page.glue("largest_sigmas", (ordered[-1] - losses.mean()) / losses.std(), ".0f")
page.claim(
    (losses > normal.ppf(0.999)).sum() > 5 * n / 1000, "The normal limit is passed far too often"
)

# %% [markdown] tags=["book-data"]
# The largest 1% of the claims cost {glue:text}`top_share` of the total, and the largest of all lies
# {glue:text}`largest_sigmas` standard deviations above the mean.

# %% [markdown]
# The normal law says that one value in a thousand exceeds {glue:text}`normal_limit` {glue:text}`unit`.
# In fact {glue:text}`normal_breaches` of these {glue:text}`n` do.
#
# The right-hand picture estimates the *survival function* $\bar F(x) = P(X > x)$. A straight line
# on log scales says that $\ln\bar F(x) = a - b\ln x$, so $\bar F(x)$ falls like the power $x^{-b}$.
# We call such a tail *heavy*. It is usual to write $b = 1/\gamma$, and to call $\gamma$ the *tail
# index*, so that a larger index means a heavier tail. The simplest case is the *Pareto law*:
#
# $$\bar F(x) = x^{-1/\gamma}, \qquad x \ge 1.$$ (risk-pareto)
#
# At $\gamma = 1/2$, a loss twice as large is only four times as rare, however far out we go.
#
# Such a law lacks moments. Its density is $x^{-1/\gamma - 1}/\gamma$, so
#
# $$E[X^r] = \frac1\gamma\int_1^\infty x^{r - 1/\gamma - 1}\,dx,$$
#
# which is finite only if $r < 1/\gamma$. The variance is infinite from $\gamma = 1/2$, and the mean
# from $\gamma = 1$. We need measures of risk that do not lean on a variance.
#
# ## Value at risk
#
# Let $X$ be the loss over a fixed period, with cdf $F$. Gains are negative losses.
#
# ```{prf:definition} Value at risk
# :label: survey-var
#
# The value at risk at level $p$ is the quantile
#
# $$\mathrm{VaR}_p(X) = Q(p) = \inf\{x : F(x) \ge p\}.$$
# ```
#
# Read "inf" as "the least". So this is the least capital that covers the loss with probability $p$,
# and we call $p$ the {term}`level`. If $F$ is continuous and rising, it is just the solution of
# $F(x) = p$. For the Pareto law {eq}`risk-pareto`, we solve $x^{-1/\gamma} = 1 - p$ to get
#
# $$Q(p) = (1 - p)^{-\gamma}.$$ (risk-pareto-quantile)
#
# To estimate it from $n$ values, sort them into the *order statistics*
# $X_{(1)} \le \dots \le X_{(n)}$. With ten losses 1, 1, 2, 2, 3, 4, 5, 8, 13, 40 and $p = 0.75$, we
# want 7.5 values below our estimate. Seven lie below the eighth, which is 8, so we take that one.
# In general the *sample quantile* is $X_{(\lfloor np \rfloor + 1)}$, where $\lfloor\cdot\rfloor$
# rounds down. (When $np$ is whole, exactly $np$ values lie below every point between $X_{(np)}$ and
# $X_{(np+1)}$. The definition would take the lower end, and this book takes the upper.) Python
# counts from 0, which takes care of the "+ 1". Here it is for our `n` losses.

# %%
by_hand = np.sort(losses)[int(n * level)]
print(
    f"level {level:g}: by hand {amount(by_hand)}, library {amount(ht.sample_quantile(losses, level))}"
)

# %% [markdown]
# The library does just the same. Note that the value at risk is blind to everything beyond it.
# Multiply the values above it by a hundred, and this number does not move.
#
# ## Expected shortfall
#
# To see beyond a quantile, average all the quantiles above it. This is Acerbi's integral, the survey's (3).
#
# ```{prf:definition} Expected shortfall
# :label: survey-es
#
# $$\mathrm{ES}_p(X) = \frac{1}{1-p} \int_p^1 Q(v)\,dv.$$ (risk-shortfall)
# ```
#
# Why is this a mean loss? Let $V$ be uniform on $(0, 1)$. Then $Q(V) \le x$ exactly when
# $V \le F(x)$, which has probability $F(x)$. So $Q(V)$ has the law of $X$, a fact that we will use
# often. Given $V > p$, the density of $V$ is $1/(1-p)$, and so {eq}`risk-shortfall` is
# $E[Q(V) \mid V > p]$. When $F$ is continuous, $V > p$ is the event that the loss passes $Q(p)$.
# That gives the direct form, the survey's (2):
#
# $$\mathrm{ES}_p(X) = E[X \mid X \ge \mathrm{VaR}_p(X)].$$
#
# For the Pareto law, put {eq}`risk-pareto-quantile` into the integral. If $\gamma < 1$,
#
# $$\mathrm{ES}_p = \frac1{1-p}\int_p^1 (1-v)^{-\gamma}\,dv = \frac1{1-p}\cdot\frac{(1-p)^{1-\gamma}}{1-\gamma} = \frac{Q(p)}{1-\gamma}.$$
#
# From $\gamma = 1$ it is infinite. At $\gamma = 1/2$ and $p = 0.99$, the quantile is 10 and the
# shortfall should be 20. We check that by all three routes.

# %%
law, p = laws.pareto(0.5), 0.99
acerbi = integrate.quad(law.quantile, p, 1)[0] / (1 - p)
direct = integrate.quad(lambda x: x * law.pdf(x), law.quantile(p), np.inf)[0] / (1 - p)
print(f"Acerbi {acerbi:.3f}, direct {direct:.3f}, closed form {law.quantile(p) / 0.5:.3f}")

# %% [markdown]
# All three give 20: a loss that passes the value at risk is, on average, twice as large. Far out, every
# heavy tail has this same ratio, $1/(1-\gamma)$, as {prf:ref}`heavy-tails-karamata` will show.
#
# To estimate the shortfall, put the sample's own quantiles into {eq}`risk-shortfall`. That gives
# the mean of the worst $n(1-p)$ values, where the last may count by a fraction. For our ten losses
# at $p = 0.75$, the worst 2.5 have the mean $(40 + 13 + 0.5 \times 8)/2.5 = 22.8$. The library
# calls this `sample_expected_shortfall`.

# %% tags=["hide-input"]
levels = np.unique([0.95, level, 0.999])
danish = pd.DataFrame(
    {
        ("VaR", "sample"): ht.sample_quantile(losses, levels),
        ("VaR", "normal law"): normal.ppf(levels),
        ("ES", "sample"): ht.sample_expected_shortfall(losses, levels),
        ("ES", "normal law"): losses.mean()
        + losses.std() * stats.norm.pdf(stats.norm.ppf(levels)) / (1 - levels),
    },
    index=pd.Index([f"{level:g}" for level in levels], name="Level"),
)
page.table(
    danish,
    f"{data.label('Risk')} of one value of {data.name}.",
    lesson="The normal VaR is too high at 0.95, and far too low at 0.999.",
    spec=".1f",
)

# %% tags=["remove-cell"]
page.claim(
    by_hand == ht.sample_quantile(losses, level),
    "The library's sample quantile is the order statistic",
    says="The library does just the same",
)
page.claim(
    ht.sample_quantile(np.where(losses > max(by_hand, 0), 100 * losses, losses), level) == by_hand,
    "VaR ignores the values above it",
    says="this number does not move",
)
page.claim(
    np.allclose([acerbi, direct], 20),
    "The three routes to the shortfall agree",
    says="All three give 20",
)

# %% tags=["remove-cell", "book-data"]
ratio = danish["VaR", "normal law"] / danish["VaR", "sample"]
page.claim(
    ratio["0.95"] > 1 and ratio["0.999"] < 0.3,
    "The normal VaR errs on both sides",
    says="The normal VaR is too high",
)

# %% [markdown]
# ## What a risk measure should do
#
# {cite:t}`artzner1999` ask four things of a rule $r$ that turns a loss into a capital requirement.
# A rule that has them all is *coherent*.
#
# | Axiom | Formula | Meaning |
# |---|---|---|
# | Monotonicity | $X \le Y \Rightarrow r(X) \le r(Y)$ | A surely larger loss needs no less capital |
# | Translation equivariance | $r(X + c) = r(X) + c$ | A sure cost adds itself |
# | Positive homogeneity | $r(cX) = c\,r(X)$ for $c > 0$ | Twice the position, twice the capital |
# | Subadditivity | $r(X + Y) \le r(X) + r(Y)$ | A merger creates no risk |
#
# Quantiles keep order, and follow shifts and changes of scale. So the value at risk has the first
# three, and passes them on to its average, the expected shortfall. The fourth is where they part.
#
# ### Two loans
#
# Each of two independent loans loses 100 with probability 0.04, and otherwise nothing. At level
# 0.95, each alone has a value at risk of 0. But the chance that at least one defaults is
# $1 - 0.96^2$, which is above 0.05. For one loan's shortfall, take the worst 5% of outcomes. Four
# fifths of them lose 100 and the rest nothing, so their mean is 80.
#
# We can compute this exactly. Write each loan as 25 equally likely outcomes, and list all 625
# pairs.

# %%
loan = np.r_[np.zeros(24), 100]
first, second = np.repeat(loan, 25), np.tile(loan, 25)
book = np.array([first, second, first + second])
value_at_risk = ht.sample_quantile(book, 0.95)
shortfall = ht.sample_expected_shortfall(book, 0.95)
print("first, second, both:  VaR", value_at_risk, " ES", shortfall.round(1))

# %% [markdown]
# Together the loans need a capital of 100 by their value at risk, though apart they need none.
# Their expected shortfall together is less than the sum of the two. The table adds the direct form
# of the shortfall.

# %% tags=["hide-input"]
conditional = np.array([x[x >= limit].mean() for x, limit in zip(book, value_at_risk, strict=True)])
measures = {"VaR": value_at_risk, r"$E[X \mid X \ge \mathrm{VaR}]$": conditional, "ES": shortfall}
loans = pd.DataFrame(measures, index=["First loan", "Second loan", "Both"]).T
loans["Subadditive"] = loans["Both"] <= loans["First loan"] + loans["Second loan"]
page.table(
    loans,
    "Three measures of risk at level 0.95. Only the expected shortfall rewards holding both loans.",
    spec=".1f",
)
page.claim(
    list(loans["Subadditive"]) == [False, False, True],
    "Only ES is subadditive for the two loans",
    says="Only the expected shortfall rewards holding both loans",
)

# %% [markdown]
# A bank judged by its value at risk could make this risk vanish by splitting in two. The middle row
# holds a second lesson: when the law has *atoms*, single values with a positive probability, the
# conditional mean need not be the expected shortfall. One loan has a value at risk of 0, so the
# condition $X \ge 0$ excludes nothing, and we get its plain mean.

# %% [markdown]
# ```{prf:theorem} Expected shortfall is coherent
# :label: survey-coherence
#
# For losses with finite means, $\mathrm{ES}_p(X + Y) \le \mathrm{ES}_p(X) + \mathrm{ES}_p(Y)$
# {cite:p}`acerbi2002`.
# ```
#
# ```{prf:proof}
# The plan is to write the shortfall as the least of some simpler bounds, and to add those. Write
# $(z)_+$ for $\max(z, 0)$.
#
# For any number $c$, we have $Q(v) \le c + (Q(v) - c)_+$. Average both sides over $v$ from $p$ to 1.
# The last term is never negative, so its integral only grows if we extend it to all of $(0, 1)$.
# There it equals $E(X - c)_+$, because $Q(V)$ has the law of $X$. So
#
# $$\mathrm{ES}_p(X) \le c + \frac{E(X - c)_+}{1-p}.$$
#
# At $c = Q(p)$ this is an equality, since $Q(v) - c$ is then at least 0 above $p$ and at most 0 below.
#
# Now let $a$ and $b$ be the values at risk of $X$ and $Y$. Apply the bound to $X + Y$ with $c = a + b$, and use
# $(X + Y - a - b)_+ \le (X - a)_+ + (Y - b)_+$:
#
# $$\mathrm{ES}_p(X + Y) \le \left[a + \frac{E(X - a)_+}{1-p}\right] + \left[b + \frac{E(Y - b)_+}{1-p}\right].$$
#
# By the case of equality, the two brackets are $\mathrm{ES}_p(X)$ and $\mathrm{ES}_p(Y)$.
# ```
#
# Now spread the same 100 over $m$ independent loans. This is plainly safer as $m$ grows. Each
# default costs $100/m$, and the number of defaults is binomial, so both measures can be computed
# exactly.

# %% tags=["hide-input"]
counts = np.arange(1, 61)
spread_var, spread_es = [], []
for m in counts:
    outcomes, chances = 100 * np.arange(m + 1) / m, stats.binom.pmf(np.arange(m + 1), m, 0.04)
    limit = outcomes[int(stats.binom.ppf(0.95, m, 0.04))]
    spread_var.append(limit)
    spread_es.append(limit + chances @ np.maximum(outcomes - limit, 0) / 0.05)
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.plot(counts, spread_es, marker=".", label="expected shortfall")
ax.plot(counts, spread_var, marker="s", markersize=2.5, linestyle="--", label="value at risk")
ax.set(xlabel="number of loans $m$", ylabel="capital at level 0.95")
ax.legend()
page.figure(
    fig,
    "The expected shortfall falls with every loan added. The value at risk jumps about, and is least when all the money is in one loan.",
    alt="Expected shortfall falls steadily from 80. Value at risk starts at zero, leaps to 50 and then falls in a sawtooth.",
)
page.claim(
    np.diff(spread_es) < 0, "ES falls with every loan added", says="falls with every loan added"
)
page.claim(
    np.argmin(spread_var) == 0 and (np.diff(spread_var) > 0).sum() > 3,
    "VaR is least for a single loan, and rises several times as loans are added",
    says="The value at risk jumps about",
)

# %% [markdown]
# ## The sample is not enough
#
# How good are the two sample estimates? Draw 1,000 Pareto losses with $\gamma = 1/2$, about as
# heavy as the Danish claims. In {numref}`risk-fresh`, move the slider to draw again from the very
# same law.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3.2))
samples, shares = law.sample(np.random.default_rng(seed), (30, 1000)), np.arange(1, 101) / 1001
ax.loglog([3, 300], law.sf(np.array([3, 300])), **line("truth", linewidth=1))
ax.set(xlabel="loss", ylabel="share at or above it", xlim=(3, 300), ylim=(5e-4, 0.12))


def fresh_sample(number):
    x = samples[number - 1]
    ax.plot(
        np.sort(x)[:-101:-1],
        shares,
        **line("sample", linestyle="", marker="o", label="largest 100"),
    )
    return {
        "VaR at 0.95 (truth 4.47)": ht.sample_quantile(x, 0.95),
        "VaR at 0.999 (truth 31.6)": ht.sample_quantile(x, 0.999),
        "ES at 0.99 (truth 20)": ht.sample_expected_shortfall(x, 0.99),
    }


page.explore(
    fig,
    fresh_sample,
    {"sample": range(1, 31)},
    "Thirty samples from one Pareto law. The upper left of the picture moves little, and the last few points leap about.",
    start=[1],
    alt="The hundred largest of a thousand losses on log scales. They hug the true line at first, and stray at the far end.",
    name="risk-fresh",
)
page.claim(
    np.allclose(law.quantile([0.95, 0.999]), [4.47, 31.6], rtol=1e-3),
    "The true quantiles are as shown",
)
swings = np.ptp(np.log(np.sort(samples)[:, :-101:-1]), axis=0)
page.claim(
    swings[49:].max() < np.log(1.5) and swings[:3].min() > np.log(2) and swings[0] > np.log(4),
    "Over the thirty samples, ranks 50 to 100 vary by a factor under 1.5, the top three by over 2, and the largest by over 4",
    says=["the last few points leap about", "with 50 values above it is steady"],
)

# %% [markdown]
# A quantile with 50 values above it is steady, and one that rests on the largest value is not. To
# measure this, we draw thousands of samples, and divide each estimate by the truth. The horizontal
# axis is $1/(1-p)$, so 1,000 means "one loss in a thousand".

# %% tags=["hide-input"]
tails = np.geomspace(0.1, 1e-4, 13)


def sample_estimates(rng, size, n):
    x = law.sample(rng, (size, n))
    truth = law.quantile(1 - tails)
    return {
        "VaR": ht.sample_quantile(x, 1 - tails) / truth,
        "ES": ht.sample_expected_shortfall(x, 1 - tails) / (2 * truth),
    }


study = simulate(sample_estimates, grid(n=[1000]), replications=replications, seed=seed)

# %% tags=["hide-input"]
ratios = study[1000,]
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, values) in zip(axes, ratios.items(), strict=True):
    low, middle, high = np.quantile(values, [0.05, 0.5, 0.95], axis=0)
    ax.fill_between(
        1 / tails,
        low,
        high,
        color=line("sample")["color"],
        alpha=0.25,
        linewidth=0,
        label="90% of samples",
    )
    ax.plot(1 / tails, middle, **line("sample", label="median", linestyle="--"))
    ax.axhline(1, **line("truth", linewidth=1))
    ax.set(xscale="log", xlabel="$1/(1-p)$", title=f"sample {name}")
    page.record(f"median {name}", middle, standard_error=quantile_with_error(values)[1])
axes[0].set_ylabel("estimate ÷ truth")
axes[0].legend(loc="upper left")
page.figure(
    fig,
    "Sample estimates from 1,000 losses. They scatter widely as $1/(1-p)$ nears the sample size, and beyond it they are stuck at the largest loss.",
    alt="Two bands around the truth that widen up to a period of 1,000 and then sink, until their medians are well below it.",
)

# %% tags=["remove-cell"]
median, error = quantile_with_error(ratios["ES"][:, 8])
page.glue("es_median", median, ".0%", standard_error=error)
page.claim(
    median < 0.7,
    "The sample ES at 0.999 is typically far too low",
    says="Much of the true mean comes from losses",
)
widths = [np.divide(*np.quantile(found, [0.95, 0.05], axis=0)) for found in ratios.values()]
page.claim(
    [w[0] < 1.6 and w[8] > 5 for w in widths],
    "Both bands span a factor under 1.6 at one in 10, and over 5 at one in 1,000",
    says="They scatter widely as",
)
page.claim(
    np.median(ratios["VaR"][:, -1]) < 0.5
    and np.allclose(
        ratios["VaR"][:, 8:] * law.quantile(1 - tails[8:]),
        ratios["VaR"][:, [8]] * law.quantile(0.999),
    )
    and np.allclose(2 * ratios["ES"][:, 8:], ratios["VaR"][:, 8:]),
    "Beyond the sample both estimates stay at one value, which falls far short",
    says="they are stuck at the largest loss",
)

# %% [markdown]
# At level 0.999, the typical sample shortfall is {glue:text}`es_median` of the truth. Much of the
# true mean comes from losses that most samples do not contain.
#
# ## What to remember
#
# - A heavy tail falls like $x^{-1/\gamma}$. It has no variance from $\gamma = 1/2$, and no mean
#   from $\gamma = 1$.
# - The value at risk is a quantile. Report it when the question is a probability of ruin, or when
#   the mean may not exist.
# - The expected shortfall is the mean of the quantiles above it. Report it when risks will be added
#   or split, or when the size of a disaster matters.
# - Trust the sample versions only when dozens of observations lie beyond the level.
#
# **Read on.** Further out we need a model of the tail, and [the theory of maxima](maxima.ipynb) supplies one.
#
# ## Exercises
#
# ```{exercise} Swapping one measure for the other
# :label: survey-normal-shortfall
#
# Let $\phi$ be the standard normal density. Show that a standard normal loss has
# $\mathrm{ES}_p = \phi(z_p)/(1-p)$, where $z_p$ is its quantile. At which level does this equal
# $\mathrm{VaR}_{0.99}$? Answer the same question for a Pareto loss with $\gamma = 1/2$.
# ```
#
# ```{solution-start} survey-normal-shortfall
# :class: dropdown
# ```
#
# Since $\phi'(x) = -x\phi(x)$, the integral of $x\phi(x)$ from $z_p$ is $\phi(z_p)$. Divide by
# $1 - p$ for the conditional mean. The level that matches has no formula, so the code searches for
# it, and finds nearly 0.975. For the Pareto law, solve $2(1-p)^{-1/2} = 10$ to get $p = 0.96$. So a
# rule that replaces $\mathrm{VaR}_{0.99}$ by $\mathrm{ES}_{0.975}$ changes little for normal
# losses, and asks more of heavy ones.

# %%
z = stats.norm.ppf
match = optimize.brentq(lambda p: stats.norm.pdf(z(p)) / (1 - p) - z(0.99), 0.9, 0.99)
print(f"normal: level {match:.4f}; Pareto ES at 0.96: {law.expected_shortfall(0.96):.2f}")

# %% tags=["remove-cell"]
page.claim(
    abs(match - 0.975) < 0.001,
    "Normal ES at 0.975 is close to VaR at 0.99",
    says="and finds nearly 0.975",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} When pooling adds risk
# :label: survey-superadditive
#
# Atoms are not the only way to break subadditivity. Let $X$ and $Y$ be independent, with
# $P(X > x) = x^{-1/2}$ for $x \ge 1$. Show that $P(X + Y > s) = 2\sqrt{s-1}/s$ for $s \ge 2$, and
# that $\mathrm{VaR}_p(X + Y) > \mathrm{VaR}_p(X) + \mathrm{VaR}_p(Y)$ at every level.
# ```
#
# ```{solution-start} survey-superadditive
# :class: dropdown
# ```
#
# If $X > s - 1$, the sum surely passes $s$. Otherwise $Y$ must pass $s - X$. So the probability is
# $(s-1)^{-1/2} + \int_1^{s-1} (s-x)^{-1/2}\,\tfrac12 x^{-3/2}\,dx$. The integrand is the derivative
# of $-\sqrt{(s-x)/x}\,/s$, so the probability is
#
# $$\frac1{\sqrt{s-1}} + \frac1s\left(\sqrt{s-1} - \frac1{\sqrt{s-1}}\right) = \frac{2\sqrt{s-1}}s.$$
#
# The sum of the two values at risk is the quantile of $2X$, and $P(2X > s) = \sqrt{2/s}$. Squaring
# shows that this is the smaller probability when $2s < 4(s - 1)$, that is, for every $s > 2$. So
# the sum has the larger quantiles. With no mean, pooling really does add risk. The code checks both
# probabilities at $s = 50$.

# %%
heavy, s = laws.pareto(2), 50
shared = integrate.quad(lambda x: heavy.sf(s - x) * heavy.pdf(x), 1, s - 1)[0]
pooled = heavy.sf(s - 1) + shared
print(f"sum {pooled:.3f}, formula {2 * np.sqrt(s - 1) / s:.3f}, doubled {heavy.sf(s / 2):.3f}")

# %% tags=["remove-cell"]
page.claim(np.isclose(pooled, 2 * np.sqrt(s - 1) / s), "The formula for the sum is right")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The weight of one claim
# :label: survey-one-claim
#
# Remove the single largest value of {glue:text}`data`. By how much do the sample VaR and ES change? Which
# measure would you rather have to estimate?
# ```
#
# ```{solution-start} survey-one-claim
# :class: dropdown
# ```

# %% [markdown] tags=["book-settings"]
# The shortfall moves much more, because it gives every large claim its full size. The property that
# makes it the better measure also makes it the harder one to estimate.

# %%
page.need(by_hand != 0, "a relative change needs a value at risk that is not zero")
ordered = np.sort(losses)
measures = {"VaR": ht.sample_quantile, "ES": ht.sample_expected_shortfall}
change = {name: f(ordered[:-1], level) / f(ordered, level) - 1 for name, f in measures.items()}
print(f"VaR {change['VaR']:+.1%}, ES {change['ES']:+.1%}")

# %% tags=["remove-cell"]
page.claim(
    change["ES"] < 4 * change["VaR"] < 0,
    "ES depends far more on the largest claim",
    says="The shortfall moves much more",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A light tail, by hand
# :label: survey-exponential-shortfall
# :class: pen-and-paper
#
# A loss is exponential with mean 10. Find its value at risk and its expected shortfall at level 0.99.
# What becomes of their ratio as the level rises? Compare a Pareto loss with $\gamma = 1/2$.
# ```
#
# ```{solution-start} survey-exponential-shortfall
# :class: dropdown
# ```
#
# Solving $e^{-x/10} = 1 - p$ gives $Q(p) = -10\ln(1-p)$. At 0.99 that is $10\ln 100 = 46.1$.
#
# Given that the loss passes $Q(p)$, it passes $Q(p) + y$ with the chance $e^{-y/10}$. So the amount by
# which it passes is again exponential with mean 10, and $\mathrm{ES}_p = Q(p) + 10$. At 0.99 that is
# 56.1.
#
# The ratio is $1 + 10/Q(p)$, which tends to 1. For the Pareto loss it is 2 at every level. So far out,
# the choice between the two measures matters only for a heavy tail.
#
# ```{solution-end}
# ```
#
# ```{exercise} Three outcomes
# :label: survey-three-outcomes
# :class: pen-and-paper
#
# A policy loses 0, 10 or 100, with the probabilities 0.90, 0.08 and 0.02. Find its value at risk and
# expected shortfall at level 0.95. Is the shortfall equal to $E[X \mid X \ge \mathrm{VaR}]$, or to
# $E[X \mid X > \mathrm{VaR}]$?
# ```
#
# ```{solution-start} survey-three-outcomes
# :class: dropdown
# ```
#
# The cdf is 0.90 at 0, and 0.98 at 10. It first reaches 0.95 at 10, so that is the value at risk.
#
# Above 0.95, the quantile is 10 up to the level 0.98, and 100 from there on. By {eq}`risk-shortfall`,
#
# $$\mathrm{ES}_{0.95} = \frac{0.03 \times 10 + 0.02 \times 100}{0.05} = 46.$$
#
# It equals neither. The first mean is $(0.08 \times 10 + 0.02 \times 100)/0.10 = 28$, and the second
# is 100. One counts all of the atom at 10, and the other none of it. The shortfall counts just enough to
# make up 5%.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    light = stats.expon(scale=10)
    at_risk = light.ppf(0.99)
    found = at_risk, light.expect(lb=at_risk, conditional=True)
    page.claim(np.allclose(found, [46.1, 56.1], atol=0.05), "The exponential loss by hand")
    outcomes = np.repeat([0, 10, 100], [90, 8, 2])
    found = ht.sample_expected_shortfall(outcomes, 0.95), outcomes[outcomes >= 10].mean()
    page.claim(np.allclose(found, [46, 28]), "The three outcomes by hand")


check_pen_and_paper()

# %% [markdown]
# ## A note on the survey
#
# The lesson does not depend on this. It is for a reader who has the survey at hand.

# %% tags=["remove-input"]
page.erratum(
    "(2)",
    r"$\mathrm{CVaR}_\alpha(X) = E[X \mid X \ge \mathrm{VaR}_\alpha(X)]$ “is therefore a coherent risk measure”.",
    "That holds for continuous laws, which the survey mentions only in its next sentence. In general it is Acerbi's integral (3) that is coherent.",
    kind="omission",
    evidence="Two loans that each default with probability 0.04 break (2) at level 0.95.",
)

# %% tags=["remove-input"]
page.finish()
