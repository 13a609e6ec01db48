"""Telling a code such as 9999 from a true extreme that happens to be spelt like one."""

import numpy as np
import pytest
from scipy import stats

from heavytail_lib.app import read_column

LAW, N = stats.pareto(2), 2000


@pytest.fixture
def read(tmp_path):
    def run(chance, times):
        """Read Pareto values, scaled so that one more past their maximum passes 9999 so often."""
        x = LAW.isf((np.arange(N) + 1) / (N + 1))
        x *= 9999 / LAW.isf(chance * LAW.sf(x.max()))
        cells = np.random.default_rng(1).permutation(np.append(x.round(4), [9999] * times))
        (tmp_path / "x.csv").write_text("\n".join(["loss", *map(str, cells)]))
        return read_column(tmp_path / "x.csv")

    return run


@pytest.mark.parametrize("chance, times", [(0.6, 1), (0.15, 1), (0.6, 3)])
def test_a_value_that_the_tail_could_well_give_is_kept(read, chance, times):
    column = read(chance, times)
    assert (column.values == 9999).sum() == times
    assert ("--missing 9999" in " ".join(column.notes)) == (times > 1)


@pytest.mark.parametrize("chance, times", [(0.01, 1), (0.15, 2), (0.15, 3)])
def test_an_unlikely_value_is_refused_and_sooner_if_it_is_repeated(read, chance, times):
    with pytest.raises(ValueError, match=rf"9999 \({times} row.*--missing 9999"):
        read(chance, times)


@pytest.mark.parametrize("code", ["-99.99", "999", "-9999"])
def test_a_code_among_percentages_is_known_by_how_it_is_written(tmp_path, code):
    changes = np.random.default_rng(2).normal(size=200).round(2)
    path = tmp_path / "x.csv"
    path.write_text("\n".join(["change", *(f"{cell}%" for cell in [*changes, code])]))
    with pytest.raises(ValueError, match=f"--missing {code} "):
        read_column(path)
    assert read_column(path, missing=code).values == pytest.approx(changes / 100)
