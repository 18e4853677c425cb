"""The few lines that end a run."""

from collections.abc import Mapping, Sequence
from typing import Any

from zonefit.errors import listed

_EXTREMES = (
    ("Largest zone error", "error_pct", max),
    ("Largest worst deviation", "worst_deviation_pct", max),
    ("Largest fit error", "fit_error_pct", max),
    ("Lowest design error", "design_low_pct", min),
    ("Highest design error", "design_high_pct", max),
)


def figures_of(regions: Sequence[Mapping[str, Any]], zones: Sequence[Mapping[str, Any]]) -> list[str]:
    split, met = sum(row["zones"] > 1 for row in regions), sum(row["meets_target"] for row in zones)
    lines = [
        f"{len(zones)} zones in {len(regions)} regions, of which {split} split. {met} of the zones meet their target."
    ]
    for label, column, pick in _EXTREMES:
        if rows := [row for row in zones if column in row]:
            row = pick(rows, key=lambda row: row[column])
            lines.append(f"  {label + ':':<25}{row[column]:6.1f}%  {row['region']} {row['zone']}")
    return lines


def summary_of(manifest: Mapping[str, Any], figures: Sequence[str]) -> list[str]:
    files = dict.fromkeys(name.partition("/")[0] + "/" * ("/" in name) for name in manifest["outputs"])
    return [
        *figures,
        *(f"Warning: {text}" for text in manifest["warnings"]),
        *([f"Source: {manifest['source']}"] if manifest["source"] else []),
        f"Results in {manifest['config']['results']}: {listed(files, 20)}",
    ]
