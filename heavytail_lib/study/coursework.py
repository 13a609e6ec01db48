"""A student's own random data, and the self-checks of a problem set."""

import copy
import functools
import hashlib
import json
import os
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, check_choice
from ._borrowed_calls import borrowed_calls
from ._pages.figure_style import apply_style
from ._student_ids import as_student

__all__ = ["ProblemSet"]

_RIGHT, _NOT_YET, _BLANK, _NOT_RUN = "right", "not yet", "not answered yet", "not run"
_SYMBOLS = {_RIGHT: "✓", _NOT_YET: "✗", _BLANK: "○", _NOT_RUN: "○"}

_Answer = ArrayLike | Callable[..., ArrayLike]
_Watch = Callable[[], AbstractContextManager[list[str]]]
_SAME_SEARCH = 1e-12  # two different numerical searches never agree this closely


class _NotYet(Exception):
    """An answer is not right. The message is for the student, and never holds the answer."""


class _Borrowed(_NotYet):
    """An answer is not the student's own work."""


class ProblemSet:
    """One student's copy of a problem set: its random streams, and the state of its checks.

    Making one also sets the book's style for figures.

    Parameters
    ----------
    name : str
        The set's name. It is part of every seed.
    student : str
        Any text that is not empty. Outer spaces are ignored, and case is not.
    checks : iterable of str
        The names of all the checks, so that `summary` can list those that were never run.

    Examples
    --------
    >>> from heavytail_lib.study.coursework import ProblemSet
    >>> work = ProblemSet("Medians", "s123", checks=["1", "2"])
    >>> work.check("1", 4.0, 2.0, mistakes={"That is the mean.": 4.0})
    ✗ Check 1: not yet. That is the mean.
    >>> work.check("2", lambda a, b: (a + b) / 2, lambda a, b: 2, cases=[(1, 3), (0, 4)])
    ✓ Check 2: right.
    >>> work.results
    {'1': 'not yet', '2': 'right'}
    """

    def __init__(self, name: str, student: str, *, checks: Iterable[str]) -> None:
        self._name, self._student = name, as_student(student)
        self._results = dict.fromkeys(checks, _NOT_RUN)
        self._borrowed: set[str] = set()
        apply_style()

    @property
    def results(self) -> dict[str, str]:
        """Each check's last outcome: right, not yet, not answered yet, or not run."""
        return dict(self._results)

    def rng(self, purpose: str) -> np.random.Generator:
        """Return a new generator that depends only on the set, the student and the purpose.

        Its seed is a SHA-256 digest of the three. So a cell draws the same numbers on any machine,
        however often it is run.
        """
        digest = hashlib.sha256(json.dumps([self._name, self._student, purpose]).encode())
        return np.random.Generator(np.random.PCG64(int(digest.hexdigest(), 16)))

    def check(
        self,
        name: str,
        answer: _Answer | None,
        expected: _Answer,
        *,
        cases: Sequence[Sequence[object]] | None = None,
        measure: Callable[[Array], ArrayLike] | None = None,
        shape: Sequence[int] | None = None,
        rtol: ArrayLike = 1e-6,
        atol: ArrayLike = 1e-12,
        mistakes: Mapping[str, _Answer] | None = None,
        hint: str = "",
        hidden_cases: Sequence[Sequence[object]] = (),
        from_scratch: bool = False,
        may_use: Sequence[object] = (),
        without: Sequence[object] = (),
        builds_on: Sequence[str] = (),
    ) -> None:
        """Say whether an answer is right, without showing the right one.

        No answer makes it raise, so a notebook always runs to its end. The exception is a run by
        nbgrader or ``heavytail grade``, which mark a cell by whether it raises.

        Parameters
        ----------
        name : str
            One of the set's ``checks``.
        answer : array_like or callable
            The student's numbers or, with ``cases``, function. None, or a function that raises
            ``NotImplementedError``, is not answered yet.
        expected : array_like or callable
            The right numbers. A function is called with each case, or else with no arguments, and
            only once there is an answer. So it may use the student's earlier answers.
        cases : sequence of tuple, optional
            The arguments to try. The student's function gets copies, and must not change them.
        measure : callable, optional
            Compare this property of the answer, such as its mean, and not the answer itself.
        shape : tuple of int, optional
            The answer's shape. By default it is that of ``expected``.
        rtol, atol : array_like
            The error allowed is ``atol + rtol * abs(expected)``.
        mistakes : dict, optional
            For each hint, what the mistake gives, in the same form as ``expected``.
        hint : str, optional
            For a wrong answer that is none of the ``mistakes``.
        hidden_cases : sequence of tuple, optional
            More arguments, tried once ``cases`` are right. Between ``### BEGIN HIDDEN TESTS`` and
            ``### END HIDDEN TESTS``, they are left out of a student's copy.
        from_scratch : bool
            A function fails if it calls this library or ``expected``, by any route. A number, which
            should come from the student's own search, fails if it is ``expected`` to 12 digits.
        may_use : sequence of functions or classes, optional
            What a function from scratch may call all the same. So it may any function in a case.
        without : sequence of functions, classes or SciPy laws, optional
            What the function may not call, from any package. Compiled functions are not seen.
        builds_on : sequence of str, optional
            Earlier checks that must have an answer of the student's own, right or not.
        """
        for known_name in (name, *builds_on):
            check_choice(known_name, self._results, "name")
        watch: _Watch = _unwatched
        if from_scratch or without:
            given = [a for case in (*(cases or ()), *hidden_cases) for a in case if callable(a)]
            barred = [*without, expected] if from_scratch and callable(expected) else [*without]
            watch = functools.partial(borrowed_calls, [*may_use, *given], barred, from_scratch)

        def tried(cases: Sequence[Sequence[object]] | None) -> list[Array]:
            values = _answers(answer, cases, watch)
            for value, target in zip(values, _targets(expected, cases), strict=True):
                _require_shape(value, target.shape if shape is None else tuple(shape))
                if from_scratch and cases is None and np.allclose(value, target, _SAME_SEARCH, 0):
                    raise _Borrowed("That is the library's own number. Find it with your code.")
            return values if measure is None else [_measured(measure, v, hint) for v in values]

        def agrees(values: list[Array], target: Any, cases: Any = cases) -> bool:
            pairs = zip(values, _targets(target, cases), strict=True)
            return all(np.isclose(a, b, rtol, atol).all() for a, b in pairs)  # type: ignore[arg-type]

        def recognised(values: list[Array], mistake: Any) -> bool:
            try:
                return agrees(values, mistake)
            except (_NotYet, ValueError):
                return False

        outcome, advice = _RIGHT, ""
        self._borrowed.discard(name)
        try:
            with warnings.catch_warnings(action="ignore"):
                values = tried(cases)
                if not agrees(values, expected):
                    known = (h for h, m in (mistakes or {}).items() if recognised(values, m))
                    raise _NotYet(next(known, hint))
                if hidden_cases and not agrees(tried(hidden_cases), expected, hidden_cases):
                    raise _NotYet(
                        "It is right on the handout's cases, but not on others. Does it use its "
                        "arguments, and nothing else?"
                    )
                self._require_own_work(builds_on)
        except NotImplementedError:
            outcome = _BLANK
        except _NotYet as reason:
            outcome, advice = _NOT_YET, str(reason)
            if isinstance(reason, _Borrowed):
                self._borrowed.add(name)
        self._results[name] = outcome
        print(textwrap.fill(f"{_line(name, outcome)}. {advice}", 88, subsequent_indent="  "))
        if outcome != _RIGHT and os.environ.get("NBGRADER_EXECUTION"):
            raise AssertionError(_line(name, outcome))

    def _require_own_work(self, names: Sequence[str]) -> None:
        for name in names:
            if name in self._borrowed or self._results[name] in (_BLANK, _NOT_RUN):
                raise _Borrowed(f"This builds on your own answer to check {name}. Do that first.")

    def summary(self) -> None:
        """Print the student's ID, the outcome of every check, and how many are right."""
        print(f"{self._name}, student {self._student!r}")
        for name, outcome in self._results.items():
            print(f"  {_line(name, outcome)}")
        right = sum(outcome == _RIGHT for outcome in self._results.values())
        print(f"{right} of {len(self._results)} checks are right. A person marks the rest.")


def _unwatched() -> AbstractContextManager[list[str]]:
    return nullcontext([])


def _line(name: str, outcome: str) -> str:
    return f"{_SYMBOLS[outcome]} Check {name}: {outcome}"


def _answers(answer: Any, cases: Sequence[Sequence[Any]] | None, watch: _Watch) -> list[Array]:
    if answer is None or answer is Ellipsis:
        raise NotImplementedError
    if cases is None:
        return [_numbers(answer)]
    if not callable(answer):
        raise _NotYet("This check needs a function. Has its name been reused for a value?")
    return [_numbers(_call(answer, case, watch)) for case in cases]


def _call(function: Callable[..., Any], case: Sequence[Any], watch: _Watch) -> Any:
    arguments = copy.deepcopy(case)
    try:
        with watch() as borrowed:
            value = function(*arguments)
    except NotImplementedError:
        raise
    except (Exception, SystemExit) as error:
        raise _NotYet(
            f"Your function raised {type(error).__name__}: {error}. "
            "Call it yourself on the check's cases to see where."
        ) from None
    if borrowed:
        raise _Borrowed(f"Write this one from scratch. Your function calls `{borrowed[0]}`.")
    if value is None:
        raise _NotYet("Your function returns None. Is a `return` missing?")
    for before, after in zip(case, arguments, strict=True):
        if isinstance(before, np.ndarray) and not np.array_equal(before, after):
            raise _NotYet("Your function changes its input. `x.sort()` does; `np.sort(x)` copies.")
    return value


def _numbers(value: Any) -> Array:
    try:
        if np.asarray(value).dtype.kind not in "biufO":
            raise TypeError
        numbers = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise _NotYet(
            f"Give a real number, or an array of them. This {type(value).__name__} is not one."
        ) from None
    if np.isnan(numbers).any():
        raise _NotYet("Your answer holds NaN or None. Look for 0/0, or the log of a negative.")
    return numbers


def _targets(target: Any, cases: Sequence[Sequence[Any]] | None) -> list[Array]:
    arguments = [()] if cases is None else cases
    try:
        return [np.asarray(target(*a) if callable(target) else target, float) for a in arguments]
    except Exception:
        raise _NotYet(
            "This check uses earlier cells. Get their checks right, keep their names for the "
            "same things, and run them again."
        ) from None


def _require_shape(value: Array, shape: tuple[int, ...]) -> None:
    def words(form: tuple[int, ...]) -> str:
        return f"an array of shape {form}" if form else "one number"

    if value.shape != shape:
        raise _NotYet(f"Your answer is {words(value.shape)}, and should be {words(shape)}.")


def _measured(measure: Callable[[Array], ArrayLike], value: Array, hint: str) -> Array:
    try:
        return np.asarray(measure(value), dtype=float)
    except Exception:  # its message might hold part of the answer
        raise _NotYet(f"Your answer is outside the possible range. {hint}") from None
