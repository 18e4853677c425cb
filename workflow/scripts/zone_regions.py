from zonefit.pipeline.job import job
from zonefit.pipeline.zones import zone_regions

with job(snakemake) as this:
    zone_regions(
        this.input.grids,
        this.input.statistics,
        this.output.zones,
        boundaries=this.params.boundaries,
        regions=this.params.regions,
        zoning=this.params.zoning,
        fit=this.params.fit,
        memo=this.memo,
        threads=this.threads,
        dask_scheduler=this.config["dask_scheduler"],
    )
