"""The command line: reading files, executing notebooks and building the book."""

from ._analysis import Sample, describe_warnings, estimate_given, read_sample
from ._page_data import PageData, page_data
from ._reading import Column, read_column

__all__ = [
    "Column",
    "PageData",
    "Sample",
    "describe_warnings",
    "estimate_given",
    "page_data",
    "read_column",
    "read_sample",
]
