# Simulate the demo, while there is no dataset.

if STUDY.planned:

    rule simulate_demo:
        input:
            code=code("simulate_demo"),
        output:
            [str(path) for path in STUDY.planned],
        log:
            f"{LOGS}/simulate_demo.log",
        conda:
            environment("signals")
        threads: 1
        resources:
            mem_mb=growing(1500),
            runtime=growing(10),
        params:
            root=lambda wildcards, output: str(Path(output[0]).parents[2]),
            seed=SETTINGS.seed,
        script:
            "../scripts/simulate_demo.py"
