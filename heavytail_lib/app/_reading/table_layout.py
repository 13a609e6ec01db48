"""Finding the header and the columns of numbers among the first rows of a table."""

import re
from collections import Counter
from dataclasses import dataclass

from .blocks import HEAD
from .cell_rows import cell_at, filled_cells, is_comment
from .first_row import Head
from .header_names import aligned_names, name_key
from .number_formats import is_number, is_word, tidy
from .text_files import Source

_INDEX_NAMES = ("", "rownames", "Unnamed: 0")  # what R and pandas call a row's number


@dataclass(frozen=True)
class Layout:
    first: int  # the first row of data, from 0
    header: list[str]  # a name for each column, or none
    written: list[str]  # the header's row as the file has it
    width: int
    candidates: list[int]  # the columns that hold numbers
    notes: list[str]

    def name(self, position: int) -> str:
        return cell_at(self.header, position) or f"column {position + 1}"

    def _listed(self, positions: list[int]) -> str:
        names = [repr(name) if (name := cell_at(self.header, j)) else str(j + 1) for j in positions]
        return ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")

    def position(self, column: str) -> int:
        """Return the place of a column, given its name or its position from 1."""
        names = list(enumerate(self.header))
        matches = [j for j, name in names if name == column]
        matches = matches or [j for j, name in names if name_key(name) == name_key(column)]
        if len(matches) > 1:
            places = " and ".join(str(j + 1) for j in matches)
            raise ValueError(f"columns {places} are both called {column!r}; pass one's position")
        if matches:
            return matches[0]
        if column.isdecimal() and 1 <= int(column) <= self.width:
            return int(column) - 1
        if self.written and not self.header:
            raise ValueError(
                f"the header {' '.join(self.written)[:60]!r} does not line up with the "
                f"{self.width} columns beneath it; pass --column with a position from 1"
            )
        raise ValueError(
            f"there is no column {column!r}; the columns are {self._listed([*range(self.width)])}"
        )

    def positions(self, columns: str | None) -> list[int]:
        """Return the places of some columns, which are named with commas between them."""
        whole = name_key(columns or "") in map(name_key, self.header)
        names = [] if not columns else [columns] if whole else columns.split(",")
        return [self.position(name.strip()) for name in names]

    def only_numbers(self, taken: list[int]) -> int:
        """Return the place of the one column of numbers, apart from some that have another use."""
        free = [j for j in self.candidates if j not in taken]
        if len(free) > 1 and free[0] == 0 and self.header and self.header[0] in _INDEX_NAMES:
            free = free[1:]
        if len(free) > 1:
            raise ValueError(
                f"several columns hold numbers; choose one with --column: {self._listed(free)}"
            )
        if not free:
            raise ValueError("no column holds mostly numbers; choose one with --column")
        if re.fullmatch(
            r"[-+(]?\d[\d.,]*[^\d.,]?[\d.,]*|[-+]?inf(inity)?", name := self.name(free[0]), re.I
        ) and not is_number(name):
            raise ValueError(
                f"row {self.first} holds {name!r}, which is neither a name nor a finite number; "
                "correct it, or pass --column if it is the name"
            )
        return free[0]


def find_layout(rows: list[list[str]], column: str | None, source: Source) -> Layout:
    filled = [i for i, row in enumerate(rows) if any(map(tidy, row))]
    if not filled:
        raise ValueError("the file is empty")
    numeric = {i: {j for j, cell in enumerate(rows[i]) if is_number(cell)} for i in filled}
    data = [i for i in filled if numeric[i] and not is_comment(rows[i])]
    data = data or [i for i in filled[1:] if numeric[i] and re.match(r"#\S", rows[i][0])]
    if not data and column and len(rows) >= HEAD:  # the column may start later
        for i in (i for i in filled if name_key(column) in map(name_key, rows[i])):
            names = [cell.strip() for cell in rows[i]]
            return Layout(i + 1, names, names, len(names), [], [])
    if not data:
        raise ValueError(f"the file has no numbers in its first {len(rows):,} row(s)")

    def columns_of_numbers(data: list[int]) -> list[int]:
        # A column of amounts may be mostly blank, but one of remarks has a number only by accident.
        counts = Counter(j for i in data for j in numeric[i])
        words = Counter(
            j for i in data for j in counts if j not in numeric[i] and is_word(cell_at(rows[i], j))
        )
        return [j for j in sorted(counts) if counts[j] >= words[j] / 4]

    candidates = columns_of_numbers(data)
    first = 1 if source.typed else Head(rows, filled, data, candidates).first_data_row(column)
    data = _first_table(rows, [i for i in data if i >= first]) or data
    candidates = columns_of_numbers(data)
    usual = Counter(len(rows[i]) for i in data).most_common(1)[0][0]
    above = [i for i in filled if i < first]
    heading = _header_row(rows, above, candidates, column, usual)
    written = [] if heading is None else [cell.strip() for cell in rows[heading]]
    header, notes = aligned_names(written, [rows[i] for i in data], usual, source)
    if ignored := [i for i in above if i != heading]:
        start = filled_cells(rows[ignored[0]])[0][:40]
        notes.append(f"ignored {len(ignored)} row(s) above the data, from {start!r}")
    if any(map(is_number, written)) and not source.typed:
        notes.append(f"took the row {' '.join(filter(None, written))[:40]!r} for the names")
    if len(header) > 1:
        # Rows longer than the header may hold a number that an unquoted comma has cut in two.
        candidates, usual = [j for j in candidates if j < len(header)], len(header)
    return Layout(first, header, written, usual, candidates, notes)


def _first_table(rows: list[list[str]], data: list[int]) -> list[int]:
    """Return the rows of data that come before any further header."""
    for count, (one, following) in enumerate(zip(data, data[1:], strict=False), 1):
        apart = following > one + 2 and not filled_cells(rows[one + 1])
        if apart and sum(map(is_word, rows[following - 1])) > 1:
            return data[:count]
    return data


def _header_row(
    rows: list[list[str]], above: list[int], candidates: list[int], column: str | None, usual: int
) -> int | None:
    if column and (named := [i for i in above if name_key(column) in map(name_key, rows[i])]):
        return ([i for i in named if abs(len(rows[i]) - usual) <= 1] or named)[-1]
    usable = [
        i
        for i in above
        if any(tidy(cell_at(rows[i], j)) for j in candidates)
        or (i == above[-1] and (len(rows[i]) == usual - 1 or is_comment(rows[i])))
    ]
    if not usable:
        return None
    fitting = [i for i in usable if len(rows[i]) - (rows[i][0] == "#") == usual]
    usable = fitting if usable[-1] in fitting else usable[-1:]
    # Of a full row of names and the rows of units beneath it, take the names.
    chosen = usable[-1]
    while chosen - 1 in usable and is_comment(rows[chosen - 1]) == is_comment(rows[chosen]):
        upper, lower = (len(filled_cells(rows[i][1:])) for i in (chosen - 1, chosen))
        if not upper or upper < lower:
            break
        chosen -= 1
    return chosen
