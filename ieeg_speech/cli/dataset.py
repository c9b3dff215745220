"""Look at a dataset: `check` and `init`."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ieeg_speech.cli.run import WORKFLOW, read_configs
from ieeg_speech.config.schema import Config
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import Source, find_sources
from ieeg_speech.inputs.dataset import is_empty
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.plan.analyses import ANALYSES
from ieeg_speech.plan.readiness import check_study
from ieeg_speech.plan.start import open_study
from ieeg_speech.store.files import write_text

_SPEECH_FILES = {
    "audio": r"(?i).*\.(wav|flac)",
    "words": r"(?i).*\.textgrid|.*(word|transcript).*\.[tc]sv",
}
_MICROPHONE = r"(?i)mic|audio|sound"


def check(bids_dir: Path, files: list[Path]) -> int:
    found = check_study(open_study(read_configs(files) | {"bids_root": str(bids_dir)}))
    print("\n".join([*found.lines, "", found.problem_list()]))
    return int(bool(found.problems))


def init(bids_dir: Path | None, output: Path, with_profile: bool) -> int:
    root = bids_dir or (Path() if is_empty(Path("bids")) else Path("bids"))
    if output.exists():
        raise InputError(output, "this file exists, and was left alone.", "name another with -o.")
    sources = find_sources(root)
    if output.resolve().is_relative_to(root.resolve()):
        raise InputError(
            output, "it would lie in the dataset, which is only read.", "use -o ../study.yaml."
        )
    write_text(output, "\n".join(_config_lines(root, sources)) + "\n")
    if with_profile and not Path("slurm").exists():
        shutil.copytree(WORKFLOW / "slurm", "slurm")
    print(f"Wrote {output}. Read it, then run: ieeg-speech check {root} --configfile {output}")
    return 0


def _config_lines(root: Path, sources: list[Source]) -> Iterator[str]:
    """What is certain is set. A guess that could give a wrong number stays a comment."""
    tasks = [source.task for source in sources]
    task = max(sorted(set(tasks)), key=lambda name: (name != "rest", tasks.count(name)))
    sources = [source for source in sources if source.task == task]
    yield "# Only what differs from the defaults, which config.yaml lists."
    yield f"bids_root: {_quoted(root.absolute())}"
    yield f"task: {_quoted(task)}  # found: {', '.join(sorted(set(tasks)))}"
    yield f"subjects: all  # found: {', '.join(dict.fromkeys(s.subject for s in sources))}"
    yield "language: nl  # of the speech: change this if it is not Dutch"
    recording = None
    with suppress(InputError):  # `check` will explain it.
        recording = Recording(sources[0].path)
    if recording and recording.rate <= 2 * Config().band_power.band[1]:
        yield f"# {recording.rate:g} Hz is too slow for high gamma: channels are used as stored."
        names = (name for name, a in ANALYSES.items() if a.band_power and not a.built_on)
        yield from (f"{name}: {{features: none}}" for name in names)
    elif recording and not recording.line_frequency:
        yield "# recordings: {line_frequency: 50}  # the sidecar gives none"

    yield "speech:"
    patterns = {key: _pattern(root, sources, kind) for key, kind in _SPEECH_FILES.items()}
    for key, pattern in patterns.items():
        yield f"  {key}: {_quoted(pattern)}" if pattern else f"  # {key}: none was found"
    if recording:
        yield from _sync_lines(recording, has_audio=bool(patterns["audio"]))


def _sync_lines(recording: Recording, has_audio: bool) -> Iterator[str]:
    others = list(recording.channels["name"][~recording.channels["neural"]])
    microphones = [name for name in others if re.search(_MICROPHONE, name)]
    if others and not has_audio:
        yield f"  # envelope_channel: {_quoted(others[0])}  # one of: {', '.join(others[:8])}"
    yield "  sync:  # where the audio starts in the recording; set one"
    if microphones and has_audio:
        yield f"    channel: {_quoted(microphones[0])}"
    with suppress(InputError):
        counts = recording.events["trial_type"].value_counts(sort=False)
        yield from (
            f"    # event: {_quoted(name)}" for name in counts.index[counts == 1][:5] if name
        )
    yield "    # offset: 0"


def _pattern(root: Path, sources: list[Source], kind: str) -> str | None:
    """The pattern that gives most recordings a file of their own, or the one file for all."""
    folders = [root / "sourcedata", root / "stimuli", root / "derivatives", *root.glob("sub-*")]
    files = [
        path.relative_to(root).as_posix()
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if re.fullmatch(kind, path.name)
    ]
    first = sources[0]
    labels = {first.stem: "{stem}"} | {
        f"{short}-{first.entity(name)}": f"{short}-{{{name}}}"
        for short, name in (("sub", "subject"), ("ses", "session"), ("run", "run"))
        if first.entity(name)
    }
    label = "|".join(rf"{re.escape(text)}(?![a-zA-Z0-9])" for text in labels)
    patterns = [re.sub(label, lambda match: labels[match[0]], file) for file in files]
    own = [
        p
        for p in patterns
        if len({source.fill(p) for source in sources}) == len(sources) and "{" in p
    ]
    if own:
        return max(own, key=lambda p: sum(source.find(p) is not None for source in sources))
    return files[0] if len(files) == 1 else None


def _quoted(value: object) -> str:
    return json.dumps(str(value), ensure_ascii=False)
