"""One study in a single process, and on local Dask clusters of one worker and of two."""

import logging
import os
import time
from unittest import mock

import numpy as np
from distributed import LocalCluster

import heavytail_lib as ht
from heavytail_lib.app._building.execution import KEEP_FREED_MEMORY
from heavytail_lib.study import grid, simulate

DESIGN = {"cells": grid(n=[500]), "replications": 40_000, "seed": 1}


def experiment(rng, size, n):
    return {"quantile": ht.champernowne_quantile(rng.pareto(2, (size, n)), 0.99)}


def timed(**options):
    started = time.perf_counter()
    outcome = simulate(experiment, **DESIGN | options)[500,]["quantile"]
    return time.perf_counter() - started, outcome


def rows():
    logging.disable(logging.INFO)
    serial, expected = timed(jobs=1)
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    runs = {"One process": (serial, expected, None)}
    for workers in (1, 2):
        with (
            mock.patch.dict(os.environ, KEEP_FREED_MEMORY),
            LocalCluster(n_workers=workers, threads_per_worker=1, **options) as cluster,
            mock.patch.dict(os.environ, HEAVYTAIL_SCHEDULER=cluster.scheduler_address),
        ):
            timed(replications=1000)  # the workers import the library
            # Chunks of two samples are nearly all overhead, which bounds the rate of dispatch.
            overhead = timed(replications=2000, chunk_size=2)[0] / 1000
            runs[f"Dask, {workers} workers" if workers > 1 else "Dask, 1 worker"] = (
                *timed(),
                overhead,
            )
    for name, (seconds, outcome, overhead) in runs.items():
        yield {
            "Run": name,
            "Seconds": f"{seconds:.1f}",
            "Speed-up": f"{serial / seconds:.2f}",
            "Overhead for each chunk, ms": f"{1000 * overhead:.1f}" if overhead else "",
            "Outcome": "met" if np.array_equal(outcome, expected) else "ANSWERS DIFFER",
        }
