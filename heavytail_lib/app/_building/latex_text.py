"""A page's HTML text as LaTeX that any engine compiles, with no package."""

import re
import unicodedata

from bs4 import NavigableString, PageElement, Tag

# The braces keep a character from joining its neighbour, or from being read as an option of \\.
_SPECIAL = {letter: f"\\{letter}" for letter in "#$%&"} | {
    "_": r"\_",
    "{": r"\{",
    "}": r"\}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "*": "{*}",
}
_TEXT = {"–": "--", "—": "---", "“": "``", "”": "''", "‘": "`", "’": "'", "\xa0": "~"}
_TEXT |= {"…": r"\ldots{}", "†": r"\dag{}", "€": r"\texteuro{}", "£": r"\pounds{}"}
_TEXT |= {"✓": "yes", "✗": "no"}
_TEXT |= {
    letter: f"\\{name}{{}}"
    for letter, name in zip("øØæÆßłŁ", ["o", "O", "ae", "AE", "ss", "l", "L"], strict=True)
}
_MATH = {"−": "-", "±": r"\pm", "×": r"\times", "÷": r"\div", "·": r"\cdot", "∞": r"\infty"}
_MATH |= {"≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "≠": r"\neq", "→": r"\to", "√": r"\surd"}
_MATH |= {"°": r"{}^\circ", "²": "{}^2", "³": "{}^3", "µ": r"\mu", "′": "{}'"}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
# What MathJax knows and plain LaTeX does not. A document that loads amsmath keeps its own.
_STAND_INS = {
    "text": r"\mbox",
    "dfrac": r"\frac",
    "tfrac": r"\frac",
    "mathbb": r"\mathbf",
    "operatorname": r"\mathrm",
    "lvert": "|",
    "rvert": "|",
}


def verdict_of(mark: Tag) -> str:
    return str(mark["title"]).partition(":")[0]  # its reason follows


def as_latex(node: PageElement) -> str:
    """Return the contents of an element. Only the book's own formulas are not escaped."""
    if isinstance(node, NavigableString):
        words = re.sub(r"[ \t\r\n]+", " ", unicodedata.normalize("NFC", node))
        return "-{}".join("".join(map(_letter, part)) for part in re.split("-(?=-)", words))
    assert isinstance(node, Tag)
    if "math" in node.get_attribute_list("class"):
        formula = node.get_text().removeprefix(r"\(").removesuffix(r"\)")
        return f"${''.join(c if c.isascii() else rf'{{{_letter(c)}}}' for c in formula)}$"
    inside = "".join(map(as_latex, node.children))
    if "verdict" in node.get_attribute_list("class"):
        # Plain LaTeX has no tick or cross but those that read as a root and a product.
        verdict, judged = verdict_of(node), inside.partition("~")[2]
        return judged if judged == verdict else rf"{judged}\textsuperscript{{{verdict[0]}}}"
    command = {"code": "texttt", "em": "emph", "strong": "textbf"}.get(node.name)
    return f"\\{command}{{{inside}}}" if command else inside


def stand_ins(latex: str) -> list[str]:
    """Return a definition for each command in some LaTeX that needs a package."""
    used = set(re.findall(r"\\([a-z]+)", latex))
    return [rf"\providecommand{{\{n}}}{{{plain}}}" for n, plain in _STAND_INS.items() if n in used]


def _letter(letter: str) -> str:
    if letter.isascii():
        return _SPECIAL.get(letter, letter if letter.isprintable() else " ")
    if letter in _TEXT:
        return _TEXT[letter]
    if letter in _MATH:
        return rf"\ensuremath{{{_MATH[letter]}}}"
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return rf"\ensuremath{{\{name.capitalize() if letter.isupper() else name.lower()}}}"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    # XeLaTeX and LuaLaTeX can set any letter. pdfLaTeX would stop, so it gets the letter's number.
    return rf"\ifdefined\Umathchar {letter}\else{{[U+{ord(letter):04X}]}}\fi{{}}"
