"""What ``estimate`` and ``report`` make of a sample's order in time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks import Array
from ...risk import TREND_LEVEL, Peaks, as_per_year
from ...tails import timeline_of
from .sample import Sample


def find_peaks(x: Array, sample: Sample, per_year: float | None) -> Peaks:
    """Return the clusters of a sample's values, with the risk in the upper tail of ``x``."""
    line = timeline_of(x.size, sample.dates, as_per_year(per_year))
    return Peaks(x, line, censored=sample.censored)


def summary(peaks: Peaks) -> dict[str, Any]:
    """Return the clusters and the trend, as the JSON has them."""
    return {
        "years": peaks.line.years,
        "time": peaks.line.account,
        "threshold": peaks.threshold,
        "exceedances": peaks.above.size,
        "run": peaks.run,
        "clusters": peaks.values.size,
        "extremal_index": peaks.index,
        "trend_p_value": peaks.trend.p_value if peaks.trend else None,
    }


def describe(peaks: Peaks) -> list[str]:
    """Return the time observed, the clusters and the trend, in sentences."""
    line, lines = peaks.line, []
    if np.isfinite(line.years):
        lines.append(f"Observed for {line.years:,.4g} years: {line.account}.")
    if peaks.sorted:
        return lines
    ending = f"; a cluster ends after {peaks.run:,} value(s) at or below it" * bool(peaks.run)
    lines.append(
        f"The {peaks.above.size:,} values above {peaks.threshold:.6g} form {peaks.values.size:,} "
        f"clusters (extremal index {peaks.index:.2f}){ending}."
    )
    if trend := peaks.trend:
        found = "A trend" if trend.p_value < TREND_LEVEL else "No clear trend"
        return [*lines, f"{found} in the number and size of the peaks (p = {trend.p_value:.2g})."]
    return [*lines, "There are too few clusters to test for a trend."]


def joined(of_measures: Sequence[str], of_levels: Sequence[str]) -> tuple[str, ...]:
    """Return the warnings of the measures and of the return levels, less advice already taken."""
    done = "; the intervals of the VaR and ES are too narrow, but the return levels allow for it"
    first = [w.partition(";")[0] + done if "--return-period" in w else w for w in of_measures]
    kinds = {warning.partition(":")[0] for warning in first} - {"far extrapolation"}
    return (*first, *(w for w in of_levels if w.partition(":")[0] not in kinds))
