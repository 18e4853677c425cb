import os
import subprocess
import sys

import pytest
from shapely import MultiPolygon, box

from zonefit import ZonefitError
from zonefit.geometry import moved


def test_projs_network_is_never_used():
    """conda turns it on. With a grid server that cannot be reached, PROJ would answer infinity."""
    script = "from zonefit.geometry import *; print(*transformed(-97.74, 30.27, 'EPSG:4269', LONLAT))"
    network = {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": "http://127.0.0.1:9"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | network)
    assert list(map(float, printed.split())) == pytest.approx([-97.74, 30.27], abs=1e-9)


def test_a_failed_transform_is_a_clear_error():
    with pytest.raises(ZonefitError, match="have no place in WGS 84 / Pseudo-Mercator"):
        moved(MultiPolygon([box(0, 95, 1, 99)]), "EPSG:4326", "EPSG:3857")
