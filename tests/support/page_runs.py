"""Running a page in this process, as its kernel would, without the cost of starting one."""

import contextlib
import io

import matplotlib
import nbformat
from IPython.core.displaypub import CapturingDisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from heavytail_lib.app._building.execution import stamp_of, with_full_path
from heavytail_lib.app._building.notebook_pairs import read_page
from heavytail_lib.app._building.passages import adapt, notices_of, runnable
from heavytail_lib.study._pages.parameters import has_own_data, resolve


@contextlib.contextmanager
def new_shell():
    matplotlib.use("agg")
    quiet = Config(HistoryManager={"enabled": False}, InteractiveShell={"xmode": "Plain"})
    shell = InteractiveShell.instance(config=quiet)
    shell.showtraceback = lambda *_, **__: None
    try:
        yield shell
    finally:
        shell.restore_sys_module_state()
        InteractiveShell.clear_instance()


def run_cell(shell, cell):
    shell.display_pub = CapturingDisplayPublisher()
    shell.display_pub.outputs = shown = []
    with (
        contextlib.redirect_stdout(io.StringIO()) as printed,
        contextlib.redirect_stderr(io.StringIO()) as complained,
    ):
        shell.run_cell(cell.source).raise_error()
    new = nbformat.v4.new_output
    cell.outputs = [new("display_data", o["data"], metadata=o["metadata"] or {}) for o in shown]
    for name, stream in [("stdout", printed), ("stderr", complained)]:
        if stream.tell():
            cell.outputs.append(new("stream", name=name, text=stream.getvalue()))


def run_page(page, profile="quick", **given):
    """Return the executed page, with its prose fitted to the settings."""
    values = with_full_path(resolve(page, given, profile))
    notebook = runnable(read_page(page), values)
    with new_shell() as shell:
        for cell in notebook.cells:
            if cell.cell_type == "code":
                run_cell(shell, cell)
            if "parameters" in cell.metadata.get("tags", []):
                shell.user_ns.update(values)
    adapt(notebook, stamp_of(notebook), has_own_data(values))
    return notebook


def notices(notebook, *kinds):
    found = [notice for cell in notebook.cells for notice in notices_of(cell)]
    return [notice for notice in found if notice["kind"] in kinds or not kinds]


def visible(notebook):
    """Return the prose and the outputs that a reader sees, without the pictures."""
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(cell.source)
        elif "remove-cell" not in cell.metadata.get("tags", []):
            for output in cell.outputs:
                text = output.get("text") or output.get("data", {}).get("text/html", "")
                parts.append(
                    text.partition("base64,")[0] + text.partition('" alt=')[2]
                    if "base64," in text
                    else text
                )
    return "\n".join(parts)
