rule download_grids:
    """Fetch a volume's zips that are new or changed. It stays on the host that has the network."""
    input:
        pipeline.needs("download"),
    output:
        pipeline.receipt("download"),
    log:
        pipeline.log("download"),
    localrule: True
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=240,
        downloads=1,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"


rule make_sample:
    """Write invented zips in NOAA's format, in place of downloading."""
    input:
        pipeline.needs("sample"),
    output:
        pipeline.receipt("sample"),
    log:
        pipeline.log("sample"),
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


rule convert_grids:
    """Turn a volume's grids into GeoTIFFs."""
    input:
        pipeline.needs("convert"),
    output:
        pipeline.receipt("convert"),
    log:
        pipeline.log("convert"),
    conda:
        "../../environment.yml"
    threads: pipeline.threads("convert")
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"
