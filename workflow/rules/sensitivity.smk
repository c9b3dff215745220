# How strong would a signal have to be to show?

from ieeg_speech.analyses.sensitivity import declaration as sensitivity


rule plant_and_decode:
    """Power against the size of a signal planted in the subject's own features."""
    input:
        unpack(inputs(decoding.subject_files)),
    output:
        results=f"{WORK}/sensitivity/{{subject}}/{{target}}.json",
    log:
        f"{LOGS}/sensitivity/{{subject}}/{{target}}.log",
    conda:
        environment("learning")
    threads: spare_cores(lambda study: len(sensitivity.results(study)), 16)
    resources:
        **growing(mem_mb=(800, 12000), runtime=(60, 3000)),
    params:
        decoding=SETTINGS.decoding.only(*decoding.LINEAR_OPTIONS, "alpha"),
        sensitivity=SETTINGS.sensitivity.without("targets"),
        clip_sd=STUDY.clip_sd("decoding"),
        n_results=lambda wildcards: len(decoding.decoder_results(STUDY)),
        seed=SETTINGS.seed,
        code=code("plant_and_decode"),
    script:
        "../scripts/plant_and_decode.py"
