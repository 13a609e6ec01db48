"""How often each of the reader's estimators has failed, in all the simulations of one page."""

from collections import defaultdict

import numpy as np

from ..._checks import Array
from .._simulation.entrants import failed_samples, failures
from . import exports, markup, notices

_STAND_IN = (
    "Where an estimator failed, NumPy's quantile stands in for it. "
    "Where it failed on every sample, it has no score."
)


class FailureLog:
    """``notes`` has, for each that has failed so far, a sentence for the captions of its tables."""

    def __init__(self) -> None:
        self.notes: dict[str, str] = {}
        self._failed: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(
        self, name: str, estimates: list[Array], causes: list[np.ndarray], stand_in: bool
    ) -> None:
        """Enter the cells of one simulation, and show a notice if the estimator failed there."""
        self._failed[name].append(failed := failed_samples(estimates))
        number, so_far = len(self._failed[name]), np.concatenate(self._failed[name])
        if so_far.any():
            note = f"{name} failed on {so_far.sum():,} of the {so_far.size:,} samples given to it"
            if number > 1:
                note += f" in this page's {number} simulations so far"
            if stand_in and not so_far.all():
                note += ", and NumPy's quantile stands in for it there"
            self.notes[name] = f"{note}."
        if sentence := failures(name, estimates, causes):
            where = f"In simulation {number}, " if number > 1 else ""
            notices.show("failed", f"{where}{sentence}.", *([_STAND_IN] if stand_in else []))
            keys = {"estimator": name, "simulation": number}
            counts = {"failed samples": failed.sum(), "samples": failed.size}
            rows = [keys | {"statistic": word, "value": count} for word, count in counts.items()]
            markup.show("", **exports.packed("failures", rows))
