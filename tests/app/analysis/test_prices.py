import json

import numpy as np
import pandas as pd
import pytest

import heavytail_lib as ht
from heavytail_lib.app._analysis.sample import read_sample
from heavytail_lib.app._building.execution import Executor
from heavytail_lib.app.cli import main

LOSSES = np.random.default_rng(2).standard_t(4, 299) / 100
PRICES = 50 * np.exp(-np.r_[0, LOSSES.cumsum()])
DAYS = pd.bdate_range("2019-11-01", periods=300)


def saved(folder, form="%Y-%m-%d", order=slice(None), prices=PRICES):
    frame = pd.DataFrame({"when": DAYS.strftime(form), "close": prices})
    frame.iloc[order].to_csv(folder / "prices.csv", index=False)
    return str(folder / "prices.csv")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%b %d, %Y", "%Y%m%d"])
def test_losses_are_in_order_of_time(tmp_path, form, step):
    sample = read_sample(saved(tmp_path, form, slice(None, None, step)), prices=True)
    np.testing.assert_allclose(sample.values, LOSSES, atol=1e-14)
    assert any("reversed" in note for note in sample.notes) == (step < 0)


def test_what_cannot_be_prices_in_order_is_refused(tmp_path):
    with pytest.raises(ValueError, match="above zero.*0 in row 7"):
        read_sample(saved(tmp_path, prices=PRICES * (np.arange(300) != 5)), prices=True)
    with pytest.raises(ValueError, match="out of order at row 102"):
        read_sample(saved(tmp_path, order=np.r_[200:300, :200]), prices=True)
    with pytest.raises(ValueError, match="several series"):
        read_sample(saved(tmp_path, order=np.arange(600) // 2), prices=True)


def test_the_command_warns_of_prices_and_the_flag_settles_it(tmp_path, capsys):
    def estimate(*flags):
        assert main(["estimate", saved(tmp_path), "--json", "--level", "0.9", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    assert "--prices" in estimate()["warnings"][0]
    found = estimate("--prices")
    assert (found["n"], found["warnings"]) == (299, [])
    expected = ht.value_at_risk(LOSSES, 0.9).estimate
    assert found["results"][0]["value_at_risk"]["estimate"] == pytest.approx(expected)


def test_a_report_does_not_open_its_file_again(tmp_path, monkeypatch):
    file, execute = saved(tmp_path, order=slice(None, None, -1)), Executor.execute

    def without_the_file(*arguments, **options):
        (tmp_path / "prices.csv").unlink()
        return execute(*arguments, **options)

    monkeypatch.setattr(Executor, "execute", without_the_file)
    assert main(["report", file, "--prices", "--out", str(tmp_path / "r.html")]) == 0
    assert "300 prices to 299 losses" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("step", [1, -1])
def test_prices_that_share_a_date_follow_the_files_direction_or_stop(tmp_path, step):
    frame = pd.DataFrame({"when": DAYS[:50].repeat(6), "close": PRICES})[::step]
    frame.to_csv(tmp_path / "x.csv", index=False)
    sample = read_sample(tmp_path / "x.csv", prices=True, date="when")
    np.testing.assert_allclose(np.sort(sample.values), np.sort(LOSSES), atol=1e-14)
    frame.sample(frac=1, random_state=1).to_csv(tmp_path / "x.csv", index=False)
    with pytest.raises(ValueError, match="some are shared.*--by.*time of day"):
        read_sample(tmp_path / "x.csv", prices=True, date="when")


@pytest.mark.parametrize("factor", [1 / 4, 10])
def test_a_split_is_named_by_its_date(tmp_path, factor):
    prices = np.where(np.arange(300) < 200, PRICES, factor * PRICES)
    (warning,) = read_sample(saved(tmp_path, prices=prices), prices=True).warnings
    assert f"on {DAYS[200]:%F}, in row 202" in warning


def test_a_date_in_three_columns_shows_the_direction(tmp_path):
    frame = pd.DataFrame({"Year": DAYS.year, "Month": DAYS.month, "Day": DAYS.day, "close": PRICES})
    frame[:43:-1].to_csv(tmp_path / "x.csv", index=False)
    np.testing.assert_allclose(
        read_sample(tmp_path / "x.csv", prices=True).values, LOSSES[44:], atol=1e-14
    )
