"""Estimators that are named as ``FILE.py:FUNCTION``. The file is run as code."""

import ast
import hashlib
import sys
import types
import warnings
from collections.abc import Iterable
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ..._checks import suggest
from .entrants import Estimator, describe

_LIBRARY = __name__.partition(".")[0]  # a checkout's copy may lie beside a reader's file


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
        beside = sorted(with_neighbours([self.path]) - {self.path})
        tops = {file.relative_to(self.path.parent).parts[0] for file in beside}
        self.modules = frozenset(top.removesuffix(".py") for top in tops) - {_LIBRARY}
        self.version = hashlib.sha256(self.source + b"".join(map(Path.read_bytes, beside))).digest()
        self.load()

    def load(self) -> Estimator:
        """Return the function, running each version of the file once in each process."""
        names = vars(_run(self.path, self.source, self.modules, self.version))
        if not callable(names.get(self.name)):
            own = [name for name, value in names.items() if isinstance(value, types.FunctionType)]
            hint = suggest(self.name, own) if own else ""
            raise ValueError(f"{self.path.name} has no function {self.name}{hint}")
        return names[self.name]


@cache
def _run(path: Path, source: bytes, modules: frozenset[str], version: bytes) -> types.ModuleType:
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    for name in sorted(modules):
        _refuse_namesake(name, path)
    # A Dask worker, or a notebook's kernel, may have imported them before they were edited.
    for name in [name for name in sys.modules if name.partition(".")[0] in modules]:
        del sys.modules[name]
    # Importing it could take stale bytecode, or the place of a library with the same name.
    module = types.ModuleType(f"_estimators_{version.hex()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate():
            exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise ValueError(f"{path.name} cannot be run: {describe(error)}") from None
    return module


def _refuse_namesake(name: str, path: Path) -> None:
    """Stop if importing a module that lies beside a file would give another of the same name."""
    own, found = (
        spec and (spec.origin or next(iter(spec.submodule_search_locations or ())))
        for spec in (PathFinder.find_spec(name, [str(path.parent)]), find_spec(name))
    )
    if own and found and Path(own).resolve() != Path(found).resolve():
        raise ValueError(
            f"{path.name} imports {name}, but Python would take another module of that name "
            f"({found}) in place of {own}; rename yours"
        )
