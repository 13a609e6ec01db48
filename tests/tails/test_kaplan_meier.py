"""The empirical law of censored values, against SciPy's and against known laws."""

import numpy as np
import pytest
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.tails import KaplanMeier, sort_censored


def capped(x, limits):
    return np.minimum(x, limits), x > limits


def ours(recorded, censored):
    return KaplanMeier(*sort_censored(recorded, censored))


def scipys(recorded, censored):
    return stats.ecdf(stats.CensoredData.right_censored(recorded, censored)).sf


# Whole numbers, so that many values seen in full are tied with censored ones.
TIED = capped(*np.random.default_rng(1).geometric([[0.2], [0.1]], (2, 300)).astype(float))
SMOOTH = capped(*np.random.default_rng(2).exponential([[1], [2]], (2, 4000)))


def test_a_value_censored_at_a_tie_is_still_at_risk_there():
    law, peer = ours(*TIED), scipys(*TIED)
    last_of_each = np.append(np.diff(law.values) > 0, True)
    assert law.survival[last_of_each] == pytest.approx(peer.evaluate(np.unique(law.values)))


@pytest.mark.parametrize("start, end", [(1, 5), (3, 4), (4, 12)])
def test_a_layer_is_the_area_under_scipys_curve(start, end):
    area = scipys(*TIED).evaluate(np.arange(start, end)).sum()
    assert ours(*TIED).layer(start, end)[0] == pytest.approx(area)


def test_a_layers_error_is_its_spread_over_samples():
    samples = np.random.default_rng(3).exponential([[1], [2]], (1000, 2, 300))
    areas, errors = np.transpose([ours(*capped(*pair)).layer(0.5, 2) for pair in samples])
    assert areas.mean() == pytest.approx(np.exp(-0.5) - np.exp(-2), rel=0.015)
    assert errors.mean() == pytest.approx(areas.std(), rel=0.06)


@pytest.mark.parametrize("confidence", [0.8, 0.95])
@pytest.mark.parametrize("level", [0.5, 0.9])
def test_the_interval_of_a_quantile_is_where_greenwoods_band_crosses_the_level(level, confidence):
    peer = scipys(*SMOOTH)
    with np.errstate(all="ignore"), pytest.warns(RuntimeWarning, match="undefined"):
        band = peer.confidence_interval(confidence, method="log-log")
    expected = [peer.quantiles[np.argmax(edge.probabilities <= 1 - level)] for edge in band]
    found = ht.value_at_risk(SMOOTH[0], level, "auto", confidence, censored=SMOOTH[1])
    assert [found.low, found.high] == pytest.approx(expected, abs=0.07 * np.ptp(expected))


def test_each_k_of_a_batch_has_the_censored_index_and_scipys_share_above_its_anchor():
    recorded, censored = (part.reshape(2, -1) for part in (np.exp(SMOOTH[0] / 2), SMOOTH[1]))
    counts = np.arange(20, 30)
    indices = ht.hill(recorded.T, counts, axis=0, censored=censored.T)
    quantiles = ht.weissman(recorded.T, 0.9999, k=counts, axis=0, censored=censored.T)
    for i, (x, flags) in enumerate(zip(recorded, censored, strict=True)):
        peer = scipys(x, flags)
        for j, k in enumerate(counts):
            anchor = np.sort(x)[-k - 1]
            index = np.log(x[x > anchor] / anchor).sum() / (~flags[x > anchor]).sum()
            assert indices[i, j] == pytest.approx(index)
            assert quantiles[i, j] == pytest.approx(
                anchor * (peer.evaluate(anchor) / 1e-4) ** index
            )


def test_a_cap_changes_no_quantile_beneath_it_even_at_a_step():
    x, levels = np.random.default_rng(4).exponential(size=1000), np.arange(100, 900, 7) / 1000
    recorded, censored = capped(x, 4)
    found = ht.value_at_risk(recorded, levels, censored=censored).estimate
    assert found.tolist() == ht.value_at_risk(x, levels).estimate.tolist()
