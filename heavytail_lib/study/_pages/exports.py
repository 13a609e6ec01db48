"""The numbers of a table or of a sentence as rows with keys, for ``results.csv``.

They travel in an output's metadata, and only if the command that runs the page asks for them.
"""

import json
import os
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import pandas as pd

from .markup import Number, bare, label_parts
from .verdicts import KEYS

Row = dict[str, Any]

EXPORT_KEY = "heavytail_export"
EXPORT_SETTING = "HEAVYTAIL_EXPORT"  # an environment variable: "numbers", or also "pictures"

_NUMBER = re.compile(
    r"(?<![\w.])[-−]?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?(?:e[-+−]?\d+)?%?(?!\w)"
)
_NUMERIC_KEYS = ("n", "level", "k")
_SETTING = re.compile(r"(?:(.*), )?(n|k) = ([\d,]+)")  # a label such as "Burr, n = 500"
_SYNONYMS = {"law": "distribution", "method": "estimator"}
_RESERVED = ("exhibit", "value", "standard_error", "name", "run", "printed", "as_printed")
_MOST_WORDS = 5  # of a caption, in a file's name
_SMALL_WORDS = re.compile(r"'s\b|\b(?:an?|and|at|by|for|from|in|is|of|on|that|the|to|with)\b")


def wanted() -> str:
    return os.environ.get(EXPORT_SETTING, "")


def packed(exhibit: str, rows: Iterable[Row], **files: str) -> dict[str, str]:
    """Return an output's metadata. As text, it can hold infinities, which JSON proper cannot."""
    if not wanted():
        return {}
    content = {"exhibit": exhibit, "rows": list(rows), "files": files}
    return {EXPORT_KEY: json.dumps(content, default=lambda number: number.item())}


def file_name(caption: str) -> str:
    """Return a caption's first words, without the numbers and formulas that settings change."""
    sentence = re.split(r"\.\s", re.sub(r"\$[^$]*\$", " ", caption))[0]
    return "-".join(re.findall(r"[a-z]+", _SMALL_WORDS.sub(" ", sentence.lower()))[:_MOST_WORDS])


def as_number(text: str) -> float:
    number = float(text.replace(",", "").replace("−", "-").rstrip("%"))
    return number / 100 if text.endswith("%") else number


def text_rows(text: str) -> Iterator[Row]:
    """Yield each number in some text, as it is shown there."""
    text = " ".join(text.split())
    context = {} if _NUMBER.fullmatch(text) else {"text": text}
    return (context | {"value": as_number(found)} for found in _NUMBER.findall(text))


def key_name(title: object) -> str:
    name = bare(title).lower()
    return f"exhibit {name}" if name in _RESERVED else _SYNONYMS.get(name, name)


def keyed(key: str, label: object) -> Row:
    """Return a label under its key. One that states a setting, as "n = 500" does, is split."""
    if not isinstance(label, str):
        return {key: label if isinstance(label, Real) else str(label)}
    words = bare(label)
    if found := _SETTING.fullmatch(words):
        return ({key: found[1]} if found[1] else {}) | {found[2]: as_number(found[3])}
    if key in _NUMERIC_KEYS and words:  # such as a column "failed" beside those of the sizes
        return {key: as_number(words)} if _NUMBER.fullmatch(words) else {"statistic": words}
    return {key: words} if words else {}


def table_rows(
    shown: pd.DataFrame,
    keys: Sequence[str] = (),
    at: Mapping[str, object] | None = None,
    names: Mapping[Hashable, str] | None = None,
    apart: Mapping[Hashable, Mapping[str, object]] | None = None,
) -> Iterator[Row]:
    """Yield the numbers of a table whose cells are ready to show."""
    if not keys and shown.index.names == [None] and pd.api.types.is_integer_dtype(shown.index):
        first = shown.iloc[:, 0] if shown.shape[1] > 1 else []
        numbers = range(1, len(shown) + 1)
        if len(first) and not any(isinstance(cell, Number) for cell in first):
            labels = pd.Index(list(first), dtype=object, name=shown.columns[0])
            if labels.has_duplicates:
                labels = pd.MultiIndex.from_arrays([numbers, labels], names=[None, labels.name])
            shown = shown.iloc[:, 1:].set_axis(labels)  # its first column labels its rows
        else:
            shown = shown.set_axis(numbers)
    keys = list(keys) or [*_titles(shown.index, "row"), *_titles(shown.columns, "column")]
    originals = {words: label for label, words in (names or {}).items()}
    for row, cells in zip(shown.index, shown.to_numpy(), strict=True):
        for column, cell in zip(shown.columns, cells, strict=True):
            own = (apart or {}).get(column)
            place = {**(at or {}), **(own or {})}
            labels = label_parts(row) + (() if own else label_parts(column))
            for key, label in zip(keys, labels, strict=False):
                found = keyed(key, originals.get(label, label))
                place |= {name: originals.get(value, value) for name, value in found.items()}
            if isinstance(cell, Number):
                error = cell.standard_error
                yield place | {"name": cell.name, "value": cell.value, "standard_error": error}
            else:
                words = bare(re.sub(r"(?<!\\)\$[^$]+\$", "…", cell) if type(cell) is str else cell)
                yield from (place | number for number in text_rows(words))


def frame_rows(data: pd.DataFrame) -> Iterator[Row]:
    """Yield the rows of a frame that has a column for each key."""
    for row in data.to_dict("records"):
        yield {key: v for name, label in row.items() for key, v in keyed(str(name), label).items()}


def cell_row(cell: Mapping[Any, Any], layout: Sequence[str]) -> Row:
    """Return a cell of a paper's table, with what was printed there and every key of the layout."""
    given: Row = {key: cell.get(key) for key in ("table", *KEYS)}
    given = {key: value for key, value in given.items() if pd.notna(value) and value != ""}
    given |= {key: float(given[key]) for key in _NUMERIC_KEYS if key in given}
    row = {"name": ", ".join(f"{key} {value}" for key, value in given.items())}
    row |= {key: given[key] for key in KEYS if key in given}
    row |= {key_name(key): cell[key] for key in layout if key not in KEYS}
    row |= {"value": cell["ours"], "standard_error": cell["standard_error"]}
    if cell["verdict"]:
        row |= {key: cell[key] for key in ("printed", "as_printed", "verdict")}
    return row


def _titles(axis: pd.Index, word: str) -> list[str]:
    unnamed = [word if depth == 1 else f"{word} {depth}" for depth in range(1, axis.nlevels + 1)]
    return [key_name(name or "") or other for name, other in zip(axis.names, unnamed, strict=True)]
