rule zone_regions:
    """Measure, zone and fit the regions of a state."""
    input:
        pipeline.needs("zone"),
    output:
        pipeline.receipt("zone"),
    log:
        pipeline.log("zone"),
    conda:
        "../../environment.yml"
    threads: pipeline.threads("zone")
    resources:
        mem_mb=6000,
        runtime=120,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"


rule sweep_targets:
    """Count the zones that a state would need at each target of the sweep."""
    input:
        pipeline.needs("sweep"),
    output:
        pipeline.receipt("sweep"),
    log:
        pipeline.log("sweep"),
    conda:
        "../../environment.yml"
    threads: pipeline.threads("sweep")
    resources:
        mem_mb=6000,
        runtime=240,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"
