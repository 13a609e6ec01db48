"""The ``coursework`` command: the problem sets for a student or a class, written over nothing."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import nbformat

from ...study import write_whole
from .._errors import CommandError
from .handouts import addressed
from .set_files import read_set, set_sources


def coursework(
    folders: Mapping[str, Path],
    solutions: bool,
    source: Path | None = None,
    chosen: Sequence[str] = (),
) -> dict[Path, bool]:
    """Write the sets that each student's folder lacks, and return which were written.

    A student's own earlier copies are kept, edited or not. Any other file of the same name stops
    the command before it writes.
    """
    sets = {
        f"{path.stem}.ipynb": read_set(path, solutions=solutions, private=source is not None)
        for path in set_sources(source, chosen)
    }
    owners = {folder / name: student for student, folder in folders.items() for name in sets}
    places = {place for folder in folders.values() for place in (folder, *folder.parents)}
    for place in places:
        if os.path.lexists(place) and not place.is_dir():
            raise CommandError(f"{place} is not a folder; choose another place with --out")
    missing = {path: not os.path.lexists(path) for path in owners}
    for path, student in owners.items():
        if not missing[path]:
            _require_same_owner(path, student, solutions)
    new_folders, written = [place for place in places if not place.exists()], []
    try:
        for path in filter(missing.get, owners):
            text = nbformat.writes(addressed(sets[path.name], owners[path])) + "\n"
            write_whole(path, text.encode(), exclusive=True)
            written.append(path)
    except BaseException:
        for path in written:
            path.unlink()
        for place in sorted(new_folders, reverse=True):
            with suppress(OSError):
                place.rmdir()
        raise
    return missing


def _require_same_owner(path: Path, student: str, solutions: bool) -> None:
    try:
        stamp = json.loads(path.read_bytes())["metadata"]["heavytail"]
        if (stamp["student"], stamp["solutions"]) == (student, solutions):
            return
        what = f"the {'key' if stamp['solutions'] else 'copy'} for student {stamp['student']!r}"
    except (OSError, ValueError, LookupError, TypeError):
        what = "in the way"
    raise CommandError(
        f"{path} is {what}, so nothing was written; choose another folder with --out"
    )
