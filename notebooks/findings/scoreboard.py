# ---
# jupyter:
#   jupytext:
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Scoreboard
#
# How much of what the five publications print can be regenerated? This page is assembled from the
# chapters' own checks. Each number, with ours beside it, is also in <a href="../../replication.csv" download>replication.csv</a>.

# %% tags=["remove-input"]
import matplotlib.pyplot as plt
import pandas as pd

from heavytail_lib.study import Page
from heavytail_lib.study.findings import SYMBOLS, Findings, link

page = Page("findings/scoreboard", globals())
found = Findings()

PAPERS = {
    "sayah2010": "Sayah et al.",
    "brodin2005": "Brodin, Paper I",
    "rassoul2015": "Rassoul",
    "bolance2015": "Bolancé et al.",
}
APART = "true by construction"
WAYS = ["derived", "chosen", "fitted"]
COLOURS = {"reproduced": "C2", "explained": "C5", "differs": "C3", "inconclusive": "#bbbbbb"}


def tally(cells, by):
    """Count the verdicts, with the cells that are true by construction in a column apart."""
    counts = pd.crosstab(cells[by], cells["verdict"].mask(cells["by_construction"], APART))
    order = (
        sorted(cells[by].unique(), key=lambda t: (len(t), t))
        if by == "table"
        else cells[by].unique()
    )
    return counts.reindex(index=order, columns=[*SYMBOLS, APART], fill_value=0)


def with_total(counts):
    shown = counts[list(SYMBOLS)].assign(judged=lambda verdicts: verdicts.sum(axis=1))
    shown = (shown.join(counts[APART]) if counts[APART].any() else shown).map("{:,}".format)
    return shown.rename(columns={verdict: f"{s} {verdict}" for verdict, s in SYMBOLS.items()})


def overview():
    """Show the verdicts on every printed number, by paper."""
    cells = found.rows("cells")
    counts = tally(cells, "paper").rename(index=PAPERS)
    shares = counts[list(SYMBOLS)].div(counts[list(SYMBOLS)].sum(axis=1), axis=0) * 100
    fig, ax = plt.subplots(figsize=(7.5, 2.6))
    for verdict, symbol in SYMBOLS.items():
        left = shares.cumsum(axis=1)[verdict] - shares[verdict]
        name = f"{symbol} {verdict}"
        bars = ax.barh(shares.index, shares[verdict], left=left, color=COLOURS[verdict], label=name)
        marks = [symbol if share > 2 else "" for share in shares[verdict]]
        ax.bar_label(bars, marks, label_type="center")
    ax.set(xlabel="% of the numbers judged", xlim=(0, 100))
    ax.invert_yaxis()
    fig.legend(loc="outside upper center", ncols=4)
    page.figure(
        fig,
        f"Verdicts from {found.origin}. Numbers that are true by construction are left out. The survey and Brodin's other three papers print no table.",
        alt="A bar for each paper, split by verdict. The table below gives the counts.",
    )
    counts.loc["All"] = counts.sum()
    page.table(with_total(counts).rename_axis(index=None), "The same verdicts, counted.")
    explained = cells[cells["verdict"] == "explained"]
    ways = pd.crosstab(explained["paper"], explained["found"])
    ways = ways.reindex(index=cells["paper"].unique(), columns=WAYS, fill_value=0)
    ways.loc["All"] = ways.sum()
    page.table(
        ways.map("{:,}".format).rename(index=PAPERS).rename_axis(index=None),
        "The explained numbers, by how the reading was found.",
    )


def paper(paper):
    """Show one paper's tables, figures and claims."""
    cells, exhibits = (found.rows(part, paper) for part in ("cells", "exhibits"))
    if len(cells):
        counts = with_total(tally(cells, "table"))
        homes = cells.groupby("table")["page"].first()
        # A table that we show in parts, such as "Table A.1, n = 25", is linked at its first.
        labels = {label.partition(",")[0]: label for label in [*exhibits.get("label", [])][::-1]}
        counts.index = pd.Index(
            [link(homes[t], f"Table {t}", labels.get(f"Table {t}", "")) for t in counts.index],
            dtype=object,
        )
        page.table(counts, "Printed numbers, by table.")
        exhibits = exhibits[~exhibits["label"].isin([f"Table {t}" for t in homes.index])]
    if len(exhibits):
        rows = [(link(e.page, e.label, e.label), e.caption) for e in exhibits.itertuples()]
        frame = pd.DataFrame(rows, columns=["Regenerated", "What ours shows"], dtype=object)
        page.table(frame, "Figures, and tables without results.", folded=len(rows) > 6)
    for part, caption in [
        ("slips", "Readings that explain numbers. Each is an inference."),
        ("findings", "Claims made in words, on the paper's own design."),
        ("remarks", "Remarks from designs of our own, with no verdict."),
    ]:
        if len(frame := found.in_words(part, paper)):
            page.table(frame, caption)


overview()

# %% [markdown]
# ## The rule
#
# | Verdict | Meaning |
# |---|---|
# | ✓ reproduced | The method as described gives the printed value |
# | ◆ explained | It does not, but a named slip or unstated choice, run as code, does |
# | ✗ differs | Neither the method nor any reading that we accept gives it. The chapter says which we tried |
# | ? inconclusive | The statistic has no finite variance, or it matches only within a tolerance of over half the printed value |
#
# One rule sets every tolerance: three combined Monte Carlo standard errors, ours and the paper's at
# its own count, plus half a unit of the last printed digit. About 0.3% of true matches miss it by
# chance, and we leave them so. A match can be luck too, so read a lone verdict with its neighbours.
#
# Where a statistic has no variance but its whole experiment is cheap to repeat, the range of the repeats
# takes the place of the tolerance, at the same 0.3%.
#
# A number that is *true by construction*, such as the ratio of an estimator to itself, tests nothing. It
# is counted apart. The others are not independent either: a table of ratios restates a table of means.
#
# ### How an explanation was found
#
# We have not seen the authors' programs, so every reading is an inference. They are not equally strong.
#
# | Found | Meaning |
# |---|---|
# | derived | It follows from the paper's own text or tables, with nothing to adjust |
# | chosen | It is the best of a stated number of tries |
# | fitted | Its form or a constant was adjusted to the printed numbers. This is the weakest |
#
# Where we could, we tried the reading on *held-out* cells, which took no part in finding it. A control
# runs on the same cells. If the control passes too, those cells confirm nothing.
#
# We reject a reading in two cases, and the numbers that only it gives then count as *differs*. One is that its
# control gives more of the held-out cells than it does. The other is that we fitted it, and a control with
# nothing to fit gives most of the very numbers that it was meant to explain.
#
# ### Claims in words
#
# A claim gets the same verdicts, from a test on the paper's own design and loss. Where the paper leaves
# part of the design open and we filled it in, a miss is only inconclusive. What we test on a design of
# our own is a *remark*, and carries no verdict. A claim about several laws is not reproduced by an
# average alone: it must also hold for most of them.
#
# The verdicts describe the papers, and they never fail the build. What fails it is a change in *our*
# numbers, as the [manual](../../book/manual) explains.
#
# ## The survey

# %% tags=["remove-input"]
paper("survey")

# %% [markdown]
# ## Sayah, Yahia and Necir (2010)

# %% tags=["remove-input"]
paper("sayah2010")

# %% [markdown]
# ## Brodin (2005)

# %% tags=["remove-input"]
paper("brodin2005")

# %% [markdown]
# ## Rassoul

# %% tags=["remove-input"]
paper("rassoul2015")

# %% [markdown]
# ## Bolancé, Bahraoui and Alemany (2015)

# %% tags=["remove-input"]
paper("bolance2015")

# %% tags=["remove-input"]
page.finish()
