"""Text files as people save them: decoding, TOML, and the one table reader."""

from critplane._text._aligned import transposed
from critplane._text._decode import FilePath, Source, decode, open_binary
from critplane._text._dialect import WITH_UNIT
from critplane._text._foreign import naming_foreign
from critplane._text._frame import frame_columns, frame_table, frame_values, index_columns, is_frame
from critplane._text._given import given_table
from critplane._text._header import is_unit, split_unit
from critplane._text._numbers import COMMA, COMPLEX, POINT, is_number
from critplane._text._reader import Vendor, blank, read_sections, read_table
from critplane._text._table import Table, concatenate, name_key
from critplane._text._toml import read_toml

__all__ = [
    "COMMA",
    "COMPLEX",
    "POINT",
    "WITH_UNIT",
    "FilePath",
    "Source",
    "Table",
    "Vendor",
    "blank",
    "concatenate",
    "decode",
    "frame_columns",
    "frame_table",
    "frame_values",
    "given_table",
    "index_columns",
    "is_frame",
    "is_number",
    "is_unit",
    "name_key",
    "naming_foreign",
    "open_binary",
    "read_sections",
    "read_table",
    "read_toml",
    "split_unit",
    "transposed",
]
