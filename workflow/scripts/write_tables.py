from zonefit.pipeline.job import job
from zonefit.pipeline.tables import write_tables

with job(snakemake) as this:
    write_tables(
        this.input.grids,
        this.input.statistics,
        this.input.zones,
        this.input.fits,
        this.input.errors,
        this.input.sweeps,
        this.tables,
        manifest=this.params.manifest,
        labels=this.params.labels,
    )
