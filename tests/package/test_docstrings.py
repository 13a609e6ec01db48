"""Each public estimator points to its neighbours, and cites the bibliography faithfully."""

import inspect
import re
import unicodedata

import pytest

import heavytail_lib as ht
from heavytail_lib.study._pages.book_sources import PACKAGE

CHECKOUT = PACKAGE.parent
FUNCTIONS = {name for name in ht.__all__ if inspect.isfunction(getattr(ht, name))}
LAWS_AND_KERNELS = {"GPD", "GEV", "PerturbedGPD", "Champernowne", "TangentKernel"}
NAMES = sorted(FUNCTIONS - {"default_constants"} | LAWS_AND_KERNELS)
ORDER = ["Parameters", "Returns", "Warns", "See Also", "Notes", "References", "Examples"]
ACCENTS = {"'": "\u0301", '"': "\u0308", "H": "\u030b"}


def from_latex(text):
    text = re.sub(r"""\\(['"H])\{?(\w)""", lambda found: found[2] + ACCENTS[found[1]], text)
    return unicodedata.normalize("NFC", re.sub("[{}]", "", text))


def citation(source):
    """Return a source as a docstring must give it: surnames, year, title, and any mark."""
    *others, last = (author.split(",")[0] for author in source["author"].split(" and "))
    names = f"{', '.join(others)} and {last}" if others else last
    text, note = f"{names} ({source['year']}). {source['title']}.", source.get("note", "")
    if "not consulted" in note.lower():
        return f"{text} Not consulted."
    if note.startswith("Cited through"):
        return f"{text} {note.split('. ')[0].replace('the survey', 'Rached and Larsson (2019)')}."
    return text


def read_citations():
    entries = re.split(r"(?m)^@", (CHECKOUT / "book/references.bib").read_text("utf-8"))[1:]
    fields = (re.findall(r"(?m)^\s*(\w+) *= *\{(.*)\},?$", entry) for entry in entries)
    return {citation({key: from_latex(value) for key, value in each}) for each in fields}


CITATIONS = read_citations()


def entries(section):
    """Return the lines of a section, each joined to the indented lines that continue it."""
    return [line for line in re.sub(r"\n +", " ", section).splitlines() if line]


def faults(name, docstring):
    """Return what is wrong with the docstring of a public name."""
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", docstring)
    titles = parts[1::2]
    sections = dict(zip(titles, parts[2::2], strict=True))
    found = []
    if titles != [title for title in ORDER if title in titles]:
        found.append(f"the sections are out of order: {titles}")

    neighbours = entries(sections.get("See Also", ""))
    if not 1 <= len(neighbours) <= 3:
        found.append("See Also needs one to three entries")
    for entry in neighbours:
        other, _, reason = entry.partition(" : ")
        if other == name or other not in ht.__all__:
            found.append(f"{other} is not another public name")
        if not reason.endswith("."):
            found.append(f"{other} needs a sentence")

    references = sections.get("References", "")
    cited = [entry[2:] for entry in entries(references) if entry.startswith("- ")]
    if not cited:
        found.append("References needs a list of sources")
    found += [f"not as in the bibliography: {entry}" for entry in cited if entry not in CITATIONS]
    for page in re.findall(r"``(\w+/\w+)``", references):
        if not (CHECKOUT / "notebooks" / f"{page}.py").exists():
            found.append(f"the book has no page {page}")

    for kind in re.findall(r"(?m)^\S+", sections.get("Warns", "")):
        if kind not in ht.__all__ or not kind.endswith("Warning"):
            found.append(f"{kind} is not a kind of warning")
    return found


@pytest.mark.parametrize("name", NAMES)
def test_a_docstring_has_neighbours_and_true_references(name):
    assert faults(name, inspect.getdoc(getattr(ht, name))) == []


@pytest.mark.parametrize("fit", [ht.GPDFit, ht.GEVFit])
def test_so_has_that_of_a_test_of_fit(fit):
    assert faults(fit.__name__, inspect.getdoc(fit.goodness_of_fit)) == []


SOUND = """Estimate a tail index.

Warns
-----
TiesWarning
    If there are ties.

See Also
--------
weissman : Turn this index into a quantile.

References
----------
The book's page ``survey/thresholds`` derives it.

- Hill (1975). A simple general approach to inference about the tail of a distribution.
  Cited through Rassoul (2015).
- Christoffersen (1998). Evaluating interval forecasts. Not consulted.
"""


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("See Also", "Notes", "one to three entries"),
        ("References", "Examples", "a list of sources"),
        ("Warns", "Examples", "out of order"),
        ("weissman :", "hill :", "not another public name"),
        ("weissman :", "weisman :", "not another public name"),
        ("Turn this index into a quantile.", "", "needs a sentence"),
        ("Hill (1975)", "Hall (1975)", "bibliography"),
        ("Hill (1975)", "Hill (1976)", "bibliography"),
        ("simple general", "simple", "bibliography"),
        ("Rassoul (2015)", "Brodin (2005)", "bibliography"),
        ("\n  Cited through Rassoul (2015).", "", "bibliography"),
        (" Not consulted.", "", "bibliography"),
        ("survey/thresholds", "survey/threshold", "no page"),
        ("TiesWarning", "TieWarning", "not a kind of warning"),
    ],
)
def test_each_slip_is_caught(right, wrong, complaint):
    assert faults("hill", SOUND) == []
    (fault,) = faults("hill", SOUND.replace(right, wrong))
    assert complaint in fault
