"""Use a saved keyword decoder on a new recording."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords.decoder import KeywordDecoder
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.trials import trials_from_events
from ieeg_speech.analyses.keywords.windows import cut_windows, prepare_run
from ieeg_speech.analyses.recordings.sync import audio_on_recording_clock, synchronise
from ieeg_speech.anatomy.regions import only_channels
from ieeg_speech.config.schema import Config
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.signals.quality import channel_quality, good_channels
from ieeg_speech.store.clock import clock_of
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.signal import Signal


def decode_trials(
    decoder: KeywordDecoder, recording_path: PathLike, options: Config, cues: Sequence[float] | None
) -> pd.DataFrame:
    """See `api.apply_keyword_decoder`. `options` are the saved ones, with the caller's changes."""
    settings, recording = options.of(KeywordSettings), Recording(recording_path, options.recordings)
    if cues is None:
        marks = options.recordings.bad_events, options.speech.sync.event
        trials = trials_from_events(recording, settings, *marks)
    else:
        trials = pd.DataFrame({"word": None, "cue": np.sort(np.array(cues, float)), "reason": ""})

    audio = _audio(recording, options) if settings.onsets in ("voice", "auto") else None
    power = _power(recording, decoder, options)
    if settings.regions:  # Onsets in the brain are sought in the same channels as in training.
        power = only_channels(power, decoder.channels)
    trials, power = prepare_run(trials, power, audio, settings)
    usable = trials[trials["reason"] == ""]
    power = only_channels(power, decoder.channels)
    words, probabilities = decoder.predict(
        cut_windows(power, usable["onset"].to_numpy(), settings.window)
    )
    decoded = pd.DataFrame(probabilities, usable.index, decoder.words).add_prefix("p_")
    decoded.insert(0, "predicted", words)
    return trials[["word", "cue", "onset", "reason"]].join(decoded)


def _power(recording: Recording, decoder: KeywordDecoder, options: Config) -> Signal:
    features, cleaning = options.of(KeywordSettings).features, options.cleaning
    if features == "none":
        cleaning = cleaning.model_copy(update={"reference": "none"})
    # Training has judged the channels within the band, and the average gives a loud one no weight.
    good = good_channels(channel_quality(recording, cleaning, band=(0, 0)))
    power, _ = band_power(recording, good, features, options.cleaning, options.band_power)
    if lacking := [name for name in decoder.channels if name not in power.names]:
        raise InputError(
            recording.path,
            f"the decoder needs the channels {lacking}, which are absent or bad here.",
            "list them in recordings.exclude_channels and fit the decoder again.",
        )
    if not np.isclose(power.rate, decoder.rate):
        raise InputError(
            recording.path,
            f"its features have {power.rate:g} Hz, and the decoder's {decoder.rate:g} Hz.",
            "store it at the rate of the training runs.",
        )
    return power


def _audio(recording: Recording, options: Config) -> Signal | None:
    speech = options.speech
    if audio := open_audio(recording, speech):
        clock = clock_of(synchronise(recording, audio, speech)["sync"])
        return audio_on_recording_clock(audio, clock, recording)
    if options.of(KeywordSettings).onsets == "voice":
        raise recording.source.missing(speech.audio, "audio")
    return None
