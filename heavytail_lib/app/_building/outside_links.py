"""On a page that is rendered alone, a reference to what it does not show becomes plain text."""

import re
from collections.abc import Container

from nbformat import NotebookNode

from ...study import page_names, page_path

_ROLE = re.compile(r"\{(prf:ref|eq|numref|ref|term)\}`(?:([^`<]*?) *<)?([^`<>]+)>?`")
_LABEL = re.compile(
    r'^:(?:label|name): (\S+)|^\((\S+)\)=$|\$\$ *\((\S+)\)|data-name="([^"]+)"', re.M
)
_LINK = re.compile(r'<a (?:[^>]* )?href="(#|\.\./)([^"]*)"[^>]*>(.*?)</a>', re.S)
_SENTENCE_START = re.compile(r"(\A|\n\n|[.?]\**\s)\Z")
_KINDS = {
    "eq": "an equation",
    "numref": "a figure or table",
    "prf:ref": "a result",
    "ref": "a part",
}


def name_references(markdown: str, page: str, present: Container[str]) -> str:
    """Return Markdown in which a reference to a label that is not ``present`` is put into words."""

    def in_words(role: re.Match[str]) -> str:
        kind, words, label = role.groups()
        if kind == "term":
            return words or label
        if label in present:
            return role[0]
        phrase = _whereabouts(kind, label, page)
        if _SENTENCE_START.search(markdown, 0, role.start()):
            phrase = phrase[0].upper() + phrase[1:]
        return words or (f"({phrase})" if kind == "eq" else phrase)

    return _ROLE.sub(in_words, markdown)


def labels_of(notebook: NotebookNode) -> set[str]:
    """Return the labels of what an executed page shows, in its prose and in its outputs."""
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    texts += [output.get("data", {}).get("text/html", "") for output in outputs]
    return {"".join(found) for text in texts for found in _LABEL.findall(text)}


def _whereabouts(kind: str, label: str, page: str) -> str:
    """Return a phrase for what has a label: on another page, or left out of this one."""
    defines = re.compile(rf'(:label: |\(|name=\\?"){re.escape(label)}(\)|\\?"|\\n|$)', re.M)
    sources = ((name, page_path(name).read_text("utf-8")) for name in [page, *page_names()])
    other, source = next((each for each in sources if defines.search(each[1])), (page, ""))
    if other == page:
        return f"{_KINDS[kind]} that this run leaves out"
    title = re.search(r"^# # (.*)", source, re.M)
    named = re.search(rf"\{{prf:(\w+)\}} (.+)\n# :label: {re.escape(label)}$", source, re.M)
    what = f"the {named[1]} “{named[2]}”" if named else _KINDS[kind]
    return f"{what} in *{title[1] if title else other}*"


def unlink(page: str) -> str:
    """Return HTML without the links that lead to another page, or to nothing on this one."""
    targets = {"", *re.findall(r'\bid="([^"]+)"', page)}
    return _LINK.sub(lambda a: a[0] if a[1] == "#" and a[2] in targets else a[3], page)
