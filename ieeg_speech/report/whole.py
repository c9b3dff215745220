"""Draw the whole report in one process, since importing its libraries costs more than a page."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from ieeg_speech.config.schema import Config
from ieeg_speech.progress import progress
from ieeg_speech.report import style
from ieeg_speech.report.index import write_index
from ieeg_speech.report.pages import write_page
from ieeg_speech.report.tables import Tables

_PAGES_PER_WORKER = 3


def write_report(
    index: Path, tables: Tables, pages: list[str], config: Config, cores: int = 1
) -> dict[str, list[Any]]:
    """Gives the overview's first lines, for the console."""
    style.restyle(config.figures)
    summary = write_index(index, tables, pages, config)
    paths = [index.with_name(f"{page}.html") for page in pages]
    write = partial(write_page, all_tables=tables, pages=pages)
    workers = min(cores, len(paths) // _PAGES_PER_WORKER)
    if workers > 1 and sys.platform == "linux":  # Elsewhere, forking is not safe.
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
            list(pool.map(write, paths, chunksize=_PAGES_PER_WORKER))
    else:
        for path in progress(paths, "pages"):
            write(path)
    return {
        "findings": [[finding.status, finding.line()] for finding in summary.headlines],
        "skipped": [finding.line() for finding in summary.skipped],
        "warnings": [finding.line() for finding in summary.warnings],
    }
