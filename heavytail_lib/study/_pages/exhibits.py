"""Showing a page's figures and tables, each under a name that its files and numbers take."""

from collections import Counter
from collections.abc import Iterable

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from . import exports, figure_exports, markup
from .figure_style import thin_log_labels


class Exhibits:
    """The figures and tables of one page. ``data_name`` is the name of what the page analyses."""

    def __init__(self) -> None:
        self.data_name = ""
        self._used: Counter[str] = Counter()

    def stem(self, caption: str, label: str | None = None, name: str = "") -> str:
        """Return the author's name, or the paper's label, or else the start of the caption."""
        words = exports.file_name(caption.replace(self.data_name or "\0", "the data"))
        stem = markup.slug(name) or (markup.anchor(label) if label else words) or "exhibit"
        self._used[stem] += 1
        return stem if self._used[stem] == 1 else f"{stem}-{self._used[stem]}"

    def table(
        self,
        stem: str,
        shown: pd.DataFrame,
        caption: str,
        rows: Iterable[exports.Row],
        label: str | None = None,
        folded: bool = False,
        name: str = "",
    ) -> None:
        table = markup.table(shown, caption, label, folded, name, stem)
        markup.show(table, **exports.packed(stem, rows))

    def words(self, frame: pd.DataFrame, caption: str, stem: str) -> None:
        """Show a table of sentences."""
        self.table(self.stem(caption, name=stem), frame, caption, exports.table_rows(frame))

    def figure(
        self,
        stem: str,
        fig: Figure,
        caption: str,
        rows: Iterable[exports.Row],
        alt: str,
        label: str | None,
        name: str,
        frames: str = "",
    ) -> None:
        thin_log_labels(fig)
        figure = markup.figure(fig, caption, alt, label, name, frames)
        files = figure_exports.pictures(fig) if exports.wanted() == "pictures" else {}
        markup.show(figure, **exports.packed(stem, rows, **files))
        plt.close(fig)
