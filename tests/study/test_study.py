import threading

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from heavytail_lib.study import (
    grid,
    laws,
    mean_with_error,
    quantile_with_error,
    ratio_with_error,
    simulate,
)
from heavytail_lib.study._pages.parameters import resolve
from heavytail_lib.study._pages.verdicts import judge, tolerance
from heavytail_lib.study._simulation import runner

PAGE = "champernowne_quantiles/replication"


def means(**options):
    def experiment(rng, size, n):
        return {"mean": rng.normal(size=(size, n)).mean(axis=1)}

    sizes = options.pop("sizes", [5, 20])
    results = simulate(
        experiment, grid(n=sizes), **{"replications": 90, "seed": 3, "chunk_size": 20} | options
    )
    return {n: outcome["mean"].tolist() for (n,), outcome in results.items()}


def test_results_depend_on_the_seed_and_not_on_workers_or_other_cells():
    alone = means(jobs=1)
    assert means(jobs=2) == alone
    assert means(sizes=[20])[20] == alone[20]
    assert means(seed=4)[20] != alone[20]
    assert len(set(alone[5])) == 90


def test_finished_cells_survive_an_interruption(tmp_path, monkeypatch):
    calls = []

    def attempt(fail_at):
        def experiment(rng, size, n):
            if n == fail_at:
                raise KeyboardInterrupt
            calls.append(n)
            return {"x": rng.random(size)}

        monkeypatch.setattr(runner, "_studies", iter([0]))  # as in a new kernel
        return simulate(experiment, grid(n=[1, 2]), replications=5, seed=0, jobs=1)

    whole = attempt(None)
    monkeypatch.setenv("HEAVYTAIL_CHECKPOINTS", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        attempt(2)
    calls.clear()
    resumed = attempt(None)
    assert calls == [2]
    assert all((resumed[key]["x"] == whole[key]["x"]).all() for key in whole)


def test_a_result_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="one entry for each"):
        simulate(lambda rng, size: {"x": [1]}, [{}], replications=3, seed=0)


def test_standard_errors_match_the_spread_of_repeated_studies():
    rng = np.random.default_rng(0)
    a = rng.exponential(size=(400, 2000))
    for value, error in (
        mean_with_error(a),
        quantile_with_error(a),
        ratio_with_error(a, a + rng.random(a.shape)),
    ):
        assert error.mean() == pytest.approx(value.std(), rel=0.06)
    with pytest.raises(ValueError, match="NaN"):
        mean_with_error([1, np.nan, 2])


@pytest.mark.parametrize(
    "law",
    [
        laws.burr(0.5, -2),
        laws.paralogistic(3, 0.5),
        laws.frechet(0.7),
        laws.mixture(0.3, laws.lognormal(), laws.lomax(1)),
    ],
)
def test_laws_sample_their_own_cdf_and_have_their_tail_index(law):
    assert stats.kstest(law.sample(np.random.default_rng(1), 5000), law.cdf).pvalue > 0.01
    assert law.cdf(law.quantile([0.05, 0.5, 0.999])) == pytest.approx([0.05, 0.5, 0.999])
    assert np.log10(law.isf(1e-11) / law.isf(1e-10)) == pytest.approx(law.tail_index, rel=0.01)


def test_expected_shortfall_in_closed_form():
    z = stats.norm.ppf(0.99)
    assert laws.normal().expected_shortfall(0.99) == pytest.approx(stats.norm.pdf(z) / 0.01)
    assert laws.pareto(0.9).expected_shortfall(0.99) == pytest.approx(100**0.9 / 0.1)


def test_tolerance_combines_both_errors_and_rounding():
    assert tolerance("1.25", 0.01, count_ratio=3) == pytest.approx(3 * 0.02 + 0.005)


@pytest.mark.parametrize(
    "ours, error, slip, unstable, verdict",
    [
        (1.52, 0.01, None, False, "reproduced"),
        (1.60, 0.01, 1.51, False, "explained"),
        (1.60, 0.01, 1.40, False, "differs"),
        (1.60, 0.50, None, False, "inconclusive"),
        (9.00, 0.01, None, True, "inconclusive"),
    ],
)
def test_verdicts(ours, error, slip, unstable, verdict):
    # The paper prints 1.5150 for this cell, and nothing at n = 80.
    keys = {
        "distribution": "burr",
        "n": [200, 80],
        "level": 0.95,
        "estimator": "TKQE",
        "statistic": "mean",
    }
    frame = pd.DataFrame(keys | {"value": ours, "standard_error": error, "unstable": unstable})
    cells = judge("sayah2010", frame, {"slip": frame.assign(value=slip)} if slip else {}, 1)
    assert cells["verdict"].tolist() == [verdict, ""]


@pytest.mark.parametrize("given", ["[80, 90]", "80,90", (80, 90.0), np.array([80, 90])])
def test_parameters_are_converted(given):
    values = resolve(PAGE, {"sample_sizes": given, "replications": "1e4"})
    assert repr((values["sample_sizes"], values["replications"])) == "([80, 90], 10000)"


@pytest.mark.parametrize(
    "name, value",
    [("replications", v) for v in ("0", "ten", "20.5", "true", "nan", "[20]")]
    + [("sample_sizes", v) for v in ("[]", "[80", "[80, 80]", "[3]")]
    + [("levels", "[95]"), ("seed", "-1")],
)
def test_invalid_parameters_are_refused(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        resolve(PAGE, {name: value})


def test_an_experiment_that_cannot_reach_a_worker_is_refused_at_once():
    mixed, lock = laws.mixture(0.5, laws.lognormal(), laws.lomax(1)), threading.Lock()
    mixed.quantile(0.9)
    design = {"cells": [{}], "replications": 3, "seed": 0}
    assert simulate(lambda rng, size: {"x": mixed.sample(rng, size)}, **design)[()]["x"].size == 3
    with pytest.raises(ValueError, match="cannot be sent to a worker"):
        simulate(lambda rng, size: {"x": [lock.locked()] * size}, **design)
