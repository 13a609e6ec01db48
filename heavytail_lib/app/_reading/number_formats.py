"""The ways in which people write one number, under either decimal convention."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose value the workbook does not store
DASHES = {"-", "--", "---", "nil"}  # an accountant's zero, or anyone's missing value
TRACES = {"t", "tr", "trace"}  # rain too slight to measure
_MISSING = {
    *("", "na", "n/a", "n.a.", "n.a", "#n/a", "#na", "<na>", "nan", "-nan", "null", "none"),
    *("missing", ".", "?", "\\n", *DASHES),
}
_FLAGS = {"m", "mm", "x", "..", "...", ":", "*", "**", "***", *TRACES}
_MULTIPLES = {"k": 3, "K": 3, "M": 6, "mn": 6, "B": 9, "bn": 9}
_MULTIPLE = re.compile(rf"(?<=\d) ?({'|'.join(_MULTIPLES)})(?=\)?$)")
_PLAIN = re.compile(r" *-?\d{1,30}(\.\d*)?([eE][-+]?\d\d?)? *", re.ASCII)
_CODES = "USD|EUR|GBP|JPY|CHF|DKK|SEK|NOK|CAD|AUD|NZD|CNY|INR|BRL|MXN|ZAR|PLN|CZK|HUF|RUB|DZD"
_UNIT = re.compile(rf"[A-Z]{{0,2}}\$|[£€¥₹₩₽₺₪₫₦₱฿]|{_CODES}|(?i:kr\.?|fr\.)|zł|Kč|%")
_VARIANTS = str.maketrans("−–—‒’", "----'")
_MAY_BE = re.compile(r"[\d−–—‒-]")
_ONES = str.maketrans("23456789", "11111111")
_PATTERNS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{3}}\2)*\d{{3}}"
        rf"|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}})"
        rf"(?:[{mark}](\d*))?([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class Form(NamedTuple):
    """The parts of a written number."""

    negative: bool
    whole: str  # digits only
    fraction: str
    exponent: str  # with its sign
    unit: str
    multiple: str  # such as the K of 13.39K
    grouped: bool

    @property
    def power(self) -> int:
        """The power of ten by which to multiply the digits, apart from the exponent."""
        return (
            _MULTIPLES.get(self.multiple, 0) - len(self.fraction) - (2 if self.unit == "%" else 0)
        )

    @property
    def value(self) -> float:
        size = float(f"{self.whole}{self.fraction}e{self.power + int(self.exponent or 0)}")
        return -size if self.negative else size


def tidy(cell: str) -> str:
    """Remove what does not change a cell's meaning: padding, text marks and variant characters."""
    if cell.isascii():
        return cell.replace("\x1a", "").strip().removeprefix("=").strip("\"' ")
    cell = unicodedata.normalize("NFKC", cell).translate(_VARIANTS)
    return (
        re.sub("[\u200b\u200e\u200f\ufeff\x1a]", "", cell).strip().removeprefix("=").strip("\"' ")
    )


def is_missing(cell: str) -> bool:
    return tidy(cell).lower() in _MISSING


def is_word(cell: str) -> bool:
    """Say whether a cell could be a name: it is no number, nor a mark that stands for one."""
    text = tidy(cell).lower()
    return text not in _MISSING and text not in _FLAGS and not is_number(cell)


@lru_cache(maxsize=4096)
def form_of(cell: str, mark: str) -> Form | None:
    """Return a cell's parts, given the decimal mark, or None if it is no number."""
    text = tidy(cell)
    units = _UNIT.findall(text)
    text = _UNIT.sub("", text).strip()
    if len(units) > 1 or len(text) > 400:
        return None
    unit = units[0] if units else ""
    if unit and text == "-":  # the accounting format's zero
        return Form(False, "0", "", "", unit, "", False)
    multiple = _MULTIPLE.search(text)
    text = _MULTIPLE.sub("", text)
    signed = re.fullmatch(r"\((.*)\)|-(.*)|(.*[^,.])-", text)
    text = (signed[signed.lastindex or 0] if signed else text.removeprefix("+")).strip()
    match = _PATTERNS[mark].fullmatch(text)
    if not match or not (match[1] or match[3]):
        return None
    whole, exponent = re.sub(r"\D", "", match[1]), (match[4] or "")[1:]
    grouped = whole != match[1]
    if grouped and exponent:
        return None
    suffix = multiple[1] if multiple else ""
    return Form(bool(signed), whole, match[3] or "", exponent, unit, suffix, grouped)


def parse(cell: str, mark: str) -> float | None:
    """Return a cell's value, given the decimal mark, or None if it is no finite number."""
    form = form_of(cell, mark)
    return form.value if form and math.isfinite(form.value) else None


def is_number(cell: str) -> bool:
    """Say whether a cell is written as a number. Cells of one shape share the work."""
    if _PLAIN.fullmatch(cell) or cell == UNCALCULATED:
        return True
    shape = cell.translate(_ONES)
    return bool(_MAY_BE.search(shape) and (form_of(shape, ".") or form_of(shape, ",")))
