import pytest

from zonefit.tabular import text
from zonefit.tabular.chunks import distinct, file_chunks, read_head
from zonefit.tabular.reader import read_table


@pytest.mark.parametrize("row", ["{},é,{}\n", '"{}";"a";{}\r\n', '{},"a, b",{}\n', "{}   a {}\n", "{}\t\t{}\n\n"])
def test_chunks_give_the_cells_and_lines_of_the_whole_table(tmp_path, monkeypatch, row):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 110_000)
    path = tmp_path / "long.csv"
    path.write_bytes(("A title\n" + "".join(row.format(n, n % 7) for n in range(30_000))).rstrip().encode())
    head, whole = read_head(path)
    chunks = list(file_chunks(path, head.below(0)))
    table = read_table(path).below(0)
    assert not whole
    assert len(chunks) > 2
    assert [line for chunk in chunks for line in chunk.lines] == table.lines
    for column in range(4):
        found = [distinct(chunk.column(column)) for chunk in chunks]
        assert [texts[at] for texts, index in found for at in index] == table.texts(column)
