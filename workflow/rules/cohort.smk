# What holds across patients, overall and in each region?

from ieeg_speech.analyses.cohort import declaration as cohort


rule group_results:
    """Summarise the published tables within each patient, and test across patients."""
    input:
        tables=per_job(cohort.table_files),
    output:
        results=f"{WORK}/cohort.json",
    log:
        f"{LOGS}/cohort.log",
    group:
        "report"
    conda:
        environment("base")
    threads: 1
    resources:
        **growing(mem_mb=(350, 10000), runtime=10),
    params:
        levels=per_job(cohort.levels),
        cohort=SETTINGS.cohort.without(),
        code=code("group_results"),
    script:
        "../scripts/group_results.py"
