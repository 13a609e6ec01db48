import os

import pytest

from heavytail_lib.study._atomic_write import write_whole


@pytest.mark.parametrize("links", [True, False])
def test_an_exclusive_write_replaces_nothing_and_leaves_no_part(tmp_path, monkeypatch, links):
    def refuse(*_):
        raise PermissionError

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    write_whole(tmp_path / "file", b"first", exclusive=True)
    with pytest.raises(FileExistsError):
        write_whole(tmp_path / "file", b"second", exclusive=True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"first"]
