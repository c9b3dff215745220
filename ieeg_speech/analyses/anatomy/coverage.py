"""Before any job runs: do the regions in the config exist, and who has contacts in them?"""

from collections.abc import Sequence

import pandas as pd

from ieeg_speech.analyses.anatomy.describe import with_pairs
from ieeg_speech.analyses.anatomy.locate import atlas_files, locate
from ieeg_speech.analyses.anatomy.settings import AnatomySettings
from ieeg_speech.anatomy.labels import UNLABELLED, WHITE_MATTER, parse_label, spelling_key
from ieeg_speech.anatomy.regions import lies_in, parse_request
from ieeg_speech.errors import InputError, nearest
from ieeg_speech.inputs.atlas import read_label_names
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.dataset import Dataset
from ieeg_speech.inputs.electrodes import read_contact_types
from ieeg_speech.signals.reference import reference_matrix


class Coverage:
    """Where the contacts lie, good or bad, according to the sidecars."""

    def __init__(self, dataset: Dataset) -> None:
        self._settings = dataset.config.of(AnatomySettings)
        self._bipolar = dataset.config.cleaning.reference == "bipolar"
        self._located: dict[Source, pd.DataFrame] = {}
        by_sidecars: dict[tuple, pd.DataFrame] = {}  # Most runs of a subject share theirs.
        for source in [] if dataset.planned else dataset.sources.values():
            kinds = read_contact_types(source)
            key = (*source.sidecars("electrodes.tsv"), *kinds.items())
            if key not in by_sidecars:
                by_sidecars[key] = self._locate(source, kinds)
            self._located[source] = by_sidecars[key]

    def require(self, regions: Sequence[str], key: str) -> None:
        """Refuse a name that neither the atlas nor any subject has. `key` is its option."""
        labels = read_label_names(atlas_files(self._settings)[1]).values()
        known = {WHITE_MATTER, UNLABELLED, *(parse_label(label)[0] for label in labels)}
        known |= {name for table in self._located.values() for name in table["unmerged"].dropna()}
        merged = {
            spelling_key(region): name
            for name, parts in self._settings.merge.items()
            for region, side in map(parse_request, parts)
            if region and not side
        }
        if key != "anatomy.merge":
            known |= set(self._settings.merge)
        keys = set(map(spelling_key, known))
        asked = (name if spelling_key(name) in keys else parse_request(name)[0] for name in regions)
        for region in filter(None, asked):
            if spelling_key(region) not in keys:
                fix = f"correct it. The nearest are {nearest(region, sorted(known))}."
                raise InputError(key, f"there is no region {region!r}.", fix)
            whole = merged.get(spelling_key(region))
            if whole and key != "anatomy.merge" and spelling_key(whole) != spelling_key(region):
                cause = f"anatomy.merge makes {region!r} a part of {whole!r}."
                raise InputError(key, cause, f"ask for {whole!r}, or do not merge it.")

    def lacking(self, runs: Sequence[Source], regions: Sequence[str]) -> str | None:
        """Why an analysis of these regions does not apply to a subject with these runs."""
        tables = [self._located[source] for source in runs if source in self._located]
        if all(covered := [lies_in(table, regions).any() for table in tables]):
            return None
        if any(covered):
            return (
                f"Only some runs have a contact in {' or '.join(regions)}. Choose those with "
                "recordings.sessions or .acquisitions."
            )
        if all(table["region"].isna().all() for table in tables):
            return "No contact has a region: electrodes.tsv gives no labels or MNI positions."
        return f"No contact lies in {' or '.join(regions)}."

    def _locate(self, source: Source, kinds: pd.Series) -> pd.DataFrame:
        if self._bipolar:
            kinds = with_pairs(kinds, reference_matrix([*kinds.index], "bipolar", {})[1])
        return locate(source, kinds, self._settings)[0]
