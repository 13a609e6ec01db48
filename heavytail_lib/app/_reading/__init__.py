"""From a reader's file to one column of numbers."""

from .cell_shapes import Texts
from .column import read_column
from .containers import local_path
from .dates import parse_dates
from .header_names import name_key
from .number_formats import is_number
from .other_columns import date_readings
from .records import Column, Records, read_records, read_texts
