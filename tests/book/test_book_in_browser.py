"""Every page of the built book, in headless Chromium."""

import functools
import http.server
import re
import threading
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
from playwright.sync_api import expect

from heavytail_lib.study._pages.book_sources import root

PAGES = re.findall(r"(?:root|file): (\S+)", (root() / "_toc.yml").read_text("utf-8"))
TEX_OR_MARKUP = re.compile(r"\\[a-zA-Z]{2,}|\\[(\[]|\$[^$\n]+\$|\{(glue|cite|prf)|```")

INSPECT = """async () => {
  if (window.MathJax) await MathJax.startup.promise;
  const all = selector => [...document.querySelectorAll(selector)];
  all('article details').forEach(fold => fold.open = true);
  all('.toggle-hidden').forEach(fold => fold.classList.remove('toggle-hidden'));
  // Whatever is wider than its box must have the sign above it. The signs come a frame later.
  const unsigned = () => all('article *').filter(box =>
    box.scrollWidth > box.clientWidth + 2 && /auto|scroll/.test(getComputedStyle(box).overflowX) &&
    !(box.closest('div.math') ?? box).previousElementSibling?.matches('.ht-hint:not([hidden])'));
  await document.fonts.ready;
  for (let frame = 0; frame < 20 && unsigned().length; frame++) {
    await new Promise(requestAnimationFrame);
  }
  const prose = document.body.cloneNode(true);
  prose.querySelectorAll('pre, code, script, style, mjx-container').forEach(part => part.remove());
  return {
    prose: prose.textContent,
    // MathJax shows an unknown command in red, with no error element.
    formulas: all('mjx-merror, mjx-assistive-mml mtext[mathcolor=red]').map(e => e.textContent),
    links: all('a[href]').map(a => a.href),
    images: all('img').filter(image => !image.naturalWidth).map(image => image.src.slice(0, 80)),
    alts: all('article img').filter(image => image.alt.trim().split(' ').length < 3).length,
    cut: unsigned().map(box => box.outerHTML.slice(0, 80)),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  };
}"""


@functools.cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text("utf-8")))


def is_broken(link):
    parts = urlsplit(link)
    if parts.scheme != "file":
        return False
    path, fragment = Path(url2pathname(parts.path)), unquote(parts.fragment)
    return not path.is_file() or bool(fragment and fragment not in anchors(path))


def problems(phone, path):
    """Return what is wrong with a page, by kind."""
    errors, outside = [], []
    with phone.new_page() as page:
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.route(re.compile("^https?:"), lambda r: (outside.append(r.request.url), r.abort()))
        page.goto(path.as_uri(), timeout=120_000)
        seen = page.evaluate(INSPECT)
    found = {
        "console errors": errors,
        "requests to other hosts": outside,
        "formula errors": seen["formulas"],
        "raw TeX or markup": [match[0] for match in TEX_OR_MARKUP.finditer(seen["prose"])],
        "broken links": sorted(filter(is_broken, set(seen["links"]))),
        "broken images": seen["images"],
        "figures without alt text": seen["alts"],
        "cut with no sign": seen["cut"],
        "pixels of sideways scroll": seen["overflow"],
    }
    return {kind: what for kind, what in found.items() if what}


@pytest.mark.parametrize("name", [*PAGES, "genindex"])
def test_page(phone, book, name):
    assert problems(phone, book / f"{name}.html") == {}


def test_each_kind_of_fault_is_noticed(phone, book, tmp_path):
    mathjax = next(book.glob("_static/mathjax/tex*chtml*.js")).as_uri()
    (tmp_path / "bad.html").write_text(
        rf"""<script src="{mathjax}"></script><script>console.error("oops")</script>
        <article>\(x^1^2\) and $y$ <a href="#nowhere">link</a> <div style="width:900px">wide</div>
        <pre style="width:9px;overflow:auto">cut short</pre>
        <img src="http://127.0.0.1:{closed_port()}/a.png"></article>"""
    )
    assert len(problems(phone, tmp_path / "bad.html")) == 9


@pytest.mark.parametrize(
    "address, scroller, label",
    [
        ("notebooks/bias_corrected_cdf/replication.html#paper-table-3", ":target .ht-scroll", "th"),
        ("book/notation.html", ".ht-hint + *", "td:first-child"),
    ],
)
def test_a_table_keeps_its_row_labels_in_view_as_it_scrolls(phone, book, address, scroller, label):
    with phone.new_page() as page:
        page.goto(f"{book.as_uri()}/{address}")
        box = page.locator(scroller).first
        expect(box).to_have_class(re.compile("ht-more"))
        box.evaluate("box => box.scrollLeft = box.scrollWidth")
        expect(box).not_to_have_class(re.compile("ht-more"))
        view, row = box.bounding_box(), box.locator("tbody tr").first
        labels = [cell.bounding_box() for cell in row.locator(label).all()]
        assert labels[0]["x"] >= view["x"] - 1
        assert labels[-1]["x"] + labels[-1]["width"] < view["x"] + 0.6 * view["width"]


def closed_port():
    with http.server.HTTPServer(("127.0.0.1", 0), http.server.BaseHTTPRequestHandler) as server:
        return server.server_port


@pytest.mark.parametrize("name", [name for name in PAGES if name.startswith("notebooks/")])
def test_a_notebook_page_offers_its_file_and_says_how_it_ran(book, name):
    text = (book / f"{name}.html").read_text("utf-8")
    assert "Download this notebook" in text and (book / f"_sources/{name}.ipynb").is_file()
    cells = nbformat.read(book / f"_sources/{name}.ipynb", 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert prose.startswith("# ") and not re.search(r"\{[\w:-]+\}`|[`:]{3}\{|\)=$", prose, re.M)
    assert f"heavytail run {name.removeprefix('notebooks/')}" in text


@pytest.mark.parametrize("served", [False, True])
def test_search_finds_champernowne(phone, book, served):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=book)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        home = f"http://127.0.0.1:{server.server_port}" if served else book.as_uri()
        try:
            with phone.new_page() as page:
                page.goto(f"{home}/search.html?q=Champernowne")
                hit = page.locator("ul.search a[href*='champernowne_quantiles/theory']").first
                assert "Champernowne" in hit.inner_text()
        finally:
            server.shutdown()
