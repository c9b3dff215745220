"""Guess the patterns that name a dataset's audio and transcripts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import SOUND, STIM_FILE, Source, files_under
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.transcript import read_transcript

_ENDINGS = {"audio": SOUND, "words": r"(?i)\.(textgrid|eaf|[tc]sv|json)"}
_SIDECAR = re.compile(r"(^|_)(channels|events|electrodes|coordsystem|scans|sessions|i?eeg)\.")
_MOST_READ = 6  # files, to see whether they are one transcript


def patterns_per_event(recording: Recording, kind: str) -> list[str]:
    """By the column of events.tsv whose cells name most files, or by each of several that could."""
    by_name: dict[str, list[tuple[Path, str]]] = {}
    for path in _candidates(recording.source.root, kind):
        # A cell may be the whole name, or the part before a suffix such as `_audio`.
        for end in [*(cut.start() for cut in re.finditer("[_.]", path.stem)), len(path.stem)]:
            by_name.setdefault(path.stem[:end].lower(), []).append((path, path.name[end:]))
    named: dict[str, dict[int, Path]] = {}
    events = recording.usable_events.drop(columns=["onset", "duration"]).astype(str)
    for column in events:
        for cell in events[column].unique():
            name = Path(re.sub(SOUND, "", cell))
            for path, ending in by_name.get(name.name.lower(), []):
                folder = path.parent.as_posix().removesuffix(f"/{name.parent.as_posix()}")
                beside = column == STIM_FILE and (folder == "stimuli" or cell.startswith(folder))
                pattern = f"{_general(folder, recording.source)}/{{{column}}}{ending}"
                if kind == "audio" or _words_of(recording.source.root / path):
                    rows = dict.fromkeys(events.index[events[column] == cell], path)
                    is_plain = beside and ending == path.suffix
                    named.setdefault(STIM_FILE if is_plain else pattern, {}).update(rows)
    if STIM_FILE in named:
        return [STIM_FILE]
    counts = {pattern: len(set(files.values())) for pattern, files in named.items()}
    # One file is a story that a label happens to name. Numbers can name files by accident too.
    likely = [p for p in named if counts[p] > max(1, max(counts.values()) / 2)]
    likely = [p for p in likely if re.search(r"\}\.\w+$", p)] or likely  # The whole name wins.
    return list({tuple(sorted(named[p].items())): p for p in reversed(likely)}.values())


def patterns_per_run(sources: list[Source], kind: str) -> list[str]:
    """The pattern that gives most recordings a file of their own, or else the shared files."""
    first = sources[0]
    files = [path.as_posix() for path in _candidates(first.root, kind)]
    if kind == "words":
        named = r"(?i).*\.(textgrid|eaf)|.*(word|transcri|whisper)[^/]*"
        files = [f for f in files if re.fullmatch(named, re.sub("task-[^_.]*", "", f))]
    patterns = dict.fromkeys(_general(file, first) for file in files)
    own = [p for p in patterns if "{" in p and len({s.fill(p) for s in sources}) == len(sources)]
    if own := [p for p in own if kind == "audio" or _words_of(first.fill(p))]:
        return [max(own, key=lambda p: sum(source.find(p) is not None for source in sources))]
    shared = [file for file in files if not re.search("(^|/)sub-", file)]
    if kind == "audio" or len(shared) > _MOST_READ:
        return shared
    # Copies of one transcript differ in their other columns, so the smallest will do.
    by_size = sorted(shared, key=lambda file: -(first.root / file).stat().st_size)
    distinct = {_words_of(first.root / file): file for file in by_size}
    return [file for words, file in distinct.items() if words]


def _general(path: str, source: Source) -> str:
    labels = {source.stem: "{stem}"} | {
        f"{short}-{source.entity(name)}": f"{short}-{{{name}}}"
        for short, name in (("sub", "subject"), ("ses", "session"), ("run", "run"))
        if source.entity(name)
    }
    label = "|".join(rf"{re.escape(text)}(?![a-zA-Z0-9])" for text in labels)
    return re.sub(label, lambda match: labels[match[0]], path)


@cache
def _candidates(root: Path, kind: str) -> list[Path]:
    return [
        path.relative_to(root)
        for path in _files(root)
        if re.fullmatch(_ENDINGS[kind], path.suffix)
        and (kind == "audio" or path.name.startswith("stim-") or not _SIDECAR.search(path.name))
    ]


def _files(root: Path) -> Iterator[Path]:
    for folder in [
        root / "sourcedata",
        root / "stimuli",
        root / "derivatives",
        *root.glob("sub-*"),
    ]:
        yield from files_under(folder)


@cache
def _words_of(path: Path) -> tuple[float, ...]:
    """The words' onsets; none if it is no transcript."""
    with suppress(InputError):
        return tuple(read_transcript(path).words["onset"].round(3).unique())
    # Several tiers could be the words, which `check` will ask about.
    return (0.0,) * (path.suffix.lower() in (".textgrid", ".eaf") and path.exists())
