"""The public names. They keep working in later releases; docs/library.md shows them in use."""

from ieeg_speech.analyses.envelope import envelope_test
from ieeg_speech.analyses.keywords.apply import apply_keyword_decoder
from ieeg_speech.analyses.reconstruction.decoder import reconstruct_speech
from ieeg_speech.config.envelope import EnvelopeSettings
from ieeg_speech.errors import InputError, NotApplicable
from ieeg_speech.signals.sound import cochlear_envelope
from ieeg_speech.store.signal import Signal, load_signal
from ieeg_speech.store.tables import read_table

__all__ = [
    "EnvelopeSettings",
    "InputError",
    "NotApplicable",
    "Signal",
    "apply_keyword_decoder",
    "cochlear_envelope",
    "envelope_test",
    "load_signal",
    "read_table",
    "reconstruct_speech",
]
