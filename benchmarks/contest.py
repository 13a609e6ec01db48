"""What `contest` costs beyond the work that any study must do."""

import numpy as np
from harness import best_time

from heavytail_lib.study import contest, datasets

SIZES, LEVELS, SAMPLES = [500, 3000], np.array([0.95, 0.99, 0.999]), 200
LIMIT = 2


def maximum(x, level):
    return np.full(level.shape, x.max())


def exponential_tail(x, level):
    top = np.sort(x)[-(len(x) // 10) - 1 :]
    return top[0] + np.mean(top[1:] - top[0]) * np.log(0.1 / (1 - level))


def bare(estimator, populations):
    """Draw the samples and call both estimators, NumPy's on all of a population's at once."""
    rng = np.random.default_rng(1)
    for population in populations:
        for n in SIZES:
            samples = rng.choice(population, (SAMPLES, n))
            np.quantile(samples, LEVELS, axis=1)
            for x in samples:
                estimator(x, LEVELS)


def rows():
    populations = [datasets.population(name) for name in datasets.populations().index]
    design = {"sample_sizes": SIZES, "levels": LEVELS, "replications": SAMPLES, "jobs": 1}
    for name, estimator in {
        "The maximum": maximum,
        "An exponential tail": exponential_tail,
    }.items():
        ours = best_time(lambda f=estimator: contest({"f": f}, **design))
        least = best_time(lambda f=estimator: bare(f, populations))
        yield {
            "Estimator": name,
            "`contest`, s": f"{ours:.2f}",
            "÷ drawing and calling alone": f"{ours / least:.2f}",
            "Outcome": "met" if ours <= LIMIT * least else f"the ratio should be at most {LIMIT}",
        }
