# Look at the inputs before any heavy work.


rule check:
    """List what each recording has, which analyses can run, and every problem."""
    input:
        demo=per_job(lambda study: [*study.dataset.planned, *meaning.stand_ins(study).values()]),
    log:
        f"{LOGS}/check.log",
    localrule: True
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=600, runtime=10),
    params:
        config=SETTINGS.without(),
        planned=[str(path) for path in STUDY.dataset.planned],
        code=code("check"),
    script:
        "../scripts/check.py"
