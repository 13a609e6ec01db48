"""The laws that a page simulates: its own, and those of the reader's that it can take."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from ..._checks import check_choice
from .._law_text import parse_law
from ..laws import Law
from . import notices

# What a study may need of a law: its test, and the words for a law that fails it.
_NEEDS: dict[str, tuple[Callable[[Law], object], str]] = {
    "positive values": (lambda law: law.cdf(0) == 0, "it takes negative values"),
    "a positive tail": (lambda law: law.cdf(0) <= 0.5, "most of its values are negative"),
    "a mean": (lambda law: np.isfinite(law.mean), "it has no finite mean"),
}


def choose_laws(
    wanted: Iterable[str], named: Mapping[str, Law], needs: Sequence[str]
) -> dict[str, Law]:
    """Return the wanted laws by name, and show a sentence for each that fails a need."""
    for need in needs:
        check_choice(need, _NEEDS, "needs")
    found = {}
    for name in wanted:
        law = named[name] if name in named else parse_law(name)
        lacks = [need for need in needs if name not in named and not _NEEDS[need][0](law)]
        if lacks:
            reason = f"this study needs {lacks[0]}, and {_NEEDS[lacks[0]][1]}"
            notices.show("refused", f"{name} is left out: {reason}.")
        else:
            found[name] = law
    return found
