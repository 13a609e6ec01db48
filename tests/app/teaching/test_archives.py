"""An archive cannot write outside its folder or fill the disk, and a bad one stops nobody."""

import io
import stat
import struct
import zipfile
from types import SimpleNamespace

import pytest

from heavytail_lib.app._errors import CommandError
from heavytail_lib.app._teaching import archives, student_kernels

FLAGS, SIZE = 8, 24  # offsets in an entry of the central directory


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def patched(content, offset, form, value):
    content = bytearray(content)
    struct.pack_into(form, content, content.index(b"PK\1\2") + offset, value)
    return bytes(content)


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "_CLASS_LIMITS", (50_000, 50))
    monkeypatch.setattr(archives, "_INNER_LIMITS", (10_000, 10))
    top, scratch = tmp_path / "export.zip", tmp_path / "deep/scratch"
    scratch.mkdir(parents=True)

    def run(content):
        top.write_bytes(content)
        faults = {str(file.name): file.fault for file in archives.list_files(top, scratch)}
        written = [path for path in tmp_path.rglob("*") if path.is_file() and path != top]
        assert all(path.parent == scratch and not path.is_symlink() for path in written)
        assert sum(path.stat().st_size for path in written) < 20_000
        return faults

    return run


@pytest.mark.parametrize("name", ["../x", "a/../../x", "..\\x", "{}/x", "C:/x", "C:x", "a/.. /x"])
def test_a_name_that_leads_out_is_refused(unpack, tmp_path, name):
    (fault,) = unpack(zipped({name.format(tmp_path): "x"})).values()
    assert "leads out" in fault


def link():
    entry = zipfile.ZipInfo("x")
    entry.external_attr = (stat.S_IFLNK | 0o777) << 16
    return zipped({entry: "../export.zip"})


def nested(depth):
    return zipped({"z.zip": nested(depth - 1)} if depth else {"x": "x"})


BAD = {
    "is a link": link(),
    "is encrypted": patched(zipped({"x": "x"}), FLAGS, "<H", 1),
    "could not be unpacked": patched(zipped({"x": bytes(10**6)}), SIZE, "<I", 10),
    "unusual method": zipped({"x": "x"}, zipfile.ZIP_BZIP2),
    "not a whole zip": zipped({"x": "x"})[:-30],
    "1,000,000 bytes": zipped({"x": bytes(10**6)}),
    "11 files": zipped({str(number): "" for number in range(11)}),
    "6,000 bytes": zipped({f"{n}.zip": zipped({"x": bytes(6000)}) for n in range(5)}),
    "too many archives": nested(3),
}


@pytest.mark.parametrize("fault", BAD)
def test_a_students_bad_archive_is_named_and_the_rest_is_read(unpack, fault):
    faults = unpack(zipped({"bad.zip": BAD[fault], "good.zip": zipped({"x": "x"})}))
    assert any(fault in said for said in faults.values()) and faults["good.zip/x"] == ""


@pytest.mark.parametrize(
    "content",
    [b"text", zipped({"x": bytes(50_001)}), zipped({str(number): "" for number in range(51)})],
    ids=["damaged", "large", "many"],
)
def test_an_export_that_cannot_be_unpacked_stops_the_command(unpack, content):
    with pytest.raises(CommandError, match="unpack it yourself"):
        unpack(content)


def test_half_of_the_free_space_is_left(unpack, monkeypatch):
    monkeypatch.setattr(archives.shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(CommandError, match="too large"):
        unpack(zipped({"x": bytes(501)}))


def test_names_are_read_as_macos_and_windows_write_them(unpack):
    assert list(unpack(patched(zipped({"Zoë\\x": ""}), FLAGS, "<H", 0))) == ["Zoë/x"]


def test_a_file_is_copied_only_into_the_notebooks_folder(tmp_path):
    (source := tmp_path / "source").touch()
    (folder := tmp_path / "run").mkdir()
    student_kernels._copy(dict.fromkeys(["../x", "a", "a/b", "data/c"], source), folder)
    assert {path.name for path in tmp_path.rglob("*")} == {"source", "run", "a", "data", "c"}
