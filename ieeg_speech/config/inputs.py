"""Settings for finding and reading recordings, audio and transcripts."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, PositiveFloat, PositiveInt, field_validator, model_validator

from ieeg_speech.config.section import Section, Span
from ieeg_speech.errors import InputError, nearest

# What clinical systems put around a contact's name, as in "EEG A1-Ref".
# Before a bare number the prefix is the name: ECOG_1 and SEEG_1 are two contacts.
_WRAPPING = re.compile(
    r"(?i)^(EEG|POL|SEEG|ECOG)[\s_]+(?![\s_]*\d+(?:$|[\s_-]))|[\s_-]+(ref\d?|le|av|avg|car)$"
)
AUTO = "auto"
_OneOrMore = Annotated[list[str], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]


def bare_name(name: str) -> str:
    return _WRAPPING.sub("", name)


def is_mni(space: str) -> bool:
    """By the names that BIDS gives to templates in MNI space."""
    return bool(re.search("(?i)MNI|ICBM|IXI549|Colin|fsaverage|fsLR", space))


class RecordingSettings(Section):
    sessions: list[str] = []
    """Use only these sessions. Empty: all."""
    acquisitions: list[str] = []
    """Use only these `acq-` labels. Empty: all."""
    channel_types: list[str] = []
    """Types in channels.tsv to analyse. Empty: ECOG, SEEG and DBS, or EEG where there are none."""
    exclude_channels: list[str] = []
    """Channels to leave out, beside those that channels.tsv marks as bad."""
    keep_channels: list[str] = []
    """Brain channels whose name is mistaken for that of a microphone or other input."""
    rename_channels: dict[str, str] | Literal["by_position"] = {}
    """{name in the header: name in channels.tsv}, or `by_position` to pair them row by row."""
    cropped: bool = False
    """Accept recordings that are shorter than their sidecar says. Otherwise that is an error."""
    line_frequency: PositiveFloat | None = None
    """Hz. Unset: PowerLineFrequency from the sidecar."""
    mask_held: bool = True
    """Mask voltage that is zero, held or saturated. Off where every `features` is `none`."""
    bad_events: str = "^BAD$|(?i:^bad[_ ]|^art[ei]fact)"
    """Events and annotations that match this regular expression stay out of every statistic."""
    spans: dict[str, tuple[str, str]] = {}
    """{label: [onset code, offset code]}. Each such pair of events adds one, of that label."""

    @field_validator("bad_events")
    @classmethod
    def _compiles(cls, pattern: str) -> str:
        try:
            re.compile(pattern)
        except re.error as error:
            raise ValueError(f"not a regular expression ({error})") from error
        return pattern


class SyncSettings(Section):
    event: str | None = None
    """The `trial_type` or `value` in events.tsv at which the audio starts."""
    occurrence: PositiveInt | None = None
    """Which of them, from 1, if that event occurs more than once."""
    channel: str | None = None
    """A recorded microphone channel to cross-correlate with the audio. Also corrects drift."""
    offset: float | dict[str, float] | None = None
    """Seconds from the recording's start (or from `event`) to the audio's, or {stem: seconds}."""

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        if self.channel and (self.event or self.offset is not None):
            raise ValueError("set either `channel`, or `event` and `offset`, not both")
        if self.occurrence and not self.event:
            raise ValueError("`occurrence` needs an `event`")
        return self

    def offset_of(self, stem: str) -> float | None:
        if not isinstance(self.offset, dict):
            return self.offset
        if stem not in self.offset:
            near = nearest(stem, self.offset, 1)
            cause = f"speech.sync.offset has no entry for it. The nearest is {near}."
            raise InputError(stem, cause, f"add `{stem}: <seconds>` there.")
        return self.offset[stem]


class WordColumns(Section):
    word: str | None = None
    """Unset: word, item, text, token, label or trial_type; or value, where trial_type is `word`."""
    onset: str | None = None
    """Unset: onset, start, start_time, begin, tmin or xmin."""
    offset: str | None = None
    """Unset: offset, end, end_time, stop, tmax or xmax, or else a duration column."""


class SpeechSettings(Section):
    audio: str = "sourcedata/sub-{subject}/{stem}.wav"
    """Under bids_root, with {subject}, {session}, {task}, {run} or {stem}. For a sound per event:
    `stim_file`, or a pattern with any {column} of events.tsv."""
    audio_channel: str | None = None
    """A channel of the recording, or a series in its NWB file, to use as the audio."""
    audio_track: PositiveInt | None = None
    """Which track of the audio holds the speech, from 1. Unset: the mean of all."""
    words: str = "sourcedata/sub-{subject}/{stem}.TextGrid"
    """A pattern like `audio`, naming a TextGrid, an ELAN file, a table or a recogniser's JSON. Or
    `events` for events.tsv, `stim_file` for a transcript beside each sound, or `auto` to
    recognise and align the words in the audio."""
    recogniser: str = "openai/whisper-small"
    """The Whisper model for `words: auto`, as a Hugging Face id or a folder."""
    retime: bool = False
    """Time the words of `words` again by forced alignment, as those from Whisper or WhisperX."""
    dictionary: str | None = None
    """A pronouncing dictionary under bids_root. Languages but English and Dutch need one."""
    corrected: str | None = None
    """A pattern like `audio`. Where that transcript exists, it replaces the automatic one."""
    rows: dict[str, _OneOrMore] = {}
    """Which rows are words or stimuli, as in {trial_type: word}. A * stands for any text."""
    onsets: Literal["auto", "voice", "listed"] = "auto"
    """With `voice` the rows are cues, and each word is timed by the voice after it. `auto` does
    so where a table's rows stand apart and are too long or too alike to be spoken words."""
    onset_search: Span = (-0.2, 2.0)
    """Seconds from a cue within which the voice is sought, and at least until the cue ends."""
    tier: str | None = None
    """The word tier's name, its number from 1, or a recogniser's channel. Unset: found."""
    phones: str | None = None
    """A pattern like `audio`, naming a table of timed phones. Unset: a phone tier or a lexicon."""
    columns: WordColumns = WordColumns()
    """Column names in a word table."""
    time_unit: Literal["s", "ms"] = "s"
    """The unit of the word times."""
    words_clock: Literal["audio", "recording"] = "audio"
    """What the word times count from. Those in events.tsv always count from the recording."""
    sync: SyncSettings = SyncSettings()
    """Where the audio's time zero lies in the recording."""
    envelope_channel: str | None = None
    """A recorded channel to use in place of the sound envelope."""
    script: str | None = None
    """A pattern like `audio`, naming the text that was read, or `events` for the cues in
    events.tsv. Other speech is not decoded."""
    automatic_words: str | None = None
    """A pattern like `audio`, naming the uncorrected transcript, for its word error rate."""

    @property
    def aligned_here(self) -> bool:
        """Whether the workflow makes the TextGrids, on the clock of the audio."""
        return self.words == AUTO or self.retime


class WordSettings(Section):
    stop_words: Literal["default"] | list[str] = "default"
    """Words that are not decoded: the language's function words, or your own list."""
    syllables: Literal["auto", "spelling", "pyphen"] = "auto"
    """`auto` prefers a syllable or phone tier. `pyphen` is plain hyphenation, which undercounts."""
