"""The independent events of a series, from which return levels and periods are both read."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._amounts import amount
from .._checks import Array, unwrap
from .._warnings import Doubts, ExtrapolationWarning, SmallSampleWarning, held_back
from ..tails import GEVFit, GPDFit, fit_gev, fit_gpd, is_yearly, yearly_maxima
from ._cautions import FAR
from ._estimate import Question, RiskEstimate, answered, doubts_of
from ._peaks import Peaks, find_peaks

_FEW_MAXIMA = 20


def timed_peaks(
    x: ArrayLike,
    dates: ArrayLike | None,
    per_year: float | None,
    censored: ArrayLike | None,
    threshold: float | None,
    run: int | None,
    method: str,
) -> Peaks:
    """Return the peaks of a series whose years can be counted."""
    if method == "gpd" and threshold is not None and run is None:
        run = 0
    peaks = find_peaks(x, dates, per_year, censored, threshold, run)
    if np.isnan(peaks.line.years):
        raise ValueError(
            "the length of a year is unknown; pass per_year, such as 365 for daily values, or "
            "dates, or a pandas Series with dates as its index"
        )
    return peaks


class Events:
    """So many events (``count``) in so many ``years``.

    ``fit`` is their law, for a method that has a profile likelihood. For any other it is None, and
    the events are the peaks' independent sample.
    """

    def __init__(self, peaks: Peaks, method: str, k: int | None, year_starts: int) -> None:
        if year_starts != 1 and method != "gev":
            raise ValueError("year_starts applies only to method='gev'; pass that, or leave it out")
        self.peaks, self.method, self.years = peaks, method, peaks.line.years
        self.fit: GPDFit | GEVFit | None = None
        self.doubts: Doubts = []
        if method == "gev":
            self._fit_maxima(k, year_starts)
        elif method == "gpd" and k is None and not peaks.independent_sample[1].any():
            with held_back() as self.doubts:
                self.fit = fit_gpd(peaks.values, threshold=peaks.threshold)
            self.count = peaks.values.size
        else:
            self.count = peaks.independent_sample[0].size

    def labelled(
        self, estimate: float | Array, low: float | Array, high: float | Array
    ) -> RiskEstimate:
        """Return what was read from the fit, as a result."""
        shape = np.shape(estimate)
        method, k = (unwrap(np.full(shape, each, object)) for each in (self.method, self.count))
        return RiskEstimate(estimate, low, high, method, k)

    def answered(self, result: RiskEstimate, question: Question, longest: float) -> RiskEstimate:
        """Return a result with the warnings of the series, given its longest period."""
        # How far is too far is better said in years.
        doubts = [d for d in doubts_of(result) if not isinstance(d, ExtrapolationWarning)]
        doubts += self.doubts
        if longest > FAR * self.years * (1 + 1e-9):
            what = f"a {amount(longest)}-year level" if longest < np.inf else "an end to the tail"
            doubts.append(
                ExtrapolationWarning(
                    f"far extrapolation: {what} from {amount(self.years, 3)} years of data rests "
                    "on the model, and the interval may be too narrow"
                )
            )
        doubts += self.peaks.about_clusters() if self.method != "gev" else []
        doubts += self.peaks.about_years() + self.peaks.about_order()
        return answered(result, replace(question, years=float(self.years)), doubts)

    def _fit_maxima(self, k: int | None, year_starts: int) -> None:
        if k is not None or self.peaks.censored.any():
            raise ValueError(
                "method 'gev' takes no k and no censored values; use method 'weissman'"
            )
        maxima, quiet = self.peaks.series, 0
        if not is_yearly(self.peaks.line):
            _, maxima, quiet, self.doubts = yearly_maxima(maxima, self.peaks.line, year_starts)
        if maxima.size < _FEW_MAXIMA:
            few = f"too few points: a GEV fitted to {maxima.size} years is unsteady"
            self.doubts.append(SmallSampleWarning(few))
        with held_back() as of_fit:
            self.fit = fit_gev(maxima)
        self.doubts += of_fit
        self.count, self.years = maxima.size, maxima.size + quiet
