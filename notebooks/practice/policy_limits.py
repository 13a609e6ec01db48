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
# # Policy limits
#
# An insurer's files show what it paid, and it never pays more than a policy's limit. A fire that did 80
# million of damage under a limit of 20 is recorded as 20. Now a client asks for a limit that only one
# loss in a thousand will pass. How high must it be, when the files hide the largest losses?
#
# **You need** the Hill and Weissman estimators from [thresholds](../survey/thresholds), and maximum likelihood.
# **You will learn** how to correct both for capped values, what a single common cap hides for good, and how to
# tell a cap from a tail that really ends.

# %% tags=["parameters", "hide-input"]
replications = 400  # Simulated portfolios in each cell {min: 10, quick: 100}
seed = 19  # Root of the random streams
file = ""  # Your own uncapped losses, which the page will cap; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # Options for an ambiguous file, such as "sheet 2024"
k = None  # Order statistics above the anchor; by default 100, or as large a share {whole: true, min: 5}
level = 0.999  # The level of the quantile {min: 0.95, max: 0.99999}

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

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
    quantile_with_error,
    simulate,
)

page = Page("practice/policy_limits", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses, n, top = data.values, data.values.size, data.count(100, k)
amounts = [data.threshold(limit) for limit in (5, 10, 20, 50)]
page.glue("amounts", ", ".join(map(amount, amounts)))
page.glue("k", top)
page.glue("level", f"{level:g}")

# %% [markdown]
# ## Capped claims look harmless
#
# We take {glue:text}`data`, and cap them ourselves, so that we can compare each answer with the one
# from the full losses. The policies take five limits in turn: {glue:text}`amounts`
# {glue:text}`unit`, and no limit. (If your file is capped already, use
# `heavytail estimate FILE --limit COLUMN`.)
#
# For a loss $X$ under a limit $L$, the file records $Z = \min(X, L)$, and whether the limit was reached. A
# value at its limit is *censored*: we know only that the real loss was at least that large.

# %%
limits = np.resize([*amounts, np.inf], n)
paid, censored = np.minimum(losses, limits), losses >= limits
print(f"{censored.sum()} of {n:,} claims are censored")

# %% tags=["hide-input"]
page.need(top < (losses > 0).sum(), "log scales need more than k positive values")
fig, ax = plt.subplots()
for values, style in [
    (losses, line("truth", label="full losses")),
    (paid, line("Hill", label="amounts paid")),
]:
    ordered = np.sort(values)[::-1][: min(10 * top, (values > 0).sum())]
    ax.loglog(ordered, np.arange(1, ordered.size + 1) / n, drawstyle="steps-post", **style)
ax.set(xlabel=data.label(), ylabel="share at or above it")
ax.legend()
page.figure(
    fig,
    "The tail of the full losses, and of the amounts paid.",
    lesson="The paid amounts drop by a step at the limits 5, 10 and 20, so their tail looks much lighter than it is.",
    alt="Two falling curves on log scales. The paid one drops in steps at 5, 10 and 20, and ends near 50, far short of the other.",
    name="limits-naive",
)

# %% tags=["remove-cell"]
page.claim(
    censored.mean() < 0.1 and censored[np.argsort(losses)[-10:]].mean() >= 0.5,
    "Under a tenth of the claims are censored, but half or more of the ten largest",
    says="Few claims are censored",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    all(np.sum(paid == limit) > 0.15 * np.sum(paid >= limit) for limit in amounts[:3])
    and paid.max() < losses.max() / 5,
    "Over 15% of the amounts that reach 5, 10 or 20 stop there, and the largest is under a fifth of the largest loss",
    says="The paid amounts drop by a step",
)

# %% [markdown]
# Few claims are censored, but {numref}`limits-naive` shows that they are the ones that matter. Here
# is Weissman's estimate of the quantile at level {glue:text}`level`, from the $k$ = {glue:text}`k`
# largest values, if we ignore the limits, or throw the censored claims away. The code calls this $k$ `top`.

# %%
with warnings.catch_warnings(action="ignore"):  # the library warns of the ties at the limits
    full, ignored, dropped = (ht.weissman(x, level, k=top) for x in (losses, paid, paid[~censored]))
print(
    f"full losses {amount(full)}, limits ignored {amount(ignored)}, censored claims dropped {amount(dropped)}"
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    max(ignored, dropped) < 0.7 * full,
    "Both naive answers are far too low",
    says="The last two are far below",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The last two are far below the answer from the full losses. Ignoring the limits shortens the largest losses, and
# dropping the censored claims removes them.

# %% [markdown]
# Weissman's formula has two ingredients: the tail index, and the share of losses above the anchor.
# We repair each in turn. Throughout we assume that **a policy's limit says nothing about the size
# of its loss**, that is, $L$ and $X$ are independent.
#
# ## The index: Hill's estimator with censoring
#
# Recall why Hill's estimator works. Above a high anchor $u$, a heavy tail has
# $P(X > x \mid X > u) \approx (x/u)^{-1/\gamma}$. So the log excess $Y = \ln(X/u)$ has
# $P(Y > y) = \exp(-y/\gamma)$: it is exponential, with mean $\gamma$.
#
# Take three claims above the anchor. Two are seen in full, with log excesses 0.2 and 0.5. The third
# hit its limit, at a log excess of 0.8. The first two contribute their density $\gamma^{-1}\exp(-y/\gamma)$ to the
# likelihood. All that we know of the third is $Y \ge 0.8$, so it contributes the probability of
# that:
#
# $$\frac1\gamma \exp\left(-\frac{0.2}\gamma\right) \cdot \frac1\gamma \exp\left(-\frac{0.5}\gamma\right) \cdot \exp\left(-\frac{0.8}\gamma\right)
# = \gamma^{-2}\exp\left(-\frac{1.5}\gamma\right).$$
#
# The law of the limits would add factors of its own. But by independence they do not hold $\gamma$, so we leave them out.
#
# Every claim adds its log excess to the sum, but only those seen in full add a factor $1/\gamma$.
# So with $k$ claims, of which $d$ are uncensored, and $S$ the sum of all $k$ recorded log excesses,
# the log-likelihood is $-d\ln\gamma - S/\gamma$. Its derivative, $-d/\gamma + S/\gamma^2$, is zero
# at
#
# $$\hat\gamma = \frac Sd = \frac{S/k}{d/k} = \frac{\text{Hill's estimate from the recorded values}}{\text{the uncensored share of the top } k}.$$ (limits-hill)
#
# In the example this is $1.5/2 = 0.75$, where the plain mean gives 0.5. The estimator is that of
# {cite:t}`beirlant2007`. The second derivative, $d/\gamma^2 - 2S/\gamma^3$, is $-d/\hat\gamma^2$ at the maximum. The variance
# of a maximum-likelihood estimate is about minus one over that, so the standard error is
# $\hat\gamma/\sqrt d$: **only the uncensored claims buy precision.**
#
# When we sort, a censored value goes above an equal uncensored one, since its real loss is larger.

# %%
library = ht.hill(paid, top, censored=censored)
order = np.lexsort((censored, paid))  # by amount, then by flag
z, seen = paid[order], ~censored[order]
anchor = z[-top - 1]
index = np.log(z[-top:] / anchor).sum() / seen[-top:].sum()
print(
    f"by hand {index:.4f}, library {library:.4f}, from the full losses {ht.hill(losses, top):.4f}"
)

# %% [markdown]
# The first two numbers agree. The third need not: it uses losses that the first two cannot see, and its anchor may be higher.
#
# ## The share above the anchor: Kaplan and Meier
#
# Without limits, the share of losses above the anchor is about $k/n$. With them, that is too small:
# a claim capped below the anchor may really have passed it.
#
# Think of a loss as climbing past one recorded value after another. Take five claims, 2, 3⁺, 4, 6⁺
# and 7, where ⁺ marks a censored one. All five reach 2, and one stops there, so the chance of
# passing 2 is $4/5$. The claim capped at 3 then leaves our sight, and we learn nothing more from
# it. Three claims are known to reach 4, and one stops there. So
#
# $$P(X > 4) = P(X > 2)\,P(X > 4 \mid X > 2) \approx \frac45\cdot\frac23 = \frac8{15},$$
#
# where plain counting gives $2/5$. The step relies on independence: the claim that left our sight
# is taken to behave like those that stayed. In general $n - i + 1$ claims reach the $i$th smallest
# value $Z_{(i)}$. If that value is uncensored, one of them stops there; if it is censored, none is seen to. Multiplying
# the chances of passing each value up to $x$, the estimator of {cite:t}`kaplan1958` is
#
# $$\hat{\bar F}(x) = \prod_{\substack{Z_{(i)} \le x \\ \text{uncensored}}} \left(1 - \frac1{n - i + 1}\right).$$ (limits-kaplan-meier)
#
# Now continue from the anchor $u = Z_{(n-k)}$ with a power law,
# $\bar F(x) = \hat{\bar F}(u)\,(x/u)^{-1/\hat\gamma}$. Setting this to $1 - p$ and solving for $x$
# gives the censored Weissman estimator:
#
# $$\hat Q(p) = u\left(\frac{\hat{\bar F}(u)}{1 - p}\right)^{\hat\gamma}.$$ (limits-weissman)

# %%
survival = np.cumprod(1 - seen / np.arange(n, 0, -1))
repaired = anchor * (survival[-top - 1] / (1 - level)) ** index
print(f"share above the anchor: counted {top / n:.4f}, Kaplan-Meier {survival[-top - 1]:.4f}")
print(
    f"by hand {amount(repaired, 5)}, library {amount(ht.weissman(paid, level, k=top, censored=censored), 5)}"
)

# %% tags=["remove-cell"]
page.claim(
    np.isclose(index, library),
    "The censored Hill estimate is the library's",
    says="The first two numbers agree",
)
page.claim(
    np.isclose(repaired, ht.weissman(paid, level, k=top, censored=censored)),
    "The censored Weissman estimate is the library's",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    abs(index - 0.698192) < 1e-6 and abs(repaired - 141.04) < 0.005,
    "Both are those of ReIns",
    says="gives the same index and quantile",
)
page.claim(
    survival[-top - 1] > top / n,
    "Counting gives too small a share",
    says="share is the larger, as it should be",
)
page.claim(
    0.75 < repaired / full < 1.35,
    "The repaired estimate is near the one from the full losses",
    says="the estimate is back near the one",
)

# %% [markdown] tags=["book-data", "book-settings"]
# Kaplan and Meier's share is the larger, as it should be. With both repairs, the estimate is back near the one from
# the full losses. R's package `ReIns` gives the same index and quantile.

# %% [markdown]
# [The default estimator](default) also accepts `censored=`. It needs the depth $-\ln\bar F$ of each value, and takes that from
# {eq}`limits-kaplan-meier` in place of the value's rank. Otherwise it works as usual.

# %%
with warnings.catch_warnings(action="ignore"):
    print("Limits ignored: ", ht.value_at_risk(paid, level))
    print("Limits declared:", ht.value_at_risk(paid, level, censored=censored))
    print("Full losses:    ", ht.value_at_risk(losses, level))

# %% tags=["remove-cell", "book-data"]
with warnings.catch_warnings(action="ignore"):
    blind, told = (ht.value_at_risk(paid, level, censored=flags) for flags in (None, censored))
    best = ht.value_at_risk(losses, level).estimate
page.claim(
    blind.high < best,
    "With the limits ignored, the interval lies below the full answer",
    says="the whole interval lies below the answer",
)
page.claim(
    told.low < best < told.high,
    "With the limits declared, the interval holds the full answer",
    says="the interval holds it",
)
page.claim(
    told.estimate < best,
    "With the limits declared, the estimate is below the full answer",
    says="The estimate is still low",
)

# %% [markdown] tags=["book-data", "book-settings"]
# With the limits ignored, the whole interval lies below the answer from the full losses. With them
# declared, the interval holds it. The estimate is still low, because the few huge fires that made
# the full tail so heavy are hidden. Where it cannot see, the default expects the tail to bend
# downward, while Weissman's estimator carried straight on.

# %% [markdown]
# ## When all share one cap
#
# With mixed limits, some policies show us the far tail. If every policy has the same limit, none
# does. Formulas {eq}`limits-hill` and {eq}`limits-weissman` still work, provided that $k$ is well
# above the number of capped claims. But consider three laws that agree up to the cap, and part
# there.

# %% tags=["hide-input"]
cap, chance = 5.0, np.geomspace(0.5, 1e-4, 200)
fig, ax = plt.subplots(figsize=(7.5, 3.2))
ends, recorded = {}, []
for beyond, dashes in [(1.0, "-."), (0.5, "-"), (0.1, "--")]:
    quantiles = np.where(chance > cap**-2, chance**-0.5, cap * (cap**-2 / chance) ** beyond)
    ax.loglog(quantiles, chance, linestyle=dashes, label=f"index {beyond:g} beyond the cap")
    ends[beyond] = cap * (cap**-2 / 0.001) ** beyond
    recorded.append(np.minimum(quantiles, cap))
ax.axvspan(cap, 1000, color="#888888", alpha=0.15, linewidth=0, label="never seen")
ax.set(xlabel="loss", ylabel="share above it", xlim=(1.3, 1000))
ax.legend()
page.figure(
    fig,
    "Three laws that give exactly the same capped data. All have index 1/2 up to the cap at 5.",
    alt="One straight line on log scales, which splits into three at the edge of a shaded region.",
    name="limits-one-cap",
)
page.glue("lightest", ends[0.1], ".0f")
page.glue("heaviest", ends[1.0], ".0f")
page.claim(
    np.allclose(recorded, np.minimum(chance**-0.5, cap)),
    "Once capped, the three laws have the quantiles of one capped Pareto law",
    says="give exactly the same capped data",
)

# %% [markdown]
# The laws of {numref}`limits-one-cap` have quantiles at level 0.999 from {glue:text}`lightest` to
# {glue:text}`heaviest`, and no amount of capped data can tell them apart.
#
# - **We can learn** the whole law below the cap, and the chance of reaching it.
# - **We cannot learn** anything about how far beyond it a loss goes. An estimate there *assumes*
#   that the tail goes on as it began. That is true of any extrapolation, but here more data never
#   move the frontier.
#
# ## A cap, or a tail that ends?
#
# Some losses really cannot pass a bound: a building burns down only once. The two cases leave
# different marks. A cap *moves* the large values to the limit, where they pile up. In a law that
# ends, they do not exist, and nothing piles up. Here are Pareto losses with $\gamma = 1/2$, capped
# at 5, and the same law cut off at 5, which means given that $X \le 5$. To draw from that, we put uniform
# numbers below $F(5)$ into the quantile function.

# %%
rng, pareto = np.random.default_rng(seed), laws.pareto(0.5)
capped = np.minimum(pareto.sample(rng, 20_000), 5)
ending = pareto.quantile(rng.random(20_000) * pareto.cdf(5))
indices = ht.hill(capped, 2000, censored=capped == 5), ht.moment_index(ending, 400)
print(
    f"capped: {(capped == 5).sum()} values equal the maximum; censored Hill index {indices[0]:.2f}"
)
print(
    f"ending: {(ending == ending.max()).sum()} value equals the maximum; moment index {indices[1]:.2f}"
)

# %% tags=["remove-cell"]
page.claim(
    abs(indices[0] - 0.5) < 0.06,
    "Under a cap the censored estimate finds the index",
    says="the real index of 1/2 is recovered",
)
page.claim(
    -1 < indices[1] < -0.4,
    "For the law that ends, the moment estimate lies between -1 and -0.4",
    says=["finds the negative sign", "It falls short of"],
)

# %% [markdown]
# Under the cap, the real index of 1/2 is recovered. The law that ends has the index $-1$, since close to 5 it is
# nearly uniform. The moment estimator of [thresholds](../survey/thresholds) finds the negative sign, which Hill's
# never could. It falls short of $-1$, because its 400 values reach down to where the density is far from flat.
#
# So look
# for ties at round amounts. And ask what the question is: for what the *insurer will pay* under the
# same limits, the capped values are the right data, and need no correction.
#
# ## Does it work?
#
# We simulate portfolios of 2,000 losses from a Burr law with $\gamma = 1/2$ and $\rho = -1$, and estimate the
# quantile at level 0.999. Limits are either *common* to all, or *mixed*, that is, drawn at random. In each case we set
# them so that a tenth, or three tenths, of the 200 largest recorded values are censored.


# %% tags=["hide-input"]
law = laws.burr(0.5, -1)
truth = law.quantile(0.999)


def capped_portfolios(rng, size, kind, share):
    x = law.sample(rng, (size, 2000))
    # Above any point, limits with these tail chances censor the given share of the values.
    chances = (
        0.3 * rng.uniform(1e-3, 1, x.shape) ** (1 / share - 1) if kind == "mixed" else share / 10
    )
    cut = law.isf(chances)
    y, flags = np.minimum(x, cut), x >= cut
    with warnings.catch_warnings(action="ignore"):
        blind, told = ht.value_at_risk(y, 0.999), ht.value_at_risk(y, 0.999, censored=flags)
    return {
        "share": np.take_along_axis(flags, y.argsort(axis=1)[:, -200:], axis=1).mean(axis=1),
        "Weissman": ht.weissman(y, 0.999, k=200, censored=flags) / truth,
        "blind": blind.estimate / truth,
        "told": told.estimate / truth,
        "blind covers": (blind.low <= truth) & (truth <= blind.high),
        "told covers": (told.low <= truth) & (truth <= told.high),
        "width": told.high / told.low,
    }


design = grid(kind=["common", "mixed"], share=[0.1, 0.3])
study = simulate(capped_portfolios, design, replications=replications, seed=seed)
scores = {}
for cell in design:
    found = study[cell["kind"], cell["share"]]
    scores[cell["kind"], f"{cell['share']:.0%}"] = {
        ("Median of estimate ÷ truth", "default, limits ignored"): quantile_with_error(
            found["blind"]
        ),
        ("Median of estimate ÷ truth", "default, declared"): quantile_with_error(found["told"]),
        ("Median of estimate ÷ truth", "censored Weissman"): quantile_with_error(found["Weissman"]),
        ("Default's coverage", "limits ignored"): mean_with_error(found["blind covers"]),
        ("Default's coverage", "declared"): mean_with_error(found["told covers"]),
        ("Median of high ÷ low", "declared"): quantile_with_error(found["width"]),
    }
    page.claim(
        abs(found["share"].mean() - cell["share"]) < 0.03,
        f"The censored share is as stated: {cell}",
    )
    page.claim(
        found["told covers"].mean() >= 0.9,
        f"The default covers at least 90%: {cell}",
        says="Declaring them restores the coverage",
    )
page.table(
    pd.DataFrame(scores).rename_axis(columns=["Limits", "Censored"]),
    "The quantile at level 0.999 from capped portfolios, with Monte Carlo errors. The intervals are at 95%.",
    spec=".2f",
    name="limits-study",
)

# %% tags=["remove-cell"]
page.claim(
    study["common", 0.3]["blind covers"].mean() < 0.5
    and all(
        np.median(found["blind"]) < 0.85 and found["blind covers"].mean() < 0.95
        for found in study.values()
    ),
    "Ignoring the limits is too low and covers too seldom in every column, and ruins the interval under a common cap",
    says="ignoring the limits gives a low answer",
)
page.claim(
    [
        np.median(study["common", share]["width"]) > np.median(study["mixed", share]["width"])
        for share in (0.1, 0.3)
    ],
    "A common cap costs more than mixed limits",
    says="it is highest under a common cap",
)
page.claim(
    [np.median(found["told"]) < 1 for found in study.values()],
    "The default leans low on a Burr law",
    says="The default leans low",
)
page.claim(
    [abs(np.median(found["Weissman"]) - 1) < 0.25 for found in study.values()],
    "The censored Weissman estimate is typically within a quarter of the truth",
    says="which suits a Burr law",
)

# %% [markdown]
# In {numref}`limits-study`, ignoring the limits gives a low answer, with an interval that too often misses.
# Declaring them restores the coverage. The price is width, and it is highest under a common cap.
# The default leans low, because where it cannot see, it expects a tail to bend downward as real
# ones mostly do. Weissman's estimator expects a straight one, which suits a Burr law.
#
# ## What to remember
#
# - A censored claim is not a small claim, and not a missing one. It says "at least this much".
# - Divide Hill's estimate by the uncensored share, and take the share above the anchor from Kaplan and Meier.
# - This needs limits that are independent of the losses. If larger risks buy higher limits, analyse
#   groups of like risks apart.
# - Beyond the highest limit, every estimate is an assumption. If the tail changes there, the interval can
#   miss. One such case is a heap of claims settled at a fixed sum just below the cap, with a far heavier tail above it.
#
# **Read on.** [The report](report) runs the whole analysis on a file, and takes `--limit`.
#
# ## Exercises
#
# ```{exercise} No limits
# :label: limits-telescope
# :class: pen-and-paper
#
# Show that with no censoring, {eq}`limits-kaplan-meier` is the plain share of the values above $x$.
# ```
#
# ```{solution-start} limits-telescope
# :class: dropdown
# ```
#
# If $j$ values are at most $x$, the product is
# $\frac{n-1}{n}\cdot\frac{n-2}{n-1}\cdots\frac{n-j}{n-j+1}$. Each numerator cancels the next
# denominator, which leaves $(n - j)/n$.
#
# ```{solution-end}
# ```
#
# ```{exercise} What the naive estimate measures
# :label: limits-two-tails
#
# Let the losses have $P(X > x) = x^{-1/\gamma}$ and the limits $P(L > x) = x^{-1/\delta}$, for
# $x \ge 1$. Find the tail index of the recorded values. What does Hill's estimator give, with and
# without the correction, when $\gamma = \delta = 1$?
# ```
#
# ```{solution-start} limits-two-tails
# :class: dropdown
# ```
#
# The minimum passes $x$ when both do, so $P(Z > x) = x^{-1/\gamma - 1/\delta}$, and its index is
# $\gamma\delta/(\gamma + \delta)$. At $\gamma = \delta = 1$ that is 1/2: losses with no mean pass
# for losses that have one. By symmetry half are censored, so {eq}`limits-hill` doubles the
# estimate.

# %%
x, cut = laws.pareto(1).sample(np.random.default_rng(seed), (2, 50_000))
plain, corrected = (
    ht.hill(np.minimum(x, cut), 5000),
    ht.hill(np.minimum(x, cut), 5000, censored=x >= cut),
)
print(f"plain {plain:.2f}, corrected {corrected:.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.allclose([plain, corrected], [0.5, 1], atol=0.07),
    "The correction doubles the index",
    says="doubles the estimate",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Limits that know too much
# :label: limits-dependent
#
# Suppose that three policies in ten have a limit of exactly 90% of the loss that they will suffer,
# and the rest have none. Little is hidden. What does the corrected estimate do?
# ```
#
# ```{solution-start} limits-dependent
# :class: dropdown
# ```
#
# It is too high. The correction treats a censored claim like any other that got so far, and so
# expects it to go much further. These go only a ninth further. The data cannot reveal this: you
# must know how the limits were set.

# %%
x = laws.pareto(0.5).sample(rng, 50_000)
hit = rng.random(x.size) < 0.3
misled = ht.hill(np.where(hit, 0.9 * x, x), 5000, censored=hit)
print(f"true index 0.50, corrected estimate {misled:.2f}")

# %% tags=["remove-cell"]
page.claim(misled > 0.6, "Dependent limits mislead the correction", says="It is too high")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Both repairs by hand
# :label: limits-by-hand
# :class: pen-and-paper
#
# Eight claims are 1, 2, 3⁺, 4, 5, 6, 8⁺ and 10, where ⁺ marks a censored one. With $k = 3$, estimate the
# tail index, the share of losses above the anchor, and the 0.99 quantile.
# ```
#
# ```{solution-start} limits-by-hand
# :class: dropdown
# ```
#
# The anchor is 5. The three log excesses add up to
# $S = \ln(6 \times 8 \times 10/5^3) = \ln 3.84 = 1.345$. Two of them are uncensored, so by
# {eq}`limits-hill`, $\hat\gamma = S/2 = 0.673$.
#
# The uncensored values up to the anchor are 1, 2, 4 and 5. They are reached by 8, 7, 5 and 4 claims. By
# {eq}`limits-kaplan-meier`, the share above the anchor is
#
# $$\frac78\cdot\frac67\cdot\frac45\cdot\frac34 = 0.45,$$
#
# where plain counting gives $3/8$. By {eq}`limits-weissman`, the quantile is $5 \times 45^{0.673} = 65$.
#
# ```{solution-end}
# ```
#
# ```{exercise} Why dividing by the share is right
# :label: limits-common-cap
# :class: pen-and-paper
#
# Above an anchor $u$, losses have an exact power tail of index $\gamma$. All have the same limit, $ue^c$.
# Find the mean of a recorded log excess, and the share of them that is uncensored. What do Hill's
# estimate and {eq}`limits-hill` tend to, if $\gamma = 1/2$ and the limit is $2u$?
# ```
#
# ```{solution-start} limits-common-cap
# :class: dropdown
# ```
#
# The real log excess $Y$ is exponential with mean $\gamma$, and we record $\min(Y, c)$. Its mean is the
# area under its survival function:
#
# $$\int_0^c e^{-y/\gamma}\,dy = \gamma\,(1 - e^{-c/\gamma}).$$
#
# The bracket is $P(Y < c)$, which is the uncensored share. So Hill's estimate tends to $\gamma$ times
# that share, and dividing by it gives $\gamma$ back.
#
# In the example $e^{-c/\gamma} = 2^{-2}$, so three quarters are uncensored. Hill's estimate tends to
# $3/8$, and the corrected one to $1/2$.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    eight = np.array([1, 2, 3, 4, 5, 6, 8, 10])
    cut = np.isin(eight, [3, 8])
    found = ht.hill(eight, 3, censored=cut), ht.weissman(eight, 0.99, k=3, censored=cut)
    page.claim(np.allclose(found, [0.673, 65], rtol=0.005), "Both repairs by hand")
    even = np.minimum(laws.pareto(0.5).quantile((np.arange(10_000) + 0.5) / 10_000), 2)
    found = np.log(even).mean(), ht.hill(even, 9999, censored=even == 2)
    page.claim(np.allclose(found, [3 / 8, 1 / 2], atol=1e-3), "The two limits under a common cap")


check_pen_and_paper()

# %% tags=["remove-input"]
page.finish()
