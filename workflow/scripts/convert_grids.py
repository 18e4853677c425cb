from zonefit.pipeline.grids import convert_grids
from zonefit.pipeline.job import job

with job(snakemake) as this:
    convert_grids(
        this.params.files or this.input.source,
        this.output.grids,
        reading=this.params.reading,
        cache=this.params.cache,
        is_needed=this.params.is_needed,
        threads=this.threads,
    )
