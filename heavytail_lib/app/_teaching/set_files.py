"""Finding the problem sets, in the book or in an instructor's own folder."""

import re
from collections.abc import Sequence
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from ..._checks import suggest
from ...study import root
from .._errors import CommandError
from .handouts import handout

_HAS_SOLUTIONS = re.compile(r"^[ #\"]*(###|<!--) BEGIN SOLUTION", re.M)


def set_sources(folder: Path | None = None, chosen: Sequence[str] = ()) -> list[Path]:
    """Return the source of each set in order, or of those chosen by name or by number."""
    if folder is not None:
        sources = _private_sources(folder)
    elif not (sources := sorted(root().glob("notebooks/coursework/set*.py"))):
        raise CommandError(f"there are no problem sets under {root()}; install heavytail again")
    picked = set()
    for word in chosen:
        found = [path for path in sources if word == path.stem or word == _number(path)]
        if len(found) != 1:
            names = [path.stem for path in sources]
            raise CommandError(f"--set {word} does not name one set{suggest(word, names)}")
        picked.add(found[0])
    return [path for path in sources if path in picked or not chosen]


def _number(path: Path) -> str:
    digits = re.search(r"\d+", path.stem)
    return str(int(digits[0])) if digits else ""


def _private_sources(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise CommandError(f"there is no folder {folder}")
    files = [*folder.glob("[!.]*.py"), *folder.glob("[!.]*.ipynb")]
    # Of a Jupytext pair, the newer file is the source.
    sources = {
        path.stem: path
        for path in sorted(files, key=lambda path: path.stat().st_mtime)
        if _HAS_SOLUTIONS.search(path.read_text("utf-8", "replace"))
    }
    if not sources:
        raise CommandError(
            f"{folder} holds no problem set: a .py or .ipynb file with ### BEGIN SOLUTION in it"
        )
    return sorted(sources.values(), key=lambda path: (int(_number(path) or 0), path.stem))


def read_set(source: Path, *, solutions: bool, private: bool) -> NotebookNode:
    """Return a set's handout or key, still without a student's ID."""
    try:
        notebook = handout(jupytext.read(source), "", solutions=solutions)
    except (CommandError, SyntaxError, ValueError) as error:
        raise CommandError(f"{source}: {error}") from None
    if private:  # so that it is never marked against a set of the book that has the same name
        notebook.metadata.heavytail["private"] = True
    return notebook
