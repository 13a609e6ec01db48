"""The ``estimate`` and ``report`` commands."""

from typing import TYPE_CHECKING

from ..._faces import on_first_use

if TYPE_CHECKING:
    from .cautions import describe_warnings
    from .estimate_command import estimate
    from .given import estimate_given
    from .report_command import report
    from .sample import Sample, read_sample, sample_of
    from .table import named_dates, table_of
else:
    __getattr__, __dir__ = on_first_use(__name__)
