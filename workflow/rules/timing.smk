# When around a word, and in which channels?


rule time_course:
    """Decoding against time from word onset."""
    input:
        unpack(inputs(decoding.subject_files)),
    output:
        results=f"{WORK}/timing/{{subject}}/{{target}}.json",
    log:
        f"{LOGS}/timing/{{subject}}/{{target}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        **growing(mem_mb=(600, 5000), runtime=(20, 300)),
    params:
        decoding=SETTINGS.decoding.only("folds", "gap_seconds", "min_words", "control_spaces"),
        timing=SETTINGS.timing.without("embedding"),
        clip_sd=STUDY.clip_sd("decoding"),
        seed=SETTINGS.seed,
        code=code("time_course"),
    script:
        "../scripts/time_course.py"


# What the embedding explains in each channel, beyond the stimulus spaces.
use rule time_course as encoding_models with:
    output:
        results=f"{WORK}/encoding/{{subject}}/{{target}}.json",
    log:
        f"{LOGS}/encoding/{{subject}}/{{target}}.log",
