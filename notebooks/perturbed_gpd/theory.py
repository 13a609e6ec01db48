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
# (perturbed-gpd-theory)=
# # The perturbed GPD
#
# A reinsurer fits a [generalised Pareto tail](../survey/thresholds) above a threshold. A high threshold
# leaves few claims, and a low one bends the fit. Could a richer law use the low threshold without the bias?
#
# Paper IV of {cite:t}`brodin2005` builds such a law, and reports that it does not help. This page derives
# the law, and shows why a better model need not give better estimates.
#
# **You need** the GPD, and the second-order index $\rho$ from [the last
# chapter](cross-validated-theory). **You will learn** how one more term turns the GPD into a
# four-parameter law, when that is a law at all, and why data can hardly tell its parameters apart.

# %% tags=["parameters", "hide-input"]
seed = 2005  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
threshold = None  # The threshold for the data; by default 10, or as far into your data

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, amount, datasets, laws, line

page = Page("perturbed_gpd/theory", globals(), paper="brodin2005")
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
threshold = data.threshold(10, threshold)
page.glue("threshold", f"{amount(threshold, 6)}")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## A low threshold bends the fit
#
# Take Burr claims with $\gamma = 0.5$ and $\rho = -1$. To see the bias alone, we remove the noise: the
# "sample" is 4,000 evenly spaced quantiles.

# %% tags=["hide-input"]
claims = laws.burr(0.5, -1)
ideal = claims.quantile((np.arange(4000) + 0.5) / 4000)
shares = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
thresholds = claims.isf(shares)
fits = {
    "GPD": [ht.fit_gpd(ideal, threshold=u) for u in thresholds],
    "perturbed GPD": [ht.fit_perturbed_gpd(ideal, threshold=u, rho=-1) for u in thresholds],
}
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
ratios = {}
for name, row in fits.items():
    ratios[name] = np.array([fit.quantile(0.999) for fit in row]) / claims.quantile(0.999)
    left.plot(shares, [fit.shape for fit in row], **line(name, marker="o"))
    right.plot(shares, ratios[name], **line(name, marker="o"))
left.axhline(0.5, **line("truth", linewidth=0.9))
right.axhline(1, **line("truth", linewidth=0.9))
left.set(xlabel="share of claims above the threshold", ylabel="fitted shape")
right.set(xlabel="share of claims above the threshold", ylabel="0.999 quantile / truth")
left.legend()
page.figure(
    fig,
    "With no noise, the GPD drifts away as the threshold falls. The perturbed quantile stays much closer, though its shape is a little off even here.",
    alt="The GPD's shape and quantile fall below the truth as more claims are used; the perturbed ones fall much less.",
)
page.glue("too_low", 1 - ratios["GPD"][-1], ".0%")
page.claim(
    abs(ratios["perturbed GPD"][-1] - 1) < (1 - ratios["GPD"][-1]) / 2,
    "Without noise the perturbed law has much less bias",
    says="The perturbed quantile stays much closer",
)
shapes = {name: np.array([fit.shape for fit in row]) for name, row in fits.items()}
page.claim(
    (np.diff(shapes["GPD"]) < 0) & (np.diff(ratios["GPD"]) < 0) & (ratios["GPD"][0] < 1),
    "The GPD's shape and quantile fall with the threshold",
    says="the GPD drifts away",
)
page.claim(
    (shapes["perturbed GPD"] > 0.44) & (shapes["perturbed GPD"] < 0.49),
    "The perturbed shape is a little too low at every threshold",
    says="its shape is a little off",
)

# %% [markdown]
# With 60% of the claims, the GPD's quantile is {glue:text}`too_low` too low. The second curve is the law
# that we now derive, fitted with $\rho$ held at its true value.
#
# ## One more term
#
# ### Heavy tails
#
# We got the GPD by treating the tail as one power. Our aim is the law of the excesses when it is a
# sum of two. Our Burr claims show how that arises. They have $\bar F(x) = 1/(1 + x^2)$, so for
# large $x$,
#
# $$\bar F(x) = \frac{x^{-2}}{1 + x^{-2}} = x^{-2}\,(1 - x^{-2} + \dots).$$
#
# In general, [second-order regular variation](cross-validated-theory) says that the second term in
# the bracket fades like the return period to the power $\rho$. The return period of a loss $x$ grows like
# $x^{1/\gamma}$. So, for some constants $C$ and $D$,
#
# $$
# \bar F(x) \approx C x^{-1/\gamma}\big(1 + D x^{\rho/\gamma}\big).
# $$ (perturbed-gpd-tail)
#
# An excess passes $y$ with the probability $\bar F(u + y)/\bar F(u)$. Write $z = (u + y)/u$, so
# that $x = uz$. Then $C$ and $u^{-1/\gamma}$ cancel, and the ratio is
#
# $$z^{-1/\gamma}\;\frac{1 + Du^{\rho/\gamma}z^{\rho/\gamma}}{1 + Du^{\rho/\gamma}}.$$
#
# Write $\beta$ for the share of the denominator that its second term makes up. Then the fraction is
# $(1 - \beta) + \beta z^{\rho/\gamma}$. As for the GPD, put $\sigma = \gamma u$, which makes
# $z = 1 + \gamma y/\sigma$. The excess then has the survival function
#
# $$
# \bar G(y) = (1 - \beta)\,z^{-1/\gamma} + \beta\,z^{-(1-\rho)/\gamma},
# \qquad \beta = \frac{D u^{\rho/\gamma}}{1 + D u^{\rho/\gamma}}.
# $$ (perturbed-gpd-law)
#
# This is the *perturbed GPD*, Paper IV's (7). It is a GPD, mixed with a lighter one at a weight $\beta$
# that may be negative. The weight tends to 0 as the threshold rises, which leaves the GPD.
#
# ### Bounded tails
#
# If $\gamma < 0$, the law has an end point $x_F$, and the tail is a power of the distance to it. The return
# period now grows like $(x_F - x)^{1/\gamma}$, so the same expansion reads
#
# $$
# \bar F(x) \approx C\,(x_F - x)^{-1/\gamma}\big(1 + D\,(x_F - x)^{\rho/\gamma}\big).
# $$
#
# Take the same ratio, with $z = (x_F - u - y)/(x_F - u)$, the share of the distance that is left.
# With $\sigma = -\gamma\,(x_F - u)$, this is again $1 + \gamma y/\sigma$. So we get
# {eq}`perturbed-gpd-law` once more, with $x_F - u$ for $u$ in the weight.
#
# As $\gamma \to 0$, $z^{-1/\gamma}$ tends to $e^{-y/\sigma}$, and the law becomes
# $(1-\beta)e^{-y/\sigma} + \beta e^{-(1-\rho)y/\sigma}$. So one function serves every sign. Here it
# is at $y = 1$, for a heavy tail and a bounded one.


# %%
def survival(y, gamma, sigma, beta, rho):
    first = np.maximum(1 + gamma * y / sigma, 0) ** (-1 / gamma)
    return (1 - beta) * first + beta * first ** (1 - rho)


for gamma in (0.5, -0.3):
    law = ht.PerturbedGPD(gamma, scale=2, weight=-0.4, rho=-1.5)
    print(
        f"shape {gamma}: by hand {survival(1, gamma, 2, -0.4, -1.5):.5f}, library {law.sf(1):.5f}"
    )

# %% tags=["remove-cell"]
y = np.linspace(0, 6, 50)
for gamma in (0.5, -0.3):
    law = ht.PerturbedGPD(gamma, scale=2, weight=-0.4, rho=-1.5)
    page.claim(
        np.allclose(survival(y, gamma, 2, -0.4, -1.5), law.sf(y)),
        f"The law by hand at {gamma}",
        says="The library agrees",
    )

# %% [markdown]
# The library agrees. How much does the extra term buy? A GPD leaves out a term of the size of
# $\beta$. Our Burr law has $D = -1$ and $\rho/\gamma = -2$, so $\beta \approx -u^{-2}$. That is about minus the
# share of claims above the threshold. The next term of the expansion, $u^{-4}$, is of the size of $\beta^2$. So halving that share should halve the
# GPD's error, and quarter that of the perturbed law.

# %% tags=["hide-input"]
rates = np.geomspace(0.3, 0.003, 7)
positions = (np.arange(300) + 0.5) / 300
distance = {"GPD": [], "perturbed GPD": []}
for rate in rates:
    u = claims.isf(rate)
    excesses = claims.isf(rate * positions) - u
    closest = ht.fit_gpd(excesses, threshold=0, method="probability_distance")
    derived = ht.PerturbedGPD(0.5, 0.5 * u, weight=-(u**-2) / (1 - u**-2), rho=-1)
    for name, law in [("GPD", closest), ("perturbed GPD", derived)]:
        distance[name].append(np.abs(law.sf(excesses) - positions).max())
fig, ax = plt.subplots(figsize=(7.5, 3.2))
ax.loglog(rates, distance["GPD"], **line("GPD", label="the closest GPD", marker="o"))
ax.loglog(
    rates,
    distance["perturbed GPD"],
    **line("perturbed GPD", label="perturbed GPD, parameters as derived", marker="o"),
)
ax.set(xlabel="share of claims above the threshold", ylabel="largest error in probability")
ax.legend()
page.figure(
    fig,
    "Distance from the true law of the Burr excesses. The slopes are 1 and 2, so the perturbed law wins at high thresholds without any fitting.",
    alt="Two straight lines on log scales. That of the perturbed law is twice as steep.",
)
slopes = [np.polyfit(np.log(rates[2:]), np.log(v[2:]), 1)[0] for v in distance.values()]
page.claim(
    np.allclose(slopes, [1, 2], atol=0.1),
    "The errors are of first and second order",
    says="The slopes are 1 and 2",
)
page.claim(
    distance["perturbed GPD"][0] > distance["GPD"][0]
    and distance["perturbed GPD"][-1] < distance["GPD"][-1],
    "The lines cross",
    says=["The lines cross, because", "wins at high thresholds"],
)
page.glue("gpd_distance", distance["GPD"][0], ".4f")
page.claim(
    distance["GPD"][0] < 0.1 * 0.5 / np.sqrt(150),
    "The GPD's error is far below the noise",
    says="over ten times as much",
)

# %% [markdown]
# The lines cross, because the contest is not even. The GPD's shape and scale are fitted, and so make up for
# much of the missing term. The perturbed law keeps the parameters that we derived for a high threshold, and
# at a low one it is the worse of the two. If it were fitted too it could not lose, since it contains the GPD.
#
# Read the vertical scale too. With 30% of the claims, the closest GPD is off by only
# {glue:text}`gpd_distance` in probability. In a sample of 500, that share is 150 excesses. Their empirical cdf has a
# standard error of $0.5/\sqrt{150}$ at the median, which is over ten times as much. There is little here for
# a sample to detect. The opening picture does not contradict this: far out, a tiny error in probability is
# a large one in the quantile.
#
# ## When is it a law?
#
# A survival function must never rise. With a weight that may be negative, {eq}`perturbed-gpd-law` could.
#
# ```{prf:proposition} The valid weights
# :label: perturbed-gpd-region
#
# Let $\sigma > 0$ and $\rho < 0$. For any $\gamma$, the function $\bar G$ is a survival function if and only
# if $1/\rho \le \beta \le 1$.
# ```
#
# **Proof.** Let $s = z^{-1/\gamma}$, which falls from 1 to 0 over the support. Then
# $\bar G = (1-\beta)s + \beta s^{1-\rho}$ runs from 1 to 0 too, and never rises in $y$ just when it never falls in $s$. Its
# derivative in $s$ is $1 - \beta + \beta(1-\rho)s^{-\rho}$. This is linear in $s^{-\rho}$, which
# runs from 0 to 1. So it is never negative just when its two end values, $1 - \beta$ and
# $1 - \beta\rho$, are not. The first gives $\beta \le 1$. Since $\rho < 0$, the second gives
# $\beta \ge 1/\rho$. ∎
#
# Since $s$ is the GPD's survival function, the chain rule makes the density that same derivative times the
# GPD's density:
#
# $$g(y) = \big\{1 - \beta + \beta(1-\rho)\,z^{\rho/\gamma}\big\}\,\frac{z^{-1/\gamma - 1}}\sigma.$$

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(7.5, 2.9))
speeds = np.linspace(-4, -0.25, 200)
axes[0].fill_between(speeds, *ht.PerturbedGPD.weight_range(speeds), color="#dddddd")
axes[0].set(xlabel=r"$\rho$", ylabel=r"$\beta$", title="valid weights", ylim=(-2.5, 1.3))
y = np.linspace(0, 3.3, 300)
for i, (beta, dashes) in enumerate([(0.7, "--"), (0, "-"), (-1, "-."), (-1.6, ":")]):
    axes[0].plot(-1, beta, "o", color=f"C{i}")
    for ax, gamma in zip(axes[1:], (0.5, -0.3), strict=True):
        density = -np.gradient(survival(y, gamma, 1, beta, -1), y)
        ax.plot(y, density, dashes, color=f"C{i}", label=rf"$\beta = {beta}$")
        ax.set(xlabel="excess", ylabel="density", title=rf"$\gamma = {gamma}$")
        page.claim(
            (density.min() < 0) == (beta < -1),
            f"Sign of the density at {gamma}, {beta}",
            says="the density starts below zero",
        )
        page.claim(
            (density.argmax() > 0) == (beta < 0),
            f"A hump or none at {gamma}, {beta}",
            says="can make a hump",
        )
axes[2].legend()
page.figure(
    fig,
    r"The valid region, and four curves with $\rho = -1$. A negative weight can make a hump. Outside the region the density starts below zero.",
    alt="A shaded region of weights with four points, one outside it, and the densities of those points.",
)

# %% [markdown]
# ## Quantiles and samples
#
# If $k$ of the $n$ claims exceed $u$, then as in {eq}`thresholds-tail` we solve
# $(k/n)\,\bar G(x - u) = 1 - p$. The quantile is
#
# $$
# \hat Q(p) = u + \bar G^{-1}\left(\frac{n(1-p)}{k}\right).
# $$
#
# The inverse has no closed form in general, but $\bar G$ is monotone, so a root finder is safe. Applied to
# uniform numbers, the same inverse draws samples. Here SciPy's root finder `brentq` solves
# $\bar G(y) = 0.01$, for $\gamma = 0.5$, $\sigma = 1$, $\beta = -0.8$ and $\rho = -1$.

# %%
law = ht.PerturbedGPD(0.5, weight=-0.8, rho=-1)
root = optimize.brentq(lambda y: survival(y, 0.5, 1, -0.8, -1) - 0.01, 0, 99)

draws = law.sample(100_000, rng=rng)
print(
    f"by hand {root:.4f}, library {law.quantile(0.99):.4f}; {np.mean(draws > root):.2%} of draws pass it"
)

# %% tags=["remove-cell"]
page.claim(
    np.isclose(root, law.quantile(0.99)),
    "The quantile by hand is the library's",
    says="The root is the library's quantile",
)
page.claim(
    abs(np.mean(draws > root) - 0.01) < 0.0015,
    "One draw in a hundred passes it",
    says="of the draws pass it",
)

# %% [markdown]
# The root is the library's quantile, and about 1% of the draws pass it, as they should.
#
# ## Three ways to fit
#
# Let $Y_1 \ge \dots \ge Y_k$ be the excesses, and $s_j = (j - \frac12)/k$ the share expected above
# $Y_j$. A good fit has $\bar G(Y_j)$ near $s_j$. We can measure a miss in probability, or in money.
# With the likelihood, that makes the paper's three criteria.
#
# | Criterion | Minimise | Listens to |
# |---|---|---|
# | Likelihood | $-\sum_j \ln g(Y_j)$, with $g$ the density | All the excesses |
# | Probability distance | $\max_j \lvert\bar G(Y_j) - s_j\rvert$ | The many small ones |
# | Quantile distance | $\max_j \lvert Y_j - \bar G^{-1}(s_j)\rvert$ | The few largest |
#
# We apply them to {glue:text}`data` above {glue:text}`threshold` {glue:text}`unit`.

# %% [markdown] tags=["book-data"]
# Mette Rytgaard of Copenhagen Re collected these losses.

# %%
losses = data.values
gpd = ht.fit_gpd(losses, threshold=threshold)
y = np.sort(losses[losses > threshold] - threshold)[::-1]
s = (np.arange(len(y)) + 0.5) / len(y)

criteria = {
    "likelihood": lambda G: -np.log(G.pdf(y)).sum(),
    "probability_distance": lambda G: np.abs(G.sf(y) - s).max(),
    "quantile_distance": lambda G: np.abs(y - G.quantile(1 - s)).max(),
}
for method, criterion in criteria.items():
    plain = ht.fit_gpd(y, threshold=0, method=method)
    richer = ht.fit_perturbed_gpd(y, threshold=0, method=method)
    print(f"{method}: GPD {amount(criterion(plain), 5)}, perturbed {amount(criterion(richer), 5)}")

# %% tags=["remove-cell"]
for method, criterion in criteria.items():
    plain = ht.fit_gpd(y, threshold=0, method=method)
    richer = ht.fit_perturbed_gpd(y, threshold=0, method=method)
    page.claim(
        np.isclose(criterion(richer), richer.loss, rtol=1e-5),
        f"The {method} by hand is the library's",
    )
    page.claim(
        criterion(richer) <= criterion(plain),
        f"The richer law fits as well by {method}",
        says="always fits at least as well",
    )

# %% [markdown]
# Lower is better in each line. The richer law always fits at least as well, since it contains the
# GPD. That alone says nothing for it: two more parameters fit the noise too.
#
# ## Many parameters, one curve
#
# At $\beta = 0$, the index $\rho$ drops out of the law. At $\beta = 1$ only the second term is
# left, which is a GPD again, with shape $\gamma/(1-\rho)$. So very different parameters can give one and the
# same tail. Between them the likelihood hardly changes, like the height along a ridge.
#
# To see this, we hold the shape at several values and fit the other three parameters.


# %% tags=["hide-input"]
def with_shape(gamma):
    """Return the most likely law of the excesses that has this shape."""

    def law(point):
        scale, share, rho = gpd.scale * np.exp(point[0]), point[1], point[2]
        return ht.PerturbedGPD(gamma, scale, weight=1 - share * (1 - 1 / rho), rho=rho)

    def loss(point):
        return criteria["likelihood"](law(point))

    box = [(-2, 3), (1e-4, 0.9999), (-4, -0.25)]
    starts = [(0, 0.5, -1), (0.5, 0.05, -1), (-0.5, 0.9, -0.5)]
    return law(min((optimize.minimize(loss, p, bounds=box) for p in starts), key=lambda r: r.fun).x)


held = {gamma: with_shape(gamma) for gamma in (0.4, 0.7, 1.0, 1.5)}
chance = np.geomspace(0.9, 1e-4, 100)
periods = len(losses) / len(y) / chance
fig, ax = plt.subplots()
ax.semilogx(
    len(losses) / len(y) / s,
    threshold + y,
    **line("sample", linestyle="", marker=".", label="losses"),
)
for (gamma, law), dashes in zip(held.items(), ["-", "--", "-.", ":"], strict=True):
    ax.plot(periods, threshold + law.quantile(1 - chance), dashes, label=rf"$\gamma = {gamma}$")
ax.set(xlabel="return period, in observations", ylabel=data.label())
ax.set_yscale("log" if threshold > 0 else "linear")
ax.legend()
page.figure(
    fig,
    "Four perturbed laws with very different shapes.",
    lesson="They agree through the bulk of the data, and part at the three largest losses. At the right edge they differ over tenfold.",
    alt="Four curves run together through the Danish losses and fan out from the three largest on.",
)
deficits = [criteria["likelihood"](law) + gpd.log_likelihood for law in held.values()]
outer = np.array([threshold + law.quantile(0.9999) for law in held.values()])
page.claim(
    held[1.5].weight > 0.99,
    "The fit with shape 1.5 hardly uses its first term",
    says="the fit with shape 1.5 gives",
)
page.claim(outer[-1] < outer[1:3], "Its curve is among the lowest", says="is among the lowest")
page.glue("deficit", np.abs(deficits).max(), ".1f")
losses_held = [criteria["likelihood"](law) for law in held.values()]
below_best = max(losses_held) - min(ht.fit_perturbed_gpd(y, threshold=0).loss, *losses_held)
page.glue("below_best", below_best, ".1f")
page.claim(
    below_best < 1.92,
    "The profile likelihood rejects none of the shapes",
    says="The data cannot tell",
)

# %% tags=["remove-cell", "book-data"]
at_losses = np.array([threshold + law.quantile(1 - s) for law in held.values()])
apart = at_losses.max(axis=0) / at_losses.min(axis=0)
page.claim(
    apart[3:] < 1.15,
    "The curves agree below the three largest losses",
    says="agree through the bulk of the data",
)
page.claim(
    apart[0] > 2, "They differ twofold at the largest loss", says="part at the three largest losses"
)
page.claim(
    outer.max() > 10 * outer.min(), "They end over ten times apart", says="they differ over tenfold"
)

# %% [markdown]
# Every one of these has a log-likelihood within {glue:text}`deficit` of the GPD's. To reject a shape,
# the [profile likelihood](../survey/maxima) would have to put it 1.92 below the best perturbed fit. The
# worst of the four is {glue:text}`below_best` below it.

# %% [markdown] tags=["book-settings"]
# The data cannot tell a
# tail with a finite variance from one with no mean. The shape of a perturbed fit describes its first term, which may
# hardly be present in the sample: the fit with shape 1.5 gives that term a weight $1 - \beta$ of almost 0. That is why
# its curve is among the lowest in the picture.

# %% [markdown]
# {cite:t}`beirlant2002` studied the same law independently. Paper IV reports that those authors were a little
# more hopeful of its use.
#
# ## What to remember
#
# - A second power in the tail makes the excesses a mixture of two GPDs. It is a law only if
#   $1/\rho \le \beta \le 1$.
# - Its error fades faster than the GPD's as the threshold rises. But the GPD's error was already far below
#   the noise of a few hundred claims. So do not expect it to beat `ht.fit_gpd` there. It can remove bias in very large
#   samples, with `rho` held fixed.
# - Very different parameters give nearly the same curve. Do not read its shape as the tail index.
# - Use `ht.fit_perturbed_gpd` as a check on a GPD fit: if its quantiles differ much, the
#   extrapolation rests on the model more than on the data.
#
# **Read on.** The [replication](perturbed-gpd-replication) compares the two laws by simulation.
# [The next chapter](../heavy_tailed_mean/theory) uses a tail model to estimate a mean.

# %% [markdown]
# ## Exercises
#
# ```{exercise} An exact case
# :label: perturbed-gpd-beta
#
# The Beta(2, 3) law has $\bar F(x) = 4(1-x)^3 - 3(1-x)^4$. Show that its excesses over any threshold are
# exactly perturbed GPD, and find the parameters. What happens at $u = 0$?
# ```
#
# ```{solution-start} perturbed-gpd-beta
# :class: dropdown
# ```
#
# Write it as $4(1-x)^3\,(1 - \frac34(1-x))$. This is the expansion for a bounded tail, with $x_F = 1$,
# $D = -3/4$, $-1/\gamma = 3$ and $\rho/\gamma = 1$, and nothing left out. So $\gamma = -1/3$ and $\rho = -1/3$. With $d = 1 - u$, the scale is $d/3$ and
# $\beta = -3d/(4 - 3d)$. At $u = 0$ the weight is $-3 = 1/\rho$, on the edge of the valid region, because the
# beta density starts at zero.

# %%
exact, d = laws.beta(2, 3), 0.6
law = ht.PerturbedGPD(-1 / 3, scale=d / 3, location=0.4, weight=-3 * d / (4 - 3 * d), rho=-1 / 3)
print(f"Above 0.4, the weight is {law.weight:.3f}")

# %% tags=["remove-cell"]
at = np.linspace(0.4, 1, 20)
page.claim(
    np.allclose(law.sf(at), exact.sf(at) / exact.sf(0.4)),
    "The Beta law's excesses are perturbed GPD",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A quantile in closed form
# :label: perturbed-gpd-quadratic
#
# Solve $\bar G(y) = q$ when $\rho = -1$.
# ```
#
# ```{solution-start} perturbed-gpd-quadratic
# :class: dropdown
# ```
#
# With $s = z^{-1/\gamma}$, the equation is $\beta s^2 + (1-\beta)s = q$. So
#
# $$
# s = \frac{2q}{1 - \beta + \sqrt{(1-\beta)^2 + 4\beta q}}, \qquad y = \sigma\,\frac{s^{-\gamma} - 1}{\gamma}.
# $$
#
# This is the usual root, with its numerator rationalised so that it also serves at $\beta = 0$. The code
# takes $\gamma = 1/2$ and $\sigma = 1$.

# %%
beta, q = 0.6, 0.001
root = 2 * q / (1 - beta + np.sqrt((1 - beta) ** 2 + 4 * beta * q))
by_hand = (root**-0.5 - 1) / 0.5
print(f"The quantile is {by_hand:.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(by_hand, ht.PerturbedGPD(0.5, weight=beta).quantile(1 - q)),
    "The closed form is the library's quantile",
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Two names for one law
# :label: perturbed-gpd-twins
#
# Find a perturbed law with shape 2 that equals the GPD with shape 0.5 and scale 1.
# ```
#
# ```{solution-start} perturbed-gpd-twins
# :class: dropdown
# ```
#
# At $\beta = 1$ the law is the GPD with shape $\gamma/(1-\rho)$ and scale $\sigma/(1-\rho)$. Take
# $\rho = -3$ and $\sigma = 4$. A weight just under 1 then gives an infinite mean, with almost the same
# probabilities.

# %%
twin = ht.PerturbedGPD(2, scale=4, weight=1, rho=-3)
print(f"Both have the 0.999 quantile {twin.quantile(0.999):.2f}")

# %% tags=["remove-cell"]
page.claim(
    np.isclose(twin.quantile(0.999), ht.GPD(0.5).quantile(0.999)), "The twins have one quantile"
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Raising the threshold
# :label: perturbed-gpd-stability
#
# Show that the excesses of a perturbed GPD over $v > 0$ are perturbed GPD again. What becomes of the weight?
# ```
#
# ```{solution-start} perturbed-gpd-stability
# :class: dropdown
# ```
#
# Each term is a GPD, and keeps its shape. The scale becomes $\sigma + \gamma v$. The new weight is the second
# term's share of $\bar G(v)$, which is $\beta r/(1 - \beta + \beta r)$ with
# $r = (1 + \gamma v/\sigma)^{\rho/\gamma}$. For $\beta < 1$ it tends to 0.

# %%
law, r = ht.PerturbedGPD(0.5, weight=0.6), (1 + 0.5 * 4) ** -2
above = ht.PerturbedGPD(0.5, scale=3, weight=0.6 * r / (0.4 + 0.6 * r))
print(f"The weight falls from 0.6 to {above.weight:.3f}")

# %% tags=["remove-cell"]
page.claim(
    np.allclose(above.sf([1, 10]), law.sf([5, 14]) / law.sf(4)), "The weight falls as derived"
)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A term that the GPD already has
# :label: perturbed-gpd-absorbed
#
# Expand the GPD's survival function for large $x$, and find its own $\rho$. For which Burr laws has the
# perturbation nothing to add?
# ```
#
# ```{solution-start} perturbed-gpd-absorbed
# :class: dropdown
# ```
#
# Write $(1 + \gamma x/\sigma)^{-1/\gamma}$ as $(\gamma x/\sigma)^{-1/\gamma}\,(1 + \sigma/(\gamma x))^{-1/\gamma}$, and expand
# the second factor. It is $C x^{-1/\gamma}(1 + D/x + \dots)$. By {eq}`perturbed-gpd-tail`, $\rho/\gamma = -1$,
# so $\rho = -\gamma$. A free scale already absorbs a second-order
# term of that index. The Burr law with $\rho = -\gamma$ is exactly a GPD, above any threshold.

# %%
lomax = laws.burr(0.5, -0.5).quantile((np.arange(4000) + 0.5) / 4000)
shape = ht.fit_gpd(lomax, k=3600).shape
print(f"With 90% of the claims, the GPD's shape is {shape:.2f}")

# %% tags=["remove-cell"]
page.claim(abs(shape - 0.5) < 0.005, "A Burr law can be a GPD")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} The mean excess
# :label: perturbed-gpd-mean
# :class: pen-and-paper
#
# Find the mean of the perturbed GPD, for $\gamma < 1$. With $\gamma = 1/2$, $\sigma = 1$ and $\rho = -1$,
# what range does it cover as $\beta$ runs over the valid weights?
# ```
#
# ```{solution-start} perturbed-gpd-mean
# :class: dropdown
# ```
#
# The mean is the area under {eq}`perturbed-gpd-law`. The first term is a GPD with the shape $\gamma$ and
# the scale $\sigma$. The second is a GPD too, with both divided by $1 - \rho$. By {eq}`thresholds-mean`,
# the area is
#
# $$(1 - \beta)\,\frac\sigma{1 - \gamma} + \beta\,\frac\sigma{1 - \rho - \gamma}.$$
#
# In the example that is $2 - 4\beta/3$. By {prf:ref}`perturbed-gpd-region`, $\beta$ runs from $-1$ to 1,
# so the mean runs from $10/3$ down to $2/3$. The shape and the scale alone leave it open by a factor of
# five.
#
# ```{solution-end}
# ```
#
# ```{exercise} What a negative weight means
# :label: perturbed-gpd-larger
# :class: pen-and-paper
#
# Take $\rho = -1$, and draw two independent values from the GPD with the shape $\gamma$ and the scale
# $\sigma$. Show that the smaller is perturbed GPD with $\beta = 1$, and the larger with $\beta = -1$. How
# could you draw from the law for any valid $\beta$, with no root finder?
# ```
#
# ```{solution-start} perturbed-gpd-larger
# :class: dropdown
# ```
#
# Let $s = z^{-1/\gamma}$ be the chance that one draw passes $y$. At $\rho = -1$, the law is
# $\bar G = (1 - \beta)s + \beta s^2$.
#
# The smaller passes $y$ when both do, with the chance $s^2$. That is $\beta = 1$. The larger passes it
# unless both fail to, with the chance $1 - (1 - s)^2 = 2s - s^2$. That is $\beta = -1$.
#
# Now keep the smaller with the probability $w$, and otherwise the larger. The result passes $y$ with the
# chance $2(1 - w)s + (2w - 1)s^2$. So take $w = (1 + \beta)/2$. This is a probability just when
# $-1 \le \beta \le 1$, which are the valid weights.
#
# ```{solution-end}
# ```


# %% tags=["remove-cell"]
def check_pen_and_paper():
    y = np.geomspace(1e-6, 1e9, 20_000)
    s = (1 + y / 2) ** -2
    for beta, mean in [(-1, 10 / 3), (0.4, 22 / 15), (1, 2 / 3)]:
        w, survival = (1 + beta) / 2, (1 - beta) * s + beta * s**2
        page.claim(
            abs(np.trapezoid(survival, y) - mean) < 1e-4
            and np.allclose(w * s**2 + (1 - w) * (1 - (1 - s) ** 2), survival),
            f"The mean, and the two draws, at the weight {beta}",
        )


check_pen_and_paper()

# %% [markdown]
# ## Notes on the thesis
#
# The lesson does not depend on these. They are for a reader who has the thesis at hand.
#
# Its $\rho$ belongs to $\bar F$ and the book's to $U$, so its $\rho$ is ours divided by $|\gamma|$.
# It leaves out the case $\gamma = 0$, since even normal samples are better fitted by a negative
# shape {cite:p}`cohen1982`.
#
# It matches $X_{(i)}$ with the level $(i - \frac12)/(n+1)$. That mixes two usual choices,
# $(i - \frac12)/n$ and $i/(n+1)$, and is lower than both. It treats the maximum as a claim exceeded
# once in about $2n/3$, where ours says $2n$. Pass `positions="shifted"` for it; the
# [replication](perturbed-gpd-replication) measures the effect.

# %% tags=["remove-input"]
page.erratum(
    "Paper III, Section 2",
    "$F_u(x) = F(x-u)/(1-F(u))$.",
    "$F_u(x) = (F(u+x) - F(u))/(1-F(u))$.",
    evidence="The printed form tends to $1/(1-F(u))$, which is above 1. Paper IV has it right, in its (1).",
)
page.erratum(
    "Paper IV, (6)",
    r"$h_\rho(t) = (t^{-\rho} - 1)/\rho$, with $\rho < 0$.",
    r"$h_\rho(t) = (t^{\rho} - 1)/\rho$.",
    kind="copy",
    evidence="Paper III has this form, and only this form leads to (7).",
)
page.erratum(
    "Paper IV, light tails",
    r"$\beta = c(x_F - u)^{-\rho}$.",
    r"$\beta = c(x_F - u)^{-\rho}/\rho$.",
    kind="copy",
    evidence="The paper has that divisor for heavy tails, and the steps are the same.",
)
page.erratum(
    "Paper IV, (7)",
    r"(6) has $c \in \mathbb R$, which is right. (7) gives no range for $\beta$.",
    r"(7) is a survival function only for $1/(|\gamma|\rho) \le \beta \le 1$, in the paper's own $\rho$.",
    kind="omission",
    evidence="Outside that range its density is negative somewhere.",
)

# %% tags=["remove-input"]
page.finish()
