"""The ``grade`` command: from handed-in notebooks to marks and feedback."""

import hashlib
import json
import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import filelock
from nbformat import NotebookNode

from ...study import write_whole
from .._building import as_finished, library_state
from .._errors import CommandError
from .._publishing import is_ours, publish, refuse_foreign
from .._spreadsheets import as_csv
from .archives import is_hidden, list_files
from .choosing import best_copy
from .handed_in import HandedIn, Upload
from .handouts import addressed
from .mark_sheets import Marked, WrittenSheet, as_sheet
from .marking_pages import feedback_page, formula_scripts, written_page
from .results import Result, questions_of, result_of
from .set_files import read_set, set_sources
from .student_kernels import StudentKernels
from .submissions import Submission, Unmarkable, read_submission, restored

_WARNING = "Marking runs the students' code, with all the rights of your account."
_CACHE = "heavytail-cache"
_LEFT_OVER = "left_over.csv"
_MOST_SHOWN = 20  # files left over; the table has them all
_MOST_KERNELS = 8  # at once; each holds a few hundred megabytes


def grade(
    folder: Path,
    out: Path,
    *,
    jobs: int,
    seconds: float,
    source: Path | None = None,
    chosen: Sequence[str] = (),
    roster: Sequence[str] = (),
) -> list[Path]:
    """Mark the notebooks in a folder or a zip archive, and return where the results are."""
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise CommandError(f"--out must name a .csv file, such as marks.csv, and not {out}")
    with tempfile.TemporaryDirectory(prefix="heavytail-", ignore_cleanup_errors=True) as scratch:
        work = _gather(folder, out, Path(scratch), source, roster)
        found = {upload.stem for upload in work.uploads if upload.student}
        sets = [
            _Set(path, private=source is not None)
            for path in set_sources(source, chosen)
            if chosen or path.stem in found
        ]
        if not sets or not work.students:
            _report(work.left_over([]))
            raise CommandError(
                f"there is no problem set with a student's ID in {folder}. "
                "For sets of your own, add --source"
            )
        return _mark(work, sets, out, roster, jobs, seconds)


def _gather(
    folder: Path, out: Path, scratch: Path, source: Path | None, roster: Sequence[str]
) -> HandedIn:
    beside = out.with_suffix("").resolve()
    tops = [p for p in folder.iterdir() if p.is_dir()] if folder.is_dir() else []
    # A folder with a cache holds the results of a marking.
    results = [place for place in tops if (place / _CACHE).is_dir()]
    tables = [place.with_name(f"{place.name}.csv") for place in results]
    skipped = {path.resolve() for path in [*results, *tables, out, source or out]}
    tops = [p for p in tops if not is_hidden(p.name) and p.resolve() not in skipped]
    if beside == folder.resolve() or {beside, *beside.parents} & {p.resolve() for p in tops}:
        raise CommandError(f"the results would go to {beside}, among the work; change --out")
    files = list_files(folder, scratch, skipped)
    return HandedIn(files, [place.name for place in tops], roster, set_sources(source))


def _mark(
    work: HandedIn,
    sets: Sequence["_Set"],
    out: Path,
    roster: Sequence[str],
    jobs: int,
    seconds: float,
) -> list[Path]:
    beside = out.with_suffix("")
    table = os.path.relpath(out.parent.resolve() / out.name, beside.resolve())
    if out.exists() and not beside.is_dir():
        refuse_foreign(out.parent, [out.name])
    (beside / _CACHE).mkdir(parents=True, exist_ok=True)
    try:
        with filelock.FileLock(beside / _CACHE / "grade.lock", timeout=0):
            if out.exists() and not is_ours(beside, table):
                raise CommandError(
                    f"{out} has been edited, or was not written by this command; move it away. "
                    f"Marks for written answers belong in {beside / 'written.csv'}"
                )
            WrittenSheet(beside / "written.csv")  # a slip in it stops us before the long part
            print(_WARNING, flush=True)
            marker = _Marker(beside.resolve() / _CACHE, seconds, work)
            results = marker.mark_all(sets, jobs)
            for student in [s for s in work.students if roster and s not in roster]:
                print(f"heavytail: {student!r} is not on the class list", file=sys.stderr)
                for each in sets:
                    results[student, each.stem].remarks.append("The ID is not on the class list")
            _write(beside, table, work.students, sets, results, work.left_over(marker.marked))
    except filelock.Timeout:
        raise CommandError(f"another marking is writing to {out}; wait, or use --out") from None
    return [out, beside / "feedback", beside / "written", beside / "written.csv"]


def _report(left: Sequence[tuple[str, str, str]]) -> None:
    for name, _, reason in left[:_MOST_SHOWN]:
        print(f"heavytail: left over: {name!r} {reason}", file=sys.stderr)
    if len(left) > _MOST_SHOWN:
        print(f"heavytail: left over: {len(left) - _MOST_SHOWN} more", file=sys.stderr)


class _Set:
    def __init__(self, source: Path, private: bool) -> None:
        self.stem = source.stem
        self.key = read_set(source, solutions=True, private=private)
        self.blank = read_set(source, solutions=False, private=private)
        self.questions = questions_of(self.key)


class _Marker:
    """Runs each notebook, unless it has run to its end before with nothing changed."""

    def __init__(self, cache: Path, seconds: float, work: HandedIn) -> None:
        self.cache, self.seconds, self.kernels = cache, seconds, StudentKernels(cache)
        self.library, self.work, self.marked = library_state(), work, set[Upload]()

    def mark_all(self, sets: Sequence[_Set], jobs: int) -> dict[tuple[str, str], Result]:
        results: dict[tuple[str, str], Result] = {}
        with ThreadPoolExecutor(min(jobs, _MOST_KERNELS)) as pool:
            try:
                tasks = {
                    pool.submit(self.mark, student, each): (student, each)
                    for each in sets
                    for student in self.work.students
                }
                for task in as_finished(tasks):
                    student, each = tasks[task]
                    results[student, each.stem] = result = task.result()
                    most = sum(check.out_of for check in each.questions.checks)
                    print(
                        f"[{len(results):2}/{len(tasks)}] {student!r}, {each.stem}: "
                        f"{result.status}, {sum(result.marks.values()):g} of {most} for checks",
                        flush=True,
                    )
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                self.kernels.stop()
                raise
        return results

    def mark(self, student: str, each: _Set) -> Result:
        key, blank = addressed(each.key, student), addressed(each.blank, student)

        def read(upload: Upload) -> Submission:
            if not upload.notebook:
                raise Unmarkable("unreadable", upload.fault)
            return read_submission(upload.notebook, key, blank, each.questions.problem_of)

        def run(upload: Upload, work: Submission) -> Result:
            files = {name: file.path for name, file in sorted(upload.companions.items())}
            return self.run(work, files, key, each)

        best, result = best_copy(self.work, student, each.stem, read, run)
        self.marked.update([best] if best else [])
        return result

    def run(
        self, work: Submission, files: Mapping[str, Path], key: NotebookNode, each: _Set
    ) -> Result:
        digest = hashlib.sha256(
            json.dumps([self.library, self.seconds, key, asdict(work)]).encode()
        )
        for name, file in files.items():
            digest.update(os.fsencode(name) + hashlib.sha256(file.read_bytes()).digest())
        stored = self.cache / "results" / f"{digest.hexdigest()[:32]}.json"
        with suppress(OSError, ValueError, TypeError):
            return Result(**json.loads(stored.read_bytes()))
        notebook = restored(work, key, each.blank)
        early_end = self.kernels.run(notebook, files, self.seconds)
        result = result_of(notebook, work, each.questions, early_end)
        if not early_end:  # which may have been the fault of a busy machine
            write_whole(stored, json.dumps(asdict(result)).encode())
        return result


def _write(
    beside: Path,
    table: str,
    students: Sequence[str],
    sets: Sequence[_Set],
    results: Mapping[tuple[str, str], Result],
    left: Sequence[tuple[str, str, str]],
) -> None:
    sheet = WrittenSheet(beside / "written.csv")  # read anew: it may have been edited meanwhile
    marked = []
    for student in students:
        for each in sets:
            result = results[student, each.stem]
            written = {
                question.name: sheet.mark(student, each.stem, question, answer)
                for question in each.questions.written
                if (answer := result.answers.get(question.name)) is not None
            }
            marked.append(Marked(student, each.stem, each.questions, result, written))
    files = {f"written/{name}": content for name, content in formula_scripts().items()}
    for each in sets:
        copies = [copy for copy in marked if copy.stem == each.stem]
        files[f"written/{each.stem}.html"] = written_page(each.stem, copies)
    for student in students:
        own = [copy for copy in marked if copy.student == student]
        files[f"feedback/{student}.html"] = feedback_page(student, own)
    rows = [copy.row() for copy in marked]
    files[table] = as_sheet(list(rows[0]), rows)
    if left:
        files[_LEFT_OVER] = as_csv([("file", "student", "reason"), *left])
    sheet.save()
    publish(beside, files)
    _report(left)
    troubled = sum(copy.result.status != "marked" or bool(copy.result.remarks) for copy in marked)
    waiting = sum(mark.marks is None for copy in marked for mark in copy.written.values())
    print(f"Rows that need a look: {troubled}. Written answers still to mark: {waiting}.")
    if left:
        print(f"Files left over: {len(left)}. They are listed in {beside / _LEFT_OVER}.")
