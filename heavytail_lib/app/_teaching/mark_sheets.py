"""The two tables: the marks, and the sheet on which an instructor marks the written answers."""

import codecs
import csv
import hashlib
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...study import write_whole
from .._errors import CommandError
from .._reading import name_key, read_texts
from .._spreadsheets import FORMULA_STARTS, as_csv
from .results import Question, Questions, Result

_SHEET = ("key", "student", "question", "marks", "out_of", "comment", "version", "answer")
_MOST_ANSWER = 300  # characters; the pages have the whole of it
_MOST_NOTES = 5

Row = dict[str, str]


def as_sheet(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    return as_csv([columns, *([row[name] for name in columns] for row in rows)])


def _version(answer: str) -> str:
    # The letter keeps a spreadsheet from reading it as a number.
    return "v" + hashlib.sha256(answer.encode()).hexdigest()[:8]


@dataclass(frozen=True)
class WrittenMark:
    marks: float | None  # None until a person has given them
    comment: str = ""
    changed: bool = False  # the answer is not the one that was marked


class WrittenSheet:
    """The instructor's file. Rows are found by a key that no spreadsheet takes for a number."""

    def __init__(self, path: Path) -> None:
        self.path, self.rows, self.altered = path, dict[str, Row](), False
        self.headings = dict(zip(_SHEET, _SHEET, strict=True))
        if not path.exists():
            return
        try:
            self.headings = _headings(path) | self.headings
            numbers, columns = read_texts(path, sorted(self.headings, key="key".__ne__))
        except (ValueError, csv.Error) as error:
            raise CommandError(f"{path}: {error}; mend it, or move it away") from None
        for number, cells in zip(numbers, zip(*columns.values(), strict=True), strict=True):
            row = dict(zip(columns, cells, strict=True))
            if row["key"] in self.rows or row["key"].count("/") != 2:
                raise CommandError(f"{path}, row {number}: the key is changed or repeated")
            self._entered(row, _number(row["out_of"]), f"row {number}")
            self.rows[row["key"]] = row

    def _entered(self, row: Row, most: float, where: str) -> float | None:
        if not row["marks"]:
            return None
        if not 0 <= (marks := _number(row["marks"])) <= most:
            raise CommandError(
                f"{self.path}, {where}: marks must be a number from 0 to {most:g}, "
                f"not {row['marks']!r}"
            )
        return marks

    def mark(self, student: str, stem: str, question: Question, answer: str) -> WrittenMark:
        """Return what was entered for an answer, and see that the sheet has a row for it."""
        key = f"{stem}/{question.name}/{student}"
        old = self.rows.get(key, dict.fromkeys(self.headings, ""))
        marks, version = self._entered(old, question.out_of, key), _version(answer)
        changed = marks is not None and old["version"] not in ("", version)
        new = old | {
            "out_of": str(question.out_of),
            "version": old["version"] if changed else version,
        }
        if new != old and (answer or key in self.rows):
            self.altered = True
            self.rows[key] = new | {
                "key": key,
                "student": student,
                "question": question.title,
                "answer": " ".join(answer.split())[:_MOST_ANSWER],
            }
        comment = old["comment"]
        comment = comment[1:] if comment[:1] == "'" and comment[1:2] in FORMULA_STARTS else comment
        return WrittenMark(0 if marks is None and not answer else marks, comment, changed)

    def save(self) -> None:
        """Write the sheet if its rows have changed, and keep the file that it replaces."""
        if self.path.exists():
            if not self.altered:
                return
            before = self.path.read_bytes()
            name = f"written-{hashlib.sha256(before).hexdigest()[:8]}.csv"
            write_whole(self.path.parent / "earlier" / name, before)
        rows = ([_entry(self.rows[key][n]) for n in self.headings] for key in sorted(self.rows))
        write_whole(self.path, as_csv([self.headings.values(), *rows], ".15g"))


def _headings(path: Path) -> dict[str, str]:
    """Return the sheet's headings in order: ours by their names, and added ones by position."""
    content = path.read_bytes()
    try:
        text = content.decode("utf-16" if content.startswith(codecs.BOM_UTF16) else "utf-8-sig")
    except UnicodeError:
        text = content.decode("cp1252", "replace")
    ours = {name_key(name): name for name in _SHEET}
    for delimiter in ",;\t":
        for row in csv.reader(io.StringIO(text, newline=None), delimiter=delimiter):
            if "key" in map(name_key, row):
                return {ours.get(name_key(n), f"{j:04}"): n for j, n in enumerate(row, 1)}
    return {}


def _entry(text: str) -> str | float:
    """Keep a negative number a number: as text, it would be guarded like a formula."""
    return float(text) if re.fullmatch(r"-\d+(\.\d+)?", text) else text


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class Marked:
    """All that is known of one student's set."""

    student: str
    stem: str
    questions: Questions
    result: Result
    written: dict[str, WrittenMark]

    def row(self) -> dict[str, object]:
        checks = sum(self.result.marks.values())
        written = sum(mark.marks or 0 for mark in self.written.values())
        checks_out_of = sum(question.out_of for question in self.questions.checks)
        written_out_of = sum(question.out_of for question in self.questions.written)
        changed = [
            f"The answer to {question.title} has changed since it was marked"
            for question in self.questions.written
            if question.name in self.written and self.written[question.name].changed
        ]
        return {
            "student": self.student,
            "set": self.stem,
            "marks": checks + written,
            "out_of": checks_out_of + written_out_of,
            "status": self.result.status,
            "checks": checks,
            "checks_out_of": checks_out_of,
            "written": written,
            "written_out_of": written_out_of,
            "to_mark": sum(mark.marks is None for mark in self.written.values()),
            "note": ". ".join([*self.result.remarks, *self.result.notes[:_MOST_NOTES], *changed]),
            "file": self.result.file,
        }
