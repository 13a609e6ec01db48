"""Calling an estimator from outside the book, so that nothing it does can spoil a study."""

import hashlib
import inspect
import traceback
import warnings
from collections.abc import Callable
from pathlib import PurePath

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._checks import Array
from ...risk import RiskEstimate

Estimator = Callable[..., ArrayLike | RiskEstimate]

_LARGEST = 1e60  # the error of a mean square needs a fourth power, which must not overflow
_LONGEST_CAUSE = 240  # characters
# A drawn value's last bit differs between processors, so a seed uses only its first 7 digits or so.
_ROUNDING = 2**29


class _BadResult(Exception):
    """An estimator ended without an error, but did not give one number for each level."""


def enter(
    estimator: Estimator, samples: Array, levels: Array, *, positive: bool
) -> dict[str, np.ndarray]:
    """Call an estimator on each row, and return arrays that have one entry for each.

    ``estimate`` is NaN wherever it failed, and ``low`` and ``high`` wherever it gave no interval.
    ``cause`` is empty but for the first failure, which it describes in UTF-8.
    """
    lent_samples, lent_levels = samples.copy(), np.tile(levels, (len(samples), 1))
    found = np.full((3, *lent_levels.shape), np.nan)
    causes: dict[int, str] = {}
    random = takes_rng(estimator)
    # Both blocks also undo any change that the estimator makes to these settings.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for row, (x, level) in enumerate(zip(lent_samples, lent_levels, strict=True)):
            try:
                result = estimator(x, level, rng=_stream(x)) if random else estimator(x, level)
                if isinstance(result, RiskEstimate):
                    parts = result.estimate, result.low, result.high
                    found[:, row] = [_as_numbers(part, levels) for part in parts]
                else:
                    found[0, row] = _as_numbers(result, levels)
            except (Exception, SystemExit) as error:
                if not causes:
                    causes[row] = describe(error)
    for lent, own, name in [(lent_samples, samples, "sample"), (lent_levels, levels, "levels")]:
        if (written := (lent != own).any(axis=1)).any():
            causes.setdefault(int(written.argmax()), f"it wrote into its {name}; work on a copy")
            found[:, written] = np.nan
    estimate = found[0]
    failed = ~(np.abs(estimate) < _LARGEST) | (positive & (estimate <= 0))
    cause = [b""] * len(samples)
    if failed.any():
        row, place = np.argwhere(failed)[0]
        words = causes.get(row) or _bad_value(estimate[row, place], levels[place])
        cause[row] = words[:_LONGEST_CAUSE].encode(errors="replace")
    found[:, failed] = np.nan
    return {"estimate": estimate, "low": found[1], "high": found[2], "cause": np.array(cause)}


def failed_samples(estimates: list[Array]) -> NDArray[np.bool_]:
    """Say of each sample, in all cells of a study, whether an estimator failed at some level."""
    return np.concatenate([np.isnan(cell).any(axis=-1).ravel() for cell in estimates])


def failures(name: str, estimates: list[Array], causes: list[NDArray[np.bytes_]]) -> str:
    """Return a sentence on an estimator's failures in all cells of a study, or "" for none."""
    if not (failed := failed_samples(estimates)).any():
        return ""
    first = next(cause for cell in causes for cause in cell.flat if cause).decode()
    return f"{name} failed on {failed.sum():,} of {failed.size:,} samples. The first cause: {first}"


def missing_intervals(name: str, estimate: Array, low: Array, high: Array) -> str:
    """Return a sentence if an estimator gives intervals, but not with each of its estimates."""
    missing = (~(low <= high) & ~np.isnan(estimate)).any(axis=-1)
    if np.isnan([low, high]).all() or not missing.any():
        return ""
    return (
        f"{name} gave no interval on {missing.sum():,} of {missing.size:,} samples: "
        "an end was NaN, or low was above high. Each counts as a miss"
    )


def takes_rng(estimator: Estimator) -> bool:
    try:
        return "rng" in inspect.signature(estimator).parameters
    except (TypeError, ValueError):  # a compiled function may have no signature
        return False


def describe(error: BaseException) -> str:
    """Return an error in one line, with the place in the estimator's own file."""
    if isinstance(error, _BadResult):
        return str(error)
    words = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".:")
    frames = traceback.extract_tb(error.__traceback__)
    outside = [f for f in frames if "heavytail_lib" not in PurePath(f.filename).parts]
    if own := [frame for frame in outside if frame.filename == outside[0].filename]:
        return f"{words} ({PurePath(own[-1].filename).name}, line {own[-1].lineno})"
    return words


def _stream(x: Array) -> np.random.Generator:
    """Return a generator that depends on the sample alone, and so takes no draw from any other."""
    rounded = (x.astype(float).view(np.uint64) + _ROUNDING // 2) // _ROUNDING
    return np.random.default_rng(int.from_bytes(hashlib.sha256(rounded.tobytes()).digest()[:16]))


def _as_numbers(result: object, levels: Array) -> Array:
    values = np.asanyarray(result)
    if values.dtype.kind not in "fiu":
        kind = type(result).__name__ if values.dtype == object else values.dtype.name
        raise _BadResult(f"it returned {kind}, and not real numbers")
    if values.shape != levels.shape:
        raise _BadResult(
            f"it returned the shape {values.shape}, where level has the shape {levels.shape}"
        )
    return np.where(values.mask, np.nan, values) if hasattr(values, "mask") else values


def _bad_value(value: float, level: float) -> str:
    shown = "NaN" if np.isnan(value) else f"{value:.3g}"
    need = ", and a log error needs a positive estimate" if -_LARGEST < value <= 0 else ""
    return f"it returned {shown} at level {level:g}{need}"
