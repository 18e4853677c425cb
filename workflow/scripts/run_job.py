"""Every rule's command: run_job.py RECEIPT LOG THREADS."""

import sys
from pathlib import Path

from zonefit.pipeline.jobs import run_job

if __name__ == "__main__":
    run_job(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
