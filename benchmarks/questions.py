"""The other questions of a tail, beside the value at risk of the same sample."""

from functools import partial

import numpy as np
from harness import costs

import heavytail_lib as ht

SIZES = (500, 10**4, 10**6)
MOST = 3  # times the value at risk


def calls(n):
    x = np.random.default_rng(1).pareto(2, n)
    start, value, end = (n / np.array([10, 2, 0.5])) ** 0.5  # with so many values expected above
    return {
        "`value_at_risk`": partial(ht.value_at_risk, x, 1 - 2 / n),
        "`expected_shortfall`": partial(ht.expected_shortfall, x, 1 - 10 / n),
        "`exceedance_probability`": partial(ht.exceedance_probability, x, value),
        "`return_period`": partial(ht.return_period, x, value, per_year=n / 50),
        "`layer_premium`": partial(ht.layer_premium, x, start, end - start),
    }


def rows():
    times = np.array([costs(list(calls(n).values()), budget=0.5)[0] for n in SIZES]).T
    for name, ratios in list(zip(calls(SIZES[0]), times / times[0], strict=True))[1:]:
        shown = {f"n = {n:,}": f"{ratio:.2f}" for n, ratio in zip(SIZES, ratios, strict=True)}
        outcome = "met" if ratios.max() <= MOST else f"it should cost at most {MOST} times as much"
        yield {"Time ÷ that of `value_at_risk`": name, **shown, "Outcome": outcome}
