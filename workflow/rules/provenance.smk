# What ran, on which files.

from ieeg_speech.analyses.provenance import declaration as provenance
from ieeg_speech.plan.fingerprint import PACKAGE, fingerprint

IN_CONDA = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)


rule checksums:
    """A fingerprint of every input file."""
    input:
        unpack(inputs(provenance.input_files)),
    output:
        results=f"{WORK}/checksums.json",
    log:
        f"{LOGS}/checksums.log",
    conda:
        environment("base")
    threads: 1
    resources:
        **growing(mem_mb=200, runtime=(10, 2)),
    params:
        names=per_job(provenance.public_names),
        code=code("checksums"),
    script:
        "../scripts/checksums.py"


rule describe_run:
    """The config, versions and commit, and a BIDS-derivatives description."""
    input:
        checksums=f"{WORK}/checksums.json",
        source=inputs(provenance.source_description),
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
        **growing(mem_mb=200, runtime=10),
    params:
        config=SETTINGS.without("bids_root"),
        # A parameter that takes `input` is in no digest, so moving a folder reruns nothing.
        root=lambda wildcards, input: SETTINGS.bids_root,
        library=fingerprint(PACKAGE.rglob("*.py")),
        versions=lambda wildcards: provenance.package_versions(HOME / "envs", IN_CONDA),
        home=lambda wildcards, input: str(HOME),
        code=code("describe_run"),
    script:
        "../scripts/describe_run.py"
