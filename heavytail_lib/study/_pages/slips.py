"""A reading of a paper that may explain its numbers, with the story of how it was found."""

from dataclasses import dataclass

import pandas as pd

from ..._checks import as_whole, check_choice

WAYS = ("derived", "chosen", "fitted")


@dataclass(frozen=True, eq=False)
class Slip:
    """A slip or an unstated choice, run as code, for `Page.compare`.

    A reading that was tuned on some printed numbers is sure to give those. So mark the others as
    held out, and `Page.slips_table` counts how many of them it gives, beside a control. If the
    control gives more of them, the reading explains no number.

    Parameters
    ----------
    cells : DataFrame
        The cells that it touches, laid out as ``ours`` in `Page.compare`. An optional column
        ``held_out`` is true for those that took no part in finding it.
    found : {"derived", "chosen", "fitted"}
        It follows from the paper's text or tables; it is the best of several ``tries``; or its form
        or a constant was adjusted to the printed numbers.
    how : str
        A sentence on how it was found.
    tries : int, optional
        How many readings were tried. Needed if it was chosen.
    control : (str, DataFrame), optional
        The name and cells of a rival that should fail on the held-out cells. The default is the
        method as described.

    Examples
    --------
    >>> import pandas as pd
    >>> from heavytail_lib.study import Slip
    >>> cells = pd.DataFrame({"n": [50, 500], "value": [1.2, 1.1], "standard_error": 0.01})
    >>> slip = Slip(cells.eval("held_out = n > 50"), "chosen", "At n = 50.", tries=3)
    >>> slip.found, slip.tries
    ('chosen', 3)
    """

    cells: pd.DataFrame
    found: str
    how: str
    tries: int | None = None
    control: tuple[str, pd.DataFrame] | None = None

    def __post_init__(self) -> None:
        check_choice(self.found, WAYS, "found")
        if self.tries is not None:
            as_whole(self.tries, "tries", minimum=2)
        elif self.found == "chosen":
            raise ValueError("a chosen reading must say how many were tried; pass tries=...")
