"""The ``grade`` command: from a folder of handed-in notebooks to marks and feedback."""

import hashlib
import json
import os
import sys
import unicodedata
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import filelock

from ...study import write_whole
from .._building import library_state
from .._errors import CommandError
from .._publishing import is_ours, publish, refuse_foreign
from .handouts import addressed
from .mark_sheets import Marked, WrittenSheet, as_sheet
from .marking_pages import feedback_page, formula_scripts, written_page
from .results import Result, questions_of, result_of
from .set_files import read_set, set_sources
from .student_kernels import StudentKernels
from .submissions import Unmarkable, find_notebook, near_names, read_submission, restored

_WARNING = "Marking runs the students' code, with all the rights of your account."
_CACHE = "heavytail-cache"
_LARGEST_COMPANION = 10**7  # bytes of a file that is copied to where the notebook runs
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
    """Mark the notebooks under ``folder/<id>/``, and return where the results are."""
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise CommandError(f"--out must name a .csv file, such as marks.csv, and not {out}")
    beside = out.with_suffix("")
    students = _student_folders(folder, beside, roster)
    sets = [
        _Set(path, private=source is not None)
        for path in set_sources(source, chosen)
        if chosen or any(near_names(place, path.stem) for place in students.values())
    ]
    if not sets:
        raise CommandError(
            f"there is no problem set in the folders under {folder}; each student needs "
            f"{folder / 'ID' / 'NAME.ipynb'}, named as it was handed out. "
            "For sets of your own, add --source"
        )
    _report_strangers(students, [path.stem for path in set_sources(source)], roster)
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
            results = _Marker(beside.resolve() / _CACHE, seconds).mark_all(students, sets, jobs)
            _write(beside, table, students, sets, results)
    except filelock.Timeout:
        raise CommandError(f"another marking is writing to {out}; wait, or use --out") from None
    return [out, beside / "feedback", beside / "written", beside / "written.csv"]


def _student_folders(folder: Path, beside: Path, roster: Sequence[str]) -> dict[str, Path]:
    if not folder.is_dir():
        raise CommandError(f"there is no folder {folder}")
    students: dict[str, Path] = {}
    for place in sorted(folder.iterdir()):
        # A folder with a cache holds the results of a marking.
        if not place.is_dir() or place.name.startswith((".", "__")) or (place / _CACHE).is_dir():
            continue
        student = unicodedata.normalize("NFC", place.name).strip() or place.name
        if students.setdefault(student, place) != place:
            raise CommandError(f"{place} and {students[student]} are both for {student!r}")
    inside = {beside.resolve(), *beside.resolve().parents}
    if beside.resolve() == folder.resolve() or inside & {p.resolve() for p in students.values()}:
        raise CommandError(f"the results would go to {beside}, among the work; change --out")
    return {student: folder / student for student in roster} | students


def _report_strangers(
    students: Mapping[str, Path], stems: Sequence[str], roster: Sequence[str]
) -> None:
    for student, place in students.items():
        if roster and student not in roster:
            print(f"heavytail: {student!r} is not on the class list", file=sys.stderr)
        known = {path for stem in stems for path in near_names(place, stem)}
        for path in sorted(set(place.glob("[!.]*.ipynb")) - known):
            print(f"heavytail: {str(path)!r} has no set's name, and is not marked", file=sys.stderr)


class _Set:
    def __init__(self, source: Path, private: bool) -> None:
        self.stem = source.stem
        self.key = read_set(source, solutions=True, private=private)
        self.blank = read_set(source, solutions=False, private=private)
        self.questions = questions_of(self.key)


class _Marker:
    """Runs each notebook, unless it has run to its end before with nothing changed."""

    def __init__(self, cache: Path, seconds: float) -> None:
        self.cache, self.seconds, self.kernels = cache, seconds, StudentKernels(cache)
        self.library = library_state()

    def mark_all(
        self, students: Mapping[str, Path], sets: Sequence[_Set], jobs: int
    ) -> dict[tuple[str, str], Result]:
        results: dict[tuple[str, str], Result] = {}
        with ThreadPoolExecutor(min(jobs, _MOST_KERNELS)) as pool:
            try:
                tasks = {
                    pool.submit(self.mark, student, place, each): (student, each)
                    for each in sets
                    for student, place in students.items()
                }
                for task in as_completed(tasks):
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

    def mark(self, student: str, place: Path, each: _Set) -> Result:
        key = addressed(each.key, student)
        try:
            path = find_notebook(place, each.stem)
            work = read_submission(path, student, key)
        except Unmarkable as reason:
            return Result(reason.args[0], [reason.args[1]])
        if path.stem != each.stem:
            work.notes.append(f"It was handed in as {path.name}")
        files = _companions(place)
        digest = hashlib.sha256(
            json.dumps([self.library, self.seconds, key, asdict(work)]).encode()
        )
        for file in files:
            digest.update(os.fsencode(file.name) + hashlib.sha256(file.read_bytes()).digest())
        stored = self.cache / "results" / f"{digest.hexdigest()[:32]}.json"
        with suppress(OSError, ValueError, TypeError):
            return Result(**json.loads(stored.read_bytes()))
        notebook = restored(work, key, each.blank)
        early_end = self.kernels.run(notebook, files, self.seconds)
        result = result_of(notebook, work, each.questions, early_end)
        if not early_end:  # which may have been the fault of a busy machine
            write_whole(stored, json.dumps(asdict(result)).encode())
        return result


def _companions(place: Path) -> list[Path]:
    """Return the files handed in with the notebooks, such as a module that they import."""
    return [
        path
        for path in sorted(place.glob("[!.]*"))
        if path.is_file()
        and not path.is_symlink()
        and path.suffix != ".ipynb"
        and path.stat().st_size <= _LARGEST_COMPANION
        and os.access(path, os.R_OK)
    ]


def _write(
    beside: Path,
    table: str,
    students: Mapping[str, Path],
    sets: Sequence[_Set],
    results: Mapping[tuple[str, str], Result],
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
    sheet.save()
    publish(beside, files)
    troubled = sum(copy.result.status != "marked" for copy in marked)
    waiting = sum(mark.marks is None for copy in marked for mark in copy.written.values())
    print(f"Rows that need a look: {troubled}. Written answers still to mark: {waiting}.")
