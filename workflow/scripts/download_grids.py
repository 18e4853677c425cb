from zonefit.pipeline.grids import download_grids
from zonefit.pipeline.job import job

with job(snakemake) as this:
    this.also_wrote = download_grids(
        this.params.files, this.output.files, grids=this.config["grids"], cache=this.params.cache
    )
