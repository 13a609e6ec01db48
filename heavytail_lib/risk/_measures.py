"""Value at risk and expected shortfall, with intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, Seed, as_levels, check_choice, unwrap
from .._warnings import Doubts, InfiniteMeanWarning, held_back
from . import _automatic_means, _cautions
from ._automatic import Triple
from ._batch import Batch, Cells, Ordered
from ._censored import weissman_table
from ._estimate import QUANTILE, SHORTFALL, Question, RiskEstimate, announce, answered, doubts_of
from ._named_methods import INSIDE, METHODS, censored_k, named_estimates, named_intervals

VAR, ES = 0, 1
_NAMES = {VAR: QUANTILE, ES: SHORTFALL}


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
    on_error: str = "raise",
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
    on_error : {"raise", "nan"}
        What to do if a sample cannot be fitted, as when nearly all its values are equal. With
        ``"nan"`` the others go on. Its estimate is then NaN, its method is ``"failed"``, and a
        `FitWarning` names it and gives the cause.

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
    how = method, confidence_level, k, rng, axis, censored, on_error
    return announce(assess(x, level, [VAR], *how)[0])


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
    on_error: str = "raise",
) -> RiskEstimate:
    r"""Estimate the mean loss beyond the value at risk, with an interval.

    .. math:: \mathrm{ES}_p = \frac1{1-p} \int_p^1 \mathrm{VaR}_u\,du

    It is never below `value_at_risk` by the same method, and the default's rises with the level.

    The default integrates its own value at risk. Beyond the rarity of the largest value, or beyond
    the level if that is rarer, it holds the tail index to at most 0.7. Otherwise an index just
    under 1, which no sample can confirm so far out, would multiply the estimate without limit. On a
    very heavy tail the estimate tends to be low. The interval is not held down, and has no upper
    end if an index of 1 is plausible; the result's ``notes`` then say so. If the estimated index is
    1 or more, the estimate is infinite.

    The methods inside the sample all give `sample_expected_shortfall`, with a bootstrap interval
    that is too low on heavy tails.

    Parameters
    ----------
    x, level, method, confidence_level, k, rng, axis, censored, on_error
        As in `value_at_risk`.

    Returns
    -------
    RiskEstimate

    Warns
    -----
    InfiniteMeanWarning
        If the estimate is infinite, or if it is finite although the losses may well have no mean.
    HeavyTailWarning
        Of the other kinds, as `value_at_risk` does. The result keeps them all.

    See Also
    --------
    value_at_risk : The quantile beyond which this is the mean loss.
    layer_premium : The mean loss up to a limit, which is always finite.
    sample_expected_shortfall : The estimate from the data alone, with no model or interval.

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
    how = method, confidence_level, k, rng, axis, censored, on_error
    return announce(assess(x, level, [ES], *how)[0])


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
    on_error: str = "raise",
) -> list[RiskEstimate]:
    """Return each of the measures from the same fits, with its warnings kept and not issued."""
    check_choice(method, METHODS, "method")
    batch, levels = Batch(x, method, confidence_level, k, axis, censored), as_levels(level)
    generator = np.random.default_rng(rng)
    request = _Request(levels.ravel(), measures, method, batch.confidence, batch.k, generator)
    asked = "level", unwrap(levels.copy()), batch.confidence
    questions = [Question(_NAMES[measure], *asked) for measure in measures]
    doubts = [d for p in levels.flat for d in _cautions.about_level(batch.n, p, method in INSIDE)]
    doubts += _cautions.about_low_levels(levels)
    results = batch.ask(questions, request.answer, on_error)
    return [
        answered(result, None, doubts + _bearing_on(measure, doubts_of(result)))
        for measure, result in zip(measures, results, strict=True)
    ]


def _bearing_on(measure: int, doubts: Doubts) -> Doubts:
    return [d for d in doubts if measure == ES or not isinstance(d, InfiniteMeanWarning)]


@dataclass(frozen=True)
class _Request:
    """What is asked of each sample. An answer is a row of cells for each measure, and warnings."""

    levels: Array
    measures: list[int]
    method: str
    confidence: float
    k: int | None
    rng: np.random.Generator

    def answer(self, sample: Ordered) -> tuple[Cells, Doubts]:
        if self.method == "auto":
            return self._automatic(sample)
        table, k, doubts = self._censored(sample) if sample.censored else self._named(sample.values)
        if ES in self.measures and np.isinf(table[0, ES]).any():
            doubts += _cautions.about_mean(1, SHORTFALL)
        return [[(*cell, self.method, k) for cell in table[:, m].T] for m in self.measures], doubts

    def _automatic(self, sample: Ordered) -> tuple[Cells, Doubts]:
        auto, counted = sample.automatic(self.confidence), ("auto: sample quantile", None)
        estimate: dict[int, Callable[[float], Triple]] = {
            VAR: auto.value_at_risk,
            ES: partial(_automatic_means.expected_shortfall, auto),
        }
        cells = [
            [
                (*estimate[m](p), *(auto.choice() if m == ES or p > auto.handover else counted))
                for p in self.levels
            ]
            for m in self.measures
        ]
        if ES in self.measures and sample.cap == np.inf:
            return cells, auto.doubts + _cautions.about_mean(auto.draws.without_mean, SHORTFALL)
        return cells, auto.doubts

    def _named(self, ordered: Array) -> tuple[Array, int | None, Doubts]:
        """Return the estimates and both ends by measure and level, with k and the warnings."""
        asked = ordered, self.levels, self.method, self.k
        with held_back() as doubts:
            values, k = named_estimates(*asked, self.rng)
        ends, of_resamples = named_intervals(*asked, self.confidence, self.rng, ES in self.measures)
        doubts += of_resamples
        table = np.array([values, np.minimum(ends[0], values), np.maximum(ends[1], values)])
        if ES in self.measures and np.isfinite(table[[0, 2], ES]).all(axis=0).any():
            doubts += _cautions.about_finite_mean(ordered, SHORTFALL)
        return table, k, doubts + _cautions.about_named_method(ordered)

    def _censored(self, sample: Ordered) -> tuple[Array, int | None, Doubts]:
        recorded = sample.values, sample.marks
        k = censored_k(*recorded, self.rng) if self.k is None else self.k
        return weissman_table(*recorded, self.levels, k, self.confidence, self.rng), k, []
