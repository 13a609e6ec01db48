"""The parameters that a page runs with, and whether the run is the book's own."""

import json
import os
from collections.abc import MutableMapping
from typing import Any, cast

from . import notices
from .book_sources import COPY_SETTING, NUMBERS_NAME, page_names
from .parameters import (
    ESTIMATORS,
    changed,
    has_own_data,
    parameters_of,
    profile_of,
    profile_values,
    resolve,
)
from .refusals import Guard


class Settings:
    """One run of a page. Making it checks the notebook's parameters, and converts them in place.

    Attributes
    ----------
    copy
        The path of the reader's own copy of the page, or "". It is then also the ``page``.
    profile
        The book's profile that these values are, or None.
    changes
        A sentence for each value that neither profile has.
    off_design
        Whether a choice was changed: anything but a seed, a count or ``estimators``.
    other_method
        Whether such a choice does more than pick cells of the design.
    too_few
        Whether a count was cut below both profiles'.
    own_data
        Whether the page analyses other data than the book's.
    data_name
        What a sentence calls the data, once they are read.
    numbers
        In a downloaded notebook, the number of each figure and table, by its file's name.
    """

    def __init__(self, page: str, namespace: MutableMapping[str, object]) -> None:
        self.copy = os.environ.get(COPY_SETTING, "")
        self.page = self.copy or page
        original = page if not self.copy or page in page_names() else self.copy
        declared = parameters_of(self.page)
        values = resolve(self.page, {n: namespace[n] for n in declared if n in namespace})
        namespace.update(values)
        self.values: dict[str, Any] = json.loads(json.dumps(values))
        self.profile = None if self.copy else profile_of(page, values)
        book, quick = profile_values(original, "paper"), profile_values(original, "quick")
        own = changed(original, values)
        choices = [name for name in own if not declared[name].is_noise and name != ESTIMATORS]
        counts = [name for name in own if declared[name].is_noise and name != "seed"]
        self.changes = notices.changes(own, book)
        if self.copy:
            self.changes.insert(0, "It is your own copy, and is not held to the book's numbers.")
        self.off_design = bool(choices)
        self.other_method = any(not declared[name].selects for name in choices)
        self.too_few = any(own[name] < min(book[name], quick[name]) for name in counts)
        self.own_data = has_own_data(values)
        self.data_name = ""
        self.numbers = cast(dict[str, str], namespace.get(NUMBERS_NAME, {}))
        self._guard = Guard(namespace, choices)
        # A file that cannot be read must stop the run, so such a page is not guarded before then.
        self._guard.watch(self.off_design and "file" not in values)

    def data_were_read(self, name: str) -> None:
        """From now on, let a cell that cannot take the reader's choices end with a sentence."""
        self.data_name = name
        self._guard.watch(self.off_design)
