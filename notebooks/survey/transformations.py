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
# # Smoothing after a transformation
#
# Can an actuary have one smooth law for small and large claims alike, without choosing a threshold?
#
# [The last page](kernels.ipynb) ended in failure, because no one bandwidth suits both the crowded
# body and the empty tail. But an empty tail is a matter of scale. On a log scale, 150 million and
# 260 million are neighbours.
#
# **You need** the kernel estimates of a density and a cdf, and their errors, from [that
# page](kernels.ipynb). **You will learn** how to smooth on another scale and come back, four ways
# to choose the scale, and why none of them can be trusted beyond the data.

# %% tags=["parameters", "hide-input"]
replications = 120  # Samples from each law {min: 10, quick: 50}
seed = 105  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
origin = None  # Where the data start, such as a deductible; by default 1, or 0 for your data
bandwidth = 0.3  # The bandwidth on the log scale {min: 0.001, max: 10}
level = 0.999  # The level of the value at risk {min: 0.5, max: 0.99999}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, grid, laws, line, mean_with_error, simulate

page = Page("survey/transformations", globals(), paper="survey")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
origin = (0 if data.own else 1) if origin is None else origin

# %% [markdown]
# ## Transform, smooth, and go back
#
# Start with the log. If $Y = \ln X$, then $X \le x$ exactly when $Y \le \ln x$, so
# $F_X(x) = F_Y(\ln x)$. Differentiating gives $f_X(x) = f_Y(\ln x)/x$. So we can smooth the logs,
# and divide by $x$. A bandwidth of 0.3 on the logs reaches about 30% to each side: 0.3 million at a
# loss of one million, and 30 million at a loss of a hundred. That is just what a heavy tail needs.
#
# The same works for any increasing map $T$. Smooth $Y_i = T(X_i)$ by {eq}`kernels-cdf`, use
# $F_X(x) = F_Y(T(x))$, and differentiate by the chain rule. This is the survey's (37):
#
# $$\hat F(x) = \frac1n\sum_i \mathcal K\left(\frac{T(x) - Y_i}{h}\right), \qquad
# \hat f(x) = \frac{T'(x)}{nh}\sum_i K\left(\frac{T(x) - Y_i}{h}\right).$$ (transformations-estimate)
#
# Since $T(x) - T(X_i) \approx T'(x)(x - X_i)$, the bandwidth near $x$ is about $h/T'(x)$ on the
# original scale. A map that flattens out widens it in the tail. In the code we add a small shift
# before taking logs, so that a value of 0 does no harm. There `x` holds the positive data, and `at`
# is the grid of points at which we estimate.

# %% [markdown] tags=["book-data"]
# The Danish fire losses were recorded only from one million kroner. A floor of this kind often
# comes from a *deductible*, the part of each loss that the customer bears. The maps below expect
# data that start at 0, so we take that million as the `origin`, and smooth the excess over it.

# %%
excess = data.values - origin
page.need(
    excess >= 0,
    f"these maps need values of at least the origin, {amount(origin, 6)}; set origin lower",
)
x = excess[excess > 0]
page.need(x.size > 1, "these maps need values above the origin")
shift = float(f"{np.median(x) / 8:.1g}")
at = np.geomspace(shift / 5, 2 * x.max(), 1500)
logs, log_points = np.log(excess + shift), np.log(at + shift)
on_log_scale = ht.kernel_density(logs, log_points, bandwidth=bandwidth) / (at + shift)
print(f"shift {amount(shift, 6)}; area under the estimate {np.trapezoid(on_log_scale, at):.2f}")

# %% tags=["remove-cell"]
page.claim(
    abs(np.trapezoid(on_log_scale, at) - 1) < 0.1,
    "The area under the estimate is within a tenth of 1",
    says="The area is near 1",
)

# %% [markdown]
# The area is near 1, as it should be. What is missing lies below the first point of the grid.

# %% tags=["hide-input"]
plain = ht.kernel_density(excess, at, bandwidth="silverman")
fig, ax = plt.subplots(figsize=(7.5, 3.2))
ax.loglog(
    at,
    np.maximum(plain, 1e-300),
    **line("kernel", label="no transformation", linewidth=1),
)
ax.loglog(
    at, on_log_scale, **line("shifted power", label=rf"$T(x) = \ln(x + {shift:g})$", linewidth=2)
)
ax.set(xlabel=data.label(f"excess over {amount(origin, 6)}"), ylabel="density")
ax.set_ylim(1e-7 * on_log_scale.max(), 3 * on_log_scale.max())
ax.legend()
page.figure(
    fig,
    f"The density of {data.name}, with and without a log.",
    lesson="A log turns the spikes of the tail into one curve. It also mends the sag near zero.",
    alt="A plain kernel estimate that shatters into spikes, and a transformed one that falls smoothly across many orders of magnitude.",
)

# %% tags=["remove-cell", "book-data"]
in_tail, near_zero = (at > 10) & (at < x.max()), np.mean(excess < shift) / shift
page.claim(
    plain[in_tail].min() < 1e-10
    and (on_log_scale[in_tail] < 1.1 * np.minimum.accumulate(on_log_scale[in_tail])).all(),
    "In the tail the plain estimate drops to nothing, and the one from logs falls with no spike",
    says="turns the spikes of the tail into one",
)
page.claim(
    plain[0] < 0.6 * near_zero and abs(on_log_scale[0] / near_zero - 1) < 0.25,
    "Near zero the plain estimate is far below the data's own density, and the one from logs is close to it",
    says="mends the sag near zero",
)

# %% [markdown]
# ## Four maps
#
# Which $T$ is best? By {prf:ref}`survey-amise`, the least error grows with the curvature
# $R(f_Y'')$. So we want $Y$ as smooth as can be. Merely stretching $Y$ by a factor $s$ would divide
# that curvature by $s^5$, and change nothing that matters. So we scale $Y$ to variance 1 before we
# measure it.
#
# To estimate that curvature, square the second derivative of a first, or *pilot*, estimate with
# bandwidth $g$, and integrate. As in {eq}`kernels-plug-in`, this is a sum over pairs of points.
# Here we leave out each point's pairing with itself, and take the mean over the $n(n-1)/2$ true
# pairs. With $K * K$ for the density of a sum of two draws from $K$, and $(K * K)^{(4)}$ for its
# fourth derivative,
#
# $$\hat R(f_Y'') = \frac{2}{n(n-1)\,g^5}\sum_{i<j} (K * K)^{(4)}\left(\frac{Y_i - Y_j}{g}\right).$$ (transformations-curvature)
#
# We check it on evenly spaced quantiles of the standard normal law, whose curvature is
# $3/(8\sqrt\pi)$. For the normal kernel, $K * K$ is normal with variance 2, and
# $\phi^{(4)}(t) = (t^4 - 6t^2 + 3)\phi(t)$.

# %%
z, g = stats.norm.ppf((np.arange(1500) + 0.5) / 1500), 0.3
gaps = (z[:, None] - z)[np.triu_indices(z.size, 1)]
t = gaps / (np.sqrt(2) * g)
curvature = np.mean((t**4 - 6 * t**2 + 3) * stats.norm.pdf(t)) / (np.sqrt(2) * g) ** 5
target = 3 / (8 * np.sqrt(np.pi))
print(f"true {target:.3f}, estimate {curvature:.3f}")

# %% tags=["remove-cell"]
as_printed = stats.norm.pdf(gaps, scale=np.sqrt(2)).mean() / (2 * g**5)
expected = target * ((1 + g**2) ** -2.5 - g**-5 / z.size)
page.claim(
    np.isclose(curvature, expected, rtol=0.01),
    "The curvature estimate falls short by its smoothing and its missing self-pairs",
    says="The two account for the whole gap",
)
page.claim(as_printed > 100 * target, "(39) as printed does not estimate the curvature")

# %% [markdown]
# The estimate is well below the truth, for two reasons. Smoothing raises the variance to $1 + g^2$,
# which multiplies the curvature by $(1 + g^2)^{-5/2}$. And the pairings that we left out are worth
# $1/(ng^5)$ of the truth. In a random sample they measure only noise, but these values have none,
# so leaving them out takes off too much. The two account for the whole gap. A low estimate does
# little harm, since it only has to rank maps.
#
# ### Shifted power
#
# {cite:t}`wand1991`
# use a power $\lambda_2 \le 1$ of the data, after a shift $\lambda_1$:
#
# $$T(x) = \frac{(x + \lambda_1)^{\lambda_2} - 1}{\lambda_2}.$$
#
# Subtracting 1 and dividing by $\lambda_2$ only changes the units. It keeps the map increasing for
# a negative power, and makes it tend to $\ln(x + \lambda_1)$ as $\lambda_2 \to 0$. The lower the
# power, the harder the tail is squeezed.
#
# {cite:t}`bolance2003` choose the pair in two steps. For each shift, find the power that makes the
# sample *skewness* of $Y$ zero. That is the mean of $(Y_i - \bar Y)^3$ over the cube of the
# standard deviation, and it is zero for symmetric data. Among those pairs, take the one with the
# least $\hat R(f_Y'')$. The library tries 21 shifts.
#
# ### The Möbius-like map
#
# {cite:t}`clements2003` send $[0, \infty)$ onto $[-1, 1)$:
#
# $$T(x) = \frac{x^\alpha - M^\alpha}{x^\alpha + M^\alpha}.$$
#
# The point $M$ goes to 0, and $\alpha$ sets how fast the map rises there. We use Epanechnikov's
# kernel, which reaches exactly $h$ to each side, and choose $h$ as if $Y$ were normal. The map
# sends infinity to 1, so mass that is smoothed past 1 could not be mapped back. So for each $M$, we
# take the $\alpha$ at which the last kernel just ends there: $T(X_{(n)}) + h = 1$. Then $M$
# minimises {eq}`transformations-curvature`, among 19 quantiles of the data.
#
# ### The Champernowne cdf
#
# If $T$ were the true cdf $F$, then $P(Y \le y) = P(X \le Q(y)) = y$. So $Y$ would be uniform, with
# no curvature at all. We do not know $F$, but a rough fit may do. {cite:t}`buchlarsen2005` use
#
# $$T(x) = \frac{(x + c)^\alpha - c^\alpha}{(x + c)^\alpha + (M + c)^\alpha - 2c^\alpha}.$$ (transformations-champernowne)
#
# It is easiest to read at $c = 0$, where it is $x^\alpha/(x^\alpha + M^\alpha)$. Then $T(M) = 1/2$,
# so $M$ is the median. And $1 - T(x) \approx (M/x)^\alpha$ for large $x$: a Pareto tail, of index
# $1/\alpha$. A positive $c$ changes the shape near zero, and the constant before $x^{-\alpha}$. It
# leaves the median and the index as they are.
#
# We set $M$ to the sample median, and let $\alpha$ and $c$ maximise the likelihood. The kernel then
# only has to correct what this law gets wrong. A uniform density jumps at both ends, so any mass
# that spills past 0 or 1 is folded back inside, as in a mirror.

# %% tags=["remove-cell"]
law = ht.Champernowne(alpha=2, median=3, c=1)
page.claim(
    np.isclose(law.pdf(5), 2 * 6 * (4**2 - 1) / (6**2 + 4**2 - 2) ** 2),
    "The corrected derivative is the density",
)

# %% [markdown]
# ### The double transformation
#
# For a kernel *cdf*, the error {eq}`kernels-cdf-amise` grows with $R(f')$, and the jumps of a
# uniform density are a nuisance. Among all densities of a given variance, the one with the least
# $R(f')$ is known to be $\frac{15}{16}(1 - y^2)^2$ on $[-1, 1]$. This is the Beta(3, 3) law,
# stretched to that interval, and it falls smoothly to zero at its ends. A quantile function turns
# uniform values into values of its own law. So follow the Champernowne cdf with the quantile
# function of this one {cite:p}`alemany2013`.
#
# Now the law of $Y$ is nearly known, and so is its best bandwidth. Its density has the derivative
# $-\frac{15}4y(1 - y^2)$, whose square integrates to $R(f') = 15/7$. Epanechnikov's kernel has
# $\varphi = 9/35$ and $\mu_2 = 1/5$. So
#
# $$h = \left(\frac{\varphi}{\mu_2^2R(f')\,n}\right)^{1/3} = \left(\frac{9}{35}\cdot25\cdot\frac7{15}\cdot\frac1n\right)^{1/3} = \left(\frac3n\right)^{1/3}.$$
#
# Here is the estimated cdf at three points. In SciPy, `ppf` is the quantile function, and
# Epanechnikov's kernel is a Beta(2, 2) law.

# %%
points = np.quantile(x, [0.3, 0.9, 0.99], method="lower")
first, beta, kernel = ht.fit_champernowne(x), stats.beta(3, 3, -1, 2), stats.beta(2, 2, -1, 2)
y, h = beta.ppf(first.cdf(x)), (3 / x.size) ** (1 / 3)
by_hand = kernel.cdf((beta.ppf(first.cdf(points))[:, None] - y) / h).mean(axis=1)
print("by hand", by_hand.round(5), "library", ht.double_transformed_cdf(x, points).round(5))

# %% [markdown]
# The two agree. But this formula never quite reaches 1, since the last kernels spill past the end.
# Beyond the largest value, the library spreads what remains along the fitted Champernowne tail, and
# likewise below the smallest. Its estimates are then proper laws, with quantiles.
#
# ### Transforming again and again
#
# The survey mentions one more idea. The best map would be the true cdf, and an estimate of that cdf is just what we have made.
# So use it as the next map, smooth again, and repeat. If $\hat G_j$ is the kernel cdf of the values $T_j(X_i)$, then
#
# $$T_{j+1}(x) = \hat G_j\big(T_j(x)\big), \qquad T_{j+1}'(x) = \hat g_j\big(T_j(x)\big)\,T_j'(x).$$ (transformations-iterated)
#
# So each round multiplies the last density by a correction, $\hat g_j$, which is near 1 wherever the map was already right.
# We start from the Champernowne fit, and fold the kernels back at 0 and 1, by adding the data's two mirror images.


# %%
def iterated(x, at, rounds, h=0.2):
    """Return the estimates of the density at `at`: the Champernowne fit, and one for each round."""
    start = ht.fit_champernowne(x)
    y, place, densities = start.cdf(x), start.cdf(at), [start.pdf(at)]
    for _ in range(rounds):
        mirrored = np.r_[-y, y, 2 - y]
        correction = 3 * ht.kernel_density(mirrored, place, bandwidth=h, kernel="epanechnikov")
        densities.append(densities[-1] * correction)
        y, place = (3 * ht.kernel_cdf(mirrored, v, bandwidth=h) - 1 for v in (y, place))
    return np.array(densities)


one_sample = laws.lognormal().sample(np.random.default_rng(seed), 500)
print("the density at 1, by round:", iterated(one_sample, np.ones(1), 3).ravel().round(3))
print(f"the truth: {laws.lognormal().pdf(1):.3f}")

# %% [markdown]
# That is one point, from one lognormal sample. The table measures the whole curve, over many samples.


# %% tags=["hide-input"]
def area_by_round(sample):
    law, rounds = laws.lognormal(), [0, 1, 2, 4, 8]
    where = law.quantile((np.arange(200) + 0.5) / 200)
    return np.abs(iterated(sample, where, rounds[-1])[rounds] / law.pdf(where) - 1).mean(axis=1)


def iterating(rng, size, n):
    return {"area": [area_by_round(sample) for sample in laws.lognormal().sample(rng, (size, n))]}


areas = simulate(iterating, grid(n=[500]), replications=replications // 2, seed=seed)[500,]["area"]
page.table(
    pd.DataFrame(
        [list(zip(*mean_with_error(areas), strict=True))],
        index=["Area"],
        columns=["Champernowne fit", "1 round", "2", "4", "8"],
    ),
    "The mean area between the estimated density and the truth, from 500 lognormal values.",
    spec=".3f",
)
page.claim(
    areas[:, 1].mean() < areas[:, 0].mean(),
    "The first round helps",
    says="The first round mends the fit",
)
page.claim(
    np.diff(areas.mean(axis=0))[1:] > 0, "Further rounds harm", says="costs more than it saves"
)

# %% [markdown]
# The first round mends the fit. But each round also follows the luck of the sample more closely, as a
# narrower bandwidth would. At this bandwidth, that costs more than it saves from the second round on.
# So the rest of the page smooths only once.
#
# ## The four maps on data
#
# We fit each of the four `maps` with `ht.fit_transformed_kernel`, and keep the results in `fits`.
# First we look at the data on each new scale. The library stretches the Champernowne scale from
# $[0, 1]$ to $[-1, 1]$, which makes no difference to the estimate. Then we map the estimates back,
# and compare their tails and quantiles.

# %% tags=["hide-input"]
maps = {
    "shifted power": "shifted_power",
    "Möbius": "mobius",
    "Champernowne": "champernowne",
    "double transformation": "double",
}
fits = {name: ht.fit_transformed_kernel(excess, option) for name, option in maps.items()}

# %% tags=["hide-input"]
page.claim(
    np.allclose(by_hand, ht.double_transformed_cdf(x, points)),
    "The double transformation by hand equals the library's",
    says="The two agree",
)
fig, axes = plt.subplots(1, 4, figsize=(7.5, 2.3))
for ax, (name, fit) in zip(axes, fits.items(), strict=True):
    ax.hist(fit.transform(x), bins=24, density=True, color=line(name)["color"], alpha=0.7)
    ax.set(title=name, xlabel="$T(x)$")
axes[0].set_ylabel("density")
page.figure(
    fig,
    "The same data after each map.",
    lesson="All four are now easy to smooth.",
    alt="Four histograms: three roughly bell-shaped, and a nearly flat one for the Champernowne map.",
)

# %% tags=["remove-cell", "book-data"]
page.claim(
    [
        abs(stats.skew(y)) < 0.3 and np.histogram(y, 24)[0].min() > 0
        for y in (fit.transform(x) for fit in fits.values())
    ],
    "After each map the data have little skewness, and no empty bin",
    says="All four are now easy to smooth",
)

# %% tags=["hide-input"]
fig, ax = plt.subplots()
top = np.sort(x)[::-1][: data.count(500)]
far = np.geomspace(top[-1], 4 * top[0], 300)
ax.loglog(
    top,
    np.arange(1, top.size + 1) / (excess.size + 1),
    **line("sample", linestyle="", marker=".", label="data"),
)
for name, fit in fits.items():
    ax.loglog(far, fit.sf(far), **line(name))
u = data.threshold(10) - origin
gpd = ht.fit_gpd(excess, threshold=u)
ax.loglog(
    far[far > u],
    gpd.sf(far[far > u]),
    **line("GPD", label=f"GPD above {amount(u, 6)}", linestyle="--"),
)
ax.set(
    xlabel=data.label(f"excess $x$ over {amount(origin, 6)}"), ylabel="probability of exceeding $x$"
)
ax.set_ylim(0.02 / excess.size, 0.4)
ax.legend()
page.figure(
    fig,
    "The tail by each map, and by a GPD.",
    lesson="The estimates agree where data are plentiful. Further out they follow their maps, and all are heavier than the GPD.",
    alt="Five survival curves that follow the data on log scales at first, and fan out among the largest losses.",
)

# %% tags=["hide-input"]
levels = np.unique([0.5, 0.9, 0.99, level, 0.9999])
quantiles = {"sample": ht.sample_quantile(excess, levels)} | {
    name: fit.quantile(levels) for name, fit in fits.items()
}
quantiles = pd.DataFrame(quantiles, index=[f"{p:g}" for p in levels]).T + origin
page.table(quantiles, f"{data.label('Value at risk')} of {data.name}, by level.")

# %% tags=["remove-cell", "book-data"]
page.claim(
    [fit.sf(far[far > 100]) > gpd.sf(far[far > 100]) for fit in fits.values()],
    "Above 100, every transformed tail is heavier than the GPD",
    says="all are heavier than the GPD",
)
page.claim(
    np.ptp(np.log([fit.sf(far[far < 10]) for fit in fits.values()]), axis=0) < 0.2,
    "Below 10 the four tails are within about a fifth of each other",
    says="The estimates agree where data are plentiful",
)
power = fits["shifted power"].transform.power
page.glue("power", power, ".2f")
slope = np.diff(np.log10(fits["shifted power"].sf([1e9, 1e10])))
page.claim(
    -1 < power < 0 and np.isclose(slope, power, rtol=0.01),
    "The shifted power's far tail has the map's exponent",
    says="and a law with no mean",
)
page.claim(
    quantiles["0.9"].max() < 1.1 * quantiles["0.9"].min(),
    "The maps agree at 0.9",
    says="the choice of map hardly matters",
)
page.claim(
    quantiles["0.9999"][1:].max() > 4 * quantiles["0.9999"][1:].min(),
    "The maps disagree at 0.9999",
    says="can change the answer more than fourfold",
)

# %% [markdown] tags=["book-data", "book-settings"]
# At 0.9 the choice of map hardly matters. At 0.9999 it can change the answer more than fourfold.
#
# The shifted power is the extreme case. It chose $\lambda_2$ = {glue:text}`power`, and with a
# negative power, $T(x)$ rises only to $1/|\lambda_2|$. The last kernels reach that limit. So the
# chance of passing a large $x$ is in proportion to the distance that $T(x)$ has still to go, which
# falls like $x^{\lambda_2}$. That is a tail index of $1/|\lambda_2|$, and a law with no mean.

# %% [markdown]
# ## Which is closest to the truth?
#
# We draw many samples of 500 values from each of three laws: a lognormal, a Lomax law,
# $\bar F(x) = (1 + x)^{-1/\gamma}$, with $\gamma = 1/2$, and a mixture of 70% lognormal with 30%
# Lomax with $\gamma = 1$. Every sample counts, however poor its fit. For a density we score the
# area between the estimate and the truth. For a quantile we score $|\ln(\hat Q/Q)|$, so 0.1 is
# about 10% off.

# %% tags=["hide-input"]
cases = {
    "Lognormal": laws.lognormal(),
    "Lomax": laws.lomax(0.5),
    "Mixture": laws.mixture(0.7, laws.lognormal(), laws.lomax(1)),
}
shares, targets = (np.arange(400) + 0.5) / 400, np.array([0.99, 0.999])
places = {case: law.quantile(shares) for case, law in cases.items()}


def compare_maps(rng, size, case):
    law, at, rows = cases[case], places[case], []
    density, truth = law.pdf(at), law.quantile(targets)
    for x in law.sample(rng, (size, 500)):
        fits = [ht.fit_transformed_kernel(x, option) for option in maps.values()]
        pdfs = [ht.kernel_density(x, at, bandwidth="silverman"), *(fit.pdf(at) for fit in fits)]
        found = [ht.sample_quantile(x, targets), *(fit.quantile(targets) for fit in fits)]
        # Evenly spaced quantiles turn the integral of |estimate - f| into a mean of ratios.
        rows.append(
            np.column_stack(
                [np.abs(pdfs / density - 1).mean(axis=1), np.abs(np.log(found / truth))]
            )
        )
    return {"errors": rows}


results = simulate(
    compare_maps, grid(case=cases), replications=replications, seed=seed, chunk_size=20
)
means = {case: mean_with_error(results[case,]["errors"]) for case in cases}


def summary(column, baseline):
    cells = {
        case: list(zip(mean[:, column], error[:, column], strict=True))
        for case, (mean, error) in means.items()
    }
    return pd.DataFrame(cells, index=[baseline, *maps])


page.table(
    summary(0, "no transformation"),
    r"The density: mean of $\int_0^\infty |\hat f - f|$, with Monte Carlo errors.",
    spec=".3f",
)
for column, p in enumerate(targets, 1):
    page.table(
        summary(column, "sample quantile"),
        rf"The quantile at {p}: mean of $|\ln(\hat Q/Q)|$.",
        spec=".2f",
    )

# %% tags=["remove-cell"]
score = np.array([mean for mean, _ in means.values()])  # law, estimator, measure
page.claim(
    score[:, 1:, 0].max(axis=1) < score[:, 0, 0],
    "Each map beats the plain density",
    says="beats the plain estimate on every law",
)
page.claim(
    score[:, 4, 0] > score[:, 3, 0],
    "The double transformation's density is rougher than Champernowne's",
    says="a little worse than Champernowne's alone",
)
page.claim(
    score[0, 3, 2] > 2 * score[0, 0, 2],
    "Champernowne extrapolates badly on the lognormal law",
    says="forces a power tail on the lognormal law",
)
page.claim(
    (score[:, 1:, 2] > score[:, :1, 2]).any(axis=0),
    "Every map loses to the sample quantile on some law at 0.999",
    says="no map is safe",
)
page.claim(
    (score[1:, 3, 1] < score[1:, 0, 1]).all() and (score[0, 1:, 1] > score[0, 0, 1]).all(),
    "At 0.99 Champernowne wins on the power tails, and every map loses on the lognormal law",
    says="The Champernowne map beats the sample quantile",
)
gain = 1 - score[:, 1:4, 0].min(axis=1) / score[:, 0, 0]
page.remark(
    "Section 5.4",
    "A transformation lets kernel estimation work on skewed, heavy-tailed data.",
    f"On three laws with 500 values, the best single map lowers the density's absolute error by {gain.min():.0%} to {gain.max():.0%}. But at level 0.999 each map loses to the sample quantile on some law.",
)

# %% [markdown]
# For the density, each of the four maps beats the plain estimate on every law. The double
# transformation is a little worse than Champernowne's alone; its bandwidth is made for the cdf, and
# leaves the density rough.
#
# For the quantile at 0.99 the result is mixed. The Champernowne map beats the sample quantile on
# the two power tails, and every map loses to it on the lognormal law.
#
# For the quantile at 0.999, which is beyond a sample of 500, no map is safe: each loses to the
# plain sample quantile on some law. The Champernowne map forces a power tail on the lognormal law,
# and pays for it.
#
# ## What to remember
#
# - Smoothing after a map $T$ is like a bandwidth of $h/T'(x)$: narrow in the body, and wide in the tail.
# - Use it when you want the whole of a skewed law, as for pricing cover of many sizes at once. Look
#   at the histogram of the transformed data before you trust it.
# - Beyond the data, the estimate is only its map, and a map that is fitted to all the data learns
#   mostly from the body. There, fit [the tail itself](thresholds.ipynb).
#
# **Read on.** [The Champernowne chapter](../champernowne_quantiles/theory) uses that map for
# quantiles. First, two pages drop the assumption of one variable from one law, starting with
# [changing volatility](volatility.ipynb).
#
# ## Exercises
#
# ```{exercise} Two maps of one family
# :label: survey-mobius
#
# Show that the Möbius-like map is $2T - 1$ for a Champernowne cdf with $c = 0$. Why do the two
# methods still choose such different values of $\alpha$?
# ```
#
# ```{solution-start} survey-mobius
# :class: dropdown
# ```
#
# With $c = 0$, $T = x^\alpha/(x^\alpha + M^\alpha)$, and $2T - 1$ is the map. The likelihood tries
# to spread the data evenly right up to the ends. The Möbius rule keeps them a bandwidth away from
# the top, which needs a smaller $\alpha$.

# %%
pair = ["Möbius", "Champernowne"]
exponents = {name: fits[name].transform.law.alpha for name in pair}
print(", ".join(f"{name} {alpha:.2f}" for name, alpha in exponents.items()))

# %% tags=["remove-cell"]
page.claim(
    exponents["Möbius"] < exponents["Champernowne"],
    "The Möbius rule takes the smaller exponent",
    says="which needs a smaller",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} An inherited tail
# :label: survey-inherited-tail
#
# Suppose that $\hat f_Y$ is positive at the upper end of the Champernowne scale. Show that the
# estimate has the tail index $1/\alpha$, whatever the data say. Check it on our fit.
# ```
#
# ```{solution-start} survey-inherited-tail
# :class: dropdown
# ```
#
# Near the end, $1 - \hat F(x)$ is that positive density times the distance left, which is in
# proportion to $1 - T(x)$ and so to $x^{-\alpha}$. The kernel changes only the constant. So a
# tenfold step in $x$ should lower $\log_{10}(1 - \hat F)$ by $\alpha$, which is the slope that the
# code measures.

# %%
far_out = fits["Champernowne"].sf(x.max() * np.array([40, 400]))
page.need(far_out > 0, "the fitted tail is too light to measure so far out")
low, high = far_out
print(f"slope {np.log10(low / high):.3f}, alpha {exponents['Champernowne']:.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(np.log10(low / high), exponents["Champernowne"], rtol=1e-3),
    "The estimate inherits the map's tail",
    says="the slope that the code measures",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Forgetting the deductible
# :label: survey-origin
#
# Repeat the Champernowne estimate of the Danish VaR at the page's `level` without first subtracting
# the million. Explain what happens.
# ```
#
# ```{solution-start} survey-origin
# :class: dropdown
# ```

# %% [markdown] tags=["book-data", "book-settings"]
# The law must now explain why nothing lies between 0 and 1. It does so with a large $\alpha$, which
# also makes its tail light, and the estimate inherits that tail. The shifted power finds its own
# origin, and does not change.

# %% tags=["book-data"]
raw = {
    name: ht.fit_transformed_kernel(data.values, maps[name]).quantile(level)
    for name in ["Champernowne", "shifted power"]
}
for name, value in raw.items():
    print(f"{name}: {amount(origin + fits[name].quantile(level), 3)} becomes {amount(value, 3)}")

# %% tags=["remove-cell", "book-data"]
page.claim(
    raw["Champernowne"] < quantiles.loc["Champernowne", f"{level:g}"] / 4,
    "The origin ruins the Champernowne estimate",
    says="the estimate inherits that tail",
)
page.claim(
    np.isclose(raw["shifted power"], quantiles.loc["shifted power", f"{level:g}"]),
    "The shifted power ignores the origin",
    says="The shifted power finds its own origin",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Smoothing the logs raises the premium
# :label: survey-log-mean
# :class: pen-and-paper
#
# Smooth the logs of positive claims with the normal kernel and the bandwidth $h$, and map back. Find the
# mean of the estimated law, and evaluate it for $h = 0.5$. You may use $E\,e^{hZ} = e^{h^2/2}$ for a
# standard normal $Z$.
# ```
#
# ```{solution-start} survey-log-mean
# :class: dropdown
# ```
#
# A draw from the estimate on the log scale is $\ln X_I + hZ$, where $I$ is a random index and $Z$ is
# independent of it. Mapped back, that is $X_I\,e^{hZ}$. The mean of a product of independent variables is
# the product of their means, so the estimate has the mean $\bar X e^{h^2/2}$.
#
# At $h = 0.5$ that is $e^{1/8} = 1.13$ times the sample mean. The kernel is symmetric in the logs, but in
# money its upper half reaches further than its lower half.
#
# ```{solution-end}
# ```
#
# ```{exercise} A map with the wrong power
# :label: survey-wrong-power
# :class: pen-and-paper
#
# Claims have $\bar F(x) = x^{-1/\gamma}$ for $x \ge 1$. We map them by $T(x) = x^\alpha/(x^\alpha + 1)$.
# Find the survival function of $Y = T(X)$. What does its density do as $y \to 1$? For which $\alpha$
# does it tend to a positive, finite limit?
# ```
#
# ```{solution-start} survey-wrong-power
# :class: dropdown
# ```
#
# Solving $T(x) = y$ gives $x = (y/(1-y))^{1/\alpha}$. So with $b = 1/(\alpha\gamma)$, for $y \ge 1/2$,
#
# $$P(Y > y) = \left(\frac{1-y}y\right)^b, \qquad f_Y(y) = \frac{b\,(1-y)^{b-1}}{y^{b+1}}.$$
#
# If $\alpha = 1/\gamma$, then $b = 1$, and the density levels off at 1, which a kernel can follow if it is folded back at the end. If
# $\alpha$ is smaller, the density falls to 0. If it is larger, the map's tail is too light. The large
# claims then pile up against 1, and the density grows without bound. No bandwidth can follow that.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    page.claim(abs(stats.lognorm(0.5).mean() - 1.13) < 0.005, "Smoothing the logs adds 13%")
    y, step = np.array([0.6, 0.9, 0.99]), 1e-7
    below, above = (laws.pareto(0.5).cdf((v / (1 - v)) ** (1 / 4)) for v in (y - step, y + step))
    density = 0.5 * (1 - y) ** -0.5 / y**1.5
    page.claim(np.allclose((above - below) / (2 * step), density), "The density after a wrong map")


check_pen_and_paper()

# %% [markdown]
# ## Notes on the survey
#
# The lesson does not depend on these. They are for a reader who has the survey at hand.

# %% tags=["remove-input"]
page.erratum(
    "(39)",
    r"The terms are $c^{-5}\,k * k(y_i - y_j)$, and their sum over pairs is divided by $n(n-1)$.",
    r"They are $c^{-5}\,(k * k)^{(4)}((y_i - y_j)/c)$, and the divisor is $n(n-1)/2$.",
    evidence="On normal data the printed form is over a hundred times the true curvature.",
)
page.erratum(
    "(41)",
    r"The “transformation function” is a fraction with $\alpha(x+c)^{\alpha-1}$ in its numerator and $((x+c)^\alpha + (M+c)^\alpha - 2c^\alpha)^2$ below.",
    "That is the Champernowne density. The transformation is the cdf.",
    evidence="The printed function falls to 0 in the tail, and the same section requires an increasing map.",
)

# %% tags=["remove-input"]
page.finish()
