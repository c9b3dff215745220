"""The text that was read: a text file, one per stimulus, or the cues in events.tsv."""

from pathlib import Path

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.bids import EVENTS, is_per_event
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.sounds import Sound, sounds_of
from ieeg_speech.inputs.text import read_text
from ieeg_speech.inputs.transcript import read_transcript


def read_script(recording: Recording, speech: SpeechSettings) -> str | None:
    """All of a recording's script. None if none is set, or its file is absent."""
    if speech.script and is_per_event(speech.script):
        texts = (script_of(sound, speech) for sound in sounds_of(recording, speech))
        return "\n".join(filter(None, texts)) or None
    if not (path := speech.script and recording.source.find(speech.script)):
        return None
    return _read(path, speech)


def script_of(sound: Sound, speech: SpeechSettings) -> str | None:
    path = sound.find(speech.script, (".txt", ".lab"))
    return _read(path, speech) if path else None


def _read(path: Path, speech: SpeechSettings) -> str:
    if speech.script == EVENTS:
        return "\n".join(read_transcript(path, speech).words["text"])
    return read_text(path)
