"""Packages that import each of their names only when it is first used."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def on_first_use(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return ``__getattr__`` and ``__dir__`` for a package.

    They offer what its ``__init__.py`` imports under ``if TYPE_CHECKING``. So one list serves the
    type checker, the page cache and the running program.
    """
    face = sys.modules[package]
    source = ast.parse(Path(face.__file__ or "").read_text("utf-8"))
    (block,) = (node for node in source.body if isinstance(node, ast.If))
    homes = {
        alias.name: line.module
        for line in block.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if homes[name] is None:
            return import_module(f".{name}", package)
        return getattr(import_module(f".{homes[name]}", package), name)

    return find, lambda: sorted({*vars(face), *homes})
