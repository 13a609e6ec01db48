"""A column's cells as numbers. What a mark means is settled only once the whole column is known."""

import math
import shlex
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from .blocks import Cells, Indices, Mask
from .cell_shapes import by_shape, convert
from .missing_codes import KEEP_ALL, matches, missing_option, suspect_codes
from .number_formats import DASHES, TRACES, UNCALCULATED, Form, form_of, is_missing, tidy
from .workbooks import RECALCULATE

Codes = NDArray[np.int32]
_MOST_TEXTS = 1000  # unreadable cells of a block that are kept for a message
_FEW_DASHES = 0.05  # of plain numbers, a share up to this is taken for missing values
_POINT_CURRENCIES = ("$", "£", "US$", "¥")


class Kind(NamedTuple):
    """What a cell is, apart from its digits."""

    marks: str = ""  # the decimal marks under which it is a number
    disputed: str = ""  # its one separator, if that may be either; it is stored as for thousands
    unit: str = ""
    multiple: str = ""
    grouped: bool = False
    label: str = ""  # a mark that stands for a value, as it is written


TEXT = Kind()


def _classify(cell: str) -> tuple[Kind, Form | None]:
    point, comma = form_of(cell, "."), form_of(cell, ",")
    form = point or comma
    if not form:
        marked = is_missing(cell) or tidy(cell).lower() in TRACES
        # Excel pads its zero on the right, to stand under the last whole digit.
        label = cell.lstrip() if cell.lstrip() == "-   " else cell.strip() or "blank"
        return Kind(label=label) if marked else TEXT, None
    disputed = ""
    if point and comma and point != comma:
        form, disputed = (point, ",") if point.fraction == "" else (comma, ".")
    marks = ("." if point else "") + ("," if comma else "")
    return Kind(marks, disputed, form.unit, form.multiple, form.grouped), form


class NumberColumn:
    """Takes a column's cells in blocks, and keeps a value and a kind for each."""

    def __init__(self, decimal: str | None, missing: Sequence[str]) -> None:
        self.decimal, self.missing = decimal, [code.strip() for code in missing]
        self.kinds = {TEXT: 0}
        self.examples: dict[Kind, str] = {}
        self.texts: dict[int, str] = {}  # by row
        self.parts: list[tuple[Array, Codes]] = []
        self.skipped: Counter[str] = Counter()
        self.notes: list[str] = []

    def _code(self, kind: Kind, cells: Cells, example: int) -> int:
        if kind not in self.kinds:
            self.kinds[kind], self.examples[kind] = len(self.kinds), cells.text(example).strip()
        return self.kinds[kind]

    def read(self, cells: Cells) -> tuple[Array, Codes]:
        """Return the values, NaN for no number, and the codes of their kinds, 0 for text."""
        values, codes = np.full(cells.starts.size, np.nan), np.zeros(cells.starts.size, np.int32)
        named = {code.casefold() for code in self.missing}
        for shape, places, matrix in by_shape(cells):
            kind, form = _classify((b"x" if shape is None else shape).decode(errors="replace"))
            alone = places[:0]
            if shape and form:
                values[places], sure = convert(shape, form, matrix)
                if form.grouped and b"1" in shape:  # a leading zero rules out thousands
                    zero = matrix[:, shape.index(b"1")] == ord("0")
                    if kind.disputed and (zero & sure).any():
                        small = places[zero & sure]
                        values[small] /= 1000
                        plain = kind._replace(marks=kind.disputed, disputed="", grouped=False)
                        codes[small] = self._code(plain, cells, small[0])
                        places, sure = places[~(zero & sure)], sure[~(zero & sure)]
                    else:
                        sure &= ~zero
                places, alone = (places, alone) if sure.all() else (places[sure], places[~sure])
            elif shape is None or (named and b"1" in shape):
                places, alone = alone, places
            elif (text := shape.decode(errors="replace")) and tidy(text).casefold() in named:
                kind = Kind(label=text.strip())
            if places.size:
                codes[places] = self._code(kind, cells, places[0])
            for i, text in zip(alone.tolist(), cells[alone].texts(), strict=True):
                kind, form = _classify(text)
                values[i] = form.value if form and math.isfinite(form.value) else np.nan
                if math.isnan(values[i]) and not kind.label:
                    kind = Kind(label=text.strip()) if tidy(text).casefold() in named else TEXT
                codes[i] = self._code(kind, cells, i)
        return values, codes

    def add(self, cells: Cells, values: Array, codes: Codes, number: int, chosen: Mask) -> None:
        """Keep some of the cells that `read` took from the block that starts at a row's number."""
        for i in np.flatnonzero((codes == 0) & chosen)[:_MOST_TEXTS].tolist():
            self.texts[number + i] = cells.text(i)
        self.parts.append((values, codes) if chosen.all() else (values[chosen], codes[chosen]))

    def finish(self, rows: Indices, kept: Mask, mark_hint: str, shared: str) -> Array:
        """Return a value or NaN for each row. Only those that are kept have a say.

        The hint is the decimal mark that the format makes certain, or ";" if commas are likely.
        ``shared`` is the mark that the columns read with this one show, if they agree on any.
        """
        values, self._codes = (np.concatenate(part) for part in zip(*self.parts, strict=True))
        self.parts, self._rows = [], rows
        self._codes[~kept], values[~kept] = len(self.kinds), np.nan
        if (unread := self._codes == 0).any():
            raise ValueError(self.refusal(row := int(rows[unread.argmax()]), self.texts[row]))
        # A code may be written with another decimal mark than the values, and must have no say.
        settled = np.array([not kind.disputed for kind in self.kinds] + [False])
        self._remove_codes(values, settled)
        counts = np.bincount(self._codes, minlength=len(self.kinds))
        present = {kind: int(counts[code]) for kind, code in self.kinds.items() if counts[code]}
        numbers = [kind for kind in present if kind.marks]
        self.unit = self._unit(numbers, values)
        mark = self._mark(numbers, mark_hint, shared)
        for kind in numbers:
            if kind.disputed == mark:
                values[self._where(kind)] /= 1000
        self._remove_codes(values, ~settled)
        if mark == "," and any(kind.marks == "," or kind.disputed for kind in numbers):
            self.notes.append("read commas as decimal marks")
        if multiples := sorted({kind.multiple for kind in numbers} - {""}):
            meanings = {"k": "thousands", "m": "millions", "b": "billions"}
            self.notes += [
                f"read {m} after a number as {meanings[m[0].lower()]}" for m in multiples
            ]
        self._settle_labels(present, values)
        return values

    @staticmethod
    def refusal(row: int, cell: str) -> str:
        if cell == UNCALCULATED:
            return f"row {row} holds a formula with no stored value; {RECALCULATE}"
        text = tidy(cell)
        option = f", or pass {missing_option(shlex.quote(text))} if it marks missing data"
        return (
            f"row {row} holds {cell.strip()[:40]!r}, which is not a finite number; correct it"
            + (option if len(text) <= 40 and text.isprintable() else ", or leave it blank")
        )

    def _where(self, kind: Kind) -> Mask:
        return self._codes == self.kinds[kind]

    def _first(self, kinds: list[Kind]) -> tuple[int, str]:
        return min((int(self._rows[self._where(k).argmax()]), self.examples[k]) for k in kinds)

    def _remove_codes(self, values: Array, of_kinds: Mask) -> None:
        percent = any(kind.unit == "%" for kind in self.kinds)
        for code in self.missing:
            if (found := matches(values, code, percent) & of_kinds[self._codes]).any():
                self.skipped[code] += int(found.sum())
                values[found], self._codes[found] = np.nan, len(self.kinds)

    def _unit(self, numbers: list[Kind], values: Array) -> str:
        units = {kind.unit for kind in numbers}
        if len(units) > 1:  # a zero is the same in any unit
            numbers = [kind for kind in numbers if values[self._where(kind)].any()]
            units = {kind.unit for kind in numbers}
        units -= set() if "%" in units else {""}
        if len(units) > 1:
            rows = sorted((self._first([k for k in numbers if k.unit == u])[0], u) for u in units)
            listed = " and ".join(f"{unit or 'none'} in row {row}" for row, unit in rows[:2])
            raise ValueError(f"the column mixes units: {listed}; convert them to one")
        if unit := next(iter(units), ""):
            percent = "read percentages as fractions"
            self.notes.append(percent if unit == "%" else f"amounts are in {unit}")
        return unit

    def _mark(self, numbers: list[Kind], hint: str, shared: str) -> str:
        """Return the decimal mark."""
        against = {mark: [kind for kind in numbers if mark not in kind.marks] for mark in ".,"}
        if against["."] and against[","]:
            (first, one), (row, cell) = sorted(map(self._first, against.values()))
            raise ValueError(
                f"the column mixes decimal marks: {one!r} in row {first}, and {cell!r} in row "
                f"{row}; write them in one way"
            )
        if self.decimal and against[self.decimal]:
            row, cell = self._first(against[self.decimal])
            raise ValueError(
                f"row {row} holds {cell!r}, which does not fit the decimal mark that was named; "
                "leave out --decimal"
            )
        disputed = [kind for kind in numbers if kind.disputed]
        if self.decimal or against["."] or against[","] or not disputed:
            return self.decimal or ("," if against["."] else ".")
        if shared:
            return shared
        separators, example = {kind.disputed for kind in disputed}, self._first(disputed)[1]
        if separators == {"."} and hint == ".":
            return "."
        if separators == {","} and hint != ";" and self.unit in _POINT_CURRENCIES:
            return "."
        # Three decimals throughout are ordinary. Beside whole numbers they may be thousands.
        foreign = hint == ";" or self.unit not in ("", "%", *_POINT_CURRENCIES)
        if "," in separators or foreign or disputed != numbers:
            raise ValueError(
                f"{example!r} is ambiguous: its mark may separate decimals or thousands; "
                "name the decimal mark with --decimal . or --decimal ,"
            )
        self.notes.append(
            f"read the point in {example} as a decimal mark; if not, pass --decimal ,"
        )
        return "."

    def _settle_labels(self, present: dict[Kind, int], values: Array) -> None:
        """Skip each mark that is not a number, or count it as zero."""
        named = {code.casefold() for code in self.missing}
        accounts = any(
            kind.unit not in ("", "%") or kind.grouped and not kind.disputed for kind in present
        )
        for kind, count in present.items():
            label, key = kind.label.strip(), tidy(kind.label).casefold()
            if not label:
                continue
            zero = key in TRACES and key not in named
            if key in DASHES and key not in named:
                zero = KEEP_ALL in named or kind.label == "-   "
                doubtful = accounts or count > max(_FEW_DASHES * sum(present.values()), 2)
                if not zero and not (values == 0).any():  # or zero has a spelling of its own
                    options = f"--missing {KEEP_ALL} to count it as zero"
                    if doubtful:
                        raise ValueError(
                            f"{count:,} cell(s), from row {self._first([kind])[0]}, hold "
                            f"{label!r}, which may mean zero or no value; pass {options}, or "
                            f"{missing_option(key)} to skip it"
                        )
                    self.notes.append(f"took {label!r} for no value; pass {options}")
            if zero:
                values[self._where(kind)] = 0
                self.notes.append(
                    f"read {label!r} as zero in {count:,} cell(s); to skip it, pass "
                    + missing_option(key if key in DASHES else label)
                )
            else:
                self.skipped[label] += count

    def check_codes(self, values: Array) -> None:
        """Stop at values that look like a code for missing data, unless all are to be kept."""
        if KEEP_ALL not in map(str.casefold, self.missing):
            self.notes += suspect_codes(values * 100 if self.unit == "%" else values)
