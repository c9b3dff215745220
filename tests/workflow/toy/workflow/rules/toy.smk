from ieeg_speech.analyses.toy import declaration as toy


rule toy_heights:
    """A quantile of each channel."""
    input:
        features=inputs(toy.features),
    output:
        results=f"{WORK}/toy/{{subject}}.json",
    log:
        f"{LOGS}/toy/{{subject}}.log",
    conda:
        environment("base")
    threads: 1
    resources:
        **growing(mem_mb=(600, 2000), runtime=10),
    params:
        quantile=SETTINGS.toy.quantile,
        code=code("toy_heights"),
    script:
        "../scripts/toy_heights.py"
