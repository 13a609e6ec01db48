"""A batch in which one sample cannot be fitted."""

import numpy as np
import pandas as pd
import pytest

import heavytail_lib as ht

RAIN = pd.DataFrame(np.random.default_rng(1).pareto(4, (300, 2)), columns=["hill", "coast"])
RAIN.insert(1, "desert", np.r_[np.zeros(297), 1, 2, 3])
RAIN["cave"] = 0.0
ASKED = {
    ht.value_at_risk: [0.99, 0.999],
    ht.expected_shortfall: [0.99, 0.999],
    ht.exceedance_probability: [2, 4],
    ht.layer_premium: [2, 4],
}


@pytest.mark.parametrize("measure", ASKED)
def test_by_default_the_call_stops_and_names_the_sample_and_the_option(measure):
    with pytest.raises(ValueError, match=r"too many ties.*column 'desert'.*on_error='nan'"):
        measure(RAIN, ASKED[measure], axis=0)


@pytest.mark.parametrize("measure", ASKED)
def test_the_others_can_go_on(measure):
    with pytest.warns(ht.FitWarning) as caught:
        frame = measure(RAIN, ASKED[measure], axis=0, on_error="nan").to_frame()
    named = [str(each.message).partition(" has no estimate: ")[0] for each in caught]
    assert named == ["column 'desert'", "column 'cave'"]
    failed = frame.loc[["desert", "cave"]]
    assert failed[["estimate", "low", "high"]].isna().all(axis=None)
    assert set(failed["method"]) == {"failed"}
    assert frame.loc["coast"].equals(measure(RAIN["coast"], ASKED[measure]).to_frame())


def test_a_mistake_in_the_call_is_still_an_error():
    with pytest.raises(ValueError, match="takes no k"):
        ht.value_at_risk(RAIN, 0.99, axis=0, k=30, on_error="nan")
    with pytest.raises(ValueError, match="on_error must be one of"):
        ht.value_at_risk(RAIN, 0.99, axis=0, on_error="skip")
