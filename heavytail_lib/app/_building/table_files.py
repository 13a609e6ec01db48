"""A Sphinx extension that writes each table as CSV and as LaTeX, and links the files under it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx

from .._spreadsheets import as_csv
from .exhibits import EXHIBIT
from .latex_text import as_latex, stand_ins, verdict_of

_FILE = re.compile(r'data-file="([^"]+)"')
_PROSE = 40  # characters, beyond which a column wraps
_PROSE_WIDTH = 0.8  # of the line, shared by the columns that wrap


def table_csv(markup: str) -> bytes:
    """Return a table with one line of heads, and a column for each standard error and verdict."""
    head, body = _rows(BeautifulSoup(markup, "html.parser"))
    spread = [[th for th in row for _ in range(_span(th))] for row in head]
    columns: list[list[object]] = []
    for place, heads in enumerate(zip(*spread, strict=True)):
        title = ", ".join(filter(None, map(_words, heads))) or (
            "row" if not place else f"row {place + 1}"
        )
        cells = [row[place] for row in body]
        columns.append([title, *_values(cells)])
        errors = [float(str(c["data-error"])) if c.get("data-error") else None for c in cells]
        verdicts = [verdict_of(mark) if (mark := c.select_one(".verdict")) else None for c in cells]
        if any(error is not None for error in errors):
            columns.append([f"{title}, standard error", *errors])
        if any(v and c.get("data-value") for v, c in zip(verdicts, cells, strict=True)):
            columns.append([f"{title}, verdict", *verdicts])
    return as_csv(zip(*columns, strict=True), ".12g")


def table_latex(markup: str, stem: str) -> bytes:
    r"""Return a table as a float for ``\input``. It needs no package, but graphicx makes it fit."""
    table = BeautifulSoup(markup, "html.parser")
    head, body = _rows(table)
    columns = list(zip(*body, strict=True)) or [(th,) for th in head[-1]]
    wraps = [max(len(_words(cell)) for cell in column) > _PROSE for column in columns]
    width = rf"p{{{_PROSE_WIDTH / max(sum(wraps), 1):.2f}\linewidth}}"
    sides = ["l" if "words" in column[0].get_attribute_list("class") else "r" for column in columns]
    layout = "".join(width if wrap else side for wrap, side in zip(wraps, sides, strict=True))
    caption = table.select_one(".ht-caption, summary")
    assert caption is not None
    marks = {verdict_of(mark) for mark in table.select("[data-value] .verdict")}
    key = ", ".join(rf"\textsuperscript{{{verdict[0]}}}{verdict}" for verdict in sorted(marks))
    lines = [
        rf"\caption{{{as_latex(caption)}{f' Verdicts: {key}.' if key else ''}}}",
        rf"\label{{tab:{stem}}}",
        r"\medskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{layout}}}",
        r"\hline",
        *map(_latex_row, head),
        r"\hline",
        *map(_latex_row, body),
        r"\hline",
        r"\end{tabular}}",
    ]
    opening = [r"\begin{table}[htbp]", r"\centering", r"\providecommand{\resizebox}[3]{#3}"]
    return "\n".join([*opening, *stand_ins("".join(lines)), *lines, "\\end{table}\n"]).encode()


def _rows(table: Tag) -> tuple[list[list[Tag]], list[list[Tag]]]:
    head, body = (
        [list(tr.select("th, td")) for tr in table.select(f"{p} tr")] for p in ("thead", "tbody")
    )
    return head, body


def _span(cell: Tag) -> int:
    return int(str(cell.get("colspan", "1")))


def _words(cell: Tag) -> str:
    return " ".join(re.sub(r"\\\((.*?)\\\)", r"\1", cell.get_text()).split())


def _values(cells: list[Tag]) -> Iterator[object]:
    value: object = ""
    for cell in cells:
        if cell.has_attr("data-value"):
            value = float(str(cell["data-value"]))
        elif "ditto" not in cell.get_attribute_list("class"):
            value = "" if _words(cell) == "–" else _words(cell)
        yield value


def _latex_row(cells: list[Tag]) -> str:
    parts = [
        rf"\multicolumn{{{_span(c)}}}{{c}}{{{as_latex(c)}}}" if _span(c) > 1 else as_latex(c)
        for c in cells
    ]
    return " & ".join(parts) + r" \\"


def _offer_tables(app: Sphinx, tree: nodes.document, name: str) -> None:
    chapter, _, page = name.rpartition("/")
    folder = f"tables/{page}" if chapter else "tables"
    for raw in list(tree.findall(nodes.raw)):
        markup = raw.astext()
        opening = EXHIBIT.match(markup)
        if not (opening and opening[1] != "figure" and (stem := _FILE.search(opening[0]))):
            continue
        links = []
        for suffix, word, content in [
            ("csv", "CSV", table_csv(markup)),
            ("tex", "LaTeX", table_latex(markup, stem[1])),
        ]:
            file = f"{folder}/{stem[1]}.{suffix}"
            Path(app.outdir, chapter, folder).mkdir(parents=True, exist_ok=True)
            Path(app.outdir, chapter, file).write_bytes(content)
            links.append(f'<a href="{quote(file)}" download>{word}</a>')
        inside, _, closing = markup.rpartition("</")
        line = f'<p class="ht-links ht-files">Download as {" or ".join(links)}</p>'
        raw.parent.replace(raw, nodes.raw("", f"{inside}{line}</{closing}", format="html"))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-resolved", _offer_tables, priority=400)  # before captions get numbers
    return {"parallel_read_safe": True, "parallel_write_safe": True}
