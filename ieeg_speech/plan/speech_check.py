"""What `check` understood of one recording's audio and words."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from ieeg_speech.analyses.recordings.sync import placed_sounds
from ieeg_speech.analyses.words.describe import are_cues, describe_words, without_audio
from ieeg_speech.config.schema import Config
from ieeg_speech.inputs.audio import Audio, open_audio
from ieeg_speech.inputs.clock import check_overlap, check_transcript_fits, stated_clocks
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.spoken import read_words, words_are_on_recording_clock
from ieeg_speech.inputs.text import read_text
from ieeg_speech.inputs.transcript import Transcript
from ieeg_speech.store.clock import ASSUMED, Clock

if TYPE_CHECKING:
    from ieeg_speech.plan.readiness import Readiness

_SHOWN = 4  # words


@dataclass
class Understood:
    """`words` is the word table, as far as it can be known without reading any signal."""

    lines: list[str] = field(default_factory=list)
    words: pd.DataFrame | None = None


def check_speech(found: "Readiness", config: Config, recording: Recording) -> Understood:
    speech, source, understood = config.speech, recording.source, Understood()
    audio, transcript, clock, sound = None, None, None, Clock()
    with found.noting():
        audio = open_audio(recording, speech)
        found.add(*audio.warnings if audio else [])
    with found.noting():
        transcript = read_words(recording, speech) if source.find(speech.words) else None
    for name in filter(None, [speech.envelope_channel, speech.sync.channel]):
        with found.noting():
            recording.indices([name])
    what, placed = _in_short(audio), words_are_on_recording_clock(source, speech)
    with found.noting():
        if audio and speech.sync.channel and not audio.recorded:
            what += f", to be matched with channel {speech.sync.channel}"
        elif audio or transcript:
            sound, clock, method = stated_clocks(recording, audio, speech)
            found.add(*[ASSUMED] * (method == "assumed"))
            if audio:
                what += f", starting at {sound.offset:g} s ({_why(method, audio, config)})"
                check_overlap(recording, audio, sound)
            elif not placed:
                what += f"; words count from {clock.offset:g} s ({_why(method, None, config)})"
    understood.lines.append(what)
    if speech.sync.event and audio and audio.sounds and placed:
        found.add("speech.sync.event is not used: every sound starts at the event that names it.")
    if transcript:
        with found.noting():
            clock, length = (
                (Clock(), None) if placed else (clock, audio.duration if audio else None)
            )
            check_transcript_fits(transcript, clock, recording.duration, length)
            sounds = placed_sounds(audio, sound) if audio and clock else None
            _add_words(understood, found, config, recording, transcript, clock, bool(audio), sounds)
        if speech.automatic_words:
            with found.noting():
                read_text(source.require(speech.automatic_words, "automatic_words"))
    elif not source.find(speech.words):
        understood.lines.append("no transcript")
    return understood


def _add_words(
    understood: Understood,
    found: "Readiness",
    config: Config,
    recording: Recording,
    transcript: Transcript,
    clock: Clock | None,
    has_audio: bool,
    sounds: pd.DataFrame | None,
) -> None:
    options = config.speech, config.language, config.words
    results = describe_words(transcript, clock or Clock(), recording, *options, sounds=sounds)
    found.add(*results["notes"]["text"])
    understood.words = words = results["words"]
    first = ", ".join(f"{w.word} {w.onset:.2f}-{w.offset:.2f}" for w in words[:_SHOWN].itertuples())
    counts = f"{len(words)} words, {words['word'].nunique()} distinct, {words['kept'].sum()} kept"
    understood.lines.append(f"{counts}: {first} s{'' if clock else ' in the audio'}")
    if are_cues(transcript, config.speech, recording):
        understood.lines += ["these are cues: the voice after each will be found"] * has_audio
        found.add(*[without_audio(transcript)] * (not has_audio))
    if outside := clock and int((words["reason"] == "outside the recording").sum()):
        found.add(f"{recording.name}: {outside} of {len(words)} words lie outside the recording.")


def _in_short(audio: Audio | None) -> str:
    if not audio:
        return "no audio"
    stimuli = f" from {len(audio.sounds)} sounds, {len({n for *_, n in audio.sounds})} distinct"
    return f"audio of {audio.duration:.0f} s" + stimuli * bool(audio.sounds)


def _why(method: str, audio: Audio | None, config: Config) -> str:
    sync = config.speech.sync
    if audio and audio.start is not None:
        return "it is part of the recording" if audio.recorded else "the first event with a sound"
    event = f"event {sync.event!r}" + f", number {sync.occurrence}" * bool(sync.occurrence)
    return {"event": event, "offset": "speech.sync.offset"}.get(method, method)
