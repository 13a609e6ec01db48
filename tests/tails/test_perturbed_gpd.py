"""The perturbed GPD against SciPy's GPD, and the three criteria against SciPy's optimisers."""

import numpy as np
import pytest
from scipy import optimize, stats

import heavytail_lib as ht

METHODS = ["likelihood", "probability_distance", "quantile_distance"]
PARETO = ((np.arange(2000) + 0.5) / 2000) ** -0.5


def criterion(method, law, y):
    """Return the loss of a law of excesses, which are in ascending order."""
    levels = (np.arange(len(y)) + 0.5) / len(y)
    if method == "likelihood":
        return -np.log(np.maximum(law.pdf(y), 1e-300)).sum()
    gaps = law.cdf(y) - levels if method == "probability_distance" else law.quantile(levels) - y
    return np.abs(gaps).max()


@pytest.mark.parametrize("shape", [-0.6, 0.0, 1e-16, 0.5])
@pytest.mark.parametrize("weight", [-0.5, -0.2, 0.0, 0.7, 0.999999, 1.0])
def test_law_is_a_signed_mixture_of_two_gpds(shape, weight):
    law = ht.PerturbedGPD(shape, 2.0, 1.0, weight, -2.0)
    first, second = stats.genpareto(shape, 1, 2), stats.genpareto(shape / 3, 1, 2 / 3)
    at = np.array([-np.inf, 0.0, 1.0, 1.3, 4.0, 50.0, np.inf])
    for name in ("sf", "cdf", "pdf"):
        points = at[1:-1] if name == "pdf" else at
        mixed = (1 - weight) * getattr(first, name)(points) + weight * getattr(second, name)(points)
        np.testing.assert_allclose(getattr(law, name)(points), mixed, atol=1e-12)
    levels = np.array([1e-6, 0.01, 0.5, 0.99, 1 - 1e-9])
    np.testing.assert_allclose(law.sf(law.quantile(levels)), 1 - levels, rtol=1e-8)


def test_samples_follow_the_law_and_batches_broadcast():
    law = ht.PerturbedGPD(-0.3, weight=-0.9)
    assert stats.kstest(law.sample(5000, rng=1), law.cdf).pvalue > 0.01
    batch = ht.PerturbedGPD(-0.3, weight=np.array([0.5, -0.9]))
    assert batch.sample((3, 4), rng=1).shape == (2, 3, 4)
    np.testing.assert_allclose(batch.quantile([0.1, 0.5, 0.9])[1], law.quantile([0.1, 0.5, 0.9]))


def test_bad_input():
    for call, message in [
        (lambda: ht.PerturbedGPD(0.5, weight=1.01), "density is negative"),
        (lambda: ht.PerturbedGPD(0.5, weight=-0.51, rho=-2), "density is negative"),
        (lambda: ht.PerturbedGPD(0.5, rho=0), "negative and finite"),
        (lambda: ht.PerturbedGPD(0.5, scale=-1), "positive"),
        (lambda: ht.PerturbedGPD(0.5, exceedance_rate=0.1).quantile(0.5), "threshold"),
        (lambda: ht.fit_perturbed_gpd(np.arange(1, 101), threshold=98), "2 exceedance"),
        (lambda: ht.fit_perturbed_gpd(np.tile([5, 6, 7], 40), k=60), "ties"),
        (lambda: ht.fit_perturbed_gpd(PARETO, k=50, method="pwm"), "method"),
        (lambda: ht.fit_gpd(PARETO, k=50, positions="upper"), "positions"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.filterwarnings("ignore:the fitted law ends")
@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("shape", [-0.3, 0.5])
def test_gpd_distance_fit_is_the_minimum(method, shape):
    y = np.sort(stats.genpareto(shape).rvs(60, random_state=2))
    peer = optimize.differential_evolution(
        lambda p: criterion(method, ht.GPD(*p), y), [(-1, 2), (0.1, 4)], rng=1, polish=False
    )
    assert criterion(method, ht.fit_gpd(y, threshold=0, method=method), y) <= peer.fun * 1.0001


@pytest.mark.filterwarnings("ignore:the fitted law ends")
@pytest.mark.parametrize("method", METHODS)
def test_perturbed_fit_reports_its_loss_and_beats_truth_and_gpd(method):
    truth = ht.PerturbedGPD(0.4, weight=-0.8)
    y = np.sort(truth.sample(200, rng=3))
    fit = ht.fit_perturbed_gpd(y, threshold=0, method=method)
    assert criterion(method, fit, y) == pytest.approx(fit.loss, rel=1e-5)
    for rival in (truth, ht.fit_gpd(y, threshold=0, method=method)):
        assert fit.loss < criterion(method, rival, y)


def test_likelihood_recovers_the_parameters():
    y = ht.PerturbedGPD(0.4, 2.0, weight=-0.6).quantile((np.arange(3000) + 0.5) / 3000)
    fit = ht.fit_perturbed_gpd(y, threshold=0, rho=-1)
    assert (fit.shape, fit.scale, fit.weight) == pytest.approx((0.4, 2.0, -0.6), abs=0.03)


@pytest.mark.parametrize("method", METHODS)
def test_ragged_batch_units_and_origin(method):
    x = stats.t(4).rvs((2, 300), random_state=4)
    kept = x.copy()
    batch = ht.fit_perturbed_gpd(x.T, threshold=1.0, method=method, rho=-1, axis=0)
    row = batch.k.argmin()
    alone = ht.fit_perturbed_gpd(1e6 * (x[row, ::-1] - 1), threshold=0, method=method, rho=-1)
    assert batch.k[0] != batch.k[1] and alone.k == batch.k[row]
    assert 1 + alone.quantile(0.99) / 1e6 == pytest.approx(batch.quantile(0.99)[row], rel=0.01)
    np.testing.assert_array_equal(x, kept)
    assert ht.fit_perturbed_gpd(PARETO, k=100, method=method).quantile(0.999) == pytest.approx(
        31.6, rel=0.1
    )


def test_shifted_positions_are_the_printed_ones():
    x = 1 / (1 - (np.arange(1, 201) - 0.5) / 201)  # exactly Pareto at the printed levels
    fit = ht.fit_gpd(x, threshold=5.0, method=METHODS[2], positions="shifted")
    assert fit.shape == pytest.approx(1, abs=0.02)
    assert ht.fit_gpd(x, k=40, method=METHODS[2]).shape < 0.7


def test_bounded_data_end_on_the_boundary():
    fit = ht.fit_perturbed_gpd(np.arange(1, 11) / 10, threshold=0)
    assert fit.on_boundary and fit.shape >= -1 and fit.quantile(0.999) < 1.01
