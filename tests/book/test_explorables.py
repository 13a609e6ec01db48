"""Each figure with sliders, moved by keyboard in a browser, shows the library's values."""

import json
import math
import re
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import heavytail_lib as ht
from heavytail_lib.study import datasets, laws
from heavytail_lib.study._pages.book_sources import book_pages, page_path

DANISH = datasets.danish_losses()
FAITHFUL = datasets.load("datasets", "faithful")["eruptions"].to_numpy()


def fresh_sample(number):
    x = laws.pareto(0.5).sample(np.random.default_rng(101), (30, 1000))[int(number) - 1]
    return [*ht.sample_quantile(x, [0.95, 0.999]), ht.sample_expected_shortfall(x, 0.99)]


def gpd(threshold):
    fit = ht.fit_gpd(DANISH, threshold=threshold)
    return [fit.k, fit.shape, fit.quantile(0.999)]


def hill(k):
    return [np.sort(DANISH)[-int(k) - 1], ht.hill(DANISH, k), ht.weissman(DANISH, 0.999, k=k)]


def shortfall_ratios(index):
    student, depth = laws.student(1 / index), stats.gamma(2)
    start = depth.ppf(0.99)
    log_gamma = depth.expect(lambda y: np.exp(index * (y - start)), lb=start, ub=200) / 0.01
    return [1 / (1 - index), student.expected_shortfall(0.99) / student.quantile(0.99), log_gamma]


def hill_limit(rho, k):
    return [0.5 * (k / 1000) ** -rho / (1 - rho), 0.5 / k**0.5]


def least_error(rho, n):
    found = optimize.minimize_scalar(
        lambda k: np.hypot(0.5 * (k / n) ** -rho / (1 - rho), 0.5 / k**0.5), bounds=(1, n)
    )
    return [found.x, found.fun]


def density(h):
    return [ht.kernel_density(FAITHFUL, np.median(FAITHFUL), bandwidth=h)]


def champernowne(alpha, c):
    x = laws.lomax(1).sample(np.random.default_rng(2010), 200)
    law = ht.Champernowne(alpha, np.median(x), c)
    return [law.cdf(19), np.log(law.pdf(x)).sum()]


def weights(n, level):
    w = np.diff(stats.beta.cdf(np.arange(n + 1) / n, (n + 1) * level, (n + 1) * (1 - level)))
    return [w.max(), w[-1], (w > 0.01).sum()]


def bias(rho):
    law = laws.burr(0.3, rho)
    x = law.quantile((np.arange(500) + 0.5) / 500)
    return [ht.hill(x, 100), ht.weissman(x, 0.999, k=100) / law.quantile(0.999)]


def running_mean(index):
    means = (np.random.default_rng(2015).standard_exponential((3, 20_000)) ** -index).mean(axis=1)
    return [laws.frechet(index).mean, means.min(), means.max()]


def conditional_errors(h):
    rng = np.random.default_rng(28)
    insured = 20 ** rng.random(2000)
    claims = 10 * np.sqrt(insured) * laws.frechet(0.3).sample(rng, 2000)
    sums = np.geomspace(insured.min(), insured.max(), 41)
    truth = 10 * np.sqrt(sums) * (-np.log(0.995)) ** -0.3
    with warnings.catch_warnings(action="ignore", category=ht.SmallSampleWarning):
        curves = [
            ht.fit_conditional_tail(claims, insured, method=m, bandwidth=h).quantile(0.995, sums)
            for m in ("kernel", "auto")
        ]
    return np.sqrt(np.mean(np.log(curves / truth) ** 2, axis=1)).tolist()


def carried_trend(end):
    days = datasets.load("stevedata", "clemson_temps").dropna(subset="tmax")
    by_year = days.groupby(days["date"].str[:4].astype(int))["tmax"]
    maxima = by_year.max()[by_year.size() >= 360]
    early, later = maxima[maxima.index <= end], maxima[maxima.index > end]
    fit = ht.fit_conditional_tail(early, early.index, method="gev")
    level = fit.quantile(0.99, 1930) + fit.slope * (later.index.to_numpy() - 1930)
    return [round(10 * fit.slope, 2), round(fit.trend_statistic, 2), (later > level).sum()]


# Each gives the last readings of its figure from the values that the sliders show.
CASES = {
    "risk-fresh": ("survey/risk_measures", fresh_sample),
    "thresholds-explore": ("survey/thresholds", gpd),
    "thresholds-hill-explore": ("survey/thresholds", hill),
    "heavy-tails-explore": ("survey/heavy_tails", shortfall_ratios),
    "hill-weissman-explore": ("survey/hill_weissman", hill_limit),
    "choosing-k-explore": ("survey/choosing_k", least_error),
    "kernels-explore": ("survey/kernels", density),
    "champernowne-explore": ("champernowne_quantiles/theory", champernowne),
    "harrell-davis-explore": ("harrell_davis/theory", weights),
    "cross-validated-explore": ("cross_validated_tails/theory", bias),
    "mean-explore": ("heavy_tailed_mean/theory", running_mean),
    "covariates-explore": ("practice/covariates", conditional_errors),
    "changing-explore": ("practice/changing_tail", carried_trend),
}


def number(text):
    return float(text.replace("−", "-").replace(",", "").replace("∞", "inf"))


def numbers(locator):
    return [number(text) for text in locator.all_inner_texts()]


def test_every_explorable_figure_has_a_case():
    counts = {p: page_path(p).read_text("utf-8").count("page.explore(") for p in book_pages()}
    assert sorted(p for p, n in counts.items() for _ in range(n)) == sorted(
        page for page, _ in CASES.values()
    )


@pytest.mark.parametrize("name", CASES)
def test_moving_a_slider_redraws_and_shows_the_librarys_value(phone, book, name):
    where, expected = CASES[name]
    with phone.new_page() as page:
        page.route(re.compile("mathjax"), lambda route: route.abort())  # it takes the most time
        page.emulate_media(color_scheme="dark")
        page.goto((book / f"notebooks/{where}.html").as_uri())
        figure = page.locator(f"figure.ht-moving[data-name={name}]")
        figure.wait_for()
        for slider in figure.locator("input").all():
            for key in ("End", "Home", "ArrowRight"):
                before = figure.locator(".ht-panels").inner_html()
                slider.press(key)
                page.wait_for_function(
                    "([panels, before]) => panels.innerHTML != before",
                    arg=[figure.locator(".ht-panels").element_handle(), before],
                )
                right = expected(*numbers(figure.locator(".ht-value")))
                shown = numbers(figure.locator("output strong"))[-len(right) :]
                assert shown == pytest.approx(right, rel=0.005, abs=0.0005)
        for chart in figure.locator(".ht-panels svg").all():
            assert 280 < chart.bounding_box()["width"] < 400
        stored = json.loads(figure.locator(".ht-frames").text_content())
        ticks = {tick for panel in stored["panels"] for a in "xy" for tick in panel[a]["ticks"]}
        for label in figure.locator(".role-axis-label text").all_text_contents():
            assert label == "" or any(math.isclose(number(label), t, abs_tol=1e-9) for t in ticks)
        figure.evaluate("figure => figure.style.width = '320px'")
        page.wait_for_function(
            "chart => chart.getBoundingClientRect().width <= 320", arg=chart.element_handle()
        )
        assert not figure.locator("img").is_visible()
        page.emulate_media(media="print")
        assert figure.locator("img").is_visible() and not slider.is_visible()


def test_the_plotting_library_loads_only_where_it_is_needed(book):
    texts = {p: (book / f"notebooks/{p}.html").read_text("utf-8") for p in book_pages()}
    loading = {page for page, text in texts.items() if "heavytail-explore.js" in text}
    assert loading == {page for page, _ in CASES.values()}
