"""A seeded sweep of valid settings, with their limits, over the pages. Counts are at their least.

``python tests/support/page_sweep.py [PAGE ...] [--draws 0 1 2]`` prints each fault and refusal.
Draw 0 takes every lower limit, and draw 1 every upper one. Those two keep the book's data and laws.
The script also renders each page, and reads its text as a browser would show it.
"""

import argparse
import random
import re
import sys
import tempfile
import time
import traceback
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from bs4 import BeautifulSoup
from matplotlib.pyplot import Figure
from page_runs import notices, run_page, visible

from heavytail_lib.app._building.execution import Executor
from heavytail_lib.app._building.passages import notices_of
from heavytail_lib.app._building.rendering import render_page
from heavytail_lib.study._pages.book_sources import book_pages
from heavytail_lib.study._pages.parameters import parameters_of

DATA = {
    "claims": lambda rng, d: 1e6 * rng.pareto(2, (1500, d)),
    "returns": lambda rng, d: 0.01 * rng.standard_t(4, (1300, d)),
    "negative": lambda rng, d: -1 - rng.pareto(2, (400, d)),
    "few": lambda rng, d: 1 + rng.pareto(2, (12, d)),
    "counts": lambda rng, d: np.floor(rng.pareto(2, (1200, d))),
    "no mean": lambda rng, d: 1 + rng.pareto(0.6, (300, d)),
    "bounded": lambda rng, d: 100 + rng.random((60, d)),
    "capped": lambda rng, d: np.minimum(np.round(1e3 * rng.pareto(1.6, (3000, d)) + 300, 2), 2e4),
    "often capped": lambda rng, d: np.minimum(1 + rng.pareto(1.5, (1200, d)), 5),
    "rounded": lambda rng, d: 500 * np.ceil(2 * rng.pareto(2.5, (2000, d))),
}
LAWS = [
    ["burr(0.5, -1)", "scipy.genpareto(0.3)"],
    ["student(3)", "pareto(1.5)"],
    ["uniform()"],
    ["scipy.cauchy", "scipy.gamma(2, scale=1e6)"],
    ["mixture(0.7, lognormal(), lomax(0.8))"],
]
DRAWS = range(2 + len(DATA))
FIRST_TIED = 2 + list(DATA).index("capped")  # from this draw on, the page chooses for the data
_LEFT_ALONE = ("column", "reading", "file", "distributions", "estimators")
# The last is an amount of up to 15 digits, as in 1.543e+04, which nobody writes so.
_NOT_A_NUMBER = re.compile(r"\bnan\b|np\.float64|\de\+(0\d|1[0-4])\b")
_RAW_MARKUP = re.compile(r"\{(numref|eq|ref|glue:text|prf:ref|cite:?\w?)\}|</?(u|strong)\b|:::")
_BLAME = re.compile(r"(lower|raise) the threshold|(take|try) (a \w+ |another )?k\b")


def pages():
    """Return the pages that take numbers. The report's options have tests of their own."""
    return [p for p in book_pages() if parameters_of(p) and p != "practice/report"]


def limits(parameter):
    """Return the least and the greatest value to try. An open end is at the book's value."""
    rules, usual = parameter.rules, np.ravel(parameter.rules.get("quick", parameter.default) or 20)
    low = rules.get("min", rules["above"] + 1e-4 if "above" in rules else -usual.max())
    high = rules.get("max", rules["below"] - 1e-4 if "below" in rules else usual.max())
    return parameter.kind(low), parameter.kind(high)


def value(parameter, draw, rng):
    if parameter.name == "seed":
        return [0, 2**63][draw] if draw < 2 else rng.randrange(10**6)
    if parameter.is_noise and parameter.name != "refit_every":  # there the least is the slowest
        return parameter.rules["min"]
    if parameter.choices:
        picked = parameter.choices[-draw] if draw < 2 else rng.choice(parameter.choices)
        return [picked] if parameter.is_list else picked
    if parameter.kind not in (int, float) or parameter.is_noise or draw >= FIRST_TIED:
        return parameter.default
    low, high = limits(parameter)
    if draw < 2:
        return (low, high)[draw]
    if parameter.is_list:
        inside = low + (high - low) * rng.random() ** (3 if parameter.kind is int else 1 / 3)
        return list({parameter.kind(round(inside, 3)), rng.choice([low, *parameter.default[:1]])})
    return rng.choice([parameter.default, parameter.default, low, high])


def settings(page, draw, folder):
    """Return the parameters of one draw, and write its data file."""
    rng, declared = random.Random(f"{page} {draw}"), parameters_of(page)
    given = {n: value(p, draw, rng) for n, p in declared.items() if n not in _LEFT_ALONE}
    if "file" in declared:
        given["tail"] = "upper"
    if "file" in declared and draw >= 2:
        kind = list(DATA)[(draw - 2) % len(DATA)]
        width = 2 + draw % 2 if "Two or more" in declared["column"].description else 1
        values = DATA[kind](np.random.default_rng(draw), width)
        given["file"] = str(Path(folder, f"{kind}.csv"))
        given["column"] = ", ".join(names := ["cost $ in $", "b", "c"][:width])
        given["tail"] = "lower" if kind == "returns" else "upper"
        pd.DataFrame(values, columns=names).to_csv(given["file"], index=False)
    if "distributions" in declared:
        own = LAWS[(draw - 2) % (len(LAWS) + 2) :][:1] if draw >= 2 else []
        named = declared["distributions"].default
        given["distributions"] = [*sum(own, []), rng.choice(named)][: 1 + draw % 2 + bool(own)]
    return given


def faults(notebook):
    """Return what a reader should never see, whatever the settings."""
    found = [
        f"{notice['lines']} in the cell that starts {cell.source[:70]!r}"
        for cell in notebook.cells
        for notice in notices_of(cell)
        if not notice.get("foreseen", True)
    ]
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    found += [output.text for output in outputs if output.get("name") == "stderr"]
    text = visible(notebook)
    found += [text[max(m.start() - 60, 0) : m.end()] for m in _NOT_A_NUMBER.finditer(text)]
    glued = {output.get("metadata", {}).get("scrapbook", {}).get("name") for output in outputs}
    return found + sorted(set(re.findall(r"\{glue:text\}`(\w+)`", text)) - glued)


def blame(notebook, given):
    """Return the notices that ask the reader to change a threshold or a k that the page chose."""
    if given.get("threshold") is not None or given.get("k") is not None:
        return []
    return [line for each in notices(notebook) for line in each["lines"] if _BLAME.search(line)]


def rendered(page, notebook, folder):
    """Return the article of an executed page, without its code, and Sphinx's warnings."""
    executor = Executor(Path(folder, "render"))
    files, warnings = render_page(page, notebook, executor.work, executor.environment())
    article = BeautifulSoup(files[f"{Path(page).name}.html"], "html.parser").article
    for hidden in article.select("script, .cell_input"):
        hidden.decompose()
    return article, warnings


def rendered_faults(article, warnings):
    """Return raw labels and markup, and anything else that only the rendered page shows."""
    text = " ".join(article.get_text().split())
    labels = article.select(".xref:not(.py, .std-doc, .std-term, .myst), .problematic")
    found = [f"raw label {label.get_text()!r}" for label in labels if not label.find_parent("a")]
    marks = [*_RAW_MARKUP.finditer(text), *_NOT_A_NUMBER.finditer(text)]
    return [*warnings, *found, *(text[max(m.start() - 60, 0) : m.end() + 20] for m in marks)]


def without_pictures():
    """Return a context in which nothing is drawn. Drawing takes most of a small run's time."""
    return mock.patch.object(Figure, "savefig", lambda *_, **__: None)


def run_draw(page, draw, folder, draw_figures=False):
    """Return a draw's settings and its executed page."""
    given = settings(page, draw, folder)
    with nullcontext() if draw_figures else without_pictures():
        return given, run_page(page, **given)


def where(error):
    frames = traceback.extract_tb(error.__traceback__)
    return f"{error!r} at {[frame.line for frame in frames if 'ipython-input' in frame.filename]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=pages())
    parser.add_argument("--draws", nargs="+", type=int, default=DRAWS)
    parser.add_argument("--figures", action="store_true", help="draw the figures too")
    options, failed = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as folder:
        for page, draw in ((page, draw) for page in options.pages for draw in options.draws):
            started, refused = time.process_time(), []
            try:
                given, notebook = run_draw(page, draw, folder, options.figures)
                found = faults(notebook) + blame(notebook, given)
                found += rendered_faults(*rendered(page, notebook, folder))
                refused = notices(notebook, "refused")
            except Exception as error:
                found = [where(error)]
            print(f"{page} {draw}: {time.process_time() - started:.0f} s", flush=True)
            for line in dict.fromkeys(line for notice in refused for line in notice["lines"]):
                print(f"  refused: {line}")
            if found:
                print(f"  FAULT at {settings(page, draw, folder)}", *found, sep="\n    ")
            failed += bool(found)
    return f"{failed} run(s) have faults" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
