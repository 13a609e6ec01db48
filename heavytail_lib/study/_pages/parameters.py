"""A page's parameters, read from its ``parameters`` cell.

Each is one line: ``name = default  # Description {rules}``. The default is the paper's value and
sets the type. The rules are ``min``, ``max``, ``above``, ``below``, ``choices``, ``quick`` (the
value in the quick profile) and ``selects: false`` (a list that does more than pick design cells).
A default of ``None`` is a number that follows the data unless it is given; ``whole: true`` makes it
an integer. The items of ``distributions`` may also be laws written as calls, and those of
``estimators`` are written ``FILE.py:FUNCTION``.
"""

import ast
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ..._checks import suggest
from .book_sources import is_copy, page_path

PROFILES = ("quick", "paper")
_CELL = re.compile(r'^# %%[^\n]*"parameters"[^\n]*\n(.*?)(?=^# %%|\Z)', re.M | re.S)
_COMMENT = re.compile(r"\s*#\s*(.*?)\s*(\{.*\})?\s*$")
_BOUNDS = {
    "min": ("at least", lambda value, bound: value >= bound),
    "above": ("above", lambda value, bound: value > bound),
    "max": ("at most", lambda value, bound: value <= bound),
    "below": ("below", lambda value, bound: value < bound),
}
_LAWS, ESTIMATORS = "distributions", "estimators"
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Parameter:
    """One parameter, with the values that it accepts."""

    name: str
    default: Any
    description: str
    rules: Mapping[str, Any]

    @property
    def is_list(self) -> bool:
        return isinstance(self.default, list)

    @property
    def selects(self) -> bool:
        """Whether it picks cells of the design, and so leaves each cell as it is."""
        return self.is_list and self.rules.get("selects", True)

    @property
    def is_noise(self) -> bool:
        """Whether it is a seed or a count, which change nothing but the Monte Carlo error."""
        counts = "quick" in self.rules and self.kind is int and not self.selects
        return counts or self.name in ("seed", "replications")

    @property
    def kind(self) -> type:
        if self.default is None:
            return int if self.rules.get("whole") else float
        if self.name == ESTIMATORS and self.is_list:
            return str
        return type(self.default[0] if self.is_list else self.default)

    @property
    def choices(self) -> list[Any] | None:
        names = self.is_list and self.kind is str and self.name not in (_LAWS, ESTIMATORS)
        return self.rules.get("choices", self.default if names else None)

    @property
    def accepts(self) -> str:
        """The valid values, in words."""
        if self.name == _LAWS:
            example = "burr(0.5, -1) or scipy.genpareto(0.3)"
            item = f"one of {', '.join(self.default)}, or a law such as {example}"
        elif self.name == ESTIMATORS:
            item = "a file and a function in it, such as mine.py:f"
        elif self.choices:
            item = "one of " + ", ".join(map(str, self.choices))
        else:
            bounds = [f"{_BOUNDS[r][0]} {self.rules[r]}" for r in _BOUNDS if r in self.rules]
            item = ", ".join([_KINDS[self.kind], *bounds])
        return f"a list without repeats, each {item}" if self.is_list else item

    def convert(self, given: Any) -> Any:
        """Return a valid value from what a command line or papermill passed."""
        if self.default is None and str(given).lower() in ("none", "null", "auto", ""):
            return None
        converted = self._convert(given)
        for entry in converted if self.name == ESTIMATORS else []:
            split_entry(entry)
        if self.name == _LAWS and (others := [n for n in converted if n not in self.default]):
            from .._law_text import parse_law  # it loads scipy.stats, which is slow

            for text in others:
                try:
                    parse_law(text)
                except ValueError as error:
                    named = f"; this page also knows {', '.join(self.default)}"
                    raise ValueError(f"{_LAWS} must be laws, but {error}{named}") from None
        return converted

    def _convert(self, given: Any) -> Any:
        try:
            value = given
            unquoted = isinstance(given, str) and not re.search(r"(^|[\[,])\s*[\"']", given)
            if self.name in (_LAWS, ESTIMATORS) and unquoted:
                value = _split_calls(given.strip().removeprefix("[").removesuffix("]"))
            elif isinstance(given, str) and (self.is_list or self.kind is not str):
                bare = self.is_list and not given.lstrip().startswith("[")
                value = yaml.safe_load(f"[{given}]" if bare else given)
            value = value.tolist() if hasattr(value, "tolist") else value
            if not self.is_list:
                return self._convert_item(value)
            listed = value if isinstance(value, list | tuple | range) else [value]
            items = [self._convert_item(item) for item in listed]
            if not (items or self.name == ESTIMATORS) or len(set(items)) < len(items):
                raise ValueError
            return items
        except (ValueError, TypeError, OverflowError, yaml.YAMLError):
            raise ValueError(f"{self.name} must be {self.accepts}; got {given!r}") from None

    def _convert_item(self, value: Any) -> Any:
        if self.kind is str and isinstance(value, int | float):
            value = str(value)  # papermill reads a name such as 2024 as a number
        if self.kind in (int, float) and not isinstance(value, bool):
            number = value if isinstance(value, int) else float(value)
            if not math.isfinite(number) or (self.kind is int and number != int(number)):
                raise ValueError
            value = self.kind(number)
        inside = all(_BOUNDS[r][1](value, self.rules[r]) for r in _BOUNDS if r in self.rules)
        if type(value) is not self.kind or not inside or value not in (self.choices or [value]):
            raise ValueError
        return value


def split_entry(entry: str) -> tuple[Path, str]:
    """Return the file and the function that an item of ``estimators`` names."""
    file, _, function = entry.strip().rpartition(":")
    if not (file.endswith(".py") and function.isidentifier()):
        raise ValueError(f"write an estimator as FILE.py:FUNCTION, not as {entry!r}")
    return Path(file).expanduser(), function


def _split_calls(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    items, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "," and not depth:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items if item.strip()]


def parameters_of(page: str) -> dict[str, Parameter]:
    """Return the parameters that a page declares. In a reader's copy, other code may be there."""
    source, found = _parameters_cell(page_path(page)), {}
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise ValueError(f"{page}: its parameters cell is not Python: {error}") from None
    for node in statements:
        last_line = source.splitlines()[(node.end_lineno or 1) - 1]
        comment = _COMMENT.match(last_line.encode()[node.end_col_offset :].decode())
        if is_copy(page):
            if not _is_parameter(node):
                continue
            comment = comment or _COMMENT.match("# Your own")
        if not (isinstance(node, ast.Assign) and comment):
            raise ValueError(f"{page}: write each parameter as `name = value  # Description`")
        name, rules = ast.unparse(node.targets[0]), yaml.safe_load(comment[2] or "{}")
        if unknown := set(rules) - {*_BOUNDS, "choices", "quick", "selects", "whole"}:
            raise ValueError(f"{page}: parameter {name} has unknown rules {sorted(unknown)}")
        if name == "seed":
            rules.setdefault("min", 0)
        found[name] = Parameter(name, ast.literal_eval(node.value), comment[1], rules)
    return found


def _parameters_cell(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return cell[1] if (cell := _CELL.search(text)) else ""
    cells = [c for c in json.loads(text)["cells"] if "parameters" in c["metadata"].get("tags", [])]
    return "".join(cells[0]["source"]) if cells else ""


def _is_parameter(node: ast.stmt) -> bool:
    """Say whether a statement sets one name to a plain value, or to a list of one kind of them."""
    if not (isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)):
        return False
    try:
        value = ast.literal_eval(node.value)
    except ValueError:
        return False
    kinds = {type(item) for item in value} if isinstance(value, list) else {type(value)}
    plain = len(kinds) == 1 and kinds <= set(_KINDS)
    return plain or value is None or node.targets[0].id == ESTIMATORS


def profile_values(page: str, profile: str) -> dict[str, Any]:
    """Return the value of every parameter in a profile."""
    return {
        name: p.convert(p.rules.get("quick", p.default) if profile == "quick" else p.default)
        for name, p in parameters_of(page).items()
    }


def resolve(page: str, given: Mapping[str, Any], profile: str = "paper") -> dict[str, Any]:
    """Return a profile's values with the given ones checked and put in their place."""
    declared = parameters_of(page)
    for name in given:
        if name not in declared:
            raise ValueError(f"{page} has no parameter {name!r}{suggest(name, list(declared))}")
    changed = {name: declared[name].convert(value) for name, value in given.items()}
    return profile_values(page, profile) | changed


def profile_of(page: str, values: Mapping[str, Any]) -> str | None:
    """Return the profile that these values are, preferring ``paper``, or None."""
    return next((p for p in reversed(PROFILES) if profile_values(page, p) == values), None)


def has_own_data(values: Mapping[str, Any]) -> bool:
    """Say whether these values make a page analyse other data than the book's."""
    return bool(values.get("file")) or values.get("tail") == "lower"


def changed(page: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that neither profile has."""
    books = [profile_values(page, profile) for profile in PROFILES]
    return {name: v for name, v in values.items() if all(v != b.get(name, v) for b in books)}
