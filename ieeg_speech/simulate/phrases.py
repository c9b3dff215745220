"""The phrase task: six phrases, spoken again and again, with one shaft of six contacts."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft

from ieeg_speech.simulate import brain, layout, lexicon, voice, writing
from ieeg_speech.simulate.reading import Reader, reading_voltage
from ieeg_speech.store.textgrid import write_textgrid

TASK = "phrases"
CONTACTS = writing.shaft_names(6)
PHRASES = [
    "hond appel kasteel",
    "olifant brood hamer",
    "vader trechter zee",
    "koningin rijst molen",
    "vlinder ananas tuin",
    "piloot kaas boerderij",
]
_LEAD = 0.08  # seconds by which the brain is ahead of the voice


@dataclass(frozen=True)
class Rhythm:
    """A source in the brain whose amplitude rises and falls.

    Attributes:
        pattern: How strongly each contact sees it.
        band: Its frequencies, in Hz.
        microvolts: Its amplitude at rest. At its busiest it is about three times that.
        follows: The band of the sound, in Hz, whose loudness it follows. None: it only interferes.
    """

    pattern: tuple[float, ...]
    band: tuple[float, float]
    microvolts: float
    follows: tuple[float, float] | None = (0.0, 8000.0)


def simulate_demo_task(root: Path, seed: int) -> None:
    """Three rhythms follow parts of the sound, one above the usual band. A fourth interferes."""
    rhythms = [
        Rhythm((0.5, 1.0, 0.5, 0.1, 0.0, 0.0), (70, 120), 8, follows=(200, 900)),
        Rhythm((0.0, 0.0, 0.0, 0.1, 0.6, 1.0), (100, 150), 8, follows=(900, 1600)),
        Rhythm((0.0, 0.0, 0.3, 1.0, 0.4, 0.0), (200, 280), 8, follows=(1600, 3500)),
        Rhythm((0.1, 0.5, 1.0, 0.5, 0.1, 0.0), (60, 170), 12, follows=None),
    ]
    simulate_phrases(root, rhythms, subject="04", seed=seed)


def simulate_phrases(
    root: Path,
    rhythms: Sequence[Rhythm],
    subject: str = "01",
    n_runs: int = 2,
    repetitions: int = 7,
    rate: float = 1024.0,
    seed: int = 0,
) -> dict[str, Any]:
    """Write the dataset, and return the planted answers.

    Each run has every phrase `repetitions` times, which takes about 16 s for each. The audio starts
    at the event `audio_start` and is also in channel `MIC`. The text is in sourcedata/phrases.txt.
    """
    rng = np.random.default_rng(seed)
    channels = pd.DataFrame(
        {"name": [*CONTACTS, "MIC"], "type": ["SEEG"] * len(CONTACTS) + ["MISC"], "status": "good"}
    )
    script = []
    for run in range(1, n_runs + 1):
        where = (root, subject, TASK, run)
        phrases = [str(phrase) for _ in range(repetitions) for phrase in rng.permutation(PHRASES)]
        words = _timed(phrases, rng)
        duration, offset = float(words["offset"].max()) + 1, round(rng.uniform(2, 5), 3)
        sound = voice.speak(words, duration, rng)
        voltage = reading_voltage(Reader(len(CONTACTS)), words, sound, offset, 0, rate, rng)
        audio_time = np.arange(voltage.shape[1]) / rate - offset
        for rhythm in rhythms:
            activity = _activity(rhythm, sound, audio_time, rate, rng)
            voltage[:-1] += np.outer(rhythm.pattern, activity)
        events = pd.DataFrame([{"onset": offset, "duration": 0, "trial_type": "audio_start"}])
        writing.write_recording(layout.recording_path(*where), voltage, rate, channels, events)
        writing.write_audio(layout.speech_path(*where, ".wav"), sound)
        write_textgrid(layout.speech_path(*where, ".TextGrid"), words, duration)
        script += [f"{phrase.capitalize()}.\n" for phrase in phrases]
    writing.write_electrodes(layout.recording_path(*where).parent, subject, CONTACTS)
    layout.script_path(root, TASK).write_text("".join(script), encoding="utf-8")
    answers = {subject: {"contacts": CONTACTS, "rhythms": [asdict(rhythm) for rhythm in rhythms]}}
    writing.write_dataset(root, TASK, answers)
    return answers


def _timed(phrases: list[str], rng: np.random.Generator) -> pd.DataFrame:
    """Word by word with a short pause, and a rest after each phrase."""
    rows, time = [], 0.5
    for phrase in phrases:
        for word in phrase.split():
            count = lexicon.SYLLABLES[word]
            length = (0.07 + 0.16 * count) * rng.lognormal(0, 0.08)
            rows.append((word, round(time, 3), round(time + length, 3), count))
            time += length + rng.uniform(0.12, 0.2)
        time += rng.uniform(0.6, 1.4)
    return pd.DataFrame(rows, columns=["word", "onset", "offset", "syllables"])


def _activity(
    rhythm: Rhythm, sound: np.ndarray, audio_time: np.ndarray, rate: float, rng: np.random.Generator
) -> np.ndarray:
    """(samples,) microvolts at the source."""
    if rhythm.follows is None:
        drive = 0.5 * np.abs(brain.shaped_noise(len(audio_time), rate, rng, band=(0.2, 4)))
    else:
        size = fft.next_fast_len(len(sound), real=True)
        frequencies, (low, high) = fft.rfftfreq(size, 1 / voice.VOICE_RATE), rhythm.follows
        part = fft.irfft(
            fft.rfft(sound, size) * ((low <= frequencies) & (frequencies <= high)), size
        )
        drive = voice.loudness(part, voice.VOICE_RATE, audio_time + _LEAD)
    carrier = brain.shaped_noise(len(audio_time), rate, rng, rhythm.band)
    return np.asarray(rhythm.microvolts * (1 + 2 * drive) * carrier)
