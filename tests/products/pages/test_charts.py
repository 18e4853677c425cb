import re

import numpy as np
import pytest
from report_support import ODD_NAME

from zonefit.products.pages.charts import Axis, Band, Bars, Line, Points, chart, duration_axis, nearest, round_steps
from zonefit.products.pages.rendering import number

UNIT = Axis("x", limits=(0, 10))


def drawn(figure):
    return re.findall(r'<path d="([^"]*)"', figure)


def test_marks_are_placed_on_linear_and_log_axes():
    up = Axis("y", log=True, limits=(1, 100))
    marks = [Line([0, 5, 10], [1, 10, 100]), Points([2], [10]), Band([0, 10], [1, 1], [10, 100])]
    assert drawn(chart("t", UNIT, up, marks)) == [
        "M0 1000 500 500 1000 0",
        "M200 500h.1",
        "M0 1000 1000 1000 1000 0 0 500z",
    ]


def test_bars_stand_on_zero_and_keep_their_own_tips():
    figure = chart("t", UNIT, Axis("y", limits=(-5, 5)), [Bars([1, 3, 5], [4, np.nan, -1], width=2, tips="abc")])
    assert drawn(figure) == ["M0.0 500V100H200.0V500z", "M400.0 500V600H600.0V500z"]
    assert re.findall("<title>(.)", figure) == ["a", "c"]


def test_a_missing_value_breaks_its_line():
    figure = chart("t", UNIT, Axis("y", log=True, limits=(1, 10)), [Line([0, 1, 2, 3, 4], [1, 1, 0, 10, 10])])
    assert drawn(figure) == ["M0 1000 100 1000M300 0 400 0"]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[], [3], [0, 0], [np.nan], [1e-9, 1e9]])
def test_awkward_values_still_give_ticks(values, log):
    figure = chart("t", Axis("x", log=log), Axis("y", log=log), [Line(values, values), Points(values, values)])
    assert "nan" not in figure
    assert "<text y=" in figure


def test_users_text_stays_text():
    axis = Axis(ODD_NAME, ticks={1: ODD_NAME})
    figure = chart(ODD_NAME, axis, axis, [Points([1], [1], label=ODD_NAME, tips=[ODD_NAME])], caption=ODD_NAME)
    assert "<b>" not in figure
    assert '"x"' not in str(figure).replace('class="x"', "")


def test_crowded_labels_wait_for_a_wider_chart():
    figure = chart("t", duration_axis([5, 10, 1440]), UNIT, [Line([5, 1440], [1, 2])])
    assert re.findall(r'class="tier\d">([^<]*)', figure) == ["10 min"]


def test_round_numbers():
    assert round_steps(-0.3, 1.05) == [0, 0.5, 1]
    assert nearest([1, 10, 20, 60], [2, 50, 100]) == [1, 60]
    assert [number(-0.01, 1, True), number(1234.56, 1, True), number(np.nan)] == ["0.0", "+1,234.6", "\N{EN DASH}"]
