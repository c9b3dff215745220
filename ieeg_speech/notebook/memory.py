"""An MNE Raw, an array and a data frame, read as the workflow reads their files."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np
import pandas as pd

from ieeg_speech.analyses.recordings.describe import describe_recording
from ieeg_speech.analyses.words.describe import describe_words
from ieeg_speech.analyses.words.table import with_word_classes
from ieeg_speech.config.schema import Config
from ieeg_speech.config.section import Features
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.clock import check_transcript_fits
from ieeg_speech.inputs.formats import from_mne
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.table import column_key
from ieeg_speech.inputs.transcript import from_rows
from ieeg_speech.language.identify import likeliest_language
from ieeg_speech.language.spelling import normalise
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.signals.quality import good_channels
from ieeg_speech.store.clock import Clock
from ieeg_speech.store.results import Results, stacked
from ieeg_speech.store.signal import Signal, pool
from ieeg_speech.store.tables import OWN

Brain: TypeAlias = mne.io.BaseRaw | np.ndarray
_FASTEST_FEATURES = 250.0  # Hz
GIVEN_ROW = "#row"  # no name that `column_<name>` can ask for


def open_brain(
    brain: Brain, rate: float | None, trials: pd.DataFrame | None, config: Config
) -> Recording:
    """Time zero is the first sample, also of a cropped Raw. `trials` are its events.tsv."""
    rows = None if trials is None else _as_cells(trials, "trials")
    if rows is not None and "onset" not in rows:
        raise InputError("trials", f"it has only the columns {list(rows)}.", "add `onset`.")
    options = config.recordings.without("sessions", "acquisitions")
    if not isinstance(brain, mne.io.BaseRaw):
        brain, options = _as_raw(unmasked(brain), rate), options | {"mask_held": False}
    elif rate and not np.isclose(rate, brain.info["sfreq"]):
        cause = f"it is {rate:g} Hz, but the Raw has {brain.info['sfreq']:g} Hz."
        raise InputError("rate", cause, "leave it out.")
    status = np.where(np.isin(brain.ch_names, brain.info["bads"]), "bad", "good")
    kinds = {"name": brain.ch_names, "type": brain.get_channel_types(), "status": status}
    options["line_frequency"] = options["line_frequency"] or brain.info["line_freq"]
    opened = replace(from_mne(brain, []), channels=pd.DataFrame(kinds), trials=rows)
    recording = Recording(Path("<memory>", "brain_ieeg"), options, opened)
    recording.indices(options["exclude_channels"] + options["keep_channels"])  # Each must exist.
    recording.positions = _positions(brain)
    return recording


def unmasked(given: Any) -> np.ndarray:
    """With NaN where a masked array is masked. `np.asarray` would use the values underneath."""
    return np.where(given.mask, np.nan, given) if np.ma.is_masked(given) else np.asarray(given)


def _positions(raw: mne.io.BaseRaw) -> pd.DataFrame:
    """In mm. Where MNE has none, it holds NaN or zeros."""
    metres = pd.DataFrame([own["loc"][:3] for own in raw.info["chs"]], raw.ch_names, list("xyz"))
    return (1000 * metres[(metres != 0).any(axis=1)].dropna()).assign(space="unknown")


def features_of(recording: Recording, method: Features, config: Config) -> tuple[Signal, Results]:
    """Band power of the good channels, and the tables that say which those are."""
    cleaning = config.cleaning.as_stored() if method == "none" else config.cleaning
    if cleaning.notch and recording.line_frequency is None:
        fix = 'set raw.info["line_freq"] to 50 or 60, or cleaning.notch to false in `config`.'
        raise InputError("brain", "the Raw has no line frequency.", fix)
    about = describe_recording(recording, cleaning, config.band_power.band)
    good = good_channels(about["channels"])
    signal, losses = band_power(recording, good, method, cleaning, config.band_power)
    tables = stacked([about, losses])
    return pool([signal]), {name: tables[name] for name in ("channels", "notes")}


def speech_of(words: pd.DataFrame, recording: Recording, config: Config) -> Results:
    """The tables `words` and `phones`. GIVEN_ROW is each word's row in the given table."""
    rows = _as_cells(words.assign(**{GIVEN_ROW: range(len(words))}), "words")
    speech = config.speech.model_copy(update={"onsets": "listed"})
    transcript = from_rows(rows, speech, Path("words"))
    check_transcript_fits(transcript, Clock(), recording.duration, None)
    language = config.language
    if "language" not in config.model_fields_set:
        language = likeliest_language(transcript.words["text"].map(normalise), language) or language
    found = describe_words(transcript, Clock(), recording, speech, language, config.words)
    tagged = with_word_classes(found["words"], language)
    found["words"] = tagged.rename(columns={OWN + GIVEN_ROW: GIVEN_ROW})
    return {
        name: table.assign(subject="", recording=recording.name) for name, table in found.items()
    }


def _as_cells(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """As text under tidy names, with line numbers, like a table that was read from a file."""
    cells = (
        table.astype(str).where(table.notna(), "n/a").rename(columns=lambda c: column_key(str(c)))
    )
    if cells.columns.has_duplicates:
        raise InputError(name, "two of its columns have one name.", "rename one of them.")
    return cells.set_axis(range(2, len(cells) + 2))


def handed_over(*parts: Results) -> Results:
    """Their tables without the labels of a study. Warnings are raised too, to be seen."""
    tables = {
        k: t.drop(columns=["subject", "recording"], errors="ignore")
        for k, t in stacked(parts).items()
    }
    for text in tables["notes"].query("level != 'info'")["text"].unique():
        warnings.warn(text, stacklevel=3)
    return tables


def _as_raw(data: np.ndarray, rate: Any) -> mne.io.BaseRaw:
    if not rate or data.ndim != 2 or len(data) > data.shape[1]:
        cause = f"it is an array of the shape {data.shape}, with rate={rate}."
        raise InputError("brain", cause, "pass channels by samples, and their rate in Hz.")
    if rate > _FASTEST_FEATURES:
        text = "An array is taken as band power. If it is voltage, pass an mne.io.RawArray."
        warnings.warn(text, stacklevel=5)
    return mne.io.RawArray(data, mne.create_info(len(data), rate, "ecog"), verbose="error")
