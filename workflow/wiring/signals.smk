# Which files and options each job of cleaning and band power needs.


def band_options(wildcards):
    if wildcards.features == "none":
        return {}
    unused = ["clip_sd"] + ["stft_window"] * (wildcards.features != "stft")
    return {
        "cleaning": SETTINGS.cleaning.only("reference", "notch"),
        "band_power": SETTINGS.band_power.without(*unused),
    }


def is_raw(source):
    """False when all analyses take the stored channels as features, which differ in scale."""
    analyses = [
        name for name in SETTINGS.analyses if STUDY.section(name).task in (None, source.task)
    ]
    return any(
        getattr(STUDY.section(name), "features", "raw") != "none"
        for name in analyses or requested()
    )


def electrode_files(wildcards):
    sidecars = [] if STUDY.planned else source_of(wildcards).sidecars("electrodes.tsv")
    return [str(path) for path in sidecars if path.exists()]


def quality_options(wildcards):
    options = SETTINGS.cleaning.only("detect_noisy", "noisy_ratio")
    return options if is_raw(source_of(wildcards)) else {"detect_noisy": False}


def recording_results():
    with_speech = speech_sources(requested())
    trends = [
        path.removesuffix(".npy") + "-trend.json"
        for analysis in ("envelope", "compression", "decoding")
        if analysis in requested()
        for subject in STUDY.subjects(analysis)
        for path in features_of(analysis, subject)
    ]
    return [
        *dict.fromkeys(trends),
        *per_recording("channels/{recording}.json", STUDY.sources_of(requested())),
        *per_recording("sync/{recording}.json", with_speech),
    ]


STAGES["recordings"] = recording_results
