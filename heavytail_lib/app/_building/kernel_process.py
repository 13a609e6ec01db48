"""The script that a page's kernel runs. It imports nothing of the library before the page does."""

import gc
import json
import os
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

MARK = "HEAVYTAIL_KERNEL"  # unique to a kernel, and inherited by every process that it starts
PARENT = "HEAVYTAIL_PARENT"  # the process ID of the command


def family(mark: str) -> set[psutil.Process]:
    """Return a kernel and all that it started. The mark finds them even after it has died."""
    found = set()
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.environ().get(MARK) == mark:
                found |= {process, *process.children(recursive=True)}
    return found


def terminate(processes: set[psutil.Process]) -> None:
    """Ask processes to end. Joblib's tracker outlives SIGTERM, and tidies up after its workers."""
    for process in processes:
        with suppress(psutil.Error):
            process.terminate()


def end_with(parent: int) -> None:
    """End this kernel and its workers once the command has gone."""
    with suppress(psutil.NoSuchProcess):
        command = psutil.Process(parent)
        while command.is_running() and command.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    kernel = psutil.Process()
    # On Windows a launcher is this kernel's parent, and would take it along.
    terminate(family(os.environ[MARK]) - {kernel, *kernel.parents()})
    os._exit(1)


def note_reads(sources: str, log: str) -> None:
    """Add to a log each file or folder under ``sources`` that this process goes on to read."""
    prefix, seen = os.path.join(sources, ""), set()

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "os.scandir", "os.listdir") and isinstance(
            arguments[0], str | os.PathLike
        ):
            path = os.path.abspath(os.fsdecode(arguments[0]))
            name = path.removeprefix(prefix).replace(os.sep, "/")
            if name.startswith(("notebooks", "book/", "_toc", "_config")) and name not in seen:
                seen.add(name)
                with open(log, "a", encoding="ascii") as stream:
                    stream.write(json.dumps(name) + "\n")

    sys.addaudithook(hook)


def main() -> None:
    gc.set_threshold(50_000)  # imports and figures make many objects, and few of them are garbage
    # IPython's own watch on the parent would end the kernel and leave its workers.
    os.environ.pop("JPY_PARENT_PID", None)
    threading.Thread(target=end_with, args=(int(os.environ[PARENT]),), daemon=True).start()
    if log := os.environ.get("HEAVYTAIL_READS"):
        note_reads(os.environ["HEAVYTAIL_SOURCES"], log)
    if copy := os.environ.get("HEAVYTAIL_COPY"):
        # Last, so that a reader's modules are found, and none takes the place of a library.
        sys.path.append(os.path.dirname(copy))
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()


if __name__ == "__main__":
    main()
