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
# (cross-validated-replication)=
# # Replication: cross-validation against Hill
#
# Paper III of {cite:t}`brodin2005` reports that cross-validation is steadier than Weissman's estimator with
# Hill's index, and that its second-order curve has little bias.
#
# The evidence is eight figures and no table. Our copy keeps only their captions, so we redraw the figures
# from the stated design, and turn each claim into a measurement.

# %% tags=["parameters", "hide-input"]
replications = 100  # Samples for each law {min: 10, quick: 50}
seed = 2005  # Root of the random streams
sample_sizes = [500]  # Sample sizes {min: 100}
counts = [30, 40, 50, 60, 70, 80, 90, 100, 110, 120]  # Top values {min: 10, quick: [30, 70, 120]}
distributions = [
    "Student(2)",
    "Student(4)",
    "Student(8)",
    "Burr(1, 2, 1/2)",
    "Burr(1, 1, 1)",
    "Burr(1, 1/2, 2)",
    "Burr(1, 20/3, 1/2)",
    "Burr(1, 10/3, 1)",
    "Burr(1, 5/3, 2)",
]  # Laws to draw from
estimators = []  # Your own estimators, to join the page's

# %% tags=["hide-input"]
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, NullFormatter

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

page = Page("cross_validated_tails/replication", globals(), paper="brodin2005")
page.glue("replications", replications)

# %% [markdown]
# ## The design
#
# | Part | Choice |
# |---|---|
# | Aim | Compare the two [cross-validated curves](cross-validated-theory) with Weissman's |
# | Data | The paper has three Student and six Burr laws, and $n = 500$ |
# | Estimands | $Q(0.999)$, and $Q(0.9999)$, which the paper only mentions |
# | Methods | Weissman with $k$ order statistics, and the cross-validation score with $K = k$. The paper takes 30 to 120 |
# | Measures | Median and quartiles of the estimates |
# | Samples | The paper drew 100 for each law. This run draws {glue:text}`replications` |
#
# The paper defines its estimators as the minimum of the score, so the figures use the global
# search. Its own local search has a section below. We cap $k$ at $n/4$, which keeps the anchor of a Student
# sample positive and does not bind in the paper's design.

# %% tags=["hide-input"]
BURRS = {"2, 1/2": (2, 0.5), "1, 1": (1, 1), "1/2, 2": (0.5, 2)}
BURRS |= {"20/3, 1/2": (20 / 3, 0.5), "10/3, 1": (10 / 3, 1), "5/3, 2": (5 / 3, 2)}
PAPER_LAWS = {f"Student({nu})": laws.student(nu) for nu in (2, 4, 8)}
PAPER_LAWS |= {f"Burr(1, {name})": laws.burr12(*pair) for name, pair in BURRS.items()}
RHO = dict(
    zip(PAPER_LAWS, [-1, -0.5, -0.25, *(-1 / shape for _, shape in BURRS.values())], strict=True)
)
NAMES, LEVELS = list(PAPER_LAWS), np.array([0.999, 0.9999])

for name in NAMES[3:]:
    period, index = np.array([100, 200]), PAPER_LAWS[name].tail_index
    excess = np.abs(PAPER_LAWS[name].isf(1 / period) / period**index - 1)
    measured = np.log2(excess[1] / excess[0])
    page.claim(abs(measured - RHO[name]) < 0.05, f"{name} has the corrected second-order index")
page.erratum(
    "Paper III, Section 8, the Burr laws",
    r"Burr laws with $\lambda = 0.5$, 1 and 2 are listed, and then $\rho = -0.5, -1, -2$.",
    r"The three values are right, but the lists run in opposite orders: $\rho = -1/\lambda$.",
    kind="omission",
    evidence="The measured rate at which each law nears a power.",
)
ONE_SIZE = {"n": sample_sizes[0]} if len(sample_sizes) == 1 else {}  # else a row's title has it


def title(law, n):
    return f"{law}, n = {n}" if len(sample_sizes) > 1 else law


def usable(n):
    return np.unique(np.minimum(counts, n // 4))


# %%
def estimates(x, k):
    found = {"Weissman": ht.weissman(x, LEVELS, k=k)}
    for order in (1, 2):
        for search in ("global", "local"):
            fit = ht.fit_cross_validated(x, k=k, order=order, search=search)
            name = f"{search} {order}"
            found[name] = fit.quantile(LEVELS)
            found[f"{name} score"] = fit.loss
            found[f"{name} edge"] = fit.on_boundary
            found[f"{name} failed"] = ~fit.converged
    return found


# %% tags=["hide-input"]
LAWS = page.laws(PAPER_LAWS, needs=["a positive tail"])
yours = page.newcomers(["Weissman", "Matthys", "likelihood"], positive=True)


def experiment(rng, size, n):
    """Fit the samples of all the laws in one batch, with the laws on the second axis."""
    # Drawing from every law keeps each one's samples the same, whichever others are asked for.
    drawn = {name: law.sample(rng, (size, n)) for name, law in (PAPER_LAWS | LAWS).items()}
    x = np.stack([drawn[name] for name in LAWS], axis=1)
    each = [estimates(x, k) for k in usable(n)]
    outcome = {name: np.stack([found[name] for found in each], axis=2) for name in each[0]}
    k = usable(n)[-1]
    outcome["Matthys"] = ht.matthys_quantile(x, LEVELS, k=k)[:, :, None]
    outcome["likelihood"] = ht.fit_second_order(x, k=k).quantile(LEVELS)[:, :, None]
    outcome["any tail"] = ht.fit_cross_validated(x, k=k, tail="any").quantile(LEVELS)[:, :, None]
    truth = np.array([[law.quantile(LEVELS)] for law in LAWS.values()])
    ratios = {name: v / truth if v.ndim == 4 else v for name, v in outcome.items()}
    return ratios | yours.estimate(x, LEVELS)


design = grid(n=sample_sizes)
runs = simulate(experiment, design, replications=replications, seed=seed, chunk_size=50)
for cell, entered in yours.collect(runs).items():
    truth = np.array([law.quantile(LEVELS) for law in LAWS.values()])
    # An estimator of yours chooses its own k, so it has one value for all of them.
    runs[cell] |= {name: (q / truth)[:, :, None] for name, q in entered.items()}
results = {
    (law, n): {name: values[:, i] for name, values in run.items()}
    for i, law in enumerate(LAWS)
    for (n,), run in runs.items()
}
STYLES = {
    "Weissman": line("Weissman", label="Weissman with Hill"),
    "global 1": line("cross-validation"),
    "global 2": line("second-order cross-validation", linewidth=2.2),
}


def draw(names, methods, lesson, level=0, number=None, exhibit=""):
    cells = [(law, n) for n in sample_sizes for law in names if law in LAWS]
    if not cells:
        return
    rows = -(-len(cells) // 3)
    fig, numbers = plt.figure(figsize=(7.5, 0.7 + 2.2 * rows)), []
    for place, (law, n) in enumerate(cells, 1):
        ax = fig.add_subplot(rows, 3, place)
        for method in [*methods, *yours]:
            ratio = results[law, n][method][..., level] * np.ones(len(usable(n)))
            style = (yours.line(method) if method in yours else STYLES[method]) | {
                "marker": "." if len(usable(n)) == 1 else ""
            }
            low, middle, high = np.quantile(ratio, [0.25, 0.5, 0.75], axis=0)
            ax.plot(usable(n), middle, **style)
            ax.fill_between(usable(n), low, high, color=style["color"], alpha=0.14, lw=0)
            for statistic, (values, u) in {
                "lower quartile": (low, 0.25),
                "median": (middle, 0.5),
                "upper quartile": (high, 0.75),
            }.items():
                errors = yours.summarise(partial(quantile_with_error, level=u), ratio)[1]
                keys = law, n, LEVELS[level], style["label"], f"{statistic} of estimate / truth"
                numbers.extend(
                    (*keys, *cell) for cell in zip(usable(n), values, errors, strict=True)
                )
            if number and method not in yours:
                for k, value, error in zip(usable(n), *quantile_with_error(ratio), strict=True):
                    name = f"{method}, {law}, n = {n}, k = {k}"
                    page.record(name, value, ".2f", error, per_cell=True)
        ax.axhline(1, **line("truth", linewidth=0.9))
        size = f", $n = {n}$" if len(sample_sizes) > 1 else ""
        indices = rf"$\gamma = {LAWS[law].tail_index:.3g}$"
        indices += rf", $\rho = {RHO[law]:g}$" if law in RHO else ""
        ax.set(title=f"{law}{size}\n{indices}", yscale="log")
        span = np.divide(*ax.get_ylim()[::-1])
        ticks = (1,) if span > 100 else (1, 2, 5) if span > 6 else (1, 1.5, 2, 3, 4, 6, 8)
        ticks = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 7, 8, 9) if span < 1.9 else ticks
        ax.yaxis.set(major_locator=LogLocator(subs=ticks), minor_formatter=NullFormatter())
        ax.yaxis.set_major_formatter("{x:g}")
    fig.supxlabel("number of order statistics", fontsize=9.5)
    fig.supylabel("estimate / truth", fontsize=9.5)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    page.figure(
        fig,
        f"Lines are medians and bands join the quartiles, at level {LEVELS[level]}.",
        alt=f"Median and quartiles of the estimates against the number of order statistics. {lesson}",
        lesson=lesson,
        label=number and f"Figure {number}",
        name=exhibit,
        data=pd.DataFrame(
            numbers,
            columns=[
                "distribution",
                "n",
                "level",
                "estimator",
                "statistic",
                "k",
                "value",
                "standard_error",
            ],
        ),
    )


# %% [markdown] tags=["book-settings"]
# ## First order
#
# On the Student laws, Weissman's estimate climbs steeply with $k$. Cross-validation climbs too, but far less.

# %% tags=["hide-input"]
FIRST, SECOND = ["Weissman", "global 1"], ["Weissman", "global 2"]
draw(NAMES[:3], FIRST, "Student laws: cross-validation drifts much less.", number=5)

# %% [markdown] tags=["book-settings"]
# With $\gamma = 1$ the cross-validated median hardly moves with $k$, but the band is very wide. The score
# listens to the same few claims whatever $k$ is.

# %% tags=["hide-input"]
draw(NAMES[3:6], FIRST, "Very heavy Burr laws: steady in $k$, and widely scattered.", number=6)

# %% [markdown] tags=["book-settings"]
# With $\gamma = 0.3$, the winner depends on $\rho$. On the left the tail is almost an exact power, and Hill
# has little bias to cure.

# %% tags=["hide-input"]
draw(NAMES[6:], FIRST, "Moderate Burr laws: the gain comes where convergence is slow.", number=7)
OTHERS = [name for name in LAWS if name not in PAPER_LAWS]
draw(OTHERS, FIRST, "", exhibit="cross-validated-other-laws-first-order")

# %% [markdown] tags=["book-settings"]
# ## Second order
#
# On the Student laws, a second term removes most of the drift that was left.

# %% tags=["hide-input"]
draw(
    NAMES[:3],
    SECOND,
    "Student laws: the second-order median hardly drifts, though it stays above the truth.",
    number=8,
)
draw(NAMES[3:6], SECOND, "Very heavy Burr laws: the scatter remains.", number=9)
draw(NAMES[6:], SECOND, "Moderate Burr laws: little drift, for a wider band.", number=10)
draw(OTHERS, SECOND, "", exhibit="cross-validated-other-laws-second-order")
page.erratum(
    "Paper III, Section 8, the figures",
    "“Figures 2-10”.",
    "Figures 8-10.",
    kind="copy",
    evidence="The captions.",
)

# %% [markdown] tags=["book-settings"]
# ## Ten times further out
#
# The paper says that the results at 0.9999 are similar. Here they are. The shapes are the same, and the
# vertical scales are longer.

# %% tags=["hide-input"]
draw(
    LAWS,
    list(STYLES),
    "All nine laws, twenty times beyond the paper's sample size.",
    level=1,
    exhibit="cross-validated-far-level",
)

# %% [markdown]
# ## From pictures to numbers
#
# For each law we take four measures, the first three averaged over $k$.
#
# | Measure | Definition |
# |---|---|
# | Bias | The absolute log of median over truth |
# | Spread | The distance between the quartiles |
# | Error | The median absolute log of estimate over truth |
# | Drift | The log of the largest median over the smallest, across $k$ |
#
# Each claim then says that a contrast, averaged over some laws, lies in a range. It is *reproduced* if it
# does, and if the contrast lies there for most of those laws singly. A miss is *inconclusive*, because these estimates come from our global search, and the paper's came
# from a local one that we cannot rebuild. The errors come from resampling the replications.

# %% tags=["hide-input"]
resamples = np.random.default_rng(seed).integers(
    replications, size=(len(results), 101, replications)
)
resamples[:, 0] = np.arange(replications)  # the first "resample" is the study itself


def measures(ratio):
    """Return each measure, with axes (resample, level)."""
    low, middle, high = np.quantile(ratio, [0.25, 0.5, 0.75], axis=1)
    return {
        "shift": np.log(middle).mean(axis=1),
        "bias": np.abs(np.log(middle)).mean(axis=1),
        "spread": (high - low).mean(axis=1) + 1e-9,  # a tiny resample may repeat one sample
        "error": np.median(np.abs(np.log(ratio)), axis=1).mean(axis=1),
        "drift": np.ptp(np.log(middle), axis=1),
    }


W, C1, C2 = (
    [measures(run[method][rows]) for run, rows in zip(results.values(), resamples, strict=True)]
    for method in STYLES
)
W, C1, C2 = ({key: np.array([m[key] for m in ms]) for key in ms[0]} for ms in (W, C1, C2))
gamma = np.array([LAWS[law].tail_index for law, _ in results])
every, moderate, extreme = np.isfinite(gamma), gamma < 0.4, gamma > 0.9
doubling = np.log(2)
CONTRASTS = [
    ("Section 10", "Cross-validation is more stable in the number of order statistics",
     "Weissman's drift exceeds first order's by", (W["drift"] - C1["drift"])[every], 0, np.inf),
    ("abstract", "First-order cross-validation has a bias",
     "The log of its median over the truth is", C1["shift"][every], 0.05, np.inf),
    ("Section 8", "First order works better than Hill for small γ",
     "For γ < 0.4, Weissman's error exceeds first order's by", (W["error"] - C1["error"])[moderate], 0, np.inf),
    ("Section 8", "First order has a larger variance than Hill for large γ",
     "For γ > 0.9, the log of first order's spread over Weissman's is", np.log(C1["spread"] / W["spread"])[extreme], 0, np.inf),
    ("Section 8", "Second order has much less bias than Hill (γ < 1)",
     "For γ ≤ 0.9, second order's bias is below half of Weissman's by", (W["bias"] / 2 - C2["bias"])[~extreme], 0, np.inf),
    ("Section 8", "Second order has much less bias than Hill (γ = 1)",
     "For γ > 0.9, second order's bias is below half of Weissman's by", (W["bias"] / 2 - C2["bias"])[extreme], 0, np.inf),
    ("Section 8", "Second order has a slightly greater variance than Hill",
     "For γ ≤ 0.9, the log of second order's spread over Weissman's is", np.log(C2["spread"] / W["spread"])[~extreme], 0, doubling),
    ("Section 8", "For really heavy tails its variance is much greater",
     "For γ > 0.9, the log of second order's spread over Weissman's is", np.log(C2["spread"] / W["spread"])[extreme], doubling, np.inf),
    ("Section 10", "Second order has less bias than first order",
     "First order's bias exceeds second order's by", (C1["bias"] - C2["bias"])[every], 0, np.inf),
]  # fmt: skip


def in_words(contrast, laws):
    """Say what a contrast compares, in sizes that need no definition."""

    def size(measure, key):
        return measure[key][laws, 0, 0].mean()

    def percent(measure, key):
        return f"{np.expm1(size(measure, key)):.0%}"

    def wider(measure, order):
        times = np.exp(np.log(measure["spread"] / W["spread"])[laws, 0, 0].mean())
        return f"The quartiles of the {order}-order estimate are typically {times:.1f} times as far apart as with Hill"

    return {
        "drift": f"As k varies, the median first-order estimate moves by {percent(C1, 'drift')}, and by {percent(W, 'drift')} with Hill",
        "shift": f"The median first-order estimate is typically {percent(C1, 'shift')} above the truth",
        "error": f"The typical error at first order is {percent(C1, 'error')}, against {percent(W, 'error')} with Hill",
        "spread 1": wider(C1, "first"),
        "spread 2": wider(C2, "second"),
        "bias": f"The median second-order estimate is off by {percent(C2, 'bias')}, against {percent(W, 'bias')} with Hill",
        "orders": f"The median second-order estimate is off by {percent(C2, 'bias')}, against {percent(C1, 'bias')} at first order",
    }[contrast]


SUMMARIES = [
    ("drift", every), ("shift", every), ("error", moderate), ("spread 1", extreme), ("bias", ~extreme),
    ("bias", extreme), ("spread 2", ~extreme), ("spread 2", extreme), ("orders", every),
]  # fmt: skip
rows, holds = {}, []
for (where, claim, name, contrast, low, high), summary in zip(CONTRASTS, SUMMARIES, strict=True):
    if not len(contrast):
        continue
    pooled = contrast.mean(axis=0)
    pairs = list(zip(pooled[0], pooled[1:].std(axis=0), strict=True))
    needed = f"above {low:.2g}" if high == np.inf else f"{low:.2g} to {high:.2g}"
    rows[name] = {"Claimed": needed, "At 0.999": pairs[0], "At 0.9999": pairs[1]}
    within = (contrast[:, 0] > low) & (contrast[:, 0] < high)
    holds.append(list((low < pooled[0]) & (pooled[0] < high) & (within.mean(axis=0) > 0.5)))
    inside = within[:, 0].sum()
    page.finding(
        f"Paper III, {where}",
        claim,
        "reproduced" if holds[-1][0] else "inconclusive",
        f"{in_words(*summary)}. The claim holds for {inside} of the {len(contrast)} laws that it concerns"
        + ("" if holds[-1][0] else ". Our search is not the paper's"),
    )
page.table(
    pd.DataFrame(rows).T,
    "The contrasts behind the verdicts. We read “much” as a factor of 2, whose log is 0.69.",
    spec=".2f",
)
same = sum(first == second for first, second in holds)
page.finding(
    "Paper III, Section 8",
    "The results at level 0.9999 are similar",
    "reproduced" if same >= len(holds) - 2 else "inconclusive",
    f"Of the {len(holds)} verdicts above, {same} are the same at level 0.9999",
)
if extreme.any():
    page.claim(
        C2["bias"][extreme, 0, 0].mean() > W["bias"][extreme, 0, 0].mean() / 2,
        "At γ = 1 second order does not have much less bias than Hill",
        says="we could not confirm that the second",
    )
student = np.array([law.startswith("Student") for law, _ in results])
page.claim(
    C1["drift"][student, 0, 0] < W["drift"][student, 0, 0] / 2,
    "First order drifts far less",
    says="Cross-validation climbs too, but far less",
)
drifts, spreads, shifts, misses = (
    [each[key][:, 0, 0] for each in (W, C1, C2)] for key in ("drift", "spread", "shift", "error")
)
tame = moderate & ~student
if student.any():
    page.claim(
        shifts[2][student].mean() < shifts[1][student].mean(),
        "Second order is nearer the truth on the Student laws",
    )
    page.claim(
        drifts[2][student].mean() < drifts[1][student].mean() / 2,
        "Second order halves the drift on the Student laws",
        says="removes most of the drift",
    )
if extreme.any():
    page.claim(
        spreads[0][extreme].mean() < spreads[1][extreme].mean(),
        "Cross-validation scatters more than Hill at γ = 1",
        says="but the band is very wide",
    )
page.claim(
    drifts[0][student] > np.log(2),
    "Weissman's median doubles over k on the Student laws",
    says="estimate climbs steeply with",
)
page.claim(
    (drifts[2][student] < 0.2) & (shifts[2][student] > 0),
    "The second-order median is flat, and too high, on the Student laws",
)
page.claim(
    drifts[1][extreme] < 0.25,
    "At γ = 1 the first-order median moves little with k",
    says="the cross-validated median hardly moves",
)
page.claim(
    spreads[2][extreme] > 0.7 * spreads[1][extreme], "At γ = 1 a second term leaves the scatter"
)
page.claim(
    (drifts[2][tame] < 0.2) & (spreads[2][tame] > spreads[0][tame]),
    "On the moderate Burr laws second order drifts little, in a wider band than Hill's",
)
place = {law: i for i, (law, _) in enumerate(results)}
page.claim(
    lambda: np.sign(misses[0] - misses[1])[[place[NAMES[6]], place[NAMES[8]]]] == [-1, 1],
    "At γ = 0.3 Hill wins where convergence is fast, and loses where it is slow",
    says="the winner depends on",
)
page.claim(
    lambda: abs(shifts[0][place[NAMES[6]]]) < 0.05,
    "At ρ = −2 Hill has little bias",
    says="has little bias to cure",
)
page.claim(
    C1["spread"][:, 0, 1] > C1["spread"][:, 0, 0],
    "The bands are wider at 0.9999",
    says="the vertical scales are longer",
)

# %% [markdown]
# ### Is the bias always smaller?
#
# The paper says that first-order cross-validation *consistently* has less bias than Hill. The place to look
# is where Hill is at its best, at $\rho = -2$. So few samples cannot settle it, so we draw ten times as
# many, at one $k$. We run both searches, since the paper's is a local one. But ours is not its program, so
# here too a miss is only inconclusive.


# %% tags=["hide-input"]
def closer(rng, size, law, n):
    x, k = LAWS[law].sample(rng, (size, n)), min(70, n // 4)
    truth = LAWS[law].quantile(0.999)
    return {
        "Weissman": ht.weissman(x, 0.999, k=k) / truth,
    } | {
        f"Cross-validation, {search}": ht.fit_cross_validated(x, k=k, search=search).quantile(0.999)
        / truth
        for search in ("global", "local")
    }


fastest = [law for law in LAWS if RHO.get(law) == -2]
page.need(len(fastest), f"this test needs {NAMES[3]} or {NAMES[6]} among the distributions")
design = grid(law=fastest, n=sample_sizes)
close = simulate(closer, design, replications=10 * replications, seed=seed + 1)
close = {title(*c): {m: quantile_with_error(v) for m, v in run.items()} for c, run in close.items()}
page.table(
    pd.DataFrame(close).T,
    "Median estimate over the truth, at level 0.999.",
    spec=".2f",
    keys=["distribution", "estimator"],
    at=ONE_SIZE | {"level": 0.999, "statistic": "median of estimate / truth"},
)
leads = [
    [(abs(w - 1) - abs(c - 1), np.hypot(w_error, c_error)) for c, c_error in searches]
    for (w, w_error), *searches in (row.values() for row in close.values())
]
# For each law, take the search that is kinder to the paper. Then take the law that is least kind.
lead, error = min((max(pairs) for pairs in leads), key=lambda pair: pair[0] / pair[1])
wins = np.sum(C1["bias"][:, 0, 0] < W["bias"][:, 0, 0])
page.finding(
    "Paper III, Section 8",
    "First order consistently has less bias than Hill",
    "reproduced" if lead > 0 and wins == len(results) else "inconclusive",
    f"First order has less bias for {wins} of {len(results)} laws. For one with ρ = −2 and by the kinder of two "
    f"searches, its relative bias is {abs(lead):.2f} ± {error:.2f} {'above' if lead < 0 else 'below'} Hill's. "
    "Neither search is the paper's",
)
page.claim(
    lead < -3 * error,
    "At ρ = −2 cross-validation has the larger bias by either search",
    says=["Here cross-validation has the larger bias", "not always below Hill's"],
)
page.claim(
    [median > 1 for row in close.values() for median, _ in list(row.values())[1:]],
    "Cross-validation errs upward at ρ = −2",
    says="and it is upward",
)

# %% [markdown] tags=["book-settings"]
# Here cross-validation has the larger bias, and it is upward. One cause is the level given to the maximum.
# The score treats it as the value exceeded once in $n + 1$, but its median is the value exceeded once in
# about $n/\ln 2$.

# %% [markdown]
# ## The paper's local search
#
# The paper runs MATLAB's simplex search from $\gamma = 0.5$, $\rho = -1$, $c = 0$, and the least positive
# value as threshold. It does not say how a search over real numbers moves between order statistics. We let
# the threshold be any real number, and take $k$ as the count above it.

# %% tags=["hide-input"]
GROUPS = {"Student": NAMES[:3], "Burr, γ = 1": NAMES[3:6], "Burr, γ = 0.3": NAMES[6:]}
GROUPS |= {name: [name] for name in OTHERS}
GROUPS = {g: kept for g, names in GROUPS.items() if (kept := [n for n in names if n in LAWS])}


def gather(names, key):
    """Join the values of several laws, at level 0.999 where there are levels."""
    parts = [results[law, n][key] for law in names for n in sample_sizes]
    return np.concatenate([(v[..., 0] if v.ndim == 3 else v).ravel() for v in parts])


rows = {}
for order in (1, 2):
    for group, names in GROUPS.items():
        ratio = gather(names, f"local {order} score") / gather(names, f"global {order} score")
        rows[f"Order {order}", group] = {
            "Score over 1% too high": np.mean(ratio > 1.01),
            "Estimate below 0": np.mean(gather(names, f"local {order}") < 0),
            "Local: failed": gather(names, f"local {order} failed").mean(),
            "Local: out of range": gather(names, f"local {order} edge").mean(),
            "Global: failed": gather(names, f"global {order} failed").mean(),
            "Global: on boundary": gather(names, f"global {order} edge").mean(),
        }
searches = pd.DataFrame(rows).T
page.table(
    searches,
    "Shares of all fits. The first two columns describe the local search. A failed search ran out of steps; its last point is kept.",
    spec=".0%",
)
inside = ~gather(LAWS, "local 2 edge")
lower = gather(LAWS, "local 2 score") < 0.999 * gather(LAWS, "global 2 score")
page.glue("lower", lower.mean(), ".0%")
page.claim(
    np.mean(lower & inside) < 0.002,
    "A lower local score is nearly always out of range",
    says="by leaving the range that the global",
)
page.claim(
    gather(LAWS, "local 1 score") > 0.995 * gather(LAWS, "global 1 score"),
    "At first order the local search never wins",
)
high = searches["Score over 1% too high"]
page.claim(
    lambda: high["Order 1", "Student"] < 0.3 < high["Order 1", "Burr, γ = 1"],
    "First order stalls mostly on the heaviest laws",
    says="mostly agree on the Student laws",
)
page.claim(
    high["Order 2"] > 0.5,
    "At second order the local search usually stalls",
    says="usually stops far from the minimum",
)
page.claim(
    searches["Estimate below 0"]["Order 2"].max() > 0.2,
    "The local search often goes negative",
    says="turns down and goes negative",
)
page.claim(gather(LAWS, "global 2") > 0, "The global estimates are positive")

# %% [markdown] tags=["book-settings"]
# At first order the two searches mostly agree on the Student laws, and part on the heaviest Burr laws. At
# second order the local search usually stops far from the minimum, often on a curve that turns down and
# goes negative. In {glue:text}`lower` of the fits it finds a lower score, by leaving the range that the global
# search keeps to.
#
# The paper reports nothing so wild, so its program probably handled the threshold in another way. The
# lesson is about the score: its minimum needs more than one simplex.

# %% [markdown]
# ## The other estimators
#
# The paper describes several estimators that it does not simulate. We run three on the same samples, at the
# largest $k$.

# %% tags=["hide-input"]
COLUMNS = {
    "Weissman": "Weissman",
    "global 1": "CV, order 1",
    "global 2": "CV, order 2",
    "any tail": "CV, any tail",
    "Matthys": "Matthys",
    "likelihood": "Brodin's curve, by likelihood",
} | {name: name for name in yours}
errors = {
    title(*cell): {
        name: yours.summarise(quantile_with_error, np.abs(run[method][:, -1, 0] - 1))
        for method, name in COLUMNS.items()
    }
    for cell, run in results.items()
}
errors = pd.DataFrame(errors).T
page.table(
    errors,
    "Median absolute relative error at level 0.999. CV is cross-validation.",
    spec=".2f",
    name="cross-validated-errors",
    keys=["distribution", "estimator"],
    at=ONE_SIZE | {"level": 0.999, "statistic": "median absolute relative error"},
)
if yours:
    paired = {
        title(*cell): {
            (name, u): yours.summarise(
                ratio_with_error, *(np.abs(np.log(run[m][:, -1, j])) for m in (name, "Weissman"))
            )
            for name in yours
            for j, u in enumerate(LEVELS)
        }
        for cell, run in results.items()
    }
    page.table(
        pd.DataFrame(paired).T,
        "Your estimators: mean absolute log error over Weissman's at the largest $k$, by level, with paired standard errors.",
        spec=".2f",
        keys=["distribution", "estimator", "level"],
        at=ONE_SIZE | {"statistic": "error over Weissman's"},
    )
typical = np.exp(np.log(errors.drop(columns=list(yours)).map(lambda pair: pair[0])).mean())
page.glue("typical_weissman", typical["Weissman"], ".2f")
page.glue("typical_second", typical["CV, order 2"], ".2f")
page.glue("typical_matthys", typical["Matthys"], ".2f")
page.claim(
    typical["Matthys"] < 1.1 * typical["CV, order 2"] < typical["Weissman"], "Matthys keeps up"
)

# %% [markdown]
# The geometric mean over the laws is {glue:text}`typical_weissman` for Weissman,
# {glue:text}`typical_second` for second-order cross-validation and {glue:text}`typical_matthys` for Matthys.
# This $k$ is unkind to Weissman, which would do better with fewer order statistics.
#
# ## The Danish losses
#
# The paper gives no range of $k$ in words. We take 25 to 600.

# %% tags=["hide-input"]
losses = datasets.danish_losses()
ks = np.r_[25:200:25, 200, 250, 300:601:100]
with warnings.catch_warnings():
    warnings.simplefilter("ignore", ht.FitWarning)  # counted below
    fits = {
        f"{search} {order}": [
            ht.fit_cross_validated(losses, k=k, order=order, search=search) for k in ks
        ]
        for search, order in [("global", 1), ("global", 2), ("local", 1)]
    }
paths = {name: np.array([fit.quantile(LEVELS) for fit in row]) for name, row in fits.items()}
paths["Weissman"] = ht.weissman(losses, LEVELS, k=ks[:, None])
local = line("quantile regression", label="first order, local search", linewidth=1.1)
for level, lesson in enumerate(
    [
        "Cross-validation is flat from 200 on. Below that, the first-order minimum jumps between rival curves.",
        "Beyond the data the cross-validated curves vary more, and the two orders differ more.",
    ]
):
    fig, ax = plt.subplots()
    for name, style in (STYLES | {"local 1": local}).items():
        ax.plot(ks, paths[name][:, level], **style, marker=".")
        if name != "local 1":
            page.record(f"Danish, {name}, {LEVELS[level]}", paths[name][:, level], ".3g")
    ax.set(xlabel="number of order statistics", ylabel="millions of kroner")
    fig.legend(loc="outside upper center", ncols=4)
    page.figure(
        fig,
        f"The {LEVELS[level]} quantile of the Danish losses. {lesson}",
        alt=f"Four estimates against the number of order statistics. {lesson}",
        label=f"Figure {11 + level}",
    )
page.erratum(
    "Paper III, Section 9",
    "“2157 losses over one million Danish Krone”.",
    f"The set that we use has {len(losses):,} losses, of which {np.sum(losses > 1):,} are strictly over one million.",
    kind="copy",
    evidence="One digit differs. The paper may also have had another version of the data.",
)

# %% tags=["remove-cell"]
swing = {
    name: np.subtract(*np.quantile(np.log(v), [0.9, 0.1], axis=0)) for name, v in paths.items()
}
apart = np.abs(paths["global 2"] / paths["global 1"] - 1)[ks > 200].max(axis=0)
for level, p in enumerate(LEVELS):
    hill, first, second = (np.exp(swing[name][level]) for name in STYLES)
    page.finding(
        "Paper III, Section 9",
        f"On the Danish losses cross-validation is steadier than Hill, at level {p}",
        "reproduced" if max(first, second) < hill else "inconclusive",
        f"As k varies, the upper decile of the estimates is {first:.2f} times the lower for first order, {second:.2f} for "
        f"second order, and {hill:.2f} for Hill",
    )
    page.finding(
        "Paper III, Section 9",
        f"The two orders are very similar beyond 200 order statistics, at level {p}",
        "reproduced" if apart[level] < 0.1 else "inconclusive",
        f"The two estimates differ by at most {apart[level]:.1%}. We read “very similar” as within 10%",
    )
flat = paths["global 1"][ks >= 200, 0]
page.glue("flat", np.median(flat), ".0f")
page.glue("dip", paths["global 1"][ks == 100, 0][0], ".0f")
page.glue("local_at_dip", paths["local 1"][ks == 100, 0][0], ".0f")
page.glue("danish_failed", sum(not fit.converged for row in fits.values() for fit in row))
page.claim(
    np.ptp(flat) < 0.03 * flat.mean(),
    "Cross-validation is flat from 200 on",
    says="the first-order estimate at 0.999 stays near",
)
page.claim(
    np.ptp(paths["global 2"][ks >= 200, 0]) < 0.03 * flat.mean(),
    "Second order is flat from 200 on too",
)
page.claim(
    np.abs(np.diff(np.log(paths["global 1"][ks < 200, 0]))).max() > 0.2,
    "Below 200 the first-order estimate jumps",
)
page.claim(
    [swing[name][1] > swing[name][0] for name in ("global 1", "global 2")],
    "Both orders vary more beyond the data",
)
page.claim(apart[1] > apart[0], "The orders differ more beyond the data")
page.claim(
    swing["local 1"][0] < swing["global 1"][0],
    "The local search looks steadier",
    says="it looks steadier than the method is",
)
page.claim(
    [fit.k <= 2 for fit in fits["global 1"][7:]],
    "The anchor is one of the top three",
    says="one of the three largest losses",
)

# %% [markdown]
# From 200 on, the first-order estimate at 0.999 stays near {glue:text}`flat`, because its anchor is always
# one of the three largest losses. At $k = 100$ the true minimum gives {glue:text}`dip`. The local search
# misses that minimum and returns {glue:text}`local_at_dip`, so it looks steadier than the method is. Of all
# these searches, {glue:text}`danish_failed` failed to converge.
#
# ## What to conclude

# %% tags=["hide-input"]
page.findings_table()

# %% [markdown] tags=["verdict"]
# The paper's main message stands. Cross-validation depends little on the number of order statistics, and
# with a second term it has little bias on moderately heavy tails. The paper is frank about the scatter when
# tails are very heavy.
#
# We would add three cautions. With our searches, its bias is not always below Hill's. At $\gamma = 1$ we could
# not confirm that the second term leaves much less bias than Hill has. And its steadiness comes from leaning on
# the few largest claims, so a flat plot against $k$ is no sign that the estimate is precise.

# %% tags=["remove-input"]
page.finish()
