import numpy as np
import pytest
from scipy import integrate, optimize, stats

import heavytail_lib as ht

GRID = np.array([0.01, 0.5, 3, 40, 1e4])


def literal_log_likelihood(x, alpha, m, c):
    """Equation (4) of Sayah, Yahia and Necir (2010)."""
    top = np.log(alpha * ((m + c) ** alpha - c**alpha)) + (alpha - 1) * np.log(x + c)
    return np.sum(top - 2 * np.log((x + c) ** alpha + (m + c) ** alpha - 2 * c**alpha))


def test_without_an_offset_it_is_log_logistic():
    ours, peer = ht.Champernowne(1.7, 3), stats.fisk(1.7, scale=3)
    np.testing.assert_allclose([ours.cdf(GRID), ours.pdf(GRID)], [peer.cdf(GRID), peer.pdf(GRID)])
    assert ours.sf(3e40) == pytest.approx(1e-68, rel=1e-9, abs=0)


@pytest.mark.parametrize("alpha, c", [(0.4, 0.1), (2, 5), (5000, 9000)])
def test_cdf_density_and_quantile_agree(alpha, c):
    law, levels = ht.Champernowne(alpha, 2, c), np.array([1e-9, 0.1, 0.5, 0.999])
    np.testing.assert_allclose(law.cdf(law.quantile(levels)), levels, rtol=1e-9)
    assert law.quantile(0.5) == pytest.approx(2)
    assert integrate.quad(law.pdf, 0, 7)[0] == pytest.approx(law.cdf(7))
    assert law.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]
    assert law.pdf([-1, np.inf]).tolist() == [0, 0]


@pytest.mark.parametrize(
    "law", [stats.lognorm(1), stats.lomax(1), stats.lomax(0.4), stats.weibull_min(0.6)]
)
@pytest.mark.parametrize("n", [40, 600])
def test_no_generic_search_finds_a_higher_likelihood(law, n):
    x = law.rvs(n, random_state=n)
    fit, m = ht.fit_champernowne(x), np.median(x)
    peer = max(
        -optimize.minimize(
            lambda v: -literal_log_likelihood(x, np.exp(v[0]), m, np.exp(v[1])),
            [0, start],
            method="Nelder-Mead",
            bounds=[(-3, 2.5), (-30, 4)],
        ).fun
        for start in (-6, 0)
    )
    assert fit.median == pytest.approx(m)
    assert np.log(fit.pdf(x)).sum() >= peer - 1e-6


@pytest.mark.parametrize("factor", [1e-200, 1e-9, 1e9, 1e200])
def test_the_fit_does_not_depend_on_units(factor):
    x = stats.lomax(2).rvs(300, random_state=3)
    fit, scaled = ht.fit_champernowne(x), ht.fit_champernowne(factor * x)
    assert (scaled.alpha, scaled.c / factor) == pytest.approx((fit.alpha, fit.c), rel=1e-7)


def test_every_fit_of_a_large_batch_converges():
    x = np.random.default_rng(1).pareto(1, (5000, 200))
    fit = ht.fit_champernowne(x)
    assert np.median(fit.alpha) == pytest.approx(1, abs=0.05)
    assert fit.alpha[17] == pytest.approx(ht.fit_champernowne(x[17]).alpha)


def test_boundaries_and_zeros_are_reported():
    u = (np.arange(200) + 0.5) / 200
    assert ht.fit_champernowne(u).on_boundary
    plain, padded = (
        ht.fit_champernowne(np.sqrt(u / (1 - u))),
        ht.fit_champernowne(np.r_[0, 0, np.sqrt(u / (1 - u))]),
    )
    assert (plain.on_boundary, plain.zeros, padded.zeros, padded.alpha) == (
        False,
        0,
        2,
        plain.alpha,
    )


@pytest.mark.parametrize(
    "x, message",
    [
        ([1, -2, 3], "1 negative"),
        ([2, 2, 2], "constant"),
        ([1, 2], "too few"),
        ([0, 0, 0, 1], "positive part"),
    ],
)
def test_unfit_data_are_named(x, message):
    with pytest.raises(ValueError, match=message):
        ht.fit_champernowne(x)


@pytest.mark.parametrize("law", [stats.weibull_min(0.75), stats.weibull_min(3), stats.lomax(2)])
@pytest.mark.parametrize("bound", [0.5, 2])
def test_a_bounded_offset_gives_the_best_fit_within_the_bound(law, bound):
    x = law.rvs(200, random_state=7)
    fit, m = ht.fit_champernowne(x, largest_offset=bound), np.median(x)
    peer = max(
        -optimize.minimize_scalar(
            lambda alpha, c=c: -literal_log_likelihood(x, alpha, m, c), bounds=(0.1, 40)
        ).fun
        for c in np.linspace(0, bound * m, 21)
    )
    assert fit.c <= bound * m * (1 + 1e-12)
    assert fit.on_boundary == np.isclose(fit.c, bound * m)
    assert np.log(fit.pdf(x)).sum() >= peer - 1e-6


def test_a_tiny_bound_on_the_offset_gives_the_log_logistic_fit():
    x = stats.weibull_min(1.5).rvs(200, random_state=1)
    peer = stats.fisk.fit(x, floc=0, fscale=np.median(x))[0]
    assert ht.fit_champernowne(x, largest_offset=1e-9).alpha == pytest.approx(peer, rel=1e-3)


@pytest.mark.parametrize("bound", [0, -1, np.nan, 1e5, [1, 2]])
def test_a_bad_bound_on_the_offset_is_refused(bound):
    with pytest.raises(ValueError, match="largest_offset"):
        ht.fit_champernowne([1, 2, 3, 9], largest_offset=bound)
