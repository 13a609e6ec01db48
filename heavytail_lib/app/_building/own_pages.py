"""Which page a command's argument means: one of the book's, or a reader's own copy."""

import os
from pathlib import Path

from ...study import page_names, page_path
from .._errors import CommandError

_SUFFIXES = (".ipynb", ".py")


def find_page(text: str | os.PathLike[str]) -> str:
    """Return a page's name in the book, or the full path of a file that is not the book's own."""
    path = Path(text).expanduser()
    name = os.fspath(text).replace("\\", "/").removeprefix("notebooks/")
    if path.suffix not in _SUFFIXES:
        return name
    if not path.is_file():
        if (name := name.removesuffix(path.suffix)) in page_names():
            return name
        raise CommandError(f"there is no file {path.absolute()}, and no page {name!r} in the book")
    name = f"{path.absolute().parent.name}/{path.stem}"
    if name in page_names():
        original = page_path(name).with_suffix(path.suffix)
        if original.is_file() and original.read_bytes() == path.read_bytes():
            return name
    return os.path.abspath(path)
