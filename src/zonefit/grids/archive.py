"""Reading the grid in a zip. Members are read into memory, and never written to disk."""

import re
import struct
import zipfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from isal import igzip_lib, isal_zlib

from zonefit.errors import DamagedError, InputError, listed
from zonefit.files import DAMAGE

MOST_EXPANDED_BYTES = 1_000_000_000
SIDECARS = (".prj", ".asc.aux.xml")  # What an ASCII grid's CRS and scale come from.
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MOST_SIDECAR_BYTES = 10_000_000
_LOCAL_HEADER = struct.Struct("<26xHH")


class Zipped(NamedTuple):
    content: bytes
    beside: dict[str, bytes]


def member_names(path: Path) -> list[str]:
    """The files in a zip; none if it is no zip."""
    try:
        with zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
    except (*DAMAGE, zipfile.BadZipFile, ValueError, NotImplementedError):
        return []


def read_zipped_grid(path: Path, member: str = "") -> Zipped:
    """The named or the only grid in a zip, checked against its CRC, with its sidecars."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {
                PurePosixPath(info.filename.lower()): info
                for info in archive.infolist()
                if not PurePosixPath(info.filename).name.startswith(".")
            }
            if any(info.header_offset < 0 for info in members.values()):
                raise zipfile.BadZipFile("its directory is damaged")
            grids = [name for name in members if name.suffix in (".asc", ".tif", ".tiff")]
            grids = [name for name in members if name == PurePosixPath(member.lower())] if member else grids
            grids = grids or [name for name, info in members.items() if _starts_as_a_grid(archive, info)]
            if len(grids) != 1:
                raise InputError(
                    f"{path} must hold one ASCII grid or GeoTIFF, and holds {listed(members) or 'nothing'}. "
                    "Unpack it, or fetch it again. For a zip of many grids, let grids.pattern fit their names."
                )
            grid = members[grids[0]]
            beside = {end: info for end in SIDECARS if (info := members.get(grids[0].with_name(grids[0].stem + end)))}
            if grid.file_size > MOST_EXPANDED_BYTES or any(i.file_size > _MOST_SIDECAR_BYTES for i in beside.values()):
                raise InputError(
                    f"{path} expands past the limit of {MOST_EXPANDED_BYTES:,} bytes for a grid, or "
                    f"{_MOST_SIDECAR_BYTES:,} for a sidecar. Clip the grid to your regions."
                )
            return Zipped(_expand(path, archive, grid), {end: _expand(path, archive, i) for end, i in beside.items()})
    except (*DAMAGE, zipfile.BadZipFile, struct.error, RuntimeError, ValueError) as error:
        raise DamagedError(f"{path} is not a whole zip file ({error}). Fetch it again.") from None


def _starts_as_a_grid(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bool:
    """Some of NOAA's grids end in .ver3."""
    with archive.open(info) as stream:
        start = stream.read(200)
    return start[:4] in TIFF_MARKS or bool(re.match(rb"(?i)\W*n(cols|rows)\s", start))


def _expand(path: Path, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.compress_type == zipfile.ZIP_STORED:
        return archive.read(info)
    if info.compress_type != zipfile.ZIP_DEFLATED or info.flag_bits & 1:
        raise InputError(f"{path} is encrypted, or compressed by a method other than deflate. Unpack it first.")
    # ISA-L inflates three times as fast as the zlib that zipfile is tied to.
    with path.open("rb") as stream:
        stream.seek(info.header_offset)
        stream.seek(sum(_LOCAL_HEADER.unpack(stream.read(_LOCAL_HEADER.size))), 1)
        packed = stream.read(min(info.compress_size, path.stat().st_size))
    content = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_DEFLATE).decompress(packed, info.file_size + 1)
    if len(content) != info.file_size or isal_zlib.crc32(content) != info.CRC:
        raise zipfile.BadZipFile(f"{info.filename} fails its checksum")
    return content
