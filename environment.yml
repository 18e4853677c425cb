name: zonefit
channels: [conda-forge, bioconda]
dependencies:
  - python>=3.11
