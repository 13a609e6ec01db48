"""Every flag of ``estimate`` and ``report`` reaches the analysis. A new one needs a case here."""

import json

import numpy as np
import openpyxl
import pytest
from public_api import flags

from heavytail_lib.app._building.execution import Executor
from heavytail_lib.app._building.launching import launch_settings
from heavytail_lib.app.cli import main

USUAL = {"--column": "1", "--decimal": ".", "--totals": "keep", "--method": "weissman", "--k": "15"}
OTHER = {
    "--above": "8",
    "--at": "30",
    "--column": "2",
    "--confidence-level": "0.5",
    "--date": "b",
    "--date-order": "mdy",
    "--decimal": ",",
    "--layer": "5 2",
    "--limit": "9",
    "--per-year": "20",
    "--return-period": "50",
    "--encoding": "cp1251",
    "--given": "2",
    "--k": "20",
    "--level": "0.9",
    "--method": "drees",
    "--missing": "1,001",
    "--prices": None,
    "--seed": "1",
    "--sheet": "second",
    "--table": "2",
    "--tail": "lower",
    "--totals": "drop",
    "--year-starts": "7",
}
FILES = {
    **dict.fromkeys(["--date", "--date-order", "--limit", "--year-starts"], "dated.csv"),
    "--sheet": "x.xlsx",
    "--totals": "total.csv",
    "--table": "tables.csv",
    "--prices": "prices.csv",
}
TIMED = {"--return-period": "100", "--per-year": "10"}
DATED = {"--return-period": "100", "--date": "a", "--date-order": "dmy"}
WITH = {
    "--sheet": {"--sheet": "first"},
    "--table": {"--table": "1"},
    **dict.fromkeys(TIMED, TIMED),
    "--given": {"--method": "auto", "--k": False},
    "--at": {"--method": "auto", "--k": False, "--given": "2", "--at": "60"},
    "--date": DATED,
    "--date-order": DATED,
    "--year-starts": DATED | {"--method": "gev", "--k": False},
}
ANSWERS = ("return_levels", "exceedances", "layers", "conditional")
OF_THE_OUTPUT = {"--help", "--json", "--out", "--by"}  # test_groups.py has the last


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, book = tmp_path_factory.mktemp("flags"), openpyxl.Workbook()
    # No value starts with 0, so that the comma may also be read as a thousands mark.
    x = (np.random.default_rng(1).uniform(1, 10, 100) * np.tile([1, -1], 50)).round(3)
    rows = [f"{v:.3f};{v * v:.3f}".replace(".", ",") for v in x]
    (folder / "x.csv").write_bytes("\n".join(["à;b", *rows, "1,001;1,001"]).encode("cp1252"))
    (folder / "total.csv").write_text("\n".join(["a", *(f"{v:.3f}" for v in x), f"{x.sum():.3f}"]))
    tables = ["\n".join(["a", *(f"{v:.2f}" for v in values)]) for values in (x, 2 * x)]
    (folder / "tables.csv").write_text("\n\n".join(tables))
    np.savetxt(folder / "prices.csv", np.exp(x.cumsum() / 100))
    dated = [
        f"{min(v, 9)},01/{i % 12 + 1}/{2000 + i // 12},1/1/{1900 + i}" for i, v in enumerate(x)
    ]
    (folder / "dated.csv").write_text("\n".join(["x,a,b", *dated]))
    for title, values in [("first", x), ("second", 2 * x)]:
        sheet = book.create_sheet(title)
        for value in values:
            sheet.append([value])
    book.save(folder / "x.xlsx")
    return folder


@pytest.mark.parametrize(
    "command, flag",
    [
        (command, flag)
        for command in ("estimate", "report")
        for flag in flags()[command]
        if flag.startswith("--") and "=" not in flag and flag not in OF_THE_OUTPUT
    ],
)
def test_the_flag_changes_the_analysis(command, flag, folder, capsys, monkeypatch):
    def show_parameters(self, page, notebook, values):
        print(json.dumps(values | {"file": None}))
        raise KeyboardInterrupt

    monkeypatch.chdir(folder)
    monkeypatch.setattr(Executor, "execute", show_parameters)
    monkeypatch.setattr("heavytail_lib.risk._named_methods.RESAMPLES", 10)
    file = FILES.get(flag, "x.csv")
    usual = USUAL | WITH.get(flag, {})

    def outcome(options):
        given = (f"{name} {value or ''}" for name, value in options.items() if value is not False)
        words = " ".join(given).split()
        main([command, file, *words, *(["--json"] if command == "estimate" else [])])
        printed = capsys.readouterr()
        assert printed.out, printed.err
        found = json.loads(printed.out)
        results = [found.get(key) for key in ("column", "results", *ANSWERS)]
        return results if command == "estimate" else found

    assert outcome(usual) == outcome(usual) != outcome(usual | {flag: OTHER[flag]})


@pytest.mark.parametrize(
    "address, binder, colab",
    [
        ("https://github.com/a/b.git", "a/b@main", True),
        ("https://github.com/a/b/tree/v1.0/", "a/b@v1.0", True),
        ("https://gitlab.com/a/b/-/tree/x", "a/b@x", False),
    ],
)
def test_a_repository_is_read_from_its_address(address, binder, colab):
    found = launch_settings(address)
    assert "{url}@{branch}".format_map(found["repository"]).endswith(f".com/{binder}-launch")
    assert bool(found["launch_buttons"]["colab_url"]) == colab


@pytest.mark.parametrize("address", ["", "a/b", "https://github.com/a", 'https://github.com/a/b"'])
def test_another_address_is_refused_before_the_build(address, tmp_path, capsys):
    assert main(["build", "--repository", address, "--out", str(tmp_path)]) == 1
    assert "OWNER/NAME" in capsys.readouterr().err and not list(tmp_path.iterdir())
