# snakemake --profile workflow/profiles/slurm      (needs zonefit's `cluster` extra)
# Each rule states its own threads, memory and time. The cache and the results must be on a shared file system.
executor: slurm
jobs: 60
latency-wait: 60
# slurm-status-command: squeue # On a cluster that keeps no accounting database.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
