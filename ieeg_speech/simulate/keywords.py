"""The keyword task: a word appears on a screen, and the subject says it a moment later."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import soxr

from ieeg_speech.simulate import brain, layout, voice, writing

TASK, REST = "keywords", "rest"
# The words of Offenberg et al., with their syllables.
WORDS = {
    **dict.fromkeys(["links", "noord", "oost", "rechts", "west", "zuid"], 1),
    **dict.fromkeys(["boven", "kiezen", "omhoog", "omlaag", "terug"], 2),
    **dict.fromkeys(["beneden", "selecteer", "verwijder"], 3),
}
LEAD = 0.1  # seconds by which the brain's response precedes the voice
_FIRST_CUE, _BETWEEN_CUES = 4.0, 2.5  # seconds
_GESTURES, _GESTURE_SECONDS = 3, 0.25


@dataclass(frozen=True)
class Speaker:
    """What is planted in one subject. Channels are given by their number from 0.

    Attributes:
        coding: Channels that respond to each word with a time course of its own.
        strength: How much those time courses differ, as a share of the resting amplitude.
        drift: How much each channel's gain differs between runs, as the SD of its logarithm.
        missed: How many words of the first run are cued but not said.
    """

    n_channels: int = 16
    coding: tuple[int, ...] = (2, 3, 10, 11)
    strength: float = 0.4
    drift: float = 0.1
    missed: int = 1


def simulate_demo_task(root: Path, seed: int) -> None:
    # Clear enough for fifteen classes, and faint enough to leave errors for the report to show.
    speaker = Speaker(coding=(1, 2, 3, 4, 9, 10, 11, 12), strength=0.6)
    simulate_keywords(root, "03", speaker, seed=seed)


def simulate_keywords(
    root: Path,
    subject: str,
    speaker: Speaker,
    words: Mapping[str, int] = WORDS,
    n_runs: int = 3,
    repetitions: int = 5,
    rate: float = 512.0,
    seed: int = 0,
) -> dict[str, Any]:
    """Write the dataset for {word: syllables}, and return the planted answers.

    events.tsv holds only the cues. The audio starts at an unstated moment, and is also recorded
    in channel `MIC`.
    """
    rng = np.random.default_rng(seed)
    names = writing.shaft_names(speaker.n_channels)
    channels = pd.DataFrame({"name": [*names, "MIC"], "type": ["SEEG"] * len(names) + ["MISC"]})
    shape = (len(speaker.coding), _GESTURES)
    codes = {word: 1 + speaker.strength * rng.standard_normal(shape) for word in words}
    onsets = {}
    for run in range(1, n_runs + 1):
        where = (root, subject, TASK, run)
        cued = rng.permutation([*words, REST] * repetitions)
        cues = _FIRST_CUE + _BETWEEN_CUES * np.arange(len(cued))
        events = pd.DataFrame({"onset": cues, "duration": 1.5, "trial_type": cued})
        said = _responses(events, words, speaker.missed if run == 1 else 0, rng)
        duration, audio_start = cues[-1] + _BETWEEN_CUES + 1, round(rng.uniform(0.5, 1.5) * rate)
        sound = voice.speak(said, duration, rng)
        microphone = soxr.resample(sound, voice.VOICE_RATE, rate)
        microphone = 100 * microphone / microphone.std() + rng.normal(0, 10, len(microphone))
        voltage = _voltage(speaker, said, codes, len(microphone), rate, rng)
        writing.write_recording(
            layout.recording_path(*where),
            np.vstack([voltage, microphone]),
            rate,
            channels.assign(status="good"),
            events,
        )
        first_sample = round(audio_start / rate * voice.VOICE_RATE)
        writing.write_audio(layout.speech_path(*where, ".wav"), sound[first_sample:])
        onsets[layout.stem(*where[1:])] = said[["word", "onset"]].to_dict("list")
    writing.write_electrodes(layout.recording_path(*where).parent, subject, names)
    answers = {subject: {"coding": [names[k] for k in speaker.coding], "said": onsets}}
    writing.write_dataset(root, TASK, answers)
    return answers


def _responses(
    events: pd.DataFrame, words: Mapping[str, int], missed: int, rng: np.random.Generator
) -> pd.DataFrame:
    """`word`, `onset`, `offset` and `syllables` of what is said, on the recording's clock."""
    asked = events[events["trial_type"] != REST]
    asked = asked.drop(rng.choice(asked.index, missed, replace=False))
    syllables = asked["trial_type"].map(words)
    onsets = asked["onset"] + rng.uniform(0.4, 0.9, len(asked))
    offsets = onsets + (0.2 + 0.16 * syllables) * rng.lognormal(0, 0.08, len(asked))
    return pd.DataFrame(
        {"word": asked["trial_type"], "onset": onsets, "offset": offsets, "syllables": syllables}
    )


def _voltage(
    speaker: Speaker,
    said: pd.DataFrame,
    codes: dict[str, np.ndarray],
    n_samples: int,
    rate: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """(channels, samples) microvolts. A word's code is (coding channels, gestures) of heights."""
    times, onsets = np.arange(n_samples) / rate, said["onset"].to_numpy()
    heights = np.array([codes[word] for word in said["word"]])
    drives = np.zeros((speaker.n_channels, n_samples))
    for row, channel in enumerate(speaker.coding):
        for gesture in range(_GESTURES):
            start = gesture * _GESTURE_SECONDS - LEAD
            span = (start, start + _GESTURE_SECONDS)
            drives[channel] += brain.bumps(times, onsets, heights[:, row, gesture], span)
    voltage = brain.background(speaker.n_channels, n_samples, rate, rng)
    voltage += [brain.high_gamma(drive, rate, rng) for drive in drives]
    return voltage * rng.lognormal(0, speaker.drift, (speaker.n_channels, 1))
