# NOAA grids to rainfall zones and e, b, d. Settings are in config/config.yaml, or in the file given by --configfile.

from snakemake.utils import min_version

from zonefit.pipeline.workflow import Run

min_version("9.27")

pipeline = Run(workflow)


rule all:
    input:
        pipeline.receipts,


include: "workflow/rules/grids.smk"
include: "workflow/rules/zones.smk"
include: "workflow/rules/products.smk"
include: "workflow/rules/gauges.smk"
include: "workflow/rules/publish.smk"


onsuccess:
    pipeline.succeeded()


onerror:
    pipeline.failed()
