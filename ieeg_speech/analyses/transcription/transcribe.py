"""From recognised or imported words to a TextGrid per sound, and the tables about them."""

from pathlib import Path

import pandas as pd

from ieeg_speech.analyses.transcription.align import timed_tiers
from ieeg_speech.analyses.transcription.doubts import warnings_about
from ieeg_speech.analyses.transcription.heard import Heard, from_tables, roughly_timed
from ieeg_speech.analyses.transcription.pronouncing import study_pronouncer
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.resources import recogniser
from ieeg_speech.inputs.script import script_of
from ieeg_speech.inputs.sounds import Sound
from ieeg_speech.inputs.transcript import read_transcript_if_spoken
from ieeg_speech.language.spelling import normalise
from ieeg_speech.store.results import Results, note, stacked
from ieeg_speech.store.textgrid import write_tiers


def transcribe(
    sounds: list[Sound], recognised: Results, speech: SpeechSettings, language: str, folder: Path
) -> Results:
    """Write the TextGrids under `folder`. Gives `transcription`, `doubts` and notes."""
    pronouncer = study_pronouncer(sounds[0].source, speech, language)
    heard, parts = from_tables(recognised), list[Results]()
    for sound in sounds:
        its = _imported(sound, speech) if speech.retime else heard.get(sound.key, [])
        samples = sound.audio.load()
        tiers = timed_tiers(samples, its, pronouncer, script_of(sound, speech))
        write_tiers(path := sound.textgrid(folder), tiers, sound.audio.duration)
        name, words, doubts = path.relative_to(folder).as_posix(), tiers["words"], tiers["doubts"]
        row = {
            "textgrid": name,
            "recogniser": None if speech.retime else recogniser(speech.recogniser, "").name,
            "duration": sound.audio.duration,
            "n_words": len(words),
            "n_not_in_dictionary": sum(not pronouncer.lists(normalise(w)) for w in words["text"]),
            "n_doubts": len(doubts),
            "doubtful_seconds": (doubts["offset"] - doubts["onset"]).sum(),
        }
        ranked = doubts.sort_values("rank").drop(columns="text").assign(textgrid=name)
        notes = note("warning", *warnings_about(name, its, words, speech.retime))
        parts.append({"transcription": pd.DataFrame([row]), "doubts": ranked, "notes": notes})
    language_notes = recognised.get("notes", note("warning"))[["level", "text"]]
    return stacked([*parts, {"notes": language_notes}])


def _imported(sound: Sound, speech: SpeechSettings) -> list[Heard]:
    path = sound.find(speech.words)
    whole = speech.model_copy(update={"rows": {}}) if sound.event else speech
    if not (transcript := path and read_transcript_if_spoken(path, whole)):
        return []
    return roughly_timed(transcript.words, sound.audio.duration, transcript.path)
