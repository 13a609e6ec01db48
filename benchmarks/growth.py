"""How each estimator's time and memory grow when the data grow tenfold."""

import functools
import inspect

import numpy as np
from harness import costs

import heavytail_lib as ht

SMALL, LARGE = 10**4, 10**5
N_LOG_N = LARGE * np.log(LARGE) / (SMALL * np.log(SMALL))
CACHE_ALLOWANCE = 1.5  # on time only: the larger sample no longer fits the processor's cache


def arguments(function, x):
    """Return a value for each argument that the function needs, with k a tenth of the sample."""
    values = {
        "x": x,
        "maxima": x,
        "losses": x,
        "level": 0.99,
        "at": np.linspace(0.5, 50, 200),
        "k": x.size // 10,
        "size": 100,
        "period": 100,
        "threshold": 2.0,
        "value": 20.0,
        "retention": 10.0,
        "width": 10.0,
        "covariate": np.arange(x.size),
        "ranks": [x.size - 100, x.size - 99],
        "value_at_risk": np.full(x.size, 10.0),
    }
    parameters = inspect.signature(function).parameters
    given = {name: values[name] for name, p in parameters.items() if p.default is p.empty}
    special = {
        ht.fit_gpd: {"k": values["k"]},
        ht.fit_perturbed_gpd: {"k": values["k"]},
        ht.return_level: {"per_year": 365},
        ht.return_period: {"per_year": 365},
        ht.fit_multivariate_kernel: {"x": np.c_[x, np.roll(x, 1)]},
        # A fixed share of the days is forecast, by the method without a volatility filter.
        ht.forecast_risk: {"method": "historical", "window": 500},
    }
    return given | special.get(function, {})


def estimators():
    """Yield every public function whose first argument is data."""
    for name in sorted(ht.__all__):
        function = getattr(ht, name)
        arguments = inspect.signature(function).parameters if inspect.isfunction(function) else []
        if next(iter(arguments), None) in ("x", "maxima", "losses"):
            yield function


def rows():
    x = np.random.default_rng(1).pareto(3, LARGE) + 1
    for function in estimators():
        calls = [functools.partial(function, **arguments(function, x[:n])) for n in (SMALL, LARGE)]
        times, peaks = costs(calls, budget=0.3)
        slower, larger = times[1] / times[0], peaks[1] / peaks[0]
        within = slower <= CACHE_ALLOWANCE * N_LOG_N and larger <= N_LOG_N
        yield {
            "Function": f"`{function.__name__}`",
            "ms at 10⁵": f"{1000 * times[1]:.1f}",
            "Time ×": f"{slower:.1f}",
            "MB at 10⁵": f"{peaks[1]:.1f}",
            "Memory ×": f"{larger:.1f}",
            "Outcome": "met" if within else "MISSED",
        }
