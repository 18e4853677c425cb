"""What many tests need: the real data, system programs and the command line."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def need(present, reason):
    """Skip on a user's machine; fail in CI, where nothing may skip."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need_program(*names):
    path = next(filter(None, map(shutil.which, names)), None)
    need(path, f"needs {names[0]} on PATH")
    return path


def zonefit(*args, cwd=None, ok=True, **options):
    """Run the command as a user does. It must exit as ``ok`` says, and never with a traceback."""
    command = [sys.executable, "-m", "zonefit", *map(str, args)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", check=False, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    return done
