# How far ahead can a channel be predicted, and does a network beat linear regression?


include: "../wiring/forecast.smk"


rule forecast_signal:
    """Split a subject's recordings, preprocess them, and store them for the window sampler."""
    input:
        unpack(forecast_sources),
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
        mem_mb=growing(2500, 100),
        runtime=growing(10, 10),
    params:
        recordings=RECORDING_OPTIONS,
        forecast=forecast_signal_options,
        cleaning=forecast_cleaning,
        seed=SETTINGS.seed,
        code=code("forecast_signal"),
    script:
        "../scripts/forecast_signal.py"


rule forecast_baselines:
    """Rank the channels, and score the mean, shift and linear forecasts of the chosen ones."""
    input:
        signals=[f"{FORECAST_FOLDER}/{form}.npy" for form in forecast_forms()],
        prepared=[f"{FORECAST_FOLDER}/{form}-segments.json" for form in forecast_forms()],
    output:
        results=f"{FORECAST_FOLDER}/baselines.json",
    log:
        f"{LOGS}/forecast/{{subject}}/baselines.log",
    conda:
        environment("base")
    threads: 1
    resources:
        mem_mb=growing(4000, 1000),
        runtime=growing(20, 30),
    params:
        forecast=forecast_baseline_options,
        forms=forecast_forms(),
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
        mem_mb=growing(3000, 1000),
        runtime=growing(120, 2000),
    params:
        forecast=forecast_network_options,
        seed=SETTINGS.seed,
        code=code("forecast_networks"),
    script:
        "../scripts/forecast_networks.py"
