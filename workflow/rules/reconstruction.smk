# How much of the speech can be rebuilt, and from which contacts and frequencies?

from ieeg_speech.analyses.reconstruction import declaration as reconstruction

RECONSTRUCTION = SETTINGS.reconstruction
RECONSTRUCTING = f"{WORK}/reconstruction/{{subject}}"


rule reconstruct_input:
    """The chosen channels of all runs, as voltage for the networks or features for `linear`."""
    input:
        unpack(inputs(reconstruction.voltage_files)),
    output:
        results=f"{RECONSTRUCTING}/inputs/{{input}}-notes.json",
        brain=f"{RECONSTRUCTING}/inputs/{{input}}.npy",
        front_end=f"{RECONSTRUCTING}/inputs/{{input}}-front-end.json",
    log:
        f"{LOGS}/reconstruction/{{subject}}/inputs/{{input}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(400, 1000, 300), runtime=(10, 5)),
    params:
        recordings=RECORDING_OPTIONS,
        reconstruction=RECONSTRUCTION.only(
            "features", "channels", "shafts", "regions", "causal", "rate", "voltage_rate"
        ),
        cleaning=SETTINGS.cleaning.only("reference", "robust", "notch"),
        band_power=per_job(reconstruction.band_options),
        code=code("reconstruct_input"),
    script:
        "../scripts/reconstruct_input.py"


rule reconstruct_targets:
    """Mel bands, LPC coefficients, envelope and words, and the split into training and test."""
    input:
        unpack(inputs(reconstruction.sound_files)),
    output:
        results=f"{RECONSTRUCTING}/speech.json",
        speech=f"{RECONSTRUCTING}/speech.npz",
    log:
        f"{LOGS}/reconstruction/{{subject}}/speech.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(350, 1500), runtime=(10, 5)),
    params:
        recordings=RECORDING_OPTIONS,
        reconstruction=per_job(reconstruction.target_options),
        code=code("reconstruct_targets"),
    script:
        "../scripts/reconstruct_targets.py"


rule reconstruct:
    """Fit one model, save it, and decode the speech that it has not seen."""
    input:
        unpack(inputs(reconstruction.brain_files)),
        speech=rules.reconstruct_targets.output.speech,
    output:
        results=f"{RECONSTRUCTING}/models/{{model}}.json",
        decoded=f"{RECONSTRUCTING}/models/{{model}}-decoded.npz",
        decoder=f"{RESULTS}/models/reconstruction/sub-{{subject}}_model-{{model}}.npz",
    log:
        f"{LOGS}/reconstruction/{{subject}}/models/{{model}}.log",
    conda:
        environment("reconstruction")
    threads: 1
    resources:
        **growing(mem_mb=(by_model(linear=450, others=1300), 1000), runtime=(60, 600)),
        **gpu_if(lambda wildcards: wildcards.model != "linear"),
    params:
        reconstruction=per_job(reconstruction.model_options),
        seed=SETTINGS.seed,
        code=code("reconstruct"),
    script:
        "../scripts/reconstruct.py"


rule reconstruct_scores:
    """Score and compare a subject's models, and classify words from what they decoded."""
    input:
        speech=rules.reconstruct_targets.output.speech,
        decoded=[f"{RECONSTRUCTING}/models/{model}-decoded.npz" for model in RECONSTRUCTION.models],
        audio=per_job(reconstruction.audio_files),
    output:
        results=f"{RECONSTRUCTING}/scores.json",
    log:
        f"{LOGS}/reconstruction/{{subject}}/scores.log",
    conda:
        environment("reconstruction")
    threads: 1
    resources:
        **growing(mem_mb=(1000, 4000), runtime=(10, 60)),
        **gpu_if(lambda wildcards: "words" in RECONSTRUCTION.targets),
    params:
        reconstruction=RECONSTRUCTION.only(
            "models", "targets", "words", "block_seconds", "alpha", "audio_seconds"
        ),
        seed=SETTINGS.seed,
        code=code("reconstruct_scores"),
    script:
        "../scripts/reconstruct_scores.py"


rule reconstruct_regions:
    """Fit and score the linear model on each region's channels."""
    input:
        speech=rules.reconstruct_targets.output.speech,
        brain=f"{RECONSTRUCTING}/inputs/features.npy",
        front_end=f"{RECONSTRUCTING}/inputs/features-front-end.json",
        anatomy=rules.locate_channels.output.results,
    output:
        results=f"{RECONSTRUCTING}/regions.json",
    log:
        f"{LOGS}/reconstruction/{{subject}}/regions.log",
    conda:
        environment("reconstruction")
    threads: 1
    resources:
        **growing(mem_mb=(450, 4000), runtime=(10, 60)),
    params:
        reconstruction=reconstruction.region_options(STUDY),
        code=code("reconstruct_regions"),
    script:
        "../scripts/reconstruct_regions.py"


rule reconstruct_audio:
    """Turn the decoded spectrogram into sound."""
    input:
        speech=rules.reconstruct_targets.output.speech,
        decoded=rules.reconstruct.output.decoded,
    output:
        results=f"{RECONSTRUCTING}/audio/{{model}}.json",
        wav=f"{RESULTS}/audio/sub-{{subject}}_model-{{model}}.wav",
    log:
        f"{LOGS}/reconstruction/{{subject}}/audio/{{model}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(500, 2000), runtime=10),
    params:
        seconds=RECONSTRUCTION.audio_seconds,
        embed=RECONSTRUCTION.embed_audio,
        seed=SETTINGS.seed,
        code=code("reconstruct_audio"),
    script:
        "../scripts/reconstruct_audio.py"
