from zonefit.pipeline.job import job
from zonefit.pipeline.zones import measure_regions

with job(snakemake) as this:
    measure_regions(
        this.input.grids,
        this.output.statistics,
        boundaries=this.params.boundaries,
        codes=this.params.codes,
        keys=this.params.storms,
        cells=this.params.cells,
        scale=this.params.scale,
        threads=this.threads,
        dask_scheduler=this.config["dask_scheduler"],
    )
