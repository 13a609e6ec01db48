"""Reading one column of numbers from a reader's file, with an account of all that is left out."""

from collections.abc import Sequence
from pathlib import Path

from .records import Column, read_records


def read_column(
    file: str | Path,
    column: str | None = None,
    *,
    decimal: str | None = None,
    totals: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    missing: Sequence[str | float] | str | float | None = None,
    table: int | None = None,
) -> Column:
    """Read a column of numbers from text, a workbook or a Parquet file, which may be packed.

    Blank cells and missing-value marks are skipped and counted. Anything that could be read in two
    ways raises `ValueError`, which names the option that settles it. The limit is 1 GiB unpacked
    and 20,000,000 rows.

    Parameters
    ----------
    file : str or Path
        The file, or ``"-"`` for standard input.
    column : str, optional
        Its name, in any case, or its position from 1. Needed if several columns hold numbers.
    decimal : {".", ","}, optional
        The decimal mark.
    totals : {"drop", "keep"}, optional
        What to do with a row that looks like a total.
    sheet, encoding : str, optional
        The sheet of a workbook or the file in a zip archive, and the encoding of text.
    missing : list of str or float, optional
        Codes that stand for no value, such as ``[-9999, "MM"]``. With ``"none"``, a number that
        only looks like a code is kept, and a dash is zero.
    table : int, optional
        Which of several tables, one beneath the other, to read. The first is 1.

    Returns
    -------
    Column

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from heavytail_lib.app import read_column
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.csv")
    ...     _ = path.write_text("Town;Loss\\nRibe;1.234,5\\nVejle;n/a\\nSkive;(20)\\n")
    ...     column = read_column(path)
    >>> column.values.tolist(), column.skipped
    ([1234.5, -20.0], {'n/a': 1})
    """
    return read_records(
        file,
        column,
        decimal=decimal,
        totals=totals,
        sheet=sheet,
        encoding=encoding,
        missing=missing,
        table=table,
    ).column
