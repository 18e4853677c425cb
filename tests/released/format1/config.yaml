fit:
  aris:
  - 2
  - 100
  durations:
  - 15m
  - 1h
  - 6h
format_version: 1
grids:
  folder: grids
  source: Invented test grids, not for design
products:
- gpkg
- kml
- tables
regions:
  file: areas.geojson
results: out
series:
- pds
sweep:
- 5
- 10
zoning:
  aris:
  - 2
  - 100
  durations:
  - 15m
  - 1h
