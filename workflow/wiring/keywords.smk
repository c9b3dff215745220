# Which files and options each job of the keywords analysis needs.

KEYWORD_TRIAL_OPTIONS = SETTINGS.keywords.without(
    "task", "features", "band", "search_steps", "target_accuracy", "alpha"
)


def keyword_band_options(wildcards):
    """Recalibration takes the place of detrending."""
    settings = SETTINGS.keywords
    if settings.features == "none":
        return {}
    shared = SETTINGS.band_power.only("rate", *["stft_window"] * (settings.features == "stft"))
    return {
        "cleaning": SETTINGS.cleaning.only("reference", "notch"),
        "band_power": shared | settings.only("band") | {"detrend": "none"},
    }


def keyword_trial_inputs(wildcards):
    settings, name = SETTINGS.keywords, wildcards.recording
    files = {
        "recording": recording_files(wildcards),
        "power": f"{WORK}/keywords/features/{settings.features}/{name}.npy",
    }
    has_audio = settings.uses_speech and STUDY.has_audio(source_of(wildcards))
    if settings.trials == "transcript":
        files["words"] = f"{WORK}/words/{name}.json"
    elif has_audio or settings.onsets == "voice":
        files["audio"] = f"{WORK}/audio/{name}.npy"
    return files


def keyword_runs(wildcards):
    runs = runs_of("keywords", wildcards.subject)
    return {
        "trials": per_recording("keywords/runs/{recording}-trials.json", runs),
        "power": per_recording("keywords/runs/{recording}.npy", runs),
    }


def keyword_preparation(wildcards):
    """The options that a saved decoder needs to treat a new recording like these."""
    options = keyword_band_options(wildcards)
    is_voltage = is_raw(runs_of("keywords", wildcards.subject)[0])
    return options | {
        "recordings": RECORDING_OPTIONS,
        "cleaning": SETTINGS.cleaning.without() if is_voltage else {"detect_noisy": False},
        "speech": AUDIO_OPTIONS | SETTINGS.speech.only("sync"),
    }


def keyword_results():
    return [f"{WORK}/keywords/subjects/{subject}.json" for subject in STUDY.subjects("keywords")]


STAGES["keywords"] = keyword_results
