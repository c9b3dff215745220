"""Shared by the benchmarks. Import it first: it limits every library to one thread."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
HOME = Path(__file__).parents[1]
REAL = Path(os.environ.get("IEEG_SPEECH_REAL_DATA", HOME.parent / "shared" / "real")).absolute()
sys.path.insert(0, str(HOME))

Result = TypeVar("Result")


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The least CPU seconds of `repeats` calls, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def snakemake(
    folder: Path, config: str, *flags: str, home: Path = HOME, cores: int = 2
) -> tuple[float, float]:
    """Seconds by the clock, and of CPU time, that the checkout `home` takes."""
    (folder / "study.yaml").write_text(config)
    command = [sys.executable, "-m", "snakemake", f"--cores={cores}", "--configfile=study.yaml"]
    # As an installation does. Where Python may not save bytecode, each job would pay for it.
    subprocess.run([sys.executable, "-m", "compileall", "-q", home / "ieeg_speech"], check=True)
    start, before = time.monotonic(), os.times()
    done = subprocess.run(
        [*command, f"--snakefile={home / 'Snakefile'}", *flags],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(home)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return time.monotonic() - start, sum(os.times()[2:4]) - sum(before[2:4])


def report(name: str, value: float, target: float, unit: str = "x", most: bool = False) -> None:
    """Print a figure beside its target, which is a floor unless `most` makes it a ceiling."""
    met = value <= target if most else value >= target
    bound = "at most" if most else "at least"
    print(
        f"{name}: {value:.4g}{unit} (target {bound} {target:g}{unit}: {'met' if met else 'MISSED'})"
    )


def peak_gigabytes() -> float:
    """This process's largest resident memory so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e9 * (1 if sys.platform == "darwin" else 1024)
