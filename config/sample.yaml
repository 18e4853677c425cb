# SAMPLE DATA, NOT FOR DESIGN: invented grids over six real Texas counties. It needs no network.
# Every key is described in docs/config.md.
format_version: 1
results: results/sample

grids:
  sample: true

regions:
  states: [TX]
  only: [Blanco, Burnet, Comal, Hays, Travis, Williamson]

zoning:
  target_pct: 10
  targets: {Travis: 7} # By name or code.

sweep: [5, 7.5, 10, 15] # Also count the zones that these targets would need.
