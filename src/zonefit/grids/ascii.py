"""ESRI ASCII grids. GDAL reads every header, and every body that is not plain integers."""

import codecs
import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from rasterio.io import DatasetReader, MemoryFile

from zonefit.errors import InputError
from zonefit.grids.header import Header, header_of

_Sidecars = tuple[tuple[str, bytes], ...]
_HEADER = re.compile(rb"(?:\s*(?!nan|null|inf)[a-z_]{2,20}[ \t]+\S{1,60}(?!\S)){5,8}", re.IGNORECASE)
_NOT_A_NUMBER = re.compile(
    rb"(?<!\S)(?![-+]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?|nan|null)(?!\S))\S{1,20}", re.IGNORECASE
)


class AsciiGrid:
    """The text of a grid, and of its sidecars by their endings, such as ``.prj``. ``name`` is for messages."""

    def __init__(self, name: str, content: bytes, beside: Mapping[str, bytes]) -> None:
        content = _plain(content).removesuffix(b"\x1a")
        found = _HEADER.match(content[:2000])
        if not found:
            raise InputError(
                f"{name} is not an ESRI ASCII grid: it does not start with ncols, nrows, xllcorner, yllcorner and "
                "cellsize. Fetch or export it again."
            )
        words = found[0].lower().split()
        entries = dict(zip(words[::2], words[1::2], strict=True))
        for key, value in entries.items():
            if _NOT_A_NUMBER.match(value):
                raise InputError(f"{name}: {key.decode()} in the header is not a number. Export the grid again.")
        if not any(entries.keys() >= {b"xll" + place, b"yll" + place} for place in (b"corner", b"center")):
            raise InputError(
                f"{name}: the header lacks xllcorner and yllcorner, or else xllcenter and yllcenter. Export it again."
            )
        self.name = name
        self._head = b"".join(b"%s %s\n" % entry for entry in sorted(entries.items(), key=lambda e: e[0] != b"ncols"))
        self._body = memoryview(content)[found.end() :]
        self.header = _read_header(self._head, tuple((end, _plain(text)) for end, text in beside.items()))
        cells = self.header.lattice.nrows * self.header.lattice.ncols
        if 2 * cells > len(self._body):
            raise self._wrong_count("fewer")

    def values(self) -> NDArray:
        """Values shaped (row, column), north first: integers where all are whole, else float64."""
        from zonefit.grids.integers import parse_integers

        for kind in (np.int16, np.int32):
            values = np.empty((self.header.lattice.nrows, self.header.lattice.ncols), kind)
            if parse_integers(self._body, values.ravel()):
                return values
        # GDAL would read a stray word as 0, and ignore surplus values, which shears a grid whose ncols is wrong.
        body = bytes(self._body)
        if word := _NOT_A_NUMBER.search(body):
            raise InputError(f"{self.name} holds {word[0].decode('latin-1')!r} among its values. Export it again.")
        if (count := sum(len(line.split()) for line in body.splitlines())) != values.size:
            raise self._wrong_count(f"{count:,}")
        with _opened(self._head + re.sub(rb"(?i)[-+]?nan|null", b"-9", body).lstrip() + b"\n", ()) as dataset:
            return dataset.read(1)

    def _wrong_count(self, found: str) -> InputError:
        lattice = self.header.lattice
        return InputError(
            f"{self.name}: the header promises {lattice.nrows} rows of {lattice.ncols} values, and the file holds "
            f"{found} values. It is cut short or its header is wrong: fetch or export it again."
        )


def _plain(content: bytes) -> bytes:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace").encode("utf-8")
    return content.removeprefix(codecs.BOM_UTF8)


@lru_cache
def _read_header(head: bytes, beside: _Sidecars) -> Header:
    """A volume's files share one header. GDAL opens none without some values after it."""
    with _opened(head + b"1 " * 100, beside) as dataset:
        return header_of(dataset, dict(beside).get(".prj"))


@contextmanager
def _opened(content: bytes, beside: _Sidecars) -> Iterator[DatasetReader]:
    folder = uuid.uuid4().hex
    with ExitStack() as stack:
        for ending, text in beside:
            stack.enter_context(MemoryFile(text or b" ", dirname=folder, filename=f"grid{ending}"))
        grid = stack.enter_context(MemoryFile(content, dirname=folder, filename="grid.asc"))
        yield stack.enter_context(grid.open(driver="AAIGrid", DATATYPE="Float64"))
