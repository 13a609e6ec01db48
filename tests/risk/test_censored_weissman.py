"""Weissman's value at risk and expected shortfall from values that are capped at limits."""

import numpy as np
import pytest
from scipy import integrate, stats

import heavytail_lib as ht

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

K = 100


def capped_pareto(index, n):
    """Return a Pareto sample of which a quarter is censored, all along its tail."""
    x, limits = np.random.default_rng(1).random((2, n)) ** [[-index], [-3 * index]]
    return np.minimum(x, limits), x > limits


def weissman(measure, sample, level, confidence=0.95):
    return measure(sample[0], level, "weissman", confidence, k=K, rng=1, censored=sample[1])


def test_the_shortfall_is_the_mean_of_scipys_law_with_a_pareto_tail_joined_on():
    x, censored = sample = capped_pareto(0.4, 600)
    law = stats.ecdf(stats.CensoredData.right_censored(x, censored)).cdf
    anchor = np.sort(x)[-K - 1]
    joint = float(law.evaluate(anchor))
    index = np.log(x[x > anchor] / anchor).sum() / (~censored[x > anchor]).sum()
    tail = stats.pareto(1 / index, scale=anchor)
    levels, quantiles, shortfalls = [0.2, 0.6, joint - 0.002, joint + 0.002, 0.999], [], []
    for level in levels:
        start = tail.ppf(max(level - joint, 0) / (1 - joint))
        body = np.diff(np.clip(law.probabilities, level, max(joint, level)), prepend=level)
        beyond = integrate.quad(lambda value: value * tail.pdf(value), start, np.inf)[0]
        shortfalls.append((body @ law.quantiles + (1 - joint) * beyond) / (1 - level))
        inside = law.quantiles[law.probabilities.searchsorted(min(level, joint))]
        quantiles.append(start if level > joint else inside)
    assert weissman(ht.value_at_risk, sample, levels).estimate == pytest.approx(quantiles)
    assert weissman(ht.expected_shortfall, sample, levels).estimate == pytest.approx(shortfalls)


def test_a_tail_with_no_mean_has_an_infinite_shortfall_on_both_sides_of_the_anchor():
    found = weissman(ht.expected_shortfall, capped_pareto(1.6, 300), [0.2, 0.99])
    assert np.isposinf(found.estimate).all()


def test_the_interval_leaves_out_its_share_of_scipys_resamples_on_each_side():
    sample = capped_pareto(0.4, 400)
    resampled = stats.bootstrap(
        sample,
        lambda x, censored, axis: ht.weissman(x, 0.999, k=K, axis=axis, censored=censored),
        paired=True,
        n_resamples=2000,
        method="percentile",
        random_state=np.random.default_rng(2),
    ).bootstrap_distribution
    found = weissman(ht.value_at_risk, sample, 0.999, confidence=0.6)
    outside = [(resampled < found.low).mean(), (resampled > found.high).mean()]
    assert outside == pytest.approx([0.2, 0.2], abs=0.08)  # three errors of our 200 resamples


@pytest.mark.parametrize("share", [0.02, 0.09, 0.3])
def test_values_at_a_common_cap_do_not_crowd_the_others_out_of_the_default_k(share):
    x, cap = ((np.arange(1000) + 0.5) / 1000) ** -0.5, share**-0.5
    found = ht.value_at_risk(np.minimum(x, cap), 0.999, "weissman", rng=1, censored=x > cap)
    assert found.k - (x > cap).sum() == pytest.approx((x < cap).sum() / 10, abs=1)
    assert found.estimate == pytest.approx(1000**0.5, rel=0.05)
