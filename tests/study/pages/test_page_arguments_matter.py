"""Every argument of `Page` changes what a page shows or records. A new one needs a case here."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from public_api import callables, parameters

from heavytail_lib.study import Page, Slip, laws
from heavytail_lib.study._pages import markup
from heavytail_lib.study._pages import page as page_module

CELL = {"distribution": "burr", "n": 200, "level": 0.5, "estimator": "TKQE", "statistic": "mean"}
FAR, NEAR = (pd.DataFrame([CELL | {"value": v, "standard_error": 0.01}]) for v in (0.8, 0.748))
JUDGED = NEAR.assign(ours=0.75, printed="0.748", verdict="reproduced", as_printed=np.nan)
WORDS = "caption alt statement title where claim evidence printed corrected name how lesson reason"
VALUES = {
    **dict.fromkeys(WORDS.split(), ("one", "two")),
    **dict.fromkeys(["folded", "per_cell", "holds"], (False, True)),
    **dict.fromkeys(["value", "values"], (1.2345, 2.0)),
    "apart": (None, {"value": {"statistic": "other"}}),
    "at": (None, {"level": 0.5}),
    "data": (None, NEAR),
    "keys": (None, ["n", "estimator"]),
    "cells": (JUDGED, JUDGED.assign(ours=0.5)),
    "columns": (["n"], ["level"]),
    "control": (None, ("a rival", NEAR)),
    "fig": (Figure((0.2, 0.2)), Figure((0.3, 0.2))),
    "found": ("derived", "fitted"),
    "frame": (FAR, NEAR),
    "kind": (None, "omission"),
    "label": (None, "Table 9"),
    "lines": (["one"], ["two"]),
    "named": ({"a": laws.normal()}, {"b": laws.normal()}),
    "names": (None, {"TKQE": "transformed"}),
    "needs": (None, ["positive values"]),
    "ours": (FAR, NEAR),
    "paper": ("sayah2010", "brodin2005"),
    "paper_replications": (200, 1),
    "rows": (["estimator"], ["distribution"]),
    "says": (None, "a few words"),
    "slips": (None, {"a slip": NEAR}),
    "spec": (None, ".1f"),
    "standard_error": (None, 0.1),
    "strict": (None, False),
    "tries": (None, 3),
    "verdict": ("reproduced", "differs"),
}
SPECIAL = {
    "Page": {
        "name": ("champernowne_quantiles/replication", "harrell_davis/replication"),
        "namespace": ({}, {"seed": 1}),
    },
    "Page.explore": {
        "draw": (lambda a: {"value": a / 3}, lambda a: {"value": -a}),
        "fig": (lambda: Figure((0.2, 0.2)), lambda: Figure((0.3, 0.2))),
        "sliders": ({"a": [1, 2]}, {"a": [1, 3]}),
        "start": ([1], [2]),
    },
    "Page.table": {"names": (None, {"v": "value"})},
    "Page.need": {"holds": (False, True)},
    "Slip": {"cells": (NEAR.assign(held_out=True), FAR.assign(held_out=True))},
}
NAMES = [name for name in callables() if name.split(".")[0] in ("Page", "Slip")]
NAMES.remove("Page.newcomers")  # test_newcomers.py has its cases


@pytest.mark.parametrize(
    "name, argument", [(name, p.name) for name in NAMES for p in parameters(callables()[name])]
)
def test_the_argument_changes_the_page(name, argument, monkeypatch):
    shown, values = [], VALUES | SPECIAL.get(name, {})
    for module in (markup, page_module):
        monkeypatch.setattr(
            module, "display", lambda *content, **more: shown.append([content, more])
        )
    monkeypatch.setenv("HEAVYTAIL_EXPORT", "numbers")

    def outcome(given):
        page = Page("champernowne_quantiles/replication", {}, paper="sayah2010")
        page.finding("here", "a claim", "differs", "a count")
        page._settings.values.pop("distributions")
        if argument == "needs":
            page._settings.values["distributions"] = ["normal()", "uniform()"]
        if name == "Page.explore":
            given = given | {"fig": given["fig"]()}
        if name == "Page":
            page = Page(**given | {"namespace": dict(given["namespace"])})
            page.remark("here", "a claim", "a count")
        else:
            slip = Slip(**given) if name == "Slip" else Slip(NEAR, "derived", "By hand.")
            if name == "Slip" or name.endswith("slips_table"):
                page.compare(FAR, paper_replications=200, slips={"a slip": slip})
            shown.clear()
            if name != "Slip":
                try:
                    shown.append(getattr(page, name.removeprefix("Page."))(**given))
                except (ValueError, AssertionError) as error:
                    assert name in ("Page.need", "Page.finish")
                    shown.append(error)
        ledger = page._ledger
        return repr([shown, ledger.parts, ledger.claims, ledger.quotes, page._settings.values])

    needed = [p.name for p in parameters(callables()[name]) if p.default is p.empty]
    usual = {n: values[n][0] for n in ([*needed, "paper"] if name == "Page" else needed)}
    assert outcome(usual) == outcome(usual) != outcome(usual | {argument: values[argument][1]})
