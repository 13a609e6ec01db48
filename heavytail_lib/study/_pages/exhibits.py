"""Showing a page's figures and tables, each under a name that its files and numbers take."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from . import exports, figure_exports, markup
from .failure_log import FailureLog
from .figure_style import write_out_ticks
from .ledger import Ledger
from .settings import Settings


class Exhibits:
    """The figures and tables of one page."""

    def __init__(self, settings: Settings, ledger: Ledger, log: FailureLog) -> None:
        self._settings, self._ledger, self._log = settings, ledger, log
        self._tables: dict[str, int] = {}
        self._used: Counter[str] = Counter()

    def stem(self, caption: str, label: str | None = None, name: str = "") -> str:
        """Return the paper's label, or the author's name, or else the start of the caption."""
        words = exports.file_name(caption.replace(self._settings.data_name or "\0", "the data"))
        stem = markup.anchor(label) if label else markup.slug(name) or words or "exhibit"
        self._used[stem] += 1
        return stem if self._used[stem] == 1 else f"{stem}-{self._used[stem]}"

    def _number(self, stem: str) -> str:
        """Return the number that a downloaded notebook's text gives to an exhibit, if any."""
        numbers, first = self._settings.numbers, stem.rpartition("-")[0]
        again = first in self._used and f"{first}-2" not in numbers  # its cell is run once more
        return numbers.get(stem) or (numbers.get(first, "") if again else "")

    def formatted(
        self, frame: pd.DataFrame, caption: str, spec: str | Mapping[Hashable, str]
    ) -> pd.DataFrame:
        """Return a table's cells ready to show, and enter its numbers in the ledger."""
        position = self._tables.setdefault(caption, len(self._tables) + 1)

        def cell(value: Any, row: int, column: int) -> Any:
            if isinstance(value, bool | np.bool_):
                return "yes" if value else "no"
            if not isinstance(value, tuple | Real):
                return value
            form = spec if isinstance(spec, str) else spec.get(frame.columns[column], ".3g")
            key = f"table {position}, row {row + 1}, column {column + 1}"
            value, error = value if isinstance(value, tuple) else (value, None)
            words = self._ledger.number(key, value, form, error)
            if error is not None and not np.isnan(value):
                words += f" ± {markup.number(error, '.2g' if form.endswith('g') else form)}"
            return markup.Number(words, value, error, key)

        rows = frame.itertuples(index=False, name=None)
        body = [[cell(value, i, j) for j, value in enumerate(row)] for i, row in enumerate(rows)]
        return pd.DataFrame(body, index=frame.index, columns=frame.columns, dtype=object)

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
        labels = {
            part for key in [*shown.index, *shown.columns] for part in markup.label_parts(key)
        }
        notes = [note for estimator, note in self._log.notes.items() if estimator in labels]
        caption = " ".join([caption, *notes])
        table = markup.table(shown, caption, label, folded, name, stem, self._number(stem))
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
        write_out_ticks(fig)
        figure = markup.figure(fig, caption, alt, label, name, frames, stem, self._number(stem))
        files = figure_exports.pictures(fig) if exports.wanted() == "pictures" else {}
        markup.show(figure, **exports.packed(stem, rows, **files))
        plt.close(fig)
