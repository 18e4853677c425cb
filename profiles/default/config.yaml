# Snakemake applies this to every run. It looks for it here, beside the Snakefile, and not under workflow/.
cores: all
scheduler: greedy
keep-going: true # One state's failure does not stop the others.
resources: [downloads=1]
quiet: [rules, host]
# A job's output is named by a hash of all it depends on, and zonefit holds a lock that a kill frees.
# So Snakemake's own records and locks are not needed, and a killed run needs no --unlock.
rerun-triggers: mtime
drop-metadata: true
rerun-incomplete: true
nolock: true
