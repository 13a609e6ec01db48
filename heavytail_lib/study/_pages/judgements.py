"""How findings, remarks, corrections and slips are worded, in a chapter and in the summaries."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from . import markup

Entry = Mapping[str, Any]

# For each kind of correction: its title, its box, and the heads of its two lines.
CORRECTIONS = {
    "erratum": ("Erratum", "caution", "Printed", "Corrected"),
    "omission": ("Omission", "note", "Printed", "To add"),
    "copy": ("Seen only in our text copy", "note", "Our copy has", "We read"),
}


def correction_box(entry: Entry) -> str:
    title, style, *heads = CORRECTIONS[entry["kind"]]
    parts = zip([*heads, "Evidence"], ("printed", "corrected", "evidence"), strict=True)
    lines = [f"<strong>{h}:</strong> {markup.text(entry[key])}" for h, key in parts if entry[key]]
    where = entry["where"]
    return markup.box(style, f"{title}: {theirs(where)}", lines, markup.anchor(f"erratum {where}"))


def theirs(where: str) -> str:
    """Return a place in a paper, so worded that its numbers cannot be taken for the book's."""
    return re.sub(r"\(\d+\)", r"their \g<0>", where, count=1)


def _sentence(words: str) -> str:
    return words if words.rstrip("”").endswith(".") else f"{words}."


def findings_frame(findings: Sequence[Entry]) -> pd.DataFrame:
    rows = [
        (f["where"], _sentence(f["claim"]), markup.badge(f["verdict"]), _sentence(f["evidence"]))
        for f in findings
    ]
    return pd.DataFrame(rows, columns=["Where", "Claim", "Verdict", "Evidence"], dtype=object)


def remarks_frame(remarks: Sequence[Entry]) -> pd.DataFrame:
    rows = [(r["where"], _sentence(r["claim"]), _sentence(r["evidence"])) for r in remarks]
    return pd.DataFrame(rows, columns=["Where", "Claim", "What we saw"], dtype=object)


def corrections_frame(errata: Sequence[Entry], kind: str) -> pd.DataFrame:
    rows = [
        (
            markup.link(e["page"], theirs(e["where"]), f"erratum {e['where']}"),
            *(e[key] for key in ("printed", "corrected", "evidence")),
        )
        for e in errata
        if e["kind"] == kind
    ]
    return pd.DataFrame(rows, columns=["Where", *CORRECTIONS[kind][2:], "Evidence"], dtype=object)


def slips_frame(slips: Sequence[Entry]) -> pd.DataFrame:
    rows = [(s["reason"], f"{s['explains']:,}", _origin(s), _confirmation(s)) for s in slips]
    columns = ["Reading", "Explains", "How it was found", "On held-out cells"]
    return pd.DataFrame(rows, columns=columns, dtype=object)


def _origin(slip: Entry) -> str:
    if not slip["found"]:
        return "Not stated."
    tries = f" from {slip['tries']:,} tries" if slip["tries"] else ""
    return f"{slip['found'].capitalize()}{tries}. {slip['how']}"


def _confirmation(slip: Entry) -> str:
    if not slip["held_out"]:
        return "None are held out, so it is not confirmed."
    return (
        f"It gives {slip['confirmed']} of {slip['held_out']}. "
        f"The control, {slip['control']}, gives {slip['control_confirmed']}."
    )
