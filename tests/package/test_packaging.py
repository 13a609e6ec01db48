"""What the package says that it needs and offers is what it does need and offer."""

import ast
import inspect
import json
import re
import subprocess
import sys
import tomllib
import typing
from importlib import metadata

import numpy as np
import pytest
import yaml
from numpy.typing import ArrayLike
from public_api import MODULES, callables

import heavytail_lib as ht
from heavytail_lib.study._pages.book_sources import PACKAGE

CHECKOUT = PACKAGE.parent
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
CITATION = yaml.safe_load((CHECKOUT / "CITATION.cff").read_text("utf-8"))


def names(requirements):
    return {re.sub(r"[_.]", "-", re.match(r"[\w.-]+", line)[0]).lower() for line in requirements}


def imported(folder):
    paths = list((CHECKOUT / folder).rglob("*.py"))
    found = set()
    for node in (n for path in paths for n in ast.walk(ast.parse(path.read_text("utf-8")))):
        if isinstance(node, ast.Import):
            found |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            found.add(node.module.split(".")[0])
    own = {path.stem for path in paths} if folder in ("tests", "benchmarks") else set()
    return found - own - {"heavytail_lib", *sys.stdlib_module_names}


@pytest.mark.parametrize(
    "folder, extras",
    [
        ("heavytail_lib", ["dask"]),
        ("notebooks", []),
        ("tests", ["dev", "dask"]),
        ("benchmarks", ["dev", "dask"]),
    ],
)
def test_every_imported_package_is_declared_and_locked(folder, extras):
    optional = [line for extra in extras for line in PROJECT["optional-dependencies"][extra]]
    declared, providers = (
        names(PROJECT["dependencies"] + optional),
        metadata.packages_distributions(),
    )
    assert [m for m in imported(folder) if not names(providers.get(m, [m])) & declared] == []
    assert declared <= names(
        re.findall(r"^\w.*", (CHECKOUT / "requirements.lock").read_text(), re.M)
    )


def test_the_version_is_kept_in_one_place_and_is_past_the_first_releases():
    assert "version" in PROJECT["dynamic"] and metadata.version("heavytail") == ht.__version__
    assert tuple(map(int, ht.__version__.split("."))) > (0, 1, 0)
    assert "version" not in CITATION


def test_the_citation_file_sends_the_reader_to_the_five_papers():
    bibliography = re.sub("[{}]", "", (CHECKOUT / "book/references.bib").read_text("utf-8"))
    titles = re.findall(r"^  title = (.*),$", bibliography, re.M)[:5]
    assert sorted(each["title"] for each in CITATION["references"]) == sorted(titles)


def test_every_public_module_is_known_to_the_tests():
    paths = [path.relative_to(CHECKOUT).with_suffix("") for path in PACKAGE.rglob("*.py")]
    dotted = {".".join(path.parts).removesuffix(".__init__") for path in paths}
    assert {name for name in dotted if "._" not in name} == set(MODULES)


def has_any(hint):
    if isinstance(hint, list):
        return any(map(has_any, hint))
    if typing.get_origin(hint) is np.ndarray or hint in typing.get_args(ArrayLike):
        return False  # NumPy's own aliases use it
    return hint is typing.Any or any(map(has_any, typing.get_args(hint)))


def test_no_public_signature_or_field_is_untyped():
    vague = []
    for name, value in callables().items():
        signature = inspect.signature(value)
        hints = {n: p.annotation for n, p in signature.parameters.items() if n != "self"}
        hints |= {} if inspect.isclass(value) else {"return": signature.return_annotation}
        vague += [f"{name}: {n}" for n, h in hints.items() if has_any(h) or h is signature.empty]
    assert vague == []


ONLY_NUMPY_AND_SCIPY = """
import sys

class Light:
    def find_spec(self, name, path=None, target=None):
        allowed = {"numpy", "scipy", "heavytail_lib", *sys.stdlib_module_names}
        if path is None and name not in allowed and not name.startswith("_sysconfig"):
            raise ModuleNotFoundError(name, name=name)

sys.meta_path.insert(0, Light())
from heavytail_lib.app.cli import main
sys.exit(main(sys.argv[1:]))
"""


def test_estimate_needs_only_numpy_and_scipy_and_other_commands_say_what_they_lack(tmp_path):
    np.savetxt(tmp_path / "x.csv", np.random.default_rng(1).pareto(2, 300))

    def heavytail(*words):
        command = [sys.executable, "-c", ONLY_NUMPY_AND_SCIPY, *words]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    done = heavytail("estimate", "x.csv", "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["n"] == 300
    done = heavytail("estimate", "x.csv", "--per-year", "12", "--return-period", "50")
    assert done.returncode == 0 and "Observed for 25 years" in done.stdout
    done = heavytail("build")
    assert done.returncode == 1 and re.fullmatch(r"heavytail: this needs \w+; .*\n", done.stderr)
