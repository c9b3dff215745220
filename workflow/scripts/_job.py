"""What every script shares: the job, its log, plain error messages, and saving its results."""

import atexit
import ctypes
import gc
import logging
import os
import re
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import BufferingHandler
from pathlib import Path
from types import TracebackType
from typing import Any

from ieeg_speech.warm import hand_over

hand_over()  # before the imports that it spares

from ieeg_speech.errors import InputError, NotApplicable
from ieeg_speech.store.arrays import save_skipped
from ieeg_speech.store.failures import failure_file, record_failure
from ieeg_speech.store.results import Results, note, save_results, stacked

job: Any = sys.modules["__main__"].snakemake
_log = logging.getLogger("ieeg_speech")
_log_file = Path(job.log[0])
_about_the_device = BufferingHandler(10)
_started = time.monotonic()
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def labels() -> dict[str, str]:
    """The job's wildcards, which become columns of its tables."""
    found = dict(job.wildcards.items())
    if "recording" in found:
        found["subject"] = found["recording"].partition("_")[0].removeprefix("sub-")
    return found


@contextmanager
def saving() -> Iterator[Results]:
    """Save the yielded tables as `output.results`. If the job does not apply, save the reason."""
    results: Results = {}
    path = job.output.get("results")
    try:
        yield results
    except NotApplicable as reason:
        _log.warning("Skipped. %s", reason)
        results["notes"] = note("skipped", str(reason))
        for other in set(job.output) - {path}:
            save_skipped(other, str(reason))
    if fallback := dict.fromkeys(record.getMessage() for record in _about_the_device.buffer):
        results |= stacked([{"notes": note("warning", *fallback)}, results])
    if "notes" in results:
        for text in results["notes"].query("level == 'warning'")["text"].unique():
            warn(text)
    if path:
        save_results(path, results, **labels())


def warn(text: str) -> None:
    """In the log, from which a run without a report takes its last words."""
    _log.warning("Warning: %s", text)


def share_cores() -> None:
    """Spend the job's threads on `in_parallel`. In BLAS or torch they would change last digits."""
    from threadpoolctl import threadpool_limits

    from ieeg_speech.parallel import use_cores

    threadpool_limits(1)  # those that are loaded
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    use_cores(job.threads)


def _explain(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    expected = isinstance(error, InputError)
    _log.error("Error: %s", error, exc_info=None if expected else (kind, error, trace))
    subject = labels().get("member") or labels().get("subject")
    if subject and subject != "combined" and isinstance(error, Exception):
        with suppress(InputError, OSError):  # The disk may be full.
            record_failure(_log_file, subject, _without_folders(error))


def _without_folders(error: BaseException) -> str:
    """The message goes into a report, which must not show where patient data is kept."""
    text = error.in_short() if isinstance(error, InputError) else str(error)
    return re.sub(r"(?<![\w.])/(?:[^/\n'\"]+/)+", "", text)


def _log_cost() -> None:
    status = Path("/proc/self/status")  # On Linux, getrusage counts the parent's peak too.
    if status.exists():
        peak_mb = int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1024
    else:
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2
    seconds = time.monotonic() - _started
    _log.debug("Rule %s took %.1f s and %.0f MB.", job.rule, seconds, peak_mb)


def _start() -> None:
    # Snakemake limits BLAS to the job's threads; these two libraries have settings of their own.
    os.environ["RAYON_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = str(job.threads)
    device = job.config.get("device", "auto")
    was_given_none = device == "cuda" and not job.resources.get("gpu")
    os.environ["IEEG_SPEECH_DEVICE"] = "auto" if was_given_none else device
    logging.getLogger("ieeg_speech.device").addHandler(_about_the_device)
    console = logging.StreamHandler()
    console.setLevel(logging.INFO)
    name = " ".join([job.rule, *job.wildcards]).replace("%", "%%")
    console.setFormatter(logging.Formatter(f"[{name}] %(message)s"))
    to_file = logging.FileHandler(_log_file, "w", encoding="utf-8")
    logging.basicConfig(format="%(message)s", handlers=[console, to_file], force=True)
    logging.captureWarnings(True)
    _log.setLevel(logging.DEBUG)
    failure_file(_log_file).unlink(missing_ok=True)
    sys.excepthook = _explain
    atexit.register(_log_cost)
    # Looking for garbage while torch loads, and again on the way out, costs each job seconds.
    gc.set_threshold(100_000, 50, 50)
    atexit.register(gc.freeze)
    if mallopt := sys.platform == "linux" and getattr(ctypes.CDLL(None), "mallopt", None):
        # By default, glibc hands each chunk's arrays back to the system and pays to get them again.
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)


_start()
