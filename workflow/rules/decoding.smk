# Decode words, per subject and combined.


include: "../wiring/decoding.smk"


rule decoding_units:
    """Compress one member of a group for decoding; under `strict`, once per training fold."""
    input:
        unpack(unit_inputs),
    output:
        f"{WORK}/units/{{protocol}}/{{subject}}/{{member}}/{{input}}.npy",
    log:
        f"{LOGS}/units/{{protocol}}/{{subject}}/{{member}}/{{input}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        mem_mb=growing(1200, 8000),
        runtime=growing(30, 1500),
    params:
        decoding=SETTINGS.decoding.only(*FOLD_OPTIONS),
        compression=lambda wildcards: compressor_options(wildcards.input),
        clip_sd=clip_for("decoding"),
        seed=SETTINGS.seed,
        code=code("decoding_units"),
    script:
        "../scripts/decoding_units.py"


rule decode:
    """One decoder with all its folds, its null and its controls."""
    input:
        unpack(decoder_inputs),
    output:
        results=f"{WORK}/decoding/{{protocol}}/{{subject}}/{{input}}/{{target}}/{{model}}.json",
    log:
        f"{LOGS}/decoding/{{protocol}}/{{subject}}/{{input}}/{{target}}/{{model}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        mem_mb=growing(1500, 5000),
        runtime=growing(30, 600),
    params:
        decoding=decoder_options,
        worth_controlling=max(SETTINGS.decoding.alpha, 0.05),
        clip_sd=clip_for("decoding"),
        seed=SETTINGS.seed,
        code=code("decode"),
    script:
        "../scripts/decode.py"


rule verdicts:
    """Correct over all results, and give each its verdict."""
    input:
        results=decoder_results,
    output:
        f"{WORK}/decoding/verdicts.json",
    log:
        f"{LOGS}/decoding/verdicts.log",
    conda:
        environment("base")
    threads: 1
    resources:
        mem_mb=growing(600, 20000),
        runtime=growing(10),
    params:
        alpha=SETTINGS.decoding.alpha,
        alone=lambda wildcards: SETTINGS.decoding.combined and len(decoding_groups()) == 1,
        code=code("verdicts"),
    script:
        "../scripts/verdicts.py"
