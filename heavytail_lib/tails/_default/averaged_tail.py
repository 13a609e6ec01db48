"""A tail that is averaged over four families and over thresholds, by Bayes's rule.

Each family measures the bands of `bands` on a scale, and regresses the log of their slopes
on their depth s:

    log slope = level + drift * (s - 7) + body * exp(-s) + the band's own departure + noise

On the log scale the slope is the local tail index. The other scales, log(1 + theta x) / theta, are
those on which a GPD has a constant slope. Every term is normal, so the evidence and the posterior
come from one Cholesky factor. The book's page on the default gives the reason for each constant.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._checks import Array
from .bands import Bands
from .draws import TailDraws


class Normal(NamedTuple):
    mean: float
    sd: float


class Family(NamedTuple):
    """A prior on tails. It uses the log scale unless it has a prior on the GPD's shape."""

    name: str
    weight: float
    level: Normal
    drift: Normal
    body: Normal
    roughness: float  # the standard deviation of a band's own departure from the curve
    shape: Normal | None = None


_NONE = Normal(0, 0)
FAMILIES = (
    Family("Pareto-type", 0.1, Normal(-0.6, 0.6), _NONE, Normal(0.7, 0.3), 0.15),
    Family("bending", 0.55, Normal(-1.2, 0.75), Normal(-0.15, 0.13), Normal(0.6, 0.9), 0.25),
    Family("GPD", 0.2, Normal(0, 0.7), Normal(0, 0.02), _NONE, 0, Normal(0.1, 0.25)),
    Family("rough GPD", 0.15, Normal(0, 0.7), Normal(0, 0.02), _NONE, 0.7, Normal(0, 0.4)),
)
REFERENCE_DEPTH = 7  # about one in a thousand: where the prior on the level applies
SHAPES = np.r_[-1.5:-0.55:0.1, -0.5:0.99:0.05, 1, 1.1, 1.25, 1.5, 1.9] + 0.001  # moved off zero
FEWEST_BANDS = 2
WHOLE_LADDER = 0.5  # the prior chance that a family holds down to the last rung
LOOSE_STEP = Normal(-0.1, 0.3)  # between the log slopes of bands that the family leaves out
AHEAD, AHEAD_WIDTH = 4, 0.75  # bands beyond the maximum; the last never ends
SURPRISE = 0.3  # the least roughness of a band in which nothing has been seen
TRUST = 0.5  # the power on the evidence for a family and a threshold
DRAWS = 512

_LATTICE = (np.arange(DRAWS) + 0.5) / DRAWS
_FLAT = 1e-12  # the least height of a band, as a share of the span from the anchor to the maximum
_TINY = 1e-300
_WEIGHTS = np.array([[family.weight] for family in FAMILIES])
_JITTER = 1e-4  # keeps a smooth family's covariance positive definite


def _normal_scores(columns: int) -> Array:
    """Return a fixed table that stands in for random normal vectors, in opposite pairs."""
    scores = special.ndtri((np.arange(DRAWS // 2) + 0.5) / (DRAWS // 2))
    frozen = np.random.RandomState(0)  # NumPy promises never to change this stream
    half = np.array([frozen.permutation(scores) for _ in range(columns)]).T
    return np.stack([half, -half], axis=1).reshape(DRAWS, columns)


_SCORES = _normal_scores(32)


def _log_student(x: Array, centre: float, spread: float | Array) -> Array:
    """Return the log density of Student's t with 4 degrees of freedom, which data can overrule."""
    return np.log(0.375 / spread) - 2.5 * np.log1p(((x - centre) / spread) ** 2 / 4)


def _log_prior(family: Family) -> Array:
    """Return the log prior of each of a family's scales."""
    if family.shape is None:
        return np.log([family.weight])
    return np.log(family.weight * np.gradient(SHAPES)) + _log_student(SHAPES, *family.shape)


# A row for each family on each of its scales: 0 is the log scale, and the rest follow SHAPES.
_LOG_PRIOR = np.concatenate([_log_prior(family) for family in FAMILIES])
_SCALE = np.concatenate([1 + np.arange(SHAPES.size) if f.shape else [0] for f in FAMILIES])
_FAMILY = np.cumsum(_SCALE <= 1) - 1
_ROWS = [slice(*_FAMILY.searchsorted([number, number + 1])) for number in range(len(FAMILIES))]


class _Prior(NamedTuple):
    """A family's normal law for the log slopes of one ladder: those seen, then the true ones."""

    mean: Array
    whiten: Array  # turns each seen band into its surprise, given the bands above it
    log_sd: Array  # of those surprises, before they were standardised
    true_mean: Array
    factor: Array  # maps surprises, then fresh normal scores, to the true log slopes


@lru_cache(maxsize=256)  # the samples of a batch share their ladders
def _priors(depths: tuple[float, ...], counts: tuple[float, ...], anchor: int) -> list[_Prior]:
    seen, noise = len(counts), special.zeta(2, counts)  # the variance of a gamma variable's log
    ahead = depths[0] + AHEAD_WIDTH * (np.arange(AHEAD) + 0.5)
    middles = np.append(np.add(depths[1:], depths[:-1]) / 2, ahead)
    band = np.r_[:seen, anchor - 1 : -1 : -1, seen : seen + AHEAD]
    depth, priors = middles[band], []
    for family in FAMILIES:
        # A GPD's drift only makes up for the grid of shapes, so it ends with the data.
        run = (
            np.minimum(depth, middles[0]) - depths[anchor]
            if family.shape
            else depth - REFERENCE_DEPTH
        )
        terms = np.c_[np.ones_like(depth), run, np.exp(-depth)]
        means, sds = np.transpose([family.level, family.drift, family.body])
        rough = np.where(band < seen, family.roughness, max(family.roughness, SURPRISE))
        rough[-1] = 0
        covariance = (terms * sds**2) @ terms.T + (band[:, None] == band) * rough**2
        covariance += np.diag(np.append(noise, np.full(anchor + AHEAD, _JITTER)))
        mean, factor = terms @ means, np.linalg.cholesky(covariance)
        whiten, log_sd = np.linalg.inv(factor[:seen, :seen]), np.log(factor.diagonal()[:seen])
        priors.append(_Prior(mean[:seen], whiten, log_sd, mean[seen:], factor[seen:]))
    return priors


class AveragedTail:
    """The posterior over families, scales and thresholds, given the ladder of one sample.

    ``weights`` has a row for each family on each of its scales, and a column for the lowest band
    that the family is held to.
    """

    def __init__(self, bands: Bands) -> None:
        self.bands, depths, counts = bands, bands.depths, bands.counts
        self.span = bands.edges[0] - bands.edges[bands.anchor]
        heights = np.maximum((bands.edges[:-1] - bands.edges[1:]) / self.span, _FLAT)
        widths, bias = depths[:-1] - depths[1:], special.digamma(counts) - np.log(counts)
        rises, jacobians = self._measure(heights)
        self.slopes = rises / widths
        observed = (np.log(self.slopes / self.units[:, None]) - bias)[_SCALE]
        self.priors = _priors(tuple(depths.tolist()), tuple(counts.tolist()), bands.anchor)
        self.surprises, density = np.empty_like(observed), jacobians[_SCALE]
        for rows, prior in zip(_ROWS, self.priors, strict=True):
            self.surprises[rows] = (observed[rows] - prior.mean) @ prior.whiten.T
            density[rows] -= prior.log_sd
        density -= (self.surprises**2 + np.log(2 * np.pi)) / 2
        evidence = density.cumsum(axis=1) + _LOG_PRIOR[:, None]
        evidence += _threshold_evidence(np.log(heights / widths) - bias, special.zeta(2, counts))
        self.weights = _tempered(np.exp(evidence - evidence.max()))

    def favourite(self) -> tuple[str, int]:
        """Return the family with the most weight, and the median number of values used."""
        family = FAMILIES[np.bincount(_FAMILY, self.weights.sum(axis=1)).argmax()]
        last = self.weights.sum(axis=0).cumsum().searchsorted(0.5)
        return family.name, int(self.bands.ranks[last + 1]) - 1

    def draws(self) -> TailDraws:
        """Return equally likely tails, spread over the posterior with no randomness."""
        bands, seen, anchor = self.bands, self.bands.counts.size, self.bands.anchor
        row, last = np.divmod(self.weights.cumsum().searchsorted(_LATTICE), seen)
        scale, used = _SCALE[row], np.arange(seen) <= last[:, None]
        scores = _SCORES[:, 1 : 1 + seen + anchor + AHEAD].copy()
        np.copyto(scores[:, :seen], self.surprises[row], where=used)
        slopes = np.empty((DRAWS, anchor + AHEAD))
        ends = row.searchsorted([rows.stop for rows in _ROWS])
        for prior, start, end in zip(self.priors, [0, *ends], ends, strict=False):
            slopes[start:end] = prior.true_mean + scores[start:end] @ prior.factor.T
        slopes = np.exp(slopes) * self.units[scale, None]
        # Where a family stops short of the anchor, the data's own slopes fill the gap.
        upward = slice(anchor - 1, None, -1)
        np.copyto(slopes[:, :anchor], self.slopes[scale, upward], where=~used[:, upward])
        ahead = bands.depths[0] + AHEAD_WIDTH * np.arange(AHEAD)
        knots = np.append(bands.depths[anchor:0:-1], ahead) - bands.depths[anchor]
        return TailDraws(bands, self.span, self.thetas[scale], knots, slopes, _SCORES[:, 0])

    def _measure(self, heights: Array) -> tuple[Array, Array]:
        """Return each band's rise on each scale, in units of the span, and its log Jacobian."""
        bands = self.bands
        base, reach = bands.edges[bands.anchor], bands.depths[0] - bands.depths[bands.anchor]
        # The log scale comes first. Each other is that of the GPD, with one of the shapes, which
        # passes through the anchor and the maximum.
        self.thetas = np.append(self.span / (abs(base) or self.span), np.expm1(SHAPES * reach))
        self.units, thetas = np.append(1, SHAPES) / self.thetas, self.thetas[:, None]
        lower = 1 + thetas * ((bands.edges[1:] - base) / self.span)
        valid = lower > 0
        valid[0] &= base > 0
        ratios = heights / np.where(valid, lower, 1)
        gains = np.log1p(np.maximum(thetas * ratios, _FLAT - 1))
        rises = gains / thetas
        # Scales can be compared only as densities of the same thing: the log heights.
        return rises, np.where(valid, np.log(ratios / rises) - gains, -np.inf)


def _tempered(weights: Array) -> Array:
    """Return the weights, made slow to rule out a family or a threshold.

    A family can fit thousands of values well, and still be wrong about the last five.
    """
    totals = np.add.reduceat(weights, [rows.start for rows in _ROWS]) + _TINY
    weights = weights * ((_WEIGHTS / totals) ** (1 - TRUST))[_FAMILY]
    return weights / weights.sum()


def _threshold_evidence(log_slopes: Array, noise: Array) -> Array:
    """Return each threshold's log prior, plus the log evidence of the bands that it leaves out.

    Those follow a loose model, in which a slope is near that of the band above. A lump of nearly
    equal values surprises it less than it does any family, and so the tail stops above a lump.
    """
    spread = np.sqrt(LOOSE_STEP.sd**2 + noise[1:] + noise[:-1])
    steps = _log_student(log_slopes[1:] - log_slopes[:-1], LOOSE_STEP.mean, spread)
    evidence = steps[::-1].cumsum()[::-1] + np.log((1 - WHOLE_LADDER) / (noise.size - FEWEST_BANDS))
    evidence[: FEWEST_BANDS - 1] = -np.inf
    return np.append(evidence, np.log(WHOLE_LADDER))
