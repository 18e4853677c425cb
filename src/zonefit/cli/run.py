from typing import Annotated

import typer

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
    from zonefit import run

    flags = list(arguments or [])
    config = flags.pop(0) if flags and not flags[0].startswith("-") else None
    raise typer.Exit(run(config, flags))
