"""Finding whose each file is, and which set each notebook is a copy of.

A notebook belongs to the ID inside it, unless it lies in a folder that is named by an ID.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from .archives import File
from .roster import why_unsafe
from .submissions import Notebook, Unmarkable, read_notebook, set_names

# What Moodle and Canvas put before the name of an upload. The group tells the senders apart.
_MOODLE = re.compile(r"(.*_\d+)_assignsubmission_[a-z]+_?")
_CANVAS = re.compile(r"([^_]+(?:_[^\W\d_]+)*?)(?:_LATE)?(_\d+)_\d+_(?=.)")
_CANVAS_REPEAT = re.compile(r"-\d+(?=\.\w+$)")  # added to a name that was uploaded before
_NOTEBOOK_SUFFIXES = (".ipynb", ".json", ".txt", "")  # a browser may add or drop one
_LARGEST_COMPANION = 10**7  # bytes of a file that is copied to where the notebook runs
_ALL_COMPANIONS = 10**8


@dataclass(eq=False)
class Upload:
    """A file, and what is known of where it came from."""

    file: File
    notebook: Notebook | None
    fault: str
    sender: str = ""  # the ID of its folder, or its sender's label in an export
    name: PurePosixPath = PurePosixPath()  # as its sender named it
    student: str = ""
    stem: str = ""  # of its set
    companions: dict[str, File] = field(default_factory=dict)

    @property
    def ids(self) -> list[str]:
        """The IDs inside it that could name a feedback page."""
        return [each for each in self.notebook.ids if not why_unsafe(each)] if self.notebook else []


class HandedIn:
    """A class's files, sorted by student and set."""

    def __init__(
        self,
        files: Sequence[File],
        folders: Iterable[str],
        roster: Sequence[str],
        sources: Sequence[Path],
    ) -> None:
        self.uploads = [_read(file) for file in files]
        self.folders = _student_folders(self.uploads, folders, roster)
        known = {*self.folders, *roster, *(each for u in self.uploads for each in u.ids)}
        names = {path.stem: set_names(path.read_text("utf-8", "replace")) for path in sources}
        self.by_sender: dict[str, list[Upload]] = defaultdict(list)
        for upload in self.uploads:
            upload.sender, upload.name = _sender(upload.file.name, known)
            upload.stem = _set_of(upload, names)
            self.by_sender[upload.sender].append(upload)
            if upload.sender in known:
                self.folders.add(upload.sender)
                upload.student = upload.sender
            elif upload.ids:
                upload.student = next((i for i in upload.ids if i in roster), upload.ids[0])
        for sent in self.by_sender.values():
            _share_out(sent)
        found = {*self.folders, *(upload.student for upload in self.uploads)} - {""}
        self.students = list(dict.fromkeys([*roster, *sorted(found)]))

    def of(self, student: str) -> list[Upload]:
        return [upload for upload in self.uploads if upload.student == student]

    def left_over(self, marked: Collection[Upload]) -> list[tuple[str, str, str]]:
        """Return each file that no marking used: its name, its student if known, and the reason."""
        used = {file for u in marked for file in [u.file, *u.companions.values()]}
        return [
            (str(upload.file.name), upload.student, _why_left(upload))
            for upload in self.uploads
            if upload.file not in used and not upload.file.unpacked
        ]


def is_named_for(upload: Upload, stem: str) -> bool:
    """Say whether a file has a set's name, also if a download or an upload has added to it."""
    return bool(re.search(rf"(?<![^\W_]){re.escape(stem)}(?![^\W_])", upload.name.stem, re.I))


def _read(file: File) -> Upload:
    suffix = file.name.suffix.lower()
    if file.fault or suffix not in _NOTEBOOK_SUFFIXES:
        return Upload(file, None, file.fault)
    try:
        return Upload(file, read_notebook(file.path), "")
    except Unmarkable as reason:
        return Upload(file, None, reason.args[1] if suffix == ".ipynb" else "")


def _as_id(folder: str) -> str:
    return unicodedata.normalize("NFC", folder).strip() or folder


def _student_folders(
    uploads: Sequence[Upload], folders: Iterable[str], roster: Sequence[str]
) -> set[str]:
    """Return the top folders that are students', if any of them is named by an ID.

    One that holds the notebook of a student who has no folder, such as "late", is nobody's.
    """
    inside: dict[str, set[str]] = {_as_id(folder): set() for folder in folders}
    for upload in uploads:
        if upload.file.name.parent.parts and not upload.file.fault:
            inside.setdefault(_as_id(upload.file.name.parts[0]), set()).update(upload.ids)
    named = inside.keys() & {*roster, *(each for upload in uploads for each in upload.ids)}
    return named | {
        folder
        for folder, ids in inside.items()
        if named and ids <= named and not (_MOODLE.match(folder) or folder.lower().endswith(".zip"))
    }


def _sender(name: PurePosixPath, known: Collection[str]) -> tuple[str, PurePosixPath]:
    """Return who sent a file, if its path tells, and the rest of that path."""
    for depth, part in enumerate(name.parts, 1):
        rest = name.parts[depth:]
        if rest and _as_id(part) in known:
            return _as_id(part), PurePosixPath(*rest)
        is_file = not rest or part.lower().endswith(".zip")
        if label := _MOODLE.match(part) or (is_file and _CANVAS.match(part)):
            # No ID has a slash, so a label is never taken for one.
            return "/" + "".join(label.groups()), PurePosixPath(part[label.end() :], *rest)
    return "", name


def _set_of(upload: Upload, names: Mapping[str, set[str]]) -> str:
    """Return the set that a notebook names in its code. Failing that, its file's name decides."""
    inside = upload.notebook.sets if upload.notebook else set()
    stems = [stem for stem in names if names[stem] & inside]
    if len(stems) != 1 and (upload.notebook or upload.name.suffix.lower() == ".ipynb"):
        stems = [stem for stem in stems or names if is_named_for(upload, stem)]
    return max(stems, key=len, default="")


def _share_out(sent: Sequence[Upload]) -> None:
    """Give each notebook the files in and under its folder, if no other student's is there."""
    owners = {upload.student for upload in sent} - {""}
    if sent[0].sender and len(owners) == 1:
        for upload in sent:
            upload.student = min(owners)
    under: dict[PurePosixPath, list[Upload]] = defaultdict(list)
    for upload in sorted(sent, key=lambda upload: len(upload.name.parts)):
        for folder in upload.name.parents:
            under[folder].append(upload)
    for upload in [each for each in sent if each.notebook and each.student]:
        if not upload.sender and not upload.name.parent.parts:
            continue  # a loose file at the top could be anyone's
        near, room = under[upload.name.parent], _ALL_COMPANIONS
        if any(each.student != upload.student for each in near if each.notebook or each.stem):
            continue
        for other in near:
            other.student = upload.student
            if other.notebook or other.fault:
                continue
            if (size := other.file.path.stat().st_size) <= min(room, _LARGEST_COMPANION):
                room -= size
                upload.companions[str(other.name.relative_to(upload.name.parent))] = other.file
        if _CANVAS.match(upload.file.name.name):
            repeats = sorted(upload.companions.items(), key=lambda item: in_order(item[0]))
            first = {_CANVAS_REPEAT.sub("", name): file for name, file in repeats}
            upload.companions = first | upload.companions


def in_order(name: str) -> list[str]:
    """Return a key that sorts "a" before "a (2)", and that before "a (10)"."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _why_left(upload: Upload) -> str:
    if upload.fault:
        return upload.fault
    if not upload.notebook:
        if upload.file.path.stat().st_size > _LARGEST_COMPANION:
            return "is not a notebook, and is too large to copy"
        return "is not a notebook, and goes with none that was marked"
    if not upload.student:
        return "has no usable ID; put it in a folder named by its student's ID"
    if not upload.stem:
        return "is not a copy of any set"
    return f"is a copy of {upload.stem} that was not marked"
