"""The wall time and the memory of whole commands, on two cores."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

HEAVYTAIL = [sys.executable, "-m", "heavytail_lib.app"]
CHECKOUT = Path(__file__).resolve().parent.parent


class Cost(NamedTuple):
    seconds: float
    processor: float  # seconds, summed over all the command's processes
    gigabytes: float  # the most that is resident in them at once


def watch(command, tree=CHECKOUT):
    """Return the cost of a command that uses the library and the pages in a folder."""
    started, before, peak = time.perf_counter(), os.times(), 0
    environment = os.environ | {"PYTHONPATH": str(tree)}
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, cwd=tree, env=environment)
    while process.poll() is None:
        with suppress(psutil.Error):  # a process may end while it is being looked at
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    processor = sum(os.times()[2:4]) - sum(before[2:4])
    return Cost(time.perf_counter() - started, processor, peak / 1e9)


def row(task, command, most_seconds=None, most_gigabytes=4):
    seconds, _, gigabytes = watch(command)
    within = seconds <= (most_seconds or seconds) and gigabytes <= most_gigabytes
    return {
        "Task": task,
        "Seconds": f"{seconds:.1f}" if seconds < 10 else f"{seconds:.0f}",
        "Peak GB": f"{gigabytes:.1f}",
        "Outcome": "met" if within else "MISSED",
    }


def rows():
    with tempfile.TemporaryDirectory() as scratch:
        build = [*HEAVYTAIL, "build", "--jobs", "2", "--out", f"{scratch}/book"]
        yield row("The first build, quick profile", build)
        yield row("The book with nothing changed", build, 30)
        yield row("The tests", [sys.executable, "-m", "pytest", "-q", "-n2", "--dist=loadfile"])
        data, x = f"{scratch}/losses.csv", np.random.default_rng(1).pareto(2, 10**7)
        np.savetxt(data, x[: 10**4], "%.8g")
        yield row("`estimate` on 10⁴ values", [*HEAVYTAIL, "estimate", data], 2, 2)
        np.savetxt(data, x, "%.8g")
        yield row("`estimate` on 10⁷ values", [*HEAVYTAIL, "estimate", data], None, 2)
        report = [*HEAVYTAIL, "report", data, "--out", f"{scratch}/report.html"]
        yield row("`report` on 10⁷ values", report, None, 2)
