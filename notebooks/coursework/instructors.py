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
# # For instructors
#
# This page turns the book into a thirteen-week course for students who know probability, maximum likelihood and
# some NumPy. It gives a syllabus and an examination, takes you from a class list to a table of marks, and shows how to set a
# project by varying one of the book's studies.

# %% [markdown] tags=["with-solutions"]
# ```{warning}
# **The solutions to the book's nine sets are public.** They are in its source, and any student can run
# `heavytail coursework --solutions` with their own ID. Data of their own stop students from copying each other's
# numbers, and nothing more. For marks that count, give the weight to the written answers, or write sets of your own.
# ```

# %% tags=["parameters", "hide-input"]
counts = [100, 1000, 10000]  # Replications in the runs of the sweep {min: 20, selects: false}
seed = 2005  # Root of the random streams in the sweep

# %% tags=["hide-input"]
import contextlib
import io
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd

from heavytail_lib.app.cli import main
from heavytail_lib.study import Page, line

page = Page("coursework/instructors", globals())

# %% [markdown]
# ## Thirteen weeks
#
# Allow two lectures and a computer class each week. The chapters' own exercises suit the class, and those marked for pen
# and paper suit a tutorial. Weeks 1 to 5 build the theory of the tail, on which the rest of the course leans.
#
# | Week | Question | Reading | Due |
# |---|---|---|---|
# | 1 | What do we want to know of a tail, and what can the sample say? | [Risk measures](../survey/risk_measures.ipynb), [Harrell-Davis](../harrell_davis/theory.ipynb), [bootstrap weights](../bootstrap_weights/theory.ipynb) | |
# | 2 | How can we go beyond the data? | [Maxima](../survey/maxima.ipynb), [thresholds](../survey/thresholds.ipynb) | [Set&nbsp;1](set1_quantiles.ipynb) |
# | 3 | What makes a tail heavy? | [Heavy tails](../survey/heavy_tails.ipynb) | [Set&nbsp;3](set3_extremes.ipynb) |
# | 4 | How wrong can an extrapolation be? | [Why Hill and Weissman work](../survey/hill_weissman.ipynb) | |
# | 5 | Where does the tail begin? | [Choosing k](../survey/choosing_k.ipynb), [testing the fit](../practice/model_fit.ipynb) | [Set&nbsp;8](set8_theory.ipynb) |
# | 6 | Can the bias be removed? | [Second-order tails](../cross_validated_tails/theory.ipynb), [the perturbed GPD](../perturbed_gpd/theory.ipynb) | [Set&nbsp;4](set4_second_order.ipynb) |
# | 7 | What is a mean with no variance? | [The heavy-tailed mean](../heavy_tailed_mean/theory.ipynb) | [Set&nbsp;5](set5_means.ipynb) |
# | 8 | What does smoothing buy? | [Kernels](../survey/kernels.ipynb), [transformations](../survey/transformations.ipynb), [the corrected cdf](../bias_corrected_cdf/theory.ipynb) | |
# | 9 | Does a published result hold up, and how do we test one fairly? | [Champernowne quantiles](../champernowne_quantiles/theory.ipynb) and their [replication](../champernowne_quantiles/replication.ipynb), [Test your own estimator](../practice/own_estimator.ipynb) | [Set&nbsp;2](set2_smoothing.ipynb) |
# | 10 | Which estimator works on real data? | [Which estimator?](../practice/comparison.ipynb), [real populations](../practice/real_data.ipynb), [the default](../practice/default.ipynb) | |
# | 11 | What if the days are not alike? | [Volatility](../survey/volatility.ipynb), [portfolios](../survey/portfolios.ipynb), [clusters](../practice/clusters.ipynb) | [Set&nbsp;6](set6_capstone.ipynb) |
# | 12 | What if the tail depends on something? | [Tails with a covariate](../practice/covariates.ipynb), [a changing tail](../practice/changing_tail.ipynb) | [Set&nbsp;9](set9_covariates.ipynb) |
# | 13 | What if the worst is hidden, and what do we tell the client? | [Policy limits](../practice/policy_limits.ipynb), [chances, periods and prices](../practice/questions.ipynb), [a report](../practice/report.ipynb), [the scoreboard](../findings/scoreboard.ipynb) | [Set&nbsp;7](set7_real_data.ipynb) |
#
# A set's number is its name, and not its place in the term. For twelve weeks, leave out week 12 and Set 9. For a course on extremes alone, leave out
# week 9 and Set 2, and keep only the kernels from week 8, which week 12 needs.
# For a short course on the theory, take weeks 1 to 7.
#
# ## The examination
#
# The [specimen examination](examination.ipynb) takes two hours, and needs no computer. Its first three questions are on weeks 1 to 5.
# The fourth draws on weeks 1, 2, 8 and 11. A seed draws its numbers, and the marking scheme follows them:
#
# ```bash
# heavytail run coursework/examination -p seed 2718 --out examination
# ```
#
# Print the page that this writes. The marking scheme starts on a new sheet, so the sheets before it are the paper.
# Keep the seed secret until the day, since it gives the answers. The page shows it on the screen, and in print only after the scheme. A new seed changes
# only the numbers. The questions and their methods are public, so write some of your own for an examination that counts.
#
# ## Handing out
#
# Export your class list with a column `id`, as text or as a workbook. Then write one week's set for everyone:
#
# ```bash
# heavytail coursework --roster class.csv --set 3 --out handouts
# ```
#
# This makes `handouts/<id>/set3_extremes.ipynb` for each row, with the solutions taken out. Without `--set` it writes
# all nine. Send each student their own folder. They [install the package](../../book/manual.md), and open the
# notebook with `jupyter lab`. A student working alone runs `heavytail coursework --student ID --out coursework`.
#
# An ID is text, so `007` is not `7`. Case matters, and outer spaces do not. It gives the same data on any machine,
# provided that the class keeps to one release of NumPy; `requirements.lock` pins one.
#
# The command never replaces a file, and checks everything before it writes:
#
# | It finds | What happens |
# |---|---|
# | A row with no ID, a duplicate, or an ID that is no safe folder name | It names the rows, and writes nothing |
# | This student's copy, edited or not | It is kept, and any missing set is written. To start a set again, move it away and repeat the command |
# | A copy when you ask for a key, or the reverse | It stops, and writes nothing |
# | Another student's copy, or any other file of the same name | It stops, and writes nothing |
#
# ## Marking
#
# ```{warning}
# **Marking runs your students' code,** with all the rights of your account. It could read or change your files, the
# marks among them. Use a container, or an account that holds nothing else.
# ```
#
# Download the class's work from Canvas or Moodle, and name the zip archive or its unpacked folder:
#
# ```bash
# heavytail grade submissions.zip --roster class.csv --out marks.csv
# ```
#
# Each notebook is run again by [nbgrader](https://nbgrader.readthedocs.io), in a temporary folder, with the set's own
# data and checks put back. What was handed in is never changed. The class list is optional: with it, a student who
# handed in nothing still gets a row.
#
# | You get | What it holds |
# |---|---|
# | `marks.csv` | A row for each student and set, with `marks`, `out_of`, a `status`, a `note`, and the `file` that was marked |
# | `marks/feedback/<id>.html` | That student's marks, hints, errors and your comments. It shows no solution |
# | `marks/written/<set>.html` | The written answers by question, with their figures, beside the model answer and a rubric |
# | `marks/written.csv` | The sheet on which you enter marks and comments for those answers. Columns that you add are kept |
# | `marks/left_over.csv` | Each file that was not used, with the reason, if there is any |
#
# Read the answers, fill in the sheet, and run the same command again. It adds your marks, and runs only the notebooks
# that have changed or did not finish. The column `to_mark` counts the answers that still wait for you. If an answer
# changes after you marked it, the mark stands and the row says so, until you clear its `version` in the sheet.
#
# No notebook stops the others:
#
# | `status` | Meaning | Marks |
# |---|---|---|
# | `marked` | It ran to its end | As earned |
# | `errors` | It ran to its end, but a cell raised an error | As earned |
# | `timed out`, `crashed` | It passed `--timeout`, or its kernel died | The checks before that point, and the written answers |
# | `several copies` | The student handed in different versions | Those of the best |
# | `shared ID` | Two people handed in notebooks with this ID | Those of the best, which may be the other person's |
# | `missing`, `unreadable` | There is no such notebook, or it is damaged or no handout | None |
# | `wrong ID`, `wrong set` | Its ID was edited or is not its folder's, or it is another set | None; it is not run |
#
# ### Whose work it is
#
# **A notebook belongs to the ID inside it, unless it lies in a folder named by an ID.** Its set is read from its code
# too. So a file may have any name, and may lie in a subfolder or in the student's own zip archive. You can also sort the work
# yourself, into `handed_in/<id>/`, and run `heavytail grade handed_in`.
#
# | Handed in | What happens |
# |---|---|
# | The blank handout beside the finished one | The finished one is marked, and the note names the other |
# | Several versions | The one whose checks earn most counts. Of equals, it is the one with most answers, and then the last by name. To choose another, remove the rest |
# | A notebook with no ID | It is left over, unless the same person's other notebooks have one. Put it in a folder named by the ID |
# | An edited ID | `wrong ID`, and the note gives both. If the student only mistyped it, mend the line `student = ...` and grade again |
# | An ID that is not on the class list | It gets a row, and the note says so |
# | A module or a data file | It is copied to where that student's notebook runs, if it lies in or under the notebook's folder, or came in the same upload |
# | A PDF, a web page or a script in place of the notebook | `missing`, and the file is named |
# | An answer typed in a new cell, or cells whose labels an editor dropped | It counts, and the note says so. Given cells are known by their text, and an answer by the function or variable that it defines |
# | A change to a given cell or a check | Added imports are kept, and nothing else |
#
# ### What a check can tell
#
# Each piece of code is followed by a self-check. It never shows the answer, and it names the usual mistakes:

# %%
from heavytail_lib.study.coursework import ProblemSet

work = ProblemSet("Example", "s123", checks=["1", "2", "3"])
work.check("1", 0.5, 0.5)
work.check("2", 2.0, 0.5, mistakes={"That estimates 1/γ.": 2.0})
work.check("3", None, 0.5)
work.summary()

# %% [markdown]
# Every set ends with such a summary. A check also asks whose work the answer is.
#
# - **A function must be from scratch.** The check watches the calls that it makes. It fails if it reaches the library,
#   or the SciPy routine that would do the job, under any name.
# - **Marking adds cases** that the handout does not show, so a function cannot pass by remembering answers.
# - **A result needs its function.** A simulation earns nothing until the function that it builds on is the student's
#   own. That function need not be right.
#
# Where the statement leaves a choice, such as $k/n$ or $(k+1)/(n+1)$, a check accepts both. A check cannot see that
# code was copied from a friend or a key, and code written to attack the marking can defeat it.

# %% tags=["hide-input"]
rows = {}
with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
    status = main(["coursework", "--student", "s123", "--out", folder])
    for number, path in enumerate(sorted(Path(folder).glob("*.ipynb")), 1):
        cells = nbformat.read(path, 4).cells
        marked = [cell for cell in cells if cell.metadata.get("nbgrader", {}).get("grade")]
        rows[f"Set {number}"] = {
            "Problems": sum(cell.source.count("## Problem ") for cell in cells),
            "Checks": sum(cell.cell_type == "code" for cell in marked),
            "Written answers": sum(cell.cell_type == "markdown" for cell in marked),
            "Marks": sum(cell.metadata.nbgrader.points for cell in marked),
        }
page.table(
    pd.DataFrame(rows).T,
    "The marks: 2 for a check, 3 for a written answer, and 12 for the capstone's memo.",
)
page.claim(status == 0 and len(rows) == 9, "The command writes nine sets")
page.claim(
    [
        row["Marks"] - 2 * row["Checks"] - 3 * row["Written answers"]
        == (12 - 3 if name == "Set 6" else 0)
        for name, row in rows.items()
    ],
    "The marks add up as the caption says",
    says="2 for a check, 3 for a written",
)

# %% [markdown]
# ### In a course that already uses nbgrader
#
# The cells carry nbgrader's metadata, with these marks. Put any one student's key in the course's `source` folder, and
# run `nbgrader generate_assignment` so that it learns the cells. Hand out the copies from `heavytail coursework`, and
# not nbgrader's release, which would give everyone the same ID. `nbgrader autograde` then restores the checks with
# their hidden cases, and keeps each student's ID.
#
# ## Keeping solutions back
#
# `heavytail build --without-solutions` writes a book whose problem sets have only their problems, in the pages, the
# downloads, the search and the PDF. The examination loses its marking scheme. The chapters' own exercises keep their solutions.
#
# Only sets of your own are secret. Copy one of `notebooks/coursework/set*.py` to a private folder, change it, and name
# that folder to both commands:
#
# ```bash
# heavytail coursework --source my_sets --roster class.csv --out handouts
# heavytail grade handed_in --source my_sets --out marks.csv
# ```
#
# A set is a `.py` or `.ipynb` file, and its name is the file's. The name given to `ProblemSet` seeds the data. Before
# you hand a set out, write its keys with `--solutions`, and grade them: every ID should earn every check.
#
# | In the source | In a student's copy |
# |---|---|
# | The cell with the tag `parameters` | The instructions, and the student's ID in `student` |
# | Code between `### BEGIN SOLUTION` and `### END SOLUTION` | `# YOUR CODE HERE`. Indent the markers only inside a function, and set any other answer to `None` above them |
# | Words between `<!-- BEGIN SOLUTION -->` and `<!-- END SOLUTION -->` | A cell for the answer. End the words with a rubric, in items such as `- 2 marks: the bias.` Their sum is the answer's worth |
# | A cell with the tag `check` | A locked self-check; see {py:class}`~heavytail_lib.study.coursework.ProblemSet` |
# | Lines of a check between `### BEGIN HIDDEN TESTS` and `### END HIDDEN TESTS` | Nothing. Marking puts them back |
# | An `exercise` directive | Plain text |
# | A cell with the tag `remove-cell`, `remove-input` or `book-only` | Nothing |
#
# The command refuses a set whose markers do not pair up, or which has a folded cell with no markers that is not a
# check. Answers are matched to the source by their order, so add or remove no cell between handing out and marking.
#
# ## Varying a study
#
# Every page takes parameters through [papermill](https://papermill.readthedocs.io), and `heavytail list` shows them.
# This gives each student a project whose answer is not in the book:
#
# ```bash
# heavytail run bootstrap_weights/replication -p sample_sizes "[15, 400]" -p seed 123 --out s123
# ```
#
# The result is a notebook and an HTML page. A banner says what was changed, the numbers are recomputed, and each claim
# that fails at these parameters is marked. Explaining those marks is a good assignment.
#
# | Page | Vary | Ask |
# |---|---|---|
# | `champernowne_quantiles/replication` | `levels`, `sample_sizes` | How many claims must lie above the quantile for smoothing to help? |
# | `harrell_davis/replication` | `sample_sizes`, `distributions` | When does the sample quantile win? |
# | `cross_validated_tails/replication` | `seed` | Which rankings survive a new draw? |
# | `perturbed_gpd/replication` | `share` | Does the second term pay at a lower threshold? |
# | `survey/thresholds` | `file`, `threshold` | Where does the tail of your own data begin? |
#
# ### A worked sweep
#
# The [three-weight estimator](../bootstrap_weights/replication.ipynb) gains only a few percent over the sample quantile.
# How many replications does it take to see that? We run its whole page once for each count, on one law and one sample
# size. {py:func}`~heavytail_lib.app.sweeps.sweep` passes each setting to papermill, and gathers the numbers that the
# page reports.

# %%
from heavytail_lib.app.sweeps import sweep
from heavytail_lib.study import grid

settings = grid(
    replications=counts, distributions=[["exponential"]], sample_sizes=[[50]], seed=[seed]
)
numbers = sweep("bootstrap_weights/replication", settings, progress=False)
ratios = numbers[numbers["name"].str.startswith("three weights, exponential")]

# %% tags=["hide-input"]
levels = np.array([5, *range(10, 100, 10), 95]) / 100
fig, axes = plt.subplots(1, len(counts), sharey=True, squeeze=False, figsize=(7.5, 3))
rows = {}
for ax, count, (_, run) in zip(axes.flat, counts, ratios.groupby("run"), strict=True):
    value, error = run["value"].to_numpy(), run["standard_error"].to_numpy()
    ax.errorbar(levels, value, 2 * error, **line("three weights", linestyle="", marker="o"))
    ax.axhline(1, color="black", linewidth=0.8)
    ax.set(title=f"{count:,} replications", xlabel="level")
    rows[count] = count, (value[5], error[5]), int(np.sum(value - 2 * error > 1))
axes[0, 0].set(ylabel="ratio of mean squared errors")
page.figure(
    fig,
    "The sample quantile's mean squared error over that of three weights, with two standard errors. Above 1, three weights win.",
    alt="A panel for each replication count. The error bars shrink until they all lie above 1.",
)
summary = pd.DataFrame(
    rows.values(), columns=["Replications", "Ratio at the median", "Levels with a clear gain"]
)
page.table(
    summary,
    "A gain is clear if it is more than two standard errors. There are eleven levels.",
    spec=".3f",
)

# %% tags=["remove-cell"]
page.claim(
    lambda: rows[100][2] < 6, "The gain is hidden at 100", says="hide the gain at most levels"
)
page.claim(
    lambda: rows[10000][2] == 11, "The gain is clear at 10,000", says="show it at all of them"
)
page.claim(
    lambda: 7 < rows[100][1][1] / rows[10000][1][1] < 14,
    "The error falls about tenfold",
    says="cut the standard error about tenfold",
)

# %% [markdown]
# A hundred replications hide the gain at most levels. The paper's 10,000 cut the standard error about tenfold, and
# show it at all of them. A student who ran only the first study might report that the method does nothing.
#
# A student can make the same sweep in a terminal, as [the lesson on simulation studies](../practice/own_estimator) teaches:
#
# ```bash
# heavytail sweep bootstrap_weights/replication --over replications 100 1000 10000 \
#     -p distributions exponential -p sample_sizes 50 --out sweep.csv
# ```

# %% tags=["remove-input"]
page.finish()
