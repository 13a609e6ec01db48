"""What a verdict, a slip or a correction says about how sure it is."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from heavytail_lib.study import Page, Slip
from heavytail_lib.study._pages import markup
from heavytail_lib.study._pages.records import book_records, collect, replication_csv
from heavytail_lib.study._pages.verdicts import COLUMNS, judge

# Table 2 of Sayah et al. prints 0.9946, 1.2928 and 1.5150 for these.
CELLS = {"distribution": "burr", "n": 200, "level": [0.75, 0.9, 0.95], "estimator": "TKQE"}
PRINTED = [0.9946, 1.2928, 1.5150]


def cells(value, **columns):
    measures = {"statistic": "mean", "value": value, "standard_error": 0.001}
    return pd.DataFrame(CELLS | measures | columns)


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setenv("HEAVYTAIL_REWRITE", "1")
    monkeypatch.setattr(markup, "show", lambda html, **meta: outputs.append((html, meta)))
    return outputs


@pytest.fixture
def page(shown):
    page = Page("champernowne_quantiles/replication", {"seed": 1}, paper="sayah2010")
    shown.clear()  # of its banner
    return page


def record_of(page, shown):
    page.finish()
    return json.loads(shown[-1][1]["heavytail"]["record"])


def test_a_slip_is_tested_on_held_out_cells_beside_its_control(page, shown):
    reading = cells([*PRINTED[:2], 9], held_out=[False, True, True])
    rival = cells([9, 9, PRINTED[2]])
    slip = Slip(reading, "chosen", "At 0.75.", tries=4, control=("a rival", rival))
    verdicts = page.compare(cells(5.0), paper_replications=200, slips={"guess": slip})
    assert verdicts["verdict"].tolist() == ["explained", "explained", "differs"]
    page.slips_table()
    assert "Chosen from 4 tries. At 0.75." in shown[-1][0]
    assert "It gives 1 of 2. The control, a rival, gives 1." in shown[-1][0]
    rows = replication_csv([record_of(page, shown)]).splitlines()
    assert rows[0].endswith("as_printed,verdict,reason,by_construction,found,tries,held_out")
    assert rows[1].endswith("explained,guess,False,chosen,4,False")
    assert rows[2].endswith("explained,guess,False,chosen,4,True")
    assert rows[3].endswith("False,,,")


def test_a_slip_that_does_worse_than_its_control_explains_nothing():
    reading = cells([*PRINTED[:2], 9], held_out=[False, True, True])
    slips = {"guess": Slip(reading, "derived", "", control=("a rival", cells(PRINTED)))}
    verdicts = judge("sayah2010", cells(5.0), slips, 1)
    assert verdicts["verdict"].tolist() == ["differs"] * 3
    assert verdicts["reason"].str.contains("worse than its control").tolist() == [True, True, False]
    assert verdicts["found"].isna().all()

    verdicts = judge("sayah2010", cells(5.0), slips | {"later": cells(PRINTED)[:1]}, 1)
    assert verdicts["verdict"].tolist() == ["explained", "differs", "differs"]
    assert verdicts["reason"][0] == "later"


def test_a_bare_frame_is_a_slip_of_unstated_origin(page, shown):
    verdicts = page.compare(cells(5.0), paper_replications=200, slips={"guess": cells(PRINTED)})
    page.slips_table()
    assert (verdicts["verdict"] == "explained").all()
    assert "Not stated" in shown[-1][0] and "not confirmed" in shown[-1][0]


@pytest.mark.parametrize(
    "options, message",
    [({"found": "guessed"}, "found"), ({}, "how many"), ({"tries": 1}, "tries")],
)
def test_a_slip_must_say_how_it_was_found(options, message):
    with pytest.raises(ValueError, match=message):
        Slip(cells(1.0), **{"found": "chosen", "how": ""} | options)


def test_a_lucky_match_is_not_reproduced():
    ours = cells(PRINTED, comparable=[True, False, False], by_construction=[True, False, False])
    verdicts = judge("sayah2010", ours, {"grid": cells(PRINTED)[:2]}, 1)
    assert verdicts["verdict"].tolist() == ["reproduced", "explained", "inconclusive"]
    assert verdicts["by_construction"].tolist() == [True, False, False]


@pytest.mark.parametrize(
    "low, high, verdict",
    [(1.4, 1.6, "reproduced"), (1.6, 90, "differs"), (1, 9, "inconclusive")]
    + [(np.nan, np.nan, "inconclusive")],
)
def test_a_range_of_repeats_judges_a_statistic_with_no_variance(low, high, verdict):
    ours = cells(50.0, unstable=True, low=low, high=high)
    assert judge("sayah2010", ours, {}, 1)["verdict"][2] == verdict


def test_only_a_shown_error_is_called_an_erratum(page, shown):
    page.erratum("(1)", "a < b", "c")
    page.erratum("(2)", "a", "b", kind="omission", evidence="By quadrature.")
    page.erratum("(3)", "a", "b", kind="copy")
    error, omission, copy = (html for html, _ in shown)
    assert "Erratum: their (1)" in error and "a &lt; b" in error and "Evidence" not in error
    assert "Erratum" not in omission + copy and "By quadrature." in omission
    assert "Printed" not in copy
    with pytest.raises(ValueError, match="kind"):
        page.erratum("(4)", "a", "b", kind="typo")


def test_a_remark_carries_no_verdict(page, shown):
    page.remark("Section 6", "It works.", "On our laws it does.")
    page.findings_table()
    assert "On our laws" in shown[-1][0] and 'class="verdict' not in shown[-1][0]
    record = record_of(page, shown)
    assert (len(record["findings"]), len(record["remarks"])) == (0, 1)


def test_a_record_without_the_optional_fields_opens():
    cell = dict.fromkeys(COLUMNS[:14]) | {"paper": "sayah2010", "verdict": "explained", "n": 50}
    erratum = {"paper": "sayah2010", "where": "(7)", "printed": "a", "corrected": "b"}
    record = {"page": "a/b", "cells": [cell], "errata": [erratum]}
    row = pd.read_csv(io.StringIO(replication_csv([record]))).iloc[0]
    assert (row["n"], row["verdict"], row["by_construction"]) == (50, "explained", False)
    assert collect([record], "errata")["kind"].tolist() == ["erratum"]
    assert collect([record], "remarks").empty


def test_the_book_says_how_sure_it_is_of_everything():
    records, _ = book_records()
    numbers, errata = collect(records, "cells"), collect(records, "errata")
    assert numbers.query("verdict == 'explained'")["found"].notna().all()
    assert (errata["evidence"] != "").all()
    own_ratio = numbers["estimator"].eq("CKE") & numbers["statistic"].str.endswith("ratio")
    assert own_ratio.sum() == 96 and numbers["by_construction"].equals(own_ratio)
    assert "survey" not in set(collect(records, "findings")["paper"])  # it has no design to test
