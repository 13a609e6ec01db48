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

# %% [markdown] tags=["book-data"]
# # How likely, how often, and at what price?
#
# A reinsurer covers whatever a Danish fire costs above 100 million kroner. What should it charge?
# A mayor has just lived through a hurricane, and asks how often such a storm will come. Neither
# of them has named a level. They have named an *amount*, and they want its chance, its period or
# its price.

# %% [markdown]
# **You need** Weissman's estimator from [thresholds](../survey/thresholds), the return level from
# [clusters](clusters), and the idea of [the default](default): many plausible tails, whose median
# is the estimate. **You will learn** how one fitted tail answers all three questions, why a small
# probability is harder to pin down than a quantile, why a record event is hard to date, and why a
# limit makes a price possible.

# %% tags=["parameters", "hide-input"]
replications = 400  # Simulated samples in each experiment, at most {min: 40}
seed = 27  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
retention = None  # Where the cover starts; by default 100, or as far into your data {above: 0}
k = None  # Top values for Hill's estimator; by default 109, or the same share {whole: true, min: 5}

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, special, stats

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
    quantile_with_error,
    simulate,
)

page = Page("practice/questions", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses, n = data.values, data.values.size
retention, k = data.threshold(100, retention), data.count(109, k)
page.glue("retention", amount(retention, 6))
page.glue("k", k)

# %% [markdown]
# ## The chance beyond a value
#
# So far we have fixed a probability and asked for a value, the quantile. The survey
# {cite:p}`survey` also poses the reverse problem, their (5): fix a value $v$, and estimate the
# *exceedance probability*
#
# $$\bar F(v) = P(X > v).$$
#
# The obvious estimate is the share of the sample above $v$. It is a good one where many values lie
# above, and the binomial law of the count gives it an exact interval {cite:p}`clopper1934`. But it is 0 beyond the largest value, and just short of there it rests on one or two.
#
# A tail model does better, and we need no new one. Weissman's estimator takes the anchor
# $u = X_{(n-k)}$, the share $\zeta = (k + 1)/(n + 1)$ above it, and Hill's index $\hat\gamma$. It says
# that the value passed with chance $q$ is $v = u\,(\zeta/q)^{\hat\gamma}$. Solve that for $q$:
#
# $$\hat{\bar F}(v) = \zeta\left(\frac vu\right)^{-1/\hat\gamma}, \qquad v \ge u.$$ (questions-weissman)
#
# Here it is for {glue:text}`data`, with $k$ = {glue:text}`k` and $v$ = {glue:text}`retention` {glue:text}`unit`.

# %%
u, zeta, index = np.sort(losses)[-k - 1], (k + 1) / (n + 1), ht.hill(losses, k)
page.need(retention >= u, "the retention is below the anchor; raise it, or k")
count, reached = (losses > retention).sum(), zeta * (retention / u) ** (-1 / index)
print(f"counted: {count} in {n:,}, or {amount(count / n)}")
print(f"by hand: {amount(reached)}")
by_weissman = ht.exceedance_probability(losses, retention, method="weissman", k=k, rng=seed)
print(by_weissman)

# %% tags=["remove-cell"]
page.claim(
    np.isclose(reached, by_weissman.estimate, atol=0),
    "The library's probability is the formula's",
    says="The library agrees with our formula",
)

# %% [markdown]
# The library agrees with our formula. Its interval, in brackets, comes from resampling, and takes the
# power law on trust.
#
# The default turns each of its plausible tails round in the same way. It takes the median of their
# answers, and their spread gives the interval. So it gives back the level that we started from: the
# chance beyond its 0.999 quantile is 0.001.

# %%
chance = ht.exceedance_probability(losses, retention)
print(chance)
quantile = ht.value_at_risk(losses, 0.999).estimate
back = ht.exceedance_probability(losses, quantile).estimate
print(f"the 0.999 quantile is {amount(quantile)}, and the chance beyond it is {amount(back)}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(back, 0.001),
    "The chance beyond the 0.999 quantile is 0.001",
    says="gives back the level that we started from",
)

# %% [markdown]
# ## Why a small probability is so uncertain
#
# One band of plausible tails gives both intervals. {numref}`questions-band` cuts it in two directions
# through the same point. The cut across the page, at a fixed chance, is the interval for the quantile. The cut
# up the page, at a fixed value, is the interval for the probability.

# %% tags=["hide-input"]
page.need(1e-12 < chance.estimate < 0.2, "the figure needs a retention within the fitted tail")
shares = np.geomspace(min(0.5, 5 * chance.high), chance.estimate / 30, 40)
with warnings.catch_warnings(action="ignore"):  # the band is drawn far beyond the data on purpose
    band = ht.value_at_risk(losses, 1 - shares)
    across = ht.value_at_risk(losses, 1 - chance.estimate)
page.need(band.low > 0, "logarithmic axes need a positive tail")
fig, ax = plt.subplots(figsize=(6.5, 4))
top = np.sort(losses)[::-1][: max(int(n * shares[0]), 1)]
ax.loglog(
    top, np.arange(1, top.size + 1) / n, **line("sample", linestyle="", marker=".", label="data")
)
ax.plot(band.estimate, shares, **line("auto", label="default, with its 95% band"))
ax.fill_betweenx(shares, band.low, band.high, color=line("auto")["color"], alpha=0.15, linewidth=0)
ax.plot([across.low, across.high], [chance.estimate] * 2, "k--|", label="interval for the quantile")
ax.plot([retention] * 2, [chance.low, chance.high], "C3-_", label="interval for the probability")
ax.set(xlabel=data.label(), ylabel="chance of exceeding it")
ax.legend()
page.figure(
    fig,
    f"The tail of {data.name}, and two cuts through its band. Both axes are logarithmic.",
    lesson="The band is the same, but the interval for the probability spans the larger factor.",
    alt="A falling curve inside a widening band, crossed at one point by a horizontal and a vertical bar.",
    name="questions-band",
)
page.glue("across", across.high / across.low, ".0f")
page.glue("upward", chance.high / max(chance.low, 1e-300), ".0f")
page.claim(
    chance.high * across.low > across.high * chance.low,
    "The probability's interval spans the larger factor",
    says="spans the larger factor",
)

# %% [markdown] tags=["book-settings"]
# The ends of the quantile's interval differ by a factor of about {glue:text}`across`, and those of the
# probability's by about {glue:text}`upward`.

# %% [markdown]
# The reason is the slope. On these axes a power law is a line of slope $-1/\gamma$. If the line is
# out by a distance $e$ across the page, it is out by $e/\gamma$ up the page. Let us find the size of
# both errors, for an exact power law.
#
# Write $t = \ln(\zeta/q)$ for how far we extrapolate, from the anchor's share $\zeta$ to the true chance
# $q = \bar F(v)$. Then $\ln(v/u)$ is about $\gamma t$. The logarithm of {eq}`questions-weissman` is
#
# $$\ln\hat{\bar F}(v) = \ln\zeta - \frac{\ln(v/u)}{\hat\gamma}.$$
#
# It has two errors, and they are independent.
#
# 1. The true share above the anchor is not exactly $\zeta$. A share that is judged from a count of $k$ has a
#    relative error of about $1/\sqrt k$.
# 2. Hill's estimate also has a relative error of about $1/\sqrt k$. The second term has size $t$, so it
#    inherits an error of $t/\sqrt k$.
#
# Add the variances. Then multiply by $\gamma$ to go across the page:
#
# $$\operatorname{sd}\big(\ln\hat{\bar F}(v)\big) \approx \sqrt{\frac{1 + t^2}k}, \qquad
# \operatorname{sd}\big(\ln\hat Q(1 - q)\big) \approx \gamma\sqrt{\frac{1 + t^2}k}.$$ (questions-errors)
#
# The first does not contain $\gamma$. A light tail, with a small index, makes a quantile easy, but it
# does nothing for a probability. We check this with $n = 2{,}000$, $k = 100$ and $q = 0.0001$.


# %%
def both_errors(rng, size, gamma):
    x = np.sort(laws.pareto(gamma).sample(rng, (size, 2000)))
    v = 0.0001**-gamma
    estimate = 101 / 2001 * (v / x[:, -101]) ** (-1 / ht.hill(x, 100))
    return {"probability": np.log(estimate), "quantile": np.log(ht.weissman(x, 0.9999, k=100))}


logs = simulate(both_errors, grid(gamma=[0.1, 0.25, 0.5]), replications=replications, seed=seed)
formula = np.sqrt((1 + np.log(101 / 2001 / 0.0001) ** 2) / 100)
print(f"by the formula, the log of the probability has the standard deviation {formula:.3f}")


# %% tags=["hide-input"]
def deviation(values):
    return values.std(ddof=1), values.std(ddof=1) / np.sqrt(2 * values.size)


spreads = {
    f"{gamma:g}": {
        ("probability", "simulated"): deviation(found["probability"]),
        ("probability", "formula"): formula,
        ("quantile", "simulated"): deviation(found["quantile"]),
        ("quantile", "formula"): gamma * formula,
    }
    for (gamma,), found in logs.items()
}
page.table(
    pd.DataFrame(spreads, dtype=object).T.rename_axis("Tail index"),
    "The standard deviation of the log estimate, on Pareto laws, with Monte Carlo errors.",
    spec=".3f",
    name="questions-spreads",
)
page.claim(
    [
        abs(row[what, "simulated"][0] - row[what, "formula"]) < 4 * row[what, "simulated"][1]
        for row in spreads.values()
        for what in ("probability", "quantile")
    ],
    "The simulated errors agree with the formulas",
    says="The formulas hold",
)
page.glue("light_quantile", np.expm1(1.96 * 0.1 * formula), ".0%")
page.glue("light_chance", np.exp(1.96 * formula), ".1f")

# %% [markdown]
# The formulas hold. At index 0.1, two standard deviations are {glue:text}`light_quantile` of the quantile, but
# a factor of {glue:text}`light_chance` in the probability, either way. So a sea wall's height may be known
# well, while the chance that a given wall is topped is known only roughly. If the tail may have an
# end, it is worse still: the chance may be exactly 0.
#
# ## How often? Dating a storm
#
# To *date* an event is to give its *return period*: the mean time between events that pass it. If
# events come at the rate of $\lambda$ a year, and each passes $v$ with chance $\bar F(v)$, then
# $\lambda\bar F(v)$ of them do so in a year, on average. The mean wait is one over that:
#
# $$T(v) = \frac1{\lambda\,\bar F(v)}.$$ (questions-period)
#
# This is the return level read backwards. In a daily series an event is a whole cluster, and $F$ is the
# law of its peak; `return_period` finds the clusters just as `return_level` does.
#
# Our events are the named hurricanes that struck the mainland of the United States from 1950 to 2012,
# from the R package `DAAG`. Each has an estimate of the damage that it would have done in 2014,
# which takes out inflation and the growth of the coast. How often does a storm cost more than Sandy did?

# %%
table = datasets.load("DAAG", "hurricNamed")
billions = table["NDAM2014"].to_numpy() / 1000
damage = pd.Series(billions, pd.to_datetime(table["firstLF"]))  # dated by the first landfall
sandy, katrina = damage["2012-10-29"], damage["2005-08-29"]
with warnings.catch_warnings(action="ignore"):  # the result keeps them
    dated = ht.return_period(damage, [sandy, katrina])
print(dated, *dated.warnings, sep="\n")

# %% tags=["remove-cell"]
page.claim(
    list(table.set_index("firstLF").loc[["2012-10-29", "2005-08-29"], "Name"])
    == ["Sandy", "Katrina"],
    "The two storms are Sandy and Katrina",
)
page.claim(
    katrina == damage.max() and (damage > sandy).sum() == 3,
    "Three storms cost more than Sandy",
    says="Katrina, the worst on record",
)
page.claim(
    abs(dated.estimate[0] / (dated.years / 3) - 1) < 0.25,
    "Sandy's period is within a quarter of the one by counting",
    says="the estimate is close to plain counting",
)
page.glue("years", dated.years, ".0f")
for name, i in (("sandy", 0), ("katrina", 1)):
    for end in ("estimate", "low", "high"):
        page.glue(f"{name}_{end}", getattr(dated, end)[i], ".2g")
page.glue("sandy_cost", sandy, ".0f")
page.glue("sandy_mortgage", -np.expm1(-30 / dated.estimate[0]), ".0%")
with warnings.catch_warnings(action="ignore"):
    without = ht.return_period(damage[damage < katrina], katrina)
page.glue("without", without.estimate, ".2g")
page.claim(without.estimate > 1.5 * dated.estimate[1], "Leaving Katrina out lengthens its period")

# %% [markdown]
# The first line is Sandy, at {glue:text}`sandy_cost` billion dollars. It is a storm of about
# {glue:text}`sandy_estimate` years, and anything from {glue:text}`sandy_low` to {glue:text}`sandy_high`
# fits the data. Three storms in the {glue:text}`years` years cost more, so the estimate is close to plain counting. The period is for
# a storm anywhere on the coast. For the mayor's own town it is far longer, and needs that town's data.
#
# A period is no timetable. If such storms come independently, their number in $y$ years is Poisson with mean
# $y/T$. The chance of at least one is $1 - e^{-y/T}$, which is {glue:text}`sandy_mortgage` for a Sandy in the next 30
# years, whenever the last one was.
#
# ## The largest value is the hardest to date
#
# The second line is Katrina, the worst on record. It gets {glue:text}`katrina_estimate` years, with an
# interval from {glue:text}`katrina_low` to {glue:text}`katrina_high`. Leave Katrina out of the fit, so that it cannot
# vouch for itself, and the same damage gets {glue:text}`without` years. Which is right?
#
# We chose this value *because* it was the largest, and that alone says something about its period.
#
# ```{prf:theorem} The period of a record's largest event
# :label: questions-record
#
# Let events come as a Poisson process, with independent sizes from a continuous law, and let $M$ be the
# largest in $Y$ years. Then its true period has the law
#
# $$P\{T(M) \le t\} = e^{-Y/t},$$
#
# for any $t$ longer than the mean time between events.
# ```
#
# *Proof.* Let $v$ be the value whose period is $t$. The period rises with the value, so $T(M) \le t$ says
# that $M \le v$: no event passed $v$. The number of events that pass $v$ in $Y$ years is Poisson with mean
# $Y/t$, and the chance that it is 0 is $e^{-Y/t}$. ∎
#
# The law of the sizes has dropped out. Set the probability to 0.025, 0.5 and 0.975, and solve for $t$.
# The period of the worst event in $Y$ years has the median $1.44\,Y$, and lies between $0.27\,Y$ and $39\,Y$
# with 95% probability. So the worst storm in a century may well be a 30-year storm, or a 3,000-year one.
#
# Can the other values tell us which? We simulate records of 100 years with five events a year, and date the
# largest event of each, both with it and without it. The sizes follow a GPD with index 0.25.

# %%
law = laws.lomax(0.25)


def date_the_largest(rng, size, years):
    rows = []
    for x in law.sample(rng, (size, 5 * years)):
        with warnings.catch_warnings(action="ignore"):
            kept = ht.return_period(x, x.max(), per_year=5, run=0)  # no clusters
            left_out = ht.return_period(x[x < x.max()], x.max(), per_year=5, run=0)
        true = 1 / (5 * law.sf(x.max()))
        rows.append((true, kept.estimate, kept.low, kept.high, left_out.estimate))
    names = ["true", "estimate", "low", "high", "left out"]
    return dict(zip(names, np.transpose(rows), strict=True))


(records,) = simulate(
    date_the_largest, grid(years=[100]), replications=replications, seed=seed
).values()
print(f"median true period: {np.median(records['true']):.0f} years here, and 144 in the long run")

# %% tags=["hide-input"]
true, estimate = records["true"], records["estimate"]
fig, ax = plt.subplots(figsize=(6.5, 3.8))
ax.loglog(true, estimate, **line("auto", linestyle="", marker=".", label="one record", alpha=0.6))
ax.plot([10, 30_000], [10, 30_000], **line("truth", label="a perfect estimate", linewidth=1))
ax.axhline(100, color="grey", linestyle=":", label="length of the record")
ax.set(xlabel="true period of the largest event (years)", ylabel="estimated period (years)")
ax.legend()
page.figure(
    fig,
    "The largest event of each simulated record, dated from the whole of that record.",
    lesson="The cloud is flatter than the diagonal: the rarest events are mostly dated too short, and the commonest too long.",
    alt="A wide cloud of points that is flatter than the diagonal.",
    name="questions-largest",
)
rare, common = true > 500, true < 50
covers = (records["low"] <= true) & (true <= records["high"])
page.glue("record_covers", covers.mean(), ".0%", standard_error=np.sqrt(0.02 / true.size))
factors = {
    "too_short": (true / estimate)[rare],
    "too_long": records["left out"] / true,
    "record_span": records["high"] / records["low"],
}
for name, factor in factors.items():
    middle, error = quantile_with_error(factor, 0.5) if factor.size > 1 else (np.inf, None)
    page.glue(name, middle, ".2g", standard_error=error)
page.claim(
    np.mean(estimate[rare] < true[rare]) > 0.7,
    "The rarest events are mostly dated too short",
    says="the rarest events are mostly dated too short",
)
page.claim(
    np.mean(estimate[common] > true[common]) > 0.7,
    "The commonest are mostly dated too long",
    says="and the commonest too long",
)
page.claim(
    0.2 < np.polyfit(np.log(true), np.log(estimate), 1)[0] < 0.8,
    "On log scales the estimate rises with the true period, with a slope well under 1",
    says=["The cloud is flatter than the diagonal", "only part of the way"],
)
page.claim(
    np.median(factors["too_long"]) > 1.5,
    "Leaving the event out dates it too long",
    says="has the opposite fault",
)
page.claim(
    stats.kstest(100 / true, "expon").pvalue > 0.001, "The true periods follow the theorem's law"
)
page.claim(
    np.allclose(-1 / np.log([0.025, 0.5, 0.975]), [0.27, 1.44, 39], rtol=0.02),
    "The record's period lies between 0.27 and 39 times its length",
)

# %% [markdown] tags=["book-settings"]
# They help, but only part of the way ({numref}`questions-largest`). A freak event pulls the fitted tail out towards
# itself, and so makes itself look more ordinary. Where the true period is over 500 years, the estimate is typically too short by a factor of
# {glue:text}`too_short`.
#
# Leaving the event out has the opposite fault. A record that has lost its largest value looks lighter than its law. Over all
# the records, that makes the period too long, typically by a factor of {glue:text}`too_long`. So keep Katrina in the fit, and
# quote the interval. In the simulation it holds the true period in {glue:text}`record_covers` of the records, but its ends typically differ by a factor of {glue:text}`record_span`.

# %% [markdown]
# ## The price of a layer
#
# A *layer* of reinsurance has a *retention* $r$ and a *width* $w$. It pays the part of a claim that lies
# above $r$, up to at most $w$. The trade calls it "$w$ in excess of $r$". So 50 in excess of 100 pays nothing on a
# claim of 80, pays 20 on a claim of 120, and pays 50 on a claim of 400. Its *pure premium* is the mean payment
# over all claims, before expenses and profit:
#
# $$\Pi(r, w) = E\min\{\max(X - r, 0),\ w\}.$$
#
# Our aim is to write this with $\bar F$, which we can estimate. Cut the layer into thin slices. The slice from
# $v$ to $v + dv$ pays $dv$ if the claim passes $v$, and nothing if not. Its mean payment is
# $\bar F(v)\,dv$. Add up the slices:
#
# $$\Pi(r, w) = \int_r^{r + w} \bar F(v)\,dv.$$ (questions-area)
#
# **The premium is the area under the survival function.** So the premiums of adjacent layers add up. For a
# power law, $\bar F(v) = \bar F(r)\,(v/r)^{-1/\gamma}$, and if $\gamma \ne 1$ the integral is
#
# $$\Pi(r, w) = r\,\bar F(r)\,\frac{\gamma}{1 - \gamma}\left\{1 - \left(1 + \frac wr\right)^{1 - 1/\gamma}\right\}.$$ (questions-power)
#
# We price a layer whose width equals its retention.

# %%
by_hand = retention * reached * index / (1 - index) * (1 - 2 ** (1 - 1 / index))
library = ht.layer_premium(losses, retention, retention, method="weissman", k=k, rng=seed)
print(f"by hand {amount(by_hand)}, library {amount(library.estimate)}")

# %% tags=["remove-cell"]
page.claim(np.isclose(by_hand, library.estimate), "The library's premium is the formula's")

# %% [markdown]
# That is the cost of the layer for one claim, in the unit of the losses. Now let the default price
# wider and wider layers above the same retention. Beside it we put the *burning cost*: the mean of what the layer
# would have paid on the claims in the sample.

# %%
widths = retention * np.array([1, 4, 20, np.inf])
premium = ht.layer_premium(losses, retention, widths)
burning = [np.clip(losses - retention, 0, width).mean() for width in widths]
print(
    f"the narrowest layer: {amount(premium.estimate[0], 3)}; burning cost {amount(burning[0], 3)}"
)

# %% tags=["hide-input"]
page.table(
    pd.DataFrame(
        {
            "Burning cost": burning,
            "Default": premium.estimate,
            "low": premium.low,
            "high": premium.high,
        },
        index=pd.Index([*map(amount, widths[:-1]), "no limit"], name="Width"),
    ),
    f"The pure premium for one claim, of layers above {amount(retention, 6)}, with 95% intervals.",
    lesson="The burning cost stops rising once the layer passes the largest claim. The default goes on, and so does its doubt.",
    name="questions-layers",
)

# %% tags=["remove-cell", "book-data"]
a_year = n / 11  # the record runs from 1980 to 1990
page.glue("a_year", a_year, ".0f")
page.glue("narrow", amount(widths[0]))
for end in ("estimate", "low", "high"):
    page.glue(f"narrow_{end}", a_year * getattr(premium, end)[0], ".2g")
    page.glue(f"wait_{end}", 1 / (a_year * getattr(chance, end)), ".2g")
page.glue("open_estimate", a_year * premium.estimate[-1], ".2g")
page.glue("open_low", a_year * premium.low[-1], ".2g")
page.claim(
    np.ptp(burning[1:]) == 0, "The burning cost stops rising", says="The burning cost stops rising"
)
page.claim(
    np.diff([premium.estimate, premium.high]) > 0,
    "The default and its doubt go on rising",
    says="and so does its doubt",
)
page.claim(
    np.isinf(premium.high[-1]),
    "The unlimited layer's interval has no upper end",
    says="But the data set",
)

# %% [markdown] tags=["book-data", "book-settings"]
# Now we can answer the reinsurer. A year brings about {glue:text}`a_year` claims, so by {eq}`questions-period`
# it will have to pay once in {glue:text}`wait_estimate` years ({glue:text}`wait_high` to {glue:text}`wait_low`).
# Multiply {numref}`questions-layers` by the claims in a year for the yearly price. Cover with no limit is estimated to cost
# {glue:text}`open_estimate` million kroner a year, and very likely costs over {glue:text}`open_low`.
# But the data set *no upper bound* on it.
#
# With a limit of {glue:text}`narrow` million, the cover costs {glue:text}`narrow_estimate` million a year
# ({glue:text}`narrow_low` to {glue:text}`narrow_high`). The reinsurer should offer that contract, and think hard before it offers the other.

# %% [markdown]
# ## Why a limit makes a price possible
#
# The survival function falls, so the area in {eq}`questions-area` lies between two rectangles:
#
# $$w\,\bar F(r + w) \le \Pi(r, w) \le w\,\bar F(r).$$ (questions-bounds)
#
# Whatever the tail does further out, a limited layer costs no more than its width times the chance of
# reaching it. With no limit there is no such bound. Let $w \to \infty$ in {eq}`questions-power`. The premium
# is $r\,\bar F(r)\,\gamma/(1 - \gamma)$ if $\gamma < 1$, and infinite if not. {numref}`questions-limit` shows both cases.


# %% tags=["hide-input"]
def relative_price(gamma, width):
    """Return the premium of a power law, in units of the retention times the chance of reaching it."""
    if width == np.inf:
        return gamma / (1 - gamma)
    return np.log1p(width) * special.exprel((1 - 1 / gamma) * np.log1p(width))


fig, ax = plt.subplots(figsize=(6.5, 3.6))
for width, dashes in ((np.inf, "-"), (20, "--"), (4, "-."), (1, ":")):
    gammas = np.linspace(0.2, 0.99 if width == np.inf else 1.2, 200)
    name = "no limit" if width == np.inf else f"$w = {width}r$".replace("1r", "r")
    ax.plot(gammas, relative_price(gammas, width), linestyle=dashes, label=name)
ax.set(xlabel=r"tail index $\gamma$", ylabel=r"premium ÷ $r\bar F(r)$", ylim=(0, 10))
ax.legend()
page.figure(
    fig,
    "The premium of four layers against the tail index, when the chance of reaching them is fixed.",
    lesson="The limited layers pass through index 1 as if nothing happened there.",
    alt="Three gently rising curves, and a fourth that shoots up as the index nears 1.",
    name="questions-limit",
)
page.claim(
    np.isclose(relative_price(0.7, 4), integrate.quad(lambda v: v ** (-1 / 0.7), 1, 5)[0]),
    "The curves are areas under the survival function",
)
around_one = np.array([relative_price(np.array([0.99, 1, 1.01]), width) for width in (1, 4, 20)])
page.claim(
    np.abs(np.diff(np.log(around_one))) < 0.02,
    "From the index 0.99 to 1 and on to 1.01, each limited premium moves by under 2%",
    says="pass through index 1 as if nothing happened",
)

# %% [markdown]
# The expected shortfall is an unlimited layer in disguise. Take the retention at the VaR. A share
# $1 - p$ of the claims reach it, and their mean payment is their mean excess over the VaR. So
#
# $$\mathrm{ES}_p = \mathrm{VaR}_p + \frac{\Pi(\mathrm{VaR}_p, \infty)}{1 - p}.$$ (questions-shortfall)
#
# For a power law this is $\mathrm{VaR}_p/(1 - \gamma)$. At $\gamma = 0.9$ the factor is 10, and at 0.99 it is 100.
# Hill's relative error is $1/\sqrt k$, so telling those two indices apart would take hundreds of values from an exact power law. And the
# difference comes almost wholly from losses far larger than any that were seen. Real tails seldom keep their index so far.
#
# So when it takes a mean with no limit, the default does not follow its own curve for ever. Beyond the largest value, or beyond the start of the layer
# if that is further out, it holds the tail index to at most {glue:text}`heaviest`. A lighter tail is left as it is.
# A limited layer is not held down, unless it is so wide that it would cost more than the unlimited one. It then gets the same price, and a warning.
# {numref}`questions-horizon` shows how the estimate fares where a heavy power law does go on for ever.


# %% tags=["hide-input"]
def shortfalls(rng, size, gamma):
    x = laws.pareto(gamma).sample(rng, (size, 3000))
    with warnings.catch_warnings(action="ignore"):
        es = ht.expected_shortfall(x, 0.99)
    sample = ht.sample_expected_shortfall(x, 0.99)
    return {"sample": sample, "default": es.estimate, "low": es.low, "high": es.high}


rows = {}
cells = grid(gamma=[0.25, 0.5, 0.8])
for (gamma,), found in simulate(
    shortfalls, cells, replications=replications // 2, seed=seed
).items():
    truth = laws.pareto(gamma).expected_shortfall(0.99)
    rows[f"{gamma:g}"] = {
        **{name: quantile_with_error(found[name] / truth, 0.5) for name in ("sample", "default")},
        "covers": mean_with_error((found["low"] <= truth) & (truth <= found["high"])),
        "no upper end": mean_with_error(np.isinf(found["high"])),
    }
page.table(
    pd.DataFrame(rows, dtype=object).T.rename_axis("Tail index"),
    "The shortfall at level 0.99, from 3,000 Pareto values. The first two columns are the median of estimate ÷ truth. The others are for the default's 95% interval.",
    spec={"sample": ".2f", "default": ".2f", "covers": ".0%", "no upper end": ".0%"},
    name="questions-horizon",
)
page.glue("heaviest", ht.default_constants()["HEAVIEST_BEYOND"], "g")
page.claim(
    rows["0.8"]["sample"][0] < rows["0.8"]["default"][0] < 0.85,
    "At index 0.8 the estimate is low",
    says="the estimate is usually too low",
)
page.claim(
    rows["0.8"]["no upper end"][0] > 0.6,
    "At index 0.8 most intervals have no upper end",
    says="it mostly has no upper end",
)

# %% [markdown] tags=["book-settings"]
# At index 0.8 the estimate is usually too low, though less so than the sample's own shortfall. The interval is not
# held down, and at that index it mostly has no upper end. That is an answer, and not a failure: the data
# cannot rule out an infinite mean. The result then says so in its `notes`. If a quarter or more of the plausible
# tails have no mean, it also warns; if half have none, the estimate is infinite.

# %% [markdown]
# ## Does it work on real data?
#
# We use the populations of [the contest on real data](real_data), whose answers are known. For each we ask the chance of
# passing its 0.999 quantile, and the price of the layer between its 0.995 and 0.9995 quantiles. The rival is the
# sample's own figure: the count, or the burning cost. An estimate can be 0 here, so we cannot take logarithms. We
# divide our root mean square error by the rival's, and take the geometric mean over the populations.


# %% tags=["hide-input"]
def on_population(rng, size, name, n):
    population = datasets.population(name)
    start, value, end = ht.sample_quantile(population, [0.995, 0.999, 0.9995])
    x = rng.choice(population, (size, n))
    with warnings.catch_warnings(action="ignore"):
        results = ht.exceedance_probability(x, value), ht.layer_premium(x, start, end - start)
    counted = (lambda v: v > value, lambda v: np.clip(v - start, 0, end - start))
    found = {}
    for question, result, payment in zip(["probability", "layer"], results, counted, strict=True):
        truth = payment(population).mean()
        found[question] = np.c_[
            result.estimate / truth - 1,
            payment(x).mean(axis=1) / truth - 1,
            (result.low <= truth) & (truth <= result.high),
        ]
    return found


def summary(rounds):
    squares = np.array([each[:, :2] ** 2 for each in rounds])
    means = squares.mean(axis=1, keepdims=True)
    ratio = np.sqrt(stats.gmean(means[:, 0, 0] / means[:, 0, 1]))
    variance = np.var(np.diff(squares / means), axis=1, ddof=1).sum() / (4 * squares.shape[1])
    return {
        "error ÷ the sample's": (ratio, ratio * np.sqrt(variance) / len(rounds)),
        "covers": mean_with_error(np.ravel([each[:, 2] for each in rounds])),
    }


names, sizes = list(datasets.populations().index), [500, 3000]
cells = grid(name=names, n=sizes)
rounds = simulate(on_population, cells, replications=replications // 10, seed=seed)
scores = {
    (question, f"{size:,}"): summary([rounds[name, size][question] for name in names])
    for question in ("probability", "layer")
    for size in sizes
}
page.table(
    pd.DataFrame(scores, dtype=object).T.rename_axis(["Question", "n"]),
    f"The default on {len(names)} real populations, with Monte Carlo errors. The intervals are for 95%.",
    spec={"error ÷ the sample's": ".2f", "covers": ".1%"},
    name="questions-real",
)
page.claim(
    [row["error ÷ the sample's"][0] < 1.02 for row in scores.values()],
    "The default is ahead or level",
    says="a little ahead of the sample's own figure",
)
page.claim(
    [row["covers"][0] > 0.92 for row in scores.values()],
    "The intervals cover",
    says="its intervals keep their promise on average",
)

# %% [markdown] tags=["book-settings"]
# The default is a little ahead of the sample's own figure, or level with it, and its intervals keep their promise on average.
# The larger benefit is a price that is not zero for a layer that no claim has yet reached.

# %% [markdown]
# ## What to remember
#
# - One fitted tail answers every question. A probability reads it backwards, a period is one over the yearly rate,
#   and a premium is the area under it.
# - The log error of a probability is $1/\gamma$ times that of the quantile. Its interval can span a factor of nearly ten with a few values beyond it, and far more at the largest value.
# - With 95% probability, the largest event in $Y$ years has a period from about $Y/4$ to $40Y$, and the record itself narrows that only in part.
# - A layer with a limit always has a price. An unlimited layer and the shortfall depend on losses that nobody has seen.
#
# All three functions take `censored=`, for [capped claims](policy_limits). Only `return_period` allows for clusters. For a file of your own:
#
# ```bash
# heavytail estimate claims.csv --column paid --date day --above 100 --layer 100 100
# ```
#
# **Read on.** [The next page](model_fit) asks whether a fitted model fits at all. [Set 5](../coursework/set5_means) has you price layers yourself.
#
# ## Exercises
#
# ```{exercise} Three answers from one tail
# :label: questions-by-hand
# :class: pen-and-paper
#
# An insurer has 200 claims a year. One in 20 is above 10, and from there the tail is a power law with
# $\gamma = 1/2$. Find the chance that a claim exceeds 100, its return period, and the yearly pure premiums of 100 in excess of 100
# and of everything above 100.
# ```
#
# ```{solution-start} questions-by-hand
# :class: dropdown
# ```
#
# By {eq}`questions-weissman`, $\bar F(100) = 0.05 \times 10^{-2} = 0.0005$. That is 0.1 claims a year, so the period is 10
# years. In {eq}`questions-power`, $r\bar F(r) = 0.05$ and $\gamma/(1 - \gamma) = 1$. With $w = r$ the bracket is
# $1 - 2^{-1} = 1/2$, and with no limit it is 1. The premiums for one claim are 0.025 and 0.05, and for a year they are 5 and 10.
#
# ```{solution-end}
# ```
#
# ```{exercise} Inflation and the reinsurer
# :label: questions-inflation
# :class: pen-and-paper
#
# Every claim grows by 10%, while the layer stays where it is. The tail is a power law with $\gamma = 1/2$, from well below the
# retention. By how much does the premium grow?
# ```
#
# ```{solution-start} questions-inflation
# :class: dropdown
# ```
#
# A new claim $1.1X$ passes $v$ with chance $\bar F(v/1.1) = 1.1^{1/\gamma}\,\bar F(v)$. So the whole curve is multiplied by
# $1.1^2 = 1.21$, and by {eq}`questions-area` so is the premium of every layer. The reinsurer's cost grows by 21%. It pays more often, and what it pays
# when it does pay has not changed.
#
# ```{solution-end}
# ```
#
# ```{exercise} The thousand-year flood in the news
# :label: questions-news
# :class: pen-and-paper
#
# A country has 200 rivers, each with 50 years of record. Suppose that they flood independently. On how many do you expect the worst
# flood on record to have a true period of over 1,000 years?
# ```
#
# ```{solution-start} questions-news
# :class: dropdown
# ```
#
# By {prf:ref}`questions-record`, the chance for one river is $1 - e^{-50/1000} = 0.049$. So expect about 10 rivers. Thousand-year
# floods are common in a large country, even in a climate that does not change.
#
# ```{solution-end}
# ```
#
# ```{exercise} Pricing from capped claims
# :label: questions-capped
#
# Draw 50,000 Pareto claims of index 1/2. Cap every second one at 10. Price 20 in excess of 10, first with the recorded
# values as they stand, and then with `censored=`. Compare both with {eq}`questions-power`.
# ```
#
# ```{solution-start} questions-capped
# :class: dropdown
# ```
#
# The true premium is $10 \times 0.01 \times (1 - 1/3) = 0.067$. As they stand, half of the claims that should reach the
# layer stop at its foot, so the price comes out near half of that. Marking them repairs it.

# %%
claims = laws.pareto(0.5).sample(np.random.default_rng(seed), 50_000)
limits = np.resize([10, np.inf], claims.size)
recorded = np.minimum(claims, limits)
as_they_stand = ht.layer_premium(recorded, 10, 20)
marked = ht.layer_premium(recorded, 10, 20, censored=claims >= limits)
print(as_they_stand, marked, sep="\n")

# %% tags=["remove-cell"]
page.claim(
    as_they_stand.high < 1 / 15 < marked.high and marked.low < 1 / 15,
    "Only the interval that allows for the caps holds the true premium",
    says="Marking them repairs it",
)

# %% [markdown]
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    def survival(v, growth=1.0):
        return 0.05 * (v / growth / 10) ** -2

    def area(end, growth=1.0):
        return integrate.quad(survival, 100, end, args=(growth,))[0]

    found = survival(100), 1 / (200 * survival(100)), 200 * area(200), 200 * area(np.inf)
    page.claim(np.allclose(found, [0.0005, 10, 5, 10]), "Three answers from one tail")
    page.claim(np.isclose(area(200, 1.1) / area(200), 1.21), "Inflation of 10% costs the layer 21%")
    page.claim(round(200 * stats.poisson(50 / 1000).sf(0)) == 10, "About ten rivers")


check_pen_and_paper()

# %% tags=["remove-input"]
page.finish()
