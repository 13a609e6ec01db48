"""The runner on a real Dask cluster of two worker processes, on loopback."""

import os
import socket

import numpy as np
import pytest

from heavytail_lib.app.cli import main
from heavytail_lib.study import Page, grid, simulate

distributed = pytest.importorskip("distributed", reason='Dask is the extra ".[dask]"')


@pytest.fixture(scope="module")
def address():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    options["scheduler_kwargs"] = {"allowed_failures": 1}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        yield cluster.scheduler_address


def test_a_readers_estimator_runs_on_the_workers(address, monkeypatch, tmp_path):
    source = "import os\ndef f(x, level, rng):\n    return [os.getpid(), x[0] + rng.random()]"
    (tmp_path / "mine.py").write_text(source)
    yours = Page("practice/comparison", {"estimators": f"{tmp_path}/mine.py:f"}).newcomers([])

    def run(**options):
        def experiment(rng, size):
            return yours.estimate(rng.random((size, 5)), [0.5, 0.9])

        results = simulate(experiment, [{}], replications=8, seed=1, chunk_size=2, **options)
        return yours.collect(results)[()]["f"].T

    alone = run(jobs=1)
    monkeypatch.setenv("HEAVYTAIL_SCHEDULER", address)
    for spread in (run(), run(jobs=2)):
        assert os.getpid() not in spread[0] and spread[1].tolist() == alone[1].tolist()


@pytest.mark.parametrize("kill", [False, True])
def test_results_equal_a_single_process(address, monkeypatch, tmp_path, kill):
    here, flag = os.getpid(), tmp_path / "killed"

    def experiment(rng, size, n):
        if kill and n == 30 and os.getpid() != here and not flag.exists():
            flag.touch()
            os._exit(1)
        return {"q": np.median(rng.pareto(2, (size, n)), axis=1), "pid": np.full(size, os.getpid())}

    design = {"cells": grid(n=[10, 20, 30, 40]), "replications": 200, "seed": 1, "chunk_size": 25}
    alone = simulate(experiment, **design, jobs=1)
    monkeypatch.setenv("HEAVYTAIL_SCHEDULER", address)
    spread = simulate(experiment, **design)
    assert flag.exists() == kill
    for cell in alone:
        assert spread[cell]["q"].tolist() == alone[cell]["q"].tolist()
        assert here not in spread[cell]["pid"]


def test_errors_on_the_cluster_are_raised(address, monkeypatch):
    monkeypatch.setenv("HEAVYTAIL_SCHEDULER", address)
    with pytest.raises(ZeroDivisionError):
        simulate(lambda rng, size, n: 1 // 0, grid(n=[1]), replications=1, seed=1)
    with pytest.raises(distributed.KilledWorker):
        simulate(lambda rng, size, n: os._exit(1), grid(n=[1]), replications=1, seed=1)


def test_a_chapter_on_the_cluster_equals_its_reference_run(address, tmp_path):
    page = ["champernowne_quantiles/replication", "--profile", "quick", "-p", "sample_sizes", "200"]
    with distributed.Client(address) as client, distributed.get_task_stream(client) as tasks:
        assert main(["run", *page, "--scheduler", address, "--out", str(tmp_path)]) == 0
    assert tasks.data
    assert "numbers equal the reference run" in next(tmp_path.glob("runs/*/*/*.ipynb")).read_text(
        "utf-8"
    )


def test_an_absent_scheduler_is_named_before_anything_runs(tmp_path, capsys):
    with socket.socket() as reserved:  # a port of our own, on which nothing listens
        reserved.bind(("127.0.0.1", 0))
        absent = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["build", "--scheduler", absent, "--out", str(tmp_path)]) == 1
    assert f"cannot reach a Dask scheduler at {absent}" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
