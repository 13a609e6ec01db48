"""Amounts read as people write them: in text, in tables and on axes."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import heavytail_lib as ht
from heavytail_lib.study import amount, diagnostics
from heavytail_lib.study._pages.figure_style import write_out_ticks
from heavytail_lib.study._pages.markup import number


@pytest.mark.parametrize(
    "value, digits, shown",
    [
        (15432.1, 4, "15,430"),
        (-9.7e7, 4, "-97,000,000"),
        (9999.7, 4, "10,000"),
        (1234.5678, 6, "1,234.57"),
        (1.25e-5, 4, "0.0000125"),
        (0, 4, "0"),
        (1e-16, 4, "1e-16"),
        (1e30, 4, "1e+30"),
        (np.inf, 4, "inf"),
    ],
)
def test_an_amount(value, digits, shown):
    assert amount(value, digits) == shown


def test_an_amount_keeps_its_digits():
    for value in 10 ** np.random.default_rng(1).uniform(-8, 14, 200):
        assert float(amount(value).replace(",", "")) == float(f"{value:.4g}")


def test_tables_and_warnings_have_no_exponent():
    assert number(-2.5e11, ".3g") == "−250,000,000,000"
    with pytest.warns(ht.CensoringWarning, match="the maximum, 40,000,000,"):
        ht.value_at_risk(1e5 * np.minimum(np.arange(500), 400), 0.9)


def test_axes_have_commas_and_no_offset_but_years_have_neither():
    fig = Figure(figsize=(7.5, 3))
    linear, logarithmic = fig.subplots(1, 2)
    linear.plot([1980, 2020], [0, 6e6])
    logarithmic.semilogy([0, 1e6], [1e4, 1e7])
    write_out_ticks(fig)
    fig.draw_without_rendering()

    def labels(axis):
        return {text.get_text() for text in axis.get_ticklabels()} | {
            axis.get_offset_text().get_text()
        }

    assert "2000" in labels(linear.xaxis) and "1e6" not in labels(linear.yaxis)
    assert "2,000,000" in labels(linear.yaxis) and "100,000" in labels(logarithmic.yaxis)
    boxes = [text.get_window_extent() for text in logarithmic.get_xticklabels()]
    assert not any(box.overlaps(after) for box, after in zip(boxes, boxes[1:], strict=False))


def test_traces_do_not_flatten_the_pareto_plot():
    ax = Figure().subplots()
    diagnostics.pareto_quantile_plot(ax, np.r_[np.full(300, 1e-16), np.arange(1, 101)])
    assert ax.lines[0].get_ydata().min() == 0
