"""Executed pages, each kept with the state of the other sources that it read."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ...study import root, write_whole
from .dependencies import source_digest

_KEPT = 2  # runs of a page: one for each profile


class StoredPage:
    """The place in the cache of one page with one fingerprint."""

    def __init__(self, work: Path, page: str, fingerprint: str) -> None:
        self.page, self.path = page, work / "pages" / page / f"{fingerprint}.json"
        self.reads: dict[str, str] = {}

    def load(self) -> NotebookNode | None:
        """Return the executed page, unless there is none or something that it read has changed."""
        try:
            stored = json.loads(self.path.read_bytes())
            fresh = all(source_digest(name) == then for name, then in stored["reads"].items())
            return nbformat.from_dict(stored["notebook"]) if fresh else None
        except (OSError, ValueError, LookupError):
            return None

    @contextmanager
    def noting_reads(self) -> Iterator[Path]:
        """Yield the log in which the page's kernel, and any that it starts, list what they read."""
        log, started = self.path.with_suffix(".reads"), time.time()
        write_whole(log, b"")
        try:
            yield log
            for name in map(json.loads, set(log.read_bytes().splitlines())):
                path = root() / name
                if name != f"notebooks/{self.page}.py":
                    edited_meanwhile = (
                        path.exists() and started < path.stat().st_mtime < time.time()
                    )
                    self.reads[name] = "" if edited_meanwhile else source_digest(name)
        finally:
            log.unlink(missing_ok=True)

    def save(self, notebook: NotebookNode) -> None:
        write_whole(self.path, json.dumps({"reads": self.reads, "notebook": notebook}).encode())
        for old in sorted(self.path.parent.glob("[!.]*.json"), key=lambda p: -p.stat().st_mtime)[
            _KEPT:
        ]:
            old.unlink()
