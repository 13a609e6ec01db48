"""The questions of a set, and what one student's run of it earned."""

import re
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbgrader.utils import determine_grade, is_grade

from .handouts import RUBRIC_ITEM
from .submissions import Submission

_USUAL_RUBRIC = """\
- 1 mark: a right conclusion.
- 1 mark: a sound argument.
- 1 mark: a clear account."""
_MOST_TEXT = 2000  # characters of one message, or of one problem's printed output
_MOST_FIGURES = 4


@dataclass(frozen=True)
class Question:
    """A cell that carries marks: a check, or a written answer."""

    name: str
    out_of: int
    title: str
    text: str = ""
    model: str = ""
    rubric: str = ""


@dataclass(frozen=True)
class Questions:
    checks: list[Question]
    written: list[Question]
    problem_of: dict[str, str]  # for each cell of the set, the heading above it


@dataclass
class Result:
    """One student's set. The dictionaries are by the name of the question."""

    status: str
    notes: list[str]
    marks: dict[str, float] = field(default_factory=dict)
    messages: dict[str, str] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    printed: dict[str, str] = field(default_factory=dict)
    figures: dict[str, list[str]] = field(default_factory=dict)
    file: str = ""
    remarks: list[str] = field(default_factory=list)  # for the instructor: they may name others


def questions_of(key: NotebookNode) -> Questions:
    found, title, text = Questions([], [], {}), "The start", ""
    for cell in key.cells:
        if cell.cell_type == "markdown" and not is_grade(cell):
            *before, after = re.split(r"^#{1,3} +(.*)\n*", cell.source, flags=re.M)
            title, text = (before[-1], after) if before else (title, f"{text}\n\n{after}")
        found.problem_of[cell.id] = title
        if not is_grade(cell):
            continue
        points = cell.metadata.nbgrader.points
        if cell.cell_type == "code":
            name = re.search(r"""\.check\(\s*["'](.*?)["']""", cell.source)
            found.checks.append(Question(cell.id, points, f"Check {name[1]}" if name else title))
        else:
            model = re.sub(r"<!-- (BEGIN|END) SOLUTION -->", "", cell.source)
            start = item.start() if (item := RUBRIC_ITEM.search(model)) else len(model)
            rubric = model[start:].strip() or _USUAL_RUBRIC
            found.written.append(Question(cell.id, points, title, text, model[:start], rubric))
    return found


def result_of(
    ran: NotebookNode, work: Submission, questions: Questions, early_end: str | None
) -> Result:
    """Read the marks off an executed notebook. A check that was not reached earns none."""
    result = Result(early_end or "marked", list(work.notes))
    for cell in ran.cells:
        place, problem = cell.metadata.place, questions.problem_of[cell.metadata.place]
        errors = [f"{o.ename}: {o.evalue}"[:300] for o in cell.outputs if o.output_type == "error"]
        if is_grade(cell):
            # To nbgrader a warning is a failure, and a cell that never ran is a success.
            cell.outputs = [o for o in cell.outputs if o.get("name") != "stderr"]
            ended_well = cell.metadata.get("ended") == "ok"
            result.marks[place] = determine_grade(cell)[0] if ended_well else 0
            said = " ".join(_printed(cell).split())
            verdict = re.search(r".*([✓✗○]) Check .*?: (.*)", said)
            otherwise = errors[0] if errors else "right" if ended_well else "not reached"
            result.messages[place] = verdict[2][:_MOST_TEXT] if verdict else otherwise
        elif errors:
            result.status = early_end or "errors"
            result.notes.append(f"In {problem}, a cell raised {errors[0]}")
    if early_end:
        stop = next((c for c in ran.cells if c.source.strip() and "ended" not in c.metadata), None)
        where = questions.problem_of[stop.metadata.place] if stop else "the end"
        what = "The time limit was reached" if early_end == "timed out" else "The kernel died"
        result.notes.insert(0, f"{what} in {where}; later checks earn nothing")
    for question in questions.written:
        own = [
            cell
            for cell in ran.cells
            if cell.metadata.get("own")
            and questions.problem_of[cell.metadata.place] == question.title
        ]
        result.answers[question.name] = _answer(work, question, questions)
        result.printed[question.name] = "".join(map(_printed, own))[:_MOST_TEXT]
        pictures = (o.get("data", {}).get("image/png") for cell in own for o in cell.outputs)
        result.figures[question.name] = [p for p in pictures if isinstance(p, str)][:_MOST_FIGURES]
    return result


def _answer(work: Submission, question: Question, questions: Questions) -> str:
    """Return a written answer, with any text that the student added elsewhere in its problem."""
    others = {other.name for other in questions.written} - {question.name}
    places = [p for p, title in questions.problem_of.items() if title == question.title]
    return "\n\n".join(filter(None, (work.written(p) for p in places if p not in others)))


def _printed(cell: NotebookNode) -> str:
    return "".join(output.text for output in cell.outputs if output.get("name") == "stdout")
