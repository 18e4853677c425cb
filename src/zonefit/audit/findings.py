"""What an audit finds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Kind = Literal["difference", "unchecked", "note"]
_MOST_REMARKS = 4


class Finding(NamedTuple):
    """One remark. The region and zone are empty where it concerns a whole file or region."""

    kind: Kind
    region_id: str
    region: str
    zone: str
    check: str
    detail: str


@dataclass(frozen=True)
class AuditReport:
    """The outcome of `audit_results`.

    ``zones`` counts the published zones, and ``zones_recomputed`` those measured again on the grids.
    ``lacks_grids`` says that some source grids were not found or could not be read.
    """

    findings: tuple[Finding, ...]
    zones: int
    zones_recomputed: int
    lacks_grids: bool
    source: str

    @property
    def differences(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == "difference"]

    @property
    def passed(self) -> bool:
        """Nothing differs, and the published figures were held against the grids."""
        return not self.differences and not self.lacks_grids and self.zones_recomputed > 0


@dataclass
class Findings:
    """Gathers remarks, and joins those of one kind, place and check into a finding."""

    _remarks: dict[tuple[Kind, str, str, str], list[str]] = field(default_factory=dict)

    def differs(self, check: str, details: str | Iterable[str], region_id: str = "", zone: str = "") -> None:
        for detail in [details] if isinstance(details, str) else details:
            self._add("difference", region_id, zone, check, detail)

    def unchecked(self, check: str, detail: str, region_id: str = "", zone: str = "") -> None:
        self._add("unchecked", region_id, zone, check, detail)

    def note(self, check: str, detail: str, region_id: str = "", zone: str = "") -> None:
        self._add("note", region_id, zone, check, detail)

    def _add(self, kind: Kind, region_id: str, zone: str, check: str, detail: str) -> None:
        self._remarks.setdefault((kind, region_id, zone, check), []).append(detail)

    def listed(self, names: Mapping[str, str]) -> tuple[Finding, ...]:
        """The findings, differences first. ``names`` are the regions' names by code."""
        found = []
        for (kind, region_id, zone, check), remarks in self._remarks.items():
            details = list(dict.fromkeys(remarks))
            if kind == "difference" and region_id:
                rest = len(details) - _MOST_REMARKS
                details = ["; ".join(details[:_MOST_REMARKS]) + (f"; and {rest} more" if rest > 0 else "")]
            found += [Finding(kind, region_id, names.get(region_id, ""), zone, check, text) for text in details]
        order = ("difference", "unchecked", "note")
        return tuple(sorted(found, key=lambda one: (order.index(one.kind), one.region_id, len(one.zone), one.zone)))


def is_blank(value: Any) -> bool:
    return value is None or value != value or value == ""


def shown(value: Any) -> str:
    """A stated or recomputed value, for a message."""
    if is_blank(value):
        return "empty"
    return f"{value:.7g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)
