"""The words that a claim quotes are those of one sentence of its page."""

import ast
import re

import pytest

from heavytail_lib.app._building.false_sentences import quotes_in
from heavytail_lib.app._building.notebook_pairs import read_page
from heavytail_lib.study import book_pages

EXHIBITS = {"figure", "explore", "table", "printed_table"}


def spaced(text):
    return " ".join(text.split())


def strings(node):
    return [n.value for n in ast.walk(node) if isinstance(getattr(n, "value", None), str)]


def quotes_and_text(page):
    """Return what a page's claims quote, and its prose with the captions."""
    quotes, text = [], []
    for cell in read_page(page).cells:
        if cell.cell_type == "markdown":
            text.append(cell.source)
            continue
        quotes += quotes_in(cell.source)
        for call in ast.walk(ast.parse(cell.source)):
            if isinstance(call, ast.Call) and getattr(call.func, "attr", "") in EXHIBITS:
                lessons = [k.value for k in call.keywords if k.arg == "lesson"]
                text += [words for part in call.args + lessons for words in strings(part)]
    return quotes, "\0".join(map(spaced, text))


@pytest.mark.parametrize("page", book_pages())
def test_a_quote_stands_once_on_its_page(page):
    quotes, text = quotes_and_text(page)
    counts = {quote: text.count(spaced(quote)) for quote in quotes}
    assert {quote: count for quote, count in counts.items() if count != 1} == {}
    assert [quote for quote in quotes if re.search(r"[$`*\[\]{}|\\]|[.?!] ", quote)] == []
