"""Reading what a student handed in, and joining its answers to the set's own checks."""

import ast
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution

from ...study import as_student
from .cell_matching import Cell, added_imports, defined, labelled, lines_of, placed
from .handouts import YOUR_ANSWER

_GIVEN_STATE = "__import__('importlib').import_module('heavytail_lib.study._given_state')"
_ID_LINE = re.compile(r"^student *=.*", re.M)


class Unmarkable(Exception):
    """A notebook that is not run. The arguments are its status, and what to say after its name."""


@dataclass
class Notebook:
    """A notebook as it was handed in."""

    cells: list[Cell]
    stamp: dict[str, Any]  # what ``coursework`` noted in its metadata
    ids: list[str]  # that of its code, then that of its stamp if it is another
    sets: set[str]


@dataclass
class Submission:
    """The student's own cells, each under the name of the set's cell that it is or follows."""

    code: dict[str, list[str]] = field(default_factory=dict)
    words: dict[str, list[str]] = field(default_factory=dict)
    imports: dict[str, list[str]] = field(default_factory=dict)  # added to given cells and checks
    empty: list[str] = field(default_factory=list)  # answer cells that are gone or untouched
    answered: int = 0  # places with something of the student's own
    notes: list[str] = field(default_factory=list)

    def written(self, name: str) -> str:
        return "\n\n".join(self.words.get(name, [])).replace(YOUR_ANSWER, "").strip()


def read_notebook(path: Path) -> Notebook:
    try:
        notebook = json.loads(path.read_bytes())
        stamp = dict(notebook.get("metadata", {}).get("heavytail", {}))
        cells = [Cell(_name(cell), cell["cell_type"], _text(cell)) for cell in notebook["cells"]]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise Unmarkable("unreadable", f"is not a notebook: {error}") from None
    code = "\n".join(cell.text for cell in cells if cell.kind == "code")
    ids = []
    for given in (_assigned_id(code), stamp.get("student")):
        with suppress(ValueError):
            ids.append(as_student(str(given) if isinstance(given, int | str) else ""))
    return Notebook(cells, stamp, list(dict.fromkeys(ids)), set_names(code))


def read_submission(
    notebook: Notebook, key: NotebookNode, blank: NotebookNode, problem_of: Mapping[str, str]
) -> Submission:
    """Return the answers in a notebook, or refuse one that is not this student's own copy."""
    _require_copy(notebook, key)
    cells, own = labelled(notebook.cells, blank), {cell.id: cell for cell in blank.cells}
    if not any(cell.label for cell in cells):
        raise Unmarkable("unreadable", "has none of the handout's cells")
    stubs = {name: c.source for name, c in own.items() if is_solution(c) and c.cell_type == "code"}
    untouched = [set(), lines_of(YOUR_ANSWER), *map(lines_of, stubs.values())]
    filled = {cell.label for cell in cells if lines_of(cell.text) not in untouched}
    empty = {name: stub for name, stub in stubs.items() if name not in filled}
    work, moved, dropped = Submission(empty=list(empty)), [], set()
    for (name, kind, text), place in zip(
        cells, placed(cells, blank, empty, problem_of), strict=True
    ):
        if name and not is_solution(own[name]):
            if kind == "code":
                given = next(cell.source for cell in key.cells if cell.id == name)
                work.imports.setdefault(name, []).extend(added_imports(text, given))
                dropped |= defined(text, imports=False) - defined(given)
        elif lines_of(text) not in untouched:
            # Words are words even in a code cell, if that cell is a written answer.
            is_code = kind == "code" and (not name or name in stubs)
            (work.code if is_code else work.words).setdefault(place, []).append(text)
            moved += [problem_of[place]] if is_code and place in empty and defined(text) else []
    work.answered = len(work.code) + len(work.words)
    if notebook.stamp.get("solutions") or any("BEGIN SOLUTION" in cell.text for cell in cells):
        work.notes.append("It was made from the key, with --solutions")
    if moved:
        titles = (title.partition(":")[0] for title in dict.fromkeys(moved))
        work.notes.append(f"New cells were taken as the answers in {', '.join(titles)}")
    if dropped:
        names = ", ".join(sorted(dropped))
        work.notes.append(f"A given cell keeps only added imports, so it lost {names}")
    return work


def _require_copy(notebook: Notebook, key: NotebookNode) -> None:
    if len(notebook.ids) > 1:
        now, then = notebook.ids
        raise Unmarkable("wrong ID", f"was handed out to {then!r}, but its code says {now!r}")
    if notebook.ids not in ([], [key.metadata.heavytail.student]):
        raise Unmarkable("wrong ID", f"has the ID {notebook.ids[0]!r}, of another student")
    if (stamp := notebook.stamp) and stamp.get("private") != key.metadata.heavytail.get("private"):
        where = "a private folder; name it with" if stamp.get("private") else "the book; leave out"
        raise Unmarkable("wrong set", f"was handed out from {where} --source")
    expected = set_names("\n".join(cell.source for cell in key.cells if cell.cell_type == "code"))
    if notebook.sets and notebook.sets.isdisjoint(expected):
        raise Unmarkable("wrong set", f"is not a copy of {', '.join(expected)}")


def _name(cell: dict[str, Any]) -> str:
    metadata = cell.get("metadata", {})  # Colab keeps a cell's id here
    return str(metadata.get("nbgrader", {}).get("grade_id") or cell.get("id") or metadata.get("id"))


def _text(cell: dict[str, Any]) -> str:
    return "".join(cell["source"]).encode(errors="replace").decode()


def _assigned_id(code: str) -> object:
    """Return the ID in the line that seeds the data, which is the first to set one."""
    line = _ID_LINE.search(code)
    try:
        return line and ast.literal_eval(line[0].partition("=")[2].strip())
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None


def set_names(text: str) -> set[str]:
    """Return the names given to ``ProblemSet``, in code or in the JSON of a notebook."""
    return set(re.findall(r"""ProblemSet\(\s*\\?["'](.*?)\\?["']""", text))


def restored(work: Submission, key: NotebookNode, blank: NotebookNode) -> NotebookNode:
    """Return the code to run: the key's given cells and checks, and the student's own cells.

    The key sets the order, so a check that was deleted, moved or copied is run once, in its place.
    Each cell's ``place`` names the cell of the key that it is, or that it follows.
    """
    cells, remembered = [], False

    def add(text: str, place: str, **metadata: object) -> None:
        cells.append(nbformat.v4.new_code_cell(text, metadata={"place": place, **metadata}))

    # A student's own module can be imported, but cannot stand in for the library.
    add("__import__('sys').path.append('')", key.cells[0].id)
    for cell, stub in zip(key.cells, blank.cells, strict=True):
        imports = work.imports.get(cell.id, [])
        if cell.cell_type == "code" and is_grade(cell):
            for line in imports:
                add(line, cell.id)
            add(f"{_GIVEN_STATE}.restore(globals())", cell.id)
            add(cell.source, cell.id, nbgrader=cell.metadata.nbgrader)
        elif cell.cell_type == "code" and not is_solution(cell):
            add(cell.source, cell.id)
            if not remembered and "ProblemSet(" in cell.source:
                add(f"{_GIVEN_STATE}.remember(globals())", cell.id)
                remembered = True
            for line in imports:  # only now, so that none can change what is remembered
                add(line, cell.id)
        elif cell.id in work.empty:
            add(stub.source, cell.id)
        for text in work.code.get(cell.id, []):
            add(text, cell.id, own=True)
            if _ID_LINE.search(text) and not remembered:  # the data still follow the student's ID
                add(next(c.source for c in key.cells if c.id == "student-1"), cell.id)
    return nbformat.v4.new_notebook(cells=cells, metadata=key.metadata)
