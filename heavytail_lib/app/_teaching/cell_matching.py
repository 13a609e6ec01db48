"""Finding the handout's cells in a student's notebook, also when they have lost their labels."""

import ast
import re
import symtable
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution

_SAME_CELL = 0.5  # two cells that share more than this part of their lines are the same


class Cell(NamedTuple):
    label: str  # the name of the handout's cell that it is, if it is one
    kind: str
    text: str


def labelled(cells: Sequence[Cell], blank: NotebookNode) -> list[Cell]:
    """Return the cells with the handout's labels, and with none on the student's own.

    A given cell or a check that has lost its label is known by its text.
    """
    given = {cell.id: cell for cell in blank.cells if not is_solution(cell)}
    answers = {cell.id for cell in blank.cells} - given.keys()

    def holds(cell: Cell) -> bool:  # a pasted cell keeps its label when it is typed over
        if cell.label in given and cell.kind == "code":
            return _shared(cell.text, given[cell.label].source) > 0
        return cell.label in given or cell.label in answers

    found = [cell if holds(cell) else cell._replace(label="") for cell in cells]
    for name in [name for name in given if all(cell.label != name for cell in found)]:
        shares = {
            number: _shared(cell.text, given[name].source)
            for number, cell in enumerate(found)
            if not cell.label and cell.kind == given[name].cell_type
        }
        if shares and shares[best := max(shares, key=shares.__getitem__)] > _SAME_CELL:
            found[best] = found[best]._replace(label=name)
    return found


def placed(
    cells: Sequence[Cell],
    blank: NotebookNode,
    empty: Mapping[str, str],
    problem_of: Mapping[str, str],
) -> list[str]:
    """Return for each cell the handout's cell that it is, or that it follows.

    A new cell that defines what an empty answer cell asks for takes that answer's place, if it lies
    in the same problem or after the last check. ``empty`` has the stubs of those answers.
    """
    order = [cell.id for cell in blank.cells]
    checks = [n for n, c in enumerate(blank.cells) if is_grade(c) and c.cell_type == "code"]
    asked = {name: _asked(stub) for name, stub in empty.items()}
    places: list[str] = []
    place, anchor = order[0], 0
    for number, cell in enumerate(cells):
        here, own = order.index(place), set() if cell.label else defined(cell.text)
        ahead = next((n for n in checks if n > here), None)
        near = [
            name
            for name in asked
            if cell.kind == "code" and asked[name] & own
            if problem_of[name] == problem_of[place]
            or ahead is None
            or here < order.index(name) < ahead
        ]
        if cell.label or near:
            place = cell.label or max(near, key=lambda name: len(asked[name] & own))
            if near and order.index(place) < here:  # the new cells before it may hold its helpers
                for earlier in range(anchor, number):
                    places[earlier] = place if cells[earlier].kind == "code" else places[earlier]
            anchor = number + 1
        places.append(place)
    return places


def added_imports(text: str, given: str) -> list[str]:
    """Return the imports in a student's copy of a cell, but none that replaces one of its names."""
    taken, found = defined(given), []
    for node in _statements(text):
        if isinstance(node, ast.Import | ast.ImportFrom):
            node.names = [name for name in node.names if (name.asname or name.name) not in taken]
            found += [ast.unparse(node)] if node.names else []
    return found


def defined(code: str, *, imports: bool = True) -> set[str]:
    """Return the names to which a cell gives a value."""
    try:
        symbols = symtable.symtable(_without_magics(code), "cell", "exec").get_symbols()
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return set()
    return {s.get_name() for s in symbols if s.is_assigned() or (imports and s.is_imported())}


def lines_of(text: str) -> set[str]:
    return {"".join(line.split()) for line in text.splitlines()} - {""}


def _shared(text: str, other: str) -> float:
    ours, theirs = lines_of(text), lines_of(other)
    return len(ours & theirs) / max(len(ours | theirs), 1)


def _asked(stub: str) -> set[str]:
    """Return the functions that a stub starts and the names that it sets to None, or else all."""
    parts = [p for p in map(ast.unparse, _statements(stub)) if re.search(r"^def |\bNone\)?$", p)]
    return defined("\n".join(parts) or stub, imports=False)


def _statements(code: str) -> list[ast.stmt]:
    try:
        return ast.parse(_without_magics(code)).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []


def _without_magics(code: str) -> str:
    return re.sub(r"^( *)(%+[A-Za-z]|![^=]).*", r"\1pass", code, flags=re.M)
