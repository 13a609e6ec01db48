"""`contest` against closed forms, a slow obvious version, and the page on real data."""

import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import heavytail_lib as ht
from heavytail_lib.study import contest, datasets, laws, methods
from heavytail_lib.study._pages.reference_runs import load_reference

SMALL = {"populations": "pareto(0.5)", "sample_sizes": 50, "levels": [0.9, 0.99], "jobs": 1}


def maximum(x, level):
    return np.full(level.shape, x.max())


def jittered(x, level, rng):
    return np.quantile(x, level) * rng.uniform(0.9, 1.1)


def pick(scores, method, statistic):
    return scores[(scores["method"] == method) & (scores["statistic"] == statistic)]


def test_the_maximum_has_the_error_and_bias_of_the_closed_form():
    # The log of the maximum is γ times the largest of n standard exponentials.
    scores = contest({"max": maximum}, **SMALL, replications=4000)
    mean = 0.5 * (special.digamma(51) - special.digamma(1) + np.log1p(-np.array([0.9, 0.99])))
    variance = 0.25 * (special.polygamma(1, 1) - special.polygamma(1, 51))
    for statistic, truth in [("bias", mean), ("error", np.sqrt(mean**2 + variance))]:
        found = pick(scores, "max", statistic)
        assert (abs(found["value"] - truth) < 3 * found["standard_error"]).all()
        assert (found["standard_error"] < 0.02).all()
    assert " ".join(scores) == "population n level method statistic value standard_error"


def test_every_statistic_equals_the_obvious_sum():
    seen, population = [], np.arange(1.0, 2001)

    def spy(x, level):
        seen.append(x.copy())
        if x[0] > 1600:
            raise ValueError("refused")
        middle = np.full(1, np.sort(x)[-5])
        return ht.RiskEstimate(middle, 0.97 * middle, 1.02 * middle, "spy", None)

    design = {"sample_sizes": [40], "levels": [0.9], "confidence_level": 0.8, "jobs": 1}
    with pytest.warns(ht.FitWarning, match="spy failed on .* of 200 .* ValueError: refused"):
        scores = contest({"spy": spy}, populations=population, **design)
    truth, failed = 1801, np.array([x[0] > 1600 for x in seen])
    numpy = np.array([np.quantile(x, 0.9) for x in seen])
    own = np.array([np.sort(x)[-5] for x in seen])
    miss, low, high = np.log(np.where(failed, numpy, own) / truth), 0.97 * own, 1.02 * own
    outside = np.log(np.maximum(low / truth, 1)) + np.log(np.maximum(truth / high, 1))
    charges = np.where(failed, 10 * np.abs(miss), np.log(high / low) + 10 * outside)
    expected = {
        "error": np.sqrt(np.mean(miss**2)),
        "relative error": np.sqrt(np.mean(miss**2) / np.mean(np.log(numpy / truth) ** 2)),
        "bias": miss.mean(),
        "failed": failed.mean(),
        "coverage": np.mean(~failed & (low <= truth) & (truth <= high)),
        "interval score": charges.mean(),
        "width": 1.02 / 0.97,
    }
    found = scores.query("method == 'spy'").set_index("statistic")["value"].to_dict()
    assert found == pytest.approx(expected) and 0.1 < failed.mean() < 0.3


def test_an_interval_of_order_statistics_has_its_binomial_coverage_and_width_costs():
    def between(stretch):
        def estimate(x, level):
            low, middle, high = np.sort(x)[[[41], [45], [48]]]
            return ht.RiskEstimate(middle, low / stretch, high * stretch, "ranks", None)

        return estimate

    entered = {"exact": between(1), "wide": between(100), "endless": between(np.inf)}
    scores = contest(entered, **SMALL | {"levels": [0.9]}, replications=3000)
    coverage = pick(scores, "exact", "coverage").iloc[0]
    truth = stats.binom.cdf(48, 50, 0.9) - stats.binom.cdf(41, 50, 0.9)
    assert abs(coverage["value"] - truth) < 3 * coverage["standard_error"]
    charged = [pick(scores, name, "interval score")["value"].item() for name in entered]
    assert charged[0] < charged[1] < charged[2] == np.inf
    assert pick(scores, "NumPy", "coverage").empty and scores["value"].notna().all()


def test_giving_no_interval_on_the_hard_samples_gains_nothing_and_is_reported():
    def around(low, high, shy=False):
        def estimate(x, level):
            middle = np.quantile(x, level)
            known = np.where(shy & (abs(middle / 10**0.5 - 1) > 0.1), np.nan, middle)
            return ht.RiskEstimate(middle, low * known, high * known, "around", None)

        return estimate

    entered = {"all": around(0.9, 1.1), "shy": around(0.9, 1.1, True), "reversed": around(2, 0.5)}
    with pytest.warns(ht.FitWarning) as caught:
        scores = contest(entered, **SMALL | {"levels": [0.9]})
    shy, backwards = (str(warning.message) for warning in caught)
    assert shy.startswith("shy gave no interval on 1") and "on 200 of 200 samples" in backwards
    charged = [pick(scores, name, "interval score")["value"].item() for name in entered]
    assert charged == sorted(charged) and pick(scores, "reversed", "coverage")["value"].item() == 0


def test_the_paired_error_is_the_spread_over_seeds():
    design = SMALL | {"levels": [0.9], "replications": 100}
    runs = pd.concat(contest({"f": jittered}, **design, seed=seed) for seed in range(300))
    ratios = pick(runs, "f", "relative error")
    assert ratios["value"].std() == pytest.approx(ratios["standard_error"].mean(), rel=0.15)


@pytest.mark.parametrize("scale", [1e-50, 1, 1e50])
def test_each_sample_has_its_own_random_stream_whatever_its_last_digit(scale):
    def draws(population):
        found = []

        def spy(x, level, rng):
            found.append(rng.random())
            return np.quantile(x, level)

        contest({"spy": spy}, **SMALL | {"populations": population})
        return found

    values = scale * np.random.default_rng(1).lognormal(size=2000)
    here, on_another_processor = draws(values), draws(np.nextafter(values, np.inf))
    assert here == on_another_processor and len(set(here)) == 200


def test_it_gives_the_scores_of_the_page_on_real_data():
    stored = {
        n["name"]: n["value"] for n in load_reference("practice/real_data", "quick")["numbers"]
    }
    default = {"default": methods.ALL["default"]}
    scores = contest(default, sample_sizes=[500], levels=[0.999], replications=32, jobs=1)
    ratios = pick(scores, "default", "relative error")
    assert list(ratios["population"]) == list(datasets.populations().index)
    assert stats.gmean(ratios["value"]) == pytest.approx(stored["default, n = 500, level 0.999 []"])


def in_place(x, level):
    x.sort()
    return np.quantile(x, level)


def spoils_levels(x, level):
    level *= 0.5
    return np.quantile(x, level)


def changes_settings(x, level):
    np.seterr(all="raise")
    warnings.simplefilter("error")
    raise KeyError("k")


@pytest.mark.parametrize(
    "broken, cause",
    [
        (lambda x, level: 1 / 0, r"ZeroDivisionError: division by zero \(test_contest.py, line"),
        (lambda x, level: sys.exit(3), "SystemExit: 3"),
        (lambda x: x, "TypeError.*1 positional argument"),
        (lambda x, level: level * np.nan, "it returned NaN at level 0.9"),
        (lambda x, level: level * np.inf, "it returned inf"),
        (lambda x, level: level * 1e300, "it returned 9e\\+299"),
        (lambda x, level: -level, "needs a positive estimate"),
        (lambda x, level: x.max(), r"the shape \(\), where level has the shape \(2,\)"),
        (lambda x, level: None, "it returned NoneType"),
        (lambda x, level: level + 1j, "it returned complex128"),
        (lambda x, level: np.ma.masked_all(2), "it returned NaN"),
        (in_place, "it wrote into its sample"),
        (spoils_levels, "it wrote into its levels"),
        (changes_settings, "KeyError"),
    ],
)
def test_a_broken_estimator_is_named_and_spoils_nothing(broken, cause):
    design, sound = SMALL | {"replications": 10}, {"first": lambda x, level: x[:2], "f": jittered}
    before = np.geterr()
    with pytest.warns(ht.FitWarning, match=f"broken failed on 10 of 10 samples.*{cause}"):
        scores = contest({"broken": broken} | sound, **design)
    others = scores[scores["method"] != "broken"].reset_index(drop=True)
    pd.testing.assert_frame_equal(others, contest(sound, **design))
    assert pick(scores, "broken", "error")["value"].isna().all() and np.geterr() == before
    assert (pick(scores, "broken", "failed")["value"] == 1).all()


def test_workers_and_other_populations_change_no_number():
    entered = {"f": lambda x, level, rng: x[:2] + rng.random()}
    alone = contest(entered, **SMALL)
    more = contest(entered, **SMALL | {"populations": ["pareto(0.5)", "lognormal"], "jobs": 2})
    pd.testing.assert_frame_equal(more[: len(alone)], alone)


def test_populations_may_be_given_in_each_way():
    x = np.arange(1.0, 2000)
    for given, names in [
        (x, ["population 1"]),
        (list(x), ["population 1"]),
        (pd.Series(x, name="paid"), ["paid"]),
        (pd.DataFrame({"a": x, "b": x}), ["a", "b"]),
        (["daily rain", laws.pareto(0.5), x], ["daily rain", "population 2", "population 3"]),
        ({"rain": "daily rain", "law": "lomax(1)"}, ["rain", "law"]),
        ("held out", list(datasets.populations().query("group == 'held out'").index)),
    ]:
        design = SMALL | {"populations": given, "replications": 2, "sample_sizes": 200}
        assert list(contest({}, **design)["population"].unique()) == names


@pytest.mark.parametrize(
    "change, message",
    [
        ({"estimators": maximum}, "must map names to functions"),
        ({"estimators": {"NumPy": maximum}}, "is taken"),
        ({"populations": "daily rian"}, "did you mean 'daily rain'"),
        ({"populations": "burr(1)"}, "is not a law"),
        ({"populations": []}, "is empty"),
        ({"populations": ["daily rain", "held out"]}, "'daily rain' twice"),
        ({"populations": {"paid": [1, np.nan]}}, "paid has 1 NaN"),
        ({"populations": "normal()", "levels": 0.1}, "needs a positive quantile"),
        ({"levels": [99]}, "for 99% pass 0.99"),
        ({"sample_sizes": []}, "is empty"),
        ({"replications": 1}, "at least 2"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        contest(**{"estimators": {"max": maximum}} | SMALL | change)


def test_a_poor_truth_and_samples_that_are_left_out_are_reported():
    with pytest.warns(ht.SmallSampleWarning, match="about 3 values above level 0.99"):
        contest({}, **SMALL | {"populations": np.arange(1, 301)})
    with pytest.warns(ht.SmallSampleWarning, match="left out .* times, on normal"):
        scores = contest({}, **SMALL | {"populations": "normal()", "levels": 0.55})
    assert np.isfinite(scores["value"]).all()


@pytest.mark.parametrize("name", methods.ALL)
def test_each_method_of_the_book_takes_one_sample_as_it_takes_many(name):
    x = laws.burr(0.5, -1).sample(np.random.default_rng(3), (2, 200))
    levels = np.array([0.5, 0.999])
    with warnings.catch_warnings(action="ignore"):
        options = {"rng": np.random.default_rng(1)} if "threshold" in name else {}
        one = methods.ALL[name](x[0], levels, **options)
    many = methods.attempt(name, x, levels, np.random.default_rng(1))
    assert many[0] == pytest.approx(getattr(one, "estimate", one), rel=1e-3)
    assert many[0, 0] == pytest.approx(np.median(x[0]), rel=0.25)


def test_the_corrected_weissman_estimator_is_the_librarys():
    x = laws.burr(0.5, -1).sample(np.random.default_rng(3), 500)
    assert methods.attempt("corrected Weissman", x, 0.999) == ht.corrected_weissman(x, 0.999)
