"""The likelihood of a GEV whose location, and perhaps log scale, are linear in some terms.

The parameters are one vector: the location's coefficients, the log scale's, and the shape. The
maxima should have a scale of about 1, and the terms a mean square of 1, with the constant first.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import optimize

from ..._checks import Array
from ...tails import shape_exp

# From the parameters to a number and its gradient.
Smooth = Callable[[Array], tuple[float, Array]]

LOWEST_SHAPE = -1.0
_MARGIN = 1e-9  # between a maximum and the end of its law
_IMPOSSIBLE = 1e10  # the cost of parameters under which some maximum cannot occur
_LOG_SCALE_LIMIT = 30.0
_FARTHEST = 100.0  # an interval's end beyond the sinh of this is taken as infinite


class Likelihood:
    def __init__(self, maxima: Array, terms: Array, scale_trend: bool, highest: float) -> None:
        self.maxima, self.terms = maxima, terms
        self.scale_terms = terms if scale_trend else terms[:, :1]
        self.bounds = [
            *[(-np.inf, np.inf)] * terms.shape[1],
            *[(-_LOG_SCALE_LIMIT, _LOG_SCALE_LIMIT)] * self.scale_terms.shape[1],
            (LOWEST_SHAPE, highest),
        ]

    def law(self, parameters: Array, terms: Array) -> tuple[float, Array, Array]:
        """Return the shape, and the scale and the location for each row of terms."""
        location, log_scale = parameters[: terms.shape[-1]], parameters[terms.shape[-1] : -1]
        exponent = np.clip(terms[..., : log_scale.size] @ log_scale, -300, 300)
        return float(parameters[-1]), np.exp(exponent), terms @ location

    def cost(self, parameters: Array) -> tuple[float, Array]:
        """Return minus the log-likelihood per maximum, and its gradient."""
        shape, scale, location = self.law(parameters, self.terms)
        z = (self.maxima - location) / scale
        product = shape * z
        if product.min() <= -1:
            return _IMPOSSIBLE, np.zeros(parameters.size)
        gumbel = np.log1p(product) / shape if shape else z
        if gumbel.min() < -np.log(_IMPOSSIBLE):
            return _IMPOSSIBLE, np.zeros(parameters.size)
        intensity = np.exp(-gumbel)
        by_gumbel = 1 + shape - intensity
        by_z = by_gumbel / (1 + product)
        by_shape = gumbel - by_gumbel * _growth_in_shape(gumbel, shape) / (1 + product)
        gradient = np.concatenate(
            [-(by_z / scale) @ self.terms, (1 - by_z * z) @ self.scale_terms, [by_shape.sum()]]
        )
        total = np.sum(np.log(scale) + (1 + shape) * gumbel + intensity)
        return total / z.size, gradient / z.size

    def quantile(self, level: float, terms: Array) -> Smooth:
        """Return the quantile at one row of terms, as a function of the parameters."""
        gumbel = -np.log(-np.log(level))

        def quantile(parameters: Array) -> tuple[float, Array]:
            shape, scale, location = self.law(parameters, terms)
            excess = scale * shape_exp(gumbel, shape)
            by_scale = excess * terms[: self.scale_terms.shape[1]]
            by_shape = scale * _growth_in_shape(gumbel, shape)
            return float(location + excess), np.concatenate([terms, by_scale, [by_shape]])

        return quantile

    def minimise(self, cost: Smooth, start: Array) -> Array:
        """Return the best parameters found, which are never worse than the start."""
        best, least = start, cost(start)[0]

        def watched(parameters: Array) -> tuple[float, Array]:
            nonlocal best, least
            value, gradient = cost(parameters)
            if value < least:
                best, least = parameters.copy(), value
            return value, gradient

        # At shape -1 the best law ends at some of the maxima, so the search must know its ends.
        inside = {"type": "ineq", "fun": self._room, "jac": self._room_gradient}
        for _ in range(10):  # a search that stalls at an end goes on once it is started afresh
            before = least
            optimize.minimize(
                watched,
                best,
                jac=True,
                method="SLSQP",
                bounds=self.bounds,
                constraints=inside,
                options={"ftol": 1e-13, "maxiter": 200},
            )
            if before - least < 1e-9:
                break
        return best

    def profile_end(self, quantity: Smooth, fitted: Array, root: float) -> float:
        """Return the value of a quantity whose signed root of the likelihood ratio is ``root``.

        A spring pulls the quantity toward a target. Wherever the parameters come to rest, they are
        the likeliest with that value of the quantity, and so lie on its profile. Unlike a fixed
        value, a spring allows a start at which all the maxima are possible.
        """
        n, centre, least = self.maxima.size, quantity(fitted)[0], self.cost(fitted)[0]
        within = fitted

        @cache
        def rest(target: float) -> tuple[float, float]:
            nonlocal within

            def pulled(parameters: Array) -> tuple[float, Array]:
                (cost, gradient), (value, direction) = self.cost(parameters), quantity(parameters)
                stretch = np.arcsinh(value - centre) - np.copysign(target, root)
                pull = stretch / np.hypot(1, value - centre)
                return cost + stretch**2 / 2, gradient + pull * direction

            found = self.minimise(pulled, within) if target else fitted
            beyond = np.sqrt(2 * n * max(self.cost(found)[0] - least, 0)) - abs(root)
            if beyond < 0:
                within = found
            return beyond, quantity(found)[0]

        near, far = 0.0, 2 * abs(root) / np.sqrt(n)
        while rest(far)[0] < 0:
            if far > _FARTHEST:
                return float(np.copysign(np.inf, root))
            near, far = far, 1.5 * far
        return rest(optimize.brentq(lambda target: rest(target)[0], near, far, rtol=1e-6))[1]

    def _room(self, parameters: Array) -> Array:
        """Return a number for each maximum that is positive if it lies inside its law."""
        shape, scale, location = self.law(parameters, self.terms)
        return scale * (1 - _MARGIN) + shape * (self.maxima - location)

    def _room_gradient(self, parameters: Array) -> Array:
        shape, scale, location = self.law(parameters, self.terms)
        by_scale = scale[:, None] * self.scale_terms
        return np.column_stack([-shape * self.terms, by_scale, self.maxima - location])


def _growth_in_shape(gumbel: Array, shape: float) -> Array:
    """Return the derivative of ``shape_exp(gumbel, shape)`` in the shape."""
    if abs(shape) < 1e-6:
        return gumbel**2 * (1 / 2 + shape * gumbel / 3)
    return (gumbel * np.exp(shape * gumbel) - np.expm1(shape * gumbel) / shape) / shape
