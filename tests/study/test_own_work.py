"""A check gives no marks for an answer that is borrowed or remembered."""

import ast

import numpy as np
import pytest
from problem_sets import SETS, code_of, copy_of, run
from scipy import stats

import heavytail_lib as ht
from heavytail_lib.study.coursework import ProblemSet

X = np.arange(1.0, 30)


def own_hill(x, k):
    return np.log(x[-k:] / x[-k - 1]).mean()


def through_a_helper(x, k):
    return [ht.hill(x, count) for count in [k]][0]


def with_a_fallback(x, k):
    try:
        return ht.hill(x, k)
    except BaseException:
        return 0.0


def outcome(answer, expected=own_hill, **options):
    work = ProblemSet("Set", "s1", checks=["a"])
    work.check("a", answer, expected, **{"cases": [(X, 5)]} | options)
    return work.results["a"]


@pytest.mark.parametrize("answer", [ht.hill, through_a_helper, with_a_fallback])
def test_the_library_is_seen_by_any_route_unless_it_is_allowed(answer, capsys):
    assert outcome(answer, from_scratch=True) == "not yet"
    assert "calls `hill`" in capsys.readouterr().out
    assert outcome(answer) == outcome(answer, from_scratch=True, may_use=[ht.hill]) == "right"


def test_the_checks_own_function_is_not_an_answer():
    assert outcome(own_hill, ht.hill, from_scratch=True) == "right"
    assert outcome(lambda x, k: own_hill(x, k), from_scratch=True) == "not yet"


@pytest.mark.parametrize(
    "routine, answer",
    [
        (stats.expon, lambda x, k: stats.expon(scale=own_hill(x, k)).mean()),
        (np.polyfit, lambda x, k: np.polyfit([0, 1], [0, own_hill(x, k)], 1)[0]),
        (stats.linregress, lambda x, k: stats.linregress([0, 1], [0, own_hill(x, k)]).slope),
    ],
)
def test_only_a_named_routine_is_barred(routine, answer):
    assert outcome(answer, without=[routine]) == "not yet"
    assert outcome(answer, without=[stats.beta, stats.sem]) == "right"


def test_a_remembered_answer_fails_the_hidden_cases(capsys):
    def remembered(x, k):
        return own_hill(X, 5)

    assert outcome(remembered) == "right"
    assert outcome(remembered, hidden_cases=[(X, 9)]) == "not yet"
    assert "not on others" in capsys.readouterr().out


@pytest.mark.parametrize(
    "first, second", [(None, "not yet"), (ht.hill, "not yet"), (lambda x, k: 9, "right")]
)
def test_a_result_needs_an_own_function_but_not_a_right_one(first, second):
    work = ProblemSet("Set", "s1", checks=["a", "b"])
    work.check("a", first, own_hill, cases=[(X, 5)], from_scratch=True)
    work.check("b", 1, 1, builds_on=["a"])
    assert work.results["b"] == second


@pytest.mark.parametrize("number", SETS)
def test_every_function_is_from_scratch_and_has_hidden_cases(number):
    calls = [
        {keyword.arg for keyword in node.keywords}
        for cell in code_of(copy_of(number))
        for node in ast.walk(ast.parse(cell))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "work.check"
    ]
    functions = [options for options in calls if "cases" in options]
    assert functions and all({"from_scratch", "hidden_cases"} <= options for options in functions)


def test_copying_the_checks_of_set_3_earns_nothing():
    copied = """
def longer_block(shape, scale, location, m):
    return shape, *np.polyfit(ht.GEV(shape).quantile(probe),
        ht.GEV(shape, scale, location).quantile(probe ** (1 / m)), 1)
hill = ht.hill
weissman = lambda x, p, k: ht.weissman(x, p, k=k)
log_likelihood = lambda shape, scale, y: stats.genpareto.logpdf(y, shape, scale=scale).sum()
gpd_estimate = ht.fit_gpd(claims, threshold=threshold).quantile(0.9999)
log_errors = tail_index * np.tile([0.635, -0.625], 2000)
overshoot = 1 / law.sf(ht.weissman(claims, 0.9999, k=1000))
"""
    cells = code_of(copy_of(3, solutions=False))
    results = run([copied if "YOUR CODE" in cell else cell for cell in cells])["work"].results
    assert set(results.values()) == {"not yet"}
