"""NOAA Atlas 14's volumes and file names."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zonefit.units import format_duration, parse_duration

VOLUMES = {
    "sw": ("AZ", "CA", "NM", "NV", "UT"),
    "orb": ("DC", "DE", "IL", "IN", "KY", "MD", "NC", "NJ", "OH", "PA", "SC", "TN", "VA", "WV"),
    "mw": ("CO", "IA", "KS", "MI", "MN", "MO", "ND", "NE", "OK", "SD", "WI"),
    "se": ("AL", "AR", "FL", "GA", "LA", "MS"),
    "ne": ("CT", "MA", "ME", "NH", "NY", "RI", "VT"),
    "tx": ("TX",),
    "inw": ("ID", "MT", "WY"),
    "ak": ("AK",),
    "hi": ("HI",),
    "pr": ("PR", "VI"),
}
UNIT = "0.001in"
ARIS_YR = (1, 2, 5, 10, 25, 50, 100, 200, 500, 1000)
_DURATIONS = "05m 10m 15m 30m 60m 02h 03h 06h 12h 24h 48h 03d 04d 07d 10d 20d 30d 45d 60d"
DURATION_TOKENS = {parse_duration(token): token for token in _DURATIONS.split()}
NAME = re.compile(
    r"(?P<volume>.*?)(?P<ari>\d+(?:\.\d+)?)yr(?P<duration>\d+[mhd])a(?P<bound>[lu])?(?![a-z])(?:.*?(?P<series>(?<![a-z])ams))?.*",
    re.IGNORECASE,
)


class GridKey(NamedTuple):
    """Which storm a grid holds."""

    series: str
    ari_yr: int
    duration_min: float

    def __str__(self) -> str:
        return f"{self.series.upper()} {self.ari_yr}-year {format_duration(self.duration_min)}"


def file_stem(volume: str, key: GridKey) -> str:
    return f"{volume}{key.ari_yr}yr{DURATION_TOKENS[key.duration_min]}a{'_ams' if key.series == 'ams' else ''}"


def volume_by_state(overrides: Mapping[str, Sequence[str]]) -> dict[str, str]:
    return {state: volume for table in (VOLUMES, overrides) for volume, states in table.items() for state in states}
