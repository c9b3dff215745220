# Compress each subject's channels. The units' envelope test is in envelope.smk.


include: "../wiring/compression.smk"


rule compress:
    """Fit PCA or an autoencoder, and encode the whole signal."""
    input:
        features=lambda wildcards: features_of("compression", wildcards.subject),
    output:
        results=f"{WORK}/compression/{{subject}}/{{model}}.json",
        units=f"{WORK}/compression/{{subject}}/{{model}}-units.npy",
    log:
        f"{LOGS}/compression/{{subject}}/{{model}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        mem_mb=growing(1200, 6000),
        runtime=growing(20, 300),
    params:
        compression=lambda wildcards: compressor_options(wildcards.model),
        clip_sd=clip_for("compression"),
        seed=SETTINGS.seed,
        code=code("compress"),
    script:
        "../scripts/compress.py"
