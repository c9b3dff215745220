# Responses to events, against their baseline and between conditions.

from ieeg_speech.analyses.responses import declaration as responses


rule measure_responses:
    """Every contrast of one subject, with its null."""
    input:
        unpack(inputs(responses.files)),
    output:
        results=f"{WORK}/responses/{{subject}}.json",
    log:
        f"{LOGS}/responses/{{subject}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(350, 6000), runtime=(10, 30)),
    params:
        recordings=RECORDING_OPTIONS,
        responses=SETTINGS.responses.without("task", "features"),
        sync_event=SETTINGS.speech.sync.event,
        seed=SETTINGS.seed,
        code=code("measure_responses"),
    script:
        "../scripts/measure_responses.py"
