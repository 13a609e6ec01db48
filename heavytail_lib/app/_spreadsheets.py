"""Writing CSV in which no text can be taken for a formula."""

import csv
import io
import math
from collections.abc import Iterable
from numbers import Real

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(rows: Iterable[Iterable[object]], spec: str = "g", *, marked: bool = True) -> bytes:
    """Return a table in UTF-8. If ``marked``, one that is not ASCII starts as Excel needs."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_as_text(value, spec) for value in row] for row in rows)
    text = stream.getvalue()
    return text.encode("utf-8-sig" if marked and not text.isascii() else "utf-8", "replace")


def _as_text(value: object, spec: str) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, Real):
        return format(value, spec if isinstance(value, float) else "")
    text = "".join(letter if letter.isprintable() else " " for letter in str(value))
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text
