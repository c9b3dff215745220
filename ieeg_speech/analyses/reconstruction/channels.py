"""Choose contacts by name, by shaft or by region."""

from collections.abc import Sequence

import pandas as pd

from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.anatomy.regions import channels_in
from ieeg_speech.config.inputs import bare_name
from ieeg_speech.config.names import one_spelling
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recording import Recording


def chosen_channels(
    recordings: Sequence[Recording],
    good: Sequence[list[str]],
    settings: ReconstructionSettings,
    anatomy: pd.DataFrame | None = None,
) -> tuple[list[str], list[str]]:
    """The chosen channels that are `good` in every run, and the chosen ones that are not."""
    spelt = one_spelling([*good, *(_asked_for(recording, settings) for recording in recordings)])
    good, asked = spelt[: len(good)], [name for names in spelt[len(good) :] for name in names]
    wanted = list(dict.fromkeys(asked or [name for names in good for name in names]))
    kept = [name for name in wanted if all(name in names for names in good)]
    if not kept:
        raise InputError(
            recordings[0].path,
            f"none of the channels {wanted[:8]} is a good brain channel in every run.",
            "change reconstruction.channels or .shafts, or choose one implant with "
            "recordings.sessions or recordings.acquisitions.",
        )
    inside = channels_in(anatomy, settings.regions, wanted)
    return channels_in(anatomy, settings.regions, kept), [n for n in inside if n not in kept]


def _asked_for(recording: Recording, settings: ReconstructionSettings) -> list[str]:
    names, shafts = (
        option.get(recording.source.subject, []) if isinstance(option, dict) else option
        for option in (settings.channels, settings.shafts)
    )
    recording.indices(names)
    contacts = recording.channels["name"][recording.channels["neural"]]
    shaft_of = contacts.map(bare_name).str.replace(r"[\s_-]*\d+$", "", regex=True)
    shafts = [bare_name(shaft) for shaft in shafts]
    if absent := [shaft for shaft in shafts if shaft not in set(shaft_of)]:
        raise InputError(
            recording.path,
            f"it has no shaft {absent[0]!r}, only {sorted(set(shaft_of))}.",
            "correct reconstruction.shafts, or give them per subject as {subject: [names]}.",
        )
    return [*names, *contacts[shaft_of.isin(shafts)]]
