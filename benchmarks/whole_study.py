"""Whole runs on 2 cores, by the clock: whole_study.py [thesis] [demo] [planning] [scaling]"""

from timing import report, snakemake  # isort: skip

import re
import sys
import tempfile
from pathlib import Path

import pandas as pd

from ieeg_speech.simulate import layout
from ieeg_speech.simulate.reading import Reader, simulate_reading

WORDS_PER_MINUTE = 117
DEFAULT_ANALYSIS = "bids_root: data\nspeech: {sync: {event: audio_start}}\n"


def costs(folder: Path) -> pd.DataFrame:
    """Each rule's summed seconds and largest memory, from the last line of its jobs' logs."""
    logs = " ".join(path.read_text() for path in folder.rglob("*.log"))
    found = re.findall(r"Rule (\w+) took ([\d.]+) s and (\d+) MB", logs)
    jobs = pd.DataFrame(found, columns=["rule", "s", "MB"]).astype({"s": float, "MB": int})
    by_rule = jobs.groupby("rule").agg(jobs=("s", "size"), s=("s", "sum"), MB=("MB", "max"))
    return by_rule.sort_values("s", ascending=False)


def simulate(folder: Path, channels: list[int], n_runs: int, minutes: float, rate: int) -> None:
    followers = {2: (-0.1, 1.2), 5: (0.08, 1.0)}
    readers = {
        f"{k + 1:02d}": Reader(n, followers, syllables=(0, 7)) for k, n in enumerate(channels)
    }
    simulate_reading(folder / "data", readers, n_runs, round(WORDS_PER_MINUTE * minutes), rate)


def thesis(folder: Path) -> None:
    simulate(folder, [99, 79], 2, 15, 2048)
    report("The thesis's study", snakemake(folder, DEFAULT_ANALYSIS) / 60, 15, " min", most=True)
    report("Its largest job", costs(folder)["MB"].max() / 1000, 2, " GB", most=True)
    print(costs(folder).head(12).to_string())


def demo(folder: Path) -> None:
    report("The demo", snakemake(folder, "seed: 0") / 60, 6, " min", most=True)
    report("With nothing to do", snakemake(folder, "seed: 0"), 5, " s", most=True)
    print(costs(folder).head(12).to_string())


def planning(folder: Path) -> None:
    subjects = [f"{number:02d}" for number in range(50)]
    for path in layout.task_files(folder / "data", "reading", subjects, 2, (".wav", ".TextGrid")):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    report("Planning 50 subjects", snakemake(folder, DEFAULT_ANALYSIS, "-n"), 30, " s", most=True)


def scaling(folder: Path) -> None:
    sizes = {"base": ([16], 3), "10x duration": ([16], 30), "10x subjects": ([16] * 10, 3)}
    tables = {}
    for name, (channels, minutes) in sizes.items():
        simulate(folder / name, channels, 1, minutes, 512)
        seconds = snakemake(folder / name, DEFAULT_ANALYSIS)
        tables[name] = costs(folder / name)[["s", "MB"]]
        print(f"{name}: {seconds:.0f} s by the clock, {tables[name]['s'].sum():.0f} s in jobs")
    print(pd.concat(tables, axis=1).head(14).to_string())


for part in (thesis, demo, planning, scaling):
    if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))
