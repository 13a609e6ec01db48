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
# (harrell-davis-replication)=
# # Replication: sixteen tables of smoothed quantiles
#
# Is a second round of smoothing worth it? Paper I of {cite:t}`brodin2005`, written with
# J. M. P. Albin, answers with {glue:text}`printed_count` relative mean squared errors. At its own
# settings, this page regenerates every one.

# %% [markdown] tags=["verdict"]
# The estimators without a bandwidth come out as printed. Those with one take some detective work,
# because the paper says little about how the bandwidth was computed.

# %% tags=["parameters", "hide-input"]
replications = 10000  # Samples for each law and sample size {min: 20, quick: 2500}
seed = 2005  # Root of the random streams
sample_sizes = [25, 50, 100, 1000]  # Sample sizes {min: 5}
distributions = ["normal", "student_t4", "lognormal", "exponential"]  # Laws to draw from
estimators = []  # Your own estimators, to join the page's

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.study import Page, Slip, grid, laws, line, ratio_with_error, simulate

page = Page("harrell_davis/replication", globals(), paper="brodin2005")

# %% [markdown]
# ## The design
#
# | Part | Choice |
# |---|---|
# | Aim | Compare four smooth estimators with the sample quantile $X_{(\lfloor np\rfloor+1)}$ |
# | Data | In the paper, standard normal, Student's $t_4$, standard lognormal and standard exponential samples |
# | Estimands | $Q(p)$ at six levels below the median for the symmetric laws, and eight levels for the skewed ones |
# | Methods | $\mathrm{HD}$, $\mathrm{HD}^{\mathrm{HD}}$, the Gaussian kernel estimator $\mathrm K$, and $\mathrm{HD}^{\mathrm{Kernel}}$, all from the [theory page](harrell-davis-theory) |
# | Measure | The sample quantile's mean squared error (MSE) over the estimator's. **Above 1, smoothing wins** |
# | Samples | The paper drew 10,000 for each cell. This run draws {glue:text}`replications` |

# %%
LOWER = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.45])
BOTH = np.array([0.05, 0.1, 0.25, 0.4, 0.6, 0.75, 0.9, 0.95])
DESIGN = {  # law, family fitted for the bandwidth, levels
    "normal": (laws.normal(), "normal", LOWER),
    "student_t4": (laws.student(4), "student", LOWER),
    "lognormal": (laws.lognormal(), "lognormal", BOTH),
    "exponential": (laws.exponential(), "exponential", BOTH),
}
LAWS = page.laws({name: law for name, (law, *_) in DESIGN.items()})
DESIGN |= {name: (law, None, BOTH) for name, law in LAWS.items() if name not in DESIGN}

# %% [markdown]
# The paper takes the family of the law as known, estimates its parameters from each sample, and
# clips the resulting bandwidth. It does not say how it estimates. We use the standard deviation of
# the logarithms for the lognormal shape, and the L-kurtosis for Student's degrees of freedom. A law
# of your own has no family here, and gets the bandwidth of its true curvature.


# %%
def four_estimators(x, levels, h):
    return {
        "HD": ht.harrell_davis(x, levels),
        "HD_HD": ht.double_harrell_davis(x, levels),
        "K": ht.kernel_quantile(x, levels, bandwidth=h, kernel="gaussian"),
        "HD_Kernel": ht.kernel_harrell_davis(x, levels, bandwidth=h),
    }


# %% [markdown]
# Two choices are built into these calls. The bandwidth's constant is $\alpha(K) = \pi^{-1/6}$, as
# the paper's Section 5 defines it, and the kernel weights are rescaled to sum to 1. We test both
# [below](harrell-davis-readings), so the same samples also go through other readings of the text.


# %% tags=["hide-input"]
def clipped(h, p):
    h = np.where(p + h > 0.99, (1 - p) / 2, h)
    return np.where(p - h < 0.01, p / 2, h)


def bandwidth_from(curvature, n, p):
    return clipped(ht.amse_bandwidth(n, curvature, kernel="gaussian"), p)


def without_the_mean(x, p):
    """Return the normal bandwidth if f'(x) is taken to be -x f(x) / s^2."""
    mean, s = x.mean(axis=-1, keepdims=True), x.std(axis=-1, ddof=1, keepdims=True)
    z = stats.norm.ppf(p)
    return bandwidth_from((mean + s * z) / (s * stats.norm.pdf(z)), x.shape[-1], p)


def true_bandwidth(law, n, p):
    q, step = law.quantile(p), 1e-6 / law.pdf(law.quantile(p))
    slope = (law.pdf(q + step) - law.pdf(q - step)) / (2 * step)
    return bandwidth_from(slope / law.pdf(q) ** 2, n, p)


def other_readings(x, p, law, family):
    def kernel(h, **options):
        return ht.kernel_quantile(x, p, bandwidth=h, kernel="gaussian", **options)

    h = ht.reference_bandwidth(x, p, family=family, clip=False)
    if family in ("normal", "exponential"):
        h = h[0]  # the same for every sample
    oracle = true_bandwidth(law, x.shape[-1], p)
    readings = {
        "K, printed constant": kernel(clipped(h * np.pi ** (1 / 6) / (2 * np.sqrt(np.pi)), p)),
        "K, raw weights": kernel(clipped(h, p), normalize=False),
        "K, true parameters": kernel(oracle),
        "K, always clipped": kernel(np.minimum(p, 1 - p) / 2),
    }
    if family == "student":
        readings["HD_Kernel, true parameters"] = ht.kernel_harrell_davis(x, p, bandwidth=oracle)
    if family == "normal":
        h = without_the_mean(x, p)
        readings["K, no mean"] = kernel(h)
        readings["HD_Kernel, no mean"] = ht.kernel_harrell_davis(x, p, bandwidth=h)
    return readings


yours = page.newcomers(["sample", "HD", "HD_HD", "K", "HD_Kernel", "estimator", *DESIGN])


def experiment(rng, size, distribution, n):
    law, family, levels = DESIGN[distribution]
    drawn = law.sample(rng, (size, n))
    x = np.sort(drawn, axis=-1)
    estimates = {"sample": ht.sample_quantile(x, levels)}
    if family:
        estimates |= four_estimators(x, levels, ht.reference_bandwidth(x, levels, family=family))
        estimates |= other_readings(x, levels, law, family)
    else:
        estimates |= four_estimators(x, levels, true_bandwidth(law, n, levels))
    errors = {name: (values - law.quantile(levels)) ** 2 for name, values in estimates.items()}
    return errors | yours.estimate(drawn, levels)


squares = simulate(
    experiment,
    grid(distribution=distributions, n=sample_sizes),
    replications=replications,
    seed=seed,
    chunk_size=lambda n, **_: max(1, min(10_000, 5_000_000 // n)),
)

for (distribution, n), entered in yours.collect(squares).items():
    truth = DESIGN[distribution][0].quantile(DESIGN[distribution][2])
    squares[distribution, n] |= {name: (q - truth) ** 2 for name, q in entered.items()}

rows = []
for (distribution, n), errors in squares.items():
    for name in list(errors)[1:]:
        estimator, _, reading = name.partition(", ")
        ratios = yours.summarise(ratio_with_error, errors["sample"], errors[name])
        for cell in zip(DESIGN[distribution][2], *ratios, strict=True):
            rows.append((distribution, n, estimator, reading, *cell))
KEYS = ["distribution", "n", "estimator", "level"]
results = pd.DataFrame(rows, columns=[*KEYS[:3], "reading", "level", "value", "standard_error"])
results["statistic"] = "relative_MSE"
scored = results.query("reading == ''").dropna(subset="value")
ours = scored[~scored["estimator"].isin(list(yours))]

slips = {
    "The normal bandwidth computed with the fitted mean left out of the density's derivative": Slip(
        results.query("reading == 'no mean'"),
        "chosen",
        "One of ten ways to let the fitted parameters into the bandwidth. Two others fit as well.",
        tries=10,
    ),
    "Student's degrees of freedom taken as known, which the paper leaves open": Slip(
        results.query("reading == 'true parameters' and distribution == 'student_t4'"),
        "chosen",
        "Known or estimated. Most cells cannot tell the two apart.",
        tries=2,
    ),
}
slips = {reason: slip for reason, slip in slips.items() if len(slip.cells)}
cells = page.compare(scored, paper_replications=10_000, slips=slips)
judged = cells.query("verdict != ''")
page.glue("printed_count", len(page.printed()))
page.glue("replications", replications)

NAMES = {name: name for name in LAWS} | {
    "normal": "Normal",
    "student_t4": "Student",
    "lognormal": "Lognormal",
    "exponential": "Exponential",
    "HD": r"$\mathrm{HD}$",
    "HD_HD": r"$\mathrm{HD}^{\mathrm{HD}}$",
    "K": r"$\mathrm{K}$",
    "HD_Kernel": r"$\mathrm{HD}^{\mathrm{Kernel}}$",
    "estimator": "Level",
}
ESTIMATORS = ["HD", "HD_HD", "K", "HD_Kernel"]

# %% [markdown]
# ## Where each estimator wins
#
# Before the tables, here is all that they say in one picture.

# %% tags=["hide-input"]
SHADES = {
    "sample": to_rgba(line("sample")["color"], 0.3),
    "HD": to_rgba(line("Harrell-Davis")["color"], 0.25),
    "HD_HD": to_rgba(line("smoothed Harrell-Davis")["color"], 0.65),
    "K": to_rgba(line("kernel")["color"], 0.55),
    "HD_Kernel": to_rgba(line("kernel Harrell-Davis")["color"], 0.55),
} | {name: to_rgba(yours.line(name)["color"], 0.4) for name in yours}
winners = []
fig, axes = plt.subplots(
    len(distributions),
    squeeze=False,
    figsize=(7.5, len(distributions) * (0.7 + 0.38 * len(sample_sizes))),
)
for ax, distribution in zip(axes.flat, distributions, strict=True):
    levels = DESIGN[distribution][2]
    colours = np.empty((len(sample_sizes), levels.size, 4))
    for i, j in np.ndindex(colours.shape[:2]):
        errors = {name: squares[distribution, sample_sizes[i]][name][:, j] for name in SHADES}
        errors = {name: values for name, values in errors.items() if values.mean() > 0}
        best, second, *_ = sorted(errors, key=lambda name: errors[name].mean())
        lead, error = ratio_with_error(errors[second], errors[best])
        gain, gain_error = ratio_with_error(errors["sample"], errors[best])
        winners.append((distribution, sample_sizes[i], levels[j], best, gain, gain_error))
        words = f"{NAMES.get(best, best)}\n{gain:.2f}{'' if lead - 1 > 3 * error else '*'}"
        ax.text(j, i, words, ha="center", va="center", fontsize=8, linespacing=1.1)
        colours[i, j] = SHADES[best]
    ax.imshow(colours, aspect="auto")
    ax.set_xticks(range(levels.size), levels)
    ax.set_yticks(range(len(sample_sizes)), sample_sizes)
    ax.set(title=NAMES[distribution], ylabel="$n$")
    ax.grid(False)
ax.set_xlabel("level $p$")
page.figure(
    fig,
    "The estimator with the least mean squared error in our run, and its gain over the sample "
    "quantile. A star marks a lead over the runner-up of less than three standard errors.",
    lesson="Grey cells, where no smoothing helps, lie on the long-tailed side of small samples.",
    alt="A grid of sample size by level for each law, each cell naming the best estimator.",
    name="harrell-davis-winners",
    data=pd.DataFrame(
        winners, columns=["distribution", "n", "level", "best", "value", "standard_error"]
    ).assign(statistic="relative_MSE of the best"),
)

# %% [markdown] tags=["book-settings"]
# Smoothing pays most on the short side of a skewed law, and its gains fade as $n$ grows. The kernel
# estimators do best on the normal law, but they were told the family, which a real user is not.

# %% [markdown]
# ## The tables
#
# Each printed value carries its verdict: ✓ reproduced, ◆ explained, ✗ differs, ? inconclusive. Ours
# is beneath it. Click a printed value for the reason, and our standard error. A row *with slip* gives the value under the
# slip that is described [below](harrell-davis-normal-slip) or, for Student's law, with the degrees of freedom
# taken as known.

# %% tags=["hide-input"]
page.need(len(judged), "the paper prints no number for these laws and sample sizes")
counts = pd.crosstab(judged["estimator"], judged["verdict"]).reindex(
    index=ESTIMATORS, columns=["reproduced", "explained", "differs", "inconclusive"], fill_value=0
)
page.table(
    counts.rename(index=NAMES).rename_axis(index="Estimator", columns=None),
    "Verdicts on the printed numbers. About 0.3% of true matches miss the tolerance by chance, and "
    "misses come in groups, because the cells of one table share their samples.",
)

# %% tags=["hide-input"]
for number, (distribution, (_, family, _)) in enumerate(DESIGN.items(), 1):
    for n in sample_sizes:
        table = cells[(cells["distribution"] == distribution) & (cells["n"] == n)]
        page.printed_table(
            table,
            f"{NAMES[distribution]} law, relative mean squared error.",
            rows=["estimator"],
            columns=["level"],
            names=NAMES,
            label=family and f"Table A.{number}, n = {n}",
            name=f"harrell-davis-{distribution}-n-{n}",
            folded=n != sample_sizes[0],
        )

# %% [markdown]
# One caution applies to the Student tables. A $t_4$ variable just fails to have a fourth moment, so
# the squared error of an estimator that weights the extreme observation has no finite variance. The
# divergence is only logarithmic and we keep the usual tolerance, but at the lowest levels of small
# samples the standard errors are optimistic.
#
# (harrell-davis-readings)=
# ## Which bandwidth did the paper use?
#
# The paper's Section 5 defines $\alpha(K)^3 = \varphi/\mu_2^2$, which is $1/\sqrt\pi$ for the Gaussian kernel.
# Its Section 6 then gives $\alpha(K) = 1/(2\sqrt\pi)$, a bandwidth about a third as wide. The tables can
# tell us which was run. We change one choice at a time, and count the printed $\mathrm K$ cells that
# still match.

# %% tags=["hide-input"]
page.need(len(judged), "without printed numbers, there is nothing to match")
printed = judged[KEYS].assign(printed=judged["printed"].astype(float))
tried = results.merge(printed, on=KEYS)
allowed = 3 * tried["standard_error"] * np.sqrt(1 + replications / 10_000) + 0.005
tried["matches"] = (tried["value"] - tried["printed"]).abs() <= allowed
READINGS = {
    "": "Ours",
    "printed constant": r"With $\alpha = 1/(2\sqrt\pi)$",
    "raw weights": "Weights not rescaled",
    "true parameters": "True parameters",
}
kernel_cells = tried.query("estimator == 'K'")
matches = (
    kernel_cells.groupby(["reading", "distribution"])["matches"]
    .sum()
    .unstack()
    .reindex(index=list(READINGS), columns=distributions, fill_value=0)
)
matches.loc["Cells printed"] = [
    ((judged["estimator"] == "K") & (judged["distribution"] == d)).sum() for d in distributions
]
matches["All"] = matches.sum(axis=1)
page.table(
    matches.rename(index=READINGS, columns=NAMES).rename_axis(index="Reading", columns=None),
    r"Printed cells of $\mathrm K$ that each reading matches.",
)

# %% [markdown] tags=["verdict"]
# The tables follow the definition, with rescaled weights. The slip is in the text alone.

# %% tags=["remove-input"]
page.erratum(
    "Paper I, Section 6",
    r"$\alpha(K) = 1/(2\sqrt\pi)$ for the Gaussian kernel.",
    r"$\alpha(K) = \pi^{-1/6}$. The printed value is $\int u K(u) \mathcal K(u)\,du$, one factor in the definition of $\alpha(K)^3$.",
    evidence="The definition in Section 5, and the paper's tables, which agree with the corrected value.",
)

# %% [markdown] tags=["book-settings"]
# The lognormal shape really was estimated, too. That matters most at level 0.25.
# There $Q''$ is small, so the bandwidth is large and close to the edge at which it is clipped. Some
# samples fall on each side of that edge, and no fixed bandwidth imitates the mixture.

# %% tags=["hide-input"]
edge = kernel_cells.query("distribution == 'lognormal' and level == 0.25")
if len(edge):
    edge = edge.assign(shown=list(zip(edge["value"], edge["standard_error"], strict=True)))
    shown = edge.pivot(index=["n", "printed"], columns="reading", values="shown")
    shown = shown[["", "true parameters"]].reset_index("printed").rename_axis("$n$", axis=0)
    shown.columns = ["Printed", "Estimated shape", "True shape"]
    at = {"distribution": "lognormal", "level": 0.25, "estimator": "K"}
    page.table(shown, r"$\mathrm K$ for the lognormal law at level 0.25.", spec=".2f", at=at)

# %% [markdown]
# (harrell-davis-normal-slip)=
# ## The normal tables
#
# The normal law is left. Its curvature is $Q''/Q' = z/\phi(z)$ with $z = \Phi^{-1}(p)$, whatever the
# mean and variance. Estimating them should therefore change nothing, and every sample should get
# the same bandwidth. Yet the printed values dip where ours do not.
#
# Suppose that the density's derivative was coded as $-x f(x)/\sigma^2$, which is right for mean zero,
# and was then evaluated at the fitted quantile $\bar X + sz$. The curvature becomes
#
# $$
# \frac{z + \bar X/s}{\phi(z)} .
# $$
#
# Near the median $z$ is small, so the stray $\bar X/s$ matters. A sample that happens to lie high
# gets a wider bandwidth, which pulls its estimate higher still.

# %% tags=["hide-input"]
if "normal" in distributions:
    fig, axes = plt.subplots(1, len(sample_sizes), sharey=True, squeeze=False, figsize=(7.5, 3.2))
    for ax, n in zip(axes.flat, sample_sizes, strict=True):
        here = f"distribution == 'normal' and estimator == 'K' and n == {n}"
        for reading, style in [
            ("", line("kernel", label="the method as described")),
            ("no mean", line("kernel", label="with the mean left out", linestyle="--")),
        ]:
            part = results.query(f"{here} and reading == '{reading}'")
            spread = 2 * part["standard_error"]
            ax.plot(part["level"], part["value"], **style)
            low, high = part["value"] - spread, part["value"] + spread
            ax.fill_between(part["level"], low, high, color=style["color"], alpha=0.2, lw=0)
        part = printed.query(here)
        ax.plot(part["level"], part["printed"], **line("printed", linestyle="", marker="o"))
        ax.set(title=f"$n = {n}$", xlabel="level $p$")
    axes[0, 0].set_ylabel("relative MSE of K")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    page.figure(
        fig,
        "The kernel estimator on the normal law. Bands are two standard errors.",
        lesson="The printed values follow the dashed curve through its dips.",
        alt="Relative MSE against level for the normal law: printed points follow the dashed "
        "curve of the slip and leave the solid curve of the method as described.",
    )

# %% [markdown] tags=["book-settings"]
# This one change raises the matches among the {glue:text}`normal_cells` normal cells of the two kernel
# estimators from {glue:text}`normal_ours` to {glue:text}`normal_slip`.
#
# It is an inference, for we have not seen the authors' program. We tried ten ways of letting the
# fitted parameters into the bandwidth. Three fit about equally well, and all three add the sample
# mean to $z$ in this way. Every normal cell took part in that choice, so none is left to confirm it.
# The stray mean is a good guess, and we do not list it as an erratum.
#
# The slip mostly does the kernel estimators an injustice: on the normal law they are better than
# the paper reports.

# %% tags=["hide-input"]
page.slips_table()

# %% [markdown]
# ## What still differs

# %% tags=["hide-input"]
left = judged.query("verdict == 'differs'")
if len(left):
    shown = pd.DataFrame(
        {
            "Law": left["distribution"].map(NAMES),
            "$n$": left["n"].astype(int),
            "Level": left["level"],
            "Estimator": left["estimator"].map(NAMES),
            "Printed": left["printed"].astype(float),
            "Ours": list(zip(left["ours"], left["standard_error"], strict=True)),
            "Other reading": left["as_printed"],
        }
    )
    page.table(
        shown,
        "The printed numbers that no reading gives.",
        spec={"Ours": ".3f"} | dict.fromkeys(["Level", "Printed", "Other reading"], ".2f"),
    )

# %% [markdown] tags=["book-settings"]
# The one large gap is the exponential law with $n = 1000$ at level 0.1. The formula gives
# $h =$ {glue:text}`exponential_h`, which the rule leaves alone, and smoothing so widely does much harm.
# With the clipped value $h = p/2$ the ratio for $\mathrm K$ would be {glue:text}`exponential_clipped`,
# far nearer the printed one. Perhaps that cell was clipped, but the stated rule does not clip it.
#
# The normal cell with $n = 100$ at level 0.4 also sits at the clipping edge, where the slip moves it
# the right way but too far. Any other cell in the list is a near miss, and a sign that our guess at the
# slip may not be exact.

# %% tags=["remove-cell"]
plain = judged[judged["estimator"].isin(["HD", "HD_HD"])]
normal = tried.query("distribution == 'normal' and estimator in ['K', 'HD_Kernel']")
by_reading = normal.groupby("reading")["matches"].sum()
page.glue("normal_cells", len(normal.query("reading == ''")))
page.glue("normal_ours", by_reading.get("", 0))
page.glue("normal_slip", by_reading.get("no mean", 0))
h = ht.reference_bandwidth(np.arange(1000), 0.1, family="exponential")
odd = kernel_cells.query("distribution == 'exponential' and n == 1000 and level == 0.1")
odd = odd.set_index("reading")
page.glue("exponential_h", h, ".3f")
page.glue("exponential_clipped", odd["value"].get("always clipped", np.nan), ".2f")

page.claim(
    (plain["verdict"] == "reproduced").mean() > 0.97,
    "HD and its double come out as printed",
    says="without a bandwidth come out as printed",
)
page.claim(
    matches.loc["", "All"] > 1.3 * matches.loc[["printed constant", "raw weights"], "All"],
    "The tables follow the corrected constant and rescaled weights",
    says="The tables follow the definition",
)
page.claim(
    lambda: edge.groupby("reading")["matches"].sum()[["", "true parameters"]].diff().iloc[1] < 0,
    "An estimated lognormal shape matches more cells at level 0.25 than the true one",
    says="The lognormal shape really was estimated",
)
page.claim(
    lambda: by_reading["no mean"] > max(by_reading[""], 0.8 * len(normal.query("reading == ''"))),
    "The slip explains most normal cells",
    says="This one change raises the matches",
)
described, slipped = (normal[normal["reading"] == r]["value"].to_numpy() for r in ("", "no mean"))
page.claim(
    np.mean(described > slipped) > 0.5 if described.size else [],
    "The slip mostly lowers the ratio",
    says="does the kernel estimators an injustice",
)
strays = (
    (kernel_cells["value"] - kernel_cells["printed"])
    .abs()[kernel_cells["distribution"] == "normal"]
    .groupby(kernel_cells["reading"])
)
page.claim(
    lambda: strays.max()["no mean"] < 0.15 and strays.mean()["no mean"] < strays.mean()[""] / 2,
    "The printed normal values of K are far nearer the slip's curve",
    says="follow the dashed curve",
)
gap = (odd["value"] - odd["printed"]).abs()
page.claim(
    lambda: h > 0.05 and gap["always clipped"] < gap[""] / 5,
    "Clipping nears the odd cell",
    says="far nearer the printed one",
)
misses = (left["printed"].astype(float) - left["as_printed"].fillna(left["ours"])).abs()
page.claim(
    left.loc[misses > 0.13, "distribution"] == "exponential",
    "Only one gap is large",
    says=["The one large gap", "is a near miss"],
)
sensitive = "distribution == 'normal' and n == 100 and level == 0.4 and estimator == 'K'"
pair = tried.query(sensitive).set_index("reading")
page.claim(
    lambda: pair.loc["no mean", "value"] < pair.loc["", "printed"] < pair.loc["", "value"],
    "The slip overshoots at n = 100 and level 0.4",
    says="the right way but too far",
)

# %% [markdown]
# ## The paper's conclusions
#
# The paper's Section 7 sums the tables up in words. We hold each statement to our own numbers. The claim about
# bias correction is tested on the [theory page](harrell-davis-bias).

# %% tags=["hide-input"]
wide = ours.pivot(index=["distribution", "n", "level"], columns="estimator", values="value")
HEAVY = "(distribution == 'student_t4' and level == 0.05 or distribution == 'lognormal' and level == 0.95)"


def span(values):
    return f"{values.min():.2f} to {values.max():.2f}"


def report(claim, part, holds, evidence):
    if len(part):
        verdict = "reproduced" if holds else "differs"
        page.finding("Paper I, Section 7", claim, verdict, evidence)


short = wide.query("distribution in ['lognormal', 'exponential'] and level < 0.6")
for sizes, part in [("up to 100", short.query("n <= 100")), ("of 1,000", short.query("n == 1000"))]:
    report(
        rf"$\mathrm{{HD}}^{{\mathrm{{HD}}}}$ gains 10% to 70% on the skewed laws below level 0.6, in samples {sizes}",
        part,
        part["HD_HD"].between(1.08, 1.75).all(),
        f"The sample quantile has {span(part['HD_HD'])} times its mean squared error, much as in the printed tables. The text says “for all sample sizes”",
    )
middle = wide.query("distribution in ['normal', 'student_t4'] and level >= 0.4")["HD_HD"]
in_print = page.printed().query(
    "distribution in ['normal', 'student_t4'] and level >= 0.4 and estimator == 'HD_HD'"
)["printed"]
report(
    r"$\mathrm{HD}^{\mathrm{HD}}$ is “up to 20% better” in the centre of the normal and Student laws",
    middle,
    1.15 < middle.max() < 1.25,
    f"The text is too modest. At levels 0.4 and 0.45 the sample quantile has {span(middle)} times its mean squared error, "
    f"and {span(in_print.astype(float))} times in the printed tables",
)
page.claim(
    lambda: middle.xs(25, level="n").max() > 1.25, "The gain in the centre can be well over 20%"
)
centre = wide.query("0.4 <= level <= 0.45")
report(
    r"In the centre $\mathrm{HD}^{\mathrm{HD}}$ is slightly better than $\mathrm{HD}$",
    centre,
    (centre["HD_HD"] > centre["HD"]).mean() > 0.75,
    f"At levels 0.4 and 0.45 the double estimator is ahead in {(centre['HD_HD'] > centre['HD']).sum()} of {len(centre)} cells",
)
heavy = wide.query(f"{HEAVY} and n <= 100")
report(
    r"$\mathrm{HD}^{\mathrm{HD}}$ has trouble with a heavy tail, more than $\mathrm{HD}$",
    heavy,
    (heavy["HD_HD"] < heavy["HD"].clip(upper=1)).all(),
    f"In the outer 5% of the Student and lognormal tails, with $n \\le 100$, the sample quantile has "
    f"{span(heavy['HD_HD'])} times the double estimator's mean squared error, and "
    f"{span(heavy['HD'])} times the single one's",
)
gaussian = wide.query("distribution == 'normal'")[["K", "HD_Kernel"]].stack()
report(
    "The kernel estimators do well on the normal law at every level",
    gaussian,
    (gaussian > 1).all(),
    f"The sample quantile has {span(gaussian)} times their mean squared error",
)
small = wide.query(f"{HEAVY} and n <= 50").stack()
if len(small):
    page.remark(
        "Paper I, Section 7",
        "In the tails, use the sample quantile",
        f"This is advice, and we chose the cells. In heavy tails with $n \\le 50$ the sample quantile has "
        f"{span(small)} times the mean squared error of the four others, which supports it. Light tails and larger samples gain from smoothing",
    )
margin = 1.96 * ours.query("estimator in ['HD', 'HD_HD']")["standard_error"]
margin *= np.sqrt(replications / 10_000)
report(
    "10,000 samples give confidence intervals of about ±0.02",
    margin,
    margin.median() < 0.025,
    f"The median 95% margin at that count is {margin.median():.3f}, and the widest {margin.max():.2f}",
)
page.findings_table()

# %% tags=["remove-cell"]
best = wide.max(axis=1)
page.claim(
    lambda: best.idxmax()[0] in ("lognormal", "exponential") and best.idxmax()[2] <= 0.1,
    "Smoothing pays most on the short side of a skewed law",
    says="Smoothing pays most on the short side",
)
page.claim(
    lambda: best.xs(1000, level="n").mean() < best.xs(50, level="n").mean(),
    "Gains fade with n",
    says="its gains fade as",
)
losing = best[best < 1].reset_index()
page.claim(
    ((losing["distribution"] == "student_t4") | (losing["level"] > 0.5)) & (losing["n"] <= 100),
    "Smoothing fails altogether only on the long-tailed side of small samples",
    says="lie on the long-tailed side",
)
page.claim(
    lambda: (wide.loc["normal"].idxmax(axis=1).isin(["K", "HD_Kernel"])).mean() > 0.5,
    "The kernel estimators win most normal cells",
    says="do best on the normal law",
)
page.claim(wide.query("distribution == 'normal' and level == 0.05")["HD"] > 1, "Light tails gain")
page.claim(wide.query(f"{HEAVY} and n == 1000")["HD"] > 1, "Large samples gain in a heavy tail")

# %% [markdown] tags=["verdict"]
# ## What to conclude
#
# The study holds up. Its advice is sound: smooth in the body of the law, prefer an estimator with no
# bandwidth to choose, and stop smoothing where a heavy tail holds only a few observations.
#
# The bandwidth is the weak part. Even with the right family, the asymptotic formula can be far too
# wide, and the clipping rule catches only some of those cases. That is why the rows of $\mathrm K$ are
# so uneven.

# %% tags=["remove-input"]
page.finish()
