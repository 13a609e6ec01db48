"""Estimators that are named as ``FILE.py:FUNCTION``. The file is run as code."""

import ast
import hashlib
import sys
import types
import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from ..._checks import suggest
from .entrants import Estimator, describe


def with_neighbours(files: Iterable[Path]) -> set[Path]:
    """Return files with every module of their own folders that they import, directly or not."""
    found: set[Path] = set()
    waiting = [(file, file.parent) for file in files]
    while waiting:
        file, folder = waiting.pop()
        if file in found or not file.is_file():
            continue
        found.add(file)
        for name in imported_names(file.read_bytes()):
            inside = (folder / name).rglob("*.py")
            waiting += [(path, folder) for path in [folder / f"{name}.py", *inside]]
    return found


def imported_names(source: bytes | str) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # running it will say what is wrong
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    return {name.partition(".")[0] for name in names}


class EstimatorFile:
    """One function of a file. It holds the file's text, so a worker needs no copy of the file."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path.absolute(), name
        if not self.path.is_file():
            raise ValueError(f"there is no file {self.path}")
        self.source = self.path.read_bytes()
        self.load()

    def load(self) -> Estimator:
        """Return the function, running the file once in each process."""
        names = vars(_run(self.path, self.source))
        if not callable(names.get(self.name)):
            own = [name for name, value in names.items() if isinstance(value, types.FunctionType)]
            hint = suggest(self.name, own) if own else ""
            raise ValueError(f"{self.path.name} has no function {self.name}{hint}")
        return names[self.name]


@cache
def _run(path: Path, source: bytes) -> types.ModuleType:
    # Importing it could take stale bytecode, or the place of a library with the same name.
    module = types.ModuleType(f"_estimators_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate():
            exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise ValueError(f"{path.name} cannot be run: {describe(error)}") from None
    return module
