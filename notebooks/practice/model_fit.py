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
# # Does the model fit?
#
# An actuary has fitted a GPD to the large claims, and the points of the quantile plot wander about
# the diagonal. They always do. A reviewer asks: do they wander more than chance would explain?
#
# **You need** the fits of [block maxima](../survey/maxima) and [thresholds](../survey/thresholds), and
# the idea of a p-value. **You will learn** how to measure the distance between data and a law, how to
# judge it when the law was fitted or the data were rounded, and how little a pass proves.

# %% tags=["parameters", "hide-input"]
replications = 320  # Samples for the size of the GPD's test; other studies take a quarter {min: 20}
seed = 23  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
threshold = None  # The threshold of the GPD; by default 10, or as far into your data

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, grid, laws, line, mean_with_error, simulate

page = Page("practice/model_fit", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses, threshold = data.values, data.threshold(10, threshold)
page.glue("threshold", f"{amount(threshold, 6)}")

# %% [markdown]
# ## A distance that watches the tails
#
# We want one number for the gap between $k$ excesses $Y_1, \dots, Y_k$ and a cdf $G$. If $G$ is right, the values
# $U_i = G(Y_i)$ are uniform on $(0, 1)$. So the share of them at or below $t$, which we call $F_k(t)$,
# should be near $t$.
#
# How near? Each value falls below $t$ with chance $t$, so $kF_k(t)$ is binomial, and $F_k(t)$ has the
# variance $t(1 - t)/k$. A gap of 0.02 is nothing in the middle, but a great deal at $t = 0.99$. So divide
# each squared gap by its variance, and average over $t$. This is the *Anderson-Darling statistic*
# {cite:p}`anderson1954`:
#
# $$A^2 = k\int_0^1 \frac{\{F_k(t) - t\}^2}{t(1 - t)}\,dt.$$ (fit-integral)
#
# We can do the integral, because $F_k$ is a staircase. Sort the values. From $U_{(i)}$ to the next, $F_k$
# is the constant $c = i/k$, and
#
# $$\frac{(c - t)^2}{t(1 - t)} = \frac{c^2}t + \frac{(1 - c)^2}{1 - t} - 1,$$
#
# whose integral is $c^2\ln t - (1 - c)^2\ln(1 - t) - t$. Now add up the steps. The last terms add to $-1$.
# Each $U_{(i)}$ ends one step and starts the next. So $\ln U_{(i)}$ gets the factor
# $\{(i-1)^2 - i^2\}/k^2 = -(2i - 1)/k^2$, and in the same way $\ln(1 - U_{(i)})$ gets $-\{2(k - i) + 1\}/k^2$ as its factor.
# Counting the second kind from the top, and multiplying by $k$,
#
# $$A^2 = -k - \frac1k\sum_{i=1}^k (2i - 1)\left\{\ln U_{(i)} + \ln(1 - U_{(k+1-i)})\right\}.$$ (fit-sum)
#
# Here it is for {glue:text}`data` above {glue:text}`threshold` {glue:text}`unit`.


# %%
def distance(uniforms):
    u, k = np.sort(uniforms), uniforms.shape[-1]
    with np.errstate(divide="ignore"):  # U = 1 gives infinity
        return -k - (np.log(u) + np.log(1 - u[..., ::-1])) @ (2 * np.arange(k) + 1) / k


fit = ht.fit_gpd(losses, threshold=threshold)
fitted = ht.GPD(fit.shape, fit.scale)  # the law of the excesses
observed = distance(fitted.cdf(fit.excesses))
print(f"{fit.k} excesses, A² = {observed:.3f}")

# %% [markdown]
# ## Fitting shrinks the distance
#
# Is that large? For a law named in advance, the $U$ are uniform whatever the law, so one table serves
# for all. It says that $A^2$ passes 2.49 in 5% of large samples.
#
# But we chose our law to lie close to these very data, so its distance is smaller than the true
# law's would be. To learn how much smaller, we repeat the whole procedure where we know that the model holds.
# This is the *parametric bootstrap*:
#
# 1. Draw $B$ samples of $k$ values from the fitted law.
# 2. Fit each of them again, by the same method, and find its distance from *its own* fit.
# 3. Count the distances that are at least the data's. The p-value is $(1 + \text{count})/(1 + B)$.


# %%
def refitted_distances(samples):
    with warnings.catch_warnings(action="ignore", category=ht.TiesWarning):
        fits = ht.fit_gpd(samples, threshold=0)
    own_laws = map(ht.GPD, fits.shape, fits.scale)
    return distance(np.array([law.cdf(y) for law, y in zip(own_laws, samples, strict=True)]))


uniforms = np.random.default_rng(seed).random((999, fit.k))
named, refitted = distance(uniforms), refitted_distances(fitted.quantile(uniforms))
by_hand = (1 + (refitted >= observed).sum()) / 1000
print(f"p-value by hand {by_hand:.3f}")

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3.2))
for values, style in [
    (named, line("sample", label="from the law that made the sample")),
    (refitted, line("GPD", label="from the sample's own fit")),
]:
    ax.semilogx(np.sort(values), np.arange(999, 0, -1) / 999, **style)
ax.axvline(observed, color="black", linestyle=":", label="the data")
ax.axhline(0.05, color="C3", linewidth=1, label="5%")
ax.set(xlabel="distance $A^2$", ylabel="share of samples at least as far")
ax.legend()
page.figure(
    fig,
    "The distances of 999 samples from the fitted GPD, measured in two ways.",
    lesson="A sample is much nearer to its own fit than to the law that made it. The data's distance is an ordinary one.",
    alt="Two falling curves. The one for refitted laws lies to the left, and reaches 5% at about a third of the distance of the other.",
    name="fit-null",
)

# %% tags=["remove-cell", "book-data"]
page.glue("critical", np.quantile(refitted, 0.95), ".2f")
page.claim(
    abs((named > 2.49).mean() - 0.05) < 0.02,
    "The table is right for a named law",
    says="in 5% of large samples",
)
page.claim(
    (refitted > 2.49).mean() < 0.005,
    "With fitted laws the table almost never rejects",
    says="would almost never reject a true model",
)
page.claim(
    np.median(refitted) < 0.6 * np.median(named),
    "The typical distance from a sample's own fit is under 0.6 of that from the true law",
    says="much nearer to its own fit",
)
page.claim(
    0.1 < by_hand < 0.9,
    "The data's distance lies among the middle 80% of the samples'",
    says="The data's distance is an ordinary one",
)

# %% [markdown] tags=["book-data", "book-settings"]
# In {numref}`fit-null` the 5% point has dropped to {glue:text}`critical`. A test that used the table's
# 2.49 would almost never reject a true model, and would miss many false ones.

# %% [markdown]
# The right value depends on the shape, on $k$ and on the method of fitting. {cite:t}`choulakian2001` give
# tables for fits by maximum likelihood. The bootstrap needs none, and the library does it in one call.

# %%
test = fit.goodness_of_fit(rng=seed)
print(f"A² = {test.statistic:.3f}, p-value {test.pvalue:.3f}")

# %% tags=["remove-cell", "book-data"]
page.claim(
    np.isclose(test.statistic, observed),
    "The statistic by hand is the library's",
    says="The statistic is the one that we found",
)
page.claim(
    abs(test.pvalue - by_hand) < 0.07,
    "The p-values agree within Monte Carlo error",
    says="differs only because the draws do",
)
page.claim(
    test.pvalue > 0.5,
    "The p-value is above a half",
    says="most samples from a true GPD lie further",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The statistic is the one that we found by hand, and the p-value differs only because the draws do. The reviewer has an answer:
# most samples from a true GPD lie further from their fit than these claims do.

# %% [markdown]
# The library departs from {eq}`fit-sum` in two cases. One is rounded data, to which we come below. The
# other is a value at or beyond the end of its fitted law, as when a fit has the shape $-1$ and ends at the largest value. It has $U = 1$, which would make $A^2$
# infinite. So it is given $U = 1 - 1/(2k)$, in the data and in the resamples alike.
#
# ## Size and power
#
# A test's *size* is how often it rejects a true model, and its *power* is how often it rejects a false one.
# We reject when the p-value is at most 5%. The bootstrap draws from the fitted law and not from the true
# one, so its size need not be exactly 5%, and we measure it. To save time each test here takes $B = 19$. That
# costs some power, but does not change the size that the test aims at ({ref}`fit-nineteen`).


# %% tags=["hide-input"]
def rejects(fitter, sample, rng, **options):
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        return fitter(sample, **options).goodness_of_fit(resamples=19, rng=rng).pvalue <= 0.05


def true_model(rng, size, family, shape, k):
    if family == "GEV":
        samples = ht.GEV(shape).quantile(rng.random((size, k)))
        return {"rejected": [rejects(ht.fit_gev, x, rng) for x in samples]}
    samples = ht.GPD(shape).quantile(rng.random((size, k)))
    return {"rejected": [rejects(ht.fit_gpd, y, rng, threshold=0) for y in samples]}


fewer = replications // 4
cells = grid(family=["GPD"], shape=[-0.25, 0.5], k=[30, 100])
sizes = simulate(true_model, cells, replications=replications, seed=seed)
cells = grid(family=["GEV"], shape=[0.1], k=[50])
sizes |= simulate(true_model, cells, replications=fewer, seed=seed)
rates = {
    (family, f"{shape:g}", k): {"Rejected, %": mean_with_error(100 * found["rejected"])}
    for (family, shape, k), found in sizes.items()
}
page.table(
    pd.DataFrame(rates).T.rename_axis(["Law", "Shape", "Values"]),
    "How often a true model is rejected at the 5% level, with Monte Carlo errors.",
    spec=".1f",
    name="fit-size",
)


# %% tags=["remove-cell"]
def near_five_percent(rejected):
    return abs(rejected.mean() - 0.05) < 3 * np.sqrt(0.05 * 0.95 / rejected.size)


page.glue("rough", 200 * np.sqrt(0.05 * 0.95 / fewer), ".0f")
page.claim(
    all(near_five_percent(s["rejected"]) for s in sizes.values()),
    "The sizes are near 5%",
    says="is consistent with 5%",
)

# %% [markdown]
# Every size in {numref}`fit-size` is consistent with 5%. The GEV's is rough: in so few samples a true 5% would move by {glue:text}`rough` points
# either way, by chance. (Its printed error is worked out from the rate that was seen.) For the power, we fit a GPD to
# the whole of three laws that are not GPD: a lognormal, a Weibull with shape 1.3, and a *bent* law. The last is a GPD
# with $\gamma = 1/4$ up to its 0.99 quantile, and goes on from there with $\gamma = 3/4$.

# %% tags=["hide-input"]
straight = ht.GPD(0.25)
bend = straight.quantile(0.99)
beyond = ht.GPD(0.75, 1 + 0.25 * bend, bend, exceedance_rate=0.01)


def bent(p):
    return np.where(p < 0.99, straight.quantile(p), beyond.quantile(np.maximum(p, 0.99)))


wrong = {
    "lognormal": laws.lognormal().quantile,
    "Weibull": laws.weibull(1.3).quantile,
    "bent": bent,
}


def false_model(rng, size, law, k):
    samples = wrong[law](rng.random((size, k)))
    return {"rejected": [rejects(ht.fit_gpd, y, rng, threshold=0) for y in samples]}


counts = [30, 100, 300]
powers = simulate(false_model, grid(law=list(wrong), k=counts), replications=fewer, seed=seed)
fig, ax = plt.subplots(figsize=(7.5, 3.2))
power = {}
for law, marker in zip(wrong, "os^", strict=True):
    power[law], error = mean_with_error(np.array([powers[law, k]["rejected"] for k in counts]).T)
    ax.errorbar(counts, power[law], 2 * error, marker=marker, label=law)
    page.record(f"power {law}", power[law], ".3f", error)
ax.axhline(0.05, color="black", linewidth=0.8, label="5%")
ax.set(xlabel="number of excesses $k$", ylabel="share rejected", ylim=(0, 1.05), xticks=counts)
ax.legend()
page.figure(
    fig,
    "The power against three false models; bars are two Monte Carlo errors. Given enough values, the test finds a fault in the body of the law. It misses one in the top hundredth.",
    alt="The curves for the lognormal and the Weibull rise with the number of excesses. The curve for the bent law stays near 5%.",
    name="fit-power",
)

# %% tags=["remove-cell"]
page.claim(
    [power[law][0] < 0.5 for law in wrong],
    "With 30 values each false model mostly passes",
    says="With 30 excesses most false models pass",
)
page.claim(
    [power[law][-1] > 0.5 for law in ("lognormal", "Weibull")],
    "With 300 values a fault in the body is mostly found",
    says="the test finds a fault in the body",
)
page.claim(
    power["bent"] < 0.15,
    "The bend is missed",
    says=["It misses one in the top hundredth", "the bent law passes about as often"],
)
page.glue("bent_ratio", float(bent(0.9999) / straight.quantile(0.9999)), ".1f")

# %% [markdown]
# {numref}`fit-power` has two lessons. With 30 excesses most false models pass. And **a pass says nothing of
# the far quantiles**: the bent law passes about as often as a true GPD, yet its 0.9999 quantile is
# {glue:text}`bent_ratio` times that of the GPD which it follows at first. Of 300 values, only about three lie past the bend.
# No test can check a law where there are no data.
#
# ## Rounded data
#
# Rain is recorded to a tenth of a millimetre, and wind to a whole knot. Then $F_k$ rises in large steps,
# which no continuous law can follow. Resamples that are not rounded have no such steps, so the data look far away
# even if the law before rounding is exactly a GPD.
#
# The remedy is the bootstrap's own rule: treat the resamples as the data were treated. If there are ties,
# the library looks for one grid that holds all the values. A recorded value then stands for a *cell*, which reaches half a
# step to each side.
#
# 1. It measures the excesses from the first edge of a cell at or above the threshold. Above that edge they are
#    again GPD, with the same shape.
# 2. It spreads equal values evenly over their cell, and fits the law. It spreads them again as that law
#    would, and repeats this twice more. So three values recorded as 7, on a grid of whole numbers, start at 6.67, 7 and 7.33. If the fitted density
#    falls across the cell, all three then move down a little. The distance is that of the spread values.
# 3. It rounds each resample to the same grid, and treats it in the same way.
#
# We try both tests on 150 values from a GPD with $\gamma = 1/4$ and $\sigma = 1$.


# %% tags=["hide-input"]
def rounded_model(rng, size, step):
    def naive(y):
        with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
            own = ht.fit_gpd(y, threshold=0)
        law = ht.GPD(own.shape, own.scale)
        resamples = law.quantile(rng.random((19, own.k)))
        return distance(law.cdf(own.excesses)) > refitted_distances(resamples).max()

    samples = step * np.round(straight.quantile(rng.random((size, 150))) / step)
    return {
        "rounding ignored": [naive(y) for y in samples],
        "rounding allowed for": [rejects(ht.fit_gpd, y, rng, threshold=0) for y in samples],
    }


rounding = simulate(rounded_model, grid(step=[0.05, 0.2, 0.5]), replications=fewer, seed=seed)
rates = {
    f"{step:g}": {name: mean_with_error(100 * rejected) for name, rejected in found.items()}
    for (step,), found in rounding.items()
}
page.table(
    pd.DataFrame(rates).T.rename_axis("Step"),
    "The percentage of rounded samples from a true GPD that are rejected at the 5% level, with Monte Carlo errors.",
    spec=".1f",
    name="fit-rounding",
)

# %% tags=["remove-cell"]
page.claim(
    rounding[0.2,]["rounding ignored"].mean() > 0.5,
    "Rounding ruins the naive test",
    says="makes the naive test reject most true models",
)
page.claim(
    all(near_five_percent(found["rounding allowed for"]) for found in rounding.values()),
    "The library's test keeps its size",
    says="library's test keeps its size",
)

# %% [markdown]
# In {numref}`fit-rounding`, a step of a fifth of the scale makes the naive test reject most true models. The
# library's test keeps its size. Its result gives the `step` that it found. Here are the 65 yearly
# maxima of the sea at Port Pirie, in metres, with the same test for their GEV.

# %%
sea = datasets.load("texmex", "portpirie")["SeaLevel"]
sea_test = ht.fit_gev(sea).goodness_of_fit(resamples=199, rng=seed)
print(f"step {sea_test.step:.2f}, A² = {sea_test.statistic:.3f}, p-value {sea_test.pvalue:.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(sea_test.step, 0.01) and sea_test.pvalue > 0.2,
    "The sea levels pass",
    says="and the GEV passes",
)

# %% [markdown]
# They were recorded to the centimetre, and the GEV passes. The test gives a `TiesWarning` in two cases:
#
# - **The grid is coarse.** The test holds, but it judges the law before rounding. The fit itself took
#   the recorded values as exact, and may be biased ({ref}`fit-half-step`).
# - **One grid does not explain the ties**, as with a cap, or heaps on round numbers. The test cannot copy those, so
#   a rejection may be due to the ties and not to the tail.
#
# ## Do not shop for a threshold
#
# It is tempting to test one threshold after another, and keep the lowest that passes. Here are
# {glue:text}`data` at several.

# %% tags=["hide-input"]
tried = {}
for cut in sorted({data.threshold(usual) for usual in (1, 2, 5, 10, 20)}):
    with warnings.catch_warnings(
        record=True, action="always", category=ht.HeavyTailWarning
    ) as said:
        each = ht.fit_gpd(losses, threshold=cut)
        result = each.goodness_of_fit(resamples=199, rng=seed)
    tried[f"{amount(cut, 6)}"] = {
        "Excesses": f"{each.k:,}",
        "Shape": each.shape,
        "$A^2$": result.statistic,
        "p-value": result.pvalue,
        "Warns of ties": "yes" if any(w.category is ht.TiesWarning for w in said) else "no",
    }
page.table(
    pd.DataFrame(tried).T.rename_axis("Threshold"),
    f"The test on {data.name} above several thresholds, with 199 resamples each.",
    spec=".3f",
    name="fit-thresholds",
)

# %% tags=["remove-cell", "book-data"]
passing = [row["Shape"] for row in tried.values() if row["p-value"] > 0.05]
page.glue("least_shape", min(passing), ".2f")
page.glue("greatest_shape", max(passing), ".2f")
page.claim(
    tried["1"]["p-value"] <= 0.05 and tried["1"]["Warns of ties"] == "yes",
    "The lowest threshold is rejected, with a warning of ties",
    says="the threshold 1 is rejected",
)
page.claim(
    tried["5"]["p-value"] <= 0.05 < tried["2"]["p-value"],
    "2 passes and 5 fails",
    says="Then 2 passes and 5 fails",
)
page.claim(
    [tried[cut]["Warns of ties"] == "yes" for cut in "25"],
    "2 and 5 warn of ties too",
    says="Both come with the same warning",
)
page.claim(
    max(passing) - min(passing) > 0.1,
    "Fits that pass disagree about the shape",
    says="the test cannot say which is right",
)

# %% [markdown] tags=["book-data", "book-settings"]
# In {numref}`fit-thresholds` the threshold 1 is rejected, with a warning that some claims are equal. Then 2 passes and 5
# fails, although a GPD above 2 would be a GPD above 5 as well. Both come with the same warning, so ties may have a part in that failure. Among those that pass, the shape runs from
# {glue:text}`least_shape` to {glue:text}`greatest_shape`, and the test cannot say which is right.

# %% [markdown]
# Such a search errs in both directions. Each test is another chance of a false alarm. We draw 200 values from
# an exact GPD, and test the largest 25, 50, 100 and 199.


# %% tags=["hide-input"]
def four_tests(rng, size, n):
    samples = straight.quantile(rng.random((size, n)))
    found = [[rejects(ht.fit_gpd, y, rng, k=k) for k in (25, 50, 100, 199)] for y in samples]
    return {"alarm": np.any(found, axis=1)}


alarms = simulate(four_tests, grid(n=[200]), replications=fewer, seed=seed)[200,]["alarm"]
share, error = mean_with_error(alarms)
print(f"at least one test rejects in {share:.0%} ± {error:.0%} of the samples")
page.claim(
    share > 0.08, "Four tests raise more false alarms than one", says="That is well above 5%"
)

# %% [markdown]
# That is well above 5%. In the other direction, a high threshold leaves so few values that almost any law passes.
# So the search stops where the test loses its power, which need not be where the GPD starts to hold. And the last
# p-value is no evidence, since we went on until it was large. Choose the threshold
# [by other means](../survey/thresholds), and test it once.
#
# ## What to remember
#
# - $A^2$ measures the gap between the sample's cdf and the model's, with extra weight at both ends.
# - Fitting shrinks it, so the table for a named law is wrong. Simulate from the fit, and fit each resample again.
# - Whatever was done to the data, such as rounding, must be done to the resamples.
# - A rejection is evidence against the model, if the values are independent. Clusters or a trend can cause one too.
# - A pass means only that these data do not contradict the model. It does not vouch for a quantile beyond them.
#
# **Read on.** {cite:t}`bader2018` choose a threshold by a sequence of tests, with an allowance for their number.
# [The default estimator](default) avoids the choice of one threshold.
#
# ## Exercises
#
# ```{exercise} Two values
# :label: fit-two-values
# :class: pen-and-paper
#
# Find $A^2$ for the values $U = 1/4$ and $3/4$. Then move the second to 0.999. What happens as it tends to 1?
# ```
#
# ```{solution-start} fit-two-values
# :class: dropdown
# ```
#
# By {eq}`fit-sum`, $A^2 = -2 - \frac12\left(2\ln\frac14 + 3 \cdot 2\ln\frac34\right) = 0.249$. After the move,
#
# $$A^2 = -2 - \tfrac12\left\{\ln 0.25 + \ln 0.001 + 3\,(\ln 0.999 + \ln 0.75)\right\} = 2.58.$$
#
# The term $-\frac12\ln(1 - U_{(2)})$ grows without bound. One value that the law calls impossible is enough to refute it.
#
# ```{solution-end}
# ```
#
# ```{exercise} Nineteen resamples
# :label: fit-nineteen
# :class: pen-and-paper
#
# Suppose that the data's distance and those of $B$ resamples are independent, and have one continuous law. Show
# that with $B = 19$ the test has a size of exactly 5%. What would it be if the p-value were count$/B$, and $B = 20$?
# ```
#
# ```{solution-start} fit-nineteen
# :class: dropdown
# ```
#
# By symmetry, the data's distance is equally likely to take each of the $B + 1$ ranks. So the count is uniform on
# $0, \dots, B$. With $B = 19$, the p-value $(1 + \text{count})/20$ is at most 0.05 only if the count is 0, which has the
# chance $1/20$. The other rule rejects at the counts 0 and 1, so its size is $2/21 = 9.5\%$.
#
# ```{solution-end}
# ```
#
# ```{exercise} Half a step
# :label: fit-half-step
# :class: pen-and-paper
#
# Values are exponential with mean 1, and are rounded to the nearest multiple of $h$. The threshold is a multiple of $h$ too.
# Find the mean of the recorded excesses, and its value at $h = 0.2$.
# ```
#
# ```{solution-start} fit-half-step
# :class: dropdown
# ```
#
# A value is recorded above the threshold $u$ if it passes $u + h/2$. From there it passes each further cell with the
# chance $e^{-h}$, since the exponential has no memory. So the recorded excess is $h$ times a geometric count
# $1, 2, \dots$, and its mean is $h/(1 - e^{-h}) \approx 1 + h/2$. At $h = 0.2$ that is 1.103: the scale is a tenth too
# large. A threshold midway between two points of the grid removes nearly all of this bias.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    found = distance(np.array([[0.25, 0.75], [0.25, 0.999]]))
    page.claim(np.allclose(found, [0.249, 2.58], rtol=0.002), "The distances of two values")
    found = np.mean((1 + np.arange(20)) / 20 <= 0.05), np.mean(np.arange(21) / 20 <= 0.05)
    page.claim(np.allclose(found, [0.05, 0.095], atol=5e-4), "The sizes of the two rules")
    even = 0.2 * np.round(ht.GPD(0).quantile((np.arange(100_000) + 0.5) / 100_000) / 0.2)
    found = ht.mean_excess(even, [0, 0.1])
    page.claim(np.allclose(found, [1.103, 1.003], atol=5e-4), "The bias of half a step")


check_pen_and_paper()

# %% [markdown]
# ```{exercise} Daily rain
# :label: fit-rain
#
# Test the GPD on the daily rain of `datasets.population("daily rain")` above 30 mm. Read the warning, and
# look at the smallest distinct values. What happened to these data? Does it put the verdict in doubt?
# ```
#
# ```{solution-start} fit-rain
# :class: dropdown
# ```

# %%
rain = datasets.population("daily rain")
with warnings.catch_warnings(record=True, action="always", category=ht.TiesWarning) as said:
    rain_test = ht.fit_gpd(rain, threshold=30).goodness_of_fit(resamples=199, rng=seed)
print(f"p-value {rain_test.pvalue:.2f}; {str(said[0].message).split(';')[0]}")
print(np.unique(rain[rain > 30])[:9])

# %% tags=["remove-cell"]
hundredths = rain[rain > 30] / 0.254
page.claim(
    np.mean(np.abs(hundredths - hundredths.round()) < 0.2) > 0.9, "The rain was measured in inches"
)
page.claim(
    rain_test.pvalue > 0.2 and np.isclose(rain_test.step, 0.1),
    "The rain passes",
    says="The model passes in spite of them",
)

# %% [markdown]
# Most gaps are 0.2 or 0.3 mm. Nearly all the values lie at hundredths of an inch, or 0.254 mm, which were converted and
# rounded again. The test finds only the grid of 0.1, on which most points are empty and the rest too full. Such ties
# add to the distance. The model passes in spite of them, so the verdict stands.
#
# ```{solution-end}
# ```

# %% tags=["remove-input"]
page.finish()
