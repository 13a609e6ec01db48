"""The kinds of warning, and how one is issued."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

# Remedies that name Python's arguments. The command puts its flags in their place.
USE_DEFAULT = "use method='auto'"
FIT_BY_DEFAULT = "use value_at_risk with method='auto'"
GIVE_LIMIT = "mark the capped values with censored="
TAKE_LOSSES = "pass -np.diff(np.log(prices))"
CHANGE_SIGN = "pass -x"
GIVE_YEAR = "pass per_year"
SET_RUN = "pass run, or use method='auto'"
FOLLOW_TREND = "use fit_conditional_tail with the dates as the covariate"
ALLOW_FOR_CLUSTERS = (
    "the intervals assume independence and are too narrow; return_level allows for clusters, "
    "and forecast_risk gives tomorrow's risk of a price"
)


class HeavyTailWarning(UserWarning):
    """The base of every warning that the library issues. Filter it, or any one of its kinds.

    Examples
    --------
    >>> import warnings, numpy as np, heavytail_lib as ht
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", ht.HeavyTailWarning)
    ...     result = ht.value_at_risk(np.arange(500), 0.999999)
    >>> [kind.__name__ for kind in result.warning_kinds]
    ['ExtrapolationWarning']
    """


class TiesWarning(HeavyTailWarning):
    """Many values are equal or nearly equal, through rounding or a lump such as zeros."""


class CensoringWarning(HeavyTailWarning):
    """The values look capped, or most of the largest are known only as lower bounds."""


class DependenceWarning(HeavyTailWarning):
    """Successive values depend on each other, or their order in time has been lost."""


class TrendWarning(HeavyTailWarning):
    """The extremes grow or fade with time, so the record does not describe the present."""


class ExtrapolationWarning(HeavyTailWarning):
    """The level or period lies so far beyond the data that the result rests on the model."""


class SmallSampleWarning(HeavyTailWarning):
    """There are too few values for the method, or for the level."""


class WildValueWarning(HeavyTailWarning):
    """The largest value lies far beyond the tail of the rest, and may be an error."""


class InfiniteMeanWarning(HeavyTailWarning):
    """The tail index is near 1 or above it, where a mean or an expected shortfall is infinite."""


class FitWarning(HeavyTailWarning):
    """A fit did not converge, ended on a boundary, or is outside the range of its method."""


class UsageWarning(HeavyTailWarning):
    """The call runs, but may not mean what was intended, as with prices in place of losses."""


Doubts = list[HeavyTailWarning]


def warn_caller(*doubts: HeavyTailWarning) -> None:
    """Issue warnings at the line that called the library, however deep the call has gone."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=level)


@contextmanager
def held_back() -> Iterator[Doubts]:
    """Keep a block's warnings in a list. One from NumPy or SciPy counts as a doubt of the fit."""
    doubts: Doubts = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield doubts
    for message in (each.message for each in caught or []):
        doubts.append(message if isinstance(message, HeavyTailWarning) else FitWarning(message))
