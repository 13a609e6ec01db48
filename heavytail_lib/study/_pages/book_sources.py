"""Where the book's sources are: in the checkout, or inside an installed package."""

import os
import re
from pathlib import Path

from ..._checks import suggest

PACKAGE = Path(__file__).resolve().parents[2]
COPY_SETTING = "HEAVYTAIL_COPY"  # an environment variable: the reader's own page, if one is run
NUMBERS_NAME = "_caption_numbers"  # a variable that the build writes into a downloaded notebook


def root() -> Path:
    """Return the folder that holds ``_toc.yml``, ``book`` and ``notebooks``."""
    if chosen := os.environ.get("HEAVYTAIL_SOURCES"):
        return Path(chosen)
    packaged = PACKAGE / "_sources"
    return packaged if packaged.is_dir() else PACKAGE.parent


def page_names() -> list[str]:
    """Return every executable page as ``chapter/page``."""
    return sorted(f"{p.parent.name}/{p.stem}" for p in root().glob("notebooks/*/*.py"))


def book_pages() -> list[str]:
    """Return the executable pages that are in the book, in the order of its table of contents."""
    contents = (root() / "_toc.yml").read_text("utf-8")
    return re.findall(r"(?:root|file): notebooks/(\S+)", contents)


def is_copy(name: str) -> bool:
    """Say whether a page is a reader's own. Its name is then the full path of its file."""
    return os.path.isabs(name) and name.endswith((".py", ".ipynb"))


def page_path(name: str) -> Path:
    """Return the page's script, or refuse a name that is not a page."""
    if is_copy(name):
        return Path(name)
    path = root() / "notebooks" / f"{name}.py"
    # Listing the pages would make the caller depend on all of their names.
    if not (re.fullmatch(r"[\w-][\w .-]*/[\w .-]+", name) and path.is_file()):
        raise ValueError(f"there is no page {name!r}{suggest(name, page_names())}")
    return path
