from zonefit.pipeline.job import job
from zonefit.pipeline.zones import sweep_targets

with job(snakemake) as this:
    sweep_targets(
        this.input.grids,
        this.input.statistics,
        this.output.counts,
        boundaries=this.params.boundaries,
        targets_pct=this.params.targets_pct,
        zoning=this.params.zoning,
        fit=this.params.fit,
        memo=this.memo,
        threads=this.threads,
        dask_scheduler=this.config["dask_scheduler"],
    )
