"""A storm as input for EPA SWMM 5."""

import math
import re
import textwrap
import unicodedata
from pathlib import Path

from zonefit.errors import InputError
from zonefit.files import write_text
from zonefit.storms.hyetographs import Storm
from zonefit.units import format_duration

_FLOW_UNITS = {"english": "CFS, GPM or MGD", "si": "CMS, LPS or MLD"}


def write_swmm(storm: Storm, path: Path | str) -> None:
    """Write a storm as the ``[RAINGAGES]`` and ``[TIMESERIES]`` sections of a SWMM input file.

    The gage and its series are named for the storm, such as ``storm_100yr_24h``. Each value is the depth in the step
    that starts at its time, which counts from the start of the simulation.
    """
    seconds = round(storm.step_min * 60)
    if not seconds or not math.isclose(seconds, storm.step_min * 60, rel_tol=1e-6):
        raise InputError(f"SWMM's steps are whole seconds, and {storm.step_min:g} min is not. Change the step.")
    ari = f"{storm.ari_yr:g}yr_" if storm.ari_yr else ""
    name = re.sub(r"\W", "_", f"storm_{ari}{format_duration(storm.duration_min)}")
    comments = [*storm.describe(), f"SWMM takes the unit from FLOW_UNITS, which must be {_FLOW_UNITS[storm.units]}."]
    depths = [*storm.columns()["depth"], 0]
    lines = [
        "[RAINGAGES]",
        *(f";{line}" for comment in comments for line in textwrap.wrap(_ascii(comment), 110)),
        f"{name} VOLUME {_clock(seconds)} 1.0 TIMESERIES {name}",
        "",
        "[TIMESERIES]",
        *(f"{name} {_clock(step * seconds)} {depth:.6f}" for step, depth in enumerate(depths)),
    ]
    write_text(Path(path), "\n".join(lines) + "\n")


def _ascii(text: str) -> str:
    """Text on one line that reads the same in any code page."""
    return re.sub(r"[^!-~]+", " ", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)))


def _clock(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")
