"""The chance of exceeding a value, and the price of a layer above one, with intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, Seed, as_floats, as_values, check_choice, unwrap
from .._warnings import Doubts, held_back
from . import _cautions
from ._automatic_means import layer
from ._batch import Batch, Cells, Ordered
from ._estimate import LAYER, PROBABILITY, Question, RiskEstimate, announce
from ._named_methods import resampled_ends
from ._spliced_tail import SplicedTail, fit_spliced

VALUE_METHODS = ("auto", "gpd", "weissman")


def exceedance_probability(
    x: ArrayLike,
    value: ArrayLike,
    *,
    method: str = "auto",
    confidence_level: float = 0.95,
    k: int | None = None,
    rng: Seed = None,
    axis: int = LAST_AXIS,
    censored: ArrayLike | None = None,
    on_error: str = "raise",
) -> RiskEstimate:
    r"""Estimate the probability that one observation exceeds a value, with an interval.

    .. math:: \bar F(v) = P(X > v)

    This is `value_at_risk` read backwards: beyond the value at risk at level p, it gives 1 - p.
    Where the data are used as they stand, that holds only to within one observation. For counts
    and other coarsely rounded data, it holds to within one group of ties. The default counts the
    values while at least 30 lie above, and gives Clopper and Pearson's exact interval. Further out
    it uses the fitted tail.

    A small probability is far less certain than a quantile. With tail index γ, an error of 10% in
    the quantile is one of about 10/γ% in the probability. The estimate is 0 if the fitted tail ends
    below the value; the upper end of the interval then says more.

    Parameters
    ----------
    x : array_like
        Losses: larger is worse. They are taken to be independent. If large ones come in clusters,
        the interval is too narrow; `return_period` allows for that.
    value : float or array_like
        In the units of `x`. An observation equal to it does not exceed it.
    method : {"auto", "gpd", "weissman"}
        As in `value_at_risk`. Below their anchor, the last two count the values.
    confidence_level, k, rng, axis, censored, on_error
        As in `value_at_risk`.

    Returns
    -------
    RiskEstimate

    Warns
    -----
    ExtrapolationWarning
        If the event is more than ten times as rare as one in the whole sample.
    HeavyTailWarning
        Of the other kinds, as `value_at_risk` does. The result keeps them all.

    See Also
    --------
    return_period : The years from one such event to the next.
    layer_premium : The mean loss above the value, up to a limit.
    value_at_risk : The value that has a given probability.

    References
    ----------
    The survey poses this problem beside that of the quantile. The default is this project's own,
    and the book's page ``practice/questions`` derives it.

    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.
    - Clopper and Pearson (1934). The use of confidence or fiducial limits illustrated in the case
      of the binomial. Not consulted.

    Examples
    --------
    The true probability here is 0.0004.

    >>> import numpy as np, heavytail_lib as ht
    >>> result = ht.exceedance_probability(((np.arange(2000) + 0.5) / 2000) ** -0.5, 50)
    >>> round(result.estimate, 4), result.low < 0.0004 < result.high
    (0.0004, True)
    """
    how = method, confidence_level, k, rng, axis, censored, on_error
    return announce(assess_above(x, value, None, *how))


def layer_premium(
    x: ArrayLike,
    retention: ArrayLike,
    width: ArrayLike = np.inf,
    *,
    method: str = "auto",
    confidence_level: float = 0.95,
    k: int | None = None,
    rng: Seed = None,
    axis: int = LAST_AXIS,
    censored: ArrayLike | None = None,
    on_error: str = "raise",
) -> RiskEstimate:
    r"""Estimate the mean loss that one claim brings to a layer, with an interval.

    The layer pays the part of a claim above the retention r, up to the width w:

    .. math:: E\,\min\{\max(X - r, 0),\, w\} = \int_r^{r+w} P(X > v)\,dv.

    The mean is over all claims, most of which bring nothing. Multiply it by the claims in a year
    for the yearly *pure premium*, which has no expenses, profit or reinstatements in it.

    The estimate is the area under that of `exceedance_probability`. A layer of finite width always
    has a finite price and interval. One with no limit may have neither. For that, the default holds
    a very heavy tail down as it does for `expected_shortfall`, and it prices no limited layer above
    the unlimited one. So on such a tail, layers far beyond the data add up only roughly.

    Parameters
    ----------
    x : array_like
        Independent claims, each counted from zero and not from a deductible.
    retention : float or array_like
        Where the layer starts.
    width : float or array_like
        The most that it pays, and not the point where it ends. It is broadcast against `retention`.
    method : {"auto", "gpd", "weissman"}
        As in `exceedance_probability`.
    confidence_level, k, rng, axis, censored, on_error
        As in `value_at_risk`.

    Returns
    -------
    RiskEstimate

    Warns
    -----
    InfiniteMeanWarning
        If the layer has no limit, and the losses may have no mean.
    HeavyTailWarning
        Of the other kinds, as `exceedance_probability` does for the retention.

    See Also
    --------
    exceedance_probability : The chance that a claim reaches the layer.
    expected_shortfall : The mean of the claims beyond a quantile.

    References
    ----------
    The default is this project's own, and the book's page ``practice/questions`` derives it. It
    uses the tail of `value_at_risk`.

    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    The true price of 30 in excess of 20 is 0.03 here.

    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.layer_premium(((np.arange(2000) + 0.5) / 2000) ** -0.5, 20, 30).estimate, 2)
    0.03
    """
    how = method, confidence_level, k, rng, axis, censored, on_error
    return announce(assess_above(x, retention, as_floats(width, "width"), *how))


def assess_above(
    x: ArrayLike,
    value: ArrayLike,
    width: Array | None,
    method: str,
    confidence_level: float,
    k: int | None,
    rng: Seed,
    axis: int = LAST_AXIS,
    censored: ArrayLike | None = None,
    on_error: str = "raise",
) -> RiskEstimate:
    """Return probabilities, or with widths the layers' prices. Warnings are kept, not issued."""
    check_choice(method, VALUE_METHODS, "method")
    batch = Batch(x, method, confidence_level, k, axis, censored)
    if width is None:
        values = as_values(value, "value")
        question = Question(PROBABILITY, "value", unwrap(values.copy()), batch.confidence)
    else:
        values, width = _layers(as_values(value, "retention"), width)
        question = Question(
            LAYER, "retention", unwrap(values.copy()), batch.confidence, width=unwrap(width.copy())
        )
    asked = np.ravel(values)[:, None] if width is None else np.c_[values.flat, width.flat]
    request = _Request(asked, method, batch.confidence, batch.k, np.random.default_rng(rng))
    answer = request.automatic if method == "auto" else request.named
    return batch.ask([question], answer, on_error)[0]


def _layers(retention: Array, width: Array) -> list[Array]:
    if (wrong := width[~(width > 0)]).size or not width.size:
        found = f"{wrong[0]:g}" if wrong.size else "empty"
        raise ValueError(f"width must be positive, or inf for a layer with no limit, not {found}")
    try:
        return list(np.broadcast_arrays(retention, width))
    except ValueError:
        raise ValueError(
            f"retention has shape {retention.shape} and width has shape {width.shape}; pass one "
            "width, or one for each retention"
        ) from None


@dataclass(frozen=True)
class _Request:
    """What is asked of each sample. A row of ``asked`` is a value, or a retention and a width."""

    asked: Array
    method: str
    confidence: float
    k: int | None
    rng: np.random.Generator

    @property
    def of_layers(self) -> bool:
        return self.asked.shape[1] == 2

    @property
    def unlimited(self) -> bool:
        return bool(np.isinf(self.asked).any())

    def automatic(self, sample: Ordered) -> tuple[Cells, Doubts]:
        auto = sample.automatic(self.confidence)
        estimate: Callable[..., tuple[float, ...]] = (
            partial(layer, auto) if self.of_layers else auto.probability
        )
        counted = "auto: sample mean" if self.of_layers else "auto: sample share"
        cells = [
            (*estimate(*row), *(auto.choice() if row.sum() >= auto.join else (counted, None)))
            for row in self.asked
        ]
        doubts = self._about_rarity(sample, auto.share)
        if self.unlimited and sample.cap == np.inf:
            doubts += _cautions.about_mean(auto.draws.without_mean, LAYER)
        return [cells], auto.doubts + doubts

    def named(self, sample: Ordered) -> tuple[Cells, Doubts]:
        fit = partial(fit_spliced, method=self.method, k=self.k, rng=self.rng)
        with held_back() as doubts:
            law = fit(sample.values, sample.marks)
        estimates = self._estimates(law)
        ends, of_resamples = resampled_ends(
            lambda chosen: self._estimates(fit(sample.values[chosen], sample.marks[chosen])),
            sample.values.size,
            self.method,
            self.confidence,
            self.rng,
        )
        table = zip(
            estimates, np.minimum(ends[0], estimates), np.maximum(ends[1], estimates), strict=True
        )
        doubts += of_resamples + self._about_rarity(sample, law.probability)
        if self.unlimited and np.isinf(estimates).any():
            doubts += _cautions.about_mean(1, LAYER)
        elif self.unlimited and np.isfinite(ends[1]).all():
            doubts += _cautions.about_finite_mean(sample.values, LAYER)
        if not sample.censored:
            doubts += _cautions.about_named_method(sample.values)
        return [[(*cell, self.method, law.k) for cell in table]], doubts

    def _estimates(self, law: SplicedTail) -> Array:
        estimate: Callable[..., float] = law.layer if self.of_layers else law.probability
        return np.array([estimate(*row) for row in self.asked])

    def _about_rarity(self, sample: Ordered, share: Callable[[float], float]) -> Doubts:
        highest = self.asked[:, 0].max()
        if highest >= sample.cap:  # the cap has its own warning
            return []
        return _cautions.about_value(sample.values.size, highest, share(highest))
