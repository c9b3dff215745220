import logging
import os
import sys
import time

import pytest

from ieeg_speech import parallel
from ieeg_speech.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere all runs in turn.")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "_cores", 2)


def test_five_pieces_come_back_in_order_from_two_workers():
    def work(item):
        time.sleep(0.05)
        return item, os.getpid()

    items, processes = zip(*parallel.in_parallel(work, "abcde", "letters"), strict=True)
    assert items == tuple("abcde") and len(set(processes)) <= 2 and os.getpid() not in processes


def test_an_error_in_a_worker_keeps_its_cause_and_fix():
    def work(item):
        raise InputError("file", "it is bad.", "mend it.")

    with pytest.raises(InputError, match=r"it is bad.\s+Fix: mend it."):
        parallel.in_parallel(work, range(4), "files")


def test_the_workers_warnings_reach_the_job_once(caplog):
    parallel.in_parallel(lambda _: logging.getLogger("ieeg_speech.x").warning("5%"), "abc", "")
    assert caplog.record_tuples == [("ieeg_speech.x", logging.WARNING, "5%")]
