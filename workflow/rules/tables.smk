# Publish each stage's tables. The rule has the stage's name, which makes it a target.


include: "../wiring/tables.smk"


for stage in STAGES:

    rule:
        name:
            stage
        input:
            results=lambda wildcards, stage=stage: stage_results(stage),
        output:
            [
                report(path, caption="../report/table.rst", category="Tables", subcategory=stage)
                for path in table_files(stage)
            ],
        log:
            f"{LOGS}/tables/{stage}.log",
        conda:
            environment("base")
        threads: 1
        resources:
            mem_mb=growing(600, 20000),
            runtime=growing(10),
        params:
            tables=TABLES[stage],
            notes=lambda wildcards, stage=stage: planned_notes(stage),
            code=code("tables"),
        script:
            "../scripts/tables.py"
