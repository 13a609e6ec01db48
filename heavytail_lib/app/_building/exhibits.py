"""Finding a figure or a table in a page's HTML, and giving it its number."""

import re

EXHIBIT = re.compile(r'<(figure|div|details) class="ht-(?:figure|block)[^>]*>')
_CAPTION = re.compile(r'<figcaption>|<p class="ht-caption">|<summary>')


def numbered(markup: str, title: str) -> str:
    """Return an exhibit with a title, such as its number, at the start of its caption."""
    return _CAPTION.sub(lambda opening: opening[0] + title, markup, count=1)
