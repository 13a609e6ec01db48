"""Putting one question to each sample of an array, and gathering the answers."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_counts, as_levels, as_sample, as_samples, check_choice, unwrap
from .._labels import dates_of, sample_axes
from .._warnings import Doubts, FitWarning
from ..tails import Flags, as_censored, order_in_time, sort_censored
from . import _cautions
from ._automatic import Automatic
from ._censored import TAKE_CENSORING, CensoredAutomatic
from ._estimate import Question, RiskEstimate, answered
from ._named_methods import BEYOND

Cell = tuple[Any, ...]  # an estimate, its two ends, the method and k
Cells = list[list[Cell]]  # for each question, a cell for each value asked
_FAILED: Cell = (np.nan, np.nan, np.nan, "failed", None)


class Ordered:
    """One sample in ascending order, with its flags and what is doubtful about it."""

    def __init__(self, sample: Array, marks: Flags) -> None:
        self.values, self.marks = sort_censored(as_sample(sample, varying=True), marks)
        self.censored = bool(marks.any())
        if marks.all():
            raise ValueError("x has only censored values, which set no upper bound on anything")
        self.cap = np.inf if self.censored else _cautions.find_cap(self.values)
        seen = self.values[~self.marks] if self.censored else self.values
        self.doubts = _cautions.about_data(sample, seen, self.cap)
        if self.censored:
            self.doubts += _cautions.about_censoring(self.marks)

    def automatic(self, confidence_level: float) -> Automatic:
        if self.censored:
            return CensoredAutomatic(self.values, self.marks, confidence_level)
        return Automatic(self.values, confidence_level, self.cap)


class Batch:
    """The samples of a call, once its common arguments have been checked."""

    def __init__(
        self,
        x: ArrayLike,
        method: str,
        confidence_level: float,
        k: int | None,
        axis: int,
        censored: ArrayLike | None,
    ) -> None:
        self.data = as_samples(x, axis, minimum=2)
        self.n, self.dates = self.data.shape[-1], dates_of(x, axis)
        self.labels = _labels(x, axis, self.data.shape[:-1])
        confidence = as_levels(confidence_level, "confidence_level")
        if confidence.ndim or (k is not None and np.ndim(k)):
            raise ValueError("confidence_level and k must each be one number")
        if k is not None and method not in BEYOND:
            raise ValueError(f"method {method!r} takes no k; name one of {', '.join(BEYOND)}")
        self.confidence = float(confidence)
        self.k = None if k is None else int(as_counts(k, self.n))
        flags = as_censored(censored, x, axis)
        if flags is not None and method not in TAKE_CENSORING:
            raise ValueError(
                f"method {method!r} cannot use censored values, and would take each for the real "
                "one; use method 'auto' or 'weissman'"
            )
        self.flags = np.broadcast_to(False, self.data.shape) if flags is None else flags

    def ask(
        self,
        questions: list[Question],
        answer: Callable[[Ordered], tuple[Cells, Doubts]],
        on_error: str = "raise",
    ) -> list[RiskEstimate]:
        """Return a result for each question, with the warnings kept and not issued."""
        check_choice(on_error, ("raise", "nan"), "on_error")
        rows: Cells = [[] for _ in questions]
        doubts: Doubts = []
        samples = zip(self.data.reshape(-1, self.n), self.flags.reshape(-1, self.n), strict=True)
        for place, (sample, marks) in enumerate(samples):
            try:
                ordered = Ordered(*self._in_time(sample, marks))
                found, of_answer = answer(ordered)
                doubts += ordered.doubts + of_answer
            except ValueError as error:
                doubts.append(self._failure(place, error, on_error))
                found = [[_FAILED] * np.size(question.values) for question in questions]
            for row, cells in zip(rows, found, strict=True):
                row += cells
        return [self._result(row, each, doubts) for row, each in zip(rows, questions, strict=True)]

    def _in_time(self, sample: Array, marks: Flags) -> tuple[Array, Flags]:
        """Return a sample in the order of its dates, which shows any dependence."""
        if self.dates is None or np.isnat(self.dates).any():
            return sample, marks
        order = order_in_time(self.dates, sample, marks)
        return sample[order], marks[order]

    def _failure(self, place: int, error: ValueError, on_error: str) -> FitWarning:
        name = f"{self.labels[0]} {self.labels[1][place]!r}" if self.labels else "the sample"
        if on_error == "nan":
            return FitWarning(f"{name} has no estimate: {error}")
        if self.labels is None:
            raise error
        raise ValueError(f"{error} (in {name}; to go on without it, pass on_error='nan')") from None

    def _result(self, cells: list[Cell], question: Question, doubts: Doubts) -> RiskEstimate:
        shape = self.data.shape[:-1] + np.shape(question.values)
        columns = zip(zip(*cells, strict=True), (float, float, float, object, object), strict=True)
        fields = (unwrap(np.array(column, kind).reshape(shape)) for column, kind in columns)
        return answered(RiskEstimate(*fields), replace(question, samples=self.labels), doubts)


def _labels(
    x: ArrayLike, axis: int, shape: tuple[int, ...]
) -> tuple[str, tuple[Hashable, ...]] | None:
    """Return what the samples are called and the label of each, or None if there is only one."""
    if labels := sample_axes(x, axis):
        return "row" if axis % 2 else "column", tuple(labels[0])
    if not shape:
        return None
    return "sample", tuple(range(shape[0]) if len(shape) == 1 else np.ndindex(shape))
