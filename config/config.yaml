# Texas from NOAA Atlas 14, with the targets of TxDOT project 0-6980. Paths are relative to the working folder.
# Every key is described in docs/config.md.
format_version: 1
results: results/texas
cache: cache # Zips and GeoTIFFs, which configs may share, and the work folder, cache/work/texas.
units: english # or si
series: [pds, ams]

grids:
  url: https://hdsc.nws.noaa.gov/pub/hdsc/data
  # folder: my/grids # Read .zip, .asc or .tif files here, instead of downloading.

regions:
  states: [TX]
  # only: [Travis, "48029"] # Names or codes.

zoning:
  target_pct: 10
  targets:
    Brewster: 20
    Hudspeth: 20
    Culberson: 20
    Presidio: 15
    Jeff Davis: 15
    Pecos: 15
    Edwards: 15
    Terrell: 15
    Val Verde: 15
    Reeves: 15
    Crockett: 15

fit:
  objective: log # or press, depth, minimax

products: [gpkg, kml, tables, report, workbook, web]
