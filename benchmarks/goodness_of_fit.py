"""The Anderson-Darling tests of the GPD and the GEV beside SciPy's, with as many resamples."""

import warnings

import numpy as np
from harness import Comparison
from scipy import stats

import heavytail_lib as ht

RESAMPLES = 199


def agree(ours, peer):
    """Say whether the statistics agree as closely as the fits, and the p-values within chance."""
    error = np.sqrt(2 * peer.pvalue * (1 - peer.pvalue) / RESAMPLES)
    same_statistic = np.isclose(ours.statistic, peer.statistic, rtol=1e-3)
    return same_statistic and abs(ours.pvalue - peer.pvalue) < 3 * error


def scipy_test(family, data, **known):
    # SciPy's keyword for the seed was renamed, so it draws from NumPy's global stream.
    np.random.seed(1)  # noqa: NPY002
    return stats.goodness_of_fit(
        family, data, known_params=known, statistic="ad", n_mc_samples=RESAMPLES
    )


def comparisons():
    warnings.simplefilter("ignore", ht.TiesWarning)  # the last case is rounded on purpose
    rng = np.random.default_rng(1)
    excesses = stats.genpareto(0.3).rvs(200, random_state=rng)
    yield Comparison(
        f"GPD test of fit, 200 excesses, {RESAMPLES} resamples",
        "SciPy's `goodness_of_fit`, location fixed",
        lambda: ht.fit_gpd(excesses, threshold=0).goodness_of_fit(resamples=RESAMPLES, rng=1),
        lambda: scipy_test(stats.genpareto, excesses, loc=0),
        agree,
        target=10,
    )
    maxima = stats.genextreme(-0.2).rvs(100, random_state=rng)
    yield Comparison(
        f"GEV test of fit, 100 maxima, {RESAMPLES} resamples",
        "SciPy's `goodness_of_fit`",
        lambda: ht.fit_gev(maxima).goodness_of_fit(resamples=RESAMPLES, rng=1),
        lambda: scipy_test(stats.genextreme, maxima),
        agree,
        target=10,
    )
    rounded = maxima.round(1)
    yield Comparison(
        "The same maxima, rounded to 0.1",
        "SciPy's `goodness_of_fit`, which ignores the rounding",
        lambda: ht.fit_gev(rounded).goodness_of_fit(resamples=RESAMPLES, rng=1),
        lambda: scipy_test(stats.genextreme, rounded),
        lambda ours, _: np.isclose(ours.step, 0.1),
        target=10,
    )
