import pandas as pd
from _job import job, saving

from ieeg_speech.analyses.words.table import word_table
from ieeg_speech.config.inputs import SpeechSettings, WordSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.clock import (
    check_transcript_fits,
    words_are_events,
    words_are_on_recording_clock,
)
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.text import read_text
from ieeg_speech.inputs.transcript import read_phones, read_transcript
from ieeg_speech.language.matching import word_errors
from ieeg_speech.language.phones import phone_table
from ieeg_speech.language.spelling import normalise
from ieeg_speech.store.clock import clock_of
from ieeg_speech.store.results import load_results

recording = Recording(job.input.recording[0], job.params.recordings)
speech, source = SpeechSettings(**job.params.speech), recording.source
transcript = read_transcript(source.require(speech.words, "words"), speech)
if speech.phones:
    transcript.tiers["phone"] = read_phones(source.require(speech.phones, "phones"), speech)
script = read_text(source.require(speech.script, "script")) if speech.script else None
sync = load_results(job.input.sync)["sync"]
clock, on_audio = clock_of(sync, "words_"), not words_are_on_recording_clock(source, speech)
audio_duration = sync["audio_duration"].iloc[0] if on_audio else None
if words_are_events(source, speech):
    times = transcript.words[["onset", "offset"]].to_numpy()
    transcript.words[["onset", "offset"]] = recording.event_times(times)
check_transcript_fits(transcript, clock, recording.duration, audio_duration)

with saving() as results:
    settings = WordSettings(**job.params.words)
    words = word_table(transcript, clock, recording, job.params.language, settings, script)
    if (timed := transcript.tiers.get("phone")) is not None:
        timed[["onset", "offset"]] = clock.to_recording(timed[["onset", "offset"]])
    results["phones"], words["phones_from"] = phone_table(words, timed, job.params.language)
    if speech.phones and (share := (words["phones_from"] == "annotation").mean()) < 0.9:
        cause = f"its phones fall within only {share:.0%} of the words."
        fix = "give it the clock and the unit of speech.words, or unset speech.phones."
        raise InputError(source.fill(speech.phones), cause, fix)
    results["words"] = words
    if speech.automatic_words:
        path = source.require(speech.automatic_words, "automatic_words")
        automatic = read_transcript(path, speech).words["text"].map(normalise)
        errors = word_errors(list(words["word"]), list(automatic))
        results["word_errors"] = pd.DataFrame([errors])
