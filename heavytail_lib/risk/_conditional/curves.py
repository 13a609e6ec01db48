"""Smooth curves along a covariate: local lines through the means of groups of rows.

Rows are averaged in at most 100 groups first, so that the cost of smoothing does not grow with n.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from .covariate import DAYS_A_YEAR, Covariate

BANDWIDTHS = (np.inf, 0.6, 0.4, 0.28, 0.2, 0.14, 0.1, 0.07, 0.05)
PENALTY = 4  # for each degree of freedom, in the units of a squared standard error
ROWS_IN_GROUP, FEWEST_GROUPS, MOST_GROUPS = 40, 8, 100
FEWEST_YEARS = 5  # a record this long is grouped by whole years, which hides the seasons
_NEARLY_WHOLE = 0.05  # a year may lack this share of its days
_ENOUGH_GROUPS = 20  # with fewer, a rough effect cannot be told from noise
_MEDIAN_SQUARE = 0.455  # of a standard normal variable
_FAINT, _FLAT = 1e-12, 1e-8  # the weight outside a window, and a spread too small for a slope


class Curve(NamedTuple):
    """A curve at the knots of its groups."""

    values: Array
    errors: Array  # standard errors of its departures from its own mean
    bandwidth: float | None  # the best one that is not flat
    gain: float  # how much better that scores than a flat curve


class Groups:
    """The rows in groups of neighbours. Equal values of the covariate are in one group.

    A row's *place* is its covariate on the scale along which curves are locally straight.
    """

    def __init__(self, covariate: Covariate, bandwidth: float | None) -> None:
        self.covariate, positions = covariate, covariate.row_positions
        count = int(np.clip(positions.size // ROWS_IN_GROUP, FEWEST_GROUPS, MOST_GROUPS))
        years = _whole_years(covariate)
        self._by_years = years is not None
        labels = positions * count if years is None else years * count / (years.max() + 1)
        self._counted = np.ones(positions.size, bool) if years is None else years >= 0
        whole = labels[self._counted].astype(np.intp)
        self._group = (np.cumsum(np.bincount(whole) > 0) - 1)[whole]
        self.sizes = np.bincount(self._group)

        self._bend = _bend(covariate)
        self.places = self.place(covariate.values)
        centres, middles = self.means(self.places), self.means(positions)
        self._knots = np.r_[self.places.min(), centres, self.places.max()]
        apart = covariate.apart(middles, np.r_[positions.min(), middles, positions.max()][:, None])
        self._offsets = apart if covariate.cycle else centres - self._knots[:, None]
        # The first candidate is flat. A cycle cannot have one line all the way round.
        tried = [h for h in BANDWIDTHS if h < 0.5 or not covariate.cycle]
        self._bandwidths = [np.inf, *tried] if bandwidth is None else [np.inf, bandwidth]
        self._chosen = bandwidth is not None
        widths = np.array(self._bandwidths)[:, None, None]
        self._kernels = np.maximum(1 - (apart / widths) ** 2, _FAINT)

    def place(self, points: Array) -> Array:
        covariate = self.covariate
        if covariate.cycle:
            return points / covariate.cycle
        share = np.clip((points - covariate.low) / (covariate.high - covariate.low), 0, 1)
        return np.log1p(self._bend * share) / np.log1p(self._bend) if self._bend else share

    def means(self, values: Array) -> Array:
        return np.bincount(self._group, values[self._counted]) / self.sizes

    def read(self, values: Array, places: Array) -> Array:
        """Return a curve at any places, from its values at the knots."""
        if self.covariate.cycle:
            return np.interp(places, self._knots[1:-1], values[1:-1], period=1)
        return np.interp(places, self._knots, values)

    def smooth(self, means: Array, variances: Array) -> Curve:
        """Return the average of the candidate curves, each weighted by its penalised misfit."""
        hats = self._hats(variances)
        fits = hats @ means
        misses = means - fits[:, 1:-1]
        variances = variances * self._excess_noise(misses[1], variances)
        freedom = np.trace(hats[:, 1:-1], axis1=1, axis2=2)
        scores = (misses**2 / variances).sum(axis=1) + PENALTY * freedom
        best = 1 + int(scores[1:].argmin())
        if self._chosen:
            scores[0] = np.inf
        weights = np.exp((scores.min() - scores) / PENALTY)
        weights /= weights.sum()
        curve = weights @ fits
        squares = (hats - hats[:, 1:-1].mean(axis=1, keepdims=True)) ** 2 @ variances
        errors = np.sqrt(weights @ (squares + (fits - curve) ** 2))
        return Curve(curve, errors, self._bandwidths[best], scores[0] - scores[best])

    def _hats(self, variances: Array) -> Array:
        """Return the weight of each group, at each knot, in each candidate's local line."""
        weights = self._kernels / variances
        weights /= weights.sum(axis=-1, keepdims=True)
        centre = (weights * self._offsets).sum(axis=-1, keepdims=True)
        offsets = self._offsets - centre
        tilt = centre * offsets / ((weights * offsets**2).sum(axis=-1, keepdims=True) + _FLAT)
        tilt[0] = 0
        return weights * (1 - tilt)

    def _excess_noise(self, misses: Array, variances: Array) -> float:
        """Return how many times noisier than independent rows the groups are, as in a series."""
        if misses.size < (FEWEST_YEARS if self._by_years else _ENOUGH_GROUPS):
            return 1.0
        squares = np.diff(misses, 2) ** 2 / np.convolve(variances, [1, 4, 1], "valid")
        return max(float(np.median(squares)) / _MEDIAN_SQUARE, 1.0)


def _whole_years(covariate: Covariate) -> NDArray[np.intp] | None:
    """Return each row's year, where the last ends with the record. A first part-year is -1."""
    if covariate.dates is None or covariate.cycle:
        return None
    step = np.median(np.diff(covariate.distinct))
    back = (covariate.high - covariate.values + step / 2) / DAYS_A_YEAR
    count = int(back.max() + step / 2 / DAYS_A_YEAR + _NEARLY_WHOLE)
    years = np.maximum(count - 1 - back.astype(np.intp), -1)
    return years if np.unique(years[years >= 0]).size >= FEWEST_YEARS else None


def _bend(covariate: Covariate) -> float:
    """Return the b for which ln(1 + b s) puts the middle value half way along the range.

    Here s runs from 0 to 1 over the range. So evenly spread years stay as they are, and sums
    insured that are evenly spread in their logarithm are measured by it.
    """
    middle = (np.median(covariate.distinct) - covariate.low) / (covariate.high - covariate.low)
    return float((1 / np.clip(middle, 1e-6, 1 - 1e-6) - 1) ** 2 - 1)
