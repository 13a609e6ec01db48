"""Finding all that is public, for the tests that must cover the whole of it.

Run as a script, it prints the list that a release adds to ``tests/released``.
"""

import dataclasses
import importlib
import inspect
import json

MODULES = [
    f"heavytail_lib{suffix}"
    for suffix in (
        *("", ".quantiles", ".risk", ".smoothing", ".tails", ".study", ".study.laws"),
        *(".study.datasets", ".study.diagnostics", ".study.coursework", ".study.findings"),
        *(".study.methods", ".app", ".app.cli", ".app.sweeps"),
    )
]


def exported():
    """Yield the module, the name and the value of each entry of an ``__all__``."""
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            yield module.__name__, name, getattr(module, name)


def members(cls):
    """Return the public methods, properties and fields of a class, without a tuple's own."""
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    return sorted(n for n in {*dir(cls), *fields} - set(dir(tuple)) if not n.startswith("_"))


def callables():
    """Return each public function, class and method, as ``hill`` or ``GPD.cdf``."""
    found = {}
    for _, name, value in exported():
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Warning)):
            found[name] = value
        for member in members(value) if inspect.isclass(value) else []:
            if inspect.isfunction(method := getattr(value, member, None)):
                found[f"{name}.{member}"] = method
    return found


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [p for p in found if p.name != "self" and not p.name.startswith("_")]


def arguments(function):
    """Return a signature in brief: ``x level *axis=``, with * for keyword and = for optional."""
    return [
        ("*" if p.kind >= p.KEYWORD_ONLY else "")
        + p.name
        + ("=" if p.default is not p.empty or p.kind == p.VAR_KEYWORD else "")
        for p in parameters(function)
    ]


def flags():
    """Return, for each command, its flags and the choices that they take."""
    from heavytail_lib.app.cli import _parser

    def words(parser):
        for action in parser._actions:
            if not isinstance(action.choices, dict):
                for flag in action.option_strings or [action.dest]:
                    yield flag
                    yield from (f"{flag}={choice}" for choice in action.choices or [])

    top = _parser()
    commands = top._subparsers._group_actions[0].choices
    return {name: list(words(parser)) for name, parser in {"": top, **commands}.items()}


def listing(pages):
    """Return the public interface. ``pages`` maps each page to its parameters' defaults."""
    return {
        "names": {m: " ".join(importlib.import_module(m).__all__) for m in MODULES},
        "members": {n: " ".join(members(v)) for n, v in callables().items() if inspect.isclass(v)},
        "arguments": {name: " ".join(arguments(value)) for name, value in callables().items()},
        "flags": {command: " ".join(words) for command, words in flags().items()},
        "pages": {
            page: {n: json.dumps(v) for n, v in values.items()} for page, values in pages.items()
        },
    }


if __name__ == "__main__":
    from heavytail_lib.study._pages.book_sources import page_names
    from heavytail_lib.study._pages.parameters import profile_values

    print(json.dumps(listing({p: profile_values(p, "paper") for p in page_names()}), indent=1))
