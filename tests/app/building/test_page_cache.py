"""A stored page is used only while everything that it read is as it was."""

import json
import os
import time

import nbformat
import pytest

from heavytail_lib.app._building.page_cache import StoredPage

NOTEBOOK = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# A page")])
READ = ["one.txt", "two.txt", "folder", "absent.txt"]


@pytest.fixture
def sources(tmp_path, monkeypatch):
    monkeypatch.setenv("HEAVYTAIL_SOURCES", str(tmp_path))
    (tmp_path / "folder").mkdir()
    for name in ("one.txt", "two.txt", "unread.txt"):
        (tmp_path / name).write_text("before")
    for path in tmp_path.iterdir():
        os.utime(path, (0, 0))
    return tmp_path


def store(sources, fingerprint="first", meanwhile=lambda: None):
    stored = StoredPage(sources / "cache", "toy/page", fingerprint)
    with stored.noting_reads() as log:
        log.write_text("\n".join(map(json.dumps, READ)))
        meanwhile()
    stored.save(NOTEBOOK)
    return stored


@pytest.mark.parametrize("name", ["one.txt", "two.txt", "folder/new.txt", "absent.txt"])
def test_a_change_to_any_one_source_makes_the_page_stale(sources, name):
    stored = store(sources)
    (sources / "unread.txt").write_text("after")
    assert stored.load() == NOTEBOOK
    (sources / name).write_text("after")
    assert stored.load() is None


def test_a_source_that_was_edited_while_the_page_ran_may_have_been_read_before_the_edit(sources):
    def edit():
        (sources / "two.txt").write_text("after")
        time.sleep(0.02)  # so that even a coarse clock puts the edit strictly within the run
        os.utime(sources / "two.txt", (time.time(),) * 2)
        time.sleep(0.02)

    assert store(sources, meanwhile=edit).load() is None
    assert store(sources).load() == NOTEBOOK


def test_the_oldest_runs_make_way_for_the_newest(sources):
    runs = []
    for age, fingerprint in enumerate("cadb"):
        runs.append(store(sources, fingerprint))
        assert runs[-1].load() == NOTEBOOK
        os.utime(runs[-1].path, (age, age))
    assert [run.load() for run in runs] == [None, None, NOTEBOOK, NOTEBOOK]
