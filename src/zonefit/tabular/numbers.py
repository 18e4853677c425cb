"""Numbers as people type them, with either decimal mark."""

import math
import re
from collections.abc import Iterable

_BLANKS = frozenset({"", "-", "--", "---", "na", "n/a", "#n/a", "nan", "null", "none", "nil", "missing", "?", "."})
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '\u2019]\d{3})+(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '\u2019]\d{3})+(,\d*)?", re.ASCII),
}
_TYPED = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or says so: NA, N/A, null, a dash and the like."""
    return cell.lower().translate(_TYPED) in _BLANKS


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """The finite number in a cell written with this decimal mark, or None. Thousands may be grouped."""
    text = cell.translate(_TYPED).lstrip("'")
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^\d+\-{decimal}]", "", text)
    elif decimal == "," and "." in text:
        return None
    text = text.replace(decimal, ".")
    value = float(text) if _PLAIN.fullmatch(text) else math.inf
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return parse_number(cell) is not None or parse_number(cell, ",") is not None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove. ``1,5`` and ``0.125`` each prove one; ``1,234`` proves none."""
    marks = set()
    for cell in cells:
        if "," in cell or "." in cell:
            fits = [mark for mark in ".," if parse_number(cell, mark) is not None]
            if len(fits) == 1:
                marks.add(fits[0])
    return marks
