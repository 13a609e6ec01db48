"""Reading a law from text such as ``burr(0.5, -1)``. The text is parsed, and never evaluated."""

import ast
import math
from typing import Any

import numpy as np
from scipy import stats

from .._checks import suggest
from . import laws

_MAKERS = [name for name in laws.__all__ if name not in ("Law", "from_scipy")]
_SCIPY = ("scipy.stats.", "scipy.")
_LONGEST = 300  # characters
# Where the density's slope is read, in powers of ten: the furthest place at which it is finite.
_FAR = [(30, 45, 60), (10, 15, 20), (4, 6, 8), (2, 3, 4)]
_NEAR_THE_END = [(-6, -8, -10), (-3, -4, -5)]
_STEADY = 0.02  # the relative change in the index beyond which a tail is not a power


def parse_law(text: str) -> laws.Law:
    """Return the law that a call of `laws`, or of ``scipy.NAME``, describes."""
    try:
        if len(text) > _LONGEST:
            raise ValueError(f"it is longer than {_LONGEST} characters")
        if "#" in text:  # Python would skip a comment, and it would then be shown as the law's name
            raise SyntaxError
        return _law(ast.parse(text.strip().replace("−", "-"), mode="eval").body)
    except SyntaxError:
        reason = "write it as burr(0.5, -1) or scipy.genpareto(0.3)"
    except (ValueError, TypeError, AttributeError, ArithmeticError) as error:
        reason = str(error).replace("_parse_args()", "it")
    raise ValueError(f"{text!r} is not a law: {reason}")


def _law(node: ast.expr) -> laws.Law:
    call = node if isinstance(node, ast.Call) else ast.Call(node, [], [])
    name = ast.unparse(call.func)
    in_scipy = next((name.removeprefix(p) for p in _SCIPY if name.startswith(p)), None)
    family = vars(stats).get(in_scipy or "")
    if in_scipy and not isinstance(family, stats.rv_continuous):
        raise ValueError(f"scipy.stats has no continuous law called {in_scipy}")
    if not in_scipy and name not in _MAKERS:
        raise ValueError(f"there is none called {name}{suggest(name, [*_MAKERS, 'scipy.NAME'])}")

    def value(part: ast.expr, is_law: bool) -> Any:
        return _law(part) if name == "mixture" and is_law else _number(part)

    given = [value(part, position > 0) for position, part in enumerate(call.args)]
    named = {str(each.arg): value(each.value, each.arg != "weight") for each in call.keywords}
    if family is None:
        return getattr(laws, name)(*given, **named)
    with np.errstate(all="ignore"):
        frozen = family(*given, **named)
        return laws.from_scipy(frozen, _tail_index(frozen))


def _number(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as number) if math.isfinite(number):
            return float(number)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_number(operand)
        case ast.BinOp(op=ast.Div(), left=left, right=right):
            return _number(left) / _number(right)
    raise ValueError(f"its arguments must be numbers or fractions, not {ast.unparse(node)}")


def _tail_index(frozen: Any) -> float:
    """Return γ, from the density's power -1 - 1/γ far out or near the end of the support."""
    low, middle, high = frozen.ppf([0.25, 0.5, 0.75])
    end = frozen.support()[1]
    for powers in _FAR if np.isinf(end) else _NEAR_THE_END:
        distances = (high - low if np.isinf(end) else end - middle) * 10.0 ** np.array(powers)
        heights = frozen.logpdf(middle + distances if np.isinf(end) else end - distances)
        if np.isfinite(heights).all():
            slopes = np.diff(heights) / np.diff(np.log(distances))
            nearer, further = -1 / (1 + slopes)
            steady = abs(further - nearer) <= _STEADY * abs(further)
            return round(float(further), 4) + 0.0 if steady else 0.0
    return 0.0
