"""A Sphinx extension: a search that finds sections and functions, and works from disk.

Sphinx's own search ranks whole pages, and must fetch a page to quote it. This index holds the
text of each section, as a script. ``book/_search/search.js`` ranks them.
"""

import json
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

_SCRIPT = "heavytail-search.js"
_GLOSSARY = "book/glossary"
_NOT_PROSE = (
    "script, .headerlink, .section-number, .cell_input, .ht-links, .ht-about, div.math, "
    ".toctree-wrapper, .ht-table:not(.cards) td, .cell_output pre"
)
_DEFINED = "p > em, .proof > .admonition-title"  # the book puts a term in italics to define it
_HEADING = re.compile(r"h[1-6]")
_PICTURE = re.compile(r'src="data:[^"]*"')

Entry = dict[str, Any]


def _words(part: Tag) -> str:
    """Return the text of an element, with a formula cut down to its letters and digits."""
    for formula in part.select("span.math"):
        plain = re.sub(r"\\[()]|\\(math|text|operator)\w*|[{}\\]", "", formula.get_text())
        formula.replace_with(plain)
    for cell in part.select("td, th, p"):
        cell.append(" ")
    return " ".join(part.get_text().split())


def _entries(name: str, article: Tag) -> Iterator[Entry]:
    """Yield a page's functions, terms and sections. Each takes its text out of the page."""
    for part in article.select(_NOT_PROSE):
        part.extract()
    page = _words(article.h1) if article.h1 else name
    for signature in reversed(article.select("dl.py > dt[id], dl.glossary > dt[id]")):
        body: Any = signature.find_next_sibling("dd")
        entry: Entry = {"url": f"{name}.html#{signature['id']}", "page": page}
        if name == _GLOSSARY:
            lesson = body.select("a[href]:not([href^='#'])")[0]["href"]
            entry["lesson"] = posixpath.normpath(posixpath.join("book", lesson))
            entry |= {"title": _words(signature), "defines": [*map(_words, body.select("em"))]}
        else:
            entry |= {"title": re.sub(r"^([a-z_]+\.)+", "", str(signature["id"]))}
            entry["object"] = signature["id"]
        signature.extract()
        yield entry | {"text": _words(body.extract())}
    for section in reversed(article.select("section[id]")):
        if heading := section.find(_HEADING, recursive=False):
            yield {
                "url": f"{name}.html#{section['id']}",
                "page": page,
                "title": _words(heading.extract()),
                "defines": [*map(_words, section.select(_DEFINED))],
                "holds": [part["id"] for part in section.select("span[id], .proof[id]")],
                "text": _words(section.extract()),
            }


def _write_index(app: Sphinx, error: Exception | None) -> None:
    out = Path(app.outdir)
    entries: list[Entry] = []
    ranking = Path(app.srcdir, "book/_search/search.js")
    if error or not (ranking.exists() and (out / "search.html").exists()):
        return
    for name in sorted(app.env.found_docs):
        markup = _PICTURE.sub("", (out / f"{name}.html").read_text("utf-8"))
        article = markup[markup.find("<article") : markup.rfind("</article>")]
        entries += reversed(list(_entries(name, BeautifulSoup(article, "html.parser"))))
    index = json.dumps(entries, separators=(",", ":"))
    script = f"const ENTRIES = {index};\n{ranking.read_text('utf-8')}"
    (out / _SCRIPT).write_text(script, "utf-8")
    page = (out / "search.html").read_text("utf-8")
    page = re.sub(r'<script src="_static/searchtools.js[^>]*></script>', "", page)
    (out / "search.html").write_text(page.replace('"searchindex.js"', f'"{_SCRIPT}"'), "utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("build-finished", _write_index)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
