"""Running a student's notebook with nbgrader, within a time limit, and leaving nothing behind."""

import logging
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from threading import Event, Timer
from typing import Any

import psutil
from nbformat import NotebookNode
from nbgrader.preprocessors import Execute

from .._building import Executor, end_kernel, family, short_folder

_MOST_OUTPUT = 3_000_000  # characters kept of one cell, which leaves room for several figures
_SILENT = logging.Logger("marking", logging.CRITICAL + 1)


class _Execute(Execute):
    """Notes how each cell ended, and drops a flood of output."""

    def output(self, outs: list[Any], msg: dict[str, Any], display_id: Any, cell_index: int) -> Any:
        metadata = self.nb.cells[cell_index].metadata
        metadata["size"] = metadata.get("size", 0) + len(str(msg["content"]))
        if metadata["size"] <= _MOST_OUTPUT or msg["msg_type"] == "error":
            return super().output(outs, msg, display_id, cell_index)
        return None

    def on_cell_executed(self, **details: Any) -> None:
        super().on_cell_executed(**details)
        details["cell"].metadata["ended"] = details["execute_reply"]["content"]["status"]


class StudentKernels(Executor):
    """Runs each notebook in a kernel and a temporary folder of its own."""

    def run(self, notebook: NotebookNode, files: Mapping[str, Path], seconds: float) -> str | None:
        """Execute a notebook in place, beside copies of ``files``. Say why, if it ended early."""
        self._prepare()
        started: list[subprocess.Popen[bytes]] = []
        late = Event()

        def give_up() -> None:
            for kernel in started:
                if kernel.poll() is None:  # a death may go unnoticed for a second or more
                    late.set()
                end_kernel(kernel, Path(scratch))

        clock = Timer(seconds, give_up)

        def start_clock(**_: object) -> None:
            if clock.ident is None:  # at the first cell, so that a slow start costs no one
                clock.start()

        with tempfile.TemporaryDirectory(
            prefix="heavytail-", dir=short_folder(), ignore_cleanup_errors=True
        ) as scratch:
            _copy(files, Path(scratch).resolve())
            environment = self.environment() | {"NBGRADER_EXECUTION": "autograde"}
            environment["IPYTHONDIR"] = str(Path(scratch, ".ipython"))
            execute = _Execute(
                kernel_manager_class=self._manager(Path(scratch), environment, started),
                on_cell_start=start_clock,
                timeout=None,
                startup_timeout=300,
                shutdown_kernel="immediate",
                store_widget_state=False,
                record_timing=False,
                raise_on_iopub_timeout=False,
                log=_SILENT,
            )
            try:
                execute.preprocess(notebook, {})
            except Exception:  # a kernel can be broken in many ways, and the class must go on
                if clock.ident is None:
                    raise
                return "timed out" if late.is_set() else "crashed"
            finally:
                clock.cancel()
                for kernel in started:
                    self._kernels.pop(kernel, None)
                    end_kernel(kernel, Path(scratch))
                _end_strays(scratch)
        return None


def _copy(files: Mapping[str, Path], folder: Path) -> None:
    for name, path in files.items():
        with suppress(OSError):  # a name that this system cannot hold must not stop the class
            if folder in (target := (folder / name).resolve()).parents:
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)


def _end_strays(mark: str) -> None:
    """End what a notebook started, and would not end when it was asked to."""
    for process in family(mark):
        with suppress(psutil.Error):
            process.kill()
