"""One invented record, written as each kind of value that files hold. It is read right or refused."""

import numpy as np
import pandas as pd
import pytest

from zonefit import analyse_gauges, annual_maxima, read_gauges
from zonefit.errors import InputError

SEEDS = pytest.mark.parametrize("seed", range(5))


def rain_mm(seed, step="10min", count=4000):
    random = np.random.default_rng(seed)
    wet = np.convolve(random.random(count) < 0.01, np.ones(4), "same") > 0
    depth = (wet * random.gamma(1, 2, count)).round(1)
    depth[:200] = depth[-200:] = 0
    return pd.Series(depth, pd.date_range("2020-01-01", periods=count + 1, freq=step)[1:]).rename_axis("time")


def maxima_mm(tmp_path, frame, durations=("1h", "24h"), **options):
    frame.to_csv(tmp_path / "gauge.csv")
    (record,) = read_gauges(tmp_path / "gauge.csv", unit="mm", **options)
    return np.nanmax(annual_maxima(record, durations=durations).depth_in, axis=0) * 25.4


def true_mm(rain, durations=("1h", "24h")):
    return pytest.approx([rain.rolling(duration).sum().max() for duration in durations])


@SEEDS
@pytest.mark.parametrize("name", ["rain", "rain_last_60min"])
def test_moving_totals_are_refused(tmp_path, seed, name):
    rain = rain_mm(seed)
    assert maxima_mm(tmp_path, rain.to_frame("rain")) == true_mm(rain)
    for finer in (rain, rain * 1.37):
        with pytest.raises(InputError, match="Moving totals"):
            maxima_mm(tmp_path, finer.rolling(6, min_periods=1).sum().round(1).abs().to_frame(name))


@SEEDS
def test_a_total_that_restarts_daily(tmp_path, seed):
    rain = rain_mm(seed, "h", 900)
    frame = rain.groupby((rain.index - pd.Timedelta("1s")).date).cumsum().round(1).to_frame("precipitation")
    assert maxima_mm(tmp_path, frame, values="cumulative") == true_mm(rain)
    try:
        assert maxima_mm(tmp_path, frame) == true_mm(rain)
    except InputError as error:
        assert "--values cumulative" in str(error)


@SEEDS
@pytest.mark.parametrize("has_types", [True, False])
def test_special_reports_are_left_out(tmp_path, seed, has_types):
    rain = rain_mm(seed, "h")
    specials = (rain[rain > 0] * 0.8).round(1)
    specials.index -= pd.to_timedelta(np.random.default_rng(seed).integers(1, 50, len(specials)), "min")
    kinds = {"FM-15": rain, "FM-16": specials}
    frame = pd.concat([own.to_frame("HourlyPrecipitation").assign(REPORT_TYPE=kind) for kind, own in kinds.items()])
    frame = frame.sort_index().rename_axis("time")
    assert maxima_mm(tmp_path, frame if has_types else frame.iloc[:, :1]) == true_mm(rain)


@SEEDS
def test_rows_of_other_quantities_are_left_out(tmp_path, seed):
    rain = rain_mm(seed, "h")
    kinds = {"air temperature": rain * 0 + 31.5, "rainfall": rain}
    frame = pd.concat([own.to_frame("value").assign(parameter=kind) for kind, own in kinds.items()])
    assert maxima_mm(tmp_path, frame) == true_mm(rain)
    frame = frame.sort_index().rename(columns={"parameter": "what"})
    with pytest.raises(InputError, match="--rows"):
        maxima_mm(tmp_path, frame)
    assert maxima_mm(tmp_path, frame, rows="what=rainfall") == true_mm(rain)
    with pytest.raises(InputError, match="never dry"):
        maxima_mm(tmp_path, (rain % 7 + 20).to_frame("value"))


@SEEDS
@pytest.mark.parametrize("column", ["Period (days)", "Total Precip Flag"])
def test_totals_of_several_days_count_only_where_they_fit(tmp_path, seed, column):
    rain = rain_mm(seed, "D", 1200)
    frame = rain.to_frame("Total Precip (mm)").assign(**{column: ""})
    frame.iloc[100:103, 0] = np.nan
    frame.iloc[103] = [150, "4" if "days" in column else "A"]
    day, days = maxima_mm(tmp_path, frame, ["24h", "96h"])
    assert (day, days) == pytest.approx((rain.max(), 150))


def test_flags_are_read_or_stop_the_command(tmp_path):
    rain = rain_mm(0)
    frame = rain.to_frame("rain").assign(rain_flag="ok", temp_flag="X")
    frame.iloc[50] = [90, "suspect", ""]
    assert maxima_mm(tmp_path, frame) == true_mm(rain)
    frame.iloc[50, 1] = "7"
    with pytest.raises(InputError, match=r"codes 7 in 'rain_flag'.*--flags"):
        maxima_mm(tmp_path, frame)
    assert maxima_mm(tmp_path, frame, flags="7=missing") == true_mm(rain)
    assert maxima_mm(tmp_path, frame, flags="7=use")[0] == pytest.approx(90)


def test_unused_columns_are_named(tmp_path):
    rain_mm(0).to_frame("rain (mm)").assign(wind=3).to_csv(tmp_path / "a.csv")
    assert "Columns not used: 'wind'." in read_gauges(tmp_path / "a.csv")[0].notes


def test_layouts_without_a_header(tmp_path):
    days = [
        f"USC00999902,202001{day:02},{kind},{value},,,7,"
        for day in range(1, 20)
        for kind, value in (("TMAX", 300), ("PRCP", day))
    ]
    swmm = ["; invented", *(f"G1 2001 6 3 {hour} 0 {depth}" for hour, depth in ((14, 0.1), (15, 0.7), (16, 0.2)))]
    for lines, options, total in ((days, {}, 19 / 25.4), (swmm, {"unit": "in"}, 1)):
        (tmp_path / "a.dat").write_text("\n".join(lines), encoding="utf-8")
        assert read_gauges(tmp_path / "a.dat", **options)[0].depth_in.sum() == pytest.approx(total)


def yearly(tmp_path, values):
    rows = "".join(f"{1990 + number},{value}\n" for number, value in enumerate(values))
    (tmp_path / "a.csv").write_text(f"Annata,24h (mm)\n{rows}", encoding="utf-8")
    return tmp_path / "a.csv"


def test_dry_years_need_the_users_word(tmp_path):
    path = yearly(tmp_path, [12, 3, 41, 7, 19, 25, 9, 15] + [0] * 8)
    with pytest.raises(InputError, match="--zeros dry"):
        analyse_gauges(path)
    with pytest.raises(InputError, match="the depth for 2 years is 0"):
        analyse_gauges(path, zeros="dry")
    dry, missing = (
        analyse_gauges(path, zeros=zeros, aris=aris).sites["a"].table.depth_in
        for zeros, aris in (("dry", [10, 100]), ("missing", [5, 50]))
    )
    assert dry == pytest.approx(missing)


def test_a_record_that_gives_no_depths_names_a_fit_that_would(tmp_path):
    path = yearly(tmp_path, [10] * 8 + [11, 13, 20, 45])
    with pytest.raises(InputError, match=r"no depths.*--distribution (\w+) --method (\w+) works") as caught:
        analyse_gauges(path, method="mle")
    *_, family, _, method, _ = str(caught.value).split()
    assert analyse_gauges(path, distribution=family, method=method).sites["a"].table
