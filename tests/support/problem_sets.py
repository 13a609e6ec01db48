"""The problem sets' keys, with answers that are wrong and answers that are sound.

``python tests/support/problem_sets.py 200`` tries the sound ones on 200 IDs, and lists the
checks that fail one.
"""

import contextlib
import copy
import functools
import io
import sys
import warnings
from collections import Counter
from unittest.mock import MagicMock, patch

import jupytext
import matplotlib
import matplotlib.pyplot as plt

from heavytail_lib.app._teaching.handouts import handout
from heavytail_lib.app._teaching.set_files import set_sources
from heavytail_lib.study import datasets

IN_FULL = 3  # IDs that also try the slips and the other draws, which are slow
UNCHECKED = "regression_index(x, k, rho) for k in counts"  # slow, and only for a figure
SETS = dict(enumerate(set_sources(), 1))

# For each check, a usual slip: a piece of the key, what replaces it, and part of the hint it earns.
SLIPS = {
    (1, "1"): ("np.sort(x)[int(len(x) * level)]", "np.quantile(x, level)", "You interpolate"),
    (1, "2"): ("np.arange(r, s)", "np.arange(r, s + 1)", "one term too many"),
    (1, "3"): ("np.diff(edges) @ np.sort(x)", "np.diff(edges) @ x", "sorted"),
    (1, "4a"): ("law.sample(rng, (2000, 50))", "np.tile(claims[:50], (2000, 1))", "independent"),
    (1, "4b"): ("[smooth_quantile(x, p) for", "[order_quantile(x, p) for", "rows of `samples`"),
    (1, "5"): ("np.sqrt(weights @", "(weights @", "the variance"),
    (2, "1"): ("1 / (2 * m + 3)", "(2 * m + 3) ** -0.5", "standard deviation"),
    (2, "2"): ("0.5 + 0.75 * t - 0.25", "0.5 - 0.75 * t + 0.25", "survival function"),
    (2, "3"): ("smooth_cdf(x, [0.5], bandwidth)[0]", "np.mean(x <= 0.5)", "Did you smooth"),
    (2, "4"): ("c**2 / (c**2 - 1)", "c / (c - 1)", "proportional to h"),
    (2, "5"): ("fit.quantile(weights @", "(weights @", "transformed scale"),
    (3, "1"): ("scale * m**shape, loc", "scale, loc", "Both the scale and the location"),
    (3, "2a"): ("logs[1:].mean()", "logs.mean()", "counted the anchor"),
    (3, "2b"): ("(k + 1) / ((len(x) + 1) *", "k / (len(x) *", "used k/n"),
    (3, "3a"): ("(1 + 1 / shape) *", "(1 / shape) *", "Differentiate"),
    (3, "3b"): ("len(excesses) / len(claims)", "1", "Only a tenth"),
    (3, "4"): ("np.log(estimates /", "np.log10(estimates /", "base 10"),
    (3, "5"): ("1 / law.sf(", "1 / law.cdf(", "number of claims"),
    (4, "1"): ("(-2 * rho * c**2)", "c**2", "equal the variance"),
    (4, "2a"): ("np.arange(1, k + 1) * (logs", "(logs", "factor j"),
    (4, "2b"): ("z.mean() - slope * w.mean()", "slope", "the slope"),
    (4, "3"): ("law.sample(rng, (", "laws.pareto(tail_index).sample(rng, (", "no bias"),
    (4, "4"): ("curve(levels)).sum()", "curve(levels)).mean()", "not the sum"),
    (4, "5"): ("- chance, 0, 1", "- (1 - chance), 0, 1", "probability of exceeding"),
    (5, "1"): ("widths @ np.sort(x) / (1 - level)", "np.sort(x)[int(len(x) * level)]", "at risk"),
    (5, "2"): ("s ** (1 - gamma)", "s ** (1 - gamma) / (1 - gamma)", "an amount"),
    (5, "3"): ("if index >= 1:", "if False:", "index above 1"),
    (5, "4a"): ("law.sample(rng, (2000, 500))", "np.tile(claims, (2000, 1))", "independent"),
    (5, "4b"): ("tail_mean(x, 100) for", "x.mean() for", "sample means"),
    (5, "5"): ("return (b**power - a**power) / power", "return -(a**power) / power", "whole layer"),
    (6, "1"): ("norm.ppf(0.999)", "norm.ppf(0.99)", "level 0.99"),
    (6, "2"): ("(scale + shape * (var - threshold))", "scale", "scale changes"),
    (6, "3a"): ("np.sqrt(variances)", "np.array(variances)", "variances"),
    (6, "3b"): ("past / sigma[:2500]", "losses / sigma", "past alone"),
    (6, "4a"): ("2 * special.xlogy", "special.xlogy", "factor 2"),
    (6, "4b"): ("kupiec(count, 250, 0.99) for count in counts", "c for c in counts", "statistics"),
    (6, "5"): ("in trials.values()]", "in trials.values()][::-1]", "count first"),
    (7, "1a"): (
        "rng.choice(population, (100, 500))",
        "np.tile(population[::31][:500], (100, 1))",
        "independent",
    ),
    (7, "1b"): ("np.sqrt(np.mean(np.log(est", "(np.mean(np.log(est", "square root"),
    (7, "2"): ("(samples, 0.999, k=50)", "(samples, 0.999, k=25)", "order given"),
    (7, "3"): ("cluster.max() for", "cluster[0] for", "not the first"),
    (7, "4a"): ("(rate * period) ** shape", "period**shape", "rate of clusters"),
    (7, "4b"): ("len(peaks) / 30, fit", "np.sum(series > threshold) / 30, fit", "counts days"),
    (7, "5a"): ("np.sum(~censored[order[-k:]])", "k", "no correction"),
    (7, "5b"): ("0.995, censored=at_limit)", "0.995)", "ignores the limits"),
    (8, "1"): ("(power / (1 - gamma) - 1) / (power - 1)", "1 / (1 - gamma)", "the limit"),
    (8, "2"): ("np.cumsum(gaps[::-1])", "np.cumsum(gaps)", "Start from the bottom"),
    (8, "3"): (
        "np.sort(x)[[-k, -2 * k, -4 * k]]",
        "np.sort(x)[::-1][[k, 2 * k, 4 * k]]",
        "too deep",
    ),
    (8, "4a"): ("(1 + np.log(d) ** 2)", "np.log(d) ** 2", "anchor's own variance"),
    (8, "4b"): ("(low < truth) & (truth < high)", "(low > truth) | (truth > high)", "that miss"),
    (8, "5a"): ("- 2 * excesses.mean() ** 2", "- excesses.mean() ** 2", "factor 2"),
    (8, "5b"): ("** (2 * (1 - a))", "** (1 - a)", "double the exponent"),
    (9, "1"): (
        "np.maximum(1 - ((ranks[order] - v) / h) ** 2, 0)",
        "abs((ranks[order] - v) / h) < 1",
        "the same weight",
    ),
    (9, "2a"): (
        "level * (x - q), (1 - level) * (q - x)",
        "(1 - level) * (x - q), level * (q - x)",
        "swapped",
    ),
    (9, "2b"): ("samples[1:] > forecast", "samples[:1] > forecast", "rows that were fitted"),
    (9, "3"): ("at**b * ht.weissman", "ht.weissman", "Carry it back"),
    (9, "4a"): ("(x - location - slope * t)", "(x - location + slope * t)", "wrong sign"),
    (9, "4b"): ("2 * (-best.fun -", "(-best.fun -", "Double it"),
    (9, "5a"): ("slope * np.arange(1, life + 1)", "slope * np.arange(life)", "not year 0"),
    (9, "5b"): ("np.array([0, 1, 2]) * rise / 10", "np.array([0, 1, 2]) * rise", "for a decade"),
}

# Sound answers that are not the key's: the set, the check, a piece of the key and what replaces it.
SOUND = [
    (1, "1", "np.sort(x)[int(len(x) * level)]", "sorted(x)[int(np.floor(len(x) * level))]"),
    (
        1,
        "2",
        "stats.binom.pmf(np.arange(r, s), n, level).sum()",
        "stats.binom.cdf(s - 1, n, level) - stats.binom.cdf(r - 1, n, level)",
    ),
    (
        1,
        "3",
        "special.betainc((n + 1) * level, (n + 1) * (1 - level), np.arange(n + 1) / n)",
        "special.betainc((n + 1) * level, (n + 1) * (1 - level), np.linspace(0, 1, n + 1))",
    ),
    (
        1,
        "5",
        "weights @ (ordered - weights @ ordered) ** 2",
        "weights @ ordered**2 - (weights @ ordered) ** 2",
    ),
    (
        2,
        "5",
        "fit.quantile(weights @ fit.cdf(np.sort(x)))",
        "fit.quantile(np.average(np.sort(fit.cdf(x)), weights=weights))",
    ),
    (3, "2b", "factor ** hill(x, k)", "factor ** ht.hill(x, k)"),
    (3, "3b", "len(excesses) / len(claims)", "(len(excesses) + 1) / (len(claims) + 1)"),
    (3, "3b", '[0.2, 0.0], method="Nelder-Mead"', "[0.5, 0.5]"),
    (3, "3b", '[0.2, 0.0], method="Nelder-Mead"', '[0.5, 1.0], method="Nelder-Mead"'),
    (3, "3b", 'method="Nelder-Mead"', 'method="L-BFGS-B", bounds=[(0.001, 2), (-5, 5)]'),
    (3, "3b", 'method="Nelder-Mead"', 'method="SLSQP"'),
    (3, "5", "1 / law.sf(by_weissman[-1])", "round(1 / law.sf(by_weissman[-1]))"),
    (3, "5", "1 / law.sf(by_weissman[-1])", "1 / (1 - law.cdf(by_weissman[-1]))"),
    (4, "2b", "(w - w.mean()) @ z / (k * w.var())", "np.cov(w, z)[0, 1] / w.var(ddof=1)"),
    (4, "5", "0, 1, xtol=1e-15", "0, 1"),
    (5, "1", "widths @ np.sort(x) / (1 - level)", "np.average(np.sort(x), weights=widths)"),
    (6, "1", "past.std() * stats.norm.ppf(0.999)", "past.std(ddof=1) * 3.09"),
    (6, "3b", "0.94, past.std())\nresiduals", "0.94, past.std(ddof=1))\nresiduals"),
    (
        6,
        "3b",
        "ht.fit_gpd(residuals, k=250).quantile(0.99)",
        "ht.fit_gpd(residuals, k=250).quantile(1 - 0.01 * 0.1 * 2501 / 251)",
    ),
    (7, "4b", "len(peaks) / 30, fit", "len(peaks) / (len(series) / 252), fit"),
    (7, "4b", "len(peaks) / 30, fit", "len(peaks) / (np.ptp(series.index).days / 365), fit"),
    (8, "1", "(power / (1 - gamma) - 1) / (power - 1)", "(1 + gamma / (power - 1)) / (1 - gamma)"),
    (8, "2", "np.cumsum(gaps[::-1])", "[gaps[j:].sum() for j in reversed(range(len(e)))]"),
    (8, "3", "np.log2((a - b) / (b - c))", "(np.log(a - b) - np.log(b - c)) / np.log(2)"),
    (8, "4a", "1.96 * ht.hill(x, k)", "stats.norm.ppf(0.975) * ht.hill(x, k)"),
    (8, "4b", "(low < truth) & (truth < high)", "(low <= truth) & (truth <= high)"),
    (8, "5a", "np.mean(excesses**2) - 2 * excesses", "excesses.var() - excesses"),
    (
        9,
        "1",
        "x[order][np.searchsorted(weights.cumsum() / weights.sum(), level)]",
        'np.quantile(x[order], level, weights=weights, method="inverted_cdf")',
    ),
    (
        9,
        "2a",
        "np.where(x > q, level * (x - q), (1 - level) * (q - x))",
        "(x - q) * (level - (x < q))",
    ),
    (9, "2b", "samples[1:] > forecast", "samples[1:] >= forecast"),
    (
        9,
        "3",
        "np.polyfit(np.log(w), np.log(x), 1)[0]",
        "np.cov(np.log10([w, x]))[0, 1] / np.log10(w).var(ddof=1)",
    ),
    (9, "4a", "(1 + 1 / shape) * np.log(s)", "np.log(s ** (1 + 1 / shape))"),
    (
        9,
        "4b",
        "[plain.location, 0.05, 1.2 * plain.scale, 0.05]",
        "[floods.mean(), 0.1, floods.std(), 0.1]",
    ),
    (
        9,
        "4b",
        "2 * (-best.fun - plain.log_likelihood)",
        "round(-2 * (best.fun + plain.log_likelihood), 2)",
    ),
    (
        9,
        "5a",
        "np.exp(-np.exp((locations - height) / scale).sum())",
        "stats.gumbel_r.cdf(height, locations, scale).prod()",
    ),
    (
        9,
        "5b",
        'print("heights in metres:", *np.round(heights, 2))',
        "heights = np.round(heights, 2)",
    ),
]
# Other ways to draw from the same law. The key's own draws try the same tolerance.
REDRAWN = [
    (1, "4a", "law.sample(rng, (2000, 50))", "rng.random((2000, 50)) ** -tail_index - 1"),
    (2, "3", "rng.random((10_000, 50))", "rng.uniform(size=(50, 10_000)).T"),
    (3, "4", "pareto.sample(rng, (200, 2000))", "rng.pareto(1 / tail_index, (200, 2000)) + 1"),
    (4, "3", "law.sample(rng, (1000, 1000))", "law.quantile(rng.random((1000, 1000)))"),
    (5, "4a", "law.sample(rng, (2000, 500))", "1 + rng.pareto(1 / tail_index, (2000, 500))"),
    (6, "4b", "rng.binomial(250, 0.01, 20_000)", "(rng.random((20_000, 250)) > 0.99).sum(axis=1)"),
    (
        7,
        "1a",
        "rng.choice(population, (100, 500))",
        "population[rng.integers(population.size, size=(500, 100))].T",
    ),
]


@functools.cache
def copy_of(number, student="s123", solutions=True):
    return handout(jupytext.read(SETS[number]), student, solutions=solutions)


def code_of(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def run(cells, until=None):
    """Run cells as a student would, to the end or to one check, and return their variables."""
    names = {}
    plt.switch_backend("agg")
    with matplotlib.rc_context(), warnings.catch_warnings(action="ignore"):
        for cell in cells:
            exec(cell, names)
            plt.close("all")
            if "work" in names and names["work"].results.get(until, "not run") != "not run":
                break
    return names


def unfair(number, student, slow=True):
    """Yield each sound answer that fails for this ID, and each slip that passes.

    A changed answer starts from the key's variables as they were before its cell, and runs to its
    check. No figure is drawn.
    """
    trials = [(*trial[1:], "right") for trial in SOUND + REDRAWN * slow if trial[0] == number]
    trials += [
        (key[1], *slip[:2], "not yet") for key, slip in SLIPS.items() if slow and key[0] == number
    ]
    cells, names = code_of(copy_of(number))[1:], {"student": student}
    assert all(sum(cell.count(old) for cell in cells) == 1 for _, old, _, _ in trials)
    cells = [cell.replace(UNCHECKED, "0 for k in counts") for cell in cells]
    axes = MagicMock(__iter__=lambda _: iter([MagicMock(), MagicMock()]))
    with (
        patch.multiple(plt, subplots=lambda *_, **__: (None, axes), show=lambda: None),
        patch.object(datasets, "load", loaded),
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        for position, cell in enumerate(cells):
            for check, old, new, outcome in trials:
                if old in cell:
                    found = outcome_of(check, cell.replace(old, new), cells[position + 1 :], names)
                    if found != outcome:
                        yield f"Set {number}, check {check} is {found} for {new}"
            exec(cell, names)
    for check, found in names["work"].results.items():
        if found != "right":
            yield f"Set {number}, check {check} is {found} for the key"


loaded = functools.cache(datasets.load)


def outcome_of(check, changed, later, names):
    names = names | {"work": copy.deepcopy(names["work"])}
    for cell in [changed, *later]:
        exec(cell, names)
        if names["work"].results[check] != "not run":
            return names["work"].results[check]


if __name__ == "__main__":
    faults = Counter()
    for number in map(int, sys.argv[2:] or SETS):
        for count in range(int(sys.argv[1])):
            faults.update(unfair(number, f"s{count:03}", slow=count < IN_FULL))
        print(f"Set {number} is done; IDs with a fault so far: {dict(faults)}", flush=True)
    sys.exit(bool(faults))
