"""Tables of a figure by ARI and duration, shaded so that the pattern shows."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from zonefit.products.pages.charts import Floats
from zonefit.products.pages.maps import Classes
from zonefit.products.pages.rendering import number, render

_LUMA = (0.299, 0.587, 0.114)


def heat_table(
    title: str,
    aris_yr: Sequence[float],
    durations_min: Sequence[float],
    values: Floats,
    classes: Classes,
    *,
    marked: np.ndarray | None = None,
    caption: str = "",
) -> Markup:
    """A ``figure`` of ``values`` (ARIs, durations), a row an ARI. ``marked`` cells are bold."""
    dark = [np.dot(list(bytes.fromhex(colour[1:])), _LUMA) < 135 for colour in classes.colours]
    styles = [
        f"background:{c}{';color:#fff' if is_dark else ''}" for c, is_dark in zip(classes.colours, dark, strict=True)
    ]
    styles.append("")
    signed = classes.edges[0] < 0
    marks = np.zeros(values.shape, bool) if marked is None else marked
    rows = [
        [(number(value, 1, signed), styles[index], mark) for value, index, mark in zip(*row, strict=True)]
        for row in zip(values.tolist(), classes.index(values).tolist(), marks.tolist(), strict=True)
    ]
    return render(
        "pages/heat.html", title=title, rows=zip(aris_yr, rows, strict=True), durations=durations_min, caption=caption
    )
