"""Letting the rest of a page run when a method refuses the reader's data or law.

Each later cell is wrapped in a `_Step`. A ``ValueError`` ends the cell with a sentence. Every name
that the cell had still to set is then removed, so that no later cell can show a stale value: one
that needs such a name is left out in its turn.
"""

import ast
import re
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator, MutableMapping
from types import TracebackType
from typing import Any

import matplotlib.pyplot as plt
from IPython.core.getipython import get_ipython

from ..._warnings import HeavyTailWarning, TiesWarning
from . import notices
from .book_sources import PACKAGE

_NAME = "_heavytail_guard"
_SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_GROWING = ("append", "extend", "update", "setdefault", "add")
_MOST_WARNINGS = 3  # in one cell: a simulation may give one for each sample
_NUMBER = re.compile(r"[-−]?\d[\d,.]*")
_TAIL_CHOICES = {"threshold", "k"}
_CHOOSE_AGAIN = re.compile(
    r"(;|, or) (lower the threshold|take a (larger|smaller) k|take k at most|try another k)[^;]*$"
)
_OUR_CHOICE = "The page chose how many of the largest values to use, and its choice fails here."


class Guard(ast.NodeTransformer):
    """Wraps the cells that IPython runs in one namespace. The reader has set ``chosen``."""

    def __init__(self, namespace: MutableMapping[str, object], chosen: Iterable[str]) -> None:
        self.namespace = namespace
        self.chose_tail = not _TAIL_CHOICES.isdisjoint(chosen)
        self.lost: set[str] = set()

    def watch(self, on: bool) -> None:
        """Start or stop guarding, in place of any guard from an earlier run of the page."""
        shell = get_ipython()
        if shell is not None and shell.user_ns is self.namespace:
            others = [each for each in shell.ast_transformers if not isinstance(each, Guard)]
            shell.ast_transformers = [*others, self] if on else others
            self.namespace[_NAME] = self

    def visit_Module(self, cell: ast.Module) -> ast.Module:
        # The cell that makes the page reads the file, and a fault there must stop the run.
        if not cell.body or any(getattr(n, "id", "") == "Page" for n in ast.walk(cell)):
            return cell
        sets = [(each.end_lineno, sorted(set(_names_set(each)))) for each in cell.body]
        if isinstance(last := cell.body[-1], ast.Expr):  # IPython shows the last value
            shown = ast.parse(f"{_NAME}.show()", mode="eval").body
            assert isinstance(shown, ast.Call)
            for node in ast.walk(shown):
                ast.copy_location(node, last)
            shown.args, last.value = [last.value], shown
        (wrapper,) = ast.parse(f"with {_NAME}.step({sets!r}): pass").body
        assert isinstance(wrapper, ast.With)
        wrapper.body, cell.body = cell.body, [wrapper]
        return cell

    def step(self, sets: list[tuple[int, list[str]]]) -> "_Step":
        return _Step(self, sets)

    def show(self, value: object) -> None:
        sys.displayhook(value)

    def sentence(self, message: object) -> str:
        """Return a message of the library. It tells the reader to undo only their own choice."""
        words = str(message).strip()
        if self.chose_tail or not (_CHOOSE_AGAIN.search(words) or words.startswith("k must")):
            return _sentence(words)
        cause = _sentence(_CHOOSE_AGAIN.sub("", words))
        return f"{cause} {_OUR_CHOICE}" if isinstance(message, ValueError) else cause


class _Step:
    """One cell. ``sets`` has the last line of each statement, with the names that it sets."""

    def __init__(self, guard: Guard, sets: list[tuple[int, list[str]]]) -> None:
        self.guard, self.sets = guard, sets
        self.warned: dict[str, tuple[str, type[Warning]]] = {}  # the first of each wording

    def __enter__(self) -> None:
        self.usual, warnings.showwarning = warnings.showwarning, self.note

    def note(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        words = self.guard.sentence(message)
        self.warned.setdefault(_NUMBER.sub("", words), (words, category))

    def __exit__(self, _: object, error: BaseException | None, trace: TracebackType | None) -> bool:
        warnings.showwarning = self.usual
        for message, category in list(self.warned.values())[:_MOST_WARNINGS]:
            foreseen, once = issubclass(category, HeavyTailWarning), category is TiesWarning
            notices.show("warning", message, foreseen=foreseen, once=once)
        missing = re.match(r"name '(\w+)'", str(error)) if isinstance(error, NameError) else None
        if missing and missing[1] in self.guard.lost:
            notices.show("skipped", "This part needs a step above that could not be taken.")
        elif isinstance(error, ValueError):
            notices.show("refused", self.guard.sentence(error), foreseen=_is_from_library(error))
        else:
            return False
        line = trace.tb_lineno if trace else 0
        for name in {name for end, names in self.sets if end >= line for name in names}:
            self.guard.lost.add(name)
            self.guard.namespace.pop(name, None)
        plt.close("all")
        return True


def _names_set(node: ast.AST) -> Iterator[str]:
    """Yield the global names that a statement binds, or whose contents it adds to."""
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(name, ast.Store()):
            yield name
        case ast.Subscript(value=ast.Name(id=name), ctx=ast.Store()):
            yield name
        case ast.Attribute(value=ast.Name(id=name), attr=method) if method in _GROWING:
            yield from {name} - {"np"}
        case _ if not isinstance(node, _SCOPES):
            for child in ast.iter_child_nodes(node):
                yield from _names_set(child)


def _is_from_library(error: BaseException) -> bool:
    """Say whether one of the library's own checks raised an error, here or in a worker."""
    remote = re.findall(r'File "(.*)", line.*\n\s*(.*)', str(error.__cause__ or ""))
    local = [(f.filename, f.line or "") for f in traceback.extract_tb(error.__traceback__)]
    file, code = (remote or local)[-1]
    return file.startswith(str(PACKAGE)) and code.startswith("raise")


def _sentence(message: object) -> str:
    words = re.sub(r"^x\b", "The sample", str(message).strip()).rstrip(".")
    first = words.partition(" ")[0]
    return (words[0].upper() + words[1:] if re.fullmatch("a|[a-z]{2,}", first) else words) + "."
