# Which files and options each job of compression needs.


def compressor_options(model):
    """Only the options that this model uses."""
    used = ["units", "sequence_seconds"]
    used += ["training"] * (model != "pca") + ["hidden"] * model.startswith("lstm")
    used += ["gaussian_units", "kl_weight"] * model.endswith("vae")
    return SETTINGS.compression.only(*used)


def has_envelope(subject):
    return SETTINGS.speech.envelope_channel or any(
        STUDY.has_audio(source) or STUDY.has_words(source)
        for source in runs_of("compression", subject)
    )


def unit_tests():
    subjects = filter(has_envelope, STUDY.subjects("compression"))
    models = SETTINGS.compression.models
    return [f"{WORK}/envelope/{subject}/{model}.json" for subject in subjects for model in models]


def compression_results():
    """Where there is an envelope, its test passes on the compression's results with its own."""
    silent = [subject for subject in STUDY.subjects("compression") if not has_envelope(subject)]
    models = SETTINGS.compression.models
    untested = [
        f"{WORK}/compression/{subject}/{model}.json" for subject in silent for model in models
    ]
    return unit_tests() + untested


STAGES["compression"] = compression_results
