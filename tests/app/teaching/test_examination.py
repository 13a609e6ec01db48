"""The specimen examination: its marks add up, and its scheme is right for any seed."""

import re

import pytest
from page_runs import notices, run_page

from heavytail_lib.study._pages.book_sources import page_path

PAGE = "coursework/examination"


def glued(seed):
    notebook = run_page(PAGE, seed=seed)
    assert not notices(notebook, "false", "refused")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [output.data for output in outputs if "scrapbook" in output.get("metadata", {})]


def test_the_scheme_gives_each_part_the_marks_that_the_paper_promises():
    paper, scheme = page_path(PAGE).read_text("utf-8").split("## Marking scheme")
    promised = [
        [int(marks) for marks in re.findall(r"\*\*\[(\d+)\]\*\*", question)]
        for question in paper.split("## Question")[1:]
    ]
    given = [
        [
            sum(map(int, re.findall(r"- (\d+) marks?: ", part)))
            for part in re.split(r"\*\*\([a-z]\)\*\*", question)[1:]
        ]
        for question in scheme.split("### Marks for Question")[1:]
    ]
    assert given == promised and [sum(marks) for marks in promised] == [25] * 4


@pytest.mark.parametrize("seed", range(2, 14))
def test_a_seed_draws_its_own_paper_with_a_true_scheme(seed):
    assert glued(seed) == glued(seed) != glued(seed + 100)
