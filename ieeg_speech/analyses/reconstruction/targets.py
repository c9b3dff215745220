"""From a subject's sound and transcripts to the speech that is decoded."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from ieeg_speech.analyses.reconstruction import segments
from ieeg_speech.analyses.reconstruction.frames import run_numbers
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.analyses.reconstruction.split import Timeline
from ieeg_speech.errors import NotApplicable
from ieeg_speech.signals.lpc import lpc_coefficients
from ieeg_speech.signals.mel import mel_power
from ieeg_speech.signals.scaling import resampled
from ieeg_speech.store.results import note
from ieeg_speech.store.signal import Signal

_FROM_AUDIO = {"mel": mel_power, "lpc": lpc_coefficients}
_MEL_FLOOR = 1e-6  # of the mean power; the log of digital silence would outweigh all speech
_SAME_STIMULUS = 0.9  # correlation between the envelopes of two runs


@dataclass(frozen=True)
class RunSound:
    """One run, on the recording's clock.

    Attributes:
        start: Seconds at which the audio starts.
        words: Its rows of the word table, if it has a transcript.
        stimuli: The `onset` and `stimulus` of each sound, if the audio is made of those.
    """

    n_frames: int
    envelope: Signal
    audio: Signal | None = None
    start: float = 0.0
    words: pd.DataFrame | None = None
    stimuli: pd.DataFrame | None = None


def prepare_speech(
    sounds: Sequence[RunSound],
    rate: float,
    settings: ReconstructionSettings,
    scripts: Sequence[str] = (),
) -> tuple[Speech, pd.DataFrame]:
    """The speech at `rate` frames per second, and notes. `scripts` are the texts of the runs."""
    runs = run_numbers([sound.n_frames for sound in sounds])
    envelope = np.concatenate(
        [resampled(run.envelope.data[0], run.envelope.rate, rate, run.n_frames) for run in sounds]
    )
    values, notes = _targets(sounds, envelope, rate, settings.targets)
    known = np.isfinite(np.column_stack([envelope, *values.values()])).all(axis=1)

    in_run = np.concatenate([np.arange(run.n_frames) / rate - run.start for run in sounds])
    seconds = in_run if settings.split == "each_run" else np.arange(len(runs)) / rate
    by_stimulus = _as_first_heard(sounds, rate) if settings.split == "time" else None
    timeline = Timeline(seconds if by_stimulus is None else by_stimulus, settings.gap_seconds)
    training, test = timeline.hold_out(known, 1 - settings.test_share)
    if by_stimulus is not None:  # Neighbours in the recording are no longer so on that timeline.
        training &= ~maximum_filter1d(test, 2 * round(settings.gap_seconds * rate) + 1)
        if not training.any():
            raise NotApplicable("No training data is left at `gap_seconds` from the test stimuli.")
    if not (np.ptp(envelope[training]) and np.ptp(envelope[test])):
        raise NotApplicable("The sound does not change in the training data or in the test data.")
    by_time = settings.split == "time" and by_stimulus is None
    if by_time and _share_a_stimulus(envelope, runs, known & (in_run >= 0)):
        text = "Runs share a stimulus, so the test speech was trained on. Set `split: each_run`."
        notes.append(note("warning", text))
    if "mel" in values:
        values["mel"] = np.log(values["mel"] + _MEL_FLOOR * (values["mel"][training].mean() or 1))

    loud = segments.loud_frames(envelope, training, runs, rate, settings.loudness_threshold)
    transcripts = [run.words for run in sounds if run.words is not None]
    if len(transcripts) == len(sounds):
        words = segments.from_transcripts(transcripts, runs, rate)
    else:
        words = segments.from_loudness(loud, runs, scripts)
        if "words" in settings.targets and "mel" in values:
            notes.append(note("info", segments.describe_cutting(words)).assign(target="words"))
    speaking = segments.covered(words, len(runs))
    silences = segments.silences(
        words, known & ~speaking & ~loud, runs, rate, settings.words.window
    )
    examples = pd.concat([words, silences]).sort_values("first")
    speech = Speech(
        values=np.hstack(list(values.values()), dtype=np.float32),
        targets=np.repeat(list(values), [block.shape[1] for block in values.values()]),
        rate=rate,
        runs=runs,
        timeline=timeline,
        training=training,
        test=test,
        speaking=speaking,
        onsets=examples["first"].to_numpy(dtype=int),
        words=examples["word"].to_numpy(dtype=str),
    )
    return speech, pd.concat([note("info"), *notes])


def _targets(
    sounds: Sequence[RunSound], envelope: np.ndarray, rate: float, wanted: Sequence[str]
) -> tuple[dict[str, np.ndarray], list[pd.DataFrame]]:
    """{target: (frames, outputs)}, and a note for each target that there is no audio for."""
    audio = [(run.audio, np.arange(run.n_frames) / rate) for run in sounds if run.audio]
    values, notes = {}, []
    for target in wanted:
        if target == "envelope":
            values[target] = envelope[:, None]
        elif len(audio) < len(sounds):
            notes.append(note("skipped", "There is no audio (speech.audio).").assign(target=target))
        elif measure := _FROM_AUDIO.get(target):
            values[target] = np.vstack([measure(run.data[0], run.rate, at) for run, at in audio])
    if not values:
        raise NotApplicable("Without audio, only the target `envelope` applies.")
    return values, notes


def _as_first_heard(sounds: Sequence[RunSound], rate: float) -> np.ndarray | None:
    """(frames,) seconds with each stimulus where it was first heard. None if none is repeated."""
    seconds = np.arange(sum(run.n_frames for run in sounds)) / rate
    first: dict[str, np.ndarray] = {}
    start, repeated = 0, False
    for run in sounds:
        shown = [] if run.stimuli is None else run.stimuli[["onset", "stimulus"]].to_numpy()
        edges = [min(max(round(onset * rate), 0), run.n_frames) for onset, _ in shown]
        for (_, name), (a, b) in zip(shown, pairwise([*edges, run.n_frames]), strict=True):
            own = seconds[start + a : start + b]
            if name in first:
                own[:], repeated = first[name][np.minimum(range(b - a), len(first[name]) - 1)], True
            elif b > a:
                first[name] = own
        start += run.n_frames
    return seconds if repeated else None


def _share_a_stimulus(envelope: np.ndarray, runs: np.ndarray, playing: np.ndarray) -> bool:
    by_run = [pd.Series(envelope[playing & (runs == run)]) for run in np.unique(runs)]
    varying = [series for series in by_run if series.std() > 0]
    return any(one.corr(other) > _SAME_STIMULUS for one, other in combinations(varying, 2))
