"""What the book's pages share: laws, data, the Monte Carlo runner, checks and style.

Each name is imported on first use: the commands must not load Matplotlib, which writes in the home.
"""

from typing import TYPE_CHECKING

from .._amounts import amount
from .._faces import on_first_use

if TYPE_CHECKING:
    from . import datasets, diagnostics, findings, laws, methods
    from ._atomic_write import write_whole
    from ._contest import contest
    from ._pages.book_sources import (
        COPY_SETTING,
        NUMBERS_NAME,
        PACKAGE,
        book_pages,
        is_copy,
        page_names,
        page_path,
        root,
    )
    from ._pages.exports import EXPORT_KEY, EXPORT_SETTING, Row, cell_row, text_rows
    from ._pages.figure_style import apply_style, line
    from ._pages.newcomers import Newcomers
    from ._pages.notices import NOTICE_KEY, notice_box
    from ._pages.page import Page, settings_of
    from ._pages.parameters import (
        ESTIMATORS,
        PROFILES,
        has_own_data,
        parameters_of,
        profile_of,
        profile_values,
        resolve,
        split_entry,
    )
    from ._pages.records import book_records, replication_csv
    from ._pages.reference_runs import Record, dumps, reference_path
    from ._pages.slips import Slip
    from ._pages.verdicts import KEYS
    from ._simulation.cluster import connect
    from ._simulation.estimator_files import imported_names, with_neighbours
    from ._simulation.runner import grid, simulate
    from ._simulation.summaries import mean_with_error, quantile_with_error, ratio_with_error
    from ._student_ids import as_student
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "Newcomers",
    "Page",
    "Slip",
    "amount",
    "contest",
    "datasets",
    "diagnostics",
    "findings",
    "grid",
    "laws",
    "line",
    "mean_with_error",
    "methods",
    "quantile_with_error",
    "ratio_with_error",
    "simulate",
]
