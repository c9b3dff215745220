"""Use a saved keyword decoder on a new recording."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords.decoder import KeywordDecoder
from ieeg_speech.analyses.keywords.trials import trials_from_events
from ieeg_speech.analyses.keywords.windows import cut_windows, prepare_run
from ieeg_speech.config.keywords import Onsets
from ieeg_speech.config.load import merged, validate
from ieeg_speech.config.schema import Config
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.signals.quality import channel_quality, good_channels
from ieeg_speech.signals.synchronise import audio_on_recording_clock, clock_of, synchronise
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.signal import Signal


def apply_keyword_decoder(
    decoder_path: PathLike,
    recording_path: PathLike,
    cues: Sequence[float] | None = None,
    onsets: Onsets | None = None,
    config: dict[str, Any] | None = None,
) -> pd.DataFrame:
    """Decode each trial of a BIDS recording, prepared as the decoder's training runs were.

    Args:
        cues: The seconds of all the run's trials. By default they come from its events.tsv.
        onsets: What to align to, if not the same as in training. With `events`, cues are onsets.
        config: Options that differ for this recording, such as {"speech": {"sync": ...}}.

    Returns:
        A row per trial in time order: `word` (as listed), `cue`, `onset`, `predicted`, and
        `p_<word>` for each word. A trial that cannot be decoded has a `reason` instead.
    """
    decoder, saved = KeywordDecoder.load(decoder_path)
    if decoder.aligned_to == "transcript" and cues is None and onsets is None:
        raise InputError(
            decoder_path,
            "it was trained on the word onsets of a transcript, which events.tsv may not hold.",
            "pass the word onsets as `cues`, or say what to align to with `onsets`.",
        )
    method = onsets or decoder.aligned_to.replace("transcript", "events")
    changes = merged(config or {}, {"keywords": {"trials": "events", "onsets": method}})
    options = validate(merged(saved, changes))
    settings, recording = options.keywords, Recording(recording_path, options.recordings)
    if cues is None:
        marks = options.recordings.bad_events, options.speech.sync.event
        trials = trials_from_events(recording, settings, *marks)
    else:
        trials = pd.DataFrame({"word": None, "cue": np.sort(np.array(cues, float)), "reason": ""})

    audio = _audio(recording, options) if method in ("voice", "auto") else None
    trials, power = prepare_run(trials, _power(recording, decoder, options), audio, settings)
    usable = trials[trials["reason"] == ""]
    channels = power.data[[power.names.index(name) for name in decoder.channels]]
    power = power.with_data(channels, decoder.channels)
    words, probabilities = decoder.predict(
        cut_windows(power, usable["onset"].to_numpy(), settings.window)
    )
    decoded = pd.DataFrame(probabilities, usable.index, decoder.words).add_prefix("p_")
    decoded.insert(0, "predicted", words)
    return trials[["word", "cue", "onset", "reason"]].join(decoded)


def _power(recording: Recording, decoder: KeywordDecoder, options: Config) -> Signal:
    good = good_channels(channel_quality(recording, options.cleaning))
    features = options.keywords.features
    power = band_power(recording, good, features, options.cleaning, options.band_power)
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
        clock = clock_of(synchronise(recording, audio, speech.sync))
        return audio_on_recording_clock(audio, clock, recording)
    if options.keywords.onsets == "voice":
        raise recording.source.missing(speech.audio, "audio")
    return None
