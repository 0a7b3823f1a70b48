"""Users' words as text that Office files can hold."""

import math
import re
from numbers import Real
from typing import Any

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def text(words: object) -> str:
    """Without the characters that XML cannot hold."""
    return _NOT_IN_XML.sub(" ", str(words))


def cell_text(words: object) -> str:
    """For `write_string`, which takes a string within <r> and </r> for ready-made XML."""
    plain = text(words)
    return f"{plain} " if plain.endswith("</r>") else plain


def write_cell(sheet: Any, row: int, column: int, cell: object, style: Any = None) -> None:
    """To an xlsxwriter sheet. Text stays text, and a figure that is missing is left blank."""
    # `float` is named because it is much quicker to test for.
    if not isinstance(cell, (float, Real)):
        sheet.write_string(row, column, cell_text(cell), style)
    elif math.isfinite(cell):
        sheet.write_number(row, column, cell, style)
    else:
        sheet.write_blank(row, column, None, style)
