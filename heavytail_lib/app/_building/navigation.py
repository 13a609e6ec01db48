"""A Sphinx extension: numbers for figures and tables, links to the glossary, and fewer folds."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode
from sphinx.writers.html5 import HTML5Translator

from .exhibits import EXHIBIT, numbered

_NAME = re.compile(r'data-name="([^"]+)"')
# These terms are everyday words too, so only a link that an author writes can be trusted.
_TWO_SENSES = {"excess", "level", "profile", "remark", "slip", "run", "cluster", "depth", "verdict"}
_SPELLINGS = {
    "harrell-davis estimator": "Harrell[-–]Davis",
    "kaplan-meier estimator": "Kaplan[-–]Meier",
    "heavy tail": "heavy[- ]tail(?:ed)?",
    "hill estimator": "Hill(?:['’]s)? estimat(?:or|e)",
    "weissman estimator": "Weissman(?:['’]s)? estimat(?:or|e)",
    "order statistics": "order statistic",
    "censoring": "censor(?:ing|ed)",
    "declustering": "decluster(?:ing|ed)?",
    "regular variation": "regular(?: variation|ly varying)",
}


class _Figure(nodes.General, nodes.Element):
    """A figure that a cell wrote as HTML."""


class _Table(nodes.General, nodes.Element):
    """A table that a cell wrote as HTML."""


_KINDS = {_Figure: "figure", _Table: "table"}


class _FindExhibits(SphinxTransform):
    """Give each figure and table a node, so that Sphinx counts it and ``numref`` can name it."""

    default_priority = 500

    def apply(self, **kwargs: Any) -> None:
        for raw in list(self.document.findall(nodes.raw)):
            if not (opening := EXHIBIT.match(raw.astext())):
                continue
            node = _Figure() if opening[1] == "figure" else _Table()
            raw.replace_self(node)
            node += raw
            if name := _NAME.search(opening[0]):
                node["names"].append(name[1])
                self.document.note_explicit_target(node)
            else:
                self.document.set_id(node)


class _JoinFolds(SphinxPostTransform):
    """Move the folded code of a cell that shows nothing into the fold that follows it."""

    default_priority = 198  # just before MyST-NB makes the folds

    def run(self, **kwargs: Any) -> None:
        for cell in list(self.document.findall(_is_folded)):
            following = cell.next_node(descend=False, siblings=True)
            if _is_folded(following) and not "".join(p.astext() for p in cell[1:]).strip():
                following[0][:0] = cell[0].children
                cell.parent.remove(cell)


def _is_folded(node: Any) -> bool:
    return (
        isinstance(node, nodes.container)
        and node.get("hide_mode") == "input"
        and bool(node.children)
        and node[0].get("nb_element") == "cell_code_source"
    )


def _number_exhibits(app: Sphinx, tree: nodes.document, name: str) -> None:
    for kind, word in _KINDS.items():
        numbers = app.env.toc_fignumbers.get(name, {}).get(word, {})
        for node in tree.findall(kind):
            if number := numbers.get(node["ids"][0]):
                title = f"<strong>{word.capitalize()} {'.'.join(map(str, number))}.</strong> "
                markup = numbered(node[0].astext(), title)
                node[0] = nodes.raw("", markup, format="html")


def _link_terms(app: Sphinx, tree: nodes.document, name: str) -> None:
    """Link the first use of each term of the glossary in a notebook's prose."""
    if not name.startswith("notebooks/"):
        return
    linked = {node.get("refuri", "").partition("#")[2] for node in tree.findall(nodes.reference)}
    objects = app.env.get_domain("std").data["objects"]
    terms = {term: place for (kind, term), place in objects.items() if kind == "term"}
    for term in sorted(terms, key=len, reverse=True):  # "profile likelihood" before its parts
        glossary, target = terms[term]
        if term.lower() in _TWO_SENSES or target in linked:
            continue
        spelling = _SPELLINGS.get(term.lower(), re.escape(term).replace(r"\ ", r"\s"))
        pattern = re.compile(rf"(?<![\w-]){spelling}s?(?![\w-])", 0 if term.isupper() else re.I)
        for text in tree.findall(_is_prose):
            if found := pattern.search(text):
                word = nodes.Text(found[0])
                link = make_refnode(app.builder, name, glossary, target, word, "In the glossary")
                link["classes"].append("ht-term")
                before, after = nodes.Text(text[: found.start()]), nodes.Text(text[found.end() :])
                text.parent.replace(text, [before, link, after])
                break


def _is_prose(node: nodes.Node) -> bool:
    if not isinstance(node, nodes.Text):
        return False
    holder = node.parent.parent if isinstance(node.parent, nodes.emphasis) else node.parent
    return type(holder) is nodes.paragraph


def _enter(writer: HTML5Translator, node: nodes.Element) -> None:
    writer.body.append(writer.starttag(node, "div"))


def _leave(writer: HTML5Translator, node: nodes.Element) -> None:
    writer.body.append("</div>")


def setup(app: Sphinx) -> dict[str, Any]:
    for kind, word in _KINDS.items():
        app.add_enumerable_node(kind, word, lambda node: _KINDS[type(node)], html=(_enter, _leave))
    app.add_transform(_FindExhibits)
    app.add_post_transform(_JoinFolds)
    app.connect("doctree-resolved", _number_exhibits)
    app.connect("doctree-resolved", _link_terms)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
