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
# # Replication: Rassoul (2015)
#
# {cite:t}`rassoul2015` reports that the reduced-bias mean beats Peng's, in bias and in mean squared
# error (MSE). His tables show it ahead by factors of hundreds. Is it?

# %% [markdown] tags=["verdict"]
# We check his two tables, and find that they cannot settle the question. Then we run a study that
# can. The estimators are derived on the [theory page](theory).

# %% tags=["parameters", "hide-input"]
replications = 500  # Samples in each cell of the paper's tables {min: 10}
seed = 2015  # Root of the random streams
sample_sizes = [400, 1000]  # Sample sizes {min: 50}
curve_replications = 10000  # Samples in each cell of our own study {min: 100, quick: 3000}
repeats = 599  # Independent repeats of the paper's whole experiment {min: 19, quick: 199}
distributions = ["frechet_gamma_2_3", "frechet_gamma_3_4"]  # Laws to draw from

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, special

import heavytail_lib as ht
from heavytail_lib.study import (
    Page,
    Slip,
    grid,
    laws,
    line,
    mean_with_error,
    quantile_with_error,
    simulate,
)

page = Page("heavy_tailed_mean/replication", globals(), paper="rassoul2015")
KEYS = ["distribution", "n", "k", "estimator", "statistic"]
printed = page.printed().astype({"printed": float})
stated_mean = printed.query("estimator == 'true'").set_index("distribution")["printed"]
printed = printed.dropna(subset="n").astype({"n": int, "k": int})
printed = printed.pivot(index=KEYS[:-1], columns="statistic", values="printed")
NAMES = {
    "frechet_gamma_2_3": "Tail index 2/3",
    "frechet_gamma_3_4": "Tail index 3/4",
    "reduced_bias": "reduced bias",
    "estimator": "",
    "statistic": "",
    "n": "$n$",
    "k": "$k$",
}

# %% [markdown]
# ## The design
#
# The paper draws 500 samples of 400 and of 1,000 claims from two Fréchet laws. It computes Peng's mean
# and the least-squares mean, with $\rho = -1$, at four values of $k$. It reports their averages, biases
# and MSEs.

# %%
PAPER_LAWS = {"frechet_gamma_2_3": laws.frechet(2 / 3), "frechet_gamma_3_4": laws.frechet(3 / 4)}
PAPER_KS = {400: [25, 75, 110, 160], 1000: [50, 125, 200, 250]}

# %% [markdown]
# ## Three things to check before simulating
#
# **The true means are too low.** The Fréchet mean is $\Gamma(1-\gamma)$. The captions of the paper's two tables give
# less, and every printed bias is measured from there.
#
# The paper writes the mean as $\int_0^1 Q$, and $Q$ is infinite at 1. A numerical integral has to stop
# short of that, and so loses the far tail. One such rule gives both printed values.


# %%
def by_quadrature(law, rule=integrate.simpson, top=0.9999, intervals=2048):
    levels = np.linspace(0, top, intervals + 1)
    return rule(np.r_[0, law.quantile(levels[1:])], x=levels)


# %% tags=["hide-input"]
RULES = {
    "Simpson's rule up to 0.9999, with 2,048 intervals": {},
    "The same with 2,000 intervals": {"intervals": 2000},
    "The same with 4,096 intervals": {"intervals": 4096},
    "The same up to 0.999": {"top": 0.999},
    "The trapezoid rule in its place": {"rule": integrate.trapezoid},
}
truths = pd.DataFrame(
    {
        NAMES[name]: {r"$\Gamma(1-\gamma)$": law.mean, "Printed": stated_mean[name]}
        | {rule: by_quadrature(law, **options) for rule, options in RULES.items()}
        for name, law in PAPER_LAWS.items()
    }
)
page.table(truths, "The true means, the printed ones, and five numerical integrals.", spec=".4f")
gaps = (truths - truths.loc["Printed"]).abs()
page.claim(
    gaps.iloc[2].max() < 5e-5 and gaps.iloc[3:].min().min() > 5e-4,
    "Simpson's rule gives both printed means to the last digit, and its neighbours neither",
    says="One such rule gives both printed values",
)
page.claim(
    [np.isclose(law.mean, special.gamma(1 - law.tail_index)) for law in PAPER_LAWS.values()],
    "The means are exact",
)
page.erratum(
    "Tables 1 and 2, captions",
    "“The true value is 2.5553”, and 3.2636.",
    f"They are {truths.iloc[0, 0]:.4f} and {truths.iloc[0, 1]:.4f}.",
    evidence=r"The mean of the Fréchet law of the paper's Section 3 is $\Gamma(1-\gamma)$. The printed bias rows use the lower values too.",
)

# %% [markdown]
# We found that rule by a search of about 10,000, and a search so wide can match one number by luck. But
# this matches two, to five digits each, with a round cut and a power of two. No third number is left to
# confirm it.
#
# **The MSE rows hold no variance.** An MSE is the squared bias plus the variance. Each printed one is
# the square of the printed bias alone.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(4.6, 3.3))
ax.loglog([1e-5, 4], [1e-5, 4], **line("truth", linewidth=0.8, label="no variance"))
for estimator, marker in [("Peng", "o"), ("reduced_bias", "s")]:
    rows = printed.xs(estimator, level="estimator")
    look = line(NAMES.get(estimator, estimator), linestyle="", marker=marker)
    ax.loglog(rows["bias"] ** 2, rows["MSE"], **look)
ax.set(xlabel="square of the printed bias", ylabel="printed MSE")
ax.legend()
page.figure(
    fig,
    "All 32 printed MSEs lie on the line. Nothing here is simulated by us.",
    alt="Printed MSE against squared printed bias, on log scales. Every point is on the diagonal.",
)
page.erratum(
    "Tables 1 and 2, the mse rows",
    "Rows mse1 and mse2 are said to hold “the mean squared error of the estimators”.",
    "They are the squares of the bias rows. The variance, which the correction raises, is left out.",
    evidence="The printed tables alone: it holds in all 32 cells, to rounding.",
)
offset = (printed["mean"] - printed["bias"]).sub(stated_mean, level="distribution")
page.claim(
    np.allclose(printed["MSE"], printed["bias"] ** 2, rtol=0.002, atol=6e-5) and len(printed) == 32,
    "All 32 printed MSEs are squared biases, to rounding",
    says="printed MSEs lie on the line",
)
page.claim(
    offset.abs() < 2.1e-4,
    "Every printed bias is measured from the printed true mean",
    says="every printed bias is measured from there",
)
advertised = printed["MSE"].unstack("estimator").eval("Peng / reduced_bias")
page.glue("advertised", advertised.max(), ",.0f")

# %% [markdown]
# **Neither estimator has a mean.** Both divide by $1 - \hat\gamma$, and $\hat\gamma$ has a positive
# density at 1. So their expectation and their MSE are infinite, even if the samples with
# $\hat\gamma \ge 1$ are thrown away. An average of 500 estimates can be ruled by the one nearest the pole.
#
# ## Could the printed averages have come out?
#
# An average with no variance still has a distribution. So we repeat the paper's whole experiment
# {glue:text}`repeats` times, each with 500 fresh samples. If a printed average came from the same
# experiment, it is as likely as any of ours to be the largest or the smallest. It then falls outside
# their range with probability {glue:text}`by_chance`.
#
# We take the formulas literally here, with their negative values beyond the pole. We also try the
# correction with the sign that the paper's Theorem 2.1 prints, and Peng's mean cut at 0.9999 like the true one.


# %% tags=["hide-input"]
LAWS = page.laws(PAPER_LAWS, needs=["positive values", "a mean"])
NAMES = {name: name for name in LAWS} | NAMES


def table_ks(n):
    return np.array(PAPER_KS.get(n, [n // 16, 3 * n // 16, 11 * n // 40, 2 * n // 5]))


def estimates(x, ks):
    with warnings.catch_warnings(
        action="ignore", category=ht.HeavyTailWarning
    ):  # we count the infinite
        return {"Peng": ht.peng_mean(x, ks), "reduced_bias": ht.reduced_bias_mean(x, ks)}


def literal(logs, gamma, ks):
    """Return the bare formulas for the claims exp(gamma * logs), which come largest first."""
    n, i = logs.shape[-1], np.arange(1, ks.max() + 1)[:, None]
    spacings = -np.diff(logs[:, : ks.max() + 1])
    average = gamma * i * (i <= ks) / ks
    hill, slope = spacings @ average, spacings @ (12 * (i / (ks + 1) - 0.5) * average)
    x, g = np.exp(gamma * logs), hill - slope / 2
    body, weight = x @ (np.arange(n)[:, None] >= ks).astype(x.dtype) / n, ks / n * x[:, ks]
    return {
        "Peng": body + weight / (1 - hill),
        "reduced_bias": body + weight * (1 + slope / (2 - g)) / (1 - g),
        "printed sign": body + weight * (1 - slope / (2 - g)) / (1 - g),
        "cut": body + weight * (1 - (1e-4 * n / ks) ** (1 - hill)) / (1 - hill),
    }


def whole_experiment(rng, size, n):
    """Return each estimator's average and MSE over 500 samples. The paper's laws share draws."""
    # Sums of scaled exponentials are exponential order statistics, so nothing needs sorting.
    # Single precision is several times faster; half its smallest step keeps a draw off zero.
    steps = rng.standard_exponential((500 * size, n), dtype=np.float32) + np.float32(2**-25)
    steps /= np.arange(n, 0, -1, dtype=np.float32)
    logs, outcome = -np.log(np.cumsum(steps, axis=-1)), {}
    for name, law in LAWS.items():
        if name in PAPER_LAWS:
            found = literal(logs, law.tail_index, table_ks(n))
        else:
            found = literal(np.log(np.sort(law.sample(rng, logs.shape))[:, ::-1]), 1, table_ks(n))
        for estimator, values in found.items():
            values = values.reshape(size, 500, -1)
            outcome[f"{name} {estimator} mean"] = values.mean(axis=1)
            outcome[f"{name} {estimator} MSE"] = ((values - law.mean) ** 2).mean(axis=1)
    return outcome


repeated = simulate(
    whole_experiment, grid(n=sample_sizes), replications=repeats, seed=seed + 2, chunk_size=1
)
CELLS = [(law, n) for law in LAWS for n in sample_sizes]


def repeats_of(law, n, estimator, statistic="mean"):
    return repeated[n,][f"{law} {estimator} {statistic}"]


def panels(height):
    fig, axes = plt.subplots(
        len(LAWS),
        len(sample_sizes),
        figsize=(7.5, 0.6 + (height - 0.6) * len(LAWS) / 2),
        squeeze=False,
        sharex="col",
    )
    for ax, (law, n) in zip(axes.flat, CELLS, strict=True):
        ax.set_title(f"{NAMES[law]}, n = {n:,}")
    for ax in axes[-1]:
        ax.set_xlabel("k")
    return fig, axes


def label_panels(fig, quantity):
    handles, names = fig.axes[0].get_legend_handles_labels()
    fig.supylabel(quantity, fontsize=9.5)
    fig.legend(handles, names, loc="outside lower center", ncols=len(names))


READINGS = {
    "Peng": ("Peng", line("Peng")),
    "cut": ("Peng", line("corrected Hill", label="Peng, cut")),
    "reduced_bias": ("reduced_bias", line("reduced bias")),
    "printed sign": ("reduced_bias", line("quantile regression", label="its printed sign")),
}
fig, axes = panels(5.4)
outside, far, tried = dict.fromkeys(READINGS, 0), 0, 0
for ax, (law, n) in zip(axes.flat, CELLS, strict=True):
    ks, truth = table_ks(n), LAWS[law].mean
    ax.axhline(truth, **line("truth", linewidth=1, label="true mean"))
    for step, (name, (estimator, look)) in enumerate(READINGS.items()):
        low, high = repeats_of(law, n, name).min(axis=0), repeats_of(law, n, name).max(axis=0)
        place = ks + (step - 1.5) * 0.022 * ks[-1]
        ax.vlines(
            place, low, high, color=look["color"], linewidth=3, alpha=0.7, label=look["label"]
        )
        if n in PAPER_KS and law in PAPER_LAWS:
            values = np.array([printed["mean"][law, n, k, estimator] for k in ks])
            ax.plot(
                place,
                values,
                "kx",
                markersize=4,
                label=f"_printed, {look['label']}" if step else "printed",
            )
            outside[name] += int(np.sum((values < low) | (values > high)))
            beyond = np.maximum(low - values, values - high) > high - low
            if name == estimator:
                far += int(beyond.sum())
    if n in PAPER_KS and law in PAPER_LAWS:
        tried += 2 * len(ks)
    ax.set(ylim=(0.55 * truth, 1.6 * truth), xticks=ks)
label_panels(fig, "average of 500 estimates")
page.figure(
    fig,
    "Each bar is the range of the averages that the paper's experiment gives.",
    lesson="Near the pole almost anything can come out. Away from it, the bars are short enough for a printed value to miss.",
    alt="Most bars span the whole panel. Some of the crosses that mark printed values lie outside the few short bars.",
)

# %% tags=["remove-cell"]
missed, by_chance = outside["Peng"] + outside["reduced_bias"], 2 / (repeats + 1)
page.glue("repeats", repeats)
page.glue("by_chance", by_chance, ".1%")
check = np.sort(PAPER_LAWS["frechet_gamma_2_3"].sample(np.random.default_rng(seed), (20, 5000)))
bare = literal(1.5 * np.log(check[:, ::-1]), 2 / 3, np.array([1000]))
page.claim(
    [np.allclose(bare[name], values) for name, values in estimates(check, [1000]).items()],
    "Away from the pole the literal formulas are the library's",
)
if tried:
    page.glue("missed", missed)
    page.glue("tried", tried)
    page.glue("missed_peng", outside["Peng"])
    page.glue("missed_cut", outside["cut"])
    page.claim(
        0 < missed < 8,
        "A few printed averages lie outside their range",
        says="short enough for a printed value to miss",
    )
    page.claim(
        outside["cut"] > outside["Peng"],
        "Cutting the estimator does not give the tables",
        says="Nor is the cut at 0.9999",
    )
    page.finding(
        "Tables 1 and 2",
        "The printed averages come from the stated experiment.",
        # Cells share their samples, so one unlucky run can put several just outside.
        "differs" if far else "inconclusive" if missed else "reproduced",
        f"Of {tried} printed averages, {missed} lie outside the range of {repeats} independent repeats, where chance would put {tried * by_chance:.1f}; {far} by more than the range's whole length. Most ranges are too wide to tell.",
    )
lengths = np.array(
    [
        [np.ptp(repeats_of(law, n, name), axis=0) / LAWS[law].mean for law, n in CELLS]
        for name in ("Peng", "reduced_bias")
    ]
)
page.claim(
    lengths[..., 0] > 1,
    "At the smallest k every bar is longer than the true mean",
    says="Near the pole almost anything",
)
page.claim(
    np.mean(lengths[1] > 0.5) > 0.5,
    "Most reduced-bias bars are longer than half the true mean",
    says="mostly too long to tell",
)

# %% [markdown] tags=["book-settings"]
# Of the {glue:text}`tried` printed averages, {glue:text}`missed` lie outside their bar, and
# {glue:text}`missed_peng` of those are Peng's. That mean has no correction, so the sign in the paper's Theorem 2.1
# cannot be the cause. Nor is the cut at 0.9999, which puts {glue:text}`missed_cut` outside. The
# reduced-bias bars are mostly too long to tell which sign was run.

# %% [markdown]
# ## The paper's Tables 1 and 2
#
# Each printed value carries its verdict: ✓ reproduced, ◆ explained by a named slip, ✗ differs,
# ? inconclusive. An average is judged by its bar, if that is short enough for the rule of the
# [scoreboard](../findings/scoreboard). A bias only restates its average, and stays inconclusive.
#
# **Ours** is one run, taken over the finite estimates and measured from the true mean. **With slip** is
# the square of the printed bias. Click a printed value for the reason for its verdict.


# %% tags=["hide-input"]
def experiment(rng, size, law, n):
    return estimates(LAWS[law].sample(rng, (size, n)), table_ks(n))


cells = grid(law=LAWS, n=sample_sizes)
results = simulate(experiment, cells, replications=replications, seed=seed)
rows = [(name, np.nan, np.nan, "true", "mean", law.mean, 0.0, False) for name, law in LAWS.items()]
for (law, n), outcome in results.items():
    for estimator, values in outcome.items():
        for k, column in zip(table_ks(n), values.T, strict=True):
            error = column[np.isfinite(column)] - LAWS[law].mean
            if error.size < 2:
                continue  # nearly every estimate is infinite, which the last figure shows
            for statistic, terms in [
                ("mean", error + LAWS[law].mean),
                ("bias", error),
                ("MSE", error**2),
            ]:
                rows.append((law, n, k, estimator, statistic, *mean_with_error(terms), True))
ours = pd.DataFrame(rows, columns=[*KEYS, "value", "standard_error", "unstable"])
bars = [
    (law, n, k, estimator, "mean", column.min(), column.max())
    for law, n in CELLS
    for estimator in ("Peng", "reduced_bias")
    for k, column in zip(table_ks(n), repeats_of(law, n, estimator).T, strict=True)
]
ours = ours.merge(pd.DataFrame(bars, columns=[*KEYS, "low", "high"]), how="left")

# The bias is printed to four decimals, which leaves its square uncertain by 0.0001 times the bias.
# The tolerance is 3 sqrt(1 + N / 500) standard errors, so this error allows that much and no more.
squares = printed.reset_index().assign(
    statistic="MSE",
    value=lambda f: f["bias"] ** 2,
    standard_error=lambda f: 1e-4 * f["bias"].abs() / (3 * np.sqrt(1 + replications / 500)),
)
integrals = ours.query("estimator == 'true'").assign(value=list(map(by_quadrature, LAWS.values())))
slips = {
    "The true mean is Simpson's rule for the quantile function up to 0.9999, with 2,048 intervals": Slip(
        integrals,
        "chosen",
        "A search over rules, cuts and numbers of intervals. Both true means took part.",
        tries=10_000,
    ),
    "The MSE is the square of the printed bias": Slip(
        squares, "derived", "An identity between two printed rows, which holds in every cell."
    ),
}
verdicts = page.compare(ours, paper_replications=500, slips=slips)
shown = verdicts[verdicts["estimator"] != "true"]
shown = shown.astype({"n": int, "k": int})
for name, law in LAWS.items():
    number = list(PAPER_LAWS).index(name) + 1 if name in PAPER_LAWS else None
    page.printed_table(
        shown[shown["distribution"] == name],
        f"{NAMES[name]}. The true mean is {law.mean:.5g}"
        + (f", and is printed as {stated_mean[name]}, which a slip explains." if number else "."),
        rows=["n", "k"],
        columns=["estimator", "statistic"],
        label=number and f"Table {number}",
        name=f"mean-errors-{name}",
        names=NAMES,
    )

# %% tags=["hide-input"]
judged = verdicts[verdicts["verdict"] != ""]
page.need(len(judged), "the paper prints no number for these laws")
kind = judged["statistic"].mask(judged["estimator"] == "true", "true mean")
tally = pd.crosstab(kind, judged["verdict"]).reindex(
    columns=["reproduced", "explained", "differs", "inconclusive"], fill_value=0
)
page.table(tally.rename_axis(index=None), "Verdicts on the printed numbers.")
page.slips_table()

# %% tags=["remove-cell"]
page.claim(judged["verdict"][kind == "true mean"] == "explained", "Both true means are explained")
page.claim(
    judged["verdict"][kind == "MSE"] == "explained",
    "Every MSE is a squared bias",
    says="the square of the printed bias alone",
)

# %% [markdown]
# ## The paper's claims, on its own terms
#
# One sentence of the paper's Section 3 says that the reduced-bias mean does better “in most cases”, by bias and by MSE,
# and that “all the biases decrease” as $n$ grows. Its own tables have exceptions to that, so we let “in most
# cases” govern all three. Each of our repeats gives two tables like the paper's, with the true mean
# and the variance put right. So we can ask how often its own experiment would bear out each claim.
#
# The paper lets $k/n$ fall as $n$ grows, so for the last claim we pair each $k$ at 400 with the one in the
# same place at 1,000.


# %% tags=["hide-input"]
def error_of(estimator, statistic, sizes):
    """Return the size of the bias or the MSE, with a row for each repeat and a column for each cell."""
    return np.hstack(
        [
            np.abs(
                repeats_of(name, n, estimator, statistic) - (law.mean if statistic == "mean" else 0)
            )
            for name, law in LAWS.items()
            for n in sizes
        ]
    )


better = {
    f"The reduced-bias mean has the smaller {word}": error_of("reduced_bias", key, sample_sizes)
    < error_of("Peng", key, sample_sizes)
    for word, key in [("bias", "mean"), ("MSE", "MSE")]
}
if set(PAPER_KS) <= set(sample_sizes):
    before, after = (
        np.hstack([error_of(name, "mean", [n]) for name in ("Peng", "reduced_bias")])
        for n in PAPER_KS
    )
    better["The bias falls as $n$ grows"] = after < before
rows = {}
for claim, holds in better.items():
    typical, most = int(np.median(holds.sum(axis=1))), np.mean(holds.mean(axis=1) > 0.5)
    rows[claim] = holds.shape[1], typical, most
    page.finding(
        "Section 3",
        f"{claim}, in most cases.",
        "reproduced" if most > 0.5 else "differs" if most < 0.01 else "inconclusive",
        f"A typical run of the paper's experiment shows this in {typical} of {holds.shape[1]} cases. Of {repeats} runs, {most:.0%} show it in most cases.",
    )
heads = ["Cases", "Holding in a typical repeat", "Repeats in which most hold"]
borne_out = pd.DataFrame(list(rows.values()), index=list(rows), columns=heads)
page.table(borne_out, "The three claims, by the paper's own statistics.", spec=".0%")
page.claim(
    borne_out.iloc[1, 2] < 0.01,
    "The claim on the MSE is almost never borne out",
    says="the one on the MSE almost never",
)
page.claim(
    borne_out.iloc[::2, 2] > 0.5,
    "The claims on the bias usually are",
    says="on the bias are usually borne out",
)

# %% [markdown] tags=["verdict"]
# Both claims on the bias are usually borne out. With the variance included, the one on the MSE almost never
# is. But that MSE is ruled by the estimate nearest the pole, and says little about a typical one.

# %% [markdown]
# ## The study that the question needs
#
# This design is ours, so it passes no verdict. Medians and quartiles exist whatever the pole does, with an infinite estimate counted as the largest.
# We follow them over $k$, against the true mean, and add the rival that the paper leaves out: the
# sample mean.

# %% tags=["hide-input"]
SHARES = np.array(
    [0.02, 0.035, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
)


def curve_ks(n):
    return np.unique(np.maximum(np.round(n * SHARES).astype(int), 3))


def study(rng, size, law, n):
    x, outcome = LAWS[law].sample(rng, (size, n)), {}
    for name, values in estimates(x, np.r_[table_ks(n), curve_ks(n)]).items():
        outcome[f"table {name}"], outcome[name] = values[:, :4], values[:, 4:]
    return outcome | {"sample": x.mean(axis=-1, keepdims=True)}


large = simulate(study, cells, replications=curve_replications, seed=seed + 1)
LOOKS = {"sample": line("sample", label="sample mean", linestyle="--"), "Peng": line("Peng")}
LOOKS["reduced_bias"] = line("reduced bias")
fig, axes = panels(5.6)
centre = {}
for ax, ((law, n), outcome) in zip(axes.flat, large.items(), strict=True):
    ks, truth = curve_ks(n), LAWS[law].mean
    ax.axhline(truth, **line("truth", linewidth=1, label="true mean"))
    for name, look in LOOKS.items():
        quartiles = np.quantile(outcome[name], [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
        low, middle, high = np.minimum(quartiles, 10 * truth) * np.ones(ks.size)
        ax.plot(ks, middle, **look)
        ax.fill_between(
            ks, low, high, color=look["color"], alpha=0.13, lw=0, label=f"_{look['label']}"
        )
        value, error = quantile_with_error(outcome[name] / truth)
        page.record(f"median {law} {n} {name}", value[::2], ".2f", error[::2])
        centre[law, n, name] = pd.Series(middle / truth - 1, ks)
    ax.set_ylim(0.68 * truth, 1.55 * truth)
label_panels(fig, "estimate of the mean")
page.figure(
    fig,
    "Medians, with bands between the quartiles.",
    lesson="Peng's mean drifts upward with $k$, the reduced-bias mean hardly moves, and the sample mean is too low.",
    alt="In four panels Peng's median climbs away from the true mean, the reduced-bias median stays just below it, and the sample mean's lies well below.",
)

# %% [markdown] tags=["book-settings"]
# The correction does what it was built for.

# %% [markdown]
# Now the cost. We measure accuracy by the median absolute
# error, as a share of the true mean, and we count the infinite estimates.

# %% tags=["hide-input"]
miss = {
    (law, n, name): quantile_with_error(np.abs(outcome[name] / LAWS[law].mean - 1))
    for (law, n), outcome in large.items()
    for name in LOOKS
}
fig, axes = panels(5)
for ax, (law, n) in zip(axes.flat, large, strict=True):
    ks = curve_ks(n)
    for name, look in LOOKS.items():
        value, error = (np.minimum(v, 10) * np.ones(ks.size) for v in miss[law, n, name])
        ax.plot(ks, value, **look)
        ax.fill_between(
            ks,
            value - 2 * error,
            value + 2 * error,
            color=look["color"],
            alpha=0.2,
            lw=0,
            label=f"_{look['label']}",
        )
    ax.set_ylim(0, 2.2 * miss[law, n, "sample"][0][0])
    ax.yaxis.set_major_formatter("{x:.0%}")
label_panels(fig, "median absolute error")
page.figure(
    fig,
    "Accuracy, with two standard errors.",
    lesson="Peng's mean is the closer at small $k$, and the reduced-bias mean at large $k$. Neither is much closer than the sample mean.",
    alt="Peng's error dips and then climbs steeply. The reduced-bias error falls slowly to about the level of the sample mean's.",
)

fig, axes = panels(4)
for ax, ((law, n), outcome) in zip(axes.flat, large.items(), strict=True):
    for name in ("Peng", "reduced_bias"):
        share, error = mean_with_error(np.isinf(outcome[name]))
        ax.plot(curve_ks(n), share, **LOOKS[name])
        page.record(f"infinite {law} {n} {name}", share[:6:2], ".2f", error[:6:2])
    ax.set_ylim(0, max(0.32, ax.get_ylim()[1]))
    ax.yaxis.set_major_formatter("{x:.0%}")
label_panels(fig, "share of infinite estimates")
page.figure(
    fig,
    "How often each estimate is infinite.",
    lesson="The least-squares index has four times the variance of Hill's, so at a small $k$ it reaches 1 far more often.",
    alt="The share of infinite estimates falls with k, and is higher for the reduced-bias mean except at the largest k.",
)

summary, best = {}, {}
for law, n in large:
    row = {}
    for name, look in LOOKS.items():
        value, error = miss[law, n, name]
        j = value.argmin()
        best[law, n, name], row[look["label"]] = value[j], (value[j], error[j])
        if name != "sample":
            row[f"its $k${' ' * len(row)}"] = int(curve_ks(n)[j])
    summary[NAMES[law], f"{n:,}"] = row
page.table(
    pd.DataFrame(list(summary.values()), pd.MultiIndex.from_tuples(summary, names=["Law", "$n$"])),
    "Median absolute error at the best $k$ for each estimator, which only an oracle could choose.",
    spec=".1%",
)

# %% tags=["remove-cell"]
best, drift = pd.Series(best).unstack(), pd.concat(centre).unstack(level=2)
over_peng, over_sample = (best["reduced_bias"] / best[name] for name in ("Peng", "sample"))
size, ks = (drift.index.get_level_values(level) for level in (1, 2))
wide, late = drift[ks >= 0.05 * size], drift[ks == np.round(0.4 * size)]
for name, values, spec in [
    ("over_peng", over_peng, ".2f"),
    ("over_sample", over_sample, ".2f"),
    ("late", late["Peng"], ".0%"),
    ("sample", -late["sample"], ".0%"),
]:
    page.glue(f"{name}_low", values.min(), spec)
    page.glue(f"{name}_high", values.max(), spec)
page.glue("steady", wide["reduced_bias"].abs().max(), ".0%")
page.claim(
    (over_peng > 0.9) & (over_peng < 1.25),
    "At their best k the two are about as accurate",
    says="though the error is not",
)
page.claim(
    (np.abs(over_sample - 1) < 0.2) & (best["Peng"] > 0.8 * best["sample"]),
    "Neither is much closer than the sample mean",
    says="Neither is much closer than",
)
page.claim(
    [miss[law, n, "Peng"][0][2] < miss[law, n, "reduced_bias"][0][2] for law, n in large],
    "Peng's mean is the closer at small k",
    says="is the closer at small",
)
page.claim(
    [miss[law, n, "Peng"][0][-1] > miss[law, n, "reduced_bias"][0][-1] for law, n in large],
    "The reduced-bias mean is the closer at large k",
    says="the reduced-bias mean at large",
)
page.claim(
    [np.diff(centre[law, n, "Peng"].iloc[[0, 7, -1]]) > 0.02 for law, n in large],
    "Peng's median rises with k",
    says="mean drifts upward with",
)
page.claim(
    [
        np.ptp(centre[law, n, "reduced_bias"]) < np.ptp(centre[law, n, "Peng"]) / 4
        for law, n in large
    ],
    "The reduced-bias median moves under a quarter as far as Peng's",
    says=["the reduced-bias mean hardly moves", "does what it was built for"],
)
page.claim(
    drift["sample"].dropna() < -0.03,
    "The median of the sample mean is too low",
    says=["the sample mean is too low", "undercharges in most portfolios"],
)
page.claim(
    [
        np.isinf(run["reduced_bias"][:, :5]).mean() > 1.5 * np.isinf(run["Peng"][:, :5]).mean()
        for run in large.values()
    ],
    "At a small k the reduced-bias mean is infinite far more often",
    says="reaches 1 far more often",
)

# The paper's claims at its own values of k, but by medians.
at_paper = {}
for (law, n), outcome in large.items():
    row = {}
    for name in ("Peng", "reduced_bias"):
        error = outcome[f"table {name}"] / LAWS[law].mean - 1
        row["bias", name] = np.abs(np.median(error, axis=0))
        row["miss", name] = np.median(np.abs(error), axis=0)
    at_paper[n, law] = pd.DataFrame(row)
at_paper = pd.concat(at_paper)
for key, claim, words in [
    ("bias", "bias", "Its median is the nearer to the true mean"),
    ("miss", "MSE", "Its median absolute error is the smaller"),
]:
    ahead = at_paper[key, "reduced_bias"] < at_paper[key, "Peng"]
    page.remark(
        "Section 3",
        f"The reduced-bias mean has the smaller {claim}.",
        f"{words} in {ahead.sum()} of the {len(ahead)} cells of the tables.",
    )
if set(PAPER_KS) <= set(sample_sizes):
    falls = at_paper["bias"].loc[1000] < at_paper["bias"].loc[400]
    page.remark(
        "Section 3",
        "The biases fall as $n$ grows.",
        f"At the paper's values of $k$, the median comes nearer to the true mean in {falls.sum().sum()} of {falls.size} pairs.",
    )

# %% [markdown]
# ## What to conclude

# %% [markdown] tags=["verdict"]
# The paper's main idea is sound: **the bias is reduced, though the error is not.** The printed MSE
# ratios, of up to {glue:text}`advertised`, leave out the variance.

# %% [markdown] tags=["book-settings"]
# At $k = 0.4\,n$ the median of Peng's
# mean is {glue:text}`late_low` to {glue:text}`late_high` too high. That of the reduced-bias mean stays
# within {glue:text}`steady` of the truth for every $k$ from $n/20$ to $n/2$.
#
# With each at its best $k$, the reduced-bias mean has {glue:text}`over_peng_low` to
# {glue:text}`over_peng_high` times the median error of Peng's. Its real merit is that $k$ hardly
# matters, and in practice nobody knows the best $k$.
#
# It has {glue:text}`over_sample_low` to {glue:text}`over_sample_high` times the median error of the plain
# average. But the median of that average is {glue:text}`sample_low` to {glue:text}`sample_high` too low,
# and it has no valid interval. An insurer who prices by it undercharges in most portfolios.

# %% tags=["hide-input"]
page.findings_table()

# %% tags=["remove-input"]
page.finish()
