"""The batched kernel cdf, against the formula summed term by term."""

import numpy as np
import pytest
from scipy import special, stats

import heavytail_lib as ht
from heavytail_lib.smoothing._transformations import to_beta_scale


@pytest.mark.parametrize("weight", [0, 0.0799])
@pytest.mark.parametrize("outlier", [1, 1e9, 1e200])
@pytest.mark.parametrize(
    "transformation, scale", [(None, "robust"), (None, "standard_deviation"), ("double", "robust")]
)
def test_each_row_has_the_plain_sum(transformation, scale, outlier, weight):
    x = np.random.default_rng(1).pareto(1, (40, 60)).round(1) + 0.1
    x[::3, 0] *= outlier
    at = np.r_[-np.inf, 0, np.geomspace(0.01, 1e4, 200), x[0, 0], np.inf]
    options = {"tangent_weight": weight, "scale": scale}
    together = ht.raw_kernel_cdf(x.T, at, transformation, axis=0, **options)
    for row, values in list(zip(x, together, strict=True))[::13]:
        fit = ht.fit_kernel_cdf(row, transformation, **options)
        move = fit.transform or np.asarray
        plain = fit.kernel.cdf((move(at)[:, None] - move(row)) / fit.bandwidth).mean(axis=1)
        # Around a huge value, a shift of one bandwidth is lost in rounding.
        resolved = (at < 1e8) | np.isinf(at)
        np.testing.assert_allclose(values[resolved], plain[resolved], atol=1e-6)
        np.testing.assert_allclose(values, fit.raw_cdf(at), atol=1e-6)


@pytest.mark.parametrize("order", [3, 5])
def test_the_tabulated_beta_quantile_is_exact_to_rounding(order):
    odds = -np.geomspace(1e-6, 100, 2000)
    exact = 2 * stats.beta.ppf(special.expit(odds), order, order) - 1
    np.testing.assert_allclose(to_beta_scale(odds, order), exact, atol=1e-13)
    assert to_beta_scale(np.array([-np.inf, 0, np.inf]), order).tolist() == [-1, 0, 1]


@pytest.mark.parametrize(
    "x, options, message",
    [
        ([0, 1, 2, 3], {}, "above 0"),
        ([1, 2, 3], {"champernowne": ht.Champernowne(np.ones(2), 1)}, "one for each sample"),
        ([1, 2, 3], {"champernowne": ht.Champernowne(1, 1), "transformation": None}, "no use"),
        ([1, 2, 3], {"transformation": "champernowne"}, "must be one of"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        ht.raw_kernel_cdf(x, 1, **options)
