"""Reading a class list, whose IDs become the names of folders."""

import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from ...study import as_student
from .._errors import CommandError
from .._reading import read_texts

_OTHER_HEADERS = ("student id", "student_id", "studentid", "student number", "id number")
_LONGEST = 100  # bytes; a file name may have 255, and a feedback page adds to it
_MOST_SHOWN = 10
# A class's folders may move between Linux, macOS and Windows, so the rules of all three apply.
_UNSAFE = {
    r'[/\\:*?"<>|]': 'has one of / \\ : * ? " < > |',
    r"^\.|\.$": "starts or ends with a dot",
    r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)": "is the name of a device on Windows",
    r"^\d[.,]\d+E\+\d+$": "has been rounded by a spreadsheet; export the column as text",
}


def read_roster(
    file: Path, column: str | None = None, sheet: str | None = None, encoding: str | None = None
) -> list[str]:
    """Return the IDs as text, or name every row that cannot have a folder of its own."""
    rows, cells = _id_column(file, column, sheet, encoding)
    students, faults, first_rows = [], [], dict[str, int]()
    for row, cell in zip(rows, cells, strict=True):
        if not cell.strip():
            faults.append(f"row {row} has no ID")
            continue
        students.append(student := as_student(cell))
        first = first_rows.setdefault(student.casefold(), row)
        if first != row:
            faults.append(f"row {row}: {student!r} is a duplicate of the ID in row {first}")
        elif reason := why_unsafe(student):
            faults.append(f"row {row}: {student!r} cannot name a folder, as it {reason}")
    if faults:
        more = [f"and {len(faults) - _MOST_SHOWN} more"] if len(faults) > _MOST_SHOWN else []
        lines = [f"{file} needs mending, so nothing was written:", *faults[:_MOST_SHOWN], *more]
        raise CommandError("\n  ".join(lines))
    if not students:
        raise CommandError(f"{file} lists no students")
    return students


def _id_column(
    file: Path, column: str | None, sheet: str | None, encoding: str | None
) -> tuple[list[int], list[str]]:
    def read(name: str) -> tuple[list[int], list[str]]:
        rows, columns = read_texts(file, [name], sheet=sheet, encoding=encoding)
        return rows, columns[name]

    try:
        return read(column or "id")
    except ValueError as error:
        for name in () if column else _OTHER_HEADERS:
            with suppress(ValueError):
                return read(name)
        unnamed = "column" in str(error) and not column
        remedy = "; name the column of IDs with --column" if unnamed else ""
        raise CommandError(f"{file}: {error}{remedy}") from None


def why_unsafe(student: str) -> str | None:
    if any(unicodedata.category(letter).startswith("C") for letter in student):
        return "has an invisible character"
    if len(student.encode()) > _LONGEST:
        return "is too long"
    return next((why for pattern, why in _UNSAFE.items() if re.search(pattern, student)), None)
