from dataclasses import replace

import numpy as np
import pytest

from zonefit.errors import InputError
from zonefit.gauges.maxima import annual_maxima


@pytest.fixture
def daily(read):
    """Invented: 2001 to 2003, with 2002 half missing."""
    wet = {"2001-03-01": 1, "2001-11-01": 2, "2001-11-02": 0.1, "2002-12-31": 5, "2003-06-01": 3}
    days = np.arange("2001-01-01", "2004-01-01", dtype="M8[D]").astype(str)
    return read(
        "date,rain_in\n" + "".join(f"{day},{'' if '2002' < day < '2002-07' else wet.get(day, 0)}\n" for day in days)
    )


def test_an_incomplete_year_is_dropped_and_listed(daily):
    maxima = annual_maxima(daily, durations="1d,2d")
    assert maxima.depth_in.tolist() == [[2, 2.1], [5, 5], [3, 3]]
    assert maxima.complete_pct[:, 0] == pytest.approx([100, 100 * 184 / 365, 100])
    assert maxima.used[:, 0].tolist() == [True, False, True]
    assert maxima.warnings[0].endswith(": 2002.")
    assert "dropped year 2002 has more rain" in maxima.warnings[1]
    assert annual_maxima(daily, min_complete_pct=50).used.all()
    assert not daily.warnings


def test_water_years_are_named_for_their_end(daily):
    maxima = annual_maxima(daily, durations="1d", year_start=10)
    assert maxima.years.tolist() == [2001, 2002, 2003, 2004]
    assert maxima.depth_in[:3, 0].tolist() == [1, 2, 5]
    assert np.isnan(maxima.depth_in[3, 0])


def test_correction_to_true_maxima(daily):
    maxima = annual_maxima(daily, durations="1d,2d", correct_interval=True)
    assert maxima.depth_in[0] == pytest.approx([2.26, 2.26])
    assert annual_maxima(daily, durations="2d", correct_interval=True).depth_in[0] == pytest.approx(
        2.1 * 1.046, abs=1e-3
    )


def test_durations_finer_than_the_step_are_refused(read):
    hourly = read("time,mm\n" + "".join(f"2020-01-01 {hour:02}:00,{hour % 3 // 2}\n" for hour in range(24)))
    maxima = annual_maxima(hourly, durations="5m,60m,90m")
    assert maxima.durations_min.tolist() == [60]
    assert "5m, 90m refused: the record's step is 1 h" in maxima.warnings[-1]
    with pytest.raises(InputError, match="cannot give 5m: the record's step is 1 h"):
        annual_maxima(hourly, durations="5m")


def test_impossible_rain_is_refused(read):
    with pytest.raises(InputError, match=r"239\.00 in in 24h in 1900 is more than has ever been measured"):
        annual_maxima(read("year,24h\n1900,239\n", unit="in"))


def test_time_inside_a_longer_total_is_not_complete_at_a_shorter_duration(daily):
    begin = daily.begin.copy()
    begin[0] -= 9 * 86_400_000  # The first wet day becomes a total over ten days.
    maxima = annual_maxima(replace(daily, begin=begin), durations="1d,10d")
    assert maxima.complete_pct[0] == pytest.approx([100 * 355 / 365, 100])
