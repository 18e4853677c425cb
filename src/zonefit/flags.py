"""What a zone can be flagged for."""

OVER_TARGET, CURVES_CROSS, DEPTH_FALLS = "over target", "curves cross", "depth falls with duration"
LOW_COVERAGE_PCT = 99  # Below this, users are told that the source lacks data for part of an area.


def joined(*flags: str) -> str:
    return "; ".join(filter(None, flags))


def parted(flags: str) -> list[str]:
    return [flag for flag in flags.split("; ") if flag]
