# How far to trust a result: contamination, timing and sensitivity.


include: "../wiring/trust.smk"


rule contamination_test:
    """Does the sound leak into the electrodes?"""
    input:
        recording=recording_files,
        channels=f"{WORK}/channels/{{recording}}.json",
        audio=f"{WORK}/audio/{{recording}}.npy",
    output:
        results=f"{WORK}/contamination/{{recording}}.json",
    log:
        f"{LOGS}/contamination/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(800),
        runtime=growing(10),
    params:
        recordings=RECORDING_OPTIONS,
        contamination=SETTINGS.contamination.without("enabled"),
        seed=SETTINGS.seed,
        code=code("contamination_test"),
    script:
        "../scripts/contamination_test.py"


rule time_course:
    """Decoding against time from word onset."""
    input:
        unpack(subject_inputs),
    output:
        results=f"{WORK}/timing/{{subject}}/{{target}}.json",
    log:
        f"{LOGS}/timing/{{subject}}/{{target}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        mem_mb=growing(1000, 5000),
        runtime=growing(20, 300),
    params:
        decoding=SETTINGS.decoding.only("folds", "gap_seconds", "min_words"),
        timing=SETTINGS.timing.without("embedding"),
        clip_sd=clip_for("decoding"),
        seed=SETTINGS.seed,
        code=code("time_course"),
    script:
        "../scripts/time_course.py"


rule encoding_models:
    """What the embedding explains in each channel, beyond the stimulus spaces."""
    input:
        unpack(subject_inputs),
    output:
        results=f"{WORK}/encoding/{{subject}}/{{target}}.json",
    log:
        f"{LOGS}/encoding/{{subject}}/{{target}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        mem_mb=growing(1000, 5000),
        runtime=growing(20, 300),
    params:
        decoding=SETTINGS.decoding.only("folds", "gap_seconds", "min_words"),
        timing=SETTINGS.timing.without("embedding"),
        clip_sd=clip_for("decoding"),
        seed=SETTINGS.seed,
        code=code("encoding_models"),
    script:
        "../scripts/encoding_models.py"


rule plant_and_decode:
    """Power against the size of a signal planted in the subject's own features."""
    input:
        unpack(subject_inputs),
    output:
        results=f"{WORK}/sensitivity/{{subject}}/{{target}}.json",
    log:
        f"{LOGS}/sensitivity/{{subject}}/{{target}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        mem_mb=growing(1200, 6000),
        runtime=growing(60, 3000),
    params:
        decoding=SETTINGS.decoding.only(*FOLD_OPTIONS, "linear_bin_seconds", "alpha"),
        sensitivity=SETTINGS.sensitivity.without("targets"),
        clip_sd=clip_for("decoding"),
        n_results=lambda wildcards: len(decoder_results(wildcards)),
        seed=SETTINGS.seed,
        code=code("plant_and_decode"),
    script:
        "../scripts/plant_and_decode.py"
