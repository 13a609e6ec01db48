"""Marking a class, beside only running its notebooks two at a time."""

import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from commands import HEAVYTAIL
from nbclient import NotebookClient

from heavytail_lib.app._building.execution import Executor

COPIES, SET, MOST = 30, "2", 1.5


def seconds(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def rows():
    def heavytail(*words):
        subprocess.run([*HEAVYTAIL, *words], cwd=scratch, check=True, stdout=subprocess.DEVNULL)

    def run(path):
        NotebookClient(nbformat.read(path, 4)).execute(env=environment, stderr=subprocess.DEVNULL)

    def run_all():
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(run, Path(scratch).glob("class/*/*.ipynb")))

    with tempfile.TemporaryDirectory() as scratch:
        environment = Executor(Path(scratch)).environment()
        Path(scratch, "ids.csv").write_text("\n".join(["id", *map(str, range(COPIES))]))
        heavytail("coursework", "--roster=ids.csv", "--set", SET, "--solutions", "--out=class")
        plain = seconds(run_all)
        marking = seconds(lambda: heavytail("grade", "class", "--jobs", "2"))
        assert Path(scratch, "marks.csv").read_text().count(",marked,10,10,") == COPIES
    yield {
        "Task": f"`grade` on {COPIES} solved copies of Set {SET}",
        "Seconds": f"{marking:.0f}",
        "Only running them": f"{plain:.0f}",
        "Ratio": f"{marking / plain:.2f}",
        "Outcome": "met" if marking <= MOST * plain else "MISSED",
    }
