"""Each diagnostic plot, drawn for an exact Pareto tail, shows what theory says it should."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import heavytail_lib as ht
from heavytail_lib.study import diagnostics

INDEX = 0.25
PARETO = (np.arange(1, 5000) / 5000) ** -INDEX


def drawn(plot, *arguments):
    ax = Figure().subplots()
    plot(ax, *arguments)
    return ax.lines[0].get_data()


def test_hill_and_stability_plots_are_flat():
    k, index = drawn(diagnostics.hill_plot, np.r_[PARETO, -1])
    assert k.size < 1500
    assert_allclose(index[k > 200], INDEX, atol=0.005)
    assert_allclose(drawn(diagnostics.stability_plot, PARETO, [4000, 1000])[1], INDEX, atol=0.03)


def test_pareto_quantile_and_mean_excess_plots_are_straight():
    across, up = drawn(diagnostics.pareto_quantile_plot, PARETO)
    assert_allclose(up, INDEX * across, atol=1e-12)
    u, excess = drawn(diagnostics.mean_excess_plot, PARETO)
    assert_allclose(excess[u < 1.5], u[u < 1.5] * INDEX / (1 - INDEX), rtol=0.03)


@pytest.mark.parametrize("law", ["GPD", "GEV"])
def test_plots_of_a_fit(law):
    levels = np.arange(1, 400) / 400
    truth = ht.GPD(0.1, 1, 5) if law == "GPD" else ht.GEV(0.1, 1, 5)
    x = truth.quantile(levels)
    fit = ht.fit_gpd(x, k=300) if law == "GPD" else ht.fit_gev(x)
    assert_allclose(*drawn(diagnostics.qq_plot, fit), rtol=0.05)
    assert_allclose(drawn(diagnostics.return_level_plot, fit, [10])[1], truth.quantile(0.9), 0.01)
    with pytest.raises(ValueError, match="above 1"):
        drawn(diagnostics.return_level_plot, fit, [0.99])


@pytest.mark.filterwarnings("ignore::heavytail_lib.HeavyTailWarning")
def test_the_stability_plot_of_capped_data_starts_where_a_fit_is_possible():
    capped = np.minimum(np.arange(100.0), 80)  # 20 at the cap, so the 24 largest have 5 values
    assert list(drawn(diagnostics.stability_plot, capped, [10, 23, 24, 50])[0]) == [24, 50]
    with pytest.raises(ValueError, match="because of ties"):
        drawn(diagnostics.stability_plot, capped, [10, 23])
