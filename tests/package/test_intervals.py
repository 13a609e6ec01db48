"""Every interval covers as often as it says, and grows with its confidence level.

A new public function with a ``confidence_level`` needs a case here.
"""

import numpy as np
import pytest
from public_api import callables, parameters
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.risk import _censored, _named_methods
from heavytail_lib.study import laws

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LOMAX, PARETO, FRECHET = laws.lomax(0.2), laws.pareto(0.3), laws.frechet(0.2)
VAR, ES = ht.value_at_risk, ht.expected_shortfall


def gpd(method, *at):
    return lambda x, c: getattr(ht.fit_gpd(x, k=100), method)(*at, confidence_level=c)


def gev(method, *at):
    return lambda x, c: getattr(ht.fit_gev(x), method)(*at, confidence_level=c)


def risk(measure, level, method="auto", **options):
    return lambda x, c: measure(x, level, method, c, rng=1, **options)


def capped(measure, level, method="auto", **options):
    def interval(x, c):
        limits = np.resize([np.inf, 2.0, 1.0 + x.min()], x.size)
        y = np.minimum(x, limits)
        return measure(y, level, method, c, rng=1, censored=x >= limits, **options)

    return interval


def above(measure, *asked, **options):
    return lambda x, c: measure(x, *asked, confidence_level=c, rng=1, **options)


def given(asked, *question, method="auto", slope=0.0, power=1.0, **options):
    """Add a trend to the location, or to the log of the scale, and ask at the covariate's 0."""

    def interval(x, c):
        w = np.linspace(-1, 1, x.size)
        fit = ht.fit_conditional_tail(slope * w + power**w * x, w, method=method)
        at = {"at": 0} if question else {}
        return getattr(fit, asked)(*question, **at, confidence_level=c, **options)

    return interval


GEV_TREND = {"method": "gev", "slope": 0.5}
CHANCE, LAYER, PERIOD = ht.exceedance_probability, ht.layer_premium, ht.return_period
WEISSMAN = {"method": "weissman", "k": 150}

# The name; then what tells cases apart: the law, the sample size, the interval and the true value.
CASES = {
    "GPDFit.shape_interval": (LOMAX, 400, gpd("shape_interval"), 0.2),
    "GPDFit.scale_interval": (
        LOMAX,
        400,
        lambda x, c: ht.fit_gpd(x, threshold=0).scale_interval(c),
        0.2,
    ),
    "GPDFit.quantile_interval": (LOMAX, 400, gpd("quantile_interval", 0.99), LOMAX.quantile(0.99)),
    "GPDFit.sf_interval": (LOMAX, 400, gpd("sf_interval", 1.0), LOMAX.sf(1.0)),
    "GPDFit.expected_shortfall_interval": (
        LOMAX,
        400,
        gpd("expected_shortfall_interval", 0.95),
        LOMAX.expected_shortfall(0.95),
    ),
    "GEVFit.shape_interval": (FRECHET, 80, gev("shape_interval"), 0.2),
    "GEVFit.scale_interval": (FRECHET, 80, gev("scale_interval"), 0.2),
    "GEVFit.location_interval": (FRECHET, 80, gev("location_interval"), 1.0),
    "return_level, gpd": (
        LOMAX,
        200,
        lambda x, c: ht.return_level(
            x, 10, per_year=10, method="gpd", threshold=0, confidence_level=c
        ),
        LOMAX.quantile(0.99),
    ),
    "return_level, beyond": (
        LOMAX,
        300,
        lambda x, c: ht.return_level(x, 50, per_year=10, confidence_level=c),
        LOMAX.quantile(0.998),
    ),
    "value_at_risk, censored inside": (LOMAX, 1000, capped(VAR, 0.8), LOMAX.quantile(0.8)),
    "value_at_risk, censored beyond": (LOMAX, 500, capped(VAR, 0.995), LOMAX.quantile(0.995)),
    "value_at_risk, censored weissman": (
        PARETO,
        400,
        capped(VAR, 0.99, "weissman", k=150),
        PARETO.quantile(0.99),
    ),
    "GEVFit.quantile_interval": (FRECHET, 80, gev("quantile_interval", 0.9), FRECHET.quantile(0.9)),
    "GEVFit.sf_interval": (FRECHET, 80, gev("sf_interval", 1.8), FRECHET.sf(1.8)),
    "exceedance_probability, inside": (LOMAX, 1000, above(CHANCE, 0.4), 1.4**-5),
    "exceedance_probability, beyond": (LOMAX, 300, above(CHANCE, 2), 3**-5),
    "exceedance_probability, weissman": (PARETO, 400, above(CHANCE, 4, **WEISSMAN), PARETO.sf(4)),
    "layer_premium, inside": (LOMAX, 1000, above(LAYER, 0, 0.5), (1 - 1.5**-4) / 4),
    "layer_premium, beyond": (LOMAX, 300, above(LAYER, 1, 2), (2**-4 - 4**-4) / 4),
    "layer_premium, weissman": (PARETO, 400, above(LAYER, 3, **WEISSMAN), 3 ** (-7 / 3) * 3 / 7),
    "return_period, beyond": (LOMAX, 300, above(PERIOD, 2, per_year=10), 3**5 / 10),
    "return_period, gpd": (
        LOMAX,
        200,
        above(PERIOD, 1, per_year=10, method="gpd", threshold=0),
        2**5 / 10,
    ),
    "ConditionalTail.quantile_interval, beyond": (
        LOMAX,
        600,
        given("quantile_interval", 0.998, power=2),
        LOMAX.quantile(0.998),
    ),
    "ConditionalTail.quantile_interval, kernel": (
        LOMAX,
        2000,
        given("quantile_interval", 0.9, method="kernel", power=1.3),
        LOMAX.quantile(0.9),
    ),
    "ConditionalTail.quantile_interval, weissman": (
        PARETO,
        2000,
        given("quantile_interval", 0.999, method="weissman", power=1.3),
        PARETO.quantile(0.999),
    ),
    "ConditionalTail.return_level_interval, beyond": (
        LOMAX,
        600,
        given("return_level_interval", 50, power=2, per_year=10),
        LOMAX.quantile(0.998),
    ),
    "ConditionalGEV.slope_interval": (FRECHET, 80, given("slope_interval", **GEV_TREND), 0.5),
    "ConditionalGEV.quantile_interval": (
        FRECHET,
        80,
        given("quantile_interval", 0.9, **GEV_TREND),
        FRECHET.quantile(0.9),
    ),
    "ConditionalGEV.return_level_interval": (
        FRECHET,
        80,
        given("return_level_interval", 20, **GEV_TREND),
        FRECHET.quantile(0.95),
    ),
    "mean_interval": (
        PARETO,
        1000,
        lambda x, c: ht.mean_interval(x, 200, confidence_level=c),
        PARETO.mean,
    ),
    "mean_interval, normal": (
        laws.pareto(0.65),
        5000,
        lambda x, c: ht.mean_interval(
            x, 500, confidence_level=c, method="normal", reduce_bias=False
        ),
        1 / 0.35,
    ),
    "value_at_risk, inside": (LOMAX, 1000, risk(VAR, 0.8), LOMAX.quantile(0.8)),
    "value_at_risk, beyond": (LOMAX, 300, risk(VAR, 0.998), LOMAX.quantile(0.998)),
    "value_at_risk, sample": (LOMAX, 1000, risk(VAR, 0.8, "sample"), LOMAX.quantile(0.8)),
    "value_at_risk, weissman": (
        PARETO,
        400,
        risk(VAR, 0.99, "weissman", k=150),
        PARETO.quantile(0.99),
    ),
    "expected_shortfall, inside": (laws.uniform(), 4000, risk(ES, 0.85), 0.925),
    "expected_shortfall, beyond": (LOMAX, 300, risk(ES, 0.995), LOMAX.expected_shortfall(0.995)),
    "expected_shortfall, sample": (laws.uniform(), 400, risk(ES, 0.5, "sample"), 0.75),
}
SAMPLES = 80


def test_every_interval_has_a_case():
    public = {
        name
        for name, function in callables().items()
        if "confidence_level" in (p.name for p in parameters(function))
        or name.endswith("_interval")
    }
    public.remove("contest")  # it scores intervals, and makes none
    public.remove("estimate_given")  # it passes on those of ConditionalTail
    assert public == {name.split(",")[0] for name in CASES}


@pytest.mark.parametrize("name", CASES)
def test_the_interval_covers(name, monkeypatch):
    """At 70%, one tail taken for two gives 40%, and an ignored level 95%: both are far outside."""
    monkeypatch.setattr(_named_methods, "RESAMPLES", 40)
    monkeypatch.setattr(_censored, "RESAMPLES", 40)
    law, n, interval, truth = CASES[name]
    ends = [interval(x, 0.7) for x in law.sample(np.random.default_rng(15), (SAMPLES, n))]
    hits = sum(end.low <= truth <= end.high for end in ends)
    fewest, most = stats.binom.interval(0.998, SAMPLES, 0.7)
    # These may cover more. The default allows for wrong models, and the limit variance of the mean
    # is well above its variance at any k that a test can afford.
    cautious = name.endswith(("inside", "beyond", "normal"))
    assert fewest <= hits <= (SAMPLES - 1 if cautious else most)


@pytest.mark.parametrize("name", CASES)
def test_intervals_nest_strictly(name):
    law, n, interval, _ = CASES[name]
    x = law.sample(np.random.default_rng(16), n)
    ends = [interval(x, confidence) for confidence in (0.5, 0.8, 0.95)]
    assert np.all(np.diff([end.low for end in ends[::-1]] + [end.high for end in ends]) > 0)


@pytest.mark.parametrize("method", [m for m in _named_methods.METHODS if m != "auto"])
def test_every_named_method_nests_around_its_estimate(method, monkeypatch):
    monkeypatch.setattr(_named_methods, "RESAMPLES", 4)
    x = PARETO.sample(np.random.default_rng(17), 200)
    k = 40 if method in _named_methods.BEYOND else None
    narrow, wide = (ES(x, 0.9, method, c, k=k, rng=1) for c in (0.2, 0.95))
    assert wide.low <= narrow.low <= narrow.estimate <= narrow.high <= wide.high
    assert wide.high - wide.low > narrow.high - narrow.low


@pytest.mark.parametrize(
    "interval, deviation",
    [
        # Of a uniform law, sqrt(p (1 - p)), and the deviation of max(X - p, 0) / (1 - p).
        (risk(VAR, 0.8), 0.4),
        (risk(VAR, 0.8, "sample"), 0.4),
        (risk(ES, 0.8), np.sqrt(0.2 / 3 - 0.01)),
        (risk(ES, 0.8, "sample"), np.sqrt(0.2 / 3 - 0.01)),
    ],
)
def test_a_95_percent_interval_has_the_width_of_the_limit_law(interval, deviation):
    """Counting cannot cheaply tell 90% from 95%, but the widths differ by a sixth."""
    samples = np.random.default_rng(18).random((12, 5000))
    width = np.mean([(end := interval(x, 0.95)).high - end.low for x in samples])
    assert width == pytest.approx(2 * 1.96 * deviation / np.sqrt(5000), rel=0.08)


def test_an_interval_unpacks_and_has_names():
    fit = ht.fit_gpd(LOMAX.sample(np.random.default_rng(1), 400), k=100)
    low, high = ends = fit.quantile_interval([0.9, 0.99])
    assert ends._fields == ("low", "high") and low is ends.low and high.shape == (2,)
