"""Waiting in short steps. On Windows, Ctrl-C is not heard until a wait has ended."""

import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import Any, TypeVar

_STEP = 0.2  # seconds
_Value = TypeVar("_Value")


def as_finished(futures: Iterable[Future[_Value]]) -> Iterator[Future[_Value]]:
    """Yield each future once it is done."""
    waiting = list(futures)
    while waiting:
        done = wait(waiting, _STEP, FIRST_COMPLETED).done
        yield from (future for future in waiting if future in done)
        waiting = [future for future in waiting if future not in done]


def run_program(
    command: Sequence[str], seconds: float = float("inf"), **options: Any
) -> subprocess.CompletedProcess[str]:
    """Run a program, and return its status and what it wrote to standard error."""
    deadline = time.monotonic() + seconds
    streams: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    process = subprocess.Popen(command, text=True, errors="replace", **streams, **options)
    try:
        while time.monotonic() < deadline:
            with suppress(subprocess.TimeoutExpired):
                errors = process.communicate(timeout=_STEP)[1]
                return subprocess.CompletedProcess(command, process.returncode, "", errors)
        raise subprocess.TimeoutExpired(command, seconds)
    finally:
        process.kill()
        process.wait()
