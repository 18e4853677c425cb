"""Starting the pipeline from an installed package, in any folder."""

import os
import subprocess
import sys
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from zonefit.bundle import bundled
from zonefit.errors import InputError, did_you_mean, listed
from zonefit.files import write_bytes

CONFIG_VARIABLE = "ZONEFIT_CONFIG"
DEFAULT_CONFIG = Path("config/config.yaml")
STARTERS = {"texas": "config.yaml", "sample": "sample.yaml", "nation": "nation.yaml"}


def init(starter: str = "texas", path: str | PathLike[str] = DEFAULT_CONFIG) -> Path:
    """Write a commented config to start from: ``texas``, ``sample`` or ``nation``. It never overwrites a file."""
    if starter not in STARTERS:
        raise InputError(
            f"{starter!r} is not a starting config. Choose {listed(STARTERS)}.{did_you_mean(starter, STARTERS)}"
        )
    content, path = bundled(f"config/{STARTERS[starter]}").read_bytes(), Path(path)
    if path.exists() and path.read_bytes() != content:
        raise InputError(f"{path} exists already. Move it, or write elsewhere with --out.")
    write_bytes(path, content)
    return path


def run(config: str | PathLike[str] | None = None, flags: Sequence[str] = ()) -> int:
    """Run the pipeline in the working folder, and return its exit status.

    ``config`` defaults to config/config.yaml. ``flags`` go to Snakemake, which uses every core unless told otherwise.
    """
    # Snakemake's own reader is spared the file: it would stop at a byte-order mark, and take 01001 for octal.
    environment = os.environ | ({CONFIG_VARIABLE: str(config)} if config else {})
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(bundled("Snakefile")), *flags]
    return subprocess.run(command, env=environment, check=False).returncode
