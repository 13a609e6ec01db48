"""Listing the files in a folder or a zip archive, and in the archives that it holds.

A file from an archive is stored under a number. So its name never decides where it is written.
"""

import itertools
import os
import re
import shutil
import stat
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from .._errors import CommandError

_CLASS_LIMITS = (2 * 10**9, 50_000)  # bytes and files, of all the archives together
_INNER_LIMITS = (10**8, 2_000)  # of one archive among the work, with those inside it
_DEEPEST = 3  # archives within archives
# Python unpacks the other methods without a bound on memory.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800  # flags of a member
_LEADS_OUT = re.compile(r"^/|(^|/)([A-Za-z]:|\.\.[. ]*(/|$))")


@dataclass(eq=False)
class File:
    name: PurePosixPath  # from the top of what was handed in; an archive counts as a folder
    path: Path
    fault: str = ""  # why it cannot be used
    unpacked: bool = False  # it is an archive whose files are listed too


@dataclass
class _Room:
    size: int
    files: int


def list_files(top: Path, scratch: Path, skipped: Collection[Path] = ()) -> list[File]:
    """Return every file but the hidden ones, with archives unpacked into ``scratch``."""
    unpacker, (size, files) = _Unpacker(scratch), _CLASS_LIMITS
    room = _Room(min(size, shutil.disk_usage(scratch).free // 2), files)
    if top.is_dir():
        found = list(_walk(top, PurePosixPath(), skipped))
    elif top.is_file():
        found = unpacker.members(whole := File(PurePosixPath(), top), [room])
        if whole.fault:
            raise CommandError(f"{top} {whole.fault}; unpack it yourself, and name the folder")
    else:
        raise CommandError(f"there is no folder or zip archive {top}")
    return [each for file in found for each in unpacker.with_contents(file, [room])]


def is_hidden(name: str) -> bool:
    """Say whether a name is one that a system or an editor makes, such as .ipynb_checkpoints."""
    return name.startswith(".") or name in ("__MACOSX", "__pycache__")


def _walk(folder: Path, name: PurePosixPath, skipped: Collection[Path]) -> Iterator[File]:
    for path in sorted(folder.iterdir()):
        if is_hidden(path.name) or Path(os.path.realpath(path)) in skipped:
            continue
        # A student's folder or a notebook may be a link. Any other could lead to a private file.
        if path.is_symlink() and (name.parts if path.is_dir() else path.suffix != ".ipynb"):
            yield File(name / path.name, path, "is a link")
        elif not os.access(path, os.R_OK) or not (path.is_dir() or path.is_file()):
            yield File(name / path.name, path, "cannot be read")
        elif path.is_dir():
            yield from _walk(path, name / path.name, skipped)
        else:
            yield File(name / path.name, path)


class _Unpacker:
    def __init__(self, scratch: Path) -> None:
        self.places = (scratch / str(number) for number in itertools.count())

    def with_contents(self, file: File, rooms: list[_Room], depth: int = 0) -> Iterator[File]:
        yield file
        if file.fault or file.name.suffix.lower() != ".zip":
            return
        if depth == _DEEPEST:
            file.fault = "lies inside too many archives"
            return
        rooms = rooms if depth else [*rooms, _Room(*_INNER_LIMITS)]
        for member in self.members(file, rooms):
            yield from self.with_contents(member, rooms, depth + 1)

    def members(self, file: File, rooms: Sequence[_Room]) -> list[File]:
        """Unpack an archive if it fits into each room, or else note its fault."""
        try:
            archive = zipfile.ZipFile(file.path)
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
            file.fault = "is not a whole zip archive"
            return []
        with archive:
            entries = archive.infolist()
            # Python reads no more of a member than the size that it declares.
            size = sum(entry.file_size for entry in entries)
            if any(size > room.size or len(entries) > room.files for room in rooms):
                file.fault = f"is too large, with {size:,} bytes in {len(entries):,} files"
                return []
            for room in rooms:
                room.size, room.files = room.size - size, room.files - len(entries)
            file.unpacked = True
            return list(filter(None, (self.member(archive, e, file.name) for e in entries)))

    def member(
        self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, inside: PurePosixPath
    ) -> File | None:
        name = entry.filename.replace("\\", "/")
        if not entry.flag_bits & _UTF8_NAME:
            with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
                name = name.encode("cp437").decode()
        file = File(inside / name.lstrip("/"), next(self.places))
        if _LEADS_OUT.search(name):
            file.fault = "has a name that leads out of its archive"
        elif name.endswith("/") or any(map(is_hidden, PurePosixPath(name).parts)):
            return None
        elif stat.S_ISLNK(entry.external_attr >> 16):
            file.fault = "is a link"
        elif entry.flag_bits & _ENCRYPTED:
            file.fault = "is encrypted"
        elif entry.compress_type not in _METHODS:
            file.fault = "is packed by an unusual method"
        else:
            with file.path.open("xb") as target:
                try:
                    with archive.open(entry) as source:
                        shutil.copyfileobj(source, target)
                except Exception as error:  # damage shows in many ways, and the class must go on
                    file.fault = f"could not be unpacked ({error})"
        return file
