"""The book from cold at the papers' counts, beside the last release in the same run.

It needs the git history. PAGES="chapter/page ..." executes only those pages, and renders nothing.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from commands import CHECKOUT, HEAVYTAIL, watch

from heavytail_lib.study._pages.book_sources import book_pages
from heavytail_lib.study._pages.parameters import profile_values

RELEASE, MOST_GIGABYTES = "54e8bec", 4
NOISE = 0.03  # how far the ratio of two builds' times moves between runs
_EXECUTE = """
import sys
from pathlib import Path
from heavytail_lib.app._building.whole_book import CACHE, Executor, _Build
out = Path(sys.argv[1])
_Build(out, "paper", 2, Executor(out / CACHE)).execute(sys.argv[2:], at_once=2)
"""


def execute(out, pages):
    return [sys.executable, "-c", _EXECUTE, out, *pages]


def lowered(released):
    """Yield each count of replications that is below the release's."""
    for page, then in released.items():
        now = profile_values(page, "paper")
        for name, text in then.items():
            if name.endswith("replications") and now[name] < int(text):
                yield f"{page} {name}"


def rows():
    interface = CHECKOUT / "tests/released" / RELEASE / "interface.json"
    released, chosen = json.loads(interface.read_bytes())["pages"], os.getenv("PAGES", "").split()
    with tempfile.TemporaryDirectory() as scratch:
        old, costs = Path(scratch, "release"), []
        old.mkdir()
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=CHECKOUT)
        subprocess.run(["tar", "-x"], input=archive, cwd=old, check=True)
        for tree in (old, CHECKOUT):
            out = f"{scratch}/out{len(costs)}"
            command = [*HEAVYTAIL, "build", "--jobs", "2", "--profile", "paper", "--out", out]
            newer = [page for page in book_pages() if page not in released]
            if chosen:
                command = execute(out, chosen)
            elif tree == CHECKOUT and newer:
                watch(execute(out, newer))  # so that the timed build finds them done
            costs.append(watch(command, tree))
    then, now = costs
    ratio, fewer = now.seconds / then.seconds, list(lowered(released))
    verdict = "met" if ratio <= 1 + NOISE and now.gigabytes <= MOST_GIGABYTES else "MISSED"
    verdict = f"COUNT LOWERED: {', '.join(fewer)}" if fewer else verdict
    for name, cost, outcome in ((RELEASE, then, "met"), ("This one", now, verdict)):
        yield {
            "Version": name,
            "Seconds": f"{cost.seconds:.0f}",
            "Ratio": f"{cost.seconds / then.seconds:.2f}",
            "Processor seconds": f"{cost.processor:.0f}",
            "Their ratio": f"{cost.processor / then.processor:.2f}",
            "Peak GB": f"{cost.gigabytes:.1f}",
            "Outcome": outcome,
        }
