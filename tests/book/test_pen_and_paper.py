"""Every lesson has exercises that a lecturer can set in an examination."""

import re

import jupytext
import pytest

from heavytail_lib.study._pages.book_sources import page_names, page_path

LESSONS = [
    page
    for page in page_names()
    if re.fullmatch(r"survey/.*|.*/theory|practice/.*", page) and page != "practice/report"
]
EXERCISE = re.compile(r"^(`{3,})\{exercise\}[^\n]*\n((?::[^\n]*\n)+)(.*?)^\1$", re.M | re.S)
CROSS_REFERENCE = re.compile(r"\{(eq|ref|numref|term|prf:ref|cite:[pt])\}`[^`]*`")


def text_of(source):
    """Return a page as one text, with each code cell that the reader sees as the word `code`."""
    return "\n".join(
        cell.source if cell.cell_type == "markdown" else "`code`"
        for cell in jupytext.reads(source, "py:percent").cells
        if "remove-cell" not in cell.metadata.get("tags", [])
    )


def pen_and_paper(source):
    """Yield the label, question and solution of each exercise that is marked for pen and paper."""
    text = text_of(source)
    for _, options, question in EXERCISE.findall(text):
        if re.search(r"^:class:.*\bpen-and-paper\b", options, re.M):
            label = re.search(r"^:label: (\S+)", options, re.M)[1]
            solution = re.search(
                rf"^```\{{solution-start\}} {label}\n.*?^```$(.*?)^```\{{solution-end\}}",
                text,
                re.M | re.S,
            )
            yield label, question, solution[1].strip() if solution else ""


def uses_code(text):
    """Say whether there is a code cell, a name from the code, or a number that code computed."""
    return "`" in CROSS_REFERENCE.sub("", text) or "the code" in " ".join(text.lower().split())


@pytest.mark.parametrize("page", LESSONS)
def test_a_lesson_has_two_exercises_that_are_solved_without_code(page):
    exercises = list(pen_and_paper(page_path(page).read_text("utf-8")))
    assert len(exercises) >= 2
    for label, question, solution in exercises:
        assert solution, f"{label} has no solution"
        assert not uses_code(question + solution), f"{label} needs a computer"


@pytest.mark.parametrize(
    ("solution", "expected"),
    [
        ("# By {eq}`sum`, it is 2.", False),
        ('# It is 2.\n\n# %% tags=["remove-cell"]\nassert 1 + 1 == 2\n\n# %% [markdown]', False),
        ("# It is:\n\n# %%\n1 + 1\n\n# %% [markdown]", True),
        ("# It is {glue:text}`two`.", True),
        ("# Call `np.add`.", True),
    ],
)
def test_code_in_a_solution_is_noticed(solution, expected):
    source = (
        "# %% [markdown]\n# ```{exercise} A sum\n# :label: one\n# :class: pen-and-paper\n#\n"
        "# Add 1 and 1.\n# ```\n#\n# ```{solution-start} one\n# :class: dropdown\n# ```\n#\n"
        f"{solution}\n# ```{{solution-end}}\n# ```\n"
    )
    [(_, _, found)] = pen_and_paper(source)
    assert found and uses_code(found) == expected
