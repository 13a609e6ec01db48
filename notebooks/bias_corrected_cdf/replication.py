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
# # Replication: Bolancé, Bahraoui and Alemany (2015)
#
# In the tables of {cite:t}`bolance2015`, correcting the bias of a kernel cdf cuts its $L_2$ error by about
# four fifths or more. No smoother should gain so much on a cdf, whose error is nearly all sampling
# noise. Where does the gain come from, and how much of it is real?
#
# We start with evidence that needs only the printed tables. Then we run the whole study again, and
# end with a comparison on equal terms. The estimators are derived on the [theory page](theory).

# %% tags=["parameters", "hide-input"]
replications = 2000  # Samples in each cell of the paper's tables {min: 10, quick: 50}
seed = 2015  # Root of the random streams
sample_sizes = [100, 500, 1000, 5000]  # Sample sizes {min: 10}
contest_replications = 200  # Samples in each cell of the second study {min: 10, quick: 25}
probe_replications = 400  # Samples for the probes of grid and bandwidth {min: 10, quick: 80}
distributions = [
    "lognormal_sigma_0_25",
    "lognormal_sigma_0_5",
    "lognormal_sigma_1",
    "weibull_gamma_0_75",
    "weibull_gamma_1_5",
    "weibull_gamma_3",
    "lognormal70_pareto30_rho_0_9",
    "lognormal70_pareto30_rho_1",
    "lognormal70_pareto30_rho_1_1",
    "lognormal30_pareto70_rho_0_9",
    "lognormal30_pareto70_rho_1",
    "lognormal30_pareto70_rho_1_1",
]  # Laws to draw from

# %% tags=["hide-input"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.study import (
    Page,
    Slip,
    grid,
    laws,
    line,
    mean_with_error,
    ratio_with_error,
    simulate,
)

page = Page("bias_corrected_cdf/replication", globals(), paper="bolance2015")
STYLES = {
    "CKE": "kernel",
    "BCCKE": "corrected kernel",
    "DTKE": "double transformation",
    "BCDTKE": "corrected double transformation",
}
MARKERS = dict(zip(STYLES, "os^x", strict=True))
KEYS = ["table", "distribution", "n", "estimator", "statistic"]
printed = page.printed().astype({"n": int}).set_index(KEYS)["printed"].astype(float).sort_index()

# %% [markdown]
# ## The printed tables compare two distances
#
# The paper has four estimators: the classical kernel estimator (CKE), the double transformed one
# (DTKE), and their bias-corrected forms (BCCKE and BCDTKE). It measures two distances from
# the true cdf, its (18):
#
# $$L_1 = \int |\hat F - F|\,dx, \qquad L_2 = \int (\hat F - F)^2\,dx.$$
#
# Here are the means that its Tables 6 and 7 print. Nothing in this picture is simulated by us.

# %% tags=["hide-input"]
means = pd.concat([printed["6"], printed["7"]]).unstack("statistic")
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.6))
left.loglog([0.04, 3], [0.04, 3], **line("truth", linewidth=0.8, label=r"$L_2 = \sqrt{L_1}$"))
rates = {}
for name, style in STYLES.items():
    rows = means.xs(name, level="estimator")
    look = line(
        style, label=name, marker=MARKERS[name], fillstyle="full" if name == "CKE" else "none"
    )
    left.loglog(np.sqrt(rows["L1"]), rows["L2"], **look | {"linestyle": ""})
    one = rows.loc["weibull_gamma_3", "L2"]
    right.loglog(one.index, one, **look)
    rates[name] = np.polyfit(np.log(one.index), np.log(one), 1)[0]
left.set(xlabel="square root of the printed $L_1$", ylabel="printed $L_2$", title="All 12 laws")
right.set(xlabel="sample size", ylabel="printed $L_2$", title="Weibull law of shape 3")
right.set_xticks(one.index, one.index)
fig.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=5)
page.figure(
    fig,
    "Left: for the CKE, and for it alone, the printed $L_2$ is the square root of the printed $L_1$. Right: it also falls at half the rate of the others.",
    alt="On the left, the CKE's points lie along the diagonal and all others lie far below it. On the right, the CKE's line is higher and half as steep as the other three.",
)

# %% tags=["remove-cell"]
classical = means.xs("CKE", level="estimator")
closeness = classical["L2"] / np.sqrt(classical["L1"])
others = means.drop("CKE", level="estimator")
page.glue("close_low", closeness.min(), ".2f")
page.glue("close_high", closeness.max(), ".2f")
page.glue("others_high", (others["L2"] / np.sqrt(others["L1"])).max(), ".2f")
page.glue("rate_cke", -rates["CKE"], ".2f")
page.glue("rate_bccke", -rates["BCCKE"], ".2f")
same_l1 = means.xs("BCCKE", level="estimator") / classical
page.glue("same_l1", (same_l1["L1"] - 1).abs().max(), ".0%")
page.claim(
    (closeness > 0.85) & (closeness < 1),
    "The CKE's printed L2 is just under the root of L1",
    says="is the square root of the printed",
)
page.claim(
    [np.isclose(2 * rates["CKE"], rates[name], atol=0.08) for name in list(STYLES)[1:]],
    "The CKE has half the rate",
    says="falls at half the rate",
)
page.claim(
    others["L2"] / np.sqrt(others["L1"]) < 0.5,
    "No other estimator's L2 is near the root of its L1",
    says="and for it alone",
)

# %% [markdown]
# Three things can be checked with a pocket calculator.
#
# 1. In all 48 cells, the CKE's $L_2$ is {glue:text}`close_low` to {glue:text}`close_high` times the
#    square root of its $L_1$. A mean of roots is always a little below the root of the mean. For
#    the other estimators that ratio never exceeds {glue:text}`others_high`.
# 2. The error of a cdf falls like $n^{-1/2}$, and so its square root falls like $n^{-1/4}$. The
#    printed $L_2$ has the exponent {glue:text}`rate_bccke` for the BCCKE, and {glue:text}`rate_cke`
#    for the CKE.
# 3. By $L_1$, the CKE and the BCCKE never differ by more than {glue:text}`same_l1`.
#
# So we have a hypothesis. The columns headed $L_2$ hold a square root throughout, but for the CKE it
# is the root of the wrong integral: one missing square in a program would do it. We have not seen
# the authors' code, so we test the hypothesis by simulation.
#
# ## The design
#
# The paper draws 2,000 samples of each of four sizes from 12 laws.

# %% tags=["hide-input"]
LAWS, NAMES = {}, {"estimator": "", "statistic": "", "distribution": "", "n": "$n$"}
NAMES |= {"L1": "$L_1$", "L2": "$L_2$", "L1_ratio": "$L_1$", "L2_ratio": "$L_2$"}
survival = []


def add_law(key, name, law, formula):
    key = key.replace(".", "_")
    LAWS[key], NAMES[key] = law, name
    survival.append(f"${formula}$")


for s in (0.25, 0.5, 1):
    add_law(f"lognormal_sigma_{s}", f"Lognormal {s}", laws.lognormal(s), rf"\bar\Phi(\log x / {s})")
for s in (0.75, 1.5, 3):
    add_law(f"weibull_gamma_{s}", f"Weibull {s}", laws.weibull(s), rf"\exp(-x^{{{s}}})")
for share in (30, 70):
    for s in (0.9, 1, 1.1):
        add_law(
            f"lognormal{100 - share}_pareto{share}_rho_{s}",
            f"{share}% Pareto {s}",
            laws.mixture(1 - share / 100, laws.lognormal(), laws.lomax(1 / s)),
            rf"{1 - share / 100:.1f}\,\bar\Phi(\log x) + {share / 100}\,(1 + x)^{{-{s}}}",
        )
LIGHT, HEAVY = list(LAWS)[:6], list(LAWS)[6:]
page.table(
    pd.DataFrame(
        [
            (formula, law.tail_index, *law.quantile([0.5, 0.99]))
            for formula, law in zip(survival, LAWS.values(), strict=True)
        ],
        index=[NAMES[key] for key in LAWS],
        columns=["Survival function", "Tail index", "Median", "$Q(0.99)$"],
    ),
    r"The 12 laws. $\bar\Phi$ is the normal survival function.",
    spec=".2f",
    label="Table 1",
)
page.claim(
    np.diff([LAWS[key].sf(20) for key in LIGHT[:3]]).min() > 0
    and LAWS["weibull_gamma_0_75"].sf(5) > LAWS["weibull_gamma_1_5"].sf(5),
    "A larger sigma and a smaller Weibull shape give heavier tails",
)
page.erratum(
    "Section 5, the laws",
    r"For the Weibull shape, “the lower the value of $\gamma$, the lighter the tail”. For the lognormal, “the higher the value of $\sigma$, the lighter the tail”.",
    "Heavier, in both.",
    evidence="The cdfs of the paper's Table 1. A later paragraph of its Section 5 has it the right way round.",
)

# %% [markdown]
# The four estimators are options of one function. `raw_cdf` is the paper's formula with no repair.
# The paper gives no bandwidth for the CKE or the DTKE beyond "the rule of thumb", so we take the
# usual ones: $3.572\,\hat\sigma n^{-1/3}$, and $(3/n)^{1/3}$ on the Beta(3, 3) scale. The other two
# have *stated bandwidths*, the paper's (10) and (17). Both come from {eq}`corrected-cdf-bandwidth`, and have the form
#
# $$h_{\mathrm{BCCKE}} = C_1\,\hat\sigma\,n^{-1/7}, \qquad h_{\mathrm{BCDTKE}} = C_2\,n^{-1/7}.$$
#
# The [theory page](theory) computes the constants. We use its corrected $V(\lambda)$ in them.

# %%
PLAIN, DEVIATION = {"tangent_weight": 0}, {"scale": "standard_deviation"}


def estimators(x, first):
    """Fit one sample, whose Champernowne law is `first`."""
    return {
        "CKE": ht.fit_kernel_cdf(x, None, **PLAIN),
        "BCCKE": ht.fit_kernel_cdf(x, None),
        "DTKE": ht.fit_kernel_cdf(x, champernowne=first, **PLAIN),
        "BCDTKE": ht.fit_kernel_cdf(x, champernowne=first),
        "CKE, s": ht.fit_kernel_cdf(x, None, **PLAIN, **DEVIATION),
        "BCCKE, s": ht.fit_kernel_cdf(x, None, **DEVIATION),
    }


# %% [markdown]
# ## Some of the integrals are infinite
#
# The paper sums over a grid in $y = (x - M)/(x + M)$, with $M$ the sample median. It does not say
# how many points the grid has. With $G$ midpoints, the last lies near $x = 2GM$.
#
# That should not matter, but here it does, for two reasons. The DTKE and the BCDTKE often stop short
# of 1, and a constant gap has an infinite integral. And four of the mixtures have no mean, so even
# the empirical cdf is at an infinite $L_1$ distance from them.

# %% tags=["hide-input"]
SIZES = np.array([250, 500, 1000, 2000, 4000, 8000])
PROBED = ["lognormal_sigma_0_25", "lognormal30_pareto70_rho_0_9"]


def across_grids(rng, size, law):
    rows = []
    for x, first in samples(rng, size, law, 100):
        fits = [
            ht.fit_kernel_cdf(x, t, **PLAIN, champernowne=c)
            for t, c in [(None, None), ("double", first)]
        ]

        def both(at, fits=fits):
            return [fit.raw_cdf(at) for fit in fits]

        rows.append(
            [
                ht.cdf_distances(both, LAWS[law].cdf, median=first.median, grid_size=g)[0]
                for g in SIZES
            ]
        )
    return {"L1": rows}


def samples(rng, size, law, n):
    """Return sorted samples, each with its Champernowne law. The fits are made in one batch."""
    x = np.sort(LAWS[law].sample(rng, (size, n)))
    fit = ht.fit_champernowne(x)
    return list(zip(x, map(ht.Champernowne, fit.alpha, fit.median, fit.c), strict=True))


by_grid = simulate(across_grids, grid(law=PROBED), replications=probe_replications, seed=seed)
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.4))
halves, targets = {}, {}
for ax, law, table in zip(axes, PROBED, "67", strict=True):
    mean, error = mean_with_error(by_grid[law,]["L1"] / 2)
    page.record(f"grid {law}", mean, standard_error=error)
    for j, name in enumerate(["CKE", "DTKE"]):
        halves[law, name], targets[law, name] = mean[:, j], printed[table, law, 100, name, "L1"]
        ax.errorbar(
            SIZES,
            mean[:, j],
            2 * error[:, j],
            **line(STYLES[name], label=name, marker=MARKERS[name]),
        )
        ax.axhline(
            targets[law, name], **line("printed", linewidth=1, label="printed" if j else None)
        )
    ax.set(xscale="log", yscale="log", title=NAMES[law], xlabel="points in the grid")
    ax.set_xticks(SIZES, SIZES)
    ax.set_xticks([], minor=True)
axes[0].set_ylabel("half of the mean $L_1$")
axes[0].legend(loc="center right")
page.figure(
    fig,
    "Half of $L_1$ in samples of 100, as the grid grows. Only the CKE on the light tail has a limit. The DTKE's lines meet the printed values at 2,000 points.",
    alt="The DTKE's distance rises in proportion to the number of grid points on both laws. The CKE's is flat on the lognormal law and rises slowly on the mixture.",
)
page.claim(
    [
        SIZES[np.abs(np.log(halves[law, "DTKE"] / targets[law, "DTKE"])).argmin()] == 2000
        for law in PROBED
    ],
    "Of the grids tried, 2,000 points is nearest the printed DTKE on both laws",
    says="meet the printed values at 2,000 points",
)
growth = {key: values[-1] / values[0] for key, values in halves.items()}
page.claim(
    abs(growth[PROBED[0], "CKE"] - 1) < 0.01,
    "A finite distance does not depend on the grid",
    says="on the light tail has a limit",
)
page.claim(
    growth[PROBED[1], "CKE"] > 1.5 and growth[PROBED[0], "DTKE"] > 20,
    "The infinite distances grow with the grid",
    says="on the light tail has a limit",
)
page.claim(
    abs(halves[PROBED[0], "CKE"][-1] / targets[PROBED[0], "CKE"] - 1) < 0.15,
    "The printed L1 of the CKE is half of the finite integral",
    says="The flat line shows another slip",
)

# %% [markdown]
# The flat line shows another slip. Where the integral is finite, the printed $L_1$ is *half* of it,
# as if a step in $y$ were $1/G$ on an interval of length 2. That cancels in ratios, and does no
# harm.
#
# The DTKE's huge $L_1$ measures the grid, and so it tells us the grid. We take 2,000 points, the best
# of these six. A number that needs this choice is at best *explained*, and never reproduced.
#
# ## A bound on the Champernowne offset
#
# On the Weibull laws the DTKE needs one more choice. There the likelihood often rises for ever as
# Champernowne's $c$ grows, so the fit depends on where the search stops, which the paper does not say.
# Ours stops at $10^4$ times the median $M$. We try three lower bounds.
#
# From here on, to save time, we take one point in nine, at nine times the weight, where the grid is
# needlessly fine. Its last 110 points are all kept.

# %% tags=["hide-input"]
WEIBULLS = LIGHT[3:]
BOUNDS = {"$c$ free": 1e4, r"$c \le 2M$": 2, r"$c \le M/2$": 0.5, "$c = 0$": 1e-9}


kept = np.r_[4:1890:9, 1890:2000]
y_grid = (2 * kept + 1) / 2000 - 1
POINTS = (1 + y_grid) / (1 - y_grid)
WIDTHS = np.where(kept < 1890, 9, 1) * 4 / (2000 * (1 - y_grid) ** 2)


def draw(rng, size, law, n):
    """Return sorted samples in units of their medians, and a function that gives L1 and L2."""
    x = np.sort(LAWS[law].sample(rng, (size, n)))
    medians = (x[:, [(n - 1) // 2]] + x[:, [n // 2]]) / 2
    truth = LAWS[law].cdf(medians * POINTS)

    def distances(curves):
        gap = np.abs(curves - truth)
        return medians * np.c_[gap @ WIDTHS, gap**2 @ WIDTHS]

    return x / medians, distances


def bounded_dtke(x, bound):
    first = ht.fit_champernowne(x, largest_offset=bound)
    return ht.raw_kernel_cdf(x, POINTS, champernowne=first, **PLAIN)


def across_bounds(rng, size, law):
    x, distances = draw(rng, size, law, 100)
    return {name: distances(bounded_dtke(x, bound))[:, 0] / 2 for name, bound in BOUNDS.items()}


by_bound = simulate(across_bounds, grid(law=WEIBULLS), replications=probe_replications, seed=seed)
by_bound = pd.DataFrame(
    {
        NAMES[law]: {"printed": printed["6", law, 100, "DTKE", "L1"]}
        | {name: mean_with_error(values) for name, values in outcome.items()}
        for (law,), outcome in by_bound.items()
    }
)
page.table(by_bound, "Half of the DTKE's mean $L_1$, in samples of 100.", spec=".2f")
misfit = np.log(by_bound[1:].map(lambda pair: pair[0]) / by_bound.loc["printed"].astype(float))
page.claim(
    misfit.abs().sum(axis=1).argmin() == 1,
    "Twice the median is the nearest bound",
    says="We chose the nearest bound",
)

# %% [markdown]
# We chose the nearest bound, $c \le 2M$, on samples of 100 and 500. The two larger sizes will test it. Whether it makes a
# better estimator is another question, which the [theory page](theory) takes up.
#
# ## The simulation
#
# Every estimator sees the same samples.

# %% tags=["hide-input"]
chosen = page.laws(LAWS, needs=["positive values"])
LAWS, NAMES = LAWS | chosen, {name: name for name in chosen} | NAMES
HEAVY = [name for name, law in chosen.items() if law.tail_index > 0]


def measure(curves, rng, size, law, n):
    """Return L1 and L2, as columns, of each estimate that `curves(x, first, at)` gives."""
    drawn = samples(rng, size, law, n)
    medians = np.array([[first.median] for _, first in drawn])
    at = medians * POINTS
    rows = [curves(x, first, points) for (x, first), points in zip(drawn, at, strict=True)]
    truth = LAWS[law].cdf(at)
    gaps = {name: np.abs([row[name] for row in rows] - truth) for name in rows[0]}
    return {name: medians * np.c_[gap @ WIDTHS, gap**2 @ WIDTHS] for name, gap in gaps.items()}


def paper_curves(x, first, at):
    return {name: fit.raw_cdf(at) for name, fit in estimators(x, first).items()}


def experiment(rng, size, law, n):
    """Do what `measure(paper_curves, ...)` does, on all the samples at once."""
    x, distances = draw(rng, size, law, n)
    first, raw = ht.fit_champernowne(x), partial(ht.raw_kernel_cdf, x, POINTS)
    curves = {
        "CKE": raw(None, **PLAIN),
        "BCCKE": raw(None),
        "DTKE": raw(champernowne=first, **PLAIN),
        "BCDTKE": raw(champernowne=first),
        "CKE, s": raw(None, **PLAIN, **DEVIATION),
        "BCCKE, s": raw(None, **DEVIATION),
    }
    if law in WEIBULLS:
        curves["bounded"] = curves["DTKE"].copy()
        if (over := first.c > 2).any():
            curves["bounded"][over] = bounded_dtke(x[over], 2)
    return {name: distances(values) for name, values in curves.items()}


cells = grid(law=chosen, n=sample_sizes)
results = simulate(experiment, cells, replications=replications, seed=seed, chunk_size=100)
bounded = {
    (law, n): {"CKE": outcome["CKE"], "DTKE": outcome.pop("bounded")}
    for (law, n), outcome in results.items()
    if law in WEIBULLS
}

for law in PROBED:
    thinned = experiment(np.random.default_rng(seed), 10, law, 1000)
    whole = [
        ht.cdf_distances(
            lambda at, x=x, first=first: list(paper_curves(x, first, at).values()),
            LAWS[law].cdf,
            median=first.median,
        )
        for x, first in samples(np.random.default_rng(seed), 10, law, 1000)
    ]
    page.claim(
        np.allclose(
            [v.mean(axis=0) for v in thinned.values()], np.mean(whole, axis=0).T, rtol=0.03, atol=0
        ),
        f"The thinned grid gives the distances of the whole one ({NAMES[law]})",
    )

# %% [markdown]
# Here is the hypothesis as code. It has no constant to adjust.


# %%
def as_printed(name, pairs):
    """Return what the paper seems to report as L1 and L2, for each sample."""
    l1, l2 = pairs.T / 2
    return np.c_[l1, np.sqrt(l1 if name.startswith("CKE") else l2)]


# %% tags=["hide-input"]
def tabulate(study, reading):
    """Return the cells of Tables 2 to 7 for the estimators in a study."""
    rows = []
    for (law, n), outcome in study.items():
        heavy, baseline = law in HEAVY, reading("CKE", outcome["CKE"])
        for name, pairs in outcome.items():
            values, (estimator, _, scale) = reading(name, pairs), name.partition(", ")
            parts = {(4 if scale else 6, ""): mean_with_error(values)}
            if not scale:
                parts[2, "_ratio"] = ratio_with_error(values, baseline)
            for (table, suffix), (value, error) in parts.items():
                rows += [
                    (str(table + heavy), law, n, estimator, f"L{j + 1}{suffix}", value[j], error[j])
                    for j in range(2)
                ]
    frame = pd.DataFrame(rows, columns=[*KEYS, "value", "standard_error"])
    frame = frame.astype({"n": int, "value": float, "standard_error": float})
    # In Table 5, L1 grows with the standard deviation of a sample that has none.
    return frame.eval("unstable = table == '5' and statistic == 'L1'")


slipped = tabulate(results, as_printed)
in_l2, of_cke = slipped["statistic"].str.startswith("L2"), slipped["estimator"] == "CKE"
mixed = in_l2 & (of_cke | (slipped["statistic"] == "L2_ratio"))
# The readings were settled on the two smaller sizes, and the corrected estimators miss for another cause.
HELD_OUT = "held_out = n >= 1000 and (estimator == 'DTKE' or estimator == 'CKE' and table > '3')"
slipped = slipped.eval(HELD_OUT)
slips = {
    "L1 is half the integral, on a grid of 2,000 points": Slip(
        slipped[~in_l2],
        "chosen",
        "The half was read from the CKE, and the grid chosen from six sizes on two laws.",
        tries=len(SIZES),
    ),
    "L2 is the root of half the integral, on a grid of 2,000 points": Slip(
        slipped[in_l2 & ~mixed],
        "chosen",
        "The root follows from the printed rates. The half and the grid are those of L1.",
        tries=len(SIZES),
    ),
    "The CKE's L2 is the root of half its L1, and the others' the root of half their L2": Slip(
        slipped[mixed],
        "chosen",
        "The printed tables alone show the root of L1. The half and the grid are those of L1.",
        tries=len(SIZES),
        control=(
            "the root of half of L2 for all",
            tabulate(results, lambda _, d: as_printed("", d)),
        ),
    ),
    "As the three above, with Champernowne's c at most twice the median": Slip(
        tabulate(bounded, as_printed).query("estimator == 'DTKE'").eval(HELD_OUT),
        "chosen",
        "The best of three bounds, on the Weibull laws at the two smaller sizes.",
        tries=len(BOUNDS) - 1,
        control=("the same with c free", slipped),
    ),
}
ROW, NEXT_ROW = "lognormal70_pareto30_rho_0_9", "lognormal70_pareto30_rho_1"
if 5000 in sample_sizes and {ROW, NEXT_ROW} <= set(chosen):
    divisor, divisor_error = mean_with_error(
        as_printed("CKE", results[NEXT_ROW, 5000]["CKE"])[:, 1]
    )
    block = slipped[(slipped["distribution"] == ROW) & (slipped["n"] == 5000) & in_l2 & ~mixed]
    block = block[block["table"] == "7"]
    block = block.assign(
        table="3",
        statistic="L2_ratio",
        value=block["value"] / divisor,
        standard_error=np.hypot(block["standard_error"], block["value"] * divisor_error / divisor)
        / divisor,
        held_out=False,
    )
    slips["As the other L2 ratios, but divided by the CKE of the next law"] = Slip(
        block, "derived", "From the quotients of the printed tables."
    )
ours = tabulate(results, lambda _, d: d)
ours["by_construction"] = (ours["estimator"] == "CKE") & ours["statistic"].str.endswith("ratio")
# Only a ratio of two finite L1 integrals is free of the half, the root and the grid.
ours["comparable"] = ours["by_construction"] | ours.eval(
    "table == '2' and statistic == 'L1_ratio' and estimator == 'BCCKE'"
)
verdicts = page.compare(ours, paper_replications=2000, slips=slips)
verdicts["n"] = verdicts["n"].astype(int)

shown_n = min(sample_sizes)
compared = {}
examples = ["lognormal_sigma_0_25", "weibull_gamma_1_5", "lognormal70_pareto30_rho_1"]
for law in examples if set(examples) <= set(chosen) else list(chosen)[:3]:
    l1, l2 = results[law, shown_n]["CKE"].T
    compared[NAMES[law]] = {
        "printed": printed.get(("7" if law in HEAVY else "6", law, shown_n, "CKE", "L2"), np.nan),
        "$L_2$ as defined": mean_with_error(l2),
        r"$\sqrt{L_2/2}$, as for the others": mean_with_error(np.sqrt(l2 / 2)),
        r"$\sqrt{L_1/2}$": mean_with_error(np.sqrt(l1 / 2)),
    }
page.table(
    pd.DataFrame(compared),
    f"Three readings of the CKE's $L_2$, in samples of {shown_n}.",
    lesson="Only the last gives the printed values.",
    spec=".4f",
)
off_by = [
    [abs(np.log(value / printed_l2)) for value, _ in three]
    for printed_l2, *three in (column.values() for column in compared.values())
    if printed_l2 > 0
]
page.claim(
    [min(first, second) > 1 and last < 0.25 for first, second, last in off_by],
    "Only the root of half of L1 is near the printed values",
    says="Only the last gives the printed values",
)

# %% tags=["remove-cell"]
judged = verdicts[verdicts["verdict"] != ""]
page.need(len(judged), "the paper prints no number for these laws and sample sizes")
cke_l2 = judged.query("estimator == 'CKE' and statistic == 'L2' and table in ['6', '7']")
dtke = judged.query("estimator == 'DTKE'")
hits = int((cke_l2["verdict"] == "explained").sum())
page.glue("hits", hits)
page.glue("tried", len(cke_l2))
page.glue("dtke_hits", int((dtke["verdict"] == "explained").sum()))
page.glue("dtke_tried", len(dtke))
page.claim(
    hits >= 0.9 * len(cke_l2),
    "The root of half of L1 gives the CKE's printed L2",
    says="The hypothesis holds",
)
page.claim((dtke["verdict"] == "differs").mean() < 0.1, "The grid and the bound give the DTKE")

# %% [markdown] tags=["verdict"]
# The hypothesis holds.

# %% [markdown]
# Of the {glue:text}`tried` values of the CKE's $L_2$ in the paper's Tables 6 and 7 that we
# regenerate, it gives {glue:text}`hits` within Monte Carlo error. With the grid and the
# bound we get {glue:text}`dtke_hits` of the DTKE's {glue:text}`dtke_tried` numbers.

# %% [markdown] tags=["verdict"]
# So every $L_2$ ratio in the paper's Tables 2 and 3 divides one distance by another. Our next table tests each reading on
# the CKE and the DTKE in samples of 1,000 and more, which took no part in the choices.

# %% tags=["hide-input"]
page.slips_table()
page.erratum(
    "Tables 2 to 7, the CKE's $L_2$",
    "One $L_2$ for all four estimators. In the first block of the paper's Table 6 it is 0.1232 for the CKE and 0.0247 for the BCCKE, whose $L_1$ are 0.0159 and 0.0164.",
    "The CKE's values are roots of its $L_1$, and the others' are roots of their $L_2$. On one distance, the large gains of its Tables 2 and 3 disappear.",
    evidence="The printed tables alone, in all 48 cells; and simulation.",
)
page.erratum(
    "(18) and Tables 4 to 7",
    r"$L_1 = \int |\check F - F|$ and $L_2 = \int (\check F - F)^2$.",
    "The tables hold half of each integral, and under $L_2$ its square root. The half cancels in every ratio.",
    evidence="Simulation of the CKE on the light tails, where the grid does not matter.",
)
page.erratum(
    "Section 5, the grid",
    "The size of the grid is not given.",
    "Some of the integrals are infinite, so their printed values depend on it.",
    kind="omission",
    evidence="The DTKE stops short of 1, and four of the mixtures have no mean.",
)
numerators = printed["7"][ROW][5000].xs("L2", level="statistic").drop("CKE")
quotients = printed["3"][ROW][5000].xs("L2_ratio", level="statistic").drop("CKE")
page.claim(
    np.allclose(numerators / printed["7", NEXT_ROW, 5000, "CKE", "L2"], quotients, atol=1e-4),
    "Three ratios of Table 3 use the next law's CKE",
)
ours_instead = ", ".join(f"{numerators[name] / 0.9403:.4f}" for name in ["BCCKE", "DTKE", "BCDTKE"])
page.erratum(
    "Table 3, first block, last column",
    "0.0260, 0.0441 and 0.0247.",
    f"The values of the paper's Table 7 over this law's CKE, 0.9403, are {ours_instead}.",
    evidence="The printed ones are those values over 0.8077, the CKE of the next law.",
)

# %% [markdown]
# ## The paper's Tables 2 to 7
#
# Each printed value carries its verdict: ✓ reproduced, ◆ explained by a named slip, ✗ differs,
# ? inconclusive. The [scoreboard](../findings/scoreboard) gives the rule. Beneath it, **ours** is
# the distance as defined, summed on the grid. **With slip** applies the slips above. The columns are
# sample sizes, and the scale is the robust one unless stated. Click a printed value for the reason for its verdict.
#
# Since the tables hold halves and roots, a match with ours would be luck, and we do not count it. The one
# exception is a ratio of two finite $L_1$ integrals, in which the half cancels. The $L_1$ of the paper's Table 5
# follows the sample's standard deviation, which on these laws has no variance, so it is inconclusive.

# %% tags=["hide-input"]
CAPTIONS = {
    "2": "Ratios to the CKE: lognormal and Weibull laws.",
    "3": "Ratios to the CKE: mixtures.",
    "4": "Distances with the standard deviation as scale: lognormal and Weibull laws.",
    "5": "Distances with the standard deviation as scale: mixtures.",
    "6": "Distances: lognormal and Weibull laws.",
    "7": "Distances: mixtures.",
}
LAYOUT = {"rows": ["distribution", "estimator"], "columns": ["n", "statistic"], "names": NAMES}
for table, caption in CAPTIONS.items():
    page.printed_table(
        verdicts[verdicts["table"] == table], caption, label=f"Table {table}", folded=True, **LAYOUT
    )

if len(judged):
    tested = judged[~judged["by_construction"]]
    tally = pd.crosstab(tested["estimator"], tested["verdict"])
    tally = tally.reindex(
        index=list(STYLES),
        columns=["reproduced", "explained", "differs", "inconclusive"],
        fill_value=0,
    )
    page.table(
        tally.rename_axis(index=None),
        f"Verdicts on the printed numbers, without the {len(judged) - len(tested)} ratios of the CKE to itself.",
    )
    differing = judged.query("verdict == 'differs'")["estimator"]
    page.claim(
        differing.str.startswith("BC").sum() >= 0.75 * len(differing),
        "What differs is mostly the two bias-corrected estimators",
        says="What differs is mostly the two",
    )
    for name in ("BCCKE", "BCDTKE"):
        page.glue(f"{name}_differs", int(tally.loc[name, "differs"]))
        page.glue(f"{name}_printed", int(tally.loc[name].sum()))

# %% [markdown] tags=["verdict"]
# What differs is mostly the two bias-corrected estimators. At its stated bandwidth, the BCDTKE stops
# well short of 1, and its distances are far larger than printed. The authors appear to have run
# something else.

# %% [markdown]
# ## Looking for the BCDTKE that was run
#
# The paper writes the tangents in two ways, and neither is the one that its theory needs. With $S$
# the double transformation and $d = \ell h$, each tangent is one of these.
#
# | Reading | Cdf at | Density of |
# |---|---|---|
# | The theory | $S(x) \pm d$ | $S(X)$, at $S(x) \pm d$ |
# | Mixed, its (13) | $S(x) \pm d$ | $X$, at $x \pm d$ |
# | Original scale, its Section 4.1 | $S(x \pm d)$ | $X$, at $x \pm d$ |
#
# The last two add a length on the transformed scale to an amount of money, so they depend on the
# currency. We try all three, at the printed bandwidth and at fractions of it.

# %% tags=["hide-input"]
kernel = ht.TangentKernel()
PRINTED_GAIN = (0.1472244 / kernel.variance_gain) ** (
    1 / 7
)  # turns our bandwidths into the paper's


def narrow_bccke(x, at, fit, fraction):
    h = fraction * PRINTED_GAIN * fit.bandwidth
    return ht.kernel_cdf(x, at, bandwidth=h, tangent_weight=kernel.weight)


def readings(x, at, fit, fraction, names=("the theory", "mixed", "original scale")):
    """Return the BCDTKE under each reading, at a fraction of the printed bandwidth."""
    h, transform = fraction * PRINTED_GAIN * fit.bandwidth, fit.transform
    y, centre, d = transform(x), transform(at), kernel.shift * h
    sides = at + np.array([[-d], [d]])
    moved, shifted = transform(sides), centre + np.array([[-d], [d]])
    curves = {}
    for name in names:
        cdf = ht.kernel_cdf(
            y, [*(moved if name == "original scale" else shifted), centre], bandwidth=h
        )
        where, slope = (shifted, 1) if name == "the theory" else (moved, transform.slope(sides))
        pdf = slope * ht.kernel_density(y, where, bandwidth=h, kernel="epanechnikov")
        tangents = cdf[0] + cdf[1] + d * (pdf[0] - pdf[1])
        curves[name] = (cdf[2] + kernel.weight * tangents) / (1 + 2 * kernel.weight)
    return curves


FRACTIONS = [1, 1 / 2, 1 / 5, 1 / 10, 1 / 20]
SEARCHED = ["weibull_gamma_3", "lognormal_sigma_1"]


def search_curves(x, first, at):
    single, double = ht.fit_kernel_cdf(x, None), ht.fit_kernel_cdf(x, champernowne=first)
    curves = {"CKE": ht.fit_kernel_cdf(x, None, **PLAIN).raw_cdf(at)}
    for j, fraction in enumerate(FRACTIONS):
        curves[f"BCCKE {j}"] = narrow_bccke(x, at, single, fraction)
        curves |= {f"{name} {j}": c for name, c in readings(x, at, double, fraction).items()}
    return curves


def search(rng, size, law):
    return measure(search_curves, rng, size, law, 100)


found = simulate(search, grid(law=SEARCHED), replications=probe_replications, seed=seed)
TRIALS = {
    "BCCKE": line("corrected kernel", label="BCCKE", marker="s"),
    "the theory": line(STYLES["BCDTKE"], label="BCDTKE, the theory", marker="o", linestyle="-"),
    "mixed": line(STYLES["BCDTKE"], label="BCDTKE, mixed", marker="x"),
    "original scale": line(
        STYLES["BCDTKE"], label="BCDTKE, original scale", marker="^", linestyle="--"
    ),
}
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.7))
at_stated, traced = [], {}
for ax, law in zip(axes, SEARCHED, strict=True):
    for name, look in TRIALS.items():
        ratio, error = np.transpose(
            [
                ratio_with_error(found[law,][f"{name} {j}"][:, 0], found[law,]["CKE"][:, 0])
                for j in range(5)
            ]
        )
        page.record(f"search {law} {name}", ratio, standard_error=error)
        ax.semilogx(FRACTIONS, ratio, **look)
        at_stated.append(ratio[0])
        traced[law, name] = ratio
    for name in ("BCCKE", "BCDTKE"):
        target = printed["2", law, 100, name, "L1_ratio"]
        ax.axhline(
            target, **line(STYLES[name], linestyle=":", linewidth=1.2, label=f"{name}, printed")
        )
    ax.set(
        title=NAMES[law],
        xlabel="fraction of the printed bandwidth",
        ylim=(target - 0.1, target + 0.15),
    )
    ax.set_xticks(FRACTIONS, ["1", "1/2", "1/5", "1/10", "1/20"])
    ax.set_xticks([], minor=True)
axes[0].set_ylabel("$L_1$ relative to the CKE")
fig.legend(
    *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, handlelength=4
)
page.figure(
    fig,
    "Samples of 100. No reading of the BCDTKE is near its printed value (dotted) on both laws until the bandwidth is many times narrower than stated.",
    alt="Error ratios against bandwidth. At the printed bandwidth the BCDTKE curves leave the top of the right panel; near one tenth of it they meet the printed level.",
)
page.claim(
    np.array(at_stated[-3:]) > 1.2,
    "At the stated bandwidth no reading gives the printed BCDTKE on the lognormal law",
    says="No reading of the BCDTKE is near",
)
astray = np.abs(
    [
        [
            traced[law, name] - printed["2", law, 100, "BCDTKE", "L1_ratio"]
            for name in list(TRIALS)[1:]
        ]
        for law in SEARCHED
    ]
)
nearest = astray.max(axis=0).min(axis=0)
page.claim(
    nearest[:2].min() > 0.03 and nearest[2:].min() < nearest[:2].min() / 2,
    "A reading nears both printed values only at a fifth of the bandwidth or less",
    says="is many times narrower than stated",
)
x, first = samples(np.random.default_rng(seed), 1, SEARCHED[0], 100)[0]
fit = ht.fit_kernel_cdf(x, champernowne=first)
page.claim(
    np.allclose(readings(x, POINTS, fit, 1 / PRINTED_GAIN)["the theory"], fit.raw_cdf(POINTS)),
    "The first reading is the library's estimator",
)

# %% [markdown]
# By trials of this kind on five of the laws, we settled on **a fifth of the stated bandwidth** for the BCCKE, and
# **the mixed reading at a tenth of the stated bandwidth** for the BCDTKE. Both fractions are fitted.
#
# Could a slip in the BCCKE's bandwidth give a fifth? A wrong power, $n^{-1/3}$ for $n^{-1/7}$, would multiply it by
# $n^{-4/21}$. Moving the 72 would multiply it by $72^{-1/7}$ or $72^{-2/7}$. We set these beside the
# fraction that gives two printed ratios, which are sensitive to it. One is the BCCKE's $L_1$ over the
# CKE's, in the paper's Table 2. The other is the BCCKE's $L_2$ in its Table 4 over that in its Table 6, which differ only in scale.

# %% tags=["hide-input"]
STEPS = np.array([0.17, 0.23])


def narrowing(rng, size, law, n):
    """Return the top and the bottom of the ratio, at each step."""
    x, distances = draw(rng, size, law, n)

    def narrow(**scale):
        fits = [(row, ht.fit_kernel_cdf(row, None, **scale)) for row in x]
        curves = [[narrow_bccke(row, POINTS, fit, step) for row, fit in fits] for step in STEPS]
        return np.stack([as_printed("BCCKE", distances(np.array(c))) for c in curves], axis=-1)

    if n == 100:
        classical = as_printed("CKE", distances(ht.raw_kernel_cdf(x, POINTS, None, **PLAIN)))
        return {"top": narrow()[:, 0], "bottom": classical[:, :1]}
    return {"top": narrow(**DEVIATION)[:, 1], "bottom": narrow()[:, 1]}


by_scale = [printed[table, "weibull_gamma_0_75", 5000, "BCCKE", "L2"] for table in "46"]
implied, rejected = {}, []
for law, n, count, target, rounding in [
    ("weibull_gamma_3", 100, 5, printed["2", "weibull_gamma_3", 100, "BCCKE", "L1_ratio"], 0),
    ("weibull_gamma_0_75", 5000, 1, by_scale[0] / by_scale[1], 0.00005 / by_scale[1]),
]:
    count *= probe_replications
    outcome = simulate(narrowing, grid(law=[law], n=[n]), replications=count, seed=seed)[law, n]
    (near, far), errors = ratio_with_error(outcome["top"], outcome["bottom"])
    slope = (far - near) / np.ptp(STEPS)
    fraction = STEPS[0] + (target - near) / slope
    error = np.hypot(errors.mean() * np.sqrt(1 + count / 2000), rounding) / abs(slope)
    rivals = {
        "A wrong power": n ** (-4 / 21),
        "The 72 left out": 72 ** (-1 / 7),
        "The 72 inverted": 72 ** (-2 / 7),
    }
    implied[f"{NAMES[law]}, $n$ = {n:,}"] = {"Implied by the tables": (fraction, error)} | rivals
    rejected.append([abs(rival - fraction) > 3 * error for rival in rivals.values()])
    page.claim(abs(fraction - 0.2) < 3 * error, f"The fraction is near a fifth at n = {n}")
page.table(
    pd.DataFrame(implied),
    "Fractions of the stated bandwidth. The standard errors include the paper's own, and its rounding.",
    spec=".2f",
)
page.claim(
    np.any(rejected, axis=0),
    "Each of the three slips misses one of the two fractions",
    says="None of the three gives both",
)

# %% [markdown] tags=["book-settings"]
# None of the three gives both. We search no further, since any other formula would be fitted to that one
# number.

# %% [markdown]
# The other seven laws can test the two fractions. A second study runs them on all 12, beside the
# estimators of the closing comparison. As a control, we put the plain empirical cdf in their place.


# %% tags=["hide-input"]
def contest_curves(x, first, at):
    fits = estimators(x, first)
    return {
        "empirical": np.searchsorted(x, at, side="right") / x.size,
        "CKE": fits["CKE"].raw_cdf(at),
        "BCCKE": fits["BCCKE"].raw_cdf(at),
        "DTKE": fits["DTKE"].cdf(at),
        "BCDTKE": fits["BCDTKE"].cdf(at),
        "narrow BCCKE": narrow_bccke(x, at, fits["BCCKE"], 1 / 5),
        "narrow BCCKE, s": narrow_bccke(x, at, fits["BCCKE, s"], 1 / 5),
        "narrow BCDTKE": readings(x, at, fits["BCDTKE"], 1 / 10, ["mixed"])["mixed"],
    }


def contest(rng, size, law, n):
    return measure(contest_curves, rng, size, law, n)


second = simulate(contest, cells, replications=contest_replications, seed=seed + 1, chunk_size=100)
narrow = {
    cell: {
        name.removeprefix("narrow "): v
        for name, v in outcome.items()
        if name == "CKE" or "narrow" in name
    }
    for cell, outcome in second.items()
}
fitted = verdicts[[*KEYS, "printed", "verdict", "as_printed"]].merge(tabulate(narrow, as_printed))
fitted = fitted[fitted["estimator"] != "CKE"]
USED = [*SEARCHED, "lognormal_sigma_0_25", "weibull_gamma_0_75", "lognormal30_pareto70_rho_1"]
test = fitted[(fitted["verdict"] != "") & ~fitted["distribution"].isin(USED) & ~fitted["unstable"]]
test = test.merge(slipped, on=KEYS, suffixes=("", "_stated")).astype({"printed": float})
plain = {
    cell: {"CKE": outcome["CKE"]}
    | dict.fromkeys(["BCCKE", "BCCKE, s", "BCDTKE"], outcome["empirical"])
    for cell, outcome in second.items()
}
test = test.merge(tabulate(plain, as_printed), on=KEYS, suffixes=("", "_plain"))


def within(suffix):
    error = test[f"standard_error{suffix}"] * np.sqrt(1 + contest_replications / 2000)
    return (test[f"value{suffix}"] - test["printed"]).abs() <= 3 * error + 0.00005


test = test.assign(
    stated=(test["value_stated"] / test["printed"] - 1).abs(),
    narrow=(test["value"] / test["printed"] - 1).abs(),
    within=within(""),
    control=within("_plain"),
)
summary = test.groupby("estimator").agg(
    **{
        "Printed numbers": ("within", "size"),
        "Median gap, stated bandwidth": ("stated", "median"),
        "Median gap, narrow": ("narrow", "median"),
        "Narrow within Monte Carlo error": ("within", "mean"),
        "The control within it": ("control", "mean"),
    }
)
if len(summary):
    page.table(
        summary.rename_axis(index=None),
        "Relative gaps from the printed numbers, on the seven laws that took no part in the search.",
        spec=".1%",
    )
page.printed_table(
    fitted.assign(
        ours=fitted["value"], as_printed=np.nan, verdict="", table="Table " + fitted["table"]
    ).sort_values("table", kind="stable"),
    "The paper's Tables 2 to 7 again, with the slips and the narrow bandwidths.",
    **LAYOUT | {"rows": ["table", "distribution", "estimator"], "names": NAMES | {"table": ""}},
    folded=True,
)
page.record("narrow", fitted["value"], standard_error=fitted["standard_error"])
if len(test):
    page.claim(
        test["within"].mean() > 0.8,
        "The narrow bandwidths predict most numbers of the other laws",
        says="The two fractions pass",
    )
    page.claim(
        test["control"].mean() > 0.5,
        "The empirical cdf passes most of those cells too",
        says="the control passes most of these cells",
    )

# %% [markdown] tags=["verdict"]
# The two fractions pass, but the control passes most of these cells too. So the test shows only that the
# printed BCCKE and BCDTKE are close to the empirical cdf, and smooth far less than the paper says. It
# cannot confirm the fractions or the reading. By the [scoreboard's](../findings/scoreboard) rule we reject
# them, and those cells stay as *differs*.

# %% [markdown]
# ## A comparison of our own
#
# Now one distance for all, $\sqrt{L_2}$, and the rival that the paper leaves out: the empirical cdf.
# The DTKE and the BCDTKE are the library's proper cdfs, at their full bandwidths, so their
# integrals do not hinge on a gap at infinity.

# %% tags=["hide-input"]
RIVALS = {name: line(style, label=name, marker=MARKERS[name]) for name, style in STYLES.items()}
RIVALS["DTKE"]["label"], RIVALS["BCDTKE"]["label"] = "DTKE, proper", "BCDTKE, proper"
RIVALS["narrow BCDTKE"] = line(STYLES["BCDTKE"], label="BCDTKE as apparently run", linestyle=":")


def relative(name, base, column, study=second):
    """Return the ratio of mean distances, and its error, in each cell of a study."""
    power = (1, 0.5)[column]
    pairs = {
        cell: ratio_with_error(outcome[name][:, column] ** power, outcome[base][:, column] ** power)
        for cell, outcome in study.items()
    }
    return pd.DataFrame(pairs, index=["ratio", "error"]).T


root_l2 = {name: relative(name, "empirical", 1) for name in RIVALS}
l1_ratio = {name: relative(name, "empirical", 0) for name in RIVALS}
rows = -(-len(chosen) // 3)
fig, axes = plt.subplots(
    rows,
    min(len(chosen), 3),
    figsize=(7.5, 1.2 + 1.6 * rows),
    sharex=True,
    sharey=True,
    squeeze=False,
)
for ax in axes.flat[len(chosen) :]:
    ax.set_visible(False)
for ax, law in zip(axes.flat, chosen, strict=False):
    ax.axhline(1, **line("sample", label="empirical cdf"))
    for name, look in RIVALS.items():
        part = root_l2[name].loc[law].sort_index()
        ax.errorbar(part.index, part["ratio"], 2 * part["error"], **look, elinewidth=0.6)
    ax.set(title=NAMES[law], xscale="log", ylim=(0.6, 1.6))
    ax.set_xticks(sample_sizes, [f"{n:,}" if n != 500 else "" for n in sample_sizes])
for ax in axes[-1]:
    ax.set_xlabel("sample size")
fig.supylabel(r"mean $\sqrt{L_2}$ relative to the empirical cdf", fontsize=9.5)
fig.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, handlelength=4
)
page.figure(
    fig,
    "One distance for all, with two standard errors. Below 1 beats the empirical cdf.",
    lesson="The proper BCDTKE gains most on all but the lightest tails, and more in small samples than in large. The BCCKE leaves the top of some panels.",
    alt="Twelve panels of error ratios by sample size. The proper BCDTKE lies somewhat below 1. The CKE and BCCKE lie above 1 on the skewed laws.",
)
for ratios, title in [(root_l2, r"$\sqrt{L_2}$"), (l1_ratio, "$L_1$")]:
    frame = pd.DataFrame(
        {RIVALS[name]["label"]: part.apply(tuple, axis=1) for name, part in ratios.items()}
    )
    page.table(
        frame.rename(index=lambda key: NAMES.get(key, f"{key}")).rename_axis(["Law", "$n$"]),
        f"Mean {title} on the grid, relative to the empirical cdf, with standard errors.",
        spec=".2f",
        folded=True,
    )

# %% tags=["remove-cell"]
smallest, largest = min(sample_sizes), max(sample_sizes)
proper = root_l2["BCDTKE"]["ratio"]
small, large = proper.xs(smallest, level=1), proper.xs(largest, level=1)
advertised = pd.concat([printed["2"], printed["3"]]).xs("L2_ratio", level="statistic")
advertised = 1 - advertised.drop(["CKE", "DTKE"], level="estimator")
bccke, bcdtke = (relative(f"narrow {name}", "CKE", 1)["ratio"] for name in ("BCCKE", "BCDTKE"))
as_run = pd.concat([bccke, bcdtke])

stated = pd.concat(
    {name: relative(name, "CKE", 1, results)["ratio"] for name in ("BCCKE", "BCDTKE")}
)
small_l1 = l1_ratio["BCDTKE"]["ratio"].xs(smallest, level=1)
for name, values, spec in [
    ("advertised", advertised, ".0%"),
    ("as_run", as_run, ".2f"),
    ("small", 1 - small, ".0%"),
    ("narrow", root_l2["narrow BCDTKE"]["ratio"], ".2f"),
]:
    page.glue(f"{name}_low", values.min(), spec)
    page.glue(f"{name}_high", values.max(), spec)
page.glue("l1_low", small_l1.min(), ".2f")
page.glue("l1_high", small_l1.max(), ".2f")
page.glue("smallest", smallest)
page.glue("largest", largest)
page.glue("large_gain", 1 - large.mean(), ".0%")
page.claim(
    as_run > 0.55,
    "On one distance the estimators as run gain nothing like four fifths",
    says="These are an artefact of",
)
page.claim(
    small < 1,
    "The proper BCDTKE beats the empirical cdf in the smallest samples",
    says="their BCDTKE lowers the empirical cdf's",
)
page.claim(
    small.mean() <= large.mean() < 1,
    "Its gain shrinks as the sample grows",
    says="more in small samples than in large",
)
page.claim(
    root_l2["BCCKE"]["ratio"].xs(largest, level=1).filter(["weibull_gamma_0_75", *HEAVY]) > 1,
    "At its stated bandwidth the BCCKE loses to the empirical cdf on skewed laws",
    says="the BCCKE loses to the empirical cdf",
)
page.claim(
    lambda: l1_ratio["BCDTKE"]["ratio"]["lognormal_sigma_1"].mean() > 1,
    "By L1 the proper BCDTKE loses on the widest lognormal law",
    says="lose on the widest lognormal law",
)
over_sizes = pd.DataFrame(
    {name: part["ratio"].groupby(level=0).mean() for name, part in root_l2.items()}
)
page.claim(
    over_sizes.drop(["lognormal_sigma_0_25", "weibull_gamma_3"], errors="ignore").idxmin(axis=1)
    == "BCDTKE",
    "The proper BCDTKE is the best on all but the two lightest tails",
    says="on all but the lightest tails",
)
page.claim(
    root_l2["BCCKE"]["ratio"].max() > 1.6,
    "The BCCKE passes the top of a panel",
    says="leaves the top of some panels",
)


def span(values):
    return f"{values.min():.2f} to {values.max():.2f}"


def on_heavy_tails(name, bases, study):
    """Return the ratios of an estimator to its rivals, by both distances, in the smallest samples."""
    ratios = [relative(name, base, j, study)["ratio"] for base in bases for j in (0, 1)]
    return pd.concat([part.xs(smallest, level=1)[HEAVY] for part in ratios])


page.finding(
    "Tables 2 and 3",
    f"By the printed ratios, bias correction lowers $L_2$ by {advertised.min():.0%} to {advertised.max():.0%}.",
    "reproduced" if (1 - stated > advertised.min()).all() else "differs",
    rf"These percentages follow from the tables; the text does not state them. The ratios divide one distance by another. By $\sqrt{{L_2}}$ for all, the corrected estimators have at best {stated.min():.2f} times the CKE's error at their stated bandwidths, and {span(as_run)} times at the narrow ones.",
)

# %% tags=["remove-cell"]
page.need(len(HEAVY), "the paper's claims on heavy tails need a heavy-tailed law")
CLAIM = "In small samples from a heavy tail, the BCDTKE improves on the CKE and the BCCKE."
as_stated = on_heavy_tails("BCDTKE", ["CKE", "BCCKE"], results)
as_fitted = on_heavy_tails("narrow BCDTKE", ["CKE", "narrow BCCKE"], second)
page.finding(
    "Section 6",
    CLAIM,
    "reproduced"
    if (as_stated < 1).all()
    else "inconclusive"
    if as_fitted.median() < 1
    else "differs",
    f"At its stated bandwidth the BCDTKE has {span(as_stated)} times their distances, because it stops short of 1. At the narrow bandwidth that the tables suggest it has {span(as_fitted)} times, but we fitted that bandwidth.",
)
repaired = pd.concat(
    [relative("BCDTKE", base, 1)["ratio"].xs(smallest, level=1)[HEAVY] for base in ("CKE", "BCCKE")]
)
page.remark(
    "Section 6",
    CLAIM,
    rf"Once we make it a proper cdf, the BCDTKE has {span(repaired)} times their $\sqrt{{L_2}}$ in samples of {smallest}.",
)


def gains_over_bccke(column, study, prefix=""):
    """Return the share by which the BCDTKE lowers the BCCKE's distance, on each heavy tail."""
    ratios = relative(f"{prefix}BCDTKE", f"{prefix}BCCKE", column, study)["ratio"]
    return 1 - ratios.unstack().loc[HEAVY]


stated_l2, fitted_l2 = gains_over_bccke(1, results), gains_over_bccke(1, second, "narrow ")
page.finding(
    "Section 5",
    "On the mixtures the BCDTKE's $L_2$ is “around 5%” below the BCCKE's.",
    "reproduced" if 0.025 < np.median(stated_l2) < 0.075 else "inconclusive",
    rf"This compares like with like. At the stated bandwidths the BCDTKE has {span(1 - stated_l2.stack())} times the BCCKE's $\sqrt{{L_2}}$, on a grid that we chose. At the narrow ones it typically gains {np.median(fitted_l2):.0%}, but we fitted those.",
)
if largest > smallest:
    stated_l1, fitted_l1 = gains_over_bccke(0, results), gains_over_bccke(0, second, "narrow ")
    grows = (stated_l1[largest] > stated_l1[smallest]).mean() > 0.5
    page.finding(
        "Section 5",
        "By $L_1$ that gain grows with the sample size, to over 10% on one mixture.",
        "reproduced" if grows and stated_l1[largest].max() > 0.1 else "inconclusive",
        f"At the stated bandwidths, with {largest:,} values, the BCDTKE has {span(1 - stated_l1[largest])} times the BCCKE's $L_1$, on a grid that we chose. At the narrow ones its mean gain goes from {fitted_l1[smallest].mean():.0%} with {smallest:,} values to {fitted_l1[largest].mean():.0%}, but we fitted those.",
    )
twice = relative("DTKE", "CKE", 0, results)["ratio"]
page.finding(
    "Section 5",
    "By $L_1$ the DTKE “does not improve the CKE in any case”.",
    "reproduced" if (twice > 1).all() else "inconclusive",
    f"The DTKE has the larger $L_1$ in {(twice > 1).sum()} of {len(twice)} cases. How much larger depends on the grid, since the DTKE stops short of 1.",
)


def growth_of(name):
    """Return the factor by which the printed kind of L2 changes from the least to the greatest n."""
    first, last = (
        np.mean([as_printed(name, results[law, n][name])[:, 1] for law in HEAVY])
        for n in (smallest, largest)
    )
    return last / first


if largest > smallest:
    by_s = [growth_of(name) for name in ("CKE, s", "BCCKE, s")]
    page.finding(
        "Section 5",
        "With the standard deviation as scale, the CKE and the BCCKE are not consistent on heavy tails.",
        "reproduced" if min(by_s) > 0.9 else "inconclusive",
        f"From {smallest:,} to {largest:,} values, their means on the heavy tails under the heading $L_2$ are multiplied by {by_s[0]:.1f} and {by_s[1]:.1f}. With the robust scale the BCCKE's is multiplied by {growth_of('BCCKE'):.2f}.",
    )

# %% [markdown]
# ## What to conclude

# %% [markdown] tags=["verdict"]
# The printed ratios imply gains of {glue:text}`advertised_low` to {glue:text}`advertised_high`. These are an artefact of
# comparing two distances. On one distance, the bias-corrected estimators as apparently run have
# {glue:text}`as_run_low` to {glue:text}`as_run_high` times the error of the CKE. That BCDTKE has
# {glue:text}`narrow_low` to {glue:text}`narrow_high` times the error of the empirical cdf.
#
# The text itself states only modest gains, of the BCDTKE over the BCCKE, and those compare like with like.
# But we cannot confirm them, because the two estimators as described do not give the tables. Of the
# BCDTKE's {glue:text}`BCDTKE_printed` printed numbers, {glue:text}`BCDTKE_differs` differ, and so do
# {glue:text}`BCCKE_differs` of the BCCKE's {glue:text}`BCCKE_printed`.
#
# Without a transformation, the correction is no remedy. At its stated bandwidth, the BCCKE loses to
# the empirical cdf in large samples from the most skewed laws.
#
# Yet the authors' central idea is sound.

# %% [markdown] tags=["book-settings"]
# As a proper cdf, their BCDTKE lowers the empirical cdf's
# $\sqrt{L_2}$ by {glue:text}`small_low` to {glue:text}`small_high` in samples of
# {glue:text}`smallest`. In samples of {glue:text}`largest` the average gain is
# {glue:text}`large_gain`.
#
# It does not win on every measure. By $L_1$, in those small samples, it has {glue:text}`l1_low` to
# {glue:text}`l1_high` times the empirical cdf's error. That distance gives more weight to the far tail,
# where the power law of the Champernowne fit makes it lose on the widest lognormal law.

# %% tags=["hide-input"]
page.findings_table()

# %% tags=["remove-input"]
page.finish()
