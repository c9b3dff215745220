"""What shows only when recordings are seen together, or beside the config."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ieeg_speech.config.inputs import RecordingSettings
from ieeg_speech.config.names import respelled
from ieeg_speech.errors import InputError, nearest
from ieeg_speech.inputs.bids import Source, applies_to
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.offsets import fluctuations, lagged_z

_OTHER_IMPLANT_MM = 20.0
_COMPARED = 4  # channels
_SAME_SIGNAL = 12.0  # standard deviations
_SIDECAR = re.compile(r"sub-.*_((?:channels|events|electrodes)\.tsv|i?eeg\.json)")


def pools(runs: Sequence[Recording], pooled: list[list[str]]) -> list[list[Recording]]:
    """A subject's runs of one task, or of the most tasks that are `pooled` with it."""
    groups: dict[tuple[str, ...], list[Recording]] = {}
    for run in runs:
        task = run.source.task
        tasks = max((tasks for tasks in pooled if task in tasks), key=len, default=[task])
        groups.setdefault((run.source.subject, *tasks), []).append(run)
    return list(groups.values())


def pooling_faults(runs: Sequence[Recording], pooled: list[list[str]]) -> Iterator[InputError]:
    """Why a subject's runs of one task, or of `pooled` tasks, cannot be laid end to end."""
    for one, other in combinations(runs, 2):
        tasks = {one.source.task, other.source.task}
        are_pooled = len(tasks) == 1 or any(tasks <= set(listed) for listed in pooled)
        if one.source.subject != other.source.subject or not are_pooled:
            continue
        others = set(respelled(other.usable_channels, one.usable_channels))
        shared = [name for name in one.usable_channels if name in others]
        if shared and _is_one_run(one, other, shared):
            yield InputError(
                other.path,
                f"it is the run {one.name} again, so test data would also be training data.",
                "choose one with recordings.acquisitions.",
            )
        elif (distance := _displacement(one, other, shared)) > _OTHER_IMPLANT_MM:
            yield InputError(
                other.path,
                f"its contacts lie {distance:.0f} mm from those of the same name in {one.name}, "
                "so these are two implants.",
                "choose one with recordings.sessions or recordings.acquisitions. If it is one "
                "implant, give both the same electrodes.tsv.",
            )


def _is_one_run(one: Recording, other: Recording, shared: list[str]) -> bool:
    names = {re.sub("_acq-[^_]+", "", recording.name) for recording in (one, other)}
    if len(names) > 1:
        return False
    if (events := one.events_file) == other.events_file and events and events.name[:4] == "sub-":
        return True
    for name in shared[:: len(shared) // _COMPARED + 1]:
        first, second = (fluctuations(r.read([name])[0], r.rate) for r in (one, other))
        z = lagged_z(first[None], second, slice(0, len(first)), len(first) + len(second))[1]
        if np.abs(z).max() > _SAME_SIGNAL:
            return True
    return False


def _displacement(one: Recording, other: Recording, names: list[str]) -> float:
    if one.source.sidecars("electrodes.tsv") == other.source.sidecars("electrodes.tsv"):
        return 0.0
    first, second = (
        places.set_axis(respelled(places.index, names)).reindex(names).dropna()
        for places in (one.positions, other.positions)
    )
    if first.empty or set(first["space"]) != set(second["space"]) - {"Pixels"}:
        return 0.0
    squares = ((first[list("xyz")] - second[list("xyz")]) ** 2).dropna().sum(axis=1)
    return float(np.sqrt(squares.median()))


def unmatched_names(
    recordings: Sequence[Recording], settings: RecordingSettings
) -> Iterator[InputError | str]:
    """A warning for each name in the config that matches nothing, or an error for a clear slip."""
    names = {name for recording in recordings for name in recording.channels["name"]}
    renames = settings.rename_channels if isinstance(settings.rename_channels, dict) else {}
    options = {
        "exclude_channels": (settings.exclude_channels, names),
        "keep_channels": (settings.keep_channels, names),
        "rename_channels": (renames, {name for r in recordings for name in r.stored_names}),
        "channel_types": (
            [kind.upper() for kind in settings.channel_types],
            {kind for recording in recordings for kind in recording.channels["type"]},
        ),
    }
    is_default = settings.bad_events == RecordingSettings().bad_events
    if recordings and not is_default and not any(r.has_bad_marks for r in recordings):
        yield "recordings.bad_events matches no event or annotation."
    for option, (given, known) in options.items():
        for name in (name for name in given if recordings and name not in known):
            if option == "exclude_channels" and (meant := respelled([name], known)[0]) != name:
                cause = f"no recording has a channel {name!r}, but one has {meant!r}."
                yield InputError("recordings.exclude_channels", cause, f"write {meant}.")
            else:
                near = nearest(name, known)
                yield f"recordings.{option}: {name!r} matches nothing. The nearest are {near}."


def unmatched_sidecars(sources: Sequence[Source]) -> Iterator[str]:
    """Those beside a recording that lacks their kind, which apply to no file there."""
    for source in sources:
        beside = sorted(source.path.parent.iterdir())
        signals = [path for path in beside if Source(path).datatype == source.datatype]
        for path in beside:
            if (kind := _SIDECAR.fullmatch(path.name)) and not source.sidecars(kind[1]):
                others = [other for other in signals if other.suffix != ".json"]
                if not any(applies_to(path, other, "space") for other in others):
                    yield (
                        f"{path.name} belongs to no recording, and was not read. The nearest is "
                        f"{nearest(path.name, [other.name for other in others], 1)}."
                    )
