import datetime

import openpyxl
import pytest

from heavytail_lib.app import read_column
from heavytail_lib.app._reading import blocks

VALUES = [1234.5, -20.25, 7.0, 98765.43]
CLEAN = "Town,Loss\nÅrhus,1234.5\nRibe,-20.25\nVejle,7\nSkive,98765.43\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, *column, **options):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_column(tmp_path / "data", *column, **options)

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(e)
        for e in (
            "utf-8",
            "utf-8-sig",
            "utf-16",
            "utf-16-be",
            "utf-16-le",
            "utf-32",
            "cp1252",
            "mac-roman",
        )
    ]
    + [CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n")]
    + [CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", "|", ", ", "   ")]
    + [
        "Fire claims, 2024\n\n" + CLEAN,
        "Year,2024,\n\n" + CLEAN.replace("\n", ",x\n"),
        "# exported\n" + CLEAN + "\nSource: the claims office\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("Loss\n", "Loss\nname,DKK\n"),
        CLEAN.replace("Vejle", "Town,Loss\nVejle"),
        CLEAN + "Total,99986.68\n",
        CLEAN.partition("\n")[2],
        ",Loss\n0,1234.5\n1,-20.25\n2,7\n3,98765.43\n",
        "Town;Loss\na;1.234,50 €\nb;-20,25 €\nc;7 €\nd;98.765,43 €\n",
        'Loss\n"$1,234.50"\n($20.25)\n$7.00\n"$98,765.43"\n',
        "Loss\n1,234.5\n20.25-\n+7\n98,765.43\n",
        "1234,5\n-20,25\n7\n98765,43\n",
        "Loss\n1234,50\n-20,25\n7,00\n98765,43\n",
        "1\u00a0234,5\n\u221220,25\n7\n98 765,43\n",
        "CHF 1'234.50\nCHF -20.25\nCHF 7\nCHF 98'765.43\n",
        "1234.5, -20.25, 7, 98765.43",
        "1.2345E+03 -2.025e1 7 98765.43\n",
    ],
)
def test_files_as_people_save_them(read, content):
    assert read(content).values.tolist() == VALUES


@pytest.mark.parametrize("column", ["Loss", "loss", " LOSS ", "2"])
def test_a_column_by_name_or_position(read, column):
    assert read("id,Loss\n4,1.5\n9,2.5\n", column).values.tolist() == [1.5, 2.5]


def test_skipped_cells_are_counted(read):
    column = read("a,Loss\nx,NA\nx,1\nx,\n\nx,#N/A\nx,NA\nx,2\n")
    assert (column.values.tolist(), column.skipped) == ([1, 2], {"NA": 2, "blank": 2, "#N/A": 1})
    assert "Skipped 5 cell(s)" in column.describe()[1]


@pytest.mark.parametrize(
    "content, message, option, values",
    [
        ("Loss\n1,234\n950\n", "'1,234' is ambiguous", {"decimal": "."}, [1234, 950]),
        ("Loss\n1,234\n950\n", "'1,234' is ambiguous", {"decimal": ","}, [1.234, 950]),
        ("a;Loss\nx;1.234\nx;5.678\n", "ambiguous", {"decimal": ","}, [1234, 5678]),
        ("15,25\n31,75\n", "one number or two columns", {"decimal": ","}, [15.25, 31.75]),
        ("15,25\n31,75\n", "one number or two columns", {"column": "2"}, [25, 75]),
        ("a,b\n5,25\n3,75\n", "several columns hold numbers.*'a', 'b'", {"column": "b"}, [25, 75]),
        ("4\n9\n5\n18\n", "sum of the others", {"totals": "drop"}, [4, 9, 5]),
        ("4\n9\n5\n18\n", "sum of the others", {"totals": "keep"}, [4, 9, 5, 18]),
        ("a,b\nx,4\nSubtotal,4\nx,9\n", "row 3 is labelled 'Subtotal'", {"totals": "drop"}, [4, 9]),
        ("a,b\nx,4\nTotal,6\nx,9\n", "row 3 is labelled", {"totals": "keep"}, [4, 6, 9]),
    ],
)
def test_ambiguity_is_named_and_an_option_settles_it(read, content, message, option, values):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **option).values.tolist() == values


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        ("Loss\n", "no numbers"),
        ("Loss\n1\nabc\n3\n", "row 3 holds 'abc'"),
        ("Loss\nabout 2.5\n1\n3\n", "row 2 holds 'about 2.5'"),
        ("a,Loss\nx,inf\nx,1\nx,3\n", "row 2 holds 'inf'"),
        ("1.2x\n1\n3\n", "row 1 holds '1.2x'"),
        ("Loss\n1\n1e999\n", "not a finite number"),
        ("Loss\n1.5\n2,25\n3.5\n", "mixes decimal marks"),
        ("Loss\n$5\n€6\n", "mixes units"),
        ("Loss\n5%\n6\n", "mixes units"),
        ("a,Loss\nx,5.5\nx,1,234.5\nx,3\n", "row 3 has 3 cells"),
        ('a,Loss\nx,1\n"x,2\nx,3\nx,4\n', "quotation marks"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"PK\x03\x04broken", "not a whole xlsx"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_late_cell_settles_the_decimal_mark(read, monkeypatch):
    monkeypatch.setattr("heavytail_lib.app._reading.text_files._CHUNK", 100)
    assert read("Loss\n" + "1.234\n" * 3000 + "2,5\n").values[[0, -1]].tolist() == [1234, 2.5]


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "claims.xlsx"
    for row in [
        ["Claims"],
        [],
        ["Date", "Loss"],
        *([datetime.date(2024, 1, 5), v] for v in [1.234, 20, "3", None, 0.5]),
    ]:
        book.active.append(row)
    book.create_sheet("Notes").append(["Nothing here"])
    book.save(path)
    assert read_column(path).values.tolist() == [1.234, 20, 3, 0.5]
    for value in (5, 6, 8):
        book["Notes"].append([value])
    book.save(path)
    with pytest.raises(ValueError, match="several sheets"):
        read_column(path)
    assert read_column(path, sheet="notes").values.tolist() == [5, 6, 8]


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS"])
def test_a_file_beyond_the_limit_is_refused_before_it_is_parsed(read, monkeypatch, limit):
    monkeypatch.setattr(blocks, limit, 10)
    with pytest.raises(ValueError, match="too large"):
        read("not a number\n" * 20)
