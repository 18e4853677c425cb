"""Files that could pass for sound records, and are not."""

import numpy as np
import pandas as pd
import pytest

from zonefit.errors import InputError
from zonefit.gauges.maxima import annual_maxima
from zonefit.gauges.study import analyse_gauges


@pytest.fixture(scope="module")
def hours():
    """Invented: six years of hourly millimetres."""
    time, rng = pd.date_range("2001", "2007", freq="h", inclusive="left"), np.random.default_rng(1)
    return pd.Series(np.where(rng.random(time.size) < 0.05, rng.exponential(2.5, time.size), 0).round(1), time)


def text(values, heading="Rain (mm)"):
    return values.round(8).rename_axis("Time").rename(heading).to_csv()


def doubts(gauge):
    return " ".join(annual_maxima(gauge).warnings)


def test_a_sound_record_raises_no_doubt(read, hours):
    assert doubts(read(text(hours))) == ""


@pytest.mark.parametrize(("unit", "factor"), [("mm/day", 24), ("mm min-1", 1 / 60), ("mm s-1", 1 / 3600)])
def test_a_rate_is_per_its_own_time(read, hours, unit, factor):
    record = read(text(hours * factor, f"Rain ({unit})"))
    assert record.depth_in.sum() * 25.4 == pytest.approx(hours.sum(), rel=1e-4)


def test_an_intensity_with_a_depths_unit_is_asked_about(read, hours):
    with pytest.raises(InputError, match=r"named as a rate.*--unit mm/h"):
        read(text(hours, "Rain intensity (mm)"))


@pytest.mark.parametrize("code", [99.9, 999])
def test_a_short_code_is_missing(read, hours, code):
    record = read(text(hours.mask((hours.index >= "2003-03-01") & (hours.index < "2003-03-02"), code)))
    assert f"{code} comes 24 times" in record.warnings[0]
    assert record.depth_in.max() * 25.4 == pytest.approx(hours.max())
    assert len(record.gaps) == 1


def test_a_lone_huge_value_is_kept_and_named(read, hours):
    assert "2003 has 333.0 mm in 1h" in doubts(read(text(hours.mask(hours.index == "2003-03-01", 333))))


def test_a_dead_gauges_zeros_are_named(read, hours):
    dead = hours.mask((hours.index >= "2003-02") & (hours.index < "2003-12"), 0)
    assert "rain fell in 2003" in doubts(read(text(dead)))


def test_inches_read_as_millimetres_are_doubted(read, hours):
    assert "the unit is wrong" in doubts(read(text(hours / 25.4)))


def test_blanks_for_dry_days_are_explained(read, hours):
    assert "if it means dry, write 0" in read(text(hours.where(hours > 0))).warnings[0]


def test_a_days_running_total_is_not_rain_by_the_step(read, hours):
    totals = text(hours.groupby(hours.index.date).cumsum(), "Daily rain (mm)")
    with pytest.raises(InputError, match="running totals"):
        read(totals)
    assert read(totals, values="cumulative").depth_in.sum() * 25.4 == pytest.approx(hours.iloc[1:].sum())


def test_a_moving_total_is_not_rain_by_the_step(read, hours):
    with pytest.raises(InputError, match="moving total"):
        read(text(hours.rolling(24, min_periods=1).sum().round(1)))


def test_a_column_of_accumulation_periods_is_not_passed_over(read):
    rows = "".join(f"2001-01-{day:02},{day % 3},1\n" for day in range(1, 20))
    assert "read from 'Period (days)'" in " ".join(read("Date,Rain (mm),Period (days)\n" + rows).notes)
    with pytest.raises(InputError, match="has no unit"):
        read("Date,Rain (mm),Period\n" + rows)
    with pytest.raises(InputError, match="takes in the wet value before it"):
        read("Date,Rain (mm),Period (days)\n" + rows.replace(",2,1", ",2,3"))


def test_curves_from_daily_data_say_what_they_cannot_do(gauges):
    file = gauges / "ncei/houston_hobby_daily_cdo.csv"
    assert "useless for a shorter time" in " ".join(analyse_gauges(file).warnings)
    assert "useless" not in " ".join(analyse_gauges(file, disaggregate="imd").warnings)
