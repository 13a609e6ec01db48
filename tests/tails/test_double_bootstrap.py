"""The double bootstrap, against its definition, tailestim, and the best k of a known law."""

import itertools
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from tailestim.estimators.tail_methods import hill_dbs

import heavytail_lib as ht
from heavytail_lib.study import laws


def resamples_of(top, count, seed):
    """Return the library's larger resamples of descending values, and its smaller ones."""
    n1 = int(top.size / 2**0.5)
    larger = top[np.random.default_rng(seed).integers(top.size, size=(count, n1), dtype=np.int32)]
    return larger, larger[:, : n1**2 // top.size].copy()


def combined(k1, k2, n1):
    rho = np.log(k1) / (2 * np.log(k1) - 2 * np.log(n1))
    return round(k1**2 / k2 * (rho**2 / (1 - rho) ** 2) ** (1 / (1 - 2 * rho)))


def by_definition(x, resamples, seed):
    larger, smaller = resamples_of(np.sort(x)[::-1], resamples, seed)
    n1, curves, start = larger.shape[1], [], 2
    for rows in (larger, smaller):
        curves.append(dict.fromkeys(range(1, rows.shape[1]), 0.0))
        for y in np.sort(rows)[:, ::-1]:
            start = max(start, np.sum(y == y[0]))
            for k in curves[-1]:
                excesses = np.log(y[:k] / y[k])
                curves[-1][k] += (np.mean(excesses**2) - 2 * excesses.mean() ** 2) ** 2
    while True:
        k1, k2 = (min((k for k in curve if k >= start), key=curve.get) for curve in curves)
        if k2 <= k1:
            return int(np.clip(combined(k1, k2, n1), 2, x.size - 1))
        start += 1


@pytest.mark.parametrize("seed", range(50))
def test_it_follows_the_definition_where_every_k_is_tried(seed):
    x = laws.burr(0.5, -1).sample(np.random.default_rng(seed), 22 + seed)
    assert ht.double_bootstrap_k(x, resamples=8, rng=seed) == by_definition(x, 8, seed)


@pytest.mark.parametrize("law", [laws.frechet(0.5), laws.burr(1, -1), laws.burr(0.3, -2)])
def test_on_the_same_resamples_it_minimises_tailestims_two_curves(law, monkeypatch):
    top = law.isf((np.arange(3000) + 0.5) / 3000)
    ours = ht.double_bootstrap_k(top, resamples=100, rng=1)
    rows = itertools.chain(*resamples_of(top, 100, 1))
    same = SimpleNamespace(integers=lambda *_: 0, choice=lambda *_, **__: next(rows))
    monkeypatch.setattr(np.random, "default_rng", lambda *_, **__: same)
    theirs, _, first, _, _, _, second, *_ = hill_dbs(top, r_bootstrap=100, diagn_plots=True)
    tried = np.unique([int(2 * 1.02**j) for j in range(330)])
    assert ours == combined(*(tried[c[tried - 1].argmin()] for c in (first, second)), 2121)
    # It tries every k, and its last factor is the square root of ours.
    k1, k2 = first.argmin() + 1, second.argmin() + 1
    assert theirs == pytest.approx(np.sqrt(combined(k1, k2, 2121) * k1**2 / k2), abs=1.5)
    assert ours == pytest.approx(combined(k1, k2, 2121), rel=0.15)


def test_it_is_near_the_best_k_of_a_known_law():
    n = 20_000  # Fréchet's law has A(t) = γ/(2t), and so the best k is 2 n^(2/3)
    samples = laws.frechet(0.5).sample(np.random.default_rng(1), (15, n))
    chosen = [ht.double_bootstrap_k(x, resamples=50, rng=1) for x in samples]
    assert 2 / 3 < np.median(chosen) / (2 * n ** (2 / 3)) < 3 / 2


@pytest.mark.parametrize("seed", range(10))
def test_units_powers_order_and_values_below_zero_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    x = rng.pareto(2, rng.integers(20, 400))
    changed = rng.permutation(np.r_[1e6 * x**3, 0, -x])
    k = ht.double_bootstrap_k(x, resamples=20, rng=seed)
    assert type(k) is int and k == ht.double_bootstrap_k(changed, resamples=20, rng=seed)


TIED = {
    "counts": np.ceil,
    "capped": lambda x: np.minimum(x, np.quantile(x, 0.7)),
    "two values": lambda x: 1.0 + (x > np.median(x)),
    "one above the rest": lambda x: 1.0 + (x == x.max()),
    "one below the rest": lambda x: 1.0 + (x > x.min()),
}


@pytest.mark.parametrize("n", [20, 21, 300, 2000])
@pytest.mark.parametrize("kind", TIED)
def test_on_tied_data_it_ends_with_a_k_that_hill_accepts(kind, n):
    for seed in range(5):
        x = TIED[kind](1 + np.random.default_rng(seed).pareto(2, n))
        with warnings.catch_warnings(action="ignore", category=ht.TiesWarning):
            assert ht.hill(x, ht.double_bootstrap_k(x, resamples=30, rng=seed)) > 0


def test_a_cap_brings_a_warning():
    with pytest.warns(ht.TiesWarning):
        ht.double_bootstrap_k(np.minimum(np.random.default_rng(1).pareto(2, 500), 1), rng=1)


@pytest.mark.parametrize(
    ("x", "options", "complaint"),
    [
        (np.arange(-50, 20), {}, "too few positive values: 19"),
        (np.r_[np.ones(30), 0], {}, "constant"),
        (np.ones((2, 30)), {}, "one sample"),
        (np.r_[1:30, np.nan], {}, "NaN"),
        (np.arange(30), {"resamples": 0}, "resamples must be"),
    ],
)
def test_bad_input_is_refused(x, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        ht.double_bootstrap_k(x, **options)
