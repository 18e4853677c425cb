"""The fast path for the body of an ASCII grid: whole numbers between white space."""

import numpy as np
from numba import njit, uint64
from numpy.typing import NDArray

_EACH_BYTE = 0x0101010101010101


def parse_integers(text: memoryview, out: NDArray) -> bool:
    """Fill ``out``. False unless the text is exactly that many plain integers, of up to seven digits, that fit."""
    # The kernel reads eight bytes at a time, so it stops short of the end, which is then padded.
    place, count = _parse(_words(text), max(len(text) - 16, 0), out, 0)
    if count >= 0:
        tail = bytes(text[place:])
        count = _parse(_words(tail + b" " * 16), len(tail), out, count)[1]
    return count == len(out)


def _words(text: memoryview | bytes) -> NDArray[np.uint64]:
    """The eight bytes that start at each place."""
    return np.ndarray((max(len(text) - 7, 0),), "<u8", text, strides=(1,))


@njit(nogil=True, cache=True)
def _parse(words: NDArray[np.uint64], end: int, out: NDArray, count: int) -> tuple[int, int]:
    """Read the numbers that start before ``end``. Returns the next place and the count so far, or -1 for bad text."""
    place = 0
    while place < end:
        word, sign = words[uint64(place)], 1
        if word & uint64(0xFFFFFF) == uint64(0x20392D) and count < len(out):  # "-9 ", over half of most grids.
            out[uint64(count)], count, place = -9, count + 1, place + 3
            continue
        if word & uint64(0xFF) == 45:
            place += 1
            word, sign = words[uint64(place)], -1
        digits = word ^ uint64(0x30 * _EACH_BYTE)
        others = ((digits + uint64(0x76 * _EACH_BYTE)) | digits) & uint64(0x80 * _EACH_BYTE)
        # The lowest byte that is no digit ends the number. The product moves that byte's position to the top.
        length = (((others & (~others + uint64(1))) >> uint64(7)) * uint64(0x0001020304050607)) >> uint64(56)
        after = (word >> (uint64(8) * length)) & uint64(0xFF)
        if not (after == 32 or 9 <= after <= 13) or (sign < 0 and length == 0) or (length and count == len(out)):
            return place, -1
        if length:
            digits <<= uint64(64) - uint64(8) * length
            digits = (digits * uint64(10) + (digits >> uint64(8))) & uint64(0x00FF00FF00FF00FF)
            digits = (digits * uint64(100) + (digits >> uint64(16))) & uint64(0x0000FFFF0000FFFF)
            value = sign * np.int32(digits * uint64(10_000) + (digits >> uint64(32)))
            out[uint64(count)] = value
            if out[uint64(count)] != value:
                return place, -1
            count += 1
        place += np.int64(length) + 1  # type: ignore[assignment]
    return place, count
