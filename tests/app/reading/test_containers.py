"""What a workbook or a Parquet file holds besides plain cells, and formats that are not read."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as arrow
import pytest
from pyarrow import parquet

from heavytail_lib.app import read_column, read_sample

PAID = [3, 10, 4, 10, 20, 7]


def claims(merged=("B2:B5", "B6:B7")):
    book = openpyxl.Workbook()
    for row in [["paid", "cover"], *zip(PAID, [10, None, None, None, 20, None], strict=True)]:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    return book


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def strict(xml):
    for usual, own in [
        (b"schemas.openxmlformats.org/spreadsheetml/2006/", b"purl.oclc.org/ooxml/spreadsheetml/"),
        (
            b"schemas.openxmlformats.org/officeDocument/2006/",
            b"purl.oclc.org/ooxml/officeDocument/",
        ),
    ]:
        xml = xml.replace(usual, own)
    return xml


@pytest.mark.parametrize("change", [bytes, strict], ids=["usual", "strict"])
def test_a_merged_limit_holds_throughout_and_a_merged_value_counts_once(tmp_path, change):
    claims().save(path := tmp_path / "x.xlsx")
    rewritten(path, change)
    assert read_sample(path, "paid", limit="cover").censored.tolist() == [0, 1, 0, 1, 1, 0]
    covers = read_column(path, "cover")
    assert covers.values.tolist() == [10, 20] and sum(covers.skipped.values()) == 4


def test_merged_and_hidden_rows_of_an_ods_file(tmp_path):
    def cell(value, more=""):
        kind = "float" if isinstance(value, int) else "string"
        stored = f'office:value="{value}"' if kind == "float" else ""
        return f'<table:table-cell {more} office:value-type="{kind}" {stored}><text:p>{value}</text:p></table:table-cell>'  # noqa: E501

    covered, spanned = "<table:covered-table-cell/>", 'table:number-rows-spanned="3"'
    rows = [cell("paid") + cell("cover"), cell(3) + cell(10, spanned), cell(10) + covered]
    rows += [cell(4) + covered, cell(10) + cell(20)]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    body = body.replace(
        "<table:table-row>" + cell(4), '<table:table-row table:visibility="collapse">' + cell(4)
    )
    with zipfile.ZipFile(path := tmp_path / "x.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{body}</table:table>')
    found = read_sample(path, "paid", limit="cover")
    assert found.censored.tolist() == [0, 1, 0, 0] and "1 hidden row" in found.notes[0]


def test_what_is_hidden_is_spoken_of(tmp_path):
    book = claims(merged=())
    book.create_sheet("Front")
    book.active.row_dimensions[3].hidden, book.active.sheet_state = True, "veryHidden"
    book.save(path := tmp_path / "x.xlsx")
    found = read_column(path, "paid")
    assert found.values.tolist() == PAID
    assert "is hidden" in found.notes[0] and "1 hidden row" in found.notes[1]


@pytest.mark.parametrize(
    "paid, cover", [("6.184,66", "50.000"), ("6,184.66", "50,000"), ("6184,66", "50.000")]
)
def test_a_file_has_one_convention_for_numbers(tmp_path, paid, cover):
    (path := tmp_path / "x.txt").write_text(f"paid\tcover\n{paid}\t{cover}\n{cover}\t{cover}\n")
    found = read_sample(path, "paid", limit="cover")
    assert found.values.tolist() == [6184.66, 50_000] and found.censored.tolist() == [False, True]


def test_parquet_columns_of_other_types_do_no_harm_and_a_duration_has_its_unit(tmp_path):
    table = {
        "id": arrow.array([bytes([200 + i]) * 16 for i in range(6)], arrow.binary(16)),
        "blob": arrow.array([b"\xff"] * 6, arrow.large_binary()),
        "v": PAID,
        "wait": arrow.array(PAID, arrow.duration("ms")),
    }
    if int(arrow.__version__.split(".")[0]) >= 21:  # earlier ones cannot write it
        table["name"] = arrow.array(list("abcdef"), arrow.string_view())
    parquet.write_table(arrow.table(table), path := tmp_path / "x.parquet")
    assert read_column(path, "v").values.tolist() == PAID
    assert "milliseconds" in read_column(path, "wait").notes[0]


@pytest.mark.parametrize("step", ["Y", "Q", "M", "D"])
def test_a_period_in_parquet_is_its_first_day(tmp_path, step):
    periods = pd.period_range("1999", periods=6, freq=step, name="when")
    pd.DataFrame({"v": PAID}, periods).to_parquet(path := tmp_path / "x.parquet")
    assert np.array_equal(read_sample(path, date="when").dates, periods.start_time)


@pytest.mark.parametrize(
    "content, name",
    [(gzip.compress(b"RDX3\nX\n\0\0\0\3"), "RData"), (b'[\n {"flow": 3.3}]', "JSON")],
    ids=["RData", "JSON"],
)
def test_another_format_is_named(tmp_path, content, name):
    (path := tmp_path / "x").write_bytes(content)
    with pytest.raises(ValueError, match=f"{name}.*as CSV"):
        read_column(path)


def test_a_sector_called_min_is_data_and_a_row_of_minima_is_not(tmp_path):
    rows = "assets,sector,n\n" + "".join(f"{100 + i},BNK,{i * i % 17}\n" for i in range(30))
    (path := tmp_path / "x.csv").write_text(rows + "452,MIN,0\n")
    assert read_column(path, "n").values.size == 31
    path.write_text(rows + ",MIN,0\n")
    with pytest.raises(ValueError, match="labelled 'MIN'"):
        read_column(path, "n")
