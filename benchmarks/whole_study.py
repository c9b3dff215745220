"""Whole runs: whole_study.py [--release CHECKOUT] [thesis] [demo] [cores] [planning] [subjects]

With a checkout of commit a33259e, `thesis` and `demo` run that too, and give the ratios. The two
then run at the same time on a core each, since a shared machine's speed can drift by a sixth.
"""

from timing import HOME, report, snakemake  # isort: skip

import argparse
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from ieeg_speech.simulate import layout
from ieeg_speech.simulate.reading import Reader, simulate_reading

WORDS_PER_MINUTE = 117
DATASET = "bids_root: data\nspeech: {sync: {event: audio_start}}\n"
DEFAULTS_OF_THE_RELEASE = "analyses: [envelope, compression, decoding, timing]\n"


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


def each_checkout(folder: Path, config: str) -> pd.DataFrame:
    """Seconds by the `clock` and of `cpu`: `now`, and for the `release` if there is one."""
    runs, share = {}, 2 // len(CHECKOUTS)
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        for name, home in CHECKOUTS.items():
            (folder / name).mkdir()
            runs[name] = pool.submit(snakemake, folder / name, config, home=home, cores=share)
    seconds = {name: run.result() for name, run in runs.items()}
    for name in CHECKOUTS:
        print(f"{name}: {seconds[name][0]:.0f} s by the clock, {seconds[name][1]:.0f} s of CPU")
        print(costs(folder / name).head(14).to_string())
    return pd.DataFrame(seconds, ["clock", "cpu"])


def thesis(folder: Path) -> None:
    simulate(folder, [99, 79], 2, 15, 2048)
    seconds = each_checkout(folder, DATASET.replace("data", "../data") + DEFAULTS_OF_THE_RELEASE)
    report("The thesis's study", seconds["now"]["clock"] / 60, 15, " min", most=True)
    report("Its largest job", costs(folder / "now")["MB"].max() / 1000, 2, " GB", most=True)
    if "release" in seconds:
        ratio = seconds["now"]["cpu"] / seconds["release"]["cpu"]
        report("Its CPU time over the release's", ratio, 1.1, most=True)
    key = ["subject", "input", "model"]
    scores = {
        name: pd.read_table(folder / name / "results/tables/decoding.tsv", index_col=key)["score"]
        for name in CHECKOUTS
    }
    print(pd.DataFrame(scores).round(3).to_string())


def demo(folder: Path) -> None:
    clock = each_checkout(folder, "seed: 0").loc["clock"]
    report("The demo", clock["now"] / 60, 6, " min", most=True)
    if "release" in clock:
        report("Its time over the release's", clock["now"] / clock["release"], 1, most=True)
    report("With nothing to do", snakemake(folder / "now", "seed: 0")[0], 5, " s", most=True)


def cores(folder: Path) -> None:
    """The one long job of a study of one subject, on one core and on two, within a whole run."""
    simulate(folder, [99], 2, 15, 512)
    first = "results/tables/compression.tsv"  # so that the job finds torch loaded both times
    for model in ("cnn", "lstm"):
        config = DATASET + DEFAULTS_OF_THE_RELEASE
        config += f"decoding: {{inputs: [channels], models: [{model}]}}"
        job = f"decoding/strict/01/channels/syllables/{model}"
        result, seconds, found = folder / f"results/work/{job}.json", [], []
        for count in (1, 2):
            snakemake(folder, config, "--forceall", f"--prioritize={first}", cores=count)
            log = (folder / f"results/logs/{job}.log").read_text()
            seconds.append(float(re.findall(r"took ([\d.]+) s", log)[0]))
            found.append(result.read_bytes())
        assert found[0] == found[1], "The tables differ."
        report(f"{model}, {seconds[0]:.0f} s on one core, on two", seconds[0] / seconds[1], 1.6)


def planning(folder: Path) -> None:
    subjects = [f"{number:02d}" for number in range(50)]
    for path in layout.task_files(folder / "data", "reading", subjects, 2, (".wav", ".TextGrid")):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    report("Planning 50 subjects", snakemake(folder, DATASET, "-n")[0], 30, " s", most=True)


def subjects(folder: Path) -> None:
    """For ten times the duration, see long_study.py."""
    tables = {}
    for count in (1, 10):
        simulate(folder / str(count), [16] * count, 1, 3, 512)
        clock, cpu = snakemake(folder / str(count), DATASET)
        tables[count] = costs(folder / str(count))[["s", "MB"]]
        print(f"{count} subjects: {clock:.0f} s by the clock, {cpu:.0f} s of CPU")
    print(pd.concat(tables, axis=1).head(14).to_string())


PARTS = {part.__name__: part for part in (thesis, demo, cores, planning, subjects)}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--release", type=Path)
parser.add_argument("parts", nargs="*", default=list(PARTS))
asked = parser.parse_args()
CHECKOUTS = {"now": HOME.absolute()} | (
    {"release": asked.release.absolute()} if asked.release else {}
)
for name in asked.parts:
    with tempfile.TemporaryDirectory() as scratch:
        PARTS[name](Path(scratch))
