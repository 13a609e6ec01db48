"""Writing results without ever replacing or deleting a file that someone else wrote or edited."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from ..study import write_whole
from ._errors import CommandError

MANIFEST = ".heavytail-files.json"


def read_tree(folder: Path, prefix: str = "") -> dict[str, bytes]:
    """Return the files under a folder by their relative names, without Python's own caches."""
    return {
        prefix + path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not {"__pycache__", ".ipynb_checkpoints"} & set(path.relative_to(folder).parts)
    }


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def _load(folder: Path) -> dict[str, list[str]]:
    try:
        return dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}


def _store(folder: Path, files: Mapping[str, list[str]]) -> None:
    write_whole(folder / MANIFEST, json.dumps({"version": 1, "files": files}).encode())


def is_ours(folder: Path, name: str) -> bool:
    """Say whether a file is just as `publish` left it."""
    path = folder / name
    return path.is_file() and _digest(path.read_bytes()) in _load(folder).get(name, [])


def published(folder: Path) -> list[str]:
    """Return the files that `publish` last left in a folder, and that are still there."""
    return [name for name in _load(folder) if (folder / name).exists()]


def refuse_foreign(folder: Path, names: list[str]) -> None:
    """Stop before any work if one of these files is there and is not ours to replace."""
    for name in names:
        if (folder / name).exists() and not is_ours(folder, name):
            raise in_the_way(folder / name)


def in_the_way(path: Path) -> CommandError:
    return CommandError(
        f"{path} was not written by heavytail, or has been edited since; "
        "move it, or choose another place with --out"
    )


def publish(folder: Path, files: Mapping[str, bytes], *, replaceable: str | None = None) -> None:
    """Make ``files`` the output in a folder, in place of what was published there before.

    A manifest holds a digest of each file written. Only a file that still matches it, or whose name
    starts with ``replaceable``, is replaced. If another is in the way, nothing is written.
    """
    before = _load(folder)
    after = {name: [_digest(content)] for name, content in files.items()}
    present = {
        name: _digest((folder / name).read_bytes())
        for name in before.keys() | after.keys()
        if (folder / name).exists()
    }
    for name in sorted(after.keys() & present.keys()):
        allowed = replaceable is not None and name.startswith(replaceable)
        if present[name] not in before.get(name, []) + after[name] and not allowed:
            raise in_the_way(folder / name)
    # Until the last file is in place, its old and its new content both count as ours.
    _store(folder, before | {name: before.get(name, []) + after[name] for name in after})
    for name, content in files.items():
        if present.get(name) != after[name][0]:
            write_whole(folder / name, content)
    for name in before.keys() - after.keys():
        if (
            present.get(name) in before[name]
            and folder.resolve() in (folder / name).resolve().parents
        ):
            (folder / name).unlink()
    _store(folder, after)


def seal(page: bytes) -> bytes:
    """End an HTML page with its own digest, so that it can later be known for ours and unedited."""
    return page + f"<!-- heavytail {_digest(page)} -->\n".encode()


def is_sealed(page: bytes) -> bool:
    return seal(page.rpartition(b"<!-- heavytail ")[0]) == page
