"""The likelihood of a GEV whose location, and perhaps log scale, are linear in some terms.

The parameters are one vector: the location's coefficients, the log scale's, and the shape. The
maxima should have a scale of about 1, and the terms a mean square of 1, with the constant first.

A heavy tail puts the least maxima very near the start of their law, and shape -1 puts the largest
at its end. A search on the gradient alone stalls there, so this one is Newton's, with a barrier.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import optimize

from ..._checks import Array
from ...tails import shape_exp

# A number, with its gradient and its Hessian in the parameters.
Expansion = tuple[float, Array, Array]

LOWEST_SHAPE = -1.0
_BARRIERS = (1e-3, 1e-5, 1e-7, 1e-10)
_STEPS = 200  # for each barrier
_SERIES_BELOW = 1e-5  # derivatives in the shape are 0/0 at shape 0
_LARGEST_LOG = 100.0  # of a scale, an intensity, or the end of an interval


class Likelihood:
    def __init__(self, maxima: Array, terms: Array, scale_trend: bool, highest: float) -> None:
        self.maxima, self.terms, self.highest = maxima, terms, highest
        width = terms.shape[1]
        self._scale_width = width if scale_trend else 1
        # Whether each parameter belongs to the location, the log scale or the shape.
        self._owner = np.repeat([0, 1, 2], [width, self._scale_width, 1])
        self._design = self._factors(terms)

    def law(self, parameters: Array, terms: Array) -> tuple[float, Array, Array]:
        """Return the shape, and the scale and the location for each row of terms."""
        location, log_scale = parameters[: terms.shape[-1]], parameters[terms.shape[-1] : -1]
        exponent = np.clip(terms[..., : log_scale.size] @ log_scale, -_LARGEST_LOG, _LARGEST_LOG)
        return float(parameters[-1]), np.exp(exponent), terms @ location

    def cost(self, parameters: Array, barrier: float = 0.0) -> Expansion:
        """Return minus the log-likelihood per maximum. It is infinite if one cannot occur."""
        shape, scale, location = self.law(parameters, self.terms)
        z = (self.maxima - location) / scale
        room = np.array([shape - LOWEST_SHAPE, self.highest - shape])
        if room.min() <= 0 or (shape * z).min() <= -1:
            return np.inf, parameters, parameters
        u = np.log1p(shape * z) / shape if shape else z  # follows the standard Gumbel law
        if u.min() < -_LARGEST_LOG:
            return np.inf, parameters, parameters
        first, second = _gumbel_derivatives(u, z, scale, shape)
        # The barrier is -ln(1 + shape z) for each maximum, and so only changes the factor of u.
        factor, intensity = 1 + (1 - barrier) * shape, np.exp(-u)
        value = np.mean(np.log(scale) + factor * u + intensity) - barrier * np.log(room).sum()
        second = (factor - intensity) * second + intensity * first[:, None] * first
        second[2] += (1 - barrier) * first
        second[:, 2] += (1 - barrier) * first
        second[2, 2] += barrier * np.sum(room**-2)
        first = (factor - intensity) * first
        first[1] += 1
        first[2] += (1 - barrier) * u - barrier * (1 / room[0] - 1 / room[1])
        return float(value), *self._chained(first, second, self._design)

    def quantile(self, parameters: Array, level: float, terms: Array) -> Expansion:
        """Return the quantile at one row of terms."""
        shape, scale, location = self.law(parameters, terms)
        u = -np.log(-np.log(level))
        z, rise, bend = shape_exp(u, shape), u**2 / 2, u**3 / 3
        if abs(shape) > _SERIES_BELOW:
            rise = (u * (1 + shape * z) - z) / shape
            bend = (u**2 * (1 + shape * z) - 2 * rise) / shape
        first = np.array([1, scale * z, scale * rise])[:, None]
        second = scale * np.array([[0, 0, 0], [0, z, rise], [0, rise, bend]])[..., None]
        value = float(location + scale * z)
        return value, *self._chained(first, second, self._factors(terms[None]))

    def maximise(self, start: Array) -> Array:
        """Return the likeliest parameters that can be reached from a start."""
        return _descend(self.cost, start)

    def profile_end(self, fitted: Array, level: float, terms: Array, root: float) -> float:
        """Return the quantile whose signed root of the likelihood ratio is ``root``, or NaN.

        A spring pulls the quantile toward a target. Wherever the parameters come to rest, they are
        the likeliest with that quantile, and so lie on its profile. Unlike a fixed value, a spring
        allows a start at which all the maxima are possible. Its length is an inverse sinh, since
        the ends for a heavy tail lie orders of magnitude apart.
        """
        n, least, within = self.maxima.size, self.cost(fitted)[0], fitted
        origin = float(self.law(fitted, terms)[2])
        slack = np.arcsinh(self.quantile(fitted, level, terms)[0] - origin)

        @cache
        def rest(target: float) -> tuple[float, float]:
            nonlocal within

            def pulled(parameters: Array, barrier: float) -> Expansion:
                cost, gradient, hessian = self.cost(parameters, barrier)
                if cost == np.inf:
                    return cost, gradient, hessian
                value, rise, bend = self.quantile(parameters, level, terms)
                stretch = np.arcsinh(value - origin) - slack - np.copysign(target, root)
                size = np.hypot(1, value - origin)
                stiffness = 1 - stretch * (value - origin) / size
                spring = stretch * bend / size + stiffness * np.outer(rise / size, rise / size)
                return cost + stretch**2 / 2, gradient + stretch * rise / size, hessian + spring

            found = _descend(pulled, within) if target else fitted
            beyond = np.sqrt(2 * n * max(self.cost(found)[0] - least, 0)) - abs(root)
            if beyond < 0:
                within = found
            return beyond, self.quantile(found, level, terms)[0]

        near, far = 0.0, 2 * abs(root) / np.sqrt(n)
        while rest(far)[0] < 0:
            if far > _LARGEST_LOG:
                return np.nan
            near, far = far, 1.5 * far
        beyond, end = rest(optimize.brentq(lambda target: rest(target)[0], near, far, rtol=1e-6))
        return end if abs(beyond) < 0.01 else np.nan

    def _factors(self, terms: Array) -> Array:
        """Return what multiplies each parameter, with a column for each row of terms."""
        return np.vstack([terms.T, terms.T[: self._scale_width], np.ones(len(terms))])

    def _chained(self, first: Array, second: Array, factors: Array) -> tuple[Array, Array]:
        """From derivatives in location, log scale and shape, return their means in parameters."""
        gradient = np.vecdot(first[self._owner], factors)
        hessian = np.vecdot(second[self._owner[:, None], self._owner], factors[:, None] * factors)
        return gradient / factors.shape[1], hessian / factors.shape[1]


def _gumbel_derivatives(u: Array, z: Array, scale: Array, shape: float) -> tuple[Array, Array]:
    """Return those of u = ln(1 + shape z) / shape in the location, the log scale and the shape."""
    damping = 1 / (1 + shape * z)
    a, b = damping / scale, damping * z
    if abs(shape) > _SERIES_BELOW:
        rise = (b - u) / shape
        bend = -(b * b + 2 * rise) / shape
    else:
        rise, bend = z**2 * (2 * shape * z / 3 - 1 / 2), 2 * z**3 / 3
    second = [
        [-shape * a * a, a * damping, a * b],
        [a * damping, b * damping, b * b],
        [a * b, b * b, bend],
    ]
    return np.array([-a, -b, rise]), np.array(second)


def _descend(cost: Callable[[Array, float], Expansion], point: Array) -> Array:
    """Minimise by Newton's method, for one barrier after another."""
    for barrier in _BARRIERS:
        value, gradient, hessian = cost(point, barrier)
        for _ in range(_STEPS):
            # With the sizes of the curvatures, and not their signs, the step always leads down.
            curvatures, axes = np.linalg.eigh(hessian)
            step = -axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-10))
            if -gradient @ step < barrier / 100:
                break
            for share in 0.5 ** np.arange(40) / max(1, np.abs(step).max()):
                trial = cost(point + share * step, barrier)
                if trial[0] < value + share * (gradient @ step) / 10:
                    break
            else:
                break
            point, (value, gradient, hessian) = point + share * step, trial
    return point
