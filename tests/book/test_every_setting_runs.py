"""A slice of the sweep in ``page_sweep.py``, and the settings at which a page once failed."""

import re

import numpy as np
import pytest
from bs4 import BeautifulSoup
from page_runs import notices, run_page, visible
from page_sweep import (
    DRAWS,
    blame,
    faults,
    pages,
    rendered,
    rendered_faults,
    run_draw,
    settings,
    without_pictures,
)

from heavytail_lib.app._building.execution import record_of
from heavytail_lib.study._pages.book_sources import page_names
from heavytail_lib.study._pages.parameters import parameters_of, resolve

SLICE = {
    "introduction/welcome": 4,
    "survey/risk_measures": 3,
    "survey/maxima": 5,
    "survey/thresholds": 3,
    "survey/heavy_tails": 4,
    "survey/hill_weissman": 6,
    "survey/choosing_k": 5,
    "survey/kernels": 6,
    "survey/portfolios": 3,
    "survey/volatility": 5,
    "bootstrap_weights/theory": 1,
    "champernowne_quantiles/theory": 3,
    "cross_validated_tails/theory": 2,
    "heavy_tailed_mean/theory": 7,
    "harrell_davis/replication": 2,
    "perturbed_gpd/replication": 0,
    "cross_validated_tails/replication": 0,
    "heavy_tailed_mean/replication": 3,
    "champernowne_quantiles/replication": 2,
    "bias_corrected_cdf/replication": 2,
    "practice/comparison": 3,
    "practice/policy_limits": 2,
    "practice/questions": 2,
    "practice/model_fit": 6,
    "practice/changing_tail": 8,
}


@pytest.mark.parametrize("page, draw", SLICE.items())
def test_a_drawn_setting_runs_cleanly(page, draw, tmp_path):
    given, notebook = run_draw(page, draw, tmp_path)
    assert faults(notebook) + blame(notebook, given) == []
    assert notices(notebook, "banner") and not record_of(notebook)["findings"]


def test_every_draw_is_valid(tmp_path):
    for page in pages():
        for draw in DRAWS:
            given = settings(page, draw, tmp_path)
            assert resolve(page, given).keys() >= given.keys()


@pytest.mark.parametrize("page", [p for p in page_names() if p.endswith("/replication")])
def test_every_replication_takes_other_laws(page):
    assert "scipy.genpareto(0.3)" in parameters_of(page)["distributions"].accepts


def test_a_fit_that_is_flat_to_rounding_has_a_bandwidth():
    given = {"sample_sizes": [30], "levels": [0.95, 0.99], "replications": 20}
    with without_pictures():
        notebook = run_page("champernowne_quantiles/replication", gain_replications=10, **given)
    assert faults(notebook) == [] and not notices(notebook, "refused")
    assert "Mean and MSE at level 0.99" in visible(notebook)


def test_other_sample_sizes_get_no_verdict_in_the_table_or_in_the_prose():
    with without_pictures():
        notebook = run_page(
            "bootstrap_weights/replication", sample_sizes=[15, 400], replications=50
        )
    text = visible(notebook)
    assert "Both claims hold" not in text and 'class="verdict' not in text
    assert "In the median cell, the sample" in text and "A verdict on the paper is left out" in text


def test_claims_at_a_limit_keep_every_figure_and_mark_what_is_false(tmp_path):
    claims = np.round(1000 * np.random.default_rng(5).lognormal(size=3000), 2)
    np.savetxt(file := tmp_path / "paid.csv", np.minimum(claims, np.sort(claims)[-24]), "%.2f")
    given = {"file": str(file), "replications": 20, "interval_replications": 20}
    with without_pictures():
        notebook = run_page("survey/thresholds", **given)
    article, warnings = rendered("survey/thresholds", notebook, tmp_path)
    assert faults(notebook) + blame(notebook, given) + rendered_faults(article, warnings) == []
    assert len(article.select("figure")) == 8 and not notices(notebook, "refused", "skipped")
    text = " ".join(article.get_text().split())
    assert re.search(r"library: shape -1.0000.* The two fits agree. \[Not true of this run", text)
    assert "fits the top of the sample. [Not true of this run.]" in text
    assert "Our staircase sums give the library’s value. Which" in text
    assert text.index("24 values equal the maximum") < text.index("Excesses have a limit law")
    assert text.count("A lump of ties") == 1


def test_the_sweep_sees_a_raw_label_and_raw_markup():
    page = '<p>In <code class="xref std std-numref">a-b</code>, {eq}`c` is nan</p>'
    assert len(rendered_faults(BeautifulSoup(page, "html.parser"), ["a warning"])) == 4
