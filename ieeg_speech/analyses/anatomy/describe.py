"""A subject's anatomy, over all of their recordings."""

from collections.abc import Iterable, Mapping

import pandas as pd

from ieeg_speech.analyses.anatomy.locate import locate
from ieeg_speech.analyses.anatomy.settings import AnatomySettings
from ieeg_speech.anatomy.contacts import contacts_of
from ieeg_speech.anatomy.labels import UNLABELLED, one_spelling
from ieeg_speech.config import names
from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.inputs.bids import Source
from ieeg_speech.signals.reference import reference_matrix
from ieeg_speech.store.results import Results, note


def describe_anatomy(
    channels: Mapping[Source, pd.DataFrame], settings: AnatomySettings, cleaning: CleaningSettings
) -> tuple[Results, pd.DataFrame]:
    """The tables `anatomy` and `notes`, and the rows of each run's `channels` with their region."""
    located, labelled, warnings = [], [], []
    spelt = names.one_spelling(listed["channel"] for listed in channels.values())
    for (source, listed), own_names in zip(channels.items(), spelt, strict=True):
        listed = listed.assign(channel=own_names)
        kinds = listed.set_index("channel")["type"]
        if cleaning.reference == "bipolar":
            good = listed[listed["good"].astype(bool)].set_index("channel")
            places = good[good["space"] != "Pixels"][list("xyz")].dropna().T.to_dict("list")
            pairs = reference_matrix([*good.index], "bipolar", places if cleaning.robust else None)
            kinds = with_pairs(kinds, pairs[1])
        table, doubts = locate(source, kinds, settings)
        own = table[["channel", "region", "hemisphere", "distance"]]
        labelled.append(listed.merge(own, "left", on="channel"))
        located.append(table)
        warnings += doubts

    anatomy = pd.concat(located).sort_values("region", key=pd.isna, kind="stable")
    anatomy["region"] = one_spelling(anatomy["region"])
    moved = anatomy.groupby("channel")[["region", "hemisphere"]].nunique().gt(1).any(axis=1)
    order = pd.concat(located)["channel"].unique()
    anatomy = anatomy.drop_duplicates("channel").set_index("channel").loc[order]
    if moved.any():
        anatomy.loc[moved, ["region", "unmerged"]] = UNLABELLED
        anatomy.loc[moved, ["hemisphere", "distance", "source", *"xyz"]] = None
        warnings.append(
            f"{moved.sum()} channels, such as {moved.idxmax()}, lie elsewhere from run to run and "
            "count as unlabelled. Choose one implant with recordings.sessions or .acquisitions."
        )
    notes = note("warning", *dict.fromkeys(warnings))
    return {"anatomy": anatomy.reset_index(), "notes": notes}, pd.concat(labelled)


def with_pairs(kinds: pd.Series, pairs: Iterable[str]) -> pd.Series:
    """The contacts' types, followed by those of these bipolar channels."""
    made_of = contacts_of((pair for pair in pairs if pair not in kinds), kinds.index)
    added = {pair: kinds[contacts[0]] if contacts else "" for pair, contacts in made_of.items()}
    return pd.Series(kinds.to_dict() | added, dtype=object)
