"""Telling a file's format by its first bytes, and unpacking it within the limits."""

import importlib
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from .blocks import check_size
from .text_files import Source, open_text
from .workbooks import choose, damaged, open_other_workbook, open_xlsx

_BLOCK = 2**22
_STRICT = b"/ooxml/spreadsheetml/main"  # a namespace that openpyxl does not know
_UNITS = {"s": "", "ms": "milli", "us": "micro", "ns": "nano"}
_DEEPEST = 3  # archives within archives
_COMPRESSED = {
    b"\x1f\x8b": "gzip",
    **{b"BZh%d1AY" % size: "bz2" for size in range(1, 10)},
    b"\xfd7zXZ\0": "lzma",
}
_REFUSED = {  # by their first bytes
    rb"%PDF": "a PDF",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"\x28\xb5\x2f\xfd": "packed by zstd",
    rb"(?s).{257}ustar[\0 ]": "a tar archive",
    rb"RD[XA][23]\n|X\n\0\0": "R's own format, RData or RDS",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': "JSON",
    rb"\x89HDF|CDF[\1\2\5]": "NetCDF or HDF5",
}


@contextmanager
def local_path(file: str | Path) -> Iterator[Path]:
    """Yield a file that can be read twice: standard input and pipes are copied to one."""
    path, piped = Path(file), str(file) == "-"
    if not piped and (path.is_dir() or not path.exists()):
        raise ValueError(f"{file} is a folder" if path.is_dir() else f"there is no file {file}")
    if not piped and path.is_file():
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="heavytail-") as folder:
        copy = Path(folder, "data")
        with open(sys.stdin.fileno() if piped else path, "rb", closefd=not piped) as source:
            _copy(source, copy)
        yield copy


def _copy(source: IO[bytes], path: Path) -> None:
    with path.open("wb") as target:
        while block := source.read(_BLOCK):
            check_size(target.tell() + len(block), 0)
            target.write(block)


@contextmanager
def open_source(
    path: Path,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    named: bool,
    heading: str = "",
) -> Iterator[Source]:
    """Open a file of any format.

    ``named`` says that a column was asked for. A ``heading`` is a name in a table of text.
    """
    with ExitStack() as stack:

        def scratch() -> Path:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="heavytail-"))
            return Path(folder, "data")

        packing = ""
        for _ in range(_DEEPEST + 1):
            check_size(path.stat().st_size, 0)
            kind = _kind(path)
            if kind == "zip":
                member, sheet = _unzip(path, path := scratch(), sheet)
                packing += f", {member!r} in a zip archive"
            elif kind in _COMPRESSED.values():
                with damaged(f"{kind} file"), importlib.import_module(kind).open(path) as packed:
                    _copy(packed, path := scratch())
                packing += f", packed by {kind}"
            else:
                break
        if kind == "xlsx":
            source = stack.enter_context(open_xlsx(path, sheet))
        elif kind in ("xls", "xlsb", "ods", "strict xlsx"):
            source = stack.enter_context(open_other_workbook(path, kind, sheet))
        elif sheet:
            raise ValueError("a sheet was named, but the file is not a workbook; leave out --sheet")
        elif kind == "Parquet":
            notes = _parquet_as_text(path, path := scratch())
            source = stack.enter_context(open_text(path, "utf-8", None, named, ","))
            source = replace(source, format=kind, typed=True, notes=notes)
        else:
            source = stack.enter_context(open_text(path, encoding, decimal, named, heading=heading))
        yield replace(source, format=source.format + packing)


def _kind(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(512)
    if refused := [kind for mark, kind in _REFUSED.items() if re.match(mark, start)]:
        raise ValueError(f"the file is {refused[0]}; save its table as CSV")
    if start.startswith(b"PK\x03\x04"):
        with damaged("xlsx workbook or zip archive"), zipfile.ZipFile(path) as archive:
            parts = {part.filename: part.file_size for part in archive.infolist()}
            strict = "xl/workbook.xml" in parts and _STRICT in archive.open("xl/workbook.xml").read(
                2**16
            )
        if "[Content_Types].xml" in parts or {"mimetype", "content.xml"} <= set(parts):
            check_size(sum(parts.values()), 0)
            excel = "xlsb" if "xl/workbook.bin" in parts else "strict xlsx" if strict else "xlsx"
            return "ods" if "mimetype" in parts else excel
        return "zip"
    marks = _COMPRESSED | {b"\xd0\xcf\x11\xe0": "xls", b"PAR1\x15": "Parquet"}
    return next((kind for mark, kind in marks.items() if start.startswith(mark)), "text")


def _unzip(path: Path, target: Path, sheet: str | None) -> tuple[str, str | None]:
    """Unpack the one file of data. Return its name, and the sheet unless that named the file."""
    with damaged("zip archive"), zipfile.ZipFile(path) as archive:
        paths = {name: PurePosixPath(name) for name in archive.namelist() if name[-1] != "/"}
        names = [n for n, p in paths.items() if p.name[0] != "." and "__MACOSX" not in p.parts]
        prose = ("readme", "license", "licence")
        data = [name for name in names if not paths[name].name.lower().startswith(prose)] or names
        if len(data) == 1 and sheet not in names:
            name = data[0]
        else:
            name, sheet = choose(names if sheet else data, sheet, "file"), None
        with archive.open(name) as packed:
            _copy(packed, target)
    return name, sheet


def _parquet_as_text(path: Path, target: Path) -> tuple[str, ...]:
    """Write the flat columns as CSV, whose shortest digits give back each number. Return notes."""
    import pyarrow as arrow
    from pyarrow import csv, parquet

    def plain(name: str, cells: Any) -> Any:
        if period := periods.get(name):  # pandas stores a count of periods
            from pandas import PeriodIndex

            counts = getattr(cells, "storage", cells).fill_null(-(2**63))
            return arrow.array(PeriodIndex.from_ordinals(counts.to_numpy(), freq=period).start_time)
        return cells.cast(arrow.string()) if cells.type == arrow.string_view() else cells

    with damaged("Parquet file"), parquet.ParquetFile(path) as file, target.open("wb") as text:
        groups, schema = map(file.metadata.row_group, range(file.num_row_groups)), file.schema_arrow
        check_size(sum(group.total_byte_size for group in groups), file.metadata.num_rows)
        described = (schema.pandas_metadata or {}).get("columns", [])
        periods = {c["field_name"]: c["numpy_type"].partition("period[")[2][:-1] for c in described}
        names = [
            field.name
            for field in schema
            if not arrow.types.is_nested(field.type)
            and not re.search("binary|extension", str(field.type))
            and not re.match(r"__index_level_.* u?int", f"{field.name} {field.type}")
            or periods.get(field.name)
        ]
        for i, batch in enumerate(file.iter_batches(2**14, columns=names)):
            batch = arrow.record_batch(list(map(plain, names, batch.columns)), names)
            csv.write_csv(batch, text, csv.WriteOptions(include_header=not i))
            check_size(text.tell(), 0)
    durations = (field for field in schema if arrow.types.is_duration(field.type))
    return tuple(f"{f.name!r} holds durations, in {_UNITS[f.type.unit]}seconds" for f in durations)
