"""Keeping a page's prose true away from the book's settings.

The plain paragraphs of a cell tagged ``book-data`` are left out on the reader's data, as is a code
cell with that tag. Those of a cell tagged ``book-settings`` are marked once a choice is changed or
a claim fails. So are those tagged ``verdict``, which are left out off the paper's design. A
paragraph is also left out if a number in it could not be computed, and a sentence is marked if its
claim fails or could not be tested.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import nbformat
from nbformat import NotebookNode

from ...study import NOTICE_KEY, has_own_data, notice_box
from .false_sentences import FALSE, UNTESTED, mark, quotes_in

BOOK_DATA, BOOK_SETTINGS, VERDICT = "book-data", "book-settings", "verdict"
_UNSEEN = {"scrapbook", "heavytail"}  # in the metadata of glued values, and of the stamp
_GLUE = re.compile(r"( ?)\{glue:text\}`([^`]+)`")
_FENCE = re.compile(r"`{3,}|:{3,}|\$\$")
_STRUCTURE = re.compile(r"#+ |\(.*\)=$|`{3,}|:{3,}")
_LEFT_OUT = {
    "data": "*A passage about the book's own data is left out here.*",
    "verdict": "*A verdict on the paper is left out here, since this run is not on its design.*",
    "numbers": "*A passage is left out here, since its numbers could not be computed.*",
}
_MARKED = (
    ":::::{{admonition}} Written for the book's settings: its words may not fit yours\n"
    ":class: ht-marked\n\n{}\n:::::"
)


def runnable(notebook: NotebookNode, values: Mapping[str, Any]) -> NotebookNode:
    """Return a page without the code that suits only the book's data, if these are not used."""
    if not has_own_data(values):
        return notebook
    cells = [c for c in notebook.cells if c.cell_type != "code" or BOOK_DATA not in _tags(c)]
    return nbformat.from_dict(notebook | {"cells": cells})


def notices_of(cell: NotebookNode) -> list[dict[str, Any]]:
    return [notice for output in cell.get("outputs", []) if (notice := _notice(output))]


def failures_of(notebook: NotebookNode) -> list[str]:
    """Return what a page says of the reader's estimators that failed."""
    notices = [notice for cell in notebook.cells for notice in notices_of(cell)]
    lines = [line for notice in notices if notice["kind"] == "failed" for line in notice["lines"]]
    return list(dict.fromkeys(lines))


def adapt(notebook: NotebookNode, stamp: Mapping[str, Any], own_data: bool) -> None:
    """Fit the prose of an executed page to the settings that it ran with."""
    if not (stamp["changes"] or own_data):
        return
    doubtful = stamp["off_design"] or bool(stamp["false_claims"])
    glued = {
        scrap["name"]: next(iter(output.data.values()))
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if (scrap := output.get("metadata", {}).get("scrapbook"))
    }
    glued = {name: shown for name, shown in glued.items() if shown != repr("–")}
    marked = "marked" if doubtful else None
    fates = {
        BOOK_DATA: "data" if own_data else None,
        VERDICT: "verdict" if stamp["withheld"] else marked,
        BOOK_SETTINGS: marked,
    }
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            fate = next((f for tag, f in fates.items() if f and tag in _tags(cell)), "kept")
            cell.source = "\n\n".join(_passages(cell.source, glued, fate))
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    _mark_sentences(notebook, code, set(stamp.get("quotes", ())))
    _drop_repeats(code)
    for cell in code:
        _gather_notices(cell)
    _add_banner(notebook, stamp)


def _mark_sentences(notebook: NotebookNode, code: list[NotebookNode], tested: set[str]) -> None:
    """Move the notice of a false claim to its sentences, and mark those that went untested."""
    marked: dict[str, bool] = {}
    for cell in code:
        for output in list(cell.outputs):
            quotes = (_notice(output) or {}).get("says", [])
            marked |= {q: mark(notebook, q, FALSE) for q in quotes if q not in marked}
            if any(marked[quote] for quote in quotes):
                cell.outputs.remove(output)
        if any(notice["kind"] in ("refused", "skipped") for notice in notices_of(cell)):
            untested = set(quotes_in(cell.source)) - tested - set(marked)
            marked |= {quote: mark(notebook, quote, UNTESTED) for quote in sorted(untested)}


def _passages(source: str, glued: Mapping[str, str], usual: str) -> Iterator[str]:
    """Yield a cell's Markdown in parts. ``usual`` is the fate of its plain paragraphs."""

    def fate(block: str) -> str:
        if _STRUCTURE.match(block):
            return "kept"
        if usual in _LEFT_OUT or all(name in glued for _, name in _GLUE.findall(block)):
            return usual
        return "numbers"

    def fill(role: re.Match[str]) -> str:
        if role[2] not in glued:
            return f"{role[1]}(not computed)"
        return "" if glued[role[2]] == "''" else role[0]

    for kind, blocks in groupby(_blocks(source), fate):
        text = _GLUE.sub(fill, "\n\n".join(blocks))
        yield _LEFT_OUT.get(kind) or (_MARKED.format(text) if kind == "marked" else text)


def _blocks(source: str) -> Iterator[str]:
    """Yield the paragraphs, headings and fenced blocks of some Markdown."""
    lines: list[str] = []
    fence = ""
    for line in [*source.splitlines(), ""]:
        mark = _FENCE.match(line)
        if fence:
            fence = "" if line.strip() == fence or fence == "$$" in line else fence
        elif mark and line.count("$$") != 2:
            fence = mark[0]
        if line.strip() or fence:
            lines.append(line)
        elif lines:
            yield "\n".join(lines)
            lines = []
    if lines:
        yield "\n".join(lines)


def _drop_repeats(code: list[NotebookNode]) -> None:
    """Keep only the first of the warnings that say the same of the data, but for their numbers."""
    said = set()
    for cell in code:
        for output in list(cell.outputs):
            if (notice := _notice(output)) and notice.get("once"):
                if (wording := re.sub(r"[\d,.]", "", notice["lines"][0])) in said:
                    cell.outputs.remove(output)
                said.add(wording)


def _gather_notices(cell: NotebookNode) -> None:
    """Join a cell's notices of one kind, and show them even if the cell is hidden."""
    kinds: dict[str, list[dict[str, Any]]] = {}
    for notice in notices_of(cell):
        kinds.setdefault(notice["kind"], []).append(notice)
    hidden = "remove-cell" in _tags(cell)
    if hidden:
        kinds.pop("skipped", None)
    kinds.pop("banner", None)
    outputs = [output for output in cell.outputs if not _notice(output)]
    if hidden and kinds:
        cell.metadata.tags = [t.replace("remove-cell", "remove-input") for t in _tags(cell)]
        outputs = [output for output in outputs if _UNSEEN & set(output.get("metadata", {}))]
    for kind, found in kinds.items():
        lines = list(dict.fromkeys(line for notice in found for line in notice["lines"]))
        foreseen = all(notice.get("foreseen", True) for notice in found)
        outputs.append(_output(kind, lines, foreseen=foreseen))
    cell.outputs = outputs


def _add_banner(notebook: NotebookNode, stamp: Mapping[str, Any]) -> None:
    """Put what was changed under the title, before the first paragraph."""
    lines = list(stamp["changes"])
    if false := len(stamp["false_claims"]):
        lines.append(f"{false} of the text's claims fail here. Each is marked in its place.")
    if stamp["withheld"]:
        lines.append("This is not the paper's design, so the page passes no verdict outside it.")
    first = notebook.cells[0]
    title = re.match(r"(?s)(.*?^# [^\n]*)\n*(.*)", first.source, re.M)
    if not (lines and title and first.cell_type == "markdown"):
        return
    heading = nbformat.v4.new_markdown_cell(title[1], id="title", metadata={"tags": ["book-only"]})
    # MyST-NB drops a cell that has no source, and its outputs with it.
    banner = nbformat.v4.new_code_cell("# Banner", id="banner", outputs=[_output("banner", lines)])
    banner.metadata.tags, first.source = ["remove-input", "book-only"], title[2]
    notebook.cells[:0] = [heading, banner]


def _output(kind: str, lines: list[str], **details: Any) -> NotebookNode:
    metadata = {NOTICE_KEY: {"kind": kind, "lines": lines, **details}}
    content = {"text/html": notice_box(kind, lines)}
    return nbformat.v4.new_output("display_data", content, metadata=metadata)


def _notice(output: NotebookNode) -> dict[str, Any] | None:
    return output.get("metadata", {}).get(NOTICE_KEY)


def _tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])
