from zonefit import compare
from zonefit.pipeline.job import job

with job(snakemake) as this:
    compare(this.params.sides["old"], this.tables, this.output.folder, new_label=this.params.sides["new"])
