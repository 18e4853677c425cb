import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from zonefit.grids.integers import parse_integers

PIECES = [b"-9 ", b"-9", b"12", b"0", b"345", b" ", b"\n", b"\r\n", b"\t"] * 5 + [
    b"-",
    b".",
    b":",
    b"/",
    b"\xff",
    b"\0",
]


@settings(max_examples=1000, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join), st.integers(-1, 1))
def test_the_fast_path_reads_what_python_reads_or_declines(text, surplus):
    words = text.split()
    out = np.zeros(max(len(words) + surplus, 0), np.int32)
    is_plain = len(out) == len(words) and all(re.fullmatch(rb"-?\d{1,7}", word) for word in words)
    assert parse_integers(memoryview(text), out) == is_plain
    assert not is_plain or out.tolist() == list(map(int, words))
