import os
from pathlib import Path

import pytest
from support import SHARED, need, need_program

# Every test talks to loopback alone, whatever proxy the machine has.
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1,localhost"


@pytest.fixture(scope="session")
def shared() -> Path:
    need(SHARED.is_dir(), "needs the real data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def data(shared) -> Path:
    return shared / "data"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = need_program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
