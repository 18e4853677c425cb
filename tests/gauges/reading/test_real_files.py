"""Every real gauge file, against the figures published with it."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from zonefit.errors import InputError
from zonefit.gauges.maxima import annual_maxima
from zonefit.gauges.reading.stations import read_gauges
from zonefit.gauges.records import HOUR
from zonefit.gauges.study import analyse_gauges


def largest(path, durations, **options):
    (gauge,) = read_gauges(path, **options)
    return np.nanmax(annual_maxima(gauge, durations=durations).depth_in, axis=0)


def test_eccc_depths_and_limits(gauges):
    sites = {}
    for path in (gauges / "eccc").iterdir():
        depths, rates = re.split(r"Table [23][ab]? ?:", path.read_text("latin-1"))[1:3]
        aris = re.search(r"Duration/\S+([ \d]+)#Years", depths)[1].split()
        depth = np.array(
            [row.split()[:-1] for row in re.findall(r"^ +\d+ (?:min|h)( +\d[ \d.]+)", depths, re.M)], float
        )
        limit = np.array(re.findall(r"\+/- *([\d.]+)", rates), float).reshape(depth.shape)
        sites |= analyse_gauges(path, distribution="gumbel", method="moments", aris=aris).sites
        site = list(sites.values())[-1]
        assert np.abs(site.table.depth_in.T * 25.4 - depth).max() < 0.06
        half_widths = np.abs(site.limits_in - site.table.depth_in) * 25.4 * 60 / site.table.durations_min
        assert np.abs(half_widths - limit.T).max() < 0.06
    assert len(sites) == 5
    assert sites["1106180"].maxima.name == "PITT POLDER"
    assert sites["1106180"].maxima.site == pytest.approx((49.267, -122.633), abs=0.001)


def test_goerlitz(gauges):
    (published,) = read_gauges(gauges / "goerlitz_annual_max_mm.csv", unit="mm")
    (record,) = read_gauges(gauges / "goerlitz_5min_wet_and_missing_rows.csv.gz")
    maxima = annual_maxima(record, durations=published.durations_min)
    assert maxima.depth_in.size == 360
    assert maxima.depth_in * 25.4 == pytest.approx(published.depth_in * 25.4, abs=0.002)
    assert maxima.years[~maxima.used[:, 0]].tolist() == [1991, 1992]
    assert "1991, 1992" in maxima.warnings[0]
    assert annual_maxima(record, min_complete_pct=0).used.all()


def test_usgs_intensities(gauges):
    minutes = np.array([5, 10, 15, 30, 60])
    depth = largest(gauges / "tips/rain.test.csv", minutes, unit="in")
    assert depth * 60 / minutes == pytest.approx([3.528, 2.904, 2.276, 1.384, 0.863], abs=5e-4)


@pytest.mark.parametrize(
    ("name", "tips"), [("20200416_A03_PRCP", [14, 22, 29, 92]), ("2010_h01st_prcp", [25, 29, 46, 135])]
)
def test_hobo_tip_counts(gauges, name, tips):
    assert largest(gauges / f"tips/{name}.csv", [5, 15, 60, 1440], unit="0.01in") * 100 == pytest.approx(tips)


def test_clock_time_with_its_own_zone_column(gauges):
    path = gauges / "tips/05408480.csv"
    (record,) = read_gauges(path)
    assert record.depth_in.sum() == pytest.approx(np.loadtxt(path, delimiter=",", skiprows=1, usecols=3).sum())
    assert (record.station, record.warnings) == ("05408480", [])
    assert 20 < len(record.gaps) < 30


def test_cemaden(gauges):
    found = read_gauges(gauges / "tips/cemaden_jun2023.csv", unit="mm")
    assert [each.depth_in.sum() * 25.4 for each in found] == pytest.approx([0, 122.8, 178.0])
    assert (found[2].name, found[2].site, found[2].step_min) == ("Rio Sangão", (-28.6807, -49.38), 10)


def test_boulder_accumulations(gauges):
    (record,) = read_gauges(gauges / "ncei/boulder_hourly_cdo.csv")
    (total,) = np.flatnonzero(record.depth_in == 2.72)
    assert record.end[total] - record.begin[total] == 86 * HOUR  # 85 between its stamps, and the hour it began in
    maxima = annual_maxima(record, durations="1h,6h,24h,4d")
    assert maxima.depth_in[:, 0].max() == pytest.approx(2.2)
    assert maxima.depth_in[maxima.years == 2013, :3].ravel() == pytest.approx([2.2, 6.1, 9.8])
    day, four_days = maxima.depth_in[maxima.years == 1959, 2:].ravel()
    assert day < 2.72 <= four_days
    # This one runs over the end of a month.
    assert (record.end - record.begin)[record.depth_in == 2.4].max() > 500 * HOUR


def test_hundredths_and_inches(gauges):
    (old,), (new,) = (read_gauges(gauges / f"ncei/ncdc_format_{name}.dat") for name in ("old", "new"))
    assert old.depth_in == pytest.approx(new.depth_in)
    assert (old.end == new.end).all()
    assert old.depth_in.max() == pytest.approx(1.2)
    (told,) = read_gauges(gauges / "ncei/ncdc_format_old.dat", unit="0.1mm")
    assert told.depth_in == pytest.approx(old.depth_in / 2.54)
    assert "Unit: 0.1mm, as given, in place of the file's 0.01in." in told.notes


@pytest.mark.parametrize(
    ("name", "duration", "depth_in"),
    [
        ("td3240_records.ncd", "1h", 0.07),
        ("td3240_day_rows.dat", "1h", 0.65),
        ("kress_coop_hpd.csv", "1h", 2.72),  # Its 3.22 follows missing hours, so may be their total.
        ("houston_hobby_daily_cdo.csv", "1d", 12.07),
        ("USW00003870.dly", "1d", 236.7 / 25.4),
        ("AGE00147704.dly", "1d", 88 / 25.4),
    ],
)
def test_ncei_layouts_under_another_name(gauges, tmp_path, name, duration, depth_in):
    assert largest(shutil.copy(gauges / "ncei" / name, tmp_path / "x.txt"), duration) == pytest.approx([depth_in])


def test_dsi_3240_sums_to_its_own_daily_totals(gauges):
    for name, total in (("td3240_records.ncd", r"2500(\d{6})"), ("td3240_day_rows.dat", r"2500  (\d{5})")):
        hundredths = sum(map(int, re.findall(total, (gauges / "ncei" / name).read_text("ascii"))))
        assert read_gauges(gauges / "ncei" / name)[0].depth_in.sum() == pytest.approx(hundredths / 100)


@pytest.mark.parametrize("name", ["AGE00147704.dly", "USW00003870.dly"])
def test_daily_file_without_precipitation(gauges, read, name):
    lines = (gauges / "ncei" / name).read_text("ascii").splitlines()[:60]
    with pytest.raises(InputError, match=r"no precipitation in it, only .*TMAX"):
        read("\n".join(line for line in lines if "PRCP" not in line))


def test_tables_of_maxima(gauges):
    texas = read_gauges(gauges / "maxima/dur01h_ams_na14v11.txt")
    assert (len(texas), texas[0].site, texas[0].years[0], texas[0].depth_in[0, 0]) == (
        322,
        (29.4977, -95.1599),
        1987,
        1.74,
    )
    assert largest(gauges / "maxima/hobby-annmax.csv", "24h", step="24h") == pytest.approx([16.86])
    for unit in ("mm/h", "mm"):
        (table,) = read_gauges(gauges / "maxima/idfcurvesjl_6158731.csv", unit=unit)
        assert table.depth_in[0, [0, -1]] * 25.4 == pytest.approx([7.6, 41.4])
        assert bool(table.warnings) == (unit == "mm")
    (pacayas,) = read_gauges(gauges / "maxima/pacayas.txt", unit="mm/h")
    assert "in 1980, 6.5 mm in 15m against 7.7 mm in 5m" in annual_maxima(pacayas).warnings[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("tips/rain.test.rdb.intensity", "lists storms"),
        ("tips/rain.test.csv", "does not say what unit"),
        ("tips/2010_h01st_prcp.csv", "counts tips"),
        ("goerlitz_annual_max_mm.csv", "does not say what unit"),
        ("maxima/fort_collins_annual_max_hundredths_in.csv", "for what duration"),
        ("storms/SCS_II.txt", "not a gauge file"),
    ],
)
def test_refusals(gauges, name, message):
    with pytest.raises(InputError, match=message):
        read_gauges(gauges / name)


@pytest.mark.parametrize("step_min", [60, 1440])
def test_the_interval_correction_restores_goerlitz_true_maxima(gauges, step_min):
    (fine,) = read_gauges(gauges / "goerlitz_5min_wet_and_missing_rows.csv.gz")
    step, durations, corrected = step_min * 60_000, [step_min, 2 * step_min], []
    # The factor is an average over where the intervals happen to start, so twelve starts are tried.
    for start in range(0, step, step // 12):
        bins, index = np.unique((fine.begin - start) // step, return_inverse=True)
        begin, depth = start + bins * step, np.bincount(index, fine.depth_in)
        coarse = replace(fine, step_min=step_min, begin=begin, end=begin + step, depth_in=depth)
        corrected.append(annual_maxima(coarse, durations=durations, correct_interval=True).depth_in[2:30].mean(axis=0))
    true = annual_maxima(fine, durations=durations).depth_in[2:].mean(axis=0)
    assert np.mean(corrected, axis=0) == pytest.approx(true, rel=0.05)
