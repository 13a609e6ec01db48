"""The object through which a page takes its parameters, shows its results and checks them."""

import json
from collections.abc import Callable, Hashable, Iterable, Mapping, MutableMapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..._checks import check_choice
from .._simulation.estimator_files import EstimatorFile
from ..laws import Law
from . import explorable, exports, judgements, markup, notices
from .about import about_box
from .exhibits import Exhibits
from .failure_log import FailureLog
from .figure_exports import drawn_rows
from .figure_style import apply_style
from .ledger import Ledger, plain
from .newcomers import Newcomers
from .own_laws import choose_laws
from .parameters import ESTIMATORS, split_entry
from .settings import Settings
from .slips import Slip
from .verdicts import SYMBOLS, account, judge, printed_numbers

_GLUE = "application/papermill.record/"  # the prefix under which MyST-NB looks for glued values


class Page:
    """One page of the book, from its parameters to its closing check.

    Make it in the cell after the parameters, and call `finish` in the last cell.

    Parameters
    ----------
    name : str
        ``chapter/page``.
    namespace : dict
        The notebook's ``globals()``. Its parameters are checked, and converted in place from the
        text that papermill may have passed.
    paper : str, optional
        The publication that the page's verdicts, errata and labelled figures belong to.

    Examples
    --------
    >>> from heavytail_lib.study import Page
    >>> values = {"replications": 1e2, "sample_sizes": "[80]"}
    >>> page = Page("champernowne_quantiles/replication", values)  # doctest: +ELLIPSIS
    {...sample_sizes is [80], where the book has [50, 100, 200, 500]...}
    >>> values["replications"], values["sample_sizes"]
    (100, [80])
    """

    def __init__(
        self, name: str, namespace: MutableMapping[str, object], *, paper: str | None = None
    ) -> None:
        self._settings = Settings(name, namespace)
        self._ledger = Ledger(self._settings)
        self._paper = paper
        self._failures = FailureLog()
        self._exhibits = Exhibits(self._settings, self._ledger, self._failures)
        entries = self._settings.values.get(ESTIMATORS, [])
        self._entered = [EstimatorFile(*split_entry(entry)) for entry in entries]
        self._withheld = False  # a verdict, because the run is off the paper's design
        apply_style()
        if changes := self._settings.changes:
            stale = "The outputs follow these settings. Only heavytail run rewrites the text."
            notices.show("banner", *changes, stale)

    def laws(self, named: Mapping[str, Law], *, needs: Sequence[str] = ()) -> dict[str, Law]:
        """Return the laws that the parameter ``distributions`` asks for, by their names.

        ``named`` holds the page's own. The reader's are left out, with a sentence, if they lack
        any of ``needs``: ``"positive values"``, ``"a positive tail"`` or ``"a mean"``.
        """
        found = choose_laws(self._settings.values.get("distributions", named), named, needs)
        self.need(bool(found), "no law is left to simulate")
        return found

    def newcomers(
        self, taken: Iterable[str], *, positive: bool = False, stand_in: bool = True
    ) -> Newcomers:
        """Return the estimators that the parameter ``estimators`` names.

        Parameters
        ----------
        taken : iterable of str
            The names of the page's own. A newcomer with such a name gets "(yours)" after it.
        positive : bool
            Whether an estimate must be positive, as for a log error, or else counts as a failure.
        stand_in : bool
            Whether NumPy's quantile takes the place of a failure. If not, it is NaN.
        """
        return Newcomers(self._entered, taken, positive, stand_in, self._failures)

    def need(self, holds: ArrayLike, reason: str) -> None:
        """End a cell that cannot take the reader's data or settings, with this reason.

        The library's estimators refuse by themselves. Use this before code written by hand.
        """
        if not np.all(holds):
            raise ValueError(reason)

    def glue(
        self,
        name: str,
        value: str | float | np.generic | np.ndarray,
        spec: str = ".3g",
        *,
        standard_error: float | None = None,
    ) -> None:
        """Offer a value to the prose as ``{glue:text}`name```, and hold a number to the reference.

        ``spec`` formats a float. With a ``standard_error``, other seeds and counts are checked too.
        """
        value = value.item() if isinstance(value, np.ndarray | np.generic) else value
        shown = (
            value
            if isinstance(value, str)
            else self._ledger.number(name, value, spec, standard_error)
        )
        scrap = {"name": name, "mime_prefix": _GLUE}
        number = {"name": name, "value": value, "standard_error": standard_error}
        numbers = exports.text_rows(value) if isinstance(value, str) else [number]
        metadata = exports.packed("text", ({"statistic": name} | row for row in numbers))
        display(
            {_GLUE + "text/plain": repr(shown)}, raw=True, metadata={"scrapbook": scrap} | metadata
        )

    def record(
        self,
        name: str,
        values: ArrayLike,
        spec: str = ".3g",
        standard_error: ArrayLike | None = None,
        *,
        per_cell: bool = False,
    ) -> None:
        """Hold numbers that only a figure shows to the reference, to the digits of ``spec``.

        ``per_cell`` says that the name picks out one cell of the design, whose numbers do not
        depend on the other cells. A run with other sample sizes or levels is held to them too.
        """
        values = np.asarray(values, dtype=float)
        errors: Any = np.broadcast_to(np.asarray(standard_error), values.shape)
        for index in np.ndindex(values.shape):
            self._ledger.number(key := f"{name} {list(index)}", values[index], spec, errors[index])
            if per_cell and key in self._ledger.parts["numbers"]:
                self._ledger.parts["numbers"][key]["per_cell"] = True

    def claim(
        self,
        holds: ArrayLike | Callable[[], ArrayLike],
        statement: str,
        *,
        says: str | Sequence[str] = (),
    ) -> None:
        """Assert a statement of the prose or of a caption.

        A false claim fails the page at the book's own parameters. At any others the page marks it.
        Pass a function where other parameters may lack the cells that it reads.

        ``says`` quotes a few words of each sentence that makes the claim, and the mark goes on
        those sentences. Without it, the mark is a box at the cell.
        """
        try:
            outcome = np.asarray(holds() if callable(holds) else holds)
        except LookupError:
            if self._settings.profile:
                raise
            return
        if not (outcome.size or self._settings.profile):
            return
        self._ledger.claims[statement] = bool(outcome.size and outcome.all())
        quotes = [says] if isinstance(says, str) else list(says)
        self._ledger.quotes.update(quotes)
        if not (self._ledger.claims[statement] or self._settings.profile):
            notices.show("false", f"{statement}.", says=quotes)

    def figure(
        self,
        fig: Figure,
        caption: str,
        *,
        alt: str,
        label: str | None = None,
        lesson: str = "",
        name: str = "",
        data: pd.DataFrame | None = None,
    ) -> None:
        """Show a figure. A ``label`` such as ``"Figure 2"`` names the paper's own.

        A ``lesson`` ends the caption with what is to be seen at the book's settings. At any others
        it is left out, and the caption stands in for ``alt``. With a ``name``, the prose can write
        ``{numref}`name```. ``data`` has its numbers for ``results.csv``, with a column for each
        key, ``value`` and any ``standard_error``. Without it, they are read from what was drawn.
        """
        rows = drawn_rows(fig) if data is None else exports.frame_rows(data)
        self._picture(fig, caption, rows, alt, label, lesson, name)

    def explore(
        self,
        fig: Figure,
        draw: Callable[..., Mapping[str, float]],
        sliders: Mapping[str, ArrayLike],
        caption: str,
        *,
        start: Sequence[float],
        alt: str,
        spec: str = ".3g",
        lesson: str = "",
        name: str = "",
    ) -> None:
        """Show a figure with sliders, and a still picture of it in print and in notebooks.

        Parameters
        ----------
        fig : Figure
            With its limits, its labels in plain text, and the lines that do not move.
        draw : callable
            Takes a value of each slider, adds lines or points to the figure with ``plot``,
            ``axhline`` or ``axvline``, and returns the numbers to show, by name.
        sliders : dict
            The name and the values of each. ``draw`` is called for every combination.
        start : sequence of float
            Where each slider starts, or the nearest value that it has.
        caption, alt, spec, lesson, name
            As for `figure` and `table`.
        """
        frames, readings, rows = explorable.frames(fig, draw, sliders, start, spec)
        for reading, value in readings.items():
            self._ledger.number(f"{name or caption}: {reading}", value, spec, None)
        self._picture(fig, caption, chain(rows, drawn_rows(fig)), alt, None, lesson, name, frames)

    def _picture(
        self,
        fig: Figure,
        caption: str,
        rows: Iterable[exports.Row],
        alt: str,
        label: str | None,
        lesson: str,
        name: str,
        frames: str = "",
    ) -> None:
        alt = caption.replace("$", "") if lesson and self._settings.off_design else alt
        stem, caption = self._exhibits.stem(caption, label, name), self._caption(caption, lesson)
        label = self._exhibit(label, caption)
        self._exhibits.figure(stem, fig, caption, rows, alt, label, name, frames)

    def table(
        self,
        frame: pd.DataFrame,
        caption: str,
        *,
        spec: str | Mapping[Hashable, str] = ".3g",
        label: str | None = None,
        folded: bool = False,
        lesson: str = "",
        name: str = "",
        keys: Sequence[str] = (),
        at: Mapping[str, object] | None = None,
        names: Mapping[Hashable, str] | None = None,
        apart: Mapping[Hashable, Mapping[str, object]] | None = None,
    ) -> None:
        """Show a table and hold its numbers to the reference.

        ``spec`` formats floats, for all columns or by column. A ``(value, standard error)`` pair
        is shown as value ± error. ``lesson`` and ``name`` are as for `figure`.

        The rest label its numbers in ``results.csv``. ``keys`` has a key for each level of the
        index and then of the columns, by default their own names. ``at`` has the keys that are the
        same in every cell. ``names`` maps keys to the words that the labels show for them.
        ``apart`` gives the keys of any column that is not of the same kind as the others.
        """
        if keys and len(keys) != (levels := frame.index.nlevels + frame.columns.nlevels):
            raise ValueError(f"keys has {len(keys)} name(s) for {levels} levels of labels")
        stem, caption = self._exhibits.stem(caption, label, name), self._caption(caption, lesson)
        shown = self._exhibits.formatted(frame, caption, spec)
        numbers = exports.table_rows(shown, keys, at, names, apart)
        self._exhibits.table(
            stem, shown, caption, numbers, self._exhibit(label, caption), folded, name
        )

    def notes(self, title: str, lines: Sequence[str], *, kind: str = "note") -> None:
        """Show lines of plain text in a box. Nothing in them is read as markup or as a formula."""
        if lines:
            markup.show(markup.box(kind, title, map(markup.literal, lines)))

    def printed(self) -> pd.DataFrame:
        """Return the paper's printed numbers, one a row, as text with their printed digits."""
        return printed_numbers(self._source())

    def compare(
        self,
        ours: pd.DataFrame,
        *,
        paper_replications: int,
        slips: Mapping[str, pd.DataFrame | Slip] | None = None,
    ) -> pd.DataFrame:
        """Give a verdict to each printed number that this run regenerated.

        Parameters
        ----------
        ours : DataFrame
            The method done right, a row for each cell. Columns: those that the paper uses of
            ``distribution``, ``n``, ``level``, ``k``, ``estimator`` and ``statistic``; ``value``;
            ``standard_error`` (0 if exact); and optionally ``table`` and those in the Notes.
        paper_replications : int
            The paper's own count. Ours is the page's ``replications``.
        slips : dict, optional
            For each named slip, in the order to try them, a `Slip`. A bare frame of its cells
            will do, and is shown with no word on how it was found.

        Returns
        -------
        DataFrame
            Our cells with the columns of ``replication.csv``. Those that the paper did not print
            have an empty verdict, as have all if a parameter has changed the method.

        Notes
        -----
        ====================  ==================================================================
        Optional column       Meaning
        ====================  ==================================================================
        ``unstable``          The statistic has no finite variance, so no tolerance holds for it
        ``low``, ``high``     Its range over repeats of the paper's experiment. This replaces
                              the tolerance, for an unstable statistic too
        ``by_construction``   It could not have been otherwise, and is counted apart
        ``comparable``        False where a match would be luck, so that only a slip can give it
        ====================  ==================================================================
        """
        ratio = self._settings.values["replications"] / paper_replications
        cells = judge(self._source(), ours, slips or {}, ratio)
        self._withheld |= self._settings.off_design
        if self._settings.other_method:
            return cells.assign(verdict="", reason="", printed=np.nan, as_printed=np.nan)
        for cell in cells[cells["verdict"] != ""].to_dict("records"):
            stored = {key: plain(value) for key, value in cell.items()}
            self._ledger.parts["cells"][tuple(stored.values())[:8]] = stored
        for reason, slip in (slips or {}).items():
            entry = {"paper": self._source(), "reason": reason}
            explains = {"explains": int((cells["reason"] == reason).sum())}
            found = account(self._source(), ours, slip, ratio)
            self._ledger.parts["slips"][reason] = entry | explains | found
        return cells

    def slips_table(self, caption: str = "The readings, and how far each is confirmed.") -> None:
        """Show how each slip given to `compare` was found, and its test on held-out cells."""
        if slips := self._ledger.entries("slips"):
            self._exhibits.words(judgements.slips_frame(slips), caption, "readings")

    def printed_table(
        self,
        cells: pd.DataFrame,
        caption: str,
        *,
        rows: Sequence[str],
        columns: Sequence[str],
        label: str | None = None,
        names: Mapping[Hashable, str] | None = None,
        folded: bool = False,
        name: str = "",
    ) -> None:
        """Show part of what `compare` returned, printed beside regenerated.

        ``rows`` and ``columns`` name key columns, and ``names`` maps keys to the words to show.
        ``name`` is as for `figure`.
        """
        if len(cells):
            stem = self._exhibits.stem(caption, label, name)
            label = None if self._settings.off_design and not cells["verdict"].any() else label
            frame = markup.comparison(cells, list(rows), list(columns), dict(names or {}))
            numbers = (exports.cell_row(c, [*rows, *columns]) for c in cells.to_dict("records"))
            self._exhibits.table(
                stem, frame, caption, numbers, self._exhibit(label, caption), folded, name
            )

    def finding(self, where: str, claim: str, verdict: str, evidence: str) -> None:
        """Put a claim that the paper makes in words on the scoreboard, with a computed verdict.

        Test it on the paper's own design and loss. For any other test, use `remark`. It becomes
        a remark by itself if the reader changes the design, or cuts a count below the book's.
        """
        check_choice(verdict, SYMBOLS, "verdict")
        if self._settings.off_design or self._settings.too_few:
            self._withheld = True
            return self.remark(where, claim, evidence)
        entry = {"where": where, "claim": claim, "verdict": verdict, "evidence": evidence}
        self._ledger.parts["findings"][where, claim] = {"paper": self._source(), **entry}

    def remark(self, where: str, claim: str, evidence: str) -> None:
        """Put on the scoreboard what a design of our own shows about a claim, with no verdict."""
        entry = {"where": where, "claim": claim, "evidence": evidence}
        self._ledger.parts["remarks"][where, claim] = {"paper": self._source(), **entry}

    def findings_table(self, caption: str = "The paper's claims, measured.") -> None:
        """Show the findings and the remarks so far."""
        if findings := self._ledger.entries("findings"):
            self._exhibits.words(judgements.findings_frame(findings), caption, "findings")
        if remarks := self._ledger.entries("remarks"):
            whose = "not on the paper's design" if self._withheld else "of our own design"
            caption = f"Remarks. These tests are {whose}, and pass no verdict."
            self._exhibits.words(judgements.remarks_frame(remarks), caption, "remarks")

    def erratum(
        self, where: str, printed: str, corrected: str, *, kind: str = "erratum", evidence: str = ""
    ) -> None:
        """Show a correction to the paper's text or formulas, and list it on the errata page.

        Parameters
        ----------
        where : str
            The equation, table or section.
        printed, corrected : str
            What the paper has, faithfully and with its own words in quotation marks; and ours.
        kind : {"erratum", "omission", "copy"}, optional
            An error, shown by computation or by the paper's other formulas; a condition or a
            statement that is left out; or something that a fault in our text copy could explain.
        evidence : str, optional
            What shows it.
        """
        check_choice(kind, judgements.CORRECTIONS, "kind")
        entry = {"paper": self._source(), "where": where, "kind": kind, "printed": printed}
        entry |= {"corrected": corrected, "evidence": evidence}
        self._ledger.parts["errata"][where] = entry
        markup.show(judgements.correction_box(entry))

    def finish(self, *, strict: bool = True) -> None:
        """Check the claims and the numbers, then show how to run the page again.

        A failed check raises if ``strict``. Otherwise, as in a notebook that is there to be
        edited, the page says in a sentence that it has moved.
        """
        compared = self._ledger.check(strict)
        stamp = {
            "record": json.dumps(self._ledger.record()),
            "false_claims": self._ledger.false_claims(),
            "quotes": sorted(self._ledger.quotes),
            "changes": self._settings.changes,
            "off_design": self._settings.off_design,
            "withheld": self._withheld,
        }
        markup.show(about_box(self._settings, compared, self._ledger.claims), heavytail=stamp)

    def _caption(self, caption: str, lesson: str) -> str:
        return f"{caption} {lesson}" if lesson and not self._settings.off_design else caption

    def _source(self) -> str:
        if self._paper is None:
            raise ValueError("this page names no paper; pass paper=... to Page")
        return self._paper

    def _exhibit(self, label: str | None, caption: str) -> str | None:
        if label is not None:
            entry = {"paper": self._source(), "label": label, "caption": caption}
            self._ledger.parts["exhibits"][label] = entry
        return label


def settings_of(page: Page) -> Settings:
    return page._settings
