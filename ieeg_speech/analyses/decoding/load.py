"""From the files of earlier jobs to the words, the inputs and the target of a decoder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.targets import TargetSource, load_target
from ieeg_speech.stimulus.load import load_stimulus
from ieeg_speech.stimulus.spaces import Stimulus
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal, pool
from ieeg_speech.store.streamed import on_disk


def load_inputs(
    files: Mapping[str, Sequence[str]],
    target: str,
    settings: DecodingSettings,
    clip_sd: float | None,
    per_fold: bool = False,
) -> tuple[pd.DataFrame, dict[str, Input], TargetSource]:
    """The word table, each subject's pooled signal with the control's spaces, and the target.

    Args:
        files: `words`, `signals` and `target`, and what `load_stimulus` reads.
    """
    speech = load_results(files["words"])
    source = load_target(target, files["target"], speech)
    by_subject, inputs = speech["words"].groupby("subject", sort=False), {}
    for subject, words in by_subject:
        runs = set(words["recording"])
        signal = pool([one for one in map(load_signal, files["signals"]) if runs & set(one.runs)])
        describe = partial(load_stimulus, files, speech, signal)
        stimulus = control_stimulus(describe, target, speech["words"], settings)
        # Pooling makes a copy, and those of many subjects would fill the memory.
        if len(by_subject) > 1 and not isinstance(signal.data, np.memmap):
            signal = signal.with_data(on_disk(signal.data))
        inputs[str(subject)] = Input(signal, stimulus, clip_sd, per_fold)
    return speech["words"], inputs, source


def control_stimulus(
    describe: Callable[[list[str]], Stimulus],
    target: str,
    words: pd.DataFrame,
    settings: DecodingSettings,
) -> Stimulus:
    """What `describe` makes of this target's spaces. Those that the config waives are `missing`."""
    stimulus = describe(settings.spaces_against(target, words.columns))
    waived = settings.spaces_waived(target, words.columns)
    return replace(stimulus, missing=stimulus.missing + waived)
