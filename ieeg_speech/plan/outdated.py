"""Which results no longer match the settings, inputs and code, and what becomes of them."""

import inspect
import os
import re
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, Protocol

from ieeg_speech.store.digests import Digests, Record, content_of, files_in, with_sidecar
from ieeg_speech.store.files import atomic

_SECOND = 10**9  # Dates are in nanoseconds.
_LONG_AGO = _SECOND  # To Snakemake, 0 is no date at all.
_WILDCARD = re.compile(r"\{(\w+)\}")
_PUBLISHED = ("tables", "models", "audio")


class Rule(Protocol):
    """As in a Snakefile's `rules.<name>`: patterns, values, and functions of the wildcards."""

    input: Iterable[Any]
    output: Iterable[str]
    params: Mapping[str, Any]


class Audit:
    """Compares the record of every stored result with what its job would be given now.

    Attributes:
        outdated: The results that differ, have no record, or were made from such a one.
        edited: Those whose content is not what their job wrote.
    """

    def __init__(self, rules: Mapping[str, Rule], results: Path) -> None:
        self._rules, self._results, self._digests = rules, results, Digests(results)
        self._inputs_of: dict[Path, list[Path]] = {}
        self._recipe_of, self.is_current = cache(self._recipe), cache(self._is_current)
        self.edited: list[Path] = []
        self._stored = set(_matching(path for rule in rules.values() for path in rule.output))
        self.outdated = {path for path in self._stored if not self.is_current(path)}

    @contextmanager
    def as_dates(self, code_date: int) -> Iterator[None]:
        """Snakemake decides by dates, so give it dates that agree with the digests, for a while.

        Outdated results become older than everything. A current one becomes as new as its inputs
        and newer than `code_date`, unless it is already.
        """
        now, real = time.time_ns(), {}

        @cache
        def date_of(path: Path) -> int:
            inputs = map(date_of, self._inputs_of.get(path, []))
            return min(max([_date(path), code_date + _SECOND, *inputs]), now)

        for path in self._stored:
            date = _LONG_AGO if path in self.outdated else date_of(path)
            if date != (own := _date(path)):
                _set_date(path, date, must=path in self.outdated)
                real[path] = own, _date(path)
        try:
            yield
        finally:
            for path, (own, given) in real.items():
                if _date(path) == given:  # or else it has been made again
                    _set_date(path, own, must=False)

    def keep_edits(self) -> list[Path]:
        """Copy what was edited by hand, outside `work`, before it is remade. Gives the copies."""
        edited = [path for path in self.edited if self._folder_of(path) not in ("", "work")]
        return [self._put_aside(path, path.stat().st_mtime, shutil.copyfile) for path in edited]

    def set_aside(self) -> list[Path]:
        """Move the outdated tables, models and audio out of sight. Gives their new paths."""
        now = time.time()
        return [self._put_aside(path, now, shutil.move) for path in self.published(self.outdated)]

    def apart_from(self, report: Path) -> list[Path]:
        """The current tables, models and audio of jobs on which a current report does not rest."""
        needed, waiting = set(), [report]
        while waiting:
            if (path := waiting.pop()) not in needed:
                needed.add(path)
                waiting += self._inputs_of.get(path, [])
        jobs = set(map(self._job_of, needed))
        return [
            p for p in self.published(self._stored - self.outdated) if self._job_of(p) not in jobs
        ]

    def published(self, paths: Iterable[Path]) -> list[Path]:
        return sorted(path for path in paths if self._folder_of(path) in _PUBLISHED)

    def _is_current(self, path: Path) -> bool:
        if not (record := self._digests.read(path)):
            return False
        if path.exists() and content_of(path) != record["content"]:
            self.edited.append(path)
            return False
        if not (job := self._recipe_of(record["rule"], *record["wildcards"].items())):
            return False
        inputs, recipe = job
        # Settings that follow from a job's paths are in the record alone.
        record["settings"] = {name: record["settings"].get(name) for name in recipe["settings"]}
        self._inputs_of[path] = inputs
        return recipe.items() <= record.items()

    def _recipe(self, name: str, *pairs: Any) -> tuple[list[Path], Record] | None:
        """A job's inputs and recipe. None if it is no more, or if any input is outdated."""
        wildcards = _Wildcards(pairs)
        try:
            # A module has put its own name before or after the rule's.
            rule = self._rules[max((own for own in self._rules if own in name), key=len)]
            inputs = list(_paths(_filled(item, wildcards) for item in rule.input))
            params = {k: _filled(v, wildcards) for k, v in rule.params.items() if _is_setting(v)}
        except (Exception, SystemExit):  # Its patient, recording or analysis has left the study.
            return None
        # Snakemake would not miss a deleted table while the report is there.
        outputs = _paths(_filled(item, wildcards) for item in rule.output)
        if any(self._folder_of(path) == "tables" and not path.exists() for path in outputs):
            return None
        made = [path for path in inputs if path in self._stored or not path.exists()]
        if not all(map(self.is_current, made)):
            return None
        return inputs, self._digests.recipe(params, inputs)

    def _job_of(self, path: Path) -> str | None:
        record = self._digests.read(path)
        return f"{record['rule']} {record['wildcards']}" if record else None

    def _folder_of(self, path: Path) -> str:
        inside = path.parent.is_relative_to(self._results) and path.suffix != ".html"
        return next(iter(path.parent.relative_to(self._results).parts), "") if inside else ""

    def _put_aside(self, path: Path, date: float, put: Callable[[Path, Path], Any]) -> Path:
        day = self._results / "set-aside" / time.strftime("%Y-%m-%d_%H%M%S", time.localtime(date))
        for file in [file for part in with_sidecar(path) for file in files_in(part)]:
            place = day / file.relative_to(self._results)
            place.parent.mkdir(parents=True, exist_ok=True)
            put(file, place)
        return day / path.relative_to(self._results)


class _Wildcards(dict[str, str]):
    def __getattr__(self, name: str) -> str:
        return self[name]


def _is_setting(param: Any) -> bool:
    return not callable(param) or len(inspect.signature(param).parameters) == 1


def _filled(item: Any, wildcards: _Wildcards) -> Any:
    if isinstance(item, str):
        return _WILDCARD.sub(lambda name: wildcards.get(name[1], name[0]), str(item))
    if isinstance(item, list):
        return [_filled(part, wildcards) if isinstance(part, str) else part for part in item]
    return item(wildcards) if callable(item) else item


def _paths(items: Iterable[Any]) -> Iterator[Path]:
    for item in items:
        if isinstance(item, str | Path):
            yield Path(str(item))
        else:
            yield from _paths(item.values() if isinstance(item, dict) else item)


def _matching(patterns: Iterable[str]) -> Iterator[Path]:
    """The files that there are of these patterns."""

    @cache
    def listing(top: str) -> list[Path]:
        walked = os.walk(top or ".", followlinks=True)  # A folder may be a link to a scratch disk.
        return [Path(at, name) for at, *names in walked for name in chain(*names) if name[0] != "."]

    for pattern in map(str, patterns):
        fixed = _WILDCARD.split(Path(pattern).as_posix())[::2]
        if len(fixed) == 1:
            yield from filter(Path.exists, [Path(pattern)])
            continue
        fits = re.compile(".+".join(map(re.escape, fixed))).fullmatch
        yield from (path for path in listing(fixed[0].rpartition("/")[0]) if fits(path.as_posix()))


def _dated(path: Path) -> Path:
    """The file by which Snakemake dates a folder that a job made."""
    return stamp if (stamp := path / ".snakemake_timestamp").exists() else path


def _date(path: Path) -> int:
    return _dated(path).stat().st_mtime_ns if path.exists() else 0


def _set_date(path: Path, date: int, must: bool) -> None:
    path = _dated(path)
    try:
        os.utime(path, ns=(path.stat().st_atime_ns, date))
    except PermissionError:  # Only its owner may, and in a shared folder that is a colleague.
        if must:
            with suppress(PermissionError), atomic(path) as own:  # No job can run there either.
                shutil.copyfile(path, own)
                os.utime(own, ns=(date, date))
