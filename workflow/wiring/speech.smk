# Which files and options each job of audio and words needs.


def speech_sources(analyses):
    sources = STUDY.sources_of(filter(STUDY.uses_speech, analyses))
    return [source for source in sources if STUDY.has_audio(source) or STUDY.has_words(source)]


def audio_of(wildcards):
    return audio_files(source_of(wildcards))


def transcript_files(wildcards):
    patterns = SETTINGS.speech.only("words", "phones", "script", "automatic_words")
    return {key: speech_file(source_of(wildcards), pattern) for key, pattern in patterns.items()}


def words_of(analysis, subjects):
    runs = [source for subject in subjects for source in runs_of(analysis, subject)]
    return per_recording("words/{recording}.json", runs)


def stimulus_files(subjects):
    """What the stimulus spaces are made from: the words, and the sound where there is any."""
    runs = [source for subject in subjects for source in runs_of("decoding", subject)]
    heard = [source for source in runs if STUDY.has_audio(source)]
    with_envelope = runs if SETTINGS.speech.envelope_channel else heard
    return {
        "words": words_of("decoding", subjects),
        "envelopes": per_recording("sound/{recording}.npy", with_envelope),
        "spectrograms": per_recording("spectrogram/{recording}.npy", heard),
    }


def word_results():
    return per_recording(
        "words/{recording}.json", filter(STUDY.has_words, speech_sources(requested()))
    )


STAGES["words"] = word_results
