"""From a reader's file to one column of numbers."""

from .column import read_column
from .date_order import is_newest_first
from .dates import parse_dates
from .records import Column, Records, read_records, read_texts
