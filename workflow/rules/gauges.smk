rule analyse_gauges:
    """Make curves from gauge records."""
    input:
        pipeline.needs("gauge"),
    output:
        pipeline.receipt("gauge"),
    log:
        pipeline.log("gauge"),
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=3000,
        runtime=20,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"
