"""The data that a page analyses: the book's own, or a column of the reader's file."""

import re
import shlex
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._amounts import exact
from .._checks import Array
from .._labels import Dates
from ..risk import find_cap
from ._analysis import Sample, named_dates, sample_of, table_of
from ._errors import CommandError
from ._reading import Records, read_records

if TYPE_CHECKING:
    from ..study import Page

_OPTIONS = ("date_order", "decimal", "encoding", "missing", "sheet", "table", "totals")
_ENOUGH = 30  # values above a threshold that follows the data, if the book's choice has as many
_DISTINCT = 10  # different values among those, unless that takes half of the data
_LAST_DRAWN = "\u052f"  # the figures' font has Latin, Greek and Cyrillic letters
_LONGEST_LABEL = 30


@dataclass(frozen=True, eq=False)
class PageData:
    """What `page_data` returns.

    Attributes
    ----------
    values : ndarray
        The data in their own order, with the risk in the upper tail.
    own : bool
        Whether they are the reader's choice, and not the book's.
    name : str
        What a sentence calls them.
    columns : tuple of str
        The name of each column, safe to put in a figure or a caption.
    dates : ndarray of datetime64 or None
        The date of each value, if the page has a parameter ``date`` that names the reader's column.
    """

    values: Array
    own: bool
    name: str
    columns: tuple[str, ...]
    _unit: str = field(repr=False)
    _book: Array = field(repr=False)
    dates: Dates | None = field(default=None, repr=False)

    def label(self, quantity: str | None = None) -> str:
        """Return a label for the values, or for a quantity that has their unit."""
        if quantity is None and self._unit == self.columns[0]:
            return self._unit
        name = quantity or self.columns[0]
        return f"{name} ({self._unit})" if self._unit else name

    def count(self, book: int, given: int | None = None) -> int:
        """Return a number of top values: the one given, or the same share as the book's.

        Where the top values are tied, as at a cap, it is raised until ten of them differ.
        """
        if given is not None or not self.own:
            return book if given is None else given
        n, share = len(self.values), book / len(self._book)
        least = min(book, _ENOUGH, n // 3)
        distinct = np.unique(self.values)[-min(book, _DISTINCT) :]
        if (varied := int((self.values >= distinct[0]).sum())) <= n // 2:
            least = max(least, varied)
        return int(max(1, least, min(round(share * n), n - 1)))

    def threshold(self, book: float, given: float | None = None) -> float:
        """Return a threshold: the one given, or one with as large a share above as the book's."""
        if given is not None or not self.own:
            return book if given is None else given
        above = self.count(int((self._book > book).sum()))
        ordered = np.sort(self.values, axis=None)
        top = ordered[-above]
        anchor = ordered[max(np.searchsorted(ordered, top) - 1, 0)]
        rounded = (float(f"{(anchor + top) / 2:.{digits}g}") for digits in range(1, 17))
        return next((value for value in rounded if anchor <= value < top), float(anchor))


def page_data(
    page: "Page", book: ArrayLike, *, name: str, quantity: str | list[str], unit: str
) -> PageData:
    """Return the reader's data if the page was given a ``file``, and the book's if not.

    Call it in the cell that makes the page. It follows the page's parameters ``file``, ``column``,
    ``tail`` and ``reading``, shows what was read, and glues ``data`` and ``unit`` for the prose.

    Parameters
    ----------
    page : Page
        The page.
    book : array_like
        The book's data. If they have several columns, ``column`` must name at least as many.
    name : str
        What a sentence calls the book's data.
    quantity : str or list of str
        What each of their columns holds.
    unit : str
        Their unit, or nothing.

    Returns
    -------
    PageData

    Examples
    --------
    >>> from heavytail_lib.app import page_data
    >>> from heavytail_lib.study import Page
    >>> page = Page("survey/thresholds", {})
    >>> data = page_data(page, [3, 1, 20], name="the fires", quantity="loss", unit="kroner")
    ... # doctest: +ELLIPSIS
    {...}
    >>> data.label(), data.label("threshold"), data.threshold(10)
    ('loss (kroner)', 'threshold (kroner)', 10)
    """
    from ..study import settings_of  # with the page itself, which loads Matplotlib

    run = settings_of(page)
    settings = run.values
    values = usual = np.asarray(book, dtype=float)
    columns = (quantity,) if isinstance(quantity, str) else tuple(quantity)
    file, lower, account = settings.get("file"), settings.get("tail") == "lower", []
    dates = None
    if file:
        column, reading, date = (settings.get(each, "") for each in ("column", "reading", "date"))
        found = _read(file, column, reading, date, len(columns))
        if found[0].stacked:
            raise CommandError(
                f"this page needs one series, but {found[0].stacked.partition(';')[0]}"
            )
        dates = found[0].dates
        values = np.column_stack([c.values for c in found]) if found[1:] else found[0].values
        account = list(dict.fromkeys(line for c in found for line in c.describe()))
        account += [f"Warning: {warning}." for each in found for warning in each.warnings]
        name, columns = "your data", tuple(_drawable(c.name, i) for i, c in enumerate(found))
        unit = columns[0] if len(columns) == 1 else "your units"
    elif settings.get("column") or settings.get("reading") or settings.get("date"):
        raise CommandError("column, date and reading describe a file; give it with -p file FILE")
    if lower:
        values, name = -values, name if file else f"{name}, with signs changed"
        account.append("The risk is the lower tail. Signs are changed, so a loss is positive.")
    page.notes("The data", account)
    if file:
        page.notes("These data look capped", _about_a_cap(values), kind="warning")
    page.glue("data", name)
    page.glue("unit", "" if file else unit)
    run.data_were_read(name)
    return PageData(values, run.own_data, name, columns, unit, usual, dates)


def _about_a_cap(values: Array) -> list[str]:
    if values.ndim > 1 or values.size < 2 or (cap := find_cap(np.sort(values))) == np.inf:
        return []
    return [
        f"{(values == cap).sum():,} values equal the maximum, {exact(cap)}, as at a policy limit.",
        "This page takes them as exact. So a fitted tail describes neither the capped values, "
        "which end there, nor the uncapped ones. To allow for a cap, use heavytail report --limit.",
    ]


def _read(file: str, column: str, reading: str, date: str, least: int) -> list[Sample]:
    """Return one column or, if ``least`` is above 1, the rows that several have in common."""
    path, options = Path(file).expanduser(), _options(reading)
    prices, order = options.pop("prices", False), options.pop("date_order", None)
    names = [column] if least == 1 else [part.strip() for part in column.split(",")]
    if len(set(names)) < max(least, len(names)) or (least > 1 and "" in names):
        raise CommandError(f'this page needs {least} or more different columns: -p column "A, B"')
    try:
        options |= {"date": date, "find_dates": prices and not date}
        found = [read_records(path, name or None, **options) for name in names]
        shared = reduce(np.intersect1d, [each.rows for each in found])
        if not shared.size:
            raise ValueError("no row has a value in every column")
        found = [_only(each, shared) for each in found]
        tables = [table_of(each, named_dates(each, order) if date else None) for each in found]
        return [sample_of(table, prices, lower=False) for table in tables]
    except ValueError as error:
        message = re.sub(r"--(column|date)(?![\w-])", r"-p \1", str(error))
        if " --" in message:
            message += ' (on a page, write an option as -p reading "NAME=VALUE")'
        raise CommandError(message) from None


def _only(records: Records, rows: np.ndarray) -> Records:
    kept, column = np.isin(records.rows, rows), records.column
    if lost := int((~kept).sum()):
        skipped = column.skipped | {"beside a blank in another column": lost}
        column = replace(column, values=column.values[kept], skipped=skipped)
    dates, labels = (
        {n: c[kept] for n, c in each.items()} for each in (records.dates, records.labels)
    )
    return replace(records, column=column, rows=rows, dates=dates, labels=labels)


def _options(reading: str) -> dict[str, Any]:
    """Return the reader's options from ``sheet=2024 prices`` or ``--sheet 2024 --prices``."""
    options: dict[str, Any] = {}
    words = iter(shlex.split(reading))
    for word in words:
        name, joined, value = word.removeprefix("--").partition("=")
        name = name.replace("-", "_")
        if name == "prices" and not joined:
            options[name] = True
        elif name in _OPTIONS and (value := value if joined else next(words, "")):
            options[name] = [*options.get(name, []), value] if name == "missing" else value
        else:
            raise CommandError(
                f"reading takes prices, or NAME=VALUE, and not {word!r}; "
                f"the options are {', '.join(_OPTIONS)}"
            )
    return options


def _drawable(name: str, position: int) -> str:
    """Return a column's name as text in which neither Matplotlib nor a caption finds markup."""
    name = " ".join(re.sub(r"[\\`]", " ", name).split())
    if not name or max(name.replace("€", "") or " ") > _LAST_DRAWN:
        return f"series {position + 1}"
    short = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
    return short.replace("$", r"\$")
