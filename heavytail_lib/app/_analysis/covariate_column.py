"""Reading the column of ``--given``, which may hold numbers or the dates."""

import re
import shlex
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._checks import Array
from .._reading import Records, date_readings, is_number, name_key
from .table import joined

_DATE_NAME = re.compile(r"(water ?|calendar ?)?(year|yr)|date")
_FIRST_YEAR = 1000  # a column of smaller numbers counts years, as of age, and does not name them
_SAMPLED, _TRIED = 1000, 5  # cells that are tried as numbers, and as dates


def read_with_covariate(
    read: Callable[..., Records], given: str, date: str | None
) -> tuple[Records, str]:
    """Return the records, and the covariate's name. If it is time, its cells are their dates.

    ``read(date, *numbers)`` reads the file with its other options.
    """
    if date and name_key(given) == name_key(date):
        return _as_time(read(date))
    try:
        records = read(date, given)
    except ValueError as error:
        return _other_than_numbers(read, given, date, error)
    name, numbers = records.names[given], records.numbers[given]
    is_year = _DATE_NAME.fullmatch(name_key(name)) and not (numbers < _FIRST_YEAR).any()
    if [name] == list(records.dates) or (is_year and name in records.dates):
        return _as_time(read(date))
    if not date and ((is_year and not np.isnan(numbers).any()) or _are_days(numbers)):
        return _as_time(read(given), found=True)
    return records, name


def _are_days(numbers: Array) -> bool:
    """Say whether every number is a date that is written as 20241231."""
    year, month, day = numbers // 10_000, numbers // 100 % 100, numbers % 100
    valid = np.isin(year, range(1800, 2200)) & np.isin(month, range(1, 13))
    return bool((valid & np.isin(day, range(1, 32))).all())


def _other_than_numbers(
    read: Callable[..., Records], given: str, date: str | None, error: ValueError
) -> tuple[Records, str]:
    """Take a column of dates as such, and otherwise say why it cannot be the covariate."""
    try:
        records = read(given)
    except ValueError as other:
        raise (other if "," in given else error) from None
    cells, name = joined(records.dates.values()), ",".join(records.dates)
    cells = cells[cells != b""][:_SAMPLED]
    words = [text for cell in cells if not is_number(text := cell.decode(errors="replace"))]
    if len(records.dates) == 1 and 2 * len(words) <= cells.size:
        raise error
    if any(date_readings(cells[i : i + 1], [0]) for i in range(min(cells.size, _TRIED))):
        if date and list(read(date).dates) != list(records.dates):
            raise ValueError(
                f"--given names the dates in {name!r}, and --date names others; pass the same "
                "to both, or leave out --date"
            )
        return _as_time(records, found=not date)
    if len(records.dates) > 1:
        raise ValueError("--given takes one column, or the parts of a date, as in Year,Month,Day")
    raise ValueError(
        f"--given needs numbers or dates, but {name!r} holds text, such as {words[0][:40]!r}; "
        f"to compare its groups, pass --by {shlex.quote(name)}"
    )


def _as_time(records: Records, found: bool = False) -> tuple[Records, str]:
    name, column = ",".join(records.dates), records.column
    if found:
        column = replace(column, notes=(*column.notes, f"took {name!r} for the dates"))
    return replace(records, column=column), name
