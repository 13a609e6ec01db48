import json
import re
import subprocess
import sys

import numpy as np
import pytest

import heavytail_lib as ht
from heavytail_lib.app.cli import main

X = np.random.default_rng(1).standard_t(3, 400).round(5)


@pytest.fixture
def file(tmp_path):
    np.savetxt(tmp_path / "returns.csv", X, header="return", comments="")
    return str(tmp_path / "returns.csv")


@pytest.mark.parametrize("tail, sign", [("upper", 1), ("lower", -1)])
def test_json_is_the_librarys_answer(file, capsys, tail, sign):
    assert main(["estimate", file, "--level", "0.995", "--tail", tail, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["n"], [r["level"] for r in found["results"]]) == (400, [0.995])
    for measure in (ht.value_at_risk, ht.expected_shortfall):
        expected, got = measure(sign * X, 0.995), found["results"][0][measure.__name__]
        assert (got["estimate"], got["low"]) == (expected.estimate, expected.low)


def test_standard_input_and_an_infinite_shortfall():
    text = "\n".join(map(str, ((np.arange(1000) + 0.5) / 1000) ** -1.5))
    command = [sys.executable, "-m", "heavytail_lib.app", "estimate", "-", "--json"]
    found = json.loads(
        subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    )
    assert found["results"][0]["expected_shortfall"]["estimate"] is None
    assert "infinite" in found["warnings"][-1]


def test_the_table_shows_what_was_read_and_the_warnings(file, capsys):
    assert main(["estimate", file, "--level", "0.99999", "--method", "weissman", "--k", "40"]) == 0
    out = capsys.readouterr().out
    assert "Read 400 values from 'return'" in out and "Warning: far extrapolation" in out
    assert f"{ht.weissman(X, 0.99999, k=40):.4g}" in out


@pytest.mark.parametrize("command", ["estimate", "report"])
@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--level", "99"], "pass 0.99"),
        (["--column", "loss"], "the columns are 'return'"),
        (["--k", "9"], "takes no k"),
    ],
)
def test_an_error_is_one_line(file, capsys, monkeypatch, tmp_path, command, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert main([command, file, *arguments]) == 1
    printed = capsys.readouterr()
    assert message in printed.err and printed.err.count("\n") == 1 and not printed.out
    assert not (tmp_path / "report.html").exists()


def test_a_report_at_a_level_below_every_threshold(tmp_path):
    source, out = tmp_path / "x.csv", tmp_path / "report.html"
    np.savetxt(source, X)
    assert main(["report", str(source), "--level", "0.3", "--out", str(out)]) == 0
    assert "The data alone support it" in out.read_text("utf-8")


def test_the_report_stands_alone_and_keeps_names_as_text(tmp_path, capsys):
    name = "<img src=x> $a$ {b} '); 1/0 #"
    source, out = tmp_path / "{x} & 'y'.csv", tmp_path / "my report.html"
    np.savetxt(source, -np.abs(X) - 5, header=f'"{name}"', comments="")  # no value is positive
    assert main(["report", str(source), "--column", name, "--out", str(out)]) == 0
    page = out.read_text("utf-8")
    assert "&lt;img src=x&gt; $a$ {b}" in page and "{x} &amp; &#x27;y&#x27;.csv" in page
    assert set(re.findall(r'<\w+ [^>]*?(?:src|href)="?(\w+)', page)) == {"data"}
    assert (
        "Sensitivity to k" in page
        and "Methods that were not run" in page
        and str(tmp_path) not in page
    )

    out.write_text(page + "my remark", "utf-8")
    for target in (out, source):
        before = target.read_bytes()
        assert main(["report", str(source), "--out", str(target)]) == 1
        assert target.read_bytes() == before and "--out" in capsys.readouterr().err
