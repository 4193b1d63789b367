rule origin:
    """Tie the results to the records by which Snakemake tells a changed setting."""
    output:
        token=ORIGIN,
    log:
        out("logs/origin.log"),
    benchmark:
        out("benchmarks/origin.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=5,
    params:
        code=code("origin"),
    script:
        "../scripts/origin.py"


rule datasets:
    """Simulate a batch of runs, or cut a recording into blocks."""
    input:
        origin=ORIGIN,
        recording=lambda w: build.recording(w.study),
    output:
        datasets=out("{study}/datasets/{batch}.npz"),
    log:
        out("logs/datasets/{study}-{batch}.log"),
    benchmark:
        out("benchmarks/datasets/{study}-{batch}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        code=code("datasets"),
        plan=plan("datasets"),
    script:
        "../scripts/datasets.py"


rule minima:
    """Find and certify the minimum of every block in a batch."""
    input:
        datasets=out("{study}/datasets/{batch}.npz"),
    output:
        minima=out("{study}/minima/{batch}.npz"),
    log:
        out("logs/minima/{study}-{batch}.log"),
    benchmark:
        out("benchmarks/minima/{study}-{batch}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        code=code("minima"),
        plan=plan("problems"),
        benchmark=lambda w: build.studies[w.study].benchmark,
    script:
        "../scripts/minima.py"
