"""Figures, tables and boxes as HTML that reads in the book and in JupyterLab alike."""

import base64
import html
import io
import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from IPython.display import display

from ..._amounts import amount
from .verdicts import SYMBOLS

_SHORT_LABEL, _SENTENCE = 15, 60  # characters
_ALL_DIGITS = 15
_DITTO = '<th class="words short ditto"></th>'  # the same label as in the row above
_STILL = (
    ' <span class="ht-still">(This is a still picture. The book\'s web page has its sliders.'
    "<span> In a notebook, change <code>start</code> in this cell, and run it.</span>)</span>"
)


class Markup(str):
    """HTML that `text` must leave as it is."""


class Number(Markup):
    """A number as a table shows it, with the value behind it. ``name`` is the ledger's for it."""

    value: float
    standard_error: float | None
    name: str | None

    def __new__(
        cls, shown: str, value: float, standard_error: float | None = None, name: str | None = None
    ) -> "Number":
        number = super().__new__(cls, shown)
        number.value, number.standard_error, number.name = value, standard_error, name
        return number


def show(markup: str, **metadata: Any) -> None:
    display({"text/html": markup}, raw=True, metadata=metadata)


def text(value: Any) -> str:
    """Escape text, keeping ``$formulas$`` for MathJax and backticks as code."""
    if isinstance(value, Markup):
        return value
    escaped = html.escape(str(value)).replace(r"\$", "&#36;")
    escaped = re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', escaped)
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escaped)


def literal(value: Any) -> Markup:
    """Escape text from outside the book, in which no character has a meaning."""
    return Markup(f'<span class="tex2jax_ignore mathjax_ignore">{html.escape(str(value))}</span>')


def bare(value: Any) -> str:
    """Return the words of a label or a cell, without what only sets their look."""
    if isinstance(value, Markup):
        return html.unescape(re.sub(r"<[^>]*>", "", value)).replace("\xa0", " ")
    words = re.sub(r"(?<!\\)\$([^$]+)\$", r"\1", str(value))
    return re.sub(r"`([^`]+)`", r"\1", words).replace(r"\$", "$")


def slug(words: str) -> str:
    return re.sub(r"\W+", "-", words.lower()).strip("-")


def anchor(label: str) -> str:
    return f"paper-{slug(label)}"


def table_anchor(stem: str) -> str:
    return f"table-{stem}"


def badge(verdict: str, shown: str | None = None, reason: str = "") -> Markup:
    """Return a verdict by symbol and by colour, beside its name or the value it judges."""
    if verdict not in SYMBOLS:
        return Markup(text(shown or "–"))
    inside = f"{SYMBOLS[verdict]}&nbsp;{text(shown or verdict)}"
    title = html.escape(f"{verdict}: {reason}" if reason else verdict)
    return Markup(f'<span class="verdict {verdict}" title="{title}">{inside}</span>')


def number(value: float, spec: str) -> str:
    """Format a number, with a true minus sign and no exponent for ordinary sizes."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    shown = format(int(value) if spec.endswith("d") else value, spec)
    if spec.endswith("g") and "e+" in shown:
        shown = amount(float(shown.replace(",", "")), _ALL_DIGITS)
    return re.sub(r"^-(?=[0.]*%?$)", "", shown).replace("-", "−")


def legible(value: float, spec: str) -> str:
    """Return a format, or another if its decimals were chosen for data of a larger scale."""
    fixed = re.fullmatch(r",?\.(\d+)f", spec)
    return ".2g" if fixed and 0 < abs(value) < 10.0 ** (1 - int(fixed[1])) else spec


def last_digit(value: float, spec: str) -> float:
    """Return one unit of the last digit that a format shows."""
    digits = re.search(r"\.(\d+)([fge%])", spec)
    if not digits or not math.isfinite(value):
        return 1.0 if value else 0.5
    if digits[2] in "f%":
        return 10.0 ** -(int(digits[1]) + (2 if digits[2] == "%" else 0))
    leading = math.floor(math.log10(abs(value))) if value else -12
    return 10.0 ** (leading - int(digits[1]) + (1 if digits[2] == "g" else 0))


def _titled(caption: str, label: str | None, name: str, stem: str, ours: str) -> tuple[str, str]:
    """Return an exhibit's attributes and its caption. Sphinx adds our number if there is none."""
    attributes = f' data-name="{html.escape(name)}"' if name else ""
    title = f"<strong>{text(ours)}</strong> " if ours else ""
    if label is not None:
        attributes += f' id="{anchor(label)}"'
        title += f"<em>Their {text(label)}.</em> "
    return attributes + (f' data-file="{stem}"' if stem else ""), title + text(caption)


def figure(
    fig: Any,
    caption: str,
    alt: str,
    label: str | None,
    name: str = "",
    frames: str = "",
    stem: str = "",
    ours: str = "",
) -> str:
    image = io.BytesIO()
    fig.savefig(image, format="png", dpi=140, facecolor="white")
    source = base64.b64encode(image.getvalue()).decode()
    target, title = _titled(caption, label, name, stem, ours)
    # On a phone, a picture with panels side by side keeps its size and scrolls.
    wide = " wide" if any(ax.get_position().width < 0.5 for ax in fig.axes) else ""
    grid = f'<script type="application/json" class="ht-frames">{frames}</script>' if frames else ""
    title += _STILL if frames else ""
    return (
        f'<figure class="ht-figure"{target}><div class="ht-picture{wide}">'
        f'<img src="data:image/png;base64,{source}" alt="{html.escape(alt)}" '
        f'style="max-width:100%"></div>{grid}<figcaption>{title}</figcaption></figure>'
    )


def table(
    frame: pd.DataFrame,
    caption: str,
    label: str | None = None,
    folded: bool = False,
    name: str = "",
    stem: str = "",
    ours: str = "",
) -> str:
    """Return a frame of text as a table. An index without names is left out.

    With a ``stem``, the book offers the table as files of that name, which it makes from the HTML.
    """
    stubs = list(frame.index.names) if any(frame.index.names) else []
    if not stubs and not pd.api.types.is_integer_dtype(frame.index):
        stubs = [None] * frame.index.nlevels
    wordy = [any(_is_prose(v) for v in frame.iloc[:, j]) for j in range(frame.shape[1])]
    # On a phone, each row of a table of sentences becomes a card, whose cells name their columns.
    cards = any(len(re.sub(r"<[^>]*>", "", str(v))) > _SENTENCE for v in frame.to_numpy().flat)
    names = [
        html.escape(", ".join(map(str, label_parts(c))).replace("$", "")) for c in frame.columns
    ]
    head = []
    for depth in range(frame.columns.nlevels):
        last = depth == frame.columns.nlevels - 1
        cells = [f'<th class="words">{text(stub or "") if last else ""}</th>' for stub in stubs]
        paths = [label_parts(column)[: depth + 1] for column in frame.columns]
        for j, (path, span) in enumerate(_runs(paths)):
            kind = ' class="words"' if last and wordy[j] else ""
            cells.append(f'<th colspan="{span}"{kind}>{text(_label(path[-1]))}</th>')
        head.append(f"<tr>{''.join(cells)}</tr>")
    body, previous = [], ()
    for index, row in zip(frame.index, frame.to_numpy(), strict=True):
        path = label_parts(index)
        fresh = [path[: i + 1] != previous[: i + 1] for i in range(len(stubs))]
        cells = [_stub(_label(path[i])) if fresh[i] else _DITTO for i in range(len(stubs))]
        for value, words, column in zip(row, wordy, names, strict=True):
            attributes = ' class="words"' if words else ""
            if cards:
                attributes += f' data-column="{column}"'
            cells.append(f"<td{attributes}{_behind(value)}>{text(value)}</td>")
        starts_group = len(stubs) > 1 and fresh[-2]
        body.append(('<tr class="group">' if starts_group else "<tr>") + "".join(cells) + "</tr>")
        previous = path
    target, title = _titled(caption, label, name, stem, ours)
    target += f' id="{table_anchor(stem)}"' if stem and label is None else ""
    style = "ht-table cards" if cards else "ht-table"
    grid = (
        f'<div class="ht-scroll" tabindex="0"><table class="{style}">'
        f"<thead>{''.join(head)}</thead><tbody>{''.join(body)}</tbody></table></div>"
    )
    if folded:
        return f'<details class="ht-block"{target}><summary>{title}</summary>{grid}</details>'
    return f'<div class="ht-block"{target}><p class="ht-caption">{title}</p>{grid}</div>'


def box(kind: str, title: str, paragraphs: Iterable[str], target: str | None = None) -> str:
    """Return an admonition from paragraphs of HTML."""
    where = f' id="{target}"' if target else ""
    inside = "".join(f"<div>{paragraph}</div>" for paragraph in paragraphs)
    # The book's theme has this style already. It is here for notebooks, which have no theme.
    style = "border-left-style:solid;padding-left:0.6rem"
    return (
        f'<div class="admonition {kind} ht-box"{where} style="{style}">'
        f'<p class="admonition-title" style="font-weight:600">{text(title)}</p>{inside}</div>'
    )


def _behind(cell: Any) -> str:
    """Return the attributes that keep a number's digits for the table's CSV."""
    if not isinstance(cell, Number):
        return ""
    parts = {"value": cell.value, "error": cell.standard_error}
    known = {part: v for part, v in parts.items() if v is not None and not math.isnan(v)}
    return "".join(f' data-{part}="{value:.12g}"' for part, value in known.items())


def _stub(label: Any) -> str:
    style = "words short" if len(str(label)) < _SHORT_LABEL else "words"
    return f'<th class="{style}">{text(label)}</th>'


def _is_prose(value: Any) -> bool:
    return bool(re.search(r"[^\W\d]{3}", re.sub(r"<[^>]*>|&\w+;", "", str(value))))


def label_parts(index: Any) -> tuple[Any, ...]:
    """Return the label of a row or a column, with one part for each of its levels."""
    return index if isinstance(index, tuple) else (index,)


def _label(value: Any) -> Any:
    return number(value, ".6g") if isinstance(value, float) else value


def _runs(items: Sequence[Any]) -> list[tuple[Any, int]]:
    runs: list[tuple[Any, int]] = []
    for item in items:
        if runs and runs[-1][0] == item:
            runs[-1] = item, runs[-1][1] + 1
        else:
            runs.append((item, 1))
    return runs


def comparison(
    cells: pd.DataFrame, rows: list[str], columns: list[str], names: dict[Any, str]
) -> pd.DataFrame:
    """Lay judged cells out as the paper does, with ours beneath each printed value."""
    grid: dict[tuple[Any, ...], dict[tuple[Any, ...], str]] = {}
    for cell in cells.to_dict("records"):
        row, column = (tuple(names.get(cell[k], cell[k]) for k in keys) for keys in (rows, columns))
        printed = cell["printed"] if isinstance(cell["printed"], str) else None
        digits = len(printed.partition(".")[2]) if printed else 4
        ours, error, slipped = cell["ours"], cell["standard_error"], cell["as_printed"]
        mine = f'<span title="standard error {number(error, ".2g")}">{_short(ours, digits)}</span>'
        if not printed and error > 0:  # with no printed value to lead the eye, there is room
            digits = max(0, 1 - math.floor(math.log10(error))) if math.isfinite(error) else digits
            mine = f"{_short(ours, digits)} ± {_short(error, digits)}"
        judged = badge(cell["verdict"], printed, _reason(cell, digits))
        lines = {
            "printed": Number(judged, float(printed)) if printed else "",
            "ours": Number(mine, ours, error),
            "with slip": "" if math.isnan(slipped) else Number(_short(slipped, digits), slipped),
        }
        for name, shown in lines.items():
            grid.setdefault((*row, name), {})[column] = shown
    kept = {row: line for row, line in grid.items() if any(line.values())}
    heads = list(dict.fromkeys(column for line in kept.values() for column in line))
    order = list(dict.fromkeys(row[: i + 1] for row in kept for i in range(len(row))))
    ranked = sorted(kept, key=lambda row: [order.index(row[: i + 1]) for i in range(len(row) - 1)])
    heads.sort(key=lambda head, first=[h[0] for h in heads]: first.index(head[0]))  # type: ignore[misc]
    return pd.DataFrame(
        [[kept[row].get(head, "") for head in heads] for row in ranked],
        index=pd.MultiIndex.from_tuples(ranked, names=[*(names.get(r, r) for r in rows), None]),
        columns=pd.MultiIndex.from_tuples(heads),
        dtype=object,
    )


def _reason(cell: Mapping[Hashable, Any], digits: int) -> str:
    """Return why a printed number has its verdict, with the values that it was compared with."""
    ours, error, slipped = cell["ours"], cell["standard_error"], cell["as_printed"]
    words = f"{bare(cell['reason']).rstrip('.')}. " if cell.get("reason") else ""
    words += f"Ours is {_short(ours, digits)}"
    if error > 0:
        words += f", with a standard error of {number(error, '.2g')}"
    if not math.isnan(slipped):
        words += f". With that slip it is {_short(slipped, digits)}"
    return f"{words}."


def _short(value: float, digits: int) -> str:
    """Format to the printed digits, unless they would hide a small value or pad a large one."""
    if value and abs(value) < 10.0**-digits:
        return number(value, ".2g")
    return number(value, f".{digits}f" if abs(value) < 100 else ".4g")


def link(page: str, words: str, label: str = "", stem: str = "") -> Markup:
    """Return a link to a page, or to what has this label on it, or to its table of this name."""
    fragment = f"#{anchor(label)}" if label else f"#{table_anchor(stem)}" if stem else ""
    return Markup(f'<a href="../{page}.html{fragment}">{text(words)}</a>')
