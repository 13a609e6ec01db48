"""An executed page as a notebook that reads like the page in plain JupyterLab, and can be edited.

Its prose is taken from the rendered page, so every number, citation and reference is as there.
"""

import ast
import copy
import json
import re
from collections.abc import Mapping

import nbformat
from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from ...study import NUMBERS_NAME
from .exhibits import EXHIBIT, numbered
from .launching import install_cell
from .plain_markdown import MARKER, escape, prose_by_cell

_PLUMBING = {"hide-input", "remove-input", "remove-cell", "hide-cell"}
_SOLUTION = re.compile(r"^`{3,}\{solution-(start|end)\}", re.M)
_NEW_PAGE = re.compile(r"^(?=page = Page\()", re.M)
_PREFACE = (
    "*Edit any cell, and run them all: this needs the `heavytail` package. Click a folded cell to "
    "open it. The numbers in the text are those of the run that wrote this notebook.*"
)


def with_markers(notebook: NotebookNode) -> NotebookNode:
    """Return a page whose Markdown cells can be found again in its HTML."""
    marked = copy.deepcopy(notebook)
    for number, cell in enumerate(marked.cells):
        if cell.cell_type == "markdown":
            cell.source = f"{MARKER.format(number)}\n\n{cell.source}"
    return marked


def readable(
    notebook: NotebookNode, page: bytes, repository: Mapping[str, str] | None = None
) -> NotebookNode:
    """Return the notebook for readers, given the HTML that was made from `with_markers`.

    With a repository to install from, its first code cell installs what it lacks.
    """
    article = BeautifulSoup(page, "html.parser").select_one("article.bd-article")
    assert article is not None
    notebook, prose = copy.deepcopy(notebook), prose_by_cell(article)
    _number_exhibits(notebook, article)
    cells, in_solution = [], False
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            cells.append(_fold(cell, in_solution))
            continue
        if edges := _SOLUTION.findall(cell.source):
            in_solution = edges[-1] == "start"
        if text := prose.get(number):
            cells.append(nbformat.v4.new_markdown_cell(text))
    cells = _with_values_in_place(cells)
    if cells[0].cell_type == "markdown":
        title, _, rest = cells[0].source.partition("\n\n")
        cells[0].source = f"{title}\n\n{_PREFACE}\n\n{rest}".strip()
    if repository:
        first_code = next((i for i, c in enumerate(cells) if c.cell_type == "code"), 0)
        cells.insert(first_code, _fold(install_cell(notebook, repository), False))
    cited = {escape(str(a["title"])) for a in article.select("a[href*='#id'][title]")}
    if cited and "## References" not in cells[-1].source:
        listed = "".join(f"\n- {entry}" for entry in sorted(cited))
        cells.append(nbformat.v4.new_markdown_cell(f"## References\n{listed}"))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    notebook.cells = cells
    return notebook


def as_script(notebook: bytes) -> bytes:
    """Return a notebook as a script for ``download.js``: a page on disk may not fetch a file."""
    return f"heavytailSave({json.dumps(notebook.decode())});\n".encode()


def _fold(cell: NotebookNode, in_solution: bool) -> NotebookNode:
    tags = set(cell.metadata.get("tags", []))
    cell.source = cell.source.replace("page.finish()", "page.finish(strict=False)")
    glue = [output for output in cell.outputs if "scrapbook" in output.get("metadata", {})]
    cell.outputs = [] if "remove-cell" in tags else [o for o in cell.outputs if o not in glue]
    for output in cell.outputs:
        if html := output.get("data", {}).get("text/html"):
            output.data["text/html"] = re.sub(r"(?s)<script.*?</script>", "", html)
    # The parameters are what a reader is most likely to change.
    if in_solution or (tags & _PLUMBING and "parameters" not in tags):
        hidden = {"source_hidden": True, "outputs_hidden": in_solution}
        cell.metadata.update(jupyter=hidden, collapsed=in_solution, cellView="form")  # for Colab
    return cell


def _number_exhibits(notebook: NotebookNode, article: Tag) -> None:
    """Give the figures and tables the numbers by which the text refers to them, now and later."""
    on_page = [
        e for e in article.select(".ht-figure, .ht-block") if not e.find_parent(class_="ht-box")
    ]
    outputs = [
        output.data
        for cell in notebook.cells
        if not {"remove-cell", "remove-output"} & set(cell.metadata.get("tags", []))
        for output in cell.get("outputs", [])
        if EXHIBIT.match(output.get("data", {}).get("text/html", ""))
    ]
    numbers = {}
    for data, exhibit in zip(outputs, on_page, strict=True):
        if title := exhibit.select_one(":scope > :is(figcaption, .ht-caption, summary) > strong"):
            data["text/html"] = numbered(data["text/html"], f"{title} ")
            numbers[exhibit.get("data-file")] = title.get_text()
    line = f"{NUMBERS_NAME} = {json.dumps(numbers)}\n"
    for cell in notebook.cells:
        if numbers and cell.cell_type == "code" and NUMBERS_NAME not in cell.source:
            cell.source = _NEW_PAGE.sub(lambda _: line, cell.source, count=1)


def _with_values_in_place(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Write the values that papermill injected into the parameters, where an edit takes effect."""
    tagged = {tag: cell for cell in cells for tag in cell.metadata.get("tags", [])}
    injected, declared = tagged.get("injected-parameters"), tagged.get("parameters")
    if injected is None or declared is None:
        return cells
    values, lines = dict(_assignments(injected.source)), declared.source.encode().split(b"\n")
    for name, default in reversed(_assignments(declared.source)):
        if name in values and ast.literal_eval(value := values[name]) != ast.literal_eval(default):
            first, last = default.lineno - 1, (default.end_lineno or 1) - 1
            before, after = (
                lines[first][: default.col_offset],
                lines[last][default.end_col_offset :],
            )
            lines[first : last + 1] = [before + ast.unparse(value).encode() + after]
    declared.source = b"\n".join(lines).decode()
    return [cell for cell in cells if cell is not injected]


def _assignments(code: str) -> list[tuple[str, ast.expr]]:
    statements = [node for node in ast.parse(code).body if isinstance(node, ast.Assign)]
    return [(ast.unparse(node.targets[0]), node.value) for node in statements]
