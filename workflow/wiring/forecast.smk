# Which files and options each job of the forecast analysis needs.

FORECAST = SETTINGS.forecast
FORECAST_FOLDER = f"{WORK}/forecast/{{subject}}"
FORECAST_WINDOWS = ["lookback", "delay", "horizon", "stride", "modes", "block_seconds"]
NETWORK_SHAPES = {"dense": "dense_units", "seq2seq": "seq2seq_units"}


def forecast_forms():
    """The form of preprocessing in use, then the one to compare it with."""
    compared = FORECAST.compare_preprocessing and FORECAST.features != "none"
    return list(dict.fromkeys([FORECAST.preprocessing, *["causal", "two_sided"] * compared]))


def forecast_sources(wildcards):
    runs = runs_of("forecast", wildcards.subject)
    return {
        "headers": [str(source.path) for source in runs],
        "data": [path for source in runs for path in source_files(source)[1:]],
        "words": words_of("forecast", [wildcards.subject]) if FORECAST.conversation_only else [],
    }


def forecast_signal_options(wildcards):
    used = ["features", "split"] + ["sub_bands"] * (FORECAST.features != "none")
    used += ["conversation_only", "max_pause_seconds"] * FORECAST.conversation_only
    return FORECAST.only(*used)


def forecast_cleaning(wildcards):
    return {} if FORECAST.features == "none" else SETTINGS.cleaning.only("reference", "notch")


def forecast_baseline_options(wildcards):
    models = ["shift"] * ("shift" in FORECAST.models)
    return FORECAST.only(*FORECAST_WINDOWS, "channels", "n_best") | {"models": models}


def forecast_network_options(wildcards):
    shapes = [NETWORK_SHAPES.get(model, model) for model in FORECAST.networks]
    options = FORECAST.only(*FORECAST_WINDOWS, *shapes, "training", "alpha")
    return options | {"models": FORECAST.networks}


def forecast_results():
    jobs = [f"{FORECAST.preprocessing}-segments", "baselines"]
    jobs += ["networks"] * bool(FORECAST.networks)
    subjects = STUDY.subjects("forecast")
    return [f"{WORK}/forecast/{subject}/{name}.json" for subject in subjects for name in jobs]


STAGES["forecast"] = forecast_results
