"""A figure's lines at every position of its sliders, as the JSON that ``explore.js`` draws."""

import itertools
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from .exports import Row, key_name
from .markup import number

Draw = Callable[..., Mapping[str, float]]

_DASHES = {"--": [6, 3], ":": [1.5, 3], "-.": [7, 3, 1.5, 3]}
_DIGITS = 5  # finer than a pixel
_MOST_TICKS = 6


class _Store:
    """Distinct items, each known by its place, so that frames share what they have in common."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}
        self.items: list[Any] = []

    def place(self, item: Any) -> int:
        place = self._places.setdefault(repr(item), len(self.items))
        if place == len(self.items):
            self.items.append(item)
        return place


def frames(
    fig: Figure,
    draw: Draw,
    sliders: Mapping[str, ArrayLike],
    start: Sequence[float],
    spec: str,
) -> tuple[str, Mapping[str, float], list[Row]]:
    """Return the JSON, the readings at the start, and all of them as rows with keys.

    The figure is left drawn at the start.
    """
    grids = {name: np.ravel(values).tolist() for name, values in sliders.items()}
    if len(start) != len(grids):
        raise ValueError(f"start has {len(start)} value(s) for {len(grids)} slider(s)")
    places = [
        int(np.abs(np.subtract(g, s)).argmin()) for g, s in zip(grids.values(), start, strict=True)
    ]
    first = [grid[place] for grid, place in zip(grids.values(), places, strict=True)]
    fixed = [line for ax in fig.axes for line in ax.lines]
    arrays, styles, lines = _Store(), _Store(), _Store()

    def stored(line: Line2D) -> int:
        x, y = (arrays.place(values) for values in _points(line))
        panel = fig.axes.index(line.axes)  # type: ignore[arg-type]
        return lines.place({"panel": panel, "x": x, "y": y, "style": styles.place(_style(line))})

    def drawn(values: Sequence[float]) -> tuple[Mapping[str, float], list[Line2D]]:
        readings = draw(*values)
        return readings, [line for ax in fig.axes for line in ax.lines if line not in fixed]

    for line in drawn(first)[1]:
        for ax in fig.axes:  # the axes keep the limits that they have at the start
            ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        line.remove()
    grid: dict[str, Any] = {"fixed": [stored(line) for line in fixed], "frames": []}
    rows = []
    for values in itertools.product(*grids.values()):
        readings, added = drawn(values)
        setting = dict(zip(map(key_name, grids), values, strict=True))
        rows += [setting | {"statistic": name, "value": v} for name, v in readings.items()]
        shown = {name: _text(value, spec) for name, value in readings.items()}
        grid["frames"].append({"lines": [stored(line) for line in added], "readings": shown})
        for line in added:
            line.remove()
    grid |= {"arrays": arrays.items, "styles": styles.items, "lines": lines.items}
    grid["panels"] = [_panel(ax) for ax in fig.axes]
    grid["controls"] = [
        {"name": name, "values": [_text(value, ".6g") for value in values], "start": place}
        for (name, values), place in zip(grids.items(), places, strict=True)
    ]
    readings = draw(*first)
    _finish_still(fig, [(c["name"], c["values"][c["start"]]) for c in grid["controls"]])
    # A "<" in a label must not be able to close the script that holds this.
    return json.dumps(grid, separators=(",", ":")).replace("<", r"\u003c"), readings, rows


def _finish_still(fig: Figure, settings: list[tuple[str, str]]) -> None:
    keys = {_label(line): line for ax in fig.axes for line in ax.lines if _label(line)}
    if keys:
        fig.legend(keys.values(), keys, loc="outside lower center", ncols=min(len(keys), 4))
    fig.suptitle(", ".join(f"{name} = {value}" for name, value in settings), fontsize="medium")


def _text(value: float, spec: str) -> str:
    return number(value, ",d" if isinstance(value, int | np.integer) else spec)


def _points(line: Line2D) -> list[list[float | None]]:
    """Return x and y in the data's units, with None for what the axes cannot show."""
    ax: Any = line.axes
    points = np.asarray(line.get_xydata(), dtype=float)
    if line.get_transform() is not ax.transData:  # a line across the whole panel
        points = (line.get_transform() - ax.transData).transform(points)
    valid = np.isfinite(points) & (
        (points > 0) | [a.get_scale() != "log" for a in (ax.xaxis, ax.yaxis)]
    )
    return [
        [
            float(f"{value:.{_DIGITS}g}") if good else None
            for value, good in zip(column, flags, strict=True)
        ]
        for column, flags in zip(points.T, valid.T, strict=True)
    ]


def _label(line: Line2D) -> str:
    label = str(line.get_label())
    return "" if label.startswith("_") else label


def _style(line: Line2D) -> dict[str, Any]:
    return {
        "label": _label(line),
        "colour": to_hex(line.get_color()),
        "opacity": line.get_alpha() or 1,
        "width": 1.2 * line.get_linewidth(),
        "dashes": _DASHES.get(str(line.get_linestyle()), []),
        "dots": 1.2 * line.get_markersize() if line.get_linestyle() == "None" else 0,
    }


def _panel(ax: Axes) -> dict[str, Any]:
    return {"title": ax.get_title(), "x": _axis(ax.xaxis), "y": _axis(ax.yaxis)}


def _axis(axis: Axis) -> dict[str, Any]:
    low, high = map(float, axis.get_view_interval())
    ticks = [float(f"{tick:.10g}") for tick in axis.get_majorticklocs() if low <= tick <= high]
    return {
        "title": axis.get_label_text(),
        "limits": [low, high],
        "log": axis.get_scale() == "log",
        "ticks": ticks[:: 1 + len(ticks) // (_MOST_TICKS + 1)],
    }
