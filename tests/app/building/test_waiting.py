"""Waiting for another program."""

import subprocess
import sys

import psutil
import pytest

from heavytail_lib.app._building.waiting import run_program


def test_a_program_that_outlasts_a_step_loses_none_of_its_words():
    code = "import sys, time; sys.stderr.write('a' * 10**5); time.sleep(0.3); sys.exit('b')"
    done = run_program([sys.executable, "-c", code])
    assert (done.returncode, done.stderr) == (1, "a" * 10**5 + "b\n")


def test_a_program_that_never_ends_is_ended():
    before = set(psutil.Process().children())
    with pytest.raises(subprocess.TimeoutExpired):
        run_program([sys.executable, "-c", "import threading; threading.Event().wait()"], 0.1)
    assert set(psutil.Process().children()) <= before
