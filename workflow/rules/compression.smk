# Compress each subject's channels. The units' envelope test is in envelope.smk.

from ieeg_speech.analyses.compression import declaration as compression


rule compress:
    """Fit PCA or an autoencoder, and encode the whole signal."""
    input:
        features=lambda wildcards: STUDY.features("compression", wildcards.subject),
    output:
        results=f"{WORK}/compression/{{subject}}/{{model}}.json",
        units=f"{WORK}/compression/{{subject}}/{{model}}-units.npy",
    log:
        f"{LOGS}/compression/{{subject}}/{{model}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        **growing(mem_mb=(by_model(pca=350, others=900), 5000), runtime=(20, 300)),
        **gpu_if(lambda wildcards: wildcards.model != "pca"),
    params:
        compression=per_job(compression.options),
        clip_sd=STUDY.clip_sd("compression"),
        seed=SETTINGS.seed,
        code=code("compress"),
    script:
        "../scripts/compress.py"
