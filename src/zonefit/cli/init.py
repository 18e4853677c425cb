from pathlib import Path
from typing import Annotated

import typer

from zonefit.launch import DEFAULT_CONFIG, init


def command(
    starter: Annotated[
        str, typer.Argument(metavar="[texas|design|sample|nation]", help="Which config to write.")
    ] = "texas",
    out: Annotated[Path, typer.Option(help="Where to write it.")] = DEFAULT_CONFIG,
) -> None:
    """Write a commented config to start from."""
    path = init(starter, out)
    print(f"Wrote {path}. Next: zonefit run{'' if path == DEFAULT_CONFIG else f' {path}'}")
