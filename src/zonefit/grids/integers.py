"""The fast path for the body of an ASCII grid: whole numbers between white space."""

import numpy as np
from numba import njit
from numpy.typing import NDArray


@njit(nogil=True, cache=True)
def parse_integers(text: NDArray[np.uint8], out: NDArray[np.int32]) -> bool:
    """Fill ``out``. False unless the text is exactly that many plain integers of up to nine digits."""
    count = digits = value = 0
    sign = 1
    for place in range(len(text) + 1):
        char = int(text[place]) if place < len(text) else 32
        if 48 <= char <= 57:
            value = value * 10 + (char - 48)
            digits += 1
        elif char == 32 or 9 <= char <= 13:
            if digits:
                if digits > 9 or count == len(out):
                    return False
                out[count] = sign * value
                count += 1
                digits = value = 0
                sign = 1
            elif sign < 0:
                return False
        elif char == 45 and digits == 0 and sign > 0:
            sign = -1
        else:
            return False
    return count == len(out)
