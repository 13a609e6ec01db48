"""Finding a figure or a table in a page's HTML, and giving it its number."""

import re

EXHIBIT = re.compile(r'<(figure|div|details) class="ht-(?:figure|block)[^>]*>')
CAPTION_START = '(<figcaption>|<p class="ht-caption">|<summary>)'
_CAPTION = re.compile(f"{CAPTION_START}(<strong>)?")


def numbered(markup: str, title: str) -> str:
    """Return an exhibit with a title, such as its number, at the start of its caption.

    One from a downloaded notebook keeps its own, which is the number that its text uses.
    """
    return _CAPTION.sub(lambda at: at[0] if at[2] else at[1] + title, markup, count=1)
