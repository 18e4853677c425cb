"""Write the bundled counties from the Census Bureau's cartographic boundary files. See README.md."""

import argparse
import tempfile
import zipfile
from pathlib import Path

import geopandas
import shapely

from zonefit.regions.counties import COUNTY_CRS
from zonefit.tabular.writer import write_csv

HERE = Path(__file__).parent
INDEPENDENT_CITY = "25"


def main(counties_file: Path, states_file: Path, encoding: str) -> None:
    counties = geopandas.read_file(counties_file, encoding=encoding).set_crs(COUNTY_CRS, allow_override=True)
    if not shapely.coverage_is_valid(counties.geometry.values):
        raise SystemExit(f"{counties_file}: neighbours do not share their borders exactly.")
    postal = geopandas.read_file(states_file, encoding=encoding).set_index("STATEFP").STUSPS
    shares_name = counties.duplicated(["STATEFP", "NAME"], keep=False) & (counties.LSAD == INDEPENDENT_CITY)
    counties = counties.assign(
        geoid=counties.GEOID,
        name=counties.NAME.mask(shares_name, counties.NAME + " city"),
        state=counties.STATEFP.map(postal),
    ).sort_values("geoid")[["geoid", "name", "state", "geometry"]]

    for state, rows in counties.groupby("state"):
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(HERE / f"{state}.shp.zip", "w") as archive:
            rows.to_file(Path(folder, f"{state}.shp"), encoding="utf-8", DBF_DATE_LAST_UPDATE="1980-01-01")
            for part in sorted(Path(folder).iterdir()):
                archive.writestr(zipfile.ZipInfo(part.name), part.read_bytes(), zipfile.ZIP_DEFLATED, 9)
    bounds = counties.bounds.round(4).set_axis(["west", "south", "east", "north"], axis=1)
    write_csv(HERE / "counties.csv", counties.drop(columns="geometry").join(bounds).to_dict("list"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counties", type=Path, help="cb_<year>_us_county_500k, as .shp or .zip")
    parser.add_argument("states", type=Path, help="cb_<year>_us_state_500k, for the postal codes")
    parser.add_argument("--encoding", default="utf-8")
    arguments = parser.parse_args()
    main(arguments.counties, arguments.states, arguments.encoding)
