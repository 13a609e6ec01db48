"""Checks of arguments, shared by every estimator. Each failure names its cause and a remedy."""

import difflib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._warnings import UsageWarning, warn_caller

Array = NDArray[np.float64]
Seed = int | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None


class _Unstated(int):
    """An axis that the caller left to its default."""


LAST_AXIS: int = _Unstated(-1)


def as_floats(values: ArrayLike, name: str) -> Array:
    """Return real numbers as a float array, which may share memory with the input."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; pass {name}.compressed() to leave them out")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None


def as_points(at: ArrayLike, name: str = "at") -> Array:
    """Return points at which to evaluate a function: infinities pass, NaN does not."""
    points = as_floats(at, name)
    if np.isnan(points).any():
        raise ValueError(f"{name} contains NaN; pass numbers only")
    return points


def as_values(value: ArrayLike, name: str) -> Array:
    """Return finite numbers in the units of the data, in the shape given."""
    values = as_points(value, name)
    if values.size == 0 or np.isinf(values).any():
        found = "infinite" if values.size else "empty"
        raise ValueError(f"{name} is {found}; pass a number in the units of the data")
    return values


def as_samples(
    x: ArrayLike, axis: int = -1, *, minimum: int = 1, varying: bool = False, name: str = "x"
) -> Array:
    """Return finite data with each sample along the last axis. Do not write to the result."""
    data = as_floats(x, name)
    if data.ndim == 0:
        raise ValueError(f"{name} is a single number; pass a sample of values")
    if data.size == 0:
        raise ValueError(f"{name} is empty; pass at least {minimum} value(s)")
    if axis is LAST_AXIS and data.ndim == 2 and hasattr(x, "columns"):
        warn_caller(
            UsageWarning(
                f"{name} is a table of {len(data):,} rows and {data.shape[1]:,} column(s), and "
                "each row is taken as a sample; pass axis=0 for each column, or axis=1 if you "
                "mean rows"
            )
        )
    data = data if axis == -1 else np.moveaxis(data, axis, -1)
    if not np.isfinite(data).all():
        missing = int(np.isnan(data).sum())
        count, kind = (missing, "NaN") if missing else (int(np.isinf(data).sum()), "infinite")
        raise ValueError(
            f"{name} has {count} {kind} value(s) among {data.size}; remove or correct them first"
        )
    if data.shape[-1] < minimum:
        raise ValueError(
            f"{name} has too few values: {data.shape[-1]}, and at least {minimum} are needed"
        )
    if varying and (data.min(axis=-1) == data.max(axis=-1)).any():
        raise ValueError(f"{name} is constant (all its values are tied); the data must vary")
    return data


def as_sample(x: ArrayLike, *, minimum: int = 1, varying: bool = False, name: str = "x") -> Array:
    """Return one finite sample, for a function that does not take a matrix of them."""
    data = as_floats(x, name)
    if data.ndim > 1:
        raise ValueError(f"{name} has shape {data.shape}; pass one sample, with one dimension")
    return as_samples(data, minimum=minimum, varying=varying, name=name)


def as_levels(level: ArrayLike, name: str = "level") -> Array:
    """Return probabilities strictly between 0 and 1, in the shape given."""
    levels = as_floats(level, name)
    if levels.size == 0:
        raise ValueError(f"{name} is empty; pass a probability such as 0.99")
    wrong = levels[~((levels > 0) & (levels < 1))]
    if wrong.size:
        value = wrong[0]
        hint = f"; for {value:g}% pass {value / 100:.10g}" if 1 < value < 100 else ""
        shown = "NaN" if np.isnan(value) else f"{value:g}"
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {shown}{hint}")
    return levels


def as_counts(k: ArrayLike, n: int, *, minimum: int = 1, name: str = "k") -> NDArray[np.intp]:
    """Return numbers of upper order statistics, each from ``minimum`` to n - 1. Do not write."""
    if (
        type(k) is np.ndarray
        and k.dtype == np.intp
        and k.size
        and minimum <= k.min() <= k.max() < n
    ):
        return k  # a whole path of counts needs no copies
    counts = as_floats(k, name)
    if counts.size == 0:
        raise ValueError(f"{name} is empty; pass a whole number from {minimum} to {n - 1}")
    wrong = counts[~((counts >= minimum) & (counts < n) & (counts == np.floor(counts)))]
    if wrong.size:
        raise ValueError(
            f"{name} must be a whole number from {minimum} to n - 1 = {n - 1}, not {wrong[0]:g}"
        )
    return counts.astype(np.intp)


def as_whole(value: ArrayLike, name: str, minimum: int, maximum: float = np.inf) -> int:
    """Return one whole number, which may have been written as 1e3."""
    number = value if isinstance(value, int | np.integer) else as_floats(value, name)
    if np.ndim(number) or not minimum <= number <= maximum or number == np.inf or number % 1:
        span = f"of at least {minimum}" if maximum == np.inf else f"from {minimum} to {maximum}"
        raise ValueError(f"{name} must be a whole number {span}, not {value!r}")
    return int(number)


def paired(levels: Array, k: ArrayLike) -> tuple[Array, NDArray[Any]]:
    """Return levels and counts broadcast against each other."""
    try:
        both = np.broadcast_arrays(levels, k)
    except ValueError:
        raise ValueError(
            f"level has shape {levels.shape} and k has shape {np.shape(k)}, which do not "
            "broadcast; for every pair, pass level as a column: level[:, None]"
        ) from None
    return both[0], both[1]


def as_bandwidths(bandwidth: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Return a positive bandwidth for each entry of a result. Do not write to it."""
    widths = as_positive(bandwidth, "bandwidth")
    try:
        return np.broadcast_to(widths, shape)
    except ValueError:
        raise ValueError(
            f"bandwidth has shape {widths.shape}; it must broadcast to the result's {shape}"
        ) from None


def as_positive(value: ArrayLike, name: str) -> Array:
    """Return finite numbers above zero, such as bandwidths or scales."""
    values = as_floats(value, name)
    wrong = values[~(np.isfinite(values) & (values > 0))]
    if wrong.size:
        raise ValueError(f"{name} must be positive and finite, not {wrong[0]:g}")
    return values


def check_choice(value: object, choices: Iterable[str], name: str) -> None:
    """Refuse an option that is not one of ``choices``."""
    valid = list(choices)
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, valid))}, not {value!r}")


def suggest(word: str, choices: list[str]) -> str:
    """Return the end of an error message: the nearest choice, and all of them."""
    near = difflib.get_close_matches(word, choices, n=1)
    guess = f" (did you mean {near[0]!r}?)" if near else ""
    return f"{guess}; the choices are: {', '.join(choices) or 'none'}"


def unwrap(values: ArrayLike) -> Any:
    """Return a plain Python number for a result with no axes, and the array otherwise."""
    array = np.asarray(values)
    return array.item() if array.ndim == 0 else array
