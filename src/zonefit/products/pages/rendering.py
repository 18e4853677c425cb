"""HTML pages: one autoescaping jinja2 environment, one base template and one stylesheet.

Each product keeps its own ``templates/`` and ``assets/``, and a file there is named as in ``report/index.html``. A page
extends ``pages/base.html`` and fills its ``content`` block (and, if it likes, ``nav``, ``head`` and ``scripts``).
``pages/parts.html`` has macros for tiles of key figures, warnings and plain tables.
"""

import math
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from zonefit import __version__
from zonefit.files import write_text
from zonefit.units import readable_duration

_PACKAGE = Path(__file__).parents[2]
_OWNERS = {
    path.parent.name: path.parent for under in ("*", "products/*") for path in _PACKAGE.glob(f"{under}/templates")
}


def number(value: float | None, decimals: int = 1, signed: bool = False) -> str:
    """A number for reading, with thousands marked and a true minus sign; a dash where there is none."""
    if value is None or not math.isfinite(value):
        return "\N{EN DASH}"
    sign = "+" if signed and round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def storm(ari_yr: float, duration_min: float, series: str = "") -> str:
    """A storm for reading: ``100-year, 24 h`` or ``2-year, 5 min, AMS``."""
    unbroken = readable_duration(duration_min).replace(" ", "\N{NO-BREAK SPACE}")
    return ", ".join(filter(None, (f"{ari_yr:g}-year", unbroken, series.upper())))


def counted(count: int, noun: str, plural: str = "") -> str:
    """``1 zone``, ``1,204 zones``."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


@cache
def asset(name: str) -> Markup:
    """The text of an asset, such as ``web/map.js``, to put inside a ``style`` or ``script`` element."""
    owner, _, file = name.partition("/")
    return Markup((_OWNERS[owner] / "assets" / file).read_text(encoding="utf-8"))


@cache
def environment() -> jinja2.Environment:
    """Templates get the filters ``number``, ``duration`` and ``counted``. An undefined name is an error."""
    made = jinja2.Environment(
        loader=jinja2.PrefixLoader(
            {name: jinja2.FileSystemLoader(path / "templates") for name, path in _OWNERS.items()}
        ),
        autoescape=True,
        auto_reload=False,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters.update(number=number, duration=readable_duration, counted=counted)
    made.globals.update(asset=asset, storm=storm, version=__version__)
    return made


def render(template: str, /, **values: Any) -> Markup:
    """Fill a template. The result is safe to put in another."""
    return Markup(environment().get_template(template).render(values))


def write_page(
    path: Path, template: str, /, *, title: str, source: str, sample: bool = False, stylesheet: str = "", **values: Any
) -> None:
    """Write a page whose template extends ``base.html``.

    Parameters
    ----------
    title, source
        The heading, and the data source that is named under it and at the foot.
    sample
        Show the banner that says: sample data, not for design.
    stylesheet
        The address of a copy of ``assets/page.css`` that many pages share. By default the page holds its own styles.
    """
    write_text(path, render(template, title=title, source=source, sample=sample, stylesheet=stylesheet, **values))
