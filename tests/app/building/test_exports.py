"""A table's files, and the keys of the numbers that a page exports."""

import io

import nbformat
import numpy as np
import pandas as pd
import pytest
from latex import compiled
from matplotlib.figure import Figure
from page_runs import new_shell, run_cell, run_page
from page_sweep import without_pictures

from heavytail_lib.app._building.results import as_frame, cautions_of, numbers_of
from heavytail_lib.app._building.table_files import table_csv, table_latex
from heavytail_lib.study._pages import markup
from heavytail_lib.study._pages.exports import file_name, text_rows
from heavytail_lib.study._pages.figure_exports import drawn_rows, pictures

OPENING = """
import numpy as np, pandas as pd, matplotlib.pyplot as plt
from heavytail_lib.study import Page
page = Page("practice/comparison", globals())
"""
HOSTILE = [
    r"\input{secret} 50% a_b #1 & $x$ ~^{}",
    '[1] *a* --b-- <c> |d| `e` "f"',
    "=HYPERLINK(1)",
    "Größe Ćevap ą þ γ 損失 убыток 🙂 €",
]


@pytest.fixture
def exported(monkeypatch):
    def run(code):
        monkeypatch.setenv("HEAVYTAIL_EXPORT", "numbers")
        cell = nbformat.v4.new_code_cell(OPENING + code)
        with new_shell() as shell:
            run_cell(shell, cell)
        rows = numbers_of(nbformat.v4.new_notebook(cells=[cell]))
        return [{k: v for k, v in row.items() if v is not None} for row in rows], cell

    return run


def test_a_readers_text_stays_text_in_latex_and_in_a_spreadsheet(tmp_path):
    frame = pd.DataFrame({"name": [markup.literal(text) for text in HOSTILE]}, dtype=object)
    html = markup.table(frame.set_axis(list(frame["name"])), "A $\\tfrac12\\gamma$ – ✓", stem="t")
    text = compiled([table_latex(html, "t").decode()], tmp_path).replace(" ", "")
    for piece in ("input{secret}50%a", "#1&$x$", "[1]*a*--b--<c>|d|", "[U+640D]", "=HYPERLINK(1)"):
        assert piece in text
    read = pd.read_csv(io.BytesIO(table_csv(html)))
    assert list(read["name"]) == [HOSTILE[0], HOSTILE[1], "'=HYPERLINK(1)", HOSTILE[3]]


def test_a_verdict_in_latex_cannot_be_read_as_part_of_its_number(tmp_path):
    judged = {"reproduced": 1.29, "differs": 2.5}
    cells = [markup.Number(markup.badge(verdict, str(x)), x) for verdict, x in judged.items()]
    frame = pd.DataFrame({"printed": [*cells, markup.badge("explained")]}, dtype=object)
    latex = table_latex(markup.table(frame, "Means.", stem="t"), "t").decode()
    text = "".join(compiled([latex], tmp_path).split()).replace("ﬀ", "ff")
    assert "Verdicts:ddiffers,rreproduced.printed1.29r2.5dexplained" in text


def test_a_table_or_a_figure_that_cannot_be_exported_is_reported(exported):
    _, cell = exported("""
frame = pd.DataFrame({"a": [1.5]})
page.table(frame, "Exported.")
page.figure(plt.figure(), "Exported.", alt="")
display(frame, frame)
display({"image/png": "AAAA"}, raw=True)
""")
    tables, figures = cautions_of(nbformat.v4.new_notebook(cells=[cell]))
    assert "2 table(s)" in tables and "page.table" in tables and "1 figure(s)" in figures


def test_a_table_whose_first_column_repeats_numbers_its_rows(exported):
    rows, _ = exported("""page.table(pd.DataFrame({"Law": ["a", "a"], "x": [1.5, 2.5]}), "T.")""")
    assert [(r["row"], r["distribution"], r["value"]) for r in rows] == [
        (1, "a", 1.5),
        (2, "a", 2.5),
    ]


def test_a_tables_numbers_keep_their_keys_digits_and_errors(exported):
    rows, cell = exported("""
index = pd.MultiIndex.from_tuples([("Burr", "$n = 1,000$"), ("Burr", "n = 50")])
frame = pd.DataFrame({"a": [(-1 / 3, 0.1), (np.nan, np.nan)], "b": ["12%", np.inf]}, index=index)
page.table(frame, "Errors at level 0.99.", spec=".1f", keys=["distribution", "n", "estimator"],
           at={"level": 0.99}, names={"burr": "Burr"}, apart={"b": {"statistic": "failed"}})
""")
    shared = {"exhibit": "errors-level", "level": 0.99, "distribution": "burr"}
    assert rows == [
        shared | {"n": 1000, "estimator": "a", "value": -1 / 3, "standard_error": 0.1},
        shared | {"n": 1000, "statistic": "failed", "value": 0.12},
        shared | {"n": 50, "statistic": "failed", "value": np.inf},
    ]
    table = pd.read_csv(io.BytesIO(table_csv(cell.outputs[0].data["text/html"])))
    assert list(table["row"]) == ["Burr", "Burr"] and table["a"][0] == pytest.approx(-1 / 3)
    assert table["a, standard error"][0] == 0.1 and np.isnan(table["a"][1])


def test_one_cell_in_two_of_a_papers_tables_has_two_sets_of_keys(exported):
    rows, _ = exported("""
cells = pd.DataFrame({"table": ["Table 4", "Table 6"], "ours": [9.5, 7.5]}).assign(
    n=100, standard_error=1.0, printed="8.1", as_printed=np.nan, verdict="", reason=""
)
page.printed_table(cells, "Both.", rows=["table"], columns=["n"])""")
    assert {(row["table"], row["n"]): row["value"] for row in rows} == {
        ("Table 4", 100): 9.5,
        ("Table 6", 100): 7.5,
    }


def test_prose_output_sliders_and_a_figures_own_data_are_exported(exported):
    rows, _ = exported("""
page.glue("range", "1.5 to 2,000")
data = pd.DataFrame({"n": [5], "value": [2.0]})
page.figure(plt.figure(), "Twice.", alt="", data=data)
fig = plt.subplots()[0]
page.explore(fig, lambda k: {"half": k / 2}, {"k": [1, 3]}, "Twice.", start=[1], alt="")
print("x2 is -3e-05")
""")
    assert [(row["exhibit"], row["value"]) for row in rows] == [
        ("text", 1.5),
        ("text", 2000),
        ("twice", 2),
        ("twice-2", 0.5),
        ("twice-2", 1.5),
        ("output", -3e-05),
    ]
    assert rows[2]["n"] == 5 and (rows[4]["k"], rows[4]["statistic"]) == (3, "half")


def test_what_is_drawn_is_read_back_and_a_picture_is_always_the_same():
    fig = Figure((3, 2))
    left, right = fig.subplots(1, 2, sharey=True)
    left.set(title="n = 50", ylabel="error")
    left.plot([1, 2], [3, 4], label="Hill")
    left.axhline(7)
    right.bar([5], [6], label="count")
    right.scatter([8], [9])
    frame = pd.DataFrame(drawn_rows(fig))
    assert list(frame["value"]) == [3, 4, 7, 6, 9] and set(frame["statistic"]) == {"error"}
    assert list(frame["x"].dropna()) == [1, 2, 5, 8] and list(frame["n"].dropna()) == [50] * 3
    assert list(frame["series"]) == ["Hill", "Hill", "line", "count", "points"]
    assert pictures(fig) == pictures(fig)


def test_a_band_has_two_named_edges_and_a_lone_panel_keeps_its_title():
    ax = Figure().subplots()
    ax.set_title("n = 50")
    ax.fill_between([1, 2], [3, 4], [5, 4], label="_Hill")
    found = [(row["n"], row["series"], row["value"]) for row in drawn_rows(ax.figure)]
    edges = [("Hill, low", 3), ("Hill, low", 4), ("Hill, high", 5), ("Hill, high", 4)]
    assert found == [(50, *edge) for edge in edges]


@pytest.mark.parametrize(
    "page, design",
    [
        ("champernowne_quantiles/replication", {"gain_replications": 10, "levels": [0.975, 0.99]}),
        ("bootstrap_weights/replication", {}),
        ("harrell_davis/replication", {}),
    ],
)
def test_a_name_means_the_same_whatever_else_is_run(page, design, monkeypatch):
    monkeypatch.setenv("HEAVYTAIL_EXPORT", "numbers")
    laws = ["burr(0.5, -1)", "burr(0.5, -2)"]

    def own_exhibits(distributions):
        with without_pictures():
            run = run_page(
                page, **design, distributions=distributions, sample_sizes=[40], replications=20
            )
        rows = as_frame(numbers_of(run))
        named = rows.groupby("exhibit")["distribution"].agg(lambda names: set(names.dropna()))
        return {name for name, found in named.items() if found == {laws[1]}}

    assert set() < own_exhibits(laws) <= own_exhibits(laws[1:])


def test_a_name_does_not_follow_the_numbers_in_a_caption():
    assert file_name("The $x_1$ score of 1,200 samples at 0.99. Low wins.") == "score-samples"
    assert [row["value"] for row in text_rows("[1, 2,3] t4 −5.5%")] == [1, 2, 3, -0.055]


def test_a_sample_size_that_the_paper_did_not_use_has_all_its_numbers(monkeypatch):
    monkeypatch.setenv("HEAVYTAIL_EXPORT", "numbers")
    run = run_page("harrell_davis/replication", sample_sizes=[80], replications=20)
    cells = as_frame(numbers_of(run)).query("statistic == 'relative_MSE'")
    assert len(cells.groupby(["distribution", "level", "estimator"])) == len(cells) == 28 * 4
    assert (cells["n"] == 80).all() and (cells["standard_error"] > 0).all()
