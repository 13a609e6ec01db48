"""The command line: reading files, executing notebooks and building the book."""

from ._page_data import PageData, page_data
from ._reading import Column, read_column

__all__ = ["Column", "PageData", "page_data", "read_column"]
