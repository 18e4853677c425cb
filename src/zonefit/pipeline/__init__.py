"""The stages that the Snakemake rules run, and the plan that names their work."""
