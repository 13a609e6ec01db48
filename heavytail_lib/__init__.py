"""Estimators of extreme quantiles, and of what depends on them, for heavy-tailed data.

Data come first and options by keyword. A ``level`` is a non-exceedance probability such as
0.999, a positive tail index means a heavy tail, and ``k`` counts the order statistics above the
anchor X(n-k). Where a function takes ``axis``, the result has the other axes of the data, followed
by the axes of ``level`` or ``k``.
"""

from . import quantiles, risk, smoothing, tails
from ._warnings import (
    CensoringWarning,
    DependenceWarning,
    ExtrapolationWarning,
    FitWarning,
    HeavyTailWarning,
    InfiniteMeanWarning,
    SmallSampleWarning,
    TiesWarning,
    TrendWarning,
    UsageWarning,
    WildValueWarning,
)
from .quantiles import *  # noqa: F403
from .risk import *  # noqa: F403
from .smoothing import *  # noqa: F403
from .tails import *  # noqa: F403

__version__ = "0.3.0"
__all__ = [
    *quantiles.__all__,
    *risk.__all__,
    *smoothing.__all__,
    *tails.__all__,
    "CensoringWarning",
    "DependenceWarning",
    "ExtrapolationWarning",
    "FitWarning",
    "HeavyTailWarning",
    "InfiniteMeanWarning",
    "SmallSampleWarning",
    "TiesWarning",
    "TrendWarning",
    "UsageWarning",
    "WildValueWarning",
]
