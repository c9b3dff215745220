# A check of every raw recording that has audio.


rule contamination_test:
    """Does the sound leak into the electrodes?"""
    input:
        recording=inputs(recordings.files),
        channels=f"{WORK}/channels/{{recording}}.json",
        audio=f"{WORK}/audio/{{recording}}.npy",
    output:
        results=f"{WORK}/contamination/{{recording}}.json",
    log:
        f"{LOGS}/contamination/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(350, 1000), runtime=10),
    params:
        recordings=RECORDING_OPTIONS,
        contamination=SETTINGS.contamination.without("enabled"),
        seed=SETTINGS.seed,
        code=code("contamination_test"),
    script:
        "../scripts/contamination_test.py"
