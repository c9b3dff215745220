# How well can a few command words be told apart, and is more data needed?

from ieeg_speech.analyses.keywords import declaration as keywords


rule keyword_features:
    """Reference, notch and power in the keywords' own band, without detrending."""
    input:
        recording=inputs(recordings.files),
        channels=f"{WORK}/channels/{{recording}}.json",
    output:
        f"{WORK}/keywords/features/{{features}}/{{recording}}.npy",
    log:
        f"{LOGS}/keywords/features/{{features}}/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(380, 0, 240), runtime=(10, 5)),
    params:
        recordings=RECORDING_OPTIONS,
        options=per_job(keywords.band_options),
        code=code("features"),
    script:
        "../scripts/features.py"


rule keyword_trials:
    """Recalibrate a run on its rest, and find its trials and their onsets."""
    input:
        unpack(inputs(keywords.trial_files)),
    output:
        results=f"{WORK}/keywords/runs/{{recording}}-trials.json",
        power=f"{WORK}/keywords/runs/{{recording}}.npy",
    log:
        f"{LOGS}/keywords/runs/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(350, 3000), runtime=10),
    params:
        recordings=RECORDING_OPTIONS,
        keywords=SETTINGS.keywords.without(
            "task", "features", "band", "by_region", "search_steps", "target_accuracy", "alpha"
        ),
        marks=[SETTINGS.recordings.bad_events, SETTINGS.speech.sync.event],
        code=code("keyword_trials"),
    script:
        "../scripts/keyword_trials.py"


rule keyword_decoder:
    """Cross-validate the SVM, trace its learning curve, and save it fitted on all trials."""
    input:
        unpack(inputs(keywords.run_files)),
    output:
        results=f"{WORK}/keywords/subjects/{{subject}}.json",
        decoder=f"{RESULTS}/models/keywords/sub-{{subject}}.npz",
    log:
        f"{LOGS}/keywords/subjects/{{subject}}.log",
    conda:
        environment("keywords")
    threads: 1
    resources:
        **growing(mem_mb=(500, 8000), runtime=(30, 120)),
    params:
        keywords=SETTINGS.keywords.without("task", "by_region"),
        preparation=per_job(keywords.preparation),
        language=SETTINGS.language,
        seed=SETTINGS.seed,
        code=code("keyword_decoder"),
    script:
        "../scripts/keyword_decoder.py"


rule keyword_regions:
    """Cross-validate the SVM on each region's channels."""
    input:
        unpack(inputs(keywords.run_files)),
        anatomy=rules.locate_channels.output.results,
    output:
        results=f"{WORK}/keywords/regions/{{subject}}.json",
    log:
        f"{LOGS}/keywords/regions/{{subject}}.log",
    conda:
        environment("keywords")
    threads: 1
    resources:
        **growing(mem_mb=(500, 8000), runtime=(30, 120)),
    params:
        keywords=SETTINGS.keywords.without("task", "target_accuracy"),
        seed=SETTINGS.seed,
        code=code("keyword_regions"),
    script:
        "../scripts/keyword_regions.py"
