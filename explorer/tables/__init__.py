"""The one reader for users' tables."""

from explorer.tables.chunks import read_chunks
from explorer.tables.encoding import decode_text
from explorer.tables.files import Source, read_source
from explorer.tables.reader import as_table, find_columns, read_table
from explorer.tables.request import Column, Kind, ReadOptions, Table
from explorer.tables.writer import write_csv

__all__ = [
    "Column",
    "Kind",
    "ReadOptions",
    "Source",
    "Table",
    "as_table",
    "decode_text",
    "find_columns",
    "read_chunks",
    "read_source",
    "read_table",
    "write_csv",
]
