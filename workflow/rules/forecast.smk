# How far ahead can a channel be predicted, and does a network beat linear regression?

from ieeg_speech.analyses.forecast import declaration as forecast

FORECAST = SETTINGS.forecast
FORECAST_FOLDER = f"{WORK}/forecast/{{subject}}"


rule forecast_signal:
    """Split a subject's recordings, preprocess them, and store them for the window sampler."""
    input:
        unpack(inputs(forecast.source_files)),
    output:
        signal=f"{FORECAST_FOLDER}/{{preprocessing}}.npy",
        results=f"{FORECAST_FOLDER}/{{preprocessing}}-segments.json",
    log:
        f"{LOGS}/forecast/{{subject}}/{{preprocessing}}.log",
    wildcard_constraints:
        preprocessing="causal|two_sided",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(700, 0, 100), runtime=(10, 10)),
    params:
        recordings=RECORDING_OPTIONS,
        forecast=forecast.signal_options(FORECAST),
        cleaning=(
            {}
            if FORECAST.features == "none"
            else SETTINGS.cleaning.only("reference", "robust", "notch")
        ),
        seed=SETTINGS.seed,
        code=code("forecast_signal"),
    script:
        "../scripts/forecast_signal.py"


rule forecast_baselines:
    """Rank the channels, and score the mean, shift and linear forecasts of the chosen ones."""
    input:
        signals=[f"{FORECAST_FOLDER}/{form}.npy" for form in forecast.forms(FORECAST)],
        prepared=[f"{FORECAST_FOLDER}/{form}-segments.json" for form in forecast.forms(FORECAST)],
    output:
        results=f"{FORECAST_FOLDER}/baselines.json",
    log:
        f"{LOGS}/forecast/{{subject}}/baselines.log",
    conda:
        environment("base")
    threads: 1
    resources:
        **growing(mem_mb=(per_job(forecast.baseline_megabytes), 1000), runtime=(20, 30)),
    params:
        forecast=forecast.baseline_options(FORECAST),
        forms=forecast.forms(FORECAST),
        code=code("forecast_baselines"),
    script:
        "../scripts/forecast_baselines.py"


rule forecast_networks:
    """Train and score the networks, and compare each with the linear forecast."""
    input:
        signal=f"{FORECAST_FOLDER}/{FORECAST.preprocessing}.npy",
        prepared=f"{FORECAST_FOLDER}/{FORECAST.preprocessing}-segments.json",
        baselines=f"{FORECAST_FOLDER}/baselines.json",
    output:
        results=f"{FORECAST_FOLDER}/networks.json",
    log:
        f"{LOGS}/forecast/{{subject}}/networks.log",
    conda:
        environment("forecast")
    threads: 1
    resources:
        **growing(mem_mb=(1200, 1000), runtime=(120, 2000)),
        **gpu_if(lambda wildcards: True),
    params:
        forecast=forecast.network_options(FORECAST),
        seed=SETTINGS.seed,
        code=code("forecast_networks"),
    script:
        "../scripts/forecast_networks.py"
