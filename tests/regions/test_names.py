import pytest
import shapely

from zonefit import ZonefitError
from zonefit.bundle import bundled
from zonefit.regions.counties import county_names, county_outlines, state_bounds
from zonefit.regions.names import RegionFinder

FINDER = RegionFinder(county_names())
TEXAS = RegionFinder(county for county in county_names() if county.state == "TX")


@pytest.mark.parametrize("typed", ["DeWitt", "De Witt", "DE WITT County", 48123, " 48123 "])
def test_spellings_of_one_county(typed):
    assert TEXAS.find(typed, "here").id == "48123"


@pytest.mark.parametrize(
    ("typed", "code"),
    [("Dona Ana", "35013"), (1001, "01001"), ("Saint Louis, MO", "29189"), ("St. Louis city", "29510")],
)
def test_accents_lost_zeros_and_cities(typed, code):
    assert FINDER.find(typed, "here").id == code


def test_a_name_in_several_states_lists_them():
    with pytest.raises(ZonefitError, match=r"Washington, OK \(40147\).*Washington, TX \(48477\).*Add the state"):
        FINDER.find("Washington", "here")
    assert FINDER.find("Washington County, tx", "here").id == "48477"


def test_a_misspelling_gets_the_nearest_name():
    with pytest.raises(ZonefitError, match=r"zoning\.targets.*'Brewstr'.*Did you mean 'Brewster'"):
        TEXAS.find("Brewstr", "zoning.targets")


def test_every_county_is_bundled_without_gaps_or_overlaps():
    outlines = county_outlines(state_bounds())
    assert sorted(outlines) == [county.id for county in county_names()] and len(outlines) == 3233
    assert shapely.is_valid(list(outlines.values())).all() and shapely.coverage_is_valid(list(outlines.values()))
    assert sum(path.stat().st_size for path in bundled("resources/boundaries").iterdir()) < 15e6


def test_bundled_counties_are_the_census_own(data):
    import geopandas

    outlines = county_outlines(["TX"])
    for county in geopandas.read_file(data / "boundaries/texas_counties.gpkg").itertuples():
        assert outlines[county.GEOID].equals(county.geometry)
