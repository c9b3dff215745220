# Audio and words, on the recording's clock.


include: "../wiring/speech.smk"


rule synchronise:
    """Find where the audio starts in the recording, and how its clock drifts."""
    input:
        recording=recording_files,
        audio=audio_of,
    output:
        results=f"{WORK}/sync/{{recording}}.json",
    log:
        f"{LOGS}/sync/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(1000, 2000),
        runtime=growing(10),
    params:
        recordings=RECORDING_OPTIONS,
        speech=AUDIO_OPTIONS | SETTINGS.speech.only("sync"),
        code=code("synchronise"),
    script:
        "../scripts/synchronise.py"


rule audio:
    """Mono audio at 16 kHz on the recording's clock."""
    input:
        recording=recording_files,
        audio=audio_of,
        sync=f"{WORK}/sync/{{recording}}.json",
    output:
        f"{WORK}/audio/{{recording}}.npy",
    log:
        f"{LOGS}/audio/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(1000, 2000),
        runtime=growing(10),
    params:
        recordings=RECORDING_OPTIONS,
        speech=AUDIO_OPTIONS,
        code=code("audio"),
    script:
        "../scripts/audio.py"


rule spectrogram:
    """The sound in a few bands, for the stimulus control."""
    input:
        audio=f"{WORK}/audio/{{recording}}.npy",
    output:
        f"{WORK}/spectrogram/{{recording}}.npy",
    log:
        f"{LOGS}/spectrogram/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(600, 1000),
        runtime=growing(10),
    params:
        code=code("spectrogram"),
    script:
        "../scripts/spectrogram.py"


rule word_table:
    """A row per spoken word, with its syllables and whether it is decoded."""
    input:
        unpack(transcript_files),
        recording=recording_files,
        sync=f"{WORK}/sync/{{recording}}.json",
    output:
        results=f"{WORK}/words/{{recording}}.json",
    log:
        f"{LOGS}/words/{{recording}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(10),
    params:
        recordings=RECORDING_OPTIONS,
        speech=SETTINGS.speech.without("audio", "audio_channel", "sync", "envelope_channel"),
        words=SETTINGS.words.without(),
        language=SETTINGS.language,
        code=code("word_table"),
    script:
        "../scripts/word_table.py"
