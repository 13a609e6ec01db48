"""Handing out to a class."""

import json

import openpyxl
import pytest

from heavytail_lib.app._teaching import coursework_command
from heavytail_lib.app.cli import main


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hand_out(folder, roster, *options):
    (folder / "class.csv").write_bytes(roster if isinstance(roster, bytes) else roster.encode())
    return main(["coursework", "--roster", "class.csv", "--out", "out", "--set", "2", *options])


def owners(folder):
    return {
        path.parent.name: json.loads(path.read_bytes())["metadata"]["heavytail"]["student"]
        for path in folder.glob("out/*/*")
    }


@pytest.mark.parametrize(
    "roster, options",
    [
        ("id\n007\n7\nZoë\n", []),
        ('\ufeffName,ID,Year\r\n"Last, First",007,2\r\nB, 7 ,2\r\n,,\r\nC,Zoë,1\r\n', []),
        ("Class list\nTerm: 2\n\nName;Student ID\nA;007\nB;7\nC;Zoë\n".encode("cp1252"), []),
        ("name\tid\nA\t007\nB\t7\nC\tZoe\u0308\n".encode("utf-16"), []),
        ("id,login\n1,007\n2,7\n3,Zoë\n", ["--column", "login"]),
    ],
)
def test_a_registrars_list_gives_each_id_its_folder(tmp_path, roster, options):
    assert hand_out(tmp_path, roster, *options) == 0
    assert owners(tmp_path) == {"007": "007", "7": "7", "Zoë": "Zoë"}


def test_a_workbook_gives_the_copies_that_each_student_would_get(tmp_path):
    book = openpyxl.Workbook()
    for row in [["id", "name"], ["007", "A"], [20261234, "B"]]:
        book.active.append(row)
    book.save("class.xlsx")
    assert main(["coursework", "--roster", "class.xlsx", "--out", "out", "--set", "2"]) == 0
    assert main(["coursework", "--student", "007", "--out", "one", "--set", "set2_smoothing"]) == 0
    assert set(owners(tmp_path)) == {"007", "20261234"}
    (alone,) = (tmp_path / "one").iterdir()
    assert alone.read_bytes() == (tmp_path / "out/007" / alone.name).read_bytes()


@pytest.mark.parametrize(
    "student",
    [
        "ab",
        "AB",
        "../x",
        "a/b",
        "a\\b",
        "..",
        ".x",
        "x.",
        "NUL",
        "a\u200bb",
        "x" * 300,
        "",
        "2.03E+11",
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(tmp_path, capsys, student):
    assert hand_out(tmp_path, f"id,name\nab,A\n{student},B\n") == 1
    assert "row 3" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["class.csv"]


@pytest.mark.parametrize(
    "roster, options, message",
    [
        ("id,name\n", [], "no students"),
        ("login,name\na,A\n", [], "--column"),
        ("id\na\n", ["--set", "99"], "set7_real_data"),
        ("id\na\n", ["--source", "."], "no problem set"),
    ],
)
def test_a_refusal_says_what_to_do(tmp_path, capsys, roster, options, message):
    assert hand_out(tmp_path, roster, *options) == 1
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_file_in_the_last_students_way_stops_the_first(tmp_path):
    (tmp_path / "out/b").mkdir(parents=True)
    (tmp_path / "out/b/set2_smoothing.ipynb").write_text("mine")
    assert hand_out(tmp_path, "id\na\nb\n") == 1 and not (tmp_path / "out/a").exists()


def test_an_interruption_leaves_no_part_of_a_class(tmp_path, monkeypatch):
    write = coursework_command.write_whole

    def interrupted(path, *arguments, **options):
        if path.parent.name == "b":
            raise KeyboardInterrupt
        write(path, *arguments, **options)

    monkeypatch.setattr(coursework_command, "write_whole", interrupted)
    assert hand_out(tmp_path, "id\na\nb\n") == 130 and not (tmp_path / "out").exists()
