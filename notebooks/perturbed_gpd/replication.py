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
# (perturbed-gpd-replication)=
# # Replication: does the perturbation pay?
#
# Paper IV of {cite:t}`brodin2005` ends on a negative result. The GPD and the perturbed GPD give different
# estimates of the shape, but virtually the same quantiles.
#
# It is a short note, with no table or figure. It names four families of laws and the sample size, and
# the three criteria of fit. We keep to those, and choose the rest: the laws' parameters, the threshold
# and the levels. Where the conclusion does not follow, our choices may be the cause.

# %% tags=["parameters", "hide-input"]
replications = 200  # Samples for each law {min: 10, quick: 50}
seed = 2005  # Root of the random streams
sample_sizes = [500]  # Sample sizes {min: 100}
share = 0.2  # Share of the sample above the threshold {min: 0.1, max: 0.5}
distributions = ["beta", "normal", "student_t4", "burr_rho_1", "burr_rho_0_5"]  # Laws to draw from
estimators = []  # Your own estimators, to join the page's

# %% tags=["hide-input"]
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.study import (
    Page,
    datasets,
    grid,
    laws,
    line,
    quantile_with_error,
    ratio_with_error,
    simulate,
)

page = Page("perturbed_gpd/replication", globals(), paper="brodin2005")

# %% [markdown]
# ## The design
#
# | Part | Choice |
# |---|---|
# | Aim | Compare the [perturbed GPD](perturbed-gpd-theory) with the GPD, on the same samples |
# | Data | By default beta(2, 3), normal, Student's $t_4$, and two Burr laws with $\gamma = 0.5$. The paper has $n = 500$ |
# | Estimands | $\gamma$, $Q(0.99)$ and $Q(0.999)$ |
# | Methods | Both laws by all three criteria, with the paper's plotting positions, on the top {glue:text}`share` of each sample |
# | Measures | Medians, since the estimates have heavy tails themselves |
# | Samples | {glue:text}`replications` for each law |
#
# Two of the laws are controls. The beta law's excesses are exactly perturbed GPD. The Burr law with
# $\rho = -0.5$ is exactly a GPD, so there the extra terms can only add noise.

# %% tags=["hide-input"]
PAPER_LAWS = {
    "beta": laws.beta(2, 3),
    "normal": laws.normal(),
    "student_t4": laws.student(4),
    "burr_rho_1": laws.burr(0.5, -1),
    "burr_rho_0_5": laws.burr(0.5, -0.5),
}
NAMES = dict(
    zip(PAPER_LAWS, ["Beta", "Normal", "Student", "Burr, ρ = −1", "Burr, ρ = −0.5"], strict=True)
)
METHODS = {
    "likelihood": "Likelihood",
    "probability_distance": "Probability distance",
    "quantile_distance": "Quantile distance",
}
MODELS = {"GPD": ht.fit_gpd, "perturbed GPD": ht.fit_perturbed_gpd}
LEVELS, SWEEP = np.array([0.99, 0.999]), [0.1, 0.3, 0.5]
page.glue("share", share, ".0%")
page.glue("replications", replications)


def describe(fit, x, truth):
    """Return what we keep of a batch of fits."""
    ratio = fit.quantile(LEVELS) / truth
    end = fit.location - fit.scale / np.minimum(fit.shape, -1e-12)
    return {
        "shape": fit.shape,
        "ratio": ratio,
        "failed": ~(getattr(fit, "converged", True) & np.isfinite(ratio).all(axis=-1)),
        "edge": fit.on_boundary,
        "lowest": fit.shape < -0.999,
        "short": end < x.max(axis=-1) - 1e-9,
        "reach": (end - fit.location) / (x.max(axis=-1) - fit.location),
    }


# %%
def main_study(x, k, truth):
    outcome = {}
    for method in METHODS:
        for model, fit in MODELS.items():
            found = describe(fit(x, k=k, method=method, positions="shifted"), x, truth)
            for key, values in found.items():
                outcome[f"{model} {method} {key}"] = values
    return outcome


# %% tags=["hide-input"]
LAWS = page.laws(PAPER_LAWS, needs=["a positive tail"])
yours = page.newcomers(MODELS)
ONE_SIZE = {"n": sample_sizes[0]} if len(sample_sizes) == 1 else {}  # else a row's title has it
KEYED = {"keys": ["criterion", "distribution", "statistic"], "at": ONE_SIZE, "names": NAMES}


def experiment(rng, size, n):
    """Fit the samples of all the laws in one batch, with the laws on the second axis."""
    # Drawing from every law keeps each one's samples the same, whichever others are asked for.
    drawn = {name: law.sample(rng, (size, n)) for name, law in (PAPER_LAWS | LAWS).items()}
    x = np.stack([drawn[name] for name in LAWS], axis=1)
    k, truth = round(share * n), np.array([law.quantile(LEVELS) for law in LAWS.values()])
    outcome = main_study(x, k, truth)
    for method in list(METHODS)[1:]:
        usual = ht.fit_gpd(x, k=k, method=method)
        outcome[f"midpoint {method}"] = usual.quantile(LEVELS) / truth
    for name, options in [("GPD", {}), ("perturbed GPD", {"rho": -1})]:
        path = [MODELS[name](x, k=round(s * n), **options).quantile(0.999) for s in SWEEP]
        outcome[f"{name} sweep"] = np.stack(path, axis=-1) / truth[:, 1:]
    return outcome | yours.estimate(x, LEVELS)


design = grid(n=sample_sizes)
batches = simulate(experiment, design, replications=replications, seed=seed, chunk_size=50)
for cell, entered in yours.collect(batches).items():
    truth = np.array([law.quantile(LEVELS) for law in LAWS.values()])
    batches[cell] |= {name: q / truth for name, q in entered.items()}
runs = {
    law if len(batches) == 1 else f"{law}, n = {n}": {key: v[:, i] for key, v in batch.items()}
    for i, law in enumerate(NAMES.get(name, name) for name in LAWS)
    for (n,), batch in batches.items()
}


def by_cell(summary):
    """Tabulate `summary(gpd, perturbed)`, which reads each model's results by name."""
    rows = {}
    for method, title in METHODS.items():
        for law, run in runs.items():
            keys = ("shape", "ratio", "failed", "edge", "lowest", "short")
            pair = [{key: run[f"{model} {method} {key}"] for key in keys} for model in MODELS]
            rows[title, law] = summary(*pair)
    return pd.DataFrame(list(rows.values()), index=pd.MultiIndex.from_tuples(rows))


def values(frame):
    return frame.map(lambda pair: pair[0])


# %% [markdown]
# ## Other shapes, and the same quantiles?
#
# Each point below is one sample, fitted by both laws. If the paper is right, the upper row is a cloud and
# the lower row a line.

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(7.5, 5.6), sharex="row", sharey="row")
for (upper, lower), (method, title) in zip(axes.T, METHODS.items(), strict=True):
    for i, (law, run) in enumerate(runs.items()):
        style = {"marker": "os^Dv"[i % 5], "ls": "", "ms": 2.5, "alpha": 0.6, "mew": 0}
        shapes = [np.clip(run[f"{model} {method} shape"], -1, 2) for model in MODELS]
        ratios = [np.clip(run[f"{model} {method} ratio"][:, 1], 0.2, 10) for model in MODELS]
        upper.plot(*shapes, **style, label=law)
        lower.loglog(*ratios, **style)
    upper.plot([-1, 1.3], [-1, 1.3], color="black", lw=0.7)
    lower.plot([0.2, 10], [0.2, 10], color="black", lw=0.7)
    upper.set(title=title, xlabel="GPD shape")
    lower.set_xlabel("GPD quantile / truth")
    for axis in (lower.xaxis, lower.yaxis):
        axis.set_ticks([0.2, 0.5, 1, 2, 5, 10], ["0.2", "0.5", "1", "2", "5", "10"])
axes[0, 0].set_ylabel("perturbed shape")
axes[1, 0].set_ylabel("perturbed quantile / truth")
handles = axes[0, 0].get_legend_handles_labels()
fig.legend(*handles, loc="outside upper center", ncols=5, markerscale=2.5)
page.figure(
    fig,
    "Shapes (above) and 0.999 quantiles (below). Points beyond the axes are drawn at the edge.",
    lesson="The shapes disagree under every criterion. The quantiles agree worst under the probability distance. They agree best under the quantile distance on the Burr laws, and under the likelihood on the lighter tails.",
    alt="Six scatter plots of the perturbed estimate against the GPD's. The last lies nearest to the diagonal.",
    data=pd.concat(
        pd.DataFrame({"distribution": law, "n": n, "estimator": model, **keys, "value": v[:, i]})
        .assign(criterion=title)
        .reset_index(names="sample")
        for ((n,), batch), (i, law) in product(batches.items(), enumerate(LAWS))
        for (method, title), model in product(METHODS.items(), MODELS)
        for keys, v in [
            ({"statistic": "shape"}, batch[f"{model} {method} shape"]),
            (
                {"statistic": "estimate over truth", "level": LEVELS[1]},
                batch[f"{model} {method} ratio"][..., 1],
            ),
        ]
    ),
)

# %% [markdown]
# The table puts numbers on this. A *gap* is the median distance between the two fits of one sample: a
# difference for shapes, and a relative difference for quantiles.

# %% tags=["hide-input"]
gaps = by_cell(
    lambda a, b: {
        "GPD shape": quantile_with_error(a["shape"]),
        "Perturbed shape": quantile_with_error(b["shape"]),
        "Gap in shape": quantile_with_error(np.abs(b["shape"] - a["shape"])),
        **{
            f"Gap at {p}": quantile_with_error(np.abs(b["ratio"] / a["ratio"] - 1)[:, i])
            for i, p in enumerate(LEVELS)
        },
    }
)
page.table(
    gaps,
    "Medians with Monte Carlo standard errors. The true shapes are: "
    + "; ".join(
        f"{NAMES.get(name, name)}, {law.tail_index:.2g}".replace("-", "−")
        for name, law in LAWS.items()
    )
    + ".",
    spec=".2f",
    name="perturbed-gpd-gaps",
    **KEYED,
)

# %% [markdown] tags=["book-settings"]
# Under the quantile distance both laws are pinned to the largest claims, so they agree inside the sample and stay close beyond it. Under the
# probability distance neither looks at those claims, and they go their own ways. By likelihood
# the fits agree inside the sample, and part beyond it when the tail is heavy.

# %% [markdown]
# ## Which is nearer the truth?

# %% tags=["hide-input"]
accuracy = by_cell(
    lambda a, b: {
        "GPD, median": quantile_with_error(a["ratio"][:, 1]),
        "Perturbed, median": quantile_with_error(b["ratio"][:, 1]),
        "GPD, error": quantile_with_error(np.abs(a["ratio"][:, 1] - 1)),
        "Perturbed, error": quantile_with_error(np.abs(b["ratio"][:, 1] - 1)),
    }
)
page.table(
    accuracy,
    "The 0.999 quantile: the median of estimate over truth, and the median absolute relative error.",
    spec=".2f",
    name="perturbed-gpd-accuracy",
    **KEYED | {"at": ONE_SIZE | {"level": 0.999}},
)
if yours:
    rows = {}
    for name, (law, run), (j, u) in product(yours, runs.items(), enumerate(LEVELS)):
        ratio, rival = run[name][:, j], run["GPD likelihood ratio"][:, j]
        rows[name, law, u] = {
            "median": yours.summarise(quantile_with_error, ratio),
            "error": yours.summarise(quantile_with_error, np.abs(ratio - 1)),
            "error over the GPD's": yours.summarise(
                ratio_with_error, *np.minimum(np.abs([ratio - 1, rival - 1]), 1)
            ),
        }
    page.table(
        pd.DataFrame(rows).T,
        "Your estimators, by the same two measures at both levels. The last column is their mean absolute relative "
        "error over that of the GPD by likelihood, with a paired standard error. There an error counts as at most 1.",
        spec=".2f",
        **KEYED | {"keys": ["estimator", "distribution", "level", "statistic"]},
    )
nearer = by_cell(
    lambda a, b: {"wins": np.mean(np.abs(b["ratio"] - 1)[:, 1] < np.abs(a["ratio"] - 1)[:, 1])}
)["wins"]
error_ratio = values(accuracy)["Perturbed, error"] / values(accuracy)["GPD, error"]
typical = np.exp(np.log(error_ratio).mean())
page.glue("typical", typical, ".2f")
page.glue("nearer", nearer.mean(), ".0%")

# %% [markdown]
# On a geometric average over these rows, the perturbed law's error is {glue:text}`typical` times the GPD's. It
# is the nearer of the two in {glue:text}`nearer` of the fits.

# %% [markdown] tags=["book-settings"]
# Two more parameters have bought nothing.

# %% [markdown]
# That may be unfair, since the point of the law is to allow a lower threshold. So we lower it. We also hold
# $\rho$ at $-1$, to spare the likelihood its hardest parameter.

# %% tags=["hide-input"]
fig, axes = plt.subplots(
    len(sample_sizes), len(LAWS), squeeze=False, figsize=(7.5, 0.6 + 2.3 * len(sample_sizes))
)
swept, numbers, CELLS = {}, [], dict(zip(runs, product(LAWS, sample_sizes), strict=True))
for ax, (law, run) in zip(axes.T.flat, runs.items(), strict=True):
    for offset, model in zip((-0.008, 0.008), MODELS, strict=True):
        value, error = quantile_with_error(np.abs(run[f"{model} sweep"] - 1))
        ax.errorbar(
            np.add(SWEEP, offset), value, 2 * error, **line(model, marker="o", elinewidth=0.8)
        )
        cell = law if len(batches) > 1 else f"{law}, n = {sample_sizes[0]}"
        page.record(f"sweep, {model}, {cell}", value, ".2f", error, per_cell=True)
        swept[model, law] = value
        numbers += [(*CELLS[law], model, *point) for point in zip(SWEEP, value, error, strict=True)]
    for name in yours:
        value, error = yours.summarise(quantile_with_error, np.abs(run[name][:, 1] - 1))
        ax.plot(SWEEP, [value] * len(SWEEP), **yours.line(name, marker=""))
        numbers.append((*CELLS[law], name, np.nan, value, error))
    ax.set(title=law.replace(", n", "\nn"), xticks=SWEEP, ylim=(0, None))
fig.supxlabel("share of the sample above the threshold", fontsize=9.5)
fig.supylabel("median relative error", fontsize=9.5)
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
page.figure(
    fig,
    r"Errors of the 0.999 quantile by likelihood, with two standard errors. The perturbed law has $\rho = -1$.",
    alt="For each law, a panel of error against the share of the sample used, for the two laws.",
    name="perturbed-gpd-thresholds",
    data=pd.DataFrame(
        numbers, columns=["distribution", "n", "estimator", "share", "value", "standard_error"]
    ).assign(level=0.999, statistic="median relative error"),
)
best = [swept["perturbed GPD", law].min() / swept["GPD", law].min() for law in runs]
page.glue("best_ratio", np.exp(np.log(best).mean()), ".2f")

# %% [markdown]
# Give each law its best threshold, in hindsight. The perturbed law's error is then {glue:text}`best_ratio`
# times the GPD's, on a geometric average.

# %% [markdown] tags=["book-settings"]
# The bias that it removes is small beside the noise of a sample of
# this size.

# %% [markdown]
# ## Failed and boundary fits
#
# No sample was dropped or drawn again. A fit has *failed* if its search was still improving when it
# stopped. It is *short* if its law ends below the largest claim, which the two distances do not forbid.

# %% tags=["hide-input"]
trouble = by_cell(
    lambda a, b: {
        "GPD: boundary": a["edge"].sum(),
        "GPD: short": a["short"].sum(),
        "Perturbed: failed": b["failed"].sum(),
        "Perturbed: boundary": b["edge"].sum(),
        "of which shape −1": b["lowest"].sum(),
        "Perturbed: short": b["short"].sum(),
    }
)
page.table(trouble, f"Numbers of fits, out of {replications} in each row.", **KEYED)
on_edge = trouble.loc["Likelihood", "Perturbed: boundary"].mean() / replications
page.glue("on_edge", on_edge, ".0%")
page.claim(on_edge > 0.5, "Most likelihood fits are on a boundary")
page.claim(
    lambda: trouble.loc[("Likelihood", "Normal"), "of which shape −1"] > replications / 3,
    "Normal fits often have shape −1",
    says="On light tails many have the",
)
for (n,), batch in batches.items():
    reach = batch["perturbed GPD likelihood reach"][batch["perturbed GPD likelihood lowest"]]
    page.claim(
        np.abs(reach - 1) < 0.02,
        f"At shape −1 the law ends at the largest claim, n = {n}",
        says="becomes a uniform law that ends at",
    )
page.claim(by_cell(lambda a, b: {"bad": a["failed"].sum()}) == 0, "Every GPD quantile is finite")

# %% [markdown]
# By likelihood, {glue:text}`on_edge` of the perturbed fits lie on a boundary.

# %% [markdown] tags=["book-settings"]
# On light tails many have the
# shape $-1$: the first term becomes a uniform law that ends at the largest claim, and the second does the
# real work. That is why their shapes mean so little.

# %% [markdown]
# The search starts from six points and can miss the best fit, most of all for the two distances. A deeper
# search would fit each sample more closely still.
#
# ## The paper's plotting positions
#
# So far the distances have used the paper's level $(i - \frac12)/(n+1)$. In the tail that is about one rank
# below the usual midpoints, which are the library's default. Here is its effect on the GPD.

# %% tags=["hide-input"]
moved = pd.DataFrame(
    {
        title: {
            law: quantile_with_error((run[f"GPD {method} ratio"] / run[f"midpoint {method}"])[:, 1])
            for law, run in runs.items()
        }
        for method, title in list(METHODS.items())[1:]
    }
)
page.table(
    moved,
    "The 0.999 quantile with the printed positions over that with midpoints: the median ratio.",
    spec=".2f",
)
page.claim(
    values(moved)["Quantile distance"] > 1,
    "The printed positions raise the estimate",
    says="that one rank multiplies the estimate",
)
page.glue("moved", values(moved)["Quantile distance"].max(), ".1f")

# %% [markdown]
# Under the quantile distance, that one rank multiplies the estimate by up to {glue:text}`moved`.

# %% [markdown] tags=["book-settings"]
# A detail of
# the criterion matters more than the choice between the two laws.

# %% [markdown]
# ## The Danish losses

# %% tags=["hide-input"]
losses = datasets.danish_losses()
danish = {}
for threshold in (10, 3):
    for method, title in METHODS.items():
        a, b = (fit(losses, threshold=threshold, method=method) for fit in MODELS.values())
        danish[f"Above {threshold}", title] = {
            "GPD shape": a.shape,
            "Perturbed shape": b.shape,
            "GPD 0.999": a.quantile(0.999),
            "Perturbed 0.999": b.quantile(0.999),
            "Perturbed on boundary": b.on_boundary,
        }
danish = pd.DataFrame(list(danish.values()), index=pd.MultiIndex.from_tuples(danish))
page.table(
    danish,
    "Fits to the Danish fire losses above 10 and above 3 million kroner, with quantiles in millions.",
    spec={
        "GPD shape": ".2f",
        "Perturbed shape": ".2f",
        "GPD 0.999": ".0f",
        "Perturbed 0.999": ".0f",
    },
)
low, high = ht.fit_gpd(losses, threshold=10).quantile_interval(0.999)
quantiles = danish[["GPD 0.999", "Perturbed 0.999"]]
page.glue("danish_low", low, ".0f")
page.glue("danish_high", high, ".0f")
page.glue("danish_inside", ((quantiles > low) & (quantiles < high)).sum().sum())

# %% [markdown]
# For scale, the GPD's own 95% interval above 10 million runs from {glue:text}`danish_low` to
# {glue:text}`danish_high`. It holds {glue:text}`danish_inside` of these twelve estimates.
#
# ## What to conclude
#
# We read "different" shapes as a gap above 0.1 in most rows, and "virtually the same" quantiles as a gap under
# 10% for every law. Those limits are ours, as is much of the design, so a miss is only inconclusive.

# %% tags=["hide-input"]
WHERE = "Paper IV, Conclusions"
shape_gap = values(gaps)["Gap in shape"]
close = by_cell(lambda a, b: {"close": np.mean(np.abs(b["shape"] - a["shape"]) < 0.1)})["close"]
page.finding(
    WHERE,
    "The two laws give different estimates of γ",
    "reproduced" if shape_gap.median() > 0.1 else "inconclusive",
    f"The two estimates of γ typically differ by {shape_gap.median():.2f}. For every law and criterion the median gap is at least {shape_gap.min():.2f}, though in {close.mean():.0%} of single fits it is under 0.1",
)
for title in METHODS.values():
    for p in LEVELS:
        gap = values(gaps).loc[title, f"Gap at {p}"]
        page.finding(
            WHERE,
            f"The two laws give virtually the same {p} quantile, by {title.lower()}",
            "reproduced" if gap.max() < 0.1 else "inconclusive",
            f"With our choices, the two quantiles differ by {gap.min():.0%} to {gap.max():.0%}, depending on the true law",
        )
page.finding(
    WHERE,
    "It is hard to gain from the perturbed GPD for extreme quantiles",
    "reproduced" if typical > 0.9 else "inconclusive",
    f"At level 0.999 the perturbed GPD's error is typically {typical:.2f} times the GPD's. We would count 0.9 as a gain",
)
page.findings_table()

far = values(gaps)["Gap at 0.999"]
page.claim(
    shape_gap.groupby(level=0).median() > 0.1,
    "The shapes differ under every criterion",
    says="The shapes disagree under every criterion",
)
by_law = far.unstack(level=0)
page.claim(
    by_law.idxmax(axis=1) == "Probability distance",
    "On every law the quantiles agree worst by the probability distance",
    says=["agree worst under the probability distance", "they go their own ways"],
)
page.claim(
    lambda: by_law.loc[list(NAMES.values())[3:]].mean().idxmin() == "Quantile distance",
    "On the Burr laws they agree best by the quantile distance",
    says="They agree best under the quantile distance",
)
page.claim(
    lambda: by_law.loc[list(NAMES.values())[:3]].mean().idxmin() == "Likelihood",
    "On the lighter tails they agree best by likelihood",
    says="under the likelihood on the lighter tails",
)
page.claim(
    values(gaps)["Gap at 0.99"]["Quantile distance"] < 0.05,
    "It agrees inside the sample",
    says="so they agree inside the sample",
)
page.claim(
    values(gaps)["Gap at 0.99"]["Likelihood"] < 0.1,
    "Likelihood fits agree at 0.99",
    says="the fits agree inside the sample",
)
widest = values(gaps)[[f"Gap at {p}" for p in LEVELS]].groupby(level=0).max()
page.claim(
    (widest >= 0.1).mean(axis=None) > 0.5,
    "Most tests of equal quantiles are inconclusive",
    says="tests of that are inconclusive",
)
page.claim(
    far["Likelihood"].max() > 0.1,
    "Likelihood fits part at 0.999",
    says="part beyond it when the tail",
)
page.claim(
    typical > 0.9,
    "The perturbation gains little",
    says=["Two more parameters have bought nothing", "The paper's negative result holds"],
)
page.claim(
    np.log(best).mean() > np.log(0.85),
    "The perturbation gains little at the best threshold",
    says="is small beside the noise",
)
page.claim(
    values(moved)["Quantile distance"].max() - 1 > far["Quantile distance"].max(),
    "The positions matter more than the law",
    says="matters more than the choice between",
)

# %% [markdown] tags=["verdict"]
# The paper's negative result holds, and it was worth publishing: a model with less bias gives no better
# quantiles from 500 observations. Whether one sample gives "virtually the same" quantile depends
# on the criterion and the level, and most of our six tests of that are inconclusive. The paper states neither its levels nor its thresholds, so the wider
# gaps mark a limit of the claim, and say nothing against its own simulation.

# %% tags=["remove-input"]
page.finish()
