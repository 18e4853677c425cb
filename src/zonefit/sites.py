"""Coordinates as people type them."""

import re

from zonefit.errors import InputError

_PART = r"([NSEW])?\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*°?\s*([NSEW])?"


def parse_site(text: str) -> tuple[float, float]:
    """Latitude and longitude from text such as ``30.27,-97.74`` or ``30.27 N, 97.74 W``."""
    cleaned = text.upper().replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-").strip("() \t")
    match = re.fullmatch(rf"{_PART}\s*[,;\s]\s*{_PART}", cleaned)
    if not match:
        raise InputError(f"{text!r} is not a site. Write LAT,LON in decimal degrees, such as 30.27,-97.74.")
    sides = [match[1] or match[3] or "", match[4] or match[6] or ""]
    lat, lon = (
        -abs(float(n)) if side in ("S", "W") else float(n) for n, side in zip(match.group(2, 5), sides, strict=True)
    )
    if sides[0] in ("E", "W") and sides[1] in ("N", "S"):
        lat, lon = lon, lat
    if abs(lat) > 90 or abs(lon) > 180:
        hint = f" They look swapped: try {lon:g},{lat:g}." if abs(lon) <= 90 and abs(lat) <= 180 else ""
        raise InputError(f"{text!r} is not on Earth. Latitude comes first, within 90; longitude is within 180.{hint}")
    return lat, lon
