"""Running a class: handouts, class lists and marking."""

from typing import TYPE_CHECKING

from ..._faces import on_first_use

if TYPE_CHECKING:
    from .class_book import build_class_book
    from .coursework_command import coursework
    from .grade_command import grade
    from .roster import read_roster
else:
    __getattr__, __dir__ = on_first_use(__name__)
