from _job import job, saving

import pandas as pd

from ieeg_speech.analyses.words.describe import are_cues, describe_words, without_audio
from ieeg_speech.config.inputs import SpeechSettings, WordSettings
from ieeg_speech.inputs.clock import check_transcript_fits
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.spoken import read_words, words_are_on_recording_clock
from ieeg_speech.inputs.transcript import read_transcript
from ieeg_speech.language.matching import word_errors
from ieeg_speech.language.spelling import normalise
from ieeg_speech.store.clock import clock_of
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

recording = Recording(job.input.recording[0], job.params.recordings)
speech, source = SpeechSettings(**job.params.speech), recording.source
transcript, found = read_words(recording, speech), load_results(job.input.sync)
clock, on_audio = (
    clock_of(found["sync"], "words_"),
    not words_are_on_recording_clock(source, speech),
)
audio_duration = found["sync"]["audio_duration"].iloc[0] if on_audio else None
check_transcript_fits(transcript, clock, recording.duration, audio_duration)
audio = load_signal(job.input.audio[0]) if job.input.audio else None
if not audio and are_cues(transcript, speech, recording):
    transcript.warnings.append(without_audio(transcript))

with saving() as results:
    options = speech, job.params.language, WordSettings(**job.params.words)
    results |= describe_words(transcript, clock, recording, *options, audio, found.get("sounds"))
    if speech.automatic_words:
        path = source.require(speech.automatic_words, "automatic_words")
        automatic = read_transcript(path, speech.model_copy(update={"rows": {}})).words["text"]
        errors = word_errors(list(results["words"]["word"]), list(automatic.map(normalise)))
        results["word_errors"] = pd.DataFrame([errors])
