# From raw recordings to features.


include: "../wiring/signals.smk"


rule channel_quality:
    """Describe a recording, and find its bad channels."""
    input:
        recording=recording_files,
        positions=electrode_files,
    output:
        results=f"{WORK}/channels/{{recording}}.json",
    log:
        f"{LOGS}/channels/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(10),
    params:
        recordings=RECORDING_OPTIONS,
        cleaning=quality_options,
        code=code("channel_quality"),
    script:
        "../scripts/channel_quality.py"


rule features:
    """Reference, notch, band power and detrending."""
    input:
        recording=recording_files,
        channels=f"{WORK}/channels/{{recording}}.json",
    output:
        f"{WORK}/features/{{features}}/{{recording}}.npy",
        results=f"{WORK}/features/{{features}}/{{recording}}-trend.json",
    log:
        f"{LOGS}/features/{{features}}/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(1000, 1000),
        runtime=growing(10, 5),
    params:
        recordings=RECORDING_OPTIONS,
        options=band_options,
        code=code("features"),
    script:
        "../scripts/features.py"
