# What ran, on which files.


include: "../wiring/provenance.smk"


rule checksums:
    """A fingerprint of every input file."""
    input:
        files=input_files,
    output:
        results=f"{WORK}/checksums.json",
    log:
        f"{LOGS}/checksums.log",
    conda:
        environment("base")
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(10, 2),
    params:
        root=SETTINGS.bids_root,
        code=code("checksums"),
    script:
        "../scripts/checksums.py"


rule describe_run:
    """The config, versions and commit, and a BIDS-derivatives description."""
    input:
        checksums=f"{WORK}/checksums.json",
    output:
        results=f"{WORK}/provenance.json",
        description=f"{RESULTS}/dataset_description.json",
        config=f"{RESULTS}/config_used.yaml",
    log:
        f"{LOGS}/provenance.log",
    conda:
        environment("base")
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(10),
    params:
        config=SETTINGS.without(),
        library=fingerprint(PACKAGE.rglob("*.py")),
        versions=package_versions,
        home=lambda wildcards: str(HOME),
        code=code("describe_run"),
    script:
        "../scripts/describe_run.py"
