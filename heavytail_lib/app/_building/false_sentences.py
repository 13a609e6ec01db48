"""Marking the sentences, of the prose or of a caption, whose claims failed or went untested."""

import ast
import html
import re
from collections.abc import Iterator

from nbformat import NotebookNode

from .exhibits import CAPTION_START

FALSE, UNTESTED = "Not true of this run.", "Not checked in this run."
_CAPTION = re.compile(f"{CAPTION_START}(?P<words>.*?)</(figcaption|p|summary)>", re.S)
# What follows a quote, up to the end of its sentence, its paragraph or its cell of a table.
_REST = r"(?:\$[^$]+\$|<[^>]+>|.)*?(?:[.?!][*”)]*(?=\s|\Z)|(?=\n\n|\n[-`$]|\n\d+\. | \||\Z))"


def quotes_in(code: str) -> Iterator[str]:
    """Yield the words that the claims of a cell quote."""
    try:
        tree = ast.parse(code)
    except SyntaxError:  # a reader's copy may use IPython's own syntax
        return
    for keyword in ast.walk(tree):
        if isinstance(keyword, ast.keyword) and keyword.arg == "says":
            values = (getattr(node, "value", None) for node in ast.walk(keyword.value))
            yield from (value for value in values if isinstance(value, str))


def mark(notebook: NotebookNode, quote: str, verdict: str) -> bool:
    """Underline a quote, and end its sentence with a verdict. Say whether the page has it."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (marked := _marked(cell.source, quote, verdict)):
            cell.source = marked
            return True
        for output in cell.get("outputs", []):
            shown = output.get("data", {}).get("text/html", "")
            caption = _CAPTION.search(shown)
            if caption and (marked := _marked(caption["words"], html.escape(quote), verdict)):
                start, end = caption.span("words")
                output.data["text/html"] = shown[:start] + marked + shown[end:]
                return True
    return False


def _marked(text: str, quote: str, verdict: str) -> str:
    """Return a text with its mark, or nothing if the quote is not in it."""
    words = r"\s+".join(map(re.escape, quote.rstrip(".").split()))
    if not (found := re.search(f"({words})({_REST})", text, re.S)):
        return ""
    label = f' <strong class="ht-verdict">[{verdict}]</strong>'
    before, after = text[: found.start()], text[found.end() :]
    sentence = f'<u class="ht-doubted">{found[1]}</u>{found[2]}'
    return before + sentence + ("" if after.startswith(label) else label) + after
