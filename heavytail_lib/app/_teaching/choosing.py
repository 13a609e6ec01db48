"""Choosing which of a student's copies of a set counts, and saying what the choice rests on."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from .archives import File
from .handed_in import HandedIn, Upload, in_order, is_named_for
from .results import Result
from .submissions import Submission, Unmarkable

_MOST_RUNS = 5  # different copies of one student's set; those with the most answers go first
_MOST_NAMED = 5


def best_copy(
    work: HandedIn,
    student: str,
    stem: str,
    read: Callable[[Upload], Submission],
    run: Callable[[Upload, Submission], Result],
) -> tuple[Upload | None, Result]:
    """Return the copy whose checks earn most, then with most answers, then the last by name."""
    own = work.of(student)
    own.sort(key=lambda u: in_order(str(u.file.name).removesuffix(u.name.suffix)), reverse=True)
    copies = [upload for upload in own if upload.stem == stem]
    # A copy of another set under this one's name is worth a refusal that says so.
    copies = copies or [u for u in own if u.notebook and is_named_for(u, stem)]
    readable, refused = {}, []
    for upload in copies:
        try:
            readable[upload] = read(upload)
        except Unmarkable as reason:
            refused.append(Result(reason.args[0], [f"{upload.name.name} {reason.args[1]}"]))
    rivals: list[Upload] = []
    for upload in sorted(readable, key=lambda upload: -readable[upload].answered):
        is_new = all(_contents(upload, readable) != _contents(each, readable) for each in rivals)
        # A blank copy is marked only if there is no other.
        if is_new and (readable[upload].answered or not (rivals or refused)):
            rivals.append(upload)
    best, remarks = None, []
    if results := {upload: run(upload, readable[upload]) for upload in rivals[:_MOST_RUNS]}:
        best = max(results, key=lambda upload: sum(results[upload].marks.values()))
        result = replace(results[best], file=str(best.file.name))
        if best.name.name != f"{stem}.ipynb":
            result.notes = [*result.notes, f"It was handed in as {best.name.name}"]
        if len(rivals) > 1:
            result.status = "several copies" if result.status == "marked" else result.status
            earned = ", ".join(f"{sum(each.marks.values()):g}" for each in results.values())
            remarks.append(f"Of {len(rivals)} different copies the best counts; checks: {earned}")
        if not best.sender:  # then only their place says that they are this student's
            remarks += _named("It ran beside", list(best.companions.values()))
        if not readable[best].answered:
            remarks.append("It has no answers: it is the blank handout")
    else:
        result = refused[0] if refused else Result("missing", [f"There is no {stem}.ipynb"])
        if not refused and any(not (u.student or u.file.unpacked) for u in work.uploads):
            remarks.append("Look among the files left over, as some have no known owner")
    if len({upload.sender for upload in readable} - {""}) > 1:
        result.status = "shared ID"
        remarks.insert(0, "Several people handed in this ID; the mark may be another's")
    unused = [upload for upload in copies if upload is not best]
    if not (best and readable[best].answered):  # the work may be in a file of another kind
        unused += [upload for upload in own if not upload.stem and not upload.file.unpacked]
    strays = [u for u in work.uploads if u.stem == stem and student in u.ids and u not in own]
    result.remarks = remarks + _named("Not marked", [upload.file for upload in unused])
    result.remarks += _named("This ID is in", [upload.file for upload in strays])
    return best, result


def _contents(upload: Upload, read: dict[Upload, Submission]) -> Collection[object]:
    return read[upload].code, read[upload].words, upload.companions


def _named(what: str, files: Sequence[File]) -> list[str]:
    names = [str(file.name) for file in files[:_MOST_NAMED]]
    more = f" and {len(files) - len(names)} more" if len(files) > len(names) else ""
    return [f"{what}: {', '.join(names)}{more}"] if names else []
