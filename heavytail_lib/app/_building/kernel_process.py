"""The script that a page's kernel runs. It imports nothing of the library before the page does."""

import gc
import json
import os
import signal
import sys
import threading
import time
from typing import Any


def end_with(parent: int) -> None:
    """End this kernel and its workers, which share its process group, once the command has gone."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os.killpg(os.getpid(), signal.SIGTERM)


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
    if os.name == "posix":
        # IPython's own watch on the parent would end the kernel and leave its workers.
        parent = int(os.environ.pop("JPY_PARENT_PID", os.getppid()))
        threading.Thread(target=end_with, args=(parent,), daemon=True).start()
    if log := os.environ.get("HEAVYTAIL_READS"):
        note_reads(os.environ["HEAVYTAIL_SOURCES"], log)
    if copy := os.environ.get("HEAVYTAIL_COPY"):
        # Last, so that a reader's modules are found, and none takes the place of a library.
        sys.path.append(os.path.dirname(copy))
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()


if __name__ == "__main__":
    main()
