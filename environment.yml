# conda env create -f environment.yml && conda activate zonefit && pip install --no-deps .
name: zonefit
channels: [conda-forge, bioconda]
dependencies:
  - python>=3.11
  - dask-core>=2025.1.0
  - exactextract>=0.2.2
  - filelock>=3.16
  - geopandas>=1.0.1
  - jinja2>=3.1.4
  - markupsafe>=2.1.5
  - matplotlib-base>=3.9
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1.5
  - pandas>=2.2.3
  - pillow>=10.4
  - pydantic>=2.9
  - pyogrio>=0.10
  - pyproj>=3.7
  - python-isal>=1.7
  - python-tzdata>=2024.2
  - pyyaml>=6.0.2
  - rasterio>=1.4.3
  - requests>=2.32.3
  - rich>=13.9
  - scipy>=1.15.3
  - shapely>=2.1
  - snakemake-minimal>=9.27
  - typer>=0.16
  - xarray>=2025.1.0
  - xlsxwriter>=3.2
  - pip
  - pip:
      - XStatic-Leaflet>=1.9.3
