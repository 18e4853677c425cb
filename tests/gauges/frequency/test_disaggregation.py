import numpy as np
import pytest

from zonefit.errors import InputError
from zonefit.gauges.study import analyse_gauges


def shares(gauges, **options):
    study = analyse_gauges(gauges / "maxima/hobby-annmax.csv", step="24h", durations="3h,6h,24h", **options)
    (site,) = study.sites.values()
    assert [each.derived for each in site.estimates.found] == [True, True, False]
    assert "derived from 24-hour depths" in site.table.origin
    assert any("are derived" in warning for warning in study.warnings)
    return site.table.depth_in[-1, :2] / site.table.depth_in[-1, 2]


def test_formulas_and_ratios(gauges):
    assert shares(gauges, disaggregate="imd") == pytest.approx([0.5, 0.25 ** (1 / 3)])
    assert shares(gauges, disaggregate="mononobe", exponent=0.5) == pytest.approx([0.125**0.5, 0.5])
    assert shares(gauges, disaggregate="ratios", ratios="3h=0.6,6h=0.7") == pytest.approx([0.6, 0.7])


def test_type_ii_is_the_wettest_window_of_the_published_pattern(gauges):
    pattern = np.array((gauges / "storms/SCS_II.txt").read_text("ascii").split("\n", 1)[1].split(), float)
    expected = [(pattern[steps:] - pattern[:-steps]).max() for steps in (30, 60)]
    assert shares(gauges, disaggregate="nrcs2") == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"disaggregate": "ratios", "ratios": "3h=0.6"}, "none for 6h"),
        ({"disaggregate": "ratios", "ratios": "3h=0.7,6h=0.6"}, "less rain"),
        ({"disaggregate": "mononobe"}, "Give an exponent"),
        ({"ratios": "3h=0.6"}, "Give ratios with"),
    ],
)
def test_refusals(gauges, options, message):
    with pytest.raises(InputError, match=message):
        shares(gauges, **options)
