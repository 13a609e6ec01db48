"""The ``report`` command: the book's report page, run on a file and saved as one HTML page."""

import html
import shlex
import tempfile
from argparse import Namespace
from pathlib import Path

from markdown_it import MarkdownIt
from nbformat import NotebookNode

from ... import __version__
from ...study import resolve, root, write_whole
from .._building import Executor, read_page
from .._errors import CommandError
from .._publishing import is_sealed, seal
from .estimate_command import analyse
from .sample import hand_over

_PAGE = "practice/report"
_PASSED_ON = (
    *("column", "decimal", "totals", "sheet", "encoding", "table", "prices"),
    *("method", "k", "tail", "confidence_level", "seed"),
    *("date", "date_order", "per_year", "limit"),
)
_TEMPLATE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title><style>{style}</style></head>
<body><div class="cell_output"><h1>{title}</h1>
{body}
<p class="ht-caption">Made by heavytail {version}, with seed {seed}.</p></div></body></html>
"""  # noqa: E501


def report(options: Namespace) -> Path:
    """Write the report. An earlier report is replaced, and any other file is left alone."""
    out: Path = options.out
    if out.exists() and not (out.is_file() and is_sealed(out.read_bytes())):
        raise CommandError(
            f"{out} exists and is not an unedited report; choose another name with --out"
        )
    # Any mistake in the file or the options shows here, before a kernel starts.
    column, found, _ = analyse(options.file, options)
    given = {name: value for name in _PASSED_ON if (value := getattr(options, name)) is not None}
    given |= {
        "levels": [result["level"] for result in found["results"]],
        "missing": shlex.join(options.missing or []),
    }
    if periods := [result["period"] for result in found["return_levels"]]:
        given["return_periods"] = periods
    with tempfile.TemporaryDirectory(prefix="heavytail-") as work:
        given["file"] = str(hand_over(column, Path(work)))
        del column  # the kernel has its own copy
        executed = Executor(Path(work)).execute(_PAGE, read_page(_PAGE), resolve(_PAGE, given))
    source = "standard input" if options.file == "-" else Path(options.file).name
    styles = (root() / "book/_static" / name for name in ("heavytail.css", "report.css"))
    page = _TEMPLATE.format(
        title=html.escape(f"Tail risk of {source}"),
        style="".join(style.read_text("utf-8") for style in styles),
        body=_body(executed),
        version=__version__,
        seed=options.seed,
    )
    write_whole(out, seal(page.encode(errors="replace")))
    return out


def _body(notebook: NotebookNode) -> str:
    """Return the prose and the outputs, without the code or the cells tagged ``book-only``."""
    markdown, parts = MarkdownIt("commonmark").enable("table"), []
    for cell in notebook.cells:
        if "book-only" in cell.metadata.tags:
            continue
        if cell.cell_type == "markdown":
            parts.append(markdown.render(cell.source))
        parts += [output.get("data", {}).get("text/html", "") for output in cell.get("outputs", [])]
    return "\n".join(parts)
