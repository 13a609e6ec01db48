"""The library's warnings, in the words of the command."""

import re

import numpy as np
from numpy.typing import ArrayLike

from ... import _warnings
from ...risk import Clusters, RiskEstimate

GIVE_DATES = "pass --given with the column of dates"
_FLAGS = {
    _warnings.FOLLOW_TREND: GIVE_DATES,
    _warnings.SET_RUN: "use --method auto",
    _warnings.FIT_BY_DEFAULT: "use --method auto",
    _warnings.USE_DEFAULT: "use --method auto",
    _warnings.GIVE_YEAR: "pass --per-year",
    _warnings.GIVE_LIMIT: "give the limit with --limit",
    _warnings.TAKE_LOSSES: "pass --prices",
    _warnings.CHANGE_SIGN: "pass --tail lower",
}
_CLUSTERS_IGNORED = (
    "the intervals assume independence and are too narrow; --return-period allows for clusters"
)
_CLUSTERS_ALLOWED_FOR = (
    "return periods and return levels allow for it, but the other intervals are too narrow"
)
PASSES_ZERO = (
    "an interval passes zero ({}), but no value does; the model knows of no limit there, so if "
    "zero is one, read whatever lies beyond it as zero"
)
_AMOUNTS = ("value at risk", "expected shortfall", "return level")
# These describe the data, so that a second result can only repeat them.
_OF_THE_DATA = {
    _warnings.CensoringWarning,
    _warnings.SmallSampleWarning,
    _warnings.TiesWarning,
    _warnings.WildValueWarning,
}


def describe_error(error: ValueError, column: str) -> str:
    """Return an estimator's refusal, with the column's name and the command's flags."""
    message = re.sub(r"\b(per|year)_(year|starts)\b", r"--\1-\2", str(error))
    return f"{column!r} {message[2:]}" if message.startswith("x ") else message


def in_flags(text: str, timed: bool) -> str:
    """Return a message with the command's remedies. ``timed`` says that an answer is in years."""
    clusters = _CLUSTERS_ALLOWED_FOR if timed else _CLUSTERS_IGNORED
    for in_python, remedy in (_FLAGS | {_warnings.ALLOW_FOR_CLUSTERS: clusters}).items():
        text = text.replace(in_python, remedy)
    return text


def describe_warnings(
    *results: RiskEstimate | Clusters, x: ArrayLike | None = None
) -> tuple[str, ...]:
    """Return the warnings of several results on the same data, as ``heavytail estimate`` does.

    Each is given once, and its remedy names the command's flags in place of Python's arguments.

    Parameters
    ----------
    *results : RiskEstimate or Clusters
    x : array_like, optional
        The data. If none is positive, as with low flows whose sign was changed, an interval that
        passes zero gives a warning too.

    Returns
    -------
    tuple of str

    Examples
    --------
    >>> import warnings, numpy as np, heavytail_lib as ht
    >>> from heavytail_lib.app import describe_warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     result = ht.value_at_risk(np.minimum(np.arange(500), 400), 0.9)
    >>> describe_warnings(result)[0].rpartition("; ")[2]
    'for those, give the limit with --limit'
    """
    timed = any(isinstance(r, RiskEstimate) and r.years is not None for r in results)
    found: list[str] = []
    told: set[type[Warning]] = set()
    for result in results:
        for kind, text in zip(result.warning_kinds, result.warnings, strict=True):
            if kind not in told:
                found.append(in_flags(text, timed))
        told |= _OF_THE_DATA.intersection(result.warning_kinds)
    if x is not None and np.max(x) <= 0:
        found += _about_zero(results)
    return tuple(dict.fromkeys(found))


def _about_zero(results: tuple[RiskEstimate | Clusters, ...]) -> list[str]:
    past = [
        str(result.measure)
        for result in results
        if isinstance(result, RiskEstimate) and result.measure in _AMOUNTS
        if np.max(result.high) > 0
    ]
    return [PASSES_ZERO.format(", ".join(past))] if past else []
