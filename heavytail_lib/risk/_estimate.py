"""An estimate with its interval, and what it is an estimate of."""

import html
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import InitVar, dataclass, fields, replace
from itertools import islice, product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._amounts import amount, figures
from .._checks import Array
from .._results import same_fields
from .._warnings import HeavyTailWarning, warn_caller

if TYPE_CHECKING:
    import pandas as pd

QUANTILE, SHORTFALL, LAYER = "value at risk", "expected shortfall", "layer premium"
PROBABILITY, RETURN_LEVEL, PERIOD = "exceedance probability", "return level", "return period"

ASK_FOR_LAYER = "ask instead for the value at risk, or for the premium of a layer with a limit"
_NO_MEAN = (
    f"the data do not rule out a tail index of 1 or more, at which it is infinite; {ASK_FOR_LAYER}"
)
_NO_TAIL_MODEL = "this method knows nothing beyond the largest value; use the default method"
_OPEN_ENDED = {
    SHORTFALL: _NO_MEAN,
    LAYER: _NO_MEAN,
    PERIOD: "the data do not rule out a tail that ends below the value; quote the lower end",
}
_COLUMNS = ("estimate", "low", "high", "method", "k")
_MOST_SHOWN = 60  # rows, in a notebook


@dataclass(frozen=True)
class Question:
    """What was asked: a measure, at these values of one argument, of each sample."""

    measure: str
    argument: str
    values: float | Array
    confidence_level: float
    samples: tuple[str, tuple[Hashable, ...]] | None = None  # what they are called, and each label
    years: float | None = None
    width: float | Array | None = None  # of each layer


@dataclass(frozen=True, repr=False)
class RiskEstimate:
    """An estimate with its interval. For several samples or levels, the first five are arrays.

    It prints as a labelled line for each estimate, and a notebook shows it as a table.

    Attributes
    ----------
    estimate, low, high : float
        The estimate and the ends of its interval. Any of them may be infinite.
    method : str
        The method. After ``"auto: "`` comes the model that carried the most weight.
    k : int or None
        The order statistics that the tail model used, or None if there was no model.
    warnings : tuple of str
        Each reason to doubt the result. They are also issued as Python warnings.

    Examples
    --------
    >>> import numpy as np, heavytail_lib as ht
    >>> print(ht.value_at_risk(np.arange(1000), 0.9))
    value at risk, level 0.9: 900 (880 to 918), by auto: sample quantile
    """

    estimate: float | Array
    low: float | Array
    high: float | Array
    method: str | NDArray[np.object_]
    k: int | None | NDArray[np.object_]
    warnings: tuple[str, ...] = ()
    # These are not fields, so that == and dataclasses.astuple see only the six above.
    _question: InitVar[Question | None] = None
    _kinds: InitVar[tuple[type[HeavyTailWarning], ...]] = ()

    __eq__ = same_fields

    def __post_init__(
        self, _question: Question | None, _kinds: tuple[type[HeavyTailWarning], ...]
    ) -> None:
        vars(self).update(_question=_question, _kinds=_kinds)

    @property
    def _asked(self) -> Question | None:
        return vars(self).get("_question")

    @property
    def measure(self) -> str | None:
        """What was estimated, such as ``"value at risk"`` or ``"return period"``."""
        return self._asked.measure if self._asked else None

    @property
    def level(self) -> float | Array | None:
        """The levels that were asked for. This and the next four are None if they do not apply."""
        return self._arguments().get("level")

    @property
    def period(self) -> float | Array | None:
        """The return periods whose levels were asked for."""
        return self._arguments().get("period")

    @property
    def value(self) -> float | Array | None:
        """The values whose probability or return period was asked for."""
        return self._arguments().get("value")

    @property
    def retention(self) -> float | Array | None:
        """Where each layer starts."""
        return self._arguments().get("retention")

    @property
    def width(self) -> float | Array | None:
        """The most that each layer pays."""
        return self._arguments().get("width")

    @property
    def notes(self) -> tuple[str, ...]:
        """Why an interval has no upper end, and what to ask instead. These are not warnings."""
        open_ended = np.isinf(self.high) & np.isfinite(self.estimate)
        if not (self.measure and open_ended.any()):
            return ()
        modelled = np.asarray(self.k, object)[open_ended].any()
        reason = _OPEN_ENDED.get(self.measure) if modelled else _NO_TAIL_MODEL
        reason = reason or "too few of the largest values were seen in full to bound it"
        return (f"the interval of the {self.measure} has no upper end: {reason}",)

    @property
    def confidence_level(self) -> float | None:
        """The interval's nominal coverage."""
        return self._asked.confidence_level if self._asked else None

    @property
    def years(self) -> float | None:
        """The years observed, for a return level or a return period."""
        return self._asked.years if self._asked else None

    @property
    def warning_kinds(self) -> tuple[type[HeavyTailWarning], ...]:
        """The class of each of `warnings`, such as `TiesWarning`."""
        kinds = vars(self).get("_kinds", ())
        return (
            kinds if len(kinds) == len(self.warnings) else (HeavyTailWarning,) * len(self.warnings)
        )

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each estimate. This needs pandas.

        Returns
        -------
        DataFrame
            With the columns ``estimate``, ``low``, ``high``, ``method`` and ``k``. The index is
            what was asked: ``level``, ``period``, ``value``, or ``retention`` and ``width``. For
            several samples it starts with a DataFrame's ``column`` or ``row``, or with the position
            of the ``sample`` in an array.

        Examples
        --------
        >>> import numpy as np, pandas as pd, heavytail_lib as ht
        >>> claims = pd.DataFrame({"fire": np.arange(1000), "flood": 2 * np.arange(1000)})
        >>> frame = ht.value_at_risk(claims, [0.5, 0.9], axis=0).to_frame()
        >>> float(frame.loc[("flood", 0.9), "estimate"])
        1800.0
        """
        import pandas as pd

        frame = pd.DataFrame({name: np.ravel(getattr(self, name)) for name in _COLUMNS})
        columns = zip(self._names(), zip(*self._places(), strict=True), strict=True)
        indexes = [pd.Index(labels, name=name, tupleize_cols=False) for name, labels in columns]
        if indexes:
            frame.index = indexes[0] if len(indexes) == 1 else pd.MultiIndex.from_arrays(indexes)
        return frame.astype({"method": str, "k": "Int64"})

    def __str__(self) -> str:
        names, lines = self._names(), []
        for labels, (value, low, high), method, k in self._rows():
            line = f"{value} ({low} to {high}), by {method}" + (f" with k = {k}" if k else "")
            asked = ", ".join(map(" ".join, zip(names, labels, strict=True)))
            lines.append(f"{self.measure}, {asked}: {line}" if asked else line)
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])

    def __repr__(self) -> str:
        shown: dict[str, object] = {}
        if asked := self._asked:
            shown = {"measure": asked.measure, **self._arguments()}
            if asked.samples and len(asked.samples[1]) <= _MOST_SHOWN:
                shown[asked.samples[0]] = asked.samples[1]
        shown |= {field.name: getattr(self, field.name) for field in fields(self)}
        shown |= {"notes": self.notes} if self.notes else {}
        return f"RiskEstimate({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def _arguments(self) -> dict[str, float | Array]:
        if (asked := self._asked) is None:
            return {}
        return {asked.argument: asked.values} | (
            {} if asked.width is None else {"width": asked.width}
        )

    def _names(self) -> list[str]:
        """Return the name of each of a row's labels."""
        samples = self._asked and self._asked.samples
        return [samples[0], *self._arguments()] if samples else [*self._arguments()]

    def _places(self) -> Iterator[tuple[Any, ...]]:
        """Yield each row's labels."""
        asked = zip(*(np.ravel(each).tolist() for each in self._arguments().values()), strict=True)
        if samples := self._asked and self._asked.samples:
            return ((label, *rest) for label, rest in product(samples[1], asked))
        return asked

    def _rows(self) -> Iterator[tuple[list[str], list[str], str, int | None]]:
        """Yield each estimate's labels and figures as text, with its method and its k."""
        places = self._places()
        columns = (np.ravel(getattr(self, name)) for name in _COLUMNS)
        for value, low, high, method, k in zip(*columns, strict=True):
            labels = [amount(v, 12) if isinstance(v, float) else str(v) for v in next(places, ())]
            yield labels, figures(value, low, high), method, k

    def _repr_html_(self) -> str:
        def row(cells: Iterable[object], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(str(c))}</{tag}>' for c in cells)}</tr>"

        head = row([*self._names(), *_COLUMNS], "th")
        body = "".join(
            row([*labels, *shown, method, k or ""], "td")
            for labels, shown, method, k in islice(self._rows(), _MOST_SHOWN)
        )
        lines = [f"Warning: {warning}." for warning in self.warnings]
        lines += [f"Note: {note}." for note in self.notes]
        if (more := np.size(self.estimate) - _MOST_SHOWN) > 0:
            lines.insert(0, f"And {more:,} more rows, which to_frame() has.")
        title = ""
        if asked := self._asked:
            title = (
                f"{asked.measure.capitalize()}, with a {100 * asked.confidence_level:g}% interval"
            )
            title += f", from {amount(asked.years)} years" if asked.years else ""
        notes = "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table><caption>{title}</caption>'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>{notes}</div>"
        )


def answered(
    result: RiskEstimate, question: Question | None, doubts: Iterable[HeavyTailWarning]
) -> RiskEstimate:
    """Return a result with each of these warnings once, and with any new question."""
    question = question or result._asked
    kinds = {str(doubt): type(doubt) for doubt in doubts}
    return replace(result, warnings=tuple(kinds), _question=question, _kinds=tuple(kinds.values()))


def doubts_of(result: RiskEstimate) -> list[HeavyTailWarning]:
    return [kind(text) for kind, text in zip(result.warning_kinds, result.warnings, strict=True)]


def announce(result: RiskEstimate) -> RiskEstimate:
    warn_caller(*doubts_of(result))
    return result
