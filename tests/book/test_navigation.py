"""The built book's numbers, links to the glossary and folds, and the same book as a PDF."""

import io
import re
from collections import Counter, defaultdict

import pytest
import yaml
from browser import cannot_run
from bs4 import BeautifulSoup
from pypdf import PdfReader

from heavytail_lib.app._building import printing
from heavytail_lib.app._errors import CommandError
from heavytail_lib.app._publishing import read_tree
from heavytail_lib.app.cli import main
from heavytail_lib.study._pages.book_sources import book_pages, page_path, root

CHAPTERS = [p for p in book_pages() if not p.startswith(("introduction", "coursework"))]
LESSONS = [
    p
    for p in CHAPTERS
    if re.match(r"survey/|.*/(theory|clusters|policy_limits|questions|model_fit|own_estimator)$", p)
    or p in ("practice/covariates", "practice/changing_tail")
]


@pytest.fixture(scope="module")
def articles(book):
    texts = {page: (book / f"notebooks/{page}.html").read_text("utf-8") for page in CHAPTERS}
    return {page: BeautifulSoup(text, "html.parser").article for page, text in texts.items()}


def test_figures_tables_and_equations_count_up_within_each_chapter(articles):
    seen = defaultdict(list)
    for article in articles.values():
        captions = article.select("figcaption, .ht-block > .ht-caption, .ht-block > summary")
        labels = [c.get_text() for c in captions if not c.find_parent(class_="ht-box")]
        labels += ["Equation " + number.get_text()[1:] for number in article.select(".eqno")]
        for label in labels:
            kind, chapter, count = re.match(r"(\w+) (\d+)\.(\d+)", label).groups()
            seen[kind, chapter].append(int(count))
    assert {kind for kind, _ in seen} == {"Figure", "Table", "Equation"}
    assert all(counts == list(range(1, len(counts) + 1)) for counts in seen.values())


def test_a_reference_shows_the_number_of_its_figure(articles):
    article = articles["survey/thresholds"]
    link = article.select_one("a[href='#thresholds-explore']")
    caption = article.select_one("#thresholds-explore figcaption")
    assert caption.get_text().startswith(link.get_text() + ". The GPD fitted")


def test_a_term_is_linked_to_the_glossary_once_in_a_page(articles):
    for page in LESSONS:
        links = Counter(link["href"] for link in articles[page].select("a.ht-term"))
        assert set(links.values()) == {1}, page
    assert articles["survey/thresholds"].select_one("a[href$='#term-Anchor']").text == "anchor"


def test_no_fold_of_code_stands_directly_on_another(articles):
    for page, article in articles.items():
        for cell in article.select("div.cell:has(> details.hide)"):
            following = cell.find_next_sibling()
            bare = not any(part.get_text(strip=True) for part in cell.select(".cell_output"))
            assert not (bare and following and following.select(":scope > details.hide")), page


@pytest.mark.parametrize("page", LESSONS)
def test_a_lesson_has_its_frame_and_no_silent_cell(articles, page):
    source = page_path(page).read_text("utf-8")
    marks = ["**You need**", "## What to remember", "**Read on.**", "## Exercises"]
    places = [source.index(mark) for mark in marks] + [
        (source + "page.erratum").index("page.erratum")
    ]
    assert places == sorted(places) and not re.search(r"(?m)^\s*assert ", source)
    for cell in articles[page].select("div.cell:has(> .cell_input)"):
        assert cell.select_one(".cell_output"), cell.get_text()[:80]


def test_the_pdf_has_contents_bookmarks_page_numbers_and_formulas(book, tmp_path, monkeypatch):
    try:
        browser = printing.find_browser()
    except CommandError as error:
        cannot_run(str(error))
    chapters = [{"file": f"notebooks/survey/{name}"} for name in ("risk_measures", "maxima")]
    contents = {
        "root": "notebooks/introduction/welcome",
        "parts": [{"caption": "A", "chapters": chapters}],
    }
    (tmp_path / "_toc.yml").write_text(yaml.safe_dump(contents))
    for name in ("_config.yml", "book/_print/print.css"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes((root() / name).read_bytes())
    monkeypatch.setattr(printing, "root", lambda: tmp_path)
    pdf = PdfReader(io.BytesIO(printing.book_pdf(read_tree(book), browser, tmp_path)))
    texts = [page.extract_text() for page in pdf.pages]
    mark = next(m for m in pdf.outline[-1] if not isinstance(m, list) and "maxima" in m.title)
    start = pdf.get_destination_page_number(mark)
    assert "An engineer has 65 years" in texts[start]
    label = pdf.page_labels[start]
    assert re.search(rf"return levels\s*{label}\b", texts[1]) and label in texts[start].split()
    assert (
        pdf.pages[1]["/Annots"][-1].get_object()["/Dest"][0] == pdf.pages[start].indirect_reference
    )
    assert not re.search(r"\\frac|\\gamma|Show the code", "".join(texts))
    fonts = pdf.pages[start]["/Resources"]["/Font"].values()
    assert any(font.get_object()["/Subtype"] == "/Type3" for font in fonts)  # MathJax's web fonts


def test_without_a_browser_the_build_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("shutil.which", lambda name: None)
    assert main(["build", "--pdf", "--out", str(tmp_path / "out")])
    assert "apt install chromium" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_no_page_writes_an_amount_with_an_exponent(articles):
    for page, article in articles.items():
        shown = " ".join(part.get_text(" ") for part in article.select("p, .cell_output pre, td"))
        assert not re.findall(r".{0,30}\de\+(?:0\d|1[0-4])\b", shown), page
