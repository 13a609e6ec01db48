"""Dates as people write them. A column has one order of day, month and year, or it is refused."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..._labels import Dates

ORDERS = ("dmy", "mdy", "ymd")
Whole = NDArray[np.int64]

# The starts of the months' names in English and six other languages of western Europe.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_MONTH = re.compile("|".join(f"({starts})" for starts in _MONTHS))
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|de|m")
_CLOCK = re.compile(
    r"[t\s,_:]*(?<![\d])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:z|utc|gmt|[a-z]{2,3}t)?(?:\s*([+-])(\d\d):?(\d\d)?)?(?=\s\d{4}$|$)"
)
_QUARTER = re.compile(r"(\d{4})\W*q([1-4])|q([1-4])\W*(\d{4})")
_TOKEN = re.compile(r"\d+|[a-z]+")
_NUMBER = re.compile(r"-?\d+(\.\d*)?(e\+?\d+)?")
_FIRST_YEAR, _LAST_YEAR = 1000, 2500
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30", "us")
_LAST_SERIAL = 80_000  # a spreadsheet's count of days, in 2119
_LATEST_SHORT_YEAR = 50  # a record that ends in a later two-digit year ended in the 1900s
_DAY = 86_400  # seconds


def parse_dates(cells: Sequence[object], rows: Sequence[int], order: str | None = None) -> Dates:
    """Return the dates of a column. ``rows`` are the cells' numbers in the file, for messages."""
    texts = np.array([_text(cell) for cell in cells])
    if (texts == "").any():
        blank = np.flatnonzero(texts == "")
        raise ValueError(
            f"{blank.size} value(s) have no date, the first in row {rows[blank[0]]}; fill in the "
            "dates, or use --per-year in place of --date"
        )
    if re.fullmatch(r"\d{4}-\d\d-\d\d([T ][\d:.]+)?", texts[0]):
        try:
            if not np.char.isdigit(texts).any() and (np.char.find(texts, "-") == 4).all():
                return texts.astype("datetime64[us]")
        except ValueError:
            pass  # the slow way names the row
    distinct, first, inverse = np.unique(texts, return_index=True, return_inverse=True)
    column = _Column(distinct.tolist(), np.asarray(rows)[first], inverse)
    return column.read(order)[inverse]


def _text(cell: object) -> str:
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell).strip()


class _Column:
    """The distinct texts of a column, each with the first row that has it."""

    def __init__(self, texts: list[str], rows: Whole, inverse: NDArray[np.intp]) -> None:
        self.texts, self.rows, self.inverse = texts, rows, inverse

    def read(self, order: str | None) -> Dates:
        if all(_NUMBER.fullmatch(text) for text in self.texts):
            return self._numbers(np.array(self.texts, float), order)
        parts = [_split(text) for text in self.texts]
        self._require(np.array([part is not None for part in parts]))
        table = np.array(parts, float)
        return self._calendar(table[:, :3].astype(np.int64), table[:, 3], table[:, 4], order)

    def _require(self, valid: NDArray[np.bool_], reading: str = "a date") -> None:
        if not valid.all():
            bad = np.flatnonzero(~valid)[self.rows[~valid].argmin()]
            raise ValueError(
                f"{self.texts[bad]!r} in row {self.rows[bad]} is not {reading}; correct it, name "
                "another column with --date, or use --per-year"
            )

    def _numbers(self, values: Array, order: str | None) -> Dates:
        """Read years, digits run together, a spreadsheet's days, or Unix time."""
        whole, low, high = values.astype(np.int64), values.min(), values.max()
        if low >= _FIRST_YEAR and high < _LAST_YEAR:
            start, end = ((whole - 1970 + step).astype("datetime64[Y]") for step in (0, 1))
            days = (end.astype("datetime64[D]") - start).astype(float)
            return _later(start, (values - whole) * days * _DAY)
        padded = any(text.startswith("0") for text in self.texts)
        if high < _LAST_SERIAL and low >= _LAST_YEAR and not padded:
            return _later(_SPREADSHEET_EPOCH, values * _DAY)
        digits = max(len(str(int(abs(values).max()))), len(self.texts[0]) * padded)
        self._require(((values == whole) & (digits >= 6)) | (digits >= 9))
        if digits in (6, 8, 10, 12, 14):  # yyyymm, then dd, hh, mm and ss
            full = (whole * 100 + 1 if digits == 6 else whole) * 10 ** (14 - max(digits, 8))
            year, month, day, hour, minute, second = (
                full // 10**place % size
                for place, size in zip((10, 8, 6, 4, 2, 0), (10**4, *[100] * 5), strict=True)
            )
            dates, valid = _assemble(year, month, day)
            if (valid & (hour <= 24) & (minute < 60)).all() and order in (None, "ymd"):
                return _later(dates, 3600.0 * hour + 60 * minute + second)
            if digits <= 8:
                return self._run_together(whole, digits, order, valid)
        self._require(np.full(values.size, digits >= 9))
        return _later(np.datetime64(0, "us"), values / 1000 ** max((digits - 9) // 3, 0))

    def _run_together(
        self, whole: Whole, digits: int, order: str | None, valid: NDArray[np.bool_]
    ) -> Dates:
        """Read ddmmyyyy and its kin, which is tried only if most cells fail as yyyymmdd."""
        if order is None and valid.mean() > 0.5 and digits == 8:
            self._require(valid)
        last = 10 ** (digits - 4)
        fields = np.c_[whole // (100 * last), whole // last % 100, whole % last]
        return self._calendar(fields, np.zeros(whole.size), np.zeros(whole.size), order)

    def _calendar(self, fields: Whole, settled: Array, seconds: Array, order: str | None) -> Dates:
        """Try each order on the cells that do not settle their own, and keep the one that fits."""
        readings = {}
        for name in [order] if order else ORDERS:
            moved = fields[:, [name.index(letter) for letter in "ymd"]]
            year, month, day = np.where(settled[:, None] > 0, fields, moved).T
            readings[name] = _assemble(_with_century(year), month, day)
        best = max(readings, key=lambda name: readings[name][1].sum())
        self._require(
            readings[best][1], "a date" if settled.all() else f"a date in the order {best}"
        )
        fitting = {name: dates for name, (dates, valid) in readings.items() if valid.all()}
        # 28/02/21 could start with a year, but a column in order of time shows which is meant.
        in_order = {name: dates for name, dates in fitting.items() if self._in_order(dates)}
        if "ymd" in in_order:
            fitting = in_order
        elif in_order:
            fitting.pop("ymd", None)
        (name, dates), *others = fitting.items()
        for other, rival in others:
            if (rival != dates).any():
                at = int((rival != dates).argmax())
                raise ValueError(
                    f"the order of day, month and year is ambiguous: {self.texts[at]!r} in row "
                    f"{self.rows[at]} may be {dates[at]} or {rival[at]}, and no other date settles "
                    f"it; pass --date-order {name} or --date-order {other}"
                )
        return _later(dates, seconds)

    def _in_order(self, dates: Dates) -> bool:
        steps = np.diff(dates[self.inverse]).astype(np.int64)
        return bool((steps >= 0).all() or (steps <= 0).all())


def _split(text: str) -> tuple[int, int, int, bool, float] | None:
    """Return three fields, whether they are surely year, month and day, and the seconds after."""
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    seconds = 0.0
    if ":" in text and (clock := _CLOCK.search(text)):
        hour, minute, second, half, sign, zone_hour, zone_minute = clock.groups()
        hours = int(hour) % 12 + (12 if half == "p" else 0) if half else int(hour)
        if hours > 24 or int(minute) > 59:
            return None
        zone = (3600 * int(zone_hour) + 60 * int(zone_minute or 0)) * int(sign + "1") if sign else 0
        seconds = 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", ".")) - zone
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    if quarter := _QUARTER.fullmatch(text):
        year, number = (quarter[1], quarter[2]) if quarter[1] else (quarter[4], quarter[3])
        return int(year), 3 * int(number) - 2, 1, True, seconds
    tokens = [token for token in _TOKEN.findall(text) if not _FILLER.fullmatch(token)]
    numbers = [token for token in tokens if token.isdigit()]
    names = [_MONTH.match(token) for token in tokens if token.isalpha()]
    if any(len(number) > 8 for number in numbers) or len(names) > 1 or None in names:
        return None
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if names and names[0]:
        numbers.insert(1, str(names[0].lastindex))
    if len(numbers) == 2:  # a month and a year
        first, last = numbers
        if names or len(first) == 4:
            return int(first), int(last), 1, True, seconds
        return (int(last), int(first), 1, True, seconds) if len(last) == 4 else None
    if len(numbers) != 3:
        return None
    first, middle, last = map(int, numbers)
    if len(numbers[0]) == 4:
        return first, middle, last, True, seconds
    return (last, middle, first, True, seconds) if names else (first, middle, last, False, seconds)


def _with_century(years: Whole) -> Whole:
    """Complete two-digit years, so that the record starts after its longest run of absent ones."""
    short = np.unique(years[years < 100])
    if not short.size:
        return years
    end = short[np.diff(short, append=short[0] + 100).argmax()]
    century = 2000 if end <= _LATEST_SHORT_YEAR else 1900
    return np.where(years < 100, years + century - 100 * (years > end), years)


def _assemble(year: Whole, month: Whole, day: Whole) -> tuple[Dates, NDArray[np.bool_]]:
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    valid = (year >= _FIRST_YEAR) & (year < _LAST_YEAR) & (month >= 1) & (month <= 12)
    return dates, valid & (dates.astype("datetime64[M]") == months)


def _later(start: Dates | np.datetime64, seconds: Array) -> Dates:
    milliseconds = np.round(1000 * seconds).astype("timedelta64[ms]")
    return np.asarray(start + milliseconds).astype("datetime64[us]")
