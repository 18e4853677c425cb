# Every county that NOAA Atlas 14 covers. The rest are listed as not covered.
# It fetches about 170 zips from each of thirteen volumes. Every key is described in docs/config.md.
format_version: 1
results: results/nation

regions:
  states: all # or a list, such as [OK, AR, LA]

zoning:
  target_pct: 15
  # In mountains, a tight target takes more zones than anyone could publish. A cap gives the least error it allows.
  # max_zones: 20

# Add cell_curves for GeoTIFFs of every cell's own e, b and d.
products: [gpkg, kml, tables, report, workbook, web]
