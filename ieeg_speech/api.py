"""The public names. They keep working in later releases; docs/library.md shows them in use."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ieeg_speech.analyses.envelope.analysis import envelope_test
from ieeg_speech.analyses.envelope.settings import EnvelopeSettings
from ieeg_speech.analyses.keywords.apply import decode_trials
from ieeg_speech.analyses.keywords.decoder import KeywordDecoder
from ieeg_speech.analyses.keywords.settings import Onsets
from ieeg_speech.analyses.reconstruction.decoder import reconstruct_speech
from ieeg_speech.config.load import merged
from ieeg_speech.errors import InputError, NotApplicable
from ieeg_speech.notebook.calls import decode_words, fit_trf, measure_responses
from ieeg_speech.notebook.epochs import load_epochs
from ieeg_speech.plan.schema import validate
from ieeg_speech.signals.sound import cochlear_envelope
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.signal import Signal, load_signal
from ieeg_speech.store.tables import read_table

__all__ = [
    "EnvelopeSettings",
    "InputError",
    "NotApplicable",
    "Signal",
    "apply_keyword_decoder",
    "cochlear_envelope",
    "decode_words",
    "envelope_test",
    "fit_trf",
    "load_epochs",
    "load_signal",
    "measure_responses",
    "read_table",
    "reconstruct_speech",
]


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
    return decode_trials(decoder, recording_path, validate(merged(saved, changes)), cues)
