"""Finding, executing, caching and rendering pages."""

from typing import TYPE_CHECKING

from ..._faces import on_first_use

if TYPE_CHECKING:
    from .dependencies import fingerprint, library_state
    from .execution import Executor, checked_values, end_kernel, record_of, short_folder
    from .kernel_process import family
    from .notebook_pairs import read_page
    from .own_pages import find_page
    from .results import as_frame, cautions_of, frame_csv, numbers_of
    from .single_pages import describe_pages, rewrite_reference, run
    from .waiting import as_finished
    from .whole_book import CACHE, PDF, Pages, build
else:
    __getattr__, __dir__ = on_first_use(__name__)
