rule publish_results:
    """Swap the finished products into the results folder."""
    input:
        pipeline.needs("publish"),
    output:
        pipeline.receipt("publish"),
    log:
        pipeline.log("publish"),
    localrule: True
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"
