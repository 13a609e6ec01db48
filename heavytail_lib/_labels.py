"""The labels of pandas arguments. Nothing here imports pandas, which a light install lacks."""

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

Dates = NDArray[np.datetime64]
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_OFFSET = re.compile(r"([+-]\d\d:?\d\d|Z)$")


def axes_of(x: object) -> list[Any]:
    """Return the labels along each axis of a Series or a DataFrame, and none for anything else."""
    return list(getattr(x, "axes", [])) if hasattr(x, "reindex") else []


def aligned(other: Any, axes: list[Any], name: str, owner: str = "x") -> Any:
    """Return an argument with its labels in the order of the owner's ``axes``.

    If either has no labels, their entries are paired by position.
    """
    for axis, (found, wanted) in enumerate(zip(axes_of(other), axes, strict=False)):
        if found.equals(wanted):
            continue
        if not (found.is_unique and wanted.is_unique):
            cause = "some of their labels repeat"
        elif (absent := wanted[found.get_indexer(wanted) < 0]).size:
            cause = f"{name} lacks {absent.size:,} of the labels of {owner}, such as {absent[0]}"
        else:
            other = other.reindex(wanted, axis=axis)
            continue
        raise ValueError(
            f"{name} and {owner} cannot be matched by label: {cause}; give them the same index, "
            f"or pass {name}.to_numpy() to pair them by position"
        )
    return other


def sample_axes(x: object, axis: int) -> list[Any]:
    """Return the labels of a DataFrame's samples, or none for anything else."""
    axes = axes_of(x)
    return [axes[1 - axis % 2]] if len(axes) == 2 else []


def per_sample(value: Any, x: object, axis: int, name: str, later_axes: int = 0) -> Any:
    """Return an argument in the order of a DataFrame's samples, if it has an entry for each."""
    if len(axes_of(value)) != 1 + later_axes:
        return value
    return aligned(value, sample_axes(x, axis), name)


def local_time(wall: Dates, ahead: NDArray[np.timedelta64]) -> Dates:
    """Return the times on local clocks, which are so far ``ahead`` of Greenwich.

    If a change of the clocks would disturb their order, all are put on the earliest one's clock.
    """
    if np.isnat(wall).any() or (ahead == ahead[0]).all():
        return wall
    order = np.argsort(universal := wall - ahead)
    disturbed = (np.diff(wall[order]) > 0) != (np.diff(universal[order]) > 0)
    return universal + ahead[order[0]] if disturbed.any() else wall


def as_dates(values: Any) -> Dates | None:
    """Return dates, periods or text such as 2024-12-31 in local time, or None for others."""
    values = getattr(values, "array", values)
    if hasattr(values, "to_timestamp"):
        values = values.to_timestamp()
    if getattr(values, "tz", None) is not None and len(values):
        wall, universal = np.asarray(values.tz_localize(None)), np.asarray(values.tz_convert(None))
        return local_time(wall, wall - universal).astype("datetime64[us]")
    values = np.asarray(values)
    first = values.flat[0] if values.size else None
    written = isinstance(first, str) and _ISO_DATE.match(first)
    if not (values.dtype.kind == "M" or hasattr(first, "toordinal") or written):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy remarks on a time zone
            dates = values.astype("datetime64[us]")
        if ":" in str(first) and _OFFSET.search(str(first)):
            wall = np.array([_OFFSET.sub("", str(each)) for each in values], "datetime64[us]")
            return local_time(wall, wall - dates)
        return dates
    except (TypeError, ValueError) as error:
        if written:  # labels that merely start like dates
            return None
        raise ValueError(f"some of the dates are not dates: {error}") from None


def only_dates(labels: Any) -> Any:
    """Return a pandas Index if it holds dates, and None for anything else."""
    return labels if getattr(labels, "nlevels", 0) == 1 and as_dates(labels) is not None else None


def dates_of(x: object, axis: int = 0) -> Dates | None:
    """Return the dates that label an axis of a Series or a DataFrame, if it has any."""
    axes = axes_of(x)
    return as_dates(axes[axis]) if axes and axes[axis].nlevels == 1 else None


def time_order(dates: Dates | None, name: str = "x") -> slice | NDArray[np.intp]:
    """Return what puts dated rows in order of time. Rows that share a date keep their direction."""
    if dates is None:
        return slice(None)
    steps = np.diff(dates[~np.isnat(dates)].astype(np.int64))
    if (steps >= 0).all():
        return slice(None)
    if (steps <= 0).all():
        return slice(None, None, -1)
    if np.isnat(dates).any() or not np.diff(np.sort(dates)).all():
        raise ValueError(
            f"the dates of {name} are out of order, and some are missing or repeat, so the order "
            f"in time is unknown; sort {name} first, or pass {name}.to_numpy() to keep its order"
        )
    return np.argsort(dates)
