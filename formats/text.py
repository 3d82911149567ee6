"""Keeping users' text as text in spreadsheets, charts and terminals."""

import re
from datetime import date
from typing import TypeVar

T = TypeVar("T")
Cell = str | float | date
Rows = list[list[Cell]]  # of a sheet to be written, the header first

# Control characters, overrides of the writing direction, and what XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def spreadsheet_text(value: T) -> T | str:
    """`value` for a CSV cell: text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str) and (value.startswith(("\t", "\r")) or value.lstrip().startswith(("=", "+", "-", "@"))):
        return "'" + value
    return value


def printable(value: object) -> str:
    """`value` as one line of text, with each control character spelt out as an escape."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), str(value))
