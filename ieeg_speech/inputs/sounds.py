"""What is transcribed in one piece: a run's audio, or each distinct stimulus."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import soundfile

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import Audio, open_audio, open_audio_file
from ieeg_speech.inputs.bids import STIM_FILE, Source, event_fields, is_per_event
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.stimuli import TRANSCRIPT_ENDINGS, presentations, stimulus_name
from ieeg_speech.inputs.table import column_key

WHOLE_RUN = "run"
_TELEPHONE_RATE = 8000  # Hz


@dataclass(frozen=True)
class Sound:
    """Attributes:
    name: The recording's, or the stimulus's.
    event: The cells of the first event that presents the stimulus. Empty for a run's audio.
    """

    name: str
    audio: Audio
    source: Source
    event: Mapping[str, str] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Its name among recognised sounds. Several runs may share one recognition."""
        return self.name if self.event else WHOLE_RUN

    def find(
        self, pattern: str | None, endings: tuple[str, ...] = TRANSCRIPT_ENDINGS
    ) -> Path | None:
        """Its file by a pattern like `speech.audio`. `stim_file` is beside it, with an ending."""
        beside = [f"stimuli/{{{STIM_FILE}}}{ending}" for ending in endings]
        for each in beside if pattern == STIM_FILE else filter(None, [pattern]):
            cells = {name: self.event.get(column_key(name), "") for name in event_fields(each)}
            if path := self.source.find(each, cells):
                return path
        return None

    def textgrid(self, folder: Path) -> Path:
        return folder / ("stimuli" if self.event else "") / f"{self.name}.TextGrid"


def sounds_of(recording: Recording, speech: SpeechSettings) -> list[Sound]:
    source = recording.source
    if speech.audio_channel or not is_per_event(speech.audio):
        if (audio := open_audio(recording, speech)) is None:
            raise source.missing(speech.audio, "audio")
        _require_speech_band(recording, speech)
        return [Sound(recording.name, audio, source)]
    events = presentations(recording, speech.audio, "audio", speech.rows)[0]
    cells = recording.usable_events.astype(str)
    return [
        Sound(
            stimulus_name(path, recording),
            open_audio_file(path, speech.audio_track),
            source,
            cells.loc[row].to_dict(),
        )
        for row, path in events["path"].drop_duplicates().items()
    ]


def _require_speech_band(recording: Recording, speech: SpeechSettings) -> None:
    """An amplifier's microphone channel gives the loudness, but not the words."""
    if speech.audio_channel in set(recording.channels["name"]) and speech.audio_channel:
        where, rate = recording.path, recording.blocks_at_own_rate(speech.audio_channel, 1)[1]
    elif not speech.audio_channel and (path := recording.source.find(speech.audio)):
        where, rate = path, soundfile.info(path).samplerate
    else:
        return
    if rate < _TELEPHONE_RATE:
        raise InputError(
            where,
            f"its audio is sampled at {rate:g} Hz, and finding words needs {_TELEPHONE_RATE}.",
            "name a proper sound file in speech.audio. A slow channel can be speech.sync.channel.",
        )


def distinct_sounds(recordings: list[Recording], speech: SpeechSettings) -> list[Sound]:
    return list({s.name: s for each in recordings for s in sounds_of(each, speech)}.values())
