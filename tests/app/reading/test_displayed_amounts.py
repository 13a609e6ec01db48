"""Amounts as a sheet displays them: shortened by a suffix, or rounded above their total."""

import numpy as np
import pytest

from heavytail_lib.app import read_column


@pytest.fixture
def read(tmp_path):
    def run(rows):
        lines = [f"{name},{amount}" for name, amount in [("town", "loss"), *rows]]
        (tmp_path / "x.csv").write_text("\n".join(lines))
        return read_column(tmp_path / "x.csv", "loss")

    return run


@pytest.mark.parametrize(
    "suffix, size", [("k", 1e3), ("K", 1e3), ("M", 1e6), (" mn", 1e6), ("B", 1e9), ("bn", 1e9)]
)
def test_a_suffix_multiplies_only_its_own_amount(read, suffix, size):
    cells = [f"1.25{suffix}", "730", f"(40{suffix})", f"0.5{suffix}"]
    assert read(("Ribe", cell) for cell in cells).values.tolist() == [
        1.25 * size,
        730,
        -40 * size,
        size / 2,
    ]


@pytest.mark.parametrize("digits", [0, 2])
@pytest.mark.parametrize("seed", range(4))
def test_a_total_of_the_unrounded_amounts_is_known_and_a_wrong_one_is_doubted(read, seed, digits):
    exact = np.random.default_rng(seed).uniform(50, 500, 400) / 10**digits
    rows = [("Ribe", f"{amount:.{digits}f}") for amount in exact]
    column = read([*rows, ("Total", f"{exact.sum():.{digits}f}")])
    assert column.values == pytest.approx(exact.round(digits))
    with pytest.raises(ValueError, match="may be a totals row"):
        read([*rows, ("Total", f"{exact[1:].sum():.{digits}f}")])
