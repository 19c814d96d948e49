"""Cells of CSV files, which users open in spreadsheets."""

import math
import re
from typing import Any

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def cell(value: Any) -> str:
    """Text that a spreadsheet would take for a formula gets the apostrophe that keeps it text."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(value)
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if formula and not _NUMBER.fullmatch(text) else text


def text_of(written: str) -> str:
    """Undoes `cell`."""
    return written[1:] if cell(written[1:]) == written else written
