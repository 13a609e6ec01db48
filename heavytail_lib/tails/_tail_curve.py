"""Quantile curves that leave an anchor with a tail index and a second-order correction."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .._checks import (
    LAST_AXIS,
    Array,
    as_counts,
    as_floats,
    as_levels,
    as_positive,
    as_samples,
    check_choice,
    unwrap,
)
from .._labels import per_sample
from .._warnings import FitWarning, warn_caller
from ._gpd import fit_gpd
from ._limit_laws import shape_exp
from ._order_statistics import FEWEST_DISTINCT, check_ties, top_values


def general_rise(depth: ArrayLike, index: Any, amplitude: Any, rho: Any) -> Array:
    """Return the general form's rise above the anchor, in units of its scale, at ln t = depth."""
    first = shape_exp(depth, index)
    return first + amplitude * (shape_exp(depth, index + rho) - first) / rho


@dataclass(frozen=True, eq=False, kw_only=True)
class TailCurve:
    r"""A fitted curve of high quantiles. For a matrix of samples, most attributes are arrays.

    With :math:`t = (k+1)/((n+1)(1-p))` and :math:`h_\rho(t) = (t^\rho - 1)/\rho`, the forms are

    .. math::
        \text{power:}\quad Q(p) &= u\,t^\gamma\,(1 + A\,h_\rho(t)) \\
        \text{additive:}\quad Q(p) &= u\,t^\gamma \exp(A\,h_\rho(t)) \\
        \text{multiplicative:}\quad Q(p) &=
            u \exp \int_1^t \gamma\,e^{A s^\rho/\gamma}\,\frac{ds}{s} \\
        \text{general:}\quad Q(p) &=
            u + \sigma\,(h_\gamma(t) + A\,(h_{\gamma+\rho}(t) - h_\gamma(t))/\rho)

    They are meant for levels in and above the range of the values that were fitted.

    Attributes
    ----------
    form : str
        One of the four above.
    n, k : int
        Size of the sample, and the number of values above the anchor.
    anchor, tail_index, amplitude, rho : float
        The parameters u, γ, A and ρ. Where A is 0, ρ plays no part.
    scale : float
        The σ of the general form. In the others it is γu.
    loss : float
        What the fit minimised: a score, or minus a log-likelihood.
    on_boundary : bool
        Whether the fit is on, or beyond, the edge of the range that its function describes.
    converged : bool
        Whether the search met its tolerance.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> fit = ht.fit_cross_validated((np.arange(1, 1000) / 1000) ** -0.5, k=100)
    >>> fit.form, round(fit.tail_index, 3), round(fit.quantile(0.9999), 1)
    ('power', 0.5, 100.0)
    """

    form: str
    n: int
    k: int | NDArray[np.intp]
    anchor: float | Array
    tail_index: float | Array
    amplitude: float | Array
    rho: float | Array
    scale: float | Array
    loss: float | Array
    on_boundary: bool | NDArray[np.bool_]
    converged: bool | NDArray[np.bool_]

    def __post_init__(self) -> None:
        check_choice(self.form, ("power", "additive", "multiplicative", "general"), "form")

    def quantile(self, level: ArrayLike) -> float | Array:
        """Return the curve at each non-exceedance probability."""
        levels = as_levels(level)
        k, anchor, index, amplitude, rho, scale = (
            np.reshape(value, np.shape(value) + (1,) * levels.ndim)
            for value in (
                self.k, self.anchor, self.tail_index, self.amplitude, self.rho, self.scale
            )
        )  # fmt: skip
        depth = np.log((k + 1) / (self.n + 1)) - np.log1p(-levels)
        if self.form == "general":
            return unwrap(anchor + scale * general_rise(depth, index, amplitude, rho))
        if self.form == "multiplicative":
            b = amplitude / index + 1e-100
            rise = index * (special.expi(b * np.exp(rho * depth)) - special.expi(b)) / rho
            return unwrap(anchor * np.exp(rise))
        bend = amplitude * shape_exp(depth, rho)
        factor = np.exp(bend) if self.form == "additive" else 1 + bend
        return unwrap(anchor * np.exp(index * depth) * factor)


def one_count(k: int, n: int) -> int:
    """Return the number of order statistics for a fit with several parameters."""
    count = as_counts(k, n, minimum=FEWEST_DISTINCT)
    if count.ndim:
        raise ValueError("k must be one number; fit each k in turn")
    return int(count)


def assemble(form: str, shape: tuple[int, ...], columns: Array) -> TailCurve:
    """Make the curve for data of this shape, from a column of attributes for each sample."""
    k, anchor, index, amplitude, rho, scale, loss, edge, closed = columns.reshape(-1, *shape[:-1])
    if len(shape) == 1 and not closed:
        warn_caller(FitWarning("the search did not converge; try another k"))
    return TailCurve(
        form=form,
        n=shape[-1],
        k=unwrap(k.astype(np.intp)),
        anchor=unwrap(anchor),
        tail_index=unwrap(index),
        amplitude=unwrap(amplitude),
        rho=unwrap(rho),
        scale=unwrap(scale),
        loss=unwrap(loss),
        on_boundary=unwrap(edge > 0),
        converged=unwrap(closed > 0),
    )


def drees_quantile(
    x: ArrayLike,
    level: ArrayLike,
    *,
    k: int,
    ratio: float = 2.0,
    tail_index: ArrayLike | None = None,
    amplitude: ArrayLike = 0.0,
    rho: ArrayLike = -1.0,
    axis: int = LAST_AXIS,
) -> float | Array:
    r"""Estimate a high quantile for a tail index of any sign, with the scale of Drees (2003).

    The scale comes from one gap between order statistics, so the estimate moves with the origin
    and the units of the data. `fit_cross_validated` with ``tail="any"`` chooses all the options.

    .. math::
        \hat Q(p) = X_{(n-k)} + \big(X_{(n-\lfloor k/m\rfloor)} - X_{(n-k)}\big)\,
        \frac{t^\gamma - 1}{m^\gamma - 1}, \qquad t = \frac{k+1}{(n+1)(1-p)}

    Parameters
    ----------
    x : array_like
        The data, of any sign.
    level : float or array_like
        Non-exceedance probability p.
    k : int
        Number of order statistics above the anchor, at least 5.
    ratio : float, optional
        The number m, above 1.
    tail_index : float or array_like, optional
        One γ, or one for each sample. By default, the shape from `fit_gpd` with the same k.
    amplitude, rho : float or array_like, optional
        A second-order term, as in the general form of `TailCurve`. The curve rises only if
        ``amplitude >= rho``. By default there is none.
    axis : int, optional
        The axis along which each sample lies.

    Returns
    -------
    float or ndarray
        The other axes of `x`, followed by those of `level`.

    Warns
    -----
    TiesWarning
        If the largest values have heavy ties or a lump.
    FitWarning
        If the GPD fit that gives the default index of a single sample is on its boundary.
    UsageWarning
        If `x` is a DataFrame and `axis` is not given, since each row is then taken as a sample.

    See Also
    --------
    fit_gpd : Quantiles whose scale is fitted to all the excesses, with intervals.
    fit_cross_validated : Choose the anchor, the ratio and the index from the data, with
        ``tail="any"``.

    References
    ----------
    Drees takes a ratio of 2. Paper III of Brodin (2005) allows any ratio.

    - Drees (2003). Extreme quantile estimation for dependent data, with applications to finance.
      Cited through Brodin (2005).
    - Brodin (2005). Contributions to Quantile Estimation.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> round(ht.drees_quantile(np.arange(1, 1000) / 1000, 0.9999, k=99, tail_index=-1), 6)
    0.9999
    """
    data, levels = as_samples(x, axis, minimum=FEWEST_DISTINCT + 1), as_levels(level)
    n, batch = data.shape[-1], data.shape[:-1]
    k, m = one_count(k, n), as_positive(ratio, "ratio")
    if m.ndim or m <= 1:
        raise ValueError(f"ratio must be one number above 1, such as 2, not {ratio}")
    top = top_values(data, k)
    check_ties(top)
    inner = int(k / m + 1e-9)
    if (top[..., inner] == top[..., k]).any():
        raise ValueError(
            f"X(n-{inner}) is tied with the anchor X(n-{k}), so the scale is 0; "
            "take a larger ratio or k"
        )

    def each(value: ArrayLike, name: str) -> Array:
        values = as_floats(per_sample(value, x, axis, name), name)
        if values.shape not in ((), batch) or not np.isfinite(values).all():
            raise ValueError(f"{name} must be one finite number, or one for each sample")
        return values.reshape(values.shape + (1,) * levels.ndim)

    index = each(fit_gpd(data, k=k).shape if tail_index is None else tail_index, "tail_index")
    bend, speed = each(amplitude, "amplitude"), each(rho, "rho")
    if (speed >= 0).any() or (bend < speed).any():
        raise ValueError("rho must be negative, and amplitude at least rho, or the curve falls")
    depth = np.log((k + 1) / (n + 1)) - np.log1p(-levels)
    share = general_rise(depth, index, bend, speed) / general_rise(np.log(m), index, bend, speed)
    anchor = each(top[..., k], "x")
    return unwrap(anchor + (each(top[..., inner], "x") - anchor) * share)
