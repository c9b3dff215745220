"""Drawing the report of 20 simulated subjects, against commit 29dd970 on the same tables.

Both go through Snakemake, whose own seconds count on both sides. Name a folder to keep the study
for the next time.
"""

from timing import HOME, report, snakemake  # isort: skip

import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from ieeg_speech.simulate.reading import Reader, simulate_reading

EARLIER = "29dd970"
CONFIG = {
    "bids_root": "data",
    "analyses": ["envelope", "decoding"],
    "speech": {"sync": {"channel": "MIC"}, "script": "sourcedata/reading.txt"},
    "decoding": {"inputs": ["channels"], "models": ["linear"]},
}


def simulate(root: Path) -> None:
    """Most follow the sound, and half have a code for syllables."""
    readers = {
        f"{k:02d}": Reader(
            n_channels=32,
            followers={1: (0.08, 1.0), 10: (0.12, 0.8)} if k % 5 else {},
            syllables=(2, 3, 11) if k % 2 else (),
            contaminated=(20,) if k == 7 else (),
        )
        for k in range(1, 21)
    }
    simulate_reading(root, readers, n_runs=1, words_per_run=300, rate=512.0)


def cpu_seconds(folder: Path, home: Path, *flags: str) -> float:
    return snakemake(folder, yaml.safe_dump(CONFIG), *flags, home=home, cores=1)[1]


def drawing_seconds(folder: Path, home: Path, *rules: str) -> float:
    return cpu_seconds(folder, home, "--forceall", "--allowed-rules", "all", *rules)


with tempfile.TemporaryDirectory() as scratch:
    study = Path(sys.argv[1] if sys.argv[1:] else scratch).absolute()
    if not (study / "results" / "tables").exists():
        simulate(study / "data")
        print(f"The whole study: {cpu_seconds(study, HOME):.0f} CPU s")
    earlier = Path(scratch, "earlier")
    earlier.mkdir()
    archive = subprocess.check_output(["git", "archive", EARLIER], cwd=HOME)
    subprocess.run(["tar", "-x"], input=archive, cwd=earlier, check=True)
    then = drawing_seconds(study, earlier, "report_page", "report_index")
    now = drawing_seconds(study, HOME, "report_index")
    report(f"All pages, {now:.0f} CPU s against {then:.0f} s", then / now, 2)
