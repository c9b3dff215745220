"""Automatic transcripts of real Dutch reading, against the times that came with it.

The thresholds were chosen on the first half of the recording, and this scores the second.
`transcription.py long MODEL` times six minutes and an hour instead.
"""

from timing import REAL, peak_gigabytes, report, timed  # isort: skip

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile
import wordfreq
from huggingface_hub import snapshot_download
from rapidfuzz import process
from ward import RATE, cough, in_a_room, ward_noise

from ieeg_speech.analyses.transcription.align import timed_tiers
from ieeg_speech.analyses.transcription.heard import Heard, from_tables
from ieeg_speech.analyses.transcription.recognise import recognise
from ieeg_speech.language.matching import right_words, word_errors
from ieeg_speech.language.pronouncer import Pronouncer
from ieeg_speech.language.spelling import normalise, written_words

READING, MIDDLE = REAL / "dutch-reading", 283.926  # seconds, in a pause
WHOLE, _ = soundfile.read(READING / "reading.flac", dtype="float32")
LINES = (READING / "text.txt").read_text(encoding="utf-8").splitlines()
DUTCH, rng = Pronouncer("nl"), np.random.default_rng(2024)


def hear(audio: np.ndarray, size: str = "small") -> list[Heard]:
    files = ["*.json", "*.txt", "model.safetensors"]
    model = Path(snapshot_download(f"openai/whisper-{size}", allow_patterns=files))
    return from_tables(recognise({"audio": audio}, model, "nl")).get("audio", [])


def scores(truth: pd.DataFrame, words: pd.DataFrame) -> dict[str, float]:
    texts = list(truth["word"]), list(words["text"].map(normalise))
    ours, theirs = right_words(*texts).T
    errors = np.abs(truth["onset"].to_numpy()[ours] - words["onset"].to_numpy()[theirs])
    return {
        "word errors": 100 * word_errors(*texts)["word_error_rate"],
        "words found": 100 * len(ours) / len(truth),
        "onsets within 50 ms": 100 * (errors < 0.0505).mean(),
        "mean onset error in ms": 1000 * errors.mean(),
    }


def show(name: str, found: dict[str, float]) -> None:
    print(f"{name}: " + ", ".join(f"{key} {value:.1f}" for key, value in found.items()), flush=True)


def doubted(errors: pd.DataFrame, doubts: pd.DataFrame, duration: float) -> dict[str, float]:
    """What the worst stretches hold, up to a fifth of the time."""
    doubts = doubts.sort_values("rank")
    lengths = (doubts["offset"] - doubts["onset"]).cumsum()
    first = doubts[lengths <= duration / 5]
    held = [
        ((first["onset"] < offset) & (first["offset"] > onset)).any()
        for onset, offset in errors[["onset", "offset"]].values
    ]
    return {
        "errors": len(errors),
        "% in doubtful stretches": 100 * float(np.mean(held)),
        "% of the time": 100 * lengths[first.index].max() / duration,
    }


def accuracy() -> None:
    truth = pd.read_csv(READING / "words.tsv", sep="\t", keep_default_na=False)
    n_before = int((truth["onset"] < MIDDLE).sum())
    truth = truth[n_before:].reset_index(drop=True)
    truth[["onset", "offset"]] -= MIDDLE
    audio = WHOLE[round(MIDDLE * RATE) :]
    duration = len(audio) / RATE
    first_line = np.searchsorted(np.cumsum([len(written_words(x)) for x in LINES]), n_before) + 1
    lines = LINES[first_line:]

    seconds, heard = timed(lambda: hear(audio))
    report("Recognition, against real time", duration / seconds, 1)
    print(f"Peak memory: {peak_gigabytes():.2f} GB")
    seconds, tiers = timed(lambda: timed_tiers(audio, heard, DUTCH))
    report("Alignment, against real time", duration / seconds, 15)
    show(f"{len(truth)} words, no script", scores(truth, tiers["words"]))
    right = right_words(list(truth["word"]), list(tiers["words"]["text"].map(normalise)))[:, 0]
    show("  its own errors", doubted(truth.drop(right), tiers["doubts"], duration))

    tenth = len(lines) // 10
    script = list(np.delete(lines, rng.choice(len(lines), tenth, replace=False)))
    for line in LINES[:tenth]:
        script.insert(rng.integers(len(script)), line)
    seconds, tiers = timed(lambda: timed_tiers(audio, heard, DUTCH, "\n".join(script)))
    report("Alignment with a script, against real time", duration / seconds, 15)
    show("A tenth of the script missing, and a tenth added", scores(truth, tiers["words"]))

    slips, common = truth[5::12], wordfreq.top_n_list("nl", 8000)
    misread = truth["word"].copy()
    for row, word in slips["word"].items():
        similar = [other for other, *_ in process.extract(word, common, limit=8) if other != word]
        misread[row] = rng.choice(similar)
    tiers = timed_tiers(audio, heard, DUTCH, " ".join(misread))
    right = right_words(list(truth["word"]), list(tiers["words"]["text"].map(normalise)))[:, 0]
    kept = {"% written as spoken": 100 * slips.index.isin(right).mean()}
    show("Planted slips", doubted(slips, tiers["doubts"], duration) | kept)

    coughed, lost = audio.copy(), truth[7::30]
    for first, last in np.round(lost[["onset", "offset"]].to_numpy() * RATE).astype(int):
        coughed[first:last] = 0.3 * np.resize(cough(rng), last - first)
    tiers = timed_tiers(coughed, hear(coughed), DUTCH)
    show("Words replaced by coughs", doubted(lost, tiers["doubts"], duration))

    room = in_a_room(audio, rng)
    show("Noise at 15 dB, and echo", scores(truth, timed_tiers(room, hear(room), DUTCH)["words"]))
    in_the_ward()
    after_cues(audio, truth)
    for size in ("tiny", "base"):
        show(size, scores(truth, timed_tiers(audio, hear(audio, size), DUTCH)["words"]))


def in_the_ward() -> None:
    for seed in range(200, 206):
        noise = ward_noise(300, np.random.default_rng(seed))
        n_words = len(timed_tiers(noise, hear(noise), DUTCH)["words"])
        print(f"Words in five minutes of ward noise: {n_words}", flush=True)


def after_cues(audio: np.ndarray, truth: pd.DataFrame) -> None:
    """Twelve words cut from the ends of sentences, five times each, three seconds apart."""
    lengths, pauses = truth["offset"] - truth["onset"], truth["onset"].shift(-1) - truth["offset"]
    words = truth[(lengths > 0.45) & (pauses > 0.3)][:12]
    order = words.iloc[rng.permutation(np.tile(np.arange(12), 5))]
    trials = rng.normal(0, 1e-3, (len(order), 3 * RATE)).astype(np.float32)
    for trial, (onset, offset) in zip(trials, order[["onset", "offset"]].values, strict=True):
        said = audio[round(onset * RATE) : round(offset * RATE)]
        trial[RATE : RATE + len(said)] += said
    order, heard = order.assign(onset=1 + 3 * np.arange(len(order))), hear(trials.ravel())
    for name, script in {"Single words": None, "With the cues": "\n".join(order["word"])}.items():
        show(name, scores(order, timed_tiers(trials.ravel(), heard, DUTCH, script)["words"]))


def cost(minutes: int, size: str) -> tuple[float, float]:
    """CPU seconds and peak GB, for the recording played over and over."""
    audio = np.resize(WHOLE, minutes * 60 * RATE)
    script = "\n".join(LINES * (len(audio) // len(WHOLE) + 1))
    seconds, _ = timed(lambda: timed_tiers(audio, hear(audio, size), DUTCH, script))
    return seconds, peak_gigabytes()


def growth(size: str) -> None:
    costs = []
    for minutes in (6, 60):
        with ProcessPoolExecutor(1) as fresh:
            costs.append(fresh.submit(cost, minutes, size).result())
        print(f"{minutes} minutes: {costs[-1][0]:.0f} CPU s, {costs[-1][1]:.2f} GB", flush=True)
    print(f"An hour takes {costs[1][0] / costs[0][0]:.1f} times as long as six minutes.")


if __name__ == "__main__":
    growth(sys.argv[2]) if sys.argv[1:2] == ["long"] else accuracy()
