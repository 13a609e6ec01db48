"""A real chapter under plain papermill: it passes, and fails with a perturbed estimator."""

import os
import shutil
import subprocess
import sys

import pytest

from heavytail_lib.study._pages.book_sources import PACKAGE, root

NOTEBOOK = root() / "notebooks/champernowne_quantiles/replication.ipynb"
SMALL = ["-p", "sample_sizes", "[200]", "-p", "gain_replications", "1000"]


def papermill(folder, factor, *parameters):
    """Run the chapter on a copy of the library whose kernel estimate is multiplied by a factor."""
    shutil.copytree(PACKAGE, folder / "heavytail_lib")
    module = folder / "heavytail_lib/quantiles/_kernel_quantile.py"
    source = module.read_text()
    assert "return unwrap(_smooth(" in source
    module.write_text(
        source.replace("return unwrap(_smooth(", f"return unwrap({factor} * _smooth(")
    )
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    settings = {"PYTHONPATH": str(folder), "HEAVYTAIL_SOURCES": str(root()), "PATH": path}
    command = [sys.executable, "-m", "papermill", NOTEBOOK, "out.ipynb", *parameters]
    return subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True, text=True
    )


def test_rounding_does_not_fail_a_page(tmp_path):
    done = papermill(tmp_path, 1 + 1e-12, *SMALL)
    assert done.returncode == 0, done.stderr[-2000:]
    assert "numbers equal the reference run" in (tmp_path / "out.ipynb").read_text("utf-8")


@pytest.mark.parametrize("factor, seed", [(1.001, "2010"), (1.1, "5")])
def test_a_perturbed_estimator_fails_the_page(tmp_path, factor, seed):
    done = papermill(tmp_path, factor, *SMALL, "-p", "seed", seed)
    assert done.returncode != 0
    assert "CKQE mean" in done.stderr and "but the reference has" in done.stderr
