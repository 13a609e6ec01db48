"""A conditional quantile, beside the value at risk of the same values and a sort of them."""

from functools import partial

import numpy as np
from harness import costs

import heavytail_lib as ht

SIZES = (2000, 10**4, 10**5, 10**6)
MOST = 30  # times the value at risk, at the first size
ALLOWANCE = 1.5  # on growth as n log n from each size to the next, for the processor's cache


def conditional(x, covariate):
    fit = ht.fit_conditional_tail(x, covariate)
    return fit.quantile(0.995, at=[0.1, 0.3, 0.5, 0.7, 0.9])


def rows():
    rng, last = np.random.default_rng(1), None
    for n in SIZES:
        covariate = rng.random(n)
        x = np.exp(covariate) * rng.pareto(3, n)
        calls = [partial(conditional, x, covariate), partial(ht.value_at_risk, x, 0.995)]
        (ours, plain, sort), (peak, *_) = costs([*calls, partial(np.argsort, x)], budget=0.5)
        each = np.array([ours, peak]) / (n * np.log(n))
        if last is None:
            outcome = "met" if ours <= MOST * plain else f"it should cost at most {MOST} times"
        else:
            outcome = "met" if (each <= ALLOWANCE * last).all() else "it should grow as a sort does"
        last = each
        yield {
            "Rows": f"{n:,}",
            "ms": f"{1000 * ours:,.1f}",
            "Time ÷ that of `value_at_risk`": f"{ours / plain:.1f}",
            "Time ÷ that of `np.argsort`": f"{ours / sort:.0f}",
            "Bytes for each row": f"{1e6 * peak / n:,.0f}",
            "Outcome": outcome,
        }
