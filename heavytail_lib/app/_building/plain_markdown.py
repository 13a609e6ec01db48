"""The prose of a rendered page as plain Markdown, which any notebook program can show."""

import re
from collections.abc import Iterable

from bs4 import Comment, Tag
from bs4.element import NavigableString, PageElement

MARKER = "<!--heavytail cell {}-->"  # put before each Markdown cell that Sphinx is to read
_BREAK = re.compile(r"\x00(\d+)\x00")  # what a marker becomes on the way
_STARRED = re.compile(r"\\begin\{equation\*\}(.*)\\end\{equation\*\}")
_UNSEEN = {
    "cell",
    "headerlink",
    "ht-links",
    "eqno",
    "label",
    "toctree-wrapper",
    "sd-summary-state-marker",
}
_FOLDED = {"dropdown", "toggle", "solution"}
_BOXED = {"admonition", "proof"}
_BLOCKS = {"article", "section", "div", "p", "dl", "dd", "dt", "details", "blockquote", "figure"}
_WRAPS = {"em": "*", "i": "*", "strong": "**", "b": "**"}


def prose_by_cell(article: Tag) -> dict[int, str]:
    """Return the Markdown that follows each marker, without the code cells."""
    _, *parts = _BREAK.split(_convert(article))
    return {int(number): _tidy(text) for number, text in zip(parts[::2], parts[1::2], strict=True)}


def escape(text: str) -> str:
    # Notebooks look for formulas both before and after they read Markdown. A dollar in an element
    # of its own opens none.
    return re.sub(r"[\\`*_<|]|\](?=[(:])", r"\\\g<0>", text).replace("$", "<span>&#36;</span>")


def _convert(node: PageElement) -> str:
    if isinstance(node, Comment):
        number = re.fullmatch(MARKER.format(r"(\d+)"), f"<!--{node}-->")
        return f"\x00{number[1]}\x00" if number else ""
    if not isinstance(node, Tag):
        assert isinstance(node, NavigableString)
        return escape(re.sub(r"\s+", " ", node))
    classes = set(node.get_attribute_list("class"))
    if classes & _UNSEEN or node.name in ("script", "style", "svg"):
        return ""
    if "math" in classes:
        return _formula(node)
    if classes & (_FOLDED | _BOXED) or node.name == "details":
        return _box(node, folded=node.name == "details" or bool(classes & _FOLDED))
    return _plain(node)


def _plain(node: Tag) -> str:
    match node.name:
        case "pre":
            return f"\n\n```\n{node.get_text().rstrip()}\n```\n\n"
        case "code":
            return f"`{node.get_text()}`"
        case "table":
            return _table(node)
        case "ul" | "ol":
            return _list(node)
        case "h1" | "h2" | "h3" | "h4" | "h5" | "h6":
            return f"\n\n{'#' * int(node.name[1])} {_line(node)}\n\n"
        case "a" if str(node.get("href")).startswith(("https://", "http://")):
            return f"[{_line(node)}](<{node['href']}>)"
        case name if name in _WRAPS:
            return f"{_WRAPS[name]}{_line(node)}{_WRAPS[name]}"
    inside = _join(node.children)
    return f"\n\n{inside.strip(' ')}\n\n" if node.name in _BLOCKS else inside


def _formula(node: Tag) -> str:
    """Return TeX on one line, so that it can stand in a quotation or a table."""
    tex = " ".join("".join(node.find_all(string=True, recursive=False)).split())
    tex = re.sub(r"^\\[(\[]|\\[)\]]$", "", tex).strip()
    if node.name == "span":
        return f"${tex}$"
    if starred := _STARRED.search(tex):  # the page is itself a downloaded notebook
        tex = starred[1]
    number = node.select_one(".eqno")
    tag = rf" \tag{{{number.get_text().strip('()#¶ ')}}}" if number else ""
    # Without the starred form, JupyterLab's MyST extension adds a number of its own.
    return f"\n\n$$\\begin{{equation*}}{tex}{tag}\\end{{equation*}}$$\n\n"


def _box(node: Tag, folded: bool) -> str:
    """Return a theorem, exercise or note. A solution may run through several cells."""
    head = node.select_one(":scope > :is(.admonition-title, summary)")
    title = _line(head).replace("**", "") if head else ""
    parts = _BREAK.split(_join(child for child in node.children if child is not head))
    filled = [i for i in range(0, len(parts), 2) if parts[i].strip()] or [0]
    for position in filled:
        text, first = _tidy(parts[position]), position == filled[0]
        if folded:  # a summary is HTML, which has other escapes
            summary = re.sub(r"\\([*_|`])", r"\1", title).replace(r"\<", "&lt;")
            summary += "" if first else ", continued"
            text = f"<details><summary>{summary}</summary>\n\n{text}\n\n</details>"
        else:
            lines = _tidy(f"**{title}**\n\n{text}" if title and first else text).splitlines()
            text = "\n".join(f"> {line}".rstrip() for line in lines)
        parts[position] = f"\n\n{text}\n\n"
    return "".join(f"\x00{part}\x00" if i % 2 else part for i, part in enumerate(parts))


def _list(node: Tag) -> str:
    items = []
    for number, item in enumerate(
        node.find_all("li", recursive=False), int(str(node.get("start", "1")))
    ):
        bullet = f"{number}. " if node.name == "ol" else "- "
        items.append(bullet + _tidy(_join(item.children)).replace("\n", "\n" + " " * len(bullet)))
    return "\n\n" + "\n".join(items) + "\n\n"


def _table(node: Tag) -> str:
    rows = [[_line(cell) for cell in row.select("th, td")] for row in node.select("tr")]
    rows.insert(1, [":--"] * len(rows[0]))
    return "\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in rows) + "\n\n"


def _join(nodes: Iterable[PageElement]) -> str:
    return "".join(map(_convert, nodes))


def _line(node: Tag) -> str:
    return " ".join(_join(node.children).split())


def _tidy(text: str) -> str:
    return re.sub(r" *\n(?: *\n)+", "\n\n", text).strip()
