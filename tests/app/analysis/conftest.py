import json

import pytest

from heavytail_lib.app.cli import main


@pytest.fixture
def estimate(tmp_path, capsys):
    """Run ``estimate`` on a frame, and return its JSON or its message."""

    def run(frame, *words, name="x.csv"):
        path = tmp_path / name
        write = {".xlsx": frame.to_excel, ".parquet": frame.to_parquet, ".csv": frame.to_csv}
        write[path.suffix](path, index=False)
        failed = main(["estimate", str(path), "--json", *words])
        printed = capsys.readouterr()
        return printed.err if failed else json.loads(printed.out)

    return run
