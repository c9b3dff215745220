"""Spread independent pieces of work over a job's cores. The results are those of one core."""

import ctypes
import logging
import multiprocessing
import signal
import sys
from collections.abc import Callable, Collection
from concurrent.futures import ProcessPoolExecutor
from logging.handlers import BufferingHandler
from typing import Any, TypeVar

from ieeg_speech.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")
_PR_SET_PDEATHSIG = 1
_cores = 1
_worker: "_Worker | None" = None  # only in a worker's process


def use_cores(count: int) -> None:
    """Workers are forks, which share the job's arrays. That is safe only on Linux."""
    global _cores
    _cores = count if sys.platform == "linux" else 1


def in_parallel(work: Callable[[Item], Result], items: Collection[Item], what: str) -> list[Result]:
    """`work` on each item, in order. It must seed its own randomness, and what it changes is lost.

    Args:
        what: The items' name in progress lines.
    """
    if _cores == 1 or len(items) < 2 or _worker or _on_a_gpu():
        return [work(item) for item in progress(items, what)]
    listed, context = list(items), multiprocessing.get_context("fork")
    # Five folds would leave one of two cores idle in the third round. So the odd ones start at
    # once too, and all take turns.
    n_workers = min(_cores + len(items) % _cores, len(items))
    worker = _Worker(lambda number: work(listed[number]), context.Semaphore(_cores), context.Lock())
    pool = ProcessPoolExecutor(n_workers, context, worker.start)
    try:
        pieces = [pool.submit(_work_on, number) for number in range(len(items))]
        results, warnings = zip(*(piece.result() for piece in progress(pieces, what)), strict=True)
    finally:
        pool.shutdown(cancel_futures=True)
    for logger, text in dict.fromkeys(pair for own in warnings for pair in own):
        logging.getLogger(logger).warning("%s", text)  # again here, where the job notes them
    return list(results)


def take_turns() -> None:
    """Hand the core to a worker that waits for one. Long work calls this now and then."""
    if _worker:
        _worker.cores.release()
        _worker.wait_for_core()


def _on_a_gpu() -> bool:
    """A fork cannot use its parent's GPU. Only a job with networks has loaded that module."""
    choice = sys.modules.get("ieeg_speech.device")
    return choice is not None and choice.device().type != "cpu"


class _Worker:
    def __init__(self, work: Callable[[int], Any], cores: Any, queue: Any) -> None:
        self.work, self.cores, self._queue = work, cores, queue

    def start(self) -> None:
        global _worker
        _worker = self
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # A killed job leaves no worker.
        self.warnings = BufferingHandler(1000)
        self.warnings.setLevel(logging.WARNING)
        logging.getLogger("ieeg_speech").addHandler(self.warnings)

    def wait_for_core(self) -> None:
        with self._queue:  # Without it, whoever frees a core would take it straight back.
            self.cores.acquire()


def _work_on(number: int) -> tuple[Any, list[tuple[str, str]]]:
    assert _worker
    _worker.wait_for_core()
    try:
        result = _worker.work(number)
        return result, [(record.name, record.getMessage()) for record in _worker.warnings.buffer]
    finally:
        _worker.cores.release()
