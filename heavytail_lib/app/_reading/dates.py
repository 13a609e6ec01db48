"""A column of dates. One that has two readings is refused, with the option that settles it."""

import re
from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from ..._checks import Array
from ..._labels import Dates, local_time
from . import date_shapes as forms
from .blocks import HEAD, WIDEST, Indices, Mask
from .cell_shapes import Texts, convert, shapes_of
from .number_formats import form_of

ORDERS = ("dmy", "mdy", "ymd")
_YEARS = re.compile(r"year|^yrs?$|^y{2,4}$|jahr|ann[ée]e|a[ñn]n?o$|^(aa|å)r$|jaar", re.I)
_COUNTS = re.compile(r"(day|hour|step)s?", re.I)
_FIRST_YEAR, _FIRST_RECORD, _LAST_YEAR, _LAST_MODEL_YEAR = 1000, 1600, 2500, 250_000
_MONTH_STARTS = (np.arange(12 * 10_000 + 1) - 12 * 1970).astype("M8[M]").astype("M8[D]").view(int)
_SPREADSHEET_EPOCH, _LAST_SERIAL = -25_569, 80_000  # its day 0, from 1970; and a day in 2119
_LATEST_SHORT_YEAR = 50  # a record that ends in a later two-digit year ended in the 1900s
_DAY, _CENTURY = 86_400, 99 * 365  # in seconds, and in days


def parse_dates(cells: Texts, rows: Sequence[int] | Indices, order: str | None, name: str) -> Dates:
    """Return the local times of a column, and NaT for a blank. ``rows`` serve the messages."""
    dates, filled = np.full(cells.size, np.datetime64("NaT", "us")), cells != b""
    if filled.any():
        dates[filled] = _Column(cells[filled], np.asarray(rows)[filled], order).read(name)
    return dates


class _Column:
    def __init__(self, cells: Texts, rows: Indices, order: str | None) -> None:
        self.cells, self.rows, self.order = cells, rows, order

    def read(self, name: str) -> Dates:
        width = min(-(-self.cells.itemsize // 8) * 8, WIDEST)
        matrix = self.cells.astype(f"S{width}").view(np.uint8).reshape(-1, width)
        shapes, values = list(shapes_of(matrix, np.arange(len(matrix)))), np.empty(len(matrix))
        for shape, places, digits in shapes:
            text = shape.decode(errors="replace").replace(",", ".")
            if not re.fullmatch(r"(?!11?\.1111$)-?1+(\.1*)?([eE][-+]?1+)?", text):
                break
            values[places] = convert(shape, form_of(text, "."), digits)[0]  # type: ignore[arg-type]
        else:
            return self._numbers(values, name)
        table = np.zeros((7, len(matrix)))  # a row for each of the parts
        for shape, places, digits in shapes:
            for row, part in zip(table, forms.date_parts(shape, digits) or (), strict=False):
                row[places] = part
        self._require(table[0] != forms.NO_DATE)
        days = self._calendar(table[0], *table[1:4].astype(int))
        wall = _times(days, table[4] + self._seconds(table[5]))
        return local_time(wall, table[6].astype(int).astype("m8[s]"))

    def _refuse(self, at: int, problem: str) -> NoReturn:
        text = self.cells[at].decode(errors="replace")
        number = re.fullmatch(r"\d+e-\d+", text)  # as a workbook's cell is passed on
        raise ValueError(
            f"{str(float(text)) if number else text!r} in row {self.rows[at]} {problem}"
        )

    def _require(self, valid: Mask, reading: str = "a date") -> None:
        if not valid.all():
            remedy = "correct it, name another column with --date, or use --per-year"
            self._refuse(int(valid.argmin()), f"is not {reading}; {remedy}")

    def _seconds(self, bare: Array) -> Array:
        """Read a time with no colon: 13, 1330 or 133000, as the largest of them shows."""
        bare = bare * (10_000 if bare.max() <= 24 else 100 if bare.max() <= 2400 else 1)
        hour, minute = bare // 10_000, bare // 100 % 100
        self._require((hour <= 24) & (minute < 60), "a date with a time")
        return 3600 * hour + 60 * minute + bare % 100

    def _numbers(self, values: Array, name: str) -> Dates:
        """Read years, digits run together, a spreadsheet's days, or Unix time."""
        whole, low, high = values.astype(int), values.min(), values.max()
        digits = len(str(max(whole.max(), -whole.min())))
        some = whole[:: whole.size // HEAD + 1]  # enough to tell what kind of number they are
        if digits >= 9:
            unfit = np.isnan(_split(some // 10 ** (digits - 8), self.order or "ymd", 4)).mean()
            if digits not in (10, 12, 14) or unfit > 1 / 2:
                return _times(0, values / 1000 ** ((digits - 9) // 3))
            days = _split(whole // 10 ** (digits - 8), self.order or "ymd", 4)
            self._require(~np.isnan(days))
            return _times(days, self._seconds(values % 10 ** (digits - 8)))
        counted = low < _FIRST_RECORD and _COUNTS.fullmatch(name)
        in_years = low >= _FIRST_YEAR and high < _LAST_YEAR and not counted
        if in_years or (_YEARS.search(name) and low < 10**5 and high < _LAST_MODEL_YEAR):
            return self._years(whole, values - whole)
        if digits >= 5 and (values == whole).all():
            width, orders = 2 if digits <= 6 else 4, [self.order] if self.order else ORDERS
            fits = any(not np.isnan(_split(some, order, width)).any() for order in orders)
            plausible = np.ptp(some % 100) and 160_000 < low < high < 250_000
            if digits == 6 and self.order in (None, "ymd") and (plausible or not fits):
                months = _days(whole // 100, whole % 100, 1)
                if not np.isnan(months).any():
                    return _times(months, 0)
            if high >= _LAST_SERIAL or (fits and (self.order or np.unique(some).size > 31)):
                readings = {order: _split(whole, order, width) for order in orders}
                return _times(self._choose(readings, width == 2), 0)
        self._require((values >= _LAST_YEAR) & (values < _LAST_SERIAL))
        if digits < 5:
            self._refuse(
                0, "may be a year or a count of days; call the column year, or use --per-year"
            )
        return _times(_SPREADSHEET_EPOCH, values * _DAY)

    def _years(self, year: Indices, fraction: Array) -> Dates:
        """Read years, with a part of the year or, as in 1990.01, a month after the point."""
        year, month = _century(year) if year.max() < 100 else year, (100 * fraction).round()
        if np.allclose(100 * fraction, month) and month.min() >= 1 and month.max() <= 12:
            return _times(_days(year, month.astype(int), 1), 0)
        start, end = ((year - 1970 + i).astype("M8[Y]").astype("M8[D]").view(int) for i in (0, 1))
        return _times(start, fraction * (end - start) * _DAY)

    def _calendar(self, form: Array, first: Indices, middle: Indices, last: Indices) -> Array:
        """Return the days from 1970, under the one order of the fields that fits every cell."""
        if (form == forms.YEAR_AND_NUMBER).all():
            if ((middle - first) % 100 == 1).all():  # a water year, such as 1912/13
                return _days(first, 1, 1)
            if middle.max() > 53 and middle.max() <= 366:  # a day of the year
                return _days(first, 1, 1) + middle - 1
        full = (form == forms.FULL) | (form == forms.YEAR_AND_NUMBER)
        free, readings = (form == forms.ANY_ORDER) | (form == forms.NAMED), {}
        for order in [self.order or "ymd"] if self.order or not free.any() else ORDERS:
            year, month, day = first, middle, last
            if order != "ymd":
                year, day = np.where(free, last, first), np.where(free, first, last)
            if order == "mdy":
                swap = form == forms.ANY_ORDER
                month, day = np.where(swap, day, month), np.where(swap, month, day)
            # An unknown month or day may be written as 00.
            month, day = (np.where(full & (part == 0), 1, part) for part in (month, day))
            year = year if full.all() else np.where(full, year, _century(np.where(full, 100, year)))
            readings[order] = _days(year, month, day)
        if not self.order and (form == forms.NAMED).any() and not _in_order(readings["ymd"]):
            readings = readings if np.isnan(readings["dmy"]).any() else {"dmy": readings["dmy"]}
        days = self._choose(readings, bool((~full & (last < 100)).any()))
        unsure = (form == forms.MONTH_AND_NUMBER).all() and 1 <= first.min() <= first.max() <= 31
        if unsure and not self.order and not _in_order(days):
            self._refuse(
                0, "may lack its year; add it, or pass --date-order ymd if that is the year"
            )
        return days

    def _choose(self, readings: dict[str, Array], two_digits: bool) -> Array:
        """Return the one reading that fits. ``two_digits`` says that years lack their century."""
        best = min(readings, key=lambda order: np.isnan(readings[order]).sum())
        self._require(~np.isnan(readings[best]), f"a date in the order {best}")
        fitting = {order: days for order, days in readings.items() if not np.isnan(days).any()}
        # 28/02/21 could start with a year, but a column in order of time shows which is meant.
        if "ymd" in fitting and not two_digits:
            return fitting["ymd"]
        in_order = {order: days for order, days in fitting.items() if _in_order(days)}
        if "ymd" in in_order:
            fitting = in_order
        elif in_order:
            fitting.pop("ymd", None)
        (order, days), *others = fitting.items()
        for other, rival in others:
            if (rival != days).any():
                at = int((rival != days).argmax())
                one, two = (np.datetime64(int(each[at]), "D") for each in (days, rival))
                options = f"pass --date-order {order} or --date-order {other}"
                self._refuse(at, f"is ambiguous: it may be {one} or {two}; {options}")
        if two_digits and np.ptp(days) > _CENTURY:
            self._refuse(0, "has no century, and the years span one; add it, or use --per-year")
        return days


def _in_order(days: Array) -> bool:
    """Say whether dates run one way, though they may start again for each of several series."""
    steps = np.sign(np.diff(days))
    return bool(abs(steps.sum()) >= 0.95 * np.abs(steps).sum())


def _split(whole: Indices, order: str, year_width: int) -> Array:
    """Return the days that digits run together stand for, in one order."""
    parts = {}
    for letter in order[::-1]:
        whole, parts[letter] = np.divmod(whole, 10**year_width if letter == "y" else 100)
    days = _days(_century(parts["y"]) if year_width == 2 else parts["y"], parts["m"], parts["d"])
    return days if year_width == 2 else np.where(abs(parts["y"] - 1750) <= 750, days, np.nan)


def _century(years: Indices) -> Indices:
    """Complete two-digit years, so that the record starts after its longest run of absent ones."""
    short = np.flatnonzero(np.bincount(years[(years >= 0) & (years < 100)]))
    if not short.size:
        return years
    end = short[np.diff(short, append=short[0] + 100).argmax()]
    century = 2000 if end <= _LATEST_SHORT_YEAR else 1900
    return np.where(years < 100, years + np.where(years > end, century - 100, century), years)


def _days(year: Indices, month: Indices | int, day: Indices | int) -> Array:
    """Return the days from 1970, and NaN for a date that does not exist."""
    valid = (year >= 1) & (year < 10_000) & (month >= 1) & (month <= 12) & (day >= 1)
    place = np.where(valid, 12 * year + month - 1, 0)
    days = _MONTH_STARTS[place] + day - 1
    return np.where(valid & (days < _MONTH_STARTS[place + 1]), days, np.nan)


def _times(days: Array | int, seconds: Array | int) -> Dates:
    return (np.round(1000 * (days * _DAY + seconds)).astype(int) * 1000).view("M8[us]")
