from zonefit.pipeline.grids import make_sample
from zonefit.pipeline.job import job

with job(snakemake) as this:
    this.also_wrote = make_sample(this.params.files, this.output.files, cache=this.params.cache)
