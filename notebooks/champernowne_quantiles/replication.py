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
# # Replication: Sayah, Yahia and Necir (2010)
#
# {cite:t}`sayah2010` report that the transformed kernel quantile estimator (TKQE) beats the classical
# one (CKQE) at high levels, at times by orders of magnitude in mean squared error. Is the gain real,
# and how large is it?
#
# We run their study twice: as the paper describes it, and as the printed numbers suggest that it was
# run. The estimators are derived on the [theory page](theory).

# %% tags=["parameters", "hide-input"]
replications = 200  # Samples in each cell of the paper's tables {min: 10}
seed = 2010  # Root of the random streams
sample_sizes = [50, 100, 200, 500]  # Sample sizes {min: 10}
levels = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95]  # Levels {min: 0.001, max: 0.999}
gain_replications = 2000  # Samples in each cell of the closing comparisons {min: 10, quick: 1000}
distributions = [
    "burr",
    "paralogistic",
    "lognormal30_pareto70",
    "lognormal70_pareto30",
]  # Laws to draw from
estimators = []  # Your own estimators, to join the page's

# %% tags=["hide-input"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize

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

page = Page("champernowne_quantiles/replication", globals(), paper="sayah2010")
p = np.array(levels)
high = np.sort(p)[-3:]
page.glue("top_level", f"{high[-1]:g}")

# %% [markdown]
# ## The design
#
# The aim is to compare the two estimators by their mean and mean squared error (MSE, which the paper
# calls AMSE). We give both the Epanechnikov kernel and an oracle bandwidth, computed from the true law.
# The paper draws 200 samples from each of four laws.

# %%
lognormal, pareto = laws.lognormal(), laws.lomax(1)
stated = {
    "burr": laws.burr12(power=3, shape=2),
    "paralogistic": laws.paralogistic(shape=3, scale=0.5),
    "lognormal30_pareto70": laws.mixture(0.3, lognormal, pareto),
    "lognormal70_pareto30": laws.mixture(0.7, lognormal, pareto),
}

# %% tags=["hide-input"]
chosen = page.laws(stated, needs=["positive values"])
NAMES = {name: name for name in chosen} | {
    "burr": "Burr",
    "paralogistic": "Paralogistic",
    "lognormal30_pareto70": "30% lognormal",
    "lognormal70_pareto30": "70% lognormal",
    "true": "$Q(p)$",
    "estimator": "",
    "statistic": "",
    "n": "$n$",
}
survival = [
    "$(1 + x^3)^{-2}$",
    "$(1 + (2x)^3)^{-3}$",
    r"$0.3\,\bar\Phi(\log x) + 0.7/(1 + x)$",
    r"$0.7\,\bar\Phi(\log x) + 0.3/(1 + x)$",
]
page.table(
    pd.DataFrame(
        [
            (s, law.tail_index, *law.quantile([0.5, 0.95]))
            for s, law in zip(survival, stated.values(), strict=True)
        ],
        index=[NAMES[name] for name in stated],
        columns=["Survival function", "Tail index", "Median", "$Q(0.95)$"],
    ),
    r"The laws as the paper states them. $\bar\Phi$ is the normal survival function.",
    spec=".4f",
    label="Table 1",
    name="champernowne-laws",
)

# %% [markdown]
# ## Three of the four laws are not the stated ones
#
# True quantiles involve no simulation, so they are the place to start. The paper prints 0.4291 for
# the paralogistic median and 14.8541 for the first mixture's $Q(0.95)$. The laws of its own Table 1 give neither, as {numref}`champernowne-laws` shows.
#
# Two changes give every printed quantile to its last digit. The paralogistic law has shape 2 and
# scale 2/3. And a "mixture" quantile is the weighted average of the two components' quantiles, which
# is not the quantile of a mixture.
#
# The printed estimates need a third change. They behave as if each observation were the weighted
# *sum* of a lognormal and a Pareto draw, rather than one or the other. So the samples and the
# supposed truth come from two different laws, and neither is the mixture.


# %%
def blended(weight):
    """Return a sampler of weighted sums, and the weighted average of quantile functions."""
    return (
        lambda rng, size: (
            weight * lognormal.sample(rng, size) + (1 - weight) * pareto.sample(rng, size)
        ),
        lambda u: weight * lognormal.quantile(u) + (1 - weight) * pareto.quantile(u),
    )


described = {name: (law.sample, law.quantile) for name, law in (stated | chosen).items()}
other = laws.paralogistic(shape=2, scale=2 / 3)
as_run = described | {
    "paralogistic": (other.sample, other.quantile),
    "lognormal30_pareto70": blended(0.3),
    "lognormal70_pareto30": blended(0.7),
}

# %% [markdown]
# ## The bandwidths
#
# Every oracle bandwidth is `ht.amse_bandwidth` at some curvature $b$:
#
# $$h = \left(\frac{\varphi}{n\,\mu_2^2\,b^2}\right)^{1/3}.$$
#
# The [theory page](theory) derives this. The paper has three curvatures, and we give each bandwidth a name.
# Here $Q_Z(p) = T(Q(p))$ is the quantile function after the transformation.
#
# | Oracle | Curvature $b$ | In the paper |
# |---|---|---|
# | Plain | $\dfrac{Q''}{Q'}$ | Its (8), for the CKQE |
# | Transformed | $\dfrac{Q_Z''}{Q_Z'}$ | Its (7). It is the one that governs the TKQE |
# | As typed | $\dfrac{Q_Z''}{Q_Z'} + \left(\dfrac{Q''}{Q'} - \dfrac{Q_Z''}{Q_Z'}\right)\left(\dfrac{Q_Z}{Q_Z'}\right)^2$ | Its (6), which it derives for the TKQE |
#
# The steps of the paper's simulation name a bandwidth only for the CKQE. We assume that it ran the TKQE with its (6).
#
# Our copy seems to have lost a prime from the last numerator. With $Q_Z'$ there, the square is 1 and the third
# curvature is the first. So we take the paper to mean the plain oracle for both estimators, and we try the formula as typed too.


# %%
def curvature(quantile, u):
    """Return Q''(u) / Q'(u) by central differences."""
    step = 1e-3 * np.minimum(u, 1 - u)
    low, middle, high = quantile(u - step), quantile(u), quantile(u + step)
    return 2 * (high - 2 * middle + low) / (step * (high - low))


def capped(bandwidth, u):
    return np.minimum(bandwidth, np.minimum(u, 1 - u))


# %% [markdown]
# The paper does not say what to do when the kernel reaches outside $(0, 1)$. We cap the bandwidth so
# that it cannot. Without a cap, the weight outside is lost and the estimate shrinks towards zero.
#
# That is the clue to the strangest numbers in the paper. For the Burr law at $p = 0.95$ the truth is
# 1.5143 and the CKQE is printed as 0.0367. Let us ask what uncapped bandwidth would give each
# printed mean.

# %% tags=["hide-input"]


printed = page.printed().query("estimator == 'CKQE' and statistic == 'mean'")
printed = printed.set_index(["distribution", "level", "n"])["printed"].astype(float)


def implied_bandwidth(name, u, n):
    typical = as_run[name][1]((np.arange(n) + 0.5) / n)
    return optimize.brentq(
        lambda h: (
            ht.kernel_quantile(typical, u, bandwidth=h, normalize=False) - printed[name, u, n]
        ),
        0.2,
        100,
    )


def burr_slip(u):
    cube = stated["burr"].quantile(u) ** 3
    return (7 - 2 * cube) / (6 * cube)


def paralogistic_slip(u):
    square = other.quantile(u) ** 2
    return (3.75 - square) / (4 * square)


implied = pd.DataFrame(
    {
        (NAMES[name], u): [
            implied_bandwidth(name, u, n) * n ** (1 / 3) for n in (50, 100, 200, 500)
        ]
        + [ht.amse_bandwidth(1, curvature(as_run[name][1], u))]
        for name in ("burr", "paralogistic")
        for u in (0.9, 0.95)
    },
    index=[f"implied at $n = {n}$" for n in (50, 100, 200, 500)] + ["plain oracle"],
)
page.table(
    implied, r"$h\,n^{1/3}$ for the bandwidth that gives the printed CKQE, by law and level."
)

# %% tags=["remove-cell"]
steady = implied.iloc[:4]
page.claim(
    steady.max() / steady.min() < 1.05,
    "The implied bandwidths fall as the cube root of n",
    says="Each column is nearly constant",
)
page.claim(
    steady.min() > 5 * implied.iloc[4],
    "The implied bandwidths are many times the plain oracle",
    says="many times the plain oracle's",
)
page.glue("slip_90", ht.amse_bandwidth(1, burr_slip(0.9)))
page.glue("slip_95", ht.amse_bandwidth(1, burr_slip(0.95)))
page.glue("fitted_90", ht.amse_bandwidth(1, paralogistic_slip(0.9)))
page.glue("fitted_95", ht.amse_bandwidth(1, paralogistic_slip(0.95)))
cube = stated["burr"].quantile(p) ** 3
page.claim(
    np.allclose(
        curvature(stated["burr"].quantile, p),
        (7 * cube - 2) / (6 * cube * (1 - p)),
        rtol=1e-4,
        atol=1e-4,
    ),
    "The Burr curvature has the stated closed form",
)

# %% [markdown]
# Each column is nearly constant. So the printed means behave as if they came from a rule
# $h = C n^{-1/3}$, with a constant many times the plain oracle's. A slip in the curvature would do that.
#
# For the Burr law, with $q = Q(p)$, the right curvature is $(7q^3 - 2)/(6q^3(1-p))$. Exchange the 7 and
# the 2 and drop the factor $1 - p$, and the constants become {glue:text}`slip_90` and
# {glue:text}`slip_95`. For the paralogistic law a curvature of the same build, $(3.75 - q^2)/(4q^2)$,
# gives {glue:text}`fitted_90` and {glue:text}`fitted_95`.
#
# Both are *fitted*. We found the forms by studying these very means, and no derivation of ours gives
# the 3.75. They show that one wrong curvature for each law accounts for nearly all its printed CKQE values.
# They do not show that the authors' program held these formulas.
#
# ## The simulation
#
# In each cell, every estimator and every reading of the bandwidth sees the same samples.


# %% tags=["hide-input"]
def bandwidths(x, quantile, u):
    """Return the oracle bandwidths: plain, transformed, and as typed."""
    n, fit = x.shape[-1], ht.fit_champernowne(x)
    raw = curvature(quantile, u)
    z, slope = (
        fit.cdf(quantile(u)),
        fit.pdf(quantile(u)) * (quantile(u + 1e-6) - quantile(u - 1e-6)) / 2e-6,
    )
    # Far in a light fitted tail, T is flat to rounding. The curvature is then as good as infinite.
    with np.errstate(all="ignore"):
        near_0, near_1 = (curvature(lambda v, f=f: f(quantile(v)), u) for f in (fit.cdf, fit.sf))
        transformed = np.where(z < 0.5, near_0, near_1)
        typed = transformed + (raw - transformed) * (z / slope) ** 2
    bends = [np.nan_to_num(c, nan=np.inf).clip(-1e9, 1e9) for c in (raw, transformed, typed)]
    return [np.minimum(ht.amse_bandwidth(n, c), 1e6) for c in bends]


TAKEN = ["TKQE", "CKQE", "sample", "kernel", "Champernowne", *NAMES]
yours = page.newcomers(TAKEN)


def experiment(rng, size, design, law, n):
    sample, quantile = {"described": described, "as run": as_run}[design][law]
    x = sample(rng, (size, n))
    plain = ht.amse_bandwidth(n, curvature(quantile, p))
    estimates = {
        "TKQE capped": ht.champernowne_quantile(x, p, bandwidth=capped(plain, p)),
        "CKQE capped": ht.kernel_quantile(x, p, bandwidth=capped(plain, p)),
    }
    if design == "as run":
        plain, _, typed = bandwidths(x, quantile, p)
        estimates["CKQE uncapped"] = ht.kernel_quantile(x, p, bandwidth=plain, normalize=False)
        estimates["TKQE uncapped"] = ht.champernowne_quantile(
            x, p, bandwidth=typed, normalize=False
        )
        if slip := {"burr": burr_slip, "paralogistic": paralogistic_slip}.get(law):
            slipped = ht.amse_bandwidth(n, slip(p))
            estimates["CKQE slip"] = ht.kernel_quantile(x, p, bandwidth=slipped, normalize=False)
        return estimates
    return estimates | yours.estimate(x, p)


cells = grid(design=["described", "as run"], law=chosen, n=sample_sizes)
results = simulate(experiment, cells, replications=replications, seed=seed)
entered = yours.collect(results)

# %% [markdown]
# One more caution. With a tail index of 1, the $j$-th largest observation has moments only of order
# below $j$. A CKQE that puts any weight on the top two has no variance, and one that reaches the top
# four gives an MSE with no variance. No simulation can confirm or refute such a number.


# %% tags=["hide-input"]
def summarise(design, rule):
    """Return the cells of the paper's tables under one reading."""
    rows = []
    for law in chosen:
        quantile = {"described": described, "as run": as_run}[design][law][1]
        truth = quantile(p)
        for n in [*sample_sizes, np.nan] if rule == "capped" else []:
            rows += [
                (law, n, u, "true", "quantile", q, 0.0, False)
                for u, q in zip(p, truth, strict=True)
            ]
        for n in sample_sizes:
            h = ht.amse_bandwidth(n, curvature(quantile, p))
            untouched = n * (
                1 - p - (capped(h, p) if rule == "capped" else h)
            )  # top values given no weight
            for estimator in ("TKQE", "CKQE"):
                if (values := results[design, law, n].get(f"{estimator} {rule}")) is None:
                    continue
                wild = estimator == "CKQE" and chosen[law].tail_index >= 1
                for statistic, terms, needed in [
                    ("mean", values, 2),
                    ("MSE", (values - truth) ** 2, 4),
                ]:
                    for u, value, error, spare in zip(
                        p, *mean_with_error(terms), untouched, strict=True
                    ):
                        rows.append(
                            (
                                law,
                                n,
                                u,
                                estimator,
                                statistic,
                                value,
                                error,
                                wild and spare < needed - 1e-9,
                            )
                        )
    columns = [
        "distribution",
        "n",
        "level",
        "estimator",
        "statistic",
        "value",
        "standard_error",
        "unstable",
    ]
    return pd.DataFrame(rows, columns=columns).astype(
        dict.fromkeys(["n", "level", "value", "standard_error"], float)
    )


changed, slipped = summarise("as run", "capped"), summarise("as run", "slip")
SEEN = "distribution == 'lognormal30_pareto70' and n == 200 and level <= 0.5"
slips = {
    "The paralogistic law has shape 2 and scale 2/3": Slip(
        changed.query("distribution == 'paralogistic'").eval("held_out = estimator == 'TKQE'"),
        "fitted",
        "Two parameters, fitted to the seven printed true quantiles.",
    ),
    "Mixtures are weighted sums, and their quantiles weighted averages": Slip(
        changed[changed["distribution"].str.contains("pareto")].eval(
            f"held_out = estimator == 'TKQE' and not ({SEEN})"
        ),
        "chosen",
        "Preferred to a true mixture for the true quantiles, and the four lowest levels of the paper's Table 4.",
        tries=2,
    ),
    "The Burr curvature is (7 - 2q^3)/(6q^3), and the bandwidth is not capped": Slip(
        slipped.query("distribution == 'burr'").eval("held_out = level < 0.75"),
        "fitted",
        "Its form was fitted to the printed means at the three highest levels.",
        control=(
            "the TKQE in its place",
            changed.query("estimator == 'TKQE'").assign(estimator="CKQE"),
        ),
    ),
    "The paralogistic curvature is (3.75 - q^2)/(4q^2), and the bandwidth is not capped": Slip(
        slipped.query("distribution == 'paralogistic'"),
        "fitted",
        "Its form and its constant were fitted to the printed means.",
    ),
    "The laws as run, with the TKQE's oracle as typed and no cap on either bandwidth": Slip(
        summarise("as run", "uncapped").eval("held_out = estimator == 'TKQE'"),
        "derived",
        "Our copy has that formula without the prime, and the paper names no cap.",
        control=("the laws as run with a capped bandwidth", changed),
    ),
}
ours = summarise("described", "capped")
for (_, law, n), found in entered.items():
    for name, values in found.items():
        for statistic, terms in [
            ("mean", values),
            ("MSE", (values - chosen[law].quantile(p)) ** 2),
        ]:
            value, error = yours.summarise(mean_with_error, terms)
            keys = {"distribution": law, "n": n, "estimator": name, "statistic": statistic}
            rows = pd.DataFrame(keys | {"level": p, "value": value, "standard_error": error})
            ours = pd.concat([ours, rows.dropna().assign(unstable=False)], ignore_index=True)
verdicts = page.compare(ours, paper_replications=200, slips=slips)

# %% [markdown]
# ## The paper's Figures 1 to 4
#
# Each panel shows one sample, as in the paper, from the stated law and with the capped bandwidth.
# The paper reads its figures as showing that the TKQE is always better, most of all near $p = 1$.

# %% tags=["hide-input"]
fine = np.linspace(0.01, 0.99, 99)
shown_sizes = [n for n in sample_sizes if n != 200][:3] or sample_sizes


def one_sample(rng, size, law, n, others=()):
    x = chosen[law].sample(rng, (size, n))
    h = capped(ht.amse_bandwidth(n, curvature(chosen[law].quantile, fine)), fine)
    return {
        "kernel": ht.kernel_quantile(x, fine, bandwidth=h),
        "Champernowne": ht.champernowne_quantile(x, fine, bandwidth=h),
    } | (others.estimate(x, fine) if others else {})


design = grid(law=chosen, n=shown_sizes)
curves = simulate(partial(one_sample, others=yours), design, replications=1, seed=seed)
your_curves = yours.collect(curves)
NUMBERS = {name: number for number, name in enumerate(stated, start=1)}
for name, law in chosen.items():
    fig, axes = plt.subplots(1, len(shown_sizes), figsize=(7.5, 2.5), sharey=True, squeeze=False)
    for ax, n in zip(axes[0], shown_sizes, strict=True):
        ax.plot(fine, law.quantile(fine), **line("truth", linewidth=1))
        ax.plot(fine, curves[name, n]["kernel"][0], **line("kernel", label="CKQE", linewidth=2.6))
        ax.plot(
            fine,
            curves[name, n]["Champernowne"][0],
            **line("Champernowne", label="TKQE", linewidth=1.2),
        )
        for entry, curve in your_curves[name, n].items():
            ax.plot(fine, curve[0], **yours.line(entry, marker="", linewidth=1))
        ax.set(title=f"n = {n}", xlabel="level", yscale="log" if law.tail_index >= 1 else "linear")
        page.record(
            f"{name} {n}", [curves[name, n][key][0, -5] for key in ("kernel", "Champernowne")]
        )
    axes[0, 0].set_ylabel("quantile")
    axes[0, 0].legend()
    page.figure(
        fig,
        f"{NAMES[name]}: one sample of each size.",
        lesson="The two estimates are close at most levels, and closest in the largest sample.",
        alt=f"True quantile function of the {NAMES[name]} law and two kernel estimates that nearly coincide.",
        label=f"Figure {NUMBERS[name]}" if name in stated else None,
        name=f"champernowne-one-sample-{name}",
        data=pd.concat(
            pd.DataFrame({"n": n, "level": fine, "estimator": estimator, "value": curve[0]})
            for n in shown_sizes
            for estimator, curve in {
                "true": [law.quantile(fine)],
                "CKQE": curves[name, n]["kernel"],
                "TKQE": curves[name, n]["Champernowne"],
                **your_curves[name, n],
            }.items()
        ).assign(distribution=name, statistic="quantile"),
    )

# %% tags=["remove-cell"]
parted = np.array(
    [
        [
            np.abs(np.log(curves[name, n]["kernel"][0] / curves[name, n]["Champernowne"][0]))
            for n in sorted(shown_sizes)
        ]
        for name in chosen
    ]
)
page.claim(
    np.median(parted, axis=-1) < 0.1,
    "At most levels the two estimates are within 10%",
    says="are close at most levels",
)
page.claim(
    parted.mean(axis=-1).argmin(axis=1) == len(shown_sizes) - 1,
    "The two estimates are closest in the largest sample",
    says="closest in the largest sample",
)

# %% [markdown]
# One sample proves little, so we draw those curves many times, and count the levels at which the TKQE is
# the nearer to the truth. We cannot see the paper's own samples, so a miss is only inconclusive.

# %% tags=["hide-input"]
redrawn = simulate(
    one_sample, grid(law=chosen, n=shown_sizes), replications=replications // 2, seed=seed
)
nearer = np.vstack(
    [
        np.abs(run["Champernowne"] - chosen[law].quantile(fine))
        < np.abs(run["kernel"] - chosen[law].quantile(fine))
        for (law, _), run in redrawn.items()
    ]
)
page.table(
    pd.DataFrame(
        {
            "All levels": nearer.mean(),
            "Levels above 0.9": nearer[:, fine > 0.905].mean(),
            "Every level of one sample": nearer.all(axis=1).mean(),
        },
        index=["The TKQE is nearer"],
    ),
    f"Shares over {len(nearer):,} samples, from the laws and sizes of the figures.",
    spec=".0%",
)
page.finding(
    "Figures 1 to 4",
    "The TKQE is “always better” than the CKQE, especially near level 1.",
    "reproduced" if nearer.all(axis=1).mean() > 0.5 else "inconclusive",
    f"In one sample the TKQE is typically the nearer at {nearer.mean():.0%} of the levels, and at {nearer[:, fine > 0.905].mean():.0%} of those above 0.9. It is nearer at every level in {nearer.all(axis=1).sum()} of {len(nearer):,} samples. The paper's samples, and its bandwidth for the TKQE, are unknown.",
)

# %% [markdown]
# ## The paper's Tables 2 to 8
#
# Each printed value carries its verdict: ✓ reproduced, ◆ explained by a named slip, ✗ differs,
# ? inconclusive. The [scoreboard](../findings/scoreboard) gives the rule. Beneath it, **ours** is the
# study as described. **With slip** is the study as it appears to have been run: the reading that
# gives the printed value or, where none does, the nearest. Click a printed value for the reason for its
# verdict, and our standard error.

# %% tags=["hide-input"]
means = verdicts[verdicts["statistic"] != "MSE"]
for name in chosen:
    for n in [200] if 200 in sample_sizes else sample_sizes:
        page.printed_table(
            means[(means["distribution"] == name) & (means["n"] == n)],
            f"{NAMES[name]}: mean estimates from samples of {n}, by level.",
            rows=["estimator"],
            columns=["level"],
            label=f"Table {NUMBERS[name] + 1}" if n == 200 and name in stated else None,
            name=f"champernowne-means-{name}-n-{n}",
            names=NAMES,
        )

if 200 in sample_sizes and (p <= 0.5).any():
    body = means.query("n == 200 and level <= 0.5 and estimator != 'true'")
    body = body.pivot(index=["distribution", "level"], columns="estimator", values="ours")
    apart = (body["CKQE"] / body["TKQE"] - 1).abs()
    page.finding(
        "Section 5",
        "The two estimators are “equal” at the levels up to 0.5.",
        "reproduced" if apart.max() < 0.1 else "inconclusive",
        f"In samples of 200 their means typically differ by {apart.median():.1%}, and at most by {apart.max():.1%}. We read “equal” as within 10%.",
    )

# %% [markdown]
# The paper's Tables 6 to 8 vary the sample size at the three highest levels.

# %% tags=["hide-input"]
by_size = verdicts[
    np.where(verdicts["estimator"] == "true", verdicts["n"].isna(), verdicts["n"] != 200)
]
by_size = by_size.assign(n=by_size["n"].map(lambda n: "" if np.isnan(n) else int(n)))
for u in high:
    page.printed_table(
        by_size[by_size["level"] == u],
        f"Mean and MSE at level {u}.",
        rows=["n", "estimator", "statistic"],
        columns=["distribution"],
        label={0.75: "Table 6", 0.9: "Table 7", 0.95: "Table 8"}.get(u),
        name=f"champernowne-level-{u}",
        names=NAMES,
        folded=True,
    )

# %% tags=["hide-input"]
judged = verdicts[verdicts["verdict"] != ""]
page.need(len(judged), "the paper prints no number for these laws and levels")
tally = pd.crosstab(judged["estimator"].replace(NAMES), judged["verdict"])
tally = tally.reindex(columns=["reproduced", "explained", "differs", "inconclusive"], fill_value=0)
page.table(tally.rename_axis(index=None), "Verdicts on the printed numbers.")

# %% tags=["remove-cell"]
page.claim(
    judged.query("estimator == 'true'")["verdict"].isin(["reproduced", "explained"]),
    "Every printed quantile is accounted for",
    says="give every printed quantile to its last",
)
for law in ("burr", "paralogistic"):
    classical = judged.query(f"distribution == '{law}' and estimator == 'CKQE'")
    page.claim(
        classical["verdict"].isin(["reproduced", "explained"]).mean() > 0.9
        if len(classical)
        else [],
        f"One curvature accounts for the printed CKQE ({NAMES[law]})",
        says="accounts for nearly all its printed",
    )
missed = judged.query("verdict == 'differs'")
page.claim(
    (missed["distribution"].str.contains("pareto") & (missed["estimator"] == "CKQE")).sum()
    > len(missed) / 2,
    "Over half of what differs is the mixtures' CKQE",
    says="Over half are the mixtures' CKQE",
)
page.glue("missed", len(missed))
typed = judged["reason"].str.contains("as typed")
page.claim(
    not (typed & (judged["verdict"] == "explained")).any(),
    "The oracle as typed is rejected",
    says="do not count them as explained",
)
far_out = changed.query("distribution == 'burr' and statistic == 'mean' and level >= 0.9")
far_out = far_out.query("estimator == 'TKQE'").set_index(["distribution", "level", "n"])["value"]
page.claim(
    (printed / far_out).dropna() < 0.6,
    "The Burr curvature's control misses at the highest levels",
    says="that control comes nowhere near",
)

# %% [markdown]
# ### How sure are the explanations?
#
# A reading that was found by looking at some numbers cannot be confirmed by them. So we try each on
# *held-out* cells, which took no part in finding it, beside a control.

# %% tags=["hide-input"]
page.slips_table()

# %% [markdown] tags=["verdict"]
# The changed laws do far better than the stated ones. The Burr curvature has no such support: at the lower
# levels its control passes too, as would any estimator with little bias. We count it, as a fitted
# reading, because that control comes nowhere near the printed values at the highest levels.
#
# The oracle as typed does worse than its control. So the few cells that only it gives may be luck, and we
# do not count them as explained.
#
# That leaves {glue:text}`missed` numbers that differ. Over half are the mixtures' CKQE. For those we ruled out the
# stated and the changed laws, each with the plain oracle capped, and the changed laws with it uncapped. We stop
# there. A bandwidth wide enough to give those numbers would reach the largest value. The averages would
# then have no variance, and we would be fitting noise.

# %% tags=["hide-input"]
page.erratum(
    "Table 1, paralogistic law",
    r"$(\alpha, \theta) = (3, .5)$, with the median 0.4291 in Table 3.",
    "That law has the median 0.3191. The printed quantiles are those of shape 2 and scale 2/3.",
    evidence="Closed forms, which give all seven quantiles to the last digit.",
)
page.erratum(
    "Tables 4 to 8, mixtures",
    r"Table 1 gives the density of a mixture. For $\rho = 0.3$, Table 4 has $Q(0.95) = 14.8541$.",
    r"It is 13.4079. A mixture's quantile solves $\rho F_1(q) + (1-\rho) F_2(q) = p$; the printed ones equal $\rho\,Q_1(p) + (1-\rho)\,Q_2(p)$.",
    evidence="That weighted average gives every printed quantile of both mixtures to the last digit.",
)
page.erratum(
    "Table 3, TKQE at 0.05",
    "0.7983.",
    "Perhaps 0.0798. No reading that we tried gives either.",
    kind="copy",
    evidence="The true value is 0.1075, and the same row has 0.6705 at level 0.75.",
)
page.claim(
    np.allclose(
        [stated["paralogistic"].quantile(0.5), stated["lognormal30_pareto70"].quantile(0.95)],
        [0.3191, 13.4079],
        rtol=0,
        atol=5e-5,
    ),
    "The errata give the stated laws' quantiles",
    says="The laws of its own Table 1",
)

# %% [markdown]
# ## The paper's claim, on its own terms
#
# How much of the printed gain is left when the bandwidth is the plain oracle? We keep the paper's stated
# laws, sample sizes and levels, and its loss: the MSE of 200 samples.
#
# On the mixtures that MSE can have no mean, so one run says little. We repeat the whole experiment
# {glue:text}`repeats` times, and take the median of the CKQE's MSE over the TKQE's. With 50 values from a
# mixture even that median is unsteady, so there we take twenty times as many repeats.

# %% tags=["hide-input"]
repeats = max(gain_replications // 200, 1)
paper_sizes = [n for n in sample_sizes if n != 200] or sample_sizes


def duel(rng, size, law, n):
    x, quantile = np.sort(chosen[law].sample(rng, (size, n))), chosen[law].quantile
    h = np.minimum(ht.amse_bandwidth(n, curvature(quantile, high)), 1e6)
    estimates = {
        "TKQE": ht.champernowne_quantile(x, high, bandwidth=capped(h, high)),
        "CKQE": ht.kernel_quantile(x, high, bandwidth=capped(h, high)),
        "CKQE uncapped": ht.kernel_quantile(x, high, bandwidth=h, normalize=False),
    }
    return {name: (value - quantile(high)) ** 2 for name, value in estimates.items()}


duels = simulate(duel, grid(law=chosen, n=paper_sizes), replications=200 * repeats, seed=seed + 1)
if wildest := [{"law": law, "n": n} for law, n in duels if n == 50 and law in list(stated)[2:]]:
    duels |= simulate(duel, wildest, replications=20 * 200 * repeats, seed=seed + 1)
rows, runs, worst_classical = {}, {}, {}
for (law, n), squares in duels.items():
    mse = {name: v.reshape(-1, 200, high.size).mean(axis=1) for name, v in squares.items()}
    ratio, uncapped = (mse[name] / mse["TKQE"] for name in ("CKQE", "CKQE uncapped"))
    for j, u in enumerate(high):
        rows[law, n, u] = np.median(ratio[:, j]), max(ratio[:, j].max(), uncapped[:, j].max())
    runs[law, n] = ratio[:, -1]
    worst_classical[law, n] = max(mse[name][:, -1].max() for name in ("CKQE", "CKQE uncapped"))
ratios = pd.DataFrame(rows, index=["ours", "largest"]).T.rename_axis(["distribution", "n", "level"])
mse = page.printed().query("statistic == 'MSE'").astype({"printed": float, "n": int})
mse = mse.pivot(index=["distribution", "n", "level"], columns="estimator", values="printed")
ratios["printed"] = mse["CKQE"] / mse["TKQE"]
shown = ratios[["printed", "ours"]].unstack("level").swaplevel(axis=1)
shown = shown.reindex(
    index=list(duels), columns=[(u, c) for u in high for c in ("printed", "ours")]
)
page.table(
    shown.rename(index=NAMES).rename_axis(index=["Law", "$n$"]),
    "The CKQE's MSE over the TKQE's, by level: the quotients of the paper's Tables 6 to 8, and our medians.",
    keys=["distribution", "n", "level", "source"],
    at={"statistic": "the CKQE's MSE over the TKQE's"},
    names=NAMES,
)


# %% tags=["remove-cell"]
def span(values, spec=".1f"):
    return f"{values.min():{spec}} to {values.max():{spec}}"


page.glue("repeats", repeats)
page.claim(
    ratios["ours"] > 1,
    "The TKQE has the smaller MSE in every cell",
    says="the smaller MSE in every cell",
)
page.finding(
    "Section 5",
    "At high levels the TKQE is better than the CKQE.",
    "reproduced" if (ratios["ours"] > 1).all() else "inconclusive",
    f"The TKQE has the smaller MSE in {(ratios['ours'] > 1).sum()} of the {len(ratios)} cells of the paper's Tables 6 to 8.",
)
top = ratios.xs(high[-1], level="level").reset_index()
top["mixed"] = top["distribution"].isin(list(stated)[2:])
in_table_8 = top[top["printed"].notna() & (high[-1] == 0.95)]
small = in_table_8.query("mixed and n == 50")
if len(small):
    low_run, high_run = np.quantile([runs[law, 50] for law in small["distribution"]], [0.05, 0.95])
    page.finding(
        "Section 5",
        "On the mixtures, some of the CKQE's MSEs are “seriously bad”.",
        "reproduced" if (small["ours"] > 5).all() else "inconclusive",
        f"At level 0.95 with $n = 50$ the CKQE's MSEs are typically {span(small['ours'], '.0f')} times the TKQE's, where the paper's Table 8 has {span(small['printed'], '.0f')}. Nine runs in ten give between {low_run:.0f} and {high_run:,.0f}.",
    )
    page.claim(
        high_run > 30 * low_run, "Single runs vary enormously", says="Single runs vary enormously"
    )
page.claim(
    small["ours"].between(10, 200),
    "The gain is some tens of times on the small samples",
    says="only as some tens of times",
)
for group, part, stable in [
    ("On the mixtures with $n = 100$", in_table_8.query("mixed and n == 100"), False),
    ("On the mixtures with $n = 500$", in_table_8.query("mixed and n == 500"), True),
    ("On the Burr and paralogistic laws", in_table_8.query("not mixed"), True),
]:
    if len(part):
        # We assumed the TKQE's bandwidth, so "differs" must also follow from the CKQE alone.
        excess = min(
            mse.loc[(law, n, 0.95), "CKQE"] / worst_classical[law, n]
            for law, n in zip(part["distribution"], part["n"], strict=True)
        )
        beyond = (part["printed"] > 2 * part["largest"]).all() and excess > 2
        page.finding(
            "Table 8",
            f"{group}, the CKQE's MSE is {span(part['printed'], ',.0f')} times the TKQE's.",
            "differs" if beyond and stable else "inconclusive",
            f"With the CKQE's stated bandwidth for both, the median ratio is {span(part['ours'])}, and no run exceeds {part['largest'].max():.1f}, capped or not."
            + (
                f" The CKQE's printed MSE alone is at least {excess:.0f} times that of our worst run."
                if stable
                else " But this MSE has no mean, so a rare run can give anything."
            ),
        )
modest = in_table_8.query("not mixed or n >= 500")["ours"]
page.claim(modest < 2, "Elsewhere the gain is less than twofold", says="most of the gain is gone")
page.glue("small_gain", span(small["ours"], ".0f") if len(small) else "–")
page.glue("modest_gain", span(modest) if len(modest) else "–")
page.glue("small_printed", span(small["printed"], ".0f") if len(small) else "–")
page.glue("printed_gain", in_table_8.query("not mixed or n >= 500")["printed"].max(), ",.0f")
page.record("MSE ratios", ratios["ours"])

# %% [markdown] tags=["verdict"]
# The authors are right that the CKQE can fail badly. With 50 values from a mixture, its kernel at
# level 0.95 reaches the largest one, which has no mean. The transformation tames that value. With 500
# values the kernel stops well short of it, and most of the gain is gone.

# %% [markdown]
# ## A comparison of our own
#
# A user would also ask how both compare with the sample quantile, which the paper leaves out, and how
# they do without an oracle. This design is ours, so it passes no verdict on the paper.
#
# On the mixtures the CKQE's squared error can have no mean, so we square the error in the *logarithm* of the
# estimate. For small errors that is the relative MSE. A ratio below 1 beats the sample quantile.

# %% tags=["hide-input"]
n_gain = min(sample_sizes, key=lambda n: abs(n - 200))
positive = page.newcomers(TAKEN, positive=True)  # a log error needs a positive estimate


def contest(rng, size, law, n):
    x, quantile = chosen[law].sample(rng, (size, n)), chosen[law].quantile
    plain, transformed, _ = bandwidths(x, quantile, high)
    widths = np.hstack(
        [np.broadcast_to(capped(h, high), transformed.shape) for h in (plain, transformed)]
    )
    oracles = ht.champernowne_quantile(x, np.tile(high, 2), bandwidth=widths)
    estimates = {
        "sample": ht.sample_quantile(x, high),
        "CKQE, plain oracle": ht.kernel_quantile(x, high, bandwidth=capped(plain, high)),
        "CKQE, default": ht.kernel_quantile(x, high),
        "TKQE, plain oracle": oracles[:, : high.size],
        "TKQE, transformed oracle": oracles[:, high.size :],
        "TKQE, default": ht.champernowne_quantile(x, high),
    }
    errors = {name: np.log(value / quantile(high)) ** 2 for name, value in estimates.items()}
    return errors | positive.estimate(x, high)


losses = simulate(contest, grid(law=chosen, n=[n_gain]), replications=gain_replications, seed=seed)
for (law, n), found in positive.collect(losses).items():
    losses[law, n] |= {m: np.log(q / chosen[law].quantile(high)) ** 2 for m, q in found.items()}
gain = {
    (law, method): yours.summarise(ratio_with_error, loss, losses[law, n_gain]["sample"])
    for law in chosen
    for method, loss in losses[law, n_gain].items()
    if method != "sample"
}
GAIN = "squared log error over the sample quantile's"
methods = list(dict.fromkeys(method for _, method in gain))

fig, axes = plt.subplots(
    1, len(chosen), figsize=(7.5, 3.1 + 0.2 * len(yours)), sharey=True, squeeze=False
)
axes = axes[0]
for ax, law in zip(axes, chosen, strict=True):
    ax.axhline(1, **line("sample", label="sample quantile"))
    for method, marker in zip(methods, "osos^", strict=False):
        style = line("kernel" if "CKQE" in method else "Champernowne", label=method)
        style["linestyle"] = (
            "-" if "default" in method else "--" if "transformed" in method else ":"
        )
        face = "white" if "transformed" in method else style["color"]
        ax.errorbar(
            high, gain[law, method][0], 2 * gain[law, method][1], marker=marker, mfc=face, **style
        )
    for name in yours:
        ax.errorbar(high, gain[law, name][0], 2 * gain[law, name][1], **yours.line(name))
    ax.set(title=NAMES[law], xlabel="level", xticks=high, xticklabels=[f"{u:g}"[1:] for u in high])
axes[0].set_ylabel("error relative to the sample quantile")
if yours:
    axes[0].set_yscale("log")
fig.legend(
    *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, handlelength=3.5
)
page.figure(
    fig,
    f"Mean squared log error relative to the sample quantile, for samples of {n_gain}, with two standard errors.",
    lesson="The transformed estimators have the least.",
    alt="Error ratios of five kernel estimators by level on four laws. The transformed ones are lowest.",
    name="champernowne-gain-by-level",
    data=pd.DataFrame(
        [(*key, *cell) for key, pairs in gain.items() for cell in zip(high, *pairs, strict=True)],
        columns=["distribution", "estimator", "level", "value", "standard_error"],
    ).assign(n=n_gain, statistic=GAIN),
)
page.table(
    pd.DataFrame(
        {
            NAMES[law]: {m: (gain[law, m][0][-1], gain[law, m][1][-1]) for m in methods}
            for law in chosen
        }
    ),
    f"The same ratios at level {high[-1]:g}, with their standard errors.",
    spec=".2f",
    name="champernowne-gain",
    keys=["estimator", "distribution"],
    at={"n": n_gain, "level": high[-1], "statistic": GAIN},
    names=NAMES,
)

# %% tags=["remove-cell"]
at_top = pd.DataFrame({law: {m: gain[law, m][0][-1] for m in methods} for law in chosen})
over_classical = at_top.loc["TKQE, plain oracle"] / at_top.loc["CKQE, plain oracle"]
for name, values in {
    "default": at_top.loc["TKQE, default"],
    "classical": at_top.loc["CKQE, plain oracle"],
    "over": over_classical,
}.items():
    page.glue(f"{name}_low", values.min(), ".2f")
    page.glue(f"{name}_high", values.max(), ".2f")
page.glue("n_gain", n_gain)
page.claim(
    at_top.loc["TKQE, default"] < 1,
    "The default TKQE beats the sample quantile at the top level",
    says="This is the gain to expect",
)
page.claim(
    (over_classical < 1) & (over_classical > 0.5),
    "The TKQE beats the CKQE, by less than a factor of two",
)
page.claim(
    at_top.loc["TKQE, default"] < 1.05 * at_top.loc["TKQE, transformed oracle"],
    "The default bandwidth loses little to the oracle",
    says="loses little to the transformed oracle",
)
page.claim(
    [
        gain[law, tamed][0] < gain[law, classic][0]
        for law in chosen
        for tamed in methods[2:5]
        for classic in methods[:2]
    ],
    "Every TKQE beats every CKQE, at each law and level",
    says="The transformed estimators have the least",
)
page.remark(
    "Section 6",
    "The TKQE is recommended for heavy-tailed laws.",
    f"At level {high[-1]:g} with $n = {n_gain}$ and no oracle, the TKQE's mean squared log error is {span(at_top.loc['TKQE, default'], '.2f')} times the sample quantile's.",
)

# %% [markdown]
# ## What to conclude

# %% [markdown] tags=["verdict"]
# The method works: the TKQE has the smaller MSE in every cell of the paper's Tables 6 to 8. In small samples from
# the heaviest tails the gain is very large. With 50 values from a mixture, the CKQE's
# MSE at level 0.95 is typically {glue:text}`small_gain` times the TKQE's, where the paper has
# {glue:text}`small_printed`. Single runs vary enormously, so read our figure only as some tens of times.
#
# On the two lighter laws, and with 500 values, that factor is {glue:text}`modest_gain`. The paper's Table 8
# has far more there, up to {glue:text}`printed_gain`. On the lighter laws the excess is
# what too wide a bandwidth for the CKQE would give. On the mixtures we do not know its cause.

# %% [markdown]
# By our own loss, with samples of {glue:text}`n_gain` at level {glue:text}`top_level`, the CKQE has
# {glue:text}`classical_low` to {glue:text}`classical_high` times the error of the sample quantile.
# At the same bandwidth, the TKQE has {glue:text}`over_low` to {glue:text}`over_high` times the error
# of the CKQE.
#
# With the library's default, which needs no
# oracle, the TKQE has {glue:text}`default_low` to {glue:text}`default_high` times the error of the
# sample quantile.

# %% [markdown] tags=["book-settings"]
# At that level the default loses little to the transformed oracle. This is the gain to expect, and it is worth having.

# %% tags=["hide-input"]
page.findings_table()

# %% tags=["remove-input"]
page.finish()
