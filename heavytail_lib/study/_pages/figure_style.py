"""One look for every figure, and one colour for each estimator through the whole book."""

import math
from typing import TypedDict, cast

import matplotlib as mpl
from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, LogFormatter, ScalarFormatter

from ..._amounts import amount
from ..._checks import check_choice

# Okabe and Ito's colour-blind-safe colours, with indigo and wine from Paul Tol's.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, INDIGO, WINE, GREY = "#CC79A7", "#56B4E9", "#332288", "#882255", "#777777"

_COMMAS_FROM = 10_000  # so that years have none
_PLAIN = (1e-5, 1e12)  # beyond these, tick labels keep their powers of ten
_CHARACTERS_AN_INCH = 9  # of tick labels along an x axis, with room between them

# Estimators that meet in a figure differ in colour or in dashes; relatives share a colour.
_LINES = {
    "truth": ("black", "-"),
    "printed": ("black", ":"),
    "sample": (GREY, "-"),
    "kernel": (ORANGE, "-"),
    "corrected kernel": (ORANGE, "--"),
    "variable kernel": (RED, ":"),
    "Champernowne": (BLUE, "-"),
    "corrected Champernowne": (BLUE, "--"),
    "shifted power": (GREEN, ":"),
    "Möbius": (PINK, ":"),
    "double transformation": (INDIGO, "-."),
    "corrected double transformation": (WINE, "-."),
    "Harrell-Davis": (GREEN, "-"),
    "smoothed Harrell-Davis": (GREEN, "--"),
    "kernel Harrell-Davis": (SKY, "-."),
    "three weights": (PINK, "-."),
    "Hill": (RED, "-"),
    "Weissman": (RED, "-"),
    "Peng": (RED, "-"),
    "kernel Hill": (ORANGE, "-."),
    "corrected Hill": (PINK, "-"),
    "corrected Weissman": (PINK, "--"),
    "refined Weissman": (RED, "--"),
    "reduced bias": (BLUE, "-."),
    "quantile regression": (GREEN, "-."),
    "exponential regression": (ORANGE, ":"),
    "Matthys": (SKY, ":"),
    "second order": (WINE, ":"),
    "cross-validation": (WINE, "--"),
    "second-order cross-validation": (BLUE, ":"),
    "GPD": (SKY, "-"),
    "GPD, moments": (SKY, "--"),
    "GPD, PWM": (SKY, "--"),
    "GPD, generalised moments": (INDIGO, ":"),
    "GPD, automatic threshold": (INDIGO, "--"),
    "perturbed GPD": (RED, "-."),
    "GEV": (WINE, "-"),
    "GARCH": (PINK, "-"),
    "auto": (INDIGO, "-"),
}


class _Line(TypedDict):
    color: str
    linestyle: str
    label: str


def line(estimator: str, **overrides: object) -> _Line:
    """Return the colour, dashes and label of an estimator, as arguments for a plot.

    Examples
    --------
    >>> from heavytail_lib.study import line
    >>> line("sample", label="sample quantile")
    {'color': '#777777', 'linestyle': '-', 'label': 'sample quantile'}
    """
    check_choice(estimator, _LINES, "estimator")
    colour, dashes = _LINES[estimator]
    return cast(_Line, {"color": colour, "linestyle": dashes, "label": estimator} | overrides)


def apply_style() -> None:
    """Set the book's defaults. Figures keep a white ground, so they read in dark mode too."""
    mpl.rcParams.update(
        {
            "figure.figsize": (7.5, 3.6),
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.size": 9.5,
            "axes.titlesize": 10,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PINK, SKY, INDIGO, WINE]),
            "grid.color": "#e8e8e8",
            "legend.frameon": False,
            "legend.fontsize": 8.5,
            "lines.linewidth": 1.6,
            "lines.markersize": 4,
        }
    )


def write_out_ticks(fig: Figure) -> None:
    """Write amounts on the axes as people do, wherever a page has not chosen its own labels."""
    for ax in fig.axes:
        room = ax.get_position().width * fig.get_figwidth() * _CHARACTERS_AN_INCH
        for axis, characters in ((ax.xaxis, room), (ax.yaxis, math.inf)):
            formatter = axis.get_major_formatter()
            if isinstance(formatter, LogFormatter):
                _write_out_powers(axis, characters)
            elif isinstance(formatter, ScalarFormatter):
                _write_out_amounts(axis, characters)


def _label(value: float, _: object = None) -> str:
    return amount(value, 10).replace("-", "−")


def _write_out_amounts(axis: Axis, characters: float) -> None:
    largest = max(abs(end) for end in axis.get_view_interval())
    if _COMMAS_FROM <= largest <= _PLAIN[1]:
        axis.set_major_formatter(_label)
        if isinstance(locator := axis.get_major_locator(), AutoLocator) and characters < math.inf:
            locator.set_params(nbins=min(max(int(characters / len(f"{largest:,.0f}")), 2), 8))


def _write_out_powers(axis: Axis, characters: float) -> None:
    """Label a short logarithmic axis at 1, 2 and 5, and a longer one at the powers of ten."""

    def round_only(value: float, _: object) -> str:
        return _label(value) if f"{value:e}"[0] in "125" else ""

    low, high = sorted(axis.get_view_interval())
    ticks = [_label(tick) for tick in axis.get_majorticklocs() if low <= tick <= high]
    fits = len(ticks) * max(map(len, ticks), default=0) <= characters
    if len(ticks) < 2 and 3 * low < high and isinstance(axis.get_minor_formatter(), LogFormatter):
        axis.set(major_formatter=round_only, minor_formatter=round_only)
    elif len(ticks) >= 2 and fits and _PLAIN[0] <= low and high <= _PLAIN[1]:
        axis.set(major_formatter=_label, minor_formatter="")
