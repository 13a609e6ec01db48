"""The specimen examination: its marks add up, and its scheme is right for any seed."""

import io
import re

import pytest
from browser import phone
from page_runs import notices, run_page
from pypdf import PdfReader

from heavytail_lib.app.cli import main
from heavytail_lib.study._pages.book_sources import page_path

__all__ = ["phone"]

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


@pytest.mark.parametrize("seed", [*range(2, 14), 191])  # at 191 the big jump is furthest off
def test_a_seed_draws_its_own_paper_with_a_true_scheme(seed):
    assert glued(seed) == glued(seed) != glued(seed + 100)


def test_the_printed_paper_gives_away_neither_the_seed_nor_the_scheme(phone, tmp_path):
    assert main(["run", PAGE, "-p", "seed", "27182", "--out", str(tmp_path)]) == 0
    with phone.new_page() as page:
        page.goto((tmp_path / f"runs/{PAGE}/examination.html").as_uri())
        assert "seed is 27182" in page.inner_text("article")
        sheets = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages]
    scheme = next(i for i, sheet in enumerate(sheets) if "Give full marks" in sheet)
    paper = " ".join(sheets[:scheme])
    assert "ignored the clusters" in paper and "27182" in sheets[-1]
    assert "27182" not in paper and "marks:" not in paper
