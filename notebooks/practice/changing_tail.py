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
# # A changing tail
#
# A town asks for its 100-year heat, and has ninety years of records. A fit to the whole record
# treats the first summer and the last as draws from one law. But the town wants the level that holds
# *now*. Has it moved, by how much, and what will it be in fifty years?
#
# **You need** the fits of [block maxima](../survey/maxima) and [thresholds](../survey/thresholds), and the idea of
# [a tail with a covariate](covariates). Here the covariate is time. **You will learn** to fit a trend, to test it and to
# put an interval on it; what is left of a return period when the law moves; and how to treat seasons and claims inflation.

# %% tags=["parameters", "hide-input"]
replications = 320  # Samples for the test of a trend; other studies take a quarter {min: 20}
seed = 28  # Root of the random streams
file = ""  # Your own yearly maxima in order, or a dated series; empty for the heat at Clemson
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024"
date = ""  # Its column of dates, if the yearly maxima are to be taken from a series

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, grid, laws, line, mean_with_error, simulate

page = Page("practice/changing_tail", globals())
clemson = datasets.load("stevedata", "clemson_temps").dropna(subset="tmax")
daily = pd.Series(clemson["tmax"].to_numpy(), pd.to_datetime(clemson["date"]))
by_year = daily.groupby(daily.index.year)
hottest = by_year.max()[by_year.size() >= 360]
data = page_data(page, hottest, name="the heat at Clemson", quantity="yearly maximum", unit="°F")

# %% tags=["remove-input"]
if data.dates is not None:
    record = ht.block_maxima(pd.Series(data.values, data.dates), "year")
else:
    record = pd.Series(data.values, np.arange(1, data.values.size + 1) if file else hottest.index)
page.need(record.size >= 12, "a trend needs the maxima of at least 12 years")
maxima, years = record.to_numpy(), record.index.to_numpy(float)
first, last = years[[0, -1]]
middle = (first + last) // 2
for name, year in {"first": first, "last": last, "middle": middle}.items():
    page.glue(name, f"{year:.0f}")

# %% [markdown]
# ## A line in the location

# %% [markdown] tags=["book-data"]
# Our data are the daily highs at Clemson, South Carolina, from the R package `stevedata`. We keep the
# hottest day of each of the 87 years that have at least 360 readings.

# %% [markdown]
# [Smoothing along the covariate](covariates) needs hundreds of rows near each point, and we have one maximum a year. With so few, we must
# *assume* a form for the change. The simplest lets the whole GEV law slide at a steady speed. At the time $t$, its location is
#
# $$\mu(t) = \mu_0 + \mu_1 t,$$ (changing-line)
#
# while its scale $\sigma$ and its shape $\gamma$ stay as they are. We count $t$ in decades from {glue:text}`middle`, the middle of the
# record. So $\mu_0$ is the location then, and the *slope* $\mu_1$ is the change in ten years.
#
# The maxima $X_1, \dots, X_n$ are still independent, but each has a law of its own. So the log-likelihood is still a sum,
# as in {eq}`maxima-likelihood`, and each term has its own year's location:
#
# $$\ell = -\sum_i\left\{\ln\sigma + \left(1 + \frac1\gamma\right)\ln s_i + s_i^{-1/\gamma}\right\},
# \quad s_i = 1 + \gamma\,\frac{X_i - \mu(t_i)}\sigma.$$ (changing-likelihood)
#
# We type it in, and start the search from the fit that has no trend.


# %%
def gev_cost(location, scale, shape):
    s = 1 + shape * (maxima - location) / scale
    if scale <= 0 or s.min() <= 0:
        return np.inf
    return np.sum(np.log(scale) + (1 + 1 / shape) * np.log(s) + s ** (-1 / shape))


t = (years - middle) / 10
constant = ht.fit_gev(maxima)
start = [constant.location, 0, 1.1 * constant.scale, constant.shape]
by_hand = optimize.fmin(lambda v: gev_cost(v[0] + v[1] * t, *v[2:]), start, xtol=1e-6, disp=False)
print("location {}, slope {}, scale {}, shape {}".format(*(amount(v, 4) for v in by_hand)))

# %% [markdown]
# The library makes the same fit with `method="gev"`. Its `law` gives the GEV at any time.

# %%
trend = ht.fit_conditional_tail(maxima, t, method="gev")
law = trend.law(at=0)
found = [law.location, trend.slope, law.scale, law.shape]
print("location {}, slope {}, scale {}, shape {}".format(*(amount(v, 4) for v in found)))

# %% tags=["remove-cell"]
page.claim(
    np.isclose(
        gev_cost(by_hand[0] + by_hand[1] * t, *by_hand[2:]),
        -trend.log_likelihood,
        rtol=0,
        atol=0.01,
    ),
    "The fit by hand and the library's reach the same likelihood",
    says="The library makes the same fit",
)

# %% tags=["hide-input"]
fig, ax = plt.subplots()
ax.plot(years, maxima, **line("sample", linestyle="", marker="o", label="maxima"))
ax.plot(years, trend.return_level(100, at=t), **line("GEV", label="100-year level, with a trend"))
ax.plot(years, trend.law(t).location, **line("GEV", linestyle="--", label="location"))
ax.axhline(
    constant.return_level(100), color="black", linestyle=":", label="100-year level, no trend"
)
ax.set(xlabel="year", ylabel=data.label())
fig.legend(loc="outside lower center", ncols=4)
page.figure(
    fig,
    f"A GEV with a trend in its location, fitted to {data.name}.",
    lesson="The line falls. Every quantile falls with it, at the same speed.",
    alt="Scattered yearly maxima, high in the 1930s and low about 1970. Two parallel lines slope gently down, and the upper one crosses a level line in the late 1980s.",
    name="changing-record",
)

# %% tags=["remove-cell", "book-data"]
page.claim(maxima.size == 87, "There are 87 complete years", says="each of the 87 years")
page.claim(np.allclose(by_hand, found, atol=1e-3), "The fit by hand is the library's")
page.claim(
    trend.slope < 0,
    "The line falls",
    says=["The line falls", "falls, which may not be what you expected"],
)
page.claim(
    np.allclose(np.diff(trend.return_level(100, at=t)), trend.slope * np.diff(t)),
    "The 100-year level moves at the speed of the location",
    says="Every quantile falls with it",
)
page.claim(
    maxima[years < 1940].mean() > maxima.mean() + 2,
    "The maxima of the 1930s are over two degrees above the record's mean",
    says="were very hot here",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The line in {numref}`changing-record` falls, which may not be what you expected. The summers of the 1930s were very hot here. One
# station's hottest day is not the world's climate, and the data cannot say *why* they changed. A thermometer that was moved would look the same.

# %% [markdown]
# ## Is the trend real?
#
# A fitted slope is never exactly 0, and an extra parameter can only raise the likelihood. The question is whether it raises it by more than chance would.
#
# Fix the slope at some value $b$. Then the values $X_i - bt_i$ all have one GEV law, so `fit_gev` finds the best of the other three
# parameters. Call its log-likelihood $\ell(b)$. This is the profile likelihood of the slope. Its top is at $\hat\mu_1$, and $\ell(0)$ belongs to the fit with no trend.
#
# Near its top a smooth curve is a parabola. Write its curvature as $-1/\mathrm{se}^2$, so that
#
# $$\ell(b) \approx \ell(\hat\mu_1) - \frac{(b - \hat\mu_1)^2}{2\,\mathrm{se}^2}.$$ (changing-parabola)
#
# The theory of maximum likelihood says that, in a long record, $\hat\mu_1$ is nearly normal about the true slope, and that this $\mathrm{se}$ is its standard error. (That needs
# $\gamma > -1/2$.) Now put $b = 0$ in {eq}`changing-parabola`, and double the gap:
#
# $$D = 2\{\ell(\hat\mu_1) - \ell(0)\} \approx \left(\frac{\hat\mu_1}{\mathrm{se}}\right)^2.$$ (changing-statistic)
#
# If there is no trend, the right side is the square of a standard normal value. So $D$ is nearly $\chi^2$ with one degree of freedom, and passes
# $1.96^2 = 3.84$ one time in twenty. This is the *likelihood-ratio test*. If a model adds several slopes, $D$ has a degree of freedom for each.


# %%
def profile(slopes):
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        return ht.fit_gev(maxima - np.multiply.outer(slopes, t)).log_likelihood


statistic = 2 * (profile(trend.slope) - profile(0))
print(f"by hand: D = {statistic:.3f}, p-value {stats.chi2.sf(statistic, 1):.4f}")
print(f"library: D = {trend.trend_statistic:.3f}, p-value {trend.trend_pvalue:.4f}")

# %% tags=["remove-cell", "book-data"]
page.claim(np.isclose(statistic, trend.trend_statistic, atol=1e-4), "The two statistics agree")
page.claim(
    0.01 < trend.trend_pvalue < 0.05,
    "The trend is significant at 5%, and not at 1%",
    says="The test rejects a constant law",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The test rejects a constant law at the 5% level, but not at 1%.

# %% [markdown]
# ## How large is it?
#
# A p-value mixes the size of a trend with the length of the record. A small one may belong to a change too slight to matter. A large one
# may hide a change that matters a great deal. So report the slope, with its interval.
#
# The same test can be put to any slope $b$. Those that it accepts have $\ell(b)$ within $3.84/2 = 1.92$ of the top, and they form a 95% interval.
# We also measure the curvature in {eq}`changing-parabola`, by a second difference.

# %%
page.need(trend.shape > -0.5, "the theory of this section needs a shape above -1/2")
low, high = trend.slope_interval()
step = (high - low) / 100
curvature = np.diff(profile(trend.slope + step * np.array([-1, 0, 1])), 2)[0] / step**2
page.need(curvature < 0, "the profile has no smooth top, as happens with many ties")
error = 1 / np.sqrt(-curvature)
print(f"slope {amount(trend.slope, 3)} a decade, standard error {amount(error, 3)}")
print(f"95% interval from {amount(low, 3)} to {amount(high, 3)}")

# %% tags=["hide-input"]
slopes = trend.slope + error * np.linspace(-3, 3, 31)
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.plot(slopes, profile(slopes) - trend.log_likelihood, **line("GEV", label="profile likelihood"))
ax.plot(slopes, -(((slopes - trend.slope) / error) ** 2) / 2, "k:", label="parabola")
ax.plot([low, high], [-1.92, -1.92], "C0o-", label="95% interval")
ax.axvline(0, color="C1", linewidth=1.2, label="no trend")
ax.set(xlabel=data.label("slope for a decade"), ylabel="log-likelihood, from its top")
ax.legend(loc="lower center")
page.figure(
    fig,
    "The profile likelihood of the slope. The test and the interval are read from the same curve.",
    lesson="It is very nearly a parabola, and zero lies just outside the interval.",
    alt="An arch that a dotted parabola follows closely. A level bar spans the arch, and ends just short of an upright line at zero.",
    name="changing-profile",
)

# %% tags=["remove-cell", "book-data"]
page.glue("least_fall", -high * np.ptp(t), ".1f")
page.glue("greatest_fall", -low * np.ptp(t), ".1f")
page.claim(
    np.allclose([low, high], trend.slope + 1.96 * error * np.array([-1, 1]), atol=error / 10),
    "The profile is nearly a parabola",
    says="It is very nearly a parabola",
)
page.claim(
    -error / 2 < high < 0,
    "Zero lies outside the interval, by under half a standard error",
    says="zero lies just outside the interval",
)
page.claim(np.allclose(trend.log_likelihood - profile([low, high]), 1.92, atol=0.01), "The ends")

# %% [markdown] tags=["book-data", "book-settings"]
# Over the whole record, the interval of {numref}`changing-profile` means a fall of between {glue:text}`least_fall` and {glue:text}`greatest_fall` °F. The first is less than the
# thermometer's step of one degree. The second is well over the law's scale. "Significant" covers both.

# %% tags=["remove-cell", "book-data"]
page.claim(
    -high * np.ptp(t) < 1,
    "The least fall is under one degree",
    says="The first is less than the thermometer's step",
)
page.claim(
    -low * np.ptp(t) > 1.5 * law.scale,
    "The greatest fall is over one and a half scales",
    says="The second is well over the law's scale",
)
page.claim(
    np.abs(maxima - maxima.round()) < 0.1,
    "The readings are whole degrees",
    says="step of one degree",
)

# %% [markdown]
# ### What a record can show
#
# How small a trend could we have found? Take the Gumbel case $\gamma = 0$, with a known scale. With $z_i = \{X_i - \mu(t_i)\}/\sigma$, each maximum adds
# $-\ln\sigma - z_i - e^{-z_i}$ to the log-likelihood. Since $z_i$ falls by $t_i/\sigma$ for each unit of $\mu_1$, two derivatives give
#
# $$\frac{\partial^2\ell}{\partial\mu_1^2} = -\frac1{\sigma^2}\sum_i t_i^2\,e^{-z_i}.$$
#
# At the true parameters $e^{-z_i}$ is a standard exponential value, with the mean 1. So the curvature is about $-\sum t_i^2/\sigma^2$. In the same way, that in $\mu_0$ is $-n/\sigma^2$. The mixed
# derivative is $-\sum t_ie^{-z_i}/\sigma^2$. Its mean is $-\sum t_i/\sigma^2$, which is 0 when time is counted from the middle. So the best $\mu_0$ does not move with $\mu_1$, and by {eq}`changing-parabola` each variance is $-1$ divided by its own curvature.
#
# Now take the whole record as the unit of time. The $t_i$ are spread evenly from $-1/2$ to $1/2$, so $\sum t_i^2 \approx n/12$, and $\mu_1$ is the change from start to end. Then
#
# $$\operatorname{sd}(\hat\mu_0) \approx \frac\sigma{\sqrt n}, \qquad \operatorname{sd}(\hat\mu_1) \approx \sigma\sqrt{\frac{12}n}.$$ (changing-errors)
#
# A test at 5% finds a true change of $c$ standard errors with a chance of about $\Phi(c - 1.96)$, which is its *power*. Since $\Phi(0.84) = 0.8$, it finds the change four times in five if $c = 1.96 + 0.84 = 2.8$. That is $1.8\sigma$ for 30 years, and $1.0\sigma$ for 90. Yet a shift of
# $\sigma$ makes a rare level $e = 2.7$ times as frequent, as we shall see. **A trend can matter long before it is significant.**
#
# All this is for long records, so we simulate. The maxima are Gumbel, and all four parameters are fitted.


# %% tags=["hide-input"]
def gumbel_records(rng, size, n):
    times, samples = np.linspace(-0.5, 0.5, n), rng.gumbel(size=(size, n))
    return times, samples, [ht.fit_conditional_tail(x, times, method="gev") for x in samples]


def with_changes(rng, size, n):
    # A line added to the maxima is added to the trend's fit, so one fit serves for every change.
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        times, samples, fits = gumbel_records(rng, size, n)
        plain = [ht.fit_gev(samples + change * times) for change in changes]
    tops = np.array([fit.log_likelihood for fit in fits])
    levels = np.array([each.return_level(100) for each in plain]).T
    return {
        "slope": [fit.slope for fit in fits],
        "rejected": np.array([2 * (tops - each.log_likelihood) > 3.84 for each in plain]).T,
        "with a trend": np.abs([fit.return_level(100, at=0.5) - gumbel_level for fit in fits]),
        "with none": np.abs(levels - gumbel_level - changes / 2),
    }


def covering(rng, size, n):
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        ends = [fit.return_level_interval(100, at=0.5) for fit in gumbel_records(rng, size, n)[2]]
    return {"covered": [low < gumbel_level < high for low, high in ends]}


changes, gumbel_level = np.array([-3, -2, -1, 0, 1, 2, 3]), ht.GEV(0).return_level(100)
lengths, fewer = grid(n=[30, 90]), replications // 4
studies = simulate(with_changes, lengths, replications=replications, seed=seed)
coverage = simulate(covering, lengths, replications=fewer, seed=seed)
rows = {
    n: {
        "False alarms, %": mean_with_error(100 * study["rejected"][:, 3]),
        "Power at a rise of $\\sigma$, %": mean_with_error(100 * study["rejected"][:, 4]),
        "Slope's sd ÷ the formula's": study["slope"].std() / np.sqrt(12 / n),
        "Last 100-year level covered, %": mean_with_error(100 * coverage[n,]["covered"]),
    }
    for (n,), study in studies.items()
}
page.table(
    pd.DataFrame(rows).add_suffix(" years"),
    "The test at 5%, and the 95% interval for the 100-year level at the end of the record, with Monte Carlo errors.",
    spec=".1f",
    name="changing-size",
)

# %% tags=["remove-cell"]
alarms = {n: study["rejected"][:, 3].mean() for (n,), study in studies.items()}
power = {n: study["rejected"][:, 4].mean() for (n,), study in studies.items()}
page.claim(np.allclose(2.8 * np.sqrt(12 / np.array([30, 90])), [1.8, 1], atol=0.05), "1.8 and 1.0")
page.claim(
    [0.05 < rate < 0.11 for rate in alarms.values()],
    "False alarms are somewhat above 5%",
    says="false alarms are somewhat above 5%",
)
page.claim(
    power[30] < 0.5,
    "Thirty years mostly miss a rise of a scale",
    says=["is missed more often than not", "Thirty years can easily miss a trend"],
)
page.claim(
    0.7 < power[90] < 0.9,
    "Ninety years find a rise of a scale about four times in five",
    says="The power is as we derived it",
)
page.claim(abs(rows[90]["Slope's sd ÷ the formula's"] - 1) < 0.15, "The formula holds at 90")
page.claim(
    rows[30]["Slope's sd ÷ the formula's"] > 1,
    "The formula is hopeful at 30",
    says="the theory is a little hopeful",
)
page.claim(
    [each["covered"].mean() > 0.87 for each in coverage.values()],
    "The intervals hold",
    says="too rough to show so small a fault",
)

# %% [markdown]
# In {numref}`changing-size`, the theory is a little hopeful: false alarms are somewhat above 5%. The power is as we derived it for 90 years. With 30, a rise of a whole $\sigma$ is missed more often than not.
# The interval for the slope misses exactly as often as the test gives a false alarm. So it covers a little less often than it promises. The last row is about another interval, that of the 100-year level. It rests on a quarter of the samples, and is too rough to show so small a fault.
#
# The test also assumes that the years are independent. Hot or wet *decades* make a slope by chance far more often than it allows ({ref}`changing-spells`).
#
# ## Today's level, and the record's
#
# The 100-year level at the time $t$ is the 0.99 quantile of that year's law. By {eq}`maxima-return`,
#
# $$Q(0.99 \mid t) = \mu(t) + \frac{\sigma(t)}\gamma\left\{(-\ln 0.99)^{-\gamma} - 1\right\}.$$ (changing-level)
#
# We wrote $\sigma(t)$, because the scale may move too, and far out it counts for more than the location. To keep it positive we give the line to its
# logarithm: $\ln\sigma(t) = \phi_0 + \phi_1 t$. The shape is hard enough to estimate as a constant, so we leave it as one.

# %%
both = ht.fit_conditional_tail(maxima, t, method="gev", scale_trend=True)
gain = 2 * (both.log_likelihood - trend.log_likelihood)
print(f"the scale changes by {np.expm1(both.log_scale_slope):+.1%} a decade")
print(f"against the location's trend alone: D = {gain:.2f}, p-value {stats.chi2.sf(gain, 1):.2f}")

# %% tags=["hide-input"]
levels = {("none", "whole record"): [constant.return_level(100), *constant.quantile_interval(0.99)]}
for name, fit in {"location": trend, "location and scale": both}.items():
    for year, at in zip([first, last], t[[0, -1]], strict=True):
        levels[name, f"{year:.0f}"] = [
            fit.return_level(100, at),
            *fit.return_level_interval(100, at),
        ]
levels = pd.DataFrame(levels, ["Level", "Low", "High"]).T.rename_axis(["Trend in", "Year"])
page.table(
    levels,
    f"{data.label('The 100-year level')} of {data.name}, with 95% profile-likelihood intervals.",
    spec=".1f",
    name="changing-levels",
)

# %% tags=["remove-cell", "book-data"]
whole, early, today, early_both, today_both = levels["Level"]
widths = (levels["High"] - levels["Low"]).to_numpy()
page.glue("today_lower", whole - today, ".1f")
page.claim(
    today < whole < early,
    "The record's level lies between the start's and the end's",
    says="With a trend in the location, today's is",
)
page.claim(
    both.log_scale_slope > 0 and abs(today_both - early_both) < 0.3,
    "The scale offsets it",
    says="it grows just enough to make up",
)
page.claim(
    stats.chi2.sf(gain, 1) > 0.05,
    "The test cannot choose between the two trends",
    says="The test cannot choose between those two models",
)
page.claim(widths[0] < widths[2] < widths[4], "Each slope widens today's interval")

# %% [markdown] tags=["book-data", "book-settings"]
# Read {numref}`changing-levels` from the top. The record's level belongs to no year in particular. With a trend in the location, today's is {glue:text}`today_lower` °F
# lower. But let the scale move too, and it grows just enough to make up for the falling location: the 100-year level has hardly moved at all.
# The test cannot choose between those two models. So we have some evidence that a *typical* summer's peak has fallen, and next to none that a *rare* one has.
#
# These three fits were also made with the R package extRemes {cite:p}`gilleland2016`. {numref}`changing-r` sets them beside ours.

# %% tags=["hide-input", "book-data"]
wide = both.law(0)
ours_and_rs = {
    ("none", "$\\mu_0$"): (constant.location, 97.65428),
    ("none", "$\\sigma$"): (constant.scale, 3.094936),
    ("none", "$\\gamma$"): (constant.shape, -0.281275),
    ("none", "$-\\ell$"): (-constant.log_likelihood, 222.0787),
    ("location", "$\\mu_0$"): (law.location, 97.59843),
    ("location", "$\\mu_1$"): (trend.slope, -0.305925),
    ("location", "its standard error"): (error, 0.1336),
    ("location", "$\\sigma$"): (law.scale, 2.919987),
    ("location", "$\\gamma$"): (law.shape, -0.223111),
    ("location", "$-\\ell$"): (-trend.log_likelihood, 219.4559),
    ("location", "p-value"): (trend.trend_pvalue, 0.0220),
    ("location and scale", "$\\mu_0$"): (wide.location, 97.62579),
    ("location and scale", "$\\mu_1$"): (both.slope, -0.442144),
    ("location and scale", "$\\phi_0$"): (np.log(wide.scale), 1.081192),
    ("location and scale", "$\\phi_1$"): (both.log_scale_slope, 0.056807),
    ("location and scale", "$\\gamma$"): (wide.shape, -0.267468),
    ("location and scale", "$-\\ell$"): (-both.log_likelihood, 218.2456),
}
beside = pd.DataFrame(ours_and_rs, ["Ours", "R"]).T.rename_axis(["Trend in", "Quantity"])
page.table(
    beside,
    "Our fits, and those of extRemes 2.2-1 to the yearly highs at Clemson.",
    lesson="They agree to the last digit shown.",
    spec=".3f",
    folded=True,
    name="changing-r",
)
page.claim(
    np.allclose(beside["Ours"], beside["R"], rtol=0, atol=1e-4),
    "Our fits are R's",
    says="They agree to the last digit shown",
)

# %% [markdown]
# Each slope has a price. Take the whole record as the unit of time again. By {eq}`changing-errors`, the location at the time $t$ has the variance
#
# $$\operatorname{Var}(\hat\mu_0 + \hat\mu_1 t) \approx \frac{\sigma^2}n\,(1 + 12t^2).$$ (changing-reach)
#
# Today is $t = 1/2$, where that is four times what it is with no trend. Is the price worth paying? Our simulation has the answer.

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.2))
misses = {}
for ax, ((n,), study) in zip(axes, studies.items(), strict=True):
    misses[n] = np.median(study["with none"], axis=0), np.median(study["with a trend"])
    ax.plot(changes, misses[n][0], "ko:", label="fit with no trend")
    ax.axhline(misses[n][1], **line("GEV", label="fit with a trend"))
    ax.set(title=f"{n} years", xlabel="true change over the record, in scales", ylim=(0, 2.2))
    page.record(f"misses {n}", np.hstack(misses[n]), ".2f")
axes[0].set(ylabel="median error, in scales")
axes[0].legend()
page.figure(
    fig,
    "The error in the 100-year level at the end of the record. A needless trend costs little, and to ignore a large one costs much, above all in the longer record.",
    alt="In each panel a level line, and a dotted curve that is near it for a small change, and climbs above it for a large rise or fall.",
    name="changing-price",
)

# %% tags=["remove-cell"]
page.claim(
    [own < 1.2 * plain[3] for plain, own in misses.values()],
    "A needless trend is cheap",
    says=["A needless trend costs little", "a needless trend costs little, because"],
)
large_costs = {n: plain[[0, -1]] / own for n, (plain, own) in misses.items()}
page.claim(
    (large_costs[30] > 1.15) & (large_costs[90] > large_costs[30]),
    "To ignore three scales costs over 15% in 30 years, and more in 90",
    says="to ignore a large one costs much",
)
page.claim(
    [(plain[4:] > own).all() for plain, own in misses.values()],
    "To ignore a rise costs",
    says="costs something at every size shown",
)
page.claim(
    [plain[2] < own for plain, own in misses.values()],
    "A small fall is cheaper to ignore",
    says="a small fall can be cheaper to ignore",
)
page.claim(
    misses[90][0][[0, -1]] > 2 * misses[90][1],
    "To ignore three scales in 90 years doubles the error",
    says="more than doubles the error",
)

# %% [markdown]
# In {numref}`changing-price` a needless trend costs little, because most of the error in so high a level comes from the shape, and not from the location. To ignore a
# change of three scales more than doubles the error of the longer record. That error is a bias, and more years do not mend it. The curves are lopsided: a small fall can be cheaper to ignore than to fit, but to ignore a rise costs something at every size shown, and errs on the unsafe side. So if there is a reason
# to expect a trend, fit it, whether or not it is significant.
#
# ## What is left of a return period
#
# With one unchanging law, "the 100-year level" says three things at once. The chance is 1% each year; the mean wait is 100 years; and
# a century has one such year on average. With a trend, the three give different heights, and each must name its years. The library uses the first, for one named year.
#
# Fix a height $v$, and let $q_j$ be the chance that year $j$ passes it. The years are independent, so the chance of at least one failure in a life of $L$ years is
#
# $$R = 1 - \prod_{j=1}^L (1 - q_j).$$ (changing-life)
#
# Take Gumbel maxima, and now count time in years from today. Then
#
# $$1 - q_j = \exp\left\{-e^{-(v - \mu_0 - \mu_1 j)/\sigma}\right\} = \exp\left(-\lambda e^{j\mu_1/\sigma}\right), \qquad \lambda = e^{-(v - \mu_0)/\sigma}.$$
#
# A small chance is therefore about $\lambda e^{j\mu_1/\sigma}$. It is multiplied by $e$ for each $\sigma$ that the location rises. In the product the exponents add:
#
# $$R = 1 - \exp(-\lambda S), \qquad S = \sum_{j=1}^L e^{j\mu_1/\sigma}.$$ (changing-risk)
#
# So the $L$ years are as dangerous as $S$ years like today. A designer can turn this round: choose the risk $R$, and solve for the height. That is the
# *design life level* of {cite:t}`rootzen2013`:
#
# $$v = \mu_0 + \sigma\ln S - \sigma\ln\{-\ln(1 - R)\}.$$ (changing-design)
#
# Here is a sea wall that must stand for 50 years. It is built to today's 100-year level, where the scale is 0.2 m. We try four speeds for the sea.


# %%
def wall(rise, scale=0.2, life=50):
    rate = -np.log(0.99)  # λ at today's 100-year level
    growth = np.exp(rise * np.arange(1, life + 1) / scale)
    return {
        "In year 50 alone, %": -100 * np.expm1(-rate * growth[-1]),
        "At least once in 50 years, %": -100 * np.expm1(-rate * growth.sum()),
        "Extra height for 5%, m": scale * np.log(rate * growth.sum() / -np.log(0.95)),
    }


walls = pd.DataFrame({mm: wall(mm / 1000) for mm in (-4, 0, 4, 8)}).T
page.table(
    walls.rename(lambda mm: f"{mm}".replace("-", "−")).rename_axis("Rise, mm a year"),
    "The chance that the sea tops the wall, and the height to add for a risk of 5% over its life.",
    spec=dict(zip(walls, [".1f", ".0f", ".2f"], strict=True)),
    name="changing-wall",
)

# %% tags=["remove-cell"]
page.glue("risk_still", walls.iloc[1, 1], ".0f")
page.glue("risk_rising", walls.iloc[3, 1], ".0f")
page.glue("late_period", 100 / walls.iloc[3, 0], ".0f")
seas = ht.GEV(0, 0.2, 0.008 * np.arange(1, 51))
heights = ht.GEV(0, 0.2).return_level(100) + np.array([0, walls.iloc[3, 2]])
page.claim(
    np.allclose([1 - seas.cdf(v).prod() for v in heights], [walls.iloc[3, 1] / 100, 0.05]),
    "The formulas agree with the product of the yearly chances",
)

# %% [markdown]
# In {numref}`changing-wall`, the same "100-year wall" fails within 50 years with a chance of {glue:text}`risk_still`% if the sea stays still, and {glue:text}`risk_rising`% if it rises by 8 mm a year. In that case, by year 50
# it has become a {glue:text}`late_period`-year wall. If the sea falls, the mean wait is not even finite ({ref}`changing-never`). So name the year of a level, or give
# the risk over a stated span.
#
# ## Do not carry the line forward
#
# We *gave* the wall its future. It is tempting to take that from the fitted slope. By {eq}`changing-reach` the noise grows with the distance: half a record past the end, at $t = 1$,
# the variance is 13 times that in the middle. An interval allows for that. It does not allow for the greater danger, which is that the line was only a
# summary of the years that we saw.
#
# We can try it. Stop the record early, fit the trend, and carry it on over the years that followed.

# %% tags=["hide-input"]
fig, ax = plt.subplots()
room = np.ptp(maxima)
ax.set(xlim=(first - 2, last + 2), ylim=(maxima.min() - 0.6 * room, maxima.max() + 0.5 * room))
ax.set(xlabel="year", ylabel=data.label())
stops = {}


def stopped_at(end):
    seen = years <= end
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        fit = ht.fit_conditional_tail(maxima[seen], years[seen], method="gev")
        return fit, seen, fit.return_level(100, at=years)


def carried(end):
    fit, seen, level = stopped_at(end)
    ahead = years >= years[seen][-1]
    ax.plot(years[seen], maxima[seen], **line("sample", linestyle="", marker="o", label="fitted"))
    ax.plot(years[~seen], maxima[~seen], "C1o", label="still to come")
    ax.plot(years[seen], level[seen], **line("GEV", label="100-year level"))
    ax.plot(years[ahead], level[ahead], **line("GEV", linestyle="--", label="carried on"))
    stops[end] = {
        "slope for a decade": 10 * fit.slope,
        "statistic D": fit.trend_statistic,
        "later years above the line": int(np.sum(maxima[~seen] > level[~seen])),
    }
    return stops[end]


page.explore(
    fig,
    carried,
    {"last year fitted": np.unique(np.linspace(first + (last - first) / 3, last, 13).round())},
    "The 100-year level from the early years alone, carried on. It should be passed in one later year of a hundred.",
    lesson="From 1960 to 1980 the trend looks steep and significant (D is above 3.84), and the line fails again and again. As later years come in, it flattens.",
    start=[middle],
    alt="A line falls steeply through the first half of the record, and is carried on below many of the later maxima.",
    spec=".2f",
    name="changing-explore",
)

# %% tags=["remove-cell", "book-data"]
then, seen, level = stopped_at(1975)
passed = maxima[~seen] > level[~seen]
page.glue("then_slope", -10 * then.slope, ".1f")
page.glue("then_statistic", then.trend_statistic, ".0f")
page.glue("then_passed", int(passed.sum()))
page.glue("then_later", passed.size)
page.claim(
    then.trend_pvalue < 1e-5,
    "In 1975 the p-value is below 0.00001",
    says="for a p-value below 0.00001",
)
page.claim(
    passed.mean() > 0.3,
    "The level carried on from 1975 is passed in over three years of ten",
    says="that we carry on is passed in",
)
page.claim(
    maxima[abs(years - 1970) <= 10].mean()
    < maxima[years > 1980].mean()
    < maxima[years < 1950].mean(),
    "The maxima fell, and partly recovered",
    says="a fall and a partial recovery",
)
page.claim(
    years[maxima.argmax()] == 2012,
    "The hottest day came in 2012",
    says="the hottest day of all comes in 2012",
)
stop_slopes, stop_statistics, stop_passes = (
    pd.DataFrame(stops).sort_index(axis=1).iloc[i] for i in range(3)
)
page.claim(
    ((stop_statistics > 3.84) & (stop_slopes < -1) & (stop_passes >= 4)).loc[1960:1980],
    "From 1960 to 1980 the trend is steep and significant, and fails",
    says="the trend looks steep and significant",
)
page.claim(
    (stop_slopes.loc[1975:].diff().dropna() > -0.15).all()
    and stop_slopes.iloc[-1] > stop_slopes.loc[1975] / 4,
    "After 1975 the slope never steepens much, and ends at under a quarter of what it was",
    says="As later years come in, it flattens",
)

# %% [markdown] tags=["book-data", "book-settings"]
# Stand in 1975, in {numref}`changing-explore`. The maxima have fallen by {glue:text}`then_slope` °F a decade, and $D$ is {glue:text}`then_statistic`, for a p-value below 0.00001. No one
# could ask for clearer evidence. Yet the "100-year level" that we carry on is passed in {glue:text}`then_passed` of the next {glue:text}`then_later` years, and the hottest day of
# all comes in 2012. The test was right that the law had changed. It never said that the change would go on. Nor should we trust our own line through the whole record much: it sums up a fall and a partial recovery.

# %% [markdown]
# The library gives an `ExtrapolationWarning` for any time outside the record. A future needs a cause: use a covariate that drives the change and has forecasts of its
# own, such as the mean sea level or a price index. Failing that, give the answer for several futures, as we did for the wall.
#
# ## A trend above a threshold
#
# Peaks over a threshold $u$ can change in two ways: they can grow, or come more often. For their size, let the GPD's scale move as
# $\ln\sigma(t) = \phi_0 + \phi_1 t$. The $k$ excesses $Y_i$, at the times $t_i$, have the log-likelihood
#
# $$\ell = -\sum_i\left[\ln\sigma(t_i) + \left(1 + \frac1\gamma\right)\ln\left\{1 + \frac{\gamma Y_i}{\sigma(t_i)}\right\}\right].$$ (changing-gpd)
#
# We fit it by hand to [the daily rain](clusters) of 1914 to 1961, above 30 mm, with $t$ in decades from the start.

# %%
rain = datasets.load("texmex", "rain").iloc[:, -1].to_numpy()
days = np.flatnonzero(rain > 30) + 1
excesses, decades = rain[rain > 30] - 30, days / 3652.5


def gpd_cost(v):
    scale, shape = np.exp(v[0] + v[1] * decades), v[2]
    s = 1 + shape * excesses / scale
    return np.sum(np.log(scale) + (1 + 1 / shape) * np.log(s)) if s.min() > 0 else np.inf


steady = ht.fit_gpd(rain, threshold=30)
moving = optimize.fmin(gpd_cost, [np.log(steady.scale), 0, steady.shape], xtol=1e-7, disp=False)
rain_gain = 2 * (-gpd_cost(moving) - steady.log_likelihood)
print("log scale {:.4f} + {:.4f} t, shape {:.4f}".format(*moving))
print(f"D = {rain_gain:.2f}, p-value {stats.chi2.sf(rain_gain, 1):.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.allclose(
        [*moving, gpd_cost(moving), steady.scale, steady.shape, -steady.log_likelihood],
        [1.804412, 0.071523, 0.197766, 484.6016, 7.440252, 0.184498, 485.0937],
        rtol=0,
        atol=1e-4,
    ),
    "Both fits to the rain are those of extRemes",
    says="extRemes finds the same numbers",
)


def rain_profile(slope):
    best = optimize.fmin(lambda v: gpd_cost([v[0], slope, v[1]]), moving[::2], disp=False)
    return gpd_cost([best[0], slope, best[1]]) - gpd_cost(moving) - 1.92


rain_ends = [optimize.brentq(rain_profile, moving[1], far, xtol=1e-5) for far in (-0.5, 0.5)]
page.glue("rain_slope", 100 * np.expm1(moving[1]), ".0f")
page.glue("rain_low", 100 * np.expm1(rain_ends[0]), ".0f")
page.glue("rain_high", 100 * np.expm1(rain_ends[1]), ".0f")
page.claim(
    rain_gain < 3.84,
    "The rain's scale has no significant trend",
    says="which is far from significant",
)
page.claim(
    rain_ends[1] * rain.size / 3652.5 > np.log(2),
    "The scale may have doubled",
    says="to have more than doubled",
)

# %% [markdown]
# extRemes finds the same numbers. The scale grows by {glue:text}`rain_slope`% a decade, which is far from significant. But the profile interval runs
# from {glue:text}`rain_low`% to {glue:text}`rain_high`%, so the data would also allow the scale to have more than doubled over the record. So the large p-value is no proof of a steady climate.
#
# This likelihood sees only the sizes. If the *rate* is steady, the $k$ times are spread uniformly over the record. As shares of its length they then have the mean $1/2$ and the
# variance $1/12$, so their average has the variance $1/(12k)$. A rising rate puts the peaks late. So subtract $1/2$ from their average, divide by $1/\sqrt{12k}$, and compare the result with a standard normal value. This takes the peaks to be independent.

# %%
lateness = (days.mean() / rain.size - 0.5) * np.sqrt(12 * days.size)
print(f"the {days.size} days above the threshold are late by {lateness:.2f} standard errors")
print(f"p-value {2 * stats.norm.sf(abs(lateness)):.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.sqrt(rain_gain) < lateness < 1.96,
    "The rate shows more of a trend than the scale",
    says="more sign of a trend in the rate",
)
with warnings.catch_warnings(action="ignore"):
    pooled_rain = ht.return_level(rain, 100, per_year=365.25)
page.claim(
    ht.TrendWarning in pooled_rain.warning_kinds,
    "The library warns of the rain's trend",
    says="comes from a test that counts both",
)

# %% [markdown]
# There is more sign of a trend in the rate than in the sizes, though neither is clear at this threshold. The `TrendWarning` that [this series gave us](clusters)
# comes from a test that counts both at once. Always look at the rate. We shall see that inflation hides there altogether.
#
# ## Seasons
#
# The season is a covariate too, and a kinder one. It comes round again, so we never leave its range, and every year adds data at every point. There is then no need to
# assume a line. We give the default all the daily highs at Clemson, with their dates. `cycle=365.25` makes the end of December a neighbour of the start of January.

# %%
with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
    seasonal = ht.fit_conditional_tail(daily, daily.index, cycle=365.25)
    limits = {
        "one level": ht.sample_quantile(daily, 0.99),
        "by season": seasonal.quantile(0.99, daily.index),
    }
passing = pd.DataFrame({name: 100 * (daily > limit) for name, limit in limits.items()})
shares = passing.groupby(daily.index.quarter).mean()
shares.index = ["January to March", "April to June", "July to September", "October to December"]
page.table(
    shares, "The percentage of days above the 0.99 quantile.", spec=".1f", name="changing-quarters"
)

# %% tags=["hide-input"]
one_year = daily.index.year == 2019
fig, ax = plt.subplots()
sampled = daily.iloc[::4]
ax.plot(sampled.index.day_of_year, sampled, ".", color="0.7", markersize=1.5, rasterized=True)
ax.axhline(limits["one level"], color="black", linestyle=":", label="one level")
ax.plot(
    daily.index.day_of_year[one_year],
    limits["by season"][one_year],
    **line("auto", label="by season"),
)
ax.set(xlabel="day of the year", ylabel="daily high (°F)")
ax.legend(loc="lower center")
page.figure(
    fig,
    "The 0.99 quantile of the daily high at Clemson. Every fourth day is drawn.",
    alt="An arch of points, highest in summer. A curve follows its upper edge, and a level line touches it only in summer.",
    name="changing-seasons",
)

# %% tags=["remove-cell"]
page.claim(
    shares["one level"].iloc[[0, 3]] < 0.05,
    "One level is never passed in winter",
    says="is never passed in winter",
)
page.claim(
    shares["one level"].iloc[2] > 2,
    "One level is passed twice too often in summer",
    says="twice too often in summer",
)
page.claim(
    abs(shares["by season"] - 1) < 0.3,
    "The seasonal level is passed about 1% of the time",
    says="says what is extreme",
)

# %% [markdown]
# One level for the year is never passed in winter, and twice too often in summer ({numref}`changing-quarters`). (Over all days it is passed a little under 1% of the time, because many readings tie with it.) The curve in {numref}`changing-seasons` says what is
# extreme *for the date*, which is what a farmer or a power grid needs. We silenced two warnings: the readings are rounded, and hot days come in
# spells. So an interval from this fit would be too narrow.
#
# A cycle is not a trend. Each year holds every season once, so the yearly maxima still share one law, and the 100-year level needs no seasonal model. For monthly maxima,
# `method="gev"` takes a `cycle` too ({ref}`changing-months`).
#
# ## Claims inflation
#
# An insurer has 20 years of claims, each in the money of its own day. It wants the 0.999 quantile of a claim today. Let prices grow at the steady rate $\delta$, so that a claim of $a$ years ago is
#
# $$X = e^{-\delta a}\,Y,$$ (changing-inflation)
#
# where $Y$ has today's law. Every quantile then grows at the rate $\delta$, and the tail index does not move. Suppose that today's tail is a power law, $\bar F(v) = Cv^{-1/\gamma}$. Then
#
# $$P(X > v) = \bar F(e^{\delta a}v) = e^{-\delta a/\gamma}\,\bar F(v).$$ (changing-leverage)
#
# Three things follow.
#
# 1. **The count of large claims grows at the rate $\delta/\gamma$.** With $\delta = 0.05$ and $\gamma = 0.4$, that is 13% a year. The cost of [a fixed layer](questions) grows as fast.
# 2. **Their sizes show nothing.** Given $X > u$, the chance of passing $v$ is $(v/u)^{-1/\gamma}$ in every year, because the factor cancels. Inflation enlarges the claims above $u$, but also lifts smaller ones over it.
# 3. **The pooled record is too low.** With equal numbers each year, its tail is $\bar F(v)$ times the mean $M$ of $e^{-\delta a/\gamma}$ over the years. To solve $M\,Cv^{-1/\gamma} = 1 - p$ is to multiply
#    today's quantile by $M^\gamma$.
#
# We simulate 200 claims a year, with those values of $\delta$ and $\gamma$.

# %%
ages, today_law = np.repeat(np.arange(20), 200), laws.pareto(0.4)
claims = np.exp(-0.05 * ages) * today_law.sample(np.random.default_rng(seed), ages.size)
for name, chosen in {"first ten years": ages >= 10, "last ten years": ages < 10}.items():
    large = claims[chosen & (claims > 2)]
    print(f"{name}: {large.size} claims above 2, with the median {np.median(large):.2f}")
shortfall = np.mean(np.exp(-0.05 * ages / 0.4)) ** 0.4
print(f"the pooled quantile should be {shortfall:.0%} of today's")

# %% tags=["remove-cell"]
older, newer = (claims[chosen & (claims > 2)] for chosen in (ages >= 10, ages < 10))
page.claim(newer.size > 2.5 * older.size, "Large claims became far more frequent")
page.claim(
    abs(np.median(newer) / np.median(older) - 1) < 0.15,
    "Their median hardly moved",
    says="the typical large claim hardly moved",
)
page.claim(round(np.expm1(0.05 / 0.4), 2) == 0.13, "The count grows by 13% a year")

# %% [markdown]
# Prices rose by about two thirds from one decade to the next, yet the typical large claim hardly moved. A reinsurer who watched only that would see no inflation.
#
# The remedy is to bring each claim to today's money, $Y = e^{\delta a}X$, and then fit as usual. If $\delta$ is not known, take logs of {eq}`changing-inflation`:
# $\ln X = -\delta a + \ln Y$ is a straight line with noise, and least squares gives its slope. Or leave the form open, and give the years to the default. We compare these over many portfolios.


# %% tags=["hide-input"]
def inflated(rng, size):
    found = []
    for x in np.exp(-0.05 * ages) * today_law.sample(rng, (size, ages.size)):
        rate = -np.polyfit(ages, np.log(x), 1)[0]
        samples = {
            "all years, as recorded": x,
            "the last three years": x[ages < 3],
            "true inflation": x * np.exp(0.05 * ages),
            "fitted inflation": x * np.exp(rate * ages),
        }
        with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
            row = {name: ht.value_at_risk(y, 0.999).estimate for name, y in samples.items()}
            row["year as a covariate"] = ht.fit_conditional_tail(x, -ages).quantile(0.999, at=0)
        found.append(row)
    return {name: np.array([row[name] for row in found]) for name in found[0]}


portfolios = simulate(inflated, [{}], replications=fewer, seed=seed)[()]
errors = np.log(pd.DataFrame(portfolios) / today_law.quantile(0.999))
summary = pd.DataFrame({"Bias": errors.mean(), "Error": np.sqrt((errors**2).mean())})
page.table(
    summary.rename_axis("Method"),
    f"Today's 0.999 quantile: the mean and the root mean square of ln(estimate/truth), over {fewer} portfolios.",
    spec=".2f",
    name="changing-portfolios",
)

# %% tags=["remove-cell"]
bias, size = summary["Bias"], summary["Error"]
page.glue("log_shortfall", np.log(shortfall), ".2f")
page.claim(
    abs(bias.iloc[0] - bias["true inflation"] - np.log(shortfall)) < 0.05,
    "The pooled bias is as derived",
    says="pooling adds about the bias",
)
page.claim(
    size["the last three years"] > 1.5 * size["true inflation"]
    and abs(bias["the last three years"]) < abs(bias.iloc[0]),
    "Recent years alone have less bias than all years, and a large error",
    says="have less bias and much noise",
)
page.claim(
    size["fitted inflation"] < 1.05 * size["true inflation"],
    "Fitted inflation does as well",
    says="does as well as the true one",
)
page.claim(
    size["fitted inflation"] < size["year as a covariate"] < size.iloc[:2].min(),
    "The default lies between an index and the two plain methods",
    says="but still beat the first two rows",
)

# %% [markdown]
# In {numref}`changing-portfolios`, pooling adds about the bias that we derived, $\gamma\ln M =$ {glue:text}`log_shortfall`. The last three years alone have less bias and much noise. The fitted
# rate of inflation does as well as the true one, since every claim helps to estimate it. With the year as a covariate we pay something for not knowing the form, but still beat the first two rows.
#
# There are two traps. The regression needs *all* the claims: a file of those above a fixed amount has no slope to find ({ref}`changing-reported`). And claims need not follow consumer prices.
# The [hurricanes](questions) of 1950 to 2012 have their damage recorded in three ways, and we fit the line to each.

# %%
storms = datasets.load("DAAG", "hurricNamed")
measures = {
    "BaseDamage": "dollars of the day",
    "BaseDam2014": "corrected for prices",
    "NDAM2014": "and for the growth of the coast",
}
growth = {}
for key, name in measures.items():
    fitted = stats.linregress(storms["Year"], np.log(storms[key]))
    growth[name] = 100 * (fitted.slope + 1.96 * fitted.stderr * np.array([0, -1, 1]))
page.table(
    pd.DataFrame(growth, ["Rate, %", "Low", "High"]).T.rename_axis("Damage"),
    "The yearly rate of growth in a hurricane's damage, with a 95% interval.",
    spec=".1f",
    name="changing-storms",
)

# %% tags=["remove-cell"]
nominal, real, normalised = growth.values()
page.claim(
    0.4 < real[0] / nominal[0] < 0.6 and real[1] > 0,
    "Prices explain about half",
    says="Prices explain about half of the growth",
)
page.claim(
    normalised[1] < 0 < normalised[2], "No clear trend is left", says="What remains could be 0"
)

# %% [markdown]
# Prices explain about half of the growth in {numref}`changing-storms`. The rest goes once we allow for how much more there is to destroy. What remains could be 0, or a few percent either way.
# So correct for the causes that you know, and only then look for a trend.
#
# ## What to remember
#
# - With few maxima, give the location a line, and perhaps the log of the scale. Twice the gain in log-likelihood is nearly $\chi^2$ if there is no trend.
# - Report the slope with its interval. Thirty years can easily miss a trend that nearly triples the chance of a flood.
# - A trend in the typical year need not be a trend in the rare one. Try the scale too, and look at the rate of peaks as well as their size.
# - A return level belongs to a year. For a structure, give the chance of failure over its life.
# - A trend describes the record. However small its p-value, it is no forecast.
# - Bring claims to today's money before you fit. Above a fixed threshold, inflation shows in their number.
#
# **Read on.** {cite:t}`coles2001` has a chapter on such models, and {cite:t}`eastoe2009` take the trend out of all the data before they choose a threshold.
# For a dated file, `heavytail report FILE --given DATE_COLUMN --return-period 100` gives the level at the start and the end of the record, and allows for clusters: see [the report](report).
# [Set 9](../coursework/set9_covariates) is on this lesson and the last.
#
# ## Exercises
#
# ```{exercise} From a printout
# :label: changing-printout
# :class: pen-and-paper
#
# Sixty yearly floods give the log-likelihood $-310.4$ with no trend, and $-309.1$ with a trend in the location. The slope is 12 cm a decade, and the scale is 90 cm. Test the trend.
# Find an approximate 95% interval for the slope. If the maxima are Gumbel, by what factor may a rare flood have become more frequent over the six decades?
# ```
#
# ```{solution-start} changing-printout
# :class: dropdown
# ```
#
# Here $D = 2 \times 1.3 = 2.6$, which is below 3.84, so the trend is not significant. By {eq}`changing-statistic`, the standard error is $12/\sqrt{2.6} = 7.4$, and the interval is
# $12 \pm 14.6$, from $-2.6$ to 26.6 cm a decade.
#
# A shift of $6\mu_1$ multiplies a small chance by $e^{6\mu_1/90}$. That is 2.2 at the estimate, and runs from 0.84 to 5.9. To report "no trend was found" would be true, and would mislead.
#
# ```{solution-end}
# ```
#
# ```{exercise} A flood that may never come
# :label: changing-never
# :class: pen-and-paper
#
# The sea at our wall falls by 4 mm a year, for ever. What is the chance that it never tops the wall? What is the mean wait?
# ```
#
# ```{solution-start} changing-never
# :class: dropdown
# ```
#
# Here $\mu_1/\sigma = -0.02$, and $\lambda = -\ln 0.99 = 0.01005$. As $L$ grows, the geometric sum in {eq}`changing-risk` tends to $S = 1/(e^{0.02} - 1) = 49.5$. All the future is only as dangerous as 49.5
# years like today. The wall is never topped with the chance $e^{-\lambda S} = 0.61$. The wait is then infinite, and so its mean is too, though this year's chance is about 1%.
#
# ```{solution-end}
# ```
#
# ```{exercise} Only the large claims
# :label: changing-reported
# :class: pen-and-paper
#
# A reinsurer hears only of claims above 1 million. Their tail is a power law with $\gamma = 1/2$. It had 40 of them ten years ago and 89 this year, from a portfolio of the same size.
# Estimate the inflation. After it has brought all its claims to today's money, which may it use to fit the tail?
# ```
#
# ```{solution-start} changing-reported
# :class: dropdown
# ```
#
# By {eq}`changing-leverage`, $e^{10\delta/\gamma} = 89/40$. So $\delta = (\gamma/10)\ln(89/40) = 0.040$.
#
# In today's money, the reporting limit of ten years ago is $e^{0.4} = 1.49$ million. That year's claims between 1 and 1.49 million were never reported. So one threshold for all the years must be at
# least 1.49 million. A lower one would find too few small claims, and so too heavy a tail.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    margin = 1.96 * 12 / np.sqrt(2 * (310.4 - 309.1))
    factors = np.exp(6 * (12 + margin * np.array([0, -1, 1])) / 90)
    page.claim(np.allclose([margin, *factors], [14.6, 2.2, 0.84, 5.9], rtol=0.015), "The printout")
    never = ht.GEV(0, 0.2, -0.004 * np.arange(1, 2000)).cdf(ht.GEV(0, 0.2).return_level(100)).prod()
    page.claim(np.allclose([never, 1 / np.expm1(0.02)], [0.61, 49.5], atol=0.005), "Never topped")
    ratio = laws.pareto(0.5).sf(5) / laws.pareto(0.5).sf(5 * np.exp(10 * 0.04))
    page.claim(round(40 * ratio) == 89 and round(np.exp(0.4), 2) == 1.49, "Inflation from counts")


check_pen_and_paper()

# %% [markdown]
# ```{exercise} Warm decades
# :label: changing-spells
#
# Make 60 Gumbel maxima with no trend, in which each year resembles the last. To do so, take a normal series in which values $j$ years apart have the correlation $0.5^j$, and carry it to the Gumbel law.
# How often does the test find a trend?
# ```
#
# ```{solution-start} changing-spells
# :class: dropdown
# ```


# %%
def spells(rng, size, n):
    root = np.linalg.cholesky(0.5 ** np.abs(np.subtract.outer(range(n), range(n))))
    samples = ht.GEV(0).quantile(stats.norm.cdf(rng.standard_normal((size, n)) @ root.T))
    with warnings.catch_warnings(action="ignore", category=ht.HeavyTailWarning):
        fits = [ht.fit_conditional_tail(x, np.arange(n), method="gev") for x in samples]
    return {"found": [fit.trend_pvalue < 0.05 for fit in fits]}


false_trends = simulate(spells, grid(n=[60]), replications=fewer, seed=seed)[60,]["found"]
print("a trend is found in {:.0%} ± {:.0%} of the records".format(*mean_with_error(false_trends)))

# %% tags=["remove-cell"]
page.claim(
    false_trends.mean() > 0.13,
    "Spells give several times the false alarms",
    says="several times the promised 5%",
)
page.claim(round(2 * stats.norm.sf(1.96 / np.sqrt(3)), 2) == 0.26, "The rough rate is 26%")

# %% [markdown]
# That is several times the promised 5%. Take a long sum whose weights change slowly. Correlations of $r^j$ multiply its variance by about $1 + 2(r + r^2 + \dots) = (1 + r)/(1 - r)$, which is 3 here. So we
# should expect about $P(|Z| > 1.96/\sqrt3) = 26\%$. Before you trust the test, check that the maxima's distances from the line are not correlated.
#
# ```{solution-end}
# ```
#
# ```{exercise} Monthly maxima
# :label: changing-months
#
# With a `cycle` $c$, the GEV's location is $\mu_0 + a\sin(2\pi t/c) + b\cos(2\pi t/c)$, and `slope` holds $a$ and $b$. Fit this to the monthly maxima at Clemson. Find the
# height of the wave, and the month of its crest. Then count, for each month, the maxima above the fitted 0.9 quantile. Is one wave enough?
# ```
#
# ```{solution-start} changing-months
# :class: dropdown
# ```
#
# The two terms add up to $\sqrt{a^2 + b^2}\,\cos(2\pi t/c - \theta)$, where $\theta$ is the angle of the point $(b, a)$.

# %%
monthly = daily.resample("MS").max().dropna()
months = monthly.index.month
wave = ht.fit_conditional_tail(monthly, months, method="gev", cycle=12)
height, crest = np.hypot(*wave.slope), 12 * np.arctan2(*wave.slope) / (2 * np.pi) % 12
above = (monthly > wave.quantile(0.9, at=months)).groupby(months).mean()
print(f"the wave rises {height:.1f} °F above its mean, in month {crest:.1f}")
print("percent above, January to December:", *(f"{100 * share:.0f}" for share in above))

# %% tags=["remove-cell"]
page.claim(round(crest) == 7, "The crest is in July", says="The crest is in July")
page.claim(
    above[3] > 0.2 and above[7] < 0.05,
    "One wave is too low in March, too high in July",
    says="But March has over twice that",
)
spreads = monthly.groupby(months).std()
page.claim(
    spreads[[6, 7, 8]].max() < spreads[[12, 1, 2]].mean(),
    "Summer's maxima vary less",
    says="summer's maxima vary less than winter's",
)

# %% [markdown]
# The crest is in July. Each share should be 10%, give or take 3. But March has over twice that, and July under half. Spring warms earlier than one wave allows, and summer's maxima vary less than winter's, which one
# scale cannot follow. With a thousand maxima there is no need to assume so much.
#
# ```{solution-end}
# ```

# %% tags=["remove-input"]
page.finish()
