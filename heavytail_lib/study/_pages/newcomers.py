"""The reader's estimators, as a page enters them in its simulations."""

import io
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, unwrap
from .._simulation.entrants import enter
from .._simulation.estimator_files import EstimatorFile
from .failure_log import FailureLog

_Cell = TypeVar("_Cell", bound=Hashable)
_Pair = tuple[float | Array, float | Array]
_PARTS = ("estimate", "cause", "NumPy")
# Black is the truth's colour, so these differ from it by their markers.
_LOOKS = [("#000000", "D"), ("#8c510a", "P"), ("#01665e", "X"), ("#762a83", "*")]


class Newcomers:
    """The estimators of a page's parameter ``estimators``. Make it with `Page.newcomers`.

    Iterating gives their names. With none entered, every method does nothing.

    Examples
    --------
    >>> import numpy as np
    >>> from heavytail_lib.study import Page, grid, simulate
    >>> yours = Page("practice/comparison", {}).newcomers(["GPD"])
    >>> def experiment(rng, size, n):
    ...     x = rng.pareto(2, (size, n))
    ...     return {"maximum": x.max(axis=1)} | yours.estimate(x, [0.99])
    >>> yours.collect(simulate(experiment, grid(n=[50]), replications=10, seed=1))
    {(50,): {}}
    """

    def __init__(
        self,
        files: Sequence[EstimatorFile],
        taken: Iterable[str],
        positive: bool,
        stand_in: bool,
        log: FailureLog,
    ) -> None:
        self._files = dict(zip(_names(files, taken), files, strict=True))
        self._positive, self._stand_in, self._log = positive, stand_in, log

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def estimate(self, x: Array, levels: ArrayLike) -> dict[str, np.ndarray]:
        """Return entries to add to an experiment's results. The samples lie on the last axis.

        Pass them as they were drawn, and not sorted. No draw is taken from the experiment.
        """
        found, p = {}, np.asarray(levels, dtype=float)
        samples = x.reshape(-1, x.shape[-1])
        for name, file in self._files.items():
            # A print in an estimator would put thousands of lines on the page.
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                entered = enter(file.load(), samples, p, positive=self._positive)
            entered["NumPy"] = np.full_like(entered["estimate"], np.nan)
            if self._stand_in and np.isnan(entered["estimate"]).any():
                entered["NumPy"] = np.quantile(samples, p, axis=-1).T
            for part in _PARTS:
                shape = (*x.shape[:-1], *entered[part].shape[1:])
                found[_key(name, part)] = entered[part].reshape(shape)
        return found

    def collect(
        self, results: Mapping[_Cell, dict[str, np.ndarray]]
    ) -> dict[_Cell, dict[str, Array]]:
        """Take their entries out of what `simulate` returned, and show a notice of any failures.

        Returns the estimates of each cell by name. A cell that did not enter them has none.
        """
        found: dict[_Cell, dict[str, Array]] = {cell: {} for cell in results}
        for name in self:
            taken = {
                cell: [outcome.pop(_key(name, part)) for part in _PARTS]
                for cell, outcome in results.items()
                if _key(name, "estimate") in outcome
            }
            for cell, (estimate, _, numpy) in taken.items():
                # Where it failed on every sample, a score would be NumPy's under another name.
                mended = np.isnan(estimate) & ~np.isnan(estimate).all(axis=0)
                found[cell][name] = np.where(mended, numpy, estimate)
            if taken:
                estimates, causes = ([parts[i] for parts in taken.values()] for i in (0, 1))
                self._log.add(name, estimates, causes, self._stand_in)
        return found

    @staticmethod
    def summarise(summary: Callable[..., _Pair], *values: ArrayLike) -> _Pair:
        """Return a summary such as `ratio_with_error`, with NaN where an estimator has no score.

        That is where the values hold NaN, or where a denominator is 0 in every sample.
        """
        arrays = np.array(np.broadcast_arrays(*values), dtype=float)
        missing = ~np.isfinite(arrays).all(axis=(0, 1)) | ~arrays[1:].any(axis=1).all(axis=0)
        value, error = summary(*np.where(missing, 1.0, arrays))
        return unwrap(np.where(missing, np.nan, value)), unwrap(np.where(missing, np.nan, error))

    def line(self, name: str, **overrides: object) -> dict[str, object]:
        """Return the colour, marker and label of one of them, as arguments for a plot."""
        colour, marker = _LOOKS[list(self).index(name) % len(_LOOKS)]
        return {"color": colour, "marker": marker, "linestyle": "--", "label": name} | overrides


def _key(name: str, part: str) -> str:
    return f"newcomer {name}: {part}"


def _names(files: Sequence[EstimatorFile], taken: Iterable[str]) -> list[str]:
    """Name each by its function, unless the page or another of them has that name."""
    used, repeats = set(taken), Counter(file.name for file in files)
    names = []
    for file in files:
        name = file.name.lstrip("_") or "estimator"  # a legend skips a label that starts with _
        if repeats[file.name] > 1:
            stem = "".join(c if c.isalnum() else "_" for c in file.path.stem)
            name = f"{name} ({stem})"
        while name in used:
            name = f"{name} (yours)"
        used.add(name)
        names.append(name)
    return names
