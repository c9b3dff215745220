# From raw recordings to features, and audio on their clock.

from ieeg_speech.analyses.recordings import declaration as recordings


rule channel_quality:
    """Describe a recording, and find its bad channels."""
    input:
        recording=per_job(recordings.files),
        positions=per_job(recordings.electrode_files),
    output:
        results=f"{WORK}/channels/{{recording}}.json",
    log:
        f"{LOGS}/channels/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=600, runtime=10),
    params:
        recordings=RECORDING_OPTIONS,
        cleaning=per_job(recordings.quality_options),
        code=code("channel_quality"),
    script:
        "../scripts/channel_quality.py"


rule features:
    """Reference, notch, band power and detrending."""
    input:
        recording=per_job(recordings.files),
        channels=f"{WORK}/channels/{{recording}}.json",
    output:
        f"{WORK}/features/{{features}}/{{recording}}.npy",
        results=f"{WORK}/features/{{features}}/{{recording}}-trend.json",
    log:
        f"{LOGS}/features/{{features}}/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(1000, 1000), runtime=(10, 5)),
    params:
        recordings=RECORDING_OPTIONS,
        options=per_job(recordings.band_options),
        code=code("features"),
    script:
        "../scripts/features.py"


rule synchronise:
    """Find where the audio starts in the recording, and how its clock drifts."""
    input:
        recording=per_job(recordings.files),
        audio=per_job(recordings.audio_files),
    output:
        results=f"{WORK}/sync/{{recording}}.json",
    log:
        f"{LOGS}/sync/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(1000, 2000), runtime=10),
    params:
        recordings=RECORDING_OPTIONS,
        speech=SETTINGS.speech.only("audio", "audio_channel", "sync"),
        code=code("synchronise"),
    script:
        "../scripts/synchronise.py"


rule audio:
    """Mono audio at 16 kHz on the recording's clock."""
    input:
        recording=per_job(recordings.files),
        audio=per_job(recordings.audio_files),
        sync=f"{WORK}/sync/{{recording}}.json",
    output:
        f"{WORK}/audio/{{recording}}.npy",
    log:
        f"{LOGS}/audio/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(1000, 2000), runtime=10),
    params:
        recordings=RECORDING_OPTIONS,
        speech=SETTINGS.speech.only("audio", "audio_channel"),
        code=code("audio"),
    script:
        "../scripts/audio.py"
