"""Scoring estimators of a quantile on populations whose quantiles are known."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Array, as_levels, as_sample, as_whole, suggest
from .._warnings import FitWarning, SmallSampleWarning, warn_caller
from ..quantiles import sample_quantile
from . import datasets
from ._law_text import parse_law
from ._simulation.entrants import Estimator, enter, failures, missing_intervals
from ._simulation.runner import Outcome, grid, simulate
from ._simulation.scores import interval_scores, point_scores
from .laws import Law

_Given = str | Law | ArrayLike
_Population = str | Law | Array  # text is the name of one of the book's, which a worker can load

_BASELINE = "NumPy"
_COLUMNS = ["population", "n", "level", "method", "statistic", "value", "standard_error"]
_PARTS = ("estimate", "cause", "low", "high")
_LEAST_ABOVE = 10  # values that a population needs above a quantile, to fix it
# With these, a real population gives the same samples as on the page practice/real_data.
_FIELD, _CHUNK = "quick", 100


def contest(
    estimators: Mapping[str, Estimator],
    *,
    populations: _Given | Sequence[_Given] | Mapping[str, _Given] | None = None,
    sample_sizes: ArrayLike = (500, 3000),
    levels: ArrayLike = (0.95, 0.99, 0.999),
    replications: int = 200,
    seed: int = 13,
    confidence_level: float = 0.95,
    jobs: int = 1,
) -> pd.DataFrame:
    r"""Score estimators of a positive quantile, and ``np.quantile``, on the same samples.

    Samples are drawn from a law, or with replacement from a large array whose own quantile is the
    truth. They depend on the seed, the population's name and the size, and never on the estimators.

    Parameters
    ----------
    estimators : dict
        Functions by name. Each is ``f(x, level)``: it takes one sample and an array of levels, and
        returns an array like ``level``, or a `RiskEstimate`. If it has an argument ``rng``, it gets
        a generator. `methods.ALL` has the book's own.
    populations : optional
        One of these, a list of them, or a dict of them by name: a name from
        `datasets.populations`; their groups ``"development"`` and ``"held out"``; a `Law`, or text
        such as ``"burr(0.5, -1)"``; an array. By default, all the book's real populations.
    sample_sizes, levels : array_like
        Every size is scored at every level.
    replications : int
        Samples of each population at each size.
    seed : int
        The root of every random stream.
    confidence_level : float
        The coverage that the intervals claim, which sets the price of a miss.
    jobs : int
        Worker processes. The results are the same for any number.

    Returns
    -------
    DataFrame
        With the columns ``population``, ``n``, ``level``, ``method``, ``statistic``, ``value`` and
        ``standard_error``, which is the Monte Carlo error. NumPy's method is ``"NumPy"``.

    Warns
    -----
    FitWarning
        If an estimator raises, writes into its arguments, or gives anything but a positive number
        for each level. NumPy's estimate stands in for it there. If it fails on every sample, its
        scores are NaN. Also if it returns intervals, and some have a NaN or their ends reversed.
    SmallSampleWarning
        If an array has fewer than ten values above a quantile, or if samples are left out because
        NumPy's own estimate is not positive.

    Notes
    -----
    With :math:`e = \log(\hat Q/Q)`, the statistics are:

    ==================  ========================================================================
    ``error``           The root mean square of :math:`e`
    ``relative error``  That error over NumPy's, with a paired standard error. Either counts as
                        at least 0.001
    ``bias``            The mean of :math:`e`
    ``failed``          The share of samples on which it failed
    ``coverage``        The share whose interval holds :math:`Q`. A failure is a miss
    ``interval score``  The mean of :math:`(u - l) + \frac2\alpha\max(l, 0) + \frac2\alpha
                        \max(-u, 0)`, where :math:`l` and :math:`u` are the logs of the ends over
                        :math:`Q`, and :math:`1 - \alpha` is the confidence level. Lower is better
    ``width``           The median of the upper end over the lower
    ==================  ========================================================================

    The last three are given for an estimator that returns intervals. An interval that reaches zero
    or infinity has an infinite score. A sample with no interval is a miss, and is scored as if both
    ends were at the estimate, so that nothing is gained by giving none on the hard samples.

    See Also
    --------
    simulate : Any other study.

    References
    ----------
    Gneiting, T. and Raftery, A. E. (2007). Strictly proper scoring rules, prediction, and
    estimation. *Journal of the American Statistical Association* 102, 359-378.

    Examples
    --------
    >>> import numpy as np
    >>> from heavytail_lib.study import contest
    >>> def maximum(x, level):
    ...     return np.full(level.shape, x.max())
    >>> scores = contest({"maximum": maximum}, populations="pareto(0.5)", levels=[0.99])
    >>> scores.query("statistic == 'error' and n == 500").set_index("method")["value"].round(1)
    method
    maximum    1.2
    NumPy      0.2
    Name: value, dtype: float64
    """
    if not isinstance(estimators, Mapping) or not all(map(callable, estimators.values())):
        raise ValueError("estimators must map names to functions, as {'mine': f}")
    if _BASELINE in estimators:
        raise ValueError(f"the name {_BASELINE!r} is taken by np.quantile; choose another")
    p = pd.unique(as_levels(levels, "levels").ravel())
    sizes = [as_whole(n, "sample_sizes", 1) for n in np.ravel(sample_sizes)]
    if not sizes:
        raise ValueError("sample_sizes is empty; pass a size such as 500")
    confidence = float(as_levels(confidence_level, "confidence_level"))
    chosen = _named(populations)
    truths = {name: _truth(name, population, p) for name, population in chosen.items()}
    results = simulate(
        partial(_experiment, list(estimators.values()), chosen, p),
        grid(name=chosen, n=sizes, field=[_FIELD]),
        replications=as_whole(replications, "replications", 2),
        seed=seed,
        chunk_size=_CHUNK,
        jobs=jobs,
    )
    for place, method in enumerate(estimators):
        estimates, causes, lows, highs = (
            [cell[f"{place} {part}"] for cell in results.values()] for part in _PARTS
        )
        if sentence := failures(method, estimates, causes):
            warn_caller(FitWarning(sentence))
        if sentence := missing_intervals(method, *map(np.vstack, (estimates, lows, highs))):
            warn_caller(FitWarning(sentence))
    rows = [
        (name, n, level, *row)
        for (name, n, _), outcome in results.items()
        for j, level in enumerate(p)
        for row in _scores(outcome, estimators, j, truths[str(name)][j], confidence)
    ]
    if short := {str(cell[0]): None for cell, out in results.items() if (out["NumPy"] <= 0).any()}:
        reason = "a sample is left out at a level where NumPy's estimate is not positive"
        count = sum((outcome["NumPy"] <= 0).sum() for outcome in results.values())
        warn_caller(SmallSampleWarning(f"{reason}: {count:,} times, on {', '.join(short)}"))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _experiment(
    estimators: Sequence[Estimator],
    populations: Mapping[str, _Population],
    levels: Array,
    rng: np.random.Generator,
    size: int,
    name: str,
    n: int,
    field: str,
) -> Outcome:
    source = _opened(populations[name])
    x = source.sample(rng, (size, n)) if isinstance(source, Law) else rng.choice(source, (size, n))
    outcome = {"NumPy": np.quantile(x, levels, axis=1).T}
    for place, estimator in enumerate(estimators):
        entered = enter(estimator, x, levels, positive=True)
        outcome |= {f"{place} {part}": values for part, values in entered.items()}
    return outcome


def _scores(
    outcome: Outcome, methods: Iterable[str], j: int, truth: float, confidence: float
) -> Iterable[tuple[str, str, float, float]]:
    """Yield the method, statistic, value and error of each score at one level."""
    kept = outcome["NumPy"][:, j] > 0
    numpy = outcome["NumPy"][kept, j]
    for place, method in enumerate(methods):
        own, low, high = (outcome[f"{place} {end}"][kept, j] for end in ("estimate", "low", "high"))
        point = np.where(np.isnan(own), numpy, own)
        scores = point_scores(own, numpy, truth)
        scores |= interval_scores(low, high, point, truth, confidence)
        yield from ((method, statistic, *pair) for statistic, pair in scores.items())
    yield from ((_BASELINE, s, *pair) for s, pair in point_scores(numpy, numpy, truth).items())


def _opened(population: _Population) -> Law | Array:
    return datasets.population(population) if isinstance(population, str) else population


def _truth(name: str, population: _Population, levels: Array) -> Array:
    source = _opened(population)
    truth = source.quantile(levels) if isinstance(source, Law) else sample_quantile(source, levels)
    above = np.inf if isinstance(source, Law) else source.size * (1 - levels.max())
    if not (positive := np.asarray(truth) > 0).all():
        raise ValueError(
            f"a log error needs a positive quantile, and {name} has none at level "
            f"{levels[~positive][0]:g}; raise the level, or shift the values"
        )
    if above < _LEAST_ABOVE - 1e-6:
        fault = f"{name} has about {above:.2g} values above level {levels.max():g}"
        need = f"it needs {_LEAST_ABOVE} or more for its quantile to be a fair truth"
        warn_caller(SmallSampleWarning(f"{fault}; {need}"))
    return np.asarray(truth)


def _named(given: object) -> dict[str, _Population]:
    """Return the populations by their names."""
    listed = datasets.populations()
    if isinstance(given, Mapping | pd.DataFrame):
        pairs = [(str(name), value) for name, value in given.items()]
    else:
        several = isinstance(given, list | tuple | pd.Index) and not any(
            isinstance(item, Real) for item in given
        )
        items = list(listed.index) if given is None else list(given) if several else [given]  # type: ignore[call-overload]
        pairs = []
        for place, item in enumerate(items, 1):
            if isinstance(item, str):
                pairs += [(n, n) for n in listed.index[listed["group"] == item].tolist() or [item]]
            else:
                pairs.append((str(getattr(item, "name", None) or f"population {place}"), item))
    names = pd.Index([name for name, _ in pairs])
    if names.empty or names.has_duplicates:
        fault = "is empty" if names.empty else f"has {names[names.duplicated()][0]!r} twice"
        raise ValueError(f"populations {fault}")
    return {name: _population(name, value, list(listed.index)) for name, value in pairs}


def _population(name: str, value: _Given, known: list[str]) -> _Population:
    if not isinstance(value, str):
        return value if isinstance(value, Law) else np.sort(as_sample(value, name=name))
    if value in known:
        return value
    try:
        return parse_law(value)
    except ValueError as error:
        if "(" in value:
            raise
        hint = suggest(value, known)
        raise ValueError(f"there is no population {value!r}{hint}") from error
