import datetime as dt
import gzip
import random
import zipfile

import numpy as np
import openpyxl
import pytest

from zonefit.errors import InputError
from zonefit.tabular import reader, workbook
from zonefit.tabular.reader import parse_table, read_table, read_tables
from zonefit.tabular.text import read_text

TEXT = "Site name,Depth (mm)\nDoña Ana,1.5\nLake,20\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_text_however_saved(tmp_path, encoding, line_end, pack):
    (tmp_path / "a").write_bytes(pack(TEXT.replace("\n", line_end).encode(encoding)))
    assert read_text(tmp_path / "a") == TEXT


@pytest.mark.parametrize(
    "text",
    [
        "site,depth\nA,1234.5\nB,0.25\n",
        'site,depth\n"A","1,234.5"\n\n,\nB , 0.25,,\n',
        "site;depth\nA;1.234,5\nB;0,25\n",
        "sep=;\nsite;depth\nA;1234,5\nB;0,25\n",
        "Rain, by site\nSITE\tDepth \nA\t1 234,5\nB\t2,5E-1\n",
        "site  depth\nA   1234,5\nB   0,25\n",
        "site|depth\nA|1234.5\n# a remark\nsite|depth\nB|+.25\n",
        "note      site depth\n--------- ---- ------\nnew, dry  A    1234.5\n          B    0.25\n",
    ],
)
def test_layouts(text):
    table = parse_table(text, "t").with_header("site", ("rain", "depth"))
    assert table.texts(table.column("site")) == ["A", "B"]
    assert table.numbers(table.column("depth")).tolist() == [1234.5, 0.25]


def test_blanks_are_nan_and_text_names_its_line():
    table = parse_table("a,b\n1,NA\n\n2,\n3,wet\n", "t.csv").with_header("a")
    assert np.isnan([table.number(0, 1), table.number(1, 1)]).all()
    with pytest.raises(InputError, match=r"t\.csv, line 5: 'wet' in column 'b'"):
        table.numbers(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tb\n1\t1,234\n", "could be 1.234 or 1234"),
        ("a,b,B\n1,2,3\n", "two columns named"),
        ("a,c\n1,2\n", "no header row with 'b'"),
        ('a,b\n"1,2\n3,4\n5,6\n', "line 2.*quotation mark"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        table = parse_table(text, "t").with_header("a", "b")
        table.numbers(table.column("b"))


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["secret"])
    book.active.sheet_state = "hidden"
    book.create_sheet("Rain").append([dt.datetime(2020, 1, 2, 3, 4, 59, 999_000), 0.1 + 0.2, None, " x "])
    book.active = 1
    book.save(tmp_path / "book.csv")
    assert read_table(tmp_path / "book.csv").rows == [["2020-01-02 03:05:00", "0.3", "", "x"]]
    assert [table.hidden for table in read_tables(tmp_path / "book.csv")] == [True, False]
    assert read_table(tmp_path / "book.csv", sheet="sheet").rows == [["secret"]]
    with pytest.raises(InputError, match="no sheet 'Snow'"):
        read_table(tmp_path / "book.csv", sheet="Snow")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\x1f\x8bxx", "damaged gzip"),
        (b"PK\x03\x04x", "not a readable xlsx"),
        (bytes(range(9)) * 99, "not a text"),
    ],
)
def test_files_that_hold_no_table(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "a")


def test_limits(tmp_path, monkeypatch):
    (tmp_path / "a").write_bytes(gzip.compress(b"0" * 10_000_000))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(tmp_path / "a", max_bytes=2**20)
    monkeypatch.setattr(reader, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        parse_table("1\n" * 11, "t")
    monkeypatch.setattr(workbook, "MAX_TEXT_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "b", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(tmp_path / "b")


def test_fuzz():
    rng, read = random.Random(0), 0
    for _ in range(2000):
        text = "".join(
            rng.choices(['"', ",", ";", "\t", " ", "\n", "\n", "--", "1", "234", ".", "e", "é", "sep="], k=25)
        )
        try:
            table = parse_table(text, "t")
            read += table.numbers(0).size == len(table.rows)
        except InputError:
            pass
    assert read > 20
