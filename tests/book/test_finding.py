"""Search, the glossary's links, and links into folds, in the built book."""

import re
from urllib.parse import quote

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

TAUGHT = {
    "Hill estimator": "survey/thresholds.html#the-hill-estimator",
    "bandwidth": "survey/kernels.html#a-bump-on-every-observation",
    "VaR": "survey/risk_measures.html#value-at-risk",
    "Renyi": "survey/hill_weissman.html#sorted-values-made-independent",
    "generalized Pareto distribution": "survey/thresholds.html#excesses-have-a-limit-law",
    # The glossary has none of these.
    "mean excess": "survey/thresholds.html#choosing-the-threshold",
    "Peng’s estimator": "heavy_tailed_mean/theory.html#pengs-estimator",
    "--limit": "book/manual.html#capped-claims",
    "ht.fit_gpd": "book/api/tails.html#heavytail_lib.tails.fit_gpd",
    "return_level()": "book/api/risk.html#heavytail_lib.risk.return_level",
}


def search(page, book, query):
    page.goto(f"{book.as_uri()}/search.html?q={quote(query)}")
    return page.locator(".search-summary").inner_text()


def read(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser").article


@pytest.mark.parametrize("query, place", TAUGHT.items())
def test_a_search_from_disk_leads_to_the_lesson_and_quotes_it(phone, book, query, place):
    with phone.new_page() as page:
        search(page, book, query)
        first = page.locator("ul.search li").first
        assert first.locator("a").get_attribute("href").endswith(place)
        assert len(first.locator(".context").inner_text()) > 80


def test_a_query_that_finds_nothing_is_shown_as_text(phone, book):
    with phone.new_page() as page:
        assert "all the words of “<b>zzyzx</b>”" in search(page, book, "<b>zzyzx</b>")
        assert not page.locator("ul.search li").count()


def test_every_term_links_to_the_section_that_teaches_it(book):
    terms = read(book / "book/glossary.html").select("dl.glossary > dt")
    lessons = r"\.\./notebooks/.*#.|manual\.html#.|.*/errata\.html"
    unlinked = [
        term.get_text()
        for term in terms
        if not any(re.match(lessons, a["href"]) for a in term.find_next_sibling("dd").select("a"))
    ]
    assert len(terms) > 70 and unlinked == []


def test_the_scoreboard_links_to_places_on_a_replication_page(book):
    links = read(book / "notebooks/findings/scoreboard.html").select("table a")
    assert len(links) > 90
    assert [link["href"] for link in links if link["href"].endswith("replication.html")] == []


def test_a_link_lands_on_its_table_open_and_a_cell_gives_its_reason(phone, book):
    with phone.new_page() as page:
        page.goto(f"{book.as_uri()}/notebooks/findings/scoreboard.html")
        page.locator(
            "a[href$='champernowne_quantiles/replication.html#paper-table-7']"
        ).first.click()
        page.wait_for_load_state()
        page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
        table = page.locator("details#paper-table-7")
        expect(table.locator("thead")).to_be_in_viewport()
        assert not page.locator("details#paper-table-6[open]").count()
        table.locator(".verdict.explained").last.click()
        reason = r"^Explained: .{20,}\. Ours is [−\d.]+, with a standard error .* slip it is [−\d]"
        expect(page.locator(".ht-reason")).to_have_text(re.compile(reason))
        expect(page.locator(".ht-reason")).to_be_in_viewport()


def test_a_click_anywhere_on_a_solutions_title_opens_it_and_shuts_it(phone, book):
    with phone.new_page() as page:
        page.goto(f"{book.as_uri()}/notebooks/survey/maxima.html")
        solution, shut = page.locator(".solution").first, re.compile("toggle-hidden")
        expect(solution).to_have_class(shut)
        solution.locator(".admonition-title a").click()
        expect(solution).not_to_have_class(shut)
        assert "#" not in page.url
        solution.locator(".toggle-button").click()
        expect(solution).to_have_class(shut)
