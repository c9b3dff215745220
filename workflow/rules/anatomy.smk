# Which region does each channel lie in?

from ieeg_speech.analyses.anatomy import declaration as anatomy


rule locate_channels:
    """Regions and hemispheres, from electrodes.tsv or an atlas."""
    input:
        unpack(inputs(anatomy.files)),
    output:
        results=f"{WORK}/anatomy/{{subject}}.json",
        channels=f"{WORK}/anatomy/channels/{{subject}}.json",
    log:
        f"{LOGS}/anatomy/{{subject}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=500, runtime=10),
    params:
        anatomy=SETTINGS.anatomy.without(),
        cleaning=SETTINGS.cleaning.only("reference", "robust"),
        code=code("locate_channels"),
    script:
        "../scripts/locate_channels.py"


rule limit_to_regions:
    """The channels of a signal that lie in an analysis's `regions`."""
    input:
        signal=f"{WORK}/{{folder}}/{{recording}}.npy",
        anatomy=per_job(anatomy.of_recording),
    output:
        signal=f"{WORK}/regions/{{analysis}}/{{folder}}/{{recording}}.npy",
        results=f"{WORK}/regions/{{analysis}}/{{folder}}/{{recording}}-entries.json",
    log:
        f"{LOGS}/regions/{{analysis}}/{{folder}}/{{recording}}.log",
    wildcard_constraints:
        analysis="[a-z_]+",
    conda:
        environment("base")
    threads: 1
    resources:
        **growing(mem_mb=(200, 3000), runtime=10),
    params:
        regions=per_job(anatomy.regions),
        code=code("limit_to_regions"),
    script:
        "../scripts/limit_to_regions.py"
