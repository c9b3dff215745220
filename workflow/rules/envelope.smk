# The sound envelope, and the test of which channels or units follow it.


include: "../wiring/envelope.smk"


rule sound_envelope:
    """The cochlear envelope, or what stands in for it."""
    input:
        unpack(envelope_source),
    output:
        f"{WORK}/sound/{{recording}}.npy",
    log:
        f"{LOGS}/sound/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(600, 1000),
        runtime=growing(10),
    params:
        recordings=RECORDING_OPTIONS,
        channel=SETTINGS.speech.envelope_channel,
        code=code("sound_envelope"),
    script:
        "../scripts/sound_envelope.py"


rule envelope_test:
    """Lagged correlation with the envelope, against block shuffles or shifts."""
    input:
        unpack(envelope_test_inputs),
    output:
        results=f"{WORK}/envelope/{{subject}}/{{input}}.json",
    log:
        f"{LOGS}/envelope/{{subject}}/{{input}}.log",
    conda:
        environment("base")
    threads: 1
    resources:
        mem_mb=growing(800, 5000),
        runtime=growing(10, 60),
    params:
        envelope=SETTINGS.envelope.without("task", "features"),
        clip_sd=envelope_clip,
        seed=SETTINGS.seed,
        code=code("envelope_test"),
    script:
        "../scripts/envelope_test.py"
