"""Rain values as files hold them: their unit, and their codes for what is missing."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zonefit.errors import InputError
from zonefit.tabular.numbers import is_blank
from zonefit.tabular.reader import Table
from zonefit.units import Units, inches_per

_PER_HOUR = r"\s*(?:/|per |[ _.])\s*(?:h|hr|hour)\b(?:\^?-1)?|h-1"
_WORD = r"mm|millimet(?:er|re)s?|cm|inch(?:es)?"
_STATED = re.compile(
    rf"(?<![a-z\d.])(?:(?P<part>hundredths|tenths|0\.0?1)(?: of)?(?: an?)?\s*)?"
    rf"(?P<unit>{_WORD}|in(?=\.?\s*(?:$|[)\],/]|hr?\b)))(?P<rate>{_PER_HOUR}|\s*/\s*[a-z]+)?(?![a-z])"
)
_PARTS = {"hundredths": "0.01", "tenths": "0.1"}
_TRACES = frozenset({"t", "tr", "trace"})
_MISSING = frozenset({"m", "eqp", "ice", "dis", "mnt", "ssn", "***"})
_NINES = re.compile(r"9{4,}|25399(75)?")


class Unit(NamedTuple):
    """``counted`` says that a size was given, as a tip's must be."""

    text: str
    inches: float
    per_hour: bool = False
    counted: bool = False

    @property
    def system(self) -> Units:
        return "si" if "m" in self.text else "english"


def parse_unit(text: str) -> Unit:
    """A unit such as ``mm``, ``in/h``, ``hundredths`` or a tip's ``0.2mm``."""
    depth, rate = re.subn(rf"(?:{_PER_HOUR})$", "", text.strip().lower())
    size, name = re.fullmatch(r"(\d*[.,]?\d+)?\s*(.*)", depth, re.DOTALL).groups()  # type: ignore[union-attr]
    try:
        inches = float((size or "1").replace(",", ".")) * inches_per(name)
    except InputError:
        inches = 0
    if not inches:
        raise InputError(f"{text!r} is not a unit of rain. Use mm, in, mm/h, in/h, or a size such as 0.01in or 0.2mm.")
    return Unit(text.strip().lower(), inches, bool(rate), bool(size) or "hundredths" in name or "tenths" in name)


def stated_unit(*texts: str) -> Unit | None:
    """The unit that the first heading or title to name any names, if it names just one."""
    for text in texts:
        plain = re.sub(r"(?i)\bmm(?=[-/.:](dd|yy|ss))|(?<=hh:)mm|(?<=(dd|yy)[-/.])mm", "", text[:2000])
        plain = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", plain).lower()
        found = set()
        for match in _STATED.finditer(plain):
            rate = match["rate"] and re.fullmatch(_PER_HOUR, match["rate"])
            if match["rate"] and not rate and not re.search("d(ay)?$", match["rate"]):
                return None
            size = _PARTS.get(match["part"], match["part"] or "")
            found.add(size + {"m": "mm", "c": "cm", "i": "in"}[match["unit"][0]] + ("/h" if rate else ""))
        if found:
            return parse_unit(found.pop()) if len(found) == 1 else None
    return None


def chosen_unit(given: str | None, stated: Unit | None, name: str, how: str = "as the file says") -> tuple[Unit, str]:
    """The unit to use, and the note that echoes it. The user's wins."""
    if given:
        unit = parse_unit(given)
        differs = stated and not (np.isclose(stated.inches, unit.inches) and stated.per_hour == unit.per_hour)
        return unit, f"Unit: {unit.text}, as given" + (
            f", in place of the file's {stated.text}." if stated and differs else "."
        )
    if stated is None:
        raise InputError(f"{name} does not say what unit its rain is in. Give --unit, such as mm, in, 0.01in or mm/h.")
    return stated, f"Unit: {stated.text}, {how}."


def rain_values(cells: list[str], table: Table, where: Callable[[int], str]) -> np.ndarray:
    """The number in each cell; 0 for a trace, and NaN for a blank, a negative or a code such as 999.99."""
    known: dict[str, float] = {}
    for row, cell in enumerate(cells):
        if cell in known:
            continue
        value = table.to_number(cell)
        if value is not None:
            is_code = value < 0 or (value > 99 and _NINES.fullmatch(f"{value:.10g}".replace(".", "")))
            known[cell] = np.nan if is_code else value
        elif cell.lower() in _TRACES:
            known[cell] = 0.0
        elif is_blank(cell) or cell.lower() in _MISSING:
            known[cell] = np.nan
        else:
            raise InputError(
                f"{where(row)}: {cell[:40]!r} is not an amount of rain. Mend it, or clear it if it is missing."
            )
    return np.fromiter(map(known.__getitem__, cells), float, len(cells))


def world_record_in(duration_min: np.ndarray | float) -> np.ndarray:
    """A depth above the greatest ever measured: a quarter over Jennings's envelope, 16.6 in * hours^0.475."""
    return 1.25 * 16.6 * (np.asarray(duration_min) / 60) ** 0.475
