# Texas from NOAA Atlas 14, with a stated error that is true at every site: at every point of every zone, for every
# series, ARI and duration below, the published curve is within the target of NOAA's own value.
# Every key is described in docs/config.md.
format_version: 1
results: results/design
series: [pds, ams]

grids:
  url: https://hdsc.nws.noaa.gov/pub/hdsc/data
  # folder: my/grids # Read .zip, .asc or .tif files here, instead of downloading.

regions:
  states: [TX]

zoning:
  metric: design
  target_pct: 10
  # under_pct: 5 # A tighter limit on the unsafe side. With 0, no site is under-designed.

fit:
  breaks: [1h] # One e, b, d up to an hour, and another beyond.
  durations: [5m, 10m, 15m, 30m, 1h, 2h, 3h, 6h, 12h, 24h]
  aris: [2, 5, 10, 25, 50, 100, 500]
