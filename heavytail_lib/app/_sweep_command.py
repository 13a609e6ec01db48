"""The command ``sweep``: a grid of settings in, and one CSV file out."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..study import grid, write_whole
from ._building import CACHE, frame_csv
from ._errors import CommandError
from ._publishing import in_the_way
from .sweeps import sweep


def sweep_to_file(
    page: str,
    over: Sequence[Sequence[str]],
    fixed: Mapping[str, str],
    out: Path,
    profile: str,
    jobs: int,
    scheduler: str | None,
) -> Path:
    """Run a page at every combination of the values, and write all its numbers to ``out``."""
    names = [*fixed, *(name for name, *_ in over)]
    for name, *values in over:
        if not values:
            raise CommandError(f"--over {name} has no values; write --over {name} V1 V2")
        if names.count(name) > 1:
            raise CommandError(f"{name} is given twice; give all its values after one --over")
    cache = out.absolute().parent / CACHE
    _refuse_foreign(out, cache)
    settings = [{**cell, **fixed} for cell in grid(**{name: values for name, *values in over})]
    frame = sweep(page, settings, profile=profile, cache=cache, jobs=jobs, scheduler=scheduler)
    numbers = [key for key in frame.columns[4:] if key in ("printed", "as_printed", "verdict")]
    keys = [key for key in frame.columns[4:] if key not in numbers]
    content = frame_csv(frame[[*keys, "value", "standard_error", *numbers]])
    _refuse_foreign(out, cache)
    if out.exists() and out.read_bytes() != content:
        print(f"Replacing the earlier sweep in {out}")
    write_whole(_receipt(cache, content), b"")
    write_whole(out, content)
    return out


def _receipt(cache: Path, content: bytes) -> Path:
    """Return the file whose presence shows that a sweep wrote this very content."""
    return cache / "sweeps" / f"{hashlib.sha256(content).hexdigest()[:24]}.written"


def _refuse_foreign(out: Path, cache: Path) -> None:
    if out.exists() and not (out.is_file() and _receipt(cache, out.read_bytes()).exists()):
        raise in_the_way(out)
