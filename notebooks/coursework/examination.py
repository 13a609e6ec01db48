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
# # A specimen examination
#
# **Two hours. Answer all four questions, which carry 25 marks each.** You may use a calculator and a table of the normal cdf $\Phi$.
# Show your working, and give numbers to three significant figures. All claims are independent unless a question says otherwise.
#
# As in the book, $\bar F = 1 - F$, $Q$ is the quantile function, $U(t) = Q(1 - 1/t)$, and $\gamma$ is the tail index.

# %% tags=["parameters", "remove-cell"]
seed = 1  # Draws the numbers in the questions

# %% tags=["remove-cell"]
from types import SimpleNamespace

import numpy as np

from heavytail_lib.study import Page

page = Page("coursework/examination", globals())
rng = np.random.default_rng(seed)
OPTIONS = {
    "power": [2.5, 3, 3.5, 4],
    "scale": [10, 20, 30, 40, 50],
    "level": [0.99, 0.995, 0.998],
    "policies": [4, 5, 6, 8],
    "total": [1000, 1200, 1500],
    "claims": [999, 1499, 1999],
    "k": [49, 79, 99],
    "hill": [0.42, 0.46, 0.54, 0.58, 0.62],
    "rho": [-0.5, -1, -2],
    "beta": [0.8, 1, 1.5, 2],
    "size": [2000, 4000, 5000, 8000],
    "k1": [150, 180, 210, 240],
    "k2": [70, 80, 90],
    "record": [200, 300, 400, 500],
    "rare": [0.995, 0.998],
    "threshold": [30, 35, 40],
    "share": [0.01, 0.02, 0.025],
    "spread": [6, 8, 9, 12],
    "shape": [0.1, 0.15, 0.2, 0.25],
    "theta": [0.4, 0.5, 0.625, 0.8],
}
given = SimpleNamespace(**{name: float(rng.choice(each)) for name, each in OPTIONS.items()})
top = np.round(rng.uniform(30, 50) * np.cumprod(rng.uniform(1.08, 1.4, 6)))[::-1]
given.anchor = round(top[-1] * (6 / (given.k + 1)) ** given.hill, 1)
for name, value in vars(given).items():
    page.glue(name, f"{value:,g}".replace("-", "−"))
page.glue("top", ", ".join(f"{value:g}" for value in top))

# %% [markdown]
# ## Question 1: A heavy tail
#
# Claims have $\bar F(x) = (1 + x/s)^{-\alpha}$ for $x \ge 0$, with $\alpha$ = {glue:text}`power` and $s$ = {glue:text}`scale`.
#
# **(a)** Define a slowly varying function. Show that $\bar F$ is regularly varying. Give $\gamma$, and say which moments are finite. **[6]**
#
# **(b)** State von Mises's condition, and use it to find $\gamma$ again. **[4]**
#
# **(c)** Find the value at risk and the expected shortfall at the level {glue:text}`level`. Compare their ratio with the limit that Karamata's
# theorem gives. **[9]**
#
# **(d)** A portfolio has {glue:text}`policies` such claims. Approximate the chance that their total exceeds {glue:text}`total`, and name the property that you use.
# Is your answer likely to be too high or too low? **[6]**
#
# ## Question 2: Beyond the sample
#
# **(a)** State Rényi's representation. Use it to show that, for an exact Pareto law, Hill's estimator is unbiased and has the variance $\gamma^2/k$. **[8]**
#
# **(b)** The six largest of {glue:text}`claims` claims are {glue:text}`top`. Compute Hill's estimate with $k = 5$, and its standard error. **[4]**
#
# **(c)** With $k$ = {glue:text}`k`, the same sample has the anchor {glue:text}`anchor`, and Hill's estimate is {glue:text}`hill`. Compute Weissman's estimate of $Q(0.9999)$, taking
# the anchor's chance of being exceeded as $(k+1)/(n+1)$. Give a 95% interval, and explain the two sources of its variance. **[9]**
#
# **(d)** Hill's estimator is consistent if $k \to \infty$ and $k/n \to 0$. Say what goes wrong without each condition. **[4]**
#
# ## Question 3: Choosing k
#
# Hill's estimator is nearly normal, with the variance $\gamma^2/k$ and the bias $\gamma\beta\,(n/k)^\rho/(1 - \rho)$, where $\rho < 0$.
#
# **(a)** Derive the $k$ that minimises the mean squared error. Show that the squared bias is then the variance divided by $-2\rho$. **[8]**
#
# **(b)** Evaluate that $k$ for $n$ = {glue:text}`size`, $\rho$ = {glue:text}`rho` and $\beta$ = {glue:text}`beta`. By what factor must $n$ grow to halve the root mean squared error? **[5]**
#
# **(c)** At that $k$, what is the true coverage of the interval $\hat\gamma \pm 1.96\,\gamma/\sqrt k$? How would you improve it? **[5]**
#
# **(d)** For another sample, of 10,000 values, a double bootstrap minimises the mean square of a statistic whose target is zero. Resamples of 2,500 give $k_1$ = {glue:text}`k1`, and
# resamples of 625 give $k_2$ = {glue:text}`k2`. Assume that this statistic's best $k$ is $b\,n^a$. Derive and compute its best $k$ for the whole sample. Why are the resamples smaller than the sample? **[7]**
#
# ## Question 4: Samples, kernels and rainfall
#
# **(a)** You have {glue:text}`record` independent values from a continuous law. What is the chance that all lie below the quantile at the level {glue:text}`rare`? How many values would bring that
# chance down to 5%? **[5]**
#
# **(b)** A kernel estimate of $F(x)$, with the bandwidth $h$, has a bias of about $h^2\mu_2f'(x)/2$ and a variance of about $\{F(x)\bar F(x) - h\varphi f(x)\}/n$. Here $\mu_2$ and $\varphi$ are positive
# constants. Find the best $h$, if $f'(x) \ne 0$. Can an estimate with a kernel of bounded range replace a model of the tail? **[7]**
#
# **(c)** Daily rainfall exceeds {glue:text}`threshold` mm on a share {glue:text}`share` of days. The excesses follow a GPD with the scale {glue:text}`spread` mm and the shape {glue:text}`shape`. Derive a formula for the
# quantile at a high level $p$, and evaluate it at 0.9999. **[8]**
#
# **(d)** Wet days come in clusters, with the extremal index {glue:text}`theta`. How many years pass, on average, between clusters that exceed your quantile? Take 365 days to a year. What would you
# have said if you had ignored the clusters? **[5]**

# %% [markdown] tags=["with-solutions"]
# <div style="break-before: page"></div>
#
# ## Marking scheme
#
# Give full marks for any correct method. A wrong number loses its own mark, and no later ones. [The instructor's page](instructors.ipynb) says how to draw a paper with other numbers.

# %% tags=["remove-cell", "with-solutions"]
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.study import laws

g = given
var = g.scale * ((1 - g.level) ** (-1 / g.power) - 1)
shortfall = var + (g.scale + var) / (g.power - 1)
big_jump = g.policies * (1 + g.total / g.scale) ** -g.power
small_hill = np.log(top[:5] / top[5]).mean()
factor = (g.k + 1) / ((g.claims + 1) * 1e-4)
far, log_error = g.anchor * factor**g.hill, g.hill * np.sqrt((1 + np.log(factor) ** 2) / g.k)
best = ((1 - g.rho) ** 2 * g.size ** (-2 * g.rho) / (-2 * g.rho * g.beta**2)) ** (
    1 / (1 - 2 * g.rho)
)
shift = (-2 * g.rho) ** -0.5
needed = int(np.ceil(np.log(0.05) / np.log(g.rare)))
rain = g.threshold + g.spread / g.shape * ((g.share / 1e-4) ** g.shape - 1)
answers = {
    "index": 1 / g.power,
    "var": var,
    "shortfall": shortfall,
    "ratio": shortfall / var,
    "limit": g.power / (g.power - 1),
    "big_jump": big_jump,
    "small_hill": small_hill,
    "small_error": small_hill / np.sqrt(5),
    "factor": factor,
    "far": far,
    "log_error": log_error,
    "low": far * np.exp(-1.96 * log_error),
    "high": far * np.exp(1.96 * log_error),
    "best": best,
    "growth": 2 ** (2 - 1 / g.rho),
    "shift": shift,
    "coverage": stats.norm.cdf(1.96 - shift) - stats.norm.cdf(-1.96 - shift),
    "whole": g.k1**2 / g.k2,
    "all_below": g.rare**g.record,
    "rain": rain,
    "years": 1e4 / (365 * g.theta),
    "naive_years": 1e4 / 365,
}
for name, value in answers.items():
    page.glue(name, float(f"{value:.3g}"), f",.{max(2 - int(np.floor(np.log10(value))), 0)}f")
page.glue("needed", needed)

law = laws.lomax(1 / g.power, g.scale)
page.claim(
    np.allclose([var, shortfall], [law.quantile(g.level), law.expected_shortfall(g.level)])
    and answers["ratio"] > answers["limit"],
    "The risk measures are the law's, and their ratio is above its limit",
)
# Given all but the largest claim, the chance that it completes the total is known.
others = law.sample(rng, (100_000, int(g.policies) - 1))
passing = g.policies * law.sf(np.maximum(others.max(axis=1), g.total - others.sum(axis=1))).mean()
page.claim(big_jump < passing, "The single big jump gives too low a chance")
page.claim(np.isclose(small_hill, ht.hill(top, 5)), "Hill's estimate is the library's")
sample = g.anchor * np.repeat([0.5, 1, np.exp(g.hill)], [int(g.claims - g.k) - 1, 1, int(g.k)])
sample[-int(g.k) :] *= np.exp(np.linspace(-0.9, 0.9, int(g.k)) * g.hill)
page.claim(
    np.isclose(far, ht.weissman(sample, 0.9999, k=int(g.k))), "Weissman's estimate is the library's"
)
least = optimize.fminbound(
    lambda k: 1 / k + (g.beta * (g.size / k) ** g.rho / (1 - g.rho)) ** 2, 1, g.size
)
page.claim(np.isclose(best, least, rtol=1e-4), "A numerical search finds the same best k")
page.claim(g.rare**needed <= 0.05 < g.rare ** (needed - 1), "No smaller sample will do")
page.claim(
    np.isclose(g.share * stats.genpareto.sf(rain, g.shape, g.threshold, g.spread), 1e-4),
    "The rainfall is exceeded on one day in 10,000",
)

# %% [markdown] tags=["with-solutions"]
# ### Marks for Question 1
#
# **(a)** $L$ is slowly varying if $L(cx)/L(x) \to 1$ as $x \to \infty$, for every $c > 0$. Here $\bar F(x) = x^{-\alpha}L(x)$ with $L(x) = (1/x + 1/s)^{-\alpha}$, which tends to the positive constant $s^\alpha$.
#
# - 2 marks: the definition, for every $c$.
# - 2 marks: the factor $L$, and why it is slowly varying.
# - 2 marks: $\gamma = 1/\alpha$ = {glue:text}`index`, and moments are finite for orders below {glue:text}`power`.
#
# **(b)** If the derivative of $\bar F/f$ tends to $\gamma$ at the top of the range, then $F$ is in the domain of attraction with the index $\gamma$.
#
# - 2 marks: the statement.
# - 2 marks: $\bar F/f = (s + x)/\alpha$, whose derivative is $1/\alpha$.
#
# **(c)** Solving $\bar F(v) = 1 - p$ gives $v = s\{(1 - p)^{-1/\alpha} - 1\}$. The mean excess over $v$ is $\int_v^\infty \bar F(x)\,dx/\bar F(v) = (s + v)/(\alpha - 1)$.
#
# - 3 marks: the value at risk, {glue:text}`var`.
# - 4 marks: the mean excess, and so the shortfall, {glue:text}`shortfall`.
# - 2 marks: the ratio is {glue:text}`ratio`, which is still above its limit $1/(1 - \gamma)$ = {glue:text}`limit`.
#
# **(d)** A regularly varying tail is subexponential, so the total of $m$ claims exceeds a large $x$ with a chance of about $m\bar F(x)$.
#
# - 2 marks: the property, or "the single big jump".
# - 2 marks: the chance, {glue:text}`big_jump`.
# - 2 marks: too low, since the other claims add to the total, and the largest need not reach $x$ alone.
#
# ### Marks for Question 2
#
# **(a)** For $n$ sorted standard exponential values, with $Y_{(0)} = 0$, the $E_j = j\,(Y_{(n-j+1)} - Y_{(n-j)})$ are independent and standard exponential. The log of a Pareto claim is a constant plus
# $\gamma Y$. In the sum of the $k$ log excesses, the $j$th gap appears $j$ times. So $\hat\gamma = \gamma\,(E_1 + \dots + E_k)/k$.
#
# - 3 marks: the statement, with independence.
# - 3 marks: Hill's estimate as a mean of the $\gamma E_j$.
# - 2 marks: its mean and variance.
#
# **(b)** Average the logs of the five largest claims, and subtract the log of the sixth.
#
# - 3 marks: the estimate, {glue:text}`small_hill`.
# - 1 mark: the standard error $\hat\gamma/\sqrt5$ = {glue:text}`small_error`.
#
# **(c)** The estimate is the anchor times $d^{\hat\gamma}$, where $d = (k+1)/((n+1)(1-p))$. Its log has the variance $\gamma^2/k$ from the anchor, and an independent $\gamma^2(\ln d)^2/k$ from the index.
#
# - 3 marks: $d$ = {glue:text}`factor`, and the estimate {glue:text}`far`.
# - 3 marks: the two sources, and the standard error {glue:text}`log_error` of the log.
# - 3 marks: the interval from {glue:text}`low` to {glue:text}`high`. Give 2 if it is not made on the log scale.
#
# **(d)** Each condition controls one part of the error.
#
# - 2 marks: if $k$ stays bounded, the variance does not vanish.
# - 2 marks: if $k/n$ does not vanish, the anchor stays in the body, and a bias remains unless the law is exactly Pareto there.
#
# ### Marks for Question 3
#
# **(a)** The variance $V$ is a multiple of $k^{-1}$, and the squared bias $B^2$ of $k^{-2\rho}$. The derivative of their sum is $(-V - 2\rho B^2)/k$. It rises through zero once, where
#
# $$k = \left(\frac{(1 - \rho)^2\,n^{-2\rho}}{-2\rho\,\beta^2}\right)^{1/(1 - 2\rho)}.$$
#
# - 2 marks: the mean squared error.
# - 4 marks: the best $k$, and that it is a minimum.
# - 2 marks: $B^2 = V/(-2\rho)$.
#
# **(b)** The error is a fixed multiple of $k^{-1/2}$, and so of $n^{\rho/(1 - 2\rho)}$.
#
# - 2 marks: $k$ is about {glue:text}`best`.
# - 3 marks: the rate, and the factor $2^{2 - 1/\rho}$ = {glue:text}`growth`.
#
# **(c)** The bias is $z = 1/\sqrt{-2\rho}$ standard errors, so the coverage is $\Phi(1.96 - z) - \Phi(-1.96 - z)$.
#
# - 4 marks: $z$ = {glue:text}`shift`, and the coverage {glue:text}`coverage`.
# - 1 mark: take a smaller $k$, or estimate the bias and remove it.
#
# **(d)** The sizes satisfy $n_2 = n_1^2/n$. So $k_1^2/k_2 = b^2n_1^{2a}/(b\,n_1^{2a}n^{-a}) = b\,n^a$.
#
# - 3 marks: the derivation.
# - 2 marks: the value, {glue:text}`whole`.
# - 2 marks: resamples of the full size take the sample's own noise for bias. Beside a smaller resample, that noise is small.
#
# ### Marks for Question 4
#
# **(a)** Each value is below the quantile with the chance $p$, whatever the law.
#
# - 3 marks: $p^n$ = {glue:text}`all_below`.
# - 2 marks: $n \ge \ln 0.05/\ln p$, which takes {glue:text}`needed` values.
#
# **(b)** The part of the mean squared error that depends on $h$ is $h^4\mu_2^2f'^2/4 - h\varphi f/n$. Its derivative is zero at $h^3 = \varphi f/(n\mu_2^2f'^2)$.
#
# - 2 marks: the mean squared error.
# - 3 marks: the best $h$, which shrinks like $n^{-1/3}$.
# - 2 marks: no. The estimate reaches 1 at a fixed multiple of $h$ above the largest value, whatever the tail.
#
# **(c)** With the threshold $u$, the share $\zeta$ and the scale $\sigma$, we have $\bar F(x) = \zeta\,\{1 + \gamma(x - u)/\sigma\}^{-1/\gamma}$. Setting that to $1 - p$ gives
# $Q(p) = u + (\sigma/\gamma)\,\{(\zeta/(1 - p))^\gamma - 1\}$.
#
# - 3 marks: the tail, as the share times the GPD's survival function.
# - 3 marks: the quantile.
# - 2 marks: the value, {glue:text}`rain` mm.
#
# **(d)** A year has $365\,(1 - p)$ such days on average. A cluster holds $1/\theta$ of them, so clusters come at $\theta$ times that rate.
#
# - 3 marks: one cluster in {glue:text}`years` years.
# - 2 marks: ignoring the clusters gives {glue:text}`naive_years` years, which counts one storm several times.

# %% tags=["remove-input", "with-solutions"]
page.finish()
