# Which files and options each job of the reconstruction analysis needs.

RECONSTRUCTION = SETTINGS.reconstruction
RECONSTRUCTING = f"{WORK}/reconstruction/{{subject}}"
# These are validated together, so a job that needs one of them gets all.
CONTEXT_OPTIONS = ["causal", "past_ms", "future_ms", "gap_seconds"]


def reconstruction_recordings(wildcards):
    runs = runs_of("reconstruction", wildcards.subject)
    return {
        "headers": [str(source.path) for source in runs],
        "recordings": [path for source in runs for path in source_files(source)[1:]],
    }


def reconstruction_channels(wildcards):
    return per_recording("channels/{recording}.json", runs_of("reconstruction", wildcards.subject))


def reconstruction_sounds(wildcards):
    """The envelope, with the audio and the words if there are any, and else the script."""
    runs = runs_of("reconstruction", wildcards.subject)
    files = {"envelopes": per_recording("sound/{recording}.npy", runs)}
    if any(map(STUDY.has_audio, runs)):  # A run that lacks its audio is then an error.
        files["audio"] = per_recording("audio/{recording}.npy", runs)
        files["sync"] = per_recording("sync/{recording}.json", runs)
    if any(map(STUDY.has_words, runs)):
        return files | {"words": words_of("reconstruction", [wildcards.subject])}
    scripts = [path for source in runs for path in speech_file(source, SETTINGS.speech.script)]
    return files | {"scripts": scripts}


def reconstruction_target_options(wildcards):
    own = ["targets", "features", "rate", "split", "test_share", "loudness_threshold"]
    words = {"words": RECONSTRUCTION.words.only("window")}
    return RECONSTRUCTION.only(*own, *CONTEXT_OPTIONS) | words


def reconstruction_band_options(wildcards):
    return {} if wildcards.input == "voltage" else SETTINGS.band_power.without("rate")


def reconstruction_input_of(model):
    """With `features: none`, all models read the same stored channels."""
    return "features" if model == "linear" or RECONSTRUCTION.features == "none" else "voltage"


def reconstruction_brain(wildcards):
    base = f"{WORK}/reconstruction/{wildcards.subject}/inputs/{reconstruction_input_of(wildcards.model)}"
    return {"brain": f"{base}.npy", "front_end": f"{base}-front-end.json"}


def reconstruction_model_options(wildcards):
    own = ["lag_step_ms"] if wildcards.model == "linear" else ["sequence_seconds", wildcards.model]
    words = {"words": RECONSTRUCTION.words.only("folds")}
    return RECONSTRUCTION.only("targets", *CONTEXT_OPTIONS, *own) | words


def reconstruction_results():
    models, files = RECONSTRUCTION.models, []
    for subject in STUDY.subjects("reconstruction"):
        names = [f"inputs/{reconstruction_input_of(model)}-notes" for model in models]
        names += ["speech", *(f"models/{model}" for model in models), "scores"]
        has_audio = any(map(STUDY.has_audio, runs_of("reconstruction", subject)))
        if has_audio and "mel" in RECONSTRUCTION.targets:
            names += [f"audio/{model}" for model in models]
        files += [f"{WORK}/reconstruction/{subject}/{name}.json" for name in dict.fromkeys(names)]
    return files


STAGES["reconstruction"] = reconstruction_results
