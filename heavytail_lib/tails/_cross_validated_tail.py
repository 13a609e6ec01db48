"""The tail curve closest to the largest values in absolute distance (Brodin 2005, Paper III).

For given exponents every curve is linear in its other parameters, and the best one passes through
as many order statistics as it has coefficients. So an exact regression chooses the anchor, and only
the exponents are searched.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._checks import LAST_AXIS, Array, as_samples, check_choice
from ._batch_optimisers import (
    RHO_RANGE,
    Flags,
    Rows,
    at_end,
    best_of,
    fold,
    fold_rho,
    in_blocks,
    least_absolute,
    nelder_mead,
    unfold,
)
from ._limit_laws import shape_exp
from ._order_statistics import FEWEST_DISTINCT, check_ties, top_values
from ._tail_curve import TailCurve, assemble, one_count

_HIGHEST_INDEX = 10.0
_LOWEST_INDEX = {"heavy": 0.001, "any": -2.0}


class _Profile:
    """The least score of each row as a function of the exponents, which are given as angles."""

    def __init__(self, top: Array, tail: str, order: int) -> None:
        self.heavy, self.order, k = tail == "heavy", order, top.shape[1]
        self.origin = np.zeros(len(top)) if self.heavy else top[:, -1]
        self.unit = top[:, 0] - self.origin
        self.y = (top - self.origin[:, None]) / self.unit[:, None]
        self.depth = np.log(k / np.arange(1, k + 1))
        self.span = np.arcsinh(np.array([_LOWEST_INDEX[tail], _HIGHEST_INDEX]) / 0.2)
        self.guess = np.array([0, k - 2, k // 3])[: order + (not self.heavy)]
        # Each regression starts from the points that the row's last one passed through.
        self.through = np.tile(self.guess, (len(top), 1))

    def exponents(self, angles: Array) -> tuple[Array, Array]:
        index = 0.2 * np.sinh(fold(angles[:, 0], *self.span))
        return index, fold_rho(angles[:, -1], None if self.order == 2 else -1.0)

    def solve(self, angles: Array, rows: Rows) -> tuple[Array, Array, Rows]:
        """Return the coefficients of the two powers, the score, and the points passed through."""
        index, rho = self.exponents(angles)
        powers = np.c_[index, index + rho][:, : self.order, None]
        if self.heavy:
            design = np.exp(powers * self.depth)
        else:
            rises = shape_exp(self.depth, powers)
            design = np.concatenate([np.ones_like(rises[:, :1]), rises], axis=1)
        y = self.y[rows]
        found, score, through = least_absolute(design, y, self.through[rows])
        self.through[rows] = through
        if self.order == 1:
            return np.c_[found[:, -1], np.zeros(len(y))], score, through
        found = found[:, -2:]
        if (over := np.abs(found[:, 1]) > found[:, 0]).any():
            # The score is convex in the coefficients, so the best allowed pair is on the edge.
            sign, tied = np.sign(found[over, 1:]), design[over, :-1]
            tied[:, -1] += sign * design[over, -1]
            guess = np.tile(self.guess[:-1], (len(tied), 1))
            edge, score[over], points = least_absolute(tied, y[over], guess)
            found[over] = edge[:, -1:] * np.c_[np.ones_like(sign), sign]
            through[over] = np.c_[points, points[:, -1]]
        return found, score, through

    def __call__(self, angles: Array, rows: Rows) -> Array:
        return self.solve(angles, rows)[1]


def _dips(profile: _Profile, grid: Array, count: int) -> Array:
    """Return the lowest local minima of each row along a grid of angles."""
    rows = np.arange(len(grid))
    values = np.stack([profile(grid[:, i], rows) for i in range(grid.shape[1])], axis=1)
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.inf)
    beaten = values > np.minimum(padded[:, :-2], padded[:, 2:])
    return grid[rows[:, None], np.lexsort((values, beaten))[:, :count]]


def _best_angles(top: Array, tail: str, order: int) -> tuple[_Profile, Array, Flags]:
    profile = _Profile(top, tail, order)
    line = unfold(np.linspace(0.005, 0.995, 48 if order == 1 else 16), 0.0, 1.0)
    if order == 1:
        starts = _dips(profile, np.tile(line[:, None], (len(top), 1, 1)), 3)
    else:
        # Starting also from the first-order fit ensures that a second term never scores worse.
        first = _best_angles(top, tail, 1)[1]
        line = np.sort(np.c_[np.tile(line, (len(top), 1)), first], axis=1)
        grids = (np.stack([line, np.full_like(line, a)], axis=2) for a in (-1.5, -0.4, 0.4, 1.5))
        starts = np.concatenate([_dips(profile, grid, 1) for grid in grids], axis=1)
    step = np.array([0.02] if order == 1 else [0.06, 0.3])
    near = best_of(profile, starts, step, tolerance=1e-3, budget=30)
    angles, _, closed = nelder_mead(profile, near, step / 2, tolerance=1e-6 if order == 1 else 1e-4)
    return profile, angles, closed


def _global_search(top: Array, tail: str, order: int) -> Array:
    profile, angles, closed = _best_angles(top, tail, order)
    rows = np.arange(len(top))
    found, score, through = profile.solve(angles, rows)
    index, rho = profile.exponents(angles)
    # The lowest of the points passed through is the anchor, unless the curve may be flat there.
    last = top.shape[1] - 1
    k = np.where((through == last) & (tail == "any"), 0, through).max(axis=1)
    anchor = top[rows, k]
    terms = found * np.exp(np.c_[index, index + rho] * profile.depth[k, None])
    total = terms.sum(axis=1)
    amplitude = rho * terms[:, 1] / np.where(total == 0, 1, total) + 0.0
    scale = index * anchor if tail == "heavy" else total * profile.unit
    edge = at_end(angles).any(axis=1) | (np.abs(found[:, 1]) >= 0.999 * found[:, 0])
    return np.array([k, anchor, index, amplitude, rho, scale, score * profile.unit, edge, closed])


def _local_search(top: Array, ordered: Array, order: int) -> Array:
    """Run the paper's search over (threshold, index) or (threshold, index, rho, c)."""
    n, ranks = ordered.shape[1], np.log(np.arange(1, top.shape[1] + 1))

    def parameters(point: Array, rows: Rows) -> tuple[Array, ...]:
        k = (ordered[rows] > point[:, :1]).sum(axis=1, keepdims=True)
        rho, c = (point[:, 2:3], point[:, 3:]) if order == 2 else (0.0 * k - 1, 0.0 * k)
        return k, point[:, :1], point[:, 1:2], c * ((n + 1) / (k + 1)) ** rho, rho

    def score(point: Array, rows: Rows) -> Array:
        k, anchor, index, amplitude, rho = parameters(point, rows)
        depth = np.log(k + 1) - ranks
        curve = anchor * np.exp(index * depth)
        if order == 2:
            curve *= 1 + amplitude / rho * np.expm1(rho * depth)
        return np.abs(top[rows] - curve).sum(axis=1)

    lowest = np.where(ordered > 0, ordered, np.inf).min(axis=1)
    start = np.c_[lowest, np.tile([0.5, -1.0, 0.0], (len(top), 1))][:, : 2 * order]
    step = np.where(start == 0, 0.00025, 0.05 * start)
    point, loss, closed = nelder_mead(score, start, step, tolerance=1e-4, budget=400 * order)
    k, anchor, index, amplitude, rho = (v[:, 0] for v in parameters(point, np.arange(len(top))))
    with np.errstate(all="ignore"):
        second = amplitude / rho * ((k + 1) / top.shape[1]) ** rho
        inside = (np.abs(second) < 1 - amplitude / rho) & (anchor > 0)
    inside &= (index > _LOWEST_INDEX["heavy"]) & (index < _HIGHEST_INDEX)
    inside &= (rho > RHO_RANGE[0]) & (rho < RHO_RANGE[1])
    return np.array([k, anchor, index, amplitude, rho, index * anchor, loss, ~inside, closed])


def fit_cross_validated(
    x: ArrayLike,
    *,
    k: int,
    order: int = 1,
    tail: str = "heavy",
    search: str = "global",
    axis: int = LAST_AXIS,
) -> TailCurve:
    r"""Choose a tail curve and its anchor to predict the largest values (Brodin 2005, Paper III).

    No value is left out, so this is a regression by least absolute deviations. The very largest
    values dominate it: the answer changes little with k, but much from sample to sample.

    .. math:: \min \sum_{j=1}^{k} \left|X_{(n-j+1)} - \hat Q\left(1 - \frac{j}{n+1}\right)\right|

    Parameters
    ----------
    x : array_like
        The data.
    k : int
        Number of order statistics in the score, at least 5. The fit's own ``k`` is the number
        above the anchor that it chose.
    order : {1, 2}, optional
        With 2, the curve has a second-order term.
    tail : {"heavy", "any"}, optional
        The power form of `TailCurve`, for which the k values must be positive; or the general
        form, which is `drees_quantile` with a free ratio.
    search : {"global", "local"}, optional
        The global search is exact in the anchor and the coefficients. It scans the exponents on
        a grid and refines several minima, which is dependable but not a proof. It keeps γ from
        0.001 (or -2 for any tail) to 10, ρ from -4 to -1/4, and the second power no larger than
        the first at the k-th value. The local search is the paper's, for heavy tails: a simplex
        with no bounds, from γ = 0.5, ρ = -1, A = 0 and the least positive value as threshold.
        It often stalls, depends on the units, and can give a curve that falls.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    TailCurve
        Its loss is the score. With order 2, ``on_boundary`` is common and gives no warning.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    FitWarning
        If the search for a single sample does not converge.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    weissman : The first-order power curve, with Hill's index and an anchor that you choose.
    fit_second_order : The second-order power curve, fitted by likelihood.
    drees_quantile : The curve for any tail, with parameters that you choose.

    References
    ----------
    The method is from Paper III of Brodin (2005). Its curve for any tail extends that of Drees.

    - Brodin (2005). Contributions to Quantile Estimation.
    - Drees (2003). Extreme quantile estimation for dependent data, with applications to finance.
      Cited through Brodin (2005).

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> x = 5 - (np.arange(1, 1000) / 1000) ** 0.5
    >>> round(ht.fit_cross_validated(x, k=100, tail="any").quantile(0.9999), 4)
    4.99
    """
    check_choice(tail, _LOWEST_INDEX, "tail")
    check_choice(search, ("global", "local"), "search")
    if not isinstance(order, int | np.integer) or order not in (1, 2):
        raise ValueError(f"order must be 1 or 2, not {order!r}")
    if search == "local" and tail != "heavy":
        raise ValueError("the local search is defined for tail='heavy' only; use search='global'")
    data = as_samples(x, axis, minimum=FEWEST_DISTINCT + 1)
    rows = data.reshape(-1, data.shape[-1])
    top = top_values(rows, one_count(k, rows.shape[1]) - 1)
    check_ties(top)
    if tail == "heavy" and (top <= 0).any():
        raise ValueError(
            f"the largest k = {k} values must be positive, but only {(top > 0).sum(axis=1).min()} "
            "are; take a smaller k, or tail='any'"
        )
    if search == "local":
        columns = in_blocks(partial(_local_search, order=order), top, rows)
    else:
        columns = in_blocks(partial(_global_search, tail=tail, order=order), top)
    return assemble("power" if tail == "heavy" else "general", data.shape, columns)
