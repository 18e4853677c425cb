"""Invented files, small enough to check by hand."""

import datetime as dt
import random

import numpy as np
import openpyxl
import pytest

from zonefit.errors import InputError, ZonefitError
from zonefit.gauges.maxima import annual_maxima
from zonefit.gauges.reading.stations import read_gauges
from zonefit.gauges.records import DAY, HOUR, MINUTE, time_text

START = dt.datetime(2020, 3, 14, 11)
RAIN = [0, 0, 0, 1.5, 2, 0, 0, 0.5, 0, 0]
CDO = "STATION,STATION_NAME,DATE,HPCP,Measurement Flag,Quality Flag\n"


def series(values, minutes=5, row="{:%Y-%m-%d %H:%M},{}", start=START):
    return "".join(
        row.format(start + dt.timedelta(minutes=minutes * n), value) + "\n" for n, value in enumerate(values)
    )


def largest_mm(gauge, durations):
    return (np.nanmax(annual_maxima(gauge, durations=durations).depth_in, axis=0) * 25.4).round(6).tolist()


def missing(record):
    return np.diff(record.gaps).sum()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,rain (mm)", "{:%Y-%m-%dT%H:%M:%SZ},{}"),
        ("Exported,2021-01-01\nUnits: mm\n\nWhen,Rain", "{:%d/%m/%Y %H:%M},{}"),
        ("Date;Time;Temp;Precip_mm", "{0:%d.%m.%Y};{0:%H:%M};20;{1}"),
        ("Date Time Rain (mm)", "{:%m/%d/%Y %I:%M %p} {}"),
        ("datetime mm", "{:%Y/%m/%d %H:%M} {}"),
        ("mm,timestamp", "{1},{0:%d-%b-%y %H:%M}"),
        ("STATIONS_ID;MESS_DATUM;rain mm", "44;{:%Y%m%d%H%M};{}"),
        ("year,month,day,hour,minute,rain_mm", "{:%Y,%m,%d,%H,%M},{}"),
        ("date,hhmm,rain_mm", "{:%Y%m%d,%H%M},{}"),
        ("TOA5,logger\nTIMESTAMP,RECORD,Rain_Tot\nTS,RN,mm\n,,Tot", '"{:%Y-%m-%d %H:%M:%S}",7,{}'),
    ],
)
def test_spellings_of_one_series(read, header, row):
    record = read(f"{header}\n{series(RAIN, row=row)}")
    assert (record.depth_in * 25.4).round(6).tolist() == [1.5, 2, 0.5]
    assert (time_text(record.end[0]), record.step_min, record.units) == ("2020-03-14 11:15", 5, "si")


def test_workbook_with_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Rain (in/h)"])
    for n, value in enumerate(RAIN):
        book.active.append([dt.datetime(2020, 1, 1) + dt.timedelta(minutes=30 * n), value])
    book.save(tmp_path / "a.xlsx")
    assert read_gauges(tmp_path / "a.xlsx")[0].depth_in.tolist() == [0.75, 1, 0.25]


def test_sliding_windows_over_tips(read):
    stamps = ["2020-06-01 11:05:17", "2020-06-01 11:15:10", "2020-06-01 11:20:04", "2020-06-01 12:22:26"]
    assert largest_mm(read("time,mm\n" + "".join(f"{stamp},0.5\n" for stamp in stamps)), "5m,60m") == [1, 1.5]
    assert largest_mm(read("\n".join(stamps), unit="0.5mm"), "5m,60m") == [1, 1.5]


def test_repeated_stamps_are_tips(read):
    text = "Date Time\n" + "06/13/2020 11:05\n" * 3 + "06/13/2020 11:09\n06/13/2020 11:10\n"
    assert largest_mm(read(text, unit="0.1mm"), "1m,5m,6m") == [0.3, 0.4, 0.5]


def test_counter_that_resets(read):
    counts = [100, 101, 102, 104, 105, 1, 2, 3]
    record = read("time,tip count\n" + series(counts, minutes=1.1, row="{:%Y-%m-%d %H:%M:%S},{}"), unit="0.2mm")
    assert (record.depth_in * 25.4 / 0.2).round(6).tolist() == [1, 1, 2, 1, 1, 1, 1]


def test_counter_over_missing_readings_is_no_burst(read):
    record = read("time,total mm\n" + series([5] * 12 + [6, "", "", "", 14, 13.9, 14, 14]))
    assert largest_mm(record, "5m,20m,25m") == [1, 8, 9]
    assert "below an earlier reading" in record.warnings[0]


@pytest.mark.parametrize("arrange", [list, sorted])
def test_the_hour_that_happens_twice(read, arrange):
    text = "time,mm\n" + "".join(arrange([f"2015-11-01 01:{minute:02},1\n" for minute in (0, 15, 30, 45)] * 2))
    record = read(text, timezone="America/Chicago")
    assert record.depth_in.sum() * 25.4 == pytest.approx(8)
    assert largest_mm(record, "15m,1h") == [1, 4]
    assert not record.warnings
    assert "--timezone" in read(text).warnings[0]


def test_utc_offsets_and_usgs_zone_codes(read):
    offsets = "time,mm\n2015-11-01T01:30-05:00,1\n2015-11-01T01:00-06:00,1\n2015-11-01T01:30-06:00,1\n"
    assert np.diff(read(offsets).end).tolist() == [30 * MINUTE] * 2
    rdb = "# USGS\nsite_no\tdatetime\ttz_cd\t7_00045\t7_00045_cd\n15s\t20d\t6s\t14n\t10s\n"
    rdb += "".join(f"01\t2015-11-01 {when}\t0.1\tA\n" for when in ("01:30\tCDT", "01:00\tCST", "01:30\tCST"))
    record = read(rdb)
    assert (np.diff(record.end).tolist(), record.depth_in.tolist()) == ([30 * MINUTE] * 2, [0.1] * 3)


def test_missing_codes_are_not_dry(read):
    record = read("time,rain_in\n" + series([0.1, 999.99, -9999, 0.2], minutes=60))
    assert record.depth_in.sum() == pytest.approx(0.3)
    assert missing(record) == 2 * HOUR


def test_absent_rows(read):
    lines = series(RAIN * 9).splitlines(keepends=True)
    holed = "time,mm\n" + "".join(lines[:20] + lines[32:])
    assert missing(read(holed)) == HOUR
    assert missing(read(holed, absent="dry")) == 0
    wet_only = "time,mm\n" + "".join(line for line in lines if not line.endswith(",0\n"))
    assert missing(read(wet_only)) == 0
    silent = read(wet_only + "2022-03-14 11:00,1\n")
    assert missing(silent) > 700 * DAY
    assert "taken as missing" in silent.warnings[0]


@pytest.mark.parametrize("dry", [[0] * 8, []])
def test_hourly_years_give_no_short_bursts(read, dry):
    early = series([6, 12, *dry] * 20, minutes=60, start=dt.datetime(2019, 12, 1))
    late = series([1, 2, *dry] * 200, start=dt.datetime(2020, 1, 2))
    maxima = annual_maxima(read("time,mm\n" + early + late), durations="5m,1h", min_complete_pct=0)
    assert (maxima.depth_in[:, 0] * 25.4).round(6).tolist() == [0, 2]
    assert maxima.depth_in[0, 1] * 25.4 == pytest.approx(12)


def test_stamps_that_stray_by_a_second(read):
    rows = [f"{START + dt.timedelta(seconds=300 * n + n % 2)},{value}\n" for n, value in enumerate(RAIN)]
    assert largest_mm(read("time,mm\n" + "".join(rows)), "5m,10m") == [2, 3.5]


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_series_matches_a_plain_moving_sum(read, order):
    rng = np.random.default_rng(1)
    rain = np.where(rng.random(20_000) < 0.03, rng.integers(1, 40, 20_000), 0)
    lines = series(rain).splitlines(keepends=True)
    rain[9000:9100] = 0
    record = read("time,mm\n" + "".join((lines[:9000] + lines[9100:])[::order]))
    assert largest_mm(record, "5m,1h,24h") == [np.convolve(rain, np.ones(n)).max() for n in (1, 12, 288)]
    assert missing(record) == 500 * MINUTE


@pytest.mark.parametrize("name", ["X", "A" * 60, "BOULDER 2, CO US", "LONG " * 12])
def test_station_names_do_not_move_columns(read, name):
    rows = [("20130101 01:00", "0.00", "g"), ("20130105 03:00", "999.99", "a"), ("20130105 09:00", "1.37", "A")]
    aligned = f"{'STATION':9}{'STATION_NAME':31}DATE           HPCP     Measurement Flag Quality Flag\n"
    aligned += " ".join("-" * width for width in (8, 30, 14, 8, 16, 12)) + "\n"
    for header, row in (
        (CDO, 'COOP:1,"{}",{},{},{}, \n'),
        (CDO, "COOP:1,{},{},{},{}, \n"),
        (aligned, "COOP:1   {:30} {} {:8} {}\n"),
    ):
        record = read(header + "".join(row.format(name, *each) for each in rows))
        assert (record.depth_in.tolist(), (record.end - record.begin).tolist()) == ([1.37], [7 * HOUR])


def test_ncei_gaps_failed_checks_and_absent_months(read):
    rows = [
        "0101 01:00,0.00,g,",
        "0102 01:00,999.99,[,",
        "0103 00:00,999.99,],",
        "0109 05:00,9.00,,Q",
        "0301 01:00,0.31,,",
    ]
    text = CDO + "".join(f"COOP:1,X,2013{row}\n" for row in rows)
    assert (read(text).depth_in.tolist(), missing(read(text))) == ([0.31], 29 * DAY + HOUR)
    assert read(text, keep_flagged=True).depth_in.tolist() == [9, 0.31]


def test_ncei_quarter_hours(read):
    cdo = "STATION,DATE,QGAG,Measurement Flag,Quality Flag,Units,QPCP,Measurement Flag,Quality Flag,Units\n"
    cdo += "C,20130102 00:15,5.1,,Q,HT,0.10,,,HT\nC,20130102 00:30,5.3,,,HT,0.20,,,HT\n"
    archive = "15M04616206QPCPHT20130100020030015000010  0030000020  2500000030\n"
    names = [f"{minute // 60:02}{minute % 60:02}Val" for minute in range(0, 1440, 15)]
    version_2 = f"STATION,DATE,{','.join(names)}\nC,2013-01-02,10,20{',0' * 94}\n"
    for text in (cdo, archive, version_2):
        record = read(text)
        assert (record.depth_in.tolist(), record.step_min, time_text(record.begin[0])) == (
            [0.1, 0.2],
            15,
            "2013-01-02 00:00",
        )


def test_coop_hpd_flags(read):
    cells = ["5,,", "-9999,a,", "-9999,.,", "90,A,", "700,,X", "-9999,,", "7,,"] + ["0,,"] * 17
    header = ",".join(f"HR{hour:02}{part}" for hour in range(24) for part in ("Val", "MF", "QF"))
    record = read(f"STATION,DATE,{header}\nC,2013-01-02,{','.join(cells)}\n")
    assert record.depth_in == pytest.approx([0.05, 0.9, 0.07])
    assert ((record.end - record.begin) / HOUR).tolist() == [1, 3, 1]
    assert missing(record) == 2 * HOUR


def test_daily_flags_and_multi_day_totals(read):
    rows = ['0.25,",,7",,', ",,,", ",,2,3.00", '8.00,",O,7",,', '0.00,"P,,7",,', '0.00,"T,,7",,']
    text = "STATION,DATE,PRCP,PRCP_ATTRIBUTES,DAPR,MDPR\n"
    record = read(text + "".join(f"USC00000001,2013-01-0{day},{row}\n" for day, row in enumerate(rows, 1)))
    assert annual_maxima(record).depth_in.tolist() == [[0.25, 3, 3.25]]
    assert missing(record) == DAY and any("1 days are flagged P" in warning for warning in record.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Year,15 min (mm),1 h (mm)\n2001,10,20\n2002,12,-99\nMean,11,20\n",
        "Year  15 min  1 h\n2001  10  20\n2002  12  NA\n".replace("Year", "Depths in mm\nYear"),
        "Intensity (mm/h)\nyear;15;60\n2002;48,0;\n2001;40,0;20\n",
        "year,duration_min,depth,unit,used\n2001,15,10,mm,true\n2001,60,20,mm,true\n2002,15,12,mm,true\n2002,60,3,mm,false\n",
    ],
)
def test_tables_of_maxima(read, text):
    table = read(text)
    assert table.durations_min.tolist() == [15, 60]
    assert table.used_in * 25.4 == pytest.approx(np.array([[10, 20], [12, np.nan]]), nan_ok=True)


def test_files_of_one_gauge_are_joined_without_counting_twice(tmp_path):
    lines = series(RAIN * 3).splitlines(keepends=True)
    for name, part in (("a", lines[:15]), ("b", lines[10:])):
        (tmp_path / f"{name}.csv").write_text("time,mm\n" + "".join(part), encoding="utf-8")
    assert [gauge.station for gauge in read_gauges(tmp_path / "*.csv")] == ["a", "b"]
    (joined,) = read_gauges(tmp_path / "*.csv", join=True)
    assert (joined.depth_in.sum() * 25.4, missing(joined)) == (pytest.approx(12), 0)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,mm\n01/02/2020 10:00,1\n02/02/2020 10:00,1\n", {}, "dmy or mdy.*--date-order"),
        ("time,mm\n2020-01-01 10:00,1\n2020-02-30 10:00,1\n", {}, "line 3: '2020-02-30 10:00' is not a date"),
        ("time,mm\n2020-01-01 10:00,1\n2020-01-01 11:00,wet\n", {}, "line 3: 'wet' is not an amount"),
        ("time,mm\n2020-01-01 10:00,1,5\n2020-01-01 11:00,0,5\n", {}, "more cells than the header"),
        ("time,a,b\n2020-01-01 10:00,1,2\n", {"unit": "mm"}, "could be in 'a', 'b'.*--column"),
        ("time,temp\n2020-01-01 10:00,1\n", {"unit": "mm"}, "no precipitation"),
        ("time\n2020-01-01 10:00:01\n", {"unit": "mm"}, "depth of one"),
        ("time,mm\n" + series(range(7)), {}, "--values cumulative"),
        ("time,mm\n2020-03-08 02:30,1\n", {"timezone": "America/Chicago"}, "skipped 2020-03-08 02:30"),
        ("time,mm\n2020-03-08 02:30,1\n", {"timezone": "Central"}, "not a time zone"),
        ("time,mm\n2020-03-08 02:30,1\n", {"unit": "feet"}, "not a unit of rain"),
        (
            "date,mm\n" + "".join(f"2020-{month:02}-01,{month % 2 + 50}\n" for month in range(1, 9)),
            {},
            "row every 31 d",
        ),
        ("time,duration,mm\n2020-01-01 10:00,95,31\n", {}, "lists storms"),
        ("time,mm\n", {}, "no rows of rain"),
        ("year,1,6,24\n2001,1,2,3\n", {"unit": "mm"}, "minutes, hours or days"),
        ("year,1h,6h\n2001,1,2\n2001,1,3\n", {"unit": "mm"}, "line 3 gives 2001 a second"),
        ("year,1h,6h\n2001,1,2\n", {"unit": "mm/h"}, "they are depths"),
        ("year,1h,6h\n2001,1,2\n", {"units": "mm"}, "--units mm: It should be 'english' or 'si'"),
        ("year,1h,6h\n2001,1,2\n", {"duration": "1h"}, "Did you mean 'durations'"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_fuzz(gauges, tmp_path):
    """Damaged copies of every layout give maxima or our own error."""
    rng, outcomes = random.Random(0), set()
    for path in sorted(gauges.glob("[emnt]*/*")):
        clean = b"\n".join(path.read_bytes().split(b"\n")[: 90 if "eccc" in str(path) else 14])
        for _ in range(25):
            content = bytearray(clean)
            for _ in range(rng.randint(1, 5)):
                at = rng.randrange(len(content) + 1)
                content[at : at + rng.choice([0, 1, 1, 3, 40, 2000])] = rng.choice(
                    [b"", b"9", b"0", b",", b"\n", b" ", b"-", b'"', b"A", b"\xff", b"1e99"]
                )
            (tmp_path / "fuzzed").write_bytes(content)
            try:
                found = read_gauges(tmp_path / "fuzzed", unit="0.01in", date_order="mdy")
                outcomes.add(all(annual_maxima(gauge).years.size for gauge in found))
            except ZonefitError:
                outcomes.add("refused")
    assert outcomes == {True, "refused"}
