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
# # Extreme quantiles of heavy-tailed data
#
# How large is the loss that comes once in a thousand claims? An insurer sets its capital by that
# number, as an engineer sets the height of a dyke. It lies where the data run out, and the usual tools
# get it wrong.
#
# That number is the 0.999 *quantile* of the losses' distribution, or *law*. The tail of a law is
# *heavy* when a few values dwarf all the rest. The pictures try three estimates: the quantile of a
# normal law; the *sample quantile*, which is read off the sorted data; and a *tail model*, a curve
# that is fitted to the largest values only. On the right, a perfect estimate would lie on the line
# at 1.

# %% tags=["parameters", "remove-cell"]
replications = 300  # Samples behind the right-hand picture {min: 20}
seed = 1  # Root of the random streams
file = ""  # Your own data file; empty for the Danish fire losses
column = ""  # Its column, by name or by position from 1
tail = "upper"  # Which tail is the risk {choices: [upper, lower]}
reading = ""  # How to read the file, such as "sheet 2024" or "prices"
level = 0.999  # The level of the quantile {min: 0.5, max: 0.99999}

# %% tags=["remove-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.app import page_data
from heavytail_lib.study import Page, datasets, laws, line, simulate

page = Page("introduction/welcome", globals())
data = page_data(
    page,
    datasets.danish_losses(),
    name="the Danish fire losses",
    quantity="loss",
    unit="million kroner",
)
losses, law = data.values, laws.burr(0.5, -1)

# %% tags=["remove-input"]
by_normal = stats.norm(losses.mean(), losses.std()).ppf(level)
by_tail = ht.value_at_risk(losses, level).estimate
passed = [int((losses > height).sum()) for height in (by_normal, by_tail)]


def experiment(rng, size):
    x = law.sample(rng, (size, 500))
    return {"sample": ht.sample_quantile(x, level), "auto": ht.value_at_risk(x, level).estimate}


estimates = simulate(experiment, [{}], replications=replications, seed=seed)[()]
ratios = {name: values / law.quantile(level) for name, values in estimates.items()}

fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.5), width_ratios=(3, 2))
left.vlines(np.arange(losses.size), 0, losses, color=line("sample")["color"], linewidth=0.8)
left.axhline(by_tail, **line("auto", label=f"tail model: passed {passed[1]} times"))
left.axhline(
    by_normal, **line("truth", linestyle="--", label=f"normal law: passed {passed[0]} times")
)
left.set(
    title=f"Two estimates of the 1-in-{1 / (1 - level):,.0f} value",
    xlabel="observation, in order",
    ylabel=data.label(),
    ylim=(min(0, losses.min()), None),
)
left.legend(loc="upper right")
jitter = np.random.default_rng(seed).uniform(-0.25, 0.25, replications)
for place, (name, ratio) in enumerate(ratios.items()):
    right.plot(place + jitter, ratio, ".", color=line(name)["color"], alpha=0.45)
right.axhline(1, **line("truth", linewidth=1))
right.set(title="Where the truth is known", yscale="log", ylabel="estimate ÷ truth")
right.set_xticks([0, 1], ["sample quantile", "tail model"])
right.set_yticks([0.25, 0.5, 1, 2, 4, 8], ["¼", "½", "1", "2", "4", "8"])
right.minorticks_off()
page.figure(
    fig,
    f"Left: among the {losses.size:,} values of {data.name}, the {level:g} quantile should be passed about "
    f"{losses.size * (1 - level):.0f} times. Right: each dot estimates it from 500 simulated "
    "heavy-tailed losses.",
    lesson="The normal law's estimate is passed far too often.",
    alt="Many fire losses pass a normal law's estimate, and few pass a tail model's. In simulation "
    "the sample quantile scatters more widely about the truth than the tail model does.",
)
errors = {name: np.sqrt(np.mean(np.log(ratio) ** 2)) for name, ratio in ratios.items()}
page.record(
    "errors", list(errors.values()), ".2f", np.array([*errors.values()]) / replications**0.5
)
page.claim(
    passed[0] > 5 * losses.size * (1 - level),
    "The normal law's level is passed far too often",
    says=["is passed far too often", "A normal law is far too hopeful"],
)
page.claim(
    errors["auto"] < 0.85 * errors["sample"],
    "The tail model has the smaller error",
    says="shows them at their best",
)

# %% [markdown] tags=["book-settings"]
# A normal law is far too hopeful. With the data alone, the answer hangs on the largest value or two. This
# book is about the methods in between, and about how far each can be trusted. The right-hand picture shows
# them at their best, on a textbook law. [On real data](../practice/real_data) the best of them gains far less,
# and several well-known ones lose to the plain sample quantile.

# %% [markdown]
# The book works through five publications: the survey by {cite:t}`survey`, and the work of
# {cite:t}`sayah2010`, {cite:t}`brodin2005`, {cite:t}`rassoul2015` and {cite:t}`bolance2015`. Each
# chapter derives the estimators, applies them to real data, and regenerates the figures and tables.
# Many printed numbers do not come back. Where they do not, we show printed beside regenerated, and
# look for the reason in code.
#
# Every chapter is a notebook that ran when this copy was built, and checked its own numbers. You can
# download it, change its parameters, or give it your data.
#
# ## Reading paths
#
# | You want | Read |
# |---|---|
# | An answer for your own data, today | [The report](../practice/report), then [the guide to choosing](choosing), [what wins on real data](../practice/real_data) and [how far to trust the default](../practice/default) |
# | To learn the subject, after a course in probability and one in statistics | [Risk measures](../survey/risk_measures), [maxima](../survey/maxima) and [thresholds](../survey/thresholds); the theory of [heavy tails](../survey/heavy_tails), [Hill and Weissman](../survey/hill_weissman) and [choosing k](../survey/choosing_k); then any chapter, with the problem sets |
# | To test an estimator of your own | [The contest on real data](../practice/real_data); then [a fair simulation study](../practice/own_estimator) |
# | A better quantile inside the sample | [Kernels](../survey/kernels) and [transformations](../survey/transformations); then [Champernowne](../champernowne_quantiles/theory), [Harrell-Davis](../harrell_davis/theory), [bootstrap weights](../bootstrap_weights/theory) and [the corrected cdf](../bias_corrected_cdf/theory) |
# | To go beyond the largest value | [Thresholds](../survey/thresholds); then [second-order tails](../cross_validated_tails/theory), [the perturbed GPD](../perturbed_gpd/theory) and [the mean](../heavy_tailed_mean/theory) |
# | A 100-year level, or capped claims | [Thresholds](../survey/thresholds); then [clusters and return periods](../practice/clusters), or [policy limits](../practice/policy_limits) |
# | The chance or the return period of a given event, or the price of a layer | [How likely, how often, and at what price?](../practice/questions); then [whether the model fits](../practice/model_fit) |
# | A tail that depends on a sum insured, the season or the year | [Tails with a covariate](../practice/covariates); then [a changing tail](../practice/changing_tail) |
# | Market risk | [Changing volatility](../survey/volatility) and [portfolios](../survey/portfolios) |
# | To check one of the papers | [The scoreboard](../findings/scoreboard) and [the errata](../findings/errata), which link to the evidence |
# | To teach from it | [The instructor's page](../coursework/instructors) |
#
# A paper's chapter has two pages. The first teaches the method, and ends with solved exercises. The
# second replicates the paper's study, and can be skipped on a first reading. Keep the
# [notation](../../book/notation) and the [glossary](../../book/glossary) at hand, and see the
# [manual](../../book/manual) to run it all yourself. The references begin with [how to cite](../../book/references) the book and its five sources.

# %% tags=["remove-input"]
page.finish()
