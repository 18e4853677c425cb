from typing import Annotated

import typer

from zonefit.launch import run_here

CONTEXT = {"ignore_unknown_options": True}


def command(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CONFIG] [SNAKEMAKE FLAGS]",
            help="The config (default: config/config.yaml), then flags such as --cores 4 or --dry-run.",
        ),
    ] = None,
) -> None:
    """Run the pipeline: grids to zones, coefficients and every product."""
    run_here(arguments or [])
