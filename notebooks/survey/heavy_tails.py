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
# # What makes a tail heavy
#
# A Danish insurer meets about sixteen large fires in a month. Think of its worst month in a hundred.
# Did all sixteen fires cost more than usual, or did one cost more than the rest together?
#
# The answer depends on the tail, and so does the use of an average, or of a normal approximation. So
# far our model of a heavy tail has been the Pareto law. No real loss follows it exactly, so we need to
# know which of its properties survive when it holds only roughly.

# %% [markdown]
# **You need** the expected shortfall from [risk measures](risk_measures.ipynb), the limit of
# [maxima](maxima.ipynb), and Hill's estimate from [thresholds](thresholds.ipynb). **You will learn**
# what "nearly a power law" means, how to integrate such a tail, how to find a law's tail index from its
# density, and how heavy-tailed values add up. Each result is a limit, so each time we also ask how far
# out it starts to hold.

# %% tags=["parameters", "hide-input"]
replications = 4000  # Samples for each simulated case {min: 100, quick: 2000}
seed = 104  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
k = None  # Top values for Hill's estimator; by default 109, or the same share {whole: true, min: 5}
claims = 16  # Claims that make up one total {min: 2, max: 100}

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special, stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import (
    Page,
    datasets,
    grid,
    laws,
    line,
    mean_with_error,
    quantile_with_error,
    simulate,
)

page = Page("survey/heavy_tails", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses, n, k = data.values, data.values.size, data.count(109, k)
page.glue("claims", claims)
page.glue("k", k)

# %% tags=["remove-cell", "book-data"]
page.claim(
    round(n / (11 * 12)) == 16,
    "The eleven years have about sixteen fires a month",
    says="about sixteen large fires in a month",
)

# %% [markdown]
# ## Nearly a power law
#
# Of the claims above $x$, what share is also above $2x$? For a Pareto law it is
# $\bar F(2x)/\bar F(x) = 2^{-1/\gamma}$, wherever $x$ lies. At $\gamma = 1/2$, a quarter of the claims
# above one million pass two million, and a quarter of those above a billion pass two billion.
#
# {numref}`heavy-tails-doubling` puts the same question to four other laws. One is new. A Pareto value
# is $e^{\gamma E}$, for a standard exponential $E$. The product of two independent ones is
# $e^{\gamma(E_1 + E_2)}$, and has the *log-gamma law*. Since $P(E_1 + E_2 > y) = (1 + y)e^{-y}$,
#
# $$\bar F(x) = x^{-1/\gamma}\left(1 + \frac{\ln x}\gamma\right), \qquad x \ge 1.$$ (heavy-tails-log-gamma)

# %% tags=["hide-input"]
rarity = np.geomspace(5, 1e8, 80)
named = {"Student, 2 d.f.": laws.student(2), "lognormal": laws.lognormal(1.5)}
named["exponential"] = laws.exponential()
doubling = {name: law.sf(2 * law.isf(1 / rarity)) * rarity for name, law in named.items()}
y = stats.gamma(2).isf(1 / rarity)
doubling = {"log-gamma": stats.gamma(2).sf(y + 2 * np.log(2)) * rarity} | doubling
fig, ax = plt.subplots(figsize=(7.5, 3.2))
ax.axhline(0.25, **line("truth", label="Pareto", linewidth=1))
for (name, shares), dashes in zip(doubling.items(), ["-", "--", "-.", ":"], strict=True):
    ax.semilogx(rarity, shares, dashes, label=name)
    page.record(f"doubling {name}", shares[::20], ".3f")
ax.set(xlabel="$x$ is passed by one value in", ylabel="share that also passes $2x$", ylim=(0, 0.55))
ax.legend(ncols=3)
page.figure(
    fig,
    r"The chance of doubling. The Pareto, Student and log-gamma laws have $\gamma = 1/2$, and tend to a quarter. The other two tend to zero, though the lognormal ($\sigma = 1.5$) takes very long.",
    alt="Student's curve joins a level line at one quarter, the log-gamma's nears it slowly from above, the lognormal's crosses it, and the exponential's drops to zero.",
    name="heavy-tails-doubling",
)
page.claim(
    abs(doubling["Student, 2 d.f."][rarity > 100] - 0.25).max() < 0.01,
    "Student's law is at its limit by one in 100",
    says="has reached the Pareto's answer",
)
page.claim(
    doubling["log-gamma"][-1] > 0.26,
    "The log-gamma law is not at its limit by one in 100 million",
    says="is still on its way",
)
page.claim(
    (np.diff(doubling["log-gamma"]) < 0).all()
    and np.allclose([doubling["log-gamma"][-1], doubling["Student, 2 d.f."][-1]], 0.25, atol=0.02),
    "The log-gamma's and Student's shares come within 0.02 of a quarter",
    says="and tend to a quarter",
)
page.claim(
    doubling["exponential"][-1] < 1e-6
    and (np.diff(doubling["lognormal"]) < 0).all()
    and 0.05 < doubling["lognormal"][-1] < 0.1,
    "The exponential's share vanishes, and the lognormal's falls but is still over 0.05 at the end",
    says="The other two tend to zero",
)
page.claim(
    abs(doubling["lognormal"][(rarity > 50) & (rarity < 1000)] - 0.25).max() < 0.08,
    "From one in 50 to one in 1,000, the lognormal's share is near a quarter",
    says="The lognormal law is near that answer",
)

# %% [markdown]
# Student's law has reached the Pareto's answer by one value in 100. The lognormal law is near that answer from
# one in 50 to one in 1,000, which is where many samples end, but it is only passing through.
#
# The log-gamma law is still on its way at one in 100 million, because of the factor $1 + (\ln x)/\gamma$. That factor grows without bound,
# yet doubling $x$ changes it by an ever smaller *proportion*. We give this property a name.
#
# ```{prf:definition} Slow and regular variation
# :label: heavy-tails-regular-variation
#
# A positive function $L$ is *slowly varying* if, for every $c > 0$,
#
# $$\frac{L(cx)}{L(x)} \to 1 \quad\text{as } x \to \infty.$$
#
# A positive function $g$ is *regularly varying* with the index $a$ if $g(cx)/g(x) \to c^a$. That is the
# same as $g(x) = x^a L(x)$, with a slowly varying $L$. A law has a *heavy tail*, with the tail index
# $\gamma > 0$, if $\bar F$ is regularly varying with the index $-1/\gamma$:
#
# $$\bar F(x) = x^{-1/\gamma}L(x).$$ (heavy-tails-definition)
# ```
#
# Any function with a positive limit is slowly varying, and so is any power of $\ln x$. Some authors
# call every tail heavy that falls more slowly than all exponentials. Their class includes the lognormal
# law, and ours does not.
#
# Why should the limit be a power of $c$? Call it $\psi(c)$. To multiply by $bc$ is to multiply by $c$
# and then by $b$, so $\psi(bc) = \psi(b)\,\psi(c)$. The only monotone positive solutions of that are the
# powers. So if the ratio $\bar F(cx)/\bar F(x)$ settles at a positive value for every $c$, the tail is
# regularly varying.
#
# ### The same thing, in quantiles
#
# Recall the tail quantile function $U(t) = Q(1 - 1/t)$, the value that is passed once in $t$ draws. If
# a value $c$ times as large is $c^{1/\gamma}$ times as rare, then a value $c$ times as rare is
# $c^\gamma$ times as large. So {eq}`heavy-tails-definition` holds exactly when $U$ is regularly varying
# with the index $\gamma$:
#
# $$\frac{U(ct)}{U(t)} \to c^\gamma.$$ (heavy-tails-quantiles)
#
# There is a useful way to picture this. Call $s = \ln t$ the *depth*, and plot $\ln U$ against it. The
# slope $\eta(s)$ of that curve is the *local tail index*. For a Pareto law it is $\gamma$ everywhere. For
# any law with a smooth $U$, adding up the slope gives
#
# $$\ln\frac{U(ct)}{U(t)} = \int_{\ln t}^{\ln t + \ln c}\eta(s)\,ds.$$ (heavy-tails-slope)
#
# Suppose that $\eta(s) \to \gamma$. Far enough out it stays within any $\varepsilon$ of $\gamma$, so the
# integral lies between $(\gamma - \varepsilon)\ln c$ and $(\gamma + \varepsilon)\ln c$. This proves
# {eq}`heavy-tails-quantiles`, and more: the bounds hold for all $c \ge 1$ at once.
#
# ```{prf:theorem} Potter's bounds
# :label: heavy-tails-potter
#
# Let $g$ be monotone, and regularly varying with the index $a$. For every $\varepsilon > 0$ there is an
# $x_0$ such that, for all $x \ge x_0$ and $c \ge 1$,
#
# $$(1 - \varepsilon)\,c^{a - \varepsilon} \le \frac{g(cx)}{g(x)} \le (1 + \varepsilon)\,c^{a + \varepsilon}.$$
# ```
#
# *Sketch of the proof.* We have just proved it for a function whose slope on log scales converges. With
# no slope to use, go from $x$ to $cx$ in small steps, each by the same factor $b > 1$. Far out, every
# step multiplies $g$ by between $b^{a - \varepsilon}$ and $b^{a + \varepsilon}$. Since $g$ is monotone, the
# part of a step that is left over changes $g$ by less than a whole one. Choose $b$ so near 1 that this is a factor
# within $1 \pm \varepsilon$. {cite:t}`bingham1987` treat the general theory.
#
# So a slowly varying factor loses in the end to any power, however small. For a positive $X$, integration by parts gives
# $E[X^r] = \int_0^\infty r x^{r-1}\bar F(x)\,dx$. The integrand has the index $r - 1 - 1/\gamma$, and the integral
# converges if that is below $-1$. So the moment is finite for $r < 1/\gamma$, and infinite for
# $r > 1/\gamma$. **Above $\gamma = 1/2$ there is no variance, and above $\gamma = 1$ no mean.** At
# $r = 1/\gamma$ itself, $L$ decides.
#
# ## Integrating a heavy tail
#
# An insurer who pays the part of a claim above $x$ pays on average $\int_x^\infty \bar F(y)\,dy$. That is the fair price, or
# *premium*. For a pure power, $\int_x^\infty y^{-a}\,dy = x \cdot x^{-a}/(a - 1)$.
# Karamata's theorem says that a slowly varying factor can be taken outside such an integral, as if it
# were a constant.
#
# ```{prf:theorem} Karamata
# :label: heavy-tails-karamata
#
# Let $g$ be monotone, and regularly varying with the index $-a$, where $a > 1$. Then, as $x \to \infty$,
#
# $$\frac{\int_x^\infty g(y)\,dy}{x\,g(x)} \to \frac1{a - 1}.$$
#
# So for a heavy tail with $\gamma < 1$, as $p \to 1$,
#
# $$\frac{\mathrm{ES}_p}{\mathrm{VaR}_p} \to \frac1{1 - \gamma}.$$ (heavy-tails-ratio)
# ```
#
# *Proof.* Put $y = cx$. The first ratio becomes
#
# $$\int_1^\infty \frac{g(cx)}{g(x)}\,dc \to \int_1^\infty c^{-a}\,dc = \frac1{a - 1}.$$
#
# The integrand converges for each $c$, by definition. We may take the limit inside the integral because,
# by Potter's bounds, the integrand stays below $(1 + \varepsilon)\,c^{-a + \varepsilon}$, whose integral is
# finite once $\varepsilon < a - 1$. (This rule is called *dominated convergence*.)
#
# For the shortfall, put $1 - v = 1/y$ in {eq}`risk-shortfall`, and write $t$ for $1/(1 - p)$. That gives
# $\mathrm{ES}_p = t\int_t^\infty U(y)\,y^{-2}\,dy$. The integrand $U(y)\,y^{-2}$ has the index $\gamma - 2$, and Potter's bounds
# for $U$ let us repeat the argument. So $a = 2 - \gamma$, and the integral is about
# $U(t)/(t\,(1 - \gamma))$. Multiply by $t$, and divide by $\mathrm{VaR}_p = U(t)$. ∎
#
# The theorem has a twin for $a < 1$, when the integral to infinity diverges: then
# $\int_0^x g(y)\,dy$ is about $x\,g(x)/(1 - a)$, if $g$ is bounded near 0.
#
# So far out, the shortfall is a fixed multiple of the value at risk: twice it at $\gamma = 1/2$, and four
# times at $\gamma = 3/4$. How far out is that? {numref}`heavy-tails-explore` shows the exact ratio for
# two laws with the same index. Move the index toward 1.

# %% tags=["hide-input"]
waits = np.geomspace(10, 1e6, 26)


def student_ratio(index, t):
    law = stats.t(1 / index)
    q = law.isf(1 / t)
    return t * law.pdf(q) * (1 + index * q**2) / ((1 - index) * q)


def log_gamma_ratio(index, t):
    y = stats.gamma(2).isf(1 / t)
    return (1 + (1 - index) * y) / ((1 - index) ** 2 * (1 + y))


fig, ax = plt.subplots(figsize=(7.5, 3.4))
ax.set(xscale="log", xlim=(10, 1e6), ylim=(0.95, 1.85))
ax.set(xlabel="the VaR is passed by one value in", ylabel="ES / VaR, divided by its limit")
ax.axhline(1, **line("truth", label="Pareto", linewidth=1))


def at_index(index):
    ax.plot(waits, (1 - index) * log_gamma_ratio(index, waits), "C0-", label="log-gamma")
    ax.plot(waits, (1 - index) * student_ratio(index, waits), "C1--", label="Student")
    return {
        "limit of ES / VaR": 1 / (1 - index),
        "Student at 0.99": student_ratio(index, 100),
        "log-gamma at 0.99": log_gamma_ratio(index, 100),
    }


indices = np.arange(10, 81, 5) / 100
page.explore(
    fig,
    at_index,
    {"tail index": indices},
    "The ratio of shortfall to value at risk, as a multiple of Karamata's limit. A heavier tail brings Student's law to the limit sooner, and keeps the log-gamma law further from it.",
    start=[0.5],
    alt="Two curves that fall toward a level line at 1. Student's reaches it, and the log-gamma's stays above.",
    name="heavy-tails-explore",
)

# %% tags=["remove-cell"]
student_gaps = np.array([(1 - g) * student_ratio(g, waits) - 1 for g in indices])
log_gamma_gaps = np.array([(1 - g) * log_gamma_ratio(g, waits) - 1 for g in indices])
page.claim(
    (np.diff(abs(student_gaps), axis=0) < 1e-6).all()
    and (np.diff(log_gamma_gaps, axis=0) > 0).all(),
    "At every level, each step of the index brings Student nearer the limit, and the log-gamma further",
    says="A heavier tail brings Student's law",
)
page.claim(
    np.isclose(
        student_ratio(0.5, 100), laws.student(2).expected_shortfall(0.99) / stats.t.ppf(0.99, 2)
    ),
    "Student's ratio by formula is the ratio by integration",
)
page.glue("log_gamma_excess", 0.25 * log_gamma_ratio(0.75, 1000) - 1, ".0%")

# %% [markdown]
# At $\gamma = 3/4$ and the level 0.999, the log-gamma's ratio is still {glue:text}`log_gamma_excess` above its
# limit. The slowly varying factor vanishes from the theorem, but not from the premium.
#
# A sample adds an error of its own. We draw 1,000 values from an exact Pareto law, for which
# {eq}`heavy-tails-ratio` holds at every level, and divide their shortfall by their value at risk.


# %% tags=["hide-input"]
def sample_ratio(rng, size, index):
    x = laws.pareto(index).sample(rng, (size, 1000))
    return {"ratio": ht.sample_expected_shortfall(x, 0.95) / ht.sample_quantile(x, 0.95)}


ratios = simulate(sample_ratio, grid(index=[0.25, 0.5, 0.75]), replications=replications, seed=seed)
points = {"10% point": 0.1, "Median": 0.5, "90% point": 0.9}
rows = {
    rf"$\gamma = {index}$": {"True ratio": 1 / (1 - index)}
    | {name: quantile_with_error(found["ratio"], p) for name, p in points.items()}
    for (index,), found in ratios.items()
}
page.table(
    pd.DataFrame(rows).T,
    "The sample's ratio of shortfall to value at risk at the level 0.95, with Monte Carlo errors.",
    spec=".3f",
)
page.claim(
    abs(np.median(ratios[0.25,]["ratio"]) * 0.75 - 1) < 0.02,
    "The sample's ratio is typically right at the index 1/4",
    says="the sample sees the ratio well",
)
page.claim(
    np.median(ratios[0.75,]["ratio"]) < 0.8 * 4,
    "The sample's ratio is typically over a fifth too low at the index 3/4",
    says="typically more than a fifth too low",
)

# %% [markdown]
# At $\gamma = 1/4$ the sample sees the ratio well. At $\gamma = 3/4$ it is typically more than a fifth too
# low, because much of the integral lies beyond the largest value. Here are both sides of
# {eq}`heavy-tails-ratio` for {glue:text}`data`, from the top {glue:text}`k` values.

# %%
index = ht.hill(losses, k)
top = np.sort(losses)[::-1]
seen, implied = top[:k].mean() / top[k], 1 / (1 - index) if index < 1 else np.inf
print(f"Hill's index {index:.2f} implies the ratio {implied:.2f}; the sample shows {seen:.2f}")

# %% [markdown] tags=["book-data", "book-settings"]
# The sample's ratio is the lower, as the table leads us to expect. [The chapter on the
# mean](../heavy_tailed_mean/theory) uses Karamata's theorem to supply the part that the sample lacks.

# %% tags=["remove-cell", "book-data"]
page.claim(
    seen < implied,
    "The Danish sample's ratio is below the one that its index implies",
    says="The sample's ratio is the lower",
)

# %% [markdown]
# ## Finding the index from the density
#
# {prf:ref}`survey-fisher-tippett` sorts laws into three domains, by the sign of $\gamma$. It does not
# say which law belongs where. One derivative can tell us.
#
# In [thresholds](thresholds.ipynb) we measured the excesses over $x$ in units of
# $\sigma(x) = \bar F(x)/f(x)$. That scale is 1 for the exponential law. For the Pareto law it is
# $\gamma x$, which grows with the slope $\gamma$. For the uniform law it is $1 - x$, with the slope $-1$. In
# each case the slope is the tail index.
#
# ```{prf:theorem} Von Mises's condition
# :label: heavy-tails-von-mises
#
# Let $F$ have a positive, differentiable density near the top of its range, and put
# $\sigma(x) = \bar F(x)/f(x)$. If $\sigma'(x) \to \gamma$ as $x$ rises to the top of the range, then $F$ is in
# the domain of attraction of $H_\gamma$.
# ```
#
# *Proof.* We scaled [maxima](maxima.ipynb) by $a(t) = t\,U'(t)$, which is $1/(t f(U(t))) = \sigma(U(t))$. By the
# chain rule, its slope on log scales is
#
# $$\frac{t\,a'(t)}{a(t)} = \frac{\sigma'(U(t))\,t\,U'(t)}{a(t)} = \sigma'(U(t)) \to \gamma.$$
#
# So, as in {eq}`heavy-tails-slope`, $a(ct)/a(t) \to c^\gamma$, uniformly for $c$ in any closed range of
# positive numbers. Since $U'(y) = a(y)/y$,
#
# $$\frac{U(ct) - U(t)}{a(t)} = \int_1^c \frac{a(bt)}{a(t)}\,\frac{db}b \to \frac{c^\gamma - 1}\gamma.$$ (heavy-tails-extended)
#
# Now fix $z$, and choose the $c$ that makes this limit equal to $z$: that is $c = (1 + \gamma z)^{1/\gamma}$, or $e^z$ if $\gamma = 0$.
# Then $U(cm) \approx U(m) + a(m)\,z$. The maximum of $m$ values lies below $U(cm)$
# with the probability $(1 - 1/(cm))^m \to e^{-1/c}$. By {eq}`heavy-tails-extended`, that is the event that
# $(M_m - U(m))/a(m)$ is below a number that tends to $z$. And $e^{-1/c} = H_\gamma(z)$. ∎
#
# The condition is enough, but it is not necessary: a law need not have a density at all. The exact
# conditions are those of {cite:t}`gnedenko1943`, which we state without proof. Here $x^*$ is the top of the
# range.
#
# | Domain | Holds exactly when | The scale $\sigma(x)$ of a smooth law |
# |---|---|---|
# | Fréchet, $\gamma > 0$ | $\bar F$ is regularly varying, with the index $-1/\gamma$ | Grows like $\gamma x$ |
# | Gumbel, $\gamma = 0$ | $\bar F(x + y\,\sigma(x))/\bar F(x) \to e^{-y}$, for some function $\sigma$ | Has a slope that tends to 0 |
# | Weibull, $\gamma < 0$ | $x^*$ is finite, and $\bar F(x^* - 1/x)$ is regularly varying, with the index $1/\gamma$ | Shrinks like $\lvert\gamma\rvert(x^* - x)$ |
#
# So our heavy tails are exactly the Fréchet domain.
#
# The proof also says what happens before the limit. Maxima of $m$ values feel the slope $\sigma'$ near
# $U(m)$, and not at infinity. To test that, we simulate maxima of 100 values, and fit the GEV law to them.

# %% tags=["hide-input"]
DOMAINS = {
    "Student, 4 d.f.": laws.student(4),
    "Lognormal": laws.lognormal(),
    "Exponential": laws.exponential(),
    "Normal": laws.normal(),
    "Beta(2, 3)": laws.beta(2, 3),
}


def scale_slope(law, t):
    x = law.isf(np.array([1.01, 0.99]) / t)
    return (np.diff(law.sf(x) / law.pdf(x)) / np.diff(x)).item()


def maxima(rng, size, name):
    return {"maximum": DOMAINS[name].sample(rng, (size, 100)).max(axis=1)}


largest = simulate(maxima, grid(name=list(DOMAINS)), replications=4 * replications, seed=seed)
slopes = pd.DataFrame(
    [
        [ht.fit_gev(largest[name,]["maximum"]).shape]
        + [round(scale_slope(law, t), 6) + 0.0 for t in (1e2, 1e4, 1e8)]
        + [law.tail_index]
        for name, law in DOMAINS.items()
    ],
    index=list(DOMAINS),
    columns=["Fitted shape", "Slope at $U(100)$", "At $U(10^4)$", "At $U(10^8)$", "Limit"],
)
page.table(
    slopes,
    r"The shape fitted to maxima of 100 values follows the slope $\sigma'$ at their own height, which can be far from its limit $\gamma$.",
    spec=".2f",
)
page.claim(
    (slopes.iloc[:, 0] - slopes.iloc[:, 1]).abs() < 0.05,
    "Each fitted shape is within 0.05 of the slope at U(100)",
    says="follows the slope",
)
page.claim(
    (slopes["Fitted shape"] - slopes["Limit"]).abs().max() > 0.2,
    "One fitted shape is over 0.2 from its limit",
    says="at their own height, which can be far",
)
page.claim(
    abs(slopes.iloc[1, 0] - slopes.iloc[0, 0]) < 0.05 and slopes.iloc[3, 0] < -0.05,
    "Lognormal maxima look about as heavy as Student's, and normal maxima look bounded",
    says="lognormal maxima look about as heavy",
)

# %% [markdown]
# The lognormal and normal laws both have $\gamma = 0$. Yet lognormal maxima look about as heavy as those of
# Student's law, which is truly heavy, and normal maxima look bounded. **Data show the tail's shape where
# the data are.** No sample can tell us the domain for certain.
#
# ## The single big jump
#
# We return to the bad month. A total of two positive claims passes $x$ if either claim does, and that has
# a probability of about $2\bar F(x)$. It can also pass $x$ with two middling claims. For some laws the
# second way becomes negligible.
#
# ```{prf:definition} Subexponential laws
# :label: heavy-tails-subexponential
#
# A law on the positive numbers, with no upper end, is *subexponential* if two independent values from it have
#
# $$\frac{P(X_1 + X_2 > x)}{\bar F(x)} \to 2 \quad\text{as } x \to \infty.$$
# ```
#
# ```{prf:theorem} The single big jump
# :label: heavy-tails-big-jump
#
# A law on the positive numbers with a heavy tail is subexponential. For any fixed number $m$ of
# independent values from it, with the sum $S_m$ and the maximum $M_m$,
#
# $$P(S_m > x) \sim P(M_m > x) \sim m\,\bar F(x).$$ (heavy-tails-sum)
# ```
#
# The sign $\sim$ says that the ratio of the two sides tends to 1.
#
# *Proof.* The sum is at least the maximum, so $P(S_m > x) \ge 1 - F(x)^m \sim m\,\bar F(x)$. For an upper bound,
# fix a small $\delta > 0$. If the sum passes $x$, either some claim passes $(1 - \delta)x$, or at least two
# pass $\delta x/m$. For otherwise the largest is at most $(1 - \delta)x$, and the others add up to less than
# $\delta x$. There are fewer than $m^2$ pairs, so
#
# $$\frac{P(S_m > x)}{\bar F(x)} \le m\,\frac{\bar F((1 - \delta)x)}{\bar F(x)} + m^2\,\frac{\bar F(\delta x/m)}{\bar F(x)}\,\bar F(\delta x/m).$$
#
# By regular variation, the first term tends to $m(1 - \delta)^{-1/\gamma}$. The second is a ratio with a finite
# limit, times a probability that tends to 0. Now let $\delta$ shrink to 0. ∎
#
# So given that the total is huge, it is almost certain that one claim was huge by itself. The class is wider
# than our heavy tails: it holds the lognormal law, and Weibull's laws $\bar F(x) = \exp(-x^b)$ with $b < 1$
# {cite:p}`embrechts1997`. The exponential law is outside it.
#
# We simulate many totals of {glue:text}`claims` claims. In each we note the largest claim's share.

# %% tags=["hide-input"]
CLAIMS = {
    "Pareto, index 0.75": laws.pareto(0.75),
    "Pareto, index 0.25": laws.pareto(0.25),
    "lognormal": laws.lognormal(),
    "exponential": laws.exponential(),
}


def total_and_share(x):
    return {"total": x.sum(axis=1), "share": x.max(axis=1) / x.sum(axis=1)}


def totals(rng, size, name):
    return total_and_share(CLAIMS[name].sample(rng, (size, claims)))


def worst(found, one_in):
    return np.argsort(found["total"])[-(found["total"].size // one_in) :]


many = {"replications": 50 * replications, "seed": seed, "chunk_size": 20_000}
months = simulate(totals, grid(name=list(CLAIMS)), **many)
rarities, typical = [1, 3, 10, 30, 100, 300, 1000], {}
fig, ax = plt.subplots(figsize=(7.5, 3.2))
for ((name,), found), dashes in zip(months.items(), ["-", "--", "-.", ":"], strict=True):
    typical[name] = [np.median(found["share"][worst(found, t)]) for t in rarities]
    ax.semilogx(rarities, typical[name], dashes, marker="o", label=name)
    page.record(f"share {name}", typical[name], ".2f")
ax.set(
    xlabel="among the worst one total in", ylabel="median share of the largest claim", ylim=(0, 1)
)
fig.legend(loc="outside lower center", ncols=4)
page.figure(
    fig,
    f"The largest of {claims} claims, as a share of their total.",
    lesson="With the heaviest tail, a bad total is nearly all one claim. With exponential claims it is a joint effort, however bad it is.",
    alt="The curve of the heaviest law climbs nearly to 1, two others climb to about 0.6 and 0.4, and the exponential's stays level near one fifth.",
)
page.claim(
    typical["Pareto, index 0.75"][-1] > 0.9,
    "One claim is over nine tenths of a bad total at the index 0.75",
    says="a bad total is nearly all one claim",
)
page.claim(
    np.ptp(typical["exponential"]) < 0.03 and max(typical["exponential"]) < 0.5,
    "The largest exponential claim's share is under a half, and does not move",
    says="it is a joint effort",
)
page.claim(
    [typical[name][0] < typical[name][-1] < 0.75 for name in ("lognormal", "Pareto, index 0.25")],
    "For the lognormal and at the index 0.25 the share rises, but stays under three quarters",
    says="it has far to go",
)
page.claim(
    np.greater(typical["lognormal"], typical["Pareto, index 0.25"]),
    "The lognormal's largest claim has a greater share than at the index 0.25, at every level",
    says="even has the greater share",
)

# %% [markdown]
# The theorem is at work, but for the lognormal law and the Pareto law of index 0.25 it has far to go. At these levels
# the lognormal's largest claim even has the greater share of the two, though its tail is lighter in the limit. That matters if we use
# {eq}`heavy-tails-sum` as a formula. It forgets that the other $m - 1$ claims still cost about their mean
# $\mu$ each, so the big one need only reach $x - (m - 1)\mu$. The table tries both versions at the total
# that is passed with the probability 0.01.

# %% tags=["hide-input"]
approximations = {}
for name, law in CLAIMS.items():
    x = np.quantile(months[name,]["total"], 0.99)
    approximations[name] = claims * law.sf(np.array([x, x - (claims - 1) * law.mean]))
page.table(
    pd.DataFrame(approximations, index=[r"$m\bar F(x)$", r"$m\bar F(x - (m-1)\mu)$"]).T,
    "Two approximations to a probability that is truly 0.01.",
    spec=".2g",
)
page.claim(
    0.007 < approximations["Pareto, index 0.75"][0] < 0.01
    and all(approximations[name][0] < 0.005 for name in list(CLAIMS)[1:]),
    "The plain formula is fair at the index 0.75 alone",
    says="The plain formula is fair only",
)
page.claim(
    approximations["Pareto, index 0.25"][0] < 1e-4 and approximations["lognormal"][0] < 1e-3,
    "The plain formula is over ten times too low for the next two laws",
    says="For the next two it is too low",
)
page.claim(
    [0.002 < approximations[name][1] < 0.013 for name in list(CLAIMS)[:3]],
    "With the other claims' mean, the formula has the right order for the subexponential laws",
    says="Allowing for the other claims restores",
)

# %% [markdown] tags=["book-settings"]
# The plain formula is fair only for the heaviest law. For the next two it is too low by more than a
# factor of ten, which is the dangerous direction. Allowing for the other claims restores the order of
# magnitude. For exponential claims neither version has any ground.

# %% [markdown]
# Now draw the totals from the positive values of {glue:text}`data`, at random and with replacement.

# %%
positive = losses[losses > 0]
page.need(positive.size > 1, "a share of a total needs positive values")
drawn = total_and_share(np.random.default_rng(seed).choice(positive, (100_000, claims)))
usual, bad = np.median(drawn["share"]), np.median(drawn["share"][worst(drawn, 100)])
print(f"the largest claim's median share: {usual:.0%} of any total, {bad:.0%} of the worst in 100")

# %% [markdown] tags=["book-data", "book-settings"]
# That answers the opening question, if fires are independent. Among the worst 1% of months, one fire typically
# costs several times as much as the other fifteen together. Insurance that caps each claim therefore
# removes most of the danger in the monthly total. Bear in mind that this rests on the three largest fires on record.

# %% tags=["remove-cell", "book-data"]
page.record("Danish shares", [usual, bad], ".2f")
largest = (drawn["share"] * drawn["total"])[worst(drawn, 100)]
page.claim(
    np.mean(largest > 0.999 * np.sort(losses)[-3]) > 0.95,
    "Nearly each of the worst months holds one of the three largest fires",
    says="rests on the three largest fires",
)
page.claim(
    bad > 0.75,
    "In a bad Danish month, one fire costs over three times the rest",
    says="one fire typically costs several times as much",
)

# %% [markdown]
# ## Sums with no variance
#
# In the last section the number of claims was fixed, and the total was extreme. Now take an ordinary total of very many
# claims. If $\gamma < 1/2$ the variance is finite, and the central limit theorem applies: the sum $S_n$
# strays from $n\mu$ by about $\sqrt n$, and is nearly normal.
#
# But the largest claim is about $U(n)$, which grows like $n^\gamma$. If $\gamma > 1/2$, that one claim outgrows
# $\sqrt n$. It cannot be averaged away, and it sets the size of the sum's error.
#
# ```{prf:theorem} Stable limits
# :label: heavy-tails-stable
#
# Let $X_1, X_2, \dots$ be independent and positive, with a heavy tail of index $\gamma$. If
# $1/2 < \gamma < 1$, and $\mu$ is their mean, then
#
# $$\frac{S_n - n\mu}{U(n)} \to W_\gamma \quad\text{in law}.$$
#
# If $\gamma > 1$, the same holds with nothing subtracted. The limit $W_\gamma$ depends only on $\gamma$. It
# has a *stable law*, which is skewed to the right, and has the tail index $\gamma$ itself.
# ```
#
# *Sketch of the proof.* Each claim passes $y\,U(n)$ with a probability of about $y^{-1/\gamma}/n$, by regular
# variation. So the number that do is nearly Poisson, with the mean $y^{-1/\gamma}$. In units of $U(n)$, the
# large claims thus have a limit law in which $L$ plays no part.
#
# The claims below $\varepsilon\,U(n)$ are many, but they are steady. The variance of their sum is at most
# $n\int_0^{\varepsilon U(n)} 2y\,\bar F(y)\,dy$. Put $x = \varepsilon U(n)$. By the twin of Karamata's theorem, that is a
# constant times $n x^2 \bar F(x)$, and $n\bar F(x) \approx \varepsilon^{-1/\gamma}$. So it is about
# $U(n)^2\,\varepsilon^{2 - 1/\gamma}$ times a constant. For $\gamma > 1/2$ the power of $\varepsilon$ is positive, so
# the small claims add little but their mean. All the randomness comes from the few largest.
#
# "Stable" means that a sum of independent copies of $W_\gamma$ has the same law, apart from location and scale.
# It must, since a sum of $2n$ claims is two sums of $n$. {cite:t}`embrechts1997` give the full theory.
#
# Two facts follow for $1/2 < \gamma < 1$. The sample mean's error is of the size $U(n)/n$, or about
# $n^{\gamma - 1}$. At $\gamma = 3/4$, halving it takes 16 times the data. And it is usually negative: a known
# property of this stable law is that $P(W_\gamma < 0) = \gamma$. We check the theorem on Pareto claims.

# %% tags=["hide-input"]
sizes, heavy = [100, 1000, 10_000], [0.25, 0.55, 0.75]


def averages(rng, size, n):
    depths, found = rng.standard_exponential((size, n)), {}
    for index in heavy:
        x = np.exp(index * depths)
        error = x.mean(axis=1) - 1 / (1 - index)
        found[f"error {index}"] = error
        found[f"covered {index}"] = np.abs(error) < 1.96 * x.std(axis=1, ddof=1) / np.sqrt(n)
    return found


def stable(index):
    scale = (special.gamma(1 - 1 / index) * np.cos(np.pi / (2 * index))) ** index
    return stats.levy_stable(1 / index, 1, scale=scale)


means = simulate(averages, grid(n=sizes), replications=replications, seed=seed)
w, gaps = np.linspace(-8, 10, 46), {}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.2))
for ax, gamma in zip(axes, [0.75, 0.55], strict=True):
    limit = stable(gamma).cdf(w)
    for size, dashes in zip(sizes, [":", "-.", "--"], strict=True):
        scaled = means[size,][f"error {gamma}"] * size ** (1 - gamma)
        below = (scaled[:, None] <= w).mean(axis=0)
        ax.plot(w, below, dashes, label=f"$n$ = {size:,}")
        gaps[gamma, size] = np.abs(below - limit).max()
    ax.plot(w, limit, **line("truth", label="stable limit", linewidth=1))
    ax.set(title=rf"$\gamma = {gamma}$", xlabel=r"$(S_n - n\mu)/U(n)$")
axes[0].set_ylabel("share of sums below")
axes[0].legend()
page.figure(
    fig,
    "Scaled sums of Pareto claims. At the index 0.75 they are close to the stable law. Just above 1/2 they near it slowly, since the small claims fade only slowly.",
    alt="Two panels of distribution functions. On the left the curves lie close to the limit. On the right all are steeper than the limit.",
)
page.record("gaps from the stable law", list(gaps.values()), ".2f")
page.claim(
    gaps[0.75, 10_000] < 0.04 and max(gaps[0.75, size] for size in sizes) < 0.08,
    "At the index 0.75 the sums are near the stable law, at every size",
    says="they are close to the stable law",
)
page.claim(
    gaps[0.55, 100] > gaps[0.55, 10_000] > 0.05,
    "At the index 0.55 the sums draw nearer to the stable law, but are not near it at 10,000",
    says="they near it slowly",
)
page.claim(
    [abs(stable(gamma).cdf(0) - gamma) < 1e-3 for gamma in (0.55, 0.75)],
    "The stable limit is negative with the probability γ",
)

# %% [markdown]
# What does this do to the usual 95% interval for a mean, which is the average plus or minus 1.96 standard
# errors?

# %% tags=["hide-input"]
rows = {
    (rf"$\gamma = {gamma}$", f"$n$ = {size:,}"): {
        "The average is too low": mean_with_error(means[size,][f"error {gamma}"] < 0),
        "The interval holds the mean": mean_with_error(means[size,][f"covered {gamma}"]),
    }
    for gamma in heavy
    for size in sizes
}
page.table(pd.DataFrame(rows).T, "Shares of samples of Pareto claims.", spec=".1%")
page.claim(
    means[10_000,]["covered 0.25"].mean() > 0.935,
    "The interval works for 10,000 values at the index 0.25",
    says="more data mend the interval",
)
page.claim(
    all(0.55 < means[size,]["covered 0.75"].mean() < 0.7 for size in sizes),
    "At the index 0.75 the interval misses about one time in three or more",
    says="misses about one time in three",
)
page.claim(
    abs(np.mean(means[10_000,]["error 0.75"] < 0) - 0.75) < 0.03,
    "At the index 0.75, three averages in four are too low",
    says="three averages in four",
)

# %% [markdown]
# With a finite variance, more data mend the interval. At $\gamma = 3/4$ they do not: three averages in four
# are too low, and the interval misses about one time in three, or more. A sample that lacks its big claim has a
# low mean *and* a low standard deviation, so it is wrong and confident together.
#
# ## What to remember
#
# - A heavy tail is a power times a slowly varying factor. Equivalently, $U(ct)/U(t) \to c^\gamma$.
# - Moments of an order above $1/\gamma$ are infinite. The shortfall tends to $1/(1 - \gamma)$ times the value at risk.
# - If the slope of $\bar F/f$ has a limit, that is the tail index, of any sign. A fit finds the slope near the largest values seen, which can be far from its limit.
# - A very large total is one very large claim. With no variance, the average is usually too low, and its
#   usual interval fails at every sample size.
# - The slowly varying factor drops out of every limit, and can matter at every real sample size.
#
# **Read on.** [Why Hill and Weissman work](hill_weissman.ipynb) measures the harm that this factor does to an
# estimate. [The chapter on the mean](../heavy_tailed_mean/theory) repairs the average.
#
# ## Exercises
#
# ```{exercise} Slow or not?
# :label: heavy-tails-which-slow
# :class: pen-and-paper
#
# Which of these are slowly varying? (a) $(\ln x)^{10}$; (b) $x^{0.01}$; (c) $\exp\sqrt{\ln x}$;
# (d) $2 + \sin(\ln x)$.
# ```
#
# ```{solution-start} heavy-tails-which-slow
# :class: dropdown
# ```
#
# Form $L(cx)/L(x)$ each time.
#
# (a) It is $(1 + \ln c/\ln x)^{10} \to 1$, so yes.
#
# (b) It is $c^{0.01}$, so no. This function is regularly varying, with the index 0.01.
#
# (c) The log of the ratio is $\sqrt{\ln x + \ln c} - \sqrt{\ln x} = \ln c/(\sqrt{\ln x + \ln c} + \sqrt{\ln x})$,
# which tends to 0. So yes, although the function outgrows every power of $\ln x$.
#
# (d) Take $c = e^\pi$. The ratio is $(2 - \sin\ln x)/(2 + \sin\ln x)$, which swings between 1/3 and 3 for ever.
# So no. A slowly varying function need not be bounded, and a bounded one need not be slowly varying.
#
# ```{solution-end}
# ```
#
# ```{exercise} Weibull's law is not in the Weibull domain
# :label: heavy-tails-weibull
# :class: pen-and-paper
#
# Let $\bar F(x) = \exp(-x^b)$, with $b > 0$. Find its domain by von Mises's condition. What shape would you
# expect from a GEV fitted to maxima of 100 values, if $b = 1/2$?
# ```
#
# ```{solution-start} heavy-tails-weibull
# :class: dropdown
# ```
#
# The density is $b\,x^{b-1}\bar F(x)$, so $\sigma(x) = x^{1-b}/b$ and $\sigma'(x) = (1/b - 1)\,x^{-b}$. That tends to
# 0, so every such law is in the Gumbel domain.
#
# At $x = U(m)$ we have $x^b = \ln m$, so the slope is $(1/b - 1)/\ln m$. For $b = 1/2$ and $m = 100$ it is
# $1/4.6 = 0.22$. The fit will suggest a heavy tail. To halve that slope takes blocks of 10,000.
#
# ```{solution-end}
# ```
#
# ```{exercise} Two exponential claims
# :label: heavy-tails-two-exponentials
# :class: pen-and-paper
#
# Show that the exponential law is not subexponential. Given that two independent exponential claims add up to
# $s$, what is the law of the first?
# ```
#
# ```{solution-start} heavy-tails-two-exponentials
# :class: dropdown
# ```
#
# Either the first claim passes $x$, or it is some $y < x$ and the second passes $x - y$. So
#
# $$P(X_1 + X_2 > x) = e^{-x} + \int_0^x e^{-y}e^{-(x - y)}\,dy = (1 + x)\,e^{-x}.$$
#
# Its ratio to $\bar F(x)$ is $1 + x$, which tends to infinity and not to 2.
#
# The joint density at $(y, s - y)$ is $e^{-s}$, whatever $y$ is. So the first claim is uniform on $(0, s)$. Every way
# to split the total is equally likely, however large it is. That is why the exponential's curve of shares was level.
#
# ```{solution-end}
# ```
#
# ```{exercise} Does pooling help?
# :label: heavy-tails-pooling
# :class: pen-and-paper
#
# Sixteen insurers have independent positive losses from one heavy-tailed law. They agree to share the total
# equally. At a level very near 1, by what factor does that change each one's value at risk? Work it out for
# $\gamma = 1/2$ and for $\gamma = 5/4$.
# ```
#
# ```{solution-start} heavy-tails-pooling
# :class: dropdown
# ```
#
# Put $t = 1/(1 - p)$. By {eq}`heavy-tails-sum`, the total's value at risk solves $m\bar F(x) \approx 1/t$. So it is
# about $U(mt)$, which is about $m^\gamma U(t)$. Each insurer pays one $m$th, so the factor is $m^{\gamma - 1}$.
#
# At $\gamma = 1/2$ that is 1/4, and pooling helps. At $\gamma = 5/4$ it is 2. With no mean, pooling *raises*
# everyone's value at risk, since each is now exposed to sixteen chances of a catastrophe.
#
# ```{solution-end}
# ```
#
# ```{exercise} Which moments can be trusted?
# :label: heavy-tails-moments
#
# If $E|X|^r$ is finite, the largest term's share of $\sum |X_i|^r$ tends to 0. Compute that share for
# {glue:text}`data`, with $r$ from 1 to 4. Does it agree with Hill's index?
# ```
#
# ```{solution-start} heavy-tails-moments
# :class: dropdown
# ```

# %%
sizes_seen = np.abs(losses) / np.abs(losses).max()
shares = [1 / np.sum(sizes_seen**r) for r in (1, 2, 3, 4)]
print("the largest term's share:", *(f"{share:.0%}" for share in shares))
print(f"by Hill's index, moments are finite below the order {1 / index:.1f}")

# %% [markdown] tags=["book-data", "book-settings"]
# They agree with each other. No fire rules the sum, but one fire gives over a third of the sum of squares. The sample's
# variance is a number that the next large fire will overturn.

# %% tags=["remove-cell", "book-data"]
page.claim(
    shares[0] < 0.05 and shares[1] > 1 / 3,
    "The largest value is under a twentieth of the sum, and over a third of the sum of squares",
    says="No fire rules the sum",
)
page.claim(
    shares[0] < 0.05 and shares[1] > 1 / 3 and 1 < 1 / index < 2,
    "The Danish losses appear to have a mean, and no variance",
    says="They agree with each other",
)

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-input"]
page.finish()
