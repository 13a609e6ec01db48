"""Executing one page with papermill, in a kernel of this very interpreter."""

import json
import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from traitlets.config import Config

from ...study import (
    COPY_SETTING,
    ESTIMATORS,
    EXPORT_SETTING,
    Record,
    has_own_data,
    is_copy,
    page_path,
    resolve,
    root,
    split_entry,
)
from .._errors import CommandError
from .dependencies import fingerprint
from .kernel_process import MARK, PARENT, family, terminate
from .passages import adapt, runnable
from .waiting import as_finished, run_program

logging.getLogger("papermill").setLevel(logging.CRITICAL)  # failures are reported here instead
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# By default glibc gives each large array back to the system, which can double a simulation's time.
KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "100000000", "MALLOC_MMAP_THRESHOLD_": "30000000"}
_LONGEST_SOCKET_FOLDER = 75  # bytes; with our own names added, a path must fit in about 100
# A reader's own notebook need not end with page.finish().
_NO_STAMP: dict[str, Any] = {
    "record": '{"numbers": [], "cells": []}',
    "false_claims": [],
    "changes": [],
}
_NO_STAMP |= {"off_design": False, "withheld": False}


def stamp_of(notebook: NotebookNode) -> dict[str, Any] | None:
    """Return what `Page.finish` left in an executed notebook, if it ran."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    stamps = [output.get("metadata", {}).get("heavytail") for output in outputs]
    return next(filter(None, reversed(stamps)), None)


def record_of(notebook: NotebookNode) -> Record:
    return json.loads((stamp_of(notebook) or _NO_STAMP)["record"])


def with_full_path(values: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """Return parameters whose files can be found from any folder, or refuse a missing one."""

    def found(name: str | Path) -> Path:
        path = (folder / Path(name).expanduser()).absolute()
        if not path.is_file():
            raise CommandError(f"there is no file {path}")
        return path

    full = dict(values)
    if values.get("file"):
        full["file"] = str(found(values["file"]))
    if entries := [split_entry(entry) for entry in values.get(ESTIMATORS, [])]:
        full[ESTIMATORS] = list(dict.fromkeys(f"{found(file)}:{name}" for file, name in entries))
    return full


def checked_values(page: str, given: Mapping[str, Any], profile: str) -> dict[str, Any]:
    """Return all of a run's parameters. A file that the page itself names is sought beside it."""
    values = resolve(page, given, profile)
    values |= with_full_path({name: values[name] for name in given})
    return with_full_path(values, page_path(page).parent)


@dataclass
class Executor:
    """Runs pages, with all that Jupyter and Matplotlib write kept under one folder."""

    work: Path
    scheduler: str | None = None
    _kernels: "dict[subprocess.Popen[bytes], Path]" = field(default_factory=dict)
    _stopped: bool = False
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def environment(self) -> dict[str, str]:
        return {
            **KEEP_FREED_MEMORY,
            **{name: value for name, value in os.environ.items() if name != "MPLBACKEND"},
            **dict.fromkeys(_ONE_THREAD, "1"),
            "IPYTHONDIR": str(self.work / "ipython"),
            "MPLCONFIGDIR": str(self.work / "matplotlib"),
            "HEAVYTAIL_SOURCES": str(root().absolute()),
            "HEAVYTAIL_SCHEDULER": self.scheduler or "",
            # A page may run other pages, which must not take these from it.
            **dict.fromkeys([COPY_SETTING, EXPORT_SETTING], ""),
        }

    def execute(
        self,
        page: str,
        notebook: NotebookNode,
        values: Mapping[str, Any],
        *,
        jobs: int = 1,
        settings: Mapping[str, str] | None = None,
    ) -> NotebookNode:
        """Return the executed page. ``settings`` are environment variables for its kernel."""
        values = with_full_path(values)
        notebook = runnable(notebook, values)
        self._prepare()
        checkpoints = self.work / "checkpoints" / fingerprint(page, notebook, values)
        environment = self.environment() | {
            "HEAVYTAIL_JOBS": str(jobs),
            "HEAVYTAIL_CHECKPOINTS": str(checkpoints),
            **({COPY_SETTING: page, "PYTHONSAFEPATH": "1"} if is_copy(page) else {}),
            **(settings or {}),
        }
        # On the main thread nbclient would take over the signals, and print its own traceback.
        with ThreadPoolExecutor(1) as pool:
            try:
                run = pool.submit(self._papermill, page, notebook, values, environment)
                executed = next(as_finished([run])).result()
            except KeyboardInterrupt:
                self.stop()
                raise
        if (stamp := stamp_of(executed)) is None and not is_copy(page):
            raise CommandError(f"{page} failed: it ended without its checks, page.finish()")
        shutil.rmtree(checkpoints, ignore_errors=True)
        adapt(_for_readers(executed), stamp or _NO_STAMP, has_own_data(values))
        return executed

    def stop(self) -> None:
        """End the kernels that are running, with their workers, and start no more."""
        self._stopped = True
        for kernel, scratch in list(self._kernels.items()):
            end_kernel(kernel, scratch)

    def _papermill(
        self,
        page: str,
        notebook: NotebookNode,
        values: Mapping[str, Any],
        environment: dict[str, str],
    ) -> NotebookNode:
        started: list[subprocess.Popen[bytes]] = []
        with tempfile.TemporaryDirectory(
            prefix="heavytail-", dir=short_folder(), ignore_cleanup_errors=True
        ) as scratch:
            source = Path(scratch, "page.ipynb")
            nbformat.write(notebook, source)
            try:
                return papermill.execute_notebook(
                    source,
                    None,
                    parameters=dict(values),
                    progress_bar=False,
                    kernel_manager_class=self._manager(Path(scratch), environment, started),
                    start_timeout=300,
                )
            except papermill.PapermillExecutionError as error:
                raise CommandError(_explain(page, error)) from None
            except DeadKernelError:
                raise CommandError(f"{page} failed: its kernel died; is memory short?") from None
            finally:
                for kernel in started:  # one that died has left its workers behind
                    self._kernels.pop(kernel, None)
                    end_kernel(kernel, Path(scratch))

    def _prepare(self) -> None:
        """Build Matplotlib's font list once, so that no page prints a notice about it."""
        with self._lock:
            if not any(self.work.glob("matplotlib/fontlist*")):
                (self.work / "ipython").mkdir(parents=True, exist_ok=True)
                command = [sys.executable, "-c", "import matplotlib.font_manager"]
                run_program(command, env=self.environment()).check_returncode()

    def _manager(
        self, scratch: Path, environment: dict[str, str], started: "list[subprocess.Popen[bytes]]"
    ) -> type[AsyncKernelManager]:
        executor = self
        # -P keeps the current folder's files from being imported in place of the library's.
        script = str(Path(__file__).with_name("kernel_process.py"))
        launch = [sys.executable, "-P", script, "-f", "{connection_file}"]
        spec = KernelSpec(argv=[*launch, "--HistoryManager.enabled=False"], language="python")

        class Manager(AsyncKernelManager):
            kernel_spec = spec

            def __init__(self, **options: Any) -> None:
                # Sockets in a private folder: kernels that start together cannot race for a port.
                local = {"transport": "ipc", "ip": str(scratch / "k")} if os.name == "posix" else {}
                local["connection_file"] = str(scratch / "kernel.json")
                super().__init__(**options | {"config": Config(KernelManager=local)})

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                if executor._stopped:
                    raise DeadKernelError
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                folder = os.path.dirname(environment[COPY_SETTING]) or str(scratch)
                marks = {MARK: str(scratch), PARENT: str(os.getpid())}
                await super().start_kernel(**options | quiet, env=environment | marks, cwd=folder)
                started.append(self.provisioner.process)  # type: ignore[union-attr]
                executor._kernels.update(dict.fromkeys(started, scratch))
                if executor._stopped:  # while this one was starting
                    executor.stop()

        return Manager


def short_folder() -> str | None:
    """Return a place for the kernel's sockets if the usual temporary folder's path is too long."""
    usual = tempfile.gettempdir()
    if os.name != "posix" or len(os.fsencode(usual)) <= _LONGEST_SOCKET_FOLDER:
        return None
    for folder in ("/tmp", "/var/tmp"):
        if os.access(folder, os.W_OK):
            return folder
    raise CommandError(f"the path {usual} is too long for a socket; set TMPDIR to a shorter one")


def end_kernel(kernel: "subprocess.Popen[bytes]", scratch: Path) -> None:
    """End the kernel that has this scratch folder, and its workers."""
    before = family(str(scratch))
    with suppress(OSError):
        kernel.kill()
    terminate(before | family(str(scratch)))  # it may have started another meanwhile


def _explain(page: str, error: Any) -> str:
    if error.ename == CommandError.__name__:
        return error.evalue
    trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback or []))
    line = re.search(r"^-+> *\d+ +(.*)", trace.partition("Cell In[")[2], re.M)
    code = line[1] if line else error.source.strip().splitlines()[0]
    return f"{page} failed in cell {error.exec_count}, at `{code}`\n{error.ename}: {error.evalue}"


def _for_readers(notebook: NotebookNode) -> NotebookNode:
    """Remove papermill's timings and paths, and fold the parameters that it injected."""
    notebook.metadata.pop("papermill", None)
    for number, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags", [])
        tags = [*tags, "remove-cell"] if "injected-parameters" in tags else tags
        cell.metadata, cell.id = nbformat.from_dict({"tags": tags}), f"cell-{number}"
    return notebook
