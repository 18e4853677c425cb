from zonefit.pipeline.job import job
from zonefit.pipeline.products import fit_cells

with job(snakemake) as this:
    fit_cells(
        this.input.grids,
        this.output.folder,
        boundaries=this.params.boundaries,
        codes=this.params.codes,
        fit=this.params.fit,
        units=this.params.units,
        source=this.params.source,
        scale=this.params.scale,
        threads=this.threads,
        dask_scheduler=this.config["dask_scheduler"],
    )
