# Snakemake applies this to every run. It looks for it here, beside the Snakefile, and not under workflow/.
cores: all
scheduler: greedy
keep-going: true # One state's failure does not stop the others.
resources: [downloads=1]
quiet: [host]
# zonefit holds a lock that a kill frees, so a killed run needs neither --unlock nor --rerun-incomplete.
nolock: true
rerun-incomplete: true
