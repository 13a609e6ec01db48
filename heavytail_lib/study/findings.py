"""What the book's chapters found, as the scoreboard and the errata show it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._checks import check_choice
from ._pages import judgements, markup, verdicts
from ._pages.records import book_records, collect

__all__ = ["SYMBOLS", "Findings", "link"]

SYMBOLS = verdicts.SYMBOLS
"""The symbol of each verdict."""

_PARTS = ("cells", "slips", "findings", "remarks", "errata", "exhibits")
_WORDED = {  # each part's frame, and the field that links to its page
    "slips": (judgements.slips_frame, "reason"),
    "findings": (judgements.findings_frame, "where"),
    "remarks": (judgements.remarks_frame, "where"),
}


class Findings:
    """The results of this build's pages or, outside a build, of their reference runs.

    A paper is named as in ``replication.csv``, such as ``"sayah2010"``, or is ``"survey"``.

    Attributes
    ----------
    origin : str
        Which run they come from, in words.

    Examples
    --------
    >>> from heavytail_lib.study.findings import SYMBOLS, Findings
    >>> set(Findings().rows("cells", "sayah2010")["verdict"]) <= set(SYMBOLS)
    True
    """

    def __init__(self) -> None:
        self._records, self.origin = book_records()

    def rows(self, part: str, paper: str | None = None) -> pd.DataFrame:
        """Return one part of the results, for one paper or for all, with the page of each row.

        The parts are ``"cells"`` (the printed numbers), ``"slips"``, ``"findings"``,
        ``"remarks"``, ``"errata"`` and ``"exhibits"`` (the figures and tables).
        """
        check_choice(part, _PARTS, "part")
        rows = collect(self._records, part)
        return rows if paper is None else rows[rows["paper"] == self._known(paper)]

    def in_words(self, part: str, paper: str) -> pd.DataFrame:
        """Return a paper's entries as sentences with links, for `Page.table`.

        The part is ``"slips"``, ``"findings"``, ``"remarks"``, or one kind of correction:
        ``"erratum"``, ``"omission"`` or ``"copy"``.
        """
        check_choice(part, [*_WORDED, *judgements.CORRECTIONS], "part")
        if part in judgements.CORRECTIONS:
            return judgements.corrections_frame(self.rows("errata", paper).to_dict("records"), part)
        frame, head = _WORDED[part]
        paper = self._known(paper)
        return frame(
            [
                entry | {head: _link_to_entry(record, part, entry[head])}
                for record in self._records
                for entry in record.get(part, [])
                if entry["paper"] == paper
            ]
        )

    def _known(self, paper: str) -> str:
        entries = (e for record in self._records for part in _PARTS for e in record.get(part, []))
        check_choice(paper, sorted({entry["paper"] for entry in entries}), "paper")
        return paper


def _link_to_entry(record: Mapping[str, Any], part: str, words: str) -> str:
    """Link to the paper's table that the words name, or else to the page's table of this part."""
    page = record["page"]
    if words in [exhibit["label"] for exhibit in record.get("exhibits", [])]:
        return markup.link(page, words, words)
    stem = "readings" if part == "slips" else part
    return markup.link(page, words, stem=stem if page.endswith("/replication") else "")


def link(page: str, words: str, label: str = "") -> str:
    """Return a link for a cell of `Page.table`: to a page, or to what has this label on it.

    Examples
    --------
    >>> from heavytail_lib.study.findings import link
    >>> print(link("champernowne_quantiles/replication", "see here", "Table 1"))
    <a href="../champernowne_quantiles/replication.html#paper-table-1">see here</a>
    """
    return markup.link(page, words, label)
