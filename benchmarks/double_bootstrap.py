"""The double bootstrap's choice of k, beside tailestim's with as many resamples of each size."""

import numpy as np
from harness import Comparison
from scipy import stats
from tailestim import HillEstimator

import heavytail_lib as ht

RESAMPLES = 500


def compare(n, size):
    x = stats.invweibull(2).rvs(n, random_state=1)

    def peer():
        # With one attempt it cannot draw again, so both sides do the same work.
        estimator = HillEstimator(r_bootstrap=RESAMPLES, base_seed=1, max_resample=1)
        estimator.fit(x)
        return int(estimator.get_result().k_star_)

    def within_a_standard_error(ours, theirs):
        return abs(ht.hill(x, ours) / ht.hill(x, theirs) - 1) < 1 / np.sqrt(theirs)

    return Comparison(
        f"Double bootstrap, {RESAMPLES} resamples, n = {size}",
        "tailestim's double bootstrap",
        lambda: ht.double_bootstrap_k(x, resamples=RESAMPLES, rng=1),
        peer,
        within_a_standard_error,
        target=3,
    )


def comparisons():
    yield compare(10**3, "10³")
    yield compare(10**4, "10⁴")
    yield compare(10**5, "10⁵")
