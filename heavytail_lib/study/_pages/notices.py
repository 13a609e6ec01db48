"""What a page says, in place, when it runs away from the book's settings."""

import json
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from . import markup
from .parameters import ESTIMATORS

NOTICE_KEY = "heavytail_notice"  # in an output's metadata: {"kind": ..., "lines": [...]}
_TITLES = {
    "banner": "This page ran with settings of your own",
    "false": "True at the book's settings, but not at yours",
    "refused": "This step cannot be taken",
    "skipped": "Left out",
    "failed": "An estimator of yours failed",
    "warning": "A caution at your settings",
}


def notice_box(kind: str, lines: Iterable[str]) -> str:
    """Return a notice. Only a false claim is the book's own text, with formulas."""
    escape = markup.text if kind == "false" else markup.literal
    style = "note" if kind == "skipped" else "warning"
    return markup.box(f"{style} ht-notice ht-{kind}", _TITLES[kind], map(escape, lines))


def show(kind: str, *lines: str, **details: Any) -> None:
    markup.show(notice_box(kind, lines), **{NOTICE_KEY: {"kind": kind, "lines": lines, **details}})


def changes(changed: Mapping[str, Any], book: Mapping[str, Any]) -> list[str]:
    """Return a sentence for each parameter that is not the book's."""
    lines = []
    for name, value in changed.items():
        if name == ESTIMATORS:
            entries = ", ".join(PurePath(entry).name for entry in value)
            lines.append(f"Your estimators join the page's own: {entries}.")
            continue
        now = PurePath(value).name if name == "file" else json.dumps(value, ensure_ascii=False)
        then = json.dumps(book[name], ensure_ascii=False)
        unset = book[name] in ("", None)
        lines.append(f"{name} is {now}" + ("." if unset else f", where the book has {then}."))
    return lines
