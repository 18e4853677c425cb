"""Everything that a user's program may rely on, a line each."""

import inspect

import typer

import zonefit
from zonefit.cli.app import app
from zonefit.config.loading import all_keys


def public_surface():
    lines = [f"config {path}" for path, _, _ in all_keys()]
    for name in zonefit.__all__:
        lines.append(f"name {name}")
        if name != "ZonefitError":
            for place, parameter in enumerate(inspect.signature(getattr(zonefit, name)).parameters.values()):
                where = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
                lines.append(f"argument {name} {parameter.name}{where}")
    for name, command in typer.main.get_command(app).commands.items():
        lines.append(f"command {name}")
        lines += [f"flag {name} {flag}" for option in command.params for flag in option.opts if flag.startswith("-")]
    return lines
