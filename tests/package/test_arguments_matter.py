"""Every argument of every public function changes its result. A new one needs a case here.

A function gets the first value in `USUAL` for each argument that it requires. Then each argument in
turn gets the second. `SPECIAL` overrides either for one function.
"""

import contextlib
import dataclasses
import inspect
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from public_api import callables, parameters
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.study import laws
from heavytail_lib.study.coursework import ProblemSet
from heavytail_lib.study.findings import Findings

X, Y = laws.burr(0.4, -1).sample(np.random.default_rng(1), (2, 200))
MONTHLY = pd.Series(X, pd.date_range("2000", periods=X.size, freq="MS"))
PAIRS = np.c_[X, Y]
YEARS = np.linspace(0, 10, X.size)
RISING = X * (1 + YEARS)
BOUNDED = [0.02, 0.98]  # levels at which a kernel reaches outside (0, 1)


def draws(rng, size, n):
    return {"x": n * rng.random(size)}


USUAL = {
    **dict.fromkeys(["x", "maxima", "losses", "values", "numerator"], (X, Y)),
    **dict.fromkeys(["shape", "tail_index", "weight"], (0.6, 0.7)),
    **dict.fromkeys(["a", "b", "alpha", "power", "degrees_of_freedom", "roughness"], (2.0, 3.0)),
    **dict.fromkeys(["scale", "sigma", "median", "c", "mu", "mean", "curvature"], (1.0, 1.5)),
    **dict.fromkeys(["correct_bias", "adaptive", "intercept"], (False, True)),
    **dict.fromkeys(["normalize", "clip", "reduce_bias"], (True, False)),
    **dict.fromkeys(["rng", "seed"], (1, 2)),
    **dict.fromkeys(["at", "threshold", "value", "retention"], (2.5, 3.0)),
    **dict.fromkeys(["n", "size", "period", "replications"], (20, 30)),
    "amplitude": (0.0, 0.1),
    "axis": (-1, 0),
    "bandwidth": (None, 0.01),
    "censored": (None, Y > 2),
    "champernowne": (None, ht.Champernowne(2, 1)),
    "confidence_level": (0.95, 0.5),
    "dates": (None, np.datetime64("2000") + np.random.default_rng(1).permutation(200)),
    "denominator": (Y, X + 1),
    "exceedance_rate": (1.0, 0.5),
    "k": (30, 40),
    "kernel": (None, "uniform"),
    "largest_offset": (None, 1e-3),
    "level": (0.97, 0.99),
    "location": (0.0, 0.5),
    "positions": (None, "shifted"),
    "rho": (-1.0, -2.0),
    "run": (None, 8),
    "t": (0.1, 0.2),
    "year_starts": (None, 7),
    "tangent_weight": (None, 0.2),
    "transformation": (None, "champernowne"),
}
DISTANCE = {"method": ("quantile_distance", "likelihood"), "k": (30, 40)}
SPECIAL = {
    "amount": {"digits": (None, 1)},
    "backtest": {"losses": (X, 2 * X), "value_at_risk": (np.full(200, 3.0), np.full(200, 2.0))},
    "bootstrap_moments": {"ranks": ([5, 6], [5, 7])},
    "cdf_distances": {
        "first": (stats.expon.cdf, stats.gamma(2).cdf),
        "second": (stats.lomax(3).cdf, stats.lomax(4).cdf),
        "grid_size": (None, 50),
    },
    "Champernowne.cdf": {"x": (1.0, 2.0)},
    "champernowne_quantile": {"level": (BOUNDED, 0.5), "bandwidth": (0.1, 0.2)},
    "corrected_weissman": {"correction": (None, "refined")},
    "double_bootstrap_k": {"resamples": (3, 50)},
    "drees_quantile": {"ratio": (None, 3.0), "amplitude": (0.1, 0.2)},
    "exceedance_probability": {"method": (None, "weissman")},
    "expected_shortfall": {"method": (None, "weissman")},
    "extremal_index": {"method": ("runs", "intervals")},
    "find_clusters": {"per_year": (None, 10), "threshold": (None, 1.0)},
    "Findings.in_words": {"part": ("slips", "erratum"), "paper": ("sayah2010", "brodin2005")},
    "Findings.rows": {"part": ("slips", "errata"), "paper": (None, "brodin2005")},
    "fit_conditional_tail": {
        "x": (RISING, RISING + Y),
        "covariate": (YEARS, YEARS[::-1]),
        "method": (None, "weissman"),
        "bandwidth": (None, 0.2),
        "cycle": (None, 7.0),
        "scale_trend": (None, True),
    },
    "fit_cross_validated": {"order": (None, 2), "tail": (None, "any"), "search": (None, "local")},
    "fit_exponential_regression": {"model": (None, "multiplicative")},
    "fit_gpd": DISTANCE,
    "fit_kernel_cdf": {"scale": (None, "standard_deviation")},
    "fit_multivariate_kernel": {"x": (PAIRS, PAIRS[1:]), "margins": (None, "champernowne")},
    "fit_perturbed_gpd": DISTANCE | {"method": ("probability_distance", "likelihood")},
    "forecast_risk": {
        "method": ("pot", "historical"),
        "window": (190, 180),
        "refit_every": (None, 5),
    },
    "from_scipy": {"frozen": (stats.lomax(2), stats.lomax(3))},
    "GEVFit.goodness_of_fit": {"resamples": (19, 30)},
    "GPDFit.goodness_of_fit": {"resamples": (199, 30)},
    "grid": {"factors": (None, [1])},
    "kernel_density": {"at": (0.05, 0.1), "support": (None, (0, np.inf))},
    "kernel_harrell_davis": {"level": (BOUNDED, 0.5), "bandwidth": (0.1, 0.2)},
    "kernel_quantile": {"level": (BOUNDED, 0.5), "bandwidth": (0.1, 0.2)},
    "kernel_tail_index": {"kernel": ("least_squares", "uniform")},
    "layer_premium": {"method": (None, "weissman"), "width": (None, 1.0)},
    "line": {"estimator": ("Hill", "GPD"), "overrides": (None, 1)},
    "link": {"page": ("a/b", "a/c"), "words": ("here", "there"), "label": (None, "Table 1")},
    "load": {"package": ("openintro", "MASS"), "name": ("mammals", "loan50")},
    "mean_asymptotics": {"kernel": ("biweight", "uniform"), "reduce_bias": (None, True)},
    "mean_interval": {"method": (None, "normal"), "kernel": (None, "biweight")},
    "mixture": {
        "first": (laws.pareto(1), laws.uniform()),
        "second": (laws.pareto(0.9), laws.uniform()),
    },
    "MultivariateKernel.pdf": {"at": ([1, 1], [1, 2])},
    "peng_mean": {"kernel": ("least_squares", "uniform")},
    "PerturbedGPD": {"weight": (0.3, 0.5)},
    "qq_plot": {"fit": (ht.fit_gev(X), ht.fit_gev(Y))},
    "raw_kernel_cdf": {"scale": (None, "standard_deviation"), "transformation": ("double", None)},
    "read_column": {
        "file": ("a.csv", "b.csv"),
        "column": ("1", "2"),
        "decimal": (".", ","),
        "totals": ("keep", "drop"),
        "encoding": (None, "cp1251"),
        "sheet": (None, "second"),
        "missing": (None, ["1,200", 5]),
        "table": (None, 2),
    },
    "reduced_bias_mean": {"kernel": (None, "biweight")},
    "reference_bandwidth": {"family": ("lognormal", "normal"), "level": (0.7, 0.8)},
    "return_level": {"per_year": (10, 20), "method": (None, "gpd"), "threshold": (None, 1.0)},
    "return_level_plot": {"fit": (ht.fit_gev(X), ht.fit_gev(Y)), "periods": ([5, 9], [5, 20])},
    "select_gpd_k": {
        "x": (X, np.minimum(Y, 2) + Y),
        "candidates": (range(20, 60, 4), [70]),
        "resamples": (3, 1),
    },
    "simulate": {
        "experiment": (draws, lambda rng, size, n: draws(rng, size, -n)),
        "cells": ([{"n": 1}], [{"n": 2}]),
        "chunk_size": (None, 7),
    },
    "stability_plot": {"k": ([30, 40], [30, 50])},
    "value_at_risk": {"method": (None, "weissman")},
    "ProblemSet": {"name": ("A", "B"), "student": ("a", "b"), "checks": (["1"], ["2"])},
    "ProblemSet.rng": {"purpose": ("a", "b")},
    "ProblemSet.check": {
        "name": ("1", "2"),
        "answer": (1.0, 2.0),
        "expected": (2.0, 1.0),
        "cases": (None, [(2.0,)]),
        "measure": (None, lambda value: 2 * value),
        "shape": (None, (3,)),
        "rtol": (None, 0.9),
        "atol": (None, 5),
        "mistakes": (None, {"Half": 1.0}),
        "hint": (None, "Try again"),
    },
}
SPECIAL["Champernowne.sf"] = SPECIAL["Champernowne.pdf"] = SPECIAL["Champernowne.cdf"]
for method in ("return_level", "return_level_interval"):
    SPECIAL[f"ConditionalTail.{method}"] = {"per_year": (10, 20)}
SPECIAL["return_period"] = SPECIAL["return_level"]
SPECIAL["read_sample"] = SPECIAL["read_column"] | {
    "prices": (None, True),
    "date": (None, "day"),
    "date_order": (None, "mdy"),
    "limit": (None, 2300),
    "lower": (None, True),
    "given": (None, "day"),
}
DATED = {"file": "e.csv", "column": "b", "date_order": "dmy"}
NAMED = {"method": "weissman", "rng": 1}
TIMED = ("return_level", "return_period")
MEASURES = (
    "value_at_risk",
    "expected_shortfall",
    "exceedance_probability",
    "layer_premium",
    *TIMED,
)
# What else must be passed for an argument to have a say.
WITH = {
    **{(f, a): NAMED for f in MEASURES for a in ("k", "rng")},
    **{(f, "threshold"): {"k": None, "threshold": 2.0} for f in ("fit_gpd", "fit_perturbed_gpd")},
    **{(f, "scale"): {"transformation": None} for f in ("fit_kernel_cdf", "raw_kernel_cdf")},
    ("fit_conditional_tail", "scale_trend"): {"method": "gev"},
    ("fit_champernowne", "largest_offset"): {"x": np.log1p(X)},
    ("forecast_risk", "refit_every"): {"method": "garch_pot"},
    ("reference_bandwidth", "clip"): {"level": 0.995},
    ("mean_asymptotics", "rho"): {"reduce_bias": True},
    ("mean_interval", "method"): {"x": X**2},
    **{(f, "table"): {"file": "d.csv", "table": 1} for f in ("read_column", "read_sample")},
    **{(f, "sheet"): {"file": "c.xlsx", "sheet": "first"} for f in ("read_column", "read_sample")},
    ("block_maxima", "year_starts"): {"x": MONTHLY, "size": "year"},
    **{(f, "year_starts"): {"x": MONTHLY, "method": "gev"} for f in TIMED},
    **{("read_sample", name): DATED for name in ("date", "given")},
    **{(f, "dates"): {"x": np.repeat(X[:100], 2)} for f in TIMED},
    ("read_sample", "date_order"): DATED | {"date": "day"},
    ("read_sample", "lower"): {"limit": 2300},
    ("ProblemSet.check", "cases"): {"answer": abs, "cases": [(1.0,)]},
}
INSTANCES = {
    "Champernowne": lambda: ht.fit_champernowne(X),
    "ConditionalGEV": lambda: ht.fit_conditional_tail(RISING, YEARS, method="gev"),
    "ConditionalTail": lambda: ht.fit_conditional_tail(np.repeat(RISING[::2], 2), YEARS),
    "Findings": Findings,
    "GEV": lambda: ht.GEV(0.3),
    "GEVFit": lambda: ht.fit_gev(X[:50]),
    "GPD": lambda: ht.GPD(0.3),
    "GPDFit": lambda: ht.fit_gpd(X, k=50),
    "KernelCdf": lambda: ht.fit_kernel_cdf(X),
    "Law": lambda: laws.pareto(0.5),
    "MultivariateKernel": lambda: ht.fit_multivariate_kernel(PAIRS),
    "PerturbedGPD": lambda: ht.PerturbedGPD(0.3, weight=0.2),
    "PerturbedGPDFit": lambda: ht.fit_perturbed_gpd(X, k=50),
    "ProblemSet": lambda: ProblemSet("A", "a", checks=["1", "2"]),
    "TailCurve": lambda: ht.fit_exponential_regression(X, k=50),
    "TangentKernel": ht.TangentKernel,
    "TransformedKernel": lambda: ht.fit_transformed_kernel(X),
}
RESULTS = """Backtest BootstrapMoments Column GEVFit GPDFit Interval KernelCdf Law LeastSquaresTail
MeanInterval MultivariateKernel PerturbedGPDFit RiskEstimate RiskForecast SecondOrder TailCurve
TransformedKernel Clusters Sample GoodnessOfFit""".split()  # noqa: SIM905
ELSEWHERE = {
    **dict.fromkeys(RESULTS, "it only stores its fields"),
    ("Champernowne", "zeros"): "it only stores what a fit found",
    ("Champernowne", "on_boundary"): "it only stores what a fit found",
    **dict.fromkeys(["ConditionalGEV", "ConditionalTail"], "only fit_conditional_tail makes one"),
    **{
        (f"ConditionalGEV.{method}", name): "block maxima refuse it: test_conditional_gev.py"
        for method in ("return_level", "return_level_interval")
        for name in ("per_year", "dates")
    },
    ("simulate", "jobs"): "it must not change the result: test_study.py",
    "main": "test_build.py and test_estimate_and_report.py",
    **{(f, "on_error"): "test_batches.py" for f in MEASURES},
    "describe_warnings": "test_warning_kinds.py",
    "estimate_given": "test_given.py",
    "sweep": "test_coursework.py and test_own_pages.py",
    **dict.fromkeys(["contest", "attempt", "population"], "test_contest.py"),
    **{
        ("ProblemSet.check", name): "test_own_work.py"
        for name in ("hidden_cases", "from_scratch", "may_use", "without", "builds_on")
    },
    "Page": "test_page_arguments_matter.py",
    **dict.fromkeys(
        ["page_data", "PageData", "PageData.count", "PageData.label", "PageData.threshold"],
        "test_own_settings.py",
    ),
    "Slip": "test_page_arguments_matter.py",
}


def cases():
    for name, function in callables().items():
        if name not in ELSEWHERE and not name.startswith(("Page.", "Newcomers")):
            for p in parameters(function):
                if (
                    name,
                    p.name,
                ) not in ELSEWHERE and p.name != "ax":  # which is what gets compared
                    yield name, p.name


def observed(value):
    """Return what a user would get from a result, leaving out mere echoes of the arguments."""
    if isinstance(value, ht.MultivariateKernel):
        return observed(value.pdf([1, 1]))
    if isinstance(value, ht.TangentKernel):
        return observed(value.cdf(0.3))
    if isinstance(value, ht.RiskEstimate):
        return observed([value.estimate, value.low, value.high])
    if isinstance(value, laws.Law):
        return observed([value.quantile(0.99), value.tail_index])
    if isinstance(value, ProblemSet):
        return observed([value.results, value.rng("data")])
    if isinstance(value, np.random.Generator):
        return value.random()
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.to_csv()
    if isinstance(value, ht.ConditionalTail):
        with warnings.catch_warnings(action="ignore"):
            return observed(value.quantile(0.99, at=2))
    if hasattr(value, "quantile"):
        return observed(value.quantile(0.99))
    if dataclasses.is_dataclass(value):
        return observed(vars(value))
    if isinstance(value, dict):
        return observed(list(value.items()))
    if isinstance(value, np.ndarray | np.generic):
        return observed(value.tolist())
    if isinstance(value, list | tuple):
        return [observed(item) for item in value]
    return f"{value:.9g}" if isinstance(value, float) else value


def outcome(name, given):
    owner, _, method = name.partition(".")
    function = getattr(INSTANCES[owner](), method) if method else callables()[name]
    axes = Figure().subplots() if "ax" in inspect.signature(function).parameters else None
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()) as out:
        result = function(**given, **({"ax": axes} if axes else {}))
    return observed([result, out.getvalue(), axes and [line.get_xydata() for line in axes.lines]])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, book = tmp_path_factory.mktemp("files"), openpyxl.Workbook()
    (folder / "a.csv").write_bytes(b"\xe0;b\n1,200;5\n2,300;6\n4,100;7\n7,600;18\n")
    (folder / "d.csv").write_text("a;b\n1;2\n3;4\n\nc;d\n5;6\n7;8\n")
    (folder / "b.csv").write_text("a;b\n1;2\n3;4\n")
    (folder / "e.csv").write_text("day;b\n01/03/2020;2\n02/01/2020;4\n")
    for title, value in [("first", 1), ("second", 2)]:
        book.create_sheet(title).append([value])
    book.save(folder / "c.xlsx")
    return folder


@pytest.mark.parametrize("name, argument", list(cases()))
def test_the_argument_changes_the_result(name, argument, files, monkeypatch):
    monkeypatch.chdir(files)
    special = SPECIAL.get(name, {})
    values, usual = USUAL | special, {}
    assert argument in values, "add two values for this argument to USUAL or SPECIAL"
    for p in parameters(callables()[name]):
        wanted = p.default is p.empty or p.name in special or p.name == "rng"
        if wanted and p.name != "ax" and values[p.name][0] is not None:
            usual[p.name] = values[p.name][0]
    usual |= WITH.get((name, argument), {})
    if argument == "axis":  # were it ignored, the columns would be taken for 200 samples of two
        data = next(iter(usual))
        by_rows = outcome(name, usual | {data: PAIRS.T})
        assert outcome(name, usual | {data: PAIRS, "axis": 0}) == by_rows
        return
    before = outcome(name, usual)
    assert outcome(name, usual | {argument: values[argument][1]}) != before
    if "rng" in usual:  # or the difference might be chance
        assert outcome(name, usual) == before
