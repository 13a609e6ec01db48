"""The ``report`` command: the book's report page, run on a file and saved as one HTML page."""

import html
import shlex
import tempfile
from argparse import Namespace
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from nbformat import NotebookNode

from ... import __version__
from ...study import resolve, root, write_whole
from .._building import Executor, read_page
from .._errors import CommandError
from .._publishing import is_sealed, seal
from . import comparison
from .analysis import Analysis, Groups, analyse_file
from .estimate_command import LOWER_TAIL
from .sample import hand_over

_PAGE = "practice/report"
_PASSED_ON = (
    *("column", "decimal", "totals", "sheet", "encoding", "table", "prices"),
    *("method", "k", "tail", "confidence_level", "seed"),
    *("date", "date_order", "per_year", "limit", "year_starts", "given"),
)
_MOST_IN_FULL = 12  # groups; each takes some seconds, and half a megabyte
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
    result = analyse_file(options)
    if isinstance(result, Groups):
        body = _of_groups(result, options)
    elif result.found["results"]:
        body = _in_full(result, options)
    else:
        raise CommandError(f"{result.series[-1]} A report needs them; use estimate instead")
    source = "standard input" if options.file == "-" else Path(options.file).name
    styles = (root() / "book/_static" / name for name in ("heavytail.css", "report.css"))
    page = _TEMPLATE.format(
        title=html.escape(f"Tail risk of {source}"),
        style="".join(style.read_text("utf-8") for style in styles),
        body=body,
        version=__version__,
        seed=options.seed,
    )
    write_whole(out, seal(page.encode(errors="replace")))
    return out


def _in_full(analysis: Analysis, options: Namespace) -> str:
    """Return the report's page, run on one sample."""
    given = {name: value for name in _PASSED_ON if (value := getattr(options, name)) is not None}
    given |= {
        "levels": [result["level"] for result in analysis.found["results"]],
        "missing": shlex.join(options.missing or []),
    }
    if periods := [result["period"] for result in analysis.found["return_levels"]]:
        given["return_periods"] = periods
    asked = {"levels": options.level, "return_periods": periods}
    given |= {
        "first": " ".join(name for name, values in asked.items() if values),
        "above": " ".join(repr(each["value"]) for each in analysis.found["exceedances"]),
        "layers": ", ".join(f"{c['retention']!r} {c['width']!r}" for c in analysis.found["layers"]),
    }
    if options.given:
        points = dict.fromkeys(cell["at"] for cell in analysis.found["conditional"])
        given["at"] = " ".join(map(str, points))
    with tempfile.TemporaryDirectory(prefix="heavytail-") as work:
        given["file"] = str(hand_over(analysis.sample, Path(work)))
        return _body(Executor(Path(work)).execute(_PAGE, read_page(_PAGE), resolve(_PAGE, given)))


def _of_groups(groups: Groups, options: Namespace) -> str:
    """Return the table that compares the groups, and then each one's own report if they are few."""
    read = groups.column.describe() + ([LOWER_TAIL] if options.tail == "lower" else [])
    interval = f"{100 * options.confidence_level:g}% interval"
    parts = [
        "<h2>The groups compared</h2>",
        _table(comparison.comparison(groups, interval)),
        _box("warning", "Not analysed", comparison.failures(groups)),
        _box("warning", "Warnings", comparison.warnings(groups)),
        _box("note", "Intervals with no upper end", comparison.interval_notes(groups)),
        _box("note", "The data", read),
        _box("note", "How each group was read", comparison.accounts(groups)),
    ]
    if len(groups.analysed) > _MOST_IN_FULL:
        advice = f"Plots are drawn for at most {_MOST_IN_FULL} groups. For those of one group,"
        return "\n".join([*parts, f"<p>{advice} run the report on its rows alone.</p>"])
    parts.append("<h2>Each group in full</h2>")
    for name, each in groups.analysed.items():
        title = html.escape(f"{comparison.shown(groups.by)}: {comparison.shown(name)}")
        if each.found["results"]:
            inside = _in_full(each, options)
            parts.append(f'<details class="ht-group"><summary>{title}</summary>{inside}</details>')
    return "\n".join(parts)


def _box(kind: str, title: str, lines: list[str]) -> str:
    inside = "".join(f"<div>{html.escape(line)}</div>" for line in lines)
    heading = f'<p class="admonition-title">{title}</p>'
    return f'<div class="admonition {kind} ht-box">{heading}{inside}</div>' if lines else ""


def _table(rows: list[list[str]]) -> str:
    """Return rows as a table, whose first two columns are words and whose first repeats."""

    def cells(row: list[str], tag: str) -> str:
        words = "".join(f'<th class="words">{html.escape(cell)}</th>' for cell in row[:2])
        return words + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row[2:])

    body = "".join(
        f"<tr>{cells(['', *row[1:]], 'td')}</tr>"
        if row[0] == above[0]
        else f'<tr class="group">{cells(row, "td")}</tr>'
        for above, row in pairwise(rows)
    )
    inside = f"<thead><tr>{cells(rows[0], 'th')}</tr></thead><tbody>{body}</tbody>"
    return f'<div class="ht-scroll" tabindex="0"><table class="ht-table">{inside}</table></div>'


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
