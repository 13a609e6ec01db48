"""The law of the GPD and Weissman methods: the data up to an anchor, and a GPD above it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._checks import Array
from ..tails import GPD, Flags, KaplanMeier, censored_tail, fit_gpd, hill
from ._named_methods import BEYOND, censored_k


@dataclass(frozen=True)
class SplicedTail:
    body: KaplanMeier
    tail: GPD
    k: int

    def probability(self, value: float) -> float:
        if value < self.tail.location:
            return float(self.body.share_above(value))
        return float(self.tail.sf(value))

    def layer(self, retention: float, width: float) -> float:
        """Return the area under `probability` from the retention, over this width."""
        shape, scale, anchor = map(float, (self.tail.shape, self.tail.scale, self.tail.location))
        end = retention + width
        inside = self.body.layer(retention, min(end, anchor))[0] if retention < anchor else 0.0
        with np.errstate(divide="ignore"):  # the depths of the layer's two ends
            first, last = -np.log(GPD(shape, scale, anchor).sf([retention, end]))
        if np.isinf(first):
            return inside
        if np.isinf(last):
            length = 1 / (1 - shape) if shape < 1 else np.inf
        else:
            length = (last - first) * special.exprel((shape - 1) * (last - first))
        return inside + self.tail.exceedance_rate * scale * np.exp((shape - 1) * first) * length


def fit_spliced(
    ordered: Array, marks: Flags, method: str, k: int | None, rng: np.random.Generator
) -> SplicedTail:
    """Fit as `value_at_risk` does by the same method. A power law is a GPD of scale γu above u."""
    body, n = KaplanMeier(ordered, marks), ordered.size
    if k is None:
        k = censored_k(ordered, marks, rng) if marks.any() else BEYOND[method][1](ordered, rng)
    if method == "gpd":
        return SplicedTail(body, fit_gpd(ordered, k=k), k)
    if marks.any():
        index, anchor, share = map(float, censored_tail(ordered, marks, np.asarray(k)))
    else:
        index, anchor, share = float(hill(ordered, k)), ordered[-k - 1], (k + 1) / (n + 1)
    return SplicedTail(body, GPD(index, index * anchor, anchor, share), k)
