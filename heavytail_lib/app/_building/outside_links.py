"""On a page that is rendered alone, what refers to the rest of the book becomes plain text."""

import re

from ...study import page_names, page_path

_ROLE = re.compile(r"\{(prf:ref|eq|numref|ref)\}`(?:([^`<]*?) *<)?([^`<>]+)>?`")
_LINK = re.compile(r'<a (?:[^>]* )?href="(#|\.\./)([^"]*)"[^>]*>(.*?)</a>', re.S)
_SENTENCE_START = re.compile(r"(\A|\n\n|[.?]\**\s)\Z")
_KINDS = {"eq": "an equation", "numref": "the exhibit", "prf:ref": "the result", "ref": "the part"}


def name_references(markdown: str, page: str) -> str:
    """Return Markdown in which a reference to a label on another page is put into words."""

    def in_words(role: re.Match[str]) -> str:
        kind, words, label = role.groups()
        defines = re.compile(rf'(:label: |\(|name=\\?"){re.escape(label)}(\)|\\?"|\\n|$)', re.M)
        for other in dict.fromkeys([page, *page_names()]):
            if defines.search(source := page_path(other).read_text("utf-8")):
                if other == page:
                    return role[0]
                title = re.search(r"^# # (.*)", source, re.M)
                named = re.search(
                    rf"\{{prf:(\w+)\}} (.+)\n# :label: {re.escape(label)}$", source, re.M
                )
                what = f"the {named[1]} “{named[2]}”" if named else _KINDS[kind]
                if _SENTENCE_START.search(markdown, 0, role.start()):
                    what = what[0].upper() + what[1:]
                phrase = f"{what} in *{title[1] if title else other}*"
                return words or (f"({phrase})" if kind == "eq" else phrase)
        return words or role[0]

    return _ROLE.sub(in_words, markdown)


def unlink(page: str) -> str:
    """Return HTML without the links that lead to another page, or to nothing on this one."""
    targets = {"", *re.findall(r'\bid="([^"]+)"', page)}
    return _LINK.sub(lambda a: a[0] if a[1] == "#" and a[2] in targets else a[3], page)
