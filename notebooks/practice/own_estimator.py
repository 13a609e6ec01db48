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
# # Test your own estimator
#
# You have an idea for estimating a high quantile. Is it better than what exists, and would a referee believe your
# evidence? A simulation study is an experiment, and a careless one can make any method win.
#
# **You need** the excesses over a threshold from [thresholds](../survey/thresholds), and the populations of
# [the contest on real data](real_data). **You will learn** to enter an estimator in the book's contests and to take the
# results away. On the way come five rules of a fair study: give the Monte Carlo error, use common samples, choose a
# measure that exists, count the failures, and hold some cases out.

# %% tags=["parameters", "hide-input"]
replications = 400  # Samples from each law; a real population gives an eighth as many {min: 40}
seed = 21  # Root of the random streams

# %% tags=["hide-input"]
import inspect
import shlex
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.study import Page, contest, laws, methods, ratio_with_error

page = Page("practice/own_estimator", globals())


def pairs(scores, rows, columns):
    """Lay out part of a contest's results, with each value beside its standard error."""
    scores = scores.assign(pair=list(zip(scores["value"], scores["standard_error"], strict=True)))
    table = scores.pivot(index=rows, columns=columns, values="pair")
    return table.loc[list(dict.fromkeys(scores.set_index(rows).index)), scores[columns].unique()]


# %% [markdown]
# ## An estimator in five lines
#
# Here is an idea to test. Take the $k$ largest of $n$ values, and let the threshold $u$ be the next one down. Suppose that
# the excesses over $u$ are exponential, with mean $\sigma$. A share $k/n$ of the values pass $u$, so for $x > u$
#
# $$
# P(X > x) \approx \frac kn\, e^{-(x - u)/\sigma}.
# $$
#
# Set this equal to $1 - p$, solve for $x$, and estimate $\sigma$ by the mean of the $k$ excesses:
#
# $$
# \hat Q(p) = u + \hat\sigma \log\frac{k}{n(1-p)}.
# $$ (own-estimator-formula)
#
# To the book, an estimator is any function `f(x, level)`. It gets one sample and an array of levels, and returns one
# number for each level. Any other argument needs a default: here `share` is $k/n$.


# %%
def exponential_tail(x, level, share=0.1):
    k = round(share * len(x))
    top = np.sort(x)[-k - 1 :]
    mean_excess = np.mean(top[1:] - top[0])
    return top[0] + mean_excess * np.log(k / (len(x) * (1 - level)))


rng, levels = np.random.default_rng(seed), np.array([0.99, 0.999])
print("Estimate:", exponential_tail(rng.exponential(size=100_000), levels).round(1))
print("Truth:   ", laws.exponential().quantile(levels).round(1))

# %% [markdown]
# That is the first test to make: a huge sample from a law for which the method is exact. It finds slips in the code. It
# says nothing of how the method does with little data, or when its assumption is false.
#
# ## Enter it
#
# Settle the design before you run anything: the aim, the laws, what is estimated, the rivals and the measure. Our aim is to
# learn where the idea works. So we take one law that suits it, one with a heavier tail, and one with a power tail. We
# estimate $Q(0.999)$ from 500 values, so the quantile is usually beyond the sample.
#
# {py:func}`~heavytail_lib.study.contest` draws the samples, calls each estimator, and adds NumPy's `np.quantile` as a
# yardstick. The book's own methods are in `methods.ALL`. As on the page on real data, the *error* is the root mean square of
# $\log(\hat Q/Q)$.

# %%
design = {"sample_sizes": [500], "levels": [0.999], "replications": replications, "seed": seed}
LAWS = ["exponential()", "lognormal()", "pareto(0.5)"]
rivals = {"exponential tail": exponential_tail, "GPD": methods.ALL["GPD"]}
scores = contest(rivals, populations=LAWS, **design)
print(scores.head(3).round(3).to_string(index=False))

# %% [markdown]
# The result has one row for each number. Here are its errors and its biases, where the *bias* is the mean of $\log(\hat Q/Q)$.

# %% tags=["hide-input"]
first = pairs(scores.query("statistic in ['error', 'bias']"), ["population", "statistic"], "method")
page.table(
    first,
    "Errors and biases at level 0.999, from samples of 500, with Monte Carlo errors.",
    spec=".3f",
    name="own-estimator-first",
    keys=["distribution", "statistic", "estimator"],
)
value = first.map(lambda pair: pair[0])
page.claim(
    value.loc[LAWS[0], "error"].idxmin() == "exponential tail",
    "It wins where it is exact",
    says="the idea wins easily",
)
page.claim(
    value.loc[(LAWS[2], "bias"), "exponential tail"] < -0.4,
    "It is low on a power tail",
    says="On the Pareto law it is typically",
)
page.glue("low_by", -np.expm1(value.loc[(LAWS[2], "bias"), "exponential tail"]), ".0%")
page.glue("replications", replications)

# %% [markdown]
# On the exponential law the idea wins easily, as it should: it was told the shape of the tail. On the Pareto law it is
# typically {glue:text}`low_by` too low. A study of the first law alone would have been true and useless. Always include
# laws on which you expect to lose.
#
# ## Rule 1: give the Monte Carlo error
#
# Each entry of {numref}`own-estimator-first` is itself an estimate, from $N =$ {glue:text}`replications` samples. Another seed
# gives another table. The figure after ± is the *Monte Carlo error*: the standard deviation of the entry from one seed to the next.
#
# Let $e_i$ be the log error in sample $i$. The bias is the mean of $N$ independent values $e_i$, so its Monte Carlo error is
# $s/\sqrt N$, where $s$ is their standard deviation. The error is $\sqrt m$, where $m$ is the mean of the $e_i^2$. A small
# change $\delta$ in $m$ changes $\sqrt m$ by about $\delta/(2\sqrt m)$. So
#
# $$
# \text{Monte Carlo error of } \sqrt m \approx \frac{s_2}{2\sqrt{m}\,\sqrt N},
# $$ (own-estimator-error)
#
# where $s_2$ is the standard deviation of the $e_i^2$. We can check this by repeating the study with 30 other seeds.

# %%
alone = {"exponential tail": exponential_tail}
repeats = pd.concat(
    contest(alone, populations=laws.lognormal(), **design | {"seed": seed + i})
    for i in range(1, 31)
).query("method == 'exponential tail' and statistic == 'error'")
print(f"Spread of the error over the seeds: {repeats['value'].std():.3f}")
print(f"Monte Carlo error, as reported:     {repeats['standard_error'].mean():.3f}")

# %% tags=["remove-cell"]
page.claim(
    0.7 < repeats["value"].std() / repeats["standard_error"].mean() < 1.4,
    "The reported Monte Carlo error is the spread over seeds",
    says="The two figures agree",
)

# %% [markdown]
# The two figures agree. Show no more digits than the Monte Carlo error supports. To halve it takes four times as many samples.
#
# If two independent entries have the Monte Carlo errors $a$ and $b$, their difference has $\sqrt{a^2 + b^2}$. Read a difference
# of less than twice that as no evidence either way.
#
# ## Rule 2: use common samples
#
# There is a cheaper way to sharpen a comparison. Let $A$ and $B$ be two methods' squared log errors. Then
#
# $$
# \operatorname{Var}(A - B) = \operatorname{Var}A + \operatorname{Var}B - 2\operatorname{Cov}(A, B).
# $$ (own-estimator-pairing)
#
# If each method gets samples of its own, the covariance is 0. If both get the *same* samples, a sample that misleads
# one tends to mislead the other. The covariance is then large, and most of the luck cancels. The same holds for a ratio.
#
# Is the top 8% a better choice than the top 10%, on the lognormal law? We ask in both ways.

# %%
law = laws.lognormal()


def squared_errors(samples, share):
    estimates = np.array([exponential_tail(x, 0.999, share) for x in samples])
    return np.log(estimates / law.quantile(0.999)) ** 2


these, those = law.sample(rng, (2, replications, 500))
separate = ratio_with_error(squared_errors(these, 0.08), squared_errors(those, 0.1))
common = ratio_with_error(squared_errors(these, 0.08), squared_errors(these, 0.1))
print("Ratio of mean squared log errors, 8% over 10%")
print("On separate samples: {:.3f} ± {:.3f}".format(*separate))
print("On common samples:   {:.3f} ± {:.3f}".format(*common))

# %% tags=["remove-cell"]
page.glue("saving", round((separate[1] / common[1]) ** 2, -1), ".0f")
page.claim(
    separate[1] > 4 * common[1],
    "Common samples cut the Monte Carlo error",
    says="only the common samples say precisely",
)
page.claim(
    common[0] + 5 * common[1] < 1 and separate[0] < 1,
    "The smaller share wins on separate samples, and clearly on common ones",
    says="Both favour 8%",
)

# %% [markdown]
# Both favour 8%, but only the common samples say precisely by how much. Separate ones would need about {glue:text}`saving` times as many for the same precision.
# A Monte Carlo error that uses the pairing in this way is called *paired*. Every contest in this book gives all its methods the
# same samples, and the statistic `relative error` of `contest` is a method's error divided by NumPy's, with a paired Monte Carlo error.
#
# ## Rule 3: choose a measure that exists
#
# Why logarithms, and not the usual mean squared error (MSE) of $\hat Q$? Rule 1 needs the errors' squares to have a mean and a
# variance. With heavy tails they may have neither.
#
# Take the Pareto law with $P(X > x) = x^{-1/\gamma}$ for $x \ge 1$. Its moment $E X^r$ is finite only if $r < 1/\gamma$, so at
# $\gamma = 1/2$ the mean of $X^2$ is infinite. From 500 values, NumPy's estimate of $Q(0.999)$ is about halfway between the two
# largest. All values are positive, so it is at least half the largest, and hence at least half the first value, $X_1$. Since $E X_1^2$ is
# infinite, so is the MSE.
#
# A computer will still print a number. Here are five studies of that MSE, each followed as its samples come in.

# %% tags=["hide-input"]
pareto, counts = laws.pareto(0.5), np.unique(np.geomspace(20, 5000, 200).astype(int))
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.2))
ends, leaps = [], []
for _ in range(5):
    ratio = np.quantile(pareto.sample(rng, (5000, 500)), 0.999, axis=1) / pareto.quantile(0.999)
    means = [np.cumsum(e**2)[counts - 1] / counts for e in (ratio - 1, np.log(ratio))]
    for ax, mean in zip(axes, means, strict=True):
        ax.loglog(counts, mean, linewidth=1.1)
    ends.append([mean[-1] for mean in means])
    leaps.append(
        [np.max(mean[1:] / mean[:-1], where=counts[1:] > 500, initial=1) for mean in means]
    )
for ax, title in zip(axes, ["Squared error, in units of $Q^2$", "Squared log error"], strict=True):
    ax.set(title=title, xlabel="samples so far", ylabel="mean so far", ylim=(0.05, 50))
page.figure(
    fig,
    "Two measures of NumPy's 0.999 quantile on a Pareto law, in the same five studies. The vertical scales are the same.",
    lesson="The left means jump whenever a huge value arrives, and never settle. The right ones agree.",
    alt="Five running means. On the left they keep jumping, one of them fivefold near the end. On the right they merge into one level line.",
    name="own-estimator-measures",
)
spread = np.max(ends, axis=0) / np.min(ends, axis=0)
page.glue("spread_raw", spread[0], ".1f")
page.glue("spread_log", spread[1], ".2f")
page.claim(
    spread[0] > 1.5 and (np.array(leaps)[:, 0] > 1.1).sum() >= 3,
    "After 500 samples most of the five MSEs still jump by over a tenth, and they end far apart",
    says="jump whenever a huge value arrives",
)
page.claim(
    spread[1] < 1.15,
    "The five mean squared log errors end within 15% of each other",
    says="The right ones agree",
)

# %% [markdown]
# After 5,000 samples the highest of the five MSEs is {glue:text}`spread_raw` times the lowest. For the log errors that factor is
# {glue:text}`spread_log`. The logarithm of a Pareto variable is exponential, which has every moment, so Rule 1 applies to it. The
# median of the absolute errors is another safe measure, but it is blind to rare disasters.
#
# ## Rule 4: count the failures
#
# Fits fail, and they do not fail at random: they fail on the hard samples. To see what that does, we make a timid version of our
# estimator. On the lognormal law ours tends to be too low, and most of all when the sample's tail looks light. The timid one refuses
# just those samples: it raises an error if the largest value is less than 20 times the median.


# %%
def timid(x, level):
    if x.max() < 20 * np.median(x):
        raise ValueError("the tail looks too light")
    return exponential_tail(x, level)


squares, accepted = squared_errors(these, 0.1), these.max(axis=1) >= 20 * np.median(these, axis=1)
print(f"Error on all the samples:       {np.sqrt(squares.mean()):.2f}")
print(f"Error on those that it accepts: {np.sqrt(squares[accepted].mean()):.2f}")

# %% [markdown]
# Drop the failures, and the timid version seems the better method, though it never gives a better answer. Drawing a new sample
# in place of each failed one is the same mistake.
#
# A fair study reports how often each method failed, and charges for it by a rule fixed in advance. The rule of `contest` is that
# NumPy's estimate stands in, as a user would have to fall back on something. It also warns, with the count and the first cause.

# %%
with warnings.catch_warnings(record=True, action="always") as caught:
    charged = contest(alone | {"timid": timid}, populations="lognormal()", **design)
print(str(caught[0].message).partition(" (")[0])
charged = charged.query("method != 'NumPy' and statistic in ['error', 'failed']")
print(charged[["method", "statistic", "value", "standard_error"]].round(3).to_string(index=False))

# %% tags=["remove-cell"]
page.claim(
    squares[accepted].mean() < 0.8 * squares.mean(),
    "Dropping the failures flatters it",
    says="the timid version seems the better method",
)
errors = charged.query("statistic == 'error'").set_index("method")["value"]
page.claim(
    errors["timid"] >= errors["exponential tail"],
    "Charging for them takes that away",
    says="The false gain is gone",
)

# %% [markdown]
# The false gain is gone. An estimator also fails if it returns NaN, a value that is not positive, or an array of the wrong
# shape, or if it writes into its sample. That is why ours calls `np.sort(x)`, which makes a copy, and not `x.sort()`.
#
# ## Rule 5: hold some cases out
#
# Our estimator has a constant, `share`, and we should like to choose it well. But whatever we choose will suit the cases on which
# we chose it, partly by luck. Its score there is then too good. So choose on one set of cases, fix the choice, and only then
# score it on another set.
#
# The book's real populations come in two groups for this purpose. We try six shares on the development group. As on the page on real
# data, a *score* is the geometric mean of the relative errors over a group, and below 1 beats NumPy.

# %%
SHARES = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3]
versions = {share: partial(exponential_tail, share=share) for share in SHARES}
real = design | {"replications": replications // 8}


def score(results):
    logs = results.query("statistic == 'relative error'").set_index("method")["value"].map(np.log)
    return np.exp(logs.groupby("method", sort=False).mean())


tuning = contest(versions, populations="development", **real)
best = score(tuning)[SHARES].idxmin()
print(score(tuning)[SHARES].round(2).rename_axis("share").to_string(), f"\nChosen: {best}")

# %% [markdown]
# Now the choice is fixed, and we look at the held-out group, once. The book's default joins as a rival. We also add two laws with
# power tails, which are unlike most of the real populations.

# %%
final = {"exponential tail": versions[best], "default": methods.ALL["default"]}
held_out = contest(final, populations="held out", **real)
heavy = contest(final, populations=["pareto(1)", "burr(0.75, -1)"], **real)
print(score(held_out).round(2).rename_axis("held out").to_string())

# %% [markdown]
# The table adds the Monte Carlo errors, and the two laws.


# %% tags=["hide-input"]
def pooled(results):
    """Return each method's score, with its Monte Carlo error: the populations are independent."""
    ratios = results.query("statistic == 'relative error' and method != 'NumPy'")
    variances = ((ratios["standard_error"] / ratios["value"]) ** 2).groupby(ratios["method"])
    spread = np.sqrt(variances.sum()) / variances.size()
    return {m: (score(results)[m], score(results)[m] * spread[m]) for m in final}


page.table(
    pd.DataFrame({"held-out populations": pooled(held_out), "two power tails": pooled(heavy)}),
    "Scores on cases that took no part in the choice, with Monte Carlo errors. Below 1 beats NumPy.",
    spec=".2f",
    name="own-estimator-held-out",
    keys=["estimator", "group"],
)
page.glue("best", best, ".0%")
page.claim(
    score(held_out)["exponential tail"] < score(tuning)[best],
    "It scores better held out",
    says="The held-out score is better than",
)
page.claim(
    score(held_out)["exponential tail"] < 0.95,
    "It beats NumPy on the held-out populations",
    says="five lines beat NumPy on real data",
)
page.claim(
    score(held_out)["exponential tail"] < score(held_out)["default"],
    "It beats the default there",
    says="and even beat the default",
)
page.claim(
    score(heavy)["exponential tail"] > 1.2 * score(heavy)["default"],
    "It is well behind the default on power tails",
    says="the default is well ahead",
)

# %% [markdown]
# With a share of {glue:text}`best`, five lines beat NumPy on real data that they have never seen, and even beat the default. Most of
# those populations have moderate tails, where it pays to have no tail index to estimate. On the power tails the default is well
# ahead. A paper must report both columns.
#
# The held-out score is better than the development score here. That is no paradox: the luck of choosing among six shares is small, and the
# development group happens to be the harder one. The luck grows with the number of things that you try.
#
# Held-out cases are used up by looking. If you now change the method and score it on them again, they have become development
# cases, and you must say so.
#
# ## Intervals
#
# An estimator may return a {py:class}`~heavytail_lib.risk.RiskEstimate`, which holds an interval too. In {eq}`own-estimator-formula`,
# $\hat\sigma$ is a mean of $k$ exponential values, so its standard error is $\sigma/\sqrt k$. That suggests a 95% interval:
# multiply the step $\hat Q - u$ by $1 \pm 1.96/\sqrt k$.
#
# Its *coverage* is the share of samples whose interval holds the truth. But coverage alone is easy to get: make the interval
# absurdly wide. The *interval score* of {cite:t}`gneiting2007` charges for width and for misses together. For a 95% interval
# from $L$ to $H$, and on the log scale, it is
#
# $$
# \log\frac HL + 40 \times \begin{cases} \log(L/Q) & \text{if } Q < L, \\ \log(Q/H) & \text{if } Q > H, \\ 0 & \text{otherwise.}\end{cases}
# $$ (own-estimator-score)
#
# Lower is better. The factor 40 is $1/0.025$, and an exercise shows why. We score our interval, and one that simply runs from a
# tenth of the estimate to ten times it.


# %%
def with_interval(x, level):
    k, estimate = round(0.1 * len(x)), exponential_tail(x, level)
    margin = 1.96 * (estimate - np.sort(x)[-k - 1]) / np.sqrt(k)
    return ht.RiskEstimate(estimate, estimate - margin, estimate + margin, "mine", k)


def very_wide(x, level):
    estimate = exponential_tail(x, level)
    return ht.RiskEstimate(estimate, estimate / 10, estimate * 10, "wide", None)


entered = {"ours": with_interval, "very wide": very_wide, "default": methods.ALL["default"]}
intervals = contest(entered, populations=LAWS, **design | {"replications": replications // 2})
shown = intervals.query("statistic in ['coverage', 'interval score']")
shown = pairs(shown, ["population", "statistic"], "method")
page.table(
    shown,
    "Three 95% intervals for the 0.999 quantile, with Monte Carlo errors.",
    spec=".2f",
    keys=["distribution", "statistic", "estimator"],
)

# %% tags=["remove-cell"]
value = shown.map(lambda pair: pair[0])
covers, charge = (value.xs(name, level="statistic") for name in ("coverage", "interval score"))
page.claim(
    covers["very wide"] > 0.98,
    "The wide interval nearly always covers",
    says="The wide interval nearly always covers",
)
page.claim(
    charge["very wide"] > charge["default"],
    "It scores worse than the default's",
    says="still scores worse than the default's",
)
page.claim(
    charge.loc[LAWS[0]].idxmin() == "ours",
    "Ours scores best on the exponential law",
    says="Ours is the best on the exponential",
)
page.claim(
    covers.loc[LAWS[1:], "ours"] < 0.6,
    "Ours often misses on the other laws",
    says="On the others it often misses",
)
page.claim(charge.loc[LAWS[2]].idxmax() == "ours", "Ours scores worst on the Pareto law")

# %% [markdown]
# The wide interval nearly always covers, and still scores worse than the default's. Ours is the best on the exponential law. On the
# others it often misses, because it allows for the noise in $\hat\sigma$ and not for the model being wrong.
#
# ## Run the book with it
#
# A referee will ask how the idea does in the published designs, and against the known methods. The two contests of this part
# of the book, and each replication that scores estimators of a quantile, take a parameter `estimators`. First put the function in a file,
# `mine.py`. The book runs that file as code, so use only one that you trust.

# %% tags=["hide-input"]
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
(folder / "mine.py").write_text(f"import numpy as np\n\n\n{inspect.getsource(exponential_tail)}")
print((folder / "mine.py").read_text())


def terminal(command):
    """Run a heavytail command in the folder of mine.py, as you would in a terminal."""
    print("$", shlex.join(words := shlex.split(command)))
    words = [sys.executable, "-m", "heavytail_lib.app", *words[1:], "--jobs", "1"]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    print(done.stdout.replace("\\", "/"), end="")


# %% [markdown]
# Here `terminal` stands for your own terminal: it shows the command to type after a `$`, and runs it. We enter the estimator in
# [the contest of all the methods](comparison). Each `-p` sets one of that page's parameters, and we make its design small to save time.
# `heavytail list practice/comparison` shows them all.

# %%
SETTINGS = """-p estimators [mine.py:exponential_tail] -p sample_sizes 200
              -p levels 0.999 -p replications 20"""
terminal(f"heavytail run practice/comparison {SETTINGS} -p distributions lognormal")

# %% [markdown]
# The HTML file is that whole page, with `exponential_tail` as a new row of its table and of its heat maps. It saw the same samples as
# the others, and changed none of their numbers. Every number of the page is in `results.csv`, and `run.json` records the parameters, the
# seed and the versions that gave them.
#
# Each table is in the folder `tables` as CSV and as LaTeX, and each figure is in `figures` as PDF and SVG. Here are the first and
# the last lines of the table, where each error is divided by that of a GPD fit, and not by NumPy's. In your paper, the LaTeX command `\input` includes it.

# %%
table = folder / "_build/runs/practice/comparison/tables/comparison-by-size.tex"
latex = table.read_text().splitlines()
print(*latex[7:12], "...", *latex[-6:-1], sep="\n")

# %% [markdown]
# ## Sweep it
#
# One run answers one question. A *sweep* runs the page once for each value of a parameter, and gathers all the numbers in one file.
# We ask how heavy a tail the idea can stand, on Pareto laws with two tail indices.

# %%
over = "--over distributions pareto(0.1) pareto(1)"
terminal(f"heavytail sweep practice/comparison {SETTINGS} {over} --out sweep.csv")
swept = pd.read_csv(folder / "sweep.csv").query("exhibit == 'comparison-by-size' and n == 200")
swept = swept.query("estimator in ['exponential_tail', 'Weissman']")
print(
    swept[["distributions", "estimator", "value", "standard_error"]].round(2).to_string(index=False)
)

# %% tags=["remove-cell"]
mine = swept.query("estimator == 'exponential_tail'")["value"].to_numpy()
page.claim(
    mine[0] < 1 < mine[-1],
    "It beats the GPD on the lighter tail, and not on the heavier",
    says="Ours beats the GPD on the lighter tail",
)
page.claim(
    swept.query("estimator == 'Weissman'")["value"] < 1,
    "Weissman's beats it on both",
    says="beats it on both",
)
page.claim(any(line.startswith(r"exponential\_tail") for line in latex[-6:]), "It is in the table")
scratch.cleanup()

# %% [markdown]
# Each value is the method's error over that of a GPD fit. Ours beats the GPD on the lighter tail, and loses to it on the heavier. Weissman's
# estimator, which is made for these laws, beats it on both. By
# Rule 1, twenty samples show no more than that: a paper would use hundreds. A sweep that you stop with Ctrl-C goes on from
# there when you repeat the command.
#
# ## What to remember
#
# - Fix the design first, and include cases on which you expect to lose.
# - Give every result its Monte Carlo error, and every method the same samples.
# - Under heavy tails a mean squared error may not exist. Use log errors or medians.
# - Report failures and charge for them. Never drop a sample or draw it again.
# - Score a tuned method on cases that took no part in the tuning.
# - Judge an interval by its width as well as its coverage.
#
# **Read on.** {cite:t}`morris2019` set out how to plan and report a simulation study. The
# [manual](own-estimators) has the details of the commands and of their files.
#
# ## Exercises
#
# ```{exercise} How many samples?
# :label: own-estimator-how-many
# :class: pen-and-paper
#
# An interval's true coverage is near 95%. How many samples give its estimated coverage a Monte Carlo error of half a percentage
# point? A paper reports 93% from 200 samples. Is that evidence against 95%?
# ```
#
# ```{solution-start} own-estimator-how-many
# :class: dropdown
# ```
#
# Each sample is a hit or a miss, with variance $0.95 \times 0.05 = 0.0475$. So the Monte Carlo error is $\sqrt{0.0475/N}$. That is
# 0.005 at $N = 0.0475/0.005^2 = 1900$. At $N = 200$ it is 0.015, so 93% is only 1.3 errors below 95%. That is no real evidence.
#
# ```{solution-end}
# ```
#
# ```{exercise} What pairing saves
# :label: own-estimator-saving
# :class: pen-and-paper
#
# In {eq}`own-estimator-pairing`, let $A$ and $B$ have the same variance $v$, and the correlation $r$ on common samples. How many times as
# many samples does each method need for the same precision, if they are not common? Take $r = 0.95$. Can common samples do harm?
# ```
#
# ```{solution-start} own-estimator-saving
# :class: dropdown
# ```
#
# With $N$ common samples the mean difference has the variance $(2v - 2rv)/N$. With $M$ separate ones for each method it has $2v/M$.
# These are equal at $M = N/(1 - r)$, which is $20N$ for $r = 0.95$. Common samples do harm only if $r < 0$, that is, if the samples
# that are easy for one method are hard for the other.
#
# ```{solution-end}
# ```
#
# ```{exercise} Why 40?
# :label: own-estimator-forty
# :class: pen-and-paper
#
# The quantile $Q$ is fixed but unknown. Describe your doubt about $Y = \log Q$, once you have seen the sample, by a continuous cdf $G$. Write $h = \log H$, and put a factor $c$ in place of
# the 40 in {eq}`own-estimator-score`. Which $h$ makes the expected score least?
# ```
#
# ```{solution-start} own-estimator-forty
# :class: dropdown
# ```
#
# The terms with $h$ are $h + c\,E\max(Y - h, 0)$. Raising $h$ by a small $\delta$ adds $\delta$ to the first. It takes $\delta$ off
# $\max(Y - h, 0)$ whenever $Y > h$, which has the probability $1 - G(h)$. So the slope is $1 - c\,(1 - G(h))$. It rises with $h$, and
# is zero where $1 - G(h) = 1/c$. With $c = 40$ that leaves 2.5% above $H$, and in the same way 2.5% below $L$. So the best strategy is
# to give your honest 95% interval.
#
# ```{solution-end}
# ```
#
# ```{exercise} A change of scale
# :label: own-estimator-scale
#
# The logarithm of a Pareto variable is exponential. So apply `exponential_tail` to the logs of the sample, and take the exponential of
# the result. Enter this beside `methods.ALL["Weissman"]`, on the three laws. What do you find, and why?
# ```
#
# ```{solution-start} own-estimator-scale
# :class: dropdown
# ```
#
# The mean excess of the logs is Hill's estimator $\hat\gamma$, and the exponential of {eq}`own-estimator-formula` is then
# $u\,(k/(n(1-p)))^{\hat\gamma}$. That is Weissman's estimator, up to a small change in the fraction. So the errors nearly agree, and are
# least on the Pareto law. A contest is also a quick way to learn that an idea is not new.


# %%
def on_logs(x, level):
    return np.exp(exponential_tail(np.log(x), level))


twins = contest(
    {"on logs": on_logs, "Weissman": methods.ALL["Weissman"]}, populations=LAWS, **design
)
twins = twins.query("statistic == 'error'").pivot(
    index="population", columns="method", values="value"
)
print(twins[["on logs", "Weissman"]].round(2).to_string())

# %% tags=["remove-cell"]
page.claim(
    np.allclose(twins["on logs"], twins["Weissman"], rtol=0.05),
    "It is Weissman's estimator",
    says="So the errors nearly agree",
)
page.claim(
    twins["on logs"].idxmin() == LAWS[2],
    "It does best on the Pareto law",
    says="are least on the Pareto law",
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-input"]
page.finish()
