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
# # Which estimator?
#
# Each paper in this book compares its estimator with one or two rivals, on laws and at levels of its
# own choosing. An actuary with a file of claims needs something else: all of them, on the same
# samples, from the middle of the tail to far beyond the data.
#
# **You need** the estimators of Hill and Weissman and the GPD from [thresholds](../survey/thresholds), and the
# excess slope from [second-order tails](../cross_validated_tails/theory). The other methods can be just names.
# **You will learn** which kind of estimator suits which level and which tail.

# %% tags=["parameters", "hide-input"]
replications = 60  # Samples in each cell {min: 5, quick: 12}
seed = 8  # Root of the random streams
sample_sizes = [100, 500, 5000]  # Sample sizes {min: 50}
levels = [0.9, 0.99, 0.999, 0.9999]  # Levels {min: 0.5, max: 0.9999999}
distributions = [
    "Burr",
    "Fréchet",
    "shifted",
    "mixture",
    "lognormal",
    "Weibull",
    "half-normal",
    "beta",
]  # Laws to draw from
estimators = []  # Your own estimators, to join the page's
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # Options for an ambiguous file, such as "sheet 2024"

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.colors import LogNorm
from scipy import stats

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
    methods,
    simulate,
)

page = Page("practice/comparison", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
p = np.array(levels)

# %% [markdown]
# ## Three later ideas
#
# The papers leave $k$ to the reader. Later work chooses it from the data, and removes the bias that
# made the choice so delicate. Three such methods join the contest.
#
# **Corrected Hill and Weissman.** Write the excess slope as $A(t) = \gamma\beta t^\rho$, so that $\gamma\beta$ is the $c$ of
# [second-order tails](../cross_validated_tails/theory). By {prf:ref}`hill-weissman-hill-limit`,
# Hill's estimator, here $H_k$, has the bias $A(n/k)/(1-\rho)$. So its mean is about $\gamma$ times
# $1 + \beta\,(n/k)^\rho/(1-\rho)$. To undo that factor, {cite:t}`caeiro2005` use
#
# $$
# \hat\gamma = H_k\left(1 - \frac{\hat\beta\,(n/k)^{\hat\rho}}{1-\hat\rho}\right).
# $$
#
# Here $\hat\rho$ is {eq}`mean-rho`. And $\hat\beta$, from {cite:t}`gomesmartins2002`, compares the drift of the
# scaled log-spacings with their size. Because both come from nearly the whole sample, the correction adds little
# variance. The same two estimates give the *plug-in* $k$, at which Hill's mean squared error is least
# ({prf:ref}`choosing-k-best`).
# Weissman's formula with this index and this $k$ is "corrected Weissman" below.
# {cite:t}`gomes2007` also bend the curve, as in Matthys's estimator, and that is "second-order Weissman".
#
# **Refined Weissman.** A positive excess slope makes Hill's index too high. But it also lifts the true quantile
# above the power law with the true index, so an index that is a little too high is just what we need.
# {cite:t}`allouche2023` take the index from a second, smaller $k$, at which the two errors cancel.
#
# **A GPD with an automatic threshold.** {cite:t}`murphy2024` try several thresholds, and keep the
# one whose QQ plot is straightest on average over resamples.
#
# The picture shows the first of these ideas at work.

# %% tags=["hide-input"]
losses = data.values
page.need((losses > 0).sum() >= 20, "the corrected estimator needs 20 positive values")
ks = np.arange(10, max(min(data.count(1500), (losses > 0).sum()), 15))
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.plot(ks, ht.hill(losses, ks), **line("Hill"))
ax.plot(ks, ht.corrected_hill(losses, ks), **line("corrected Hill", linestyle="--"))
ax.axvline(ht.second_order_parameters(losses).k, **line("sample", linestyle=":", label="plug-in k"))
ax.set(xlabel="k", ylabel="tail index")
ax.legend(ncols=3)
page.figure(
    fig,
    f"The tail index of {data.name}.",
    lesson="The correction is negligible at small $k$, and grows with it.",
    alt="Hill and corrected Hill estimates against k. They coincide at first and then part slowly.",
)
gap = np.abs(ht.hill(losses, ks) - ht.corrected_hill(losses, ks))
page.claim(
    gap[0] < 0.01 < gap[-1] and (np.diff(gap[:: max(gap.size // 10, 1)]) > 0).all(),
    "The correction grows with k",
    says="The correction is negligible at small",
)

# %% [markdown]
# ## The design
#
# Eight laws span the tails that one meets. The first four have power tails, and "shifted" is a Pareto law of index 1/2
# with 10 added. The next three have the index 0, each lighter than the one before, and the last one ends. All are
# positive, so that every method applies.

# %%
KNOWN = {
    "Burr": laws.burr(0.5, -1),
    "Fréchet": laws.frechet(1),
    "shifted": laws.from_scipy(stats.pareto(2, loc=10), 0.5),
    "mixture": laws.mixture(0.7, laws.lognormal(), laws.lomax(0.7)),
    "lognormal": laws.lognormal(),
    "Weibull": laws.weibull(0.8),
    "half-normal": laws.from_scipy(stats.halfnorm(), 0),
    "beta": laws.beta(2, 2),
}
LAWS = page.laws(KNOWN, needs=["positive values"])

# %% [markdown]
# The methods come in three groups, which black lines divide in the pictures below.
#
# 1. **The whole sample.** These are the sample quantile, the averages of order statistics, and the quantiles of
#    two smoothed cdfs.
# 2. **A tail with a given $k$.** Each gets the top tenth of the sample, and at least 20 values. Cross-validation
#    scores at most the top 100. "Quantile regression" is Weissman's formula with the least-squares slope of the
#    Pareto quantile plot, and "exponential regression" is the fit of Feuerverger and Hall.
# 3. **A tail with a rule of its own.** These are a GEV fitted to block maxima, the three later ideas, and the library's
#    default, which has [a page of its own](default).
#
# At a level below a tail method's anchor, the sample quantile takes over. `heavytail_lib.study.methods` has each
# method as it runs here. An estimator [of your own](own_estimator) joins as a fourth group.


# %% tags=["hide-input"]
INSIDE, FIXED_K, AUTOMATIC = methods.GROUPS.values()
yours = page.newcomers(methods.ALL, positive=True, stand_in=False)
METHODS = [*methods.ALL, *yours]


def experiment(rng, size, law, n):
    x = LAWS[law].sample(rng, (size, n))
    return {name: methods.attempt(name, x, p, rng) for name in methods.ALL} | yours.estimate(x, p)


results = simulate(
    experiment, grid(law=LAWS, n=sample_sizes), replications=replications, seed=seed, chunk_size=30
)
for cell, entered in yours.collect(results).items():
    results[cell] |= entered

# %% [markdown]
# The error of one estimate is $|\ln(\hat Q/Q)|$, so 0.1 is about 10% off. We cap it at 3, a factor
# of twenty. A failed fit or a negative estimate gets the cap. For each law, sample size and level, we divide a method's mean
# error by that of the textbook choice, a GPD on the top tenth. Below 1 is better. To combine several such ratios
# we take their geometric mean: the exponential of the mean of their logs.

# %% tags=["hide-input"]
rows = []
for (law, n), estimates in results.items():
    for method, values in estimates.items():
        failed = ~(np.isfinite(values) & (values > 0))
        ratio = np.where(failed, np.inf, values) / LAWS[law].quantile(p)
        error = np.clip(np.abs(np.log(ratio)), 1e-12, 3)
        for j, u in enumerate(p):
            rows.append(
                (method, law, n, u, round(n * (1 - u), 9), error[:, j], failed[:, j].mean())
            )
cells = pd.DataFrame(rows, columns=["method", "law", "n", "level", "above", "errors", "failed"])
RATIO = "error over the GPD's"
ZONES = ["10 or more", "1 to 10", "0.2 to 1", "under 0.2"]
cells["zone"] = np.select(
    [cells["above"] >= 10, cells["above"] >= 1, cells["above"] >= 0.2], ZONES[:3], ZONES[3]
)
errors = np.stack(cells["errors"])
baseline = np.concatenate(
    [
        np.tile(np.stack(g.query("method == 'GPD'")["errors"]), (len(METHODS), 1))
        for _, g in cells.groupby(["law", "n"], sort=False)
    ]
)
cells["log_ratio"] = np.log(errors.mean(axis=1) / baseline.mean(axis=1))
for (law, n, u), row in (
    cells[cells["method"] == "default"].set_index(["law", "n", "level"]).iterrows()
):
    mean, spread = mean_with_error(row["errors"])
    page.record(f"auto, {law}, n = {n}, level {u}", mean, ".2g", spread, per_cell=True)
# Each sample's share of the log ratio, from which its Monte Carlo error follows.
influence = errors / errors.mean(axis=1, keepdims=True) - baseline / baseline.mean(
    axis=1, keepdims=True
)


def summary(part, by):
    """Return the geometric mean of the ratios by method and group, and its relative standard error."""

    def error(group):
        sums = [influence[same.index].sum(axis=0) for _, same in group.groupby(["law", "n"])]
        return np.sqrt(np.var(sums, axis=1, ddof=1).sum() / replications) / len(group)

    groups = part.groupby(["method", by], sort=False)
    value, spread = (
        np.exp(groups["log_ratio"].mean()),
        pd.Series({key: error(g) for key, g in groups}),
    )
    order = ZONES if by == "zone" else list(part[by].unique())
    shape = {"index": METHODS, "columns": [key for key in order if key in set(part[by])]}
    return value.unstack().reindex(**shape), spread.unstack().reindex(**shape)


def heatmap(name, value, spread, xlabel):
    """Return a heat map, a sentence on its Monte Carlo error, and its numbers."""
    fig, ax = plt.subplots(figsize=(7.5, 6.8 + 0.23 * len(yours)))
    words = value.map(lambda v: f"{v:.2f}" if v < 10 else f"{v:.0f}")
    sns.heatmap(
        value,
        annot=words,
        fmt="",
        cmap="RdBu_r",
        norm=LogNorm(1 / 3, 3),
        cbar=False,
        linewidths=0.5,
        ax=ax,
    )
    ends = np.cumsum([len(INSIDE), len(FIXED_K), len(AUTOMATIC)])
    ax.hlines(ends[ends < len(METHODS)], 0, value.shape[1], color="black", linewidth=1)
    ax.set(xlabel=xlabel, ylabel="")
    ax.grid(False)
    ax.xaxis.tick_top()
    ax.xaxis.set_label_position("top")
    ax.tick_params(length=0)
    ax.tick_params(axis="x", rotation=0, labelsize=8)
    numbers = pd.DataFrame({"value": value.stack(), "standard_error": (value * spread).stack()})
    key = {"by zone": "values above", "by law": "distribution"}[name]
    page.record(name, value, ".2g", value * spread)
    return (
        fig,
        f"The median standard error is {np.nanmedian(spread.drop(list(yours))):.0%} of the value.",
        numbers.rename_axis(["estimator", key]).reset_index().assign(statistic=RATIO),
    )


# %% [markdown]
# ## How far out?
#
# What matters is neither $n$ nor $p$, but $n(1-p)$: the number of values expected above the quantile.
# We start with the heavy-tailed laws, which are what these methods were made for. Here the lognormal counts as one.

# %% tags=["hide-input"]
HEAVY = [name for name, law in LAWS.items() if law.tail_index > 0 or name == "lognormal"]
page.need(len(HEAVY), "none of the laws has a heavy tail")
by_zone, zone_error = summary(cells[cells["law"].isin(HEAVY)], "zone")
fig, noise, numbers = heatmap("by zone", by_zone, zone_error, "values expected above the quantile")
page.figure(
    fig,
    f"Error relative to a GPD on the top tenth, over the heavy-tailed laws and all sample sizes. Blue is better. {noise}",
    lesson="With ten or more values above, most methods are close to the GPD. Beyond the sample, the averages of order statistics fall well behind it.",
    alt="A grid of error ratios. Most of the left column is near 1. The averages of order statistics are red in the other three.",
    name="comparison-by-zone",
    data=numbers,
)

# %% tags=["remove-cell"]
L_ESTIMATORS = INSIDE[:7]
page.claim(
    lambda: by_zone.loc[
        ["sample quantile", "Harrell-Davis", "Champernowne", "default"], ZONES[0]
    ].between(0.85, 1.2),
    "With ten values above, the choice hardly matters",
    says="the simple estimators do about as well",
)
page.claim(
    lambda: by_zone.loc[list(methods.ALL), ZONES[0]].between(0.85, 1.15).mean() > 0.5,
    "With ten values above, most methods are within 15% of the GPD",
    says="most methods are close to the GPD",
)
page.claim(
    lambda: by_zone.loc[L_ESTIMATORS, ZONES[2:]] > 1.2,
    "Beyond the sample, each average of order statistics has over 1.2 times the GPD's error",
    says="fall well behind it",
)
page.claim(
    lambda: by_zone.loc[["corrected Weissman", "second-order Weissman"], ZONES[0]] > 1.5,
    "With ten values above, both corrected Weissman estimators have over 1.5 times the GPD's error",
    says="suffer there from the shifted law",
)
page.claim(
    lambda: by_zone.loc[L_ESTIMATORS, ZONES[3]] > 1.5 * by_zone.loc["default", ZONES[3]],
    "Averages of order statistics fail beyond the sample",
    says="only a model of the tail can help",
)
page.claim(
    lambda: (
        by_zone.loc[["Matthys", "second order", "perturbed GPD"], ZONES[3]]
        > by_zone.loc["default", ZONES[3]]
    ),
    "Free second-order fits lose to the default",
    says="More parameters are not the cure",
)

# %% [markdown] tags=["book-settings"]
# With ten or more values above the quantile, the simple estimators do about as well as any. The corrected
# Weissman estimators suffer there from the shifted law, as the next picture suggests. Beyond the sample, an
# average of order statistics is stuck at the largest one, and only a model of the tail can help.
#
# More parameters are not the cure. The fits that estimate a second-order term from the top $k$
# values alone pay in variance for what they save in bias.

# %% [markdown]
# ## Which tail?
#
# Now only the quantiles beyond the sample, law by law.

# %% tags=["hide-input"]
beyond = cells[cells["above"] < 1] if (cells["above"] < 1).any() else cells
by_law, law_error = summary(beyond, "law")
fig, noise, numbers = heatmap("by law", by_law, law_error, "law")
page.figure(
    fig,
    f"Error relative to a GPD on the top tenth, at levels with up to {beyond['above'].max():g} values expected above. {noise}",
    lesson="No method is the best on every law.",
    alt="A grid of error ratios by law. Hill-type methods are blue on unshifted power laws, and deep red on light and bounded tails.",
    name="comparison-by-law",
    data=numbers,
)

# %% tags=["remove-cell"]
HILL_TYPE = ["Weissman", "corrected Weissman", "second-order Weissman", "refined Weissman"]
overall = np.exp(np.log(by_law.drop(list(yours))).mean(axis=1))
worst = by_law.max(axis=1)
page.glue("auto_overall", overall["default"], ".2f")
page.glue("runner_up", overall.drop("default").idxmin())
page.glue("runner_up_overall", overall.drop("default").min(), ".2f")
page.glue("auto_worst", worst["default"], ".2f")
page.glue("auto_worst_law", by_law.loc["default"].idxmax())
page.claim(
    overall["default"] < 1.1 * overall.min(),
    "The default is within a tenth of the best overall",
    says="is level with the best",
)
page.claim(
    by_law.drop(list(yours)).idxmin().nunique() > 1,
    "The best method differs from law to law",
    says="No method is the best on every law",
)
page.claim(
    by_law.drop(list(yours)).min() > 1 / 3,
    "On no law does any method have a third of the GPD's error",
    says="The GPD is never a disaster",
)
page.claim(
    lambda: by_law.loc[HILL_TYPE[:3], ["Burr", "Fréchet"]] < 1,
    "Hill-type methods win on power laws",
    says="wins where its assumption holds",
)
page.claim(
    lambda: by_law.loc[HILL_TYPE, "beta"] > 2,
    "Hill-type methods fail on a bounded tail",
    says="It fails badly on a bounded tail",
)
page.claim(
    lambda: by_law.loc[HILL_TYPE, "shifted"] > 1,
    "Hill-type methods lose to the GPD on the shifted law",
    says="a shift of the data misleads it too",
)
page.claim(
    lambda: (
        by_law.loc[HILL_TYPE[3], ["Burr", "Fréchet"]].mean()
        > by_law.loc[HILL_TYPE[1], ["Burr", "Fréchet"]].mean()
        and worst[HILL_TYPE].idxmin() == HILL_TYPE[3]
    ),
    "The refined estimator gains less on the power laws, and loses less on its worst law",
    says="both gains and loses less",
)

# %% [markdown] tags=["book-settings"]
# The Hill family, which is Weissman's estimator and its corrections, wins where its assumption holds: a power law, measured from a natural zero. It
# fails badly on a bounded tail, because it can only ever report a positive index, and a shift of the
# data misleads it too. The refined estimator runs here at the plug-in $k$, not by its authors' own
# rule. It uses few values for the index, and so both gains and loses less. The GPD is never a
# disaster, but it pays for its safety in variance.
#
# The default aims at the precision of the one and the safety of the other, and is level with the best.

# %% [markdown]
# Over all the laws its error is
# {glue:text}`auto_overall` times the GPD's; the best of the others, "{glue:text}`runner_up`", has {glue:text}`runner_up_overall`. Its
# worst law is "{glue:text}`auto_worst_law`", at {glue:text}`auto_worst`. Bear in mind that its constants
# were set partly on laws like these. [The next page](real_data) repeats the contest on real data,
# where the order changes.

# %% tags=["hide-input"]
by_size, size_error = summary(beyond, "n")
table = pd.DataFrame(
    {f"n = {n:,}": list(zip(by_size[n], by_size[n] * size_error[n], strict=True)) for n in by_size},
    index=by_size.index,
)
table["failed"] = cells.groupby("method")["failed"].mean()
page.table(
    table,
    "The same ratios by sample size, with standard errors, and the share of all estimates that failed or were not positive.",
    spec=dict.fromkeys(table, ".2f") | {"failed": ".1%"},
    folded=not yours,
    name="comparison-by-size",
    keys=["estimator", "n"],
    at={"statistic": RATIO},
)

# %% [markdown]
# (choosing)=
# ## A guide to choosing
#
# Count the values that you expect above your quantile, $n(1-p)$. This guide rests on the contest above, at the book's settings, and on
# [the one with real data](real_data). Where they disagree, it follows the real data.
#
# | Your case | Use | Watch for |
# |---|---|---|
# | You are not sure | `ht.value_at_risk(x, level)` | Its warnings, and the width of its interval |
# | 30 or more above | `sample_quantile`, which is what the default returns | A tail model on the top tenth of a large sample can be far worse, above all on rounded data |
# | About 3 to 30 above | The default; for positive data, `champernowne_quantile` too | The gain on the sample quantile is about a tenth. Kernel and Harrell-Davis averages are dragged up by the maximum |
# | Fewer | The default; as a check, `fit_gpd` on the top tenth | A wide interval, which is the honest one. A heap of equal values, or one wild value, can ruin the GPD fit |
# | Fewer, and you have outside reason to expect a power law | `corrected_weissman`, which by default corrects only the index | Most real tails bend down, and then it is too high, even where the Pareto quantile plot looks straight |
# | Only annual maxima | `fit_gev` | Few blocks |
# | "The 100-year level" of a dated series | [`return_level`](clusters) | A trend: then see [A changing tail](changing_tail) |
# | A tail that depends on the sum insured, the season or the year | [`fit_conditional_tail`](covariates) | It takes one covariate, and knows nothing outside that one's range |
# | The chance or period of a given value; the price of a layer | [`exceedance_probability`, `return_period`, `layer_premium`](questions) | A small probability is known only roughly, and a layer needs a limit |
# | Claims capped by policy limits | [`value_at_risk` with `censored=`](policy_limits) | Above a cap that all claims share, the answer is all extrapolation |
# | Tomorrow's risk, from returns with calm and stormy spells | `forecast_risk` | The other methods give the long-run risk |
# | A mean, or an expected shortfall | `expected_shortfall`; `reduced_bias_mean` | Neither exists if the tail index is 1 or more |
# | Under 0.1 above | The default, and outside knowledge | No method can see a tail that the sample has not reached |
#
# ## Exercises
#
# ```{exercise} Moving the origin
# :label: practice-origin
#
# Add a large constant to {glue:text}`data`, estimate the 0.999 quantile, and subtract the constant again. Which of Weissman's
# estimator and the GPD changes its answer, and in which direction?
# ```
#
# ```{solution-start} practice-origin
# :class: dropdown
# ```
#
# The GPD sees only excesses, so it cannot change. Hill's estimator sees ratios. The shift pulls every
# ratio towards 1, so the index and the quantile both fall.

# %%
k, shift = data.count(200), abs(data.threshold(100))
before = ht.weissman(losses, 0.999, k=k)
after = ht.weissman(losses + shift, 0.999, k=k) - shift
gpd = [ht.fit_gpd(losses + c, k=k).quantile(0.999) - c for c in (0, shift)]
print(
    f"Weissman: {amount(before, 3)}, then {amount(after, 3)}. GPD: {amount(gpd[0], 3)}, then {amount(gpd[1], 3)}."
)

# %% tags=["remove-cell"]
page.claim(
    after < before,
    "The shift lowers Weissman's estimate",
    says="the index and the quantile both fall",
)
page.claim(
    np.isclose(*gpd),
    "The shift leaves the GPD's estimate as it was",
    says="The GPD sees only excesses",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The sample maximum
# :label: practice-maximum
#
# With 500 values, how often is the largest below the 0.999 quantile? How many values would make it an
# upper bound with 95% confidence? Does the law matter?
# ```
#
# ```{solution-start} practice-maximum
# :class: dropdown
# ```
#
# All $n$ values fall below the quantile with probability $p^n$, for any continuous law. That is 5% at
# $n = \log 0.05/\log p$, or about $3/(1-p)$.

# %%
needed = int(np.ceil(np.log(0.05) / np.log(0.999)))
assert 0.999**needed <= 0.05 < 0.999 ** (needed - 1)
print(f"Below it in {0.999**500:.0%} of samples; {needed:,} values are needed.")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Why the geometric mean?
# :label: practice-geometric
# :class: pen-and-paper
#
# On two laws, method A has the errors 0.1 and 0.8, and method B has 0.4 and 0.4. Average the two ratios A
# ÷ B, and then the two ratios B ÷ A. Which method is better? Repeat with geometric means.
# ```
#
# ```{solution-start} practice-geometric
# :class: dropdown
# ```
#
# The ratios A ÷ B are $1/4$ and 2, with the mean $9/8$. The ratios B ÷ A are 4 and $1/2$, with the mean
# $9/4$. Each method seems worse than the other: a plain mean of ratios favours whichever method we divide
# by.
#
# The geometric means are $\sqrt{1/2} = 0.71$ and $\sqrt2 = 1.41$. One is the inverse of the other, and
# both say that A is better. A geometric mean of ratios is a ratio of geometric means, so the order of the
# methods never depends on the one that we divide by.
#
# ```{solution-end}
# ```
#
# ```{exercise} Past the end of the law
# :label: practice-past-the-end
# :class: pen-and-paper
#
# Values are uniform on $(0, 1)$. The sample is so large that we can ignore its noise. What does Hill's
# estimator give on the top tenth? Find Weissman's estimate of the 0.999 quantile.
# ```
#
# ```{solution-start} practice-past-the-end
# :class: dropdown
# ```
#
# The anchor is 0.9, and the values above it are uniform up to 1. Hill's estimate is their mean log
# excess. Since $x\ln(x/0.9) - x$ has the derivative $\ln(x/0.9)$,
#
# $$\hat\gamma = 10\int_{0.9}^1 \ln\frac x{0.9}\,dx = 10\ln\frac1{0.9} - 1 = 0.0536.$$
#
# The level 0.999 is 100 times as rare as the anchor. So the estimate is $0.9 \times 100^{0.0536} = 1.15$,
# which no value can ever reach. The true index is $-1$. More data would not help, since this error is all
# bias.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    even = (np.arange(100_000) + 0.5) / 100_000
    found = ht.hill(even, 10_000), ht.weissman(even, 0.999, k=10_000)
    page.claim(
        np.allclose(found, [0.0536, 1.15], rtol=0.003), "Weissman's estimate on uniform values"
    )


check_pen_and_paper()

# %% tags=["remove-input"]
page.finish()
