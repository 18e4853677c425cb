import numpy as np
import pytest
from lmoments3 import distr
from scipy import stats

from zonefit.errors import InputError
from zonefit.gauges.pooling.depths import double_mass
from zonefit.gauges.pooling.regional import critical_discordancy, fit_region, kappa_shapes
from zonefit.gauges.study import analyse_gauges

TRUE = stats.genextreme(-0.1, 1, 0.3)


def invented(stations, years=60, seed=0):
    return TRUE.rvs((stations, years), random_state=seed)


def write(path, maxima):
    rows = [f"s{station},{1950 + year},{depth:.4f}\n" for (station, year), depth in np.ndenumerate(maxima)]
    path.write_text("station,year,24h (in)\n" + "".join(rows), encoding="utf-8")
    return path


def test_largest_inflates_and_regional_does_not(tmp_path):
    depth = {}
    for count in (4, 16):
        for pool in ("largest", "regional"):
            study = analyse_gauges(write(tmp_path / "a.csv", invented(count)), pool=pool, aris=10)
            depth[pool, count] = study.sites["All stations"].table.depth_in[0, 0]
            assert any("grow as stations are added" in warning for warning in study.warnings) == (pool == "largest")
            if pool == "largest":
                assert study.sites["All stations"].maxima.depth_in[:, 0] == pytest.approx(
                    invented(count).max(axis=0), abs=1e-4
                )
    assert depth["largest", 16] > depth["largest", 4] > 1.2 * TRUE.ppf(0.9)
    assert [depth["regional", 4], depth["regional", 16]] == pytest.approx([TRUE.ppf(0.9)] * 2, rel=0.05)


def test_index_flood_scales_one_growth_curve(tmp_path):
    maxima = invented(1) * [[1], [2]]
    sites = analyse_gauges(write(tmp_path / "a.csv", maxima), pool="regional", aris=100).sites
    alone = distr.gev.ppf(0.99, **distr.gev.lmom_fit(maxima[0]))
    assert [site.table.depth_in[0, 0] for site in sites.values()] == pytest.approx(
        alone * np.array([1.5, 1, 2]), rel=1e-3
    )
    assert sites["s1"].limits_in == pytest.approx(2 * sites["s0"].limits_in, rel=1e-3)
    assert sites["s0"].limits_in[0] < alone < sites["s0"].limits_in[1]


def test_heterogeneity_and_discordancy():
    same = [fit_region(invented(15, seed=seed), "gev", 0).heterogeneity for seed in range(12)]
    assert abs(np.mean(same)) < 0.7
    assert 0.5 < np.std(same) < 1.6
    maxima = invented(15)
    maxima[3] **= 2
    fit = fit_region(maxima, "gev", 0)
    assert fit.heterogeneity > 2
    assert fit.discordancy[3] == fit.discordancy.max() > critical_discordancy(15)
    assert fit.discordancy.mean() == pytest.approx(1)


def test_critical_discordancy_is_hosking_and_wallis_table():
    assert [critical_discordancy(n) for n in (5, 7, 10, 14, 15)] == pytest.approx(
        [1.333, 1.917, 2.491, 2.971, 3], abs=1e-3
    )


@pytest.mark.parametrize("ratios", [(0.2, 0.15), (0.1, 0.16), (0.3, 0.12), (0.17, 0.15), (-0.05, 0.1)])
def test_kappa_agrees_with_lmoments3(ratios):
    peer = distr.kap.lmom_fit(lmom_ratios=[1, 0.2, *ratios])
    assert kappa_shapes(*ratios) == pytest.approx((peer["k"], peer["h"]), abs=1e-3)


def test_double_mass_bends_where_a_gauge_changed(tmp_path):
    maxima = invented(1) * np.ones((3, 1))
    maxima[0, 30:] *= 1.5
    study = analyse_gauges(write(tmp_path / "a.csv", maxima))
    _, others, own = double_mass([site.maxima for site in study.sites.values()])["s0"]
    slope = np.diff(own) / np.diff(others)
    assert slope[29:] == pytest.approx(1.5 * slope[0], rel=1e-3)
    assert slope[:29] == pytest.approx(slope[0], rel=1e-3)


def test_groups_from_a_table_and_from_polygons(tmp_path, data):
    path, places = write(tmp_path / "a.csv", invented(3)), tmp_path / "places.csv"
    places.write_text(
        "Station;Lat;Lon;Region\ns0;30,3;-97,7;Hills\ns1;30,4;-97,8;Hills\ns2;40,1;-90,1;\n", encoding="utf-8"
    )
    for name, regions in (("Hills", None), ("Travis", data / "boundaries/texas_counties.gpkg")):
        study = analyse_gauges(path, stations=places, regions=regions)
        assert list(study.sites) == [name, "s0", "s1", "s2"]
        assert "s2: The station is in no region, so it is analysed alone." in study.warnings
    with pytest.raises(InputError, match="place of s0, s1, s2 is not known"):
        analyse_gauges(path, thiessen="all")
    with pytest.raises(InputError, match="--pool largest"):
        analyse_gauges(path, stations=places, method="mle")
