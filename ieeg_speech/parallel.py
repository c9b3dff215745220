"""Spread independent pieces of work over a job's cores. The results are those of one core."""

import ctypes
import logging
import multiprocessing
import signal
import sys
from collections.abc import Callable, Collection
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from logging.handlers import BufferingHandler
from typing import Any, TypeVar

from ieeg_speech.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")
_PR_SET_PDEATHSIG = 1
_cores = 1
# Only in a worker's process.
_work: Callable[[int], Any] | None = None
_warnings = BufferingHandler(1000)


def use_cores(count: int) -> None:
    """Workers are forks, which share the job's arrays. That is safe only on Linux."""
    global _cores
    _cores = count if sys.platform == "linux" else 1


def in_parallel(work: Callable[[Item], Result], items: Collection[Item], what: str) -> list[Result]:
    """`work` on each item, in order. It must seed its own randomness, and what it changes is lost.

    Args:
        what: The items' name in progress lines.
    """
    if _cores == 1 or len(items) < 2 or _work or _on_a_gpu():
        return [work(item) for item in progress(items, what)]
    listed, context = list(items), multiprocessing.get_context("fork")
    start = partial(_start_worker, lambda number: work(listed[number]))
    pool = ProcessPoolExecutor(min(_cores, len(items)), context, start)
    try:
        pieces = [pool.submit(_work_on, number) for number in range(len(items))]
        results, warnings = zip(*(piece.result() for piece in progress(pieces, what)), strict=True)
    finally:
        pool.shutdown(cancel_futures=True)
    for logger, text in dict.fromkeys(pair for own in warnings for pair in own):
        logging.getLogger(logger).warning("%s", text)  # again here, where the job notes them
    return list(results)


def _on_a_gpu() -> bool:
    """A fork cannot use its parent's GPU. Only a job with networks has loaded that module."""
    choice = sys.modules.get("ieeg_speech.device")
    return choice is not None and choice.device().type != "cpu"


def _start_worker(work: Callable[[int], Any]) -> None:
    global _work
    _work = work
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # A killed job leaves no worker.
    _warnings.setLevel(logging.WARNING)
    logging.getLogger("ieeg_speech").addHandler(_warnings)


def _work_on(number: int) -> tuple[Any, list[tuple[str, str]]]:
    assert _work
    return _work(number), [(record.name, record.getMessage()) for record in _warnings.buffer]
