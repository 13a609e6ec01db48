"""Reading what a student handed in, and joining its answers to the set's own checks."""

import ast
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution

from ...study import as_student
from .handouts import YOUR_ANSWER

_GIVEN_STATE = "__import__('importlib').import_module('heavytail_lib.study._given_state')"
_ID_LINE = re.compile(r"^student *=.*", re.M)


class Unmarkable(Exception):
    """A notebook that is not run. The arguments are its status and a note."""


@dataclass
class Submission:
    """The student's own cells, each under the name of the set's cell that it is or follows."""

    code: dict[str, list[str]] = field(default_factory=dict)
    words: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def written(self, name: str) -> str:
        return "\n\n".join(self.words.get(name, [])).replace(YOUR_ANSWER, "").strip()


def find_notebook(folder: Path, stem: str) -> Path:
    """Return a set's notebook, also if a download or an upload has added to its name."""
    if (exact := folder / f"{stem}.ipynb").exists():
        return exact
    near = near_names(folder, stem)
    if len(near) == 1:
        return near[0]
    names = ", ".join(path.name for path in near)
    raise Unmarkable(
        "missing", f"There is no {exact.name}" + (f"; rename one of {names}" if near else "")
    )


def near_names(folder: Path, stem: str) -> list[Path]:
    whole = re.compile(rf"(?<![^\W_]){re.escape(stem)}(?![^\W_])", re.I)
    return sorted(path for path in folder.glob("[!.]*.ipynb") if whole.search(path.stem))


def read_submission(path: Path, student: str, key: NotebookNode) -> Submission:
    """Return the answers in a notebook, or refuse one that is not this student's own copy."""
    try:
        if not path.is_file():
            raise ValueError("it is not a file")
        notebook = json.loads(path.read_bytes())
        stamp = dict(notebook["metadata"].get("heavytail", {}))
        cells = [(_name(cell), cell["cell_type"], _text(cell)) for cell in notebook["cells"]]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise Unmarkable("unreadable", f"{path.name} is not a notebook: {error}") from None
    for owner in [stamp.get("student", student), *_assigned_ids(cells)]:
        if not _same_student(owner, student):
            raise Unmarkable("wrong ID", f"The notebook has the ID {owner!r}, of another student")
    if stamp and stamp.get("private") != key.metadata.heavytail.get("private"):
        where = "a private folder; name it with" if stamp.get("private") else "the book; leave out"
        raise Unmarkable("wrong set", f"The set was handed out from {where} --source")
    own = {cell.id: cell for cell in key.cells}
    if not any(name in own and is_solution(own[name]) for name, _, _ in cells):
        raise Unmarkable("unreadable", f"{path.name} has none of the handout's answer cells")
    if _set_names(cells) and _set_names(cells).isdisjoint(
        expected := _set_names([(c.id, c.cell_type, c.source) for c in key.cells])
    ):
        raise Unmarkable("wrong set", f"{path.name} is not a copy of {', '.join(expected)}")

    work, place = Submission(), key.cells[0].id
    if stamp.get("solutions"):
        work.notes.append("It was made from the key, with --solutions")
    for name, kind, text in cells:
        place = name if name in own else place
        if name not in own or is_solution(own[name]):
            # Words are words even in a code cell, if that cell is a written answer.
            is_code = kind == "code" and (name not in own or own[name].cell_type == "code")
            (work.code if is_code else work.words).setdefault(place, []).append(text)
    return work


def _name(cell: dict[str, Any]) -> str:
    return str(cell.get("metadata", {}).get("nbgrader", {}).get("grade_id") or cell.get("id"))


def _text(cell: dict[str, Any]) -> str:
    return "".join(cell["source"]).encode(errors="replace").decode()


def _assigned_ids(cells: list[tuple[str, str, str]]) -> list[object]:
    """Return the ID in the cell that seeds the data, which is the first to set one."""
    for _, kind, text in cells:
        if kind == "code" and (line := _ID_LINE.search(text)):
            try:
                return [ast.literal_eval(line[0].partition("=")[2].strip())]
            except (ValueError, SyntaxError):
                break
    return []


def _same_student(owner: Any, student: str) -> bool:
    try:
        return as_student(owner) == student
    except ValueError:
        return False


def _set_names(cells: list[tuple[str, str, str]]) -> set[str]:
    code = "\n".join(text for _, kind, text in cells if kind == "code")
    return set(re.findall(r"""ProblemSet\(\s*["'](.*?)["']""", code))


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
        if cell.cell_type == "code" and is_grade(cell):
            add(f"{_GIVEN_STATE}.restore(globals())", cell.id)
            add(cell.source, cell.id, nbgrader=cell.metadata.nbgrader)
        elif cell.cell_type == "code" and not is_solution(cell):
            add(cell.source, cell.id)
            if not remembered and "ProblemSet(" in cell.source:
                add(f"{_GIVEN_STATE}.remember(globals())", cell.id)
                remembered = True
        elif cell.cell_type == "code" and cell.id not in work.code:
            add(stub.source, cell.id)
        for text in work.code.get(cell.id, []):
            add(text, cell.id, own=True)
            if _ID_LINE.search(text) and not remembered:  # the data still follow the folder's ID
                add(next(c.source for c in key.cells if c.id == "student-1"), cell.id)
    return nbformat.v4.new_notebook(cells=cells, metadata=key.metadata)
