"""A figure as files for a paper, and as the numbers that it draws."""

import base64
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.figure import Figure

from .exports import Row, keyed
from .markup import bare

# Journals refuse Type 3 fonts. With no date and a fixed salt, the same figure has the same bytes.
_SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "heavytail"}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_NO_LABEL = re.compile(r"_(child\d+|container\d+|nolegend_)")  # as Matplotlib sets them


def pictures(fig: Figure) -> dict[str, str]:
    """Return a figure in each format, in Base64."""
    files = {}
    with mpl.rc_context(_SETTINGS):
        for kind, metadata in _NO_DATE.items():
            stream = io.BytesIO()
            fig.savefig(stream, format=kind, dpi=300, metadata=metadata)
            files[kind] = base64.b64encode(stream.getvalue()).decode()
    return files


def drawn_rows(fig: Figure) -> Iterator[Row]:
    """Yield each point that a figure draws. ``statistic`` is the title of its vertical axis.

    A label that starts with an underscore names its points here, and is left out of the legend.
    """
    for number, ax in enumerate(fig.axes, 1):
        panel = keyed("panel", ax.get_title() or (str(number) if len(fig.axes) > 1 else ""))
        titles = [other.get_ylabel() for other in [ax, *ax.get_shared_y_axes().get_siblings(ax)]]
        statistic = keyed("statistic", next(filter(None, [*titles, fig.get_supylabel()]), ""))
        seen: Counter[str] = Counter()
        for kind, label, points in _marks(ax):
            series = bare(label) or kind
            seen[series] += 1
            series += f" {seen[series]}" if seen[series] > 1 else ""
            keys = panel | statistic | {"series": series}
            for x, y in np.ma.filled(points, np.nan).tolist():
                yield keys | {"x": x, "value": y}


def _marks(ax: Axes) -> Iterator[tuple[str, str, Any]]:
    """Yield the kind, the label and the points of each thing drawn in a panel."""
    owners = {id(part): box.get_label() for box in ax.containers for part in box.get_children()}

    def label(artist: Any) -> str:
        given = str(owners.get(id(artist), artist.get_label()) or "")
        return "" if _NO_LABEL.fullmatch(given) else given.removeprefix("_")

    for line in ax.lines:
        points = np.asarray(line.get_xydata())
        if line.get_transform() is not ax.transData and len(points):  # across the whole panel
            level = line.get_transform() is ax.get_yaxis_transform()
            points = np.array([[np.nan, points[0, 1]] if level else [points[0, 0]] * 2])
        yield "line", label(line), points
    for bars in ax.containers:
        if isinstance(bars, BarContainer):
            places = [
                bar.get_center()[1 if bars.orientation == "horizontal" else 0] for bar in bars
            ]
            yield "bars", label(bars), np.column_stack([places, np.asarray(bars.datavalues)])
    for marks in ax.collections:
        if isinstance(marks, PathCollection):
            yield "points", label(marks), marks.get_offsets()
        elif isinstance(marks, QuadMesh):
            yield from _grid(marks.get_array())
        elif marks.get_paths():
            corners = np.unique(np.vstack([path.vertices for path in marks.get_paths()]), axis=0)
            for end, points in _ends(corners):
                yield f"band, {end}", label(marks) and f"{label(marks)}, {end}", points
    for patch in ax.patches:
        if id(patch) not in owners and patch.get_data_transform() is ax.transData:
            yield "outline", label(patch), patch.get_patch_transform().transform(_corners(patch))
    for image in ax.images:
        yield from _grid(image.get_array())


def _ends(corners: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the two edges of a band or of error bars, from corners sorted by x and then by y."""
    _, first, counts = np.unique(corners[:, 0], return_index=True, return_counts=True)
    if counts.max(initial=0) == 2:
        yield from [("low", corners[first]), ("high", corners[first + counts - 1])]
    else:
        yield "outline", corners


def _corners(patch: Any) -> np.ndarray:
    return np.unique(patch.get_path().vertices, axis=0)


def _grid(values: Any) -> Iterator[tuple[str, str, Any]]:
    for number, row in enumerate(values if values.ndim == 2 else [], 1):
        yield "row", f"row {number}", np.ma.column_stack([np.arange(1.0, row.size + 1), row])
