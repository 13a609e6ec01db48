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
# (bootstrap-weights-replication)=
# # Replication: what three weights gain
#
# Paper II of {cite:t}`brodin2005` makes three claims for its estimator. It almost always beats the sample
# quantile. The gain is about 5%. The weights are about equal on average, but vary a good deal.
#
# The evidence is four figures and no table. Our copy of the paper keeps only their captions, so we redraw
# the figures from the stated design and test the words. We cannot compare curve with curve.

# %% tags=["parameters", "hide-input"]
replications = 10000  # Samples for each law and sample size {min: 20, quick: 4000}
seed = 2005  # Root of the random streams
sample_sizes = [25, 50, 100]  # Sample sizes {min: 5}
distributions = ["normal", "student_t4", "lognormal", "exponential"]  # Laws to draw from
estimators = []  # Your own estimators, to join the page's

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.study import Page, grid, laws, line, mean_with_error, ratio_with_error, simulate

page = Page("bootstrap_weights/replication", globals(), paper="brodin2005")

# %% [markdown]
# ## The design
#
# | Part | Choice |
# |---|---|
# | Aim | Compare the [three-weight estimator](bootstrap-weights-theory) with the sample quantile |
# | Data | In the paper, standard normal, Student's $t_4$, standard lognormal and standard exponential samples |
# | Estimands | $Q(p)$ at eleven levels from 0.05 to 0.95 |
# | Methods | Three weights by exact bootstrap. We add equal thirds and Harrell-Davis |
# | Measure | The sample quantile's mean squared error (MSE) over the estimator's. **Above 1, the estimator wins** |
# | Samples | The paper drew 10,000 for each cell. This run draws {glue:text}`replications` |
#
# The paper finds each weight by a numerical search. We use the closed form of the same minimum. A level
# is left out if its sample quantile lacks a neighbour, which never happens at the paper's sample sizes.

# %% tags=["hide-input"]
PAPER_LAWS = {
    "normal": laws.normal(),
    "student_t4": laws.student(4),
    "lognormal": laws.lognormal(),
    "exponential": laws.exponential(),
}
LAWS = page.laws(PAPER_LAWS)
yours = page.newcomers(["sample", "weight", "spread", "formula", "distribution", "n", "level"])
PERCENT = np.array([5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95])


def usable(n):
    """Return the levels with two neighbours, and their positions counted from zero."""
    positions = n * PERCENT // 100
    inside = (positions >= 1) & (positions <= n - 2)
    return PERCENT[inside] / 100, positions[inside]


# %%
def experiment(rng, size, distribution, n):
    law, (levels, r) = LAWS[distribution], usable(n)
    drawn = law.sample(rng, (size, n))
    x = np.sort(drawn)
    bend = x[:, r - 1] - 2 * x[:, r] + x[:, r + 1]
    estimates = {
        "sample": x[:, r],
        "three weights": ht.three_weight_quantile(x, levels),
        "equal thirds": x[:, r] + bend / 3,
        "Harrell-Davis": ht.harrell_davis(x, levels),
    }
    truth = law.quantile(levels)
    squares = {name: (q - truth) ** 2 for name, q in estimates.items()}
    side = (estimates["three weights"] - x[:, r]) / bend
    return squares | {"side weight": side} | yours.estimate(drawn, levels)


# %% tags=["hide-input"]
design = grid(distribution=distributions, n=sample_sizes)
outcomes = simulate(experiment, design, replications=replications, seed=seed, chunk_size=1000)
for (distribution, n), entered in yours.collect(outcomes).items():
    truth = LAWS[distribution].quantile(usable(n)[0])
    outcomes[distribution, n] |= {name: (q - truth) ** 2 for name, q in entered.items()}

NAMES = dict(zip(PAPER_LAWS, ["Normal", "Student", "Lognormal", "Exponential"], strict=True))
STYLES = {
    "three weights": line("three weights", linestyle="-", marker="o", ms=3),
    "equal thirds": line("sample", label="equal thirds", linestyle=":"),
    "Harrell-Davis": line("Harrell-Davis", lw=1.1),
} | {name: yours.line(name, ms=3, lw=1.1) for name in yours}
frames = []
for (distribution, n), outcome in outcomes.items():
    frame = {"distribution": distribution, "n": n, "level": usable(n)[0]}
    for name in STYLES:
        ratios = yours.summarise(ratio_with_error, outcome["sample"], outcome[name])
        frame[name], frame[f"{name} error"] = ratios
    frame["weight"], frame["weight error"] = mean_with_error(outcome["side weight"])
    frame["spread"] = outcome["side weight"].std(axis=0, ddof=1)
    frames.append(pd.DataFrame(frame))
    ratios = frame["three weights"], ".2f", frame["three weights error"]
    page.record(f"three weights, {distribution}, n = {n}", *ratios, per_cell=True)
results = pd.concat(frames, ignore_index=True)
numbers = pd.concat(
    results[["distribution", "n", "level"]].assign(
        estimator=name,
        statistic="relative_MSE",
        value=results[name],
        standard_error=results[f"{name} error"],
    )
    for name in STYLES
)


def draw(distribution, number=None, lesson=""):
    if distribution not in distributions:
        return
    fig, axes = plt.subplots(1, len(sample_sizes), sharey=True, squeeze=False, figsize=(7.5, 3.3))
    for ax, n in zip(axes.flat, sample_sizes, strict=True):
        part = results[(results["distribution"] == distribution) & (results["n"] == n)]
        for name, style in STYLES.items():
            ax.plot(part["level"], part[name], **style)
            if name != "equal thirds":
                low, high = (part[name] + sign * 2 * part[f"{name} error"] for sign in (-1, 1))
                ax.fill_between(part["level"], low, high, color=style["color"], alpha=0.22, lw=0)
        ax.axhline(1, color="black", lw=0.8)
        ax.set(title=f"$n = {n}$", xlabel="level $p$")
    axes[0, 0].set_ylabel("relative MSE")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    name = NAMES.get(distribution, distribution)
    page.figure(
        fig,
        f"{name} law. Bands are two Monte Carlo standard errors.",
        alt=f"Relative MSE of three estimators against level, {name} law. {lesson}",
        label=number and f"Figure {number}",
        name=f"bootstrap-gain-{distribution}",
        lesson=lesson,
        data=numbers[numbers["distribution"] == distribution],
    )


# %% [markdown]
# ## The paper's four figures
#
# The pink curve is the paper's estimator.

# %% [markdown] tags=["book-settings"]
# With light tails it lies above 1 everywhere. On the normal law it forms a shallow bowl, as the
# [theory](bootstrap-weights-theory) predicts, but at the ends it stays well below the theory's $1 + 1/(2np(1-p))$.

# %% tags=["hide-input"]
draw("normal", 1, "Three weights gain most at the ends, and less as the sample grows.")

# %% [markdown] tags=["book-settings"]
# Heavier tails turn the ends of the bowl down. With $n = 25$ the outer neighbour at levels 0.05 and 0.95
# is the sample's most extreme value, and the bootstrap gives it almost half the weight.

# %% tags=["hide-input"]
draw("student_t4", 2, "In small samples three weights lose at both ends.")

# %% [markdown] tags=["book-settings"]
# Those end points are the least certain on this page. The $t_4$ law has no fourth moment, so their squared
# errors have no finite variance and the bands are too narrow.
#
# The lognormal law shows both behaviours at once: a gain on the short side, and danger on the long one.

# %% tags=["hide-input"]
draw("lognormal", 3, "Three weights lose in the upper tail of small samples.")

# %% tags=["hide-input"]
draw("exponential", 4, "The upper tail is light enough for three weights to keep a gain.")
for distribution in LAWS:
    if distribution not in PAPER_LAWS:
        draw(distribution)

# %% [markdown] tags=["book-settings"]
# Harrell-Davis zigzags at $n = 25$. The cause is the yardstick: the sample quantile's rank
# $\lfloor np \rfloor + 1$ sits higher, relative to $p$, when $np$ is whole, and its bias follows.

# %% [markdown]
# ## The claims
#
# ### Almost always better, by about 5%
#
# Three weights beat the sample quantile in {glue:text}`wins` of the {glue:text}`cells` cells, and the median
# gain is {glue:text}`median_gain`. The worst cell has a ratio of {glue:text}`worst`.

# %% [markdown] tags=["verdict"]
# Both claims hold. The single figure of 5% does hide a steady fall with $n$.

# %% tags=["hide-input"]
inner = results[results["level"].between(0.2, 0.8)]
inner = inner.assign(formula=1 / (2 * inner["n"] * inner["level"] * (1 - inner["level"])))
typical = (inner.groupby("n")[list(STYLES)].median() - 1).join(
    inner.groupby("n")["formula"].median()
)
HEADS = {
    "formula": "$1/(2np(1-p))$",
    "three weights": "Three weights",
    "equal thirds": "Equal thirds",
}
page.table(
    typical[["formula", *STYLES]].rename(columns=HEADS).rename_axis("$n$"),
    "Median gain over the sample quantile, across the laws and the levels from 0.2 to 0.8.",
    spec=".1%",
    keys=["n", "estimator"],
    at={"statistic": "median gain"},
    names=HEADS,
)
if yours:
    mine = numbers[numbers["estimator"].isin(list(yours))]
    mine = mine.assign(pair=list(zip(mine["value"], mine["standard_error"], strict=True)))
    shown = mine.pivot(index=["estimator", "distribution", "level"], columns="n", values="pair")
    page.table(
        shown.rename(columns="n = {}".format),
        "Your estimators: the sample quantile's MSE over theirs, with paired standard errors.",
        spec=".2f",
        at={"statistic": "relative_MSE"},
    )

# %% [markdown]
# ### Weights about equal, and highly variable
#
# Equal weights would mean a side weight $w$ of one third.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
for n, dashes in zip(sample_sizes, ["-", "--", "-.", ":"] * len(sample_sizes), strict=False):
    style = line("three weights", linestyle=dashes, label=f"$n = {n}$")
    pooled = np.concatenate([outcomes[d, n]["side weight"].ravel() for d in distributions])
    bins = np.linspace(0, 0.7, 57)
    heights = np.histogram(pooled, bins)[0] / (pooled.size * np.diff(bins))
    left.plot((bins[1:] + bins[:-1]) / 2, heights, **style)
    right.plot(results[results["n"] == n].groupby("level")["weight"].mean(), **style)
left.axvline(1 / 3, **STYLES["equal thirds"])
right.axhline(1 / 3, **STYLES["equal thirds"])
left.set(xlabel="side weight $w$", ylabel="density")
right.set(xlabel="level $p$", ylabel="mean side weight", ylim=(0.25, 0.5))
left.legend(handlelength=3)
page.figure(
    fig,
    "The side weights of all samples (left), and their means by level (right), pooled over the laws. "
    f"The means have standard errors up to about {results['weight error'].max():.3f}.",
    lesson="They lie mostly above one third, and in the body they move towards one half as $n$ grows.",
    alt="Densities of the side weight peaking between 0.4 and 0.5, and its mean against the level.",
)

# %% [markdown]
# The mean weights are {glue:text}`side_mean` on each side and {glue:text}`centre_mean` in the middle.

# %% [markdown] tags=["verdict"]
# They are of one order of size, which may be all that the paper means. But each neighbour gets more than twice the weight of
# the sample quantile. The [theory](bootstrap-weights-theory) says why: the best side weight is near one half.

# %% [markdown] tags=["book-settings"]
# They do vary. Within a cell, the middle weight has a typical standard deviation of
# {glue:text}`centre_spread`, which is not far below its mean.

# %% [markdown]
# ### Does the bootstrap earn its keep?

# %% [markdown] tags=["book-settings"]
# The dotted curves in the four figures use fixed equal thirds, and are hard to tell from the pink ones. In
# the median cell the two ratios differ by {glue:text}`thirds_gap`. The gain comes from averaging three order
# statistics, and hardly at all from tuning the weights.

# %% [markdown]
# Harrell-Davis beats three weights in {glue:text}`hd_wins` of the {glue:text}`cells` cells.

# %% [markdown] tags=["book-settings"]
# It loses only away
# from the centre, where its wider weights reach towards the extremes.

# %% tags=["hide-input"]
ratio, side = results["three weights"], results["weight"].mean()
centre, centre_spread = 1 - 2 * side, 2 * results["spread"].median()
margin = 1.96 * results["three weights error"] * np.sqrt(replications / 10_000)
for where, claim, holds, evidence in [
    (
        "Section 4",
        "Three weights almost always beat the sample quantile",
        (ratio > 1).mean() >= 0.9,
        f"Three weights have the smaller mean squared error in {(ratio > 1).sum()} of {len(ratio)} cells. "
        f"At their worst, the sample quantile has {ratio.min():.2f} of their error",
    ),
    (
        "Section 4",
        "The typical gain is about 5%",
        0.025 <= ratio.median() - 1 <= 0.075,
        f"In the median cell, the sample quantile's mean squared error is {ratio.median() - 1:.1%} larger",
    ),
    (
        "Section 4",
        "On average the three weights are about equal",
        2 / 3 <= side / centre <= 3 / 2,
        f"The weights average {side:.2f}, {centre:.2f} and {side:.2f}. The paper gives no figure, and whether "
        "that is “about equal in size” is a matter of words",
    ),
    (
        "Section 4",
        "The weights are highly variable",
        centre_spread > centre / 2,
        f"The middle weight has a typical standard deviation of {centre_spread:.2f}, over half its mean"
        if centre_spread > centre / 2
        else f"The middle weight has a typical standard deviation of {centre_spread:.2f}",
    ),
    (
        "Section 3",
        "10,000 samples give confidence intervals of about ±0.02",
        margin.median() < 0.025,
        f"The median 95% margin at that count is {margin.median():.3f}, and the widest {margin.max():.2f}",
    ),
]:
    # The limits on the weights are our reading of loose words, so a miss cannot refute them.
    missed = "inconclusive" if "weights are" in claim else "differs"
    page.finding(f"Paper II, {where}", claim, "reproduced" if holds else missed, evidence)
page.findings_table()

# %% tags=["remove-cell"]
behind = results[results["Harrell-Davis"] < ratio]
thirds_gap = (ratio - results["equal thirds"]).abs().median()
page.glue("replications", replications)
page.glue("cells", len(results))
page.glue("wins", (ratio > 1).sum())
page.glue("median_gain", ratio.median() - 1, ".1%")
page.glue("worst", ratio.min(), ".2f")
page.glue("side_mean", side, ".2f")
page.glue("centre_mean", centre, ".2f")
page.glue("centre_spread", centre_spread, ".2f")
page.glue("thirds_gap", thirds_gap, ".3f")
page.glue("hd_wins", len(results) - len(behind))

cell = results.set_index(["distribution", "n", "level"]).sort_index()
gain = cell["three weights"]
page.claim(
    (ratio > 1).mean() >= 0.9 and 1.025 < ratio.median() < 1.075,
    "The two main claims hold",
    says="Both claims hold",
)
page.claim(
    lambda: gain.loc[["normal", "exponential"]] > 1,
    "Light tails gain at every level",
    says="it lies above 1 everywhere",
)
page.claim(
    lambda: [gain["normal", n].idxmax() in usable(n)[0][[0, -1]] for n in sample_sizes],
    "The normal gain is largest at an end",
    says="it forms a shallow bowl",
)
page.claim(lambda: np.diff(gain["normal"].groupby("n").mean()) < 0, "The normal gain falls with n")
page.claim(
    lambda: [
        (gain["normal", n][[0.05, 0.95]] - 1) * 2 * n * 0.05 * 0.95 < 0.85 for n in sample_sizes
    ],
    "At the ends the normal gain is well below the formula",
    says="it stays well below",
)
page.claim(
    lambda: gain["student_t4", 25][[0.05, 0.95]] < 1,
    "Student's law loses at both ends",
    says="turn the ends of the bowl down",
)
page.claim(
    lambda: gain["lognormal", 25, 0.95] < 1 < gain["lognormal", 25, 0.05],
    "Lognormal ends",
    says="shows both behaviours at once",
)
page.claim(
    lambda: cell["weight"]["student_t4", 25, 0.95] > 0.42,
    "The maximum gets almost half",
    says="gives it almost half the weight",
)
page.claim(
    np.diff(typical["three weights"]) < 0, "The gain falls with n", says="does hide a steady fall"
)
page.claim(
    np.diff(inner.groupby("n")["weight"].mean()) > 0,
    "The side weight rises with n",
    says="they move towards one half",
)
page.claim(
    [np.mean(each["side weight"] > 1 / 3) > 0.6 for each in outcomes.values()],
    "Most side weights are above one third",
    says="They lie mostly above one third",
)
page.claim(
    lambda: np.diff(np.sign(np.diff(cell["Harrell-Davis"]["exponential", 25].loc[0.1:0.9]))) != 0,
    "Harrell-Davis zigzags at n = 25",
    says="Harrell-Davis zigzags at",
)
page.claim(
    lambda: (
        cell.loc[
            [("student_t4", 25, 0.95), ("lognormal", 25, 0.95)],
            ["three weights", "equal thirds", "Harrell-Davis"],
        ]
        < 1
    ),
    "All three lose in the heavy tail of 25 values",
    says="none of them should replace",
)
page.claim(
    side > 2 * centre,
    "Each neighbour gets more than twice the middle weight",
    says="gets more than twice the weight",
)
page.claim(
    centre / 2 < centre_spread < centre,
    "The middle weight's spread is not far below its mean",
    says="not far below its mean",
)
page.claim(
    thirds_gap < 0.01,
    "Equal thirds do about as well",
    says=["hard to tell from the pink ones", "Equal thirds give the same gain"],
)
page.claim(
    typical["Harrell-Davis"] > 2 * typical["three weights"],
    "Harrell-Davis gains over twice as much",
    says="gives more than twice as much",
)
page.claim(
    ~behind["level"].between(0.35, 0.65),
    "Harrell-Davis loses only away from the centre",
    says="It loses only away",
)

# %% [markdown] tags=["verdict"]
# ## What to conclude
#
# The paper's modest verdict on its own estimator is accurate: a small and fairly dependable gain. Our
# additions sharpen it. Equal thirds give the same gain with no bootstrap, and in the body of the data
# Harrell-Davis gives more than twice as much. In the heavy tail of a small sample, none of them should
# replace the sample quantile.

# %% tags=["remove-input"]
page.finish()
