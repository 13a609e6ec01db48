"""Files in the layouts that people have: each is read rightly, or stops and names a way forward."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import re
import shlex
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from heavytail_lib.app import read_column
from heavytail_lib.app._reading import blocks, progress, text_files
from heavytail_lib.app._reading.records import read_records, read_texts
from heavytail_lib.app.cli import main

X = (1000 * (1 + np.random.default_rng(3).pareto(2, 60))).round(2)
GUSTS = np.random.default_rng(4).gumbel(20, 4, 60).round(1)
DAYS = pd.date_range("2020-01-01", periods=60)


def rows(form, values=X, start=0):
    """Return a line for each value v, with its number i from 1 and its date d."""
    numbered = enumerate(np.asarray(values).tolist(), start)
    return "".join(
        form.format(v=v, i=i + 1, d=DAYS[i % 60], y=1950 + i) + "\n" for i, v in numbered
    )


CLAIMS = "claim,loss\n" + rows("c{i},{v}")
DATED = rows("{d:%Y-%m-%d},{v}")


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "data"

    return write


def groups(form):
    parts = zip(("North", "South", "East"), np.split(X, [25, 45]), strict=True)
    return "region,loss\n" + "".join(
        form.format(rows=rows(name + ",{v}", part), name=name, sum=f"{part.sum():.2f}")
        for name, part in parts
    )


LAYOUTS = {
    "NumPy": ("# day loss rain\n" + rows("{i} {v} 7"), "loss"),
    "NumPy, commas": ("# day,loss\n" + rows("{i},{v}"), "loss"),
    "NumPy, names by spaces": ("# day loss rain\n" + rows("{i},{v},7"), "loss"),
    "NumPy, names by commas": ("# day, loss, rain\n" + rows("{i} {v} 7"), "loss"),
    "NumPy, first name": ("# A title of words\n# loss day\n" + rows("{v}\t{i}"), "loss"),
    "a column called #": ("# loss rain\n" + rows("{i} {v} 7"), "loss"),
    "R": ('"loss" "year"\n' + rows('"{i}" {v} {y}'), "loss"),
    "R, unquoted": ("loss\tyear\n" + rows("{i}\t{v}\t{y}"), "loss"),
    "R, commas": ('"loss","year"\n' + rows('"{i}",{v},{y}'), "loss"),
    "R, semicolons": ("loss;year\n" + rows("site{i};{v};{y}"), "loss"),
    "R, commas and no quotes": ("loss,year\n" + rows("{i},{v},{y}"), "loss"),
    "a series with no index label": ("loss\n" + rows("{i},{v}"), "loss"),
    "an indented header": ("       ret rf\n" + rows("{y}01 {v} 1"), "ret"),
    "a logger": (
        "TOA5,site,CR1000,1234\ntime,n,loss,b\nTS,RN,mm,C\n" + rows("{d},{i},{v},2"),
        "loss",
    ),
    "a place above": ("Daily, by us\nLatitude 5.5\nYEAR,MO,loss\n" + rows("{y},1,{v}"), "loss"),
    "IDs with #": ("id,loss\n" + rows("#{i},{v}"), None),
    "a total in two words": (
        "region loss\n" + rows("N {v}") + f"Grand Total {X.sum():.2f}\n",
        None,
    ),
    "R, one column": ('"x"\n' + rows('"{i}" {v}'), None),
    "R, printed": ("      loss year\n" + rows("{i:<2}{v:8.2f} {y}"), "loss"),
    "two words": ("Year  Peak flow  Stage\n" + rows("{y}  {v:9.2f}    1.5"), "Peak flow"),
    "after two words": ("Water year  Peak flow   Stage\n" + rows("{y:10}  {i:9} {v:7}"), "Stage"),
    "two words, loose": ("Water year  Peak flow  Stage\n" + rows("{y} {v} 2"), "Peak flow"),
    "two-word labels": ("Town         Loss\n" + rows("New York {v:8.2f}"), "Loss"),
    "a header of 0": ("0\n" + rows("{v}"), None),
    "an index and 0": (",0\n" + rows("{i},{v}"), None),
    "0, 1, 2": ("0,1,2\n" + rows("{v},1.5,2.5"), "0"),
    "a year": ("2022\n" + rows("{v}"), None),
    "a name and a year": ("region,2022\n" + rows("North,{v}"), None),
    "years, by position": ("Claims by year\nid,2021,2022\n" + rows("{i},5,{v}"), "3"),
    "years, by name": ("2021,2022\n" + rows("5,{v}"), "2022"),
    "field formats": ("# a\nsite\tloss\tcode\n5s\t8n\t3s\n" + rows("USGS\t{v}\t"), "loss"),
    "a ticker": ("Price,Close\nTicker,1234.T\nDate,\n" + DATED, "Close"),
    "a ticker of digits": ("Price,Close\nTicker,7203\nDate,\n" + DATED, None),
    "units": ("date,flow\n,m3/s\n" + DATED, "flow"),
    "units in comments": ("#YY MM  WVHT\n#yr mo  m\n" + rows("{y} 01 {v}"), "WVHT"),
    "commas above": ("Made, in 2024, by us\nSee a, b\n\ndate,loss\n" + DATED, "loss"),
    "facts above": (
        "".join(f"fact {c},{ord(c)}\n" for c in "abcdefgh")
        + "\nid,town,loss\n"
        + rows("c{i},x,{v}"),
        None,
    ),
    "a sentence below": (
        "year loss rain\n" + rows("{y} {v} 1") + "Copyright 2024 Somebody\n",
        "loss",
    ),
    "commas below": (CLAIMS + "\nSource: a, b, and c\n", None),
    "a list in a cell": ("id,kinds,loss\n" + rows("c{i},fire|flood,{v}"), None),
    "pages": (
        CLAIMS[:11]
        + rows("c{i},{v}", X[:30])
        + "\nPage 2\n"
        + CLAIMS[:11]
        + rows("c{i},{v}", X[30:]),
        None,
    ),
    "subtotals": (groups("{rows}{name} Total,{sum}\n"), None),
    "subtotals, spaced": (
        groups("{rows}Subtotal,{sum}\n\n") + f"Grand Total,{X.sum():.2f}\n",
        None,
    ),
    "subtotals above": (groups("Total {name},{sum}\n{rows}"), None),
    "a total on top": (f"claim,loss\nTOTAL,{X.sum():.2f}\n" + CLAIMS[11:], None),
    "a total and more": (CLAIMS + f"Sum,{X.sum():.2f}\nCount,60\nAverage,{X.mean():.2f}\n", None),
    "a count, then a total": (CLAIMS + f"Count,60\nTotal paid,{X.sum():.2f}\n", None),
    "a category": (
        "kind,loss\n" + rows("Total loss,{v}", X[:9]) + rows("Partial,{v}", X[9:]),
        None,
    ),
    "names": ("who,loss\n" + rows("Ann,{v}", X[:-1]) + rows("Max,{v}", X[-1:]), None),
    "thousands": ("loss\n" + "".join(f"{v / 1000:.5f}K\n" for v in X), None),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_layout_is_read(file, name):
    content, column = LAYOUTS[name]
    assert read_column(file(content), column).values.tolist() == X.tolist()


def coded(code, values=GUSTS, places=(7, 30)):
    cells = [str(v) for v in values]
    for place in places:
        cells.insert(place, code)
    return "day,value\n" + rows("d{i},{v}", cells)


ANNUAL = rows("{y},{v}", GUSTS[:9])
MONTHLY = ",ret\n" + rows("{y}01,{v}")
STOPS = {
    **{
        code: (coded(code), GUSTS)
        for code in ("999.9", "99.00", "-9999", "-99.99", "MM", "-9.999e3")
    },
    "once": (coded("999.9", places=[3]), GUSTS),
    "first": (coded("MM", places=[0]), GUSTS),
    "NetCDF": (coded("9.96921e36", X), X),
    "single precision": (coded("-3.4028235e+38", X), X),
    "subtotals with no label": (groups("{rows},{sum}\n"), X),
    "subtotals in Polish": (groups("{rows}Razem,{sum}\n") + f"Razem,{X.sum():.2f}\n", X),
    "a bare total on top": (f"loss\n{X.sum():.2f}\n" + rows("{v}"), X),
    "a bare total and a count": ("loss\n" + rows("{v}") + f"{X.sum():.2f}\n60\n", X),
    "a count in Danish": (CLAIMS + f"I alt,{X.sum():.2f}\nAntal,60\n", X),
    "a pivot table": (groups("{name},{sum}\n{rows}"), X),
    "time starts again": ("day,ret\n" + DATED + "\nEqual weights\n" + DATED, X),
    "a short table first": ("k,ret\na,1.5\nb,2.5\n\n" + CLAIMS, [1.5, 2.5]),
    "a stale total": (CLAIMS + "Total paid,123456\n", X),
    "an average alone": (CLAIMS + f"Average loss,{X.mean():.2f}\n", X),
    "annual beneath": (MONTHLY + "\nAnnual\n,ret\n" + ANNUAL, X),
    "annual with no header": (MONTHLY + "\n" + ANNUAL, X),
    "annual with no gap": (MONTHLY + ",ret\n" + ANNUAL, X),
    "other names": (CLAIMS + "\nyear,gust\n" + ANNUAL, X),
    "a wider table": (CLAIMS + "\nWind\nsite,year,gust\n" + rows("a,{y},{v}", GUSTS), X),
    "dashes": ("id,loss\n" + rows('c{i},"{v:,.2f}"') + "c,-\n" * 9, [*X, *[0] * 9]),
    "pesos": ("a;b\nx;$ 1.339\nx;$ 670\nx;$ 12.500\n", [1.339, 670, 12.5]),
    "a year above counts": ("2022\n" + rows("{i}"), range(1, 61)),
}


@pytest.mark.parametrize("name", STOPS)
def test_a_stop_names_an_option_that_works(file, name, monkeypatch, capsys):
    content, expected = STOPS[name]
    arguments = ["estimate", str(file(content))]
    if content.startswith(MONTHLY):
        arguments += ["--column", "2"]
    assert main(arguments) == 1
    option = re.search(r"--[a-z]+[ =][^\s,]+", capsys.readouterr().err)[0]

    def assess(x, *_, **__):
        print(json.dumps(x.tolist()))
        raise KeyboardInterrupt

    monkeypatch.setattr("heavytail_lib.app._analysis.analysis.assess", assess)
    main(arguments + shlex.split(option))
    assert json.loads(capsys.readouterr().out) == list(expected)


@pytest.mark.parametrize("chunk", [40, 2**19])
def test_each_table_has_its_own_layout(file, monkeypatch, chunk):
    monkeypatch.setattr(text_files, "_CHUNK", chunk)
    monkeypatch.setattr(text_files, "HEAD", 20)
    path = file(CLAIMS + "\nWind\nsite,gust,year\n" + rows("a,{v},{y}", GUSTS) + "\n" + CLAIMS)
    assert read_column(path, "gust", table=2).values.tolist() == GUSTS.tolist()
    assert read_column(path, table=3).values.tolist() == X.tolist()
    with pytest.raises(ValueError, match="no column 'gust'.*--table"):
        read_column(path, "gust")
    with pytest.raises(ValueError, match="has 3 table"):
        read_column(path, table=4)


def test_a_code_like_claim_among_others_is_a_claim(file):
    assert 999.9 in read_column(file(coded("999.9", X / 2))).values
    assert 999.9 in read_column(file(coded("999.9", X))).values  # just below the least
    assert read_column(file(coded("999.9")), missing="none").values.max() == 999.9


def test_a_trace_and_the_accountants_dash_are_zero(file):
    for cell in ("T", " -   ", "$ -"):
        column = read_column(file(coded(cell)))
        assert column.values.size == 62 and column.values[7] == 0


@pytest.mark.parametrize("seed", range(3))
def test_every_number_is_rounded_as_python_rounds_it(file, seed):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal(3000) * 10.0 ** rng.integers(-30, 18, 3000)
    forms = rng.choice(["", ".18e", ".2f", ".15g", ".25f", ",.4f", "+.0f"], x.size)
    cells = [format(value, form) for value, form in zip(x.tolist(), forms, strict=True)]
    path = file("a;x\n" + "".join(f"a;{cell}\n" for cell in cells))
    found = read_column(path, missing="none", totals="keep").values
    assert found.tolist() == [float(cell.replace(",", "")) for cell in cells]


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(table):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def ods(cell='office:value-type="float" office:value="{v}"'):
    names = "urn:oasis:names:tc:opendocument:xmlns"
    body = rows(f"<table:table-row><table:table-cell {cell}/></table:table-row>").replace("\n", "")
    content = (
        f'<office:document-content xmlns:office="{names}:office:1.0" '
        f'xmlns:table="{names}:table:1.0"><office:body><office:spreadsheet>'
        f'<table:table table:name="a">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(**{"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<a/>"})


def parquet():
    return pd.DataFrame({"day": DAYS, "loss": X}).to_parquet()


CONTAINERS = {
    "gzip": lambda: gzip.compress(CLAIMS.encode()),
    "bzip2": lambda: bz2.compress(CLAIMS.encode()),
    "xz": lambda: lzma.compress(CLAIMS.encode()),
    "zip": lambda: zipped(README="Made in 2024", claims=CLAIMS),
    "a zipped workbook": lambda: zipped(claims=workbook([v] for v in X)),
    "ods": ods,
    "Parquet": parquet,
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_container_is_read_whole_or_not_at_all(file, name):
    content = CONTAINERS[name]()
    assert read_column(file(content)).values.tolist() == X.tolist()
    with pytest.raises(ValueError, match="not a whole"):
        read_column(file(content[: len(content) // 2]))


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: zipped(a=text)])
def test_the_limit_is_on_the_unpacked_size(file, monkeypatch, pack):
    monkeypatch.setattr(blocks, "MOST_BYTES", 10_000)
    with pytest.raises(ValueError, match="too large"):
        read_column(file(pack(b"1.5\n" * 10_000)))


def test_an_archive_of_several_files(file):
    path = file(zipped(a=CLAIMS, b="1\n2\n"))
    with pytest.raises(ValueError, match="--sheet: 'a', 'b'"):
        read_column(path)
    assert read_column(path, sheet="b").values.tolist() == [1, 2]


@pytest.mark.parametrize(
    "make, module, package",
    [(ods, "python_calamine", "python-calamine"), (parquet, "pyarrow", "pyarrow")],
)
def test_a_missing_package_is_named(file, monkeypatch, capsys, make, module, package):
    path = file(make())
    monkeypatch.setitem(sys.modules, module, None)
    assert main(["estimate", str(path)]) == 1
    assert f"pip install {package}," in capsys.readouterr().err


def test_formulas_with_no_stored_value(file):
    table = [["id", "loss", "twice"], *([f"c{i}", v, f"=2*B{i}"] for i, v in enumerate(X, 2))]
    path = file(workbook([*table, ["Total", "=SUM(B2:B61)"]]))
    assert read_column(path, "loss").values.tolist() == X.tolist()
    with pytest.raises(ValueError, match="row 2 holds a formula with no stored value"):
        read_column(path, "twice")
    with pytest.raises(ValueError, match="no stored value"):
        read_column(file(ods('table:formula="of:=1+{v}"')))


def test_other_cells_come_from_the_same_rows(file):
    text = "Claims\nid,loss,limit\n007,5,10\n008,NA,3\n009,7,\n# moved\n010,9,9\nTotal,21,\n"
    found = read_records(file(text), by="id", numbers=["limit"])
    assert (found.column.values.tolist(), found.rows.tolist()) == ([5, 7, 9], [3, 5, 7])
    assert found.labels["id"].tolist() == [b"007", b"009", b"010"]
    assert found.valueless["id"].tolist() == [b"008"]
    np.testing.assert_array_equal(found.numbers["limit"], [10, np.nan, 9])
    sheet = workbook([["day", "loss"], *zip(DAYS, X, strict=True)])
    for content in (sheet, parquet()):
        days = read_records(file(content), date="day").dates["day"].astype(str)
        assert datetime.datetime.fromisoformat(days[31]) == DAYS[31]


@pytest.mark.parametrize(
    "content",
    ["Class A\nName;ID\nÅse, B;007\n\nLi;x9\n", "Class A\nid\n007\n\nx9\n"]
    + [workbook([["Class A"], ["id"], ["007"], [], ["x9"]])],
    ids=["two columns", "one column", "workbook"],
)
def test_a_table_of_text(file, content):
    assert read_texts(file(content), ["id"]) == ([3, 5], {"id": ["007", "x9"]})


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(file, monkeypatch, capsys, terminal):
    monkeypatch.setattr(progress, "_LARGE", 10)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    read_column(file(CLAIMS))
    assert ("100%" in capsys.readouterr().err) == terminal
