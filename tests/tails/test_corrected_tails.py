import numpy as np
import pytest

import heavytail_lib as ht
from heavytail_lib.study import laws

X = laws.burr(0.5, -1).sample(np.random.default_rng(3), (60, 2000))


def slow_second_order(x):
    y = np.sort(x)[::-1]
    m, paths = len(y), []
    k1 = int(m**0.999)
    for k in range(int(m**0.995), k1 + 1):
        a, b, c = (
            (np.mean(np.log(y[:k] / y[k]) ** j) / f) ** (1 / j) for j, f in [(1, 1), (2, 2), (3, 6)]
        )
        paths.append(
            [
                -abs(3 * (t - 1) / (t - 3))
                for t in (np.log(a / b) / np.log(b / c), (a - b) / (b - c))
            ]
        )
    rho = min(np.transpose(paths), key=lambda path: np.sum((path - np.median(path)) ** 2))[-1]
    i = np.arange(1, k1 + 1)
    d = [np.mean((i / k1) ** -s * i * np.log(y[:k1] / y[1 : k1 + 1])) for s in (0, rho, 2 * rho)]
    w = np.mean((i / k1) ** -rho)
    return rho, (k1 / m) ** rho * (w * d[0] - d[1]) / (w * d[1] - d[2])


def test_second_order_parameters_equal_the_slow_formulas():
    fit = ht.second_order_parameters(X[0])
    assert (fit.rho, fit.beta) == pytest.approx(slow_second_order(X[0]))
    bias = fit.beta / (1 - fit.rho) * (2000 / np.arange(1, 1000)) ** fit.rho
    assert abs(fit.k - 1 - np.argmin(bias**2 + 1 / np.arange(1, 1000))) <= 1


def test_the_correction_removes_most_of_hills_bias():
    assert abs(ht.corrected_hill(X, 600).mean() - 0.5) < abs(ht.hill(X, 600).mean() - 0.5) / 2


@pytest.mark.parametrize("correction", ["index", "quantile", "refined"])
def test_corrected_quantiles_beat_weissman_and_follow_the_units(correction):
    ours = ht.corrected_weissman(X, 0.9999, k=600, correction=correction)
    errors = [np.mean(np.log(q / 100) ** 2) for q in (ours, ht.weissman(X, 0.9999, k=600))]
    assert errors[0] < errors[1] / 1.5
    assert ht.corrected_weissman(
        1e9 * X[4, ::-1], 0.9999, k=600, correction=correction
    ) == pytest.approx(1e9 * ours[4])


def test_the_threshold_search_finds_where_the_gpd_starts():
    rng = np.random.default_rng(1)
    samples = np.c_[rng.uniform(0.5, 1, (9, 750)), 1 + laws.lomax(0.1, 5).sample(rng, (9, 250))]
    chosen = [ht.select_gpd_k(x, rng=0) for x in samples]
    assert np.median(chosen) == 250
    assert ht.select_gpd_k(7 + 100 * samples[0], rng=0) == chosen[0]


def test_unfit_data_are_named():
    with pytest.raises(ValueError, match="too few positive"):
        ht.corrected_hill(-X[0])
    with pytest.raises(ValueError, match="ties"):
        ht.select_gpd_k([5, 6, 7] * 40)
