rule write_tables:
    """Join the states into the GeoPackage, KML and tables."""
    input:
        pipeline.needs("tables"),
    output:
        pipeline.receipt("tables"),
    log:
        pipeline.log("tables"),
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


rule write_product:
    """Make the report, the workbook or the web lookup."""
    input:
        pipeline.needs("product"),
    output:
        pipeline.receipt("product"),
    log:
        pipeline.log("product"),
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=3000,
        runtime=30,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"


rule fit_cells:
    """Fit every cell of a volume."""
    input:
        pipeline.needs("cell_curves"),
    output:
        pipeline.receipt("cell_curves"),
    log:
        pipeline.log("cell_curves"),
    conda:
        "../../environment.yml"
    threads: pipeline.threads("cell_curves")
    resources:
        mem_mb=4000,
        runtime=120,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"


rule compare_coefficients:
    """Compare this run with earlier coefficients."""
    input:
        pipeline.needs("compare"),
    output:
        pipeline.receipt("compare"),
    log:
        pipeline.log("compare"),
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        command=pipeline.command,
    shell:
        "{params.command:q} {output:q} {log:q} {threads}"
