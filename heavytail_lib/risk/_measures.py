"""Value at risk and expected shortfall, with intervals."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, Seed, as_counts, as_levels, as_samples, check_choice, unwrap
from .._labels import dates_of, sample_axes
from .._warnings import Doubts, InfiniteMeanWarning, held_back
from ..tails import Flags, as_censored, order_in_time, sort_censored
from . import _cautions
from ._automatic import Automatic
from ._censored import TAKE_CENSORING, CensoredAutomatic, weissman_table
from ._estimate import Question, RiskEstimate, announce, answered
from ._named_methods import BEYOND, INSIDE, METHODS, named_estimates, named_intervals, top_tenth

VAR, ES = 0, 1
_NAMES = {VAR: "value at risk", ES: "expected shortfall"}
Cells = list[list[tuple[Any, ...]]]


def value_at_risk(
    x: ArrayLike,
    level: ArrayLike,
    method: str = "auto",
    confidence_level: float = 0.95,
    *,
    k: int | None = None,
    rng: Seed = None,
    axis: int = LAST_AXIS,
    censored: ArrayLike | None = None,
) -> RiskEstimate:
    r"""Estimate a high quantile, with an interval that allows for the choice of method.

    .. math:: \mathrm{VaR}_p = \inf\{x : F(x) \ge p\}

    The default takes the sample quantile while at least 30 values lie above it. Beyond that it
    measures the tail's slope in bands, and continues it by power laws, bending tails and GPDs over
    several k, each weighted by its evidence. Its estimate rises with the level and follows a
    change of units. It uses no randomness. Where np is a whole number, the sample quantile is the
    value of rank np + 1, one above what the formula gives for the sample's own distribution.

    The data are taken to be independent, and a tail model needs 20 of them. No interval can allow
    for a heavier tail that the sample does not show. The function warns of too few points, far
    extrapolation, heavy ties, a cap, a wild maximum, serial dependence, values that look like
    prices, and a level such as 0.05 that was meant for the lower tail.

    Parameters
    ----------
    x : array_like
        Losses: larger is worse. For the lower tail of returns, pass ``-x``.
    level : float or array_like
        Non-exceedance probabilities, such as 0.999.
    method : str
        ``"auto"``. Or, inside the sample: ``"sample"``, ``"harrell_davis"``,
        ``"double_harrell_davis"``, ``"kernel_harrell_davis"``, ``"three_weight"``, ``"kernel"``,
        ``"champernowne"``, ``"kernel_cdf"``, each with the exact interval of the order statistics.
        Or, beyond it: ``"weissman"``, ``"corrected_weissman"``, ``"refined_weissman"``, ``"gpd"``,
        ``"perturbed_gpd"``, ``"drees"``, ``"matthys"``, ``"second_order"``, ``"cross_validated"``.
        Their interval is from 200 resamples, each of which chooses k again. It costs 200 fits,
        and does not allow for the method's bias. ``"second_order"`` holds ρ at -1 where its free
        fit runs to the edge near 0.
    confidence_level : float
        The interval's nominal coverage.
    k : int, optional
        For a method beyond the sample. By default it is from `select_gpd_k` for the GPD, from
        `second_order_parameters` for the corrected and refined Weissman estimators, and otherwise
        the top tenth, up to 2,000 or half of the positive values. Below the anchor, the sample
        quantile takes over.
    rng : int or numpy.random.Generator, optional
        The source of the resamples.
    axis : int
        The axis along which each sample lies. For the columns of a DataFrame, pass 0.
    censored : array_like of bool, optional
        True where the real value is at least the one recorded, as in ``x >= limit``. The estimate
        is then for the uncapped values. The limits must be independent of the values, and beyond
        the highest limit the estimate is extrapolation. Only ``"auto"`` and ``"weissman"`` take it.
        If both it and `x` are pandas objects, they are matched by label.

    Returns
    -------
    RiskEstimate

    Warns
    -----
    HeavyTailWarning
        Of the kind that fits each reason for doubt. The result keeps them too.

    See Also
    --------
    expected_shortfall : The mean loss beyond this quantile.
    return_level : The level passed once in so many years, where extremes come in clusters.
    forecast_risk : Tomorrow's value at risk, where the volatility changes.

    References
    ----------
    The default is this project's own, and the book's page ``practice/default`` derives it. It
    builds on the power law of Hill and Weissman, and on Pickands's GPD. For a named method, see the
    references of its own function.

    - Hill (1975). A simple general approach to inference about the tail of a distribution.
      Cited through Rassoul (2015).
    - Weissman (1978). Estimation of parameters and large quantiles based on the k largest
      observations. Cited through Brodin (2005).
    - Pickands (1975). Statistical inference using extreme order statistics.
      Cited through Brodin (2005).
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    The true quantile here is 31.6.

    >>> import numpy as np, heavytail_lib as ht
    >>> result = ht.value_at_risk(((np.arange(2000) + 0.5) / 2000) ** -0.5, 0.999)
    >>> round(result.estimate), result.low < 31.6 < result.high, result.method
    (31, True, 'auto: bending tail')
    """
    return announce(assess(x, level, [VAR], method, confidence_level, k, rng, axis, censored)[0])


def expected_shortfall(
    x: ArrayLike,
    level: ArrayLike,
    method: str = "auto",
    confidence_level: float = 0.95,
    *,
    k: int | None = None,
    rng: Seed = None,
    axis: int = LAST_AXIS,
    censored: ArrayLike | None = None,
) -> RiskEstimate:
    r"""Estimate the mean loss beyond the value at risk, with an interval.

    .. math:: \mathrm{ES}_p = \frac1{1-p} \int_p^1 \mathrm{VaR}_u\,du

    It is never below `value_at_risk` by the same method. It is infinite, with a warning, if the
    estimated tail index is 1 or more, and its interval has no upper end if that is plausible. The
    default always models the part beyond the 5 largest values. The methods inside the sample all
    give `sample_expected_shortfall`, with a bootstrap interval that is too low on heavy tails.

    Parameters
    ----------
    x, level, method, confidence_level, k, rng, axis, censored
        As in `value_at_risk`.

    Returns
    -------
    RiskEstimate

    Warns
    -----
    InfiniteMeanWarning
        If the estimate is infinite, or if a named method gives a finite one for a tail index near 1
        or above.
    HeavyTailWarning
        Of the other kinds, as `value_at_risk` does. The result keeps them all.

    See Also
    --------
    value_at_risk : The quantile beyond which this is the mean loss.
    sample_expected_shortfall : The estimate from the data alone, with no model or interval.
    forecast_risk : Tomorrow's expected shortfall, where the volatility changes.

    References
    ----------
    The default is this project's own: it uses the tail of `value_at_risk`, which the book's page
    ``practice/default`` derives. The sources are those of the measure and its coherence.

    - Acerbi and Tasche (2002). On the coherence of expected shortfall.
      Not consulted.
    - Artzner, Delbaen, Eber and Heath (1999). Coherent measures of risk.
      Not consulted.
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    The true value here is 20.

    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.expected_shortfall(((np.arange(2000) + 0.5) / 2000) ** -0.5, 0.99).estimate)
    19
    """
    return announce(assess(x, level, [ES], method, confidence_level, k, rng, axis, censored)[0])


def assess(
    x: ArrayLike,
    level: ArrayLike,
    measures: list[int],
    method: str,
    confidence_level: float,
    k: int | None,
    rng: Seed,
    axis: int = LAST_AXIS,
    censored: ArrayLike | None = None,
) -> list[RiskEstimate]:
    """Return each of the measures from the same fits, with its warnings kept and not issued."""
    check_choice(method, METHODS, "method")
    data, levels = as_samples(x, axis, minimum=2, varying=True), as_levels(level)
    confidence = as_levels(confidence_level, "confidence_level")
    if confidence.ndim or (k is not None and np.ndim(k)):
        raise ValueError("confidence_level and k must each be one number")
    if k is not None:
        if method not in BEYOND:
            raise ValueError(f"method {method!r} takes no k; name one of {', '.join(BEYOND)}")
        k = int(as_counts(k, data.shape[-1]))
    flags = as_censored(censored, x, axis)
    if flags is None:
        flags = np.broadcast_to(False, data.shape)
    elif method not in TAKE_CENSORING:
        raise ValueError(
            f"method {method!r} cannot use censored values, and would take each for the real one; "
            "use method 'auto' or 'weissman'"
        )
    n, dates = data.shape[-1], dates_of(x, axis)
    notes = [note for p in levels.flat for note in _cautions.about_level(n, p, method in INSIDE)]
    notes += _cautions.about_low_levels(levels)
    generator = np.random.default_rng(rng)
    request = _Request(levels.ravel(), measures, method, float(confidence), k, generator)
    rows: Cells = [[] for _ in measures]
    for sample, marks in zip(data.reshape(-1, n), flags.reshape(-1, n), strict=True):
        if dates is not None and not np.isnat(dates).any():  # the order shows any dependence
            order = order_in_time(dates, sample, marks)
            sample, marks = sample[order], marks[order]
        found, doubts = request.censored(sample, marks) if marks.any() else request.complete(sample)
        notes += doubts
        for row, cells in zip(rows, found, strict=True):
            row += cells
    shape = data.shape[:-1] + levels.shape
    asked = "level", unwrap(levels.copy()), float(confidence), _samples(x, axis, data.shape[:-1])
    return [
        _result(row, shape, notes, Question(_NAMES[measure], *asked))
        for row, measure in zip(rows, measures, strict=True)
    ]


def _samples(
    x: ArrayLike, axis: int, shape: tuple[int, ...]
) -> tuple[str, tuple[Hashable, ...]] | None:
    """Return what the samples are called and the label of each, or None if there is only one."""
    if labels := sample_axes(x, axis):
        return "row" if axis % 2 else "column", tuple(labels[0])
    if not shape:
        return None
    return "sample", tuple(range(shape[0]) if len(shape) == 1 else np.ndindex(shape))


@dataclass(frozen=True)
class _Request:
    """What is asked of each sample. An answer is a row of cells for each measure, and warnings."""

    levels: Array
    measures: list[int]
    method: str
    confidence: float
    k: int | None
    rng: np.random.Generator

    def complete(self, sample: Array) -> tuple[Cells, Doubts]:
        ordered = np.sort(sample)
        cap = _cautions.find_cap(ordered)
        notes = _cautions.about_data(sample, ordered, cap)
        if self.method == "auto":
            return self._automatic(Automatic(ordered, self.confidence, cap), notes)
        asked = ordered, self.levels, self.method, self.k
        with held_back() as of_fit:
            values, used = named_estimates(*asked, self.rng)
        ends, of_resamples = named_intervals(*asked, self.confidence, self.rng, ES in self.measures)
        notes += of_fit + of_resamples
        table = np.array([values, np.minimum(ends[0], values), np.maximum(ends[1], values)])
        if ES in self.measures and np.isfinite(table[[0, 2], ES]).all(axis=0).any():
            notes += _cautions.about_finite_shortfall(ordered)
        return self._named(table, used), notes + _cautions.about_named_method(ordered)

    def censored(self, sample: Array, marks: Flags) -> tuple[Cells, Doubts]:
        recorded, marks = sort_censored(sample, marks)
        if marks.all():
            raise ValueError("x has only censored values, which set no upper bound on anything")
        notes = _cautions.about_data(sample, recorded[~marks], np.inf)
        notes += _cautions.about_censoring(marks)
        if self.method == "auto":
            return self._automatic(CensoredAutomatic(recorded, marks, self.confidence), notes)
        k = self.k
        if k is None:  # those at a common cap carry no spacings, so they come on top
            at_top = int(np.argmin(marks[::-1]))
            k = at_top + top_tenth(recorded[: recorded.size - at_top], self.rng)
        table = weissman_table(recorded, marks, self.levels, k, self.confidence, self.rng)
        return self._named(table, k), notes

    def _automatic(self, auto: Automatic, notes: Doubts) -> tuple[Cells, Doubts]:
        estimate = {VAR: auto.value_at_risk, ES: auto.expected_shortfall}
        cells = [
            [(*estimate[m](p), *auto.choice(m == ES or p > auto.handover)) for p in self.levels]
            for m in self.measures
        ]
        return cells, notes + auto.doubts

    def _named(self, table: Array, k: int | None) -> Cells:
        return [[(*cell, self.method, k) for cell in table[:, m].T] for m in self.measures]


def _result(
    cells: list[tuple[Any, ...]], shape: tuple[int, ...], notes: Doubts, question: Question
) -> RiskEstimate:
    kinds = (float, float, float, object, object)
    columns = zip(zip(*cells, strict=True), kinds, strict=True)
    estimate, low, high, method, k = (unwrap(np.array(c, t).reshape(shape)) for c, t in columns)
    if question.measure == _NAMES[ES] and np.isinf(estimate).any():
        infinite = "the expected shortfall is infinite: the estimated tail index is 1 or more"
        notes = [*notes, InfiniteMeanWarning(f"{infinite}, so the losses have no mean")]
    return answered(RiskEstimate(estimate, low, high, method, k), question, notes)
