# The sound envelope, and the test of which channels or units follow it.

from ieeg_speech.analyses.envelope import declaration as envelope


rule sound_envelope:
    """The cochlear envelope, or what stands in for it."""
    input:
        unpack(inputs(envelope.source_files)),
    output:
        f"{WORK}/sound/{{recording}}.npy",
    log:
        f"{LOGS}/sound/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=300, runtime=10),
    params:
        recordings=RECORDING_OPTIONS,
        channel=SETTINGS.speech.envelope_channel,
        code=code("sound_envelope"),
    script:
        "../scripts/sound_envelope.py"


rule envelope_test:
    """Lagged correlation with the envelope, against block shuffles or shifts."""
    input:
        unpack(inputs(envelope.tested_files)),
    output:
        results=f"{WORK}/envelope/{{subject}}/{{input}}.json",
    log:
        f"{LOGS}/envelope/{{subject}}/{{input}}.log",
    conda:
        environment("base")
    threads: 1
    resources:
        **growing(mem_mb=(330, 5000), runtime=(10, 60)),
    params:
        envelope=SETTINGS.envelope.without("task", "features"),
        clip_sd=per_job(envelope.clip_sd),
        seed=SETTINGS.seed,
        code=code("envelope_test"),
    script:
        "../scripts/envelope_test.py"
