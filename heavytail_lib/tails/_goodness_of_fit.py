"""The Anderson-Darling test of a fitted GPD or GEV, by parametric bootstrap.

Both laws turn a value into a standard exponential variable: minus the log of the GPD's survival
function, or of the GEV's cdf. The statistic treats the two ends alike, so one formula serves both.
Samples are the rows of a matrix, in ascending order. A law is (shape, scale, location), each a
column with an entry for each row.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._amounts import amount
from .._checks import Array, Seed, as_whole
from .._warnings import TiesWarning, warn_caller
from ._limit_laws import shape_exp, shape_log

_BLOCK_SIZE = 2**18  # resampled values held at once
_AT_THE_END = 1e-12  # a value this near the end of a law, in units of its reach, is on it
_PASSES = 3  # rounds of fitting and spreading rounded values; two reject too often on a coarse grid
_NOISE = 1e-4  # values closer than this share of the data's spread are one point of a grid
_OFF_GRID = 0.1  # steps by which a gap may miss a whole number of them, as after a change of units
_MOST_STEPS = 10  # in the least gap between two values
_EDGE_SLACK = 0.01  # steps by which a cell may reach below the threshold
_SMALLEST_HEAP = 3  # a mere pair of equal values hardly moves the statistic
_FALSE_HEAPS = 0.01  # about the chance of finding a heap where there is only rounding
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class GoodnessOfFit:
    """The Anderson-Darling test of a fit, from `GPDFit.goodness_of_fit` or that of `GEVFit`.

    Attributes
    ----------
    statistic : float
        The distance A² between the data and the law fitted to them.
    pvalue : float
        The share of samples from that law, counting the data as one, that lie at least as far
        from their own fit. A small value speaks against the model.
    step : float
        The spacing of the grid to which the data were found to be rounded, and to which the
        resamples were rounded too. It is 0 if the data were taken as exact.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = np.round(20 * np.random.default_rng(1).pareto(4, 100), 1)
    >>> test = ht.fit_gpd(x, threshold=0).goodness_of_fit(rng=1)
    >>> round(test.step, 6), test.pvalue > 0.05
    (0.1, True)
    """

    statistic: float
    pvalue: float
    step: float


@dataclass(frozen=True)
class Model:
    """A family of laws, with its method of fitting: from rows to shapes, scales and locations."""

    refit: Callable[[Array], Array]
    of_maxima: bool

    def to_exponential(self, values: Array, law: Array) -> Array:
        shape, scale, location = law
        reduced = shape_log((values - location) / scale, shape)
        return np.exp(np.minimum(-reduced, 700)) if self.of_maxima else np.maximum(reduced, 0)

    def from_exponential(self, exponential: Array, law: Array) -> Array:
        shape, scale, location = law
        reduced = -np.log(np.maximum(exponential, _TINY)) if self.of_maxima else exponential
        return location + scale * shape_exp(reduced, shape)

    def cell_ends(self, values: Array, step: float, law: Array) -> Array:
        """Return the probabilities at the lower and the upper end of each value's cell."""
        ends = np.array([values - step / 2, values + step / 2])
        return np.exp(-self.to_exponential(ends, law))

    def statistic(self, rows: Array, law: Array) -> Array:
        """Return each row's A²."""
        (shape, scale, location), n = law, rows.shape[1]
        # A value at or beyond the law's end would make A² infinite, however good the rest.
        at_end = -shape * (rows - location) / scale > 1 - _AT_THE_END
        last = -np.log1p(-0.5 / n) if self.of_maxima else np.log(2 * n)
        exponential = np.where(at_end & (shape < 0), last, self.to_exponential(rows, law))
        exponential = np.sort(np.maximum(exponential, _TINY), axis=1)
        logs = np.log(-np.expm1(-exponential)) - exponential[:, ::-1]
        return -n - logs @ (2 * np.arange(n) + 1) / n

    def judge(self, rows: Array, step: float) -> tuple[Array, Array]:
        """Return each row's A² and fitted law, with rounded values spread over their cells."""
        if not step:
            law = self.refit(rows)[..., None]
            return self.statistic(rows, law), law
        share = _places_among_ties(rows)
        spread = rows + (share - 0.5) * step
        for _ in range(_PASSES):
            law = self.refit(spread)[..., None]
            low, high = self.cell_ends(rows, step, law)
            exponential = -np.log(np.maximum(low + share * (high - low), _TINY))
            spread = self.from_exponential(exponential, law)
            spread = np.clip(spread, rows - step / 2, rows + step / 2)
        return self.statistic(spread, law), law


def _find_step(values: Array) -> float:
    """Return the spacing of the grid on which tied values lie, or 0 if there is none."""
    noise = _NOISE * (np.quantile(np.unique(values), 0.9) - values[0])
    gaps = np.sort(np.diff(values))
    if gaps[0] > noise or gaps[-1] <= noise:
        return 0.0
    least, *others = gaps[gaps > noise].tolist()
    for first in range(1, _MOST_STEPS + 1):
        # The short gaps come first, and fix the step well enough to count it in the long ones.
        length, steps = least, first
        for gap in others:
            count = gap * steps / length
            if abs(count - round(count)) > _OFF_GRID * max(gap / length, 1):
                break
            length, steps = length + gap, steps + round(count)
        else:
            return length / steps
    return 0.0


def _on_grid(values: Array, step: float, *, excesses: bool) -> Array:
    """Return the midpoints of the values' cells, measured from the edge of a cell.

    For excesses that is the first edge at or above the threshold, from where they are again GPD.
    A cell that straddles the threshold is left out: the model covers only a part of it.
    """
    first = np.floor(values[0] / step - 0.5 + _EDGE_SLACK) if excesses else 0
    cells = first + np.r_[0, np.cumsum(np.round(np.diff(values) / step))]
    return (cells[cells >= 0] + 0.5) * step


def _places_among_ties(rows: Array) -> Array:
    """Return (i - 1/2) / m for the ith of m equal values."""
    starts = np.diff(rows, axis=1, prepend=-np.inf).ravel() > 0
    run = np.cumsum(starts) - 1
    place = np.arange(rows.size) - np.flatnonzero(starts)[run]
    return ((place + 0.5) / np.bincount(run)[run]).reshape(rows.shape)


def _largest_heap(model: Model, values: Array, step: float, law: Array) -> int:
    """Return the most ties at a value that neither the law nor the cells beside it explain."""
    distinct, counts = np.unique(values, return_counts=True)
    low, high = model.cell_ends(distinct[None], step, law)[:, 0]
    adjacent = np.diff(distinct) < 1.5 * step
    beside = (np.r_[0, counts[:-1] * adjacent] + np.r_[counts[1:] * adjacent, 0]) / 2
    expected = np.maximum(values.size * np.abs(high - low), beside)
    chance = special.gammainc(counts - 1, expected)  # that a value has so many equals, or more
    heaps = (counts >= _SMALLEST_HEAP) & (chance < _FALSE_HEAPS / distinct.size)
    return int(counts[heaps].max(initial=0))


def _warn_of_ties(model: Model, values: Array, step: float, law: Array) -> None:
    if heap := _largest_heap(model, values, step, law):
        cause = f"rounding to steps of {amount(step, 4)}" if step else "one grid of rounding"
        message = (
            f"{heap} values are equal, which {cause} does not explain, so a rejection may be due "
            "to the ties; look for a cap, or for heaps on round numbers, and round all the values "
            "to the coarsest precision among them"
        )
    elif step > law[1].item() / np.sqrt(values.size):  # about the fit's standard error
        message = (
            f"the values are tied by rounding to steps of {amount(step, 4)}; the test allows for "
            "that, and judges the law before rounding, but the fit's own parameters do not, and "
            "may be biased"
        )
    else:
        return
    warn_caller(TiesWarning(message))


def anderson_darling(values: Array, model: Model, resamples: int, rng: Seed) -> GoodnessOfFit:
    """Test a model on excesses or maxima, in ascending order."""
    if values.ndim > 1:
        raise ValueError("a goodness-of-fit test needs one sample; fit each in turn")
    resamples, generator = as_whole(resamples, "resamples", 1), np.random.default_rng(rng)
    if step := _find_step(values):
        values = _on_grid(values, step, excesses=not model.of_maxima)
    elif model.of_maxima:
        values = values - values[0]  # far from the origin, the end of the law would be blurred
    (statistic,), law = model.judge(values[None], step)
    _warn_of_ties(model, values, step, law)
    n, as_far = values.size, 0
    block = max(_BLOCK_SIZE // n, 1)
    for done in range(0, resamples, block):
        draws = generator.standard_exponential((min(block, resamples - done), n))
        rows = np.sort(model.from_exponential(draws, law), axis=1)
        if step:
            rows = (np.floor(rows / step) + 0.5) * step
        as_far += int((model.judge(rows, step)[0] >= statistic).sum())
    return GoodnessOfFit(float(statistic), (1 + as_far) / (1 + resamples), step)
