"""Progress lines for long loops, sent to the job's log and the console."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

Item = TypeVar("Item")
_EVERY_SECONDS = 30.0


def progress(items: Collection[Item], what: str) -> Iterator[Item]:
    """Yield the items. A quick loop stays silent."""
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > _EVERY_SECONDS:
            logging.getLogger("ieeg_speech").info("%d of %d %s", done, len(items), what)
            last = time.monotonic()
        yield item
