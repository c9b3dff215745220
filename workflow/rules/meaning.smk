# The semantic targets: embeddings, their compression, and categories.

from ieeg_speech.analyses.meaning import declaration as meaning


rule fetch_resources:
    """Download into the cache what is not there yet. Compute nodes often have no network."""
    output:
        temp(f"{WORK}/fetched/{{target}}"),
    log:
        f"{LOGS}/fetch/{{target}}.log",
    priority: 10
    localrule: True
    conda:
        environment("language")
    threads: 1
    resources:
        **growing(mem_mb=250, runtime=120),
    params:
        embeddings=per_job(meaning.resource_options),
        language=SETTINGS.language,
        code=code("fetch_resources"),
    script:
        "../scripts/fetch_resources.py"


rule embed:
    """A static or contextual vector for every kept word."""
    input:
        unpack(inputs(meaning.resource_files)),
    output:
        results=f"{WORK}/targets/{{target}}.json",
        target=f"{WORK}/targets/{{target}}.npz",
    log:
        f"{LOGS}/targets/{{target}}.log",
    wildcard_constraints:
        target="static|contextual",
    conda:
        environment("language")
    threads: 1
    resources:
        **growing(mem_mb=2500, runtime=60),
    params:
        embeddings=per_job(meaning.resource_options),
        language=SETTINGS.language,
        seed=SETTINGS.seed,
        code=code("embed"),
    script:
        "../scripts/embed.py"


rule compress_embedding:
    """Compress the vectors by PCA, AE and VAE, and compare the three."""
    input:
        vectors=per_job(meaning.vectors),
    output:
        results=f"{WORK}/targets/{{target}}.json",
        target=f"{WORK}/targets/{{target}}.npz",
    log:
        f"{LOGS}/targets/{{target}}.log",
    wildcard_constraints:
        target="(static|contextual)_compressed",
    conda:
        environment("learning")
    threads: 1
    resources:
        **growing(mem_mb=(1000, 10000), runtime=20),
        **gpu_if(lambda wildcards: meaning.trains_autoencoder(STUDY)),
    params:
        compression=SETTINGS.embeddings.compression.without(),
        seed=SETTINGS.seed,
        code=code("compress_embedding"),
    script:
        "../scripts/compress_embedding.py"


rule cluster_embedding:
    """Categories by cosine."""
    input:
        vectors=per_job(meaning.vectors),
    output:
        results=f"{WORK}/targets/{{target}}.json",
        target=f"{WORK}/targets/{{target}}.npz",
    log:
        f"{LOGS}/targets/{{target}}.log",
    wildcard_constraints:
        target="(static|contextual)_clusters",
    conda:
        environment("learning")
    threads: 1
    resources:
        **growing(mem_mb=(1200, 10000), runtime=10),
    params:
        n_clusters=SETTINGS.embeddings.n_clusters,
        seed=SETTINGS.seed,
        code=code("cluster_embedding"),
    script:
        "../scripts/cluster_embedding.py"


rule cluster_wordnet:
    """Categories by Wu-Palmer similarity."""
    input:
        unpack(inputs(meaning.resource_files)),
    output:
        results=f"{WORK}/targets/{{target}}.json",
        target=f"{WORK}/targets/{{target}}.npz",
    log:
        f"{LOGS}/targets/{{target}}.log",
    wildcard_constraints:
        target="wordnet_clusters",
    conda:
        environment("language")
    threads: 1
    resources:
        **growing(mem_mb=1000, runtime=60),
    params:
        embeddings=per_job(meaning.resource_options),
        language=SETTINGS.language,
        seed=SETTINGS.seed,
        code=code("cluster_wordnet"),
    script:
        "../scripts/cluster_wordnet.py"
