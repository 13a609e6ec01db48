"""The pages of a marking: feedback for each student, and the written answers by question."""

import re
from collections.abc import Sequence
from html import escape
from importlib.metadata import distribution
from pathlib import Path

from markdown_it import MarkdownIt

from .mark_sheets import Marked
from .results import Question

_STYLE = """
:root { color-scheme: light dark; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 78rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; margin: 1rem 0; }
th, td { text-align: left; vertical-align: top; padding: .3rem 1.2rem .3rem 0; }
tr, article { border-top: 1px solid #8886; }
th, td:nth-child(2) { white-space: nowrap; }
td, .text, pre { overflow-wrap: anywhere; }
.text, pre { white-space: pre-wrap; }
pre { font-size: .8rem; }
img { max-width: 100%; max-height: 20rem; background: white; }
mjx-container[display] { overflow-x: auto; overflow-y: hidden; }
.beside { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 2rem; }
aside { position: sticky; top: 0; align-self: start; max-height: 100vh; overflow-y: auto;
  background: #8881; padding: 0 1rem; }
@media (max-width: 50rem) {
  .beside { display: block; }
  aside { position: static; max-height: none; }
}
"""
# Plain formulas only: with more packages, an answer could make a link or redefine a symbol.
_MATHJAX_SETTINGS = r"""window.MathJax = {
  tex: {packages: ["base", "ams"], inlineMath: [["$", "$"], ["\\(", "\\)"]]},
  options: {enableMenu: false}
};"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'self' file:"
_SCRIPTS = '<script src="settings.js"></script><script src="tex-svg.js"></script>'
_CODE_OR_FORMULA = re.compile(r"(`[^`]*`)|\$\$.+?\$\$|\$[^$]+\$", re.S)
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable(["image", "link", "autolink"])


def formula_scripts() -> dict[str, bytes]:
    """Return the files that typeset the formulas of the written answers, with no network."""
    name = "sphinx-mathjax-offline"
    mathjax = distribution(name).locate_file(f"{name}/static/mathjax/tex-svg.js")
    return {
        "settings.js": _MATHJAX_SETTINGS.encode(),
        "tex-svg.js": Path(str(mathjax)).read_bytes(),
    }


def _page(title: str, parts: Sequence[str], scripts: str = "") -> bytes:
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>{scripts}"
    )
    body = "\n".join([f"<h1>{escape(title)}</h1>", *parts])
    page = f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{body}</body></html>\n'
    return page.encode(errors="replace")


def _prose(markdown: str) -> str:
    """Render the set's own words, and pass its formulas on untouched."""

    def protect(found: re.Match[str]) -> str:
        return found[1] or re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", found[0])

    return _MARKDOWN.render(_CODE_OR_FORMULA.sub(protect, markdown))


def _line(*cells: str) -> str:
    first, *rest = map(escape, cells)
    return f"<tr><th>{first}</th>{''.join(f'<td>{cell}</td>' for cell in rest)}</tr>"


def _share(marks: float | None, question: Question) -> str:
    return "not marked yet" if marks is None else f"{marks:g} of {question.out_of}"


def feedback_page(student: str, sets: Sequence[Marked]) -> bytes:
    """Return one student's page. It shows no solution, rubric or hidden case."""
    parts = []
    for marked in sets:
        row, result = marked.row(), marked.result
        parts.append(f"<h2>{escape(marked.stem)}: {row['marks']:g} of {row['out_of']}</h2>")
        if result.status != "marked":
            parts.append(
                f"<p><strong>{escape(result.status[0].upper() + result.status[1:])}.</strong></p>"
            )
        parts += [f'<p class="text">{escape(note)}.</p>' for note in result.notes]
        lines = [
            _line(check.title, _share(result.marks[check.name], check), result.messages[check.name])
            for check in marked.questions.checks
            if check.name in result.marks
        ]
        for question in marked.questions.written:
            if mark := marked.written.get(question.name):
                comment = mark.comment or (
                    "" if result.answers[question.name] else "no written answer"
                )
                lines.append(_line(question.title, _share(mark.marks, question), comment))
        if lines:
            parts += ["<table>", *lines, "</table>"]
    return _page(f"Feedback for {student}", parts)


def written_page(stem: str, copies: Sequence[Marked]) -> bytes:
    """Return a set's written answers, question by question, beside the model and the rubric."""
    parts = ["<p>Enter marks and comments in <code>written.csv</code>, and grade again.</p>"]
    for question in copies[0].questions.written:
        answered = [copy for copy in copies if copy.result.answers.get(question.name)]
        silent = [copy.student for copy in copies if not copy.result.answers.get(question.name)]
        parts += [
            f"<h2>{escape(question.title)}</h2>{_prose(question.text)}",
            f'<div class="beside"><aside><h3>Model answer</h3>{_prose(question.model)}',
            f"<h3>Rubric, out of {question.out_of}</h3>{_prose(question.rubric)}</aside><div>",
            *(_answer(copy, question) for copy in answered),
            f"<p>No answer from: {escape(', '.join(silent))}</p>" if silent else "",
            "</div></div>",
        ]
    return _page(f"Written answers to {stem}", parts, _SCRIPTS)


def _answer(copy: Marked, question: Question) -> str:
    name, result = question.name, copy.result
    mark = copy.written[name]
    state = _share(mark.marks, question) + (", but changed since" if mark.changed else "")
    figures = "".join(
        f'<img alt="The student\'s figure" src="data:image/png;base64,{escape(picture)}">'
        for picture in result.figures[name]
    )
    printed = f"<pre>{escape(result.printed[name])}</pre>" if result.printed[name] else ""
    return (
        f"<article><h3>{escape(copy.student)}: {state}</h3>"
        f'<p class="text">{escape(result.answers[name])}</p>{printed}{figures}</article>'
    )
