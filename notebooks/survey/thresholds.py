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
# # Peaks over a threshold
#
# A reinsurer covers whatever a Danish fire costs above 100 million kroner. Only three of the claims
# on record are that large. How often will it have to pay, and how sure can it be?
#
# Three claims are too few, but a hundred claims above 10 million are not. If large claims of all
# sizes follow one pattern, the moderately large ones can speak for the enormous ones.

# %% [markdown]
# **You need** the GEV limit and the profile likelihood from [block maxima](maxima.ipynb). **You
# will learn** the law that large values follow, how to choose where it starts, and how to fit it.
# You will also meet the estimators of Hill and Weissman, on which much of the book builds.

# %% tags=["parameters", "hide-input"]
replications = 4000  # Samples for each comparison of estimators {min: 20, quick: 2000}
interval_replications = 1000  # Samples for the coverage of the intervals {min: 20, quick: 300}
seed = 103  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
threshold = None  # The threshold of the GPD; by default 10, or as far into your data
k = None  # Top values for Hill's estimator; by default 109, or the same share {whole: true, min: 5}
level = 0.999  # The level of the risk measures {min: 0.9, max: 0.999999}

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import (
    Page,
    amount,
    datasets,
    diagnostics,
    grid,
    laws,
    line,
    mean_with_error,
    quantile_with_error,
    simulate,
)

page = Page("survey/thresholds", globals(), paper="survey")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses, n = data.values, data.values.size
threshold, k = data.threshold(10, threshold), data.count(109, k)
page.glue("threshold", f"{amount(threshold, 6)}")
page.glue("level", f"{level:g}")

# %% tags=["remove-cell", "book-data"]
page.claim(
    (losses > 100).sum() == 3, "Three claims exceed 100 million", says="Only three of the claims"
)

# %% [markdown]
# ## Excesses have a limit law
#
# A value above a threshold $u$ is an *exceedance*, and $Y = X - u$ is its *excess*. The excesses
# have the cdf $F_u(y) = P(X - u \le y \mid X > u)$. Our aim is a formula for it that holds for any
# law, once $u$ is high. By the definition of conditional probability, the chance that an excess is
# above $y$ is $\bar F(u + y)/\bar F(u)$. Take our two examples.
#
# For the **exponential** law it is $e^{-(u + y)}/e^{-u} = e^{-y}$, whatever the threshold. For the
# **Pareto** law it is
#
# $$\frac{(u + y)^{-1/\gamma}}{u^{-1/\gamma}} = \left(1 + \frac yu\right)^{-1/\gamma} = \left(1 + \frac{\gamma y}{\sigma}\right)^{-1/\gamma}, \qquad \sigma = \gamma u.$$
#
# Here the threshold changes only the scale $\sigma$. As $\gamma \to 0$ with $\sigma = 1$, the last
# form becomes $e^{-y}$, so one formula covers both. In each case $\sigma = \bar F(u)/f(u)$.
# {numref}`thresholds-limit` measures excesses in that unit for a law with no such neat formula:
# Student's, with 4 degrees of freedom, whose tail index is 1/4.

# %% tags=["hide-input"]
student = laws.student(4)
draws = student.sample(np.random.default_rng(seed), 2_000_000)
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3))
y, gaps = np.linspace(0, 12, 200), []
for ax, height in zip(axes, [0.5, 0.95, 0.998], strict=True):
    u = student.quantile(height)
    scaled = np.sort(draws[draws > u] - u) * student.pdf(u) / student.sf(u)
    survival = 1 - np.searchsorted(scaled, y) / scaled.size
    ax.semilogy(y, survival, **line("sample", label="simulated excesses", linewidth=2.5))
    ax.semilogy(y, ht.GPD(0.25).sf(y), **line("GPD", label=r"GPD, $\gamma = 1/4$"))
    ax.set(title=f"$u = Q({height})$", xlabel="scaled excess", ylim=(1e-3, 1.2))
    gaps.append(np.abs(survival - ht.GPD(0.25).sf(y)).max())
axes[0].set_ylabel("share above")
axes[2].legend()
page.figure(
    fig,
    r"Excesses over a rising threshold, in units of $\bar F(u)/f(u)$. They settle on one curve.",
    alt="Three panels in which a simulated survival curve moves onto a generalised Pareto curve as the threshold rises.",
    name="thresholds-limit",
)
page.claim(
    gaps[0] > gaps[1] > gaps[2],
    "The excesses near the GPD as the threshold rises",
    says="They settle on one curve",
)

# %% [markdown]
# ```{prf:theorem} Pickands, Balkema and de Haan
# :label: survey-pickands
#
# $F$ is in the domain of attraction of $H_\gamma$ if and only if there is a scale $\sigma(u)$ for
# which $\sup_y |F_u(y) - G_{\gamma,\sigma(u)}(y)| \to 0$ as $u$ rises to the top of the range. Here
#
# $$G_{\gamma,\sigma}(y) = 1 - \left(1 + \frac{\gamma y}{\sigma}\right)^{-1/\gamma}$$ (thresholds-gpd)
#
# is the *generalised Pareto distribution* (GPD), which is exponential at $\gamma = 0$
# {cite:p}`balkema1974,pickands1975`.
# ```
#
# Read "sup" as "the largest". So whenever maxima have a GEV limit, the largest gap between
# the excesses' cdf and a GPD shrinks to nothing. As for the GEV, $\gamma$ is also called the
# *shape*. The formula holds for $y \ge 0$, and if $\gamma < 0$ the law ends at
# $y = -\sigma/\gamma$.
#
# *Sketch of the proof.* {prf:ref}`survey-fisher-tippett` says that
# $F(b_m + a_m z)^m \to \exp\{-(1 + \gamma z)^{-1/\gamma}\}$. Take logs. Far out $F$ is near 1, so
# $\ln F = \ln(1 - \bar F) \approx -\bar F$, and
#
# $$m\,\bar F(b_m + a_m z) \to (1 + \gamma z)^{-1/\gamma}.$$
#
# At $z = 0$ this says that $m\,\bar F(b_m) \to 1$. Divide the one by the other, and write $u$ for
# $b_m$, $\sigma$ for $a_m$, and $y$ for $\sigma z$:
#
# $$\frac{\bar F(u + y)}{\bar F(u)} \approx \left(1 + \frac{\gamma y}\sigma\right)^{-1/\gamma}.$$
#
# So maxima and excesses share one tail index.
#
# ## Choosing the threshold
#
# A low threshold gives bias, since the limit is not yet reached. A high one gives variance, since
# few excesses are left. Two plots help to find where the GPD starts.
#
# Suppose that the GPD holds above $u$, and move to a higher threshold $v$. The chance of passing
# $v$ by more than $y$, given that we pass it, is
#
# $$\left(\frac{1 + \gamma(v - u + y)/\sigma}{1 + \gamma(v - u)/\sigma}\right)^{-1/\gamma} = \left(1 + \frac{\gamma y}{\sigma + \gamma(v - u)}\right)^{-1/\gamma}.$$
#
# This is again a GPD, with the same $\gamma$ and the scale $\sigma + \gamma(v - u)$. So the fitted
# shape should be *stable* as the threshold rises. One of our plots draws it against the number $k$
# of exceedances, so the threshold rises toward the *left*. (The next section shows how the fit is
# made.)
#
# The other plot uses the mean. The mean of a positive variable is the area under its survival
# function: integrating by parts turns $\int y f(y)\,dy$ into $\int P(Y > y)\,dy$. For the GPD, with
# $\gamma < 1$,
#
# $$E[Y] = \int_0^\infty \left(1 + \frac{\gamma y}\sigma\right)^{-1/\gamma} dy
# = \left[-\frac\sigma{1 - \gamma}\left(1 + \frac{\gamma y}\sigma\right)^{1 - 1/\gamma}\right]_0^\infty = \frac\sigma{1 - \gamma}.$$ (thresholds-mean)
#
# So the *mean excess* over $v$ is $(\sigma + \gamma(v - u))/(1 - \gamma)$: a straight line in $v$,
# which rises if the tail is heavy. We plot the sample's mean excess against the threshold.
# Choose the lowest threshold above which both plots look as they should.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
diagnostics.mean_excess_plot(left, losses)
tried_k = np.unique(np.geomspace(data.count(20), data.count(1500), 22).round().astype(int))
diagnostics.stability_plot(right, losses, tried_k)
left.axvline(threshold, color="black", linestyle=":")
right.axvline((losses > threshold).sum(), color="black", linestyle=":")
left.set(xlabel=data.label("threshold"), ylabel=data.label("mean excess"))
right.set_xlabel("number of exceedances $k$")
page.figure(
    fig,
    f"Two plots of {data.name}. Dotted lines mark the threshold of {amount(threshold, 6)}.",
    lesson="The mean excess rises along a line, the mark of a heavy tail. The fitted shape wanders, but one value of it, about 0.65, lies in the 95% band at every $k$.",
    alt="Left, mean excess points rising roughly linearly. Right, shape estimates that wander within a band that narrows as k grows.",
)

# %% tags=["remove-cell", "book-data"]
plotted = left.lines[0].get_xydata().T
page.claim(
    np.corrcoef(plotted)[0, 1] > 0.95,
    "The mean excess rises along a line",
    says="The mean excess rises along a line",
)
bands = np.array([ht.fit_gpd(losses, k=int(each)).shape_interval() for each in tried_k])
page.claim(
    bands[:, 0].max() < 0.65 < bands[:, 1].min(),
    "The shape 0.65 is in the band at every k",
    says="one value of it, about 0.65",
)

# %% [markdown]
# We take the threshold {glue:text}`threshold` {glue:text}`unit`, which leaves {glue:text}`k`
# excesses. The plots would allow other choices. Try some in {numref}`thresholds-explore`, and watch
# how far the value at risk moves. The horizontal axis is $1/(1-p)$ again, so the value at risk at
# 0.999 is the curve's height at 1,000.

# %% tags=["hide-input"]
descending = np.sort(losses)[::-1]
ranks = np.unique(np.geomspace(1, n // 2, 120).astype(int))
cuts = descending[np.geomspace(min(20, n // 4), n // 2, 30).astype(int)]
cuts = [float(f"{cut:.{3 if threshold > 0 and cuts[0] > 2 * cuts[-1] else 6}g}") for cut in cuts]
distinct = np.unique(losses)  # a fit needs five different excesses
cuts = np.unique([cut for cut in cuts if (distinct > cut).sum() >= 5] + [threshold])
fig, ax = plt.subplots(figsize=(7.5, 3.4))
ax.plot(
    (n + 1) / ranks, descending[ranks - 1], **line("sample", linestyle="", marker="o", label="data")
)
ax.set(
    xscale="log",
    yscale="log" if cuts[0] > 0 else "linear",
    xlim=(2, 5 * n),
    xlabel="passed by one value in",
    ylabel=data.label(),
)
ax.set_ylim(cuts[0], 3 * descending[0] - 2 * cuts[0])


def at_threshold(cut):
    tried = ht.fit_gpd(losses, threshold=cut)
    waits = np.geomspace(1.001 * n / tried.k, 5 * n, 30)
    ax.axhline(cut, color="black", linestyle=":", label="threshold")
    ax.plot(waits, tried.quantile(1 - 1 / waits), **line("GPD"))
    far = tried.quantile(level) if n * (1 - level) < tried.k else np.nan
    return {"excesses": tried.k, "shape": tried.shape, f"VaR at {level:g}": far}


page.explore(
    fig,
    at_threshold,
    {"threshold": cuts},
    "The GPD fitted above a threshold of your choice.",
    start=[threshold],
    lesson="Below 5 the many small claims rule the fit, and the value at risk is over 120. Above 6 it stays between 85 and 110, although the shape doubles: at 1,000 the largest claims still hold the curve. Its far end has no such support, and swings by a factor of three.",
    alt="The largest losses against their rarity on log scales, with a fitted curve that starts at the threshold.",
    name="thresholds-explore",
)

# %% tags=["remove-cell", "book-data"]
slid = [ht.fit_gpd(losses, threshold=cut) for cut in cuts]
slid_shape, slid_var, slid_end = np.transpose(
    [[each.shape, each.quantile(0.999), each.quantile(1 - 1 / (5 * n))] for each in slid]
)
upper = cuts > 6
page.claim(slid_var[cuts < 5] > 120, "Low thresholds give a VaR over 120", says="is over 120")
page.claim(
    (slid_var[upper] > 85) & (slid_var[upper] < 110),
    "High thresholds give a VaR from 85 to 110",
    says="it stays between 85 and 110",
)
page.claim(
    2 < slid_shape[upper].max() / slid_shape[upper].min() < 2.5,
    "The shape doubles over the high thresholds",
    says="although the shape doubles",
)
page.claim(
    2.5 < slid_end[upper].max() / slid_end[upper].min() < 3.5,
    "The far end of the curve moves threefold over the high thresholds",
    says="swings by a factor of three",
)

# %% [markdown]
# ## Four ways to fit
#
# ### Maximum likelihood
#
# Differentiating {eq}`thresholds-gpd` gives the density
# $\sigma^{-1}(1 + \gamma y/\sigma)^{-1/\gamma - 1}$. So the log-likelihood of $k$ excesses is
#
# $$\ell(\gamma, \sigma) = -k\ln\sigma - \left(1 + \frac1\gamma\right)\sum_i \ln\left(1 + \frac{\gamma Y_i}{\sigma}\right).$$ (thresholds-likelihood)
#
# We can reduce the search from two variables to one. The data enter only through
# $\theta = \gamma/\sigma$, so use $\theta$ in place of $\sigma$, and let $S(\theta)$ be the mean of
# $\ln(1 + \theta Y_i)$. Then
#
# $$\frac\ell k = -\ln\frac\gamma\theta - \left(1 + \frac1\gamma\right)S, \qquad \frac1k\frac{\partial\ell}{\partial\gamma} = -\frac1\gamma + \frac S{\gamma^2}.$$
#
# The derivative is zero at $\gamma = S(\theta)$. Putting that back gives
# $\ell/k = -\{\ln(S/\theta) + S + 1\}$, so we minimise $\ln(S/\theta) + S$ over $\theta$ alone.
# Every $1 + \theta Y_i$ must be positive, so the search starts just above $-1/\max Y_i$. Its other
# end need only be large.

# %%
fit = ht.fit_gpd(losses, threshold=threshold)
excesses = np.sort(losses[losses > threshold] - threshold)


def shape_at(theta):
    return np.log1p(theta * excesses).mean()


ends = -0.999 / excesses.max(), 100 / np.median(excesses)
theta = optimize.fminbound(lambda t: np.log(shape_at(t) / t) + shape_at(t), *ends, xtol=0)
print(f"by hand: shape {shape_at(theta):.4f}, scale {amount(shape_at(theta) / theta, 5)}")
print(f"library: shape {fit.shape:.4f}, scale {amount(fit.scale, 5)}")

# %% tags=["remove-cell"]
page.glue("k", fit.k)
page.claim(
    np.isclose(shape_at(theta), fit.shape, atol=1e-5),
    "The likelihood fit by hand equals the library's",
    says="The two fits agree",
)

# %% [markdown]
# The two fits agree. As for the GEV, the likelihood is unbounded below $\gamma = -1$. The library
# stops there, and warns you. Data that end at a cap can drive it to that boundary, which our short
# search does not reach.
#
# ### The method of moments
#
# The oldest way to fit a law is to match its mean and variance to the sample's. Write
# $\bar G = 1 - G$. We have the mean $m$ from {eq}`thresholds-mean`. In the same way, the mean
# square of a positive variable is $\int 2y\,\bar G(y)\,dy$. Integrate by parts, using the bracket
# in {eq}`thresholds-mean` as the integral of $\bar G$. For $\gamma < 1/2$ the end terms vanish, and
#
# $$E[Y^2] = \frac{2\sigma}{1 - \gamma}\int_0^\infty \left(1 + \frac{\gamma y}\sigma\right)^{1 - 1/\gamma} dy = \frac{2\sigma}{1 - \gamma}\cdot\frac\sigma{1 - 2\gamma}.$$
#
# Subtracting $m^2$ gives the variance $s^2$:
#
# $$m = \frac{\sigma}{1 - \gamma}, \qquad s^2 = \frac{\sigma^2}{(1-\gamma)^2(1 - 2\gamma)}.$$
#
# The scale cancels in $m^2/s^2 = 1 - 2\gamma$, so
#
# $$\hat\gamma = \frac12\left(1 - \frac{m^2}{s^2}\right), \qquad \hat\sigma = m\,(1 - \hat\gamma).$$


# %%
def moment_shape(y):
    return (1 - y.mean(axis=-1) ** 2 / y.var(axis=-1, ddof=1)) / 2


shape = moment_shape(excesses)
print(f"by moments: shape {shape:.4f}, scale {amount(excesses.mean() * (1 - shape), 5)}")

# %% [markdown] tags=["book-data", "book-settings"]
# That is well below the likelihood's shape, and the formula shows why.

# %% [markdown]
# Whatever the data, this estimate cannot exceed 1/2. The variance exists only for $\gamma < 1/2$,
# and the sample variance has a variance of its own only for $\gamma < 1/4$.
#
# ### Probability-weighted moments
#
# Ordinary moments may not exist, so we look for averages that give the largest values less weight.
# Take the *smaller* of two excesses. It is above $y$ when both are, so its survival function is
# $\bar G(y)^2$, a much lighter tail. For the smallest of $r$,
#
# $$\bar G(y)^r = \left(1 + \frac{\gamma y}\sigma\right)^{-r/\gamma},$$
#
# which is a GPD with shape $\gamma/r$ and scale $\sigma/r$. By {eq}`thresholds-mean`, its mean is
#
# $$m_r = \int_0^\infty \bar G(y)^r\,dy = \frac{\sigma/r}{1 - \gamma/r} = \frac{\sigma}{r - \gamma}, \qquad \gamma < r.$$
#
# Integrating by parts also gives $m_r = r\,E[Y \bar G(Y)^{r-1}]$: a moment weighted by a
# probability, hence the name PWM. The power $r$ need not be whole.
#
# To estimate $m_r$, replace $\bar G$ by the share of the excesses above $y$. That is a staircase,
# so the integral is a sum of widths times heights. Two powers $r$ and $s$ give two equations,
# $\sigma = (r - \gamma)m_r = (s - \gamma)m_s$, whose solution is
#
# $$\hat\gamma = \frac{r \hat m_r - s \hat m_s}{\hat m_r - \hat m_s}, \qquad \hat\sigma = (r - \hat\gamma)\,\hat m_r.$$
#
# {cite:t}`hosking1987` take $r = 1$ and $s = 2$. Their estimate is
# $1 - \hat m_2/(\hat m_1 - \hat m_2)$, which is always below 1. It is in trouble well before that:
# the error of $\hat m_r$ shrinks at the usual rate $1/\sqrt k$ only for $\gamma < r - 1/2$, so
# their method needs $\gamma < 1/2$. The generalised PWM of {cite:t}`diebolt2007` reaches
# $\gamma < 3/2$; we use $r = 2$ and $s = 2.5$, which have that range.

# %%
gaps, survival = np.diff(excesses, prepend=0), np.arange(fit.k, 0, -1) / fit.k
m_r, m_s = gaps @ survival**2, gaps @ survival**2.5
by_moments = (2 * m_r - 2.5 * m_s) / (m_r - m_s)
generalised = ht.fit_gpd(losses, threshold=threshold, method="generalized_pwm")
print(f"by hand: shape {by_moments:.4f}; library: shape {generalised.shape:.4f}")

# %% [markdown]
# Our staircase sums give the library's value. Which is best: likelihood, moments, PWM or
# generalised PWM? We give all four the same samples of 100 exact GPD excesses. The *bias* is the
# mean error over the samples. The *root mean squared error* is the square root of the mean of the
# squared errors, and so counts both bias and scatter. A mean over simulated samples has a standard
# error of its own, the *Monte Carlo error*, which the bars show.

# %% tags=["hide-input"]
methods = {
    "likelihood": "GPD",
    "pwm": "GPD, moments",
    "generalized_pwm": "GPD, generalised moments",
}
shapes = [-0.4, -0.2, 0.0, 0.25, 0.5, 0.75, 1.0, 1.25]


def fit_four_ways(rng, size, shape):
    y = stats.genpareto.rvs(shape, size=(size, 100), random_state=rng)
    with warnings.catch_warnings():  # beside a giant, the smallest excesses can pass for a lump
        warnings.simplefilter("ignore", ht.TiesWarning)
        fits = {method: ht.fit_gpd(y, threshold=0, method=method) for method in methods}
    errors = {method: each.shape - shape for method, each in fits.items()}
    return errors | {
        "moments": moment_shape(y) - shape,
        "boundary": fits["likelihood"].on_boundary,
        "short": np.isinf(fits["pwm"].log_likelihood),
    }


errors = simulate(fit_four_ways, grid(shape=shapes), replications=replications, seed=seed)
fig, (left, right) = plt.subplots(1, 2)
bias, rmse = {}, {}
for method, name in (methods | {"moments": "sample"}).items():
    values = np.column_stack([errors[shape,][method] for shape in shapes])
    bias[method], bias_error = mean_with_error(values)
    mse, mse_error = mean_with_error(values**2)
    rmse[method] = np.sqrt(mse)
    style = line(name, marker="s" if method == "pwm" else "", markersize=4)
    left.errorbar(shapes, bias[method], 2 * bias_error, **style)
    right.errorbar(shapes, rmse[method], mse_error / rmse[method], **style)
    page.record(f"bias {method}", bias[method], ".3f", bias_error)
left.set(xlabel=r"true $\gamma$", ylabel=r"bias of $\hat\gamma$")
right.set(xlabel=r"true $\gamma$", ylabel="root mean squared error", ylim=(0, None))
keys = [bars[0] for bars in left.containers]
left.legend(keys, ["likelihood", "PWM", "generalised PWM", "moments"], handlelength=3)
page.figure(
    fig,
    "Four estimates of the shape from 100 excesses; bars are two Monte Carlo errors. The method of moments can never exceed 1/2, nor PWM 1, so both fail on heavy tails.",
    alt="Bias and error against the true shape. The bias of the moments plunges beyond one quarter and that of PWM beyond one half, while the other two stay small.",
)

# %% tags=["remove-cell"]
page.glue("boundary", sum(int(cell["boundary"].sum()) for cell in errors.values()))
page.glue("fits", len(shapes) * replications)
short, error = mean_with_error(errors[-0.4,]["short"])
page.glue("short", short, ".0%", standard_error=error)
page.claim(
    rmse["pwm"][2:6] < 1.1 * rmse["likelihood"][2:6],
    "PWM rivals likelihood for shapes from 0 to 0.75",
    says="PWM rivals the likelihood from 0 to 3/4",
)
page.claim(
    bias["pwm"][5] < -0.08 and (rmse["pwm"][6:] > 1.2 * rmse["likelihood"][6:]).all(),
    "PWM is biased at 0.75, and clearly worse than likelihood from 1",
    says="It is already too low at 3/4",
)
page.claim(
    max(bias["pwm"][-1], bias["moments"][-1]) < -0.3,
    "Both kinds of moments fail on the heaviest tail",
    says="so both fail on heavy tails",
)
page.claim(
    abs(bias["generalized_pwm"][-3:]) < 0.1,
    "Generalised PWM survives where PWM fails",
    says="Generalised PWM keeps working",
)
page.claim(
    rmse["generalized_pwm"] > rmse["likelihood"],
    "Generalised PWM is noisier than likelihood",
    says="at the price of more noise",
)
page.claim(
    rmse["moments"][2] < 1.1 * rmse["likelihood"][2] and bias["moments"][4] < -0.1,
    "The method of moments rivals likelihood at shape 0, and is far too low at 1/2",
    says="The method of moments rivals the likelihood",
)
page.remark(
    "Section 4.2",
    r"PWM serves for $\gamma < 1/2$, and generalised PWM for $\gamma < 3/2$.",
    rf"At $\gamma = 1.25$ with 100 excesses, PWM is too low by {-bias['pwm'][-1]:.2f}, and generalised PWM is off by {abs(bias['generalized_pwm'][-1]):.2f}.",
)

# %% tags=["remove-cell"]
page.claim(
    np.isclose(by_moments, generalised.shape),
    "The weighted moments by hand equal the library's",
    says="Our staircase sums give",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    moment_shape(excesses) < fit.shape - 0.05,
    "Moments give the lower Danish shape",
    says="That is well below",
)

# %% [markdown]
# The method of moments rivals the likelihood at $\gamma = 0$, but is far too low by $\gamma = 1/2$.
# PWM rivals the likelihood from 0 to 3/4, which is further than its theory reaches: with only 100
# excesses, a small scatter makes up for its bias. It is already too low at 3/4, though, and from 1
# on the bias wins. Generalised PWM keeps working on heavy tails, at the price of more noise
# everywhere. Likelihood is the safe default.
#
# Of the {glue:text}`fits` likelihood fits, {glue:text}`boundary` ended on the *boundary*,
# $\gamma = -1$, where the search stops. Fits by moments can fail in another way: at
# $\gamma = -0.4$, {glue:text}`short` of the PWM fits put the end of the law below a value that was
# observed.
#
# ## From the fit to the risk
#
# To exceed $x > u$, a loss must exceed $u$ and then have an excess above $x - u$. We estimate the
# first chance, $\zeta = \bar F(u)$, by $k/n$:
#
# $$\bar F(x) = \zeta \left(1 + \gamma\,\frac{x - u}{\sigma}\right)^{-1/\gamma}.$$ (thresholds-tail)
#
# For the value at risk, set this to $1 - p$. The bracket must then equal $(\zeta/(1-p))^\gamma$,
# and solving for $x$ gives the survey's (15):
#
# $$\mathrm{VaR}_p = u + \frac{\sigma}{\gamma}\left[\left(\frac{\zeta}{1-p}\right)^{\gamma} - 1\right].$$ (thresholds-var)
#
# The expected shortfall is the value at risk plus the mean excess over it, which we found when
# choosing the threshold. If $\gamma < 1$,
#
# $$\mathrm{ES}_p = \mathrm{VaR}_p + \frac{\sigma + \gamma(\mathrm{VaR}_p - u)}{1 - \gamma} = \frac{\mathrm{VaR}_p + \sigma - \gamma u}{1 - \gamma}.$$
#
# This whole method is called *peaks over threshold*, or POT.

# %% tags=["remove-cell"]
page.claim(
    np.isclose(fit.sf(threshold + fit.scale), ht.GPD(fit.shape).sf(1) * fit.k / n),
    "The corrected (13) is the fitted cdf",
)

# %% [markdown]
# Each quantity has a profile-likelihood interval, built as for [return levels](maxima.ipynb). The
# likelihood includes the binomial count of exceedances, so the intervals allow for the error in
# $\zeta$ too. Below we also check the fit by eye, and [a later page](../practice/model_fit.ipynb)
# gives a test of it.

# %% tags=["hide-input"]
large = max(data.threshold(100), threshold)
answers = {
    "Tail index": (fit.shape, *fit.shape_interval()),
    f"Values above {amount(large, 6)}, per 1,000": 1000
    * np.r_[fit.sf(large), fit.sf_interval(large)],
}
for p in sorted({0.99, level} if fit.k > n / 100 else {level}):
    answers[f"VaR at {p:g}"] = fit.quantile(p), *fit.quantile_interval(p)
answers[f"ES at {level:g}"] = fit.expected_shortfall(level), *fit.expected_shortfall_interval(level)

# %% tags=["hide-input"]
page.table(
    pd.DataFrame(answers, index=["Estimate", "Low", "High"]).T,
    f"The tail of {data.name} above {amount(threshold, 6)}, with 95% intervals.",
)

# %% tags=["remove-cell"]
page.glue("large", amount(large, 6))
page.glue("large_rate", 1000 * (losses > large).mean())
page.claim(
    fit.sf_interval(large)[0] <= (losses > large).mean() <= fit.sf_interval(large)[1],
    "The sample's share of large values is in the fit's interval",
    says="That is inside the interval",
)

# %% [markdown]
# We can check the second row by counting. In the data, {glue:text}`large_rate` values per 1,000 are
# above {glue:text}`large`. That is inside the interval, as it should be if the GPD fits the top of
# the sample.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
diagnostics.qq_plot(left, fit)
diagnostics.return_level_plot(right, fit, np.geomspace(1.25 * n / fit.k, 10 * n, 14))
scale = "log" if threshold > 0 else "linear"
left.set(xscale=scale, yscale=scale, xlabel=data.label("fitted quantile"), ylabel=data.label())
right.set(yscale=scale, xlabel="return period (observations)", ylabel=data.label("return level"))
page.figure(
    fig,
    "The exceedances against their fit, and the return levels.",
    lesson="The fit follows the data, though the three largest claims lie above it. At ten times the length of the record, the 95% band spans a factor of over ten.",
    alt="A QQ plot near the diagonal, and a return level curve whose band widens to a factor of about ten.",
)

# %% tags=["remove-cell", "book-data"]
claims_a_year = n / 11  # the record runs from 1980 to 1990
yearly = np.r_[fit.sf(100), fit.sf_interval(100)] * claims_a_year
page.glue("claims_a_year", claims_a_year, ".0f")
for name, value in zip(["wait", "wait_long", "wait_short"], 1 / yearly, strict=True):
    page.glue(name, value, ".0f")
page.claim(
    np.sort(losses)[-3:] > fit.quantile(1 - fit.k / n * np.array([3, 2, 1]) / (fit.k + 1)),
    "The three largest claims lie above the fit",
    says="the three largest claims lie above it",
)
page.claim(
    np.corrcoef(np.log(left.lines[0].get_xydata().T))[0, 1] > 0.98,
    "The quantile plot is near its diagonal",
    says="The fit follows the data",
)
page.claim(
    np.divide(*fit.quantile_interval(1 - 1 / (10 * n))[::-1]) > 10,
    "The band ends more than tenfold wide",
    says="spans a factor of over ten",
)
page.claim(
    answers[f"ES at {level:g}"][2] > 8 * answers[f"ES at {level:g}"][1],
    "The ES interval spans about a factor of ten",
    says="The shortfall is known only to",
)

# %% [markdown] tags=["book-data", "book-settings"]
# The table's second row answers the opening question, once we know that a year brings about
# {glue:text}`claims_a_year` claims. The reinsurer should expect to pay once in {glue:text}`wait`
# years, but anything from {glue:text}`wait_short` to {glue:text}`wait_long` years fits the data.
# The shortfall is known only to a factor of about ten, because $1/(1-\gamma)$ magnifies every doubt
# about $\gamma$. [A later page](../practice/questions.ipynb) puts a price on the reinsurer's cover.

# %% [markdown]
# ## The Hill estimator
#
# If we know that the tail is heavy, there is a shorter road, with no search. For a Pareto tail,
# look at ratios in place of differences:
#
# $$P\left(\ln\frac Xu > y \;\middle|\; X > u\right) = \frac{(ue^y)^{-1/\gamma}}{u^{-1/\gamma}} = e^{-y/\gamma}.$$
#
# So the *log excess* $\ln(X/u)$ is exponential, with mean $\gamma$, and the natural estimate of a
# mean is an average. We let the data set the threshold: choose a number $k$, and take for $u$ the
# value just below the $k$ largest. That is $X_{(n-k)}$, and we call it the *anchor*.
#
# If the top values are 40, 20 and 10, and $k = 2$, the anchor is 10 and the estimate is
# $(\ln 4 + \ln 2)/2 = 1.04$. In general it is {cite:p}`hill1975`
#
# $$\hat\gamma_k = \frac1k \sum_{i=1}^k \ln X_{(n-i+1)} - \ln X_{(n-k)}.$$ (thresholds-hill)
#
# One cumulative sum gives every $k$ at once.

# %%
hill = ht.hill(losses, k)
logs = np.log(np.sort(losses[losses > 0])[::-1])
every_k = np.arange(1, logs.size)
path = np.cumsum(logs[:-1]) / every_k - logs[1:]
print(f"k = {k}: by hand {path[k - 1]:.4f}, library {hill:.4f}")

# %% [markdown]
# The two agree. They need not match the GPD's shape, which fits a scale as well, and we compare the
# errors of the two methods below.
#
# The estimate also has a picture. On average a share $i/(n+1)$ of the law lies above
# the $i$th largest value. So by the Pareto quantile formula {eq}`risk-pareto-quantile`, the log of
# that value is about a constant plus $\gamma\ln((n+1)/i)$. The *Pareto quantile plot* draws it
# against $\ln((n+1)/i)$, and a heavy tail shows as a line of slope $\gamma$.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
diagnostics.pareto_quantile_plot(left, losses)
start = np.log((n + 1) / (k + 1))
left.plot(
    [start, np.log(n + 1)],
    logs[k] + hill * np.array([0, np.log(k + 1)]),
    **line("Hill", label=f"Hill slope, $k = {k}$"),
)
left.legend(handles=left.lines[1:])
diagnostics.hill_plot(right, losses)
right.set(xlim=(2, n), ylim=(0, 2 * hill or 1))
page.figure(
    fig,
    "The Hill estimate is the slope of the Pareto quantile plot beyond the anchor. The Hill plot shows that slope for every $k$, with a 95% band.",
    lesson="Here the first plot is straight, and the second settles near 0.7 from $k = 200$ to 1,500.",
    alt="Left, log losses on a straight line. Right, a Hill plot that wanders for small k and settles near 0.7.",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    np.corrcoef(left.lines[0].get_xydata().T)[0, 1] > 0.99,
    "The Pareto quantile plot is straight",
    says="Here the first plot is straight",
)
page.claim(
    abs(path[200:1500] - 0.7) < 0.05,
    "Hill's estimate is near 0.7 from k = 200 to 1,500",
    says="the second settles near 0.7",
)

# %% tags=["remove-cell"]
page.claim(
    np.allclose(path[k - 1 :], ht.hill(losses, every_k[k - 1 :])),
    "The Hill path by hand equals the library's",
    says="The two agree",
)

# %% tags=["remove-cell"]
page.glue("weissman", ht.weissman(losses, level, k=k), ".0f")
page.glue("gpd_quantile", fit.quantile(level), ".0f")
page.claim(
    answers[f"VaR at {level:g}"][1]
    < ht.weissman(losses, level, k=k)
    < answers[f"VaR at {level:g}"][2],
    "Weissman lies in the GPD interval",
    says="Weissman's value lies inside",
)

# %% [markdown]
# To estimate a quantile, follow that line outward. Above the anchor,
# $\bar F(x) = \bar F(u)\,(x/u)^{-1/\gamma}$. Set this to $1 - p$, and solve to get
# $x = u\,(\bar F(u)/(1-p))^\gamma$. The anchor is the $(k+1)$th largest value, so we take
# $\bar F(u) = (k+1)/(n+1)$. This is the estimate of {cite:t}`weissman1978`:
#
# $$\hat Q(p) = X_{(n-k)} \left(\frac{k+1}{(n+1)(1-p)}\right)^{\hat\gamma_k}.$$ (thresholds-weissman)
#
# At {glue:text}`level`, `ht.weissman` gives {glue:text}`weissman` {glue:text}`unit`. The GPD gave
# {glue:text}`gpd_quantile`. Weissman's value lies inside the GPD's interval.
#
# The index is an exponent here, and the bracket under it grows with $k$. So the further the anchor
# is from the level that we want, the more a change in the index matters. Move $k$ in
# {numref}`thresholds-hill-explore` to see this.

# %% tags=["hide-input"]
fewest = min(data.count(5), k)
steps = np.unique(
    np.r_[np.geomspace(fewest, max(min(logs.size - 1, n // 2), k), 60).astype(int), k]
)
hills, weissmans = ht.hill(losses, steps), ht.weissman(losses, level, k=steps)
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
left.semilogx(steps, hills, **line("Hill", label="for every k"))
right.loglog(steps, weissmans, **line("Hill", label="for every k"))
left.set(xlabel="k", ylabel="Hill's estimate", ylim=(0, 2 * np.median(hills)))
right.set(
    xlabel="k",
    ylabel=f"Weissman's quantile at {level:g}",
    yscale="linear",
    ylim=(0, 2.5 * np.median(weissmans)),
)


def at_count(count):
    index, quantile = ht.hill(losses, count), ht.weissman(losses, level, k=count)
    for ax, value in [(left, index), (right, quantile)]:
        ax.plot(count, value, color="black", linestyle="", marker="o", markersize=8, label="your k")
    return {"anchor": np.exp(logs[count]), "tail index": index, "quantile": quantile}


page.explore(
    fig,
    at_count,
    {"k": steps},
    "A Hill plot, and the quantile that each point of it implies.",
    start=[k],
    lesson="From $k = 8$ to 11 the index rises by about 0.12, and the quantile by under a tenth. From $k = 92$ to 133 the index rises as much, and the quantile by two fifths.",
    alt="Two jagged curves against k, with a marker on each. The quantile swings more than the index.",
    name="thresholds-hill-explore",
)

# %% tags=["remove-cell", "book-data"]
pairs = np.array([8, 11, 92, 133])
rises = np.diff(ht.hill(losses, pairs))[::2]
near, far = np.exp(np.diff(np.log(ht.weissman(losses, 0.999, k=pairs))))[::2]
page.claim(
    np.isin(pairs, steps).all() and np.allclose(rises, 0.12, atol=0.01),
    "Both moves of the slider add 0.12 to the index",
    says="the index rises as much",
)
page.claim(1 < near < 1.1, "A near anchor gives little", says="the quantile by under a tenth")
page.claim(1.35 < far < 1.45, "A far anchor gives much", says="the quantile by two fifths")

# %% [markdown]
# An exponential variable has a standard deviation equal to its mean. So Hill's estimate, a mean of
# $k$ of them, has the standard error $\gamma/\sqrt k$. For the GPD's shape, the usual theory of
# maximum likelihood gives $(1 + \gamma)/\sqrt k$, three times as much at $\gamma = 1/2$. Hill's
# precision is paid for in bias, when the tail is not yet an exact power. Here are both on Student's
# law.

# %% tags=["hide-input"]
counts = np.array([20, 30, 50, 75, 100, 150, 200, 300])


def two_indices(rng, size, n):
    x = student.sample(rng, (size, n))
    return {
        "Hill": ht.hill(x, counts),
        "GPD": np.column_stack([ht.fit_gpd(x, k=k).shape for k in counts]),
    }


indices = simulate(two_indices, grid(n=[1000]), replications=replications, seed=seed)[1000,]
fig, ax = plt.subplots(figsize=(7.5, 3))
for name, values in indices.items():
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9], axis=0)
    ax.plot(counts, middle, **line(name))
    ax.fill_between(counts, low, high, color=line(name)["color"], alpha=0.2, linewidth=0)
    page.record(f"median {name}", middle, ".3f", quantile_with_error(values)[1])
ax.axhline(0.25, **line("truth", linewidth=1))
ax.set(xlabel="$k$", ylabel=r"estimate of $\gamma$")
ax.legend(ncols=3, loc="lower right")
page.figure(
    fig,
    "Medians and 80% ranges from 1,000 Student values with 4 degrees of freedom. Hill's estimate is tight but drifts upward. The GPD shape is loose, and too low.",
    alt="A narrow Hill band climbing away from the truth, and a wide GPD band lying a little below it.",
)
page.claim(
    indices["Hill"].std(axis=0) < indices["GPD"].std(axis=0),
    "Hill is the tighter at every k",
    says=["estimate is tight", "The GPD shape is loose"],
)
page.claim(
    np.diff(np.median(indices["Hill"], axis=0)) > 0,
    "Hill drifts upward with k",
    says="but drifts upward",
)
page.claim(
    np.median(indices["GPD"], axis=0) < 0.25,
    "The GPD shape is low for Student data",
    says="and too low",
)

# %% [markdown]
# ### An index of any sign
#
# Hill's estimate is a mean of positive numbers, so it cannot find a negative $\gamma$. A small
# addition mends that. Look at the log excesses $L_i = \ln X_{(n-i+1)} - \ln X_{(n-k)}$ in two cases.
#
# - If $\gamma > 0$, they are nearly exponential. That is a GPD of shape 0, with the mean $\gamma$.
# - If $\gamma \le 0$, the excesses become small beside the anchor $u$, and $\ln(1 + Y/u) \approx Y/u$.
#   So the $L_i$ are the excesses on another scale: a GPD of shape $\gamma$, with a mean near 0.
#
# In both cases their *mean* tends to $\max(\gamma, 0)$, and their *shape* to $\min(\gamma, 0)$. The two
# add up to $\gamma$. The mean $m$ is Hill's estimate. The shape is never above 0, so the method of
# moments can find it from $m$ and the variance $s^2$ of the $L_i$. The sum is the *moment estimator* of
# {cite:t}`dekkers1989`:
#
# $$\hat\gamma = m + \frac12\left(1 - \frac{m^2}{s^2}\right).$$

# %%
moment = ht.moment_index(losses, k)
log_excesses = logs[:k] - logs[k]
m, s2 = log_excesses.mean(), log_excesses.var()
print(f"by hand {m + (1 - m**2 / s2) / 2:.4f}, library {moment:.4f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(m + (1 - m**2 / s2) / 2, moment),
    "The moment index by hand is the library's",
    says="Again the two agree",
)

# %% tags=["remove-cell", "book-data"]
page.claim(round(ht.moment_index(losses, 100), 6) == 0.537924, "At k = 100 it equals R's value")

# %% [markdown]
# Again the two agree. To see what each estimator aims at, we take away the noise: the sample is
# $n = 10{,}000$ *evenly spaced quantiles* of a law, those at the levels $(i - \frac12)/n$.

# %% tags=["hide-input"]
signs = {
    "Uniform": laws.uniform(),
    "Beta(1, 2)": laws.beta(1, 2),
    "Exponential": laws.exponential(),
    "Pareto": laws.pareto(0.5),
}
even = {name: law.quantile((np.arange(10_000) + 0.5) / 10_000) for name, law in signs.items()}
aims = pd.DataFrame(
    {
        name: [signs[name].tail_index, ht.hill(x, 200), ht.moment_index(x, 200)]
        for name, x in even.items()
    },
    index=["True index", "Hill", "Moment estimator"],
)
page.table(aims, "Both estimators on the top 200 values. Only one can go below zero.", spec=".2f")
page.claim(
    (aims.loc["Hill"] > 0).all() and (aims.iloc[2] - aims.iloc[0]).abs().max() < 0.1,
    "The moment estimator finds an index of any sign, and Hill's is always positive",
    says=["Only one can go below zero", "The moment estimator is close for all four"],
)

# %% [markdown]
# Hill's estimate aims at 0 for the first three laws, though for the exponential it gets there very
# slowly. The moment estimator is close for all four. It needs no search, and no knowledge of the
# sign. On a heavy tail its standard error is $\sqrt{(1 + \gamma^2)/k}$, between Hill's and the
# GPD's. Like Hill's, it needs a positive anchor, and changes when the origin moves.
#
# ### If the scale is known
#
# This last section can be skipped. The survey also names an efficient estimator by
# {cite:t}`falk1997`, without a formula. As far as we know, they treat a Pareto tail whose scale is
# partly known. We could not consult the paper, so what follows is our own derivation for the
# simplest such case, and may differ from their estimator.
#
# Let $\bar F(x) = (x/s)^{-1/\gamma}$ above $u$. The data then say two things about $\gamma$. The
# log excesses are exponential with mean $\gamma$, which is all that Hill uses. And the *number* of
# exceedances is about $n\,(u/s)^{-1/\gamma}$. If $s$ is unknown, that count is spent on estimating
# it. If $s$ is known, we can set $(u/s)^{-1/\gamma} = (k+1)/(n+1)$ at the anchor, take logs, and
# solve for $\gamma$ instead:
#
# $$\tilde\gamma = \frac{\ln(X_{(n-k)}/s)}{L}, \qquad L = \ln\frac{n+1}{k+1}.$$
#
# How precise is that? A binomial count of about $k$ rare events has a relative error of about
# $1/\sqrt k$, and so has the true share above the anchor. The log of the anchor is a constant less
# $\gamma$ times the log of that share. So its standard error is about $\gamma/\sqrt k$, and
# $\tilde\gamma$ has $1/L$ times Hill's. The two estimates are independent, because the log excesses
# have the same law wherever the anchor falls. Weighting each by one over its variance gives
#
# $$\gamma^* = \frac{\hat\gamma_k + L^2\tilde\gamma}{1 + L^2},$$
#
# with $1/\sqrt{1 + L^2}$ times Hill's standard error. As $k/n \to 0$, nearly all the information is in
# the count.


# %% tags=["hide-input"]
def known_scale(x, k, s):
    depth = np.log((x.shape[-1] + 1) / (k + 1))
    anchor = np.partition(x, -k - 1, axis=-1)[..., -k - 1]
    return (ht.hill(x, k) + depth * np.log(anchor / s)) / (1 + depth**2)


# %% tags=["hide-input"]
def with_scale(rng, size, n):
    x = laws.pareto(0.5).sample(rng, (size, n))
    return {
        "Hill": ht.hill(x, 25),
        "The scale known": known_scale(x, 25, 1),
        "The scale taken as twice the truth": known_scale(x, 25, 2),
    }


scaled = simulate(with_scale, grid(n=[500]), replications=replications, seed=seed)[500,]
depth = np.log(501 / 26)
spread = pd.DataFrame(
    {name: [v.mean() - 0.5, v.std()] for name, v in scaled.items()},
    index=["Bias", "Standard deviation"],
).T
spread["By the formula"] = 0.5 / np.sqrt(25 * np.array([1, 1 + depth**2, 1 + depth**2]))
page.table(spread, r"Estimates of $\gamma = 1/2$ from the top 25 of 500 Pareto values.", spec=".3f")
page.claim(
    np.allclose(spread["Standard deviation"], spread["By the formula"], rtol=0.08),
    "A known scale cuts the standard error as the formula says",
    says="Knowing the scale cuts the error",
)
page.claim(
    -spread["Bias"].iloc[2] > spread["Standard deviation"]["Hill"],
    "A wrong scale costs more",
    says="But a scale that is wrong",
)

# %% [markdown]
# Knowing the scale cuts the error to a third. But a scale that is wrong by a factor of two brings a bias
# larger than Hill's whole error, and for real losses nobody knows $s$. The rest of the book does without.
#
# ## What to remember
#
# - Excesses over a high threshold follow a GPD, with the same tail index as the maxima. A low
#   threshold gives bias, and a high one variance.
# - Fit a GPD, by likelihood, when you do not know the sign of $\gamma$, or when the data's origin is arbitrary.
# - Hill's estimator is the mean log excess, and Weissman's follows it outward. Use them when the
#   tail is surely heavy and its Pareto quantile plot is straight.
# - All assume independent values from one law, and no interval here allows for a bad threshold.
#
# **Read on.** The next three pages say [what makes a tail heavy](heavy_tails.ipynb), [why Hill and Weissman
# work](hill_weissman.ipynb), and [how to choose $k$](choosing_k.ipynb). [Second-order
# tails](../cross_validated_tails/theory) remove the bias. For dependent values, see
# [changing volatility](volatility.ipynb) and [clusters](../practice/clusters).
#
# ## Exercises
#
# ```{exercise} Another threshold
# :label: survey-threshold-choice
#
# Estimate the VaR of {glue:text}`data` at {glue:text}`level` with thresholds that leave from a quarter of
# the values down to a few dozen. Compare the spread of the answers with our interval.
# ```
#
# ```{solution-start} survey-threshold-choice
# :class: dropdown
# ```

# %% [markdown] tags=["book-data", "book-settings"]
# The answers differ by tens of millions, yet all lie in that interval. Here the choice of threshold
# matters less than the sampling error.

# %%
fits = [ht.fit_gpd(losses, threshold=data.threshold(u)) for u in (3, 5, 10, 20)]
choices = np.array([each.quantile(level) for each in fits])
low, high = fit.quantile_interval(level)
print(
    *(f"{amount(choice, 3)}" for choice in choices),
    f"against ({amount(low, 3)}, {amount(high, 3)})",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    (low < choices) & (choices < high) & (np.ptp(choices) > 20),
    "Every threshold's answer is in the interval",
    says="yet all lie in that interval",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Moving the origin
# :label: survey-shift
#
# Add five times the threshold to every value of {glue:text}`data`. The tail index cannot change.
# What do the two estimators say?
# ```
#
# ```{solution-start} survey-shift
# :class: dropdown
# ```
#
# The excesses are as before, so the GPD fit is too. Hill's estimate uses ratios, which the shift
# has squeezed toward 1, so it collapses. It needs data whose zero has a meaning. (Here the GPD
# takes Hill's anchor as its threshold, so its shape can differ a little from our first fit.)

# %%
for shift in (0, 5 * abs(threshold)):
    hill, gpd = ht.hill(losses + shift, k), ht.fit_gpd(losses + shift, k=k).shape
    print(f"shift {amount(shift, 6)}: Hill {hill:.3f}, GPD {gpd:.3f}")

# %% tags=["remove-cell"]
page.claim(hill < path[k - 1] / 2, "Hill depends on the origin", says="so it collapses")
page.claim(
    np.isclose(gpd, ht.fit_gpd(losses, k=k).shape, atol=1e-5),
    "The GPD does not depend on the origin",
    says="so the GPD fit is too",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Coverage of the interval
# :label: survey-coverage
#
# Does the 95% profile interval for $\mathrm{VaR}_{0.999}$ keep its promise? Try samples of 1,000
# Pareto values with $\gamma = 1/2$, and the threshold that leaves 100 exceedances on average.
# ```
#
# ```{solution-start} survey-coverage
# :class: dropdown
# ```
#
# It comes close, even though the level is at the very edge of the sample. Here the GPD is exact, so
# this is the best case: for another law, the bias of the threshold could lower the *coverage*, the
# share of intervals that hold the truth. In the code, `simulate` calls `covers` on batches of
# `size` samples and joins the results, and `grid` lists the cases to try.

# %%
pareto = laws.pareto(0.5)


def covers(rng, size, n):
    u, truth = pareto.quantile([0.9, 0.999])
    fits = [ht.fit_gpd(x, threshold=u) for x in pareto.sample(rng, (size, n))]
    low, high = np.transpose([each.quantile_interval(0.999) for each in fits])
    return {"hit": (low < truth) & (truth < high)}


design = grid(n=[1000])
study = simulate(covers, design, replications=interval_replications, seed=seed)
coverage, error = mean_with_error(study[1000,]["hit"])
print(f"coverage {coverage:.1%} ± {error:.1%}")

# %% tags=["remove-cell"]
page.claim(
    abs(coverage - 0.95) < 3 * error,
    "The profile interval has about its nominal coverage",
    says="It comes close",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} From a fit to a risk, by hand
# :label: survey-gpd-by-hand
# :class: pen-and-paper
#
# Of 2,000 claims, 100 exceed $u = 10$. A GPD fitted to their excesses has $\gamma = 1/2$ and
# $\sigma = 6$. Find the chance that a claim exceeds 106, and the value at risk and expected shortfall at
# level 0.998.
# ```
#
# ```{solution-start} survey-gpd-by-hand
# :class: dropdown
# ```
#
# The share above the threshold is $\zeta = 100/2000 = 1/20$. By {eq}`thresholds-tail`,
#
# $$\bar F(106) = \frac1{20}\left(1 + \frac{96}{12}\right)^{-2} = \frac1{20 \times 81} = \frac1{1620}.$$
#
# At level 0.998, $\zeta/(1-p) = 25$. So {eq}`thresholds-var` gives
# $\mathrm{VaR} = 10 + 12\,(\sqrt{25} - 1) = 58$.
#
# The excesses over 58 have the scale $6 + (58 - 10)/2 = 30$, and so the mean $30/(1 - \gamma) = 60$. The
# shortfall is $58 + 60 = 118$.
#
# ```{solution-end}
# ```
#
# ```{exercise} Two fits to four excesses
# :label: survey-pwm-by-hand
# :class: pen-and-paper
#
# The excesses over a threshold are 1, 1, 3 and 27. Estimate $\gamma$ by the method of moments, with the
# divisor 4 in the variance, and by PWM with $r = 1$ and $s = 2$. What does each estimate tend to as the
# largest excess grows without bound?
# ```
#
# ```{solution-start} survey-pwm-by-hand
# :class: dropdown
# ```
#
# The mean is 8, and the variance is $(49 + 49 + 25 + 361)/4 = 121$. So the method of moments gives
# $\frac12(1 - 64/121) = 0.24$.
#
# The share of the excesses above $y$ is 1 up to $y = 1$, then $1/2$ up to 3, and then $1/4$ up to 27.
# Widths times heights give
#
# $$\hat m_1 = 1 + \frac22 + \frac{24}4 = 8, \qquad \hat m_2 = 1 + \frac24 + \frac{24}{16} = 3.$$
#
# So PWM gives $(8 - 2 \times 3)/(8 - 3) = 0.4$.
#
# If the largest excess $y$ dwarfs the others, the mean is about $y/4$, the variance $3y^2/16$, and
# $\hat m_2$ about $y/16$. The two estimates tend to $1/3$ and $2/3$. However wild that value is, neither
# method can report a tail with no mean.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    excess = stats.genpareto(0.5, loc=10, scale=6)
    beyond = excess.expect(lb=58, conditional=True)
    found = 20 / excess.sf(106), excess.isf(0.002 * 20), beyond
    page.claim(np.allclose(found, [1620, 58, 118]), "The risks of the GPD by hand")
    for largest, answers in [(27, [0.24, 0.4]), (1e9, [1 / 3, 2 / 3])]:
        four = np.array([1, 1, 3, largest])
        m1, m2 = four.mean(), np.minimum.outer(four, four).mean()
        found = (1 - m1**2 / four.var()) / 2, (m1 - 2 * m2) / (m1 - m2)
        page.claim(np.allclose(found, answers, atol=0.005), f"The two fits with {largest:g}")


check_pen_and_paper()

# %% [markdown]
# ## Notes on the survey
#
# The lesson does not depend on these. They are for a reader who has the survey at hand.

# %% tags=["remove-input"]
far_out = np.array([1e10, 1e100, 1e300])
logged = (1 + np.log([far_out, 2 * far_out])) / [far_out, 2 * far_out]
page.claim(
    abs(logged[1, -1] / logged[0, -1] - 0.5) < 1e-3 and (np.diff(far_out * logged[0]) > 200).all(),
    "A tail can have the index 1 without nearing a multiple of 1/x",
)
page.erratum(
    "(10)",
    r"A law is in the Fréchet domain “if and only if” its tail is “asymptotically Pareto-distributed”, with $F(x) \approx 1 - Ax^{-\tau}$ and $A > 0$.",
    r"“If” is right. For “only if”, a slowly varying function must stand in place of the constant $A$.",
    evidence=r"$\bar F(x) = (1 + \ln x)/x$ is regularly varying, and so is in that domain with $\tau = 1$. But $x\bar F(x)$ grows without bound.",
)
page.erratum(
    "(13)",
    r"$F(u_n + y) = F(u_n) + \bar F_{u_n}(y) \times \bar F(u_n)$.",
    "The middle factor is $F_{u_n}(y)$, with no bar.",
    evidence="By the survey's (12), the printed form is 1 at $y = 0$, and then falls.",
)

# %% tags=["remove-input"]
page.finish()
