"""The built book as one PDF, printed by a browser, with contents, bookmarks and page numbers."""

import html
import io
import logging
import os
import posixpath
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag
from pypdf import PdfReader, PdfWriter
from pypdf.constants import PageLabelStyle
from pypdf.generic import ArrayObject, NameObject

from ...study import root
from .._errors import CommandError
from .waiting import run_program

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
)
_ELSEWHERE = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_FLAGS = (
    "--headless --disable-gpu --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-pdf-header-footer --disable-pdf-tagging "
    "--virtual-time-budget=600000"
)
_MOST_SECONDS = 1800
_SCREEN_ONLY = "script, .headerlink, .ht-links, details.hide, .toctree-wrapper, .ht-about"
_TO_PAGE = "page:"  # the scheme of a link in the contents, until the two parts are joined
_DOCUMENT = """<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">{head}
<link rel="stylesheet" href="_print.css"></head><body class="{kind}"><main class="bd-content">
<article class="bd-article">{body}</article></main></body></html>"""


class _Entry(NamedTuple):
    depth: int  # 0 for a part, 1 for a chapter, 2 for a page within one; a section is one deeper
    title: str
    target: str
    listed: bool  # in the contents, as well as in the bookmarks


def find_browser() -> str:
    """Return a browser that can print, or say what to install."""
    chosen = os.environ.get("HEAVYTAIL_BROWSER")
    if found := next(
        filter(None, map(shutil.which, [chosen] if chosen else _BROWSERS + _ELSEWHERE)), None
    ):
        return found
    cause = (
        f"HEAVYTAIL_BROWSER names {chosen!r}, which is no program" if chosen else "none was found"
    )
    raise CommandError(
        f"--pdf needs Chromium, Chrome or Edge, version 131 or later, and {cause}; install one, as "
        "with `apt install chromium`, or set HEAVYTAIL_BROWSER to its path"
    )


def book_pdf(files: Mapping[str, bytes], browser: str, work: Path) -> bytes:
    """Return the PDF of a book, given the files of its HTML."""
    config, contents = (
        yaml.safe_load((root() / n).read_bytes()) for n in ("_config.yml", "_toc.yml")
    )
    body, entries = _join(files, contents)
    with tempfile.TemporaryDirectory(
        dir=work, prefix="print-", ignore_cleanup_errors=True
    ) as scratch:
        stage = Path(scratch).resolve()
        styles = {"_print.css": (root() / "book/_print/print.css").read_bytes()}
        for name, content in {**files, **styles}.items():
            if name.startswith(("_static/", "_images/", "_print", "_sphinx_design_static/")):
                (stage / name).parent.mkdir(parents=True, exist_ok=True)
                (stage / name).write_bytes(content)
        head = _head(files[f"{contents['root']}.html"], contents["root"])
        text = _print(browser, stage, _DOCUMENT.format(head=head, kind="text", body=body))
        starts = {
            name.lstrip("/"): text.get_destination_page_number(place) or 0
            for name, place in text.named_destinations.items()
        }
        opening = _opening(config, entries, starts)
        front = _print(browser, stage, _DOCUMENT.format(head="", kind="front", body=opening))
    return _bind(front, text, entries, starts, config["title"])


def _pages(contents: dict[str, Any]) -> list[tuple[int, str, str]]:
    """Return the depth and the name of each page, and the caption of the part that it opens."""
    pages = [(0, contents["root"], "")]
    for part in contents.get("parts", []):
        for number, chapter in enumerate(part["chapters"]):
            pages.append((1, chapter["file"], "" if number else part["caption"]))
            pages += [(2, section["file"], "") for section in chapter.get("sections", [])]
    return pages


def _join(files: Mapping[str, bytes], contents: dict[str, Any]) -> tuple[str, list[_Entry]]:
    parts, entries = [], []
    for depth, name, caption in _pages(contents):
        article: Any = BeautifulSoup(files[f"{name}.html"], "html.parser").select_one(
            "article.bd-article"
        )
        _for_paper(article, name)
        if caption:
            entries.append(_Entry(0, caption, _target(name), True))
        entries.append(_Entry(depth, article.h1.get_text(), _target(name), True))
        for title in article.select("section > h2"):
            entries.append(_Entry(depth + 1, title.get_text(), title.parent["id"], False))
        parts.append(f'<div class="chapter" id="{_target(name)}">{article.decode_contents()}</div>')
    # The browser records the page only of what something links to.
    parts += [f'<a hidden href="#{entry.target}"></a>' for entry in entries]
    return "".join(parts), entries


def _target(name: str, fragment: str = "") -> str:
    return name.replace("/", "-") + (f"--{fragment}" if fragment else "")


def _for_paper(article: Tag, name: str) -> None:
    """Drop what needs a screen, open the folds, and make the links lead within one document."""
    for part in article.select(_SCREEN_ONLY):
        part.extract()
    for fold in article.select("details"):
        fold["open"] = ""
    for part in article.select("[id]"):
        part["id"] = _target(name, str(part["id"]))
    for image in article.select("img:not([src^='data:'])"):
        image["src"] = _from_top(name, str(image["src"]))
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if url.scheme:
            continue
        if not url.path or url.path.endswith(".html"):
            page = _from_top(name, url.path).removesuffix(".html") if url.path else name
            link["href"] = f"#{_target(page, url.fragment)}"
        else:
            del link["href"]


def _from_top(name: str, address: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(name), address))


def _head(page: bytes, name: str) -> str:
    """Return the style sheets of a page of the book, and its MathJax."""
    soup, kept = BeautifulSoup(page, "html.parser"), []
    for tag in soup.select("head link[rel=stylesheet], head script"):
        key = "href" if tag.name == "link" else "src"
        if tag.name == "link" or "mathjax" in str(tag).lower():
            if key in tag.attrs:
                tag[key] = _from_top(name, str(tag[key]))
            kept.append(str(tag))
    return "".join(kept)


def _print(browser: str, stage: Path, document: str) -> PdfReader:
    source, result = stage / "print.html", stage / "print.pdf"
    source.write_text(document, "utf-8")
    result.unlink(missing_ok=True)
    # Chromium will not start as root with its sandbox.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    places = [f"--user-data-dir={stage / 'profile'}", f"--print-to-pdf={result}", source.as_uri()]
    try:
        done = run_program([browser, *_FLAGS.split(), *as_root, *places], _MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise CommandError(f"{browser} had not printed the book after {_MOST_SECONDS} s") from None
    if not result.is_file():
        raise CommandError(
            f"{browser} printed nothing:\n" + "\n".join(done.stderr.splitlines()[-5:])
        )
    return PdfReader(io.BytesIO(result.read_bytes()))


def _opening(config: dict[str, Any], entries: list[_Entry], starts: Mapping[str, int]) -> str:
    """Return the title page and the contents."""
    lines = [
        f'<a class="depth-{entry.depth}" href="{_TO_PAGE}{starts[entry.target]}">'
        f"<span>{html.escape(entry.title)}</span><span>{starts[entry.target] + 1}</span></a>"
        for entry in entries
        if entry.listed
    ]
    title, author = (html.escape(config[key]) for key in ("title", "author"))
    return f"<header><h1>{title}</h1><p>{author}</p></header><h2>Contents</h2>{''.join(lines)}"


def _bind(
    front: PdfReader, text: PdfReader, entries: list[_Entry], starts: Mapping[str, int], title: str
) -> bytes:
    # pypdf warns that its copy has more objects than the browser's file, which does no harm.
    logging.getLogger("pypdf._writer").setLevel(logging.ERROR)
    book, offset = PdfWriter(clone_from=text), len(front.pages)
    for number, page in enumerate(front.pages):
        for note in book.insert_page(page, number).get("/Annots", []):
            link = note.get_object()
            place = int(link.pop("/A")["/URI"].removeprefix(_TO_PAGE))
            goal = book.pages[number + 1 + place].indirect_reference
            link[NameObject("/Dest")] = ArrayObject([goal, NameObject("/Fit")])
    parents: dict[int, Any] = {}
    for entry in entries:
        parents[entry.depth] = book.add_outline_item(
            title=entry.title,
            page_number=offset + starts[entry.target],
            parent=parents.get(entry.depth - 1),
            is_open=not entry.depth,
        )
    book.set_page_label(0, offset - 1, PageLabelStyle.LOWERCASE_ROMAN)
    book.set_page_label(offset, len(book.pages) - 1, PageLabelStyle.DECIMAL)
    book.add_metadata({"/Title": title})
    book.write(result := io.BytesIO())
    return result.getvalue()
