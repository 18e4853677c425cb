# NOAA grids to rainfall zones and e, b, d. Settings are in config/config.yaml, or in the file given by --configfile.

from snakemake.utils import min_version

min_version("9.27")


IS_IMPORTED = workflow.snakefile != workflow.main_snakefile


include: "workflow/rules/plan.smk"


rule all:
    default_target: True
    input:
        EVERY_OUTPUT,


include: "workflow/rules/grids.smk"
include: "workflow/rules/zones.smk"
include: "workflow/rules/products.smk"
include: "workflow/rules/gauges.smk"
include: "workflow/rules/publish.smk"


onsuccess:
    say_summary(WORK / "summary.txt", STARTED)


onerror:
    say_errors(plan, STARTED)
